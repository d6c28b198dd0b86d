//! Finding the boxes that a line passes through, as quickly as can be.
//!
//! [`Bvh`](super::Bvh) answers any question about boxes. This tree answers only that one, for which it is split by the
//! surface area heuristic, and tries four boxes at once in single precision. It may find a box that the line just misses.

use glam::{DVec3, Vec3, Vec4};
use smallvec::SmallVec;

use super::{Aabb, Ray, tolerance};

/// The places along each axis where a split is tried.
const BINS: usize = 12;

/// Marks a child that is an item, and not a node.
const ITEM: u32 = 1 << 31;

/// A line, ready to be tried against many boxes without dividing.
pub struct LineProbe {
    origin: DVec3,
    reciprocal: DVec3,
}

impl LineProbe {
    pub fn new(ray: &Ray) -> Self {
        // A huge number in place of infinity keeps a line in a box's face from making zero times infinity.
        let most = DVec3::splat(f64::MAX.sqrt());
        Self { origin: ray.origin, reciprocal: ray.direction.recip().clamp(-most, most) }
    }

    /// For a box that is not empty. A line that only touches it may be taken either way.
    #[inline]
    pub fn meets(&self, bounds: &Aabb) -> bool {
        let [low, high] =
            [bounds.min, bounds.max].map(|side| (side - self.origin) * self.reciprocal);
        low.min(high).max_element() <= low.max(high).min_element()
    }
}

/// A tree over boxes, which are known by their position in the list it was built from.
pub struct LineTree {
    nodes: Vec<QuadNode>,
    /// Every line meets these.
    unbounded: Vec<u32>,
    /// The nodes' boxes are measured from this centre, in units of the whole tree's diagonal.
    centre: DVec3,
    scale: f64,
    /// The most levels of nodes.
    depth: usize,
}

struct QuadNode {
    /// For each axis, the low sides of the four children and then their high sides.
    sides: [[Vec4; 2]; 3],
    children: [u32; 4],
}

type NumberedBox = (Aabb, u32);

impl LineTree {
    /// Empty boxes are never visited.
    pub fn new(boxes: impl IntoIterator<Item = Aabb>) -> Self {
        let all = boxes.into_iter().zip(0..).filter(|(bounds, _)| !bounds.is_empty());
        let (mut items, unbounded): (Vec<NumberedBox>, Vec<NumberedBox>) =
            all.partition(|item| item.0.is_finite());
        let bounds = bounds_of(&items);
        let mut tree = Self {
            nodes: Vec::with_capacity(items.len() / 2),
            unbounded: unbounded.iter().map(|item| item.1).collect(),
            centre: bounds.centre(),
            scale: bounds.diagonal().max(f64::MIN_POSITIVE).recip(),
            depth: 0,
        };
        if !items.is_empty() {
            tree.build(&mut items, 1);
        }
        tree
    }

    fn build(&mut self, items: &mut [NumberedBox], depth: usize) -> u32 {
        self.depth = self.depth.max(depth);
        let (this, empty) = (self.nodes.len(), [Vec4::INFINITY, Vec4::NEG_INFINITY]);
        self.nodes.push(QuadNode { sides: [empty; 3], children: [0; 4] });
        let mut parts = SmallVec::<[_; 4]>::from_iter([(bounds_of(items), items)]);
        while parts.len() < 4 {
            let cost = |at: &usize| area(&parts[*at].0) * parts[*at].1.len() as f64;
            let divisible = (0..parts.len()).filter(|&at| parts[at].1.len() > 1);
            let Some(dearest) = divisible.max_by(|a, b| cost(a).total_cmp(&cost(b))) else { break };
            let halves = split(parts.remove(dearest).1);
            parts.extend(halves.map(|half| (bounds_of(half), half)));
        }
        for (slot, (bounds, part)) in parts.into_iter().enumerate() {
            let child = if let [only] = part { ITEM | only.1 } else { self.build(part, depth + 1) };
            let corners = [(bounds.min, -1.0), (bounds.max, 1.0)].map(|(corner, outward)| {
                ((corner - self.centre) * self.scale + outward * tolerance::LINE_TREE_MARGIN)
                    .as_vec3()
            });
            let node = &mut self.nodes[this];
            node.children[slot] = child;
            (0..6).for_each(|at| node.sides[at / 2][at % 2][slot] = corners[at % 2][at / 2]);
        }
        this as u32
    }

    /// Visits the items whose boxes a ray's whole line meets. Its direction has unit length.
    #[inline]
    pub fn along(&self, ray: &Ray, mut visit: impl FnMut(usize)) {
        self.unbounded.iter().for_each(|&item| visit(item as usize));
        let offset = (ray.origin - self.centre) * self.scale;
        let origin = offset.reject_from_normalized(ray.direction).as_vec3();
        if self.nodes.is_empty() || !origin.abs().cmplt(Vec3::ONE).all() {
            return;
        }
        let most = Vec3::splat(f32::MAX.sqrt());
        let reciprocal = ray.direction.as_vec3().recip().clamp(-most, most);
        let axes = [0, 1, 2].map(|axis| {
            (
                Vec4::splat(origin[axis]),
                Vec4::splat(reciprocal[axis]),
                usize::from(reciprocal[axis] < 0.0),
            )
        });
        // A child is always written, and counted only if it is met, since a branch there could not be predicted.
        let mut stack = SmallVec::<[u32; 64]>::from_elem(0, self.depth * 3 + 4);
        let waiting = &mut stack[..];
        let mut count = 1;
        while count > 0 {
            count -= 1;
            let next = waiting[count];
            if next & ITEM != 0 {
                visit((next ^ ITEM) as usize);
                continue;
            }
            let node = &self.nodes[next as usize];
            let span = |axis: usize| {
                let (sides, (origin, reciprocal, near)) = (&node.sides[axis], axes[axis]);
                ((sides[near & 1] - origin) * reciprocal, (sides[!near & 1] - origin) * reciprocal)
            };
            let (x, y, z) = (span(0), span(1), span(2));
            let met = x.0.max(y.0).max(z.0).cmple(x.1.min(y.1).min(z.1)).bitmask();
            let (free, mut added) = (&mut waiting[count..count + 4], 0);
            for (slot, &child) in node.children.iter().enumerate() {
                free[added & 3] = child;
                added += (met >> slot & 1) as usize;
            }
            count += added;
        }
    }
}

fn bounds_of(items: &[NumberedBox]) -> Aabb {
    items.iter().fold(Aabb::EMPTY, |all, item| all.union(item.0))
}

/// In proportion to the chance that a line meets the box.
fn area(bounds: &Aabb) -> f64 {
    let size = bounds.size();
    size.x * size.y + size.y * size.z + size.z * size.x
}

/// Divides two or more items where a line is then likely to meet the fewest.
fn split(items: &mut [NumberedBox]) -> [&mut [NumberedBox]; 2] {
    let centres = Aabb::from_points(items.iter().map(|item| item.0.centre()));
    let scale = BINS as f64 / centres.size();
    let bin = |item: &NumberedBox, axis: usize| {
        (((item.0.centre()[axis] - centres.min[axis]) * scale[axis]) as usize).min(BINS - 1)
    };
    let mut best = (f64::INFINITY, 0, 0);
    for axis in (0..3).filter(|_| items.len() > 2) {
        let mut bins = [(Aabb::EMPTY, 0.0); BINS];
        for item in items.iter() {
            let (bounds, count) = &mut bins[bin(item, axis)];
            (*bounds, *count) = (bounds.union(item.0), *count + 1.0);
        }
        let join = |all: (Aabb, f64), next: (Aabb, f64)| (all.0.union(next.0), all.1 + next.1);
        let (mut above, mut below) = (bins, bins[0]);
        (1..BINS).rev().for_each(|at| above[at - 1] = join(above[at], above[at - 1]));
        for at in 1..BINS {
            let cost = area(&below.0) * below.1 + area(&above[at].0) * above[at].1;
            // A split that leaves nearly all on one side would make the tree deep.
            if cost < best.0 && below.1.min(above[at].1) * 32.0 > items.len() as f64 {
                best = (cost, axis, at);
            }
            below = join(below, bins[at]);
        }
    }
    let (is_found, axis) = (best.0.is_finite(), best.1);
    let count = items.iter().filter(|item| bin(item, axis) < best.2).count();
    let (axis, count) =
        if is_found { (axis, count) } else { (centres.size().max_position(), items.len() / 2) };
    items.select_nth_unstable_by(count, |a, b| {
        a.0.centre()[axis].total_cmp(&b.0.centre()[axis]).then(a.1.cmp(&b.1))
    });
    items.split_at_mut(count).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn finds_every_box_that_a_line_meets_and_few_others() {
        let mut random = Random::new(3);
        let far = DVec3::splat(1e6);
        let mut boxes: Vec<_> = (0..400)
            .map(|_| {
                Aabb::from_points([far + random.point(10.0).round()])
                    .grown(random.range(0.0, 3.0).floor())
            })
            .collect();
        boxes.extend([Aabb::EMPTY, Aabb::EVERYTHING]);
        let tree = LineTree::new(boxes.iter().copied());
        for round in 0..300 {
            let direction = if round % 2 == 0 {
                -DVec3::AXES[round % 3]
            } else {
                random.point(1.0).normalize()
            };
            let (ray, mut found) =
                (Ray::new(far + random.point(12.0).round(), direction), Vec::new());
            tree.along(&ray, |item| found.push(item));
            for (item, bounds) in boxes.iter().enumerate().filter(|(_, bounds)| !bounds.is_empty())
            {
                let [is_met, is_near] =
                    [*bounds, bounds.grown(1e-3)].map(|bounds| bounds.clip(&ray).is_some());
                assert!(if found.contains(&item) { is_near } else { !is_met });
                assert_eq!(LineProbe::new(&ray).meets(&bounds.grown(1e-3)), is_near);
            }
        }
    }
}
