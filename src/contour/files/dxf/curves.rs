//! Arcs, ellipses and splines as chords.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, DVec4};

use crate::text::limits;

/// The chords that a whole circle becomes.
const CIRCLE_CHORDS: f64 = 72.0;

/// The highest degree that AutoCAD allows a spline.
const HIGHEST_DEGREE: usize = 25;

/// A vertex of a polyline, or a control point.
#[derive(Clone, Copy)]
pub struct BulgeVertex {
    pub at: DVec3,
    /// Of the stretch that follows it: zero if that is straight.
    pub bulge: f64,
}

/// How many chords a curve becomes that turns through an angle.
pub fn chords(sweep: f64) -> u32 {
    ((sweep.abs() / TAU * CIRCLE_CHORDS).round() as u32).max(1)
}

pub fn bulge_sweep(bulge: f64) -> f64 {
    4.0 * bulge.atan()
}

/// The points of an arc, without the last.
pub fn arc(centre: DVec2, first: DVec2, sweep: f64) -> impl Iterator<Item = DVec2> {
    let count = chords(sweep);
    let turned = move |chord| {
        DVec2::from_angle(sweep * f64::from(chord) / f64::from(count)).rotate(first - centre)
    };
    [first].into_iter().chain((1..count).map(move |chord| centre + turned(chord)))
}

pub fn bulged(vertices: &[BulgeVertex], closed: bool) -> Vec<DVec2> {
    let mut points = Vec::new();
    for (index, &BulgeVertex { at, bulge }) in vertices.iter().enumerate() {
        let from = at.truncate();
        match vertices.get(index + 1).or(vertices.first().filter(|_| closed)) {
            Some(to) if bulge != 0.0 => {
                let chord = to.at.truncate() - from;
                let centre = from + chord / 2.0 + chord.perp() * (1.0 / bulge - bulge) / 4.0;
                points.extend(arc(centre, from, bulge_sweep(bulge)));
            }
            _ => points.push(from),
        }
    }
    points
}

/// The points of a rational B-spline, unless its degree, knots and weights do not fit its control points.
pub fn spline(
    degree: usize,
    controls: &[BulgeVertex],
    knots: &[f64],
    weights: &[f64],
) -> Option<Vec<DVec3>> {
    let count = controls.len();
    let fits = (1..count.min(HIGHEST_DEGREE + 1)).contains(&degree)
        && knots.len() == count + degree + 1
        && knots.is_sorted()
        && (weights.is_empty() || weights.len() == count)
        && weights.iter().all(|&weight| weight > 0.0);
    if !fits {
        return None;
    }
    // Measured from a control point, the heights of a level curve are zero, and stay so through any arithmetic.
    let origin = controls[0].at;
    let weighted = |index: usize| {
        (controls[index].at - origin).extend(1.0) * weights.get(index).copied().unwrap_or(1.0)
    };
    // De Boor's algorithm, in the span that starts at this knot.
    let point = |span: usize, fraction: f64| {
        let (parameter, first) =
            (knots[span] + fraction * (knots[span + 1] - knots[span]), span - degree);
        let mut points: Vec<DVec4> = (first..=span).map(weighted).collect();
        for round in 1..=degree {
            for place in (round..=degree).rev() {
                let (from, to) = (knots[first + place], knots[span + 1 + place - round]);
                points[place] =
                    points[place - 1].lerp(points[place], (parameter - from) / (to - from));
            }
        }
        origin + points[degree].truncate() / points[degree].w
    };
    // A span turns no more than its control points do.
    let chords_of = |span: usize| {
        let turn = |three: &[BulgeVertex]| {
            let (before, after) = (three[1].at - three[0].at, three[2].at - three[1].at);
            before.cross(after).length().atan2(before.dot(after))
        };
        chords(controls[span - degree..=span].windows(3).map(turn).sum())
    };
    let spans = (degree..count).filter(|&span| knots[span] < knots[span + 1]);
    let end = point(spans.clone().next_back()?, 1.0);
    let along = |span| {
        let count = chords_of(span);
        (0..count).map(move |chord| point(span, f64::from(chord) / f64::from(count)))
    };
    Some(spans.flat_map(along).take(limits::CONTOUR_NODES).chain([end]).collect())
}

/// The points of the cubic spline through some points, whose parameter is the length of its chords. An end with no
/// tangent is left unbent, unless the spline `is_periodic`, when it has no ends.
pub fn fitted(points: &[DVec3], tangents: [Option<DVec3>; 2], is_periodic: bool) -> Vec<DVec3> {
    /// Each sweep at least halves the error of the slopes, so this many leave none.
    const SWEEPS: usize = 60;
    let mut points = points.to_vec();
    points.dedup();
    if is_periodic && points.len() > 1 && points.first() == points.last() {
        points.pop();
    }
    let count = points.len();
    let spans = count.saturating_sub(usize::from(!is_periodic || count < 2));
    let chord = |span: usize| points[(span + 1) % count] - points[span];
    let mut slopes = vec![DVec3::ZERO; count];
    for node in (0..SWEEPS).flat_map(|_| 0..count).filter(|_| spans > 0) {
        let (before, after) = ((node + count - 1) % count, (node + 1) % count);
        let sides = [(before, before), (node, after)].into_iter().filter(|side| side.0 < spans);
        let (mut sum, mut weights) = (DVec3::ZERO, 0.0);
        for (span, neighbour) in sides {
            let weight = chord(span).length_recip();
            (sum, weights) = (
                sum + weight * (3.0 * weight * chord(span) - slopes[neighbour]),
                weights + 2.0 * weight,
            );
        }
        let end = [0, count - 1].iter().position(|&end| end == node && !is_periodic);
        slopes[node] = end.and_then(|end| tangents[end]).unwrap_or(sum / weights);
    }
    let along = |span: usize| {
        let (from, step) = (points[span], chord(span));
        let [leaving, arriving] =
            [span, (span + 1) % count].map(|node| slopes[node] * step.length());
        let turn = |slope: DVec3| slope.cross(step).length().atan2(slope.dot(step));
        let pieces = chords(turn(leaving) + turn(arriving));
        (0..pieces).map(move |piece| {
            let t = f64::from(piece) / f64::from(pieces);
            from + t * step + t * (1.0 - t) * ((1.0 - t) * (leaving - step) - t * (arriving - step))
        })
    };
    (0..spans)
        .flat_map(along)
        .take(limits::CONTOUR_NODES)
        .chain(points.get(spans).copied())
        .collect()
}
