//! Decides which of a table's columns are data, names or left out.

use std::collections::HashSet;

use super::{Heading, Table};
use crate::io::options::ReadOptions;
use crate::messages::Result;

/// What a column is read as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Data,
    Name,
    Ignored,
    /// Empty in the first rows, and so it must stay.
    Padding,
}

/// What a caller wants of a table beyond the user's options.
#[derive(Clone, Copy, Default)]
pub(crate) struct WantedColumns<'a> {
    /// The one column to read.
    pub(crate) only: Option<&'a str>,
    /// Columns that are not data.
    pub(crate) reserved: &'a [String],
    /// A model's columns. Under a header, all others are left out.
    pub(crate) names: Option<&'a [String]>,
}

pub(super) fn assign_roles(
    table: &Table,
    heading: &Heading,
    wanted: WantedColumns,
    options: &ReadOptions,
) -> Result<Vec<Role>> {
    let columns = table.columns(heading);
    let mut chosen = columns.chosen(options)?;
    // Naming a column in any way keeps it from becoming the row names.
    let mut claimed: Vec<bool> = chosen
        .iter()
        .map(|&is| is != options.columns.is_empty())
        .collect();
    if let (Some(names), Some(header), true) = (wanted.names, &heading.names, heading.is_row) {
        let names: HashSet<&String> = names.iter().collect();
        chosen = header.iter().map(|name| names.contains(name)).collect();
    }
    if let Some(only) = wanted.only {
        let only = columns.find(only)?;
        chosen = (0..table.width).map(|column| column == only).collect();
        claimed[only] = true;
    }
    for name in wanted.reserved {
        // A wrong name is reported when the labels are read.
        if let Ok(column) = columns.find(name) {
            (chosen[column], claimed[column]) = (false, true);
        }
    }
    let names = table.name_column(heading, options, |column| !claimed[column])?;
    let role = |column: usize| match chosen[column] {
        _ if names == Some(column) => Role::Name,
        _ if table.is_padding(column, heading) => Role::Padding,
        true => Role::Data,
        false => Role::Ignored,
    };
    Ok((0..table.width).map(role).collect())
}
