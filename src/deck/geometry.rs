//! From a body's values to its solid.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3};

use super::{Form, Kind, Meaning, codes};
use crate::math::tolerance::SHORTEST;
use crate::math::{Aabb, Plane};
use crate::solid::shapes::{Cone, Dome, Ellipsoid, Fit, Mesh, Polytope, Shape, Torus, square_axes};
use crate::solid::{self, view_direction};
use crate::text::Code;

/// Why some values make no solid, or a doubtful one.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub code: Code,
    /// What follows the body's type and name in a sentence: "has no volume".
    pub message: String,
    pub help: String,
    /// The values at fault. It is empty if all are.
    pub values: Range<usize>,
}

impl Fault {
    pub fn new(message: impl Into<String>, help: impl Into<String>, values: Range<usize>) -> Self {
        Self { code: codes::BAD_BODY, message: message.into(), help: help.into(), values }
    }
}

impl Form {
    /// The solid of a body of one of GIFT's own types.
    pub fn solid(&self) -> Result<solid::Body, Fault> {
        self.check_sizes()?;
        let flat =
            || Fault::new("has no volume", "its vectors or points must not lie in one plane", 0..0);
        let mut hasher = DefaultHasher::new();
        self.kind.hash(&mut hasher);
        self.values.iter().for_each(|value| (value + 0.0).to_bits().hash(&mut hasher));
        Ok(solid::Body::new(self.shape()?.ok_or_else(flat)?, hasher.finish()))
    }

    /// An AQS's surface.
    pub fn fit(&self) -> Result<Fit, Fault> {
        Fit::new(&self.points(), self.values[1], self.vector(2)).map_err(|error| {
            let help =
                "give six or more points spread over the patch, and an inside point clear of it";
            Fault::new(format!("cannot be fitted: {error}"), help, 0..0)
        })
    }

    /// The same ellipsoid by its centre, axis and radius, if it was given by its foci.
    pub(super) fn without_foci(&self) -> Self {
        if self.kind != Kind::Ell {
            return self.clone();
        }
        let (first, second, major) = (self.vector(0), self.vector(3), self.values[6]);
        let minor = (major * major - first.distance_squared(second)).sqrt();
        Self::new(
            Kind::Ell1,
            &[0.5 * (first + second), 0.5 * major * (second - first).normalize_or(DVec3::X)],
            &[0.5 * minor],
        )
    }

    /// The same solid by a corner and edges, if it is an RPP or an RVW.
    pub(super) fn by_edges(&self) -> Self {
        match (self.kind, &self.values[..]) {
            (Kind::Rpp, &[x, far_x, y, far_y, z, far_z]) => {
                let edges =
                    [(far_x - x) * DVec3::X, (far_y - y) * DVec3::Y, (far_z - z) * DVec3::Z];
                Self::new(Kind::Box, &[DVec3::new(x, y, z), edges[0], edges[1], edges[2]], &[])
            }
            (Kind::Rvw, &[_, _, _, side, angle, turn, height]) => {
                let leg = side * view_direction(turn + angle, 0.0);
                let other =
                    side * angle.to_radians().tan() * view_direction(turn + angle - 90.0, 0.0);
                Self::new(Kind::Raw, &[self.vector(0) + leg, -leg, other, height * DVec3::Z], &[])
            }
            _ => self.clone(),
        }
    }

    /// The plane of a HAF. `None` if its normal is zero.
    pub(super) fn haf_plane(&self) -> Option<Plane> {
        let length = Some(self.vector(0).length()).filter(|&length| length > 0.0)?;
        Some(Plane { normal: self.vector(0) / length, offset: -self.values[3] / length })
    }

    /// The corners of an RPP that its least and its greatest values give.
    pub(super) fn rpp_corners(&self) -> [DVec3; 2] {
        [0, 1].map(|side| DVec3::from_array([0, 2, 4].map(|axis| self.values[axis + side])))
    }

    fn rpp_bounds(&self) -> Result<Aabb, Fault> {
        let [min, max] = self.rpp_corners();
        let Some(axis) = (0..3).find(|&axis| max[axis] - min[axis] < SHORTEST) else {
            return Ok(Aabb::new(min, max));
        };
        Err(Fault::new(
            format!("has a greatest {} that is not above its least", ["x", "y", "z"][axis]),
            "the order is least x, greatest x, least y, greatest y, least z, greatest z",
            2 * axis..2 * axis + 2,
        ))
    }

    /// The solid of an ARB that has a face card.
    fn hull_of_faces(&self) -> Result<Option<Polytope>, Fault> {
        let (faces, points) = (self.faces(), self.points());
        if faces.len() < 4 {
            let help = "its fifth card lists the corners round each face: 1234.";
            return Err(Fault::new("has fewer than four faces", help, 24..30));
        }
        // A corner that no face names is only there to fill its card.
        let is_used = |corner| faces.iter().any(|face| face.contains(&corner));
        let corners =
            (0..8).map(|corner| points[if is_used(corner) { corner } else { faces[0][0] }]);
        Ok(Polytope::hull(corners.collect(), &faces.iter().map(AsRef::as_ref).collect::<Vec<_>>()))
    }

    fn check_sizes(&self) -> Result<(), Fault> {
        let may_be_zero = matches!(self.kind, Kind::Trc | Kind::Tgc | Kind::Aqs);
        for parameter in self.parameters().take(self.kind.head().len()) {
            let value = self.values[parameter.start];
            let fault = |what: &str, help: &str| {
                Err(Fault::new(
                    format!("has a {what} {}", parameter.name()),
                    help,
                    parameter.values(),
                ))
            };
            match parameter.meaning {
                Meaning::Vector | Meaning::Direction
                    if self.vector(parameter.start).length() < SHORTEST =>
                {
                    return fault(
                        "zero",
                        "give the vector a length, and check that its values are in the right columns",
                    );
                }
                Meaning::Length if value < 0.0 => {
                    return fault("negative", "make it greater than zero");
                }
                Meaning::Length if value < SHORTEST && !may_be_zero => {
                    return fault("zero", "make it greater than zero");
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// `None` if the values leave no volume.
    fn shape(&self) -> Result<Option<Box<dyn Shape>>, Fault> {
        fn boxed(shape: Option<impl Shape + 'static>) -> Option<Box<dyn Shape>> {
            Some(Box::new(shape?))
        }
        let (values, vector) = (&self.values, |index: usize| self.vector(3 * index));
        let round = |axis: DVec3, radius: f64| square_axes(axis).map(|unit| radius * unit);
        let cone = |axes, base: DVec2, top: DVec2| {
            boxed(Cone::new(vector(0), vector(1), axes, [base, top]))
        };
        let flare = |crown: DVec3, apex: Option<&f64>| {
            apex.map_or(0.0, |apex| crown.length() / (crown.length() + 2.0 * apex))
        };
        Ok(match self.kind {
            Kind::Rpp => boxed(Some(Polytope::cuboid(&self.rpp_bounds()?))),
            Kind::Box => {
                let [v, a, b, c] = [0, 1, 2, 3].map(vector);
                let base = [v, v + a, v + a + b, v + b];
                boxed(Polytope::hull(
                    [base, base.map(|corner| corner + c)].concat(),
                    Kind::Arb(8).faces(),
                ))
            }
            Kind::Raw | Kind::Arw => {
                let [v, a, b, c] = [0, 1, 2, 3].map(vector);
                boxed(Polytope::hull(
                    vec![v, v + a, v + a + c, v + c, v + b, v + b + c],
                    Kind::Arb(6).faces(),
                ))
            }
            Kind::Rvw => self.by_edges().shape()?,
            Kind::Arb(_) => boxed(Polytope::hull(self.points(), self.kind.faces())),
            Kind::ArbFaces => boxed(self.hull_of_faces()?),
            Kind::Haf => {
                boxed(self.haf_plane().and_then(|plane| Polytope::from_planes(vec![plane])))
            }
            Kind::Arbn => boxed(Some(self.arbn()?)),
            Kind::Sph => boxed(Ellipsoid::new(vector(0), DVec3::AXES.map(|axis| values[3] * axis))),
            Kind::Ell if values[6] <= vector(0).distance(vector(1)) => {
                let help = "the length is the whole major axis, not half of it";
                return Err(Fault::new(
                    "has a major axis no longer than the distance between its foci",
                    help,
                    6..7,
                ));
            }
            Kind::Ell => self.without_foci().shape()?,
            Kind::Ell1 => {
                let [a, b] = round(vector(1), values[6]);
                boxed(Ellipsoid::new(vector(0), [a, b, vector(1)]))
            }
            Kind::EllG => boxed(Ellipsoid::new(vector(0), [1, 2, 3].map(vector))),
            Kind::Rcc => cone(round(vector(1), values[6]), DVec2::ONE, DVec2::ONE),
            Kind::Rec => cone([vector(2), vector(3)], DVec2::ONE, DVec2::ONE),
            Kind::Trc => {
                let widest = values[6].max(values[7]);
                if widest < SHORTEST {
                    return Err(Fault::new(
                        "has two zero radii",
                        "make one greater than zero",
                        6..8,
                    ));
                }
                cone(
                    round(vector(1), widest),
                    DVec2::splat(values[6] / widest),
                    DVec2::splat(values[7] / widest),
                )
            }
            Kind::Tec if values[12] < SHORTEST => {
                return Err(Fault::new(
                    "has a ratio that is not above zero",
                    "it is the base's size over the top's",
                    12..13,
                ));
            }
            Kind::Tec => cone([vector(2), vector(3)], DVec2::ONE, DVec2::splat(values[12].recip())),
            Kind::Tgc => {
                let top =
                    DVec2::new(values[12] / vector(2).length(), values[13] / vector(3).length());
                cone(
                    [vector(2), vector(3)],
                    DVec2::ONE,
                    if (top.x - top.y).abs() < SHORTEST { DVec2::splat(top.x) } else { top },
                )
            }
            Kind::Tor => boxed(Some(Torus::new(
                vector(0),
                vector(1),
                values[6],
                DVec2::AXES.map(|axis| values[7] * axis),
            ))),
            Kind::Eto => {
                let (axis, major) = (vector(1).normalize(), vector(2));
                // As in BRL-CAD, the long axis leans outward as it rises, whatever its signs.
                let major = DVec2::new(major.reject_from(axis).length(), major.dot(axis).abs());
                boxed(Some(Torus::new(
                    vector(0),
                    axis,
                    values[9],
                    [major, values[10] * major.perp().normalize()],
                )))
            }
            Kind::Rpc | Kind::Rhc => {
                let across = values[9] * vector(1).cross(vector(2)).normalize_or_zero();
                boxed(Dome::new(
                    DAffine3::from_cols(across, vector(1), vector(2), vector(0)),
                    flare(vector(2), values.get(10)),
                    true,
                ))
            }
            Kind::Epa | Kind::Ehy => {
                let (major, minor) = (
                    values[9] * vector(2).normalize(),
                    values[10] * vector(1).cross(vector(2)).normalize_or_zero(),
                );
                boxed(Dome::new(
                    DAffine3::from_cols(major, minor, vector(1), vector(0)),
                    flare(vector(1), values.get(11)),
                    false,
                ))
            }
            Kind::Ars => {
                boxed(Mesh::from_curves(&self.points().chunks(self.count(1)).collect::<Vec<_>>()))
            }
            Kind::Aqs => self.fit()?.shape(),
            Kind::Pipe | Kind::Wire => None,
        })
    }
}
