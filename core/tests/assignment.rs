//! Quadratic assignment, against all permutations.

mod support;

use orthant_core::internal::Random;
use orthant_core::{
    Assignment, Auto, Effort, Error, Gradient, Lagrangian, Matrix, Method, Newton, Paper, Real,
    Settings,
};
use support::{Solved, compress, keeps_promises, narrow, solve};

struct Case {
    n: usize,
    matrices: [Vec<f64>; 2],
}

impl Case {
    /// Small whole numbers of both signs. Neither, one or both matrices are symmetric.
    fn new(n: usize, random: &mut Random) -> Self {
        let matrices = [(); 2].map(|()| {
            let is_symmetric = random.below(3) == 0;
            let cells: Vec<f64> = (0..n * n).map(|_| random.below(12) as f64 - 3.0).collect();
            let mirror = |at: usize| {
                if is_symmetric {
                    at.min(at % n * n + at / n)
                } else {
                    at
                }
            };
            (0..n * n).map(|at| cells[mirror(at)]).collect()
        });
        Self { n, matrices }
    }

    fn cost(&self, places: &[u32]) -> f64 {
        let ([a, b], n) = (&self.matrices, self.n);
        (0..n * n)
            .map(|at| a[at] * b[places[at / n] as usize * n + places[at % n] as usize])
            .sum()
    }

    fn least_cost(&self, places: &mut Vec<u32>) -> f64 {
        if places.len() == self.n {
            return self.cost(places);
        }
        let mut least = f64::INFINITY;
        for place in 0..self.n as u32 {
            if !places.contains(&place) {
                places.push(place);
                least = least.min(self.least_cost(places));
                places.pop();
            }
        }
        least
    }

    fn checked<T: Real>(&self, method: impl for<'a> Method<Assignment<'a, T>> + Copy) -> Solved {
        let narrowed = self.matrices.each_ref().map(|cells| narrow::<T>(cells));
        keeps_promises(
            || model(&narrowed, self.n),
            method,
            &Settings::new(),
            |labels, _| self.cost(labels),
            0.0,
        )
    }
}

fn model<T: Real>(matrices: &[Vec<T>; 2], n: usize) -> Assignment<'_, T> {
    let [a, b] = matrices
        .each_ref()
        .map(|cells| Matrix::dense(cells, n, n).unwrap());
    Assignment::new(a, b).unwrap()
}

#[test]
fn thorough_effort_matches_all_permutations() {
    let (mut random, settings) = (
        Random::new(1),
        Settings::new().with_effort(Effort::Thorough),
    );
    let solved = (0..1000).filter(|index| {
        let case = Case::new(1 + index % 6, &mut random);
        solve(model(&case.matrices, case.n), Auto, &settings).objective
            == case.least_cost(&mut Vec::new())
    });
    let solved = solved.count();
    assert!(solved >= 990, "{solved}");
}

/// With so few swaps, only a right table of their costs ends where no swap gains.
#[test]
fn fast_effort_leaves_no_swap_that_gains() {
    let (mut random, settings) = (Random::new(2), Settings::new().with_effort(Effort::Fast));
    for n in 9..30 {
        let case = Case::new(n, &mut random);
        let Solved {
            mut labels,
            objective,
            ..
        } = solve(model(&case.matrices, n), Auto, &settings);
        for (first, second) in (0..n * n).map(|at| (at / n, at % n)) {
            labels.swap(first, second);
            assert!(case.cost(&labels) >= objective, "n = {n}");
            labels.swap(first, second);
        }
    }
}

#[test]
fn promises_hold_for_any_storage_and_scale() {
    let mut random = Random::new(3);
    for index in 0..18 {
        let mut case = Case::new(1 + index % 9, &mut random);
        match index % 5 {
            0 => case.matrices[0].fill(0.0),
            1 => case.matrices[1].fill(2.0),
            _ => {}
        }
        case.checked::<f32>(Auto);
        let (dense, n) = (case.checked::<f64>(Auto), case.n);
        let parts = case.matrices.each_ref().map(|cells| compress(cells, n));
        let [a, b] = parts
            .each_ref()
            .map(|(offsets, indices, values)| Matrix::sparse(offsets, indices, values, n).unwrap());
        assert_eq!(
            solve(Assignment::new(a, b).unwrap(), Auto, &Settings::new()),
            dense
        );
        let scaled = [(0, 1000), (1, -1040)].map(|(which, power): (usize, i32)| {
            let factor = 2_f64.powi(power / 2);
            case.matrices[which]
                .iter()
                .map(|cell| cell * factor * factor)
                .collect()
        });
        let found = solve(model(&scaled, n), Auto, &Settings::new());
        assert_eq!(
            (found.labels, found.objective),
            (dense.labels, dense.objective / 2_f64.powi(40))
        );
    }
}

/// B is −A under a hidden permutation, which Cauchy and Schwarz show to be the optimum.
#[test]
fn the_penalty_path_alone_beats_chance() {
    let (n, mut random) = (12, Random::new(4));
    let mut case = Case::new(n, &mut random);
    let hidden: Vec<u32> = (0..n as u32).map(|item| item * 5 % 12).collect();
    for at in 0..n * n {
        case.matrices[1][hidden[at / n] as usize * n + hidden[at % n] as usize] =
            -case.matrices[0][at];
    }
    let least = case.cost(&hidden);
    assert_eq!(case.checked::<f64>(Auto).objective, least);
    let mut places = hidden;
    let by_chance = (0..1000).map(|_| {
        (1..n).for_each(|last| places.swap(last, random.below(last + 1)));
        case.cost(&places)
    });
    let luckiest = by_chance.fold(f64::INFINITY, f64::min);
    for found in [
        case.checked::<f64>(Paper),
        case.checked::<f32>(Gradient),
        case.checked::<f64>(Newton),
        case.checked::<f64>(Lagrangian),
    ] {
        assert!(found.objective < luckiest, "{found:?} against {luckiest}");
    }
}

#[test]
fn matrices_of_other_shapes_are_refused() {
    let matrix = |rows, columns| Matrix::dense(&[1.0; 9][..rows * columns], rows, columns).unwrap();
    for (a, b) in [
        (matrix(2, 3), matrix(2, 2)),
        (matrix(2, 2), matrix(3, 3)),
        (matrix(2, 2), matrix(3, 2)),
    ] {
        assert!(matches!(
            Assignment::new(a, b),
            Err(Error::Length {
                needed: 2,
                found: 3,
                ..
            })
        ));
    }
}
