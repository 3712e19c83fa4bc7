//! Markdown tables, printed a row at a time.

pub fn heading(title: &str, note: &str, columns: &[&str]) {
    println!("\n## {title}\n\n{note}\n");
    row(columns);
    row(&vec!["---"; columns.len()]);
}

pub fn row(cells: &[impl AsRef<str>]) {
    let cells: Vec<&str> = cells.iter().map(AsRef::as_ref).collect();
    println!("| {} |", cells.join(" | "));
}

/// The paper's figure, its method's and the default's, as one cell.
pub fn side_by_side(figures: [Option<f64>; 3], show: impl Fn(f64) -> String) -> String {
    figures
        .map(|figure| figure.map_or("–".to_owned(), &show))
        .join(" / ")
}

pub fn decimals(count: usize) -> impl Fn(f64) -> String {
    move |figure| format!("{figure:.count$}")
}

pub fn scientific(figure: f64) -> String {
    if figure == 0.0 {
        "0".to_owned()
    } else {
        format!("{figure:.1e}")
    }
}

pub const ORDER: &str = "Each cell is: the paper / `--method paper` / the default. The paper's seconds are from its own machine.";
