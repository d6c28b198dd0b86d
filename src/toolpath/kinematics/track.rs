//! The axes' values along a path that has been put on a machine.

use glam::{BVec3, DAffine3, DVec3};

use super::solve::apart;
use super::{Kinematics, WorkPlacement};
use crate::math::Aabb;
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::setup::{AxisLetter, Carrier, Machine};
use crate::toolpath::{Motion, Pose, Toolpath};

/// No chord spans more turning than this, so that the tool axis can be taken to swing evenly along it.
const LONGEST_CHORD_DEGREES: f64 = 5.0;

/// What a program's coordinates are measured in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum MoveFrame {
    /// They are the positions of the linear axes.
    #[default]
    Axes,
    /// They are the tool end on the part, as in tool-centre-point mode.
    Part,
    /// They are in a tilted plane, which this map puts on the part.
    Plane(DAffine3),
}

/// The position of every axis. The linear ones are from the zero of the path's coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AxisValues {
    pub linear: DVec3,
    pub angles: DVec3,
}

/// What the rotary axes do in one move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RotaryStep {
    /// At the end.
    pub angles: DVec3,
    /// The positions of the linear axes at the end, once the path is on a machine.
    pub linear: DVec3,
    /// The axes that the block sends to an angle, and not by one.
    pub named: BVec3,
    /// The control keeps the tool end on its line. Otherwise it is the axes that move evenly.
    pub follows_tool_end: bool,
    /// The tool has to leave the work in this move, for the axes to be turned afresh.
    pub unwinds: bool,
    /// How long a cut takes that turns an axis. It is zero for any other move, and if no feed was given.
    pub minutes: f64,
    /// The F word that those minutes come from, unless it gave them as an inverse time.
    pub feed: Option<f32>,
}

/// The machine that a path has been put on.
#[derive(Clone, Debug, PartialEq)]
pub struct Mounting {
    pub machine: Machine,
    pub placement: WorkPlacement,
    pub kinematics: Kinematics,
    /// From the coordinates in which it was put there to those that the path has now.
    pub to_path: DAffine3,
    /// The path gave tool axes, and the angles were chosen for them.
    pub is_solved: bool,
    /// The arcs that the linear axes make while a rotary one turns, by the index of the move.
    pub(super) arcs: Vec<(usize, ArcMotion)>,
}

impl Mounting {
    pub(in crate::toolpath) fn arc(&self, index: usize) -> Option<&ArcMotion> {
        Some(&self.arcs[self.arcs.binary_search_by_key(&index, |arc| arc.0).ok()?].1)
    }
}

impl Toolpath {
    /// The machine and its axes, if it has rotary ones.
    pub fn mounting(&self) -> Option<&Mounting> {
        self.mounting.as_deref().filter(|mounting| !mounting.kinematics.joints.is_empty())
    }

    /// The least and the greatest angle of each rotary axis.
    pub fn rotary_ranges(&self) -> Vec<(AxisLetter, [f64; 2])> {
        let Aabb { min, max } = Aabb::from_points(self.rotary.iter().map(|step| step.angles));
        let joints = self.mounting().into_iter().flat_map(|on| on.kinematics.by_letter());
        let joints = joints.filter(|_| !self.rotary.is_empty());
        joints.map(|joint| (joint.letter, [min[joint.slot()], max[joint.slot()]])).collect()
    }

    /// The angles at the start of a move and at its end.
    pub(in crate::toolpath) fn angles(&self, index: usize) -> [DVec3; 2] {
        let Some(step) = self.rotary.get(index) else { return [DVec3::ZERO; 2] };
        match index.checked_sub(1) {
            _ if self.moves[index].motion == Motion::Start => [step.angles; 2],
            Some(previous) => [self.rotary[previous].angles, step.angles],
            None if self.origin.is_some() => [DVec3::ZERO, step.angles],
            None => [step.angles; 2],
        }
    }

    /// Whether a rotary axis turns in a move.
    pub fn swings(&self, index: usize) -> bool {
        let [start, end] = self.angles(index);
        start != end
    }

    /// The machine, for a move whose course on the part comes of the program's own angles.
    #[inline]
    pub(in crate::toolpath) fn swinging(&self, index: usize) -> Option<&Mounting> {
        self.mounting.as_deref().filter(|mounting| !mounting.is_solved && self.swings(index))
    }

    /// The axes' values at the start of a move and at its end.
    pub(in crate::toolpath) fn axis_ends(&self, index: usize) -> [AxisValues; 2] {
        let ([from, to], end) = (self.angles(index), self.rotary[index].linear);
        let start = match (index.checked_sub(1), self.origin.zip(self.mounting.as_ref())) {
            _ if self.moves[index].motion == Motion::Start => end,
            (Some(previous), _) => self.rotary[previous].linear,
            (None, Some((origin, on))) => on.to_path.inverse().transform_point3(origin),
            (None, None) => end,
        };
        [AxisValues { linear: start, angles: from }, AxisValues { linear: end, angles: to }]
    }

    /// The axes' values a fraction of the way along a move, if the path is on a machine that has rotary ones.
    pub fn axis_values(&self, index: usize, fraction: f64) -> Option<AxisValues> {
        let (mounting, [start, end]) = self.mounting().map(|on| (on, self.axis_ends(index)))?;
        if fraction >= 1.0 {
            return Some(end);
        }
        let mut angles = start.angles.lerp(end.angles, fraction);
        if self.swinging(index).is_some() && !self.rotary[index].follows_tool_end {
            let linear = match mounting.arc(index) {
                Some(arc) => arc.point(start.linear, end.linear, fraction),
                None => start.linear.lerp(end.linear, fraction),
            };
            return Some(AxisValues { linear, angles });
        }
        let (pose, back) = (self.pose_at(index, fraction), mounting.to_path.inverse());
        let kinematics = &mounting.kinematics;
        if mounting.is_solved && !kinematics.crosses_pole(start.angles, end.angles) {
            angles =
                kinematics.nearest(back.transform_vector3(pose.axis), angles).unwrap_or(angles);
        }
        let linear = (kinematics.to_axes(angles) * back).transform_point3(pose.point);
        Some(AxisValues { linear, angles })
    }

    /// The axes' values that put the tool end at a point, with the angles of a move's end.
    pub(in crate::toolpath) fn values_at(&self, index: usize, point: DVec3) -> Option<AxisValues> {
        let (mounting, angles) = (self.mounting()?, self.rotary.get(index)?.angles);
        let to_axes = mounting.kinematics.to_axes(angles) * mounting.to_path.inverse();
        Some(AxisValues { linear: to_axes.transform_point3(point), angles })
    }

    /// The pose in a move that is [`Toolpath::swinging`]. `point` is where the tool end is if the control guides it.
    pub(in crate::toolpath) fn swung_pose(
        &self,
        Mounting { kinematics, to_path, .. }: &Mounting,
        index: usize,
        fraction: f64,
        point: DVec3,
    ) -> Pose {
        if self.rotary[index].follows_tool_end {
            let [start, end] = self.angles(index);
            let axis = kinematics.tool_axis(start.lerp(end, fraction));
            return Pose { point, axis: to_path.transform_vector3(axis) };
        }
        let pose = kinematics.pose(self.axis_values(index, fraction).unwrap_or_default());
        Pose {
            point: to_path.transform_point3(pose.point),
            axis: to_path.transform_vector3(pose.axis),
        }
    }

    /// How many chords a move that is [`Toolpath::swinging`] needs for the turning of its axes.
    pub(in crate::toolpath) fn swung_chords(
        &self,
        mounting: &Mounting,
        index: usize,
        tolerance: f64,
    ) -> usize {
        let [start, end] = self.axis_ends(index);
        let degrees = (end.angles - start.angles).abs().element_sum();
        let least = (degrees / LONGEST_CHORD_DEGREES).ceil();
        if self.rotary[index].follows_tool_end {
            return least as usize;
        }
        // A chord strays by an eighth of the curve's acceleration, which is centripetal and Coriolis.
        let (mut run, mut lever) = (start.linear.distance(end.linear), 0.0);
        let mut bend = 0.0;
        if let Some(arc) = mounting.arc(index) {
            run = arc.length(start.linear, end.linear);
            (bend, lever) = (run * arc.angle, 2.0 * arc.radius_at(end.linear));
        }
        let joints = &mounting.kinematics.joints;
        let arms = joints.iter().flat_map(|joint| {
            [start.linear, end.linear].map(|point| match joint.on {
                Carrier::Head => joint.pivot.length(),
                _ if joints.len() > 1 => point.distance(joint.pivot),
                _ => (point - joint.pivot).reject_from_normalized(joint.direction).length(),
            })
        });
        lever += arms.fold(0.0, f64::max);
        let turn = degrees.to_radians();
        bend += turn * (turn * lever + 2.0 * run);
        (bend / (8.0 * tolerance)).sqrt().ceil().max(least) as usize
    }

    /// How many radians the tool axis swings through in a move.
    pub fn swing(&self, index: usize) -> f64 {
        let mut last = self.start(index).axis;
        if self.swinging(index).is_none() {
            let axis = self.moves[index].axis;
            return if last == axis { 0.0 } else { apart(last, axis) };
        }
        let poses = self.flattened(index, f64::INFINITY);
        poses.map(|pose| apart(std::mem::replace(&mut last, pose.axis), pose.axis)).sum()
    }
}
