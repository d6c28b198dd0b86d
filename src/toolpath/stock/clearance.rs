//! The machine's head against its table and the fixtures, and the tool against the table.

use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3};
use rayon::prelude::*;

use super::hull::{SweptHull, ToolSection};
use super::sweeps::ToolStroke;
use super::{Collision, CollisionKind, MOST_LISTED, StockSolid};
use crate::math::Aabb;
use crate::math::tolerance::{CONTACT_SLACK, DEPTH_PRECISION, MACHINE_CHORD_MILLIMETRES};
use crate::progress::{Cancelled, Progress};
use crate::toolpath::kinematics::{AxisValues, MachineLink, MachineModel};
use crate::toolpath::setup::ToolEntry;
use crate::toolpath::{Motion, Toolpath};

/// Moves are taken so many at a time, since a box round them all is usually clear.
const RUN: usize = 64;

/// Runs are checked so many at a time, so that the check ends soon after it has found enough.
const BATCH: usize = 32;

/// The head is held still for so many degrees of a turn.
const STEP_DEGREES: f64 = 1.0;

/// The depth of a hit is measured in at most so many pieces of its move.
const CLIMBS: usize = 3;

/// What the check is made on.
pub struct ClearanceCheck<'a> {
    pub path: &'a Toolpath,
    /// One for each of the path's tools.
    pub tools: &'a [ToolEntry],
    pub model: &'a MachineModel,
    /// Each with the map to the path's coordinates.
    pub fixtures: Vec<(&'a StockSolid, DAffine3)>,
    pub tolerance: f64,
}

/// A cylinder of the head, or with no link of the tool.
struct MovingCylinder<'a> {
    link: Option<&'a MachineLink>,
    ends: [DVec3; 2],
    radius: f64,
    section: ToolSection,
}

/// A link of the table, or with none some fixtures. Its solid is in the path's unit.
struct Obstacle<'a> {
    link: Option<&'a MachineLink>,
    body: &'a StockSolid,
    to_path: DAffine3,
}

impl ClearanceCheck<'_> {
    pub fn collisions(&self, progress: &Progress) -> Result<Vec<Collision>, Cancelled> {
        let millimetre = self.path.millimetres(1.0);
        let table: Vec<_> = self.model.links.iter().filter(|link| !link.is_head).collect();
        let body = |link: &&MachineLink| {
            let faces = link.solids.iter().flat_map(|solid| solid.triangles());
            StockSolid::of_triangles(
                faces.map(|face| face.map(|at| millimetre * at)).collect(),
                true,
            )
        };
        let bodies: Vec<_> = table.iter().map(body).collect();
        let to_path = DAffine3::from_scale(DVec3::splat(1.0 / millimetre));
        let links = table.into_iter().zip(&bodies);
        let links = links.map(|(link, body)| Obstacle { link: Some(link), body, to_path });
        let fixtures =
            self.fixtures.iter().map(|&(body, to_path)| Obstacle { link: None, body, to_path });
        let obstacles: Vec<_> = links.chain(fixtures).collect();
        let cylinders: Vec<_> = self.tools.iter().map(|tool| self.cylinders(tool)).collect();

        let (moves, mut found) = (&self.path.moves, Vec::new());
        let mut runs = Vec::new();
        for same in moves.chunk_by(|a, b| a.tool == b.tool).flat_map(|same| same.chunks(RUN)) {
            let first = runs.last().map_or(0, |last: &Range<usize>| last.end);
            runs.push(first..first + same.len());
        }
        progress.begin("Checking the machine", runs.len());
        for batch in runs.chunks(BATCH) {
            let check = |run: &Range<usize>| {
                let cylinders = &cylinders[moves[run.start].tool as usize];
                self.check_run(run.clone(), cylinders, &obstacles, progress)
            };
            let all: Vec<_> = batch.par_iter().map(check).collect::<Result<_, _>>()?;
            found.extend(all.into_iter().flatten());
            progress.advance(batch.len())?;
            if found.len() >= MOST_LISTED {
                break;
            }
        }
        Ok(found)
    }

    fn cylinders(&self, tool: &ToolEntry) -> Vec<MovingCylinder<'_>> {
        let (length, millimetre) = (self.model.tool_length(tool), self.path.millimetres(1.0));
        let cylinder = |link, ends: [DVec3; 2], radius: f64, scale: f64| {
            let (margin, height) = (0.5 * self.tolerance, scale * ends[0].distance(ends[1]));
            let outline = [0.0, (scale * radius - margin).max(0.0)].map(|x| DVec2::new(x, margin));
            let section = ToolSection::new(outline, height - margin);
            MovingCylinder { link, ends, radius: scale * radius, section }
        };
        let head = self.model.links.iter().filter(|link| link.is_head).flat_map(|link| {
            let around = link.solids.iter().map(|solid| solid.cylinder());
            around.map(move |(ends, radius)| cylinder(Some(link), ends, radius, millimetre))
        });
        let holder = tool.stickout.zip(tool.holder_diameter).map(|(low, size)| (low, 0.5 * size));
        let own = [(0.0, tool.cutter.profile().reach())].into_iter().chain(holder);
        let own = own
            .map(|(low, radius)| cylinder(None, [low * DVec3::Z, length * DVec3::Z], radius, 1.0));
        head.chain(own).collect()
    }

    /// From a cylinder's own coordinates to an obstacle's.
    fn relative(
        &self,
        cylinder: &MovingCylinder,
        to: &Obstacle,
        values: AxisValues,
        length: f64,
    ) -> DAffine3 {
        let model = self.model;
        let own = cylinder
            .link
            .map_or_else(|| model.tool(values), |link| model.placed(link, values, length));
        self.frame(to, values).inverse() * own
    }

    fn frame(&self, obstacle: &Obstacle, values: AxisValues) -> DAffine3 {
        let placed = obstacle.link.map(|link| self.model.placed(link, values, 0.0));
        placed.unwrap_or_default() * obstacle.to_path
    }

    /// The axes' values at the ends of the pieces of a move. Only its end counts if its start is not known.
    fn samples(&self, index: usize) -> Vec<AxisValues> {
        let (path, step) = (self.path, &self.path.moves[index]);
        if step.motion == Motion::Start || step.assumed.any() {
            return Vec::new();
        }
        let values = |fraction: f64| self.model.values(path, index, fraction);
        let is_retracted = path.rotary.get(index).is_some_and(|rotary| rotary.unwinds);
        if !path.start_is_known(index) || is_retracted {
            return vec![values(1.0); 2];
        }
        let [from, to] = path.angles(index);
        let turns = ((to - from).abs().element_sum() / STEP_DEGREES).ceil() as usize;
        let count = path.chords(index, path.millimetres(MACHINE_CHORD_MILLIMETRES)).max(turns);
        (0..=count).map(|piece| values(piece as f64 / count as f64)).collect()
    }

    fn check_run(
        &self,
        run: Range<usize>,
        cylinders: &[MovingCylinder],
        obstacles: &[Obstacle],
        progress: &Progress,
    ) -> Result<Vec<Collision>, Cancelled> {
        let length = self.model.tool_length(&self.tools[self.path.moves[run.start].tool as usize]);
        let moves: Vec<_> = run.map(|index| (index, self.samples(index))).collect();
        let all = || moves.iter().flat_map(|(_, samples)| samples);
        let Some(&AxisValues { angles, .. }) = all().next() else { return Ok(Vec::new()) };
        let corners = all().all(|values| values.angles == angles).then(|| {
            let linear = Aabb::from_points(all().map(|values| values.linear));
            linear.corners().map(|linear| AxisValues { linear, angles })
        });
        let mut found = Vec::new();
        for (obstacle, cylinder) in
            obstacles.iter().flat_map(|one| cylinders.iter().map(move |it| (one, it)))
        {
            let ends = |values: &AxisValues| {
                let map = self.relative(cylinder, obstacle, *values, length);
                cylinder.ends.map(|end| map.transform_point3(end))
            };
            let is_clear = corners.is_some_and(|corners| {
                let ends = corners.each_ref().map(ends);
                let axis = (ends[0][1] - ends[0][0]).normalize_or_zero();
                let rim = cylinder.radius * (1.0 - axis * axis).max(DVec3::ZERO).map(f64::sqrt);
                let Aabb { min, max } = Aabb::from_points(ends.into_iter().flatten());
                !Aabb::new(min - rim, max + rim).overlaps(&obstacle.body.bounds())
            });
            // The tool against the fixtures is checked with its true shape.
            if is_clear || obstacle.link.or(cylinder.link).is_none() {
                continue;
            }
            for (index, samples) in &moves {
                progress.check()?;
                let places: Vec<_> = samples.iter().map(ends).collect();
                let hull =
                    |pair: &[[DVec3; 2]]| hull(*index, cylinder, obstacle.body, [pair[0], pair[1]]);
                let hits = places.windows(2).zip(samples).filter_map(|(pair, &values)| {
                    let hull = hull(pair)?;
                    let contact = *hull.contacts(CONTACT_SLACK * self.tolerance, 1).first()?;
                    Some((hull, contact, values))
                });
                let hits: Vec<_> = hits.collect();
                let precision = (DEPTH_PRECISION * cylinder.radius).max(self.tolerance);
                let spread = hits.iter().rev().step_by(hits.len().div_ceil(CLIMBS).max(1));
                let hits = spread.map(|(hull, contact, values)| {
                    let (depth, point) = hull.deepest(*contact, precision, true);
                    let point = self.frame(obstacle, *values).transform_point3(hull.place(point));
                    (depth.max(0.0) + 0.5 * self.tolerance, point)
                });
                let kind = obstacle.link.map_or(CollisionKind::Fixture, |_| CollisionKind::Machine);
                let deepest = hits.max_by(|a, b| a.0.total_cmp(&b.0));
                found.extend(deepest.map(|(depth, point)| Collision {
                    index: *index,
                    kind,
                    depth,
                    point,
                }));
            }
        }
        Ok(super::collision::by_line(self.path, found))
    }
}

/// The space that a cylinder passes through from one pair of ends to another.
fn hull<'a>(
    index: usize,
    cylinder: &'a MovingCylinder,
    body: &'a StockSolid,
    [from, to]: [[DVec3; 2]; 2],
) -> Option<SweptHull<'a>> {
    let axis = (from[1] - from[0] + to[1] - to[0]).try_normalize()?;
    let stroke = ToolStroke { id: 0, index, start: from[0], end: to[0], axis, withdraws: false };
    Some(SweptHull::new(&cylinder.section, stroke, body))
}
