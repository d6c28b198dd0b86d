use glam::{DAffine3, DVec3};

use super::builder::MeshFile;
use super::*;
use crate::math::{Aabb, tolerance};
use crate::polyhedron::repair::{MeshRepairs, repair};
use crate::polyhedron::{Creases, EdgeKind, SurfaceId, codes};
use crate::scene::{Format, Input};
use crate::testing::{Random, sample};
use crate::text::{self, Diagnostic, Severity, has_errors};

const L_BLOCK: &str = include_str!("../../../tests/fixtures/draw/l-block.faces");
const BY_ANGLE: Creases = Creases::ByAngle(tolerance::CREASE_ANGLE);

fn read(format: Format, bytes: &[u8]) -> (MeshFile, Vec<Diagnostic>) {
    let text = || text::decode(bytes).map(|decoded| decoded.text);
    MeshBuilder::build(|mesh| match format {
        Format::Stl if stl::is_binary(bytes) => stl::read_binary(bytes, mesh),
        Format::Stl => stl::read_text(&text()?, mesh),
        Format::Obj => obj::read(&text()?, mesh),
        Format::Ply => ply::read(bytes, mesh),
        Format::Byu => byu::read(&text()?, mesh),
        Format::Faces => faces::read(&text()?, mesh),
        Format::Gltf => gltf::read(bytes, |_| Err(codes::DAMAGED.error("no folder")), mesh),
        Format::ThreeMf => threemf::read(bytes, mesh),
        other => panic!("{other:?} is no mesh"),
    })
}

pub(super) fn part<'a>(name: &'a str, colour: [u8; 3], polyhedron: &'a Polyhedron) -> MeshPart<'a> {
    MeshPart { name, colour, polyhedron, placement: DAffine3::IDENTITY, groups: &[] }
}

fn recognise(bytes: impl Into<Vec<u8>>) -> Option<Format> {
    Input::new("unnamed", bytes).recognise()
}

fn read_cleanly(format: Format, bytes: &[u8]) -> MeshFile {
    let (mesh, diagnostics) = read(format, bytes);
    assert!(!has_errors(&diagnostics), "{diagnostics:?}");
    mesh.parts.iter().for_each(|(_, polyhedron)| polyhedron.validate().unwrap());
    mesh
}

fn volume(mesh: &MeshFile) -> f64 {
    assert!(mesh.parts.iter().all(|(_, polyhedron)| polyhedron.is_closed()));
    mesh.parts.iter().map(|(_, polyhedron)| polyhedron.volume()).sum()
}

/// The L-block, of volume 415, and a copy that is turned, of volume 415 / 8.
fn written(format: OutputFormat) -> Vec<u8> {
    let block = read_cleanly(Format::Faces, L_BLOCK.as_bytes()).parts.remove(0).1;
    let turn = DAffine3::from_rotation_x(0.3) * DAffine3::from_scale(DVec3::splat(0.5));
    let copy = block.transformed(&(DAffine3::from_translation(DVec3::splat(20.0)) * turn));
    let parts =
        [("block", &block), ("nothing", &Polyhedron::default()), ("copy\nv 1 2 3\\", &copy)];
    let mut bytes = Vec::new();
    format
        .write(
            &mut bytes,
            &parts.map(|(name, polyhedron)| part(name, [255, 0, 0], polyhedron)),
            None,
        )
        .unwrap();
    bytes
}

const ROUND_TRIPS: [(OutputFormat, Format, f64); 7] = [
    (OutputFormat::Glb, Format::Gltf, 1e-3),
    (OutputFormat::ThreeMf, Format::ThreeMf, 1e-11),
    (OutputFormat::Ply, Format::Ply, 1e-11),
    (OutputFormat::Obj, Format::Obj, 1e-11),
    (OutputFormat::Byu, Format::Byu, 1e-11),
    (OutputFormat::Stl, Format::Stl, 1e-3),
    (OutputFormat::Byu1978, Format::Byu, 1e-2),
];

#[test]
fn written_files_are_recognised_and_read_back() {
    for (output, input, error) in ROUND_TRIPS {
        let bytes = written(output);
        assert_eq!(recognise(bytes.clone()), Some(input));
        let mesh = read_cleanly(input, &bytes);
        assert_eq!(mesh.stored.vertices, 24, "{output:?}");
        assert!((volume(&mesh) - 415.0 * 1.125).abs() < error, "{output:?}");
    }
}

#[test]
fn a_name_stays_a_name_in_obj() {
    let mesh = read_cleanly(Format::Obj, &written(OutputFormat::Obj));
    assert_eq!(
        mesh.parts.iter().map(|part| part.0.as_str()).collect::<Vec<_>>(),
        ["block", "copy_v 1 2 3_"]
    );
}

#[test]
fn ply_and_glb_state_their_true_sizes() {
    let ply = written(OutputFormat::Ply);
    let body = ply.windows(11).position(|window| window == b"end_header\n").unwrap() + 11;
    assert!(str::from_utf8(&ply[..body]).unwrap().contains("element face 28\n"));
    assert_eq!(ply.len() - body, 24 * 27 + 12 * 17 + 16 * 13);

    let glb = written(OutputFormat::Glb);
    let number = |at: usize| u32::from_le_bytes(*glb[at..].first_chunk().unwrap()) as usize;
    let document: serde_json::Value = serde_json::from_slice(&glb[20..20 + number(12)]).unwrap();
    // Each of the 24 points is a corner of three faces, and has a normal for each.
    assert_eq!((number(8), number(20 + number(12))), (glb.len(), 72 * 24 + 40 * 12));
    assert_eq!(document["accessors"][0]["min"], serde_json::json!([-16.0, 0.0, 0.0]));
    assert_eq!(document["nodes"][1]["name"], "copy\nv 1 2 3\\");
}

#[test]
fn a_face_deck_may_be_numbered_or_typed_freely() {
    let expected = read_cleanly(Format::Faces, L_BLOCK.as_bytes());
    assert_eq!(expected.stored, StoredCounts { vertices: 12, edges: 18, faces: 8 });
    let restyle = |style: &dyn Fn(&str) -> String| L_BLOCK.lines().map(style).collect::<String>();
    for text in [
        restyle(&|card| format!("{card:72}00000010\r\n")),
        restyle(&|card| {
            format!("{:72}LBLK0010\n", card.replace(" 0.000000", "         "))
                .replace(&format!("{:72}", ""), &format!("{:>20}{:52}", "0.", ""))
        }),
        restyle(&|card| card.split_whitespace().collect::<Vec<_>>().join(", ") + "\n\n"),
    ] {
        assert_eq!(recognise(text.clone()), Some(Format::Faces));
        assert_eq!(read_cleanly(Format::Faces, text.as_bytes()), expected);
    }
}

#[test]
fn a_missing_card_is_reported_at_its_face() {
    let text: String = L_BLOCK
        .lines()
        .enumerate()
        .filter(|(line, _)| *line != 7)
        .map(|(_, card)| format!("{card}\n"))
        .collect();
    let (mesh, diagnostics) = read(Format::Faces, text.as_bytes());
    assert_eq!((mesh.stored.faces, diagnostics[0].span.unwrap().start.line), (1, 5));
}

#[test]
fn byu_numbers_may_touch() {
    let mut text = String::from("   11002   2\n   1   2\n");
    for pair in 0..501 {
        text += &format!(
            "-0.{pair:05}E+03-0.10000E+01 0.00000E+00-0.{pair:05}E+03 0.10000E+01 0.00000E+00\n"
        );
    }
    let mesh = read_cleanly(Format::Byu, (text + " 999100010021001 997 9981000\n").as_bytes());
    assert_eq!((mesh.stored.vertices, mesh.stored.faces), (1002, 2));
    assert!((mesh.parts[0].1.area() - 0.03).abs() < 1e-12);
}

#[test]
fn byu_parts_may_be_counted_in_polygons_or_in_entries() {
    let file = |ranges: &str| {
        format!("2 5 3 10\n{ranges}\n0 0 0 2 0 0\n2 1 0 0 1 0\n0 0 3\n1 2 3 -4\n2 1 -5\n1 4 -5\n")
    };
    for ranges in ["1 1 2 3", "1 4 5 10"] {
        assert_eq!(recognise(file(ranges)), Some(Format::Byu));
        let mesh = read_cleanly(Format::Byu, file(ranges).as_bytes());
        assert_eq!(mesh.parts.iter().map(|part| part.1.area()).collect::<Vec<_>>(), [2.0, 4.5]);
    }
    let (_, diagnostics) = read(Format::Byu, file("1 1 2 7").as_bytes());
    assert!(diagnostics[0].message.ends_with("polygon 7"), "{diagnostics:?}");
}

#[test]
fn a_two_cornered_obj_face_is_dropped_unless_it_ends_the_file() {
    let points = "v 0 0 0\nv 1, 0, 0\nv 0.0, 2.0, 0.0\nshadow_obj none\n";
    let (mesh, diagnostics) = read(Format::Obj, format!("{points}f 1 2\nf\nf 1 2 3").as_bytes());
    assert_eq!(mesh.parts[0].1.area(), 1.0);
    assert!(diagnostics[0].message.ends_with("dropped: 2 faces"), "{diagnostics:?}");
    assert!(diagnostics.iter().all(|one| one.severity == Severity::Note));
    assert!(has_errors(&read(Format::Obj, format!("{points}f 1 2 3\nf 1 2").as_bytes()).1));
}

#[test]
fn obj_takes_relative_numbers_continued_lines_and_groups() {
    let text = "# two\ng a\nv 0 0 0\nv 1 0 0 # x\nv 0 2 0 1\nf 1/1/1 2//2 \\\n 3\ng b\nv 0 0 1\nv 1,5 0 1\nv 0 2 1\nf -3 -2 -1";
    let mesh = read_cleanly(Format::Obj, text.as_bytes());
    let areas: Vec<_> =
        mesh.parts.iter().map(|(name, polyhedron)| (name.as_str(), polyhedron.area())).collect();
    assert_eq!(areas, [("a", 1.0), ("b", 1.5)]);
}

const TEXT_STL: &str = "solid wedge 1\n facet normal nan 0 0\n outer loop\n vertex 0 0 0\n vertex 2e0 0 0\n\
    vertex 0 3 0\n endloop\n endfacet\nendsolid wedge 1\n";

#[test]
fn stl_is_told_from_its_content_and_must_be_whole() {
    let wide: Vec<u8> = "\u{feff}"
        .encode_utf16()
        .chain(TEXT_STL.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    let (spaced, run_on) =
        (TEXT_STL.replace("end", "end "), TEXT_STL.replace("endsolid ", "endsolid"));
    let texts = [TEXT_STL, &TEXT_STL.to_uppercase(), &spaced, &run_on];
    for bytes in texts.map(str::as_bytes).into_iter().chain([&wide[..]]) {
        assert_eq!(read_cleanly(Format::Stl, bytes).parts[0].1.area(), 3.0);
    }
    let mut binary = written(OutputFormat::Stl);
    binary[..6].copy_from_slice(b"solid ");
    assert_eq!(read_cleanly(Format::Stl, &binary).stored.faces, 40);
    let texts = [TEXT_STL, &spaced].map(|text| &text.as_bytes()[..text.rfind("end").unwrap()]);
    for cut in [&binary[..binary.len() - 50], texts[0], texts[1]] {
        let (_, diagnostics) = read(Format::Stl, cut);
        assert!(has_errors(&diagnostics) && diagnostics[0].message.contains("cut off"));
    }
}

/// Boxes in one list. A face is turned if `turn` says so of its number.
fn boxes(extents: &[(DVec3, DVec3)], turn: impl Fn(usize) -> bool) -> FaceList {
    let mut list = FaceList::default();
    for &(min, max) in extents {
        let cuboid = FaceList::cuboid(&Aabb::new(min, max));
        for (corners, surface) in cuboid.faces() {
            let mut corners: Vec<u32> =
                corners.iter().map(|&c| list.push_point(cuboid.points[c as usize])).collect();
            if turn(list.face_count()) {
                corners.reverse();
            }
            list.push(corners, surface);
        }
    }
    list
}

#[test]
fn loose_faces_wound_any_way_become_a_solid() {
    for pattern in 0..64usize {
        let (cube, repairs) =
            repair(boxes(&[(DVec3::ZERO, DVec3::ONE)], |face| pattern >> face & 1 == 1), BY_ANGLE);
        assert!(cube.is_closed() && (cube.volume() - 1.0).abs() < 1e-12);
        assert_eq!(
            repairs,
            MeshRepairs {
                welded_points: 16,
                turned_faces: pattern.count_ones() as usize,
                ..MeshRepairs::default()
            }
        );
    }
}

#[test]
fn a_cavity_stays_a_cavity() {
    let extents = [(0.0, 3.0), (1.0, 2.0), (5.0, 7.0)]
        .map(|(low, high)| (DVec3::splat(low), DVec3::splat(high)));
    for turned in [[false, true, false], [true, false, true], [false, true, true]] {
        let (solid, _) = repair(boxes(&extents, |face| turned[face / 6]), BY_ANGLE);
        assert!((solid.volume() - 34.0).abs() < 1e-12, "{turned:?}");
    }
}

#[test]
fn cubes_that_share_an_edge_are_parted_and_reported() {
    let corner = DVec3::new(1.0, 1.0, 0.0);
    let (pair, repairs) =
        repair(boxes(&[(DVec3::ZERO, DVec3::ONE), (corner, corner + 1.0)], |_| false), BY_ANGLE);
    assert_eq!((repairs.branching_edges, pair.counts().shells, pair.is_closed()), (1, 2, true));
    assert!(
        repairs.diagnostics().iter().any(|diagnostic| diagnostic.message.contains("non-manifold"))
    );
}

#[test]
fn a_two_sided_mesh_is_the_solid_that_it_shows() {
    let twice = [(DVec3::ZERO, DVec3::splat(2.0)); 2];
    for turn in
        [|face| face < 6, |face| face >= 6, |face: usize| (face + face / 6).is_multiple_of(2)]
    {
        let (cube, repairs) = repair(boxes(&twice, turn), BY_ANGLE);
        assert_eq!((cube.volume(), repairs.back_faces, repairs.flat_shells), (8.0, 6, 0));
    }
    let mut sheet = FaceList::new(vec![DVec3::ZERO, DVec3::X, DVec3::X + DVec3::Y, DVec3::Y]);
    [&[0, 1, 2, 3][..], &[2, 1, 0], &[0, 3, 2]]
        .iter()
        .for_each(|face| sheet.push(face.to_vec(), SurfaceId(0)));
    assert_eq!(repair(sheet, BY_ANGLE).1.flat_shells, 1);
}

#[test]
fn overlapping_shells_are_told_from_cavities_and_neighbours() {
    let plate = (DVec3::ZERO, DVec3::new(20.0, 20.0, 2.0));
    let overlaps = |min: [f64; 3], max: [f64; 3], is_cavity: bool| {
        let list = boxes(&[plate, (min.into(), max.into())], |face| is_cavity && face >= 6);
        repair(list, BY_ANGLE).1.united_shells
    };
    assert_eq!(overlaps([9.0, 9.0, -30.0], [11.0, 11.0, 50.0], false), 2);
    assert_eq!(overlaps([9.0, 9.0, 2.0], [11.0, 11.0, 50.0], false), 0);
    assert_eq!(overlaps([1.0, 1.0, 0.5], [19.0, 19.0, 1.5], true), 0);
    assert_eq!(overlaps([1.0, 1.0, 0.5], [19.0, 19.0, 1.5], false), 2);
}

/// A tetrahedron of volume 4, with properties and an element that say nothing of its shape.
const TEXT_PLY: &str = "ply\nformat ascii 1.0\nmade by hand\nelement vertex 4\nproperty short z\nproperty float x\n\
    property uchar quality\nproperty double y\nelement face 4\nproperty list uchar float texcoord\n\
    property list uchar int vertex_index\nelement edge 1\nproperty int vertex1\nend_header\n\
    -4 0 9 0\n-4 2 9 0\n-4 0 9 3\n0 0 9 0\n1 0.5 3 0 2 1\n0 3 0 1 3\n0 3 1 2 3\n0 3 2 0 3\n7\n";

#[test]
fn ply_is_read_in_each_of_its_forms() {
    let header = &TEXT_PLY[..TEXT_PLY.find("-4").unwrap()];
    let mut big = header.replace("ascii", "binary_big_endian").into_bytes();
    for (z, x, y) in [(-4i16, 0f32, 0f64), (-4, 2.0, 0.0), (-4, 0.0, 3.0), (0, 0.0, 0.0)] {
        big.extend([&z.to_be_bytes()[..], &x.to_be_bytes(), &[9], &y.to_be_bytes()].concat());
    }
    for face in [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]] {
        big.extend([&[0, 3], face.map(i32::to_be_bytes).as_flattened()].concat());
    }
    big.extend([0; 4]);
    let faces = &TEXT_PLY[TEXT_PLY.find("1 0.5").unwrap()..];
    let strip =
        TEXT_PLY.replace("face 4", "tristrips 1").replace(faces, "0 9 0 2 1 3 0 -1 2 0 3\n7\n");
    for bytes in [TEXT_PLY.into(), TEXT_PLY.replace('\n', "\r\n").into(), strip.into(), big.clone()]
    {
        assert_eq!(recognise(bytes.clone()), Some(Format::Ply));
        let (mesh, found) = read(Format::Ply, &bytes);
        assert!((volume(&mesh) - 4.0).abs() < 1e-12);
        assert!(found.len() == 1 && found[0].message.contains("`edge`"), "{found:?}");
    }
    assert!((0..big.len()).all(|length| has_errors(&read(Format::Ply, &big[..length]).1)));
    for (good, bad, line) in
        [("-4 2 9 0", "-4 2 9 0 1", 15), ("0 3 1 2 3", "0 3 1 2 4", 20), ("short", "long", 4)]
    {
        let error = read(Format::Ply, TEXT_PLY.replace(good, bad).as_bytes()).1.pop().unwrap();
        assert_eq!((error.severity, error.span.unwrap().start.line), (Severity::Error, line));
    }
}

#[test]
fn whatever_obj_loses_is_said() {
    let said = |extra: &str| {
        let found =
            read(Format::Obj, format!("v 0 0 0\nv 1 0 0\n{extra}\nv 0 1 0\nf 1 2 3\n").as_bytes())
                .1;
        (found[0].code, found[0].severity)
    };
    assert_eq!(said("l 1 2"), (codes::NOT_READ, Severity::Warning));
    assert_eq!(said("surf 0 1 0 1 1 2"), (codes::NOT_READ, Severity::Error));
    assert_eq!(said("usemtl brass"), (codes::NOT_READ, Severity::Note));
    assert_eq!(said("v5 5 5"), (codes::SYNTAX, Severity::Error));
    assert_eq!(said("v 5 , 5 , 5"), (codes::BAD_NUMBER, Severity::Error));
}

fn block(min: [f64; 3], size: [f64; 3]) -> Polyhedron {
    let min = DVec3::from(min);
    Polyhedron::from_faces(&FaceList::cuboid(&Aabb::new(min, min + DVec3::from(size))), BY_ANGLE)
}

#[test]
fn rounding_that_changes_a_shape_is_refused() {
    let rounding = |format: OutputFormat, polyhedron: &Polyhedron| {
        let found = format.losses(&[part("block", [0; 3], polyhedron)], Some(Unit::Metre));
        found.iter().find(|one| one.code == codes::ROUNDED).map(|one| one.severity)
    };
    let (small, wall) =
        (block([5e5, 7e6, 0.0], [1.3; 3]), block([5e5, 7e6, 0.0], [900.0, 0.7, 900.0]));
    let bolt = block([5000.1, 2000.1, 900.1], [12.3; 3]);
    for format in [OutputFormat::Stl, OutputFormat::Byu1978] {
        let found = [&small, &wall, &bolt].map(|shape| rounding(format, shape));
        assert_eq!(found, [Some(Severity::Error), Some(Severity::Error), None], "{format:?}");
    }
    for format in [OutputFormat::Obj, OutputFormat::Ply, OutputFormat::Byu, OutputFormat::Glb] {
        assert_eq!(rounding(format, &small), None);
    }
}

#[test]
fn glb_is_in_metres_and_keeps_the_digits_of_a_distant_part() {
    let polyhedron = &block([5e8, 7e9, 0.0], [1300.0, 50.0, 20.0]);
    let parts = [part("block", [0; 3], polyhedron)];
    let mut glb = Vec::new();
    OutputFormat::Glb.write(&mut glb, &parts, Some(Unit::Millimetre)).unwrap();
    let length = u32::from_le_bytes(*glb[12..].first_chunk().unwrap()) as usize;
    let document: serde_json::Value = serde_json::from_slice(&glb[20..20 + length]).unwrap();
    let vector =
        |value: &serde_json::Value| serde_json::from_value::<DVec3>(value.clone()).unwrap();
    assert!(
        vector(&document["accessors"][0]["max"]).abs_diff_eq(DVec3::new(1.3, 0.05, 0.02), 1e-6)
    );
    assert_eq!(vector(&document["nodes"][1]["translation"]), DVec3::new(5e5, 0.0, -7e6));
    let said = |unit| {
        OutputFormat::Glb.losses(&parts, unit).iter().map(|one| one.code).collect::<Vec<_>>()
    };
    assert_eq!(said(Some(Unit::Millimetre)), [codes::ORIGIN_SHIFTED]);
    assert_eq!(said(None), [codes::UNIT_ASSUMED, codes::ORIGIN_SHIFTED]);
}

#[test]
fn what_a_format_has_no_place_for_is_listed() {
    let (cube, nothing) = (block([0.0; 3], [1.0; 3]), Polyhedron::default());
    let parts = [("a", 0, &cube), ("b\\", 9, &cube), ("void", 0, &nothing)]
        .map(|(name, level, polyhedron)| part(name, [level; 3], polyhedron));
    let said = |format: OutputFormat, parts: &[MeshPart], unit| {
        format.losses(parts, unit).into_iter().map(|one| one.message).collect::<Vec<_>>()
    };
    assert_eq!(
        said(OutputFormat::Stl, &parts, Some(Unit::Inch)),
        [
            "STL holds no part names, no colours, no unit (its numbers are in inches)",
            "left out, for want of faces: `void`"
        ]
    );
    assert!(said(OutputFormat::Obj, &parts, None)[2].ends_with("altered: `b\\`"));
    assert_eq!(said(OutputFormat::Stl, &parts[..1], None), [""; 0]);
    assert!(has_errors(&OutputFormat::Ply.losses(&parts[2..], None)));
}

#[test]
fn a_needle_does_not_hide_the_crease_that_it_lies_on() {
    // The needle is face 1, and runs its long side up the point numbers and then down them.
    for (a, b) in [(0, 1), (1, 0)] {
        let mut list =
            FaceList::new(vec![DVec3::ZERO, DVec3::X, 0.5 * DVec3::X, DVec3::Y, DVec3::Z]);
        for corners in [[a, b, 3], [b, a, 2], [2, a, 4], [b, 2, 4]] {
            list.push(corners, SurfaceId(0));
        }
        let (fold, _) = repair(list, BY_ANGLE);
        assert_eq!(fold.validate(), Ok(()));
        assert_eq!(fold.faces().map(|face| face.index()).collect::<Vec<_>>(), [0, 2, 3]);
        let is_along_x = |&edge: &_| fold.edge_points(edge).iter().all(|at| at.y + at.z == 0.0);
        let kinds: Vec<_> =
            fold.edges().filter(is_along_x).map(|edge| fold.edge_kind(edge)).collect();
        assert_eq!(kinds, [EdgeKind::Crease; 2]);
    }
}

#[test]
fn damaged_files_never_panic() {
    let mut random = Random::new(8);
    let texts = [
        (Format::Faces, L_BLOCK.into()),
        (Format::Stl, TEXT_STL.into()),
        (Format::Ply, TEXT_PLY.into()),
    ];
    for (format, bytes) in
        ROUND_TRIPS.map(|(output, input, _)| (input, written(output))).into_iter().chain(texts)
    {
        for _ in 0..400 {
            let damaged = random.mutate(&bytes);
            recognise(damaged.clone());
            read(format, &damaged)
                .0
                .parts
                .iter()
                .for_each(|(_, polyhedron)| polyhedron.validate().unwrap());
        }
    }
}

#[test]
#[ignore = "reads CARDLOFT_SAMPLES"]
fn vtk_samples_have_their_stated_sizes() {
    for (name, parts, vertices, faces, highest) in
        [("motor.g", 5, 1710, 1572, 0.25692), ("teapot.g", 1, 1976, 3751, 2.0)]
    {
        let bytes = std::fs::read(sample(&format!("meshes/{name}"))).unwrap();
        assert_eq!(recognise(bytes.clone()), Some(Format::Byu));
        let mesh = read_cleanly(Format::Byu, &bytes);
        assert_eq!(
            (mesh.parts.len(), mesh.stored.vertices, mesh.stored.faces),
            (parts, vertices, faces)
        );
        assert_eq!(
            mesh.parts.iter().map(|part| part.1.bounds().max.z).fold(0.0, f64::max),
            highest
        );
    }
}
