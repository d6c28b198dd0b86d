//! Idents, stripping, and the numbers that bodies and regions have in a GIFT deck.

use super::Expander;
use crate::deck::cards::{IdentCard, RegionContent};
use crate::deck::{Dialect, codes};
use crate::text::Span;

impl Expander<'_> {
    /// Gives each region its ident, and returns which are to be stripped.
    pub(super) fn identify(&mut self) -> Vec<bool> {
        let cards = self.cards;
        let mut idents: Vec<Option<&IdentCard>> = vec![None; cards.regions.len()];
        for card in &cards.idents {
            let (name, span) =
                (&card.name, Span::columns(card.line, cards.dialect.ident_columns().region));
            let warning =
                match cards.region_names.get(name).map(|&source| idents[source].replace(card)) {
                    None => codes::IDENT
                        .warning(format!("there is no region {name} for this ident card"))
                        .with_help("correct it, or remove the card"),
                    Some(Some(_)) => codes::IDENT
                        .warning(format!("region {name} has a second ident card"))
                        .with_help("this one is used; remove the other"),
                    Some(None)
                        if card.ident.item == 0
                            && card.ident.air == 0
                            && card.models.is_none()
                            && !card.is_stripped =>
                    {
                        codes::IDENT
                            .warning(format!(
                                "region {name} has neither an item code nor an air code"
                            ))
                            .with_help("give it one; it is taken as solid")
                    }
                    Some(None) => continue,
                };
            self.diagnostics.push(warning.at(span));
        }
        let mut stripped = vec![false; self.regions.len()];
        for (source, card) in idents.into_iter().enumerate() {
            let (entry, made) = (&cards.regions[source], self.made_regions[source].clone());
            let is_series = matches!(entry.content, RegionContent::Copies { .. });
            if card.is_none() && !cards.idents.is_empty() && !is_series && entry.is_whole {
                let warning = codes::IDENT
                    .warning(format!("region {} has no ident card", entry.name))
                    .at(cards.region_span(source));
                self.diagnostics.push(warning.with_help(
                    "add one to the table after the -1 card; until then it is taken as solid",
                ));
            }
            let models = card.and_then(|card| self.models(card, made.clone()));
            for (rank, region) in made.enumerate() {
                let stated = card.filter(|card| card.models.is_none()).map(|card| &card.ident);
                let model = models.map(|first| first + rank).or(self.originals[region]);
                self.regions[region].ident =
                    stated.or_else(|| self.regions[model?].ident.as_ref()).cloned();
                stripped[region] = card.is_some_and(|card| card.is_stripped);
            }
        }
        stripped
    }

    /// The first of the regions that a DUP card takes its idents from.
    fn models(&mut self, card: &IdentCard, made: std::ops::Range<usize>) -> Option<usize> {
        let (name, count) = card
            .models
            .as_ref()
            .filter(|_| self.regions[made.clone()].iter().all(|region| region.is_whole))?;
        let first =
            self.cards.region_names.get(name).map(|&source| self.made_regions[source].start);
        let first = first.filter(|first| *count == made.len() && first + count <= made.start);
        if first.is_none() {
            let message = format!(
                "this DUP card asks for the idents of {count} regions from {name}, but {} has {}",
                card.name,
                made.len()
            );
            let warning = codes::IDENT.warning(message).at(Span::columns(card.line, 10..30));
            self.diagnostics.push(warning.with_help(
                "repeat the name and the count of the DP card; those are used meanwhile",
            ));
        }
        first
    }

    /// Keeps a GIFT deck's own numbers. The bodies that a wire adds come after all others.
    pub(super) fn number_new_bodies(&mut self) {
        debug_assert_ne!(self.cards.dialect, Dialect::Britl);
        let mut last = self
            .cards
            .bodies
            .iter()
            .filter_map(|entry| entry.name.parse().ok())
            .max()
            .unwrap_or(0usize);
        for body in &mut self.bodies {
            if body.name.is_empty() {
                last += 1;
                body.name = last.to_string();
            }
            body.number = body.name.parse().unwrap_or(0);
        }
    }

    /// The report's STRIP. Groups list their terms last to first, and bodies are numbered as they are first mentioned.
    pub(super) fn renumber(&mut self, stripped: &[bool]) {
        let cards = self.cards;
        // What has no name of its own goes by its number, marked if that is some card's name.
        let name = |number: usize, taken: &rustc_hash::FxHashMap<String, usize>| {
            if taken.contains_key(&number.to_string()) {
                format!("#{number}")
            } else {
                number.to_string()
            }
        };
        self.strip(stripped);
        let mut old: Vec<_> = std::mem::take(&mut self.bodies).into_iter().map(Some).collect();
        let mut places = vec![0; old.len()];
        for (region, number) in self.regions.iter_mut().zip(cards.first_numbers.region..) {
            region.number = number;
            if region.name.is_empty() {
                region.name = name(number, &cards.region_names);
            }
            for group in &mut region.groups {
                group.reverse();
                for term in group {
                    if let Some(mut body) = old[term.body].take() {
                        (places[term.body], body.number) =
                            (self.bodies.len(), cards.first_numbers.body + self.bodies.len());
                        if body.name.is_empty() {
                            body.name = name(body.number, &cards.body_names);
                        }
                        self.bodies.push(body);
                    }
                    term.body = places[term.body];
                }
            }
        }
    }
}
