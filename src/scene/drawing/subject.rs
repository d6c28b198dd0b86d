//! From what the user asks of a drawing to the model that all its views share.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::{DrawingInput, items};
use crate::drawing::{DrawingModel, codes, explode};
use crate::math::Plane;
use crate::polyhedron::EdgeKind;
use crate::progress::{Cancelled, Progress};
use crate::scene::{PlacedPart, Scene, Scope};
use crate::text::Diagnostic;

/// The choices that do not depend on the view or the paper.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ModelChoices {
    pub junctions: bool,
    pub tangent_edges: bool,
    /// A mesh's edges are those that bend by more than this many degrees, instead of those that were found in it.
    pub crease: Option<f64>,
    /// What lies outside it is taken away.
    pub section: Option<Plane>,
    /// The parts are moved apart, by this multiple of the usual gaps.
    pub explode: Option<f64>,
}

impl Default for ModelChoices {
    fn default() -> Self {
        Self { junctions: true, tangent_edges: true, crease: None, section: None, explode: None }
    }
}

impl DrawingInput {
    pub fn model(
        mut self,
        choices: &ModelChoices,
        progress: &Progress,
    ) -> Result<DrawingModel, Cancelled> {
        if let Some(degrees) = choices.crease {
            self.crease_meshes(degrees);
        }
        let mut model = DrawingModel::new(self.solids, &self.wires, progress)?
            .with_exact_surfaces(self.exact)
            .with_annotations(self.annotations)
            .with_tangent_edges(choices.tangent_edges);
        if choices.junctions {
            model = model.with_junctions(progress)?;
        }
        Ok(choices.section.map(|plane| model.cut(&plane)).unwrap_or(model))
    }

    fn crease_meshes(&mut self, degrees: f64) {
        let mut creased = FxHashMap::default();
        for (solid, _) in
            self.solids.iter_mut().zip(&self.exact).filter(|(_, exact)| exact.is_none())
        {
            let old = solid.shape.clone();
            let (_, new) = creased.entry(Arc::as_ptr(&old)).or_insert_with(|| {
                let mut shape = (*old).clone();
                shape.classify_edges(crate::polyhedron::Creases::ByAngle(degrees.to_radians()));
                for edge in old.edges().filter(|&edge| old.edge_kind(edge) == EdgeKind::Tangent) {
                    if shape.edge_kind(edge) == EdgeKind::Smooth {
                        shape.set_edge_kind(edge, EdgeKind::Tangent);
                    }
                }
                (old, Arc::new(shape))
            });
            solid.shape = new.clone();
        }
    }
}

/// What a drawing is to be lettered with.
#[derive(Clone, Copy, Default)]
pub struct SheetContents {
    pub dimensions: bool,
    pub parts_list: bool,
}

impl Scene {
    /// What there is to draw in a scope, and what the user should know is left out.
    pub fn drawing_input(
        &self,
        scope: &Scope,
        choices: &ModelChoices,
        contents: SheetContents,
        progress: &Progress,
    ) -> Result<(DrawingInput, Vec<Diagnostic>), Cancelled> {
        let mut parts = self.parts_in(scope);
        if let Some(spacing) = choices.explode {
            let moves = explode(&items::to_explode(self, &parts), spacing);
            parts.iter_mut().zip(moves).for_each(|(placed, by)| {
                placed.to_world = DAffine3::from_translation(by) * placed.to_world
            });
        }
        let mut input = match scope {
            // Contours go with the part that was stitched from them.
            Scope::Shown if choices.explode.is_none() => {
                DrawingInput::with_all_curves(self, &parts)
            }
            _ => DrawingInput::with_contours(self, &parts),
        };
        if contents.parts_list {
            input.annotations.items = items::listed(self, &parts);
        }
        let (kept, mut losses) = (&self.graph().views().dimensions, Vec::new());
        if contents.dimensions && choices.explode.is_none() && !kept.is_empty() {
            let drawn: BTreeSet<_> = parts.iter().map(PlacedPart::item).collect();
            for ((kept, found), number) in kept.iter().zip(self.dimensions(progress)?).zip(1..) {
                let is_drawn = kept.ends().iter().all(|anchor| drawn.contains(&anchor.item));
                match found {
                    Some(dimension) if is_drawn => input.annotations.dimensions.push(dimension),
                    Some(_) => losses.push(codes::DIMENSION_LOST.note(format!("kept dimension {number} is on a part that is not drawn"))),
                    None => losses.push(
                        codes::DIMENSION_LOST
                            .warning(format!("kept dimension {number} is left out, since what it measured has gone"))
                            .with_help("remove it in the window, under Measure, and measure again"),
                    ),
                }
            }
        }
        Ok((input, losses))
    }
}
