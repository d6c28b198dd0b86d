use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use glam::{DVec2, DVec3, UVec2};

use super::*;
use crate::progress::Progress;
use crate::testing::Random;

/// The fixtures were written by pydicom, DCMTK, NiBabel, pynrrd and Pillow. Each holds the same ramp.
fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/scans").join(name)
}

fn load(path: &Path) -> SeriesReading {
    ImageLink::find(path, None)?.0.load(&Progress::default())
}

fn ramp(slice: usize) -> impl Iterator<Item = f32> {
    (0..32 * 34).map(move |index| (40 * (index / 34) + index % 34 + 7 * slice) as f32)
}

fn filled(size: UVec2, loops: &[Vec<DVec2>]) -> BTreeSet<[u32; 2]> {
    let mut found = BTreeSet::new();
    fill(size, loops, |row, columns| found.extend(columns.map(|column| [column, row])));
    found
}

#[test]
fn every_encoding_gives_the_same_values_in_the_same_place() {
    let lone = ["rle", "jpeg-2000", "jpeg-lossless", "jpeg-ls", "deflated", "big-endian"]
        .map(|name| (format!("{name}.dcm"), 1));
    let stacked = ["enhanced.dcm", "qform.nii.gz", "version-2.nii.gz", "detached.nhdr"]
        .map(|name| (name.into(), 3));
    for (name, count) in lone.into_iter().chain(stacked) {
        let (series, findings) =
            load(&fixture(&name)).unwrap_or_else(|error| panic!("{name}: {error:?}"));
        assert_eq!((series.grids.len(), findings), (count, Vec::new()), "{name}");
        for (slice, grid) in series.grids.iter().enumerate() {
            let wanted = DVec3::new(2.0, 7.0, 3.0 + 2.0 * slice as f64);
            assert!(
                grid.point(DVec2::new(4.0, 10.0)).abs_diff_eq(wanted, 1e-9),
                "{name}: {grid:?}"
            );
            let values: Vec<_> = ramp(slice).map(|value| 2.0 * (value - 600.0) - 24.0).collect();
            assert!(series.raster(slice).unwrap().values() == values, "{name}");
        }
    }
}

#[test]
fn the_pages_of_a_tiff_file_are_sections() {
    let (series, _) = load(&fixture("pages.tif")).unwrap();
    assert_eq!((series.grids.len(), series.normal, series.unit), (3, DVec3::Z, None));
    assert!(series.raster(2).unwrap().values().into_iter().eq(ramp(2)));
}

#[test]
fn numbered_pictures_go_by_their_numbers_and_leave_room_for_a_missing_one() {
    let folder = tempfile::tempdir().unwrap();
    for (name, grey) in
        [("s2_10.png", 10), ("s2_8.png", 8), ("s2_9.png", 9), ("s2_12.png", 12), ("key.png", 0)]
    {
        image::GrayImage::from_pixel(3, 2, [grey].into()).save(folder.path().join(name)).unwrap();
    }
    let (series, findings) = load(folder.path()).unwrap();
    let found: Vec<_> = (0..4)
        .map(|slice| (series.grids[slice].origin.z, series.raster(slice).unwrap().value(0, 0)))
        .collect();
    assert_eq!(found, [(0.0, 8.0), (1.0, 9.0), (2.0, 10.0), (4.0, 12.0)]);
    assert!(findings[0].code == codes::MISSING_SLICE && findings[0].message.contains("s2_10.png"));
}

#[test]
fn a_file_that_is_cut_off_or_garbled_gives_an_error_or_a_picture() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), Random::new(8));
    for name in
        ["rle.dcm", "jpeg-lossless.dcm", "jpeg-ls.dcm", "enhanced.dcm", "qform.nii.gz", "pages.tif"]
    {
        let (bytes, path) = (std::fs::read(fixture(name)).unwrap(), folder.path().join(name));
        let read = |bytes: &[u8]| {
            std::fs::write(&path, bytes).unwrap();
            load(&path).and_then(|(series, _)| series.raster(0))
        };
        assert!(read(&bytes[..bytes.len() / 8]).is_err(), "{name}");
        for _ in 0..60 {
            let mut garbled = bytes.clone();
            garbled[random.range(0.0, bytes.len() as f64) as usize] =
                random.range(0.0, 256.0) as u8;
            assert!(
                read(&garbled)
                    .map_or(true, |raster| raster.len() == raster.size.element_product() as usize)
            );
        }
    }
}

#[test]
fn filling_the_outlines_of_any_pixels_gives_them_back() {
    let (mut random, size) = (Random::new(1), UVec2::new(13, 9));
    for density in [0.05, 0.3, 0.5, 0.7, 0.95, 1.0].repeat(10) {
        let all = (0..size.x).flat_map(|column| (0..size.y).map(move |row| [column, row]));
        let pixels: BTreeSet<_> = all.filter(|_| random.range(0.0, 1.0) < density).collect();
        let loops = outlines(size, |column, row| pixels.contains(&[column, row]));
        assert_eq!(filled(size, &loops), pixels);
        let nodes: Vec<_> =
            loops.iter().flatten().map(|node| node.to_array().map(f64::to_bits)).collect();
        assert_eq!(BTreeSet::from_iter(&nodes).len(), nodes.len(), "two loops touch");
    }
}

#[test]
fn a_centre_on_a_shared_edge_belongs_to_one_side() {
    let half =
        |corner: DVec2| filled(UVec2::splat(6), &[vec![DVec2::ZERO, corner, DVec2::splat(4.0)]]);
    let [upper, lower] = [4.0 * DVec2::X, 4.0 * DVec2::Y].map(half);
    assert!(upper.is_disjoint(&lower) && upper.len() + lower.len() == 16);
}

#[test]
fn a_window_spans_black_to_white_and_a_reduced_picture_is_a_mean() {
    let raster = Raster::new(UVec2::new(3, 1), raster::Samples::I16(vec![-160, 240, 40]));
    let shaded = |most| Windowing::CT_PRESETS[0].1.shade(&raster, Crop::whole(raster.size, most));
    assert_eq!(
        (shaded(3), shaded(2)),
        (vec![[0; 3], [255; 3], [128; 3]], vec![[127; 3], [128; 3]])
    );
}

#[test]
fn the_phantom_is_seen_from_the_feet_and_has_a_tumour() {
    let (series, _) = ImageLink::PHANTOM.load(&Progress::default()).unwrap();
    assert_eq!(series.view_axes(), glam::DMat3::from_cols(DVec3::X, DVec3::NEG_Y, DVec3::NEG_Z));
    let units = |point: DVec3| {
        let slice = series.slice_at(point).unwrap();
        let pixel = series.grids[slice].pixel(point).as_uvec2();
        series.raster(slice).unwrap().value(pixel.x, pixel.y)
    };
    assert!(
        units(DVec3::new(32.0, -16.0, 3.0)) > 70.0 && units(DVec3::new(-32.0, -16.0, 3.0)) < 35.0
    );
}
