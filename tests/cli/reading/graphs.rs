//! Edge lists and adjacency matrices.

use super::*;

const EDGES: &str = "source,target,weight\nann,björn,1.5\ncat,björn,2\nann,cat,0.25\ncat,dan,4\n";
const ADJACENCY: [[f64; 4]; 4] = [
    [0.0, 1.5, 0.25, 0.0],
    [1.5, 0.0, 2.0, 0.0],
    [0.25, 2.0, 0.0, 4.0],
    [0.0, 0.0, 4.0, 0.0],
];

#[track_caller]
fn graph(scratch: &Scratch, content: impl AsRef<[u8]>) -> (Vec<f64>, String) {
    scratch.write("data", content);
    let (matrix, nodes) = orthant::read_edges(scratch.path("data")).unwrap();
    (matrix.to_vec(), nodes.join(" "))
}

#[test]
fn every_layout_gives_the_same_graph() {
    let scratch = Scratch::new();
    let headless = EDGES.split_once('\n').unwrap().1;
    let each_edge = |head: &str, line: fn([&str; 3]) -> String| {
        let cells = headless.lines().map(|edge| Vec::from_iter(edge.split(',')));
        let lines = cells.map(|cells| line([cells[0], cells[1], cells[2]]) + "\n");
        (head.to_owned() + &String::from_iter(lines)).into_bytes()
    };
    let others = [
        (
            "decomposed accents",
            EDGES.replacen('ö', "o\u{308}", 1).into(),
        ),
        (
            "a repeat and a loop",
            format!("{EDGES}dan,cat,4\nann,ann,9\n").into(),
        ),
        (
            "NetworkX",
            each_edge("", |[a, b, w]| format!("{a} {b} {{'weight': {w}}}")),
        ),
        (
            "weights first",
            each_edge("weight,to,from\n", |[a, b, w]| format!("{w},{b},{a}")),
        ),
        (
            "Gephi",
            each_edge("Source,Target,Type,Weight\n", |[a, b, w]| {
                format!("{a},{b},Undirected,{w}")
            }),
        ),
    ];
    for (change, bytes) in [layouts(EDGES), layouts(headless), others.into()].concat() {
        assert_eq!(
            graph(&scratch, bytes),
            (ADJACENCY.concat(), "ann björn cat dan".into()),
            "{change}"
        );
    }
}

#[test]
fn numbered_nodes_keep_their_names_in_first_seen_order() {
    let scratch = Scratch::new();
    let path = [0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let text = "# FromNodeId\tToNodeId\n30\t7\n7.0\t30\n1000000000000\t1000000000000\n";
    let array = npy("3, 2", &[30.0, 7.0, 7.0, 30.0, 1e12, 1e12]);
    for (change, bytes) in [resavings(text), vec![("NPY", array)]].concat() {
        assert_eq!(
            graph(&scratch, bytes),
            (path.into(), "30 7 1000000000000".into()),
            "{change}"
        );
    }
}

#[test]
fn bad_and_doubtful_edges_are_named() {
    let scratch = Scratch::new();
    let cases: [(&str, &[&str]); 4] = [
        ("dan,eve,-1", &["line 6", "negative"]),
        ("dan,,1", &["line 6", "missing"]),
        ("dan,eve,heavy", &["line 6", "heavy"]),
        ("dan,cat,5", &["\"cat\"", "\"dan\"", "--sum-repeats"]),
    ];
    for (edge, phrases) in cases {
        scratch.assert_refused(format!("{EDGES}{edge}\n"), "--format edges", phrases);
    }
    assert_eq!(scratch.json("info data --sum-repeats")["max"], 9.0);
    let info = scratch.inspect(format!("{EDGES}Ann,dan,1\n"), "");
    assert_holds(&warnings(&info), &["\"ann\" and \"Ann\""]);
}

#[test]
fn a_flag_decides_between_edges_and_a_square_matrix() {
    let scratch = Scratch::new();
    let square = "0 1 2\n1 0 2\n2 2 7\n";
    scratch.assert_refused(
        square,
        "--sum-repeats",
        &["--format edges", "--format matrix"],
    );
    assert_eq!(scratch.inspect(square, "--format edges")["sum"], 4.0);
    assert_eq!(scratch.inspect(square, "--format matrix")["sum"], 10.0);
    let shuffled = scratch.inspect(",b,a\na,3,9\nb,8,3\n", "--format matrix");
    assert_eq!(
        (number(&shuffled["sum"]), strings(&shuffled["names"])),
        (6.0, vec!["a", "b"])
    );
}
