//! New decks and bodies to start from.

use glam::DVec3;

use super::dialect::unit_field;
use super::{Form, Kind, Primitive};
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
pub const TEMPLATES: [Kind; 13] = {
    use Kind::*;
    [Rpp, Box, Raw, Sph, Rcc, Rec, Trc, Tec, EllG, Tor, Arb(4), Arb(5), Arb(8)]
};

/// A body that reaches about `size` from `centre`. A type that has no template gives an RPP.
pub fn template(kind: Kind, centre: DVec3, size: f64) -> Form {
    let [x, y, z] = DVec3::AXES.map(|axis| size * axis);
    let (base, low, high) = (centre - z, centre - size, centre + size);
    let square = |middle: DVec3, share: f64| {
        [-x - y, x - y, x + y, y - x].map(|corner| middle + share * corner)
    };
    let form = match kind {
        Kind::Box | Kind::Raw => Form::new(kind, &[low, 2.0 * x, 2.0 * y, 2.0 * z], &[]),
        Kind::Sph => Form::new(kind, &[centre], &[size]),
        Kind::Rcc => Form::new(kind, &[base, 2.0 * z], &[size]),
        Kind::Rec => Form::new(kind, &[base, 2.0 * z, x, 0.5 * y], &[]),
        Kind::Trc => Form::new(kind, &[base, 2.0 * z], &[size, 0.5 * size]),
        Kind::Tec => Form::new(kind, &[base, 2.0 * z, x, 0.5 * y], &[2.0]),
        Kind::EllG => Form::new(kind, &[centre, x, 0.75 * y, 0.5 * z], &[]),
        Kind::Tor => Form::new(kind, &[centre, DVec3::Z], &[0.75 * size, 0.25 * size]),
        Kind::Arb(4) => Form::new(kind, &[low, low + 2.0 * x, low + 2.0 * y, low + 2.0 * z], &[]),
        Kind::Arb(5) => Form::new(kind, &[&square(base, 1.0)[..], &[centre + z]].concat(), &[]),
        Kind::Arb(_) => {
            Form::new(Kind::Arb(8), &[square(base, 1.0), square(centre + z, 0.5)].concat(), &[])
        }
        _ => Form::block(&Aabb::new(low, high)),
    };
    form.cleaned()
}

/// An ARS through rings of equal length, with flat ends.
pub fn ars(rings: &[Vec<DVec3>]) -> Option<Form> {
    let (first, last) = (rings.first()?, rings.last()?);
    let tip = |ring: &[DVec3]| vec![ring.iter().sum::<DVec3>() / ring.len() as f64; ring.len()];
    let (bottom, top) = (tip(first), tip(last));
    let curves = std::iter::once(&bottom).chain(rings).chain([&top]);
    let head = Primitive::Ars { curves: rings.len() + 2, curve_points: first.len() + 1 };
    let points = curves.flat_map(|curve| curve.iter().chain(curve.first()));
    Some(Form::from(head).with_points(points.copied()).cleaned())
}

/// An AQS through points, which is a plane if they lie within `tolerance` of one.
pub fn aqs(points: &[DVec3], tolerance: f64, inside: DVec3) -> Form {
    let head =
        Primitive::Aqs { point_count: points.len(), tolerance, inside, wall_by_point: false };
    Form::from(head).with_points(points.iter().copied()).cleaned()
}
