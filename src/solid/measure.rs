//! Volume, area, centroid and second moments.
//!
//! Facets whose corners lie on the surface err by the square of their size, so two sets of facets, one twice as fine as
//! the other, give the true figure nearly exactly (Richardson). The facets are refined until two such estimates agree.

use glam::{DAffine3, DMat3, DVec3, Vec3Swizzles};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::facet::{self, FacetError, FacetSettings, Tessellation};
use super::instance::SolidGeometry;
use super::{Region, Solid, SolidModel, codes};
use crate::math::{Aabb, outer_square, tolerance, uniform_scale};
use crate::polyhedron::FaceList;
use crate::progress::{Cancelled, Progress};
use crate::text::Diagnostic;

/// The facets round a circle in the first set, and in the last that may be needed.
const COARSEST: usize = 16;
const FINEST: usize = 2048;

/// Refinement stops before a region's bodies have more facets than this.
const MOST_FACETS: usize = 300_000;

/// The size and place of a bounded solid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Measures {
    pub volume: f64,
    pub area: f64,
    /// `None` for an empty solid.
    pub centroid: Option<DVec3>,
    /// The integral of `r rᵀ` over the volume, with `r` from the centroid.
    pub spread: Option<DMat3>,
    /// Whether it has walls that are as thick along any ray, so that its volume is a mean over all directions.
    pub is_mean: bool,
    /// The estimated error as a fraction of the volume, the area or the solid's size, whichever is worst.
    pub error: f64,
    /// As [`facet::Faceted::lost_wall`].
    pub lost_wall: Option<f64>,
}

/// `None` for an unbounded solid.
pub type Measured = Result<Option<Measures>, FacetError>;

impl Measures {
    /// Whether they may be worse than the manual promises.
    pub fn is_rough(&self) -> bool {
        self.error > tolerance::MEASURE_ACCURACY
    }

    /// What the user must be told of an outcome. `subject` names the solid: "region 7".
    pub fn diagnostics(outcome: &Measured, subject: &str) -> Vec<Diagnostic> {
        let measures = match outcome {
            Ok(measures) => measures.unwrap_or_default(),
            Err(error) => {
                return vec![
                    codes::NOT_MEASURED.error(format!("{subject} cannot be measured: {error}")),
                ];
            }
        };
        let rough = measures.is_rough().then(|| {
            let percent = 100.0 * measures.error;
            codes::ROUGH_MEASURE
                .warning(format!("{subject} is measured only to about {percent:.1}%"))
        });
        let mean = measures.is_mean.then(|| {
            codes::MEAN_VOLUME.note(format!("{subject} has walls that count the same along any ray, so its volume is the mean of what rays find"))
        });
        rough
            .into_iter()
            .chain(mean)
            .chain(measures.lost_wall.map(|wall| facet::lost_wall(subject, wall)))
            .collect()
    }
}

/// Integrals over a closed list of faces, about some origin.
#[derive(Clone, Default)]
struct Integrals {
    volume: f64,
    moment: DVec3,
    /// Of x², y² and z², and of xy, yz and zx.
    second_moments: [DVec3; 2],
    /// The area under each of some maps, since an unequal scale changes it by no one factor.
    areas: Vec<f64>,
}

impl Integrals {
    /// `area_maps` act on the vector areas of faces.
    fn of(list: &FaceList, origin: DVec3, area_maps: &[DMat3]) -> Self {
        let mut sums = Self { areas: vec![0.0; area_maps.len()], ..Self::default() };
        for (corners, _) in list.faces() {
            let point = |corner: u32| list.points[corner as usize] - origin;
            let mut area = DVec3::ZERO;
            for pair in corners[1..].windows(2) {
                let [a, b, c] = [corners[0], pair[0], pair[1]].map(point);
                let twice = twice_area([a, b, c]);
                area += twice;
                sums.volume += a.dot(twice) / 6.0;
                sums.moment += a.dot(twice) / 24.0 * (a + b + c);
                for point in [a, b, c, a + b + c] {
                    let weighted = a.dot(twice) / 120.0 * point;
                    sums.second_moments[0] += weighted * point;
                    sums.second_moments[1] += weighted * point.yzx();
                }
            }
            for (sum, map) in sums.areas.iter_mut().zip(area_maps) {
                *sum += 0.5 * (*map * area).length();
            }
        }
        sums
    }

    fn extrapolated(&self, coarser: &Self) -> Self {
        let limit = |(fine, coarse): (&f64, &f64)| (4.0 * fine - coarse) / 3.0;
        Self {
            volume: limit((&self.volume, &coarser.volume)),
            moment: (4.0 * self.moment - coarser.moment) / 3.0,
            second_moments: [0, 1]
                .map(|at| (4.0 * self.second_moments[at] - coarser.second_moments[at]) / 3.0),
            areas: self.areas.iter().zip(&coarser.areas).map(limit).collect(),
        }
    }

    /// As [`Measures::spread`].
    fn spread(&self) -> DMat3 {
        let [[xx, yy, zz], [xy, yz, zx]] = self.second_moments.map(|sums| sums.to_array());
        DMat3::from_cols_array(&[xx, xy, zx, xy, yy, yz, zx, yz, zz])
            - outer_square(self.moment) / self.volume
    }

    fn difference(&self, other: &Self, size: f64) -> f64 {
        let shift = (self.moment / self.volume).distance(other.moment / other.volume) / size;
        let pairs = self.areas.iter().zip(&other.areas).chain([(&self.volume, &other.volume)]);
        pairs.map(|(this, other)| (other / this - 1.0).abs()).fold(shift, f64::max)
    }
}

/// Twice a triangle's vector area. It leaves out the longest side, since the two long sides of a needle cancel.
fn twice_area([a, b, c]: [DVec3; 3]) -> DVec3 {
    let sides = [b - a, c - b, a - c];
    let longest = DVec3::from_array(sides.map(DVec3::length_squared)).max_position();
    sides[(longest + 1) % 3].cross(sides[(longest + 2) % 3])
}

/// A solid's measures in its own coordinates.
#[derive(Default)]
struct Estimate {
    sums: Integrals,
    origin: DVec3,
    is_mean: bool,
    error: f64,
    lost_wall: Option<f64>,
}

impl Estimate {
    fn placed(&self, to_world: &DAffine3, area: usize) -> Measures {
        let frame = to_world.matrix3;
        let volume = self.sums.volume * frame.determinant().abs();
        if volume <= 0.0 || volume.is_nan() {
            return Measures::default();
        }
        Measures {
            volume,
            area: self.sums.areas[area]
                * uniform_scale(&to_world.matrix3).map_or(1.0, |scale| scale * scale),
            centroid: Some(
                to_world.transform_point3(self.origin + self.sums.moment / self.sums.volume),
            ),
            spread: Some(
                frame * self.sums.spread() * frame.transpose() * (volume / self.sums.volume),
            ),
            is_mean: self.is_mean,
            error: self.error,
            lost_wall: self.lost_wall,
        }
    }
}

impl SolidModel {
    /// The measures of some instances. A solid is measured once, however many instances it has.
    pub fn measure(
        &self,
        instances: &[usize],
        progress: &Progress,
    ) -> Result<Vec<Measured>, Cancelled> {
        let (mut solids, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut ask = |&index: &usize| {
            let (solid, map) = (&self.instances[index].solid, self.instances[index].map());
            let number = *numbers.entry(solid.address()).or_insert_with(|| {
                solids.push((solid, Vec::new()));
                solids.len() - 1
            });
            let DMat3 { x_axis: x, y_axis: y, z_axis: z } = map.matrix3;
            let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
            let area_map = uniform_scale(&map.matrix3).map_or(cofactors, |_| DMat3::IDENTITY);
            let area_maps: &mut Vec<DMat3> = &mut solids[number].1;
            let area = area_maps.iter().position(|&known| known == area_map).unwrap_or_else(|| {
                area_maps.push(area_map);
                area_maps.len() - 1
            });
            (number, map, area)
        };
        let questions: Vec<_> = instances.iter().map(&mut ask).collect();

        progress.begin("Measuring regions", solids.len());
        let estimates = (solids.par_iter().with_max_len(1 + solids.len() / 512))
            .map(|(solid, area_maps)| progress.advance(1).map(|()| estimate(solid, area_maps)))
            .collect::<Result<Vec<_>, _>>()?;
        let answer = |(number, map, area): (usize, DAffine3, usize)| match &estimates[number] {
            Ok(found) => Ok(found.as_ref().map(|estimate| estimate.placed(&map, area))),
            Err(error) => Err(*error),
        };
        Ok(questions.into_iter().map(answer).collect())
    }
}

fn estimate(solid: &Solid, area_maps: &[DMat3]) -> Result<Option<Estimate>, FacetError> {
    match &solid.0 {
        SolidGeometry::Region(region) if region.is_unbounded() => Ok(None),
        SolidGeometry::Region(region) => refine(region, area_maps).map(Some),
        SolidGeometry::Mesh(mesh) => {
            let origin = mesh.bounds().centre();
            let sums = Integrals::of(&mesh.faces(), origin, area_maps);
            Ok(Some(Estimate {
                sums,
                origin,
                error: mesh.doubled_fraction(),
                ..Estimate::default()
            }))
        }
    }
}

fn refine(region: &Region, area_maps: &[DMat3]) -> Result<Estimate, FacetError> {
    let Tessellation { list: first, settings, lost_wall } =
        facet::tessellate(region, FacetSettings::new(COARSEST, Aabb::EMPTY))?;
    if first.face_count() == 0 {
        return Ok(Estimate::default());
    }
    let (origin, size) =
        (region.bounds.centre(), Aabb::from_points(first.points.iter().copied()).diagonal());
    let mut coarser = Integrals::of(&first, origin, area_maps);
    let (mut best, mut error) = (coarser.clone(), 0.0);
    let mut segments = settings.segments;
    while region.is_curved() && segments < FINEST {
        segments *= 2;
        // With no second set there would be no estimate of the error.
        let is_optional = segments > (4 * COARSEST).max(2 * settings.segments);
        if is_optional && facet::facet_count(region, segments) > MOST_FACETS {
            break;
        }
        let list = facet::faces(region, FacetSettings { segments, ..settings })?;
        let finer = Integrals::of(&list, origin, area_maps);
        let estimate = finer.extrapolated(&coarser);
        if finer.volume < 0.5 * coarser.volume && facet::is_only_artefact(region, settings) {
            return Ok(Estimate::default());
        } else if estimate.volume <= 0.0 && finer.volume > 0.0 {
            // The coarser set was so far out that nothing can be drawn from it.
            (best, error, coarser) = (finer.clone(), 1.0, finer);
            continue;
        }
        error = estimate.difference(&best, size);
        (best, coarser) = (estimate, finer);
        if error < tolerance::MEASURE_AGREEMENT && segments >= 4 * COARSEST {
            break;
        }
    }
    let is_mean = region.terms.iter().any(|term| term.body.ignores_slant());
    Ok(Estimate { sums: best, origin, is_mean, error, lost_wall })
}
