//! The moves of the cycles that need no contour: single passes, pecks and threads. Points are (z, radius).

use glam::DVec2;

use crate::math::tolerance::CONTOUR_POINT;
use crate::text::codes::LIMIT;
use crate::text::limits::CYCLE_PASSES;
use crate::toolpath::element::ContourElement;
use crate::toolpath::findings::{Outcome, fault};

/// One move of a cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CycleMove {
    Rapid(DVec2),
    Cut(DVec2),
    Along(ContourElement),
    /// With its lead, along whichever axis it goes further on.
    Thread(DVec2, f64),
}

/// The axis that a cycle's cuts run along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CutAxis {
    Z,
    X,
}

impl CutAxis {
    /// Puts the coordinate along the cuts first, or back again.
    pub fn first(self, point: DVec2) -> DVec2 {
        if self == Self::Z { point } else { DVec2::new(point.y, point.x) }
    }
}

/// Refuses a cycle of too many passes, before any is made.
pub fn affordable(passes: f64) -> Outcome<usize> {
    if passes <= CYCLE_PASSES as f64 {
        return Ok(passes as usize);
    }
    let message = format!("this cycle would make more than {CYCLE_PASSES} passes");
    Err(fault(LIMIT, message, "check its depth of cut"))
}

/// G90, G92 and G94: in, along to the far corner, out, and back. The cut starts `taper` off the corner's level.
pub fn single_pass(
    axis: CutAxis,
    [start, corner]: [DVec2; 2],
    taper: f64,
    lead: Option<f64>,
) -> Vec<CycleMove> {
    let [from, to] = [start, corner].map(|point| axis.first(point));
    let (entry, exit) = (axis.first(from.with_y(to.y + taper)), axis.first(to.with_y(from.y)));
    let [cut, out] = match lead {
        Some(lead) => [CycleMove::Thread(corner, lead), CycleMove::Rapid(exit)],
        None => [CycleMove::Cut(corner), CycleMove::Cut(exit)],
    };
    vec![CycleMove::Rapid(entry), cut, out, CycleMove::Rapid(start)]
}

/// G74 and G75. A peck or a step of zero goes all the way.
pub struct Pecking {
    pub axis: CutAxis,
    pub peck: f64,
    /// From one plunge to the next.
    pub step: f64,
    pub retract: f64,
    /// How far the tool steps back from the wall at the bottom. Its sign counts only if there is one plunge.
    pub relief: f64,
}

impl Pecking {
    pub fn moves(&self, start: DVec2, corner: DVec2) -> Outcome<Vec<CycleMove>> {
        let [from, to] = [start, corner].map(|point| self.axis.first(point));
        let (span, sizes) = (to - from, [self.peck, self.step]);
        let count = |axis: usize| match span[axis].abs() - CONTOUR_POINT {
            ..=0.0 => 0.0,
            _ if sizes[axis] == 0.0 => 1.0,
            length => (length / sizes[axis]).ceil(),
        };
        affordable(count(0).max(1.0) * (count(1) + 1.0))?;
        let (pecks, steps) = (count(0) as usize, count(1) as usize);
        let reached = |axis: usize, done: usize, all: usize| match done == all {
            true => to[axis],
            false => from[axis] + (done as f64 * sizes[axis]).copysign(span[axis]),
        };
        let mut moves = Vec::new();
        for step in 0..=steps {
            let across = reached(1, step, steps);
            let at = |along: f64, aside: f64| self.axis.first(DVec2::new(along, across + aside));
            moves.push(CycleMove::Rapid(at(from.x, 0.0)));
            for peck in 1..=pecks {
                let depth = reached(0, peck, pecks);
                moves.push(CycleMove::Cut(at(depth, 0.0)));
                if peck < pecks {
                    moves.push(CycleMove::Rapid(at(depth - self.retract.copysign(span.x), 0.0)));
                }
            }
            let relief = if steps == 0 { self.relief } else { -self.relief.copysign(span.y) };
            moves.extend([to.x, from.x].map(|along| CycleMove::Rapid(at(along, relief))));
        }
        moves.push(CycleMove::Rapid(start));
        Ok(moves)
    }
}

/// The G76 of Fanuc and Haas, whose passes each take the same area.
pub struct FanucThread {
    pub lead: f64,
    pub height: f64,
    /// How much greater the radius is at the start than at the end.
    pub taper: f64,
    pub first_cut: f64,
    pub least_cut: f64,
    /// What is left for the finishing passes.
    pub allowance: f64,
    pub finishes: usize,
    /// The whole angle of the tool, along one flank of which it is fed in.
    pub degrees: f64,
    /// The length in which the tool pulls out at 45°.
    pub chamfer: f64,
}

impl FanucThread {
    /// `root` is the bottom of the thread at its end.
    pub fn moves(&self, start: DVec2, root: DVec2) -> Outcome<Vec<CycleMove>> {
        let rough = (self.height - self.allowance).max(0.0);
        affordable((rough / self.first_cut).powi(2).min(rough / self.least_cut))?;
        let (mut depths, mut depth) = (Vec::new(), 0.0);
        while depth < rough - CONTOUR_POINT {
            let by_area = self.first_cut * (depths.len() as f64 + 1.0).sqrt();
            depth = by_area.max(depth + self.least_cut).min(rough);
            depths.push(depth);
        }
        // With no allowance, the last roughing pass is the first to finish.
        depths.pop_if(|depth| *depth >= self.height - CONTOUR_POINT);
        depths.extend(std::iter::repeat_n(self.height, self.finishes.max(1)));
        let (length, out) = (root.x - start.x, (start.y - root.y).signum());
        let (flank, mut moves) = ((0.5 * self.degrees).to_radians().tan(), Vec::new());
        for depth in depths {
            let on_pass = |z: f64| {
                let rise = self.taper * (root.x - z) / length + out * (self.height - depth);
                DVec2::new(z, root.y + rise)
            };
            let ahead = (depth.min(rough) * flank).min(0.5 * length.abs());
            let entry = on_pass(start.x + ahead.copysign(length));
            let chamfer = self.chamfer.min(0.5 * length.abs());
            let last = on_pass(root.x - chamfer.copysign(length));
            moves.extend([start.with_x(entry.x), entry].map(CycleMove::Rapid));
            moves.push(CycleMove::Thread(last, self.lead));
            if chamfer > 0.0 {
                let rise = chamfer.min((out * (start.y - last.y)).max(0.0));
                moves.push(CycleMove::Thread(DVec2::new(root.x, last.y + out * rise), self.lead));
            }
            moves.extend([start.with_x(root.x), start].map(CycleMove::Rapid));
        }
        Ok(moves)
    }
}

/// LinuxCNC's G76, which works from the line that the tool stands on.
pub struct NgcThread {
    pub lead: f64,
    /// From that line to the crests: negative outside the work.
    pub crest: f64,
    pub first_cut: f64,
    pub height: f64,
    /// 1 for passes of one depth, and 2 for passes of one area.
    pub degression: f64,
    /// The angle of the infeed from the radius.
    pub degrees: f64,
    pub spring_passes: f64,
    /// The lengths in which the tool goes in, and comes out.
    pub tapers: [f64; 2],
}

impl NgcThread {
    pub fn moves(&self, start: DVec2, end: f64) -> Outcome<Vec<CycleMove>> {
        let rough = (self.height / self.first_cut).powf(self.degression);
        let count = affordable(rough + self.spring_passes)?;
        let depths = (1..=count + 1)
            .map(|pass| self.first_cut * (pass as f64).powf(self.degression.recip()))
            .take_while(|&depth| depth < self.height - CONTOUR_POINT)
            .chain(std::iter::repeat_n(self.height, self.spring_passes as usize + 1));
        let (way, inwards) = ((end - start.x).signum(), if self.crest > 0.0 { 1.0 } else { -1.0 });
        let slide = way * self.degrees.to_radians().tan();
        let mut moves = Vec::new();
        for depth in depths {
            let [first, last] = [start.x + slide * depth, end + slide * (depth - self.height)];
            let level = start.y + self.crest + inwards * depth;
            let (above, clear) =
                (level - inwards * self.height, start.y - inwards * (self.height - depth));
            let thread = |from: DVec2, to: DVec2| {
                // The lead stays that along Z, however steep the taper.
                let run = (to - from).abs();
                CycleMove::Thread(to, self.lead * (run.y / run.x).max(1.0))
            };
            let [entry, exit] = self.tapers;
            let points = [
                (entry > 0.0).then_some(DVec2::new(first, above)),
                Some(DVec2::new(first + way * entry, level)),
                Some(DVec2::new(last - way * exit, level)),
                (exit > 0.0).then_some(DVec2::new(last, above)),
            ];
            let points: Vec<_> = points.into_iter().flatten().collect();
            moves.extend([DVec2::new(first, clear), points[0]].map(CycleMove::Rapid));
            moves.extend(points.windows(2).map(|pair| thread(pair[0], pair[1])));
            moves.push(CycleMove::Rapid(DVec2::new(last, clear)));
        }
        Ok(moves)
    }
}
