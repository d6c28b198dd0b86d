//! Changes to a deck's text. Each touches only the fields and cards that it must.

mod adding;
mod subtracting;

use super::cards::BodyCards;
use super::number::real_field;
use super::printer::CardPrinter;
use super::{BodyParameters, Cards};
use crate::text::{Diagnostic, Span, TextEdit};
pub use adding::{Addition, add_region, copy_region};
pub use subtracting::subtract_region;

/// Rewrites those of a body's fields that differ. `values` may go on past the body's own to its thicknesses.
pub(super) fn set_values(body: &BodyCards, values: &[f64]) -> Vec<TextEdit> {
    let old =
        body.params.iter().flat_map(|params| &params.values).chain(body.walls.iter().flatten());
    let changed = body.slots().zip(old.zip(values)).filter(|(_, (old, new))| old != new);
    changed
        .map(|((line, columns), (_, &new))| {
            TextEdit::new(Span::columns(line, columns), real_field(new))
        })
        .collect()
}

/// Gives a body new values, and new cards if its type or counts change.
pub fn set_parameters(
    cards: &Cards,
    index: usize,
    params: &BodyParameters,
    walls: Option<&[f64]>,
) -> Result<Vec<TextEdit>, Diagnostic> {
    let body = &cards.bodies[index];
    if body
        .params
        .as_ref()
        .is_some_and(|old| old.kind == params.kind && old.rows().eq(params.rows()))
    {
        return Ok(set_values(body, &[&params.values, walls.unwrap_or_default()].concat()));
    }
    let mut printer = CardPrinter::new(cards.dialect);
    printer.body(&body.name, params, walls, &body.comment)?;
    let texts = std::iter::once(printer.text).chain(std::iter::repeat(String::new()));
    Ok(body
        .lines
        .iter()
        .zip(texts)
        .map(|(&line, text)| TextEdit::new(Span::lines(line..line + 1), text))
        .collect())
}
