//! How much of a shape lies beyond its last section, judging by the sections before.
//!
//! The squares of a section's length and of its thickness are each carried on as a parabola. That is exact for
//! ellipsoids, cones, discs and rings.

use glam::{DMat2, DVec2};

use super::piece::{PieceKind, SlabPiece, SlabSurvey};
use super::{REACH, ramp};
use crate::contour::{LevelGap, LevelSide};

/// The area of some loops, and how it is spread.
#[derive(Clone, Copy)]
pub struct SectionMoments {
    pub area: f64,
    pub centre: DVec2,
    /// The covariance of its points.
    pub spread: DMat2,
}

impl SectionMoments {
    pub fn of(edges: impl Iterator<Item = [DVec2; 2]> + Clone) -> Self {
        let origin = edges.clone().next().map_or(DVec2::ZERO, |edge| edge[0]);
        let outer = |a: DVec2| DMat2::from_cols(a * a.x, a * a.y);
        let (mut area, mut first, mut second) = (0.0, DVec2::ZERO, DMat2::ZERO);
        for [a, b] in edges.map(|edge| edge.map(|end| end - origin)) {
            let part = a.perp_dot(b) / 2.0;
            area += part;
            first += (a + b) * (part / 3.0);
            second += (outer(a) + outer(b) + outer(a + b)) * (part / 12.0);
        }
        let centre = first / area;
        Self { area: area.abs(), centre: origin + centre, spread: second / area - outer(centre) }
    }

    fn of_loops(gap: &LevelGap, loops: &[usize]) -> Self {
        let edges = loops.iter().flat_map(|&outline| gap.edges(outline));
        Self::of(edges.map(|edge| edge.map(|end| gap.node(end).plan)))
    }
}

/// The direction in which a covariance is greatest.
pub fn major_axis(spread: DMat2) -> DVec2 {
    DVec2::from_angle((2.0 * spread.x_axis.y).atan2(spread.x_axis.x - spread.y_axis.y) / 2.0)
}

/// The last sections of something that ends, the last first, each with how far back it is.
pub struct CapTrend(Vec<(f64, SectionMoments)>);

impl CapTrend {
    pub fn new(
        around: [Option<&SlabSurvey>; 2 * REACH + 1],
        cap: &SlabPiece,
        side: LevelSide,
    ) -> Self {
        let mut gap = &around[REACH].expect("the slab itself").slab.gap;
        let mut loops = cap.loops.clone();
        let mut sections = vec![(0.0, SectionMoments::of_loops(gap, &loops))];
        for step in 1..=2 {
            let Some(next) =
                around[if side == LevelSide::Lower { REACH - step } else { REACH + step }]
            else {
                break;
            };
            let first = next.slab.gap.loops_on(side.other()).start;
            let ours: Vec<_> =
                loops.iter().map(|&outline| first + gap.number_on_level(outline)).collect();
            gap = &next.slab.gap;
            let is_joined = |piece: &&SlabPiece| {
                matches!(piece.kind, PieceKind::Band | PieceKind::Branching)
                    && piece.loops.iter().any(|outline| ours.contains(outline))
            };
            let mut joined: Vec<_> = next
                .pieces
                .iter()
                .filter(is_joined)
                .flat_map(|piece| piece.loops.clone())
                .collect();
            joined.sort_unstable();
            let halves = gap.split(&joined);
            // What is only one branch of the section before cannot be compared with that.
            if halves[side.other() as usize] != ours {
                break;
            }
            loops = halves[side as usize].to_vec();
            let back = sections[step - 1].0 + gap.thickness();
            sections.push((back, SectionMoments::of_loops(gap, &loops)));
        }
        Self(sections)
    }

    /// The cap's volume over its base's area, given that the shape is known not to `reach` some distance.
    pub fn mean_height(&self, reach: f64) -> f64 {
        const STEPS: u32 = 64;
        let last = self.0[0].1;
        let along = major_axis(self.0.iter().take(2).map(|section| section.1.spread).sum());
        let length = |section: &SectionMoments| {
            along.dot(section.spread * along) / along.dot(last.spread * along)
        };
        let thickness =
            |section: &SectionMoments| (section.area / last.area).powi(2) / length(section);
        let curves = [self.parabola(&length), self.parabola(&thickness)];
        // The trend is followed for twice the reach, to see how far wrong it is.
        let step = reach / f64::from(STEPS);
        let (mut whole, mut unknown_end, mut end) = (0.0, 0.0, 0.0);
        for z in (0..2 * STEPS).map(|at| (f64::from(at) + 0.5) * step) {
            let [a, b] = curves.map(|[slope, bend]| 1.0 + z * (slope + z * bend));
            let has_turned = curves.iter().any(|[slope, bend]| {
                *slope < 0.0 && slope + 2.0 * z * bend > 0.0 && 1.0 + z * (slope + z * bend) < 0.05
            });
            if a <= 0.0 || b <= 0.0 || has_turned {
                break;
            }
            end = z;
            if z < reach {
                let area = (a * b).sqrt().min(1.5);
                whole += area * step;
                unknown_end += area * step * (1.0 - z / reach);
            }
        }
        // A shape that should have reached the next section, and did not, is as likely to end at one height as another.
        let mean = whole + (unknown_end - whole) * ramp(end / reach, 1.0, 1.6);
        if mean.is_finite() { mean.max(reach / 100.0) } else { reach / 2.0 }
    }

    /// The coefficients of z and z² in a measure that is 1 on the last section.
    fn parabola(&self, measure: &dyn Fn(&SectionMoments) -> f64) -> [f64; 2] {
        let slope = |&(back, section): &(f64, SectionMoments)| (1.0 - measure(&section)) / back;
        match &self.0[1..] {
            [] => [0.0; 2],
            [only] => [slope(only), 0.0],
            [near, far, ..] => {
                let bend = (slope(near) - slope(far)) / (far.0 - near.0);
                let start = slope(near) + bend * near.0;
                // What has been shrinking does not grow again.
                if bend > 0.0 && slope(near) < 0.0 && start > slope(near) / 4.0 {
                    [slope(near) / 4.0, 0.0]
                } else {
                    [start, bend]
                }
            }
        }
    }
}
