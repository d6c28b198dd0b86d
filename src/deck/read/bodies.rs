//! The body table: which cards are one body's, and what it is called.

use super::{DeckReader, parse_integer, wrong_count};
use crate::deck::cards::{BodyCards, CardRole};
use crate::deck::dialect::VALUES;
use crate::deck::parameters::CardRow;
use crate::deck::{BodyType, Dialect, codes};
use crate::text::{Card, Diagnostic, Span};

const NO_VALUES: CardRow = CardRow { count: 0, is_packed: false };

/// The type that a card names, if it is a lead card.
pub fn kind_on(card: Card, dialect: Dialect) -> Option<BodyType> {
    Some(card.field(dialect.body_type()))
        .filter(|field| field.len() >= 3)
        .and_then(|field| BodyType::parse(field, dialect))
}

/// Whether a card has a decimal point among its values, which no region card has.
pub fn has_point(card: Card) -> bool {
    card.columns(0..VALUES.end - 1).contains('.')
}

/// Whether a card starts a body, of a known type or not. Region cards leave the sixth column blank.
fn is_lead(card: Card, dialect: Dialect) -> bool {
    let field = card.columns(dialect.body_type());
    let is_word = field.chars().take(3).filter(|letter| !letter.is_whitespace()).count() == 3
        && field.starts_with(char::is_alphabetic);
    // In the other dialects a region's name can stand where the type does.
    kind_on(card, dialect).is_some() || (is_word && (dialect == Dialect::Gift5 || has_point(card)))
}

pub fn is_table_end(card: Card, dialect: Dialect) -> bool {
    if dialect == Dialect::Morse {
        card.field(0..10).eq_ignore_ascii_case("END")
    } else {
        card.field(0..5) == "-1"
    }
}

/// The number that a v4 card gives in three columns: `A00` is 1000.
fn body_number(field: &str) -> Option<usize> {
    let lettered = || {
        let (letter, digits) = (
            field.bytes().next().filter(u8::is_ascii_alphabetic)?,
            field.get(1..).filter(|rest| rest.len() == 2)?,
        );
        Some(
            1000 + 100 * usize::from(letter.to_ascii_uppercase() - b'A')
                + digits.parse::<usize>().ok()?,
        )
    };
    parse_integer(field).and_then(|number| usize::try_from(number).ok()).or_else(lettered)
}

impl<'a> DeckReader<'a> {
    /// Enclosing RPPs are bodies only where the body table leaves their numbers free.
    pub(super) fn enclosures(&mut self, count: usize, count_card: Card) {
        let present = self.rest.iter().take(count).take_while(|line| {
            line.card().text.contains('.')
                && kind_on(line.card(), self.dialect).is_none_or(|kind| kind == BodyType::Rpp)
        });
        let present = present.count();
        if present < count {
            let error = codes::WRONG_COUNT.error(format!(
                "the count of enclosing RPPs is {count}, but the deck has {present}"
            ));
            self.report(wrong_count(error, count_card, 0..10, present));
        }
        let first = self.rest.get(present).and_then(|line| body_number(line.card().field(0..3)));
        let are_bodies = self.dialect == Dialect::Gift4 && first == Some(present + 1);
        for number in 1..=present {
            let Some(card) = self.take(CardRole::Other) else { return };
            if are_bodies {
                self.cards.enclosures += 1;
                self.body(number.to_string(), Some(BodyType::Rpp), vec![card]);
            } else if number == 1 {
                let note = codes::NOT_READ
                    .note("enclosing RPPs only bound the rays of GIFT, and are not read as bodies");
                self.report(note.at(Span::line(card.line)));
            }
        }
    }

    pub(super) fn bodies(&mut self) {
        let dialect = self.dialect;
        let mut number = self.cards.enclosures;
        self.cards.table_ends.bodies = self.next_line;
        while let Some(card) = self.peek() {
            if is_lead(card, dialect) {
                let name = self.body_name(card, &mut number);
                let cards = self.body_cards(card);
                self.body(name, kind_on(card, dialect), cards);
            } else if !is_table_end(card, dialect) && (dialect == Dialect::Morse || has_point(card))
            {
                self.take(CardRole::Other);
                let error =
                    codes::SYNTAX.error("this card belongs to no body").at(Span::line(card.line));
                let columns = dialect.body_type();
                self.report(error.with_help(format!(
                    "give it a type in columns {}-{}, or remove it",
                    columns.start + 1,
                    columns.end
                )));
            } else {
                break;
            }
            self.cards.table_ends.bodies = self.next_line;
            self.check_size(self.cards.bodies.len(), "bodies");
        }
        if dialect == Dialect::Morse {
            self.take(CardRole::End);
        }
    }

    fn body_name(&mut self, card: Card, previous: &mut usize) -> String {
        let columns = self.dialect.body_name();
        let field = card.field(columns.clone());
        if self.dialect == Dialect::Britl {
            return field.to_uppercase();
        }
        let (expected, is_first) = (*previous + 1, self.cards.bodies.is_empty());
        // Three columns cannot say much past 999, so there the order decides.
        let is_counted = field.is_empty() || (self.dialect == Dialect::Gift4 && expected > 999);
        *previous = if is_counted {
            expected
        } else {
            body_number(field).filter(|&number| number > 0).unwrap_or(expected)
        };
        if !is_counted && body_number(field).is_none() {
            self.integer(card, columns);
        } else if *previous != expected
            && !is_first
            && !self.cards.body_names.contains_key(&previous.to_string())
        {
            let warning =
                codes::NUMBERING.warning(format!("body {previous} follows body {}", expected - 1));
            self.report(
                warning
                    .at(card.span(columns))
                    .with_help("GIFT and BRL-CAD want bodies numbered in order"),
            );
        }
        previous.to_string()
    }

    /// Takes a lead card, and the cards after it that can only be its own.
    fn body_cards(&mut self, lead: Card<'a>) -> Vec<Card<'a>> {
        let role =
            CardRole::Body { body: self.cards.bodies.len() as u32, first: 0, row: NO_VALUES };
        let head = kind_on(lead, self.dialect).and_then(|kind| self.head(kind, lead).ok());
        let needed = head.map(|head| self.cards_needed(&head, lead));
        let mut cards = Vec::with_capacity(6);
        cards.extend(self.take(role));
        while Some(cards.len()) != needed
            && self.peek().is_some_and(|card| self.continues(lead, card, needed.is_some()))
        {
            cards.extend(self.take(role));
        }
        if let Some(needed) = needed.filter(|&needed| cards.len() < needed) {
            self.restore_blank_cards(&mut cards, needed);
        }
        cards
    }

    /// Whether a card is a further one of a body. More passes for one if the body `lacks_cards` for certain.
    fn continues(&self, lead: Card, card: Card, lacks_cards: bool) -> bool {
        let dialect = self.dialect;
        let [name, label] = [lead, card].map(|card| card.field(dialect.body_name()));
        if is_table_end(card, dialect) {
            false
        } else if is_lead(card, dialect) {
            let is_repeat = label == name && kind_on(card, dialect) == kind_on(lead, dialect);
            lacks_cards && !name.is_empty() && is_repeat
        } else {
            let before_values = card.field(0..VALUES.start);
            let has_own_label =
                before_values.is_empty() || (before_values == name && label == name);
            has_point(card) || dialect == Dialect::Morse || (lacks_cards && has_own_label)
        }
    }

    /// A card of zeros may be blank. It is taken for one only where that gives a body just the cards that it lacks.
    fn restore_blank_cards(&mut self, cards: &mut Vec<Card<'a>>, needed: usize) {
        let Some(next) = self.peek() else { return };
        let first = cards[0].line;
        let is_double_spaced = first > 0 && self.cards.roles[first - 1] == CardRole::Other;
        let blanks: Vec<usize> =
            (first..next.line).filter(|&line| self.cards.roles[line] == CardRole::Other).collect();
        if cards.len() + blanks.len() == needed && !is_double_spaced {
            cards.extend(blanks.into_iter().map(|line| Card::new(line, "")));
            cards.sort_by_key(|card| card.line);
            self.next_line = cards[needed - 1].line + 1;
        }
    }

    fn body(&mut self, name: String, kind: Option<BodyType>, cards: Vec<Card>) {
        let (lead, errors) = (cards[0], self.errors);
        if let Err(error) = self.claim_name(&name) {
            self.report(error.at(lead.span(self.dialect.body_name())));
        }
        let head =
            kind.ok_or_else(|| self.unknown_type(lead)).and_then(|kind| self.head(kind, lead));
        let (params, walls) = match head {
            Ok(head) => {
                let (params, walls) = self.values(&name, head, &cards);
                (Some(params), walls)
            }
            Err(error) => {
                self.report(error);
                (None, None)
            }
        };
        self.cards.bodies.push(BodyCards {
            name,
            params,
            walls,
            is_whole: self.errors == errors,
            comment: lead.field(VALUES.end..usize::MAX).into(),
            lines: cards.iter().map(|card| card.line).collect(),
        });
    }

    /// Gives a name to the body that is about to be added.
    fn claim_name(&mut self, name: &str) -> Result<(), Diagnostic> {
        if name.is_empty() {
            let error = codes::CARD_NAME.error("this body has no name");
            return Err(error.with_help("give it one in columns 1-3"));
        } else if let Some(other) = self.cards.body_named(name) {
            let line = self.cards.bodies[other].lines[0] + 1;
            let error =
                codes::CARD_NAME.error(format!("there is already a body {name}, on line {line}"));
            return Err(error.with_help("give each body a name or number of its own"));
        }
        self.cards.body_names.insert(name.into(), self.cards.bodies.len());
        Ok(())
    }

    fn unknown_type(&self, lead: Card) -> Diagnostic {
        let columns = self.dialect.body_type();
        let field = lead.field(columns.clone());
        let help = if field.starts_with("ID_") || field.ends_with("??") {
            "vdeck leaves such a card for a shape that it could not write; replace or remove it"
                .into()
        } else {
            format!("the types are {}", BodyType::names().collect::<Vec<_>>().join(", "))
        };
        let error = codes::BODY_TYPE.error(format!("`{field}` is not a type of body"));
        error.at(lead.span(columns)).with_help(help)
    }
}
