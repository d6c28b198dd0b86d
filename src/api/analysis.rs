//! Grids of shotlines, masses, gaps and open air.

use glam::DVec3;

use super::project::misuse;
use super::questions::info;
use super::{Error, NodeHandle, PartInfo, Problem, Project};
use crate::progress::Cancelled;
use crate::scene::{Edit, GridSettings, PartFilter};
use crate::solid::{CellHit, DensityTable, Mass, Measures, ShotGrid, codes};

/// Every hit of a grid of parallel rays.
pub struct ShotlineGrid {
    /// The solids that [`GridHit::part`] counts.
    pub parts: Vec<PartInfo>,
    grid: ShotGrid,
    bands: Vec<Vec<CellHit>>,
}

/// One stretch of one ray of a [`ShotlineGrid`] in one solid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GridHit {
    /// The centre of its cell, to the right and up in the picture plane, which passes through the origin.
    pub at: [f64; 2],
    /// The solid's place in [`ShotlineGrid::parts`].
    pub part: usize,
    /// How far beyond the picture plane it enters.
    pub enter: f64,
    /// How far beyond the picture plane it leaves.
    pub leave: f64,
    /// The angle in degrees between the ray and the normal where it enters.
    pub obliquity: f64,
}

/// The mass of a part, of a subassembly or of everything.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MassProperties {
    /// In kilograms.
    pub mass: f64,
    /// The centre of gravity, unless there is no mass.
    pub centroid: Option<[f64; 3]>,
    /// The inertia tensor about that centre, in kilograms times the square of [`Project::unit`].
    pub inertia: [[f64; 3]; 3],
}

/// What [`Project::weigh`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MassReport {
    /// Of all the solids.
    pub total: MassProperties,
    /// Each subassembly, by its node and a path such as `/all/wheels`.
    pub assemblies: Vec<(NodeHandle, String, MassProperties)>,
    /// Each solid.
    pub parts: Vec<(PartInfo, MassProperties)>,
    /// What was left out, or is less exact than usual.
    pub problems: Vec<Problem>,
}

/// Open space between two solids.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PartGap {
    /// The solids on its two sides.
    pub parts: [PartInfo; 2],
    /// How far apart they are.
    pub width: f64,
    /// Halfway across.
    pub point: [f64; 3],
}

impl ShotlineGrid {
    /// How many columns and rows of cells there are.
    pub fn size(&self) -> [usize; 2] {
        [self.grid.columns, self.grid.rows]
    }

    /// Row by row from the lowest, and for each ray in order of entry.
    pub fn hits(&self) -> impl Iterator<Item = GridHit> {
        self.bands.iter().flatten().map(|hit| GridHit {
            at: self.grid.centre(hit.cell as usize).into(),
            part: hit.region as usize,
            enter: hit.enter,
            leave: hit.leave,
            obliquity: hit.obliquity(),
        })
    }
}

fn properties(mass: Option<Mass>) -> MassProperties {
    let mass = mass.unwrap_or_default();
    MassProperties {
        mass: mass.kilograms,
        centroid: mass.centroid().map(DVec3::into),
        inertia: mass.inertia().to_cols_array_2d(),
    }
}

impl Project {
    /// A ray through the centre of each cell of the picture from an azimuth and elevation in degrees, through those
    /// bounded solids that `is_wanted` accepts. The cells' corners are at multiples of `cell`.
    pub fn shoot_grid(
        &mut self,
        [azimuth, elevation]: [f64; 2],
        cell: f64,
        is_wanted: impl Fn(&PartInfo) -> bool,
    ) -> Result<ShotlineGrid, Error> {
        if !(cell > 0.0 && (azimuth + elevation + cell).is_finite()) {
            return Err(misuse("the angles must be finite, and the cell's size above zero"));
        }
        let solids = self.solids()?;
        let parts: Vec<PartInfo> = (0..solids.len()).map(|index| info(&solids, index)).collect();
        let chosen: Vec<usize> =
            (0..parts.len()).filter(|&index| is_wanted(&parts[index])).collect();
        let settings = GridSettings {
            angles: [azimuth, elevation],
            cell: Some(cell),
            filter: PartFilter::default(),
        };
        let (grid, mut bands) = (solids.grid(&chosen, &settings)?, Vec::new());
        let keep = |band| {
            bands.push(band);
            Ok::<_, Cancelled>(())
        };
        solids.model.shoot_grid((&grid, &chosen), &self.progress.0, |_, hits| hits, keep)?;
        Ok(ShotlineGrid { parts, grid, bands })
    }

    /// Gives a node a density table in place of any that its source has, and keeps it in the project. Each line has a
    /// material's number, its density in g/cm³ and its name.
    pub fn set_densities(&mut self, node: NodeHandle, table: &str) -> Result<(), Error> {
        self.node(node)?;
        super::model::refuse_errors(&DensityTable::read(table).1)?;
        self.scene.apply("set densities", [Edit::Densities(node.0, Some(table.into()))]);
        Ok(())
    }

    /// Each solid weighs its volume × its material's density × its LOS / 100. It fails if a material has no density.
    pub fn weigh(&mut self) -> Result<MassReport, Error> {
        let solids = self.solids()?;
        let all = Vec::from_iter(0..solids.len());
        let (measured, (tables, faults)) = (
            solids.model.measure(&all, &self.progress.0)?,
            self.scene.density_tables(solids.nodes()),
        );
        let weighing = solids.weigh(&all, &measured, &tables);
        let mut problems: Vec<_> =
            faults.iter().chain(&weighing.problems).map(|one| one.diagnostic.clone()).collect();
        for (index, outcome) in measured.iter().enumerate() {
            problems.extend(Measures::diagnostics(
                outcome,
                &format!("region {}", solids.part(index).name),
            ));
        }
        super::model::refuse_errors(&problems)?;
        let (mut assemblies, mut parts) = (Vec::new(), Vec::new());
        for (index, entry) in
            weighing.entries.iter().enumerate().filter(|(_, entry)| entry.parent.is_some())
        {
            match entry.part {
                Some(part) => parts.push((info(&solids, part), properties(entry.mass))),
                None => assemblies.push((
                    NodeHandle(entry.item.node),
                    weighing.path(index),
                    properties(entry.mass),
                )),
            }
        }
        Ok(MassReport {
            total: properties(weighing.total),
            assemblies,
            parts,
            problems: Problem::all(&problems),
        })
    }

    /// The gaps between solids that are wider than `tolerance` and narrower than `limit`, narrowest first.
    pub fn gaps(&mut self, limit: f64, tolerance: f64) -> Result<Vec<PartGap>, Error> {
        let solids = self.solids()?;
        let found = solids.model.gaps(limit, tolerance, &self.progress.0)?;
        if let Some(&(index, error)) = found.failures.first() {
            let name = &solids.part(index).name;
            return Err(codes::NOT_COMPARED
                .error(format!("region {name} cannot be searched for gaps: {error}"))
                .into());
        }
        let named = |gap: &crate::solid::SolidGap| PartGap {
            parts: gap.regions.map(|index| info(&solids, index)),
            width: gap.width,
            point: gap.point.into(),
        };
        Ok(found.gaps.iter().map(named).collect())
    }

    /// The regions of air that the outside reaches by more than `tolerance`, each with a point where it does.
    pub fn open_air(&mut self, tolerance: f64) -> Result<Vec<(PartInfo, [f64; 3])>, Error> {
        let solids = self.solids()?;
        let found = solids.model.open_air(tolerance, &self.progress.0)?;
        Ok(found.iter().map(|open| (info(&solids, open.region), open.point.into())).collect())
    }
}
