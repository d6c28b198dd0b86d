//! BRL-CAD's databases in the scene.

mod info;
mod parts;
mod source;

use std::sync::Arc;

use super::facets::FacetCache;
use super::{Derived, Detail, Edit, Item, Member, NodeId, Request, Scene, Source};
use crate::brlcad::{BodyUse, Database, Expanded, codes};
use crate::math::Unit;
use crate::polyhedron::FaceId;
use crate::progress::Cancelled;
use crate::text::Severity;
pub use info::info;
pub use source::DatabaseSource;
pub(super) use source::open;

/// What the modeling tools need of a database.
pub struct DatabaseModel {
    pub expanded: Expanded,
    /// The occurrence that each of the assembly's parts is, and each of its subassemblies.
    parts: Vec<usize>,
    subassemblies: Vec<usize>,
    facets: FacetCache,
}

impl DatabaseModel {
    pub fn database(&self) -> &Database {
        &self.expanded.database
    }

    pub fn occurrence_of(&self, member: Member) -> usize {
        match member {
            Member::Part(index) => self.parts[index],
            Member::Subassembly(index) => self.subassemblies[index],
        }
    }

    pub fn member_of(&self, occurrence: usize) -> Option<Member> {
        let part = self.parts.binary_search(&occurrence).map(Member::Part);
        part.or_else(|_| self.subassemblies.binary_search(&occurrence).map(Member::Subassembly))
            .ok()
    }

    /// The primitives of a region, with their maps to the database's coordinates.
    pub fn bodies(&self, occurrence: usize) -> impl Iterator<Item = BodyUse> {
        self.expanded.occurrences[occurrence].solid.iter().flat_map(|(solid, map)| {
            self.expanded.solids[*solid]
                .bodies
                .iter()
                .map(|body| BodyUse { map: *map * body.map, ..*body })
        })
    }
}

impl Derived {
    pub fn database(&self) -> Option<&Arc<DatabaseModel>> {
        if let Detail::Database(model) = &self.detail { Some(model) } else { None }
    }
}

impl Scene {
    /// A database's last good result, which may be an edit behind its text.
    pub fn database(&self, id: NodeId) -> Option<&Arc<DatabaseModel>> {
        self.derived(id)?.database()
    }

    /// The edit that makes a database show these objects, or with none its usual top.
    pub fn choose_tops(&self, id: NodeId, tops: Vec<String>) -> Option<Edit> {
        let Source::Database(mut source) = self.node(id)?.source.clone() else { return None };
        source.tops = tops;
        Some(Edit::Source(id, Source::Database(source)))
    }

    /// The occurrence that an item is, if it is a part or a subassembly of a database.
    pub fn occurrence(&self, item: &Item) -> Option<(&Arc<DatabaseModel>, usize)> {
        let model = self.database(item.node)?;
        Some((
            model,
            model.occurrence_of(self.assembly(item.node)?.member(item.instance.as_ref()?)?),
        ))
    }

    pub fn item_of_occurrence(&self, node: NodeId, occurrence: usize) -> Option<Item> {
        let assembly = self.assembly(node)?;
        Some(match self.database(node)?.member_of(occurrence)? {
            Member::Part(index) => Item::instance(node, &assembly.parts()[index].id),
            Member::Subassembly(index) => Item::instance(node, &assembly.subassemblies()[index].id),
        })
    }

    /// The primitive that a face of a database's part lies on, with its map to the database's coordinates.
    pub fn primitive_at(&self, item: &Item, face: FaceId) -> Option<BodyUse> {
        let (model, occurrence) = self.occurrence(item)?;
        let (solid, map) = model.expanded.occurrences[occurrence].solid?;
        let solid = &model.expanded.solids[solid];
        let (leaf, _) = solid.region.surface_owner(self.part(item)?.surface_of(face)?)?;
        model.expanded.leaves(solid).nth(leaf).map(|body| BodyUse { map: map * body.map, ..*body })
    }
}

pub(super) fn derive(source: &DatabaseSource, request: Request) -> Result<Derived, Cancelled> {
    let (database, mut diagnostics) = Database::read(&String::from(&source.text.text));
    request.progress.check()?;
    let previous = request.previous.and_then(Derived::database);
    let expanded =
        Expanded::new(database, &source.tops, previous.map(|old| &old.expanded), &mut diagnostics);
    if request.options.facets == super::Facets::None {
        // Nothing is missing from a result that holds no solids.
        let missing = diagnostics.iter_mut().filter(|one| one.code == codes::PRIMITIVE_MISSING);
        missing.for_each(|one| one.severity = one.severity.min(Severity::Warning));
    }
    let (model, assembly) = parts::assemble(expanded, request, &mut diagnostics)?;
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
    Ok(Derived {
        assembly,
        diagnostics,
        unit: Some(Unit::Millimetre),
        syntax: Some(model.expanded.database.clone()),
        densities: model.database().densities().map(Arc::from),
        detail: Detail::Database(Arc::new(model)),
        ..Derived::default()
    })
}
