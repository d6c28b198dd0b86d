//! The stock's surface as triangles.
//!
//! The outlines on the four sides of a cell join into loops, and each loop is filled. Neighbouring cells share their
//! outlines, so the whole is closed.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Stock;
use super::grid::TILE;
use super::walls::Standing;
use crate::math::tolerance::CREASE_ANGLE;
use crate::polyhedron::{Creases, FaceList, Polyhedron, SurfaceId};

/// The longest loop that is filled with the least area. A longer one is first zipped up to this length.
const LONGEST_LOOP: usize = 16;

type StockTriangle = [DVec3; 3];

/// A point of a loop, with a bit for each side of the cell that it lies in.
type Corner = (DVec3, u8);

/// Which level areas are covered by large triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    All,
    /// A colour map needs a point at each column of what faces up.
    Undersides,
}

/// The stock of each work offset, with the map from that offset to the path's coordinates.
#[derive(Debug)]
pub struct StockSet(pub Vec<(Stock, DAffine3)>);

impl StockSet {
    /// A closed surface for each, in the coordinates of the first.
    pub fn polyhedron(&self) -> Polyhedron {
        let mut list = FaceList::default();
        for (stock, to_path) in &self.0 {
            let map = self.0[0].1.inverse() * *to_path;
            let tiles: Vec<_> = (0..stock.tile_count())
                .into_par_iter()
                .map(|tile| stock.triangles(tile, Merge::All))
                .collect();
            let mut numbers = FxHashMap::default();
            for triangle in tiles.into_iter().flatten() {
                let corners = triangle.map(|point| {
                    *numbers
                        .entry((point + 0.0).to_array().map(f64::to_bits))
                        .or_insert_with(|| list.push_point(map.transform_point3(point)))
                });
                list.push(corners, SurfaceId(0));
            }
        }
        Polyhedron::from_faces(&list, Creases::ByAngle(CREASE_ANGLE))
    }
}

impl Stock {
    #[cfg(test)]
    pub fn polyhedron(&self) -> Polyhedron {
        StockSet(vec![(self.clone(), DAffine3::IDENTITY)]).polyhedron()
    }

    /// Whether a tile's triangles are sure to be those of another moment of the same replay.
    pub fn shares_triangles(&self, other: &Self, tile: usize) -> bool {
        let [i, j] = self.grid.column(tile, 0);
        let corners = [[i, j], [i + TILE, j], [i, j + TILE], [i + TILE, j + TILE]];
        let tiles = corners
            .into_iter()
            .filter(|&corner| self.grid.has(corner))
            .map(|corner| self.grid.locate(corner).0);
        Arc::ptr_eq(&self.grid, &other.grid)
            && tiles.into_iter().all(|tile| Arc::ptr_eq(&self.tiles[tile], &other.tiles[tile]))
    }

    /// The surface in the cells whose first column is in a tile, counter-clockwise from outside.
    pub fn triangles(&self, tile: usize, merge: Merge) -> Vec<StockTriangle> {
        let mut triangles = Vec::new();
        // The level cells of each height and facing, as a row of bits for each row of the tile.
        let mut levels = BTreeMap::<(u64, bool), [u32; TILE]>::new();
        for place in 0..TILE * TILE {
            let [i, j] = self.grid.column(tile, place);
            if !self.grid.has([i + 1, j + 1]) {
                continue;
            }
            let cell = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|index| {
                let (tile, place) = self.grid.locate(index);
                (&self.tiles[tile][place], self.grid.point(index))
            });
            self.loops(cell, |corners| {
                let point = |index: usize| corners[index].0;
                let is_level =
                    corners.len() == 4 && (1..4).all(|index| point(index).z == point(0).z);
                let is_top = (point(1) - point(0)).cross(point(2) - point(1)).z > 0.0;
                if is_level && (merge == Merge::All || !is_top) {
                    levels.entry((point(0).z.to_bits(), is_top)).or_default()[place / TILE] |=
                        1 << (place % TILE);
                } else {
                    fill(corners, &mut triangles);
                }
            });
        }
        for ((height, is_top), rows) in levels {
            let first = triangles.len();
            self.cover(
                &rows,
                self.grid.column(tile, 0),
                TILE,
                f64::from_bits(height),
                &mut triangles,
            );
            triangles[first..]
                .iter_mut()
                .filter(|_| !is_top)
                .for_each(|triangle| triangle.reverse());
        }
        triangles
    }

    /// Covers the level cells in a square. A whole square keeps every point of its border, which its neighbours use.
    fn cover(
        &self,
        rows: &[u32; TILE],
        [i, j]: [usize; 2],
        side: usize,
        height: f64,
        triangles: &mut Vec<StockTriangle>,
    ) {
        let mask = (u32::MAX >> (TILE - side)) << (i % TILE);
        let tile_rows = &rows[j % TILE..][..side];
        if tile_rows.iter().all(|row| row & mask == mask) {
            let edge = |k: usize| {
                [[i + k, j], [i + side, j + k], [i + side - k, j + side], [i, j + side - k]]
            };
            let border = (0..4).flat_map(|which| (0..side).map(move |k| edge(k)[which]));
            let points: SmallVec<[_; 4]> =
                border.map(|index| self.grid.point(index).extend(height)).collect();
            match points[..] {
                [a, b, c, d] => triangles.extend([[a, b, c], [a, c, d]]),
                _ => fan(
                    &points,
                    self.grid.point([i + side / 2, j + side / 2]).extend(height),
                    triangles,
                ),
            }
        } else if tile_rows.iter().any(|row| row & mask != 0) {
            let half = side / 2;
            for corner in [[i, j], [i + half, j], [i, j + half], [i + half, j + half]] {
                self.cover(rows, corner, half, height, triangles);
            }
        }
    }

    /// Each loop round a cell whose columns are given counter-clockwise.
    fn loops(&self, cell: [Standing; 4], mut found: impl FnMut(&[Corner])) {
        // Each piece of outline, as the points from its start up to its end, and that end.
        let mut pieces = SmallVec::<[(SmallVec<[Corner; 3]>, DVec3); 8]>::new();
        for (side, columns) in [[0, 1], [1, 2], [3, 2], [0, 3]].into_iter().enumerate() {
            for mut link in self.links(columns.map(|column| cell[column])) {
                // Seen from above, the outline of a top runs counter-clockwise, and that of a bottom the other way.
                if link.ends[0].is_top != (columns[link.ends[0].side] == side) {
                    link.ends.reverse();
                    link.between.reverse();
                }
                let column = columns[link.ends[0].side];
                let start = (link.ends[0].point, (1 << column) | (1 << ((column + 3) % 4)));
                let between = link.between.into_iter().map(|point| (point, 1 << side));
                pieces.push(([start].into_iter().chain(between).collect(), link.ends[1].point));
            }
        }
        while let Some((points, mut end)) = pieces.pop() {
            let mut corners = SmallVec::<[Corner; LONGEST_LOOP]>::from_slice(&points);
            while let Some(next) = pieces.iter().position(|(points, _)| points[0].0 == end) {
                let (points, next_end) = pieces.swap_remove(next);
                corners.extend(points);
                end = next_end;
            }
            found(&corners);
        }
    }
}

/// Fills a loop with the least area. No new edge may lie in a side of the cell, where the next cell could make it too.
fn fill(corners: &[Corner], triangles: &mut Vec<StockTriangle>) {
    let count = corners.len();
    let triangle = |indices: [usize; 3]| indices.map(|index| corners[index].0);
    let area = |[a, b, c]: StockTriangle| (b - a).cross(c - a).length();
    if count == 4 && corners[0].1 & corners[2].1 == 0 && corners[1].1 & corners[3].1 == 0 {
        let [one, other] =
            [[[0, 1, 2], [0, 2, 3]], [[0, 1, 3], [1, 2, 3]]].map(|pair| pair.map(triangle));
        let total = |pair: [StockTriangle; 2]| area(pair[0]) + area(pair[1]);
        return triangles.extend(if total(one) <= total(other) { one } else { other });
    }
    if count > LONGEST_LOOP {
        let mut left = corners.to_vec();
        while left.len() > LONGEST_LOOP {
            let ear =
                |tip: usize| [tip + left.len() - 1, tip, tip + 1].map(|at| left[at % left.len()]);
            let chord = |&tip: &usize| ear(tip)[0].0.distance_squared(ear(tip)[2].0);
            let allowed = (0..left.len()).filter(|&tip| ear(tip)[0].1 & ear(tip)[2].1 == 0);
            let Some(tip) = allowed.min_by(|a, b| chord(a).total_cmp(&chord(b))) else { break };
            triangles.push(ear(tip).map(|corner| corner.0));
            left.remove(tip);
        }
        if left.len() < count {
            return fill(&left, triangles);
        }
    } else {
        // For the points from one to another: the least area that fills them, and the apex over their chord.
        let mut best = [[(0.0, 0); LONGEST_LOOP]; LONGEST_LOOP];
        for (first, last) in
            (2..count).flat_map(|gap| (gap..count).map(move |last| (last - gap, last)))
        {
            let is_allowed = corners[first].1 & corners[last].1 == 0 || last - first == count - 1;
            let cost = |apex: usize| {
                (
                    best[first][apex].0 + best[apex][last].0 + area(triangle([first, apex, last])),
                    apex,
                )
            };
            let least = (first + 1..last)
                .filter(|_| is_allowed)
                .map(cost)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            best[first][last] = least.unwrap_or((f64::INFINITY, 0));
        }
        if best[0][count - 1].0.is_finite() {
            let mut chords = SmallVec::<[_; LONGEST_LOOP]>::from_slice(&[(0, count - 1)]);
            while let Some((first, last)) = chords.pop() {
                let apex = best[first][last].1;
                triangles.push(triangle([first, apex, last]));
                chords.extend(
                    [(first, apex), (apex, last)].into_iter().filter(|(from, to)| to - from > 1),
                );
            }
            return;
        }
    }
    let points: Vec<_> = corners.iter().map(|corner| corner.0).collect();
    fan(&points, points.iter().sum::<DVec3>() / count as f64, triangles);
}

fn fan(points: &[DVec3], centre: DVec3, triangles: &mut Vec<StockTriangle>) {
    triangles.extend(
        points.iter().zip(points.iter().cycle().skip(1)).map(|(&from, &to)| [centre, from, to]),
    );
}
