//! The machine that a program was most likely written for.

use glam::{BVec3, DVec3};

use super::solve::apart;
use crate::math::tolerance::{ALONG_TOOL_AXIS, POLE_CONE};
use crate::text::{Diagnostic, Span};
use crate::toolpath::setup::{AxisLetter, Carrier, Machine, MachineAxis};
use crate::toolpath::{Toolpath, codes};

/// So many moves along the tool axis must speak for other senses of the axes, and so many times as many as for these.
const LEAST_EVIDENCE: usize = 3;

/// A machine without limits for a program that turns some of A, B and C, and a warning that says what it is. The
/// `reversed` axes turn against ISO 841.
pub fn likeliest_machine(turned: BVec3, reversed: BVec3) -> (Machine, Diagnostic) {
    let name = match <[bool; 3]>::from(turned) {
        [true, false, false] => Some("rotary-a"),
        [_, false, _] => Some("trunnion-ac"),
        [false, true, _] => Some("trunnion-bc"),
        [true, true, _] => None,
    };
    let supplied = name.and_then(|name| Machine::read(Machine::supplied(name)?).ok());
    let mut machine = supplied.unwrap_or_else(|| {
        let letters = AxisLetter::ROTARY.into_iter().filter(|it| turned.test(it.coordinate()));
        let tables =
            letters.map(|it| MachineAxis { on: Carrier::Table, ..MachineAxis::unlimited(it) });
        let mut machine = Machine { name: "Rotary tables".into(), ..Machine::default() };
        machine.axes.extend(tables);
        machine
    });
    machine.spindle = None;
    for axis in &mut machine.axes {
        (axis.travel, axis.home) = (None, 0.0);
        if axis.letter.is_rotary() && reversed.test(axis.letter.coordinate()) {
            axis.direction = Some(-axis.unit_direction());
        }
    }
    let mut message = match name {
        Some(name) => format!("no machine is chosen, so it is taken to be {name}, with no limits"),
        None => "no machine is chosen, so each rotary axis is taken to turn the table".into(),
    };
    if reversed.any() {
        let axes = AxisLetter::listed(reversed);
        message += &format!(", and with {axes} turning against ISO 841, as the retracts show");
    }
    let help = "choose one with --machine, or under Machine tool in the Simulation pane";
    (machine, codes::MACHINE_ASSUMED.warning(message).with_help(help))
}

/// The axes that must turn the other way, for the tool to come to the work and leave it along its own axis. Only a
/// program that gives the tool end on the part can show that.
pub fn reversed_axes(path: &Toolpath) -> BVec3 {
    let Some(mounting) = path.mounting() else { return BVec3::FALSE };
    let senses =
        |bits: usize| DVec3::from([1, 2, 4].map(|bit| if bits & bit == 0 { 1.0 } else { -1.0 }));
    let mut votes = [0; 8];
    for index in (0..path.moves.len()).filter(|&index| !path.swings(index)) {
        let (step, travel) = (&path.rotary[index], path.moves[index].end - path.start(index).point);
        if !step.follows_tool_end || travel == DVec3::ZERO || path.turn(index).is_some() {
            continue;
        }
        let axis = |bits: usize| mounting.kinematics.tool_axis(senses(bits) * step.angles);
        // A tool that is nearly upright says nothing, and a move across one lean may lie along another.
        let is_along = |bits: usize| {
            let angle = apart(axis(bits), travel);
            angle.min(std::f64::consts::PI - angle) <= ALONG_TOOL_AXIS
        };
        if (1..8).any(|bits| apart(axis(0), axis(bits)) > POLE_CONE + 2.0 * ALONG_TOOL_AXIS) {
            (0..8).for_each(|bits| votes[bits] += usize::from(is_along(bits)));
        }
    }
    // Of senses that are equally likely, the one that reverses fewest comes first.
    let best = [7, 6, 5, 3, 4, 2, 1, 0].into_iter().max_by_key(|&bits| votes[bits]).unwrap_or(0);
    let is_clear = votes[best] >= LEAST_EVIDENCE * votes[0].max(1);
    senses(if is_clear { best } else { 0 }).cmplt(DVec3::ZERO)
}

/// A warning if a program seems to be for a machine whose axes turn the other way from its own.
pub fn doubt_senses(path: &Toolpath) -> Option<Diagnostic> {
    let axes = AxisLetter::listed(Some(reversed_axes(path)).filter(|axes| axes.any())?);
    let message = format!("the retracts show that this program turns {axes} the other way");
    let help = "choose no machine, or reverse each axis's `direction` in the machine's file";
    let line =
        (0..path.moves.len()).find(|&index| path.swings(index)).map(|at| path.moves[at].line);
    Some(codes::MACHINE_ASSUMED.warning(message).at(Span::line(line? as usize)).with_help(help))
}
