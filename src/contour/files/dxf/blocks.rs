//! Blocks, and the contours that inserting them puts in a drawing.

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::entity::Entity;
use crate::contour::Contour;
use crate::contour::files::{count_nodes, damaged};
use crate::text::{Diagnostic, limits, quoted};

/// What is on this layer of a block takes the layer that the block is inserted on.
const INHERITED_LAYER: &str = "0";

/// The lines and curves of a block, or of the drawing itself, and the blocks that it inserts.
#[derive(Default)]
pub struct DxfBlock {
    pub base: DVec3,
    /// Each with its layer.
    pub contours: Vec<(String, Contour)>,
    pub inserts: Vec<Entity>,
}

/// Expands inserts, within the limit on nodes however they nest.
pub struct BlockExpander<'a> {
    /// By name, in capitals.
    pub blocks: &'a FxHashMap<String, DxfBlock>,
    pub nodes: usize,
}

impl BlockExpander<'_> {
    /// The contours of an insert, with their layers.
    pub fn expand(&mut self, insert: &Entity) -> Result<Vec<(String, Contour)>, Diagnostic> {
        let mut found = Vec::new();
        self.place(insert, &DAffine3::IDENTITY, INHERITED_LAYER, 0, &mut found).map(|()| found)
    }

    fn place(
        &mut self,
        insert: &Entity,
        outer: &DAffine3,
        outer_layer: &str,
        depth: usize,
        found: &mut Vec<(String, Contour)>,
    ) -> Result<(), Diagnostic> {
        count_nodes(&mut self.nodes, 0)?;
        let Some(block) = self.blocks.get(&insert.block.to_uppercase()) else { return Ok(()) };
        if depth > limits::DXF_BLOCK_DEPTH {
            let (name, most) = (quoted(&insert.block), limits::DXF_BLOCK_DEPTH);
            return Err(damaged(format!(
                "the block {name} holds itself, or blocks more than {most} deep"
            )));
        }
        let layer = inherited(&insert.layer, outer_layer);
        for placing in insert.placings() {
            let map = *outer * placing * DAffine3::from_translation(-block.base);
            count_nodes(&mut self.nodes, 0)?;
            for (own, Contour { closure, nodes }) in &block.contours {
                count_nodes(&mut self.nodes, nodes.len())?;
                let nodes = nodes.iter().map(|&node| map.transform_point3(node)).collect();
                found.push((inherited(own, layer).to_owned(), Contour::new(*closure, nodes)));
            }
            block
                .inserts
                .iter()
                .try_for_each(|inner| self.place(inner, &map, layer, depth + 1, found))?;
        }
        Ok(())
    }
}

fn inherited<'a>(own: &'a str, outer: &'a str) -> &'a str {
    if own.is_empty() || own == INHERITED_LAYER { outer } else { own }
}
