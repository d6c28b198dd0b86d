//! The body types: their names, their values and their faces.
//!
//! A new type needs a row in the table here and one in `NAMES`, and an arm of `shape` in geometry.rs. Reading, writing,
//! mapping, the editor's ruler and the inspector all follow from the roles that the row gives its values.

use glam::DVec3;

use super::parameters::ValueRole::{self, Count, Direction, Length, Number, Point, Vector};
use super::primitive::{CardValue, body_types};
use super::{BodyParameters, Dialect};

const BASE: (&str, ValueRole) = ("base centre", Point);
const CENTRE: (&str, ValueRole) = ("centre", Point);
const CORNER: (&str, ValueRole) = ("corner", Point);
const HEIGHT: (&str, ValueRole) = ("height vector", Vector);
const BREADTH: (&str, ValueRole) = ("breadth vector", Vector);
const A: (&str, ValueRole) = ("semi-axis A", Vector);
const B: (&str, ValueRole) = ("semi-axis B", Vector);
const LEG_A: (&str, ValueRole) = ("leg A", Vector);
const LEG_B: (&str, ValueRole) = ("leg B", Vector);
const SWEEP: (&str, ValueRole) = ("sweep C", Vector);
const AXIS: (&str, ValueRole) = ("axis", Direction);
const MAJOR_AXIS: (&str, ValueRole) = ("major axis", Direction);
const RADIUS: (&str, ValueRole) = ("radius", Length);
const RING_RADIUS: (&str, ValueRole) = ("ring radius", Length);
const MAJOR_RADIUS: (&str, ValueRole) = ("major radius", Length);
const MINOR_RADIUS: (&str, ValueRole) = ("minor radius", Length);
const HALF_WIDTH: (&str, ValueRole) = ("half width", Length);
const ASYMPTOTE: (&str, ValueRole) = ("apex to asymptotes", Length);
const POINTS: (&str, ValueRole) = ("points", Count);

body_types! {
    Rpp {
        x_min: f64 = ("least x", Number), x_max: f64 = ("greatest x", Number),
        y_min: f64 = ("least y", Number), y_max: f64 = ("greatest y", Number),
        z_min: f64 = ("least z", Number), z_max: f64 = ("greatest z", Number)
    }
    Box {
        corner: DVec3 = CORNER,
        a: DVec3 = ("edge A", Vector), b: DVec3 = ("edge B", Vector), c: DVec3 = ("edge C", Vector)
    }
    Raw { corner: DVec3 = CORNER, a: DVec3 = LEG_A, b: DVec3 = LEG_B, c: DVec3 = SWEEP }
    /// A wedge that need not have right angles.
    Arw { corner: DVec3 = CORNER, a: DVec3 = LEG_A, b: DVec3 = LEG_B, c: DVec3 = SWEEP }
    /// A vertical wedge, given by angles in degrees.
    Rvw {
        corner: DVec3 = CORNER, side: f64 = ("side", Length), angle: f64 = ("wedge angle", Number),
        turn: f64 = ("turn", Number), height: f64 = ("height", Length)
    }
    Sph { centre: DVec3 = CENTRE, radius: f64 = RADIUS }
    Rcc { base: DVec3 = BASE, height: DVec3 = HEIGHT, radius: f64 = RADIUS }
    Rec { base: DVec3 = BASE, height: DVec3 = HEIGHT, a: DVec3 = A, b: DVec3 = B }
    Trc {
        base: DVec3 = BASE, height: DVec3 = HEIGHT,
        base_radius: f64 = ("base radius", Length), top_radius: f64 = ("top radius", Length)
    }
    Tec {
        base: DVec3 = BASE, height: DVec3 = HEIGHT, a: DVec3 = A, b: DVec3 = B,
        ratio: f64 = ("base over top", Number)
    }
    Tgc {
        base: DVec3 = BASE, height: DVec3 = HEIGHT, a: DVec3 = A, b: DVec3 = B,
        top_a: f64 = ("top semi-axis C", Length), top_b: f64 = ("top semi-axis D", Length)
    }
    /// An ellipsoid by two foci and the length of the major axis.
    Ell {
        first: DVec3 = ("first focus", Point), second: DVec3 = ("second focus", Point),
        length: f64 = ("major axis", Length)
    }
    Ell1 { centre: DVec3 = CENTRE, axis: DVec3 = A, radius: f64 = RADIUS }
    EllG { centre: DVec3 = CENTRE, a: DVec3 = A, b: DVec3 = B, c: DVec3 = ("semi-axis C", Vector) }
    Tor {
        centre: DVec3 = CENTRE, axis: DVec3 = AXIS,
        ring_radius: f64 = RING_RADIUS, tube_radius: f64 = ("tube radius", Length)
    }
    Haf { normal: DVec3 = ("outward normal", Direction), constant: f64 = ("constant", Number) }
    /// ARB4 to ARB8.
    Arb(corner_count: u8) {}
    /// Eight corners and a face card.
    ArbFaces {}
    Arbn {
        point_count: usize = POINTS, by_points: usize = ("planes by points", Count),
        by_equation: usize = ("equations", Count), by_angles: usize = ("planes by angles", Count)
    }
    Ars { curves: usize = ("curves", Count), curve_points: usize = ("points a curve", Count) }
    Aqs {
        point_count: usize = POINTS, tolerance: f64 = ("tolerance", Length),
        inside: DVec3 = ("inside point", Point), wall_by_point: bool = ("thickness by point", Count)
    }
    Rpc { base: DVec3 = BASE, height: DVec3 = HEIGHT, breadth: DVec3 = BREADTH, half_width: f64 = HALF_WIDTH }
    Rhc {
        base: DVec3 = BASE, height: DVec3 = HEIGHT, breadth: DVec3 = BREADTH, half_width: f64 = HALF_WIDTH,
        asymptote: f64 = ASYMPTOTE
    }
    Epa {
        base: DVec3 = BASE, height: DVec3 = HEIGHT, axis: DVec3 = MAJOR_AXIS,
        major: f64 = MAJOR_RADIUS, minor: f64 = MINOR_RADIUS
    }
    Ehy {
        base: DVec3 = BASE, height: DVec3 = HEIGHT, axis: DVec3 = MAJOR_AXIS,
        major: f64 = MAJOR_RADIUS, minor: f64 = MINOR_RADIUS, asymptote: f64 = ASYMPTOTE
    }
    Eto {
        centre: DVec3 = CENTRE, axis: DVec3 = AXIS, major: DVec3 = ("tube's major semi-axis", Vector),
        ring_radius: f64 = RING_RADIUS, minor: f64 = ("tube's minor radius", Length)
    }
    /// Points, and then a radius.
    Wire {}
    Pipe {
        point_count: usize = POINTS, radius: f64 = ("common radius", Length),
        wall: f64 = ("common wall", Length), is_closed: bool = ("closed", Number)
    }
}

const NAMES: [(&str, BodyType); 34] = [
    ("RPP", BodyType::Rpp),
    ("BOX", BodyType::Box),
    ("RAW", BodyType::Raw),
    ("WED", BodyType::Raw),
    ("ARW", BodyType::Arw),
    ("RVW", BodyType::Rvw),
    ("SPH", BodyType::Sph),
    ("RCC", BodyType::Rcc),
    ("REC", BodyType::Rec),
    ("TRC", BodyType::Trc),
    ("TEC", BodyType::Tec),
    ("TGC", BodyType::Tgc),
    ("ELL", BodyType::Ell),
    ("ELL1", BodyType::Ell1),
    ("ELLG", BodyType::EllG),
    ("TOR", BodyType::Tor),
    ("HAF", BodyType::Haf),
    ("ARB4", BodyType::Arb(4)),
    ("ARB5", BodyType::Arb(5)),
    ("ARB6", BodyType::Arb(6)),
    ("ARB7", BodyType::Arb(7)),
    ("ARB8", BodyType::Arb(8)),
    ("ARB", BodyType::ArbFaces),
    ("ARBN", BodyType::Arbn),
    ("ARS", BodyType::Ars),
    ("AQS", BodyType::Aqs),
    ("RPC", BodyType::Rpc),
    ("RHC", BodyType::Rhc),
    ("EPA", BodyType::Epa),
    ("EHY", BodyType::Ehy),
    ("ETO", BodyType::Eto),
    ("WIR", BodyType::Wire),
    ("PIP", BodyType::Pipe),
    ("PIPE", BodyType::Pipe),
];

impl BodyType {
    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|entry| entry.0)
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|entry| entry.1 == self).map_or("ARB", |entry| entry.0)
    }

    /// Reads a lead card's type field, without its blanks.
    pub fn parse(field: &str, dialect: Dialect) -> Option<Self> {
        let named = |name: &str| {
            NAMES.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)).map(|entry| entry.1)
        };
        match (named(field), field.get(..3).and_then(named)) {
            (Some(Self::Ell), _) if dialect == Dialect::Gift5 => Some(Self::Ell1),
            (Some(kind), _) => Some(kind),
            // Any variant but G is the centre form, and a wire's count follows its name.
            (None, Some(Self::Ell)) if dialect != Dialect::Gift5 => Some(Self::Ell1),
            (None, Some(Self::Wire)) => Some(Self::Wire),
            _ => None,
        }
    }

    /// Whether GIFT of the 1970s reads the type.
    pub(super) fn is_in_gift4(self) -> bool {
        use BodyType::*;
        matches!(
            self,
            Rpp | Box
                | Raw
                | Sph
                | Rcc
                | Rec
                | Trc
                | Tec
                | Ell
                | Ell1
                | EllG
                | Tor
                | Arb(_)
                | ArbFaces
                | Ars
                | Aqs
        )
    }

    /// Whether BRL-CAD's importer reads the type.
    pub(super) fn is_in_brlcad(self) -> bool {
        !matches!(self, Self::Aqs | Self::ArbFaces)
    }

    /// Whether points and vectors alone fix the solid, so that mapping them maps it exactly.
    pub fn takes_any_map(self) -> bool {
        use BodyType::*;
        matches!(
            self,
            Rpp | Box | Raw | Arw | Rvw | Rec | Tec | EllG | Haf | Arb(_) | ArbFaces | Arbn | Ars
        )
    }

    /// The corners round each face of an ARB4 to ARB8, in the order that thicknesses are given in.
    pub(super) fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Arb(4) => &[&[0, 1, 2], &[0, 1, 3], &[1, 2, 3], &[0, 2, 3]],
            Self::Arb(5) => &[&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Arb(6) => &[&[0, 1, 2, 3], &[1, 2, 5, 4], &[0, 4, 5, 3], &[0, 1, 4], &[2, 3, 5]],
            Self::Arb(7) => &[
                &[0, 1, 2, 3],
                &[4, 5, 6],
                &[0, 3, 4],
                &[1, 2, 6, 5],
                &[0, 1, 5, 4],
                &[3, 2, 6, 4],
            ],
            Self::Arb(8) => &[
                &[0, 1, 2, 3],
                &[4, 5, 6, 7],
                &[0, 4, 7, 3],
                &[1, 2, 6, 5],
                &[0, 1, 5, 4],
                &[3, 2, 6, 7],
            ],
            _ => &[],
        }
    }

    /// What a thick body's thickness number `index` is the wall of.
    pub fn wall_name(self, index: usize) -> String {
        let names: &[&str] = match self {
            Self::Rpp => {
                &["least x", "greatest x", "least y", "greatest y", "least z", "greatest z"]
            }
            Self::Box => {
                &["start of A", "end of A", "start of B", "end of B", "start of C", "end of C"]
            }
            Self::Raw => {
                &["start of A", "slope", "start of B", "slope again", "start of C", "end of C"]
            }
            Self::Rcc | Self::Rec | Self::Trc | Self::Tec | Self::Tgc => &["base", "top", "side"],
            Self::Arb(_) | Self::ArbFaces => return format!("wall of face {}", index + 1),
            Self::Aqs if index > 0 => return format!("wall at point {}", index + 1),
            _ => &[],
        };
        names.get(index).map_or("wall".into(), |name| format!("wall at {name}"))
    }
}
