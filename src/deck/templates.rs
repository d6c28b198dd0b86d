//! New decks and bodies to start from.

use glam::DVec3;

use super::dialect::unit_field;
use super::{BodyParameters, BodyType, Primitive};
use crate::math::{Aabb, Unit};

/// A BRITL deck with one region.
pub const NEW_DECK: &str = "in   New model
         0         1         1
B01RPP         -10.0      10.0     -10.0      10.0       0.0      10.0
  R01     B01
   -1
       R01         1         0          first region
         1         1
";

/// A GIFT5 deck with nothing in it. It states the unit if that is one of GIFT's.
pub fn empty_deck(unit: Option<Unit>) -> String {
    format!("{:<5}New model\n    0    0\n   -1\n", unit_field(unit))
}

/// The types that there are templates of.
#[cfg(test)]
pub const TEMPLATES: [BodyType; 13] = {
    use BodyType::*;
    [Rpp, Box, Raw, Sph, Rcc, Rec, Trc, Tec, EllG, Tor, Arb(4), Arb(5), Arb(8)]
};

/// A body that reaches about `size` from `centre`. A type that has no template gives an RPP.
pub fn template(kind: BodyType, centre: DVec3, size: f64) -> BodyParameters {
    let [x, y, z] = DVec3::AXES.map(|axis| size * axis);
    let (base, low, high) = (centre - z, centre - size, centre + size);
    let square = |middle: DVec3, scale: f64| {
        [-x - y, x - y, x + y, y - x].map(|corner| middle + scale * corner)
    };
    let params = match kind {
        BodyType::Box | BodyType::Raw => {
            BodyParameters::new(kind, &[low, 2.0 * x, 2.0 * y, 2.0 * z], &[])
        }
        BodyType::Sph => BodyParameters::new(kind, &[centre], &[size]),
        BodyType::Rcc => BodyParameters::new(kind, &[base, 2.0 * z], &[size]),
        BodyType::Rec => BodyParameters::new(kind, &[base, 2.0 * z, x, 0.5 * y], &[]),
        BodyType::Trc => BodyParameters::new(kind, &[base, 2.0 * z], &[size, 0.5 * size]),
        BodyType::Tec => BodyParameters::new(kind, &[base, 2.0 * z, x, 0.5 * y], &[2.0]),
        BodyType::EllG => BodyParameters::new(kind, &[centre, x, 0.75 * y, 0.5 * z], &[]),
        BodyType::Tor => {
            BodyParameters::new(kind, &[centre, DVec3::Z], &[0.75 * size, 0.25 * size])
        }
        BodyType::Arb(4) => {
            BodyParameters::new(kind, &[low, low + 2.0 * x, low + 2.0 * y, low + 2.0 * z], &[])
        }
        BodyType::Arb(5) => {
            BodyParameters::new(kind, &[&square(base, 1.0)[..], &[centre + z]].concat(), &[])
        }
        BodyType::Arb(_) => BodyParameters::new(
            BodyType::Arb(8),
            &[square(base, 1.0), square(centre + z, 0.5)].concat(),
            &[],
        ),
        _ => BodyParameters::block(&Aabb::new(low, high)),
    };
    params.cleaned()
}

/// An ARS through rings of equal length, with flat ends.
pub fn ars(rings: &[Vec<DVec3>]) -> Option<BodyParameters> {
    let (first, last) = (rings.first()?, rings.last()?);
    let tip = |ring: &[DVec3]| vec![ring.iter().sum::<DVec3>() / ring.len() as f64; ring.len()];
    let (bottom, top) = (tip(first), tip(last));
    let curves = std::iter::once(&bottom).chain(rings).chain([&top]);
    let head = Primitive::Ars { curves: rings.len() + 2, curve_points: first.len() + 1 };
    let points = curves.flat_map(|curve| curve.iter().chain(curve.first()));
    Some(BodyParameters::from(head).with_points(points.copied()).cleaned())
}

/// An AQS through points, which is a plane if they lie within `tolerance` of one.
pub fn aqs(points: &[DVec3], tolerance: f64, inside: DVec3) -> BodyParameters {
    let head =
        Primitive::Aqs { point_count: points.len(), tolerance, inside, wall_by_point: false };
    BodyParameters::from(head).with_points(points.iter().copied()).cleaned()
}
