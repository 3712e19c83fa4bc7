//! One reader for each format, and what they share.

mod archive;
mod binary;
pub(super) mod input;
mod mat;
mod npy;
mod npz;
pub(super) mod variables;

pub(crate) use npy::write_npy;
pub(crate) use npz::{Npz, NpzWriter};

use crate::Result;
use input::Input;
use variables::Container;

pub(super) fn container(input: &Input) -> Result<Box<dyn Container>> {
    Ok(match &input.head {
        head if mat::is_mat5(head) => Box::new(mat::Mat5::open(input)?),
        head if mat::is_mat4(head) => Box::new(mat::Mat4::open(input)?),
        head if head.starts_with(npy::MAGIC) => Box::new(npy::Npy::open(input)?),
        _ => Box::new(Npz::new(input)?),
    })
}
