//! What a job removes, where it cuts into the design part, and where it rapids through material.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::column::{Dexel, Dexels};
use super::grid::{ColumnGrid, TILE};
use super::sweep::Sweep;
use super::sweeps::Sweeps;
use super::{Body, Job, Stock, Watcher};
use crate::math::Aabb;
use crate::math::tolerance::GOUGE_IMPROVEMENT;
use crate::progress::{Cancelled, Progress};

/// The steps in which the edge of a sweep is found, to a ten-millionth of a cell.
const HALVINGS: u32 = 24;

/// The findings of a job. Each list is in the order of the path, and has one move for each line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Verdict {
    pub removed_volume: f64,
    /// What is left of the stock outside the part, if there is one.
    pub leftover_volume: Option<f64>,
    pub gouges: Vec<Gouge>,
    /// Indices of moves.
    pub rapids_in_stock: Vec<usize>,
}

/// A move that removes some of the part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gouge {
    pub index: usize,
    /// How far the deepest point removed lies from the part's surface.
    pub depth: f64,
    pub point: DVec3,
}

/// The deepest point that a sweep is known to have taken from the part.
#[derive(Clone, Copy)]
struct Bite {
    sweep: u32,
    depth: f64,
    point: DVec3,
}

/// The findings in one tile, by sweep.
struct GougeInspector<'a> {
    job: &'a Job,
    /// The part's material at each column that has been cut.
    part: Vec<Option<Dexels>>,
    /// The last point measured and its depth, which bounds the depth of the points near it.
    measured: (DVec3, f64),
    bites: Vec<Bite>,
    /// The rapids that met material, by sweep.
    rapids: Vec<u32>,
}

impl Job {
    pub fn verify(&self, progress: &Progress) -> Result<Verdict, Cancelled> {
        let region = self.region();
        if region.size().truncate().min_element() <= 0.0 {
            return Ok(Verdict::default());
        }
        let mut stock = self.uncut(ColumnGrid::scattered(&region, self.grid), progress);
        let inspector = |_| GougeInspector {
            job: self,
            part: Vec::new(),
            measured: (DVec3::ZERO, f64::INFINITY),
            bites: Vec::new(),
            rapids: Vec::new(),
        };
        let mut inspectors: Vec<_> = (0..stock.tile_count()).map(inspector).collect();
        let before = stock.volume();
        stock.advance_watched(stock.sweeps.end(), &mut inspectors, progress)?;

        let mut rapids: Vec<_> = inspectors
            .iter()
            .flat_map(|one| &one.rapids)
            .map(|&id| stock.sweeps.move_of(id))
            .collect();
        rapids.sort_by_key(|&index| (self.path.moves[index].line, index));
        rapids.dedup_by_key(|index| self.path.moves[*index].line);
        rapids.sort_unstable();
        let part = self.part.as_deref();
        Ok(Verdict {
            removed_volume: before - stock.volume(),
            leftover_volume: part.map(|part| leftover(&stock, part)),
            gouges: part.map_or(Vec::new(), |part| self.gouges(part, &stock, &inspectors)),
            rapids_in_stock: rapids,
        })
    }

    /// The columns are spent where they tell something: with no part, only where the cutter goes.
    fn region(&self) -> Aabb {
        if self.part.is_some() {
            return self.blank.bounds();
        }
        let sweeps = Sweeps::new(self);
        let reached = (0..sweeps.end().sweep)
            .into_par_iter()
            .filter_map(|id| Some(sweeps.get(id, sweeps.end())?.bounds));
        reached.reduce(|| Aabb::EMPTY, Aabb::union)
    }

    /// The deepest gouge of each line.
    fn gouges(&self, part: &Body, stock: &Stock, inspectors: &[GougeInspector]) -> Vec<Gouge> {
        let mut by_line = BTreeMap::new();
        for &bite in inspectors.iter().flat_map(|inspector| &inspector.bites) {
            let line = self.path.moves[stock.sweeps.move_of(bite.sweep)].line;
            let deepest = by_line.entry(line).or_insert(bite);
            if bite.depth > deepest.depth {
                *deepest = bite;
            }
        }
        let refine = |(_, bite): (u32, Bite)| {
            let sweep = stock.sweeps.get(bite.sweep, stock.reached)?;
            let (depth, point) = deepen(part, &sweep, bite.point, 2.0 * stock.grid.cell())?;
            let index = stock.sweeps.move_of(bite.sweep);
            (depth > self.tolerance).then_some(Gouge { index, depth, point })
        };
        let mut gouges: Vec<_> = by_line.into_par_iter().filter_map(refine).collect();
        gouges.sort_by_key(|gouge| gouge.index);
        gouges
    }
}

/// The deepest point of a gouge in a wall lies between columns, so go on away from the surface to the sweep's edge.
fn deepen(part: &Body, sweep: &Sweep, point: DVec3, reach: f64) -> Option<(f64, DVec3)> {
    let surface = part.nearest(point, f64::INFINITY)?;
    let mut step = reach * (point - surface).normalize_or_zero();
    let mut deepest = (surface.distance(point), point);
    for _ in 0..HALVINGS {
        let trial = deepest.1 + step;
        if sweep.contains(trial) && sweep.bounds.contains(trial) && part.contains(trial) {
            let depth = part.nearest(trial, f64::INFINITY)?.distance(trial);
            if depth > deepest.0 {
                deepest = (depth, trial);
            }
        }
        step *= 0.5;
    }
    Some(deepest)
}

fn leftover(stock: &Stock, part: &Body) -> f64 {
    let in_tile = |tile: usize| -> f64 {
        let columns =
            stock.tiles[tile].iter().enumerate().filter(|(_, column)| !column.spans.is_empty());
        let outside = columns.map(|(place, column)| {
            let wanted = part.spans(stock.grid.point(stock.grid.column(tile, place)));
            let common = wanted
                .iter()
                .flat_map(|wanted| column.spans.iter().map(|span| span.intersection(*wanted)));
            column.length() - common.map(|span| span.length().max(0.0)).sum::<f64>()
        });
        outside.sum()
    };
    let lengths: Vec<_> = (0..stock.tile_count()).into_par_iter().map(in_tile).collect();
    stock.grid.step.element_product() * lengths.iter().sum::<f64>()
}

impl Watcher for GougeInspector<'_> {
    #[inline]
    fn removed(&mut self, sweep: &Sweep, place: usize, at: DVec2, piece: Dexel) {
        if sweep.is_rapid && self.rapids.last() != Some(&sweep.id) {
            self.inspect_rapid(sweep, at, piece);
        }
        if let Some(part) = &self.job.part {
            self.inspect_part(part, sweep.id, place, at, piece);
        }
    }
}

impl GougeInspector<'_> {
    /// A rapid that only grazes a wall or a floor does not count.
    fn inspect_rapid(&mut self, sweep: &Sweep, at: DVec2, piece: Dexel) {
        let tolerance = self.job.tolerance;
        let is_inside = |way: DVec2| sweep.contains((at + tolerance * way).extend(piece.middle()));
        if piece.length() > tolerance
            && [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y].into_iter().all(is_inside)
        {
            self.rapids.push(sweep.id);
        }
    }

    fn inspect_part(&mut self, part: &Body, id: u32, place: usize, at: DVec2, piece: Dexel) {
        self.part.resize(TILE * TILE, None);
        for &span in &*self.part[place].get_or_insert_with(|| part.spans(at)) {
            let common = span.intersection(piece);
            if common.length() <= 0.0 {
                continue;
            }
            let point = at.extend(span.middle().clamp(common.low, common.high));
            let so_far = self.bites.last().filter(|last| last.sweep == id).map(|last| last.depth);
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
                self.bites.pop_if(|last| last.sweep == id);
                self.bites.push(Bite { sweep: id, depth, point });
            }
        }
    }
}
