//! Tracks the gap to one side of a check surface along a route, and judges which of its events are stops.
//!
//! TO, ON and PAST happen where the gap changes sign. A tangency has no change of sign to find, so it is sought where
//! the gap turns back, as a zero of its slope.

use super::guide::Contact;
use super::route::{RouteStation, TURN};
use super::{CheckSurface, CutterState, DRIVE, Ending, GuideSurface, PART, Route};
use crate::apt::bracket;
use crate::apt::order::Stop;
use crate::apt::surface::{Extent, SearchHint};
use crate::math::tolerance::{
    APT_COORDINATE_NOISE, APT_GRAZE, APT_NEGLIGIBLE, APT_PLATEAU_SLOPE, APT_ROOT_WIDTH,
    APT_ROUNDING_TURN, APT_SHALLOW_SINE,
};

/// A gap at a distance along the route.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub distance: f64,
    pub state: CutterState,
    pub contact: Contact,
    slope: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum GapChange {
    Falls,
    Rises,
    /// The gap is least here.
    Dips,
    Peaks,
    /// The gap stops, or starts, being constant.
    Levels,
}

/// How well an event answers what the statement asked for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StopMatch {
    Exact,
    /// It counts, though the cutter started within tolerance of it.
    Doubtful,
    /// It is taken only if the path has nothing better.
    Fallback,
}

/// One gap, and what it has done so far.
pub(super) struct GapTracker<'a> {
    pub check: usize,
    pub guide: GuideSurface<'a>,
    pub last: Sample,
    /// Whether it was positive when it was last clearly not zero.
    positive: Option<bool>,
    /// It was constant over the last step.
    level: bool,
}

impl<'a> GapTracker<'a> {
    pub fn new(route: &Route, check: usize, guide: GuideSurface<'a>) -> Self {
        let last = sample(route, &guide, 0.0, route.last().state);
        let mut tracker = Self { check, guide, last, positive: None, level: false };
        tracker.positive = tracker.sign(&last);
        tracker
    }

    pub fn ending(&self, sample: &Sample) -> Ending {
        Ending {
            check: self.check,
            side: self.guide.side,
            distance: sample.distance,
            state: sample.state,
            is_doubtful: false,
        }
    }

    fn sign(&self, sample: &Sample) -> Option<bool> {
        (sample.contact.gap.abs() > APT_GRAZE * self.guide.band.width())
            .then_some(sample.contact.gap > 0.0)
    }

    /// Within this distance the gap either cannot reach zero, or turns back once at most.
    pub fn safe_step(&self) -> f64 {
        let Contact { gap, foot, .. } = self.last.contact;
        gap.abs().max((TURN / foot.bend).min(foot.reach)).max(self.guide.band.width())
    }

    /// The place between two samples where a measure of the gap is zero.
    fn between(
        &self,
        route: &Route,
        ends: [&Sample; 2],
        gaps: [f64; 2],
        size: f64,
        measure: impl Fn(&Sample) -> f64,
    ) -> Option<Sample> {
        let width = APT_NEGLIGIBLE * route.constraints.precision(ends[1].state.pose.point)
            + APT_COORDINATE_NOISE * ends[1].distance;
        bracket::zero(ends.map(|end| (end.distance, measure(end))), width, size, |distance| {
            let found = sample(route, &self.guide, distance, route.at(distance, gaps)?);
            Some((measure(&found), found))
        })
    }

    /// Reports what the gap did over the route's last step.
    pub fn advance(
        &mut self,
        route: &Route,
        nearest: f64,
        mut report: impl FnMut(GapChange, Sample),
    ) {
        let RouteStation { state, distance, .. } = *route.last();
        let (from, to) = (self.last, sample(route, &self.guide, distance, state));
        let trend = |sample: &Sample| {
            (sample.slope.abs() > APT_PLATEAU_SLOPE).then_some(sample.slope > 0.0)
        };
        let swing = (to.distance - from.distance) * from.slope.abs().max(to.slope.abs());
        let is_near =
            from.contact.gap.abs().min(to.contact.gap.abs()) <= swing + self.guide.band.allowance();
        // A turn far from zero matters only to the message that says how near the cutter came.
        let is_nearest = from.contact.gap.abs().min(to.contact.gap.abs()) < nearest + swing;
        let turn = match (trend(&from), trend(&to)) {
            _ if !is_near && !is_nearest => None,
            (Some(before), Some(after)) if before == after => None,
            (Some(before), Some(_)) => {
                let found = self
                    .between(route, [&from, &to], [0.0; 2], APT_ROOT_WIDTH, |sample| sample.slope);
                Some((if before { GapChange::Peaks } else { GapChange::Dips }, found.unwrap_or(to)))
            }
            (None, None) => None,
            (None, Some(_)) if !self.level => None,
            (before, _) => {
                let steepness = |sample: &Sample| sample.slope.abs() - APT_PLATEAU_SLOPE;
                let found =
                    self.between(route, [&from, &to], [0.0; 2], 0.5 * APT_PLATEAU_SLOPE, steepness);
                let change = before.map_or(GapChange::Levels, |rose| {
                    if rose { GapChange::Peaks } else { GapChange::Dips }
                });
                Some((change, found.unwrap_or(to)))
            }
        };
        for (change, next) in
            turn.map(|(change, at)| (Some(change), at)).into_iter().chain([(None, to)])
        {
            if let Some(positive) = self.sign(&next) {
                if self.positive == Some(!positive) {
                    report(
                        if positive { GapChange::Rises } else { GapChange::Falls },
                        self.crossing(route, &next),
                    );
                }
                self.positive = Some(positive);
            }
            if let Some(change) = change {
                report(change, next);
            }
            self.last = next;
        }
        self.level = trend(&from).is_none() && trend(&to).is_none();
    }

    fn crossing(&self, route: &Route, next: &Sample) -> Sample {
        if self.last.contact.gap * next.contact.gap >= 0.0 {
            return self.last;
        }
        let size = 0.01 * route.constraints.precision(next.state.pose.point);
        self.between(route, [&self.last, next], [0.0; 2], size, |sample| sample.contact.gap)
            .unwrap_or(*next)
    }

    pub fn judge(
        &self,
        route: &Route,
        check: &CheckSurface,
        change: GapChange,
        sample: &Sample,
    ) -> Option<StopMatch> {
        let (Contact { gap, normal, foot, .. }, band) = (sample.contact, self.guide.band);
        let (width, graze) = (band.width(), APT_GRAZE * band.width());
        let crosses = matches!(change, GapChange::Falls | GapChange::Rises);
        let grazes = match change {
            GapChange::Dips => (-graze..=width).contains(&gap),
            GapChange::Peaks => (-width..=graze).contains(&gap),
            _ => false,
        };
        let found = match (check.stop, change) {
            _ if foot.extent == Extent::Beyond || gap.abs() > band.allowance() => return None,
            (Stop::Tangent(held), _) => {
                let along = normal.dot(sample.state.contacts[held].normal);
                let along = if self.guide.shape.is_some() { along } else { along.abs() };
                // A cutter that fills a fillet is tangent to it in every direction.
                let is_tangent = along > 1.0 - 0.5 * APT_SHALLOW_SINE.powi(2)
                    || foot.bend * band.allowance() > 1.0;
                // Round an edge that is thinner than the tolerance, the far side of the check surface comes within
                // tolerance too, but it misses by the edge's whole diameter.
                let edge = route.constraints.guides[held].surface.radius();
                let is_far_side = edge.is_some_and(|radius| gap.abs() > radius.max(graze));
                match (crosses, is_tangent) {
                    (false, true) if !is_far_side => StopMatch::Exact,
                    (true, false) => return None,
                    _ => StopMatch::Fallback,
                }
            }
            (Stop::To, GapChange::Falls) | (Stop::Past, GapChange::Rises) => StopMatch::Exact,
            (Stop::On, _) if crosses || grazes => StopMatch::Exact,
            (Stop::To, GapChange::Dips) | (Stop::Past, GapChange::Peaks) if grazes => {
                StopMatch::Exact
            }
            _ if grazes => StopMatch::Fallback,
            _ => return None,
        };
        if sample.distance <= 0.01 * width {
            return None;
        }
        let is_remote = foot.extent == Extent::Remote;
        Some(if is_remote || found == StopMatch::Fallback {
            StopMatch::Fallback
        } else {
            self.judge_nearness(route, check, crosses, sample)
        })
    }

    /// An event at the start of a motion does not count, and rounded dimensions may put that event a little further
    /// on. But a short motion is just as likely, and passing its stop would cut into the part. So an event is put down
    /// to rounding only if the surfaces have hardly turned on the way to it, however wide the tolerance.
    fn judge_nearness(
        &self,
        route: &Route,
        check: &CheckSurface,
        crosses: bool,
        event: &Sample,
    ) -> StopMatch {
        let width = self.guide.band.width();
        if event.distance > 10.0 * width {
            return StopMatch::Exact;
        }
        let start = sample(route, &self.guide, 0.0, *route.start());
        let starts_on_it = crosses && start.contact.gap.abs() <= width;
        let [part, drive] = start.state.contacts;
        let distance = event.distance - 10.0 * route.start_error;
        let path_turn = distance * part.foot.bend.max(drive.foot.bend);
        if starts_on_it {
            let is_rounding =
                path_turn.max(distance * start.contact.foot.bend) <= APT_ROUNDING_TURN;
            // `ON,2,INTOF` with a line through the start is the idiom for a full circle.
            return if is_rounding || check.count > 1 {
                StopMatch::Fallback
            } else {
                StopMatch::Doubtful
            };
        }
        match path_turn / APT_ROUNDING_TURN {
            _ if crosses || event.distance > 2.0 * width => StopMatch::Exact,
            // Blends this slight do occur, so here the safer stop is taken, and the program is told.
            0.1..=1.0 => StopMatch::Doubtful,
            ..0.1 => StopMatch::Fallback,
            _ => StopMatch::Exact,
        }
    }

    /// A cutter whose exact path only grazes the far side of a check surface does get clear of it, if it leaves as
    /// much stock on the part and drive surfaces as the tolerance allows. This finds where.
    pub fn clear_within_band(&self, route: &Route, peak: &Sample) -> Option<Sample> {
        let gaps = [PART, DRIVE].map(|index| {
            let helps =
                peak.contact.normal.dot(peak.state.contacts[index].normal) > APT_SHALLOW_SINE;
            if helps { route.constraints.guides[index].band.outside } else { 0.0 }
        });
        let at =
            |distance: f64| Some(sample(route, &self.guide, distance, route.at(distance, gaps)?));
        let clear = at(peak.distance).filter(|found| self.sign(found) == Some(true))?;
        let earlier = route.stations[..=route.stretch(peak.distance)].iter().rev().take(4);
        let blocked = earlier
            .filter_map(|station| at(station.distance))
            .find(|found| found.contact.gap < 0.0)?;
        self.between(
            route,
            [&blocked, &clear],
            gaps,
            route.constraints.precision(glam::DVec3::ZERO),
            |found| found.contact.gap,
        )
    }
}

fn sample(route: &Route, guide: &GuideSurface, distance: f64, state: CutterState) -> Sample {
    let contact = guide.touch(state.pose, SearchHint::default(), route.constraints.meter);
    Sample { distance, state, contact, slope: state.gradient(&contact).dot(state.heading) }
}
