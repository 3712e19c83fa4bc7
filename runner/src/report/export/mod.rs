//! A saved model as source code: its arrays, its preparation, and a call of the core.

mod c;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod rust;

use crate::Precision;
use crate::api::{Rule, SavedKind, SavedModel};
use crate::messages::{Error, Result};
use crate::prepare::{Missing, Negative, Preparation, Scale, Weighting};

#[derive(Clone, Copy)]
pub(crate) enum Language {
    C,
    Rust,
}

/// One step in preparing a cell `x`, whatever the language. Arrays are named as in the model file.
#[derive(Clone, Copy)]
enum Step {
    RefuseMissing,
    /// By an array's entry, or else by 0.
    ReplaceMissing(Option<&'static str>),
    /// Refuses the row if `x` compares so with the number.
    RefuseIf(&'static str, f64),
    /// An operator, and the array that holds its right side.
    Apply(char, &'static str),
    Clip,
    Log1p,
    /// Above 1, `x` becomes 1 + ln `x`.
    DampCount,
}

/// A constant of the generated code, with a cell for each column or for each label and column.
struct Array {
    name: &'static str,
    values: Vec<f64>,
    has_row_per_label: bool,
}

/// What both languages say.
pub(crate) struct Export<'a> {
    k: usize,
    columns: usize,
    column_names: Option<&'a [String]>,
    is_single: bool,
    /// The first is the table that `function` takes.
    arrays: Vec<Array>,
    /// The core's function that labels a prepared row.
    function: &'static str,
    steps: Vec<Step>,
    has_unit_rows: bool,
    has_endmembers: bool,
}

impl<'a> Export<'a> {
    pub fn new(model: &'a SavedModel, precision: Precision) -> Result<Self> {
        if model.is_text {
            return Err(Error::input(
                "this model is of raw text, which a device cannot split into its words; use predict, or fit a table of counts",
            ));
        }
        let (table, function) = match model.rule() {
            Rule::SmallestAngle => ("parts", "nearest_part"),
            Rule::NearestMean => ("parts", "nearest_mean"),
            Rule::Likeliest => ("log_shares", "likeliest_part"),
            Rule::Component => {
                return Err(Error::input(
                    "only models of cluster and unmix can be exported; a pca model's loadings are in parts.csv, and predict applies them",
                ));
            }
        };
        let array = |name, values, has_row_per_label| Array {
            name,
            values,
            has_row_per_label,
        };
        let (plan, mut arrays) = (&model.preparation, vec![array(table, model.table()?, true)]);
        if let SavedKind::Unmix { endmembers } = &model.kind {
            arrays.push(array("endmembers", endmembers.to_vec(), true));
        }
        let has_endmembers = arrays.len() > 1;
        arrays.extend((plan.lists()).map(|(name, list)| array(name, list.to_vec(), false)));
        let is_single = precision == Precision::F32;
        if let Some(array) = arrays.iter().find(|it| is_single && !it.suits_single()) {
            return Err(Error::input(format!(
                "the numbers of `{}` are beyond the range of f32; add --precision f64, or fit in other units",
                array.name
            )));
        }
        Ok(Self {
            k: model.parts.rows(),
            columns: model.parts.columns(),
            column_names: model.column_names.as_deref(),
            is_single,
            arrays,
            function,
            steps: steps(plan),
            has_unit_rows: plan.weighting != Weighting::None,
            has_endmembers,
        })
    }

    /// The source text. In C, every name begins with `prefix`.
    pub fn code(&self, language: Language, prefix: &str) -> String {
        match language {
            Language::C => c::header(self, prefix),
            Language::Rust => rust::module(self),
        }
    }

    /// The shortest digits that give the number back. Both languages read them as a float.
    fn digits(&self, value: f64) -> String {
        if self.is_single {
            format!("{:?}", value as f32)
        } else {
            format!("{value:?}")
        }
    }

    /// An array's values, each followed by `suffix`, with each label's starting a line.
    fn cells(&self, array: &Array, suffix: &str) -> String {
        let rows = array.values.chunks(self.columns);
        let lines = rows.flat_map(|row| row.chunks(if self.is_single { 6 } else { 4 }));
        let cell = |&value: &f64| format!(" {}{suffix},", self.digits(value));
        let line = |line: &[f64]| format!("   {}\n", String::from_iter(line.iter().map(cell)));
        lines.map(line).collect()
    }
}

impl Array {
    /// Whether nothing overflows, and nothing that matters underflows.
    fn suits_single(&self) -> bool {
        let largest = (self.values.iter()).fold(0.0, |all: f64, x| all.max(x.abs()));
        let is_normal = |value: &f64| (*value as f32).is_normal();
        match self.name {
            "divisor" => self.values.iter().all(is_normal),
            _ => largest == 0.0 || is_normal(&largest),
        }
    }
}

/// The steps that docs/model-format.md lists, but for the last, which is of a whole row.
fn steps(plan: &Preparation) -> Vec<Step> {
    let apply = |operator, name| {
        let is_used = plan.lists().any(|list| list.0 == name);
        is_used.then_some(Step::Apply(operator, name))
    };
    let mut steps = vec![match plan.missing {
        Missing::Error | Missing::Drop => Step::RefuseMissing,
        Missing::Zero => Step::ReplaceMissing(None),
        Missing::Mean => Step::ReplaceMissing(Some("fill")),
    }];
    match plan.negative {
        _ if !plan.settles_signs_first() => {}
        Negative::Allow => {}
        Negative::Error => steps.push(Step::RefuseIf("<", 0.0)),
        Negative::Clip | Negative::Shift => {
            steps.extend(apply('+', "shift").into_iter().chain([Step::Clip]));
        }
    }
    let allows_negative = plan.negative == Negative::Allow;
    if plan.log1p {
        steps.extend(allows_negative.then_some(Step::RefuseIf("<=", -1.0)));
        steps.push(Step::Log1p);
    }
    if plan.scale != Scale::None {
        let scaling = [('-', "center"), ('/', "divisor"), ('+', "lift")];
        steps.extend(scaling.into_iter().flat_map(|it| apply(it.0, it.1)));
        steps.extend((!allows_negative).then_some(Step::Clip));
    }
    if plan.weighting == Weighting::Tfidf {
        steps.extend(allows_negative.then_some(Step::RefuseIf("<", 0.0)));
        steps.extend([Step::DampCount, Step::Apply('*', "idf")]);
    }
    steps
}
