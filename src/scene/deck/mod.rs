//! Card decks in the scene.

mod info;
mod parts;
mod twins;

use std::sync::Arc;

use super::facets::FacetCache;
use super::{Derived, Detail, Format, Input, NodeId, Part, Request, Scene, TextSource};
use crate::deck::{self, Deck, Dialect};
use crate::math::{Quadric, Unit};
use crate::polyhedron::FaceId;
use crate::progress::Cancelled;
use crate::solid::SolidModel;
use crate::text::Diagnostic;
pub use info::info;

const DIALECTS: [(Format, Dialect); 4] = [
    (Format::Gift1, Dialect::Morse),
    (Format::Gift4, Dialect::Gift4),
    (Format::Gift5, Dialect::Gift5),
    (Format::Britl, Dialect::Britl),
];

/// What the modeling tools need of a deck.
pub struct DeckModel {
    pub deck: Deck,
    /// The deck's regions as exact solids, in the same order.
    pub solids: SolidModel,
    facets: FacetCache,
    /// The text, and what was found on reading it, for the next reading to start from.
    text: String,
    findings: Vec<Diagnostic>,
}

impl DeckModel {
    /// The body that a face of a part lies on, by its place in the deck, and the number of that surface in the body.
    pub fn face_owner(&self, part: &Part, face: FaceId) -> Option<(usize, usize)> {
        let region = self.deck.find_region(&part.name)?;
        let (term, surface) = self.solids.regions[region].surface_owner(part.surface_of(face)?)?;
        Some((self.deck.regions[region].terms().nth(term)?.body, surface))
    }
}

impl Derived {
    pub fn deck(&self) -> Option<&Arc<DeckModel>> {
        match &self.detail {
            Detail::Deck(model) => Some(model),
            _ => None,
        }
    }
}

impl Scene {
    /// A deck's last good result, which may be an edit behind its text.
    pub fn deck(&self, id: NodeId) -> Option<&Arc<DeckModel>> {
        self.derived(id)?.deck()
    }
}

pub fn format_of(dialect: Dialect) -> Format {
    DIALECTS.iter().find(|entry| entry.1 == dialect).map_or(Format::Gift5, |entry| entry.0)
}

pub fn dialect_of(format: Format) -> Dialect {
    DIALECTS.iter().find(|entry| entry.0 == format).map(|entry| entry.1).unwrap_or_default()
}

pub(super) fn recognise(input: &Input) -> Option<Format> {
    let dialect = deck::recognise(input.text().ok()?)?;
    // A BRITL deck that uses numbers for names and nothing of its own looks like GIFT.
    let is_britl = dialect == Dialect::Gift4 && input.hint() == Some(Format::Britl);
    Some(if is_britl { Format::Britl } else { format_of(dialect) })
}

pub(super) fn derive(source: &TextSource, request: Request) -> Result<Derived, Cancelled> {
    let (text, dialect) = (String::from(&source.text), dialect_of(source.format));
    let previous =
        request.previous.and_then(Derived::deck).filter(|old| old.deck.cards.dialect == dialect);
    let patched = previous.and_then(|old| old.deck.patched(&old.findings, &old.text, &text));
    let (deck, findings) = patched.unwrap_or_else(|| Deck::read(&text, dialect));
    let mut diagnostics = findings.clone();
    let solids = deck.model_after(previous.map(|old| (&old.deck, &old.solids)));
    let mut model = DeckModel { solids, deck, facets: FacetCache::default(), text, findings };
    let assembly = parts::assemble(&mut model, request, &mut diagnostics)?;
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
    Ok(Derived {
        assembly,
        diagnostics,
        unit: model.deck.cards.unit,
        syntax: Some(model.deck.cards.clone()),
        detail: Detail::Deck(Arc::new(model)),
        ..Derived::default()
    })
}

/// The whole surface that a face of a part lies on, in the deck's coordinates and negative inside the face's body.
/// A torus and a twisted cone have none.
pub fn face_surface(model: &DeckModel, part: &Part, face: FaceId) -> Option<Quadric> {
    let (body, surface) = model.face_owner(part, face)?;
    model.deck.bodies[body].solid.as_ref()?.quadric(surface)
}

/// The bytes of the deck as `Format::Gift4` or `Format::Gift5`, with warnings of anything that did not fit. A deck in
/// that format already is copied, unless BRL-CAD would misread it or its title card does not state `unit`.
pub fn write(
    source: &TextSource,
    model: &DeckModel,
    format: Format,
    region: Option<&str>,
    unit: Option<Unit>,
) -> Result<(Vec<u8>, Vec<Diagnostic>), Diagnostic> {
    let mut notes = Vec::new();
    let other_unit = unit.filter(|_| unit != model.deck.cards.unit);
    let restated = other_unit.map(|unit| model.deck.stating(unit)).transpose()?;
    if format == source.format && region.is_none() && restated.is_none() {
        let text = String::from(&source.text);
        match deck::check_copy(&model.deck, &text) {
            Ok(warnings) => return Ok((source.form.encode(&text)?, warnings)),
            Err(reason) => notes.push(reason),
        }
    }
    let only = region.map(|name| model.deck.region_named(name)).transpose()?;
    let written = deck::write(restated.as_ref().unwrap_or(&model.deck), dialect_of(format), only)?;
    notes.extend(written.notes);
    Ok((written.text.into_bytes(), notes))
}
