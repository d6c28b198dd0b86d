//! Runs a program's arithmetic, definitions, macros and jumps, and turns every other statement into orders.
//!
//! An error does not end the run, so that all of a half-written program's geometry can be drawn. A name whose
//! definition failed is remembered as such, and its uses are not reported again.

mod definitions;
mod evaluate;
mod functions;
mod memory;
mod modes;
mod motions;
mod statements;
mod swarf;

use std::sync::Arc;

use glam::DAffine3;
pub use memory::Variable;
use memory::{Binding, Memory};
use rustc_hash::{FxHashMap, FxHashSet};

use super::codes;
use super::error::{AptError, AptErrorKind, AptResult};
use super::geometry::Floor;
use super::language::{
    Expression, ExpressionKind, MacroParameter, ParsedProgram, StatementKind, StatementLabel,
    Symbol, Word,
};
use super::meter::WorkMeter;
use super::order::{Instruction, JumpTarget, Order, Origin, PostWord};
use crate::math::tolerance::APT_ARITHMETIC_ZERO;
use crate::progress::Cancelled;
use crate::text::{Diagnostic, Severity, limits};

/// The orders of a program, and where its labels fall among them.
#[derive(Default)]
pub struct Orders {
    pub list: Vec<Order>,
    /// A label in a loop falls in several places.
    labels: FxHashMap<JumpTarget, Vec<usize>>,
}

impl Orders {
    /// The index of the order at a label: the first from `next` on, or else the last before.
    pub fn find(&self, target: JumpTarget, next: usize) -> AptResult<usize> {
        let places = self.labels.get(&target).map_or(&[][..], Vec::as_slice);
        let ahead = places.get(places.partition_point(|&place| place < next));
        ahead.or(places.last()).copied().ok_or_else(|| {
            AptError::coded(
                codes::UNDEFINED_NAME,
                "the label that this goes to is skipped by an IF or a JUMPTO",
            )
            .help("those act before any motion is computed; join branches with TRANTO")
        })
    }
}

/// All that a run leaves.
#[derive(Default)]
pub struct Interpreted {
    pub orders: Orders,
    pub definitions: Vec<Variable>,
    /// What PRINT and TITLES wrote.
    pub listing: Vec<String>,
    pub findings: Vec<(Origin, Diagnostic)>,
    /// The run was ended by a limit.
    pub ran_away: bool,
}

/// A macro that is running.
struct MacroCall {
    /// Counts the calls of the whole run, from 1.
    number: usize,
    bindings: Vec<(Symbol, Binding)>,
    /// The index of the CALL.
    from: usize,
    /// The innermost CALL, this one included, that is in the program's own text.
    shown_at: Option<u32>,
}

/// What REFSYS sets.
struct ReferenceSystem {
    to_base: DAffine3,
    to_local: DAffine3,
}

struct AptInterpreter<'a> {
    source: &'a ParsedProgram,
    meter: &'a WorkMeter<'a>,
    done: Interpreted,
    memory: Memory,
    /// Indices of statements.
    current: usize,
    next: usize,
    calls: Vec<MacroCall>,
    call_count: usize,
    /// The statements that have a finding already, each with whether that is an error.
    reported: FxHashSet<(usize, bool)>,
    /// No order is taken any more, since the path has stopped at an error.
    halted: bool,
    /// How many more bytes of post-processor words may be made.
    post_room: usize,
    floor: Floor,
    system: Option<ReferenceSystem>,
    /// PRINT/ON is in force.
    echo: bool,
    may_redefine: bool,
}

pub fn interpret(source: &ParsedProgram, meter: &WorkMeter) -> Result<Interpreted, Cancelled> {
    let mut interpreter = AptInterpreter {
        source,
        meter,
        done: Interpreted::default(),
        memory: Memory::default(),
        current: 0,
        next: 0,
        calls: Vec::new(),
        call_count: 0,
        reported: FxHashSet::default(),
        halted: false,
        post_room: limits::APT_POST_BYTES,
        floor: Floor::default(),
        system: None,
        echo: false,
        may_redefine: false,
    };
    interpreter.run()?;
    interpreter.done.definitions = interpreter.memory.definitions(&source.names);
    Ok(interpreter.done)
}

impl<'a> AptInterpreter<'a> {
    fn run(&mut self) -> Result<(), Cancelled> {
        while let Some(statement) = self.source.statements.get(self.next) {
            self.current = self.next;
            self.next += 1;
            let marked = if statement.label.is_some() { self.mark_label() } else { Ok(()) };
            let Err(error) = marked
                .and_then(|()| self.meter.spend(4))
                .and_then(|()| self.execute(&statement.form))
            else {
                continue;
            };
            match error.kind {
                AptErrorKind::Cancelled => return Err(Cancelled),
                AptErrorKind::Consequence => {}
                AptErrorKind::Plain => self.report(*error.diagnostic),
                AptErrorKind::Limit => {
                    self.done.ran_away = true;
                    self.done.findings.push((self.origin(), *error.diagnostic));
                }
            }
            // Messages take far longer to make than a statement to run.
            self.meter.add(300);
            if let StatementKind::Assign(target, _) = &statement.form {
                self.mark_failed(target);
            } else if !matches!(statement.form, StatementKind::Broken(Some(_))) {
                self.halt();
            }
            let is_lost = matches!(statement.form, StatementKind::If(..))
                || statement.form.word() == Some(Word::Jumpto);
            if is_lost
                || error.kind == AptErrorKind::Limit
                || self.done.findings.len() >= limits::APT_DIAGNOSTICS
            {
                self.halt();
                break;
            }
        }
        Ok(())
    }

    fn execute(&mut self, form: &'a StatementKind) -> AptResult<()> {
        match form {
            StatementKind::Empty => Ok(()),
            StatementKind::Text(word, text) => self.text(*word, text),
            StatementKind::Assign(target, right) => self.assign(target, right).map(drop),
            StatementKind::Words(words, arguments) => {
                words.iter().enumerate().try_for_each(|(index, &(word, span))| {
                    let is_last = index + 1 == words.len();
                    self.statement(word, span, if is_last { arguments } else { &[] })
                })
            }
            StatementKind::Macro(name, _) => {
                self.next =
                    self.source.scopes.macro_end(self.current).map_or(self.next, |end| end + 1);
                self.memory.set_macro(*name, self.current);
                Ok(())
            }
            StatementKind::Call(name, arguments) => self.call(*name, arguments),
            StatementKind::If(test, [negative, zero, positive]) => {
                let label = match self.number(test)? {
                    value if value < -APT_ARITHMETIC_ZERO => negative,
                    value if value > APT_ARITHMETIC_ZERO => positive,
                    _ => zero,
                };
                self.next = self.destination(*label)?;
                Ok(())
            }
            StatementKind::Broken(name) => {
                name.iter().for_each(|&name| self.memory.mark_failed(name, None));
                Err(AptError::consequence())
            }
        }
    }

    fn origin(&self) -> Origin {
        Origin {
            statement: self.current as u32,
            call: self.calls.last().and_then(|call| call.shown_at),
        }
    }

    /// A statement in a loop is reported once. No warning may stand in the way of an error, since that ends the path.
    fn report(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity == Severity::Error;
        let room = limits::APT_DIAGNOSTICS * if is_error { 2 } else { 1 };
        if self.done.findings.len() < room && self.reported.insert((self.current, is_error)) {
            self.done.findings.push((self.origin(), diagnostic));
        }
    }

    fn order(&mut self, action: Instruction) -> AptResult<()> {
        if self.done.orders.list.len() >= limits::APT_ORDERS {
            return Err(AptError::limit(format!(
                "the program passed the limit of {} motions and words",
                limits::APT_ORDERS
            ))
            .help("look for a loop that never ends, or split the program"));
        }
        if !self.halted {
            self.done.orders.list.push(Order { action, origin: self.origin() });
        }
        Ok(())
    }

    fn post(&mut self, post: PostWord) -> AptResult<()> {
        self.post_room = self.post_room.checked_sub(post.size()).ok_or_else(PostWord::too_many)?;
        self.order(Instruction::Post(Arc::new(post)))
    }

    fn halt(&mut self) {
        if !std::mem::replace(&mut self.halted, true) {
            self.done.orders.list.push(Order { action: Instruction::Halt, origin: self.origin() });
        }
    }

    fn target(&self, statement: usize) -> JumpTarget {
        JumpTarget { call: self.calls.last().map_or(0, |call| call.number), statement }
    }

    fn mark_label(&mut self) -> AptResult<()> {
        // After a halt, every label leads to the halt.
        let (target, place) =
            (self.target(self.current), self.done.orders.list.len() - usize::from(self.halted));
        let places = self.done.orders.labels.entry(target).or_default();
        if places.last() == Some(&place) {
            return Ok(());
        }
        places.push(place);
        self.meter.spend(20)
    }

    fn destination(&self, label: StatementLabel) -> AptResult<usize> {
        let passed = match label {
            StatementLabel::Name(name) => self.binding(name).and_then(Binding::label),
            StatementLabel::Number(_) => None,
        };
        let found = [passed, Some(label)]
            .into_iter()
            .flatten()
            .find_map(|it| self.source.scopes.destination(self.current, it));
        found.ok_or_else(|| {
            let spelling = match label {
                StatementLabel::Name(name) => self.source.names.spelling(name).into(),
                StatementLabel::Number(number) => number.to_string(),
            };
            AptError::coded(
                codes::UNDEFINED_NAME,
                format!("there is no label {spelling} in this loop or macro"),
            )
            .help(format!("start a statement with `{spelling})`"))
        })
    }

    /// The statement at a label that is given as an argument.
    fn labelled(&self, argument: &Expression) -> AptResult<usize> {
        let label = match &argument.term {
            ExpressionKind::Number(number) => StatementLabel::Number(*number as u32),
            ExpressionKind::Reference(reference) if reference.subscripts.is_empty() => {
                StatementLabel::Name(reference.name)
            }
            _ => return Err(AptError::new("expected a label here").at(argument.span)),
        };
        self.destination(label).map_err(|error| error.at(argument.span))
    }

    fn call(&mut self, name: Symbol, arguments: &'a [MacroParameter]) -> AptResult<()> {
        let name = self.substituted(name);
        let spelling = self.source.names.spelling(name);
        if self.memory.has_failed(name) {
            return Err(AptError::consequence());
        }
        let start = self.memory.find_macro(name).ok_or_else(|| {
            AptError::coded(codes::UNDEFINED_NAME, format!("the macro {spelling} is not defined"))
                .help("define it before the CALL, or read it with LIBRY")
        })?;
        let StatementKind::Macro(_, parameters) = &self.source.statements[start].form else {
            return Err(AptError::consequence());
        };
        if self.calls.len() >= limits::APT_CALL_DEPTH {
            return Err(AptError::limit(format!(
                "macros call each other more than {} deep",
                limits::APT_CALL_DEPTH
            ))
            .help("look for a macro that calls itself without end"));
        }
        self.meter.spend(parameters.len() * (1 + arguments.len()))?;
        if let Some(stray) =
            arguments.iter().find(|given| parameters.iter().all(|known| known.name != given.name))
        {
            let known: Vec<_> =
                parameters.iter().take(20).map(|it| self.source.names.spelling(it.name)).collect();
            let message = format!(
                "the macro {spelling} has no parameter {}",
                self.source.names.spelling(stray.name)
            );
            let help = if known.is_empty() {
                "it takes none".into()
            } else {
                format!("it takes {}", known.join(", "))
            };
            return Err(AptError::new(message).help(help).at(stray.span));
        }
        let mut bindings = Vec::with_capacity(parameters.len());
        for parameter in parameters {
            let given =
                arguments.iter().find(|given| given.name == parameter.name).unwrap_or(parameter);
            let value = given.value.as_ref().ok_or_else(|| {
                let missing = self.source.names.spelling(parameter.name);
                AptError::new(format!("the macro {spelling} needs a value for {missing}"))
                    .help(format!("add `, {missing}=value`"))
            })?;
            bindings.push((parameter.name, self.bind(value)?));
        }
        let is_shown = self.source.statements[self.current].library.is_none();
        let shown_at = if is_shown { Some(self.current as u32) } else { self.origin().call };
        self.call_count += 1;
        self.calls.push(MacroCall {
            number: self.call_count,
            bindings,
            from: self.current,
            shown_at,
        });
        self.next = start + 1;
        Ok(())
    }
}
