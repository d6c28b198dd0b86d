//! The rules that set the tool axis. Each makes the axis a plain function of the tool end's position.

use glam::DVec3;

use super::{Constraints, CutterState, DRIVE, PART};
use crate::apt::surface::{SearchHint, radial};
use crate::math::tolerance::APT_FRAME_COSINE;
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

    /// The poses, ending with that of `to`, by which the cutter tilts to a new axis while it keeps to both surfaces.
    pub fn tilt_to(&self, from: Pose, to: &CutterState) -> Vec<Pose> {
        let fixed = Constraints { axis: Axis::Fixed, ..*self };
        let between = |a: Pose, b: Pose, fraction: f64| Pose {
            point: a.point.lerp(b.point, fraction),
            axis: a.axis.slerp(b.axis, fraction).normalize(),
        };
        let is_in_band = |pair: &[Pose]| {
            let contacts = fixed.touch(between(pair[0], pair[1], 0.5), to);
            let excess = |index: usize| {
                (contacts[index].gap - self.guides[index].band.clamp(contacts[index].gap)).abs()
            };
            excess(PART).max(excess(DRIVE)) <= 0.01 * self.finest_band()
        };
        let mut poses = vec![from, to.pose];
        for steps in [2, 4, 8, 16, 32, 64, 128] {
            if poses.windows(2).all(is_in_band) {
                break;
            }
            // These stand in the middle of the band, which leaves room for a bow to either side.
            let gaps = self.guides.map(|guide| 0.5 * (guide.band.outside - guide.band.inside));
            let inner = (1..steps).filter_map(|step| {
                let guess = between(from, to.pose, f64::from(step) / f64::from(steps));
                fixed.solve_gaps(guess.point, to.heading, gaps, &fixed.enter(guess, to.heading))
            });
            poses =
                [from].into_iter().chain(inner.map(|state| state.pose)).chain([to.pose]).collect();
        }
        poses.split_off(1)
    }

    /// Why the axis of a pose does not obey the rule, if it does not.
    pub fn axis_failure(&self, pose: Pose) -> Option<&'static str> {
        match self.axis {
            Axis::Ruling(index) => {
                let surface = self.guides[index].surface;
                (!surface.is_plane() && surface.ruling(pose.point, SearchHint::default()).is_none())
                    .then_some(
                        "TLAXIS/PARLEL follows the rulings of a surface, and this one has none",
                    )
            }
            Axis::Tilted(_, _, Lean::PerpendicularTo(vector)) => {
                (pose.axis.dot(vector).abs() > APT_FRAME_COSINE).then_some(
                    "no axis is both at the angle of TLAXIS/ATANGL and perpendicular to its vector",
                )
            }
            _ => None,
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
