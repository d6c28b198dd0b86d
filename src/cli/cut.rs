//! `cardloft cut`.

use std::path::{Path, PathBuf};

use super::input::InputArgs;
use super::output::FormatArgs;
use super::setup::SetupArgs;
use super::{Failure, terminal, values};
use crate::scene::export::{ExportFormat, ExportRequest, ExportSubject};
use crate::scene::machining::PostChoice;
use crate::scene::{Facets, Family, Input, Options};
use crate::text::codes;
use crate::toolpath::post::{Post, SUPPLIED};
use crate::toolpath::setup::{MACHINES, Machine};

/// The least tolerance, in millimetres: the last place that a post prints.
const FINEST: f64 = 0.001;

/// Write a part program, CL file or G-code as cutter locations or as G-code
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft cut pocket.apt -o pocket.csv --expand
  cardloft cut pocket.apt -o pocket.cl
  cardloft cut part.cls -o part.nc --post fanuc
  cardloft cut part.nc -o part.csv --tools tool.tbl --offset G55=120,0,0
  cardloft cut blade.cls -o blade.nc --machine trunnion-ac --post fanuc --tcp
  cardloft cut --print-post linuxcnc > my-mill.ron
  cardloft cut part.cls -o part.nc --post my-mill.ron")]
pub struct Args {
    #[command(flatten)]
    input: Option<InputArgs>,
    /// The file to write: .csv, .cl, or .nc for G-code
    #[arg(short, long, value_name = "OUT", required = true)]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
    /// Write drilling cycles and retracts as the moves they make
    #[arg(long)]
    expand: bool,
    /// The post-processor: linuxcnc (the default), fanuc, grbl, or a RON file
    #[arg(long, value_name = "NAME|FILE")]
    post: Option<String>,
    /// How far posted arcs and lines may be from the path, in millimetres
    #[arg(long, value_name = "T", value_parser = values::positive)]
    tolerance: Option<f64>,
    /// Post the tool end, for a control with tool-centre-point mode, and not the positions of the axes
    #[arg(long)]
    tcp: bool,
    /// Print a supplied post-processor, to start one of your own from
    #[arg(long, value_name = "NAME", exclusive = true)]
    #[arg(value_parser = SUPPLIED.map(|(name, _)| name))]
    print_post: Option<String>,
    /// Print a supplied machine, to start one of your own from
    #[arg(long, value_name = "NAME", exclusive = true)]
    #[arg(value_parser = MACHINES.map(|(name, _)| name))]
    print_machine: Option<String>,
    #[command(flatten)]
    setup: SetupArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (Some(input), Some(output)) = (&args.input, &args.output) else {
        let post = args.print_post.as_deref().and_then(Post::supplied);
        let machine = args.print_machine.as_deref().and_then(Machine::supplied);
        return terminal::print(post.or(machine).unwrap_or_default());
    };
    let format = args.format.choose(ExportFormat::PATHS, output)?;
    let chosen = args.post.as_deref().map(read_post).transpose()?;
    let mut loaded = input.open()?;
    let setup_files = args.setup.apply(&mut loaded)?;
    loaded.derive(&Options { facets: Facets::None, only: None })?;
    let node = loaded.only(Family::Machining)?;
    let own = || loaded.scene.setup(node).cloned().unwrap_or_default().read_post();
    let mut post = chosen.map_or_else(own, Ok)?;
    post.tolerance = args.tolerance.map_or(post.tolerance, |tolerance| tolerance.max(FINEST));
    post.tool_centre_point |= args.tcp;
    let mut doubts = Vec::new();
    if format != ExportFormat::Gcode && args.tcp {
        doubts.push("--tcp applies only to G-code".to_owned());
    }
    if format != ExportFormat::Gcode && (args.post.is_some() || args.tolerance.is_some()) {
        doubts.push("--post and --tolerance apply only to G-code".to_owned());
    } else if args.tolerance.is_some_and(|tolerance| tolerance < FINEST) {
        doubts.push(format!("--tolerance is raised to the finest that can be posted, {FINEST} mm"));
    }
    let doubts: Vec<_> =
        doubts.into_iter().map(|doubt| codes::BAD_ARGUMENT.warning(doubt)).collect();
    loaded.report(node, &doubts)?;
    let subject = ExportSubject::Path { node, post: Some(Box::new(post)), expand: args.expand };
    let mut export = loaded.prepare(&ExportRequest::new(subject, format), output)?;
    export
        .gate
        .inputs
        .extend(args.post.filter(|name| Post::supplied(name).is_none()).map(PathBuf::from));
    export.gate.inputs.extend(setup_files);
    loaded.write(export, output)
}

fn read_post(name: &str) -> Result<Post, Failure> {
    if Post::supplied(name).is_some() || !(name.contains(['.', '/']) || Path::new(name).exists()) {
        return PostChoice::Supplied(name.into()).read().map_err(Failure::misuse);
    }
    let input = Input::read(Path::new(name))?;
    let text = input.text()?;
    Post::read(text).map_err(|error| Failure::InFile(error, name.into(), Some(text.into())))
}
