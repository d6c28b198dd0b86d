//! Window and level: which values become which greys.

use glam::UVec2;

use super::Raster;
use super::raster::Samples;

/// The automatic window leaves out this fraction of the pixels at each end, so that a few bright ones do not darken all.
const OUTLIERS: f64 = 0.002;

/// About this many pixels are looked at to find it.
const SAMPLED: usize = 1 << 16;

/// The range of values that runs from black to white.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Windowing {
    /// Its middle.
    pub level: f64,
    /// Negative if high values are dark, as on film.
    pub width: f64,
}

/// Part of a picture, reduced by a whole factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crop {
    /// Its first pixel, and the one past its last.
    pub ends: [UVec2; 2],
    /// The side of the square of pixels that becomes one.
    pub step: u32,
}

impl Crop {
    /// All of a picture, with no more than `most` pixels along a side.
    pub fn whole(size: UVec2, most: u32) -> Self {
        Self { ends: [UVec2::ZERO, size], step: size.max_element().div_ceil(most) }
    }

    pub fn size(&self) -> UVec2 {
        (self.ends[1] - self.ends[0] + (self.step - 1)) / self.step
    }
}

impl Windowing {
    /// The usual windows for CT, in Hounsfield units.
    pub const CT_PRESETS: [(&str, Self); 5] = [
        ("Soft tissue", Self { level: 40.0, width: 400.0 }),
        ("Brain", Self { level: 40.0, width: 80.0 }),
        ("Liver", Self { level: 60.0, width: 160.0 }),
        ("Lung", Self { level: -600.0, width: 1500.0 }),
        ("Bone", Self { level: 400.0, width: 1800.0 }),
    ];

    /// It leaves a picture of bytes as it is.
    pub const BYTES: Self = Self { level: 127.5, width: 255.0 };

    /// The window that spans nearly all of a picture's values.
    pub fn spanning(raster: &Raster) -> Self {
        let mut values = Vec::new();
        // An odd stride does not fall on the same columns of every row.
        for index in (0..raster.len()).step_by((raster.len() / SAMPLED) | 1) {
            raster
                .visit(index..index + 1, |value| values.extend(value.is_finite().then_some(value)));
        }
        values.sort_by(f64::total_cmp);
        let between = |left_out: usize| {
            let (low, high) = (*values.get(left_out)?, values[values.len() - 1 - left_out]);
            Some(Self { level: low.midpoint(high), width: high - low }).filter(|_| high > low)
        };
        between((values.len() as f64 * OUTLIERS) as usize).or(between(0)).unwrap_or(Self::BYTES)
    }

    /// How bright a value is shown, from 0 to 1. What is not a number is black.
    pub fn fraction(&self, value: f32) -> f32 {
        let fraction = ((f64::from(value) - self.level) / self.width + 0.5) as f32;
        if fraction > 0.0 { fraction.min(1.0) } else { 0.0 }
    }

    /// The colours of part of a picture, row by row.
    pub fn shade(&self, raster: &Raster, crop: Crop) -> Vec<[u8; 3]> {
        let ([first, end], step, size) = (crop.ends, crop.step, crop.size());
        let byte = |value: f32| (255.0 * self.fraction(value) + 0.5) as u8;
        let table: [u8; 256] = std::array::from_fn(|value| byte(value as f32));
        let shade_row = |row: u32, out: &mut Vec<[u8; 3]>| {
            let start = raster.index(first.with_y(row));
            let run = start..start + (end.x - first.x) as usize;
            match &raster.samples {
                Samples::Rgb(all) => out
                    .extend(all[run].iter().map(|rgb| rgb.map(|value| table[usize::from(value)]))),
                _ => raster.visit(run, |value| out.push([byte(value as f32); 3])),
            }
        };
        let mut shaded = Vec::with_capacity(size.x as usize * size.y as usize);
        if step == 1 {
            (first.y..end.y).for_each(|row| shade_row(row, &mut shaded));
            return shaded;
        }
        // Every pixel counts towards the mean, or the thin lines of a blueprint would come and go.
        let mut line = Vec::new();
        for top in (first.y..end.y).step_by(step as usize) {
            let mut sums = vec![[0u64; 4]; size.x as usize];
            for row in top..end.y.min(top + step) {
                line.clear();
                shade_row(row, &mut line);
                for (sum, colours) in sums.iter_mut().zip(line.chunks(step as usize)) {
                    for colour in colours {
                        (0..3).for_each(|channel| sum[channel] += u64::from(colour[channel]));
                    }
                    sum[3] += colours.len() as u64;
                }
            }
            shaded.extend(
                sums.iter().map(|sum| [0, 1, 2].map(|channel| (sum[channel] / sum[3]) as u8)),
            );
        }
        shaded
    }
}
