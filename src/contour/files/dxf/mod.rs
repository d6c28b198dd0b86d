//! The lines and curves of a DXF drawing.

mod binary;
mod blocks;
mod curves;
mod entity;
mod layers;
mod writer;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{ContourReading, StructuresByName, UNNAMED, count_nodes, damaged, opening};
use crate::contour::{Contour, Stack, StructureKind, codes};
use crate::math::{Aabb, Unit};
use crate::text::{Diagnostic, Span, quoted, quoted_list};
pub use binary::is_binary;
use blocks::{BlockExpander, DxfBlock};
use entity::{Entity, EntityKind};
pub use writer::{losses, write};

/// Entities that mark or letter a drawing, and so are no loss to a surface.
const ANNOTATIONS: [&str; 13] = [
    "TEXT",
    "MTEXT",
    "ATTRIB",
    "ATTDEF",
    "DIMENSION",
    "LEADER",
    "MULTILEADER",
    "TOLERANCE",
    "POINT",
    "HATCH",
    "VIEWPORT",
    "IMAGE",
    "WIPEOUT",
];

/// The values of `$INSUNITS`. The survey foot comes last, so that it is not written.
const UNITS: [(&str, Unit); 9] = [
    ("1", Unit::Inch),
    ("2", Unit::Foot),
    ("4", Unit::Millimetre),
    ("5", Unit::Centimetre),
    ("6", Unit::Metre),
    ("7", Unit::Kilometre),
    ("12", Unit::Nanometre),
    ("13", Unit::Micrometre),
    ("21", Unit::Foot),
];

/// A block that is smaller than this fraction of the lines round it is a symbol, such as a tree, unless it is on their layer.
const SYMBOL_SIZE: f64 = 0.05;

const EXPLODE: &str = "explode whatever holds contours into polylines";

pub fn recognise(text: &str) -> bool {
    let mut groups = groups(opening(text)).map_while(Result::ok);
    groups
        .find(|group| group.code != 999)
        .is_some_and(|first| first.code == 0 && first.is("SECTION"))
}

#[derive(Clone, Copy)]
struct GroupPair<'a> {
    code: i32,
    value: &'a str,
    line: usize,
}

impl GroupPair<'_> {
    fn is(&self, word: &str) -> bool {
        self.value.eq_ignore_ascii_case(word)
    }
}

fn groups(text: &str) -> impl Iterator<Item = Result<GroupPair<'_>, Diagnostic>> {
    let mut lines = text.lines().map(str::trim).enumerate();
    std::iter::from_fn(move || {
        let (code, (line, value)) = (lines.find(|entry| !entry.1.is_empty())?, lines.next()?);
        let misplaced = |_| damaged("this line should be a group code").at(Span::line(code.0));
        Some(code.1.parse().map(|code| GroupPair { code, value, line }).map_err(misplaced))
    })
}

#[derive(Default)]
struct DxfDrawing {
    /// What is in no block.
    model: DxfBlock,
    blocks: FxHashMap<String, DxfBlock>,
    /// The name of the block that is being read.
    block: Option<String>,
    /// An old-style polyline whose vertices are still to come.
    polyline: Option<Entity>,
    /// The most nodes that the vertices so far can become.
    reserved: usize,
    /// How many they did become.
    nodes: usize,
    /// How many entities of each kind made no contour.
    left_out: BTreeMap<String, usize>,
    curves: usize,
    closed_by_chords: usize,
}

impl DxfDrawing {
    fn add(&mut self, entity: Entity) -> Result<(), Diagnostic> {
        if let (EntityKind::Vertex, Some(polyline)) = (entity.kind, &mut self.polyline) {
            polyline.add_vertex(&entity);
            return Ok(());
        }
        if let Some(polyline) = self.polyline.take() {
            self.finish(&polyline)?;
        }
        match entity.kind {
            EntityKind::Polyline => self.polyline = Some(entity),
            EntityKind::Block => {
                let name = self.block.insert(entity.block.to_uppercase());
                self.blocks.insert(
                    name.clone(),
                    DxfBlock { base: entity.point(10), ..DxfBlock::default() },
                );
            }
            EntityKind::Insert if !entity.is_on_paper() => self.holder().inserts.push(entity),
            _ if ["ENDBLK", "ENDSEC"].contains(&entity.name.to_uppercase().as_str()) => {
                self.block = None
            }
            _ => self.finish(&entity)?,
        }
        Ok(())
    }

    fn holder(&mut self) -> &mut DxfBlock {
        self.block.as_ref().and_then(|name| self.blocks.get_mut(name)).unwrap_or(&mut self.model)
    }

    fn finish(&mut self, entity: &Entity) -> Result<(), Diagnostic> {
        let is_drawn = self.block.is_none();
        let Some(contour) = entity.contour()? else {
            if is_drawn && !entity.is_on_paper() && !["", "SEQEND"].contains(&entity.name.as_str())
            {
                *self.left_out.entry(entity.name.to_uppercase()).or_default() += 1;
            }
            return Ok(());
        };
        self.curves += usize::from(is_drawn && entity.is_curved());
        self.closed_by_chords += usize::from(entity.is_closed_by_chord());
        count_nodes(&mut self.nodes, contour.nodes.len())?;
        self.holder().contours.push((entity.layer.clone(), contour));
        Ok(())
    }

    /// The contours of the drawing and of the blocks that it inserts.
    fn layers(&mut self) -> Result<StructuresByName, Diagnostic> {
        let size = |contours: &[(String, Contour)]| {
            Aabb::from_points(contours.iter().flat_map(|entry| &entry.1.nodes).copied()).diagonal()
        };
        let DxfBlock { contours, inserts, .. } = std::mem::take(&mut self.model);
        let (symbol, mut layers) = (
            if contours.is_empty() { 0.0 } else { SYMBOL_SIZE * size(&contours) },
            StructuresByName::default(),
        );
        let add = |layers: &mut StructuresByName, contours: Vec<(String, Contour)>| {
            contours.into_iter().try_for_each(|(layer, contour)| {
                layers.add(if layer.is_empty() { UNNAMED } else { &layer }, contour).map(drop)
            })
        };
        add(&mut layers, contours)?;
        let (drawn, mut expander) =
            (layers.numbers.clone(), BlockExpander { blocks: &self.blocks, nodes: self.nodes });
        for insert in &inserts {
            let placed = expander.expand(insert)?;
            // An open line among a map's contours is more likely part of a symbol than one of them.
            let belongs = placed
                .iter()
                .all(|(layer, contour)| drawn.contains_key(layer) && contour.is_loop());
            if placed.is_empty() || (size(&placed) < symbol && !belongs) {
                *self.left_out.entry("INSERT".into()).or_default() += 1;
            } else {
                add(&mut layers, placed)?;
            }
        }
        Ok(layers)
    }

    fn findings(&self) -> Vec<Diagnostic> {
        let listed = |annotations: bool| {
            let chosen = self
                .left_out
                .iter()
                .filter(|(name, _)| ANNOTATIONS.contains(&name.as_str()) == annotations);
            let counts: Vec<_> = chosen.map(|(name, count)| format!("{count} {name}")).collect();
            (!counts.is_empty()).then(|| {
                format!("left out entities that are not lines or curves: {}", quoted_list(&counts))
            })
        };
        let Self { curves, closed_by_chords, .. } = *self;
        let found = [
            listed(false).map(|message| codes::NOT_READ.warning(message).with_help(EXPLODE)),
            listed(true).map(|message| codes::NOT_READ.note(message)),
            (curves > 0).then(|| codes::CURVES_AS_CHORDS.note(format!("{curves} curves became chords of about 5° each"))),
            (closed_by_chords > 0).then(|| {
                let message = format!("{closed_by_chords} splines are closed but not periodic, so a straight edge closes each");
                codes::CURVES_AS_CHORDS.warning(message).with_help("export them with their control points, or as polylines")
            }),
        ];
        found.into_iter().flatten().collect()
    }

    /// Counts nodes towards the limit before they are made, since one bulge becomes many.
    fn reserve(&mut self, group: GroupPair) -> Result<(), Diagnostic> {
        match group.code {
            10 => count_nodes(&mut self.reserved, 1),
            42 => {
                let sweep = curves::bulge_sweep(group.value.parse().unwrap_or(0.0));
                count_nodes(&mut self.reserved, curves::chords(sweep) as usize)
            }
            _ => Ok(()),
        }
    }
}

pub fn read_binary(bytes: &[u8]) -> ContourReading {
    read(&binary::to_text(bytes)?).map_err(|error| Diagnostic { span: None, ..error })
}

pub fn read(text: &str) -> ContourReading {
    let (mut drawing, mut entity, mut unit) = (DxfDrawing::default(), None::<Entity>, None);
    let (mut before, mut is_whole) = (None::<GroupPair>, false);
    let mut is_in_blocks = false;
    for group in groups(text) {
        let group = group?;
        let follows = |code, word| before.is_some_and(|last| last.code == code && last.is(word));
        match &mut entity {
            Some(current) if group.code == 0 => {
                drawing.add(std::mem::replace(current, Entity::new(group)))?;
                if group.is("ENDSEC") {
                    drawing.add(entity.take().unwrap_or_default())?;
                    is_whole = !is_in_blocks;
                }
            }
            Some(current) => drawing.reserve(group).and_then(|()| current.add(group))?,
            None if follows(0, "SECTION") && (group.is("ENTITIES") || group.is("BLOCKS")) => {
                (entity, is_in_blocks) = (Some(Entity::default()), group.is("BLOCKS"))
            }
            None if follows(9, "$INSUNITS") => unit = Some(group.value).filter(|code| *code != "0"),
            None => {}
        }
        if is_whole {
            break;
        }
        before = Some(group);
    }
    if !is_whole {
        return Err(damaged("its ENTITIES section is missing or has no end"));
    }
    let layers: Vec<_> = drawing.layers()?.of_subject(StructureKind::Either).collect();
    let mut findings = drawing.findings();
    if layers.is_empty() {
        let error = codes::NO_CONTOURS.error("the drawing has no lines or curves");
        return Err(error.with_help(EXPLODE));
    }
    let structures = layers::structures(layers, &mut findings);
    findings.extend(unit.filter(|code| drawing_unit(code).is_none()).map(|code| {
        let message = format!(
            "the drawing's unit, number {} of $INSUNITS, is not known, so it has none",
            quoted(code)
        );
        codes::UNIT_ASSUMED
            .warning(message)
            .with_help("convert it with --scale, and name the new unit with --unit")
    }));
    Ok((Stack::new(structures, unit.and_then(drawing_unit)), findings))
}

fn drawing_unit(code: &str) -> Option<Unit> {
    UNITS.iter().find(|row| row.0 == code).map(|row| row.1)
}
