//! The scene as a drawing sees it.

mod anchor;
mod dimensions;
mod items;
mod subject;

mod views;

use std::sync::Arc;

use glam::DVec3;

pub use anchor::PartFeatures;
pub use dimensions::{KeptDimension, Measurement};
pub use subject::{ModelChoices, SheetContents};
pub use views::{NamedView, Views};

use super::{Curves, Detail, NodeId, PlacedPart, Prototype, Scene, palette};
use crate::drawing::{Annotations, DrawnSolid, ExactSurfaces, Wire};
use crate::solid::Region;
use crate::toolpath::{Motion, Toolpath};

/// What is to be drawn. It shares the scene's shapes, and can be taken to another thread.
#[derive(Clone, Default)]
pub struct DrawingInput {
    pub solids: Vec<DrawnSolid>,
    pub wires: Vec<Wire>,
    /// One for each solid.
    exact: Vec<Option<Arc<dyn ExactSurfaces>>>,
    annotations: Annotations,
}

impl ExactSurfaces for Region {
    fn height(&self, surface: u32, point: DVec3) -> Option<(f64, DVec3)> {
        Region::height(self, surface, point)
    }
}

fn exact_surfaces(prototype: &Prototype) -> Option<Arc<dyn ExactSurfaces>> {
    Some(prototype.solid.as_ref()?.region()?.clone())
}

impl DrawingInput {
    pub fn of_parts<'a>(parts: impl IntoIterator<Item = PlacedPart<'a>>) -> Self {
        let solid = |placed: PlacedPart| DrawnSolid {
            shape: placed.shape().clone(),
            to_world: placed.to_world,
            colour: placed.colour,
        };
        let (solids, exact) = parts
            .into_iter()
            .map(|placed| (solid(placed), exact_surfaces(&placed.part.prototype)))
            .unzip();
        Self { solids, exact, ..Self::default() }
    }

    /// Some parts, each with the contours that it was stitched from.
    fn with_contours(scene: &Scene, parts: &[PlacedPart]) -> Self {
        let wires = parts.iter().flat_map(|placed| {
            let own = curves(scene, placed.node, |curves| {
                curves.part.as_ref() == Some(&placed.part.name)
            });
            own.into_iter().map(|wire| Wire {
                to_world: placed.to_world * placed.part.to_node.inverse(),
                ..wire
            })
        });
        Self { wires: wires.collect(), ..Self::of_parts(parts.iter().copied()) }
    }

    /// Some parts, and all the curves that show of a scene but for construction geometry.
    fn with_all_curves(scene: &Scene, parts: &[PlacedPart]) -> Self {
        let shown =
            scene.graph().nodes().map(|(id, _)| id).filter(|&id| scene.graph().is_visible(id));
        Self {
            wires: shown.flat_map(|id| wires(scene, id)).collect(),
            ..Self::of_parts(parts.iter().copied())
        }
    }

    pub fn is_empty(&self) -> bool {
        let mut polylines = self.wires.iter().flat_map(|wire| wire.polylines.iter());
        self.solids.iter().all(|solid| solid.shape.is_empty())
            && polylines.all(|points| points.len() < 2)
    }
}

/// A node's contours or tool path.
fn wires(scene: &Scene, id: NodeId) -> Vec<Wire> {
    let (Some(node), Some(derived)) = (scene.node(id), scene.derived(id)) else {
        return Vec::new();
    };
    let (to_world, colour) = (scene.to_world(id), scene.graph().colour(id));
    // The other curves of a part program are construction geometry.
    if let Detail::Path(model) = &derived.detail {
        let polylines = Arc::new(cutting_moves(&model.path));
        return vec![Wire { polylines, to_world, colour: colour.unwrap_or(palette(0)) }];
    }
    curves(scene, id, |curves| derived.shows_curves(node, curves))
}

/// Those of a node's curves that are wanted.
fn curves(scene: &Scene, id: NodeId, is_wanted: impl Fn(&Curves) -> bool) -> Vec<Wire> {
    let (to_world, colour) = (scene.to_world(id), scene.graph().colour(id));
    let all = scene.derived(id).into_iter().flat_map(|derived| &derived.curves);
    let wire = |curves: &Curves| Wire {
        polylines: curves.polylines.clone(),
        to_world,
        colour: colour.unwrap_or(curves.colour),
    };
    all.filter(|curves| is_wanted(curves)).map(wire).collect()
}

fn cutting_moves(path: &Toolpath) -> Vec<Vec<DVec3>> {
    let mut polylines: Vec<Vec<DVec3>> = Vec::new();
    for index in (0..path.moves.len()).filter(|&index| path.moves[index].motion == Motion::Feed) {
        let start = path.start(index).point;
        let points = path.flattened(index, path.chord_tolerance()).map(|pose| pose.point);
        match polylines.last_mut().filter(|last| last.last() == Some(&start)) {
            Some(last) => last.extend(points),
            None => polylines.push([start].into_iter().chain(points).collect()),
        }
    }
    polylines
}
