//! The render pipelines, each made when it is first wanted.

use rustc_hash::FxHashMap;
use wgpu::{
    CompareFunction, Device, PrimitiveTopology, RenderPipeline, TextureFormat, VertexStepMode,
};

use super::Depth;
use super::geometry::{LineVertex, MeshVertex};
use super::uniforms::Uniforms;

pub const COLOUR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// What a pipeline draws.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum PipelineKind {
    Solid,
    Textured,
    Occluder,
    Glass,
    Ghost,
    ThinLines(CompareFunction),
    WideLines(CompareFunction),
}

impl Depth {
    pub(super) fn comparison(self) -> CompareFunction {
        match self {
            Self::Visible => CompareFunction::LessEqual,
            Self::Hidden => CompareFunction::Greater,
            Self::All => CompareFunction::Always,
        }
    }
}

pub struct Pipelines {
    shader: wgpu::ShaderModule,
    layout: wgpu::PipelineLayout,
    made: FxHashMap<(PipelineKind, u32), RenderPipeline>,
    pub uniform_layout: wgpu::BindGroupLayout,
    pub table_layout: wgpu::BindGroupLayout,
    pub composite_layout: wgpu::BindGroupLayout,
    /// For one eye and for two.
    pub composites: [RenderPipeline; 2],
}

impl Pipelines {
    pub fn new(device: &Device, window_format: TextureFormat) -> Self {
        let uniform = wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: wgpu::BufferSize::new(size_of::<Uniforms>() as u64),
        };
        let texture = |sample_type| wgpu::BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let uniform_layout = group_layout(device, &[uniform]);
        let table_layout = group_layout(device, &[texture(wgpu::TextureSampleType::Uint)]);
        let eye = texture(wgpu::TextureSampleType::Float { filterable: false });
        let composite_layout = group_layout(device, &[eye, eye]);
        let layout = pipeline_layout(device, &[Some(&uniform_layout), Some(&table_layout)]);
        let composite_pipeline_layout = pipeline_layout(device, &[Some(&composite_layout)]);
        let composite_shader =
            device.create_shader_module(wgpu::include_wgsl!("../../shaders/composite.wgsl"));
        let composites = ["single", "red_cyan"].map(|fragment| {
            let targets = [Some(window_format.into())];
            device.create_render_pipeline(&descriptor(
                &composite_shader,
                &composite_pipeline_layout,
                ["cover", fragment],
                &[],
                &targets,
            ))
        });
        let shader = device.create_shader_module(wgpu::include_wgsl!("../../shaders/scene.wgsl"));
        Self {
            shader,
            layout,
            made: FxHashMap::default(),
            uniform_layout,
            table_layout,
            composite_layout,
            composites,
        }
    }

    pub fn get(&mut self, device: &Device, kind: PipelineKind, samples: u32) -> &RenderPipeline {
        self.made
            .entry((kind, samples))
            .or_insert_with(|| scene_pipeline(device, &self.shader, &self.layout, kind, samples))
    }
}

fn group_layout(device: &Device, bindings: &[wgpu::BindingType]) -> wgpu::BindGroupLayout {
    let visibility = wgpu::ShaderStages::VERTEX_FRAGMENT;
    let entry =
        |(&ty, binding)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = bindings.iter().zip(0..).map(entry).collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

fn pipeline_layout(
    device: &Device,
    groups: &[Option<&wgpu::BindGroupLayout>],
) -> wgpu::PipelineLayout {
    device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: groups,
        immediate_size: 0,
    })
}

fn descriptor<'a>(
    module: &'a wgpu::ShaderModule,
    layout: &'a wgpu::PipelineLayout,
    [vertex, fragment]: [&'a str; 2],
    buffers: &'a [Option<wgpu::VertexBufferLayout<'a>>],
    targets: &'a [Option<wgpu::ColorTargetState>],
) -> wgpu::RenderPipelineDescriptor<'a> {
    let options = wgpu::PipelineCompilationOptions::default;
    wgpu::RenderPipelineDescriptor {
        label: Some(vertex),
        layout: Some(layout),
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(vertex),
            compilation_options: options(),
            buffers,
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: options(),
            targets,
        }),
        primitive: wgpu::PrimitiveState::default(),
        depth_stencil: None,
        multisample: wgpu::MultisampleState::default(),
        multiview_mask: None,
        cache: None,
    }
}

fn scene_pipeline(
    device: &Device,
    shader: &wgpu::ShaderModule,
    layout: &wgpu::PipelineLayout,
    kind: PipelineKind,
    samples: u32,
) -> RenderPipeline {
    // A corner's normal and a segment's far end lie at the same offset.
    let attributes = wgpu::vertex_attr_array![0 => Float32x3, 1 => Uint32, 2 => Float32x3];
    let buffer = |stride: usize, step_mode, count: usize| {
        [Some(wgpu::VertexBufferLayout {
            array_stride: stride as u64,
            step_mode,
            attributes: &attributes[..count],
        })]
    };
    let corners = || buffer(size_of::<MeshVertex>(), VertexStepMode::Vertex, 3);
    let (entries, buffers, topology) = match kind {
        PipelineKind::Occluder => {
            (["surface_vertex", "occluder_fragment"], corners(), PrimitiveTopology::TriangleList)
        }
        PipelineKind::Solid | PipelineKind::Glass | PipelineKind::Ghost => {
            (["surface_vertex", "surface_fragment"], corners(), PrimitiveTopology::TriangleList)
        }
        PipelineKind::Textured => {
            (["picture_vertex", "picture_fragment"], corners(), PrimitiveTopology::TriangleList)
        }
        PipelineKind::ThinLines(_) => {
            let points = buffer(size_of::<LineVertex>(), VertexStepMode::Vertex, 2);
            (["thin_line_vertex", "line_fragment"], points, PrimitiveTopology::LineList)
        }
        PipelineKind::WideLines(_) => {
            let segments = buffer(2 * size_of::<LineVertex>(), VertexStepMode::Instance, 3);
            (["wide_line_vertex", "line_fragment"], segments, PrimitiveTopology::TriangleStrip)
        }
    };
    let opaque =
        matches!(kind, PipelineKind::Solid | PipelineKind::Textured | PipelineKind::Occluder);
    let targets = [Some(wgpu::ColorTargetState {
        format: COLOUR_FORMAT,
        blend: (!opaque).then_some(wgpu::BlendState::ALPHA_BLENDING),
        write_mask: if kind == PipelineKind::Occluder {
            wgpu::ColorWrites::empty()
        } else {
            wgpu::ColorWrites::COLOR
        },
    })];
    let comparison = match kind {
        PipelineKind::ThinLines(comparison) | PipelineKind::WideLines(comparison) => comparison,
        PipelineKind::Ghost => CompareFunction::Always,
        _ => CompareFunction::LessEqual,
    };
    // Faces are pushed back by about a pixel, so that they do not hide their own edges.
    let pushed_back = wgpu::DepthBiasState { constant: 16, slope_scale: 1.2, clamp: 0.0 };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        primitive: wgpu::PrimitiveState { topology, ..Default::default() },
        depth_stencil: Some(wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(opaque),
            depth_compare: Some(comparison),
            stencil: wgpu::StencilState::default(),
            bias: if opaque { pushed_back } else { wgpu::DepthBiasState::default() },
        }),
        multisample: wgpu::MultisampleState { count: samples, ..Default::default() },
        ..descriptor(shader, layout, entries, &buffers, &targets)
    })
}
