//! The cycles that follow a contour: G70 to G73.
//!
//! A contour is first turned and mirrored so that the cuts run towards lesser x, and the stock lies at greater y. The
//! tool then walks along it. Wherever the contour falls, the tool stops at each level and cuts across to the far side.

use glam::{DAffine2, DMat2, DVec2};

use super::passes::{CutAxis, CycleMove, affordable};
use crate::math::tolerance::CONTOUR_POINT;
use crate::toolpath::codes;
use crate::toolpath::element::{ContourElement, parallel};
use crate::toolpath::findings::{Outcome, fault};

/// The finished shape that a cycle is given.
#[derive(Clone, Debug)]
pub struct CycleContour {
    /// Where the tool stands.
    pub start: DVec2,
    /// The way from there to the first element is at the feed.
    pub feeds_in: bool,
    /// At least one.
    pub elements: Vec<ContourElement>,
}

/// G71 and G72.
#[derive(Clone, Copy, Debug)]
pub struct Roughing {
    pub axis: CutAxis,
    pub depth: f64,
    pub retract: f64,
    pub style: RoughingStyle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoughingStyle {
    /// One set of levels serves every pocket, and the tool goes back to its start.
    Fanuc,
    /// LinuxCNC's G71: each pocket's levels start at its rim.
    Whole,
    /// G71.1.
    WithoutPockets,
    /// G71.2.
    OnlyPockets,
}

impl CycleContour {
    /// The map to the frame in which the cycles work.
    fn upright(&self, axis: CutAxis) -> DAffine2 {
        let [start, first] = [self.start, self.elements[0].start].map(|point| axis.first(point));
        let ends = self.elements.iter().map(|element| axis.first(element.end));
        let last = ends.clone().next_back().unwrap_or(first);
        let depths = ends.map(|end| start.y - end.y);
        let depth = Some(start.y - first.y)
            .filter(|depth| depth.abs() > CONTOUR_POINT)
            .or(depths.max_by(|a, b| a.abs().total_cmp(&b.abs())));
        let signs = DVec2::new(first.x - last.x, depth.unwrap_or(1.0)).signum();
        let columns = [DVec2::X, DVec2::Y].map(|unit| signs * axis.first(unit));
        DAffine2::from_mat2(DMat2::from_cols(columns[0], columns[1]))
    }

    /// Whether it goes one way along an axis, but for `slack`.
    pub fn is_monotonic(&self, axis: CutAxis, slack: f64) -> bool {
        self.parts(self.upright(axis)).all(|part| part.end.x <= part.start.x + slack)
    }

    fn parts(&self, map: DAffine2) -> impl Iterator<Item = ContourElement> {
        self.elements.iter().flat_map(move |element| element.mapped(map).quadrants())
    }

    /// The same with so much stock left all over it.
    pub fn with_allowance(&self, axis: CutAxis, distance: f64) -> Self {
        let left = -self.upright(axis).matrix2.determinant() * distance;
        let elements = Some(parallel(&self.elements, left)).filter(|all| !all.is_empty());
        Self { elements: elements.unwrap_or_else(|| self.elements.clone()), ..*self }
    }

    /// With the tool's start left where it is.
    pub fn shifted(&self, by: DVec2) -> Self {
        let map = DAffine2::from_translation(by);
        Self { elements: self.elements.iter().map(|one| one.mapped(map)).collect(), ..*self }
    }

    /// One pass along it, from a point.
    pub fn pass(&self, from: DVec2) -> impl Iterator<Item = CycleMove> + use<> {
        let way_in = if self.feeds_in { CycleMove::Cut } else { CycleMove::Rapid };
        let elements = self.elements.clone().into_iter().map(CycleMove::Along);
        [CycleMove::Rapid(from), way_in(self.elements[0].start)].into_iter().chain(elements)
    }

    /// G73: passes that close in from `relief` beyond the `allowance`.
    pub fn repeated(
        &self,
        passes: f64,
        relief: DVec2,
        allowance: DVec2,
    ) -> Outcome<Vec<CycleMove>> {
        affordable(passes * self.elements.len() as f64)?;
        let shifts = (0..passes as usize)
            .rev()
            .map(|left| allowance + relief * left as f64 / (passes - 1.0).max(1.0));
        let moves = shifts.flat_map(|shift| self.shifted(shift).pass(self.start + shift));
        Ok(moves.chain([CycleMove::Rapid(self.start)]).collect())
    }
}

/// The tool on its way along an upright contour.
struct ContourWalk<'a> {
    cycle: &'a Roughing,
    /// From the start, and back up to its level. Each only rises or only falls.
    chain: Vec<ContourElement>,
    feeds_in: bool,
    moves: Vec<CycleMove>,
}

impl Roughing {
    /// The contour and the start are both moved by `allowance`. It may turn back by `slack`, as printed numbers do.
    pub fn moves(
        &self,
        contour: &CycleContour,
        allowance: DVec2,
        slack: f64,
    ) -> Outcome<Vec<CycleMove>> {
        if !contour.is_monotonic(self.axis, slack) {
            let message = format!("the contour turns back along {:?}", self.axis);
            let help = "a control would stop here; cut an undercut with moves of its own";
            return Err(fault(codes::BAD_MOTION, message, help));
        }
        let upright = contour.upright(self.axis) * DAffine2::from_translation(allowance);
        let mut chain: Vec<_> = contour.parts(upright).collect();
        let (start, first) = (upright.transform_point2(contour.start), chain[0].start);
        let (start, last) = (start.with_x(start.x.max(first.x)), chain[chain.len() - 1].end);
        chain.insert(0, ContourElement::line(start, first));
        let is_closed = last.y < start.y - CONTOUR_POINT;
        chain.extend(is_closed.then_some(ContourElement::line(last, last.with_y(start.y))));
        let fall: f64 = chain.iter().map(|part| (part.start.y - part.end.y).max(0.0)).sum();
        affordable(fall / self.depth)?;

        let (feeds_in, moves) = (contour.feeds_in, vec![CycleMove::Rapid(start)]);
        let mut walk = ContourWalk { cycle: self, chain, feeds_in, moves };
        walk.run();
        let back = contour.upright(self.axis).inverse();
        let mut moves: Vec<_> = walk.moves.into_iter().map(|step| step.mapped(back)).collect();
        if self.style == RoughingStyle::Fanuc {
            moves.push(CycleMove::Rapid(contour.start));
        }
        Ok(moves)
    }
}

impl CycleMove {
    fn mapped(self, map: DAffine2) -> Self {
        match self {
            Self::Rapid(to) => Self::Rapid(map.transform_point2(to)),
            Self::Cut(to) => Self::Cut(map.transform_point2(to)),
            Self::Along(element) => Self::Along(element.mapped(map)),
            Self::Thread(to, lead) => Self::Thread(map.transform_point2(to), lead),
        }
    }
}

impl ContourWalk<'_> {
    fn run(&mut self) {
        let (Roughing { depth, style, .. }, top) = (*self.cycle, self.chain[0].start.y);
        let first_level = |rim: f64| match style {
            RoughingStyle::Fanuc => {
                top - depth * ((top - rim - CONTOUR_POINT) / depth).ceil().max(1.0)
            }
            _ => rim.min(top),
        };
        // The next level of the pocket that the tool is going down into.
        let (mut level, mut has_risen) = (None, false);
        for index in 0..self.chain.len() {
            let part = self.chain[index];
            if part.end.y >= part.start.y - CONTOUR_POINT {
                (level, has_risen) = (None, has_risen || index > 0);
                self.follow(index, 0.0, 1.0);
                continue;
            }
            if has_risen && style == RoughingStyle::WithoutPockets {
                return self.pass_over_pockets(index);
            }
            let (level, mut done) = (level.get_or_insert(first_level(part.start.y)), 0.0);
            let is_cut = has_risen || style != RoughingStyle::OnlyPockets;
            while is_cut && *level > part.end.y + CONTOUR_POINT {
                let reached = part.fraction_at_height(*level);
                self.follow(index, std::mem::replace(&mut done, reached), reached);
                self.cut_across(index, part.point(reached));
                *level -= depth;
            }
            self.follow(index, done, 1.0);
        }
    }

    fn follow(&mut self, index: usize, from: f64, to: f64) {
        let part = self.chain[index].part(from, to);
        let is_rapid = index == 0 && !self.feeds_in;
        self.moves.push(if is_rapid { CycleMove::Rapid(part.end) } else { CycleMove::Along(part) });
    }

    /// From a point of a falling part to where the contour comes up to its level, and back.
    fn cut_across(&mut self, index: usize, entry: DVec2) {
        let mut later = self.chain[index + 1..].iter();
        let Some(wall) = later.find(|part| part.end.y >= entry.y - CONTOUR_POINT) else { return };
        let exit = wall.point(wall.fraction_at_height(entry.y)).with_y(entry.y);
        let lift = self.cycle.retract.min(0.5 * (entry.x - exit.x).max(0.0));
        self.moves.extend([CycleMove::Cut(exit), CycleMove::Rapid(exit + lift)]);
        if index == 0 && self.cycle.style == RoughingStyle::Fanuc {
            return self.moves.push(CycleMove::Rapid(entry + lift * DVec2::Y));
        }
        self.moves.push(CycleMove::Rapid(entry + DVec2::new(-lift, lift)));
        self.moves.push(if index == 0 { CycleMove::Rapid(entry) } else { CycleMove::Cut(entry) });
    }

    /// Follows the rest of the contour without ever going down.
    fn pass_over_pockets(&mut self, first: usize) {
        let mut height = self.chain[first].start.y;
        for index in first..self.chain.len() {
            let part = self.chain[index];
            if part.end.y >= height - CONTOUR_POINT {
                let from = part.fraction_at_height(height);
                self.moves.push(CycleMove::Cut(part.point(from)));
                self.follow(index, from, 1.0);
                height = part.end.y;
            }
        }
    }
}
