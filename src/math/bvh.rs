//! A bounding-volume hierarchy over numbered boxes.
//!
//! Items are split at the median of their centres, with ties broken by number, so the tree and the order of every
//! visit depend on the boxes alone.

use smallvec::{SmallVec, smallvec};

use super::{Aabb, Ray};

const LEAF_SIZE: usize = 4;

/// A tree over boxes, which are known by their position in the list it was built from.
#[derive(Clone, Debug, Default)]
pub struct Bvh {
    nodes: Vec<BvhNode>,
    items: Vec<(Aabb, u32)>,
}

#[derive(Clone, Copy, Debug)]
struct BvhNode {
    bounds: Aabb,
    /// A leaf's first item, or a branch's second child. A branch's first child follows it.
    index: u32,
    /// Zero for a branch.
    count: u32,
}

impl Bvh {
    /// Empty boxes are never visited. Infinite ones are allowed.
    pub fn new(boxes: impl IntoIterator<Item = Aabb>) -> Self {
        let mut items: Vec<_> =
            boxes.into_iter().zip(0..).filter(|(bounds, _)| !bounds.is_empty()).collect();
        let mut nodes = Vec::with_capacity(items.len());
        if !items.is_empty() {
            build(&mut nodes, &mut items, 0);
        }
        Self { nodes, items }
    }

    /// Visits each item whose box, and every box round it, passes `test`.
    pub fn search(&self, mut test: impl FnMut(&Aabb) -> bool, mut visit: impl FnMut(usize)) {
        let mut stack: SmallVec<[usize; 64]> =
            if self.nodes.is_empty() { smallvec![] } else { smallvec![0] };
        while let Some(index) = stack.pop() {
            let node = &self.nodes[index];
            if !test(&node.bounds) {
                continue;
            }
            if node.count == 0 {
                stack.extend([node.index as usize, index + 1]);
            } else {
                self.leaf(node)
                    .iter()
                    .filter(|(bounds, _)| test(bounds))
                    .for_each(|&(_, item)| visit(item as usize));
            }
        }
    }

    pub fn overlapping(&self, bounds: &Aabb, visit: impl FnMut(usize)) {
        self.search(|other| other.overlaps(bounds), visit);
    }

    /// Visits the items whose boxes the ray meets at `t >= 0`.
    pub fn along(&self, ray: &Ray, visit: impl FnMut(usize)) {
        self.search(|bounds| bounds.clip(ray).is_some_and(|(_, leave)| leave >= 0.0), visit);
    }

    /// The item of least `cost`, given a `lower_bound` on the cost of anything in a box. Infinity rules either out.
    pub fn least(
        &self,
        mut lower_bound: impl FnMut(&Aabb) -> f64,
        mut cost: impl FnMut(usize) -> f64,
    ) -> Option<(usize, f64)> {
        let mut stack: SmallVec<[(f64, usize); 64]> =
            smallvec![(lower_bound(&self.nodes.first()?.bounds), 0)];
        let (mut best, mut best_cost) = (None, f64::INFINITY);
        while let Some((bound, index)) = stack.pop() {
            let node = &self.nodes[index];
            if bound >= best_cost {
                continue;
            }
            if node.count == 0 {
                let [a, b] = [index + 1, node.index as usize]
                    .map(|i| (lower_bound(&self.nodes[i].bounds), i));
                stack.extend(if a.0 <= b.0 { [b, a] } else { [a, b] });
                continue;
            }
            for (bounds, item) in self.leaf(node) {
                if lower_bound(bounds) < best_cost {
                    let found = cost(*item as usize);
                    if found < best_cost {
                        (best, best_cost) = (Some(*item as usize), found);
                    }
                }
            }
        }
        best.map(|item| (item, best_cost))
    }

    fn leaf(&self, node: &BvhNode) -> &[(Aabb, u32)] {
        &self.items[node.index as usize..][..node.count as usize]
    }
}

fn build(nodes: &mut Vec<BvhNode>, items: &mut [(Aabb, u32)], first: usize) -> Aabb {
    let this = nodes.len();
    nodes.push(BvhNode { bounds: Aabb::EMPTY, index: first as u32, count: 0 });
    let bounds = if items.len() <= LEAF_SIZE {
        nodes[this].count = items.len() as u32;
        items.iter().fold(Aabb::EMPTY, |all, (bounds, _)| all.union(*bounds))
    } else {
        let centres =
            items.iter().map(|(bounds, _)| bounds.centre()).filter(|centre| centre.is_finite());
        let axis = Aabb::from_points(centres).size().max_position();
        let key = |bounds: &Aabb| bounds.min[axis] + bounds.max[axis];
        let half = items.len() / 2;
        items.select_nth_unstable_by(half, |a, b| {
            key(&a.0).total_cmp(&key(&b.0)).then(a.1.cmp(&b.1))
        });
        let (low, high) = items.split_at_mut(half);
        let low_bounds = build(nodes, low, first);
        nodes[this].index = nodes.len() as u32;
        low_bounds.union(build(nodes, high, first + half))
    };
    nodes[this].bounds = bounds;
    bounds
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::testing::Random;

    #[test]
    fn agrees_with_trying_every_box() {
        let mut random = Random::new(1);
        let mut boxes: Vec<_> = (0..300)
            .map(|_| Aabb::from_points([random.point(10.0)]).grown(random.range(0.0, 2.0)))
            .collect();
        boxes.push(Aabb::EMPTY);
        boxes.push(Aabb::new(DVec3::splat(11.0), DVec3::INFINITY));
        let tree = Bvh::new(boxes.iter().copied());
        for _ in 0..50 {
            let point = random.point(14.0);
            let window = Aabb::from_points([point]).grown(2.0);
            let mut found = Vec::new();
            tree.overlapping(&window, |item| found.push(item));
            found.sort_unstable();
            assert_eq!(
                found,
                (0..boxes.len()).filter(|&i| boxes[i].overlaps(&window)).collect::<Vec<_>>()
            );

            let nearest = tree.least(
                |bounds| bounds.distance_squared(point),
                |i| boxes[i].distance_squared(point),
            );
            let expected = boxes
                .iter()
                .map(|bounds| bounds.distance_squared(point))
                .fold(f64::INFINITY, f64::min);
            assert_eq!(nearest.map(|(_, cost)| cost), Some(expected));
        }
    }
}
