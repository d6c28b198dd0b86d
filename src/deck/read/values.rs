//! The values on one body's cards.

use std::ops::Range;

use glam::DVec3;

use super::{DeckReader, parse_integer, straddle};
use crate::deck::cards::CardRole;
use crate::deck::dialect::{VALUES, value_columns};
use crate::deck::number::real_field;
use crate::deck::parameters::{CardRow, rows_of};
use crate::deck::{BodyParameters, BodyType, Dialect, Primitive, ValueRole, codes};
use crate::text::{Card, Diagnostic, TextEdit, limits, parse_real};

/// An ARB's face codes come after its four cards of corners.
const FACE_CARD: usize = 4;

impl DeckReader<'_> {
    /// A body that has only the values that say which cards follow.
    pub(super) fn head(&self, kind: BodyType, lead: Card) -> Result<BodyParameters, Diagnostic> {
        let count = |columns: Range<usize>, least: usize, most: usize| {
            let field = lead.field(columns.clone());
            let count =
                parse_integer(field).filter(|count| (least as i64..=most as i64).contains(count));
            count.map(|count| count as usize).ok_or_else(|| {
                let help =
                    format!("this field says how many points or planes the {} has", kind.name());
                codes::BAD_NUMBER
                    .error(format!("`{field}` is not a count from {least} to {most}"))
                    .at(lead.span(columns))
                    .with_help(help)
            })
        };
        let (pieces, field) = (limits::BODY_PIECES, value_columns);
        Ok(match kind {
            BodyType::Ars => {
                let curves = count(field(0), 2, limits::BODY_POINTS / 3)?;
                Primitive::Ars {
                    curves,
                    curve_points: count(field(1), 3, limits::BODY_POINTS / curves)?,
                }
                .into()
            }
            BodyType::Aqs => {
                let point_count = count(field(0), 3, limits::BODY_POINTS)?;
                let wall_by_point =
                    parse_real(lead.columns(field(5))).is_ok_and(|flag| flag != 0.0);
                Primitive::Aqs { point_count, tolerance: 0.0, inside: DVec3::ZERO, wall_by_point }
                    .into()
            }
            BodyType::Pipe => BodyParameters::new(kind, &[], &[count(field(0), 2, pieces)? as f64]),
            BodyType::Arbn => {
                let counts =
                    (0..4).map(|index| count(field(index), 0, pieces).map(|count| count as f64));
                BodyParameters { kind, values: counts.collect::<Result<_, _>>()? }
            }
            BodyType::Wire => {
                let points = count(self.dialect.body_type().start + 3..VALUES.start, 2, pieces)?;
                BodyParameters::new(kind, &vec![DVec3::ZERO; points], &[0.0])
            }
            _ => BodyParameters::new(kind, &[], &[]),
        })
    }

    /// How many cards a body has, with those of its thicknesses.
    pub(super) fn cards_needed(&self, head: &BodyParameters, lead: Card) -> usize {
        head.card_count() + self.wall_count(head, lead).unwrap_or(0).div_ceil(6)
    }

    fn is_thick(&self, lead: Card) -> bool {
        self.dialect == Dialect::Britl && lead.field(7..10).eq_ignore_ascii_case("T")
    }

    fn wall_count(&self, head: &BodyParameters, lead: Card) -> Option<usize> {
        head.wall_count().filter(|_| self.is_thick(lead))
    }

    /// The body, and its thicknesses if it is thick.
    pub(super) fn values(
        &mut self,
        name: &str,
        head: BodyParameters,
        cards: &[Card],
    ) -> (BodyParameters, Option<Vec<f64>>) {
        let (kind, lead) = (head.kind, cards[0]);
        let (wall_count, needed) = (self.wall_count(&head, lead), self.cards_needed(&head, lead));
        if self.is_thick(lead) && wall_count.is_none() {
            let error = codes::BAD_BODY.error(format!("{} {name} cannot be thick", kind.name()));
            let help = "remove the T and its thickness card, and subtract a second body";
            self.report(error.at(lead.span(9..10)).with_help(help));
        }
        let mut values = self.fields(&head, wall_count.unwrap_or(0), cards);
        if cards.len() >= needed {
            let walls = wall_count.map(|count| values.split_off(values.len() - count));
            return (BodyParameters { kind, values }, walls);
        }
        let lacks = match needed - cards.len() {
            1 => "a card is".into(),
            missing => format!("{missing} cards are"),
        };
        let walls = if needed > head.card_count() { ", with its thicknesses last" } else { "" };
        let error =
            codes::CARD_MISSING.error(format!("{lacks} missing from {} {name}", kind.name()));
        self.report(
            error.at(lead.span(0..10)).with_help(format!("it needs {needed} cards{walls}")),
        );
        // Of these two only the number of values says what each one is.
        if matches!(kind, BodyType::Wire | BodyType::ArbFaces) {
            values.resize(head.rows().map(|row| row.count).sum(), 0.0);
        }
        (BodyParameters { kind, values }, None)
    }

    /// Every value on the cards, in order.
    fn fields(&mut self, head: &BodyParameters, wall_count: usize, cards: &[Card]) -> Vec<f64> {
        let (mut values, mut mends) = (Vec::with_capacity(6 * cards.len()), Vec::new());
        let rows = head.rows().chain(rows_of(wall_count, 6));
        let has_counts =
            matches!(head.kind, BodyType::Arbn | BodyType::Ars | BodyType::Aqs | BodyType::Pipe);
        let is_count = |index| has_counts && head.named_value_at(index).role == ValueRole::Count;
        for (rank, (&card, row)) in cards.iter().zip(rows).enumerate() {
            let (body, first) = (self.cards.bodies.len() as u32, values.len() as u32);
            self.cards.roles[card.line] = CardRole::Body { body, first, row };
            if head.kind == BodyType::ArbFaces && rank == FACE_CARD {
                values.extend(self.face_codes(card));
                continue;
            }
            // FORTRAN would supply decimals on these cards, and BRL-CAD would not.
            let (needs_points, errors) = (rank > 0 || self.dialect == Dialect::Morse, self.errors);
            for columns in (0..row.count).map(|index| row.columns(index)) {
                let value = self.real(card, columns.clone()).unwrap_or(0.0);
                let is_bare = needs_points && !card.columns(columns.clone()).contains('.');
                if is_bare && value != 0.0 && !is_count(values.len()) {
                    mends.push(TextEdit::new(card.span(columns), real_field(value)));
                }
                values.push(value);
            }
            if self.errors > errors {
                continue;
            } else if let Some(warning) = split_number(card, self.dialect) {
                // A point added to one of the parts would only hide the fault.
                mends.retain(|edit| edit.span.start.line != card.line);
                self.report(warning);
            } else if let Some(columns) = self.unread(card, cards[0], row) {
                let (text, kind) = (card.field(columns.clone()), head.kind.name());
                let warning = codes::WRONG_COLUMNS
                    .warning(format!("`{text}` is in no field of this {kind}, and is not read"));
                let help =
                    "check the body's type, the order of its cards, and the columns of its values";
                self.report(warning.at(card.span(columns)).with_help(help));
            }
        }
        if let Some(span) = mends.first().map(|edit| edit.span) {
            let warning = codes::NO_DECIMAL_POINT.warning(
                "a value with no decimal point is read as a whole number, but GIFT would supply decimals",
            );
            self.report(warning.at(span).with_fix("Add the decimal point", mends));
        }
        values
    }

    /// The columns of something on a body's card that no field takes: a value too many, or text before the first.
    fn unread(&self, card: Card, lead: Card, row: CardRow) -> Option<Range<usize>> {
        let (name, kind) = (self.dialect.body_name(), self.dialect.body_type());
        let is_lead = card.line == lead.line;
        let margin = if is_lead { name.end.max(kind.end) } else { 0 }..VALUES.start;
        let text = card.field(margin.clone());
        let is_label = || {
            [name, margin.clone()]
                .into_iter()
                .any(|columns| lead.field(columns).eq_ignore_ascii_case(text))
        };
        if !(text.is_empty() || if is_lead { self.is_thick(lead) } else { is_label() }) {
            return Some(margin);
        }
        // Real decks fill unused fields with zeros, lone points and remarks.
        let mut unused = row.unused_columns().step_by(10).map(|start| start..start + 10);
        unused.find(|columns| {
            parse_real(card.columns(columns.clone())).is_ok_and(|value| value != 0.0)
        })
    }

    /// Programs differ on the columns of an ARB's face codes, so they are taken as words.
    fn face_codes(&mut self, card: Card) -> [f64; 6] {
        let mut codes = [0.0; 6];
        for (place, word) in card.columns(VALUES).split_whitespace().enumerate() {
            let corners = ('1'..='8').filter(|&corner| word.contains(corner)).count();
            let is_face = |&code: &i64| {
                code == 0 || ((0..=8888).contains(&code) && !word.contains('9') && corners >= 3)
            };
            if let Some((read, code)) =
                parse_integer(word).filter(is_face).zip(codes.get_mut(place))
            {
                *code = read as f64;
                continue;
            }
            let error = codes::BAD_NUMBER.error(format!("`{word}` is not a face code"));
            let help = "each of up to six faces is three or four corner numbers, from 1 to 8, \
                        run together: 1234.";
            self.report(error.at(card.span(VALUES)).with_help(help));
        }
        codes
    }
}

/// The warning for a number that lies across the edge of a field.
pub(super) fn split_number(card: Card, dialect: Dialect) -> Option<Diagnostic> {
    let columns = straddle(card, dialect)?;
    let (word, edge) = (card.field(columns.clone()), (columns.start + 1).next_multiple_of(10));
    let message = format!("`{word}` is cut in two by the end of a field at column {edge}");
    let help = "move it into one field: columns 11-20, 21-30, and so on to 70";
    Some(codes::WRONG_COLUMNS.warning(message).at(card.span(columns)).with_help(help))
}
