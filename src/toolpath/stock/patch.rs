//! Where the measuring columns go: a grid whose tiles are quartered, again and again, where a cutter is small for them.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::grid::{ColumnGrid, TILE};
use super::sweep::Sweep;
use super::sweeps::Sweeps;
use crate::math::{Aabb, Bvh};
use crate::progress::{Cancelled, Progress};

/// Sweeps are sorted into patches in runs of up to so many.
const LONGEST_RUN: u32 = 24;

/// Columns across a cutter's radius: what it must have, what it gets if that is cheap, and what a lone hole gets, whose
/// volume is then right to a few parts in a thousand.
const LEAST_COLUMNS: f64 = 3.0;
const USUAL_COLUMNS: f64 = 12.0;
const LONE_COLUMNS: f64 = 24.0;

/// A patch with no more sweeps than this is cheap to refine.
const FEW_SWEEPS: usize = 16;

/// Making a patch's columns costs as much as so many sweeps through it.
const PATCH_COST: usize = 8;

/// However fine the grid, there are no more patches than this, and none is quartered more often.
const MOST_PATCHES: usize = 100_000;
const MOST_LEVELS: usize = 20;

/// Sweeps that follow each other closely.
#[derive(Clone, Debug)]
pub struct SweepRun {
    pub ids: Range<u32>,
    /// The parts of the stock's box that the cutter may touch, and that its shank and holder may.
    pub cut: Aabb,
    pub guarded: Aabb,
    /// The least radius of those cutters, and the least at the top of the stock.
    reach: f64,
    width: f64,
    /// The least radius of the shanks and holders that come near and are wider than their cutters.
    guard: f64,
}

/// All that comes near the stock, in the order of the path.
pub struct SweepRuns<'a> {
    sweeps: &'a Sweeps,
    pub all: Vec<SweepRun>,
    tree: Bvh,
}

/// Why a patch is quartered.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Refinement {
    Needed,
    Lone,
    Usual,
}

/// One tile of columns, and the runs that may touch it, in order.
pub struct ColumnPatch {
    pub grid: ColumnGrid,
    pub runs: Vec<u32>,
}

impl<'a> SweepRuns<'a> {
    pub fn new(sweeps: &'a Sweeps, tolerance: f64) -> Self {
        let single = |id: u32| {
            let stroke = sweeps.stroke(id, sweeps.end())?;
            let (tool, stock) = (sweeps.tool(&stroke), &sweeps.stock);
            let cut = sweeps.of(&stroke).map_or(Aabb::EMPTY, |sweep| sweep.bounds);
            let (mut guarded, mut guard) = (Aabb::EMPTY, f64::INFINITY);
            for one in &tool.guards {
                if let Some(sweep) = one.sweep(&stroke, stock) {
                    guarded = guarded.union(sweep.bounds);
                    guard =
                        if one.radius > tool.shape.reach { guard.min(one.radius) } else { guard };
                }
            }
            let (reach, sunk) = (tool.shape.reach, stock.max.z - stroke.start.z.min(stroke.end.z));
            let is_shallow = stroke.axis == DVec3::Z && !tool.shape.is_necked && sunk > tolerance;
            let width = if is_shallow { tool.sections[0][0].radius_at(sunk) } else { reach };
            let run = SweepRun { ids: id..id + 1, cut, guarded, reach, width, guard };
            (!cut.union(guarded).is_empty()).then_some(run)
        };
        let end = sweeps.end().sweep;
        let runs_from = |first: u32| {
            let (mut runs, mut size) = (Vec::<SweepRun>::new(), 0.0);
            for next in (first..end.min(first + LONGEST_RUN)).filter_map(single) {
                match runs.last_mut() {
                    Some(run) if plan_size(run.cut.union(next.cut)) <= 2.0 * size => {
                        (run.ids.end, run.cut) = (next.ids.end, run.cut.union(next.cut));
                        (run.guarded, run.guard) =
                            (run.guarded.union(next.guarded), run.guard.min(next.guard));
                        (run.reach, run.width) =
                            (run.reach.min(next.reach), run.width.min(next.width));
                    }
                    _ => {
                        size = plan_size(next.cut);
                        runs.push(next);
                    }
                }
            }
            runs
        };
        let firsts = (0..end.div_ceil(LONGEST_RUN)).into_par_iter().map(|run| run * LONGEST_RUN);
        let all: Vec<_> = firsts.flat_map_iter(runs_from).collect();
        Self { sweeps, tree: Bvh::new(all.iter().map(SweepRun::bounds)), all }
    }

    pub fn bounds(&self) -> Aabb {
        self.all.iter().map(SweepRun::bounds).fold(Aabb::EMPTY, Aabb::union)
    }

    /// Whether a sweep before this one has passed through a point.
    pub fn is_cut_before(&self, id: u32, point: DVec3) -> bool {
        let mut near = Vec::new();
        self.tree.overlapping(&Aabb::new(point, point), |run| near.push(run));
        near.retain(|&run| self.all[run].ids.start < id && self.all[run].cut.contains(point));
        near.sort_unstable();
        let ids = near.into_iter().flat_map(|run| self.all[run].ids.clone()).rev();
        let earlier = ids.filter(|&other| other < id);
        earlier
            .filter_map(|id| self.sweeps.get(id, self.sweeps.end()))
            .any(|sweep| sweep.contains(point))
    }

    /// Patches that cover a region, and whether any had to be left too coarse for its cutter. Those that nothing
    /// touches are left out unless `keeps_all`.
    pub fn patches(
        &self,
        region: &Aabb,
        side: u32,
        keeps_all: bool,
        progress: &Progress,
    ) -> Result<(Vec<ColumnPatch>, bool), Cancelled> {
        let whole = |grid: ColumnGrid| {
            let mut runs = Vec::new();
            self.tree.overlapping(&grid.area(), |run| runs.push(run as u32));
            runs.sort_unstable();
            ColumnPatch { grid, runs }
        };
        let tiles = ColumnGrid::scattered(region, side);
        let mut patches: Vec<_> = tiles.into_par_iter().map(whole).collect();
        let columns = (side as usize).pow(2);
        let (most, mut spare) = ((columns / 4).min(MOST_PATCHES), columns / 8);
        for _ in 0..MOST_LEVELS {
            progress.check()?;
            patches.retain(|patch| keeps_all || !patch.runs.is_empty());
            let needs: Vec<_> = patches.iter().map(|patch| self.need(patch)).collect();
            let (mut is_split, mut count) = (vec![false; patches.len()], patches.len());
            // Each rank is refined whole or not at all, so that like places are measured alike.
            for rank in [Refinement::Needed, Refinement::Lone, Refinement::Usual] {
                let ranked = || (0..needs.len()).filter(|&index| needs[index].0 == Some(rank));
                let cost: usize = ranked().map(|index| 3 * (PATCH_COST + needs[index].1)).sum();
                let cost = if rank == Refinement::Needed { 0 } else { cost };
                if cost <= spare && count + 3 * ranked().count() <= most {
                    (spare, count) = (spare - cost, count + 3 * ranked().count());
                    ranked().for_each(|index| is_split[index] = true);
                }
            }
            if !is_split.contains(&true) {
                break;
            }
            let pieces = |(patch, is_split): (ColumnPatch, bool)| {
                if is_split { self.quarters(&patch) } else { vec![patch] }
            };
            patches = patches.into_par_iter().zip(is_split).flat_map_iter(pieces).collect();
        }
        let is_coarse = patches.iter().any(|patch| self.need(patch).0 == Some(Refinement::Needed));
        Ok((patches, is_coarse))
    }

    /// Why a patch should be quartered, and how many sweeps may cut it.
    fn need(&self, patch: &ColumnPatch) -> (Option<Refinement>, usize) {
        let (area, cell) = (patch.grid.area(), patch.grid.cell());
        let ([mut reach, mut width, mut guard], mut count) = ([f64::INFINITY; 3], 0);
        for run in patch.runs.iter().map(|&run| &self.all[run as usize]) {
            if run.cut.overlaps(&area) {
                (reach, width) = (reach.min(run.reach), width.min(run.width));
                count += run.ids.len();
            } else {
                guard = guard.min(run.guard);
            }
        }
        let ranks = [
            (Refinement::Needed, cell > reach.min(guard) / LEAST_COLUMNS),
            (Refinement::Lone, count <= FEW_SWEEPS && cell > width / LONE_COLUMNS),
            (Refinement::Usual, cell > reach / USUAL_COLUMNS),
        ];
        (ranks.into_iter().find(|(_, applies)| *applies).map(|(rank, _)| rank), count)
    }

    fn quarters(&self, patch: &ColumnPatch) -> Vec<ColumnPatch> {
        let quarter = |grid: ColumnGrid| {
            let area = grid.area();
            let (centre, radius) = (
                area.min.truncate().midpoint(area.max.truncate()),
                0.75 * TILE as f64 * grid.cell(),
            );
            let is_near =
                |sweep: Sweep| sweep.bounds.overlaps(&area) && sweep.is_near(centre, radius);
            let touches = |&run: &u32| {
                let SweepRun { ids, cut, guarded, .. } = &self.all[run as usize];
                let mut sweeps =
                    ids.clone().filter_map(|id| self.sweeps.get(id, self.sweeps.end()));
                guarded.overlaps(&area) || (cut.overlaps(&area) && sweeps.any(is_near))
            };
            ColumnPatch { runs: patch.runs.iter().copied().filter(touches).collect(), grid }
        };
        patch.grid.quarters().map(quarter).collect()
    }
}

impl SweepRun {
    fn bounds(&self) -> Aabb {
        self.cut.union(self.guarded)
    }
}

fn plan_size(bounds: Aabb) -> f64 {
    if bounds.is_empty() { 0.0 } else { bounds.size().truncate().length() }
}
