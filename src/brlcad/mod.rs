//! BRL-CAD's databases: named primitives, and combinations of them.
//!
//! The document is always the text of a version 5 `.asc` file. `file` makes that of a `.g` file or an older `.asc`, and
//! turns it back into a `.g` file in which unedited objects keep their bytes. `asc` reads the text into a [`Database`].
//! `instances` walks that from its top objects, and `edit` changes the text. `from_deck` and `to_deck` convert.

mod asc;
mod attributes;
mod binary;
mod bodies;
mod builder;
pub mod codes;
mod edit;
pub mod file;
mod findings;
mod from_deck;
mod geometry;
mod hierarchy;
mod instances;
mod listing;
mod primitive;
mod shape;

#[cfg(test)]
mod tests;
mod to_deck;
mod tree;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::text::Span;
pub use attributes::{Attributes, RegionCodes};
pub use builder::{DatabaseBuilder, RegionGroups};
pub use edit::DatabaseEdit;
pub use hierarchy::Hierarchy;
pub use instances::{Expanded, SharedSolid};
pub use listing::{TreeOperand, TreeStep};
pub use primitive::{Bot, BotMode, PlaneSketch, PrimitiveType, PrimitiveValues};
pub use shape::BodyUse;
pub use tree::{BooleanTree, TreeLeaf, TreeOperator};

/// The object that holds the title, the editing unit and the colour table.
const GLOBAL: &str = "_GLOBAL";
const DENSITIES: &str = "_DENSITIES";

/// Every object of a database. Lengths are in millimetres.
#[derive(Clone, Default)]
pub struct Database {
    objects: Vec<DatabaseObject>,
    /// Where each object is in the text. It is empty for a database that was not read from one.
    statements: Vec<Statements>,
    names: FxHashMap<String, ObjectId>,
    /// The attributes of `_GLOBAL`.
    pub global: Attributes,
    /// The number of the text's last line, and whether that is empty.
    last_line: (usize, bool),
}

/// An object's place in its [`Database`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(usize);

/// One named thing in a database.
#[derive(Clone, Debug, PartialEq)]
pub struct DatabaseObject {
    pub name: String,
    pub attributes: Attributes,
    pub content: ObjectContent,
}

/// What an object is.
#[derive(Clone, Debug, PartialEq)]
pub enum ObjectContent {
    Primitive(PrimitiveValues),
    Bot(Arc<Bot>),
    Sketch(Arc<PlaneSketch>),
    Combination(BooleanTree),
    /// A binary array, with the number of its element type.
    Array(u8, Arc<[u8]>),
    /// An object that is not read, as its whole record in a `.g` file.
    UnreadRecord {
        kind: String,
        record: Arc<[u8]>,
    },
    /// An object that is not read, as what follows its type in an `.asc` file.
    UnreadText {
        kind: String,
        words: Arc<str>,
    },
}

/// The statements that define an object.
#[derive(Clone, Default)]
struct Statements {
    put: Span,
    attributes: Vec<Span>,
    /// Whether the `put` itself gives more attributes than that it is a region.
    has_attribute_keys: bool,
}

impl Database {
    pub fn objects(&self) -> impl ExactSizeIterator<Item = (ObjectId, &DatabaseObject)> {
        self.objects.iter().enumerate().map(|(index, object)| (ObjectId(index), object))
    }

    pub fn find(&self, name: &str) -> Option<ObjectId> {
        self.names.get(name).copied()
    }

    pub fn named(&self, name: &str) -> Option<&DatabaseObject> {
        self.find(name).map(|id| &self[id])
    }

    pub fn title(&self) -> &str {
        self.global.get("title").unwrap_or_default()
    }

    /// The text of the database's own density table.
    pub fn densities(&self) -> Option<String> {
        let ObjectContent::Array(_, bytes) = &self.named(DENSITIES)?.content else { return None };
        Some(String::from_utf8_lossy(bytes).trim_end_matches('\0').into())
    }

    /// The line on which an object's `put` starts.
    pub fn line_of(&self, id: ObjectId) -> usize {
        self.statements.get(id.0).map_or(0, |statements| statements.put.start.line)
    }

    /// The object that a line of the text helps to define.
    pub fn object_at(&self, line: usize) -> Option<ObjectId> {
        let holds = |span: &Span| (span.start.line..=span.end.line).contains(&line);
        let defines = |one: &Statements| holds(&one.put) || one.attributes.iter().any(holds);
        self.statements.iter().position(defines).map(ObjectId)
    }

    /// The start of an object's `put`, as far as its name, for a diagnostic to point at.
    pub fn head_of(&self, id: ObjectId) -> Span {
        let start = self.statements.get(id.0).map(|one| one.put.start).unwrap_or_default();
        let length = "put {}".len() + self[id].name.chars().count();
        Span::columns(start.line, start.column..start.column + length)
    }

    /// `None` if the name is taken.
    fn add(&mut self, object: DatabaseObject) -> Option<ObjectId> {
        let id = ObjectId(self.objects.len());
        (*self.names.entry(object.name.clone()).or_insert(id) == id).then(|| {
            self.objects.push(object);
            id
        })
    }
}

impl std::ops::Index<ObjectId> for Database {
    type Output = DatabaseObject;

    fn index(&self, id: ObjectId) -> &DatabaseObject {
        &self.objects[id.0]
    }
}

impl DatabaseObject {
    pub fn new(name: impl Into<String>, content: ObjectContent) -> Self {
        Self { name: name.into(), attributes: Attributes::default(), content }
    }

    pub fn region(name: impl Into<String>, tree: BooleanTree, codes: RegionCodes) -> Self {
        let mut region = Self::new(name, ObjectContent::Combination(tree));
        region.attributes.set("region", "R");
        region.attributes.set_codes(codes);
        region
    }

    /// Only a region's codes count.
    pub fn codes(&self) -> RegionCodes {
        if self.is_region() { self.attributes.codes() } else { RegionCodes::default() }
    }

    /// Its type as BRL-CAD spells it.
    pub fn kind(&self) -> &str {
        match &self.content {
            ObjectContent::Primitive(primitive) => primitive.kind.name(),
            ObjectContent::Bot(_) => "bot",
            ObjectContent::Sketch(_) => "sketch",
            ObjectContent::Combination(_) => "comb",
            ObjectContent::Array(..) => "binunif",
            ObjectContent::UnreadRecord { kind, .. } | ObjectContent::UnreadText { kind, .. } => {
                kind
            }
        }
    }

    pub fn tree(&self) -> Option<&BooleanTree> {
        if let ObjectContent::Combination(tree) = &self.content { Some(tree) } else { None }
    }

    pub fn is_region(&self) -> bool {
        self.tree().is_some() && self.attributes.is_set("region")
    }

    /// The tree of a combination that is no region.
    pub fn group(&self) -> Option<&BooleanTree> {
        self.tree().filter(|_| !self.is_region())
    }

    /// Whether it is, or may be, a solid that is not read.
    pub fn is_unread(&self) -> bool {
        use ObjectContent::{UnreadRecord, UnreadText};
        matches!(self.content, UnreadRecord { .. } | UnreadText { .. }) && self.is_solid()
    }

    /// False of the types that never hold space, such as sketches and annotations.
    pub fn is_solid(&self) -> bool {
        const SPACELESS: [&str; 11] = [
            "sketch",
            "binunif",
            "grip",
            "joint",
            "annot",
            "datum",
            "script",
            "material",
            "constrnt",
            "attributes",
            "data",
        ];
        !SPACELESS.contains(&self.kind())
    }
}
