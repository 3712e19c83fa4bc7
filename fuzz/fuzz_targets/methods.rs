//! The paper's methods. They are the same code for every model, so two models stand for all.

#![no_main]

mod shared;

use orthant_core::{Custom, Gradient, Lagrangian, Newton, Onmf, Paper};
use orthant_fuzz::draw::Draw;
use shared::objectives::{distance, residual};
use shared::users::Distance;
use shared::{Case, Table};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut draw = Draw(bytes);
    let method = draw.below(6);
    let case = Case::new(&mut draw);
    let (k, tall, counts) = (
        case.k,
        &case.tall,
        case.data.map(|cell| cell.abs() * case.scale),
    );
    let custom = || Custom::<f64, _>::new(Distance(&tall.cells), tall.rows, k);
    let (nearness, size) = (|x: &Table| distance(tall, x), tall.squares() + k as f64);
    let unexplained = |x: &Table| residual(&counts, x) / counts.squares();
    case.view::<f32>(&counts, |a| match method {
        0 => case.check(|| Onmf::new(a, k), Paper, unexplained, 1.0),
        1 => case.check(|| Onmf::new(a, k), Gradient, unexplained, 1.0),
        2 => case.check(|| Onmf::new(a, k), Newton, unexplained, 1.0),
        3 => case.check(|| Onmf::new(a, k), Lagrangian, unexplained, 1.0),
        4 => case.check(custom, Newton, nearness, size),
        _ => case.check(custom, Lagrangian, nearness, size),
    });
});
