//! A grid of parallel shotlines.
//!
//! Parallel rays need no tree. Each body's outline in the picture says which cells of a row it may be in, so a row of
//! rays is taken through one body after another, much as a picture is painted.

mod outline;

use std::ops::Range;

use glam::{DMat3, DVec2, DVec3};
use rayon::prelude::*;

use super::SolidModel;
use super::instance::{PlacedSolid, SolidGeometry};
use super::intervals::WHOLE_LINE;
use super::region::{OrGroup, Region};
use super::row::{self, RayRow, RowInterval};
use super::shapes::Shape;
use crate::math::{Aabb, Ray, tolerance};
use crate::progress::{Cancelled, Progress};
use crate::text::{Diagnostic, codes, limits};
use outline::{BodyOutline, common, extent, whole_numbers};

/// The rows that one thread takes at a time.
const BAND_ROWS: usize = 2;

/// The bands whose results are in memory at once.
const ROUND_BANDS: usize = 256;

/// Square cells in a picture plane through the origin, with corners at multiples of their side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShotGrid {
    /// The columns are the directions of right, up and towards the eye.
    pub axes: DMat3,
    pub cell: f64,
    /// The lowest corner, in cells.
    first: DVec2,
    pub columns: usize,
    pub rows: usize,
}

/// One stretch of one cell's ray in one solid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CellHit {
    /// Counted along each row, from the lowest.
    pub cell: u32,
    /// The instance, by its position in the model.
    pub region: u32,
    /// Distances beyond the picture plane, which are negative before it.
    pub enter: f64,
    pub leave: f64,
    /// Of the angle between the ray and the normal where it enters.
    pub cosine: f64,
}

impl CellHit {
    /// In degrees.
    pub fn obliquity(&self) -> f64 {
        self.cosine.min(1.0).acos().to_degrees()
    }
}

impl ShotGrid {
    /// The picture coordinates of a cell's centre.
    pub fn centre(&self, cell: usize) -> DVec2 {
        let place = DVec2::new((cell % self.columns) as f64, (cell / self.columns) as f64);
        (self.first + place + 0.5) * self.cell
    }

    /// A cell's ray, from the picture plane.
    pub fn ray(&self, cell: usize) -> Ray {
        Ray::new(self.axes * self.centre(cell).extend(0.0), -self.axes.z_axis)
    }

    pub fn cell_count(&self) -> usize {
        self.columns * self.rows
    }
}

/// An instance as a grid sees it.
struct GridTarget<'a> {
    number: u32,
    instance: &'a PlacedSolid,
    /// One for each term, or for the mesh.
    outlines: Vec<BodyOutline>,
    rows: Range<usize>,
    /// How far beyond the picture plane its rays start. Starting beside it keeps their digits.
    depth: f64,
}

/// A row of rays on its way through one region.
struct RegionRow<'a> {
    region: &'a Region,
    outlines: &'a [BodyOutline],
    rays: &'a RayRow<'a>,
    row: usize,
    /// Empty lists, kept for their memory.
    spare: &'a mut Vec<Vec<RowInterval>>,
}

impl RegionRow<'_> {
    fn list(&mut self) -> Vec<RowInterval> {
        self.spare.pop().unwrap_or_default()
    }

    fn recycle(&mut self, mut list: Vec<RowInterval>) {
        list.clear();
        self.spare.push(list);
    }

    fn in_any(&mut self, groups: &[OrGroup], among: &Range<usize>, noise: f64) -> Vec<RowInterval> {
        let (mut all, mut is_sorted) = (self.list(), true);
        for group in groups {
            let Some(mut found) = self.in_group(group, among) else { continue };
            match all.is_empty() {
                true => std::mem::swap(&mut all, &mut found),
                false => {
                    is_sorted &= found.is_empty();
                    all.append(&mut found);
                }
            }
            self.recycle(found);
        }
        row::unite(&mut all, is_sorted, noise);
        all
    }

    fn in_term(&mut self, term: usize, columns: Range<usize>) -> Vec<RowInterval> {
        let (mut found, first_surface) = (self.list(), self.region.places[term].first_surface);
        self.region.terms[term].body.along_row(self.rays, columns, &mut found);
        if first_surface > 0 {
            found
                .iter_mut()
                .flat_map(|stretch| &mut stretch.ends)
                .for_each(|end| end.surface += first_surface);
        }
        found
    }

    /// `None` if the outlines rule it out.
    fn in_group(&mut self, group: &OrGroup, among: &Range<usize>) -> Option<Vec<RowInterval>> {
        let region = self.region;
        let with_sign =
            |inside| group.terms.clone().filter(move |&term| region.terms[term].inside == inside);
        let narrowed = |among: Range<usize>, term: usize| {
            Some(self.outlines[term].columns(self.row, &among)).filter(|left| !left.is_empty())
        };
        let (columns, mut kept) =
            (with_sign(true).try_fold(among.clone(), narrowed)?, with_sign(true));
        let mut found = match kept.next() {
            Some(first) => self.in_term(first, columns),
            None => {
                let mut all = self.list();
                all.extend(columns.map(|column| RowInterval { column, ends: WHOLE_LINE }));
                all
            }
        };
        for term in kept.chain(with_sign(false)) {
            let columns = self.outlines[term].columns(self.row, &row::columns_of(&found));
            if !columns.is_empty() {
                let operand = self.in_term(term, columns);
                self.restrict(&mut found, operand, region.terms[term].inside);
            }
        }
        for subtree in &group.subtrees {
            let operand = self.in_any(&subtree.groups, &row::columns_of(&found), 0.0);
            self.restrict(&mut found, operand, subtree.inside);
        }
        Some(found)
    }

    fn restrict(&mut self, found: &mut Vec<RowInterval>, operand: Vec<RowInterval>, inside: bool) {
        let (mut kept, within) = (self.list(), row::places_of(found, &row::columns_of(&operand)));
        if inside || !within.is_empty() {
            let untouched =
                if inside { [0..0, 0..0] } else { [0..within.start, within.end..found.len()] };
            let [before, after] = untouched.map(|range| &found[range]);
            kept.extend_from_slice(before);
            row::restrict(&found[within], &operand, inside, &mut kept);
            kept.extend_from_slice(after);
            std::mem::swap(found, &mut kept);
        }
        self.recycle(kept);
        self.recycle(operand);
    }
}

impl<'a> GridTarget<'a> {
    fn new(grid: &ShotGrid, number: usize, instance: &'a PlacedSolid) -> Self {
        let outline = |shape: &dyn Shape| BodyOutline::new(grid, instance, shape);
        let outlines = match &instance.solid.0 {
            SolidGeometry::Region(region) => {
                region.terms.iter().map(|term| outline(&**term.body)).collect()
            }
            SolidGeometry::Mesh(mesh) => vec![outline(mesh.triangles())],
        };
        let [low, high] =
            extent(instance, grid.axes.y_axis).map(|v| v / grid.cell - grid.first.y - 0.5);
        let rows = whole_numbers([low - 1.0, high + 1.0], grid.rows);
        let depth = -instance.bounds().centre().dot(grid.axes.z_axis);
        Self { number: number as u32, instance, outlines, rows, depth }
    }

    fn shoot(&self, grid: &ShotGrid, rows: Range<usize>, work: &mut BandWork) {
        let (solid, map) = (&self.instance.solid, self.instance.maps());
        let right = map
            .map_or(grid.axes.x_axis, |[_, to_local]| to_local.transform_vector3(grid.axes.x_axis));
        let BandWork { places, spare, hits } = work;
        let size = solid.bounds().magnitude() + solid.bounds().diagonal();
        // Neighbouring rays mostly enter by the same plane.
        let mut last_plane = None;
        for row in rows {
            let v = (grid.first.y + row as f64 + 0.5) * grid.cell;
            let origin = grid.axes * DVec3::new(0.0, v, -self.depth);
            let (ray, speed) = self.instance.local_ray(&Ray::new(origin, -grid.axes.z_axis));
            let (rays, all, outlines) =
                (&RayRow { ray, right, places }, 0..grid.columns, &self.outlines);
            let noise = tolerance::RAY_INTERVAL_NOISE * (size + ray.origin.abs().max_element());
            let mut found = match &solid.0 {
                SolidGeometry::Region(region) => RegionRow { region, outlines, rays, row, spare }
                    .in_any(&region.groups, &all, noise),
                SolidGeometry::Mesh(mesh) => {
                    let mut found = spare.pop().unwrap_or_default();
                    mesh.triangles().along_row(rays, outlines[0].columns(row, &all), &mut found);
                    found
                }
            };
            let slowness = speed.recip();
            hits.extend(found.drain(..).map(|RowInterval { column, ends: [enter, leave] }| {
                let cosine = match last_plane {
                    Some((surface, cosine)) if surface == enter.surface => cosine,
                    _ => {
                        let normal = solid
                            .normal(enter.surface, rays.at(column).at(enter.t))
                            .unwrap_or_default();
                        let cosine = self.instance.world_normal(normal).dot(grid.axes.z_axis).abs();
                        if solid.region().is_none_or(|region| region.is_plane(enter.surface)) {
                            last_plane = Some((enter.surface, cosine));
                        }
                        cosine
                    }
                };
                let [enter, leave] = [enter.t, leave.t].map(|t| self.depth + t * slowness);
                CellHit {
                    cell: (row * grid.columns + column) as u32,
                    region: self.number,
                    enter,
                    leave,
                    cosine,
                }
            }));
            spare.push(found);
        }
    }
}

/// What a thread keeps from one band to the next, so that no ray allocates.
struct BandWork {
    places: Vec<f64>,
    spare: Vec<Vec<RowInterval>>,
    hits: Vec<CellHit>,
}

/// The hits of some cells, by cell and then in order of entry.
fn sorted(hits: &[CellHit], cells: Range<usize>) -> Vec<CellHit> {
    let mut ends = vec![0u32; cells.len() + 1];
    hits.iter().for_each(|hit| ends[hit.cell as usize - cells.start + 1] += 1);
    (1..ends.len()).for_each(|cell| ends[cell] += ends[cell - 1]);
    let mut ends: Vec<(u32, u32)> = ends.into_iter().map(|start| (start, start)).collect();
    let mut sorted = hits.to_vec();
    for hit in hits {
        // An insertion, since the instances come roughly from front to back.
        let end = &mut ends[hit.cell as usize - cells.start];
        let mut place = end.1 as usize;
        while place > end.0 as usize
            && (hit.enter, hit.region) < (sorted[place - 1].enter, sorted[place - 1].region)
        {
            sorted[place] = sorted[place - 1];
            place -= 1;
        }
        sorted[place] = *hit;
        end.1 += 1;
    }
    sorted
}

impl SolidModel {
    fn bounded<'a>(
        &'a self,
        instances: &'a [usize],
    ) -> impl ParallelIterator<Item = (usize, &'a PlacedSolid)> {
        let all = instances.par_iter().map(|&index| (index, &self.instances[index]));
        all.filter(|(_, instance)| instance.bounds().is_finite())
    }

    /// The cells that cover the bounded ones of some instances. `cell` chooses their side, given the picture's longer one.
    pub fn grid(
        &self,
        instances: &[usize],
        axes: DMat3,
        cell: impl FnOnce(f64) -> f64,
    ) -> Result<ShotGrid, Diagnostic> {
        let picture = |(_, instance): (usize, &PlacedSolid)| {
            let [h, v] = [axes.x_axis, axes.y_axis].map(|along| extent(instance, along));
            Aabb::new(DVec3::new(h[0], v[0], 0.0), DVec3::new(h[1], v[1], 0.0))
        };
        let window = self.bounded(instances).map(picture).reduce(|| Aabb::EMPTY, Aabb::union);
        if window.is_empty() {
            return Err(codes::BAD_ARGUMENT.error("there is no bounded solid to shoot at"));
        }
        let cell = cell(window.size().max_element());
        let first = (window.min.truncate() / cell).floor();
        let size = ((window.max.truncate() / cell).ceil() - first).max(DVec2::ONE);
        if !size.is_finite() || size.element_product() > limits::GRID_CELLS as f64 {
            let (columns, rows, limit) = (size.x, size.y, limits::GRID_CELLS);
            let error = codes::LIMIT.error(format!(
                "the grid would have {columns} by {rows} cells, and the limit is {limit} in all"
            ));
            return Err(error.with_help("choose larger cells"));
        }
        Ok(ShotGrid { axes, cell, first, columns: size.x as usize, rows: size.y as usize })
    }

    /// Follows each cell's ray through the bounded ones of some instances, each taken alone. A ray in a face counts as
    /// just to one side of it, so that two solids that touch leave no crack.
    ///
    /// `digest` gets the hits of a few whole rows at a time, on any thread, by cell and then in order of entry. `take`
    /// gets what it makes of them, in order.
    pub fn shoot_grid<T: Send, E: From<Cancelled>>(
        &self,
        (grid, instances): (&ShotGrid, &[usize]),
        progress: &Progress,
        digest: impl Fn(Range<usize>, Vec<CellHit>) -> T + Sync,
        mut take: impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut targets: Vec<GridTarget> = self
            .bounded(instances)
            .map(|(number, instance)| GridTarget::new(grid, number, instance))
            .collect();
        targets.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        let bands = grid.rows.div_ceil(BAND_ROWS);
        progress.begin("Shooting the grid", bands);
        let start = || BandWork {
            places: (0..grid.columns).map(|column| grid.centre(column).x).collect(),
            spare: Vec::new(),
            hits: Vec::new(),
        };
        let shoot = |work: &mut BandWork, band: usize| {
            progress.advance(1)?;
            let rows = band * BAND_ROWS..grid.rows.min((band + 1) * BAND_ROWS);
            work.hits.clear();
            for target in targets.iter().filter(|target| !common(&target.rows, &rows).is_empty()) {
                target.shoot(grid, common(&target.rows, &rows), work);
            }
            let cells = rows.start * grid.columns..rows.end * grid.columns;
            Ok(digest(cells.clone(), sorted(&work.hits, cells)))
        };
        for first in (0..bands).step_by(ROUND_BANDS) {
            let round = (first..bands.min(first + ROUND_BANDS)).into_par_iter().with_max_len(8);
            let digests = round.map_init(start, shoot).collect::<Result<Vec<T>, Cancelled>>()?;
            digests.into_iter().try_for_each(&mut take)?;
        }
        Ok(())
    }
}
