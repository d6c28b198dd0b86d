//! The blank, the design part and the fixtures, as half sections.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::in_space;
use super::section::HalfSection;
use crate::math::nearest_on_segment;
use crate::math::tolerance::ROUND_STOCK;

/// The half sections that are taken round the axis. It is a multiple of 24, to meet the corners of hexagons and squares.
pub const MERIDIANS: usize = 96;

/// All that a solid sweeps as it turns.
#[derive(Debug, Default)]
pub struct SpunSolid {
    pub section: HalfSection,
    /// Its outline, but for what lies on the axis.
    surface: Vec<[DVec3; 2]>,
}

pub fn meridians(triangles: &[[DVec3; 3]]) -> Vec<HalfSection> {
    let angle = |meridian: usize| TAU * meridian as f64 / MERIDIANS as f64;
    (0..MERIDIANS).into_par_iter().map(|at| HalfSection::of_solid(triangles, angle(at))).collect()
}

pub fn spun(sections: &[HalfSection]) -> HalfSection {
    sections.iter().fold(HalfSection::default(), |all, one| all.joined(one))
}

pub fn mean(volumes: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = volumes.len() as f64;
    volumes.sum::<f64>() / count
}

/// The facets of a round solid are no feature of it, so its most typical section stands for all.
pub fn simplified(mut sections: Vec<HalfSection>) -> Vec<HalfSection> {
    let usual = mean(sections.iter().map(HalfSection::volume));
    let error = |section: &HalfSection| (section.volume() - usual).abs();
    if spun(&sections).volume() <= (1.0 + ROUND_STOCK) * usual {
        sections.sort_by(|a, b| error(a).total_cmp(&error(b)));
        sections.truncate(1);
    }
    sections
}

impl SpunSolid {
    pub fn new(sections: &[HalfSection]) -> Self {
        let (section, mut surface) = (spun(sections), Vec::new());
        for outline in section.outlines() {
            let edges = outline.iter().zip(outline.iter().cycle().skip(1));
            let edges = edges.filter(|(from, to)| from.y > 0.0 || to.y > 0.0);
            surface.extend(edges.map(|(&from, &to)| [from, to].map(in_space)));
        }
        Self { section, surface }
    }

    pub fn distance(&self, point: DVec2) -> f64 {
        let point = in_space(point);
        let each = self.surface.iter().map(|&[from, to]| nearest_on_segment(point, from, to));
        each.map(|near| near.distance_squared(point)).fold(f64::INFINITY, f64::min).sqrt()
    }

    /// How far a region reaches into it, and where, if that is more than `tolerance`.
    pub fn deepest(&self, region: &HalfSection, tolerance: f64) -> Option<(f64, DVec3)> {
        let within = self.section.common(region);
        let thick =
            within.trapezoids().filter(|[a, b, c, d]| (d.y - a.y).max(c.y - b.y) > tolerance);
        let steps = [0.0, 0.25, 0.5, 0.75, 1.0];
        let points = thick.flat_map(|[a, b, c, d]| {
            steps.into_iter().flat_map(move |s| steps.map(|t| a.lerp(b, s).lerp(d.lerp(c, s), t)))
        });
        let depths = points.map(|point| (self.distance(point), in_space(point)));
        depths.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(depth, _)| *depth > tolerance)
    }
}
