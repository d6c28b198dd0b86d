//! What a job removes, where it cuts into the design part, where it rapids through material, and what collides.

use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;

use super::collision::{by_line, spindle_stops};
use super::exact::ExactChecks;
use super::inspect::{Bite, PatchFindings, PatchInspector};
use super::patch::{ColumnPatch, SweepRuns};
use super::sweep::Sweep;
use super::sweeps::Sweeps;
use super::{Collision, CollisionKind, SimulationJob, StockSolid};
use crate::progress::{Cancelled, Progress};
use crate::toolpath::Toolpath;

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
    /// A line may have one of each kind.
    pub collisions: Vec<Collision>,
    /// Some cutter is too small for the columns that could be afforded.
    pub is_coarse: bool,
}

/// A move that removes some of the part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gouge {
    pub index: usize,
    /// How far the deepest point removed lies from the part's surface.
    pub depth: f64,
    pub point: DVec3,
}

impl Verdict {
    /// The findings of both, in order and with the worst of each line.
    pub fn joined(mut self, other: Self, path: &Toolpath) -> Self {
        let line = |index: usize| path.moves[index].line;
        self.removed_volume += other.removed_volume;
        self.leftover_volume =
            self.leftover_volume.into_iter().chain(other.leftover_volume).reduce(|a, b| a + b);
        self.is_coarse |= other.is_coarse;
        self.gouges.extend(other.gouges);
        self.gouges
            .sort_by(|a, b| line(a.index).cmp(&line(b.index)).then(b.depth.total_cmp(&a.depth)));
        self.gouges.dedup_by_key(|gouge| line(gouge.index));
        self.gouges.sort_by_key(|gouge| gouge.index);
        self.rapids_in_stock.extend(other.rapids_in_stock);
        self.rapids_in_stock.sort_by_key(|&index| (line(index), index));
        self.rapids_in_stock.dedup_by_key(|index| line(*index));
        self.rapids_in_stock.sort_unstable();
        self.collisions.extend(other.collisions);
        Self { collisions: by_line(path, self.collisions), ..self }
    }
}

impl SimulationJob {
    pub fn verify(&self, progress: &Progress) -> Result<Verdict, Cancelled> {
        let sweeps = Sweeps::new(self);
        let runs = SweepRuns::new(&sweeps, self.tolerance);
        let measured = self.measure(&sweeps, &runs, progress)?;
        let exact = ExactChecks { job: self, sweeps: &sweeps, runs: &runs, progress };
        let exact = exact.findings(&measured)?;
        let mut verdict = measured.joined(exact, &self.path);
        let points = verdict.gouges.iter_mut().map(|gouge| &mut gouge.point);
        for point in points.chain(verdict.collisions.iter_mut().map(|one| &mut one.point)) {
            *point = self.to_path.transform_point3(*point);
        }
        Ok(verdict)
    }

    /// What the columns tell. They are spent where they tell something: with no part, only where the tool goes.
    fn measure(
        &self,
        sweeps: &Sweeps,
        runs: &SweepRuns,
        progress: &Progress,
    ) -> Result<Verdict, Cancelled> {
        let part = self.part.as_deref();
        let region = if part.is_some() { self.blank.bounds() } else { runs.bounds() };
        if region.size().truncate().min_element() <= 0.0 {
            return Ok(Verdict::default());
        }
        let (patches, is_coarse) = runs.patches(&region, self.grid, part.is_some(), progress)?;
        let stops = spindle_stops(&self.path);
        progress.begin("Cutting the stock", patches.len());
        let inspect = |patch: &ColumnPatch| {
            PatchInspector::new(self, sweeps, &stops, &patch.grid).run(runs, &patch.runs, progress)
        };
        let found: Vec<_> =
            patches.par_iter().with_max_len(1).map(inspect).collect::<Result<_, _>>()?;

        let mut collisions: Vec<_> =
            found.iter().flat_map(|one| &one.collisions).copied().collect();
        // Only the first cut of each stop of the spindle is reported.
        let mut firsts = BTreeMap::new();
        for one in collisions.iter().filter(|one| one.kind == CollisionKind::Spindle) {
            let first = firsts.entry(stops[one.index]).or_insert(one.index);
            *first = one.index.min(*first);
        }
        collisions.retain(|one| {
            one.kind != CollisionKind::Spindle || firsts[&stops[one.index]] == one.index
        });
        Ok(Verdict {
            removed_volume: found.iter().fold(0.0, |sum, one| sum + one.removed_volume),
            leftover_volume: part.map(|_| found.iter().map(|one| one.leftover_volume).sum()),
            gouges: part.map_or(Vec::new(), |part| self.gouges(part, sweeps, &found)),
            rapids_in_stock: found.iter().flat_map(|one| &one.rapids).copied().collect(),
            collisions,
            is_coarse,
        })
    }

    /// The deepest gouge of each line.
    fn gouges(&self, part: &StockSolid, sweeps: &Sweeps, found: &[PatchFindings]) -> Vec<Gouge> {
        let mut by_line = BTreeMap::new();
        for &bite in found.iter().flat_map(|patch| &patch.bites) {
            let line = self.path.moves[sweeps.move_of(bite.sweep)].line;
            let deepest = by_line.entry(line).or_insert(bite);
            if bite.depth > deepest.depth {
                *deepest = bite;
            }
        }
        let refine = |(_, bite): (u32, Bite)| {
            let sweep = sweeps.get(bite.sweep, sweeps.end())?;
            let (depth, point) = deepen(part, &sweep, bite.point, 2.0 * bite.cell)?;
            (depth > self.tolerance).then_some(Gouge {
                index: sweeps.move_of(bite.sweep),
                depth,
                point,
            })
        };
        by_line.into_par_iter().filter_map(refine).collect()
    }
}

/// The deepest point of a gouge in a wall lies between columns, so go on away from the surface to the sweep's edge.
fn deepen(part: &StockSolid, sweep: &Sweep, point: DVec3, reach: f64) -> Option<(f64, DVec3)> {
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
