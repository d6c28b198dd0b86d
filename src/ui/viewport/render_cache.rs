//! The scene's geometry made ready to draw and pick, in the background, reusing whatever has not changed.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::instances::InstanceSet;
use crate::drawing::Solid;
use crate::math::Aabb;
use crate::progress::{Cancelled, Progress};
use crate::render::Lines;
use crate::scene::{Curves, Derived, Job, NodeId, Part, Scene};
use crate::ui::theme::colour;
use crate::ui::workspace::Workspace;

/// Every node that is ready.
#[derive(Default)]
pub struct RenderCache {
    pub nodes: BTreeMap<NodeId, Arc<CachedNode>>,
    /// Counts the changes to `nodes`.
    pub generation: u64,
    job: Option<Job<BTreeMap<NodeId, Arc<CachedNode>>>>,
    /// The appearance of the scene that was last taken up.
    seen: Option<u64>,
}

/// A result, with what the viewport makes of it. Nodes that have the same result share it.
pub struct CachedNode {
    pub derived: Arc<Derived>,
    /// One for each of the result's parts.
    pub instances: Arc<InstanceSet>,
    /// One for each of the result's sets of curves.
    pub curves: Vec<(Arc<Lines>, Aabb)>,
    numbers: FxHashMap<String, usize>,
}

impl RenderCache {
    pub fn update(&mut self, workspace: &mut Workspace) {
        match Job::take_finished(&mut self.job) {
            Some(Ok(made)) => {
                self.nodes.extend(made);
                self.generation += 1;
            }
            Some(Err(unfinished)) => workspace.report(unfinished.into()),
            None => {}
        }
        let Workspace { scene, jobs, .. } = &*workspace;
        if self.job.is_some() || self.seen.replace(scene.appearance()) == Some(scene.appearance()) {
            return;
        }
        self.nodes.retain(|&id, _| scene.node(id).is_some());
        let outdated: Vec<_> = (scene.graph().nodes())
            .filter_map(|(id, _)| {
                Some((id, scene.derived(id)?.clone(), self.nodes.get(&id).cloned()))
            })
            .filter(|(_, derived, old)| {
                old.as_ref().is_none_or(|old| !Arc::ptr_eq(&old.derived, derived))
            })
            .collect();
        if outdated.is_empty() {
            return;
        }
        let mut others = self.nodes.clone();
        outdated.iter().for_each(|(id, ..)| _ = others.remove(id));
        self.job = Some(jobs.spawn("Preparing the picture", move |progress| {
            let mut others: Vec<_> = others.into_values().collect();
            let cache = |(id, derived, old): (_, _, Option<Arc<CachedNode>>)| {
                let cached = CachedNode::new(derived, &others, old.as_deref(), progress)?;
                others.push(cached.clone());
                Ok((id, cached))
            };
            outdated.into_iter().map(cache).collect()
        }));
    }

    pub fn shows(&self, scene: &Scene) -> bool {
        self.job.is_none() && self.seen == Some(scene.appearance())
    }
}

impl CachedNode {
    fn new(
        derived: Arc<Derived>,
        others: &[Arc<Self>],
        old: Option<&Self>,
        progress: &Progress,
    ) -> Result<Arc<Self>, Cancelled> {
        if let Some(same) = others.iter().find(|other| Arc::ptr_eq(&other.derived, &derived)) {
            return Ok(same.clone());
        }
        let solid = |part: &Part| Solid {
            shape: part.shape.clone(),
            to_world: DAffine3::IDENTITY,
            colour: part.colour,
        };
        let mut sets: Vec<_> = others.iter().map(|other| other.instances.clone()).collect();
        sets.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let solids = derived.parts.iter().map(solid).collect();
        let instances = InstanceSet::new(solids, &sets, old.map(|old| &old.instances), progress)?;
        let curves = derived
            .curves
            .iter()
            .map(|curves| old.and_then(|old| old.lines_of(curves)).unwrap_or_else(|| lines(curves)))
            .collect();
        let numbers = derived
            .parts
            .iter()
            .enumerate()
            .map(|(number, part)| (part.name.clone(), number))
            .collect();
        Ok(Arc::new(Self { derived, instances, curves, numbers }))
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    fn lines_of(&self, curves: &Curves) -> Option<(Arc<Lines>, Aabb)> {
        let same = |old: &Curves| {
            Arc::ptr_eq(&old.polylines, &curves.polylines) && old.colour == curves.colour
        };
        self.derived.curves.iter().position(same).map(|index| self.curves[index].clone())
    }
}

fn lines(curves: &Curves) -> (Arc<Lines>, Aabb) {
    let mut lines = Lines::default();
    curves
        .polylines
        .iter()
        .for_each(|polyline| lines.push_polyline(polyline, colour(curves.colour)));
    (Arc::new(lines), Aabb::from_points(curves.polylines.iter().flatten().copied()))
}
