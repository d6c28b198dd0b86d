//! Which objects use which: the tops, the cycles, and how large each object is when its members are expanded.
//!
//! All of it takes time in proportion to the file, so a small file that stands for a vast model is refused at once.

use super::tree::GroupMember;
use super::{Database, ObjectId};
use crate::text::limits;

/// The graph of a database's combinations, with every cycle cut.
pub struct Hierarchy {
    entries: Vec<HierarchyEntry>,
    /// The solids that nothing names, those with the most regions first.
    pub tops: Vec<ObjectId>,
    /// Each as the objects round it. The last names the first, and that use is cut.
    pub(super) cycles: Vec<Vec<ObjectId>>,
}

#[derive(Clone, Default)]
struct HierarchyEntry {
    /// For each token of a combination's tree, the object that it uses.
    uses: Vec<Option<ObjectId>>,
    /// Those of a combination that is no region.
    members: Vec<GroupMember>,
    size: ExpandedSize,
}

/// What an object comes to as a top. The counts stop at the greatest `usize`.
#[derive(Clone, Copy, Default)]
pub struct ExpandedSize {
    pub regions: usize,
    /// Regions and groups together.
    pub(super) instances: usize,
    /// Of combinations within combinations.
    pub(super) depth: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum VisitState {
    Unseen,
    Open,
    Done,
}

impl Hierarchy {
    pub fn new(database: &Database) -> Self {
        let mut is_named = vec![false; database.objects.len()];
        let entry = |object: &super::DatabaseObject| {
            let tree = object.tree().into_iter();
            let leaves =
                tree.flat_map(|tree| (0..tree.tokens().len()).map(|token| tree.leaf(token)));
            let uses: Vec<_> = leaves.map(|leaf| database.find(&leaf?.name)).collect();
            uses.iter().flatten().for_each(|used| is_named[used.0] = true);
            HierarchyEntry { uses, ..HierarchyEntry::default() }
        };
        let entries = database.objects.iter().map(entry).collect();
        let (mut tops, others): (Vec<_>, Vec<_>) =
            database.objects().map(|(id, _)| id).partition(|id| !is_named[id.0]);
        let mut hierarchy = Self { entries, tops: Vec::new(), cycles: Vec::new() };
        let mut states = vec![VisitState::Unseen; is_named.len()];
        for &root in tops.iter().chain(&others) {
            hierarchy.search(database, root, &mut states);
        }
        tops.retain(|&id| database[id].is_solid());
        tops.sort_by_key(|&id| {
            (
                std::cmp::Reverse(hierarchy.size(id).regions),
                database[id].tree().is_none(),
                &database[id].name,
            )
        });
        Self { tops, ..hierarchy }
    }

    /// Depth first, with a stack of its own, since the file sets the depth.
    fn search(&mut self, database: &Database, root: ObjectId, states: &mut [VisitState]) {
        let mut path = Vec::from_iter((states[root.0] == VisitState::Unseen).then_some((root, 0)));
        while let Some((id, token)) = path.pop() {
            let Some(&used) = self.entries[id.0].uses.get(token) else {
                states[id.0] = VisitState::Done;
                self.measure(database, id);
                continue;
            };
            states[id.0] = VisitState::Open;
            path.push((id, token + 1));
            match used.map(|used| (used, states[used.0])) {
                Some((used, VisitState::Unseen)) => path.push((used, 0)),
                Some((used, VisitState::Open)) => {
                    self.entries[id.0].uses[token] = None;
                    if self.cycles.len() < limits::DATABASE_ERRORS {
                        self.cycles.push(
                            path.iter().map(|step| step.0).skip_while(|&id| id != used).collect(),
                        );
                    }
                }
                _ => {}
            }
        }
    }

    /// For an object whose members have been measured.
    fn measure(&mut self, database: &Database, id: ObjectId) {
        let object = &database[id];
        let depth = self.uses(id).map(|used| self.size(used).depth + 1).max().unwrap_or(0);
        // A region with no members is no instance, and a primitive with no region above it is one.
        let regions = usize::from(
            object.tree().map_or(object.is_solid(), |_| self.uses(id).next().is_some()),
        );
        let mut size = ExpandedSize { regions, instances: 1, depth };
        if let Some(tree) = object.group() {
            let members = tree.members(limits::DECK_TERMS);
            (size.regions, size.instances) =
                if members.is_some() { (0, 1) } else { (usize::MAX, usize::MAX) };
            self.entries[id.0].members = members.unwrap_or_default();
            for used in self.members(id).iter().filter_map(|member| self.used(id, member.0)) {
                size.regions = size.regions.saturating_add(self.size(used).regions);
                size.instances = size.instances.saturating_add(self.size(used).instances);
            }
        }
        self.entries[id.0].size = size;
    }

    pub fn size(&self, id: ObjectId) -> ExpandedSize {
        self.entries[id.0].size
    }

    /// The object that a token of a combination's tree uses, unless its name dangles or closes a cycle.
    pub(super) fn used(&self, id: ObjectId, token: usize) -> Option<ObjectId> {
        self.entries[id.0].uses[token]
    }

    pub(super) fn uses(&self, id: ObjectId) -> impl Iterator<Item = ObjectId> {
        self.entries[id.0].uses.iter().flatten().copied()
    }

    pub(super) fn members(&self, id: ObjectId) -> &[GroupMember] {
        &self.entries[id.0].members
    }

    /// For each object, whether it is one of these or is used by one, at any depth.
    pub(super) fn reached(&self, from: &[ObjectId]) -> Vec<bool> {
        let (mut is_reached, mut waiting) = (vec![false; self.entries.len()], from.to_vec());
        while let Some(id) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[id.0], true) {
                waiting.extend(self.uses(id));
            }
        }
        is_reached
    }
}
