//! A card of the page, and the small pieces that cards share.

use std::io::{self, Write};

use crate::messages::escape::html;
use crate::report::palette;
use crate::report::wording::{capitalized, shortened, signed};

/// A card of the page. Only `body` is markup.
pub(super) struct Panel {
    id: &'static str,
    title: String,
    /// How to read it.
    note: String,
    body: String,
    is_half: bool,
}

impl Panel {
    pub(super) fn wide(id: &'static str, title: &str, note: &str, body: String) -> Self {
        let (title, note, is_half) = (capitalized(title), note.to_owned(), false);
        Self {
            id,
            title,
            note,
            body,
            is_half,
        }
    }

    /// A card that shares a line with another where there is room.
    pub(super) fn half(id: &'static str, title: &str, note: &str, body: String) -> Self {
        Self {
            is_half: true,
            ..Self::wide(id, title, note, body)
        }
    }

    pub(super) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let class = if self.is_half { r#" class="half""# } else { "" };
        write!(out, r#"<section id="{}"{class}>"#, self.id)?;
        for (tag, text) in [("h2", &self.title), ("p", &self.note)] {
            if !text.is_empty() {
                write!(out, "<{tag}>{}</{tag}>", html(text))?;
            }
        }
        writeln!(out, "{}</section>", self.body)
    }
}

/// A label's number after a dot of its colour.
pub(super) fn swatch(label: Option<usize>) -> String {
    let (colour, number) = (palette::css(label), signed(label));
    format!(r#"<span class="swatch" style="background:{colour}"></span>{number}"#)
}

/// A user's name as markup, cut to a bounded length.
pub(super) fn name(text: &str) -> String {
    html(&shortened(text, 60))
}

/// A sentence that owns up to what a panel leaves out, or nothing.
pub(super) fn omitted(shown: usize, all: usize, noun: &str) -> String {
    if shown < all {
        format!(" Shown: {shown} of {all} {noun}.")
    } else {
        String::new()
    }
}
