//! Turns a fuzzer's bytes into small problems.

/// Choices, one byte each. Once the bytes run out, every choice is the first.
pub struct Draw<'a>(pub &'a [u8]);

impl Draw<'_> {
    /// A number below `count`, which is at most 256.
    pub fn below(&mut self, count: usize) -> usize {
        let byte = self.0.split_off_first().copied().unwrap_or(0);
        usize::from(byte) % count
    }

    pub fn flag(&mut self) -> bool {
        self.below(2) == 1
    }

    pub fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A cell that f32 holds exactly. Zeros and ties are common.
    pub fn cell(&mut self) -> f64 {
        match self.below(256) as f64 {
            ..64.0 => 0.0,
            byte @ ..128.0 => byte % 5.0 - 1.0,
            byte => (byte - 170.0) / 8.0,
        }
    }

    /// Any float: mostly a cell, sometimes one from the ends of the range, or no number at all.
    pub fn wild(&mut self) -> f64 {
        let ends = [1e-45, 1e-20, 3e38, 1e20, 5e-324, 1e-160, 1e160, f64::MAX];
        match self.below(32) {
            0 => self.one_of(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -0.0]),
            1..4 => self.one_of(&ends) * self.one_of(&[1.0, -1.0]),
            _ => self.cell(),
        }
    }

    /// Rows of cells, some of them zero, repeated, or far larger or smaller than the rest.
    pub fn matrix(&mut self, rows: usize, columns: usize) -> Vec<f64> {
        let mut cells = Vec::new();
        for row in 0..rows {
            match self.below(16) {
                1 | 2 if row > 0 => cells.extend_from_within((row - 1) * columns..),
                kind => {
                    let scale = match kind {
                        3 => 0.0,
                        4 => 2f64.powi(27),
                        5 => 2f64.powi(-27),
                        _ => 1.0,
                    };
                    cells.extend((0..columns).map(|_| scale * self.cell()));
                }
            }
        }
        cells
    }
}
