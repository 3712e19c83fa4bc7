//! `cluster` and `demo` under each loss, on tables and on raw text.

use serde_json::{Value, json};

use crate::support::{Scratch, assert_holds};

const LOSSES: [&str; 3] = ["frobenius", "kl", "kmeans"];
/// Notes on baking, astronomy and football in turn, one a line.
const NOTES: &str = include_str!("fixtures/notes.txt");
const TOPICS: [[&str; 3]; 3] = [
    ["dough", "bread", "loaf"],
    ["telescope", "orbit", "planet"],
    ["ball", "goal", "keeper"],
];

fn assert_finds_the_topics(result: &Value) {
    let labels = result["labels"].as_array().unwrap();
    assert_eq!(labels.len(), 18);
    assert!(
        (3..18).all(|note| labels[note] == labels[note - 3]),
        "{result}"
    );
    for (label, topic) in labels.iter().zip(TOPICS) {
        let words = result["features"][label.as_u64().unwrap() as usize]
            .as_array()
            .unwrap();
        assert!(
            topic.iter().all(|&word| words[..5].contains(&json!(word))),
            "{words:?}"
        );
        assert!(
            !["the", "of", "and"]
                .iter()
                .any(|&word| words.contains(&json!(word)))
        );
    }
}

#[test]
fn raw_text_is_named_by_the_words_that_set_it_apart() {
    let scratch = Scratch::new();
    scratch.write("notes.txt", NOTES);
    scratch.write("none.txt", "");
    for (number, note) in NOTES.lines().enumerate() {
        scratch.write(&format!("notes/{}/{number:02}.txt", number / 10), note);
    }
    for loss in LOSSES {
        let folder = scratch.json(&format!("cluster notes -k 3 --loss {loss}"));
        assert_finds_the_topics(&folder);
        assert_eq!(folder["names"][17], "1/17.txt");
        let lines = format!("cluster notes.txt --text -k 3 --loss {loss}");
        assert_eq!(scratch.json(&lines)["labels"], folder["labels"]);
        // The ranking alone keeps the commonest words out.
        assert_finds_the_topics(&scratch.json(&format!("{lines} --stop-words none.txt")));
        let summary = scratch
            .run(&format!("cluster notes -k 3 --loss {loss}"))
            .success();
        assert_holds(&summary, &["18 documents", "telescope", "0/01.txt"]);
    }
}

#[test]
fn the_demo_finds_its_habits_under_each_loss() {
    let scratch = Scratch::new();
    let objectives = ["sum of squares", "divergence", "squared distances"];
    for (loss, objective) in LOSSES.into_iter().zip(objectives) {
        let result = scratch.json(&format!("demo --loss {loss}"));
        assert!(
            result["scores"]["purity"].as_f64().unwrap() > 0.95,
            "{loss}"
        );
        assert_eq!(result["stationarity"].is_null(), loss == "kmeans");
        let summary = scratch
            .run(&format!("demo --loss {loss} --out {loss}"))
            .success();
        assert_holds(&summary, &[objective, "cat food", "report.html"]);
    }
}

#[test]
fn kmeans_takes_any_sign_and_labels_a_zero_row() {
    let scratch = Scratch::new();
    scratch.write("points.csv", "x,y\n0,0\n-2,0\n9,-4\n9,-8\n");
    let result = scratch.json("cluster points.csv -k 2 --loss kmeans --out fit");
    assert_eq!(
        (&result["objective"], &result["sizes"]),
        (&json!(10.0), &json!([2, 2]))
    );
    let second = result["labels"][2].as_u64().unwrap() as usize;
    assert_eq!(result["features"][second], json!(["high x", "low y"]));
    let means = scratch.read("fit/parts.csv");
    let cells = means.lines().nth(1 + second).unwrap().split(',').skip(1);
    let mean: Vec<f64> = cells.map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(mean, [9.0, -6.0]);
    scratch
        .run("cluster points.csv -k 2 --loss kl")
        .refused(&["negative", "--negative"]);
    scratch
        .run("cluster points.csv -k 5 --loss kmeans")
        .refused(&["from 1 to 4"]);
}
