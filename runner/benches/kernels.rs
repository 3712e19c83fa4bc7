//! Times the kernels on one thread, beside OpenBLAS and the limits of the machine.

#[cfg(openblas)]
#[path = "../src/backend/openblas/product.rs"]
mod openblas;

use std::hint::black_box;
use std::time::Instant;

use orthant_core::Real;
use orthant_core::backend::{Backend, Form, Pattern, Portable, Product};
use orthant_core::internal::Random;

type Kernel<T> = fn(Product, &[T], &[T], &mut [T]);

/// The median seconds of `work`, which is repeated until a clock can time it.
fn seconds(mut work: impl FnMut()) -> f64 {
    let mut time = |repeats: u32| {
        let began = Instant::now();
        (0..repeats).for_each(|_| work());
        began.elapsed().as_secs_f64() / f64::from(repeats)
    };
    let repeats = (0.01 / time(1)).ceil() as u32;
    let mut times = [(); 7].map(|()| time(repeats));
    times.sort_by(f64::total_cmp);
    times[3]
}

fn noise<T: Real>(length: usize) -> Vec<T> {
    let mut random = Random::new(1);
    (0..length).map(|_| random.uniform()).collect()
}

fn portable<T: Real>(product: Product, a: &[T], b: &[T], out: &mut [T]) {
    Portable.dense_product(product, a, b, out);
}

fn blas<T: Real>() -> Option<Kernel<T>> {
    #[cfg(openblas)]
    return Some(openblas::dense_product);
    #[cfg(not(openblas))]
    None
}

/// The three products with a tall matrix of `rows` × `width` that has `k` vectors beside it.
fn passes(rows: usize, width: usize, k: usize) -> [(&'static str, Product); 3] {
    let product = |form, rows, terms, columns| Product {
        form,
        rows,
        terms,
        columns,
    };
    [
        ("A Yᵀ", product(Form::SecondTransposed, rows, width, k)),
        ("Xᵀ A", product(Form::AddFirstTransposed, k, rows, width)),
        ("A Y", product(Form::Plain, rows, width, k)),
    ]
}

/// What the machine allows, in operations and bytes a second.
struct Limits {
    flops: f64,
    bytes: f64,
}

impl Limits {
    fn measure<T: Real>(cells: &[T]) -> Self {
        let square = passes(1500, 1500, 1500)[2].1;
        let flops = rate(blas().unwrap_or(portable), square, cells);
        // Several streams at once keep more loads in flight than one does.
        let bytes = [1, 2, 4, 8].map(|streams| {
            let time = seconds(|| _ = black_box(read_in_streams(black_box(cells), streams)));
            size_of_val(cells) as f64 / time
        });
        let bytes = bytes.into_iter().fold(0.0, f64::max);
        Self { flops, bytes }
    }

    /// The share of the lower limit that a pass reaches.
    fn share(&self, flops: f64, bytes: usize, seconds: f64) -> f64 {
        (flops / self.flops).max(bytes as f64 / self.bytes) / seconds
    }
}

/// Touches every cache line once, and does next to no arithmetic.
fn read_in_streams<T: Real>(cells: &[T], streams: usize) -> T {
    let (length, line) = (cells.len() / streams, 64 / size_of::<T>());
    let across = |at: usize| (0..streams).fold(T::ZERO, |sum, one| sum + cells[one * length + at]);
    let lines = (0..length).step_by(line);
    lines.fold(T::ZERO, |sum, at| sum + across(at))
}

/// Operations a second. The tall factor is the front of `cells`.
fn rate<T: Real>(kernel: Kernel<T>, product: Product, cells: &[T]) -> f64 {
    let (first, second) = (
        product.rows * product.terms,
        product.terms * product.columns,
    );
    let small = noise(first.min(second));
    let (a, b) = if first >= second {
        (&cells[..first], &small[..])
    } else {
        (&small[..], &cells[..second])
    };
    let mut out = vec![T::ZERO; product.rows * product.columns];
    let time = seconds(|| kernel(product, a, b, black_box(&mut out)));
    2.0 * (first * product.columns) as f64 / time
}

fn compare_dense<T: Real>(cells: &[T]) {
    println!(
        "\n| A | k | portable, OpenBLAS: A Yᵀ | Xᵀ A | A Y |\n|{}",
        " --- |".repeat(5)
    );
    let shapes = [
        (10_000, 198, 4),
        (4000, 784, 10),
        (4000, 784, 24),
        (4000, 784, 48),
        (20_000, 16, 16),
        (20_000, 32, 32),
        (2040, 102, 102),
        (2000, 400, 400),
    ];
    for (rows, width, k) in shapes {
        let cells = passes(rows, width, k).map(|(_, product)| {
            let kernels = [portable as Kernel<T>].into_iter().chain(blas());
            let rates = kernels.map(|kernel| format!("{:.0}", rate(kernel, product, cells) / 1e9));
            rates.collect::<Vec<_>>().join(", ")
        });
        println!("| {rows} × {width} | {k} | {} |", cells.join(" | "));
    }
}

fn show_pass(data: &str, name: &str, seconds: f64, share: f64) {
    println!(
        "| {data} | {name} | {:.0} | {:.0}% |",
        1e3 * seconds,
        100.0 * share
    );
}

fn large_dense<T: Real>(cells: &[T], limits: &Limits) {
    let (rows, width, k) = (cells.len() / 200, 200, 8);
    for (name, product) in &passes(rows, width, k)[..2] {
        let flops = 2.0 * (cells.len() * k) as f64;
        let time = flops / rate(portable, *product, cells);
        let share = limits.share(flops, size_of::<T>() * rows * (width + k), time);
        show_pass("dense 1,000,000 × 200, k = 8", name, time, share);
    }
}

/// Each row has 50 entries, in columns drawn by Zipf's law as words are.
fn large_sparse<T: Real>(cells: &[T], limits: &Limits) {
    let (rows, width, k, mut random) = (1_000_000, 100_000, 20, Random::new(2));
    let offsets: Vec<u32> = (0..=rows as u32).map(|row| 50 * row).collect();
    let mut indices = Vec::with_capacity(50 * rows);
    for _ in 0..rows {
        let mut ranks = [(); 50].map(|()| f64::powf(99_950.0, random.uniform()) as u32);
        ranks.sort_unstable();
        indices.extend(ranks.iter().zip(0..).map(|(rank, place)| rank + place));
    }
    let values = &cells[..indices.len()];
    let pattern = Pattern::new(&offsets, &indices);
    let (mut tall, mut parts) = (noise::<T>(rows * k), noise::<T>(width * k));
    let times = [
        seconds(|| Portable.sparse_product(pattern, values, &parts, k, &mut tall)),
        seconds(|| Portable.add_sparse_transposed_product(pattern, values, &tall, k, &mut parts)),
    ];
    let bytes = size_of_val(values) + size_of_val(&indices[..]) + size_of_val(&tall[..]);
    for (name, time) in ["A Y", "Aᵀ X"].into_iter().zip(times) {
        let share = limits.share(2.0 * (values.len() * k) as f64, bytes, time);
        show_pass("sparse, 50 million entries, k = 20", name, time, share);
    }
}

fn report<T: Real>(precision: &str) {
    let cells = noise::<T>(200_000_000);
    let limits = Limits::measure(&cells);
    println!(
        "\n{precision}, {}: a large product reaches {:.0} GFLOP/s, and memory {:.1} GB/s.",
        orthant::simd_level(),
        limits.flops / 1e9,
        limits.bytes / 1e9
    );
    println!(
        "\n| data | pass | ms | share of the limit |\n|{}",
        " --- |".repeat(4)
    );
    large_dense(&cells, &limits);
    large_sparse(&cells, &limits);
    compare_dense(&cells);
}

fn main() {
    // `cargo test --all-targets` runs this too, without the flag.
    if std::env::args().any(|argument| argument == "--bench") {
        report::<f64>("f64");
        report::<f32>("f32");
    }
}
