//! A deck that was never on cards, made so that it can be written.

use std::sync::Arc;

use super::cards::{RegionCards, RegionContent};
use super::{BodyParameters, Cards, Deck, DeckBody, DeckRegion, DeckTerm, Ident};
use crate::math::Unit;

/// A body, its comment, and the line of its source.
pub type AssembledBody = (BodyParameters, String, usize);

/// A region's groups, its codes, and the line of its source.
pub type AssembledRegion = (Vec<Vec<DeckTerm>>, Ident, usize);

impl Deck {
    /// Bodies and regions are numbered in order from 1.
    pub fn assembled(
        title: &str,
        unit: Unit,
        bodies: Vec<AssembledBody>,
        regions: Vec<AssembledRegion>,
    ) -> Self {
        let body = |(source, (params, comment, line)): (usize, AssembledBody)| DeckBody {
            name: (source + 1).to_string(),
            number: source + 1,
            solid: params.solid().ok().map(Arc::new),
            params,
            comment,
            line,
            source,
            placement: glam::DAffine3::IDENTITY,
            is_inner: false,
        };
        let mut cards = Cards { title: title.into(), unit: Some(unit), ..Cards::default() };
        let region = |(source, (groups, ident, line)): (usize, AssembledRegion)| {
            let (name, content) = ((source + 1).to_string(), RegionContent::Groups(Vec::new()));
            cards.regions.push(RegionCards {
                name: name.clone(),
                line,
                content,
                comment: String::new(),
                is_whole: true,
            });
            let (number, ident, comment) = (source + 1, Some(ident), String::new());
            DeckRegion {
                name,
                number,
                groups,
                ident,
                comment,
                source,
                is_whole: true,
                copy_of: None,
            }
        };
        let regions = regions.into_iter().enumerate().map(region).collect();
        Self {
            cards: Arc::new(cards),
            bodies: bodies.into_iter().enumerate().map(body).collect(),
            regions,
        }
    }
}
