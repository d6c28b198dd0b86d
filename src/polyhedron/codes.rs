//! The kinds of diagnostic that come of mesh files, with those that any reader may give.

pub use crate::text::codes::{
    BAD_NUMBER, DAMAGED, LIMIT, NOT_READ, NOT_WRITTEN, ROUNDED, SYNTAX, UNIT_ASSUMED,
};

crate::text::declare_codes! {
    /// A mesh has no faces, or none with any area.
    NO_FACES = "no-faces";
    /// A face names a point that the file does not have.
    MISSING_POINT = "missing-point";
    /// Cracks in a mesh were closed, or faces with no area were dropped.
    MESH_CLEANED = "mesh-cleaned";
    /// Faces were turned, to agree with their neighbours and face outward.
    FACES_REVERSED = "faces-reversed";
    /// The faces of a mesh were stored once for each side, and one of each pair was dropped.
    TWO_SIDED = "two-sided";
    /// More than two faces meet at an edge, or the surface has only one side.
    NON_MANIFOLD = "non-manifold";
    /// A surface has holes or rims, so it encloses no volume.
    OPEN_SURFACE = "open-surface";
    /// Closed shells of one part filled the same space, and were united.
    SHELLS_UNITED = "shells-united";
    /// Closed shells enclose nothing, or overlap and could not be united, so the mesh's volume is not that of the solid.
    DOUBTFUL_VOLUME = "doubtful-volume";
    /// Coordinates are written from a nearer origin, to keep their digits.
    ORIGIN_SHIFTED = "origin-shifted";
}
