//! From a set-up to a job for the simulator.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::blank::fitted_box;
use super::{Prepared, Setup, StockChoice};
use crate::math::tolerance::{GOUGE_MILLIMETRES, SINGLE_PRECISION};
use crate::math::{Aabb, Unit};
use crate::polyhedron::Polyhedron;
use crate::progress::{Cancelled, Progress};
use crate::scene::{
    Facets, Graph, Item, NodeId, Options, PlacedPart, Request, Role, Scene, Source, codes,
};
use crate::text::limits::{STOCK_GRID, TOOLPATH_COORDINATE};
use crate::text::{Diagnostic, Span};
use crate::toolpath::stock::{Blank, Body, Job};
use crate::toolpath::{Cutter, Motion, Toolpath};

/// The diameter of the flat cutter that stands in for one that nothing describes.
const STAND_IN_MILLIMETRES: f64 = 6.0;

/// A snapshot of all that a simulation depends on. It is quick to make and to compare.
#[derive(Clone, Debug)]
pub struct Plan {
    pub path: Arc<Toolpath>,
    pub cutters: Vec<Cutter>,
    pub stock: Material,
    pub part: Option<Shapes>,
    pub grid: u32,
    pub tolerance: f64,
    /// The tools, by index, that have a stand-in for a cutter.
    guessed: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Material {
    Fitted,
    Box(Aabb),
    Solid(Shapes),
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

impl Setup {
    /// The cutter that one of a path's tools is shown and simulated with.
    pub fn cutter(&self, path: &Toolpath, tool: u32) -> Cutter {
        let stand_in = || Cutter::flat(STAND_IN_MILLIMETRES).scaled(path.millimetres(1.0));
        self.stated_cutter(path, tool).unwrap_or_else(stand_in)
    }

    fn stated_cutter(&self, path: &Toolpath, tool: u32) -> Option<Cutter> {
        let tool = &path.tools[tool as usize];
        let chosen = self.cutters.get(&tool.number.unwrap_or(0));
        chosen.and_then(|values| Cutter::from_values(values).ok()).or(tool.cutter)
    }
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
        let stock = match &setup.stock {
            None | Some(StockChoice::Fitted) => Material::Fitted,
            Some(StockChoice::Box { min, max }) => Material::Box(Aabb::from_points([*min, *max])),
            Some(StockChoice::Solid(solid)) => Material::Solid(shapes(solid, "stock")?),
            Some(StockChoice::Cylinder { .. }) => {
                return Err(codes::NOT_SIMULATED.error("a round bar cannot be simulated"));
            }
        };
        let unit = scene.node_unit(id).unwrap_or(Unit::Inch);
        let tools = 0..path.tools.len() as u32;
        Ok(Self {
            cutters: tools.clone().map(|tool| setup.cutter(&path, tool)).collect(),
            guessed: tools.filter(|&tool| setup.stated_cutter(&path, tool).is_none()).collect(),
            stock,
            part: setup.part.as_ref().map(|solid| shapes(solid, "design part")).transpose()?,
            grid: setup.grid.unwrap_or(Job::GRID).clamp(Job::LEAST_GRID, STOCK_GRID),
            tolerance: setup
                .tolerance
                .filter(|&tolerance| tolerance > 0.0)
                .unwrap_or(GOUGE_MILLIMETRES / unit.millimetres()),
            path,
        })
    }

    /// Facets again whatever of the design part comes from a deck, since the viewport's facets are coarser than a gouge.
    pub fn refine_part(&mut self, graph: &Graph, progress: &Progress) -> Result<(), Cancelled> {
        for shapes in
            self.part.iter_mut().flat_map(|part| part.0.chunk_by_mut(|a, b| a.node == b.node))
        {
            let Some(deck @ Source::Deck(_)) =
                graph.node(graph.original(shapes[0].node)).map(|node| &node.source)
            else {
                continue;
            };
            let only = (shapes.len() == 1).then(|| shapes[0].name.clone());
            let options = &Options { facets: Facets::Segments(Job::PART_SEGMENTS), only };
            let derived = deck.derive(Request::new(options, progress))?;
            for shape in shapes {
                if let Some(part) = derived.assembly.part_named(&shape.name) {
                    shape.surface = part.shape().clone();
                }
            }
        }
        Ok(())
    }

    /// This takes time that grows with the path and the surfaces.
    pub fn prepare(&self) -> Result<Prepared, Diagnostic> {
        let mut warnings = self.cutter_warnings();
        let mut body = |shapes: &Shapes, role: &str| {
            let body = Body::new(shapes.0.iter().map(|shape| (&*shape.surface, shape.to_path)));
            if !body.is_closed() {
                let warning = codes::STOCK_DOUBTFUL.warning(format!(
                    "the {role} is an open surface, so all below it counts as inside"
                ));
                warnings.push(warning.with_help("cap its ends for a true answer beneath it"));
            }
            Arc::new(body)
        };
        let part = self.part.as_ref().map(|shapes| body(shapes, "design part"));
        let blank = match &self.stock {
            Material::Fitted
                if part.is_none()
                    && self.path.moves.iter().all(|step| step.motion != Motion::Feed) =>
            {
                return Err(codes::NOT_SIMULATED
                    .error("the path makes no cut to fit a box to")
                    .with_help("give the stock's corners, or a design part"));
            }
            Material::Fitted => {
                Blank::Box(fitted_box(&self.path, &self.cutters, part.as_deref().map(Body::bounds)))
            }
            Material::Box(bounds) => Blank::Box(*bounds),
            Material::Solid(shapes) => Blank::Body(body(shapes, "stock")),
        };
        let bounds = blank.bounds();
        let farthest = bounds.min.abs().max(bounds.max.abs()).max_element();
        if !(bounds.is_finite()
            && farthest <= TOOLPATH_COORDINATE
            && bounds.size().min_element() > SINGLE_PRECISION * farthest)
        {
            return Err(codes::NOT_SIMULATED
                .error("the stock has no volume, or is too large")
                .with_help("give a box whose corners differ in x, y and z"));
        }
        if part.as_ref().is_some_and(|part| !part.bounds().overlaps(&bounds)) {
            let warning = codes::STOCK_DOUBTFUL
                .warning("the design part lies outside the stock, so no gouge can be found");
            warnings.push(warning.with_help("check its placement and its unit"));
        }
        let Self { path, cutters, grid, tolerance, .. } = self.clone();
        Ok(Prepared { job: Job { path, cutters, blank, part, grid, tolerance }, warnings })
    }

    fn cutter_warnings(&self) -> Vec<Diagnostic> {
        let mut seen = vec![false; self.cutters.len()];
        let cuts = self.path.moves.iter().filter(|step| step.motion == Motion::Feed);
        let firsts = cuts.filter(|step| !std::mem::replace(&mut seen[step.tool as usize], true));
        let warnings = firsts.filter_map(|step| {
            let cutter = self.cutters[step.tool as usize];
            let message = if self.guessed.contains(&step.tool) {
                format!(
                    "nothing describes the cutter that cuts here, so it is taken to be {cutter}"
                )
            } else if cutter.profile().reach() == 0.0 {
                "the cutter that cuts here is a point, and removes nothing".into()
            } else {
                return None;
            };
            let help = "give it in the Simulation pane, with --cutter, or in the file: \
                CUTTER/6,3, or in G-code (T1 D=6 CR=3)";
            Some(
                crate::toolpath::codes::CUTTER_ASSUMED
                    .warning(message)
                    .at(Span::line(step.line as usize))
                    .with_help(help),
            )
        });
        warnings.take(20).collect()
    }
}

impl PartialEq for Plan {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.path, &other.path)
            && (&self.cutters, &self.stock, &self.part, &self.guessed)
                == (&other.cutters, &other.stock, &other.part, &other.guessed)
            && (self.grid, self.tolerance) == (other.grid, other.tolerance)
    }
}

impl Shapes {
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
