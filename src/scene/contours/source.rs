//! What a stack's node holds, and a project stores.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::contour::{Decisions, EmptySection, Stack, StitchSettings, Structure, Task};
use crate::scene::{NodeId, Scene, Source};
use crate::text::{Diagnostic, codes};

/// The structures as read, with the user's settings and decisions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ContourSource {
    pub stack: Stack,
    pub settings: StitchSettings,
    /// By the structure's place in the stack.
    pub decisions: BTreeMap<usize, Arc<Decisions>>,
    /// The files that it was put together from, which nothing may be written over.
    #[serde(skip)]
    pub files: Arc<[PathBuf]>,
}

impl ContourSource {
    pub fn new(mut stack: Stack) -> Self {
        stack.find_sections();
        Self { stack, ..Self::default() }
    }

    /// All that one structure's surface depends on.
    pub(super) fn task(&self, structure: usize) -> Task {
        Task {
            structure: self.stack.structures[structure].clone(),
            settings: self.settings,
            decisions: self.decisions.get(&structure).cloned().unwrap_or_default(),
            usual_spacing: self.stack.spacing,
            sections: self.stack.sections.clone(),
        }
    }

    /// The same stack with the decisions about one structure changed.
    pub fn deciding(&self, structure: usize, decide: impl FnOnce(&mut Decisions)) -> Self {
        let mut changed = self.clone();
        let decisions = Arc::make_mut(changed.decisions.entry(structure).or_default());
        decide(decisions);
        decisions.pairs.retain(|_, pair| *pair != Default::default());
        changed.decisions.retain(|_, decisions| **decisions != Decisions::default());
        changed
    }

    /// A structure's loops on a section, as the user has left them, in the section's coordinates.
    pub fn loops_on(&self, structure: usize, section: usize) -> Vec<Vec<DVec2>> {
        let (stack, decisions) =
            (&self.stack, self.decisions.get(&structure).cloned().unwrap_or_default());
        let ring = |number: u32| {
            let nodes = decisions
                .edited(number, &stack.structures[structure].contours[number as usize].nodes);
            nodes.into_iter().map(|(_, node)| stack.sections[section].plan(node)).collect()
        };
        stack.contours_on(structure, section).into_iter().map(ring).collect()
    }

    /// The same stack with other loops there. Decisions about the rest of the structure hold.
    pub fn with_loops(&self, structure: usize, section: usize, loops: &[Vec<DVec2>]) -> Self {
        let mut changed = self.clone();
        let redrawn = changed.stack.replace_loops(structure, section, loops);
        changed.deciding(structure, |decisions| decisions.forget(&redrawn))
    }

    /// The stack with its nodes and its gaps as the user has left them.
    pub fn edited_stack(&self) -> Stack {
        let mut stack = self.stack.clone();
        for (index, structure) in stack.structures.iter_mut().enumerate() {
            if let Some(decisions) = self.decisions.get(&index) {
                *structure = Arc::new(decisions.applied_to(structure));
            }
        }
        if let Some(spacing) = self.settings.spacing {
            stack = Stack { spacing: Some(spacing), sections: Arc::default(), ..stack }
                .with_empty_sections(EmptySection::Absent);
            stack.find_sections();
        }
        match self.settings.bridge {
            Some(true) => stack.with_empty_sections(EmptySection::Untraced),
            Some(false) => stack.with_empty_sections(EmptySection::Absent),
            None => stack,
        }
    }

    /// Whether only stitching can tell which of its levels are in use.
    pub fn leaves_levels_out(&self) -> bool {
        let skips = self.decisions.values().any(|decisions| !decisions.skipped.is_empty());
        skips || self.settings.every > 1 || self.settings.range.is_some()
    }

    /// A name for each structure that no other has.
    pub(super) fn unique_names(&self) -> Vec<String> {
        unique_names(self.stack.structures.iter().map(|structure| structure.name.as_str()))
    }

    /// The stack with only the structures that have these names.
    pub fn choosing(&self, names: &[String]) -> Result<Self, Diagnostic> {
        let mut chosen = Vec::new();
        for name in names {
            let found = self.stack.find(name);
            if found.is_empty() {
                let all = self
                    .stack
                    .structures
                    .iter()
                    .take(40)
                    .map(|structure| format!("\"{}\"", structure.name));
                return Err(codes::BAD_ARGUMENT
                    .error(format!("there is no structure \"{name}\""))
                    .with_help(format!(
                        "the structures are {}",
                        all.collect::<Vec<_>>().join(", ")
                    )));
            }
            chosen.extend(found);
        }
        chosen.sort_unstable();
        chosen.dedup();
        let structures = chosen.iter().map(|&index| self.stack.structures[index].clone()).collect();
        let decided = |(place, index)| Some((place, self.decisions.get(index)?.clone()));
        Ok(Self {
            stack: Stack { structures, ..self.stack.clone() },
            settings: self.settings,
            files: self.files.clone(),
            decisions: chosen.iter().enumerate().filter_map(decided).collect(),
        })
    }
}

impl Scene {
    pub fn contour_source(&self, id: NodeId) -> Option<&Arc<ContourSource>> {
        if let Source::Contours(source) = &self.node(id)?.source { Some(source) } else { None }
    }
}

/// A name that is empty or already taken gets its place in the list after it.
pub(super) fn unique_names<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let unique = |(name, number): (&str, usize)| {
        let mut name = name.to_owned();
        while name.is_empty() || !taken.insert(name.clone()) {
            name = format!("{name} ({number})");
        }
        name
    };
    names.zip(1..).map(unique).collect()
}

/// The file has changed on disk: the new structures, with the old settings and whichever decisions still apply.
pub fn reloaded(old: &ContourSource, new: &ContourSource) -> ContourSource {
    let places: FxHashMap<_, _> = old.unique_names().into_iter().zip(0usize..).collect();
    let mut source = ContourSource { settings: old.settings, ..new.clone() };
    for (index, name) in new.unique_names().iter().enumerate() {
        let Some(place) = places.get(name) else { continue };
        let (before, structure) =
            (&old.stack.structures[*place], &mut source.stack.structures[index]);
        if keeps_numbering(before, structure) {
            source
                .decisions
                .extend(old.decisions.get(place).map(|decisions| (index, decisions.clone())));
        }
        // Stitching knows an unchanged structure by its address.
        if before == structure {
            *structure = before.clone();
        }
    }
    source
}

/// Decisions name nodes by their place in the file, so they hold if nodes have only moved, or contours have only been
/// added or dropped at the end.
fn keeps_numbering(old: &Structure, new: &Structure) -> bool {
    let is_as_long = old.contours.len() == new.contours.len();
    let mut pairs = old.contours.iter().zip(&new.contours);
    pairs.all(|(a, b)| if is_as_long { a.nodes.len() == b.nodes.len() } else { a == b })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contour::LevelId;
    use crate::contour::tests::square;

    #[test]
    fn decisions_outlast_a_reload_unless_they_would_fall_on_other_contours() {
        let post = |levels: std::ops::Range<u32>, half| {
            let contours = levels.map(|z| square(z.into(), [0.0; 2], half)).collect();
            ContourSource::new(Stack::new([Structure::new("post", contours)], None))
        };
        let old = post(0..5, 1.0).deciding(0, |decisions| _ = decisions.skipped.insert(LevelId(2)));
        let is_kept = |new| reloaded(&old, &new).decisions == old.decisions;
        assert_eq!(
            [post(0..5, 2.0), post(0..7, 1.0), post(1..5, 1.0)].map(is_kept),
            [true, true, false]
        );
    }
}
