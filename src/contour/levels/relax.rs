//! Takes the steps out of contours that follow pixels.

use glam::DVec2;

use super::{Level, LevelFrame, LevelNode};
use crate::contour::plan::{self, median};
use crate::math::tolerance;

/// A contour is blurred over this many times the distance that its nodes may move.
const BLUR: f64 = 6.0;

/// A node between two edges that are longer than this many times that distance is a corner, and not a step.
const CORNER_ARM: f64 = 8.0;

/// Moves each node no farther than `most`, towards a blurred copy of its contour. A loop keeps its area as nearly as it can.
pub fn relax(nodes: &mut [LevelNode], closed: bool, most: f64, frame: &LevelFrame) {
    let old: Vec<_> = nodes.iter().map(|node| node.plan).collect();
    let (count, mut ring) = (old.len(), old.clone());
    if !closed {
        // There and back again makes a line into a loop.
        ring.extend(old[1..count - 1].iter().rev());
    }
    let mut stations = vec![0.0];
    for [a, b] in plan::ring_edges(ring.iter().copied()) {
        stations.push(stations[stations.len() - 1] + a.distance(b));
    }
    let length = stations[ring.len()];
    let samples = ((2.0 * length / most) as usize).clamp(64, 64 + 32 * ring.len());
    let pitch = length / samples as f64;
    let mut edge = 0;
    let sample = |at: usize| {
        let station = at as f64 * pitch;
        while edge + 1 < ring.len() && stations[edge + 1] <= station {
            edge += 1;
        }
        let along = (station - stations[edge]) / (stations[edge + 1] - stations[edge]);
        ring[edge].lerp(ring[(edge + 1) % ring.len()], along) - old[0]
    };
    let radius = ((BLUR * most).min(length / 16.0) / pitch).round() as usize;
    let once = blurred((0..samples).map(sample).collect(), radius);
    let twice = blurred(once.clone(), radius);
    // Blurring shrinks a curve, and blurring it again shows by how much.
    let target = |at: usize| old[0] + 2.0 * once[at % samples] - twice[at % samples];
    let beside = |at: usize| [old[(at + count - 1) % count], old[(at + 1) % count]];
    let is_free = |at: usize| {
        (closed || (at > 0 && at + 1 < count))
            && beside(at).iter().any(|other| other.distance(old[at]) < CORNER_ARM * most)
    };
    let free: Vec<_> = (0..count).filter(|&at| is_free(at)).collect();
    let mut new = old.clone();
    for &at in &free {
        let place = stations[at] / pitch;
        let wanted = target(place as usize).lerp(target(place as usize + 1), place.fract());
        new[at] += (wanted - old[at]).clamp_length_max(most);
    }
    if closed {
        let outward =
            |at: usize| (new[(at + count - 1) % count] - new[(at + 1) % count]).perp() / 2.0;
        let outward: Vec<_> = free.iter().map(|&at| outward(at)).collect();
        let [before, after] = [&old, &new].map(|ring| plan::signed_area(ring.iter().copied()));
        let offset = (before - after) / outward.iter().map(|own| own.length()).sum::<f64>();
        for (&at, outward) in free.iter().zip(outward) {
            new[at] = old[at]
                + (new[at] + outward.normalize_or_zero() * offset - old[at]).clamp_length_max(most);
        }
    }
    for (node, new) in nodes.iter_mut().zip(new).filter(|entry| entry.1.is_finite()) {
        node.position += frame.point(new - node.plan, 0.0);
        node.plan = frame.plan(node.position);
    }
}

/// Three running means round a ring, which are nearly a Gaussian.
fn blurred(mut ring: Vec<DVec2>, radius: usize) -> Vec<DVec2> {
    let (count, width) = (ring.len(), 2 * radius + 1);
    for _ in 0..3 {
        let mut sum: DVec2 = (0..width).map(|at| ring[(at + count - radius) % count]).sum();
        let mean = |at: usize| {
            let mean = sum / width as f64;
            sum += ring[(at + radius + 1) % count] - ring[(at + count - radius) % count];
            mean
        };
        ring = (0..count).map(mean).collect();
    }
    ring
}

/// The size of the pixels that some levels were traced on, if their contours go in steps.
pub fn pixel_size<'a>(levels: impl Iterator<Item = &'a Level>) -> Option<f64> {
    let (mut steps, mut edges, mut loops, mut turns) = (Vec::new(), 0, 0, 0);
    for level in levels {
        loops += level.loops.len();
        for outline in 0..level.loops.len() {
            let mut last = DVec2::ZERO;
            for [from, to] in level.edges(outline) {
                let step = level.nodes[to].plan - level.nodes[from].plan;
                let (long, short) = (step.abs().max_element(), step.abs().min_element());
                edges += 1;
                turns +=
                    usize::from(last.perp_dot(step).abs() > 0.5 * last.length() * step.length());
                steps.extend(
                    (short.min(long - short) < tolerance::PIXEL_DIRECTION * long).then_some(long),
                );
                last = step;
            }
        }
    }
    let middle = median(steps.iter().copied())?;
    let size = median(steps.iter().copied().filter(|&step| step <= middle))?;
    // Outlines that were interpolated between pixels keep only some of their directions. By chance a tenth would.
    (10 * steps.len() > 3 * edges && turns > 16 * loops).then_some(middle.min(1.5 * size))
}
