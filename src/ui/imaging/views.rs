//! Which slice of each series is in view and in what window, and slices shaded for the screen.

use std::collections::BTreeMap;
use std::sync::Arc;

use egui::TextureHandle;
use glam::{DVec2, DVec3, UVec2};

use crate::imaging::{Crop, ImageSeries, PixelGrid, Windowing};
use crate::scene::{Jobs, NodeId, Query, Same};
use crate::text::Diagnostic;

/// A picture of no more pixels than this is read and shaded within the frame, so that it keeps step with its contours.
const PROMPT_PIXELS: u32 = 1 << 20;

/// How the pictures are being looked at.
#[derive(Default)]
pub struct PictureViews {
    slices: BTreeMap<NodeId, usize>,
    windowings: BTreeMap<NodeId, Windowing>,
    /// The picture of each canvas, known by the canvas's corner, and whether it was painted in this frame.
    canvases: BTreeMap<[i32; 2], (ShadedSlice<TextureHandle>, bool)>,
}

/// Part of a slice, in a window.
#[derive(Clone, PartialEq)]
pub struct ShadeRequest {
    node: NodeId,
    series: Same<ImageSeries>,
    pub slice: usize,
    windowing: Windowing,
    crop: Crop,
}

/// What is made of the colours of a request. It stays until the next is ready.
pub struct ShadedSlice<T>(Query<ShadeRequest, (ShadeRequest, Result<T, Diagnostic>)>);

impl PictureViews {
    pub fn slice(&self, node: NodeId, series: &ImageSeries) -> usize {
        let count = series.grids.len();
        self.slices.get(&node).map_or(count / 2, |&slice| slice.min(count - 1))
    }

    pub fn set_slice(&mut self, node: NodeId, slice: usize) {
        self.slices.insert(node, slice);
    }

    pub fn windowing(&self, node: NodeId, series: &ImageSeries) -> Windowing {
        self.windowings.get(&node).copied().unwrap_or(series.windowing)
    }

    pub(super) fn set_windowing(&mut self, node: NodeId, windowing: Windowing) {
        if windowing.width.is_normal() && windowing.level.is_finite() {
            self.windowings.insert(node, windowing);
        }
    }

    pub(super) fn request(
        &self,
        node: NodeId,
        series: &Arc<ImageSeries>,
        slice: usize,
        crop: Crop,
    ) -> ShadeRequest {
        ShadeRequest {
            node,
            series: Same(series.clone()),
            slice,
            windowing: self.windowing(node, series),
            crop,
        }
    }

    pub(super) fn canvas(&mut self, rect: egui::Rect) -> &mut ShadedSlice<TextureHandle> {
        let (shaded, is_used) =
            self.canvases.entry([rect.left() as i32, rect.top() as i32]).or_default();
        *is_used = true;
        shaded
    }

    pub(super) fn drop_unused(&mut self) {
        self.canvases.retain(|_, (_, is_used)| std::mem::take(is_used));
    }
}

impl ShadeRequest {
    pub fn grid(&self) -> &PixelGrid {
        &self.series.0.grids[self.slice]
    }

    /// The corners of what is shaded, clockwise from that of its first pixel.
    pub fn corners(&self) -> [DVec3; 4] {
        let [first, end] = self.crop.ends.map(|end| end.as_dvec2() - 0.5);
        [first, DVec2::new(end.x, first.y), end, DVec2::new(first.x, end.y)]
            .map(|pixel| self.grid().point(pixel))
    }
}

impl<T> Default for ShadedSlice<T> {
    fn default() -> Self {
        Self(Query::default())
    }
}

impl<T: Send + 'static> ShadedSlice<T> {
    /// The latest that has been made of this node, with the request that it was made for.
    pub fn get(
        &mut self,
        jobs: &Jobs,
        wanted: ShadeRequest,
        make: impl FnOnce(UVec2, &[[u8; 3]]) -> T + Send + 'static,
    ) -> Option<&(ShadeRequest, Result<T, Diagnostic>)> {
        let request = wanted.clone();
        let work = move || {
            let ShadeRequest { series, slice, windowing, crop, .. } = &request;
            let made = series
                .0
                .raster(*slice)
                .map(|raster| make(crop.size(), &windowing.shade(&raster, *crop)));
            (request, made)
        };
        if wanted.grid().size.element_product() > PROMPT_PIXELS {
            self.0.ask_patiently(
                std::time::Duration::MAX,
                jobs,
                "Reading a picture",
                &wanted,
                |_| move |_: &_| Ok(work()),
            );
        } else if !self.0.is_settled(&wanted) {
            self.0.settle(wanted.clone(), Ok(work()));
        }
        self.0.last().filter(|made| made.0.node == wanted.node)
    }
}
