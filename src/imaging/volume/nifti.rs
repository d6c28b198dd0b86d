//! The headers of NIfTI-1 and NIfTI-2 files.

use std::io::{self, BufRead, Read};

use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::{RAS, VolumeHeader, VolumeReader};
use crate::files::binary::damaged;
use crate::imaging::{SampleType, codes};
use crate::math::tolerance;
use crate::text::{Diagnostic, limits};

/// So much of a file shows whether it is NIfTI.
pub const SIGNATURE_BYTES: u64 = 348;

const SAMPLE_TYPES: [(i16, SampleType); 11] = [
    (2, SampleType::U8),
    (4, SampleType::I16),
    (8, SampleType::I32),
    (16, SampleType::F32),
    (64, SampleType::F64),
    (128, SampleType::Rgb),
    (256, SampleType::I8),
    (512, SampleType::U16),
    (768, SampleType::U32),
    (1024, SampleType::I64),
    (1280, SampleType::U64),
];

/// Where one version has its fields, and the bytes of its sizes, codes and real numbers.
struct NiftiFields {
    length: usize,
    size_bytes: usize,
    code_bytes: usize,
    real_bytes: usize,
    sizes: usize,
    sample_type: usize,
    steps: usize,
    data_offset: usize,
    rescale: usize,
    units: usize,
    /// The codes of the quaternion's form and of the matrix's, then the quaternion and its origin, then the matrix.
    forms: usize,
}

#[rustfmt::skip]
const VERSIONS: [NiftiFields; 2] = [
    NiftiFields { length: 348, size_bytes: 2, code_bytes: 2, real_bytes: 4, sizes: 40, sample_type: 70, steps: 76, data_offset: 108, rescale: 112, units: 123, forms: 252 },
    NiftiFields { length: 540, size_bytes: 8, code_bytes: 4, real_bytes: 8, sizes: 16, sample_type: 12, steps: 104, data_offset: 168, rescale: 176, units: 500, forms: 344 },
];

pub fn recognise(start: &[u8]) -> bool {
    start.get(344..348) == Some(b"n+1\0") || start.get(4..8) == Some(b"n+2\0")
}

pub fn open<'a>(mut data: Box<dyn BufRead + 'a>) -> Result<VolumeReader<'a>, Diagnostic> {
    let mut bytes = vec![0; VERSIONS[0].length];
    data.read_exact(&mut bytes).map_err(|_| damaged("its header is incomplete"))?;
    if !recognise(&bytes) {
        return Err(damaged(
            "it has neither the signature of a NIfTI file nor that of a NRRD file",
        ));
    }
    let at = &VERSIONS[usize::from(&bytes[4..8] == b"n+2\0")];
    bytes.resize(at.length, 0);
    data.read_exact(&mut bytes[VERSIONS[0].length..])
        .map_err(|_| damaged("its header is incomplete"))?;
    let is_big_endian = bytes[0] == 0;
    let whole = |offset: usize, width: usize| {
        let (word, shift) = (bytes[offset..offset + width].iter(), |sum: u64, &byte: &u8| {
            sum << 8 | u64::from(byte)
        });
        if is_big_endian { word.fold(0, shift) } else { word.rev().fold(0, shift) }
    };
    let real =
        |offset: usize, index: usize| match whole(offset + index * at.real_bytes, at.real_bytes) {
            bits if at.real_bytes == 8 => f64::from_bits(bits),
            // The shortest decimal is what the writer had before it was rounded to single precision.
            bits => f32::from_bits(bits as u32).to_string().parse().unwrap_or(f64::NAN),
        };
    let vector =
        |offset: usize, first: usize| DVec3::from([0, 1, 2].map(|axis| real(offset, first + axis)));

    let rank = whole(at.sizes, at.size_bytes) as usize;
    let size = |axis: usize| {
        if axis <= rank { whole(at.sizes + axis * at.size_bytes, at.size_bytes) } else { 1 }
    };
    let layers = (4..8).map(|axis| size(axis).max(1)).fold(1, u64::saturating_mul);
    let code = whole(at.sample_type, 2) as i16;
    let &(_, sample) = SAMPLE_TYPES.iter().find(|known| known.0 == code).ok_or_else(|| {
        codes::NOT_READ
            .error(format!("voxels of NIfTI's data type {code} are not read"))
            .with_help("save them as whole or real numbers")
    })?;

    let steps = vector(at.steps, 1).abs().map(|step| if step == 0.0 { 1.0 } else { step });
    let forms = at.forms + 2 * at.code_bytes;
    let turned = (whole(at.forms, at.code_bytes) > 0).then(|| {
        let (axis, handedness) =
            (vector(forms, 0), if real(at.steps, 0) < 0.0 { -1.0 } else { 1.0 });
        // A half turn has no real part, and the root of a rounding error would be a visible tilt.
        let rest =
            Some(1.0 - axis.length_squared()).filter(|&rest| rest > tolerance::SINGLE_PRECISION);
        let turn = DQuat::from_vec4(axis.extend(rest.map_or(0.0, f64::sqrt))).normalize();
        DAffine3::from_scale_rotation_translation(
            steps.with_z(handedness * steps.z),
            turn,
            vector(forms, 3),
        )
    });
    let general = (whole(at.forms + at.code_bytes, at.code_bytes) > 0).then(|| {
        DAffine3::from_cols_array_2d(
            &[0, 1, 2, 3].map(|column| [0, 1, 2].map(|row| real(forms, 6 + 4 * row + column))),
        )
    });
    let mut findings = Vec::new();
    let apart = |(a, b): (DAffine3, DAffine3)| {
        !a.abs_diff_eq(b, tolerance::SAME_VOXEL * steps.min_element())
    };
    if general.zip(turned).is_some_and(apart) {
        let message = "the header's sform and qform put the voxels in different places, and the sform is used";
        findings.push(
            codes::GRID_ASSUMED.warning(message).with_help("check left and right against the scan"),
        );
    } else if general.or(turned).is_none() {
        let message = "the header has neither an sform nor a qform, so the axes are taken to run right, forwards and up from the origin";
        findings.push(
            codes::GRID_ASSUMED.warning(message).with_help("check left and right against the scan"),
        );
    }
    let millimetres = match whole(at.units, if at.real_bytes == 8 { 4 } else { 1 }) & 7 {
        1 => crate::math::Unit::Metre.millimetres(),
        3 => crate::math::Unit::Micrometre.millimetres(),
        _ => 1.0,
    };
    let to_patient = DAffine3::from_scale(millimetres * RAS)
        * general.or(turned).unwrap_or(DAffine3::from_scale(steps));
    let header = VolumeHeader::new([size(1), size(2), size(3), layers], sample, to_patient)?;

    let offset =
        if at.real_bytes == 8 { whole(at.data_offset, 8) } else { real(at.data_offset, 0) as u64 };
    let extensions = offset.saturating_sub(at.length as u64).max(4);
    if extensions > limits::VOLUME_HEADER_BYTES {
        return Err(damaged(format!("its voxels are said to start at byte {offset}")));
    }
    io::copy(&mut data.by_ref().take(extensions), &mut io::sink()).map_err(damaged)?;
    let rescale = Some([0, 1].map(|index| real(at.rescale, index)))
        .filter(|[slope, intercept]| slope.is_normal() && intercept.is_finite());
    let rescale = rescale.unwrap_or([1.0, 0.0]);
    Ok(VolumeReader {
        header,
        findings,
        is_interleaved: false,
        is_big_endian,
        rescale,
        data_file: None,
        data,
    })
}

/// The header of a NIfTI-1 file of labels, up to its first voxel.
pub fn header_bytes(header: &VolumeHeader) -> Vec<u8> {
    const MILLIMETRES: u8 = 2;
    const INTENT: (usize, i16) = (68, 1002);
    let at = &VERSIONS[0];
    let mut bytes = vec![0; at.length + 4];
    let mut put =
        |offset: usize, field: &[u8]| bytes[offset..offset + field.len()].copy_from_slice(field);
    let shorts = |all: &[i16]| all.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let reals = |all: &[f64]| {
        all.iter().flat_map(|&value| (value as f32 + 0.0).to_le_bytes()).collect::<Vec<_>>()
    };

    let map = DAffine3::from_scale(RAS) * header.to_patient;
    let steps = DVec3::new(map.x_axis.length(), map.y_axis.length(), map.z_axis.length());
    let handedness = map.matrix3.determinant().signum();
    let axes = map.matrix3 * DMat3::from_diagonal(steps.with_z(handedness * steps.z).recip());
    // A quaternion cannot hold the shear of a tilted gantry.
    let is_rigid = (axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, tolerance::SAME_COSINES);
    let turn = if is_rigid { DQuat::from_mat3(&axes).normalize() } else { DQuat::IDENTITY };
    let turn = if turn.w < 0.0 { -turn } else { turn };
    let code =
        SAMPLE_TYPES.iter().find(|known| known.1 == header.sample).map_or(0, |known| known.0);

    put(0, &(at.length as u32).to_le_bytes());
    put(
        at.sizes,
        &shorts(&[3, header.size.x as i16, header.size.y as i16, header.slices as i16, 1, 1, 1, 1]),
    );
    put(INTENT.0, &shorts(&[INTENT.1]));
    put(at.sample_type, &shorts(&[code, 8 * header.sample.bytes() as i16]));
    put(at.steps, &reals(&[handedness, steps.x, steps.y, steps.z, 1.0, 1.0, 1.0, 1.0]));
    put(at.data_offset, &reals(&[(at.length + 4) as f64, 1.0, 0.0]));
    put(at.units, &[MILLIMETRES]);
    put(at.forms, &shorts(&[is_rigid.into(), 1]));
    put(at.forms + 4, &reals(&[turn.xyz().to_array(), map.translation.to_array()].concat()));
    let columns = map.to_cols_array_2d();
    put(at.forms + 28, &reals(&[0, 1, 2].map(|row| columns.map(|column| column[row])).concat()));
    put(344, b"n+1\0");
    bytes
}
