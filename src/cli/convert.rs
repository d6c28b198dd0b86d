//! `cardloft convert`.

use std::path::PathBuf;

use super::Failure;
use super::input::InputArgs;
use super::output::{FormatArgs, with_byu_1978};
use super::parts::PartArgs;
use crate::scene::export::{ExportFormat, ExportRequest, ExportSubject};
use crate::scene::{Facets, Family, Options};

/// Write a file as a deck, a mesh or a project
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft convert truck.cg truck.stl --segments 32
  cardloft convert truck.cg wheel.obj --region 536
  cardloft convert crew.britl crew.cg
  cardloft convert truck.cg truck.ron")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// A deck (.cg, .cg4), a mesh (.stl, .obj, .ply, .byu, .glb, .3mf) or a project (.ron)
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    format: FormatArgs,
    #[command(flatten)]
    parts: PartArgs,
    /// Write a .byu file in the form of 1978, with three counts and four entries for each panel
    #[arg(long)]
    byu_1978: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let offered = [ExportFormat::DECKS, ExportFormat::MESHES, &[ExportFormat::Project]].concat();
    let format = with_byu_1978(args.format.choose(&offered, &args.output)?, args.byu_1978)?;
    let misuse = |message: &str| Err(Failure::Usage(message.into()));
    let (mut loaded, unfaceted) =
        (args.input.open()?, Options { facets: Facets::None, only: None });
    let subject = match (format, args.parts.regions.len()) {
        (ExportFormat::Deck(_), 2..) => {
            return misuse("a deck is written whole, or for one --region");
        }
        (ExportFormat::Deck(_), _) => {
            let node = loaded.only(Family::Deck)?;
            loaded.derive(&unfaceted)?;
            ExportSubject::Deck { node, region: args.parts.only().map(String::from) }
        }
        (ExportFormat::Project, 1..) => {
            return misuse("a project holds the whole source, so --region does not apply");
        }
        // Deriving finds the library files that the project must embed.
        (ExportFormat::Project, _) => loaded.derive(&unfaceted).map(|()| ExportSubject::Project)?,
        _ => {
            args.parts.derive(&mut loaded)?;
            ExportSubject::Parts(args.parts.scope(&loaded.scene)?)
        }
    };
    loaded.export(&ExportRequest::new(subject, format), &args.output)
}
