//! Text for people, in which the settings stay values.

use std::fmt;

use super::setting::Setting;

/// What an error, a warning or a note says.
///
/// It displays with each [`Setting`] under the name of its setter. Another front end spells them
/// in its own terms:
///
/// ```
/// let data = orthant::Matrix::dense(1, 1, vec![-1.0])?;
/// let error = orthant::Cluster::new(1).fit(&data).unwrap_err();
/// let as_flag = |setting: orthant::Setting| format!("--{}", setting.name());
/// assert!(error.message().spell(as_flag).ends_with("with --negative"));
/// # Ok::<(), orthant::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Message(Vec<Piece>);

#[derive(Clone, PartialEq, Eq)]
enum Piece {
    Text(String),
    Setting(Setting),
}

/// Joins format strings, settings and other messages:
/// `message!("{count} cells are empty; choose ", Setting::MISSING.to("zero"))`.
macro_rules! message {
    ($text:literal $(, $($rest:tt)*)?) => {
        $crate::messages::Message::from(format!($text))
            $(.then($crate::messages::message!($($rest)*)))?
    };
    ($piece:expr $(, $($rest:tt)*)?) => {
        $crate::messages::Message::from($piece)
            $(.then($crate::messages::message!($($rest)*)))?
    };
    () => {
        $crate::messages::Message::default()
    };
}
pub(crate) use message;

impl Message {
    pub(crate) fn then(mut self, rest: impl Into<Self>) -> Self {
        self.0.extend(rest.into().0);
        self
    }

    /// The settings that it names, in order.
    pub fn settings(&self) -> impl Iterator<Item = Setting> + '_ {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Setting(setting) => Some(*setting),
            Piece::Text(_) => None,
        })
    }

    /// The text, with each setting as `spelling` writes it.
    pub fn spell(&self, spelling: impl Fn(Setting) -> String) -> String {
        let spell = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Setting(setting) => spelling(*setting),
        };
        self.0.iter().map(spell).collect()
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Piece::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self(vec![Piece::Setting(setting)])
    }
}

impl fmt::Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.spell(|setting| setting.to_string()))
    }
}

/// The sentence, since `unwrap` and `main` show an error in this way.
impl fmt::Debug for Message {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}", self.to_string())
    }
}
