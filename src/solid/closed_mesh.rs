//! A closed polyhedron as an exact solid: an imported mesh, or a stitched surface.

use std::sync::{Arc, OnceLock};

use glam::DVec3;

use super::intervals::TIE_BREAK;
use super::shapes::{Faceting, MeshShape, Shape, perpendicular_axes};
use super::triangles::triangles;
use crate::math::{Aabb, DisjointSets, Ray};
use crate::polyhedron::{FaceList, Polyhedron};

/// The rays along each side of the grid that looks for space that is inside two shells.
const GRID: usize = 96;

pub(super) struct ClosedMesh {
    polyhedron: Arc<Polyhedron>,
    bounds: OnceLock<Aabb>,
    indexed: OnceLock<IndexedMesh>,
}

struct IndexedMesh {
    /// They face outward, whichever way the polyhedron's do.
    triangles: MeshShape,
    shells: Vec<Shell>,
}

/// One connected piece of the surface.
#[derive(Clone, Copy)]
struct Shell {
    first_triangle: usize,
    /// Six times the volume, which is negative for a shell that faces inward.
    volume: f64,
    bounds: Aabb,
}

impl ClosedMesh {
    pub fn new(polyhedron: Arc<Polyhedron>) -> Self {
        Self { polyhedron, bounds: OnceLock::new(), indexed: OnceLock::new() }
    }

    pub fn bounds(&self) -> Aabb {
        *self.bounds.get_or_init(|| self.polyhedron.bounds())
    }

    pub fn triangles(&self) -> &MeshShape {
        &self.indexed().triangles
    }

    /// The triangles as a list, facing outward.
    pub fn faces(&self) -> FaceList {
        self.triangles().facets(Faceting { segments: 0, offsets: &[], window: Aabb::EMPTY })
    }

    /// One triangle of each shell.
    pub fn shell_triangles(&self) -> impl Iterator<Item = usize> {
        self.indexed().shells.iter().map(|shell| shell.first_triangle)
    }

    /// About what fraction of the volume is inside more than one shell, and so counts twice in a sum over the faces.
    pub fn doubled_fraction(&self) -> f64 {
        if self.indexed().shells.len() < 2 {
            return 0.0;
        }
        let (bounds, direction) = (self.bounds(), TIE_BREAK.normalize());
        let [x, y] = perpendicular_axes(direction);
        let offset = |step: usize| ((step as f64 + 0.5) / GRID as f64 - 0.5) * bounds.diagonal();
        let (mut inside, mut summed) = (0.0, 0.0);
        for cell in 0..GRID * GRID {
            let origin = bounds.centre() + offset(cell % GRID) * x + offset(cell / GRID) * y;
            let mut winding = 0;
            for pair in self.triangles().crossings(&Ray::new(origin, direction)).windows(2) {
                winding += pair[0].1;
                let length = pair[1].0.t - pair[0].0.t;
                inside += f64::from(winding.clamp(0, 1)) * length;
                summed += f64::from(winding) * length;
            }
        }
        if inside > 0.0 { (summed / inside - 1.0).abs() } else { 0.0 }
    }

    fn indexed(&self) -> &IndexedMesh {
        self.indexed.get_or_init(|| IndexedMesh::new(self.polyhedron.to_faces()))
    }
}

impl IndexedMesh {
    fn new(list: FaceList) -> Self {
        let corners: Vec<[u32; 3]> =
            triangles(&list).into_iter().map(|triangle| triangle.0).collect();
        let mut sets = DisjointSets::new(list.points.len());
        for [a, b, c] in corners.iter().map(|corners| corners.map(|corner| corner as usize)) {
            sets.join(a, b);
            sets.join(a, c);
        }
        let (point_shells, count) = sets.numbered();
        let shell_of: Vec<usize> =
            corners.iter().map(|corners| point_shells[corners[0] as usize]).collect();
        let mut triangles = MeshShape::new(list.points, corners, false);
        let mut shells = vec![Shell { first_triangle: 0, volume: 0.0, bounds: Aabb::EMPTY }; count];
        for (triangle, &number) in shell_of.iter().enumerate() {
            let (shell, [a, b, c]) = (&mut shells[number], triangles.corners(triangle));
            if shell.bounds.is_empty() {
                shell.first_triangle = triangle;
            }
            shell.volume +=
                (a - triangles.corners(shell.first_triangle)[0]).dot((b - a).cross(c - a));
            shell.bounds = shell.bounds.union(Aabb::from_points([a, b, c]));
        }

        // An outermost shell that faces inward is inside out, and so are the cavities and islands within it.
        let is_mixed =
            [1.0, -1.0].iter().all(|sign| shells.iter().any(|shell| sign * shell.volume > 0.0));
        let is_inside_out = |shell: &Shell| {
            let outer = is_mixed.then(|| outermost_round(shell, &triangles, &shells, &shell_of));
            outer.flatten().unwrap_or(*shell).volume < 0.0
        };
        let are_inside_out: Vec<bool> = shells.iter().map(is_inside_out).collect();
        for (triangle, &shell) in shell_of.iter().enumerate() {
            if are_inside_out[shell] {
                triangles.reverse(triangle);
            }
        }
        Self { triangles, shells }
    }
}

/// The largest shell that holds another.
fn outermost_round(
    inner: &Shell,
    triangles: &MeshShape,
    shells: &[Shell],
    shell_of: &[usize],
) -> Option<Shell> {
    let point = triangles.corners(inner.first_triangle).iter().sum::<DVec3>() / 3.0;
    let crossings = triangles.crossings(&Ray::new(point, TIE_BREAK.normalize()));
    let behind = crossings.iter().filter(|(at, _)| at.t < 0.0);
    let mut crossed: Vec<usize> = behind.map(|(at, _)| shell_of[at.surface as usize]).collect();
    crossed.sort_unstable();
    let round =
        crossed.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1).map(|run| shells[run[0]]);
    round
        .filter(|outer| outer.bounds.union(inner.bounds) == outer.bounds)
        .max_by(|a, b| a.volume.abs().total_cmp(&b.volume.abs()))
}
