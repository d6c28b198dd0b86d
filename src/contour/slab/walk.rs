//! Bands as walks through a grid whose rows are the lower nodes and whose columns are the upper.
//!
//! Each grid point is a diagonal, and each step, down a row or along a column, is a triangle.

use crate::contour::LevelSide;

/// A walk that never steps back. It enters row `i` at column `columns[i]` and leaves it at `columns[i + 1]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Walk {
    pub columns: Vec<usize>,
    pub cost: f64,
}

/// One triangle of a band, by the ring that its base lies on.
pub type WalkStep = LevelSide;

/// The costs of the steps that reach a grid point: from the row before, and from the column before.
pub trait Costs: Fn(usize, usize) -> [f64; 2] {}
impl<F: Fn(usize, usize) -> [f64; 2]> Costs for F {}

/// The report's walk from (0, 0) to `end`: always take the step that makes the shorter diagonal.
pub fn greedy(end: [usize; 2], length: impl Fn(usize, usize) -> f64) -> Walk {
    let (mut columns, mut column) = (vec![0], 0);
    for row in 0..end[0] {
        while column < end[1] && length(row, column + 1) < length(row + 1, column) {
            column += 1;
        }
        columns.push(column);
    }
    columns.push(end[1]);
    Walk { columns, cost: 0.0 }
}

/// The cheapest walk that keeps, in each row, between two columns. It starts at the first of the first row and ends at
/// the last of the last.
fn cheapest_within(limits: &[[usize; 2]], costs: &impl Costs) -> Walk {
    let (first, last) = (limits[0][0], limits[limits.len() - 1][1]);
    let mut best = vec![f64::INFINITY; last - first + 1];
    let mut came_along = Vec::with_capacity(limits.iter().map(|[low, high]| high - low + 1).sum());
    best[0] = 0.0;
    for (row, &[low, high]) in limits.iter().enumerate() {
        let mut before = f64::INFINITY;
        for (column, best) in (low..=high).zip(&mut best[low - first..=high - first]) {
            let [down, along] = costs(row, column);
            let (down, along) = (if row == 0 { *best } else { *best + down }, before + along);
            came_along.push(along < down);
            before = if along < down { along } else { down };
            *best = before;
        }
    }
    let (mut columns, mut column, mut end) = (vec![last; limits.len() + 1], last, came_along.len());
    for (row, &[low, high]) in limits.iter().enumerate().rev() {
        end -= high - low + 1;
        while came_along[end + column - low] {
            column -= 1;
        }
        columns[row] = column;
    }
    Walk { columns, cost: best[last - first] }
}

/// The cheapest of all walks from (0, 0) to `end`.
pub fn cheapest(end: [usize; 2], costs: &impl Costs) -> Walk {
    cheapest_within(&vec![[0, end[1]]; end[0] + 1], costs)
}

/// A walk that is the cheapest, or nearly, found in linear time: solve the grid of every other row and column, then
/// search only beside that answer.
pub fn nearly_cheapest(end: [usize; 2], costs: &impl Costs) -> Walk {
    refine(end, 1, costs)
}

fn refine(full: [usize; 2], stride: usize, costs: &impl Costs) -> Walk {
    const SMALL: usize = 24;
    const MARGIN: usize = 2;
    let end = full.map(|count| count.div_ceil(stride));
    let strided = |row: usize, column: usize| {
        costs((row * stride).min(full[0]), (column * stride).min(full[1]))
    };
    if end[0].min(end[1]) <= SMALL {
        return cheapest(end, &strided);
    }
    let coarse = refine(full, 2 * stride, costs).columns;
    let limits = |row: usize| {
        let low = coarse[(row / 2).saturating_sub(MARGIN / 2)].saturating_sub(MARGIN);
        let high = coarse[(row / 2 + 1 + MARGIN / 2).min(coarse.len() - 1)] + MARGIN;
        [(2 * low).min(end[1]), (2 * high).min(end[1])]
    };
    cheapest_within(&(0..=end[0]).map(limits).collect::<Vec<_>>(), &strided)
}

/// The cheapest walk once round two rings, from any column `s` of the first row to column `s + end[1]` of the last.
///
/// Cheapest walks from different columns need not cross, so each is sought only between two that are already known
/// (Fuchs, Kedem and Uselton, 1977).
pub fn cheapest_round(end: [usize; 2], costs: &impl Costs) -> Walk {
    let first = cheapest(end, costs);
    let again = Walk {
        columns: first.columns.iter().map(|column| column + end[1]).collect(),
        cost: first.cost,
    };
    let mut best = first.clone();
    search_between(&first, &again, end[1], costs, &mut best);
    best
}

fn search_between(left: &Walk, right: &Walk, width: usize, costs: &impl Costs, best: &mut Walk) {
    let start = left.columns[0].midpoint(right.columns[0]);
    if start == left.columns[0] {
        return;
    }
    let limits = left
        .columns
        .iter()
        .zip(&right.columns[1..])
        .map(|(&low, &high)| [low.max(start), high.min(start + width)]);
    let middle = cheapest_within(&limits.collect::<Vec<_>>(), costs);
    search_between(left, &middle, width, costs, best);
    search_between(&middle, right, width, costs, best);
    if middle.cost < best.cost {
        *best = middle;
    }
}

impl Walk {
    pub fn steps(&self) -> Vec<WalkStep> {
        let mut steps = Vec::new();
        for pair in self.columns.windows(2) {
            steps.extend(
                std::iter::repeat_n(LevelSide::Upper, pair[1] - pair[0]).chain([LevelSide::Lower]),
            );
        }
        steps.pop();
        steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn halving_finds_the_best_of_all_starts() {
        let mut random = Random::new(3);
        for _ in 0..50 {
            let end = [3 + random.below(9), 3 + random.below(9)];
            let table: Vec<_> = (0..end[0] * end[1])
                .map(|_| [random.range(0.0, 1.0), random.range(0.0, 1.0)])
                .collect();
            let costs = |row: usize, column: usize| table[row % end[0] * end[1] + column % end[1]];
            let from = |start: usize| cheapest(end, &|row, column| costs(row, column + start)).cost;
            let slow = (0..end[1]).map(from).fold(f64::INFINITY, f64::min);
            assert!((cheapest_round(end, &costs).cost - slow).abs() < 1e-12);
        }
    }

    #[test]
    fn refining_follows_a_curved_valley() {
        let costs = |row: usize, column: usize| {
            [((row as f64 / 300.0).powi(2) - column as f64 / 451.0).powi(2); 2]
        };
        assert_eq!(nearly_cheapest([300, 451], &costs), cheapest([300, 451], &costs));
    }
}
