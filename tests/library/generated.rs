//! Data around planted clusters.

use orthant::{Matrix, View};
use orthant_core::internal::Random;

/// Nonnegative rows. Those of class j are bright in the columns j, j + k, and so on.
pub struct Planted {
    pub cells: Vec<f32>,
    pub columns: usize,
    pub classes: Vec<usize>,
}

impl Planted {
    pub fn new(classes: impl IntoIterator<Item = usize>, columns: usize, k: usize) -> Self {
        let (classes, mut random) = (Vec::from_iter(classes), Random::new(1));
        let cell = |at: usize| {
            let is_bright = at % columns % k == classes[at / columns];
            f32::from(is_bright) + 0.2 * random.uniform::<f32>()
        };
        let cells = (0..classes.len() * columns).map(cell).collect();
        Self {
            cells,
            columns,
            classes,
        }
    }

    /// The classes take turns.
    pub fn even(rows: usize, columns: usize, k: usize) -> Self {
        Self::new((0..rows).map(|row| row % k), columns, k)
    }

    pub fn view(&self) -> View<'_> {
        View::dense(&self.cells, self.classes.len(), self.columns).unwrap()
    }

    pub fn matrix(&self) -> Matrix {
        self.view().to_matrix()
    }

    pub fn is_found_by(&self, labels: &[Option<usize>]) -> bool {
        orthant::Scores::new(labels, &self.classes).unwrap().ari() == 1.0
    }
}
