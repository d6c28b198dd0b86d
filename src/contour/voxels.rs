//! Which voxels of a series a structure holds: those whose centres are inside it.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::plan::{PlanBox, median};
use super::{Closure, Contour, EmptySection, Stack, Structure};
use crate::imaging::{ImageSeries, PixelGrid, PixelRun, fill, outlines_of_runs};
use crate::math::{Aabb, tolerance};
use crate::text::limits;

/// Contours that are not on the slices are first filled on a grid that is this many times finer than the pictures'.
const FINER: f64 = 16.0;

/// Where a contour lies among the slices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlicePlace {
    On(usize),
    /// Before the first or after the last.
    Beyond,
    /// Between two, or across several.
    Astray,
}

/// The voxels of one structure.
#[derive(Default)]
pub struct Voxels {
    /// In order of rows and columns. A slice with none is left out.
    pub slices: BTreeMap<usize, Vec<PixelRun>>,
}

impl Contour {
    /// Whether it is a loop or a line that meets itself, with enough nodes to enclose something.
    pub fn has_area(&self) -> bool {
        let meets_itself =
            self.closure != Closure::Points && self.nodes.first() == self.nodes.last();
        self.nodes.len() > 2 && (self.is_loop() || meets_itself)
    }

    pub fn place_among(&self, series: &ImageSeries) -> SlicePlace {
        let first = self.nodes.first().and_then(|&node| series.slice_at(node));
        let rise = |grid: &PixelGrid, node: &DVec3| (node - grid.origin).dot(series.normal);
        let [lowest, highest] = [0, series.grids.len() - 1].map(|end| &series.grids[end]);
        match first {
            Some(slice) if self.nodes.iter().all(|&node| series.slice_at(node) == first) => {
                SlicePlace::On(slice)
            }
            _ if self.nodes.iter().all(|node| rise(lowest, node) < 0.0) => SlicePlace::Beyond,
            _ if self.nodes.iter().all(|node| rise(highest, node) > 0.0) => SlicePlace::Beyond,
            _ => SlicePlace::Astray,
        }
    }
}

impl Voxels {
    /// The stack must be in the series' coordinates. If any loop is astray, each stands for a slab round its own plane.
    pub fn of(stack: &Stack, structure: &Structure, series: &ImageSeries) -> Self {
        let mut on_slices = BTreeMap::<_, Vec<_>>::new();
        for contour in structure.contours.iter().filter(|contour| contour.has_area()) {
            match contour.place_among(series) {
                SlicePlace::On(slice) => on_slices.entry(slice).or_default().push(contour),
                SlicePlace::Beyond => {}
                SlicePlace::Astray => {
                    return Self::resampled(stack, structure, series).unwrap_or_default();
                }
            }
        }
        Self::gathered(
            on_slices
                .into_par_iter()
                .map(|(slice, loops)| (slice, filled(&series.grids[slice], &loops))),
        )
    }

    fn gathered(slices: impl ParallelIterator<Item = (usize, Vec<PixelRun>)>) -> Self {
        Self { slices: slices.filter(|(_, runs)| !runs.is_empty()).collect() }
    }

    fn resampled(stack: &Stack, structure: &Structure, series: &ImageSeries) -> Option<Self> {
        let mut loops: Vec<_> =
            structure.contours.iter().filter(|contour| contour.has_area()).collect();
        let normal = loops.iter().max_by_key(|contour| contour.nodes.len())?.normal()?;
        let nodes = || loops.iter().flat_map(|contour| contour.nodes.iter().copied());
        let (bounds, pixel) =
            (Aabb::from_points(nodes()), series.grids[0].pixel_size().min_element());
        let (across, down) = normal.any_orthonormal_pair();
        let plan = PlanBox::round(nodes().map(|node| DVec2::new(node.dot(across), node.dot(down))));
        let step = (pixel / FINER).max(plan.size().max_element() / limits::IMAGE_SIDE as f64);
        let origin = plan.min.x * across + plan.min.y * down;
        let fine = PixelGrid {
            origin,
            across: step * across,
            down: step * down,
            size: (plan.size() / step).as_uvec2() + 2,
        };

        let height = |contour: &Contour| contour.nodes[0].dot(normal);
        loops.sort_by(|a, b| height(a).total_cmp(&height(b)));
        let levels = loops.chunk_by(|a, b| height(b) - height(a) <= tolerance::SAME_VOXEL * pixel);
        let levels: Vec<_> = levels.map(|loops| (height(loops[0]), filled(&fine, loops))).collect();
        let own = median(levels.windows(2).map(|pair| pair[1].0 - pair[0].0));
        let is_sparse = structure.empty_section != EmptySection::Absent;
        let reach = own.filter(|_| is_sparse).or(stack.spacing).or(own).or(series.spacing())? / 2.0;
        let holds = |point: DVec3| {
            let rise = point.dot(normal);
            let next = levels.partition_point(|level| level.0 < rise);
            let beside = levels[next.saturating_sub(1)..levels.len().min(next + 1)].iter();
            let nearest = beside.min_by(|a, b| (a.0 - rise).abs().total_cmp(&(b.0 - rise).abs()));
            let at = fine.pixel(point).round();
            nearest
                .filter(|level| (level.0 - rise).abs() <= reach && at.min_element() >= 0.0)
                .is_some_and(|(_, runs)| {
                    let (column, row) = (at.x as u32, at.y as u32);
                    let run =
                        runs.get(runs.partition_point(|run| (run.0, run.1.end) <= (row, column)));
                    run.is_some_and(|run| run.0 == row && run.1.contains(&column))
                })
        };
        let corners = bounds.grown(reach).corners();
        Some(Self::gathered(series.grids.par_iter().enumerate().map(|(slice, grid)| {
            let is_reached = [1.0, -1.0]
                .map(|side| corners.iter().any(|&corner| side * grid.height(corner) >= 0.0));
            let covered = PlanBox::round(corners.map(|corner| grid.pixel(corner)));
            let (first, end) =
                (covered.min.as_uvec2(), (covered.max + 1.0).as_uvec2().min(grid.size));
            let mut runs: Vec<PixelRun> = Vec::new();
            for row in (first.y..end.y).filter(|_| is_reached == [true; 2]) {
                for column in (first.x..end.x)
                    .filter(|&column| holds(grid.point(DVec2::new(column.into(), row.into()))))
                {
                    match runs.last_mut().filter(|last| (last.0, last.1.end) == (row, column)) {
                        Some(last) => last.1.end += 1,
                        None => runs.push((row, column..column + 1)),
                    }
                }
            }
            (slice, runs)
        })))
    }

    pub fn count(&self) -> usize {
        self.slices.values().flatten().map(|run| run.1.len()).sum()
    }

    /// Loops on the slices that hold just these voxels.
    pub fn contours(&self, series: &ImageSeries) -> Vec<Contour> {
        let of_slice = |(&slice, runs): (&usize, &Vec<PixelRun>)| {
            let placed = move |pixels: Vec<DVec2>| {
                pixels.into_iter().map(|pixel| series.grids[slice].point(pixel)).collect()
            };
            outlines_of_runs(runs)
                .into_iter()
                .map(move |pixels| Contour::new(Closure::Closed, placed(pixels)))
        };
        self.slices.iter().flat_map(of_slice).collect()
    }
}

/// A loop that a file repeats counts once, as it does in stitching.
fn filled(grid: &PixelGrid, loops: &[&Contour]) -> Vec<PixelRun> {
    let is_new = |&(index, contour): &(usize, &&Contour)| !loops[..index].contains(contour);
    let pixels = |(_, contour): (usize, &&Contour)| {
        contour.nodes.iter().map(|&node| grid.pixel(node)).collect()
    };
    let (loops, mut runs): (Vec<_>, _) =
        (loops.iter().enumerate().filter(is_new).map(pixels).collect(), Vec::new());
    fill(grid.size, &loops, |row, columns| runs.push((row, columns)));
    runs
}
