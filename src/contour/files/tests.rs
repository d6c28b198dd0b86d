//! Each reader on a small file of its format, whole, cut off and mutated.

use std::sync::Arc;

use glam::{DQuat, DVec3};
use serde_json::json;

use super::*;
use crate::contour::tests::{circle, square};
use crate::contour::{Closure, StitchSettings, Stitched, Task};
use crate::math::Unit;
use crate::progress::Progress;
use crate::scene::{Format, Input, contours};
use crate::testing::Random;

/// Every sample below is this post: a square of side 2 at heights 0 and 3.
fn post() -> Vec<Vec<DVec3>> {
    [0.0, 3.0].map(|z| square(z, [1.0; 2], 1.0).nodes).into()
}

fn open(bytes: &[u8]) -> Result<(Format, Stack, Vec<Diagnostic>), Diagnostic> {
    let input = Input::new("unnamed", bytes);
    let format = input.identify()?;
    contours::open(&input, format).map(|(source, findings)| (format, source.stack, findings))
}

fn nodes(stack: &Stack) -> Vec<Vec<DVec3>> {
    stack.structures.iter().flat_map(|own| &own.contours).map(|own| own.nodes.clone()).collect()
}

fn table(header: &str, row: impl Fn(DVec3) -> String) -> String {
    post().concat().into_iter().fold(header.to_owned(), |text, node| text + &row(node) + "\n")
}

fn dicom_file(explicit: bool, delimited: bool) -> Vec<u8> {
    let element = |explicit: bool, tag: u32, vr: &str, value: &[u8]| {
        let mut bytes = tag.rotate_left(16).to_le_bytes().to_vec();
        let end = match vr {
            "SQ" | "UN" if delimited => Some(0xE0DD_FFFEu64),
            "" if delimited => Some(0xE00D_FFFE),
            _ => None,
        };
        let length = end.map_or(value.len() as u32, |_| u32::MAX).to_le_bytes();
        match vr {
            "SQ" | "UN" if explicit => bytes.extend([vr.as_bytes(), &[0, 0], &length].concat()),
            "CS" | "IS" | "LO" | "DS" | "PN" if explicit => {
                bytes.extend([vr.as_bytes(), &length[..2]].concat())
            }
            _ => bytes.extend(length),
        }
        bytes.extend(value.iter().copied().chain(end.into_iter().flat_map(u64::to_le_bytes)));
        bytes
    };
    let own = |tag, vr, value: &[u8]| element(explicit, tag, vr, value);
    let item = |content: &[Vec<u8>]| own(0xFFFE_E000, "", &content.concat());
    let contour = |nodes: Vec<DVec3>| {
        let text: Vec<_> =
            nodes.iter().flat_map(DVec3::to_array).map(|value| value.to_string()).collect();
        item(&[
            own(0x3006_0042, "CS", b"CLOSED_PLANAR "),
            own(0x3006_0050, "DS", text.join("\\").as_bytes()),
        ])
    };
    let contours: Vec<_> = post().into_iter().flat_map(contour).collect();
    let elements = [
        own(0x0008_0005, "CS", b"ISO_IR 100"),
        own(0x0008_0060, "CS", b"RTSTRUCT"),
        own(0x0009_1001, "UN", &item(&[element(false, 0x0009_1002, "LO", b"private ")])),
        own(0x0010_0010, "PN", b"Secret^Patient"),
        own(
            0x3006_0020,
            "SQ",
            &item(&[own(0x3006_0022, "IS", b"7 "), own(0x3006_0026, "LO", b"C\xf4te")]),
        ),
        own(
            0x3006_0039,
            "SQ",
            &item(&[own(0x3006_0040, "SQ", &contours), own(0x3006_0084, "IS", b"7 ")]),
        ),
    ];
    let preamble = if explicit { [&[0; 128][..], b"DICM"].concat() } else { Vec::new() };
    [preamble, elements.concat()].concat()
}

fn imod_file() -> Vec<u8> {
    let mut bytes = [&b"IMODV1.2"[..], &[0; 232], b"OBJT", &[0; 176]].concat();
    let fields = [
        (148, 1),
        (192, 3f32.to_bits()),
        (216, 0.5f32.to_bits()),
        (220, -9i32 as u32),
        (244 + 128, 2),
    ];
    fields
        .into_iter()
        .for_each(|(at, value)| bytes[at..at + 4].copy_from_slice(&u32::to_be_bytes(value)));
    for nodes in post() {
        bytes.extend([&b"CONT"[..], &4u32.to_be_bytes(), &[0; 12]].concat());
        bytes.extend(
            nodes
                .iter()
                .flat_map(|at| [at.x, at.y, at.z / 3.0])
                .flat_map(|value| (value as f32).to_be_bytes()),
        );
    }
    [&bytes[..], b"VIEW\0\0\0\x01xIEOF"].concat()
}

/// Polygons with heights.
fn shape_file() -> Vec<u8> {
    let record = |nodes: Vec<DVec3>| {
        let reals = nodes
            .iter()
            .flat_map(|at| [at.x, at.y])
            .chain([0.0; 2])
            .chain(nodes.iter().map(|at| at.z));
        let counts = [15, 0, 0, 0, 0, 0, 0, 0, 0, 1, 4, 0].into_iter().flat_map(u32::to_le_bytes);
        let content: Vec<_> = counts.chain(reals.flat_map(f64::to_le_bytes)).collect();
        [&[0; 4][..], &(content.len() as u32 / 2).to_be_bytes(), &content].concat()
    };
    let records: Vec<_> = post().into_iter().flat_map(record).collect();
    [
        &9994u32.to_be_bytes()[..],
        &[0; 20],
        &(50 + records.len() as u32 / 2).to_be_bytes(),
        &[0; 72],
        &records,
    ]
    .concat()
}

fn dxf_file(entities: &str) -> String {
    format!("0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF").replace(' ', "\n")
}

/// A quarter of the unit circle at height 0.7, as a rational spline.
const QUARTER: &str = "0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 1 41 0.7071067811865476 41 1 \
                       10 1 20 0 30 0.7 10 1 20 1 30 0.7 10 0 20 1 30 0.7";

fn samples() -> Vec<(Format, Vec<u8>)> {
    let section = |shift: f64, trace| {
        let alignments = json!({"default": [1, 0, shift, 0, 1, 0]});
        json!({"thickness": 3, "tforms": alignments, "contours": {"post": [trace]}})
    };
    let newer = |shift: f64| {
        section(
            shift,
            json!([[-shift, 2.0 - shift, 2.0 - shift, -shift], [0, 0, 2, 2], [9, 9, 9], true]),
        )
    };
    let older = section(0.0, json!({"x": [0, 2, 2, 0], "y": [0, 0, 2, 2], "closed": true}));
    let polygon = json!({"type": "Polygon", "coordinates": [[[0, 0], [2, 0], [2, 2], [0, 2]]]});
    let feature = |z| json!({"properties": {"id": 1, "ELEV": z}, "geometry": polygon});
    let vertices =
        "0 VERTEX 10 0 20 0 0 VERTEX 10 2 20 0 0 VERTEX 10 2 20 2 0 VERTEX 10 0 20 2 0 SEQEND";
    let texts = [
        (Format::ContourTable, table("x,y,z\n", |at| format!("{},{},{}", at.x, at.y, at.z))),
        (Format::Jser, json!({"sections": [newer(0.0), newer(5.0)], "series": {}}).to_string()),
        (
            Format::Jser,
            json!({"a.10": older, "a.9": older, "a.ser": {"alignment": "default"}}).to_string(),
        ),
        (
            Format::GeoJson,
            json!({"type": "FeatureCollection", "features": [feature(0), feature(3)]}).to_string(),
        ),
        (
            Format::Dxf,
            dxf_file(&format!(
                "0 LWPOLYLINE 70 1 10 0 20 0 10 2 20 0 10 2 20 2 10 0 20 2 0 POLYLINE 30 3 70 1 {vertices}"
            )),
        ),
        (Format::Segments, "0 0 0 4 0 0 2 0\n2 2 0 2 3 0 0 4\n0 0 2 0 2 2 0 2\n".into()),
        (Format::Nuages, "S 2\nv 4 z 0\n{ 0 0 2 0 2 2 0 2 }\nv 4 z 3\n{0 0 2 0 2 2 0 2}\n".into()),
    ];
    let dicom = [(true, true), (true, false), (false, true), (false, false)]
        .map(|(a, b)| (Format::Dicom, dicom_file(a, b)));
    let binary =
        dicom.into_iter().chain([(Format::Imod, imod_file()), (Format::Shapefile, shape_file())]);
    texts.into_iter().map(|(format, text)| (format, text.into_bytes())).chain(binary).collect()
}

#[test]
fn every_format_is_told_by_content_and_gives_the_post() {
    for (format, bytes) in samples() {
        let (found, stack, findings) =
            open(&bytes).unwrap_or_else(|error| panic!("{format:?}: {error:?}"));
        // A map so small, with no coordinate system, could be in degrees.
        let expected: &[_] = match format {
            Format::GeoJson => &[codes::HEIGHT_FIELD, codes::UNIT_ASSUMED],
            Format::Shapefile => &[codes::UNIT_ASSUMED],
            _ => &[],
        };
        let said: Vec<_> = findings.iter().map(|finding| finding.code).collect();
        assert_eq!((found, nodes(&stack), &said[..]), (format, post(), expected));
    }
}

#[test]
fn nothing_is_kept_of_a_patient_and_a_pixel_has_its_size() {
    let stack = open(&dicom_file(true, true)).unwrap().1;
    assert_eq!(stack.structures[0].name, "Côte");
    assert!(!ron::to_string(&stack).unwrap().contains("Secret"));
    assert_eq!(open(&imod_file()).unwrap().1.unit, Some(Unit::Pixel { femtometres: 500_000 }));
}

#[test]
fn a_cut_off_file_is_an_error() {
    let is_self_contained =
        |format: &Format| ![Format::ContourTable, Format::Segments].contains(format);
    for (format, bytes) in samples().into_iter().filter(|sample| is_self_contained(&sample.0)) {
        // What follows the entities of a drawing, or the last loop of a text, holds no contours.
        let tail = [(Format::Dxf, 6), (Format::Nuages, 1)]
            .into_iter()
            .find(|own| own.0 == format)
            .map_or(0, |own| own.1);
        for length in 0..bytes.len() - tail {
            let outcome = contours::open(&Input::new("cut", &bytes[..length]), format);
            assert!(outcome.is_err(), "{format:?} cut to {length} of {} bytes", bytes.len());
        }
    }
}

#[test]
fn no_mutation_panics() {
    let own = include_bytes!("../../../assets/stack.csv")[..6000].to_vec();
    let more = [
        (Format::ContourTable, own),
        (Format::Dxf, dxf_file(&format!("{QUARTER} 0 ELLIPSE 11 4 40 0.5")).into_bytes()),
        (Format::ChainCode, b"grid 2\n0 0 0 00224466\n0 0 3 0022\n4466\n".to_vec()),
    ];
    let mut random = Random::new(8);
    for (format, bytes) in samples().into_iter().chain(more) {
        for _ in 0..120 {
            let Ok((source, _)) =
                contours::open(&Input::new("mutated", random.mutate(&bytes)), format)
            else {
                continue;
            };
            for structure in source.stack.structures {
                let task = Task {
                    structure,
                    settings: StitchSettings::default(),
                    decisions: Arc::default(),
                    ..Task::default()
                };
                let stitched = Stitched::new(task, None, &Progress::default()).unwrap();
                assert_eq!(stitched.surface.whole.validate(), Ok(()));
            }
        }
    }
}

#[test]
fn tables_are_read_as_people_save_them() {
    let comma = |value: f64| format!("{value:.1}").replace('.', ",");
    let plain = table("", |at| format!("{} {} {}", at.x, at.y, at.z));
    let variants = [
        table("Post, as traced\n\nZ [mm];Note;X [mm];Y [mm]\n", |at| {
            format!("{};é;{};{}", comma(at.z), comma(at.x), comma(at.y))
        }),
        table("\"x\",\"y\",\"z\",\"structure\"\n", |at| {
            format!("\"{}\",\"{}\",{},\"a, \"\"b\"\"\"", comma(at.x), at.y, at.z)
        }),
        table("# x\ty\tz\tloop\n", |at| format!("{}\t{}\t{}\t1\n", at.x, at.y, at.z)),
        table("Points x y z\nroi,x,y,z\n,mm,mm,mm\n", |at| {
            format!("#1,{},{},{}", at.x, at.y, at.z)
        }),
        table("", |at| format!("{}, {}, {:e},", at.x, at.y, at.z)),
        table("", |at| format!("  {}  {} {}\n", comma(at.x), comma(at.y), comma(at.z))),
        table("", |at| format!("1 {} {} {} {}", at.z + 1.0, at.x, at.y, at.z)),
        plain
            .lines()
            .zip(1..)
            .map(|(row, number)| format!("{row:72}{:08}\n", 10 * number))
            .collect(),
    ];
    for text in variants {
        assert_eq!(open(text.as_bytes()).map(|read| nodes(&read.1)), Ok(post()), "{text}");
    }
}

#[test]
fn a_bad_row_is_named_and_never_misread() {
    for (text, line, words) in [
        ("x,y,z\n1,2,3\n1,two,3\n", 2, "y is `two`"),
        ("x,y,z\n1,2,3\n#REF!,2,3\n", 2, "x is `#REF!`"),
        ("x,y,z\n1,2,3\n1,2\n", 2, "no z"),
        ("x,y,z\n1,2,3\n1,5,2,5,3\n", 2, "5 cells"),
        ("x;y;z\n1.5;2;3\n1,234;2;3\n", 2, "ambiguous"),
        ("1,2o,3\n1,2,3\n4,5,3\n", 0, "y is `2o`"),
        ("1,2o,3\n\n1,2,3\n4,5,3\n", 0, "y is `2o`"),
        ("x,y,z\n1,2,3\nNaN,2,3\n", 2, "x is `NaN`"),
    ] {
        let findings = table::read(text).unwrap().1;
        assert!(
            findings[0].message.contains(words) && findings[0].span.unwrap().start.line == line,
            "{findings:?}"
        );
    }
}

#[test]
fn rounded_or_tilted_rows_are_divided_into_their_loops() {
    for (tilt, jitter) in [(0.0, 1e-3), (0.02, 0.0), (0.7, 0.0)] {
        let mut random = Random::new(1);
        let all = (0..5).flat_map(|level| circle(f64::from(level) * 2.0, [0.0; 2], 10.0, 50).nodes);
        let turned = all
            .map(|at| DQuat::from_rotation_x(tilt) * at + DVec3::Z * random.range(-jitter, jitter));
        let text: String =
            turned.map(|at| format!("{:.3},{:.3},{:.3}\n", at.x, at.y, at.z)).collect();
        assert_eq!(
            nodes(&table::read(&text).unwrap().0).iter().map(Vec::len).collect::<Vec<_>>(),
            [50; 5]
        );
    }
}

#[test]
fn a_written_table_reads_back_and_its_names_stay_text() {
    let line = Contour::new(
        Closure::Open,
        vec![DVec3::new(0.1, 1e-9, 7.0), DVec3::new(1.0 / 3.0, 5.0, 7.0)],
    );
    let structure = Structure::new("=SUM(1,\"2\")", vec![circle(0.1, [0.0; 2], 1.0, 7), line]);
    let mut bytes = Vec::new();
    table::write(&mut bytes, &Stack::new([structure.clone()], None)).unwrap();
    assert!(String::from_utf8_lossy(&bytes).contains("\"'=SUM"));
    assert_eq!(
        *open(&bytes).unwrap().1.structures[0],
        Structure {
            subject: StructureKind::Either,
            empty_section: crate::contour::EmptySection::AbsentIfRare,
            ..structure
        }
    );
}

#[test]
fn a_written_table_keeps_its_unit() {
    let post = Structure::new("post", vec![square(0.0, [0.0; 2], 1.0)]);
    for unit in Unit::ALL.into_iter().chain([Unit::Pixel { femtometres: 1_234_567 }]) {
        let mut bytes = Vec::new();
        table::write(&mut bytes, &Stack::new([post.clone()], Some(unit))).unwrap();
        assert!(bytes.is_ascii() && bytes.starts_with(b"x,y,z,loop,structure,unit\n"));
        let (_, stack, findings) = open(&bytes).unwrap();
        assert_eq!(
            (stack.unit, nodes(&stack), findings),
            (Some(unit), vec![post.contours[0].nodes.clone()], vec![])
        );
    }
    assert_eq!(table::read("x,y,z,unit\n1,2,3,Km\n1,2,3,shale\n").unwrap().0.unit, None);
    assert_eq!(
        table::read("x,y,z,unit\n1,2,3,m\n1,2,3,ft\n").unwrap().1[0].span.unwrap().start.line,
        2
    );
}

#[test]
fn what_a_table_cannot_hold_is_listed() {
    let post = |name| Structure::new(name, vec![square(0.0, [0.0; 2], 1.0)]);
    let said = |structures: Vec<Structure>| {
        let found = table::losses(&Stack::new(structures, None));
        found
            .into_iter()
            .map(|one| format!("{:?} {}", one.severity, one.message))
            .collect::<Vec<_>>()
            .join("; ")
    };
    assert_eq!(said(vec![post("a"), post("b")]), "");
    assert!(
        said(vec![post("a"), post("a")])
            .starts_with("Warning a table tells structures apart by name")
    );
    assert!(said(vec![Structure { unreadable: 1, ..post("a") }]).starts_with("Error a: 1 of its"));
    let marker = Structure::new("iso", vec![Contour::new(Closure::Points, vec![DVec3::ZERO])]);
    assert!(
        said(vec![marker, Structure::new("none", vec![])])
            .ends_with("`iso`; Note left out, for want of contours: `none`")
    );
}

#[test]
fn what_is_assumed_about_columns_is_said() {
    use crate::text::Severity::{Note, Warning};
    for (header, extra, severity, words) in [
        ("lat,lon,depth\n", "", Warning, "taken to be x, y, z"),
        ("x,y,z,label\n", ",7", Warning, "not read: `label`"),
        ("x,y,z,dose\n", ",7", Note, "not read: `dose`"),
        ("x (m),y (m),z (feet)\n", "", Note, "unit of x, m"),
    ] {
        let text = table(header, |at| format!("{},{},{}{extra}", at.x, at.y, at.z));
        let first = table::read(&text).unwrap().1.remove(0);
        assert!(first.severity == severity && first.message.contains(words), "{first:?}");
    }
    assert_eq!(nodes(&table::read("x (m),y (m),z (feet)\n1,2,100\n").unwrap().0)[0][0].z, 30.48);
    assert_eq!(
        table::read("x,y,z,closed\n1,2,3,0.0\n1,3,3,perhaps\n").unwrap().1[0].message,
        "closed is `perhaps`"
    );
    assert!(table::read("1 2 3\n4 5 3\n7 4 5 3\n").unwrap().1[0].message.contains("4 cells"));
}

#[test]
fn chains_bulges_brain_data_and_degrees_are_worked_out() {
    let (format, stack, _) = open(b"grid 0.5\n10 20 100 00224466 # a square\n0 0 50 17\n").unwrap();
    assert_eq!((format, nodes(&stack)[0][4]), (Format::ChainCode, DVec3::new(11.0, 21.0, 100.0)));
    assert_eq!(
        stack.structures[0].contours[1],
        Contour::new(
            Closure::Open,
            [[0.0, 0.0], [0.5, 0.5], [1.0, 0.0]].map(|[x, y]| DVec3::new(x, y, 50.0)).into()
        )
    );

    let round =
        nodes(&dxf::read(&dxf_file("0 LWPOLYLINE 70 1 10 -1 20 0 42 1 10 1 20 0 42 1")).unwrap().0)
            .remove(0);
    assert!(
        round.len() == 72
            && round[1].y < 0.0
            && round.iter().all(|at| (at.length() - 1.0).abs() < 1e-12)
    );

    let brain = segments::read("7,1,-50,0,0,2,10000,0\n0,20000,0,0,0,0,0,0").unwrap().0;
    assert_eq!(brain.structures[0].name, "structure 7");
    assert!(nodes(&brain)[0][1].distance(DVec3::new(0.0, 2.0, -0.045)) < 1e-12);

    let geometry = json!({"type": "LineString", "coordinates": [[7.0, 45.0], [7.01, 45.01]]});
    let line = |z: f64| json!({"properties": {"ele": z}, "geometry": geometry});
    let map = geojson::read(
        &json!({"features": [line(100.0), line(200.0)]}).to_string(),
        &Default::default(),
    )
    .unwrap()
    .0;
    assert!((nodes(&map)[0][1] - nodes(&map)[0][0]).distance(DVec3::new(788.4, 1111.3, 0.0)) < 0.2);
}

#[test]
fn contours_of_one_level_are_divided_as_other_programs_do_it() {
    for divider in ["", "NaN,NaN,NaN", "nan,nan,1", "> 1 contour -Z1"] {
        let text = format!("0,0,1\n2,0,1\n2,2,1\n{divider}\n5,0,1\n7,0,1\n7,2,1\n5,2,1\n");
        let (_, stack, findings) = open(text.as_bytes()).unwrap();
        let counts: Vec<_> = nodes(&stack).iter().map(Vec::len).collect();
        assert_eq!((counts, findings), (vec![3, 4], vec![]), "{divider}");
    }
    let named_once = "x,y,z,roi\n0,0,1,post\n2,0,1,\n2,2,1,\n\n0,0,2,\n2,0,2,\n2,2,2,\n";
    let structures = table::read(named_once).unwrap().0.structures;
    assert_eq!((structures.len(), structures[0].contours.len()), (1, 2));
}

#[test]
fn a_thin_plate_is_a_loop_and_a_straight_line_is_not() {
    let closure = |rows| table::read(rows).unwrap().0.structures[0].contours[0].closure;
    assert_eq!(closure("0,0.05,1\n0,0,1\n150,0,1\n150,0.05,1\n"), Closure::Unstated);
    assert_eq!(closure("0,0,1\n50,0.01,1\n50,0.01,1\n150,0,1\n"), Closure::Open);
}

#[test]
fn splines_and_ellipses_follow_their_curves() {
    let only =
        |entity: &str| dxf::read(&dxf_file(entity)).unwrap().0.structures[0].contours[0].clone();
    let quarter = only(QUARTER).nodes;
    assert_eq!((quarter.len(), quarter[18]), (19, DVec3::new(0.0, 1.0, 0.7)));
    assert!(quarter.iter().all(|at| at.z == 0.7 && (at.truncate().length() - 1.0).abs() < 1e-12));
    let error = dxf::read(&dxf_file(&QUARTER.replace("71 2", "71 3"))).unwrap_err();
    assert_eq!(error.span.unwrap().start.line, 5);

    // The periodic cubic through a square's corners bulges by 3/16 of a side.
    let fitted = only("0 SPLINE 70 3 11 0 21 0 31 3 11 2 21 0 31 3 11 2 21 2 31 3 11 0 21 2 31 3");
    assert!(fitted.is_loop() && post()[1].iter().all(|corner| fitted.nodes.contains(corner)));
    assert!(fitted.nodes.iter().any(|at| at.distance(DVec3::new(1.0, -0.375, 3.0)) < 1e-12));

    let ellipse = only("0 ELLIPSE 10 1 30 5 11 0 21 4 40 0.5 41 0 42 6.283185");
    assert_eq!((ellipse.closure, ellipse.nodes.len()), (Closure::Closed, 72));
    assert!(ellipse.nodes[18].distance(DVec3::new(-1.0, 0.0, 5.0)) < 1e-12);
}

#[test]
fn a_map_is_one_structure_without_its_flat_linework() {
    let read = |lines: &[(&str, u32)]| {
        let line =
            |(layer, z): &(&str, u32)| format!("0 LINE 8 {layer} 10 {z} 30 {z} 11 {z} 21 9 31 {z}");
        let entities: Vec<_> = lines.iter().map(line).collect();
        let (stack, findings) = dxf::read(&dxf_file(&entities.join(" "))).unwrap();
        let counts: Vec<_> = stack.structures.iter().map(|own| own.contours.len()).collect();
        (counts, findings.into_iter().map(|own| own.message).collect::<String>())
    };
    let high = [("MINOR", 40), ("MAJOR", 50), ("MINOR", 60), ("\\U+0420amka", 0)];
    let merged = "these layers share no level, and were read as one structure: ";
    assert_eq!(
        read(&high),
        (
            vec![3],
            format!("left out layers with no heights: `\u{420}amka`{merged}`MINOR`, `MAJOR`")
        )
    );
    assert_eq!(
        read(&[("COAST", 0), ("A", 10), ("B", 20)]),
        (vec![3], format!("{merged}`COAST`, `A`, `B`"))
    );
}

#[test]
fn filled_bands_are_not_taken_quietly_for_contours() {
    let polygon = json!({"type": "Polygon", "coordinates": [[[0, 0], [900, 0], [0, 900]]]});
    let band =
        |z: u32| json!({"properties": {"ELEV_MIN": z, "ELEV_MAX": z + 5}, "geometry": polygon});
    let findings =
        geojson::read(&json!({"features": [band(0), band(5)]}).to_string(), &Default::default())
            .unwrap()
            .1;
    assert!(
        findings.iter().any(|one| one.message.contains("bands between two heights")),
        "{findings:?}"
    );
}
