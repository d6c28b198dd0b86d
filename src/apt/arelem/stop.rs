//! Follows a route until a check surface ends it.
//!
//! The gap to each side of the check surface is tracked along the path. TO, ON and PAST happen where a gap changes
//! sign. A tangency has no change of sign to find, so it is sought where the gap turns back, as a zero of its slope.

use glam::DVec3;

use super::contact::Contact;
use super::route::{RouteStation, TURN};
use super::{CutterState, DRIVE, GuideSurface, PART, Route};
use crate::apt::bracket;
use crate::apt::error::AptResult;
use crate::apt::order::Stop;
use crate::apt::surface::{Extent, SearchHint};
use crate::math::tolerance::{
    APT_COORDINATE_NOISE, APT_GRAZE, APT_NEGLIGIBLE, APT_PLATEAU_SLOPE, APT_ROOT_WIDTH,
    APT_SHALLOW_SINE,
};
use crate::text::limits::APT_STATIONS;

/// A check surface. The guide's side does not matter.
#[derive(Clone, Copy)]
pub struct CheckSurface<'a> {
    pub guide: GuideSurface<'a>,
    pub stop: Stop,
    /// Which event of its kind ends the motion, from 1.
    pub count: usize,
}

/// Where a motion ends.
#[derive(Clone, Copy)]
pub struct Ending {
    /// The index of the check surface.
    pub check: usize,
    /// The side of that surface that the cutter is on.
    pub side: f64,
    pub distance: f64,
    pub state: CutterState,
}

/// What is known of a motion that found no end.
pub struct NoStop {
    /// How near the cutter came to stopping at the first check surface, and where.
    pub least_gap: f64,
    pub nearest_at: DVec3,
    /// How many events there were, short of the number asked for.
    pub events: usize,
    /// How often a gap to it changed sign.
    pub crossings: usize,
    /// Where the path itself came to an end, if it did.
    pub broken_at: Option<DVec3>,
}

/// A gap at a distance along the route.
#[derive(Clone, Copy)]
struct Sample {
    distance: f64,
    state: CutterState,
    contact: Contact,
    slope: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum GapChange {
    Falls,
    Rises,
    /// The gap is least here.
    Dips,
    Peaks,
    /// The gap stops, or starts, being constant.
    Levels,
}

/// Something that a gap did.
struct Event {
    /// The index of its tracker.
    tracker: usize,
    change: GapChange,
    sample: Sample,
}

/// How well an event answers what the statement asked for.
#[derive(Clone, Copy, PartialEq)]
enum StopMatch {
    Exact,
    /// It is taken only if the path has nothing better.
    Fallback,
}

/// One gap, and what it has done so far.
struct GapTracker<'a> {
    check: usize,
    guide: GuideSurface<'a>,
    last: Sample,
    /// Whether it was positive when it was last clearly not zero.
    positive: Option<bool>,
    /// It was constant over the last step.
    level: bool,
}

pub fn follow(route: &mut Route, checks: &[CheckSurface]) -> AptResult<Result<Ending, NoStop>> {
    let mut trackers = Vec::new();
    for (index, check) in checks.iter().enumerate() {
        let sides = if check.guide.shape.is_some() { &[1.0, -1.0][..] } else { &[1.0] };
        trackers.extend(
            sides
                .iter()
                .map(|&side| GapTracker::new(route, index, GuideSurface { side, ..check.guide })),
        );
    }
    let start = route.last().state.pose.point;
    let size = trackers
        .iter()
        .fold(start.length(), |size, tracker| size.max(tracker.last.contact.gap.abs()));
    // A path that runs this far beyond everything in sight will not come back.
    let horizon = 1e3 * size + 1e7 * route.constraints.finest_band();
    let mut counts = vec![0; checks.len()];
    let gaps = trackers
        .iter()
        .filter(|tracker| tracker.check == 0)
        .map(|tracker| tracker.last.contact.gap.abs());
    let least_gap =
        gaps.filter(|&gap| gap > checks[0].guide.band.width()).fold(f64::INFINITY, f64::min);
    let mut no_stop =
        NoStop { least_gap, nearest_at: start, events: 0, crossings: 0, broken_at: None };
    let (mut fallback, mut laps) = (None, 0);
    // A closed path that has brought no event in a whole lap never will.
    while laps <= counts.iter().sum::<usize>() + 1
        && route.last().distance < horizon
        && route.stations.len() < APT_STATIONS
    {
        route.constraints.meter.spend(30)?;
        let limit = trackers.iter().map(GapTracker::safe_step).fold(f64::INFINITY, f64::min);
        if route.advance(limit).is_none() {
            no_stop.broken_at = Some(route.last().state.pose.point);
            let at_end = trackers
                .iter()
                .find(|tracker| tracker.last.contact.gap.abs() <= tracker.guide.band.width());
            let at_end = at_end.filter(|_| route.stations.len() > 1);
            fallback = fallback.or(at_end.map(|tracker| tracker.ending(&tracker.last)));
            break;
        }
        laps += usize::from(route.has_come_round());
        let mut events = Vec::new();
        for (index, tracker) in trackers.iter_mut().enumerate() {
            tracker.advance(route, no_stop.least_gap, |change, sample| {
                events.push(Event { tracker: index, change, sample })
            });
        }
        events.sort_by(|a, b| a.sample.distance.total_cmp(&b.sample.distance));
        let latest = trackers.iter().enumerate().map(|(index, tracker)| (index, &tracker.last));
        for (index, sample) in
            events.iter().map(|event| (event.tracker, &event.sample)).chain(latest)
        {
            if trackers[index].check == 0 && sample.contact.gap.abs() < no_stop.least_gap {
                (no_stop.least_gap, no_stop.nearest_at) =
                    (sample.contact.gap.abs(), sample.state.pose.point);
            }
        }
        let mut counted_at = f64::NEG_INFINITY;
        for Event { tracker, change, sample } in events {
            let tracker = &trackers[tracker];
            let check = &checks[tracker.check];
            no_stop.crossings += usize::from(
                tracker.check == 0 && matches!(change, GapChange::Falls | GapChange::Rises),
            );
            match tracker.judge(route, check.stop, change, &sample) {
                // Both sides of a point cutter graze together.
                Some(StopMatch::Exact)
                    if sample.distance > counted_at + check.guide.band.width() =>
                {
                    counts[tracker.check] += 1;
                    counted_at = sample.distance;
                    if counts[tracker.check] == check.count {
                        let grazes = (check.stop, change) == (Stop::Past, GapChange::Peaks);
                        let cleared =
                            grazes.then(|| tracker.clear_within_band(route, &sample)).flatten();
                        return Ok(Ok(tracker.ending(&cleared.unwrap_or(sample))));
                    }
                }
                Some(StopMatch::Fallback) if counts[tracker.check] + 1 == check.count => {
                    fallback = fallback.or(Some(tracker.ending(&sample)));
                }
                _ => {}
            }
        }
    }
    no_stop.events = counts[0];
    Ok(fallback.ok_or(no_stop))
}

impl<'a> GapTracker<'a> {
    fn new(route: &Route, check: usize, guide: GuideSurface<'a>) -> Self {
        let last = sample(route, &guide, 0.0, route.last().state);
        let mut tracker = Self { check, guide, last, positive: None, level: false };
        tracker.positive = tracker.sign(&last);
        tracker
    }

    fn ending(&self, sample: &Sample) -> Ending {
        Ending {
            check: self.check,
            side: self.guide.side,
            distance: sample.distance,
            state: sample.state,
        }
    }

    fn sign(&self, sample: &Sample) -> Option<bool> {
        (sample.contact.gap.abs() > APT_GRAZE * self.guide.band.width())
            .then_some(sample.contact.gap > 0.0)
    }

    /// Within this distance the gap either cannot reach zero, or turns back once at most.
    fn safe_step(&self) -> f64 {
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
    fn advance(&mut self, route: &Route, nearest: f64, mut report: impl FnMut(GapChange, Sample)) {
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

    fn judge(
        &self,
        route: &Route,
        stop: Stop,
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
        let found = match (stop, change) {
            _ if foot.extent == Extent::Beyond || gap.abs() > band.allowance() => return None,
            (Stop::Tangent(held), _) => {
                let along = normal.dot(sample.state.contacts[held].normal);
                let along = if self.guide.shape.is_some() { along } else { along.abs() };
                // A cutter that fills a fillet is tangent to it in every direction.
                let is_tangent = along > 1.0 - 0.5 * APT_SHALLOW_SINE.powi(2)
                    || foot.bend * band.allowance() > 1.0;
                match (crosses, is_tangent) {
                    (false, true) => StopMatch::Exact,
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
        // An event at the start does not count. One just after it is most likely the same, moved by rounding.
        let start = self::sample(route, &self.guide, 0.0, route.stations[0].state);
        let margin = if crosses && start.contact.gap.abs() <= width { 10.0 } else { 2.0 };
        if sample.distance <= 0.01 * width {
            return None;
        }
        let is_doubtful = sample.distance <= margin * width || foot.extent == Extent::Remote;
        Some(if is_doubtful { StopMatch::Fallback } else { found })
    }

    /// A cutter whose exact path only grazes the far side of a check surface does get clear of it, if it leaves as
    /// much stock on the part and drive surfaces as the tolerance allows. This finds where.
    fn clear_within_band(&self, route: &Route, peak: &Sample) -> Option<Sample> {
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
            route.constraints.precision(DVec3::ZERO),
            |found| found.contact.gap,
        )
    }
}

fn sample(route: &Route, guide: &GuideSurface, distance: f64, state: CutterState) -> Sample {
    let contact = guide.touch(state.pose, SearchHint::default(), route.constraints.meter);
    Sample { distance, state, contact, slope: state.gradient(&contact).dot(state.heading) }
}
