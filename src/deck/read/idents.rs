//! The region identification table, and BRITL's last card.

use super::{DeckReader, parse_integer};
use crate::deck::cards::{CardRole, FirstNumbers, IdentCard};
use crate::deck::{Dialect, Ident, codes};
use crate::text::{Card, Span};

impl DeckReader<'_> {
    pub(super) fn ident_name(&self, card: Card) -> Option<String> {
        let columns = self.dialect.ident_columns().region;
        if self.dialect == Dialect::Britl {
            Some(card.field(5..columns.end).to_uppercase())
        } else {
            parse_integer(card.columns(columns)).map(|number| number.to_string())
        }
    }

    pub(super) fn idents(&mut self) {
        self.cards.table_ends.idents = self.next_line;
        // Version 4 has a blank card here, and an ident card must come after it.
        if self.dialect == Dialect::Gift4 && self.peek().is_none() {
            self.cards.table_ends.idents += 1;
        }
        let mut has_boxes = false;
        while let Some(card) = self.peek() {
            let name = self.ident_name(card);
            let follows_blank = card.line > self.next_line && !self.cards.idents.is_empty();
            let number = name.as_deref().and_then(parse_integer);
            if self.dialect == Dialect::Britl && self.is_last_card(card, name.as_deref()) {
                return self.first_numbers();
            } else if self.dialect != Dialect::Britl
                && (number.is_some_and(|number| number <= 0) || (number.is_none() && follows_blank))
            {
                return;
            } else if self.dialect == Dialect::Gift4
                && self.cards.idents.is_empty()
                && card.columns(10..40).matches('.').count() > 2
            {
                if !std::mem::replace(&mut has_boxes, true) {
                    let message =
                        "the boxes round regions only speed up GIFT's rays, and are not read";
                    self.report(codes::NOT_READ.note(message).at(Span::line(card.line)));
                }
                self.take(CardRole::Other);
            } else {
                self.take(CardRole::Ident);
                match name {
                    Some(name) => self.ident(card, name),
                    None => _ = self.integer(card, self.dialect.ident_columns().region),
                }
            }
            self.cards.table_ends.idents = self.next_line;
        }
    }

    /// Regions may have numbers for names, so a last card of two numbers is an ident only of a region that has none yet.
    fn is_last_card(&self, card: Card, name: Option<&str>) -> bool {
        let lacks_ident = |name: &str| {
            self.cards.region_names.contains_key(name)
                && self.cards.idents.iter().all(|ident| ident.name != name)
        };
        [0..10, 10..20].into_iter().all(|columns| parse_integer(card.columns(columns)).is_some())
            && card.field(20..70).is_empty()
            && self.rest.len() == 1
            && !name.is_some_and(lacks_ident)
    }

    fn first_numbers(&mut self) {
        let Some(card) = self.take(CardRole::FirstNumbers) else { return };
        let [body, region] = [0..10, 10..20].map(|columns| {
            let number = self.integer(card, columns.clone()).unwrap_or(1);
            if !(0..100_000).contains(&number) {
                let error = codes::BAD_NUMBER
                    .error(format!("numbering cannot start at {number}"))
                    .at(card.span(columns));
                self.report(error.with_help("start from a number between 1 and 99999"));
            }
            number.clamp(1, 99_999) as usize
        });
        self.cards.first_numbers = FirstNumbers { body, region };
    }

    fn ident(&mut self, card: Card, name: String) {
        let (columns, is_britl) = (self.dialect.ident_columns(), self.dialect == Dialect::Britl);
        let mut ident = Ident::default();
        let [tag, strip] = [0..3, 3..5].map(|columns| {
            if is_britl { card.field(columns).to_uppercase() } else { String::new() }
        });
        let is_bare_strip = is_britl && card.field(0..5).eq_ignore_ascii_case("ST");
        if !is_bare_strip
            && (!["", "MOD", "DUP"].contains(&tag.as_str())
                || !["", "ST"].contains(&strip.as_str()))
        {
            let error = codes::SYNTAX
                .error(format!("`{}` is not a tag", card.field(0..5)))
                .at(Span::columns(card.line, 0..5));
            self.report(error.with_help(
                "columns 1-3 hold MOD, DUP or blanks, 4-5 ST or blanks, and 8-10 the region's name",
            ));
        }
        let second = self.integer(card, columns.air.clone()).unwrap_or(0);
        let models = (tag == "DUP")
            .then(|| (card.field(columns.item.clone()).to_uppercase(), second.max(0) as usize));
        if models.is_none() {
            (ident.item, ident.air) = (self.integer(card, columns.item).unwrap_or(0), second);
        }
        let codes = [columns.material.clone(), columns.line_of_sight.clone()];
        // A description that starts before its columns is kept whole.
        let mut description = columns.description.start.min(30)..columns.description.end;
        if self.dialect == Dialect::Gift5 {
            [ident.material, ident.line_of_sight] =
                codes.map(|columns| self.integer(card, columns));
        } else if let [Ok(material), Ok(percent)] =
            codes.map(|columns| card.columns(columns).trim_start().parse::<u16>())
        {
            // Often these columns are only the end of the description.
            if card.text.chars().count() == 80
                && card.field(73..74).chars().all(|before| !before.is_ascii_digit())
            {
                (ident.material, ident.line_of_sight) =
                    (Some(material.into()), Some(percent.into()));
                description.end = columns.material.start;
            }
        }
        ident.description = card.field(description).into();
        self.cards.idents.push(IdentCard {
            name,
            line: card.line,
            ident,
            is_stripped: strip == "ST" || is_bare_strip,
            models,
        });
    }
}
