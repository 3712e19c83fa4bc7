//! The refinement loop: settle by row moves, try relocations, and finish with polish and moves.

use super::Movable;
use super::descent::{Descent, Visit};
use super::relocation::{Incumbent, RandomSeeds, Relocator};
use crate::numbers::{Layout, Memory, Real};
use crate::solver::{Flow, Polish, Refine, Run, Settings};

/// The most passes that settle one point of the search, and the answer.
const MAX_PASSES: u32 = 60;
const MAX_FINAL_PASSES: u32 = 1000;
const MAX_POLISHES: u32 = 50;
/// The most passes over the close calls between two passes over all rows.
const MAX_CLOSE_PASSES: u32 = 6;
/// A point has settled when a pass gains less than this share of its value.
const SETTLED: f64 = 1e-5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum RefinementTask {
    #[default]
    Begin,
    /// Labels the rows that a start from a sample has left out.
    Enlist,
    /// Row moves, to a loose tolerance.
    Settle,
    /// Values the settled point, and keeps it if it is the best of the round.
    Judge,
    Relocate,
    Polish,
    /// Row moves, until none is left.
    Finish,
}

/// Refines by row moves and relocation. `P` optimises the weights for fixed labels, or is
/// `Skip` where they are fixed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Refinement<T, P, Relocate = RandomSeeds> {
    task: RefinementTask,
    /// The value of `run.current`, kept up to date from the gains.
    value: T,
    incumbent: Option<T>,
    tries: u32,
    renewals: u32,
    passes: u32,
    /// The passes over close calls that may still come before the next one over all rows.
    close_passes: u32,
    is_stale: bool,
    relocator: Relocate,
    polish: P,
    polishes: u32,
    has_moved_since_polish: bool,
}

impl<T: Real, M: Movable<Float = T>, P: Polish<M>, Relocate: Relocator<M>> Refine<M>
    for Refinement<T, P, Relocate>
{
    const NAME: Option<&'static str> = Some(match (P::IS_NEEDED, Relocate::RELOCATES) {
        (true, true) => "polish, row moves and relocation",
        (true, false) => "polish and row moves",
        (false, true) => "row moves and relocation",
        (false, false) => "row moves",
    });
    const FAST_NAME: Option<&'static str> = Some(if P::IS_NEEDED {
        "polish and row moves"
    } else {
        "row moves"
    });
    const SCRATCH: Layout = Layout::Either(&[
        Layout::All(&[
            Descent::<T>::LAYOUT,
            Layout::only_if(Relocate::RELOCATES, Incumbent::<T>::LAYOUT),
            Relocate::SCRATCH,
            M::SCRATCH,
        ]),
        P::SCRATCH,
    ]);

    fn rounds(model: &M, settings: &Settings<T>) -> u32 {
        model.budget(settings.effort).rounds
    }

    fn begin(&mut self, value: T) {
        self.value = value;
    }

    fn step(&mut self, model: &mut M, run: &mut Run<'_, T>, mut scratch: Memory<'_, T>) -> Flow {
        if self.task == RefinementTask::Begin {
            if run.state.has_new_data && model.follow(run, scratch.lend()) {
                self.value = model.value(run, scratch.lend());
            }
            self.choose_first_task(model, run);
        }
        if self.task == RefinementTask::Polish {
            if self.polish.step(model, run, &mut self.value, scratch) == Flow::Done {
                (self.task, self.close_passes, self.is_stale) = (RefinementTask::Finish, 0, false);

                self.has_moved_since_polish = false;
                self.polishes += 1;
            }
            return Flow::Continue;
        }
        let mut descent = Descent::carve(&mut scratch);
        let mut incumbent = match Relocate::RELOCATES {
            true => Incumbent::carve(&mut scratch),
            false => Incumbent::default(),
        };
        let relocator_scratch = scratch.part(&Relocate::SCRATCH);
        if Relocate::RELOCATES && self.task == RefinementTask::Relocate {
            if self.tries > 0
                && self
                    .relocator
                    .step(model, run, &incumbent, relocator_scratch)
                    == Flow::Continue
            {
                return Flow::Continue;
            }
            if self.relocator.has_given_up() {
                self.tries = 0;
            }
            self.begin_try(run, &incumbent);
        }
        if core::mem::take(&mut self.is_stale) {
            self.value = model.value(run, scratch.lend());
        }
        match self.task {
            RefinementTask::Enlist if Relocate::ENLISTS => {
                descent.enlist(model, run, T::INFINITY);
                (self.task, self.is_stale) = (RefinementTask::Settle, true);
            }
            RefinementTask::Settle => self.settle(model, run, &mut descent),
            RefinementTask::Judge => {
                let last = self.incumbent;
                if self.judge(run) && Relocate::RELOCATES {
                    let is_success = last
                        .is_some_and(|last| last - self.value > T::of(10.0) * self.tolerance(run));
                    if is_success && self.renewals < Relocate::RENEWALS {
                        self.renewals += 1;
                        self.tries = model.budget(run.settings.effort).tries;
                    }
                    incumbent.adopt(model, run, &mut descent);
                    self.relocator.note_incumbent();
                }
            }
            RefinementTask::Finish => return self.finish(model, run, &mut descent, scratch),
            RefinementTask::Polish => self.enter_polish(),
            RefinementTask::Begin | RefinementTask::Enlist | RefinementTask::Relocate => {}
        }
        Flow::Continue
    }
}

impl<T: Real, P: Default, Relocate> Refinement<T, P, Relocate> {
    fn choose_first_task<M: Movable<Float = T>>(&mut self, model: &M, run: &mut Run<'_, T>)
    where
        Relocate: Relocator<M>,
    {
        let k = run.shape.clusters;
        // A try can end in the same clusters under other labels, which a restart must not do.
        let may_relocate = Relocate::RELOCATES && !run.state.has_new_data;
        self.tries = if !may_relocate || k == 1 || k == run.shape.rows {
            0
        } else {
            model.budget(run.settings.effort).tries
        };
        let weighted: usize = run.current.sizes().iter().map(|&size| size as usize).sum();
        self.task = match run.state.is_warm {
            true if Relocate::ENLISTS && weighted < run.shape.rows / 2 => RefinementTask::Enlist,
            // Such a start is probably settled already.
            true if self.tries == 0 => RefinementTask::Polish,
            _ => RefinementTask::Settle,
        };
    }

    /// The gain below which the point counts as settled.
    fn tolerance(&self, run: &Run<'_, T>) -> T {
        (T::of(SETTLED) * self.value.abs()).max(run.noise(self.value) / T::of(16.0))
    }

    /// Takes one pass. If it was over all rows, tells its gain and how many rows moved.
    fn pass<M: Movable<Float = T>>(
        &mut self,
        model: &M,
        run: &mut Run<'_, T>,
        descent: &mut Descent<'_, T>,
    ) -> Option<(T, u32)> {
        let visit = if self.close_passes > 0 {
            Visit::CloseCalls
        } else {
            Visit::All
        };
        let tolerance = self.tolerance(run);
        // Many small changes of weight cost more than they gain, and the polish will make them.
        let least_regain = (T::of(200.0) * tolerance / T::count(run.shape.rows))
            .max(run.noise(self.value) * T::EPSILON);
        let outcome = descent.pass(model, run, visit, least_regain);
        self.value -= outcome.gain;
        self.is_stale = outcome.is_stale;
        self.passes += 1;
        self.has_moved_since_polish |= outcome.moves > 0;
        let is_worth_more =
            outcome.moves > 0 && (self.task == RefinementTask::Finish || outcome.gain > tolerance);
        self.close_passes = match visit {
            _ if !is_worth_more => 0,
            Visit::All => MAX_CLOSE_PASSES,
            Visit::CloseCalls => self.close_passes - 1,
        };
        (visit == Visit::All).then_some((outcome.gain, outcome.moves))
    }

    fn settle<M: Movable<Float = T>>(
        &mut self,
        model: &M,
        run: &mut Run<'_, T>,
        descent: &mut Descent<'_, T>,
    ) where
        Relocate: Relocator<M>,
    {
        let Some((gain, _)) = self.pass(model, run, descent) else {
            return;
        };
        let has_settled = gain <= self.tolerance(run) || self.passes >= MAX_PASSES;
        let reach = if has_settled {
            self.value
        } else {
            self.value - T::of(Relocate::HOPE) * gain
        };
        if self.incumbent.is_some_and(|incumbent| reach >= incumbent) {
            self.task = RefinementTask::Relocate;
        } else if has_settled {
            (self.task, self.is_stale) = (RefinementTask::Judge, true);
        }
    }

    /// Tells whether the point is the new incumbent of further tries.
    fn judge(&mut self, run: &mut Run<'_, T>) -> bool {
        self.task = RefinementTask::Relocate;
        if self
            .incumbent
            .is_some_and(|best| self.value >= best - run.noise(best))
        {
            return false;
        }
        run.offer(self.value);
        self.incumbent = Some(self.value);
        if self.tries == 0 {
            self.enter_polish();
        }
        self.tries > 0
    }

    /// After the last try, the incumbent goes to its polish instead.
    fn begin_try(&mut self, run: &mut Run<'_, T>, incumbent: &Incumbent<'_, T>) {
        (self.passes, self.close_passes, self.is_stale) = (0, 0, true);
        if self.tries == 0 {
            incumbent.restore(&mut run.current);
            self.task = RefinementTask::Polish;
        } else {
            self.tries -= 1;
            self.task = RefinementTask::Settle;
        }
    }

    /// The point must just have been valued.
    fn enter_polish(&mut self) {
        (self.task, self.polish) = (RefinementTask::Polish, P::default());
        if self.polishes == 0 {
            self.passes = 0;
        }
    }

    fn finish<M: Movable<Float = T>>(
        &mut self,
        model: &mut M,
        run: &mut Run<'_, T>,
        descent: &mut Descent<'_, T>,
        scratch: Memory<'_, T>,
    ) -> Flow {
        if !self.has_moved_since_polish {
            run.offer_polished(self.value);
        }
        let is_out_of_passes = self.passes >= MAX_FINAL_PASSES || self.polishes > MAX_POLISHES;
        if is_out_of_passes && !self.has_moved_since_polish {
            run.reach_limit();
            return Flow::Done;
        }
        if !is_out_of_passes
            && self
                .pass(model, run, descent)
                .is_none_or(|(_, moves)| moves > 0)
        {
            return Flow::Continue;
        }
        if !self.has_moved_since_polish {
            return Flow::Done;
        }
        self.value = model.value(run, scratch);
        run.offer(self.value);
        self.enter_polish();
        Flow::Continue
    }
}
