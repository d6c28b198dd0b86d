//! Straight cuts along a route, each inside both tolerance bands from end to end and about as long as they allow.
//!
//! Along a cut each gap is a straight line between its end values, plus a bow (the chord error) that grows with the
//! square of the cut's length. The bow is measured on the true cutter and surfaces. The far end of the cut is then put
//! at the edge of the band that the bow leads away from, so that the bow has the whole band to itself.

use glam::DVec3;

use super::constraints::gap_by_axis;
use super::{CutterState, DRIVE, Ending, PART, Route, ToleranceBand};
use crate::apt::error::{AptError, AptResult, coordinates};
use crate::math::tolerance::{APT_BOW_MARGIN, APT_GRAZE, APT_NEGLIGIBLE, APT_SAME_RATIO};
use crate::toolpath::Pose;

/// No cut spans more turning than this, in radians, however wide the band.
const WIDEST_TURN: f64 = 2.0;

/// A cut whose bows could not grow by this factor is long enough. Its length is then within 3% of the longest.
const SNUG: f64 = 1.06;

/// Where a straight cut ends, and the direction of the exact path there.
#[derive(Clone, Copy)]
pub struct CutEnd {
    pub pose: Pose,
    pub heading: DVec3,
}

/// The ends of the cuts from `start` to `ending`, none of them longer than `longest`.
pub fn cuts(
    route: &Route,
    start: &CutterState,
    ending: &Ending,
    longest: f64,
) -> AptResult<Vec<CutEnd>> {
    let mut fit =
        CutFitter { route, ending, longest, from: *start, distance: 0.0, bows: Default::default() };
    let (mut ends, mut length) = (Vec::new(), ending.distance);
    while let Some((reached, state)) = fit.next_cut(length)? {
        ends.push(CutEnd { pose: state.pose, heading: state.heading });
        (fit.from, fit.distance, length) = (state, fit.distance + reached, reached);
    }
    ends.push(CutEnd { pose: ending.state.pose, heading: ending.state.heading });
    Ok(ends)
}

struct CutFitter<'a> {
    route: &'a Route<'a>,
    ending: &'a Ending,
    longest: f64,
    /// Where the next cut starts, and how far along the route that is.
    from: CutterState,
    distance: f64,
    /// Of the cut that was last measured.
    bows: [Bow; 2],
}

/// One gap along a cut.
#[derive(Default)]
struct Bow {
    ends: [f64; 2],
    /// Fractions of the way along, each with the gap's departure there from the line between its end values.
    points: Vec<(f64, f64)>,
}

/// Both gaps a fraction of the way along a cut, each with its derivative by that fraction.
#[derive(Clone, Copy)]
struct GapReading {
    fraction: f64,
    gaps: [(f64, f64); 2],
}

impl CutFitter<'_> {
    /// The length and end of the longest cut from here, or `None` if that reaches the ending. `length` is a first
    /// guess.
    ///
    /// Each attempt measures one cut, and scales it by the root of the room that its bows have left. Where that would
    /// leave the bracket between the longest that fits and the shortest that does not, the bracket is halved instead.
    fn next_cut(&mut self, mut length: f64) -> AptResult<Option<(f64, CutterState)>> {
        let remaining = self.ending.distance - self.distance;
        let shortest = 0.05 * self.route.constraints.finest_band();
        if remaining <= shortest {
            return Ok(None);
        }
        let turning = self.route.after_turning(self.distance, WIDEST_TURN) - self.distance;
        let mut cap = turning.min(self.longest).max(shortest);
        let mut gaps =
            [PART, DRIVE].map(|index| self.band(index).clamp(self.from.contacts[index].gap));
        let (mut best, mut too_long) = (None, f64::INFINITY);
        for attempt in 0..60 {
            self.route.constraints.meter.spend(40)?;
            length = length.min(cap);
            if length > 0.8 * remaining {
                if remaining <= cap * (1.0 + APT_SAME_RATIO) && self.measure(&self.ending.state) {
                    return Ok(None);
                }
                // Two last cuts share what is left, so that neither is a sliver.
                cap = remaining * 2.0 / 3.0;
                length = cap;
                if best.is_some_and(|(reached, _)| reached >= cap) {
                    break;
                }
            }
            let Some(to) = self.route.at(self.distance + length, gaps) else {
                if length < shortest {
                    break;
                }
                (too_long, length, gaps) = (length, 0.5 * length, [0.0; 2]);
                continue;
            };
            let chord = to.pose.point.distance(self.from.pose.point);
            if chord > self.longest {
                cap = 0.999 * length * self.longest / chord;
                continue;
            }
            let fits = self.measure(&to) || length <= shortest;
            let room = self.room();
            if fits && best.is_none_or(|(reached, _)| length > reached) {
                best = Some((length, to));
            } else if room < 1.0 || attempt > 8 {
                too_long = length;
            }
            let reached = best.map_or(0.0, |(reached, _)| reached);
            if (fits && (room < SNUG || length >= cap)) || too_long < 1.04 * reached {
                break;
            }
            let mut next = (0.99 * length * room.sqrt().max(0.1)).min(cap);
            if next <= reached || next >= too_long {
                next = 0.5 * (reached + too_long.min(cap));
            }
            let growth = (next / length).powi(2);
            gaps = [PART, DRIVE].map(|index| self.bows[index].best_end(self.band(index), growth));
            length = next;
        }
        best.or_else(|| self.cut_to_station(shortest)).map(Some).ok_or_else(|| {
            let place = coordinates(self.from.pose.point);
            AptError::new(format!("no cut from {place} stays within tolerance"))
                .help("widen INTOL or OUTTOL, or end the motion before this place")
        })
    }

    /// Across a corner of the route no position can be found between the stations, so the cut goes to the next one.
    /// It may clip the corner by `slack`, as the station before lies that near to it.
    fn cut_to_station(&mut self, slack: f64) -> Option<(f64, CutterState)> {
        let station = self.route.station_after(self.distance + APT_NEGLIGIBLE * slack)?;
        self.measure(&station.state);
        let is_within = [PART, DRIVE].into_iter().all(|index| {
            let (bow, ToleranceBand { inside, outside }) = (&self.bows[index], self.band(index));
            bow.gaps().all(|gap| (-inside - slack..=outside + slack).contains(&gap))
        });
        (is_within && station.distance < self.ending.distance)
            .then_some((station.distance - self.distance, station.state))
    }

    fn band(&self, index: usize) -> ToleranceBand {
        self.route.constraints.guides[index].band
    }

    /// By what factor both bows could grow, if the far end were placed to suit.
    fn room(&self) -> f64 {
        let (mut low, mut high) = (-7.0_f64, 5.0_f64);
        let has_room = |index: usize, growth: f64| {
            let (least, most) = self.bows[index].ends_allowed(self.band(index), growth);
            least <= most
        };
        // A bow over a plane has room for any growth, and need not be asked again.
        let is_flat = [PART, DRIVE].map(|index| has_room(index, high.exp()));
        let fits = |growth| {
            [PART, DRIVE].into_iter().all(|index| is_flat[index] || has_room(index, growth))
        };
        if fits(1.0) && !fits(SNUG) {
            return 1.0;
        }
        // Bisection on the logarithm of the factor.
        while high - low > 0.02 {
            let middle = 0.5 * (low + high);
            *(if fits(middle.exp()) { &mut low } else { &mut high }) = middle;
        }
        self.route.constraints.meter.add(4 * self.bows[PART].points.len());
        low.exp()
    }

    /// Measures both bows of the cut to `to`, and says whether it is within tolerance.
    fn measure(&mut self, to: &CutterState) -> bool {
        let from = self.from;
        let ends =
            [(0.0, &from), (1.0, to)].map(|(fraction, end)| self.read(to, fraction, Some(end)));
        for (index, bow) in self.bows.iter_mut().enumerate() {
            bow.ends = ends.map(|end| end.gaps[index].0);
            bow.points.clear();
        }
        let reach = from
            .contacts
            .iter()
            .chain(&to.contacts)
            .map(|contact| contact.foot.reach)
            .fold(f64::MAX, f64::min);
        let stations = self.route.stretch(self.distance + from.pose.point.distance(to.pose.point))
            - self.route.stretch(self.distance);
        let pieces = if reach < f64::MAX { 2 + stations } else { 1 + stations / 4 };
        let mut last = ends[0];
        for piece in 1..=pieces {
            let next = if piece == pieces {
                ends[1]
            } else {
                self.read(to, piece as f64 / pieces as f64, None)
            };
            self.fill(to, last, next, 0);
            last = next;
        }
        [PART, DRIVE].into_iter().all(|index| {
            let (bow, band) = (&self.bows[index], self.band(index));
            let (low, high) = bow.ends_allowed(band, 1.0);
            (low..=high).contains(&band.clamp(bow.ends[1]))
        })
    }

    /// The axis turns evenly along a cut, as a machine turns it.
    fn read(&self, to: &CutterState, fraction: f64, known: Option<&CutterState>) -> GapReading {
        let (from, end) = (self.from.pose, to.pose);
        let (axis, turning) = if from.axis == end.axis {
            (from.axis, DVec3::ZERO)
        } else {
            let (pivot, sine) = from.axis.cross(end.axis).normalize_and_length();
            let angle = sine.atan2(from.axis.dot(end.axis));
            let axis = (fraction * angle).cos() * from.axis
                + (fraction * angle).sin() * pivot.cross(from.axis);
            (axis, angle * pivot.cross(axis))
        };
        let pose = Pose { point: from.point.lerp(end.point, fraction), axis };
        let near = if fraction < 0.5 { &self.from } else { to };
        let contacts =
            known.map_or_else(|| self.route.constraints.touch(pose, near), |state| state.contacts);
        let gaps = contacts.map(|contact| {
            (
                contact.gap,
                contact.normal.dot(end.point - from.point)
                    + gap_by_axis(pose, &contact).dot(turning),
            )
        });
        GapReading { fraction, gaps }
    }

    /// Adds the bows between two readings, halving the interval until a cubic predicts the reading in its middle.
    fn fill(&mut self, to: &CutterState, first: GapReading, last: GapReading, depth: usize) {
        let middle = self.read(to, 0.5 * (first.fraction + last.fraction), None);
        let is_predicted = [PART, DRIVE].into_iter().all(|index| {
            let ((a, slope_a), (b, slope_b)) = (first.gaps[index], last.gaps[index]);
            let ((gap, slope), span) = (middle.gaps[index], last.fraction - first.fraction);
            let error = (gap - cubic(first, last, index, 0.5)).abs()
                + 0.25 * (span * slope - 1.5 * (b - a) + 0.25 * span * (slope_a + slope_b)).abs();
            let band = self.band(index);
            // A cut that is far out of tolerance needs no exact measure.
            error <= 0.1 * APT_BOW_MARGIN * band.width() + 0.05 * (gap - band.clamp(gap)).abs()
        });
        for (first, last) in [(first, middle), (middle, last)] {
            if !is_predicted && depth < 7 {
                self.fill(to, first, last, depth + 1);
                continue;
            }
            let steps = ((last.fraction - first.fraction) * 16.0).ceil().max(2.0);
            let inner = (1..=steps as usize).map(|step| step as f64 / steps);
            // Where a cut starts or ends on the edge of the band, its slope there decides.
            let near_ends =
                [(first.fraction == 0.0).then_some(0.01), (last.fraction == 1.0).then_some(0.99)];
            for local in inner.chain(near_ends.into_iter().flatten()) {
                let fraction = first.fraction + local * (last.fraction - first.fraction);
                for (index, bow) in self.bows.iter_mut().enumerate() {
                    let line = bow.ends[0] + fraction * (bow.ends[1] - bow.ends[0]);
                    bow.points.push((
                        fraction,
                        (1.0 + APT_BOW_MARGIN) * (cubic(first, last, index, local) - line),
                    ));
                }
            }
        }
    }
}

/// One gap a fraction of the way between two readings.
fn cubic(first: GapReading, last: GapReading, index: usize, fraction: f64) -> f64 {
    let ((a, slope_a), (b, slope_b), span) =
        (first.gaps[index], last.gaps[index], last.fraction - first.fraction);
    let bow = (1.0 - fraction) * (span * slope_a - (b - a)) - fraction * (span * slope_b - (b - a));
    a + fraction * (b - a + (1.0 - fraction) * bow)
}

impl Bow {
    fn gaps(&self) -> impl Iterator<Item = f64> {
        let [first, last] = self.ends;
        self.points.iter().map(move |(fraction, bow)| first + fraction * (last - first) + bow)
    }

    /// The least and greatest gap at the far end that keep the cut in the band, with the bow grown by a factor.
    fn ends_allowed(&self, band: ToleranceBand, growth: f64) -> (f64, f64) {
        let (start, slack) = (band.clamp(self.ends[0]), 0.1 * APT_GRAZE * band.width());
        self.points.iter().fold((-band.inside, band.outside), |(low, high), &(fraction, bow)| {
            let fixed = (1.0 - fraction) * start + growth * bow;
            let least = (-band.inside - slack - fixed) / fraction;
            let most = (band.outside + slack - fixed) / fraction;
            // This is the innermost loop, and `max` and `min` cost three times as much for their care over NaN.
            (if least > low { least } else { low }, if most < high { most } else { high })
        })
    }

    /// The gap at the far end that leaves the next cut most room. A straight path stays exact.
    fn best_end(&self, band: ToleranceBand, growth: f64) -> f64 {
        let later = self.points.iter().filter(|point| point.0 >= 0.5).map(|point| point.1);
        let deepest = growth * later.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let wanted =
            if deepest.abs() <= 0.01 * APT_GRAZE * band.width() { 0.0 } else { -4.4 * deepest };
        let (low, high) = self.ends_allowed(band, growth);
        let inset = 0.01 * (high - low).max(0.0);
        let [low, high] = [(low, inset), (high, -inset)].map(|(end, inset)| {
            if end == -band.inside || end == band.outside { end } else { end + inset }
        });
        band.clamp(wanted.max(low).min(high))
    }
}
