//! The shells of a mesh as solids: which are inside out, which enclose nothing, and whether any overlap.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{FaceSide, edges, is_rising};
use crate::math::{Aabb, Bvh, DisjointSets, Ray, tolerance};
use crate::polyhedron::FaceList;

/// Rays that ask what encloses a shell go this way, which no model is likely to have an edge across.
const PROBE: DVec3 = DVec3::new(0.913, 0.0371, 0.0173);

/// Overlaps are looked for at this many points, shared among at most a quarter as many pairs of shells.
const OVERLAP_SAMPLES: usize = 256;

/// Multiples of this, without their whole parts, spread evenly over a unit cube and avoid round coordinates.
const SAMPLE_STEP: DVec3 = DVec3::new(0.819_172_513, 0.671_043_607, 0.549_700_478);

/// A connected set of faces.
#[derive(Clone, Copy, Default)]
struct ShellMeasures {
    bounds: Aabb,
    /// Six times the signed volume.
    volume: f64,
    is_open: bool,
    /// A point on it.
    probe: Option<DVec3>,
}

pub struct Shells<'a> {
    list: &'a FaceList,
    /// By face.
    shell_of: Vec<usize>,
    shells: Vec<ShellMeasures>,
}

impl<'a> Shells<'a> {
    /// `turned` says which faces are to be reversed.
    pub fn new(list: &'a FaceList, sorted: &[FaceSide], turned: &[bool]) -> Self {
        let mut sets = DisjointSets::new(list.face_count());
        edges(sorted)
            .flat_map(|edge| edge.windows(2))
            .for_each(|pair| sets.join(pair[0].face as usize, pair[1].face as usize));
        let (shell_of, count) = sets.numbered();
        let mut shells = vec![ShellMeasures::default(); count];
        for edge in edges(sorted) {
            let rising = edge.iter().filter(|side| is_rising(side, turned)).count();
            shells[shell_of[edge[0].face as usize]].is_open |= 2 * rising != edge.len();
        }
        for (face, &number) in shell_of.iter().enumerate() {
            let shell = &mut shells[number];
            for [a, b, c] in fan(list, face, turned[face]) {
                let probe = *shell.probe.get_or_insert((a + b + c) / 3.0);
                shell.volume += (a - probe).dot((b - probe).cross(c - probe));
                shell.bounds = shell.bounds.including(a).including(b).including(c);
            }
        }
        Self { list, shell_of, shells }
    }

    /// Turns each closed shell that is inside out, unless it is a cavity in another.
    pub fn wind_outward(&self, turned: &mut [bool]) {
        let Self { list, shell_of, shells } = self;
        if shells.iter().all(|shell| shell.is_open || shell.volume >= 0.0) {
            return;
        }
        let faces = (0..list.face_count()).filter(|_| shells.len() > 1);
        let tree = Bvh::new(faces.map(|face| Aabb::from_points(points(list, face))));
        let is_wrong = |(number, shell): (usize, &ShellMeasures)| {
            let ray = Ray::new(shell.probe.unwrap_or_default(), PROBE);
            // How many shells enclose this one, with those that are inside out counted as minus one.
            let mut depth = 0;
            tree.along(&ray, |face| {
                let other = &shells[shell_of[face]];
                if shell_of[face] != number
                    && !other.is_open
                    && other.bounds.union(shell.bounds) == other.bounds
                {
                    depth += exits(list, face, turned[face], &ray);
                }
            });
            !shell.is_open && if shell.volume < 0.0 { depth <= 0 } else { depth < 0 }
        };
        let wrong: Vec<bool> = shells.iter().enumerate().map(is_wrong).collect();
        turned.iter_mut().zip(shell_of).for_each(|(turned, &shell)| *turned ^= wrong[shell]);
    }

    /// Whether a shell encloses nothing, or two have the same box, as where faces are stored for both sides.
    pub fn may_be_two_sided(&self) -> bool {
        let mut boxes = FxHashSet::default();
        let key =
            |bounds: Aabb| [bounds.min, bounds.max].map(|end| end.to_array().map(f64::to_bits));
        self.flat_count() > 0 || !self.shells.iter().all(|shell| boxes.insert(key(shell.bounds)))
    }

    pub fn flat_count(&self) -> usize {
        let is_flat = |shell: &&ShellMeasures| {
            shell.volume.abs() <= tolerance::FLAT_SHELL * shell.bounds.diagonal().powi(3)
        };
        self.shells
            .iter()
            .filter(|shell| !shell.is_open && shell.probe.is_some())
            .filter(is_flat)
            .count()
    }

    /// Whether some sampled point is inside two shells. A slight overlap may be missed, but none is made up.
    pub fn overlap(&self, turned: &[bool]) -> bool {
        let closed: Vec<_> =
            self.shells.iter().filter(|shell| !shell.is_open).map(|shell| shell.bounds).collect();
        let whole = closed.iter().copied().fold(Aabb::default(), Aabb::union);
        let (tree, mut common) = (Bvh::new(closed.iter().copied()), Vec::new());
        for (index, bounds) in closed.iter().enumerate() {
            if 4 * common.len() < OVERLAP_SAMPLES {
                tree.overlapping(bounds, |other| {
                    let both = bounds.intersection(closed[other]);
                    let is_thick =
                        both.size().min_element() > tolerance::SHELLS_TOUCH * whole.diagonal();
                    common.extend((other > index && is_thick).then_some(both));
                });
            }
        }
        if common.is_empty() {
            return false;
        }
        let sample = |(both, number): (&Aabb, usize)| {
            both.min + both.size() * (SAMPLE_STEP * number as f64).fract()
        };
        let starts: Vec<_> = common.iter().cycle().zip(1..=OVERLAP_SAMPLES).map(sample).collect();
        // The rays are few and the faces many, so it is the rays that go into a tree.
        let rays =
            Bvh::new(starts.iter().map(|&start| Aabb::new(start, start.with_x(whole.max.x))));
        let crossings = |face: usize| {
            let mut found = Vec::new();
            if !self.shells[self.shell_of[face]].is_open {
                rays.overlapping(&Aabb::from_points(points(self.list, face)), |number| {
                    found.push((
                        number,
                        exits(self.list, face, turned[face], &Ray::new(starts[number], DVec3::X)),
                    ));
                });
            }
            found
        };
        let all: Vec<_> =
            (0..self.list.face_count()).into_par_iter().flat_map_iter(crossings).collect();
        let mut depths = [0; OVERLAP_SAMPLES];
        all.into_iter().for_each(|(number, count)| depths[number] += count);
        depths.iter().any(|&depth| depth > 1)
    }
}

fn points(list: &FaceList, face: usize) -> impl Iterator<Item = DVec3> + Clone {
    list.face(face).0.iter().map(|&corner| list.points[corner as usize])
}

fn fan(list: &FaceList, face: usize, turned: bool) -> impl Iterator<Item = [DVec3; 3]> {
    let points = points(list, face);
    let sides = points.clone().skip(1).zip(points.clone().skip(2));
    sides
        .zip(points.take(1).cycle())
        .map(move |((b, c), a)| if turned { [a, c, b] } else { [a, b, c] })
}

/// One if a ray leaves through a face, and minus one if it enters.
fn exits(list: &FaceList, face: usize, turned: bool, ray: &Ray) -> i32 {
    let met = fan(list, face, turned).filter(|&corners| ray.meet_triangle(corners) > Some(0.0));
    met.map(|[a, b, c]| (b - a).cross(c - a).dot(ray.direction).signum() as i32).sum()
}
