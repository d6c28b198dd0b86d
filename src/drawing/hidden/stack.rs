//! A second index, for pictures in which very many facets lie over one another, as in a stack of thin plates.
//!
//! A grid over the picture cannot tell such facets apart, so every line would be tried against nearly all of them. Here
//! they are in a tree of boxes in depth too, turned to fit the largest. Only those that reach into the strip between a
//! line and the eye are tried, starting from the line, since its neighbour hides the most of it.

use std::cell::RefCell;

use glam::{DMat3, DVec3, Vec3Swizzles};
use smallvec::SmallVec;

use super::grid::GridEntry;
use super::occluder::Slack;
use crate::drawing::Line;
use crate::drawing::span::LineSpan;
use crate::math::{Aabb, Bvh};

/// More open stretches than this share one strip.
const MOST_STRIPS: usize = 4;

/// A facet is narrow if it has less than this fraction of the area of the broadest.
const NARROW: f64 = 1.0 / 64.0;

/// The occluders of a grid, by their ranks.
pub struct StackIndex {
    /// From sight space to the axes of the boxes.
    frame: DMat3,
    /// Of the broad facets and of the narrow, each with the ranks of its items. The broad are tried first, or the edges
    /// of a thousand plates would cut a line into as many pieces before the face of one hid them all.
    trees: [(Bvh, Vec<u32>); 2],
    slack: Slack,
}

/// All that lies between a stretch of line and the eye, as the directions that may part it from a box. Each has the
/// least and the greatest that the strip reaches in it.
struct SightStrip([(DVec3, f64, f64); 10]);

impl SightStrip {
    fn new([from, to]: [DVec3; 2], towards_eye: DVec3) -> Self {
        let along = to - from;
        let extent = |axis: DVec3, slope: f64| {
            let (a, b) = (axis.dot(from), axis.dot(to));
            let low = if slope < 0.0 { f64::NEG_INFINITY } else { a.min(b) };
            (axis, low, if slope > 0.0 { f64::INFINITY } else { a.max(b) })
        };
        Self(std::array::from_fn(|index| {
            let axis = DVec3::AXES[index % 3];
            match index {
                0..3 => extent(axis, axis.dot(towards_eye)),
                3 => extent(along.cross(towards_eye), 0.0),
                4..7 => extent(axis.cross(towards_eye), 0.0),
                _ => extent(axis.cross(along), axis.cross(along).dot(towards_eye)),
            }
        }))
    }

    fn meets(&self, bounds: &Aabb) -> bool {
        let (centre, half) = (bounds.centre(), 0.5 * (bounds.max - bounds.min));
        self.0.iter().all(|&(axis, low, high)| {
            let (middle, reach) = (axis.dot(centre), axis.abs().dot(half));
            middle + reach >= low && middle - reach <= high
        })
    }
}

impl StackIndex {
    pub fn new(entries: &[GridEntry], slack: Slack) -> Self {
        let size = |entry: &&GridEntry| entry.bounds.size().element_product();
        let largest = entries.iter().max_by(|a, b| size(a).total_cmp(&size(b)));
        let frame =
            largest.and_then(|entry| entry.occluder.axes()).unwrap_or(DMat3::IDENTITY).transpose();
        let bounds = |entry: &GridEntry| {
            Aabb::from_points(entry.occluder.points().map(|point| frame * point))
                .grown(4.0 * slack.joint)
        };
        let boxes: Vec<_> = entries.iter().map(bounds).collect();
        let area = |bounds: &Aabb| bounds.size().dot(bounds.size().yzx());
        let least = NARROW * boxes.iter().map(area).fold(0.0, f64::max);
        let (broad, narrow) =
            (0..boxes.len() as u32).partition(|&rank| area(&boxes[rank as usize]) >= least);
        let tree =
            |ranks: Vec<u32>| (Bvh::new(ranks.iter().map(|&rank| boxes[rank as usize])), ranks);
        Self { frame, trees: [broad, narrow].map(tree), slack }
    }

    /// Offers `hide` each occluder that may hide some of what is open of a line. It says whether that changed anything.
    pub fn search(
        &self,
        line: &Line,
        open: &mut Vec<LineSpan>,
        mut hide: impl FnMut(u32, &mut Vec<LineSpan>) -> bool,
    ) {
        let towards_eye = self.frame.z_axis;
        // A facet that the line only lies on hides none of it.
        let strip = |span: LineSpan| {
            let ends =
                line.part(span).ends.map(|end| self.frame * end + self.slack.across * towards_eye);
            SightStrip::new(ends, towards_eye)
        };
        let strips = |open: &[LineSpan]| -> SmallVec<[SightStrip; MOST_STRIPS]> {
            match open {
                [first, .., last] if open.len() > MOST_STRIPS => {
                    [strip(LineSpan { end: last.end, ..*first })].into_iter().collect()
                }
                _ => open.iter().copied().map(strip).collect(),
            }
        };
        let current = RefCell::new(strips(open));
        for (tree, ranks) in &self.trees {
            tree.least(
                |bounds| {
                    let is_met = current.borrow().iter().any(|strip| strip.meets(bounds));
                    if is_met { bounds.centre().dot(towards_eye) } else { f64::INFINITY }
                },
                |item| {
                    if hide(ranks[item], open) {
                        *current.borrow_mut() = strips(open);
                    }
                    f64::INFINITY
                },
            );
        }
    }
}
