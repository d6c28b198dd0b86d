//! The outline of the material in the vertical plane between two neighbouring columns.
//!
//! Taken in order of height, the ends of the two columns' stretches pair off: between each pair, one column is solid
//! and the other is not. Where that is a wall, the sweep that cut it says where between the columns it stands.

use glam::{DVec2, DVec3};
use smallvec::SmallVec;

use super::column::{Column, Dexel};
use super::sides::{WallProfile, straighten};
use super::sweep::Sweep;
use super::{Blank, Stock};
use crate::math::tolerance::{STOCK_WALL_INSET, STOCK_WALL_STRAIGHT};

/// A wall keeps this fraction of a cell from each column, so that no triangle is flat even in single precision.
const CLEARANCE: f64 = 0.01;

/// A corner agrees with the nearest side column if it is within this fraction of a cell.
const CORNER_AGREEMENT: f64 = 0.25;

/// A column, and where it stands.
pub type Standing<'a> = (&'a Column, DVec2);

/// The top or bottom of a stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    pub point: DVec3,
    pub is_top: bool,
    /// Which of the two columns it is in.
    pub side: usize,
}

/// A piece of outline, from its lower end to its upper.
pub struct WallLink {
    pub ends: [End; 2],
    pub between: SmallVec<[DVec3; 2]>,
}

impl Stock {
    /// Ties go by the order of the columns, so both cells that share a pair must give it in the same order.
    pub(super) fn links(&self, pair: [Standing; 2]) -> SmallVec<[WallLink; 2]> {
        let mut ends = SmallVec::<[End; 8]>::new();
        for (side, (column, at)) in pair.into_iter().enumerate() {
            let heights =
                column.spans.iter().flat_map(|span| [(span.low, false), (span.high, true)]);
            ends.extend(heights.map(|(height, is_top)| End {
                point: at.extend(height),
                is_top,
                side,
            }));
        }
        ends.sort_by(|a, b| a.point.z.total_cmp(&b.point.z));
        ends.as_chunks::<2>()
            .0
            .iter()
            .map(|&ends| WallLink { ends, between: self.wall(pair, ends) })
            .collect()
    }

    fn wall(&self, pair: [Standing; 2], [low, high]: [End; 2]) -> SmallVec<[DVec3; 2]> {
        let (rise, cell) = (high.point.z - low.point.z, self.grid.cell());
        let turns_back = low.side == high.side;
        if !turns_back && rise <= 0.25 * cell {
            return SmallVec::new();
        }
        let hollow = if low.is_top { low.side } else { 1 - low.side };
        let ((column, from), (solid, to)) = (pair[hollow], pair[1 - hollow]);
        let sweep = |id: Option<u32>| self.sweeps.get(id?, self.reached);
        let sweeps = [column.cut.map(|cut| cut.sweep), column.undercut].map(sweep);
        let gap = Gap { blank: &self.blank, from, to, sweeps };
        let inset = STOCK_WALL_INSET * rise.min(cell);
        let corner = |end: End, inwards: f64| {
            let mut height = end.point.z;
            // An outline that turns back must have corners, or it would have no width.
            let crossing = |height: f64| gap.crossing(height).or(turns_back.then_some(0.5));
            let mut fraction = crossing(height + inwards * inset)?;
            if fraction == f64::from(end.side != hollow) {
                // A surface that slopes away from its column has no corner there, but a steep one may soon turn upright.
                if !turns_back && rise <= 2.0 * cell {
                    return None;
                }
                height += inwards * (0.35 * rise).min(4.0 * cell);
                fraction = crossing(height)?;
            } else if !turns_back && end.is_top && end.side != hollow {
                // The solid column's top may fall towards the wall, as it does to the cusp between two passes.
                let maker = sweep(solid.cut.map(|cut| cut.sweep));
                for _ in 0..2 {
                    let near = Dexel { low: low.point.z, high: height };
                    let meeting =
                        maker.as_ref().and_then(|maker| maker.meet(from.lerp(to, fraction), near));
                    let Some(floor) = meeting
                        .map(|meeting| meeting.spans[0].low)
                        .filter(|&floor| floor < height - inset)
                    else {
                        break;
                    };
                    height = Some(floor)
                        .filter(|&floor| floor > low.point.z + 0.4 * rise.min(11.0 * cell))?;
                    fraction = crossing(height)?;
                }
            }
            Some(from.lerp(to, fraction.clamp(CLEARANCE, 1.0 - CLEARANCE)).extend(height))
        };
        let corners = [corner(low, 1.0), corner(high, -1.0)];
        let sides = self.sides.as_ref().map(|sides| &sides[usize::from(from.x == to.x)]);
        let heights = [low.point.z + inset, high.point.z - inset];
        match sides.map(|side| side.profile([from, to], heights)).filter(|it| !it.is_empty()) {
            Some(profile) => {
                let fraction = |point: DVec3| point.truncate().distance(from) / from.distance(to);
                let corners = corners.map(|corner| corner.map(|at| DVec2::new(fraction(at), at.z)));
                let place =
                    |at: DVec2| from.lerp(to, at.x.clamp(CLEARANCE, 1.0 - CLEARANCE)).extend(at.y);
                with_corners(profile, corners, [low.point.z, high.point.z])
                    .into_iter()
                    .map(place)
                    .collect()
            }
            None => corners.into_iter().flatten().collect(),
        }
    }
}

/// Ends a wall that the side columns have measured. Where it is upright it goes straight on to the `ends`. Elsewhere
/// the `corners` that one sweep gives count only if they agree with it, since another may have cut further.
fn with_corners(
    mut profile: WallProfile,
    corners: [Option<DVec2>; 2],
    ends: [f64; 2],
) -> WallProfile {
    let last = profile.len() - 1;
    let ending = |side: usize, near: usize, next: Option<usize>| {
        let (near, next) = (profile[near], next.and_then(|next| profile.get(next)));
        if next.is_some_and(|next| (next.x - near.x).abs() <= STOCK_WALL_STRAIGHT) {
            return Some(near.with_y(ends[side]));
        }
        let is_beyond = |at: &DVec2| (at.y - near.y) * (ends[side] - near.y) > 0.0;
        corners[side]
            .filter(|corner| is_beyond(corner) && (corner.x - near.x).abs() <= CORNER_AGREEMENT)
    };
    let [first, end] = [ending(0, 0, Some(1)), ending(1, last, last.checked_sub(1))];
    profile.insert_many(0, first);
    profile.extend(end);
    straighten(&mut profile);
    profile
}

/// The way from a hollow column to a solid one, and the sweeps that hollowed it.
struct Gap<'a> {
    blank: &'a Blank,
    from: DVec2,
    to: DVec2,
    sweeps: [Option<Sweep<'a>>; 2],
}

impl Gap<'_> {
    /// The fraction of the way at which material starts. `None` if some other sweep made the hollow at this height.
    fn crossing(&self, height: f64) -> Option<f64> {
        let point = |fraction: f64| self.from.lerp(self.to, fraction).extend(height);
        let start = point(0.0);
        match self.blank {
            blank if blank.contains(start) => {
                let sweep = self.sweeps.iter().flatten().find(|sweep| sweep.contains(start))?;
                Some(boundary(|fraction| sweep.contains(point(fraction))))
            }
            Blank::Box(bounds) => Some(
                start.distance(start.clamp(bounds.min, bounds.max)) / self.from.distance(self.to),
            ),
            blank => Some(boundary(|fraction| !blank.contains(point(fraction)))),
        }
    }
}

/// Where between 0 and 1 a test stops holding.
fn boundary(is_hollow: impl Fn(f64) -> bool) -> f64 {
    if !is_hollow(CLEARANCE) {
        return 0.0;
    }
    if is_hollow(1.0 - CLEARANCE) {
        return 1.0;
    }
    let steps = (1..=10).map(|halvings| 0.5f64.powi(halvings));
    steps.fold(
        0.0,
        |fraction, step| if is_hollow(fraction + step) { fraction + step } else { fraction },
    )
}
