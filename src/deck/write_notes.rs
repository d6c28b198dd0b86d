//! What the user is told of a written deck: what was changed for BRL-CAD, and what it would still take otherwise.

use std::borrow::Cow;

use super::cards::CardRole;
use super::dialect::unit_field;
use super::write::{OutputBody, OutputDeck};
use super::{BodyType, Deck, Dialect, brlcad, codes};
use crate::text::{Card, Diagnostic, Span};

/// From this number on, a minus does not fit in a reference's five columns.
const FIRST_WIDE_NUMBER: usize = 10_000;

/// The warnings for a copy of a deck's own text. The error is a note that says why BRL-CAD would misread that text, which
/// must then be written afresh.
pub fn check_copy(deck: &Deck, text: &str) -> Result<Vec<Diagnostic>, Diagnostic> {
    let cards = &deck.cards;
    if matches!(cards.dialect, Dialect::Morse | Dialect::Britl) {
        return Ok(Vec::new());
    }
    let contents = OutputDeck::new(deck, cards.dialect, None);
    let replaced = contents.bodies.iter().find(|body| matches!(body.params, Cow::Owned(_)));
    let misread = cards.misread_by_brlcad.or(replaced.and_then(|body| Some(body.source?.line)));
    // Only a copy keeps the cards of a region that could not be read.
    if let Some(line) = misread.filter(|_| deck.regions.iter().all(|region| region.is_whole)) {
        let message =
            "BRL-CAD would misread this card, so the deck is written afresh and not copied";
        return Err(codes::REWRITTEN.note(message).at(Span::line(line)));
    }
    let mut found: Vec<Diagnostic> = contents.doubts().collect();
    let bare = deck.regions.iter().filter(|region| region.ident.is_none()).count();
    if bare > 0 {
        let count = deck.regions.len();
        let message =
            format!("BRL-CAD leaves out regions that have no ident card: {bare} of {count} here");
        found.push(codes::BRLCAD_DIFFERS.warning(message).with_help("add their ident cards"));
    }
    // The importer counts lines. Only a title may be blank, and version 4 must have one blank card before its idents.
    let roles = &cards.roles[..cards.table_ends.idents.min(cards.roles.len())];
    let is_gift4 = cards.dialect == Dialect::Gift4;
    let skipped =
        roles.iter().filter(|role| matches!(role, CardRole::Comment | CardRole::Other)).count();
    let expected = usize::from(is_gift4) + usize::from(!roles.contains(&CardRole::Title));
    let counts = cards.count_line.and_then(|line| Card::all(text).nth(line));
    let has_third_count = is_gift4 && counts.is_some_and(|card| !card.field(0..10).is_empty());
    if (skipped != expected && !cards.idents.is_empty()) || has_third_count {
        let message = "the copy keeps comments, blank cards or a count of enclosing RPPs where \
                       BRL-CAD takes none";
        let help = "for BRL-CAD, write the deck in the other version of GIFT, which prints each card afresh";
        found.push(codes::BRLCAD_DIFFERS.warning(message).with_help(help));
    }
    Ok(found)
}

impl OutputBody<'_> {
    fn locate(&self, diagnostic: Diagnostic) -> Diagnostic {
        Diagnostic { span: self.source.map(|body| Span::line(body.line)), ..diagnostic }
    }
}

impl OutputDeck<'_> {
    /// Notes of what is written in another form than the deck has it.
    pub fn changes(&self) -> impl Iterator<Item = Diagnostic> {
        let (mut found, mut seen) = (Vec::new(), Vec::new());
        for body in self.bodies.iter().filter(|body| matches!(body.params, Cow::Owned(_))) {
            let change = (body.source.map(|source| source.params.kind), body.params.kind);
            if seen.contains(&change) {
                continue;
            }
            seen.push(change);
            let new = change.1.name();
            found.push(body.locate(codes::REWRITTEN.note(match change.0.map(BodyType::name) {
                Some(old) if old == new => format!("{old} bodies such as this are rearranged, as BRL-CAD requires"),
                Some(old) => format!("{old} bodies such as this are written as {new}, which BRL-CAD reads"),
                None => "two half-spaces are added, since BRL-CAD needs a positive term in each group".into(),
            })));
        }
        let bare = self.regions.iter().filter(|region| region.source.ident.is_none()).count();
        if bare > 0 {
            found.push(codes::REWRITTEN.note(format!(
                "{bare} regions have no ident card, which BRL-CAD needs, and are given their \
                 numbers as item codes"
            )));
        }
        found.into_iter()
    }

    /// Warnings of what the cards cannot make plain to the programs that read them.
    pub fn doubts(&self) -> impl Iterator<Item = Diagnostic> {
        let others = [self.unit_doubt(), self.numbering(), self.wide_minus()];
        others.into_iter().flatten().chain(self.foreign_types())
    }

    fn unit_doubt(&self) -> Option<Diagnostic> {
        let (guess, card) = match (self.deck.cards.unit, self.unit()) {
            (Some(_), _) => return None,
            (None, None) => ("and BRL-CAD will take inches".into(), "the title card"),
            (None, unit) => (
                format!("so {} is written, as transport codes mean", unit_field(unit)),
                "the output's title card",
            ),
        };
        let warning = codes::UNIT_ASSUMED.warning(format!("the deck states no unit, {guess}"));
        Some(warning.with_help(format!(
            "give --unit, set its Unit in the Inspector, or put `mm` or `in` in columns 1-2 of {card}"
        )))
    }

    fn numbering(&self) -> Option<Diagnostic> {
        let bodies = self.bodies.iter().map(|body| body.number).zip(1..);
        let regions = self.regions.iter().map(|region| region.number).zip(1..);
        let help = match self.deck.cards.dialect {
            Dialect::Britl => "set both numbers on the deck's last card to 1",
            _ => "close the gaps in the numbers, or write one region with --region",
        };
        let message =
            "the bodies or regions are not numbered from 1 without gaps, which BRL-CAD requires";
        let is_out_of_order = bodies.chain(regions).any(|(number, place)| number != place);
        is_out_of_order.then(|| codes::NUMBERING.warning(message).with_help(help))
    }

    fn wide_minus(&self) -> Option<Diagnostic> {
        let (region, term) = self.regions.iter().find_map(|region| {
            let mut terms = region.groups.iter().flatten();
            Some((region, terms.find(|term| !term.inside && term.body >= FIRST_WIDE_NUMBER)?))
        })?;
        let warning = codes::BRLCAD_DIFFERS.warning(format!(
            "the minus before body {} is written as `nn`, which BRL-CAD takes for an intersection",
            term.body
        ));
        let help = "for BRL-CAD, keep subtracted bodies below number 10000, or write one region with --region";
        Some(warning.at(Span::line(self.deck.line_of(region.source))).with_help(help))
    }

    /// The first body of each type that BRL-CAD refuses, or that the program which version 4 is for does not know.
    fn foreign_types(&self) -> Vec<Diagnostic> {
        let (mut found, mut seen) = (Vec::new(), Vec::new());
        for body in &self.bodies {
            let (kind, solid) =
                (body.params.kind, body.source.and_then(|body| body.solid.as_ref()));
            let warning = if seen.contains(&kind) {
                continue;
            } else if solid.is_some_and(|solid| brlcad::is_refused(&body.params, solid)) {
                let help = "BRL-CAD has no face cards, no saddle or unbounded AQS, no open ARBN and no torus without a \
                            hole; version 5 replaces what it can, and a mesh format holds the rest";
                codes::BRLCAD_DIFFERS
                    .warning(format!("BRL-CAD does not read this {}", kind.name()))
                    .with_help(help)
            } else if self.dialect == Dialect::Gift4 && !kind.is_in_gift4() {
                codes::NOT_WRITTEN
                    .warning(format!("GIFT of the 1970s does not read the type {}", kind.name()))
            } else {
                continue;
            };
            seen.push(kind);
            found.push(body.locate(warning));
        }
        found
    }
}
