//! Which block runs next: labels, subprograms, repeats and jumps.

use std::collections::BTreeMap;

use glam::BVec3;
use rustc_hash::FxHashMap;

use super::Tnc;
use super::blocks::{BlockCursor, KlartextBlock, blocks};
use super::values::parameter;
use crate::math::Unit;
use crate::math::tolerance::KLARTEXT_EQUAL;
use crate::progress::{Cancelled, Progress};
use crate::text::codes as text_codes;
use crate::text::limits::{GCODE_NESTING, GCODE_REPEATED_BYTES};
use crate::toolpath::builder::{Builder, Reading};
use crate::toolpath::codes;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::path::Provenance;
use crate::toolpath::words::PostCommand;

/// Where to go when the program is over.
const END: usize = usize::MAX;

/// What running a block costs beyond its length, in bytes of [`GCODE_REPEATED_BYTES`].
const BLOCK_COST: usize = 24;

/// Blocks run between reports of progress.
const BATCH: usize = 4096;

struct KlartextFlow {
    tnc: Tnc,
    /// The index of the block that bears each name or number.
    labels: FxHashMap<String, usize>,
    /// The blocks that have called the subprograms that are running.
    calls: Vec<usize>,
    /// The repeats left of each CALL LBL, by its block and the depth of calls.
    repeats: FxHashMap<(usize, usize), u32>,
}

/// Runs a program, as far as it makes sense. `radii` are the set-up's, by tool number and in millimetres.
pub fn read(
    text: &str,
    radii: impl Fn(Unit) -> BTreeMap<u32, f64>,
    progress: &Progress,
) -> Result<Reading, Cancelled> {
    let blocks = blocks(text);
    let mut labels = FxHashMap::default();
    for (index, block) in blocks.iter().enumerate().rev() {
        let mut cursor = BlockCursor(&block.code);
        labels.extend(
            cursor.take("LBL").then(|| label(&mut cursor)).flatten().map(|name| (name, index)),
        );
    }
    let first = blocks.iter().position(|block| BlockCursor(&block.code).take("BEGIN PGM"));
    let mut tnc = Tnc {
        builder: Builder::expecting(blocks.len(), Provenance::Klartext),
        assumed: BVec3::TRUE,
        floating: BVec3::TRUE,
        ..Tnc::default()
    };
    tnc.begin(first.map(|first| &blocks[first]));
    tnc.radii = radii(tnc.unit());
    tnc.radii.values_mut().for_each(|radius| *radius /= tnc.unit.map_or(1.0, Unit::millimetres));
    if let Some(last) =
        blocks.last().filter(|_| !blocks.iter().any(|it| BlockCursor(&it.code).take("END PGM")))
    {
        let warning =
            text_codes::DAMAGED.warning("the program has no END PGM, so it may be cut short");
        tnc.builder.misread(last.line, warning);
    }

    let mut flow = KlartextFlow { tnc, labels, calls: Vec::new(), repeats: FxHashMap::default() };
    progress.begin("Reading Klartext", blocks.len());
    let mut budget = text.len() + BLOCK_COST * blocks.len() + GCODE_REPEATED_BYTES;
    let (mut index, mut done) = (first.map_or(0, |first| first + 1), 0usize);
    while let Some(block) = blocks.get(index).filter(|_| !flow.tnc.builder.is_full()) {
        let Some(left) = budget.checked_sub(block.code.len() + block.comment.len() + BLOCK_COST)
        else {
            let error = fault(
                text_codes::LIMIT,
                "the program has looped millions of times",
                "check that the loop here can end",
            );
            flow.tnc.builder.report(block.line, *error);
            break;
        };
        (budget, done, flow.tnc.line) = (left, done + 1, block.line);
        if done.is_multiple_of(BATCH) {
            progress.advance(BATCH)?;
        }
        index = flow.run(index, block).unwrap_or_else(|error| {
            flow.tnc.builder.report(block.line, *error);
            index + 1
        });
    }
    let mut tnc = flow.tnc;
    tnc.end_contour();
    tnc.builder.offset(&tnc.stretches);
    Ok(tnc.builder.finish())
}

fn label(cursor: &mut BlockCursor) -> Option<String> {
    cursor.quoted().map(|name| format!("\"{name}\"")).or_else(|| Some(cursor.digits()?.to_string()))
}

impl Tnc {
    fn begin(&mut self, block: Option<&KlartextBlock>) {
        let mut words =
            block.map_or("", |block| &block.code).split_whitespace().skip(2).collect::<Vec<_>>();
        let line = block.map_or(0, |block| block.line);
        self.unit = words.pop_if(|word| ["MM", "INCH"].contains(word)).map(|word| match word {
            "MM" => Unit::Millimetre,
            _ => Unit::Inch,
        });
        if self.unit.is_none() {
            let warning =
                text_codes::UNIT_ASSUMED.warning("no unit is given, so millimetres are assumed");
            self.builder
                .report(line, warning.with_help("start with BEGIN PGM, a name, and MM or INCH"));
        }
        self.builder.text(line, "PARTNO", &words.join(" "));
        self.builder.command(line, PostCommand::Units(self.unit()));
        self.builder.set_origin(self.position);
    }
}

impl KlartextFlow {
    /// Carries out a block, and says which comes next.
    fn run(&mut self, index: usize, block: &KlartextBlock) -> Outcome<usize> {
        let (tnc, line, cursor) = (&mut self.tnc, block.line, &mut BlockCursor(&block.code));
        if !block.comment.is_empty() && block.code.len() <= 1 {
            match cursor.take("*") {
                true => tnc.builder.operation(line, block.comment),
                false => tnc.builder.text(line, "PPRINT", block.comment),
            }
            tnc.tools.read_comment(line, block.comment, &mut tnc.builder);
        }
        if block.is_optional {
            let message = "blocks marked with / are posted without the mark, and so always run";
            tnc.builder.omit(line, codes::WORD_IGNORED.warning(message));
        }
        if cursor.is_done() || cursor.take("*") {
            Ok(index + 1)
        } else if cursor.take("END PGM") {
            Ok(END)
        } else if cursor.take("LBL") {
            let returns = label(cursor).as_deref() == Some("0");
            Ok(returns.then(|| self.calls.pop()).flatten().unwrap_or(index) + 1)
        } else if cursor.take("CALL LBL") {
            self.call(index, cursor)
        } else if cursor.take("FN") {
            self.numbered_function(index, cursor)
        } else {
            Ok(if tnc.execute(cursor)? { END } else { index + 1 })
        }
    }

    fn target(&mut self, cursor: &mut BlockCursor) -> Outcome<usize> {
        let computed = parameter(cursor).map(|name| self.tnc.q_value(name).to_string());
        let Some(name) = computed.or_else(|| label(cursor)) else {
            return cursor.unexpected("a label");
        };
        let missing = || {
            fault(
                codes::PROGRAM_FLOW,
                format!("there is no LBL {name} to go to"),
                "check the label",
            )
        };
        self.labels.get(&name).copied().filter(|_| name != "0").ok_or_else(missing)
    }

    fn call(&mut self, index: usize, cursor: &mut BlockCursor) -> Outcome<usize> {
        let target = self.target(cursor)?;
        if let Some(count) = cursor.take("REP").then(|| self.tnc.value(cursor)).flatten() {
            let key = (index, self.calls.len());
            let left = self.repeats.remove(&key).unwrap_or(count as u32);
            self.repeats.extend(left.checked_sub(1).map(|left| (key, left)));
            return Ok(if left > 0 { target } else { index + 1 });
        } else if self.calls.len() == GCODE_NESTING {
            let message = format!("calls nest more than {GCODE_NESTING} deep");
            let error = fault(text_codes::LIMIT, message, "a subprogram may be calling itself");
            self.tnc.builder.report(self.tnc.line, *error);
            return Ok(END);
        }
        self.calls.push(index);
        Ok(target)
    }

    fn numbered_function(&mut self, index: usize, cursor: &mut BlockCursor) -> Outcome<usize> {
        let (line, tnc) = (self.tnc.line, &mut self.tnc);
        match cursor.digits().filter(|_| cursor.take(":")) {
            Some(0..=8 | 13) => tnc.assignments(cursor)?,
            Some(9..=12) if cursor.take("IF") => {
                if self.condition(cursor)? {
                    return if cursor.take("GOTO LBL") {
                        self.target(cursor)
                    } else {
                        cursor.unexpected("GOTO LBL")
                    };
                }
            }
            Some(14) => {
                let warning =
                    codes::PROGRAM_FLOW.warning("the program stops here with an error of its own");
                tnc.builder
                    .misread(line, warning.with_help("check the values that lead to this block"));
                return Ok(END);
            }
            // Printing, and waiting for the machine.
            Some(15 | 16 | 20 | 38) => {}
            Some(number) => {
                // What FN 18 reads is no longer what the program set.
                cursor
                    .take("SYSREAD")
                    .then(|| parameter(cursor))
                    .flatten()
                    .map(|name| tnc.parameters.remove(&name));
                let message = format!(
                    "FN {number} deals with the control's own data, and is not carried out"
                );
                tnc.builder.misread(line, codes::VALUE_IN_CONTROL.warning(message));
            }
            None => return cursor.unexpected("a function's number and `:`"),
        }
        Ok(index + 1)
    }

    fn condition(&mut self, cursor: &mut BlockCursor) -> Outcome<bool> {
        let mut ahead = *cursor;
        ahead.take("+");
        if let Some(name) = parameter(&mut ahead).filter(|_| ahead.take("IS")) {
            let wants_none = ahead.take_any(&["UNDEFINED", "DEFINED"]) == Some("UNDEFINED");
            *cursor = ahead;
            return Ok(self.tnc.parameters.contains_key(&name) != wants_none);
        }
        let first = self.tnc.formula(cursor)?;
        let Some(test) = cursor.take_any(&["EQU", "NE", "GT", "LT"]) else {
            return cursor.unexpected("EQU, NE, GT or LT");
        };
        let excess = first - self.tnc.formula(cursor)?;
        Ok(match test {
            "EQU" => excess.abs() <= KLARTEXT_EQUAL,
            "NE" => excess.abs() > KLARTEXT_EQUAL,
            "GT" => excess > KLARTEXT_EQUAL,
            _ => excess < -KLARTEXT_EQUAL,
        })
    }
}
