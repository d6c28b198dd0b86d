//! What the tree, the viewport and the menus all do with the selection.

use std::collections::BTreeMap;

use egui::Ui;

use super::workspace::Workspace;
use crate::math::Aabb;
use crate::scene::{Edit, Item, Node, NodeId, Pick, Role, Scene, Source};
use crate::text::Position;

/// Selects a point on a surface, and takes the editor to the card that made that face.
pub fn pick(workspace: &mut Workspace, pick: Pick) {
    if let Some(line) =
        workspace.scene.placed(&pick.item).and_then(|placed| placed.part.line_of(pick.face))
    {
        workspace.reveal(pick.item.node, Position::new(line, 0));
    }
    workspace.change_selection(|selection| selection.set_pick(pick));
}

/// Selects a node or a part, and takes the editor to it.
pub fn choose(workspace: &mut Workspace, item: Item) {
    if let Some(line) = workspace.scene.placed(&item).and_then(|placed| placed.part.line) {
        workspace.reveal(item.node, Position::new(line, 0));
    }
    workspace.activate(item.node);
    workspace.select([item]);
}

pub fn any(workspace: &Workspace) -> bool {
    workspace.scene.selection.primary().is_some()
}

pub fn frame(workspace: &mut Workspace) {
    let scene = &workspace.scene;
    let nodes = scene.graph().nodes().filter(|&(id, _)| is_within_selection(scene, id));
    let instances = scene.selection.items().filter(|item| item.instance.is_some());
    let parts = instances.flat_map(|item| scene.parts_of(item)).map(|placed| placed.world_bounds());
    let bounds =
        nodes.map(|(id, _)| scene.node_bounds(id)).chain(parts).fold(Aabb::EMPTY, Aabb::union);
    workspace.view.frame(&bounds);
}

/// Whether a node, or one that it is attached to, is selected.
fn is_within_selection(scene: &Scene, id: NodeId) -> bool {
    scene.graph().lineage(id).any(|(above, _)| scene.selection.contains(&Item::node(above)))
}

pub fn hide(workspace: &mut Workspace) {
    workspace.apply("hide", workspace.scene.show(workspace.scene.selection.items(), false));
    workspace.select([]);
}

pub fn isolate(workspace: &mut Workspace) {
    show_only_selection(workspace);
    workspace.run(|app| frame(&mut app.workspace));
}

pub fn show_only_selection(workspace: &mut Workspace) {
    let (scene, mut edits) = (&workspace.scene, Vec::new());
    for (id, _) in scene.graph().nodes() {
        let whole = is_within_selection(scene, id);
        let needed = scene.selection.items().any(|item| scene.graph().is_within(item.node, id));
        edits.push(Edit::Show(id, whole || needed));
        if needed && !whole {
            edits.push(Edit::ShowParts(
                id,
                scene.node_parts(id).map(|placed| placed.part.id.clone()).collect(),
                false,
            ));
        }
    }
    edits.extend(scene.show(scene.selection.items(), true));
    workspace.apply("isolate", edits);
}

/// Shows every node, and every part but air and unbounded regions.
pub fn show_all(workspace: &mut Workspace) {
    let edits: Vec<_> = workspace
        .scene
        .graph()
        .nodes()
        .flat_map(|(id, _)| [Edit::Show(id, true), Edit::ResetParts(id)])
        .collect();
    workspace.apply("show all", edits);
}

/// The nodes that are selected as wholes.
pub fn nodes(workspace: &Workspace) -> Vec<NodeId> {
    workspace
        .scene
        .selection
        .items()
        .filter(|item| item.instance.is_none())
        .map(|item| item.node)
        .collect()
}

pub fn remove(workspace: &mut Workspace) {
    workspace.apply("remove from the scene", nodes(workspace).into_iter().map(Edit::Remove));
}

/// Attaches the selected nodes to a new group.
pub fn group(workspace: &mut Workspace) {
    let (members, id) = (nodes(workspace), workspace.scene.unused_id());
    let add = Edit::Add(id, Box::new(Node::new("Group", Source::Group)));
    workspace.apply(
        "group",
        [add].into_iter().chain(members.into_iter().map(|member| Edit::Attach(member, Some(id)))),
    );
    workspace.select([Item::node(id)]);
}

/// Copies the selected nodes, with all that is attached to them. A copy belongs to no file. `as_instances`, those that
/// give parts share their originals' geometry, and follow its changes.
pub fn duplicate(workspace: &mut Workspace, as_instances: bool) {
    let (chosen, graph) = (nodes(workspace), workspace.scene.graph().clone());
    // A copy is read afresh, so it must know its parts by their present names.
    let graph = if as_instances { graph } else { workspace.scene.stored_graph() };
    let mut originals: Vec<_> = graph
        .nodes()
        .filter(|&(id, _)| chosen.iter().any(|&top| graph.is_within(id, top)))
        .collect();
    // A node must be there before anything is attached to it.
    originals.sort_by_key(|&(id, _)| graph.lineage(id).count());
    let copies: BTreeMap<_, _> =
        originals.iter().map(|&(id, _)| (id, workspace.scene.unused_id())).collect();
    let add = |(id, node): (NodeId, &Node)| {
        let parent = node.parent.map(|parent| *copies.get(&parent).unwrap_or(&parent));
        let mut copy = Node { parent, link: None, ..node.clone() };
        if as_instances && node.source.gives_parts() {
            (copy.source, copy.read_problems, copy.unit) =
                (Source::Instance(id), Default::default(), None);
        }
        Edit::Add(copies[&id], Box::new(copy))
    };
    workspace.apply("duplicate", originals.into_iter().map(add));
    workspace.select(chosen.iter().map(|id| Item::node(copies[id])));
}

/// What a right click offers.
pub fn menu(ui: &mut Ui, workspace: &mut Workspace) {
    let (any, whole) = (any(workspace), !nodes(workspace).is_empty());
    let entries: [(_, _, fn(&mut Workspace)); 5] = [
        ("Frame", any, frame),
        ("Hide", any, hide),
        ("Isolate", any, isolate),
        ("Show all", true, show_all),
        ("Remove from scene", whole, remove),
    ];
    for (name, _, action) in entries.into_iter().filter(|&(_, offered, _)| offered) {
        if ui.button(name).clicked() {
            action(workspace);
        }
    }
}

/// Why a part is hidden unless the user shows it.
pub fn role_name(role: Role) -> Option<&'static str> {
    match role {
        Role::Air => Some("air"),
        Role::Unbounded => Some("unbounded"),
        Role::Solid => None,
    }
}
