//! One reader for each format, and what they share.

mod archive;
mod binary;
mod detect;
mod digits;
pub(super) mod envi;
mod input;
mod lines;
pub(super) mod market;
mod mat;
mod npy;
mod npz;
mod number;
pub(super) mod qaplib;
pub(super) mod svmlight;
pub(super) mod table;
pub(super) mod text;
pub(super) mod variables;
mod xlsx;

pub(super) use detect::{Detected, detect};
pub(super) use input::Input;
pub(crate) use npy::write_npy;
pub(crate) use npz::{Npz, NpzWriter};
pub(super) use number::{Cell, NumberReader};
