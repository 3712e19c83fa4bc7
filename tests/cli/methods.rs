//! `cluster --method`, and the flags of the penalty method.

use crate::support::{Scratch, assert_close, labels, number};

#[test]
fn every_method_separates_plain_groups() {
    let scratch = Scratch::new();
    let best = number(&scratch.json("cluster shop.csv -k 2")["objective"]);
    for method in ["paper", "gradient", "newton", "lagrangian"] {
        let result = scratch.json(&format!("cluster shop.csv -k 2 --method {method}"));
        let labels = labels(&result);
        assert!(labels[0] != labels[1] && labels.chunks(2).all(|pair| pair == &labels[..2]));
        assert_close(number(&result["objective"]), best, 1e-12);
        assert!(result["stationary"] == true && result["weakly_stationary"] == true);
    }
}

#[test]
fn the_flags_steer_the_path() {
    let scratch = Scratch::new();
    let command = "cluster shop.csv -k 2 --method paper";
    let run = |flags: &str| scratch.json(&format!("{command} {flags}"));
    let slow = number(&run("")["evaluations"]);
    for flags in ["--growth 2", "--sigma 10", "--newton-below 0"] {
        assert!(number(&run(flags)["evaluations"]) < slow, "{flags}");
    }
    assert_eq!(run("--max-outer-steps 1")["status"], "iteration_limit");
    let refused = scratch.run(&format!("{command} --growth 0.5"));
    refused.refused(&["growth", "above 1"]);
}
