//! Start-up: the position nearest to a point at which the cutter obeys up to three surfaces.
//!
//! The report corrects one guess until it fits, and the programmer must see to it that the guess is good. Here a
//! damped Newton's method runs from several guesses, and the best of what they find is taken.

use glam::DVec3;
use smallvec::SmallVec;

use super::{Axis, Constraints, CutterState, GuideSurface};
use crate::apt::error::AptResult;
use crate::apt::surface::{Extent, SearchHint};
use crate::math::Ray;
use crate::math::tolerance::{APT_SHORTEST_SLIDE, APT_TANGENT_SINE};
use crate::toolpath::Pose;

/// What a start-up asks for besides the part and drive surfaces.
pub struct Goal<'a> {
    /// A check surface, or planes that hold the tool end to a direction of search.
    pub others: &'a [GuideSurface<'a>],
    /// Among several positions, the one nearest to this is taken.
    pub anchor: DVec3,
    /// Positions behind this ray are taken only if there is none ahead.
    pub search: Option<Ray>,
}

/// A position, with how far it is from obeying everything.
#[derive(Clone, Copy)]
struct Trial {
    state: CutterState,
    misfit: f64,
    /// The shortest move that would close all gaps if the surfaces were planes.
    correction: DVec3,
    /// The part of the way to the anchor that changes no gap.
    slide: DVec3,
    extent: Extent,
}

/// The position, or else the smallest misfit that was reached.
pub fn position(
    constraints: &Constraints,
    from: Pose,
    heading: DVec3,
    goal: &Goal,
) -> AptResult<Result<CutterState, f64>> {
    let solver = Solver { constraints, goal };
    let mut least_misfit = f64::INFINITY;
    let mut best: Option<((bool, Extent, f64), CutterState)> = None;
    for guess in solver.guesses(from) {
        constraints.meter.spend(50)?;
        let trial =
            solver.correct(solver.trial(constraints.enter(Pose { point: guess, ..from }, heading)));
        least_misfit = least_misfit.min(trial.misfit);
        if !solver.fits(&trial) {
            continue;
        }
        let Trial { state, extent, .. } = solver.approach(trial);
        let is_behind = |ray: Ray| {
            (state.pose.point - ray.origin).dot(ray.direction) < -constraints.finest_band()
        };
        let rank =
            (goal.search.is_some_and(is_behind), extent, state.pose.point.distance(goal.anchor));
        // Between equals the earlier guess wins, which is the one that a person would expect.
        if extent != Extent::Beyond
            && best.is_none_or(|(old, _)| {
                rank < (old.0, old.1, old.2 - 0.01 * constraints.finest_band())
            })
        {
            best = Some((rank, state));
        }
    }
    Ok(best.map(|(_, state)| state).ok_or(least_misfit))
}

struct Solver<'a> {
    constraints: &'a Constraints<'a>,
    goal: &'a Goal<'a>,
}

impl Solver<'_> {
    fn guesses(&self, from: Pose) -> Vec<DVec3> {
        let anchor = self.goal.anchor;
        let mut guesses = vec![anchor];
        let guides = || self.constraints.guides.iter().chain(self.goal.others);
        if self.constraints.axis == Axis::Fixed && guides().all(|guide| guide.surface.is_plane()) {
            return guesses;
        }
        let mut size = 100.0 * self.constraints.finest_band();
        for guide in guides() {
            let contact = guide.touch(
                Pose { point: anchor, ..from },
                SearchHint::default(),
                self.constraints.meter,
            );
            size = size.max(contact.gap.abs()).max(contact.foot.distance.abs());
            if guide.surface.is_plane() {
                continue;
            }
            for ray in DVec3::AXES.map(|direction| Ray::new(anchor, direction)) {
                self.constraints.meter.add(guide.surface.size());
                let mut hits = guide.surface.pierce(&ray);
                hits.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
                guesses.extend(hits.into_iter().take(2).map(|hit| ray.at(hit)));
            }
        }
        // Skew directions, since Newton's method cannot leave a plane of symmetry.
        for direction in [[0.9, 0.4, 0.2], [-0.4, 0.9, 0.3], [0.2, -0.3, 0.9]].map(DVec3::from) {
            guesses.extend([1.5, -1.5].map(|sense| anchor + sense * size * direction));
        }
        guesses
    }

    fn fits(&self, trial: &Trial) -> bool {
        trial.misfit <= 10.0 * self.constraints.precision(trial.state.pose.point)
    }

    fn trial(&self, state: CutterState) -> Trial {
        let others =
            self.goal.others.iter().map(|guide| {
                guide.touch(state.pose, SearchHint::default(), self.constraints.meter)
            });
        let slide = self.goal.anchor - state.pose.point;
        let mut trial =
            Trial { state, misfit: 0.0, correction: DVec3::ZERO, slide, extent: Extent::Within };
        let mut basis: SmallVec<[DVec3; 3]> = SmallVec::new();
        for contact in state.contacts.into_iter().chain(others) {
            let gradient = state.gradient(&contact);
            let free = basis.iter().fold(gradient, |free, &used| free - free.dot(used) * used);
            let (direction, length) = free.normalize_and_length();
            if length > APT_TANGENT_SINE {
                trial.correction -=
                    (contact.gap + gradient.dot(trial.correction)) / length * direction;
                trial.slide -= trial.slide.dot(direction) * direction;
                basis.push(direction);
            }
            trial.misfit = trial.misfit.hypot(contact.gap);
            trial.extent = trial.extent.max(contact.foot.extent);
        }
        trial
    }

    fn moved(&self, trial: &Trial, step: DVec3) -> Trial {
        self.trial(self.constraints.state(trial.state.pose.point + step, &trial.state))
    }

    /// Closes the gaps as far as they will close.
    fn correct(&self, mut trial: Trial) -> Trial {
        for _ in 0..60 {
            if trial.misfit <= 0.01 * self.constraints.precision(trial.state.pose.point) {
                break;
            }
            let tries = if self.fits(&trial) { 1 } else { 12 };
            let mut steps =
                (0..tries).map(|cuts| self.moved(&trial, trial.correction * 0.35_f64.powi(cuts)));
            let Some(better) = steps.find(|next| next.misfit < 0.999 * trial.misfit) else { break };
            trial = better;
        }
        trial
    }

    /// Slides along whatever freedom is left to the point nearest the anchor.
    fn approach(&self, mut trial: Trial) -> Trial {
        let distance = |trial: &Trial| trial.state.pose.point.distance(self.goal.anchor);
        let precision = self.constraints.precision(trial.state.pose.point);
        let mut fraction = 1.0;
        for _ in 0..50 {
            if trial.slide.length() <= 10.0 * precision || fraction < APT_SHORTEST_SLIDE {
                break;
            }
            let next = self.correct(self.moved(&trial, fraction * trial.slide));
            let gain = distance(&trial) - distance(&next);
            // Near the end the gain is lost in rounding, but the slide that is left still tells.
            let is_nearer = gain > 0.0
                || (gain > -20.0 * precision && next.slide.length() < trial.slide.length());
            if !self.fits(&next) || !is_nearer {
                fraction *= 0.3;
                continue;
            }
            let step = next.state.pose.point - trial.state.pose.point;
            let secant = step.length_squared() / step.dot(trial.slide - next.slide);
            fraction = if secant > 0.0 { secant.min(8.0 * fraction) } else { 2.0 * fraction };
            trial = next;
        }
        trial
    }
}
