//! POCKET: loops inside a convex polygon, worked out from the wall inwards and cut from the middle outwards.
//!
//! The rule for the middle is that of APT/360. Loops go in by whole steps until one is narrow enough for the cutter
//! to clear its inside. If half a step would give such a loop, that one is the last, and shrinks to one of its sides
//! where a single stroke clears it.

use glam::{DVec2, DVec3};

use super::polygon::PocketPolygon;
use super::{CHECK, MotionProcessor};
use crate::apt::arelem::PART;
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult, OrError, figure, require};
use crate::apt::order::{Pocket, PostWord};
use crate::apt::surface::AptSurface;
use crate::math::Plane;
use crate::math::tolerance::{APT_FLOOR_COSINE, APT_PRECISION};

/// The points of one loop with the first again at the end, or of one stroke.
type Pass = Vec<DVec2>;

/// Coordinates within a plane, counter-clockwise about its normal.
struct PlaneCoordinates {
    origin: DVec3,
    axes: [DVec3; 2],
}

impl PlaneCoordinates {
    fn new(origin: DVec3, normal: DVec3) -> Self {
        let along = normal.any_orthonormal_vector();
        Self { origin, axes: [along, normal.cross(along)] }
    }

    fn flat(&self, points: &[DVec3]) -> Vec<DVec2> {
        points
            .iter()
            .map(|point| self.axes.map(|axis| axis.dot(point - self.origin)).into())
            .collect()
    }

    fn lift(&self, point: DVec2) -> DVec3 {
        self.origin + point.x * self.axes[0] + point.y * self.axes[1]
    }
}

impl MotionProcessor<'_> {
    pub(super) fn pocket(&mut self, pocket: &Pocket) -> AptResult<()> {
        let radius = self.cutter.map_or(0.0, |cutter| 0.5 * cutter.diameter);
        require(radius > 0.0, "POCKET needs a cutter with a diameter")?;
        self.meter.spend(100 * pocket.corners.len().pow(2))?;
        if pocket.corners_on_wall && self.thick[..CHECK].iter().any(|&thick| thick != 0.0) {
            let warning = codes::BAD_STATEMENT.warning("POCKET leaves no stock for THICK");
            self.warn(warning.with_help("move the pocket's corners, or put THICK/0 before it"));
        }
        let corners = self.floor_corners(pocket)?;
        let floor = self.floor_through(&corners)?;
        let sheet = PlaneCoordinates::new(corners[0], floor.normal);
        let mut outer = PocketPolygon::new(sheet.flat(&corners))?;
        if pocket.corners_on_wall {
            outer.corners = sheet.flat(&self.off_the_wall(&corners, &floor, radius)?);
        }
        let passes = self.passes(&outer, pocket, radius)?;
        let mut points = passes.iter().rev().flatten().map(|&point| sheet.lift(point));
        let count = passes.iter().map(Vec::len).sum::<usize>() - 1;
        let finishing = passes[0].len().min(count);
        let stages = [
            (pocket.entry_feed, 1),
            (pocket.clearing_feed, count - finishing),
            (pocket.finishing_feed, finishing),
        ];
        for (feed, moves) in stages.into_iter().filter(|&(_, moves)| moves > 0) {
            self.output.post(PostWord::feed(feed))?;
            points.by_ref().take(moves).try_for_each(|point| self.go_to(point))?;
        }
        Ok(())
    }

    /// A corner that is given twice running, or again at the end, counts once.
    fn floor_corners(&self, pocket: &Pocket) -> AptResult<Vec<DVec3>> {
        let mut corners = pocket.corners.clone();
        if pocket.floor_is_part {
            let floor = match &self.part.surface {
                AptSurface::Plane(floor) if self.is_floor(floor) => floor,
                _ => {
                    let name = &self.part.name;
                    let message =
                        format!("the part surface {name} is not a plane across the tool axis");
                    return Err(AptError::new(message).help("name the floor with PSIS"));
                }
            };
            corners.iter_mut().for_each(|corner| *corner = self.dropped(*corner, floor));
        }
        let is_same =
            |a: &DVec3, b: &DVec3| a.distance(*b) <= APT_PRECISION * self.bands[PART].width();
        corners.dedup_by(|a, b| is_same(a, b));
        if corners.len() > 1 && is_same(&corners[0], &corners[corners.len() - 1]) {
            corners.pop();
        }
        Ok(corners)
    }

    /// The corners run counter-clockwise about its normal.
    fn floor_through(&self, corners: &[DVec3]) -> AptResult<Plane> {
        let origin = corners[0];
        let area = corners.windows(2).map(|pair| (pair[0] - origin).cross(pair[1] - origin)).sum();
        let floor =
            Plane::new(origin, area).or_error("the corners of the pocket enclose nothing")?;
        let off = corners.iter().map(|&corner| floor.distance(corner).abs()).fold(0.0, f64::max);
        if off > self.bands[PART].allowance() {
            let message =
                format!("a corner of the pocket is {} off the plane of the others", figure(off));
            let help = "give coplanar points, or type 2 or 3 to drop them onto the part surface";
            return Err(AptError::new(message).help(help));
        }
        require(self.is_floor(&floor), "the floor of the pocket runs nearly along the tool axis")?;
        Ok(floor)
    }

    fn is_floor(&self, plane: &Plane) -> bool {
        plane.normal.dot(self.axis).abs() > APT_FLOOR_COSINE
    }

    fn dropped(&self, point: DVec3, floor: &Plane) -> DVec3 {
        debug_assert!(self.is_floor(floor));
        point - floor.distance(point) / floor.normal.dot(self.axis) * self.axis
    }

    /// The corners of the outer loop. Walls run along the tool axis, so the cutter keeps its radius from them as seen
    /// down that axis, however the floor slopes.
    fn off_the_wall(&self, corners: &[DVec3], floor: &Plane, radius: f64) -> AptResult<Vec<DVec3>> {
        let plan =
            PlaneCoordinates::new(corners[0], self.axis * self.axis.dot(floor.normal).signum());
        let wall = PocketPolygon { corners: plan.flat(corners) };
        let outer = wall.inset(radius, wall.corners[0]).corners;
        if outer.len() < 3 {
            let room = figure(2.0 * wall.inner_radius());
            let message = format!("the pocket has room for a cutter of diameter under {room}");
            return Err(AptError::new(message).help("use a smaller cutter"));
        }
        Ok(outer.into_iter().map(|corner| self.dropped(plan.lift(corner), floor)).collect())
    }

    /// From the outermost inwards.
    fn passes(&self, outer: &PocketPolygon, pocket: &Pocket, radius: f64) -> AptResult<Vec<Pass>> {
        let reach = pocket.cutting_radius.unwrap_or(0.5 * pocket.step * radius);
        let deepest = outer.inner_radius();
        let mut passes = vec![closed(outer)];
        let (mut last, mut depth) = (PocketPolygon { corners: outer.corners.clone() }, 0.0);
        while last.width() > 2.0 * reach {
            self.meter.spend(100 + 40 * outer.corners.len().pow(2))?;
            let inset = |step: f64| outer.inset((depth + step).min(deepest), last.corners[0]);
            let mut step = radius * if passes.len() == 1 { pocket.last_step } else { pocket.step };
            if pocket.step_may_shrink {
                step = step.min(reach * (1.0 + last.sine_of_half_the_sharpest_angle()));
            }
            if deepest - depth < reach.min(0.5 * step) {
                break;
            }
            let halfway = inset(0.5 * step);
            if halfway.width() <= 2.0 * reach {
                passes.push(innermost(&halfway, reach));
                break;
            }
            // Where a short side vanishes, the next loop has a sharper corner than the step allowed for.
            let uncut = inset(reach);
            let leaves_island = |next: PocketPolygon| {
                uncut
                    .corners
                    .iter()
                    .any(|&corner| next.distance(corner) > reach * (1.0 + APT_PRECISION))
            };
            while pocket.step_may_shrink && step > reach && leaves_island(inset(step)) {
                step *= 0.9;
            }
            let next = inset(step);
            depth += step;
            passes.push(if depth < deepest { closed(&next) } else { innermost(&next, reach) });
            last = next;
        }
        Ok(passes)
    }
}

fn closed(polygon: &PocketPolygon) -> Pass {
    polygon.corners.iter().chain(polygon.corners.first()).copied().collect()
}

/// One stroke if that clears the polygon, ending where the next loop is nearer.
fn innermost(polygon: &PocketPolygon, reach: f64) -> Pass {
    match polygon.side_that_covers(reach) {
        None => closed(polygon),
        Some([from, to]) if from.distance(to) <= APT_PRECISION * reach => vec![from],
        Some([from, to]) => {
            let first = polygon.corners[0];
            if from.distance(first) <= to.distance(first) { vec![to, from] } else { vec![from, to] }
        }
    }
}
