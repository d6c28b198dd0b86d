//! What is to be simulated, and the stock at any moment of it.

use std::sync::Arc;

use glam::DAffine3;

use super::grid::ColumnGrid;
use super::sweeps::{SweepMark, Sweeps};
use super::{Blank, Stock, StockSolid};
use crate::progress::{Cancelled, Progress};
use crate::toolpath::setup::ToolEntry;
use crate::toolpath::{Moment, Toolpath};

/// A replay keeps about this many columns in its checkpoints, and never more checkpoints than this.
const KEPT_COLUMNS: u32 = 4_000_000;
const MOST_CHECKPOINTS: u32 = 48;

/// A path, and all that it needs to be run. Lengths are the path's.
#[derive(Clone, Debug)]
pub struct SimulationJob {
    pub path: Arc<Toolpath>,
    /// One for each of the path's tools.
    pub tools: Vec<ToolEntry>,
    /// It must have a volume.
    pub blank: Blank,
    pub part: Option<Arc<StockSolid>>,
    pub fixtures: Option<Arc<StockSolid>>,
    /// From the work offset in which all this stands to the coordinates in which findings are given.
    pub to_path: DAffine3,
    /// Columns along a side; at least two.
    pub grid: u32,
    /// A gouge or a rapid must go deeper than this to be reported.
    pub tolerance: f64,
}

/// Checkpoints along a job, from which any moment is soon reached.
#[derive(Debug)]
pub struct Replay(Vec<Stock>);

impl SimulationJob {
    /// The grid that measures a slot to well within 1%.
    pub const GRID: u32 = 500;

    pub const LEAST_GRID: u32 = 8;

    /// Enough facets round a circle of a design part that those of a bore 150 mm across are not taken for a gouge.
    pub const PART_SEGMENTS: u32 = 128;

    /// With no part and no fixture.
    pub fn new(path: Arc<Toolpath>, tools: Vec<ToolEntry>, blank: Blank, tolerance: f64) -> Self {
        let (to_path, grid) = (DAffine3::IDENTITY, Self::GRID);
        Self { path, tools, blank, part: None, fixtures: None, to_path, grid, tolerance }
    }

    /// The stock when the path is over.
    pub fn finished(&self, progress: &Progress) -> Result<Stock, Cancelled> {
        let mut stock = self.uncut(progress);
        stock.advance(stock.sweeps.end(), progress)?;
        Ok(stock)
    }

    pub fn replay(&self, progress: &Progress) -> Result<Replay, Cancelled> {
        let mut stock = self.uncut(progress);
        let columns = self.grid.pow(2) * if stock.sides.is_some() { 3 } else { 1 };
        let (end, count) =
            (stock.sweeps.end().sweep, (KEPT_COLUMNS / columns).clamp(2, MOST_CHECKPOINTS));
        let mut checkpoints = vec![stock.clone()];
        while stock.reached.sweep < end {
            stock.advance(
                SweepMark {
                    sweep: end.min(stock.reached.sweep + end.div_ceil(count)),
                    fraction: 0.0,
                },
                progress,
            )?;
            checkpoints.push(stock.clone());
        }
        Ok(Replay(checkpoints))
    }

    fn uncut(&self, progress: &Progress) -> Stock {
        let sweeps = Sweeps::new(self);
        progress.begin("Cutting the stock", sweeps.end().sweep as usize);
        Stock::new(ColumnGrid::regular(&self.blank.bounds(), self.grid), self.blank.clone(), sweeps)
    }
}

impl Replay {
    /// The stock at a moment. It goes on from `last`, an earlier answer, if no checkpoint is nearer.
    pub fn at(
        &self,
        moment: Moment,
        last: Option<&Stock>,
        progress: &Progress,
    ) -> Result<Stock, Cancelled> {
        let mark = self.0[0].sweeps.mark(moment);
        let checkpoint = &self.0[self.0.partition_point(|stock| stock.reached <= mark) - 1];
        let mut stock = last
            .filter(|last| checkpoint.reached <= last.reached && last.reached <= mark)
            .unwrap_or(checkpoint)
            .clone();
        if stock.reached < mark {
            stock.advance(mark, progress)?;
        }
        Ok(stock)
    }
}
