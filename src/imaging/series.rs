//! A stack of parallel pictures.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use glam::{DAffine3, DMat3, DVec3};

use super::dicom::DicomFrame;
use super::pictures::PicturePage;
use super::{PixelGrid, Raster, Windowing, codes, in_file, phantom};
use crate::math::{Aabb, Unit, tolerance};
use crate::text::Diagnostic;

/// Slices that were read from their files are kept until they pass this many bytes.
const KEPT_BYTES: usize = 64 << 20;

/// What made the pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modality {
    Ct,
    Mr,
    Pet,
    /// Any other DICOM series or volume that lies in a patient's coordinates.
    Scan,
    /// Pictures that do not say where they lie.
    Plain,
}

/// Where a slice's values come from.
pub(super) enum SliceStore {
    Held(Arc<Raster>),
    Dicom(DicomFrame),
    Picture(PicturePage),
    Phantom(usize),
}

/// Parallel pictures in order. A clone shares their values.
#[derive(Clone)]
pub struct ImageSeries {
    /// There is at least one.
    pub grids: Vec<PixelGrid>,
    /// The unit normal of the slices, along which they ascend.
    pub normal: DVec3,
    pub unit: Option<Unit>,
    pub modality: Modality,
    /// The window that it is first shown in.
    pub windowing: Windowing,
    /// The files that it is read from.
    pub files: Arc<[PathBuf]>,
    spacing: Option<f64>,
    pub(super) stores: Arc<[SliceStore]>,
    recent: Arc<Mutex<RecentSlices>>,
}

/// Each with its number. The latest comes last.
type RecentSlices = VecDeque<(usize, Arc<Raster>)>;

impl Modality {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ct => "CT",
            Self::Mr => "MR",
            Self::Pet => "PET",
            Self::Scan => "scan",
            Self::Plain => "pictures",
        }
    }

    /// Whether x runs to a patient's left, y to the back and z to the head.
    pub fn is_of_patient(self) -> bool {
        self != Self::Plain
    }
}

impl ImageSeries {
    /// The slices must be in order. Without a `windowing`, the middle slice is read to find one.
    pub(super) fn new(
        slices: Vec<(PixelGrid, SliceStore)>,
        (unit, modality): (Option<Unit>, Modality),
        windowing: Option<Windowing>,
        files: Vec<PathBuf>,
    ) -> Result<Self, Diagnostic> {
        let (grids, stores): (Vec<_>, Vec<_>) = slices.into_iter().unzip();
        let unplaced = Self {
            grids: Vec::new(),
            normal: DVec3::Z,
            unit,
            modality,
            windowing: Windowing::BYTES,
            files: files.into(),
            spacing: None,
            stores: stores.into(),
            recent: Arc::default(),
        };
        let mut series = unplaced.with_grids(grids)?;
        series.windowing = match windowing {
            Some(windowing) => windowing,
            None => series.automatic_windowing(series.grids.len() / 2)?,
        };
        Ok(series)
    }

    /// The same pictures in other places.
    pub fn with_grids(&self, grids: Vec<PixelGrid>) -> Result<Self, Diagnostic> {
        if grids.len() != self.stores.len()
            || grids.is_empty()
            || !grids.iter().all(PixelGrid::is_valid)
        {
            return Err(crate::text::codes::DAMAGED
                .error("the pictures' pixels have no size, or no finite place"));
        }
        let (first, last) = (grids[0], grids[grids.len() - 1]);
        let rise = first.height(last.origin);
        // A lone plain picture faces up, as several do.
        let is_reversed = rise < 0.0 || (rise == 0.0 && self.modality == Modality::Plain);
        let normal = if is_reversed { -first.normal() } else { first.normal() } + DVec3::ZERO;
        let step = |pair: &[PixelGrid]| (pair[1].origin - pair[0].origin).dot(normal);
        let mut steps: Vec<_> = grids.windows(2).map(step).collect();
        steps.sort_by(f64::total_cmp);
        let spacing = steps.get(steps.len().saturating_sub(1) / 2).copied();
        Ok(Self { grids, normal, spacing, ..self.clone() })
    }

    pub fn transformed(&self, map: &DAffine3) -> Result<Self, Diagnostic> {
        self.with_grids(self.grids.iter().map(|grid| grid.transformed(map)).collect())
    }

    /// A slice's values. They may have to be read from its file.
    pub fn raster(&self, index: usize) -> Result<Arc<Raster>, Diagnostic> {
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, raster)) = recent().iter().rev().find(|kept| kept.0 == index) {
            return Ok(raster.clone());
        }
        let raster = Arc::new(match &self.stores[index] {
            SliceStore::Held(raster) => return Ok(raster.clone()),
            SliceStore::Dicom(frame) => {
                frame.read().map_err(|error| in_file(frame.path(), error))?
            }
            SliceStore::Picture(page) => page.read().map_err(|error| in_file(&page.path, error))?,
            SliceStore::Phantom(slice) => phantom::slice(*slice),
        });
        let mut recent = recent();
        recent.push_back((index, raster.clone()));
        let most = (KEPT_BYTES / raster.bytes()).max(2);
        let excess = recent.len().saturating_sub(most);
        recent.drain(..excess);
        Ok(raster)
    }

    /// The window that suits one slice.
    pub fn automatic_windowing(&self, index: usize) -> Result<Windowing, Diagnostic> {
        let raster = self.raster(index)?;
        let is_plain = self.modality == Modality::Plain && raster.bytes() == raster.len();
        Ok(if is_plain || raster.is_colour() {
            Windowing::BYTES
        } else {
            Windowing::spanning(&raster)
        })
    }

    /// The usual distance between slices, if there are several.
    pub fn spacing(&self) -> Option<f64> {
        self.spacing
    }

    /// The slice whose plane is nearest to a point.
    pub fn nearest(&self, point: DVec3) -> usize {
        let rise = |grid: &PixelGrid| (point - grid.origin).dot(self.normal);
        let above = self.grids.partition_point(|grid| rise(grid) > 0.0).min(self.grids.len() - 1);
        let below = above.saturating_sub(1);
        if rise(&self.grids[below]).abs() <= rise(&self.grids[above]).abs() { below } else { above }
    }

    /// The slice that a point is on, if it is on one.
    pub fn slice_at(&self, point: DVec3) -> Option<usize> {
        let index = self.nearest(point);
        let grid = &self.grids[index];
        let step = self.spacing.unwrap_or(grid.pixel_size().max_element());
        (grid.height(point).abs() <= tolerance::ON_SLICE * step).then_some(index)
    }

    pub fn bounds(&self) -> Aabb {
        Aabb::from_points(self.grids.iter().flat_map(PixelGrid::corners))
    }

    /// The directions of right, up and towards the eye in which a slice is shown. A patient is seen as radiologists do:
    /// from the feet, the front or the left.
    pub fn view_axes(&self) -> DMat3 {
        let grid = &self.grids[0];
        let (eye, up) = match self.normal.abs().max_position() {
            _ if !self.modality.is_of_patient() && self.normal.z.abs() == 1.0 => {
                (DVec3::Z, DVec3::Y)
            }
            _ if !self.modality.is_of_patient() => (-grid.normal(), -grid.down.normalize()),
            0 => (DVec3::X, DVec3::Z),
            1 => (DVec3::NEG_Y, DVec3::Z),
            _ => (DVec3::NEG_Z, DVec3::NEG_Y),
        };
        let eye = self.normal * self.normal.dot(eye).signum();
        // An oblique scan is turned only by quarters, so that its pixels stay square to the screen.
        let sides = [grid.across, grid.down, -grid.across, -grid.down].map(DVec3::normalize);
        let squared = sides.into_iter().max_by(|a, b| a.dot(up).total_cmp(&b.dot(up)));
        let up = squared.filter(|_| self.modality.is_of_patient()).unwrap_or(up);
        DMat3::from_cols(up.cross(eye), up, eye)
    }

    /// The map from column, row and slice to space that comes nearest to these slices, and an error if it misses them.
    pub fn voxel_map(&self, lone_spacing: f64) -> (DAffine3, Option<Diagnostic>) {
        let (first, count) = (self.grids[0], self.grids.len());
        let step = match count {
            1 => lone_spacing * self.normal,
            _ => (self.grids[count - 1].origin - first.origin) / (count - 1) as f64,
        };
        let map = DAffine3::from_cols(first.across, first.down, step, first.origin);
        let to_voxels = map.inverse();
        let is_astray = |&(index, grid): &(usize, &PixelGrid)| {
            let wanted = first.corners().map(|corner| corner + index as f64 * step);
            let miss =
                |(a, b): (DVec3, DVec3)| to_voxels.transform_vector3(a - b).abs().max_element();
            grid.size != first.size
                || grid
                    .corners()
                    .into_iter()
                    .zip(wanted)
                    .any(|pair| miss(pair) > tolerance::SAME_VOXEL)
        };
        let fault = self.grids.iter().enumerate().find(is_astray).map(|(index, _)| {
            let steps = self.grids.windows(2).map(|pair| pair[0].height(pair[1].origin).abs());
            let (least, most) = steps.fold((f64::MAX, 0.0), |(low, high), step| (step.min(low), step.max(high)));
            let cause = if most - least > tolerance::SAME_VOXEL * least {
                format!("the slices are from {} to {} apart", least as f32, most as f32)
            } else {
                format!("slice {} is shifted, turned or of another size", index + 1)
            };
            codes::UNEVEN_SLICES
                .error(format!("{cause}, and a NIfTI or NRRD volume has one even grid"))
                .with_help("supply any missing slice, or allow this to have each slice right and their places evened out")
        });
        (map, fault)
    }
}
