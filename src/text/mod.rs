//! Bytes to text, text to cards, and the places and diagnostics that lead back from a result to its source.
//!
//! Inside the program every line ends in `\n`, lines and columns count from 0, and a column is one character.
//! Only what the user reads counts from 1.

mod card;
mod code;
pub mod code_page;
pub mod codes;
mod diagnostic;
mod encoding;
pub mod limits;
mod number;
mod report;
mod span;
mod syntax;

pub use card::{Card, NumberError, expand_tabs, parse_real};
pub use code::Code;
pub(crate) use code::declare_codes;
pub use diagnostic::{Diagnostic, Severity, counted, has_errors, quoted};
pub use encoding::{Decoded, TextForm, decode, decode_start};
pub use number::{Decimal, parse_finite, places_for, rounded};
pub use report::{quoted_list, report};
pub use span::{Position, Span, TextEdit, apply_edits};
pub use syntax::{Field, Syntax, Token, TokenKind};

/// For serde: a value that is left out of a project when it is the usual one, so that an old project is saved as it was.
pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
