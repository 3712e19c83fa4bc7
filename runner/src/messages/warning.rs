//! What a caller should know, though the call went through.

use std::fmt;

use super::message::Message;

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// A file could be read in another way, or part of it was left out.
    Reading,
    /// Cells were changed or rows dropped, or the data suits the model badly as it is.
    Data,
    /// A setting had no effect.
    Ignored,
    /// A limit or an interrupt left the answer rough.
    Stopped,
    /// The answer means less than it seems to.
    Answer,
}

/// Something that the caller should know, with its remedy if there is one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    message: Message,
}

impl WarningKind {
    pub(crate) fn says(self, message: impl Into<Message>) -> Warning {
        Warning {
            kind: self,
            message: message.into(),
        }
    }
}

impl Warning {
    /// What it is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// What it says.
    pub fn message(&self) -> &Message {
        &self.message
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(out)
    }
}
