//! What the library says when an input is wrong.

use std::fmt;

use crate::files::FileError;
use crate::progress::Cancelled;
use crate::scene::codes as scene;
use crate::text::{Diagnostic, Severity, codes};

/// One finding about an input.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem(pub(crate) Diagnostic);

impl Problem {
    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line that it concerns, counting from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.span.map(|span| span.start.line + 1)
    }

    /// The column where it starts, counting from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.span.map(|span| span.start.column + 1)
    }

    /// The stable name of its kind, such as `motion-dropped`. The manual lists them.
    pub fn code(&self) -> &'static str {
        self.0.code.name()
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Whether the result is whole, but may not be what was meant.
    pub fn is_warning(&self) -> bool {
        self.0.severity == Severity::Warning
    }

    /// Whether part of the result is missing because of it. Otherwise it is a warning or a note.
    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    pub(crate) fn all<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Vec<Self> {
        diagnostics.into_iter().cloned().map(Self).collect()
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(line) = self.line() {
            write!(f, "line {line}: ")?;
        }
        f.write_str(self.message())
    }
}

/// A call had no result.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Problem>);

/// The broad cause of an [`Error`]. Its problem's [code](Problem::code) says more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// A file is of a format, or from a release, that is not read.
    UnsupportedFormat,
    /// A source has a fault, or holds what the output cannot.
    InvalidInput,
    /// An argument of the call is wrong.
    InvalidArgument,
    /// Something is larger than a stated limit.
    Limit,
    /// Writing would have lost an input, or another program's changes.
    WouldOverwrite,
    /// The work's [`ProgressHandle`](super::ProgressHandle) was cancelled.
    Cancelled,
    /// A fault in Cardloft itself.
    Internal,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        let kinds = [
            (ErrorKind::Io, &[codes::UNREADABLE, codes::UNWRITABLE][..]),
            (
                ErrorKind::UnsupportedFormat,
                &[scene::UNKNOWN_FORMAT, scene::FOREIGN_FORMAT, scene::NEWER_PROJECT],
            ),
            (ErrorKind::InvalidArgument, &[codes::BAD_ARGUMENT]),
            (ErrorKind::Limit, &[codes::LIMIT]),
            (ErrorKind::WouldOverwrite, &[scene::OVERWRITES_INPUT, scene::CHANGED_ON_DISK]),
            (ErrorKind::Cancelled, &[codes::CANCELLED]),
            (ErrorKind::Internal, &[codes::INTERNAL]),
        ];
        let found = kinds.into_iter().find(|(_, codes)| codes.contains(&self.0.0.code));
        found.map_or(ErrorKind::InvalidInput, |(kind, _)| kind)
    }

    /// The reason.
    pub fn problem(&self) -> &Problem {
        &self.0
    }
}

#[doc(hidden)]
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Box::new(Problem(diagnostic)))
    }
}

#[doc(hidden)]
impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        Diagnostic::from(error).into()
    }
}

#[doc(hidden)]
impl From<Cancelled> for Error {
    fn from(cancelled: Cancelled) -> Self {
        Diagnostic::from(cancelled).into()
    }
}
