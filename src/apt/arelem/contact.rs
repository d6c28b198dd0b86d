//! The gap (clearance) between a cutter and a surface: the least signed distance of any point of the cutter.
//!
//! The report lets the cutter's normal and the surface's chase each other, which can cycle. Here the search is two
//! nested descents in one variable each, round the axis and along the profile, so it always ends. It starts at the
//! cutter's corner, and a [`ShankRule`] says how far up the cutter it looks for a second contact: surfaces are
//! unbounded, and the far side of a bowl that the shank would pass through is often no part of the workpiece.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::guide::{Contact, GuideSurface, GuidedCutter, ShankRule};
use crate::apt::bracket;
use crate::apt::meter::WorkMeter;
use crate::apt::surface::{AptSurface, SearchHint, radial};
use crate::math::tolerance::{
    APT_LEVEL_SLOPE as LEVEL, APT_ROOT_WIDTH, APT_SAME_WALL_COSINE as SAME_WALL, APT_SHALLOW_SINE,
};
use crate::toolpath::{Pose, Profile};

pub(super) struct ContactSearch<'a> {
    pub guide: &'a GuideSurface<'a>,
    pub pose: Pose,
    pub place: SearchHint,
    pub meter: &'a WorkMeter<'a>,
}

/// The nearest point of one circle about the axis.
#[derive(Clone, Copy)]
struct Rim {
    contact: Contact,
    outward: DVec3,
}

impl ContactSearch<'_> {
    pub fn probe(&self, point: DVec3) -> Contact {
        let foot = self.guide.surface.foot(point, self.place);
        self.meter.add(foot.work as usize);
        let (gap, normal) = (self.guide.side * foot.distance, self.guide.side * foot.normal);
        Contact { gap, normal, point, surface_point: point - gap * normal, foot }
    }

    /// The gradient of the gap in the plane of the profile.
    fn uphill(&self, rim: &Rim) -> DVec2 {
        DVec2::new(rim.contact.normal.dot(rim.outward), rim.contact.normal.dot(self.pose.axis))
    }

    /// A convex surface has one nearest point. Any other may touch the tip or the top of the cutter as well, though
    /// the gap first grows on the way there from the corner.
    pub fn whole_profile(&self, shape: &GuidedCutter) -> Contact {
        let Profile { corner_start, corner_end, top, .. } = shape.profile;
        let first = self.along_profile(shape, None);
        if self.guide.is_convex() {
            return first;
        }
        let lift = first.normal.dot(self.pose.axis);
        // The nearer of a contact and the one that is found from an end of the profile, if that faces the given way.
        let or_from = |contact: Contact, [from, to]: [DVec2; 2], facing: DVec3, cosine: f64| {
            let end = (from != to).then(|| self.rim(from, None));
            let other = end.filter(|end| end.contact.normal.dot(facing) > cosine);
            let other = other.map(|end| self.descend(end, line(from, to)).contact);
            other.map_or(contact, |other| contact.or_nearer(other))
        };
        let bottom = [shape.tip, corner_start];
        let is_floor = lift > APT_SHALLOW_SINE;
        let contact = if let AptSurface::Tabulated(curve) = self.guide.surface
            && is_floor
            && shape.tip != corner_start
        {
            self.across_waves(shape, first, curve.axis())
        } else if is_floor && shape.tip.y < corner_start.y {
            // A pointed cutter's tip may reach the floor of a hollow while its corner is on the steep side.
            or_from(first, bottom, self.pose.axis, 0.0)
        } else if lift > SAME_WALL {
            or_from(first, bottom, first.normal, SAME_WALL)
        } else {
            first
        };
        match self.guide.shank {
            ShankRule::WholeHeight => self.up_the_side(shape, contact),
            ShankRule::SameWall if lift <= SAME_WALL => {
                or_from(contact, [top, corner_end], first.normal, SAME_WALL)
            }
            _ => contact,
        }
    }

    /// The nearest of a contact and those on the cutter's side, which is searched from the top down. A tabulated wall
    /// may bulge anywhere, so there the search starts again about once for each span of the curve.
    fn up_the_side(&self, shape: &GuidedCutter, contact: Contact) -> Contact {
        let Profile { corner_end, top, .. } = shape.profile;
        let pieces = match self.guide.surface {
            _ if top == corner_end => 0.0,
            AptSurface::Tabulated(_) => {
                (top.distance(corner_end) / contact.foot.reach).ceil().clamp(4.0, 24.0)
            }
            _ => 1.0,
        };
        let at = |piece: usize| top.lerp(corner_end, piece as f64 / pieces);
        (0..pieces as usize).fold(contact, |nearest, piece| {
            let (upper, lower) = (at(piece), at(piece + 1));
            if pieces > 1.0 && self.least_possible_gap(upper, lower) > nearest.gap {
                return nearest;
            }
            nearest.or_nearer(self.descend(self.rim(upper, None), line(upper, lower)).contact)
        })
    }

    /// A bound for a straight piece of the profile, at the cost of one probe: the gap of the ball that holds it.
    fn least_possible_gap(&self, from: DVec2, to: DVec2) -> f64 {
        let centre = DVec2::new(0.0, f64::midpoint(from.y, to.y));
        let radius = from.distance(centre).max(to.distance(centre));
        self.probe(self.pose.point + centre.y * self.pose.axis).gap - radius
    }

    /// A tabulated floor may have several crests under the cutter, and a descent finds only one. So the bottom is
    /// sampled from corner to corner across them, about once for each span of the curve.
    fn across_waves(&self, shape: &GuidedCutter, first: Contact, crests: DVec3) -> Contact {
        let across = self.pose.axis.cross(crests).normalize_or_zero();
        let bottom = line(shape.profile.corner_start, shape.tip);
        let steps = (shape.profile.corner_start.x / first.foot.reach).ceil().clamp(4.0, 24.0);
        let mut nearest = first;
        let mut consider = |contact: Contact| {
            if contact.gap < nearest.gap && contact.normal.dot(self.pose.axis) > 0.0 {
                nearest = contact;
            }
        };
        for outward in [across, -across] {
            consider(self.along_profile(shape, Some(outward)));
            // The last sample at which the gap was still shrinking towards the tip.
            let mut falling: Option<(DVec2, Rim)> = None;
            for step in 0..=steps as usize {
                let (point, tangent) = bottom(step as f64 / steps);
                let rim = self.rim(point, Some(outward));
                let falls = self.uphill(&rim).dot(tangent) < -LEVEL;
                if let Some((from, before)) = falling.filter(|_| !falls) {
                    consider(self.descend(before, line(from, point)).contact);
                }
                consider(rim.contact);
                falling = falls.then_some((point, rim));
            }
        }
        nearest
    }

    /// The descent from the corner, on the side of `seed` if there is one.
    fn along_profile(&self, shape: &GuidedCutter, seed: Option<DVec3>) -> Contact {
        let Profile { corner_start, corner_end, centre, radius, top } = shape.profile;
        let (side, bottom) = (line(corner_end, top), line(corner_start, shape.tip));
        if corner_start == corner_end {
            let rim = self.rim(corner_start, seed);
            let rises = self.uphill(&rim).dot(side(0.0).1) < -LEVEL;
            return self.descend(rim, if rises { side } else { bottom }).contact;
        }
        if centre.x < -LEVEL * radius {
            // A barrel's arc has its centre beyond the axis, so the arc itself is searched.
            let rim = self.rim(corner_start, seed);
            let arc = |fraction: f64| {
                let point = shape.profile.corner_at(fraction);
                (point, (point - centre).perp() / radius)
            };
            if self.uphill(&rim).dot(arc(0.0).1) >= -LEVEL {
                return self.descend(rim, bottom).contact;
            }
            let rim = self.descend(rim, arc);
            let past_arc = self.uphill(&rim).dot(arc(1.0).1) < -LEVEL;
            return if past_arc { self.descend(rim, side) } else { rim }.contact;
        }
        let rim = self.rim(centre, seed);
        let towards = -self.uphill(&rim);
        let ends = [corner_start, corner_end].map(|end| (end - centre) / radius);
        if ends[0].perp_dot(towards) >= -LEVEL && towards.perp_dot(ends[1]) >= -LEVEL {
            return rim.contact.widened(radius);
        }
        let piece = if towards.dot(ends[0]) > towards.dot(ends[1]) { bottom } else { side };
        self.descend(self.rim(piece(0.0).0, seed), piece).contact
    }

    /// Slides along a piece of the profile, given as its point and unit tangent, for as long as the gap shrinks.
    fn descend(&self, start: Rim, piece: impl Fn(f64) -> (DVec2, DVec2)) -> Rim {
        let (mut last, mut before) = (start, (0.0, self.uphill(&start).dot(piece(0.0).1)));
        if before.1 >= -LEVEL {
            return start;
        }
        let (length, foot) = (piece(0.0).0.distance(piece(1.0).0), start.contact.foot);
        // A piece that lies nearly along a saddle or a wave may dip and rise again within its length.
        let may_dip = -before.1 < 2.0 * length * foot.bend || foot.reach < length;
        let steps: u8 = if may_dip && !self.guide.is_convex() { 8 } else { 1 };
        for fraction in (1..=steps).map(|step| f64::from(step) / f64::from(steps)) {
            let seed = last.outward;
            let sample = |fraction: f64| {
                let (point, tangent) = piece(fraction);
                let rim = self.rim(point, Some(seed));
                (self.uphill(&rim).dot(tangent), rim)
            };
            let (slope, rim) = sample(fraction);
            if slope > LEVEL {
                let ends = [before, (fraction, slope)];
                let found = bracket::zero(ends, APT_ROOT_WIDTH, LEVEL, |fraction| {
                    let (slope, rim) = sample(fraction);
                    Some((slope, (rim, piece(fraction).1)))
                });
                return found.map_or(rim, |(rim, tangent)| self.faced(rim, tangent));
            }
            if slope >= -LEVEL {
                return rim;
            }
            (last, before) = (rim, (fraction, slope));
        }
        last
    }

    /// Within a piece the cutter's own normal is the surface's too, and it is still right at a cone's apex.
    fn faced(&self, rim: Rim, tangent: DVec2) -> Rim {
        let normal = tangent.x * self.pose.axis - tangent.y * rim.outward;
        let normal = normal * normal.dot(rim.contact.normal).signum();
        Rim { contact: Contact { normal, ..rim.contact }, ..rim }
    }

    /// The nearest point of the circle through a point of the profile, starting from `seed` if there is one.
    fn rim(&self, at: DVec2, seed: Option<DVec3>) -> Rim {
        let (axis, radius) = (self.pose.axis, at.x);
        let centre = self.pose.point + at.y * axis;
        match seed {
            Some(seed) if radius > 0.0 => return self.turn_downhill(centre, radius, seed),
            Some(outward) => return Rim { contact: self.probe(centre), outward },
            None => {}
        }
        let middle = self.probe(centre);
        let (outward, lean) = radial(-middle.normal, axis);
        if radius <= 0.0 {
            return Rim { contact: middle, outward };
        }
        if lean >= 2.0 * radius * middle.foot.bend {
            return self.turn_downhill(centre, radius, outward);
        }
        // The circle lies nearly flat on a curved surface, and may touch in two places. The odd phase keeps the
        // samples off a plane of symmetry, where the slope is zero at a maximum too.
        const SAMPLES: usize = 12;
        let sample = |angle: f64| self.rim_point(centre, radius, self.turned(outward, angle));
        let angle = |index: usize| 0.2 + TAU * index as f64 / SAMPLES as f64;
        let samples: [(f64, Rim); SAMPLES] = std::array::from_fn(|index| sample(angle(index)));
        let dips = (0..SAMPLES).filter_map(|index| {
            let (falling, rising) = (samples[index].0, samples[(index + 1) % SAMPLES].0);
            let ends = [(angle(index), falling), (angle(index + 1), rising)];
            let is_dip = falling < 0.0 && rising >= 0.0 && rising - falling > 0.1 * LEVEL;
            is_dip.then(|| {
                bracket::zero(ends, APT_ROOT_WIDTH, 0.1 * LEVEL, |angle| Some(sample(angle)))
            })?
        });
        let lower = |a: Rim, b: Rim| if b.contact.gap < a.contact.gap { b } else { a };
        dips.chain(samples.iter().map(|sample| sample.1)).fold(samples[0].1, lower)
    }

    /// A point of a circle, and how fast its gap grows round the circle.
    fn rim_point(&self, centre: DVec3, radius: f64, outward: DVec3) -> (f64, Rim) {
        let contact = self.probe(centre + radius * outward);
        (contact.normal.dot(self.pose.axis.cross(outward)), Rim { contact, outward })
    }

    fn turned(&self, outward: DVec3, angle: f64) -> DVec3 {
        let (sine, cosine) = angle.sin_cos();
        cosine * outward + sine * self.pose.axis.cross(outward)
    }

    fn turn_downhill(&self, centre: DVec3, radius: f64, first: DVec3) -> Rim {
        let sample = |outward: DVec3| self.rim_point(centre, radius, outward);
        let (mut slope, mut rim) = sample(first);
        let (sense, mut angle) = (-slope.signum(), 0.0);
        // On a plane the first step is exact.
        let mut step = (slope / self.uphill(&rim).x).abs().min(0.5);
        for _ in 0..30 {
            if slope.abs() <= 0.1 * LEVEL {
                break;
            }
            let next = angle + sense * step;
            let (found, there) = sample(self.turned(first, next));
            if found * slope < 0.0 && found.abs() > 0.1 * LEVEL {
                let at = |angle| Some(sample(self.turned(first, angle)));
                return bracket::zero(
                    [(angle, slope), (next, found)],
                    APT_ROOT_WIDTH,
                    0.1 * LEVEL,
                    at,
                )
                .unwrap_or(there);
            }
            let secant = found / (slope - found);
            step = (step * if secant > 0.0 { secant.min(8.0) } else { 4.0 }).min(0.7);
            (angle, slope, rim) = (next, found, there);
        }
        rim
    }
}

/// A straight piece of the profile.
fn line(from: DVec2, to: DVec2) -> impl Fn(f64) -> (DVec2, DVec2) + Copy {
    move |fraction| (from.lerp(to, fraction), (to - from).normalize_or_zero())
}
