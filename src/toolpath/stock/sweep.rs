//! The space that a cutter passes through on a straight move with a fixed axis, and where a vertical line meets it.
//!
//! That space is convex, so the line meets it in one stretch, and the ends of the stretch can be found piece by piece
//! of the cutter. Only a necked cutter makes two: one for its flutes and one for its shank.

use glam::{DVec2, DVec3};

use super::column::{Column, Dexel};
use super::section::ColumnSection;
use super::shape::CutterShape;
use crate::math::Aabb;
use crate::math::tolerance::{SWEEP_BALL_MARGIN, SWEEP_LENGTH, SWEEP_SEARCH};
use crate::toolpath::flatten::distance_to_segment;

/// One straight piece of a move.
#[derive(Clone, Debug)]
pub struct Sweep<'a> {
    pub id: u32,
    /// The part of the stock's box that it may touch.
    pub bounds: Aabb,
    shape: &'a CutterShape,
    start: DVec3,
    travel: DVec3,
    axis: DVec3,
    /// How far up the axis the shank is followed, which is until it has left the stock.
    length: f64,
    /// How far the sweep reaches from the axis, as that stands halfway.
    girth: f64,
    /// The travel in plan: its direction, its length, its rise for each unit of that, and the sine of that slope.
    heading: DVec2,
    run: f64,
    slope: f64,
    sine: f64,
    /// Below this height nothing overhangs, so the underside alone decides.
    upright_to: f64,
    /// In plan, the sweep lies within this radius of this segment.
    outline: ([DVec3; 2], f64),
}

/// Where a vertical line meets a sweep.
#[derive(Clone, Copy, Debug)]
pub struct Meeting {
    pub spans: [Dexel; 2],
    /// How far inside an upright sweep's outline the line is.
    pub margin: f64,
}

impl<'a> Sweep<'a> {
    /// `None` if it stays clear of the `stock`.
    pub fn new(
        id: u32,
        shape: &'a CutterShape,
        [start, end]: [DVec3; 2],
        axis: DVec3,
        stock: &Aabb,
    ) -> Option<Self> {
        // A sweep is the same both ways, and going down makes its start the highest point.
        let [start, end] = if start.z < end.z { [end, start] } else { [start, end] };
        let travel = end - start;
        let farthest = DVec3::select(axis.cmpgt(DVec3::ZERO), stock.max, stock.min);
        let length = axis.dot(farthest - start).max(axis.dot(farthest - end));
        let rim = shape.reach * (1.0 - axis * axis).max(DVec3::ZERO).map(f64::sqrt);
        // Only the stretch of shank that is level with the stock matters.
        let level =
            [stock.min.z - rim.z - start.z, stock.max.z + rim.z - end.z].map(|rise| rise / axis.z);
        let (near, far) = if axis.z == 0.0 {
            (0.0, length)
        } else {
            (level[0].min(level[1]).max(0.0), level[0].max(level[1]).min(length))
        };
        let reached = Aabb::from_points([
            start + near * axis,
            start + far * axis,
            end + near * axis,
            end + far * axis,
        ]);
        let bounds = Aabb::new(reached.min - rim, reached.max + rim).intersection(*stock);
        if near > far || bounds.is_empty() {
            return None;
        }
        let flat = |point: DVec3| point.with_z(0.0);
        let (middle, lean) = (0.5 * (near + far) * axis, 0.5 * (far - near) * flat(axis).length());
        let run = Some(travel.truncate().length()).filter(|&run| run > SWEEP_LENGTH).unwrap_or(0.0);
        let (heading, slope) =
            if run > 0.0 { (travel.truncate() / run, travel.z / run) } else { (DVec2::X, 0.0) };
        Some(Self {
            id,
            bounds,
            shape,
            start,
            travel,
            axis,
            length,
            girth: shape.reach + 0.5 * travel.reject_from_normalized(axis).length(),
            heading,
            run,
            slope,
            sine: slope / (slope * slope + 1.0).sqrt(),
            upright_to: if axis == DVec3::Z { end.z + shape.overhang } else { f64::NEG_INFINITY },
            outline: ([flat(start + middle), flat(end + middle)], shape.reach + lean),
        })
    }

    /// Whether the sweep may come within a distance of a point, in plan.
    pub fn is_near(&self, at: DVec2, distance: f64) -> bool {
        let ([from, to], radius) = self.outline;
        distance_to_segment(at.extend(0.0), from, to) <= radius + distance
    }

    /// A height that the sweep stays above, within a distance of a point in plan.
    #[inline(always)]
    pub fn floor_near(&self, at: DVec2, distance: f64) -> f64 {
        if self.upright_to == f64::NEG_INFINITY {
            return if self.is_near(at, distance) { self.bounds.min.z } else { f64::INFINITY };
        }
        let nearest = self.nearest_squared(at).sqrt() - distance;
        if nearest >= self.shape.reach {
            return f64::INFINITY;
        }
        self.start.z + self.travel.z + self.shape.underside(nearest.max(0.0)).0
    }

    /// A quick test that spares most columns with such a top the exact one.
    #[inline(always)]
    pub fn may_reach(&self, top: DVec3) -> bool {
        let (reach, nearest) = (self.shape.reach, self.nearest_squared(top.truncate()));
        let clearance = (self.start.z + self.travel.z + self.shape.plain_ball().unwrap_or(0.0)
            - top.z)
            .max(0.0);
        self.upright_to == f64::NEG_INFINITY || nearest + clearance * clearance < reach * reach
    }

    /// From a point to the tool end's way, in plan.
    #[inline(always)]
    fn nearest_squared(&self, at: DVec2) -> f64 {
        let offset = at - self.start.truncate();
        (offset - self.within_run(self.heading.dot(offset)) * self.heading).length_squared()
    }

    pub fn contains(&self, point: DVec3) -> bool {
        let meeting = self.meet(point.truncate(), Dexel { low: point.z, high: point.z });
        meeting.is_some_and(|meeting| meeting.spans.iter().any(|span| span.contains(point.z)))
    }

    /// `None` if it meets none of a column's material. A tilted cutter spends most of its time in the hollow that it
    /// has just made, which a column's extent takes in.
    #[inline(always)]
    pub fn meet_column(&self, at: DVec2, column: &Column) -> Option<Meeting> {
        if self.upright_to == f64::NEG_INFINITY && column.spans.len() > 1 {
            let (offset, height) = (at - self.start.truncate(), self.start.z);
            let above = |span: &Dexel| Dexel { low: span.low - height, high: span.high - height };
            if column.spans.iter().all(|span| self.is_clear(offset, above(span))) {
                return None;
            }
        }
        self.meet(at, column.extent())
    }

    /// The answer may be `None` if the line meets the sweep only outside the `wanted` heights.
    #[inline(always)]
    pub fn meet(&self, at: DVec2, wanted: Dexel) -> Option<Meeting> {
        let offset = at - self.start.truncate();
        if wanted.high >= self.upright_to {
            return self.meet_tilted(
                offset,
                Dexel { low: wanted.low - self.start.z, high: wanted.high - self.start.z },
            );
        }
        let (along, across) = (self.heading.dot(offset), self.heading.perp_dot(offset));
        let ahead = along - self.within_run(along);
        let nearest_squared = ahead * ahead + across * across;
        let reach = self.shape.reach;
        if nearest_squared >= reach * reach {
            return None;
        }
        // With the axis at its nearest and the tool end at its lowest, a ball may still be clear. That needs no root.
        let ball = self.shape.plain_ball();
        if let Some(radius) = ball {
            let clearance = self.start.z + self.travel.z + radius - wanted.high;
            let is_clear = clearance > 0.0
                && clearance * clearance
                    > (1.0 + SWEEP_BALL_MARGIN) * radius * radius - nearest_squared;
            if is_clear && wanted.length() >= 0.0 {
                return None;
            }
        }
        let low = match ball {
            Some(radius) => radius + self.ball_end(along, across, radius, -1.0)?,
            None => {
                let least = self.travel.z + self.shape.underside(nearest_squared.sqrt()).0;
                let clearance = self.start.z + least - wanted.high;
                if self.slope == 0.0 {
                    least
                } else if clearance > SWEEP_BALL_MARGIN * reach && wanted.length() >= 0.0 {
                    return None;
                } else {
                    self.ramp_floor(along, across)
                }
            }
        };
        let spans = [Dexel { low: self.start.z + low, high: f64::INFINITY }, Dexel::EMPTY];
        // This is the distance from the outline wherever that is small, and needs no root.
        Some(Meeting { spans, margin: (reach * reach - nearest_squared) / (2.0 * reach) })
    }

    /// The `clamp` of the standard library checks its bounds, which shows in the innermost loop.
    #[inline(always)]
    fn within_run(&self, gone: f64) -> f64 {
        let gone = if gone > 0.0 { gone } else { 0.0 };
        if gone < self.run { gone } else { self.run }
    }

    /// The height above its centre's start of the top (`side` 1) or bottom (-1) of a swept ball.
    #[inline(always)]
    fn ball_end(&self, along: f64, across: f64, radius: f64, side: f64) -> Option<f64> {
        let half_squared = radius * radius - across * across;
        let gone = self.within_run(along + side * self.sine * half_squared.max(0.0).sqrt());
        let depth_squared = half_squared - (along - gone).powi(2);
        let centre = if self.run > 0.0 || side > 0.0 { self.slope * gone } else { self.travel.z };
        (depth_squared >= 0.0).then(|| centre + side * depth_squared.sqrt())
    }

    /// The lowest that the underside gets. Its height over the column is convex in the distance gone.
    #[inline(never)]
    fn ramp_floor(&self, along: f64, across: f64) -> f64 {
        let half = (self.shape.reach.powi(2) - across * across).sqrt();
        let at = |gone: f64| {
            let distance = ((along - gone).powi(2) + across * across).sqrt();
            let (height, steepness) = self.shape.underside(distance);
            let is_falling = self.slope * distance + steepness * (gone - along) <= 0.0;
            (self.slope * gone + height, is_falling)
        };
        // The cutter is going down, so it is not lowest before it is nearest.
        let (mut early, mut late) = (self.within_run(along), self.within_run(along + half));
        if let (height, true) = at(late) {
            return height;
        }
        if let (height, false) = at(early) {
            return height;
        }
        while late - early > SWEEP_SEARCH * self.shape.reach + SWEEP_LENGTH * self.run {
            let middle = 0.5 * (early + late);
            *(if at(middle).1 { &mut early } else { &mut late }) = middle;
        }
        at(early).0
    }

    /// A quick test against a cylinder round the whole sweep, which spares most columns the exact one.
    fn is_clear(&self, offset: DVec2, wanted: Dexel) -> bool {
        let (foot, axis) = (offset.extend(0.0) - 0.5 * self.travel, self.axis);
        let (up, level) = (axis.dot(foot), 1.0 - axis.z * axis.z);
        let nearest =
            if level > SWEEP_LENGTH { (up * axis.z - foot.z) / level } else { wanted.low };
        let point = foot + nearest.max(wanted.low).min(wanted.high) * DVec3::Z;
        let highest = up + (axis.z * wanted.low).max(axis.z * wanted.high);
        wanted.length() < 0.0
            || highest < -0.5 * axis.dot(self.travel).abs()
            || point.reject_from_normalized(axis).length_squared() > self.girth * self.girth
    }

    /// Heights here are above the start.
    #[inline(never)]
    fn meet_tilted(&self, offset: DVec2, wanted: Dexel) -> Option<Meeting> {
        let CutterShape { reach, ball, ref rings, is_necked, .. } = *self.shape;
        if self.is_clear(offset, wanted) {
            return None;
        }
        let section = ColumnSection::new(offset.extend(0.0), self.travel, self.axis);
        let rough =
            section.cone(DVec2::new(reach, 0.0), DVec2::new(reach, self.length), Dexel::EMPTY);
        if rough.intersection(wanted).length() < 0.0 {
            return None;
        }
        let last = rings[rings.len() - 1];
        let mut flutes = Dexel::EMPTY;
        let shank = if last == DVec2::new(reach, 0.0) {
            rough
        } else {
            section.cone(last, last.with_y(self.length), Dexel::EMPTY)
        };
        if is_necked || shank != rough {
            flutes =
                rings.windows(2).fold(flutes, |span, pair| section.cone(pair[0], pair[1], span));
            if let Some(radius) = ball {
                let centre = radius * self.axis;
                let offset = offset - centre.truncate();
                let end = |side| {
                    self.ball_end(
                        self.heading.dot(offset),
                        self.heading.perp_dot(offset),
                        radius,
                        side,
                    )
                };
                [-1.0, 1.0]
                    .into_iter()
                    .filter_map(end)
                    .for_each(|height| flutes.include(centre.z + height));
            }
        }
        let joined = Dexel { low: flutes.low.min(shank.low), high: flutes.high.max(shank.high) };
        let spans = if is_necked { [flutes, shank] } else { [joined, Dexel::EMPTY] };
        let spans = spans
            .map(|span| Dexel { low: self.start.z + span.low, high: self.start.z + span.high });
        Some(Meeting { spans, margin: 0.0 })
    }
}
