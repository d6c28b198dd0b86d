//! A plain slab taken apart into its connected pieces.

use glam::DVec3;

use super::chords::{self, NodeChord};
use crate::contour::{Cap, LevelSide, Slab};
use crate::math::{Aabb, DisjointSets, Plane};

/// What smoothing needs to know of a plain slab, its own or a neighbour.
pub struct SlabSurvey<'a> {
    pub slab: &'a Slab,
    /// Both face up the stack.
    pub planes: [Plane; 2],
    pub pieces: Vec<SlabPiece>,
    /// For each node.
    pub chords: Vec<NodeChord>,
}

/// How a piece is smoothed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PieceKind {
    /// It joins two levels, and has no vertex between them.
    Band,
    /// It joins two levels in any other way.
    Branching,
    /// A rounded cap on loops of this level.
    Cap(LevelSide),
    /// A cap of another kind, which the user has chosen.
    Kept,
}

/// Triangles of a slab that hang together.
pub struct SlabPiece {
    pub kind: PieceKind,
    /// In order.
    pub loops: Vec<usize>,
    pub triangles: Vec<[u32; 3]>,
}

/// Triangles on a gap's nodes and on points of their own, which are numbered on from the nodes.
#[derive(Default)]
pub struct PieceMesh {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    pub sharp: Vec<u32>,
    pub is_cap: bool,
}

/// A place near which a piece must stay as it was.
#[derive(Clone, Copy)]
pub struct TroubleSpot {
    pub centre: DVec3,
    pub radius: f64,
}

impl<'a> SlabSurvey<'a> {
    pub fn new(slab: &'a Slab) -> Self {
        let mut survey = Self {
            slab,
            planes: slab
                .gap
                .levels
                .each_ref()
                .map(|level| Plane { normal: slab.gap.frame.axes[2], offset: level.height }),
            pieces: pieces(slab),
            chords: Vec::new(),
        };
        chords::find(&mut survey);
        survey
    }

    /// How far a point is above the lower level, and below the upper.
    pub fn clearances(&self, point: DVec3) -> [f64; 2] {
        [self.planes[0].distance(point), -self.planes[1].distance(point)]
    }

    pub fn length_of(&self, outline: usize) -> f64 {
        let gap = &self.slab.gap;
        gap.edges(outline).map(|[a, b]| gap.node(a).plan.distance(gap.node(b).plan)).sum()
    }
}

fn pieces(slab: &Slab) -> Vec<SlabPiece> {
    let gap = &slab.gap;
    let mut sets = DisjointSets::new(slab.vertices().len());
    for &[a, b, c] in &slab.triangles {
        sets.join(a as usize, b as usize);
        sets.join(a as usize, c as usize);
    }
    for outline in gap.loops() {
        let vertices = gap.vertices(outline);
        vertices.clone().for_each(|vertex| sets.join(vertices.start as usize, vertex as usize));
    }
    let (numbers, count) = sets.numbered();
    let empty = |_| SlabPiece { kind: PieceKind::Kept, loops: Vec::new(), triangles: Vec::new() };
    let mut pieces: Vec<_> = (0..count).map(empty).collect();
    for &corners in &slab.triangles {
        pieces[numbers[corners[0] as usize]].triangles.push(corners);
    }
    for outline in gap.loops() {
        pieces[numbers[gap.vertices(outline).start as usize]].loops.push(outline);
    }
    pieces.retain(|piece| !piece.triangles.is_empty());
    for piece in &mut pieces {
        let has_points = piece.triangles.as_flattened().iter().any(|&v| v >= gap.node_count());
        piece.kind = match gap.split(&piece.loops) {
            [[], loops] | [loops, []] if has_points && slab.cap_on(loops) == Cap::Rounded => {
                PieceKind::Cap(gap.side(loops[0]))
            }
            [[], _] | [_, []] => PieceKind::Kept,
            _ if has_points => PieceKind::Branching,
            _ => PieceKind::Band,
        };
    }
    pieces
}

impl SlabPiece {
    /// The piece as it is.
    pub fn plain(&self, slab: &Slab) -> PieceMesh {
        let nodes = slab.gap.node_count();
        let mut own: Vec<_> =
            self.triangles.as_flattened().iter().copied().filter(|&v| v >= nodes).collect();
        own.sort_unstable();
        own.dedup();
        let renumber =
            |vertex: u32| own.binary_search(&vertex).map_or(vertex, |at| nodes + at as u32);
        let triangles: Vec<_> =
            self.triangles.iter().map(|corners| corners.map(renumber)).collect();
        let is_kept = self.kind == PieceKind::Kept;
        PieceMesh {
            points: own.iter().map(|&vertex| slab.position(vertex)).collect(),
            sharp: if is_kept { triangles.as_flattened().to_vec() } else { Vec::new() },
            triangles,
            is_cap: false,
        }
    }
}

impl PieceMesh {
    pub fn position(&self, slab: &Slab, vertex: u32) -> DVec3 {
        let made = vertex.checked_sub(slab.gap.node_count());
        made.map_or_else(|| slab.gap.node(vertex).position, |point| self.points[point as usize])
    }
}

impl TroubleSpot {
    /// Covers the `places` where a try went wrong. Each try keeps farther off.
    pub fn add(spots: &mut Vec<Self>, places: &[Aabb], tries: usize) {
        let first = spots.len();
        for place in places {
            let centre = place.centre();
            let is_near = |spot: &Self| spot.centre.distance(centre) < spot.radius / 2.0;
            if !spots[first..].iter().any(is_near) {
                spots.push(Self { centre, radius: place.diagonal() * f64::from(1 << tries) / 2.0 });
            }
        }
    }
}
