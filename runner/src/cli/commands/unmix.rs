//! `orthant unmix`.

use std::borrow::Cow;
use std::io;

use crate::api::{Curve, SavedKind};
use crate::cli::args::{ClusterCount, Count, Shared, file, positive};
use crate::cli::model::{Model, Solved};
use crate::cli::output::Files;
use crate::io::{Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::prepare::{Needs, Negative, Prepared};
use crate::report::wording::significant;
use crate::report::{Details, Names, Parts, Scene, Terms};
use crate::{Options, Unmix, Unmixing};

/// Split a hyperspectral image into materials: their spectra, and their share of each pixel
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant unmix scene.hdr -k 4 --out fit
  orthant unmix cube.npy -k 2..8
  orthant unmix Samson.mat -k 3 --truth Samson_GT.mat:M")]
pub(super) struct Arguments {
    /// An ENVI header or data file, an array of lines × samples × bands, or one pixel a row
    #[arg(value_parser = file())]
    cube: Source,
    #[command(flatten)]
    count: Count,
    /// The share of each material's pixels, purest first, whose mean is its spectrum [default: a third]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    purest: Option<f64>,
    #[command(flatten)]
    shared: Shared,
}

fn share(text: &str) -> std::result::Result<f64, &'static str> {
    let share = positive(text).ok().filter(|&share| share <= 1.0);
    share.ok_or("give a fraction above 0 and at most 1")
}

impl Model for Arguments {
    type Answer = Unmixing;
    const NAME: &'static str = "unmix";
    const HAS_SPECTRA: bool = true;

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.cube, &self.shared)
    }

    fn terms(&self, _: &Dataset) -> Terms {
        Terms {
            item: "pixel",
            group: "material",
            objective: "share of the sum of squares left unexplained by one material a pixel",
        }
    }

    fn read(&mut self) -> Result<Dataset> {
        self.shared.reader().read_cube(&self.cube)
    }

    fn needs(&self) -> Needs {
        Needs {
            negative: Negative::Clip,
            ..Needs::default()
        }
    }

    fn count(&self) -> Option<ClusterCount> {
        Some(self.count.k)
    }

    fn curve(&self) -> Curve {
        Curve::Residual
    }

    fn fit(&self, matrix: &Matrix, k: usize, options: Options) -> Result<Unmixing> {
        let unmix = Unmix::new(k).options(options);
        self.purest
            .into_iter()
            .fold(unmix, Unmix::purest)
            .fit(matrix)
    }

    fn details<'a>(&'a self, solved: &Solved<'a, Unmixing>) -> Result<Details<'a>> {
        let (data, answer) = (solved.data, solved.answer);
        let mut details = Details::default();
        let mut angle = None;
        if let Some(known) = solved.spectra {
            let mean = answer.mean_angle(known.matrix());
            let mean = mean.map_err(|error| error.at(known.source()))?;
            let [radians, degrees] = [mean, mean.to_degrees()].map(|it| significant(it, 3));
            let sentence = format!("mean angle to the known spectra {radians} rad ({degrees}°)");
            details.facts.push(("match", sentence));
            let (k, count) = (answer.fit().k(), known.matrix().rows());
            details.warnings.extend((k != count).then(|| {
                let pairs = k.min(count);
                format!("k is {k}, and the known spectra are {count}; the angle is that of the best {pairs} matched")
            }));
            let plan = solved.prepared.preparation();
            details.warnings.extend((!plan.keeps_directions()).then(|| {
                "the endmembers are of the prepared data, and the known spectra were left as they are".to_owned()
            }));
            angle = Some(mean);
        }
        details.parts = answer.fit().parts().map(|parts| Parts {
            matrix: Cow::Borrowed(parts),
            columns: Names(data.column_names()),
        });
        details.scene = Some(Scene {
            endmembers: answer.endmembers(),
            abundances: spread_rows(answer.abundances(), solved.prepared)?,
            image: data.image(),
            angle,
        });
        Ok(details)
    }

    fn add_files(&self, files: &mut Files, solved: &Solved<Unmixing>) -> io::Result<()> {
        let endmembers = solved.answer.endmembers().clone();
        let parts = solved.answer.fit().parts();
        solved.save(files, SavedKind::Unmix { endmembers }, parts)
    }
}

/// A row for each row of the input, with zeros for those that were dropped.
pub(super) fn spread_rows<'a>(solved: &'a Matrix, prepared: &Prepared) -> Result<Cow<'a, Matrix>> {
    let Some(rows) = prepared.kept_rows() else {
        return Ok(Cow::Borrowed(solved));
    };
    let width = solved.columns();
    let mut all = vec![0.0; prepared.input_rows() * width];
    for (&row, values) in rows.iter().zip(solved.values().chunks_exact(width)) {
        all[row * width..][..width].copy_from_slice(values);
    }
    Matrix::dense(prepared.input_rows(), width, all).map(Cow::Owned)
}
