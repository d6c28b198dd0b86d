//! What a post-processor's RON file says of a control.

use serde::Deserialize;

use super::lathe::LatheBlocks;
use crate::math::Unit;
use crate::text::{Diagnostic, Span};
use crate::toolpath::codes::BAD_POST;
use crate::toolpath::cycle::CycleKind;
use crate::toolpath::words::Coolant;

/// The post-processors that come with the program, by the names that choose them. The first is the default.
pub const SUPPLIED: [(&str, &str); 3] = [
    ("linuxcnc", include_str!("../../../assets/posts/linuxcnc.ron")),
    ("fanuc", include_str!("../../../assets/posts/fanuc.ron")),
    ("grbl", include_str!("../../../assets/posts/grbl.ron")),
];

/// A control. `assets/posts/linuxcnc.ron` explains each field. Lengths are in millimetres.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Post {
    pub name: String,
    pub control: ControlFamily,
    pub start: Vec<String>,
    pub tool_change: Vec<String>,
    pub home: Vec<String>,
    pub end: Vec<String>,
    pub comments: Comments,
    pub longest_comment: usize,
    pub number_step: u32,
    pub places_millimetres: u8,
    pub places_inches: u8,
    pub trailing_point: bool,
    pub dwell: DwellUnit,
    pub tolerance: f64,
    pub fit_arcs: bool,
    pub arc_planes: Vec<ArcPlane>,
    pub helices: bool,
    pub longest_arc_degrees: f64,
    pub shortest_arc: f64,
    pub largest_radius: f64,
    pub default_feed: f64,
    pub cycles: Vec<CycleKind>,
    pub compensation: bool,
    pub raw_blocks: bool,
    pub mist_option: bool,
    pub rotary_option: bool,
    pub tool_centre_point: bool,
    pub lathe: Option<LatheBlocks>,
}

/// Whose codes the control takes for offsets, probing and rigid tapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, Deserialize)]
pub enum ControlFamily {
    /// Told from the other fields.
    Inferred,
    LinuxCnc,
    Fanuc,
    Grbl,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Comments {
    Parentheses,
    Semicolon,
    Omitted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum DwellUnit {
    Seconds,
    Milliseconds,
}

/// In the order of the axes across them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum ArcPlane {
    YZ,
    ZX,
    XY,
}

impl Default for Post {
    fn default() -> Self {
        let blocks = |blocks: &[&str]| blocks.iter().map(|&block| block.into()).collect();
        Self {
            name: "Unnamed".into(),
            control: ControlFamily::Inferred,
            start: blocks(&["G17 G90 G94"]),
            tool_change: blocks(&["T{tool} M6"]),
            home: Vec::new(),
            end: blocks(&["M2"]),
            comments: Comments::Parentheses,
            longest_comment: 70,
            number_step: 0,
            places_millimetres: 3,
            places_inches: 4,
            trailing_point: false,
            dwell: DwellUnit::Seconds,
            tolerance: 0.01,
            fit_arcs: true,
            arc_planes: vec![ArcPlane::XY, ArcPlane::ZX, ArcPlane::YZ],
            helices: true,
            longest_arc_degrees: 180.0,
            shortest_arc: 0.05,
            largest_radius: 2000.0,
            default_feed: 100.0,
            cycles: Vec::new(),
            compensation: false,
            raw_blocks: false,
            mist_option: false,
            rotary_option: false,
            tool_centre_point: false,
            lathe: None,
        }
    }
}

impl Post {
    /// The text of a supplied post-processor, named in either case.
    pub fn supplied(name: &str) -> Option<&'static str> {
        SUPPLIED
            .iter()
            .find(|(supplied, _)| supplied.eq_ignore_ascii_case(name))
            .map(|(_, text)| *text)
    }

    pub fn read(text: &str) -> Result<Self, Diagnostic> {
        let help = "`cardloft cut --print-post linuxcnc` prints one with every field explained";
        let post: Self = ron::from_str(text).map_err(|error| {
            let (line, column) =
                (error.span.start.line.saturating_sub(1), error.span.start.col.saturating_sub(1));
            let message = format!("this is not a post-processor: {}", error.code);
            BAD_POST.error(message).at(Span::columns(line, column..column + 1)).with_help(help)
        })?;
        let ranges = [
            ("places_millimetres", f64::from(post.places_millimetres), 2.0..=8.0),
            ("places_inches", f64::from(post.places_inches), 3.0..=9.0),
            ("number_step", f64::from(post.number_step), 0.0..=1000.0),
            ("tolerance", post.tolerance, 0.001..=1.0),
            ("longest_arc_degrees", post.longest_arc_degrees, 10.0..=350.0),
            ("shortest_arc", post.shortest_arc, 0.0..=1e3),
            ("largest_radius", post.largest_radius, 0.0..=1e6),
            ("default_feed", post.default_feed, 0.1..=1e5),
        ];
        let Some((name, _, range)) = ranges.iter().find(|(_, value, range)| !range.contains(value))
        else {
            return Ok(post);
        };
        let line = text.lines().position(|line| line.trim_start().starts_with(name)).unwrap_or(0);
        let error =
            BAD_POST.error(format!("{name} must be from {} to {}", range.start(), range.end()));
        Err(error.at(Span::line(line)).with_help(help))
    }

    /// Never [`ControlFamily::Inferred`].
    pub(super) fn family(&self) -> ControlFamily {
        let name = self.name.to_ascii_uppercase();
        let changes_by_hand = self.tool_change_words().any(|word| word == "M0" || word == "M00")
            && !self.tool_change_words().any(|word| word.ends_with("M6") || word.ends_with("M06"));
        let has_number = self.start.iter().any(|block| block.starts_with('O'));
        match self.control {
            ControlFamily::Inferred if name.contains("LINUXCNC") => ControlFamily::LinuxCnc,
            ControlFamily::Inferred if name.contains("GRBL") => ControlFamily::Grbl,
            ControlFamily::Inferred if has_number || self.dwell == DwellUnit::Milliseconds => {
                ControlFamily::Fanuc
            }
            ControlFamily::Inferred if changes_by_hand && !self.has_length() => ControlFamily::Grbl,
            ControlFamily::Inferred => ControlFamily::LinuxCnc,
            stated => stated,
        }
    }

    /// Whether the control has G41 and G42.
    pub fn can_compensate(&self) -> bool {
        self.compensation || self.family() != ControlFamily::Grbl
    }

    fn tool_change_words(&self) -> impl Iterator<Item = String> {
        self.tool_change.iter().flat_map(|block| block.split(' ')).map(str::to_ascii_uppercase)
    }

    /// Whether a tool change applies a length offset.
    pub(super) fn has_length(&self) -> bool {
        self.tool_change_words().any(|word| word.contains("G43"))
    }

    /// Whether it does so by a bare `G43` or `G43 H{tool}`, which can be moved to where it is needed.
    pub(super) fn has_plain_length(&self) -> bool {
        let is_plain = |block: &String| {
            let block = block.to_ascii_uppercase();
            let is_known =
                |word: &str| matches!(word, "G43" | "H{TOOL}" | "T{TOOL}" | "M6" | "M06");
            !block.contains("G43") || block.split_whitespace().all(is_known)
        };
        self.has_length() && self.tool_change.iter().all(is_plain)
    }

    /// The nearest that the control has. GRBL refuses M7 unless it was built with it.
    pub(super) fn coolant_for(&self, coolant: Coolant) -> Coolant {
        let is_lacking =
            coolant == Coolant::Mist && !self.mist_option && self.family() == ControlFamily::Grbl;
        if is_lacking { Coolant::Flood } else { coolant }
    }

    pub(super) fn places(&self, unit: Unit) -> u8 {
        if unit == Unit::Inch { self.places_inches } else { self.places_millimetres }
    }

    /// Whether the control has arcs in the plane across an axis.
    pub(super) fn turns_about(&self, axis: usize) -> bool {
        self.arc_planes.iter().any(|&plane| plane as usize == axis)
    }
}
