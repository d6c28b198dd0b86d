//! Statements that set a mode of the machine, or transform its output.

use glam::{DAffine3, DVec3};

use super::AptInterpreter;
use crate::apt::arelem::{Axis, DRIVE, GuidedCutter, Lean, PART};
use crate::apt::error::{AptError, AptResult, require};
use crate::apt::geometry::Value::{Matrix, Number, Omitted, Word as Is};
use crate::apt::geometry::{self, Floor, Value, direction, numbers, spelled_out, whole};
use crate::apt::language::{Class, Expression, Word};
use crate::apt::order::{CutterSide, Instruction, Setting};
use crate::text::limits::APT_FINEST_TOLERANCE;
use crate::toolpath::Cutter;

impl AptInterpreter<'_> {
    pub(super) fn mode(&mut self, word: Word, arguments: &[Expression]) -> AptResult<()> {
        let action = match (word, arguments) {
            (Word::Multax, _) => {
                Some(Instruction::Set(Setting::MultiAxis(self.switch(word, arguments)?)))
            }
            (Word::Tracut, _) => {
                Some(Instruction::Transform(self.matrix_or_none(word, arguments)?.map(Box::new)))
            }
            (Word::Psis, [surface]) => {
                let value = self.value(surface)?;
                Some(Instruction::Set(Setting::Part(self.named_surface(surface, &value)?)))
            }
            _ => {
                let values = self.list(arguments)?;
                if word == Word::Toler {
                    self.order(Instruction::Set(Setting::Inside([0.0; 4])))?;
                }
                self.action(word, &values)?
            }
        };
        self.order(action.ok_or_else(|| usage(word))?)
    }

    fn action(&self, word: Word, values: &[Value]) -> AptResult<Option<Instruction>> {
        Ok(Some(match (word, values) {
            (Word::Index, [Number(range)]) => Instruction::OpenRange(*range as i64),
            (Word::Index, [Number(range), Is(Word::Nomore)]) => {
                Instruction::CloseRange(*range as i64)
            }
            (Word::Copy, [Number(range), step @ .., Number(copies)]) => {
                require(*copies >= 0.0, "the number of copies cannot be negative")?;
                let map = match step {
                    [Is(Word::Same)] => Matrix(DAffine3::IDENTITY.into()),
                    [Is(Word::Modify), map] => map.clone(),
                    _ => {
                        geometry::define(Word::Matrix, step.to_vec(), Floor::default(), self.meter)
                            .unwrap_or(Omitted)
                    }
                };
                let Matrix(map) = map else { return Ok(None) };
                require(
                    map.inverse().is_finite(),
                    "this matrix flattens everything, and has no inverse",
                )?;
                Instruction::Copy {
                    range: *range as i64,
                    map: Box::new(*map),
                    copies: whole(*copies),
                }
            }
            _ => return Ok(setting(word, values, self.floor)?.map(Instruction::Set)),
        }))
    }

    pub(super) fn switch(&mut self, word: Word, arguments: &[Expression]) -> AptResult<bool> {
        match self.list(arguments)?[..] {
            [] | [Is(Word::On)] => Ok(true),
            [Is(Word::Off)] => Ok(false),
            _ => Err(AptError::new(format!("{} takes ON or OFF", word.spelling()))),
        }
    }

    pub(super) fn matrix_or_none(
        &mut self,
        word: Word,
        arguments: &[Expression],
    ) -> AptResult<Option<DAffine3>> {
        match &self.list(arguments)?[..] {
            [Is(Word::Nomore)] => Ok(None),
            [Matrix(map)] if map.inverse().is_finite() => Ok(Some(**map)),
            [Matrix(_)] => {
                Err(AptError::new("this matrix flattens everything, and has no inverse"))
            }
            _ => Err(AptError::new(format!("{} takes a matrix or NOMORE", word.spelling()))),
        }
    }
}

fn setting(word: Word, values: &[Value], floor: Floor) -> AptResult<Option<Setting>> {
    let flat = numbers(&spelled_out(values));
    Ok(Some(match (word, values, flat.as_deref()) {
        (Word::Tllft, [], _) => Setting::Side(CutterSide::Left),
        (Word::Tlrgt, [], _) => Setting::Side(CutterSide::Right),
        (Word::Tlon | Word::Tlndon, [], _) => Setting::Side(CutterSide::On),
        (Word::Tlonps | Word::Tlofps, [], _) => Setting::OnPart(word == Word::Tlonps),
        (Word::Cut | Word::Dntcut, [], _) => Setting::Cutting(word == Word::Cut),
        (Word::Ndtest | Word::TwoDCalc | Word::ThreeDCalc, ..) => {
            Setting::Arcs(word != Word::ThreeDCalc)
        }
        (Word::Nops, [], _) => Setting::NoPart,
        (Word::Autops, [], _) => Setting::LevelPart,
        (Word::Cutter, [Is(Word::Option), Number(which), disc @ ..], _) => {
            let disc = match disc {
                [Is(Word::Off)] => None,
                [Number(radius), Number(height)] if *radius >= 0.0 => {
                    Some(Box::new(GuidedCutter::disc(*radius, *height)))
                }
                _ => return Ok(None),
            };
            Setting::Disc(surface_index(*which)?, disc)
        }
        (Word::Cutter, _, Some(numbers)) => Setting::Cutter(
            Box::new(Cutter::from_values(numbers).map_err(AptError::new)?),
            numbers.len() == 7,
        ),
        (Word::Intol | Word::Outtol | Word::Toler | Word::Thick, _, Some(given))
            if (1..=4).contains(&given.len()) =>
        {
            let all = std::array::from_fn(|index| given[index.min(given.len() - 1)]);
            require(all.iter().all(|value: &f64| value.abs() <= 1e6), "this value is too large")?;
            if word != Word::Thick
                && all.iter().any(|&value| value != 0.0 && value < APT_FINEST_TOLERANCE)
            {
                return Err(AptError::new(format!(
                    "a tolerance is either zero, or {APT_FINEST_TOLERANCE:e} or more"
                )));
            }
            match word {
                Word::Intol => Setting::Inside(all),
                Word::Thick => Setting::Thick(all),
                _ => Setting::Outside(all),
            }
        }
        (Word::Maxdp, [Number(length), ..], _) if *length > 0.0 => Setting::LongestCut(*length),
        (Word::Numpts, [Number(count)], _) if *count >= 1.0 => Setting::MostCuts(*count as usize),
        (Word::Indirp, _, Some(&[x, y, z])) => Setting::DirectionTo(DVec3::new(x, y, z)),
        (Word::Indirp, _, Some(&[x, y])) => Setting::DirectionTo(floor.point([x, y].into())),
        (Word::Indirv, ..) => return Ok(vectors(values)?.map(Setting::Directions)),
        (Word::Srfvct, ..) => return Ok(vectors(values)?.map(Setting::Crossings)),
        (Word::Tlaxis, _, Some(&[i, j, k])) => Setting::AxisAlong(direction(DVec3::new(i, j, k))?),
        (Word::Tlaxis, ..) => return Ok(axis_rule(values)?.map(Setting::Axis)),
        _ => return Ok(None),
    }))
}

fn surface_index(number: f64) -> AptResult<usize> {
    require(
        number == 1.0 || number == 2.0,
        "write 1 for the part surface, or 2 for the drive surface",
    )?;
    Ok(if number == 1.0 { PART } else { DRIVE })
}

/// Up to three directions, any of which may be left out.
fn vectors(values: &[Value]) -> AptResult<Option<Box<[Option<DVec3>; 3]>>> {
    let (values, mut found) = (spelled_out(values), [None; 3]);
    let mut rest = &values[..];
    for slot in &mut found {
        (*slot, rest) = match rest {
            [Number(i), Number(j), Number(k), rest @ ..] => {
                (Some(direction(DVec3::new(*i, *j, *k))?), rest)
            }
            [Omitted, rest @ ..] => (None, rest),
            _ => break,
        };
    }
    Ok((rest.is_empty() && found.iter().any(Option::is_some)).then(|| Box::new(found)))
}

fn axis_rule(values: &[Value]) -> AptResult<Option<Axis>> {
    Ok(Some(match &spelled_out(values)[..] {
        [Number(1.0)] => Axis::Fixed,
        [Is(Word::Normps)] => Axis::Normal(PART),
        [Is(Word::Normds)] => Axis::Normal(DRIVE),
        [Is(Word::Parlel), Number(which)] => Axis::Ruling(surface_index(*which)?),
        [Is(Word::Atangl), Number(which), Number(angle), lean @ ..] => {
            let lean = match lean {
                [] => Lean::Forward(0.0),
                [Is(Word::Cutang), Number(lead)] => Lean::Forward(lead.to_radians()),
                [Number(i), Number(j), Number(k)] => {
                    Lean::PerpendicularTo(direction(DVec3::new(*i, *j, *k))?)
                }
                _ => return Ok(None),
            };
            Axis::Tilted(surface_index(*which)?, angle.to_radians(), lean)
        }
        _ => return Ok(None),
    }))
}

fn usage(word: Word) -> AptError {
    let forms = match word {
        Word::Cutter => {
            "diameter[,corner radius], or seven values, or OPTION,1|2,radius,height, or OPTION,1|2,OFF"
        }
        Word::Intol | Word::Outtol | Word::Toler | Word::Thick => {
            "one to four numbers: part, drive, check, second check"
        }
        Word::Maxdp | Word::Numpts => "one positive number",
        Word::Indirp => "a point",
        Word::Indirv | Word::Srfvct => "one to three vectors",
        Word::Psis => "one surface",
        Word::Tlaxis => "a vector, 1, NORMPS, NORMDS, PARLEL,1|2 or ATANGL,1|2,angle",
        Word::Index => "a number, and NOMORE to end the range",
        Word::Copy => {
            "a range's number, then SAME, TRANSL,x,y,z, XYROT,angle or MODIFY,matrix, then a count"
        }
        Word::Obtain => "a type, a name and the names to set",
        _ if word.class() == Class::Switch => "no arguments",
        _ => return AptError::new(format!("{} cannot stand here", word.spelling())),
    };
    AptError::new(format!("{} takes {forms}", word.spelling()))
}
