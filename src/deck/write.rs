//! A whole deck, or one region of it, as GIFT cards that mean the same to BRL-CAD's importer.

use std::borrow::Cow;

use glam::DVec3;

use super::dialect::unit_field;
use super::printer::{CardPrinter, Signed, field};
use super::{
    BodyParameters, Deck, DeckBody, DeckRegion, DeckTerm, Dialect, Ident, Primitive, brlcad, codes,
};
use crate::math::{Unit, tolerance};
use crate::text::{Diagnostic, Severity, Span};

/// A deck as GIFT cards.
pub struct WrittenDeck {
    pub text: String,
    /// For each line, the line of the source that it comes of.
    pub origins: Vec<Option<usize>>,
    /// Whatever could not be kept as it was.
    pub notes: Vec<Diagnostic>,
}

/// What is to be written, and under which numbers.
pub(super) struct OutputDeck<'a> {
    pub deck: &'a Deck,
    pub dialect: Dialect,
    /// In order of number.
    pub bodies: Vec<OutputBody<'a>>,
    pub regions: Vec<OutputRegion<'a>>,
}

pub(super) struct OutputBody<'a> {
    pub number: usize,
    /// It is owned if it is not what the deck has.
    pub params: Cow<'a, BodyParameters>,
    /// `None` for a half-space that the writer adds.
    pub source: Option<&'a DeckBody>,
}

pub(super) struct OutputRegion<'a> {
    pub number: usize,
    /// Here a term's body is its number. Each group starts with a positive term.
    pub groups: Vec<Vec<DeckTerm>>,
    pub source: &'a DeckRegion,
}

/// Prints a deck, or one region of it with its bodies numbered from 1.
pub fn write(
    deck: &Deck,
    dialect: Dialect,
    only: Option<usize>,
) -> Result<WrittenDeck, Diagnostic> {
    let (contents, mut printer) = (OutputDeck::new(deck, dialect, only), CardPrinter::new(dialect));
    let mut notes = contents
        .print(&mut printer)
        .map_err(|error| Diagnostic { span: printer.origin.map(Span::line), ..error })?;
    notes.extend(contents.changes().chain(contents.doubts()));
    Ok(WrittenDeck { text: printer.text, origins: printer.origins, notes })
}

impl<'a> OutputDeck<'a> {
    pub fn new(deck: &'a Deck, dialect: Dialect, only: Option<usize>) -> Self {
        // A body that is not written has the number 0.
        let mut numbers: Vec<usize> = deck.bodies.iter().map(|body| body.number).collect();
        let regions = only.map_or(&deck.regions[..], |only| &deck.regions[only..=only]);
        if only.is_some() {
            numbers.fill(0);
            let mut count = 0;
            for term in regions[0].terms() {
                if numbers[term.body] == 0 {
                    count += 1;
                    numbers[term.body] = count;
                }
            }
        }
        let (mut bodies, mut is_complement) = (Vec::new(), vec![false; numbers.len()]);
        for (index, &number) in numbers.iter().enumerate().filter(|(_, number)| **number > 0) {
            let (body, substitute) =
                (&deck.bodies[index], brlcad::substitute(deck, index, dialect));
            is_complement[index] = substitute.as_ref().is_some_and(|new| new.is_complement);
            let params =
                substitute.map_or(Cow::Borrowed(&body.params), |new| Cow::Owned(new.params));
            bodies.push(OutputBody { number, params, source: Some(body) });
        }
        bodies.sort_by_key(|body| body.number);
        let mut contents = Self { deck, dialect, bodies, regions: Vec::new() };
        let numbered = |&DeckTerm { body, inside }: &DeckTerm| DeckTerm {
            body: numbers[body],
            inside: inside != is_complement[body],
        };
        for source in regions {
            let mut groups = Vec::with_capacity(source.groups.len());
            for group in &source.groups {
                contents.add_group(&mut groups, group.iter().map(numbered).collect());
            }
            let number = if only.is_some() { 1 } else { source.number };
            contents.regions.push(OutputRegion { number, groups, source });
        }
        contents
    }

    /// BRL-CAD ignores a minus at the start of a region, and finds no body for one after OR. So a positive term goes
    /// first, and a group that has none is written twice, once in each half of space.
    fn add_group(&mut self, groups: &mut Vec<Vec<DeckTerm>>, mut terms: Vec<DeckTerm>) {
        if let Some(first) = terms.iter().position(|term| term.inside) {
            terms[..=first].rotate_right(1);
            return groups.push(terms);
        }
        let mut last = self.bodies.last().map_or(0, |body| body.number);
        if self.bodies.last().is_none_or(|body| body.source.is_some()) {
            for normal in [DVec3::Z, DVec3::NEG_Z] {
                last += 1;
                let params = Cow::Owned(Primitive::Haf { normal, constant: 0.0 }.into());
                self.bodies.push(OutputBody { number: last, params, source: None });
            }
        }
        groups.extend(
            [last - 1, last].map(|body| [&[DeckTerm { body, inside: true }], &terms[..]].concat()),
        );
    }

    /// Returns what did not fit its columns. After an error the printer's origin is the line at fault.
    fn print(&self, printer: &mut CardPrinter) -> Result<Vec<Diagnostic>, Diagnostic> {
        self.print_heading(printer)?;
        let mut harmed = None;
        for OutputBody { number, params, source } in &self.bodies {
            printer.origin = source.map(|body| body.line);
            let comment = source.map_or("half of space", |body| &body.comment);
            let rounding = printer.body(&number.to_string(), params, None, comment)?;
            let size =
                source.and_then(|body| body.solid.as_ref()).map(|solid| solid.bounds.diagonal());
            if size.is_some_and(|size| rounding > tolerance::HARMLESS_CARD_ROUNDING * size) {
                harmed = harmed.or(printer.origin);
            }
        }
        for region in &self.regions {
            printer.origin = Some(self.deck.line_of(region.source));
            let signed =
                |term: &DeckTerm| Signed { name: term.body.to_string(), inside: term.inside };
            let groups: Vec<_> =
                region.groups.iter().map(|group| group.iter().map(signed).collect()).collect();
            printer.region(&region.number.to_string(), &groups, &region.source.comment)?;
        }
        printer.origin = None;
        printer.card("   -1");
        if self.dialect != Dialect::Gift5 {
            printer.card("");
        }
        for &OutputRegion { number, source, .. } in &self.regions {
            printer.origin = Some(self.deck.line_of(source));
            // BRL-CAD makes a region only when it comes to its ident card.
            let made_up = Ident { item: number as i64, ..Ident::default() };
            printer.ident(&number.to_string(), source.ident.as_ref().unwrap_or(&made_up))?;
        }
        Ok(losses(printer, harmed))
    }

    /// The unit that the cards state. Transport codes, whose layout MORSE's is, mean centimetres.
    pub fn unit(&self) -> Option<Unit> {
        let cards = &self.deck.cards;
        cards.unit.or((cards.dialect == Dialect::Morse).then_some(Unit::Centimetre))
    }

    fn print_heading(&self, printer: &mut CardPrinter) -> Result<(), Diagnostic> {
        printer.card(&format!("{:<5}{}", unit_field(self.unit()), self.deck.cards.title));
        let [body_columns, region_columns] = self.dialect.count_columns();
        let mut bodies = field("the count of bodies", self.bodies.len(), body_columns.len())?;
        let regions = field("the count of regions", self.regions.len(), region_columns.len())?;
        // BRL-CAD reads the counts as words, so no 0 may stand before them, and two that touch must both be full.
        if !regions.starts_with(' ') {
            bodies = bodies.replace(' ', "0");
        }
        printer.card(&format!("{bodies:>0$}{regions}", body_columns.end));
        Ok(())
    }
}

/// `harmed` is the line of the first body that rounding moves by enough to matter.
fn losses(printer: &CardPrinter, harmed: Option<usize>) -> Vec<Diagnostic> {
    let (mut found, losses) = (Vec::new(), &printer.losses);
    if losses.rounded_values > 0 {
        let message = format!(
            "{} values were rounded to fit ten columns, by {:.1e} at most",
            losses.rounded_values, losses.greatest_rounding
        );
        let severity = if harmed.is_some() { Severity::Warning } else { Severity::Note };
        found.push(Diagnostic {
            span: harmed.map(Span::line),
            ..codes::ROUNDED.at_level(severity, message)
        });
    }
    let cut = [
        (losses.cut_descriptions, "descriptions were cut to fit version 4, and start with *"),
        (
            losses.dropped_codes,
            "ident cards lost material codes that do not fit the three columns of version 4",
        ),
    ];
    for (count, what) in cut.into_iter().filter(|&(count, _)| count > 0) {
        let warning = codes::NOT_WRITTEN.warning(format!("{count} {what}"));
        found.push(warning.with_help("version 5 (.cg) has room for them"));
    }
    found
}
