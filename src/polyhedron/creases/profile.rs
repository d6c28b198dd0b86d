//! The course of a surface straight away from one of its edges.

use glam::DVec3;
use smallvec::SmallVec;

use crate::math::{Plane, tolerance};
use crate::polyhedron::{EdgeKind, FaceId, Polyhedron, Side};

/// Where along an edge its profile is taken. The middle would pass through vertices of any symmetric mesh.
const STATION: f64 = 0.4871;
/// A profile ends after this many bends.
const MOST_BENDS: usize = 3;
/// A bend counts if it is at least this fraction of the edge's own...
const COMPARABLE: f64 = 1.0 / 3.0;
/// ...and a profile ends after passing this many that are slighter, or this many edges of any kind.
const MOST_SLIGHT: usize = 6;
const MOST_EDGES: usize = 48;
/// A face of more sides than this is no facet of a curved surface, and is not searched.
const MOST_SIDES: usize = 64;

/// A fold of the surface that a profile passes over.
#[derive(Clone, Copy)]
pub struct ProfileBend {
    /// Radians about the direction of the first edge; positive where the surface is convex.
    pub angle: f64,
    /// Whether it runs the way the first edge does, as on a prism or a turned part.
    pub is_parallel: bool,
}

/// Nearly flat stretches, with a bend between each and the next.
#[derive(Default)]
pub struct EdgeProfile {
    /// One more than there are bends, unless the profile ends at its last bend.
    pub widths: SmallVec<[f64; MOST_BENDS + 1]>,
    pub bends: SmallVec<[ProfileBend; MOST_BENDS]>,
    /// How far the first stretch goes before even a slight bend, if it has one.
    flat: Option<f64>,
}

/// The signed angle between the faces on either side of a side, about a unit direction along it.
pub fn bend_about(shape: &Polyhedron, [left, right]: [FaceId; 2], along: DVec3) -> f64 {
    let [a, b] = [left, right].map(|face| shape.plane(face).normal);
    a.cross(b).dot(along).atan2(a.dot(b) - a.dot(along) * b.dot(along))
}

impl EdgeProfile {
    /// Walks from an edge that bends by `bend` into the face of one of its sides, as far as a sharp edge.
    pub fn new(shape: &Polyhedron, mut entry: Side, bend: f64) -> Self {
        let [from, to] = shape.edge_points(entry.edge());
        let mut here = from.lerp(to, STATION);
        let mut profile = Self::default();
        let Some(cut) = Plane::new(here, direction(shape, entry)) else { return profile };
        let (mut width, mut slight) = (0.0, 0);
        for _ in 0..MOST_EDGES {
            let Some((exit, there)) = leave(shape, entry, here, &cut) else {
                width = f64::INFINITY;
                break;
            };
            width += here.distance(there);
            (here, entry) = (there, exit.opposite());
            let (Some(near), Some(far)) = (shape.face_of(exit), shape.face_of(entry)) else {
                break;
            };
            if shape.edge_kind(exit.edge()) == EdgeKind::Seam {
                continue;
            }
            let cosine = shape.plane(near).normal.dot(shape.plane(far).normal);
            if cosine < tolerance::COARSEST_FACET_ANGLE.cos() {
                break;
            }
            let angle = bend_about(shape, [near, far], -cut.normal);
            if angle.abs() < COMPARABLE * bend.abs() {
                slight += usize::from(angle.abs() > tolerance::LEAST_TANGENT_BEND);
                if slight > 0 && profile.bends.is_empty() {
                    profile.flat.get_or_insert(width);
                }
                if slight == MOST_SLIGHT {
                    break;
                }
                continue;
            }
            let skew = direction(shape, exit).normalize_or_zero().cross(cut.normal).length();
            profile.widths.push(std::mem::take(&mut width));
            profile
                .bends
                .push(ProfileBend { angle, is_parallel: skew < tolerance::PARALLEL_FOLDS });
            if profile.bends.len() == MOST_BENDS {
                return profile;
            }
        }
        profile.widths.push(width);
        profile
    }

    /// Of the stretch beside the edge.
    pub fn first_width(&self) -> f64 {
        self.widths.first().copied().unwrap_or(0.0)
    }

    /// Of what is quite flat beside the edge.
    pub fn flat_width(&self) -> f64 {
        self.flat.unwrap_or(self.first_width())
    }

    /// Of the widest stretch after the first `skipped`.
    pub fn widest(&self, skipped: usize) -> f64 {
        self.widths.iter().skip(skipped).copied().fold(0.0, f64::max)
    }
}

fn direction(shape: &Polyhedron, side: Side) -> DVec3 {
    shape.position(shape.end(side)) - shape.position(shape.start(side))
}

/// Where a plane that enters a face at `here`, through `entry`, first leaves it.
fn leave(shape: &Polyhedron, entry: Side, here: DVec3, cut: &Plane) -> Option<(Side, DVec3)> {
    let inward = shape.plane(shape.face_of(entry)?).normal.cross(cut.normal);
    let (mut side, mut best) = (shape.next(entry), None::<(f64, Side, DVec3)>);
    for _ in 0..MOST_SIDES {
        if side == entry {
            return best.map(|(_, side, point)| (side, point));
        }
        let [from, to] = [shape.start(side), shape.end(side)].map(|end| shape.position(end));
        let (before, after) = (cut.distance(from), cut.distance(to));
        if before >= 0.0 && after < 0.0 {
            let point = from.lerp(to, before / (before - after));
            let ahead = (point - here).dot(inward);
            // In a concave face the plane may also cross sides that lie behind.
            let rank = if ahead >= 0.0 { ahead } else { f64::MAX };
            if best.is_none_or(|(least, ..)| rank < least) {
                best = Some((rank, side, point));
            }
        }
        side = shape.next(side);
    }
    None
}
