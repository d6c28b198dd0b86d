//! Which surfaces guided each move of a tool path, kept so that the window can show them.

use std::sync::Arc;

use glam::DAffine3;

use crate::apt::arelem::{GuidedCutter, ShankRule};
use crate::apt::order::NamedSurface;
use crate::math::Aabb;
use crate::toolpath::Pose;

/// A surface, and how the cutter lay against it in one motion.
#[derive(Debug)]
pub struct Guided {
    pub named: NamedSurface,
    /// `None` for the tool end.
    pub shape: Option<Arc<GuidedCutter>>,
    pub side: f64,
    pub shank: ShankRule,
}

/// The surfaces behind the moves of a tool path.
#[derive(Debug, Default)]
pub struct Guidance {
    /// Round all locations, and round those that surfaces guided, before TRACUT and COPY.
    pub bounds: Aabb,
    pub guided_bounds: Aabb,
    /// For each motion, its part, drive and check surfaces.
    pub(super) motions: Vec<[Option<Guided>; 3]>,
    pub(super) frames: Vec<DAffine3>,
    /// From each of these moves on: the motion, and the frame that it was output through.
    pub(super) runs: Vec<(usize, Option<(u32, OutputMap)>)>,
}

/// A map from the program's coordinates to the output's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct OutputMap {
    /// Zero for the identity, or else one more than an index into the frames.
    pub index: u32,
    /// Without MULTAX the machine has no axis to turn.
    pub turns_axis: bool,
}

impl Guidance {
    pub(super) fn map(&self, index: u32) -> DAffine3 {
        index.checked_sub(1).map_or(DAffine3::IDENTITY, |index| self.frames[index as usize])
    }

    pub(super) fn add_frame(&mut self, map: DAffine3) -> u32 {
        self.frames.push(map);
        self.frames.len() as u32
    }

    /// Whether the size of the cutter went into a motion, which is then right for one tool axis only.
    pub(super) fn is_offset(&self, motion: u32) -> bool {
        let mut surfaces = self.motions[motion as usize].iter().flatten();
        surfaces.any(|it| it.shape.as_ref().is_some_and(|shape| shape.radius() > 0.0))
    }

    pub fn run_of(&self, index: usize) -> Option<usize> {
        self.runs.partition_point(|run| run.0 <= index).checked_sub(1)
    }

    /// The surfaces of a move and the map that it was output through, with a pose on it taken back through that map.
    pub fn of(&self, index: usize, pose: Pose) -> Option<(&[Option<Guided>; 3], DAffine3, Pose)> {
        let (motion, frame) = self.runs[self.run_of(index)?].1?;
        let map = self.map(frame.index);
        Some((&self.motions[motion as usize], map, mapped(pose, &map.inverse(), frame.turns_axis)))
    }
}

pub(super) fn mapped(pose: Pose, map: &DAffine3, turns_axis: bool) -> Pose {
    let axis = if turns_axis {
        map.transform_vector3(pose.axis).normalize_or(pose.axis)
    } else {
        pose.axis
    };
    Pose { point: map.transform_point3(pose.point), axis }
}
