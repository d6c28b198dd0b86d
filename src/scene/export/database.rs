//! Any solids of the scene as a BRL-CAD database, and a database as a deck.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Export, ExportFormat, Gate, NodeDiagnostic};
use crate::brlcad::{self, BooleanTree, Database, DatabaseBuilder, RegionCodes, RegionGroups};
use crate::deck::{self, Dialect};
use crate::math::Unit;
use crate::scene::database::DatabaseSource;
use crate::scene::{
    Derived, Format, Member, NodeId, Part, Scene, Scope, Source, TextSource, codes,
};
use crate::text::{self, Diagnostic, Severity, counted};

impl Scene {
    /// Air and hidden parts are written too, unless the scope names parts. One database alone is written whole.
    pub(super) fn database_export(
        &self,
        scope: &Scope,
        format: Format,
        unit: Option<Unit>,
    ) -> Result<Export, Diagnostic> {
        let mut nodes = self.nodes_in(scope);
        nodes.retain(|&id| self.gives_parts(id));
        let mut gate = self.gate(nodes.iter().copied())?;
        if let [node] = nodes[..]
            && let Some((Source::Database(source), model)) =
                self.node(node).map(|node| &node.source).zip(self.database(node))
            && self.chosen_members(scope, node).is_none()
        {
            // The file keeps what the model lacks.
            for NodeDiagnostic { diagnostic, .. } in &mut gate.problems {
                if diagnostic.code == brlcad::codes::PRIMITIVE_MISSING {
                    diagnostic.severity = Severity::Note;
                }
            }
            let export = gate.database(source, model.database(), format, Some(node))?;
            return Ok(export.losing(Some(node), self.unplaced(node)));
        }
        let Some(&first) = nodes.first() else {
            return Err(codes::NOTHING_TO_WRITE.error("there is no solid to write"));
        };
        let title = self
            .deck(first)
            .map(|model| model.deck.cards.title.trim())
            .filter(|_| nodes.len() == 1);
        let shown_unit =
            self.common_unit(nodes.iter().copied()).filter(|unit| Unit::ALL.contains(unit));
        let mut builder = DatabaseBuilder::new(
            title.unwrap_or(self.stem(first)),
            shown_unit.unwrap_or(Unit::Millimetre),
        );
        let (mut trees, mut losses) = (Vec::new(), Vec::new());
        for &node in &nodes {
            let millimetres = self.database_unit(node, unit, &mut builder.notes).millimetres();
            let tree = self.add_node(&mut builder, scope, node, millimetres);
            let tree = if nodes.len() == 1 {
                tree
            } else {
                builder.add_group(self.stem(node), tree).into()
            };
            trees.push(tree.moved(&self.frame(Some(node), Some(Unit::Millimetre))));
            losses.extend(NodeDiagnostic::all(Some(self.original(node)), builder.notes.drain(..)));
        }
        let text = builder.finish(BooleanTree::union(trees));
        let source = DatabaseSource::from(TextSource::new(Format::BrlcadAscii, &text));
        let mut export = gate.database(&source, &Database::read(&text).0, format, None)?;
        export.losses.extend(losses);
        Ok(export)
    }

    /// The parts and subassemblies of a node that a scope names. `None` if it means all of the node.
    fn chosen_members(&self, scope: &Scope, node: NodeId) -> Option<Vec<Member>> {
        let (Scope::Items(items), assembly) = (scope, self.assembly(node)?) else { return None };
        let of_node = items.iter().filter(|item| {
            self.graph.is_within(node, item.node) && (item.node == node || item.instance.is_none())
        });
        of_node.map(|item| assembly.member(item.instance.as_ref()?)).collect()
    }

    /// A database is in millimetres, so some unit must be taken.
    fn database_unit(
        &self,
        node: NodeId,
        given: Option<Unit>,
        notes: &mut Vec<Diagnostic>,
    ) -> Unit {
        self.node_unit(node).or(given).unwrap_or_else(|| {
            let is_morse =
                self.deck(node).is_some_and(|model| model.deck.cards.dialect == Dialect::Morse);
            let unit =
                self.unit().unwrap_or(if is_morse { Unit::Centimetre } else { Unit::Millimetre });
            let message = format!(
                "{} states no unit, so it is taken to be in {}",
                self.stem(node),
                unit.plural()
            );
            notes.push(
                text::codes::UNIT_ASSUMED
                    .warning(message)
                    .with_help("set its Unit in the Inspector, or give --unit"),
            );
            unit
        })
    }

    fn add_node(
        &self,
        builder: &mut DatabaseBuilder,
        scope: &Scope,
        node: NodeId,
        millimetres: f64,
    ) -> BooleanTree {
        let Some(derived) = self.derived(node) else { return BooleanTree::default() };
        let (assembly, chosen) = (&derived.assembly, self.chosen_members(scope, node));
        let is_chosen = |&(index, part): &(usize, &Part)| {
            let mut members = assembly
                .ancestors(part.parent)
                .map(Member::Subassembly)
                .chain([Member::Part(index)]);
            chosen.as_ref().is_none_or(|chosen| members.any(|member| chosen.contains(&member)))
        };
        let parts = assembly.parts().iter().enumerate().filter(is_chosen).map(|(_, part)| part);
        if let Some(model) = derived.deck() {
            let numbers: FxHashMap<_, _> = model
                .deck
                .regions
                .iter()
                .zip(0..)
                .map(|(region, index)| (&region.name, index))
                .collect();
            let regions: Vec<usize> =
                parts.filter_map(|part| numbers.get(&part.name).copied()).collect();
            builder.add_deck(&model.deck, &model.solids, &regions, millimetres)
        } else if let Some(model) = derived.database() {
            let all = &model.expanded.occurrences;
            let tops = || (0..all.len()).filter(|&index| all[index].parent.is_none()).collect();
            let occurrences: Vec<_> = chosen.as_ref().map_or_else(tops, |chosen| {
                chosen.iter().map(|&member| model.occurrence_of(member)).collect()
            });
            builder
                .add_occurrences(&model.expanded, &occurrences)
                .moved(&glam::DAffine3::from_scale(glam::DVec3::splat(millimetres)))
        } else {
            add_surfaces(
                builder,
                derived,
                self.place(node, parts).map(|placed| (placed.part, placed.colour)),
                millimetres,
            )
        }
    }

    /// A database's regions on GIFT cards.
    pub(super) fn database_deck(
        &self,
        node: NodeId,
        region: Option<&str>,
        format: Format,
    ) -> Result<Export, Diagnostic> {
        let (gate, missing) = (self.gate([node])?, || {
            codes::NOTHING_TO_WRITE.error("the database has no such region")
        });
        let (model, assembly) = self.database(node).zip(self.assembly(node)).ok_or_else(missing)?;
        let is_exact = region.is_some_and(|name| assembly.part_named(name).is_some());
        let is_meant = |part: &Part| {
            region
                .is_none_or(|name| if is_exact { part.name == name } else { part.is_called(name) })
        };
        let parts = assembly.parts().iter().enumerate().filter(|(_, part)| is_meant(part));
        let regions: Vec<_> =
            parts.map(|(index, _)| model.occurrence_of(Member::Part(index))).collect();
        if regions.is_empty() {
            return Err(missing().with_help("`cardloft info FILE` lists the names"));
        }
        let (cards, refusals) =
            model.expanded.to_deck(&regions, self.node_unit(node).unwrap_or(Unit::Millimetre));
        let written = deck::write(&cards, crate::scene::deck::dialect_of(format), None)?;
        let summary = counted(cards.regions.len(), "region");
        let export = gate.bytes(
            ExportFormat::Deck(format),
            self.node_unit(node),
            summary,
            written.text.into_bytes(),
        );
        Ok(export.losing(
            Some(node),
            refusals.into_iter().chain(written.notes).chain(self.unplaced(node)),
        ))
    }
}

/// A region for each part, of a bot that the instances of one surface share.
fn add_surfaces<'a>(
    builder: &mut DatabaseBuilder,
    derived: &Derived,
    parts: impl Iterator<Item = (&'a Part, [u8; 3])>,
    millimetres: f64,
) -> BooleanTree {
    let (assembly, mut bots, mut groups) =
        (&derived.assembly, FxHashMap::default(), RegionGroups::default());
    for ((part, colour), ident) in parts.filter(|(part, _)| !part.shape().is_empty()).zip(1..) {
        if part.prototype.solid.is_none() {
            let message =
                format!("{} is an open surface, which holds no space in a database", part.name);
            builder.notes.push(
                text::codes::NOT_WRITTEN
                    .error(message)
                    .with_help("close it; allowed, it is written as a bot of the surface mode"),
            );
        }
        let bot = bots.entry(Arc::as_ptr(part.shape())).or_insert_with(|| {
            builder.add_mesh(&format!("{}.s", part.name), part.shape(), millimetres)
        });
        let map =
            glam::DAffine3 { translation: millimetres * part.to_node.translation, ..part.to_node };
        let codes = RegionCodes { ident, air: 0, material: 1, los: 100 };
        let region = builder.add_region(
            &format!("{}.r", part.name),
            bot.moved(&map).into(),
            codes,
            Some(colour),
            "",
        );
        let mut path: Vec<_> = assembly
            .ancestors(part.parent)
            .map(|above| assembly.subassemblies()[above].name.as_str())
            .collect();
        path.reverse();
        groups.add(&path, region);
    }
    groups.into_tree(builder)
}

impl Gate {
    /// `node` is the one whose text this is, if any. A name that ends in `.gz` gets the file gzipped.
    fn database(
        self,
        source: &DatabaseSource,
        database: &Database,
        format: Format,
        node: Option<NodeId>,
    ) -> Result<Export, Diagnostic> {
        let (bytes, losses) = source.write(database, format)?;
        let summary = counted(database.objects().len(), "object");
        let export = self.export(
            ExportFormat::Database(format),
            Some(Unit::Millimetre),
            summary,
            move |_, path, out| match crate::files::extension(path).as_str() {
                "gz" => out.write_all(&brlcad::file::gzipped(&bytes)),
                _ => out.write_all(&bytes),
            },
        );
        Ok(export.losing(
            node,
            losses
                .into_iter()
                .map(|loss| Diagnostic { span: loss.span.filter(|_| node.is_some()), ..loss }),
        ))
    }
}
