//! Faces that are stored once for each of their sides. Programs that draw only the fronts of faces export such meshes,
//! which enclose nothing as they stand.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::math::DisjointSets;
use crate::polyhedron::FaceList;

/// Adding zero makes -0 and 0 one place.
fn place(list: &FaceList, corner: u32) -> [u64; 3] {
    (list.points[corner as usize] + 0.0).to_array().map(f64::to_bits)
}

/// The same for all faces with these corners in this order, wherever they start.
fn key<T: Copy + Ord>(corners: impl Iterator<Item = T>) -> SmallVec<[T; 4]> {
    let mut corners: SmallVec<[T; 4]> = corners.collect();
    let least = (0..corners.len()).min_by_key(|&index| corners[index]).unwrap_or(0);
    corners.rotate_left(least);
    corners
}

/// A quick sign of a two-sided mesh.
pub fn first_face_has_back(list: &FaceList) -> bool {
    let Some((first @ [start, ..], _)) = list.faces().next() else { return false };
    let (start, back) =
        (place(list, *start), key(first.iter().rev().map(|&corner| place(list, corner))));
    list.faces().skip(1).any(|(corners, _)| {
        let places = corners.iter().map(|&corner| place(list, corner));
        places.clone().any(|place| place == start) && key(places) == back
    })
}

/// One face of each pair, in every connected piece all of whose faces have a twin that is wound the other way. Two
/// solids that touch have some twins too, and keep them. `None` if there is no such piece.
pub fn dropped(list: &FaceList) -> Option<FaceList> {
    let mut known = FxHashMap::default();
    let numbers: Vec<u32> = (0..list.points.len() as u32)
        .map(|point| *known.entry(place(list, point)).or_insert(point))
        .collect();
    let (mut pieces, mut awaited) =
        (DisjointSets::new(numbers.len()), FxHashMap::<_, Vec<usize>>::default());
    let mut twins = vec![None; list.face_count()];
    for (face, (corners, _)) in list.faces().enumerate() {
        let corners = corners.iter().map(|&corner| numbers[corner as usize]);
        corners
            .clone()
            .zip(corners.clone().skip(1))
            .for_each(|(a, b)| pieces.join(a as usize, b as usize));
        match awaited.get_mut(&key(corners.clone())).and_then(Vec::pop) {
            Some(front) => (twins[front], twins[face]) = (Some(face), Some(front)),
            None => awaited.entry(key(corners.rev())).or_default().push(face),
        }
    }
    let mut piece = |face| {
        list.face(face).0.first().map(|&corner| pieces.find(numbers[corner as usize] as usize))
    };
    let mut has_single = vec![false; numbers.len()];
    for face in (0..twins.len()).filter(|&face| twins[face].is_none()) {
        piece(face).into_iter().for_each(|piece| has_single[piece] = true);
    }
    let mut fronts = FaceList::new(list.points.clone());
    for (face, (corners, surface)) in list.faces().enumerate() {
        let is_back = twins[face].is_some_and(|twin| twin < face);
        if !is_back || piece(face).is_some_and(|piece| has_single[piece]) {
            fronts.push(corners.iter().copied(), surface);
        }
    }
    (fronts.face_count() < list.face_count()).then_some(fronts)
}
