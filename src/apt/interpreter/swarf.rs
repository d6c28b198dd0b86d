//! The values of VTLAXS and WCORN.

use super::AptInterpreter;
use crate::apt::codes::SWARF_CUT;
use crate::apt::error::{AptError, AptResult, require};
use crate::apt::geometry::Value::{Number, Word as Is};
use crate::apt::geometry::{Value, whole};
use crate::apt::language::Word::{Left, Off, On, Right, Vtlaxs, Wcorn, Zsmall};
use crate::apt::language::{Expression, Word};
use crate::apt::order::{Instruction, SwarfCorner, SwarfCutter};

/// Beyond this many degrees the cutter lies nearly on the floor, and APT/360 refuses it too.
const STEEPEST_TILT: f64 = 80.0;

impl AptInterpreter<'_> {
    pub(super) fn swarf(&mut self, word: Word, arguments: &[Expression]) -> AptResult<()> {
        let values = self.list(arguments)?;
        self.order(instruction(word, &values).map_err(|error| error.or_code(SWARF_CUT))?)
    }
}

fn instruction(word: Word, values: &[Value]) -> AptResult<Instruction> {
    let usage = || {
        AptError::new(if word == Vtlaxs {
            "VTLAXS takes ON,LEFT|RIGHT,tilt,diameter,corner radius,LEFT|RIGHT[,ZSMALL] or OFF,LEFT|RIGHT,tilt"
        } else {
            "WCORN takes LEFT|RIGHT,tilt before,LEFT|RIGHT,tilt after,height of the walls[,steps]"
        })
    };
    let tilt = |side: &Value, degrees: &Value| {
        let (Is(side @ (Left | Right)), Number(degrees)) = (side, degrees) else {
            return Err(usage());
        };
        require(degrees.abs() < STEEPEST_TILT, "a tilt must be under 80 degrees")?;
        Ok(if *side == Left { *degrees } else { -degrees }.to_radians())
    };
    Ok(match (word, values) {
        (Vtlaxs, [Is(Off), side, degrees]) => Instruction::SwarfOff(tilt(side, degrees)?),
        (
            Vtlaxs,
            [
                Is(On),
                side,
                degrees,
                Number(diameter),
                Number(corner),
                Is(cutter @ (Left | Right)),
                rest @ ..,
            ],
        ) if matches!(rest, [] | [Is(Zsmall)]) => {
            let (radius, reaches_foot) = (0.5 * diameter.abs(), !rest.is_empty());
            require(
                (0.0..=radius).contains(corner),
                "the corner radius must be from 0 to half the diameter",
            )?;
            require(!reaches_foot || *corner == 0.0, "ZSMALL needs a corner radius of 0")?;
            let wall_side = if *cutter == Right { 1.0 } else { -1.0 };
            let cutter = SwarfCutter { radius, corner_radius: *corner, wall_side, reaches_foot };
            Instruction::SwarfOn(Box::new(cutter), tilt(side, degrees)?)
        }
        (Wcorn, [first, before, second, after, Number(height), rest @ ..]) if *height >= 0.0 => {
            let steps = match rest {
                [] => 6,
                [Number(steps)] if steps.abs() <= 1000.0 => whole(steps.abs()).max(3),
                _ => return Err(usage()),
            };
            let tilts = [tilt(first, before)?, tilt(second, after)?];
            Instruction::SwarfCorner(Box::new(SwarfCorner { tilts, height: *height, steps }))
        }
        _ => return Err(usage()),
    })
}
