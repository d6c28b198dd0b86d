//! What follows the regions of a transport deck: a number for each region, and then each one's medium.

use super::{DeckReader, parse_integer};
use crate::deck::cards::{CardRole, IdentCard, VOID_MEDIA};
use crate::deck::{Ident, codes};
use crate::math::Unit;
use crate::text::{Position, Span};

impl DeckReader<'_> {
    /// Gives each region an ident: an air code if its medium is void, and else the medium as item and material.
    pub(super) fn media(&mut self) {
        let (count, first_line) = (self.cards.regions.len(), self.next_line);
        let all_solid = "so any void or black hole is taken as solid";
        let Some(first) = self.peek() else {
            let note = codes::MEDIA.note(format!("the deck gives no media, {all_solid}"));
            return self.report(note.at(Span::line(first_line.saturating_sub(1))));
        };
        // MORSE numbers importance zones in the first list, so the media go by their order alone.
        let Some((zones, media)) =
            self.list(count).and_then(|zones| Some((zones, self.list(count)?)))
        else {
            let warning =
                codes::MEDIA.warning(format!("these cards are not read as media, {all_solid}"));
            let help = format!(
                "after END, list the {count} regions' numbers, and from a new card their media"
            );
            return self.report(warning.at(Span::line(first.line)).with_help(help));
        };
        // Media mark the input of a transport code, and those work in centimetres.
        self.cards.unit = Some(Unit::Centimetre);
        self.cards.media_ends = Some([zones[count - 1].1, media[count - 1].1]);
        for (region, (medium, Position { line, .. })) in self.cards.regions.iter().zip(media) {
            let ident = match VOID_MEDIA.iter().find(|void| void.0 == medium) {
                Some(&(_, air)) => Ident { air, ..Ident::default() },
                None => Ident {
                    item: medium,
                    material: Some(medium),
                    line_of_sight: Some(100),
                    ..Ident::default()
                },
            };
            let name = region.name.clone();
            self.cards.idents.push(IdentCard {
                name,
                line,
                ident,
                is_stripped: false,
                models: None,
            });
        }
        if let Some(card) = self.peek() {
            let note = codes::NOT_READ.note("the cards after the media are not read");
            self.report(note.at(Span::line(card.line)));
        }
    }

    /// Just `count` whole numbers that start on a new card, each with where it ends. Words may follow them on a card.
    fn list(&mut self, count: usize) -> Option<Vec<(i64, Position)>> {
        let mut numbers = Vec::new();
        while numbers.len() < count {
            let (card, before) = (self.take(CardRole::Other)?, numbers.len());
            let mut end = Position::new(card.line, 0);
            for word in card.text.split_inclusive(' ') {
                let Some(number) = parse_integer(word) else { break };
                let last = Position { column: end.column + word.trim_end().len(), ..end };
                numbers.extend((word != " ").then_some((number, last)));
                end.column += word.len();
            }
            if numbers.len() == before {
                return None;
            }
        }
        (numbers.len() == count).then_some(numbers)
    }
}
