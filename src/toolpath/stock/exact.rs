//! The checks that need no columns, so that nothing is too small for them: gouges, fixtures, and the point of a rapid.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::hull::SweptHull;
use super::patch::SweepRuns;
use super::sweeps::{Sweeps, ToolStroke};
use super::verify::Gouge;
use super::{Collision, CollisionKind, MOST_LISTED, SimulationJob, StockSolid, Verdict};
use crate::math::Ray;
use crate::math::tolerance::{CONTACT_SLACK, DEPTH_PRECISION};
use crate::progress::{Cancelled, Progress};
use crate::toolpath::Motion;

/// Sweeps are checked so many at a time, so that a check ends soon after it has found enough.
const BATCH: u32 = 512;

/// A sweep is followed into a solid from so many of the faces that it meets, spread among the first so many.
const CLIMBS: usize = 6;
const MOST_CONTACTS: usize = 96;

/// What they share.
pub struct ExactChecks<'a> {
    pub job: &'a SimulationJob,
    pub sweeps: &'a Sweeps,
    pub runs: &'a SweepRuns<'a>,
    pub progress: &'a Progress,
}

impl ExactChecks<'_> {
    /// What they add to the findings of the columns.
    pub fn findings(&self, measured: &Verdict) -> Result<Verdict, Cancelled> {
        let (job, mut found) = (self.job, Verdict::default());
        if let Some(part) = job.part.as_deref().filter(|_| measured.gouges.len() <= MOST_LISTED) {
            let known: FxHashMap<_, _> =
                measured.gouges.iter().map(|one| (self.line(one.index), one.depth)).collect();
            found.gouges = self.each("Looking for small gouges", |stroke| {
                self.gouge(part, stroke, known.get(&self.line(stroke.index)).copied())
            })?;
        }
        if let Some(fixtures) = &job.fixtures {
            found.collisions =
                self.each("Checking the fixtures", |stroke| self.hit(fixtures, stroke))?;
        }
        let known: FxHashSet<_> = measured.rapids_in_stock.iter().collect();
        found.rapids_in_stock = self.each("Checking the rapids", |stroke| {
            let is_rapid = job.path.moves[stroke.index].motion == Motion::Rapid;
            (is_rapid && !known.contains(&stroke.index) && self.scratches(stroke))
                .then_some(stroke.index)
        })?;
        Ok(found)
    }

    fn line(&self, index: usize) -> u32 {
        self.job.path.moves[index].line
    }

    /// What a check finds of each stroke in turn, until it has found fault with enough lines.
    fn each<T: Send>(
        &self,
        stage: &'static str,
        check: impl Fn(&ToolStroke) -> Option<T> + Sync,
    ) -> Result<Vec<T>, Cancelled> {
        let (end, mut found, mut lines) = (self.sweeps.end(), Vec::new(), FxHashSet::default());
        self.progress.begin(stage, end.sweep as usize);
        for first in (0..end.sweep).step_by(BATCH as usize) {
            let ids = first..end.sweep.min(first + BATCH);
            let strokes = ids
                .clone()
                .into_par_iter()
                .with_min_len(16)
                .filter_map(|id| self.sweeps.stroke(id, end));
            let batch: Vec<_> = strokes
                .filter_map(|stroke| Some((self.line(stroke.index), check(&stroke)?)))
                .collect();
            for (line, one) in batch {
                lines.insert(line);
                found.push(one);
            }
            self.progress.advance(ids.len())?;
            if lines.len() >= MOST_LISTED {
                break;
            }
        }
        Ok(found)
    }

    /// Whether a point is material when a stroke begins.
    fn is_material(&self, stroke: &ToolStroke, point: DVec3) -> bool {
        self.job.blank.contains(point) && !self.runs.is_cut_before(stroke.id, point)
    }

    /// The deepest point in a solid of some of a tool's pieces, from among the climbs that `counts` accepts. That is
    /// asked of a point well inside the tool, and of its depth.
    fn deepest(
        &self,
        body: &StockSolid,
        stroke: &ToolStroke,
        pieces: usize,
        counts: impl Fn(f64, DVec3) -> bool,
    ) -> Option<(f64, DVec3)> {
        let (tolerance, mut best) = (self.job.tolerance, None::<(f64, DVec3)>);
        let sections = self.sweeps.tool(stroke).sections.iter().take(pieces);
        for pair in sections.filter(|[whole, _]| !(stroke.withdraws && whole.is_endless())) {
            let [whole, shrunk] =
                pair.each_ref().map(|section| SweptHull::new(section, *stroke, body));
            let contacts = shrunk.contacts(CONTACT_SLACK * tolerance, MOST_CONTACTS);
            let spread = contacts.iter().rev().step_by(contacts.len().div_ceil(CLIMBS).max(1));
            let mut climbs: Vec<_> = spread
                .map(|&from| shrunk.deepest(from, CONTACT_SLACK * tolerance, false))
                .collect();
            climbs.sort_by(|a, b| b.0.total_cmp(&a.0));
            if let Some(&(_, from)) =
                climbs.iter().find(|(depth, point)| counts(*depth, shrunk.place(*point)))
            {
                let (depth, point) = whole.deepest(from, DEPTH_PRECISION * tolerance, true);
                best = best.filter(|best| best.0 >= depth).or(Some((depth, whole.place(point))));
            }
        }
        best
    }

    /// One that is deeper than what is `known` of its line, and is not only a way through an earlier gouge.
    fn gouge(&self, part: &StockSolid, stroke: &ToolStroke, known: Option<f64>) -> Option<Gouge> {
        let tolerance = self.job.tolerance;
        let least = known.map_or(0.25 * tolerance, |depth| depth - 0.25 * tolerance);
        let counts = |depth, point| depth > least && self.is_material(stroke, point);
        let (depth, point) =
            self.deepest(part, stroke, self.sweeps.tool(stroke).cutting_sections, counts)?;
        let is_cut = self.sweeps.stock.grown(tolerance).contains(point);
        (depth > tolerance && is_cut).then_some(Gouge { index: stroke.index, depth, point })
    }

    fn hit(&self, fixtures: &StockSolid, stroke: &ToolStroke) -> Option<Collision> {
        let (depth, point) = self.deepest(fixtures, stroke, usize::MAX, |_, _| true)?;
        let (index, kind) = (stroke.index, CollisionKind::Fixture);
        // A thin sheet has no depth to speak of, and is hit all the same.
        Some(Collision { index, kind, depth: depth.max(0.0), point })
    }

    /// Whether the point of the tool meets material, where the stroke enters the stock's box, leaves it, or halfway.
    fn scratches(&self, stroke: &ToolStroke) -> bool {
        let (lift, travel) = (self.job.tolerance * stroke.axis, stroke.end - stroke.start);
        let ray = Ray::new(stroke.start + lift, travel);
        let Some((enters, leaves)) = self.sweeps.stock.grown(-self.job.tolerance).clip(&ray) else {
            return false;
        };
        let (enters, leaves) = (enters.max(0.0), leaves.min(1.0));
        let meets = |gone: f64| self.is_material(stroke, ray.origin + gone * travel);
        !stroke.withdraws
            && enters <= leaves
            && [leaves, enters.midpoint(leaves), enters].into_iter().any(meets)
    }
}
