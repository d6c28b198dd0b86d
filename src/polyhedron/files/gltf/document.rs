//! The parts of a glTF document that hold shape, and the numbers that its accessors point to.
//!
//! The `gltf` crate keeps transforms in single precision, which moves a model in map coordinates, and it trusts an
//! accessor's offsets. So the document is read with serde, and every range is checked here.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::polyhedron::files::builder::{damaged, too_large};
use crate::text::{Diagnostic, limits};

/// Declares records whose fields are all optional, with glTF's spelling of their names.
macro_rules! records {
    ($($name:ident { $($(#[$serde:meta])* $field:ident: $type:ty,)* })*) => {$(
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        pub struct $name { $($(#[$serde])* pub $field: $type,)* }
    )*};
}

records! {
    GltfDocument {
        extensions_required: Vec<String>,
        scene: usize,
        scenes: Vec<GltfScene>,
        nodes: Vec<GltfNode>,
        meshes: Vec<GltfMesh>,
        materials: Vec<GltfMaterial>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<BufferView>,
        buffers: Vec<GltfBuffer>,
        textures: Vec<IgnoredAny>,
        animations: Vec<IgnoredAny>,
    }
    GltfScene { nodes: Vec<usize>, }
    GltfNode {
        name: String,
        children: Vec<usize>,
        mesh: Option<usize>,
        skin: Option<usize>,
        weights: Option<Vec<f64>>,
        matrix: Option<[f64; 16]>,
        translation: [f64; 3],
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        extensions: NodeExtensions,
    }
    NodeExtensions { #[serde(rename = "EXT_mesh_gpu_instancing")] instancing: Option<GpuInstancing>, }
    GpuInstancing { attributes: BTreeMap<String, usize>, }
    GltfMesh { name: String, primitives: Vec<GltfPrimitive>, weights: Vec<f64>, }
    GltfPrimitive {
        attributes: BTreeMap<String, usize>,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
    }
    GltfMaterial { pbr_metallic_roughness: MetallicRoughness, }
    MetallicRoughness { base_color_factor: Option<[f64; 4]>, }
    Accessor {
        buffer_view: Option<usize>,
        byte_offset: usize,
        component_type: u32,
        normalized: bool,
        count: usize,
        #[serde(rename = "type")] kind: String,
        sparse: Option<SparseValues>,
    }
    SparseValues { count: usize, indices: Box<Accessor>, values: Box<Accessor>, }
    BufferView { buffer: usize, byte_offset: usize, byte_length: usize, byte_stride: usize, }
    GltfBuffer { uri: Option<String>, }
}

pub const UNSIGNED_INT: u32 = 5125;
pub const FLOAT: u32 = 5126;

/// An entry of one of the document's lists.
pub fn entry<'a, T>(list: &'a [T], index: usize, noun: &str) -> Result<&'a T, Diagnostic> {
    list.get(index).ok_or_else(|| damaged(format!("there is no {noun} {index}")))
}

/// The bytes of each buffer, or why they cannot be had. One that no shape uses may be missing.
pub type Buffers<'a> = Vec<Result<Cow<'a, [u8]>, Diagnostic>>;

impl GltfDocument {
    /// The first `N` components of each element of an accessor.
    pub fn elements<const N: usize>(
        &self,
        index: usize,
        buffers: &Buffers,
    ) -> Result<Vec<[f64; N]>, Diagnostic> {
        let accessor = entry(&self.accessors, index, "accessor")?;
        let kinds = ["SCALAR", "VEC2", "VEC3", "VEC4"];
        let width =
            kinds.iter().position(|kind| *kind == accessor.kind).map_or(0, |place| place + 1);
        if width < N {
            return Err(damaged(format!("accessor {index} has too few components")));
        }
        if accessor.count > 3 * limits::MESH_FACES {
            return Err(too_large());
        }
        let mut elements = match accessor.buffer_view {
            Some(_) => self.decode(accessor, accessor, accessor.count, width, buffers)?,
            None => vec![[0.0; N]; accessor.count],
        };
        if let Some(SparseValues { count, indices, values }) = &accessor.sparse {
            let count = accessor.count.min(*count);
            let places = self.decode::<1>(indices, indices, count, 1, buffers)?;
            for ([place], value) in
                places.into_iter().zip(self.decode(values, accessor, count, width, buffers)?)
            {
                let beyond =
                    || damaged(format!("accessor {index} replaces a value that it does not have"));
                *elements.get_mut(place as usize).ok_or_else(beyond)? = value;
            }
        }
        Ok(elements)
    }

    /// Reads from where `place` points, as numbers of the type that `form` gives.
    fn decode<const N: usize>(
        &self,
        place: &Accessor,
        form: &Accessor,
        count: usize,
        width: usize,
        buffers: &Buffers,
    ) -> Result<Vec<[f64; N]>, Diagnostic> {
        let (size, largest, number): (usize, f64, fn([u8; 4]) -> f64) = match form.component_type {
            5120 => (1, 127.0, |bytes| (bytes[0] as i8).into()),
            5121 => (1, 255.0, |bytes| bytes[0].into()),
            5122 => (2, 32767.0, |bytes| i16::from_le_bytes([bytes[0], bytes[1]]).into()),
            5123 => (2, 65535.0, |bytes| u32::from_le_bytes(bytes).into()),
            UNSIGNED_INT => (4, 1.0, |bytes| u32::from_le_bytes(bytes).into()),
            FLOAT => (4, 1.0, |bytes| f32::from_le_bytes(bytes).into()),
            other => return Err(damaged(format!("{other} is no type of component"))),
        };
        let index =
            place.buffer_view.ok_or_else(|| damaged("a sparse accessor has no buffer view"))?;
        let view = entry(&self.buffer_views, index, "buffer view")?;
        let buffer = entry(buffers, view.buffer, "buffer")?.as_ref().map_err(Clone::clone)?;
        let stride = view.byte_stride.max(size * width);
        let needed = stride
            .saturating_mul(count.saturating_sub(1))
            .saturating_add(size * width * count.min(1));
        let within = || {
            buffer
                .get(view.byte_offset..)?
                .get(..view.byte_length)?
                .get(place.byte_offset..)?
                .get(..needed)
        };
        let bytes = within().ok_or_else(|| damaged(format!("buffer view {index} is cut off")))?;
        let component = |element: &[u8], component: usize| {
            let mut word = [0; 4];
            word[..size].copy_from_slice(&element[size * component..][..size]);
            if form.normalized { (number(word) / largest).max(-1.0) } else { number(word) }
        };
        Ok(bytes
            .chunks(stride)
            .map(|element| std::array::from_fn(|at| component(element, at)))
            .collect())
    }
}
