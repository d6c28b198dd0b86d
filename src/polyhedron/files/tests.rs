use glam::{DAffine3, DVec3};

use super::*;
use crate::math::{Aabb, tolerance};
use crate::polyhedron::repair::{Repairs, repair};
use crate::polyhedron::{Creases, EdgeKind, SurfaceId};
use crate::testing::{Random, sample};
use crate::text::{Severity, has_errors};

const L_BLOCK: &str = include_str!("../../../tests/fixtures/draw/l-block.faces");
const BY_ANGLE: Creases = Creases::ByAngle(tolerance::CREASE_ANGLE);

fn read_cleanly(format: InputFormat, bytes: &[u8]) -> Mesh {
    let (mesh, diagnostics) = format.read(bytes);
    assert!(!has_errors(&diagnostics), "{diagnostics:?}");
    mesh.parts.iter().for_each(|(_, polyhedron)| polyhedron.validate().unwrap());
    mesh
}

fn volume(mesh: &Mesh) -> f64 {
    assert!(mesh.parts.iter().all(|(_, polyhedron)| polyhedron.is_closed()));
    mesh.parts.iter().map(|(_, polyhedron)| polyhedron.volume()).sum()
}

/// The L-block, of volume 415, and a copy that is turned, of volume 415 / 8.
fn written(format: OutputFormat) -> Vec<u8> {
    let block = read_cleanly(InputFormat::FaceDeck, L_BLOCK.as_bytes()).parts.remove(0).1;
    let turn = DAffine3::from_rotation_x(0.3) * DAffine3::from_scale(DVec3::splat(0.5));
    let copy = block.transformed(&(DAffine3::from_translation(DVec3::splat(20.0)) * turn));
    let parts =
        [("block", &block), ("nothing", &Polyhedron::default()), ("copy\nv 1 2 3\\", &copy)];
    let mut bytes = Vec::new();
    format
        .write(
            &mut bytes,
            &parts.map(|(name, polyhedron)| Part { name, colour: [255, 0, 0], polyhedron }),
            None,
        )
        .unwrap();
    bytes
}

const ROUND_TRIPS: [(OutputFormat, InputFormat, f64); 4] = [
    (OutputFormat::Obj, InputFormat::Obj, 1e-11),
    (OutputFormat::Byu, InputFormat::Byu, 1e-11),
    (OutputFormat::Stl, InputFormat::Stl, 1e-3),
    (OutputFormat::Byu1978, InputFormat::Byu, 1e-2),
];

#[test]
fn written_files_are_recognised_and_read_back() {
    for (output, input, error) in ROUND_TRIPS {
        let bytes = written(output);
        assert_eq!(
            InputFormat::of_bytes(&bytes)
                .or_else(|| InputFormat::of_text(str::from_utf8(&bytes).ok()?)),
            Some(input)
        );
        let mesh = read_cleanly(input, &bytes);
        assert_eq!(mesh.stored.vertices, 24, "{output:?}");
        assert!((volume(&mesh) - 415.0 * 1.125).abs() < error, "{output:?}");
    }
}

#[test]
fn a_name_stays_a_name_in_obj() {
    let mesh = read_cleanly(InputFormat::Obj, &written(OutputFormat::Obj));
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
    assert_eq!((number(8), number(20 + number(12))), (glb.len(), 24 * 12 + 40 * 12));
    assert_eq!(document["accessors"][0]["min"], serde_json::json!([-16.0, 0.0, 0.0]));
    assert_eq!(document["nodes"][1]["name"], "copy\nv 1 2 3\\");
}

#[test]
fn a_face_deck_may_be_numbered_or_typed_freely() {
    let expected = read_cleanly(InputFormat::FaceDeck, L_BLOCK.as_bytes());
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
        assert_eq!(InputFormat::of_text(&text.replace('\r', "")), Some(InputFormat::FaceDeck));
        assert_eq!(read_cleanly(InputFormat::FaceDeck, text.as_bytes()), expected);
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
    let (mesh, diagnostics) = InputFormat::FaceDeck.read(text.as_bytes());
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
    let mesh = read_cleanly(InputFormat::Byu, (text + " 999100010021001 997 9981000\n").as_bytes());
    assert_eq!((mesh.stored.vertices, mesh.stored.faces), (1002, 2));
    assert!((mesh.parts[0].1.area() - 0.03).abs() < 1e-12);
}

#[test]
fn byu_parts_may_be_counted_in_polygons_or_in_entries() {
    let file = |ranges: &str| {
        format!("2 5 3 10\n{ranges}\n0 0 0 2 0 0\n2 1 0 0 1 0\n0 0 3\n1 2 3 -4\n2 1 -5\n1 4 -5\n")
    };
    for ranges in ["1 1 2 3", "1 4 5 10"] {
        assert_eq!(InputFormat::of_text(&file(ranges)), Some(InputFormat::Byu));
        let mesh = read_cleanly(InputFormat::Byu, file(ranges).as_bytes());
        assert_eq!(mesh.parts.iter().map(|part| part.1.area()).collect::<Vec<_>>(), [2.0, 4.5]);
    }
    let (_, diagnostics) = InputFormat::Byu.read(file("1 1 2 7").as_bytes());
    assert!(diagnostics[0].message.ends_with("polygon 7"), "{diagnostics:?}");
}

#[test]
fn a_two_cornered_obj_face_is_dropped_unless_it_ends_the_file() {
    let points = "v 0 0 0\nv 1, 0, 0\nv 0.0, 2.0, 0.0\nshadow_obj none\n";
    let (mesh, diagnostics) =
        InputFormat::Obj.read(format!("{points}f 1 2\nf\nf 1 2 3").as_bytes());
    assert_eq!(mesh.parts[0].1.area(), 1.0);
    assert!(diagnostics[0].message.ends_with("dropped: 2 faces"), "{diagnostics:?}");
    assert!(diagnostics.iter().all(|one| one.severity == Severity::Note));
    assert!(has_errors(&InputFormat::Obj.read(format!("{points}f 1 2 3\nf 1 2").as_bytes()).1));
}

#[test]
fn obj_takes_relative_numbers_continued_lines_and_groups() {
    let text = "# two\ng a\nv 0 0 0\nv 1 0 0 # x\nv 0 2 0 1\nf 1/1/1 2//2 \\\n 3\ng b\nv 0 0 1\nv 1,5 0 1\nv 0 2 1\nf -3 -2 -1";
    let mesh = read_cleanly(InputFormat::Obj, text.as_bytes());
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
        assert_eq!(read_cleanly(InputFormat::Stl, bytes).parts[0].1.area(), 3.0);
    }
    let mut binary = written(OutputFormat::Stl);
    binary[..6].copy_from_slice(b"solid ");
    assert_eq!(read_cleanly(InputFormat::Stl, &binary).stored.faces, 40);
    let texts = [TEXT_STL, &spaced].map(|text| &text.as_bytes()[..text.rfind("end").unwrap()]);
    for cut in [&binary[..binary.len() - 50], texts[0], texts[1]] {
        let (_, diagnostics) = InputFormat::Stl.read(cut);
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
            Repairs {
                welded_points: 16,
                turned_faces: pattern.count_ones() as usize,
                ..Repairs::default()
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
    let texts = [(InputFormat::FaceDeck, L_BLOCK.into()), (InputFormat::Stl, TEXT_STL.into())];
    for (format, bytes) in
        ROUND_TRIPS.map(|(output, input, _)| (input, written(output))).into_iter().chain(texts)
    {
        for _ in 0..400 {
            let damaged = random.mutate(&bytes);
            InputFormat::of_text(&String::from_utf8_lossy(&damaged));
            format
                .read(&damaged)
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
        assert_eq!(InputFormat::of_text(str::from_utf8(&bytes).unwrap()), Some(InputFormat::Byu));
        let mesh = read_cleanly(InputFormat::Byu, &bytes);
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
