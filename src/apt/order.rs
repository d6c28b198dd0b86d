//! What the interpreter hands to the machine: statements with every name and expression worked out.
//!
//! As in the original processor, all arithmetic and every IF has run before the first cut is computed. That is what
//! lets a motion look ahead to the next one for its check surface.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::arelem::{Axis, GuidedCutter};
use super::error::AptError;
use super::surface::AptSurface;
use crate::text::Span;
use crate::text::limits::APT_POST_BYTES;
use crate::toolpath::{Arg, Cutter};

/// An action, and the statement that asked for it.
pub struct Order {
    pub action: Instruction,
    pub origin: Origin,
}

/// Indices of statements.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin {
    pub statement: u32,
    /// The innermost CALL in the program's own text that led there, if any.
    pub call: Option<u32>,
}

pub enum Instruction {
    From(DVec3, Option<DVec3>),
    GoTo(DVec3, Option<DVec3>),
    /// To a distance along the axis from a point.
    Above(DVec3, f64),
    Shift(DVec3),
    /// Along the axis.
    Withdraw(f64),
    StartUp(Box<StartUp>),
    Contour(Box<ContourMotion>),
    Pocket(Box<Pocket>),
    Transfer(JumpTarget),
    Set(Setting),
    Post(Arc<PostWord>),
    Transform(Option<Box<DAffine3>>),
    OpenRange(i64),
    CloseRange(i64),
    Copy {
        range: i64,
        map: Box<DAffine3>,
        copies: usize,
    },
    /// VTLAXS/ON, WCORN and VTLAXS/OFF. Tilts are in radians, and positive to the left of the motion.
    SwarfOn(Box<SwarfCutter>, f64),
    SwarfCorner(Box<SwarfCorner>),
    SwarfOff(f64),
    /// A statement here was wrong, so the path cannot go on.
    Halt,
}

/// What lasts until it is set again.
pub enum Setting {
    /// With whether its height is stated.
    Cutter(Box<Cutter>, bool),
    /// For the part or the drive surface.
    Disc(usize, Option<Box<GuidedCutter>>),
    /// These three have a value for the part, drive, check and second check surfaces.
    Inside([f64; 4]),
    Outside([f64; 4]),
    Thick([f64; 4]),
    LongestCut(f64),
    MostCuts(usize),
    Side(CutterSide),
    /// Whether the tool end is on the part surface.
    OnPart(bool),
    Part(NamedSurface),
    LevelPart,
    NoPart,
    /// For the drive, part and check surfaces.
    Directions(Box<[Option<DVec3>; 3]>),
    DirectionTo(DVec3),
    /// From the TO side to the PAST side, for the same three.
    Crossings(Box<[Option<DVec3>; 3]>),
    Axis(Axis),
    AxisAlong(DVec3),
    MultiAxis(bool),
    Cutting(bool),
    /// Whether motion along a circle is kept as an arc. 3DCALC turns that off.
    Arcs(bool),
}

/// For the post-processor.
pub enum PostWord {
    Text(String, Arc<str>),
    Word(String, Vec<Arg>),
    Cutter(Cutter),
}

/// A surface with the name that messages call it by.
#[derive(Clone, Debug)]
pub struct NamedSurface {
    pub name: Arc<str>,
    pub surface: AptSurface,
}

/// Where a cutter ends up against a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    To,
    On,
    Past,
    /// Where the part or the drive surface, by its index, is tangent to this one.
    Tangent(usize),
}

/// Which side of the drive surface the cutter keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CutterSide {
    Left,
    Right,
    On,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Back,
    Left,
    Right,
    Up,
    Down,
}

/// A label in one call of a macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JumpTarget {
    pub call: usize,
    pub statement: usize,
}

/// GO or OFFSET.
pub struct StartUp {
    /// Drive, part and check surfaces, as far as they are given.
    pub surfaces: Vec<(Stop, NamedSurface)>,
    pub along_normal: bool,
}

pub struct ContourMotion {
    pub direction: Direction,
    /// Where the direction is written, unless that is in a macro.
    pub word: Option<Span>,
    pub drive: NamedSurface,
    /// Empty if the next motion implies it.
    pub limits: Vec<CheckClause>,
}

/// A check surface.
#[derive(Clone)]
pub struct CheckClause {
    pub stop: Stop,
    pub count: usize,
    pub surface: NamedSurface,
    pub then: Option<JumpTarget>,
}

pub struct Pocket {
    /// The radius that is taken to cut. If none is given, it is half a step.
    pub cutting_radius: Option<f64>,
    /// These two are in cutter radii.
    pub step: f64,
    pub last_step: f64,
    pub entry_feed: f64,
    pub clearing_feed: f64,
    pub finishing_feed: f64,
    pub step_may_shrink: bool,
    /// The corners are those of the wall, and not of the cutter's outer loop.
    pub corners_on_wall: bool,
    pub floor_is_part: bool,
    pub corners: Vec<DVec3>,
}

/// The cutter that VTLAXS/ON describes.
#[derive(Clone, Copy)]
pub struct SwarfCutter {
    pub radius: f64,
    pub corner_radius: f64,
    /// 1 if the wall is on the left of the motion, and -1 if on the right.
    pub wall_side: f64,
    /// ZSMALL: under an overhanging wall, the edge that is at the wall goes down to the floor.
    pub reaches_foot: bool,
}

/// WCORN: an inside corner between two leaning walls.
#[derive(Clone, Copy)]
pub struct SwarfCorner {
    /// Of the wall before the corner, and of the wall after it.
    pub tilts: [f64; 2],
    /// How high the walls are.
    pub height: f64,
    /// In how many cuts the axis swings into the corner, and out again.
    pub steps: usize,
}

impl Direction {
    /// The word for going the other way.
    pub fn opposite_word(self) -> &'static str {
        match self {
            Self::Forward => "GOBACK",
            Self::Back => "GOFWD",
            Self::Left => "GORGT",
            Self::Right => "GOLFT",
            Self::Up => "GODOWN",
            Self::Down => "GOUP",
        }
    }
}

impl PostWord {
    pub fn feed(rate: f64) -> Arc<Self> {
        Arc::new(Self::Word("FEDRAT".into(), vec![Arg::Number(rate)]))
    }

    pub fn too_many() -> AptError {
        AptError::limit(format!(
            "the post-processor words pass the limit of {} MiB",
            APT_POST_BYTES >> 20
        ))
    }

    /// About how many bytes it takes when written out.
    pub fn size(&self) -> usize {
        match self {
            Self::Text(_, text) => text.len(),
            Self::Word(word, arguments) => {
                word.len()
                    + arguments
                        .iter()
                        .map(|argument| argument.name().map_or(12, str::len))
                        .sum::<usize>()
            }
            Self::Cutter(_) => 0,
        }
    }
}
