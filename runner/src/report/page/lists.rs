//! The panels made of words and numbers.

use super::panel::{Panel, name, omitted, swatch};
use crate::messages::escape::html;
use crate::report::outcome::Outcome;
use crate::report::palette;
use crate::report::wording::{percent, significant};

const MOST_CLUSTERS: usize = 200;

pub(super) fn warnings(outcome: &Outcome) -> Option<Panel> {
    let item = |warning: &String| format!("<li>{}</li>", html(warning));
    let items: String = outcome.spelled_warnings().iter().map(item).collect();
    let body = format!("<ul>{items}</ul>");
    (!items.is_empty()).then(|| Panel::wide("warnings", "warnings", "", body))
}

pub(super) fn facts(outcome: &Outcome) -> Panel {
    let entry =
        |(heading, text): &(_, String)| format!("<dt>{heading}</dt><dd>{}</dd>", html(text));
    let entries: String = outcome.facts().iter().map(entry).collect();
    Panel::wide("facts", "", "", format!("<dl>{entries}</dl>"))
}

fn permutation(outcome: &Outcome) -> Panel {
    let (item, group, count) = (
        outcome.terms.item,
        outcome.terms.group,
        outcome.labels.len(),
    );
    let shown = count.min(MOST_CLUSTERS);
    let row = |index: usize| {
        let place = name(&outcome.label_name(outcome.labels[index]));
        format!(
            "<td>{}</td><td>{place}</td>",
            name(&outcome.item_name(index))
        )
    };
    let body = table(
        &format!("<th>{}</th><th>{group}</th>", html(item)),
        (0..shown).map(row),
    );
    Panel::half(
        "assignment",
        "assignment",
        &omitted(shown, count, "items"),
        body,
    )
}

pub(super) fn clusters(outcome: &Outcome) -> Panel {
    if outcome.details.is_permutation {
        return permutation(outcome);
    }
    let (k, group) = (outcome.k(), outcome.terms.group);
    let mut heading = format!("<th>{group}</th><th>size</th>");
    for title in outcome.share_headings() {
        heading += &format!("<th>{title}</th>");
    }
    if !outcome.details.features.is_empty() {
        heading += r#"<th class="list">set apart by</th>"#;
    }
    heading += r#"<th class="list">leading members</th>"#;
    let shown = k.min(MOST_CLUSTERS);
    let rows = (0..shown).map(|cluster| cluster_row(outcome, cluster));
    let title = format!("{group}s");
    Panel::wide(
        "clusters",
        &title,
        &omitted(shown, k, &title),
        table(&heading, rows),
    )
}

fn cluster_row(outcome: &Outcome, cluster: usize) -> String {
    let (details, sizes) = (&outcome.details, &outcome.highlights.sizes);
    let size = sizes[cluster];
    let share = percent(size as f64 / outcome.labels.len() as f64);
    let width = percent(size as f64 / sizes.iter().copied().fold(1, usize::max) as f64);
    let colour = palette::css(Some(cluster));
    let bar = format!(r#"<span class="bar" style="width:{width};background:{colour}"></span>"#);
    let mut row = number(&swatch(Some(cluster))) + &number(&format!("{size} · {share}{bar}"));
    row.extend(outcome.shares(cluster).map(|share| number(&share)));
    let members = outcome.member_names(cluster);
    if details.features.is_empty() && details.scene.is_none() {
        return row + &chips(&members);
    }
    let members: Vec<_> = members.iter().take(3).map(|member| name(member)).collect();
    if !details.features.is_empty() {
        row += &chips(&outcome.feature_names(cluster));
    }
    format!(
        r#"{row}<td class="list members">{}</td>"#,
        members.join(", ")
    )
}

pub(super) fn worst(outcome: &Outcome) -> Option<Panel> {
    let worst = &outcome.highlights.worst;
    let (item, group) = (outcome.terms.item, outcome.terms.group);
    let row = |&(index, residual): &(usize, f64)| {
        let label = number(&swatch(outcome.labels[index]));
        let misfit = number(&format!("{} × mean", significant(residual, 2)));
        format!(
            "<td>{}</td>{label}{misfit}",
            name(&outcome.item_name(index))
        )
    };
    let heading = format!("<th>{}</th><th>{group}</th><th>misfit</th>", html(item));
    let title = format!("{item}s that fit worst");
    let note = format!("Look here for outliers, mistakes in the data, or a missing {group}.");
    let body = table(&heading, worst.iter().map(row));
    (!worst.is_empty()).then(|| Panel::half("worst", &title, &note, body))
}

fn number(markup: &str) -> String {
    format!(r#"<td class="number">{markup}</td>"#)
}

fn chips(names: &[String]) -> String {
    let chip = |text: &String| format!(r#"<span class="chip">{}</span> "#, name(text));
    format!(
        r#"<td class="list">{}</td>"#,
        names.iter().map(chip).collect::<String>()
    )
}

fn table(heading: &str, rows: impl Iterator<Item = String>) -> String {
    let rows: String = rows.map(|row| format!("<tr>{row}</tr>\n")).collect();
    format!("<table><thead><tr>{heading}</tr></thead><tbody>{rows}</tbody></table>")
}
