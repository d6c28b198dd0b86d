//! Reading one field, with a diagnostic that says what to do if it cannot be read.

use std::ops::Range;

use super::DeckReader;
use crate::deck::dialect::VALUES;
use crate::deck::{Dialect, codes};
use crate::text::{Card, NumberError, TextEdit, parse_real};

/// Values beyond this leave too few digits for any geometry.
pub const LARGEST: f64 = 1e15;

/// A whole number anywhere in its field. It may be written as a real, and a blank field is zero. Blanks may follow its
/// sign, but between digits they mean that two numbers share the field.
pub fn parse_integer(field: &str) -> Option<i64> {
    field.trim().parse().ok().or_else(|| {
        let (sign, digits) =
            field.trim().strip_prefix('-').map_or((1.0, field), |rest| (-1.0, rest));
        let digits = digits.trim().trim_start_matches('+');
        let value = sign * parse_real(digits).ok().filter(|&value| value >= 0.0)?;
        (value.fract() == 0.0 && value.abs() < LARGEST).then_some(value as i64)
    })
}

/// Whether a real has its exponent after a D or a bare sign, where BRL-CAD stops reading.
pub fn is_fortran_only(field: &str) -> bool {
    let bytes = field.as_bytes();
    bytes.iter().zip(bytes.iter().skip(1)).any(|(before, byte)| {
        matches!(byte, b'D' | b'd' | b'+' | b'-') && matches!(before, b'0'..=b'9' | b'.')
    })
}

/// The columns of a number on a body's card that lies across the edge of a field, so that each part reads as a value.
pub fn straddle(card: Card, dialect: Dialect) -> Option<Range<usize>> {
    // A MORSE body's number ends just where its first value may start.
    let mut edges =
        (VALUES.start..=VALUES.end).step_by(10).skip(usize::from(dialect == Dialect::Morse));
    edges.find_map(|edge| {
        let after = card.columns(edge..edge + 10).split(' ').next()?;
        if !after.starts_with(|first: char| first == '.' || first.is_ascii_digit()) {
            return None;
        }
        let before = card.columns(edge - 10..edge).rsplit(' ').next()?;
        let word = [before, after].concat();
        let is_one = !before.is_empty() && word.len() <= 10 && word.contains('.');
        (is_one && parse_real(&word).is_ok()).then(|| edge - before.len()..edge + after.len())
    })
}

impl DeckReader<'_> {
    pub(super) fn real(&mut self, card: Card, columns: Range<usize>) -> Option<f64> {
        if is_fortran_only(card.field(columns.clone())) {
            self.cards.misread_by_brlcad.get_or_insert(card.line);
        }
        match parse_real(card.columns(columns.clone())) {
            Ok(value) if value.abs() <= LARGEST => Some(value),
            Err(NumberError::Malformed) => self.malformed(card, columns, "a number"),
            _ => {
                let error =
                    codes::LIMIT.error(format!("`{}` is too large", card.field(columns.clone())));
                self.report(
                    error.at(card.span(columns)).with_help("values may be as large as 1.0E15"),
                );
                None
            }
        }
    }

    pub(super) fn integer(&mut self, card: Card, columns: Range<usize>) -> Option<i64> {
        parse_integer(card.columns(columns.clone()))
            .or_else(|| self.malformed(card, columns, "a whole number"))
    }

    fn malformed<T>(&mut self, card: Card, columns: Range<usize>, wanted: &str) -> Option<T> {
        let (field, span) = (card.columns(columns.clone()), card.span(columns.clone()));
        let mut error =
            codes::BAD_NUMBER.error(format!("`{}` is not {wanted}", field.trim())).at(span);
        let mended = field.replace(['O', 'o'], "0").replace(['l', 'I'], "1").replace(',', ".");
        let has_digits = field.contains(|character: char| character.is_ascii_digit());
        error = if mended != field && has_digits && parse_real(&mended).is_ok() {
            error.with_fix(
                format!("Change it to {}", mended.trim()),
                vec![TextEdit::new(span, &mended)],
            )
        } else {
            error.with_help(format!(
                "columns {}-{} must hold {wanted}, and nothing of the next field",
                columns.start + 1,
                columns.end
            ))
        };
        self.report(error);
        None
    }
}
