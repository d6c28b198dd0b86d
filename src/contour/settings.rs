//! The parameters of stitching, which hold for a whole stack. Projects store these types.

use serde::{Deserialize, Serialize};

/// How a stack is stitched.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StitchSettings {
    pub method: Method,
    /// Whether the shortest-diagonal method first maps each loop onto a unit square.
    pub mapped: bool,
    pub caps: Cap,
    /// How far a rounded or pyramid cap reaches beyond its level, in spacings.
    pub cap_height: f64,
    pub form: SurfaceForm,
    pub elimination: Option<Elimination>,
    /// Uses every nth level of the range.
    pub every: usize,
    /// The first and last level to use, counting from 1 at the bottom.
    pub range: Option<(usize, usize)>,
    /// Levels farther apart than this many spacings are not joined.
    pub max_gap: Option<f64>,
    /// The distance between slices, in place of what the file says or suggests.
    #[serde(skip_serializing_if = "crate::text::is_default")]
    pub spacing: Option<f64>,
    /// Whether levels are joined across empty sections, if that is not left to the kind of file.
    #[serde(skip_serializing_if = "crate::text::is_default")]
    pub bridge: Option<bool>,
    /// Joins two triangles into a quadrilateral if they are out of plane by no more than this many degrees.
    pub warp: Option<f64>,
    /// Whether panels run clockwise as seen from outside.
    pub inside_out: bool,
    /// Whether the surface curves through the contours, and does not run straight from each to the next.
    #[serde(skip_serializing_if = "crate::text::is_default")]
    pub smooth: bool,
    /// How far a node may move to take the steps out of its contour.
    #[serde(skip_serializing_if = "crate::text::is_default")]
    pub relax: Option<f64>,
    /// How far the mesh may be from the surface, so as to have fewer panels.
    #[serde(skip_serializing_if = "crate::text::is_default")]
    pub thin: Option<f64>,
}

impl StitchSettings {
    /// The report's default warp angle, in degrees.
    pub const USUAL_WARP: f64 = 45.0;

    /// The widest gap, in spacings, that joins adjacent levels and no others.
    pub const NO_MISSING_LEVEL: f64 = 1.5;

    /// The tolerance of thinning, if it is one that can be kept to.
    pub(super) fn thinning(&self) -> Option<f64> {
        self.thin.filter(|tolerance| tolerance.is_normal() && *tolerance > 0.0)
    }

    /// The warp angle, unless the panels are not those of plain bands.
    pub(super) fn usable_warp(&self) -> Option<f64> {
        self.warp.filter(|_| !self.smooth && self.thinning().is_none())
    }

    /// The cap height, kept clear of what could not be told from flat, and of what a damaged project may hold.
    pub(super) fn cap_reach(&self) -> f64 {
        if self.cap_height.is_nan() {
            Self::default().cap_height
        } else {
            self.cap_height.clamp(0.01, 1e6)
        }
    }
}

impl Default for StitchSettings {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            mapped: true,
            caps: Cap::Rounded,
            cap_height: 0.5,
            form: SurfaceForm::Auto,
            elimination: None,
            every: 1,
            range: None,
            max_gap: None,
            spacing: None,
            bridge: None,
            warp: None,
            inside_out: false,
            smooth: false,
            relax: None,
            thin: None,
        }
    }
}

/// How the space between two levels is covered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// A surface that never crosses itself, whatever the branches and holes
    #[default]
    Auto,
    /// The method of Christiansen and Sederberg (1978)
    ShortestDiagonal,
    /// The band of least area
    Optimal,
}

/// How a loop with no partner is closed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Cap {
    /// In the plane of the last level
    Flat,
    /// A dome that reaches half a spacing beyond the last level
    #[default]
    Rounded,
    /// A point half a spacing beyond the last level
    Pyramid,
    /// Left open
    None,
}

/// What the contours are taken to describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum SurfaceForm {
    /// As the file and its geometry suggest
    #[default]
    Auto,
    /// A body: every line is closed into a loop
    Solid,
    /// A sheet: a line is open unless its ends meet
    Sheet,
    /// A map: one height at each point of the plan
    Terrain,
}

/// The report's test for nodes that a contour can do without. Lengths are multiples of the level spacing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Elimination {
    /// Smin: a node nearer than this to the last one kept is dropped.
    pub shortest: f64,
    /// Smax: any other is kept if dropping it would leave a longer segment than this.
    pub longest: Option<f64>,
    /// It is also kept if the contour turns there by more than this many degrees.
    pub angle: f64,
}
