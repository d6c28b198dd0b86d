//! Reading a glTF scene: its nodes become instances, and each mesh that they use is read once.

use std::borrow::Cow;

use base64::Engine;
use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3};

use super::document::{Buffers, GltfDocument, GltfNode, GltfPrimitive, entry};
use crate::math::Unit;
use crate::polyhedron::codes;
use crate::polyhedron::files::builder::{MeshBuilder, damaged};
use crate::polyhedron::files::colours::to_srgb;
use crate::polyhedron::files::hierarchy::snapped;
use crate::text::{self, Diagnostic, Span, quoted};

const Y_UP_TO_Z_UP: DMat3 = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y);

/// The starts of the names of extensions that are understood, or that leave shape alone.
const HARMLESS_EXTENSIONS: [&str; 6] = [
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "KHR_lights_",
];

pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(b"glTF") && bytes.get(5..8) == Some(&[0; 3])
}

pub fn is_text(text: &str) -> bool {
    text.trim_start().starts_with('{')
        && text.contains("\"asset\"")
        && ["\"accessors\"", "\"scenes\"", "\"nodes\""].iter().any(|key| text.contains(key))
}

/// `beside` reads a file by its path from the document's folder.
pub fn read(
    bytes: &[u8],
    beside: impl Fn(&str) -> Result<Vec<u8>, Diagnostic>,
    mesh: &mut MeshBuilder,
) -> Result<(), Diagnostic> {
    let (json, packed) = if is_binary(bytes) { chunks(bytes)? } else { (bytes, None) };
    let document = parse(json, !is_binary(bytes))?;
    let is_harmless =
        |name: &&String| HARMLESS_EXTENSIONS.iter().any(|known| name.starts_with(known));
    if let Some(needed) = document.extensions_required.iter().find(|name| !is_harmless(name)) {
        let error = codes::NOT_READ
            .error(format!("it needs the extension {}, which is not read", quoted(needed)));
        return Err(error.with_help("export it again without compression"));
    }
    let buffers = document.buffers.iter().map(|buffer| match &buffer.uri {
        Some(uri) => fetch(uri, &beside).map(Cow::Owned),
        None => packed.map(Cow::Borrowed).ok_or_else(|| damaged("a buffer has no content")),
    });
    (mesh.unit, mesh.is_turned_upright) = (Some(Unit::Metre), true);
    let unread = [
        (!document.textures.is_empty(), codes::NOT_READ.note("textures are not read")),
        (!document.animations.is_empty(), codes::NOT_READ.note("animations are not read")),
        (
            document.scenes.len() > 1,
            codes::NOT_READ.warning("only the file's default scene is read"),
        ),
    ];
    mesh.diagnostics.extend(unread.into_iter().filter_map(|(is_so, said)| is_so.then_some(said)));
    let shapes = vec![None; document.meshes.len()];
    let mut reader = GltfReader { buffers: buffers.collect(), document: &document, shapes, mesh };
    let upright = DAffine3::from_mat3(Y_UP_TO_Z_UP);
    roots(&document)?.into_iter().try_for_each(|root| reader.node(root, None, upright))
}

/// The JSON of a GLB file, and its buffer.
fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), Diagnostic> {
    if bytes[4] != 2 {
        return Err(unknown_version());
    }
    let chunk = |at: usize| {
        let length = u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?);
        bytes.get(at + 8..)?.get(..length as usize)
    };
    let cut_off = || damaged("the file is cut off");
    let json = chunk(12).ok_or_else(cut_off)?;
    let next = 20 + json.len();
    let has_buffer = bytes.get(next + 4..next + 8) == Some(b"BIN\0");
    Ok((json, has_buffer.then(|| chunk(next).ok_or_else(cut_off)).transpose()?))
}

fn parse(json: &[u8], has_lines: bool) -> Result<GltfDocument, Diagnostic> {
    let decoded = (!json.starts_with(b"{") || json.starts_with(b"{\0"))
        .then(|| text::decode(json))
        .transpose()?;
    let json = decoded.map_or_else(|| String::from_utf8_lossy(json), |decoded| decoded.text.into());
    let json = json.trim_end_matches('\0');
    serde_json::from_str(json).map_err(|error| {
        // The first version keeps in maps what the second keeps in lists.
        if serde_json::from_str::<serde_json::Value>(json)
            .is_ok_and(|all| all["meshes"].is_object())
        {
            return unknown_version();
        }
        let span = has_lines.then(|| Span::line(error.line().saturating_sub(1)));
        Diagnostic { span, ..damaged(format!("its JSON is not that of glTF: {error}")) }
    })
}

fn unknown_version() -> Diagnostic {
    codes::NOT_READ.error("only version 2 of glTF is read").with_help("export it as glTF 2.0")
}

fn fetch(
    uri: &str,
    beside: impl Fn(&str) -> Result<Vec<u8>, Diagnostic>,
) -> Result<Vec<u8>, Diagnostic> {
    if let Some((_, digits)) =
        uri.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,"))
    {
        let decoded = base64::prelude::BASE64_STANDARD_NO_PAD.decode(digits.trim_end_matches('='));
        return decoded.map_err(|_| damaged("a buffer's base64 is spoilt"));
    }
    let mut pieces = uri.split('%');
    let mut path = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => path.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => path.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    beside(&String::from_utf8_lossy(&path))
}

/// The nodes of the default scene, or without scenes, those that no other holds.
fn roots(document: &GltfDocument) -> Result<Vec<usize>, Diagnostic> {
    if !document.scenes.is_empty() {
        return Ok(entry(&document.scenes, document.scene, "scene")?.nodes.clone());
    }
    let held: rustc_hash::FxHashSet<_> =
        document.nodes.iter().flat_map(|node| &node.children).collect();
    Ok((0..document.nodes.len()).filter(|index| !held.contains(index)).collect())
}

fn transform(
    translation: [f64; 3],
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
) -> DAffine3 {
    let turn = rotation.map_or(DMat3::IDENTITY, |turn| {
        snapped(DMat3::from_quat(DQuat::from_array(turn).normalize()))
    });
    DAffine3::from_mat3_translation(
        turn * DMat3::from_diagonal(scale.map_or(DVec3::ONE, DVec3::from)),
        translation.into(),
    )
}

struct GltfReader<'a> {
    document: &'a GltfDocument,
    buffers: Buffers<'a>,
    /// The shape of each mesh that has been read.
    shapes: Vec<Option<usize>>,
    mesh: &'a mut MeshBuilder,
}

impl GltfReader<'_> {
    fn node(
        &mut self,
        index: usize,
        parent: Option<usize>,
        above: DAffine3,
    ) -> Result<(), Diagnostic> {
        let node = entry(&self.document.nodes, index, "node")?;
        let stated = node.matrix.map(|matrix| DAffine3::from_mat4(DMat4::from_cols_array(&matrix)));
        let map = above
            * stated.unwrap_or_else(|| transform(node.translation, node.rotation, node.scale));
        if map.matrix3.determinant() == 0.0 {
            self.mesh
                .report(codes::NOT_READ.warning("nodes that are scaled to nothing are left out"));
            return Ok(());
        }
        let shape = node.mesh.map(|mesh| self.shape(mesh, node)).transpose()?;
        let unnamed = node.mesh.filter(|_| node.name.is_empty());
        let name = unnamed.map_or(&node.name, |mesh| &self.document.meshes[mesh].name);
        let copies = self.copies(node)?;
        if node.children.is_empty() && copies == [DAffine3::IDENTITY] {
            return self.mesh.hierarchy.add(name, parent, map, shape).map(drop);
        }
        let group = Some(self.mesh.hierarchy.add(name, parent, map, None)?);
        for copy in copies.into_iter().filter(|_| shape.is_some()) {
            self.mesh.hierarchy.add(name, group, copy, shape)?;
        }
        node.children.iter().try_for_each(|&child| self.node(child, group, DAffine3::IDENTITY))
    }

    /// Where a node's mesh stands within it: once, unless the node lists instances.
    fn copies(&self, node: &GltfNode) -> Result<Vec<DAffine3>, Diagnostic> {
        let Some(instancing) = &node.extensions.instancing else {
            return Ok(vec![DAffine3::IDENTITY]);
        };
        let (document, find) = (self.document, |name| instancing.attributes.get(name).copied());
        let vectors = |name| {
            find(name).map_or(Ok(Vec::new()), |at| document.elements::<3>(at, &self.buffers))
        };
        let (shifts, scales) = (vectors("TRANSLATION")?, vectors("SCALE")?);
        let turns = find("ROTATION")
            .map_or(Ok(Vec::new()), |at| document.elements::<4>(at, &self.buffers))?;
        // One too many is enough for the hierarchy to refuse them.
        let count =
            shifts.len().max(turns.len()).max(scales.len()).min(text::limits::MESH_PARTS + 1);
        let copy = |at| {
            transform(
                shifts.get(at).copied().unwrap_or_default(),
                turns.get(at).copied(),
                scales.get(at).copied(),
            )
        };
        Ok((0..count).map(copy).collect())
    }

    /// A mesh's primitives make one surface, since a solid is often divided among them by face or by material.
    fn shape(&mut self, index: usize, node: &GltfNode) -> Result<usize, Diagnostic> {
        let mesh = entry(&self.document.meshes, index, "mesh")?;
        let weights = node.weights.as_ref().unwrap_or(&mesh.weights);
        if node.skin.is_some() || weights.iter().any(|&weight| weight != 0.0) {
            let message = "skins and morph targets are not applied, so a mesh that has them is in its rest pose";
            self.mesh.report(
                codes::NOT_READ.warning(message).with_help("apply the pose, and export it again"),
            );
        }
        if let Some(shape) = self.shapes[index] {
            return Ok(shape);
        }
        let shape = *self.shapes[index].insert(self.mesh.begin_shape(&mesh.name));
        for primitive in &mesh.primitives {
            self.primitive(primitive).map_err(|error| Diagnostic {
                message: format!("in mesh {index}, {}", error.message),
                ..error
            })?;
        }
        Ok(shape)
    }

    fn primitive(&mut self, primitive: &GltfPrimitive) -> Result<(), Diagnostic> {
        let (document, mode) = (self.document, primitive.mode.unwrap_or(4));
        let Some(&positions) =
            primitive.attributes.get("POSITION").filter(|_| (4..=6).contains(&mode))
        else {
            self.mesh.report(
                codes::NOT_READ.warning("points and lines are not read: only triangles are"),
            );
            return Ok(());
        };
        let points = document.elements::<3>(positions, &self.buffers)?;
        let tints = primitive
            .attributes
            .get("COLOR_0")
            .map(|&at| document.elements::<3>(at, &self.buffers));
        let tints = tints.transpose()?.unwrap_or_default();
        let corners: Vec<usize> = match primitive.indices {
            Some(at) => document
                .elements(at, &self.buffers)?
                .into_iter()
                .map(|[corner]| corner as usize)
                .collect(),
            None => (0..points.len()).collect(),
        };
        let material =
            primitive.material.map(|at| entry(&document.materials, at, "material")).transpose()?;
        let base = material.and_then(|material| material.pbr_metallic_roughness.base_color_factor);
        let base = base.map(|factors| DVec3::from_slice(&factors));
        let srgb = |linear: DVec3| linear.to_array().map(to_srgb);
        let (plain, mut numbers) = (base.map(srgb), vec![None; points.len()]);
        let count = if mode == 4 { corners.len() / 3 } else { corners.len().saturating_sub(2) };
        for at in 0..count {
            // A list, a strip, in which every other triangle is wound backward, or a fan.
            let places = match mode {
                4 => [3 * at, 3 * at + 1, 3 * at + 2],
                5 => [at, at + 1 + at % 2, at + 2 - at % 2],
                _ => [0, at + 1, at + 2],
            };
            let mut triangle = [0; 3];
            for (number, corner) in triangle.iter_mut().zip(places.map(|place| corners[place])) {
                let missing = || codes::MISSING_POINT.error(format!("there is no vertex {corner}"));
                *number = match numbers.get(corner).ok_or_else(missing)? {
                    Some(known) => *known,
                    None => *numbers[corner].insert(self.mesh.share_point(points[corner].into())?),
                };
            }
            let tint = tints.get(corners[places[0]]);
            self.mesh.colour =
                tint.map(|&tint| srgb(DVec3::from(tint) * base.unwrap_or(DVec3::ONE))).or(plain);
            self.mesh.add_face(&triangle)?;
        }
        Ok(())
    }
}
