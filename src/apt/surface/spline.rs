//! The slopes of a TABCYL's curve. Each span is a cubic over its own chord, so two end slopes fix it.

use std::f64::consts::PI;

use glam::DVec2;

use crate::apt::error::{AptError, AptResult};

/// A given point, perhaps with the line of its tangent. Which way that line points does not matter.
#[derive(Clone, Copy, Debug)]
pub struct Knot {
    pub point: DVec2,
    pub tangent: Option<DVec2>,
}

/// How the slopes that are not given are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SplineFit {
    /// Continuous curvature: the Wilson-Fowler spline.
    Spline,
    /// Continuous slope, from the circle through each point and its neighbours.
    Circles,
    /// For each span, the cubic through the four nearest points.
    Cubics,
}

/// A cubic over a chord cannot leave it at a right angle.
const STEEPEST: f64 = 80.0 * PI / 180.0;

/// For each span, its slopes against its chord at the start and at the end.
pub fn slopes(knots: &[Knot], fit: SplineFit) -> AptResult<Vec<[f64; 2]>> {
    let chords: Vec<DVec2> = knots.windows(2).map(|pair| pair[1].point - pair[0].point).collect();
    let lengths: Vec<f64> = chords.iter().map(|chord| chord.length()).collect();
    let last = chords.len();
    // At each point: the turn from the chord before it, and the tangent's angle from the chord after it.
    let turns: Vec<f64> = (0..=last)
        .map(|at| if at == 0 || at == last { 0.0 } else { chords[at - 1].angle_to(chords[at]) })
        .collect();
    let mut angles = vec![0.0; last + 1];
    for (at, knot) in knots.iter().enumerate() {
        let (before, after) = (lengths[at.saturating_sub(1)], lengths[at.min(last - 1)]);
        let (sine, cosine) = turns[at].sin_cos();
        angles[at] = match knot.tangent {
            Some(tangent) => {
                let from_bisector = chords[at.min(last - 1)].angle_to(tangent) + 0.5 * turns[at];
                from_bisector - PI * (from_bisector / PI).round() - 0.5 * turns[at]
            }
            None => -(after * sine).atan2(before + after * cosine),
        };
        let steepest = if knot.tangent.is_some() {
            angles[at].abs().max((angles[at] + turns[at]).abs())
        } else {
            0.0
        };
        if steepest.max(0.5 * turns[at].abs()) > STEEPEST {
            let message = format!("the curve turns too sharply at its point {}", at + 1);
            return Err(AptError::new(message)
                .help("give more points there, and check their order and any slope"));
        }
    }
    for _ in 0..200 {
        let mut change: f64 = 0.0;
        for at in (0..=last).filter(|&at| knots[at].tangent.is_none()) {
            // An end span is symmetric, so it carries its neighbour's curvature out to the end.
            let wanted = if at == 0 {
                -(angles[1] + turns[1])
            } else if at == last {
                -angles[last - 1]
            } else if fit == SplineFit::Spline {
                let before = curvature(-(angles[at] + turns[at]), -angles[at - 1], lengths[at - 1]);
                let after = curvature(angles[at], angles[at + 1] + turns[at + 1], lengths[at]);
                angles[at] + (after.0 - before.0) / (after.1 + before.1)
            } else {
                angles[at]
            };
            let held =
                wanted.min(STEEPEST - turns[at].max(0.0)).max(-STEEPEST - turns[at].min(0.0));
            change = change.max((held - angles[at]).abs());
            angles[at] = held;
        }
        if change < 1e-13 {
            break;
        }
    }
    let smooth = |span: usize| [angles[span].tan(), (angles[span + 1] + turns[span + 1]).tan()];
    let local = |span| (fit == SplineFit::Cubics).then(|| four_point_slopes(knots, span)).flatten();
    // Through sparse points a cubic may swing wildly, and the smooth slopes serve better.
    let is_tame = |span, slopes: &[f64; 2]| {
        (0..2).all(|end| (slopes[end].atan() - smooth(span)[end].atan()).abs() < 0.4)
    };
    Ok((0..last)
        .map(|span| local(span).filter(|it| is_tame(span, it)).unwrap_or_else(|| smooth(span)))
        .collect())
}

/// The curvature at the start of a span, and about how fast it falls as the angle there rises.
fn curvature(start: f64, end: f64, length: f64) -> (f64, f64) {
    let cosine = start.cos();
    (-(4.0 * start.tan() + 2.0 * end.tan()) * cosine.powi(3) / length, 4.0 * cosine / length)
}

/// `None` where the four points do not advance along the span's chord.
fn four_point_slopes(knots: &[Knot], span: usize) -> Option<[f64; 2]> {
    let first = span.saturating_sub(1).min(knots.len().checked_sub(4)?);
    let chord = knots[span + 1].point - knots[span].point;
    let along = chord.normalize();
    let local = |index: usize| {
        let offset = knots[index].point - knots[span].point;
        DVec2::new(along.dot(offset), along.perp_dot(offset))
    };
    if !(first..first + 3).all(|index| local(index + 1).x - local(index).x > 0.05 * chord.length())
    {
        return None;
    }
    // The cubic is x (x - length) times a straight line, which the two other points fix.
    let length = chord.length();
    let mut others =
        (first..first + 4).filter(|&index| index != span && index != span + 1).map(local);
    let [a, b] =
        [others.next()?, others.next()?].map(|p| DVec2::new(p.x, p.y / (p.x * (p.x - length))));
    let line = |x: f64| a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x);
    Some([-length * line(0.0), length * line(length)])
}
