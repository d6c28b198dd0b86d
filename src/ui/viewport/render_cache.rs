//! The scene's geometry made ready to draw and pick, in the background, reusing whatever has not changed.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::instances::InstanceSet;
use crate::drawing::DrawnSolid;
use crate::math::Aabb;
use crate::progress::{Cancelled, Progress};
use crate::render::Lines;
use crate::scene::{Curves, Derived, NodeId, Part, Query, Same};
use crate::ui::theme::colour;
use crate::ui::workspace::Workspace;

type NodeResults = Vec<(NodeId, Same<Derived>)>;

/// Every node that is ready.
#[derive(Default)]
pub struct RenderCache {
    nodes: Query<NodeResults, BTreeMap<NodeId, Arc<CachedNode>>>,
    /// Counts the changes to `nodes`.
    pub generation: u64,
}

/// A result, with what the viewport makes of it. Nodes that have the same result share it.
pub struct CachedNode {
    pub derived: Arc<Derived>,
    /// One for each of the result's parts.
    pub instances: Arc<InstanceSet>,
    /// One for each of the result's sets of curves.
    pub curves: Vec<(Arc<Lines>, Aabb)>,
}

impl RenderCache {
    pub fn update(&mut self, Workspace { scene, jobs, .. }: &Workspace) {
        let results = scene
            .graph()
            .nodes()
            .filter_map(|(id, _)| Some((id, Same(scene.derived(id)?.clone()))));
        let results: Vec<_> = results.collect();
        let has_ended = self.nodes.ask_patiently(
            Duration::MAX,
            jobs,
            "Preparing the picture",
            &results,
            |old| {
                let (results, old) = (results.clone(), old.cloned().unwrap_or_default());
                move |progress: &Progress| {
                    let is_wanted = |node: &&Arc<CachedNode>| {
                        results.iter().any(|(_, new)| Arc::ptr_eq(&new.0, &node.derived))
                    };
                    let mut others: Vec<_> = old.values().filter(is_wanted).cloned().collect();
                    let cache = |(id, Same(derived)): (NodeId, Same<Derived>)| {
                        let cached = CachedNode::new(
                            derived,
                            &others,
                            old.get(&id).map(Arc::as_ref),
                            progress,
                        )?;
                        others.push(cached.clone());
                        Ok((id, cached))
                    };
                    results.into_iter().map(cache).collect()
                }
            },
        );
        self.generation += u64::from(has_ended);
    }

    pub fn nodes(&self) -> impl Iterator<Item = (&NodeId, &Arc<CachedNode>)> {
        self.nodes.last().into_iter().flatten()
    }

    pub fn is_up_to_date(&self) -> bool {
        !self.nodes.is_working()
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
        let solid = |part: &Part| DrawnSolid {
            shape: part.shape().clone(),
            to_world: part.to_node,
            colour: part.colour,
        };
        let mut sets: Vec<_> = others.iter().map(|other| other.instances.clone()).collect();
        sets.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let solids = derived.assembly.parts().iter().map(solid).collect();
        let instances = InstanceSet::new(solids, &sets, old.map(|old| &old.instances), progress)?;
        let curves = derived
            .curves
            .iter()
            .map(|curves| old.and_then(|old| old.lines_of(curves)).unwrap_or_else(|| lines(curves)))
            .collect();
        Ok(Arc::new(Self { derived, instances, curves }))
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
