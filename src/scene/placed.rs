//! Where things are in the world: units, placements, and the parts that show.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::{Assembly, Item, Member, NodeId, Part, Rgb, Scene};
use crate::math::{Aabb, Unit};
use crate::polyhedron::Polyhedron;

/// A part with all that its place in the tree gives it.
#[derive(Clone, Copy)]
pub struct PlacedPart<'a> {
    pub node: NodeId,
    pub part: &'a Part,
    /// From its prototype's coordinates.
    pub to_world: DAffine3,
    pub colour: Rgb,
    pub visible: bool,
}

/// Which parts are meant.
#[derive(Clone, Debug, PartialEq)]
pub enum Scope {
    /// All that shows.
    Shown,
    /// Parts whether they show or not, and what shows in and under nodes and subassemblies.
    Items(Vec<Item>),
}

impl<'a> PlacedPart<'a> {
    pub fn item(&self) -> Item {
        Item::instance(self.node, &self.part.id)
    }

    pub fn shape(&self) -> &'a Arc<Polyhedron> {
        self.part.shape()
    }

    pub fn world_bounds(&self) -> Aabb {
        self.shape().bounds().transformed(&self.to_world)
    }

    /// An empty region has none, and nor has any before it is faceted.
    pub fn has_surface(&self) -> bool {
        !self.shape().is_empty()
    }
}

impl Scene {
    /// The unit of world coordinates: that of the oldest node that has one. So a scene of one file is never rescaled.
    pub fn unit(&self) -> Option<Unit> {
        self.graph.nodes().find_map(|(id, _)| self.node_unit(id))
    }

    pub fn node_unit(&self, id: NodeId) -> Option<Unit> {
        let stated = [id, self.original(id)].into_iter().find_map(|id| self.node(id)?.unit);
        stated.or_else(|| self.derived(id)?.unit)
    }

    /// The one unit that some nodes have, or the world's if they have several.
    pub fn common_unit(&self, nodes: impl IntoIterator<Item = NodeId>) -> Option<Unit> {
        let mut units = nodes.into_iter().filter_map(|id| self.node_unit(id));
        let first = units.next()?;
        if units.all(|unit| unit == first) { Some(first) } else { self.unit() }
    }

    /// From a node's own coordinates to the world's.
    pub fn to_world(&self, id: NodeId) -> DAffine3 {
        self.to_world_in(id, self.unit())
    }

    /// As [`Scene::to_world`], with the world measured in another unit.
    pub fn to_world_in(&self, id: NodeId, unit: Option<Unit>) -> DAffine3 {
        self.frame(Some(id), unit) * DAffine3::from_scale(DVec3::splat(self.unit_length(id, unit)))
    }

    pub fn assembly(&self, id: NodeId) -> Option<&Assembly> {
        self.derived(id).map(|derived| &derived.assembly)
    }

    /// Every part that has a surface, shown or not.
    pub fn parts(&self) -> impl Iterator<Item = PlacedPart<'_>> {
        self.graph.nodes().flat_map(|(id, _)| self.node_parts(id))
    }

    /// Those of a node's parts that have a surface.
    pub fn node_parts(&self, id: NodeId) -> impl Iterator<Item = PlacedPart<'_>> {
        let all = self.assembly(id).into_iter().flat_map(Assembly::parts);
        self.place(id, all).filter(PlacedPart::has_surface)
    }

    /// Gives some of a node's parts their places.
    pub fn place<'a>(
        &'a self,
        id: NodeId,
        parts: impl Iterator<Item = &'a Part>,
    ) -> impl Iterator<Item = PlacedPart<'a>> {
        let (node, to_world) = (self.node(id), self.to_world(id));
        let (colour, visible) = (self.graph.colour(id), self.graph.is_visible(id));
        parts.filter_map(move |part| {
            let node = node?;
            Some(PlacedPart {
                node: id,
                part,
                to_world: to_world * part.to_node,
                colour: node.part_colours.get(&part.id).copied().or(colour).unwrap_or(part.colour),
                visible: visible && node.shows(part),
            })
        })
    }

    /// The parts that belong in a mesh file or a drawing.
    pub fn shown_parts(&self) -> impl Iterator<Item = PlacedPart<'_>> {
        self.parts().filter(|placed| placed.visible)
    }

    /// The part that an item is, if it is one.
    pub fn part(&self, item: &Item) -> Option<&Part> {
        self.assembly(item.node)?.part(item.instance.as_ref()?)
    }

    pub fn placed(&self, item: &Item) -> Option<PlacedPart<'_>> {
        self.place(item.node, self.part(item).into_iter()).next()
    }

    /// A node's part by the name that it has now.
    pub fn item_named(&self, node: NodeId, name: &str) -> Option<Item> {
        self.assembly(node)?.part_named(name).map(|part| Item::instance(node, &part.id))
    }

    /// What the tree calls an item.
    pub fn item_name(&self, item: &Item) -> Option<&str> {
        match &item.instance {
            Some(id) => self.assembly(item.node)?.name(id),
            None => self.node(item.node).map(|node| node.name.as_str()),
        }
    }

    /// The parts that an item stands for, with a surface or not: itself, or all those under it.
    pub fn parts_of(&self, item: &Item) -> Vec<PlacedPart<'_>> {
        let Some(instance) = &item.instance else {
            let nodes = self.graph.nodes().filter(|&(id, _)| self.graph.is_within(id, item.node));
            let assemblies = nodes.filter_map(|(id, _)| Some((id, self.assembly(id)?)));
            return assemblies
                .flat_map(|(id, assembly)| self.place(id, assembly.parts().iter()))
                .collect();
        };
        let Some(assembly) = self.assembly(item.node) else { return Vec::new() };
        let leaves = assembly.leaves(instance).into_iter().map(|index| &assembly.parts()[index]);
        self.place(item.node, leaves).collect()
    }

    /// The parts in a scope that have a surface, each once.
    pub fn parts_in(&self, scope: &Scope) -> Vec<PlacedPart<'_>> {
        let Scope::Items(items) = scope else { return self.shown_parts().collect() };
        let of_item = |item| {
            let is_named = self.part(item).is_some();
            self.parts_of(item).into_iter().filter(move |placed| placed.visible || is_named)
        };
        let mut seen = BTreeSet::new();
        items
            .iter()
            .flat_map(of_item)
            .filter(|placed| placed.has_surface() && seen.insert(placed.item()))
            .collect()
    }

    /// The nodes whose sources give, or would give if they were whole, what is in a scope.
    pub fn nodes_in(&self, scope: &Scope) -> Vec<NodeId> {
        let holds = |id, item: &Item| match item.instance {
            Some(_) => id == item.node,
            None => self.graph.is_within(id, item.node) && self.graph.is_visible(id),
        };
        let is_meant = |&id: &NodeId| match scope {
            Scope::Shown => self.graph.is_visible(id),
            Scope::Items(items) => items.iter().any(|item| holds(id, item)),
        };
        self.graph.nodes().map(|(id, _)| id).filter(is_meant).collect()
    }

    /// The selection, as a scope.
    pub fn selected(&self) -> Scope {
        Scope::Items(self.selection.items().cloned().collect())
    }

    /// The subassemblies that hold an item, from the inside out.
    pub fn holders(&self, item: &Item) -> Vec<Item> {
        let Some((assembly, id)) = self.assembly(item.node).zip(item.instance.as_ref()) else {
            return Vec::new();
        };
        let parent = assembly.member(id).and_then(|member| match member {
            Member::Part(index) => assembly.parts()[index].parent,
            Member::Subassembly(index) => assembly.subassemblies()[index].parent,
        });
        let holder = |index: usize| Item::instance(item.node, &assembly.subassemblies()[index].id);
        assembly.ancestors(parent).map(holder).collect()
    }

    /// The world box round all that shows of one node, without the nodes attached to it.
    pub fn node_bounds(&self, id: NodeId) -> Aabb {
        let Some(derived) = self.derived(id).filter(|_| self.graph.is_visible(id)) else {
            return Aabb::EMPTY;
        };
        let points =
            derived.curves.iter().flat_map(|curves| curves.polylines.iter().flatten().copied());
        let shown = self.node_parts(id).filter(|placed| placed.visible);
        let parts = shown.map(|placed| placed.shape().bounds().transformed(&placed.part.to_node));
        parts
            .fold(Aabb::from_points(points).union(derived.extra_bounds), Aabb::union)
            .transformed(&self.to_world(id))
    }

    /// The world box round all that shows. It visits every vertex, so keep the answer while the scene is unchanged.
    pub fn bounds(&self) -> Aabb {
        self.graph.nodes().map(|(id, _)| self.node_bounds(id)).fold(Aabb::EMPTY, Aabb::union)
    }

    /// Whether a node is anywhere but at the world's origin, unturned and unscaled.
    pub fn is_placed(&self, id: NodeId) -> bool {
        self.frame(Some(id), self.unit()) != DAffine3::IDENTITY
    }

    /// A node's placement in a world that is measured in `unit`, before the node's own change of unit.
    pub(super) fn frame(&self, id: Option<NodeId>, unit: Option<Unit>) -> DAffine3 {
        let lineage = id.into_iter().flat_map(|id| self.graph.lineage(id));
        lineage.fold(DAffine3::IDENTITY, |below, (id, node)| {
            node.placement.to_map(self.unit_length(id, unit)) * below
        })
    }

    /// A node's unit in another. A node without a unit is taken to be in the world's.
    pub(super) fn unit_length(&self, id: NodeId, unit: Option<Unit>) -> f64 {
        let from = self.node_unit(id).or_else(|| self.unit());
        from.zip(unit).map_or(1.0, |(from, to)| from.factor_to(to))
    }
}
