//! The bag of triangles, as the boundary of a solid or as a sheet of plates.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{BodyKey, Degenerate, FLAT, Plate};
use crate::math::{Aabb, DisjointSets, Ray, outer_square, tolerance};
use crate::solid::Csg;
use crate::solid::intervals::TIE_BREAK;
use crate::solid::shapes::{Fastgen, MeshShape};

type Corners = [u32; 3];

/// Plates that meet at a smaller cosine than this are thickened apart, since a mitre between them would be a spike.
const LEAST_MITRE_COSINE: f64 = -0.1;

fn sides([a, b, c]: Corners) -> [(u32, u32); 3] {
    [(a, b), (b, c), (c, a)]
}

fn area_vector(points: &[DVec3], corners: Corners) -> DVec3 {
    let [a, b, c] = corners.map(|corner| points[corner as usize]);
    (b - a).cross(c - a)
}

/// The triangles with each point named by its first copy.
fn welded(points: &[DVec3], triangles: &[Corners]) -> Result<Vec<Corners>, Degenerate> {
    if triangles.as_flattened().iter().any(|&corner| corner as usize >= points.len()) {
        return Err(Degenerate("has a face that names a vertex which it lacks"));
    }
    let mut numbers = FxHashMap::default();
    let first = |(point, number): (&DVec3, u32)| {
        *numbers.entry((point + 0.0).to_array().map(f64::to_bits)).or_insert(number)
    };
    let firsts: Vec<u32> = points.iter().zip(0..).map(first).collect();
    Ok(triangles.iter().map(|corners| corners.map(|corner| firsts[corner as usize])).collect())
}

/// Turns triangles to agree with their neighbours, and gives the pairs that then share an edge with no third.
fn orient(triangles: &mut [Corners]) -> Vec<[usize; 2]> {
    let mut edges: Vec<_> = (triangles.iter().enumerate())
        .flat_map(|(index, &corners)| {
            sides(corners).map(|(a, b)| (a.min(b), a.max(b), index, a < b))
        })
        .collect();
    edges.sort_unstable();
    // Member 2 i is triangle i as it is, and 2 i + 1 is the same turned over.
    let (mut agreeing, mut pairs) = (DisjointSets::new(2 * triangles.len()), Vec::new());
    for shared in edges.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let &[(.., a, a_rises), (.., b, b_rises)] = shared else { continue };
        let turned = usize::from(a_rises == b_rises);
        // Joining the two ends of a Möbius strip would leave it no sides.
        if agreeing.find(2 * a) != agreeing.find(2 * b + 1 - turned) {
            agreeing.join(2 * a, 2 * b + turned);
            agreeing.join(2 * a + 1, 2 * b + 1 - turned);
            pairs.push([a, b]);
        }
    }
    for (index, corners) in triangles.iter_mut().enumerate() {
        if agreeing.find(2 * index) % 2 == 1 {
            corners.reverse();
        }
    }
    pairs
}

/// The sides that no triangle runs the other way.
fn open_sides(triangles: &[Corners]) -> Vec<(u32, u32)> {
    let mut all: Vec<_> = triangles.iter().copied().flat_map(sides).collect();
    all.sort_unstable_by_key(|&(a, b)| (a.min(b), a.max(b), a));
    let mut open = Vec::new();
    for shared in all.chunk_by(|x, y| x == y || *x == (y.1, y.0)) {
        let rising = shared.iter().filter(|(a, b)| a < b).count();
        let falling = shared.len() - rising;
        let side = if rising > falling { shared[0] } else { shared[shared.len() - 1] };
        open.extend(std::iter::repeat_n(side, rising.abs_diff(falling)));
    }
    open
}

/// Six times the volume within some triangles.
fn volume(points: &[DVec3], triangles: impl Iterator<Item = Corners>, origin: DVec3) -> f64 {
    triangles
        .map(|corners| (points[corners[0] as usize] - origin).dot(area_vector(points, corners)))
        .sum()
}

/// A solid bag, and how many edges of holes had to be closed over. Unless it `is_oriented`, a shell within a shell is a
/// cavity whichever way it faces.
pub fn bot_solid(
    points: &[DVec3],
    triangles: &[Corners],
    is_oriented: bool,
) -> Result<(Csg, usize), Degenerate> {
    let key = BodyKey::new("bot", points, &[])?.with((triangles, is_oriented));
    let (mut triangles, mut points) = (welded(points, triangles)?, points.to_vec());
    triangles.retain(|&corners| sides(corners).iter().all(|(a, b)| a != b));
    let is_trusted = is_oriented && open_sides(&triangles).is_empty();
    if !is_trusted {
        orient(&mut triangles);
    }
    let open = open_sides(&triangles);
    close_holes(&mut points, &mut triangles, &open);
    let bounds =
        Aabb::from_points(triangles.as_flattened().iter().map(|&corner| points[corner as usize]));
    if !is_trusted {
        face_outward(&points, &mut triangles, bounds.centre());
    }
    let volume = volume(&points, triangles.iter().copied(), bounds.centre());
    let area: f64 = triangles.iter().map(|&corners| area_vector(&points, corners).length()).sum();
    if volume.abs() <= tolerance::RELATIVE_LENGTH * bounds.diagonal() * area {
        return Err(FLAT);
    } else if volume < 0.0 {
        triangles.iter_mut().for_each(|corners| corners.reverse());
    }
    Ok((key.body(Some(compacted(&points, triangles)))?, open.len()))
}

/// Closes each hole with a fan from its middle.
fn close_holes(points: &mut Vec<DVec3>, triangles: &mut Vec<Corners>, open: &[(u32, u32)]) {
    let mut rims = DisjointSets::new(points.len());
    open.iter().for_each(|&(a, b)| rims.join(a as usize, b as usize));
    let mut by_rim: Vec<_> = open.iter().map(|&(a, b)| (rims.find(a as usize), a, b)).collect();
    by_rim.sort_unstable();
    for rim in by_rim.chunk_by(|a, b| a.0 == b.0) {
        triangles.extend(rim.iter().map(|&(_, a, b)| [b, a, points.len() as u32]));
        points
            .push(rim.iter().map(|side| points[side.1 as usize]).sum::<DVec3>() / rim.len() as f64);
    }
}

/// Turns each shell to face out of the solid, which is what lies within an odd number of them.
fn face_outward(points: &[DVec3], triangles: &mut [Corners], origin: DVec3) {
    let mut joined = DisjointSets::new(triangles.len());
    let mut owners = FxHashMap::default();
    for (index, &corners) in triangles.iter().enumerate() {
        for (a, b) in sides(corners) {
            joined.join(index, *owners.entry((a.min(b), a.max(b))).or_insert(index));
        }
    }
    let shells = joined.gather(0..triangles.len());
    let mesh =
        (shells.len() > 1).then(|| MeshShape::new(points.to_vec(), triangles.to_vec(), false));
    let bounds_of = |shell: &[usize]| {
        Aabb::from_points(
            shell.iter().flat_map(|&index| triangles[index]).map(|corner| points[corner as usize]),
        )
    };
    let boxes: FxHashMap<usize, Aabb> =
        shells.iter().map(|shell| (shell[0], bounds_of(shell))).collect();
    for shell in shells {
        let is_cavity = mesh.as_ref().is_some_and(|mesh| {
            let ray =
                Ray::new(mesh.corners(shell[0]).iter().sum::<DVec3>() / 3.0, TIE_BREAK.normalize());
            let ahead = mesh.crossings(&ray).into_iter().filter(|(at, _)| at.t > 0.0);
            let others = ahead.map(|(at, _)| joined.find(at.surface as usize));
            let holds = |other: &usize| {
                *other != shell[0] && boxes[other].union(boxes[&shell[0]]) == boxes[other]
            };
            others.filter(holds).count() % 2 == 1
        });
        if (volume(points, shell.iter().map(|&index| triangles[index]), origin) < 0.0) != is_cavity
        {
            shell.iter().for_each(|&index| triangles[index].reverse());
        }
    }
}

/// A mesh of only the points that are used, so that the others widen no box.
fn compacted(points: &[DVec3], mut triangles: Vec<Corners>) -> MeshShape {
    let (mut used, mut numbers) = (Vec::new(), vec![u32::MAX; points.len()]);
    for corner in triangles.as_flattened_mut() {
        let number = &mut numbers[*corner as usize];
        if *number == u32::MAX {
            *number = used.len() as u32;
            used.push(points[*corner as usize]);
        }
        *corner = *number;
    }
    MeshShape::new(used, triangles, true)
}

/// A sheet with one [`Plate`] for each triangle. Without `has_cosine`, a ray finds the same thickness at any slant.
pub fn bot_plates(
    points: &[DVec3],
    triangles: &[Corners],
    plates: &[Plate],
    has_cosine: bool,
) -> Result<Csg, Degenerate> {
    if plates.len() != triangles.len() {
        return Err(Degenerate("does not have a thickness for each face"));
    }
    let numbers: Vec<f64> =
        plates.iter().flat_map(|plate| [plate.thickness, f64::from(plate.is_appended)]).collect();
    let key = BodyKey::new("plates", points, &numbers)?.with((triangles, has_cosine));
    let is_solid = |(corners, plate): &(Corners, Plate)| {
        plate.thickness > 0.0 && area_vector(points, *corners).try_normalize().is_some()
    };
    let (mut triangles, plates): (Vec<_>, Vec<_>) =
        welded(points, triangles)?.into_iter().zip(plates.iter().copied()).filter(is_solid).unzip();
    if triangles.is_empty() {
        return Err(FLAT);
    }
    let pairs = orient(&mut triangles);
    let depths: Vec<f64> =
        plates.iter().map(|plate| plate.thickness * if has_cosine { 0.5 } else { 0.25 }).collect();
    let slabs = slabs(points, &triangles, &pairs, &depths);
    key.body(Some(Fastgen::plates(compacted(points, triangles), plates, has_cosine, slabs)))
}

/// The sheet thickened by each triangle's depth on both sides. Neighbours of one depth are mitred into one slab.
fn slabs(
    points: &[DVec3],
    triangles: &[Corners],
    pairs: &[[usize; 2]],
    depths: &[f64],
) -> MeshShape {
    let normals: Vec<DVec3> =
        triangles.iter().map(|&corners| area_vector(points, corners).normalize()).collect();
    let mut joined = DisjointSets::new(3 * triangles.len());
    for &[a, b] in pairs {
        if depths[a] == depths[b] && normals[a].dot(normals[b]) > LEAST_MITRE_COSINE {
            let same = (0..9).filter(|both| triangles[a][both / 3] == triangles[b][both % 3]);
            same.for_each(|both| joined.join(3 * a + both / 3, 3 * b + both % 3));
        }
    }
    let (mut corners, mut moved) = (vec![[0; 3]; triangles.len()], Vec::new());
    for fan in joined.gather(0..3 * triangles.len()) {
        let (first, fan_normals) = (fan[0], fan.iter().map(|corner| normals[corner / 3]));
        let offset = depths[first / 3] * mitre(fan_normals);
        fan.iter().for_each(|corner| corners[corner / 3][corner % 3] = moved.len() as u32);
        let point = points[triangles[first / 3][first % 3] as usize];
        moved.extend([point + offset, point - offset]);
    }
    let mut faces: Vec<Corners> =
        corners.iter().flat_map(|&[a, b, c]| [[a, b, c], [c + 1, b + 1, a + 1]]).collect();
    faces.extend(
        open_sides(&corners).into_iter().flat_map(|(a, b)| [[b, a, a + 1], [b, a + 1, b + 1]]),
    );
    MeshShape::new(moved, faces, true)
}

/// The step that comes nearest to rising by 1 along each of some unit normals.
fn mitre(normals: impl Iterator<Item = DVec3> + Clone) -> DVec3 {
    const LONGEST: f64 = 2.0;
    let mean = normals.clone().sum::<DVec3>().normalize_or(DVec3::Z);
    // A slight pull towards the mean normal settles the directions in which the faces do not care.
    let (mut form, mut sum) =
        (glam::DMat3::IDENTITY * tolerance::MITRE_PULL, mean * tolerance::MITRE_PULL);
    for normal in normals {
        form += outer_square(normal);
        sum += normal;
    }
    (form.inverse() * sum).clamp_length_max(LONGEST)
}
