//! The posted text, read back and held against the path that it came from.

use super::config::{ControlFamily, DwellUnit, Post};
use super::dry_run::{DryRun, MachineState, Stroke, Trace};
use super::tape::LineOrigin;
use super::tools::Tooling;
use crate::math::Unit;
use crate::math::tolerance::POSTED_FEED;
use crate::text::{Diagnostic, Severity, Span};
use crate::toolpath::flatten::distance_to_segment;
use crate::toolpath::kinematics::Mounting;
use crate::toolpath::path::Toolpath;
use crate::toolpath::words::PostCommand;
use crate::toolpath::{codes, gcode};

/// How alike two runs must be.
struct Agreement {
    distance: f64,
    /// A cut no longer than this may be lost in rounding.
    shortest: f64,
    /// A tool that is changed by hand, or by a macro, cannot be seen in the text.
    sees_tools: bool,
}

/// An error at the first line of the source where the text would not do the same.
pub fn mismatch(
    (path, mounting): (&Toolpath, Option<&Mounting>),
    unit: Unit,
    post: &Post,
    tooling: &Tooling,
    text: &str,
    origins: &[LineOrigin],
) -> Option<Diagnostic> {
    let refusal = |line: u32, what: &str| {
        let error = codes::POST_MISMATCH.error(format!("read back, the posted program {what}"));
        let help = "look for a mode that the post's blocks leave on, or too few decimal places";
        error.at(Span::line(line as usize)).with_help(help)
    };
    let is_fanuc = post.family() == ControlFamily::Fanuc;
    let again = gcode::read_posted(text, is_fanuc, post.dwell == DwellUnit::Milliseconds, mounting);
    for error in again.diagnostics.iter().filter(|found| found.severity == Severity::Error) {
        if let Some(&LineOrigin::Source(line)) =
            error.span.and_then(|span| origins.get(span.start.line))
        {
            return Some(refusal(line, &format!("has a fault here: {}", error.message)));
        }
    }

    let (tolerance, resolution) =
        (post.tolerance * Unit::Millimetre.factor_to(unit), 0.1f64.powi(post.places(unit).into()));
    let chord = (0.25 * tolerance).max(0.5 * path.chord_tolerance());
    let is_from_gcode = path.provenance.is_gcode();
    let source = DryRun { path, post, tooling, is_from_gcode, origins: None, factor: 1.0, chord };
    let factor = again.path.unit.map_or(1.0, |read| read.factor_to(unit));
    let posted = DryRun { path: &again.path, origins: Some(origins), factor, ..source };
    let (source, posted) = rayon::join(|| source.trace(), || posted.trace());
    let agreement = Agreement {
        // Both runs are in chords, and a point's coordinates and its offsets are each rounded.
        distance: tolerance + 2.0 * chord + 2.0 * resolution,
        shortest: 2.0 * resolution,
        sees_tools: again
            .path
            .records
            .iter()
            .any(|record| matches!(record.command, PostCommand::LoadTool(_))),
    };
    let (lost, added) = rayon::join(
        || agreement.first_unmatched(&source, &posted, true),
        || agreement.first_unmatched(&posted, &source, false),
    );
    let (line, what) = lost.or(added)?;
    Some(refusal(line, what))
}

impl Agreement {
    /// The line of the first stroke of `one` that the `other` does not make in its turn, and how they differ.
    fn first_unmatched(
        &self,
        one: &Trace,
        other: &Trace,
        is_source: bool,
    ) -> Option<(u32, &'static str)> {
        let mut reached = 0;
        for &Stroke { ends: [start, end], state, line } in &one.strokes {
            let state = &one.states[state as usize];
            let Some(line) = line.filter(|_| start.distance(end) > self.shortest) else { continue };
            let differs = |stroke: &Stroke| {
                let theirs = &other.states[stroke.state as usize];
                let (source, posted) = if is_source { (state, theirs) } else { (theirs, state) };
                state.cut.and_then(|_| self.difference(source, posted))
            };
            // Where a rapid starts from is settled by the stroke before it.
            let middle = state.cut.map(|_| start.midpoint(end));
            for point in middle.into_iter().chain([end]) {
                let is_near = |stroke: &Stroke| {
                    distance_to_segment(point, stroke.ends[0], stroke.ends[1]) <= self.distance
                };
                let rest = &other.strokes[reached..];
                match rest.iter().position(|stroke| is_near(stroke) && differs(stroke).is_none()) {
                    Some(ahead) => reached += ahead,
                    None => {
                        let is_cut =
                            |stroke: &&Stroke| other.states[stroke.state as usize].cut.is_some();
                        let near = rest.iter().filter(is_cut).find(|stroke| is_near(stroke));
                        return Some((
                            line,
                            near.and_then(differs).unwrap_or("does not move as this line does"),
                        ));
                    }
                }
            }
        }
        None
    }

    fn difference(&self, source: &MachineState, posted: &MachineState) -> Option<&'static str> {
        let (ours, theirs) = (source.spindle, posted.spindle);
        // A speed may be rounded to a whole number, but not a laser's power of less than one.
        let same_speed = ours.speed.is_none_or(|speed| {
            let slack = if speed < 1.0 { POSTED_FEED } else { 0.5 };
            theirs.speed.is_some_and(|other| (speed - other).abs() <= slack)
        });
        let same_spindle = ours.running == theirs.running
            && (!ours.running || ours.reversed == theirs.reversed && same_speed);
        let same_feed = source.feed == 0.0
            || (source.feed - posted.feed).abs() <= POSTED_FEED * (1.0 + source.feed);
        let same_tool = !self.sees_tools || source.tool.is_none() || source.tool == posted.tool;
        let checks = [
            (source.cut == posted.cut, "makes another kind of move here"),
            (source.is_tool_centre == posted.is_tool_centre, "has other coordinates in force here"),
            (same_tool, "has another tool here"),
            (same_spindle, "runs the spindle differently here"),
            (source.coolant == posted.coolant, "has other coolant here"),
            (source.compensation == posted.compensation, "has other compensation here"),
            (same_feed, "has another feed here"),
            (source.pauses == posted.pauses, "has other stops or dwells before this line"),
        ];
        checks.into_iter().find_map(|(holds, what)| (!holds).then_some(what))
    }
}
