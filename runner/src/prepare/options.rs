//! The choices of preparation, and their words on the command line and in saved models.

use std::fmt;
use std::str::FromStr;

/// An enum whose first variant is the default, with a word for each.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $first:ident = $word:literal, $($rest:ident = $words:literal),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) enum $name {
            #[default]
            $first,
            $($rest),+
        }

        impl $name {
            pub(crate) const NAMES: &[&str] = &[$word, $($words),+];

            pub(crate) fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(self.name())
            }
        }

        impl FromStr for $name {
            type Err = String;

            fn from_str(word: &str) -> Result<Self, String> {
                match word {
                    $word => Ok(Self::$first),
                    $($words => Ok(Self::$rest),)+
                    _ => Err(format!("expected one of {}", Self::NAMES.join(", "))),
                }
            }
        }
    };
}

choice! {
    /// What to do with a missing or infinite cell.
    Missing { Error = "error", Zero = "zero", Mean = "mean", Drop = "drop" }
}
choice! {
    /// What to do with a negative cell. `Allow` is for models of any sign.
    Negative { Allow = "allow", Error = "error", Clip = "clip", Shift = "shift" }
}
choice! {
    /// How to bring the columns to one scale.
    Scale { None = "none", Max = "max", Range = "range", Standard = "standard" }
}
choice! {
    /// How to weight the cells of each row.
    Weighting { None = "none", Tfidf = "tfidf", Unit = "unit" }
}

/// What the user asked for, and what the model needs.
#[derive(Clone, Debug, Default)]
pub(crate) struct PrepareOptions {
    pub(crate) missing: Missing,
    pub(crate) negative: Negative,
    pub(crate) log1p: bool,
    pub(crate) scale: Scale,
    pub(crate) weighting: Weighting,
    /// The model needs a symmetric matrix.
    pub(crate) symmetric: bool,
    pub(crate) symmetrize: bool,
    /// The columns are features of items, so their scales should be alike.
    pub(crate) features: bool,
    pub(crate) max_memory: Option<u64>,
}
