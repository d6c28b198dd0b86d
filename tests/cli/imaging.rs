//! Scans, masks, structure sets that are written, and the camera of a photograph.

use std::io::Read;
use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Scratch, own, sample};
use crate::scan::Scan;

const SIZE: [usize; 3] = [12, 10, 6];

/// The grid of [`Scan::axial`], as NRRD states it.
const AXIAL: &str = "(0.5,0,0) (0,0.75,0) (0,0,2)\nspace origin: (-3,5,10)";

/// Specks, holes and corners that touch, of labels 3 and 7, with one slice empty.
fn labels() -> Vec<u8> {
    let label = |index: usize| [0, 3, 3, 7, 0, 3, 0][(index * index / 5 + index / 7) % 7];
    (0..SIZE.iter().product())
        .map(|index| if index / (SIZE[0] * SIZE[1]) == 3 { 0 } else { label(index) })
        .collect()
}

fn nrrd([columns, rows, slices]: [usize; 3], grid: &str, voxels: &[u8]) -> Vec<u8> {
    let header = format!(
        "NRRD0004\ntype: uchar\ndimension: 3\nspace: left-posterior-superior\nsizes: {columns} {rows} {slices}\nencoding: raw\nspace directions: {grid}\n\n"
    );
    [header.as_bytes(), voxels].concat()
}

fn with_scan_and_mask() -> Scratch {
    let scratch = Scratch::new();
    Scan::axial([12, 10], 6).write(&scratch.path("ct"));
    scratch.write("mask.nrrd", nrrd(SIZE, AXIAL, &labels()));
    scratch
}

/// The voxels of a NIfTI file of bytes.
fn voxels(path: impl AsRef<std::path::Path>) -> Vec<u8> {
    let mut bytes = Vec::new();
    flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap())
        .read_to_end(&mut bytes)
        .unwrap();
    bytes.split_off(352)
}

#[track_caller]
fn refusal(scratch: &Scratch, arguments: &[&str]) -> String {
    let outcome = scratch.run(arguments);
    assert_eq!(outcome.status, 1, "{arguments:?}: {}", outcome.stderr);
    outcome.stderr
}

/// What a Python expression makes of structure sets `new` and `old` as pydicom reads them.
fn pydicom(scratch: &Scratch, [new, old]: [&str; 2], expression: &str) -> Value {
    let script = format!(
        "import json, sys, pydicom\nnew, old = (pydicom.dcmread(p, force=True) for p in sys.argv[1:])\nprint(json.dumps({expression}))"
    );
    let output = Command::new("/usr/bin/python3")
        .args(["-c", &script, new, old])
        .current_dir(scratch.path(""))
        .output()
        .unwrap();
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

fn dciodvfy_errors(scratch: &Scratch, name: &str) -> Vec<String> {
    let output = Command::new("dciodvfy")
        .arg(scratch.path(name))
        .output()
        .expect("dicom3tools is installed");
    let report = String::from_utf8_lossy(&output.stderr);
    assert!(report.contains("RTStructureSet"), "{report}");
    report.lines().filter(|line| line.starts_with("Error")).map(String::from).collect()
}

#[test]
fn a_mask_comes_back_exactly_through_a_structure_set_on_any_series() {
    let (scratch, axial) = (Scratch::new(), Scan::axial([12, 10], 6));
    let from_steps = |step: [f64; 3]| {
        (0..6)
            .map(|slice| {
                [0, 1, 2].map(|axis| [-3.0, 5.0, 10.0][axis] + f64::from(slice) * step[axis])
            })
            .collect()
    };
    let oblique = Scan {
        cosines: [0.6, 0.8, 0.0, -0.48, 0.36, 0.8],
        positions: from_steps([1.28, -0.96, 1.2]),
        ..axial.clone()
    };
    let tilted = Scan { cosines: [1.0, 0.0, 0.0, 0.0, 0.96, 0.28], ..axial.clone() };
    for (name, scan, steps) in [
        ("axial", axial, "(0.5,0,0) (0,0.75,0) (0,0,2)"),
        ("oblique", oblique, "(0.3,0.4,0) (-0.36,0.27,0.6) (1.28,-0.96,1.2)"),
        ("tilted", tilted, "(0.5,0,0) (0,0.72,0.21) (0,0,2)"),
    ] {
        scan.write(&scratch.path(name));
        scratch.write(
            "mask.nrrd",
            nrrd(SIZE, &format!("{steps}\nspace origin: (-3,5,10)"), &labels()),
        );
        for [from, to] in [
            ["mask.nrrd", "a.dcm"],
            ["a.dcm", "b.seg.nrrd"],
            ["b.seg.nrrd", "c.nii"],
            ["c.nii", "d.nii.gz"],
        ] {
            scratch.ok(&["convert", from, to, "--images", name, "--strict"]);
        }
        assert!(voxels(scratch.path("d.nii.gz")) == labels(), "{name}");
    }
}

#[test]
fn a_mask_with_its_axes_in_another_order_is_on_the_same_grid() {
    let (scratch, all) = (with_scan_and_mask(), labels());
    let turned =
        (0..all.len()).map(|index| all[(5 - index % 6) * 120 + index / 6 % 10 * 12 + index / 60]);
    scratch.write(
        "turned.nrrd",
        nrrd(
            [6, 10, 12],
            "(0,0,-2) (0,0.75,0) (0.5,0,0)\nspace origin: (-3,5,20)",
            &turned.collect::<Vec<_>>(),
        ),
    );
    scratch.ok(&["convert", "turned.nrrd", "rs.dcm", "--images", "ct", "--strict"]);
    assert!(scratch.ok(&["convert", "rs.dcm", "back.nii.gz"]).stderr.contains("the pictures in"));
    assert!(voxels(scratch.path("back.nii.gz")) == all);
}

#[test]
fn a_mask_stitches_to_the_volume_of_its_voxels() {
    let scratch = Scratch::new();
    let block = (0..720).map(|index| {
        u8::from(
            (2..8).contains(&(index % 12))
                && (3..7).contains(&(index / 12 % 10))
                && (1..5).contains(&(index / 120)),
        )
    });
    scratch.write("block.nrrd", nrrd(SIZE, AXIAL, &block.collect::<Vec<_>>()));
    let totals =
        scratch.json(&["stitch", "block.nrrd", "--caps", "flat", "-o", "block.obj", "--json"]);
    assert_eq!(
        (&totals["structures"][0]["name"], &totals["structures"][0]["volume"]),
        (&json!("label 1"), &json!(3.0 * 3.0 * 6.0))
    );
}

#[test]
fn other_programs_read_a_structure_set_and_find_its_slices() {
    let scratch = with_scan_and_mask();
    scratch.ok(&["convert", "mask.nrrd", "a.dcm", "--images", "ct"]);
    scratch.ok(&["convert", "a.dcm", "b.dcm", "--images", "ct", "--structure", "label 7"]);
    assert_eq!(
        [dciodvfy_errors(&scratch, "a.dcm"), dciodvfy_errors(&scratch, "b.dcm")].concat(),
        [""; 0]
    );
    let facts = "[str(new.PatientName), new.StudyInstanceUID, new.StructureSetROISequence[0].ReferencedFrameOfReferenceUID, \
        len({new.SOPInstanceUID, old.SOPInstanceUID, new.SeriesInstanceUID, old.SeriesInstanceUID}), \
        new.ROIContourSequence[0] == old.ROIContourSequence[1], new.StructureSetROISequence[0].ROINumber, \
        len(new.ReferencedFrameOfReferenceSequence[0].RTReferencedStudySequence[0].RTReferencedSeriesSequence[0].ContourImageSequence), \
        all(c.ContourImageSequence[0].ReferencedSOPInstanceUID == '2.25.71.%d' % (c.ContourData[2] / 2 - 4) for c in new.ROIContourSequence[0].ContourSequence)]";
    assert_eq!(
        pydicom(&scratch, ["b.dcm", "a.dcm"], facts),
        json!(["Quenby^Zoë", "2.25.5550001", "2.25.5550002", 4, true, 2, 6, true])
    );
}

#[test]
fn structures_that_overlap_are_refused_as_nifti_and_kept_apart_as_nrrd() {
    let scratch = with_scan_and_mask();
    let square = |name: &str, side: f64| {
        [[0.0, 0.0], [side, 0.0], [side, side], [0.0, side]]
            .map(|[x, y]| format!("{},{},12,1,{name}\n", x - 2.75, y + 5.375))
            .concat()
    };
    scratch.write(
        "two.csv",
        format!("x,y,z,loop,structure\n{}{}", square("small", 1.5), square("large", 3.0)),
    );
    assert!(
        refusal(&scratch, &["convert", "two.csv", "two.nii.gz", "--images", "ct"])
            .contains("share voxels")
    );
    scratch.ok(&["convert", "two.csv", "two.nrrd", "--images", "ct"]);
    let count = |name| {
        scratch.ok(&["convert", "two.nrrd", "one.nii.gz", "--structure", name]);
        voxels(scratch.path("one.nii.gz")).into_iter().filter(|&label| label > 0).count()
    };
    assert_eq!(["small", "large"].map(count), [3 * 2, 6 * 4]);
}

#[test]
fn bad_input_is_named_by_its_cause() {
    let (scratch, scan) = (with_scan_and_mask(), Scan::axial([12, 10], 6));
    let says = |arguments: &[&str], words: &str| {
        let said = refusal(&scratch, arguments);
        assert!(said.contains(words), "{said}");
    };
    scratch.ok(&["convert", "mask.nrrd", "rs.dcm", "--images", "ct"]);
    Scan { number: 2, ..Scan::axial([4, 4], 2) }.write(&scratch.path("ct"));
    says(&["info", "ct"], "holds 2 series: CT series 1 (6 images");
    assert_eq!(scratch.json(&["info", "ct/IM2_11", "--json"])["images"][0]["slices"], 2);
    scratch.ok(&["convert", "rs.dcm", "chosen.nii.gz", "--images", "ct"]);

    scan.write(&scratch.path("gap"));
    std::fs::remove_file(scratch.path("gap/IM1_85")).unwrap();
    says(&["check", "gap", "--strict"], "1 slice missing between IM1_48 and IM1_122");
    says(&["convert", "rs.dcm", "gap.nii.gz", "--images", "gap"], "from 2 to 4 apart");
    Scan { positions: [0.0, 1.0, 2.0, 5.0, 8.0].map(|z| [0.0, 0.0, z]).into(), ..scan.clone() }
        .write(&scratch.path("uneven"));
    scratch.ok(&["check", "uneven", "--strict"]);

    Scan { transfer_syntax: "1.2.840.10008.1.2.4.201", ..scan.clone() }
        .write(&scratch.path("packed"));
    says(&["info", "packed"], "High-Throughput JPEG 2000");
    Scan { size: [60_000, 60_000], ..Scan::axial([1, 1], 1) }.write(&scratch.path("vast"));
    says(&["info", "vast"], "the limit is");
    scratch.write("vast.nrrd", nrrd([16_000, 16_000, 16_000], AXIAL, &[1]));
    says(&["info", "vast.nrrd"], "the limit is 4096 MiB");
    scratch.write("short.nrrd", nrrd(SIZE, AXIAL, &labels()[..300]));
    says(&["info", "short.nrrd"], "end in slice 3 of 6");

    for (grid, cause) in [
        (AXIAL.replace("-3,", "-2.8,"), "shifted from the pictures' by (0.4, 0, 0)"),
        (AXIAL.replace("0.75", "1"), "0.5 by 1 by 2 mm"),
        (AXIAL.replace("10)", "500)"), "wholly outside"),
    ] {
        scratch.write("other.nrrd", nrrd(SIZE, &grid, &labels()));
        says(&["convert", "other.nrrd", "other.dcm", "--images", "ct/IM1_11"], cause);
    }
    says(&["convert", "mask.nrrd", "alone.dcm"], "--images");
    says(&["convert", "mask.nrrd", "alone.dcm", "--images", "mask.nrrd"], "not DICOM");
    says(
        &["convert", "rs.dcm", "ct/IM1_11", "--to", "rtstruct", "--images", "ct"],
        "would overwrite",
    );
}

#[test]
fn a_project_links_to_its_pictures_and_names_no_patient() {
    let scratch = with_scan_and_mask();
    std::fs::create_dir(scratch.path("work")).unwrap();
    std::fs::rename(scratch.path("ct"), scratch.path("work/QUENBY_ZOE")).unwrap();
    scratch.ok(&["convert", "mask.nrrd", "work/RS.PX4471.dcm", "--images", "work/QUENBY_ZOE"]);
    for output in ["work/case.ron", "case.obj"] {
        scratch.ok(&[
            "convert",
            "work/RS.PX4471.dcm",
            output,
            "--images",
            "work/QUENBY_ZOE",
            "--allow",
            "surface-crosses",
        ]);
        let text = scratch.read(output).to_lowercase();
        assert!(
            ["quenby", "px4471", "2.25.555"].iter().all(|word| !text.contains(word)),
            "{output}"
        );
    }
    std::fs::rename(scratch.path("work"), scratch.path("moved")).unwrap();
    scratch.ok(&["convert", "moved/case.ron", "a.nii.gz", "--strict"]);
    std::fs::rename(scratch.path("moved/QUENBY_ZOE"), scratch.path("elsewhere")).unwrap();
    assert!(scratch.ok(&["info", "moved/case.ron"]).stderr.contains("the DICOM series is not in"));
    scratch.ok(&["convert", "moved/case.ron", "b.nii.gz", "--images", "elsewhere"]);
    assert!(
        voxels(scratch.path("a.nii.gz")) == labels()
            && voxels(scratch.path("b.nii.gz")) == labels()
    );
}

#[test]
fn a_camera_is_recovered_from_a_perspective_drawing() {
    let scratch = Scratch::new();
    let corner = |index: u8| [index & 1, index >> 1 & 1, index >> 2].map(f64::from);
    let vertices: String = (0..8).map(corner).map(|[x, y, z]| format!("v {x} {y} {z}\n")).collect();
    scratch.write(
        "cube.obj",
        vertices + "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n",
    );
    let draw = |output| {
        scratch.ok(&[
            "draw",
            "cube.obj",
            "--observer",
            "3,2.2,1.9,35,-25,0",
            "--focus",
            "1.5",
            "--scale",
            "0.5",
            "-o",
            output,
        ])
    };
    draw("cube.json");
    let drawing: Value = serde_json::from_str(&scratch.read("cube.json")).unwrap();
    let lines: Vec<[f64; 4]> = serde_json::from_value(drawing["visible"].clone()).unwrap();
    // A user would know the corners by sight. Here each is told by Desens's formula, and then read from the drawing.
    let turn = glam::DMat3::from_rotation_z(35f64.to_radians())
        * glam::DMat3::from_rotation_y(-25f64.to_radians());
    let observer = glam::DVec3::new(3.0, 2.2, 1.9);
    let row = |point: [f64; 3]| {
        let seen = turn.transpose() * (glam::DVec3::from(point) - observer);
        let expected = glam::DVec2::new(seen.y, seen.z) * 3.0 / (1.5 - seen.x);
        let ends = lines.iter().flat_map(|&[a, b, c, d]| [glam::dvec2(a, b), glam::dvec2(c, d)]);
        let end =
            ends.min_by(|a, b| a.distance(expected).total_cmp(&b.distance(expected))).unwrap();
        format!(
            "{},{},{},{:.2},{:.2}\n",
            point[0],
            point[1],
            point[2],
            499.5 + 500.0 * end.x,
            499.5 - 500.0 * end.y
        )
    };
    scratch.write(
        "points.csv",
        "x,y,z,column,row\n".to_owned() + &(1..8).map(corner).map(row).collect::<String>(),
    );
    image::GrayImage::new(1000, 1000).save(scratch.path("cube.png")).unwrap();
    let camera = scratch.json(&["camera", "points.csv", "--photograph", "cube.png", "--json"]);
    assert!(
        camera["errors"].as_array().unwrap().iter().all(|error| error.as_f64().unwrap() < 0.1),
        "{camera}"
    );
    let centre: [f64; 3] = serde_json::from_value(camera["centre"].clone()).unwrap();
    assert!((observer + 1.5 * turn.x_axis).distance(centre.into()) < 0.005, "{camera}");
    assert!((camera["focal_length"].as_f64().unwrap() - 54.0).abs() < 0.05, "{camera}");
}

#[test]
fn the_library_writes_a_mask_and_reads_a_slice() {
    let scratch = with_scan_and_mask();
    let mut project = cardloft::Project::new();
    let stack = project.add_file(scratch.path("mask.nrrd")).unwrap();
    let pictures = project.add_pictures(stack, scratch.path("ct")).unwrap();
    project.export(Some(stack), scratch.path("out.nii.gz"), &Default::default()).unwrap();
    assert!(voxels(scratch.path("out.nii.gz")) == labels());
    let slice = project.image_slice(pictures, 2).unwrap().unwrap();
    assert_eq!((slice.size, slice.origin, slice.values[1]), ([12, 10], [-3.0, 5.0, 14.0], -81.0));
    let pages = project.add_file(own("tests/fixtures/scans/pages.tif")).unwrap();
    project.set_pixel_size(pages, 0.25, 3.0).unwrap();
    assert_eq!(project.image_slice(pages, 1).unwrap().unwrap().origin, [0.125, 7.875, 3.0]);
    assert!(cardloft::PhotographCamera::solve(&[([0.0; 3], [0.0; 2]); 6], [9, 9]).is_err());
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn each_sample_gives_its_mask_and_is_handed_back_unchanged() {
    let scratch = Scratch::new();
    for case in ["sts019_ct", "sts025_mr"] {
        let [set, images, mask] =
            ["RS.dcm", "image", "mask.nii.gz"].map(|name| sample(&format!("images/{case}/{name}")));
        for [from, to] in
            [[&*set, "a.nii.gz"], [&*mask, "b.dcm"], ["b.dcm", "c.nii.gz"], [&*set, "d.dcm"]]
        {
            scratch.ok(&["convert", from, to, "--images", &images, "--strict"]);
        }
        assert!(
            voxels(scratch.path("a.nii.gz")) == voxels(&mask)
                && voxels(scratch.path("c.nii.gz")) == voxels(&mask),
            "{case}"
        );
        // The pictures' own Study ID is too long, and is copied as it is.
        let mut errors =
            [dciodvfy_errors(&scratch, "b.dcm"), dciodvfy_errors(&scratch, "d.dcm")].concat();
        errors.retain(|error| {
            !error.contains("Study ID")
                && !error.contains("Dicom dataset contains invalid data values")
        });
        assert_eq!(errors, [""; 0]);
        let kept = "[[s.RTROIObservationsSequence[0].RTROIInterpretedType, [[str(v) for v in c.ContourData] for c in s.ROIContourSequence[0].ContourSequence]] for s in (new, old)]";
        let both = pydicom(&scratch, ["d.dcm", &set], kept);
        assert!(both[0] == both[1], "{case}");
    }
}

#[test]
#[ignore = "needs CARDLOFT_SAMPLES"]
fn slicers_segmentations_and_a_series_with_its_images_open() {
    let scratch = Scratch::new();
    let rectum = sample("images/EclipseProstate_Expanded_5_5_5_Rectum.seg.nrrd");
    scratch.ok(&["convert", &rectum, "rectum.nrrd"]);
    assert_eq!(
        scratch.json(&["info", "rectum.nrrd", "--json"]),
        scratch.json(&["info", &rectum, "--json"])
    );
    // Its origin is that of its scan, 231, 266 and -2 voxels away, and it is behind the middle of the patient.
    let grid = &scratch.json(&["info", "rectum.nrrd", "--format", "volume", "--json"])["images"][0];
    let origin: [f64; 3] = serde_json::from_value(grid["origin"].clone()).unwrap();
    assert!(
        glam::DVec3::from(origin).distance(glam::dvec3(-24.414, 9.765, -127.5)) < 0.001,
        "{grid}"
    );
    assert_eq!(
        scratch.json(&["info", &sample("images/TinyPatientCT.nrrd"), "--json"])["images"][0]["slices"],
        10
    );
    let shapes = [
        "info",
        &sample("images/pyrecon_shapes/shapes2.jser"),
        "--images",
        &sample("images/pyrecon_shapes"),
        "--json",
    ];
    assert_eq!(scratch.json(&shapes)["images"][0]["pixel_size"], json!([0.00254, 0.00254]));
}
