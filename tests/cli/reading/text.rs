//! Raw text.

use super::*;

const DOCUMENTS: &str = "The cat's café, and THE Cat.\n\n42 dogs chase a cat\nDogs in Zürich\n";

#[test]
fn each_line_is_a_document_in_any_encoding() {
    let scratch = Scratch::new();
    let decomposed = (
        "decomposed accents",
        DOCUMENTS.replace('é', "e\u{301}").into(),
    );
    for (change, bytes) in [resavings(DOCUMENTS), vec![decomposed]].concat() {
        let info = scratch.inspect(bytes, "--text");
        assert_eq!(
            strings(&info["column_names"]),
            ["café", "cat", "chase", "dogs", "zürich"],
            "{change}"
        );
        assert_eq!(
            (shape(&info), number(&info["sum"])),
            ([4.0, 5.0], 8.0),
            "{change}"
        );
    }
}

#[test]
fn flags_choose_the_words() {
    let scratch = Scratch::new();
    scratch.write("stop.txt", "# animals\nCat dogs\n");
    let cases = [
        ("--min-df 2", "cat dogs"),
        ("--max-df 25%", "café chase zürich"),
        ("--stop-words stop.txt", "and café chase in the zürich"),
    ];
    for (options, words) in cases {
        let info = scratch.inspect(DOCUMENTS, &format!("--text {options}"));
        assert_eq!(strings(&info["column_names"]).join(" "), words);
    }
    scratch.assert_refused(DOCUMENTS, "--text --min-df 3", &["no words", "--min-df"]);
}

#[test]
fn a_folder_is_read_recursively_in_the_order_of_its_paths() {
    let scratch = Scratch::new();
    scratch.write("letters/z.txt", "apples\npears");
    scratch.write("letters/b/inner.txt", "nails screws");
    scratch.write("letters/a.txt", "pears apples apples");
    scratch.write("letters/.hidden", "secrets");
    scratch.write("letters/photo.png", b"\x89PNG\0\0\0\0");
    let info = scratch.json("info letters");
    assert_eq!(strings(&info["names"]), ["a.txt", "b/inner.txt", "z.txt"]);
    assert_holds(&warnings(&info), &["photo.png"]);
    let counts = orthant::read(scratch.path("letters")).unwrap().to_vec();
    assert_eq!(counts, [2, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 0].map(f64::from));

    scratch.write("letters/topics.csv", "z,fruit\ninner,tools\na,fruit\n");
    let result = scratch.json("cluster letters -k 2 --truth letters/topics.csv");
    assert_eq!(result["scores"]["ari"], 1.0);
}
