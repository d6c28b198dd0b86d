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
mod clash;
mod fair;
mod piece;
mod remesh;
mod slopes;
mod solver;
mod trend;

use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Slab;
use super::surface::SmoothLayer;
use crate::math::Aabb;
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
    /// The same surface, ready to be sewn to the others, once that has been asked for.
    pub layer: OnceLock<Option<SmoothLayer>>,
}

/// One smooth slab for each plain one. Those of `previous` whose sources have not changed are kept.
pub fn smooth(
    slabs: &[Arc<Slab>],
    previous: &[Arc<SmoothSlab>],
    progress: &Progress,
) -> Result<Vec<Arc<SmoothSlab>>, Cancelled> {
    let old: FxHashMap<_, _> = previous
        .iter()
        .filter_map(|old| Some((old.sources[REACH].as_ref()?.gap.id(), old)))
        .collect();
    let is_same = |pair: (&Option<Arc<Slab>>, &Option<Arc<Slab>>)| match pair {
        (Some(a), Some(b)) => Arc::ptr_eq(a, b) || a.has_same_surface(b),
        (a, b) => a.is_none() && b.is_none(),
    };
    let surveys: Vec<_> = slabs.iter().map(|_| OnceLock::new()).collect();
    let make = |index: usize| {
        progress.advance(0)?;
        let places: [_; 2 * REACH + 1] = std::array::from_fn(|offset| {
            (index + offset).checked_sub(REACH).filter(|&place| place < slabs.len())
        });
        let sources = places.map(|place| place.map(|place| slabs[place].clone()));
        let known = old.get(&slabs[index].gap.id());
        if let Some(&old) = known.filter(|old| old.sources.iter().zip(&sources).all(is_same)) {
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
            return Self {
                sources,
                points,
                triangles,
                sharp,
                has_plain_piece: true,
                layer: OnceLock::new(),
            };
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
        Self { sources, points, triangles, sharp, has_plain_piece, layer: OnceLock::new() }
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
    let (meshes, is_new): (Vec<_>, Vec<_>) = made.iter().map(|own| (&own.mesh, own.is_new)).unzip();
    let mut found = vec![Vec::new(); made.len()];
    clash::find(slab, &meshes, &is_new, |[a, b], [ours, theirs]| {
        for (piece, other, bounds) in [(a, b, ours), (b, a, theirs)] {
            // A cap is a guess, so it is the first to give way.
            let is_spared =
                !made[piece].mesh.is_cap && made[other].mesh.is_cap && made[other].tries < 2;
            if !made[piece].is_plain && !is_spared {
                found[piece].push(bounds);
            }
        }
    });
    found
}

/// Rises smoothly from 0 at `low` to 1 at `high`.
fn ramp(value: f64, low: f64, high: f64) -> f64 {
    let t = ((value - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
