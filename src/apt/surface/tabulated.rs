//! The tabulated cylinder: a plane curve of cubic spans, extruded.

use glam::{DMat3, DVec2, DVec3};

use super::{Extent, Foot, Knot, SearchHint, SplineFit, spline};
use crate::apt::bracket;
use crate::apt::error::{AptError, AptResult, require};
use crate::math::tolerance::{
    APT_COMPUTED_ZERO, APT_DIFFERENCE_STEP, APT_FINE_ROOT_WIDTH, APT_ROOT_WIDTH, RELATIVE_LENGTH,
};
use crate::math::{Ray, roots};

/// How far both ends run on, unless the curve itself is longer.
const EXTENSION: f64 = 10.0;

#[derive(Debug)]
pub struct Tabulated {
    /// The curve's two axes, and the direction of extrusion.
    frame: DMat3,
    /// The height of the given points along that direction, where the curve is drawn.
    level: f64,
    /// The first and last are the straight extensions, unless the curve is closed.
    spans: Vec<Cubic>,
    closed: bool,
    /// The curve is of the fit that was asked for, and not a simpler one.
    pub is_as_asked: bool,
}

/// `y = x (a + x (b + x c))` over a chord.
#[derive(Clone, Copy, Debug)]
struct Cubic {
    start: DVec2,
    along: DVec2,
    length: f64,
    coefficients: [f64; 3],
    /// A bound on `|y|`.
    bulge: f64,
}

/// The nearest point found so far.
#[derive(Clone, Copy)]
struct Nearest {
    span: usize,
    x: f64,
    squared: f64,
}

impl Cubic {
    fn new(start: DVec2, end: DVec2, [first, last]: [f64; 2]) -> Self {
        let (along, length) = (end - start).normalize_and_length();
        let coefficients =
            [first, -(2.0 * first + last) / length, (first + last) / (length * length)];
        Self {
            start,
            along,
            length,
            coefficients,
            bulge: 0.25 * length * first.abs().max(last.abs()),
        }
    }

    /// The height with its first two derivatives.
    fn height(&self, x: f64) -> [f64; 3] {
        let [a, b, c] = self.coefficients;
        [x * (a + x * (b + x * c)), a + x * (2.0 * b + 3.0 * c * x), 2.0 * b + 6.0 * c * x]
    }

    fn point(&self, x: f64) -> DVec2 {
        self.start + self.along.rotate(DVec2::new(x, self.height(x)[0]))
    }

    fn tangent(&self, x: f64) -> DVec2 {
        self.along.rotate(DVec2::new(1.0, self.height(x)[1])).normalize()
    }

    fn local(&self, vector: DVec2) -> DVec2 {
        DVec2::new(self.along.dot(vector), self.along.perp_dot(vector))
    }

    /// No point of the span has a smaller squared distance.
    fn bound(&self, point: DVec2) -> f64 {
        let local = self.local(point - self.start);
        let beyond = if local.x < 0.0 { -local.x } else { local.x - self.length };
        DVec2::new(beyond, local.y.abs() - self.bulge).max(DVec2::ZERO).length_squared()
    }

    fn nearest(&self, point: DVec2, span: usize) -> Nearest {
        let local = self.local(point - self.start);
        let sample = |x: f64| {
            let [y, slope, _] = self.height(x);
            let offset = DVec2::new(x, y) - local;
            (offset.x + offset.y * slope, Nearest { span, x, squared: offset.length_squared() })
        };
        // A span that bulges may come near a point twice.
        let pieces: u8 = if self.bulge > 0.06 * self.length { 10 } else { 2 };
        let (first, mut dip) = (sample(0.0), None);
        let last = (1..=pieces).fold(first, |before, step| {
            let after = sample(f64::from(step) / f64::from(pieces) * self.length);
            if before.0 < 0.0 && after.0 >= 0.0 {
                let (ends, width) =
                    ([(before.1.x, before.0), (after.1.x, after.0)], APT_ROOT_WIDTH * self.length);
                let found = bracket::zero(ends, width, width, |x| Some(sample(x)));
                dip = dip.into_iter().chain(found).reduce(Nearest::or);
            }
            after
        });
        last.1.or(dip.unwrap_or(last.1)).or(first.1)
    }

    /// Where a smooth function of the place along the span changes sign.
    fn zeros(&self, function: impl Fn(f64) -> f64) -> Vec<f64> {
        const PIECES: usize = 6;
        let samples = (0..=PIECES)
            .map(|step| self.length * step as f64 / PIECES as f64)
            .map(|x| (x, function(x)));
        self.zeros_between(&samples.collect::<Vec<_>>(), function)
    }

    fn zeros_between(&self, samples: &[(f64, f64)], function: impl Fn(f64) -> f64) -> Vec<f64> {
        // A zero at a knot is easily lost to rounding from both sides.
        let small = APT_COMPUTED_ZERO * (self.length + self.start.length());
        let touching =
            samples.iter().filter(|sample| sample.1.abs() <= small).map(|sample| sample.0);
        let crossing =
            samples.windows(2).filter(|pair| pair[0].1 * pair[1].1 < 0.0).filter_map(|pair| {
                bracket::zero([pair[0], pair[1]], APT_FINE_ROOT_WIDTH * self.length, 0.0, |x| {
                    Some((function(x), x))
                })
            });
        touching.chain(crossing).collect()
    }
}

impl Nearest {
    fn or(self, other: Self) -> Self {
        if other.squared <= self.squared { other } else { self }
    }
}

impl Tabulated {
    /// The knots are in the plane of the frame's first two axes.
    pub fn new(knots: &[Knot], fit: SplineFit, frame: DMat3, level: f64) -> AptResult<Self> {
        require(knots.len() >= 2, "a TABCYL needs at least two points")?;
        let chord = |pair: &[Knot]| pair[0].point.distance(pair[1].point);
        let length: f64 = knots.windows(2).map(chord).sum();
        let tiny = RELATIVE_LENGTH * length;
        require(length < 1e100, "the points of the TABCYL are too far apart")?;
        if let Some(at) = knots.windows(2).position(|pair| chord(pair) <= tiny) {
            return Err(AptError::new(format!(
                "points {} and {} of the TABCYL coincide",
                at + 1,
                at + 2
            )));
        }
        let (slopes, is_as_asked) = spline::slopes(knots, fit)?;
        let mut spans: Vec<_> = knots
            .windows(2)
            .zip(slopes)
            .map(|(pair, slopes)| Cubic::new(pair[0].point, pair[1].point, slopes))
            .collect();
        let (first, last) = (spans[0], spans[spans.len() - 1]);
        let (start, leaving) = (first.start, first.tangent(0.0));
        let (end, arriving) = (knots[knots.len() - 1].point, last.tangent(last.length));
        // On a curve that closes smoothly, extensions would stand in the way of the cutter that goes round it.
        let closed = start.distance(end) <= 1e3 * tiny && leaving.dot(arriving) > 0.9;
        if !closed {
            let extension = EXTENSION.max(length);
            spans.insert(0, Cubic::new(start - extension * leaving, start, [0.0; 2]));
            spans.push(Cubic::new(end, end + extension * arriving, [0.0; 2]));
        }
        Ok(Self { frame, level, spans, closed, is_as_asked })
    }

    pub fn axis(&self) -> DVec3 {
        self.frame.z_axis
    }

    pub fn span_count(&self) -> usize {
        self.spans.len()
    }

    fn flat(&self, vector: DVec3) -> DVec2 {
        DVec2::new(self.frame.x_axis.dot(vector), self.frame.y_axis.dot(vector))
    }

    fn is_extension(&self, span: usize) -> bool {
        !self.closed && (span == 0 || span == self.spans.len() - 1)
    }

    fn search(&self, point: DVec2, place: SearchHint, work: &mut u32) -> Nearest {
        let count = self.spans.len();
        let first = place.0.map_or_else(
            || {
                let bounds = self.spans.iter().map(|span| span.bound(point)).enumerate();
                bounds.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |least| least.0)
            },
            |span| (span as usize).min(count - 1),
        );
        let mut best = self.spans[first].nearest(point, first);
        for forward in [true, false] {
            let steps = if self.closed {
                count / 2
            } else if forward {
                count - 1 - first
            } else {
                first
            };
            for step in 1..=steps {
                let span = if forward { first + step } else { first + count - step };
                let span = if span < count { span } else { span - count };
                let bound = self.spans[span].bound(point);
                *work += 1;
                // Looking three times as far finds the other wall of a hollow that is too tight for the cutter.
                if place.0.is_some() && bound > 9.0 * best.squared {
                    break;
                }
                if bound <= best.squared {
                    *work += 10;
                    best = best.or(self.spans[span].nearest(point, span));
                }
            }
        }
        best
    }

    pub fn foot(&self, point: DVec3, place: SearchHint) -> Foot {
        let (point, mut work) = (self.flat(point), 12);
        if place.0.is_none() {
            work += self.spans.len() as u32 / 2;
        }
        let Nearest { span: index, x, .. } = self.search(point, place, &mut work);
        let span = &self.spans[index];
        let (offset, mut normal) = (point - span.point(x), span.tangent(x).perp());
        let at_end = x == 0.0 || x == span.length;
        let beyond = at_end && self.is_extension(index) && (x == 0.0) == (index == 0);
        if at_end && !beyond && offset.length() > APT_DIFFERENCE_STEP * span.length {
            // Round the outside of a kink.
            normal = offset.normalize() * offset.dot(normal).signum();
        }
        let distance = offset.dot(normal);
        let curvature = span.height(0.0)[2].abs().max(span.height(span.length)[2].abs());
        let reach = match (self.is_extension(index), index) {
            (false, _) => span.length,
            (true, 0) => {
                self.spans[1].length + point.distance(self.spans[1].start) - distance.abs()
            }
            (true, _) => self.spans[index - 1].length + point.distance(span.start) - distance.abs(),
        };
        let foot = Foot::new(
            distance,
            self.frame * normal.extend(0.0),
            Foot::bend_at(distance, curvature),
        );
        let run_on = if index == 0 { span.length - x } else { x };
        let extent = match self.is_extension(index) && run_on > EXTENSION {
            _ if beyond => Extent::Beyond,
            true => Extent::Remote,
            false => Extent::Within,
        };
        Foot { reach, place: SearchHint(Some(index as f64)), extent, work, ..foot }
    }

    pub fn pierce(&self, ray: &Ray) -> Vec<f64> {
        let (origin, direction) = (self.flat(ray.origin), self.flat(ray.direction));
        let Some(unit) = direction.try_normalize() else { return Vec::new() };
        let mut hits = Vec::new();
        for span in &self.spans {
            let aside = |x: f64| unit.perp_dot(span.point(x) - origin);
            if aside(0.0).abs() > 1.001 * (span.length + span.bulge) {
                continue;
            }
            // Between the places where the span runs parallel to the ray, it crosses once at most.
            let (local, [a, b, c]) = (span.local(unit), span.coefficients);
            let parallel = roots::quadratic(3.0 * c * local.x, b * local.x, a * local.x - local.y);
            let places = [0.0]
                .into_iter()
                .chain(parallel.filter(|&x| 0.0 < x && x < span.length))
                .chain([span.length]);
            let zeros =
                span.zeros_between(&places.map(|x| (x, aside(x))).collect::<Vec<_>>(), aside);
            hits.extend(
                zeros
                    .into_iter()
                    .map(|x| direction.dot(span.point(x) - origin) / direction.length_squared()),
            );
        }
        hits
    }

    /// The points of the curve where a smooth function of the point and the unit tangent is zero, with the tangents.
    pub fn find(&self, function: impl Fn(DVec3, DVec3) -> f64) -> Vec<(DVec3, DVec3)> {
        let mut found = Vec::new();
        for span in &self.spans {
            let at = |x: f64| {
                (
                    self.frame * span.point(x).extend(self.level),
                    self.frame * span.tangent(x).extend(0.0),
                )
            };
            let zeros = span.zeros(|x| {
                let (point, tangent) = at(x);
                function(point, tangent)
            });
            found.extend(zeros.into_iter().map(at));
        }
        found
    }

    /// The curve from its first given point to its last.
    pub fn outline(&self) -> Vec<DVec3> {
        let given =
            &self.spans[usize::from(!self.closed)..self.spans.len() - usize::from(!self.closed)];
        let pieces = (256 / given.len()).clamp(1, 16);
        let points = given.iter().flat_map(|span| {
            (1..=pieces).map(|k| span.point(span.length * k as f64 / pieces as f64))
        });
        [given[0].start]
            .into_iter()
            .chain(points)
            .map(|point| self.frame * point.extend(self.level))
            .collect()
    }
}
