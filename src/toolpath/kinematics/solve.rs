//! The angles that give one tool axis.
//!
//! Two axes give it in two ways, on either side of the *pole*, where the tool lies along the axis nearest to the part.
//! There any angle of that axis serves, and it is left where it is.

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::{Kinematics, RotaryJoint};
use crate::math::tolerance::{POLE_CONE, POLE_CROSSING, UNREACHED_AXIS};

/// Of an axis that can make more turns than this, only so many about its middle are tried.
const MOST_WINDINGS: f64 = 5.0;

impl RotaryJoint {
    /// The angle that turns one vector towards another, within half a turn of `near`.
    fn angle_between(&self, from: DVec3, to: DVec3, near: f64) -> f64 {
        let [from, to] = [from, to].map(|vector| vector.reject_from_normalized(self.direction));
        if from.length().min(to.length()) <= POLE_CONE {
            return near;
        }
        wrapped(self.direction.dot(from.cross(to)).atan2(from.dot(to)).to_degrees(), near)
    }
}

fn wrapped(degrees: f64, near: f64) -> f64 {
    degrees - 360.0 * ((degrees - near) / 360.0).round()
}

/// Unlike an arc cosine, this is exact for small angles.
pub fn apart(one: DVec3, other: DVec3) -> f64 {
    one.cross(other).length().atan2(one.dot(other))
}

impl Kinematics {
    /// Each way to a tool axis, whatever the limits, with every angle within half a turn of `near`. Of three axes, the
    /// one nearest to the tool stays at zero.
    pub fn solutions(&self, axis: DVec3, near: DVec3) -> SmallVec<[DVec3; 2]> {
        let with = |mut angles: DVec3, joint: &RotaryJoint, from, to| {
            angles[joint.slot()] = joint.angle_between(from, to, near[joint.slot()]);
            angles
        };
        let mut found: SmallVec<[DVec3; 2]> = match &self.joints[..] {
            [] => smallvec![near],
            [only] => smallvec![with(near, only, DVec3::Z, axis)],
            [outer, inner, ..] if self.is_at_pole(axis) => {
                let seen = outer.rotation(near[outer.slot()]).transpose() * axis;
                smallvec![with(near, inner, DVec3::Z, seen)]
            }
            [outer, inner, ..] => {
                // The outer axis keeps the tool's angle to itself, so the inner one must give that.
                let (pole, about) = (outer.direction, inner.direction);
                let along = about.z * about;
                let (cosine, sine) = (pole.dot(DVec3::Z - along), pole.dot(about.cross(DVec3::Z)));
                let size = cosine.hypot(sine).max(f64::MIN_POSITIVE);
                let half = (pole.dot(axis - along) / size).clamp(-1.0, 1.0).acos();
                let solution = |half: f64| {
                    let (mut angles, slot) = (near, inner.slot());
                    angles[slot] = wrapped((sine.atan2(cosine) + half).to_degrees(), near[slot]);
                    with(angles, outer, inner.rotation(angles[slot]).z_axis, axis)
                };
                smallvec![solution(half), solution(-half)]
            }
        };
        let slack = if self.is_at_pole(axis) { 2.0 * POLE_CONE } else { UNREACHED_AXIS };
        found.retain(|angles| apart(self.tool_axis(*angles), axis) <= slack);
        found
    }

    pub fn is_at_pole(&self, axis: DVec3) -> bool {
        self.joints.first().is_some_and(|outer| outer.direction.cross(axis).length() <= POLE_CONE)
    }

    /// The way to a tool axis that turns least, whatever the limits.
    pub fn nearest(&self, axis: DVec3, near: DVec3) -> Option<DVec3> {
        least_turn(self.solutions(axis, near), near)
    }

    /// Every way to a tool axis that is within the limits.
    pub fn reachable(&self, axis: DVec3, near: DVec3) -> Vec<DVec3> {
        let mut found = self.solutions(axis, near).into_vec();
        for joint in &self.joints {
            let Some((least, most)) = joint.travel else { continue };
            let windings = |angles: &DVec3| {
                let (angles, slot) = (*angles, joint.slot());
                let middle = ((least.midpoint(most) - angles[slot]) / 360.0).round();
                let turns = (0..MOST_WINDINGS as u8)
                    .map(move |count| middle + f64::from(count) - (0.5 * MOST_WINDINGS).floor());
                let turns = turns.filter(|&turns| turns != 0.0).chain([0.0]);
                turns.map(move |turns| angles + 360.0 * turns * DVec3::AXES[slot])
            };
            found = found.iter().flat_map(windings).collect();
        }
        found.retain(|&angles| self.is_within_travel(angles));
        found
    }

    /// The way to a tool axis that is within the limits and turns least.
    pub fn nearest_reachable(&self, axis: DVec3, near: DVec3) -> Option<DVec3> {
        least_turn(self.reachable(axis, near), near)
    }

    /// Which side of the pole some angles are on: 1 or -1, or 0 at the pole.
    fn side(&self, angles: DVec3) -> f64 {
        let [outer, inner, ..] = &self.joints[..] else { return 0.0 };
        let tool = inner.rotation(angles[inner.slot()]).z_axis;
        let side = outer.direction.dot(inner.direction.cross(tool));
        if side.abs() <= POLE_CONE { 0.0 } else { side.signum() }
    }

    pub fn crosses_pole(&self, from: DVec3, to: DVec3) -> bool {
        self.side(from) * self.side(to) < 0.0
    }

    /// How far the tool axis is from the great circle between its ends, halfway through an even turn of the axes.
    pub fn stray(&self, from: DVec3, to: DVec3) -> f64 {
        let [first, middle, last] = [from, from.midpoint(to), to].map(|at| self.tool_axis(at));
        apart(middle, first + last)
    }

    /// Whether the tool can swing the short way from one set of angles to another.
    pub fn is_continuous(&self, from: DVec3, to: DVec3) -> bool {
        (to - from).abs().max_element() <= 180.0
            && (!self.crosses_pole(from, to) || self.stray(from, to) <= POLE_CROSSING)
    }
}

/// The sum of the axes' turns.
pub fn turning(from: DVec3, to: DVec3) -> f64 {
    (to - from).abs().element_sum()
}

fn least_turn(all: impl IntoIterator<Item = DVec3>, near: DVec3) -> Option<DVec3> {
    all.into_iter().min_by(|&a, &b| turning(near, a).total_cmp(&turning(near, b)))
}
