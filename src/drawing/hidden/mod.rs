//! Exact hidden lines.
//!
//! The culling is that of Desens (1969): back faces hide nothing, and an edge between them, or a concave edge beside
//! one, is hidden. His set of hiding faces is not passed from edge to edge, though. Each line is tried on its own
//! against the facets that a grid lists along it, nearest first, until nothing of it is left.
//!
//! A facet hides a line that runs exactly behind its boundary. So no line shows through the joint of two facets, and
//! where edges coincide, as they do in a view along an axis, only the nearest is visible.

mod grid;
mod occluder;
mod once;
mod projection;
mod search;
mod stack;
#[cfg(test)]
mod tests;

use glam::DVec2;
use rayon::prelude::*;

use super::camera::Camera;
use super::span::LineSpan;
use super::{DrawingModel, Line};
use crate::progress::{Cancelled, Progress};
use grid::OccluderGrid;
pub(super) use projection::Projection;
use search::GridWalk;

/// Lines are divided among threads in batches of this many.
const BATCH: usize = 512;

/// What becomes of lines that lie behind a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hiding {
    /// They count as visible, as in a wire frame.
    Ignore,
    Remove,
    /// They are listed, and marked as hidden.
    Mark,
}

/// A camera and how much of its picture is wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub camera: Camera,
    /// The top right corner of a frame about the picture's origin, which lines are cropped to.
    pub frame: Option<DVec2>,
}

impl View {
    /// An uncropped orthographic view, whose picture coordinates are the model's own lengths.
    pub fn from_angles(azimuth: f64, elevation: f64) -> Self {
        Self { camera: Camera::from_angles(azimuth, elevation), frame: None }
    }

    /// The whole model, orthographically, from the direction of a camera.
    pub fn whole(camera: &Camera) -> Self {
        let facing = Camera::from_angles(camera.azimuth, camera.elevation);
        Self { camera: Camera { roll: camera.roll, ..facing }, frame: None }
    }

    /// What a camera shows in a frame whose width is `aspect` times its height.
    pub fn framed(camera: Camera, aspect: f64) -> Self {
        Self { camera, frame: Some(Camera::frame(aspect)) }
    }
}

impl DrawingModel {
    /// The lines of one view, each stretch once. Their order does not depend on the number of threads.
    pub fn lines(
        &self,
        view: &View,
        hiding: Hiding,
        progress: &Progress,
    ) -> Result<Vec<Line>, Cancelled> {
        let projection = Projection::new(view, &self.bounds());
        let parts = self.parted_lines(&projection, hiding, progress)?;
        let mut lines = once::each_once(parts, projection.slack.across);
        lines.par_iter_mut().with_min_len(BATCH).for_each(|line| {
            line.ends = line.ends.map(|end| projection.to_picture(end));
        });
        Ok(lines)
    }

    /// The lines in sight space, parted into their visible and hidden stretches, in batches.
    fn parted_lines(
        &self,
        projection: &Projection,
        hiding: Hiding,
        progress: &Progress,
    ) -> Result<Vec<Vec<Line>>, Cancelled> {
        let (occluders, lines) = projection.model(self, hiding);
        progress.begin("Hiding lines", lines.iter().map(Vec::len).sum());
        let grid = OccluderGrid::new(&occluders, projection.slack);
        let batches: Vec<&[Line]> = lines.iter().flat_map(|lines| lines.chunks(BATCH)).collect();
        let part = |lines: &[Line]| {
            progress.advance(lines.len())?;
            let mut search = GridWalk::new(&grid);
            let mut parts =
                Vec::with_capacity(if hiding == Hiding::Remove { 0 } else { lines.len() });
            for line in lines {
                let visible = if line.is_hidden { &[] } else { search.visible(line) };
                parts.extend(visible.iter().map(|&span| line.part(span)));
                if hiding == Hiding::Mark && !line.kind.is_annotation() {
                    add_hidden(line, visible, &mut parts);
                }
            }
            Ok(parts)
        };
        let parts = batches.into_par_iter().map(part).collect();
        // Freeing them visits every facet, so that too is done in parallel.
        occluders.into_par_iter().for_each(drop);
        parts
    }
}

/// Adds the stretches of a line that lie between its visible ones.
fn add_hidden(line: &Line, visible: &[LineSpan], parts: &mut Vec<Line>) {
    let starts = [0.0].into_iter().chain(visible.iter().map(|span| span.end));
    let ends = visible.iter().map(|span| span.start).chain([1.0]);
    let gaps = starts.zip(ends).filter(|(start, end)| start < end);
    parts.extend(
        gaps.map(|(start, end)| Line { is_hidden: true, ..line.part(LineSpan { start, end }) }),
    );
}
