//! What each G code means. Controls give some numbers to different things, so the rest of the block has a say.

use std::fmt;

use super::block::Block;
use crate::math::Unit;
use crate::toolpath::control::{HomePoint, Shift};
use crate::toolpath::cycle::CycleKind;
use crate::toolpath::words::Side;

/// Ten times the number of a G code, so that G59.1 is 591.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GCode(pub u32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Modal(Modal),
    NonModal(NonModal),
    Travel(Travel),
    /// It asks for nothing that needs keeping.
    Harmless,
    /// Look-ahead or accuracy of one maker's control, which keeps to the path within its tolerance. It takes these words.
    Tuning(&'static [u8]),
    /// Only a lathe has it.
    Lathe,
    Unsupported {
        /// It gives the axis words another meaning, so its block does not move the cutter.
        takes_axes: bool,
    },
}

/// A setting, which holds for the whole of its block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Modal {
    /// The two axes of the plane and the one across it, right-handed.
    Plane([usize; 3]),
    Unit(Unit),
    /// From 1, for G54.
    WorkSystem(u32),
    NoMotion,
    Incremental(bool),
    AbsoluteCentres(bool),
    Feed(FeedMode),
    /// Whether a cycle returns to the level it started from.
    ReturnToStart(bool),
}

/// What the F word means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeedMode {
    PerMinute,
    PerTurn,
    InverseTime,
}

/// Something done once, before the block's move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NonModal {
    Dwell,
    SetData,
    GoHome(HomePoint),
    SetHome(HomePoint),
    /// G43 to G43.2, and G49.
    Length,
    /// G61, G61.1 and G64.
    PathMode,
    LocalOffset,
    Shift(Shift),
    Scale,
    EndScaling,
    Mirror(bool),
    Rotate,
    EndRotation,
    /// G43.4, G43.5 and G234.
    ToolCentre,
    /// G68.2 and G68.4.
    Tilt,
    /// G53.1 and G53.6.
    FacePlane,
    /// G254 and G255.
    FollowTable(bool),
    Compensate {
        side: Side,
        /// D is a diameter, and not the number of a register.
        by_diameter: bool,
    },
    EndCompensation,
}

/// What the axis words of this block and later ones do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Travel {
    Rapid,
    Line,
    Arc {
        clockwise: bool,
    },
    Spline {
        cubic: bool,
    },
    Thread,
    RigidTap,
    /// With the digit after the point of G38.
    Probe(u32),
    Hole(Drilling),
    /// A motion or a cycle that is not followed.
    Unsupported,
}

/// A canned cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drilling {
    pub kind: CycleKind,
    /// It waits at the bottom for as long as P says.
    pub dwells: bool,
    pub is_rigid: bool,
}

impl GCode {
    pub const MACHINE_COORDINATES: Self = Self(530);
    pub const MACRO_CALL: Self = Self(650);
    pub const FINE_BORING: Self = Self(760);
    pub const MANUAL_BORING: Self = Self(880);

    pub fn meaning(self, block: &Block) -> Meaning {
        if self.0 == 500 && block.has(b'S') && block.g_codes.len() == 1 {
            // A limit on the spindle's speed.
            return Meaning::Lathe;
        }
        if let Some(travel) = self.travel(block) {
            return Meaning::Travel(travel);
        }
        let known = self.mode(block).map(Meaning::Modal);
        known.or_else(|| self.action(block).map(Meaning::NonModal)).unwrap_or(match self.0 {
            // Diameter and radius modes, and constant surface speed.
            70 | 960 => Meaning::Lathe,
            80 if !block.has(b'P') => Meaning::Lathe,
            51 => Meaning::Tuning(b"QRXYZ"),
            50 | 80 | 90 | 1030 | 1870 => Meaning::Tuning(b"EPQR"),
            // The ends of modes that are not supported, and G53, which the move itself looks for.
            150 | 670 | 970 | 530 => Meaning::Harmless,
            // Pockets, probing, threads, engraving, a lathe's G50, modal calls, other planes, a lathe's cycles,
            // a Carvera's G92.4, and a Haas's mirrors.
            120
            | 130
            | 1500
            | 310
            | 320
            | 470
            | 500
            | 660
            | 681..=689
            | 700..=759
            | 924
            | 1000
            | 1010 => Meaning::Unsupported { takes_axes: true },
            _ => Meaning::Unsupported { takes_axes: false },
        })
    }

    fn travel(self, block: &Block) -> Option<Travel> {
        let is_rigid = matches!(self.0, 842 | 843);
        let hole = |kind, dwells| Travel::Hole(Drilling { kind, dwells, is_rigid });
        Some(match self.0 {
            0 => Travel::Rapid,
            10 => Travel::Line,
            20 | 30 => Travel::Arc { clockwise: self.0 == 20 },
            // Otherwise these turn a Fanuc's look-ahead on and off, and go nowhere.
            50 if block.has(b'Q') => Travel::Spline { cubic: true },
            51 if !block.has(b'Q') => Travel::Spline { cubic: false },
            330 => Travel::Thread,
            331 => Travel::RigidTap,
            382..=385 => Travel::Probe(self.0 % 10),
            730 => hole(CycleKind::ChipBreak, false),
            740 | 843 => hole(CycleKind::LeftTap, true),
            // On a lathe it cuts a thread.
            760 if block.has(b'R') && !block.has_any(b"KUW") && block.has(b'Z') => {
                hole(CycleKind::BoreAndStop, true)
            }
            810 | 820 => hole(CycleKind::Drill, self.0 == 820),
            830 => hole(CycleKind::Peck, false),
            840 | 842 => hole(CycleKind::Tap, true),
            850 | 890 => hole(CycleKind::Bore, self.0 == 890),
            860 | 880 => hole(CycleKind::BoreAndStop, true),
            52 | 760 | 770 | 870 => Travel::Unsupported,
            _ => return None,
        })
    }

    fn mode(self, block: &Block) -> Option<Modal> {
        Some(match self.0 {
            170 => Modal::Plane([0, 1, 2]),
            180 => Modal::Plane([2, 0, 1]),
            190 => Modal::Plane([1, 2, 0]),
            200 => Modal::Unit(Unit::Inch),
            210 => Modal::Unit(Unit::Millimetre),
            // Before G20 and G21 were standard, these chose the unit. With such words they are a lathe's cycles, or
            // a Haas's bolt circles.
            700 | 710 if b"IJKLPQU".iter().any(|&letter| block.has(letter)) => return None,
            700 => Modal::Unit(Unit::Inch),
            710 => Modal::Unit(Unit::Millimetre),
            540 | 550 | 560 | 570 | 580 | 590..=593 => {
                Modal::WorkSystem(self.0 / 10 - 53 + self.0 % 10)
            }
            800 => Modal::NoMotion,
            900 | 910 => Modal::Incremental(self.0 == 910),
            901 | 911 => Modal::AbsoluteCentres(self.0 == 901),
            930 => Modal::Feed(FeedMode::InverseTime),
            940 => Modal::Feed(FeedMode::PerMinute),
            950 => Modal::Feed(FeedMode::PerTurn),
            980 | 990 => Modal::ReturnToStart(self.0 == 980),
            _ => return None,
        })
    }

    fn action(self, block: &Block) -> Option<NonModal> {
        Some(match self.0 {
            40 => NonModal::Dwell,
            100 => NonModal::SetData,
            280 => NonModal::GoHome(HomePoint::G28),
            281 => NonModal::SetHome(HomePoint::G28),
            300 => NonModal::GoHome(HomePoint::G30),
            301 => NonModal::SetHome(HomePoint::G30),
            430..=432 | 490 => NonModal::Length,
            610 | 611 | 640 => NonModal::PathMode,
            400 => NonModal::EndCompensation,
            410 | 411 => NonModal::Compensate { side: Side::Left, by_diameter: self.0 == 411 },
            420 | 421 => NonModal::Compensate { side: Side::Right, by_diameter: self.0 == 421 },
            // With coordinates and no other code, it is a lathe's G92.
            500 if block.g_codes.len() > 1 || !block.has_any(b"XYZ") => NonModal::EndScaling,
            510 => NonModal::Scale,
            501 | 511 => NonModal::Mirror(self.0 == 511),
            520 => NonModal::LocalOffset,
            680 => NonModal::Rotate,
            690 => NonModal::EndRotation,
            434 | 435 | 2340 => NonModal::ToolCentre,
            682 | 684 => NonModal::Tilt,
            531 | 536 => NonModal::FacePlane,
            2540 | 2550 => NonModal::FollowTable(self.0 == 2540),
            920 => NonModal::Shift(Shift::Set),
            921 => NonModal::Shift(Shift::Clear),
            922 => NonModal::Shift(Shift::Suspend),
            923 => NonModal::Shift(Shift::Restore),
            _ => return None,
        })
    }
}

impl fmt::Display for GCode {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "G{}", f64::from(self.0) / 10.0)
    }
}
