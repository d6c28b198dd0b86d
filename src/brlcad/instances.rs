//! The walk from a database's top objects down to its regions.
//!
//! The first region on a path is an instance, and so is a primitive with no region above it. Whatever lies below is only
//! its shape. A subtraction or an intersection above the regions applies to every instance on its left.

use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::geometry::PrimitiveSolid;
use super::shape::{ObjectShape, ShapeBuilder};
use super::{BodyUse, Database, Hierarchy, ObjectContent, ObjectId, TreeOperator, codes, findings};
use crate::math::Aabb;
use crate::polyhedron::Polyhedron;
use crate::solid::{Csg, Region};
use crate::text::{self, Diagnostic, limits, quoted};

/// A database, and all that its chosen top objects come to.
pub struct Expanded {
    pub database: Arc<Database>,
    pub hierarchy: Hierarchy,
    pub tops: Vec<ObjectId>,
    /// Groups and regions in the order of the walk, so each comes after the group that holds it.
    pub occurrences: Vec<Occurrence>,
    pub solids: Vec<SharedSolid>,
    /// For each object that is a primitive in use.
    pub(super) primitives: Vec<PrimitiveSolid>,
}

/// An object at the end of one path from a top.
#[derive(Clone)]
pub struct Occurrence {
    pub object: ObjectId,
    /// The occurrence of the group that holds it, and its leaf's place among that group's tokens.
    pub parent: Option<(usize, usize)>,
    /// From the object's coordinates to the database's.
    pub map: DAffine3,
    /// Its own colour, or the one that it inherits.
    pub colour: Option<[u8; 3]>,
    /// For a region, its place in [`Expanded::solids`], and the map from there to the database's coordinates.
    pub solid: Option<(usize, DAffine3)>,
}

/// The geometry of one or more regions.
pub struct SharedSolid {
    pub region: Arc<Region>,
    /// The primitives of its tree, from left to right.
    pub bodies: Vec<BodyUse>,
    pub(super) shape: ObjectShape,
}

struct InstanceWalk<'a> {
    database: &'a Database,
    hierarchy: &'a Hierarchy,
    builder: ShapeBuilder<'a>,
    occurrences: Vec<Occurrence>,
    /// Each with the first region that has it.
    shapes: Vec<(ObjectShape, ObjectId)>,
    /// The place in `shapes` of each that has been met, by its address.
    known: FxHashMap<usize, usize>,
    /// The shapes of the subtrees that cut members, by their group and their last token.
    cutters: FxHashMap<(ObjectId, usize), ObjectShape>,
    /// What cuts the occurrence in hand, with the map from each one's coordinates to the database's.
    cuts: Vec<(TreeOperator, ObjectShape, DAffine3)>,
    /// The primitives in all of `shapes`.
    bodies: usize,
}

impl Expanded {
    /// With no `tops` named, the one with the most regions is taken. Unchanged primitives are kept from `previous`.
    pub fn new(
        database: Database,
        tops: &[String],
        previous: Option<&Self>,
        found: &mut Vec<Diagnostic>,
    ) -> Self {
        let hierarchy = Hierarchy::new(&database);
        let mut tops = findings::chosen_tops(&database, &hierarchy, tops, found);
        if let Some(refusal) = findings::refusal(&database, &hierarchy, &tops) {
            found.push(refusal);
            tops.clear();
        }
        let is_used = hierarchy.reached(&tops);
        found.extend(findings::faults(&database, &hierarchy, &is_used));

        let primitive = |(object, &is_used): (&super::DatabaseObject, _)| {
            // Only a bot takes much longer to make than to compare.
            let kept = previous
                .filter(|_| matches!(object.content, ObjectContent::Bot(_)))
                .and_then(|old| {
                    let id = old
                        .database
                        .find(&object.name)
                        .filter(|&id| old.database[id].content == object.content)?;
                    Some(old.primitives[id.0].clone())
                        .filter(|made| made.solid.is_some() || made.surface.is_some())
                });
            if is_used {
                kept.unwrap_or_else(|| database.solid_of(object))
            } else {
                PrimitiveSolid::default()
            }
        };
        let primitives: Vec<_> = database.objects.par_iter().zip(&is_used).map(primitive).collect();
        let placed = |(index, made): (usize, &PrimitiveSolid)| {
            Some(made.finding.clone()?.at(database.head_of(ObjectId(index))))
        };
        found.extend(primitives.iter().enumerate().filter_map(placed));

        let mut walk = InstanceWalk::new(&database, &hierarchy);
        for &object in &tops {
            walk.visit(
                Occurrence {
                    object,
                    parent: None,
                    map: DAffine3::IDENTITY,
                    colour: None,
                    solid: None,
                },
                false,
            );
        }
        let InstanceWalk { mut occurrences, mut shapes, bodies, .. } = walk;
        if bodies > limits::DECK_TERMS {
            let message = format!(
                "the regions use primitives more than the limit of {} times",
                limits::DECK_TERMS
            );
            found.push(text::codes::LIMIT.error(message).with_help("open a part of it with --top"));
            (occurrences, shapes) = Default::default();
        }
        let (database, solids) = (Arc::new(database), Vec::new());
        let mut expanded = Self { database, hierarchy, tops, occurrences, solids, primitives };
        expanded.add_solids(shapes, found);
        expanded.place_unbounded(found);
        expanded
    }

    fn add_solids(&mut self, shapes: Vec<(ObjectShape, ObjectId)>, found: &mut Vec<Diagnostic>) {
        let made: Vec<_> =
            shapes.par_iter().map(|(shape, _)| shape.region(&self.primitives)).collect();
        for ((shape, object), made) in shapes.into_iter().zip(made) {
            let (region, bodies) = made.unwrap_or_else(|error| {
                let code = if error == crate::solid::CsgError::Flattened {
                    codes::BAD_MATRIX
                } else {
                    text::codes::LIMIT
                };
                let message =
                    format!("region {} is left out: {error}", quoted(&self.database[object].name));
                found.push(code.error(message).at(self.database.head_of(object)));
                Default::default()
            });
            self.solids.push(SharedSolid { region: Arc::new(region), bodies, shape });
        }
    }

    /// What is unbounded is cut down where it stands, and so cannot share a solid that stands elsewhere.
    fn place_unbounded(&mut self, found: &mut Vec<Diagnostic>) {
        let (mut shapes, mut bodies) = (Vec::new(), 0);
        for occurrence in &mut self.occurrences {
            let Some((index, map)) = occurrence.solid else { continue };
            let solid = &self.solids[index];
            if solid.region.is_unbounded()
                && map != DAffine3::IDENTITY
                && bodies < limits::DECK_TERMS
            {
                occurrence.solid = Some((self.solids.len() + shapes.len(), DAffine3::IDENTITY));
                shapes.push((solid.shape.clone().mapped(&map), occurrence.object));
                bodies += solid.bodies.len();
            }
        }
        self.add_solids(shapes, found);
    }

    /// An occurrence and the groups that hold it, from the inside out.
    pub fn lineage(&self, occurrence: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(occurrence), |&index| Some(self.occurrences[index].parent?.0))
    }

    /// As in `/all.g/wheel.r`.
    pub fn path(&self, occurrence: usize) -> String {
        let names: Vec<_> = self
            .lineage(occurrence)
            .map(|index| &self.database[self.occurrences[index].object].name)
            .collect();
        names.into_iter().rev().flat_map(|name| ["/", name]).collect()
    }

    /// The occurrences that are regions, each with its path. A path that repeats gets `@2`, `@3` and so on.
    pub fn regions(&self) -> Vec<(usize, String)> {
        let mut counts = FxHashMap::<String, usize>::default();
        let named = |index| {
            let path = self.path(index);
            let count = *counts.entry(path.clone()).and_modify(|count| *count += 1).or_insert(1);
            (index, if count > 1 { format!("{path}@{count}") } else { path })
        };
        (0..self.occurrences.len())
            .filter(|&index| self.occurrences[index].solid.is_some())
            .map(named)
            .collect()
    }

    /// Of the occurrences that have a path, the one whose map is nearest to this.
    pub fn find(&self, path: &str, map: &DAffine3) -> Option<usize> {
        let has_path = |&index: &usize| {
            path.ends_with(&self.database[self.occurrences[index].object].name)
                && self.path(index) == path
        };
        let distance = |&index: &usize| {
            let pairs =
                self.occurrences[index].map.to_cols_array().into_iter().zip(map.to_cols_array());
            pairs.map(|(a, b)| (a - b).abs()).sum::<f64>()
        };
        (0..self.occurrences.len())
            .rev()
            .filter(has_path)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The box round the bounded regions that an occurrence is or holds.
    pub fn bounds(&self, occurrence: usize) -> Aabb {
        let held = self.occurrences[occurrence + 1..]
            .iter()
            .take_while(|one| one.parent.is_some_and(|parent| parent.0 >= occurrence));
        let solids = held.chain([&self.occurrences[occurrence]]).filter_map(|one| one.solid);
        let boxes = solids.map(|(solid, map)| self.solids[solid].region.bounds.transformed(&map));
        boxes.filter(Aabb::is_finite).fold(Aabb::EMPTY, Aabb::union)
    }

    /// Whether an object is, or uses at any depth, the one of this name.
    pub fn contains(&self, id: ObjectId, name: &str) -> bool {
        self.database.find(name).is_some_and(|inner| self.hierarchy.reached(&[id])[inner.0])
    }

    /// A primitive alone under a map, whether or not the tops use it.
    pub fn primitive_region(&self, id: ObjectId, map: &DAffine3) -> Option<Region> {
        let solid = self
            .primitive_solid(id)
            .cloned()
            .or_else(|| self.database.solid_of(&self.database[id]).solid)?;
        Region::of_tree(&solid.transformed(map)).ok()
    }

    /// A primitive's own solid, if it is in use and holds space.
    pub fn primitive_solid(&self, id: ObjectId) -> Option<&Csg> {
        self.primitives[id.0].solid.as_ref()
    }

    /// The primitive behind each leaf of a solid's region. A primitive may make several leaves, or none.
    pub fn leaves<'a>(&'a self, solid: &'a SharedSolid) -> impl Iterator<Item = &'a BodyUse> {
        let leaves = |body: &BodyUse| self.primitive_solid(body.object).map_or(0, Csg::leaf_count);
        solid.bodies.iter().flat_map(move |body| std::iter::repeat_n(body, leaves(body)))
    }

    /// The bots in a solid that are only surfaces, each with its map.
    pub fn surfaces<'a>(
        &'a self,
        solid: &'a SharedSolid,
    ) -> impl Iterator<Item = (&'a Arc<Polyhedron>, &'a DAffine3)> {
        let kept = solid.bodies.iter().filter(|body| body.inside);
        kept.filter_map(|body| Some((self.primitives[body.object.0].surface.as_ref()?, &body.map)))
    }

    /// The first object that a solid lacks because it is not read.
    pub fn missing_from(&self, solid: &SharedSolid) -> Option<&super::DatabaseObject> {
        solid.bodies.iter().find_map(|body| self.database.unread_for(&self.database[body.object]))
    }

    /// The colour for each ident that the colour table has a row for. Later rows hide earlier ones.
    pub fn table_colours(&self) -> impl Fn(i64) -> Option<[u8; 3]> + use<> {
        let table = self.database.global.colour_table();
        move |ident| {
            table.iter().rfind(|([low, high], _)| (*low..=*high).contains(&ident)).map(|row| row.1)
        }
    }
}

impl<'a> InstanceWalk<'a> {
    fn new(database: &'a Database, hierarchy: &'a Hierarchy) -> Self {
        Self {
            database,
            hierarchy,
            builder: ShapeBuilder::new(database, hierarchy),
            occurrences: Vec::new(),
            shapes: Vec::new(),
            known: FxHashMap::default(),
            cutters: FxHashMap::default(),
            cuts: Vec::new(),
            bodies: 0,
        }
    }

    /// `is_inherited` holds below a group whose colour overrides those of its members.
    fn visit(&mut self, mut occurrence: Occurrence, is_inherited: bool) {
        let (id, object) = (occurrence.object, &self.database[occurrence.object]);
        let own = object.attributes.colour().filter(|_| !is_inherited);
        occurrence.colour = own.or(occurrence.colour);
        let Some(tree) = object.group() else {
            if self.hierarchy.size(id).regions > 0 {
                occurrence.solid = Some(self.solid(&occurrence));
                self.occurrences.push(occurrence);
            }
            return;
        };
        let (index, above) = (self.occurrences.len(), self.cuts.len());
        let is_inherited = is_inherited || (own.is_some() && object.attributes.is_set("inherit"));
        self.occurrences.push(occurrence.clone());
        for &(token, ref cuts) in self.hierarchy.members(id) {
            let leaf = tree
                .leaf(token)
                .filter(|leaf| leaf.is_invertible() && self.bodies <= limits::DECK_TERMS);
            let Some((leaf, object)) = leaf.zip(self.hierarchy.used(id, token)) else { continue };
            for cut in cuts {
                let make = || self.builder.subtree(id, cut.tokens.clone());
                let shape = self.cutters.entry((id, cut.tokens.end)).or_insert_with(make);
                self.cuts.push((cut.operator, shape.clone(), occurrence.map));
            }
            let is_void =
                |cut: &(_, ObjectShape, _)| cut.0 == TreeOperator::Intersection && cut.1.is_empty();
            if !self.cuts[above..].iter().any(is_void) {
                let (parent, map) = (Some((index, token)), occurrence.map * leaf.map());
                self.visit(Occurrence { object, parent, map, ..occurrence }, is_inherited);
            }
            self.cuts.truncate(above);
        }
    }

    fn solid(&mut self, &Occurrence { object, map, .. }: &Occurrence) -> (usize, DAffine3) {
        let to_own =
            |from: &DAffine3| if *from == map { DAffine3::IDENTITY } else { map.inverse() * *from };
        let cuts = self
            .cuts
            .iter()
            .rev()
            .map(|(operator, shape, from)| (*operator, shape.clone().mapped(&to_own(from))));
        let whole = self.builder.shape(object).cut(cuts);
        let (shape, inner) = whole.unmapped();
        let address = shape.node.as_ref().map_or(0, |node| Arc::as_ptr(node).addr());
        let index = *self.known.entry(address).or_insert_with(|| {
            self.bodies += shape.check().map_or(1, |()| shape.bodies);
            self.shapes.push((shape.clone(), object));
            self.shapes.len() - 1
        });
        (index, map * inner)
    }
}
