//! Collisions, and the two kinds that the path alone decides: travel, and the state of the spindle.

use glam::DVec3;

use crate::math::Aabb;
use crate::math::tolerance::{ROTARY_TRAVEL_DEGREES, TRAVEL_MILLIMETRES};
use crate::toolpath::control::{ControlWord, SpecialMove};
use crate::toolpath::setup::AxisLetter;
use crate::toolpath::words::PostCommand;
use crate::toolpath::{Motion, Toolpath};

/// The most lines that are listed for one kind of collision, and beyond which no more small gouges are looked for.
pub const MOST_LISTED: usize = 1000;

/// A move that would harm the tool, the work or the machine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Collision {
    /// Of the move.
    pub index: usize,
    pub kind: CollisionKind,
    /// As each kind says.
    pub depth: f64,
    pub point: DVec3,
}

/// What is wrong with a move, and so what its depth measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CollisionKind {
    /// The shank meets the stock. The depth is how much longer the flutes would have to be.
    Shank,
    /// The holder meets the stock. The depth is how much further the tool would have to stick out.
    Holder,
    /// The tool or the head meets a fixture. The depth is how far it gets from the fixture's surface.
    Fixture,
    /// The move goes beyond the machine's travel. The depth is how far, in degrees for a rotary axis.
    Travel,
    /// The move cuts with the spindle stopped. The depth is that of the cut.
    Spindle,
    /// The head or the tool meets the machine's table. The depth is how far it gets from the table's surface.
    Machine,
}

impl CollisionKind {
    pub(crate) const ALL: [Self; 6] =
        [Self::Shank, Self::Holder, Self::Fixture, Self::Travel, Self::Spindle, Self::Machine];

    /// The word for it in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Shank => "shank",
            Self::Holder => "holder",
            Self::Fixture => "fixture",
            Self::Travel => "travel",
            Self::Spindle => "spindle",
            Self::Machine => "machine",
        }
    }
}

/// Keeps the deepest of each kind on each line, and of those the first [`MOST_LISTED`] of a kind, in the path's order.
pub fn by_line(path: &Toolpath, mut all: Vec<Collision>) -> Vec<Collision> {
    let key = |one: &Collision| (one.kind, path.moves[one.index].line);
    all.sort_by(|a, b| {
        key(a).cmp(&key(b)).then(b.depth.total_cmp(&a.depth)).then(a.index.cmp(&b.index))
    });
    all.dedup_by_key(|one| key(one));
    all.sort_by_key(|one| (one.kind, one.index));
    let kinds = all.chunk_by(|a, b| a.kind == b.kind);
    let mut kept: Vec<_> = kinds.flat_map(|same| same.iter().take(MOST_LISTED)).copied().collect();
    kept.sort_by_key(|one| (one.index, one.kind));
    kept
}

/// The moves that take the linear axes out of a box or a rotary one out of its travel, or further out. Coordinates that are only assumed do not count.
pub fn beyond_travel(path: &Toolpath, travel: &Aabb) -> Vec<Collision> {
    let slack = path.millimetres(TRAVEL_MILLIMETRES);
    let (mut found, mut before) = (Vec::new(), DVec3::ZERO);
    for (index, step) in path.moves.iter().enumerate() {
        let mut worst = None::<Collision>;
        let count = path.chords(index, path.chord_tolerance());
        for fraction in (1..=count).map(|chord| chord as f64 / count as f64) {
            let pose = path.pose_at(index, fraction);
            let values = path.mounting().zip(path.axis_values(index, fraction));
            let at = values.map_or(pose.point, |(on, it)| on.to_path.transform_point3(it.linear));
            let excess = at - at.clamp(travel.min, travel.max);
            let excess = DVec3::select(step.assumed, DVec3::ZERO, excess);
            let grows = (excess * excess.signum() - before * excess.signum()).cmpgt(DVec3::ZERO);
            let depth = DVec3::select(grows, excess.abs(), DVec3::ZERO).max_element();
            if depth > worst.map_or(slack, |worst| worst.depth) {
                let (kind, point) = (CollisionKind::Travel, pose.point);
                worst = Some(Collision { index, kind, depth, point });
            }
            before = excess;
        }
        let (kind, point) = (CollisionKind::Travel, step.end);
        found.extend(
            overturn(path, index)
                .map(|(_, depth)| Collision { index, kind, depth, point })
                .or(worst),
        );
    }
    found
}

/// The rotary axis that a move takes beyond its travel, or further beyond, and by how many degrees.
pub fn overturn(path: &Toolpath, index: usize) -> Option<(AxisLetter, f64)> {
    let (joints, [from, to]) = (&path.mounting()?.kinematics.joints, path.angles(index));
    joints.iter().find_map(|joint| {
        let (before, now) = (joint.excess(from), joint.excess(to));
        let grows = now.abs() > ROTARY_TRAVEL_DEGREES && (now - before) * now > 0.0;
        grows.then_some((joint.letter, now.abs()))
    })
}

/// Whether a path says when its spindle turns. G-code must, and APT and CL text may leave that to the operator.
pub fn states_spindle(path: &Toolpath) -> bool {
    path.provenance.is_gcode()
        || path.records.iter().any(|record| matches!(record.command, PostCommand::Spindle(_)))
}

/// For each move, the number from 1 of the stop of the spindle in which it feeds, or 0. A speed of zero is how a laser
/// is put out between cuts, so all such stops of one tool count as one. Probes and rigid taps need no running spindle.
pub fn spindle_stops(path: &Toolpath) -> Vec<u32> {
    let mut stops = vec![0; path.moves.len()];
    if !states_spindle(path) {
        return stops;
    }
    let (mut stop, mut at_zero, mut count, mut exempt) = (1, 2, 2, 0);
    let mut records = path.records.iter().peekable();
    for (index, step) in path.moves.iter().enumerate() {
        while let Some(record) = records.next_if(|record| record.before as usize <= index) {
            match (&record.command, record.control_word()) {
                (PostCommand::Spindle(spindle) | PostCommand::Speed(spindle), _) => {
                    count += 1;
                    stop = match (spindle.running, spindle.speed == Some(0.0)) {
                        (true, false) => 0,
                        (true, true) => at_zero,
                        (false, _) if stop == 0 => count,
                        (false, _) => stop,
                    };
                }
                (PostCommand::LoadTool(_), _) => {
                    count += 2;
                    (stop, at_zero) = (if stop == 0 { 0 } else { count - 1 }, count);
                }
                (PostCommand::Hole(hole), _) if hole.cycle.is_rigid => exempt = hole.moves,
                (_, Some(ControlWord::Move(SpecialMove::Probe(_)))) => exempt = 1,
                _ => {}
            }
        }
        if exempt == 0 && step.motion == Motion::Feed {
            stops[index] = stop;
        }
        exempt = exempt.saturating_sub(1);
    }
    stops
}
