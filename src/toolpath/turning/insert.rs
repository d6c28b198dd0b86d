//! A turning tool: the shape of its insert, and the way that it points.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::fmt;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::math::tolerance::NOSE_CHORD;
use crate::text::Decimal;
use crate::text::limits::TOOLPATH_COORDINATE;

/// The shapes of ISO 1832 by their letters, and the other tools of a lathe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum InsertShape {
    /// An 80° diamond.
    C,
    /// A 55° diamond.
    D,
    /// A 35° diamond.
    V,
    /// A triangle.
    T,
    /// A square.
    S,
    /// An 80° trigon.
    W,
    /// A round insert, which is all nose.
    R,
    /// A 60° threading insert.
    Thread,
    /// A grooving or parting blade.
    Groove,
    /// A drill on the spindle's axis.
    Drill,
}

/// The way from the centre of the nose to the point that is programmed, by Fanuc's and Haas's number: 3 turns outside
/// towards the chuck, 2 bores, and 0 or 9 is the centre itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TipDirection(pub u8);

/// What a table or a program says of an insert. Whatever it leaves out is judged from the tool's cuts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct InsertSpec {
    pub shape: Option<InsertShape>,
    pub nose_radius: Option<f64>,
    pub tip: Option<TipDirection>,
    /// The length of an edge, the width of a blade, or the diameter of a drill.
    pub size: Option<f64>,
    /// The whole angle at the nose, in degrees, if it is not the shape's own.
    pub angle: Option<f64>,
    /// The directions of the two edges from the nose, in degrees from +Z towards +X, as in LinuxCNC's table.
    pub edges: Option<[f64; 2]>,
}

/// A tool as it is shown and simulated, in a path's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Insert {
    pub shape: InsertShape,
    pub nose_radius: f64,
    pub tip: TipDirection,
    pub size: f64,
    /// In degrees, the lesser first.
    pub edges: [f64; 2],
    /// The unit vector along Z or X in which its holder leads away from the work.
    pub shank: DVec2,
    /// It works on the far side of the axis, where X is negative, and all the above is of its mirror image.
    pub is_behind: bool,
    /// What was given, as against guessed.
    pub stated: InsertSpec,
}

impl InsertShape {
    pub(crate) const ALL: [Self; 10] = {
        use InsertShape::*;
        [C, D, V, T, S, W, R, Thread, Groove, Drill]
    };

    /// By its letter, an ISO code such as CNMG, or a word such as `grooving`.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_uppercase();
        let kinds = [
            ("THREAD", Self::Thread),
            ("GROOV", Self::Groove),
            ("PART", Self::Groove),
            ("CUTOFF", Self::Groove),
            ("DRILL", Self::Drill),
            ("ROUND", Self::R),
            ("SQUARE", Self::S),
            ("TRIANG", Self::T),
            ("TRIGON", Self::W),
        ];
        let kind = kinds.into_iter().find(|(start, _)| name.starts_with(start));
        let letters = name.bytes().take_while(u8::is_ascii_alphabetic).count();
        let letter = "CDVTSWR".find(name.get(..1)?).filter(|_| letters == 1 || letters == 4);
        kind.map(|(_, shape)| shape).or(letter.map(|at| Self::ALL[at]))
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::C => "C, 80° diamond",
            Self::D => "D, 55° diamond",
            Self::V => "V, 35° diamond",
            Self::T => "T, triangle",
            Self::S => "S, square",
            Self::W => "W, trigon",
            Self::R => "R, round",
            Self::Thread => "Threading",
            Self::Groove => "Grooving",
            Self::Drill => "Drill",
        }
    }

    /// The angle at the nose, and that by which the usual holder keeps the leading edge off a shoulder.
    pub(super) fn angles(self) -> (f64, f64) {
        match self {
            Self::C | Self::W => (80.0, 5.0),
            Self::D => (55.0, 3.0),
            Self::V => (35.0, 3.0),
            Self::T | Self::Thread => (60.0, 3.0),
            Self::S => (90.0, -15.0),
            Self::R | Self::Groove => (0.0, 0.0),
            Self::Drill => (118.0, 0.0),
        }
    }
}

impl TipDirection {
    /// As (z, x), for a nose of radius 1.
    const WAYS: [[i8; 2]; 9] =
        [[0, 0], [1, 1], [-1, 1], [-1, -1], [1, -1], [1, 0], [0, 1], [-1, 0], [0, -1]];

    pub fn numbered(number: f64) -> Option<Self> {
        (number.fract() == 0.0 && (0.0..=9.0).contains(&number)).then_some(Self(number as u8))
    }

    /// LinuxCNC's numbers are the mirror image of Fanuc's.
    pub fn of_linuxcnc(number: f64) -> Option<Self> {
        Self::numbered(number).map(|tip| Self::along(tip.way() * DVec2::new(1.0, -1.0)))
    }

    pub(super) fn along(way: DVec2) -> Self {
        let way = way.to_array().map(|value| value as i8);
        Self(Self::WAYS.iter().position(|&known| known == way).unwrap_or(0) as u8)
    }

    pub fn way(self) -> DVec2 {
        Self::WAYS.get(usize::from(self.0)).map_or(DVec2::ZERO, |way| way.map(f64::from).into())
    }

    pub fn label(self) -> String {
        let names = [
            "nose centre",
            "back boring",
            "boring",
            "outside",
            "outside, from the chuck",
            "away from the chuck",
            "straight out",
            "towards the chuck",
            "straight in",
        ];
        format!("{}, {}", self.0, names[usize::from(self.0) % names.len()])
    }
}

impl InsertSpec {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// With whatever it leaves out taken from another.
    pub fn or(self, other: Self) -> Self {
        // Edges belong to the shape that they were given with.
        let edges = other.edges.filter(|_| self.shape.is_none());
        Self {
            shape: self.shape.or(other.shape),
            nose_radius: self.nose_radius.or(other.nose_radius),
            tip: self.tip.or(other.tip),
            size: self.size.or(other.size),
            angle: self.angle.or(other.angle),
            edges: self.edges.or(edges),
        }
    }

    pub fn scaled(self, factor: f64) -> Self {
        let [nose_radius, size] = [self.nose_radius, self.size].map(|it| Some(factor * it?));
        Self { nose_radius, size, ..self }
    }

    /// Why no insert can be like this.
    pub fn fault(&self) -> Option<&'static str> {
        let is_length = |length: &f64| (0.0..=TOOLPATH_COORDINATE).contains(length);
        if !self.nose_radius.iter().chain(&self.size).all(is_length) {
            Some("a length of the insert is negative or too large")
        } else if self.tip.is_some_and(|tip| tip.0 > 9) {
            Some("an insert's orientation is a number from 0 to 9")
        } else if !self
            .edges
            .map(|[a, b]| edge_gap(a, b).abs())
            .into_iter()
            .chain(self.angle)
            .all(|it| (0.0..180.0).contains(&it))
        {
            Some("an insert's edges must be less than 180° apart")
        } else {
            None
        }
    }
}

/// The shorter way from one direction to another, in degrees.
pub(super) fn edge_gap(from: f64, to: f64) -> f64 {
    (to - from + 180.0).rem_euclid(360.0) - 180.0
}

impl Insert {
    /// Whether too little is known of it to be sure what it cuts.
    pub fn is_stand_in(&self) -> bool {
        match self.shape {
            InsertShape::Groove | InsertShape::Drill => self.stated.size.is_none(),
            _ => {
                self.stated.shape.is_none()
                    && self.stated.angle.is_none()
                    && self.stated.edges.is_none()
            }
        }
    }

    /// Its corners about the programmed point, counter-clockwise.
    pub fn outline(&self) -> Vec<DVec2> {
        let (radius, way) = (self.nose_radius, self.tip.way());
        let across = self.shank.perp();
        let mut points = Vec::new();
        match self.shape {
            InsertShape::R => round(&mut points, -radius * way, radius, [0.0, TAU]),
            InsertShape::Drill => {
                let half = 0.5 * self.size;
                let point = half / (0.5 * (self.edges[1] - self.edges[0])).to_radians().tan();
                let rim = [-half, half].map(|aside| point * self.shank + aside * across);
                points.extend(rim.into_iter().chain([DVec2::ZERO]));
                points.extend(rim.map(|corner| corner + 3.0 * self.size * self.shank));
            }
            InsertShape::Groove => {
                let (half, radius) = (0.5 * self.size, radius.min(0.5 * self.size));
                let height = if way == DVec2::ZERO { 0.0 } else { radius };
                let middle = height * self.shank - half * way.dot(across) * across;
                let front = (-self.shank).to_angle();
                for (side, from) in [(1.0, front - FRAC_PI_2), (-1.0, front)] {
                    let centre = middle + side * (half - radius) * across;
                    round(&mut points, centre, radius, [from, from + FRAC_PI_2]);
                    points.push(middle + side * half * across + 4.0 * self.size * self.shank);
                }
            }
            _ => {
                let [first, last] = self.edges.map(f64::to_radians);
                let nose = [last + FRAC_PI_2, first - FRAC_PI_2 + TAU];
                round(&mut points, -radius * way, radius, nose);
                let [first, last] = [first, last].map(|it| self.size * DVec2::from_angle(it));
                points.extend([points[0] + last, points[points.len() - 1] + first]);
                if !matches!(self.shape, InsertShape::T | InsertShape::Thread) {
                    points.push(first + last - radius * way);
                }
            }
        }
        convex_hull(points)
    }
}

/// Adds points along an arc, among them any that is furthest along Z or X, so that diameters and faces are exact.
fn round(points: &mut Vec<DVec2>, centre: DVec2, radius: f64, [from, to]: [f64; 2]) {
    let step = FRAC_PI_2 / (FRAC_PI_2 / (8.0 * NOSE_CHORD).sqrt()).ceil();
    let inner = ((from / step).ceil() as i32..=(to / step).floor() as i32).map(f64::from);
    let angles = [from].into_iter().chain(inner.map(|count| count * step)).chain([to]);
    points.extend(angles.map(|angle| centre + radius * DVec2::from_angle(angle)));
}

/// Counter-clockwise.
pub fn convex_hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
    points.sort_by(|a, b| (a.x + 0.0).total_cmp(&(b.x + 0.0)).then(a.y.total_cmp(&b.y)));
    let mut hull = Vec::<DVec2>::with_capacity(points.len());
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            while let [.., before, last] = hull[start..]
                && (last - before).perp_dot(point - last) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

impl fmt::Display for Insert {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [size, radius] = [self.size, self.nose_radius].map(|length| Decimal(length, 4));
        let degrees = Decimal(self.edges[1] - self.edges[0], 0);
        let place = if self.shank.y < 0.0 { "inside " } else { "" };
        match self.shape {
            InsertShape::Drill => write!(formatter, "Ø{size} drill"),
            InsertShape::Groove => write!(formatter, "{place}blade {size} wide"),
            InsertShape::Thread => write!(formatter, "{degrees}° {place}threading insert"),
            InsertShape::R => write!(formatter, "round {place}insert R{radius}"),
            _ if self.nose_radius == 0.0 => write!(formatter, "sharp {degrees}° {place}insert"),
            _ => write!(formatter, "{degrees}° {place}insert R{radius}"),
        }
    }
}
