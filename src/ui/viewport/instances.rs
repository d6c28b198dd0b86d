//! The parts of a node as instances of shared shapes, ready to draw and to pick.
//!
//! The instance table is sorted by batch and slot. Neighbouring slots with equally many instances form a *grid*, with a
//! row for each slot and a column for each copy, and any rectangle of a grid is one draw. So a hundred copies of an
//! assembly take no more draws than one, and hiding, selecting or recolouring only chooses other rectangles.

use std::ops::Range;
use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::prototypes::{BATCH_SLOTS, CachedShape, PrototypeBatch, entry};
use crate::drawing::DrawnSolid;
use crate::math::{Aabb, Bvh, Ray};
use crate::polyhedron::{FaceId, Polyhedron};
use crate::progress::{Cancelled, Progress};
use crate::render::{InstanceRange, InstanceTable, LineDraw, MeshDraw};
use crate::ui::theme::colour;

/// A batch that has free slots and fewer triangles than this is packed again along with any new shapes, so that adding
/// parts one at a time does not leave a batch for each.
const SMALL_BATCH: usize = 20_000;

/// Instances, numbered as they were given. Their maps lead to the node's coordinates.
pub struct InstanceSet {
    pub solids: Vec<DrawnSolid>,
    pub bounds: Vec<Aabb>,
    pub table: Arc<InstanceTable>,
    /// For each instance, its record in the table.
    pub records: Vec<usize>,
    pub shapes: Vec<Arc<CachedShape>>,
    /// For each record, its instance.
    order: Vec<usize>,
    grids: Vec<InstanceGrid>,
    /// Over the instances.
    pick_bvh: Bvh,
}

struct InstanceGrid {
    batch: Arc<PrototypeBatch>,
    slots: Range<usize>,
    copies: usize,
    first_record: usize,
}

/// The instances of one draw.
pub struct InstanceBlock {
    grid: usize,
    rows: Range<usize>,
    columns: Range<usize>,
}

impl InstanceSet {
    /// Shares what it can with the sets that other nodes have, and with the one that it replaces.
    pub fn new(
        solids: Vec<DrawnSolid>,
        others: &[Arc<Self>],
        replaced: Option<&Arc<Self>>,
        progress: &Progress,
    ) -> Result<Arc<Self>, Cancelled> {
        if let Some(same) = others.iter().chain(replaced).find(|set| set.solids == solids) {
            return Ok(same.clone());
        }
        let batches = batches(&solids, others, replaced, progress)?;
        let places: FxHashMap<_, _> = (batches.iter().enumerate())
            .flat_map(|(number, batch)| {
                addresses(batch).zip((0..).map(move |slot: usize| (number, slot)))
            })
            .collect();
        let places: Vec<_> = solids.iter().map(|solid| places[&address(&solid.shape)]).collect();
        let shapes: Vec<_> =
            places.iter().map(|&(batch, slot)| batches[batch].slots[slot].cached.clone()).collect();

        let mut order: Vec<_> = (0..solids.len()).collect();
        order.sort_by_key(|&number| places[number]);
        let mut records = vec![0; solids.len()];
        order.iter().enumerate().for_each(|(record, &number)| records[number] = record);
        let mut grids: Vec<InstanceGrid> = Vec::new();
        for row in order.chunk_by(|&a, &b| places[a] == places[b]) {
            let (batch, slot) = places[row[0]];
            let (batch, copies, first_record) =
                (batches[batch].clone(), row.len(), records[row[0]]);
            match grids.last_mut() {
                Some(grid)
                    if Arc::ptr_eq(&grid.batch, &batch)
                        && (grid.slots.end, grid.copies) == (slot, copies) =>
                {
                    grid.slots.end += 1
                }
                _ => {
                    grids.push(InstanceGrid { batch, slots: slot..slot + 1, copies, first_record })
                }
            }
        }
        let table = Arc::new(InstanceTable::new(order.iter().map(|&number| {
            let centre = DAffine3::from_translation(shapes[number].bounds.centre());
            (solids[number].to_world * centre, colour(solids[number].colour))
        })));
        let bounds: Vec<_> = (solids.iter().zip(&shapes))
            .map(|(solid, cached)| cached.bounds.transformed(&solid.to_world))
            .collect();
        let pick_bvh = Bvh::new(bounds.iter().copied());
        Ok(Arc::new(Self { solids, bounds, table, records, shapes, order, grids, pick_bvh }))
    }

    /// Blocks that cover the instances that have a look, each with the one look that all of it has.
    pub fn blocks<Look: Copy + PartialEq>(
        &self,
        looks: &[Option<Look>],
    ) -> Vec<(InstanceBlock, Look)> {
        let looks: Vec<_> = self.order.iter().map(|&number| looks[number]).collect();
        let mut blocks = Vec::new();
        for (number, grid) in self.grids.iter().enumerate() {
            let rows: Vec<_> =
                looks[grid.first_record..].chunks(grid.copies).take(grid.slots.len()).collect();
            for (rows, row) in runs(&rows) {
                blocks.extend(runs(row).filter_map(|(columns, look)| {
                    Some((InstanceBlock { grid: number, rows: rows.clone(), columns }, look?))
                }));
            }
        }
        blocks
    }

    /// The block of one instance alone.
    pub fn block_of(&self, number: usize) -> InstanceBlock {
        let record = self.records[number];
        let grid = self.grids.partition_point(|grid| grid.first_record <= record) - 1;
        let InstanceGrid { first_record, copies, .. } = self.grids[grid];
        let (row, column) = ((record - first_record) / copies, (record - first_record) % copies);
        InstanceBlock { grid, rows: row..row + 1, columns: column..column + 1 }
    }

    /// The faces and the creases of a block.
    pub fn draws(&self, block: &InstanceBlock, to_world: DAffine3) -> (MeshDraw, LineDraw) {
        let InstanceGrid { batch, slots, copies, first_record } = &self.grids[block.grid];
        let first_slot = slots.start + block.rows.start;
        let [first, last] =
            [first_slot, slots.start + block.rows.end - 1].map(|slot| &batch.slots[slot]);
        let instances = Some(InstanceRange {
            table: self.table.clone(),
            first: first_record + block.rows.start * copies + block.columns.start,
            first_slot,
            stride: *copies,
            copies: block.columns.len(),
        });
        let triangles = first.triangles.start..last.triangles.end;
        let segments = first.creases.start..last.creases.end;
        (
            MeshDraw {
                triangles,
                instances: instances.clone(),
                ..MeshDraw::new(&batch.mesh, to_world)
            },
            LineDraw { segments, instances, ..LineDraw::new(&batch.creases, to_world) },
        )
    }

    /// The first of the wanted instances that a ray meets within a stretch of it: the distance, its number and the face.
    pub fn meet(
        &self,
        ray: &Ray,
        stretch: &Range<f64>,
        wanted: impl Fn(usize) -> bool,
    ) -> Option<(f64, usize, FaceId)> {
        let meet = |number: usize| {
            let to_shape = wanted(number).then(|| self.solids[number].to_world.inverse())?;
            self.shapes[number].meet(&ray.transformed(&to_shape), stretch)
        };
        let distance = |number| meet(number).map_or(f64::INFINITY, |(distance, _)| distance);
        let (number, _) = self.pick_bvh.least(|bounds| entry(bounds, ray, stretch), distance)?;
        meet(number).map(|(distance, face)| (distance, number, face))
    }

    fn batches(&self) -> impl Iterator<Item = &Arc<PrototypeBatch>> {
        self.grids.chunk_by(|a, b| Arc::ptr_eq(&a.batch, &b.batch)).map(|grids| &grids[0].batch)
    }
}

/// Each run of equal items, with its place in the list.
pub fn runs<T: Copy + PartialEq>(items: &[T]) -> impl Iterator<Item = (Range<usize>, T)> {
    items.chunk_by(PartialEq::eq).scan(0, |end, run| {
        *end += run.len();
        Some((*end - run.len()..*end, run[0]))
    })
}

fn address(shape: &Arc<Polyhedron>) -> usize {
    Arc::as_ptr(shape).addr()
}

fn addresses(batch: &PrototypeBatch) -> impl Iterator<Item = usize> {
    batch.slots.iter().map(|slot| address(&slot.cached.shape))
}

/// Batches that hold every shape of `solids`. A batch of the replaced set is kept only if all of it is still used, so
/// that old shapes are freed.
fn batches(
    solids: &[DrawnSolid],
    others: &[Arc<InstanceSet>],
    replaced: Option<&Arc<InstanceSet>>,
    progress: &Progress,
) -> Result<Vec<Arc<PrototypeBatch>>, Cancelled> {
    let mut wanted: FxHashSet<_> = solids.iter().map(|solid| address(&solid.shape)).collect();
    let mut batches = Vec::new();
    for batch in others.iter().flat_map(|set| set.batches()) {
        if addresses(batch).filter(|shape| wanted.remove(shape)).count() > 0 {
            batches.push(batch.clone());
        }
    }
    let old = || replaced.into_iter().flat_map(|set| set.batches());
    let known: FxHashMap<_, _> = (old().flat_map(|batch| &batch.slots))
        .map(|slot| (address(&slot.cached.shape), &slot.cached))
        .collect();
    let has_new = wanted.iter().any(|shape| !known.contains_key(shape));
    for batch in old() {
        let is_small = batch.slots.len() < BATCH_SLOTS && batch.mesh.triangle_count() < SMALL_BATCH;
        if !(has_new && is_small) && addresses(batch).all(|shape| wanted.contains(&shape)) {
            addresses(batch).for_each(|shape| _ = wanted.remove(&shape));
            batches.push(batch.clone());
        }
    }

    let shapes = solids.iter().map(|solid| &solid.shape);
    let missing: Vec<_> = shapes.filter(|shape| wanted.remove(&address(shape))).collect();
    let cached = |shape: &&Arc<Polyhedron>| match known.get(&address(shape)) {
        Some(&cached) => cached.clone(),
        None => Arc::new(CachedShape::new(shape)),
    };
    progress.begin("", missing.len());
    let packed = missing.par_chunks(BATCH_SLOTS).map(|shapes| {
        progress
            .advance(shapes.len())
            .map(|()| Arc::new(PrototypeBatch::new(shapes.iter().map(cached))))
    });
    batches.extend(packed.collect::<Result<Vec<_>, _>>()?);
    Ok(batches)
}
