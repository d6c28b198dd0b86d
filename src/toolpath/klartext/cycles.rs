//! CYCL DEF and its calls: cycles that act at once, patterns of points, and the cycles that are not read.
//!
//! The values of a cycle from 200 on are Q parameters like any other, and are read when it is called. Older cycles
//! have a block for each value, after a name in the operator's language.

use glam::{BVec3, DVec2, DVec3};

use super::Tnc;
use super::blocks::BlockCursor;
use super::motion::bad_motion;
use super::values::{KlartextWords, parameter};
use crate::text::codes::LIMIT;
use crate::text::limits::{KLARTEXT_PATTERN, TOOLPATH_COORDINATE};
use crate::toolpath::codes;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::words::PostCommand;

/// The factors that cycle 11 takes.
const SCALES: std::ops::RangeInclusive<f64> = 0.000_001..=99.999_999;

/// The cycle that a call runs.
#[derive(Clone, Copy)]
pub enum DefinedCycle {
    /// 1, 2 or 17, with the values of its blocks from the first.
    Old(u32, [f64; 5]),
    ByParameters(u32),
    /// It has been reported.
    Unread,
}

impl Tnc {
    /// The value of an old cycle's block, whatever it is called.
    fn unnamed_value(&mut self, cursor: &mut BlockCursor) -> Outcome<f64> {
        while !cursor.is_done() {
            if let Some(value) =
                self.value(cursor).filter(|value| value.abs() <= TOOLPATH_COORDINATE)
            {
                return Ok(value);
            }
            let mut rest = cursor.rest().chars();
            cursor.0 = rest.next().map_or("", |_| rest.as_str());
            cursor.take_while(|it| it == '.');
        }
        cursor.unexpected("a value")
    }

    /// Passes over a cycle's name, which it gives, and sets its parameters.
    pub(super) fn cycle_parameters<'a>(
        &mut self,
        cursor: &mut BlockCursor<'a>,
    ) -> Outcome<&'a str> {
        let text = cursor.rest();
        let starts = |&at: &usize| {
            let mut ahead = BlockCursor(&text[at..]);
            (ahead.take("QS") && ahead.digits().is_some() || parameter(&mut ahead).is_some())
                && ahead.take("=")
        };
        let (name, rest) = text
            .split_at(text.match_indices('Q').map(|(at, _)| at).find(starts).unwrap_or(text.len()));
        self.assignments(&mut BlockCursor(rest)).map(|()| name.trim())
    }

    pub(super) fn define_cycle(&mut self, cursor: &mut BlockCursor) -> Outcome {
        let Some(number) = cursor.digits() else { return cursor.unexpected("a cycle's number") };
        let part = cursor.take_any(&[".", ","]).and_then(|_| cursor.digits()).unwrap_or(0) as usize;
        match (number, part) {
            (1 | 2 | 17, 0) => self.cycle = Some(DefinedCycle::Old(number, [0.0; 5])),
            (1 | 2 | 17, 1..=5) => {
                let value = self.unnamed_value(cursor)?;
                if let Some(DefinedCycle::Old(_, values)) = &mut self.cycle {
                    values[part - 1] = value;
                }
            }
            (7..=11 | 19, 0) | (32, _) => {}
            (7, _) => self.shift_datum(cursor)?,
            (8, _) => {
                self.transformations.mirror =
                    ['X', 'Y', 'Z'].map(|it| if cursor.0.contains(it) { -1.0 } else { 1.0 }).into()
            }
            (9, _) => {
                let seconds = self.unnamed_value(cursor)?;
                self.builder.command(self.line, PostCommand::Dwell(seconds.max(0.0)));
            }
            (10, _) => {
                let from = if cursor.take("IROT") { self.transformations.degrees } else { 0.0 };
                self.transformations.degrees = from + self.unnamed_value(cursor)?;
            }
            (11, _) => {
                let scale =
                    Some(self.unnamed_value(cursor)?).filter(|scale| SCALES.contains(scale));
                self.transformations.scale = scale
                    .ok_or_else(|| bad_motion("this is no scale", "give a factor below 100"))?;
            }
            (19, _) => {
                let angles = self.words(cursor)?.vector(["A", "B", "C"]);
                self.tilt_by(angles.unwrap_or(DVec3::ZERO));
            }
            (200..=203 | 205..=207 | 209 | 240, _) => {
                self.cycle = Some(DefinedCycle::ByParameters(number));
                // Older controls lack these, which must not be left over from another cycle.
                for optional in [204, 208, 210, 211, 212, 213, 214, 257, 343, 379, 395] {
                    self.parameters.remove(&("Q", optional));
                }
                self.cycle_parameters(cursor)?;
            }
            (220 | 221, _) => {
                self.cycle_parameters(cursor).and_then(|_| self.pattern_cycle(number))?
            }
            (247, _) => self.cycle_parameters(cursor).map(|_| self.choose_preset())?,
            (_, 0) => {
                self.cycle = Some(DefinedCycle::Unread);
                let name = self.cycle_parameters(cursor).unwrap_or_default();
                self.drop_motion(format!("cycle {number} {name}").trim_end());
            }
            _ => {}
        }
        Ok(())
    }

    fn choose_preset(&mut self) {
        let preset = self.parameters.get(&("Q", 339)).copied();
        let before = std::mem::replace(&mut self.transformations.preset, preset);
        if before.is_some_and(|before| Some(before) != preset) {
            let warning =
                codes::FRAMES_MERGED.warning("this preset is shown where the last one is");
            self.builder.misread(
                self.line,
                warning.with_help("only the control knows how far apart they are"),
            );
        }
        let warning =
            codes::WORD_IGNORED.warning("the preset that cycle 247 chooses is not posted");
        self.builder.omit(self.line, warning.with_help("choose the work offset on the control"));
    }

    /// Cycles 220 and 221, which run the last cycle round a circle or over a grid.
    fn pattern_cycle(&mut self, number: u32) -> Outcome {
        let mut q = |number: u32| self.q_value(("Q", number));
        let count = if number == 220 { q(241) } else { q(242) * q(243) };
        if !(0.0..=KLARTEXT_PATTERN as f64).contains(&count) {
            return Err(fault(
                LIMIT,
                format!("a pattern has at most {KLARTEXT_PATTERN} points"),
                "check its numbers",
            ));
        }
        let points: Vec<_> = if number == 220 {
            let (centre, radius, first, span) =
                (DVec2::new(q(216), q(217)), 0.5 * q(244), q(245), q(246) - q(245));
            let gaps = if span.abs() == 360.0 { count } else { (count - 1.0).max(1.0) };
            let step = Some(q(247)).filter(|&step| step != 0.0).unwrap_or(span / gaps);
            let point = |at| {
                centre + radius * DVec2::from_angle((first + f64::from(at) * step).to_radians())
            };
            (0..count as u32).map(point).collect()
        } else {
            let (corner, steps, columns) =
                (DVec2::new(q(225), q(226)), DVec2::new(q(237), q(238)), (q(242) as u32).max(1));
            let turn = DVec2::from_angle(q(224).to_radians());
            // Every other row is made backwards.
            let point = |at: u32| {
                let (row, column) = (at / columns, at % columns);
                let column = if row % 2 == 0 { column } else { columns - 1 - column };
                corner + turn.rotate(steps * DVec2::new(column.into(), row.into()))
            };
            (0..count as u32).map(point).collect()
        };
        let height = q(203) + q(204).max(q(200));
        self.call_at_points(points.into_iter().map(|point| point.extend(0.0)), height)
    }

    /// Single points. Rows, grids and circles are left to cycles 220 and 221.
    pub(super) fn define_pattern(&mut self, cursor: &mut BlockCursor) -> Outcome {
        self.pattern.clear();
        while cursor.take("POS") && cursor.digits().is_some() && cursor.take("(") {
            let mut words = self.words(&mut BlockCursor(cursor.take_while(|it| it != ')')))?;
            self.pattern.extend(words.vector(["X", "Y", "Z"]));
            cursor.take(")");
        }
        if !cursor.is_done() {
            self.drop_motion(format_args!(
                "PATTERN DEF {}",
                cursor.take_while(char::is_alphabetic)
            ));
        }
        Ok(())
    }

    /// CYCL CALL, with PAT or POS or neither.
    pub(super) fn call_cycle_at(
        &mut self,
        place: Option<&str>,
        words: &mut KlartextWords,
    ) -> Outcome {
        self.take_feed(words);
        let point = words.vector(["X", "Y", "Z"]).filter(|_| place == Some("POS"));
        match place {
            None => self.call_cycle(),
            Some("POS") => self.call_at_points(point.into_iter(), self.here().z),
            Some(_) => self.call_at_points(self.pattern.clone().into_iter(), self.here().z),
        }
    }

    /// Crosses to each point no lower than a height. A point's Z is added to the cycle's surface.
    fn call_at_points(&mut self, points: impl Iterator<Item = DVec3>, height: f64) -> Outcome {
        for point in points {
            let (here, to_plane) = (self.here(), self.transformations.to_plane());
            let above = here.with_z(here.z.max(height));
            if above != here {
                self.go(
                    to_plane.transform_point3(above),
                    None,
                    BVec3::new(false, false, true),
                    None,
                );
            }
            let over = to_plane.transform_point3(point).with_z(self.position.z);
            self.go(over, None, BVec3::new(true, true, false), None);
            self.run_cycle(point.z)?;
            if self.builder.is_full() {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn call_cycle(&mut self) -> Outcome {
        self.run_cycle(0.0)
    }
}
