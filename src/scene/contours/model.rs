//! A stack stitched, as the scene shows it.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;

use super::ContourSource;
use crate::contour::{Closure, EmptySection, Stack, Stitched, StructureMeasures, Task};
use crate::progress::Cancelled;
use crate::scene::{
    Curves, Derived, Detail, Facets, NodeId, Part, Prototype, Request, Rgb, Scene, Source, palette,
};
use crate::text::{Diagnostic, codes};

/// What the pairing dialogue needs of a stitched stack.
pub struct ContourModel {
    /// In the stack's order. One that was not asked for is missing.
    pub structures: Vec<Option<Arc<Shown>>>,
}

/// A stitched structure as the scene shows it.
pub struct Shown {
    /// Unlike the structure's own name, this is unique.
    pub name: String,
    pub colour: Rgb,
    pub stitched: Stitched,
    pub measures: StructureMeasures,
    lines: Arc<Vec<Vec<DVec3>>>,
}

impl ContourModel {
    pub fn of(derived: &Derived) -> Option<&Arc<Self>> {
        if let Detail::Contours(model) = &derived.detail { Some(model) } else { None }
    }

    /// The place of the structure that a part is of.
    pub fn find(&self, part: &str) -> Option<usize> {
        let has_part =
            |shown: &Shown| shown.name == part || shown.part_names().any(|name| name == part);
        self.structures.iter().position(|shown| shown.as_deref().is_some_and(has_part))
    }
}

impl Shown {
    /// The first part has the structure's name, whatever its number.
    pub fn part_names(&self) -> impl Iterator<Item = String> {
        self.stitched.surface.parts.iter().enumerate().map(|(place, (number, _))| match place {
            0 => self.name.clone(),
            _ => format!("{} part {number}", self.name),
        })
    }

    fn parts(&self) -> impl Iterator<Item = Part> {
        let description = match self.stitched.slabs.len().saturating_sub(1) {
            1 => "1 level".to_owned(),
            count => format!("{count} levels"),
        };
        let named = self.part_names().zip(&self.stitched.surface.parts).enumerate();
        named.map(move |(place, (name, (number, shape)))| {
            let colour = if place == 0 { self.colour } else { palette(*number as usize) };
            Part {
                description: description.clone(),
                is_terrain: self.stitched.is_terrain,
                ..Part::new(name, Prototype::of_surface(shape.clone()), colour)
            }
        })
    }
}

/// The loops and lines of the levels in use, and the contours that lie on no level.
fn lines(stitched: &Stitched) -> Vec<Vec<DVec3>> {
    let mut lines = Vec::new();
    for level in stitched.slabs.iter().map(|slab| &slab.gap.levels[1]) {
        lines.extend(level.loops.iter().map(|outline| {
            let nodes = &level.nodes[outline.nodes.clone()];
            let all = nodes.iter().chain(nodes.first().filter(|_| outline.closed));
            all.map(|node| stitched.survey.to_world(node.position)).collect()
        }));
    }
    let Task { structure, usual_spacing, .. } = &stitched.task;
    let arm = usual_spacing.unwrap_or_else(|| structure.size() / 100.0);
    let cross =
        |&at: &DVec3| DVec3::AXES.map(|axis| [at + arm * axis, at - arm * axis, at]).concat();
    for &number in &stitched.survey.askew {
        let contour = &structure.contours[number as usize];
        match contour.closure {
            Closure::Points => lines.extend(contour.nodes.iter().map(cross)),
            Closure::Closed => lines.push([&contour.nodes[..], &contour.nodes[..1]].concat()),
            _ => lines.push(contour.nodes.clone()),
        }
    }
    lines
}

pub fn derive(source: &ContourSource, request: Request) -> Result<Derived, Cancelled> {
    let (stack, names) = (&source.stack, source.unique_names());
    let only = request
        .options
        .only
        .as_ref()
        .map(|name| stack.find(name))
        .filter(|found| !found.is_empty());
    let is_wanted = |index: &usize| {
        request.options.facets != Facets::None
            && only.as_ref().is_none_or(|only| only.contains(index))
    };
    let wanted =
        (0..names.len()).filter(is_wanted).map(|index| stack.structures[index].node_count());
    request.progress.begin("Stitching", wanted.sum());
    let previous = request.previous.and_then(ContourModel::of);
    let show = |index: usize, name: String| {
        let task = source.task(index);
        let old = previous.and_then(|model| model.structures.get(index)?.as_ref());
        if let Some(old) = old.filter(|old| old.name == name && old.stitched.task.is_same(&task)) {
            return request.progress.advance(task.structure.node_count()).map(|()| old.clone());
        }
        let colour = task.structure.colour.unwrap_or(palette(index));
        let stitched = Stitched::new(task, old.map(|old| &old.stitched), request.progress)?;
        let measures = StructureMeasures::of(&name, &stitched);
        Ok(Arc::new(Shown { measures, name, colour, lines: Arc::new(lines(&stitched)), stitched }))
    };
    let named = names.into_par_iter().enumerate();
    let structures =
        named.map(|(index, name)| is_wanted(&index).then(|| show(index, name)).transpose());
    let structures = structures.collect::<Result<Vec<_>, Cancelled>>()?;

    let mut derived = Derived { unit: stack.unit, ..Derived::default() };
    for shown in structures.iter().flatten() {
        shown.parts().for_each(|part| derived.assembly.add_part(part));
        derived.diagnostics.extend_from_slice(&shown.stitched.diagnostics);
        let part = shown.part_names().next();
        // On a surface the contours must be darker to be seen.
        let colour =
            if part.is_some() { shown.colour.map(|level| level / 3 * 2) } else { shown.colour };
        derived.curves.push(Curves { colour, polylines: shown.lines.clone(), part });
    }
    derived.detail = Detail::Contours(Arc::new(ContourModel { structures }));
    Ok(derived)
}

/// The rings of a stitched part without branches: see [`Stitched::rings`].
pub fn rings(derived: &Derived, part: &str) -> Result<Vec<Vec<DVec3>>, Diagnostic> {
    let shown =
        ContourModel::of(derived).and_then(|model| model.structures[model.find(part)?].as_ref());
    shown
        .ok_or_else(|| codes::BAD_ARGUMENT.error(format!("{part} is not a stitched surface")))?
        .stitched
        .rings()
}

/// The measures of each of a node's structures that has a surface, at the scale at which the scene shows it.
pub fn measures(scene: &Scene, id: NodeId) -> Option<Vec<StructureMeasures>> {
    let scale = scene.to_world_in(id, scene.node_unit(id)).matrix3.x_axis.length();
    let shown = ContourModel::of(scene.derived(id)?)?.structures.iter().flatten();
    Some(
        shown
            .filter(|shown| shown.stitched.surface.totals.panels > 0)
            .map(|shown| shown.measures.scaled(scale))
            .collect(),
    )
}

/// A node's stack as it shows: with its nodes as edited, and without the levels that are skipped or out of range.
pub fn stack_in_use(scene: &Scene, id: NodeId) -> Option<Stack> {
    let Source::Contours(source) = &scene.node(id)?.source else { return None };
    let (mut stack, model) = (source.edited_stack(), ContourModel::of(scene.current(id)?)?);
    for (structure, shown) in stack.structures.iter_mut().zip(&model.structures) {
        let Some(Shown { stitched, .. }) = shown.as_deref() else { continue };
        // The first level of the first slab stands below the stack, and is not one of its own.
        let used = || stitched.slabs.iter().skip(1).map(|slab| slab.gap.levels[0].id);
        let is_unused = |id| !used().any(|other| other == id);
        let levels = stitched.levels.iter().zip(&stitched.survey.sections);
        let unused = levels.filter(|(level, _)| is_unused(level.id) && !level.loops.is_empty());
        for &number in unused.flat_map(|(_, section)| &section.contours) {
            let structure = Arc::make_mut(structure);
            structure.contours[number as usize].nodes.clear();
            // The surface goes across a level that is left out, and must do so in the program that reads this.
            structure.empty_section = EmptySection::Untraced;
        }
        Arc::make_mut(structure).contours.retain(|contour| !contour.nodes.is_empty());
    }
    Some(stack)
}
