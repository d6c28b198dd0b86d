//! Heidenhain's conversational language, Klartext, as the TNC 4xx, iTNC 530 and TNC 640 read it.
//!
//! `blocks` splits the text, `flow` chooses each block, and the [`Tnc`] carries it out. Its position is in the
//! coordinates of the working plane, which the builder puts on the part.

mod approach;
mod blocks;
mod cycles;
mod drilling;
mod flow;
mod frames;
mod functions;
mod motion;
mod syntax;
#[cfg(test)]
mod tests;
mod travel;
mod values;

use std::collections::BTreeMap;

use glam::{BVec3, DVec2, DVec3};

use self::approach::WaitingApproach;
pub use self::blocks::is_klartext;
use self::cycles::DefinedCycle;
pub use self::flow::read;
use self::frames::Transformations;
pub use self::syntax::KlartextSyntax;
use self::values::QParameters;
use super::builder::{Builder, Stretch};
use super::codes;
use super::element::CornerBreak;
use super::gcode::ToolTable;
use super::words::{FeedUnit, Side};
use crate::math::Unit;

/// The state of the control. Lengths are in the program's unit.
#[derive(Default)]
struct Tnc {
    builder: Builder,
    /// Of the block that is being carried out.
    line: usize,
    unit: Option<Unit>,
    parameters: QParameters,
    transformations: Transformations,

    /// Without radius compensation.
    position: DVec3,
    /// As for G-code, the coordinates that are only a guess, and those that depend on the machine.
    assumed: BVec3,
    floating: BVec3,
    /// The way that the last move in the plane ended.
    heading: Option<DVec2>,
    /// CC, in the program's coordinates, with the two axes of its plane.
    pole: Option<(DVec3, [usize; 2])>,
    /// The last polar angle, in degrees, for a tool that stands on the pole.
    polar_angle: f64,
    /// A CHF or RND that waits for the move after it: its line, and its own feed.
    corner: Option<(usize, CornerBreak, Option<f64>)>,
    /// An APPR that waits for the contour's first element.
    approach: Option<WaitingApproach>,
    was_rapid: bool,
    /// A move has been made in the machine's coordinates.
    has_gone_home: bool,

    feed: Option<(f64, FeedUnit)>,
    /// The last that the builder was told.
    feed_in_force: Option<(f64, FeedUnit)>,
    /// That of TOOL CALL, which FAUTO stands for.
    tool_feed: Option<f64>,
    /// M136.
    feeds_by_turn: bool,

    tools: ToolTable,
    /// By tool number, from the set-up and from TOOL DEF.
    radii: BTreeMap<u32, f64>,
    /// The tools that are called by name, in order of first use.
    tool_names: Vec<String>,
    /// DR.
    oversize: f64,
    side: Option<Side>,
    /// The next move starts a stretch.
    leads_in: bool,
    stretches: Vec<Stretch>,

    cycle: Option<DefinedCycle>,
    /// M89.
    calls_at_each_move: bool,
    /// PATTERN DEF.
    pattern: Vec<DVec3>,
    /// The first corner of BLK FORM.
    blank_corner: Option<DVec3>,
}

impl Tnc {
    fn unit(&self) -> Unit {
        self.unit.unwrap_or(Unit::Millimetre)
    }

    /// Says that some motion is missing from the path.
    fn drop_motion(&mut self, what: impl std::fmt::Display) {
        let error =
            codes::MOTION_DROPPED.error(format!("{what} is not read, so the path is incomplete"));
        self.builder.report(self.line, error.with_help("have the CAM system write it as moves"));
    }
}
