//! `cardloft slice`.

use std::path::PathBuf;

use super::input::InputArgs;
use super::output::FormatArgs;
use super::parts::PartArgs;
use super::{Failure, values};
use crate::scene::export::{ExportFormat, ExportRequest, ExportSubject};

/// Cut solids into a stack of contours
///
/// The planes are level, and start half a step above the lowest point. Each region or part becomes one structure.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft slice truck.cg --region 536 --step 2 -o wheel.csv
  cardloft slice bone.stl --step 0.5 -o bone.csv")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The distance between planes
    #[arg(long, value_name = "D", value_parser = values::positive, allow_hyphen_values = true)]
    step: f64,
    /// The contours to write: .csv, .mod or .dxf
    #[arg(short, long, value_name = "OUT.csv")]
    output: PathBuf,
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    parts: PartArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    // A name with no ending, as standard output has, gets a table.
    let is_unnamed = args.format.to.is_none() && args.output.extension().is_none();
    let offered = if is_unnamed { &[ExportFormat::Contours] } else { ExportFormat::CONTOURS };
    let format = args.format.choose(offered, &args.output)?;
    let mut loaded = args.input.open()?;
    args.parts.derive(&mut loaded)?;
    let subject =
        ExportSubject::Slices { scope: args.parts.scope(&loaded.scene)?, step: args.step };
    loaded.export(&ExportRequest::new(subject, format), &args.output)
}
