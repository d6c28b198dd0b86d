//! The simulation of a path, which is derived from it, its set-up and the solids that the set-up names.
//!
//! It has two stages, so that the stock can be shown being cut before the verdict is in.

use std::sync::Arc;

use super::{Finding, Plan, Prepared, StockChoice, findings};
use crate::polyhedron::Polyhedron;
use crate::progress::{Cancelled, Progress};
use crate::scene::{Graph, Jobs, NodeId, Query, Same, Scene, codes};
use crate::text::Diagnostic;
use crate::toolpath::Findings;
use crate::toolpath::stock::{
    ClearanceCheck, CollisionKind, MOST_LISTED, StockSet, Verdict, beyond_travel,
};

/// What the simulator found.
pub struct Checked {
    pub verdict: Verdict,
    pub findings: Vec<Finding>,
    /// Why the verdict may not be all that there is to say.
    pub doubts: Vec<Diagnostic>,
    /// The job's warnings and the findings, as many as a list can show.
    pub listed: Vec<Diagnostic>,
}

/// The state of one node's simulation.
#[derive(Default)]
pub struct SimulationState {
    /// The scene's appearance that the plan was made at.
    planned_at: Option<u64>,
    plan: Option<Result<Plan, Diagnostic>>,
    preparing: Query<Plan, Result<Arc<Prepared>, Diagnostic>>,
    checking: Query<Same<Prepared>, Arc<Checked>>,
}

impl Prepared {
    pub fn check(&self, progress: &Progress) -> Result<Checked, Cancelled> {
        let collisions = self.travel.iter().flat_map(|travel| beyond_travel(&self.path, travel));
        let mut verdict = Verdict { collisions: collisions.collect(), ..Verdict::default() };
        // A lathe's solids are only for the eye, since nothing says how its tools stand in the turret.
        if let Some(model) = self.machine.as_ref().filter(|_| self.turned.is_none()) {
            let fixtures =
                self.jobs().filter_map(|job| Some((job.fixtures.as_deref()?, job.to_path)));
            let (path, tools, tolerance) = (&*self.path, &self.job.tools[..], self.job.tolerance);
            let check =
                ClearanceCheck { path, tools, model, fixtures: fixtures.collect(), tolerance };
            verdict.collisions.extend(check.collisions(progress)?);
        }
        let mut doubts = Vec::new();
        for job in self.jobs() {
            let found = match &self.turned {
                Some(turned) => turned.verify(progress)?,
                None => job.verify(progress)?,
            };
            if found.removed_volume == 0.0 && found.gouges.is_empty() {
                let which = if self.further.is_empty() { "the stock" } else { "one of the stocks" };
                let warning =
                    codes::STOCK_DOUBTFUL.warning(format!("the cutter never touches {which}"));
                doubts.push(warning.with_help("check its corners and their unit"));
            }
            verdict = verdict.joined(found, &self.path);
        }
        if verdict.is_coarse {
            let warning = codes::STOCK_DOUBTFUL.warning(
                "a cutter is too small for the grid, so volumes are rough and a rapid or a shank in the stock may be missed",
            );
            doubts.push(warning.with_help("give a finer grid"));
        }
        let count = |kind| verdict.collisions.iter().filter(|one| one.kind == kind).count();
        if CollisionKind::ALL.into_iter().any(|kind| count(kind) == MOST_LISTED) {
            let message = format!("only the first {MOST_LISTED} collisions of a kind are listed");
            doubts.push(crate::text::codes::LIMIT.warning(message));
        }
        let findings = findings(&self.path, &verdict);
        let found = findings.iter().map(|finding| &finding.diagnostic);
        let mut listed = Findings::default();
        self.warnings.iter().chain(&doubts).chain(found).for_each(|one| listed.push(one.clone()));
        Ok(Checked { verdict, findings, doubts, listed: listed.finish() })
    }

    /// What is left when the path is over.
    pub fn finished(&self, progress: &Progress) -> Result<Polyhedron, Cancelled> {
        if let Some(turned) = &self.turned {
            return turned.finished(progress)?.polyhedron(progress);
        }
        let stocks = self.jobs().map(|job| Ok((job.finished(progress)?, job.to_path)));
        Ok(StockSet(stocks.collect::<Result<_, _>>()?).polyhedron())
    }
}

impl SimulationState {
    pub fn plan(&self) -> Option<&Plan> {
        self.plan.as_ref()?.as_ref().ok()
    }

    pub fn prepared(&self) -> Option<&Arc<Prepared>> {
        self.preparing.answer_to(self.plan()?)?.as_ref().ok()
    }

    pub fn checked(&self) -> Option<&Arc<Checked>> {
        self.checking.answer_to(&Same(self.prepared()?.clone()))
    }

    /// Why there is no verdict, and will be none.
    pub fn failure(&self) -> Option<Diagnostic> {
        let plan = match self.plan.as_ref()? {
            Ok(plan) => plan,
            Err(failure) => return Some(failure.clone()),
        };
        let stopped = match self.preparing.answer_to(plan) {
            Some(Err(failure)) => return Some(failure.clone()),
            Some(Ok(_)) => self.checking.failure().filter(|_| !self.checking.is_working()),
            None => self.preparing.failure().filter(|_| !self.preparing.is_working()),
        };
        stopped.map(|error| codes::NOT_SIMULATED.error(format!("the simulation stopped: {error}")))
    }

    /// True if anything has changed.
    fn update(&mut self, graph: &Graph, jobs: &Jobs) -> bool {
        let Some(Ok(plan)) = &self.plan else { return false };
        let has_prepared = self.preparing.ask(jobs, "Simulating", plan, |_| {
            let (mut plan, graph) = (plan.clone(), graph.clone());
            move |progress: &Progress| {
                plan.refine_part(&graph, progress)?;
                Ok(plan.prepare().map(Arc::new))
            }
        });
        let Some(prepared) = self.prepared().cloned() else {
            self.checking.retry();
            return has_prepared;
        };
        let question = Same(prepared.clone());
        let work = move |progress: &Progress| prepared.check(progress).map(Arc::new);
        self.checking.ask(jobs, "Checking the path", &question, |_| work) || has_prepared
    }

    pub(in crate::scene) fn snapshot(&self) -> Self {
        Self {
            planned_at: self.planned_at,
            plan: self.plan.clone(),
            preparing: self.preparing.snapshot(),
            checking: self.checking.snapshot(),
        }
    }
}

impl Scene {
    /// A path has a simulation while its set-up has a stock, and the scene is derived in the background.
    pub fn simulation(&self, id: NodeId) -> Option<&SimulationState> {
        self.simulations.get(&id)
    }

    /// A path's node, and those that its stock, design part and fixtures come from.
    pub fn simulated_nodes(&self, id: NodeId) -> Vec<NodeId> {
        let solids: Vec<_> = self.setup(id).into_iter().flat_map(|setup| setup.solids()).collect();
        let is_used = |&other: &NodeId| {
            other == id || solids.iter().any(|solid| self.graph.is_within(other, solid.node))
        };
        self.graph.nodes().map(|(id, _)| id).filter(is_used).collect()
    }

    /// A warning if a path that is to be checked has not been.
    pub(in crate::scene) fn unfinished_simulation(&self, id: NodeId) -> Option<Diagnostic> {
        let simulation = self.simulation(id).filter(|simulation| simulation.checked().is_none())?;
        let reason = simulation.failure().map(|failure| failure.message);
        let reason = reason.unwrap_or("its simulation is still running".into());
        Some(codes::NOT_SIMULATED.warning(format!("the path has not been checked: {reason}")))
    }

    pub(in crate::scene) fn simulate_in_background(&mut self, jobs: &Jobs) {
        let mut old = std::mem::take(&mut self.simulations);
        let (appearance, mut has_changed) = (Some(self.appearance()), false);
        for (id, _) in self.graph.nodes() {
            let stock: Option<&StockChoice> = self.setup(id).and_then(|setup| setup.stock.as_ref());
            let has_moves = self.path_model(id).is_some_and(|model| !model.path.moves.is_empty());
            let Some(setup) = self.setup(id).filter(|_| stock.is_some() && has_moves) else {
                continue;
            };
            let mut simulation = old.remove(&id).unwrap_or_default();
            if std::mem::replace(&mut simulation.planned_at, appearance) != appearance {
                let plan = Some(Plan::new(self, id, setup));
                has_changed |= plan != simulation.plan;
                simulation.plan = plan;
            }
            has_changed |= simulation.update(&self.graph, jobs);
            self.simulations.insert(id, simulation);
        }
        self.generation += u64::from(has_changed || !old.is_empty());
    }
}
