//! Diameters and radii: a leader from the arc, square to it, out to a shelf with the number on it.

use glam::DVec2;

use super::LETTERING;
use super::placing::Callout;
use crate::drawing::Rect;
use crate::drawing::page::pen::NotePen;
use crate::drawing::page::{Layer, Page, PageView, font};
use crate::drawing::span::LineSpan;

// All in millimetres.
/// The lengths that are tried for a leader outside its view.
const BEYOND: [f64; 4] = [6.0, 11.0, 17.0, 26.0];
/// Round a number.
const CLEARANCE: f64 = 1.2;
/// What a leader would rather grow by than cross something, and than have its number on something.
const CROSSING: f64 = 25.0;
const COVERING: f64 = 400.0;

/// A leader is tried from this many arcs at most...
const MOST_ARCS: usize = 64;
/// ...at these fractions of a part of a circle, and at these degrees of a whole one, each with a small cost.
const FRACTIONS: [f64; 3] = [0.5, 0.3, 0.7];
const DEGREES: [f64; 12] =
    [45.0, 135.0, 60.0, 30.0, 120.0, 150.0, -45.0, -135.0, -30.0, -60.0, -150.0, -120.0];

struct LeaderCourse {
    tip: DVec2,
    elbow: DVec2,
    /// Round the number.
    shelf: Rect,
    cost: f64,
}

pub fn draw(page: &Page, figure: &PageView, callout: &Callout, room: Rect, pen: &mut NotePen) {
    let window = page.on_paper(figure.window());
    let size = DVec2::new(font::width(&callout.text, LETTERING), LETTERING) + 2.0 * CLEARANCE;
    let mut best: Option<LeaderCourse> = None;
    for arc in callout.arcs.iter().take(MOST_ARCS) {
        let angles: Vec<_> = match arc.is_whole() {
            true => DEGREES.map(f64::to_radians).into(),
            false => FRACTIONS.map(|fraction| arc.start + fraction * arc.sweep).into(),
        };
        // The leader of a fillet may also come from the side of its centre.
        let senses = if arc.is_whole() { &[1.0][..] } else { &[1.0, -1.0] };
        for ((angle, sense), rank) in angles
            .into_iter()
            .flat_map(|angle| senses.iter().map(move |&sense| (angle, sense)))
            .zip(0..)
        {
            let tip = page.to_paper(arc.ellipse.at(angle) + figure.origin);
            let way = sense * (arc.ellipse.at(angle) - arc.ellipse.centre).normalize_or(DVec2::X);
            let far = tip + window.size().length() * way;
            let inside = window
                .clip(tip, far, LineSpan::WHOLE)
                .map_or(0.0, |span| span.end * window.size().length());
            for beyond in BEYOND {
                let elbow = tip + (inside + beyond) * way;
                let shelf = Rect::from_points([elbow, elbow + size.with_x(size.x.copysign(way.x))]);
                let others = || pen.taken.iter().filter(|&&other| other != window);
                let crossed = others()
                    .filter(|other| other.clip(tip, elbow, LineSpan::WHOLE).is_some())
                    .count();
                let is_outside = shelf.min.cmplt(room.min).any() || shelf.max.cmpgt(room.max).any();
                let covered = pen.taken.iter().filter(|other| other.overlaps(&shelf)).count()
                    + usize::from(is_outside);
                let cost = inside
                    + beyond
                    + f64::from(rank)
                    + CROSSING * crossed as f64
                    + COVERING * covered as f64;
                if best.as_ref().is_none_or(|best| cost < best.cost) {
                    best = Some(LeaderCourse { tip, elbow, shelf, cost });
                }
            }
        }
    }
    let Some(LeaderCourse { tip, elbow, shelf, .. }) = best else { return };
    pen.rule(Layer::Notes, [tip, elbow, elbow.with_x(shelf.min.x + shelf.max.x - elbow.x)]);
    pen.arrowhead(tip, (elbow - tip).normalize_or(DVec2::X));
    pen.text(&*callout.text, shelf.min + CLEARANCE, LETTERING);
    pen.taken.extend([shelf, Rect::from_points([tip.midpoint(elbow), elbow])]);
}
