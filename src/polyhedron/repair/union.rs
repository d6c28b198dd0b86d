//! Uniting the closed shells of one mesh that fill the same space, so that it has one volume and one outline.

use glam::DVec3;
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{Error, MeshGL64, OpType};
use rustc_hash::FxHashMap;

use crate::math::{Aabb, Bvh, DisjointSets, tolerance};
use crate::polyhedron::{FaceId, FaceList, Polyhedron, SurfaceId};
use crate::text::limits;

/// A connected set of faces, with the cavities in it once they are known.
struct Lump {
    faces: Vec<FaceId>,
    bounds: Aabb,
    volume: f64,
    is_closed: bool,
}

/// The faces of the mesh with its overlapping shells united, and how many those were. Shells that only touch stay apart.
/// `None` if they are too large or too damaged to unite.
pub fn united(shape: &Polyhedron) -> Option<(FaceList, usize)> {
    let lumps = with_cavities(shells(shape));
    let is_solid = |lump: &Lump| lump.is_closed && lump.volume > 0.0;
    let touch = tolerance::SHELLS_TOUCH * shape.bounds().diagonal();
    let inner =
        |lump: &Lump| if is_solid(lump) { lump.bounds.grown(-0.5 * touch) } else { Aabb::EMPTY };
    let (tree, mut groups) = (Bvh::new(lumps.iter().map(inner)), DisjointSets::new(lumps.len()));
    for (index, lump) in lumps.iter().enumerate().filter(|(_, lump)| is_solid(lump)) {
        tree.overlapping(&inner(lump), |other| groups.join(index, other));
    }
    let groups = groups.gather(0..lumps.len());
    let crowded = groups.iter().filter(|group| group.len() > 1).flatten();
    if crowded.map(|&index| lumps[index].faces.len()).sum::<usize>() > limits::UNITED_FACES {
        return None;
    }

    let (numbers, mut count) = (shape.point_numbers(), 0);
    let mut list = FaceList::new(shape.vertices().map(|vertex| shape.position(vertex)).collect());
    for group in groups {
        let members: Vec<_> = group.iter().map(|&index| &lumps[index]).collect();
        let whole = if members.len() > 1 { Some(unite(shape, &members)?) } else { None };
        let apart: f64 = members.iter().map(|lump| lump.volume).sum();
        let least = members.iter().map(|lump| lump.volume).fold(apart, f64::min);
        if let Some(whole) =
            whole.filter(|whole| apart - whole.volume() > tolerance::SHELLS_TOUCH * least)
        {
            append(&mut list, &whole);
            count += members.len();
            continue;
        }
        for &face in members.iter().flat_map(|lump| &lump.faces) {
            let surface = SurfaceId(list.face_count() as u32);
            list.push(shape.face_vertices(face).map(|vertex| numbers[vertex.index()]), surface);
        }
    }
    Some((list, count))
}

fn shells(shape: &Polyhedron) -> Vec<Lump> {
    let mut sets = DisjointSets::new(shape.face_slots());
    for edge in shape.edges() {
        if let [Some(left), Some(right)] = shape.edge_faces(edge) {
            sets.join(left.index(), right.index());
        }
    }
    let lump = |members: Vec<usize>| {
        let faces: Vec<_> = members.into_iter().map(FaceId::new).collect();
        let bounds = Aabb::from_points(faces.iter().flat_map(|&face| shape.face_points(face)));
        let cone =
            |&face: &FaceId| -shape.face_area(face) * shape.plane(face).distance(bounds.centre());
        let mut sides = faces.iter().flat_map(|&face| shape.face_sides(face));
        let is_closed = sides.all(|side| shape.face_of(side.opposite()).is_some());
        Lump { bounds, volume: faces.iter().map(cone).sum::<f64>() / 3.0, is_closed, faces }
    };
    sets.gather(shape.faces().map(FaceId::index)).into_iter().map(lump).collect()
}

/// Moves each cavity into the smallest shell whose box holds it.
fn with_cavities(shells: Vec<Lump>) -> Vec<Lump> {
    let (cavities, mut lumps): (Vec<_>, Vec<_>) =
        shells.into_iter().partition(|shell| shell.is_closed && shell.volume < 0.0);
    let tree = Bvh::new(lumps.iter().map(|lump| lump.bounds));
    for cavity in cavities {
        let holds = |bounds: &Aabb| bounds.union(cavity.bounds) == *bounds;
        let host = tree.least(
            |bounds| if holds(bounds) { 0.0 } else { f64::INFINITY },
            |index| {
                if lumps[index].is_closed { lumps[index].bounds.diagonal() } else { f64::INFINITY }
            },
        );
        match host {
            Some((host, _)) => {
                lumps[host].volume += cavity.volume;
                lumps[host].faces.extend(cavity.faces);
            }
            None => lumps.push(cavity),
        }
    }
    lumps
}

/// By halves, since adding one at a time takes time that grows with the square of their number.
fn unite(shape: &Polyhedron, lumps: &[&Lump]) -> Option<Manifold> {
    let whole = if let [only] = lumps {
        let (mut mesh, mut numbers) =
            (MeshGL64 { num_prop: 3, ..Default::default() }, FxHashMap::default());
        for side in only.faces.iter().flat_map(|&face| shape.face_triangles(face)).flatten() {
            let (vertex, next) = (shape.start(side), numbers.len() as u64);
            mesh.tri_verts.push(*numbers.entry(vertex).or_insert_with(|| {
                mesh.vert_properties.extend(shape.position(vertex).to_array());
                next
            }));
        }
        Manifold::from_mesh_gl64(&mesh)
    } else {
        let (a, b) = lumps.split_at(lumps.len() / 2);
        let (a, b) = rayon::join(|| unite(shape, a), || unite(shape, b));
        a?.boolean(&b?, OpType::Add)
    };
    (whole.status() == Error::NoError).then_some(whole)
}

fn append(list: &mut FaceList, whole: &Manifold) {
    let (mesh, first) = (whole.as_impl(), list.points.len() as u32);
    list.points.extend(mesh.vert_pos.iter().map(|point| DVec3::new(point.x, point.y, point.z)));
    for sides in mesh.halfedge.chunks_exact(3) {
        let surface = SurfaceId(list.face_count() as u32);
        list.push(sides.iter().map(|side| first + side.start_vert as u32), surface);
    }
}
