//! Finds the columns that the user names.

use super::ReadOptions;
use crate::messages::{Error, Result, Setting, message, wording};

/// The columns of a file.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    pub(crate) count: usize,
    pub(crate) names: Option<&'a [String]>,
}

impl Columns<'_> {
    /// A column by its name or, failing that, its number from 1.
    pub(crate) fn find(self, wanted: &str) -> Result<usize> {
        let names = self.names.unwrap_or_default();
        let matching = |same: fn(&str, &str) -> bool| {
            let indices = 0..names.len().min(self.count);
            Vec::from_iter(indices.filter(|&index| same(&names[index], wanted.trim())))
        };
        let mut found = matching(|name, wanted| name == wanted);
        if found.is_empty() {
            found = matching(str::eq_ignore_ascii_case);
        }
        let number = wanted.trim().parse().ok();
        let wanted = wording::quoted(wanted);
        match (&found[..], number) {
            (&[only], _) => Ok(only),
            ([], Some(number)) if (1..=self.count).contains(&number) => Ok(number - 1),
            ([], _) if names.is_empty() => Err(Error::input(message!(
                "there is no column {wanted}; the columns have no names, so give a number from 1 to ",
                self.count.to_string(),
                ", or ",
                Setting::HEADER.to("yes")
            ))),
            ([], _) => Err(Error::input(format!(
                "there is no column {wanted}; give a number from 1 to {}, or one of {}",
                self.count,
                wording::list(names.iter().map(|name| wording::quoted(name)))
            ))),
            _ => Err(Error::input(format!(
                "several columns are named {wanted}; give its number instead"
            ))),
        }
    }

    /// One column, or a range of numbers such as `2-5`.
    fn find_range(self, wanted: &str) -> Result<std::ops::RangeInclusive<usize>> {
        let one = self.find(wanted).map(|index| index..=index);
        one.or_else(|error| {
            let ends = wanted.split_once("..").or_else(|| wanted.split_once('-'));
            match ends.map(|(first, last)| (first.parse(), last.parse())) {
                Some((Ok(first @ 1..), Ok(last))) if first <= last && last <= self.count => {
                    Ok(first - 1..=last - 1)
                }
                _ => Err(error),
            }
        })
    }

    /// For each column, whether `columns` and `ignore` keep it.
    pub(crate) fn chosen(self, options: &ReadOptions) -> Result<Vec<bool>> {
        let mut chosen = vec![options.columns.is_empty(); self.count];
        for (list, keep, setting) in [
            (&options.columns, true, Setting::COLUMNS),
            (&options.ignore, false, Setting::IGNORE),
        ] {
            for wanted in list {
                let range = self
                    .find_range(wanted)
                    .map_err(|error| wording::blame(setting, &error))?;
                chosen[range].fill(keep);
            }
        }
        Ok(chosen)
    }
}

/// The indices of the true entries.
pub(crate) fn indices_of(chosen: impl IntoIterator<Item = bool>) -> Vec<usize> {
    let numbered = chosen.into_iter().enumerate();
    numbered.filter_map(|(at, is)| is.then_some(at)).collect()
}
