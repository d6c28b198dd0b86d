//! What the simulation of a tool path found.

use std::path::Path;

use super::{Error, ExportOptions, Problem};
use crate::math::Unit;
use crate::progress::Progress;
use crate::scene::export::{ExportFormat, Gate, NamedShape, Policy};
use crate::scene::machining::{Checked, Plan, Prepared};
pub use crate::toolpath::stock::CollisionKind;

/// What a path does to a block of stock.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation {
    /// The volume cut away.
    pub removed_volume: f64,
    /// Each line that cuts into the design part, counting from 1, and how deep.
    pub gouges: Vec<(usize, f64)>,
    /// Each line that makes a rapid through material.
    pub rapids_in_stock: Vec<usize>,
    /// Each line on which something collides, in the order of the path.
    pub collisions: Vec<Collision>,
    /// The kinds of collision that could not be looked for, or not for every tool, for want of a set-up.
    pub unchecked: Vec<CollisionKind>,
    /// What had to be taken for granted, such as a cutter that the file does not describe.
    pub problems: Vec<Problem>,
    prepared: Prepared,
    gate: Gate,
    unit: Option<Unit>,
}

/// A move that would harm the tool, the work or the machine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collision {
    /// The line that asks for it, counting from 1.
    pub line: usize,
    /// What is wrong.
    pub kind: CollisionKind,
    /// By how much, as each kind says.
    pub depth: f64,
    /// Where it is worst.
    pub point: [f64; 3],
}

impl Simulation {
    /// Writes what is left of the stock as a closed mesh: `.stl`, `.obj`, `.ply`, `.byu`, `.glb` or `.3mf`.
    pub fn save_stock(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        self.export_stock(file, &ExportOptions::default()).map(drop)
    }

    /// As [`Simulation::save_stock`], and returns the sources' problems and what the format could not hold.
    pub fn export_stock(
        &self,
        file: impl AsRef<Path>,
        options: &ExportOptions,
    ) -> Result<Vec<Problem>, Error> {
        let (path, progress) = (file.as_ref(), Progress::default());
        let format = ExportFormat::of_path(ExportFormat::MESHES, path)?;
        let stock = NamedShape::stock(self.prepared.finished(&progress)?)
            .converted(self.unit, options.unit);
        options.write(
            &self.gate.clone().mesh(vec![stock], format, options.unit.or(self.unit))?,
            path,
            &progress,
        )
    }

    pub(super) fn run(
        plan: &Plan,
        gate: Gate,
        unit: Option<Unit>,
        progress: &Progress,
    ) -> Result<Self, Error> {
        gate.check(&Policy::default())?;
        let prepared = plan.prepare()?;
        let Checked { verdict, doubts, .. } = prepared.check(progress)?;
        let line = |index: usize| prepared.path.moves[index].line as usize + 1;
        // The path's own problems are those of its `Toolpath`.
        let of_solids = gate
            .problems
            .iter()
            .filter(|found| found.node.is_none())
            .map(|found| &found.diagnostic);
        let collisions = verdict.collisions.iter().map(|one| Collision {
            line: line(one.index),
            kind: one.kind,
            depth: one.depth,
            point: one.point.into(),
        });
        Ok(Self {
            collisions: collisions.collect(),
            unchecked: prepared.unchecked.iter().map(|(kind, _)| *kind).collect(),
            removed_volume: verdict.removed_volume,
            gouges: verdict.gouges.iter().map(|gouge| (line(gouge.index), gouge.depth)).collect(),
            rapids_in_stock: verdict.rapids_in_stock.into_iter().map(line).collect(),
            problems: Problem::all(of_solids.chain(&prepared.warnings).chain(&doubts)),
            prepared,
            gate,
            unit,
        })
    }
}
