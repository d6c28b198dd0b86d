//! The lines and curves of a text DXF drawing.

mod curves;
mod entity;
mod layers;

use std::collections::BTreeMap;

use super::{ContourReading, StructuresByName, UNNAMED, count_nodes, damaged, opening};
use crate::contour::{Stack, StructureKind, codes};
use crate::math::Unit;
use crate::text::{Diagnostic, Span, quoted, quoted_list};
use entity::{Entity, EntityKind};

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
    layers: StructuresByName,
    /// An old-style polyline whose vertices are still to come.
    polyline: Option<Entity>,
    /// The most nodes that the vertices so far can become.
    reserved: usize,
    /// How many entities of each kind made no contour. Blocks are among them: most are symbols, such as trees.
    left_out: BTreeMap<String, usize>,
    curves: usize,
    fitted_splines: usize,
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

            _ => self.finish(&entity)?,
        }
        Ok(())
    }

    fn finish(&mut self, entity: &Entity) -> Result<(), Diagnostic> {
        let name = if entity.layer.is_empty() { UNNAMED } else { &entity.layer };
        let Some(contour) = entity.contour()? else {
            if !entity.is_on_paper() && !["", "SEQEND"].contains(&entity.name.as_str()) {
                *self.left_out.entry(entity.name.to_uppercase()).or_default() += 1;
            }
            return Ok(());
        };
        self.curves += usize::from(entity.is_curved() && !entity.is_fitted());
        self.fitted_splines += usize::from(entity.is_fitted());
        self.layers.add(name, contour).map(drop)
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
        let Self { curves, fitted_splines, .. } = *self;
        let found = [
            listed(false).map(|message| codes::NOT_READ.warning(message).with_help(EXPLODE)),
            listed(true).map(|message| codes::NOT_READ.note(message)),
            (curves > 0).then(|| codes::CURVES_AS_CHORDS.note(format!("{curves} curves became chords of about 5° each"))),
            (fitted_splines > 0).then(|| {
                let message = format!("{fitted_splines} splines have only fit points, which were joined by straight lines");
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

pub fn read(text: &str) -> ContourReading {
    let (mut drawing, mut entity, mut unit) = (DxfDrawing::default(), None::<Entity>, None);
    let (mut before, mut is_whole) = (None::<GroupPair>, false);
    for group in groups(text) {
        let group = group?;
        let follows = |code, word| before.is_some_and(|last| last.code == code && last.is(word));
        match &mut entity {
            Some(current) if group.code == 0 => {
                drawing.add(std::mem::replace(current, Entity::new(group)))?;
                is_whole = group.is("ENDSEC");
            }
            Some(current) => drawing.reserve(group).and_then(|()| current.add(group))?,
            None if follows(0, "SECTION") && group.is("ENTITIES") => {
                entity = Some(Entity::default())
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
    drawing.add(Entity::default())?;
    let mut findings = drawing.findings();
    let layers: Vec<_> = drawing.layers.of_subject(StructureKind::Either).collect();
    if layers.is_empty() {
        let error = codes::NO_CONTOURS.error("the drawing has no lines or curves outside blocks");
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
    Some(match code {
        "1" => Unit::Inch,
        "2" | "21" => Unit::Foot,
        "4" => Unit::Millimetre,
        "5" => Unit::Centimetre,
        "6" => Unit::Metre,
        "7" => Unit::Kilometre,
        "12" => Unit::Nanometre,
        "13" => Unit::Micrometre,
        _ => return None,
    })
}
