//! The primitives that are read, and what each of their values means.
//!
//! A type whose values are a fixed list, or one pattern repeated, needs a row here and an arm in `geometry`. Both file
//! forms, the inspector and moving all follow from the row.

use glam::{DAffine3, DVec2, DVec3};

use super::tree::similarity_scale;
use crate::deck::ValueRole::{self, Direction, Length, Number, Point, Vector};
use crate::math::Plane;

/// A value or three: the key in an `.asc` file, the name for the user, and the role.
pub type PrimitiveField = (&'static str, &'static str, ValueRole);

macro_rules! primitive_types {
    ($($kind:ident = $name:literal, $minor:literal, $fields:expr;)*) => {
        /// A type of primitive whose body is a list of numbers.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum PrimitiveType { $($kind,)* }

        /// Each type's name, its minor number in a `.g` file, and its fields in that file's order.
        const TYPES: &[(PrimitiveType, &str, u8, &[PrimitiveField])] =
            &[$((PrimitiveType::$kind, $name, $minor, &$fields),)*];
    };
}

const BASE: PrimitiveField = ("V", "base centre", Point);
const CENTRE: PrimitiveField = ("V", "centre", Point);
const HEIGHT: PrimitiveField = ("H", "height vector", Vector);
const A: PrimitiveField = ("A", "semi-axis A", Vector);
const B: PrimitiveField = ("B", "semi-axis B", Vector);
const C: PrimitiveField = ("C", "semi-axis C", Vector);
const BREADTH: PrimitiveField = ("B", "breadth vector", Vector);
const HALF_WIDTH: PrimitiveField = ("r", "half width", Length);
const ASYMPTOTE: PrimitiveField = ("c", "apex to asymptotes", Length);
const MAJOR_AXIS: PrimitiveField = ("A", "major axis", Direction);
const MAJOR: PrimitiveField = ("r_1", "major radius", Length);
const MINOR: PrimitiveField = ("r_2", "minor radius", Length);
const CONE: [PrimitiveField; 6] =
    [BASE, HEIGHT, A, B, ("C", "top semi-axis C", Vector), ("D", "top semi-axis D", Vector)];
const PLANE: [PrimitiveField; 2] = [("N", "outward normal", Direction), ("d", "distance", Number)];

primitive_types! {
    Tor = "tor", 1, [CENTRE, ("H", "axis", Direction), ("r_a", "ring radius", Length), ("r_h", "tube radius", Length)];
    Tgc = "tgc", 2, CONE;
    Ell = "ell", 3, [CENTRE, A, B, C];
    Arb8 = "arb8", 4, [("V", "corner", Point)];
    Ars = "ars", 5, [("C", "point", Point)];
    Half = "half", 6, PLANE;
    Rec = "rec", 7, CONE;
    Sph = "sph", 10, [CENTRE, A, B, C];
    Arbn = "arbn", 14, PLANE;
    Pipe = "pipe", 15, [("V", "point", Point), ("I", "inner diameter", Length), ("O", "outer diameter", Length), ("R", "bend radius", Length)];
    Part = "part", 16, [BASE, HEIGHT, ("r_v", "base radius", Length), ("r_h", "top radius", Length)];
    Rpc = "rpc", 17, [BASE, HEIGHT, BREADTH, HALF_WIDTH];
    Rhc = "rhc", 18, [BASE, HEIGHT, BREADTH, HALF_WIDTH, ASYMPTOTE];
    Epa = "epa", 19, [BASE, HEIGHT, MAJOR_AXIS, MAJOR, MINOR];
    Ehy = "ehy", 20, [BASE, HEIGHT, MAJOR_AXIS, MAJOR, MINOR, ASYMPTOTE];
    Eto = "eto", 21, [CENTRE, ("N", "axis", Direction), ("C", "tube's major semi-axis", Vector), ("r", "ring radius", Length), ("r_d", "tube's minor radius", Length)];
    Grip = "grip", 22, [CENTRE, ("N", "normal", Direction), ("L", "length", Length)];
    Extrude = "extrude", 27, [("V", "origin", Point), HEIGHT, ("A", "sketch's u axis", Vector), ("B", "sketch's v axis", Vector)];
    Cline = "cline", 29, [("T", "wall", Length), ("R", "radius", Length), BASE, HEIGHT];
    Superell = "superell", 35, [CENTRE, A, B, C, ("n", "north-south exponent", Number), ("e", "east-west exponent", Number)];
    Hyp = "hyp", 38, [BASE, HEIGHT, A, ("b", "semi-axis b", Length), ("bnr", "neck over base", Number)];
}

/// A primitive's numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct PrimitiveValues {
    pub kind: PrimitiveType,
    /// The type's fields in order, as many times as the primitive has corners, planes or points.
    pub values: Vec<f64>,
    /// The points in each curve of an `ars`.
    pub curve_points: usize,
    /// The sketch of an `extrude`.
    pub sketch: String,
}

/// A bag of triangles.
#[derive(Clone, Debug, PartialEq)]
pub struct Bot {
    pub mode: BotMode,
    /// 1 for none, 2 for counter-clockwise and 3 for clockwise.
    pub orientation: u8,
    /// 1: it has normals; 2: they are used; 4: single precision is enough.
    pub flags: u8,
    pub vertices: Vec<DVec3>,
    pub faces: Vec<[u32; 3]>,
    /// One for each face of a plate.
    pub thicknesses: Vec<f64>,
    /// A hexadecimal number, with a bit for each face whose plate lies behind it and not round it.
    pub face_modes: String,
    /// They only shade the picture in BRL-CAD, and are kept for it.
    pub normals: Vec<DVec3>,
    pub face_normals: Vec<[i32; 3]>,
}

/// What a bot's triangles stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BotMode {
    Surface = 1,
    Solid,
    Plate,
    PlateWithoutCosine,
}

/// Plane curves for an `extrude`.
#[derive(Clone, Debug, PartialEq)]
pub struct PlaneSketch {
    /// Its origin and two axes, which an extrusion does not use.
    pub frame: [DVec3; 3],
    pub points: Vec<DVec2>,
    pub curves: Vec<SketchCurve>,
}

/// One piece of a sketch, by the numbers of its points.
#[derive(Clone, Debug, PartialEq)]
pub enum SketchCurve {
    Line([u32; 2]),
    Arc { ends: [u32; 2], radius: f64, centre_is_left: bool, is_clockwise: bool },
    Bezier(Vec<u32>),
}

/// Hands out a primitive's values in order.
pub(super) struct ValueCursor<'a>(&'a [f64]);

impl PrimitiveType {
    pub fn name(self) -> &'static str {
        TYPES[self as usize].1
    }

    pub(super) fn minor(self) -> u8 {
        TYPES[self as usize].2
    }

    pub(super) fn fields(self) -> &'static [PrimitiveField] {
        TYPES[self as usize].3
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        TYPES.iter().find(|row| row.1.eq_ignore_ascii_case(name)).map(|row| row.0)
    }

    pub(super) fn with_minor(minor: u8) -> Option<Self> {
        TYPES.iter().find(|row| row.2 == minor).map(|row| row.0)
    }

    /// The number of values in its fields, taken once.
    pub(super) fn width(self) -> usize {
        self.fields().iter().map(|field| field.2.width()).sum()
    }

    /// Whether both have the same fields, as a `sph` and an `ell` do.
    pub fn is_like(self, other: Self) -> bool {
        self.fields() == other.fields()
    }

    /// Whether BRL-CAD scales some of its sizes only by a matrix's last element.
    pub(super) fn has_radii(self) -> bool {
        self.fields().iter().any(|field| field.2 == Length)
    }
}

impl PrimitiveValues {
    pub fn new(kind: PrimitiveType, vectors: &[DVec3], scalars: &[f64]) -> Self {
        let values = vectors.iter().flat_map(DVec3::to_array).chain(scalars.iter().copied());
        Self { kind, values: values.collect(), curve_points: 0, sketch: String::new() }
    }

    /// Each field with the index of its first value, and which repetition it is in, from 0, if they repeat.
    pub fn fields(&self) -> impl Iterator<Item = (PrimitiveField, usize, Option<usize>)> + use<> {
        let (fields, times) = (self.kind.fields(), self.values.len() / self.kind.width());
        let repeats = times > 1 || self.kind == PrimitiveType::Pipe;
        let all = (0..times).flat_map(move |time| fields.iter().map(move |&field| (field, time)));
        all.scan(0, move |next, (field, time)| {
            let start = std::mem::replace(next, *next + field.2.width());
            Some((field, start, repeats.then_some(time)))
        })
    }

    /// Without the last digits, which only rounding put there.
    pub fn cleaned(mut self) -> Self {
        for ((.., role), start, _) in self.fields() {
            let values = &mut self.values[start..start + role.width()];
            let size = values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
            values.iter_mut().for_each(|value| *value = crate::deck::cleaned(*value, size));
        }
        self
    }

    pub(super) fn cursor(&self) -> ValueCursor<'_> {
        ValueCursor(&self.values)
    }

    pub(super) fn points(&self) -> Vec<DVec3> {
        self.values.as_chunks().0.iter().copied().map(DVec3::from_array).collect()
    }

    /// The planes of a `half` or an `arbn`.
    pub(super) fn planes(&self) -> Vec<(DVec3, f64)> {
        self.values.as_chunks().0.iter().map(|&[x, y, z, d]| (DVec3::new(x, y, z), d)).collect()
    }

    /// The image under a map. `None` unless that keeps shapes, since radii can follow no other.
    pub fn mapped(&self, map: &DAffine3) -> Option<Self> {
        let (scale, mut image) = (similarity_scale(&map.matrix3)?, self.clone());
        if self.kind.fields() == PLANE {
            for ((normal, d), values) in self.planes().into_iter().zip(image.values.chunks_mut(4)) {
                let plane =
                    Plane::new(normal * d / normal.length_squared(), normal)?.transformed(map);
                plane.normal.extend(plane.offset).write_to_slice(values);
            }
            return Some(image);
        }
        for ((.., role), start, _) in self.fields() {
            let values = &mut image.values[start..];
            match role {
                Point => map.transform_point3(DVec3::from_slice(values)).write_to_slice(values),
                Vector => (map.matrix3 * DVec3::from_slice(values)).write_to_slice(values),
                Direction => {
                    (map.matrix3 * DVec3::from_slice(values) / scale).write_to_slice(values)
                }
                Length => values[0] *= scale,
                Number | ValueRole::Count => {}
            }
        }
        Some(image)
    }
}

impl ValueCursor<'_> {
    pub fn number(&mut self) -> f64 {
        self.0.split_off_first().copied().unwrap_or(0.0)
    }

    pub fn numbers<const N: usize>(&mut self) -> [f64; N] {
        std::array::from_fn(|_| self.number())
    }

    pub fn vector(&mut self) -> DVec3 {
        DVec3::from_array(self.numbers())
    }

    pub fn vectors<const N: usize>(&mut self) -> [DVec3; N] {
        std::array::from_fn(|_| self.vector())
    }
}

impl BotMode {
    pub(super) const ALL: [(Self, &str); 4] = [
        (Self::Surface, "surf"),
        (Self::Solid, "volume"),
        (Self::Plate, "plate"),
        (Self::PlateWithoutCosine, "plate_nocos"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize - 1].1
    }

    pub(super) fn numbered(number: u8) -> Option<Self> {
        Self::ALL.iter().map(|row| row.0).find(|&mode| mode as u8 == number)
    }

    pub(super) fn is_plate(self) -> bool {
        matches!(self, Self::Plate | Self::PlateWithoutCosine)
    }
}

impl Bot {
    pub(super) const ORIENTATIONS: [&str; 3] = ["no", "rh", "lh"];
    pub(super) const FLAGS: [&str; 3] = ["has_normals", "use_normals", "use_floats"];
    pub(super) const HAS_NORMALS: u8 = 1;

    /// Triangles that run counter-clockwise as seen from outside.
    pub fn new(mode: BotMode, vertices: Vec<DVec3>, faces: Vec<[u32; 3]>) -> Self {
        Self {
            mode,
            orientation: 2,
            flags: 0,
            vertices,
            faces,
            thicknesses: Vec::new(),
            face_modes: String::new(),
            normals: Vec::new(),
            face_normals: Vec::new(),
        }
    }

    /// What is wrong with its lists, if anything.
    pub(super) fn fault(&self) -> Option<&'static str> {
        if self.faces.iter().flatten().any(|&corner| corner as usize >= self.vertices.len()) {
            Some("a face names a vertex that is not there")
        } else if self.mode.is_plate() && self.thicknesses.len() != self.faces.len() {
            Some("a plate needs one thickness for each face")
        } else {
            let is_hex = self.face_modes.bytes().all(|digit| digit.is_ascii_hexdigit());
            (!is_hex).then_some("the face modes are not a hexadecimal number")
        }
    }

    pub(super) fn is_appended(&self, face: usize) -> bool {
        let digit = self.face_modes.as_bytes().iter().nth_back(face / 4);
        digit.and_then(|&digit| char::from(digit).to_digit(16)).unwrap_or(0) >> (face % 4) & 1 == 1
    }

    /// The image under a map that keeps shapes and does not mirror.
    pub fn mapped(&self, map: &DAffine3) -> Option<Self> {
        let (scale, mut image) = (similarity_scale(&map.matrix3)?, self.clone());
        image.vertices.iter_mut().for_each(|vertex| *vertex = map.transform_point3(*vertex));
        image.normals.iter_mut().for_each(|normal| *normal = map.matrix3 * *normal / scale);
        image.thicknesses.iter_mut().for_each(|thickness| *thickness *= scale);
        Some(image)
    }
}

impl PlaneSketch {
    pub(super) fn has_every_point(&self) -> bool {
        self.curves.iter().all(|curve| {
            let numbers = match curve {
                SketchCurve::Line(ends) | SketchCurve::Arc { ends, .. } => &ends[..],
                SketchCurve::Bezier(points) => points,
            };
            numbers.len() > 1 && numbers.iter().all(|&number| (number as usize) < self.points.len())
        })
    }
}
