//! The sparse linear algebra of fairing: the Laplacian of a mesh, and Cholesky's method within an envelope.

use glam::DVec3;
use smallvec::SmallVec;

/// A vertex's neighbours, each with the weight of the edge to it.
pub type EdgeWeights = SmallVec<[(u32, f64); 8]>;

/// A sliver counts as if the cotangents of its angles were no larger than this.
const SHARPEST: f64 = 200.0;

/// An envelope of more numbers than this is refused, and its piece stays plain.
const LARGEST_ENVELOPE: usize = 20_000_000;

fn accumulate<A: smallvec::Array<Item = (u32, f64)>>(
    row: &mut SmallVec<A>,
    column: u32,
    value: f64,
) {
    match row.iter_mut().find(|entry| entry.0 == column) {
        Some(entry) => entry.1 += value,
        None => row.push((column, value)),
    }
}

/// The weights of the edges at each vertex, and the area that belongs to it (Meyer, Desbrun, Schröder and Barr, 2003).
pub fn cotangent_weights(points: &[DVec3], triangles: &[[u32; 3]]) -> (Vec<EdgeWeights>, Vec<f64>) {
    let (mut weights, mut areas) =
        (vec![EdgeWeights::new(); points.len()], vec![0.0; points.len()]);
    for corners in triangles {
        let [a, b, c] = corners.map(|vertex| points[vertex as usize]);
        let sides = [c - b, a - c, b - a];
        let twice_area = sides[0].cross(sides[1]).length().max(f64::MIN_POSITIVE);
        let cotangents =
            [0, 1, 2].map(|at| -sides[(at + 1) % 3].dot(sides[(at + 2) % 3]) / twice_area);
        let damping = (SHARPEST / DVec3::from(cotangents).abs().max_element()).min(1.0);
        let obtuse = cotangents.iter().position(|&cotangent| cotangent < 0.0);
        for at in 0..3 {
            let (next, last) = ((at + 1) % 3, (at + 2) % 3);
            let weight = cotangents[at] * damping / 2.0;
            accumulate(&mut weights[corners[next] as usize], corners[last], weight);
            accumulate(&mut weights[corners[last] as usize], corners[next], weight);
            areas[corners[at] as usize] += match obtuse {
                None => {
                    [next, last]
                        .map(|own| sides[own].length_squared() * cotangents[own])
                        .iter()
                        .sum::<f64>()
                        / 8.0
                }
                Some(corner) => twice_area / if corner == at { 4.0 } else { 8.0 },
            };
        }
    }
    (weights, areas)
}

/// A symmetric matrix, with both halves stored.
pub struct SparseRows(Vec<SmallVec<[(u32, f64); 24]>>);

/// The lower factor of a matrix whose rows have been put in an order that keeps them short.
pub struct CholeskyFactor {
    order: Vec<usize>,
    /// Each row runs from its first column that is not zero to the diagonal. These are where the rows end.
    ends: Vec<usize>,
    values: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    a.iter().zip(b).for_each(|(a, b)| (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]));
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

impl SparseRows {
    pub fn new(size: usize) -> Self {
        Self(vec![SmallVec::new(); size])
    }

    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        accumulate(&mut self.0[row], column as u32, value);
    }

    /// The reverse of a breadth-first order from a far corner, after Cuthill and McKee.
    fn order(&self) -> Vec<usize> {
        let (mut order, mut marks) = (Vec::with_capacity(self.0.len()), vec![0u8; self.0.len()]);
        for seed in 0..self.0.len() {
            let (first, mut start) = (order.len(), seed);
            for pass in (marks[seed] + 1)..=2 {
                order.truncate(first);
                order.push(start);
                marks[start] = pass;
                let mut next = first;
                while let Some(&row) = order.get(next) {
                    for &(column, _) in &self.0[row] {
                        if std::mem::replace(&mut marks[column as usize], pass) < pass {
                            order.push(column as usize);
                        }
                    }
                    (start, next) = (row, next + 1);
                }
            }
        }
        order.reverse();
        order
    }

    /// There is none unless the matrix is positive definite.
    pub fn factor(&self) -> Option<CholeskyFactor> {
        let order = self.order();
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &row)| places[row] = place);
        let first_of = |(place, &row): (usize, &usize)| {
            self.0[row].iter().map(|entry| places[entry.0 as usize]).fold(place, usize::min)
        };
        let firsts: Vec<_> = order.iter().enumerate().map(first_of).collect();
        let size: usize = firsts.iter().enumerate().map(|(place, first)| place + 1 - first).sum();
        let mut values = Vec::with_capacity(Some(size).filter(|&size| size <= LARGEST_ENVELOPE)?);
        let mut ends = Vec::with_capacity(order.len());
        for (place, (&row, &first)) in order.iter().zip(&firsts).enumerate() {
            let start = values.len();
            values.resize(start + place + 1 - first, 0.0);
            let (done, own) = values.split_at_mut(start);
            for &(column, value) in
                self.0[row].iter().filter(|entry| places[entry.0 as usize] <= place)
            {
                own[places[column as usize] - first] = value;
            }
            for column in first..place {
                let (shared, diagonal) = (column - first.max(firsts[column]), ends[column] - 1);
                let at = column - first;
                own[at] = (own[at]
                    - dot(&own[at - shared..at], &done[diagonal - shared..diagonal]))
                    / done[diagonal];
            }
            let (diagonal, before) = own.split_last_mut()?;
            *diagonal =
                Some(*diagonal - dot(before, before)).filter(|&square| square > 0.0)?.sqrt();
            ends.push(values.len());
        }
        Some(CholeskyFactor { order, ends, values })
    }
}

impl CholeskyFactor {
    /// A row without its diagonal, and the diagonal.
    fn row(&self, place: usize) -> (&[f64], f64) {
        let (start, last) =
            (place.checked_sub(1).map_or(0, |before| self.ends[before]), self.ends[place] - 1);
        (&self.values[start..last], self.values[last])
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut x: Vec<_> = self.order.iter().map(|&row| right[row]).collect();
        for place in 0..x.len() {
            let (row, diagonal) = self.row(place);
            x[place] = (x[place] - dot(row, &x[place - row.len()..place])) / diagonal;
        }
        let mut answer = vec![0.0; x.len()];
        for place in (0..x.len()).rev() {
            let (row, diagonal) = self.row(place);
            let value = x[place] / diagonal;
            x[place - row.len()..place]
                .iter_mut()
                .zip(row)
                .for_each(|(x, entry)| *x -= entry * value);
            answer[self.order[place]] = value;
        }
        answer
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_scattered_system_is_solved() {
        let (mut random, mut rows) = (Random::new(4), SparseRows::new(60));
        (0..60).for_each(|row| rows.add(row, row, 0.1));
        for _ in 0..70 {
            let (a, b, weight) = (random.below(60), random.below(60), random.range(0.1, 2.0));
            for (row, column) in [(a, b), (b, a)] {
                rows.add(row, row, weight);
                rows.add(row, column, -weight);
            }
        }
        let truth: Vec<_> = (0..60).map(|_| random.range(-1.0, 1.0)).collect();
        let right: Vec<f64> = rows
            .0
            .iter()
            .map(|row| row.iter().map(|&(at, value)| value * truth[at as usize]).sum())
            .collect();
        let found = rows.factor().unwrap().solve(&right);
        assert!(found.iter().zip(&truth).all(|(a, b)| (a - b).abs() < 1e-10));
    }
}
