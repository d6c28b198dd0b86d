//! What the editor needs to know of a deck: the fields of each card, their colours, and where names are defined.

use std::ops::Range;

use super::cards::{BodyCards, CardRole, ReferenceTarget};
use super::dialect::{REFERENCES_PER_CARD, VALUES, value_columns};
use super::parameters::CardRow;
use super::read::{is_comment, parse_integer, parse_reference};
use super::{BodyParameters, BodyType, Cards, Dialect};
use crate::text::TokenKind::{Comment, Keyword, Modifier, Name, Number};
use crate::text::{Card, Field, Position, Syntax, Token, TokenKind};

/// A comment runs on past this, but the ruler does not.
const CARD_END: usize = 80;

/// A field, with what it holds.
struct CardField {
    columns: Range<usize>,
    kind: TokenKind,
    name: String,
}

fn slot(columns: Range<usize>, kind: TokenKind, name: impl Into<String>) -> CardField {
    CardField { columns, kind, name: name.into() }
}

impl Syntax for Cards {
    fn tokens(&self, line: usize, text: &str) -> Vec<Token> {
        let (card, length) = (Card::new(line, text), text.chars().count());
        if is_comment(text) {
            return vec![Token { columns: 0..length, kind: Comment }];
        }
        let slots = self.slots(line, card);
        let last = slots.len().saturating_sub(1);
        let token = |(rank, CardField { columns, kind, .. }): (usize, CardField)| {
            let end =
                if rank == last && kind == Comment { length } else { columns.end.min(length) };
            (!card.field(columns.start..end).is_empty())
                .then_some(Token { columns: columns.start..end, kind })
        };
        slots.into_iter().enumerate().filter_map(token).collect()
    }

    fn fields(&self, line: usize, text: &str) -> Vec<Field> {
        let slots =
            if is_comment(text) { Vec::new() } else { self.slots(line, Card::new(line, text)) };
        slots.into_iter().map(|CardField { columns, name, .. }| Field { columns, name }).collect()
    }

    fn completions(&self, prefix: &str) -> Vec<String> {
        let prefix = prefix.to_uppercase();
        let cased = |name: &str| {
            if self.dialect == Dialect::Gift5 { name.to_lowercase() } else { name.into() }
        };
        BodyType::names()
            .filter(|name| !prefix.is_empty() && name.starts_with(&prefix))
            .map(cased)
            .collect()
    }

    fn definition(&self, position: Position, text: &str) -> Option<Position> {
        let (card, dialect) = (Card::new(position.line, text), self.dialect);
        let body = |name: &str| {
            Some(Position::new(
                self.bodies[*self.body_names.get(name)?].lines[0],
                dialect.body_name().start,
            ))
        };
        let region = |name: &str| {
            Some(Position::new(
                self.regions[*self.region_names.get(name)?].line,
                dialect.region_name().start,
            ))
        };
        match self.roles.get(position.line)? {
            CardRole::Region => {
                let index = (0..REFERENCES_PER_CARD)
                    .find(|&index| position.column <= dialect.reference_columns(index)[1].end)?;
                let reference = parse_reference(card, index, dialect).ok()?.1?;
                let is_region = reference.target == ReferenceTarget::Region
                    || card.field(6..8).eq_ignore_ascii_case("DP");
                body(&reference.name)
                    .filter(|_| !is_region)
                    .or_else(|| region(&reference.name))
                    .or_else(|| body(reference.name.get(1..)?))
            }
            CardRole::Ident => {
                let columns = dialect.ident_columns();
                let is_model = card.field(0..3).eq_ignore_ascii_case("DUP")
                    && position.column > columns.item.start;
                let name =
                    card.field(if is_model { columns.item } else { columns.region }).to_uppercase();
                region(&name).or_else(|| region(&parse_integer(&name)?.to_string()))
            }
            _ => None,
        }
    }
}

impl Cards {
    /// The fields of a card from left to right.
    fn slots(&self, line: usize, card: Card) -> Vec<CardField> {
        let role = |line: usize| {
            self.roles
                .get(line)
                .copied()
                .filter(|role| !matches!(role, CardRole::Other | CardRole::Comment))
        };
        // A line that has just been opened is most likely of the kind above it.
        let above = || role(line.checked_sub(1)?).filter(|_| card.is_blank());
        let mut slots = match role(line).or_else(above).unwrap_or_default() {
            CardRole::Other | CardRole::Comment => Vec::new(),
            CardRole::Title if self.dialect == Dialect::Morse => {
                vec![slot(0..CARD_END, Comment, "title")]
            }
            CardRole::Title if self.unit.is_some() => {
                vec![slot(0..2, Keyword, "unit"), slot(2..CARD_END, Comment, "title")]
            }
            CardRole::Title => {
                let name = "title, after a unit such as `in` or `mm` in columns 1-2";
                vec![slot(0..CARD_END, Comment, name)]
            }
            CardRole::Counts => self.count_slots(),
            CardRole::Body { body, first, row } => {
                let mut slots = self.body_slots();
                slots.extend(value_slots(&self.bodies[body as usize], first as usize, row));
                slots
            }
            CardRole::Region => self.region_slots(),
            CardRole::CopyCount => vec![slot(0..5, Number, "number of regions to copy")],
            CardRole::CopyPair => (0..6).map(pair_slot).collect(),
            CardRole::End => vec![slot(0..5, Keyword, "end of the table")],
            CardRole::FirstNumbers => vec![
                slot(0..10, Number, "first body number"),
                slot(10..20, Number, "first region number"),
            ],
            CardRole::Ident => self.ident_slots(card),
        };
        slots.sort_by_key(|slot| slot.columns.start);
        slots
    }

    /// What bodies and regions are known by.
    fn noun(&self) -> &'static str {
        if self.dialect == Dialect::Britl { "name" } else { "number" }
    }

    fn count_slots(&self) -> Vec<CardField> {
        let [bodies, regions] = self.dialect.count_columns();
        let mut slots = vec![
            slot(bodies, Number, "number of bodies"),
            slot(regions, Number, "number of regions"),
        ];
        if self.dialect != Dialect::Gift5 {
            slots.push(slot(0..10, Number, "number of enclosing RPPs"));
        }
        slots
    }

    /// All but the values.
    fn body_slots(&self) -> Vec<CardField> {
        let mut slots = vec![
            slot(self.dialect.body_name(), Name, format!("body {}", self.noun())),
            slot(self.dialect.body_type(), Keyword, "body type"),
            slot(VALUES.end..CARD_END, Comment, "comment"),
        ];
        if self.dialect == Dialect::Britl {
            slots.push(slot(9..10, Modifier, "T for a thick body"));
        }
        slots
    }

    fn region_slots(&self) -> Vec<CardField> {
        let dialect = self.dialect;
        let (kind, reference) = match dialect {
            Dialect::Britl => (Name, "sign, S or I, and body or region name"),
            _ => (Number, "body number, negative if subtracted"),
        };
        let name = format!("region {}, or blank to continue one", self.noun());
        let mut slots = vec![
            slot(dialect.region_name(), Name, name),
            slot(dialect.region_comment()..CARD_END, Comment, "comment"),
        ];
        for [operator, body] in
            (0..REFERENCES_PER_CARD).map(|index| dialect.reference_columns(index))
        {
            slots.extend([
                slot(operator, Modifier, "OR starts a new group"),
                slot(body, kind, reference),
            ]);
        }
        slots
    }

    fn ident_slots(&self, card: Card) -> Vec<CardField> {
        let (columns, is_britl) = (self.dialect.ident_columns(), self.dialect == Dialect::Britl);
        let mut slots = vec![
            slot(columns.region, Name, format!("region {}", self.noun())),
            slot(columns.description.start..CARD_END, Comment, "description"),
        ];
        slots.extend(if is_britl && card.field(0..3).eq_ignore_ascii_case("DUP") {
            [
                slot(columns.item, Name, "first model region"),
                slot(columns.air, Number, "number of model regions"),
            ]
        } else {
            [slot(columns.item, Number, "item code"), slot(columns.air, Number, "air code")]
        });
        if is_britl {
            slots.extend([
                slot(0..3, Keyword, "MOD for a model, DUP for copies"),
                slot(3..5, Modifier, "ST to strip the region"),
            ]);
        } else if self.dialect == Dialect::Gift5 {
            slots.extend([
                slot(columns.material, Number, "material code"),
                slot(columns.line_of_sight, Number, "line-of-sight percentage"),
            ]);
        }
        slots
    }
}

fn pair_slot(index: usize) -> CardField {
    let (side, axis) = (["model", "copy"][index / 3], ["x", "y", "z"][index % 3]);
    slot(value_columns(index), Number, format!("DP point in the {side}, {axis}"))
}

fn value_slots(body: &BodyCards, first: usize, row: CardRow) -> Vec<CardField> {
    let Some(params) = body.params.as_ref().filter(|params| {
        row.count > 0 && params.values.len() >= BodyParameters::head_length(params.kind).min(6)
    }) else {
        return (0..6)
            .map(|index| slot(value_columns(index), Number, format!("value {}", index + 1)))
            .collect();
    };
    let name = |index: usize| match index.checked_sub(params.values.len()) {
        Some(wall) => params.kind.wall_name(wall),
        None => match params.named_value_at(index) {
            parameter if parameter.role.width() == 3 => {
                format!("{}, {}", parameter.name(), ["x", "y", "z"][index - parameter.start])
            }
            parameter => parameter.name(),
        },
    };
    (0..row.count)
        .map(|place| {
            slot(
                row.columns(place),
                Number,
                format!("{} {}", params.kind.name(), name(first + place)),
            )
        })
        .collect()
}
