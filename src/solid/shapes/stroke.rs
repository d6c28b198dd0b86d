//! Lines, arcs and Bézier curves in a plane, and the closed loops that they make.

use std::f64::consts::{PI, TAU};

use glam::DVec2;
use smallvec::{SmallVec, smallvec};

use super::rings::steps_for;
use crate::math::{roots, tolerance};

/// Places along a stroke, from 0 at its start to 1 at its end.
type StrokePlaces = SmallVec<[f64; 4]>;

/// One piece of an outline.
#[derive(Clone)]
pub struct SketchStroke {
    /// A Bézier curve's control points. A line or an arc has only its ends.
    points: SmallVec<[DVec2; 4]>,
    pub arc: Option<StrokeArc>,
}

/// Angles are in radians, and a positive sweep is counter-clockwise.
#[derive(Clone, Copy)]
pub struct StrokeArc {
    pub centre: DVec2,
    pub radius: f64,
    start: f64,
    pub sweep: f64,
}

impl StrokeArc {
    /// Where it reaches an angle, which is beyond 1 if it does not.
    fn place_of(&self, angle: f64) -> f64 {
        ((angle - self.start) * self.sweep.signum()).rem_euclid(TAU) / self.sweep.abs()
    }
}

/// A Bézier curve or polynomial, by de Casteljau's method.
fn blend<T>(controls: impl IntoIterator<Item = T>, u: f64) -> T
where
    T: Copy + std::ops::Add<Output = T> + std::ops::Mul<f64, Output = T>,
{
    let mut row: SmallVec<[T; 8]> = controls.into_iter().collect();
    for count in (1..row.len()).rev() {
        (0..count).for_each(|at| row[at] = row[at] * (1.0 - u) + row[at + 1] * u);
    }
    row[0]
}

/// Where a function changes sign, given places between which it does so at most once.
fn sign_changes(
    function: impl Fn(f64) -> f64,
    between: impl IntoIterator<Item = f64>,
) -> StrokePlaces {
    let places = [0.0].into_iter().chain(between).chain([1.0]);
    let values: SmallVec<[_; 6]> = places.map(|u| (u, function(u))).collect();
    let changes = values.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0));
    changes.map(|pair| roots::bracketed(&function, [pair[0], pair[1]]).clamp(0.0, 1.0)).collect()
}

/// Where a Bézier polynomial turns from rising to falling, or back.
fn turns(controls: &[f64]) -> StrokePlaces {
    if controls.len() < 3 {
        return StrokePlaces::new();
    }
    let slopes: StrokePlaces = controls.windows(2).map(|pair| pair[1] - pair[0]).collect();
    sign_changes(|u| blend(slopes.iter().copied(), u), turns(&slopes))
}

impl SketchStroke {
    /// Two points make a line.
    pub fn bezier(points: &[DVec2]) -> Self {
        Self { points: points.into(), arc: None }
    }

    /// With equal ends it is a whole circle.
    pub fn arc(ends: [DVec2; 2], centre: DVec2, is_clockwise: bool) -> Self {
        let [start, end] = ends.map(|end| (end - centre).to_angle());
        let sign = if is_clockwise { -1.0 } else { 1.0 };
        let sweep = if ends[0] == ends[1] { TAU } else { (sign * (end - start)).rem_euclid(TAU) };
        let arc =
            StrokeArc { centre, radius: centre.distance(ends[0]), start, sweep: sign * sweep };
        Self { points: ends[..].into(), arc: Some(arc) }
    }

    pub fn is_line(&self) -> bool {
        self.arc.is_none() && self.points.len() == 2
    }

    fn reverse(&mut self) {
        self.points.reverse();
        if let Some(arc) = &mut self.arc {
            (arc.start, arc.sweep) = (arc.start + arc.sweep, -arc.sweep);
        }
    }

    /// Its ends are exact, so that a loop has no cracks.
    pub fn at(&self, u: f64) -> DVec2 {
        match self.arc.filter(|_| u > 0.0 && u < 1.0) {
            Some(arc) => arc.centre + arc.radius * DVec2::from_angle(arc.start + u * arc.sweep),
            None => blend(self.points.iter().copied(), u),
        }
    }

    /// The unit normal on its right, which is outside a loop that runs counter-clockwise.
    pub fn normal(&self, u: f64) -> DVec2 {
        if let Some(arc) = self.arc {
            return arc.sweep.signum() * DVec2::from_angle(arc.start + u * arc.sweep);
        }
        // A repeated control point leaves no tangent at the very end.
        let u = u.clamp(tolerance::CONE_TIP, 1.0 - tolerance::CONE_TIP);
        -blend(self.points.windows(2).map(|pair| pair[1] - pair[0]), u).perp().normalize_or_zero()
    }

    /// The places between its ends where it is farthest along a direction, or against it, in order.
    fn extremes(&self, direction: DVec2) -> StrokePlaces {
        let Some(arc) = self.arc else {
            return turns(
                &self.points.iter().map(|point| point.dot(direction)).collect::<StrokePlaces>(),
            );
        };
        let angle = direction.to_angle();
        let [a, b] = [angle, angle + PI].map(|angle| arc.place_of(angle));
        [a.min(b), a.max(b)].into_iter().filter(|&u| u > 0.0 && u < 1.0).collect()
    }

    pub fn support(&self, direction: DVec2) -> f64 {
        let places = self.extremes(direction).into_iter().chain([0.0, 1.0]);
        places.map(|u| self.at(u).dot(direction)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Where it crosses a line. An end on the line counts as on its left, so a loop crosses an even number of times.
    pub fn crossings(&self, origin: DVec2, direction: DVec2) -> StrokePlaces {
        sign_changes(|u| direction.perp_dot(self.at(u) - origin), self.extremes(direction.perp()))
    }

    /// The place that is nearest a point.
    pub fn nearest(&self, point: DVec2) -> f64 {
        let feet = match self.arc {
            Some(arc) => smallvec![arc.place_of((point - arc.centre).to_angle()).min(1.0)],
            None => {
                let steps = 4 * (self.points.len() - 2);
                let between = (1..steps).map(|step| step as f64 / steps as f64);
                sign_changes(|u| self.normal(u).perp_dot(self.at(u) - point), between)
            }
        };
        let distance = |u: &f64| self.at(*u).distance_squared(point);
        let places = feet.into_iter().chain([0.0, 1.0]);
        places.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0.0)
    }

    /// The chords that stand for it when a circle has `segments`.
    pub fn steps(&self, segments: usize) -> usize {
        match self.arc {
            Some(arc) => steps_for(arc.sweep.abs() / TAU, segments),
            None if self.is_line() => 1,
            None => steps_for((self.points.len() - 1) as f64 / 6.0, segments),
        }
    }

    /// The length of its control polygon, or an arc's radius.
    pub fn size(&self) -> f64 {
        let length = || self.points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        self.arc.map_or_else(length, |arc| arc.radius)
    }
}

/// Whether a point is within an odd number of the loops that some strokes make.
pub fn is_inside<'a>(strokes: impl IntoIterator<Item = &'a SketchStroke>, point: DVec2) -> bool {
    let beyond = |stroke: &SketchStroke| {
        stroke.crossings(point, DVec2::X).iter().filter(|&&u| stroke.at(u).x > point.x).count()
    };
    strokes.into_iter().map(beyond).sum::<usize>() % 2 == 1
}

/// Joins strokes whose ends are within `gap` into loops that have the inside on their left. A loop within a loop is a
/// hole. `None` if an end is left loose.
pub fn closed_loops(mut strokes: Vec<SketchStroke>, gap: f64) -> Option<Vec<Vec<SketchStroke>>> {
    strokes.retain(|stroke| stroke.size() > gap);
    strokes.reverse();
    let mut loops: Vec<Vec<SketchStroke>> = Vec::new();
    while let Some(first) = strokes.pop() {
        let (start, mut end) = (first.at(0.0), first.at(1.0));
        let mut chain = vec![first];
        while end.distance(start) > gap {
            let meets = |stroke: &SketchStroke, u: f64| stroke.at(u).distance(end) <= gap;
            let place = strokes.iter().rposition(|next| meets(next, 0.0) || meets(next, 1.0))?;
            let mut next = strokes.remove(place);
            if !meets(&next, 0.0) {
                next.reverse();
            }
            next.points[0] = end;
            end = next.at(1.0);
            chain.push(next);
        }
        *chain.last_mut()?.points.last_mut()? = start;
        loops.push(chain);
    }
    for index in 0..loops.len() {
        let others = loops.iter().enumerate().filter(|(other, _)| *other != index);
        let is_hole = is_inside(others.flat_map(|other| other.1), loops[index][0].at(0.5));
        if (signed_area(&loops[index]) < 0.0) != is_hole {
            loops[index].reverse();
            loops[index].iter_mut().for_each(SketchStroke::reverse);
        }
    }
    Some(loops)
}

/// About the area within a loop, which is negative if it runs clockwise.
pub fn signed_area(strokes: &[SketchStroke]) -> f64 {
    const SEGMENTS: usize = 32;
    let origin = strokes[0].at(0.0);
    let fan = |stroke: &SketchStroke| {
        let steps = stroke.steps(SEGMENTS);
        let at = |step: usize| stroke.at(step as f64 / steps as f64) - origin;
        (0..steps).map(|step| 0.5 * at(step).perp_dot(at(step + 1))).sum::<f64>()
    };
    strokes.iter().map(fan).sum()
}
