//! The values that the shaders get for one draw. Matrices are multiplied out in `f64` first.

use bytemuck::{Pod, Zeroable};
use egui::Color32;
use glam::{DAffine3, DMat4, DVec3, Vec3};

use super::instances::high_and_low;
use super::{Eye, Fill, InstanceRange, LineDraw, MeshDraw, Picture};

/// The length of a dash and its gap, in points.
const DASH_LENGTH: f32 = 7.0;

/// How much of its colour the farthest thing loses under the depth cue.
const HAZE: f32 = 0.8;

/// `Draw` in `scene.wgsl`, padded to the alignment that dynamic offsets need.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Uniforms {
    model_to_clip: [f32; 16],
    model_to_view: [f32; 16],
    tint: [f32; 4],
    section: [f32; 4],
    haze: [f32; 4],
    origin_high: Vec3,
    first_record: u32,
    origin_low: Vec3,
    record_stride: u32,
    haze_depths: [f32; 2],
    target_size: [f32; 2],
    opacity: f32,
    line_width: f32,
    dash_length: f32,
    flat_shading: f32,
    perspective: f32,
    padding: f32,
    relief: [f32; 2],
}

impl Uniforms {
    pub fn for_mesh(picture: &Picture, eye: &Eye, draw: &MeshDraw) -> Self {
        let opacity =
            if let Fill::Glass(opacity) | Fill::Ghost(opacity) = draw.fill { opacity } else { 1.0 };
        let place = (draw.to_world, draw.mesh.origin, draw.instances.as_ref());
        let plain = Self::new(picture, eye, place, draw.colour, draw.sectioned);
        let origin = f64::from(plain.origin_high.z) + f64::from(plain.origin_low.z);
        let relief = draw.relief.filter(|[low, high]| low < high && draw.colour.is_none());
        let relief = relief.map_or([0.0; 2], |[low, high]| {
            [1.0, origin - low].map(|term| (term / (high - low)) as f32)
        });
        Self { opacity, relief, ..plain }
    }

    pub fn for_lines(picture: &Picture, eye: &Eye, draw: &LineDraw) -> Self {
        let place = (draw.to_world, draw.lines.origin, draw.instances.as_ref());
        Self {
            opacity: draw.opacity,
            line_width: draw.width * picture.pixels_per_point,
            dash_length: if draw.dashed { DASH_LENGTH * picture.pixels_per_point } else { 0.0 },
            ..Self::new(picture, eye, place, draw.colour, draw.sectioned)
        }
    }

    fn new(
        picture: &Picture,
        eye: &Eye,
        (to_world, origin, instances): (DAffine3, DVec3, Option<&InstanceRange>),
        colour: Option<Color32>,
        sectioned: bool,
    ) -> Self {
        // Instances may lie far apart, so they are measured from the camera's target.
        let origin =
            instances.map_or(origin, |_| (eye.world_to_view * to_world).inverse().translation);
        let [origin_high, origin_low] = high_and_low(origin);
        let to_world = to_world * DAffine3::from_translation(origin);
        let to_view = DMat4::from(eye.world_to_view * to_world);
        let perspective = eye.view_to_clip.z_axis.w != 0.0;
        // The view is measured in the scene's own size, so that nanometres and kilometres both suit `f32`.
        let depth_per_clip =
            if perspective { eye.view_to_clip.w_axis.z } else { eye.view_to_clip.z_axis.z.recip() };
        let size = depth_per_clip.abs();
        let section = picture
            .section
            .filter(|_| sectioned)
            .map(|plane| plane.normal.extend(-plane.offset) / size);
        let (near, far) = picture.depth_cue.unwrap_or((0.0, size));
        let with_alpha = |colour: Color32, alpha| {
            let [red, green, blue, _] =
                colour.to_srgba_unmultiplied().map(|value| f32::from(value) / 255.0);
            [red, green, blue, alpha]
        };
        Self {
            model_to_clip: (eye.view_to_clip * to_view).as_mat4().to_cols_array(),
            model_to_view: (DMat4::from_scale(DVec3::splat(size.recip())) * to_view)
                .as_mat4()
                .to_cols_array(),
            tint: colour.map_or([0.0; 4], |colour| with_alpha(colour, 1.0)),
            section: section.map_or([0.0; 4], |plane| {
                (DMat4::from(to_world).transpose() * plane).as_vec4().to_array()
            }),
            haze: with_alpha(
                picture.background,
                if picture.depth_cue.is_some() { HAZE } else { 0.0 },
            ),
            origin_high,
            origin_low,
            // The shader's sum wraps back round.
            first_record: instances.map_or(0, |range| {
                range.first.wrapping_sub(range.stride * range.first_slot) as u32
            }),
            record_stride: instances.map_or(0, |range| range.stride as u32),
            haze_depths: [near, far].map(|depth| (depth / size) as f32),
            target_size: picture.pixels.map(|pixels| pixels as f32),
            flat_shading: picture.flat_shading.into(),
            perspective: (-eye.view_to_clip.z_axis.w * size) as f32,
            ..Self::zeroed()
        }
    }
}
