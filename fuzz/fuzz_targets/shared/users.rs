//! Objectives as a user would write them.

use orthant_core::{Objective, Real, TwoBlockObjective};

/// ‖X − C‖², and with a second block ‖X − yC‖² for y from 1 to 2.
pub struct Distance<'a>(pub &'a [f64]);

impl<T: Real> Objective<T> for Distance<'_> {
    fn evaluate(&mut self, x: &[T], gradient: &mut [T]) -> T {
        TwoBlockObjective::evaluate(self, x, &[T::ONE], gradient, &mut [T::ZERO])
    }
}

impl<T: Real> TwoBlockObjective<T> for Distance<'_> {
    fn evaluate(&mut self, x: &[T], y: &[T], x_gradient: &mut [T], y_gradient: &mut [T]) -> T {
        let mut value = T::ZERO;
        for ((&entry, &target), slope) in x.iter().zip(self.0).zip(x_gradient) {
            assert!(entry >= T::ZERO, "f is called only at nonnegative points");
            let difference = entry - y[0] * T::of(target);
            *slope = difference + difference;
            y_gradient[0] -= *slope * T::of(target);
            value += difference * difference;
        }
        value
    }

    fn project(&mut self, y: &mut [T]) {
        y[0] = y[0].max(T::ONE).min(T::of(2.0));
    }
}
