//! One call per model, which allocates, solves and returns an owned answer.
