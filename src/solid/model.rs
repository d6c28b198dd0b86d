//! Many instances of solids under one spatial index.

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec3};

use super::instance::PlacedSolid;
use super::region::for_rays;
use super::{Region, SolidInstance};
use crate::math::{Aabb, Bvh, LineTree};

/// Instances of solids. Every answer is in the world's coordinates, and names an instance by its position.
pub struct SolidModel {
    /// The regions that were given to [`SolidModel::new`]. It is empty for a model made of instances.
    pub regions: Vec<Arc<Region>>,
    pub(super) instances: Vec<PlacedSolid>,
    bounds: OnceLock<Aabb>,
    tree: OnceLock<Bvh>,
    lines: OnceLock<LineTree>,
}

impl SolidModel {
    /// No geometry is copied, and no index is built until one is needed.
    pub fn of_instances(instances: impl IntoIterator<Item = SolidInstance>) -> Self {
        let instances = instances.into_iter().map(PlacedSolid::from).collect();
        Self {
            regions: Vec::new(),
            instances,
            bounds: OnceLock::new(),
            tree: OnceLock::new(),
            lines: OnceLock::new(),
        }
    }

    /// One instance of each region, where it stands. Each comes with whether it is air.
    pub fn new(regions: impl IntoIterator<Item = (impl Into<Arc<Region>>, bool)>) -> Self {
        let model = Self::of_instances(regions.into_iter().map(|(region, is_air)| SolidInstance {
            solid: region.into().into(),
            to_world: DAffine3::IDENTITY,
            is_air,
        }));
        let regions =
            model.instances.iter().filter_map(|instance| instance.solid.region().cloned());
        Self { regions: regions.collect(), ..model }
    }

    /// A box round one instance, which is not finite if that is empty or unbounded.
    pub fn instance_bounds(&self, instance: usize) -> Aabb {
        self.instances[instance].bounds()
    }

    pub fn is_unbounded(&self, instance: usize) -> bool {
        self.instances[instance].solid.is_unbounded()
    }

    /// A box round all bounded instances.
    pub fn bounds(&self) -> Aabb {
        let all = self.instances.iter().map(PlacedSolid::bounds);
        *self.bounds.get_or_init(|| all.filter(Aabb::is_finite).fold(Aabb::EMPTY, Aabb::union))
    }

    /// The box that unbounded regions are cut down to. Its sides are round numbers, so that most edits leave it alone.
    pub fn window(&self) -> Aabb {
        let bounds = Some(self.bounds()).filter(|bounds| bounds.diagonal() > 0.0);
        let bounds = bounds.unwrap_or(Aabb::from_points([DVec3::ZERO]).grown(100.0));
        let step = (0.25 * bounds.diagonal()).log2().ceil().exp2();
        Aabb::new(
            ((bounds.min / step).floor() - 1.0) * step,
            ((bounds.max / step).ceil() + 1.0) * step,
        )
    }

    fn boxes(&self) -> impl Iterator<Item = Aabb> {
        self.instances.iter().map(|instance| for_rays(instance.bounds()))
    }

    pub(super) fn lines(&self) -> &LineTree {
        self.lines.get_or_init(|| LineTree::new(self.boxes()))
    }

    pub(super) fn tree(&self) -> &Bvh {
        self.tree.get_or_init(|| Bvh::new(self.boxes()))
    }
}
