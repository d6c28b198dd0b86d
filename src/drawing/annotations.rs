//! What a sheet says of a model besides its lines: dimensions, and the items of a parts list.

use glam::{DVec2, DVec3};

use super::curves::SpaceEllipse;
use crate::math::{Aabb, tolerance};
use crate::text::{Decimal, rounded};

/// Of decimals, in a length.
const MOST_PLACES: u8 = 15;
/// Of decimals, in degrees.
const ANGLE_PLACES: u8 = 2;

/// All that is lettered on a sheet but its title block and what it measures for itself.
#[derive(Clone, Debug, Default)]
pub struct Annotations {
    pub dimensions: Vec<Dimension>,
    pub items: Vec<ListedItem>,
}

/// One row of a parts list.
#[derive(Clone, Debug)]
pub struct ListedItem {
    pub name: String,
    pub quantity: usize,
    /// The solids of all its copies.
    pub owners: Vec<usize>,
}

/// A measurement, in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dimension {
    /// Between two points: straight, or along the axis of this number.
    Length([DVec3; 2], Option<usize>),
    /// Of a circle.
    Diameter(SpaceEllipse),
    Radius(SpaceEllipse),
    /// At the second point, between the first and the third.
    Angle([DVec3; 3]),
}

impl Dimension {
    /// A length, or degrees.
    pub fn value(&self) -> f64 {
        match *self {
            Self::Length([from, to], None) => from.distance(to),
            Self::Length([from, to], Some(axis)) => (to - from)[axis].abs(),
            Self::Diameter(circle) => 2.0 * circle.axes[0].length(),
            Self::Radius(circle) => circle.axes[0].length(),
            Self::Angle([a, apex, b]) => {
                DVec2::new((a - apex).dot(b - apex), (a - apex).cross(b - apex).length())
                    .to_angle()
                    .to_degrees()
            }
        }
    }

    /// As it is lettered, for a model of these bounds.
    pub fn text(&self, bounds: &Aabb) -> String {
        let digits = length_text(self.value(), bounds);
        match self {
            Self::Length(..) => digits,
            Self::Diameter(_) => format!("Ø{digits}"),
            Self::Radius(_) => format!("R{digits}"),
            Self::Angle(_) => format!("{}°", Decimal(self.value(), ANGLE_PLACES)),
        }
    }
}

/// A length with as many digits as can be told apart in a model of these bounds.
pub fn length_text(length: f64, bounds: &Aabb) -> String {
    let reach = tolerance::DRAWING * bounds.diagonal();
    let is_exact = |&places: &u8| (rounded(length, places) - length).abs() <= reach;
    Decimal(length, (0..MOST_PLACES).find(is_exact).unwrap_or(MOST_PLACES)).to_string()
}
