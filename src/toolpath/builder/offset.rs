//! Radius compensation: moves put to one side of where they were programmed, in plan, as LinuxCNC puts them.
//!
//! The first move of a stretch leads to the side of its own end, and the move after the stretch leads back. An outside
//! corner gets an arc round it. At an inside corner, both moves stop where their offsets cross.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use glam::{DVec2, DVec3};
use smallvec::{SmallVec, smallvec};

use super::Builder;
use crate::math::roots;
use crate::math::tolerance::{ARC_CLOSURE, COMPENSATED_TANGENT_ANGLE};
use crate::text::limits::{TOOLPATH_CHORDS, TOOLPATH_COORDINATE, TOOLPATH_STEPS};
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::codes;
use crate::toolpath::kinematics::RotaryStep;
use crate::toolpath::path::{Floating, Motion, Move, Toolpath};

/// Moves that are offset by one amount.
#[derive(Clone, Debug)]
pub struct Stretch {
    pub moves: Range<usize>,
    /// Negative for the right.
    pub left_millimetres: f64,
    /// Its first move leads to the side of where the second starts, as on a Heidenhain.
    pub starts_beside: bool,
}

/// A line or an arc in plan.
#[derive(Clone, Copy)]
struct Leg {
    start: Station,
    end: Station,
    /// With 1 if the arc is counter-clockwise, and -1 if not.
    centre: Option<(DVec2, f64)>,
    /// Negative if the offset has turned it inside out.
    length: f64,
}

/// A point of a leg, and the unit vector along the leg there.
#[derive(Clone, Copy)]
struct Station {
    point: DVec2,
    heading: DVec2,
}

/// The offset path so far.
struct Offsetter<'a> {
    programmed: &'a Toolpath,
    /// Only its moves, turns and origin are filled in.
    path: Toolpath,
    /// The leg that the next corner may shorten, and its move. Any moves after that only rise or fall.
    last: Option<(Leg, usize)>,
    /// The move that is to end beside the start of the next leg.
    lead_in: Option<usize>,
    warnings: Vec<(u32, &'static str)>,
}

impl Builder {
    /// Offsets some stretches, which are in order, when the path is complete. It gives the index at which each
    /// move now starts, unless nothing is changed.
    pub fn offset(&mut self, stretches: &[Stretch]) -> Vec<u32> {
        let Some(first) = stretches.iter().find_map(|one| self.path.moves.get(one.moves.start))
        else {
            return Vec::new();
        };
        let line = first.line as usize;
        let path = Toolpath { origin: self.path.origin, ..Toolpath::default() };
        let mut offsetter = Offsetter {
            programmed: &self.path,
            path,
            last: None,
            lead_in: None,
            warnings: Vec::new(),
        };
        let places = offsetter.run(stretches);
        let Offsetter { path, warnings, .. } = offsetter;

        let tolerance = self.path.chord_tolerance();
        let chords = (0..path.moves.len()).map(|index| path.chords(index, tolerance) - 1);
        let is_near = |step: &Move| step.end.abs().cmple(DVec3::splat(TOOLPATH_COORDINATE)).all();
        if path.moves.len() > TOOLPATH_STEPS
            || chords.fold(0, usize::saturating_add) > TOOLPATH_CHORDS
            || !path.moves.iter().all(is_near)
        {
            self.overflow(line, "the compensated path is too large".into());
            return Vec::new();
        }
        (self.path.moves, self.path.turns) = (path.moves, path.turns);
        let rotary = self.path.rotary.iter().zip(places.windows(2));
        // The last of the moves that stand for one is the one that turns.
        let mut before = RotaryStep::default();
        let rotary = rotary.flat_map(|(&step, range)| {
            let still = RotaryStep { angles: step.angles, ..RotaryStep::default() };
            let (added, last) = (std::mem::replace(&mut before, still), range[1]);
            (range[0]..last).map(move |index| if index + 1 == last { step } else { added })
        });
        self.path.rotary = rotary.collect();
        self.path
            .records
            .iter_mut()
            .for_each(|record| record.before = places[record.before as usize]);
        for (line, message) in warnings {
            let help = "a control would stop here, or gouge the part";
            self.misread(line as usize, codes::CUTTER_TOO_LARGE.warning(message).with_help(help));
        }
        places
    }
}

impl Offsetter<'_> {
    /// Returns the index at which each programmed move now starts, and then the count of all.
    fn run(&mut self, stretches: &[Stretch]) -> Vec<u32> {
        let (mut places, mut stretches) = (vec![0], stretches.iter().peekable());
        for index in 0..self.programmed.moves.len() {
            while stretches.next_if(|stretch| stretch.moves.end <= index).is_some() {
                (self.last, self.lead_in) = (None, None);
            }
            match stretches.peek().filter(|stretch| stretch.moves.contains(&index)) {
                Some(stretch) if stretch.starts_beside && index == stretch.moves.start => {
                    self.lead_in = Some(self.path.moves.len());
                    self.push(self.programmed.moves[index], None);
                }
                Some(stretch) => {
                    self.shift(index, self.programmed.millimetres(stretch.left_millimetres))
                }
                None => self.copy(index),
            }
            places.push(self.path.moves.len() as u32);
        }
        places
    }

    fn here(&self) -> DVec3 {
        self.path.moves.last().map(|last| last.end).or(self.path.origin).unwrap_or_default()
    }

    fn push(&mut self, step: Move, turn: Option<ArcMotion>) {
        self.path.turns.extend(turn);
        let turn = if turn.is_some() { self.path.turns.len() as u32 } else { 0 };
        self.path.moves.push(Move { turn, ..step });
    }

    /// A move that stays as it was programmed.
    fn copy(&mut self, index: usize) {
        let (step, turn) = (self.programmed.moves[index], self.programmed.turn(index).copied());
        let start = self.programmed.start(index).point;
        if turn.is_some() && start != self.here() {
            self.warnings
                .push((step.line, "this arc cannot start where compensation left the cutter"));
            self.push(Move { end: start, ..step }, None);
        }
        self.push(step, turn);
    }

    fn shift(&mut self, index: usize, left: f64) {
        let (step, turn) = (self.programmed.moves[index], self.programmed.turn(index));
        let start = self.programmed.start(index).point;
        if turn.is_some_and(|turn| turn.normal.z == 0.0) {
            self.last = None;
            return self.copy(index);
        }
        let Some(programmed) = Leg::new(start, step.end, turn) else {
            return self.push(Move { end: self.here().with_z(step.end.z), ..step }, None);
        };
        let mut leg = programmed.offset(left);
        if leg.length < -self.programmed.chord_tolerance() {
            self.warnings.push((step.line, "the cutter is too large for this arc"));
        }
        match self.last {
            Some((last, first)) => {
                let floating = Floating::new(step.floating.at_start(), step.floating.at_start());
                self.corner(last, first, &mut leg, Move { end: start, floating, ..step }, left)
            }
            None => match self.lead_in.take() {
                Some(first) => {
                    let moves = self.path.moves[first..].iter_mut();
                    moves.for_each(|step| step.end = leg.start.point.extend(step.end.z));
                }
                None => leg.lead_in_from(self.here().truncate()),
            },
        }
        self.last = Some((leg, self.path.moves.len()));
        self.push(Move { end: leg.end.point.extend(step.end.z), ..step }, leg.turn(self.here().z));
    }

    /// Joins the `last` leg, which move number `first` makes, to the `next`. The `corner` is the move that the next is
    /// to be like, ending at the programmed point between them.
    fn corner(&mut self, mut last: Leg, first: usize, next: &mut Leg, corner: Move, left: f64) {
        let (pivot, slack) = (corner.end.truncate(), self.programmed.chord_tolerance());
        let sense = -left.signum();
        // How far the cutter must go round the corner, the way it would round an outside one.
        let angle = (sense * last.end.heading.angle_to(next.start.heading)).rem_euclid(TAU);
        let bridge = Move { end: next.start.point.extend(corner.end.z), ..corner };
        if last.end.point.distance(next.start.point) <= slack {
            return next.start_at(last.end.point);
        }
        // Where the contour turns straight back, an arc that the cutter is outside makes a cusp, not a spike.
        let is_cusp = next.centre.or(last.centre).is_some_and(|(_, sense)| sense * left < 0.0);
        if angle <= PI + if is_cusp { -1.0 } else { 1.0 } * COMPENSATED_TANGENT_ANGLE {
            let turn = ArcMotion { centre: corner.end, normal: sense * DVec3::Z, angle };
            return self.push(bridge, Some(turn).filter(|_| corner.motion == Motion::Feed));
        }
        let is_on_both = |point: &DVec2| {
            (-last.length - slack..=slack).contains(&last.gone(last.end, *point))
                && (-slack..=next.length + slack).contains(&next.gone(next.start, *point))
        };
        let crossings = last.crossings(next).into_iter().filter(is_on_both);
        let Some(point) = crossings.min_by(|a, b| a.distance(pivot).total_cmp(&b.distance(pivot)))
        else {
            if angle < TAU - COMPENSATED_TANGENT_ANGLE {
                self.warnings
                    .push((corner.line, "the cutter is too large for the corner before this move"));
            }
            return self.push(bridge, None);
        };
        next.start_at(point);
        last.length += last.gone(last.end, point);
        self.path.moves[first..].iter_mut().for_each(|step| step.end = point.extend(step.end.z));
        if let Some(old) = self.path.moves[first].turn.checked_sub(1) {
            match last.turn(self.path.start(first).point.z) {
                Some(turn) => self.path.turns[old as usize] = turn,
                None => self.path.moves[first].turn = 0,
            }
        }
    }
}

impl Leg {
    /// `None` if the move goes nowhere in plan.
    fn new(start: DVec3, end: DVec3, turn: Option<&ArcMotion>) -> Option<Self> {
        let centre = turn.map(|turn| (turn.centre.truncate(), turn.normal.z.signum()));
        let (start, end) = (start.truncate(), end.truncate());
        let length = turn.map_or(start.distance(end), |turn| {
            turn.angle * start.distance(turn.centre.truncate())
        });
        let station = |point: DVec2| {
            let along =
                centre.map_or(end - start, |(centre, sense)| sense * (point - centre).perp());
            Station { point, heading: along.normalize_or_zero() }
        };
        (length > ARC_CLOSURE).then(|| Self {
            start: station(start),
            end: station(end),
            centre,
            length,
        })
    }

    fn offset(self, left: f64) -> Self {
        let [start, end] = [self.start, self.end].map(|Station { point, heading }| Station {
            point: point + left * heading.perp(),
            heading,
        });
        let ratio = self
            .centre
            .map_or(1.0, |(centre, sense)| 1.0 - sense * left / centre.distance(self.start.point));
        let length = ratio * self.length;
        Self { start, end, centre: self.centre.filter(|_| length > ARC_CLOSURE), length }
    }

    /// The arc that it makes from a height, if it is one.
    fn turn(&self, height: f64) -> Option<ArcMotion> {
        let (centre, sense) = self.centre.filter(|_| self.length > ARC_CLOSURE)?;
        let angle = self.length / centre.distance(self.end.point);
        Some(ArcMotion { centre: centre.extend(height), normal: sense * DVec3::Z, angle })
    }

    /// How far along the leg a point is from one of its ends, within half a turn.
    fn gone(&self, from: Station, point: DVec2) -> f64 {
        self.centre.map_or(from.heading.dot(point - from.point), |(centre, sense)| {
            sense * (from.point - centre).angle_to(point - centre) * from.point.distance(centre)
        })
    }

    fn start_at(&mut self, point: DVec2) {
        self.length -= self.gone(self.start, point);
        self.start.point = point;
    }

    /// Makes it the first of a stretch. An arc becomes the one from `start` that has the same end and heading there.
    fn lead_in_from(&mut self, start: DVec2) {
        let Some((_, sense)) = self.centre.take() else {
            // It does not run along its own offset, so a corner may cut back as far as it needs.
            self.length = f64::INFINITY;
            return;
        };
        let (end, inwards) = (self.end.point, sense * self.end.heading.perp());
        let radius = end.distance_squared(start) / (2.0 * inwards.dot(start - end));
        if radius > 0.0 && radius <= TOOLPATH_COORDINATE {
            let centre = end + radius * inwards;
            let [start, end, level] = [start, end, centre].map(|point| point.extend(0.0));
            self.length = radius * ArcMotion::between(start, end, level, sense * DVec3::Z).angle;
            self.centre = Some((centre, sense));
        }
    }

    /// Where the whole line or circle of its end meets that of the start of the `next`.
    fn crossings(&self, next: &Self) -> SmallVec<[DVec2; 2]> {
        let circle = |leg: &Self, on: Station| {
            leg.centre.map(|(centre, _)| (centre, centre.distance(on.point)))
        };
        let (line, (centre, radius)) = match (circle(self, self.end), circle(next, next.start)) {
            (None, None) => {
                let (Station { point, heading }, other) = (self.end, next.start);
                let along =
                    (other.point - point).perp_dot(other.heading) / heading.perp_dot(other.heading);
                return smallvec![point + along * heading];
            }
            (None, Some(circle)) => (self.end, circle),
            (Some(circle), None) => (next.start, circle),
            (Some((centre, radius)), Some((other, other_radius))) => {
                // The line of their common chord.
                let apart = other - centre;
                let fraction =
                    0.5 + (radius.powi(2) - other_radius.powi(2)) / (2.0 * apart.length_squared());
                let chord = Station {
                    point: centre + fraction * apart,
                    heading: apart.perp().normalize_or_zero(),
                };
                (chord, (centre, radius))
            }
        };
        let out = line.point - centre;
        let distances =
            roots::quadratic(1.0, out.dot(line.heading), out.length_squared() - radius.powi(2));
        distances.into_iter().map(|distance| line.point + distance * line.heading).collect()
    }
}
