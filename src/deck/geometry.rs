//! From a body's values to its solid.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use glam::{DVec2, DVec3};

use super::{BodyParameters, BodyType, Primitive, ValueRole, codes};
use crate::math::tolerance::SHORTEST;
use crate::math::{Aabb, Plane};
use crate::solid::shapes::{
    Cone, Dome, Ellipsoid, Fit, MeshShape, Polytope, Shape, Torus, perpendicular_axes,
};
use crate::solid::{self, view_direction};
use crate::text::Code;

/// Why some values make no solid, or a doubtful one.
#[derive(Clone, Debug, PartialEq)]
pub struct BodyFault {
    pub code: Code,
    /// What follows the body's type and name in a sentence: "has no volume".
    pub message: String,
    pub help: String,
    /// The values at fault. It is empty if all are.
    pub values: Range<usize>,
}

impl BodyFault {
    pub fn new(message: impl Into<String>, help: impl Into<String>, values: Range<usize>) -> Self {
        Self { code: codes::BAD_BODY, message: message.into(), help: help.into(), values }
    }
}

impl BodyParameters {
    /// The solid of a body of one of GIFT's own types.
    pub fn solid(&self) -> Result<solid::Body, BodyFault> {
        self.check_sizes()?;
        let flat = || {
            BodyFault::new("has no volume", "its vectors or points must not lie in one plane", 0..0)
        };
        let mut hasher = DefaultHasher::new();
        self.kind.hash(&mut hasher);
        self.values.iter().for_each(|value| (value + 0.0).to_bits().hash(&mut hasher));
        Ok(solid::Body::new(self.shape()?.ok_or_else(flat)?, hasher.finish()))
    }

    /// An AQS's surface.
    pub fn fit(&self) -> Result<Fit, BodyFault> {
        let Primitive::Aqs { tolerance, inside, .. } = self.primitive() else {
            return Err(BodyFault {
                code: codes::INTERNAL,
                ..BodyFault::new("is no AQS", "report this", 0..0)
            });
        };
        Fit::new(&self.points(), tolerance, inside).map_err(|error| {
            let help =
                "give six or more points spread over the patch, and an inside point clear of it";
            BodyFault::new(format!("cannot be fitted: {error}"), help, 0..0)
        })
    }

    /// The same ellipsoid by its centre, axis and radius, if it was given by its foci.
    pub fn without_foci(&self) -> Self {
        let Primitive::Ell { first, second, length } = self.primitive() else {
            return self.clone();
        };
        let axis = 0.5 * length * (second - first).normalize_or(DVec3::X);
        let radius = 0.5 * (length * length - first.distance_squared(second)).sqrt();
        Primitive::Ell1 { centre: 0.5 * (first + second), axis, radius }.into()
    }

    /// The same solid by a corner and edges, if it is an RPP or an RVW.
    pub fn by_edges(&self) -> Self {
        if let Some([corner, far]) = self.rpp_corners() {
            let [a, b, c] = [0, 1, 2].map(|axis| (far - corner)[axis] * DVec3::AXES[axis]);
            return Primitive::Box { corner, a, b, c }.into();
        }
        let Primitive::Rvw { corner, side, angle, turn, height } = self.primitive() else {
            return self.clone();
        };
        let leg = side * view_direction(turn + angle, 0.0);
        let b = side * angle.to_radians().tan() * view_direction(turn + angle - 90.0, 0.0);
        Primitive::Raw { corner: corner + leg, a: -leg, b, c: height * DVec3::Z }.into()
    }

    /// The plane of a HAF whose normal is not zero.
    pub(super) fn haf_plane(&self) -> Option<Plane> {
        let Primitive::Haf { normal, constant } = self.primitive() else { return None };
        let length = Some(normal.length()).filter(|&length| length > 0.0)?;
        Some(Plane { normal: normal / length, offset: -constant / length })
    }

    /// The corners of an RPP that its least and its greatest values give.
    pub(super) fn rpp_corners(&self) -> Option<[DVec3; 2]> {
        let Primitive::Rpp { x_min, x_max, y_min, y_max, z_min, z_max } = self.primitive() else {
            return None;
        };
        Some([DVec3::new(x_min, y_min, z_min), DVec3::new(x_max, y_max, z_max)])
    }

    fn cuboid([min, max]: [DVec3; 2]) -> Result<Polytope, BodyFault> {
        let Some(axis) = (0..3).find(|&axis| max[axis] - min[axis] < SHORTEST) else {
            return Ok(Polytope::cuboid(&Aabb::new(min, max)));
        };
        Err(BodyFault::new(
            format!("has a greatest {} that is not above its least", ["x", "y", "z"][axis]),
            "the order is least x, greatest x, least y, greatest y, least z, greatest z",
            2 * axis..2 * axis + 2,
        ))
    }

    /// The solid of an ARB that has a face card.
    fn hull_of_faces(&self) -> Result<Option<Polytope>, BodyFault> {
        let (faces, points) = (self.faces(), self.points());
        if faces.len() < 4 {
            let help = "its fifth card lists the corners round each face: 1234.";
            return Err(BodyFault::new(
                "has fewer than four faces",
                help,
                self.values_of(ValueRole::Count),
            ));
        }
        // A corner that no face names is only there to fill its card.
        let is_used = |corner| faces.iter().any(|face| face.contains(&corner));
        let corners =
            (0..8).map(|corner| points[if is_used(corner) { corner } else { faces[0][0] }]);
        Ok(Polytope::hull(corners.collect(), &faces.iter().map(AsRef::as_ref).collect::<Vec<_>>()))
    }

    fn check_sizes(&self) -> Result<(), BodyFault> {
        let may_be_zero = matches!(self.kind, BodyType::Trc | BodyType::Tgc | BodyType::Aqs);
        for parameter in self.named_values().take(self.kind.head().len()) {
            let value = self.values[parameter.start];
            let fault = |what: &str, help: &str| {
                Err(BodyFault::new(
                    format!("has a {what} {}", parameter.name()),
                    help,
                    parameter.values(),
                ))
            };
            match parameter.role {
                ValueRole::Vector | ValueRole::Direction
                    if self.vector(parameter.start).length() < SHORTEST =>
                {
                    return fault(
                        "zero",
                        "give the vector a length, and check that its values are in the right columns",
                    );
                }
                ValueRole::Length if value < 0.0 => {
                    return fault("negative", "make it greater than zero");
                }
                ValueRole::Length if value < SHORTEST && !may_be_zero => {
                    return fault("zero", "make it greater than zero");
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// `None` if the values leave no volume.
    fn shape(&self) -> Result<Option<Box<dyn Shape>>, BodyFault> {
        fn boxed(shape: Option<impl Shape + 'static>) -> Option<Box<dyn Shape>> {
            Some(Box::new(shape?))
        }
        let round = |axis: DVec3, radius: f64| perpendicular_axes(axis).map(|unit| radius * unit);
        let cone = |base, height, axes, top: DVec2| {
            boxed(Cone::new(base, height, axes, [DVec2::ONE, top]))
        };
        let fault = |message, help, role| Err(BodyFault::new(message, help, self.values_of(role)));
        use Primitive as P;
        Ok(match self.primitive() {
            P::Rpp { .. } => boxed(self.rpp_corners().map(Self::cuboid).transpose()?),
            P::Box { corner: v, a, b, c } => {
                let base = [v, v + a, v + a + b, v + b];
                boxed(Polytope::hull(
                    [base, base.map(|corner| corner + c)].concat(),
                    BodyType::Arb(8).faces(),
                ))
            }
            P::Raw { corner: v, a, b, c } | P::Arw { corner: v, a, b, c } => {
                let corners = vec![v, v + a, v + a + c, v + c, v + b, v + b + c];
                boxed(Polytope::hull(corners, BodyType::Arb(6).faces()))
            }
            P::Rvw { .. } => self.by_edges().shape()?,
            P::Arb { .. } => boxed(Polytope::hull(self.points(), self.kind.faces())),
            P::ArbFaces {} => boxed(self.hull_of_faces()?),
            P::Haf { .. } => {
                boxed(self.haf_plane().and_then(|plane| Polytope::from_planes(vec![plane])))
            }
            P::Arbn { .. } => boxed(Some(self.arbn()?)),
            P::Sph { centre, radius } => {
                boxed(Ellipsoid::new(centre, DVec3::AXES.map(|axis| radius * axis)))
            }
            P::Ell { first, second, length } if length <= first.distance(second) => {
                let message = "has a major axis no longer than the distance between its foci";
                return fault(
                    message,
                    "the length is the whole major axis, not half of it",
                    ValueRole::Length,
                );
            }
            P::Ell { .. } => self.without_foci().shape()?,
            P::Ell1 { centre, axis, radius } => {
                let [a, b] = round(axis, radius);
                boxed(Ellipsoid::new(centre, [a, b, axis]))
            }
            P::EllG { centre, a, b, c } => boxed(Ellipsoid::new(centre, [a, b, c])),
            P::Rcc { base, height, radius } => {
                cone(base, height, round(height, radius), DVec2::ONE)
            }
            P::Rec { base, height, a, b } => cone(base, height, [a, b], DVec2::ONE),
            P::Trc { base, height, base_radius, top_radius } => {
                let widest = base_radius.max(top_radius);
                if widest < SHORTEST {
                    return fault(
                        "has two zero radii",
                        "make one greater than zero",
                        ValueRole::Length,
                    );
                }
                let ends = [base_radius, top_radius].map(|radius| DVec2::splat(radius / widest));
                boxed(Cone::new(base, height, round(height, widest), ends))
            }
            P::Tec { ratio, .. } if ratio < SHORTEST => {
                let help = "it is the base's size over the top's";
                return fault("has a ratio that is not above zero", help, ValueRole::Number);
            }
            P::Tec { base, height, a, b, ratio } => {
                cone(base, height, [a, b], DVec2::splat(ratio.recip()))
            }
            P::Tgc { base, height, a, b, top_a, top_b } => {
                let top = DVec2::new(top_a / a.length(), top_b / b.length());
                let is_similar = (top.x - top.y).abs() < SHORTEST;
                cone(base, height, [a, b], if is_similar { DVec2::splat(top.x) } else { top })
            }
            P::Tor { centre, axis, ring_radius, tube_radius } => {
                let tube = DVec2::AXES.map(|axis| tube_radius * axis);
                boxed(Some(Torus::new(centre, axis, ring_radius, tube)))
            }
            P::Eto { centre, axis, major, ring_radius, minor } => {
                boxed(Some(Torus::elliptical(centre, axis, ring_radius, major, minor)))
            }
            P::Rpc { base, height, breadth, half_width } => {
                boxed(Dome::vault(base, height, breadth, half_width, None))
            }
            P::Rhc { base, height, breadth, half_width, asymptote } => {
                boxed(Dome::vault(base, height, breadth, half_width, Some(asymptote)))
            }
            P::Epa { base, height, axis, major, minor } => {
                boxed(Dome::on_ellipse(base, height, axis, [major, minor], None))
            }
            P::Ehy { base, height, axis, major, minor, asymptote } => {
                boxed(Dome::on_ellipse(base, height, axis, [major, minor], Some(asymptote)))
            }
            P::Ars { curve_points, .. } => boxed(MeshShape::from_curves(
                &self.points().chunks(curve_points).collect::<Vec<_>>(),
            )),
            P::Aqs { .. } => self.fit()?.shape(),
            P::Pipe { .. } | P::Wire {} => None,
        })
    }
}
