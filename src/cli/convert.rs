//! `cardloft convert`.

use std::path::PathBuf;
use std::sync::Arc;

use super::Failure;
use super::input::{InputArgs, Loaded};
use super::output::{FormatArgs, with_byu_1978};
use super::parts::PartArgs;
use crate::brlcad;
use crate::files;
use crate::scene::contours::{ContourSource, StackOptions};
use crate::scene::export::{ExportFormat, ExportRequest, ExportSubject, NodeDiagnostic};
use crate::scene::{Edit, Facets, Family, Format, NodeId, Options, Scope, Source};

/// Write a file as a deck, a BRL-CAD database, a mesh, contours or a project
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft convert truck.cg truck.stl --segments 32
  cardloft convert truck.cg wheel.obj --region 536
  cardloft convert crew.britl crew.cg
  cardloft convert truck.cg truck.g --to brlcad
  cardloft convert jeep.g jeep.asc
  cardloft convert structures.dcm heart.mod --structure Heart
  cardloft convert structures.dcm mask.nii.gz --images ct/
  cardloft convert truck.cg truck.ron")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// A deck (.cg, .cg4), a database (.asc, .g.gz, or .g with --to brlcad), a mesh (.stl, .obj, .ply, .byu, .glb, .3mf), contours (.csv, .mod, .dxf, .dcm), a mask (.nii.gz, .nrrd) or a project (.ron)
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
    let offered = [
        ExportFormat::DECKS,
        ExportFormat::MESHES,
        ExportFormat::DATABASES,
        ExportFormat::STACKS,
        &[ExportFormat::Project],
    ]
    .concat();
    let format = with_byu_1978(args.format.choose(&offered, &args.output)?, args.byu_1978)?;
    let misuse = |message: &str| Err(Failure::Usage(message.into()));
    let wants_contours = ExportFormat::STACKS.contains(&format);
    let mut loaded = args.input.open_with(StackOptions { wants_contours, ..Default::default() })?;
    let unfaceted = Options { facets: Facets::None, only: None };
    let format = settled(&args, format, &loaded)?;
    let subject = match (format, args.parts.regions.len()) {
        (ExportFormat::Database(_), _) => {
            // Contours have no surface until they are stitched, and a database that is only copied needs no solids.
            let is_stack = !loaded.nodes_of(Family::Contours).is_empty();
            loaded.derive(&Options {
                facets: if is_stack { Facets::Exact } else { Facets::None },
                only: None,
            })?;
            let items = super::parts::named(&loaded.scene, &args.parts.regions)?;
            ExportSubject::Database(if items.is_empty() {
                Scope::Shown
            } else {
                Scope::Items(items)
            })
        }
        (ExportFormat::Deck(_), 2..) => {
            return misuse("a deck is written whole, or for one --region");
        }
        (ExportFormat::Deck(_), _) => {
            let is_database = loaded.nodes_of(Family::Deck).is_empty()
                && !loaded.nodes_of(Family::Database).is_empty();
            let node = loaded.only(if is_database { Family::Database } else { Family::Deck })?;
            loaded.derive(&unfaceted)?;
            ExportSubject::Deck { node, region: args.parts.only().map(String::from) }
        }
        _ if ExportFormat::STACKS.contains(&format) => {
            let (node, source) = choose_structures(&mut loaded, &args.parts.regions)?;
            if format.needs_pictures() {
                loaded.look_for_pictures(node)?;
            }
            loaded.derive(&if source.leaves_levels_out() {
                Options::default()
            } else {
                unfaceted
            })?;
            ExportSubject::Contours(node)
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

/// A `.g` file is MOVIE.BYU's, as it was before databases were written, unless the input is a database.
fn settled(args: &Args, format: ExportFormat, loaded: &Loaded) -> Result<ExportFormat, Failure> {
    if args.format.to.is_some() || args.byu_1978 || files::extension(&args.output) != "g" {
        return Ok(format);
    } else if !loaded.nodes_of(Family::Database).is_empty() {
        return Ok(ExportFormat::Database(Format::Brlcad));
    }
    let message =
        "a .g file is written as a MOVIE.BYU mesh; for a BRL-CAD database, give --to brlcad";
    let warning = brlcad::codes::AMBIGUOUS_OUTPUT
        .warning(message)
        .with_help("--to byu writes the mesh without this warning");
    loaded.report_all(&[NodeDiagnostic { node: None, diagnostic: warning }]).map(|()| format)
}

/// Leaves the input's stack with only these structures, or with all if none is named.
fn choose_structures(
    loaded: &mut Loaded,
    names: &[String],
) -> Result<(NodeId, Arc<ContourSource>), Failure> {
    let node = loaded.only(Family::Contours)?;
    let Some(whole) = loaded.scene.contour_source(node) else {
        return Err(Failure::Usage("the input holds no contours of its own".into()));
    };
    let source = if names.is_empty() { whole.clone() } else { Arc::new(whole.choosing(names)?) };
    loaded.scene.apply("choose structures", [Edit::Source(node, Source::Contours(source.clone()))]);
    Ok((node, source))
}
