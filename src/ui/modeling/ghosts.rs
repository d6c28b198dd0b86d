//! The selected region's bodies, subtracted ones too, drawn through whatever is in front.

use std::sync::Arc;

use egui::Color32;

use super::focus::{BodyFocus, selected_region};
use crate::math::Aabb;
use crate::polyhedron::EdgeKind;
use crate::progress::{Cancelled, Progress};
use crate::render::{Depth, Fill, LineDraw, Lines, MeshDraw, RenderMesh};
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
    made: Query<GhostQuery, Vec<Ghost>>,
}

#[derive(Clone, PartialEq)]
struct GhostQuery {
    node: NodeId,
    deck: Same<DeckModel>,
    region: Option<usize>,
    /// The entry of the body table that is in focus, which shows even if no region uses it.
    entry: Option<usize>,
}

struct Ghost {
    mesh: Arc<RenderMesh>,
    edges: Arc<Lines>,
    bounds: Aabb,
    inside: bool,
    entry: usize,
}

impl Ghosts {
    pub fn update(&mut self, focus: &BodyFocus, workspace: &mut Workspace) {
        let (scene, subject) = (&workspace.scene, focus.subject(&workspace.scene));
        let region = selected_region(scene).map(|(node, _, region)| (node, region));
        let node = region.map(|region| region.0).or(subject.as_ref().map(|subject| subject.node));
        let Some((node, model)) =
            node.filter(|_| !self.are_hidden).and_then(|node| Some((node, scene.deck(node)?)))
        else {
            self.made = Query::default();
            return;
        };
        let entry = subject.filter(|subject| subject.node == node).map(|subject| subject.entry);
        let query = GhostQuery {
            node,
            deck: Same(model.clone()),
            region: region.map(|region| region.1),
            entry,
        };
        self.made.ask(&workspace.jobs, "Ghosts", &query, |_| {
            let query = query.clone();
            move |progress: &Progress| make(&query, progress)
        });
    }

    pub fn draw(&self, overlay: &mut Overlay, workspace: &Workspace) {
        let scene = &workspace.scene;
        let Some((query, ghosts)) = self
            .made
            .answered()
            .filter(|answer| scene.node(answer.0.node).is_some_and(|node| node.visible))
        else {
            return;
        };
        let to_world = scene.to_world(query.node);
        for ghost in ghosts {
            let colour =
                Some(if ghost.inside { overlay.colours.accent } else { overlay.colours.error });
            let (fill, width, opacity) =
                if Some(ghost.entry) == query.entry { (0.16, 1.5, 1.0) } else { (0.07, 1.0, 0.6) };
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

fn make(query: &GhostQuery, progress: &Progress) -> Result<Vec<Ghost>, Cancelled> {
    let (deck, solids) = (&query.deck.0.deck, &query.deck.0.solids);
    let mut terms: Vec<_> =
        query.region.into_iter().flat_map(|region| deck.regions[region].terms()).collect();
    if !terms.iter().any(|term| Some(deck.bodies[term.body].source) == query.entry) {
        let body = deck.bodies.iter().position(|body| Some(body.source) == query.entry);
        terms.extend(body.map(|body| crate::deck::DeckTerm { body, inside: true }));
    }
    terms.sort_by_key(|term| (term.body, !term.inside));
    terms.dedup_by_key(|term| term.body);
    let near = query.region.map(|region| solids.regions[region].bounds).filter(Aabb::is_finite);
    let settings = FacetSettings::new(
        32,
        near.map_or(solids.window(), |bounds| bounds.grown(0.05 * bounds.diagonal())),
    );
    let mut ghosts = Vec::new();
    for term in terms.into_iter().take(MOST_GHOSTS) {
        progress.check()?;
        let body = &deck.bodies[term.body];
        let alone = Region::new([body.solid.clone().map(|body| Term { body, inside: true })]);
        let Ok(Faceted { shape, .. }) = facet::faceted(&alone, settings) else { continue };
        let mut edges = Lines::default();
        let creases = shape.edges().filter(|&edge| shape.edge_kind(edge) == EdgeKind::Crease);
        creases.for_each(|edge| edges.push(shape.edge_points(edge), Color32::WHITE));
        let mesh = Arc::new(RenderMesh::from_polyhedron(&shape, Color32::WHITE));
        ghosts.push(Ghost {
            mesh,
            edges: Arc::new(edges),
            bounds: shape.bounds(),
            inside: term.inside,
            entry: body.source,
        });
    }
    Ok(ghosts)
}
