//! The flags that say how a drawing looks on paper.

use super::within;
use crate::drawing::page::{Look, Paper, Scale, Style};
use crate::math::Unit;
use crate::text::limits;

#[derive(clap::Args)]
#[command(next_help_heading = "Page")]
pub struct PageArgs {
    /// Paper to model, such as 1:20; without it the drawing fills the page
    #[arg(long, value_name = "P:M", conflicts_with = "observer")]
    true_scale: Option<Scale>,
    /// A4, A3, A2, A1, A0, Letter or Tabloid
    #[arg(long, value_name = "SIZE")]
    paper: Option<Paper>,
    /// The width of a visible line, in millimetres
    #[arg(long, value_name = "MM", default_value_t = Look::default().weight, value_parser = |text: &str| within(text, limits::LINE_WIDTH))]
    weight: f64,
    /// The title of a sheet, or of an SVG or PDF document, instead of the file's name
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// Lay a sheet out in first-angle projection, instead of third
    #[arg(long, conflicts_with = "explode")]
    pub first_angle: bool,

    /// Give holes no centre marks
    #[arg(long)]
    no_centre_marks: bool,
    /// The longer side of a PNG, or of the shading in an SVG or a PDF
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(16..=i64::from(limits::PICTURE_PIXELS)))]
    pixels: Option<u32>,
    /// Fade what is far away
    #[arg(long)]
    depth_cue: bool,
    /// Shade each facet evenly
    #[arg(long)]
    flat: bool,
}

impl PageArgs {
    /// `name` is the title unless a flag gives one.
    pub fn look(self, style: Style, unit: Option<Unit>, name: String) -> Look {
        Look {
            style,
            is_flat: self.flat,
            depth_cue: self.depth_cue,
            weight: self.weight,
            paper: self.paper,
            scale: self.true_scale,
            unit,
            is_title_chosen: self.title.is_some(),
            title: self.title.unwrap_or(name),
            is_first_angle: self.first_angle,
            centre_marks: !self.no_centre_marks,
            true_curves: true,
            pixels: self.pixels,
        }
    }
}
