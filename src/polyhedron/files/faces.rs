//! Desens's face decks: for each face a count card, then one `3F20.6` card for each point.
//!
//! Cards may also be typed freely, as three numbers with blanks or commas between them.

use glam::DVec3;

use super::builder::{MeshBuilder, on_line, parse_point};
use crate::polyhedron::codes;
use crate::text::{Card, Diagnostic, Span, parse_real};

/// Columns 73 to 80 may hold a sequence number.
const DATA_COLUMNS: usize = 72;

fn cards(text: &str) -> impl Iterator<Item = Card<'_>> {
    Card::all(text).filter(|card| !card.field(0..DATA_COLUMNS).is_empty())
}

/// A count ends in column 10, or at most two columns late.
fn count(card: &Card) -> Option<usize> {
    card.field(0..DATA_COLUMNS).parse().ok().filter(|_| card.field(12..DATA_COLUMNS).is_empty())
}

fn point(card: &Card) -> Result<DVec3, Diagnostic> {
    let words = |text| str::split(text, [' ', '\t', ',']).filter(|word| !word.is_empty());
    // Three free numbers come first, either before a sequence number or running on past column 72.
    let (data, border) =
        (card.columns(0..DATA_COLUMNS), card.columns(DATA_COLUMNS - 1..DATA_COLUMNS + 1));
    let is_number_cut = data.len() < card.text.len() && !border.contains(' ');
    if words(data).count() == 3 && !is_number_cut {
        return parse_point(&mut words(data));
    }
    if words(card.text).count() == 3 && !has_sequence_number(card) {
        return parse_point(&mut words(card.text));
    }
    match [0, 20, 40].map(|start| parse_real(card.field(start..start + 20))) {
        [Ok(x), Ok(y), Ok(z)] if card.field(60..DATA_COLUMNS).is_empty() => Ok(DVec3::new(x, y, z)),
        _ => Err(codes::SYNTAX
            .error("this card is not a point")
            .with_help("put x, y and z in columns 1-20, 21-40 and 41-60")),
    }
}

/// Whether what follows the data columns stands apart, as a sequence number does.
fn has_sequence_number(card: &Card) -> bool {
    card.field(60..DATA_COLUMNS).is_empty() && !card.field(DATA_COLUMNS..usize::MAX).is_empty()
}

pub fn recognise(text: &str) -> bool {
    let mut cards = cards(text);
    cards.next().and_then(|card| count(&card)).is_some_and(|points| points >= 3)
        && cards.take(3).filter(|card| count(card).is_none() && point(card).is_ok()).count() == 3
}

pub fn read(text: &str, mesh: &mut MeshBuilder) -> Result<(), Diagnostic> {
    mesh.draws_every_edge = true;
    let mut cards = cards(text).peekable();
    let mut corners = Vec::new();
    while let Some(head) = cards.next() {
        let stated = count(&head).ok_or_else(|| {
            codes::SYNTAX
                .error("a face must begin with its number of points")
                .at(Span::line(head.line))
                .with_help("end the count in column 10, or correct the count of the face before")
        })?;
        corners.clear();
        while let Some(card) = cards.next_if(|card| corners.len() < stated && count(card).is_none())
        {
            let corner = point(&card).and_then(|point| mesh.share_point(point));
            corners.push(corner.map_err(on_line(card.line))?);
        }
        if corners.len() < stated {
            return Err(codes::DAMAGED
                .error(format!("this face states {stated} points and has {}", corners.len()))
                .at(head.span(0..10))
                .with_help("add the missing cards, or correct the count"));
        }
        if stated > 0 {
            mesh.add_face(&corners).map_err(on_line(head.line))?;
        }
    }
    Ok(())
}
