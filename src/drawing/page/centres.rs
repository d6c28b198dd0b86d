//! Centre marks for holes that are seen end on, and centre lines for those that a section lays open.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};

use super::pen::NotePen;
use super::{Layer, Page, PageView};
use crate::drawing::LineKind;
use crate::drawing::curves::TraceShape;
use crate::math::tolerance;

// All in millimetres of paper.
/// How far a mark runs on past its hole.
const OVERRUN: f64 = 2.0;
/// A smaller hole is only a dot, and gets no mark.
const SMALLEST_RADIUS: f64 = 0.25;
/// From the centre to the end of the small cross in a large hole, and to the start of each arm.
const CROSS: f64 = 1.5;
const ARM_START: f64 = 2.5;

/// A circle round a hole, in a view's picture.
#[derive(Clone, Copy)]
pub struct SeenHole {
    pub centre: DVec2,
    pub radius: f64,
    /// Whether more of it is seen than of the end of a slot.
    pub is_whole: bool,
}

impl PageView {
    /// Those of which at least half is drawn, in order of place and then of size.
    pub(super) fn holes(&self, with_hidden: bool) -> Vec<SeenHole> {
        let arcs = self
            .curves()
            .arcs
            .iter()
            .filter(|drawn| drawn.is_hole && (with_hidden || !drawn.line.is_hidden));
        let arcs: Vec<_> = arcs.map(|drawn| drawn.arc).collect();
        let holes = arcs.chunk_by(|a, b| a.ellipse == b.ellipse).filter_map(|same| {
            let (ellipse, sweep) = (same[0].ellipse, same.iter().map(|arc| arc.sweep).sum::<f64>());
            let hole = SeenHole {
                centre: ellipse.centre,
                radius: ellipse.radius()?,
                is_whole: sweep > 1.1 * PI,
            };
            (sweep > PI - tolerance::GRAZING_ANGLE).then_some(hole)
        });
        holes.collect()
    }

    /// The two ends, in the picture, of the axis of each hole that lies in the section plane.
    fn cut_axes(&self) -> Vec<[DVec2; 2]> {
        let (model, camera) = (&self.model, self.view.camera);
        let is_square =
            |normal: DVec3| normal.cross(camera.axes().z_axis).length() < tolerance::SQUARE_TO_VIEW;
        let Some(plane) =
            model.section.filter(|plane| camera.lens.is_none() && is_square(plane.normal))
        else {
            return Vec::new();
        };
        let reach = tolerance::MESH_NOISE * model.bounds().diagonal();
        let cut = self
            .lines
            .iter()
            .filter(|line| line.kind == LineKind::Cut && model.is_on_curved_solid(line));
        let mut owners: Vec<_> = cut.map(|line| line.owner as usize).collect();
        owners.sort_unstable();
        owners.dedup();
        let mut axes: Vec<(DVec3, [DVec3; 2])> = Vec::new();
        for trace in owners
            .into_iter()
            .flat_map(|owner| &model.curves(owner).traces)
            .filter(|trace| trace.is_hole)
        {
            let TraceShape::Ellipse(circle) = trace.shape else { continue };
            let (centre, normal) = (circle.centre, circle.normal());
            if plane.distance(centre).abs() > reach
                || normal.dot(plane.normal).abs() > tolerance::GRAZING_ANGLE
            {
                continue;
            }
            let is_coaxial = |(along, ends): &&mut (DVec3, [DVec3; 2])| {
                along.cross(normal).length() < tolerance::GRAZING_ANGLE
                    && along.cross(centre - ends[0]).length() <= reach
            };
            match axes.iter_mut().find(is_coaxial) {
                Some((along, [low, _])) if along.dot(centre - *low) < 0.0 => *low = centre,
                Some((along, [_, high])) if along.dot(centre - *high) > 0.0 => *high = centre,
                Some(_) => {}
                None => axes.push((normal, [centre; 2])),
            }
        }
        let long = axes
            .into_iter()
            .map(|(_, ends)| ends)
            .filter(|[low, high]| low.distance(*high) > reach);
        long.filter_map(|[low, high]| Some([camera.project(low)?, camera.project(high)?])).collect()
    }
}

pub fn draw(page: &Page, figure: &PageView, pen: &mut NotePen) {
    let place = |point: DVec2| page.to_paper(point + figure.origin);
    let is_framed =
        |point: DVec2| figure.view.frame.is_none_or(|corner| point.abs().cmple(corner).all());
    let holes = figure.holes(page.look.style == super::Style::Dashed);
    let is_concentric = |a: &SeenHole, b: &SeenHole| {
        a.centre.distance(b.centre) * page.millimetres < SMALLEST_RADIUS
    };
    for same in holes.chunk_by(is_concentric).filter(|same| is_framed(same[0].centre)) {
        let radius = same.iter().map(|hole| hole.radius).fold(0.0, f64::max) * page.millimetres;
        let (centre, arm) = (place(same[0].centre), radius + OVERRUN.min(radius + SMALLEST_RADIUS));
        for way in DVec2::AXES.into_iter().filter(|_| radius >= SMALLEST_RADIUS) {
            let mut stroke = |from: f64, to: f64| {
                pen.rule(Layer::Centres, [from, to].map(|end| centre + end * way))
            };
            if radius < 2.0 * ARM_START {
                stroke(-arm, arm);
            } else {
                [(-arm, -ARM_START), (-CROSS, CROSS), (ARM_START, arm)]
                    .into_iter()
                    .for_each(|(from, to)| stroke(from, to));
            }
        }
    }
    for ends in figure.cut_axes().into_iter().filter(|ends| ends.iter().all(|&end| is_framed(end)))
    {
        let [from, to] = ends.map(place);
        let overrun = OVERRUN.min(from.distance(to)) * (to - from).normalize_or_zero();
        pen.chain(from - overrun, to + overrun);
    }
}
