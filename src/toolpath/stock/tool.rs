//! A tool in the forms that a simulation needs: what cuts, what must not touch the stock, and all of it for fixtures.

use glam::{DVec2, DVec3};

use super::CollisionKind;
use super::column::Dexel;
use super::hull::ToolSection;
use super::shape::CutterShape;
use super::sweep::Sweep;
use super::sweeps::ToolStroke;
use crate::math::tolerance::{CUTTER_FIT, SWEEP_LENGTH};
use crate::math::{Aabb, roots};
use crate::toolpath::Cutter;
use crate::toolpath::setup::ToolEntry;

/// Pieces round a cutter's corner, which then keep within a three-thousandth of its radius.
const CORNER_STEPS: usize = 32;

/// One of a path's tools.
#[derive(Debug)]
pub struct ToolModel {
    pub shape: CutterShape,
    /// The shank and the holder, as far as they are known.
    pub guards: Vec<Guard>,
    /// The convex pieces of the whole tool, each also shrunk by half the tolerance. The flutes come first.
    pub sections: Vec<[ToolSection; 2]>,
    /// How many of those remove material.
    pub cutting_sections: usize,
}

/// A shank or a holder: a cylinder that goes on upwards, and must not meet the stock.
#[derive(Debug)]
pub struct Guard {
    pub kind: CollisionKind,
    pub radius: f64,
    /// Where it starts above the tool end, and where the next takes over.
    pub heights: Dexel,
    /// The radius and the height of what cuts ahead of it.
    flutes: DVec2,
    /// By which it is shrunk, so that rubbing a wall that it has cut does not count.
    tolerance: f64,
    shape: CutterShape,
}

impl ToolModel {
    /// Tilted sweeps follow the corner to within `chord`.
    pub fn new(tool: &ToolEntry, chord: f64, tolerance: f64) -> Self {
        let mut cutter = tool.cutter;
        let holder = tool.holder_diameter.zip(tool.stickout);
        let end = holder.map_or(f64::INFINITY, |(_, stickout)| stickout);
        let length = tool.flute_length.map(|length| length.max(cutter.profile().corner_end.y));
        let outline = |cutter: &Cutter| cutter.profile().outline(CORNER_STEPS);
        let fluted = length.map_or(end, |length| length.min(end));
        let flutes = DVec2::new(ToolSection::new(outline(&cutter), 0.0).radius_at(fluted), fluted);
        let shank = length.map(|length| {
            DVec2::new(tool.shank_diameter.map_or(flutes.x, |diameter| 0.5 * diameter), length)
        });
        let neck = shank.filter(|shank| shank.x < flutes.x * (1.0 - CUTTER_FIT));
        cutter.height = neck.map_or(cutter.height, |neck| neck.y);
        let shape = CutterShape::new(&cutter, chord).necked(neck);

        let mut sections = if shape.is_necked {
            let top = neck.unwrap_or(cutter.profile().top);
            vec![ToolSection::new(outline(&cutter), top.y), ToolSection::cylinder(top.x, top.y)]
        } else {
            vec![ToolSection::new(outline(&cutter), f64::INFINITY)]
        };
        let guard = |kind, radius: f64, low: f64, high: f64| {
            let shape = CutterShape::new(&Cutter::flat(2.0 * (radius - tolerance).max(0.0)), chord);
            Guard { kind, radius, heights: Dexel { low, high }, flutes, tolerance, shape }
        };
        let shank = shank.filter(|shank| shank.y < end);
        let guards: Vec<_> = (shank
            .map(|at| guard(CollisionKind::Shank, at.x, at.y, end))
            .into_iter())
        .chain(holder.map(|(size, _)| guard(CollisionKind::Holder, 0.5 * size, end, f64::INFINITY)))
        .collect();
        let (cutting_sections, wider) =
            (sections.len(), guards.iter().filter(|one| one.radius > flutes.x));
        sections.extend(wider.map(|one| ToolSection::cylinder(one.radius, one.heights.low)));
        let sections =
            sections.into_iter().map(|whole| [whole.clone(), whole.shrunk(0.5 * tolerance)]);
        Self { shape, guards, sections: sections.collect(), cutting_sections }
    }
}

impl Guard {
    /// `None` if it stays clear of the `stock`, or only draws back from where it was.
    pub fn sweep(&self, stroke: &ToolStroke, stock: &Aabb) -> Option<Sweep<'_>> {
        let ends = [stroke.start, stroke.end]
            .map(|end| end + (self.heights.low + self.tolerance) * stroke.axis);
        if stroke.withdraws || (stroke.axis == DVec3::Z && ends[0].z.min(ends[1].z) >= stock.max.z)
        {
            return None;
        }
        Sweep::new(stroke.id, &self.shape, ends, stroke.axis, stock)
    }

    /// How far up from its bottom it meets a point that was material when the stroke began. `None` if it does not, or
    /// if the flutes cut that point first, as they do on a plunge.
    pub fn depth(&self, stroke: &ToolStroke, point: DVec3) -> Option<f64> {
        let (offset, travel, axis) = (point - stroke.start, stroke.end - stroke.start, stroke.axis);
        let (height, rise) = (axis.dot(offset), -axis.dot(travel));
        let [out, across] = [offset, -travel].map(|vector| vector.reject_from_normalized(axis));
        // The fractions of the stroke for which the point is in a cylinder.
        let inside = |radius: f64, Dexel { low, high }: Dexel| {
            let (all, excess) =
                (Dexel { low: 0.0, high: 1.0 }, out.length_squared() - radius * radius);
            let when = |holds: bool| if holds { all } else { Dexel::EMPTY };
            let [mut near, mut level] = [Dexel::EMPTY; 2];
            if across.length() <= SWEEP_LENGTH {
                near = when(excess <= 0.0);
            } else {
                let roots = roots::quadratic(across.length_squared(), out.dot(across), excess);
                roots.into_iter().filter(|root| !root.is_nan()).for_each(|root| near.include(root));
            }
            if rise.abs() <= SWEEP_LENGTH {
                level = when(low <= height && height <= high);
            } else {
                [low, high].into_iter().for_each(|limit| level.include((limit - height) / rise));
            }
            Some(all.intersection(near).intersection(level)).filter(|span| span.length() >= 0.0)
        };
        let (low, margin) = (self.heights.low, 0.5 * self.tolerance);
        let met = inside(self.radius - margin, Dexel { low: low + margin, high: f64::INFINITY })?;
        let cut = inside(self.flutes.x, Dexel { low: 0.0, high: self.flutes.y });
        let highest = height + (rise * met.low).max(rise * met.high);
        cut.is_none_or(|cut| cut.low > met.low).then_some(highest.min(self.heights.high) - low)
    }
}
