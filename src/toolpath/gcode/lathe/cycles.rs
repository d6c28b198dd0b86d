//! The words of the turning cycles, in Fanuc's forms of one block and of two, Haas's and LinuxCNC's.

use glam::{BVec3, DVec2, DVec3};

use crate::math::Unit;
use crate::math::tolerance::CONTOUR_POINT;
use crate::text::Decimal;
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, SpecialMove};
use crate::toolpath::element::ContourElement;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::gcode::block::Block;
use crate::toolpath::gcode::controller::Controller;
use crate::toolpath::gcode::flow::FlowInterpreter;
use crate::toolpath::turning::passes::{
    CutAxis, CycleMove, FanucThread, NgcThread, Pecking, affordable, single_pass,
};
use crate::toolpath::turning::{in_plane, in_space};
use crate::toolpath::words::PostCommand;

/// In millimetres, what controls are commonly set to: the retract of a cycle, and the least cut of a thread.
const USUAL_RETRACT: f64 = 0.5;
const USUAL_LEAST_CUT: f64 = 0.0254;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TurningCycle {
    /// G90, G92 and G94.
    SinglePass { axis: CutAxis, threads: bool },
    /// G32 and G33.
    Thread,
    /// G70 to G73, with ten times its number.
    Contour(u32),
    /// G74 and G75.
    Pecks(CutAxis),
    /// G76.
    Threading,
}

/// What the first block of a two-block cycle leaves in the control, and what one pass leaves for the next.
#[derive(Clone, Copy, Default)]
pub struct CycleSettings {
    /// The far corner and the taper.
    pub single_pass: Option<(DVec2, f64)>,
    pub depth: Option<f64>,
    pub retract: Option<f64>,
    /// G73's relief, and its number of passes.
    pub relief: DVec2,
    pub passes: Option<f64>,
    peck_retract: Option<f64>,
    /// The six digits of G76's first P.
    thread_digits: Option<u32>,
    least_cut: Option<f64>,
    thread_allowance: f64,
}

impl TurningCycle {
    pub fn repeats(self) -> bool {
        matches!(self, Self::SinglePass { .. } | Self::Thread)
    }
}

/// A value that a cycle cannot do without.
pub fn needed(value: Option<f64>, what: &str, help: &str) -> Outcome<f64> {
    let missing = || fault(codes::BAD_MOTION, format!("this cycle needs {what}"), help);
    value.map(f64::abs).filter(|&value| value > 0.0).ok_or_else(missing)
}

impl FlowInterpreter<'_> {
    /// Gives the line to go on from, if that is not the next.
    pub(super) fn run_cycle(
        &mut self,
        line: usize,
        cycle: TurningCycle,
        words: &Block,
    ) -> Outcome<Option<usize>> {
        let controller = &mut self.controller;
        controller.prepare(line, false);
        let moves = match cycle {
            TurningCycle::Contour(code) => return self.contour_cycle(line, code, words),
            TurningCycle::Thread => return controller.thread_block(line, words).map(|()| None),
            TurningCycle::SinglePass { axis, threads } => {
                controller.single_pass(line, axis, threads, words)?
            }
            TurningCycle::Pecks(axis) => controller.pecks(line, axis, words)?,
            TurningCycle::Threading if controller.is_fanuc => {
                controller.fanuc_thread(line, words)?
            }
            TurningCycle::Threading => controller.ngc_thread(words)?,
        };
        controller.make_cycle(line, &moves, false);
        Ok(None)
    }
}

impl Controller {
    /// Where the tool stands, in the program's coordinates.
    pub(super) fn standing(&self) -> DVec2 {
        in_plane(self.here())
    }

    /// Where X, Z, U and W lead. An axis that has none of them is `otherwise`'s.
    pub(super) fn corner_of(&self, words: &Block, otherwise: DVec2) -> DVec2 {
        let (here, radius) =
            (self.standing(), |letter| words.get(letter).map(|it| self.radius(it)));
        let from = if self.incremental { here } else { DVec2::ZERO };
        let steps = if self.is_fanuc { [words.get(b'W'), radius(b'U')] } else { [None; 2] };
        let places = [words.get(b'Z'), radius(b'X')];
        let along = |at: usize| {
            let place = places[at].map(|place| from[at] + place);
            place.or(steps[at].map(|step| here[at] + step)).unwrap_or(otherwise[at])
        };
        [0, 1].map(along).into()
    }

    /// A length that is a setting of the control, unless the program has given it.
    pub(super) fn retract_or_usual(&mut self, line: usize, given: Option<f64>) -> f64 {
        given.map(f64::abs).unwrap_or_else(|| {
            let unit = self.settle_unit(line);
            let usual = USUAL_RETRACT / unit.millimetres();
            let message = format!(
                "this cycle's retract is a setting of the control, and is taken to be {} {}",
                Decimal(usual, 4),
                unit.symbol()
            );
            self.builder.report(line, codes::VALUE_IN_CONTROL.note(message));
            usual
        })
    }

    fn lead(&self, words: &Block) -> Outcome<f64> {
        needed(words.get(b'E').or(Some(self.auxiliaries.feed)), "the thread's lead", "give it as F")
    }

    /// G32, or LinuxCNC's G33, whose K is along the move.
    fn thread_block(&mut self, line: usize, words: &Block) -> Outcome {
        let (start, end) = (self.standing(), self.corner_of(words, self.standing()));
        let run = (end - start).abs();
        let lead = match words.get(b'K').filter(|_| !self.is_fanuc) {
            Some(lead) => {
                needed(Some(lead), "a lead", "give K")? * run.max_element() / run.length()
            }
            None if self.is_fanuc => self.lead(words)?,
            None => needed(None, "the thread's lead", "give it as K")?,
        };
        if words.peek(b'Q') == Some(0.0) {
            words.discard(b"Q");
        }
        self.make_cycle(line, &[CycleMove::Thread(end, lead)], false);
        Ok(())
    }

    fn single_pass(
        &mut self,
        line: usize,
        axis: CutAxis,
        threads: bool,
        words: &Block,
    ) -> Outcome<Vec<CycleMove>> {
        if !words.has_any(b"XZUW") {
            return Ok(Vec::new());
        }
        let (corner, taper) = self.lathe.settings.single_pass.unwrap_or((self.standing(), 0.0));
        let older = if axis == CutAxis::Z { b'I' } else { b'K' };
        let taper = words.get(b'R').or_else(|| words.get(older)).unwrap_or(taper);
        let corner = self.corner_of(words, corner);
        self.lathe.settings.single_pass = Some((corner, taper));
        if threads && words.peek(b'Q') == Some(0.0) {
            words.discard(b"Q");
        }
        if taper != 0.0 && !threads && self.compensation.side().is_some() {
            let message = "this taper is cut without nose compensation";
            let warning = codes::COMPENSATION_NOT_APPLIED.warning(message);
            self.builder.misread(line, warning.with_help("cut the last pass with G1"));
        }
        let lead = threads.then(|| self.lead(words)).transpose()?;
        Ok(single_pass(axis, [self.standing(), corner], taper, lead))
    }

    fn pecks(&mut self, line: usize, axis: CutAxis, words: &Block) -> Outcome<Vec<CycleMove>> {
        let unit = self.settle_unit(line);
        if !words.has_any(b"XZUW") {
            self.lathe.settings.peck_retract = words.fine(b'R', unit);
            return Ok(Vec::new());
        }
        let size =
            |new, old| words.fine(new, unit).or_else(|| words.fine(old, unit)).unwrap_or(0.0);
        let [peck, step] = axis.first(DVec2::new(size(b'Q', b'K'), size(b'P', b'I'))).abs().into();
        let (start, corner) = (self.standing(), self.corner_of(words, self.standing()));
        let has_pecks = peck > 0.0 && peck < axis.first(corner - start).x.abs();
        let given = self.lathe.settings.peck_retract.or((!has_pecks).then_some(0.0));
        let (retract, relief) = (self.retract_or_usual(line, given), size(b'R', b'D'));
        Pecking { axis, peck, step, retract, relief }.moves(start, corner)
    }

    fn fanuc_thread(&mut self, line: usize, words: &Block) -> Outcome<Vec<CycleMove>> {
        let (unit, settings) = (self.settle_unit(line), &mut self.lathe.settings);
        if !words.has_any(b"XZUW") {
            settings.thread_digits = words.get(b'P').map(|it| it as u32).or(settings.thread_digits);
            settings.least_cut = words.fine(b'Q', unit).or(settings.least_cut);
            settings.thread_allowance =
                words.fine(b'R', unit).map_or(settings.thread_allowance, f64::abs);
            return Ok(Vec::new());
        }
        let (settings, lead) = (*settings, self.lead(words)?);
        let is_one_block = words.has(b'K');
        let [height, first_cut, taper] = if is_one_block { *b"KDI" } else { *b"PQR" };
        let digits = settings.thread_digits.filter(|_| !is_one_block).unwrap_or(0);
        if is_one_block && words.get(b'P').is_some_and(|method| method > 1.0) {
            let message = "this thread is shown cut along one flank, in passes of equal area";
            self.builder.misread(line, codes::CYCLE_SIMPLIFIED.warning(message));
        }
        let help = "give P and Q, or in one block K and D";
        let usual_least = USUAL_LEAST_CUT * Unit::Millimetre.factor_to(unit);
        let thread = FanucThread {
            lead,
            height: needed(words.fine(height, unit), "the thread's height", help)?,
            first_cut: needed(words.fine(first_cut, unit), "the depth of its first cut", help)?,
            taper: words.get(taper).unwrap_or(0.0),
            least_cut: settings.least_cut.map_or(usual_least, f64::abs),
            allowance: settings.thread_allowance,
            finishes: affordable((digits / 10_000).into())?,
            degrees: words.get(b'A').unwrap_or((digits % 100).into()).clamp(0.0, 120.0),
            chamfer: lead * f64::from(digits / 100 % 100) / 10.0,
        };
        let (start, root) = (self.standing(), self.corner_of(words, self.standing()));
        needed(Some(root.x - start.x), "a length", "give Z or W for the thread's end")?;
        thread.moves(start, root)
    }

    fn ngc_thread(&self, words: &Block) -> Outcome<Vec<CycleMove>> {
        let depth = |letter| words.get(letter).map(|depth| self.radius(depth));
        let (taper, ends) =
            (words.get(b'E').unwrap_or(0.0).abs(), words.get(b'L').unwrap_or(0.0) as u8);
        let thread = NgcThread {
            lead: needed(words.get(b'P'), "the thread's lead", "give it as P")?,
            crest: depth(b'I').unwrap_or(0.0),
            first_cut: needed(depth(b'J'), "the depth of its first cut", "give it as J")?,
            height: needed(depth(b'K'), "the thread's height", "give it as K")?,
            degression: words.get(b'R').unwrap_or(1.0).max(1.0),
            degrees: words.get(b'Q').unwrap_or(0.0).clamp(-80.0, 80.0),
            spring_passes: words.get(b'H').unwrap_or(0.0).max(0.0),
            tapers: [1, 2].map(|end| if ends & end != 0 { taper } else { 0.0 }),
        };
        let (start, end) = (self.standing(), self.corner_of(words, self.standing()).x);
        needed(Some(end - start.x), "a length", "give Z for the thread's end")?;
        thread.moves(start, end)
    }

    /// Makes the moves of a cycle, which are in the program's coordinates. Nose compensation is put aside for them,
    /// unless they are to be `compensated`.
    pub(super) fn make_cycle(&mut self, line: usize, moves: &[CycleMove], compensated: bool) {
        if moves.is_empty() {
            return;
        }
        let is_put_aside = !compensated && moves.len() > 1;
        let side = self.compensation.passed_on().filter(|_| is_put_aside);
        side.iter().for_each(|_| self.builder.command(line, PostCommand::Compensation(None)));
        let (first, both) = (self.builder.len(), BVec3::new(true, false, true));
        if compensated || !self.is_fanuc && matches!(moves[0], CycleMove::Rapid(_)) {
            // LinuxCNC's cycles name the point that they start from.
            self.name_axes(line, both);
        } else {
            self.needs_position(line, both);
            self.name_axes(line, BVec3::FALSE);
        }
        for &step in moves {
            if !self.builder.is_full() {
                self.cycle_move(line, step);
            }
        }
        if compensated {
            self.mark_compensated(first..self.builder.len());
            self.note_tips(line);
        }
        if let Some(side) = side {
            self.builder.command(line, PostCommand::Compensation(Some((side, None))));
        }
    }

    fn cycle_move(&mut self, line: usize, step: CycleMove) {
        let place = |point| self.frame.to_machine.transform_point3(in_space(point));
        let (CycleMove::Rapid(end)
        | CycleMove::Cut(end)
        | CycleMove::Thread(end, _)
        | CycleMove::Along(ContourElement { end, .. })) = step;
        let (start, end) = (self.position, place(end));
        let arc = if let CycleMove::Along(element) = step { element.arc } else { None };
        if arc.is_none() && start.distance(end) <= CONTOUR_POINT && !self.assumed.any() {
            return;
        }
        match (step, arc) {
            (CycleMove::Rapid(_), _) => return self.rapid_to(line, end, BVec3::FALSE),
            (CycleMove::Thread(_, lead), _) => {
                let along = lead * start.distance(end) / (end - start).abs().max_element();
                let lead = if along.is_finite() { along } else { lead };
                self.assume(BVec3::FALSE);
                self.builder.control(line, ControlWord::Move(SpecialMove::Thread(lead)));
                self.builder.go_to(line, end, DVec3::Z);
            }
            (_, Some((centre, angle))) => {
                let normal = angle.signum() * DVec3::Y;
                let turn = ArcMotion { centre: place(centre), normal, angle: angle.abs() };
                self.begin_cut(line, turn.length(start, end), false);
                self.builder.turn_to(line, end, DVec3::Z, turn);
            }
            _ => {
                self.begin_cut(line, start.distance(end), false);
                self.builder.go_to(line, end, DVec3::Z);
            }
        }
        self.position = end;
    }
}
