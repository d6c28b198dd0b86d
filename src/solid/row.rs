//! A row of parallel rays, and set operations on all that they find at once.
//!
//! Along a row the distance to a plane changes linearly, so nearly all the work of a ray is done once for the row.

use std::ops::Range;

use glam::DVec3;
use smallvec::SmallVec;

use super::intervals::{Crossing, Interval, WHOLE_LINE, is_outside_along, overlap};
use crate::math::{Plane, Ray, tolerance};

/// Rays of one unit direction, whose origins lie on a line.
pub struct RayRow<'a> {
    /// The ray at place 0, and the step for each unit of place.
    pub ray: Ray,
    pub right: DVec3,
    /// The place of each column.
    pub places: &'a [f64],
}

/// An interval of one column's ray. A list of them is in order of column and then of distance, and none overlap.
#[derive(Clone, Copy)]
pub struct RowInterval {
    pub column: usize,
    pub ends: Interval,
}

impl RayRow<'_> {
    pub fn at(&self, column: usize) -> Ray {
        Ray::new(self.ray.origin + self.places[column] * self.right, self.ray.direction)
    }

    /// Visits the columns whose rays pass inside all the planes, each with its place and that interval.
    #[inline]
    pub fn inside_planes(
        &self,
        planes: &[Plane],
        mut columns: Range<usize>,
        mut visit: impl FnMut(usize, f64, Interval),
    ) {
        // For the planes that face the rays and for the others: the distance at place 0, its growth, and the surface.
        let (mut near, mut far) = (SmallVec::<[_; 8]>::new(), SmallVec::<[_; 8]>::new());
        for (plane, surface) in planes.iter().zip(0..) {
            let rate = plane.normal.dot(self.ray.direction);
            if rate.abs() < tolerance::RAY_PARALLEL {
                let is_inside = |&column: &usize| !is_outside_along(plane, &self.at(column));
                columns.start = columns.clone().find(is_inside).unwrap_or(columns.end);
                columns.end =
                    columns.clone().rfind(is_inside).map_or(columns.start, |last| last + 1);
            } else {
                let line = (
                    -plane.distance(self.ray.origin) / rate,
                    -plane.normal.dot(self.right) / rate,
                    surface,
                );
                if rate < 0.0 { near.push(line) } else { far.push(line) }
            }
        }
        let (near, far) = (&near[..], &far[..]);
        for (column, &place) in columns.clone().zip(&self.places[columns]) {
            let [mut enter, mut leave] = WHOLE_LINE;
            let crossing = |&(start, growth, surface): &(f64, f64, u32)| Crossing {
                t: start + place * growth,
                surface,
            };
            near.iter()
                .map(crossing)
                .for_each(|next| enter = if next.t > enter.t { next } else { enter });
            far.iter()
                .map(crossing)
                .for_each(|next| leave = if next.t < leave.t { next } else { leave });
            if enter.t < leave.t {
                visit(column, place, [enter, leave]);
            }
        }
    }
}

/// From the first of some stretches' columns to the last.
pub fn columns_of(stretches: &[RowInterval]) -> Range<usize> {
    stretches
        .first()
        .zip(stretches.last())
        .map_or(0..0, |(first, last)| first.column..last.column + 1)
}

/// Where a list's stretches in some columns are.
pub fn places_of(stretches: &[RowInterval], columns: &Range<usize>) -> Range<usize> {
    let [start, end] = [columns.start, columns.end]
        .map(|column| stretches.partition_point(|one| one.column < column));
    start..end
}

/// Adds to `kept` what of some stretches is `inside` an operand, or else what is outside it.
pub fn restrict(
    stretches: &[RowInterval],
    mut operand: &[RowInterval],
    inside: bool,
    kept: &mut Vec<RowInterval>,
) {
    for &RowInterval { column, mut ends } in stretches {
        while let [passed, rest @ ..] = operand
            && (passed.column < column
                || (passed.column == column && passed.ends[1].t <= ends[0].t))
        {
            operand = rest;
        }
        let end = ends[1].t;
        for other in
            operand.iter().take_while(|other| other.column == column && other.ends[0].t < end)
        {
            let within = if inside { other.ends } else { [WHOLE_LINE[0], other.ends[0]] };
            kept.extend(overlap(ends, within).map(|ends| RowInterval { column, ends }));
            ends[0] = if inside { ends[0] } else { other.ends[1] };
        }
        if !inside && ends[0].t < end {
            kept.push(RowInterval { column, ends });
        }
    }
}

/// Unites stretches in any order. Gaps and pieces no longer than `noise` are what rounding leaves of coincident faces.
pub fn unite(stretches: &mut Vec<RowInterval>, is_sorted: bool, noise: f64) {
    stretches.retain(|stretch| stretch.ends[1].t - stretch.ends[0].t > noise);
    if !is_sorted {
        stretches.sort_by(|a, b| {
            a.column.cmp(&b.column).then_with(|| a.ends[0].t.total_cmp(&b.ends[0].t))
        });
    }
    stretches.dedup_by(|next, last| {
        let joins = next.column == last.column && next.ends[0].t <= last.ends[1].t + noise;
        if joins && next.ends[1].t > last.ends[1].t {
            last.ends[1] = next.ends[1];
        }
        joins
    });
}
