//! Joining the stretches of each ellipse in a picture into the fewest arcs.

use std::f64::consts::{PI, TAU};

use glam::DVec2;

use super::{EllipticArc, FlatEllipse};
use crate::drawing::Line;
use crate::drawing::span::LineSpan;

/// An arc of a view.
#[derive(Clone, Copy, Debug)]
pub struct DrawnArc {
    pub arc: EllipticArc,
    /// One of the lines that it replaces, which gives its kind, owner and depth.
    pub line: Line,
    /// Whether it is of a circle round empty space.
    pub is_hole: bool,
}

/// The shorter way between two points of an ellipse.
pub fn between(ellipse: FlatEllipse, ends: [DVec2; 2]) -> EllipticArc {
    let [from, to] = ends.map(|end| ellipse.angle_of(end));
    let (low, high) = (from.min(to), from.max(to));
    if high - low <= PI {
        EllipticArc { ellipse, start: low, sweep: high - low }
    } else {
        EllipticArc { ellipse, start: high, sweep: TAU - (high - low) }
    }
}

/// Adds a stretch to a list, by lengthening the last one if it carries that on.
pub fn push(arcs: &mut Vec<DrawnArc>, next: DrawnArc, reach: f64) {
    if let Some(last) = arcs
        .last_mut()
        .filter(|last| last.arc.ellipse == next.arc.ellipse && rank(last) == rank(&next))
    {
        let is_joint = |a: &EllipticArc, b: &EllipticArc| {
            (a.start + a.sweep - b.start).abs() * a.ellipse.major.length() <= reach
        };
        if is_joint(&last.arc, &next.arc) || is_joint(&next.arc, &last.arc) {
            last.arc.start = last.arc.start.min(next.arc.start);
            last.arc.sweep += next.arc.sweep;
            return;
        }
    }
    arcs.push(next);
}

fn rank(drawn: &DrawnArc) -> impl Ord + use<> {
    (drawn.line.is_hidden, drawn.line.kind)
}

/// Each stretch once. As with lines, visible ones prevail. Ellipses that agree to about `reach` are one.
pub fn joined(mut arcs: Vec<DrawnArc>, reach: f64) -> Vec<DrawnArc> {
    // The odd offset keeps round numbers away from the boundaries between cells.
    let cell = |drawn: &DrawnArc| {
        let FlatEllipse { centre, major, ratio } = drawn.arc.ellipse;
        [centre.x, centre.y, major.x, major.y, ratio * major.length()]
            .map(|value| (value / (4.0 * reach) + 0.371).floor() as i64)
    };
    arcs.sort_by_cached_key(|drawn| (cell(drawn), rank(drawn)));
    let mut kept = Vec::new();
    for same in arcs.chunk_by(|a, b| cell(a) == cell(b)) {
        let ellipse = same[0].arc.ellipse;
        let (gap, mut covered) = (2.0 * reach / ellipse.major.length(), Vec::<LineSpan>::new());
        for alike in same.chunk_by(|a, b| rank(a) == rank(b)) {
            let mut spans = united(alike, gap);
            covered.iter().for_each(|span| span.remove_from(&mut spans, gap));
            covered.extend(&spans);
            // The two sides of the half turn are one arc.
            if let [first, .., last] = &mut spans[..]
                && first.start <= gap - PI
                && last.end >= PI - gap
            {
                last.end = first.end + TAU;
                spans.remove(0);
            }
            let is_hole = alike.iter().any(|drawn| drawn.is_hole);
            kept.extend(spans.into_iter().map(|LineSpan { start, end }| {
                let part = EllipticArc { ellipse, start, sweep: end - start };
                DrawnArc {
                    arc: if part.sweep >= TAU - 2.0 * gap { ellipse.whole() } else { part },
                    line: alike[0].line,
                    is_hole,
                }
            }));
        }
    }
    kept
}

/// The angles that some arcs cover, in order from -π to π.
fn united(arcs: &[DrawnArc], gap: f64) -> Vec<LineSpan> {
    let mut spans = Vec::new();
    for DrawnArc { arc, .. } in arcs {
        let end = arc.start + arc.sweep;
        spans.push(LineSpan { start: arc.start, end: end.min(PI) });
        spans.extend((end > PI).then_some(LineSpan { start: -PI, end: end - TAU }));
    }
    spans.sort_by(|a, b| a.start.total_cmp(&b.start));
    spans.dedup_by(|next, last| {
        let touches = next.start <= last.end + gap;
        if touches {
            last.end = last.end.max(next.end);
        }
        touches
    });
    spans.retain(|span| span.end - span.start > gap);
    spans
}
