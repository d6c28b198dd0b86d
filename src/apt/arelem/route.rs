//! The exact path of the tool end, along which both gaps are zero, known at stations and found anywhere between them.

use glam::DVec3;

use super::{Constraints, CutterState, DRIVE, PART};
use crate::apt::surface::Extent;

/// The most that the path, the axis or a normal may turn from one station to the next, in radians.
pub(super) const TURN: f64 = 0.3;

/// A point of the path. Its cutter state heads along the path.
#[derive(Clone, Copy)]
pub struct RouteStation {
    pub state: CutterState,
    /// From the start, along the chords between stations.
    pub distance: f64,
    /// All turning from the start, in radians.
    pub turned: f64,
}

pub struct Route<'a> {
    pub constraints: Constraints<'a>,
    pub(super) stations: Vec<RouteStation>,
    /// How far the cutter was from the path at the start, which shows how much the dimensions are rounded.
    pub(super) start_error: f64,
    /// The length of the next step.
    stride: f64,
    /// The change of heading by distance, over the last step.
    curvature: DVec3,
}

impl<'a> Route<'a> {
    /// Starts where the path crosses the plane through `start` that is perpendicular to its heading.
    pub fn new(constraints: Constraints<'a>, start: &CutterState) -> Option<Self> {
        let mut state = constraints.solve_gaps(start.pose.point, start.heading, [0.0; 2], start)?;
        state.heading = state.tangent_towards(start.heading)?;
        let bend = state.contacts[PART].foot.bend.max(state.contacts[DRIVE].foot.bend);
        let stride =
            (0.5 * TURN / bend).min(1e3 * constraints.finest_band()).max(constraints.finest_band());
        let stations = vec![RouteStation { state, distance: 0.0, turned: 0.0 }];
        let start_error = state.pose.point.distance(start.pose.point);
        Some(Self { constraints, stations, start_error, stride, curvature: DVec3::ZERO })
    }

    pub fn start(&self) -> &CutterState {
        &self.stations[0].state
    }

    pub(super) fn last(&self) -> &RouteStation {
        &self.stations[self.stations.len() - 1]
    }

    /// Adds a station no further on than `limit`. `None` where the path does not go on.
    pub(super) fn advance(&mut self, limit: f64) -> Option<()> {
        let here = self.last().state;
        if here.contacts.iter().any(|contact| contact.foot.extent == Extent::Beyond) {
            return None;
        }
        let shortest = 0.02 * self.constraints.finest_band();
        let reach = here.contacts[PART].foot.reach.min(here.contacts[DRIVE].foot.reach);
        let mut length = self.stride.min(limit).min(reach).max(shortest);
        let next = loop {
            if let Some(next) = self.step(&here, length) {
                break next;
            }
            if length <= shortest {
                break self
                    .round_corner(&here, length)
                    .or_else(|| self.turn_back(&here, length))?;
            }
            length *= 0.4;
        };
        let (chord, turn) = (next.pose.point.distance(here.pose.point), turn_between(&here, &next));
        self.curvature =
            if turn <= TURN { (next.heading - here.heading) / chord } else { DVec3::ZERO };
        self.stride = length * (0.8 * TURN / turn).clamp(0.5, 3.0);
        let RouteStation { distance, turned, .. } = *self.last();
        let turned =
            turned + angle(here.heading, next.heading).max(angle(here.pose.axis, next.pose.axis));
        self.stations.push(RouteStation { state: next, distance: distance + chord, turned });
        Some(())
    }

    fn step(&self, here: &CutterState, length: f64) -> Option<CutterState> {
        let guess = here.pose.point + length * (here.heading + 0.5 * length * self.curvature);
        let mut next = self.constraints.solve_gaps(guess, here.heading, [0.0; 2], here)?;
        next.heading = next.tangent_towards(here.heading)?;
        let chord = (next.pose.point - here.pose.point).normalize_or_zero();
        // On a smooth arc the chord lies midway between the two tangents. Otherwise the step has jumped something.
        let is_arc = angle(chord, (here.heading + next.heading).normalize_or_zero()) <= 0.2 * TURN;
        (is_arc && turn_between(here, &next) <= TURN).then_some(next)
    }

    /// A path has a corner where the contact jumps: in a hollow too tight for the cutter, or at a kink in a surface.
    fn round_corner(&self, here: &CutterState, length: f64) -> Option<CutterState> {
        let sense = here.tangent()?.dot(here.heading).signum();
        let beyond = self.constraints.state(here.pose.point + 3.0 * length * here.heading, here);
        let heading = sense * beyond.tangent()?;
        [4.0, 16.0, 64.0, 256.0].into_iter().find_map(|lengths| {
            let guess = beyond.pose.point + lengths * length * heading;
            let mut next = self.constraints.solve_gaps(guess, heading, [0.0; 2], &beyond)?;
            next.heading = sense * next.tangent()?;
            let is_near = next.pose.point.distance(guess) <= 2.0 * lengths * length;
            (is_near && next.heading.dot(heading) > 0.8).then_some(next)
        })
    }

    /// Past a spike, which is sharper than a step can follow, nothing lies straight ahead. So the way on is sought all
    /// round. The way that led here is told from it by heading towards the spike.
    fn turn_back(&self, here: &CutterState, length: f64) -> Option<CutterState> {
        let (sense, reach) = (here.tangent()?.dot(here.heading).signum(), 16.0 * length);
        let asides =
            here.contacts.map(|contact| contact.normal.cross(here.heading).normalize_or_zero());
        let turns = [1.0, -1.0, 2.0, -2.0, 2.8, -2.8].map(f64::sin_cos);
        let ways = turns
            .into_iter()
            .flat_map(|(sine, cosine)| asides.map(|aside| cosine * here.heading + sine * aside));
        ways.into_iter().find_map(|way| {
            let near = self.constraints.state(here.pose.point + reach * way, here);
            let mut next =
                self.constraints.solve_gaps(near.pose.point, near.tangent()?, [0.0; 2], &near)?;
            next.heading = sense * next.tangent()?;
            let away = next.pose.point - here.pose.point;
            (away.length() <= 2.0 * reach && away.dot(next.heading) > 0.25 * reach).then_some(next)
        })
    }

    /// The first station that is further on than a distance.
    pub(super) fn station_after(&self, distance: f64) -> Option<&RouteStation> {
        self.stations.get(self.stations.partition_point(|station| station.distance <= distance))
    }

    /// The index of the station that starts the stretch which holds a distance.
    pub(super) fn stretch(&self, distance: f64) -> usize {
        let after = self.stations.partition_point(|station| station.distance <= distance);
        after.min(self.stations.len() - 1).saturating_sub(1)
    }

    /// The cutter state with the given gaps, beside the path at a distance along it. The route has two stations or
    /// more.
    pub(super) fn at(&self, distance: f64, gaps: [f64; 2]) -> Option<CutterState> {
        let index = self.stretch(distance);
        let (from, to) = (&self.stations[index], &self.stations[index + 1]);
        let length = to.distance - from.distance;
        let fraction = (distance - from.distance) / length;
        let (from, to) = (&from.state, &to.state);
        let chord = to.pose.point - from.pose.point;
        let bow = (1.0 - fraction) * (length * from.heading - chord)
            - fraction * (length * to.heading - chord);
        let guess = from.pose.point + fraction * (chord + (1.0 - fraction) * bow);
        let heading = from.heading.lerp(to.heading, fraction).normalize_or(from.heading);
        let mut state = self.constraints.solve_gaps(
            guess,
            heading,
            gaps,
            if fraction < 0.5 { from } else { to },
        )?;
        state.heading = state.tangent_towards(heading).unwrap_or(heading);
        let widest = self.constraints.guides[PART]
            .band
            .width()
            .max(self.constraints.guides[DRIVE].band.width());
        (state.pose.point.distance(guess) <= length + 100.0 * widest).then_some(state)
    }

    /// The heading at the last station that is clearly before a distance.
    pub fn approach(&self, distance: f64) -> DVec3 {
        self.stations[self.stretch(0.99 * distance)].state.heading
    }

    /// How far along the path has turned by so many radians more than at `distance`.
    pub(super) fn after_turning(&self, distance: f64, turn: f64) -> f64 {
        let index = self.stretch(distance);
        let [from, to] = [index, index + 1].map(|index| &self.stations[index]);
        let fraction = (distance - from.distance) / (to.distance - from.distance);
        let wanted = from.turned + fraction * (to.turned - from.turned) + turn;
        let after = self.stations.partition_point(|station| station.turned <= wanted).max(1);
        let (from, Some(to)) = (&self.stations[after - 1], self.stations.get(after)) else {
            return f64::INFINITY;
        };
        from.distance
            + (to.distance - from.distance) * (wanted - from.turned) / (to.turned - from.turned)
    }

    /// Whether the last step passed through the start again, which completes a lap of a closed path.
    pub(super) fn has_come_round(&self) -> bool {
        let [first, .., from, to] = &self.stations[..] else { return false };
        let (start, chord) = (first.state.pose.point, to.state.pose.point - from.state.pose.point);
        let fraction = (start - from.state.pose.point).dot(chord) / chord.length_squared();
        let is_near =
            |point: DVec3, fraction: f64| point.distance(start) <= fraction * chord.length();
        (0.0..1.0).contains(&fraction)
            && is_near(from.state.pose.point + fraction * chord, 0.1)
            && self
                .at(from.distance + fraction * chord.length(), [0.0; 2])
                .is_some_and(|it| is_near(it.pose.point, 0.01))
    }
}

fn angle(a: DVec3, b: DVec3) -> f64 {
    2.0 * (0.5 * a.distance(b)).min(1.0).asin()
}

fn turn_between(a: &CutterState, b: &CutterState) -> f64 {
    let normals = [PART, DRIVE].map(|index| (a.contacts[index].normal, b.contacts[index].normal));
    let pairs = [(a.heading, b.heading), (a.pose.axis, b.pose.axis), normals[PART], normals[DRIVE]];
    pairs.into_iter().map(|(a, b)| angle(a, b)).fold(0.0, f64::max)
}
