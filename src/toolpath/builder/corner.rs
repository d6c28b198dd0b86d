//! Chamfers and roundings, which a control makes by looking one move ahead.

use glam::{DVec2, DVec3};

use super::Builder;
use crate::math::tolerance::{CONTOUR_POINT, CONTOUR_TANGENT_ANGLE};
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::codes;
use crate::toolpath::element::{ContourElement, CornerBreak};
use crate::toolpath::path::{Motion, Move};

impl Builder {
    /// Breaks the corner between the last two moves, in the plane across `normal`, with one more move. A corner that
    /// does not fit is an error on its line. `feed` is the corner's own, a minute.
    pub(in crate::toolpath) fn break_corner(
        &mut self,
        line: usize,
        kind: CornerBreak,
        normal: DVec3,
        feed: Option<f64>,
    ) {
        let Some(first) = self.len().checked_sub(2).filter(|_| self.has_room(line, 1.0)) else {
            return;
        };
        let kind = match kind {
            CornerBreak::Chamfer(length) => CornerBreak::Chamfer(self.scale() * length),
            CornerBreak::Radius(radius) => CornerBreak::Radius(self.scale() * radius),
        };
        let across = normal.any_orthonormal_vector();
        let axes = [across, normal.cross(across)];
        let flat = |point: DVec3| DVec2::from(axes.map(|axis| axis.dot(point)));
        let [before, after] = [first, first + 1].map(|index| ContourElement {
            start: flat(self.path.start(index).point),
            end: flat(self.path.moves[index].end),
            arc: (self.path.turn(index))
                .map(|turn| (flat(turn.centre), turn.angle * turn.normal.dot(normal).signum())),
        });
        let has_sides = before.length().min(after.length()) > CONTOUR_POINT;
        let bend = before.heading(1.0).angle_to(after.heading(0.0));
        if has_sides && bend.abs() <= CONTOUR_TANGENT_ANGLE {
            return;
        }
        let Some((at, corner)) = has_sides.then(|| before.corner(&after, kind)).flatten() else {
            let error = codes::BAD_MOTION.error("this corner does not fit the moves beside it");
            return self.report(line, error.with_help("make it smaller, or the moves longer"));
        };
        let [start, end] = [0, 1].map(|side| self.path.pose_at(first + side, at[side]).point);
        for (index, kept) in [(first, at[0]), (first + 1, 1.0 - at[1])] {
            let step = &mut self.path.moves[index];
            let Some(turn) = step.turn.checked_sub(1) else { continue };
            let turn = &mut self.path.turns[turn as usize];
            turn.angle *= kept;
            if index > first {
                turn.centre += (end - turn.centre).project_onto_normalized(turn.normal);
            }
            step.turn *= u32::from(turn.angle * turn.radius_at(end) > CONTOUR_POINT);
        }
        self.path.moves[first].end = start;
        let turn = corner.arc.map_or(0, |(centre, angle)| {
            let centre = centre.x * axes[0] + centre.y * axes[1] + normal.dot(start) * normal;
            let normal = angle.signum() * normal;
            self.path.turns.push(ArcMotion { centre, normal, angle: angle.abs() });
            self.path.turns.len() as u32
        });
        let [before, after] = [first, first + 1].map(|index| self.path.moves[index]);
        let like = if before.motion == Motion::Feed { before } else { after };
        let feed = feed.map_or(like.feed, |feed| (self.scale() * feed) as f32);
        let line = self.caller.unwrap_or(line) as u32;
        let step = Move { end, line, turn, feed, motion: like.motion, ..after };
        self.path.moves.insert(first + 1, step);
        // What was said between the two moves is for the second.
        let said = self.path.records.iter_mut().rev();
        said.take_while(|record| record.before as usize > first).for_each(|it| it.before += 1);
    }
}
