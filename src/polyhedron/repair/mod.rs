//! Making a sound polyhedron of polygons from a file: cracks are closed, spare faces dropped, and every face is wound
//! with its neighbours and outward. What cannot be mended is counted, so that it can be reported.

mod shells;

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
    /// Parts that have shells which fill the same space.
    pub overlapping_parts: usize,
}

impl AddAssign for MeshRepairs {
    fn add_assign(&mut self, other: Self) {
        self.welded_points += other.welded_points;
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
        let dropped = "faces that repeat another or have no area were dropped:";
        tell(codes::MESH_CLEANED, Note, dropped, self.dropped_faces, "face");
        let backs = "every face is stored for both of its sides; the backs were dropped:";
        tell(codes::TWO_SIDED, Note, backs, self.back_faces, "face");
        let turned = "the winding was inconsistent or inward; it was turned on";
        tell(codes::FACES_REVERSED, Warning, turned, self.turned_faces, "face");
        let parted = "the mesh is non-manifold; it was parted along";
        tell(codes::NON_MANIFOLD, Warning, parted, self.branching_edges, "edge");
        let cut = "the surface has only one side; it was cut along";
        tell(codes::NON_MANIFOLD, Warning, cut, self.twisted_edges, "edge");
        let flat = "faces lie back to back, and enclose no volume, in";
        tell(codes::DOUBTFUL_VOLUME, Warning, flat, self.flat_shells, "closed shell");
        let twice = "shells overlap, so volumes count what they share twice, in";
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

pub fn repair(mut list: FaceList, creases: Creases) -> (Polyhedron, MeshRepairs) {
    let mut repairs = MeshRepairs::default();
    let reach = tolerance::WELD * Aabb::from_points(list.points.iter().copied()).diagonal();
    if let Some(fronts) = without_back_faces(&list) {
        (repairs.back_faces, list) = (fronts.face_count(), fronts);
    }
    let mut sorted = sorted_sides(&list);
    let faces = list.face_count();
    if edges(&sorted).any(|edge| edge.len() != 2) {
        let numbers = weld(&list, &sorted, reach);
        repairs.welded_points =
            numbers.iter().zip(0..).filter(|(number, old)| *number != old).count();
        list = without_spare_faces(&list, &numbers);
        sorted = sorted_sides(&list);
    }
    let mut turned = wind_alike(&list, &sorted);
    let shells = Shells::new(&list, &sorted, &turned);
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
    let mut polyhedron = Polyhedron::from_faces(&list, creases);
    if absorb_needles(&mut polyhedron, reach) {
        polyhedron.classify_edges(creases);
    }
    repairs.dropped_faces = faces - polyhedron.faces().count();
    (polyhedron, repairs)
}

/// One face of each pair, if every face has a twin on the same points that is wound the other way. Programs that draw
/// only the fronts of faces export such meshes, which enclose nothing as they stand.
fn without_back_faces(list: &FaceList) -> Option<FaceList> {
    // Adding zero makes -0 and 0 one place.
    let place = |corner: &u32| (list.points[*corner as usize] + 0.0).to_array().map(f64::to_bits);
    let key = |corners: &[u32], is_reversed: bool| {
        let mut places: SmallVec<[_; 4]> = corners.iter().map(place).collect();
        if is_reversed {
            places.reverse();
        }
        let least = (0..places.len()).min_by_key(|&index| places[index]).unwrap_or(0);
        places.rotate_left(least);
        places
    };
    // Nearly every mesh is let off by its first face.
    let first = list.faces().next()?.0;
    let (start, back) = (first.first().map(place)?, key(first, true));
    let mut near = list
        .faces()
        .skip(1)
        .filter(|(corners, _)| corners.iter().any(|corner| place(corner) == start));
    near.find(|(corners, _)| key(corners, false) == back)?;

    let (mut fronts, mut awaited) = (FaceList::new(list.points.clone()), FxHashSet::default());
    for (corners, surface) in list.faces() {
        if !awaited.remove(&key(corners, false)) {
            awaited.insert(key(corners, true));
            fronts.push(corners.iter().copied(), surface);
        }
    }
    (2 * fronts.face_count() == list.face_count()).then_some(fronts)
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
    let rims = edges(sorted).filter(|edge| edge.len() == 1);
    let mut loose: Vec<u32> =
        rims.flat_map(|edge| [(edge[0].points >> 32) as u32, edge[0].points as u32]).collect();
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
fn absorb_needles(polyhedron: &mut Polyhedron, reach: f64) -> bool {
    let mut changed = false;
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
            changed |= polyhedron.join_faces(edge).is_ok();
        }
    }
    changed
}
