//! Turned stock: a half section, from which each sweep of an insert is taken exactly.
//!
//! The checks are made on all that the stock sweeps as it turns. A thread, or a blank that is not round, makes each
//! half section different, so what is left is then worked out on many of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::insert::convex_hull;
use super::section::{HalfSection, clipped};
use super::solids::{MERIDIANS, SpunSolid, mean, meridians, simplified, spun};
use super::{Insert, InsertShape, LatheFeed, LatheState, in_plane, in_space};
use crate::math::Aabb;
use crate::progress::{Cancelled, Progress};
use crate::text::limits::CYCLE_PASSES;
use crate::toolpath::stock::{Collision, CollisionKind, Gouge, Verdict, spindle_stops};
use crate::toolpath::{Moment, Motion, Toolpath};

/// A lathe's path, and all that it needs to be run. Lengths are the path's.
#[derive(Debug)]
pub struct TurningJob {
    pub path: Arc<Toolpath>,
    /// One for each of the path's tools.
    pub inserts: Vec<Insert>,
    /// One if it is round, and otherwise one for each meridian. So is the part.
    blank: Vec<HalfSection>,
    part: Vec<HalfSection>,
    /// All that the blank, the part and the fixtures each sweep.
    spun_blank: HalfSection,
    spun_part: SpunSolid,
    spun_fixtures: SpunSolid,
    /// Each insert with its holder, and the same less the tolerance.
    bodies: Vec<[Vec<DVec2>; 2]>,
    /// By the index of the move, the distance along it for each turn of the work: negative if that turns in reverse.
    leads: BTreeMap<usize, f64>,
    tolerance: f64,
}

/// The material that is left at some moment of a path.
#[derive(Clone, Debug)]
pub struct TurnedStock {
    pub(super) job: Arc<TurningJob>,
    /// As if no thread had been cut.
    plain: HalfSection,
    reached: Moment,
}

pub(super) fn thread_leads(path: &Toolpath) -> BTreeMap<usize, f64> {
    let (mut leads, mut state) = (BTreeMap::new(), LatheState::default());
    for record in &path.records {
        state.obey(record, path.unit);
        if let LatheFeed::Thread(lead) = state.feed_of(record.before as usize) {
            leads.insert(record.before as usize, if state.spindle.reversed { -lead } else { lead });
        }
    }
    leads.retain(|&index, _| index < path.moves.len());
    leads
}

/// A convex outline with each side moved inwards.
fn shrunk(outline: &[DVec2], by: f64) -> Vec<DVec2> {
    let sides = outline.iter().zip(outline.iter().cycle().skip(1));
    let long = sides.filter(|(from, to)| from.distance(**to) > 0.01 * by);
    long.fold(outline.to_vec(), |kept, (&from, &to)| {
        clipped(&kept, |point| (to - from).normalize().perp_dot(point - from) - by)
    })
}

fn swept(outline: &[DVec2], from: DVec2, to: DVec2) -> HalfSection {
    let points = outline.iter().flat_map(|&corner| [from + corner, to + corner]);
    HalfSection::polygon(&convex_hull(points.collect()))
}

impl TurningJob {
    /// Each solid is the triangles of a closed surface, and any but the blank may have none.
    pub fn new(
        path: Arc<Toolpath>,
        inserts: Vec<Insert>,
        [blank, part, fixtures]: [&[[DVec3; 3]]; 3],
        tolerance: f64,
    ) -> Self {
        let (blank, part) = (simplified(meridians(blank)), meridians(part));
        let (spun_blank, spun_fixtures) = (spun(&blank), SpunSolid::new(&meridians(fixtures)));
        let [low, high] = spun_blank.joined(&spun_fixtures.section).bounds();
        let reach = 2.0 * (high - low.with_y(0.0)).max_element().max(0.0);
        let body = |insert: &Insert| {
            let corners = insert.outline().into_iter();
            let body =
                convex_hull(corners.flat_map(|at| [at, at + reach * insert.shank]).collect());
            [body.clone(), shrunk(&body, tolerance)]
        };
        Self {
            bodies: inserts.iter().map(body).collect(),
            leads: thread_leads(&path),
            spun_part: SpunSolid::new(&part),
            part: simplified(part),
            path,
            inserts,
            blank,
            spun_blank,
            spun_fixtures,
            tolerance,
        }
    }

    pub fn is_round(&self) -> bool {
        self.blank.len() == 1
    }

    pub fn has_part(&self) -> bool {
        !self.spun_part.section.is_empty()
    }

    /// The first move that cuts a thread.
    pub fn first_thread(&self) -> Option<usize> {
        self.leads.keys().next().copied()
    }

    /// The box round the blank as it turns.
    pub fn bounds(&self) -> Aabb {
        let [low, high] = self.spun_blank.bounds();
        Aabb::new(DVec3::new(-high.y, -high.y, low.x), DVec3::new(high.y, high.y, high.x))
    }

    /// How many tolerances a point is outside all that the design part sweeps.
    pub fn tolerances_from_part(&self, point: DVec2) -> f64 {
        let distance = self.spun_part.distance(point) / self.tolerance;
        if self.spun_part.section.contains(point) { -distance } else { distance }
    }

    /// The straight pieces of a move up to a fraction of it, on the tool's side of the axis. A move that comes from a
    /// place that only the machine knows is only its end.
    fn chords(&self, index: usize, until: f64) -> Vec<[DVec2; 2]> {
        let (path, step) = (&*self.path, &self.path.moves[index]);
        if step.motion == Motion::Start || step.assumed.x || step.assumed.z {
            return Vec::new();
        }
        let side = if self.inserts[step.tool as usize].is_behind { -1.0 } else { 1.0 };
        let at = |fraction| in_plane(path.pose_at(index, fraction).point) * DVec2::new(1.0, side);
        if !path.start_is_known(index) {
            return Vec::from_iter((until >= 1.0).then(|| [at(1.0); 2]));
        }
        let count = path.chords(index, 0.5 * path.chord_tolerance());
        let fraction = |chord: usize| (chord as f64 / count as f64).min(until);
        let begun = (0..count).take_while(|&chord| fraction(chord) < until);
        begun.map(|chord| [chord, chord + 1].map(|end| at(fraction(end)))).collect()
    }

    /// Goes on from `last`, if that is no later.
    pub fn at(
        self: &Arc<Self>,
        moment: Moment,
        last: Option<&TurnedStock>,
        progress: &Progress,
    ) -> Result<TurnedStock, Cancelled> {
        let last = last.filter(|last| Arc::ptr_eq(&last.job, self) && last.reached <= moment);
        let mut plain = last.map_or(&self.spun_blank, |last| &last.plain).clone();
        let indices =
            last.map_or(0, |last| last.reached.index)..self.path.moves.len().min(moment.index + 1);
        // The rapids into a thread and out of it are over within a fraction of a turn.
        let is_of_thread = |index: usize| {
            let reach = usize::from(self.path.moves[index].motion == Motion::Rapid);
            self.leads.range(index.saturating_sub(reach)..=index + reach).next().is_some()
        };
        for index in indices.filter(|&index| !is_of_thread(index)) {
            let [body, _] = &self.bodies[self.path.moves[index].tool as usize];
            let until = if index == moment.index { moment.fraction } else { 1.0 };
            for [from, to] in self.chords(index, until) {
                plain.remove(&swept(body, from, to));
                progress.check()?;
            }
        }
        Ok(TurnedStock { job: self.clone(), plain, reached: moment })
    }

    /// The stock when the path is over.
    pub fn finished(self: &Arc<Self>, progress: &Progress) -> Result<TurnedStock, Cancelled> {
        self.at(Moment::end_of(self.path.moves.len()), None, progress)
    }

    /// Findings may repeat a line, until the verdict is joined to another.
    pub fn verify(self: &Arc<Self>, progress: &Progress) -> Result<Verdict, Cancelled> {
        let (mut verdict, stops) = (Verdict::default(), spindle_stops(&self.path));
        // A thread is checked as if the tool had turned all its length away.
        let (mut stock, mut reported_stop) = (self.spun_blank.clone(), 0);
        progress.begin("Turning the stock", self.path.moves.len());
        for (index, step) in self.path.moves.iter().enumerate() {
            let (insert, [body, core]) =
                (&self.inserts[step.tool as usize], &self.bodies[step.tool as usize]);
            let is_thread = self.leads.contains_key(&index);
            let mut collide = |kind, found: Option<(f64, DVec3)>| {
                let found = found.map(|(depth, point)| Collision { index, kind, depth, point });
                verdict.collisions.extend(found);
                found.is_some()
            };
            for [from, to] in self.chords(index, 1.0) {
                progress.check()?;
                let sweep = swept(body, from, to);
                collide(CollisionKind::Fixture, self.spun_fixtures.deepest(&sweep, self.tolerance));
                let mut cut = stock.common(&sweep);
                if cut.is_empty() {
                    continue;
                }
                stock.remove(&sweep);
                let gouge = self.spun_part.deepest(&cut, self.tolerance).filter(|_| !is_thread);
                verdict.gouges.extend(gouge.map(|(depth, point)| Gouge { index, depth, point }));
                let is_stopped = ![0, reported_stop].contains(&stops[index]);
                let is_deep = || !cut.common(&swept(core, from, to)).is_empty();
                if step.motion == Motion::Rapid {
                    verdict.rapids_in_stock.extend(is_deep().then_some(index));
                    continue;
                } else if is_stopped
                    && is_deep()
                    && collide(CollisionKind::Spindle, thickness(&cut, 0.0))
                {
                    reported_stop = stops[index];
                }
                if insert.checks_holder() {
                    let edge = insert.size + insert.nose_radius;
                    cut.remove(&swept(
                        &clipped(body, |point| edge - point.dot(insert.shank)),
                        from,
                        to,
                    ));
                    cut = cut.common(&swept(core, from, to));
                    collide(CollisionKind::Holder, thickness(&cut, self.tolerance));
                }
            }
            progress.advance(1)?;
        }
        let left = self.finished(progress)?.sections(progress)?;
        let volume = |sections: &[HalfSection]| mean(sections.iter().map(HalfSection::volume));
        let removed = volume(&self.blank) - volume(&left);
        verdict.removed_volume = if stock == self.spun_blank { 0.0 } else { removed.max(0.0) };
        verdict.leftover_volume = self.has_part().then(|| {
            mean((0..left.len().max(self.part.len())).map(|at| {
                let mut outside = left[at % left.len()].clone();
                outside.remove(&self.part[at % self.part.len()]);
                outside.volume()
            }))
        });
        Ok(verdict)
    }
}

/// The most that a region measures along a radius, and where, if that is more than `least`.
fn thickness(region: &HalfSection, least: f64) -> Option<(f64, DVec3)> {
    let sides = region.trapezoids().flat_map(|[a, b, c, d]| [(d.y - a.y, a), (c.y - b.y, b)]);
    let (most, point) = sides.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (most > least).then_some((most, in_space(point)))
}

impl Insert {
    /// Whether it is known where the insert ends and its holder begins.
    pub fn checks_holder(&self) -> bool {
        self.stated.size.is_some()
            && !matches!(self.shape, InsertShape::Groove | InsertShape::Drill)
    }
}

impl TurnedStock {
    /// One if all are alike, and otherwise one for each meridian.
    pub(super) fn sections(&self, progress: &Progress) -> Result<Vec<HalfSection>, Cancelled> {
        let job = &*self.job;
        if job.is_round() && job.first_thread().is_none_or(|first| first > self.reached.index) {
            return Ok(vec![self.plain.clone()]);
        }
        let section = |meridian: usize| {
            let mut section = self.plain.common(&job.blank[meridian % job.blank.len()]);
            self.cut_threads(&mut section, meridian as f64 / MERIDIANS as f64, progress)?;
            Ok(section)
        };
        (0..MERIDIANS).into_par_iter().map(section).collect()
    }

    /// Takes the insert from a half section each time that it comes past. A pass starts when the work is at its zero,
    /// and the moves that follow straight on stay in step with it.
    pub(super) fn cut_threads(
        &self,
        section: &mut HalfSection,
        turn: f64,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let (job, mut turns) = (&*self.job, 0.0);
        for (&index, &lead) in job.leads.range(..=self.reached.index) {
            if index.checked_sub(1).is_none_or(|before| !job.leads.contains_key(&before)) {
                // Under M3 the tool goes round the work clockwise, seen from the tailstock.
                turns = (turn * lead.signum()).rem_euclid(1.0);
            }
            let [body, _] = &job.bodies[job.path.moves[index].tool as usize];
            let until = if index == self.reached.index { self.reached.fraction } else { 1.0 };
            for [from, to] in job.chords(index, until) {
                let (first, count) = (turns, from.distance(to) / lead.abs());
                turns += count;
                if count > CYCLE_PASSES as f64 / MERIDIANS as f64 {
                    // So fine a thread is a feed.
                    section.remove(&swept(body, from, to));
                    continue;
                }
                // Only the point of the tool reaches the work, and the rest would cost time.
                let [low, high] = section.common(&swept(body, from, to)).bounds();
                for pass in (first.ceil() as u64..turns.ceil() as u64).filter(|_| low.y < high.y) {
                    let at = from.lerp(to, (pass as f64 - first) / count);
                    let corners: Vec<_> = body.iter().map(|&corner| at + corner).collect();
                    let corners = clipped(&corners, |point| point.y - low.y + job.tolerance);
                    let corners = clipped(&corners, |point| high.y + job.tolerance - point.y);
                    section.remove(&HalfSection::polygon(&corners));
                }
                progress.check()?;
            }
        }
        Ok(())
    }

    pub(super) fn plain(&self) -> &HalfSection {
        &self.plain
    }
}
