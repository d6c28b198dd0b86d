//! Air that is open to the outside.
//!
//! Air is open if a path leads from it to the outside through no solid. Three kinds of line look for one. Grids find
//! wide openings. Lines that run just above the solids' facets find holes and cracks, however narrow. From wherever any
//! of those passes from air into empty space, rays bounce at random, and so find openings that turn corners.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::gaps::{Skin, outward};
use super::shapes::perpendicular_axes;
use super::{SolidModel, view_direction};
use crate::math::{Aabb, Ray, tolerance};
use crate::progress::{Cancelled, Progress};

/// The directions of the grids over each region of air, and the lines along each side of one.
const DIRECTIONS: usize = 12;
const GRID: usize = 24;

/// The most facets of one solid that lines run along.
const MOST_FACETS: usize = 2_000;

/// For each region of air, the most places that rays bounce from, and the bounces from each.
const MOST_WALKS: usize = 48;
const BOUNCES: usize = 400;

/// A region of air that the outside can reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OpenAir {
    /// The instance, by its position in the model.
    pub region: usize,
    /// Where a path to the outside leaves the air, and the unit direction in which it does.
    pub point: DVec3,
    pub direction: DVec3,
    /// Whether the path keeps to that direction all the way.
    pub is_straight: bool,
}

/// Where a line passes from air into space that no solid fills.
struct Vent {
    ray: Ray,
    /// How far it then goes before it meets a solid, which is infinite if it gets out.
    clear: f64,
}

/// The nth of a sequence of directions that covers the sphere evenly.
fn scattered(index: usize) -> DVec3 {
    // The steps are the reciprocals of the plastic number and its square, whose multiples never fall into a pattern.
    let [turn, rise] =
        [0.754_877_666, 0.569_840_291].map(|step| (0.5 + step * index as f64).fract());
    view_direction(360.0 * turn, (2.0 * rise - 1.0).asin().to_degrees())
}

impl SolidModel {
    /// The bounded regions of air that are open to the outside by more than `touching`. Unbounded solids close nothing.
    pub fn open_air(&self, touching: f64, progress: &Progress) -> Result<Vec<OpenAir>, Cancelled> {
        let touching = touching.max(tolerance::OVERLAP_NOISE * self.bounds().magnitude());
        let is_air = |&index: &usize| {
            self.instances[index].is_air && self.instance_bounds(index).is_finite()
        };
        let airs: Vec<usize> = (0..self.instances.len()).filter(is_air).collect();
        progress.begin("Looking for open air", airs.len());
        let search = |&air: &usize| {
            let found = self.opening(air, touching, progress)?;
            progress.advance(1).map(|()| found)
        };
        Ok(airs
            .par_iter()
            .map(search)
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .flatten()
            .collect())
    }

    fn opening(
        &self,
        air: usize,
        touching: f64,
        progress: &Progress,
    ) -> Result<Option<OpenAir>, Cancelled> {
        let (bounds, mut walls) = (self.instance_bounds(air), Vec::new());
        self.tree().overlapping(&bounds.grown(0.05 * bounds.diagonal()), |index| {
            walls.extend(self.instances[index].casts_shadow().then_some(index))
        });
        walls.sort_unstable();
        let skims = walls.into_iter().flat_map(|wall| self.skimming_lines(wall, touching));
        let found = |vent: &Vent, is_straight| {
            Some(OpenAir {
                region: air,
                point: vent.ray.origin,
                direction: vent.ray.direction,
                is_straight,
            })
        };
        let mut vents = Vec::new();
        for line in grid_lines(bounds).chain(skims) {
            progress.check()?;
            for vent in [line, Ray::new(line.origin, -line.direction)]
                .iter()
                .flat_map(|line| self.vents(air, line, touching))
            {
                if vent.clear.is_infinite() {
                    return Ok(found(&vent, true));
                }
                vents.push(vent);
            }
        }
        let walks = vents.iter().step_by(vents.len().div_ceil(MOST_WALKS).max(1)).enumerate();
        Ok({ walks }
            .find(|(walk, vent)| self.bounces_out(vent, walk * BOUNCES))
            .and_then(|(_, vent)| found(vent, false)))
    }

    /// Lines along the sides of a solid's facets, just clear of them. A solid that has no facets gives none.
    fn skimming_lines(&self, wall: usize, touching: f64) -> Vec<Ray> {
        let facets = Skin::new(&self.instances[wall]).map(|skin| skin.facets).unwrap_or_default();
        let chosen = facets.iter().step_by(facets.len().div_ceil(MOST_FACETS).max(1));
        let lines = chosen.flat_map(|&(corners @ [a, b, c], _)| {
            let origin = outward(corners).at(2.0 * touching);
            [b - a, c - b, a - c]
                .into_iter()
                .filter_map(move |side| Some(Ray::new(origin, side.try_normalize()?)))
        });
        lines.collect()
    }

    /// The stretches of a whole line in bounded solids, in no order.
    fn walls_along(&self, line: &Ray) -> Vec<[f64; 2]> {
        let mut walls = Vec::new();
        self.lines().along(line, |index| {
            let instance = &self.instances[index];
            if instance.casts_shadow() {
                walls.extend(
                    instance.intervals(line).iter().map(|interval| interval.map(|end| end.t)),
                );
            }
        });
        walls
    }

    fn vents(&self, air: usize, line: &Ray, touching: f64) -> Vec<Vent> {
        let (instance, mut vents) = (&self.instances[air], Vec::new());
        let stretches = instance.intervals(line);
        let walls = if stretches.is_empty() { Vec::new() } else { self.walls_along(line) };
        let (local, speed) = instance.local_ray(line);
        for [enter, leave] in stretches {
            let normal =
                instance.solid.normal(leave.surface, local.at(speed * leave.t)).unwrap_or_default();
            // Along a glancing line, even the rounding between the air and its wall is a long way.
            let margin = touching / instance.world_normal(normal).dot(line.direction).abs();
            let ahead = walls.iter().filter(|wall| wall[1] > leave.t - margin);
            let clear = ahead.map(|wall| wall[0] - leave.t).fold(f64::INFINITY, f64::min);
            if clear > margin && leave.t - enter.t > margin {
                vents.push(Vent { ray: Ray::new(line.at(leave.t), line.direction), clear });
            }
        }
        vents
    }

    /// Whether a walk from a vent, which stops short of each wall that it meets, gets out.
    fn bounces_out(&self, vent: &Vent, seed: usize) -> bool {
        let mut point = vent.ray.at(0.5 * vent.clear);
        for bounce in 0..BOUNCES {
            let ray = Ray::new(point, scattered(seed + bounce * bounce));
            let ahead = self.walls_along(&ray).into_iter().filter(|wall| wall[1] > 0.0);
            let Some(clear) = ahead.map(|wall| wall[0]).reduce(f64::min) else { return true };
            point = ray.at(0.7 * clear.max(0.0));
        }
        false
    }
}

/// Lines through a box from many directions, those from its middle first.
fn grid_lines(bounds: Aabb) -> impl Iterator<Item = Ray> {
    let from = move |direction: DVec3| {
        let [x, y] = perpendicular_axes(direction);
        let width = |axis: DVec3| axis * bounds.size().dot(axis.abs());
        let frame = DMat3::from_cols(width(x), width(y), direction);
        let offset = |step: usize| (((step + GRID / 2) % GRID) as f64 + 0.5) / GRID as f64 - 0.5;
        (0..GRID * GRID).map(move |cell| {
            Ray::new(
                bounds.centre() + frame * DVec3::new(offset(cell % GRID), offset(cell / GRID), 0.0),
                direction,
            )
        })
    };
    (1..=DIRECTIONS).map(scattered).flat_map(from)
}
