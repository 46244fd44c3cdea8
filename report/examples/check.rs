//! Checks a model in any format, prints each result, and saves it with a picture of its witness.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use flatmc_report::{Checker, Model, ModelOptions, Picture, Properties};

/// With no formulas, it checks those in the model's file.
pub(crate) fn check(model: &Path, formulas: &[String], out: &Path) -> Result<(), Box<dyn Error>> {
    let model = Model::load(model, &ModelOptions::new())?;
    let properties = formulas.iter().fold(Properties::new(), Properties::formula);
    let checker = Checker::new().timeout(Duration::from_secs(30));

    let (mut results, mut picture) = (String::new(), Picture::new());
    for report in model.verify(checker, &properties)? {
        let report = report?;
        println!("{report}");
        for warning in report.warnings() {
            eprintln!("warning: {}", warning.message());
        }
        results += &report.to_json();
        picture.add(&report);
    }

    fs::create_dir(out)?;
    fs::write(out.join("results.jsonl"), results)?;
    if let Some(dot) = picture.to_dot() {
        fs::write(out.join("witnesses.dot"), dot)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let ending = match arguments.as_slice() {
        [out, model, formulas @ ..] => check(model.as_ref(), formulas, out.as_ref()),
        _ => Err("expected NEW_FOLDER MODEL [FORMULA ...]".into()),
    };
    if let Err(error) = ending {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
