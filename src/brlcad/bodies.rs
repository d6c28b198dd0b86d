//! A deck's bodies as BRL-CAD's primitives, and the other way.

use glam::{DAffine3, DVec3};

use super::tree::similarity_scale;
use super::{PrimitiveType, PrimitiveValues};
use crate::deck::{BodyParameters, BodyType, Primitive};
use crate::math::{Plane, tolerance};
use crate::solid::primitives::{self, PipeCorner};
use crate::solid::shapes::{face_points, perpendicular_axes, warp};

/// A union of groups, each the intersection of the insides (true) and outsides of bodies.
pub(super) type BodyGroups = Vec<Vec<(BodyParameters, bool)>>;

impl PrimitiveValues {
    /// The primitive that is the same solid as a body. `None` if BRL-CAD has none.
    pub fn of_body(params: &BodyParameters) -> Option<Self> {
        use {Primitive as P, PrimitiveType as T};
        let arb = |corners: &[DVec3], order: [usize; 8]| {
            Self::new(T::Arb8, &order.map(|corner| corners[corner]), &[])
        };
        let tgc = |base, height, [a, b]: [DVec3; 2], [c, d]: [DVec3; 2]| {
            Self::new(T::Tgc, &[base, height, a, b, c, d], &[])
        };
        let round = |axis: DVec3, radius: f64| perpendicular_axes(axis).map(|unit| radius * unit);
        let dome =
            |kind, base, height: DVec3, axis: DVec3, [major, minor]: [f64; 2], rest: &[f64]| {
                let axis = if major < minor { height.cross(axis) } else { axis }.normalize();
                Self::new(
                    kind,
                    &[base, height, axis],
                    &[&[major.max(minor), major.min(minor)], rest].concat(),
                )
            };
        Some(match params.by_edges().without_foci().primitive() {
            P::Box { corner: v, a, b, c } => {
                let base = [v, v + a, v + a + b, v + b];
                Self::new(T::Arb8, &[base, base.map(|corner| corner + c)].concat(), &[])
            }
            P::Raw { corner: v, a, b, c } | P::Arw { corner: v, a, b, c } => {
                arb(&[v, v + a, v + a + c, v + c, v + b, v + b + c], [0, 1, 2, 3, 4, 4, 5, 5])
            }
            P::Arb { corner_count } => {
                let order = match corner_count {
                    4 => [0, 1, 2, 2, 3, 3, 3, 3],
                    5 => [0, 1, 2, 3, 4, 4, 4, 4],
                    6 => [0, 1, 2, 3, 4, 4, 5, 5],
                    7 => [0, 1, 2, 3, 4, 5, 6, 4],
                    _ => [0, 1, 2, 3, 4, 5, 6, 7],
                };
                let arb = arb(&params.points(), order);
                if arb.is_hull() { arb } else { Self::of_planes(params.solid().ok()?.planes()) }
            }
            P::ArbFaces {} | P::Arbn { .. } | P::Haf { .. } => {
                let solid = params.solid().ok()?;
                (solid.bounds.is_finite() || solid.planes().len() == 1)
                    .then(|| Self::of_planes(solid.planes()))?
            }
            P::Sph { centre, radius } => Self::new(
                T::Ell,
                &[centre, radius * DVec3::X, radius * DVec3::Y, radius * DVec3::Z],
                &[],
            ),
            P::Ell1 { centre, axis, radius } => {
                Self::new(T::Ell, &[[centre, axis], round(axis, radius)].concat(), &[])
            }
            P::EllG { centre, a, b, c } => Self::new(T::Ell, &[centre, a, b, c], &[]),
            P::Rcc { base, height, radius } => {
                tgc(base, height, round(height, radius), round(height, radius))
            }
            P::Rec { base, height, a, b } => tgc(base, height, [a, b], [a, b]),
            P::Trc { base, height, base_radius, top_radius } => {
                tgc(base, height, round(height, base_radius), round(height, top_radius))
            }
            P::Tec { base, height, a, b, ratio } => {
                tgc(base, height, [a, b], [a / ratio, b / ratio])
            }
            P::Tgc { base, height, a, b, top_a, top_b } => {
                tgc(base, height, [a, b], [top_a * a.normalize(), top_b * b.normalize()])
            }
            P::Tor { centre, axis, ring_radius, tube_radius } if tube_radius <= ring_radius => {
                Self::new(T::Tor, &[centre, axis.normalize()], &[ring_radius, tube_radius])
            }
            P::Eto { centre, axis, major, ring_radius, minor } => {
                Self::new(T::Eto, &[centre, axis.normalize(), major], &[ring_radius, minor])
            }
            P::Rpc { base, height, breadth, half_width } => {
                Self::new(T::Rpc, &[base, height, breadth], &[half_width])
            }
            P::Rhc { base, height, breadth, half_width, asymptote } => {
                Self::new(T::Rhc, &[base, height, breadth], &[half_width, asymptote])
            }
            P::Epa { base, height, axis, major, minor } => {
                dome(T::Epa, base, height, axis, [major, minor], &[])
            }
            P::Ehy { base, height, axis, major, minor, asymptote } => {
                dome(T::Ehy, base, height, axis, [major, minor], &[asymptote])
            }
            P::Ars { curve_points, .. } => Self::of_curves(&params.points(), curve_points)?,
            _ => return None,
        })
    }

    pub(super) fn of_planes(planes: &[Plane]) -> Self {
        let values: Vec<_> =
            planes.iter().flat_map(|plane| plane.normal.extend(plane.offset).to_array()).collect();
        Self::new(
            if planes.len() == 1 { PrimitiveType::Half } else { PrimitiveType::Arbn },
            &[],
            &values,
        )
    }

    /// A deck closes each curve by repeating its first point, and caps an open end itself. BRL-CAD does neither.
    fn of_curves(points: &[DVec3], curve_points: usize) -> Option<Self> {
        let repeats = points.chunks(curve_points).all(|curve| curve.first() == curve.last());
        let curve_points = curve_points - usize::from(repeats);
        let curves: Vec<_> = points
            .chunks(curve_points + usize::from(repeats))
            .map(|curve| &curve[..curve_points])
            .collect();
        let cap = |curve: &[DVec3]| match curve.iter().all(|&point| point == curve[0]) {
            true => Vec::new(),
            false => vec![curve.iter().sum::<DVec3>() / curve_points as f64; curve_points],
        };
        let points = [cap(curves.first()?), curves.concat(), cap(curves.last()?)].concat();
        Some(Self { curve_points, ..Self::new(PrimitiveType::Ars, &points, &[]) })
    }

    /// Whether an `arb8` is the hull of its corners, as a deck's is, to within the rounding of cards.
    fn is_hull(&self) -> bool {
        let (corners, body) =
            (self.points(), BodyParameters::new(BodyType::Arb(8), &self.points(), &[]));
        let (Ok(hull), Ok(own)) = (body.solid(), primitives::arb8(self.cursor().vectors())) else {
            return false;
        };
        let slack = hull.rounding_with(&hull);
        let holds_corners =
            |plane: &Plane| corners.iter().all(|&corner| plane.distance(corner) <= 2.0 * slack);
        body.faces().iter().all(|face| warp(&face_points(&corners, face)) <= slack)
            && own.body().is_some_and(|own| own.planes().iter().all(holds_corners))
    }

    /// The one body of a deck that is the same solid, of the simplest type that fits.
    pub fn body(&self) -> Option<BodyParameters> {
        use {Primitive as P, PrimitiveType as T};
        let next = &mut self.cursor();
        let primitive = match self.kind {
            T::Tgc | T::Rec => {
                let (base, (height, ends)) =
                    (next.vector(), super::geometry::traced_cone(next.vectors()));
                cone(base, height, ends)?
            }
            T::Ell | T::Sph => match next.vectors() {
                [centre, a, b, c] if is_round(a, b) && is_round(b, c) && is_round(a, c) => {
                    P::Sph { centre, radius: a.length() }
                }
                [centre, axes @ ..] => {
                    let [a, b, c] = super::geometry::semi_diameters(axes);
                    P::EllG { centre, a, b, c }
                }
            },
            T::Arb8 if self.is_hull() => {
                return Some(BodyParameters::new(BodyType::Arb(8), &self.points(), &[]));
            }
            T::Arb8 | T::Arbn => {
                let solid = self.solid(&Default::default()).ok()?;
                let planes = solid
                    .body()?
                    .planes()
                    .iter()
                    .map(|plane| plane.normal.extend(plane.offset).to_array());
                return Some(BodyParameters::from_equations(None, &planes.collect::<Vec<_>>()));
            }
            T::Half => P::Haf { normal: next.vector(), constant: -next.number() },
            T::Ars => {
                let (points, count) = (self.points(), self.curve_points.max(1));
                let closed =
                    points.chunks(count).flat_map(|curve| curve.iter().chain(curve.first()));
                let head = P::Ars { curves: points.len() / count, curve_points: count + 1 };
                return Some(BodyParameters::from(head).with_points(closed.copied()));
            }
            // These have the same values in the same order.
            T::Tor => return Some(BodyParameters::new(BodyType::Tor, &[], &self.values)),
            T::Eto => return Some(BodyParameters::new(BodyType::Eto, &[], &self.values)),
            T::Rpc => return Some(BodyParameters::new(BodyType::Rpc, &[], &self.values)),
            T::Rhc => return Some(BodyParameters::new(BodyType::Rhc, &[], &self.values)),
            T::Epa => return Some(BodyParameters::new(BodyType::Epa, &[], &self.values)),
            T::Ehy => return Some(BodyParameters::new(BodyType::Ehy, &[], &self.values)),
            _ => return None,
        };
        Some(primitive.into())
    }

    /// The bodies that make up the image of the primitive under a map. `None` if a deck has none that do.
    pub(super) fn bodies(&self, map: &DAffine3) -> Option<BodyGroups> {
        let mut groups = match self.kind {
            PrimitiveType::Part => particle(self),
            PrimitiveType::Pipe => pipe(&self.pipe_points())?,
            _ => vec![vec![(self.body()?, true)]],
        };
        for (body, _) in groups.iter_mut().flatten() {
            *body = mapped(body, map)?;
        }
        Some(groups)
    }
}

/// A round body that a map distorts becomes the general one of its kind.
fn mapped(body: &BodyParameters, map: &DAffine3) -> Option<BodyParameters> {
    if *map == DAffine3::IDENTITY {
        return Some(body.clone());
    }
    let scale = map.matrix3.determinant().abs().cbrt();
    let rest = *map * DAffine3::from_scale(DVec3::splat(scale.recip()));
    let body = body.scaled(DVec3::ZERO, scale);
    let is_exact = similarity_scale(&rest.matrix3).is_some() || body.kind.takes_any_map();
    body.mapped(&rest).filter(|_| is_exact).or_else(|| {
        let general = PrimitiveValues::of_body(&body)?;
        let [base, height, a, b, c, _] = general.cursor().vectors();
        BodyParameters::from(match body.kind {
            BodyType::Sph => Primitive::EllG { centre: base, a: height, b: a, c: b },
            BodyType::Rcc | BodyType::Rec | BodyType::Trc if c != DVec3::ZERO => {
                Primitive::Tec { base, height, a, b, ratio: a.length() / c.length() }
            }
            _ => return None,
        })
        .mapped(&rest)
    })
}

fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= tolerance::EQUAL_SIZES * a.max(b)
}

fn is_perpendicular(a: DVec3, b: DVec3) -> bool {
    a.dot(b).abs() <= tolerance::EQUAL_SIZES * a.length() * b.length()
}

fn is_round(a: DVec3, b: DVec3) -> bool {
    is_near(a.length(), b.length()) && is_perpendicular(a, b)
}

/// A deck's cones all have an ellipse at the base, so one that has it only at the top is turned over.
fn cone(base: DVec3, height: DVec3, [a, b, c, d]: [DVec3; 4]) -> Option<Primitive> {
    let is_ellipse = |a: DVec3, b: DVec3| a.length().min(b.length()) > tolerance::SHORTEST;
    if !is_ellipse(a, b) {
        return is_ellipse(c, d).then(|| cone(base + height, -height, [c, d, a, b]))?;
    }
    let (top_a, top_b, is_right) =
        (c.length(), d.length(), is_perpendicular(a, height) && is_perpendicular(b, height));
    let (is_similar, is_level) =
        (is_near(top_a / a.length(), top_b / b.length()), is_near(top_a, a.length()));
    Some(match (is_similar, is_right, is_round(a, b), is_level) {
        (true, true, true, true) => Primitive::Rcc { base, height, radius: a.length() },
        (true, true, true, false) => {
            Primitive::Trc { base, height, base_radius: a.length(), top_radius: top_a }
        }
        (true, true, false, true) => Primitive::Rec { base, height, a, b },
        (true, ..) if is_ellipse(c, d) => {
            Primitive::Tec { base, height, a, b, ratio: a.length() / top_a }
        }
        _ => Primitive::Tgc { base, height, a, b, top_a, top_b },
    })
}

/// Two spheres, and the cone that touches both.
fn particle(part: &PrimitiveValues) -> BodyGroups {
    let next = &mut part.cursor();
    let ([base, height], radii) = (next.vectors(), next.numbers::<2>());
    let ends = [(base, radii[0]), (base + height, radii[1])];
    let spheres = ends
        .into_iter()
        .filter(|end| end.1 > 0.0)
        .map(|(centre, radius)| Primitive::Sph { centre, radius });
    let sine = (radii[0] - radii[1]) / height.length();
    let cone = (sine.abs() < 1.0).then(|| {
        let [from, to] = ends.map(|(centre, radius)| centre + radius * sine * height.normalize());
        let [base_radius, top_radius] = radii.map(|radius| radius * (1.0 - sine * sine).sqrt());
        Primitive::Trc { base: from, height: to - from, base_radius, top_radius }
    });
    spheres.chain(cone).map(|piece| vec![(piece.into(), true)]).collect()
}

/// Gives a corner's outer radius, or that of its bore.
type PipeRadius<'a> = &'a dyn Fn(&PipeCorner) -> f64;

/// A cone for each straight, and a wedge of a torus for each bend, each less its bore.
fn pipe(points: &[PipeCorner]) -> Option<BodyGroups> {
    let first = points.first()?;
    let (mut groups, mut start) = (Vec::new(), (first.point, first));
    let mut add = |tube: &dyn Fn(PipeRadius) -> Primitive, has_bore: bool, sides: &[Primitive]| {
        let bore = has_bore.then(|| (tube(&|at| 0.5 * at.inner_diameter).into(), false));
        let sides = sides.iter().map(|&side| (side.into(), true));
        groups.push(
            std::iter::once((tube(&|at| 0.5 * at.outer_diameter).into(), true))
                .chain(sides)
                .chain(bore)
                .collect(),
        );
    };
    for (index, at) in points.iter().enumerate().skip(1) {
        let before = (at.point - points[index - 1].point).try_normalize()?;
        let after = points
            .get(index + 1)
            .map_or(Some(before), |next| (next.point - at.point).try_normalize())?;
        let sine = before.cross(after).length();
        let is_bend = sine > tolerance::PIPE_STRAIGHT_SINE && at.bend_radius > 0.0;
        let reach = if is_bend { at.bend_radius * sine / (1.0 + before.dot(after)) } else { 0.0 };
        let ((base, from), end) = (start, at.point - reach * before);
        if end.distance(base) > tolerance::PIPE_SHORTEST_STRAIGHT * at.outer_diameter {
            let has_bore = from.inner_diameter.max(at.inner_diameter) > 0.0;
            add(
                &|radius| Primitive::Trc {
                    base,
                    height: end - base,
                    base_radius: radius(from),
                    top_radius: radius(at),
                },
                has_bore,
                &[],
            );
        }
        start = (at.point + reach * after, at);
        if is_bend {
            let centre = end + at.bend_radius * after.reject_from_normalized(before).normalize();
            let sides = [-before, after]
                .map(|normal| Primitive::Haf { normal, constant: -normal.dot(centre) });
            let axis = before.cross(after) / sine;
            add(
                &|radius| Primitive::Tor {
                    centre,
                    axis,
                    ring_radius: at.bend_radius,
                    tube_radius: radius(at),
                },
                at.inner_diameter > 0.0,
                &sides,
            );
        }
    }
    Some(groups)
}
