//! Moving the parts of an assembly apart.
//!
//! The members of each subassembly spread from its middle, and then each in turn slides outward along an axis until it
//! is clear of those before it. Parts go largest first. Subassemblies move as one, from the lowest up, and are lifted off
//! one another, so that the whole keeps its order and can still be recognised.

use glam::DVec3;

use crate::math::Aabb;

/// The usual gap in the direction of sliding, as a fraction of the size of the assembly: between parts, and between
/// subassemblies. Sideways a fraction of that will do.
const GAPS: [f64; 2] = [0.028, 0.075];
const SIDEWAYS: f64 = 0.3;
/// How much further from the middle each first moves, likewise.
const SPREADS: [DVec3; 2] = [DVec3::splat(0.4), DVec3::new(0.8, 0.8, 3.0)];
/// A member is on one side of the middle if it is this fraction of the assembly's width from it, likewise.
const OFF_CENTRE: [f64; 2] = [0.03, 0.2];
/// For a part that is on neither side, sliding up counts as so many times as far, then sliding any other way. Sliding
/// towards the middle counts as the last.
const RELUCTANCE: [f64; 3] = [2.0, 5.0, 8.0];
/// More parts than this only spread, since clearing them takes time that grows with the square of their number.
const MOST_CLEARED: usize = 3000;

/// A part to be moved.
pub struct ExplodedPart {
    pub bounds: Aabb,
    /// Numbers for the subassemblies that hold it, from the outside in.
    pub holders: Vec<usize>,
}

/// How far each part moves. `spacing` is 1 for the usual gaps.
pub fn explode(parts: &[ExplodedPart], spacing: f64) -> Vec<DVec3> {
    let mut moves = vec![DVec3::ZERO; parts.len()];
    let mut all: Vec<_> = (0..parts.len()).filter(|&part| parts[part].bounds.is_finite()).collect();
    all.sort_by_key(|&part| &parts[part].holders);
    separate(parts, &all, 0, spacing, &mut moves);
    moves
}

/// Explodes the parts of one subassembly, which is `depth` levels down.
fn separate(
    parts: &[ExplodedPart],
    held: &[usize],
    depth: usize,
    spacing: f64,
    moves: &mut [DVec3],
) {
    let holder = |part: usize| parts[part].holders.get(depth);
    let whole = held.iter().map(|&part| parts[part].bounds).fold(Aabb::EMPTY, Aabb::union);
    let bulk = |part: usize| parts[part].bounds.size().element_product() + f64::MIN_POSITIVE;
    let mut members = Vec::new();
    for member in held.chunk_by(|&a, &b| holder(a).is_some() && holder(a) == holder(b)) {
        if member.len() > 1 {
            separate(parts, member, depth + 1, spacing, moves);
        }
        let total: f64 = member.iter().map(|&part| bulk(part)).sum();
        let centre: DVec3 =
            member.iter().map(|&part| bulk(part) / total * parts[part].bounds.centre()).sum();
        members.push((member, centre - whole.centre()));
    }
    if members.len() < 2 {
        return;
    }
    let is_layered = members.len() < held.len();
    let rank =
        |(member, offset): &(&[usize], DVec3)| if is_layered { offset.z } else { -bulk(member[0]) };
    members.sort_by(|a, b| rank(a).total_cmp(&rank(b)));

    let level = usize::from(is_layered);
    let (gap, mut placed) = (GAPS[level] * spacing * whole.diagonal(), Vec::new());
    for (member, offset) in members {
        member.iter().for_each(|&part| moves[part] += SPREADS[level] * spacing * offset);
        if held.len() > MOST_CLEARED {
            continue;
        }
        let boxes: Vec<_> =
            member.iter().map(|&part| shifted(parts[part].bounds, moves[part])).collect();
        let ways = DVec3::AXES.into_iter().rev().flat_map(|axis| [axis, -axis]).filter_map(|way| {
            let (outward, least) =
                (offset.dot(way), OFF_CENTRE[level] * whole.size().dot(way.abs()));
            let reluctance = match is_layered {
                true => (way == DVec3::Z || (way.z == 0.0 && outward > least)).then_some(1.0)?,
                false if outward > least => 1.0,
                false => {
                    RELUCTANCE[if outward < -least { 2 } else { usize::from(way != DVec3::Z) }]
                }
            };
            let travel = clearance(&boxes, way, gap, &placed);
            Some((reluctance * travel, travel * way))
        });
        let (_, slide) = ways.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        placed.extend(boxes.into_iter().map(|bounds| shifted(bounds, slide)));
        member.iter().for_each(|&part| moves[part] += slide);
    }
}

fn shifted(bounds: Aabb, by: DVec3) -> Aabb {
    Aabb::new(bounds.min + by, bounds.max + by)
}

/// How far some boxes must slide together along an axis to be a `gap` clear of some others.
fn clearance(boxes: &[Aabb], way: DVec3, gap: f64, others: &[Aabb]) -> f64 {
    let (margin, mut blocked) = (gap * (SIDEWAYS + (1.0 - SIDEWAYS) * way.abs()), Vec::new());
    for (bounds, other) in
        boxes.iter().flat_map(|bounds| others.iter().map(move |other| (bounds, other)))
    {
        // The moves after which the two would be too near form a box.
        let (low, high) = (other.min - bounds.max - margin, other.max - bounds.min + margin);
        if (0..3).all(|axis| way[axis] != 0.0 || (low[axis] < 0.0 && 0.0 < high[axis])) {
            blocked.push((low.dot(way).min(high.dot(way)), low.dot(way).max(high.dot(way))));
        }
    }
    blocked.sort_by(|a, b| a.0.total_cmp(&b.0));
    blocked
        .into_iter()
        .fold(0.0, |travel, (enter, leave)| if enter < travel { leave.max(travel) } else { travel })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn no_two_parts_overlap_afterwards_even_if_one_was_inside_another() {
        let mut random = Random::new(4);
        let part = |index: usize| ExplodedPart {
            bounds: Aabb::from_points([random.point(1.5).round()]).grown(random.range(0.2, 2.0)),
            holders: [index % 3, index % 2][..index % 3].to_vec(),
        };
        let parts: Vec<_> = (0..40).map(part).collect();
        let moved: Vec<_> = parts
            .iter()
            .zip(explode(&parts, 1.0))
            .map(|(part, by)| shifted(part.bounds, by))
            .collect();
        assert!((0..40).all(|a| (0..a).all(|b| !moved[a].overlaps(&moved[b]))));
    }
}
