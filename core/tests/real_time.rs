//! A control loop: static storage, refilled data and warm restarts.

mod support;

use orthant_core::geometry::UNASSIGNED;
use orthant_core::internal::Random;
use orthant_core::{
    Auto, Effort, Error, KMeans, Kl, Lean, Matrix, Onmf, Settings, nearest_part, storage,
    write_parts,
};
use proptest::prelude::*;

const ROWS: usize = 24;
const BANDS: usize = 6;
const PARTS: usize = 3;
const FAST: Settings<f32> = Settings::new().with_effort(Effort::Fast);

/// Two rows change their material in each frame.
fn material(time: usize, row: usize) -> usize {
    (row + 2 * time) / 8 % PARTS
}

fn drifting_frame(time: usize, random: &mut Random) -> Vec<f32> {
    let cell = |at: usize| {
        let is_lit = at % BANDS / 2 == material(time, at / BANDS);
        f32::from(is_lit) * (4.0 + 0.1 * time as f32) + random.uniform::<f32>()
    };
    (0..ROWS * BANDS).map(cell).collect()
}

/// ‖A − XXᵀA‖² / ‖A‖², from its definition.
fn residual(data: &[f32], labels: &[u32], weights: &[f32]) -> f64 {
    let cell = |row: usize, band: usize| f64::from(data[row * BANDS + band]);
    let (mut lost, mut total) = (0.0, 0.0);
    for (row, band) in (0..ROWS * BANDS).map(|at| (at / BANDS, at % BANDS)) {
        let mates = (0..ROWS).filter(|&other| labels[other] == labels[row]);
        let part: f64 = mates
            .map(|other| f64::from(weights[other]) * cell(other, band))
            .sum();
        lost += (cell(row, band) - f64::from(weights[row]) * part).powi(2);
        total += cell(row, band).powi(2);
    }
    lost / total
}

macro_rules! labels_keep_their_identity {
    ($name:ident, $model:ident, $method:ty) => {
        #[test]
        fn $name() -> Result<(), Error> {
            for effort in [Effort::Fast, Effort::Normal, Effort::Thorough] {
                let mut memory = <storage!($model<f32>, $method, ROWS, BANDS, PARTS)>::new();
                let (mut random, mut names) = (Random::new(1), [None; PARTS]);
                for time in 0..15 {
                    let frame = drifting_frame(time, &mut random);
                    let data = Matrix::dense(&frame, ROWS, BANDS)?;
                    let model = $model::new(data, PARTS)?;
                    memory.restart(model, &Settings::new().with_effort(effort))?;
                    while memory.resume(model)?.step().is_running() {}

                    // A frame that the storage is too small for is refused, and changes nothing.
                    let tall = $model::new(Matrix::dense(&frame, ROWS * BANDS, 1)?, PARTS)?;
                    assert!(memory.restart(tall, &FAST).is_err());
                    for (row, &label) in memory.answer().unwrap().labels.iter().enumerate() {
                        assert_eq!(*names[material(time, row)].get_or_insert(label), label);
                    }
                }
            }
            Ok(())
        }
    };
}

labels_keep_their_identity!(under_onmf, Onmf, Auto);
labels_keep_their_identity!(under_kmeans, KMeans, Auto);
labels_keep_their_identity!(under_kl, Kl, Auto);

/// Many zeros, whole zero rows, and rows of very different sizes.
fn rough_frame() -> impl Strategy<Value = Vec<f32>> {
    let cell = prop_oneof![Just(0.0), Just(1.0), 0.0..1.0_f32];
    let gain = prop_oneof![5 => Just(1.0), 3 => Just(0.0), 1 => Just(1e4), 1 => Just(1e-25_f32)];
    let row = (prop::collection::vec(cell, BANDS), gain);
    prop::collection::vec(row, ROWS).prop_map(|rows| {
        let scaled = |(row, gain): (Vec<f32>, f32)| row.into_iter().map(move |cell| cell * gain);
        rows.into_iter().flat_map(scaled).collect()
    })
}

proptest! {
    #![proptest_config(support::cases(300))]

    #[test]
    fn a_restart_on_any_frame_is_feasible_and_no_worse(frames in prop::collection::vec(rough_frame(), 4)) {
        let mut lean = <storage!(Onmf<f32>, Lean, ROWS, BANDS, PARTS)>::new();
        for frame in frames {
            let model = Onmf::new(Matrix::dense(&frame, ROWS, BANDS)?, PARTS)?;
            let before = lean.answer().map_or(1.0, |last| residual(&frame, last.labels, last.weights));
            let mut solver = lean.restart(model, &FAST)?;
            while solver.step().is_running() {
                let answer = solver.answer();
                for part in 0..PARTS as u32 {
                    let members = answer.labels.iter().zip(answer.weights).filter(|(label, _)| **label == part);
                    let length: f32 = members.map(|(_, weight)| weight * weight).sum();
                    prop_assert!((length - 1.0).abs() < 1e-5);
                }
            }
            let answer = solver.answer();
            let after = residual(&frame, answer.labels, answer.weights);
            prop_assert!(after <= before + 1e-5 && (after - f64::from(answer.objective)).abs() < 1e-5);
        }
    }

    #[test]
    fn lean_is_auto_at_fast_effort(frame in rough_frame()) {
        let model = Onmf::new(Matrix::dense(&frame, ROWS, BANDS)?, PARTS)?;
        prop_assert_eq!(support::solve(model, Lean, &FAST), support::solve(model, Auto, &FAST));
    }
}

#[test]
fn parts_are_sums_and_label_new_rows() -> Result<(), Error> {
    let data = Matrix::dense(&[3.0, 0.0, 4.0, 0.0, 0.0, 0.0, 0.0, 2.0], 4, 2)?;
    let (labels, mut parts) = ([1, 1, UNASSIGNED, 0], [f64::NAN; 4]);
    write_parts(&data, &labels, &[0.5, 0.25, 0.0, 1.0], &mut parts)?;
    assert_eq!(parts, [0.0, 2.0, 2.5, 0.0]);
    assert_eq!(nearest_part(&parts, &[1e300, 2e300])?, Some(0));
    assert_eq!(nearest_part(&parts, &[0.0, 0.0])?, None);
    assert!(nearest_part(&parts, &[1.0; 3]).is_err() && nearest_part(&parts, &[]).is_err());
    for weights in [[1.0; 4], [f64::NAN, 1.0, 0.0, 1.0]] {
        assert!(matches!(
            write_parts(&data, &labels, &weights, &mut parts),
            Err(Error::Start { .. })
        ));
    }
    Ok(())
}
