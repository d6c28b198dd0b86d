//! The walk of a line through the grid, which takes from it whatever each occluder on its way hides.

use glam::DVec2;

use super::grid::OccluderGrid;
use crate::drawing::span::LineSpan;
use crate::drawing::{Line, Rect};

/// An occluder is listed in many cells. This many are remembered, so that a line is seldom tried twice against one.
const REMEMBERED: usize = 128;

/// Where there is a second index, a line goes to that after this many entries of one cell.
const PATIENCE: usize = 16;

/// One thread's state while it follows lines through a grid.
pub struct GridWalk<'a> {
    grid: &'a OccluderGrid<'a>,
    /// What is not yet known to be hidden of the current line.
    open: Vec<LineSpan>,
    /// Counts lines.
    serial: u32,
    /// Some of the entries that have been tried, each with the line that it was tried on.
    tried: [(u32, u32); REMEMBERED],
    /// The entry that finished off the last hidden line, which is likely to hide its neighbour too.
    recent: Option<u32>,
}

impl<'a> GridWalk<'a> {
    pub fn new(grid: &'a OccluderGrid<'a>) -> Self {
        Self { grid, open: Vec::new(), serial: 0, tried: [(0, 0); REMEMBERED], recent: None }
    }

    /// The stretches of a line that nothing hides, in order.
    pub fn visible(&mut self, line: &Line) -> &[LineSpan] {
        self.serial += 1;
        self.open.clear();
        self.open.push(LineSpan::WHOLE);
        let least = self.grid.slack.across / line.length();
        if let Some(rank) = self.recent.take() {
            self.try_entry(rank, line, least);
        }

        let (columns, rows) = (&self.grid.columns, &self.grid.rows);
        let [from, to] = line.flat();
        let step: DVec2 = to - from;
        let Some(mut start) = self.open.first().map(|span| span.start) else { return &[] };
        let (mut column, mut row) =
            (columns.cell(from.x + start * step.x), rows.cell(from.y + start * step.y));
        loop {
            let exits = (columns.exit(column, from.x, step.x), rows.exit(row, from.y, step.y));
            let end = exits.0.min(exits.1);
            if !self.try_cell(self.grid.cell(column, row), line, LineSpan { start, end }, least) {
                self.search_stack(line, least);
                return &self.open;
            }
            if !self.open.last().is_some_and(|last| last.end > end) {
                return &self.open;
            }
            let (cell, forward) = if exits.0 < exits.1 {
                (&mut column, step.x > 0.0)
            } else {
                (&mut row, step.y > 0.0)
            };
            *cell = if forward { *cell + 1 } else { *cell - 1 };
            start = end;
        }
    }

    /// `within` is the stretch of the line in the cell, and `least` the shortest fraction of it that is worth keeping.
    /// False if the cell is so crowded that it was given up.
    fn try_cell(&mut self, cell: &[u32], line: &Line, within: LineSpan, least: f64) -> bool {
        let patience =
            if self.grid.stack.is_some() { PATIENCE.min(cell.len()) } else { cell.len() };
        let mut ranks = cell[..patience].iter();
        // Each round is for what is still open of the line in this cell.
        'round: loop {
            let Some(first) = self.open.iter().find(|span| span.end > within.start) else {
                return true;
            };
            let Some(last) = self.open.iter().rfind(|span| span.start < within.end) else {
                return true;
            };
            let (start, end) = (first.start.max(within.start), last.end.min(within.end));
            if start >= end {
                return true;
            }
            let (a, b) = (line.at(start), line.at(end));
            let (bounds, farthest) =
                (Rect::from_points([a.truncate(), b.truncate()]), a.z.min(b.z));
            for &rank in ranks.by_ref() {
                let entry = &self.grid.entries[rank as usize];
                if entry.nearest <= farthest {
                    return true;
                }
                if entry.bounds.overlaps(&bounds) && self.try_entry(rank, line, least) {
                    continue 'round;
                }
            }
            return patience == cell.len();
        }
    }

    fn search_stack(&mut self, line: &Line, least: f64) {
        let Self { grid, open, recent, .. } = self;
        let Some(stack) = &grid.stack else { return };
        stack.search(line, open, |rank, open| {
            let hidden = grid.entries[rank as usize].occluder.hides(line, &grid.slack);
            hidden.into_iter().for_each(|hidden| hidden.remove_from(open, least));
            *recent = open.is_empty().then_some(rank);
            hidden.is_some()
        });
    }

    /// Whether an entry that had not been tried hides any of the line.
    #[inline]
    fn try_entry(&mut self, rank: u32, line: &Line, least: f64) -> bool {
        let mark = (rank, self.serial);
        if std::mem::replace(&mut self.tried[rank as usize % REMEMBERED], mark) == mark {
            return false;
        }
        let Some(hidden) = self.grid.entries[rank as usize].occluder.hides(line, &self.grid.slack)
        else {
            return false;
        };
        hidden.remove_from(&mut self.open, least);
        if self.open.is_empty() {
            self.recent = Some(rank);
        }
        true
    }
}
