//! Turning: inserts, the moves of a lathe's cycles, and the stock that they leave.
//!
//! The work turns about Z, and a path's X is a radius. In the plane of the tool, a point is (z, x), which is the order
//! of G18. The G-code of lathes is read by `gcode::lathe`, and written by `post::lathe`.

mod comments;
mod guess;
mod insert;
mod job;
mod mesh;
pub(super) mod passes;
pub(super) mod roughing;
mod section;
mod solids;
mod state;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};

pub use self::guess::{fitted_bar, inserts};
pub use self::insert::{Insert, InsertShape, InsertSpec, TipDirection, convex_hull};
pub use self::job::{TurnedStock, TurningJob};
pub use self::state::SpindleMode;
pub(super) use self::state::{LatheFeed, LatheState};

/// What a lathe's path has beyond its moves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Turning {
    /// What the program says of each tool, by its number. Tool 0 is the one that has none.
    pub inserts: BTreeMap<u32, InsertSpec>,
}

/// A point of the path in the plane of the tool.
pub(super) fn in_plane(point: DVec3) -> DVec2 {
    DVec2::new(point.z, point.x)
}

pub(super) fn in_space(point: DVec2) -> DVec3 {
    DVec3::new(point.y, 0.0, point.x)
}
