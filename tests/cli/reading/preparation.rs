//! Preparation, against values worked out by hand and by scikit-learn.

use orthant::Matrix;

use super::*;

#[test]
fn tfidf_is_scikit_learns_with_sublinear_counts() {
    let counts = [3, 0, 1, 0, 0, 0, 40, 2, 0, 1, 0, 0].map(f64::from);
    let expected = [
        [0.8013297538552544, 0.0, 0.59822288955395],
        [0.0; 3],
        [0.8703714566936547, 0.49239570202527744, 0.0],
        [1.0, 0.0, 0.0],
    ];
    let dense = Matrix::dense(4, 3, counts.into()).unwrap();
    for matrix in [dense.to_sparse(), dense] {
        for (found, expected) in matrix
            .tfidf()
            .unwrap()
            .to_vec()
            .into_iter()
            .zip(expected.concat())
        {
            assert_close(found, expected, 1e-15);
        }
    }
    let below_one = Matrix::dense(1, 2, vec![0.75, 1.0])
        .unwrap()
        .tfidf()
        .unwrap();
    assert_eq!(below_one.to_vec(), [0.6, 0.8]);
    assert!(Matrix::dense(1, 1, vec![-1.0]).unwrap().tfidf().is_err());
}

#[test]
fn unit_rows_survive_the_ends_of_the_range() {
    let cells = vec![3e200, -4e200, 0.0, 0.0, 3e-310, 4e-310];
    let rows = Matrix::dense(3, 2, cells).unwrap().unit_rows().to_vec();
    for (found, expected) in rows.into_iter().zip([0.6, -0.8, 0.0, 0.0, 0.6, 0.8]) {
        assert_close(found, expected, 1e-12);
    }
}

#[test]
fn each_step_gives_the_same_cells_dense_and_sparse() {
    let (root, ln) = (f64::sqrt, f64::ln);
    // A column, the options, and its least cell, greatest cell and sum afterwards.
    let cases = [
        ("0 NaN 2 7", "--missing zero", [0.0, 7.0, 9.0]),
        ("0 inf 2 7", "--missing mean", [0.0, 7.0, 12.0]),
        ("1 NaN 2 7", "--missing drop", [1.0, 7.0, 10.0]),
        ("0 -2 2 8", "--negative clip", [0.0, 8.0, 10.0]),
        ("0 -2 2 8", "--negative shift", [0.0, 10.0, 16.0]),
        ("0 -8 2 4", "--scale max", [-1.0, 0.5, -0.25]),
        ("0 -2 2 8", "--scale range", [0.0, 1.0, 1.6]),
        (
            "0 -2 2 8",
            "--scale standard",
            [-4.0 / root(14.0), 6.0 / root(14.0), 0.0],
        ),
        (
            "0 0 4 4",
            "--scale standard --negative shift",
            [0.0, 2.0, 4.0],
        ),
        ("5 5 5 5", "--scale standard", [0.0; 3]),
        ("0 1 3 7", "--log1p", [0.0, ln(8.0), ln(64.0)]),
        ("0 1 3 7", "--log1p --scale max", [0.0, 1.0, 2.0]),
        ("0 -2 2 8", "--weighting unit", [-1.0, 1.0, 1.0]),
    ];
    let scratch = Scratch::new();
    for (column, options, expected) in cases {
        let entries = column
            .split(' ')
            .zip(1..)
            .map(|(cell, row)| format!("{row} 1 {cell}\n"));
        let head = "%%MatrixMarket matrix coordinate real general\n4 1 4\n".to_owned();
        for text in [
            column.replace(' ', "\n"),
            head + &String::from_iter(entries),
        ] {
            let info = scratch.inspect(text, options);
            for (key, value) in ["min", "max", "sum"].into_iter().zip(expected) {
                assert!(
                    (number(&info[key]) - value).abs() < 1e-12,
                    "{options}: {info}"
                );
            }
        }
    }
    let info = scratch.inspect("1 2\n8 1\n", "--symmetrize");
    assert_eq!([&info["max"], &info["sum"]], [5.0, 12.0]);
}

#[test]
fn a_step_that_cannot_be_taken_names_the_cell_and_the_way_out() {
    let scratch = Scratch::new();
    let cases: [(&str, &str, &[&str]); 5] = [
        (
            "1,2\n3,-1\n",
            "--log1p",
            &["row 2, column 2", "--negative clip"],
        ),
        (
            "1,2\n3,-1\n",
            "--weighting tfidf",
            &["row 2, column 2", "counts"],
        ),
        ("1,2,3\n4,5,NA\n", "--transpose", &["row 2, column 3"]),
        (
            "a,b\n1,NA\n3,NA\n",
            "--missing mean",
            &["\"b\"", "--ignore"],
        ),
        ("1,2,3\n4,5,7\n", "--symmetrize", &["2 × 3", "square"]),
    ];
    for (text, options, phrases) in cases {
        scratch.assert_refused(text, options, phrases);
    }
}

#[test]
fn a_dropped_row_keeps_its_place_with_no_label() {
    let scratch = Scratch::new();
    scratch.write("data", "5,0\n1,\n0,4\n5,1\n");
    let labels = labels(&scratch.json("cluster data -k 2 --missing drop"));
    assert_eq!(labels[1..], [-1, 1 - labels[0], labels[0]]);
}

#[test]
fn a_column_that_swamps_the_rest_draws_a_warning() {
    let scratch = Scratch::new();
    for columns in [3, 12] {
        let cell = |row: usize, at| {
            if at == 1 {
                5e4
            } else {
                f64::from(row % columns == at)
            }
        };
        let rows = (0..24).map(|row| Vec::from_iter((0..columns).map(|at| cell(row, at))));
        scratch.write("data", csv(&Vec::from_iter(rows)));
        let result = scratch.json("cluster data -k 2");
        assert_holds(&warnings(&result), &["column 2", "--scale max"]);
        assert!(!warnings(&scratch.json("cluster data -k 2 --scale max")).contains("--scale"));
    }
}
