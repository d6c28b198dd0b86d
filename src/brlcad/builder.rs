//! A new database, made of decks, meshes and parts of other databases.

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;

use super::{
    Attributes, BooleanTree, Bot, BotMode, DENSITIES, Database, DatabaseObject, Expanded, GLOBAL,
    ObjectContent, RegionCodes, TreeLeaf,
};
use crate::math::Unit;
use crate::polyhedron::Polyhedron;
use crate::solid::triangles;
use crate::text::Diagnostic;

/// Gives each object a name of its own.
pub struct DatabaseBuilder {
    database: Database,
    /// For each stem, the last number that was put after it.
    serials: FxHashMap<String, usize>,
    /// Whatever could not be kept as it was.
    pub notes: Vec<Diagnostic>,
}

/// Regions, each under a path of groups, gathered into those groups.
#[derive(Default)]
pub struct RegionGroups {
    members: Vec<TreeLeaf>,
    groups: Vec<(String, RegionGroups)>,
}

/// A name that BRL-CAD's commands can take as one word, and as one step of a path.
fn plain_name(name: &str) -> String {
    let plain = |c: char| if c.is_alphanumeric() || "._-+".contains(c) { c } else { '_' };
    Some(name.trim().chars().map(plain).collect::<String>())
        .filter(|name| !name.is_empty())
        .unwrap_or("part".into())
}

impl DatabaseBuilder {
    /// `unit` is only the one that BRL-CAD will show.
    pub fn new(title: &str, unit: Unit) -> Self {
        let database =
            Database { global: Attributes::of_new_database(title, unit), ..Database::default() };
        Self { database, serials: FxHashMap::default(), notes: Vec::new() }
    }

    /// Returns the name that it got.
    pub(super) fn add(&mut self, mut object: DatabaseObject) -> String {
        let stem = object.name.clone();
        while self.database.find(&object.name).is_some() || object.name == GLOBAL {
            let serial =
                self.serials.entry(stem.clone()).and_modify(|serial| *serial += 1).or_insert(2);
            object.name = format!("{stem}.{serial}");
        }
        let name = object.name.clone();
        self.database.add(object);
        name
    }

    pub fn add_group(&mut self, name: &str, tree: BooleanTree) -> TreeLeaf {
        TreeLeaf::new(
            self.add(DatabaseObject::new(plain_name(name), ObjectContent::Combination(tree))),
        )
    }

    pub fn add_region(
        &mut self,
        name: &str,
        tree: BooleanTree,
        codes: RegionCodes,
        colour: Option<[u8; 3]>,
        description: &str,
    ) -> TreeLeaf {
        let mut region = DatabaseObject::region(plain_name(name), tree, codes);
        region.attributes.set_colour(colour);
        if !description.is_empty() {
            region.attributes.set("description", description);
        }
        TreeLeaf::new(self.add(region))
    }

    pub(super) fn add_primitive(&mut self, name: &str, content: ObjectContent) -> TreeLeaf {
        TreeLeaf::new(self.add(DatabaseObject::new(plain_name(name), content)))
    }

    /// A solid bot, or a surface if the shape is open. Each unit of the shape is so many `millimetres`.
    pub fn add_mesh(&mut self, name: &str, shape: &Polyhedron, millimetres: f64) -> TreeLeaf {
        let list = shape.transformed(&DAffine3::from_scale(DVec3::splat(millimetres))).to_faces();
        let is_inside_out = shape.is_closed() && shape.volume() < 0.0;
        let outward =
            |([a, b, c], _): ([u32; 3], _)| if is_inside_out { [a, c, b] } else { [a, b, c] };
        let faces = triangles(&list).into_iter().map(outward).collect();
        let mode = if shape.is_closed() { BotMode::Solid } else { BotMode::Surface };
        self.add_primitive(name, ObjectContent::Bot(Bot::new(mode, list.points, faces).into()))
    }

    /// The union of some occurrences of another database, with all that they use.
    pub fn add_occurrences(&mut self, other: &Expanded, occurrences: &[usize]) -> BooleanTree {
        let tree = BooleanTree::union(
            occurrences.iter().map(|&occurrence| other.detached(occurrence, None)),
        );
        let roots: Vec<_> =
            tree.leaves().filter_map(|(_, leaf)| other.database.find(&leaf.name)).collect();
        let is_used = other.hierarchy.reached(&roots);
        let is_wanted = |object: &DatabaseObject| {
            !object.is_solid()
                && (object.name != DENSITIES || self.database.find(DENSITIES).is_none())
        };
        let wanted: Vec<_> = other
            .database
            .objects()
            .filter(|&(id, object)| is_used[id.0] || is_wanted(object))
            .collect();
        let first = self.database.objects.len();
        let names: FxHashMap<_, _> = wanted
            .into_iter()
            .map(|(_, object)| (object.name.as_str(), self.add(object.clone())))
            .collect();
        // A name that dangled must not come to mean an object from elsewhere.
        let known = self.database.names.clone();
        let renamed = |name: &str| {
            names.get(name).cloned().unwrap_or_else(|| {
                if known.contains_key(name) { format!("{name}.missing") } else { name.into() }
            })
        };
        let leaf = |_, leaf: &TreeLeaf| TreeLeaf { name: renamed(&leaf.name), ..leaf.clone() };
        for object in &mut self.database.objects[first..] {
            match &mut object.content {
                ObjectContent::Combination(tree) => *tree = std::mem::take(tree).with_leaves(leaf),
                ObjectContent::Primitive(extrude) if !extrude.sketch.is_empty() => {
                    extrude.sketch = renamed(&extrude.sketch)
                }
                _ => {}
            }
        }
        other
            .database
            .global
            .colour_table()
            .into_iter()
            .for_each(|row| self.database.global.add_colour_row(row));
        tree.with_leaves(leaf)
    }

    /// The text of the database, whose top object `all` is a tree of what has been added.
    pub fn finish(mut self, top: BooleanTree) -> String {
        self.add_group("all", top);
        self.database.print()
    }
}

impl RegionGroups {
    /// `path` names the groups from the outside in.
    pub fn add(&mut self, path: &[&str], region: TreeLeaf) {
        let Some((&name, inner)) = path.split_first() else { return self.members.push(region) };
        let place = self.groups.iter().rposition(|group| group.0 == name).unwrap_or_else(|| {
            self.groups.push((name.into(), Self::default()));
            self.groups.len() - 1
        });
        self.groups[place].1.add(inner, region);
    }

    pub fn into_tree(self, builder: &mut DatabaseBuilder) -> BooleanTree {
        let group = |(name, inner): (String, Self)| {
            let tree = inner.into_tree(builder);
            builder.add_group(&name, tree)
        };
        BooleanTree::union(self.members.into_iter().chain(self.groups.into_iter().map(group)))
    }
}
