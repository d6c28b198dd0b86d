//! What stacks add to the viewport: the pair in the dialogue, panels that cross, and the limits of visibility.

use std::sync::Arc;

use egui::Color32;
use glam::{DAffine3, DVec3};

use super::painting::{CROSSED, level_colour};
use super::subject::PairInView;
use crate::contour::{LevelSide, Slab, limits_of_visibility};
use crate::drawing::camera::Camera;
use crate::render::{Depth, Fill, LineDraw, Lines, MeshDraw, RenderMesh};
use crate::scene::contours::{ContourModel, Shown};
use crate::scene::{Item, NodeId, Scene};
use crate::ui::theme::colour;
use crate::ui::viewport::Overlay;

/// Geometry for the renderer, kept while what it was made of is unchanged.
#[derive(Default)]
pub struct Marks {
    pub shows_limits: bool,
    pair: Option<(Arc<Slab>, Color32, Arc<Lines>)>,
    crossed: Option<(u64, Arc<RenderMesh>)>,
    limits: Option<(u64, Camera, Cutouts)>,
}

struct Cutouts {
    limits: Arc<Lines>,
    fronts: Arc<Lines>,
    replaced: Vec<Item>,
}

/// The structures that show, with the maps that place them.
fn structures(scene: &Scene) -> impl Iterator<Item = (NodeId, &Shown, DAffine3)> {
    let nodes = scene.graph().nodes().filter(|(id, _)| scene.graph().is_visible(*id));
    let models =
        nodes.filter_map(|(id, node)| Some((id, node, ContourModel::of(scene.derived(id)?)?)));
    models.flat_map(move |(id, node, model)| {
        let part = move |shown: &Shown| scene.assembly(id)?.part_named(&shown.name);
        let shown = model
            .structures
            .iter()
            .flatten()
            .filter(move |shown| part(shown).is_none_or(|part| node.shows(part)));
        shown.map(move |shown| (id, shown.as_ref(), scene.to_world(id)))
    })
}

impl Marks {
    pub fn show(&mut self, overlay: &mut Overlay, scene: &Scene, subject: Option<&PairInView>) {
        if self.shows_limits {
            return self.show_limits(overlay, scene);
        }
        self.crossed.take_if(|cached| cached.0 != scene.appearance());
        let (_, crossed) =
            self.crossed.get_or_insert_with(|| (scene.appearance(), Arc::new(crossed(scene))));
        if crossed.triangle_count() > 0 {
            overlay.meshes.push(MeshDraw {
                fill: Fill::Ghost(0.8),
                ..MeshDraw::new(crossed, DAffine3::IDENTITY)
            });
        }
        if let Some(subject) = subject.filter(|pair| scene.graph().is_visible(pair.node)) {
            self.show_pair(overlay, subject, scene.to_world(subject.node));
        }
    }

    fn show_pair(&mut self, overlay: &mut Overlay, subject: &PairInView, to_world: DAffine3) {
        let (slab, survey) = (subject.slab(), &subject.stitched().survey);
        let (gap, colours) = (&slab.gap, overlay.colours);
        self.pair.take_if(|cached| !Arc::ptr_eq(&cached.0, slab) || cached.1 != colours.accent);
        let (.., lines) = self.pair.get_or_insert_with(|| {
            let mut lines = Lines::default();
            for side in LevelSide::BOTH {
                let edges = gap.loops_on(side).flat_map(|outline| gap.edges(outline));
                edges.for_each(|edge| {
                    lines.push(
                        edge.map(|end| survey.to_world(slab.position(end))),
                        level_colour(colours, side),
                    )
                });
            }
            (slab.clone(), colours.accent, Arc::new(lines))
        });
        let draw = LineDraw { width: 2.5, ..LineDraw::new(lines, to_world) };
        overlay.lines.extend([
            LineDraw { depth: Depth::Hidden, width: 1.5, opacity: 0.5, ..draw.clone() },
            draw,
        ]);
    }

    fn show_limits(&mut self, overlay: &mut Overlay, scene: &Scene) {
        let camera = overlay.screen.camera;
        self.limits.take_if(|cached| (cached.0, cached.1) != (scene.appearance(), camera));
        let (.., cutouts) = self
            .limits
            .get_or_insert_with(|| (scene.appearance(), camera, cutouts(scene, &camera)));
        let draw = |lines| LineDraw::new(lines, DAffine3::IDENTITY);
        let limits =
            LineDraw { width: 2.0, colour: Some(overlay.colours.ink), ..draw(&cutouts.limits) };
        overlay.lines.extend([draw(&cutouts.fronts), limits]);
        overlay.replaced_parts.extend_from_slice(&cutouts.replaced);
    }
}

fn crossed(scene: &Scene) -> RenderMesh {
    let mut mesh = RenderMesh::default();
    for (_, shown, to_world) in structures(scene) {
        for slab in &shown.stitched.slabs {
            for &triangle in &slab.crossed {
                let points = slab.triangles[triangle].map(|vertex| {
                    to_world.transform_point3(shown.stitched.survey.to_world(slab.position(vertex)))
                });
                let corners = points.map(|point| mesh.push_corner(point, DVec3::ZERO, CROSSED));
                mesh.push_triangle(corners);
            }
        }
    }
    mesh
}

fn cutouts(scene: &Scene, camera: &Camera) -> Cutouts {
    let (mut limits, mut fronts, mut replaced) = (Lines::default(), Lines::default(), Vec::new());
    let (to_view, distance) = (camera.world_to_view(), camera.distance());
    for (node, shown, to_world) in structures(scene) {
        let (map, place) = (to_view * to_world, |point| to_world.transform_point3(point));
        let cutout = limits_of_visibility(&shown.stitched, |point| {
            let seen = map.transform_point3(point);
            [seen.x / distance.map_or(1.0, |eye| (eye - seen.z).max(f64::MIN_POSITIVE)), -seen.z]
        });
        let ink = colour(shown.colour);
        cutout.limits.into_iter().for_each(|ends| limits.push(ends.map(place), ink));
        cutout
            .fronts
            .iter()
            .flat_map(|front| front.windows(2))
            .for_each(|ends| fronts.push([ends[0], ends[1]].map(place), ink));
        replaced.extend(shown.part_names().filter_map(|name| scene.item_named(node, &name)));
    }
    Cutouts { limits: Arc::new(limits), fronts: Arc::new(fronts), replaced }
}
