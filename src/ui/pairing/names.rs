//! Where the names of loops go in the plan: beside their loops, and over neither each other nor a small loop.

use egui::{FontId, Painter, Pos2, Rect, Vec2, vec2};

use super::canvas::PairProjection;
use super::subject::PairInView;
use crate::contour::LevelSide;

pub const FONT: FontId = FontId::proportional(11.0);

/// With more loops than this in view, none is named until the user zooms in.
const MOST_NAMES: usize = 200;

/// A loop no larger than this on the screen, in points, would be lost under a name.
const SMALL: f32 = 60.0;

/// How far from its loop a name may stand, the nearest first.
const DISTANCES: [f32; 5] = [3.0, 14.0, 28.0, 44.0, 62.0];

/// The directions in which it may stand, where 1 in y is the side that its level prefers.
const BEARINGS: [[f32; 2]; 8] = [
    [0.0, 1.0],
    [1.0, 0.0],
    [-1.0, 0.0],
    [1.0, 1.0],
    [-1.0, 1.0],
    [0.0, -1.0],
    [1.0, -1.0],
    [-1.0, -1.0],
];

/// A loop's name, placed on the screen.
pub struct Name {
    pub outline: usize,
    pub text: String,
    pub rect: Rect,
    /// The node that it belongs beside.
    pub anchor: Pos2,
}

/// The report's name for a loop: its number on its level, and B for bottom or T for top.
fn text(subject: &PairInView, outline: usize) -> String {
    let gap = subject.gap();
    let (ring, side) = (gap.outline(outline), gap.side(outline));
    let letter = if side == LevelSide::Lower { 'B' } else { 'T' };
    let hole = if ring.is_hole() { " hole" } else { "" };
    let capped = if subject.decisions.caps.contains_key(&(ring.id, side)) { " capped" } else { "" };
    format!("{}{letter}{hole}{capped}", gap.number_on_level(outline) + 1)
}

/// Names the loops that show within `room`. One for which there is no free place is left out.
pub fn place(
    painter: &Painter,
    subject: &PairInView,
    sight: &PairProjection,
    room: Rect,
) -> Vec<Name> {
    let gap = subject.gap();
    // An upper loop is named above and a lower one below, so that those of a pair seldom compete.
    let outward = |outline| if gap.side(outline) == LevelSide::Upper { -1.0 } else { 1.0 };
    let places = |outline| gap.vertices(outline).map(|vertex| sight.at(vertex));
    let anchored = |outline: usize| {
        let reach = |at: &Pos2| at.y * outward(outline);
        let in_view = places(outline).filter(|at| room.contains(*at));
        Some((outline, in_view.max_by(|a, b| reach(a).total_cmp(&reach(b)))?))
    };
    let mut loops: Vec<_> = gap.loops().filter_map(anchored).collect();
    if loops.len() > MOST_NAMES {
        return Vec::new();
    }
    loops.sort_by_key(|(outline, _)| !subject.slab().suspects.contains(outline));

    let bounds =
        |&(outline, _): &(usize, Pos2)| Rect::from_points(&places(outline).collect::<Vec<_>>());
    let mut taken: Vec<_> =
        loops.iter().map(bounds).filter(|small| small.size().max_elem() <= SMALL).collect();
    let name = |(outline, anchor): (usize, Pos2)| {
        let text = text(subject, outline);
        let size = painter.layout_no_wrap(text.clone(), FONT, egui::Color32::PLACEHOLDER).size()
            + vec2(6.0, 0.0);
        let beside = |distance: f32, [x, y]: [f32; 2]| {
            let offset = vec2(x, y * outward(outline)) * (size / 2.0 + Vec2::splat(distance));
            Rect::from_center_size(anchor + offset, size)
        };
        let mut places = DISTANCES
            .into_iter()
            .flat_map(|distance| BEARINGS.map(|bearing| beside(distance, bearing)));
        let is_free = |rect: &Rect| {
            room.contains_rect(*rect) && !taken.iter().any(|other| other.intersects(*rect))
        };
        let rect = places.find(is_free)?;
        taken.push(rect.expand(1.0));
        Some(Name { outline, text, rect, anchor })
    };
    loops.into_iter().filter_map(name).collect()
}
