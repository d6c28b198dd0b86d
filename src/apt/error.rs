//! Why a statement could not be carried out.

use super::codes::BAD_STATEMENT;
use crate::progress::Cancelled;
use crate::text::codes::LIMIT;
use crate::text::{Code, Decimal, Diagnostic, Span, TextEdit};

pub type AptResult<T> = Result<T, AptError>;

/// An error on its way up to the statement that it will be reported at.
#[derive(Clone, Debug)]
pub struct AptError {
    pub diagnostic: Box<Diagnostic>,
    pub kind: AptErrorKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AptErrorKind {
    Plain,
    /// It follows from an error that has been reported already.
    Consequence,
    /// A limit was reached, so nothing more may run.
    Limit,
    Cancelled,
}

impl AptError {
    /// An error of the general kind, which the parser, the definitions and the motions each narrow to their own.
    pub fn new(message: impl Into<String>) -> Self {
        Self::coded(BAD_STATEMENT, message)
    }

    pub fn coded(code: Code, message: impl Into<String>) -> Self {
        code.error(message).into()
    }

    /// Gives it a code, unless it has a narrower one than [`AptError::new`] gives.
    pub fn or_code(mut self, code: Code) -> Self {
        if self.diagnostic.code == BAD_STATEMENT {
            self.diagnostic.code = code;
        }
        self
    }

    pub fn consequence() -> Self {
        Self { kind: AptErrorKind::Consequence, ..Self::new("") }
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self { kind: AptErrorKind::Limit, ..Self::coded(LIMIT, message) }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.diagnostic.help = Some(help.into());
        self
    }

    /// Offers to write `word` in place of what stands at `span`.
    pub fn change_to(mut self, word: &str, span: Span) -> Self {
        let edits = vec![TextEdit::new(span, word)];
        *self.diagnostic = self.diagnostic.with_fix(format!("Change to {word}"), edits);
        self
    }

    /// Keeps a place that is known already, since that one is the narrower.
    pub fn at(mut self, span: Span) -> Self {
        self.diagnostic.span.get_or_insert(span);
        self
    }
}

impl From<Diagnostic> for AptError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic: Box::new(diagnostic), kind: AptErrorKind::Plain }
    }
}

impl From<Cancelled> for AptError {
    fn from(_: Cancelled) -> Self {
        Self { kind: AptErrorKind::Cancelled, ..Self::new("") }
    }
}

/// Fails with a fixed message unless the condition holds.
pub fn require(condition: bool, message: &str) -> AptResult<()> {
    if condition { Ok(()) } else { Err(AptError::new(message)) }
}

/// Turns a construction that found nothing into an error.
pub trait OrError<T> {
    fn or_error(self, message: &str) -> AptResult<T>;
}

impl<T> OrError<T> for Option<T> {
    fn or_error(self, message: &str) -> AptResult<T> {
        self.ok_or_else(|| AptError::new(message))
    }
}

/// A length as a message or a listing shows it: six decimals at most, without trailing zeros.
pub fn figure(value: f64) -> String {
    if value.abs() >= 1e12 { format!("{value:.4e}") } else { Decimal(value, 6).to_string() }
}

/// A point as a message shows it.
pub fn coordinates(point: glam::DVec3) -> String {
    format!("({}, {}, {})", figure(point.x), figure(point.y), figure(point.z))
}
