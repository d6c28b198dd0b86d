//! From text to [`Cards`]. Tables are told apart by the look of their cards and not by the counts, so that a wrong
//! count or a missing card spoils nothing but itself.

mod bodies;
mod fields;
mod idents;
mod lines;
mod media;
mod recognise;
mod references;
mod regions;
mod values;

use std::ops::Range;

use super::cards::CardRole;
use super::dialect::{VALUES, parse_unit};
use super::{Cards, Dialect, codes};
use crate::text::{Card, Diagnostic, Severity, Span, TextEdit, limits};
pub(super) use bodies::has_point;
pub(super) use fields::{LARGEST, is_fortran_only, parse_integer, straddle};
use lines::CardLine;
pub(super) use lines::is_comment;
pub use recognise::recognise;
pub(super) use references::parse_reference;

struct DeckReader<'a> {
    dialect: Dialect,
    /// The lines that are yet to be read.
    rest: &'a [CardLine<'a>],
    /// The line after the last that was read.
    next_line: usize,
    cards: Cards,
    diagnostics: Vec<Diagnostic>,
    errors: usize,
}

pub fn read(text: &str, dialect: Dialect) -> (Cards, Vec<Diagnostic>) {
    let mut cards = Cards { dialect, ..Cards::default() };
    let role = |line: &str| if is_comment(line) { CardRole::Comment } else { CardRole::Other };
    if text.bytes().filter(|&byte| byte == b'\n').count() > limits::DECK_CARDS {
        let error =
            codes::LIMIT.error(format!("the deck has more than {} lines", limits::DECK_CARDS));
        return (cards, vec![error.at(Span::line(0)).with_help("split it into several decks")]);
    }
    cards.roles = text.split_terminator('\n').map(role).collect();
    let lines: Vec<CardLine> = lines::significant(text).collect();
    if lines.is_empty() {
        let error = codes::EMPTY_FILE.error("the deck is empty").at(Span::line(0));
        return (
            cards,
            vec![error.with_help("it needs a title card, a count card, bodies and regions")],
        );
    }
    let mut reader = DeckReader {
        dialect,
        rest: &lines,
        next_line: 0,
        cards,
        diagnostics: Vec::new(),
        errors: 0,
    };
    let counts = reader.heading();
    reader.bodies();
    reader.regions();
    if dialect != Dialect::Morse {
        reader.idents();
        reader.note_unread();
    } else if !reader.cards.regions.is_empty() {
        reader.media();
    }
    if let Some(card) = counts.filter(|_| reader.errors <= limits::DECK_ERRORS) {
        reader.check_counts(card);
    }
    (reader.cards, reader.diagnostics)
}

impl<'a> DeckReader<'a> {
    fn peek(&self) -> Option<Card<'a>> {
        self.rest.first().map(CardLine::card)
    }

    fn take(&mut self, role: CardRole) -> Option<Card<'a>> {
        let (line, rest) = self.rest.split_first()?;
        (self.rest, self.next_line) = (rest, line.number + 1);
        self.cards.roles[line.number] = role;
        let text_column = match role {
            CardRole::Title | CardRole::Other => 0,
            CardRole::Ident => self.dialect.ident_columns().description.start,
            _ => VALUES.end - 1,
        };
        line.tab_error(text_column).into_iter().for_each(|error| self.report(error));
        Some(line.card())
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        if self.errors <= limits::DECK_ERRORS {
            self.diagnostics.push(diagnostic);
        } else if !self.rest.is_empty() {
            self.give_up(
                format!("reading stopped after {} errors", limits::DECK_ERRORS),
                "check that this is a deck, and of this dialect",
            );
        }
    }

    /// GIFT's own run cards may follow a deck, but so may ident cards that one stray card has cut off.
    fn note_unread(&mut self) {
        let ends_table = |card: &Card| {
            card.text.trim().parse::<i64>().is_ok() || card.text.trim().eq_ignore_ascii_case("END")
        };
        if let Some(card) = self.rest.iter().map(CardLine::card).find(|card| !ends_table(card)) {
            let has_body =
                self.rest.iter().any(|line| bodies::kind_on(line.card(), self.dialect).is_some());
            let note = codes::NOT_READ.at_level(
                if has_body { Severity::Warning } else { Severity::Note },
                "the ident table has ended, so the cards from here on are not read",
            );
            let help = "if they belong to the deck, check the region's number on this card \
                        and the one before";
            self.report(note.at(Span::line(card.line)).with_help(help));
        }
    }

    /// Stops reading if a table has grown past its limit.
    fn check_size(&mut self, count: usize, what: &str) {
        if count > limits::DECK_BODIES {
            let message = format!("the deck has more than {} {what}", limits::DECK_BODIES);
            self.give_up(message, "split it into several decks");
        }
    }

    fn give_up(&mut self, message: String, help: &str) {
        self.diagnostics
            .push(codes::LIMIT.error(message).at(Span::line(self.next_line - 1)).with_help(help));
        (self.rest, self.errors) = (&[], limits::DECK_ERRORS + 1);
    }

    /// The title card of a MORSE deck may be left out, and may start with two flags.
    fn morse_title(&mut self) -> Option<()> {
        let is_body = |line: &CardLine| bodies::kind_on(line.card(), Dialect::Morse).is_some();
        let first = self.rest.first()?;
        // A title may happen to hold a body's type.
        let is_title =
            !is_body(first) || (self.rest.get(1).is_some_and(is_body) && !first.text.contains('.'));
        let card = is_title.then(|| self.take(CardRole::Title))??;
        let has_flags =
            [0..5, 5..10].into_iter().all(|flag| parse_integer(card.columns(flag)).is_some());
        self.cards.title = card.field(if has_flags { 10 } else { 0 }..usize::MAX).into();
        Some(())
    }

    /// Reads the title, and returns the count card if the dialect has one.
    fn heading(&mut self) -> Option<Card<'a>> {
        let dialect = self.dialect;
        let is_body = |card: Card| bodies::kind_on(card, dialect).is_some();
        if dialect == Dialect::Morse {
            self.morse_title();
            return None;
        }
        let is_counts = |line: &CardLine| recognise::is_count_card(line.card(), dialect);
        // A blank title card has been passed over already.
        if !self.rest.first().is_some_and(is_counts) || self.rest.get(1).is_some_and(is_counts) {
            let card = self.take(CardRole::Title)?;
            self.cards.unit = parse_unit(card.field(0..2)).filter(|_| card.field(2..3).is_empty());
            self.cards.title = card.field(self.cards.unit.map_or(0, |_| 2)..usize::MAX).into();
            if ["yd", "mi", "dm", "nm"]
                .iter()
                .any(|unit| card.field(0..3).eq_ignore_ascii_case(unit))
            {
                let message =
                    format!("the unit `{}` is not read, so the deck has none", card.field(0..3));
                let warning = codes::NOT_READ.warning(message).at(card.span(0..2));
                self.report(warning.with_help("the units are in, ft, um, mm, cm, m and km"));
            }
        }
        if self.peek().is_none_or(is_body) {
            let error = codes::CARD_MISSING
                .error("the count card is missing")
                .at(Span::line(self.next_line));
            let blank = vec![TextEdit::new(
                Span::lines(self.next_line..self.next_line),
                format!("{:>1$}\n", 0, dialect.count_columns()[1].end),
            )];
            self.report(
                error
                    .with_help("the second card gives the numbers of bodies and regions")
                    .with_fix("Add a count card", blank),
            );
            return None;
        }
        let card = self.take(CardRole::Counts)?;
        self.cards.count_line = Some(card.line);
        if dialect != Dialect::Gift5 {
            let enclosures = self.integer(card, 0..10).unwrap_or(0);
            self.enclosures(enclosures.max(0) as usize, card);
        }
        Some(card)
    }

    fn check_counts(&mut self, card: Card) {
        let found = [self.cards.bodies.len() - self.cards.enclosures, self.cards.regions.len()];
        for ((columns, found), what) in
            self.dialect.count_columns().into_iter().zip(found).zip(["bodies", "regions"])
        {
            let Some(stated) =
                self.integer(card, columns.clone()).filter(|&stated| stated != found as i64)
            else {
                continue;
            };
            // BRL-CAD reads a v4 deck without its counts, so some decks leave them out.
            let severity = if stated == 0 { Severity::Warning } else { Severity::Error };
            let message = format!("the count of {what} is {stated}, but the deck has {found}");
            let wrong = codes::WRONG_COUNT.at_level(severity, message);
            self.report(wrong_count(wrong, card, columns, found));
        }
    }
}

/// Puts a diagnostic on a field of the count card, with the fix that sets it to what was found.
fn wrong_count(wrong: Diagnostic, card: Card, columns: Range<usize>, found: usize) -> Diagnostic {
    let text = format!("{found:>0$}", columns.len());
    let span = card.span(columns);
    wrong.at(span).with_fix(format!("Set the count to {found}"), vec![TextEdit::new(span, text)])
}
