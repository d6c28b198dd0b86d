//! Parts as a tree with shared shapes, for the formats that can hold one.

use rustc_hash::FxHashMap;

use super::MeshPart;

/// A part with the number of its original, or a group's name and the numbers of its entries.
pub(super) enum TreeEntry<'a> {
    Part(MeshPart<'a>, usize),
    Group(&'a str, Vec<usize>),
}

pub(super) struct Nesting<'a> {
    /// The first part of each shape and colour.
    pub originals: Vec<MeshPart<'a>>,
    /// A group comes before what it holds.
    pub entries: Vec<TreeEntry<'a>>,
    /// The entries that no group holds.
    pub top: Vec<usize>,
}

impl<'a> Nesting<'a> {
    pub fn of(parts: &[MeshPart<'a>]) -> Self {
        let mut nesting = Self { originals: Vec::new(), entries: Vec::new(), top: Vec::new() };
        let (mut originals, mut groups) = (FxHashMap::default(), FxHashMap::default());
        for &part in parts {
            let original = *originals
                .entry((std::ptr::from_ref(part.polyhedron), part.colour))
                .or_insert_with(|| {
                    nesting.originals.push(part);
                    nesting.originals.len() - 1
                });
            let holder = part.groups.iter().fold(None, |holder, (key, name)| {
                Some(
                    *groups
                        .entry(key)
                        .or_insert_with(|| nesting.add(holder, TreeEntry::Group(name, Vec::new()))),
                )
            });
            nesting.add(holder, TreeEntry::Part(part, original));
        }
        nesting
    }

    fn add(&mut self, holder: Option<usize>, entry: TreeEntry<'a>) -> usize {
        let number = self.entries.len();
        match holder.map(|holder| &mut self.entries[holder]) {
            Some(TreeEntry::Group(_, members)) => members.push(number),
            _ => self.top.push(number),
        }
        self.entries.push(entry);
        number
    }
}
