//! Where the stock's columns stand, and the square tiles that they are kept in.

use std::ops::Range;

use glam::DVec2;

use crate::math::Aabb;

/// Columns along a side of a tile.
pub const TILE: usize = 32;

/// The fraction of a cell by which a regular grid's outermost columns stand inside the box.
const INSET: f64 = 0.02;

/// A tall stock has at most so many times as many rows up its side as columns along its top.
const MOST_ROWS: f64 = 2.0;

/// One column in each cell of a rectangular grid.
#[derive(Clone, Debug)]
pub struct ColumnGrid {
    origin: DVec2,
    pub step: DVec2,
    counts: [usize; 2],
    /// Each row's offset in x and each file's in y, as fractions of a cell.
    offsets: [Vec<f64>; 2],
    /// Where its first column comes in a larger grid, of which it is one tile.
    first: [usize; 2],
}

impl ColumnGrid {
    /// For a surface: `most` columns along the longer side, and an empty ring round them all.
    pub fn regular(bounds: &Aabb, most: u32) -> Self {
        let size = bounds.size().truncate();
        let gaps = (size / size.max_element() * f64::from(most - 1)).round().max(DVec2::splat(4.0));
        let step = size / (gaps + 2.0 * INSET);
        Self::new(
            bounds.min.truncate() + (INSET - 1.0) * step,
            step,
            (gaps + 3.0).to_array().map(|count| count as usize),
            [0; 2],
            |_| 0.0,
        )
    }

    /// A regular grid whose files are those of this one along an axis, and whose rows are about as far apart and
    /// cover some heights.
    pub fn across(&self, axis: usize, heights: Range<f64>) -> Self {
        let most = self.counts[0].max(self.counts[1]) as f64 * MOST_ROWS;
        let gaps = ((heights.end - heights.start) / self.cell()).round().clamp(4.0, most);
        let step = (heights.end - heights.start) / (gaps + 2.0 * INSET);
        Self::new(
            DVec2::new(self.origin[axis], heights.start + INSET * step),
            DVec2::new(self.step[axis], step),
            [self.counts[axis], gaps as usize + 1],
            [0; 2],
            |_| 0.0,
        )
    }

    /// For measuring: about `side` by `side` columns, each moved within its cell. On a regular grid a wall along x or
    /// y would be out by the same part of a cell all along its length; here those errors cancel.
    /// Each tile is a grid of its own.
    pub fn scattered(bounds: &Aabb, side: u32) -> Vec<Self> {
        let size = bounds.size().truncate();
        let across =
            (f64::from(side) * (size.x / size.y).sqrt()).clamp(1.0, f64::from(side * side));
        let counts = DVec2::new(across, f64::from(side * side) / across).round();
        let whole = counts.to_array().map(|count| count as usize);
        Self::tiles(bounds.min.truncate(), size / counts, whole, [0; 2]).collect()
    }

    /// The tiles, twice as fine, that cover one of [`Self::scattered`].
    pub fn quarters(&self) -> impl Iterator<Item = Self> {
        let [counts, first] = [self.counts, self.first].map(|pair| pair.map(|value| 2 * value));
        Self::tiles(self.origin, 0.5 * self.step, counts, first)
    }

    fn tiles(
        origin: DVec2,
        step: DVec2,
        counts: [usize; 2],
        first: [usize; 2],
    ) -> impl Iterator<Item = Self> {
        let golden = 0.5 * (5f64.sqrt() - 1.0);
        let starts = move |axis: usize| (0..counts[axis]).step_by(TILE);
        starts(1).flat_map(move |j| starts(0).map(move |i| [i, j])).map(move |[i, j]| {
            Self::new(
                origin + step * DVec2::new(i as f64, j as f64),
                step,
                [TILE.min(counts[0] - i), TILE.min(counts[1] - j)],
                [first[0] + i, first[1] + j],
                |index| (0.5 + golden * index as f64).fract(),
            )
        })
    }

    fn new(
        origin: DVec2,
        step: DVec2,
        counts: [usize; 2],
        first: [usize; 2],
        offset: impl Fn(usize) -> f64,
    ) -> Self {
        let offsets = [1, 0].map(|axis| {
            let indices = first[axis]..=first[axis] + counts[axis].next_multiple_of(TILE);
            indices.map(&offset).collect()
        });
        Self { origin, step, counts, offsets, first }
    }

    /// Its cells, at every height.
    pub fn area(&self) -> Aabb {
        let size = self.step * DVec2::from(self.counts.map(|count| count as f64));
        Aabb::new(self.origin.extend(f64::NEG_INFINITY), (self.origin + size).extend(f64::INFINITY))
    }

    /// The longer side of a cell.
    pub fn cell(&self) -> f64 {
        self.step.max_element()
    }

    #[inline]
    pub fn point(&self, [i, j]: [usize; 2]) -> DVec2 {
        self.origin
            + self.step * DVec2::new(i as f64 + self.offsets[0][j], j as f64 + self.offsets[1][i])
    }

    pub fn has(&self, [i, j]: [usize; 2]) -> bool {
        i < self.counts[0] && j < self.counts[1]
    }

    /// The columns that may stand in a box, along x and along y.
    pub fn covered(&self, bounds: &Aabb) -> [Range<usize>; 2] {
        let [low, high] =
            [bounds.min, bounds.max].map(|corner| (corner.truncate() - self.origin) / self.step);
        [0, 1].map(|axis| low[axis] as usize..((high[axis] + 1.0) as usize).min(self.counts[axis]))
    }

    pub fn tile_count(&self) -> usize {
        self.counts[0].div_ceil(TILE) * self.counts[1].div_ceil(TILE)
    }

    /// The tile that holds a column, and the column's place in it.
    pub fn locate(&self, [i, j]: [usize; 2]) -> (usize, usize) {
        (j / TILE * self.counts[0].div_ceil(TILE) + i / TILE, j % TILE * TILE + i % TILE)
    }

    /// The column at a place in a tile.
    pub fn column(&self, tile: usize, place: usize) -> [usize; 2] {
        let across = self.counts[0].div_ceil(TILE);
        [tile % across * TILE + place % TILE, tile / across * TILE + place / TILE]
    }
}
