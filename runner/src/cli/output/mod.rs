//! The result folder: checked before the solve, and changed only once every file is complete.

mod staging;

use std::fs::{self, File};
use std::io::{self, BufWriter, Read};
use std::path::{Path, PathBuf};

use super::args::Output;
use crate::messages::{Error, Result};
use staging::Staging;

/// The file that lists a result's files.
pub(super) const INDEX: &str = "result.json";

/// Every name that a result's file can have, but for the numbered abundance maps.
const RESULT_FILES: [&str; 13] = [
    INDEX,
    "labels.csv",
    "report.html",
    "parts.csv",
    "model.npz",
    "endmembers.csv",
    "abundances.npy",
    "abundances.hdr",
    "abundances.img",
    "labels.hdr",
    "labels.img",
    "labels.png",
    "sample.csv",
];

fn is_result_file(name: &str) -> bool {
    let number = name
        .strip_prefix("abundance-")
        .and_then(|rest| rest.strip_suffix(".png"));
    RESULT_FILES.contains(&name) || number.is_some_and(|number| number.parse::<u32>().is_ok())
}

/// A folder that may take a result.
pub(super) struct Folder {
    /// As the user wrote it.
    pub path: PathBuf,
    force: bool,
}

impl Folder {
    /// The folder that `--out` names, once it is known to be writable and to hold nothing at risk.
    pub fn open(output: &Output, inputs: &[PathBuf]) -> Result<Option<Self>> {
        let Some(path) = output.out.clone() else {
            return Ok(None);
        };
        let folder = Self {
            path,
            force: output.force,
        };
        folder.check_writable().map_err(|error| {
            folder.refuse(&format!(
                "cannot write there ({error}); choose another --out"
            ))
        })?;
        folder.check_inputs(inputs)?;
        folder.check_earlier()?;
        Ok(Some(folder))
    }

    fn refuse(&self, message: &str) -> Error {
        Error::input(message).at(self.path.display())
    }

    /// Tries the nearest folder that exists, so that a run that fails later creates nothing.
    fn check_writable(&self) -> io::Result<()> {
        let path = std::path::absolute(&self.path)?;
        for folder in path.ancestors() {
            match folder.symlink_metadata() {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(error),
                Ok(_) if folder.is_dir() => return tempfile::tempfile_in(folder).map(drop),
                Ok(_) => return Err(io::Error::other("it is not a folder")),
            }
        }
        Ok(())
    }

    /// The names in the folder that a result could replace.
    fn names_at_risk(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.path).into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let mut names: Vec<_> = names.filter(|name| is_result_file(name)).collect();
        names.sort();
        names
    }

    fn check_inputs(&self, inputs: &[PathBuf]) -> Result<()> {
        for name in self.names_at_risk() {
            let path = self.path.join(&name);
            if path.is_dir() {
                return Err(self.refuse(&format!(
                    "{name} is a folder; move it, or choose another --out"
                )));
            }
            let Ok(path) = path.canonicalize() else {
                continue;
            };
            let mut inputs = inputs
                .iter()
                .map(PathBuf::as_path)
                .chain([Path::new("/dev/stdin")]);
            if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == path)) {
                return Err(self.refuse(&format!(
                    "{name} is an input of this run, and the result would overwrite it; choose another --out"
                )));
            }
        }
        Ok(())
    }

    fn check_earlier(&self) -> Result<()> {
        match self.names_at_risk().first() {
            Some(name) if !self.force => Err(self.refuse(&format!(
                "it already holds {name}; add --force to replace the earlier result, or choose another --out"
            ))),
            _ => Ok(()),
        }
    }

    /// The files that an earlier result lists as its own.
    fn earlier_files(&self) -> Vec<String> {
        let mut head = String::new();
        let index = self.path.join(INDEX);
        if index.is_file() {
            let mut bytes = Vec::new();
            let _ = File::open(index).and_then(|file| file.take(1 << 20).read_to_end(&mut bytes));
            head = String::from_utf8_lossy(&bytes).into_owned();
        }
        let list = head
            .split_once("\"files\":[")
            .and_then(|(_, rest)| rest.split_once(']'));
        let names = list.into_iter().flat_map(|(list, _)| list.split(','));
        let names = names.map(|name| name.trim_matches('"').to_owned());
        names.filter(|name| is_result_file(name)).collect()
    }

    /// Has `fill` write a result aside, then puts it in place. Returns the names of its files.
    pub fn write(&self, fill: impl FnOnce(&mut Files) -> io::Result<()>) -> Result<Vec<String>> {
        let fail = |error: io::Error| {
            let message = format!(
                "cannot write the result ({error}), so the folder is as it was; make room, or choose another --out"
            );
            Error::system(message).at(self.path.display())
        };
        let earlier = self.earlier_files();
        let staging = Staging::new(&self.path, &earlier).map_err(fail)?;
        let mut files = Files {
            staging,
            names: Vec::new(),
        };
        fill(&mut files).map_err(fail)?;
        // Another run may have finished in the meantime.
        self.check_earlier()?;
        files.staging.commit(&files.names, &earlier).map_err(fail)?;
        Ok(files.names)
    }
}

/// The files of a result that is being written.
pub(super) struct Files {
    staging: Staging,
    names: Vec<String>,
}

impl Files {
    pub fn add(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> io::Result<()> {
        debug_assert!(is_result_file(name), "{name} would not be protected");
        let mut out = BufWriter::with_capacity(1 << 16, self.staging.create(name)?);
        write(&mut out)?;
        // Some file systems report a full disk only now.
        out.into_inner()
            .map_err(io::IntoInnerError::into_error)?
            .sync_data()?;
        self.names.push(name.to_owned());
        Ok(())
    }

    /// Adds the index, which comes last because it lists every file.
    pub fn add_index(
        &mut self,
        write: impl FnOnce(&mut BufWriter<File>, &[String]) -> io::Result<()>,
    ) -> io::Result<()> {
        let names = [&self.names[..], &[INDEX.to_owned()]].concat();
        self.add(INDEX, |out| write(out, &names))
    }
}
