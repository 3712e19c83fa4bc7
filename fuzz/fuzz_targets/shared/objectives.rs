//! Each objective of a feasible X, straight from its definition.

use super::Table;

fn sum(count: usize, term: impl Fn(usize) -> f64) -> f64 {
    (0..count).map(term).sum()
}

/// AᵀB.
fn inner(a: &Table, b: &Table) -> Table {
    Table::from_fn(a.columns, b.columns, |i, j| {
        sum(a.rows, |r| a.at(r, i) * b.at(r, j))
    })
}

/// XXᵀA.
fn projected(a: &Table, x: &Table) -> Table {
    let parts = inner(x, a);
    Table::from_fn(a.rows, a.columns, |i, j| {
        sum(x.columns, |c| x.at(i, c) * parts.at(c, j))
    })
}

pub fn distance(a: &Table, b: &Table) -> f64 {
    sum(a.cells.len(), |at| (a.cells[at] - b.cells[at]).powi(2))
}

pub fn residual(a: &Table, x: &Table) -> f64 {
    distance(a, &projected(a, x))
}

pub fn divergence(a: &Table, x: &Table) -> f64 {
    let fitted = projected(a, x);
    let term = |at: usize| match (a.cells[at], fitted.cells[at]) {
        (0.0, fitted) => fitted,
        (count, fitted) => count * (count / fitted).ln() - count + fitted,
    };
    sum(a.cells.len(), term) / a.cells.iter().sum::<f64>()
}

/// Each row less its mean.
pub fn centred(a: &Table) -> Table {
    let mean = |i| sum(a.columns, |j| a.at(i, j)) / a.columns as f64;
    Table::from_fn(a.rows, a.columns, |i, j| a.at(i, j) - mean(i))
}

/// tr(XᵀMX).
pub fn trace(m: &Table, x: &Table) -> f64 {
    let product = inner(m, x);
    sum(x.cells.len(), |at| x.cells[at] * product.cells[at])
}

pub fn laplacian(w: &Table) -> Table {
    let degree = |i| sum(w.rows, |j| w.at(i, j));
    Table::from_fn(w.rows, w.rows, |i, j| {
        f64::from(i == j) * degree(i) - w.at(i, j)
    })
}

/// k − Σ W(S, S) / w(S), with half a mean degree added to each node's.
pub fn normalized_cut(w: &Table, x: &Table) -> f64 {
    let members = x.map(|weight| f64::from(weight > 0.0));
    let (links, extra) = (
        inner(w, &members),
        0.5 * w.cells.iter().sum::<f64>() / w.rows as f64,
    );
    let kept = |c| {
        let within = sum(w.rows, |i| members.at(i, c) * links.at(i, c));
        within / sum(w.rows, |i| links.at(i, c) + members.at(i, c) * extra)
    };
    x.columns as f64 - sum(x.columns, kept)
}

/// Σ A_ij B_p(i)p(j), which is ⟨XᵀAX, B⟩.
pub fn assignment(a: &Table, b: &Table, x: &Table) -> f64 {
    let placed = inner(&inner(a, x), x);
    sum(b.cells.len(), |at| placed.cells[at] * b.cells[at])
}

/// ‖UY − X‖² at the best orthogonal Y, from the singular values of UᵀX by Jacobi rotations.
pub fn indicators(u: &Table, x: &Table) -> f64 {
    let (mut m, k) = (inner(u, x), x.columns);
    let dot = |m: &Table, p, q| sum(k, |r| m.at(r, p) * m.at(r, q));
    for (p, q) in (0..12).flat_map(|_| (0..k).flat_map(|p| (0..p).map(move |q| (p, q)))) {
        let (sin, cos) =
            (0.5 * (2.0 * dot(&m, p, q)).atan2(dot(&m, p, p) - dot(&m, q, q))).sin_cos();
        for row in m.cells.chunks_mut(k) {
            (row[p], row[q]) = (cos * row[p] + sin * row[q], cos * row[q] - sin * row[p]);
        }
    }
    u.squares() + k as f64 - 2.0 * sum(k, |p| dot(&m, p, p).sqrt())
}
