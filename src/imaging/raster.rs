//! The values of one picture, kept as small as its file has them.

use std::ops::Range;

use glam::UVec2;

/// How a file stores one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SampleType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
    Rgb,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Samples {
    U8(Vec<u8>),
    U16(Vec<u16>),
    I16(Vec<i16>),
    I32(Vec<i32>),
    F32(Vec<f32>),
    F64(Vec<f64>),
    Rgb(Vec<[u8; 3]>),
}

/// One picture, row by row from the top.
#[derive(Clone, Debug, PartialEq)]
pub struct Raster {
    pub size: UVec2,
    pub(super) samples: Samples,
    /// The slope and the intercept that turn a sample into a value, such as Hounsfield units.
    pub(super) rescale: [f64; 2],
}

impl SampleType {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::Rgb => 3,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub(super) fn decode(self, bytes: &[u8], big_endian: bool) -> Samples {
        macro_rules! read {
            ($stored:ty, $held:ident) => {{
                let words = bytes.as_chunks().0.iter();
                Samples::$held(match big_endian {
                    true => words.map(|&word| <$stored>::from_be_bytes(word) as _).collect(),
                    false => words.map(|&word| <$stored>::from_le_bytes(word) as _).collect(),
                })
            }};
        }
        match self {
            Self::U8 => Samples::U8(bytes.to_vec()),
            Self::I8 => read!(i8, I16),
            Self::U16 => read!(u16, U16),
            Self::I16 => read!(i16, I16),
            Self::U32 => read!(u32, F64),
            Self::I32 => read!(i32, I32),
            Self::U64 => read!(u64, F64),
            Self::I64 => read!(i64, F64),
            Self::F32 => read!(f32, F32),
            Self::F64 => Samples::F64(
                (bytes.as_chunks().0.iter())
                    .map(|&word| {
                        if big_endian { f64::from_be_bytes(word) } else { f64::from_le_bytes(word) }
                    })
                    .collect(),
            ),
            Self::Rgb => Samples::Rgb(bytes.as_chunks().0.to_vec()),
        }
    }
}

impl Samples {
    /// How many there are, and the bytes of each.
    pub(super) fn extent(&self) -> (usize, usize) {
        match self {
            Self::U8(all) => (all.len(), 1),
            Self::U16(all) => (all.len(), 2),
            Self::I16(all) => (all.len(), 2),
            Self::I32(all) => (all.len(), 4),
            Self::F32(all) => (all.len(), 4),
            Self::F64(all) => (all.len(), 8),
            Self::Rgb(all) => (all.len(), 3),
        }
    }
}

impl Raster {
    pub(super) fn new(size: UVec2, samples: Samples) -> Self {
        Self { size, samples, rescale: [1.0, 0.0] }
    }

    /// The value of a pixel, or the grey of its colour. Beyond an edge it is that of the edge.
    pub fn value(&self, column: u32, row: u32) -> f32 {
        let (index, mut found) = (self.index(UVec2::new(column, row).min(self.size - 1)), 0.0);
        self.visit(index..index + 1, |value| found = value as f32);
        found
    }

    pub fn values(&self) -> Vec<f32> {
        let mut values = Vec::with_capacity(self.len());
        self.visit(0..self.len(), |value| values.push(value as f32));
        values
    }

    pub fn is_colour(&self) -> bool {
        matches!(self.samples, Samples::Rgb(_))
    }

    pub(super) fn len(&self) -> usize {
        self.samples.extent().0
    }

    pub(super) fn bytes(&self) -> usize {
        self.len() * self.samples.extent().1
    }

    pub(super) fn index(&self, pixel: UVec2) -> usize {
        pixel.y as usize * self.size.x as usize + pixel.x as usize
    }

    /// Hands over the values of a run of pixels.
    pub(super) fn visit(&self, run: Range<usize>, mut take: impl FnMut(f64)) {
        let [slope, intercept] = self.rescale;
        let mut take = |sample: f64| take(sample * slope + intercept);
        match &self.samples {
            Samples::U8(all) => all[run].iter().for_each(|&sample| take(sample.into())),
            Samples::U16(all) => all[run].iter().for_each(|&sample| take(sample.into())),
            Samples::I16(all) => all[run].iter().for_each(|&sample| take(sample.into())),
            Samples::I32(all) => all[run].iter().for_each(|&sample| take(sample.into())),
            Samples::F32(all) => all[run].iter().for_each(|&sample| take(sample.into())),
            Samples::F64(all) => all[run].iter().for_each(|&sample| take(sample)),
            Samples::Rgb(all) => all[run].iter().for_each(|colour| {
                let [red, green, blue] = colour.map(f64::from);
                take(0.299 * red + 0.587 * green + 0.114 * blue)
            }),
        }
    }
}
