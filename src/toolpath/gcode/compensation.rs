//! G41 and G42: which moves are to be offset, and by how much.
//!
//! A register of the control may hold a cutter's radius, or only its wear, and a comment cannot tell which. So the path
//! is offset only by a radius that the program or the set-up gives.
//! Otherwise the word is passed on, with a warning.

use std::collections::BTreeMap;
use std::ops::Range;

use super::block::Block;
use super::controller::Controller;
use super::meanings::GCode;
use crate::math::Unit;
use crate::text::Decimal;
use crate::toolpath::builder::Stretch;
use crate::toolpath::codes;
use crate::toolpath::control::ControlWord;
use crate::toolpath::words::{PostCommand, Side};

/// The L of the G10 that sets a tool's radius in LinuxCNC, and of the one that sets its wear on a Fanuc.
const TOOL_TABLE: u32 = 1;
const WEAR: u32 = 13;

/// Lengths are in millimetres.
#[derive(Clone, Default)]
pub struct Compensation {
    /// By register, as G10 has set them.
    radii: BTreeMap<u32, f64>,
    wear: BTreeMap<u32, f64>,
    /// The side that G41 or G42 has put in force.
    side: Option<Side>,
    /// The last D word, which a Fanuc remembers.
    register: Option<u32>,
    /// How far to the left of the programmed path the cutter keeps, while that is known.
    left: Option<f64>,
    /// The next move starts a stretch, even if it follows straight on from the last.
    is_new: bool,
    /// It has been said that a radius comes from the set-up.
    has_used_table: bool,
    pub stretches: Vec<Stretch>,
}

impl Compensation {
    /// Ten times the number of the G code in force.
    pub fn code(&self) -> f64 {
        self.side.map_or(400.0, |side| if side == Side::Left { 410.0 } else { 420.0 })
    }

    pub fn side(&self) -> Option<Side> {
        self.side
    }

    /// The side that is left to the control, for want of a radius.
    pub fn passed_on(&self) -> Option<Side> {
        self.side.filter(|_| self.left.is_none())
    }

    /// Whether the path itself is being offset.
    pub fn is_applied(&self) -> bool {
        self.left.is_some_and(|left| left != 0.0)
    }
}

impl Controller {
    /// G10 L1, and L10 to L13. Only a radius bears on the path.
    pub fn set_tool_data(&mut self, line: usize, table: u32, block: &Block) {
        let Some(register) = block.get(b'P').map(|register| register as u32) else {
            return self.unsupported(line, format_args!("G10 L{table} without a P word"), block);
        };
        let (values, radius) = (block.triple(b'X'), block.get(b'R'));
        let adds = self.is_fanuc && self.incremental;
        self.builder
            .control(line, ControlWord::SetToolData { table, register, values, radius, adds });
        if let (1 | 12 | 13, Some(radius)) = (table, radius) {
            self.set_radius(table, register, radius);
        }
    }

    /// A D word without G41 or G42.
    pub fn choose_register(&mut self, line: usize, block: &Block) {
        let register = block.get(b'D').map(|register| register as u32);
        let before = std::mem::replace(&mut self.compensation.register, register);
        if self.compensation.side.is_some() && before != register {
            self.unsupported(line, "a change of D under compensation", block);
        }
    }

    fn set_radius(&mut self, kind: u32, register: u32, radius: f64) {
        let millimetres = radius * self.unit.unwrap_or(Unit::Millimetre).millimetres();
        let Compensation { radii, wear, .. } = &mut self.compensation;
        let table = if kind == WEAR { wear } else { radii };
        if self.is_fanuc && self.incremental {
            // What is added to a value that only the control knows is no better known.
            table.entry(register).and_modify(|value| *value += millimetres);
        } else {
            table.insert(register, millimetres);
        }
        if kind == TOOL_TABLE && !self.is_fanuc {
            self.tool_table.set_diameter(register, 2.0 * radius, self.unit);
        }
    }

    pub fn compensate(
        &mut self,
        line: usize,
        code: GCode,
        side: Side,
        by_diameter: bool,
        block: &Block,
    ) {
        let (unit, word) = (self.settle_unit(line).millimetres(), block.get(b'D'));
        let is_in_plane = self.plane[2] == if self.is_turning() { 1 } else { 2 };
        let remembered = self.compensation.register.filter(|_| self.is_fanuc);
        let register = word.map(|number| number as u32).or(remembered).filter(|_| !by_diameter);
        (self.compensation.side, self.compensation.register) = (Some(side), register);
        let Compensation { radii, wear, has_used_table, .. } = &mut self.compensation;
        let radius = if by_diameter {
            word.map(|diameter| 0.5 * diameter * unit)
        } else if word.is_none() && block.has_any(b"P") && !block.has_any(b"IJR") {
            // Mach3's way, unless P counts an arc's turns.
            block.get(b'P').map(|radius| radius * unit)
        } else {
            let register = register.or(self.tool_table.loaded());
            // D0 is no compensation, whereas the tool that has no number is listed as tool 0.
            let listed =
                self.tables.radii.get(&register.unwrap_or(0)).filter(|_| word != Some(0.0));
            let own = register.and_then(|at| radii.get(&at));
            if let Some(radius) = listed.filter(|_| own.is_none() && is_in_plane)
                && !std::mem::replace(has_used_table, true)
            {
                let radius = Decimal(radius / unit, 4);
                let message = format!("{code} offsets the path by the tool's radius, {radius}");
                let help =
                    "if the control holds only the wear, leave this tool's diameter to the program";
                self.builder.report(line, codes::RADIUS_FROM_TABLE.note(message).with_help(help));
            }
            let wear = register.and_then(|at| wear.get(&at)).unwrap_or(&0.0);
            own.or(listed).map(|radius| radius + wear)
        };
        let (sign, other) =
            if side == Side::Left { (1.0, Side::Right) } else { (-1.0, Side::Left) };
        self.compensation.left = radius.filter(|_| is_in_plane).map(|radius| sign * radius);
        self.compensation.is_new = true;
        if self.compensation.left.is_some() {
            return;
        }
        // What is written out has the mirror in its coordinates, so the side must change with them.
        let side = if self.frame.is_mirrored() { other } else { side };
        self.builder.command(line, PostCommand::Compensation(Some((side, register))));
        let message = format!("{code} is not applied: the path shown is the programmed one");
        let warning = codes::COMPENSATION_NOT_APPLIED.warning(message);
        if is_in_plane && !by_diameter {
            let size = if self.is_turning() {
                "insert's nose radius"
            } else {
                "diameter of the tool that D names"
            };
            let help = format!(
                "to see the offset, give the {size}, with --tools or in the Simulation pane"
            );
            self.builder.report(line, warning.with_help(help));
        } else {
            let help = "only compensation in the XY plane, by a D word, is followed";
            self.builder.misread(line, warning.with_help(help));
        }
    }

    pub fn end_compensation(&mut self, line: usize) {
        (self.compensation.side, self.compensation.left) = (None, None);
        self.builder.command(line, PostCommand::Compensation(None));
    }

    /// Marks some moves to be offset, if compensation is on. A control suspends it for holes and for homing.
    pub fn mark_compensated(&mut self, moves: Range<usize>) {
        let Some(left) = self.compensation.left.filter(|&left| left != 0.0) else { return };
        let left_millimetres = if self.frame.is_mirrored() { -left } else { left };
        let is_new = std::mem::take(&mut self.compensation.is_new);
        let follows = |last: &&mut Stretch| {
            !is_new && last.moves.end == moves.start && last.left_millimetres == left_millimetres
        };
        match self.compensation.stretches.last_mut().filter(follows) {
            Some(last) => last.moves.end = moves.end,
            None => self.compensation.stretches.push(Stretch {
                moves,
                left_millimetres,
                starts_beside: false,
            }),
        }
    }
}
