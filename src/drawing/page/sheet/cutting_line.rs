//! The line that shows, on another view, where a section is taken and which way it looks.

use glam::DVec2;

use crate::drawing::Rect;
use crate::drawing::page::pen::NotePen;
use crate::drawing::page::{Layer, Page};
use crate::drawing::span::LineSpan;
use crate::math::tolerance;

// All in millimetres.
/// From the view to the thick ends of the line, and the length of those.
const CLEAR: f64 = 3.0;
const END: f64 = 6.0;
const SHAFT: f64 = 9.0;
const LETTER: f64 = 4.5;
/// What it all takes round the view.
pub const ROOM: f64 = CLEAR + END;

/// The uncut square view that sees the plane most nearly edge on; the top view, where that will do.
pub fn view_for(page: &Page) -> Option<usize> {
    let normal = page.model.section?.normal;
    let slant = |view: usize| {
        normal
            .dot(page.figures[view].view.camera.axes().z_axis)
            .abs()
            .max(tolerance::SQUARE_TO_VIEW)
    };
    let uncut = [2, 0, 1].into_iter().filter(|&view| page.figures[view].model.section.is_none());
    uncut.min_by(|&a, &b| slant(a).total_cmp(&slant(b)))
}

pub fn draw(page: &Page, view: usize, pen: &mut NotePen) {
    let (figure, Some(plane)) = (&page.figures[view], page.model.section) else { return };
    let axes = figure.view.camera.axes().transpose();
    let normal = (axes * plane.normal).truncate().normalize_or(DVec2::X);
    let through = page
        .to_paper((axes * plane.project(page.model.bounds().centre())).truncate() + figure.origin);
    let window = page.on_paper(figure.window()).grown(CLEAR);
    let [from, to] =
        [-1.0, 1.0].map(|side| through + side * window.size().length() * normal.perp());
    let Some(span) = window.clip(from, to, LineSpan::WHOLE) else { return };
    let ends = [span.start, span.end].map(|t| from.lerp(to, t));
    pen.chain(ends[0], ends[1]);
    for (end, outward) in ends.into_iter().zip([-normal.perp(), normal.perp()]) {
        // The arrows stand on the side that is taken away, and point the way that the section looks.
        let (tip, far) = (end + 0.7 * END * outward, end + END * outward);
        pen.rule(Layer::Border, [end, far]);
        pen.rule(Layer::Visible, [tip + 0.4 * SHAFT * normal, tip + SHAFT * normal]);
        pen.arrowhead(tip, 1.6 * normal);
        pen.taken.push(Rect::from_points([end, far + SHAFT * normal]));
        let letter = tip + (SHAFT + 0.8 * LETTER) * normal;
        pen.centred("A", letter - 0.5 * LETTER * DVec2::Y, DVec2::X, LETTER);
    }
}
