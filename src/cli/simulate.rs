//! `cardloft simulate`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use glam::DVec3;
use serde_json::json;

use super::input::{InputArgs, Loaded};
use super::output::{self, FormatArgs};
use super::parts::PartArgs;
use super::setup::SetupArgs;
use super::{Failure, terminal, values};
use crate::math::{Aabb, Unit};
use crate::scene::export::{ExportFormat, Gate, NamedShape};
use crate::scene::machining::{Material, Plan, Prepared, Shapes};
use crate::scene::{Facets, Family, Format, NodeId, Options, codes};
use crate::text::limits::STOCK_GRID;
use crate::text::{Decimal, Span};
use crate::toolpath::setup::StatedStock;
use crate::toolpath::stock::{Blank, SimulationJob, Verdict};
use crate::toolpath::{Cutter, clock};

const GRIDS: RangeInclusive<i64> = SimulationJob::LEAST_GRID as i64..=STOCK_GRID as i64;

/// Cut the stock, and report gouges, rapids through it and collisions
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft simulate pocket.apt --stock 0,0,-20,100,60,0 -o cut.stl
  cardloft simulate part.nc --stock -50,-50,-50,50,50,0 --cutter 10,5 --part part.stl --json
  cardloft simulate part.cls --stock casting.stl --part parts.cg --region 12
  cardloft simulate part.nc --stock 0,0,-20,100,60,0 --tools tools.csv --fixture vice.stl --machine mill
  cardloft simulate shaft.nc --bar 50,-80,0 --part shaft.stl
  cardloft simulate job.ron")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Opposite corners of a box, or a file that holds a solid; without it, the project's stock, the one in the program's comments, or a box round the cuts
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1|FILE", allow_hyphen_values = true)]
    #[arg(value_parser = stock)]
    stock: Option<StockArg>,
    /// A round bar on a lathe's axis, by its diameter and the Z of its ends
    #[arg(long, value_name = "D,Z0,Z1", allow_hyphen_values = true, conflicts_with = "stock")]
    #[arg(value_parser = bar)]
    bar: Option<StockArg>,
    /// The design part: a mesh, a deck or a contour stack
    #[arg(long, value_name = "FILE")]
    part: Option<PathBuf>,
    #[command(flatten)]
    parts: PartArgs,
    /// A solid that nothing may touch; may be repeated
    #[arg(long, value_name = "FILE")]
    fixture: Vec<PathBuf>,
    /// The values of a CUTTER statement, for every tool or for tool number T; may be repeated
    #[arg(long, value_name = "[T=]D,R,...", value_parser = cutter)]
    cutter: Vec<CutterArg>,
    /// Columns along a side of the stock [default: 500]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(GRIDS))]
    grid: Option<u32>,
    /// How deep a gouge must be to be reported [default: 0.025 mm]
    #[arg(long, value_name = "T", value_parser = values::positive)]
    tolerance: Option<f64>,
    /// Write what is left as a closed mesh: .stl, .obj, .ply, .byu, .glb or .3mf
    #[arg(short, long, value_name = "MESH")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    setup: SetupArgs,
}

#[derive(Clone)]
enum StockArg {
    Box(Aabb),
    File(PathBuf),
    Bar([f64; 3]),
}

#[derive(Clone)]
struct CutterArg {
    /// `None` for every tool.
    tool: Option<u32>,
    values: Vec<f64>,
}

fn stock(text: &str) -> Result<StockArg, String> {
    if Path::new(text).is_file() || (!text.contains(',') && values::number(text).is_err()) {
        return Ok(StockArg::File(text.into()));
    }
    let corners = values::numbers::<6>(text)?;
    let bounds = Aabb::from_points([&corners[..3], &corners[3..]].map(DVec3::from_slice));
    if bounds.size().min_element() > 0.0 {
        Ok(StockArg::Box(bounds))
    } else {
        Err("the corners must differ in x, y and z".into())
    }
}

fn bar(text: &str) -> Result<StockArg, String> {
    match values::numbers::<3>(text)? {
        [diameter, from, to] if diameter > 0.0 && from != to => {
            Ok(StockArg::Bar([diameter, from, to]))
        }
        _ => Err("the diameter must be positive, and the ends must differ".into()),
    }
}

fn cutter(text: &str) -> Result<CutterArg, String> {
    let (tool, values) =
        text.split_once('=').map_or((None, text), |(tool, values)| (Some(tool), values));
    let number = |tool: &str| {
        tool.trim_start_matches(['T', 't'])
            .parse()
            .map_err(|_| format!("`{tool}` is not a tool number"))
    };
    let values = values.split(',').map(values::number).collect::<Result<Vec<_>, _>>()?;
    Cutter::from_values(&values)?;
    Ok(CutterArg { tool: tool.map(number).transpose()?, values })
}

pub fn run(mut args: Args) -> Result<(), Failure> {
    args.stock = args.stock.or(args.bar.take());
    let format = args.output.as_ref().map(|path| {
        output::check_json(path, args.json)?;
        args.format.choose(ExportFormat::MESHES, path)
    });
    let format = format.transpose()?;
    if args.part.is_none() && !args.parts.regions.is_empty() {
        return Err(Failure::Usage("--region chooses from the file that --part names".into()));
    }
    args.parts.segments.get_or_insert(SimulationJob::PART_SEGMENTS);
    let (loaded, id, setup_files) = load(&mut args)?;
    let mut gate = loaded.scene.gate(loaded.scene.simulated_nodes(id))?;
    gate.inputs.extend(setup_files);
    let plan = plan(&args, &loaded, id, &mut gate)?;
    let mut prepared = plan.prepare()?;
    if let Some(stated) = stated_stock(&args, &loaded, id) {
        let is_klartext = loaded.scene.text(id).is_some_and(|text| text.format == Format::Klartext);
        let place = if is_klartext { "BLK FORM" } else { "this comment" };
        let message = format!("the stock is taken from {place}: {}", corners(&prepared.job));
        let said = if stated.is_placed_by_cuts {
            let help = "only its size is stated, so it is placed by the cuts; give it with --stock";
            codes::STOCK_DOUBTFUL.warning(message).with_help(help)
        } else {
            codes::STOCK_DOUBTFUL.note(message)
        };
        prepared.warnings.push(said.at(Span::line(stated.line as usize)));
    } else if plan.first.stock == Material::Fitted {
        let shape = if matches!(prepared.job.blank, Blank::Box(_)) { "" } else { "round, within " };
        let message =
            format!("no stock was given, so it is taken to be {shape}{}", corners(&prepared.job));
        let help = match prepared.turned {
            Some(_) => "give it with --bar DIAMETER,Z0,Z1",
            None => "give it with --stock X0,Y0,Z0,X1,Y1,Z1",
        };
        prepared.warnings.push(codes::STOCK_DOUBTFUL.warning(message).with_help(help));
    }
    let checked = terminal::with_progress(|progress| prepared.check(progress))?;
    loaded.report(id, &checked.listed)?;
    let (unit, is_whole) = (loaded.scene.node_unit(id), gate.is_whole());
    if let Some((path, format)) = args.output.as_ref().zip(format) {
        let stock = terminal::with_progress(|progress| prepared.finished(progress))?;
        let export = gate.mesh(vec![NamedShape::stock(stock)], format, unit)?;
        loaded.review(&export, path)?;
        loaded.write(export, path)?;
    }
    let seconds = loaded.scene.path_model(id).map_or(0.0, |model| model.timeline.total().seconds);
    if args.json {
        return print_json(&prepared, &checked.verdict, seconds, is_whole);
    }
    let text =
        as_text(&prepared, &checked.verdict, seconds, unit) + output::incompleteness(is_whole);
    output::print_summary(args.output.as_deref(), &text)
}

/// Every node of a project is kept, since the path's stock and part are among them. It gives the set-up's files too.
fn load(args: &mut Args) -> Result<(Loaded, NodeId, Vec<PathBuf>), Failure> {
    let id = args
        .input
        .node
        .is_some()
        .then(|| args.input.open()?.only(Family::Machining))
        .transpose()?;
    args.input.node = None;
    let mut loaded = args.input.open()?;
    let files = args.setup.apply(&mut loaded)?;
    let facets =
        args.parts.segments.filter(|_| loaded.is_project()).map_or(Facets::None, Facets::Segments);
    loaded.derive(&Options { facets, only: None })?;
    let id = id.map_or_else(|| loaded.only(Family::Machining), Ok)?;
    Ok((loaded, id, files))
}

/// The stock that the program's comments describe, if nothing else gives one.
fn stated_stock(args: &Args, loaded: &Loaded, id: NodeId) -> Option<StatedStock> {
    let is_given = args.stock.is_some() || loaded.scene.setup(id)?.stock.is_some();
    loaded.scene.path_model(id)?.stated_stock.filter(|_| !is_given)
}

/// The files that it reads join the gate.
fn plan(args: &Args, loaded: &Loaded, id: NodeId, gate: &mut Gate) -> Result<Plan, Failure> {
    let scene = &loaded.scene;
    let mut setup = scene.setup(id).cloned().unwrap_or_default();
    let tools = scene.path_model(id).into_iter().flat_map(|model| &model.path.tools);
    let numbers: Vec<_> = tools.map(|tool| tool.number.unwrap_or(0)).collect();
    // One that names its tool prevails, whatever the order.
    for CutterArg { values, .. } in args.cutter.iter().filter(|cutter| cutter.tool.is_none()) {
        setup.cutters.extend(numbers.iter().map(|&number| (number, values.clone())));
    }
    for (number, values) in args.cutter.iter().filter_map(|one| Some((one.tool?, &one.values))) {
        if !numbers.contains(&number) {
            return Err(Failure::Usage(format!(
                "the path never moves tool {number}; `cardloft info` lists its tools"
            )));
        }
        setup.cutters.insert(number, values.clone());
    }
    setup.stock.take_if(|_| args.stock.is_some());
    if stated_stock(args, loaded, id).is_some() {
        setup.stock = scene.path_model(id).map(|model| model.default_stock());
    }
    setup.part.take_if(|_| args.part.is_some());
    (setup.grid, setup.tolerance) = (args.grid.or(setup.grid), args.tolerance.or(setup.tolerance));

    let mut plan = Plan::new(scene, id, &setup)?;
    let unit = scene.node_unit(id);
    let whole = PartArgs { regions: Vec::new(), ..args.parts };
    for file in &args.fixture {
        plan.first.fixtures.push(shapes(args.input.other(file.clone()), &whole, unit, gate)?);
    }
    match &args.stock {
        Some(StockArg::Box(bounds)) => plan.first.stock = Material::Box(*bounds),
        &Some(StockArg::Bar([diameter, from, to])) => {
            let [from, to] = [from, to].map(|z| z * DVec3::Z);
            plan.first.stock = Material::Cylinder { from, to, diameter };
        }
        Some(StockArg::File(file)) => {
            plan.first.stock =
                Material::Solid(shapes(args.input.other(file.clone()), &whole, unit, gate)?);
        }
        None => {}
    }
    if let Some(file) = &args.part {
        plan.first.part = Some(shapes(args.input.other(file.clone()), &args.parts, unit, gate)?);
    }
    Ok(plan)
}

fn shapes(
    input: InputArgs,
    parts: &PartArgs,
    unit: Option<Unit>,
    gate: &mut Gate,
) -> Result<Shapes, Failure> {
    let mut loaded = input.open()?;
    parts.derive(&mut loaded)?;
    let (scene, scope) = (&loaded.scene, parts.scope(&loaded.scene)?);
    gate.join(scene.gate(scene.nodes_in(&scope))?);
    Ok(Shapes::from_scene(scene, scene.parts_in(&scope).into_iter(), unit).ok_or_else(|| {
        let error = codes::NOT_SIMULATED.error(format!("{} holds no solid", input.file.display()));
        error.with_help("give a mesh, a deck or a contour stack")
    })?)
}

fn corners(job: &SimulationJob) -> String {
    let Aabb { min, max } = job.blank.bounds();
    [min.to_array(), max.to_array()]
        .as_flattened()
        .iter()
        .map(|&value| Decimal(value, 4).to_string())
        .collect::<Vec<_>>()
        .join(",")
}

fn print_json(
    prepared: &Prepared,
    verdict: &Verdict,
    seconds: f64,
    is_whole: bool,
) -> Result<(), Failure> {
    let line = |index: usize| prepared.path.moves[index].line + 1;
    let gouges = verdict.gouges.iter().map(
        |gouge| json!({"line": line(gouge.index), "depth": gouge.depth, "point": gouge.point}),
    );
    let rapids = verdict.rapids_in_stock.iter().map(|&index| json!({"line": line(index)}));
    let collisions = verdict.collisions.iter().map(|one| {
        json!({"line": line(one.index), "kind": one.kind.name(), "depth": one.depth, "point": one.point})
    });
    let unchecked = prepared.unchecked.iter().map(|(kind, _)| kind.name());
    output::print_report(
        json!({
            "removed_volume": verdict.removed_volume,
            "leftover_volume": verdict.leftover_volume,
            "gouges": gouges.collect::<Vec<_>>(),
            "rapids_in_stock": rapids.collect::<Vec<_>>(),
            "collisions": collisions.collect::<Vec<_>>(),
            "unchecked": unchecked.collect::<Vec<_>>(),
            "seconds": seconds,
        }),
        is_whole,
    )
}

fn as_text(prepared: &Prepared, verdict: &Verdict, seconds: f64, unit: Option<Unit>) -> String {
    let volume = |volume: f64| {
        format!(
            "{}{}",
            Decimal::significant(volume, 5),
            unit.map_or(String::new(), |unit| format!(" {}³", unit.symbol()))
        )
    };
    let line = |index: usize| prepared.path.moves[index].line + 1;
    let mut lines = vec![
        format!("cycle time: {}", clock(seconds)),
        format!("removed: {}", volume(verdict.removed_volume)),
    ];
    if let Some(leftover) = verdict.leftover_volume {
        lines.extend([
            format!("left over: {}", volume(leftover)),
            format!("gouges: {}", verdict.gouges.len()),
        ]);
        lines.extend(verdict.gouges.iter().map(|gouge| {
            format!("  line {}: {} deep", line(gouge.index), Decimal(gouge.depth, 4))
        }));
    }
    lines.push(format!("rapids through the stock: {}", verdict.rapids_in_stock.len()));
    lines.extend(verdict.rapids_in_stock.iter().map(|&index| format!("  line {}", line(index))));
    lines.push(format!("collisions: {}", verdict.collisions.len()));
    lines.extend(verdict.collisions.iter().map(|one| {
        format!("  line {}: {}, by {}", line(one.index), one.kind.name(), Decimal(one.depth, 4))
    }));
    lines.extend(prepared.unchecked_text().map(|text| format!("not checked: {text}")));
    lines.join("\n")
}
