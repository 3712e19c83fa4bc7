//! The order of a solve: prepare, then start, path, round and refine in each round, then certify.

use super::Solver;
use crate::numbers::Real;
use crate::solver::state::MATRIX;
use crate::solver::{Flow, Model, Phase, Plan, Stage, Status};

// To keep the stack small, no phase is inlined in firmware, and none moves what `open` returns.
impl<T: Real, M: Model<Float = T>, P: Plan<M>> Solver<'_, M, P> {
    pub(super) fn advance(&mut self) {
        let next = match self.progress.phase {
            Phase::Prepare => self.prepare(),
            Phase::Start => self.start(),
            Phase::Path => self.follow_path(),
            Phase::Round => self.round(),
            Phase::Refine => self.refine(),
            Phase::Certify | Phase::Done => self.certify(),
        };
        let has_failed = self.progress.ledger.outcome == Status::NonFinite;
        self.progress.phase = if has_failed { Phase::Done } else { next };
    }

    pub(super) fn wind_up(&mut self, outcome: Status) {
        let progress = &mut *self.progress;
        if progress.is_winding_up || matches!(progress.phase, Phase::Certify | Phase::Done) {
            return;
        }
        progress.is_winding_up = true;
        progress.ledger.outcome = outcome;
        progress.phase = match progress.phase {
            Phase::Start => Phase::Certify,
            Phase::Path | Phase::Refine => Phase::Round,
            other => other,
        };
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn prepare(&mut self) -> Phase {
        let holds_matrix = self.progress.holds_matrix;
        let (model, _, run, scratch) = &mut self.open();
        if holds_matrix {
            // Steps over the caller's start. A path's scratch has room for the model's after it.
            scratch.floats(&MATRIX);
        }
        run.ledger.magnitude = model.prepare(run);
        let value = model.value(run, scratch.lend());
        run.ledger.entry_value = value;
        run.offer(value);
        if self.progress.is_winding_up {
            Phase::Certify
        } else if !self.progress.ledger.is_warm {
            Phase::Start
        } else if P::Refine::SEARCHES {
            Phase::Refine
        } else {
            self.enter_path()
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn start(&mut self) -> Phase {
        let (model, plan, run, scratch) = &mut self.open();
        if plan.stages().0.step(model, run, scratch.lend()) == Flow::Continue {
            return Phase::Start;
        }
        self.progress.holds_matrix = P::Start::HOLDS_MATRIX;
        self.enter_path()
    }

    fn enter_path(&mut self) -> Phase {
        if !P::Path::HOLDS_MATRIX {
            return Phase::Round;
        }
        if !core::mem::replace(&mut self.progress.holds_matrix, true) {
            let (_, _, run, scratch) = &mut self.open();
            run.current.expand(scratch.floats(&MATRIX)[0]);
        }
        Phase::Path
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn follow_path(&mut self) -> Phase {
        let (model, plan, run, scratch) = &mut self.open();
        match plan.stages().1.step(model, run, scratch.lend()) {
            Flow::Continue => Phase::Path,
            Flow::Done => Phase::Round,
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn round(&mut self) -> Phase {
        let holds_matrix = core::mem::take(&mut self.progress.holds_matrix);
        let (model, _, run, scratch) = &mut self.open();
        if holds_matrix {
            run.current
                .round(scratch.lend().floats(&MATRIX)[0], &|row| {
                    model.is_blank(row)
                });
        } else {
            run.current.mend(&|row| model.is_blank(row));
        }
        let value = model.value(run, scratch.lend());
        run.ledger.entry_value = value;
        run.offer(value);
        self.progress.has_solved = true;
        if self.progress.is_winding_up {
            Phase::Certify
        } else {
            Phase::Refine
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn refine(&mut self) -> Phase {
        let (model, plan, run, scratch) = &mut self.open();
        if plan.stages().2.step(model, run, scratch.lend()) == Flow::Continue {
            return Phase::Refine;
        }
        run.ledger.round += 1;
        // A fresh start would shuffle the labels of a warm one.
        if run.ledger.is_warm || run.ledger.round >= P::Refine::rounds(model, run.settings) {
            return Phase::Certify;
        }
        **plan = P::default();
        Phase::Start
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn certify(&mut self) -> Phase {
        let (model, _, run, scratch) = &mut self.open();
        run.recall_best();
        model.value(run, scratch.lend());
        if !run.ledger.best.is_finite() {
            run.ledger.outcome = Status::NonFinite;
        }
        self.progress.stationarity = model.certify(run, scratch.lend());
        Phase::Done
    }
}
