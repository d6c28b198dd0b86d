//! Mesh booleans. Only this file, `contour/boolean.rs` and `polyhedron/repair/union.rs` know the library that does them.

use glam::DVec3;
use manifold_rust::linalg::{Vec2, Vec3};
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{Error, MeshGL64, OpType, PolyVert};

use super::facet::FacetError;
use super::triangles::triangles;
use crate::math::tolerance;
use crate::polyhedron::{FaceList, SurfaceId};

/// A closed mesh whose triangles keep their surfaces through every operation.
pub struct BooleanMesh(Manifold);

impl BooleanMesh {
    pub fn new(list: &FaceList) -> Result<Self, FacetError> {
        let triangles = triangles(list);
        let mesh = MeshGL64 {
            num_prop: 3,
            vert_properties: list.points.iter().flat_map(DVec3::to_array).collect(),
            tri_verts: triangles.iter().flat_map(|triangle| triangle.0).map(u64::from).collect(),
            face_id: triangles.iter().map(|triangle| triangle.1.0.into()).collect(),
            ..Default::default()
        };
        Self::checked(Manifold::from_mesh_gl64(&mesh))
    }

    pub fn intersection(&self, other: &Self) -> Result<Self, FacetError> {
        Self::checked(self.0.boolean(&other.0, OpType::Intersect))
    }

    pub fn difference(&self, other: &Self) -> Result<Self, FacetError> {
        Self::checked(self.0.boolean(&other.0, OpType::Subtract))
    }

    /// Unites in pairs, since adding many meshes to one in turn takes time that grows with the square of their number.
    pub fn union(lists: &[FaceList]) -> Result<Self, FacetError> {
        match lists {
            [] => Ok(Self(Manifold::empty())),
            [only] => Self::new(only),
            _ => {
                let (a, b) = lists.split_at(lists.len() / 2);
                let (a, b) = rayon::join(|| Self::union(a), || Self::union(b));
                Self::checked(a?.0.boolean(&b?.0, OpType::Add))
            }
        }
    }

    pub fn faces(&self) -> FaceList {
        faces(&self.0, None)
    }

    fn checked(manifold: Manifold) -> Result<Self, FacetError> {
        if manifold.status() == Error::NoError {
            Ok(Self(manifold))
        } else {
            Err(FacetError::NotClosed)
        }
    }
}

fn faces(manifold: &Manifold, surface: Option<SurfaceId>) -> FaceList {
    let mesh = manifold.as_impl();
    let mut list = FaceList::new(
        mesh.vert_pos.iter().map(|point| DVec3::new(point.x, point.y, point.z)).collect(),
    );
    for (sides, origin) in mesh.halfedge.chunks_exact(3).zip(&mesh.mesh_relation.tri_ref) {
        list.push(
            sides.iter().map(|side| side.start_vert as u32),
            surface.unwrap_or(SurfaceId(origin.face_id as u32)),
        );
    }
    list
}

/// The convex hull of some points, as surface 0.
pub fn hull(points: &[DVec3]) -> FaceList {
    let points: Vec<Vec3> =
        points.iter().map(|point| Vec3::new(point.x, point.y, point.z)).collect();
    faces(&Manifold::hull(&points), Some(SurfaceId(0)))
}

/// Triangles over loops that run counter-clockwise round a face and clockwise round its holes. The loops' corners come
/// one after another. Whatever their shape, the triangles have just those loops for their rim.
pub fn triangulate(
    corners: &[u32],
    lengths: &[usize],
    points: &[DVec3],
    normal: DVec3,
) -> Vec<[u32; 3]> {
    let normal = normal.normalize_or(DVec3::Z);
    let (across, origin) = (normal.any_orthonormal_vector(), points[corners[0] as usize]);
    let mut flat = corners.iter().zip(0..).map(|(&corner, idx)| {
        let offset = points[corner as usize] - origin;
        PolyVert { pos: Vec2::new(offset.dot(across), offset.dot(normal.cross(across))), idx }
    });
    let reach = corners.iter().map(|&corner| points[corner as usize].length()).fold(0.0, f64::max);
    let loops = lengths.iter().map(|&length| flat.by_ref().take(length).collect()).collect();
    let triangles =
        manifold_rust::polygon::triangulate_idx(&loops, tolerance::FACET_NOISE * reach, false);
    let numbered =
        triangles.iter().map(|one| [one.x, one.y, one.z].map(|index| corners[index as usize]));
    numbered.filter(|[a, b, c]| a != b && b != c && c != a).collect()
}
