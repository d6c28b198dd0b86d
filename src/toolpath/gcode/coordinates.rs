//! From program coordinates to the machine's.
//!
//! A point is rotated (G68), scaled (G51), mirrored (G51.1), shifted (G52, G92), and then turned and moved by its
//! work offset. Only maps that keep Z upright and circles in plan round are applied.
//!
//! G92 and the work offset make the *datum*. They live in the control, so a post asks for them again and writes
//! coordinates from the datum. The rest is posted as part of the coordinates.

use glam::{BVec3, DAffine3, DVec3};

use super::block::Block;
use super::controller::Controller;
use super::parameters;
use crate::text::{Decimal, codes as text_codes};
use crate::toolpath::codes;
use crate::toolpath::control::{
    AxisWords, ControlWord, HomePoint, OffsetEntry, Shift, named, replaced,
};
use crate::toolpath::findings::{Outcome, fault};

/// Nobody scales by so much, so a larger factor is in Fanuc's thousandths.
const LARGEST_FACTOR: f64 = 100.0;

/// The parts of the map that no parameter holds.
#[derive(Default)]
pub struct Coordinates {
    /// G52's offset.
    local: DVec3,
    /// G92's offset, while G92.2 has put it aside.
    suspended: Option<DVec3>,
    mirror: DAffine3,
    scaling: DAffine3,
    rotation: DAffine3,
    /// Those of the rotation, which a G68 under G91 adds to.
    degrees: f64,
}

/// The whole map, both ways.
#[derive(Clone, Copy, Default)]
pub struct CoordinateMap {
    pub to_machine: DAffine3,
    pub to_program: DAffine3,
    /// From the datum to the machine.
    pub datum: DAffine3,
}

impl CoordinateMap {
    /// The machine's axes that some of the program's bear on.
    pub fn machine_axes(&self, axes: BVec3) -> BVec3 {
        let both = self.to_machine.matrix3.x_axis.y != 0.0 && (axes.x || axes.y);
        axes | BVec3::new(both, both, false)
    }

    /// The direction of one of the program's axes, and the length of a unit along it.
    pub fn axis(&self, index: usize) -> (DVec3, f64) {
        let along = self.to_machine.matrix3.col(index);
        (along / along.length(), along.length())
    }

    pub fn is_mirrored(&self) -> bool {
        self.to_machine.matrix3.determinant() < 0.0
    }
}

impl Coordinates {
    pub fn end_scaling(&mut self) {
        self.scaling = DAffine3::IDENTITY;
    }

    pub fn end_rotation(&mut self) {
        (self.rotation, self.degrees) = (DAffine3::IDENTITY, 0.0);
    }

    pub fn is_rotated(&self) -> bool {
        self.rotation != DAffine3::IDENTITY
    }

    fn distortion(&self) -> DAffine3 {
        self.mirror * self.scaling * self.rotation
    }
}

impl Controller {
    /// The position in program coordinates.
    pub fn here(&self) -> DVec3 {
        self.frame.to_program.transform_point3(self.position)
    }

    /// Whether it is known where the work offset in force is on the machine.
    pub fn has_work_offset(&self) -> bool {
        let system = self.parameters.work_system();
        (self.tables.locates_work || self.offsets.given & 1 << system != 0)
            && self.parameters.point(parameters::work_offset(system)) != DVec3::ZERO
    }

    /// Takes up a change to the coordinates or the parameters. The cutter stays where it is.
    pub fn reframe(&mut self) {
        self.frame = self.frame_in(self.parameters.work_system());
    }

    fn frame_in(&self, system: u32) -> CoordinateMap {
        let datum =
            DAffine3::from_translation(self.parameters.point(parameters::work_offset(system)))
                * DAffine3::from_rotation_z(self.parameters.work_rotation(system).to_radians())
                * DAffine3::from_translation(self.parameters.point(parameters::SHIFT));
        let to_machine = datum * self.to_datum();
        CoordinateMap { to_machine, to_program: to_machine.inverse(), datum }
    }

    fn to_datum(&self) -> DAffine3 {
        DAffine3::from_translation(self.coordinates.local) * self.coordinates.distortion()
    }

    /// The coordinates that G92 or G10 L20 gives to the position, as they are from the datum.
    fn words_at_datum(&mut self, line: usize, values: AxisWords, block: &Block) -> AxisWords {
        if self.coordinates.is_rotated() {
            self.unsupported(line, "setting an offset under G68", block);
        }
        let point = self.to_datum().transform_point3(replaced(DVec3::ZERO, values));
        [0, 1, 2].map(|axis| values[axis].map(|_| point[axis]))
    }

    /// G52. On LinuxCNC it shares its offset with G92, and on a Fanuc it does not.
    pub fn set_local(&mut self, line: usize, block: &Block) {
        self.coordinates.local = replaced(self.coordinates.local, block.triple(b'X'));
        if !self.is_fanuc && self.parameters.point(parameters::SHIFT) != DVec3::ZERO {
            self.unsupported(line, "G52 on top of G92", block);
        }
    }

    /// Puts every length that is kept into a new unit.
    pub fn convert_coordinates(&mut self, factor: f64) {
        let fixed =
            [parameters::home(HomePoint::G28), parameters::home(HomePoint::G30), parameters::SHIFT];
        for first in parameters::WORK_SYSTEMS.map(parameters::work_offset).chain(fixed) {
            self.parameters.set_point(first, factor * self.parameters.point(first));
        }
        let Coordinates { local, suspended, mirror, scaling, rotation, .. } = &mut self.coordinates;
        let maps = [mirror, scaling, rotation].map(|map| &mut map.translation);
        for point in maps.into_iter().chain([local, &mut self.position]).chain(suspended) {
            *point *= factor;
        }
        self.convert_frames(factor);
        self.reframe();
    }

    pub fn shift(&mut self, line: usize, kind: Shift, block: &Block) {
        let (current, mut words) = (self.parameters.point(parameters::SHIFT), [None; 3]);
        if !self.is_fanuc && self.coordinates.local != DVec3::ZERO {
            match kind {
                Shift::Clear => self.coordinates.local = DVec3::ZERO,
                _ => self.unsupported(line, "G92 on top of G52", block),
            }
        }
        let shift = match kind {
            Shift::Set => {
                let (here, values) = (self.here(), block.triple(b'X'));
                words = self.words_at_datum(line, values, block);
                self.assumed &= !named(values);
                self.floating &= !named(values);
                let change = here - replaced(here, values);
                current + self.coordinates.distortion().transform_vector3(change)
            }
            Shift::Restore => self.coordinates.suspended.unwrap_or(current),
            Shift::Clear | Shift::Suspend => DVec3::ZERO,
        };
        if kind != Shift::Set {
            self.floating = BVec3::TRUE;
        }
        if kind == Shift::Clear && self.is_fanuc {
            // A Fanuc's G92.1 names the axes to clear, and does not move them.
            block.discard(b"XYZ");
        }
        self.coordinates.suspended = (kind == Shift::Suspend).then_some(current);
        self.parameters.set_point(parameters::SHIFT, shift);
        if kind != Shift::Set || named(words).any() {
            self.builder.control(line, ControlWord::Shift(kind, words));
        }
    }

    /// G10 L2. Under G91 a Fanuc adds to the offset, and LinuxCNC does not.
    pub fn set_work_offset(&mut self, line: usize, block: &Block) -> Outcome {
        if self.is_fanuc && block.peek(b'P') == Some(0.0) {
            self.unsupported(line, "G10 L2 P0, which on a Fanuc moves every work offset,", block);
        }
        let system = self.chosen_system(block)?;
        let (first, values) = (parameters::work_offset(system), block.triple(b'X'));
        let old = self.parameters.point(first);
        let (how, new) = match self.is_fanuc && self.incremental {
            true => (OffsetEntry::Added, old + replaced(DVec3::ZERO, values)),
            false => (OffsetEntry::Absolute, replaced(old, values)),
        };
        self.parameters.set_point(first, new);
        if let Some(degrees) = block.get(b'R') {
            self.parameters.set_of_machine(parameters::work_rotation(system), degrees);
        }
        self.keep_work_offset(line, system, how, values, block);
        Ok(())
    }

    /// G10 L20: the offset in which the position has the coordinates given.
    pub fn set_work_offset_here(&mut self, line: usize, block: &Block) -> Outcome {
        let (system, values) = (self.chosen_system(block)?, block.triple(b'X'));
        let (first, frame) = (parameters::work_offset(system), self.frame_in(system));
        let here = frame.to_program.transform_point3(self.position);
        let change = frame.to_machine.transform_vector3(here - replaced(here, values));
        self.parameters.set_point(first, self.parameters.point(first) + change);
        let words = self.words_at_datum(line, values, block);
        self.keep_work_offset(line, system, OffsetEntry::FromPosition, words, block);
        Ok(())
    }

    fn keep_work_offset(
        &mut self,
        line: usize,
        system: u32,
        how: OffsetEntry,
        values: AxisWords,
        block: &Block,
    ) {
        let degrees = block.peek(b'R').filter(|_| how != OffsetEntry::FromPosition);
        let (is_current, is_shown) =
            (block.peek(b'P') == Some(0.0), system == self.parameters.work_system());
        // Until the program chooses a work offset, any may be the one in force.
        if how == OffsetEntry::FromPosition && (is_current || (is_shown && self.offsets.is_chosen))
        {
            self.floating &= !named(values);
        } else if is_shown || !self.offsets.is_chosen {
            let turns = degrees.is_some() || self.parameters.work_rotation(system) != 0.0;
            self.floating |= named(values) | BVec3::new(turns, turns, false);
        }
        self.offsets.given |= 1 << system;
        let system = if is_current { 0 } else { system };
        self.builder.control(line, ControlWord::SetWorkOffset { system, how, values, degrees });
    }

    fn chosen_system(&self, block: &Block) -> Outcome<u32> {
        match block.get(b'P').map(|number| number as i64) {
            Some(0) => Ok(self.parameters.work_system()),
            Some(system @ 1..=9) => Ok(system as u32),
            _ => Err(fault(
                text_codes::SYNTAX,
                "G10 needs the number of a work offset",
                "give P1 for G54, up to P9; or P0 for the current one",
            )),
        }
    }

    /// G68. Mach3 gives the centre as A and B.
    pub fn rotate(&mut self, line: usize, block: &Block) {
        let [x, y] = [*b"XA", *b"YB"].map(|[usual, mach]| block.get(usual).or(block.get(mach)));
        let in_plan = self.plane[2] == 2 && !block.has_any(b"IJK");
        let Some(mut degrees) = block.get(b'R').filter(|_| in_plan) else {
            self.unsupported(line, "G68 without an angle in the XY plane", block);
            return block.discard_all();
        };
        if self.incremental && self.coordinates.degrees != 0.0 {
            degrees += self.coordinates.degrees;
            let message = "this angle is added to the last, as not every control is set to do";
            self.builder.report(line, codes::POSITION_ASSUMED.warning(message));
        }
        self.coordinates.end_rotation();
        self.reframe();
        self.needs_position(line, BVec3::new(x.is_none(), y.is_none(), false));
        let centre = replaced(self.here(), [x, y, block.get(b'Z')]);
        self.coordinates.rotation = about(centre, DAffine3::from_rotation_z(degrees.to_radians()));
        self.coordinates.degrees = degrees;
    }

    /// G51, with one factor as P or one for each axis as I, J and K.
    pub fn scale(&mut self, line: usize, block: &Block) {
        let centre = block.triple(b'X');
        let given = block.get(b'P').map_or(block.triple(b'I'), |factor| [Some(factor); 3]);
        let in_thousandths = given.iter().flatten().any(|factor| factor.abs() >= LARGEST_FACTOR);
        let divisor = if in_thousandths { 1000.0 } else { 1.0 };
        let factors = replaced(DVec3::ONE, given.map(|factor| Some(factor? / divisor)));
        let is_sane = |factor: f64| (1.0 / LARGEST_FACTOR..=LARGEST_FACTOR).contains(&factor);
        let refusal = if given == [None; 3] {
            // The factor is a setting of the control, or else the axis words are factors, as in Mach3.
            "G51 without P, I, J or K"
        } else if self.coordinates.is_rotated() {
            "G51 after G68"
        } else if factors.x.abs() != factors.y.abs() {
            "G51 with different factors for X and Y"
        } else if !is_sane(factors.x.abs()) || !is_sane(factors.z) {
            "G51 with such a factor"
        } else {
            if in_thousandths {
                let factor = Decimal(factors.x.abs(), 5);
                let note =
                    format!("the factor is taken to be in thousandths, and so to be {factor}");
                self.builder.report(line, text_codes::UNIT_ASSUMED.warning(note));
            }
            self.coordinates.end_scaling();
            self.reframe();
            self.needs_position(line, !named(centre) & factors.cmpne(DVec3::ONE));
            let centre = replaced(self.here(), centre);
            self.coordinates.scaling = about(centre, DAffine3::from_scale(factors));
            return;
        };
        self.unsupported(line, refusal, block);
    }

    /// G51.1 and G50.1. The latter ends the mirrors on the axes that it names, or all.
    pub fn mirror(&mut self, line: usize, is_on: bool, block: &Block) {
        let [x, y, z] = block.triple(b'X');
        if is_on && (z.is_some() || self.coordinates.is_rotated()) {
            let what = if z.is_some() { "a mirror in Z" } else { "G51.1 after G68" };
            return self.unsupported(line, what, block);
        }
        let mirror = &mut self.coordinates.mirror;
        for (axis, value) in [x, y].into_iter().enumerate() {
            let (sign, offset) = match value {
                Some(value) if is_on => (-1.0, 2.0 * value),
                None if is_on || [x, y, z] != [None; 3] => continue,
                _ => (1.0, 0.0),
            };
            (mirror.matrix3.col_mut(axis)[axis], mirror.translation[axis]) = (sign, offset);
        }
    }
}

fn about(centre: DVec3, map: DAffine3) -> DAffine3 {
    DAffine3::from_translation(centre) * map * DAffine3::from_translation(-centre)
}
