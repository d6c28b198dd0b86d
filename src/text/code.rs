//! Stable names for the kinds of diagnostic.
//!
//! Scripts match on them and `--allow` takes them, so a name is never changed or given another meaning. Each module
//! declares its own in a `codes.rs`, and `scene::codes` gathers them.

use std::fmt;

use super::{Diagnostic, Severity};

/// A kind of diagnostic. Every diagnostic is made from one: `codes::LIMIT.error("...")`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Code(&'static (&'static str, &'static str));

/// Declares codes as `/// Meaning.` and `CONSTANT = "name";`, and a list of them all as `ALL`.
macro_rules! declare_codes {
    ($($(#[doc = $meaning:literal])+ $constant:ident = $name:literal;)*) => {
        $(
            $(#[doc = $meaning])+
            pub const $constant: $crate::text::Code =
                $crate::text::Code::new(&($name, concat!($($meaning),+)));
        )*
        pub const ALL: &[$crate::text::Code] = &[$($constant),*];
    };
}
pub(crate) use declare_codes;

impl Code {
    pub const fn new(name_and_meaning: &'static (&'static str, &'static str)) -> Self {
        Self(name_and_meaning)
    }

    /// In lower case, with hyphens: `motion-dropped`.
    pub fn name(self) -> &'static str {
        self.0.0
    }

    /// One sentence for the manual.
    pub fn meaning(self) -> &'static str {
        self.0.1.trim()
    }

    pub fn at_level(self, severity: Severity, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { severity, code: self, message, span: None, help: None, fix: None }
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        self.at_level(Severity::Error, message)
    }

    pub fn warning(self, message: impl Into<String>) -> Diagnostic {
        self.at_level(Severity::Warning, message)
    }

    pub fn note(self, message: impl Into<String>) -> Diagnostic {
        self.at_level(Severity::Note, message)
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}
