//! What the user chooses about how a page looks.

use super::{Paper, Scale};
use crate::drawing::Hiding;
use crate::math::Unit;

/// What is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Style {
    /// Every line
    Wire,
    /// Visible lines
    #[default]
    Hidden,
    /// Visible lines, and hidden ones dashed
    Dashed,
    /// Visible lines over lit surfaces
    Shaded,
}

impl Style {
    pub const ALL: [Self; 4] = [Self::Wire, Self::Hidden, Self::Dashed, Self::Shaded];

    pub fn name(self) -> &'static str {
        match self {
            Self::Wire => "Wire",
            Self::Hidden => "Hidden",
            Self::Dashed => "Dashed",
            Self::Shaded => "Shaded",
        }
    }

    pub fn hiding(self) -> Hiding {
        match self {
            Self::Wire => Hiding::Ignore,
            Self::Hidden | Self::Shaded => Hiding::Remove,
            Self::Dashed => Hiding::Mark,
        }
    }
}

/// How a page looks.
#[derive(Clone, Debug, PartialEq)]
pub struct Look {
    pub style: Style,
    /// Shade each facet evenly.
    pub is_flat: bool,
    /// Fade what is far away.
    pub depth_cue: bool,
    /// The width of a visible line in millimetres. The others follow from it.
    pub weight: f64,
    /// Without it a sheet is A3, and one view gets a page cut to fit.
    pub paper: Option<Paper>,
    /// Without it the drawing is made to fill the page.
    pub scale: Option<Scale>,
    /// Of the model. A true scale takes a model that has none to be in millimetres.
    pub unit: Option<Unit>,
    pub title: String,
    /// Whether the user gave the title, and so must be told if it is not written.
    pub is_title_chosen: bool,
    /// Of a sheet, instead of third-angle projection.
    pub is_first_angle: bool,
    /// Whether holes get centre marks.
    pub centre_marks: bool,
    /// False if only the lines of the facets will be written, so that their true curves need not be found.
    pub true_curves: bool,
    /// Along the longer side of a raster.
    pub pixels: Option<u32>,
}

impl Default for Look {
    fn default() -> Self {
        Self {
            style: Style::default(),
            is_flat: false,
            depth_cue: false,
            weight: 0.25,
            paper: None,
            scale: None,
            unit: None,
            title: String::new(),
            is_title_chosen: false,
            is_first_angle: false,
            centre_marks: true,
            true_curves: true,
            pixels: None,
        }
    }
}

impl Look {
    /// The millimetres of paper that a unit of the model takes at some scale.
    pub(super) fn millimetres(&self, scale: Scale) -> f64 {
        scale.0 * self.unit.map_or(1.0, Unit::millimetres)
    }
}
