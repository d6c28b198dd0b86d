//! Which rows the tree has. They are listed again after each edit, so a row holds only numbers until it is drawn.

use std::collections::BTreeSet;

use crate::scene::{Assembly, Item, Member, NodeId, Rgb, Scene, Source};

/// The rows of the tree, from the top down.
#[derive(Default)]
pub struct Outline {
    pub filter: String,
    /// Nodes start open, and instance nodes and subassemblies closed. The user has turned these the other way.
    toggled: BTreeSet<Item>,
    slots: Vec<Slot>,
    /// The appearance of the scene that the rows were made from.
    made_of: Option<u64>,
}

/// A row as it is drawn.
pub struct Row {
    pub item: Item,
    pub depth: usize,
    pub name: String,
    pub detail: String,
    pub colour: Option<Rgb>,
    pub shown: bool,
    /// `None` if there is nothing under it.
    pub open: Option<bool>,
}

#[derive(Clone, Copy)]
struct Slot {
    node: NodeId,
    /// `None` for the node itself.
    member: Option<Member>,
    depth: usize,
    open: Option<bool>,
    /// For a subassembly, how many parts it holds, and whether any shows.
    held: (usize, bool),
}

/// What each subassembly of a node holds, and after them what the node itself does.
struct Contents {
    members: Vec<Vec<Member>>,
    held: Vec<(usize, bool)>,
}

impl Outline {
    pub fn update(&mut self, scene: &Scene) {
        if self.made_of.replace(scene.appearance()) != Some(scene.appearance()) {
            self.slots.clear();
            scene.graph().children(None).for_each(|id| self.push_node(scene, id, 0));
        }
    }

    pub fn invalidate(&mut self) {
        self.made_of = None;
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn toggle(&mut self, item: Item) {
        if !self.toggled.remove(&item) {
            self.toggled.insert(item);
        }
        self.invalidate();
    }

    /// Opens all that holds an instance.
    pub fn unfold(&mut self, scene: &Scene, item: &Item) {
        let nodes = scene.graph().lineage(item.node).map(|(id, _)| Item::node(id));
        for holder in scene.holders(item).into_iter().chain(nodes) {
            if !self.is_open(scene, &holder) {
                self.toggle(holder);
            }
        }
    }

    pub fn position(&self, scene: &Scene, item: &Item) -> Option<usize> {
        let member = item.instance.as_ref().map(|id| scene.assembly(item.node)?.member(id));
        self.slots.iter().position(|slot| slot.node == item.node && slot.member.map(Some) == member)
    }

    pub fn row(&self, scene: &Scene, index: usize) -> Option<Row> {
        let Slot { node: id, member, depth, open, held } = *self.slots.get(index)?;
        let node = scene.node(id)?;
        let (item, name, detail, colour, shown) = match member {
            None => {
                let kind = match node.source {
                    Source::Instance(_) => "instance",
                    _ => node.source.family().map_or("group", |family| family.noun()),
                };
                (Item::node(id), &*node.name, kind.into(), node.colour, node.visible)
            }
            Some(Member::Subassembly(index)) => {
                let holder = scene.assembly(id)?.subassemblies().get(index)?;
                (Item::instance(id, &holder.id), &*holder.name, held.0.to_string(), None, held.1)
            }
            Some(Member::Part(index)) => {
                let placed =
                    scene.place(id, scene.assembly(id)?.parts().get(index).into_iter()).next()?;
                let (name, description) = (placed.part.short_name(), &placed.part.description);
                (placed.item(), name, description.clone(), Some(placed.colour), placed.visible)
            }
        };
        Some(Row { item, depth, name: name.into(), detail, colour, shown, open })
    }

    fn is_open(&self, scene: &Scene, item: &Item) -> bool {
        let starts_open = item.instance.is_none() && scene.original(item.node) == item.node;
        starts_open != self.toggled.contains(item) || !self.filter.trim().is_empty()
    }

    fn push_node(&mut self, scene: &Scene, id: NodeId, depth: usize) {
        let (is_open, assembly) = (self.is_open(scene, &Item::node(id)), scene.assembly(id));
        let has_contents = scene.node_parts(id).next().is_some()
            || scene.graph().children(Some(id)).next().is_some();
        let open = has_contents.then_some(is_open);
        self.slots.push(Slot { node: id, member: None, depth, open, held: (0, false) });
        if !is_open {
            return;
        }
        scene.graph().children(Some(id)).for_each(|child| self.push_node(scene, child, depth + 1));
        let Some(assembly) = assembly else { return };
        let Contents { members, held } =
            Contents::new(scene, id, assembly, &self.filter.trim().to_lowercase());
        // A stack and not recursion, since the source sets the depth.
        let mut waiting: Vec<_> =
            members.last().into_iter().flatten().rev().map(|&member| (member, depth + 1)).collect();
        while let Some((member, depth)) = waiting.pop() {
            let mut slot =
                Slot { node: id, member: Some(member), depth, open: None, held: (0, false) };
            if let Member::Subassembly(index) = member {
                let is_open =
                    self.is_open(scene, &Item::instance(id, &assembly.subassemblies()[index].id));
                (slot.open, slot.held) = (Some(is_open), held[index]);
                waiting.extend(
                    members[index]
                        .iter()
                        .rev()
                        .filter(|_| is_open)
                        .map(|&inner| (inner, depth + 1)),
                );
            }
            self.slots.push(slot);
        }
    }
}

impl Contents {
    /// Only the parts that hold a lower-case text, or whose subassembly does. A subassembly comes where its first does.
    fn new(scene: &Scene, id: NodeId, assembly: &Assembly, wanted: &str) -> Self {
        let (holders, top) = (assembly.subassemblies(), assembly.subassemblies().len());
        let mut contents = Self { members: vec![Vec::new(); top + 1], held: vec![(0, false); top] };
        let holds = |text: &str| wanted.is_empty() || text.to_lowercase().contains(wanted);
        let node = scene.node(id).filter(|_| scene.graph().is_visible(id));
        for (index, part) in assembly.parts().iter().enumerate() {
            let is_wanted = holds(&part.name)
                || holds(&part.description)
                || assembly.ancestors(part.parent).any(|above| holds(&holders[above].name));
            if !is_wanted || (part.shape().is_empty() && !part.is_missing) {
                continue;
            }
            contents.members[part.parent.unwrap_or(top)].push(Member::Part(index));
            for above in assembly.ancestors(part.parent) {
                let (count, is_shown) = &mut contents.held[above];
                if *count == 0 {
                    contents.members[holders[above].parent.unwrap_or(top)]
                        .push(Member::Subassembly(above));
                }
                *count += 1;
                *is_shown |= node.is_some_and(|node| node.shows(part));
            }
        }
        contents
    }
}
