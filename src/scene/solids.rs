//! The exact solids of any nodes as one model, for rays, measures and overlaps.

use std::sync::Arc;

use glam::DAffine3;

use super::export::NodeDiagnostic;
use super::{Derived, Item, NodeId, Part, Same, Scene};
use crate::math::Unit;
use crate::solid::{SolidInstance, SolidModel, codes};
use crate::text::{self, Diagnostic, Span};

/// Every part of some nodes that has an exact solid, shown or not. No geometry is copied.
pub struct Solids {
    /// It names each part by its place in these lists.
    pub model: SolidModel,
    pub unit: Option<Unit>,
    /// From the model's coordinates.
    pub to_world: DAffine3,
    /// What is left out or taken for granted.
    pub doubts: Vec<NodeDiagnostic>,
    /// Each node's id, name, result and map to the model.
    sources: Vec<(NodeId, String, Same<Derived>, DAffine3)>,
    /// Each instance's source, and its place among that one's parts.
    members: Vec<[usize; 2]>,
}

impl Scene {
    /// The nodes that are, or are instances of, decks, meshes and stacks.
    pub fn nodes_with_parts(&self) -> Vec<NodeId> {
        self.graph.nodes().map(|(id, _)| id).filter(|&id| self.gives_parts(id)).collect()
    }

    /// One deck alone is taken in the coordinates of its cards, and anything else where it stands in the world.
    pub fn solids(&self, nodes: &[NodeId]) -> Solids {
        let unit = self.common_unit(nodes.iter().copied());
        let lone_deck =
            nodes.first().copied().filter(|&id| nodes.len() == 1 && self.text(id).is_some());
        let (mut instances, mut members, mut sources) = (Vec::new(), Vec::new(), Vec::new());
        let mut doubts = Vec::new();
        for &id in nodes {
            let Some((node, derived)) = self.node(id).zip(self.derived(id)) else { continue };
            let to_model =
                lone_deck.map_or_else(|| self.to_world_in(id, unit), |_| DAffine3::IDENTITY);
            for (index, part) in derived.assembly.parts().iter().enumerate() {
                let Some(solid) = part.prototype.solid.clone() else {
                    let message = format!(
                        "{} is an open surface, so it is no solid and is left out",
                        part.name
                    );
                    doubts.extend(NodeDiagnostic::all(
                        Some(id),
                        [codes::NOT_MEASURED.warning(message)],
                    ));
                    continue;
                };
                let is_air = part.is_air;
                instances.push(SolidInstance { solid, to_world: to_model * part.to_node, is_air });
                members.push([sources.len(), index]);
            }
            sources.push((id, node.name.clone(), Same(derived.clone()), to_model));
        }
        if lone_deck.is_some_and(|id| self.is_placed(id)) {
            let message =
                "the deck is taken in its own coordinates, without its placement in the scene";
            doubts.extend(NodeDiagnostic::all(lone_deck, [text::codes::NOT_WRITTEN.note(message)]));
        }
        if unit.is_some() {
            doubts.extend(NodeDiagnostic::all(None, self.assumed_units(nodes.iter().copied())));
        }
        let rescaled = || {
            DAffine3::from_scale(glam::DVec3::splat(
                unit.zip(self.unit()).map_or(1.0, |(from, to)| from.factor_to(to)),
            ))
        };
        let to_world = lone_deck.map_or_else(rescaled, |id| self.to_world(id));
        Solids {
            model: SolidModel::of_instances(instances),
            unit,
            to_world,
            doubts,
            sources,
            members,
        }
    }
}

impl Solids {
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether both were gathered from the same results in the same places.
    pub fn is_same(&self, other: &Self) -> bool {
        (&self.sources, self.unit, self.to_world) == (&other.sources, other.unit, other.to_world)
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.sources.iter().map(|source| source.0)
    }

    pub fn part(&self, index: usize) -> &Part {
        &self.derived(index).assembly.parts()[self.members[index][1]]
    }

    /// The result that a part is in.
    pub fn derived(&self, index: usize) -> &Arc<Derived> {
        &self.sources[self.members[index][0]].2.0
    }

    pub fn node_name(&self, index: usize) -> &str {
        &self.sources[self.members[index][0]].1
    }

    pub fn item(&self, index: usize) -> Item {
        Item::instance(self.sources[self.members[index][0]].0, &self.part(index).id)
    }

    /// The places of the parts that some items stand for, in the items' order.
    pub fn positions<'a>(
        &self,
        scene: &Scene,
        items: impl IntoIterator<Item = &'a Item>,
    ) -> Vec<usize> {
        let mut places: rustc_hash::FxHashMap<_, _> =
            (0..self.len()).map(|index| (self.item(index), index)).collect();
        let parts = items.into_iter().flat_map(|item| scene.parts_of(item));
        parts.filter_map(|placed| places.remove(&placed.item())).collect()
    }

    /// What a table says of a part beside its name: its node if there are several, its subassemblies and its description.
    pub fn description(&self, index: usize) -> String {
        let (assembly, part) = (&self.derived(index).assembly, self.part(index));
        let mut names = vec![part.description.as_str()];
        names.extend(
            assembly
                .ancestors(part.parent)
                // A name that is a path has said so already.
                .filter(|_| !part.name.starts_with('/'))
                .map(|above| assembly.subassemblies()[above].name.as_str()),
        );
        names.extend((self.sources.len() > 1).then(|| self.node_name(index)));
        names.retain(|name| !name.is_empty());
        names.reverse();
        names.join("/")
    }

    /// The width of a table's column for the names of some parts.
    pub fn name_width(&self, parts: impl IntoIterator<Item = usize>) -> usize {
        parts.into_iter().map(|index| self.part(index).name.chars().count()).fold(7, usize::max)
    }

    /// A diagnostic about a part, on its line if it has one.
    pub fn about(&self, index: usize, diagnostic: Diagnostic) -> NodeDiagnostic {
        let span = self.part(index).line.map(Span::line);
        NodeDiagnostic {
            node: Some(self.item(index).node),
            diagnostic: Diagnostic { span, ..diagnostic },
        }
    }
}
