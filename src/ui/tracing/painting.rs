//! Draws the section: its picture, every structure's loops, and the stroke.

use egui::{Color32, Painter, Pos2, Shape, pos2};
use glam::{DAffine2, DAffine3, DVec2, DVec3};

use super::stroke::{StrokeOutcome, StrokePreview};
use super::subject::SectionInView;
use crate::contour::tracing::{PlanRing, SectionLoops};
use crate::math::decade;
use crate::scene::palette;
use crate::ui::imaging;
use crate::ui::theme::{Colours, colour};
use crate::ui::widgets::figure;
use crate::ui::workspace::Workspace;

/// The least distance between the lines of the grid, in points.
const GRID_PITCH: f64 = 14.0;

/// One frame of the canvas.
pub struct SectionPainter<'a> {
    pub painter: &'a Painter,
    pub subject: &'a SectionInView,
    pub colours: &'a Colours,
    /// From the stack's coordinates to the window's points.
    pub to_screen: DAffine3,
}

impl SectionPainter<'_> {
    /// From the section's coordinates to the window's points.
    pub fn plan_to_screen(&self) -> DAffine2 {
        let map = self.to_screen * self.subject.to_stack();
        DAffine2::from_cols(
            map.x_axis.truncate(),
            map.y_axis.truncate(),
            map.translation.truncate(),
        )
    }

    /// `loops` are those that the stroke works on, and are only a suggestion if the section has none of its own.
    pub fn paint(
        &self,
        workspace: &mut Workspace,
        loops: &SectionLoops,
        preview: &StrokePreview,
        is_aligning: bool,
    ) {
        let (subject, fixed) = (self.subject, self.plan_to_screen());
        let (moved, loops, is_suggested) = match &preview.outcome {
            Some(StrokeOutcome::Aligned(map)) => (*map, loops, false),
            Some(StrokeOutcome::Loops(_, changed)) => (DAffine2::IDENTITY, changed, false),
            _ => (DAffine2::IDENTITY, loops, subject.loops().0.is_empty()),
        };
        let neighbour =
            subject.section.checked_sub(1).or((subject.sections().len() > 1).then_some(1));
        self.background(workspace, moved, neighbour.filter(|_| is_aligning));
        let (source, map) = (&subject.source, fixed * moved);
        let node = subject
            .node
            .and_then(|node| workspace.scene.node(node).zip(workspace.scene.assembly(node)));
        for (index, structure) in source.stack.structures.iter().enumerate() {
            let ink = colour(structure.colour.unwrap_or(palette(index)));
            let is_hidden = node.is_some_and(|(node, parts)| {
                parts.part_named(&structure.name).is_some_and(|part| !node.shows(part))
            });
            if let Some(neighbour) = neighbour
                .filter(|_| is_aligning || index == subject.structure && subject.pictures.is_none())
            {
                self.rings(
                    &fixed,
                    &source.loops_on(index, neighbour),
                    1.0,
                    ink.gamma_multiply(0.45),
                    true,
                );
            }
            if index != subject.structure && !is_hidden {
                self.rings(
                    &map,
                    &source.loops_on(index, subject.section),
                    1.0,
                    ink.gamma_multiply(0.8),
                    false,
                );
            }
        }
        let ink = colour(
            source.stack.structures[subject.structure].colour.unwrap_or(palette(subject.structure)),
        );
        self.rings(&map, &loops.0, 3.5, Color32::from_black_alpha(110), is_suggested);
        self.rings(&map, &loops.0, 1.8, ink, is_suggested);
        let marked: Vec<_> =
            preview.marked.iter().filter_map(|&index| loops.0.get(index).cloned()).collect();
        self.rings(&map, &marked, 2.5, self.colours.highlight, false);
        for (width, ink) in [(3.0, Color32::from_black_alpha(140)), (1.3, self.colours.highlight)] {
            preview
                .lines
                .iter()
                .for_each(|line| _ = self.painter.line(on_screen(&map, line), (width, ink)));
        }
        for (place, node) in on_screen(&map, &preview.nodes).into_iter().enumerate() {
            self.painter.circle(
                node,
                if place == 0 { 4.5 } else { 2.5 },
                self.colours.highlight,
                (1.0, Color32::BLACK),
            );
        }
    }

    /// The picture, with that of a neighbour showing through it; or else a grid.
    fn background(&self, workspace: &mut Workspace, moved: DAffine2, neighbour: Option<usize>) {
        let subject = self.subject;
        let Some((pictures, slice)) = subject.pictures.as_ref().zip(subject.slice()) else {
            return self.grid();
        };
        let to_screen = self.to_screen * DAffine3::from_scale(DVec3::splat(pictures.scale));
        imaging::paint(
            self.painter,
            workspace,
            pictures.node,
            slice,
            to_screen * subject.in_space(moved)[0],
        );
        if let Some(other) = neighbour.and_then(|section| subject.slice_on(section)) {
            // Each clip rectangle has a texture of its own.
            let mut veil = self.painter.with_clip_rect(self.painter.clip_rect().shrink(1.0));
            veil.multiply_opacity(0.5);
            imaging::paint_slice(&veil, workspace, pictures.node, other, to_screen);
        }
    }

    fn grid(&self) {
        let (map, rect) = (self.plan_to_screen(), self.painter.clip_rect());
        let pitch = 10.0 * decade(GRID_PITCH / map.x_axis.length());
        let corners = [rect.left_top(), rect.right_top(), rect.left_bottom(), rect.right_bottom()];
        let corners = corners.map(|corner| {
            map.inverse().transform_point2(DVec2::new(corner.x.into(), corner.y.into()))
        });
        let [low, high] =
            [DVec2::min, DVec2::max].map(|bound| corners.into_iter().fold(corners[0], bound));
        for axis in 0..2 {
            for step in
                ((low[axis] / pitch).ceil() as i64..=(high[axis] / pitch).floor() as i64).take(1000)
            {
                let mut ends = [low, high];
                ends.iter_mut().for_each(|end| end[axis] = step as f64 * pitch);
                self.painter.line(
                    on_screen(&map, &ends),
                    (1.0, self.colours.faint.gamma_multiply(if step == 0 { 0.45 } else { 0.14 })),
                );
            }
        }
        imaging::letter(
            self.painter,
            rect.left_bottom() + egui::vec2(8.0, -6.0),
            egui::Align2::LEFT_BOTTOM,
            &format!("Grid {}", figure(pitch)),
        );
    }

    fn rings(&self, map: &DAffine2, rings: &[PlanRing], width: f32, ink: Color32, is_dashed: bool) {
        let reach = self.painter.clip_rect().expand(2000.0);
        for mut points in rings.iter().map(|ring| on_screen(map, ring)) {
            // Far out of sight, a loop that is magnified would have millions of dashes.
            if is_dashed && points.iter().all(|&point| reach.contains(point)) {
                points.extend(points.first().copied());
                self.painter.extend(Shape::dashed_line(&points, (width, ink), 6.0, 4.0));
            } else {
                self.painter.add(Shape::closed_line(points, (width, ink)));
            }
        }
    }
}

fn on_screen(map: &DAffine2, points: &[DVec2]) -> Vec<Pos2> {
    points
        .iter()
        .map(|&point| map.transform_point2(point))
        .map(|at| pos2(at.x as f32, at.y as f32))
        .collect()
}
