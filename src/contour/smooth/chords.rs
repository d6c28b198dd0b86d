//! The way from each node to the other level of a slab.
//!
//! Chords are averaged along each contour, so that neither the choice of diagonals nor the steps of pixels show in them.

use std::ops::{Add, Mul};

use glam::{DVec2, DVec3};

use super::piece::{PieceKind, SlabPiece, SlabSurvey};
use super::ramp;
use crate::contour::plan::nearest_fraction;
use crate::contour::{Level, LevelGap};

/// The way from a node to the other level of a slab, pointing up the stack.
#[derive(Clone, Copy, Debug, Default)]
pub struct NodeChord {
    pub vector: DVec3,
    /// From 0, where the surface does not go on to that level, to 1.
    pub trust: f64,
    /// The node that it ends nearest to, numbered on its own level.
    pub partner: Option<usize>,
}

/// A weighted mean along a loop, over about `width` on each side. Returns the sums and the weights.
pub fn averaged<T: Copy + Default + Add<Output = T> + Mul<f64, Output = T>>(
    level: &Level,
    outline: usize,
    width: f64,
    values: &[(T, f64)],
) -> Vec<(T, f64)> {
    let outline = &level.loops[outline];
    let (nodes, count) = (&level.nodes[outline.nodes.clone()], values.len());
    let mut fades: Vec<_> = (0..count)
        .map(|at| (-nodes[at].plan.distance(nodes[(at + 1) % count].plan) / width).exp())
        .collect();
    if !outline.closed {
        fades[count - 1] = 0.0;
    }
    let mut sums: Vec<_> = values.iter().map(|&(value, weight)| (value * weight, weight)).collect();
    let own = sums.clone();
    for is_forward in [true, false] {
        let mut carried = (T::default(), 0.0);
        // The first lap only gathers what is carried past the start.
        for is_counted in [false, true] {
            for step in 0..count {
                let at = if is_forward { step } else { count - 1 - step };
                if is_counted {
                    sums[at] = (sums[at].0 + carried.0, sums[at].1 + carried.1);
                }
                let fade =
                    fades[if is_forward { at } else { at.checked_sub(1).unwrap_or(count - 1) }];
                carried = ((carried.0 + own[at].0) * fade, (carried.1 + own[at].1) * fade);
            }
        }
    }
    sums
}

/// How far along a loop things are averaged: small beside both the spacing and the loop.
pub fn averaging_width(survey: &SlabSurvey, outline: usize) -> f64 {
    (survey.slab.gap.spacing * 0.7).min(survey.length_of(outline) / 60.0)
}

/// The nodes before and after one on its loop, or itself at the end of a line.
fn neighbours(gap: &LevelGap, outline: usize, vertex: u32) -> [u32; 2] {
    let (run, closed) = (gap.vertices(outline), gap.outline(outline).closed);
    let (first, last) = (run.start, run.end - 1);
    let wrapped = |end: u32| if closed { end } else { vertex };
    [
        if vertex == first { wrapped(last) } else { vertex - 1 },
        if vertex == last { wrapped(first) } else { vertex + 1 },
    ]
}

/// The nearest place that has been found for a node on the other level.
#[derive(Clone, Copy)]
struct ChordEnd {
    /// The square of the distance in plan.
    misfit: f64,
    node: u32,
    position: DVec3,
}

/// The search for the ends of a slab's chords.
struct ChordSearch<'a> {
    gap: &'a LevelGap,
    loop_of: Vec<usize>,
    ends: Vec<Option<ChordEnd>>,
}

impl ChordSearch<'_> {
    fn beside(&self, vertex: u32) -> [u32; 2] {
        neighbours(self.gap, self.loop_of[vertex as usize], vertex)
    }

    /// Tries the edges at node `to` for the chord of node `from`. Laying one loop's window on the other first tells the
    /// edge of a leaning prism from the diagonals beside it.
    fn offer(&mut self, from: u32, to: u32, is_laid: bool) {
        let (gap, target) = (self.gap, self.gap.node(to));
        let mut place = gap.node(from).plan;
        if is_laid {
            let [a, b] = [from, to].map(|vertex| gap.outline(self.loop_of[vertex as usize]).window);
            let scale = DVec2::select(a.size().cmpgt(DVec2::ZERO), b.size() / a.size(), DVec2::ONE);
            place = b.centre() + (place - a.centre()) * scale;
        }
        for end in self.beside(to) {
            let along = nearest_fraction([target.plan, gap.node(end).plan], place);
            let misfit = target.plan.lerp(gap.node(end).plan, along).distance_squared(place);
            if self.ends[from as usize].is_none_or(|old| misfit < old.misfit) {
                let position = target.position.lerp(gap.node(end).position, along);
                self.ends[from as usize] =
                    Some(ChordEnd { misfit, node: if along > 0.5 { end } else { to }, position });
            }
        }
    }

    fn vector(&self, from: u32) -> DVec3 {
        self.ends[from as usize]
            .map_or(DVec3::ZERO, |end| end.position - self.gap.node(from).position)
    }

    fn band(&mut self, piece: &SlabPiece) {
        let gap = self.gap;
        let diagonals = sides(piece).filter(|&[from, to]| gap.node_side(from) != gap.node_side(to));
        diagonals.for_each(|[from, to]| self.offer(from, to, true));
    }

    /// Finds the chords of a branching piece, from the nodes that its edges lead to in one step or two.
    fn branching(&mut self, piece: &SlabPiece) {
        let (gap, mut spokes) = (self.gap, Vec::new());
        for [from, to] in sides(piece).filter(|edge| edge[0] < gap.node_count()) {
            match gap.node_side(to) {
                None => spokes.push((to, from)),
                side if side != gap.node_side(from) => self.offer(from, to, false),
                _ => {}
            }
        }
        spokes.sort_unstable();
        for hub in spokes.chunk_by(|a, b| a.0 == b.0) {
            for &(_, from) in hub {
                let across =
                    hub.iter().filter(|spoke| gap.node_side(spoke.1) != gap.node_side(from));
                across.for_each(|spoke| self.offer(from, spoke.1, false));
            }
        }
    }
}

fn sides(piece: &SlabPiece) -> impl Iterator<Item = [u32; 2]> {
    piece.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
}

/// Gives each node of a slab its chord. A band that cuts corners is marked to be faired instead.
pub fn find(survey: &mut SlabSurvey) {
    let gap = &survey.slab.gap;
    let loop_of: Vec<_> =
        gap.loops().flat_map(|outline| gap.vertices(outline).map(move |_| outline)).collect();
    let mut search = ChordSearch { gap, ends: vec![None; loop_of.len()], loop_of };
    let mut is_banded = vec![false; gap.loops().len()];
    for piece in &survey.pieces {
        match piece.kind {
            PieceKind::Band => {
                piece.loops.iter().for_each(|&outline| is_banded[outline] = true);
                search.band(piece);
            }
            PieceKind::Branching => search.branching(piece),
            PieceKind::Cap(_) | PieceKind::Kept => {}
        }
    }
    let lower_count = gap.levels[0].nodes.len() as u32;
    let heading = |node: u32| {
        let [a, b] = search.beside(node).map(|other| gap.node(other).plan);
        (b - a).normalize_or_zero()
    };
    for outline in gap.loops() {
        let chord = |from: u32| {
            let Some(ChordEnd { node, .. }) = search.ends[from as usize] else {
                return NodeChord::default();
            };
            NodeChord {
                vector: search.vector(from) * if from < node { 1.0 } else { -1.0 },
                // Beside a saddle the nearest stretch of the other level runs another way, and is not where the surface goes.
                trust: if is_banded[outline] {
                    1.0
                } else {
                    ramp(heading(from).dot(heading(node)), 0.2, 0.7)
                },
                partner: Some((if from < node { node - lower_count } else { node }) as usize),
            }
        };
        let mut own: Vec<_> = gap.vertices(outline).map(chord).collect();
        let (level, number) = (gap.level(gap.side(outline)), gap.number_on_level(outline));
        let width = averaging_width(survey, outline);
        let vectors: Vec<_> = own.iter().map(|chord| (chord.vector, chord.trust)).collect();
        if vectors.iter().any(|vector| vector.1 < 1.0) {
            let trusts: Vec<_> = own.iter().map(|chord| (chord.trust, 1.0)).collect();
            for (chord, (sum, weight)) in
                own.iter_mut().zip(averaged(level, number, width, &trusts))
            {
                chord.trust = ramp(sum / weight, 0.1, 0.7);
            }
        }
        for (chord, (sum, weight)) in own.iter_mut().zip(averaged(level, number, width, &vectors)) {
            chord.vector = if chord.trust > 0.0 { sum / weight } else { DVec3::ZERO };
        }
        survey.chords.extend(own);
    }
}
