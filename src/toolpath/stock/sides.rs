//! Columns along X and along Y, for a tool that does not always come from above.
//!
//! Upright columns know exactly where a floor is, and only roughly where a wall is. These run through the same rows at
//! even heights, and say where each wall stands between two upright ones.

use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::grid::ColumnGrid;
use super::{Blank, Tile, columns};
use crate::math::Aabb;
use crate::math::tolerance::STOCK_WALL_STRAIGHT;

/// Heights on a wall, from the bottom up, each with how far the wall is from one column to the next.
pub type WallProfile = SmallVec<[DVec2; 8]>;

/// The stock as it would be if it were turned so that X or Y stood upright.
#[derive(Clone, Debug)]
pub struct SideColumns {
    /// 0 or 1.
    along: usize,
    pub turn: DMat3,
    pub bounds: Aabb,
    pub grid: Arc<ColumnGrid>,
    pub tiles: Vec<Tile>,
}

impl SideColumns {
    /// Turned, the other level axis is its X, and the height is its Y. That is a mirror for one of the two, which
    /// makes no difference to a round cutter.
    pub fn new(along: usize, upright: &ColumnGrid, blank: &Blank) -> Self {
        let turn =
            DMat3::from_cols(DVec3::AXES[1 - along], DVec3::Z, DVec3::AXES[along]).transpose();
        let blank = blank.turned(turn);
        let grid = upright.across(1 - along, blank.bounds().min.y..blank.bounds().max.y);
        let tile = |tile| Arc::new(columns(&grid, tile, &blank));
        let tiles = (0..grid.tile_count()).into_par_iter().map(tile).collect();
        Self { along, turn, bounds: blank.bounds(), grid: Arc::new(grid), tiles }
    }

    /// Where the material starts on the way from a hollow upright column to a solid one, between two heights.
    pub fn profile(&self, [from, to]: [DVec2; 2], [low, high]: [f64; 2]) -> WallProfile {
        let (first, step) = (self.grid.point([0, 0]), self.grid.step);
        let file = ((from[1 - self.along] - first.x) / step.x).round() as usize;
        let [least, most] = [low, high].map(|height| (height - first.y) / step.y);
        let (start, run) = (from[self.along], (to - from)[self.along]);
        let rows = least.floor() as usize + 1..most.ceil() as usize;
        let crossing = |row: usize| {
            let (tile, place) = self.grid.locate([file, row]);
            let spans = self.tiles[tile][place].spans.iter();
            let entries =
                spans.map(|span| (if run > 0.0 { span.low } else { span.high } - start) / run);
            let fraction = entries.filter(|it| (0.0..=1.0).contains(it)).reduce(f64::max)?;
            Some(DVec2::new(fraction, self.grid.point([file, row]).y))
        };
        rows.filter(|&row| self.grid.has([file, row])).filter_map(crossing).collect()
    }
}

/// Leaves out the points of a profile that lie in line with those that are kept.
pub fn straighten(profile: &mut WallProfile) {
    let mut kept = WallProfile::from_slice(&profile[..profile.len().min(1)]);
    // The slopes of the lines from the last point kept that pass near all the points since.
    let (mut least, mut most) = (f64::NEG_INFINITY, f64::INFINITY);
    for pair in profile.windows(2) {
        let mut way = pair[1] - kept[kept.len() - 1];
        if !(least..=most).contains(&(way.x / way.y)) {
            kept.push(pair[0]);
            (way, least, most) = (pair[1] - pair[0], f64::NEG_INFINITY, f64::INFINITY);
        }
        least = least.max((way.x - STOCK_WALL_STRAIGHT) / way.y);
        most = most.min((way.x + STOCK_WALL_STRAIGHT) / way.y);
    }
    kept.extend(profile[1.min(profile.len())..].last().copied());
    *profile = kept;
}
