//! Booleans of polygons in plan. This is the one place in `contour` that knows the Boolean library.

use glam::DVec2;
use manifold_rust::cross_section::CrossSection;
use manifold_rust::linalg::Vec2;
use manifold_rust::types::OpType;

use super::plan::PlanBox;
use super::tree::{Tree, go_on_if};
use crate::math::tolerance;

/// The library's number for the even-odd rule.
const EVEN_ODD: i32 = 0;

/// The outlines of the union of `positive` less the union of `negative`, unless that is just what the even-odd rule makes
/// of the loops as they stand: when none overlaps another of its sign, and each negative one is inside a positive one.
pub fn union_less(positive: &[&[DVec2]], negative: &[&[DVec2]]) -> Option<Vec<Vec<DVec2>>> {
    let window = |ring: &&[DVec2]| PlanBox::round(ring.iter().copied());
    let mut may_overlap = !negative.is_empty();
    Tree::new(positive.iter().filter(|ring| !ring.is_empty()).map(window)).within(|_, _| {
        may_overlap = true;
        go_on_if(false)
    });
    let whole =
        PlanBox::round(positive.iter().chain(negative).flat_map(|ring| ring.iter().copied()));
    if !may_overlap || !whole.size().max_element().is_normal() {
        return None;
    }
    let [(added, plus), (removed, minus)] = [positive, negative].map(|rings| {
        let regions: Vec<_> = rings.iter().map(|ring| on_unit_square(ring, whole)).collect();
        (
            CrossSection::batch_boolean(&regions, OpType::Add),
            regions.iter().map(CrossSection::area).sum::<f64>(),
        )
    });
    let result = added.difference(&removed);
    let misfit = (added.area() - plus).abs()
        + (removed.area() - minus).abs()
        + (result.area() - (plus - minus)).abs();
    (misfit > tolerance::CONTOUR_CONTACT).then(|| outlines(&result, whole))
}

/// What to make of two regions.
#[derive(Clone, Copy, PartialEq)]
pub enum PlanOperation {
    Union,
    Difference,
}

/// The outlines of a Boolean of two regions, each of which is some loops under the even-odd rule.
pub fn combine(
    first: &[Vec<DVec2>],
    second: &[Vec<DVec2>],
    operation: PlanOperation,
) -> Vec<Vec<DVec2>> {
    let whole = PlanBox::round(first.iter().chain(second).flatten().copied());
    if !whole.size().max_element().is_normal() {
        return Vec::new();
    }
    let either =
        |all: CrossSection, one: CrossSection| all.difference(&one).union(&one.difference(&all));
    let [first, second] = [first, second].map(|rings| {
        let regions = rings.iter().map(|ring| on_unit_square(ring, whole));
        regions.reduce(either).unwrap_or_else(|| CrossSection::new(Vec::new()))
    });
    let result = match operation {
        PlanOperation::Union => first.union(&second),
        PlanOperation::Difference => first.difference(&second),
    };
    outlines(&result, whole)
}

/// The library works on a fixed grid, so it is given a unit square.
fn on_unit_square(ring: &[DVec2], whole: PlanBox) -> CrossSection {
    let points = ring.iter().map(|&point| (point - whole.min) / whole.size().max_element());
    CrossSection::from_polygon_with_fill_rule(
        points.map(|at| Vec2::new(at.x, at.y)).collect(),
        EVEN_ODD,
    )
}

fn outlines(region: &CrossSection, whole: PlanBox) -> Vec<Vec<DVec2>> {
    let point = |at: &Vec2| whole.min + whole.size().max_element() * DVec2::new(at.x, at.y);
    region.to_polygons().iter().map(|ring| ring.iter().map(point).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contour::plan::signed_area;

    #[test]
    fn only_loops_that_nesting_would_misread_are_replaced() {
        let square = |x: f64, side: f64| {
            [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|at| x + side * DVec2::from(at))
        };
        let area = |positive: &[&[DVec2]], negative: &[&[DVec2]]| {
            let outlines = union_less(positive, negative)?;
            Some(outlines.iter().map(|ring| signed_area(ring.iter().copied())).sum::<f64>().round())
        };
        let (large, inner, across, apart) =
            (square(0.0, 10.0), square(2.0, 3.0), square(8.0, 4.0), square(20.0, 2.0));
        assert_eq!(area(&[&large, &apart], &[&inner]), None);
        assert_eq!(area(&[&large, &inner], &[]), Some(100.0));
        assert_eq!(area(&[&large, &across], &[&inner]), Some(103.0));
        assert_eq!(area(&[&large], &[&across, &apart]), Some(96.0));
    }
}
