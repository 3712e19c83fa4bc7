//! `project`, `indicators` and `assign`.

use crate::support::{
    Scratch, assert_close, assert_holds, csv, is_planted, labels, number, planted,
};

#[test]
fn project_gives_a_proof() {
    let scratch = Scratch::new();
    scratch.write("c.csv", "0.6,0.1\n0.8,-0.2\n0.3,0.9\n-1.0,-2.0\n");
    for options in [
        "",
        " --precision f32",
        " --method paper",
        " --method newton",
    ] {
        let result = scratch.json(&format!("project c.csv{options}"));
        assert_eq!(labels(&result), [0, 0, 1, -1]);
        assert_close(number(&result["objective"]), 5.15, 1e-6);
        assert!((5.149..=5.15).contains(&number(&result["bound"])));
        assert_eq!(result["optimal"], true);
    }
    assert_holds(&scratch.run("project c.csv").success(), &["proved optimal"]);
    scratch
        .run("project c.csv --transpose")
        .refused(&["2 × 4", "--transpose"]);
}

/// Three equal rows cannot be shared equally between two columns, which the bound assumes.
#[test]
fn project_claims_no_proof_that_it_lacks() {
    let scratch = Scratch::new();
    scratch.write("c.csv", "0.5,0.5\n".repeat(3));
    let result = scratch.json("project c.csv");
    assert_close(number(&result["objective"]), 2.5 - 2_f64.sqrt(), 1e-12);
    assert_close(number(&result["bound"]), 3.5 - 6_f64.sqrt(), 1e-9);
    assert_eq!(result["optimal"], false);
    assert_holds(
        &scratch.run("project c.csv").success(),
        &["better by more than 0.035"],
    );
}

#[test]
fn indicators_orthonormalise_or_refuse() {
    let scratch = Scratch::new();
    let mut rows = planted(30, 3, 3, 0.1);
    scratch.write("u.csv", csv(&rows));
    for options in ["", " --precision f32", " --method paper"] {
        let result = scratch.json(&format!("indicators u.csv{options}"));
        assert!(is_planted(&labels(&result), 3));
        assert_holds(&result["warnings"].to_string(), &["not orthonormal"]);
    }
    rows.iter_mut()
        .for_each(|row| row[2] = row[0] - 3.0 * row[1]);
    scratch.write("flat.csv", csv(&rows));
    scratch
        .run("indicators flat.csv")
        .refused(&["flat.csv", "rank-deficient"]);
}

#[test]
fn assign_takes_one_file_or_two() {
    let scratch = Scratch::new();
    scratch.write(
        "small.dat",
        "3\n\n0 5 2\n5 0 0\n2 0 0\n\n0 1 3\n1 0 2\n3 2 0\n",
    );
    scratch.write(
        "flows.csv",
        ",hub,lathe,paint\nhub,0,5,2\nlathe,5,0,0\npaint,2,0,0\n",
    );
    scratch.write(
        "sites.csv",
        ",west,hall,east\nwest,0,1,3\nhall,1,0,2\neast,3,2,0\n",
    );
    for input in [
        "small.dat",
        "small.dat --precision f32",
        "flows.csv sites.csv",
    ] {
        let result = scratch.json(&format!("assign {input}"));
        assert_eq!(
            (labels(&result), number(&result["objective"])),
            (vec![1, 0, 2], 18.0)
        );
    }
    assert_eq!(
        scratch.json("assign flows.csv sites.csv")["locations"][1],
        "hall"
    );
    assert_holds(
        &scratch.run("assign flows.csv sites.csv").success(),
        &["hub: hall", "paint: east"],
    );

    scratch.write("two.csv", "0,1\n1,0\n");
    scratch.write("gap.csv", "0,1,3\n1,0,\n3,2,0\n");
    scratch
        .run("assign flows.csv two.csv")
        .refused(&["3 × 3", "2 × 2"]);
    scratch
        .run("assign flows.csv gap.csv")
        .refused(&["gap.csv", "--missing"]);
    scratch
        .run("assign flows.csv")
        .refused(&["flows.csv", "QAPLIB"]);
}
