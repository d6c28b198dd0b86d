//! Regions that differ only in where they stand, as the tubes of a bundle do. One set of facets serves them all.

use std::collections::hash_map::Entry;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::DeckModel;
use crate::deck::BodyType;

/// A region of more terms than this is seldom repeated without a DP card, and is not compared.
const MOST_TERMS: usize = 4;

/// For each term its group, its body's type and its sense, and then the bits of all their values.
type RegionKey = (SmallVec<[(usize, BodyType, bool); 1]>, SmallVec<[u64; 8]>);

/// For each region, the first that is the same but for a translation, and the map from there.
pub fn find(model: &DeckModel) -> Vec<(usize, DAffine3)> {
    let corner = |index: usize| model.solids.regions[index].bounds.min;
    let regions = (0..model.deck.regions.len()).into_par_iter().with_min_len(256);
    let keys: Vec<_> = regions.map(|index| key(model, index, corner(index))).collect();
    let mut firsts = FxHashMap::default();
    let twin = |(index, key): (usize, Option<_>)| match key.map(|key| firsts.entry(key)) {
        Some(Entry::Occupied(first)) => {
            (*first.get(), DAffine3::from_translation(corner(index) - corner(*first.get())))
        }
        vacant => (vacant.map_or(index, |vacant| *vacant.or_insert(index)), DAffine3::IDENTITY),
    };
    keys.into_iter().enumerate().map(twin).collect()
}

/// A region's terms, with the values of their bodies as they would be if `corner` were the origin.
fn key(model: &DeckModel, index: usize, corner: DVec3) -> Option<RegionKey> {
    let region = &model.deck.regions[index];
    let is_plain =
        region.is_whole && region.copy_of.is_none() && region.terms().count() <= MOST_TERMS;
    if !is_plain || !corner.is_finite() || model.solids.is_unbounded(index) {
        return None;
    }
    let (mut key, map) = (RegionKey::default(), DAffine3::from_translation(-corner));
    for (number, group) in region.groups.iter().enumerate() {
        for term in group {
            let body = &model.deck.bodies[term.body];
            let moved = body.params.mapped(&map)?;
            key.0.push((number, body.params.kind, term.inside));
            key.1.extend(moved.values.iter().map(|value| (value + 0.0).to_bits()));
        }
    }
    Some(key)
}
