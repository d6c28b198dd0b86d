//! Putting a path's moves on the part, and the path on a machine.

use std::sync::Arc;

use glam::{BVec3, DAffine3, DMat3, DVec3};

use super::{Kinematics, Mounting, MoveFrame, WorkPlacement, likeliest_machine};
use crate::math::Aabb;
use crate::math::tolerance::{UNMIXED_AXES, UPRIGHT_AXIS};
use crate::text::limits::TOOLPATH_CHORDS;
use crate::text::{Diagnostic, Span, codes as text_codes};
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::control::ControlWord;
use crate::toolpath::path::{Cause, Provenance};
use crate::toolpath::setup::{Carrier, Machine};
use crate::toolpath::words::PostCommand;
use crate::toolpath::{Motion, Toolpath};

/// The axes that some others bear on, once they have been turned.
pub fn mixed(turn: &DMat3, axes: BVec3) -> BVec3 {
    (turn.abs() * DVec3::from(axes)).cmpgt(DVec3::splat(UNMIXED_AXES))
}

impl Toolpath {
    /// Gives a path of tool axes the angles that make them on a machine. With no machine, the likeliest is taken if the
    /// file has turned its table. `to_machine` takes the path's points to machine coordinates.
    pub fn put_on(&mut self, machine: Option<&Machine>, to_machine: DVec3) -> Vec<Diagnostic> {
        // G-code is read on its machine.
        if matches!(self.provenance, Provenance::Ngc | Provenance::Fanuc) {
            return Vec::new();
        } else if self.turning.is_some() || machine.is_some_and(|machine| machine.turns) {
            return Vec::from_iter(self.put_on_lathe());
        }
        let guess = self.turned.filter(|_| machine.is_none()).map(|(axes, line)| {
            let (machine, warning) = likeliest_machine(axes, BVec3::FALSE);
            (machine, warning.at(Span::line(line as usize)))
        });
        let machine = machine.or(guess.as_ref().map(|(machine, _)| machine));
        let mut found: Vec<_> = guess.iter().map(|(_, warning)| warning.clone()).collect();
        let machine = machine.unwrap_or(Machine::unlimited());
        let placement = WorkPlacement {
            millimetre: self.millimetres(1.0),
            work_origin: DVec3::ZERO,
            to_machine,
        };
        if !self.rotary.is_empty() {
            found.extend(self.mount(machine, placement));
            return found;
        }
        if machine.rotary_axes().next().is_none() {
            return found;
        }
        let mut mounting = Mounting::new(machine, placement);
        let (mut steps, errors) = mounting.kinematics.choose(self);
        for (step, made) in steps.iter_mut().zip(&self.moves) {
            step.linear = mounting.kinematics.to_axes(step.angles).transform_point3(made.end);
            step.follows_tool_end = true;
        }
        mounting.is_solved = true;
        (self.rotary, self.mounting) = (steps, Some(Arc::new(mounting)));
        found.extend(errors);
        found
    }

    /// Puts the moves of a program that gives angles on the part.
    pub(in crate::toolpath) fn mount(
        &mut self,
        machine: &Machine,
        placement: WorkPlacement,
    ) -> Option<Diagnostic> {
        let mut mounting = Mounting::new(machine, placement);
        mounting.arcs = self.leave_frames(Some(&mounting.kinematics));
        self.mounting = Some(Arc::new(mounting));
        let (mut chords, tolerance) = (0usize, self.chord_tolerance());
        let too_long = (0..self.moves.len()).find(|&index| {
            chords = chords.saturating_add(self.chords(index, tolerance) - 1);
            chords > TOOLPATH_CHORDS
        });
        let line = too_long.map(|index| self.moves[index].line as usize);
        if let Some(index) = too_long {
            self.moves.truncate(index);
            self.rotary.truncate(index);
            self.records.retain(|record| (record.before as usize) < index);
        }
        for index in 0..self.moves.len() {
            if self.rotary[index].minutes > 0.0 {
                self.moves[index].feed = (self.length(index) / self.rotary[index].minutes) as f32;
            }
        }
        let message =
            format!("the turns of the rotary axes need more than {TOOLPATH_CHORDS} chords");
        let error = text_codes::LIMIT.error(message).at(Span::line(line?));
        Some(error.with_help("check this line's angles, or split the program"))
    }

    /// Takes every move from the frame that it was given in to the part. With no `kinematics`, the tool turns with its
    /// plane. It gives the arcs that are no arcs on the part.
    pub(in crate::toolpath) fn leave_frames(
        &mut self,
        kinematics: Option<&Kinematics>,
    ) -> Vec<(usize, ArcMotion)> {
        let (mut frame, mut next_record) = (MoveFrame::Axes, 0);
        let (mut arcs, mut places, mut kept) = (Vec::new(), Vec::new(), 0);
        for index in 0..self.moves.len() {
            let ([from, angles], first_record) = (self.angles(index), next_record);
            while let Some(record) =
                self.records.get(next_record).filter(|it| it.before as usize <= index)
            {
                if let Some(&ControlWord::Frame(next)) = record.control_word() {
                    frame = next;
                }
                next_record += 1;
            }
            let of_machine = kinematics.map(|kinematics| kinematics.placed(angles));
            let map = match frame {
                MoveFrame::Axes => of_machine.map_or(DAffine3::IDENTITY, |(to_part, _)| to_part),
                MoveFrame::Part => DAffine3::IDENTITY,
                MoveFrame::Plane(map) => map,
            };
            let turn = of_machine.map_or(map.matrix3, |(_, turn)| turn);
            // Rounding in a plane's map is not to make a tilted path of a flat one.
            let axis = |axis: DVec3| match turn * axis {
                axis if kinematics.is_none() && axis.distance(DVec3::Z) <= UPRIGHT_AXIS => DVec3::Z,
                axis => axis,
            };
            if let (0, MoveFrame::Plane(map), Some(origin)) = (index, frame, &mut self.origin) {
                *origin = map.transform_point3(*origin);
            }
            for record in &mut self.records[first_record..next_record] {
                if let PostCommand::Hole(hole) = &mut record.command {
                    (hole.top, hole.axis) = (map.transform_point3(hole.top), axis(hole.axis));
                }
            }
            if let Ok(at) = self.cut_vectors.binary_search_by_key(&index, |given| given.0) {
                self.cut_vectors[at].1.iter_mut().for_each(|it| *it = map.transform_point3(*it));
            }
            let step = &mut self.moves[index];
            if let Some(arc) = (step.turn as usize).checked_sub(1).map(|at| &mut self.turns[at]) {
                if from != angles && frame == MoveFrame::Axes {
                    arcs.push((kept, *arc));
                    step.turn = 0;
                }
                *arc = arc.mapped(&map);
            }
            let given = step.end;
            (step.end, step.axis) = (map.transform_point3(given), axis(step.axis));
            if let Some((rotary, kinematics)) = self.rotary.get_mut(index).zip(kinematics) {
                rotary.follows_tool_end = frame != MoveFrame::Axes;
                rotary.linear = match frame {
                    MoveFrame::Axes => given,
                    _ => kinematics.to_axes(angles).transform_point3(step.end),
                };
            }
            places.push(kept as u32);
            kept += usize::from(step.cause != Cause::Reframe);
        }
        places.push(kept as u32);
        self.records.iter_mut().for_each(|record| record.before = places[record.before as usize]);
        self.cut_vectors.iter_mut().for_each(|given| given.0 = places[given.0] as usize);
        let mut causes = self.moves.iter().map(|step| step.cause);
        self.rotary.retain(|_| causes.next() != Some(Cause::Reframe));
        self.moves.retain(|step| step.cause != Cause::Reframe);
        arcs
    }

    /// Takes up a map that has been applied to every point of the path.
    pub(in crate::toolpath) fn move_mounting(&mut self, map: DAffine3) {
        if let Some(mounting) = self.mounting.as_mut().map(Arc::make_mut) {
            mounting.to_path = map * mounting.to_path;
        }
    }

    /// The direction and a point of the table's axis that the cuts go round, if they do.
    pub fn turning_axis(&self) -> Option<(DVec3, DVec3)> {
        let Mounting { kinematics, to_path, .. } = self.mounting()?;
        let cuts = (0..self.moves.len()).filter(|&at| self.moves[at].motion == Motion::Feed);
        let angles = Aabb::from_points(cuts.flat_map(|index| self.angles(index)));
        let mut joints = kinematics.joints.iter().filter(|joint| joint.on == Carrier::Table);
        let joint = joints.find(|joint| angles.size()[joint.slot()] > 0.0)?;
        // A part that is merely indexed to another face or two is more likely a block.
        (angles.size()[joint.slot()] > 270.0).then(|| {
            (to_path.transform_vector3(joint.direction), to_path.transform_point3(joint.pivot))
        })
    }
}

impl Mounting {
    fn new(machine: &Machine, placement: WorkPlacement) -> Self {
        Self {
            machine: machine.clone(),
            placement,
            kinematics: Kinematics::new(machine, placement),
            to_path: DAffine3::IDENTITY,
            is_solved: false,
            arcs: Vec::new(),
        }
    }
}
