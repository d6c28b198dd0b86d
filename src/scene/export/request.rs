//! What can be asked of a scene as an export, and which sources and unit each request involves.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::contents::unsuited;
use super::shapes::within_limit;
use super::{Export, ExportFormat, Gate, NamedShape};
use crate::contour::Stack;
use crate::drawing::page::{Layout, Look};
use crate::math::Unit;
use crate::polyhedron::Polyhedron;
use crate::progress::Progress;
use crate::scene::drawing::{ModelChoices, SheetContents};
use crate::scene::{Format, NodeId, PlacedPart, Same, Scene, Scope, codes, contours, deck};
use crate::text::{self, Diagnostic, counted};
use crate::toolpath::post::Post;
use crate::toolpath::stock::StockSet;
use crate::toolpath::turning::TurnedStock;

/// What to write, and how.
#[derive(Clone, PartialEq)]
pub struct ExportRequest {
    pub subject: ExportSubject,
    pub format: ExportFormat,
    /// The unit to write surfaces in, or to take for lengths that have none. By default it is their own.
    pub unit: Option<Unit>,
}

/// What an export holds.
#[derive(Clone, PartialEq)]
pub enum ExportSubject {
    Parts(Scope),
    /// The level sections of parts, `step` apart.
    Slices {
        scope: Scope,
        step: f64,
    },
    /// The levels of a stack that are in use, as edited.
    Contours(NodeId),
    /// The measures of a stack's structures.
    Measures(NodeId),
    Deck {
        node: NodeId,
        region: Option<String>,
    },
    /// Exact solids where their sources have them, and otherwise their surfaces.
    Database(Scope),
    /// Without a `post`, the node's own is used. `expand` writes cycles and retracts as moves.
    Path {
        node: NodeId,
        post: Option<Box<Post>>,
        expand: bool,
    },
    /// What a node's path has left of its blank.
    Stock(NodeId, Same<StockSet>),
    TurnedStock(NodeId, Same<TurnedStock>),
    Drawing(Box<DrawingRequest>),
    Shots(Box<crate::scene::ShotRequest>),
    Project,
}

/// One drawing for each layout.
#[derive(Clone, PartialEq)]
pub struct DrawingRequest {
    pub scope: Scope,
    pub layouts: Vec<Layout>,
    pub look: Look,
    pub choices: ModelChoices,
}

/// Parts that have passed the gate, placed for writing in `unit`.
struct CheckedParts<'a> {
    gate: Gate,
    parts: Vec<PlacedPart<'a>>,
    unit: Option<Unit>,
    doubts: Vec<Diagnostic>,
}

impl ExportSubject {
    /// The usual one comes first.
    pub fn formats(&self) -> &'static [ExportFormat] {
        match self {
            Self::Parts(_) | Self::Stock(..) | Self::TurnedStock(..) => ExportFormat::MESHES,
            Self::Slices { .. } => ExportFormat::CONTOURS,
            Self::Contours(_) => ExportFormat::STACKS,
            Self::Measures(_) => &[ExportFormat::Measures],
            Self::Deck { .. } => ExportFormat::DECKS,
            Self::Database(_) => ExportFormat::DATABASES,
            Self::Path { .. } => ExportFormat::PATHS,
            Self::Drawing(_) => ExportFormat::DRAWINGS,
            Self::Shots(_) => ExportFormat::GRIDS,
            Self::Project => &[ExportFormat::Project],
        }
    }

    /// The one node that it is of, if it is of one.
    pub fn node(&self) -> Option<NodeId> {
        match *self {
            Self::Contours(node)
            | Self::Measures(node)
            | Self::Stock(node, _)
            | Self::TurnedStock(node, _) => Some(node),
            Self::Deck { node, .. } | Self::Path { node, .. } => Some(node),
            Self::Shots(_) => None,
            Self::Parts(_)
            | Self::Slices { .. }
            | Self::Database(_)
            | Self::Drawing(_)
            | Self::Project => None,
        }
    }

    /// Whether [`ExportRequest::unit`] converts its lengths.
    pub fn is_convertible(&self) -> bool {
        matches!(
            self,
            Self::Parts(_) | Self::Slices { .. } | Self::Stock(..) | Self::TurnedStock(..)
        )
    }
}

impl ExportRequest {
    pub fn new(subject: ExportSubject, format: ExportFormat) -> Self {
        Self { subject, format, unit: None }
    }
}

impl Scene {
    fn stock(
        &self,
        node: NodeId,
        shape: Polyhedron,
        format: ExportFormat,
        unit: Option<Unit>,
    ) -> Result<Export, Diagnostic> {
        let (gate, stated) = (self.gate(self.simulated_nodes(node))?, self.node_unit(node));
        gate.mesh(vec![NamedShape::stock(shape).converted(stated, unit)], format, unit.or(stated))
    }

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
            ExportSubject::Parts(scope) => {
                let CheckedParts { gate, parts, unit, doubts } = self.checked_parts(scope, unit)?;
                let export = gate.mesh(self.named_shapes(&parts, format)?, format, unit)?;
                Ok(export.losing(None, doubts))
            }
            ExportSubject::Slices { scope, step } => {
                let CheckedParts { gate, parts, unit, doubts } = self.checked_parts(scope, unit)?;
                within_limit(parts.iter().map(|placed| placed.shape()))?;
                let stack = contours::slice(&contours::solids(parts), *step, unit)?.stack;
                Ok(gate.contours(stack, format)?.losing(None, doubts))
            }
            &ExportSubject::Contours(node) if format.needs_pictures() => {
                self.gate([node])?;
                let stack = contours::stack_in_use(self, node).ok_or_else(missing)?;
                self.export_on_pictures(node, stack, format, progress)
            }
            &ExportSubject::Contours(node) => {
                let gate = self.gate([node])?;
                let stack = contours::stack_in_use(self, node).ok_or_else(missing)?;
                let stack = Stack { unit: self.node_unit(node).or(unit), ..stack };
                Ok(gate.contours(stack, format)?.losing(Some(node), self.unplaced(node)))
            }
            &ExportSubject::Measures(node) => {
                let (gate, rows) = (self.gate([node])?, contours::measures(self, node));
                Ok(gate.measures(rows.ok_or_else(missing)?, self.node_unit(node).or(unit)))
            }
            ExportSubject::Database(scope) => match format {
                ExportFormat::Database(form) => self.database_export(scope, form, unit),
                _ => Err(unsuited("a database", format)),
            },
            &ExportSubject::Deck { node, ref region }
                if let (Some(_), ExportFormat::Deck(version)) = (self.database(node), format) =>
            {
                self.database_deck(node, region.as_deref(), version)
            }
            &ExportSubject::Deck { node, ref region } => {
                let (gate, ExportFormat::Deck(version)) = (self.gate([node])?, format) else {
                    return Err(unsuited("a deck", format));
                };
                let (text, model) = self.text(node).zip(self.deck(node)).ok_or_else(missing)?;
                let unit = self.node_unit(node).or(unit);
                let (bytes, losses) = deck::write(text, model, version, region.as_deref(), unit)?;
                let count = if region.is_some() { 1 } else { model.deck.regions.len() };
                let export = gate.bytes(format, unit, counted(count, "region"), bytes);
                Ok(export.losing(Some(node), losses.into_iter().chain(self.unplaced(node))))
            }
            &ExportSubject::Path { node, ref post, expand } => {
                let gate = self.gate([node])?;
                let (model, setup) =
                    self.path_model(node).zip(self.setup(node)).ok_or_else(missing)?;
                let mut post = post.as_deref().cloned().map_or_else(|| setup.read_post(), Ok)?;
                post.cycles.retain(|_| !expand);
                // G-code's cycles have no form but their moves in a table or in CL text.
                let expand = expand
                    || self.text(node).is_some_and(|text| {
                        matches!(text.format, Format::Gcode | Format::Klartext)
                    });
                let path = if format == ExportFormat::Gcode {
                    model.path_to_post(&post)
                } else {
                    &model.path
                };
                let (path, unit) = ((node, path.clone()), self.node_unit(node).or(unit));
                let losses =
                    self.unplaced(node).into_iter().chain(self.unfinished_simulation(node));
                Ok(gate.path(path, format, unit, &post, expand)?.losing(Some(node), losses))
            }
            ExportSubject::Stock(node, Same(stock)) => {
                self.stock(*node, stock.polyhedron(), format, unit)
            }
            ExportSubject::TurnedStock(node, Same(stock)) => {
                self.stock(*node, stock.polyhedron(progress)?, format, unit)
            }
            ExportSubject::Drawing(request) => self.drawing(request, format, progress),
            ExportSubject::Shots(request) => self.shots(request, format, progress),
            ExportSubject::Project => {
                let gate = self.gate(self.graph.nodes().map(|(id, _)| id))?;
                Ok(gate.project(self.stored_graph(), self.unit()))
            }
        }
    }

    /// The parts of a scope, in the unit wanted or else in their own.
    fn checked_parts<'a>(
        &'a self,
        scope: &'a Scope,
        wanted: Option<Unit>,
    ) -> Result<CheckedParts<'a>, Diagnostic> {
        let mut nodes = self.nodes_in(scope);
        nodes.retain(|&id| self.gives_parts(id));
        let gate = self.gate(nodes)?;
        let mut parts = self.parts_in(scope);
        if parts.is_empty() {
            return Err(nothing("there is no solid to write"));
        }
        let nodes: BTreeSet<_> = parts.iter().map(|placed| placed.node).collect();
        let Some(stated) = self.common_unit(nodes.iter().copied()) else {
            return Ok(CheckedParts { gate, parts, unit: wanted, doubts: Vec::new() });
        };
        let stated = Some(stated);
        for same in parts.chunk_by_mut(|a, b| a.node == b.node) {
            let to_world = self.to_world_in(same[0].node, wanted.or(stated));
            same.iter_mut().for_each(|placed| placed.to_world = to_world * placed.part.to_node);
        }
        Ok(CheckedParts { gate, parts, unit: wanted.or(stated), doubts: self.assumed_units(nodes) })
    }

    fn drawing(
        &self,
        DrawingRequest { scope, layouts, look, choices }: &DrawingRequest,
        format: ExportFormat,
        progress: &Progress,
    ) -> Result<Export, Diagnostic> {
        let nodes = self.nodes_in(scope);
        let gate = self.gate(nodes.iter().copied())?;
        let contents = SheetContents {
            dimensions: layouts.contains(&Layout::Sheet),
            parts_list: matches!(layouts[..], [Layout::Assembly(_), ..]),
        };
        let (input, losses) = self.drawing_input(scope, choices, contents, progress)?;
        if input.is_empty() {
            return Err(nothing("there is nothing to draw"));
        }
        within_limit(input.solids.iter().map(|solid| &solid.shape))?;
        let model = Arc::new(input.model(choices, progress)?);
        let export = gate.drawing(model, layouts.clone(), look.clone(), format, progress)?;
        Ok(export.losing(None, self.assumed_units(nodes)).losing(None, losses))
    }

    /// Warnings for those of some nodes that state no unit, in a scene that has one.
    pub fn assumed_units(&self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<Diagnostic> {
        let warning = |id| {
            let unit = self
                .unit()
                .filter(|_| self.family(id).is_some() && self.node_unit(id).is_none())?;
            let name = &self.node(id)?.name;
            let message =
                format!("{name} states no unit, so it is taken to be in {}", unit.plural());
            let help = "set its Unit in the Inspector, or give --unit";
            Some(text::codes::UNIT_ASSUMED.warning(message).with_help(help))
        };
        nodes.into_iter().filter_map(warning).collect()
    }

    /// A note for an export that is in a source's own coordinates, if the scene shows it elsewhere.
    pub(super) fn unplaced(&self, id: NodeId) -> Option<Diagnostic> {
        let message = "this is written in its own coordinates, without its placement in the scene";
        self.is_placed(id).then(|| text::codes::NOT_WRITTEN.note(message))
    }
}

fn nothing(message: &str) -> Diagnostic {
    let help = "hidden parts, air and unbounded regions are written only when they are selected, \
                or named with --region";
    codes::NOTHING_TO_WRITE.error(message).with_help(help)
}
