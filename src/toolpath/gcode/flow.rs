//! Which line runs next: LinuxCNC's O words, and Fanuc's subprograms, jumps and loops.

use std::cell::RefCell;
use std::collections::BTreeSet;

use glam::{BVec3, DVec3};
use rustc_hash::FxHashMap;

use super::block::Block;
use super::controller::Controller;
use super::expression::ValueReader;
use super::labels::{LabelIndex, Labelled, OWord, control_word};
use super::meanings::GCode;
use super::parameters::Parameter;
use super::scanner::BlockScanner;
use super::subprograms::{LineLayout, SubprogramFile, SubprogramFiles};
use super::tables::ControlTables;
use crate::progress::{Cancelled, Progress};
use crate::text::limits::{GCODE_FILES, GCODE_NESTING, GCODE_REPEATED_BYTES};
use crate::text::{Diagnostic, Span, codes as text_codes};
use crate::toolpath::builder::Reading;
use crate::toolpath::codes;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::kinematics::{Mounting, doubt_senses, likeliest_machine, reversed_axes};
use crate::toolpath::post::ControlFamily;
use crate::toolpath::setup::Machine;

/// The letter of a G65 call that sets each parameter, from `#1`.
const MACRO_ARGUMENTS: &[u8; 26] = b"ABCIJKDEF.H.M...QRSTUVWXYZ";

/// Where to go when the program is over.
const END: usize = usize::MAX;

/// What running a line costs beyond its length, in bytes of [`GCODE_REPEATED_BYTES`].
const LINE_COST: usize = 24;

/// Lines run between reports of progress.
const BATCH: usize = 4096;

/// A subroutine or subprogram that is running.
struct Call {
    from: usize,
    start: usize,
    /// Runs still to come after this one.
    repeats: u32,
    has_locals: bool,
}

/// The first line of a subprogram, and how often to run it.
struct Callee {
    start: usize,
    count: u32,
}

pub(super) struct FlowInterpreter<'a> {
    pub index: LabelIndex<'a>,
    pub scanner: BlockScanner<'a>,
    pub controller: Controller,
    calls: Vec<Call>,
    /// The passes left of each repeat loop, by its line and the depth of calls.
    passes: FxHashMap<(usize, usize), f64>,
    /// The line was reached by a false condition, so an ELSEIF or ELSE there is to be tried.
    seeking_branch: bool,
    /// A block has been run, so the next `%` ends the tape.
    started: bool,
    /// The lines beyond these are of other files.
    own_lines: usize,
    missing: RefCell<BTreeSet<String>>,
}

/// Runs a program, as far as it makes sense.
#[cfg(test)]
pub fn read(text: &str, progress: &Progress) -> Result<Reading, Cancelled> {
    read_with(text, &ControlTables::default(), &|_| None, progress)
}

/// Runs a program on a control whose tables are known. One that needs rotary axes and has no machine is run again on
/// the likeliest.
pub fn read_with(
    text: &str,
    tables: &ControlTables,
    find: SubprogramFiles,
    progress: &Progress,
) -> Result<Reading, Cancelled> {
    let mut reading = read_files(text, tables, find, progress)?;
    let Some((turned, line)) = reading.path.turned.filter(|_| tables.machine.is_none()) else {
        reading.diagnostics.extend(doubt_senses(&reading.path));
        return Ok(reading);
    };
    let read_on = |reversed| {
        let (machine, warning) = likeliest_machine(turned, reversed);
        let tables = ControlTables { machine: Some(machine.into()), ..tables.clone() };
        let mut reading = read_files(text, &tables, find, progress)?;
        reading.diagnostics.insert(0, warning.at(Span::line(line as usize)));
        Ok(reading)
    };
    reading = read_on(BVec3::FALSE)?;
    let reversed = reversed_axes(&reading.path);
    if reversed.any() { read_on(reversed) } else { Ok(reading) }
}

/// It is run again whenever it has called for more files.
fn read_files(
    text: &str,
    tables: &ControlTables,
    find: SubprogramFiles,
    progress: &Progress,
) -> Result<Reading, Cancelled> {
    let mut files = Vec::<SubprogramFile>::new();
    loop {
        let (reading, mut wanted) = run(text, &files, progress, |it| it.load_tables(tables))?;
        let known = files.len();
        wanted.retain(|label| files.iter().all(|file| file.label != *label));
        let found = wanted
            .into_iter()
            .filter_map(|label| Some(SubprogramFile { text: find(&label)?, label }));
        files.extend(found.take(GCODE_FILES - known));
        if files.len() == known {
            return Ok(reading);
        }
    }
}

/// Runs a program that was posted for a control whose ways are known.
pub fn read_posted(
    text: &str,
    is_fanuc: bool,
    dwells_in_milliseconds: bool,
    on: Option<&Mounting>,
) -> Reading {
    let machine = Some(on.map_or(Machine::unlimited(), |on| &on.machine).clone().into());
    let to_machine = on.map_or(DVec3::ZERO, |on| on.placement.to_machine / on.placement.millimetre);
    let tables = ControlTables { machine, to_machine, keeps_frames: true, ..Default::default() };
    let reading = run(text, &[], &Progress::default(), |controller| {
        controller.load_tables(&tables);
        controller.is_fanuc = is_fanuc;
        controller.dwells_in_milliseconds = Some(dwells_in_milliseconds);
    });
    // Nobody else holds the progress, so it cannot be cancelled.
    reading.unwrap_or_default().0
}

/// The same for a lathe.
pub fn read_turned(text: &str, control: ControlFamily, dwells_in_milliseconds: bool) -> Reading {
    let machine = Some(Machine { turns: true, ..Machine::default() }.into());
    let reading = run(text, &[], &Progress::default(), |controller| {
        controller.load_tables(&ControlTables { family: control, machine, ..Default::default() });
        controller.dwells_in_milliseconds = Some(dwells_in_milliseconds);
    });
    reading.unwrap_or_default().0
}

/// Also gives the labels of the subprograms that were missing.
fn run(
    text: &str,
    files: &[SubprogramFile],
    progress: &Progress,
    set_up: impl FnOnce(&mut Controller),
) -> Result<(Reading, BTreeSet<String>), Cancelled> {
    let (mut layout, lines) = LineLayout::new(text, files);
    let index = LabelIndex::new(lines);
    let count = index.lines.len();
    let mut interpreter = FlowInterpreter {
        index,
        scanner: BlockScanner::default(),
        controller: Controller::new(count),
        calls: Vec::new(),
        passes: FxHashMap::default(),
        seeking_branch: false,
        started: false,
        own_lines: layout.own,
        missing: RefCell::default(),
    };
    set_up(&mut interpreter.controller);
    interpreter.controller.choose_lathe(&interpreter.index.lines);
    progress.begin("Reading G-code", count);
    let mut budget = text.len() + LINE_COST * count + GCODE_REPEATED_BYTES;
    let (mut line, mut done) = (0, 0usize);
    while line < count && !interpreter.controller.builder.is_full() {
        let caller = (line >= layout.own).then(|| interpreter.caller());
        if caller.is_some_and(|caller| !layout.enter(line, caller)) {
            break;
        }
        interpreter.controller.builder.attribute_to(caller);
        let Some(left) = budget.checked_sub(interpreter.index.lines[line].len() + LINE_COST) else {
            let help = "check that the loop here can end";
            interpreter.report(
                line,
                *fault(text_codes::LIMIT, "the program has looped millions of times", help),
            );
            break;
        };
        (budget, done) = (left, done + 1);
        if done.is_multiple_of(BATCH) {
            progress.advance(BATCH)?;
        }
        let outcome = interpreter.run(line);
        interpreter.controller.report_guess(line);
        line = outcome.unwrap_or_else(|diagnostic| {
            interpreter.report(line, *diagnostic);
            line + 1
        });
    }
    Ok((layout.relocate(interpreter.controller.finish()), interpreter.missing.take()))
}

impl<'a> FlowInterpreter<'a> {
    fn report(&mut self, line: usize, diagnostic: Diagnostic) {
        self.controller.builder.report(line, diagnostic);
    }

    /// The last line of the program itself that has made a call.
    fn caller(&self) -> usize {
        self.calls.iter().map(|call| call.from).rfind(|&from| from < self.own_lines).unwrap_or(0)
    }

    pub fn missing(&self, label: &str) -> Box<Diagnostic> {
        let mut missing = self.missing.borrow_mut();
        if missing.len() < GCODE_FILES {
            missing.insert(label.into());
        }
        let message = format!("subprogram {label} is not in this file, so its moves are missing");
        let help = format!("put it beside this file as {label}.ngc, or paste it into this one");
        fault(codes::MISSING_SUBPROGRAM, message, &help)
    }

    fn evaluator(&mut self) -> ValueReader<'_, 'a> {
        ValueReader::new(&mut self.scanner, &self.controller)
    }

    /// Carries out a line, and says which comes next.
    pub fn run(&mut self, line: usize) -> Outcome<usize> {
        let text = self.index.lines[line];
        self.scanner.load(line, text);
        if self.scanner.unclosed {
            self.report(
                line,
                *fault(
                    text_codes::SYNTAX,
                    "this comment is not closed",
                    "end it with ) on the same line",
                ),
            );
        }
        self.scanner.comments.iter().for_each(|comment| self.controller.comment(line, comment));
        if self.controller.is_turning() {
            self.read_insert_comments(line);
        }
        let seeking_branch = std::mem::take(&mut self.seeking_branch);
        match self.scanner.peek() {
            Some(b'%') if self.started && self.calls.is_empty() => {
                return Ok(self.end_of_tape(line));
            }
            None | Some(b'%') => return Ok(line + 1),
            Some(b'$') => {
                let warning = codes::WORD_IGNORED.warning("GRBL's $ commands are not carried out");
                self.controller.builder.misread(line, warning);
                return Ok(line + 1);
            }
            _ => {}
        }
        if ["O", ":", "WHILE", "END"].iter().any(|start| self.scanner.is_at(start)) {
            let word = control_word(&mut self.scanner, text);
            let (label, keyword) =
                word.ok_or_else(|| self.scanner.fault("a label should come here"))?;
            return self.control(line, &label, keyword, seeking_branch);
        }
        self.started = true;
        if self.scanner.is_optional {
            let message = "blocks marked with / are posted without the mark, and so always run";
            self.controller.builder.omit(line, codes::WORD_IGNORED.warning(message));
        }
        if self.scanner.take("IF") {
            if self.evaluator().value()? == 0.0 {
                return Ok(line + 1);
            }
            self.scanner.take("THEN");
        }
        if self.scanner.take("GOTO") {
            let number = self.evaluator().value()?;
            return self.numbered_line(line, number);
        }
        let block = Block::parse(self.evaluator())?;
        if self.controller.is_turning() {
            self.lathe_block(line, block)
        } else {
            self.block(line, &block)
        }
    }

    fn end_of_tape(&mut self, line: usize) -> usize {
        if self.index.lines[..self.own_lines]
            .iter()
            .skip(line + 1)
            .any(|text| !text.trim().is_empty())
        {
            let message = "this % ends the program, so the rest is not run";
            self.report(line, codes::PROGRAM_FLOW.warning(message));
        }
        END
    }

    pub fn block(&mut self, line: usize, block: &Block) -> Outcome<usize> {
        if block.g_codes.contains(&GCode::MACRO_CALL) {
            self.controller.is_fanuc = true;
            let letters = (1..).zip(MACRO_ARGUMENTS).filter(|(_, letter)| **letter != b'.');
            let arguments =
                letters.filter_map(|(number, &letter)| Some((number, block.get(letter)?)));
            return Ok(self.call(line, self.subprogram(block)?, Some(arguments.collect())));
        }
        let has = |code| block.m_codes.contains(&code);
        // The call takes its words first, but its fault must not keep the rest of the block from running.
        let callee = if has(98) {
            Some(self.subprogram(block))
        } else if has(97) {
            let start = self.numbered_line(line, block.get(b'P').unwrap_or(-1.0));
            Some(start.map(|start| Callee { start, count: repeats(block) }))
        } else {
            None
        };
        self.controller.execute(line, block)?;
        Ok(match callee {
            Some(callee) => self.call(line, callee?, None),
            None if has(2) || has(30) => END,
            None if has(99) => {
                if self.calls.is_empty() {
                    let message = "this M99 would repeat the program, which is posted to run once";
                    self.controller.builder.omit(line, codes::PROGRAM_FLOW.warning(message));
                }
                self.leave()
            }
            None => line + 1,
        })
    }

    /// The program that P names. `P30012` runs O12 three times.
    fn subprogram(&self, block: &Block) -> Outcome<Callee> {
        let (number, count) = (block.get(b'P').unwrap_or(0.0) as u32, repeats(block));
        let find = |number: u32, count: u32| {
            let line = self.index.find(&number.to_string(), 0, &[OWord::Program])?;
            Some(Callee { start: line + 1, count })
        };
        let callee = find(number, count).or_else(|| find(number % 10_000, number / 10_000));
        callee.ok_or_else(|| {
            self.missing(&(number % 10_000).to_string());
            self.missing(&number.to_string())
        })
    }

    /// With `arguments`, the callee has parameters of its own.
    fn call(&mut self, from: usize, callee: Callee, arguments: Option<Vec<(u32, f64)>>) -> usize {
        if self.calls.len() == GCODE_NESTING {
            let message = format!("calls nest more than {GCODE_NESTING} deep");
            self.report(
                from,
                *fault(text_codes::LIMIT, message, "a subroutine may be calling itself"),
            );
            return END;
        }
        let Callee { start, count } = callee;
        let Some(repeats) = count.checked_sub(1) else { return from + 1 };
        self.calls.push(Call { from, start, repeats, has_locals: arguments.is_some() });
        if let Some(arguments) = arguments {
            self.controller.parameters.enter(arguments);
        }
        start
    }

    fn leave(&mut self) -> usize {
        let Some(call) = self.calls.pop() else { return END };
        if call.repeats > 0 {
            self.calls.push(Call { repeats: call.repeats - 1, ..call });
            return call.start;
        }
        if call.has_locals {
            self.controller.parameters.leave();
        }
        call.from + 1
    }

    pub fn numbered_line(&self, from: usize, number: f64) -> Outcome<usize> {
        let missing = || {
            fault(
                codes::PROGRAM_FLOW,
                format!("there is no block N{number}"),
                "check the number jumped to",
            )
        };
        self.index.numbered(from, number as u32).ok_or_else(missing)
    }

    /// Carries out an O word, and says which line comes next.
    fn control(
        &mut self,
        line: usize,
        label: &str,
        keyword: OWord,
        seeking_branch: bool,
    ) -> Outcome<usize> {
        use OWord::*;
        let unmatched = || {
            let message = format!("the block labelled {label} is not complete");
            fault(codes::PROGRAM_FLOW, message, "give both its ends that label")
        };
        let ahead = |this: &Self, keywords: &[OWord]| {
            this.index.find(label, line + 1, keywords).ok_or_else(unmatched)
        };
        let opening = |this: &Self| this.index.loop_before(label, line);
        let depth = self.calls.len();
        Ok(match keyword {
            Program if self.scanner.peek().is_some() => {
                return Err(self.scanner.fault("this is not a keyword"));
            }
            Program => {
                self.controller.is_fanuc = true;
                line + 1
            }
            Do | EndIf => line + 1,
            Sub => ahead(self, &[EndSub])? + 1,
            Call => self.call_subroutine(line, label)?,
            EndSub | Return if depth == 0 => return Err(unmatched()),
            EndSub | Return => {
                if self.scanner.peek().is_some() {
                    let value = self.evaluator().value()?;
                    self.controller.parameters.set(Parameter::Named("_value".into()), Some(value));
                }
                self.leave()
            }
            ElseIf | Else if !seeking_branch => ahead(self, &[EndIf])?,
            Else => line + 1,
            If | ElseIf if self.evaluator().value()? != 0.0 => line + 1,
            If | ElseIf => {
                self.seeking_branch = true;
                ahead(self, &[ElseIf, Else, EndIf])?
            }
            While => match (opening(self), self.loop_goes_on(line)) {
                (Some(Labelled { line: start, keyword: Do }), true) => start + 1,
                (Some(Labelled { keyword: Do, .. }), false) | (_, true) => line + 1,
                (_, false) => ahead(self, &[EndWhile])? + 1,
            },
            Repeat => {
                let count = self.evaluator().value()?.round();
                self.passes.insert((line, depth), count);
                if count < 1.0 { ahead(self, &[EndRepeat])? + 1 } else { line + 1 }
            }
            EndWhile => opening(self).ok_or_else(unmatched)?.line,
            EndRepeat => {
                let start = opening(self).ok_or_else(unmatched)?.line;
                let left = self.passes.entry((start, depth)).or_default();
                *left -= 1.0;
                if *left >= 1.0 { start + 1 } else { line + 1 }
            }
            Break => ahead(self, &[While, EndWhile, EndRepeat])? + 1,
            Continue => ahead(self, &[While, EndWhile, EndRepeat])?,
        })
    }

    fn call_subroutine(&mut self, line: usize, label: &str) -> Outcome<usize> {
        let mut arguments = Vec::new();
        while self.scanner.peek().is_some() {
            arguments.push((arguments.len() as u32 + 1, self.evaluator().value()?));
        }
        let start =
            self.index.find(label, 0, &[OWord::Sub]).ok_or_else(|| self.missing(label))? + 1;
        Ok(self.call(line, Callee { start, count: 1 }, Some(arguments)))
    }

    /// A condition that cannot be worked out ends its loop, or it would be met again for ever.
    fn loop_goes_on(&mut self, line: usize) -> bool {
        let condition = self.evaluator().value();
        condition.map_err(|fault| self.report(line, *fault)).is_ok_and(|value| value != 0.0)
    }
}

fn repeats(block: &Block) -> u32 {
    block.get(b'L').map_or(1, |count| count as u32)
}
