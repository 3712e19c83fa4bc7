//! The C functions against the Rust ones. The tests that need a C compiler are in tests/firmware.

use std::ptr::null_mut;

use orthant_c::double::{problems, solver};
use orthant_c::{
    Code, orthant_init, orthant_restart, orthant_set_seed, orthant_size, orthant_step,
};
use orthant_core::internal::Random;
use orthant_core::{Auto, Error, Matrix, Onmf, Settings, storage};

const N: usize = 40;
const D: usize = 7;
const K: usize = 5;

#[test]
fn refilled_data_gives_the_answers_of_the_core() -> Result<(), Error> {
    let mut expected = <storage!(Onmf<f64>, Auto, N, D, K)>::new();
    let (mut random, mut frame) = (Random::new(3), [0.0; N * D]);
    let (mut labels, mut weights) = ([0; N], [0.0; N]);
    let (frame, mut bytes, mut handle) = (&raw mut frame, 0, null_mut());
    // SAFETY: the arrays have the stated sizes, and the frame changes only between solves.
    unsafe {
        assert_eq!(
            orthant_size(problems::onmf(), N, D, K, &mut bytes),
            Code::Ok
        );
        let mut memory = vec![u64::MAX; bytes.div_ceil(8)];
        let buffer = memory.as_mut_ptr().cast();
        assert_eq!(
            orthant_init(problems::onmf(), N, D, K, buffer, bytes, &mut handle),
            Code::Ok
        );
        assert_eq!(orthant_set_seed(handle, 9), Code::Ok);
        assert_eq!(solver::set_dense(handle, frame.cast(), N * D), Code::Ok);
        for _ in 0..3 {
            (*frame).fill_with(|| random.uniform());
            let model = Onmf::new(Matrix::dense(&*frame, N, D)?, K)?;
            let mut twin = expected.restart(model, &Settings::new().with_seed(9))?;
            assert_eq!(orthant_restart(handle), Code::Ok);
            while twin.step().is_running() {
                assert_eq!(orthant_step(handle), Code::Running);
            }
            assert_eq!(orthant_step(handle), Code::Converged);

            (*frame)[5] = f64::NAN;
            assert_eq!(orthant_restart(handle), Code::ErrorNotFinite);
            assert_eq!(
                solver::answer(handle, labels.as_mut_ptr(), weights.as_mut_ptr(), N),
                Code::Ok
            );
            let answer = expected.answer().unwrap();
            assert_eq!(
                (&labels.map(|label| label as u32)[..], &weights[..]),
                (answer.labels, answer.weights)
            );
        }
    }
    Ok(())
}
