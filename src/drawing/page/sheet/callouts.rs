//! The diameters and radii that the sheet of a single part gives unasked.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::PICTORIAL;
use super::placing::{Callout, Placer};
use crate::drawing::annotations::length_text;
use crate::drawing::curves::{EllipticArc, FlatEllipse};
use crate::drawing::page::centres::SeenHole;
use crate::drawing::{Dimension, LineKind};
use crate::math::tolerance;

/// A part with more sizes of hole, or of fillet, than this has none called out.
const MOST_HOLES: usize = 8;
const MOST_FILLETS: usize = 4;

impl Placer<'_> {
    /// Calls out each size of hole or boss that a view sees end on, with the number of them.
    pub fn holes(&mut self, kept: &[Dimension]) {
        let mut found = Vec::new();
        for (view, figure) in self.figures[..PICTORIAL].iter().enumerate() {
            let mut holes = figure.holes(false);
            let bosses = figure.curves().arcs.iter().filter(|drawn| {
                !drawn.is_hole
                    && drawn.arc.is_whole()
                    && !drawn.line.is_hidden
                    && drawn.line.kind == LineKind::Edge
            });
            // One that fills the view has the overall dimensions for its diameter.
            holes.extend(bosses.filter_map(|drawn| {
                let radius = drawn.arc.ellipse.radius().filter(|radius| {
                    2.0 * radius < figure.extent.size().min_element() - self.reach
                })?;
                Some(SeenHole { centre: drawn.arc.ellipse.centre, radius, is_whole: true })
            }));
            holes.retain(|hole| hole.is_whole && !self.is_kept(hole.radius, kept));
            holes.sort_by(|a, b| a.radius.total_cmp(&b.radius));
            found.extend(holes.chunk_by(|a, b| b.radius - a.radius <= self.reach).map(|same| {
                let count =
                    if same.len() > 1 { format!("{}× ", same.len()) } else { String::new() };
                let text = format!("{count}Ø{}", length_text(2.0 * same[0].radius, &self.bounds));
                let arcs =
                    same.iter().map(|hole| FlatEllipse::circle(hole.centre, hole.radius).whole());
                (view, Callout { arcs: arcs.collect(), text })
            }));
        }
        if found.len() <= MOST_HOLES {
            found.into_iter().for_each(|(view, callout)| self.placed[view].callouts.push(callout));
        }
    }

    /// Calls out each radius that rounds a right angle or the end of a slot, once.
    pub fn fillets(&mut self, kept: &[Dimension]) {
        let mut found: Vec<(f64, usize, Vec<EllipticArc>)> = Vec::new();
        for view in [2, 0, 1] {
            for drawn in self.figures[view]
                .curves()
                .arcs
                .iter()
                .filter(|drawn| !drawn.line.is_hidden && drawn.line.kind != LineKind::Tangent)
            {
                let is_rounding = [FRAC_PI_2, 0.5 * TAU]
                    .iter()
                    .any(|sweep| (drawn.arc.sweep - sweep).abs() < tolerance::GRAZING_ANGLE);
                let Some(radius) = drawn
                    .arc
                    .ellipse
                    .radius()
                    .filter(|&radius| is_rounding && !self.is_kept(radius, kept))
                else {
                    continue;
                };
                match found.iter_mut().find(|known| (known.0 - radius).abs() <= self.reach) {
                    Some((_, first, arcs)) => arcs.extend((*first == view).then_some(drawn.arc)),
                    None => found.push((radius, view, vec![drawn.arc])),
                }
            }
        }
        if found.len() <= MOST_FILLETS {
            for (radius, view, arcs) in found {
                self.placed[view].callouts.push(Callout {
                    arcs,
                    text: format!("R{}", length_text(radius, &self.bounds)),
                });
            }
        }
    }

    fn is_kept(&self, radius: f64, kept: &[Dimension]) -> bool {
        kept.iter().any(|dimension| {
            matches!(dimension, Dimension::Diameter(circle) | Dimension::Radius(circle) if (circle.axes[0].length() - radius).abs() <= self.reach)
        })
    }
}
