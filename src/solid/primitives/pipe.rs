//! The pipe: a polyline with rounded corners, and a diameter and a bore at each point.

use glam::{DAffine3, DVec2, DVec3};

use super::{BodyKey, Degenerate, FLAT};
use crate::math::tolerance;
use crate::solid::Csg;
use crate::solid::shapes::{Cone, PathSection, PathStation, Polytope, Tube, perpendicular_axes};

/// One corner of a pipe's polyline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PipeCorner {
    pub point: DVec3,
    pub outer_diameter: f64,
    pub inner_diameter: f64,
    pub bend_radius: f64,
}

/// The ends are flat and open. Diameters change along the straights, and not in the bends.
pub fn pipe(points: &[PipeCorner]) -> Result<Csg, Degenerate> {
    let sizes = |at: &PipeCorner| [at.outer_diameter, at.inner_diameter, at.bend_radius];
    let (centres, sizes): (Vec<_>, Vec<_>) = points.iter().map(|at| (at.point, sizes(at))).unzip();
    let key = BodyKey::new("pipe", &centres, sizes.as_flattened())?;
    if sizes.as_flattened().iter().any(|&size| size < 0.0) {
        return Err(Degenerate("has a negative diameter or bend radius"));
    }
    let mut points = points.to_vec();
    points.dedup_by(|next, last| next.point.distance(last.point) < tolerance::SHORTEST);
    let outside = rods(key.with("outside"), &path(&points, |at| at.outer_diameter))?;
    let bores = rods(key.with("bore"), &path(&points, |at| at.inner_diameter))?;
    if outside.is_empty() {
        return Err(FLAT);
    }
    Ok(bores.into_iter().fold(Csg::union(outside), |pipe, bore| pipe - bore))
}

fn path(points: &[PipeCorner], diameter: impl Fn(&PipeCorner) -> f64) -> Vec<PathSection> {
    let Some(first) = points.first() else { return Vec::new() };
    let (mut sections, mut start) = (Vec::new(), (first.point, 0.5 * diameter(first)));
    for (index, at) in points.iter().enumerate().skip(1) {
        let (radius, before) =
            (0.5 * diameter(at), (at.point - points[index - 1].point).normalize());
        let after =
            points.get(index + 1).map_or(before, |next| (next.point - at.point).normalize());
        let sine = before.cross(after).length();
        let is_bend = sine > tolerance::PIPE_STRAIGHT_SINE && at.bend_radius > 0.0;
        let reach = if is_bend { at.bend_radius * sine / (1.0 + before.dot(after)) } else { 0.0 };
        let mut end = at.point - reach * before;
        let length = (end - start.0).dot(before);
        if length.abs() > tolerance::PIPE_SHORTEST_STRAIGHT * radius.max(start.1) {
            // Where two bends are too wide for the room between them, BRL-CAD runs the straight backwards.
            let station = |(centre, radius)| PathStation {
                centre,
                tangent: length.signum() * before,
                radius,
            };
            sections.push(PathSection { ends: [start, (end, radius)].map(station), pivot: None });
        } else {
            end = start.0;
        }
        start = (end, radius);
        if is_bend {
            let pivot = end + at.bend_radius * after.reject_from_normalized(before).normalize();
            start.0 = end + reach * (before + after);
            let ends = [(end, before), (start.0, after)].map(|(centre, tangent)| PathStation {
                centre,
                tangent,
                radius,
            });
            sections.push(PathSection { ends, pivot: Some(pivot) });
        }
    }
    sections.retain(|section| section.ends.iter().any(|end| end.radius > 0.0));
    sections
}

/// Whether it is a bend whose inner side reaches its axis, so that rings round its path would cross.
fn is_tight(section: &PathSection) -> bool {
    let PathStation { centre, radius, .. } = section.ends[0];
    section
        .pivot
        .is_some_and(|pivot| pivot.distance(centre) < (1.0 + tolerance::TORUS_PINHOLE) * radius)
}

/// A solid for each smooth run of a path.
fn rods(key: BodyKey, path: &[PathSection]) -> Result<Vec<Csg>, Degenerate> {
    let runs_on = |before: &PathSection, after: &PathSection| {
        let (end, start) = (before.ends[1], after.ends[0]);
        (end.centre, end.radius) == (start.centre, start.radius)
            && end.radius > 0.0
            && end.tangent.distance(start.tangent) <= 2.0 * tolerance::PIPE_STRAIGHT_SINE
            && !is_tight(before)
            && !is_tight(after)
    };
    let rod = |(index, run): (usize, &[PathSection])| match (run, key.with(index)) {
        (&[PathSection { ends: [from, to], pivot: None }], key) => {
            let (widest, along) = (from.radius.max(to.radius), to.centre - from.centre);
            let axes = perpendicular_axes(along).map(|axis| widest * axis);
            key.body(Cone::new(
                from.centre,
                along,
                axes,
                [from, to].map(|end| DVec2::splat(end.radius / widest)),
            ))
        }
        ([bend], key) if is_tight(bend) => {
            let wedge = Polytope::from_planes(bend.end_planes().ok_or(FLAT)?.into());
            Ok(Csg::intersection([
                key.boxed_body(bend.whole().ok_or(FLAT)?),
                key.with("wedge").body(wedge)?,
            ]))
        }
        (_, key) => key.body(Tube::new(run.to_vec(), DAffine3::IDENTITY)),
    };
    path.chunk_by(runs_on).enumerate().map(rod).collect()
}
