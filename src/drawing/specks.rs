//! Stray specks, which would otherwise decide the scale of a whole picture.

use crate::math::{Aabb, Bvh};

/// A speck is smaller than this fraction of the model...
const SIZE: f64 = 0.005;

/// ...and more than this many times its size from anything larger.
const DISTANCE: f64 = 8.0;

/// Where more than one box in this many would be a speck, they are what the model is of.
const RARITY: usize = 100;

/// The few of some boxes, in order, that are tiny and stand far from all the rest, as markers and lights do.
pub fn specks(boxes: &[Aabb], whole: &Aabb) -> Vec<usize> {
    let is_tiny = |bounds: &Aabb| bounds.diagonal() < SIZE * whole.diagonal();
    let large = std::cell::LazyCell::new(|| {
        Bvh::new(boxes.iter().copied().filter(|bounds| !is_tiny(bounds)))
    });
    let is_speck = |bounds: &Aabb| {
        let mut is_alone = bounds.is_finite() && is_tiny(bounds);
        if is_alone {
            large.overlapping(&bounds.grown(DISTANCE * bounds.diagonal()), |_| is_alone = false);
        }
        is_alone
    };
    let specks: Vec<_> = (0..boxes.len()).filter(|&index| is_speck(&boxes[index])).collect();
    if RARITY * specks.len() <= boxes.len() { specks } else { Vec::new() }
}
