//! From the cards to plain bodies and regions. A GIFT deck needs only its numbers looked up; BRITL also has thick
//! bodies, pipes, references to regions, copies, stripping and renumbering.

mod bodies;
mod copies;
mod logic;
mod numbering;
mod pipe;
mod regions;
mod thick;
mod walls;

use std::ops::Range;
use std::sync::Arc;

use super::{Cards, Deck, DeckBody, DeckRegion, Dialect};
use crate::text::{Diagnostic, limits};
pub(super) use thick::{meeting_point, shrunk_arb};

struct Expander<'a> {
    cards: &'a Cards,
    diagnostics: &'a mut Vec<Diagnostic>,
    bodies: Vec<DeckBody>,
    regions: Vec<DeckRegion>,
    /// What each entry of the body table became. It is `None` after an error.
    made_bodies: Vec<Option<MadeBodies>>,
    /// The regions that each entry of the region table became, as far as they have been made.
    made_regions: Vec<Range<usize>>,
    /// The region that each copy is of.
    originals: Vec<Option<usize>>,
    is_used: Vec<bool>,
    logic: logic::Logic,
    /// How many more terms, and values of copied bodies, there may be.
    room: usize,
}

/// The bodies that one entry of the body table became: one, or for a pipe a row of them, and as many more if it is thick.
struct MadeBodies {
    outer: Range<usize>,
    inner: Range<usize>,
}

pub fn expand(cards: Cards, diagnostics: &mut Vec<Diagnostic>) -> Deck {
    let mut expansion = Expander {
        cards: &cards,
        diagnostics,
        bodies: Vec::with_capacity(cards.bodies.len()),
        regions: Vec::with_capacity(cards.regions.len()),
        made_bodies: Vec::new(),
        made_regions: Vec::new(),
        originals: Vec::new(),
        is_used: vec![false; cards.bodies.len()],
        logic: Default::default(),
        room: limits::DECK_TERMS,
    };
    expansion.make_bodies();
    expansion.make_regions();
    expansion.report_unused_bodies();
    let stripped = expansion.identify();
    if cards.dialect == Dialect::Britl {
        expansion.renumber(&stripped)
    } else {
        expansion.number_new_bodies()
    }
    let (bodies, regions) = (expansion.bodies, expansion.regions);
    Deck { cards: Arc::new(cards), bodies, regions: regions.into() }
}
