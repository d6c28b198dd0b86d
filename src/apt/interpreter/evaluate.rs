//! Expressions, names, argument lists and assignments.

use glam::{DVec2, DVec3};

use super::AptInterpreter;
use super::memory::{Address, Binding, MemorySlot};
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult, figure, require};
use crate::apt::geometry::{self, Value, whole};
use crate::apt::language::{
    AptOperator, Class, Expression, ExpressionKind, NameReference, Symbol, Word, closest,
    later_word,
};
use crate::apt::order::NamedSurface;
use crate::text::Span;

impl AptInterpreter<'_> {
    pub(super) fn binding(&self, name: Symbol) -> Option<&Binding> {
        let bindings = &self.calls.last()?.bindings;
        self.meter.add(bindings.len() / 16);
        bindings.iter().find(|binding| binding.0 == name).map(|binding| &binding.1)
    }

    /// The name or word that a macro's parameter stands for, or else the same name.
    pub(super) fn substituted(&self, name: Symbol) -> Symbol {
        if let Some(Binding::Name(address)) = self.binding(name) { address.name } else { name }
    }

    /// The vocabulary word that an argument is, without evaluating it.
    pub(super) fn word_of(&self, argument: &Expression) -> Option<Word> {
        let ExpressionKind::Reference(reference) = &argument.term else { return None };
        self.substituted(reference.name).word()
    }

    pub(super) fn bind(&mut self, argument: &Expression) -> AptResult<Binding> {
        match &argument.term {
            ExpressionKind::Reference(reference)
                if reference.name.class() != Some(Class::Function) =>
            {
                self.resolve(reference)
            }
            _ => self.value(argument).map(Binding::Value),
        }
        .map_err(|error| error.at(argument.span))
    }

    fn resolve(&mut self, reference: &NameReference) -> AptResult<Binding> {
        let plain = Binding::Name(Address { name: reference.name, element: None });
        match (self.binding(reference.name).cloned().unwrap_or(plain), &reference.subscripts[..]) {
            (binding, []) => Ok(binding),
            (Binding::Name(Address { name, element: None }), [subscript]) => {
                let number = self.number(subscript)?;
                Ok(Binding::Name(Address { name, element: Some(self.element(name, number)?) }))
            }
            _ if reference.name.class() == Some(Class::Geometry) => {
                let kind = self.source.names.spelling(reference.name);
                Err(AptError::new(format!("expected `/` after {kind}"))
                    .help(format!("write {kind}/a,b,... without parentheses")))
            }
            _ => Err(AptError::new("only an array takes a subscript, and only one")),
        }
    }

    fn element(&self, name: Symbol, number: f64) -> AptResult<usize> {
        let spelling = self.source.names.spelling(name);
        let Some(length) = self.memory.length(name) else {
            if self.memory.has_failed(name) {
                return Err(AptError::consequence());
            }
            let help = match closest(spelling, self.source.names.of_class(Class::Function)) {
                Some(function) => format!("did you mean {function}?"),
                None => format!("declare it first with RESERV/{spelling},length"),
            };
            return Err(AptError::coded(
                codes::UNDEFINED_NAME,
                format!("{spelling} is neither an array nor a function"),
            )
            .help(help));
        };
        let index = whole(number).checked_sub(1).filter(|&index| index < length);
        index.ok_or_else(|| {
            AptError::new(format!(
                "{spelling} has elements 1 to {length}, but not {}",
                figure(number)
            ))
        })
    }

    /// A name without a definition is an error.
    pub(super) fn value(&mut self, expression: &Expression) -> AptResult<Value> {
        match self.value_or_name(expression)? {
            Value::Name(name) => Err(self.undefined(name, expression.span)),
            value => Ok(value),
        }
    }

    pub(super) fn number(&mut self, expression: &Expression) -> AptResult<f64> {
        let value = self.value(expression)?;
        value.number().ok_or_else(|| value.misplaced("a number").at(expression.span))
    }

    pub(super) fn value_or_name(&mut self, expression: &Expression) -> AptResult<Value> {
        self.meter.spend(1)?;
        self.term(&expression.term).map_err(|error| error.at(expression.span))
    }

    fn term(&mut self, term: &ExpressionKind) -> AptResult<Value> {
        match term {
            ExpressionKind::Omitted => Ok(Value::Omitted),
            ExpressionKind::Number(number) => Ok(Value::Number(*number)),
            ExpressionKind::Negated(operand) => Ok(Value::Number(-self.number(operand)?)),
            ExpressionKind::Chain(first, rest) => self.chain(first, rest).map(Value::Number),
            ExpressionKind::Reference(reference) => match self.substituted(reference.name).word() {
                Some(word) if word.class() == Class::Function => {
                    self.function(word, &reference.subscripts)
                }
                _ if self.is_later_function(reference) => self.later_function(reference),
                _ => match self.resolve(reference).map_err(|error| {
                    self.unused_name(reference).and_then(later_word).unwrap_or(error)
                })? {
                    Binding::Value(value) => Ok(value),
                    Binding::Name(address) => self.load(address),
                },
            },
            ExpressionKind::Definition(definition) => self.define(definition),
            ExpressionKind::Named(target, right) => self.assign(target, right),
            ExpressionKind::Coordinates(list) => {
                let point = match geometry::numbers(&self.list(list)?).as_deref() {
                    Some(&[x, y]) => self.floor.point(DVec2::new(x, y)),
                    Some(&[x, y, z]) => DVec3::new(x, y, z),
                    _ => {
                        return Err(AptError::new(
                            "a list in parentheses must be a point's two or three coordinates",
                        ));
                    }
                };
                self.to_base(Value::Point(point))
            }
        }
    }

    fn chain(&mut self, first: &Expression, rest: &[(AptOperator, Expression)]) -> AptResult<f64> {
        // Powers group from the right, as on System/360.
        let result = if let [(AptOperator::Power, _), ..] = rest {
            let mut operands = rest.iter().rev().map(|(_, operand)| operand).chain([first]);
            operands
                .try_fold(1.0, |exponent, base| self.number(base).map(|base| base.powf(exponent)))?
        } else {
            let mut left = self.number(first)?;
            for (operator, operand) in rest {
                let right = self.number(operand)?;
                left = match operator {
                    AptOperator::Add => left + right,
                    AptOperator::Subtract => left - right,
                    AptOperator::Divide if right == 0.0 => {
                        return Err(
                            AptError::coded(codes::ARITHMETIC, "division by zero").at(operand.span)
                        );
                    }
                    AptOperator::Divide => left / right,
                    _ => left * right,
                };
            }
            left
        };
        require(result.is_finite(), "the result is too large, or not a real number")
            .map_err(|error| error.or_code(codes::ARITHMETIC))?;
        Ok(result)
    }

    fn load(&self, address: Address) -> AptResult<Value> {
        match self.memory.slot(address) {
            MemorySlot::Full(value, _) => Ok(value.clone()),
            MemorySlot::Failed => Err(AptError::consequence()),
            MemorySlot::Empty if address.element.is_some() => Err(AptError::coded(
                codes::UNDEFINED_NAME,
                format!("{} is not defined", address.spelling(&self.source.names)),
            )),
            MemorySlot::Empty => {
                Ok(address.name.word().map_or(Value::Name(address.name), Value::Word))
            }
        }
    }

    pub(super) fn undefined(&self, name: Symbol, span: Span) -> AptError {
        let names = &self.source.names;
        let spelling = names.spelling(name);
        let mut known: Vec<_> = self.memory.names().collect();
        known.sort_unstable();
        self.meter.add(4 * known.len() + self.source.sites.len());
        let error =
            AptError::coded(codes::UNDEFINED_NAME, format!("{spelling} is not defined")).at(span);
        let later =
            self.source.sites.iter().find(|site| site.name == name && site.position > span.start);
        let candidates =
            known.into_iter().chain(names.vocabulary()).map(|symbol| names.spelling(symbol));
        if later.is_none()
            && let Some(error) = later_word(spelling)
        {
            return error.at(span);
        }
        match (later, closest(spelling, candidates).filter(|&meant| meant != spelling)) {
            (Some(site), _) => error
                .help(format!("its definition on line {} has not run yet", site.position.line + 1)),
            (None, Some(meant)) => {
                let error = error.help(format!("did you mean {meant}?"));
                // In a macro the text may be that of a parameter.
                if self.calls.is_empty() { error.change_to(meant, span) } else { error }
            }
            (None, None) => error.help("define it before this statement, or check its spelling"),
        }
    }

    /// The values of an argument list, with ranges of arrays spread out.
    pub(super) fn list(&mut self, arguments: &[Expression]) -> AptResult<Vec<Value>> {
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            match self.range(argument)? {
                Some(addresses) => {
                    for address in addresses {
                        values.push(self.load(address).map_err(|error| error.at(argument.span))?);
                    }
                }
                None => values.push(self.value(argument)?),
            }
        }
        Ok(values)
    }

    /// The elements that `A(ALL)`, `A(2,THRU,9,INCR,3)` and the like stand for.
    pub(super) fn range(&mut self, argument: &Expression) -> AptResult<Option<Vec<Address>>> {
        use Value::{Number, Word as Is};
        let ExpressionKind::Reference(NameReference { name, subscripts }) = &argument.term else {
            return Ok(None);
        };
        if !subscripts.iter().any(|it| matches!(self.word_of(it), Some(Word::All | Word::Thru))) {
            return Ok(None);
        }
        let (name, values) = (self.substituted(*name), self.list(subscripts)?);
        let all = self.memory.length(name).unwrap_or(1) as f64;
        let (bounds, step, downwards) = match &values[..] {
            [bounds @ .., Is(word @ (Word::Incr | Word::Decr)), Number(step)] => {
                (bounds, *step, *word == Word::Decr)
            }
            bounds => (bounds, 1.0, false),
        };
        let ends = match bounds {
            [Is(Word::All)] | [Is(Word::Thru), Is(Word::All)] => [1.0, all],
            [Is(Word::Thru), Number(last)] => [1.0, *last],
            [Number(first), Is(Word::Thru), Is(Word::All)]
            | [Is(Word::All), Is(Word::Thru), Number(first)] => [*first, all],
            [Number(first), Is(Word::Thru), Number(last)] => [*first, *last],
            _ => {
                return Err(AptError::new("this is no range")
                    .help("write A(ALL) or A(1,THRU,9,INCR,2)")
                    .at(argument.span));
            }
        };
        require(step >= 1.0, "the step of a range must be at least 1")?;
        let (first, last) = (self.element(name, ends[0])?, self.element(name, ends[1])?);
        let (low, high) = (first.min(last), first.max(last));
        self.meter.spend(8 * (high - low))?;
        let index =
            |offset: usize| if downwards || first > last { high - offset } else { low + offset };
        Ok(Some(
            (0..=high - low)
                .step_by(step as usize)
                .map(|offset| Address { name, element: Some(index(offset)) })
                .collect(),
        ))
    }

    /// A surface, with what to call it in a message.
    pub(super) fn named_surface(
        &mut self,
        argument: &Expression,
        value: &Value,
    ) -> AptResult<NamedSurface> {
        let surface = value.surface().map_err(|error| error.at(argument.span))?;
        let address = match &argument.term {
            ExpressionKind::Reference(reference) | ExpressionKind::Named(reference, _) => {
                Some(self.resolve(reference)?)
            }
            _ => None,
        };
        let name = match address {
            Some(Binding::Name(address)) => address.spelling(&self.source.names),
            _ => format!("(unnamed {})", value.noun()),
        };
        self.meter.spend(10 + name.len())?;
        Ok(NamedSurface { name: name.into(), surface })
    }

    pub(super) fn assign(
        &mut self,
        target: &NameReference,
        right: &Expression,
    ) -> AptResult<Value> {
        let value = self.value(right)?;
        if !value.is_geometry() && value.number().is_none() {
            return Err(value.misplaced("a number or a definition").at(right.span));
        }
        let is_canon = |argument| self.word_of(argument) == Some(Word::Canon);
        let revises = match &right.term {
            ExpressionKind::Definition(definition) => {
                definition.arguments.iter().take(2).any(is_canon)
            }
            _ => false,
        };
        self.store(target, value.clone(), revises)?;
        Ok(value)
    }

    pub(super) fn store(
        &mut self,
        target: &NameReference,
        value: Value,
        revises: bool,
    ) -> AptResult<()> {
        let Binding::Name(address) = self.resolve(target)? else {
            // A parameter that was given a number is the macro's own variable.
            let bindings = self.calls.last_mut().into_iter().flat_map(|call| &mut call.bindings);
            bindings
                .filter(|it| it.0 == target.name)
                .for_each(|it| it.1 = Binding::Value(value.clone()));
            return Ok(());
        };
        require(address.name.word().is_none(), "a vocabulary word cannot be given a value")?;
        if let MemorySlot::Full(old, origin) = self.memory.slot(address)
            && old.is_geometry()
            && !revises
            && !self.may_redefine
        {
            let name = address.spelling(&self.source.names);
            let line = self.source.line_of(*origin) + 1;
            return Err(AptError::new(format!("{name} is defined already, on line {line}"))
                .help("choose another name, or allow new definitions with REDEF/ON"));
        }
        if self.echo && value.is_geometry() {
            self.print(Some(address.spelling(&self.source.names)), &value)?;
        }
        self.memory.store(address, MemorySlot::Full(value, self.origin()));
        Ok(())
    }

    /// Marks the target of an assignment that failed.
    pub(super) fn mark_failed(&mut self, target: &NameReference) {
        match self.resolve(target) {
            Ok(Binding::Name(address)) => self.memory.mark_failed(address.name, address.element),
            Ok(Binding::Value(_)) => self.halt(),
            Err(_) => self.memory.mark_failed(self.substituted(target.name), None),
        }
    }
}
