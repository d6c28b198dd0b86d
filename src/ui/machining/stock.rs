//! The stock as the viewport shows it: a replay of the scene's simulation, meshed at the moment being played.

use std::sync::Arc;
use std::time::Duration;

use egui::Color32;
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::turning::stock_meshes;
use crate::progress::{Cancelled, Progress};
use crate::render::RenderMesh;
use crate::scene::machining::Prepared;
use crate::scene::{NodeId, Query, Same};
use crate::toolpath::Moment;
use crate::toolpath::stock::{Merge, Replay, SimulationJob, StockSet};
use crate::toolpath::turning::{TurnedStock, TurningJob};
use crate::ui::workspace::Workspace;

/// Columns along the stock on screen, unless the set-up says. It plays smoothly without a graphics card.
pub const GRID: u32 = 250;

pub const METAL: Color32 = Color32::from_rgb(176, 183, 192);
const FIXTURE: Color32 = Color32::from_rgb(95, 125, 120);
pub const GOUGED: Color32 = Color32::from_rgb(235, 80, 30);
pub const ON_SIZE: Color32 = Color32::from_rgb(205, 222, 200);
/// A trace of leftover, and as much as the map tells apart.
pub const LEFTOVER: [Color32; 2] =
    [Color32::from_rgb(140, 200, 245), Color32::from_rgb(50, 90, 200)];
/// The latter, in tolerances.
pub const MAP_RANGE: f64 = 40.0;

/// One for each work offset that has a stock.
type Replays = Vec<Replay>;

/// Which replays are meshed, at what moment, and whether cut open and with a colour map.
type FrameQuestion = (Same<Replays>, Moment, [bool; 2]);

/// The stock of the path that is being played.
#[derive(Default)]
pub struct StockView {
    node: Option<NodeId>,
    replay: Query<(Same<Prepared>, u32), Arc<Replays>>,
    meshing: Query<FrameQuestion, Arc<StockFrame>>,
    /// Show plain metal though there is a design part.
    pub is_plain: bool,
    /// Show half of a lathe's stock.
    pub is_open: bool,
}

/// The stock of each work offset at one moment.
pub struct StockFrame {
    pub prepared: Arc<Prepared>,
    pub stock: Arc<StockSet>,
    /// A lathe's, in place of those.
    pub turned: Option<Arc<TurnedStock>>,
    /// For each stock, a mesh of each tile and then one of its fixtures.
    pub meshes: Vec<Vec<Arc<RenderMesh>>>,
    pub is_mapped: bool,
}

impl StockView {
    /// The newest that is ready, which may be a little behind the cutter or the set-up.
    pub fn frame(&self) -> Option<&Arc<StockFrame>> {
        self.meshing.last()
    }

    pub fn update(&mut self, workspace: &Workspace, id: NodeId, moment: Moment) {
        let Workspace { scene, jobs, .. } = workspace;
        let simulation = scene.simulation(id).filter(|simulation| simulation.failure().is_none());
        if self.node.replace(id) != Some(id) || simulation.is_none() {
            (self.replay, self.meshing) = Default::default();
        }
        let Some(prepared) = simulation.and_then(|simulation| simulation.prepared()) else {
            return;
        };
        let grid = scene.setup(id).and_then(|setup| setup.grid).map_or(GRID, |_| prepared.job.grid);
        let question = (Same(prepared.clone()), grid);
        self.replay.ask(jobs, "Cutting the stock", &question, |_| {
            let jobs: Vec<_> = prepared
                .jobs()
                .filter(|_| prepared.turned.is_none())
                .map(|job| SimulationJob { grid, ..job.clone() })
                .collect();
            move |progress: &Progress| {
                jobs.iter().map(|job| job.replay(progress)).collect::<Result<_, _>>().map(Arc::new)
            }
        });
        let Some(replay) = self.replay.answer_to(&question) else { return };
        let is_mapped = !self.is_plain && prepared.jobs().any(|job| job.part.is_some());
        let style = [self.is_open, is_mapped];
        let question = (Same(replay.clone()), moment, style);
        self.meshing.ask_patiently(Duration::MAX, jobs, "Drawing the stock", &question, |last| {
            let last = last.filter(|last| Arc::ptr_eq(&last.prepared, prepared)).cloned();
            let (prepared, replay) = (prepared.clone(), replay.clone());
            move |progress: &Progress| {
                match prepared.turned.clone() {
                    Some(job) => {
                        StockFrame::turned(prepared, &job, moment, style, last.as_deref(), progress)
                    }
                    None => StockFrame::new(
                        prepared,
                        &replay,
                        moment,
                        is_mapped,
                        last.as_deref(),
                        progress,
                    ),
                }
                .map(Arc::new)
            }
        });
    }
}

impl StockFrame {
    /// Tiles that have not changed since the `last` frame keep their meshes, and so are not uploaded again.
    fn new(
        prepared: Arc<Prepared>,
        replays: &[Replay],
        moment: Moment,
        is_mapped: bool,
        last: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let (mut stocks, mut meshes) = (Vec::new(), Vec::new());
        for (index, (job, replay)) in prepared.jobs().zip(replays).enumerate() {
            let before = last.map(|last| (&last.stock.0[index].0, &last.meshes[index]));
            let stock = replay.at(moment, before.map(|(stock, _)| stock), progress)?;
            let (part, tolerance) = (job.part.as_deref().filter(|_| is_mapped), job.tolerance);
            let colour = |point| {
                part.map_or(METAL, |part| {
                    deviation_colour(part.signed_distance(point, MAP_RANGE * tolerance) / tolerance)
                })
            };
            let is_alike = last.is_some_and(|last| last.is_mapped == is_mapped);
            let mesh = |tile: usize| {
                progress.check()?;
                let kept = before.filter(|(old, _)| is_alike && stock.shares_triangles(old, tile));
                let merge = if part.is_some() { Merge::Undersides } else { Merge::All };
                Ok(kept.map_or_else(
                    || Arc::new(tile_mesh(&stock.triangles(tile, merge), colour)),
                    |(_, meshes)| meshes[tile].clone(),
                ))
            };
            let tiles = (0..stock.tile_count()).into_par_iter().map(mesh);
            let mut tiles: Vec<_> = tiles.collect::<Result<_, _>>()?;
            let faces = job.fixtures.as_ref().map_or(&[][..], |fixtures| fixtures.triangles());
            let kept = before.and_then(|(_, meshes)| meshes.last().cloned());
            tiles.push(kept.unwrap_or_else(|| Arc::new(tile_mesh(faces, |_| FIXTURE))));
            stocks.push((stock, job.to_path));
            meshes.push(tiles);
        }
        Ok(Self { prepared, stock: Arc::new(StockSet(stocks)), turned: None, meshes, is_mapped })
    }

    fn turned(
        prepared: Arc<Prepared>,
        job: &Arc<TurningJob>,
        moment: Moment,
        style @ [_, is_mapped]: [bool; 2],
        last: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let turned = job.at(moment, last.and_then(|last| last.turned.as_deref()), progress)?;
        let mut meshes = stock_meshes(job, &turned, style, progress)?;
        let fixtures = prepared.job.fixtures.iter();
        meshes.extend(fixtures.map(|it| Arc::new(tile_mesh(it.triangles(), |_| FIXTURE))));
        let (stock, turned) = (Arc::new(StockSet(Vec::new())), Some(Arc::new(turned)));
        Ok(Self { prepared, stock, turned, meshes: vec![meshes], is_mapped })
    }
}

pub fn tile_mesh(triangles: &[[DVec3; 3]], colour: impl Fn(DVec3) -> Color32) -> RenderMesh {
    let (mut mesh, mut numbers) = (RenderMesh::default(), FxHashMap::default());
    for triangle in triangles {
        let corners = triangle.map(|point| {
            *numbers
                .entry(point.to_array().map(f64::to_bits))
                .or_insert_with(|| mesh.push_corner(point, DVec3::ZERO, colour(point)))
        });
        mesh.push_triangle(corners);
    }
    mesh
}

/// For a point so many tolerances outside the part.
pub fn deviation_colour(tolerances: f64) -> Color32 {
    if tolerances < -1.0 {
        GOUGED
    } else if tolerances <= 1.0 {
        ON_SIZE
    } else {
        LEFTOVER[0].lerp_to_gamma(LEFTOVER[1], (tolerances / MAP_RANGE) as f32)
    }
}
