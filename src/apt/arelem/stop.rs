//! Follows a route until a check surface ends it.

use glam::DVec3;

use super::tracker::{GapChange, GapTracker, Sample, StopMatch};
use super::{CutterState, GuideSurface, Route};
use crate::apt::error::AptResult;
use crate::apt::order::Stop;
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
    /// The cutter started within tolerance of this stop, so the program may have meant the next one.
    pub is_doubtful: bool,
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

/// Something that a gap did.
struct Event {
    /// The index of its tracker.
    tracker: usize,
    change: GapChange,
    sample: Sample,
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
            match tracker.judge(route, check, change, &sample) {
                // Both sides of a point cutter graze together.
                Some(found @ (StopMatch::Exact | StopMatch::Doubtful))
                    if sample.distance > counted_at + check.guide.band.width() =>
                {
                    counts[tracker.check] += 1;
                    counted_at = sample.distance;
                    if counts[tracker.check] == check.count {
                        let grazes = (check.stop, change) == (Stop::Past, GapChange::Peaks);
                        let cleared =
                            grazes.then(|| tracker.clear_within_band(route, &sample)).flatten();
                        let is_doubtful = found == StopMatch::Doubtful;
                        return Ok(Ok(Ending {
                            is_doubtful,
                            ..tracker.ending(&cleared.unwrap_or(sample))
                        }));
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
