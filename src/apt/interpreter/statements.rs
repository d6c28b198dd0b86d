//! Statements that begin with a word: those that the interpreter itself acts on, and those for the post-processor.

use std::sync::Arc;

use super::memory::{Binding, MemorySlot};
use super::{AptInterpreter, ReferenceSystem};
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult, figure, require};
use crate::apt::geometry::{Floor, Value, whole};
use crate::apt::language::{
    Class, Expression, ExpressionKind, Symbol, Word, abbreviates, closest, later_statement,
};
use crate::apt::order::{Instruction, PostWord};
use crate::text::{Severity, Span, limits};
use crate::toolpath::Arg;

/// A longer line of the listing is cut short.
const LISTING_COLUMNS: usize = 400;

/// Well-known post-processor words that stand for motion, which each post-processor makes in its own way.
const POST_MOTIONS: [&str; 5] = ["POSITN", "PLUNGE", "THREAD", "FACEML", "DRESS"];

impl AptInterpreter<'_> {
    pub(super) fn statement(
        &mut self,
        head: Symbol,
        span: Span,
        arguments: &[Expression],
    ) -> AptResult<()> {
        let head = self.substituted(head);
        let Some(word) = head.word() else { return self.pass_on(head, span, arguments) };
        match (word, arguments) {
            (Word::Fini, _) => self.next = usize::MAX,
            (Word::Termac, _) => {
                self.next = self.calls.pop().map_or(self.next, |call| call.from + 1)
            }
            (Word::Jumpto, [label]) => self.next = self.labelled(label)?,
            (Word::Tranto, [label]) => {
                self.order(Instruction::Transfer(self.target(self.labelled(label)?)))?
            }
            (Word::Jumpto | Word::Tranto, _) => {
                return Err(AptError::new(format!("{} takes one label", word.spelling())));
            }
            (Word::Reserv, _) => self.reserve(arguments)?,
            (Word::Obtain, [object, targets @ ..]) => self.obtain(object, targets)?,
            (Word::Print, _) => self.print_statement(arguments)?,
            (Word::Redef, _) => self.may_redefine = self.switch(word, arguments)?,
            (Word::Zsurf, _) => match &self.local_list(arguments)?[..] {
                [Value::Plane(plane)] => self.floor = Floor::new(*plane)?,
                [Value::Number(height)] => self.floor = Floor::level(*height),
                _ => return Err(AptError::new("ZSURF takes one plane")),
            },
            (Word::Refsys, _) => {
                let map = self.matrix_or_none(word, arguments)?;
                self.system =
                    map.map(|map| ReferenceSystem { to_base: map, to_local: map.inverse() })
            }
            // Every cut is always checked in three dimensions, and the whole path can always be listed.
            (Word::Loopst | Word::Loopnd | Word::Clprnt | Word::Nopost | Word::Gougck, _) => {}
            (Word::Vtlaxs | Word::Wcorn, _) => self.swarf(word, arguments)?,
            _ if word.class() == Class::Geometry || word.class() == Class::Unsupported => {
                let help = format!("write NAME={}/...", word.spelling());
                return Err(AptError::new("this definition has no name").help(help).at(span));
            }
            _ if word.class() == Class::Modifier => self.pass_on(head, span, arguments)?,
            _ => {
                self.motion(word, span, arguments).unwrap_or_else(|| self.mode(word, arguments))?
            }
        }
        Ok(())
    }

    pub(super) fn text(&mut self, word: Word, text: &Arc<str>) -> AptResult<()> {
        match word {
            Word::Remark => Ok(()),
            Word::Titles => {
                self.write_line(|| text.to_string());
                Ok(())
            }
            _ => self.post(PostWord::Text(word.spelling(), text.clone())),
        }
    }

    fn reserve(&mut self, arguments: &[Expression]) -> AptResult<()> {
        let wrong = || AptError::new("RESERV takes pairs of a name and a length");
        let (pairs, []) = arguments.as_chunks() else { return Err(wrong()) };
        for [first, second] in pairs {
            let first_is_length = self.value_or_name(first)?.number().is_some();
            let (name, length) = if first_is_length { (second, first) } else { (first, second) };
            let ExpressionKind::Reference(reference) = &name.term else {
                return Err(wrong().at(name.span));
            };
            let length = self.number(length)?;
            require(length >= 1.0, "an array needs at least one element")?;
            require(reference.name.word().is_none(), "a vocabulary word cannot name an array")?;
            self.memory
                .reserve(self.substituted(reference.name), whole(length))
                .map_err(|error| error.at(name.span))?;
        }
        Ok(())
    }

    fn obtain(&mut self, object: &Expression, targets: &[Expression]) -> AptResult<()> {
        let numbers = self
            .value(object)
            .and_then(|value| self.to_local(value))
            .map(|value| value.canonical());
        let mut outcome = numbers.as_ref().map(drop).map_err(Clone::clone);
        for (index, target) in targets.iter().enumerate() {
            let reference = match &target.term {
                ExpressionKind::Omitted => continue,
                ExpressionKind::Reference(reference) => reference,
                _ => return Err(AptError::new("expected a name here").at(target.span)),
            };
            match numbers.as_ref().map(|numbers| (numbers.get(index), numbers.len())) {
                Ok((Some(&number), _)) => self.store(reference, Value::Number(number), false)?,
                Ok((None, count)) => {
                    outcome =
                        Err(AptError::new(format!("its canonical form has only {count} values"))
                            .at(target.span))
                }
                Err(_) => self.mark_failed(reference),
            }
        }
        outcome
    }

    fn print_statement(&mut self, arguments: &[Expression]) -> AptResult<()> {
        let Some((first, items)) = arguments.split_first() else { return Ok(()) };
        let (named, items) = match self.value(first)? {
            Value::Word(Word::All) => (true, arguments),
            Value::Word(word @ (Word::On | Word::Off)) => {
                self.echo = word == Word::On;
                return Ok(());
            }
            Value::Number(_) if items.is_empty() => {
                self.write_line(String::new);
                return Ok(());
            }
            Value::Number(format) => (format != 2.0, items),
            other => return Err(other.misplaced("ON, OFF or a format number").at(first.span)),
        };
        let names = &self.source.names;
        for item in items {
            let addresses = match self.range(item)? {
                Some(addresses) => addresses,
                None if self.word_of(item) == Some(Word::All) => {
                    let definitions = self.memory.definitions(names);
                    self.meter.spend(20 * definitions.len() + self.memory.size())?;
                    definitions
                        .into_iter()
                        .try_for_each(|it| self.print(named.then_some(it.name), &it.value))?;
                    continue;
                }
                None => match self.bind(item)? {
                    Binding::Name(address) => vec![address],
                    Binding::Value(value) => {
                        self.print(None, &value)?;
                        continue;
                    }
                },
            };
            for address in addresses {
                match self.memory.slot(address).clone() {
                    MemorySlot::Full(value, _) => {
                        self.print(named.then(|| address.spelling(names)), &value)?
                    }
                    _ => self.write_line(|| format!("{} is not defined", address.spelling(names))),
                }
            }
        }
        Ok(())
    }

    pub(super) fn print(&mut self, name: Option<String>, value: &Value) -> AptResult<()> {
        let value = self.to_local(value.clone())?;
        self.write_line(|| {
            let numbers: Vec<_> = value.canonical().into_iter().map(figure).collect();
            let head =
                name.map(|name| format!("{name:<8} {:<9} ", value.noun())).unwrap_or_default();
            head + &numbers.join(", ")
        });
        Ok(())
    }

    fn write_line(&mut self, line: impl FnOnce() -> String) {
        let listing = &mut self.done.listing;
        if listing.len() < limits::APT_LISTING_LINES {
            listing.push(line().chars().take(LISTING_COLUMNS).collect());
        } else if listing.len() == limits::APT_LISTING_LINES {
            listing.push(format!("The listing stops at {} lines.", limits::APT_LISTING_LINES));
        }
    }

    /// Words and their meanings belong to each post-processor, so one that is not known is kept, with a warning.
    fn pass_on(&mut self, head: Symbol, span: Span, arguments: &[Expression]) -> AptResult<()> {
        let names = &self.source.names;
        let word = names.spelling(head);
        if let Some(error) = later_statement(word) {
            return Err(error.at(span));
        }
        let (mut passed, mut has_geometry) = (Vec::new(), false);
        for (index, argument) in arguments.iter().enumerate() {
            let value = match &argument.term {
                ExpressionKind::Reference(reference) if word == "MACHIN" && index == 0 => {
                    Value::Name(self.substituted(reference.name))
                }
                _ => self.value_or_name(argument)?,
            };
            has_geometry |= value.is_geometry();
            match value {
                Value::Name(name)
                    if name.is_vocabulary() || word == "MACHIN" || !head.is_post_word() => {}
                // Without a number these mean nothing, so the name was meant for one.
                Value::Name(name)
                    if arguments.len() == 1 && ["FEDRAT", "LOADTL", "DELAY"].contains(&word) =>
                {
                    return Err(self.undefined(name, argument.span));
                }
                Value::Name(name) if !self.reported.contains(&(self.current, false)) => {
                    let message = format!(
                        "{} is not defined, so it is passed on as a word",
                        names.spelling(name)
                    );
                    self.report(codes::UNDEFINED_NAME.warning(message).at(argument.span));
                }
                _ => {}
            }
            match value {
                Value::Word(word) => passed.push(Arg::Word(word.spelling())),
                Value::Name(name) => passed.push(Arg::word(names.spelling(name))),
                _ => passed.extend(value.canonical().into_iter().map(Arg::Number)),
            }
        }
        if !head.is_post_word() && !self.reported.contains(&(self.current, has_geometry)) {
            self.report_unknown(head, span, has_geometry, arguments.is_empty())?;
        }
        if POST_MOTIONS.contains(&word) {
            let message = format!(
                "{word} has a post-processor move the machine, and that motion is not in the path"
            );
            self.report(
                codes::MOTION_DROPPED
                    .warning(message)
                    .at(span)
                    .with_help("write the motion with GOTO or GODLTA"),
            );
        }
        self.post(PostWord::Word(word.into(), passed))
    }

    /// An unknown word is an error if it is most likely one of APT's, misspelt, or if it has the look of a motion: it
    /// starts with GO, or names geometry. Only the first kind ends the path, as the second may be a post-processor's.
    fn report_unknown(
        &mut self,
        head: Symbol,
        span: Span,
        has_geometry: bool,
        is_bare: bool,
    ) -> AptResult<()> {
        let names = &self.source.names;
        let word = names.spelling(head);
        let ours =
            closest(word, names.of_class(Class::Statement).chain(names.of_class(Class::Switch)));
        let post_words = names.vocabulary().filter(|it| it.is_post_word());
        let spelt_out = names
            .of_class(Class::Statement)
            .filter(|it| it.starts_with("GO") && abbreviates(it, word))
            .last();
        let meant =
            ours.or(spelt_out).or_else(|| closest(word, post_words.map(|it| names.spelling(it))));
        // A post-processor's own word is easily near a short word of ours by chance.
        let is_slip = ours.is_some_and(|ours| {
            has_geometry
                || is_bare
                || ours.starts_with("GO")
                || (ours.len() > 5 && word.len() <= ours.len() + 1)
        });
        let is_motion = word.starts_with("GO")
            || ours.map_or(has_geometry, |it| it.starts_with("GO") || (has_geometry && !is_slip));
        let (severity, message) = match (is_slip, is_motion) {
            (true, _) => (Severity::Error, format!("{word} is not a word of the language")),
            (false, true) => (
                Severity::Error,
                format!("{word} is not a word of the language, so it moves nothing"),
            ),
            (false, false) => (
                Severity::Warning,
                format!("{word} is not a known word, so it is passed on to the post-processor"),
            ),
        };
        let code = if is_motion { codes::MOTION_DROPPED } else { codes::UNKNOWN_STATEMENT };
        let mut error = AptError::from(code.at_level(severity, message)).at(span);
        if is_motion {
            error = error.help(
                "the motions are GOTO, GODLTA, GO, GOFWD, GOBACK, GOLFT, GORGT, GOUP and GODOWN",
            );
        }
        if let Some(meant) = meant {
            error = error.help(format!("did you mean {meant}?")).change_to(meant, span);
        }
        if is_slip {
            return Err(error);
        }
        self.report(*error.diagnostic);
        Ok(())
    }
}
