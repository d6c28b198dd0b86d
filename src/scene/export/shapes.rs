//! Surfaces made ready for a mesh file.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::ExportFormat;
use crate::math::Unit;
use crate::polyhedron::Polyhedron;
use crate::polyhedron::files::MeshPart;
use crate::scene::{Item, PlacedPart, Rgb, Scene};
use crate::text::{Diagnostic, codes, limits};

/// A surface in the unit that is to be written. The rest is as in a [`MeshPart`].
#[derive(Clone)]
pub struct NamedShape {
    name: String,
    colour: Rgb,
    shape: Arc<Polyhedron>,
    placement: DAffine3,
    groups: Vec<(usize, String)>,
}

impl NamedShape {
    pub fn new(name: &str, colour: Rgb, shape: Arc<Polyhedron>) -> Self {
        Self { name: name.into(), colour, shape, placement: DAffine3::IDENTITY, groups: Vec::new() }
    }

    /// What a simulation leaves of the blank.
    pub fn stock(shape: Polyhedron) -> Self {
        Self::new("stock", [190, 195, 200], Arc::new(shape))
    }

    /// The same surface in another unit, if it has one and another is wanted.
    pub fn converted(self, from: Option<Unit>, to: Option<Unit>) -> Self {
        let Some((from, to)) = from.zip(to).filter(|(from, to)| from != to) else { return self };
        let map = DAffine3::from_scale(DVec3::splat(from.factor_to(to)));
        Self { shape: Arc::new(self.shape.transformed(&map)), ..self }
    }

    pub(super) fn part(&self) -> MeshPart<'_> {
        let Self { name, colour, shape, placement, groups } = self;
        MeshPart { name, colour: *colour, polyhedron: shape, placement: *placement, groups }
    }
}

impl Scene {
    /// The first part of each prototype is moved to where it stands. The others are instances of that, if the format can
    /// place them.
    pub(super) fn named_shapes(
        &self,
        parts: &[PlacedPart],
        format: ExportFormat,
    ) -> Result<Vec<NamedShape>, Diagnostic> {
        let mut firsts = FxHashMap::default();
        let mut as_copy = |(index, placed): (usize, &PlacedPart)| {
            let first: usize =
                *firsts.entry((Arc::as_ptr(placed.shape()), placed.colour)).or_insert(index);
            let map = placed.to_world * parts[first].to_world.inverse();
            (first != index && matches!(format, ExportFormat::Mesh(mesh) if mesh.can_place(&map)))
                .then_some((first, map))
        };
        let copies: Vec<_> = parts.iter().enumerate().map(&mut as_copy).collect();
        within_limit(
            parts
                .iter()
                .zip(&copies)
                .filter(|(_, copy)| copy.is_none())
                .map(|(placed, _)| placed.shape()),
        )?;
        let moved = |(placed, copy): (&PlacedPart, &Option<_>)| match copy.is_some()
            || placed.to_world == DAffine3::IDENTITY
        {
            true => placed.shape().clone(),
            false => Arc::new(placed.shape().transformed(&placed.to_world)),
        };
        let shapes: Vec<_> = parts.par_iter().zip(&copies).map(moved).collect();
        let has_several_nodes = parts.iter().any(|placed| placed.node != parts[0].node);
        let mut numbers = BTreeMap::new();
        let named = parts.iter().zip(copies).enumerate().map(|(index, (placed, copy))| {
            let nodes = self.graph.lineage(placed.node).filter(|_| has_several_nodes);
            let mut holders = self.holders(&placed.item());
            holders.extend(nodes.map(|(node, _)| Item { node, instance: None }));
            let groups = holders.into_iter().rev().map(|holder| {
                let (name, next) =
                    (self.item_name(&holder).unwrap_or_default().into(), numbers.len());
                (*numbers.entry(holder).or_insert(next), name)
            });
            let (original, placement) = copy.unwrap_or((index, DAffine3::IDENTITY));
            let shape = NamedShape::new(&placed.part.name, placed.colour, shapes[original].clone());
            NamedShape { placement, groups: groups.collect(), ..shape }
        });
        Ok(named.collect())
    }
}

/// Instances cost nothing in the scene, but most files hold each one whole.
pub(super) fn within_limit<'a>(
    shapes: impl Iterator<Item = &'a Arc<Polyhedron>>,
) -> Result<(), Diagnostic> {
    let (count, limit) =
        (shapes.map(|shape| shape.face_slots()).sum::<usize>(), limits::EXPORTED_FACETS);
    if count <= limit {
        return Ok(());
    }
    let error =
        codes::LIMIT.error(format!("this would hold {count} facets, and the limit is {limit}"));
    Err(error.with_help("export fewer parts, or ask for fewer facets with --segments"))
}
