//! The scene's parts as mesh files.

use std::path::Path;

use rayon::prelude::*;

use crate::files::{self, FileError};
use crate::polyhedron::files::{OutputFormat, Part};
use crate::scene::PlacedPart;

/// Calls `work` with the parts in world coordinates. Only those that are placed elsewhere are copied.
pub fn in_world<T>(parts: &[PlacedPart], work: impl FnOnce(&[Part]) -> T) -> T {
    let shapes: Vec<_> =
        parts.par_iter().map(|placed| placed.part.shape.placed(&placed.to_world)).collect();
    let parts = parts.iter().zip(&shapes);
    let parts: Vec<_> = parts
        .map(|(placed, polyhedron)| Part {
            name: &placed.part.name,
            colour: placed.colour,
            polyhedron,
        })
        .collect();
    work(&parts)
}

/// Writes parts as a mesh file, each where it stands in the world.
pub fn export(parts: &[PlacedPart], format: OutputFormat, path: &Path) -> Result<(), FileError> {
    in_world(parts, |parts| files::write_with(path, |out| format.write(out, parts, None)))
}
