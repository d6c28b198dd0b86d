//! Changes to a database's text. Each rewrites only the statements of the objects that it must.
//!
//! An occurrence is changed in the group that holds it. If that group occurs more than once, it is first copied, and so
//! are the groups above it that do, so that no other instance changes.

use std::collections::BTreeMap;

use glam::DAffine3;

use super::asc::{attribute_statement, put_statement};
use super::{
    BooleanTree, DatabaseObject, Expanded, ObjectContent, PrimitiveValues, RegionCodes, TreeLeaf,
    TreeOperator,
};
use crate::deck::codes::EDIT_REFUSED;
use crate::text::{Diagnostic, Position, Span, TextEdit};

/// Some changes to one state of a database. Occurrences are those of that state.
pub struct DatabaseEdit<'a> {
    expanded: &'a Expanded,
    /// The objects that are new or may have changed, by name.
    changed: BTreeMap<String, DatabaseObject>,
    /// The name of the copy that an occurrence has been given.
    copies: BTreeMap<usize, String>,
    /// The path and the map that each instance which was moved or made will have.
    pub results: Vec<(String, DAffine3)>,
    has_removed: bool,
}

type EditOutcome<T = ()> = Result<T, Diagnostic>;

impl Expanded {
    /// An occurrence with all that cuts it below one of its groups, in that group's coordinates. With `None`, that is
    /// all that cuts it, in the database's.
    pub(super) fn detached(&self, occurrence: usize, below: Option<usize>) -> BooleanTree {
        let mut tree = BooleanTree::from(TreeLeaf::new(
            &self.database[self.occurrences[occurrence].object].name,
        ));
        for (group, token) in self
            .lineage(occurrence)
            .take_while(|&index| Some(index) != below)
            .filter_map(|index| self.occurrences[index].parent)
        {
            let id = self.occurrences[group].object;
            let Some((members, leaf)) =
                self.database[id].tree().and_then(|tree| Some((tree, tree.leaf(token)?)))
            else {
                continue;
            };
            tree = tree.moved(&leaf.map());
            for cut in self
                .hierarchy
                .members(id)
                .iter()
                .filter(|member| member.0 == token)
                .flat_map(|member| &member.1)
            {
                tree = tree.joined(cut.operator, members.subtree(cut.tokens.clone()));
            }
        }
        tree
    }

    /// The innermost group that holds, or is, each of some occurrences.
    fn common_group(&self, occurrences: &[usize]) -> Option<usize> {
        let holds_all = |&group: &usize| {
            occurrences.iter().all(|&one| self.lineage(one).any(|above| above == group))
        };
        self.lineage(*occurrences.first()?).find(holds_all)
    }

    /// Those that are not within others of them.
    fn outermost(&self, occurrences: &[usize]) -> Vec<usize> {
        let all: std::collections::BTreeSet<_> = occurrences.iter().collect();
        occurrences
            .iter()
            .copied()
            .filter(|&one| !self.lineage(one).skip(1).any(|above| all.contains(&above)))
            .collect()
    }
}

impl<'a> DatabaseEdit<'a> {
    pub fn new(expanded: &'a Expanded) -> Self {
        Self {
            expanded,
            changed: BTreeMap::new(),
            copies: BTreeMap::new(),
            results: Vec::new(),
            has_removed: false,
        }
    }

    /// Gives the object of this name new content and attributes, wherever it is used, or adds it.
    pub fn set(&mut self, object: DatabaseObject) {
        self.changed.insert(object.name.clone(), object);
    }

    /// Moves instances by a map of the database's coordinates.
    pub fn move_by(&mut self, occurrences: &[usize], map: &DAffine3) -> EditOutcome {
        for index in self.expanded.outermost(occurrences) {
            let occurrence = &self.expanded.occurrences[index];
            match occurrence.parent {
                Some((group, token)) => {
                    let within = self.within(group, map);
                    self.change_tree(group, |tree| {
                        tree.with_leaves(|at, leaf| {
                            if at == token { leaf.moved(&within) } else { leaf.clone() }
                        })
                    })?;
                }
                None => self.change_tree(index, |tree| tree.moved(map))?,
            }
            self.results.push((self.path(index), *map * occurrence.map));
        }
        Ok(())
    }

    /// Adds another instance of each to its group: its image under a map, which may mirror.
    pub fn copy(&mut self, occurrences: &[usize], map: &DAffine3) -> EditOutcome {
        for index in self.expanded.outermost(occurrences) {
            let group = self.group_of(index)?;
            let copy = self.expanded.detached(index, Some(group)).moved(&self.within(group, map));
            self.change_tree(group, |tree| tree.joined(TreeOperator::Union, copy))?;
            self.results.push((self.path(index), *map * self.expanded.occurrences[index].map));
        }
        Ok(())
    }

    /// Whether an object may have become a top.
    pub fn has_removed(&self) -> bool {
        self.has_removed
    }

    /// Takes instances out of their groups. Their objects stay in the database.
    pub fn remove(&mut self, occurrences: &[usize]) -> EditOutcome {
        self.has_removed = true;
        let mut tokens = BTreeMap::<_, Vec<_>>::new();
        for index in self.expanded.outermost(occurrences) {
            let group = self.group_of(index)?;
            tokens
                .entry(group)
                .or_default()
                .extend(self.expanded.occurrences[index].parent.map(|parent| parent.1));
            // Taking a member out renumbers the rest, so every copy must have been made by then.
            self.own(group);
        }
        tokens
            .into_iter()
            .try_for_each(|(group, tokens)| self.change_tree(group, |tree| tree.without(&tokens)))
    }

    /// Moves instances to another group, or with `None` to a new one, and leaves them where they stand.
    pub fn regroup(&mut self, occurrences: &[usize], into: Option<usize>) -> EditOutcome {
        let (expanded, occurrences) = (self.expanded, self.expanded.outermost(occurrences));
        let mut holders = occurrences
            .iter()
            .map(|&index| self.group_of(index))
            .collect::<EditOutcome<Vec<_>>>()?;
        holders.extend(into);
        let common = expanded
            .common_group(&holders)
            .ok_or_else(|| EDIT_REFUSED.warning("they are not under one top object"))?;
        let target = into.unwrap_or(common);
        let to_target =
            expanded.occurrences[target].map.inverse() * expanded.occurrences[common].map;
        let members = BooleanTree::union(
            occurrences
                .iter()
                .map(|&index| expanded.detached(index, Some(common)).moved(&to_target)),
        );
        if into.is_some()
            && expanded.lineage(target).any(|above| self.uses(&members, &self.name(above)))
        {
            return Err(EDIT_REFUSED.warning(format!("{} would contain itself", self.name(target))));
        }
        self.own(target);
        let added = if into.is_some() {
            let moved = occurrences.iter().map(|&index| {
                (
                    format!("{}/{}", self.path(target), self.name(index)),
                    expanded.occurrences[index].map,
                )
            });
            self.results = moved.collect();
            members
        } else {
            let name = self.unused_name("group");
            self.results
                .push((format!("{}/{name}", self.path(target)), expanded.occurrences[target].map));
            self.set(DatabaseObject::new(&name, ObjectContent::Combination(members)));
            TreeLeaf::new(name).into()
        };
        self.change_tree(target, |tree| tree.joined(TreeOperator::Union, added))?;
        self.remove(&occurrences)
    }

    /// Takes from one region the space that it shares with another.
    pub fn subtract(&mut self, [from, other]: [usize; 2]) -> EditOutcome {
        let (expanded, map) = (self.expanded, self.expanded.occurrences[from].map);
        let common = expanded.common_group(&[from, other]);
        let to_own = map.inverse()
            * common.map_or(DAffine3::IDENTITY, |group| expanded.occurrences[group].map);
        let cutter = expanded.detached(other, common).moved(&to_own);
        if expanded.lineage(from).skip(1).any(|above| self.uses(&cutter, &self.name(above))) {
            return Err(EDIT_REFUSED.warning(format!(
                "{} is shaped by a group that holds {}",
                self.name(other),
                self.name(from)
            )));
        }
        let (name, object) =
            (self.name(from), &expanded.database[expanded.occurrences[from].object]);
        if object.tree().is_none() {
            // A primitive that stands for a region needs a real one to hold the subtraction.
            let region = DatabaseObject::region(
                self.unused_name(&format!("{name}.r")),
                TreeLeaf::new(name).into(),
                RegionCodes::default(),
            );
            self.replace(from, region);
        } else if self.uses(&cutter, &name) {
            self.replace(from, DatabaseObject { name: self.unused_name(&name), ..object.clone() });
        }
        self.change_tree(from, |tree| tree.joined(TreeOperator::Subtraction, cutter))
    }

    /// Adds a region of one primitive to the first top object.
    pub fn add_region(&mut self, primitive: PrimitiveValues) -> EditOutcome {
        let name = self.unused_name(&format!("{}.s", primitive.kind.name()));
        let region = self.unused_name(&format!("{}.r", primitive.kind.name()));
        let idents = self.expanded.database.objects().map(|(_, object)| object.codes().ident);
        let codes = RegionCodes {
            ident: idents.max().unwrap_or(0).saturating_add(1),
            air: 0,
            material: 1,
            los: 100,
        };
        self.set(DatabaseObject::region(&region, TreeLeaf::new(&name).into(), codes));
        self.set(DatabaseObject::new(name, ObjectContent::Primitive(primitive)));
        let leaf = BooleanTree::from(TreeLeaf::new(&region));
        let tops: Vec<_> =
            self.expanded.tops.iter().map(|&id| &self.expanded.database[id]).collect();
        let top = match tops.first() {
            Some(top) if top.group().is_some() => self
                .change_tree(0, |tree| tree.joined(TreeOperator::Union, leaf))
                .map(|()| self.name(0))?,
            _ => {
                let (name, members) = (
                    self.unused_name("all"),
                    BooleanTree::union(tops.iter().map(|top| TreeLeaf::new(&top.name))),
                );
                self.set(DatabaseObject::new(
                    &name,
                    ObjectContent::Combination(members.joined(TreeOperator::Union, leaf)),
                ));
                name
            }
        };
        self.results.push((format!("/{top}/{region}"), DAffine3::IDENTITY));
        Ok(())
    }

    /// The names of the objects that were copied so that one instance could change alone.
    pub fn copied(&self) -> impl Iterator<Item = &str> {
        self.copies.values().map(String::as_str)
    }

    pub fn text_edits(&self) -> Vec<TextEdit> {
        let (database, mut edits, mut added) = (&self.expanded.database, Vec::new(), String::new());
        for object in self.changed.values() {
            let attributes = attribute_statement(&object.name, &object.attributes)
                .map(|statement| format!("\n{statement}"))
                .unwrap_or_default();
            let Some(id) = database.find(&object.name) else {
                added += &format!("{}{attributes}\n", put_statement(object));
                continue;
            };
            let (old, statements) = (&database[id], &database.statements[id.0]);
            // Attributes may have been keys of the old `put`, which the new one lacks.
            if old.attributes != object.attributes
                || (old.content != object.content && statements.has_attribute_keys)
            {
                edits.push(TextEdit::new(statements.put, put_statement(object) + &attributes));
                edits.extend(
                    statements
                        .attributes
                        .iter()
                        .map(|&span| TextEdit::new(with_line_end_before(span), "")),
                );
            } else if old.content != object.content {
                edits.push(TextEdit::new(statements.put, put_statement(object)));
            }
        }
        let (line, is_empty) = database.last_line;
        let end = Position::new(line, usize::MAX);
        edits.extend((!added.is_empty()).then(|| {
            TextEdit::new(Span::new(end, end), if is_empty { added } else { format!("\n{added}") })
        }));
        edits
    }

    fn name(&self, occurrence: usize) -> String {
        let original =
            || &self.expanded.database[self.expanded.occurrences[occurrence].object].name;
        self.copies.get(&occurrence).unwrap_or_else(original).clone()
    }

    fn path(&self, occurrence: usize) -> String {
        self.expanded
            .lineage(occurrence)
            .fold(String::new(), |below, index| format!("/{}{below}", self.name(index)))
    }

    fn object(&self, occurrence: usize) -> &DatabaseObject {
        self.changed
            .get(&self.name(occurrence))
            .unwrap_or(&self.expanded.database[self.expanded.occurrences[occurrence].object])
    }

    fn unused_name(&self, stem: &str) -> String {
        let mut names =
            std::iter::once(stem.into()).chain((2..).map(|serial| format!("{stem}.{serial}")));
        names
            .find(|name| {
                self.expanded.database.find(name).is_none() && !self.changed.contains_key(name)
            })
            .unwrap_or_default()
    }

    fn group_of(&self, occurrence: usize) -> EditOutcome<usize> {
        let refusal = || {
            EDIT_REFUSED
                .warning(format!("{} is a top object, and is in no group", self.name(occurrence)))
        };
        self.expanded.occurrences[occurrence].parent.map(|parent| parent.0).ok_or_else(refusal)
    }

    /// A map of the database's coordinates in those of an occurrence.
    fn within(&self, occurrence: usize, map: &DAffine3) -> DAffine3 {
        let placement = self.expanded.occurrences[occurrence].map;
        placement.inverse() * *map * placement
    }

    /// Whether a tree uses an object, at any depth.
    fn uses(&self, tree: &BooleanTree, name: &str) -> bool {
        let Expanded { database, hierarchy, .. } = self.expanded;
        let roots: Vec<_> =
            tree.leaves().filter_map(|(_, leaf)| database.find(&leaf.name)).collect();
        database.find(name).is_some_and(|id| hierarchy.reached(&roots)[id.0])
    }

    /// Makes sure that no other occurrence has this one's object.
    fn own(&mut self, occurrence: usize) {
        let (all, one) = (&self.expanded.occurrences, &self.expanded.occurrences[occurrence]);
        let is_shared = || all.iter().filter(|other| other.object == one.object).nth(1).is_some();
        if one.parent.is_some() && !self.copies.contains_key(&occurrence) && is_shared() {
            self.replace(
                occurrence,
                DatabaseObject {
                    name: self.unused_name(&self.name(occurrence)),
                    ..self.object(occurrence).clone()
                },
            );
        }
    }

    /// Puts a new object in the place of one occurrence.
    fn replace(&mut self, occurrence: usize, object: DatabaseObject) {
        let name = object.name.clone();
        self.copies.insert(occurrence, name.clone());
        self.set(object);
        if let Some((group, token)) = self.expanded.occurrences[occurrence].parent {
            let renamed = |at, leaf: &TreeLeaf| {
                if at == token {
                    TreeLeaf { name: name.clone(), ..leaf.clone() }
                } else {
                    leaf.clone()
                }
            };
            self.change_tree(group, |tree| tree.with_leaves(renamed)).expect("a group has a tree");
        }
    }

    fn change_tree(
        &mut self,
        occurrence: usize,
        change: impl FnOnce(BooleanTree) -> BooleanTree,
    ) -> EditOutcome {
        self.own(occurrence);
        let mut object = self.object(occurrence).clone();
        let ObjectContent::Combination(tree) = &mut object.content else {
            return Err(EDIT_REFUSED.warning(format!(
                "{} is a primitive in no group; change its own values",
                object.name
            )));
        };
        *tree = change(std::mem::take(tree));
        self.set(object);
        Ok(())
    }
}

/// So that taking out a statement which starts its line leaves no empty one.
fn with_line_end_before(span: Span) -> Span {
    match span.start {
        Position { line: line @ 1.., column: 0 } => {
            Span::new(Position::new(line - 1, usize::MAX), span.end)
        }
        _ => span,
    }
}
