//! The exact solid of a prototype, and one placing of it in the world.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::Region;
use super::closed_mesh::ClosedMesh;
use super::intervals::Intervals;
use super::shapes::Shape;
use crate::math::{Aabb, Ray};
use crate::polyhedron::Polyhedron;

/// A region or a closed mesh, in its own coordinates. Clones share all geometry and indexes.
#[derive(Clone)]
pub struct Solid(pub(super) SolidGeometry);

#[derive(Clone)]
pub(super) enum SolidGeometry {
    Region(Arc<Region>),
    Mesh(Arc<ClosedMesh>),
}

/// A mesh with a rim, or with no faces, encloses nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it is not a closed surface")]
pub struct OpenMesh;

impl From<Arc<Region>> for Solid {
    fn from(region: Arc<Region>) -> Self {
        Self(SolidGeometry::Region(region))
    }
}

impl TryFrom<Arc<Polyhedron>> for Solid {
    type Error = OpenMesh;

    /// It only checks that the mesh is closed. Triangles and their index are made on first use.
    fn try_from(polyhedron: Arc<Polyhedron>) -> Result<Self, OpenMesh> {
        if polyhedron.is_empty() || !polyhedron.is_closed() {
            return Err(OpenMesh);
        }
        Ok(Self(SolidGeometry::Mesh(Arc::new(ClosedMesh::new(polyhedron)))))
    }
}

impl Solid {
    /// A box round it, which is not finite if the solid is empty or unbounded.
    pub fn bounds(&self) -> Aabb {
        match &self.0 {
            SolidGeometry::Region(region) => region.bounds,
            SolidGeometry::Mesh(mesh) => mesh.bounds(),
        }
    }

    pub fn region(&self) -> Option<&Arc<Region>> {
        match &self.0 {
            SolidGeometry::Region(region) => Some(region),
            SolidGeometry::Mesh(_) => None,
        }
    }

    pub fn is_unbounded(&self) -> bool {
        self.region().is_some_and(|region| region.is_unbounded())
    }

    /// Equal for clones, and for no other solids that are alive.
    pub(super) fn address(&self) -> usize {
        match &self.0 {
            SolidGeometry::Region(region) => Arc::as_ptr(region).addr(),
            SolidGeometry::Mesh(mesh) => Arc::as_ptr(mesh).addr(),
        }
    }

    /// The intervals of a ray's whole line that are inside. The ray's direction has unit length.
    pub(super) fn intervals(&self, ray: &Ray) -> Intervals {
        match &self.0 {
            SolidGeometry::Region(region) => region.intervals(ray),
            SolidGeometry::Mesh(mesh) => mesh.triangles().intervals(ray),
        }
    }

    /// The outward unit normal at a point of one surface.
    #[inline]
    pub(super) fn normal(&self, surface: u32, point: DVec3) -> Option<DVec3> {
        match &self.0 {
            SolidGeometry::Region(region) => region.normal(surface, point),
            SolidGeometry::Mesh(mesh) => Some(mesh.triangles().planes()[surface as usize].normal),
        }
    }
}

/// A solid where it stands in the world.
#[derive(Clone)]
pub struct SolidInstance {
    pub solid: Solid,
    /// Any invertible map. One that is not leaves the instance empty.
    pub to_world: DAffine3,
    /// Air neither overlaps nor presents an area.
    pub is_air: bool,
}

/// An instance as a model keeps it.
pub(super) struct PlacedSolid {
    pub solid: Solid,
    /// To the world and back. Most instances have the identity, which is `None`.
    maps: Option<Box<[DAffine3; 2]>>,
    pub is_air: bool,
}

impl From<SolidInstance> for PlacedSolid {
    fn from(SolidInstance { solid, to_world, is_air }: SolidInstance) -> Self {
        let maps =
            (to_world != DAffine3::IDENTITY).then(|| Box::new([to_world, to_world.inverse()]));
        Self { solid, maps, is_air }
    }
}

impl PlacedSolid {
    /// To the world and back, unless they are the identity.
    pub fn maps(&self) -> Option<[&DAffine3; 2]> {
        self.maps.as_deref().map(<[_; 2]>::each_ref)
    }

    pub fn map(&self) -> DAffine3 {
        self.maps().map_or(DAffine3::IDENTITY, |[to_world, _]| *to_world)
    }

    pub fn bounds(&self) -> Aabb {
        match self.maps() {
            None => self.solid.bounds(),
            Some([to_world, to_local]) if to_local.is_finite() => {
                self.solid.bounds().transformed(to_world)
            }
            Some(_) => Aabb::EMPTY,
        }
    }

    /// Whether it is bounded, and neither air nor empty.
    pub fn casts_shadow(&self) -> bool {
        !self.is_air && self.bounds().is_finite()
    }

    /// A ray of the world in the solid's coordinates, and how far it goes there for each unit in the world. Both
    /// directions have unit length.
    #[inline]
    pub fn local_ray(&self, ray: &Ray) -> (Ray, f64) {
        let Some([_, to_local]) = self.maps() else { return (*ray, 1.0) };
        let local = ray.transformed(to_local);
        let speed = local.direction.length();
        (Ray::new(local.origin, local.direction / speed), speed)
    }

    #[inline]
    pub fn world_normal(&self, normal: DVec3) -> DVec3 {
        self.maps().map_or(normal, |[_, to_local]| {
            (to_local.matrix3.transpose() * normal).normalize_or_zero()
        })
    }

    /// As [`Solid::intervals`], in the world.
    pub fn intervals(&self, ray: &Ray) -> Intervals {
        let (local, speed) = self.local_ray(ray);
        let mut intervals = self.solid.intervals(&local);
        intervals.iter_mut().flatten().for_each(|crossing| crossing.t /= speed);
        intervals
    }
}
