//! The surface of a contour map: one height at each point of the plan.
//!
//! All the lines go into one constrained Delaunay triangulation. That alone leaves terraces wherever a triangle has all
//! its corners on one level, so every chord between nodes of a level is split. Along a spur or a valley the new points
//! slope evenly to the next level; on a summit or in a hollow they carry on the slope that surrounds it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem::take;
use std::sync::Arc;

use glam::{DVec2, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};
use spade::Triangulation;
use spade::handles::{DirectedEdgeHandle, FaceHandle};

use super::levels::LevelFrame;
use super::plan::{Segments, median};
use super::{Cap, Level, StitchSettings, StructureKind, SurfaceForm, delaunay};
use crate::math::DisjointSets;
use crate::polyhedron::{FaceList, SurfaceId};

/// If this fraction of the loops cross other levels in plan, or of the triangles skip a level, the stack is of a body.
const OVERHANGING: f64 = 0.4;

/// The cosine of the angle beyond which a triangle on the rim is a sliver.
const SLIVER: f64 = -0.995;

/// The same for an angle at the end of a line, which is where the map's true edge runs.
const SLIVER_AT_END: f64 = -0.5;

/// How deep plateaus may lie within plateaus, as in a crater, and still be given a slope.
const NESTED_PLATEAUS: usize = 4;

pub struct Terrain {
    pub faces: FaceList,
    /// How many nodes and edges were left out because others were in their way.
    pub clashes: usize,
}

#[derive(Clone, Copy)]
struct Site {
    level: usize,
    /// The number of its loop or line in the whole map.
    outline: usize,
    is_on_loop: bool,
    is_end: bool,
}

/// Side `n` runs from corner `n` to the next.
struct TerrainTriangle {
    corners: [u32; 3],
    neighbours: [Option<usize>; 3],
    is_contour: [bool; 3],
    is_kept: bool,
}

#[derive(Default)]
struct TerrainBuilder {
    /// The first node at each place in plan, in space. The next three lists run beside this.
    points: Vec<DVec3>,
    plans: Vec<DVec2>,
    heights: Vec<f64>,
    sites: Vec<Site>,
    edges: Vec<[u32; 2]>,
    facets: Vec<TerrainTriangle>,
    /// For each loop or line, whether it touches or crosses another.
    is_crossed: Vec<bool>,
    /// How many nodes lie over a node of another level.
    covered: usize,
    /// How many edges were left out because they cross others.
    conflicts: usize,
}

type Chord = [u32; 2];

/// Whether contours are probably those of a map, given how many of them are open lines.
pub fn is_likely_map(subject: StructureKind, open: usize, count: usize) -> bool {
    subject == StructureKind::Map || (subject == StructureKind::Either && 10 * open > count)
}

/// The surface, if the levels are those of a map.
pub fn cover(
    levels: &[Arc<Level>],
    frame: &LevelFrame,
    subject: StructureKind,
    settings: &StitchSettings,
) -> Option<Terrain> {
    let outlines = || levels.iter().flat_map(|level| &level.loops);
    let (count, open) = (outlines().count(), outlines().filter(|outline| !outline.closed).count());
    let is_certain = settings.form == SurfaceForm::Terrain;
    let is_likely = is_likely_map(subject, open, count) && levels.len() > 1;
    if !(is_certain || (settings.form == SurfaceForm::Auto && is_likely)) {
        return None;
    }
    let mut map = TerrainBuilder::gather(levels);
    map.triangulate()?;
    map.peel_slivers();
    // Cliffs make the lines of a true map touch, so one that says it is a map and has open lines is believed.
    let is_believed =
        subject == StructureKind::Map && open > 0 && 4 * map.covered < map.edges.len();
    if map.facets.is_empty() || (map.overhangs() && !is_believed && !is_certain) {
        return None;
    }
    Some(map.surface(levels, frame, settings.caps))
}

fn chord(a: u32, b: u32) -> Chord {
    [a.min(b), a.max(b)]
}

impl TerrainTriangle {
    /// The ends of a side, and the corner opposite.
    fn seen_from(&self, side: usize) -> [u32; 3] {
        [0, 1, 2].map(|step| self.corners[(side + step) % 3])
    }
}

impl TerrainBuilder {
    /// The nodes and edges of all the levels, as yet with no facets.
    fn gather(levels: &[Arc<Level>]) -> Self {
        let (mut map, mut numbers) = (Self::default(), FxHashMap::default());
        for (place, level) in levels.iter().enumerate() {
            for (index, contour) in level.loops.iter().enumerate() {
                let (outline, covered_before) = (map.is_crossed.len(), map.covered);
                let mut vertices = Vec::new();
                for at in contour.nodes.clone() {
                    let node = &level.nodes[at];
                    // Adding zero makes the two zeros one.
                    let key = (node.plan + 0.0).to_array().map(f64::to_bits);
                    let vertex = *numbers.entry(key).or_insert(map.sites.len() as u32);
                    if vertex as usize == map.sites.len() {
                        let is_end = !contour.closed
                            && (at == contour.nodes.start || at + 1 == contour.nodes.end);
                        map.sites.push(Site {
                            level: place,
                            outline,
                            is_on_loop: contour.closed,
                            is_end,
                        });
                        map.points.push(node.position);
                        map.plans.push(node.plan);
                        map.heights.push(level.height);
                    }
                    map.covered += usize::from(map.site(vertex).level != place);
                    vertices.push(vertex);
                }
                let numbered =
                    |edge: [usize; 2]| edge.map(|node| vertices[node - contour.nodes.start]);
                map.edges.extend(level.edges(index).map(numbered));
                map.is_crossed.push(map.covered > covered_before);
            }
        }
        map
    }

    fn triangulate(&mut self) -> Option<()> {
        let (mesh, conflicts) = delaunay::triangulate(&self.plans, self.edges.iter().copied())?;
        conflicts.iter().for_each(|edge| self.is_crossed[self.sites[edge[0]].outline] = true);
        self.conflicts = conflicts.len();
        let facet = |face: FaceHandle<_, _, _, _, _>| {
            let sides: [DirectedEdgeHandle<_, _, _, _>; 3] = face.adjacent_edges();
            TerrainTriangle {
                corners: sides.map(|side| side.from().index() as u32),
                // Face 0 is the outside.
                neighbours: sides.map(|side| side.rev().face().index().checked_sub(1)),
                is_contour: sides.map(|side| mesh.is_constraint_edge(side.fix().as_undirected())),
                is_kept: true,
            }
        };
        self.facets = mesh.inner_faces().map(facet).collect();
        Some(())
    }

    fn overhangs(&self) -> bool {
        let crossed = self.is_crossed.iter().filter(|&&crossed| crossed).count();
        let crossed_fraction = crossed as f64 / self.is_crossed.len() as f64;
        crossed_fraction >= OVERHANGING || self.skipping_fraction() >= OVERHANGING
    }

    /// Each face is marked with the pair of levels that its middle lies between.
    fn surface(mut self, levels: &[Arc<Level>], frame: &LevelFrame, cap: Cap) -> Terrain {
        let interval = median(levels.windows(2).map(|pair| pair[1].height - pair[0].height));
        let lines = Segments::new(self.edges.iter().map(|edge| edge.map(|end| self.plan(end))));
        let lifted = self.lift_chords(&lines, interval.unwrap_or(0.0), cap);
        let kept: Vec<_> = self.kept().map(|facet| self.facets[facet].corners).collect();
        let (mut faces, mut heights) =
            (FaceList::new(take(&mut self.points)), take(&mut self.heights));
        let is_lifted = |a, b| lifted.contains_key(&chord(a, b));
        let triangles = delaunay::split_chords(&kept, is_lifted, |a, b| {
            heights.push(lifted[&chord(a, b)]);
            faces.push_point(frame.point(self.middle([a, b]), lifted[&chord(a, b)]))
        });
        for corners in triangles {
            let height = corners.iter().map(|&corner| heights[corner as usize]).sum::<f64>() / 3.0;
            let pair = levels.partition_point(|level| level.height < height);
            faces.push(corners, SurfaceId(pair as u32));
        }
        Terrain { faces, clashes: self.conflicts + self.covered }
    }

    fn plan(&self, vertex: u32) -> DVec2 {
        self.plans[vertex as usize]
    }

    fn site(&self, vertex: u32) -> Site {
        self.sites[vertex as usize]
    }

    fn middle(&self, [a, b]: Chord) -> DVec2 {
        self.plan(a).midpoint(self.plan(b))
    }

    /// How far the middle of a chord is from any line. One that hugs its contour must stay nearly level with it.
    fn clearance(&self, lines: &Segments, chord: Chord) -> f64 {
        lines.distance(self.middle(chord)).max(f64::MIN_POSITIVE)
    }

    fn neighbour(&self, facet: usize, side: usize) -> Option<usize> {
        self.facets[facet].neighbours[side].filter(|&other| self.facets[other].is_kept)
    }

    fn kept(&self) -> impl Iterator<Item = usize> {
        (0..self.facets.len()).filter(|&facet| self.facets[facet].is_kept)
    }

    /// The sides of a facet that join nodes of one level across open ground, with their numbers.
    fn chords(&self, facet: usize) -> impl Iterator<Item = (usize, Chord)> {
        (0..3).filter_map(move |side| {
            let [a, b, _] = self.facets[facet].seen_from(side);
            let is_chord =
                !self.facets[facet].is_contour[side] && self.site(a).level == self.site(b).level;
            is_chord.then_some((side, chord(a, b)))
        })
    }

    fn skipping_fraction(&self) -> f64 {
        let span = |facet: usize| {
            let levels = self.facets[facet].corners.map(|corner| self.site(corner).level);
            levels[0].abs_diff(levels[1]).max(levels[1].abs_diff(levels[2]))
        };
        let over = |least: usize| self.kept().filter(|&facet| span(facet) > least).count() as f64;
        over(1) / over(0).max(1.0)
    }

    /// Lines stop a little short of the convex hull, and the slivers beyond them would hang there as curtains.
    fn peel_slivers(&mut self) {
        let all = (0..self.facets.len()).flat_map(|facet| [0, 1, 2].map(|side| (facet, side)));
        let mut rim: Vec<_> =
            all.filter(|&(facet, side)| self.neighbour(facet, side).is_none()).collect();
        let mut on_rim: FxHashSet<_> =
            rim.iter().map(|&(facet, side)| self.facets[facet].corners[side]).collect();
        while let Some((facet, side)) = rim.pop() {
            let [a, b, apex] = self.facets[facet].seen_from(side);
            let [to_a, to_b] =
                [a, b].map(|end| (self.plan(end) - self.plan(apex)).normalize_or_zero());
            let widest = if self.site(apex).is_end { SLIVER_AT_END } else { SLIVER };
            let is_sliver = to_a.dot(to_b) < widest;
            if is_sliver && !self.facets[facet].is_contour[side] && on_rim.insert(apex) {
                self.facets[facet].is_kept = false;
                for other in self.facets[facet].neighbours.into_iter().flatten() {
                    let facing = self.facets[other]
                        .neighbours
                        .iter()
                        .position(|&beside| beside == Some(facet));
                    rim.extend(facing.map(|side| (other, side)));
                }
            }
        }
    }

    /// The height of the middle of each chord that is to be split.
    fn lift_chords(&mut self, lines: &Segments, interval: f64, cap: Cap) -> FxHashMap<Chord, f64> {
        let mut lifted = self.slope_to_next_level(lines);
        let is_flat = |&facet: &usize| {
            let [a, b, c] = self.facets[facet].corners.map(|corner| self.site(corner).level);
            a == b && b == c && self.chords(facet).all(|(_, chord)| !lifted.contains_key(&chord))
        };
        let flat: Vec<_> = self.kept().filter(is_flat).collect();
        let mut sets = DisjointSets::new(self.facets.len());
        for &facet in &flat {
            let beside = self.chords(facet).filter_map(|(side, _)| self.neighbour(facet, side));
            beside.for_each(|other| sets.join(facet, other));
        }
        let (sea, mut plateaus): (Vec<_>, Vec<_>) =
            sets.gather(flat).into_iter().partition(|plateau| self.is_sea(plateau));
        sea.into_iter().flatten().for_each(|facet| self.facets[facet].is_kept = false);
        let profile: fn(f64) -> f64 = match cap {
            Cap::Rounded => |depth| depth * (2.0 - depth),
            Cap::Pyramid => |depth| depth,
            Cap::Flat | Cap::None => return lifted,
        };
        // A plateau within another learns its slope only once the outer one has one.
        for _ in 0..NESTED_PLATEAUS {
            plateaus.retain(|plateau| {
                let Some(slope) = self.slope_into(plateau, &lifted) else { return true };
                let chords =
                    || plateau.iter().flat_map(|&facet| self.chords(facet)).map(|entry| entry.1);
                let widest = chords().map(|chord| self.clearance(lines, chord)).fold(0.0, f64::max);
                let rise = (slope * widest / 2.0).clamp(-interval / 2.0, interval / 2.0);
                lifted.extend(chords().map(|chord| {
                    (
                        chord,
                        self.heights[chord[0] as usize]
                            + rise * profile(self.clearance(lines, chord) / widest),
                    )
                }));
                false
            });
        }
        lifted
    }

    /// Dijkstra's search along the middles of chords, from the triangles that reach another level.
    fn slope_to_next_level(&self, lines: &Segments) -> FxHashMap<Chord, f64> {
        // Positive numbers sort as their bits do.
        let entry = |distance: f64, target: u32, facet, side| {
            Reverse((distance.to_bits(), target, facet, side))
        };
        let mut waiting = BinaryHeap::new();
        for facet in self.kept() {
            for (side, chord) in self.chords(facet) {
                let apex = self.facets[facet].seen_from(side)[2];
                if self.site(apex).level != self.site(chord[0]).level {
                    waiting.push(entry(
                        self.plan(apex).distance(self.middle(chord)),
                        apex,
                        facet,
                        side,
                    ));
                }
            }
        }
        let mut lifted = FxHashMap::default();
        while let Some(Reverse((distance, target, facet, side))) = waiting.pop() {
            let ([a, b, _], distance) =
                (self.facets[facet].seen_from(side), f64::from_bits(distance));
            let current = chord(a, b);
            if lifted.contains_key(&current) {
                continue;
            }
            let [height, towards] = [a, target].map(|vertex| self.heights[vertex as usize]);
            let near = self.clearance(lines, current);
            lifted.insert(current, height + (towards - height) * near / (near + distance));
            if let Some(next) = self.neighbour(facet, side) {
                for (side, chord) in self.chords(next).filter(|entry| entry.1 != current) {
                    waiting.push(entry(
                        distance + self.middle(current).distance(self.middle(chord)),
                        target,
                        next,
                        side,
                    ));
                }
            }
        }
        lifted
    }

    /// Flat ground that reaches the rim and is bounded only by loops lies outside the coast, where nothing is known.
    fn is_sea(&self, plateau: &[usize]) -> bool {
        let mut corners = plateau.iter().flat_map(|&facet| self.facets[facet].corners);
        let reaches_rim = |&facet: &usize| {
            self.chords(facet).any(|(side, _)| self.neighbour(facet, side).is_none())
        };
        plateau.iter().any(reaches_rim) && corners.all(|corner| self.site(corner).is_on_loop)
    }

    /// The mean slope of the ground just outside a plateau, positive if it rises towards the plateau.
    fn slope_into(&self, plateau: &[usize], lifted: &FxHashMap<Chord, f64>) -> Option<f64> {
        let (mut rise, mut run) = (0.0, 0.0);
        for &facet in plateau {
            for side in (0..3).filter(|&side| self.facets[facet].is_contour[side]) {
                let Some(outside) = self.neighbour(facet, side) else { continue };
                let [a, b, _] = self.facets[facet].seen_from(side);
                let apex = self.facets[outside]
                    .corners
                    .into_iter()
                    .find(|&corner| corner != a && corner != b)?;
                let split = self
                    .chords(outside)
                    .find_map(|(_, current)| Some((self.middle(current), *lifted.get(&current)?)));
                let (place, height) =
                    split.unwrap_or((self.plan(apex), self.heights[apex as usize]));
                if height != self.heights[a as usize] {
                    rise += self.heights[a as usize] - height;
                    run += place.distance(self.middle([a, b]));
                }
            }
        }
        (run > 0.0).then(|| rise / run)
    }
}
