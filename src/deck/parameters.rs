//! A body's type and values: what each value means, and which card and columns it goes in.

use std::borrow::Cow;
use std::ops::Range;

use glam::DVec3;

use super::dialect::{VALUES, value_columns};
use super::{BodyType, Primitive};
use crate::math::Aabb;

/// A body as its cards give it. [`Self::primitive`] has its values by name.
#[derive(Clone, Debug, PartialEq)]
pub struct BodyParameters {
    pub kind: BodyType,
    /// In the order of the cards, counts included, without the fields that a type leaves unused.
    pub values: Vec<f64>,
}

/// What a value, or three together, stand for. That decides how a map changes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueRole {
    Point,
    Vector,
    /// A vector whose length does not matter.
    Direction,
    Length,
    /// A whole number that decides which cards follow.
    Count,
    Number,
}

/// One named value, or three.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NamedValue {
    label: &'static str,
    /// Which of several with the same label, counting from 1.
    ordinal: Option<usize>,
    pub role: ValueRole,
    /// The index of its first value.
    pub start: usize,
}

/// The part of a body's values that is on one card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CardRow {
    pub count: usize,
    /// Whether each field holds three point numbers, as in an ARBN.
    pub is_packed: bool,
}

impl ValueRole {
    pub fn width(self) -> usize {
        if matches!(self, Self::Point | Self::Vector | Self::Direction) { 3 } else { 1 }
    }
}

impl NamedValue {
    pub fn name(&self) -> String {
        self.ordinal.map_or(self.label.into(), |ordinal| format!("{} {ordinal}", self.label))
    }

    pub fn values(&self) -> Range<usize> {
        self.start..self.start + self.role.width()
    }
}

impl CardRow {
    /// The fields that follow the card's last value.
    pub fn unused_columns(self) -> Range<usize> {
        value_columns(self.count.div_ceil(if self.is_packed { 3 } else { 1 })).start..VALUES.end
    }

    pub fn columns(self, index: usize) -> Range<usize> {
        if !self.is_packed {
            return value_columns(index);
        }
        let start = value_columns(index / 3).start + [0, 4, 7][index % 3];
        start..start + [4, 3, 3][index % 3]
    }
}

/// The cards that hold `count` values, `per_card` to a card.
pub fn rows_of(count: usize, per_card: usize) -> impl Iterator<Item = CardRow> + Clone {
    (0..count)
        .step_by(per_card)
        .map(move |done| CardRow { count: per_card.min(count - done), is_packed: per_card > 6 })
}

impl BodyParameters {
    pub fn new(kind: BodyType, vectors: &[DVec3], scalars: &[f64]) -> Self {
        Self {
            kind,
            values: vectors
                .iter()
                .flat_map(DVec3::to_array)
                .chain(scalars.iter().copied())
                .collect(),
        }
    }

    /// The RPP of a box.
    pub fn block(&Aabb { min, max }: &Aabb) -> Self {
        Self::new(BodyType::Rpp, &[], &[min.x, max.x, min.y, max.y, min.z, max.z])
    }

    /// Adds the points that follow the head.
    pub fn with_points(mut self, points: impl IntoIterator<Item = DVec3>) -> Self {
        self.values.extend(points.into_iter().flat_map(|point| point.to_array()));
        self
    }

    /// The three values from index `start`.
    pub fn vector(&self, start: usize) -> DVec3 {
        DVec3::from_slice(&self.values[start..])
    }

    pub fn set_vector(&mut self, start: usize, vector: DVec3) {
        vector.write_to_slice(&mut self.values[start..]);
    }

    /// From the first value that has a role to the last.
    pub fn values_of(&self, role: ValueRole) -> Range<usize> {
        let found = self.named_values().filter(|parameter| parameter.role == role);
        found
            .map(|parameter| parameter.values())
            .reduce(|first, last| first.start..last.end)
            .unwrap_or(0..0)
    }

    /// Where each vector or direction starts.
    pub fn vector_starts(&self) -> Vec<usize> {
        let is_vector = |parameter: &NamedValue| {
            matches!(parameter.role, ValueRole::Vector | ValueRole::Direction)
        };
        self.named_values().filter(is_vector).map(|parameter| parameter.start).collect()
    }

    /// The number of values before those that counts decide.
    pub fn head_length(kind: BodyType) -> usize {
        kind.head().iter().map(|(_, role)| role.width()).sum()
    }

    /// The points that follow the head: an ARB's corners, or the points of an ARS, AQS, ARBN or wire.
    pub fn points(&self) -> Vec<DVec3> {
        let start = Self::head_length(self.kind);
        (0..self.point_count()).map(|point| self.vector(start + 3 * point)).collect()
    }

    /// The index of the value that follows those points.
    pub fn points_end(&self) -> usize {
        Self::head_length(self.kind) + 3 * self.point_count()
    }

    fn point_count(&self) -> usize {
        match self.primitive() {
            Primitive::Arb { corner_count } => corner_count.into(),
            Primitive::ArbFaces {} => 8,
            Primitive::Ars { curves, curve_points } => curves * curve_points,
            Primitive::Aqs { point_count, .. } | Primitive::Arbn { point_count, .. } => point_count,
            Primitive::Wire {} => self.values.len() / 3,
            _ => 0,
        }
    }

    /// The corners round each face of an ARB.
    pub fn faces(&self) -> Vec<Cow<'static, [usize]>> {
        if self.kind != BodyType::ArbFaces {
            return self.kind.faces().iter().map(|&face| face.into()).collect();
        }
        let face = |&code: &f64| {
            let digits = [1000, 100, 10, 1].map(|place| code as usize / place % 10);
            let is_new = |&(at, digit): &(usize, usize)| {
                (1..=8).contains(&digit) && !digits[..at].contains(&digit)
            };
            digits
                .into_iter()
                .enumerate()
                .filter(is_new)
                .map(|(_, digit)| digit - 1)
                .collect::<Vec<_>>()
        };
        self.values[self.points_end()..]
            .iter()
            .map(face)
            .filter(|face| face.len() >= 3)
            .map(Cow::from)
            .collect()
    }

    /// The cards of the body in order. It needs only the head's values, or for a wire the right number of any.
    pub fn rows(&self) -> impl Iterator<Item = CardRow> + use<> {
        let rows = |(times, count, per_card)| {
            std::iter::repeat_n(rows_of(count, per_card), times).flatten()
        };
        self.runs().into_iter().flat_map(rows)
    }

    pub fn card_count(&self) -> usize {
        self.runs().iter().map(|&(times, count, per_card)| times * count.div_ceil(per_card)).sum()
    }

    /// Runs of values that each start on a new card: how many times one comes, its length, and how many go on a card.
    fn runs(&self) -> smallvec::SmallVec<[(usize, usize, usize); 5]> {
        let (head, points) = (Self::head_length(self.kind), 3 * self.point_count());
        match self.primitive() {
            Primitive::Ars { curves, curve_points } => {
                [(1, head, 6), (curves, 3 * curve_points, 6)][..].into()
            }
            Primitive::Aqs { .. } => [(1, head, 6), (1, points, 6)][..].into(),
            Primitive::Pipe { point_count, .. } => {
                [(1, head, 6), (1, 5 * point_count, 5)][..].into()
            }
            Primitive::Arbn { by_points, by_equation, by_angles, .. } => [
                (1, head, 6),
                (1, points, 6),
                (1, 3 * by_points, 18),
                (1, 4 * by_equation, 4),
                (1, 3 * by_angles, 6),
            ]
            .into(),
            Primitive::ArbFaces {} => [(1, points + 6, 6)][..].into(),
            Primitive::Wire {} => [(1, points + 1, 6)][..].into(),
            _ => [(1, head + points, 6)][..].into(),
        }
    }

    /// The parameter that a value belongs to.
    pub fn named_value_at(&self, index: usize) -> NamedValue {
        let mut start = 0;
        for &(label, role) in self.kind.head() {
            if index < start + role.width() {
                return NamedValue { label, ordinal: None, role, start };
            }
            start += role.width();
        }
        use ValueRole::{Count, Direction, Length, Number, Point};
        let point = if matches!(self.kind, BodyType::Arb(_) | BodyType::ArbFaces) {
            &[("corner", Point)]
        } else {
            &[("point", Point)]
        };
        let rest: &[(usize, &[(&'static str, ValueRole)])] = match self.primitive() {
            Primitive::Pipe { .. } => {
                &[(usize::MAX, &[("point", Point), ("radius", Length), ("wall", Length)])]
            }
            Primitive::ArbFaces {} => &[(8, point), (6, &[("face", Count)])],
            Primitive::Arbn { point_count, by_points, by_equation, by_angles } => &[
                (point_count, point),
                (3 * by_points, &[("point number", Count)]),
                (by_equation, &[("normal", Direction), ("distance", Number)]),
                (
                    by_angles,
                    &[("azimuth", Number), ("elevation", Number), ("point number of plane", Count)],
                ),
            ],
            _ => &[(self.point_count(), point)],
        };
        for &(times, pattern) in rest {
            let width: usize = pattern.iter().map(|(_, role)| role.width()).sum();
            let rank = ((index - start) / width).min(times);
            start += rank * width;
            for &(label, role) in pattern.iter().filter(|_| rank < times) {
                if index < start + role.width() {
                    return NamedValue { label, ordinal: Some(rank + 1), role, start };
                }
                start += role.width();
            }
        }
        NamedValue { label: "radius", ordinal: None, role: Length, start: index }
    }

    pub fn named_values(&self) -> impl Iterator<Item = NamedValue> {
        let at = |index: usize| (index < self.values.len()).then(|| self.named_value_at(index));
        std::iter::successors(at(0), move |parameter| at(parameter.values().end))
    }

    /// How many thicknesses a thick body has on cards of their own. `None` if the type cannot be thick.
    pub fn wall_count(&self) -> Option<usize> {
        match self.kind {
            BodyType::Pipe => Some(0),
            _ if let Primitive::Aqs { point_count, wall_by_point: true, .. } = self.primitive() => {
                Some(point_count)
            }
            BodyType::Sph
            | BodyType::Ell
            | BodyType::Ell1
            | BodyType::EllG
            | BodyType::Tor
            | BodyType::Haf
            | BodyType::Aqs => Some(1),
            BodyType::Rcc | BodyType::Rec | BodyType::Trc | BodyType::Tec | BodyType::Tgc => {
                Some(3)
            }
            BodyType::Rpp | BodyType::Box | BodyType::Raw | BodyType::ArbFaces => Some(6),
            BodyType::Arb(_) => Some(self.kind.faces().len()),
            _ => None,
        }
    }
}
