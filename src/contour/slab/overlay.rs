//! A surface for any loops whatever, which cannot cross itself.
//!
//! Seen in plan, the surface covers just what lies inside one level and outside the other, once. Nodes stay on their
//! levels. Where the two outlines cross there is a vertex at mid height, joined to the uncut edges by upright walls, and
//! a chord between nodes of one level is split and its middle lifted off that level.
//!
//! The upper level is first shifted, and the result sheared back. A shear cannot make a surface cross itself, and it
//! serves twice: a slight one parts outlines that coincide, and a large one lays an oblique tube upon itself.

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};

use super::gap::{LevelGap, Patch};
use crate::contour::plan::{self, PlanBox};
use crate::contour::tree::{Tree, go_on_if};
use crate::contour::{LevelSide, delaunay};
use crate::math::DisjointSets;
use crate::text::limits;

/// The edges of some loops of one level, in plan.
pub struct OverlayOutline {
    pub edges: Vec<[u32; 2]>,
    segments: Vec<[DVec2; 2]>,
    tree: Tree<PlanBox>,
}

impl OverlayOutline {
    pub fn new(gap: &LevelGap, loops: &[usize], shift: DVec2) -> Self {
        let edges: Vec<_> = loops.iter().flat_map(|&outline| gap.edges(outline)).collect();
        let segments: Vec<_> =
            edges.iter().map(|edge| edge.map(|vertex| gap.shifted(vertex, shift))).collect();
        Self {
            tree: Tree::new(segments.iter().map(|&segment| PlanBox::round(segment))),
            edges,
            segments,
        }
    }

    /// Visits each edge with each of the other's that it crosses, and how far along each that is.
    pub fn crossings(&self, other: &Self, mut visit: impl FnMut([usize; 2], [f64; 2])) {
        let mut count = 0;
        self.tree.against(&other.tree, |ours, theirs| {
            if let Some(fractions) = plan::crossing(self.segments[ours], other.segments[theirs]) {
                visit([ours, theirs], fractions);
                count += 1;
            }
            go_on_if(count < limits::CONTOUR_CONTACTS)
        });
    }

    /// The edges that a ray meets on its way left from a point, each with the x at which it does.
    pub fn edges_left_of(&self, from: DVec2) -> Vec<(f64, [u32; 2])> {
        let mut hits = Vec::new();
        self.tree.meeting(PlanBox { min: from.with_x(f64::NEG_INFINITY), max: from }, |edge| {
            let [a, b] = self.segments[edge];
            if plan::passes_left_of([a, b], from) {
                hits.push((a.x + (b.x - a.x) * (from.y - a.y) / (b.y - a.y), self.edges[edge]));
            }
        });
        hits
    }
}

/// The surface on a sorted group of loops. There is none if the shifted outlines touch without crossing, or if the group
/// is not the whole boundary of what it covers.
pub fn overlay(gap: &LevelGap, loops: &[usize], shift: DVec2) -> Option<Patch> {
    let outlines = gap.split(loops).map(|side| OverlayOutline::new(gap, side, shift));
    let mut patch = Patch::on(loops);
    // Until the end, vertices are numbered as here, and the patch's points are in the shifted plan.
    let mut vertices: Vec<u32> = loops.iter().flat_map(|&outline| gap.vertices(outline)).collect();
    let mut points: Vec<_> = vertices.iter().map(|&vertex| gap.shifted(vertex, shift)).collect();
    let mut cuts = [Vec::new(), Vec::new()];
    outlines[0].crossings(&outlines[1], |edges, fractions| {
        let [from, to] = outlines[0].segments[edges[0]];
        points.push(from + (to - from) * fractions[0]);
        let vertex = patch.add_point(gap, points[points.len() - 1], 0.5);
        vertices.push(vertex);
        (0..2).for_each(|side| cuts[side].push((edges[side], fractions[side], vertex)));
    });

    if cuts[0].len() >= limits::CONTOUR_CONTACTS {
        return None;
    }

    let (mut pieces, mut walls) = (Vec::new(), Vec::new());
    for (outline, mut cuts) in outlines.iter().zip(cuts) {
        cuts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut cuts = cuts.into_iter().peekable();
        for (index, &[from, to]) in outline.edges.iter().enumerate() {
            let mut last = from;
            while let Some((.., vertex)) = cuts.next_if(|cut| cut.0 == index) {
                pieces.push([last, vertex]);
                walls.push([last, to, vertex]);
                last = vertex;
            }
            pieces.push([last, to]);
        }
    }
    let local = |vertex: u32| vertices.partition_point(|&other| other < vertex) as u32;
    let filled =
        delaunay::fill(&points, &pieces.iter().map(|piece| piece.map(local)).collect::<Vec<_>>())?;
    let sheet: Vec<_> = filled
        .into_iter()
        .map(|triangle| triangle.map(|corner| vertices[corner as usize]))
        .collect();

    patch.triangles =
        lift_chords(gap, &mut patch, &sheet, &pieces, |vertex| points[local(vertex) as usize]);
    patch.triangles.extend(walls);
    patch.points.iter_mut().for_each(|point| point.plan -= shift * point.fraction);
    // Triangles that are near in space should be near in the list, for the check.
    let window = PlanBox::round(points.iter().copied());
    let mut triangles = std::mem::take(&mut patch.triangles);
    triangles.sort_by_cached_key(|corners| {
        window.z_order(corners.iter().map(|&v| patch.plan(gap, v)).sum::<DVec2>() / 3.0)
    });
    Some(Patch { triangles, ..patch })
}

/// Splits the chords. In each lobe the widest chord rises to mid height and narrower ones less, which rounds it off.
fn lift_chords(
    gap: &LevelGap,
    patch: &mut Patch,
    sheet: &[[u32; 3]],
    pieces: &[[u32; 2]],
    plan: impl Fn(u32) -> DVec2,
) -> Vec<[u32; 3]> {
    let rim: FxHashSet<_> = pieces.iter().copied().collect();
    let is_inner = |a: u32, b: u32| !rim.contains(&[a, b]) && !rim.contains(&[b, a]);
    let is_chord = |a: u32, b: u32| {
        gap.node_side(a).is_some() && gap.node_side(a) == gap.node_side(b) && is_inner(a, b)
    };
    let sides = |&[a, b, c]: &[u32; 3]| [[a, b], [b, c], [c, a]];

    let (mut lobes, mut owners) = (DisjointSets::new(sheet.len()), FxHashMap::default());
    for (index, triangle) in sheet.iter().enumerate() {
        for [a, b] in sides(triangle).into_iter().filter(|&[a, b]| is_chord(a, b)) {
            lobes.join(index, *owners.entry([a.min(b), a.max(b)]).or_insert(index));
        }
    }
    let mut widths = vec![0.0f64; sheet.len()];
    for (index, triangle) in sheet.iter().enumerate() {
        for [a, b] in sides(triangle).into_iter().filter(|&[a, b]| is_inner(a, b)) {
            let lobe = lobes.find(index);
            widths[lobe] = widths[lobe].max(plan(a).distance(plan(b)));
        }
    }
    let fraction = |vertex: u32, rise: f64| {
        if gap.node_side(vertex) == Some(LevelSide::Lower) { rise } else { 1.0 - rise }
    };
    let mut split = delaunay::split_chords(sheet, is_chord, |a, b| {
        let width = widths[lobes.find(owners[&[a.min(b), a.max(b)]])];
        let rise = 0.5 * (plan(a).distance(plan(b)) / width).sqrt();
        patch.add_point(gap, plan(a).midpoint(plan(b)), fraction(a, rise))
    });
    // A loop of three nodes has no chord to lift.
    for index in 0..split.len() {
        let [a, b, c] = split[index];
        if gap.node_side(a).is_some()
            && [b, c].map(|vertex| gap.node_side(vertex)) == [gap.node_side(a); 2]
        {
            let centre = patch.add_point(gap, (plan(a) + plan(b) + plan(c)) / 3.0, 0.5);
            split[index] = [a, b, centre];
            split.extend([[b, c, centre], [c, a, centre]]);
        }
    }
    split
}
