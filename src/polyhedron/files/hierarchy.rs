//! Where a file puts its shapes: a tree of instances, with their names and colours.

use glam::{DAffine3, DMat3};
use serde::{Deserialize, Serialize};

use crate::math::tolerance;
use crate::polyhedron::{codes, is_in_range};
use crate::text::{Diagnostic, limits, quoted};

/// One placed shape of a mesh file, or a group of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeshInstance {
    /// It is empty if the file gives none.
    pub name: String,
    /// An earlier instance, which has no shape.
    pub parent: Option<usize>,
    pub to_parent: DAffine3,
    /// The number of its shape, unless it is a group.
    pub shape: Option<usize>,
    /// sRGB.
    pub colour: Option<[u8; 3]>,
}

/// Instances, each after its parent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct MeshHierarchy(pub Vec<MeshInstance>);

/// The shapes that one of a file's meshes became, each with its colour.
pub(super) type Pieces = Vec<(usize, Option<[u8; 3]>)>;

impl MeshHierarchy {
    /// Returns the instance's number.
    pub(super) fn add(
        &mut self,
        name: &str,
        parent: Option<usize>,
        to_parent: DAffine3,
        shape: Option<usize>,
    ) -> Result<usize, Diagnostic> {
        let lineage = || std::iter::successors(parent, |&index| self.0[index].parent);
        if lineage().count() >= limits::MESH_DEPTH {
            let (name, limit) = (quoted(name), limits::MESH_DEPTH);
            let message =
                format!("{name} holds itself, or is nested deeper than the limit of {limit}");
            return Err(codes::LIMIT.error(message));
        }
        if self.0.len() >= limits::MESH_PARTS {
            let message =
                format!("there are more than the limit of {} instances", limits::MESH_PARTS);
            return Err(codes::LIMIT.error(message).with_help("export fewer parts"));
        }
        if !is_usable(&lineage().fold(to_parent, |below, index| self.0[index].to_parent * below)) {
            let message =
                format!("the transform of {} flattens it, or is out of range", quoted(name));
            return Err(codes::BAD_NUMBER.error(message));
        }
        self.0.push(MeshInstance { name: name.into(), parent, to_parent, shape, colour: None });
        Ok(self.0.len() - 1)
    }

    /// Whether it can place so many shapes. One from a project may have been edited.
    pub fn is_valid(&self, shapes: usize) -> bool {
        self.0.iter().enumerate().all(|(index, one)| {
            one.parent.is_none_or(|parent| parent < index && self.0[parent].shape.is_none())
                && one.shape.is_none_or(|shape| shape < shapes)
                && is_usable(&one.to_parent)
        })
    }

    /// Puts each mesh's pieces in its place, as a group if they are several, and drops the groups that hold nothing.
    pub(super) fn resolved(&self, pieces: &[Pieces]) -> Result<Self, Diagnostic> {
        let mut holds_faces = vec![false; self.0.len()];
        for (index, one) in self.0.iter().enumerate().rev() {
            holds_faces[index] |= one.shape.is_some_and(|mesh| !pieces[mesh].is_empty());
            one.parent.into_iter().for_each(|parent| holds_faces[parent] |= holds_faces[index]);
        }
        let (mut resolved, mut numbers) = (Self::default(), vec![0; self.0.len()]);
        for (index, one) in self.0.iter().enumerate().filter(|(index, _)| holds_faces[*index]) {
            let (mut parent, mut map) = (one.parent.map(|parent| numbers[parent]), one.to_parent);
            let pieces = one.shape.map_or(&[][..], |mesh| &pieces[mesh]);
            if pieces.len() != 1 {
                numbers[index] = resolved.add(&one.name, parent, map, None)?;
                (parent, map) = (Some(numbers[index]), DAffine3::IDENTITY);
            }
            for &(shape, colour) in pieces {
                let added = resolved.add(&one.name, parent, map, Some(shape))?;
                resolved.0[added].colour = colour;
            }
        }
        Ok(resolved)
    }
}

fn is_usable(map: &DAffine3) -> bool {
    map.matrix3.determinant().is_normal()
        && [map.x_axis, map.y_axis, map.z_axis, map.translation].into_iter().all(is_in_range)
}

/// A rotation that is nearly a quarter turn, made exactly that, so that faces stay parallel to the axes.
pub fn snapped(rotation: DMat3) -> DMat3 {
    let rounded =
        DMat3::from_cols_array(&rotation.to_cols_array().map(|entry| entry.round() + 0.0));
    if rounded.abs_diff_eq(rotation, tolerance::QUARTER_TURN) { rounded } else { rotation }
}
