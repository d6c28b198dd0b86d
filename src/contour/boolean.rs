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
    // The library works on a fixed grid, so it is given a unit square.
    let whole =
        PlanBox::round(positive.iter().chain(negative).flat_map(|ring| ring.iter().copied()));
    let size = Some(whole.size().max_element())
        .filter(|size| may_overlap && size.is_normal() && *size > 0.0)?;
    let region = |ring: &&[DVec2]| {
        let points = ring.iter().map(|&point| (point - whole.min) / size);
        CrossSection::from_polygon_with_fill_rule(
            points.map(|at| Vec2::new(at.x, at.y)).collect(),
            EVEN_ODD,
        )
    };
    let [(added, plus), (removed, minus)] = [positive, negative].map(|rings| {
        let regions: Vec<_> = rings.iter().map(region).collect();
        (
            CrossSection::batch_boolean(&regions, OpType::Add),
            regions.iter().map(CrossSection::area).sum::<f64>(),
        )
    });
    let result = added.difference(&removed);
    let misfit = (added.area() - plus).abs()
        + (removed.area() - minus).abs()
        + (result.area() - (plus - minus)).abs();
    let outline =
        |ring: Vec<Vec2>| ring.iter().map(|at| whole.min + size * DVec2::new(at.x, at.y)).collect();
    (misfit > tolerance::CONTOUR_CONTACT)
        .then(|| result.to_polygons().into_iter().map(outline).collect())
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
