//! Lines that go out and come back on themselves, as the station at a ship's stem does when both sides are listed.

use glam::DVec2;

use super::join::LoosePiece;
use super::{LevelFrame, LevelNode};
use crate::contour::Closure;
use crate::contour::plan::PlanBox;
use crate::math::tolerance;

impl LoosePiece {
    pub fn is_folded(&self) -> bool {
        let near = tolerance::CONTOUR_CONTACT * self.size();
        let mut mirrored = self.nodes.iter().zip(self.nodes.iter().rev());
        self.closure == Closure::Open
            && near > 0.0
            && mirrored.all(|(a, b)| a.plan.distance(b.plan) <= near)
    }

    /// Parts the two halves by a hair, so that the sheet has a side for each and does not touch itself.
    pub fn unfold(&mut self, frame: &LevelFrame) {
        let (count, hair) = (self.nodes.len(), tolerance::FOLD_OPENING * self.size());
        let aside =
            (self.nodes[count / 2].plan - self.nodes[0].plan).perp().normalize_or(DVec2::X) * hair;
        for (place, node) in self.nodes.iter_mut().enumerate() {
            let side = (2 * place + 1).cmp(&count) as i8;
            *node = LevelNode::new(
                node.id,
                node.position + frame.point(aside * f64::from(side), 0.0),
                frame,
            );
        }
    }

    fn size(&self) -> f64 {
        PlanBox::round(self.nodes.iter().map(|node| node.plan)).size().max_element()
    }
}
