//! Drawing files: SVG, PDF, DXF, PNG and JSON.

pub mod colour_map;
mod dxf;
mod json;

mod losses;
mod pdf;
mod pdf_font;
mod png;
mod svg;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::sync::Arc;

use super::page::{Layout, Look, Page, Style};
use super::{DrawingModel, Hiding};
use crate::progress::Progress;
use crate::text::Diagnostic;

/// A kind of drawing file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Pdf,
    Dxf,
    Png,
    Json,
}

impl Format {
    pub const ALL: [Self; 5] = [Self::Svg, Self::Pdf, Self::Dxf, Self::Png, Self::Json];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Dxf => "dxf",
            Self::Png => "png",
            Self::Json => "json",
        }
    }

    /// Whether it can hold shading and coloured inks, and not only lines.
    pub fn is_picture(self) -> bool {
        !matches!(self, Self::Dxf | Self::Json)
    }

    /// The page that a file of this format is written from.
    pub fn page(
        self,
        model: &Arc<DrawingModel>,
        layout: Layout,
        look: &Look,
        progress: &Progress,
    ) -> Result<Page, Diagnostic> {
        // JSON lists the hidden lines too, and leaves the choice to whoever reads it.
        let hiding = if self == Self::Json && look.style != Style::Wire {
            Hiding::Mark
        } else {
            look.style.hiding()
        };
        let true_curves = self != Self::Json || layout.is_sheet();
        Page::new(model, layout, &Look { true_curves, ..look.clone() }, hiding, progress)
    }

    pub fn write(self, page: &Page, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Svg => svg::write(page, out),
            Self::Pdf => out.write_all(&pdf::write(page)?),
            Self::Dxf => out.write_all(&dxf::write(page)),
            Self::Png => out.write_all(&png::write(page)?),
            Self::Json => json::write(page, out),
        }
    }
}

/// The fewest digits that read back as the same number.
fn push_real(out: &mut String, value: f64) {
    out.push_str(zmij::Buffer::new().format(value + 0.0));
}
