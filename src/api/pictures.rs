//! Scans and sections under a stack, and the camera of a photograph.

use std::path::Path;

use glam::UVec2;

use super::project::misuse;
use super::{Error, NodeHandle, Problem, Project};
use crate::drawing::camera::{BaumgartCamera, Camera, Film, PointMatch};

/// One slice of a scan, or one picture.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ImageSlice {
    /// Its columns and rows.
    pub size: [u32; 2],
    /// The centre of its first pixel.
    pub origin: [f64; 3],
    /// The steps to the next column and to the next row.
    pub steps: [[f64; 3]; 2],
    /// Row by row, rescaled as the file says: Hounsfield units for a CT. A colour is given as its grey.
    pub values: Vec<f32>,
}

/// The camera that took a photograph, as Baumgart describes one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PhotographCamera {
    /// The centre of the lens.
    pub centre: [f64; 3],
    /// The azimuth, elevation and roll, in degrees.
    pub angles: [f64; 3],
    /// In millimetres, on film whose longer side is 36 mm.
    pub focal_length: f64,
    /// How many pixels each point appears from its match.
    pub errors: Vec<f64>,
    /// A warning if the points leave the camera in doubt.
    pub problems: Vec<Problem>,
}

impl Project {
    /// Puts pictures under a stack: a DICOM series, a NIfTI or NRRD volume, or numbered PNG, JPEG or TIFF files.
    /// [`Project::export`] then writes the stack as `.dcm`, `.nii.gz` or `.nrrd` too.
    pub fn add_pictures(
        &mut self,
        stack: NodeHandle,
        path: impl AsRef<Path>,
    ) -> Result<NodeHandle, Error> {
        Ok(NodeHandle(self.scene.put_pictures_under(stack.0, path.as_ref())?))
    }

    /// Gives PNG, JPEG or TIFF pictures the side of a pixel and the distance between sections.
    pub fn set_pixel_size(
        &mut self,
        pictures: NodeHandle,
        pixel_size: f64,
        spacing: f64,
    ) -> Result<(), Error> {
        Ok(self.scene.size_pictures(pictures.0, Some(pixel_size), Some(spacing))?)
    }

    /// A slice of a picture node, counting from 0, or `None` past the last.
    pub fn image_slice(
        &mut self,
        pictures: NodeHandle,
        index: usize,
    ) -> Result<Option<ImageSlice>, Error> {
        self.whole([pictures.0])?;
        let series = self
            .scene
            .series(pictures.0)
            .ok_or_else(|| misuse("the node has no pictures, or they have moved"))?;
        let Some(grid) = series.grids.get(index) else { return Ok(None) };
        let (steps, values) =
            ([grid.across.into(), grid.down.into()], series.raster(index)?.values());
        Ok(Some(ImageSlice { size: grid.size.into(), origin: grid.origin.into(), steps, values }))
    }
}

impl PhotographCamera {
    /// From six or more points of the model, each with its column and row in a photograph of `size` pixels. The centre
    /// of the top left pixel is at 0, 0.
    pub fn solve(matches: &[([f64; 3], [f64; 2])], size: [u32; 2]) -> Result<Self, Error> {
        let matches: Vec<_> = matches
            .iter()
            .map(|&(point, pixel)| PointMatch { point: point.into(), pixel: pixel.into() })
            .collect();
        let raster = UVec2::from(size);
        let (camera, doubt) = Camera::fitted(&matches, raster)?;
        let BaumgartCamera { centre, angles, focal_length, .. } =
            BaumgartCamera::of(&camera, Film::filled_by(raster, Film::USUAL_WIDTH));
        let (errors, problems) =
            (camera.misses(&matches, raster).0, Problem::all(doubt.as_slice()));
        Ok(Self { centre: centre.into(), angles: angles.into(), focal_length, errors, problems })
    }
}
