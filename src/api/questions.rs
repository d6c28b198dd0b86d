//! What can be asked of a whole scene.

use super::project::misuse;
use super::{
    Deck, Drawing, Error, NodeHandle, Project, RegionHit, RegionMeasures, RegionOverlap,
    Simulation, Toolpath, Unit,
};
use crate::scene::Solids;
use crate::scene::machining::Plan;

/// One region, stitched structure or mesh of a [`Project`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartInfo {
    /// The node that shows it.
    pub node: NodeHandle,
    /// Its name in that node.
    pub name: String,
    /// The subassemblies that hold it, outermost first.
    pub path: Vec<String>,
    /// Whether it is air, which rays report but which overlaps nothing.
    pub is_air: bool,
    /// A region's ident or item code, or else 0.
    pub ident: i64,
    /// A region's material number, or else 0.
    pub material: i64,
    /// The percentage of it that is that material.
    pub line_of_sight: i64,
}

/// Rays, measures and overlaps are of every exact solid, shown or not; an open surface has none. They are in the
/// coordinates of its cards if one deck is all that there is, and otherwise in the world's.
impl Project {
    /// The unit of their lengths.
    pub fn unit(&mut self) -> Result<Option<Unit>, Error> {
        Ok(self.solids()?.unit)
    }

    /// Every solid that a ray passes through, in order of entry. The direction may have any length.
    pub fn shoot(
        &mut self,
        from: [f64; 3],
        direction: [f64; 3],
    ) -> Result<Vec<(PartInfo, RegionHit)>, Error> {
        let solids = self.solids()?;
        let hits =
            solids.model.shoot(from.into(), direction.into()).into_iter().filter(|hit| !hit.grazes);
        Ok(hits
            .map(|hit| {
                (info(&solids, hit.region), RegionHit::new(&solids.part(hit.region).name, &hit))
            })
            .collect())
    }

    /// Every solid, with its measures unless it is unbounded.
    pub fn measure(&mut self) -> Result<Vec<(PartInfo, Option<RegionMeasures>)>, Error> {
        let solids = self.solids()?;
        let outcomes = solids.model.measure(&Vec::from_iter(0..solids.len()), &self.progress.0)?;
        let row = |(index, outcome)| {
            Ok((info(&solids, index), RegionMeasures::new(&solids.part(index).name, outcome)?))
        };
        outcomes.into_iter().enumerate().map(row).collect()
    }

    /// The pairs of solids that share more than `tolerance` of depth, deepest first.
    pub fn overlaps(
        &mut self,
        tolerance: f64,
    ) -> Result<Vec<([PartInfo; 2], RegionOverlap)>, Error> {
        let solids = self.solids()?;
        let found = RegionOverlap::all(&solids.model, tolerance, &self.progress.0, |index| {
            &solids.part(index).name
        })?;
        Ok(found
            .into_iter()
            .map(|(pair, overlap)| (pair.map(|index| info(&solids, index)), overlap))
            .collect())
    }

    /// The area that all bounded solids present to an eye at an azimuth and elevation, in degrees.
    pub fn presented_area(&mut self, azimuth: f64, elevation: f64) -> Result<f64, Error> {
        super::model::presented_area(&self.solids()?.model, [azimuth, elevation], &self.progress.0)
    }

    /// A node's deck as it is now, for its bodies and materials.
    pub fn deck(&mut self, node: NodeHandle) -> Result<Deck, Error> {
        self.node(node)?;
        self.whole([node.0])?;
        self.scene
            .derived(node.0)
            .and_then(|derived| Deck::of(derived))
            .ok_or_else(|| misuse("the node is no deck"))
    }

    /// A node's tool path as it is now, with whatever errors it has.
    pub fn toolpath(&mut self, node: NodeHandle) -> Result<Toolpath, Error> {
        self.derive()?;
        self.scene.path_model(node.0).ok_or_else(|| misuse("the node is no tool path"))?;
        Ok(Toolpath { scene: self.scene.snapshot(), node: node.0 })
    }

    /// All that shows, ready to be drawn.
    pub fn drawing(&mut self, title: &str) -> Result<Drawing, Error> {
        self.drawing_with(title, &Default::default())
    }

    /// Runs a tool path against its set-up: see [`Project::set_stock`] and [`Project::set_cutter`].
    pub fn simulate(&mut self, node: NodeHandle) -> Result<Simulation, Error> {
        self.derive()?;
        let (scene, progress) = (&self.scene, &self.progress.0);
        let setup = scene.setup(node.0).ok_or_else(|| misuse("the node is no tool path"))?;
        let (gate, mut plan) =
            (scene.gate(scene.simulated_nodes(node.0))?, Plan::new(scene, node.0, setup)?);
        plan.refine_part(scene.graph(), progress)?;
        Simulation::run(&plan, gate, scene.node_unit(node.0), progress)
    }

    pub(super) fn solids(&mut self) -> Result<std::sync::Arc<Solids>, Error> {
        let nodes = self.scene.nodes_with_parts();
        self.whole(nodes.iter().copied())?;
        // The spatial index is built at the first ray, and serves until the scene changes.
        let generation = self.scene.generation();
        self.solids.take_if(|(made_at, _)| *made_at != generation);
        Ok(self
            .solids
            .get_or_insert_with(|| (generation, self.scene.solids(&nodes).into()))
            .1
            .clone())
    }
}

pub(super) fn info(solids: &Solids, index: usize) -> PartInfo {
    let (assembly, part) = (&solids.derived(index).assembly, solids.part(index));
    let mut path: Vec<_> = assembly
        .ancestors(part.parent)
        .map(|above| assembly.subassemblies()[above].name.clone())
        .collect();
    path.reverse();
    PartInfo {
        node: NodeHandle(solids.item(index).node),
        name: part.name.clone(),
        path,
        is_air: part.is_air,
        ident: part.ident,
        material: part.material,
        line_of_sight: part.los,
    }
}
