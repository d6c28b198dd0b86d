//! The surfaces that guide a cutter. Each is unbounded, and answers two questions: where is its nearest point (the
//! report's UNRMAL), and where does a line pierce it (DDST).

mod quadric;
mod ruled;
mod sketch;
mod spline;
mod tabulated;

use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3};
pub use quadric::Principal;
pub use ruled::{Rail, Ruled};
pub use sketch::Sketch;
pub use spline::{Knot, SplineFit};
pub use tabulated::Tabulated;

use crate::math::tolerance::{APT_RADIAL_NOISE_SQUARED, APT_TINY, PARALLEL_SINE};
use crate::math::{Plane, Quadric, Ray};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SphereSurface {
    pub centre: DVec3,
    pub radius: f64,
}

/// A CYLNDR, or a CIRCLE with its axis along Z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CylinderSurface {
    pub centre: DVec3,
    pub axis: DVec3,
    pub radius: f64,
}

/// One nappe, which opens along the axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConeSurface {
    pub apex: DVec3,
    pub axis: DVec3,
    /// Of the half-angle.
    pub cosine: f64,
}

#[derive(Clone, Debug)]
pub enum AptSurface {
    Plane(Plane),
    Sphere(SphereSurface),
    Cylinder(CylinderSurface),
    Cone(ConeSurface),
    Quadric(Arc<Principal>),
    Tabulated(Arc<Tabulated>),
    Ruled(Arc<Ruled>),
}

/// Where on a tabulated or ruled surface the last search ended. Starting the next one there keeps the cutter on its
/// own stretch of a surface that comes back close to itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SearchHint(Option<f64>);

/// The foot of the perpendicular from a point to a surface.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    /// Positive on the side that the normal points to.
    pub distance: f64,
    pub normal: DVec3,
    /// A bound on the curvature here: how fast the normal turns as the point moves.
    pub bend: f64,
    /// The length over which `bend` holds, such as one span of a spline. Steps are kept shorter than this.
    pub reach: f64,
    pub place: SearchHint,
    pub extent: Extent,
    /// What finding it cost, in units of one plane.
    pub work: u32,
}

/// Where a foot lies on a tabulated cylinder, which is the one surface that ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    Within,
    /// Further out than the ten units that the language promises. Programs in millimetres need this much.
    Remote,
    Beyond,
}

impl Foot {
    fn new(distance: f64, normal: DVec3, bend: f64) -> Self {
        Self {
            distance,
            normal,
            bend,
            reach: f64::INFINITY,
            place: SearchHint::default(),
            extent: Extent::Within,
            work: 2,
        }
    }

    /// The bend at some distance from a surface whose own curvature is given, on whichever side is the sharper.
    fn bend_at(distance: f64, curvature: f64) -> f64 {
        curvature / (1.0 - curvature * distance.abs()).abs().max(0.1)
    }
}

impl AptSurface {
    pub fn foot(&self, point: DVec3, place: SearchHint) -> Foot {
        match self {
            Self::Plane(plane) => {
                Foot { work: 1, ..Foot::new(plane.distance(point), plane.normal, 0.0) }
            }
            Self::Sphere(sphere) => {
                let (normal, length) = split(point - sphere.centre, || DVec3::Z);
                Foot::new(length - sphere.radius, normal, length.recip())
            }
            Self::Cylinder(CylinderSurface { centre, axis, radius }) => {
                let (normal, length) = radial(point - *centre, *axis);
                Foot::new(length - radius, normal, length.recip())
            }
            Self::Cone(cone) => cone.foot(point),
            Self::Quadric(quadric) => quadric.foot(point),
            Self::Tabulated(tabulated) => tabulated.foot(point, place),
            Self::Ruled(ruled) => ruled.foot(point, place),
        }
    }

    /// Where the ray's whole line meets the surface, in rising order.
    pub fn pierce(&self, ray: &Ray) -> Vec<f64> {
        // Each round surface is |q|² = k (q · axis)² + r², with q measured from its centre.
        let round = |centre: DVec3, axis: DVec3, k: f64, radius: f64| {
            let matrix = DMat3::IDENTITY - k * outer(axis, axis);
            Quadric { matrix, linear: DVec3::ZERO, constant: -radius * radius }
                .meet(&Ray { origin: ray.origin - centre, ..*ray })
        };
        let mut hits: Vec<f64> = match self {
            Self::Plane(plane) => plane.meet(ray).into_iter().collect(),
            Self::Sphere(sphere) => round(sphere.centre, DVec3::Z, 0.0, sphere.radius).collect(),
            Self::Cylinder(cylinder) => {
                round(cylinder.centre, cylinder.axis, 1.0, cylinder.radius).collect()
            }
            Self::Cone(cone) => round(cone.apex, cone.axis, cone.cosine.powi(-2), 0.0)
                .filter(|&t| (ray.at(t) - cone.apex).dot(cone.axis) >= 0.0)
                .collect(),
            Self::Quadric(quadric) => quadric.equation().meet(ray).collect(),
            Self::Tabulated(tabulated) => tabulated.pierce(ray),
            Self::Ruled(ruled) => ruled.pierce(ray),
        };
        hits.sort_by(f64::total_cmp);
        hits
    }

    /// Whether moving along the unit vector leaves the whole surface unchanged.
    pub fn runs_along(&self, direction: DVec3) -> bool {
        let sine = match self {
            Self::Plane(plane) => plane.normal.dot(direction).abs(),
            _ => self.extrusion().map_or(1.0, |axis| axis.cross(direction).abs().max_element()),
        };
        sine < PARALLEL_SINE
    }

    /// The direction in which a curve was extruded to make the surface.
    pub fn extrusion(&self) -> Option<DVec3> {
        match self {
            Self::Cylinder(cylinder) => Some(cylinder.axis),
            Self::Quadric(quadric) => quadric.extrusion(),
            Self::Tabulated(tabulated) => Some(tabulated.axis()),
            Self::Plane(_) | Self::Sphere(_) | Self::Cone(_) | Self::Ruled(_) => None,
        }
    }

    /// The direction of the straight line in the surface that is nearest to the point.
    pub fn ruling(&self, point: DVec3, place: SearchHint) -> Option<DVec3> {
        match self {
            Self::Cone(cone) => {
                Some(cone.cosine * cone.axis + cone.sine() * radial(point - cone.apex, cone.axis).0)
            }
            Self::Ruled(ruled) => ruled.ruling(point, place),
            _ => self.extrusion(),
        }
    }

    /// What a search of the whole surface costs, in units of one plane.
    pub fn size(&self) -> usize {
        match self {
            Self::Tabulated(tabulated) => 4 * tabulated.span_count(),
            Self::Ruled(_) => 1500,
            _ => 4,
        }
    }

    /// Of a sphere or a circular cylinder.
    pub fn radius(&self) -> Option<f64> {
        match self {
            Self::Sphere(SphereSurface { radius, .. })
            | Self::Cylinder(CylinderSurface { radius, .. }) => Some(*radius),
            _ => None,
        }
    }

    /// A point that a surface of revolution is round about, and its axis unless it is a sphere.
    pub fn centre_and_axis(&self) -> Option<(DVec3, Option<DVec3>)> {
        match self {
            Self::Sphere(sphere) => Some((sphere.centre, None)),
            Self::Cylinder(cylinder) => Some((cylinder.centre, Some(cylinder.axis))),
            Self::Cone(cone) => Some((cone.apex, Some(cone.axis))),
            _ => None,
        }
    }

    pub fn is_plane(&self) -> bool {
        matches!(self, Self::Plane(_))
    }
}

impl ConeSurface {
    pub fn sine(&self) -> f64 {
        (1.0 - self.cosine * self.cosine).sqrt()
    }

    fn foot(&self, point: DVec3) -> Foot {
        let offset = point - self.apex;
        let (outward, radius) = radial(offset, self.axis);
        let flank = DVec2::new(self.sine(), self.cosine);
        let meridian = DVec2::new(radius, offset.dot(self.axis));
        if meridian.dot(flank) < 0.0 {
            let (normal, length) = split(offset, || -self.axis);
            return Foot::new(length, normal, length.recip());
        }
        Foot::new(
            meridian.perp_dot(flank),
            flank.y * outward - flank.x * self.axis,
            self.cosine / radius,
        )
    }
}

/// The direction and length of the part of `offset` that is perpendicular to the unit axis.
pub fn radial(offset: DVec3, axis: DVec3) -> (DVec3, f64) {
    let across = offset - offset.dot(axis) * axis;
    // What is left of a vector along the axis is rounding, which has no direction.
    let clean = if across.length_squared() > APT_RADIAL_NOISE_SQUARED * offset.length_squared() {
        across
    } else {
        DVec3::ZERO
    };
    split(clean, || axis.any_orthonormal_vector())
}

fn split(vector: DVec3, fallback: impl Fn() -> DVec3) -> (DVec3, f64) {
    let length = vector.length();
    if length > APT_TINY { (vector / length, length) } else { (fallback(), APT_TINY) }
}

/// The matrix `a bᵀ`.
pub fn outer(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}
