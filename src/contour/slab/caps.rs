//! Closes loops that have no partner. Every cap has one height at each point of its plan, so none crosses itself.

use glam::DVec2;
use rustc_hash::FxHashSet;

use super::gap::{LevelGap, Patch};
use crate::contour::plan::{Segments, turn};
use crate::contour::{Cap, LevelSide, delaunay};

/// A dome has about as many vertices inside as round its rim, within these bounds.
const DOME_POINTS: [usize; 2] = [12, 200];

/// How far inside the rim a dome's first row of vertices is, as a fraction of the pitch of the others.
const FIRST_ROW: f64 = 0.3;

/// Within a stack a cap rises at most this fraction of the gap, so that caps from the two levels never meet.
const HIGHEST_CAP: f64 = 0.49;

/// The cap on a loop and the loops directly inside it, which are all of one level.
pub fn cap(gap: &LevelGap, loops: &[usize], style: Cap) -> Option<Patch> {
    let region = CapRegion::new(gap, loops);
    match style {
        Cap::None => Some(Patch::on(loops)),
        Cap::Flat => region.flat(),
        Cap::Rounded => region.dome(|depth| (depth * (2.0 - depth)).sqrt()),
        Cap::Pyramid => region.pyramid().or_else(|| region.dome(|depth| depth)),
    }
}

/// A flat cap half a spacing away, on upright walls: what a structure of one level needs to have any volume.
pub fn plate(gap: &LevelGap, loops: &[usize]) -> Option<Patch> {
    let region = CapRegion::new(gap, loops);
    let mut patch = Patch::on(loops);
    let raised: Vec<_> = region
        .points
        .iter()
        .map(|&plan| patch.add_point(gap, plan, region.fraction(1.0)))
        .collect();
    for edge in &region.edges {
        let ([a, b], [p, q]) =
            (edge.map(|end| region.vertices[end as usize]), edge.map(|end| raised[end as usize]));
        patch.triangles.extend([[a, b, q], [a, q, p]]);
    }
    let lid = delaunay::fill(&region.points, &region.edges)?;
    patch
        .triangles
        .extend(lid.iter().map(|triangle| triangle.map(|corner| raised[corner as usize])));
    Some(patch)
}

/// What a cap covers, with its nodes numbered from zero.
struct CapRegion<'a> {
    gap: &'a LevelGap,
    loops: &'a [usize],
    vertices: Vec<u32>,
    points: Vec<DVec2>,
    edges: Vec<[u32; 2]>,
}

impl<'a> CapRegion<'a> {
    fn new(gap: &'a LevelGap, loops: &'a [usize]) -> Self {
        let vertices: Vec<u32> = loops.iter().flat_map(|&outline| gap.vertices(outline)).collect();
        let local = |vertex: u32| vertices.partition_point(|&other| other < vertex) as u32;
        let edges = loops
            .iter()
            .flat_map(|&outline| gap.edges(outline))
            .map(|edge| edge.map(local))
            .collect();
        Self {
            gap,
            loops,
            points: vertices.iter().map(|&vertex| gap.node(vertex).plan).collect(),
            vertices,
            edges,
        }
    }

    /// The fraction of the gap's height at which a point lies that has this fraction of the cap's.
    fn fraction(&self, rise: f64) -> f64 {
        // Within a stack a cap stops just short of the middle, where it could touch one from the other level.
        let reach = if self.gap.is_end() {
            0.5
        } else {
            (self.gap.cap_height / self.gap.thickness()).min(HIGHEST_CAP)
        };
        if self.gap.side(self.loops[0]) == LevelSide::Lower {
            rise * reach
        } else {
            1.0 - rise * reach
        }
    }

    fn segment(&self, edge: usize) -> [DVec2; 2] {
        self.edges[edge].map(|end| self.points[end as usize])
    }

    fn flat(&self) -> Option<Patch> {
        let triangles = delaunay::fill(&self.points, &self.edges)?;
        let triangles = triangles
            .iter()
            .map(|triangle| triangle.map(|corner| self.vertices[corner as usize]))
            .collect();
        Some(Patch { triangles, ..Patch::on(self.loops) })
    }

    /// The report's cap, with its apex over the middle of the window, if the whole loop can be seen from there.
    fn pyramid(&self) -> Option<Patch> {
        let sees_all = |apex: &DVec2| {
            let turns = (0..self.edges.len())
                .map(|edge| self.segment(edge))
                .map(|[a, b]| i64::from(turn(a, b, *apex)));
            turns.sum::<i64>().unsigned_abs() as usize == self.edges.len()
        };
        let mean = self.points.iter().sum::<DVec2>() / self.points.len() as f64;
        let apex = [self.gap.window(self.loops).centre(), mean].into_iter().find(sees_all)?;
        let mut patch = Patch::on(self.loops);
        let apex = patch.add_point(self.gap, apex, self.fraction(1.0));
        patch.triangles.extend(self.gap.edges(self.loops[0]).map(|[a, b]| [a, b, apex]));
        Some(patch)
    }

    /// A cap whose rise is a `profile` of the distance from the rim, each as a fraction of the greatest.
    fn dome(&self, profile: impl Fn(f64) -> f64) -> Option<Patch> {
        let rim = Segments::new((0..self.edges.len()).map(|edge| self.segment(edge)));
        let depth = |point: DVec2| rim.distance(point);
        let mut points = [&self.points[..], &self.inner_points(&depth)].concat();
        let sheet = delaunay::fill(&points, &self.edges)?;
        let (nodes, edges) =
            (self.points.len() as u32, self.edges.iter().copied().collect::<FxHashSet<_>>());
        let is_chord = |a: u32, b: u32| a.max(b) < nodes && !edges.contains(&[a, b]);
        let mut sheet = delaunay::split_chords(&sheet, is_chord, |a, b| {
            points.push(points[a as usize].midpoint(points[b as usize]));
            points.len() as u32 - 1
        });
        if sheet.len() == 1 {
            return self.pyramid();
        }

        let mut patch = Patch::on(self.loops);
        // Points outside the rim are in no triangle, and get no number. A fraction holds the depth until the deepest is known.
        let mut numbers: Vec<_> = self.vertices.iter().copied().map(Some).collect();
        numbers.resize(points.len(), None);
        for corner in sheet.as_flattened_mut() {
            let point = points[*corner as usize];
            *corner = *numbers[*corner as usize]
                .get_or_insert_with(|| patch.add_point(self.gap, point, depth(point)));
        }
        let deepest =
            patch.points.iter().map(|point| point.fraction).fold(f64::MIN_POSITIVE, f64::max);
        patch
            .points
            .iter_mut()
            .for_each(|point| point.fraction = self.fraction(profile(point.fraction / deepest)));
        Some(Patch { triangles: sheet, ..patch })
    }

    /// A row of points just inside the rim, where a dome is steep, and a grid for the rest. Some may be outside.
    fn inner_points(&self, depth: &impl Fn(DVec2) -> f64) -> Vec<DVec2> {
        let window = self.gap.window(self.loops);
        let area: f64 = self.loops.iter().map(|&outline| self.gap.outline(outline).area).sum();
        let count = self.points.len().clamp(DOME_POINTS[0], DOME_POINTS[1]);
        let pitch = (area.abs() / count as f64).sqrt().max(window.size().max_element() / 40.0);
        let inward = if (area > 0.0) == (self.gap.side(self.loops[0]) == LevelSide::Lower) {
            1.0
        } else {
            -1.0
        };

        let (mut inner, mut taken) = (Vec::new(), FxHashSet::default());
        for [from, to] in (0..self.edges.len()).map(|edge| self.segment(edge)) {
            let parts = (2.0 * from.distance(to) / pitch).ceil();
            let inset = (to - from).perp().normalize_or_zero() * inward * FIRST_ROW * pitch;
            for point in
                (0..parts as usize).map(|part| from.lerp(to, (part as f64 + 0.5) / parts) + inset)
            {
                let cell = ((point - window.min) / (FIRST_ROW * pitch)).floor().as_ivec2();
                if !taken.contains(&cell) && depth(point) > 0.9 * FIRST_ROW * pitch {
                    taken.insert(cell);
                    inner.push(point);
                }
            }
        }
        let reach = (window.size() / pitch * 0.6).ceil().as_ivec2();
        for row in -reach.y..=reach.y {
            let across =
                (-reach.x..=reach.x).map(|column| f64::from(column) + f64::from(row & 1) / 2.0);
            let grid = across.map(|across| {
                window.centre() + DVec2::new(across, f64::from(row) * 0.75f64.sqrt()) * pitch
            });
            inner.extend(grid.filter(|&point| depth(point) > 0.75 * pitch));
        }
        inner
    }
}
