//! The body types: their names, their values and their faces.

use super::Dialect;
use super::form::Meaning::{self, Count, Direction, Length, Number, Point, Vector};

/// A type of body, as a lead card names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Rpp,
    Box,
    Raw,
    /// A wedge that need not have right angles.
    Arw,
    /// A vertical wedge, given by angles.
    Rvw,
    Sph,
    Rcc,
    Rec,
    Trc,
    Tec,
    Tgc,
    /// By two foci and the length of the major axis.
    Ell,
    Ell1,
    EllG,
    Tor,
    Haf,
    /// ARB4 to ARB8, by the number of corners.
    Arb(u8),
    /// Eight corners and a face card.
    ArbFaces,
    Arbn,
    Ars,
    Aqs,
    Rpc,
    Rhc,
    Epa,
    Ehy,
    Eto,
    Wire,
    Pipe,
}

const NAMES: [(&str, Kind); 34] = [
    ("RPP", Kind::Rpp),
    ("BOX", Kind::Box),
    ("RAW", Kind::Raw),
    ("WED", Kind::Raw),
    ("ARW", Kind::Arw),
    ("RVW", Kind::Rvw),
    ("SPH", Kind::Sph),
    ("RCC", Kind::Rcc),
    ("REC", Kind::Rec),
    ("TRC", Kind::Trc),
    ("TEC", Kind::Tec),
    ("TGC", Kind::Tgc),
    ("ELL", Kind::Ell),
    ("ELL1", Kind::Ell1),
    ("ELLG", Kind::EllG),
    ("TOR", Kind::Tor),
    ("HAF", Kind::Haf),
    ("ARB4", Kind::Arb(4)),
    ("ARB5", Kind::Arb(5)),
    ("ARB6", Kind::Arb(6)),
    ("ARB7", Kind::Arb(7)),
    ("ARB8", Kind::Arb(8)),
    ("ARB", Kind::ArbFaces),
    ("ARBN", Kind::Arbn),
    ("ARS", Kind::Ars),
    ("AQS", Kind::Aqs),
    ("RPC", Kind::Rpc),
    ("RHC", Kind::Rhc),
    ("EPA", Kind::Epa),
    ("EHY", Kind::Ehy),
    ("ETO", Kind::Eto),
    ("WIR", Kind::Wire),
    ("PIP", Kind::Pipe),
    ("PIPE", Kind::Pipe),
];

impl Kind {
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
        use Kind::*;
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

    /// Whether points and vectors alone fix the solid, so that mapping them maps it exactly.
    pub(super) fn takes_any_map(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Rpp | Box | Raw | Arw | Rvw | Rec | Tec | EllG | Haf | Arb(_) | ArbFaces | Arbn | Ars
        )
    }

    /// The values that every body of the type starts with.
    pub(super) fn head(self) -> &'static [(&'static str, Meaning)] {
        const BASE: (&str, Meaning) = ("base centre", Point);
        const CENTRE: (&str, Meaning) = ("centre", Point);
        const HEIGHT: (&str, Meaning) = ("height vector", Vector);
        const RADIUS: (&str, Meaning) = ("radius", Length);
        const A: (&str, Meaning) = ("semi-axis A", Vector);
        const B: (&str, Meaning) = ("semi-axis B", Vector);
        const CORNER: (&str, Meaning) = ("corner", Point);
        const APEX: (&str, Meaning) = ("apex to asymptotes", Length);
        const BREADTH: (&str, Meaning) = ("breadth vector", Vector);
        const MAJOR: (&str, Meaning) = ("major axis", Direction);
        match self {
            Self::Rpp => &[
                ("least x", Number),
                ("greatest x", Number),
                ("least y", Number),
                ("greatest y", Number),
                ("least z", Number),
                ("greatest z", Number),
            ],
            Self::Box => &[CORNER, ("edge A", Vector), ("edge B", Vector), ("edge C", Vector)],
            Self::Raw | Self::Arw => {
                &[CORNER, ("leg A", Vector), ("leg B", Vector), ("sweep C", Vector)]
            }
            Self::Rvw => &[
                CORNER,
                ("side", Length),
                ("wedge angle", Number),
                ("turn", Number),
                ("height", Length),
            ],
            Self::Sph => &[CENTRE, RADIUS],
            Self::Rcc => &[BASE, HEIGHT, RADIUS],
            Self::Rec => &[BASE, HEIGHT, A, B],
            Self::Trc => &[BASE, HEIGHT, ("base radius", Length), ("top radius", Length)],
            Self::Tec => &[BASE, HEIGHT, A, B, ("base over top", Number)],
            Self::Tgc => {
                &[BASE, HEIGHT, A, B, ("top semi-axis C", Length), ("top semi-axis D", Length)]
            }
            Self::Ell => &[("first focus", Point), ("second focus", Point), ("major axis", Length)],
            Self::Ell1 => &[CENTRE, A, RADIUS],
            Self::EllG => &[CENTRE, A, B, ("semi-axis C", Vector)],
            Self::Tor => {
                &[CENTRE, ("axis", Direction), ("ring radius", Length), ("tube radius", Length)]
            }
            Self::Haf => &[("outward normal", Direction), ("constant", Number)],
            Self::Arb(_) | Self::ArbFaces | Self::Wire => &[],
            Self::Arbn => &[
                ("points", Count),
                ("planes by points", Count),
                ("equations", Count),
                ("planes by angles", Count),
            ],
            Self::Ars => &[("curves", Count), ("points a curve", Count)],
            Self::Aqs => &[
                ("points", Count),
                ("tolerance", Length),
                ("inside point", Point),
                ("thickness by point", Count),
            ],
            Self::Rpc => &[BASE, HEIGHT, BREADTH, ("half width", Length)],
            Self::Rhc => &[BASE, HEIGHT, BREADTH, ("half width", Length), APEX],
            Self::Epa => &[BASE, HEIGHT, MAJOR, ("major radius", Length), ("minor radius", Length)],
            Self::Ehy => {
                &[BASE, HEIGHT, MAJOR, ("major radius", Length), ("minor radius", Length), APEX]
            }
            Self::Eto => &[
                CENTRE,
                ("axis", Direction),
                ("tube's major semi-axis", Vector),
                ("ring radius", Length),
                ("tube's minor radius", Length),
            ],
            Self::Pipe => &[
                ("points", Count),
                ("common radius", Length),
                ("common wall", Length),
                ("closed", Number),
            ],
        }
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
