//! Binary glTF 2.0: one named node and one material for each part, under a root that turns Z up into glTF's Y up.
//! Lengths are in metres, as glTF requires.

use std::f64::consts::FRAC_1_SQRT_2;
use std::io::{self, Write};

use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use super::{MeshPart, cannot_hold, polygons, single_precision};
use crate::math::{Aabb, Unit, tolerance};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// The point that vertices are measured from. Far from the origin single precision would lose their digits, so there the
/// root node holds a round offset, in double precision.
pub fn origin(parts: &[MeshPart]) -> DVec3 {
    let bounds =
        parts.iter().map(|part| part.polyhedron.bounds()).fold(Aabb::default(), Aabb::union);
    let (centre, size) = (bounds.centre(), bounds.diagonal());
    let step = 10f64.powf(size.log10().ceil());
    let is_far = step.is_normal() && centre.length() > tolerance::FAR_FROM_ORIGIN * size;
    if is_far { (centre / step).round() * step + 0.0 } else { DVec3::ZERO }
}

pub fn write(out: &mut impl Write, parts: &[MeshPart], unit: Option<Unit>) -> io::Result<()> {
    let (origin, to_metres) = (origin(parts), unit.map_or(1.0, |unit| unit.factor_to(Unit::Metre)));
    let mut data: Vec<u8> = Vec::new();
    let [mut nodes, mut meshes, mut materials, mut accessors, mut views] =
        [const { Vec::<Value>::new() }; 5];
    for (index, (part, list)) in parts.iter().zip(polygons(parts, 3)).enumerate() {
        let (mut min, mut max, start) = (Vec3::INFINITY, Vec3::NEG_INFINITY, data.len());
        for &point in &list.points {
            let point = single_precision((point - origin) * to_metres)?;
            (min, max) = (min.min(point), max.max(point));
            data.extend(point.to_array().map(f32::to_le_bytes).as_flattened());
        }
        let middle = data.len();
        data.extend(
            list.faces().flat_map(|(corners, _)| corners).flat_map(|corner| corner.to_le_bytes()),
        );
        for (range, target) in
            [(start..middle, ARRAY_BUFFER), (middle..data.len(), ELEMENT_ARRAY_BUFFER)]
        {
            views.push(json!({
                "buffer": 0, "byteOffset": range.start, "byteLength": range.len(), "target": target,
            }));
        }
        let (points, corners) = (2 * index, 2 * index + 1);
        accessors.push(json!({
            "bufferView": points, "componentType": FLOAT, "count": list.points.len(), "type": "VEC3",
            "min": min.to_array(), "max": max.to_array(),
        }));
        accessors.push(json!({
            "bufferView": corners, "componentType": UNSIGNED_INT, "count": 3 * list.face_count(), "type": "SCALAR",
        }));
        let [red, green, blue] = part.colour.map(linear);
        materials.push(json!({
            "pbrMetallicRoughness": {
                "baseColorFactor": [red, green, blue, 1.0], "metallicFactor": 0.0, "roughnessFactor": 0.7,
            },
            "doubleSided": !part.polyhedron.is_closed(),
        }));
        let primitive =
            json!({"attributes": {"POSITION": points}, "indices": corners, "material": index});
        meshes.push(json!({"name": part.name, "primitives": [primitive]}));
        nodes.push(json!({"name": part.name, "mesh": index}));
    }
    let mut document = json!({"asset": {"version": "2.0", "generator": "Cardloft"}});
    // glTF forbids empty lists.
    if !parts.is_empty() {
        let children: Vec<usize> = (0..parts.len()).collect();
        let rotation = [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];
        let mut root = json!({"name": "model", "rotation": rotation, "children": children});
        if origin != DVec3::ZERO {
            root["translation"] = json!(DVec3::new(origin.x, origin.z, -origin.y) * to_metres);
        }
        nodes.push(root);
        document = json!({
            "asset": document["asset"], "scene": 0, "scenes": [{"nodes": [parts.len()]}], "nodes": nodes,
            "meshes": meshes, "materials": materials, "accessors": accessors, "bufferViews": views,
            "buffers": [{"byteLength": data.len()}],
        });
    }
    let mut text = serde_json::to_vec(&document)?;
    text.resize(text.len().next_multiple_of(4), b' ');

    let chunks =
        [(b"JSON", &text), (b"BIN\0", &data)].into_iter().filter(|(_, bytes)| !bytes.is_empty());
    let length = 12 + chunks.clone().map(|(_, bytes)| 8 + bytes.len()).sum::<usize>();
    let length =
        u32::try_from(length).map_err(|_| cannot_hold("a GLB file holds at most 4 GiB"))?;
    out.write_all([*b"glTF", 2u32.to_le_bytes(), length.to_le_bytes()].as_flattened())?;
    for (kind, bytes) in chunks {
        out.write_all([(bytes.len() as u32).to_le_bytes(), *kind].as_flattened())?;
        out.write_all(bytes)?;
    }
    Ok(())
}

fn linear(srgb: u8) -> f64 {
    let value = f64::from(srgb) / 255.0;
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}
