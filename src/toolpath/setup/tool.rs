//! A tool as a table lists it, and as it stands in the spindle.

use serde::{Deserialize, Serialize};

use crate::math::Unit;
use crate::math::tolerance::CUTTER_FIT;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::toolpath::cutter::Cutter;
use crate::toolpath::turning::InsertSpec;

/// A cutter with its shank and holder, in a path's unit. Heights are from the tool end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ToolEntry {
    pub cutter: Cutter,
    /// Nothing describes the cutter, so a stand-in takes its place.
    pub is_stand_in: bool,
    /// How far up it cuts. The shank starts there.
    pub flute_length: Option<f64>,
    pub shank_diameter: Option<f64>,
    /// How far up the holder starts.
    pub stickout: Option<f64>,
    pub holder_diameter: Option<f64>,
    pub holder_length: Option<f64>,
}

/// What a tool table says of one tool. Whatever it leaves out is taken from the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ToolRow {
    /// `None` for the path's own.
    pub unit: Option<Unit>,
    pub diameter: Option<f64>,
    pub corner_radius: Option<f64>,
    /// The whole angle of a point, in degrees: 118 for a drill.
    pub angle: Option<f64>,
    /// Degrees by which the side leans outwards.
    pub taper: Option<f64>,
    pub flute_length: Option<f64>,
    pub shank_diameter: Option<f64>,
    pub stickout: Option<f64>,
    pub holder_diameter: Option<f64>,
    pub holder_length: Option<f64>,
    #[serde(skip_serializing_if = "InsertSpec::is_empty")]
    pub insert: InsertSpec,
}

impl ToolRow {
    fn lengths_mut(&mut self) -> [&mut Option<f64>; 7] {
        [
            &mut self.diameter,
            &mut self.corner_radius,
            &mut self.flute_length,
            &mut self.shank_diameter,
            &mut self.stickout,
            &mut self.holder_diameter,
            &mut self.holder_length,
        ]
    }

    /// With its lengths in a path's unit.
    pub fn in_unit(mut self, unit: Unit) -> Self {
        let factor = self.unit.take().map_or(1.0, |own| own.factor_to(unit));
        self.lengths_mut().into_iter().flatten().for_each(|length| *length *= factor);
        self.insert = self.insert.scaled(factor);
        self
    }

    /// With only what it says of the flutes, the shank and the holder.
    pub fn without_shape(self) -> Self {
        Self { diameter: None, corner_radius: None, angle: None, taper: None, ..self }
    }

    /// Why no tool can be like this.
    pub fn check(mut self) -> Result<Self, String> {
        let is_length = |length: &mut f64| (0.0..=TOOLPATH_COORDINATE).contains(length);
        if !self.lengths_mut().into_iter().flatten().all(is_length) {
            return Err("a length of the tool is negative or too large".into());
        }
        if let Some(angle) = self.angle.filter(|angle| !(0.0..=180.0).contains(angle)) {
            return Err(format!("the angle of a point is from 0° to 180°, not {angle}°"));
        }
        if let Some(fault) = self.insert.fault() {
            return Err(fault.into());
        }
        self.cutter(None).map(|_| self)
    }

    /// The cutter that this row makes of the one that the program states. A row that gives the same diameter and no
    /// shape, as LinuxCNC's do, keeps the program's shape.
    pub fn cutter(&self, stated: Option<Cutter>) -> Result<Option<Cutter>, String> {
        let Some(diameter) = self.diameter.or(stated.map(|cutter| cutter.diameter)) else {
            return Ok(None);
        };
        let same = stated.filter(|it| (it.diameter - diameter).abs() <= CUTTER_FIT * diameter);
        let flutes = self.flute_length.filter(|&length| length > 0.0);
        let height = flutes.or(same.map(|cutter| cutter.height));
        let height = height.unwrap_or(Cutter::HEIGHT_IN_DIAMETERS * diameter);
        let shape = [self.corner_radius, self.angle, self.taper];
        if let Some(same) = same.filter(|_| shape == [None; 3]) {
            return Cutter::from_values(&Cutter { height, ..same }.values()).map(Some);
        }
        let kept = same.unwrap_or(Cutter::POINT);
        let rise = |angle: f64| if angle > 0.0 { 90.0 - 0.5 * angle } else { 0.0 };
        let angles =
            [self.angle.map_or(kept.end_angle, rise), self.taper.unwrap_or(kept.side_angle)];
        let radius = self.corner_radius.unwrap_or(kept.corner_radius);
        Cutter::tangent(diameter, radius, angles, height).map(Some)
    }

    /// This row's shank and holder on a cutter. A length of zero is one that the table does not know.
    pub fn entry(&self, cutter: Cutter, is_stand_in: bool) -> ToolEntry {
        let known = |length: Option<f64>| length.filter(|&length| length > 0.0);
        ToolEntry {
            cutter,
            is_stand_in,
            flute_length: known(self.flute_length),
            shank_diameter: known(self.shank_diameter),
            stickout: known(self.stickout),
            holder_diameter: known(self.holder_diameter),
            holder_length: known(self.holder_length),
        }
    }
}
