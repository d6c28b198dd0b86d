//! The region table.

use glam::DVec3;

use super::bodies::{has_point, is_table_end};
use super::values::split_number;
use super::{DeckReader, parse_integer, parse_reference};
use crate::deck::cards::{CardRole, ReferenceTarget, RegionCards, RegionContent};
use crate::deck::dialect::value_columns;
use crate::deck::{Dialect, codes};
use crate::text::{Card, Span, TextEdit};

impl<'a> DeckReader<'a> {
    pub(super) fn regions(&mut self) {
        let dialect = self.dialect;
        loop {
            self.cards.table_ends.regions = self.next_line;
            let Some(card) = self.peek().filter(|&card| !self.is_stray_ident(card)) else { break };
            if is_table_end(card, dialect) {
                self.take(CardRole::End);
                return;
            }
            self.region(card);
            self.check_size(self.cards.regions.len(), "regions");
        }
        let (word, line) = (if dialect == Dialect::Morse { "END" } else { "-1" }, self.next_line);
        let error = codes::CARD_MISSING
            .error(format!("the {word} card that ends the region table is missing"))
            .at(Span::line(line.saturating_sub(1)));
        let fix = vec![TextEdit::new(Span::lines(line..line), format!("{word:>5}\n"))];
        self.report(
            error
                .with_help(
                    "add it after the last region; if it was there, the file has been cut short",
                )
                .with_fix(format!("Add the {word} card"), fix),
        );
    }

    /// Whether the ident table has begun with no end card before it: the first region's name comes again.
    pub(super) fn is_stray_ident(&self, card: Card) -> bool {
        let name = self.ident_name(card);
        let is_first =
            self.cards.regions.first().is_some_and(|first| Some(&first.name) == name.as_ref());
        self.dialect != Dialect::Morse
            && is_first
            && !self.rest.iter().any(|line| is_table_end(line.card(), self.dialect))
    }

    pub(super) fn is_continuation(&self, card: Card) -> bool {
        matches!(card.field(0..5), "" | "0")
            || (self.dialect == Dialect::Morse && card.field(2..5).is_empty())
    }

    fn region(&mut self, lead: Card<'a>) {
        let (dialect, errors) = (self.dialect, self.errors);
        self.take(CardRole::Region);
        let span = lead.span(dialect.region_name());
        let name = match dialect {
            Dialect::Morse => (self.cards.regions.len() + 1).to_string(),
            Dialect::Britl => lead.field(0..5).to_uppercase(),
            _ => self
                .integer(lead, 0..5)
                .map_or_else(|| lead.field(0..5).into(), |number| number.to_string()),
        };
        if self.is_continuation(lead) || name.starts_with('-') {
            self.report(
                codes::CARD_NAME
                    .error("this region has no number or name")
                    .at(span)
                    .with_help("give it one, ending in column 5"),
            );
        } else if let Some(&other) = self.cards.region_names.get(&name) {
            let error = codes::CARD_NAME.error(format!(
                "there is already a region {name}, on line {}",
                self.cards.regions[other].line + 1
            ));
            self.report(error.at(span).with_help(
                "leave columns 1-5 blank to continue a region, or give this one a name of its own",
            ));
        } else {
            self.cards.region_names.insert(name.clone(), self.cards.regions.len());
        }
        let is_copy = dialect == Dialect::Britl && lead.field(6..8).eq_ignore_ascii_case("DP");
        let content = if is_copy { self.copies(lead) } else { Some(self.groups(lead)) };
        let label = if dialect == Dialect::Morse {
            dialect.region_name()
        } else {
            dialect.region_comment()..usize::MAX
        };
        self.cards.regions.push(RegionCards {
            name,
            line: lead.line,
            is_whole: self.errors == errors,
            content: content.unwrap_or(RegionContent::Groups(Vec::new())),
            comment: lead.field(label).into(),
        });
    }

    fn copies(&mut self, lead: Card<'a>) -> Option<RegionContent> {
        let first = parse_reference(lead, 0, self.dialect)
            .map_err(|error| self.report(error))
            .ok()
            .and_then(|field| field.1);
        let (others, is_signed) = (
            13..self.dialect.region_comment(),
            first
                .as_ref()
                .is_some_and(|first| !first.inside || first.target != ReferenceTarget::Whole),
        );
        if is_signed || !lead.field(others.clone()).is_empty() {
            let warning = codes::WRONG_COLUMNS
                .warning("a DP card takes one plain name, and the rest is not read");
            let help =
                "give the number of regions on the next card, and start a comment in column 70";
            self.report(warning.at(lead.span(8..others.end)).with_help(help));
        }
        let is_count =
            |card: &Card| parse_integer(card.columns(0..5)).is_some_and(|count| count > 0);
        let count = self
            .peek()
            .filter(is_count)
            .and_then(|_| self.take(CardRole::CopyCount))
            .and_then(|card| self.integer(card, 0..5));
        let mut pairs = Vec::new();
        while let Some(card) = self
            .peek()
            .filter(|card| pairs.len() < 4 && (card.field(0..10).is_empty() || has_point(*card)))
        {
            self.take(CardRole::CopyPair);
            let values: [f64; 6] =
                std::array::from_fn(|index| self.real(card, value_columns(index)).unwrap_or(0.0));
            split_number(card, self.dialect).into_iter().for_each(|warning| self.report(warning));
            pairs.push([DVec3::from_slice(&values), DVec3::from_slice(&values[3..])]);
        }
        let lacking = match (first, count, <[_; 4]>::try_from(pairs)) {
            (Some(first), Some(count), Ok(pairs)) => {
                return Some(RegionContent::Copies {
                    first,
                    count: count as usize,
                    pairs: pairs.into(),
                });
            }
            (None, ..) => "the name of the first region to copy",
            (_, None, _) => "the card with the number of regions",
            _ => "a card with a pair of points",
        };
        let help = "a DP card names a region in columns 11-13; next come a count in columns 1-5 \
                    and four cards, each with a point and its image";
        self.report(
            codes::CARD_MISSING
                .error(format!("{lacking} is missing from this DP"))
                .at(lead.span(6..13))
                .with_help(help),
        );
        None
    }
}
