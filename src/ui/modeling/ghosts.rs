//! The selected region's bodies, subtracted ones too, drawn through whatever is in front.

use std::sync::Arc;

use egui::Color32;

use super::database::DatabaseFocus;
use super::focus::{BodyFocus, selected_region};
use crate::brlcad::{BodyUse, ObjectId};
use crate::math::Aabb;
use crate::polyhedron::EdgeKind;
use crate::progress::{Cancelled, Progress};
use crate::render::{Depth, Fill, LineDraw, Lines, MeshDraw, RenderMesh};
use crate::scene::Scene;
use crate::scene::database::DatabaseModel;
use crate::scene::deck::DeckModel;
use crate::scene::{NodeId, Query, Same};
use crate::solid::facet::{self, FacetSettings, Faceted};
use crate::solid::{Region, Term};
use crate::ui::viewport::Overlay;
use crate::ui::workspace::Workspace;

/// More than this many would hide the region that they explain.
const MOST_GHOSTS: usize = 200;

/// The ghosts of the selection.
#[derive(Default)]
pub struct Ghosts {
    pub are_hidden: bool,
    made: Query<(NodeId, GhostQuery), Vec<Ghost>>,
}

/// A region, and the body in focus, which shows even if no region uses it.
#[derive(Clone, PartialEq)]
enum GhostQuery {
    /// The body is an entry of the body table.
    Deck(Same<DeckModel>, Option<usize>, Option<usize>),
    Database(Same<DatabaseModel>, Option<usize>, Option<ObjectId>),
}

/// One body alone, whether the region is inside it, and whether it is in focus.
type GhostBody = (Region, bool, bool);

struct Ghost {
    mesh: Arc<RenderMesh>,
    edges: Arc<Lines>,
    bounds: Aabb,
    inside: bool,
    is_focused: bool,
}

fn in_deck(focus: &BodyFocus, scene: &Scene) -> Option<(NodeId, GhostQuery)> {
    let (subject, region) =
        (focus.subject(scene), selected_region(scene).map(|(node, _, region)| (node, region)));
    let node = region.map(|region| region.0).or(subject.as_ref().map(|subject| subject.node))?;
    let entry = subject.filter(|subject| subject.node == node).map(|subject| subject.entry);
    Some((
        node,
        GhostQuery::Deck(Same(scene.deck(node)?.clone()), region.map(|region| region.1), entry),
    ))
}

fn in_database(focus: &DatabaseFocus, scene: &Scene) -> Option<(NodeId, GhostQuery)> {
    let subject = focus.subject(scene)?;
    let (region, primitive) = (subject.occurrences.first().copied(), subject.member_id());
    Some((subject.node, GhostQuery::Database(Same(subject.model), region, primitive)))
}

impl Ghosts {
    pub fn update(
        &mut self,
        deck: &BodyFocus,
        database: &DatabaseFocus,
        workspace: &mut Workspace,
    ) {
        let question =
            in_deck(deck, &workspace.scene).or_else(|| in_database(database, &workspace.scene));
        let Some(question) = question.filter(|_| !self.are_hidden) else {
            self.made = Query::default();
            return;
        };
        self.made.ask(&workspace.jobs, "Ghosts", &question, |_| {
            let query = question.1.clone();
            move |progress: &Progress| make(&query, progress)
        });
    }

    pub fn draw(&self, overlay: &mut Overlay, workspace: &Workspace) {
        let scene = &workspace.scene;
        let Some(((node, _), ghosts)) = self
            .made
            .answered()
            .filter(|answer| scene.node(answer.0.0).is_some_and(|node| node.visible))
        else {
            return;
        };
        let to_world = scene.to_world(*node);
        for ghost in ghosts {
            let colour =
                Some(if ghost.inside { overlay.colours.accent } else { overlay.colours.error });
            let (fill, width, opacity) =
                if ghost.is_focused { (0.16, 1.5, 1.0) } else { (0.07, 1.0, 0.6) };
            overlay.meshes.push(MeshDraw {
                fill: Fill::Ghost(fill),
                colour,
                sectioned: false,
                ..MeshDraw::new(&ghost.mesh, to_world)
            });
            let edges = LineDraw::new(&ghost.edges, to_world);
            overlay.lines.push(LineDraw {
                colour,
                width,
                opacity,
                dashed: !ghost.inside,
                depth: Depth::All,
                sectioned: false,
                ..edges
            });
            overlay.extent = overlay.extent.union(ghost.bounds.transformed(&to_world));
        }
    }

    #[cfg(test)]
    pub fn signs(&self) -> Vec<bool> {
        self.made
            .answered()
            .into_iter()
            .flat_map(|answer| &answer.1)
            .map(|ghost| ghost.inside)
            .collect()
    }
}

/// With the box of the region, or else of the whole deck.
fn deck_bodies(
    DeckModel { deck, solids, .. }: &DeckModel,
    region: Option<usize>,
    entry: Option<usize>,
) -> (Vec<GhostBody>, Aabb) {
    let mut terms: Vec<_> =
        region.into_iter().flat_map(|region| deck.regions[region].terms()).collect();
    if !terms.iter().any(|term| Some(deck.bodies[term.body].source) == entry) {
        let body = deck.bodies.iter().position(|body| Some(body.source) == entry);
        terms.extend(body.map(|body| crate::deck::DeckTerm { body, inside: true }));
    }
    terms.sort_by_key(|term| (term.body, !term.inside));
    terms.dedup_by_key(|term| term.body);
    let bodies = terms.into_iter().take(MOST_GHOSTS).map(|term| {
        let body = &deck.bodies[term.body];
        (
            Region::new([body.solid.clone().map(|body| Term { body, inside: true })]),
            term.inside,
            Some(body.source) == entry,
        )
    });
    (
        bodies.collect(),
        region
            .map(|region| solids.regions[region].bounds)
            .filter(Aabb::is_finite)
            .unwrap_or_else(|| solids.window()),
    )
}

/// With the box of the region, or else of the first top object.
fn database_bodies(
    model: &DatabaseModel,
    region: Option<usize>,
    focused: Option<ObjectId>,
) -> (Vec<GhostBody>, Aabb) {
    let (expanded, mut uses) = (&model.expanded, Vec::<BodyUse>::new());
    for body in region.into_iter().flat_map(|region| model.bodies(region)) {
        let is_new =
            || uses.iter().all(|other| (other.object, other.map) != (body.object, body.map));
        if (uses.len() < MOST_GHOSTS || Some(body.object) == focused) && is_new() {
            uses.push(body);
        }
    }
    let unused = focused.filter(|&id| uses.iter().all(|body| body.object != id));
    uses.extend(unused.map(|object| BodyUse {
        object,
        map: glam::DAffine3::IDENTITY,
        inside: true,
    }));
    let bodies = uses.into_iter().filter_map(|body| {
        Some((
            expanded.primitive_region(body.object, &body.map)?,
            body.inside,
            Some(body.object) == focused,
        ))
    });
    let boxes = region
        .into_iter()
        .chain((!expanded.occurrences.is_empty()).then_some(0))
        .map(|index| expanded.bounds(index));
    (
        bodies.collect(),
        { boxes }
            .find(Aabb::is_finite)
            .unwrap_or(Aabb::from_points([glam::DVec3::ZERO]).grown(100.0)),
    )
}

fn make(query: &GhostQuery, progress: &Progress) -> Result<Vec<Ghost>, Cancelled> {
    let (bodies, near) = match query {
        GhostQuery::Deck(Same(model), region, entry) => deck_bodies(model, *region, *entry),
        GhostQuery::Database(Same(model), region, primitive) => {
            database_bodies(model, *region, *primitive)
        }
    };
    let (settings, mut ghosts) =
        (FacetSettings::new(32, near.grown(0.05 * near.diagonal())), Vec::new());
    for (alone, inside, is_focused) in bodies {
        progress.check()?;
        let Ok(Faceted { shape, .. }) = facet::faceted(&alone, settings) else { continue };
        let mut edges = Lines::default();
        let creases = shape.edges().filter(|&edge| shape.edge_kind(edge) == EdgeKind::Crease);
        creases.for_each(|edge| edges.push(shape.edge_points(edge), Color32::WHITE));
        let mesh = Arc::new(RenderMesh::from_polyhedron(&shape, Color32::WHITE));
        ghosts.push(Ghost {
            mesh,
            edges: Arc::new(edges),
            bounds: shape.bounds(),
            inside,
            is_focused,
        });
    }
    Ok(ghosts)
}
