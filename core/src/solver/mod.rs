//! The solver: a start, a penalty path and a refinement, each taken one bounded step at a time.

mod answer;
pub(crate) mod eigen;
mod machine;
mod model;
mod outline;
pub(crate) mod path;
pub(crate) mod refine;
mod settings;
pub(crate) mod signed;
pub(crate) mod smooth;
mod stage;
mod state;
mod storage;
mod trace;

pub use answer::{Answer, Phase, Status};
pub use machine::Solver;
pub use model::Model;
pub use outline::Outline;
pub use settings::{Effort, InnerTest, PathSetting, Settings};
pub use smooth::Smooth;
pub use smooth::{Gradient, Lagrangian, Newton, Paper};
pub use stage::Plan;
pub use stage::{Auto, Lean, Method};
pub(crate) use stage::{Flow, Penalties, Run, Skip, Stage};
pub use state::{State, workspace_size};
pub use storage::{Storage, layout};
pub use trace::{Iteration, IterationTrace, PathPoint};
