//! Plane clipping: intersecting a solid with a convex one, or subtracting a convex one from it, a plane at a time.
//!
//! That is nearly all that regions need, and it is many times quicker than a general mesh boolean. The solid is only a
//! list of edges, each between two faces, so a face may have any shape and any holes, and is not divided until the end.
//! A cut gives each face as many new edge ends as it took away, so the solid stays closed whatever rounding does.

use glam::DVec3;

use super::triangles::push_face;
use crate::math::{Aabb, Plane, tolerance};
use crate::polyhedron::{FaceList, SurfaceId};

/// A closed solid of any shape.
#[derive(Default)]
pub struct PlaneClipper {
    /// Those that were cut away are still here.
    points: Vec<DVec3>,
    edges: Vec<ClipEdge>,
    /// The surface of each face.
    surfaces: Vec<SurfaceId>,
}

/// The first face has it running forward round its perimeter, and the second backward.
#[derive(Clone, Copy)]
struct ClipEdge {
    ends: [u32; 2],
    faces: [u32; 2],
    /// During a subtraction, the edge of the whole solid that this one is a part of.
    whole: Option<u32>,
}

/// Where a face's perimeter passes through a cutting plane.
#[derive(Clone, Copy)]
struct Passage {
    face: u32,
    is_entry: bool,
    point: u32,
}

/// The axis that a plane is exactly perpendicular to, if any.
pub fn perpendicular_axis(plane: &Plane) -> Option<usize> {
    (0..3).find(|&axis| plane.normal.abs() == DVec3::AXES[axis])
}

impl PlaneClipper {
    /// The list must be closed.
    pub fn new(list: &FaceList) -> Self {
        let mut sides: Vec<(u64, u32)> = Vec::with_capacity(4 * list.face_count());
        for ((corners, _), face) in list.faces().zip(0..) {
            for (&from, &to) in
                corners.iter().zip(corners.iter().cycle().skip(1)).filter(|(from, to)| from != to)
            {
                sides.push((
                    u64::from(from.min(to)) << 33
                        | u64::from(from.max(to)) << 1
                        | u64::from(from > to),
                    face,
                ));
            }
        }
        sides.sort_unstable();
        let mut edges = Vec::with_capacity(sides.len() / 2);
        for shared in sides.chunk_by(|a, b| a.0 >> 1 == b.0 >> 1) {
            let ((forward, backward), key) = (shared.split_at(shared.len() / 2), shared[0].0);
            let ends = [(key >> 33) as u32, (key >> 1) as u32];
            edges.extend(forward.iter().zip(backward).map(|(a, b)| ClipEdge {
                ends,
                faces: [a.1, b.1],
                whole: None,
            }));
        }
        Self {
            points: list.points.clone(),
            edges,
            surfaces: list.faces().map(|face| face.1).collect(),
        }
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Each comes once for each of its edges.
    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        self.edges.iter().flat_map(|edge| edge.ends).map(|end| self.points[end as usize])
    }

    /// Keeps what is inside all the planes. Points within `slack` of a plane are in it.
    pub fn intersect(&mut self, planes: &[(Plane, SurfaceId)], slack: f64) {
        let edges = std::mem::take(&mut self.edges);
        self.edges = self.inside(edges, planes, slack, -slack);
    }

    /// Removes what is inside all the planes.
    pub fn subtract(&mut self, planes: &[(Plane, SurfaceId)], slack: f64) {
        let numbered = self
            .edges
            .iter()
            .zip(0..)
            .map(|(&edge, index)| ClipEdge { whole: Some(index), ..edge })
            .collect();
        // The part to go takes with it whatever lies in its planes, so that no sliver is left.
        for edge in self.inside(numbered, planes, slack, slack) {
            let ClipEdge { ends: [from, to], faces: [left, right], whole } = edge;
            match whole {
                None => self.edges.push(ClipEdge { faces: [right, left], ..edge }),
                Some(whole) => {
                    let end = std::mem::replace(&mut self.edges[whole as usize].ends[1], from);
                    self.edges.push(ClipEdge { ends: [to, end], whole: None, ..edge });
                }
            }
        }
        self.edges.retain(|edge| edge.ends[0] != edge.ends[1]);
    }

    /// The edges of the part that is no higher than `level` above any plane.
    fn inside(
        &mut self,
        mut edges: Vec<ClipEdge>,
        planes: &[(Plane, SurfaceId)],
        slack: f64,
        level: f64,
    ) -> Vec<ClipEdge> {
        let (mut passages, mut crossing) = (Vec::new(), Vec::new());
        // Planes that are far apart in the list cut away most soonest, and leave the least for the rest to look at.
        let bits = planes.len().next_power_of_two().trailing_zeros();
        let order = (0..1usize << bits)
            .map(|rank| rank.reverse_bits().checked_shr(usize::BITS - bits).unwrap_or(0));
        for &(plane, surface) in order.filter_map(|index| planes.get(index)) {
            let points = &self.points;
            let heights =
                |edge: &ClipEdge| edge.ends.map(|end| plane.distance(points[end as usize]));
            if edges.iter().all(|edge| heights(edge).iter().all(|&height| height <= slack)) {
                continue;
            } else if edges.iter().all(|edge| heights(edge).iter().all(|&height| height >= -slack))
            {
                return Vec::new();
            }
            edges.retain(|edge| {
                let [from, to] = heights(edge);
                if (from <= level) != (to <= level) {
                    crossing.push((*edge, [from, to]));
                }
                from <= level && to <= level
            });
            for (mut edge, heights) in crossing.drain(..) {
                let outer = usize::from(heights[0] <= level);
                let point = self.split(edge.ends, heights, &plane, slack);
                edge.ends[outer] = point;
                // What is left of an edge may be a point, and still marks where the whole must be divided.
                if edge.ends[0] != edge.ends[1] || edge.whole.is_some() {
                    edges.push(edge);
                }
                passages.extend([0, 1].map(|side| Passage {
                    face: edge.faces[side],
                    is_entry: side == outer,
                    point,
                }));
            }
            self.close_faces(&mut passages, &mut edges, surface);
        }
        edges
    }

    /// The point where an edge meets a plane.
    fn split(&mut self, ends: [u32; 2], heights: [f64; 2], plane: &Plane, slack: f64) -> u32 {
        if let Some(end) = (0..2).find(|&end| heights[end].abs() <= slack) {
            return ends[end];
        }
        let [from, to] = ends.map(|end| self.points[end as usize]);
        let mut point = from + heights[0] / (heights[0] - heights[1]) * (to - from);
        if let Some(axis) = perpendicular_axis(plane) {
            point[axis] = plane.offset * plane.normal[axis];
        }
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    /// Joins each place where a face's perimeter leaves to one where it comes back, in order along the cut. The new
    /// edges together bound one new face.
    fn close_faces(
        &mut self,
        passages: &mut Vec<Passage>,
        edges: &mut Vec<ClipEdge>,
        surface: SurfaceId,
    ) {
        let cap = self.surfaces.len() as u32;
        self.surfaces.push(surface);
        passages.sort_unstable_by_key(|passage| (passage.face, passage.is_entry, passage.point));
        for face in passages.chunk_by_mut(|a, b| a.face == b.face) {
            let place = |passage: &Passage| self.points[passage.point as usize];
            if face.len() > 2 {
                let axis = Aabb::from_points(face.iter().map(place)).size().max_position();
                face.sort_by(|a, b| {
                    a.is_entry.cmp(&b.is_entry).then(place(a)[axis].total_cmp(&place(b)[axis]))
                });
            }
            let (exits, entries) = face.split_at(face.len() / 2);
            let pairs = exits.iter().zip(entries).filter(|(exit, entry)| exit.point != entry.point);
            edges.extend(pairs.map(|(exit, entry)| ClipEdge {
                ends: [exit.point, entry.point],
                faces: [exit.face, cap],
                whole: None,
            }));
        }
        passages.clear();
    }

    /// The faces as convex polygons.
    pub fn faces(&self) -> FaceList {
        let (mut list, mut numbers) = (FaceList::default(), vec![u32::MAX; self.points.len()]);
        // A counting sort brings each face's sides together.
        let mut ends = vec![0; self.surfaces.len() + 1];
        self.edges.iter().flat_map(|edge| edge.faces).for_each(|face| ends[face as usize + 1] += 1);
        (1..ends.len()).for_each(|face| ends[face] += ends[face - 1]);
        let mut sides = vec![[0u32; 2]; 2 * self.edges.len()];
        for edge in &self.edges {
            let [from, to] = edge.ends.map(|end| {
                if numbers[end as usize] == u32::MAX {
                    numbers[end as usize] = list.push_point(self.points[end as usize]);
                }
                numbers[end as usize]
            });
            for (face, side) in edge.faces.into_iter().zip([[from, to], [to, from]]) {
                sides[ends[face as usize]] = side;
                ends[face as usize] += 1;
            }
        }
        let (mut start, mut corners, mut lengths) = (0, Vec::new(), Vec::new());
        for (&end, &surface) in ends.iter().zip(&self.surfaces) {
            chain(&mut sides[start..end], &mut corners, &mut lengths);
            push_face(&mut list, &corners, &lengths, surface);
            start = end;
        }
        list
    }
}

/// Links a face's sides into loops: all their corners, and how many each has. Loops of no area are left out.
fn chain(sides: &mut [[u32; 2]], corners: &mut Vec<u32>, lengths: &mut Vec<usize>) {
    const USED: u32 = u32::MAX;
    corners.clear();
    lengths.clear();
    sides.sort_unstable();
    for first in 0..sides.len() {
        let (start, mut next) =
            (corners.len(), Some(first).filter(|&first| sides[first][1] != USED));
        while let Some(side) = next {
            let to = std::mem::replace(&mut sides[side][1], USED);
            corners.push(sides[side][0]);
            let leaving = (sides.partition_point(|side| side[0] < to)..sides.len())
                .take_while(|&side| sides[side][0] == to);
            next =
                { leaving }.find(|&side| sides[side][1] != USED).filter(|_| to != corners[start]);
        }
        if corners.len() >= start + 3 {
            lengths.push(corners.len() - start)
        } else {
            corners.truncate(start)
        }
    }
}

/// The corners of the solid inside all the planes: none if it is empty, and `None` if it is unbounded.
pub fn corners_inside(planes: &[Plane]) -> Option<Vec<DVec3>> {
    let cut_down = |bounds: Aabb| {
        let mut solid = PlaneClipper::new(&FaceList::cuboid(&bounds));
        for &plane in planes {
            let slack = tolerance::CLIPPED_CORNER_NOISE
                * solid.corners().fold(0.0, |far, point| point.length().max(far));
            solid.intersect(&[(plane, SurfaceId(0))], slack);
        }
        solid.faces().points
    };
    let rough = Aabb::from_points(cut_down(
        Aabb::from_points([DVec3::ZERO]).grown(tolerance::SOLID_HORIZON),
    ));
    if rough.is_empty() {
        return Some(Vec::new());
    }
    // Corners that were cut from so large a box have lost digits, so they are found again from a close one.
    (rough.magnitude() < 0.5 * tolerance::SOLID_HORIZON)
        .then(|| cut_down(rough.grown(rough.diagonal() + tolerance::POLYTOPE_MARGIN)))
}
