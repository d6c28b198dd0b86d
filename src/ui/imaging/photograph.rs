//! Matching points of a photograph with points of the model, which gives the camera that took it.

use std::sync::Arc;

use egui::{Align2, Ui, vec2};
use glam::{DVec3, UVec2};

use super::Imaging;
use super::painting::letter;
use super::pane::SliceInView;
use crate::drawing::camera::{BaumgartCamera, Film, LEAST_MATCHES, PointMatch};
use crate::math::Aabb;
use crate::scene::drawing::NamedView;
use crate::scene::images::{ImageSource, Photograph};
use crate::scene::{Edit, NodeId, Pick, Placement, Scene, Source};
use crate::ui::icons::Icon;
use crate::ui::theme::Colours;
use crate::ui::viewport::{Overlay, Screen};
use crate::ui::widgets::figure;
use crate::ui::workspace::Workspace;

/// A click this near to a corner, in points, takes the corner.
const SNAP: f32 = 12.0;

fn matches(scene: &Scene, node: NodeId) -> &[PointMatch] {
    scene
        .image_source(node)
        .and_then(|source| source.photograph.as_ref())
        .map_or(&[], |photograph| &photograph.matches)
}

/// One undo step, which solves the camera again and keeps it as a view of the picture's name.
fn set_matches(workspace: &mut Workspace, label: &str, node: NodeId, matches: Vec<PointMatch>) {
    let scene = &workspace.scene;
    let (Some(source), Some(series), Some(holder)) =
        (scene.image_source(node), scene.series(node), scene.node(node))
    else {
        return;
    };
    let model =
        scene.shown_parts().map(|placed| placed.world_bounds()).fold(Aabb::EMPTY, Aabb::union);
    let (photograph, doubt) = Photograph::solved(matches, series.grids[0].size, &model);
    let doubt = doubt.filter(|_| photograph.matches.len() >= LEAST_MATCHES);
    let source = ImageSource {
        photograph: Some(photograph).filter(|photograph| !photograph.matches.is_empty()),
        ..(**source).clone()
    };
    let (camera, mut views) = (source.camera(), scene.graph().views().clone());
    let mut edits = vec![Edit::Source(node, Source::Images(Arc::new(source)))];
    views.named.retain(|view| view.name != holder.name);
    if let Some(camera) = camera {
        views.named.push(NamedView { name: holder.name.clone(), camera });
        // The points are the world's, so the picture must be placed in the world's coordinates too.
        edits.extend([
            Edit::Attach(node, None),
            Edit::Place(node, Placement::default()),
            Edit::Unit(node, None),
        ]);
    }
    workspace.apply(label, edits.into_iter().chain([Edit::Views(views)]));
    camera.into_iter().for_each(|camera| workspace.view.glide_to(camera));
    doubt.into_iter().for_each(|doubt| {
        workspace
            .report(crate::text::Diagnostic { severity: crate::text::Severity::Warning, ..doubt })
    });
}

/// The nearest corner of the face that is picked, or else the point itself.
fn snapped(scene: &Scene, screen: &Screen, pick: &Pick) -> DVec3 {
    let nearest = scene
        .placed(&pick.item)
        .filter(|placed| placed.shape().has_face(pick.face))
        .and_then(|placed| {
            let (shape, pointer) = (placed.shape(), screen.project(pick.world_point)?);
            let corners = shape
                .face_vertices(pick.face)
                .map(|vertex| placed.to_world.transform_point3(shape.position(vertex)));
            let rated = corners
                .filter_map(|corner| Some((screen.project(corner)?.distance(pointer), corner)));
            rated.filter(|rated| rated.0 <= SNAP).min_by(|a, b| a.0.total_cmp(&b.0))
        });
    nearest.map_or(pick.world_point, |nearest| nearest.1)
}

/// Numbers each match on the picture, with a line to where the camera puts its point.
pub fn mark_matches(scene: &Scene, view: &SliceInView, colours: &Colours) {
    let camera = scene.image_source(view.node).and_then(|source| source.camera());
    for (index, one) in matches(scene, view.node).iter().enumerate() {
        view.cross(one.pixel, colours.accent);
        letter(
            view.painter,
            view.at(one.pixel) + vec2(8.0, -6.0),
            Align2::LEFT_BOTTOM,
            &(index + 1).to_string(),
        );
        if let Some(found) = camera.and_then(|camera| camera.pixel_of(one.point, view.grid.size)) {
            view.painter.line_segment([view.at(one.pixel), view.at(found)], (1.5, colours.error));
            view.painter.circle_stroke(view.at(found), 3.5, (1.2, colours.error));
        }
    }
}

impl Imaging {
    pub(super) fn list_matches(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        node: NodeId,
        raster: UVec2,
    ) {
        let mut all = matches(&workspace.scene, node).to_vec();
        let camera = workspace.scene.image_source(node).and_then(|source| source.camera());
        ui.weak(match (self.marks.is_empty(), LEAST_MATCHES.saturating_sub(all.len())) {
            (false, _) => "Now click the same point of the model in the viewport.".into(),
            (true, 0) => "Click another point of the photograph to add it.".into(),
            (true, left) => {
                format!("Click a corner in the photograph. The camera needs {left} more.")
            }
        });
        let (mut removed, misses) = (None, camera.map(|camera| camera.misses(&all, raster)));
        ui.horizontal_wrapped(|ui| {
            for number in 1..=all.len() {
                let error = misses
                    .as_ref()
                    .map(|(each, _)| format!(": {:.2} px", each[number - 1]))
                    .unwrap_or_default();
                ui.add(egui::Label::new(format!("{number}{error}")).extend());
                if Icon::Close.button(ui, &format!("Remove point {number}")).clicked() {
                    removed = Some(number - 1);
                }
            }
        });
        if let Some((camera, (_, mean))) = camera.zip(misses) {
            let (film, width) = (Film::filled_by(raster, Film::USUAL_WIDTH), Film::USUAL_WIDTH);
            ui.horizontal_wrapped(|ui| {
                let focal_length =
                    figure((10.0 * BaumgartCamera::of(&camera, film).focal_length).round() / 10.0);
                ui.label(format!(
                    "RMS error {mean:.2} px, with a {focal_length} mm lens on {width} mm film"
                ));
                if ui.button("Look through it").clicked() {
                    workspace.view.glide_to(camera);
                }
            });
        }
        if let Some(index) = removed {
            all.remove(index);
            set_matches(workspace, "remove matched point", node, all);
        }
    }

    pub(super) fn match_in_viewport(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        let Some(node) = self.shown else { return };
        let (scene, colours) = (&workspace.scene, overlay.colours);
        let mut all = matches(scene, node).to_vec();
        for (one, number) in all.iter().zip(1..) {
            overlay.dot(one.point, colours.accent);
            overlay.label(one.point, &format!("{number}"), colours.accent);
        }
        let Some(&pixel) = self.marks.first() else { return };
        overlay
            .prompt(&format!("Click point {} on the model. It snaps to corners.", all.len() + 1));
        if let Some(pick) = &overlay.hovered {
            overlay.dot(snapped(scene, &overlay.screen, pick), colours.warning);
        }
        if let Some(pick) = overlay.click.take().and_then(|click| click.pick) {
            all.push(PointMatch { point: snapped(scene, &overlay.screen, &pick), pixel });
            self.marks.clear();
            set_matches(workspace, "match point", node, all);
        }
    }
}
