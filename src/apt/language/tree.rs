//! Parsed statements.

use std::sync::Arc;

use super::{Symbol, Word};
use crate::text::{Position, Span};

#[derive(Debug)]
pub struct AptStatement {
    pub label: Option<StatementLabel>,
    pub form: StatementKind,
    pub span: Span,
    /// The library file that `span` refers to, if it is not in the program itself.
    pub library: Option<Symbol>,
    /// A `$` that continues the statement, but looks as if it were meant to start a comment.
    pub doubtful_mark: Option<Position>,
}

impl AptStatement {
    pub fn new(form: StatementKind, span: Span) -> Self {
        Self { label: None, form, span, library: None, doubtful_mark: None }
    }
}

#[derive(Debug)]
pub enum StatementKind {
    /// Nothing is left to do when it runs.
    Empty,
    Text(Word, Arc<str>),
    Assign(NameReference, Expression),
    /// Words, of which the last takes the arguments: `TLLFT,GOLFT/L1,TO,L2`.
    Words(Box<[(Symbol, Span)]>, Box<[Expression]>),
    Macro(Symbol, Box<[MacroParameter]>),
    Call(Symbol, Box<[MacroParameter]>),
    If(Expression, [StatementLabel; 3]),
    /// It could not be parsed. The name that it was to define, if any.
    Broken(Option<Symbol>),
}

impl StatementKind {
    /// The vocabulary word that heads a statement of words.
    pub fn word(&self) -> Option<Word> {
        let Self::Words(words, _) = self else { return None };
        words.last()?.0.word()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StatementLabel {
    Number(u32),
    Name(Symbol),
}

/// A macro's parameter with its default, or a call's with its value.
#[derive(Debug)]
pub struct MacroParameter {
    pub name: Symbol,
    pub span: Span,
    pub value: Option<Expression>,
}

#[derive(Debug)]
pub struct Expression {
    pub term: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    /// Nothing between two commas.
    Omitted,
    Number(f64),
    Reference(NameReference),
    Negated(Box<Expression>),
    /// Operations of one priority. Kept flat, so that a long sum does not nest.
    Chain(Box<Expression>, Box<[(AptOperator, Expression)]>),
    Definition(GeometricDefinition),
    /// `(NAME = ...)` inside another statement.
    Named(NameReference, Box<Expression>),
    /// `(x, y)` or `(x, y, z)`.
    Coordinates(Box<[Expression]>),
}

/// A name with the subscripts, or the function arguments, that follow it.
#[derive(Debug)]
pub struct NameReference {
    pub name: Symbol,
    pub subscripts: Box<[Expression]>,
}

#[derive(Debug)]
pub struct GeometricDefinition {
    pub head: Symbol,
    pub arguments: Box<[Expression]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AptOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}
