//! Passes of row moves.
//!
//! Rows are scored against frozen state, a chunk at a time, so the backend can use threads. Those
//! that promise a gain are then scored again and moved, in row order.

use core::ops::Range;

use super::{Movable, Proposal, Scores};
use crate::geometry::{MAX_CARRIED, Partition, UNASSIGNED, carried, carry};
use crate::linalg::Backend;
use crate::numbers::{Dimension, Extent, Layout, Memory, Real};
use crate::solver::Run;

/// A move that loses less than this share of its stake may soon pay.
const CLOSE_CALL: f64 = 0.25;

/// Which rows a pass visits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Visit {
    All,
    /// Only those that were a close call when they were last scored.
    CloseCalls,
}

/// What a pass did.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PassResult<T> {
    pub(super) gain: T,
    pub(super) moves: u32,
    pub(super) is_stale: bool,
}

/// The memory of the passes.
pub(super) struct Descent<'a, T> {
    /// Per row: 1 where a change pays, else the gain as a share of the stake.
    urgency: &'a mut [T],
    pub(super) products: &'a mut [T],
}

const FLOATS: [Extent; 2] = [Extent::N, Extent(Dimension::Chunk, Dimension::Clusters)];

impl<'a, T: Real> Descent<'a, T> {
    pub(super) const LAYOUT: Layout = Layout::Floats(&FLOATS);

    pub(super) fn carve(memory: &mut Memory<'a, T>) -> Self {
        let [urgency, products] = memory.floats(&FLOATS);
        Self { urgency, products }
    }

    /// Makes every move that gains, and every change of weight that gains more than `least_regain`.
    pub(super) fn pass<M: Movable<Float = T>>(
        &mut self,
        model: &M,
        run: &mut Run<'_, T>,
        visit: Visit,
        least_regain: T,
    ) -> PassResult<T> {
        self.confirmed(model, run, |descent, run, rows| {
            let (backend, length) = (run.backend, run.shape.chunk());
            let (mut scores, x) = (model.scores(run.memory.lend()), &mut run.current);
            let mut outcome = PassResult::default();
            for chunk in chunks(rows, length) {
                descent.score_chunk(backend, &scores, x, chunk.clone(), visit, least_regain);
                descent.move_rows(backend, &mut scores, x, chunk, least_regain, &mut outcome);
            }
            outcome.is_stale = scores.is_stale();
            outcome
        })
    }

    /// Lets the rows that have no label join one by one, each where it gains most.
    pub(super) fn admit<M: Movable<Float = T>>(
        &mut self,
        model: &M,
        run: &mut Run<'_, T>,
    ) -> PassResult<T> {
        for (urgency, &label) in self.urgency.iter_mut().zip(run.current.labels()) {
            *urgency = T::count(usize::from(label == UNASSIGNED));
        }
        self.confirmed(model, run, |descent, run, rows| {
            let (mut scores, x) = (model.scores(run.memory.lend()), &mut run.current);
            let mut outcome = PassResult::default();
            descent.move_rows(run.backend, &mut scores, x, rows, T::INFINITY, &mut outcome);
            outcome.is_stale = scores.is_stale();
            outcome
        })
    }

    /// Sends the rows that have no label to their best clusters, all at once, unless they would
    /// weigh more than `heaviest` there. The point then needs valuing.
    pub(super) fn enlist<M: Movable<Float = T>>(
        &mut self,
        model: &M,
        run: &mut Run<'_, T>,
        heaviest: T,
    ) {
        // The new weights wait, so that every row is scored against the same point.
        let weights = &mut *self.urgency;
        weights.copy_from_slice(run.current.weights());
        find_best_moves(self.products, model, run, |x, row, best| {
            if x.labels()[row] == UNASSIGNED && best.target != UNASSIGNED && best.weight <= heaviest
            {
                x.place(row, best.target, T::ZERO);
                weights[row] = best.weight;
            }
        });
        run.current
            .reweigh(|_, own, _| own.copy_from_slice(weights));
    }

    /// Lets `change` work on all rows: a chunk at a time, if the model must confirm each.
    #[inline(always)]
    fn confirmed<M: Movable<Float = T>>(
        &mut self,
        model: &M,
        run: &mut Run<'_, T>,
        mut change: impl FnMut(&mut Self, &mut Run<'_, T>, Range<usize>) -> PassResult<T>,
    ) -> PassResult<T> {
        if !M::CONFIRMS_MOVES {
            return change(self, run, 0..run.shape.rows);
        }
        let mut outcome = PassResult::default();
        // Each confirmation costs a pass over all rows, so there are only a few.
        for chunk in chunks(0..run.shape.rows, run.shape.rows.div_ceil(8)) {
            change(self, run, chunk.clone());
            let (gain, moves) = model.confirm(run, chunk);
            outcome.gain += gain;
            outcome.moves += moves;
        }
        outcome
    }

    // This and `score_chunk` stay apart, so that their locals are never on the stack together.
    #[cfg_attr(target_os = "none", inline(never))]
    fn move_rows(
        &mut self,
        backend: &dyn Backend<T>,
        scores: &mut impl Scores<T>,
        x: &mut Partition<'_, T>,
        chunk: Range<usize>,
        least_regain: T,
        outcome: &mut PassResult<T>,
    ) {
        let k = x.clusters();
        for row in chunk {
            if self.urgency[row] < T::ONE {
                continue;
            }
            self.urgency[row] = T::ZERO;
            let products = &mut self.products[..k];
            scores.products(backend, x, row..row + 1, products);
            let proposal = scores.propose(x, row, products);
            if pays(&proposal) && proposal.gain >= proposal.regain {
                scores.transfer(x, row, products, &proposal);
                outcome.gain += proposal.gain;
                outcome.moves += 1;
            } else if proposal.regain > least_regain || pays(&proposal) {
                scores.reweight(x, row, products);
                outcome.gain += proposal.regain;
                self.urgency[row] = closeness(&proposal);
            }
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn score_chunk(
        &mut self,
        backend: &dyn Backend<T>,
        scores: &impl Scores<T>,
        x: &Partition<'_, T>,
        chunk: Range<usize>,
        visit: Visit,
        least_regain: T,
    ) {
        let (k, first) = (x.clusters(), chunk.start);
        let is_visited = |urgency: T| visit == Visit::All || urgency > T::of(-CLOSE_CALL);
        let urgency = &mut self.urgency[chunk.clone()];
        let products = &mut self.products[..chunk.len() * k];
        let visited = urgency.len().min(if visit == Visit::All {
            usize::MAX
        } else {
            urgency.len() / 4
        });
        let work = (scores.work() / x.labels().len()).saturating_mul(visited);
        backend.over_rows(
            chunk.len(),
            work,
            products,
            &mut [],
            &|rows, out, _| match visit {
                Visit::All => {
                    scores.products(backend, x, first + rows.start..first + rows.end, out)
                }
                Visit::CloseCalls => {
                    for (row, out) in rows
                        .zip(out.chunks_exact_mut(k))
                        .filter(|(row, _)| is_visited(urgency[*row]))
                    {
                        scores.products(backend, x, first + row..first + row + 1, out);
                    }
                }
            },
        );
        backend.over_rows(
            chunk.len(),
            visited.saturating_mul(32 * (k + 16)),
            urgency,
            &mut [],
            &|rows, urgency, _| {
                for (row, urgency) in rows
                    .zip(urgency)
                    .filter(|(_, urgency)| is_visited(**urgency))
                {
                    let (products, row) = (&products[row * k..][..k], first + row);
                    if scores.is_settled(x, row, products, T::of(CLOSE_CALL), least_regain) {
                        *urgency = -T::ONE;
                        continue;
                    }
                    let proposal = scores.propose(x, row, products);
                    let should_change = pays(&proposal) || proposal.regain > least_regain;
                    *urgency = if should_change {
                        T::ONE
                    } else {
                        closeness(&proposal)
                    };
                }
            },
        );
    }
}

/// A row's best move, as its [`Proposal`] has it.
pub(super) struct BestMove<T> {
    pub(super) target: u32,
    pub(super) weight: T,
    pub(super) gain: T,
    pub(super) misfit: T,
}

/// Shows `inspect` each row's best move. `products` is a descent's.
pub(super) fn find_best_moves<T: Real, M: Movable<Float = T>>(
    products: &mut [T],
    model: &M,
    run: &mut Run<'_, T>,
    mut inspect: impl FnMut(&mut Partition<'_, T>, usize, BestMove<T>),
) {
    let (k, backend) = (run.shape.clusters, run.backend);
    let (scores, x) = (model.scores(run.memory.lend()), &mut run.current);
    let best_move = |x: &Partition<'_, T>, row: usize, products: &[T]| {
        let Proposal {
            target,
            weight,
            gain,
            misfit,
            ..
        } = scores.propose(x, row, products);
        BestMove {
            target,
            weight,
            gain,
            misfit,
        }
    };
    // Where a move fits in place of its row's products, the backend's threads find it too.
    let fits = (4..MAX_CARRIED).contains(&k);
    for chunk in chunks(0..run.shape.rows, run.shape.chunk()) {
        let products = &mut products[..chunk.len() * k];
        let work = (scores.work() / run.shape.rows).saturating_mul(chunk.len());
        backend.over_rows(chunk.len(), work, products, &mut [], &|rows, out, _| {
            let rows = chunk.start + rows.start..chunk.start + rows.end;
            scores.products(backend, x, rows.clone(), out);
            for (row, products) in rows.zip(out.chunks_exact_mut(k)).filter(|_| fits) {
                let best = best_move(x, row, products);
                products[..4].copy_from_slice(&[
                    carry(best.target),
                    best.weight,
                    best.gain,
                    best.misfit,
                ]);
            }
        });
        for (row, products) in chunk.zip(products.chunks_exact(k)) {
            let best = match *products {
                [target, weight, gain, misfit, ..] if fits => BestMove {
                    target: carried(target),
                    weight,
                    gain,
                    misfit,
                },
                _ => best_move(x, row, products),
            };
            inspect(x, row, best);
        }
    }
}

fn chunks(rows: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    let end = rows.end;
    rows.step_by(length)
        .map(move |first| first..end.min(first + length))
}

fn pays<T: Real>(proposal: &Proposal<T>) -> bool {
    let noise = T::of(64.0) * T::EPSILON * proposal.stake;
    proposal.is_allowed && proposal.target != UNASSIGNED && proposal.gain > noise
}

fn closeness<T: Real>(proposal: &Proposal<T>) -> T {
    proposal.gain.over(proposal.stake).min(T::ZERO)
}
