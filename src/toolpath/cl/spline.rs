//! NX's NURBS records, followed as chords.
//!
//! The first control point is where the cutter stands. The knots at zero are left out, and the last is written once.

use glam::{DVec3, DVec4, Vec4Swizzles};

use crate::toolpath::builder::Builder;
use crate::toolpath::codes;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::flatten::flatten;

const MOST_DEGREE: usize = 9;

/// The records of one spline so far.
pub struct NurbsRecord {
    line: usize,
    knots: Vec<f64>,
    /// Each point times its weight, with the weight and the line that gave it.
    controls: Vec<(DVec4, usize)>,
}

impl NurbsRecord {
    pub fn new(line: usize, start: DVec3) -> Self {
        Self { line, knots: Vec::new(), controls: vec![(start.extend(1.0), line)] }
    }

    pub fn add(&mut self, line: usize, word: &str, values: &[f64]) -> Outcome {
        match *values {
            _ if word == "KNOT" => self.knots.extend(values),
            [x, y, z] => self.controls.push((DVec4::new(x, y, z, 1.0), line)),
            [x, y, z, weight] if weight > 0.0 => {
                self.controls.push((weight * DVec4::new(x, y, z, 1.0), line))
            }
            _ => {
                return Err(fault(
                    codes::BAD_MOTION,
                    "this is not a control point",
                    "write CNTRL/x,y,z, with a positive weight if any",
                ));
            }
        }
        Ok(())
    }

    /// Moves along the spline. If it is malformed, that is reported and the cutter follows the control points.
    pub fn follow(&self, builder: &mut Builder, axis: DVec3) {
        let degree = self.controls.len().saturating_sub(self.knots.len());
        let rising = self.knots.is_sorted() && self.knots.first().is_some_and(|&first| first > 0.0);
        if !rising || !(1..=MOST_DEGREE).contains(&degree) {
            let message = format!(
                "{} knots and {} control points make no spline",
                self.knots.len(),
                self.controls.len() - 1
            );
            builder.report(
                self.line,
                *fault(
                    codes::BAD_MOTION,
                    message,
                    "knots must rise from above 0; a cubic has two more points",
                ),
            );
            return self.controls[1..]
                .iter()
                .for_each(|&(point, line)| builder.go_to(line, point.xyz() / point.w, axis));
        }
        let last = self.knots[self.knots.len() - 1];
        let knots = [vec![0.0; degree + 1], self.knots.clone(), vec![last; degree]].concat();
        for span in (degree..self.controls.len()).filter(|&span| knots[span] < knots[span + 1]) {
            let curve = |fraction: f64| {
                self.point(
                    &knots,
                    degree,
                    span,
                    knots[span] + fraction * (knots[span + 1] - knots[span]),
                )
            };
            for point in flatten(curve, builder.chord_tolerance()) {
                builder.go_to(self.controls[span].1, point, axis);
            }
            if builder.is_full() {
                return;
            }
        }
    }

    /// De Boor's recurrence.
    fn point(&self, knots: &[f64], degree: usize, span: usize, at: f64) -> DVec3 {
        let first = span - degree;
        let mut points = [DVec4::ZERO; MOST_DEGREE + 1];
        points
            .iter_mut()
            .zip(&self.controls[first..=span])
            .for_each(|(point, control)| *point = control.0);
        for level in 1..=degree {
            for index in (level..=degree).rev() {
                let (low, high) = (knots[first + index], knots[span + 1 + index - level]);
                points[index] = points[index - 1].lerp(points[index], (at - low) / (high - low));
            }
        }
        points[degree].xyz() / points[degree].w
    }
}
