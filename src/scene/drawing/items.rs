//! The parts of a drawing as an assembly: which subassemblies hold each, and the rows of its parts list.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::drawing::{ExplodedPart, ListedItem};
use crate::scene::{NodeId, PlacedPart, Scene};

/// A list names whole subassemblies where naming their parts would take more rows than this.
const MOST_ROWS: usize = 130;

/// A node, or one of its subassemblies by its place.
type Holder = (NodeId, Option<usize>);

/// From the outside in.
fn holders(scene: &Scene, placed: &PlacedPart) -> Vec<Holder> {
    let inner = scene
        .assembly(placed.node)
        .into_iter()
        .flat_map(|assembly| assembly.ancestors(placed.part.parent));
    let nodes = scene.graph().lineage(placed.node).map(|(id, _)| (id, None));
    let mut all: Vec<_> = inner.map(|place| (placed.node, Some(place))).chain(nodes).collect();
    all.reverse();
    all
}

fn holder_name(scene: &Scene, (node, place): Holder) -> &str {
    let inner = place
        .zip(scene.assembly(node))
        .map(|(place, assembly)| assembly.subassemblies()[place].name.as_str());
    inner.unwrap_or_else(|| scene.stem(node))
}

pub fn to_explode(scene: &Scene, parts: &[PlacedPart]) -> Vec<ExplodedPart> {
    let mut numbers = FxHashMap::default();
    let mut number = |holder| {
        let next = numbers.len();
        *numbers.entry(holder).or_insert(next)
    };
    let part = |placed| ExplodedPart {
        holders: holders(scene, placed).into_iter().map(&mut number).collect(),
        bounds: placed.world_bounds(),
    };
    parts.iter().map(part).collect()
}

/// What makes parts one item.
#[derive(PartialEq, Eq, Hash)]
enum Likeness<'a> {
    /// With the area, to five figures.
    Described(&'a str, String),
    Prototype(usize),
    HeldBy(Holder),
}

/// Like parts share a row, and the rows of each subassembly are together.
pub fn listed(scene: &Scene, parts: &[PlacedPart]) -> Vec<ListedItem> {
    let paths: Vec<_> = parts.iter().map(|placed| holders(scene, placed)).collect();
    let outline = to_explode(scene, parts);
    let mut order: Vec<_> = (0..parts.len()).collect();
    order.sort_by_key(|&owner| &outline[owner].holders);
    let mut areas = FxHashMap::default();
    let mut at_depth = |depth: usize| {
        let (mut rows, mut places) = (Vec::<ListedItem>::new(), FxHashMap::default());
        for &owner in &order {
            let (placed, part) = (&parts[owner], parts[owner].part);
            let address = Arc::as_ptr(placed.shape()).addr();
            let (likeness, name) = match paths[owner].get(depth) {
                Some(&holder) => (Likeness::HeldBy(holder), holder_name(scene, holder)),
                None if part.description.is_empty() => {
                    (Likeness::Prototype(address), part.name.rsplit('/').next().unwrap_or_default())
                }
                None => {
                    let area = areas.entry(address).or_insert_with(|| placed.shape().area());
                    let scale = placed.to_world.matrix3.determinant().abs().cbrt();
                    (
                        Likeness::Described(
                            &part.description,
                            format!("{:.4e}", *area * scale * scale),
                        ),
                        part.description.as_str(),
                    )
                }
            };
            let is_whole = matches!(likeness, Likeness::HeldBy(_));
            let place = *places.entry(likeness).or_insert(rows.len());
            if place == rows.len() {
                let name = if is_whole { format!("{name} (assembly)") } else { name.into() };
                rows.push(ListedItem { name, quantity: 0, owners: Vec::new() });
            }
            rows[place].owners.push(owner);
            rows[place].quantity = if is_whole { 1 } else { rows[place].owners.len() };
        }
        rows
    };
    let deepest = paths.iter().map(Vec::len).max().unwrap_or(0);
    let mut rows = at_depth(deepest);
    for depth in (0..deepest).rev() {
        if rows.len() > MOST_ROWS {
            rows = Some(at_depth(depth)).filter(|fewer| fewer.len() > 1).unwrap_or(rows);
        }
    }
    rows
}
