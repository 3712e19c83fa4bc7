//! Labels, how they are matched to rows, and the scores.

use orthant::Scores;

use super::*;

const FOUND: &str = "name,label,weight\nann,0,0.5\nbjörn,1,0.5\ncat,1,0.5\ndan,0,0.5\neve,0,0.5\n";
const KNOWN: &str = "name,class\ncat,tools\nann,fruit\neve,fruit\nbjörn,tools\ndan,fruit\n";

#[track_caller]
fn score(scratch: &Scratch, truth: impl AsRef<[u8]>) -> Value {
    scratch.write("found.csv", FOUND);
    scratch.write("truth", truth);
    scratch.json("score found.csv truth")
}

#[test]
fn every_layout_is_matched_by_name() {
    let scratch = Scratch::new();
    let headless = KNOWN.split_once('\n').unwrap().1;
    let swapped = |line: &str| Vec::from_iter(line.rsplit(',')).join(",") + "\n";
    let others = [
        ("decomposed accents", KNOWN.replace('ö', "o\u{308}").into()),
        (
            "classes first",
            String::from_iter(KNOWN.lines().map(swapped)).into(),
        ),
    ];
    for (change, bytes) in [layouts(KNOWN), layouts(headless), others.into()].concat() {
        assert_eq!(score(&scratch, bytes)["scores"]["ari"], 1.0, "{change}");
    }
}

#[test]
fn one_column_is_matched_by_position() {
    let scratch = Scratch::new();
    let columns = [
        "7\n-3\n-3\n7\n7\n",
        "1\n2.0\n2\n1.000e+00\n1\n",
        "gnd\n1\n2\n2\n1\n1\n",
        "colour\nred\nblue\nblue\nred\nred\n",
        "red wine\npale ale\npale ale\nred wine\nred wine\n",
        "True\nFalse\nFalse\nTrue\nTrue\n",
        "NA\nEU\nEU\nNA\nNA\n",
        "1 2 2 1 1\n",
        ",0\n0,1\n1,2\n2,2\n3,1\n4,1\n",
    ];
    for text in columns {
        assert_eq!(score(&scratch, text)["scores"]["ari"], 1.0, "{text}");
    }
    for (change, bytes) in resavings("thé\ncafé\ncafé\nthé\nthé\n") {
        assert_eq!(score(&scratch, bytes)["scores"]["ari"], 1.0, "{change}");
    }
}

#[test]
fn labels_that_do_not_fit_the_rows_are_refused() {
    let scratch = Scratch::new();
    scratch.write("found.csv", FOUND);
    let cases: [(String, &[&str]); 5] = [
        ("1\n2\n1\n".into(), &["3 labels", "5 rows"]),
        ("1\n2\nNA\n1\n1\n".into(), &["row 3", "no label"]),
        (KNOWN.replace("eve", "fay"), &["no label for \"eve\""]),
        (KNOWN.replace("eve,fruit", "eve,"), &["line 4", "no label"]),
        (format!("{KNOWN}ann,tools\n"), &["\"ann\"", "two different"]),
    ];
    for (text, phrases) in cases {
        scratch.write("truth", text);
        scratch.run("score found.csv truth").refused(phrases);
    }
    let doubtful = score(&scratch, KNOWN.replace("eve,fruit", "eve,Fruit"));
    assert_holds(&warnings(&doubtful), &["\"Fruit\" and \"fruit\""]);
}

#[test]
fn a_column_that_serves_as_truth_is_not_data() {
    let scratch = Scratch::new();
    for (text, column) in [
        ("a,kind,b\n5,1,0\n0,900,4\n5,1,1\n", "kind"),
        ("5,0,x\n0,4,y\n5,1,x\n", "3"),
    ] {
        scratch.write("data", text);
        let result = scratch.json(&format!("cluster data -k 2 --truth data:{column}"));
        assert_eq!(
            (shape(&result), number(&result["scores"]["ari"])),
            ([3.0, 2.0], 1.0)
        );
    }
}

#[test]
fn scores_are_those_of_scikit_learn() {
    let scratch = Scratch::new();
    scratch.write("found", "0 0 0 1 1 1 2 2 -1 -1 0 1".replace(' ', "\n"));
    scratch.write("known", "0 0 1 1 1 2 2 2 0 1 0 1".replace(' ', "\n"));
    let scores = &scratch.json("score found known")["scores"];
    // NMI with `average_method="max"`; purity and entropy from its contingency table.
    let expected = [
        ("nmi", 0.4415723605613151),
        ("ari", 0.23815309842041313),
        ("purity", 0.75),
        ("entropy", 0.44639463035718624),
    ];
    for (name, value) in expected {
        assert_close(number(&scores[name]), value, 1e-12);
    }
}

#[test]
fn scores_are_defined_where_their_divisors_vanish() {
    let all = |labels: &[Option<usize>], truth: &[usize]| {
        let scores = Scores::new(labels, truth).unwrap();
        [
            scores.purity(),
            scores.nmi(),
            scores.entropy(),
            scores.ari(),
        ]
    };
    assert_eq!(all(&[Some(3)], &[0]), [1.0, 1.0, 0.0, 1.0]);
    assert_eq!(all(&[None, None], &[4, 4]), [1.0, 1.0, 0.0, 1.0]);
    assert_eq!(all(&[Some(0), None], &[4, 4]), [1.0, 0.0, 0.0, 0.0]);
    assert_eq!(all(&[Some(0), Some(0)], &[0, 1]), [0.5, 0.0, 1.0, 0.0]);
    assert!(Scores::new(&[], &[]).is_err() && Scores::new(&[None], &[0, 1]).is_err());
}
