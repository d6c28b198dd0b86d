//! Contours as a file holds them, before any repair. Projects store these types.

use std::sync::Arc;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::files::MapReading;
use super::{EmptySection, SectionPlane, codes};
use crate::math::{Aabb, Unit};
use crate::text::{Diagnostic, limits};

/// Everything that is kept of a contour file: names, colours and coordinates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Stack {
    pub structures: Vec<Arc<Structure>>,
    pub unit: Option<Unit>,
    /// The thickness of a section, if the file states it.
    pub spacing: Option<f64>,
    /// In order, with the empty ones. With none, as in an old project, each structure goes by its own levels.
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pub sections: Arc<[SectionPlane]>,
    /// How its heights were found, if it is a map.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub map: Option<MapReading>,
}

/// The contours of one organ, object or map.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Structure {
    pub name: String,
    pub colour: Option<[u8; 3]>,
    pub subject: StructureKind,
    #[serde(skip_serializing_if = "crate::text::is_default")]
    pub empty_section: EmptySection,
    pub contours: Vec<Contour>,
    /// How many more contours its file had, that could not be read.
    #[serde(skip_serializing_if = "crate::text::is_default")]
    pub unreadable: usize,
}

/// What files of a format usually describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum StructureKind {
    #[default]
    Body,
    /// Terrain, unless the lines of different levels cross.
    Map,
    /// As a map if some lines are open, and otherwise a body.
    Either,
}

/// One string of nodes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Contour {
    pub closure: Closure,
    pub nodes: Vec<DVec3>,
}

/// What the file says of a contour's ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Closure {
    #[default]
    Closed,
    /// A line, though it may meet itself or others end to end.
    Open,
    /// A loop, unless it makes one with other contours.
    Unstated,
    /// A piece of a loop, to be chained to the nearest end however far away.
    Segment,
    /// Marks with no line between them.
    Points,
}

/// A node by its place in the file, which no setting changes. Nodes added by hand count on from a contour's last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ContourNodeId {
    pub contour: u32,
    pub node: u32,
}

impl ContourNodeId {
    /// Nodes that a repair makes are numbered from here.
    pub(super) const FIRST_MADE: u32 = 1 << 31;

    pub fn is_made_by_repair(self) -> bool {
        self.node >= Self::FIRST_MADE
    }
}

/// A loop or line, by its first node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct LoopId(pub ContourNodeId);

/// A level, by the number of its first contour.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct LevelId(pub u32);

impl Stack {
    pub fn new(structures: impl IntoIterator<Item = Structure>, unit: Option<Unit>) -> Self {
        Self { structures: structures.into_iter().map(Arc::new).collect(), unit, ..Self::default() }
    }

    /// The structures with this name. Failing any, those that have it in another case; failing those, the one with
    /// this number, counting from 1.
    pub fn find(&self, name: &str) -> Vec<usize> {
        let matching = |test: &dyn Fn(usize, &str) -> bool| -> Vec<usize> {
            (0..self.structures.len())
                .filter(|&index| test(index, &self.structures[index].name))
                .collect()
        };
        let folded = name.trim().to_lowercase();
        let found = [
            matching(&|_, other| other == name),
            matching(&|_, other| other.trim().to_lowercase() == folded),
            matching(&|index, _| folded.parse() == Ok(index + 1)),
        ];
        found.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
    }
}

impl Structure {
    pub fn new(name: impl Into<String>, contours: Vec<Contour>) -> Self {
        Self { name: name.into(), contours, ..Self::default() }
    }

    /// Refuses coordinates, its own or `others`, that exact arithmetic cannot be done on.
    pub fn check<'a>(&'a self, others: impl Iterator<Item = &'a DVec3>) -> Result<(), Diagnostic> {
        let mut nodes = self.contours.iter().flat_map(|contour| &contour.nodes).chain(others);
        let most = limits::MESH_COORDINATE;
        match nodes.find(|node| !node.abs().cmple(DVec3::splat(most)).all()) {
            None => Ok(()),
            Some(DVec3 { x, y, z }) => Err(codes::LIMIT
                .error(format!("{} has a node at ({x:e}, {y:e}, {z:e})", self.name))
                .with_help(format!("a coordinate must be a number no larger than {most:e}"))),
        }
    }

    /// The error that some of its contours could not be read, if so.
    pub fn damage(&self) -> Option<Diagnostic> {
        let Self { name, unreadable, .. } = self;
        (*unreadable > 0).then(|| {
            let message = format!("{name}: {unreadable} of its contours could not be read, as they are not triples of numbers");
            codes::DAMAGED.error(message).with_help("export it again, or choose other structures with --structure")
        })
    }

    /// The diagonal of the box round its nodes.
    pub fn size(&self) -> f64 {
        Aabb::from_points(self.contours.iter().flat_map(|contour| &contour.nodes).copied())
            .diagonal()
    }

    /// Whether some of its contours have these ends.
    pub fn has(&self, closure: Closure) -> bool {
        self.contours.iter().any(|contour| contour.closure == closure)
    }

    pub fn node_count(&self) -> usize {
        self.contours.iter().map(|contour| contour.nodes.len()).sum()
    }
}

impl Contour {
    pub fn new(closure: Closure, nodes: Vec<DVec3>) -> Self {
        Self { closure, nodes }
    }

    pub fn is_loop(&self) -> bool {
        matches!(self.closure, Closure::Closed | Closure::Unstated)
    }

    /// Its nodes, without the last of a loop if that only repeats the first.
    pub fn distinct_nodes(&self) -> &[DVec3] {
        match &self.nodes[..] {
            [first, _, .., last] if self.is_loop() && first == last => {
                &self.nodes[..self.nodes.len() - 1]
            }
            all => all,
        }
    }

    /// The mean of its nodes, if it has any.
    pub fn mean(&self) -> Option<DVec3> {
        let first = *self.nodes.first()?;
        Some(
            first
                + self.nodes.iter().map(|&node| node - first).sum::<DVec3>()
                    / self.nodes.len() as f64,
        )
    }

    /// Its area times its normal. The parts of an open line on the two sides of its chord add up, and do not cancel.
    pub fn vector_area(&self) -> DVec3 {
        let areas = self
            .nodes
            .windows(2)
            .map(|pair| (pair[0] - self.nodes[0]).cross(pair[1] - self.nodes[0]) / 2.0);
        let is_open = self.closure == Closure::Open;
        areas.fold(DVec3::ZERO, |sum, area| {
            if is_open && area.dot(sum) < 0.0 { sum - area } else { sum + area }
        })
    }

    /// The normal of its plane, unless it is a point or a straight line.
    pub fn normal(&self) -> Option<DVec3> {
        self.vector_area().try_normalize()
    }
}
