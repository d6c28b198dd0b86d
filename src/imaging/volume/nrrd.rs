//! The headers of NRRD files, with the fields that 3D Slicer adds to a segmentation.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use glam::{DAffine3, DVec3};

use super::{MaskSegment, RAS, VolumeHeader, VolumeReader};
use crate::files::FileError;
use crate::files::binary::{binary_name, damaged};
use crate::imaging::{SampleType, codes};
use crate::math::Unit;
use crate::text::{Diagnostic, limits, parse_finite, quoted};

pub const SIGNATURE: &[u8] = b"NRRD000";

/// The fields and the key-value pairs of a header, by their names in lower case and without spaces.
struct NrrdFields(BTreeMap<String, Vec<u8>>);

impl NrrdFields {
    fn read(data: &mut dyn BufRead) -> Result<Self, Diagnostic> {
        let mut fields = BTreeMap::new();
        for line in data.take(limits::VOLUME_HEADER_BYTES).split(b'\n').skip(1) {
            let line = line.map_err(damaged)?;
            if line.trim_ascii().is_empty() {
                break;
            }
            if let Some(colon) =
                line.iter().position(|&byte| byte == b':').filter(|_| line[0] != b'#')
            {
                let name = String::from_utf8_lossy(&line[..colon]).to_lowercase().replace(' ', "");
                let value = &line[colon + 1..];
                fields
                    .insert(name, value.strip_prefix(b"=").unwrap_or(value).trim_ascii().to_vec());
            }
        }
        Ok(Self(fields))
    }

    fn get(&self, name: &str) -> Option<&str> {
        std::str::from_utf8(self.0.get(name)?).ok()
    }

    fn numbers(&self, name: &str) -> Vec<f64> {
        self.get(name)
            .unwrap_or_default()
            .split_whitespace()
            .map(|word| word.parse().unwrap_or(f64::NAN))
            .collect()
    }

    /// A list of vectors in brackets, and of the word `none`.
    fn vectors(&self, name: &str) -> Result<Vec<Option<DVec3>>, Diagnostic> {
        let text = self.get(name).unwrap_or_default().replace("none", "()");
        let vector = |text: &str| {
            let Some(text) =
                Some(text.trim().trim_start_matches('(')).filter(|text| !text.is_empty())
            else {
                return Ok(None);
            };
            let values: Result<Vec<_>, _> =
                text.split(',').map(|word| word.trim().parse::<f64>()).collect();
            let values =
                values.map_err(|_| damaged(format!("{} is not a vector", quoted(text))))?;
            Ok(Some(DVec3::from([0, 1, 2].map(|axis| values.get(axis).copied().unwrap_or(0.0))))
                .filter(|vector| !vector.is_nan()))
        };
        text.split_terminator(')').map(vector).collect()
    }

    fn sample_type(&self) -> Result<SampleType, Diagnostic> {
        let name = self.get("type").unwrap_or_default();
        Ok(match name.trim_start_matches("signed ").trim_end_matches("_t") {
            "uchar" | "unsigned char" | "uint8" => SampleType::U8,
            "char" | "int8" => SampleType::I8,
            "ushort" | "unsigned short" | "unsigned short int" | "uint16" => SampleType::U16,
            "short" | "short int" | "int16" => SampleType::I16,
            "uint" | "unsigned int" | "uint32" => SampleType::U32,
            "int" | "int32" => SampleType::I32,
            "ulonglong" | "unsigned long long" | "unsigned long long int" | "uint64" => {
                SampleType::U64
            }
            "longlong" | "long long" | "long long int" | "int64" => SampleType::I64,
            "float" => SampleType::F32,
            "double" => SampleType::F64,
            _ => return Err(damaged(format!("its type is {}", quoted(name)))),
        })
    }

    /// What turns its coordinates into DICOM's, in millimetres.
    fn to_patient(&self) -> DAffine3 {
        let space = self.get("space").unwrap_or_default().to_lowercase();
        let signs = match space.trim_end_matches("-time").trim_end_matches('t') {
            "right-anterior-superior" | "ras" => RAS,
            "left-anterior-superior" | "las" => DVec3::new(1.0, -1.0, 1.0),
            // Early segmentations name no space, and are in Slicer's own.
            "" if self.0.contains_key("segmentation_extent") => RAS,
            _ => DVec3::ONE,
        };
        let unit =
            self.get("spaceunits").or(self.get("units")).and_then(|units| units.split('"').nth(1));
        DAffine3::from_scale(signs * unit.and_then(Unit::from_name).map_or(1.0, Unit::millimetres))
    }

    fn segments(&self, layers: usize, findings: &mut Vec<Diagnostic>) -> Vec<MaskSegment> {
        let segment = |index: usize| {
            let key = |field: &str| format!("segment{index}_{field}");
            let name = self.0.get(&key("name")).or(self.0.get(&key("id")))?;
            let colour = [key("color"), key("defaultcolor")]
                .into_iter()
                .find_map(|key| <[f64; 3]>::try_from(self.numbers(&key)).ok());
            Some(MaskSegment {
                name: binary_name(name, findings),
                colour: colour.map(|levels| levels.map(|level| (255.0 * level).round() as u8)),
                // Before layers were shared, each segment had its own.
                layer: self
                    .numbers(&key("layer"))
                    .first()
                    .map_or(index.min(layers - 1), |&layer| layer as usize),
                label: self.numbers(&key("labelvalue")).first().map(|&label| label as i64),
            })
        };
        (0..limits::CONTOUR_STRUCTURES).map_while(segment).collect()
    }
}

pub fn open<'a>(
    mut data: Box<dyn BufRead + 'a>,
    path: &Path,
) -> Result<VolumeReader<'a>, Diagnostic> {
    let (fields, mut findings) = (NrrdFields::read(&mut data)?, Vec::new());
    let mut sizes: Vec<_> = fields.numbers("sizes").into_iter().map(|size| size as u64).collect();
    let mut steps = fields.vectors("spacedirections")?;
    if steps.is_empty() {
        let spacings = fields.numbers("spacings");
        if spacings.is_empty() {
            let message = "the header states no size of voxel, so it is taken to be 1 mm";
            findings
                .push(codes::GRID_ASSUMED.warning(message).with_help("add its `space directions`"));
        }
        let has_list_first =
            sizes.len() == 4 && spacings.get(3).is_none_or(|last| last.is_finite());
        let step = |axis: usize| {
            Some(
                *DVec3::AXES.get(axis.checked_sub(has_list_first.into())?)?
                    * spacings.get(axis).unwrap_or(&1.0),
            )
        };
        steps = (0..sizes.len()).map(step).collect();
    }
    let is_interleaved = steps.first() == Some(&None);
    if steps.len() != sizes.len() {
        return Err(damaged(format!(
            "it has {} sizes and {} directions",
            sizes.len(),
            steps.len()
        )));
    }
    let mut layers = if is_interleaved { (steps.remove(0), sizes.remove(0)).1 } else { 1 };
    let (mut sample, is_colour) = (
        fields.sample_type()?,
        fields.get("kinds").is_some_and(|kinds| kinds.starts_with("RGB-color")),
    );
    if is_colour && (sample, layers) == (SampleType::U8, 3) {
        (sample, layers) = (SampleType::Rgb, 1);
    }
    let (across, down, up) = match steps[..] {
        [Some(across), Some(down)] => (across, down, across.cross(down).normalize_or_zero()),
        [Some(across), Some(down), Some(up)] => (across, down, up),
        [Some(across), Some(down), Some(up), _] if !is_interleaved => (across, down, up),
        _ => {
            return Err(codes::NOT_READ
                .error("the volume's axes are not two or three of space and at most one other"));
        }
    };
    sizes.resize(4, 1);
    let origin = fields.vectors("spaceorigin")?.first().copied().flatten().unwrap_or_default();
    // The origin of an early segmentation is that of its scan, of which it holds only this extent.
    let first = match fields.numbers("segmentation_extent")[..] {
        [column, _, row, _, slice, _] => DVec3::new(column, row, slice),
        _ => DVec3::ZERO,
    };
    let to_patient = fields.to_patient()
        * DAffine3::from_cols(across, down, up, origin)
        * DAffine3::from_translation(first);
    let mut header = VolumeHeader::new(
        [sizes[0], sizes[1], sizes[2], layers.saturating_mul(sizes[3])],
        sample,
        to_patient,
    )?;
    header.segments = fields.segments(header.layers, &mut findings);

    let data_file = fields.get("datafile").map(|name| path.with_file_name("").join(name));
    if let Some(file) = &data_file {
        let opened =
            if file.is_file() { File::open(file) } else { Err(io::ErrorKind::NotFound.into()) };
        data =
            Box::new(BufReader::new(opened.map_err(|error| FileError::Read(file.clone(), error))?));
    }
    let mut is_big_endian = fields.get("endian") == Some("big");
    let skip = |name| fields.numbers(name).first().copied().unwrap_or(0.0);
    if skip("lineskip") != 0.0 || skip("byteskip") < 0.0 {
        return Err(codes::NOT_READ
            .error("`line skip` and a negative `byte skip` are not read")
            .with_help("save it as one .nrrd file"));
    }
    let mut data: Box<dyn Read> = match fields.get("encoding").unwrap_or_default() {
        "raw" => data,
        "gzip" | "gz" => Box::new(MultiGzDecoder::new(data)),
        "ascii" | "text" | "txt" if sample != SampleType::Rgb => {
            (header.sample, is_big_endian) = (SampleType::F64, false);
            Box::new(Cursor::new(from_text(data)?))
        }
        other => {
            let error = codes::UNSUPPORTED_COMPRESSION
                .error(format!("the voxels are encoded as {}, which is not read", quoted(other)));
            return Err(error.with_help("save it with gzip or raw encoding"));
        }
    };
    let skipped = (skip("byteskip") as u64).min(limits::VOLUME_BYTES);
    io::copy(&mut data.by_ref().take(skipped), &mut io::sink()).map_err(damaged)?;
    Ok(VolumeReader {
        header,
        findings,
        is_interleaved,
        is_big_endian,
        rescale: [1.0, 0.0],
        data_file,
        data,
    })
}

fn from_text(data: impl Read) -> Result<Vec<u8>, Diagnostic> {
    let text = io::read_to_string(data.take(limits::FILE_BYTES)).map_err(damaged)?;
    let mut bytes = Vec::new();
    for word in text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty())
    {
        bytes.extend(
            parse_finite(word)
                .ok_or_else(|| damaged(format!("{} is not a number", quoted(word))))?
                .to_le_bytes(),
        );
    }
    Ok(bytes)
}

/// The header of a segmentation, up to its first voxel.
pub fn header_text(header: &VolumeHeader) -> String {
    let VolumeHeader { size, slices, layers, to_patient: map, .. } = *header;
    let vector = |vector: DVec3| {
        format!("({})", (vector + DVec3::ZERO).to_array().map(|value| value.to_string()).join(","))
    };
    let [across, down, up, origin] =
        [map.x_axis, map.y_axis, map.z_axis, map.translation].map(vector);
    let (rank, count, none, list) = if layers > 1 {
        (4, format!("{layers} "), "none ", "list ")
    } else {
        (3, String::new(), "", "")
    };
    let sample = if header.sample == SampleType::U8 { "unsigned char" } else { "unsigned short" };
    let mut text = format!(
        "NRRD0004\ntype: {sample}\ndimension: {rank}\nspace: left-posterior-superior\nsizes: {count}{} {} {slices}\n\
         space directions: {none}{across} {down} {up}\nkinds: {list}domain domain domain\nendian: little\n\
         encoding: gzip\nspace origin: {origin}\n",
        size.x, size.y
    );
    for (index, MaskSegment { name, colour, layer, label }) in header.segments.iter().enumerate() {
        let colour = colour
            .map(|levels| levels.map(|level| (f32::from(level) / 255.0).to_string()).join(" "));
        let fields = [
            ("Color", colour),
            ("Extent", Some(format!("0 {} 0 {} 0 {}", size.x - 1, size.y - 1, slices - 1))),
            ("ID", Some(format!("Segment_{}", index + 1))),
            ("LabelValue", label.map(|label| label.to_string())),
            ("Layer", Some(layer.to_string())),
            ("Name", Some(name.replace(['\n', '\r'], " "))),
        ];
        for (field, value) in fields.into_iter().filter_map(|(field, value)| Some((field, value?)))
        {
            _ = writeln!(text, "Segment{index}_{field}:={value}");
        }
    }
    text + "Segmentation_ContainedRepresentationNames:=Binary labelmap|\nSegmentation_MasterRepresentation:=Binary labelmap\n\
            Segmentation_ReferenceImageExtentOffset:=0 0 0\n\n"
}
