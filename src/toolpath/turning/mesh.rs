//! The surface of turned stock: the outlines of neighbouring half sections, joined by triangles.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::TurnedStock;
use super::section::HalfSection;
use super::solids::MERIDIANS;
use crate::math::tolerance::{CREASE_ANGLE, SWEEP_LENGTH};
use crate::polyhedron::{Creases, FaceList, Polyhedron, SurfaceId};
use crate::progress::{Cancelled, Progress};

/// Facets round stock whose sections are all alike. They lose a ten-thousandth of its volume.
const ROUND_FACETS: usize = 240;

/// Corners that are joined are no further out of step than this, beyond the difference in their numbers.
const DRIFT: usize = 12;

/// Triangles, counter-clockwise from outside.
#[derive(Debug, Default)]
pub struct TurnedSurface {
    pub skin: Vec<[DVec3; 3]>,
    /// The faces of the section, if it is cut open.
    pub section: Vec<[DVec3; 3]>,
}

impl TurnedStock {
    /// Cut open, it is the half at negative Y, whose section faces the view that a window opens with. No edge along
    /// an outline is longer than `longest`.
    pub fn surface(
        &self,
        is_open: bool,
        longest: f64,
        progress: &Progress,
    ) -> Result<TurnedSurface, Cancelled> {
        let mut sections = self.sections(progress)?;
        let mut outlines: Vec<_> = sections.par_iter().map(HalfSection::outlines).collect();
        if outlines.iter().any(|other| other.len() != outlines[0].len()) {
            // Outlines that come and go cannot be joined, so one section is turned all the way round.
            sections = vec![self.plain().clone()];
            self.cut_threads(&mut sections[0], 0.0, progress)?;
            outlines = vec![sections[0].outlines()];
        }
        outlines.iter_mut().flatten().for_each(|outline| *outline = divided(outline, longest));
        let count = if sections.len() == 1 { ROUND_FACETS } else { MERIDIANS };
        let place = |meridian: usize, point: DVec2| {
            let radius = if point.y > SWEEP_LENGTH { point.y } else { 0.0 };
            let out = DVec2::from_angle(TAU * (meridian % count) as f64 / count as f64);
            (radius * out).extend(point.x) + 0.0
        };
        let sector = |meridian: usize| {
            let [ours, theirs] = [meridian, meridian + 1].map(|at| &outlines[at % outlines.len()]);
            let mut triangles = Vec::new();
            for (ours, theirs) in ours.iter().zip(theirs) {
                let ends = |[i, j]: [usize; 2]| {
                    let [i, j] = [i % ours.len(), j % theirs.len()];
                    [place(meridian, ours[i]), place(meridian + 1, theirs[j])]
                };
                for pair in rungs(ours, theirs).windows(2) {
                    let ([a, b], [c, d]) = (ends(pair[0]), ends(pair[1]));
                    triangles.extend([[a, c, d], [a, d, b]]);
                }
            }
            triangles.retain(|[a, b, c]| a != b && b != c && c != a);
            triangles
        };
        let first = if is_open { count / 2 } else { 0 };
        let skin = (first..count).into_par_iter().flat_map_iter(sector).collect();
        let mut section = Vec::new();
        for meridian in [first, count].into_iter().filter(|_| is_open) {
            for mut corners in sections[meridian % sections.len()].trapezoids() {
                if meridian == first {
                    corners.reverse();
                }
                let [a, b, c, d] = corners.map(|corner| place(meridian, corner));
                section.extend([[a, b, c], [a, c, d]]);
            }
        }
        Ok(TurnedSurface { skin, section })
    }

    /// The whole of it, closed.
    pub fn polyhedron(&self, progress: &Progress) -> Result<Polyhedron, Cancelled> {
        let (mut list, mut numbers) = (FaceList::default(), FxHashMap::default());
        for triangle in self.surface(false, f64::INFINITY, progress)?.skin {
            let corners = triangle.map(|point| {
                let key = point.to_array().map(f64::to_bits);
                *numbers.entry(key).or_insert_with(|| list.push_point(point))
            });
            list.push(corners, SurfaceId(0));
        }
        Ok(Polyhedron::from_faces(&list, Creases::ByAngle(CREASE_ANGLE)))
    }
}

fn divided(outline: &[DVec2], longest: f64) -> Vec<DVec2> {
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    let points = edges.flat_map(|(&from, &to)| {
        let count = (from.distance(to) / longest).ceil().max(1.0);
        (0..count as usize).map(move |step| from + (to - from) * (step as f64 / count))
    });
    points.collect()
}

/// The pairs of corners by which two loops are joined all the way round, with the least total length.
fn rungs(ours: &[DVec2], theirs: &[DVec2]) -> Vec<[usize; 2]> {
    let (rows, columns) = (ours.len(), theirs.len());
    if ours == theirs {
        return (0..=rows).map(|at| [at; 2]).collect();
    }
    let drift = rows.abs_diff(columns) + DRIFT;
    let cell = |[i, j]: [usize; 2]| i * (2 * drift + 1) + j + drift - i;
    let mut totals = vec![f64::INFINITY; (rows + 1) * (2 * drift + 1)];
    let best_before = |totals: &[f64], [i, j]: [usize; 2]| {
        let steps = [[1, 1], [1, 0], [0, 1]].into_iter();
        let pairs =
            steps.filter_map(|[down, back]| Some([i.checked_sub(down)?, j.checked_sub(back)?]));
        let near = pairs.filter(|[i, j]| i.abs_diff(*j) <= drift);
        near.min_by(|&a, &b| totals[cell(a)].total_cmp(&totals[cell(b)]))
    };
    for i in 0..=rows {
        for j in i.saturating_sub(drift)..=columns.min(i + drift) {
            let before = best_before(&totals, [i, j]).map_or(0.0, |pair| totals[cell(pair)]);
            totals[cell([i, j])] = before + ours[i % rows].distance(theirs[j % columns]);
        }
    }
    let mut pairs: Vec<_> =
        std::iter::successors(Some([rows, columns]), |&pair| best_before(&totals, pair)).collect();
    pairs.reverse();
    pairs
}
