//! Mesh files that have a hierarchy, colours and a unit.

use std::io::{Cursor, Write};

use glam::{DVec3, Mat4, Vec3};
use serde_json::{Value, json};

use crate::common::Scratch;

/// A tetrahedron with legs of 1, 2 and 3 along the axes, so of volume 1.
const POINTS: [[f32; 3]; 4] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
const TRIANGLES: [[u16; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];

/// An axle at x = 10 that holds the tetrahedron twice, once doubled and once mirrored. Its faces are in two primitives.
fn scene(scratch: &Scratch) -> Value {
    let points = POINTS.as_flattened().iter().flat_map(|value| value.to_le_bytes());
    let corners = TRIANGLES.as_flattened().iter().flat_map(|corner| corner.to_le_bytes());
    scratch.write("two words.bin", points.chain(corners).collect::<Vec<_>>());
    let corners = |offset| json!({"bufferView": 1, "byteOffset": offset, "componentType": 5123, "count": 6, "type": "SCALAR"});
    let primitive =
        |indices| json!({"attributes": {"POSITION": 0}, "indices": indices, "material": 0});
    json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 3]}],
        "nodes": [
            {"name": "axle", "translation": [10, 0, 0], "children": [1, 2]},
            {"name": "wheel", "mesh": 0, "scale": [2, 2, 2]},
            {"name": "wheel", "mesh": 0, "scale": [-1, 1, 1]},
            {"name": "camera"},
        ],
        "meshes": [{"primitives": [primitive(1), primitive(2)]}],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [1, 0.2158, 0, 1]}}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"}, corners(0), corners(12)],
        "bufferViews": [{"buffer": 0, "byteLength": 48}, {"buffer": 0, "byteOffset": 48, "byteLength": 24}],
        "buffers": [{"uri": "two%20words.bin", "byteLength": 72}],
    })
}

/// Each part's name, volume and bounds.
fn parts(scratch: &Scratch, file: &str) -> Vec<(String, f64, [DVec3; 2])> {
    let part = |part: &Value| {
        let bounds: [DVec3; 2] = serde_json::from_value(part["bounds"].clone()).unwrap();
        let round = |value: f64| (value * 1e5).round() / 1e5;
        let volume = round(part["volume"].as_f64().unwrap());
        (part["name"].as_str().unwrap().into(), volume, bounds.map(|corner| corner.map(round)))
    };
    scratch.json(&["info", file, "--json"])["parts"].as_array().unwrap().iter().map(part).collect()
}

fn packed(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in entries {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_gltf_scene_keeps_its_instances_through_every_format_that_can_hold_them() {
    let scratch = Scratch::new();
    scratch.write("a.gltf", scene(&scratch).to_string());
    let expected = [
        ("wheel".into(), 8.0, [DVec3::new(10.0, -6.0, 0.0), DVec3::new(12.0, 0.0, 4.0)]),
        ("wheel 2".into(), 1.0, [DVec3::new(9.0, -3.0, 0.0), DVec3::new(10.0, 0.0, 2.0)]),
    ];
    assert_eq!(parts(&scratch, "a.gltf"), expected);
    for copy in ["b.glb", "b.3mf", "b.ron"] {
        scratch.ok(&["convert", "a.gltf", copy, "--strict"]);
        assert_eq!(parts(&scratch, copy), expected, "{copy}");
        assert_eq!(scratch.json(&["info", copy, "--json"])["unit"], "m");
        scratch.ok(&["convert", copy, "c.ply"]);
        assert_eq!(
            std::fs::read(scratch.path("c.ply"))
                .unwrap()
                .windows(3)
                .filter(|bytes| bytes == &[255, 128, 0])
                .count(),
            8
        );
    }

    // Another reader finds one mesh, placed twice, with unit normals that point outward.
    let file = gltf::Gltf::open(scratch.path("b.glb")).unwrap();
    assert_eq!(file.meshes().len(), 1);
    let primitive = file.meshes().next().unwrap().primitives().next().unwrap();
    let reader = primitive.reader(|_| file.blob.as_deref());
    let points: Vec<_> = reader.read_positions().unwrap().map(Vec3::from).collect();
    let centre = points.iter().sum::<Vec3>() / points.len() as f32;
    for (point, normal) in points.iter().zip(reader.read_normals().unwrap().map(Vec3::from)) {
        assert!(normal.is_normalized() && normal.dot(point - centre) > 0.0);
    }
    let axle = file.nodes().find(|node| node.name() == Some("axle")).unwrap();
    let sizes = axle
        .children()
        .map(|node| Mat4::from_cols_array_2d(&node.transform().matrix()).determinant());
    assert_eq!(sizes.collect::<Vec<_>>(), [1.0, -0.125]);
}

#[test]
fn a_spoilt_gltf_file_is_refused_with_the_reason() {
    let scratch = Scratch::new();
    for (place, value, reason) in [
        ("/accessors/0/count", json!(5), "buffer view 0 is cut off"),
        ("/accessors/0/count", json!(3), "no vertex 3"),
        ("/accessors/0/count", json!(u64::MAX), "limit"),
        ("/bufferViews/1/byteOffset", json!(u64::MAX), "cut off"),
        ("/nodes/0/children", json!([1, 0]), "holds itself"),
        ("/nodes/1/mesh", json!(7), "no mesh 7"),
        ("/nodes/1/scale", json!([1e200, 1, 1]), "out of range"),
        ("/buffers/0/uri", json!("../two words.bin"), "outside the file's folder"),
        ("/buffers/0/uri", json!("gone.bin"), "gone.bin"),
        ("/meshes", json!({}), "version 2"),
    ] {
        let mut document = scene(&scratch);
        *document.pointer_mut(place).unwrap() = value;
        scratch.write("a.gltf", document.to_string());
        let outcome = scratch.run(&["convert", "a.gltf", "a.stl"]);
        assert!(
            outcome.status == 1 && outcome.stderr.contains(reason),
            "{place}: {}",
            outcome.stderr
        );
    }
}

#[test]
fn a_3mf_object_may_be_built_of_objects_in_other_files() {
    let vertices = POINTS.map(|[x, y, z]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#)).concat();
    let triangles =
        TRIANGLES.map(|[a, b, c]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#)).concat();
    let model = |attributes: &str, content: &str| {
        let production = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
        format!(
            r#"<model xmlns:p="{production}" xmlns:s="urn:slices" {attributes}>{content}</model>"#
        )
    };
    let peg = format!(
        r#"<resources><object id="1" name="peg"><mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh></object></resources>"#
    );
    let build = r#"<resources><object id="1"><components>
        <component p:path="/3D/Objects/peg.model" objectid="1" transform="0 1 0 -1 0 0 0 0 1 5 0 0"/>
        </components></object></resources><build><item objectid="1" transform="1 0 0 0 1 0 0 0 2 0 0 7"/></build>"#;
    let scratch = Scratch::new();
    let write = |attributes: &str, build: &str| {
        let entries = [
            ("3D/3dmodel.model", &*model(attributes, build)),
            ("3D/Objects/Peg.model", &*model("", &peg)),
        ];
        scratch.write("a.3mf", packed(&entries));
    };
    write(r#"unit="inch" requiredextensions="p""#, build);
    assert_eq!(
        parts(&scratch, "a.3mf"),
        [("peg".into(), 2.0, [DVec3::new(3.0, 0.0, 7.0), DVec3::new(5.0, 1.0, 13.0)])]
    );
    assert_eq!(scratch.json(&["info", "a.3mf", "--json"])["unit"], "in");
    for (attributes, build, reason) in [
        (r#"requiredextensions="s""#, build.into(), "urn:slices"),
        ("", build.replace("peg.model", "pin.model"), "<component> on line 2"),
        ("", build.replace("p:path", "remark"), "holds itself"),
        ("", build.replace(" 0 0 7", ""), "twelve numbers"),
        ("", "<a>".repeat(100_000), "nested deeper"),
    ] {
        write(attributes, &build);
        let outcome = scratch.run(&["check", "a.3mf"]);
        assert!(outcome.status == 1 && outcome.stderr.contains(reason), "{}", outcome.stderr);
    }
}

#[test]
fn the_axis_that_is_up_is_turned_to_z() {
    let scratch = Scratch::new();
    scratch
        .write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n");
    scratch.write("a.gltf", scene(&scratch).to_string());
    for (file, heights) in [("a.obj", [1.0, 2.0, 3.0]), ("a.gltf", [12.0, 4.0, 6.0])] {
        for (up, height) in ["x", "Y", "z"].into_iter().zip(heights) {
            scratch.ok(&["convert", file, "b.obj", "--up", up]);
            assert_eq!(parts(&scratch, "b.obj")[0].2[1].z, height, "{file} {up}");
            assert!(!scratch.read("b.obj").contains("e-"));
        }
    }
}
