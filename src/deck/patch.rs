//! Reading a deck again when only the values of some bodies have changed, which is what most edits do.

use std::sync::Arc;

use super::cards::BodyCards;
use super::dialect::VALUES;
use super::read::{LARGEST, has_point, is_fortran_only, straddle};
use super::{BodyParameters, BodyType, Deck, Dialect, ValueRole, checks};
use crate::text::{Card, Diagnostic, parse_real};

/// The lines of a text before and after an edit, of which there are as many.
struct EditedLines<'a> {
    old: Vec<&'a str>,
    new: Vec<&'a str>,
    dialect: Dialect,
}

impl Deck {
    /// What [`Deck::read`] would give for `new`, given what it gave for `old`. `None` if that takes a whole reading.
    pub fn patched(
        &self,
        diagnostics: &[Diagnostic],
        old: &str,
        new: &str,
    ) -> Option<(Self, Vec<Diagnostic>)> {
        let [old, new] = [old, new].map(|text| text.split('\n').collect::<Vec<_>>());
        // A BRITL body may have inner bodies and copies.
        if self.cards.dialect == Dialect::Britl || old.len() != new.len() {
            return None;
        }
        let changed = (0..old.len()).filter(|&line| old[line] != new[line]);
        let mut entries: Vec<usize> =
            changed.map(|line| self.cards.body_at(line)).collect::<Option<_>>()?;
        entries.dedup();
        let change = EditedLines { old, new, dialect: self.cards.dialect };
        let changed: Vec<BodyParameters> = (entries.iter())
            .map(|&entry| change.new_parameters(&self.cards.bodies[entry]))
            .collect::<Option<_>>()?;

        let (mut cards, mut bodies) = (self.cards.as_ref().clone(), self.bodies.clone());
        let mut diagnostics = diagnostics.to_vec();
        for (entry, params) in entries.into_iter().zip(changed) {
            let body =
                bodies.iter_mut().find(|body| body.source == entry && body.solid.is_some())?;
            body.solid = Some(Arc::new(params.solid().ok()?));
            let stale = checks::check(&cards.bodies[entry], &body.params);
            diagnostics.retain(|diagnostic| Some(diagnostic) != stale.as_ref());
            cards.bodies[entry].params = Some(params.clone());
            diagnostics.extend(checks::check(&cards.bodies[entry], &params));
            body.params = params;
        }
        Some((Self { cards: Arc::new(cards), bodies, regions: self.regions.clone() }, diagnostics))
    }
}

impl EditedLines<'_> {
    /// A body's new values. `None` if more than those has changed, or if reading them could draw a diagnostic.
    fn new_parameters(&self, body: &BodyCards) -> Option<BodyParameters> {
        let is_simple = |params: &BodyParameters| {
            !matches!(params.kind, BodyType::Wire | BodyType::Pipe | BodyType::ArbFaces)
        };
        let mut params = body.params.clone().filter(is_simple)?;
        if !body.is_whole || !body.lines.iter().all(|&line| self.is_of_values_alone(line)) {
            return None;
        }
        for (row, &line) in params.rows().zip(&body.lines) {
            let [before, after] = self.cards(line).map(|card| card.field(row.unused_columns()));
            if before != after {
                return None;
            }
        }
        for (index, (line, columns)) in body.slots().enumerate() {
            let [before, after] = self.cards(line).map(|card| card.columns(columns.clone()));
            if before == after {
                continue;
            } else if params.named_value_at(index).role != ValueRole::Count {
                params.values[index] = plain_real(before).and(plain_real(after))?;
            } else {
                return None;
            }
        }
        Some(params)
    }

    fn is_of_values_alone(&self, line: usize) -> bool {
        let [before, after] = self.cards(line);
        let is_plain = |card: Card| {
            has_point(card) && !card.text.contains('\t') && straddle(card, self.dialect).is_none()
        };
        let keeps_frame = before.columns(0..VALUES.start) == after.columns(0..VALUES.start)
            && before.field(VALUES.end..usize::MAX) == after.field(VALUES.end..usize::MAX);
        before.text == after.text || (keeps_frame && is_plain(before) && is_plain(after))
    }

    fn cards(&self, line: usize) -> [Card<'_>; 2] {
        [self.old[line], self.new[line]].map(|text| Card::new(line, text))
    }
}

/// A field whose reading draws no diagnostic.
fn plain_real(field: &str) -> Option<f64> {
    let is_plain = |value: &f64| value.abs() <= LARGEST && (field.contains('.') || *value == 0.0);
    parse_real(field).ok().filter(is_plain).filter(|_| !is_fortran_only(field))
}
