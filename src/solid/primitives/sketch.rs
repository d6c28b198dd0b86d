//! The extrusion of a sketch, and FASTGEN's rod, which is drawn as the extrusion of a ring.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use super::{BodyKey, Degenerate, FLAT, positive};
use crate::math::{Aabb, tolerance};
use crate::solid::Csg;
use crate::solid::shapes::{Extrusion, Fastgen, SketchStroke, closed_loops, perpendicular_axes};
use crate::text::limits;

/// One piece of a sketch.
#[derive(Clone, Debug, PartialEq)]
pub enum SketchSegment {
    Line([DVec2; 2]),
    /// A negative radius means a whole circle through the first end, centred on the second.
    Arc {
        ends: [DVec2; 2],
        radius: f64,
        centre_is_left: bool,
        is_clockwise: bool,
    },
    Bezier(Vec<DVec2>),
}

impl SketchSegment {
    fn points(&self) -> &[DVec2] {
        match self {
            Self::Line(ends) | Self::Arc { ends, .. } => ends,
            Self::Bezier(points) => points,
        }
    }

    /// All that sets it apart from another with the same points.
    fn numbers(&self) -> [f64; 3] {
        match *self {
            Self::Arc { radius, centre_is_left, is_clockwise, .. } => {
                [radius, f64::from(centre_is_left), f64::from(is_clockwise)]
            }
            _ => [0.0, -1.0, self.points().len() as f64],
        }
    }

    fn stroke(&self, gap: f64) -> Result<SketchStroke, Degenerate> {
        match *self {
            Self::Arc { ends: [start, centre], radius, .. } if radius <= 0.0 => {
                Ok(SketchStroke::arc([start; 2], centre, false))
            }
            Self::Arc { ends: [from, to], radius, centre_is_left, is_clockwise } if from != to => {
                let half = 0.5 * from.distance(to);
                if half > radius + gap {
                    return Err(Degenerate(
                        "has an arc whose radius is too small to join its ends",
                    ));
                }
                let aside = (radius * radius - half * half).max(0.0).sqrt();
                let left = (to - from).perp().normalize() * if centre_is_left { 1.0 } else { -1.0 };
                Ok(SketchStroke::arc([from, to], 0.5 * (from + to) + aside * left, is_clockwise))
            }
            _ if (2..=limits::BEZIER_DEGREE + 1).contains(&self.points().len()) => {
                Ok(SketchStroke::bezier(self.points()))
            }
            _ => Err(Degenerate("has a Bézier curve of too low or too high a degree")),
        }
    }
}

/// Sketch point (u, v) lies at `base + u a + v b`. The segments may come in any order and direction.
pub fn extrude(
    base: DVec3,
    height: DVec3,
    [a, b]: [DVec3; 2],
    segments: &[SketchSegment],
) -> Result<Csg, Degenerate> {
    if segments.len() > limits::SKETCH_SEGMENTS {
        return Err(Degenerate("has a sketch of too many segments"));
    }
    let points: Vec<DVec3> =
        segments.iter().flat_map(SketchSegment::points).map(|point| point.extend(0.0)).collect();
    let numbers: Vec<f64> = segments.iter().flat_map(SketchSegment::numbers).collect();
    let key = BodyKey::new("extrude", &[&[base, height, a, b], &points[..]].concat(), &numbers)?;
    let gap = tolerance::SKETCH_GAP * Aabb::from_points(points).diagonal();
    let strokes = segments.iter().map(|segment| segment.stroke(gap)).collect::<Result<_, _>>()?;
    let loops = closed_loops(strokes, gap).ok_or(Degenerate("has a sketch that is not closed"))?;
    key.body(Extrusion::new(Arc::new(loops), DAffine3::from_cols(a, b, height, base)))
}

/// With a `wall` above zero it is a tube, in which any ray finds two stretches of that length.
pub fn cline(base: DVec3, height: DVec3, radius: f64, wall: f64) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("cline", &[base, height], &[radius, wall])?;
    positive(&[height.length(), radius])?;
    let [a, b] = perpendicular_axes(height);
    let circle = |radius: f64, is_hole| {
        vec![SketchStroke::arc([radius * DVec2::X; 2], DVec2::ZERO, is_hole)]
    };
    let mut loops = vec![circle(radius, false)];
    // Rays find a volume of π radius wall length, on average.
    loops.extend(
        (wall > 0.0 && wall < radius).then(|| circle((radius * (radius - wall)).sqrt(), true)),
    );
    let solid =
        Extrusion::new(Arc::new(loops), DAffine3::from_cols(a, b, height, base)).ok_or(FLAT)?;
    let frame = DAffine3::from_cols(a, b, height.normalize(), base);
    key.body(Some(Fastgen::rod(frame, [height.length(), radius, wall], Box::new(solid))))
}
