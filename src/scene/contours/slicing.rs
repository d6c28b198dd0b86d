//! A new stack from the scene's solids.

use super::source::{ContourSource, unique_names};
use crate::contour::{self, SliceInput, Stack};
use crate::math::Unit;
use crate::scene::PlacedPart;
use crate::text::Diagnostic;

/// Parts as [`slice`] takes them, which is apart from the scene so that it can run in the background.
pub fn solids<'a>(parts: impl IntoIterator<Item = PlacedPart<'a>>) -> Vec<SliceInput> {
    let parts: Vec<_> = parts.into_iter().collect();
    let names = unique_names(parts.iter().map(|placed| placed.part.name.as_str()));
    let solid = |(PlacedPart { part, colour, to_world, .. }, name)| SliceInput {
        name,
        colour,
        shape: part.shape().clone(),
        to_world,
    };
    parts.into_iter().zip(names).map(solid).collect()
}

/// A stack in world coordinates, which are in `unit`.
pub fn slice(
    solids: &[SliceInput],
    step: f64,
    unit: Option<Unit>,
) -> Result<ContourSource, Diagnostic> {
    Ok(ContourSource::new(Stack { unit, ..contour::slice(solids, step)? }))
}
