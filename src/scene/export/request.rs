//! What can be asked of a scene as an export, and which sources and unit each request involves.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::contents::unsuited;
use super::{Export, ExportFormat, Gate, NamedShape};
use crate::contour::Stack;
use crate::drawing::page::{Layout, Look};
use crate::math::{Plane, Unit};
use crate::progress::Progress;
use crate::scene::drawing::DrawingInput;
use crate::scene::{Family, Format, Item, NodeId, PlacedPart, Same, Scene, codes, contours, deck};
use crate::text::{self, Diagnostic, counted};
use crate::toolpath::post::Post;
use crate::toolpath::stock::Stock;

/// What to write, and how.
#[derive(Clone, PartialEq)]
pub struct ExportRequest {
    pub subject: Subject,
    pub format: ExportFormat,
    /// The unit to write surfaces in, or to take for lengths that have none. By default it is their own.
    pub unit: Option<Unit>,
}

/// What an export holds.
#[derive(Clone, PartialEq)]
pub enum Subject {
    Parts(Scope),
    /// The level sections of parts, `step` apart.
    Slices {
        scope: Scope,
        step: f64,
    },
    /// The levels of a stack that are in use, as edited.
    Contours(NodeId),
    Deck {
        node: NodeId,
        region: Option<String>,
    },
    /// Without a `post`, the node's own is used. `expand` writes cycles and retracts as moves.
    Path {
        node: NodeId,
        post: Option<Box<Post>>,
        expand: bool,
    },
    /// What a node's path has left of its blank.
    Stock(NodeId, Same<Stock>),
    Drawing(Box<DrawingRequest>),
    Project,
}

/// Which parts are meant.
#[derive(Clone, Debug, PartialEq)]
pub enum Scope {
    /// All that shows.
    Shown,
    /// Parts whether they show or not, and what shows in and under nodes.
    Items(Vec<Item>),
}

/// One drawing for each layout.
#[derive(Clone, PartialEq)]
pub struct DrawingRequest {
    pub scope: Scope,
    pub layouts: Vec<Layout>,
    pub look: Look,
    pub junctions: bool,
    /// What lies outside it is taken away.
    pub section: Option<Plane>,
}

/// Parts that have passed the gate, placed for writing in `unit`.
struct Solids<'a> {
    gate: Gate,
    parts: Vec<PlacedPart<'a>>,
    unit: Option<Unit>,
    doubts: Vec<Diagnostic>,
}

impl Subject {
    /// The usual one comes first.
    pub fn formats(&self) -> &'static [ExportFormat] {
        match self {
            Self::Parts(_) | Self::Stock(..) => ExportFormat::MESHES,
            Self::Slices { .. } | Self::Contours(_) => &[ExportFormat::Contours],
            Self::Deck { .. } => ExportFormat::DECKS,
            Self::Path { .. } => ExportFormat::PATHS,
            Self::Drawing(_) => ExportFormat::DRAWINGS,
            Self::Project => &[ExportFormat::Project],
        }
    }

    /// The one node that it is of, if it is of one.
    pub fn node(&self) -> Option<NodeId> {
        match *self {
            Self::Contours(node) | Self::Stock(node, _) => Some(node),
            Self::Deck { node, .. } | Self::Path { node, .. } => Some(node),
            Self::Parts(_) | Self::Slices { .. } | Self::Drawing(_) | Self::Project => None,
        }
    }

    /// Whether [`ExportRequest::unit`] converts its lengths.
    pub fn is_convertible(&self) -> bool {
        matches!(self, Self::Parts(_) | Self::Slices { .. } | Self::Stock(..))
    }
}

impl ExportRequest {
    pub fn new(subject: Subject, format: ExportFormat) -> Self {
        Self { subject, format, unit: None }
    }
}

impl Scene {
    /// Passes the sources of a request through the gate, and makes the export ready. It fails only if nothing could be
    /// written whatever the user allowed.
    pub fn export(
        &self,
        request: &ExportRequest,
        progress: &Progress,
    ) -> Result<Export, Diagnostic> {
        let &ExportRequest { ref subject, format, unit } = request;
        let missing =
            || text::codes::BAD_ARGUMENT.error("what was to be exported is not in the scene");
        match subject {
            Subject::Parts(scope) => {
                let Solids { gate, parts, unit, doubts } = self.solids(scope, unit)?;
                let export = gate.mesh(parts.par_iter().map(in_place).collect(), format, unit)?;
                Ok(export.losing(None, doubts))
            }
            Subject::Slices { scope, step } => {
                let Solids { gate, parts, unit, doubts } = self.solids(scope, unit)?;
                let stack = contours::slice(&contours::solids(parts), *step, unit)?.stack;
                Ok(gate.contours(stack).losing(None, doubts))
            }
            &Subject::Contours(node) => {
                let gate = self.gate([node])?;
                let stack = contours::stack_in_use(self, node).ok_or_else(missing)?;
                let stack = Stack { unit: self.node_unit(node).or(unit), ..stack };
                Ok(gate.contours(stack).losing(Some(node), self.unplaced(node)))
            }
            &Subject::Deck { node, ref region } => {
                let (gate, ExportFormat::Deck(version)) = (self.gate([node])?, format) else {
                    return Err(unsuited("a deck", format));
                };
                let (text, model) = self.text(node).zip(self.deck(node)).ok_or_else(missing)?;
                let (bytes, losses) = deck::write(text, model, version, region.as_deref())?;
                let count = if region.is_some() { 1 } else { model.deck.regions.len() };
                let export =
                    gate.bytes(format, model.deck.cards.unit, counted(count, "region"), bytes);
                Ok(export.losing(Some(node), losses.into_iter().chain(self.unplaced(node))))
            }
            &Subject::Path { node, ref post, expand } => {
                let gate = self.gate([node])?;
                let (model, setup) =
                    self.path_model(node).zip(self.setup(node)).ok_or_else(missing)?;
                let mut post = post.as_deref().cloned().map_or_else(|| setup.post.read(), Ok)?;
                post.cycles.retain(|_| !expand);
                // G-code's cycles have no form but their moves in a table or in CL text.
                let expand =
                    expand || self.text(node).is_some_and(|text| text.format == Format::Gcode);
                let (path, unit) = ((node, model.path.clone()), self.node_unit(node).or(unit));
                let losses =
                    self.unplaced(node).into_iter().chain(self.unfinished_simulation(node));
                Ok(gate.path(path, format, unit, &post, expand)?.losing(Some(node), losses))
            }
            Subject::Stock(node, Same(stock)) => {
                let (gate, own) = (self.gate(self.simulated_nodes(*node))?, self.node_unit(*node));
                let map = conversion(own, unit);
                let shape = stock.polyhedron().placed(&map).into_owned();
                gate.mesh(vec![NamedShape::stock(shape)], format, unit.or(own))
            }
            Subject::Drawing(request) => self.drawing(request, format, progress),
            Subject::Project => {
                let gate = self.gate(self.graph.nodes().map(|(id, _)| id))?;
                Ok(gate.project(self.stored_graph(), self.unit()))
            }
        }
    }

    /// The parts in a scope.
    pub fn parts_in<'a>(&'a self, scope: &'a Scope) -> Vec<PlacedPart<'a>> {
        let Scope::Items(items) = scope else { return self.exported_parts().collect() };
        let mut seen = BTreeSet::new();
        let of_item = |item: &'a Item| {
            let wanted = self.parts_of(item).filter(|placed| placed.visible || item.part.is_some());
            // Parts of one node may share a name, so only an earlier item can have taken them.
            let new: Vec<_> = wanted.filter(|placed| !seen.contains(&placed.item())).collect();
            seen.extend(new.iter().map(PlacedPart::item));
            new
        };
        items.iter().flat_map(of_item).collect()
    }

    /// The nodes whose sources give, or would give if they were whole, what is in a scope.
    pub fn nodes_in(&self, scope: &Scope) -> Vec<NodeId> {
        let holds = |id, item: &Item| match item.part {
            Some(_) => id == item.node,
            None => self.graph.is_within(id, item.node) && self.graph.is_visible(id),
        };
        let is_meant = |&id: &NodeId| match scope {
            Scope::Shown => self.graph.is_visible(id),
            Scope::Items(items) => items.iter().any(|item| holds(id, item)),
        };
        self.graph.nodes().map(|(id, _)| id).filter(is_meant).collect()
    }

    /// The parts of a scope, in the unit wanted or else in their own.
    fn solids<'a>(
        &'a self,
        scope: &'a Scope,
        wanted: Option<Unit>,
    ) -> Result<Solids<'a>, Diagnostic> {
        let mut nodes = self.nodes_in(scope);
        nodes.retain(|&id| self.family(id).is_some_and(|family| family != Family::Machining));
        let gate = self.gate(nodes)?;
        let mut parts = self.parts_in(scope);
        parts.retain(|placed| !placed.part.shape.is_empty());
        if parts.is_empty() {
            return Err(nothing("there is no solid to write"));
        }
        let nodes: BTreeSet<_> = parts.iter().map(|placed| placed.node).collect();
        let mut units = nodes.iter().filter_map(|&id| self.node_unit(id));
        let Some(first) = units.next() else {
            return Ok(Solids { gate, parts, unit: wanted, doubts: Vec::new() });
        };
        let own = if units.all(|unit| unit == first) { Some(first) } else { self.unit() };
        let map = conversion(self.unit(), wanted.or(own));
        parts.iter_mut().for_each(|placed| placed.to_world = map * placed.to_world);
        Ok(Solids { gate, parts, unit: wanted.or(own), doubts: self.assumed_units(nodes) })
    }

    fn drawing(
        &self,
        DrawingRequest { scope, layouts, look, junctions, section }: &DrawingRequest,
        format: ExportFormat,
        progress: &Progress,
    ) -> Result<Export, Diagnostic> {
        let nodes = self.nodes_in(scope);
        let gate = self.gate(nodes.iter().copied())?;
        let input = match scope {
            Scope::Shown => DrawingInput::of_scene(self),
            Scope::Items(_) => DrawingInput::with_contours(self, &self.parts_in(scope)),
        };
        if input.is_empty() {
            return Err(nothing("there is nothing to draw"));
        }
        let model = Arc::new(input.model(*junctions, *section, progress)?);
        let export = gate.drawing(model, layouts.clone(), look.clone(), format, progress)?;
        Ok(export.losing(None, self.assumed_units(nodes)))
    }

    /// Warnings for those of some nodes that state no unit, in a scene that has one.
    pub fn assumed_units(&self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<Diagnostic> {
        let warning = |id| {
            let unit = self
                .unit()
                .filter(|_| self.family(id).is_some() && self.node_unit(id).is_none())?;
            let name = &self.node(id)?.name;
            let message =
                format!("{name} states no unit, so it is taken to be in {}", unit.symbol());
            let help = "set its Unit in the Inspector, or give --unit";
            Some(text::codes::UNIT_ASSUMED.warning(message).with_help(help))
        };
        nodes.into_iter().filter_map(warning).collect()
    }

    /// A note for an export that is in a source's own coordinates, if the scene shows it elsewhere.
    fn unplaced(&self, id: NodeId) -> Option<Diagnostic> {
        let message = "this is written in its own coordinates, without its placement in the scene";
        (self.frame(Some(id)) != DAffine3::IDENTITY).then(|| text::codes::NOT_WRITTEN.note(message))
    }
}

fn nothing(message: &str) -> Diagnostic {
    let help = "hidden parts, air and unbounded regions are written only when they are selected, \
                or named with --region";
    codes::NOTHING_TO_WRITE.error(message).with_help(help)
}

fn conversion(from: Option<Unit>, to: Option<Unit>) -> DAffine3 {
    DAffine3::from_scale(DVec3::splat(from.zip(to).map_or(1.0, |(from, to)| from.factor_to(to))))
}

/// Only a part that is placed elsewhere is copied.
fn in_place(placed: &PlacedPart) -> NamedShape {
    // A change of unit there and back leaves a rounding error, which must not reach the coordinates.
    let is_in_place = placed.to_world.translation == DVec3::ZERO
        && placed.to_world.abs_diff_eq(DAffine3::IDENTITY, 4.0 * f64::EPSILON);
    let shape = &placed.part.shape;
    NamedShape {
        name: placed.part.name.clone(),
        colour: placed.colour,
        shape: if is_in_place {
            shape.clone()
        } else {
            Arc::new(shape.transformed(&placed.to_world))
        },
    }
}
