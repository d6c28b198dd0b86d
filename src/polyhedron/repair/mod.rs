//! Making a sound polyhedron of polygons from a file: cracks are closed, spare faces dropped, every face is wound
//! with its neighbours and outward, and shells that overlap are united. What cannot be mended is counted, so that it can
//! be reported.

mod backs;
mod shells;
mod t_junctions;
#[cfg(test)]
mod tests;
mod union;

use std::ops::AddAssign;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::build::{edge_key, polygon_sides};
use super::{Creases, FaceList, Polyhedron, Side, codes};
use crate::math::{Aabb, Bvh, DisjointSets, tolerance};
use crate::text::Severity::{Note, Warning};
use crate::text::{Code, Diagnostic, counted};
use shells::Shells;

/// A face takes in needles only while it has no more sides than this, since each join walks its perimeter.
const MOST_ABSORBING_SIDES: usize = 32;

/// What was mended, and what was not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MeshRepairs {
    pub welded_points: usize,
    /// Corners that lay part way along a side of another face.
    pub t_junctions: usize,
    /// Faces that had no area or repeated another.
    pub dropped_faces: usize,
    pub turned_faces: usize,
    /// Faces that were the backs of others, in a mesh that stored both sides of every face.
    pub back_faces: usize,
    /// Edges of three or more faces.
    pub branching_edges: usize,
    /// Edges whose two faces cannot be wound alike, as on a Möbius band.
    pub twisted_edges: usize,
    /// Edges of one face.
    pub rim_edges: usize,
    /// Closed shells with no volume.
    pub flat_shells: usize,
    /// Shells that filled the same space as others, and were united with them.
    pub united_shells: usize,
    /// Parts that have such shells still.
    pub overlapping_parts: usize,
}

impl AddAssign for MeshRepairs {
    fn add_assign(&mut self, other: Self) {
        self.welded_points += other.welded_points;
        self.t_junctions += other.t_junctions;
        self.united_shells += other.united_shells;
        self.dropped_faces += other.dropped_faces;
        self.turned_faces += other.turned_faces;
        self.branching_edges += other.branching_edges;
        self.twisted_edges += other.twisted_edges;
        self.rim_edges += other.rim_edges;
        self.back_faces += other.back_faces;
        self.flat_shells += other.flat_shells;
        self.overlapping_parts += other.overlapping_parts;
    }
}

impl MeshRepairs {
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        let mut tell = |code: Code, severity, what: &str, count: usize, noun: &str| {
            if count > 0 {
                found.push(code.at_level(severity, format!("{what} {}", counted(count, noun))));
            }
        };
        tell(
            codes::MESH_CLEANED,
            Note,
            "cracks were closed by merging",
            self.welded_points,
            "point",
        );
        tell(codes::MESH_CLEANED, Note, "cracks were closed at", self.t_junctions, "T-junction");
        let united = "shells overlap, and were united into one solid:";
        tell(codes::SHELLS_UNITED, Note, united, self.united_shells, "shell");
        let dropped = "faces that repeat another or have no area were dropped:";
        tell(codes::MESH_CLEANED, Note, dropped, self.dropped_faces, "face");
        let backs = "faces are stored for both of their sides; the backs were dropped:";
        tell(codes::TWO_SIDED, Note, backs, self.back_faces, "face");
        let turned = "the winding was inconsistent or inward; it was turned on";
        tell(codes::FACES_REVERSED, Warning, turned, self.turned_faces, "face");
        let parted = "the mesh is non-manifold; it was parted along";
        tell(codes::NON_MANIFOLD, Warning, parted, self.branching_edges, "edge");
        let cut = "the surface has only one side; it was cut along";
        tell(codes::NON_MANIFOLD, Warning, cut, self.twisted_edges, "edge");
        let flat = "faces lie back to back, and enclose no volume, in";
        tell(codes::DOUBTFUL_VOLUME, Warning, flat, self.flat_shells, "closed shell");
        let twice =
            "shells overlap and could not be united, so volumes count what they share twice, in";
        tell(codes::DOUBTFUL_VOLUME, Warning, twice, self.overlapping_parts, "part");
        tell(codes::OPEN_SURFACE, Note, "the surface is open along", self.rim_edges, "edge");
        found
    }
}

/// One side of one polygon. Sorting brings the sides of an edge together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FaceSide {
    /// Its [`edge_key`].
    points: u64,
    face: u32,
    rising: bool,
}

impl FaceSide {
    /// The lower point, and the higher.
    fn ends(&self) -> [u32; 2] {
        [(self.points >> 32) as u32, self.points as u32]
    }
}

fn sorted_sides(list: &FaceList) -> Vec<FaceSide> {
    let mut sides = Vec::with_capacity(3 * list.face_count());
    for ((corners, _), face) in list.faces().zip(0..) {
        let side = |(from, to)| FaceSide { points: edge_key((from, to)), face, rising: from < to };
        sides.extend(polygon_sides(corners).map(side));
    }
    sides.par_sort_unstable();
    sides
}

fn edges(sides: &[FaceSide]) -> impl Iterator<Item = &[FaceSide]> {
    sides.chunk_by(|a, b| a.points == b.points)
}

/// The sides that are alone on their edges.
fn rims(sides: &[FaceSide]) -> impl Iterator<Item = &FaceSide> {
    edges(sides).filter(|edge| edge.len() == 1).flatten()
}

pub fn repair(list: FaceList, creases: Creases) -> (Polyhedron, MeshRepairs) {
    let mut repairs = MeshRepairs::default();
    let size = Aabb::from_points(list.points.iter().copied()).diagonal();
    let list = match backs::first_face_has_back(&list).then(|| backs::dropped(&list)).flatten() {
        Some(fronts) => {
            repairs.back_faces = list.face_count() - fronts.face_count();
            fronts
        }
        None => list,
    };
    let polyhedron = mend(list, size, creases, &mut repairs);
    if repairs.overlapping_parts > 0
        && let Some((list, count)) = union::united(&polyhedron)
    {
        (repairs.united_shells, repairs.overlapping_parts) = (count, 0);
        return (build(&list, size, creases), repairs);
    }
    (polyhedron, repairs)
}

/// `size` is the diagonal of the mesh.
fn mend(mut list: FaceList, size: f64, creases: Creases, repairs: &mut MeshRepairs) -> Polyhedron {
    let reach = tolerance::WELD * size;
    let mut sorted = sorted_sides(&list);
    let faces = list.face_count();
    if edges(&sorted).any(|edge| edge.len() != 2) {
        let numbers = weld(&list, &sorted, reach);
        repairs.welded_points =
            numbers.iter().zip(0..).filter(|(number, old)| *number != old).count();
        list = without_spare_faces(&list, &numbers);
        sorted = sorted_sides(&list);
        if let Some((closed, count)) = t_junctions::closed(&list, &sorted, size) {
            let sides = sorted_sides(&closed);
            // A corner may also just happen to touch the rim of another sheet.
            if rims(&sides).count() < rims(&sorted).count() {
                (list, sorted, repairs.t_junctions) = (closed, sides, count);
            }
        }
    }
    let mut turned = wind_alike(&list, &sorted);
    let shells = Shells::new(&list, &sorted, &turned);
    if repairs.back_faces == 0
        && shells.may_be_two_sided()
        && let Some(fronts) = backs::dropped(&list)
    {
        repairs.back_faces = list.face_count() - fronts.face_count();
        return mend(fronts, size, creases, repairs);
    }
    shells.wind_outward(&mut turned);
    repairs.flat_shells = shells.flat_count();
    repairs.overlapping_parts = usize::from(shells.overlap(&turned));
    drop(shells);
    for edge in edges(&sorted) {
        match edge {
            [_] => repairs.rim_edges += 1,
            [a, b] => {
                repairs.twisted_edges += usize::from(is_rising(a, &turned) == is_rising(b, &turned))
            }
            _ => repairs.branching_edges += 1,
        }
    }
    drop(sorted);
    repairs.turned_faces = turned.iter().filter(|&&turned| turned).count();
    if repairs.turned_faces > 0 {
        list = with_faces_turned(&list, &turned);
    }
    let polyhedron = build(&list, size, creases);
    repairs.dropped_faces = faces - polyhedron.faces().count();
    polyhedron
}

fn build(list: &FaceList, size: f64, creases: Creases) -> Polyhedron {
    // The edges are found once the needles have gone.
    let mut polyhedron = Polyhedron::from_faces(list, Creases::BySurface);
    absorb_needles(&mut polyhedron, tolerance::WELD * size);
    polyhedron.classify_edges(creases);
    polyhedron
}

fn with_faces_turned(list: &FaceList, turned: &[bool]) -> FaceList {
    let mut wound = FaceList::new(list.points.clone());
    for ((corners, surface), &is_turned) in list.faces().zip(turned) {
        if is_turned {
            wound.push(corners.iter().rev().copied(), surface);
        } else {
            wound.push(corners.iter().copied(), surface);
        }
    }
    wound
}

fn is_rising(side: &FaceSide, turned: &[bool]) -> bool {
    side.rising != turned[side.face as usize]
}

/// A new number for each point. Only points on rims are merged, so that sound solids that touch stay apart.
fn weld(list: &FaceList, sorted: &[FaceSide], reach: f64) -> Vec<u32> {
    let mut loose: Vec<u32> = rims(sorted).flat_map(FaceSide::ends).collect();
    loose.sort_unstable();
    loose.dedup();
    let place = |point: u32| Aabb::from_points([list.points[point as usize]]);
    let tree = Bvh::new(loose.iter().map(|&point| place(point)));
    let mut numbers: Vec<u32> = (0..list.points.len() as u32).collect();
    for &point in &loose {
        if numbers[point as usize] == point {
            tree.overlapping(&place(point).grown(reach), |near| {
                let number = &mut numbers[loose[near] as usize];
                *number = point.min(*number);
            });
        }
    }
    numbers
}

/// Renumbers the corners, and drops faces that have shrunk to a line or that repeat another, wound the same way.
fn without_spare_faces(list: &FaceList, numbers: &[u32]) -> FaceList {
    let mut kept = FaceList::new(list.points.clone());
    let mut seen = FxHashSet::default();
    for (corners, surface) in list.faces() {
        let mut corners: SmallVec<[u32; 4]> =
            corners.iter().map(|&corner| numbers[corner as usize]).collect();
        corners.dedup();
        if corners.len() > 1 && corners.first() == corners.last() {
            corners.pop();
        }
        let mut key = corners.clone();
        key.rotate_left((0..corners.len()).min_by_key(|&index| corners[index]).unwrap_or(0));
        if corners.len() >= 3 && seen.insert(key) {
            kept.push(corners, surface);
        }
    }
    kept
}

/// Which faces to turn so that neighbours agree, turning the fewer of each patch.
fn wind_alike(list: &FaceList, sorted: &[FaceSide]) -> Vec<bool> {
    let count = list.face_count();
    let pairs = || {
        edges(sorted)
            .filter_map(|edge| <[FaceSide; 2]>::try_from(edge).ok())
            .filter(|[a, b]| a.face != b.face)
    };
    if pairs().all(|[a, b]| a.rising != b.rising) {
        return vec![false; count];
    }
    // Member 2f is face f as it stands and 2f + 1 is the face turned; a set is one way to wind a whole patch.
    let mut windings = DisjointSets::new(2 * count);
    for [a, b] in pairs() {
        let (first, second) =
            (2 * a.face as usize, 2 * b.face as usize + usize::from(a.rising == b.rising));
        if windings.find(first) != windings.find(second ^ 1) {
            windings.join(first, second);
            windings.join(first ^ 1, second ^ 1);
        }
    }
    let mut votes = vec![0u32; 2 * count];
    (0..count).for_each(|face| votes[windings.find(2 * face)] += 1);
    let mut standing = |member| (votes[windings.find(member)], windings.find(member));
    (0..count).map(|face| standing(2 * face + 1) > standing(2 * face)).collect()
}

/// Joins each triangle of no width to the face across its long side. Its normal is only noise, and would make false
/// creases or hide real ones.
fn absorb_needles(polyhedron: &mut Polyhedron, reach: f64) {
    for face in polyhedron.faces().collect::<Vec<_>>() {
        if !polyhedron.has_face(face) || polyhedron.face_sides(face).take(4).count() != 3 {
            continue;
        }
        let length = |side: Side| polyhedron.edge_length(side.edge());
        let Some(longest) =
            polyhedron.face_sides(face).max_by(|&a, &b| length(a).total_cmp(&length(b)))
        else {
            continue;
        };
        let is_small = |other| polyhedron.face_sides(other).nth(MOST_ABSORBING_SIDES).is_none();
        let width = reach.min(tolerance::SEAM_ANGLE * length(longest));
        if 2.0 * polyhedron.face_area(face) <= width * length(longest)
            && polyhedron.face_of(longest.opposite()).is_some_and(is_small)
        {
            // A join keeps the face on the edge's left, and that must be the one that has a place in the picture.
            let edge = longest.edge();
            if polyhedron.edge_faces(edge)[0] == Some(face) {
                polyhedron.invert(edge);
            }
            _ = polyhedron.join_faces(edge);
        }
    }
}
