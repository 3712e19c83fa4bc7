//! `orthant pca`.

use std::borrow::Cow;
use std::io;

use crate::api::{Curve, HasFit, Layout, SavedKind};
use crate::cli::args::{ClusterCount, Count, Shared, file};
use crate::cli::model::{Model, Solved};
use crate::cli::output::Files;
use crate::io::{Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::prepare::Needs;
use crate::report::wording::percent;
use crate::report::{Details, Names, Parts, Terms};
use crate::{Components, Fit, Options, Pca};

/// Group the columns of a table into nonnegative principal components
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant pca survey.csv -k 4 --scale standard --out fit
  orthant pca counts.mtx -k 10 --no-center
  orthant predict fit/model.npz new.csv")]
pub(super) struct Arguments {
    /// One sample a row, and one variable a column
    #[arg(value_parser = file())]
    data: Source,
    #[command(flatten)]
    count: Count,
    /// Do not subtract each column's mean
    #[arg(long)]
    no_center: bool,
    #[command(flatten)]
    shared: Shared,
}

impl HasFit for Components {
    fn fit(&self) -> &Fit {
        Components::fit(self)
    }
}

impl Model for Arguments {
    type Answer = Components;
    const NAME: &'static str = "pca";
    const LAYOUT: Layout = Layout::Columns;

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.data, &self.shared)
    }

    fn terms(&self, _: &Dataset) -> Terms {
        Terms {
            item: "variable",
            group: "component",
            objective: match self.no_center {
                true => "share of the sum of squares left unexplained",
                false => "share of the variance left unexplained",
            },
        }
    }

    fn needs(&self) -> Needs {
        Needs {
            features: true,
            ..Needs::default()
        }
    }

    fn count(&self) -> Option<ClusterCount> {
        Some(self.count.k)
    }

    fn curve(&self) -> Curve {
        Curve::Residual
    }

    fn fit(&self, matrix: &Matrix, k: usize, options: Options) -> Result<Components> {
        let pca = Pca::new(k).center(!self.no_center);
        pca.options(options).fit(matrix)
    }

    fn details<'a>(&'a self, solved: &Solved<'a, Components>) -> Result<Details<'a>> {
        let (ours, ordinary) = (
            solved.answer.explained(),
            solved.answer.ordinary_explained(),
        );
        let total = |shares: &[f64]| percent(shares.iter().sum());
        let (mut sentence, mut shares) = (total(ours), vec![("explains", ours)]);
        if !ordinary.is_empty() {
            sentence += &format!(", where ordinary PCA explains {}", total(ordinary));
            shares.push(("ordinary PCA", ordinary));
        }
        let columns = Names(solved.data.column_names());
        let matrix = solved.answer.fit().parts().map(Cow::Borrowed);
        Ok(Details {
            facts: vec![("explained", sentence)],
            fields: vec![
                ("explained", ours.into()),
                ("ordinary_explained", ordinary.into()),
            ],
            shares,
            parts: matrix.map(|matrix| Parts { matrix, columns }),
            shows_weights: true,
            ..Details::default()
        })
    }

    fn add_files(&self, files: &mut Files, solved: &Solved<Components>) -> io::Result<()> {
        let means = solved.answer.means().to_vec();
        solved.save(files, SavedKind::Pca { means }, solved.answer.fit().parts())
    }
}
