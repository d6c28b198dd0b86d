//! The rules that set the tool axis. Each makes the axis a plain function of the tool end's position.

use glam::DVec3;

use super::{Constraints, CutterState, DRIVE, PART};
use crate::apt::surface::radial;
use crate::toolpath::Pose;

/// What TLAXIS asked for. An index is [`PART`] or [`DRIVE`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    /// It stays as it is.
    Fixed,
    Normal(usize),
    Ruling(usize),
    /// Tilted by so many radians from one surface's normal towards the other's.
    Tilted(usize, f64, Lean),
}

/// What settles a tilted axis along the direction of motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lean {
    /// So many radians into the motion.
    Forward(f64),
    PerpendicularTo(DVec3),
}

impl Constraints<'_> {
    /// `near` gives the axis where the rule leaves it open, and the direction of motion.
    pub(super) fn axis_at(&self, point: DVec3, near: &CutterState) -> DVec3 {
        let pose = Pose { point, axis: near.pose.axis };
        let normal = |index: usize| {
            self.guides[index].on().touch(pose, near.place(index), self.meter).normal
        };
        match self.axis {
            Axis::Fixed => pose.axis,
            Axis::Normal(index) => normal(index),
            Axis::Ruling(index) => {
                let ruling = self.guides[index].surface.ruling(point, near.place(index));
                let ruling = ruling.unwrap_or_else(|| radial(pose.axis, normal(index)).0);
                ruling * ruling.dot(pose.axis).signum()
            }
            Axis::Tilted(from, angle, lean) => {
                let tilt = |normals: [DVec3; 2]| {
                    tilted(normals[from], normals[1 - from], angle, lean, near.heading)
                };
                // The normals are those at the contacts, which move a little with the axis.
                (0..3).fold(tilt([PART, DRIVE].map(normal)), |axis, _| {
                    tilt(self.touch(Pose { point, axis }, near).map(|contact| contact.normal))
                })
            }
        }
    }
}

fn tilted(from: DVec3, towards: DVec3, angle: f64, lean: Lean, heading: DVec3) -> DVec3 {
    let (aside, (sine, cosine)) = (radial(towards, from).0, angle.sin_cos());
    match lean {
        Lean::Forward(lead) => {
            let along = from.cross(aside);
            lead.cos() * (cosine * from + sine * aside)
                + lead.sin() * along.dot(heading).signum() * along
        }
        Lean::PerpendicularTo(vector) => {
            let (across, length) = radial(vector, from);
            let fraction = (-cosine * vector.dot(from) / length).max(-sine.abs()).min(sine.abs());
            let free = from.cross(across);
            let rest = (sine * sine - fraction * fraction).sqrt().copysign(sine * free.dot(aside));
            cosine * from + fraction * across + rest * free
        }
    }
}
