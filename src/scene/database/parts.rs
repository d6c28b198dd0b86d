//! A database's groups and regions as an assembly.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::DatabaseModel;
use crate::brlcad::{Expanded, RegionCodes, SharedSolid};
use crate::polyhedron::{Creases, FaceList, Polyhedron, SurfaceId};
use crate::progress::Cancelled;
use crate::scene::facets::FacetCache;
use crate::scene::{Assembly, Derived, Part, Prototype, Request, Role, palette};
use crate::solid::{SolidInstance, SolidModel, codes};
use crate::text::Diagnostic;

pub(super) fn assemble(
    expanded: Expanded,
    request: Request,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<(DatabaseModel, Assembly), Cancelled> {
    let mut regions = expanded.regions();
    let facets = match request.options.facets.are_wanted() {
        true => facet(&expanded, &mut regions, request, diagnostics)?,
        false => FacetCache::default(),
    };
    let (database, table_colour) = (&expanded.database, expanded.table_colours());
    let (mut assembly, mut parts, mut subassemblies) =
        (Assembly::with_capacity(regions.len()), Vec::new(), Vec::new());
    let (mut models, mut colours) = (vec![None; expanded.solids.len()], FxHashMap::default());
    let mut regions = regions.into_iter().peekable();
    for (index, occurrence) in expanded.occurrences.iter().enumerate() {
        let object = &database[occurrence.object];
        let parent =
            occurrence.parent.and_then(|(group, _)| subassemblies.binary_search(&group).ok());
        // Every part has its whole map, so that a solid which stands in the database's coordinates stays exactly there.
        let Some((solid, to_node)) = occurrence.solid else {
            assembly.add_subassembly(&object.name, parent, DAffine3::IDENTITY);
            subassemblies.push(index);
            continue;
        };
        let Some((_, name)) = regions.next_if(|region| region.0 == index) else { continue };
        let (model, solid) = (&mut models[solid], &expanded.solids[solid]);
        let model: &mut Part = model.get_or_insert_with(|| {
            let model = model_part(&expanded, solid, &facets);
            // A wall that is taken for rounding is thinner than BRL-CAD itself tells from none.
            let fault = facets
                .fault(&solid.region, &name)
                .filter(|fault| fault.code != codes::THIN_WALL)
                .or_else(|| {
                    let is_empty = facets.shape(&solid.region).is_some()
                        && model.shape().is_empty()
                        && !model.is_missing;
                    is_empty.then(|| {
                        codes::EMPTY_REGION.warning(format!("region {name} is empty")).with_help(
                            "its primitives share no space, or all of that is subtracted",
                        )
                    })
                });
            diagnostics.extend(fault.map(|fault| fault.at(database.head_of(occurrence.object))));
            model
        });
        let RegionCodes { ident, air, material, los } = object.codes();
        let next = colours.len();
        let mut hasher = DefaultHasher::new();
        (solid.region.key, to_node.to_cols_array().map(f64::to_bits)).hash(&mut hasher);
        let named =
            Part::new(name, Prototype::default(), palette(*colours.entry(parent).or_insert(next)));
        assembly.add_part(Part {
            id: named.id,
            name: named.name,
            parent,
            to_node,
            colour: occurrence.colour.or_else(|| table_colour(ident)).unwrap_or(named.colour),
            role: if air != 0 && model.role == Role::Solid { Role::Air } else { model.role },
            ident,
            air,
            material,
            los,
            is_air: air != 0,
            line: Some(database.line_of(occurrence.object)),
            content: Some(hasher.finish()),
            ..model.clone()
        });
        parts.push(index);
    }
    Ok((DatabaseModel { expanded, parts, subassemblies, facets }, assembly))
}

/// If only one of the regions is wanted, the others are taken out of the list.
fn facet(
    expanded: &Expanded,
    regions: &mut Vec<(usize, String)>,
    request: Request,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<FacetCache, Cancelled> {
    let placed = |&(index, _): &(usize, String)| expanded.occurrences[index].solid;
    let model =
        SolidModel::of_instances(regions.iter().filter_map(placed).map(|(solid, to_world)| {
            SolidInstance {
                solid: expanded.solids[solid].region.clone().into(),
                to_world,
                is_air: false,
            }
        }));
    if let Some(only) =
        regions.iter().position(|region| Some(&region.1) == request.options.only.as_ref())
    {
        *regions = vec![regions.swap_remove(only)];
    }
    let wanted =
        regions.iter().filter_map(placed).map(|(solid, _)| &*expanded.solids[solid].region);
    let previous = request.previous.and_then(Derived::database).map(|old| &old.facets);
    FacetCache::new(&model, wanted, previous, request, diagnostics)
}

/// A part with all that its solid gives it, and nothing of any one instance.
fn model_part(expanded: &Expanded, solid: &SharedSolid, facets: &FacetCache) -> Part {
    let shape = facets.shape(&solid.region).cloned().unwrap_or_default();
    let mut part =
        Part::new("", Prototype { shape, solid: Some(solid.region.clone().into()) }, palette(0));
    if !part.shape().is_empty() {
        let lines: Vec<_> =
            expanded.leaves(solid).map(|body| expanded.database.line_of(body.object)).collect();
        let owners = (0..).map_while(|surface| solid.region.surface_owner(surface));

        part.surface_lines = owners.map(|(leaf, _)| lines[leaf]).collect();
    } else if solid.region.bounds.is_empty() && expanded.surfaces(solid).next().is_some() {
        part.prototype = Prototype { shape: joined_surfaces(expanded, solid), solid: None };
    }
    if let Some(missing) = expanded.missing_from(solid) {
        (part.description, part.is_missing) =
            (format!("missing the {} {}", missing.kind(), missing.name), true);
    }
    if solid.region.is_unbounded() {
        part.role = Role::Unbounded;
    }
    part
}

fn joined_surfaces(expanded: &Expanded, solid: &SharedSolid) -> Arc<Polyhedron> {
    if let [(only, map)] = expanded.surfaces(solid).collect::<Vec<_>>()[..]
        && *map == DAffine3::IDENTITY
    {
        return only.clone();
    }
    let mut all = FaceList::default();
    for (number, (surface, map)) in (0..).zip(expanded.surfaces(solid)) {
        let (list, first) = (surface.transformed(map).to_faces(), all.points.len() as u32);
        all.points.extend(&list.points);
        list.faces().for_each(|(corners, _)| {
            all.push(corners.iter().map(|corner| first + corner), SurfaceId(number))
        });
    }
    Arc::new(Polyhedron::from_faces(&all, Creases::BySurface))
}
