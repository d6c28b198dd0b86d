//! The ruled surface: straight lines that join two plane curves at equal fractions of their chords.
//!
//! The fraction is a poor parameter, since a semicircle leaves its chord at a right angle. So the rulings are found
//! exactly at many fractions, and joined by a cubic spline in the distance that their ends have travelled.

use std::f64::consts::PI;

use glam::DVec3;

use super::{AptSurface, Foot, SearchHint, radial};
use crate::apt::bracket;
use crate::apt::error::{AptError, AptResult, require};
use crate::math::Ray;
use crate::math::tolerance::{
    APT_FINE_ROOT_WIDTH, APT_NEGLIGIBLE, APT_ROOT_WIDTH, APT_TINY_SQUARED, PARALLEL_SINE,
};

/// Rulings between the end points. The spline through them is within about 1e-8 of the chord's length on a circle.
const RULINGS: usize = 256;
/// Rulings tried past each end, where a cutter that runs off the edge still needs the true curves.
const SPARE_RULINGS: usize = 48;

/// One of the two curves.
pub enum Rail {
    /// The section of a surface by the plane that holds the two ends and the vector.
    Section {
        surface: AptSurface,
        ends: [DVec3; 2],
        towards: DVec3,
    },
    Apex(DVec3),
}

#[derive(Debug)]
pub struct Ruled {
    knots: Vec<f64>,
    /// For each interval, the cubics of the point on the first rail and of the vector from there to the second.
    pieces: Vec<[[DVec3; 4]; 2]>,
    /// Every fourth ruling with its parameter, for a search that has no hint to start from.
    probes: Vec<(Ray, f64)>,
    /// The parameters of the rulings through the given end points.
    given: [f64; 2],
}

/// A point and a vector of one ruling, each with its first two derivatives.
type Ruling = [[DVec3; 3]; 2];

impl Rail {
    /// The curve's points over the fractions, which start at one end. Each is the one nearest to the line through the
    /// two before it; between equals, the one on the side that the definition points to.
    fn follow(&self, fractions: &[f64]) -> AptResult<Vec<Option<DVec3>>> {
        let (surface, [start, end], towards) = match self {
            Self::Apex(apex) => return Ok(vec![Some(*apex); fractions.len()]),
            Self::Section { surface, ends, towards } => (surface, *ends, *towards),
        };
        let (along, length) = (end - start).normalize_and_length();
        let (across, width) = radial(towards, along);
        require(
            length > 0.0 && width > PARALLEL_SINE * towards.length(),
            "the three points of a RLDSRF curve are in line",
        )?;
        let (mut height, mut rise) = (0.0, 0.0);
        let points = fractions.iter().enumerate().map(|(index, &fraction)| {
            let ray = Ray { origin: start.lerp(end, fraction), direction: across };
            let expected = height + rise + APT_NEGLIGIBLE * length;
            let found = surface
                .pierce(&ray)
                .into_iter()
                .min_by(|a, b| (a - expected).abs().total_cmp(&(b - expected).abs()));
            // Where the curve is perpendicular to its chord, rounding decides whether the ray meets it.
            let at_end = (fraction == 0.0 || fraction == 1.0).then_some(0.0);
            let found =
                found.filter(|found| (found - expected).abs() < 0.25 * length).or(at_end)?;
            (rise, height) = (if index == 0 { 0.0 } else { found - height }, found);
            Some(ray.at(found))
        });
        Ok(points.collect())
    }
}

impl Ruled {
    pub fn new(rails: &[Rail; 2]) -> AptResult<Self> {
        let rulings = |fractions: &[f64]| -> AptResult<Vec<Option<[DVec3; 2]>>> {
            let pairs = rails[0].follow(fractions)?.into_iter().zip(rails[1].follow(fractions)?);
            Ok(pairs.map(|(first, second)| Some([first?, second?])).collect())
        };
        let fractions: Vec<f64> =
            (0..=RULINGS).map(|k| 0.5 - 0.5 * (PI * k as f64 / RULINGS as f64).cos()).collect();
        let inner = rulings(&fractions)?;
        if inner[RULINGS / 16..RULINGS - RULINGS / 16].contains(&None) {
            let message = "a curve of the RLDSRF does not run from its first point to its second";
            let help = "both points must lie on the surface, \
                        and the curve between them must stand over their chord";
            return Err(AptError::new(message).help(help));
        }
        let inner: Vec<[DVec3; 2]> = inner.into_iter().flatten().collect();
        let travel = |pair: &[[DVec3; 2]]| {
            pair[0][0].distance(pair[1][0]).hypot(pair[0][1].distance(pair[1][1]))
        };
        let length: f64 = inner.windows(2).map(travel).sum();
        require(length > 0.0 && length < 1e100, "the RLDSRF has no extent")?;
        let spare = |from: f64, sense: f64| -> AptResult<Vec<[DVec3; 2]>> {
            let fractions: Vec<f64> =
                (0..=SPARE_RULINGS).map(|k| from + sense * k as f64 / 192.0).collect();
            let found: Vec<_> =
                rulings(&fractions)?.into_iter().map_while(|ruling| ruling).collect();
            Ok(found
                .windows(2)
                .take_while(|pair| travel(pair) < length / 64.0)
                .map(|pair| pair[1])
                .collect())
        };
        let mut all = spare(0.0, -1.0)?;
        all.reverse();
        let given = [all.len(), all.len() + inner.len() - 1];
        all.extend(inner.into_iter().chain(spare(1.0, 1.0)?));
        let mut knots = vec![0.0];
        for pair in all.windows(2) {
            knots.push(knots[knots.len() - 1] + travel(pair).max(APT_ROOT_WIDTH * length));
        }
        let points = cubics(&knots, &all.iter().map(|ends| ends[0]).collect::<Vec<_>>());
        let vectors = cubics(&knots, &all.iter().map(|ends| ends[1] - ends[0]).collect::<Vec<_>>());
        let pieces =
            points.into_iter().zip(vectors).map(|(point, vector)| [point, vector]).collect();
        require(
            all.iter().any(|ends| ends[0] != ends[1]),
            "the two curves of the RLDSRF are the same",
        )?;
        let ruling = |&[origin, end]: &[DVec3; 2]| Ray {
            origin,
            direction: (end - origin).normalize_or_zero(),
        };
        let probes =
            all[..all.len() - 1].iter().map(ruling).zip(knots.iter().copied()).step_by(4).collect();
        Ok(Self { given: given.map(|index| knots[index]), knots, pieces, probes })
    }

    fn length(&self) -> f64 {
        self.knots[self.knots.len() - 1]
    }

    /// Past the ends the rails go on straight.
    #[inline(always)]
    fn at(&self, parameter: f64) -> Ruling {
        let held = parameter.clamp(0.0, self.length());
        let index =
            self.knots.partition_point(|&knot| knot <= held).clamp(1, self.pieces.len()) - 1;
        let (t, past) = (held - self.knots[index], parameter - held);
        let evaluate = |[a, b, c, d]: &[DVec3; 4]| {
            let slope = b + t * (2.0 * c + 3.0 * t * d);
            let second = if past == 0.0 { 2.0 * c + 6.0 * t * d } else { DVec3::ZERO };
            [a + t * (b + t * (c + t * d)) + past * slope, slope, second]
        };
        [evaluate(&self.pieces[index][0]), evaluate(&self.pieces[index][1])]
    }

    fn nearest_of_some(&self, point: DVec3) -> f64 {
        let mut least = (f64::INFINITY, 0.0);
        for (ruling, knot) in &self.probes {
            let squared = (point - ruling.origin).cross(ruling.direction).length_squared();
            if squared < least.0 {
                least = (squared, *knot);
            }
        }
        least.1
    }

    /// Newton's method on the squared distance to the ruling.
    pub fn foot(&self, point: DVec3, place: SearchHint) -> Foot {
        let mut parameter = place.0.unwrap_or_else(|| self.nearest_of_some(point));
        let mut work = if place.0.is_some() { 4 } else { 40 };
        let mut stride = self.length() / 16.0;
        let mut last_step = 0.0;
        loop {
            work += 5;
            let [rail, vector] = self.at(parameter);
            let squared = vector[0].length_squared().max(APT_TINY_SQUARED);
            let along = (point - rail[0]).dot(vector[0]) / squared;
            let offset = point - rail[0] - along * vector[0];
            let (speed, turning) = (rail[1] + along * vector[1], rail[2] + along * vector[2]);
            let flat = (speed.length_squared() - speed.dot(vector[0]).powi(2) / squared)
                .max(APT_TINY_SQUARED);
            let mixed = speed.dot(vector[0]) - offset.dot(vector[1]);
            let second = speed.length_squared() - offset.dot(turning) - mixed * mixed / squared;
            let step = offset.dot(speed) / second.max(0.05 * flat);
            let outside = (-parameter).max(parameter - self.length()).max(0.0);
            if step.abs() <= APT_ROOT_WIDTH * (self.length() + outside) || work > 400 {
                let normal = speed.cross(vector[0]).normalize_or(DVec3::Z);
                let distance = offset.dot(normal);
                let (twist, slant) = (normal.dot(vector[1]), speed.dot(vector[0]) / squared);
                let curvature = (normal.dot(turning) - 2.0 * slant * twist).abs() / flat
                    + twist.abs() / (flat * squared).sqrt();
                let reach = (self.length() / 8.0 + outside) * flat.sqrt().max(0.1)
                    + (along.abs() - 4.0).max(0.0) * squared.sqrt();
                let foot = Foot::new(distance, normal, Foot::bend_at(distance, curvature));
                return Foot { reach, place: SearchHint(Some(parameter)), work, ..foot };
            }
            if step * last_step < 0.0 {
                stride *= 0.5;
            }
            last_step = step.min(stride + outside).max(-stride - outside);
            parameter += last_step;
        }
    }

    pub fn ruling(&self, point: DVec3, place: SearchHint) -> Option<DVec3> {
        self.at(self.foot(point, place).place.0?)[1][0].try_normalize()
    }

    pub fn pierce(&self, ray: &Ray) -> Vec<f64> {
        // The ray meets a ruling where the two lie in one plane.
        let sample = |parameter: f64| {
            let [[point, ..], [vector, ..]] = self.at(parameter);
            let (across, offset) = (ray.direction.cross(vector), point - ray.origin);
            (offset.dot(across), offset.cross(vector).dot(across) / across.length_squared())
        };
        let samples: Vec<_> = self.knots.iter().map(|&knot| (knot, sample(knot).0)).collect();
        let crossings = samples.windows(2).filter(|pair| (pair[0].1 > 0.0) != (pair[1].1 > 0.0));
        let hits = crossings.filter_map(|pair| {
            bracket::zero(
                [pair[0], pair[1]],
                APT_FINE_ROOT_WIDTH * self.length(),
                0.0,
                |parameter| Some(sample(parameter)),
            )
        });
        hits.filter(|hit| hit.is_finite()).collect()
    }

    /// The two ends of evenly spaced rulings between the given points.
    pub fn rulings(&self, intervals: usize) -> Vec<[DVec3; 2]> {
        let ends = |step: usize| {
            let [point, vector] = self
                .at(self.given[0]
                    + (self.given[1] - self.given[0]) * step as f64 / intervals as f64);
            [point[0], point[0] + vector[0]]
        };
        (0..=intervals).map(ends).collect()
    }
}

/// The coefficients of the spline with continuous second derivative whose end spans are parabolas.
fn cubics(knots: &[f64], points: &[DVec3]) -> Vec<[DVec3; 4]> {
    let last = knots.len() - 1;
    let width = |span: usize| knots[span + 1] - knots[span];
    let slope = |span: usize| (points[span + 1] - points[span]) / width(span);
    // Elimination leaves second[i] = value + factor × second[i + 1].
    let mut rows = vec![(DVec3::ZERO, 1.0)];
    for at in 1..last {
        let (value, factor) = rows[at - 1];
        let pivot = 2.0 * (width(at - 1) + width(at)) + width(at - 1) * factor;
        rows.push((
            (6.0 * (slope(at) - slope(at - 1)) - width(at - 1) * value) / pivot,
            -width(at) / pivot,
        ));
    }
    let mut second = vec![rows[last - 1].0 / (1.0 - rows[last - 1].1); last + 1];
    for at in (0..last).rev() {
        second[at] = rows[at].0 + rows[at].1 * second[at + 1];
    }
    let cubic = |span: usize| {
        let (here, next, width) = (second[span], second[span + 1], width(span));
        [
            points[span],
            slope(span) - width * (2.0 * here + next) / 6.0,
            0.5 * here,
            (next - here) / (6.0 * width),
        ]
    };
    (0..last).map(cubic).collect()
}
