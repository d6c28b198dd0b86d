//! The few shapes that all body types come down to.

mod ars;
mod cone;
mod dome;
mod ellipsoid;
mod extrusion;
mod fastgen;
mod hyperboloid;
mod mesh;
mod paraboloid;
mod polytope;
mod rings;
mod stroke;
mod superellipsoid;
mod torus;
mod tube;

use std::ops::Range;

use glam::{DAffine3, DVec3};

use super::intervals::Intervals;
use super::row::{RayRow, RowInterval};
use crate::math::{Aabb, Plane, Quadric, Ray, tolerance};
use crate::polyhedron::FaceList;
pub use cone::Cone;
pub use dome::Dome;
pub use ellipsoid::Ellipsoid;
pub use extrusion::Extrusion;
pub use fastgen::{Fastgen, Plate};
pub use hyperboloid::Hyperboloid;
pub use mesh::MeshShape;
pub use paraboloid::Fit;
pub use polytope::{Polytope, face_plane, face_points, warp};
pub use rings::perpendicular_axes;
pub use stroke::{SketchStroke, closed_loops};
pub use superellipsoid::Superellipsoid;
pub use torus::Torus;
pub use tube::{PathSection, PathStation, Tube};

/// How a shape is to be faceted.
#[derive(Clone, Copy)]
pub struct Faceting<'a> {
    /// The number of facets round a circle.
    pub segments: usize,
    /// How far to move each surface outward.
    pub offsets: &'a [f64],
    /// An unbounded shape is cut off somewhere beyond this.
    pub window: Aabb,
}

/// A solid bounded by its planes, which are surfaces 0, 1 and so on, and its curved surfaces, which come after them.
pub trait Shape: Send + Sync {
    /// The intervals of a ray's whole line that are inside. The ray's direction has unit length.
    fn intervals(&self, ray: &Ray) -> Intervals;

    /// Adds the [`Shape::intervals`] of some columns of a row.
    fn along_row(&self, row: &RayRow, columns: Range<usize>, found: &mut Vec<RowInterval>) {
        one_by_one(self, row, columns, found);
    }

    /// The greatest `direction · p` over the shape, or a bound on it.
    fn support(&self, direction: DVec3) -> f64;

    /// Closed facets, each marked with its surface.
    fn facets(&self, faceting: Faceting) -> FaceList;

    /// About how many facets there would be.
    fn facet_count(&self, segments: usize) -> usize;

    fn is_convex(&self) -> bool;

    /// Whether all of it is inside each of its planes.
    fn is_within_planes(&self) -> bool {
        self.is_convex()
    }

    /// About how thick it is where it is thinnest: a wire's diameter, or a plate's gauge.
    fn least_width(&self) -> f64;

    /// The image under a map, with the same surface numbers. `None` if the map flattens it.
    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>>;

    /// Whether a ray lies in one of the planes, to within `epsilon`.
    fn has_plane_along(&self, ray: &Ray, epsilon: f64) -> bool {
        self.planes().iter().any(|plane| lies_in(plane, ray, epsilon))
    }

    fn planes(&self) -> &[Plane] {
        &[]
    }

    /// The first curved surface. Most shapes, and all that are convex, have no other.
    fn curved(&self) -> Option<&dyn Curved> {
        None
    }

    /// The curved surface whose number is this many after the planes.
    fn curve(&self, index: usize) -> Option<&dyn Curved> {
        self.curved().filter(|_| index == 0)
    }

    /// Whether a ray finds the same thickness of its walls at any slant, so that its volume is only a mean.
    fn ignores_slant(&self) -> bool {
        false
    }

    /// Planes that have the shape, or with `inside` false all the rest of space, inside them.
    fn enclosing_planes(&self, _inside: bool) -> Vec<Plane> {
        Vec::new()
    }

    /// Whether two of the planes are facets of what was meant as one face.
    fn is_one_face(&self, _a: usize, _b: usize) -> bool {
        false
    }

    /// Whether it is convex, and each of its planes is a whole face.
    fn is_plain(&self) -> bool {
        false
    }

    /// The signed distance from the boundary, right to first order near it, and the direction in which it grows.
    fn distance(&self, point: DVec3) -> (f64, DVec3) {
        let flat = self.planes().iter().map(|plane| (plane.distance(point), plane.normal));
        let all = flat.chain(self.curved().map(|curved| curved.height(point)));
        all.fold(
            (f64::NEG_INFINITY, DVec3::Z),
            |most, next| if next.0 > most.0 { next } else { most },
        )
    }
}

/// A shape's curved surface, taken as going on past the shape's planes.
pub trait Curved {
    /// As [`Shape::distance`], for this surface alone.
    fn height(&self, point: DVec3) -> (f64, DVec3);

    /// The direction of [`Curved::height`] alone.
    fn normal(&self, point: DVec3) -> DVec3 {
        self.height(point).1
    }

    /// A few points on it, enough to tell it from another surface.
    fn samples(&self) -> Vec<DVec3>;

    /// The radius of the circle whose chords stray as far from it as the facets do from the surface.
    fn chord_radius(&self) -> f64;

    /// `None` for a surface of a higher degree.
    fn quadric(&self) -> Option<Quadric>;

    /// Whether it holds straight lines in a direction, as a cylinder does along its axis.
    fn is_ruled_along(&self, _direction: DVec3) -> bool {
        false
    }

    /// The centre and radius, if it is a sphere.
    fn sphere(&self) -> Option<(DVec3, f64)> {
        None
    }

    /// The corners of the facets along each rim where a sphere may join on.
    fn rims(&self, _segments: usize) -> Vec<Vec<DVec3>> {
        Vec::new()
    }
}

impl dyn Shape {
    pub fn curves(&self) -> impl Iterator<Item = &dyn Curved> {
        (0..).map_while(|index| self.curve(index))
    }

    /// As [`Shape::distance`], for one surface.
    pub fn height(&self, surface: usize, point: DVec3) -> (f64, DVec3) {
        match self.planes().get(surface) {
            Some(plane) => (plane.distance(point), plane.normal),
            None => (self.curve(surface - self.planes().len()))
                .map_or((0.0, DVec3::ZERO), |curved| curved.height(point)),
        }
    }

    /// One surface as a quadric that is negative inside, unless it is of a higher degree.
    pub fn quadric(&self, surface: usize) -> Option<Quadric> {
        let curved = || self.curve(surface - self.planes().len())?.quadric();
        self.planes().get(surface).map(Quadric::plane).or_else(curved)
    }
}

fn one_by_one(
    shape: &(impl Shape + ?Sized),
    row: &RayRow,
    columns: Range<usize>,
    found: &mut Vec<RowInterval>,
) {
    for column in columns {
        found.extend(
            shape.intervals(&row.at(column)).iter().map(|&ends| RowInterval { column, ends }),
        );
    }
}

fn lies_in(plane: &Plane, ray: &Ray, epsilon: f64) -> bool {
    plane.normal.dot(ray.direction).abs() < tolerance::RAY_PARALLEL
        && plane.distance(ray.origin).abs() <= epsilon
}

/// How far from zero rounding may put a surface's function where a ray is tangent to it. The function changes by about
/// one over a distance of `radius`.
fn tangent_noise(ray: &Ray, to_world: &DAffine3, radius: f64) -> f64 {
    let coordinates = (ray.origin.abs() + to_world.translation.abs()).max_element();
    tolerance::RAY_TANGENT_DEPTH * (1.0 + coordinates / radius)
}

/// A ray in a shape's frame, restarted where it is nearest that frame's origin, and the `t` of that place. Working from
/// there keeps the digits that a distant start would cancel.
fn local_ray(ray: &Ray, to_local: &DAffine3) -> (Ray, f64) {
    let local = ray.transformed(to_local);
    let near = -local.origin.dot(local.direction) / local.direction.length_squared();
    (Ray::new(local.at(near), local.direction), near)
}

/// The frame of a shape that is symmetric in x, where reversing that axis undoes a mirror. `None` if it is flat.
fn right_handed(mut frame: DAffine3) -> Option<DAffine3> {
    let (volume, axes) = (frame.matrix3.determinant(), &mut frame.matrix3);
    axes.x_axis *= volume.signum();
    let greatest = axes.x_axis.length() * axes.y_axis.length() * axes.z_axis.length();
    (volume.abs() > tolerance::PARALLEL_SINE * greatest).then_some(frame)
}

fn boxed(shape: impl Shape + 'static) -> Box<dyn Shape> {
    Box::new(shape)
}

/// A function's value and gradient as a distance and a direction.
fn first_order(value: f64, gradient: DVec3) -> (f64, DVec3) {
    let slope = gradient.length().max(f64::MIN_POSITIVE.sqrt());
    (value / slope, gradient.try_normalize().unwrap_or(DVec3::Z))
}

/// As `Plane::new`, with a normal that is exactly an axis where it lies along one.
pub(super) fn exact_plane(point: DVec3, normal: DVec3) -> Option<Plane> {
    let normal = (normal / normal.abs().max_element()).try_normalize()?;
    Some(Plane { normal, offset: normal.dot(point) })
}
