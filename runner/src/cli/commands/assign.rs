//! `orthant assign`.

use crate::api::Layout;
use crate::cli::args::{Shared, file};
use crate::cli::model::{Model, Solved};
use crate::io::{Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::{Error, Result};

use crate::report::{Details, Terms};
use crate::{Assign, Fit, Options};

/// Place items at locations so that flow times distance is least (quadratic assignment)
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant assign nug30.dat
  orthant assign flows.csv distances.csv --out layout
  orthant assign plant.npz:flows plant.npz:distances --effort thorough --time-limit 60")]
pub(super) struct Arguments {
    /// A QAPLIB file, or the square matrix A of flows between the items
    #[arg(value_parser = file())]
    problem: Source,
    /// The square matrix B of distances between the locations
    #[arg(value_parser = file())]
    distances: Option<Source>,
    #[command(flatten)]
    shared: Shared,
    /// B, once it has been read.
    #[arg(skip)]
    locations: Option<Dataset>,
}

impl Model for Arguments {
    type Answer = Fit;
    const NAME: &'static str = "assign";
    const LAYOUT: Layout = Layout::Square;

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.problem, &self.shared)
    }

    fn terms(&self, _: &Dataset) -> Terms {
        Terms {
            item: "item",
            group: "location",
            objective: "the sum of flow times distance",
        }
    }

    fn read(&mut self) -> Result<Dataset> {
        let reader = self.shared.reader();
        let (items, locations) = match &self.distances {
            Some(distances) => (reader.read(&self.problem)?, reader.read(distances)?),
            None => reader.read_assignment(&self.problem)?,
        };
        // The flow prepares A in the same way.
        self.locations = Some(self.shared.prepare().fit(locations)?.into_data());
        Ok(items)
    }

    fn second_input(&self) -> Option<&Dataset> {
        self.locations.as_ref()
    }

    fn fit(&self, flows: &Matrix, _: usize, options: Options) -> Result<Fit> {
        let locations = self.locations.as_ref();
        let locations = locations.ok_or_else(|| Error::system("the distances were not read"))?;
        Assign::new()
            .options(options)
            .fit(flows, locations.matrix())
    }

    fn details<'a>(&'a self, _: &Solved<'a, Fit>) -> Result<Details<'a>> {
        let names = self.locations.as_ref().and_then(|it| it.row_names());
        Ok(Details {
            fields: Vec::from_iter(names.map(|names| ("locations", names.into()))),
            is_permutation: true,
            label_names: names,
            ..Details::default()
        })
    }
}
