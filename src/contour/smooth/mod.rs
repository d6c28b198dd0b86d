//! Smooth surfaces through the contours.
//!
//! The plain surface settles what is joined to what, so the user's decisions hold. `slopes` gives each node a direction
//! from the slabs round it, and each connected piece of a slab is then made again to leave its contours in those
//! directions: a `band` by curving its diagonals, a `cap` by carrying on the `trend`, and a branch by `fair`.
//!
//! A piece stays strictly between its two levels, so only pieces of one slab can cross. Where they do, they are made
//! again with less freedom there, and in the end are left plain.

mod band;
mod cap;
mod chords;
mod fair;
mod piece;
mod remesh;
mod slopes;
mod solver;
mod trend;

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rayon::prelude::*;

use super::Slab;
use super::tree::{Bound, Tree};
use crate::math::Aabb;
use crate::polyhedron::crossing::NumberedTriangle;
use crate::progress::{Cancelled, Progress};
use piece::{PieceKind, PieceMesh, SlabPiece, SlabSurvey, TroubleSpot};
use slopes::NodeSlope;

/// A slab's shape depends on this many others on each side.
const REACH: usize = 3;

/// A piece that still crosses after this many tries is left plain.
const TRIES: usize = 5;

/// The smooth surface in one gap.
pub struct SmoothSlab {
    /// The slabs that it was made from.
    sources: [Option<Arc<Slab>>; 2 * REACH + 1],
    /// The vertices between the levels, numbered on from the gap's nodes.
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The vertices, nodes included, that lie on a real edge of the shape.
    pub sharp: Vec<u32>,
    /// Whether some piece could not be smoothed at all.
    pub has_plain_piece: bool,
}

/// One smooth slab for each plain one. Those of `previous` whose sources have not changed are kept.
pub fn smooth(
    slabs: &[Arc<Slab>],
    previous: &[Arc<SmoothSlab>],
    progress: &Progress,
) -> Result<Vec<Arc<SmoothSlab>>, Cancelled> {
    let address = |slab: &Option<Arc<Slab>>| slab.as_ref().map(Arc::as_ptr).map(|own| own.addr());
    let old: rustc_hash::FxHashMap<_, _> =
        previous.iter().map(|old| (old.sources.each_ref().map(address), old)).collect();
    let surveys: Vec<_> = slabs.iter().map(|_| OnceLock::new()).collect();
    let make = |index: usize| {
        progress.advance(0)?;
        let places: [_; 2 * REACH + 1] = std::array::from_fn(|offset| {
            (index + offset).checked_sub(REACH).filter(|&place| place < slabs.len())
        });
        let sources = places.map(|place| place.map(|place| slabs[place].clone()));
        if let Some(&old) = old.get(&sources.each_ref().map(address)) {
            return Ok(old.clone());
        }
        let survey = |place: usize| surveys[place].get_or_init(|| SlabSurvey::new(&slabs[place]));
        Ok(Arc::new(SmoothSlab::new(sources, places.map(|place| place.map(survey)))))
    };
    (0..slabs.len()).into_par_iter().map(make).collect()
}

impl SmoothSlab {
    fn new(
        sources: [Option<Arc<Slab>>; 2 * REACH + 1],
        around: [Option<&SlabSurvey>; 2 * REACH + 1],
    ) -> Self {
        let survey = around[REACH].expect("the slab itself");
        let slab = survey.slab;
        let slopes = slopes::of_slab(around);
        let mut sharp: Vec<_> =
            (0..slab.gap.node_count()).filter(|&node| slopes[node as usize].is_sharp).collect();
        // The panels that the user is shown as crossing must be the ones in the surface.
        if !slab.crossed.is_empty() {
            let (points, triangles) = (slab.points.clone(), slab.triangles.clone());
            return Self { sources, points, triangles, sharp, has_plain_piece: true };
        }
        let (meshes, has_plain_piece) = uncrossed_pieces(around, &slopes);
        let (nodes, mut points, mut triangles) = (slab.gap.node_count(), Vec::new(), Vec::new());
        for mesh in meshes {
            let offset = points.len() as u32;
            let renumber = |vertex: u32| if vertex < nodes { vertex } else { vertex + offset };
            triangles.extend(mesh.triangles.iter().map(|corners| corners.map(renumber)));
            sharp.extend(mesh.sharp.into_iter().map(renumber));
            points.extend(mesh.points);
        }
        Self { sources, points, triangles, sharp, has_plain_piece }
    }
}

impl Bound for Aabb {
    fn union(self, other: Self) -> Self {
        Aabb::union(self, other)
    }

    fn apart(&self, other: &Self) -> bool {
        (self.max.cmplt(other.min) | other.max.cmplt(self.min)).any()
    }
}

/// The latest try at one piece.
struct PieceTry {
    mesh: PieceMesh,
    is_plain: bool,
    /// Whether it has yet to be tested.
    is_new: bool,
    troubles: Vec<TroubleSpot>,
    tries: usize,
}

/// The mesh of each piece, and whether any had to be left plain.
fn uncrossed_pieces(
    around: [Option<&SlabSurvey>; 2 * REACH + 1],
    slopes: &[NodeSlope],
) -> (Vec<PieceMesh>, bool) {
    let survey = around[REACH].expect("the slab itself");
    let attempt = |piece: &SlabPiece, troubles: Vec<TroubleSpot>, tries: usize| {
        let smooth = match piece.kind {
            _ if tries >= TRIES => None,
            PieceKind::Band => band::curved(survey, piece, slopes, &troubles),
            PieceKind::Branching => {
                fair::faired(survey, piece, piece.plain(survey.slab), slopes, &troubles)
            }
            PieceKind::Cap(side) => {
                let trend = trend::CapTrend::new(around, piece, side);
                cap::carried_on(survey, piece, side, slopes, &trend, tries)
            }
            PieceKind::Kept => None,
        };
        let is_plain = smooth.is_none();
        let mesh = smooth.unwrap_or_else(|| piece.plain(survey.slab));
        PieceTry { mesh, is_plain, is_new: !is_plain || tries > 0, troubles, tries }
    };
    let mut made: Vec<_> =
        survey.pieces.iter().map(|piece| attempt(piece, Vec::new(), 0)).collect();
    while made.iter().any(|own| own.is_new) {
        let crossings = crossings(survey.slab, &made);
        for ((own, places), piece) in made.iter_mut().zip(crossings).zip(&survey.pieces) {
            own.is_new = false;
            if !places.is_empty() {
                let mut troubles = std::mem::take(&mut own.troubles);
                TroubleSpot::add(&mut troubles, &places, own.tries);
                *own = attempt(piece, troubles, own.tries + 1);
            }
        }
    }
    let has_plain_piece = made.iter().any(|own| own.tries >= TRIES);
    (made.into_iter().map(|own| own.mesh).collect(), has_plain_piece)
}

/// For each piece that must give way, the bounds of its triangles that cross something or have no area.
fn crossings(slab: &Slab, made: &[PieceTry]) -> Vec<Vec<Aabb>> {
    let nodes = slab.gap.node_count();
    let mut first = 0;
    let numbered = |own: &PieceTry| {
        let offset = first;
        first += own.mesh.points.len() as u32;
        let triangle = |corners: &[u32; 3]| NumberedTriangle {
            ids: corners.map(|vertex| if vertex < nodes { vertex } else { vertex + offset }),
            points: corners.map(|vertex| own.mesh.position(slab, vertex)),
        };
        let all: Vec<_> = own.mesh.triangles.iter().map(triangle).collect();
        (Tree::new(all.iter().map(|triangle| Aabb::from_points(triangle.points))), all)
    };
    let pieces: Vec<_> = made.iter().map(numbered).collect();
    let mut found = vec![Vec::new(); made.len()];
    let mut test = |[a, b]: [usize; 2], ours: usize, theirs: usize| {
        let triangles = [&pieces[a].1[ours], &pieces[b].1[theirs]];
        if triangles[0].crosses(triangles[1]) {
            // A cap is a guess, so it is the first to give way.
            let is_free_cap = |piece: usize| made[piece].mesh.is_cap && !made[piece].is_plain;
            for (piece, triangle) in [a, b].into_iter().zip(triangles) {
                let other = a + b - piece;
                let is_spared = !is_free_cap(piece) && is_free_cap(other) && made[other].tries < 2;
                if !made[piece].is_plain && !is_spared {
                    found[piece].push(Aabb::from_points(triangle.points));
                }
            }
        }
        ControlFlow::Continue(())
    };
    for piece in (0..made.len()).filter(|&piece| made[piece].is_new && !made[piece].is_plain) {
        pieces[piece].0.within(|ours, theirs| test([piece; 2], ours, theirs));
    }
    let wholes = Tree::new(pieces.iter().map(|piece| piece.0.whole().unwrap_or(Aabb::EMPTY)));
    wholes.within(|a, b| {
        if made[a].is_new || made[b].is_new {
            pieces[a].0.against(&pieces[b].0, |ours, theirs| test([a, b], ours, theirs));
        }
        ControlFlow::Continue(())
    });
    for piece in (0..made.len()).filter(|&piece| made[piece].is_new && !made[piece].is_plain) {
        let flat = pieces[piece].1.iter().filter(|triangle| triangle.is_degenerate());
        found[piece].extend(flat.map(|triangle| Aabb::from_points(triangle.points)));
    }
    found
}

/// Rises smoothly from 0 at `low` to 1 at `high`.
fn ramp(value: f64, low: f64, high: f64) -> f64 {
    let t = ((value - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
