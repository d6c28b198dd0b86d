//! Writing GLB: a named node for each part and group, under a root that turns Z up into Y up. Copies share a mesh.

use std::f64::consts::FRAC_1_SQRT_2;
use std::io::{self, Write};

use glam::{DAffine3, DMat4, DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::document::{FLOAT, UNSIGNED_INT};
use crate::math::{Aabb, Unit, tolerance};
use crate::polyhedron::Polyhedron;
use crate::polyhedron::files::colours::to_linear;
use crate::polyhedron::files::nesting::{Nesting, TreeEntry};
use crate::polyhedron::files::{MeshPart, cannot_hold, single_precision};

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

/// Triangles whose vertices each have one normal, so that a vertex on a crease is repeated.
#[derive(Default)]
struct ShadedTriangles {
    points: Vec<Vec3>,
    normals: Vec<Vec3>,
    corners: Vec<u32>,
}

fn shaded(shape: &Polyhedron, to_file: &DAffine3) -> io::Result<ShadedTriangles> {
    let (mut shaded, mut numbers) = (ShadedTriangles::default(), FxHashMap::default());
    let normals = shape.corner_normals();
    for side in shape.faces().flat_map(|face| shape.face_triangles(face)).flatten() {
        let (vertex, normal) =
            (shape.start(side), normals[side.index()].normalize_or(DVec3::Z).as_vec3());
        let next = shaded.points.len() as u32;
        let number =
            *numbers.entry((vertex, (normal + 0.0).to_array().map(f32::to_bits))).or_insert(next);
        if number == next {
            shaded.points.push(single_precision(to_file.transform_point3(shape.position(vertex)))?);
            shaded.normals.push(normal);
        }
        shaded.corners.push(number);
    }
    Ok(shaded)
}

pub fn write(out: &mut impl Write, parts: &[MeshPart], unit: Option<Unit>) -> io::Result<()> {
    let (origin, to_metres) = (origin(parts), unit.map_or(1.0, |unit| unit.factor_to(Unit::Metre)));
    let to_file =
        DAffine3::from_scale(DVec3::splat(to_metres)) * DAffine3::from_translation(-origin);
    let Nesting { originals, entries, top } = Nesting::of(parts);
    let shapes: Vec<_> =
        originals.par_iter().map(|part| shaded(part.polyhedron, &to_file)).collect();
    let mut data: Vec<u8> = Vec::new();
    let [mut meshes, mut materials, mut accessors, mut views] = [const { Vec::<Value>::new() }; 4];
    for (part, shape) in originals.iter().zip(shapes) {
        let ShadedTriangles { points, normals, corners } = shape?;
        let bytes = |vectors: &[Vec3]| {
            vectors.iter().flat_map(Vec3::to_array).flat_map(f32::to_le_bytes).collect()
        };
        let arrays: [(Vec<u8>, _, _, _, _); 3] = [
            (bytes(&points), points.len(), "VEC3", FLOAT, ARRAY_BUFFER),
            (bytes(&normals), points.len(), "VEC3", FLOAT, ARRAY_BUFFER),
            (
                corners.iter().flat_map(|it| it.to_le_bytes()).collect(),
                corners.len(),
                "SCALAR",
                UNSIGNED_INT,
                ELEMENT_ARRAY_BUFFER,
            ),
        ];
        let first = accessors.len();
        for (bytes, count, kind, component, target) in arrays {
            accessors.push(json!({"bufferView": views.len(), "componentType": component, "count": count, "type": kind}));
            views.push(json!({"buffer": 0, "byteOffset": data.len(), "byteLength": bytes.len(), "target": target}));
            data.extend(bytes);
        }
        accessors[first]["min"] = json!(points.iter().copied().reduce(Vec3::min));
        accessors[first]["max"] = json!(points.iter().copied().reduce(Vec3::max));
        let [red, green, blue] = part.colour.map(to_linear);
        meshes.push(json!({"name": part.name, "primitives": [{
            "attributes": {"POSITION": first, "NORMAL": first + 1}, "indices": first + 2, "material": materials.len(),
        }]}));
        materials.push(json!({
            "pbrMetallicRoughness": {
                "baseColorFactor": [red, green, blue, 1.0], "metallicFactor": 0.0, "roughnessFactor": 0.7,
            },
            "doubleSided": !part.polyhedron.is_closed(),
        }));
    }
    let node = |entry: &TreeEntry| match entry {
        TreeEntry::Group(name, children) => json!({"name": name, "children": children}),
        TreeEntry::Part(part, mesh) if part.placement == DAffine3::IDENTITY => {
            json!({"name": part.name, "mesh": mesh})
        }
        TreeEntry::Part(part, mesh) => {
            let matrix = DMat4::from(to_file * part.placement * to_file.inverse());
            json!({"name": part.name, "mesh": mesh, "matrix": matrix.to_cols_array()})
        }
    };
    let mut document = json!({"asset": {"version": "2.0", "generator": "Cardloft"}});
    // glTF forbids empty lists.
    if !parts.is_empty() {
        let rotation = [-FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];
        let mut root = json!({"name": "model", "rotation": rotation, "children": top});
        if origin != DVec3::ZERO {
            root["translation"] = json!(DVec3::new(origin.x, origin.z, -origin.y) * to_metres);
        }
        let nodes: Vec<_> = entries.iter().map(node).chain([root]).collect();
        document = json!({
            "asset": document["asset"], "scene": 0, "scenes": [{"nodes": [entries.len()]}], "nodes": nodes,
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
