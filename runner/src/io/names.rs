//! When two names are the same, and when they only look it.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::messages::wording;

/// One spelling for text that looks the same: accents are composed, and a no-break space is a space.
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    let plain = |letter| if letter == '\u{a0}' { ' ' } else { letter };
    name.nfc().map(plain).collect()
}

/// One spelling for each whole number, so that `1` and `1.0` are the same name or class.
pub(crate) fn canonical(name: &str) -> Cow<'_, str> {
    match name.contains('.').then(|| name.parse::<f64>()) {
        Some(Ok(value)) if value.fract() == 0.0 && value.abs() < 1e15 => {
            (value as i64).to_string().into()
        }
        _ => composed(name),
    }
}

/// A warning about the first two names that differ only in case, width or a final stop.
pub(crate) fn lookalikes(names: &[String], plural: &str) -> Option<String> {
    let mut seen = HashMap::new();
    let (first, second) = names.iter().find_map(|name| {
        let bare = name.trim_end_matches(['.', ',', ';']);
        let folded = match bare.is_ascii() {
            true => bare.to_ascii_lowercase(),
            false => String::from_iter(bare.nfkc()).to_lowercase(),
        };
        Some((seen.insert(folded, name)?, name))
    })?;
    Some(format!(
        "{} and {} count as different {plural}; if they are one, spell them alike",
        wording::quoted(first),
        wording::quoted(second)
    ))
}
