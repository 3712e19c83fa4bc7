//! The zip container that NPZ and XLSX share.

use zip::ZipArchive;
use zip::result::ZipError;

use super::input::{Cursor, InputBytes, damaged, failure};
use crate::messages::{Error, Result};

const MAX_MEMBERS: usize = 10_000;

pub(super) fn zip_failure(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => failure(error),
        other => damaged(other),
    }
}

pub(super) fn open(input: &InputBytes) -> Result<ZipArchive<Cursor>> {
    let archive = ZipArchive::new(input.cursor()?).map_err(zip_failure)?;
    if archive.len() > MAX_MEMBERS {
        return Err(Error::limit(format!(
            "the archive has more than {MAX_MEMBERS} members; save the one you need by itself"
        )));
    }
    Ok(archive)
}

/// The names of the members, in order.
pub(super) fn names(archive: &ZipArchive<Cursor>) -> Result<Vec<String>> {
    let names = archive.file_names();
    names
        .map(|name| name.map(String::from).map_err(zip_failure))
        .collect()
}
