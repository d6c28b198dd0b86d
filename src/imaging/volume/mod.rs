//! NIfTI and NRRD volumes, as scans and as label masks. They are read and written a slice at a time.

mod labels;
mod nifti;
mod nrrd;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;
use glam::{DAffine3, DVec3, UVec2};

pub use labels::{LabelOutlines, is_mask, read_labels};

use super::series::SliceStore;
use super::{
    ImageSeries, Modality, PixelGrid, Raster, SampleType, SeriesReading, check_slice_count,
    checked_size, codes,
};
use crate::files::FileError;
use crate::files::binary::damaged;
use crate::math::Unit;
use crate::progress::Progress;
use crate::text::{Diagnostic, limits};

const GZIP: &[u8] = b"\x1f\x8b";

/// Between the coordinates of NIfTI and Slicer (right, anterior, superior) and those of DICOM, either way.
const RAS: DVec3 = DVec3::new(-1.0, -1.0, 1.0);

/// What a volume's header says.
#[derive(Clone, Debug)]
pub struct VolumeHeader {
    pub size: UVec2,
    pub slices: usize,
    /// The values of each voxel: times, channels, or layers of a segmentation.
    pub layers: usize,
    /// From column, row and slice to DICOM's coordinates, in millimetres.
    pub to_patient: DAffine3,
    pub sample: SampleType,
    /// The structures that a segmentation names.
    pub segments: Vec<MaskSegment>,
}

/// One structure of a mask.
#[derive(Clone, Debug, PartialEq)]
pub struct MaskSegment {
    pub name: String,
    pub colour: Option<[u8; 3]>,
    pub layer: usize,
    /// `None` if it is all of its layer that is not zero.
    pub label: Option<i64>,
}

/// A kind of file that a mask is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaskFormat {
    Nifti,
    /// With the fields that make it a segmentation to 3D Slicer.
    Nrrd,
}

/// A volume whose voxels are yet to be read.
pub struct VolumeReader<'a> {
    pub header: VolumeHeader,
    findings: Vec<Diagnostic>,
    /// Whether the layers of a voxel lie together, and not one whole layer after another.
    is_interleaved: bool,
    is_big_endian: bool,
    rescale: [f64; 2],
    /// The file of the voxels, if it is not that of the header.
    data_file: Option<PathBuf>,
    data: Box<dyn Read + 'a>,
}

pub fn recognise(bytes: &[u8]) -> bool {
    let mut start = Vec::new();
    // What could be unpacked before the bytes ran out is enough.
    _ = unpacked(bytes).map(|data| data.take(nifti::SIGNATURE_BYTES).read_to_end(&mut start));
    nifti::recognise(&start) || start.starts_with(nrrd::SIGNATURE)
}

fn unpacked<'a>(mut data: impl BufRead + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    Ok(match data.fill_buf()?.starts_with(GZIP) {
        true => Box::new(BufReader::new(MultiGzDecoder::new(data))),
        false => Box::new(data),
    })
}

impl VolumeHeader {
    /// Checks the sizes that a file states, of columns, rows, slices and layers.
    pub fn new(
        [columns, rows, slices, layers]: [u64; 4],
        sample: SampleType,
        to_patient: DAffine3,
    ) -> Result<Self, Diagnostic> {
        let size = checked_size(columns, rows)?;
        check_slice_count(slices.max(layers))?;
        let (bytes, most) =
            (columns * rows * slices * layers * sample.bytes() as u64, limits::VOLUME_BYTES);
        if bytes > most {
            let message = format!(
                "the header states {} MiB of voxels, and the limit is {} MiB",
                bytes >> 20,
                most >> 20
            );
            return Err(codes::LIMIT.error(message).with_help("crop the volume"));
        }
        let header = Self {
            size,
            slices: slices as usize,
            layers: layers as usize,
            to_patient,
            sample,
            segments: Vec::new(),
        };
        if bytes == 0
            || !to_patient.matrix3.determinant().is_normal()
            || !header.grid(header.slices).is_valid()
        {
            return Err(damaged(
                "its header gives it no voxels, or gives them no size or no finite place",
            ));
        }
        Ok(header)
    }

    pub fn grid(&self, slice: usize) -> PixelGrid {
        let map = self.to_patient;
        let origin = map.translation + slice as f64 * map.z_axis;
        PixelGrid { origin, across: map.x_axis, down: map.y_axis, size: self.size }
    }

    /// The distance between the planes of its slices.
    pub fn spacing(&self) -> f64 {
        self.to_patient.z_axis.dot(self.grid(0).normal()).abs()
    }

    /// Writes a mask. `paint` sets the labels of one slice, which start as zeros, with the layers of a voxel together.
    pub fn write(
        &self,
        out: &mut dyn Write,
        format: MaskFormat,
        is_packed: bool,
        paint: impl Fn(usize, &mut [u16]),
    ) -> io::Result<()> {
        let voxels = |out: &mut dyn Write| {
            let mut labels = vec![0; self.size.x as usize * self.size.y as usize * self.layers];
            (0..self.slices).try_for_each(|slice| {
                labels.fill(0);
                paint(slice, &mut labels);
                out.write_all(&match self.sample {
                    SampleType::U8 => labels.iter().map(|&label| label as u8).collect::<Vec<_>>(),
                    _ => labels.iter().flat_map(|label| label.to_le_bytes()).collect(),
                })
            })
        };
        let packed = |out: &mut dyn Write, start: &[u8]| {
            let mut encoder = GzEncoder::new(out, flate2::Compression::new(3));
            encoder
                .write_all(start)
                .and_then(|()| voxels(&mut encoder))
                .and_then(|()| encoder.try_finish())
        };
        match format {
            MaskFormat::Nifti if is_packed => packed(out, &nifti::header_bytes(self)),
            MaskFormat::Nifti => {
                out.write_all(&nifti::header_bytes(self)).and_then(|()| voxels(out))
            }
            MaskFormat::Nrrd => {
                out.write_all(nrrd::header_text(self).as_bytes()).and_then(|()| packed(out, &[]))
            }
        }
    }
}

impl<'a> VolumeReader<'a> {
    /// `path` is where the data is from, beside which a detached header's voxels are.
    pub fn new(data: impl BufRead + 'a, path: &Path) -> Result<Self, Diagnostic> {
        let mut data = unpacked(data).map_err(damaged)?;
        match data.fill_buf().map_err(damaged)?.starts_with(nrrd::SIGNATURE) {
            true => nrrd::open(data, path),
            false => nifti::open(data),
        }
    }

    pub fn of_file(path: &Path) -> Result<Self, Diagnostic> {
        Self::new(
            BufReader::new(File::open(path).map_err(|error| FileError::Read(path.into(), error))?),
            path,
        )
    }

    /// Hands over each layer of each slice, as `take(slice, layer, raster)`, until that returns false.
    fn read(
        &mut self,
        mut take: impl FnMut(usize, usize, Raster) -> Result<bool, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let VolumeHeader { size, slices, layers, sample, .. } = self.header;
        let (together, word) = (if self.is_interleaved { layers } else { 1 }, sample.bytes());
        let (length, mut bytes) = (size.x as usize * size.y as usize * together * word, Vec::new());
        for index in 0..slices * layers / together {
            // Memory is taken only as the voxels turn out to be there.
            bytes.clear();
            let outcome = self.data.by_ref().take(length as u64).read_to_end(&mut bytes);
            if bytes.len() < length {
                let cause = outcome.err().map(|error| format!(" ({error})")).unwrap_or_default();
                return Err(damaged(format!(
                    "its voxels end in slice {} of {slices}{cause}",
                    index % slices + 1
                )));
            }
            for layer in 0..together {
                let samples = match together {
                    1 => sample.decode(&bytes, self.is_big_endian),
                    _ => {
                        let own = bytes.chunks(word).skip(layer).step_by(together);
                        sample
                            .decode(&own.flatten().copied().collect::<Vec<_>>(), self.is_big_endian)
                    }
                };
                if !take(
                    index % slices,
                    index / slices + layer,
                    Raster { size, samples, rescale: self.rescale },
                )? {
                    return Ok(());
                }
            }
        }
        // A packed file's checksum comes after its last voxel.
        self.data.read(&mut [0]).map(|_| ()).map_err(damaged)
    }
}

pub(super) fn load(path: &Path, progress: &Progress) -> SeriesReading {
    let mut reader = VolumeReader::of_file(path)?;
    let (header, mut slices) = (reader.header.clone(), Vec::new());
    progress.begin("Reading the volume", header.slices);
    reader.read(|slice, layer, raster| {
        if layer == 0 {
            slices.push((header.grid(slice), SliceStore::Held(Arc::new(raster))));
            progress.advance(1)?;
        }
        Ok(header.layers == 1 || slices.len() < header.slices)
    })?;
    reader.findings.extend((header.layers > 1 && header.segments.is_empty()).then(|| {
        codes::NOT_READ
            .warning(format!(
                "the volume has {} times or channels, and only the first is shown",
                header.layers
            ))
            .with_help("save the one that you want as a volume of its own")
    }));
    let files = [path.to_owned()].into_iter().chain(reader.data_file).collect();
    Ok((
        ImageSeries::new(slices, (Some(Unit::Millimetre), Modality::Scan), None, files)?,
        reader.findings,
    ))
}
