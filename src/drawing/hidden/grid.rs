//! A grid over the picture whose cells list their occluders nearest first.
//!
//! Rows and columns are narrow where occluders are many, so a fine part in a large scene still gets many cells.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::occluder::{Occluder, Slack};
use super::stack::StackIndex;
use crate::drawing::Rect;
use crate::drawing::span::LineSpan;

/// Occluders for each cell, if each were a point.
const DENSITY: usize = 6;

/// The grid is made coarser until an occluder is listed in no more cells than this, on average.
const MOST_CELLS: usize = 12;

/// How many occluders are looked at to lay out the grid.
const SAMPLE: usize = 2048;

/// Rows are filled in this many bands for each thread. Each band passes over every occluder, so they are few.
const BANDS: usize = 2;

/// Where an occluder shares a cell with more than this many others, on average, they are indexed in depth as well.
const CROWDED: usize = 400;

/// An index of occluders.
pub struct OccluderGrid<'a> {
    /// Nearest first.
    pub entries: Vec<GridEntry<'a>>,
    pub columns: Cuts,
    pub rows: Cuts,
    band_rows: usize,
    bands: Vec<RowBand>,
    pub slack: Slack,
    pub stack: Option<StackIndex>,
}

/// An occluder, with the bounds that rule it out for most lines without a closer look.
pub struct GridEntry<'a> {
    pub bounds: Rect,
    pub nearest: f64,
    pub occluder: &'a Occluder,
}

/// The lists of some rows of cells, end to end.
struct RowBand {
    starts: Vec<u32>,
    entries: Vec<u32>,
}

/// The boundaries between rows or columns, in order. The first and the last cell have no end.
pub struct Cuts(Vec<f64>);

impl Cuts {
    fn at_quantiles(sorted: &[f64], cells: usize) -> Self {
        let mut cuts: Vec<_> = (1..cells).map(|cut| sorted[cut * sorted.len() / cells]).collect();
        cuts.dedup();
        Self(cuts)
    }

    fn cells(&self) -> usize {
        self.0.len() + 1
    }

    #[inline]
    pub fn cell(&self, place: f64) -> usize {
        self.0.partition_point(|&cut| cut <= place)
    }

    #[inline]
    fn range(&self, low: f64, high: f64) -> RangeInclusive<usize> {
        let first = self.cell(low);
        first..=first + self.0[first..].iter().take_while(|&&cut| cut <= high).count()
    }

    #[inline]
    fn ends(&self, cell: usize) -> (f64, f64) {
        let cut = |index: usize, none: f64| self.0.get(index).copied().unwrap_or(none);
        (cut(cell.wrapping_sub(1), f64::NEG_INFINITY), cut(cell, f64::INFINITY))
    }

    /// The fraction of a move by `step` from `from` at which it leaves a cell.
    #[inline]
    pub fn exit(&self, cell: usize, from: f64, step: f64) -> f64 {
        let (low, high) = self.ends(cell);
        if step == 0.0 {
            f64::INFINITY
        } else {
            (if step > 0.0 { high } else { low } - from) / step
        }
    }
}

impl<'a> OccluderGrid<'a> {
    pub fn new(batches: &'a [Vec<Occluder>], slack: Slack) -> Self {
        let mut order = Vec::with_capacity(batches.iter().map(Vec::len).sum());
        for batch in batches {
            order.extend(batch.iter().map(|occluder| (occluder.nearest, occluder)));
        }
        order.par_sort_by(|a, b| b.0.total_cmp(&a.0));
        let entries: Vec<_> = order
            .into_par_iter()
            .map(|(nearest, occluder)| GridEntry {
                bounds: occluder.bounds.grown(2.0 * slack.across),
                nearest,
                occluder,
            })
            .collect();
        let [columns, rows] = lay_out(&entries);
        let band_rows = rows.cells().div_ceil(BANDS * rayon::current_num_threads());
        let mut grid =
            Self { entries, columns, rows, band_rows, bands: Vec::new(), slack, stack: None };
        let firsts: Vec<_> = (0..grid.rows.cells()).step_by(band_rows).collect();
        grid.bands = firsts.into_par_iter().map(|first| grid.band(first)).collect();
        let lengths = grid.bands.iter().flat_map(|band| {
            band.starts.array_windows().map(|[start, end]| end.saturating_sub(*start) as usize)
        });
        let (listed, pairs) = lengths
            .fold((0, 0), |(listed, pairs), length| (listed + length, pairs + length * length));
        grid.stack = (pairs > CROWDED * listed).then(|| StackIndex::new(&grid.entries, slack));
        grid
    }

    /// Lists the entries of the rows from `first`, by a counting sort that keeps them nearest first.
    fn band(&self, first: usize) -> RowBand {
        let last = (first + self.band_rows).min(self.rows.cells()) - 1;
        let (bottom, top, width) =
            (self.rows.ends(first).0, self.rows.ends(last).1, self.columns.cells());
        let mut starts = vec![0u32; (last + 1 - first) * width + 2];
        // Each is the cells that one entry has in one row.
        let mut runs = Vec::with_capacity(self.entries.len());
        for (entry, rank) in self.entries.iter().zip(0u32..) {
            let Rect { min, max } = entry.bounds;
            if (max.y < bottom) | (min.y >= top) {
                continue;
            }
            let rows = self.rows.range(min.y.max(bottom), max.y.min(top));
            let columns = self.columns.range(min.x, max.x);
            let is_wide = columns.end() - columns.start() > 2;
            for row in *rows.start()..last.min(*rows.end()) + 1 {
                let columns = if is_wide {
                    self.columns_in_row(entry.occluder, row)
                } else {
                    columns.clone()
                };
                let cells = [*columns.start(), columns.end() + 1]
                    .map(|column| (row - first) * width + column);
                starts[cells[0] + 2..cells[1] + 2].iter_mut().for_each(|count| *count += 1);
                runs.push((cells.map(|cell| cell as u32), rank));
            }
        }
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut entries = vec![0; starts[starts.len() - 1] as usize];
        for ([from, to], rank) in runs {
            for next in &mut starts[from as usize + 1..to as usize + 1] {
                entries[*next as usize] = rank;
                *next += 1;
            }
        }
        RowBand { starts, entries }
    }

    /// The cells of a row that a facet touches. A long slanting one misses most of its box.
    fn columns_in_row(&self, occluder: &Occluder, row: usize) -> RangeInclusive<usize> {
        let margin = 2.0 * self.slack.across;
        let (low, high) = self.rows.ends(row);
        let (low, high) = (low - margin, high + margin);
        let (mut left, mut right) = (occluder.bounds.max.x, occluder.bounds.min.x);
        for (from, to) in occluder.sides() {
            let span = LineSpan::WHOLE.where_positive(from.y - low, to.y - low);
            if let Some(span) =
                span.and_then(|span| span.where_positive(high - from.y, high - to.y))
            {
                let [a, b] = [span.start, span.end].map(|t| from.x + t * (to.x - from.x));
                (left, right) = (left.min(a.min(b)), right.max(a.max(b)));
            }
        }
        self.columns.range(left - margin, right + margin)
    }

    /// The entries that reach into a cell, by their rank.
    #[inline]
    pub fn cell(&self, column: usize, row: usize) -> &[u32] {
        let band = &self.bands[row / self.band_rows];
        let cell = row % self.band_rows * self.columns.cells() + column;
        &band.entries[band.starts[cell] as usize..band.starts[cell + 1] as usize]
    }
}

fn lay_out(entries: &[GridEntry]) -> [Cuts; 2] {
    let sample: Vec<Rect> =
        entries.iter().step_by(entries.len() / SAMPLE + 1).map(|entry| entry.bounds).collect();
    let centres = [0, 1].map(|axis| {
        let mut centres: Vec<_> = sample.iter().map(|bounds| bounds.centre()[axis]).collect();
        centres.sort_unstable_by(f64::total_cmp);
        centres
    });
    let mut side = (entries.len() / DENSITY).isqrt().max(1);
    loop {
        let cuts = centres.each_ref().map(|centres| Cuts::at_quantiles(centres, side));
        let across = |bounds: &Rect, axis: usize| {
            cuts[axis].cell(bounds.max[axis]) + 1 - cuts[axis].cell(bounds.min[axis])
        };
        let cells: usize = sample.iter().map(|bounds| across(bounds, 0) * across(bounds, 1)).sum();
        if cells <= MOST_CELLS * sample.len() {
            return cuts;
        }
        side = side * 3 / 4;
    }
}
