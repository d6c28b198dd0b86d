//! G70 to G73, whose contour is other blocks of the program.
//!
//! Those are run by the controller as any are, on a builder of their own, so that a contour may have all that a move may.

use std::ops::RangeInclusive;

use glam::{BVec3, DVec2};

use super::cycles::needed;
use crate::math::tolerance::CONTOUR_POINT;
use crate::text::Severity;
use crate::text::codes::LIMIT;
use crate::text::limits::TURNING_CONTOUR_LINES;
use crate::toolpath::builder::Reading;
use crate::toolpath::codes;
use crate::toolpath::element::ContourElement;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::gcode::block::Block;
use crate::toolpath::gcode::flow::FlowInterpreter;
use crate::toolpath::gcode::labels::OWord;
use crate::toolpath::path::Motion;
use crate::toolpath::turning::passes::{CutAxis, CycleMove, affordable};
use crate::toolpath::turning::roughing::{CycleContour, Roughing, RoughingStyle};
use crate::toolpath::turning::{in_plane, in_space};

/// LinuxCNC's depth of cut and retract where a block gives none, in whichever unit is in force.
const NGC_DEPTH: f64 = 1.0;
const NGC_RETRACT: f64 = 0.5;

/// The number of a code that is G70, G72 or G73.
const FINISHING: u32 = 700;
const FACING: u32 = 720;
const REPEATING: u32 = 730;

impl FlowInterpreter<'_> {
    /// Gives the line to go on from, if that is not the next.
    pub(super) fn contour_cycle(
        &mut self,
        line: usize,
        code: u32,
        words: &Block,
    ) -> Outcome<Option<usize>> {
        let axis = if code / 10 == FACING / 10 { CutAxis::X } else { CutAxis::Z };
        if self.controller.lathe.is_in_contour {
            let help = "check the numbers of the contour's first and last blocks";
            return Err(fault(codes::PROGRAM_FLOW, "a cycle's contour cannot hold a cycle", help));
        } else if !self.controller.is_fanuc {
            return self.ngc_cycle(line, code, axis, words).map(|()| None);
        } else if !words.has_any(b"PQ") {
            let (unit, settings) =
                (self.controller.settle_unit(line), &mut self.controller.lathe.settings);
            let [u, w, r] = [b'U', b'W', b'R'].map(|letter| words.fine(letter, unit));
            if code == REPEATING {
                settings.relief = DVec2::new(w.unwrap_or(0.0), u.unwrap_or(0.0));
                settings.passes = words.get(b'R');
            } else {
                (settings.depth, settings.retract) =
                    (u.or(w).or(settings.depth), r.or(settings.retract));
            }
            return Ok(None);
        }
        let lines = self.numbered_blocks(line, code == FINISHING, words)?;
        let after = (*lines.start() > line && code != FINISHING).then_some(lines.end() + 1);
        let outcome = match code {
            FINISHING => self.finish_contour(line, lines, words),
            _ => self.fanuc_roughing(line, code, axis, lines, words),
        };
        // The contour is passed over even if it could not be roughed.
        if let Err(error) = outcome {
            words.discard_all();
            self.controller.builder.report(line, *error);
        }
        Ok(after)
    }

    /// The lines from block P to block Q. Numbers may be used again, so finishing takes the nearest before it.
    fn numbered_blocks(
        &self,
        line: usize,
        looks_back: bool,
        words: &Block,
    ) -> Outcome<RangeInclusive<usize>> {
        let [first, last] = [b'P', b'Q'].map(|letter| words.get(letter).unwrap_or(-1.0));
        let before = self.index.numbered_before(line, first as u32).filter(|_| looks_back);
        let start = before.map_or_else(|| self.numbered_line(line, first), Ok)?;
        let end = if first == last { start } else { self.numbered_line(start, last)? };
        if end < start || (start..=end).contains(&line) {
            let message = format!("blocks N{first} to N{last} are no contour for this cycle");
            return Err(fault(
                codes::PROGRAM_FLOW,
                message,
                "P is its first block, and Q its last",
            ));
        }
        Ok(start..=end)
    }

    /// Runs each line in turn, whatever it says of the next.
    fn run_contour(&mut self, lines: RangeInclusive<usize>) -> Outcome {
        self.controller.lathe.contour_lines += lines.clone().count();
        if self.controller.lathe.contour_lines > TURNING_CONTOUR_LINES {
            let message =
                format!("cycles have run more than {TURNING_CONTOUR_LINES} lines of contours");
            return Err(fault(LIMIT, message, "check that the loop round this cycle can end"));
        }
        (self.controller.lathe.is_in_contour, self.controller.lathe.repeated) = (true, None);
        for line in lines {
            if let Err(error) = self.run(line) {
                self.controller.builder.report(line, *error);
            }
        }
        (self.controller.lathe.is_in_contour, self.controller.lathe.corner) = (false, None);
        Ok(())
    }

    /// The G70 of Fanuc and Haas. Its moves belong to the contour's own lines.
    fn finish_contour(
        &mut self,
        line: usize,
        lines: RangeInclusive<usize>,
        words: &Block,
    ) -> Outcome {
        // Programs copy these from the roughing block, and a control pays them no heed.
        words.discard(b"DUW");
        let start = self.controller.standing();
        self.controller.needs_position(line, BVec3::new(true, false, true));
        self.run_contour(lines)?;
        self.controller.make_cycle(line, &[CycleMove::Rapid(start)], false);
        Ok(())
    }

    /// The contour that some lines describe from a point, and how far to its left they would keep the nose.
    fn read_contour(
        &mut self,
        line: usize,
        lines: RangeInclusive<usize>,
        start: DVec2,
    ) -> Outcome<(CycleContour, Option<f64>)> {
        let it = &mut self.controller;
        let origin = it.frame.to_machine.transform_point3(in_space(start));
        let scratch = it.builder.scratch(origin);
        let builder = std::mem::replace(&mut it.builder, scratch);
        let stretches = std::mem::take(&mut it.compensation.stretches);
        let tips = std::mem::take(&mut it.lathe.tips);
        let modes = (it.motion, it.incremental, it.feed_mode, it.lathe.surface_speed);
        let place = (it.position, it.assumed, it.floating);
        let rest = (it.auxiliaries.clone(), it.compensation.clone(), it.offsets.clone());
        (it.position, it.floating) = (origin, BVec3::FALSE);
        let outcome = self.run_contour(lines);

        let it = &mut self.controller;
        let left = it.compensation.stretches.first().map(|stretch| stretch.left_millimetres);
        (it.motion, it.incremental, it.feed_mode, it.lathe.surface_speed) = modes;
        (it.position, it.assumed, it.floating) = place;
        (it.auxiliaries, it.compensation, it.offsets) = rest;
        (it.compensation.stretches, it.lathe.tips) = (stretches, tips);
        let Reading { path, diagnostics } = std::mem::replace(&mut it.builder, builder).finish();
        // Feeds, tools and compensation are the finishing pass's affair.
        let is_of_shape = |code| {
            ![codes::FEED_OR_SPEED, codes::CUTTER_ASSUMED, codes::COMPENSATION_NOT_APPLIED]
                .contains(&code)
        };
        for found in diagnostics.into_iter().filter(|found| is_of_shape(found.code)) {
            match found.severity {
                Severity::Warning => {
                    it.builder.misread(found.span.map_or(line, |at| at.start.line), found)
                }
                _ => it.builder.report(line, found),
            }
        }
        outcome?;
        let flat = |point| in_plane(it.frame.to_program.transform_point3(point));
        let element = |index: usize| ContourElement {
            start: flat(path.start(index).point),
            end: flat(path.moves[index].end),
            arc: path
                .turn(index)
                .map(|turn| (flat(turn.centre), turn.angle * turn.normal.y.signum())),
        };
        // The first move is the way in. A rapid back along the work at the end is no part of the shape.
        let mut indices: Vec<_> =
            (1..path.moves.len()).filter(|&index| path.length(index) > CONTOUR_POINT).collect();
        let goes_back = |index: &mut usize| {
            let [first, last] = [element(1).start, element(*index).start];
            let runs = (last - first) * (element(*index).end - last);
            path.moves[*index].motion == Motion::Rapid && runs.min_element() < 0.0
        };
        while indices.pop_if(goes_back).is_some() {}
        if indices.is_empty() {
            let help = "its first block leads to the shape, and the others follow it";
            return Err(fault(codes::BAD_MOTION, "this cycle's contour has no shape", help));
        }
        let (feeds_in, elements) =
            (path.moves[0].motion == Motion::Feed, indices.into_iter().map(element));
        Ok((CycleContour { start, feeds_in, elements: elements.collect() }, left))
    }

    fn fanuc_roughing(
        &mut self,
        line: usize,
        code: u32,
        axis: CutAxis,
        lines: RangeInclusive<usize>,
        words: &Block,
    ) -> Outcome {
        let (mut contour, left) = self.read_contour(line, lines, self.controller.standing())?;
        let it = &mut self.controller;
        let (unit, settings) = (it.settle_unit(line), it.lathe.settings);
        if let Some(left) = left {
            let (radius, way) = (left.abs() / unit.millimetres(), it.tip(line, left).way());
            contour = contour.with_allowance(axis, radius).shifted(radius * way);
        }
        let pair =
            |z: u8, x: u8| DVec2::from([z, x].map(|letter| words.get(letter).unwrap_or(0.0)));
        let (allowance, extra) =
            (pair(b'W', b'U') * DVec2::new(1.0, it.radius(1.0)), pair(b'K', b'I'));
        if code == REPEATING {
            let passes = words.get(b'D').or(settings.passes).map(f64::round);
            let passes = needed(passes, "a number of passes", "give D, or R in a G73 before it")?;
            let relief = if words.has(b'D') { extra } else { settings.relief };
            it.make_cycle(line, &contour.repeated(passes, relief, allowance)?, false);
            return Ok(());
        }
        let help = "give D, or a block before it such as G71 U2. R0.5";
        let depth = needed(words.fine(b'D', unit).or(settings.depth), "a depth of cut", help)?;
        // A Haas's R1 asks for pockets, which are cut anyway.
        words.discard(b"R");
        let retract = it.retract_or_usual(line, settings.retract);
        let roughing = Roughing { axis, depth, retract, style: RoughingStyle::Fanuc };
        let mut moves =
            roughing.moves(&contour, allowance + extra, it.builder.chord_tolerance())?;
        if extra != DVec2::ZERO {
            moves.extend(contour.shifted(allowance).pass(contour.start));
            moves.push(CycleMove::Rapid(contour.start));
        }
        it.make_cycle(line, &moves, false);
        Ok(())
    }

    /// LinuxCNC's G70, G71 and G72, whose contour is a subroutine.
    fn ngc_cycle(&mut self, line: usize, code: u32, axis: CutAxis, words: &Block) -> Outcome {
        let label = words.get(b'Q').unwrap_or(0.0).round().to_string();
        let first =
            self.index.find(&label, 0, &[OWord::Sub]).ok_or_else(|| self.missing(&label))?;
        let last =
            self.index.find(&label, first, &[OWord::EndSub]).ok_or_else(|| self.missing(&label))?;
        let start = self.controller.corner_of(words, self.controller.standing());
        let (contour, _) = self.read_contour(line, first + 1..=last - 1, start)?;
        let (contour, it) = (CycleContour { feeds_in: false, ..contour }, &mut self.controller);
        let [far, near] = [b'D', b'E'].map(|letter| words.get(letter).unwrap_or(0.0));
        let slack = it.builder.chord_tolerance();
        if code == FINISHING {
            let axis =
                if contour.is_monotonic(CutAxis::Z, slack) { CutAxis::Z } else { CutAxis::X };
            let passes = words.get(b'P').unwrap_or(1.0).round().max(1.0);
            affordable(passes * contour.elements.len() as f64)?;
            let distances =
                (0..passes as usize).rev().map(|left| near + (far - near) * left as f64 / passes);
            let moves =
                distances.flat_map(|distance| contour.with_allowance(axis, distance).pass(start));
            it.make_cycle(line, &moves.collect::<Vec<_>>(), true);
            return Ok(());
        }
        let style = match code % 10 {
            0 => RoughingStyle::Whole,
            1 => RoughingStyle::WithoutPockets,
            _ => RoughingStyle::OnlyPockets,
        };
        let depth = needed(words.get(b'I').or(Some(NGC_DEPTH)), "a depth of cut", "give it as I")?;
        let retract = words.get(b'R').map_or(NGC_RETRACT, f64::abs);
        let allowance = DVec2::from([b'W', b'U'].map(|letter| words.get(letter).unwrap_or(0.0)));
        let contour = contour.with_allowance(axis, far);
        let moves = Roughing { axis, depth, retract, style }.moves(&contour, allowance, slack)?;
        it.make_cycle(line, &moves, false);
        Ok(())
    }
}
