//! What a picture node holds, and a project stores.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, UVec2};
use serde::{Deserialize, Serialize};

use crate::contour::{SectionPlane, Stack};
use crate::drawing::camera::{Camera, PointMatch};
use crate::imaging::{ImageFiles, ImageLink, ImageSeries, PixelGrid};
use crate::math::Aabb;
use crate::scene::contours::ContourSource;
use crate::text::Diagnostic;

/// Where the pictures are kept, and where those lie that do not say so themselves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImageSource {
    pub link: ImageLink,
    /// The side of a pixel, in the node's unit.
    #[serde(default)]
    pub pixel_size: Option<f64>,
    /// The distance between sections.
    #[serde(default)]
    pub spacing: Option<f64>,
    /// Instead of those two, a map for each picture from pixels right of and above its bottom left corner.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub places: Vec<DAffine3>,
    /// How the user has then shifted and turned some sections, by their place in the series.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub alignments: BTreeMap<usize, DAffine3>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub photograph: Option<Photograph>,
}

/// A picture that is matched with the model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Photograph {
    pub matches: Vec<PointMatch>,
    /// The camera that they give, and the depth in its view at which the picture stands, behind the model.
    pub view: Option<(Camera, f64)>,
}

impl ImageSource {
    pub fn new(link: ImageLink) -> Self {
        Self {
            link,
            pixel_size: None,
            spacing: None,
            places: Vec::new(),
            alignments: BTreeMap::new(),
            photograph: None,
        }
    }

    pub fn camera(&self) -> Option<Camera> {
        Some(self.photograph.as_ref()?.view?.0)
    }

    /// Puts the pictures, as their files have them, where they belong.
    pub(super) fn place(&self, read: &ImageSeries) -> Result<ImageSeries, Diagnostic> {
        if read.unit.is_some() {
            return Ok(read.clone());
        }
        if let Some((camera, depth)) =
            self.photograph.as_ref().and_then(|photograph| photograph.view)
        {
            return read.with_grids(
                read.grids.iter().map(|grid| backdrop(&camera, depth, grid.size)).collect(),
            );
        }
        let sized = DAffine3::from_scale(self.voxel_size());
        let place = |(index, grid): (usize, &PixelGrid)| {
            let grid = grid.transformed(self.places.get(index).unwrap_or(&sized));
            self.alignments.get(&index).map_or(grid, |map| grid.transformed(map))
        };
        read.with_grids(read.grids.iter().enumerate().map(place).collect())
    }

    /// The pixel size along x and y, and the spacing along z. Each is 1 until it is set.
    pub fn voxel_size(&self) -> DVec3 {
        let pixel = self.pixel_size.unwrap_or(1.0);
        DVec3::new(pixel, pixel, self.spacing.unwrap_or(pixel))
    }

    /// With another pixel size or spacing, and its sections still aligned.
    pub fn resized(&self, pixel_size: Option<f64>, spacing: Option<f64>) -> Self {
        let mut new = Self {
            pixel_size: pixel_size.or(self.pixel_size),
            spacing: spacing.or(self.spacing),
            ..self.clone()
        };
        let stretch = new.voxel_size() / self.voxel_size();
        new.alignments.values_mut().for_each(|map| map.translation *= stretch);
        new
    }

    /// With one section moved further, within its plane. `None` for a scan, whose slices lie where it says.
    pub fn aligned(&self, slice: usize, by: DAffine3) -> Option<Self> {
        let mut new = matches!(self.link.files, ImageFiles::Pictures(_)).then(|| self.clone())?;
        let map = new.alignments.entry(slice).or_default();
        *map = by * *map;
        Some(new)
    }
}

impl Photograph {
    /// Solves for the camera, if it can, and says why not or why the answer is in doubt.
    pub fn solved(
        matches: Vec<PointMatch>,
        raster: UVec2,
        model: &Aabb,
    ) -> (Self, Option<Diagnostic>) {
        match Camera::fitted(&matches, raster) {
            Ok((camera, doubt)) => {
                let bounds = matches.iter().map(|one| one.point).fold(*model, Aabb::including);
                (Self { matches, view: Some((camera, camera.depth_range(&bounds).0)) }, doubt)
            }
            Err(refusal) => (Self { matches, view: None }, Some(refusal)),
        }
    }
}

/// A stack that was traced on pictures, once they have been stretched along each axis.
pub fn stretched(source: &ContourSource, factors: DVec3) -> ContourSource {
    ContourSource {
        settings: source.settings,
        ..ContourSource::new(stretched_stack(source.edited_stack(), factors))
    }
}

/// Its sections must be level, unless the factors are equal.
pub fn stretched_stack(mut stack: Stack, factors: DVec3) -> Stack {
    for structure in stack.structures.iter_mut().filter(|_| factors != DVec3::ONE) {
        let nodes =
            Arc::make_mut(structure).contours.iter_mut().flat_map(|contour| &mut contour.nodes);
        nodes.for_each(|node| *node *= factors);
    }
    let sections = stack
        .sections
        .iter()
        .map(|&plane| SectionPlane { origin: plane.origin * factors, ..plane })
        .collect();
    Stack { sections, spacing: stack.spacing.map(|spacing| spacing * factors.z), ..stack }
}

/// The grid that just fills a camera's frame at a depth.
fn backdrop(camera: &Camera, depth: f64, size: UVec2) -> PixelGrid {
    let [origin, right, below] = [DVec2::ZERO, DVec2::X, DVec2::Y]
        .map(|pixel| camera.unproject_at(Camera::pixel_to_picture(pixel, size), depth));
    PixelGrid { origin, across: right - origin, down: below - origin, size }
}
