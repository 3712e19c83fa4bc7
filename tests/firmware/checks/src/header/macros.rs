//! Turns the layout of a workspace into a constant expression of C.

use std::collections::BTreeMap;

use orthant_core::internal::layout::{self, Dimension, Extent, Layout};
use orthant_core::{Auto, Custom, KMeans, Lean, Newton, Onmf, Projection, Trace};

type Users = Custom<f32, fn(&[f32], &mut [f32]) -> f32>;

const PROBLEMS: [(&str, Layout); 7] = [
    ("ONMF", layout::of::<Onmf<f32>, Auto>()),
    ("ONMF_LEAN", layout::of::<Onmf<f32>, Lean>()),
    ("KMEANS", layout::of::<KMeans<f32>, Auto>()),
    ("TRACE", layout::of::<Trace<f32>, Auto>()),
    ("PROJECTION", layout::of::<Projection<f32>, Auto>()),
    ("CUSTOM", layout::of::<Users, Auto>()),
    ("CUSTOM_NEWTON", layout::of::<Users, Newton>()),
];

const PREAMBLE: &str = r"
/**
 * Declares an aligned buffer for a solver, of at least so many bytes.
 */
#define ORTHANT_BUFFER(name, bytes) uint64_t name[((bytes) + 7) / 8]

/**
 * The floats of scratch that `orthant_abundances_f32` needs.
 */
#define ORTHANT_ABUNDANCES_SCRATCH(clusters, columns) ((clusters) * ((columns) + 2 * (clusters) + 5))

/**
 * What `orthant_size` gives for each problem, as a constant expression of the rows n, the columns d
 * and the clusters k. It is computed in 64 bits, so a buffer too large for the target does not
 * compile. A later release may need more, and `orthant_init` then refuses an older buffer.
 */
";

const HELPERS: &str = r"
/* Names that end in an underscore are not part of the interface. */
#define ORTHANT_MAX_(a, b) ((a) > (b) ? (a) : (b))
#define ORTHANT_MIN_(a, b) ((a) < (b) ? (a) : (b))
#define ORTHANT_BLOCK_(n, k) ORTHANT_MIN_(n, k < 5 ? k + 2 : (k + 10) / 8 * 8)
#define ORTHANT_CHUNK_(n, k) ORTHANT_MIN_((n + 7) / 8, (131072 + k + 3) / (k + 4))
#define ORTHANT_SIZE_(bytes, width, n, d, k) \
  ORTHANT_SIZE_OF_(bytes, width, ((n) + 0ULL), ((d) + 0ULL), ((k) + 0ULL))
#define ORTHANT_SIZE_OF_(bytes, width, n, d, k) \
  bytes(width, n, d, k, ORTHANT_BLOCK_(n, k), ORTHANT_CHUNK_(n, k))
";

pub(super) fn macros(version: &str, state_floats: &str) -> String {
    let (mut public, mut private) = (String::new(), String::new());
    for (name, layout) in PROBLEMS {
        // The trace model's workspace has no columns.
        let columns = if name == "TRACE" { "0" } else { "d" };
        for (suffix, width) in [("F32", 4), ("F64", 8)] {
            public += &format!(
                "#define ORTHANT_{name}_SIZE_{suffix}(n, d, k) \
                 ORTHANT_SIZE_(ORTHANT_{name}_, {width}, n, {columns}, k)\n"
            );
        }
        let [floats, indices] =
            [true, false].map(|floats| expression(&candidates(&layout, floats)));
        private += &format!(
            "#define ORTHANT_{name}_(width, n, d, k, b, c) \\\n  \
             (width * ({state_floats} + {floats}) + \\\n   4 * ({indices}))\n"
        );
    }
    format!(
        "\n#define ORTHANT_VERSION \"{version}\"\n{PREAMBLE}{public}{HELPERS}{}",
        private.trim_end()
    )
}

/// A sum of products of sizes, each with its coefficient.
type Polynomial = BTreeMap<String, usize>;

/// The polynomials of which the largest is the length of the floats, or of the indices.
fn candidates(layout: &Layout, of_floats: bool) -> Vec<Polynomial> {
    let of_part = |part| candidates(part, of_floats);
    let all = match (*layout, of_floats) {
        (Layout::Floats(extents), true) | (Layout::Indices(extents), false) => {
            vec![
                extents
                    .iter()
                    .map(term)
                    .fold(Polynomial::new(), |total, term| sum(&total, &term)),
            ]
        }
        (Layout::Floats(_) | Layout::Indices(_), _) => vec![Polynomial::new()],
        (Layout::Either(parts), _) => parts
            .iter()
            .flat_map(of_part)
            .chain([Polynomial::new()])
            .collect(),
        (Layout::All(parts), _) => {
            parts
                .iter()
                .map(of_part)
                .fold(vec![Polynomial::new()], |totals, part| {
                    let with_each = |total| part.iter().map(move |more| sum(total, more));
                    totals.iter().flat_map(with_each).collect()
                })
        }
    };
    let mut kept: Vec<Polynomial> = Vec::new();
    for candidate in all {
        if !kept.iter().any(|other| covers(other, &candidate)) {
            kept.retain(|other| !covers(&candidate, other));
            kept.push(candidate);
        }
    }
    kept
}

fn term(&Extent(first, second): &Extent) -> Polynomial {
    let (mut coefficient, mut sizes) = (1, Vec::new());
    for side in [first, second] {
        match side {
            Dimension::Fixed(count) => coefficient *= usize::from(count),
            Dimension::Rows => sizes.push("n"),
            Dimension::Columns => sizes.push("d"),
            Dimension::Clusters => sizes.push("k"),
            Dimension::Block => sizes.push("b"),
            Dimension::Chunk => sizes.push("c"),
        }
    }
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    Polynomial::from([(sizes.join("*"), coefficient)])
}

fn sum(first: &Polynomial, second: &Polynomial) -> Polynomial {
    let mut total = first.clone();
    for (sizes, coefficient) in second {
        *total.entry(sizes.clone()).or_default() += coefficient;
    }
    total
}

fn covers(larger: &Polynomial, smaller: &Polynomial) -> bool {
    smaller
        .iter()
        .all(|(sizes, coefficient)| larger.get(sizes) >= Some(coefficient))
}

/// Halves the list, because the macro for the maximum repeats its arguments.
fn expression(candidates: &[Polynomial]) -> String {
    if let [only] = candidates {
        let terms =
            only.iter()
                .rev()
                .map(|(sizes, coefficient)| match (sizes.as_str(), coefficient) {
                    ("", _) => coefficient.to_string(),
                    (_, 1) => sizes.clone(),
                    _ => format!("{coefficient}*{sizes}"),
                });
        return terms.collect::<Vec<_>>().join(" + ");
    }
    let (first, second) = candidates.split_at(candidates.len() / 2);
    format!(
        "ORTHANT_MAX_( \\\n    {}, \\\n    {})",
        expression(first),
        expression(second)
    )
}
