//! What a source describes, as a tree of instances of shared prototypes.
//!
//! The leaves are [`Part`]s, and the branches [`Subassembly`]s. Both are instances: each has an id and a full affine
//! map. A part's geometry is its [`Prototype`], which is faceted, measured and uploaded once however often it is used.

use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::Rgb;
use crate::polyhedron::{FaceId, Polyhedron};
use crate::solid::Solid;

/// The most parts that have gone whose ids are kept for their return.
const MOST_RETIRED: usize = 10_000;

/// A part or subassembly of one node. It stays with its instance through edits, a renumbering among them.
///
/// It is made of the name that the instance first had, so a project can store names: see [`Assembly::stored`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct InstanceId(Arc<str>);

/// Geometry that any number of parts may share. Cloning it copies none.
#[derive(Clone, Default)]
pub struct Prototype {
    /// It has no faces if the solid is empty, or no facets were asked for. Keep the same `Arc` while it is unchanged:
    /// the renderer uploads only shapes that it has not seen.
    pub shape: Arc<Polyhedron>,
    /// What rays meet. An open surface has none.
    pub solid: Option<Solid>,
}

/// One instance of a prototype: a region, a stitched structure, an imported mesh.
#[derive(Clone)]
pub struct Part {
    pub id: InstanceId,
    pub name: String,
    /// Shown beside the name.
    pub description: String,
    /// Its place in [`Assembly::subassemblies`], unless it is directly under the node.
    pub parent: Option<usize>,
    pub prototype: Prototype,
    /// From the prototype's coordinates to the node's.
    pub to_node: DAffine3,
    pub colour: Rgb,
    /// Whether it is shown coloured by height, until the user gives it a colour.
    pub is_terrain: bool,
    pub role: Role,
    /// A region's ident (or item) code and its material's number, which are zero for any other part.
    pub ident: i64,
    pub material: i64,
    /// The percentage of a region that is its material, and so of a line of sight through it.
    pub los: i64,
    /// A region's air code, which is zero for any other part.
    pub air: i64,
    /// Whether it is air or void, and so neither overlaps nor presents an area. An unbounded region may be.
    pub is_air: bool,
    /// The line of the source that defines the part.
    pub line: Option<usize>,
    /// The line behind each surface, indexed by `SurfaceId`. It may be empty.
    pub surface_lines: Arc<[usize]>,
    /// Whether some of it is of a kind that is not read. The tree lists it even if it has no surface.
    pub is_missing: bool,
    /// Equal for parts of equal geometry, where the source can tell. By this a part is known under a new name.
    pub content: Option<u64>,
}

/// What a part is for, which decides where it shows unless the user says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Solid,
    /// Hidden and left out of exports.
    Air,
    /// Cut down to a finite size; hidden and left out of exports.
    Unbounded,
}

/// An instance that holds others.
#[derive(Clone)]
pub struct Subassembly {
    pub id: InstanceId,
    pub name: String,
    /// An earlier subassembly.
    pub parent: Option<usize>,
    /// From its members' coordinates to the node's.
    pub to_node: DAffine3,
}

/// Where an instance is in its assembly's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Member {
    Part(usize),
    Subassembly(usize),
}

/// All the instances of one source.
#[derive(Clone, Default)]
pub struct Assembly {
    parts: Vec<Part>,
    subassemblies: Vec<Subassembly>,
    members: FxHashMap<InstanceId, Member>,
    /// The id, name and content of parts that have gone, perhaps only while a card is half typed.
    retired: Vec<(InstanceId, String, Option<u64>)>,
}

impl InstanceId {
    /// The first id made of a name that is not taken. No name holds a control character, so none can be mistaken.
    fn fresh(name: &str, is_taken: impl Fn(&Self) -> bool, serial: usize) -> Self {
        let numbered = (serial..).map(|serial| Self(format!("{name}\u{1}{serial}").into()));
        let mut ids = std::iter::once(Self(name.into())).chain(numbered);
        ids.find(|id| !is_taken(id)).expect("there is no end of numbers")
    }

    /// The id that a part gets when its source is first read.
    pub fn of_new_part(name: &str) -> Self {
        Self(name.into())
    }

    /// The name that its instance first had.
    pub fn first_name(&self) -> &str {
        self.0.split('\u{1}').next().unwrap_or_default()
    }
}

impl Prototype {
    /// A surface that is its own exact solid, if it is closed.
    pub fn of_surface(shape: Arc<Polyhedron>) -> Self {
        Self { solid: Solid::try_from(shape.clone()).ok(), shape }
    }
}

impl Part {
    pub fn new(name: impl Into<String>, prototype: Prototype, colour: Rgb) -> Self {
        let name = name.into();
        Self {
            id: InstanceId::of_new_part(&name),
            name,
            description: String::new(),
            parent: None,
            prototype,
            to_node: DAffine3::IDENTITY,
            colour,
            is_terrain: false,
            role: Role::Solid,
            ident: 0,
            material: 0,
            los: 100,
            air: 0,
            is_air: false,
            line: None,
            surface_lines: Arc::default(),
            is_missing: false,
            content: None,
        }
    }

    /// Its name without the path that a database's region has before it.
    pub fn short_name(&self) -> &str {
        self.name.strip_prefix('/').and_then(|path| path.rsplit('/').next()).unwrap_or(&self.name)
    }

    /// Whether a user may mean it by a name: its own, or any run of the names in its path.
    pub fn is_called(&self, name: &str) -> bool {
        let path = self
            .name
            .rsplit_once('@')
            .filter(|(_, count)| count.parse::<usize>().is_ok())
            .map_or(&*self.name, |split| split.0);

        self.name == name
            || (path.starts_with('/')
                && format!("{path}/").contains(&format!("/{}/", name.trim_matches('/'))))
    }

    /// In the prototype's coordinates.
    pub fn shape(&self) -> &Arc<Polyhedron> {
        &self.prototype.shape
    }

    /// The number of the exact surface that a face lies on.
    pub fn surface_of(&self, face: FaceId) -> Option<u32> {
        self.shape().has_face(face).then(|| self.shape().surface(face).0)
    }

    /// The line that made a face: its body's card if that is known, or else the part's own.
    pub fn line_of(&self, face: FaceId) -> Option<usize> {
        let line =
            self.surface_of(face).and_then(|surface| self.surface_lines.get(surface as usize));
        line.copied().or(self.line)
    }
}

impl Assembly {
    pub fn with_capacity(parts: usize) -> Self {
        let members = FxHashMap::with_capacity_and_hasher(parts, Default::default());
        Self { parts: Vec::with_capacity(parts), members, ..Self::default() }
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn subassemblies(&self) -> &[Subassembly] {
        &self.subassemblies
    }

    /// Adds a part whose map is to its parent's coordinates.
    pub fn add_part(&mut self, mut part: Part) {
        if let Some(parent) = part.parent {
            part.to_node = self.subassemblies[parent].to_node * part.to_node;
        }
        if self.members.contains_key(&part.id) {
            part.id = self.fresh_id(&part.name);
        }
        self.members.insert(part.id.clone(), Member::Part(self.parts.len()));
        self.parts.push(part);
    }

    /// Returns its place in [`Assembly::subassemblies`].
    pub fn add_subassembly(
        &mut self,
        name: &str,
        parent: Option<usize>,
        to_parent: DAffine3,
    ) -> usize {
        let above = parent.map(|parent| &self.subassemblies[parent]);
        let to_node = above.map_or(to_parent, |above| above.to_node * to_parent);
        let id = self.fresh_id(&format!("{}\u{2}{name}", above.map_or("", |above| &above.id.0)));
        self.members.insert(id.clone(), Member::Subassembly(self.subassemblies.len()));
        self.subassemblies.push(Subassembly { id, name: name.into(), parent, to_node });
        self.subassemblies.len() - 1
    }

    pub fn member(&self, id: &InstanceId) -> Option<Member> {
        self.members.get(id).copied()
    }

    pub fn part(&self, id: &InstanceId) -> Option<&Part> {
        if let Member::Part(index) = self.member(id)? { Some(&self.parts[index]) } else { None }
    }

    pub fn part_named(&self, name: &str) -> Option<&Part> {
        let usual = self.part(&InstanceId(name.into())).filter(|part| part.name == name);
        usual.or_else(|| self.parts.iter().find(|part| part.name == name))
    }

    pub fn name(&self, id: &InstanceId) -> Option<&str> {
        Some(match self.member(id)? {
            Member::Part(index) => &self.parts[index].name,
            Member::Subassembly(index) => &self.subassemblies[index].name,
        })
    }

    /// The places of the subassemblies that hold an instance with this parent, from the inside out.
    pub fn ancestors(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(parent, |&index| self.subassemblies[index].parent)
    }

    /// The places of the parts that an instance is or holds.
    pub fn leaves(&self, id: &InstanceId) -> Vec<usize> {
        match self.member(id) {
            None => Vec::new(),
            Some(Member::Part(index)) => vec![index],
            Some(Member::Subassembly(holder)) => {
                let is_held = |&index: &usize| {
                    self.ancestors(self.parts[index].parent).any(|above| above == holder)
                };
                (0..self.parts.len()).filter(is_held).collect()
            }
        }
    }

    /// What an id must be stored as, for it to mean the same when its source is next read afresh.
    pub(super) fn stored(&self, id: &InstanceId) -> InstanceId {
        match self.part(id) {
            Some(part) if part.name != id.first_name() || self.is_first_of_its_name(part) => {
                InstanceId(part.name.as_str().into())
            }
            // Its part has gone, and another has the name.
            None if self.part_named(&id.0).is_some() => {
                InstanceId(format!("{} (removed)", id.0).into())
            }
            _ => id.clone(),
        }
    }

    /// Gives each part the id that it had in an earlier result. A part is the same if it has the same geometry, or
    /// failing that the same name.
    pub(super) fn inherit_ids(&mut self, old: &Self) {
        let is_alike =
            |(new, old): (&Part, &Part)| new.name == old.name && new.content == old.content;
        let pairs = || self.parts.iter().zip(&old.parts);
        // Nearly every edit changes one part at most, and then there is nothing to match up.
        let is_plain = self.parts.len() == old.parts.len()
            && pairs().all(|(new, old)| new.id == old.id && new.name == old.name)
            && pairs().filter(|&pair| !is_alike(pair)).count() <= 1;
        if is_plain {
            return self.retired.clone_from(&old.retired);
        }
        let present =
            old.parts.iter().map(|part| (part.id.clone(), part.name.clone(), part.content));
        let mut earlier: Vec<_> = present.chain(old.retired.iter().cloned()).map(Some).collect();
        let mut taken: FxHashSet<_> = earlier.iter().flatten().map(|(id, ..)| id.clone()).collect();
        let mut ids = vec![None; self.parts.len()];
        for (by_name, by_content) in [(true, true), (false, true), (true, false)] {
            let key = |name: &str, content: Option<u64>| {
                (by_name || content.is_some())
                    .then(|| (by_name.then(|| name.to_owned()), content.filter(|_| by_content)))
            };
            let mut waiting = FxHashMap::<_, Vec<usize>>::default();
            for (index, entry) in earlier.iter().enumerate().rev() {
                if let Some(key) = entry.as_ref().and_then(|(_, name, content)| key(name, *content))
                {
                    waiting.entry(key).or_default().push(index);
                }
            }
            for (part, id) in self.parts.iter().zip(&mut ids).filter(|(_, id)| id.is_none()) {
                let found =
                    key(&part.name, part.content).and_then(|key| waiting.get_mut(&key)?.pop());
                *id = found.and_then(|index| earlier[index].take()).map(|(id, ..)| id);
            }
        }
        self.members.retain(|_, member| matches!(member, Member::Subassembly(_)));
        for (index, (part, id)) in self.parts.iter_mut().zip(ids).enumerate() {
            part.id = id.unwrap_or_else(|| {
                InstanceId::fresh(&part.name, |id| taken.contains(id), taken.len())
            });
            taken.insert(part.id.clone());
            self.members.insert(part.id.clone(), Member::Part(index));
        }
        self.retired = earlier.into_iter().flatten().take(MOST_RETIRED).collect();
    }

    fn is_first_of_its_name(&self, part: &Part) -> bool {
        self.part_named(&part.name).is_some_and(|first| first.id == part.id)
    }

    fn fresh_id(&self, name: &str) -> InstanceId {
        InstanceId::fresh(name, |id| self.members.contains_key(id), self.members.len())
    }
}

impl FromIterator<Part> for Assembly {
    fn from_iter<T: IntoIterator<Item = Part>>(parts: T) -> Self {
        let mut assembly = Self::default();
        parts.into_iter().for_each(|part| assembly.add_part(part));
        assembly
    }
}
