//! GIFT and BRITL cards to solids, and back.
//!
//! `read` cuts a text into [`Cards`], which hold what was written and where. `expand` turns those into plain bodies
//! and regions: for GIFT by looking up numbers, and for BRITL by making thick bodies, pipes and copies as well.
//! `write` prints the result as a GIFT deck, and `edit` changes the text that it came from.

mod arbn;
mod assembled;
mod body_type;
mod brlcad;
mod cards;
mod checks;
pub mod codes;
mod dialect;
pub mod edit;
mod expand;
mod geometry;
mod grips;
mod number;
mod parameters;
mod patch;
mod primitive;
mod printer;
mod read;
mod syntax;
pub mod templates;
#[cfg(test)]
mod tests;
mod transform;
mod write;
mod write_notes;

use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

use crate::math::Unit;
use crate::solid;
use crate::text::Diagnostic;
pub use assembled::AssembledBody;
pub use body_type::{BodyType, Primitive};
pub use brlcad::{substitute, used_within};
pub use cards::Cards;
pub use dialect::Dialect;
pub use grips::Grip;
pub use number::cleaned;
pub use parameters::{BodyParameters, ValueRole};
pub use read::recognise;
pub use write::write;
pub use write_notes::check_copy;

/// A deck as GIFT would see it, and the cards that it came from.
pub struct Deck {
    pub cards: Arc<Cards>,
    pub bodies: Vec<DeckBody>,
    pub regions: Arc<[DeckRegion]>,
}

/// A body of one of GIFT's own types.
#[derive(Clone)]
pub struct DeckBody {
    /// Its name on the cards, or else its number.
    pub name: String,
    /// Its number in a GIFT deck.
    pub number: usize,
    pub params: BodyParameters,
    pub comment: String,
    /// The card that made it: its lead card, a thickness card, a pipe's point or a DP card.
    pub line: usize,
    /// The entry of [`Cards::bodies`] that it is, or was made from.
    pub source: usize,
    /// From that entry's place to this body's, which differ for a copy.
    pub placement: DAffine3,
    /// Whether it is the inner body of that entry, which is thick.
    pub is_inner: bool,
    /// `None` if the values make no solid.
    pub solid: Option<Arc<solid::Body>>,
}

/// A union of groups, each the intersection of its terms.
#[derive(Clone, Debug)]
pub struct DeckRegion {
    /// Its name on the cards, or else its number.
    pub name: String,
    /// Its number in a GIFT deck.
    pub number: usize,
    pub groups: Vec<Vec<DeckTerm>>,
    pub ident: Option<Ident>,
    /// From its region card.
    pub comment: String,
    /// The entry of [`Cards::regions`] that made it.
    pub source: usize,
    /// False if it has an error, or uses something that has one. It then has no groups.
    pub is_whole: bool,
    /// Set if a DP card made it as an exact image of another of the deck's regions.
    pub copy_of: Option<RegionCopy>,
}

/// How a region is the image of another. Their groups and terms correspond in order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RegionCopy {
    /// An earlier region, by its place in [`Deck::regions`], that is itself no copy. If the model has been stripped, its
    /// first copy stands in for it.
    pub original: usize,
    /// From the original to the copy. It may reflect, scale or shear.
    pub map: DAffine3,
}

/// The inside or the outside of a body, which is known by its place in [`Deck::bodies`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DeckTerm {
    pub body: usize,
    pub inside: bool,
}

/// A region's entry in the identification table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ident {
    pub item: i64,
    pub air: i64,
    pub material: Option<i64>,
    /// The percentage of the region's thickness that counts as solid.
    pub line_of_sight: Option<i64>,
    pub description: String,
}

impl Deck {
    /// Reads as much as can be read.
    pub fn read(text: &str, dialect: Dialect) -> (Self, Vec<Diagnostic>) {
        let (cards, mut diagnostics) = read::read(text, dialect);
        let deck = expand::expand(cards, &mut diagnostics);
        (deck, diagnostics)
    }

    /// The same deck, with a title card that states `unit`. No length changes.
    pub fn stating(&self, unit: Unit) -> Result<Self, Diagnostic> {
        if dialect::unit_field(Some(unit)).is_empty() {
            let message = format!("a title card cannot state {}", unit.plural());
            let help = "choose another unit, or export the deck as a mesh";
            return Err(crate::text::codes::BAD_ARGUMENT.error(message).with_help(help));
        }
        let cards = Arc::new(Cards { unit: Some(unit), ..Cards::clone(&self.cards) });
        Ok(Self { cards, bodies: self.bodies.clone(), regions: self.regions.clone() })
    }

    /// A region by its name, in either case, or else by its number or its label in a MORSE deck.
    pub fn find_region(&self, name: &str) -> Option<usize> {
        let find = |test: &dyn Fn(&DeckRegion) -> bool| self.regions.iter().position(test);
        let (number, has_labels) = (name.parse(), self.cards.dialect == Dialect::Morse);
        find(&|region| region.name.eq_ignore_ascii_case(name))
            .or_else(|| find(&|region| number == Ok(region.number)))
            .or_else(|| find(&|region| has_labels && region.comment.eq_ignore_ascii_case(name)))
    }

    /// As [`Deck::find_region`], for a name that the user gave.
    pub fn region_named(&self, name: &str) -> Result<usize, Diagnostic> {
        let missing = || {
            codes::BAD_ARGUMENT
                .error(format!("there is no region \"{name}\""))
                .with_help("`cardloft info FILE` lists the names")
        };
        self.find_region(name).ok_or_else(missing)
    }

    /// The line of the card that made a region.
    pub fn line_of(&self, region: &DeckRegion) -> usize {
        self.cards.regions[region.source].line
    }

    #[cfg(test)]
    pub fn model(&self) -> solid::SolidModel {
        self.model_after(None)
    }

    /// The regions as solids, in the same order and with their terms in the same order. If this deck was patched from
    /// the old one, it keeps the regions whose bodies are unchanged.
    pub fn model_after(&self, old: Option<(&Self, &solid::SolidModel)>) -> solid::SolidModel {
        let old = old.filter(|(deck, _)| Arc::ptr_eq(&deck.regions, &self.regions));
        let address =
            |deck: &Self, term: DeckTerm| deck.bodies[term.body].solid.as_ref().map(Arc::as_ptr);
        let term = |term: &DeckTerm| {
            Some(solid::Term { body: self.bodies[term.body].solid.clone()?, inside: term.inside })
        };
        let solid = |(index, region): (usize, &DeckRegion)| {
            let kept = old.filter(|(deck, _)| {
                region.terms().all(|term| address(deck, term) == address(self, term))
            });
            let groups = region.groups.iter().map(|group| group.iter().filter_map(term));
            let solid = kept.map_or_else(
                || Arc::new(solid::Region::new(groups)),
                |(_, model)| model.regions[index].clone(),
            );
            (solid, region.is_air())
        };
        let regions = self.regions.par_iter().enumerate().with_min_len(1024);
        solid::SolidModel::new(regions.map(solid).collect::<Vec<_>>())
    }

    /// A group's terms in the source's words. In BRITL, whose expansion reorders them, those that are inside come first.
    pub fn written_terms(&self, group: &[DeckTerm]) -> impl Iterator<Item = (DeckTerm, String)> {
        let mut terms = group.to_vec();
        if self.cards.dialect == Dialect::Britl {
            terms.reverse();
            terms.sort_by_key(|term| !term.inside);
        }
        terms.into_iter().map(|term| {
            let body = &self.bodies[term.body];
            let sign = if term.inside { "" } else { "-" };
            let prefix = if body.is_inner { "I" } else { "" };
            (term, format!("{sign}{prefix}{}", self.cards.bodies[body.source].name))
        })
    }

    /// The body that best stands for a region: the first that it is inside, or else its first.
    pub fn main_body(&self, region: &DeckRegion) -> Option<usize> {
        let terms = self.written_terms(region.groups.first()?).map(|(term, _)| term);
        terms.min_by_key(|term| !term.inside).map(|term| term.body)
    }

    /// A term as a region card has it: "12" or "-12".
    pub fn term_name(&self, term: DeckTerm) -> String {
        format!("{}{}", if term.inside { "" } else { "-" }, self.bodies[term.body].name)
    }
}

impl DeckTerm {
    pub fn opposite(self) -> Self {
        Self { inside: !self.inside, ..self }
    }
}

impl DeckRegion {
    pub fn is_air(&self) -> bool {
        self.ident.as_ref().is_some_and(|ident| ident.air != 0)
    }

    /// The comment without any colour.
    pub fn description(&self) -> &str {
        self.split_comment().0
    }

    /// The folders of a description that is a path, outermost first, and what follows them.
    pub fn folders_and_leaf(&self) -> (Vec<&str>, &str) {
        // A slash in a sentence or in a fraction makes no path.
        let is_path =
            |path: &str| !path.contains(' ') && !path.ends_with(|last: char| last.is_ascii_digit());
        match self.description().rsplit_once('/') {
            Some((path, leaf)) if is_path(path) => {
                (path.split('/').filter(|name| !name.is_empty()).collect(), leaf)
            }
            _ => (Vec::new(), self.description()),
        }
    }

    /// A comment may end in a colour, as `#rrggbb`.
    pub fn colour(&self) -> Option<[u8; 3]> {
        self.split_comment().1
    }

    fn split_comment(&self) -> (&str, Option<[u8; 3]>) {
        let coloured =
            self.full_comment().rsplit_once('#').filter(|(_, digits)| digits.len() == 6).and_then(
                |(text, digits)| {
                    let [_, colour @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
                    Some((text.trim_end(), Some(colour)))
                },
            );
        coloured.unwrap_or((self.full_comment(), None))
    }

    /// From its ident card, or failing that its region card.
    pub fn full_comment(&self) -> &str {
        self.ident
            .as_ref()
            .map(|ident| &ident.description)
            .filter(|text| !text.is_empty())
            .unwrap_or(&self.comment)
    }

    pub fn terms(&self) -> impl Iterator<Item = DeckTerm> + Clone {
        self.groups.iter().flatten().copied()
    }
}
