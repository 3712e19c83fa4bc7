//! Every model of the library, with its objective written out from the definition.

use orthant::{
    Assign, Cluster, Fit, Graph, GraphObjective, Indicators, Loss, Matrix, Options, Pca, Project,
    Result, Spectral, Trace, Unmix,
};
use orthant_core::internal::Random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Cluster(Loss),
    Unmix,
    Project,
    Indicators,
    Trace,
    Pca,
    Graph(GraphObjective),
    Spectral,
    Discriminative,
    Assign,
}

pub const MODELS: [Model; 15] = [
    Model::Cluster(Loss::Frobenius),
    Model::Cluster(Loss::Kl),
    Model::Cluster(Loss::KMeans),
    Model::Unmix,
    Model::Project,
    Model::Indicators,
    Model::Trace,
    Model::Pca,
    Model::Graph(GraphObjective::NormalizedCut),
    Model::Graph(GraphObjective::RatioCut),
    Model::Graph(GraphObjective::Laplacian),
    Model::Graph(GraphObjective::Symmetric),
    Model::Spectral,
    Model::Discriminative,
    Model::Assign,
];

const NEIGHBORS: usize = 3;

/// A dense matrix, with the slow and plain operations that the definitions need.
#[derive(Clone, Debug)]
pub struct Plain(pub Vec<Vec<f64>>);

impl Plain {
    pub fn new(rows: usize, columns: usize, mut cell: impl FnMut(usize, usize) -> f64) -> Self {
        let row = |row| (0..columns).map(|column| cell(row, column)).collect();
        Self((0..rows).map(row).collect())
    }

    pub fn map(&self, change: impl Fn(usize, usize, f64) -> f64) -> Self {
        let (rows, columns) = (self.0.len(), self.0[0].len());
        Self::new(rows, columns, |i, j| change(i, j, self.0[i][j]))
    }

    pub fn matrix(&self) -> Matrix {
        Matrix::dense(self.0.len(), self.0[0].len(), self.0.concat()).unwrap()
    }

    fn transposed(&self) -> Self {
        Self::new(self.0[0].len(), self.0.len(), |i, j| self.0[j][i])
    }

    fn times(&self, other: &Self) -> Self {
        Self::new(self.0.len(), other.0[0].len(), |i, j| {
            self.0[i].iter().zip(&other.0).map(|(a, b)| a * b[j]).sum()
        })
    }

    fn sum(&self, term: impl Fn(usize, usize, f64) -> f64) -> f64 {
        self.map(term).0.concat().iter().sum()
    }

    fn distance(&self, other: &Self) -> f64 {
        self.sum(|i, j, cell| (cell - other.0[i][j]).powi(2))
    }

    fn energy(&self) -> f64 {
        self.sum(|_, _, cell| cell * cell)
    }

    /// tr(XᵀMX).
    fn form(&self, x: &Self) -> f64 {
        self.times(x).sum(|i, j, cell| cell * x.0[i][j])
    }

    fn centred(&self) -> Self {
        let mean = |j: usize| self.0.iter().map(|row| row[j]).sum::<f64>() / self.0.len() as f64;
        self.map(|_, j, cell| cell - mean(j))
    }

    fn laplacian(&self) -> Self {
        self.map(|i, j, cell| f64::from(i == j) * self.0[i].iter().sum::<f64>() - cell)
    }

    /// The orthonormal factor of the polar decomposition, by the Newton-Schulz iteration.
    fn polar(&self) -> Self {
        let length = self.energy().sqrt();
        (0..80).fold(self.map(|_, _, cell| cell / length), |last, _| {
            let cubed = last.times(&last.transposed().times(&last));
            last.map(|i, j, cell| 1.5 * cell - 0.5 * cubed.0[i][j])
        })
    }

    /// The inverse of a positive definite matrix, by Newton's iteration.
    fn inverse(&self) -> Self {
        let length = self.energy().sqrt();
        (0..60).fold(self.map(|i, j, _| f64::from(i == j) / length), |last, _| {
            let product = last.times(self).times(&last);
            last.map(|i, j, cell| 2.0 * cell - product.0[i][j])
        })
    }

    fn neighbor_graph(&self) -> Self {
        let gap = |i: usize, j: usize| -> f64 {
            let pairs = self.0[i].iter().zip(&self.0[j]);
            pairs.map(|(a, b)| (a - b).powi(2)).sum()
        };
        let n = self.0.len();
        let is_near = |i, j| {
            let nearer = (0..n).filter(|&other| other != i && gap(i, other) < gap(i, j));
            f64::from(i != j && nearer.count() < NEIGHBORS)
        };
        Self::new(n, n, |i, j| (is_near(i, j) + is_near(j, i)) / 2.0)
    }
}

impl Model {
    /// Random input for an X of `n` rows, with zeros where the model may have them.
    pub fn input(self, n: usize, k: usize, seed: u64) -> Plain {
        let mut random = Random::new(seed);
        let width = 2 + random.below(6);
        let mut draw = |rows, columns, lowest: f64, has_zeros: bool| {
            Plain::new(rows, columns, |i, j| {
                let is_zero = has_zeros && j != i % columns && random.below(3) == 0;
                f64::from(!is_zero) * (lowest + random.uniform::<f64>())
            })
        };
        let mirror = |half: Plain| half.map(|i, j, _| half.0[i.min(j)][i.max(j)]);
        match self {
            Self::Cluster(Loss::KMeans) => draw(n, width, -0.5, true),
            Self::Cluster(_) | Self::Unmix => draw(n, width, 0.01, true),
            Self::Spectral | Self::Discriminative => draw(n, width, -0.5, false),
            Self::Project | Self::Indicators => draw(n, k, -0.5, self == Self::Project),
            Self::Pca => draw(width + 1, n, -0.5, false),
            Self::Trace => mirror(draw(n, n, -0.5, true)),
            Self::Graph(_) => mirror(draw(n, n, 0.01, true)).map(|i, j, w| w * f64::from(i != j)),
            Self::Assign => draw(n, n, -0.2, true),
        }
    }

    /// An assignment matches the input with its own transpose.
    pub fn fit(self, input: &Matrix, k: usize, options: Options) -> Result<Fit> {
        let spectral = Spectral::new(k).neighbors(NEIGHBORS);
        match self {
            Self::Cluster(loss) => Cluster::new(k).loss(loss).options(options).fit(input),
            Self::Unmix => Ok(Unmix::new(k).options(options).fit(input)?.fit().clone()),
            Self::Project => Project::new().options(options).fit(input),
            Self::Indicators => Indicators::new().options(options).fit(input),
            Self::Trace => Trace::new(k).options(options).fit(input),
            Self::Pca => Ok(Pca::new(k).options(options).fit(input)?.fit().clone()),
            Self::Graph(kind) => Graph::new(k).objective(kind).options(options).fit(input),
            Self::Spectral => spectral.options(options).fit(input),
            Self::Discriminative => spectral.discriminative(0.5).options(options).fit(input),
            Self::Assign => {
                let assign = Assign::new().options(options);
                assign.fit(input, input.transpose())
            }
        }
    }

    pub fn objective(self, a: &Plain, x: &Plain) -> f64 {
        let fitted = || x.times(&x.transposed().times(a));
        match self {
            Self::Cluster(Loss::Kl) => {
                let fitted = fitted();
                let divergence = a.sum(|i, j, cell| match fitted.0[i][j] {
                    guess if cell == 0.0 => guess,
                    guess => cell * (cell / guess).ln() - cell + guess,
                });
                divergence / a.sum(|_, _, cell| cell)
            }
            Self::Cluster(Loss::KMeans) => a.distance(&fitted()),
            Self::Cluster(_) | Self::Unmix => a.distance(&fitted()) / a.energy(),
            Self::Project => a.distance(x),
            Self::Indicators => {
                let basis = a.polar();
                let rotation = basis.transposed().times(x).polar();
                basis.times(&rotation).distance(x)
            }
            Self::Trace => a.form(x),
            Self::Pca => 1.0 - a.centred().times(x).energy() / a.centred().energy(),
            Self::Graph(GraphObjective::NormalizedCut) => regularised_cut(a, x),
            Self::Graph(GraphObjective::Symmetric) => -a.form(x),
            Self::Graph(_) => a.laplacian().form(x),
            Self::Spectral => regularised_cut(&a.neighbor_graph(), x),
            Self::Discriminative => {
                let centred = a.centred();
                let gram = centred.transposed().times(&centred);
                let inverse = gram.map(|i, j, cell| cell + f64::from(i == j)).inverse();
                let explained = inverse.form(&centred.transposed().times(x));
                a.neighbor_graph().laplacian().form(x) + 0.5 * (x.centred().energy() - explained)
            }
            Self::Assign => {
                let permuted = x.times(&a.transposed()).times(&x.transposed());
                a.sum(|i, j, cell| cell * permuted.0[i][j])
            }
        }
    }
}

fn regularised_cut(graph: &Plain, x: &Plain) -> f64 {
    let extra = 0.5 * graph.sum(|_, _, weight| weight) / graph.0.len() as f64;
    let term = |members: &Vec<f64>| {
        let within = graph.sum(|i, j, weight| weight * f64::from(members[i] * members[j] > 0.0));
        let nodes = graph.0.iter().zip(members).filter(|(_, x)| **x > 0.0);
        let volume: f64 = nodes.map(|(row, _)| row.iter().sum::<f64>() + extra).sum();
        1.0 - within / volume
    };
    x.transposed().0.iter().map(term).sum()
}
