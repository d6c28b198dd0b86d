//! Tilted working planes: Fanuc's G68.2, G68.4 and G53.1, and Haas's G254.

use glam::{BVec3, DAffine3, DMat3, DVec3};

use super::block::Block;
use super::controller::Controller;
use super::meanings::GCode;
use crate::toolpath::codes;
use crate::toolpath::control::replaced;
use crate::toolpath::findings::{Outcome, fault};

/// The plane in force, and the blocks so far of one that takes several.
#[derive(Default)]
pub struct TiltedPlanes {
    /// From the plane to the work offset.
    map: Option<DAffine3>,
    /// The origin and the points of G68.2 P2, or the origin and the X axis of P3.
    given: [DVec3; 3],
    /// P2's turn about Z.
    degrees: f64,
}

impl TiltedPlanes {
    /// From a position that was worked out as if there were no plane, to the part.
    pub fn to_part(&self, datum: DAffine3) -> Option<DAffine3> {
        self.map.map(|map| datum * map * datum.inverse())
    }

    pub fn is_on(&self) -> bool {
        self.map.is_some()
    }

    pub fn end(&mut self) {
        self.map = None;
    }

    pub fn convert(&mut self, factor: f64) {
        self.map.iter_mut().for_each(|map| map.translation *= factor);
    }
}

fn about(axis: usize, degrees: f64) -> DMat3 {
    DMat3::from_axis_angle(DVec3::AXES[axis], degrees.to_radians())
}

/// The frame with a Z axis, whose X axis is as near as may be to another direction.
fn frame(x: DVec3, z: DVec3) -> Outcome<DMat3> {
    let axes =
        z.try_normalize().and_then(|z| Some((x.reject_from_normalized(z).try_normalize()?, z)));
    let (x, z) = axes.ok_or_else(|| {
        fault(codes::BAD_MOTION, "these values give no plane", "its directions must differ")
    })?;
    Ok(DMat3::from_cols(x, z.cross(x), z))
}

impl Controller {
    /// G68.2, and G68.4, which goes on from the plane in force.
    pub fn tilt(&mut self, line: usize, code: GCode, block: &Block) -> Outcome {
        let [point, values] = [b'X', b'I'].map(|first| replaced(DVec3::ZERO, block.triple(first)));
        let (form, part) = (block.get(b'P').unwrap_or(0.0), block.get(b'Q').map(|q| q as usize));
        let planes = &mut self.rotary.planes;
        let (origin, turn) = match (form as i64, part) {
            (0, _) => (point, about(2, values.x) * about(0, values.y) * about(2, values.z)),
            // Roll, pitch and yaw about fixed axes, in the order of Q's digits.
            (1, None | Some(123 | 132 | 213 | 231 | 312 | 321)) => {
                let order = [1, 10, 100].map(|place| part.unwrap_or(123) / place % 10 - 1);
                (point, order.into_iter().map(|axis| about(axis, values[axis])).product())
            }
            (2, Some(part @ 0..=2)) => {
                planes.given[part] = point;
                if part == 0 {
                    planes.degrees = block.get(b'R').unwrap_or(0.0);
                }
                return Ok(());
            }
            (2, Some(3)) => {
                let [shift, first, second] = std::mem::take(&mut planes.given);
                let turn = frame(second - first, (second - first).cross(point - first))?;
                (first + turn * shift, turn * about(2, std::mem::take(&mut planes.degrees)))
            }
            (3, Some(1)) => {
                planes.given = [point, values, DVec3::ZERO];
                return Ok(());
            }
            (3, Some(2)) => {
                let [origin, x, _] = std::mem::take(&mut planes.given);
                (origin, frame(x, values)?)
            }
            _ => {
                self.unsupported(line, format_args!("{code} with these P and Q words"), block);
                return Ok(());
            }
        };
        let base = planes.map.filter(|_| code == GCode(684)).unwrap_or_default();
        planes.map = Some(base * DAffine3::from_mat3_translation(turn, origin));
        Ok(())
    }

    /// G254: the work offset turns with the table, as that stands now.
    pub fn follow_table(&mut self) {
        let turn = self.kinematics().to_part(self.rotary.angles).matrix3;
        self.rotary.planes.map = Some(DAffine3::from_mat3(turn));
    }

    /// G53.1 turns the tool perpendicular to the plane. G53.6 keeps the tool end where it is meanwhile.
    pub fn face_plane(&mut self, line: usize, code: GCode, block: &Block) -> Outcome {
        block.discard(b"HP");
        let Some(map) = self.rotary.planes.to_part(self.frame.datum) else {
            let message = format!("{code} has no tilted plane to turn to");
            return Err(fault(codes::BAD_MOTION, message, "put G68.2 before it"));
        };
        if self.tables.machine.is_none() {
            // The program is read again on a machine that can.
            self.builder.note_turned(line, BVec3::FALSE);
            return Ok(());
        }
        self.prepare(line, code != GCode(536));
        self.point_tool(map.matrix3.z_axis)?;
        self.index(line);
        Ok(())
    }
}
