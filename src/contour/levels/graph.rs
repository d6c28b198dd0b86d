//! The edges of tangled loops as one plane graph, from which simple loops are traced.

use rustc_hash::FxHashMap;

use super::LevelNode;

/// Edges that meet only at vertices, an even number at each.
pub struct EdgeGraph {
    near: f64,
    pub nodes: Vec<LevelNode>,
    cells: FxHashMap<[i64; 2], usize>,
    pub edges: Vec<[usize; 2]>,
}

impl EdgeGraph {
    pub fn new(near: f64) -> Self {
        Self { near, nodes: Vec::new(), cells: FxHashMap::default(), edges: Vec::new() }
    }

    /// The vertex at a node, which is an earlier one if that is in the same or the next cell of a fine grid.
    pub fn vertex(&mut self, node: &LevelNode) -> usize {
        let [x, y] = (node.plan / self.near).floor().to_array().map(|value| value as i64);
        let mut round =
            [0, -1, 1].into_iter().flat_map(|across| [0, -1, 1].map(|up| [x + across, y + up]));
        round.find_map(|cell| self.cells.get(&cell).copied()).unwrap_or_else(|| {
            self.cells.insert([x, y], self.nodes.len());
            self.nodes.push(*node);
            self.nodes.len() - 1
        })
    }

    /// Removes edges in pairs that join the same vertices, and returns how many pairs.
    pub fn cancel_retraced(&mut self) -> usize {
        let before = self.edges.len();
        self.edges.iter_mut().for_each(|edge| edge.sort_unstable());
        self.edges.sort_unstable();
        self.edges = self
            .edges
            .chunk_by(|a, b| a == b)
            .filter(|same| same.len() % 2 == 1)
            .map(|same| same[0])
            .collect();
        (before - self.edges.len()) / 2
    }

    /// Walks that leave each vertex by an edge next to the one they came by cannot cross. Each time a walk returns to a
    /// vertex, the stretch since its last visit is a simple loop.
    pub fn simple_loops(&self) -> Vec<Vec<usize>> {
        // Dart 2n leaves the first vertex of edge n, and dart 2n + 1 its second.
        let from = |dart: usize| self.edges[dart / 2][dart % 2];
        let bearing = |dart: usize| {
            (self.nodes[from(dart ^ 1)].plan - self.nodes[from(dart)].plan).to_angle()
        };
        let mut darts: Vec<_> =
            (0..2 * self.edges.len()).map(|dart| (from(dart), bearing(dart), dart)).collect();
        darts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut beside = vec![0; darts.len()];
        for [a, b] in darts.as_chunks().0 {
            (beside[a.2], beside[b.2]) = (b.2, a.2);
        }
        let (mut loops, mut walked, mut places) =
            (Vec::new(), vec![false; self.edges.len()], vec![None; self.nodes.len()]);
        for mut dart in (0..self.edges.len()).map(|edge| 2 * edge) {
            let mut path = Vec::new();
            loop {
                if let Some(place) = places[from(dart)] {
                    let ring: Vec<usize> = path.split_off(place);
                    ring.iter().for_each(|&vertex| places[vertex] = None);
                    loops.push(ring);
                }
                if std::mem::replace(&mut walked[dart / 2], true) {
                    break;
                }
                places[from(dart)] = Some(path.len());
                path.push(from(dart));
                dart = beside[dart ^ 1];
            }
        }
        loops
    }
}
