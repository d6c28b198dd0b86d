//! Paints a pair, in plan or in 3D. A pair has few enough triangles to sort and paint from the back.

use egui::{Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Shape, Stroke, StrokeKind, vec2};
use glam::Vec3;

use super::canvas::PairProjection;
use super::gestures::{GestureState, Target, is_loose_end};
use super::mode::Mode;
use super::names::{self, Name};
use super::subject::PairInView;
use crate::contour::LevelSide;
use crate::ui::theme::{Colours, colour};

/// Panels that cross. The error colour is too like the upper level's to serve.
pub const CROSSED: Color32 = Color32::from_rgb(235, 35, 45);

/// Edges and triangles are painted by turns in this many layers, so that near triangles hide far edges.
const LAYERS: usize = 48;

/// Nodes closer than this on the screen, in points, are not marked one by one.
const CROWDED: f32 = 4.0;

const DASH: f32 = 4.0;

pub fn level_colour(colours: &Colours, side: LevelSide) -> Color32 {
    if side == LevelSide::Lower { colours.accent } else { colours.warning }
}

/// A triangle on the screen.
struct Facet {
    corners: [Vec3; 3],
    is_crossed: bool,
}

/// One view while it is painted.
pub struct Easel<'a> {
    pub painter: &'a Painter,
    pub colours: &'static Colours,
    pub subject: &'a PairInView,
    pub sight: &'a PairProjection,
    /// Whether a picture lies under it, which the panels must not hide.
    pub has_picture: bool,
}

impl Easel<'_> {
    pub fn paint(&self, hand: &GestureState, numbering: usize) {
        self.panels();
        let gap = self.subject.gap();
        let order = if hand.front == LevelSide::Upper {
            LevelSide::BOTH
        } else {
            [LevelSide::Upper, LevelSide::Lower]
        };
        for outline in order.into_iter().flat_map(|side| gap.loops_on(side)) {
            self.contour(outline, hand, numbering);
        }
        self.decisions();
        if self.sight.is_plan() {
            self.links();
            self.names();
        }
    }

    fn line(&self, ends: [u32; 2], stroke: impl Into<Stroke>) {
        self.painter.line_segment(ends.map(|end| self.sight.at(end)), stroke);
    }

    /// The pair's triangles from the back, with those that cross last so that they show through the others.
    fn facets(&self) -> Vec<Facet> {
        let (stitched, slab) = (self.subject.stitched(), self.subject.slab());
        let mut facets: Vec<_> = if stitched.is_terrain {
            let shape = &stitched.surface.whole;
            let is_here = |face| shape.surface(face).0 as usize == self.subject.pair;
            let panels = shape.triangles().filter(|(face, _)| is_here(*face));
            let placed =
                panels.map(|(_, corners)| corners.map(|at| self.sight.project(shape.position(at))));
            placed.map(|corners| Facet { corners, is_crossed: false }).collect()
        } else {
            let facet = |(index, corners): (usize, &[u32; 3])| Facet {
                corners: corners.map(|corner| self.sight.place(corner)),
                is_crossed: slab.crossed.binary_search(&index).is_ok(),
            };
            slab.triangles.iter().enumerate().map(facet).collect()
        };
        let depth = |facet: &Facet| facet.corners.iter().map(|corner| corner.z).sum::<f32>();
        facets.sort_by(|a, b| a.is_crossed.cmp(&b.is_crossed).then(depth(a).total_cmp(&depth(b))));
        facets
    }

    fn panels(&self) {
        let facets = self.facets();
        for layer in facets.chunks(facets.len() / LAYERS + 1) {
            let (mut mesh, mut edges) = (Mesh::default(), Vec::new());
            for facet in layer {
                let (first, fill) = (mesh.vertices.len() as u32, self.fill(facet));
                let [a, b, c] = facet.corners.map(|at| Pos2::new(at.x, at.y));
                [a, b, c].into_iter().for_each(|corner| mesh.colored_vertex(corner, fill));
                mesh.add_triangle(first, first + 1, first + 2);
                let shortest = a.distance(b).min(b.distance(c)).min(c.distance(a));
                let stroke = self.edge(facet, shortest);
                let sides = [[a, b], [b, c], [c, a]].into_iter().filter(|_| !stroke.is_empty());
                edges.extend(sides.map(|ends| Shape::line_segment(ends, stroke)));
            }
            self.painter.add(mesh);
            self.painter.extend(edges);
        }
    }

    fn fill(&self, &Facet { corners: [a, b, c], is_crossed }: &Facet) -> Color32 {
        let tint = colour(self.subject.shown.colour);
        if is_crossed {
            return CROSSED.gamma_multiply(0.75);
        }
        if self.has_picture {
            return tint.gamma_multiply(0.15);
        }
        if self.sight.is_plan() {
            return self.colours.paper.lerp_to_gamma(tint, 0.2);
        }
        // The screen's y runs down, so a triangle that faces the eye has a negative z here.
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let light = 0.6 + 0.4 * normal.dot(Vec3::new(-0.35, -0.35, 0.87)).abs();
        Color32::BLACK.lerp_to_gamma(tint, if normal.z < 0.0 { light } else { 0.65 * light })
    }

    /// Edges fade as they crowd together, or they would only blacken the band.
    fn edge(&self, facet: &Facet, shortest: f32) -> Stroke {
        let ink = match facet.is_crossed {
            true => return Stroke::new(1.0, CROSSED),
            false if self.sight.is_plan() => self.colours.faint.gamma_multiply(0.6),
            false => Color32::from_black_alpha(110),
        };
        Stroke::new(0.5, ink.gamma_multiply((shortest / CROWDED - 0.5).clamp(0.0, 1.0)))
    }

    fn contour(&self, outline: usize, hand: &GestureState, numbering: usize) {
        let (gap, sight) = (self.subject.gap(), self.sight);
        let (ink, vertices) =
            (level_colour(self.colours, gap.side(outline)), gap.vertices(outline));
        gap.edges(outline)
            .for_each(|edge| self.line(edge, (if sight.is_plan() { 1.5 } else { 1.0 }, ink)));
        let length: f32 = gap.edges(outline).map(|[a, b]| sight.at(a).distance(sight.at(b))).sum();
        let is_roomy = length > CROWDED * vertices.len() as f32;
        for vertex in
            vertices.clone().filter(|&vertex| self.painter.clip_rect().contains(sight.at(vertex)))
        {
            let (at, number) = (sight.at(vertex), (vertex - vertices.start) as usize);
            // Squares and discs tell the levels apart without colour.
            match gap.side(outline) {
                _ if !is_roomy || (hand.mode.takes_loops() && !sight.is_plan()) => {}
                LevelSide::Lower => {
                    _ = self.painter.rect_filled(
                        Rect::from_center_size(at, vec2(4.0, 4.0)),
                        0.0,
                        ink,
                    )
                }
                LevelSide::Upper => _ = self.painter.circle_filled(at, 2.2, ink),
            }
            if hand.mode == Mode::Join && is_loose_end(self.subject, vertex) {
                self.painter.circle_stroke(at, 6.0, (1.5, ink));
            }
            if sight.is_plan() && number.checked_rem(numbering) == Some(0) {
                let anchor = if gap.side(outline) == LevelSide::Upper {
                    Align2::LEFT_BOTTOM
                } else {
                    Align2::RIGHT_TOP
                };
                self.painter.text(
                    at - 3.0 * anchor.to_sign(),
                    anchor,
                    number + 1,
                    FontId::proportional(10.0),
                    ink,
                );
            }
        }
    }

    fn decisions(&self) {
        let (gap, decisions, ink) =
            (self.subject.gap(), self.subject.pair_decisions(), self.colours.text);
        let joints = decisions
            .joints
            .iter()
            .filter_map(|&[a, b]| Some([gap.find_node(a)?, gap.find_node(b)?]));
        for ends in self.subject.pins().into_iter().map(|pin| pin.1).chain(joints) {
            self.line(ends, (2.5, ink));
            ends.into_iter().for_each(|end| {
                _ = self.painter.circle(self.sight.at(end), 4.0, self.colours.paper, (2.0, ink))
            });
        }
        for start in decisions.starts.iter().filter_map(|&id| gap.find_node(id)) {
            self.tag(self.sight.at(start) + vec2(22.0, 0.0), "start", ink);
            self.painter.circle_filled(self.sight.at(start), 4.0, ink);
        }
    }

    fn tag(&self, centre: Pos2, text: &str, ink: Color32) {
        let galley = self.painter.layout_no_wrap(text.into(), names::FONT, ink);
        let rect = Rect::from_center_size(centre, galley.size());
        let backing = self.colours.paper.gamma_multiply(0.85);
        self.painter.rect_filled(rect.expand2(vec2(3.0, 0.0)), 3.0, backing);
        self.painter.galley(rect.min, galley, ink);
    }

    /// A dashed line between the middles of linked loops.
    fn links(&self) {
        let gap = self.subject.gap();
        let middle = |outline: usize| {
            let at = self.sight.project(gap.frame.point(gap.outline(outline).window.centre(), 0.0));
            Pos2::new(at.x, at.y)
        };
        let stroke = Stroke::new(1.0, self.colours.text.gamma_multiply(0.6));
        // Between the only two loops, the band says as much.
        for link in self.subject.slab().links.iter().filter(|_| gap.loops().len() > 2) {
            let ends = link.map(middle);
            // A short line would be a stray speck. Zoomed far in, a long one would have millions of dashes.
            if (2.0 * DASH..1e4).contains(&ends[0].distance(ends[1])) {
                self.painter.extend(Shape::dashed_line(&ends, stroke, DASH, DASH));
            }
        }
    }

    /// The names of loops in doubt are boxed.
    fn names(&self) {
        let ink = |outline| level_colour(self.colours, self.subject.gap().side(outline));
        for &Name { outline, rect, anchor, .. } in &self.sight.names {
            let leader = [anchor, rect.clamp(anchor)];
            self.painter.line_segment(leader, (0.7, ink(outline).gamma_multiply(0.7)));
        }
        for Name { outline, text, rect, .. } in &self.sight.names {
            self.tag(rect.center(), text, ink(*outline));
            if self.subject.slab().suspects.contains(outline) {
                self.painter.rect_stroke(*rect, 3.0, (1.0, ink(*outline)), StrokeKind::Inside);
            }
        }
    }

    /// Marks what has been picked, and what a click would pick next.
    pub fn picks(&self, hand: &GestureState, target: Option<Target>, pointer: Option<Pos2>) {
        let (gap, ink) = (self.subject.gap(), self.colours.text);
        let picked = hand.picked_vertices(gap);
        for mark in picked.iter().map(|&vertex| Target::Node(vertex)).chain(target) {
            match mark {
                Target::Node(vertex) if hand.mode.takes_loops() => {
                    let stroke = (3.5, level_colour(self.colours, gap.side(gap.loop_of(vertex))));
                    gap.edges(gap.loop_of(vertex)).for_each(|edge| self.line(edge, stroke));
                }
                Target::Node(vertex) => {
                    let side = gap.side(gap.loop_of(vertex));
                    self.painter.circle(
                        self.sight.at(vertex),
                        5.0,
                        level_colour(self.colours, side),
                        (1.5, ink),
                    );
                }
                Target::Edge(ends) => self.line(ends, (3.0, ink)),
                Target::Triangle([a, b, c]) => [[a, b], [b, c], [c, a]]
                    .into_iter()
                    .for_each(|side| self.line(side, (2.0, ink))),
            }
        }
        if let Some((&last, pointer)) =
            picked.last().zip(pointer).filter(|_| !hand.mode.takes_loops())
        {
            self.painter.line_segment([self.sight.at(last), pointer], (1.0, ink));
        }
        if let Some(cursor) = hand.cursor.and_then(|id| gap.find_node(id)) {
            self.painter.circle_stroke(self.sight.at(cursor), 9.0, (1.5, ink));
        }
    }
}
