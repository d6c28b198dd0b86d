//! The maps and colours with which one upload of a shape is drawn many times.
//!
//! A mesh or a line set may hold many prototypes, each in a numbered *slot*. The shader finds the record of an instance
//! from the slot of the vertex and the number of the copy, so one draw serves many prototypes and many copies of each.
//! The table is a texture, since OpenGL adapters may lack storage buffers.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use egui::Color32;
use glam::{DAffine3, DVec3, Vec3};

use crate::scene::Revision;

/// The records in one row of the texture. `scene.wgsl` has the same number.
pub(super) const ROW: usize = 512;

/// Four texels. Each column of the matrix is followed by one coordinate of the translation's low part.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct InstanceRecord {
    columns: [[f32; 4]; 3],
    translation_high: Vec3,
    colour: [u8; 4],
}

/// A map and a colour for each instance.
pub struct InstanceTable {
    pub(super) id: Revision,
    /// One row, or several whole ones.
    pub(super) records: Vec<InstanceRecord>,
}

/// The instances of one draw. Copy `c` of slot `s` has the record `first + stride * (s - first_slot) + c`.
#[derive(Clone, PartialEq)]
pub struct InstanceRange {
    pub table: Arc<InstanceTable>,
    pub first: usize,
    pub first_slot: usize,
    pub stride: usize,
    pub copies: usize,
}

impl InstanceTable {
    /// Each map takes the stored coordinates of a prototype to those that a draw's `to_world` starts from.
    pub fn new(instances: impl IntoIterator<Item = (DAffine3, Color32)>) -> Self {
        let record = |(map, colour): (DAffine3, Color32)| {
            let [high, low] = high_and_low(map.translation);
            InstanceRecord {
                columns: [0, 1, 2]
                    .map(|axis| map.matrix3.col(axis).as_vec3().extend(low[axis]).into()),
                translation_high: high,
                colour: colour.to_srgba_unmultiplied(),
            }
        };
        let mut records: Vec<_> = instances.into_iter().map(record).collect();
        let count = records.len().max(1);
        records.resize(count.next_multiple_of(ROW.min(count)), InstanceRecord::zeroed());
        Self { id: Revision::fresh(), records }
    }
}

impl PartialEq for InstanceTable {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// A position as a sum of two in single precision. The shader subtracts the camera's high and low parts from an
/// instance's, which leaves a small difference with all its digits.
pub(super) fn high_and_low(position: DVec3) -> [Vec3; 2] {
    let high = position.as_vec3();
    [high, (position - high.as_dvec3()).as_vec3()]
}
