//! `cardloft draw`.

mod camera;
mod page;
mod section;

use std::path::PathBuf;

use super::Failure;
use super::input::InputArgs;
use super::output::FormatArgs;
use super::parts::PartArgs;
use crate::drawing::files::Format;
use crate::drawing::page::{Layout, Style};
use crate::files;
use crate::scene::export::{
    DrawingRequest, ExportFormat, ExportRequest, ExportSubject, NodeDiagnostic,
};
use crate::text::codes::NOT_WRITTEN;
use camera::CameraArgs;
use page::PageArgs;
use section::Section;

/// Make a hidden-line drawing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft draw truck.cg -o truck.svg --az 120 --el 15
  cardloft draw truck.cg -o sheet.pdf --sheet --true-scale 1:50
  cardloft draw truck.cg -o cut.png --view right --section y=0 --style shaded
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
    let mut loaded = args.input.open()?;
    args.parts.derive(&mut loaded)?;
    let scene = &loaded.scene;
    let (scope, layouts) = (args.parts.scope(scene)?, args.camera.layouts(scene)?);
    let has_title = matches!(format, ExportFormat::Drawing(Format::Svg | Format::Pdf))
        || matches!(layouts[0], Layout::Sheet);
    if args.page.title.is_some() && !has_title {
        let warning = NOT_WRITTEN.warning("a single view in this format has no place for --title");
        let found = NodeDiagnostic::all(None, [warning.with_help("add --sheet")]);
        loaded.report_all(&found.collect::<Vec<_>>())?;
    }
    let request = DrawingRequest {
        scope,
        look: args.page.look(args.style, scene.unit(), files::name(&args.input.file)),
        junctions: !args.no_junctions,
        section: args.section.map(|section| section.plane(&layouts[0])),
        layouts,
    };
    loaded.export(
        &ExportRequest::new(ExportSubject::Drawing(Box::new(request)), format),
        &args.output,
    )
}
