//! What the fuzz targets share. The readers are compiled here once, and each target only links.

pub mod draw;
pub mod readers;
