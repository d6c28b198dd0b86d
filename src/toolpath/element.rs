//! Lines and arcs in a plane: the elements of a contour, with the corners and parallels that controls make of them.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DAffine2, DVec2};
use smallvec::SmallVec;

use crate::math::roots;
use crate::math::tolerance::{ARC_ANGLE, CONTOUR_POINT, CONTOUR_TANGENT_ANGLE};

/// An inside corner of a parallel swallows no more elements than this.
const MOST_SWALLOWED: usize = 200;

/// A line or an arc.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ContourElement {
    pub start: DVec2,
    pub end: DVec2,
    /// The centre, and the angle in radians, which is positive counter-clockwise.
    pub arc: Option<(DVec2, f64)>,
}

/// What takes the place of a sharp corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CornerBreak {
    /// So far along each side.
    Chamfer(f64),
    Radius(f64),
}

impl ContourElement {
    pub fn line(start: DVec2, end: DVec2) -> Self {
        Self { start, end, arc: None }
    }

    /// The way round of at most one turn. `sense` is 1 for counter-clockwise, and -1 if not.
    pub fn arc(start: DVec2, end: DVec2, centre: DVec2, sense: f64) -> Self {
        let angle = (sense * (start - centre).angle_to(end - centre)).rem_euclid(TAU);
        let angle = if start.distance(end) <= CONTOUR_POINT { TAU } else { angle };
        Self { start, end, arc: Some((centre, sense * angle)) }
    }

    /// The arc that sets off along a unit vector, or a line if that leads straight to the end.
    pub fn tangent(start: DVec2, heading: DVec2, end: DVec2) -> Self {
        let aside = heading.perp_dot(end - start);
        if aside.abs() <= CONTOUR_POINT {
            return Self::line(start, end);
        }
        let centre = start + heading.perp() * start.distance_squared(end) / (2.0 * aside);
        Self::arc(start, end, centre, aside.signum())
    }

    pub fn length(&self) -> f64 {
        let round = |(centre, angle): (DVec2, f64)| angle.abs() * self.start.distance(centre);
        self.arc.map_or(self.start.distance(self.end), round)
    }

    pub fn point(&self, fraction: f64) -> DVec2 {
        match self.arc {
            _ if fraction == 0.0 => self.start,
            _ if fraction == 1.0 => self.end,
            Some((centre, angle)) => {
                centre + DVec2::from_angle(fraction * angle).rotate(self.start - centre)
            }
            None => self.start.lerp(self.end, fraction),
        }
    }

    /// The unit vector along it.
    pub fn heading(&self, fraction: f64) -> DVec2 {
        let round = |(centre, angle): (DVec2, f64)| angle * (self.point(fraction) - centre).perp();
        self.arc.map_or(self.end - self.start, round).normalize_or_zero()
    }

    /// How far along it a point of its whole line or circle is.
    fn fraction_at(&self, point: DVec2) -> f64 {
        let Some((centre, angle)) = self.arc else {
            let along = self.end - self.start;
            return along.dot(point - self.start) / along.length_squared();
        };
        0.5 + (self.point(0.5) - centre).angle_to(point - centre) / angle
    }

    /// The stretch between two fractions.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let arc = self.arc.map(|(centre, angle)| (centre, (to - from) * angle));
        let part = Self { start: self.point(from), end: self.point(to), arc };
        Self { arc: arc.filter(|_| part.length() > CONTOUR_POINT), ..part }
    }

    /// Under a map that keeps circles round.
    pub fn mapped(&self, map: DAffine2) -> Self {
        let sense = map.matrix2.determinant().signum();
        Self {
            start: map.transform_point2(self.start),
            end: map.transform_point2(self.end),
            arc: self.arc.map(|(centre, angle)| (map.transform_point2(centre), sense * angle)),
        }
    }

    /// `None` if nothing is left of an arc so far to its inside.
    fn beside(&self, left: f64) -> Option<Self> {
        let is_left = |(centre, angle): (DVec2, f64)| {
            self.start.distance(centre) - angle.signum() * left > CONTOUR_POINT
        };
        let [start, end] = [0.0, 1.0].map(|at| self.point(at) + left * self.heading(at).perp());
        self.arc.is_none_or(is_left).then_some(Self { start, end, arc: self.arc })
    }

    /// In parts that each go one way along both axes.
    pub fn quadrants(self) -> impl Iterator<Item = Self> {
        let mut cuts = SmallVec::<[f64; 6]>::from_slice(&[0.0]);
        if let Some((centre, angle)) = self.arc {
            let (whole, from) = (angle.abs().min(TAU), (self.start - centre).to_angle());
            let first = (-angle.signum() * from).rem_euclid(FRAC_PI_2);
            let turns = (0..4).map(|quarter| first + f64::from(quarter) * FRAC_PI_2);
            let inner = CONTOUR_TANGENT_ANGLE..whole - CONTOUR_TANGENT_ANGLE;
            cuts.extend(turns.filter(|turn| inner.contains(turn)).map(|turn| turn / whole));
        }
        cuts.push(1.0);
        (1..cuts.len()).map(move |at| self.part(cuts[at - 1], cuts[at]))
    }

    /// The fraction at which one that only rises or only falls has a height, or else its nearer end.
    pub fn fraction_at_height(&self, y: f64) -> f64 {
        let (first, last) = (self.start.y, self.end.y);
        if (y - first) * (last - first).signum() <= CONTOUR_POINT {
            return 0.0;
        } else if (last - y) * (last - first).signum() <= CONTOUR_POINT {
            return 1.0;
        }
        let Some((centre, _)) = self.arc else { return (y - first) / (last - first) };
        let across = (self.start.distance_squared(centre) - (y - centre.y).powi(2)).max(0.0).sqrt();
        let x = centre.x + across.copysign(self.point(0.5).x - centre.x);
        self.fraction_at(DVec2::new(x, y)).clamp(0.0, 1.0)
    }

    /// The fractions along each at which it crosses the `next`, the latest on itself first.
    fn crossing(&self, next: &Self) -> Option<[f64; 2]> {
        let on_circle = |through: DVec2, along: DVec2, round: &Self, centre: DVec2| {
            let (out, along) = (through - centre, along.normalize_or_zero());
            let excess = out.length_squared() - round.start.distance_squared(centre);
            roots::quadratic(1.0, out.dot(along), excess).map(|t| through + t * along).collect()
        };
        let points: SmallVec<[DVec2; 2]> = match (self.arc, next.arc) {
            (None, None) => {
                let (ours, theirs) = (self.end - self.start, next.end - next.start);
                let t = (next.start - self.start).perp_dot(theirs) / ours.perp_dot(theirs);
                SmallVec::from_slice(&[self.start + t * ours])
            }
            (None, Some((centre, _))) => on_circle(self.start, self.end - self.start, next, centre),
            (Some((centre, _)), None) => on_circle(next.start, next.end - next.start, self, centre),
            (Some((ours, _)), Some((theirs, _))) => {
                let excess =
                    self.start.distance_squared(ours) - next.start.distance_squared(theirs);
                let chord = ours.lerp(theirs, 0.5 + 0.5 * excess / ours.distance_squared(theirs));
                on_circle(chord, (theirs - ours).perp(), self, ours)
            }
        };
        let on = |element: &Self, point: DVec2| {
            let (t, slack) = (element.fraction_at(point), CONTOUR_POINT / element.length());
            (-slack..=1.0 + slack).contains(&t).then(|| t.clamp(0.0, 1.0))
        };
        let both =
            points.into_iter().filter_map(|point| Some([on(self, point)?, on(next, point)?]));
        both.max_by(|a, b| a[0].total_cmp(&b[0]))
    }

    /// The fractions of this and the `next` at which a corner between them starts and ends, and the corner. `None` if
    /// it does not fit.
    pub fn corner(&self, next: &Self, kind: CornerBreak) -> Option<([f64; 2], Self)> {
        let sense = self.heading(1.0).perp_dot(next.heading(0.0)).signum();
        match kind {
            CornerBreak::Chamfer(length) => {
                let fits = length <= self.length().min(next.length()) + CONTOUR_POINT;
                let at =
                    [(1.0 - length / self.length()).max(0.0), (length / next.length()).min(1.0)];
                fits.then(|| (at, Self::line(self.point(at[0]), next.point(at[1]))))
            }
            CornerBreak::Radius(radius) => {
                let ours = self.beside(sense * radius)?;
                let at = ours.crossing(&next.beside(sense * radius)?)?;
                let (start, end) = (self.point(at[0]), next.point(at[1]));
                let is_arc = start.distance(end) > CONTOUR_POINT;
                is_arc.then(|| (at, Self::arc(start, end, ours.point(at[0]), sense)))
            }
        }
    }
}

/// The contour that keeps a distance to the left of another: round its outside corners, and past whatever is too narrow.
pub fn parallel(contour: &[ContourElement], left: f64) -> Vec<ContourElement> {
    if left == 0.0 {
        return contour.to_vec();
    }
    let mut joined = Vec::<ContourElement>::new();
    let mut join = |mut next: ContourElement| {
        let slack = CONTOUR_TANGENT_ANGLE * left.abs() + CONTOUR_POINT;
        match joined.last() {
            None => joined.push(next),
            Some(last) if last.end.distance(next.start) <= slack => {
                next.start = last.end;
                joined.push(next);
            }
            Some(_) => {
                let mut recent = joined.len().saturating_sub(MOST_SWALLOWED)..joined.len();
                if let Some((at, [end, start])) =
                    recent.find_map(|at| Some((at, joined[at].crossing(&next)?)))
                {
                    joined.truncate(at + 1);
                    joined[at] = joined[at].part(0.0, end);
                    joined.push(ContourElement { start: joined[at].end, ..next.part(start, 1.0) });
                }
            }
        }
    };
    for (index, element) in contour.iter().enumerate() {
        if let Some(before) = contour[..index].last() {
            let headings = [before.heading(1.0), element.heading(0.0)];
            let angle = headings[0].angle_to(headings[1]);
            let is_outside = angle * left < 0.0 || angle.abs() >= PI - ARC_ANGLE;
            if is_outside && angle.abs() > CONTOUR_TANGENT_ANGLE {
                let [start, end] = headings.map(|heading| element.start + left * heading.perp());
                join(ContourElement::arc(start, end, element.start, -left.signum()));
            }
        }
        element.beside(left).into_iter().for_each(&mut join);
    }
    joined.retain(|element| element.length() > CONTOUR_POINT);
    joined
}
