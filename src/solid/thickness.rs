//! How much solid each ray of a grid passes through.

use super::{CellHit, ShotGrid, SolidModel};
use crate::math::tolerance;
use crate::progress::{Cancelled, Progress};

/// Which part of a shotline counts. Air never does, and space that two solids share counts once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reach {
    /// All the way through, which is the same from the opposite side.
    #[default]
    Through,
    /// From where the ray first enters a solid until it is next in the open.
    FirstWall,
}

/// The thicknesses along each ray of a grid.
pub struct ThicknessMap {
    pub grid: ShotGrid,
    /// For each cell and each [`Reach`]. They are zero where the ray meets nothing.
    cells: Vec<[f32; 2]>,
}

/// The thicknesses of the cells that have any.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ThicknessSummary {
    pub cells: usize,
    /// The area of those cells.
    pub area: f64,
    pub least: f64,
    /// One in fifty is thinner. The thinnest are rays that clip an edge.
    pub low: f64,
    pub median: f64,
    pub mean: f64,
    pub greatest: f64,
}

impl ThicknessMap {
    pub fn values(&self, reach: Reach) -> impl ExactSizeIterator<Item = f64> {
        (0..self.cells.len()).map(move |cell| self.at(cell, reach))
    }

    pub fn at(&self, cell: usize, reach: Reach) -> f64 {
        self.cells[cell][reach as usize].into()
    }

    pub fn summary(&self, reach: Reach) -> ThicknessSummary {
        let mut values: Vec<f64> = self.values(reach).filter(|&value| value > 0.0).collect();
        let (cells, sum) = (values.len(), values.iter().sum::<f64>());
        if cells == 0 {
            return ThicknessSummary::default();
        }
        let [least, low, median, greatest] = [0, cells / 50, cells / 2, cells - 1]
            .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
        let area = cells as f64 * self.grid.cell * self.grid.cell;
        ThicknessSummary { cells, area, least, low, median, mean: sum / cells as f64, greatest }
    }
}

/// For each [`Reach`], of one ray's hits in order of entry.
fn thicknesses(hits: &[CellHit]) -> [f32; 2] {
    let (mut through, mut first_wall, mut reached) = (0.0, None, hits[0].enter);
    for hit in hits {
        if hit.enter > reached + tolerance::CARD_ROUNDING {
            first_wall.get_or_insert(through);
        }
        through += (hit.leave - hit.enter.max(reached)).max(0.0);
        reached = reached.max(hit.leave);
    }
    [through as f32, first_wall.unwrap_or(through) as f32]
}

impl SolidModel {
    /// The thickness of those of some instances that are bounded and are not air.
    pub fn thickness_map(
        &self,
        grid: ShotGrid,
        instances: &[usize],
        progress: &Progress,
    ) -> Result<ThicknessMap, Cancelled> {
        let solid: Vec<usize> =
            instances.iter().copied().filter(|&index| !self.instances[index].is_air).collect();
        let digest = |band: std::ops::Range<usize>, hits: Vec<CellHit>| {
            let mut cells = vec![[0.0; 2]; band.len()];
            for ray in hits.chunk_by(|a, b| a.cell == b.cell) {
                cells[ray[0].cell as usize - band.start] = thicknesses(ray);
            }
            cells
        };
        let mut cells = Vec::with_capacity(grid.cell_count());
        self.shoot_grid((&grid, &solid), progress, digest, |band| {
            cells.extend(band);
            Ok::<_, Cancelled>(())
        })?;
        Ok(ThicknessMap { grid, cells })
    }
}
