//! A lathe's posted text, read back and held against the path that it came from.

use glam::{DAffine3, DVec3};

use crate::math::Unit;
use crate::math::tolerance::POSTED_FEED;
use crate::text::{Diagnostic, Severity, Span};
use crate::toolpath::control::{ControlWord, LengthOffset, SpecialMove};
use crate::toolpath::flatten::distance_to_segment;
use crate::toolpath::path::{Motion, Step, Toolpath};
use crate::toolpath::post::config::{DwellUnit, Post};
use crate::toolpath::post::tape::LineOrigin;
use crate::toolpath::turning::{LatheFeed, LatheState, SpindleMode};
use crate::toolpath::words::{PostCommand, Side};
use crate::toolpath::{codes, gcode};

/// A straight piece of a move, and all that the lathe is doing along it.
#[derive(Clone, Copy)]
struct LatheStroke {
    ends: [DVec3; 2],
    /// Of the source, if the other program must make this stroke too.
    line: Option<u32>,
    feed: Option<LatheFeed>,
    state: LatheState,
    tool: Option<u32>,
    offset: Option<u32>,
    work_offset: Option<u32>,
    compensation: Option<Side>,
    /// How many stops, shifts and moves in the machine's coordinates there have been.
    events: u32,
}

/// `origins` tells where each line came from, if the path is the posted program.
fn strokes(path: &Toolpath, origins: Option<&[LineOrigin]>, chord: f64) -> Vec<LatheStroke> {
    let origin = |line: u32| {
        origins.and_then(|all| all.get(line as usize).copied()).unwrap_or(LineOrigin::Source(line))
    };
    let (tool, offset, work_offset, compensation, line, feed) = Default::default();
    let (ends, state) = ([DVec3::ZERO; 2], LatheState::default());
    let mut now =
        LatheStroke { ends, line, feed, state, tool, offset, work_offset, compensation, events: 0 };
    let (mut strokes, mut to_datum, mut is_on_machine) = (Vec::new(), DAffine3::IDENTITY, false);
    for step in path.all_steps() {
        let index = match step {
            Step::Move(index) => index,
            Step::Record(record) => {
                now.state.obey(record, path.unit);
                let is_own = origin(record.line) != LineOrigin::Template;
                match (&record.command, record.control_word()) {
                    (&PostCommand::LoadTool(tool), _) => {
                        (now.tool, now.offset, now.compensation) = (Some(tool), Some(tool), None)
                    }
                    (&PostCommand::Compensation(side), _) => now.compensation = side.map(|it| it.0),
                    (PostCommand::Stop | PostCommand::OptionalStop, _)
                    | (_, Some(ControlWord::Shift(..))) => now.events += u32::from(is_own),
                    (_, Some(&ControlWord::Datum(map))) => to_datum = map,
                    (_, Some(&ControlWord::WorkOffset(system))) => now.work_offset = Some(system),
                    (_, Some(&ControlWord::Length(length)))
                        if is_own && path.provenance.is_gcode() =>
                    {
                        now.offset = match length {
                            LengthOffset::Register(register) => Some(register),
                            LengthOffset::LoadedTool => now.tool,
                            _ => None,
                        }
                    }
                    (
                        _,
                        Some(ControlWord::Move(
                            SpecialMove::Home(..) | SpecialMove::Machine { .. },
                        )),
                    ) => (is_on_machine, now.events) = (true, now.events + u32::from(is_own)),
                    _ => {}
                }
                continue;
            }
        };
        let step = &path.moves[index];
        if std::mem::take(&mut is_on_machine) || step.motion == Motion::Start {
            continue;
        }
        now.line = if let LineOrigin::Source(line) = origin(step.line) { Some(line) } else { None };
        now.feed = (step.motion == Motion::Feed).then(|| now.state.feed_of(index));
        // An axis that floats is wherever the machine has it, in both programs.
        let place =
            |point, floats| DVec3::select(floats, DVec3::ZERO, to_datum.transform_point3(point));
        now.ends[1] = place(path.start(index).point, step.floating.at_start());
        for pose in path.flattened(index, chord) {
            now.ends = [now.ends[1], place(pose.point, step.floating.at_end())];
            strokes.push(now);
        }
    }
    strokes
}

/// How the posted program's cut differs from the source's.
fn difference(
    source: &LatheStroke,
    posted: &LatheStroke,
    post: &Post,
    unit: Unit,
    compensates: bool,
) -> Option<&'static str> {
    let is_near = |ours: Option<f64>, theirs: Option<f64>, slack: f64| {
        ours.is_none_or(|ours| theirs.is_some_and(|theirs| (ours - theirs).abs() <= slack))
    };
    let resolution = 0.1f64.powi(post.places(unit).into());
    let same_feed = match (source.feed?, posted.feed) {
        (LatheFeed::PerMinute(0.0) | LatheFeed::PerTurn(0.0), Some(_)) => true,
        (LatheFeed::PerMinute(ours), Some(LatheFeed::PerMinute(theirs))) => {
            (ours - theirs).abs() <= POSTED_FEED
        }
        (LatheFeed::PerTurn(ours), Some(LatheFeed::PerTurn(theirs)))
        | (LatheFeed::Thread(ours), Some(LatheFeed::Thread(theirs))) => {
            (ours - theirs).abs() <= POSTED_FEED * ours + 0.1 * resolution
        }
        _ => false,
    };
    let (ours, theirs) = (source.state, posted.state);
    // Speeds are written as whole numbers.
    let same_speed = match (ours.mode.surface_speed, theirs.mode.surface_speed) {
        (None, None) => is_near(ours.spindle.speed, theirs.spindle.speed, 0.5),
        (None, Some(_)) => false,
        (speed, other) => {
            is_near(speed, other, 0.51 * SpindleMode::length_of(unit))
                && is_near(ours.mode.limit, theirs.mode.limit, 0.5)
        }
    };
    let same_spindle = ours.spindle.running == theirs.spindle.running
        && (!ours.spindle.running
            || ours.spindle.reversed == theirs.spindle.reversed && same_speed);
    let checks = [
        (same_feed, "has another feed here"),
        (same_spindle, "runs the spindle differently here"),
        (
            source.tool.is_none() || (source.tool, source.offset) == (posted.tool, posted.offset),
            "has another tool here",
        ),
        (
            source.work_offset.is_none_or(|it| posted.work_offset == Some(it)),
            "has another work offset here",
        ),
        (
            source.compensation.filter(|_| compensates) == posted.compensation,
            "has other compensation here",
        ),
        (source.events == posted.events, "has other stops, shifts or homing before this line"),
    ];
    checks.into_iter().find_map(|(holds, what)| (!holds).then_some(what))
}

/// An error at the first line of the source where the text would not do the same.
pub fn mismatch(
    path: &Toolpath,
    unit: Unit,
    post: &Post,
    text: &str,
    origins: &[LineOrigin],
) -> Option<Diagnostic> {
    let refusal = |line: u32, what: &str| {
        let error = codes::POST_MISMATCH.error(format!("read back, the posted program {what}"));
        let help = "look for a mode that the post's blocks leave on, or too few decimal places";
        error.at(Span::line(line as usize)).with_help(help)
    };
    let again = gcode::read_turned(text, post.family(), post.dwell == DwellUnit::Milliseconds);
    if let Some(error) = again.diagnostics.iter().find(|found| found.severity == Severity::Error) {
        let origin = error.span.and_then(|span| origins.get(span.start.line));
        let line = if let Some(&LineOrigin::Source(line)) = origin { line } else { 0 };
        return Some(refusal(line, &format!("has a fault here: {}", error.message)));
    } else if again.path.unit != Some(unit) {
        return Some(refusal(0, "is in another unit"));
    }
    let (tolerance, resolution) =
        (post.tolerance * Unit::Millimetre.factor_to(unit), 0.1f64.powi(post.places(unit).into()));
    let chord = (0.25 * tolerance).max(0.5 * path.chord_tolerance());
    let (reach, compensates) =
        (tolerance + 2.0 * (chord + resolution), path.provenance.is_gcode() || post.compensation);
    let (source, posted) = (strokes(path, None, chord), strokes(&again.path, Some(origins), chord));
    let unmatched = |ours: &[LatheStroke], mut theirs: &[LatheStroke], is_source: bool| {
        for stroke in ours.iter().filter(|it| it.ends[0].distance(it.ends[1]) > 2.0 * resolution) {
            let Some(line) = stroke.line else { continue };
            let differs = |other: &LatheStroke| {
                let (source, posted) = if is_source { (stroke, other) } else { (other, stroke) };
                let is_lost = stroke.feed.is_some() && other.feed.is_none();
                let kind = is_lost.then_some("makes another kind of move here");
                kind.or(stroke
                    .feed
                    .and_then(|_| difference(source, posted, post, unit, compensates)))
            };
            let middle = stroke.feed.map(|_| stroke.ends[0].midpoint(stroke.ends[1]));
            for point in middle.into_iter().chain([stroke.ends[1]]) {
                let is_near = |other: &LatheStroke| {
                    distance_to_segment(point, other.ends[0], other.ends[1]) <= reach
                };
                let Some(ahead) = theirs.iter().position(|it| is_near(it) && differs(it).is_none())
                else {
                    let near = theirs.iter().find(|it| it.feed.is_some() && is_near(it));
                    return Some(refusal(
                        line,
                        near.and_then(differs).unwrap_or("does not move as this line does"),
                    ));
                };
                theirs = &theirs[ahead..];
            }
        }
        None
    };
    unmatched(&source, &posted, true).or_else(|| unmatched(&posted, &source, false))
}
