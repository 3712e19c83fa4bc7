//! Groups the rows of a table, saves the model, and labels new rows with it.
//!
//! ```sh
//! cargo run --no-default-features --example segments -- table.csv new.csv model.npz
//! ```

use orthant::{Cluster, Loss, Missing, Model, Prepare, Reader, Result, Scale, choose_k};

pub fn run(table: &str, new_rows: &str, model_file: &str) -> Result<Vec<Option<usize>>> {
    let reader = Reader::new();
    let prepare = Prepare::new().missing(Missing::Mean).scale(Scale::Standard);
    let data = prepare.fit(reader.read(table)?)?;
    for warning in data.warnings() {
        eprintln!("warning: {warning}");
    }

    let choice = choose_k(2..=8, |k| Cluster::new(k).loss(Loss::KMeans), &data)?;
    let fit = choice.answer();
    println!("k = {}: {}", fit.k(), choice.reason());
    fit.save(model_file)?;

    // The model fills gaps and scales new rows as the table's were.
    let model = Model::load(model_file)?;
    let prediction = model.predict(model.read(new_rows, &reader)?)?;
    Ok(prediction.labels().to_vec())
}

fn main() -> Result<()> {
    match &Vec::from_iter(std::env::args())[1..] {
        [table, new_rows, model_file] => println!("{:?}", run(table, new_rows, model_file)?),
        _ => eprintln!("usage: segments TABLE NEW_ROWS MODEL_FILE"),
    }
    Ok(())
}
