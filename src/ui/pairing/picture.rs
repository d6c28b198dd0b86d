//! The picture under the plan: that of the level which a click takes first.

use std::sync::Arc;

use egui::Painter;
use glam::{DAffine3, DVec3};

use super::canvas::PairProjection;
use super::subject::PairInView;
use crate::contour::LevelSide;
use crate::imaging::ImageSeries;
use crate::scene::{NodeId, Scene};
use crate::ui::imaging;
use crate::ui::workspace::Workspace;

/// The slice that a level lies on.
pub struct LevelPicture {
    pub node: NodeId,
    pub slice: usize,
    series: Arc<ImageSeries>,
    /// From the pictures' coordinates to the stack's.
    scale: f64,
}

impl LevelPicture {
    /// A pair at an end of its stack has only one level to choose.
    pub fn of(scene: &Scene, subject: &PairInView, front: LevelSide) -> Option<Self> {
        let (node, scale) = (scene.pictures_of(subject.node)?, scene.picture_scale(subject.node));
        let series = scene.series(node)?.clone();
        let nodes = [front, front.other()].map(|side| &subject.gap().level(side).nodes);
        let nodes = nodes.into_iter().find(|nodes| !nodes.is_empty())?;
        let slice = series.slice_at(nodes[0].position / scale)?;
        let is_parallel =
            nodes.iter().all(|node| series.slice_at(node.position / scale) == Some(slice));
        is_parallel.then_some(Self { node, slice, series, scale })
    }

    /// The directions of right, up and towards the eye in which the slice is usually seen.
    pub fn axes(&self) -> glam::DMat3 {
        self.series.view_axes()
    }

    pub fn paint(&self, painter: &Painter, workspace: &mut Workspace, sight: &PairProjection) {
        let to_screen = sight.to_screen * DAffine3::from_scale(DVec3::splat(self.scale));
        imaging::paint(painter, workspace, self.node, self.slice, to_screen);
    }
}
