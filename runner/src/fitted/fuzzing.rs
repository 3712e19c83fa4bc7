//! The fuzzer's way into saved models.

use super::export::Language;
use super::model::Model;
use crate::drive::options::Precision;
use crate::io::Npz;
use crate::matrix::Matrix;

const MEMORY: u64 = 16 << 20;

/// Reads `bytes` as a model file, applies it and exports it.
pub fn fuzz_model(bytes: &[u8]) {
    let read = Npz::from_bytes(bytes, Some(MEMORY)).and_then(|mut it| Model::from_archive(&mut it));
    let Ok(model) = read else { return };
    let (columns, model) = (model.parts.columns, model.threads(1).max_memory(MEMORY));
    let cells = (0..3 * columns).map(|at| (at / columns * (at % 5)) as f64);
    let rows = Matrix::dense(3, columns, cells.collect()).expect("the cells fill the rows");
    if let Ok(prediction) = model.predict(&rows) {
        assert!(
            prediction
                .labels()
                .iter()
                .flatten()
                .all(|&label| label < model.k())
        );
    }
    if let Ok(coordinates) = model.transform(rows.to_sparse()) {
        assert_eq!((coordinates.rows, coordinates.columns), (3, model.k()));
    }
    for precision in [Precision::F32, Precision::F64] {
        for language in [Language::C, Language::Rust] {
            assert!(
                model
                    .export(language, "model", precision)
                    .iter()
                    .all(|code| code.is_ascii())
            );
        }
    }
}
