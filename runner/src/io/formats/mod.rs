//! One reader for each format, and what they share.

mod archive;
mod binary;
mod charset;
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
mod numpy_writer;
pub(super) mod qaplib;
pub(super) mod svmlight;
pub(super) mod table;
pub(super) mod text;
mod tokens;
pub(super) mod variables;
mod xlsx;

pub(super) use detect::{Detected, detect};
pub(super) use input::InputBytes;
pub(crate) use npz::Npz;
pub(super) use number::{Cell, NumberReader};
pub(crate) use numpy_writer::{NpzWriter, write_npy};
