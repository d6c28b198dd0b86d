//! `cardloft stitch`.

use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;
use serde_json::json;

use super::input::InputArgs;
use super::output::{self, FormatArgs};
use super::{Failure, terminal, values};
use crate::contour::{Cap, Elimination, Method, StitchSettings, StitchTotals, SurfaceForm};
use crate::contour::{StructureMeasures, trade_unit};
use crate::math::Unit;
use crate::polyhedron::files::OutputFormat;
use crate::scene::contours::{ContourModel, Shown, StackOptions};
use crate::scene::export::{ExportFormat, ExportRequest, ExportSubject};
use crate::scene::{Edit, Family, Options, Placement, Scope, Source, codes};
use crate::text::Decimal;

/// Stitch contours into a surface
///
/// A project's own settings and pairing decisions hold, except where a flag is given.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft stitch structures.dcm --structure Heart -o heart.obj
  cardloft stitch structures.dcm --structure Lung --smooth --relax 0.5 --thin 0.1 -o lung.stl
  cardloft stitch stack.csv --caps flat --every 2 -o stack.stl
  cardloft stitch stack.csv --method shortest-diagonal --warp 45 --byu-1978 -o stack.byu
  cardloft stitch sections/ --spacing 25 -o lode.obj --measures lode.csv
  cardloft stitch map.shp -o terrain.glb")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Further files or folders of the same stack
    #[arg(value_name = "FILE")]
    more: Vec<PathBuf>,
    /// The mesh to write: .obj, .stl, .ply, .byu, .glb or .3mf
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    format: FormatArgs,
    /// Stitch only this structure, by name or by number from 1; may be repeated
    #[arg(long = "structure", value_name = "NAME", allow_hyphen_values = true)]
    structures: Vec<String>,
    #[command(flatten)]
    settings: SettingArgs,
    /// Multiply every coordinate by this
    #[arg(long, value_name = "FACTOR", value_parser = values::positive)]
    scale: Option<f64>,
    /// Write a .byu file in the form of 1978, with three counts and four entries for each panel
    #[arg(long)]
    byu_1978: bool,
    /// Also write MOVIE.BYU's special-function file, which holds the height of each node
    #[arg(long, value_name = "FILE")]
    special_function: Option<PathBuf>,
    /// Also write a table of each structure's volume, slab sum, area and extent
    #[arg(long, value_name = "FILE.csv")]
    measures: Option<PathBuf>,
    /// Print the totals as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct SettingArgs {
    /// How levels are joined [default: auto]
    #[arg(long)]
    method: Option<Method>,
    /// Curve the surface through the contours, with caps that carry on the shape
    #[arg(long)]
    smooth: bool,
    /// Take the steps of pixels out of the contours, moving no node farther than this
    #[arg(long, value_name = "DISTANCE", value_parser = values::positive)]
    relax: Option<f64>,
    /// Use as few triangles as keep the mesh within this distance of the surface
    #[arg(long, value_name = "DISTANCE", value_parser = values::positive)]
    thin: Option<f64>,
    /// How ends are closed [default: rounded]
    #[arg(long)]
    caps: Option<Cap>,
    /// How far a rounded or pyramid cap reaches, in spacings [default: 0.5]
    #[arg(long, value_name = "SPACINGS", value_parser = values::positive)]
    cap_height: Option<f64>,
    /// What the contours describe [default: auto]
    #[arg(long)]
    form: Option<SurfaceForm>,
    /// For shortest-diagonal: do not map each loop onto a unit square first
    #[arg(long)]
    unmapped: bool,
    /// Node elimination: drop a node this near to the last, in spacings
    #[arg(long, value_name = "SPACINGS", value_parser = not_negative)]
    smin: Option<f64>,
    /// Node elimination: keep a node rather than leave a segment this long, in spacings
    #[arg(long, value_name = "SPACINGS", value_parser = values::positive)]
    smax: Option<f64>,
    /// Node elimination: drop a node where the contour turns by no more than this
    #[arg(long, value_name = "DEGREES", value_parser = angle)]
    min_angle: Option<f64>,
    /// Use every nth level
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    every: Option<u32>,
    /// Use only these levels, counting from 1 at the bottom
    #[arg(long, value_name = "FIRST,LAST", value_parser = level_range)]
    levels: Option<(usize, usize)>,
    /// Do not join levels that are farther apart than this, in spacings
    #[arg(long, value_name = "SPACINGS", value_parser = values::positive)]
    max_gap: Option<f64>,
    /// The distance between slices, where the file does not give it or gives it wrongly
    #[arg(long, value_name = "D", value_parser = values::positive)]
    spacing: Option<f64>,
    /// Join levels across empty slices
    #[arg(long, conflicts_with = "no_bridge")]
    bridge: bool,
    /// Leave a gap wherever slices are empty or missing
    #[arg(long)]
    no_bridge: bool,
    /// Make quadrilaterals that are warped by no more than this; the report's usual value is 45
    #[arg(long, value_name = "DEGREES", value_parser = angle)]
    warp: Option<f64>,
    /// Wind the panels clockwise as seen from outside
    #[arg(long)]
    inside_out: bool,
}

fn not_negative(text: &str) -> Result<f64, String> {
    Some(values::number(text)?).filter(|&value| value >= 0.0).ok_or("it cannot be negative".into())
}

fn angle(text: &str) -> Result<f64, String> {
    Some(not_negative(text)?).filter(|&value| value <= 180.0).ok_or("it is 180 at most".into())
}

fn level_range(text: &str) -> Result<(usize, usize), String> {
    let ends = text.split_once([',', ':', '-']);
    let ends =
        ends.and_then(|(first, last)| first.trim().parse().ok().zip(last.trim().parse().ok()));
    let range = ends.filter(|(first, last)| (1..=*last).contains(first));
    range.ok_or("give the first and the last level, as in 3,20".into())
}

impl SettingArgs {
    fn over(&self, old: StitchSettings) -> StitchSettings {
        let thins = self.smin.or(self.smax).or(self.min_angle).is_some();
        let rule = old.elimination.unwrap_or_default();
        let rule = Elimination {
            shortest: self.smin.unwrap_or(rule.shortest),
            longest: self.smax.or(rule.longest),
            angle: self.min_angle.unwrap_or(rule.angle),
        };
        StitchSettings {
            method: self.method.unwrap_or(old.method),
            mapped: old.mapped && !self.unmapped,
            caps: self.caps.unwrap_or(old.caps),
            cap_height: self.cap_height.unwrap_or(old.cap_height),
            form: self.form.unwrap_or(old.form),
            elimination: thins.then_some(rule).or(old.elimination),
            every: self.every.map_or(old.every, |every| every as usize),
            range: self.levels.or(old.range),
            max_gap: self.max_gap.or(old.max_gap),
            spacing: self.spacing.or(old.spacing),
            bridge: (self.bridge || self.no_bridge).then_some(self.bridge).or(old.bridge),
            warp: self.warp.or(old.warp),
            smooth: old.smooth || self.smooth,
            relax: self.relax.or(old.relax),
            thin: self.thin.or(old.thin),
            inside_out: old.inside_out || self.inside_out,
        }
    }
}

impl Args {
    fn output_format(&self) -> Result<ExportFormat, Failure> {
        output::check_json(&self.output, self.json)?;
        let format = self
            .format
            .choose(&[ExportFormat::MESHES, ExportFormat::DATABASES].concat(), &self.output)?;
        let is_byu =
            matches!(format, ExportFormat::Mesh(OutputFormat::Byu | OutputFormat::Byu1978));
        let is_output =
            |path| std::path::absolute(path).ok() == std::path::absolute(&self.output).ok();
        if self
            .measures
            .as_ref()
            .is_some_and(|path| is_output(path) || self.special_function.as_ref() == Some(path))
        {
            return Err(Failure::Usage("--measures needs a name of its own".into()));
        }
        match &self.special_function {
            Some(path) if !is_byu || is_output(path) => Err(Failure::Usage(
                "--special-function needs a name of its own, and an output that ends in .byu"
                    .into(),
            )),
            _ => output::with_byu_1978(format, self.byu_1978),
        }
    }
}

pub fn run(args: Args) -> Result<(), Failure> {
    let format = args.output_format()?;
    let (more, spacing) = (args.more.clone(), args.settings.spacing);
    let mut loaded = args.input.open_with(StackOptions {
        more,
        spacing,
        wants_contours: true,
        ..Default::default()
    })?;
    let id = loaded.only(Family::Contours)?;
    let mut edits = Vec::new();
    for (other, node) in loaded.scene.graph().nodes() {
        let Source::Contours(source) = &node.source else {
            // The rest of a project need not be derived, but still places the stack.
            edits.push(Edit::Source(other, Source::Group));
            continue;
        };
        let mut source = match args.structures[..] {
            [] => (**source).clone(),
            _ => source.choosing(&args.structures)?,
        };
        source.settings = args.settings.over(source.settings);
        edits.push(Edit::Source(id, Source::Contours(Arc::new(source))));
        edits.extend(args.scale.map(|factor| {
            Edit::Place(id, Placement { scale: node.placement.scale * factor, ..node.placement })
        }));
    }
    loaded.scene.apply("set the parameters", edits);
    loaded.derive(&Options::default())?;

    let scene = &loaded.scene;
    let parts: Vec<_> = scene.node_parts(id).map(|placed| placed.item()).collect();
    if parts.is_empty() {
        return Err(codes::NOTHING_TO_WRITE
            .error(format!("there is no surface to write to {}", args.output.display()))
            .with_help(format!(
                "`cardloft info {}` lists the structures",
                args.input.file.display()
            ))
            .into());
    }
    let subject = match format {
        ExportFormat::Database(_) => ExportSubject::Database(Scope::Items(parts)),
        _ => ExportSubject::Parts(Scope::Items(parts)),
    };
    let mut exports = Vec::new();
    let heights = args.special_function.iter().map(|path| (ExportFormat::Heights, path));
    for (format, path) in [(format, &args.output)].into_iter().chain(heights) {
        exports.push((loaded.prepare(&ExportRequest::new(subject.clone(), format), path)?, path));
    }
    if let Some(path) = &args.measures {
        let request = ExportRequest::new(ExportSubject::Measures(id), ExportFormat::Measures);
        exports.push((loaded.prepare(&request, path)?, path));
    }
    let unit = exports[0].0.unit;
    let to_written = scene
        .unit()
        .zip(exports[0].0.unit)
        .map_or(1.0, |(world, written)| world.factor_to(written));
    exports.into_iter().try_for_each(|(export, path)| loaded.write(export, path))?;
    let model = scene.derived(id).and_then(|derived| ContourModel::of(derived));
    let shown = model.iter().flat_map(|model| model.structures.iter().flatten().map(Arc::as_ref));
    let shown: Vec<_> = shown.filter(|shown| shown.stitched.surface.totals.panels > 0).collect();
    print_totals(&shown, to_written * scene.to_world(id).matrix3.x_axis.length(), unit, &args)?;
    // Freeing every panel one by one would only delay the exit.
    std::mem::forget(loaded);
    Ok(())
}

fn print_totals(
    structures: &[&Shown],
    scale: f64,
    unit: Option<Unit>,
    args: &Args,
) -> Result<(), Failure> {
    let (mut text, mut rows) = (String::new(), Vec::new());
    for Shown { name, stitched, measures, .. } in structures {
        let StitchTotals { nodes, panels, area, volume } = stitched.surface.totals;
        let (area, volume) = (area * scale.powi(2), volume.map(|volume| volume * scale.powi(3)));
        let closure = volume.map_or("open".into(), |volume| format!("volume {}", volume as f32));
        text +=
            &format!("{name}: {nodes} nodes, {panels} panels, area {}, {closure}\n", area as f32);
        let measures = measures.scaled(scale);
        let (in_trade, size) = (measures.in_trade_unit(unit), measures.extent.size());
        text += &measures_line(&in_trade, size, unit);
        if args.json {
            let counts = stitched.surface.whole.counts();
            let crossed: usize = stitched.slabs.iter().map(|slab| slab.crossed.len()).sum();
            let crossed = crossed + stitched.surface.crossed_by_bend;
            let doubtful = stitched.review_queue(&stitched.task.decisions).len();
            rows.push(json!({
                "name": name, "nodes": nodes, "panels": panels, "area": area, "volume": volume,
                "closed": volume.is_some(), "shells": counts.shells, "genus": counts.genus(),
                "crossed_panels": crossed, "doubtful_pairs": doubtful,
                "slab_sum": measures.slab_sum, "levels": measures.levels,
                "extent": {"min": measures.extent.min, "max": measures.extent.max, "size": size},
                "trade": unit.map(|unit| json!({
                    "unit": trade_unit(unit).symbol(), "volume": in_trade.volume, "slab_sum": in_trade.slab_sum, "area": in_trade.area,
                })),
            }));
        }
    }
    if args.json {
        terminal::print_json(&json!({"structures": rows}))
    } else {
        output::print_summary(Some(&args.output), &text)
    }
}

/// "  439.7 cm³, slab sum 440.2 cm³, extent 102 × 88 × 99 mm".
fn measures_line(in_trade: &StructureMeasures, size: DVec3, unit: Option<Unit>) -> String {
    let figure = |value| Decimal::significant(value, 5).to_string();
    let cubic = unit.map(|unit| format!(" {}³", trade_unit(unit).symbol())).unwrap_or_default();
    let length = unit.map(|unit| format!(" {}", unit.symbol())).unwrap_or_default();
    let facts = [
        in_trade
            .volume
            .filter(|_| unit.is_some())
            .map(|volume| format!("{}{cubic}", figure(volume))),
        in_trade.slab_sum.map(|sum| format!("slab sum {}{cubic}", figure(sum))),
        Some(format!("extent {}{length}", size.to_array().map(figure).join(" × "))),
    ];
    format!("  {}\n", facts.into_iter().flatten().collect::<Vec<_>>().join(", "))
}
