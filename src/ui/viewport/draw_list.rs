//! Which of the cached parts show, where, and which are selected.

use std::ops::Range;
use std::sync::Arc;

use glam::DAffine3;

use super::instances::{InstanceBlock, runs};
use super::render_cache::{CachedNode, RenderCache};
use crate::drawing::specks;
use crate::math::{Aabb, Plane, Ray};
use crate::scene::{Curves, Item, Member, NodeId, Part, Pick, Rgb, Scene, Selection, discard};

/// The visible nodes. It is worked out again only when the scene's appearance or the selection changes.
#[derive(Default)]
pub struct DrawList {
    pub nodes: Vec<DrawnNode>,
    pub bounds: Aabb,
    /// The bounds without stray specks.
    pub subject: Aabb,
    /// Counts the times that it was worked out.
    pub generation: u64,
    made_of: Option<(u64, u64, Selection, Vec<Item>)>,
}

/// A visible node.
pub struct DrawnNode {
    pub id: NodeId,
    pub cached: Arc<CachedNode>,
    pub to_world: DAffine3,
    pub colour: Option<Rgb>,
    /// The parts that show, as the draws of their faces and creases.
    pub blocks: Vec<(InstanceBlock, PartLook)>,
    /// The same as runs of part numbers, which is the order of their silhouettes.
    pub runs: Vec<(Range<usize>, PartLook)>,
    /// The numbers of the sets of curves that show.
    pub curves: Vec<usize>,
    /// For each part; `None` if it does not show.
    pub looks: Vec<Option<PartLook>>,
    bounds: Aabb,
    subject: Aabb,
}

/// How a part that shows is drawn.
#[derive(Clone, Copy, PartialEq)]
pub struct PartLook {
    pub selected: bool,
    /// Replaces the colour that the source gives it.
    pub colour: Option<Rgb>,
    /// The lowest and highest z of a part that is coloured by height.
    pub relief: Option<[f64; 2]>,
}

impl DrawList {
    pub fn update(&mut self, scene: &Scene, cache: &RenderCache, replaced: &[Item]) {
        let is_current =
            self.made_of.as_ref().is_some_and(|(appearance, caching, selection, old_replaced)| {
                (*appearance, *caching, selection, &old_replaced[..])
                    == (scene.appearance(), cache.generation, &scene.selection, replaced)
            });
        if is_current {
            return;
        }
        self.made_of = Some((
            scene.appearance(),
            cache.generation,
            scene.selection.clone(),
            replaced.to_vec(),
        ));
        self.generation += 1;
        let visible = cache.nodes().filter(|&(&id, _)| scene.graph().is_visible(id));
        let nodes = visible.filter_map(|(&id, cached)| DrawnNode::new(scene, id, cached, replaced));
        // These are the last to hold the results that have been replaced.
        discard(std::mem::replace(&mut self.nodes, nodes.collect()));
        self.bounds = self.nodes.iter().map(|node| node.bounds).fold(Aabb::EMPTY, Aabb::union);
        self.subject = self.nodes.iter().map(|node| node.subject).fold(Aabb::EMPTY, Aabb::union);
    }

    /// The first surface along a world ray.
    pub fn pick(&self, ray: &Ray, section: Option<Plane>) -> Option<Pick> {
        let stretch = kept_stretch(ray, section)?;
        let hits = self.nodes.iter().filter_map(|node| {
            let in_node = ray.transformed(&node.to_world.inverse());
            let shows = |number: usize| node.looks[number].is_some();
            let (distance, number, face) = node.cached.instances.meet(&in_node, &stretch, shows)?;
            let item = Item::instance(node.id, &node.cached.derived.assembly.parts()[number].id);
            Some((
                distance,
                Pick { item, face, point: in_node.at(distance), world_point: ray.at(distance) },
            ))
        });
        hits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, pick)| pick)
    }

    pub fn find(&self, item: &Item) -> Option<(&DrawnNode, usize)> {
        let node = self.nodes.iter().find(|node| node.id == item.node)?;
        let Member::Part(number) = node.cached.derived.assembly.member(item.instance.as_ref()?)?
        else {
            return None;
        };
        Some((node, number))
    }
}

impl DrawnNode {
    fn new(scene: &Scene, id: NodeId, cached: &Arc<CachedNode>, replaced: &[Item]) -> Option<Self> {
        let (node, derived, to_world) = (scene.node(id)?, &cached.derived, scene.to_world(id));
        let colour = scene.graph().colour(id);
        let look = |(part, bounds): (&Part, &Aabb)| {
            let relief = part.is_terrain.then_some([bounds.min.z, bounds.max.z]);
            let colour = node.part_colours.get(&part.id).copied().or(colour);
            (node.shows(part) && !part.shape().is_empty()).then_some(PartLook {
                selected: false,
                colour,
                relief,
            })
        };
        let mut looks: Vec<_> =
            derived.assembly.parts().iter().zip(&cached.instances.bounds).map(look).collect();
        let mut curves: Vec<_> = (0..derived.curves.len())
            .filter(|&index| derived.shows_curves(node, &derived.curves[index]))
            .collect();
        let shown = (0..looks.len()).filter(|&number| looks[number].is_some());
        let mut boxes: Vec<_> = shown.map(|number| cached.instances.bounds[number]).collect();
        let others = curves
            .iter()
            .map(|&index| cached.curves[index].1)
            .fold(derived.extra_bounds, Aabb::union);
        let around = |boxes: &[Aabb]| boxes.iter().copied().fold(others, Aabb::union);
        let whole = around(&boxes);
        specks(&boxes, &whole).into_iter().for_each(|speck| boxes[speck] = Aabb::EMPTY);
        let [bounds, subject] = [whole, around(&boxes)].map(|bounds| bounds.transformed(&to_world));

        let numbers = |item: &Item| {
            item.instance
                .as_ref()
                .filter(|_| item.node == id)
                .map_or(Vec::new(), |id| derived.assembly.leaves(id))
        };
        replaced.iter().flat_map(numbers).for_each(|number| looks[number] = None);
        let is_replaced = |Curves { part, .. }: &Curves| {
            let part = part.as_ref().and_then(|name| derived.assembly.part_named(name));
            part.is_some_and(|part| replaced.contains(&Item::instance(id, &part.id)))
        };
        curves.retain(|&index| !is_replaced(&derived.curves[index]));
        for number in scene.selection.items().flat_map(numbers) {
            looks[number].iter_mut().for_each(|look| look.selected = true);
        }
        Some(Self {
            id,
            cached: cached.clone(),
            to_world,
            colour,
            blocks: cached.instances.blocks(&looks),
            runs: runs(&looks).filter_map(|(numbers, look)| Some((numbers, look?))).collect(),
            curves,
            looks,
            bounds,
            subject,
        })
    }
}

/// The part of a ray that a section leaves.
fn kept_stretch(ray: &Ray, section: Option<Plane>) -> Option<Range<f64>> {
    let Some(plane) = section else { return Some(0.0..f64::INFINITY) };
    let crossing = plane.meet(ray).filter(|&distance| distance > 0.0);
    if plane.distance(ray.origin) > 0.0 {
        Some(crossing?..f64::INFINITY)
    } else {
        Some(0.0..crossing.unwrap_or(f64::INFINITY))
    }
}
