//! What the tree, the viewport and the menus all do with the selection.

use std::collections::BTreeMap;

use egui::Ui;

use super::workspace::Workspace;
use crate::math::Aabb;
use crate::scene::{Edit, Item, Node, NodeId, Pick, Role, Source};
use crate::text::Position;

/// Selects a point on a surface, and takes the editor to the card that made that face.
pub fn pick(workspace: &mut Workspace, pick: Pick) {
    if let Some(line) =
        workspace.scene.placed(&pick.item).and_then(|placed| placed.part.line_of(pick.face))
    {
        workspace.reveal(pick.item.node, Position::new(line, 0));
    }
    workspace.scene.selection.set_pick(pick);
}

/// Selects a node or a part, and takes the editor to it.
pub fn choose(workspace: &mut Workspace, item: Item) {
    if let Some(line) = workspace.scene.placed(&item).and_then(|placed| placed.part.line) {
        workspace.reveal(item.node, Position::new(line, 0));
    }
    workspace.activate(item.node);
    workspace.scene.selection.set([item]);
}

pub fn any(workspace: &Workspace) -> bool {
    workspace.scene.selection.primary().is_some()
}

pub fn frame(workspace: &mut Workspace) {
    let scene = &workspace.scene;
    let chosen = |id| {
        scene.graph().lineage(id).any(|(above, _)| scene.selection.contains(&Item::node(above)))
    };
    let nodes =
        scene.graph().nodes().filter(|&(id, _)| chosen(id)).map(|(id, _)| scene.node_bounds(id));
    let parts = scene
        .parts()
        .filter(|placed| scene.selection.contains(&placed.item()))
        .map(|placed| placed.world_bounds());
    workspace.view.frame(&nodes.chain(parts).fold(Aabb::EMPTY, Aabb::union));
}

pub fn hide(workspace: &mut Workspace) {
    let selection = &workspace.scene.selection;
    let nodes = selection
        .items()
        .filter(|item| item.part.is_none())
        .map(|item| Edit::Show(item.node, false));
    let edits: Vec<_> = nodes
        .chain(
            selected_parts(workspace)
                .into_iter()
                .map(|(id, names)| Edit::ShowParts(id, names, false)),
        )
        .collect();
    workspace.apply("hide", edits);
    workspace.scene.selection.clear();
}

/// Shows the selection and nothing else.
pub fn isolate(workspace: &mut Workspace) {
    let (scene, mut parts, mut edits) = (&workspace.scene, selected_parts(workspace), Vec::new());
    let graph = scene.graph();
    for (id, _) in graph.nodes() {
        let whole =
            graph.lineage(id).any(|(above, _)| scene.selection.contains(&Item::node(above)));
        let needed = scene.selection.items().any(|item| graph.is_within(item.node, id));
        edits.push(Edit::Show(id, whole || needed));
        if needed && !whole {
            edits.push(Edit::ShowParts(
                id,
                scene.node_parts(id).map(|placed| placed.part.name.clone()).collect(),
                false,
            ));
            edits.push(Edit::ShowParts(id, parts.remove(&id).unwrap_or_default(), true));
        }
    }
    workspace.apply("isolate", edits);
    frame(workspace);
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
        .filter(|item| item.part.is_none())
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
    workspace.scene.selection.set([Item::node(id)]);
}

/// Copies the selected nodes, with all that is attached to them. A copy belongs to no file.
pub fn duplicate(workspace: &mut Workspace) {
    let (chosen, graph) = (nodes(workspace), workspace.scene.graph().clone());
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
        Edit::Add(copies[&id], Box::new(Node { parent, link: None, ..node.clone() }))
    };
    workspace.apply("duplicate", originals.into_iter().map(add));
    workspace.scene.selection.set(chosen.iter().map(|id| Item::node(copies[id])));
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
        Role::Solid | Role::Construction => None,
    }
}

fn selected_parts(workspace: &Workspace) -> BTreeMap<NodeId, Vec<String>> {
    let mut parts = BTreeMap::<_, Vec<_>>::new();
    for item in workspace.scene.selection.items() {
        if let Some(name) = &item.part {
            parts.entry(item.node).or_default().push(name.clone());
        }
    }
    parts
}
