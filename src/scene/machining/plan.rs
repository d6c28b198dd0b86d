//! From a set-up to a job for the simulator.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::{Setup, StockChoice};
use crate::math::tolerance::GOUGE_MILLIMETRES;
use crate::math::{Aabb, Unit};
use crate::polyhedron::Polyhedron;
use crate::progress::{Cancelled, Progress};
use crate::scene::{
    Facets, Graph, Item, NodeId, Options, PlacedPart, Request, Role, Scene, Source, codes,
};
use crate::text::Diagnostic;
use crate::text::limits::STOCK_GRID;
use crate::toolpath::Toolpath;
use crate::toolpath::setup::{Machine, ToolEntry, WorkOffset};
use crate::toolpath::stock::{SimulationJob, StockSolid};
use crate::toolpath::turning::Insert;

/// A snapshot of all that a simulation depends on. It is quick to make and to compare.
#[derive(Clone, Debug)]
pub struct Plan {
    pub path: Arc<Toolpath>,
    pub tools: Vec<ToolEntry>,
    /// The same tools, if the path is a lathe's.
    pub inserts: Vec<Insert>,
    /// What stands in the first work offset that the path cuts in, and in others.
    pub first: PlannedWork,
    pub further: Vec<(WorkOffset, PlannedWork)>,
    /// Where the tool end may go, in the path's coordinates, if any axis has a limit.
    pub travel: Option<Aabb>,
    /// The one that is chosen, if it has solids, with what takes the path's points to its coordinates.
    pub machine: Option<(Arc<Machine>, DVec3)>,
    pub grid: u32,
    pub tolerance: f64,
}

/// What stands in one work offset.
#[derive(Clone, Debug, PartialEq)]
pub struct PlannedWork {
    pub stock: Material,
    pub part: Option<Shapes>,
    pub fixtures: Vec<Shapes>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Material {
    Fitted,
    Box(Aabb),
    Solid(Shapes),
    Cylinder { from: DVec3, to: DVec3, diameter: f64 },
}

/// The surfaces of one solid.
#[derive(Clone, Debug, PartialEq)]
pub struct Shapes(Vec<PlacedShape>);

#[derive(Clone, Debug)]
struct PlacedShape {
    node: NodeId,
    name: String,
    surface: Arc<Polyhedron>,
    to_path: DAffine3,
}

impl Plan {
    /// For a node's path under a set-up, which need not be the node's own.
    pub fn new(scene: &Scene, id: NodeId, setup: &Setup) -> Result<Self, Diagnostic> {
        let path = scene
            .path_model(id)
            .ok_or_else(|| codes::NOT_SIMULATED.error("there is no tool path to simulate"))?
            .path
            .clone();
        let shapes = |item: &Item, role: &str| {
            let is_named = scene.part(item).is_some();
            let parts = scene
                .parts_of(item)
                .into_iter()
                .filter(|placed| is_named || placed.part.role == Role::Solid);
            Shapes::new(parts, scene.to_world(id).inverse()).ok_or_else(|| {
                codes::NOT_SIMULATED
                    .error(format!("the {role} is no longer in the scene, or has no surface"))
                    .with_help("choose another")
            })
        };
        let work = |stock: &Option<StockChoice>, part: &Option<Item>, fixtures: &[Item]| {
            let stock = match stock {
                None | Some(StockChoice::Fitted) => Material::Fitted,
                Some(StockChoice::Box { min, max }) => {
                    Material::Box(Aabb::from_points([*min, *max]))
                }
                Some(StockChoice::Solid(solid)) => Material::Solid(shapes(solid, "stock")?),
                &Some(StockChoice::Cylinder { from, to, diameter }) => {
                    Material::Cylinder { from, to, diameter }
                }
            };
            let part = part.as_ref().map(|solid| shapes(solid, "design part")).transpose()?;
            let fixtures = fixtures.iter().map(|solid| shapes(solid, "fixture"));
            Ok::<_, Diagnostic>(PlannedWork {
                stock,
                part,
                fixtures: fixtures.collect::<Result<_, _>>()?,
            })
        };
        let further = setup.further.iter().filter(|(_, one)| **one != Default::default());
        let further =
            further.map(|(&offset, one)| Ok((offset, work(&one.stock, &one.part, &one.fixtures)?)));
        let (unit, machine) = (scene.node_unit(id).unwrap_or(Unit::Inch), setup.machine());
        let travel = machine.axes.iter().any(|axis| axis.travel.is_some()).then(|| {
            let low = machine.linear(|axis| axis.travel.map_or(f64::NEG_INFINITY, |ends| ends.0));
            let high = machine.linear(|axis| axis.travel.map_or(f64::INFINITY, |ends| ends.1));
            let zero = setup.to_machine(&path);
            Aabb::new(low / unit.millimetres() - zero, high / unit.millimetres() - zero)
        });
        let machine =
            setup.machine.clone().filter(|it| !it.solids.is_empty() && it.fault().is_none());
        Ok(Self {
            tools: (0..path.tools.len() as u32).map(|tool| setup.tool(&path, tool)).collect(),
            inserts: setup.inserts(&path),
            first: work(&setup.stock, &setup.part, &setup.fixtures)?,
            further: further.collect::<Result<_, Diagnostic>>()?,
            travel,
            machine: machine.map(|machine| (machine, setup.to_machine(&path))),
            grid: setup
                .grid
                .unwrap_or(SimulationJob::GRID)
                .clamp(SimulationJob::LEAST_GRID, STOCK_GRID),
            tolerance: setup
                .tolerance
                .filter(|&tolerance| tolerance > 0.0)
                .unwrap_or(GOUGE_MILLIMETRES / unit.millimetres()),
            path,
        })
    }

    /// Facets again whatever of a design part or a fixture comes from a deck, since the viewport's facets are coarser than a gouge.
    pub fn refine_part(&mut self, graph: &Graph, progress: &Progress) -> Result<(), Cancelled> {
        let works = self.further.iter_mut().map(|(_, work)| work).chain([&mut self.first]);
        let solids = works.flat_map(|work| work.part.iter_mut().chain(&mut work.fixtures));
        for shapes in solids.flat_map(|solid| solid.0.chunk_by_mut(|a, b| a.node == b.node)) {
            let Some(deck @ (Source::Deck(_) | Source::Database(_))) =
                graph.node(graph.original(shapes[0].node)).map(|node| &node.source)
            else {
                continue;
            };
            let only = (shapes.len() == 1).then(|| shapes[0].name.clone());
            let options = &Options { facets: Facets::Segments(SimulationJob::PART_SEGMENTS), only };
            let derived = deck.derive(Request::new(options, progress))?;
            for shape in shapes {
                if let Some(part) = derived.assembly.part_named(&shape.name) {
                    shape.surface = part.shape().clone();
                }
            }
        }
        Ok(())
    }
}

impl PartialEq for Plan {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.path, &other.path)
            && self.inserts == other.inserts
            && (&self.tools, &self.first, &self.further, self.travel)
                == (&other.tools, &other.first, &other.further, other.travel)
            && (self.grid, self.tolerance, &self.machine)
                == (other.grid, other.tolerance, &other.machine)
    }
}

impl Shapes {
    /// The union of some solids.
    pub(super) fn body(solids: &[Self]) -> StockSolid {
        let shapes = solids.iter().flat_map(|solid| &solid.0);
        StockSolid::new(shapes.map(|shape| (&*shape.surface, shape.to_path)))
    }

    /// `None` if no part has a surface.
    pub fn new<'a>(
        parts: impl Iterator<Item = PlacedPart<'a>>,
        world_to_path: DAffine3,
    ) -> Option<Self> {
        let parts = parts.filter(PlacedPart::has_surface);
        let shapes: Vec<_> = parts
            .map(|placed| PlacedShape {
                node: placed.node,
                name: placed.part.name.clone(),
                surface: placed.part.shape().clone(),
                to_path: world_to_path * placed.to_world,
            })
            .collect();
        (!shapes.is_empty()).then_some(Self(shapes))
    }

    /// Parts of another scene, at true size beside a path in `unit`.
    pub fn from_scene<'a>(
        scene: &Scene,
        parts: impl Iterator<Item = PlacedPart<'a>>,
        unit: Option<Unit>,
    ) -> Option<Self> {
        let scale = scene.unit().zip(unit).map_or(1.0, |(from, to)| from.factor_to(to));
        Self::new(parts, DAffine3::from_scale(DVec3::splat(scale)))
    }
}

impl PartialEq for PlacedShape {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.surface, &other.surface) && self.to_path == other.to_path
    }
}
