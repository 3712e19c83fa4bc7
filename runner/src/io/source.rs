//! Where to read from.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::messages::escape;

/// A file or folder, `-` for standard input, or `FILE:NAME` for a variable, sheet or column.
///
/// Any path or string converts to one. A path that exists is taken whole, even if it has a colon.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    pub(crate) path: PathBuf,
    pub(super) name: Option<String>,
}

impl Source {
    /// The file or folder, without any `:NAME`.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn is_same_file(&self, other: &Path) -> bool {
        let real = |path: &Path| path.canonicalize().ok();
        self.path == other || real(&self.path).is_some_and(|path| Some(path) == real(other))
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        let whole = path.as_ref();
        let text = whole.to_str().filter(|_| !whole.exists()).unwrap_or("");
        let mut splits = text.rmatch_indices(':').map(|(at, _)| at);
        match splits.find(|&at| &text[..at] == "-" || Path::new(&text[..at]).exists()) {
            Some(at) => Self {
                path: text[..at].into(),
                name: Some(text[at + 1..].to_owned()),
            },
            None => Self {
                path: whole.into(),
                name: None,
            },
        }
    }
}

impl From<&Source> for Source {
    fn from(source: &Source) -> Self {
        source.clone()
    }
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.path.to_string_lossy() {
            "-" => formatter.write_str("standard input")?,
            path => formatter.write_str(&escape::terminal(path))?,
        }
        match &self.name {
            Some(name) => write!(formatter, ":{}", escape::terminal(name)),
            None => Ok(()),
        }
    }
}
