//! The fuzzer's way into saved models.

use super::{Export, Language};
use crate::api::SavedModel;
use crate::io::Npz;
use crate::matrix::Matrix;
use crate::{Options, Precision};

const MEMORY: u64 = 16 << 20;

/// Reads `bytes` as a model file, applies it and exports it.
pub fn fuzz_model(bytes: &[u8]) {
    let read = Npz::from_bytes(bytes, Some(MEMORY)).and_then(|mut it| SavedModel::read(&mut it));
    let Ok(model) = read else { return };
    let columns = model.parts.columns();
    let cells = (0..3 * columns).map(|at| (at / columns * (at % 5)) as f64);
    let rows = Matrix::dense(3, columns, cells.collect()).expect("the cells fill the rows");

    let options = Options::new().threads(1).max_memory(MEMORY);
    if let Ok(prepared) = model.preparation.apply(rows)
        && let Ok(prediction) = model.predict(prepared.matrix(), &options)
    {
        let mut labels = prediction.labels.iter().flatten();
        assert!(labels.all(|&label| label < model.parts.rows()));
    }
    for precision in [Precision::F32, Precision::F64] {
        let Ok(export) = Export::new(&model, precision) else {
            continue;
        };
        for language in [Language::C, Language::Rust] {
            assert!(export.code(language, "model").is_ascii());
        }
    }
}
