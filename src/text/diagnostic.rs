//! What is wrong with an input, where, and what to do about it.

use serde::{Deserialize, Serialize};

use super::{Code, Span, TextEdit};

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    /// Something was done that the user may want to know of, such as a repair.
    Note,
    /// The result is whole, but may not be what was meant.
    Warning,
    /// Part of the result is missing or wrong.
    Error,
}

/// One finding about an input.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    /// One clause in lower case, without a full stop.
    pub message: String,
    /// `None` in a binary file, where the message itself says where.
    pub span: Option<Span>,
    /// What to do.
    pub help: Option<String>,
    pub fix: Option<Fix>,
}

/// The one change that mends a fault.
#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    /// The text of its button: "Set the count to 12".
    pub label: String,
    pub edits: Vec<TextEdit>,
}

impl Diagnostic {
    pub fn at(self, span: Span) -> Self {
        Self { span: Some(span), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn with_fix(self, label: impl Into<String>, edits: Vec<TextEdit>) -> Self {
        Self { fix: Some(Fix { label: label.into(), edits }), ..self }
    }
}

/// The start of a word from a file, in quotes and with nothing in it that would upset a terminal.
pub fn quoted(word: &str) -> String {
    let shown =
        word.chars().take(40).map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c });
    format!("`{}`", shown.collect::<String>())
}

pub fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}

/// "1 part", or "3 parts".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
