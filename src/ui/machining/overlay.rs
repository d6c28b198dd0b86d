//! Paths, the cutter and the stock in the viewport, with their legends, and clicks on a path.

use egui::{Align2, Color32, FontId, Pos2, Rect, vec2};
use glam::{DAffine3, DVec3};

use super::player::Player;
use super::stock::{GOUGED, LEFTOVER, MAP_RANGE, ON_SIZE};
use super::trace::{Colouring, PathLines, ramp, swatch};
use super::{Machining, cutter};
use crate::math::Aabb;
use crate::render::MeshDraw;
use crate::scene::{Item, NodeId, Scene};
use crate::toolpath::{Moment, Motion};
use crate::ui::layout::Pane;
use crate::ui::viewport::{Click, Overlay};
use crate::ui::widgets::figure;
use crate::ui::workspace::Workspace;

/// How near to a path a click must be, in points.
const REACH: f32 = 4.0;

/// A longer legend would cover the picture. The Show menu lists every colour.
const MOST_LEGEND_ROWS: usize = 8;

/// So many collisions are marked wherever the cutter is.
const MOST_MARKS: usize = 50;

impl Machining {
    /// From a path's coordinates to where it is shown, which is on the moving table if the whole machine is.
    fn to_world(&self, scene: &Scene, id: NodeId) -> DAffine3 {
        let player = self.player().filter(|_| self.active == Some(id));
        scene.to_world(id)
            * player.map_or(DAffine3::IDENTITY, |player| self.machine.to_still(player))
    }

    pub(super) fn draw(&mut self, overlay: &mut Overlay, workspace: &Workspace) {
        let scene = &workspace.scene;
        for (&id, player) in self.players.iter().filter(|(id, _)| scene.graph().is_visible(**id)) {
            let (to_world, is_active) = (self.to_world(scene, id), self.active == Some(id));
            let is_simulated = is_active && self.stock.frame().is_some();
            if let Some(trace) = player.trace().filter(|_| !(is_simulated && self.hides_path)) {
                overlay.lines.extend(trace.draws(
                    is_active.then_some(player.moment),
                    to_world,
                    overlay.colours.faint,
                ));
            }
            let Some(setup) = scene.setup(id).filter(|_| is_active) else { continue };
            let (pose, tool) =
                (player.pose(), setup.tool(&player.model.path, player.current().tool));
            let size = cutter::size(&tool);
            let reach =
                Aabb::from_points([pose.point, pose.point + size.y * pose.axis]).grown(size.x);
            overlay.extent = overlay.extent.union(reach.transformed(&to_world));
            if let Some(&insert) = player.model.inserts.get(player.current().tool as usize) {
                self.inserts.draw(overlay, insert, pose.point, to_world);
            } else if tool.cutter.profile().reach() > 0.0 {
                overlay.meshes.push(self.cutters.draw(tool, pose, to_world));
            } else {
                let end = to_world.transform_point3(pose.point);
                let up = to_world.transform_vector3(pose.axis).normalize()
                    * 60.0
                    * overlay.screen.length_per_point(end);
                overlay.line([end, end + up], 2.0, overlay.colours.highlight);
                overlay.dot(end, overlay.colours.highlight);
            }
            self.machine.draw(overlay, player, setup, to_world);
            let mut legend = Vec::new();
            if workspace.is_shown(Pane::Animator) && !(is_simulated && self.hides_path) {
                legend = path_legend(player, overlay.ui.ctx().theme());
            }
            legend.extend(self.draw_stock(overlay, scene, id, to_world));
            draw_legend(overlay, &legend);
        }
    }

    /// Returns the rows of its legend.
    fn draw_stock(
        &self,
        overlay: &mut Overlay,
        scene: &Scene,
        id: NodeId,
        to_world: DAffine3,
    ) -> Vec<(Color32, String)> {
        let (Some(frame), Some(setup)) = (self.stock.frame(), scene.setup(id)) else {
            return Vec::new();
        };
        let job = &frame.prepared.job;
        for (job, meshes) in frame.prepared.jobs().zip(&frame.meshes) {
            let (meshes, to_world) = (meshes.iter(), to_world * job.to_path);
            let meshes = meshes.filter(|mesh| mesh.triangle_count() > 0);
            overlay.meshes.extend(meshes.map(|mesh| MeshDraw::new(mesh, to_world)));
            let bounds = job.fixtures.iter().map(|fixtures| fixtures.bounds());
            let bounds = bounds.fold(job.blank.bounds(), Aabb::union);
            overlay.extent = overlay.extent.union(bounds.transformed(&to_world));
        }
        // The blank would hide the cuts, and the part would fill its own gouges. Fixtures go with their work offset.
        let parts = setup.solids().flat_map(|item| scene.parts_of(item));
        overlay.replaced_parts.extend(parts.map(|placed| placed.item()));
        let here = self.player().map(|player| player.moment.index);
        let (findings, colour) = (self.findings(), overlay.colours.error);
        let first = findings.partition_point(|finding| Some(finding.index) < here);
        let current = findings[first..].iter().take_while(|finding| Some(finding.index) == here);
        for (point, finding) in current.filter_map(|finding| Some((finding.point?, finding))) {
            let point = to_world.transform_point3(point);
            overlay.dot(point, colour);
            overlay.label(point, &finding.diagnostic.message, colour);
        }
        let collisions = self.checked.iter().flat_map(|checked| &checked.verdict.collisions);
        for collision in collisions.take(MOST_MARKS) {
            overlay.dot(to_world.transform_point3(collision.point), colour);
        }
        let rows = [
            (GOUGED, "gouged".into()),
            (ON_SIZE, format!("within {}", figure(job.tolerance))),
            (LEFTOVER[0], "a little left".into()),
            (LEFTOVER[1], format!("{} or more left", figure(MAP_RANGE * job.tolerance))),
        ];
        rows.into_iter().filter(|_| frame.is_mapped).collect()
    }

    /// A click on a path puts the cutter there, and so brings its line into sight.
    pub(super) fn take_click(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        let Some(click) = &overlay.click else { return };
        let scene = &workspace.scene;
        let hidden = self.active.filter(|_| self.hides_path && self.stock.frame().is_some());
        let shown = self
            .players
            .iter()
            .filter(|(id, _)| scene.graph().is_visible(**id) && Some(**id) != hidden);
        let hits = shown.filter_map(|(&id, player)| {
            Some((id, nearest(player, self.to_world(scene, id), overlay, click)?))
        });
        let Some((id, (_, moment))) = hits.min_by(|a, b| a.1.0.total_cmp(&b.1.0)) else { return };
        overlay.click = None;
        self.players.entry(id).and_modify(|player| player.seek(moment));
        workspace.select([Item::node(id)]);
        let line = self.players[&id].current().line as usize;
        workspace.reveal(id, crate::text::Position::new(line, 0));
    }
}

/// The place on a path that is under a click and nearest to the eye, with its distance along the click's ray.
fn nearest(
    player: &Player,
    to_world: DAffine3,
    overlay: &Overlay,
    click: &Click,
) -> Option<(f64, Moment)> {
    let trace =
        player.trace().filter(|trace| std::sync::Arc::ptr_eq(&trace.path, &player.model.path))?;
    let along = |world: DVec3| click.ray.direction.normalize().dot(world - click.ray.origin);
    let surface = click.pick.as_ref().map(|pick| {
        along(pick.world_point)
            + f64::from(REACH) * overlay.screen.length_per_point(pick.world_point)
    });
    let (mut points, mut best) = (Vec::new(), None::<(f64, Moment)>);
    for (index, _) in trace
        .path
        .moves
        .iter()
        .enumerate()
        .filter(|(_, step)| step.motion != Motion::Start && player.style.shows(step))
    {
        points.clear();
        points.extend(trace.polyline(index).map(|point| to_world.transform_point3(point)));
        for (chord, pair) in points.windows(2).enumerate() {
            let [Some(from), Some(to)] = [pair[0], pair[1]].map(|end| overlay.screen.project(end))
            else {
                continue;
            };
            let fraction = ((click.position - from).dot(to - from)
                / (to - from).length_sq().max(f32::MIN_POSITIVE))
            .clamp(0.0, 1.0);
            let miss = from.lerp(to, fraction).distance(click.position);
            let point = pair[0].lerp(pair[1], fraction.into());
            if miss <= REACH && surface.is_none_or(|surface| along(point) <= surface) {
                // Among lines that lie close together, the one under the pointer wins over one slightly nearer.
                let rank =
                    along(point) + 20.0 * f64::from(miss) * overlay.screen.length_per_point(point);
                let fraction = (chord as f64 + f64::from(fraction)) / (points.len() - 1) as f64;
                best =
                    best.filter(|best| best.0 <= rank).or(Some((rank, Moment { index, fraction })));
            }
        }
    }
    best
}

fn path_legend(player: &Player, theme: egui::Theme) -> Vec<(Color32, String)> {
    let Some(PathLines { path, feeds, depths, .. }) = player.trace() else { return Vec::new() };
    let graded = |letter: &str, [low, high]: [f64; 2]| {
        let shares: &[f64] = if high > low { &[1.0, 0.5, 0.0] } else { &[0.0] };
        shares
            .iter()
            .map(|&fraction| {
                (
                    ramp(fraction, theme),
                    format!("{letter} {}", figure(low + fraction * (high - low))),
                )
            })
            .collect()
    };
    let listed = |names: Vec<String>| {
        let is_useful = (2..=MOST_LEGEND_ROWS).contains(&names.len());
        names
            .into_iter()
            .enumerate()
            .filter(|_| is_useful)
            .map(|(index, name)| (swatch(index, theme), name))
            .collect()
    };
    match player.style.colouring {
        Colouring::Tool => {
            listed(path.tools.iter().take(MOST_LEGEND_ROWS + 1).map(|tool| tool.label()).collect())
        }
        Colouring::Operation => listed(
            (0..path.operations.len().min(MOST_LEGEND_ROWS + 1))
                .map(|index| path.operation_label(index))
                .collect(),
        ),
        Colouring::Feed => graded("F", *feeds),
        Colouring::Depth => graded("Z", *depths),
    }
}

fn draw_legend(overlay: &Overlay, rows: &[(Color32, String)]) {
    let (painter, corner) = (overlay.ui.painter(), overlay.screen.rect.left_top() + vec2(8.0, 8.0));
    for (row, (colour, text)) in rows.iter().enumerate() {
        let at: Pos2 = corner + vec2(0.0, 15.0 * row as f32);
        let galley = painter.layout_no_wrap(
            text.chars().take(32).collect(),
            FontId::proportional(11.0),
            overlay.colours.text,
        );
        let rect = Align2::LEFT_CENTER.anchor_size(at + vec2(16.0, 7.5), galley.size());
        painter.rect_filled(
            Rect::from_min_max(at, egui::pos2(rect.right() + 4.0, at.y + 15.0)),
            0.0,
            overlay.colours.backdrop.gamma_multiply(0.75),
        );
        painter.rect_filled(Rect::from_min_size(at + vec2(3.0, 3.0), vec2(9.0, 9.0)), 2.0, *colour);
        painter.galley(rect.min, galley, overlay.colours.text);
    }
}
