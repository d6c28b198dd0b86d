//! Grids of shotlines through the scene's solids, as tables and as maps of thickness.

use std::io::{self, Write};

use super::{Item, NodeId, Scene, Solids};
use crate::drawing::camera::{Camera, StandardView};
use crate::drawing::files::colour_map::{ColourMap, ColourScale};
use crate::math::round_step;
use crate::progress::{Cancelled, Progress};
use crate::solid::{CellHit, Reach, ShotGrid, ThicknessMap, ThicknessSummary, codes};
use crate::text::{self, Decimal, Diagnostic};

/// Unless the user gives their size, there are at most this many cells along the longer side of a map...
const MAP_CELLS: f64 = 600.0;

/// ...and this many when the sides are compared.
const SIDE_CELLS: f64 = 250.0;

/// Which parts a question is about. An empty list leaves none out.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PartFilter {
    pub materials: Vec<i64>,
    /// Parts, subassemblies and nodes.
    pub items: Vec<Item>,
}

/// A grid of parallel shotlines.
#[derive(Clone, Debug, PartialEq)]
pub struct GridSettings {
    /// The azimuth and elevation of the eye that they come from, in degrees.
    pub angles: [f64; 2],
    /// The side of a cell. Without it a round size is chosen.
    pub cell: Option<f64>,
    pub filter: PartFilter,
}

/// What a vehicle presents to one of the six standard views.
#[derive(Clone, Copy, Debug)]
pub struct SideThickness {
    pub view: StandardView,
    pub first_wall: ThicknessSummary,
    pub through: ThicknessSummary,
}

impl SideThickness {
    /// The side whose first wall has the least median, and of those the least mean.
    pub fn thinnest(sides: &[Self]) -> Option<&Self> {
        // Medians that are one wall's thickness differ only by rounding.
        let median = |side: &Self| {
            Decimal::significant(side.first_wall.median, 4).to_string().parse().unwrap_or(0.0)
        };
        let key = |side: &Self| (median(side), side.first_wall.mean);
        let seen = sides.iter().filter(|side| side.first_wall.cells > 0);
        seen.min_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal))
    }
}

impl Scene {
    /// The subassemblies that have a name, or a path such as `/all/wheels`.
    pub fn assemblies_named(&self, name: &str) -> Result<Vec<Item>, Diagnostic> {
        let wanted: Vec<&str> = name.split('/').filter(|step| !step.is_empty()).collect();
        let mut items = Vec::new();
        for (node, assembly) in
            self.graph.nodes().filter_map(|(id, _)| Some((id, self.assembly(id)?)))
        {
            for (index, holder) in assembly.subassemblies().iter().enumerate() {
                let names = assembly
                    .ancestors(Some(index))
                    .map(|above| assembly.subassemblies()[above].name.as_str());
                let is_named = holder.name == name
                    || names.take(wanted.len().max(1)).eq(wanted.iter().rev().copied());
                items.extend(is_named.then(|| Item::instance(node, &holder.id)));
            }
        }
        items.extend(self.graph.find(name).map(Item::node));
        Some(items).filter(|items| !items.is_empty()).ok_or_else(|| {
            let error = text::codes::BAD_ARGUMENT.error(format!("there is no assembly \"{name}\""));
            error.with_help("give its name, or the end of its path: wheels, or chassis/wheels")
        })
    }
}

impl Solids {
    /// The places of the parts that pass a filter. It fails if that leaves none.
    pub fn filtered(&self, scene: &Scene, filter: &PartFilter) -> Result<Vec<usize>, Diagnostic> {
        let mut parts = match filter.items[..] {
            [] => (0..self.len()).collect(),
            _ => self.positions(scene, &filter.items),
        };
        let materials = self.materials(parts.iter().copied());
        parts.retain(|&index| {
            filter.materials.is_empty() || filter.materials.contains(&self.part(index).material)
        });
        if parts.is_empty() && *filter != PartFilter::default() {
            let error = text::codes::BAD_ARGUMENT.error("no region passes the filter");
            let numbers: Vec<_> = materials.iter().map(i64::to_string).collect();
            return Err(error.with_help(format!("the materials there are {}", numbers.join(", "))));
        }
        Ok(parts)
    }

    /// The material numbers of some parts, air apart, in rising order.
    pub fn materials(&self, parts: impl Iterator<Item = usize>) -> Vec<i64> {
        let solid = parts.map(|index| self.part(index)).filter(|part| !part.is_air);
        solid
            .map(|part| part.material)
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    /// The grid over some parts, in the picture plane of a drawing from the same angles.
    pub fn grid(&self, parts: &[usize], settings: &GridSettings) -> Result<ShotGrid, Diagnostic> {
        self.grid_of(parts, settings.angles, settings.cell, MAP_CELLS)
    }

    fn grid_of(
        &self,
        parts: &[usize],
        [azimuth, elevation]: [f64; 2],
        cell: Option<f64>,
        cells: f64,
    ) -> Result<ShotGrid, Diagnostic> {
        let axes = Camera::from_angles(azimuth, elevation).axes();
        self.model.grid(parts, axes, |width| cell.unwrap_or_else(|| round_step(width / cells)))
    }

    /// What a grid over some parts leaves out.
    pub fn unshot(&self, parts: &[usize]) -> Option<Diagnostic> {
        let unbounded: Vec<usize> =
            parts.iter().copied().filter(|&index| self.model.is_unbounded(index)).collect();
        let message =
            || format!("the grid leaves out what has no bounds ({})", self.naming(&unbounded));
        (!unbounded.is_empty()).then(|| codes::NOT_MEASURED.note(message()))
    }

    pub fn sides(
        &self,
        parts: &[usize],
        cell: Option<f64>,
        progress: &Progress,
    ) -> Result<Vec<SideThickness>, Diagnostic> {
        let side = |view: StandardView| {
            let grid = self.grid_of(parts, view.angles().into(), cell, SIDE_CELLS)?;
            let map = self.model.thickness_map(grid, parts, progress)?;
            Ok(SideThickness {
                view,
                first_wall: map.summary(Reach::FirstWall),
                through: map.summary(Reach::Through),
            })
        };
        StandardView::ALL
            .into_iter()
            .filter(|&view| view != StandardView::Oblique)
            .map(side)
            .collect()
    }

    /// A row for each hit, from the lowest row of cells up.
    pub(super) fn write_hits(
        &self,
        grid: &ShotGrid,
        parts: &[usize],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let fields = |index: usize| {
            let part = self.part(index);
            let name = if self.nodes().nth(1).is_some() {
                format!("{}:{}", self.node_name(index), part.name)
            } else {
                part.name.clone()
            };
            let name = if name.contains([',', '"']) {
                format!("\"{}\"", name.replace('"', "\"\""))
            } else {
                name
            };
            format!("{name},{},{},{},{},", part.ident, part.air, part.material, part.los)
        };
        let fields: Vec<String> = (0..self.len()).map(fields).collect();
        let places: Vec<String> =
            (0..grid.columns).map(|column| tidy(grid.centre(column).x)).collect();
        let rows = |cells: std::ops::Range<usize>, hits: Vec<CellHit>| {
            let heights: Vec<String> =
                cells.clone().step_by(grid.columns).map(|cell| tidy(grid.centre(cell).y)).collect();
            let (mut text, mut number) =
                (Vec::with_capacity(100 * hits.len()), zmij::Buffer::new());
            for hit in hits {
                let cell = hit.cell as usize - cells.start;
                for field in [
                    &places[cell % grid.columns],
                    &heights[cell / grid.columns],
                    &fields[hit.region as usize],
                ] {
                    text.extend_from_slice(field.as_bytes());
                }
                for distance in [hit.enter, hit.leave] {
                    text.extend_from_slice(number.format(distance + 0.0).as_bytes());
                    text.push(b',');
                }
                text.extend_from_slice(number.format(hit.obliquity() as f32).as_bytes());
                text.push(b'\n');
            }
            text
        };
        out.write_all(b"h,v,region,ident,air,material,los,in,out,obliquity\n")?;
        let write = |text: Vec<u8>| out.write_all(&text).map_err(WriteFault);
        self.model
            .shoot_grid((grid, parts), &Progress::default(), rows, write)
            .map_err(|fault| fault.0)
    }

    /// A map in colours, with what a reader needs to know of it.
    pub fn colour_map(
        &self,
        map: &ThicknessMap,
        settings: &GridSettings,
        reach: Reach,
    ) -> ColourMap {
        let (summary, [azimuth, elevation]) = (map.summary(reach), settings.angles);
        let unit = self.unit.map(|unit| format!(" {}", unit.symbol())).unwrap_or_default();
        let length = |value: f64| format!("{}{unit}", Decimal::significant(value, 4));
        let what = if reach == Reach::Through { "Thickness" } else { "First wall" };
        let materials: Vec<_> = settings.filter.materials.iter().map(i64::to_string).collect();
        let mut captions = vec![
            format!("{what} from azimuth {azimuth}, elevation {elevation}"),
            format!(
                "Median {}, mean {}, cells of {}",
                length(summary.median),
                length(summary.mean),
                length(map.grid.cell)
            ),
        ];
        captions.extend(
            (!materials.is_empty()).then(|| format!("Only material {}", materials.join(", "))),
        );
        captions
            .extend((!settings.filter.items.is_empty()).then(|| "Only the chosen parts".into()));
        let scale = ColourScale::spanning(summary.low, summary.greatest);
        let rows = (0..map.grid.rows).rev().map(|row| row * map.grid.columns);
        let values = rows
            .flat_map(|first| (first..first + map.grid.columns).map(|cell| map.at(cell, reach)));
        ColourMap {
            size: [map.grid.columns, map.grid.rows],
            cells: values.map(|value| scale.colour(value)).collect(),
            legend: scale.legend(&unit),
            captions,
        }
    }
}

/// A cell's coordinate and a comma, without the digits that multiplying by the cell's side leaves.
fn tidy(value: f64) -> String {
    format!("{},", format!("{value:.13e}").parse().unwrap_or(value))
}

struct WriteFault(io::Error);

impl From<Cancelled> for WriteFault {
    fn from(_: Cancelled) -> Self {
        Self(io::ErrorKind::Interrupted.into())
    }
}

/// A grid as an export.
#[derive(Clone, Debug, PartialEq)]
pub struct ShotRequest {
    pub nodes: Vec<NodeId>,
    pub settings: GridSettings,
    /// What a map shows. A table has every hit.
    pub reach: Reach,
}
