//! Drawing lengths and angles.

use glam::DVec2;

use super::LETTERING;
use super::placing::{TIER, ViewDimensions};
use crate::drawing::Rect;
use crate::drawing::page::pen::{ARROW, NotePen};
use crate::drawing::page::{Layer, Page, PageView, font};

// All in millimetres.
/// From a view to an extension line, and from a dimension line to the end of that and to its number.
const CLEARANCE: f64 = 1.2;
/// The radius of an angle's arc is at least the first, and no more than the second unless the angle is narrow.
const ANGLE_RADII: [f64; 2] = [12.0, 25.0];

pub fn draw(page: &Page, figure: &PageView, dimensions: &ViewDimensions, pen: &mut NotePen) {
    let place = |point: DVec2| page.to_paper(point + figure.origin);
    let window = page.on_paper(figure.window());
    for stacked in &dimensions.stacked {
        let edge = stacked.outward.dot(window.min).max(stacked.outward.dot(window.max));
        let level = edge + dimensions.clear_of + TIER * f64::from(stacked.tier + 1);
        length(stacked.ends.map(place), stacked.outward, level, &stacked.text, pen);
    }
    for (ends, text) in &dimensions.slanted {
        let [from, to] = ends.map(place);
        let across = (to - from).normalize_or(DVec2::X).perp();
        let outward = across * across.dot(from - window.centre()).signum();
        length([from, to], outward, outward.dot(from) + TIER, text, pen);
    }
    dimensions.angles.iter().for_each(|(points, text)| angle(points.map(place), text, pen));
}

/// Its line stands across the unit direction `outward`, at `level` in that direction.
fn length(mut ends: [DVec2; 2], outward: DVec2, level: f64, text: &str, pen: &mut NotePen) {
    // Lettering reads from the bottom of the sheet or from its right.
    let across = outward.perp();
    let along =
        if across.x > 0.0 || (across.x == 0.0 && across.y > 0.0) { across } else { -across } + 0.0;
    ends.sort_by(|a, b| a.dot(along).total_cmp(&b.dot(along)));
    let [from, to] = ends.map(|end| end + (level - outward.dot(end)) * outward);
    // Where there is no room between the extension lines, the arrows stand outside them, and then the number.
    let (room, width) = (from.distance(to), font::width(text, LETTERING));
    let (is_narrow, is_beside) = (room < 2.0 * ARROW.x + CLEARANCE, room < width + CLEARANCE);
    let tail = if is_narrow { -along } else { along };
    for (end, tip, tail) in [(ends[0], from, tail), (ends[1], to, -tail)] {
        pen.rule(Layer::Notes, [end, tip].map(|point| point + CLEARANCE * outward));
        pen.arrowhead(tip, tail);
    }
    let overrun = if is_narrow { ARROW.x + CLEARANCE } else { 0.0 };
    let beyond = if is_beside { overrun.max(CLEARANCE) + width } else { overrun };
    pen.rule(Layer::Notes, [from - overrun * along, to + beyond * along]);
    pen.taken.push(Rect::from_points([from, to]).grown(CLEARANCE));
    let at = if is_beside { to + (beyond - 0.5 * width) * along } else { from.midpoint(to) };
    pen.centred(text, at + CLEARANCE * along.perp(), along, LETTERING);
}

fn angle([a, apex, b]: [DVec2; 3], text: &str, pen: &mut NotePen) {
    let mut legs = [a - apex, b - apex];
    if legs[0].perp_dot(legs[1]) < 0.0 {
        legs.reverse();
    }
    let sweep = legs[0].perp_dot(legs[1]).atan2(legs[0].dot(legs[1]));
    let shorter = legs[0].length().min(legs[1].length());
    let roomy = (3.0 * ARROW.x / sweep).min(3.0 * ANGLE_RADII[1]);
    let radius = (0.6 * shorter).clamp(ANGLE_RADII[0], ANGLE_RADII[1]).max(roomy);
    pen.arc(apex, radius, legs[0].to_angle(), sweep);
    for (leg, side) in legs.into_iter().zip([1.0, -1.0]) {
        let way = leg.normalize_or(DVec2::X);
        // A head lies along its chord of the arc.
        let tail = DVec2::from_angle(side * 0.5 * ARROW.x / radius).rotate(side * way.perp());
        pen.arrowhead(apex + radius * way, tail);
        pen.rule(Layer::Notes, [apex, apex + (radius + CLEARANCE) * way]);
    }
    let middle = DVec2::from_angle(legs[0].to_angle() + 0.5 * sweep);
    let half = 0.5 * DVec2::new(font::width(text, LETTERING), LETTERING);
    let centre = apex + (radius + CLEARANCE + half.dot(middle.abs())) * middle;
    pen.centred(text, centre - half.y * DVec2::Y, DVec2::X, LETTERING);
}
