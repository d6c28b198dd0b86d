//! Telling a deck, and its dialect, by its content.

use super::bodies::{is_table_end, kind_on};
use super::lines::{CardLine, significant};
use super::parse_integer;
use crate::deck::dialect::value_columns;
use crate::deck::{BodyType, Dialect};
use crate::text::{Card, parse_real};

/// A deck's first body comes within this many cards.
const HEADING_CARDS: usize = 40;

pub fn is_count_card(card: Card, dialect: Dialect) -> bool {
    let end = dialect.count_columns()[1].end;
    let is_digits = card.columns(0..end).bytes().all(|byte| byte == b' ' || byte.is_ascii_digit());
    is_digits && dialect.count_columns().into_iter().any(|columns| !card.field(columns).is_empty())
}

/// The dialect is told by the column where the first body's type starts. One card that looks like a body's is not enough:
/// there must also be a count card before it, or a second body or the end of a table after it.
pub fn recognise(text: &str) -> Option<Dialect> {
    let heading: Vec<CardLine> = significant(text).take(HEADING_CARDS).collect();
    // FLUKA's input holds such cards among many of its own.
    if heading.iter().any(|line| line.card().field(0..8).eq_ignore_ascii_case("GEOBEGIN")) {
        return None;
    }
    let (rank, dialect) = heading.iter().enumerate().find_map(|(rank, line)| {
        let mut dialects = [Dialect::Gift5, Dialect::Gift4, Dialect::Morse].into_iter();
        // A title may happen to hold a body's type.
        let may_be_body = rank > 0 || line.text.matches('.').count() > 2;
        Some((rank, dialects.find(|&dialect| may_be_body && is_body_card(line.card(), dialect))?))
    })?;
    let has_counts = dialect != Dialect::Morse
        && heading[..rank].iter().any(|line| is_count_card(line.card(), dialect));
    let confirms =
        |line: CardLine| is_body_card(line.card(), dialect) || is_table_end(line.card(), dialect);
    (has_counts || significant(text).skip(rank + 1).any(confirms))
        .then(|| if dialect == Dialect::Gift4 && is_britl(text) { Dialect::Britl } else { dialect })
}

/// Whether a card has a body's type and number in their columns, and numbers in at least half of its filled fields.
fn is_body_card(card: Card, dialect: Dialect) -> bool {
    let first = dialect.body_type().start;
    let is_in_place = !card.field(first..first + 1).is_empty() || dialect == Dialect::Gift5;
    // BRITL has names where version 4 has numbers.
    let has_number =
        dialect == Dialect::Gift4 || parse_integer(card.columns(dialect.body_name())).is_some();
    let fields =
        || (0..6).map(|index| card.field(value_columns(index))).filter(|field| !field.is_empty());
    let has_values = || {
        2 * fields().filter(|field| parse_real(field).is_ok()).count() >= fields().count().max(1)
    };
    kind_on(card, dialect).is_some() && is_in_place && has_number && has_values()
}

/// Whether a deck in the layout of version 4 has anything that only BRITL reads.
fn is_britl(text: &str) -> bool {
    let (mut named, mut numbered) = (0, 0);
    let mut has_ended = false;
    for line in significant(text).skip(1) {
        let card = line.card();
        let has = |columns, word: &str| card.field(columns).eq_ignore_ascii_case(word);
        if has_ended {
            if has(0..3, "MOD") || has(0..3, "DUP") || has(3..5, "ST") {
                return true;
            }
        } else if let Some(kind) = kind_on(card, Dialect::Britl) {
            if kind == BodyType::Pipe || has(9..10, "T") {
                return true;
            }
            let name = card.field(0..3);
            // Past 999 bodies GIFT itself puts a letter first.
            if parse_integer(name).is_some() || numbered >= 999 {
                numbered += 1
            } else {
                named += 1
            }
        } else if has(6..8, "DP") {
            return true;
        }
        has_ended |= card.field(0..5) == "-1";
    }
    // A few names among many numbers are more likely slips in a GIFT deck.
    named > 0 && 4 * named >= numbered
}
