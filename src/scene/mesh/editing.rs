//! The scene's edits that change a polyhedron, or make one that can be changed.

use std::sync::Arc;

use super::MeshSource;
use crate::polyhedron::{Element, Reshape, ReshapeError};
use crate::scene::{Edit, InstanceId, Item, Node, Part, Scene, Source};

/// The edit that reshapes a part of a mesh, and the element that it makes or leaves.
/// `None` if the item is no such part.
pub fn reshape(
    scene: &Scene,
    item: &Item,
    change: Reshape,
) -> Option<Result<(Edit, Element), ReshapeError>> {
    let (Source::Mesh(source), part) = (&scene.node(item.node)?.source, &scene.part(item)?.name)
    else {
        return None;
    };
    let edit =
        |shape| Edit::Source(item.node, Source::Mesh(Arc::new(source.with_shape(part, shape))));
    Some(source.shape(part)?.reshaped(change).map(|(shape, made)| (edit(shape), made)))
}

/// The edits that put a mesh in the place of a derived part and hide that, and the part that they make.
pub fn editable_copy(scene: &Scene, item: &Item) -> Option<(Item, [Edit; 2])> {
    let (placed, old, id) = (scene.placed(item)?, scene.node(item.node)?, scene.unused_id());
    let Part { name, to_node, .. } = placed.part;
    let shape = Arc::new(placed.shape().placed(to_node).into_owned());
    let copy = Item::instance(id, &InstanceId::of_new_part(name));
    let node = Node {
        parent: old.parent,
        placement: old.placement,
        colour: Some(placed.colour),
        unit: scene.node_unit(item.node),
        ..Node::new(
            format!("Copy of {name}"),
            Source::Mesh(Arc::new(MeshSource::new([(name.clone(), shape)], name))),
        )
    };
    Some((
        copy,
        [
            Edit::Add(id, Box::new(node)),
            Edit::ShowParts(item.node, vec![placed.part.id.clone()], false),
        ],
    ))
}
