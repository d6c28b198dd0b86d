//! The G-code of lathes: Fanuc's, Haas's and LinuxCNC's.
//!
//! Each block is rewritten as a mill's would be, with radii for diameters, and carried out by the same controller. The
//! words of a cycle are taken out first, and `cycles` and `contours` make its moves.

mod contours;
mod cycles;
mod survey;
#[cfg(test)]
mod tests;
mod words;

use glam::DVec2;

use self::cycles::{CycleSettings, TurningCycle};
pub use self::survey::LatheDialect;
use self::survey::LatheSigns;
use super::block::Block;
use super::controller::Controller;
use super::flow::FlowInterpreter;
use super::meanings::{FeedMode, GCode};
use crate::math::Unit;
use crate::text::codes::UNIT_ASSUMED;
use crate::toolpath::codes;
use crate::toolpath::element::CornerBreak;
use crate::toolpath::findings::Outcome;
use crate::toolpath::post::ControlFamily;
use crate::toolpath::words::Arg;

/// The modes that only a lathe has.
#[derive(Default)]
pub struct LatheModes {
    /// `None` on a mill.
    pub dialect: Option<LatheDialect>,
    signs: LatheSigns,
    pub is_diameter: bool,
    /// The cycle or thread that the next axis words repeat.
    repeated: Option<TurningCycle>,
    settings: CycleSettings,
    /// The last S word under G96.
    surface_speed: Option<f64>,
    /// A corner that waits for the move after it: its line, and how many moves there were by then.
    corner: Option<(usize, CornerBreak, usize)>,
    /// For each compensated stretch, the way from the centre of the nose to the programmed point.
    pub tips: Vec<DVec2>,
    /// A contour is being run for a cycle.
    is_in_contour: bool,
    /// How many lines have been run so.
    contour_lines: usize,
}

impl Controller {
    /// Makes it a lathe's control, if the tables or the program's lines say that it is one.
    pub fn choose_lathe(&mut self, lines: &[&str]) {
        let turns = self.tables.machine.as_ref().map(|machine| machine.turns);
        let signs =
            if turns == Some(false) { LatheSigns::default() } else { LatheSigns::of(lines) };
        if !turns.unwrap_or(signs.is_lathe()) {
            return;
        }
        let known = match self.tables.family {
            ControlFamily::Inferred => signs.dialect(),
            ControlFamily::Fanuc => Some(signs.fanuc_system()),
            ControlFamily::LinuxCnc | ControlFamily::Grbl => Some(LatheDialect::LinuxCnc),
        };
        let dialect = known.unwrap_or(signs.likeliest_dialect());
        let is_fanuc = dialect != LatheDialect::LinuxCnc;
        self.lathe = LatheModes {
            dialect: Some(dialect),
            signs,
            is_diameter: is_fanuc,
            ..Default::default()
        };
        (self.is_fanuc, self.plane) = (is_fanuc, [2, 0, 1]);
        self.feed_mode = if is_fanuc { FeedMode::PerTurn } else { FeedMode::PerMinute };
        self.builder.word(0, "MODE", &[Arg::word("TURN")]);
        let message = match is_fanuc {
            true => "this is read as the program of a Fanuc or Haas lathe, whose X is a diameter",
            false => {
                "this is read as the program of a LinuxCNC lathe, whose X is a radius until G7"
            }
        };
        let help =
            "to say otherwise, give --machine a file that names its control, or write G7 or G8";
        let said = match known {
            Some(_) => codes::LATHE_PROGRAM.note(message),
            None => codes::LATHE_PROGRAM.warning(message).with_help(help),
        };
        self.builder.report(0, said);
        if signs.seems_to_be_in_inches() {
            let warning = UNIT_ASSUMED.warning("no unit is given, so by its feeds it is in inches");
            let help = "start the program with G20 for inches or G21 for millimetres";
            self.builder.report(0, warning.with_help(help));
            self.set_unit(0, Unit::Inch);
        }
    }

    pub fn is_turning(&self) -> bool {
        self.lathe.dialect.is_some()
    }
}

impl FlowInterpreter<'_> {
    /// For a line that has nothing but comments.
    pub(super) fn read_insert_comments(&mut self, line: usize) {
        for comment in self.scanner.comments.iter().filter(|_| self.scanner.peek().is_none()) {
            self.controller.read_insert_comment(line, comment, None);
        }
    }

    /// Carries out a lathe's block, and says which line comes next.
    pub(super) fn lathe_block(&mut self, line: usize, mut block: Block) -> Outcome<usize> {
        if block.g_codes.contains(&GCode::MACRO_CALL) {
            return self.block(line, &block);
        }
        let controller = &mut self.controller;
        (controller.assumed.y, controller.floating.y) = (false, false);
        if let Some(tool) = block.peek(b'T') {
            let comments = self.scanner.comments.iter();
            comments.for_each(|comment| controller.read_insert_comment(line, comment, Some(tool)));
        }
        controller.rewrite_speed(line, &mut block);
        let cycle = controller.rewrite_codes(&mut block);
        controller.turn_turret(line, &mut block);
        let words = cycle.map(|cycle| (cycle, block.split_off(b"ABDEHIJKLPQRUWXZ")));
        let corner = controller.take_corner(&mut block);
        let (is_incremental, plane) = (controller.incremental, controller.plane);
        let (steps, drills) =
            (controller.rewrite_axes(line, &mut block), controller.rewrite_hole(line, &mut block));
        controller.incremental |= steps;
        controller.plane = if drills { [0, 1, 2] } else { plane };
        let next = self.block(line, &block);
        let controller = &mut self.controller;
        controller.incremental = if steps { is_incremental } else { controller.incremental };
        controller.plane = if drills { plane } else { controller.plane };
        controller.break_corner(line, corner);
        controller.note_tips(line);
        let Some((cycle, words)) = words else { return next };
        let (next, after_contour) = (next?, self.run_cycle(line, cycle, &words)?);
        self.controller.report_leftovers(line, &words);
        Ok(after_contour.unwrap_or(next))
    }
}
