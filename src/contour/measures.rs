//! The measures of stitched structures, in the units of their trades, and the table of them.

use std::io::{self, Write};

use super::files::table::guarded_name;
use super::{LevelGap, LevelSide, Stitched};
use crate::math::{Aabb, Unit};
use crate::text::Decimal;

/// What is measured of one structure.
#[derive(Clone, Debug, PartialEq)]
pub struct StructureMeasures {
    pub name: String,
    /// Of the surface, unless that is open.
    pub volume: Option<f64>,
    /// The area inside the loops of each level times its thickness, which is what planning systems report. A map or a
    /// sheet has none.
    pub slab_sum: Option<f64>,
    pub area: f64,
    /// The box round the surface.
    pub extent: Aabb,
    pub levels: usize,
}

/// The unit in which those who measure in `unit` give areas and volumes: cm for scans, µm for microscopes, m for maps.
pub fn trade_unit(unit: Unit) -> Unit {
    match unit {
        Unit::Millimetre => Unit::Centimetre,
        Unit::Nanometre => Unit::Micrometre,
        Unit::Pixel { .. } if unit.factor_to(Unit::Micrometre) < 100.0 => Unit::Micrometre,
        Unit::Pixel { .. } if unit.factor_to(Unit::Centimetre) < 10.0 => Unit::Centimetre,
        Unit::Pixel { .. } => Unit::Metre,
        _ => unit,
    }
}

/// How far a level's slab reaches into a gap: to the middle, or for half a slice where the structure ends.
fn reach(gap: &LevelGap, side: LevelSide) -> f64 {
    let ends = gap.is_end() || gap.sections.choice.is_parted();
    (if ends { gap.sections.slices[side as usize] } else { gap.thickness() }) / 2.0
}

impl StructureMeasures {
    pub fn of(name: &str, stitched: &Stitched) -> Self {
        let slab = |gap: &LevelGap, side| {
            gap.level(side).loops.iter().map(|outline| outline.area).sum::<f64>() * reach(gap, side)
        };
        let halves =
            stitched.slabs.iter().flat_map(|one| LevelSide::BOTH.map(|side| slab(&one.gap, side)));
        let totals = stitched.surface.totals;
        Self {
            name: name.to_owned(),
            volume: totals.volume,
            slab_sum: Some(halves.sum()).filter(|&sum| sum > 0.0 && !stitched.is_terrain),
            area: totals.area,
            extent: stitched.surface.whole.bounds(),
            levels: stitched.slabs.len().saturating_sub(1),
        }
    }

    /// With every length multiplied by a factor.
    pub fn scaled(&self, factor: f64) -> Self {
        Self {
            volume: self.volume.map(|volume| volume * factor.powi(3)),
            slab_sum: self.slab_sum.map(|sum| sum * factor.powi(3)),
            area: self.area * factor.powi(2),
            extent: Aabb::new(self.extent.min * factor, self.extent.max * factor),
            ..self.clone()
        }
    }

    /// The measures in the trade's unit, given the one that they are in.
    pub fn in_trade_unit(&self, unit: Option<Unit>) -> Self {
        self.scaled(unit.map_or(1.0, |unit| unit.factor_to(trade_unit(unit))))
    }
}

/// A row for each structure. Volumes and areas are in the trade's unit, and places in `unit`, as the header says.
pub fn write_measures(
    out: &mut dyn Write,
    rows: &[StructureMeasures],
    unit: Option<Unit>,
) -> io::Result<()> {
    let title = |name: &str, unit: Option<Unit>, power: &str| match unit {
        Some(unit) => format!("{name} ({}{power})", unit.symbol().replace('µ', "u")),
        None => name.to_owned(),
    };
    let sums = [("volume", "3"), ("slab_sum", "3"), ("area", "2")];
    let sums = sums.map(|(name, power)| title(name, unit.map(trade_unit), power));
    let places = ["size", "min", "max"]
        .map(|end| ["x", "y", "z"].map(|axis| title(&format!("{end}_{axis}"), unit, "")));
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(
        ["structure".into(), "levels".into()].iter().chain(&sums).chain(places.as_flattened()),
    )?;
    for row in rows {
        let StructureMeasures { volume, slab_sum, area, .. } = row.in_trade_unit(unit);
        let corners = [row.extent.size(), row.extent.min, row.extent.max]
            .map(|point| point.to_array().map(Some));
        let values =
            [volume, slab_sum, Some(area)].into_iter().chain(corners.into_iter().flatten());
        let cell =
            |value: Option<f64>| value.map(|value| Decimal::significant(value, 10).to_string());
        let cells = values.map(|value| cell(value).unwrap_or_default());
        writer.write_record(
            [guarded_name(&row.name), row.levels.to_string()].into_iter().chain(cells),
        )?;
    }
    writer.flush()
}
