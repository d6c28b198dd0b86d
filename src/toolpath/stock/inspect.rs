//! Cuts one patch of columns from the start of a path to its end, and notes all that goes wrong in it.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::column::{Column, Dexel, Dexels};
use super::grid::{ColumnGrid, TILE};
use super::patch::SweepRuns;
use super::sweep::Sweep;
use super::sweeps::{Sweeps, ToolStroke};
use super::tool::Guard;
use super::{Collision, CollisionKind, MOST_LISTED, SimulationJob, StockSolid, columns};
use crate::math::tolerance::{GOUGE_IMPROVEMENT, STOCK_SLIVER};
use crate::progress::{Cancelled, Progress};
use crate::toolpath::Motion;

/// Columns along a side of a block, which a sweep that is above all of them passes over at once.
const BLOCK: usize = 8;
const BLOCKS: usize = TILE / BLOCK;

/// The deepest point that a sweep is known to have taken from the part.
#[derive(Clone, Copy)]
pub struct Bite {
    pub sweep: u32,
    pub depth: f64,
    pub point: DVec3,
    /// Of the grid that found it.
    pub cell: f64,
}

/// What one patch tells, in the order of the path.
#[derive(Default)]
pub struct PatchFindings {
    pub removed_volume: f64,
    pub leftover_volume: f64,
    pub bites: Vec<Bite>,
    /// Indices of moves.
    pub rapids: Vec<usize>,
    pub collisions: Vec<Collision>,
}

/// A patch as it is being cut.
pub struct PatchInspector<'a> {
    job: &'a SimulationJob,
    sweeps: &'a Sweeps,
    /// The stop of the spindle in which each move feeds.
    stops: &'a [u32],
    grid: &'a ColumnGrid,
    columns: Vec<Column>,
    /// Where each column stands, and its top. They are kept apart because most sweeps need no more.
    tops: Vec<DVec3>,
    /// No column of a block is higher than this.
    ceilings: [f64; BLOCKS * BLOCKS],
    /// The part's material at each column that has been cut.
    part: Vec<Option<Dexels>>,
    /// The last point measured and its depth, which bounds the depth of the points near it.
    measured: (DVec3, f64),
    /// The deepest collision of each line: the shank's, the holder's, and the cuts with the spindle stopped.
    collisions: [Vec<Collision>; 3],
    found: PatchFindings,
}

impl<'a> PatchInspector<'a> {
    pub fn new(
        job: &'a SimulationJob,
        sweeps: &'a Sweeps,
        stops: &'a [u32],
        grid: &'a ColumnGrid,
    ) -> Self {
        let columns = columns(grid, 0, &job.blank);
        let top = |(place, column): (usize, &Column)| {
            grid.point(grid.column(0, place)).extend(column.extent().high)
        };
        Self {
            job,
            sweeps,
            stops,
            grid,
            tops: columns.iter().enumerate().map(top).collect(),
            columns,
            ceilings: [sweeps.stock.max.z; BLOCKS * BLOCKS],
            part: Vec::new(),
            measured: (DVec3::ZERO, f64::INFINITY),
            collisions: Default::default(),
            found: PatchFindings::default(),
        }
    }

    pub fn run(
        mut self,
        runs: &SweepRuns,
        near: &[u32],
        progress: &Progress,
    ) -> Result<PatchFindings, Cancelled> {
        let (sweeps, before, mut area) = (self.sweeps, self.volume(), self.grid.area());
        for run in near.iter().map(|&run| &runs.all[run as usize]) {
            progress.check()?;
            area.max.z = self.ceilings.into_iter().fold(f64::NEG_INFINITY, f64::max);
            let is_listing = |list: &Vec<Collision>| list.len() <= MOST_LISTED;
            let (cuts, guards) = (run.cut.overlaps(&area), run.guarded.overlaps(&area));
            let ids = if cuts || guards { run.ids.clone() } else { 0..0 };
            for stroke in ids.filter_map(|id| sweeps.stroke(id, sweeps.end())) {
                for guard in sweeps.tool(&stroke).guards.iter().filter(|_| guards) {
                    if is_listing(
                        &self.collisions[usize::from(guard.kind == CollisionKind::Holder)],
                    ) && let Some(sweep) = guard.sweep(&stroke, &sweeps.stock)
                        && sweep.bounds.overlaps(&area)
                    {
                        self.strike(&stroke, guard, &sweep);
                    }
                }
                if cuts
                    && let Some(sweep) = sweeps.of(&stroke)
                    && sweep.bounds.overlaps(&area)
                {
                    self.cut(&stroke, &sweep);
                }
            }
        }
        progress.advance(1)?;
        Ok(PatchFindings {
            removed_volume: before - self.volume(),
            leftover_volume: self.job.part.as_deref().map_or(0.0, |part| self.leftover(part)),
            collisions: self.collisions.concat(),
            ..self.found
        })
    }

    /// The volume of the columns, each standing for its cell.
    fn volume(&self) -> f64 {
        self.grid.step.element_product() * self.columns.iter().map(Column::length).sum::<f64>()
    }

    fn leftover(&self, part: &StockSolid) -> f64 {
        let columns =
            self.columns.iter().zip(&self.tops).filter(|(column, _)| !column.spans.is_empty());
        let outside = columns.map(|(column, top)| {
            let wanted = part.spans(top.truncate());
            let common = wanted
                .iter()
                .flat_map(|wanted| column.spans.iter().map(|span| span.intersection(*wanted)));
            column.length() - common.map(|span| span.length().max(0.0)).sum::<f64>()
        });
        self.grid.step.element_product() * outside.sum::<f64>()
    }

    /// Visits each column that may reach up into a sweep, and brings the ceilings of their blocks down.
    #[inline(always)]
    fn under(&mut self, sweep: &Sweep, mut visit: impl FnMut(&mut Self, usize)) {
        let blocks = |range: Range<usize>| range.start / BLOCK..range.end.div_ceil(BLOCK);
        let [files, rows] = self.grid.covered(&sweep.bounds).map(blocks);
        let (origin, size) = (self.grid.area().min.truncate(), BLOCK as f64 * self.grid.step);
        let radius = 0.5 * size.length();
        for j in rows {
            for i in files.clone() {
                let centre = origin + size * DVec2::new(i as f64 + 0.5, j as f64 + 0.5);
                let floor = sweep.floor_near(centre, radius);
                if self.ceilings[j * BLOCKS + i] <= floor {
                    continue;
                }
                let mut ceiling = f64::NEG_INFINITY;
                for first in (j * BLOCK..(j + 1) * BLOCK).map(|row| row * TILE + i * BLOCK) {
                    for place in first..first + BLOCK {
                        if self.tops[place].z > floor && sweep.may_reach(self.tops[place]) {
                            visit(self, place);
                        }
                        let top = self.tops[place].z;
                        ceiling = if top > ceiling { top } else { ceiling };
                    }
                }
                self.ceilings[j * BLOCKS + i] = ceiling;
            }
        }
    }

    /// Holds a shank or a holder against the stock as it is before the stroke cuts it.
    fn strike(&mut self, stroke: &ToolStroke, guard: &Guard, sweep: &Sweep) {
        let mut deepest = (self.job.tolerance, None);
        let (is_upright, Dexel { low, high }) = (stroke.axis == DVec3::Z, guard.heights);
        let lowest = stroke.start.z.min(stroke.end.z);
        self.under(sweep, |this, place| {
            if is_upright && (this.tops[place].z - lowest).min(high) - low <= deepest.0 {
                return;
            }
            let (column, at) = (&this.columns[place], this.tops[place].truncate());
            let Some(meeting) = sweep.meet(at, column.extent()) else { return };
            let hits = column.spans.iter().map(|span| span.intersection(meeting.spans[0]));
            for hit in hits.filter(|hit| hit.length() > 0.0) {
                let heights = [hit.high, hit.middle(), hit.low];
                for &height in &heights[..if is_upright { 1 } else { 3 }] {
                    let point = at.extend(height);
                    if let Some(depth) =
                        guard.depth(stroke, point).filter(|&depth| depth > deepest.0)
                    {
                        deepest = (depth, Some(point));
                    }
                }
            }
        });
        if let (depth, Some(point)) = deepest {
            self.collide(Collision { index: stroke.index, kind: guard.kind, depth, point });
        }
    }

    fn collide(&mut self, new: Collision) {
        let list = &mut self.collisions[(new.kind as usize).min(2)];
        let line = |one: &Collision| self.job.path.moves[one.index].line;
        match list.last_mut() {
            Some(last) if line(last) == line(&new) => {
                if new.depth > last.depth
                    && (new.kind != CollisionKind::Spindle || new.index == last.index)
                {
                    *last = new;
                }
            }
            _ => list.push(new),
        }
    }

    fn cut(&mut self, stroke: &ToolStroke, sweep: &Sweep) {
        let (index, job) = (stroke.index, self.job);
        let is_rapid = job.path.moves[index].motion == Motion::Rapid;
        let is_new_stop =
            |last: &Collision| last.index == index || self.stops[last.index] != self.stops[index];
        let is_stopped =
            self.stops[index] != 0 && self.collisions[2].last().is_none_or(is_new_stop);
        let sliver = STOCK_SLIVER * self.sweeps.stock.diagonal();
        let mut pieces = Dexels::new();
        self.under(sweep, |this, place| {
            let (column, at) = (&mut this.columns[place], this.tops[place].truncate());
            let Some(meeting) = sweep.meet_column(at, column) else { return };
            for span in meeting.spans.into_iter().filter(|span| span.length() > 0.0) {
                if is_rapid || is_stopped || job.part.is_some() {
                    column.remove(span, sliver, |piece| pieces.push(piece));
                } else {
                    column.remove(span, sliver, |_| {});
                }
            }
            this.tops[place].z = column.extent().high;
            while let Some(piece) = pieces.pop() {
                if is_rapid
                    && this.found.rapids.last() != Some(&index)
                    && this.is_cut(sweep, at, piece)
                {
                    this.found.rapids.push(index);
                }
                if is_stopped && this.is_cut(sweep, at, piece) {
                    let (kind, point) = (CollisionKind::Spindle, at.extend(piece.high));
                    this.collide(Collision { index, kind, depth: piece.length(), point });
                }
                if let Some(part) = &job.part {
                    this.inspect_part(part, sweep.id, place, at, piece);
                }
            }
        });
    }

    /// A move that only grazes a wall or a floor does not count.
    fn is_cut(&self, sweep: &Sweep, at: DVec2, piece: Dexel) -> bool {
        let tolerance = self.job.tolerance;
        let is_inside = |way: DVec2| sweep.contains((at + tolerance * way).extend(piece.middle()));
        piece.length() > tolerance
            && [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].into_iter().all(is_inside)
    }

    fn inspect_part(&mut self, part: &StockSolid, id: u32, place: usize, at: DVec2, piece: Dexel) {
        self.part.resize(TILE * TILE, None);
        for &span in &*self.part[place].get_or_insert_with(|| part.spans(at)) {
            let common = span.intersection(piece);
            if common.length() <= 0.0 {
                continue;
            }
            let point = at.extend(span.middle().clamp(common.low, common.high));
            let so_far =
                self.found.bites.last().filter(|last| last.sweep == id).map(|last| last.depth);
            // Shallower ones are kept than are reported, since they may prove deeper between the columns.
            let to_beat = so_far.map_or(0.5 * self.job.tolerance, |depth| {
                depth + GOUGE_IMPROVEMENT * self.job.tolerance
            });
            let at_most = (point.z - span.low)
                .min(span.high - point.z)
                .min(self.measured.1 + self.measured.0.distance(point));
            if at_most <= to_beat {
                continue;
            }
            let depth =
                part.nearest(point, at_most).map_or(at_most, |surface| surface.distance(point));
            self.measured = (point, depth);
            if depth > to_beat {
                self.found.bites.pop_if(|last| last.sweep == id);
                self.found.bites.push(Bite { sweep: id, depth, point, cell: self.grid.cell() });
            }
        }
    }
}
