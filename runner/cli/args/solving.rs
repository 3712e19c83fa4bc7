//! The options of the solver.

use std::time::Duration;

use clap::Args;

use super::values;
use super::values::{choice, file, given, nonnegative, positive};
use orthant::Backend;
use orthant::Source;
use orthant::{Effort, Method, Options, Precision};

pub(crate) const PRECISIONS: [(&str, Precision); 2] =
    [("f32", Precision::F32), ("f64", Precision::F64)];

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub(crate) struct Solving {
    /// How long to search after the first local optimum
    #[arg(long, value_name = "LEVEL", default_value = "normal", value_parser = choice(&[
        ("fast", Effort::Fast), ("normal", Effort::Normal), ("thorough", Effort::Thorough),
    ]))]
    effort: Effort,
    /// The same seed gives the same answer
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Start from the labels or the matrix X in this file
    #[arg(long, value_name = "FILE", value_parser = file())]
    pub init: Option<Source>,
    /// Stop after this long, with the best answer so far
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::threads)]
    threads: Option<usize>,
    /// The numbers to compute with
    #[arg(long, value_name = "TYPE", default_value = "f64", value_parser = choice(&PRECISIONS))]
    precision: Precision,
    /// The kernels to compute with
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = choice(&[
        ("auto", Backend::Auto), ("openblas", Backend::OpenBlas), ("portable", Backend::Portable),
    ]))]
    backend: Backend,
    #[command(flatten)]
    penalty: Penalty,
}

#[derive(Args)]
#[command(next_help_heading = "Penalty method")]
struct Penalty {
    /// auto is the best there is; the others run the paper's algorithms alone
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = choice(&[
        ("auto", Method::Auto), ("paper", Method::Paper), ("gradient", Method::Gradient),
        ("newton", Method::Newton), ("lagrangian", Method::Lagrangian),
    ]))]
    method: Method,
    /// The first weight of the penalty, σ₀
    #[arg(long, alias = "sigma0", value_name = "X", value_parser = positive)]
    sigma: Option<f64>,
    /// The factor by which that weight grows at each outer step
    #[arg(long, value_name = "X", value_parser = positive)]
    growth: Option<f64>,
    /// The tolerance of the first inner solve
    #[arg(long, value_name = "X", value_parser = positive)]
    inner_tolerance: Option<f64>,
    /// The least that the inner tolerance becomes
    #[arg(long, value_name = "X", value_parser = nonnegative)]
    min_inner_tolerance: Option<f64>,
    /// The factor by which it shrinks at each outer step, η
    #[arg(long, value_name = "X", value_parser = positive)]
    tolerance_decay: Option<f64>,
    /// Round once the infeasibility ζ is below this
    #[arg(long, value_name = "X", value_parser = nonnegative)]
    feasibility_tolerance: Option<f64>,
    /// Round after this many outer steps at the latest
    #[arg(long, value_name = "N")]
    max_outer_steps: Option<u32>,
    /// Switch from gradient to Newton steps once ζ is below this
    #[arg(long, value_name = "X", value_parser = nonnegative)]
    newton_below: Option<f64>,
}

impl Solving {
    /// All but the start and the observer, which depend on the run.
    pub fn options(&self, max_memory: Option<u64>) -> Options {
        let penalty = &self.penalty;
        let mut options = Options::new()
            .effort(self.effort)
            .method(penalty.method)
            .seed(self.seed)
            .precision(self.precision)
            .backend(self.backend);
        options = given(options, self.threads, Options::threads);
        options = given(options, self.time_limit, Options::time_limit);
        options = given(options, max_memory, Options::max_memory);
        options = given(options, penalty.sigma, Options::sigma);
        options = given(options, penalty.growth, Options::growth);
        options = given(options, penalty.inner_tolerance, Options::inner_tolerance);
        options = given(
            options,
            penalty.min_inner_tolerance,
            Options::min_inner_tolerance,
        );
        options = given(options, penalty.tolerance_decay, Options::tolerance_decay);
        options = given(
            options,
            penalty.feasibility_tolerance,
            Options::feasibility_tolerance,
        );
        options = given(options, penalty.max_outer_steps, Options::max_outer_steps);
        given(options, penalty.newton_below, Options::newton_below)
    }
}
