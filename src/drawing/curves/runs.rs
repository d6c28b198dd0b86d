//! Recognising arcs in a polyline whose corners lie on them.

use std::ops::Range;

use glam::DVec3;

use super::SpaceEllipse;
use super::fit::FlatPoints;
use crate::math::tolerance;

/// Any three points lie on a circle and any five on a conic, so it takes this many to show one.
const CIRCLE_POINTS: usize = 4;
const ELLIPSE_POINTS: usize = 7;
/// The polygon of a slender ellipse turns by as much as this cosine at its tips.
const SHARPEST_TURN: f64 = 0.3;
/// No chord of a circle is more than this many times as long as most.
const UNEVEN: f64 = 2.5;
/// The chords of the shortest arc are as even as this.
const EVEN: f64 = 1.05;
/// An arc ends where the next point is this many tolerances off it. A spline drifts from every circle gradually.
const CLEAR_BREAK: f64 = 8.0;
/// An arc among other sides turns by this many radians at least. Any nearly straight stretch fits some circle.
const LEAST_SWEEP: f64 = 0.25;

/// Some sides of a polyline, numbered by their first points, and the curve that their corners lie on. In a closed
/// polyline the numbers may run past the end and round again.
pub struct ArcRun {
    pub sides: Range<usize>,
    pub curve: SpaceEllipse,
}

/// A closed polyline ends with its first point. Corners may be `noise` from where they were meant.
pub fn arcs_in(points: &[DVec3], noise: f64) -> Vec<ArcRun> {
    if points.len() < CIRCLE_POINTS {
        return Vec::new();
    }
    let (count, is_closed) = (points.len() - 1, points.first() == points.last());
    let point = |index: usize| points[if is_closed { index % count } else { index }];
    let mut corners = corners(points, is_closed);
    let turn = |[a, b, c]: [usize; 3]| {
        (point(b) - point(a)).normalize_or_zero().dot((point(c) - point(b)).normalize_or_zero())
    };
    if is_closed && corners.len() >= CIRCLE_POINTS {
        // A loop is opened where no arc is likely to be: at a sharp corner, or else at its longest side.
        let total = corners.len();
        let round = |at: usize| [at + total - 1, at, at + 1].map(|at| corners[at % total]);
        let length = |at: usize| point(round(at)[1]).distance(point(round(at)[2]));
        let sharp = (0..total).find(|&at| turn(round(at)) < SHARPEST_TURN);
        let first =
            sharp.or((0..total).max_by(|&a, &b| length(a).total_cmp(&length(b)))).unwrap_or(0);
        corners =
            (first..=first + total).map(|at| corners[at % total] + at / total * count).collect();
    }
    let (mut found, mut start) = (Vec::new(), 0);
    for end in 1..corners.len() {
        if end + 1 == corners.len()
            || turn([corners[end - 1], corners[end], corners[end + 1]]) < SHARPEST_TURN
        {
            let piece: Vec<_> = corners[start..=end].iter().map(|&index| point(index)).collect();
            let runs = in_smooth_piece(&piece, noise).into_iter();
            found.extend(runs.map(|ArcRun { sides, curve }| ArcRun {
                sides: corners[start + sides.start]..corners[start + sides.end],
                curve,
            }));
            start = end;
        }
    }
    found
}

/// The points where a polyline turns, and the ends of an open one. The rest lie on chords.
fn corners(points: &[DVec3], is_closed: bool) -> Vec<usize> {
    let last = points.len() - 1;
    let turns = |before: DVec3, here: DVec3, after: DVec3| {
        (here - before).cross(after - before).length()
            > tolerance::CHORD_STRAIGHTNESS * before.distance_squared(after)
    };
    let mut kept = vec![0];
    for index in 1..last {
        if turns(points[kept[kept.len() - 1]], points[index], points[index + 1]) {
            kept.push(index);
        }
    }
    if !is_closed {
        kept.push(last);
    } else if kept.len() > 2 && !turns(points[kept[kept.len() - 1]], points[0], points[kept[1]]) {
        kept.remove(0);
    }
    kept
}

fn in_smooth_piece(points: &[DVec3], noise: f64) -> Vec<ArcRun> {
    let last = points.len() - 1;
    if let Some(curve) = circle(points, noise) {
        return vec![ArcRun { sides: 0..last, curve }];
    }
    let circles = circles(points, noise);
    // Where a face cut the facets, the first and last points lie on chords.
    let covered: usize = circles.iter().map(|run| run.sides.len()).sum();
    let whole = [0..last, 1..last, 0..last - 1, 1..last - 1].into_iter().find_map(|sides| {
        let points =
            points.get(sides.start..=sides.end).filter(|points| points.len() >= ELLIPSE_POINTS)?;
        let curve = FlatPoints::new(points, reach(points, noise))
            .filter(|_| covered + 2 < last)?
            .ellipse()?;
        is_finely_divided(&curve, points).then_some(ArcRun { sides, curve })
    });
    whole.map_or(circles, |run| vec![run])
}

/// Each is made as long as it can be, by doubling and then halving a stride.
fn circles(points: &[DVec3], noise: f64) -> Vec<ArcRun> {
    let (mut found, mut start) = (Vec::new(), 0);
    while let Some(first) = points.get(start..start + CIRCLE_POINTS) {
        let Some(mut curve) = fitted_circle(first, noise) else {
            start += 1;
            continue;
        };
        let (mut end, mut stride, mut is_growing) = (start + CIRCLE_POINTS - 1, 1, true);
        while stride > 0 {
            match points.get(start..=end + stride).and_then(|longer| fitted_circle(longer, noise)) {
                Some(better) => (curve, end) = (better, end + stride),
                None => is_growing = false,
            }
            stride = if is_growing { 2 * stride } else { stride / 2 };
        }
        let run = &points[start..=end];
        let is_clear = |beyond: Option<&DVec3>| {
            beyond.is_none_or(|&point| {
                curve.snapped(point).distance(point) > CLEAR_BREAK * reach(run, noise)
            })
        };
        let length: f64 = run.array_windows().map(|[a, b]| a.distance(*b)).sum();
        let is_arc = is_even(run)
            && length > LEAST_SWEEP * curve.axes[0].length()
            && (start <= 1 || is_clear(points.get(start - 1)))
            && (end + 2 >= points.len() || is_clear(points.get(end + 1)));
        found.extend(is_arc.then_some(ArcRun { sides: start..end, curve }));
        start = if is_arc { end } else { (start + 1).max(end - CIRCLE_POINTS.min(end)) };
    }
    found
}

fn circle(points: &[DVec3], noise: f64) -> Option<SpaceEllipse> {
    fitted_circle(points, noise).filter(|_| is_even(points))
}

fn fitted_circle(points: &[DVec3], noise: f64) -> Option<SpaceEllipse> {
    let flat =
        FlatPoints::new(points, reach(points, noise)).filter(|_| points.len() >= CIRCLE_POINTS)?;
    flat.circle().filter(|curve| is_finely_divided(curve, points))
}

/// A small curve on a large part must still be told from a polygon.
fn reach(points: &[DVec3], noise: f64) -> f64 {
    noise.min(tolerance::CURVE_FRACTION * points[0].distance(points[points.len() / 2]))
}

fn is_finely_divided(curve: &SpaceEllipse, points: &[DVec3]) -> bool {
    let unit = |&point: &DVec3| curve.coordinates(point);
    points
        .array_windows()
        .all(|[a, b]| unit(a).dot(unit(b)) > tolerance::COARSEST_FACET_ANGLE.cos())
}

/// A straight side between two fillets has its ends and their neighbours on one circle, but is no chord of an arc.
fn is_even(points: &[DVec3]) -> bool {
    let mut chords: Vec<_> = points.array_windows().map(|[a, b]| a.distance(*b)).collect();
    chords.sort_by(f64::total_cmp);
    let longest = chords[chords.len() - 1];
    if points.len() == CIRCLE_POINTS {
        longest <= EVEN * chords[0]
    } else {
        longest <= UNEVEN * chords[chords.len() * 2 / 3 - 1]
    }
}
