//! What is on the graphics card. Each thing is uploaded when it is first drawn, and kept while its `Arc` lives.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;
use wgpu::util::DeviceExt;
use wgpu::{BindGroup, BindGroupLayout, Buffer, BufferUsages, Device, Queue};

use super::instances::ROW;
use super::{InstanceTable, RenderMesh, Texels};
use crate::scene::Revision;

pub struct Uploads {
    device: Device,
    queue: Queue,
    table_layout: BindGroupLayout,
    geometry: FxHashMap<Revision, (Weak<dyn Any + Send + Sync>, GeometryBuffers)>,
    tables: FxHashMap<Revision, (Weak<dyn Any + Send + Sync>, BindGroup)>,
}

#[derive(Clone)]
pub struct GeometryBuffers {
    pub vertices: Buffer,
    pub indices: Option<Buffer>,
}

/// Whether something was too large for the graphics card, of which a process has one.
pub(super) static HAS_OVERFLOWED: AtomicBool = AtomicBool::new(false);

impl Uploads {
    pub fn new(device: &Device, queue: &Queue, table_layout: &BindGroupLayout) -> Self {
        let (device, queue, table_layout) = (device.clone(), queue.clone(), table_layout.clone());
        Self {
            device,
            queue,
            table_layout,
            geometry: Default::default(),
            tables: Default::default(),
        }
    }

    pub fn drop_unused(&mut self) {
        self.geometry.retain(|_, (owner, _)| owner.strong_count() > 0);
        self.tables.retain(|_, (owner, _)| owner.strong_count() > 0);
    }

    /// `None` if the geometry is larger than any buffer that the adapter can make.
    pub fn geometry<T: Any + Send + Sync>(
        &mut self,
        id: Revision,
        owner: &Arc<T>,
        vertices: &[u8],
        indices: &[u8],
    ) -> Option<GeometryBuffers> {
        let device = &self.device;
        let upload = || {
            let vertices = buffer(device, vertices, BufferUsages::VERTEX);
            let indices =
                (!indices.is_empty()).then(|| buffer(device, indices, BufferUsages::INDEX));
            let owner: Weak<dyn Any + Send + Sync> = Arc::<T>::downgrade(owner);
            (owner, GeometryBuffers { vertices, indices })
        };
        let fits = vertices.len().max(indices.len()) as u64 <= device.limits().max_buffer_size;
        HAS_OVERFLOWED.fetch_or(!fits, Ordering::Relaxed);
        fits.then(|| self.geometry.entry(id).or_insert_with(upload).1.clone())
    }

    /// `None` if the table is larger than any texture that the adapter can make.
    pub fn table(&mut self, table: &Arc<InstanceTable>) -> Option<BindGroup> {
        let count = table.records.len();
        let (width, height) = (4 * count.min(ROW) as u32, count.div_ceil(ROW) as u32);
        let data = bytemuck::cast_slice(&table.records);
        self.texture((table.id, table), [width, height, 1], wgpu::TextureFormat::Rgba32Uint, data)
    }

    /// A mesh's picture, which is bound in place of a table.
    pub fn texels(&mut self, mesh: &Arc<RenderMesh>, texels: &Texels) -> Option<BindGroup> {
        let (extent, data) =
            ([texels.size.x, texels.size.y, texels.levels], texels.colours.as_flattened());
        self.texture((mesh.id, mesh), extent, wgpu::TextureFormat::Rgba8Uint, data)
    }

    fn texture<T: Any + Send + Sync>(
        &mut self,
        (id, owner): (Revision, &Arc<T>),
        [width, height, mip_level_count]: [u32; 3],
        format: wgpu::TextureFormat,
        data: &[u8],
    ) -> Option<BindGroup> {
        let upload = || {
            let descriptor = wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                mip_level_count,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: wgpu::TextureUsages::TEXTURE_BINDING,
                view_formats: &[],
            };
            let texture = self.device.create_texture_with_data(
                &self.queue,
                &descriptor,
                Default::default(),
                data,
            );
            let view = texture.create_view(&Default::default());
            let binding = wgpu::BindingResource::TextureView(&view);
            let owner: Weak<dyn Any + Send + Sync> = Arc::<T>::downgrade(owner);
            (owner, bind_group(&self.device, &self.table_layout, [binding]))
        };
        let fits = width.max(height) <= self.device.limits().max_texture_dimension_2d;
        HAS_OVERFLOWED.fetch_or(!fits, Ordering::Relaxed);
        fits.then(|| self.tables.entry(id).or_insert_with(upload).1.clone())
    }
}

pub fn buffer(device: &Device, contents: &[u8], usage: BufferUsages) -> Buffer {
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
}

pub fn bind_group<const N: usize>(
    device: &Device,
    layout: &wgpu::BindGroupLayout,
    resources: [wgpu::BindingResource; N],
) -> wgpu::BindGroup {
    let entries: Vec<_> = resources
        .into_iter()
        .zip(0..)
        .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
        .collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}
