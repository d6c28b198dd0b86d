//! Stock removal: vertical columns of material (dexels), from which each sweep of the cutter is taken exactly.
//!
//! A column may hold several stretches, so tilted axes, undercuts and any solid blank are all served. Tiles of columns
//! are cut independently, on all cores, and are shared between copies of the stock until they change: that makes
//! checkpoints cheap, and tells the window which tiles to draw again.

mod clearance;
pub mod codes;
mod collision;
#[cfg(test)]
mod collision_tests;
mod column;
mod exact;
mod frames;
mod grid;
mod hull;
mod inspect;
mod job;
mod patch;
mod section;
mod shape;
mod sides;
mod solid;
mod surface;
mod sweep;
mod sweeps;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tilted_tests;
mod tool;
mod verify;
mod walls;

use std::sync::Arc;

use rayon::prelude::*;

pub use self::clearance::ClearanceCheck;
pub(super) use self::collision::spindle_stops;
pub use self::collision::{
    Collision, CollisionKind, MOST_LISTED, beyond_travel, overturn, states_spindle,
};
use self::column::{Column, ColumnCut};
pub use self::frames::WorkFrames;
use self::grid::{ColumnGrid, TILE};
pub use self::job::{Replay, SimulationJob};
use self::sides::SideColumns;
pub use self::solid::{Blank, StockSolid};
pub use self::surface::{Merge, StockSet};
use self::sweep::Sweep;
use self::sweeps::{SweepMark, Sweeps};
pub use self::verify::{Gouge, Verdict};
use crate::math::tolerance::STOCK_SLIVER;
use crate::progress::{Cancelled, Progress};

/// How many sweeps are made and sorted into tiles at a time.
const BATCH: usize = 2048;

type Tile = Arc<Vec<Column>>;

/// The material that is left at some point of a path.
#[derive(Clone, Debug)]
pub struct Stock {
    grid: Arc<ColumnGrid>,
    blank: Blank,
    sweeps: Arc<Sweeps>,
    tiles: Vec<Tile>,
    /// Along X and along Y, if the tool is ever tilted.
    sides: Option<[SideColumns; 2]>,
    reached: SweepMark,
}

impl Stock {
    fn new(grid: ColumnGrid, blank: Blank, sweeps: Sweeps) -> Self {
        let tile = |tile| Arc::new(columns(&grid, tile, &blank));
        let tiles = (0..grid.tile_count()).into_par_iter().map(tile).collect();
        let sides = (sweeps.is_tilted() && blank.is_closed())
            .then(|| [0, 1].map(|along| SideColumns::new(along, &grid, &blank)));
        Self {
            sides,
            grid: Arc::new(grid),
            blank,
            sweeps: Arc::new(sweeps),
            tiles,
            reached: SweepMark::default(),
        }
    }

    pub fn tile_count(&self) -> usize {
        self.tiles.len()
    }

    /// Cuts on to a later mark. Cutting a sweep's first part again changes nothing.
    fn advance(&mut self, until: SweepMark, progress: &Progress) -> Result<(), Cancelled> {
        let (grid, bounds) = (&*self.grid, self.blank.bounds());
        let cutting =
            Cutting { grid, sliver: STOCK_SLIVER * bounds.diagonal(), bottom: bounds.min.z };
        for first in (self.reached.sweep..=until.sweep).step_by(BATCH) {
            let ids = first..(first + BATCH as u32).min(until.sweep + 1);
            let strokes: Vec<_> =
                ids.clone().filter_map(|id| self.sweeps.stroke(id, until)).collect();
            let batch: Vec<_> =
                strokes.iter().filter_map(|stroke| self.sweeps.of(stroke)).collect();
            cutting.cut_all(&mut self.tiles, &batch, progress)?;
            for SideColumns { turn, bounds, grid, tiles, .. } in self.sides.iter_mut().flatten() {
                let turned = |stroke| self.sweeps.turned(stroke, turn, bounds);
                let batch: Vec<_> = strokes.iter().filter_map(turned).collect();
                Cutting { grid, bottom: bounds.min.z, ..cutting }
                    .cut_all(tiles, &batch, progress)?;
            }
            progress.advance(ids.len())?;
        }
        self.reached = until;
        Ok(())
    }
}

/// The columns of one tile of a blank.
fn columns(grid: &ColumnGrid, tile: usize, blank: &Blank) -> Vec<Column> {
    let sliver = STOCK_SLIVER * blank.bounds().diagonal();
    let column = |index: [usize; 2]| {
        let mut spans =
            if grid.has(index) { blank.spans(grid.point(index)) } else { Default::default() };
        spans.retain(|span| span.length() > sliver);
        Column { spans, cut: None, undercut: None }
    };
    (0..TILE * TILE).map(|place| column(grid.column(tile, place))).collect()
}

/// What cutting a tile needs to know of the whole.
struct Cutting<'a> {
    grid: &'a ColumnGrid,
    sliver: f64,
    bottom: f64,
}

impl Cutting<'_> {
    fn cut_all(
        &self,
        tiles: &mut [Tile],
        batch: &[Sweep],
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let by_tile = tiles.par_iter_mut().zip(self.sort(batch));
        by_tile.enumerate().with_max_len(1).try_for_each(|(index, (tile, sweeps))| {
            sweeps.into_iter().try_for_each(|sweep| {
                self.cut(index, Arc::make_mut(tile).as_mut_slice(), sweep);
                progress.check()
            })
        })
    }

    /// The sweeps that may touch each tile.
    fn sort<'a, 'b>(&self, batch: &'a [Sweep<'b>]) -> Vec<Vec<&'a Sweep<'b>>> {
        let mut by_tile = vec![Vec::new(); self.grid.tile_count()];
        let half = 0.5 * TILE as f64 * self.grid.step;
        for sweep in batch {
            let [files, rows] = self
                .grid
                .covered(&sweep.bounds)
                .map(|range| (range.start / TILE * TILE..range.end).step_by(TILE));
            for corner in rows.flat_map(|j| files.clone().map(move |i| [i, j])) {
                if sweep.is_near(self.grid.point(corner) + half, (half + self.grid.step).length()) {
                    by_tile[self.grid.locate(corner).0].push(sweep);
                }
            }
        }
        by_tile
    }

    fn cut(&self, tile: usize, columns: &mut [Column], sweep: &Sweep) {
        let (corner, covered) = (self.grid.column(tile, 0), self.grid.covered(&sweep.bounds));
        let [files, rows] = [0, 1].map(|axis| {
            covered[axis].start.max(corner[axis])..covered[axis].end.min(corner[axis] + TILE)
        });
        for j in rows {
            for i in files.clone() {
                let (place, at) = (j % TILE * TILE + i % TILE, self.grid.point([i, j]));
                let column = &mut columns[place];
                let before = column.extent();
                let Some(meeting) = sweep.meet_column(at, column) else { continue };
                let cut = ColumnCut {
                    sweep: sweep.id,
                    margin: meeting.margin as f32,
                    floor: meeting.spans[0].low.max(self.bottom),
                };
                let mut remove = |span| column.remove(span, self.sliver, |_| {});
                let changed = remove(meeting.spans[0])
                    | (meeting.spans[1].length() > 0.0 && remove(meeting.spans[1]));
                // A finishing pass may move a wall without reaching another column.
                let is_wider = |last: ColumnCut| {
                    cut.floor <= last.floor + self.sliver && cut.margin > last.margin
                };
                if changed && column.extent().high == before.high {
                    column.undercut = Some(sweep.id);
                } else if changed || column.cut.is_some_and(is_wider) {
                    column.cut = Some(cut);
                }
            }
        }
    }
}
