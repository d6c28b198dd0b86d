//! Finds where the patches of one gap cross themselves or each other.
//!
//! A band's triangles are long and lean, so their boxes overlap by the hundred when nodes are dense. Here a triangle is
//! bounded instead by a window on each level and all that lies straight between the two, which keeps the work linear.
//! An overlay's triangles lie side by side in plan, so there a rectangle turned to fit each does the same.

use std::ops::ControlFlow;

use glam::DVec2;

use super::gap::{LevelGap, Patch};
use crate::contour::LevelSide;
use crate::contour::plan::PlanBox;
use crate::contour::tree::{Bound, Tree, go_on_if};
use crate::math::tolerance;
use crate::polyhedron::crossing::NumberedTriangle;

/// A window on the lower level that moves evenly to one on the upper.
#[derive(Clone, Copy, Debug)]
struct CrossingSweep([PlanBox; 2]);

impl Bound for CrossingSweep {
    fn union(self, other: Self) -> Self {
        Self([self.0[0].union(other.0[0]), self.0[1].union(other.0[1])])
    }

    /// Touching on one level does not count: loops there are simple, so it is at a node that the triangles share.
    fn apart(&self, other: &Self) -> bool {
        let before = |a: &Self, b: &Self| {
            let [low, high] = [0, 1].map(|level| b.0[level].min - a.0[level].max);
            (low.min(high).cmpge(DVec2::ZERO) & low.max(high).cmpgt(DVec2::ZERO)).any()
        };
        before(self, other) | before(other, self)
    }
}

/// A rectangle in plan, turned any way.
#[derive(Clone, Copy, Debug)]
struct OrientedBox {
    centre: DVec2,
    /// A unit vector.
    along: DVec2,
    /// Half the length, and half the width.
    half: DVec2,
}

impl OrientedBox {
    /// `window` is in axes of which the first is `along`.
    fn turned(along: DVec2, window: PlanBox) -> Self {
        Self { centre: along.rotate(window.centre()), along, half: window.size() / 2.0 }
    }

    fn round([a, b, c]: [DVec2; 3], margin: f64) -> Self {
        let longer =
            |p: DVec2, q: DVec2| if p.length_squared() > q.length_squared() { p } else { q };
        let along = longer(longer(b - a, c - b), a - c).normalize_or(DVec2::X);
        Self::turned(along, PlanBox::round([a, b, c].map(|at| in_axes(along, at))).grown(margin))
    }

    /// The window round it, in axes of which the first is `along`.
    fn window(&self, along: DVec2) -> PlanBox {
        let (centre, turn) = (in_axes(along, self.centre), in_axes(along, self.along).abs());
        let half = turn * self.half.x + DVec2::new(turn.y, turn.x) * self.half.y;
        PlanBox { min: centre - half, max: centre + half }
    }
}

fn in_axes(along: DVec2, point: DVec2) -> DVec2 {
    DVec2::new(along.dot(point), along.perp_dot(point))
}

impl Bound for OrientedBox {
    fn union(self, other: Self) -> Self {
        let along = if self.half.x >= other.half.x { self.along } else { other.along };
        Self::turned(along, self.window(along).union(other.window(along)))
    }

    fn apart(&self, other: &Self) -> bool {
        [self.along, other.along]
            .into_iter()
            .any(|along| self.window(along).apart(&other.window(along)))
    }
}

/// A patch that is ready to be tested.
#[derive(Clone, Debug)]
pub struct CheckedPatch {
    pub patch: Patch,
    tree: Tree<CrossingSweep>,
}

impl CheckedPatch {
    pub fn new(gap: &LevelGap, patch: Patch) -> Self {
        let sweep = |corners: &[u32; 3]| {
            let corners = corners.map(|vertex| (patch.plan(gap, vertex), gap.node_side(vertex)));
            let without = |side| {
                PlanBox::round(
                    corners.iter().filter(|corner| corner.1 != Some(side)).map(|corner| corner.0),
                )
            };
            let [lower, upper] = [without(LevelSide::Upper), without(LevelSide::Lower)];
            CrossingSweep(if lower == PlanBox::EMPTY || upper == PlanBox::EMPTY {
                [lower.union(upper); 2]
            } else {
                [lower, upper]
            })
        };
        Self { tree: Tree::new(patch.triangles.iter().map(sweep)), patch }
    }

    fn triangle(&self, gap: &LevelGap, index: usize) -> NumberedTriangle {
        let ids = self.patch.triangles[index];
        NumberedTriangle { ids, points: ids.map(|vertex| self.patch.position(gap, vertex)) }
    }

    fn triangles(&self, gap: &LevelGap) -> Vec<NumberedTriangle> {
        (0..self.patch.triangles.len()).map(|index| self.triangle(gap, index)).collect()
    }

    pub fn is_clean(&self, gap: &LevelGap) -> bool {
        self.faults(gap, 1).is_empty()
    }

    /// The same answer as [`Self::is_clean`], found faster for an overlay that was made with this `shift`.
    pub fn is_clean_overlay(&self, gap: &LevelGap, shift: DVec2) -> bool {
        let all = self.triangles(gap);
        // Shearing the overlay upright again keeps every crossing, and the margin covers the rounding in doing so.
        let slant = shift / gap.thickness();
        let upright = |point| {
            gap.frame.plan(point) + slant * (gap.frame.height(point) - gap.levels[0].height)
        };
        let corners = all.iter().flat_map(|triangle| triangle.points);
        let reach = corners.map(|point| point.abs().max_element()).fold(0.0, f64::max);
        let margin = tolerance::RELATIVE_LENGTH * reach * (1.0 + slant.length());
        let slats = Tree::new(
            all.iter().map(|triangle| OrientedBox::round(triangle.points.map(upright), margin)),
        );
        faults_among(&all, &slats, 1).is_empty()
    }

    /// The triangles that cross others of the patch or have no area. The search stops once it has `enough`.
    pub fn faults(&self, gap: &LevelGap, enough: usize) -> Vec<usize> {
        faults_among(&self.triangles(gap), &self.tree, enough)
    }

    fn crosses(&self, gap: &LevelGap, other: &Self) -> bool {
        let mut is_crossed = false;
        self.tree.against(&other.tree, |a, b| {
            let mut theirs = other.triangle(gap, b);
            // The two patches number their own points alike.
            theirs.ids =
                theirs.ids.map(|vertex| if vertex < gap.node_count() { vertex } else { !vertex });
            is_crossed = self.triangle(gap, a).crosses(&theirs);
            go_on_if(!is_crossed)
        });
        is_crossed
    }

    /// The triangles on an edge that is run twice in one direction, as where four panels meet.
    pub fn crowded(&self) -> Vec<usize> {
        let sides =
            |(index, &[a, b, c]): (usize, &[u32; 3])| [(a, b, index), (b, c, index), (c, a, index)];
        let mut edges: Vec<_> = self.patch.triangles.iter().enumerate().flat_map(sides).collect();
        edges.sort_unstable();
        let same = edges.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        same.filter(|same| same.len() > 1).flatten().map(|edge| edge.2).collect()
    }
}

fn faults_among(all: &[NumberedTriangle], bounds: &Tree<impl Bound>, enough: usize) -> Vec<usize> {
    let mut faults: Vec<_> = (0..all.len()).filter(|&index| all[index].is_degenerate()).collect();
    bounds.within(|a, b| {
        if all[a].crosses(&all[b]) {
            faults.extend([a, b]);
        }
        go_on_if(faults.len() < enough)
    });
    faults
}

/// The places in the list of each two patches that cross.
pub fn clashes(gap: &LevelGap, patches: &[&CheckedPatch]) -> Vec<[usize; 2]> {
    let bounded = |(index, patch): (usize, &&CheckedPatch)| Some((index, patch.tree.whole()?));
    let (places, bounds): (Vec<_>, Vec<_>) = patches.iter().enumerate().filter_map(bounded).unzip();
    let mut clashes = Vec::new();
    Tree::new(bounds).within(|first, second| {
        let pair = [places[first], places[second]];
        clashes.extend(patches[pair[0]].crosses(gap, patches[pair[1]]).then_some(pair));
        ControlFlow::Continue(())
    });
    clashes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn slats_miss_no_triangles_that_cross() {
        let mut random = Random::new(9);
        let triangle = |first: u32| {
            let (centre, along) = (random.point(6.0).with_z(0.0), random.point(3.0));
            let points = [centre - along, centre + along, centre + random.point(0.4)];
            NumberedTriangle { ids: [0, 1, 2].map(|corner| 3 * first + corner), points }
        };
        let all: Vec<_> = (0..300).map(triangle).collect();
        let slats = all
            .iter()
            .map(|triangle| OrientedBox::round(triangle.points.map(|at| at.truncate()), 1e-12));
        let found = faults_among(&all, &Tree::new(slats), usize::MAX).len() / 2;
        let earlier = |last: usize| {
            all[..last].iter().filter(|triangle| triangle.crosses(&all[last])).count()
        };
        assert!(found > 50);
        assert_eq!(found, (0..all.len()).map(earlier).sum::<usize>());
    }
}
