//! A convex piece of a tool on a straight move, held against a solid exactly, with no columns.

use glam::{DMat3, DVec2, DVec3};
use smallvec::SmallVec;

use super::StockSolid;
use super::sweeps::ToolStroke;
use crate::math::Aabb;

/// The search for a common point gives up after so many steps. It needs about ten.
const MOST_STEPS: usize = 48;

/// The climb to the deepest point makes at most so many rounds of trials.
const MOST_ROUNDS: usize = 120;

/// Half the section of a convex solid of revolution, as (radius, height) from the bottom up.
#[derive(Clone, Debug)]
pub struct ToolSection {
    outline: Vec<DVec2>,
    /// It goes on upwards at its last radius to this height, which may be infinite.
    top: f64,
    reach: f64,
}

/// A point of a moving section: a fraction of the move, and an offset from the tool end.
#[derive(Clone, Copy, Debug)]
pub struct ToolPoint {
    fraction: f64,
    offset: DVec3,
}

/// The space that a section passes through, as far up as a solid reaches.
pub struct SweptHull<'a> {
    section: &'a ToolSection,
    stroke: ToolStroke,
    body: &'a StockSolid,
    top: f64,
}

impl ToolSection {
    /// Points that would make it hollow are passed over.
    pub fn new(points: impl IntoIterator<Item = DVec2>, top: f64) -> Self {
        let mut outline: Vec<DVec2> = Vec::new();
        for point in points {
            while let [.., a, b] = outline[..]
                && (b - a).perp_dot(point - b) <= 0.0
            {
                outline.pop();
            }
            outline.push(point);
        }
        let reach = outline.iter().map(|point| point.x).fold(0.0, f64::max);
        Self { outline, top, reach }
    }

    pub fn cylinder(radius: f64, bottom: f64) -> Self {
        Self::new([bottom * DVec2::Y, DVec2::new(radius, bottom)], f64::INFINITY)
    }

    /// Smaller by a margin at the side and underneath. A sharp point stays within the margin of where it was.
    pub fn shrunk(&self, margin: f64) -> Self {
        let inwards = |point: &DVec2| DVec2::new((point.x - margin).max(0.0), point.y + margin);
        let end = self.outline.len() - 1;
        let kept = |&(index, point): &(usize, DVec2)| index == 0 || index == end || point.x > 0.0;
        let points = self.outline.iter().map(inwards).enumerate().filter(kept);
        Self::new(points.map(|(_, point)| point), self.top)
    }

    pub fn is_endless(&self) -> bool {
        self.top.is_infinite()
    }

    pub fn radius_at(&self, height: f64) -> f64 {
        let above = self.outline.partition_point(|point| point.y <= height);
        match (above.checked_sub(1).map(|below| self.outline[below]), self.outline.get(above)) {
            (Some(low), Some(high)) => low.lerp(*high, (height - low.y) / (high.y - low.y)).x,
            (Some(last), None) => last.x,
            (None, _) => 0.0,
        }
    }
}

impl<'a> SweptHull<'a> {
    pub fn new(section: &'a ToolSection, stroke: ToolStroke, body: &'a StockSolid) -> Self {
        let ToolStroke { start, end, axis, .. } = stroke;
        let farthest = DVec3::select(axis.cmpgt(DVec3::ZERO), body.bounds().max, body.bounds().min);
        let needed = axis.dot(farthest - start).max(axis.dot(farthest - end));
        let last = section.outline[section.outline.len() - 1].y;
        Self { section, stroke, body, top: needed.min(section.top).max(last) }
    }

    pub fn place(&self, point: ToolPoint) -> DVec3 {
        self.stroke.start.lerp(self.stroke.end, point.fraction) + point.offset
    }

    /// The point that lies farthest in a direction.
    fn support(&self, direction: DVec3) -> ToolPoint {
        let (ToolStroke { start, end, axis, .. }, outline) = (self.stroke, &self.section.outline);
        let up = axis.dot(direction);
        let across = direction - up * axis;
        let way = DVec2::new(across.length(), up);
        let (mut low, mut high) = (0, outline.len() - 1);
        while low < high {
            let middle = (low + high) / 2;
            if (outline[middle + 1] - outline[middle]).dot(way) > 0.0 {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        let (ring, out) = (outline[low], across.reject_from_normalized(axis).normalize_or_zero());
        let height = if low == outline.len() - 1 && up > 0.0 { self.top } else { ring.y };
        let fraction = f64::from((end - start).dot(direction) > 0.0);
        ToolPoint { fraction, offset: ring.x * out + height * axis }
    }

    fn extent(&self, direction: DVec3) -> f64 {
        self.place(self.support(direction)).dot(direction)
    }

    /// A point nearby that belongs to it.
    fn confined(&self, ToolPoint { fraction, offset }: ToolPoint) -> ToolPoint {
        let axis = self.stroke.axis;
        let height = axis.dot(offset).clamp(self.section.outline[0].y, self.top);
        let out =
            offset.reject_from_normalized(axis).clamp_length_max(self.section.radius_at(height));
        ToolPoint { fraction: fraction.clamp(0.0, 1.0), offset: out + height * axis }
    }

    /// Whether a plane that faces a box from the middle of the tool keeps them apart.
    fn is_clear_of(&self, bounds: &Aabb) -> bool {
        let (ToolStroke { start, end, axis, .. }, centre) = (self.stroke, bounds.centre());
        let level = (end - start).reject_from_normalized(axis);
        let gone = level.dot(centre - start) / level.length_squared().max(f64::MIN_POSITIVE);
        let foot = start.lerp(end, gone.clamp(0.0, 1.0));
        let height = axis.dot(centre - foot).max(self.section.outline[0].y + self.section.reach);
        let direction = centre - foot - height * axis;
        self.extent(direction) < direction.dot(centre) - 0.5 * direction.abs().dot(bounds.size())
    }

    /// Points of it that are in the solid, or within `slack` of its surface: one for each of the first `most` faces
    /// that it meets, and the tool end wherever that is inside.
    pub fn contacts(&self, slack: f64, most: usize) -> SmallVec<[ToolPoint; 4]> {
        let corner = |side: f64| DVec3::AXES.map(|axis| side * self.extent(side * axis)).into();
        let (reached, mut found) = (Aabb::new(corner(-1.0), corner(1.0)), SmallVec::new());
        if !reached.overlaps(&self.body.bounds()) {
            return found;
        }
        let left = std::cell::Cell::new(most);
        self.body.search(
            |bounds| left.get() > 0 && bounds.overlaps(&reached) && !self.is_clear_of(bounds),
            |triangle| {
                let common = self.common_point(triangle, slack);
                left.set(left.get() - usize::from(common.is_some()));
                found.extend(common);
            },
        );
        // With no face met, it is wholly inside or wholly outside.
        let offset = self.section.outline[0].y * self.stroke.axis;
        let ends = [1.0, 0.0].map(|fraction| ToolPoint { fraction, offset });
        let ends = ends.into_iter().take(if found.is_empty() { 1 } else { 2 });
        found.extend(ends.filter(|&end| self.body.contains(self.place(end))));
        found
    }

    /// By the method of Gilbert, Johnson and Keerthi.
    fn common_point(&self, triangle: [DVec3; 3], slack: f64) -> Option<ToolPoint> {
        let [a, b, c] = triangle;
        let mut gap = (b - a).cross(c - a).normalize_or(DVec3::Z);
        let mut simplex = SmallVec::<[(DVec3, ToolPoint); 4]>::new();
        for _ in 0..MOST_STEPS {
            let own = self.support(-gap);
            let other =
                [b, c].into_iter().fold(a, |p, q| if q.dot(gap) > p.dot(gap) { q } else { p });
            let difference = self.place(own) - other;
            if difference.dot(gap) > 0.0 {
                return None;
            }
            simplex.insert(0, (difference, own));
            let weights = nearest_weights(&simplex);
            let mut point = ToolPoint { fraction: 0.0, offset: DVec3::ZERO };
            gap = DVec3::ZERO;
            for (&(difference, own), weight) in simplex.iter().zip(weights) {
                gap += weight * difference;
                point.fraction += weight * own.fraction;
                point.offset += weight * own.offset;
            }
            let mut kept = weights.into_iter();
            simplex.retain(|_| kept.next() > Some(0.0));
            if gap.length() <= slack || simplex.len() == 4 {
                return Some(point);
            }
        }
        None
    }

    /// Climbs from a point to where it is deepest in the solid, to within `precision`, and gives that depth. A climb
    /// that is not `thorough` only heads away from the nearest face, and may stop at a ridge between two.
    pub fn deepest(&self, from: ToolPoint, precision: f64, thorough: bool) -> (f64, ToolPoint) {
        let measure = |point: ToolPoint| {
            let (place, inwards) = (self.place(point), -self.stroke.axis);
            let Some(surface) = self.body.nearest(place, f64::INFINITY) else {
                return (f64::NEG_INFINITY, inwards, point);
            };
            let (side, away) =
                (if self.body.contains(place) { 1.0 } else { -1.0 }, place - surface);
            (side * away.length(), (side * away).normalize_or(inwards), point)
        };
        let length = self.stroke.start.distance(self.stroke.end).max(precision);
        let (mut best, mut step) =
            (measure(self.confined(from)), self.section.reach.max(precision));
        for _ in 0..MOST_ROUNDS {
            let (before, inwards, ToolPoint { fraction, offset }) = best;
            let towards = (self.support(inwards).offset - offset).clamp_length_max(step);
            let mut trials = SmallVec::<[(f64, DVec3); 32]>::from_slice(&[
                (0.0, towards),
                (0.0, step * inwards),
                (step / length, DVec3::ZERO),
                (-step / length, DVec3::ZERO),
            ]);
            if thorough {
                let way = |code: u8| {
                    DVec3::from([1, 3, 9].map(|place| f64::from(code / place % 3) - 1.0))
                };
                trials.extend((0..27).map(|code| (0.0, step * way(code))));
            }
            for (on, by) in trials {
                let trial = ToolPoint { fraction: fraction + on, offset: offset + by };
                let trial = measure(self.confined(trial));
                if trial.0 > best.0 {
                    best = trial;
                }
            }
            step *= if best.0 > before + 0.1 * precision { 2.0 } else { 0.25 };
            if step < precision {
                break;
            }
        }
        (best.0, best.2)
    }
}

/// The weights of the corners of a simplex at its nearest point to the origin, given that the first corner has one.
fn nearest_weights(simplex: &[(DVec3, ToolPoint)]) -> [f64; 4] {
    let first = simplex[0].0;
    let mut best = (first.length_squared(), [1.0, 0.0, 0.0, 0.0]);
    for face in 1..1usize << (simplex.len() - 1) {
        let edges = [0, 1, 2].map(|edge| {
            if face >> edge & 1 == 1 { simplex[edge + 1].0 - first } else { DVec3::ZERO }
        });
        let edges = DMat3::from_cols(edges[0], edges[1], edges[2]);
        let unused = DVec3::from([0, 1, 2].map(|edge| f64::from(face >> edge & 1 == 0)));
        let gram = edges.transpose() * edges + DMat3::from_diagonal(unused);
        if gram.determinant() <= 0.0 {
            continue;
        }
        let along = gram.inverse() * (edges.transpose() * -first);
        let (rest, distance) =
            (1.0 - along.element_sum(), (first + edges * along).length_squared());
        if along.min_element() >= 0.0 && rest >= 0.0 && distance < best.0 {
            best = (distance, [rest, along.x, along.y, along.z]);
        }
    }
    best.1
}
