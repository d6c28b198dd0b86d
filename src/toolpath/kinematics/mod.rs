//! Rotary axes: where they put the tool on the part, and which angles give a tool axis.
//!
//! A reader builds its moves in the coordinates that the program gives them in. `mount` then puts them on the part, and
//! `track` follows the curves that turning axes make of them. APT and CL text give tool axes and no angles, so `choose`
//! finds the angles. Angles are in degrees, as A, B and C in one vector, and follow ISO 841: they turn the tool about
//! the part, whichever of the two really moves.

mod choose;
mod guess;
mod model;
mod mount;
mod solve;
#[cfg(test)]
mod tests;
mod track;

use glam::{DAffine3, DMat3, DVec3};
use smallvec::SmallVec;

pub(super) use self::guess::{doubt_senses, likeliest_machine, reversed_axes};
pub use self::model::{MachineLink, MachineModel, USUAL_TOOL_LENGTH};
pub(super) use self::mount::mixed;
pub(super) use self::solve::apart;
pub(super) use self::track::RotaryStep;
pub use self::track::{AxisValues, Mounting, MoveFrame};
use super::Pose;
use super::setup::{AxisLetter, Carrier, Machine};
use crate::math::tolerance::ROTARY_TRAVEL_DEGREES;

/// A machine's rotary axes, in a path's coordinates and unit.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Kinematics {
    /// In order from the part to the tool.
    pub joints: SmallVec<[RotaryJoint; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RotaryJoint {
    pub letter: AxisLetter,
    pub on: Carrier,
    pub direction: DVec3,
    /// A point of the axis when every angle is zero. On the head it is measured from the tool end.
    pub pivot: DVec3,
    pub travel: Option<(f64, f64)>,
    /// Degrees a minute.
    pub rapid: f64,
}

/// Where a path's coordinates lie on a machine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorkPlacement {
    /// One millimetre in the path's unit.
    pub millimetre: f64,
    /// The point of the path that an axis with no pivot of its own passes through.
    pub work_origin: DVec3,
    /// What to add to a point of the path to have it in machine coordinates.
    pub to_machine: DVec3,
}

impl RotaryJoint {
    /// Its place among A, B and C.
    pub fn slot(&self) -> usize {
        self.letter.coordinate()
    }

    /// Quarter turns are exact, so that a tool that has gone right round is upright again.
    fn rotation(&self, degrees: f64) -> DMat3 {
        let quarters = (degrees / 90.0).round();
        let (sine, cosine) = (degrees - 90.0 * quarters).to_radians().sin_cos();
        let (sine, cosine) = match quarters as i64 & 3 {
            0 => (sine, cosine),
            1 => (cosine, -sine),
            2 => (-sine, -cosine),
            _ => (-cosine, sine),
        };
        let about = self.direction;
        let turned = |unit: DVec3| {
            let along = about.dot(unit) * about;
            along + cosine * (unit - along) + sine * about.cross(unit)
        };
        DMat3::from_cols(turned(DVec3::X), turned(DVec3::Y), turned(DVec3::Z))
    }

    /// From the side of it that is nearer to the tool to the side that is nearer to the part.
    pub fn map(&self, angles: DVec3) -> DAffine3 {
        let rotation = self.rotation(angles[self.slot()]);
        DAffine3::from_mat3_translation(rotation, self.pivot - rotation * self.pivot)
    }

    /// How many degrees an angle is beyond its travel.
    pub fn excess(&self, angles: DVec3) -> f64 {
        let angle = angles[self.slot()];
        self.travel.map_or(0.0, |(least, most)| angle - angle.clamp(least, most))
    }
}

impl Kinematics {
    pub fn new(machine: &Machine, placement: WorkPlacement) -> Self {
        let WorkPlacement { millimetre, work_origin, to_machine } = placement;
        let on = |carrier| {
            let axes = machine.rotary_axes().filter(move |axis| axis.on == carrier);
            axes.map(move |axis| RotaryJoint {
                letter: axis.letter,
                on: carrier,
                direction: axis.unit_direction(),
                pivot: match (axis.pivot, carrier) {
                    (Some(pivot), Carrier::Table) => millimetre * pivot - to_machine,
                    (None, Carrier::Table) => work_origin,
                    (pivot, Carrier::Head) => millimetre * pivot.unwrap_or(DVec3::ZERO),
                },
                travel: axis.travel,
                rapid: axis.rapid,
            })
        };
        Self { joints: on(Carrier::Table).rev().chain(on(Carrier::Head)).collect() }
    }

    /// The map from the positions of the linear axes to the tool end on the part, and the turn of the tool.
    pub fn placed(&self, angles: DVec3) -> (DAffine3, DMat3) {
        let (mut table, mut head) = (DAffine3::IDENTITY, DAffine3::IDENTITY);
        for joint in self.joints.iter().filter(|joint| angles[joint.slot()] != 0.0) {
            *(if joint.on == Carrier::Table { &mut table } else { &mut head }) *= joint.map(angles);
        }
        (table * DAffine3::from_translation(head.translation), table.matrix3 * head.matrix3)
    }

    pub fn to_part(&self, angles: DVec3) -> DAffine3 {
        self.placed(angles).0
    }

    pub fn to_axes(&self, angles: DVec3) -> DAffine3 {
        let DAffine3 { matrix3, translation } = self.to_part(angles);
        DAffine3::from_mat3_translation(matrix3.transpose(), -(matrix3.transpose() * translation))
    }

    pub fn pose(&self, AxisValues { linear, angles }: AxisValues) -> Pose {
        let (to_part, turn) = self.placed(angles);
        Pose { point: to_part.transform_point3(linear), axis: turn.z_axis }
    }

    pub fn tool_axis(&self, angles: DVec3) -> DVec3 {
        let turned = |axis, joint: &RotaryJoint| joint.rotation(angles[joint.slot()]) * axis;
        self.joints.iter().rev().fold(DVec3::Z, turned)
    }

    pub fn is_within_travel(&self, angles: DVec3) -> bool {
        self.joints.iter().all(|joint| joint.excess(angles).abs() <= ROTARY_TRAVEL_DEGREES)
    }

    /// The least time in which the axes can turn so far.
    pub fn least_minutes(&self, turn: DVec3) -> f64 {
        self.joints.iter().map(|joint| turn[joint.slot()].abs() / joint.rapid).fold(0.0, f64::max)
    }

    /// In the order of their letters.
    pub fn by_letter(&self) -> impl Iterator<Item = &RotaryJoint> {
        (0..3).filter_map(|slot| self.joints.iter().find(|joint| joint.slot() == slot))
    }

    /// "A30 C-45".
    pub fn spelt(&self, angles: DVec3) -> String {
        let word = |joint: &RotaryJoint| {
            format!("{:?}{}", joint.letter, crate::text::Decimal(angles[joint.slot()], 3))
        };
        self.by_letter().map(word).collect::<Vec<_>>().join(" ")
    }
}
