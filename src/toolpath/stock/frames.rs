//! A path as the stock in one work offset sees it.

use std::sync::Arc;

use glam::{BVec3, DAffine3};

use crate::math::tolerance::SINGLE_PRECISION;
use crate::toolpath::control::{ControlWord, Shift};
use crate::toolpath::setup::WorkOffset;
use crate::toolpath::{Motion, Toolpath};

/// From one move on: the work offset in force, and the map from its coordinates to the path's.
#[derive(Clone, Copy)]
struct OffsetInForce {
    first: usize,
    offset: WorkOffset,
    to_path: DAffine3,
}

/// Where a path's work offsets are, and which moves are made in each.
pub struct WorkFrames<'a> {
    path: &'a Arc<Toolpath>,
    stretches: Vec<OffsetInForce>,
}

impl<'a> WorkFrames<'a> {
    /// G92 shifts the program and not the stock, unless it comes with the offset or before any move, and so sets it up.
    pub fn new(path: &'a Arc<Toolpath>) -> Self {
        let mut now =
            OffsetInForce { first: 0, offset: WorkOffset::G54, to_path: DAffine3::IDENTITY };
        let (mut stretches, mut shift) = (vec![now], DAffine3::IDENTITY);
        let (mut has_shifted, mut is_reset) = (false, true);
        for record in &path.records {
            if std::mem::replace(&mut now.first, record.before as usize) != now.first {
                (has_shifted, is_reset) = (false, false);
            }
            match record.control_word() {
                Some(ControlWord::WorkOffset(system)) => {
                    is_reset |= now.offset.0 != *system;
                    now.offset = WorkOffset(*system);
                    stretches.push(now);
                }
                Some(ControlWord::SetWorkOffset { .. }) => is_reset = true,
                Some(ControlWord::Shift(Shift::Set | Shift::Restore, _)) => has_shifted = true,
                Some(ControlWord::Shift(..)) => shift = DAffine3::IDENTITY,
                Some(ControlWord::Datum(to_datum)) => {
                    if has_shifted && !is_reset {
                        shift = now.to_path.inverse() * to_datum.inverse();
                    }
                    now.to_path = (shift * *to_datum).inverse();
                    stretches.push(now);
                }
                _ => {}
            }
        }
        Self { path, stretches }
    }

    fn at(&self, index: usize) -> OffsetInForce {
        self.stretches[self.stretches.partition_point(|one| one.first <= index) - 1]
    }

    /// As it is at the first cut in an offset, or in any. Failing a cut, the last move serves.
    fn at_first_cut(&self, offset: Option<WorkOffset>) -> Option<OffsetInForce> {
        let moves = &self.path.moves;
        let is_in = |&index: &usize| offset.is_none_or(|offset| self.at(index).offset == offset);
        let cut = (0..moves.len()).filter(|&index| moves[index].motion == Motion::Feed).find(is_in);
        cut.or_else(|| (0..moves.len()).rfind(is_in)).map(|index| self.at(index))
    }

    /// The first work offset that the path cuts in.
    pub fn first(&self) -> WorkOffset {
        self.at_first_cut(None).map_or(WorkOffset::G54, |first| first.offset)
    }

    /// The path in the coordinates of an offset, and the map back. `None` if it makes no move there.
    ///
    /// The `stocked` offsets have a stock of their own, and the rest share the first's. Where two stocks would lie on
    /// each other for want of the offsets' values, each is cut only by its own moves. So is one that `stands_alone`.
    pub fn seen_from(
        &self,
        offset: WorkOffset,
        stocked: &[WorkOffset],
        stands_alone: bool,
    ) -> Option<(Arc<Toolpath>, DAffine3)> {
        let (to_path, first) = (self.at_first_cut(Some(offset))?.to_path, self.first());
        let is_foreign = |one: OffsetInForce| {
            let owner = if stocked.contains(&one.offset) { one.offset } else { first };
            owner != offset && (stands_alone || one.to_path.abs_diff_eq(to_path, SINGLE_PRECISION))
        };
        if to_path == DAffine3::IDENTITY && !self.stretches.iter().copied().any(is_foreign) {
            return Some((self.path.clone(), to_path));
        }
        let (mut path, map) = (Toolpath::clone(self.path), to_path.inverse());
        path.origin = path.origin.map(|point| map.transform_point3(point));
        path.move_mounting(map);
        path.turns.iter_mut().for_each(|turn| *turn = turn.mapped(&map));
        for (index, step) in path.moves.iter_mut().enumerate() {
            (step.end, step.axis) =
                (map.transform_point3(step.end), map.transform_vector3(step.axis));
            if is_foreign(self.at(index)) {
                (step.motion, step.assumed) = (Motion::Start, BVec3::TRUE);
            }
        }
        Some((Arc::new(path), to_path))
    }
}
