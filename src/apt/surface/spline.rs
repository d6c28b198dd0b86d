//! The slopes of a TABCYL's curve. Each span is a cubic over its own chord, so two end slopes fix it.

use std::f64::consts::PI;

use glam::DVec2;

use crate::apt::error::{AptError, AptResult};
use crate::math::tolerance::APT_ROOT_WIDTH;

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

/// For each span, its slopes against its chord at the start and at the end, and whether all are of the fit that is
/// asked for. Where that fit has no solution, they are those of [`SplineFit::Circles`].
pub fn slopes(knots: &[Knot], fit: SplineFit) -> AptResult<(Vec<[f64; 2]>, bool)> {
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
    let equations = SlopeEquations { knots, lengths: &lengths, turns: &turns };
    equations.close_ends(&mut angles);
    let solved = (fit == SplineFit::Spline).then(|| equations.solve(&angles));
    let mut is_as_asked = !matches!(solved, Some(None));
    let angles = solved.flatten().unwrap_or(angles);
    let smooth = |span: usize| [angles[span].tan(), (angles[span + 1] + turns[span + 1]).tan()];
    let mut spans: Vec<_> = (0..last).map(smooth).collect();
    let is_free = |span: &usize| knots[*span..][..2].iter().all(|knot| knot.tangent.is_none());
    for span in (0..last).filter(|_| fit == SplineFit::Cubics && last >= 3).filter(is_free) {
        // Through sparse points a cubic may swing wildly, and the smooth slopes serve better.
        let is_tame = |slopes: &[f64; 2]| {
            (0..2).all(|end| (slopes[end].atan() - spans[span][end].atan()).abs() < 0.4)
        };
        match four_point_slopes(knots, span).filter(is_tame) {
            Some(slopes) => spans[span] = slopes,
            None => is_as_asked = false,
        }
    }
    Ok((spans, is_as_asked))
}

/// The conditions on the tangent's angle at each point of a Wilson-Fowler spline.
struct SlopeEquations<'a> {
    knots: &'a [Knot],
    lengths: &'a [f64],
    turns: &'a [f64],
}

impl SlopeEquations<'_> {
    /// Holds every free angle to what a cubic can have. A free end makes its span symmetric, which carries the
    /// neighbour's curvature out to the end.
    fn close_ends(&self, angles: &mut [f64]) {
        let last = self.lengths.len();
        for at in (1..last).chain([0, last]).filter(|&at| self.knots[at].tangent.is_none()) {
            let wanted = match at {
                0 => -(angles[1] + self.turns[1]),
                _ if at == last => -angles[last - 1],
                _ => angles[at],
            };
            angles[at] = wanted
                .min(STEEPEST - self.turns[at].max(0.0))
                .max(-STEEPEST - self.turns[at].min(0.0));
        }
    }

    /// The error in the condition at a point, and its derivatives by the angles before, at and after that point.
    fn row(&self, angles: &[f64], at: usize) -> (f64, [f64; 3]) {
        let (lengths, turns) = (self.lengths, self.turns);
        if self.knots[at].tangent.is_some() {
            return (0.0, [0.0, 1.0, 0.0]);
        } else if at == 0 {
            return (0.0, [0.0, 1.0, 1.0]);
        } else if at == lengths.len() {
            return (0.0, [1.0, 1.0, 0.0]);
        }
        // The jump in curvature, scaled to an angle.
        let total = lengths[at - 1] + lengths[at];
        let before = curvature(-(angles[at] + turns[at]), -angles[at - 1])
            .map(|it| it * lengths[at] / total);
        let after = curvature(angles[at], angles[at + 1] + turns[at + 1])
            .map(|it| it * lengths[at - 1] / total);
        (after[0] - before[0], [before[2], after[1] + before[1], after[2]])
    }

    /// Damped Newton's method on all the angles at once, so that the result does not depend on which end comes first.
    /// `None` if it does not converge.
    fn solve(&self, start: &[f64]) -> Option<Vec<f64>> {
        let error = |angles: &[f64]| {
            (0..angles.len()).map(|at| self.row(angles, at).0.powi(2)).sum::<f64>().sqrt()
        };
        let mut angles = start.to_vec();
        for _ in 0..100 {
            let before = error(&angles);
            if before <= APT_ROOT_WIDTH {
                return Some(angles);
            }
            // Elimination leaves step[i] = value - factor × step[i + 1].
            let mut rows: Vec<(f64, f64)> = Vec::with_capacity(angles.len());
            for at in 0..angles.len() {
                let ((jump, [lower, diagonal, upper]), (value, factor)) =
                    (self.row(&angles, at), rows.last().copied().unwrap_or_default());
                let pivot = diagonal - lower * factor;
                rows.push(((-jump - lower * value) / pivot, upper / pivot));
            }
            for at in (0..angles.len() - 1).rev() {
                rows[at].0 -= rows[at].1 * rows[at + 1].0;
            }
            let mut trials = (0..20).map(|halvings| {
                let mut trial: Vec<_> = angles
                    .iter()
                    .zip(&rows)
                    .map(|(angle, step)| angle + step.0 * 0.5_f64.powi(halvings))
                    .collect();
                self.close_ends(&mut trial);
                trial
            });
            angles = trials.find(|trial| error(trial) < before)?;
        }
        None
    }
}

/// The curvature at the start of a span of unit length, and its derivatives by the angles at the start and the end.
fn curvature(start: f64, end: f64) -> [f64; 3] {
    let ((sine, cosine), slopes) = (start.sin_cos(), 4.0 * start.tan() + 2.0 * end.tan());
    [
        -slopes * cosine.powi(3),
        cosine * (3.0 * slopes * cosine * sine - 4.0),
        -2.0 * cosine.powi(3) / end.cos().powi(2),
    ]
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
