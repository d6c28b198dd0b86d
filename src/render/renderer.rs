//! Draws a picture into textures of its own, and copies those into the window.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::cast_slice;
use egui_wgpu::{
    CallbackResources, CallbackTrait, RenderState, ScreenDescriptor, WgpuConfiguration, WgpuSetup,
};
use wgpu::{BufferUsages, CommandEncoder, Device, Queue, TextureView};

use super::pipelines::{COLOUR_FORMAT, DEPTH_FORMAT, PipelineKind, Pipelines};
use super::uniforms::Uniforms;
use super::uploads::{GeometryBuffers, Uploads, bind_group, buffer};
use super::{Eye, Fill, InstanceRange, InstanceTable, LineDraw, MeshDraw, Picture};

/// A software adapter spends microseconds on each instance, so it widens only this many segments of one draw.
const SOFTWARE_WIDE_SEGMENTS: usize = 30_000;

/// The viewport's state on the graphics card.
pub struct Renderer {
    pipelines: Pipelines,
    is_software: bool,
    uploads: Uploads,
    /// Bound for the draws that have no instances.
    empty_table: Arc<InstanceTable>,
    target: Option<RenderTarget>,
    drawn: Option<Picture>,
}

struct RenderTarget {
    pixels: [u32; 2],
    samples: u32,
    eyes: [TextureView; 2],
    multisampled: Option<TextureView>,
    depth: TextureView,
    composite: wgpu::BindGroup,
}

struct DrawCall {
    kind: PipelineKind,
    geometry: GeometryBuffers,
    /// Triangles or segments.
    range: Range<u32>,
    table: wgpu::BindGroup,
    copies: u32,
    uniforms: Uniforms,
}

impl Renderer {
    /// Asks for the largest buffers that the adapter has. The usual limit would leave out a mesh of three million facets.
    pub fn configure(configuration: &mut WgpuConfiguration) {
        let WgpuSetup::CreateNew(setup) = &mut configuration.wgpu_setup else { return };
        let usual = setup.device_descriptor.clone();
        setup.device_descriptor = Arc::new(move |adapter| {
            let mut descriptor = usual(adapter);
            descriptor.required_limits.max_buffer_size = adapter.limits().max_buffer_size;
            descriptor
        });
    }

    pub fn install(state: &RenderState) {
        let pipelines = Pipelines::new(&state.device, state.target_format);
        state.renderer.write().callback_resources.insert(Self {
            uploads: Uploads::new(&state.device, &state.queue, &pipelines.table_layout),
            pipelines,
            is_software: state.adapter.get_info().device_type == wgpu::DeviceType::Cpu,
            empty_table: Arc::new(InstanceTable::new([])),
            target: None,
            drawn: None,
        });
    }

    /// The shape that shows a picture in a rectangle of the window.
    pub fn shape(rect: egui::Rect, picture: Picture) -> egui::Shape {
        egui_wgpu::Callback::new_paint_callback(rect, picture).into()
    }

    /// Whether a picture has lacked something too large to upload, since this was last asked.
    pub fn take_overflow() -> bool {
        super::uploads::HAS_OVERFLOWED.swap(false, std::sync::atomic::Ordering::Relaxed)
    }

    fn draw(&mut self, device: &Device, encoder: &mut CommandEncoder, picture: &Picture) {
        if self.drawn.as_ref() == Some(picture) {
            return;
        }
        self.drawn = Some(picture.clone());
        self.uploads.drop_unused();
        let samples = if self.is_software && picture.moving { 1 } else { 4 };
        let pixels =
            picture.pixels.map(|pixels| pixels.clamp(1, device.limits().max_texture_dimension_2d));
        let reused = self
            .target
            .take()
            .filter(|target| (target.pixels, target.samples) == (pixels, samples));
        let target =
            reused.unwrap_or_else(|| RenderTarget::new(device, &self.pipelines, pixels, samples));
        for (eye, view) in picture.eyes.iter().zip(&target.eyes) {
            let calls = self.calls(picture, eye);
            self.pass(
                device,
                &mut target.begin(encoder, view, picture.background),
                &calls,
                samples,
            );
        }
        self.target = Some(target);
    }

    /// What hides comes first, then what is seen through, then lines.
    fn calls(&mut self, picture: &Picture, eye: &Eye) -> Vec<DrawCall> {
        let mut calls: Vec<_> =
            picture.meshes.iter().filter_map(|draw| self.mesh_call(picture, eye, draw)).collect();
        calls.sort_by_key(|call| {
            (call.kind == PipelineKind::Ghost, call.kind == PipelineKind::Glass)
        });
        calls.extend(picture.lines.iter().filter_map(|draw| self.line_call(picture, eye, draw)));
        calls
    }

    fn mesh_call(&mut self, picture: &Picture, eye: &Eye, draw: &MeshDraw) -> Option<DrawCall> {
        let mesh = &draw.mesh;
        let range = within(&draw.triangles, mesh.triangle_count())?;
        let (corners, triangles) = (cast_slice(&mesh.corners), cast_slice(&mesh.triangles));
        let geometry = self.uploads.geometry(mesh.id, mesh, corners, triangles)?;
        let (table, copies) = match &mesh.texels {
            Some(texels) => (self.uploads.texels(mesh, texels)?, 1),
            None => self.instances(draw.instances.as_ref())?,
        };
        let kind = match draw.fill {
            _ if mesh.texels.is_some() => PipelineKind::Textured,
            Fill::Solid => PipelineKind::Solid,
            Fill::Occluder => PipelineKind::Occluder,
            Fill::Glass(_) => PipelineKind::Glass,
            Fill::Ghost(_) => PipelineKind::Ghost,
        };
        let uniforms = Uniforms::for_mesh(picture, eye, draw);
        Some(DrawCall { kind, geometry, range, table, copies, uniforms })
    }

    fn line_call(&mut self, picture: &Picture, eye: &Eye, draw: &LineDraw) -> Option<DrawCall> {
        let lines = &draw.lines;
        let range = within(&draw.segments, lines.segment_count())?;
        let geometry = self.uploads.geometry(lines.id, lines, cast_slice(&lines.segments), &[])?;
        let (table, copies) = self.instances(draw.instances.as_ref())?;
        let too_slow = self.is_software && range.len() * copies as usize > SOFTWARE_WIDE_SEGMENTS;
        let thin = draw.width * picture.pixels_per_point < 1.1 || too_slow;
        let kind = if thin { PipelineKind::ThinLines } else { PipelineKind::WideLines }(
            draw.depth.comparison(),
        );
        let uniforms = Uniforms::for_lines(picture, eye, draw);
        Some(DrawCall { kind, geometry, range, table, copies, uniforms })
    }

    /// The table to bind, and the number of copies.
    fn instances(&mut self, range: Option<&InstanceRange>) -> Option<(wgpu::BindGroup, u32)> {
        let (table, copies) =
            range.map_or((&self.empty_table, 1), |range| (&range.table, range.copies));
        Some((self.uploads.table(table)?, copies as u32))
    }

    fn pass(
        &mut self,
        device: &Device,
        pass: &mut wgpu::RenderPass,
        calls: &[DrawCall],
        samples: u32,
    ) {
        if calls.is_empty() {
            return;
        }
        let uniforms: Vec<_> = calls.iter().map(|call| call.uniforms).collect();
        let uniforms = buffer(device, cast_slice(&uniforms), BufferUsages::UNIFORM);
        let size = wgpu::BufferSize::new(size_of::<Uniforms>() as u64);
        let binding = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &uniforms,
            offset: 0,
            size,
        });
        let group = bind_group(device, &self.pipelines.uniform_layout, [binding]);
        for (call, offset) in calls.iter().zip((0..).step_by(size_of::<Uniforms>())) {
            let Range { start, end } = call.range;
            pass.set_pipeline(self.pipelines.get(device, call.kind, samples));
            pass.set_bind_group(0, &group, &[offset]);
            pass.set_bind_group(1, &call.table, &[]);
            pass.set_vertex_buffer(0, call.geometry.vertices.slice(..));
            match (&call.geometry.indices, call.kind) {
                (Some(indices), _) => {
                    pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                    pass.draw_indexed(3 * start..3 * end, 0, 0..call.copies);
                }
                (None, PipelineKind::WideLines(_)) => pass.draw(0..6 * call.copies - 2, start..end),
                (None, _) => pass.draw(2 * start..2 * end, 0..call.copies),
            }
        }
    }
}

impl RenderTarget {
    fn new(device: &Device, pipelines: &Pipelines, pixels: [u32; 2], samples: u32) -> Self {
        let texture = |format, sample_count, usage| {
            let descriptor = wgpu::TextureDescriptor {
                label: Some("viewport"),
                size: wgpu::Extent3d {
                    width: pixels[0],
                    height: pixels[1],
                    depth_or_array_layers: 1,
                },
                mip_level_count: 1,
                sample_count,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT | usage,
                view_formats: &[],
            };
            device.create_texture(&descriptor).create_view(&wgpu::TextureViewDescriptor::default())
        };
        let eyes =
            [(); 2].map(|()| texture(COLOUR_FORMAT, 1, wgpu::TextureUsages::TEXTURE_BINDING));
        let composite = bind_group(
            device,
            &pipelines.composite_layout,
            eyes.each_ref().map(wgpu::BindingResource::TextureView),
        );
        let multisampled =
            (samples > 1).then(|| texture(COLOUR_FORMAT, samples, wgpu::TextureUsages::empty()));
        let depth = texture(DEPTH_FORMAT, samples, wgpu::TextureUsages::empty());
        Self { pixels, samples, eyes, multisampled, depth, composite }
    }

    fn begin<'a>(
        &self,
        encoder: &'a mut CommandEncoder,
        eye: &TextureView,
        clear: egui::Color32,
    ) -> wgpu::RenderPass<'a> {
        let [r, g, b, a] = clear.to_normalized_gamma_f32().map(f64::from);
        let store = wgpu::StoreOp::Store;
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("viewport"),
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: self.multisampled.as_ref().unwrap_or(eye),
                depth_slice: None,
                resolve_target: self.multisampled.as_ref().and(Some(eye)),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
                    store,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store }),
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }
}

impl CallbackTrait for Picture {
    fn prepare(
        &self,
        device: &Device,
        _: &Queue,
        _: &ScreenDescriptor,
        encoder: &mut CommandEncoder,
        resources: &mut CallbackResources,
    ) -> Vec<wgpu::CommandBuffer> {
        if let Some(renderer) = resources.get_mut::<Renderer>() {
            renderer.draw(device, encoder, self);
        }
        Vec::new()
    }

    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        resources: &CallbackResources,
    ) {
        if let Some(Renderer { pipelines, target: Some(target), .. }) = resources.get() {
            pass.set_pipeline(&pipelines.composites[usize::from(self.eyes.len() > 1)]);
            pass.set_bind_group(0, &target.composite, &[]);
            pass.draw(0..3, 0..1);
        }
    }
}

fn within(range: &Range<usize>, count: usize) -> Option<Range<u32>> {
    let end = range.end.min(count);
    (range.start < end).then_some(range.start as u32..end as u32)
}
