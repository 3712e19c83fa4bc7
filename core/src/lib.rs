//! Optimisation under nonnegative orthogonality constraints.
#![no_std]
