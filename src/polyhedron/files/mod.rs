//! Mesh files. A reader fills a [`MeshBuilder`], which repairs what it is given; `scene::format` says which reader to use.

mod builder;
pub mod byu;
mod colours;
pub mod faces;
pub mod gltf;
mod hierarchy;
mod losses;
mod nesting;
pub mod obj;
pub mod ply;
pub mod stl;
#[cfg(test)]
mod tests;
pub mod threemf;

use std::io::{self, Write};

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rayon::prelude::*;
use smallvec::SmallVec;

use super::{FaceList, Polyhedron, is_convex};
use crate::math::{Unit, tolerance};
pub use builder::{MeshBuilder, MeshFile, StoredCounts};
pub use byu::write_special_function;
pub use hierarchy::{MeshHierarchy, snapped};

/// A named, coloured surface.
#[derive(Clone, Copy, Debug)]
pub struct MeshPart<'a> {
    pub name: &'a str,
    /// sRGB.
    pub colour: [u8; 3],
    pub polyhedron: &'a Polyhedron,
    /// Where a copy of an earlier part's polyhedron goes, if [`OutputFormat::can_place`] allows it. Any other part is
    /// already where it belongs.
    pub placement: DAffine3,
    /// The groups that hold it, from the outside in, each by a number of its own and its name.
    pub groups: &'a [(usize, String)],
}

/// A kind of mesh file that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    Stl,
    Obj,
    Ply,
    /// The later form of MOVIE.BYU, which VTK reads.
    Byu,
    Byu1978,
    Glb,
    ThreeMf,
}

impl OutputFormat {
    /// Whether a copy under this map can be written as an instance. glTF forbids shears, and many readers of 3MF turn a
    /// mirrored object inside out.
    pub fn can_place(self, map: &DAffine3) -> bool {
        let axes = DMat3::from_cols(
            map.x_axis.normalize(),
            map.y_axis.normalize(),
            map.z_axis.normalize(),
        );
        match self {
            Self::Glb => {
                (axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, tolerance::SINGLE_PRECISION)
            }
            Self::ThreeMf => axes.determinant() > 0.0,
            Self::Stl | Self::Obj | Self::Ply | Self::Byu | Self::Byu1978 => false,
        }
    }

    /// Parts with no faces are left out. Parts that the format cannot hold are an error that says why.
    pub fn write(
        self,
        out: &mut dyn Write,
        parts: &[MeshPart],
        unit: Option<Unit>,
    ) -> io::Result<()> {
        let parts: Vec<MeshPart> =
            parts.iter().filter(|part| !part.polyhedron.is_empty()).copied().collect();
        // A buffer of a known type saves a virtual call for every number.
        let out = &mut io::BufWriter::with_capacity(1 << 18, out);
        match self {
            Self::Stl => stl::write(out, &parts),
            Self::Obj => obj::write(out, &parts),
            Self::Ply => ply::write(out, &parts),
            Self::Byu => byu::write(out, &parts),
            Self::Byu1978 => byu::write_1978(out, &parts),
            Self::Glb => gltf::write(out, &parts, unit),
            Self::ThreeMf => threemf::write(out, &parts, unit),
        }?;
        out.flush()
    }
}

/// Each part's polygons. A face that is concave, or has more than `most_corners`, becomes triangles, since most
/// programs draw a polygon as a fan.
fn polygons(parts: &[MeshPart], most_corners: usize) -> Vec<FaceList> {
    let list = |shape: &Polyhedron| {
        let mut list =
            FaceList::new(shape.vertices().map(|vertex| shape.position(vertex)).collect());
        let numbers = shape.point_numbers();
        let number = |side| numbers[shape.start(side).index()];
        for face in shape.faces() {
            let corners: SmallVec<[u32; 8]> = shape.face_sides(face).map(number).collect();
            let is_convex = || {
                let points: SmallVec<[DVec3; 8]> = shape.face_points(face).collect();
                is_convex(&points, shape.plane(face).normal)
            };
            if corners.len() == 3 || (corners.len() <= most_corners && is_convex()) {
                list.push(corners, shape.surface(face));
            } else {
                for triangle in shape.face_triangles(face) {
                    list.push(triangle.map(number), shape.surface(face));
                }
            }
        }
        list
    };
    parts.par_iter().map(|part| list(part.polyhedron)).collect()
}

fn cannot_hold(reason: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.into())
}

fn single_precision(point: DVec3) -> io::Result<Vec3> {
    Some(point.as_vec3())
        .filter(|point| point.is_finite())
        .ok_or_else(|| cannot_hold("a coordinate is too large for it"))
}

/// A blank, then the fewest digits that read back as the same number.
fn write_real(out: &mut impl Write, value: f64) -> io::Result<()> {
    out.write_all(b" ")?;
    out.write_all(zmij::Buffer::new().format(value + 0.0).as_bytes())
}

fn write_integer(out: &mut impl Write, value: i64) -> io::Result<()> {
    out.write_all(b" ")?;
    out.write_all(itoa::Buffer::new().format(value).as_bytes())
}
