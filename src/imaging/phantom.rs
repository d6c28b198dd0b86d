//! A CT of a head with a tumour, computed from ellipsoids, for the demonstration.

use glam::{DVec2, DVec3, UVec2, dvec3};

use super::raster::Samples;
use super::series::SliceStore;
use super::{ImageSeries, Modality, PixelGrid, Raster, Windowing};
use crate::math::Unit;
use crate::text::Diagnostic;

const SIDE: u32 = 224;
const SLICES: usize = 56;

/// In millimetres. The pixels are 1 mm square.
const SPACING: f64 = 3.0;

const AIR: f64 = -1000.0;

/// The amplitude of the noise, in Hounsfield units.
const NOISE: f64 = 5.0;

/// A centre, half-axes and Hounsfield units. Each lies over those before it.
const TISSUES: [(DVec3, DVec3, f64); 17] = [
    // Nose and ears
    (dvec3(0.0, -84.0, -40.0), dvec3(12.0, 20.0, 22.0), 20.0),
    (dvec3(68.0, 10.0, -24.0), dvec3(12.0, 13.0, 24.0), 20.0),
    (dvec3(-68.0, 10.0, -24.0), dvec3(12.0, 13.0, 24.0), 20.0),
    // Scalp, skull, fluid, grey matter and white matter
    (dvec3(0.0, 0.0, 0.0), dvec3(76.0, 96.0, 81.0), 15.0),
    (dvec3(0.0, 0.0, 0.0), dvec3(71.0, 91.0, 76.0), 1100.0),
    (dvec3(0.0, 0.0, 1.0), dvec3(65.0, 84.0, 69.0), 8.0),
    (dvec3(0.0, 0.0, 1.0), dvec3(63.0, 82.0, 67.0), 40.0),
    (dvec3(0.0, 0.0, 4.0), dvec3(52.0, 70.0, 54.0), 28.0),
    // Ventricles, the left one pressed by the tumour
    (dvec3(-10.0, -2.0, 10.0), dvec3(7.0, 30.0, 14.0), 5.0),
    (dvec3(7.0, 2.0, 10.0), dvec3(4.5, 25.0, 12.0), 5.0),
    // Eyes
    (dvec3(30.0, -68.0, -30.0), dvec3(12.0, 12.0, 12.0), 10.0),
    (dvec3(-30.0, -68.0, -30.0), dvec3(12.0, 12.0, 12.0), 10.0),
    // Oedema, and a tumour of three lobes
    (dvec3(32.0, -14.0, 6.0), dvec3(21.0, 29.0, 27.0), 17.0),
    (dvec3(32.0, -16.0, 3.0), dvec3(15.0, 18.0, 19.0), 78.0),
    (dvec3(36.0, -1.0, 11.0), dvec3(10.0, 12.0, 13.0), 78.0),
    (dvec3(25.0, -26.0, -4.0), dvec3(9.0, 10.0, 10.0), 78.0),
    // A calcified pineal gland
    (dvec3(0.0, 24.0, 0.0), dvec3(2.5, 3.0, 3.0), 300.0),
];

fn grid(slice: usize) -> PixelGrid {
    let corner = -f64::from(SIDE - 1) / 2.0;
    let origin = dvec3(corner, corner, SPACING * (slice as f64 - (SLICES / 2) as f64));
    PixelGrid { origin, across: DVec3::X, down: DVec3::Y, size: UVec2::splat(SIDE) }
}

pub fn series() -> Result<ImageSeries, Diagnostic> {
    let slices = (0..SLICES).map(|slice| (grid(slice), SliceStore::Phantom(slice))).collect();
    let window = Windowing { level: 45.0, width: 120.0 };
    ImageSeries::new(slices, (Some(Unit::Millimetre), Modality::Ct), Some(window), Vec::new())
}

pub fn slice(slice: usize) -> Raster {
    let grid = grid(slice);
    let value = |index: u32| {
        let point = grid.point(DVec2::new((index % SIDE).into(), (index / SIDE).into()));
        // An edge is blurred over about a pixel, as a scanner's is.
        let tissue = TISSUES.iter().fold(AIR, |under, &(centre, radii, units)| {
            let depth = (1.0 - ((point - centre) / radii).length()) * radii.min_element();
            under + (units - under) * (depth + 0.5).clamp(0.0, 1.0)
        });
        (tissue + NOISE * noise(slice as u32 * SIDE * SIDE + index)).round() as i16
    };
    Raster::new(grid.size, Samples::I16((0..SIDE * SIDE).map(value).collect()))
}

/// From -1 to 1, and mostly near 0.
fn noise(seed: u32) -> f64 {
    let mix = |bits: u32| (bits ^ bits >> 15).wrapping_mul(0x2C1B_3C6D);
    let [first, second, ..] = mix(mix(mix(seed))).to_be_bytes().map(f64::from);
    (first - second) / 255.0
}
