//! Narrow gaps between solids.
//!
//! Facets show where two solids come near. Curved ones are too coarse to say how near, so each such place is measured
//! again by exact rays, which are moved about until the open stretch between the two solids is shortest.

use std::sync::OnceLock;

use glam::{DVec3, DVec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::SolidModel;
use super::facet::{self, FacetError, FacetSettings};
use super::instance::{PlacedSolid, SolidGeometry};
use super::intervals::Crossing;
use super::shapes::perpendicular_axes;
use super::triangles::triangles;
use crate::math::{Aabb, Bvh, Ray, axis_scales, nearest_between_triangles, tolerance};
use crate::progress::{Cancelled, Progress};

/// The facets round a circle.
const SEGMENTS: usize = 16;

/// For two solids, the most places that are measured by moving rays, and the most steps at each.
const MOST_STARTS: usize = 6;
const MOST_STEPS: usize = 200;

/// And the most facets from which a ray looks straight across.
const MOST_LOOKS: usize = 200;

/// Open space between two instances.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SolidGap {
    /// The instances, by their positions in the model.
    pub regions: [usize; 2],
    pub width: f64,
    /// Halfway across.
    pub point: DVec3,
}

/// What a search for gaps found.
#[derive(Default)]
pub struct GapFindings {
    /// Narrowest first.
    pub gaps: Vec<SolidGap>,
    /// The instances that have no facets to search from.
    pub failures: Vec<(usize, FacetError)>,
}

/// An instance's facets in the world.
pub(super) struct Skin {
    /// Each runs counter-clockwise as seen from outside, and has its surface.
    pub facets: Vec<([DVec3; 3], u32)>,
    tree: Bvh,
    /// How far they may be from the true surface.
    sag: f64,
}

impl Skin {
    pub fn new(instance: &PlacedSolid) -> Result<Self, FacetError> {
        let (list, radius) = match &instance.solid.0 {
            SolidGeometry::Mesh(mesh) => (mesh.faces(), 0.0),
            SolidGeometry::Region(region) => {
                let radii = region
                    .terms
                    .iter()
                    .flat_map(|term| term.body.curves())
                    .map(|curved| curved.chord_radius());
                let list =
                    facet::tessellate(region, FacetSettings::new(SEGMENTS, Aabb::EMPTY))?.list;
                (list, radii.fold(0.0, f64::max))
            }
        };
        let map = instance.map();
        let order = if map.matrix3.determinant() < 0.0 { [2, 1, 0] } else { [0, 1, 2] };
        let place = |corners: [u32; 3]| {
            order.map(|at| map.transform_point3(list.points[corners[at] as usize]))
        };
        let facets: Vec<_> = triangles(&list)
            .into_iter()
            .map(|(corners, surface)| (place(corners), surface.0))
            .collect();
        let sag = axis_scales(&map.matrix3)[1]
            * radius
            * (1.0 - (std::f64::consts::PI / SEGMENTS as f64).cos());
        Ok(Self {
            tree: Bvh::new(facets.iter().map(|facet| Aabb::from_points(facet.0))),
            facets,
            sag,
        })
    }
}

/// From a facet's middle, straight out.
pub(super) fn outward([a, b, c]: [DVec3; 3]) -> Ray {
    Ray::new((a + b + c) / 3.0, (b - a).cross(c - a).normalize_or(DVec3::Z))
}

/// A stretch of a line from one solid to the other. Its width is not above zero where they touch or overlap.
#[derive(Clone, Copy)]
struct Crossway {
    /// It starts halfway across.
    ray: Ray,
    width: f64,
    /// Whether the two surfaces are parallel there, and perpendicular to it.
    is_square: bool,
}

/// Two facets that are near one another.
#[derive(Clone, Copy)]
struct NearFacets {
    facets: [usize; 2],
    points: [DVec3; 2],
    distance: f64,
}

struct SolidPair<'a> {
    instances: [&'a PlacedSolid; 2],
    skins: [&'a Skin; 2],
}

impl SolidPair<'_> {
    /// Where a line leaves the first solid and enters the second, nearest its origin.
    fn across(&self, ray: Ray) -> Option<Crossway> {
        let [from, to] = self.instances.map(|instance| instance.intervals(&ray));
        let pairs = from.iter().flat_map(|from| {
            to.iter().filter(|to| to[1].t > from[0].t).map(move |to| [from[1], to[0]])
        });
        let remoteness = |[leave, enter]: &[Crossing; 2]| leave.t.abs() + enter.t.abs();
        let ends = pairs.min_by(|a, b| remoteness(a).total_cmp(&remoteness(b)))?;
        let is_square = ends.iter().zip(self.instances).all(|(end, instance)| {
            let (local, speed) = instance.local_ray(&ray);
            let normal =
                instance.solid.normal(end.surface, local.at(speed * end.t)).unwrap_or_default();
            instance.world_normal(normal).dot(ray.direction).abs() > tolerance::TANGENT_ANGLE.cos()
        });
        let middle = Ray::new(ray.at(0.5 * (ends[0].t + ends[1].t)), ray.direction);
        Some(Crossway { ray: middle, width: ends[1].t - ends[0].t, is_square })
    }

    /// Slides and turns a line for as long as that shortens it, by a compass search whose points keep turning.
    fn narrowest_near(&self, ray: Ray, reach: f64, touching: f64) -> Option<Crossway> {
        let (mut best, mut steps) = (self.across(ray), [reach, 0.2]);
        for round in 0..MOST_STEPS {
            let Ray { origin, direction } = best.map_or(ray, |best| best.ray);
            let [x, y] = perpendicular_axes(direction);
            let (sine, cosine) = (round as f64).sin_cos();
            let mut gained = [false; 2];
            for way in
                [DVec4::X, -DVec4::X, DVec4::Y, -DVec4::Y, DVec4::Z, -DVec4::Z, DVec4::W, -DVec4::W]
            {
                let turned =
                    |a: f64, b: f64| (cosine * a - sine * b) * x + (sine * a + cosine * b) * y;
                let moved = Ray::new(
                    origin + steps[0] * turned(way.x, way.y),
                    (direction + steps[1] * turned(way.z, way.w)).normalize(),
                );
                let gain = |next: &Crossway| {
                    best.is_none_or(|best| next.width < (1.0 - tolerance::GAP_GAIN) * best.width)
                };
                if let Some(next) = self.across(moved).filter(gain) {
                    (best, gained[usize::from(way.x == 0.0 && way.y == 0.0)]) = (Some(next), true);
                }
            }
            steps = [0, 1].map(|kind| steps[kind] * if gained[kind] { 1.5 } else { 0.5 });
            let is_settled =
                steps[0] < tolerance::DEPTH_SETTLED * reach && steps[1] < tolerance::DEPTH_SETTLED;
            if is_settled || best.is_some_and(|best| best.width <= touching) {
                break;
            }
            // Sliding along a curve calls for more turning, however small the turns have become.
            steps[1] = steps[1].max(0.05 * steps[0] / reach).min(0.5);
        }
        best
    }

    /// Each facet of the first solid that is within `reach` of the second, with the nearest there.
    fn approaches(&self, reach: f64) -> Vec<NearFacets> {
        let ([first, second], mut found) = (self.skins, Vec::new());
        first.tree.overlapping(&self.instances[1].bounds().grown(reach), |facet| {
            let corners = first.facets[facet].0;
            let bounds = Aabb::from_points(corners);
            let apart = |other: &Aabb| {
                let distance =
                    (other.min - bounds.max).max(bounds.min - other.max).max(DVec3::ZERO).length();
                if distance < reach { distance } else { f64::INFINITY }
            };
            let nearest = |other: usize| nearest_between_triangles(corners, second.facets[other].0);
            let distance = |other: usize| {
                let [a, b] = nearest(other);
                a.distance(b)
            };
            if let Some((other, distance)) =
                second.tree.least(apart, distance).filter(|found| found.1 < reach)
            {
                found.push(NearFacets { facets: [facet, other], points: nearest(other), distance });
            }
        });
        found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        found
    }

    /// An approach as it stands, if its ends are on the true solids, as they are where those have corners and edges.
    fn as_faceted(&self, NearFacets { facets, points, distance }: NearFacets) -> Option<Crossway> {
        let is_on = |side: usize| {
            // Just within the facet and just behind it, since on the surface a flush cutter leaves a skin of no thickness.
            let middle = outward(self.skins[side].facets[facets[side]].0);
            let step = tolerance::GAP_PROBE * (middle.origin - points[side]);
            let (point, instance) = (
                points[side] + step - 0.1 * step.length() * middle.direction,
                self.instances[side],
            );
            let local =
                instance.maps().map_or(point, |[_, to_local]| to_local.transform_point3(point));
            let curved = instance.solid.region().filter(|region| region.is_curved());
            curved.is_none_or(|region| region.distance(&region.groups, local, false).0 < 0.0)
        };
        let ray =
            Ray::new(0.5 * (points[0] + points[1]), (points[1] - points[0]).normalize_or(DVec3::Z));
        (0..2).all(is_on).then_some(Crossway { ray, width: distance, is_square: false })
    }

    /// The ways across that may be gaps, narrowest first: the narrowest of all, and any between parallel faces. Only those
    /// count if the two touch, since beside any contact there are gaps of every width.
    fn crossways(&self, limit: f64, touching: f64) -> Vec<Crossway> {
        let sag = self.skins[0].sag + self.skins[1].sag;
        let approaches = self.approaches(limit + sag);
        let facet =
            |approach: &NearFacets, side: usize| self.skins[side].facets[approach.facets[side]];
        let mut nearest: Vec<_> =
            approaches.iter().find_map(|&one| self.as_faceted(one)).into_iter().collect();
        let mut tried = FxHashMap::default();
        for approach in approaches.iter().filter(|_| sag > 0.0) {
            let least = nearest.iter().map(|way| way.width).fold(f64::INFINITY, f64::min);
            if least <= touching || approach.distance > least + sag || tried.len() >= MOST_STARTS {
                break;
            }
            if tried.insert([0, 1].map(|side| facet(approach, side).1), ()).is_none() {
                let ([from, to], [a, b]) =
                    (approach.points, [0, 1].map(|side| outward(facet(approach, side).0)));
                let direction =
                    if approach.distance > sag { to - from } else { a.direction - b.direction };
                let ray = Ray::new(0.5 * (from + to), direction.normalize_or(a.direction));
                let reach = from.distance(a.origin).min(to.distance(b.origin));
                nearest.extend(self.narrowest_near(ray, reach, touching));
            }
        }
        let looks = approaches
            .iter()
            .step_by(approaches.len().div_ceil(MOST_LOOKS).max(1))
            .flat_map(|approach| {
                let [a, b] = [0, 1].map(|side| outward(facet(approach, side).0));
                [a, Ray::new(b.origin, -b.direction)]
            });
        let (mut ways, slanted): (Vec<_>, Vec<_>) =
            looks.filter_map(|ray| self.across(ray)).partition(|way| way.is_square);
        let narrowest =
            nearest.into_iter().chain(slanted).min_by(|a, b| a.width.total_cmp(&b.width));
        // The middle of a face marks an even gap better than its corner does.
        ways.extend(narrowest.filter(|narrowest| {
            ways.iter().all(|way| way.width > (1.0 + tolerance::DEPTH_ACCURACY) * narrowest.width)
        }));
        ways.retain(|way| way.width > touching && way.width < limit);
        ways.sort_by(|a, b| a.width.total_cmp(&b.width));
        ways
    }
}

impl SolidModel {
    /// The pairs of bounded solids with open space between them that is wider than `touching` and narrower than `limit`.
    /// Space that any other region fills, air included, is not open.
    pub fn gaps(
        &self,
        limit: f64,
        touching: f64,
        progress: &Progress,
    ) -> Result<GapFindings, Cancelled> {
        progress.begin("Looking for gaps", self.instances.len());
        let touching = touching.max(tolerance::OVERLAP_NOISE * self.bounds().magnitude());
        let skins: Vec<_> = self.instances.iter().map(|_| OnceLock::new()).collect();
        // Faceting may run on other threads, so it must not hold a lock that they could wait for.
        let near = |a: usize| {
            let mut others = Vec::new();
            if self.instances[a].casts_shadow() {
                self.tree().overlapping(&self.instance_bounds(a).grown(limit), |b| {
                    others.extend((b != a && self.instances[b].casts_shadow()).then_some(b))
                });
            }
            others.sort_unstable();
            others
        };
        (0..self.instances.len()).into_par_iter().filter(|&a| !near(a).is_empty()).try_for_each(
            |a| progress.check().map(|()| _ = skins[a].set(Skin::new(&self.instances[a]))),
        )?;
        let between = |regions: [usize; 2]| {
            let [Some(Ok(a)), Some(Ok(b))] = regions.map(|index| skins[index].get()) else {
                return None;
            };
            let pair =
                SolidPair { instances: regions.map(|index| &self.instances[index]), skins: [a, b] };
            let way = pair
                .crossways(limit, touching)
                .into_iter()
                .find(|way| self.is_open(way, touching))?;
            Some(SolidGap { regions, width: way.width, point: way.ray.origin })
        };
        let with_later = |a: usize| {
            let mut found = Vec::new();
            for b in near(a).into_iter().filter(|&b| b > a) {
                progress.check()?;
                found.extend(between([a, b]));
            }
            progress.advance(1).map(|()| found)
        };
        let found = (0..self.instances.len()).into_par_iter().map(with_later);
        let mut gaps = found.collect::<Result<Vec<_>, _>>()?.concat();
        gaps.sort_by(|a, b| a.width.total_cmp(&b.width));
        let failure = |(index, skin): (usize, &OnceLock<Result<Skin, FacetError>>)| {
            Some((index, *skin.get()?.as_ref().err()?))
        };
        Ok(GapFindings { gaps, failures: skins.iter().enumerate().filter_map(failure).collect() })
    }

    fn is_open(&self, way: &Crossway, touching: f64) -> bool {
        let clear = (way.width - 2.0 * touching).max(0.5 * way.width).min(0.99 * way.width);
        let hits = self.shoot(way.ray.at(-0.5 * clear), way.ray.direction);
        hits.iter().all(|hit| {
            hit.enter >= clear || self.is_unbounded(hit.region) && self.instances[hit.region].is_air
        })
    }
}
