//! `cardloft draw`.

mod camera;
mod dimension;
mod page;
mod section;

use std::ops::RangeInclusive;
use std::path::PathBuf;

use glam::DVec3;

use super::input::InputArgs;
use super::output::FormatArgs;
use super::parts::PartArgs;
use super::{Failure, values};
use crate::drawing::page::Style;
use crate::files;
use crate::progress::Progress;
use crate::scene::Facets;
use crate::scene::drawing::{Measurement, ModelChoices};
use crate::scene::export::{DrawingRequest, ExportFormat, ExportRequest, ExportSubject};
use crate::text::limits;
use camera::CameraArgs;
use page::PageArgs;
use section::Section;

/// Make a hidden-line drawing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft draw truck.cg -o truck.svg --az 120 --el 15
  cardloft draw truck.cg -o sheet.pdf --sheet --true-scale 1:50
  cardloft draw truck.cg -o cut.png --view right --section y=0 --style shaded
  cardloft draw bush.cg -o bush.pdf --sheet --section y=0 --first-angle
  cardloft draw truck.cg -o parts.pdf --explode --parts-list
  cardloft draw block.faces -o block.json --observer 40,0,40,0,-35,0
  cardloft draw tour.ron -o frame.png --frames 100")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The drawing: .svg, .pdf, .dxf, .png or .json
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    format: FormatArgs,
    /// Which lines are drawn
    #[arg(long, value_enum, default_value_t)]
    style: Style,
    #[command(flatten)]
    parts: PartArgs,
    /// Cut the model: `y=0` takes away the side nearer the eye, and `A,B,C,D` all where Ax+By+Cz > D
    #[arg(long, value_name = "PLANE", allow_hyphen_values = true, value_parser = Section::parse)]
    section: Option<Section>,
    /// Draw no line where two bodies pass through one another
    #[arg(long)]
    no_junctions: bool,

    /// Draw no thin line where two surfaces meet without an angle, as at a fillet
    #[arg(long)]
    no_tangent_edges: bool,

    /// Take a mesh's edges to be those sharper than this, instead of finding them from its facets
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, value_parser = |text: &str| within(text, 0.0..=180.0))]
    crease: Option<f64>,

    /// Move the parts apart, by a multiple of the usual gaps; a sheet then has balloons and a parts list
    #[arg(long, value_name = "GAPS", num_args = 0..=1, default_missing_value = "1", require_equals = true)]
    #[arg(value_parser = |text: &str| within(text, limits::EXPLODED_GAPS))]
    explode: Option<f64>,

    /// Put a dimension on the sheet, given points X,Y,Z: P for the circle there, P:Q for a length, P:Q:x for one along an axis, or P:Q:R for the angle at Q; may be repeated
    #[arg(long = "dimension", value_name = "POINTS", allow_hyphen_values = true, value_parser = dimension::parse)]
    #[arg(conflicts_with = "explode")]
    dimensions: Vec<Measurement<DVec3>>,
    #[command(flatten)]
    camera: CameraArgs,
    #[command(flatten)]
    page: PageArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let format = args.format.choose(ExportFormat::DRAWINGS, &args.output)?;
    let is_picture = matches!(format, ExportFormat::Drawing(format) if format.is_picture());
    if args.camera.stereo && (args.style == Style::Shaded || !is_picture) {
        return Err(Failure::Usage("--stereo draws lines alone, as .svg, .pdf or .png".into()));
    }
    if !args.camera.sheet && (args.page.first_angle || !args.dimensions.is_empty()) {
        return Err(Failure::Usage(
            "--first-angle and --dimension are for a sheet; add --sheet".into(),
        ));
    }
    let mut loaded = args.input.open()?;
    // A kept dimension is attached in the coordinates of its part's own prototype.
    let has_dimensions = !loaded.scene.graph().views().dimensions.is_empty();
    args.parts.derive_with(
        &mut loaded,
        if has_dimensions { Facets::Automatic } else { Facets::Shared },
    )?;
    let scene = &mut loaded.scene;
    for points in &args.dimensions {
        let edit = scene.keeping(scene.attach_dimension(points, &Progress::default())?);
        scene.apply("keep dimension", [edit]);
    }
    let layouts = args.camera.layouts(scene, args.explode.is_some())?;
    let request = DrawingRequest {
        scope: args.parts.scope(scene)?,
        look: args.page.look(args.style, scene.unit(), files::name(&args.input.file)),
        choices: ModelChoices {
            junctions: !args.no_junctions,
            tangent_edges: !args.no_tangent_edges,
            crease: args.crease,
            section: args.section.map(|section| section.plane(&layouts[0])),
            explode: args.explode,
        },
        layouts,
    };
    loaded.export(
        &ExportRequest::new(ExportSubject::Drawing(Box::new(request)), format),
        &args.output,
    )
}

fn within(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let wrong = || format!("it must be from {} to {}", range.start(), range.end());
    Some(values::number(text)?).filter(|value| range.contains(value)).ok_or_else(wrong)
}
