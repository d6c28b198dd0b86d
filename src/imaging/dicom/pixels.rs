//! The pixels of a DICOM image, plain or compressed.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::header::{ImageHeader, ImageUids, PixelLayout};
use super::tags::ITEM;
use super::{BIG_ENDIAN, DataElement, DicomFile};
use crate::files::binary::{Bytes, damaged};
use crate::files::{self, FileError};
use crate::imaging::raster::Samples;
use crate::imaging::{Raster, SampleType, checked_size, codes};
use crate::text::{Diagnostic, limits, quoted};

/// How the pixels are packed.
#[derive(Clone, Copy, PartialEq)]
enum Compression {
    None,
    RunLength,
    Jpeg,
    JpegLs,
    Jpeg2000,
}

/// One picture of a DICOM file, and where its pixels are.
pub struct DicomFrame {
    pub(super) header: Arc<ImageHeader>,
    /// Its place among the file's frames.
    pub(super) index: usize,
    compression: Compression,
    /// Its pixels, or the items that hold them.
    bytes: Range<usize>,
}

impl Compression {
    fn of(header: &ImageHeader) -> Result<Self, Diagnostic> {
        let uid = &header.transfer_syntax;
        let name = match uid.strip_prefix("1.2.840.10008.1.2.").unwrap_or_default() {
            _ if header.pixel_data.1.is_some() => return Ok(Self::None),
            "5" => return Ok(Self::RunLength),
            "4.51" if header.layout.bits_allocated > 8 => "lossy JPEG of 12 bits",
            "4.50" | "4.51" | "4.57" | "4.70" => return Ok(Self::Jpeg),
            "4.80" | "4.81" if header.layout.samples > 1 => "JPEG-LS in colour",
            "4.80" | "4.81" => return Ok(Self::JpegLs),
            "4.90" | "4.91" => return Ok(Self::Jpeg2000),
            "4.201" | "4.202" | "4.203" => "High-Throughput JPEG 2000",
            "4.110" | "4.111" | "4.112" => "JPEG XL",
            video if video.starts_with("4.10") => "MPEG video",
            _ => "a compression that is not known",
        };
        Err(codes::UNSUPPORTED_COMPRESSION
            .error(format!(
                "the pixels are in {name} (transfer syntax {}), which is not read",
                quoted(uid)
            ))
            .with_help("export the series uncompressed, or unpack it with `gdcmconv --raw`"))
    }
}

impl PixelLayout {
    fn sample_type(&self) -> Result<SampleType, Diagnostic> {
        let is_grey = self.samples == 1 && !self.photometric.starts_with("PALETTE");
        Ok(match (self.bits_allocated, self.is_signed) {
            (8, _) if self.samples == 3 => SampleType::Rgb,
            (8, false) if is_grey => SampleType::U8,
            (8, true) if is_grey => SampleType::I8,
            (16, false) if is_grey => SampleType::U16,
            (16, true) if is_grey => SampleType::I16,
            (32, false) if is_grey => SampleType::U32,
            (32, true) if is_grey => SampleType::I32,
            (bits, _) => return Err(self.not_read(bits)),
        })
    }

    fn not_read(&self, bits: u32) -> Diagnostic {
        codes::NOT_READ
            .error(format!("pixels of {bits} bits in {} are not read", quoted(&self.photometric)))
            .with_help("export the series in grey or RGB")
    }

    fn pixel_count(&self) -> usize {
        self.size.x as usize * self.size.y as usize
    }

    /// Drops the bits above those that are stored, where old files keep overlays, and extends the sign.
    fn trimmed(&self, samples: Samples) -> Samples {
        let spare = 16u32.saturating_sub(self.bits_stored);
        match samples {
            Samples::U16(all) if self.is_signed => {
                self.trimmed(Samples::I16(all.into_iter().map(|bits| bits as i16).collect()))
            }
            Samples::U16(all) => {
                Samples::U16(all.into_iter().map(|bits| bits << spare >> spare).collect())
            }
            Samples::I16(all) => {
                Samples::I16(all.into_iter().map(|bits| bits << spare >> spare).collect())
            }
            other => other,
        }
    }
}

impl DicomFrame {
    /// The frames of a file, if its header is within the limits and promises no more than the file holds.
    pub(super) fn all(header: ImageHeader) -> Result<Vec<Self>, Diagnostic> {
        let (layout, count, (start, length)) =
            (&header.layout, header.frames.len(), header.pixel_data);
        checked_size(layout.size.x.into(), layout.size.y.into())?;
        let (compression, sample) = (Compression::of(&header)?, layout.sample_type()?);
        let is_unconverted = matches!(compression, Compression::None | Compression::RunLength);
        if is_unconverted && layout.photometric.starts_with("YBR") {
            return Err(layout.not_read(8));
        }
        let ranges = match length {
            Some(length) => {
                let each = layout.pixel_count() * sample.bytes();
                let held = (header.file_bytes as usize).saturating_sub(start);
                let (needed, held) =
                    (each * count, if header.is_deflated() { length } else { length.min(held) });
                if held < needed {
                    return Err(damaged(format!(
                        "its pixels take {needed} bytes, and {held} are there"
                    )));
                }
                (0..count).map(|index| start + index * each..start + (index + 1) * each).collect()
            }
            None if count == 1 => {
                std::iter::once(start..header.file_bytes.min(limits::FILE_BYTES) as usize).collect()
            }
            None => compressed_frames(&files::read(&header.path)?, start, count)?,
        };
        let header = Arc::new(header);
        let frame = |(index, bytes)| Self { header: header.clone(), index, compression, bytes };
        Ok(ranges.into_iter().enumerate().map(frame).collect())
    }

    pub fn path(&self) -> &Path {
        &self.header.path
    }

    pub fn uids(&self) -> &ImageUids {
        &self.header.uids
    }

    /// Its number from 1, if its file has several frames.
    pub fn number(&self) -> Option<usize> {
        (self.header.frames.len() > 1).then_some(self.index + 1)
    }

    pub(in crate::imaging) fn read(&self) -> Result<Raster, Diagnostic> {
        let (stored, layout) = (self.stored()?, &self.header.layout);
        let (sample, count) = (layout.sample_type()?, layout.pixel_count());
        let packed = || -> Vec<u8> {
            // The first item of all is a table of offsets.
            let skipped = usize::from(self.bytes.start == self.header.pixel_data.0);
            let parts: Vec<_> =
                fragments(Bytes::new(&stored)).skip(skipped).map(|part| part.rest).collect();
            parts.concat()
        };
        let samples = match self.compression {
            Compression::None if layout.is_planar && sample == SampleType::Rgb => {
                sample.decode(&interleaved(&stored.chunks(count).collect::<Vec<_>>()), false)
            }
            Compression::None => sample.decode(&stored, self.header.transfer_syntax == BIG_ENDIAN),
            Compression::RunLength => {
                sample.decode(&run_lengths(&packed(), sample.bytes(), count)?, true)
            }
            Compression::Jpeg => jpeg(&packed(), layout)?,
            Compression::JpegLs => Samples::U16(
                jpegls::decode(&packed(), layout.size.x, layout.size.y).map_err(damaged)?.0,
            ),
            Compression::Jpeg2000 => jpeg_2000(&packed(), layout)?,
        };
        if samples.extent().0 != count {
            return Err(other_size());
        }
        let frame = &self.header.frames[self.index];
        let rescale = [frame.slope.unwrap_or(1.0), frame.intercept.unwrap_or(0.0)];
        Ok(Raster { size: layout.size, samples: layout.trimmed(samples), rescale })
    }

    fn stored(&self) -> Result<Vec<u8>, Diagnostic> {
        let unreadable = |error| FileError::Read(self.path().into(), error);
        let mut file = File::open(self.path()).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() != self.header.file_bytes {
            return Err(damaged("it has changed since it was opened"));
        }
        if self.header.is_deflated() {
            let whole = files::read(self.path())?;
            let inflated = DicomFile::read(&whole)?;
            let pixels = inflated.body.get(self.bytes.clone());
            return pixels.map(Vec::from).ok_or_else(|| damaged("its pixels are incomplete"));
        }
        let mut bytes = vec![0; self.bytes.len()];
        file.seek(SeekFrom::Start(self.bytes.start as u64)).map_err(unreadable)?;
        file.read_exact(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }
}

fn fragments(bytes: Bytes<'_>) -> impl Iterator<Item = Bytes<'_>> {
    let items = DataElement::data_set(bytes, false).children().map_while(Result::ok);
    items.take_while(|item| item.tag == ITEM).map(|item| item.value)
}

/// The items of each frame. Where frames have several, each frame starts with its compression's own marker.
fn compressed_frames(
    file: &[u8],
    start: usize,
    count: usize,
) -> Result<Vec<Range<usize>>, Diagnostic> {
    const ITEM_HEADER: usize = 8;
    let bytes = Bytes { rest: file.get(start..).unwrap_or_default(), offset: start };
    let parts: Vec<_> = fragments(bytes).skip(1).collect();
    let markers: [&[u8]; 3] = [b"\xff\xd8\xff", b"\xff\x4f\xff\x51", b"\0\0\0\x0cjP"];
    let continues = |_: &Bytes, next: &Bytes| {
        parts.len() > count && !markers.iter().any(|marker| next.rest.starts_with(marker))
    };
    let span = |frame: &[Bytes]| {
        let last = frame[frame.len() - 1];
        frame[0].offset - ITEM_HEADER..last.offset + last.rest.len()
    };
    let frames: Vec<_> = parts.chunk_by(continues).map(span).collect();
    if frames.len() != count {
        return Err(damaged(format!("it should have {count} frames, and has {}", frames.len())));
    }
    Ok(frames)
}

fn interleaved(planes: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let count = planes.iter().map(|plane| plane.as_ref().len()).min().unwrap_or(0);
    (0..count).flat_map(|index| planes.iter().map(move |plane| plane.as_ref()[index])).collect()
}

/// Each byte of a pixel is packed apart, the most significant first.
fn run_lengths(packed: &[u8], planes: usize, count: usize) -> Result<Vec<u8>, Diagnostic> {
    let plane = |index: usize| {
        let (mut bytes, mut plane) = (Bytes::new(packed), Vec::new());
        bytes.take(u32::from_le_bytes(bytes.at(4 + 4 * index)?) as usize)?;
        while plane.len() < count {
            match bytes.array()? {
                [literal @ 0..128] => {
                    plane.extend_from_slice(bytes.take(usize::from(literal) + 1)?.rest)
                }
                [128] => {}
                [repeat] => plane
                    .extend(std::iter::repeat_n(bytes.array::<1>()?[0], 257 - usize::from(repeat))),
            }
        }
        plane.truncate(count);
        Ok(plane)
    };
    Ok(interleaved(&(0..planes).map(plane).collect::<Result<Vec<_>, Diagnostic>>()?))
}

fn other_size() -> Diagnostic {
    damaged("its compressed picture is not of the size that its header states")
}

fn jpeg(packed: &[u8], layout: &PixelLayout) -> Result<Samples, Diagnostic> {
    let mut decoder = jpeg_decoder::Decoder::new(packed);
    decoder.read_info().map_err(damaged)?;
    if decoder
        .info()
        .is_none_or(|info| [info.width, info.height].map(u32::from) != layout.size.to_array())
    {
        return Err(other_size());
    }
    if layout.photometric == "RGB" {
        decoder.set_color_transform(jpeg_decoder::ColorTransform::RGB);
    }
    let bytes = decoder.decode().map_err(damaged)?;
    let sample = match bytes.len() / layout.pixel_count() {
        1 => SampleType::U8,
        2 => SampleType::U16,
        _ => SampleType::Rgb,
    };
    Ok(sample.decode(&bytes, cfg!(target_endian = "big")))
}

fn jpeg_2000(packed: &[u8], layout: &PixelLayout) -> Result<Samples, Diagnostic> {
    /// From the start of a codestream to the byte whose top bit says that the first component is signed.
    const SIGN: usize = 42;
    let image = hayro_jpeg2000::Image::new(packed, &Default::default()).map_err(damaged)?;
    if [image.width(), image.height()] != layout.size.to_array() {
        return Err(other_size());
    }
    let mut context = hayro_jpeg2000::DecoderContext::default();
    let decoded = image.decode(&mut context).map_err(damaged)?;
    let [grey] = decoded.components() else {
        return Ok(SampleType::Rgb.decode(&decoded.data_u8().map_err(|_| other_size())?, false));
    };
    // The decoder shifts every component up by half its range, as only an unsigned one should be.
    let start = packed.windows(4).position(|marker| marker == b"\xff\x4f\xff\x51");
    let is_signed =
        start.and_then(|start| packed.get(start + SIGN)).is_some_and(|depth| depth & 0x80 != 0);
    let range = 2f32.powi(grey.bit_depth().into());
    let shift = if is_signed { range / 2.0 } else { 0.0 };
    let values =
        grey.samples().iter().map(|sample| (sample.round().clamp(0.0, range - 1.0) - shift) as i32);
    Ok(match layout.bits_allocated {
        32 => Samples::I32(values.collect()),
        _ => Samples::U16(values.map(|value| value as u16).collect()),
    })
}
