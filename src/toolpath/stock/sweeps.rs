//! A path as a numbered series of straight sweeps. They are made as they are needed, and never stored.

use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::SimulationJob;
use super::sweep::Sweep;
use super::tool::ToolModel;
use crate::math::tolerance::{SWEEP_LEAST_SWING, UPRIGHT_AXIS};
use crate::math::{Aabb, Ray};
use crate::text::limits::TOOLPATH_CHORDS;
use crate::toolpath::{Moment, Motion, Toolpath};

/// How much of the series is done: all before one sweep, and a fraction of that one.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct SweepMark {
    pub sweep: u32,
    pub fraction: f64,
}

/// Where the tool goes in one sweep.
#[derive(Clone, Copy, Debug)]
pub struct ToolStroke {
    pub id: u32,
    /// Of its move.
    pub index: usize,
    pub start: DVec3,
    pub end: DVec3,
    pub axis: DVec3,
    /// It goes straight up the axis from where the last one ended, so a tool with no neck meets nothing new.
    pub withdraws: bool,
}

/// The sweeps of one path through one box of stock.
#[derive(Debug)]
pub struct Sweeps {
    pub path: Arc<Toolpath>,
    /// For each of the path's tools.
    tools: Vec<ToolModel>,
    pub stock: Aabb,
    /// The first sweep of each move, and then the count of all.
    firsts: Vec<u32>,
}

impl Sweeps {
    pub fn new(job: &SimulationJob) -> Self {
        let chord = 2.0 * job.path.chord_tolerance();
        let tools =
            job.tools.iter().map(|tool| ToolModel::new(tool, chord, job.tolerance)).collect();
        let mut sweeps =
            Self { path: job.path.clone(), tools, stock: job.blank.bounds(), firsts: vec![0] };
        let needs: Vec<_> =
            (0..job.path.moves.len()).map(|index| sweeps.needs(index, job)).collect();
        let swings: usize = needs.iter().map(|&(_, swings)| swings as usize).sum();
        let coarseness = swings.div_ceil(TOOLPATH_CHORDS).max(1) as u32;
        let mut count = 0;
        for (index, (chords, swings)) in needs.into_iter().enumerate() {
            let pieces = chords.max(swings / coarseness);
            count += pieces + u32::from(pieces > 0 && sweeps.settles(index));
            sweeps.firsts.push(count);
        }
        sweeps
    }

    /// How many sweeps a move needs for its curve, and how many for the swing of its axis.
    fn needs(&self, index: usize, job: &SimulationJob) -> (u32, u32) {
        let (path, this) = (&self.path, &self.path.moves[index]);
        let tool = &self.tools[this.tool as usize];
        let reach = tool.shape.reach;
        if this.motion == Motion::Start || this.assumed.any() || reach == 0.0 {
            return (0, 0);
        }
        if !path.start_is_known(index) {
            return (1, 0);
        }
        let (start, chords) =
            (path.start(index), path.chords(index, path.chord_tolerance()) as u32);
        let swing = path.swing(index);
        if swing == 0.0 {
            return (chords, 0);
        }
        let engaged = [start, this.pose()].map(|pose| {
            let inside = self.stock.grown(reach).clip(&Ray::new(pose.point, pose.axis));
            inside.map_or(0.0, |(_, leave)| leave)
        });
        // No part of the cutter in the stock is out by a cell, and its end is not out by enough to seem to gouge.
        let cell = self.stock.size().max_element() / f64::from(job.grid);
        let for_part = if job.part.is_some() { job.tolerance / reach } else { f64::INFINITY };
        let inside = engaged.into_iter().fold(reach, f64::max);
        let near =
            tool.guards.iter().filter(|guard| guard.heights.low < inside + 2.0 * guard.radius);
        let lever = near.map(|guard| guard.radius.hypot(guard.heights.low)).fold(inside, f64::max);
        // Where the axis leans the way that the cutter goes, each step covers what the last was out by, and leaves only
        // a scallop.
        let scallop = (2.0 * reach * cell).sqrt().min(2.0 * cell * lever / reach).max(cell);
        let step = ((cell / self.sideways(index, swing)).min(scallop) / lever)
            .min(for_part)
            .max(SWEEP_LEAST_SWING);
        (chords, (swing / step).ceil() as u32)
    }

    /// The fraction of a swing that is across the cutter's way.
    fn sideways(&self, index: usize, swing: f64) -> f64 {
        let on = (SWEEP_LEAST_SWING / swing).min(0.5);
        let across = |fraction: f64| {
            let [from, to] = [fraction, fraction + on].map(|at| self.path.pose_at(index, at));
            let travel = (to.point - from.point).reject_from_normalized(from.axis);
            let ways = travel.try_normalize().zip((to.axis - from.axis).try_normalize());
            ways.map_or(1.0, |(travel, lean)| travel.cross(lean).length())
        };
        across(0.0).max(across(1.0 - on))
    }

    /// Whether a move has one more sweep, standing still on its last axis. Otherwise the rapid that follows a swing
    /// would find the sliver that the last step left.
    fn settles(&self, index: usize) -> bool {
        let moves = &self.path.moves;
        moves.get(index + 1).is_some_and(|next| next.motion == Motion::Rapid)
            && (self.path.start(index).axis != moves[index].axis || self.path.swings(index))
    }

    pub fn end(&self) -> SweepMark {
        SweepMark { sweep: self.firsts[self.firsts.len() - 1], fraction: 0.0 }
    }

    pub fn mark(&self, moment: Moment) -> SweepMark {
        let Some(&[first, next]) = self.firsts.get(moment.index..moment.index + 2) else {
            return self.end();
        };
        let done = moment.fraction * f64::from(next - first);
        SweepMark { sweep: first + done as u32, fraction: done.fract() }
    }

    /// The index of the move that a sweep is part of.
    pub fn move_of(&self, id: u32) -> usize {
        self.firsts.partition_point(|&first| first <= id) - 1
    }

    /// As much of a sweep as comes before a mark. `None` if that is clear of the stock.
    pub fn get(&self, id: u32, until: SweepMark) -> Option<Sweep<'_>> {
        self.of(&self.stroke(id, until)?)
    }

    pub fn of(&self, stroke: &ToolStroke) -> Option<Sweep<'_>> {
        let ToolStroke { id, start, end, axis, .. } = *stroke;
        Sweep::new(id, &self.tool(stroke).shape, [start, end], axis, &self.stock)
    }

    /// A stroke's sweep through the `stock`, when both are turned.
    pub fn turned(&self, stroke: &ToolStroke, turn: &DMat3, stock: &Aabb) -> Option<Sweep<'_>> {
        let [start, end, axis] = [stroke.start, stroke.end, stroke.axis].map(|it| *turn * it);
        Sweep::new(stroke.id, &self.tool(stroke).shape, [start, end], axis, stock)
    }

    /// Whether any cut is made with the tool off Z.
    pub fn is_tilted(&self) -> bool {
        let path = &self.path;
        let is_tilted = |index: usize| {
            path.moves[index].axis.distance(DVec3::Z) > UPRIGHT_AXIS
                || path.swing(index) > UPRIGHT_AXIS
        };
        (0..path.moves.len())
            .any(|index| path.moves[index].motion == Motion::Feed && is_tilted(index))
    }

    pub fn tool(&self, stroke: &ToolStroke) -> &ToolModel {
        &self.tools[self.path.moves[stroke.index].tool as usize]
    }

    pub fn stroke(&self, id: u32, until: SweepMark) -> Option<ToolStroke> {
        let fraction = if id < until.sweep { 1.0 } else { until.fraction };
        if id > until.sweep || fraction == 0.0 {
            return None;
        }
        let (index, path) = (self.move_of(id), &self.path);
        let (piece, count) = (
            id - self.firsts[index],
            self.firsts[index + 1] - self.firsts[index] - u32::from(self.settles(index)),
        );
        let is_known = path.start_is_known(index);
        let pose = |fraction: f64| {
            path.pose_at(
                index,
                if is_known { (f64::from(piece) + fraction) / f64::from(count) } else { 1.0 },
            )
        };
        let axis = Some(pose(0.5).axis)
            .filter(|axis| axis.distance(DVec3::Z) > UPRIGHT_AXIS)
            .unwrap_or(DVec3::Z);
        let (start, end) = (pose(0.0).point, pose(fraction).point);
        let (rise, follows) = (axis.dot(end - start), index > 0 && self.firsts[index - 1] < id);
        let is_along = rise > 0.0 && (end - start).distance(rise * axis) <= UPRIGHT_AXIS * rise;
        let withdraws = is_along
            && follows
            && !path.swings(index)
            && path.moves[index - 1].axis == path.moves[index].axis;
        Some(ToolStroke { id, index, start, end, axis, withdraws })
    }
}
