//! What one end of a kept dimension is attached to, and finding that again after its part has changed.
//!
//! On a region, a corner or a circle is known by the surfaces that meet in it, so it follows their cards. On a mesh it
//! is known by a vertex.

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};

use super::exact_surfaces;
use crate::drawing::{DrawingModel, DrawnSolid, PartFeature, SpaceEllipse};
use crate::math::{nearest_on_triangle, tolerance};
use crate::polyhedron::{FaceId, Polyhedron, VertexId};
use crate::progress::{Cancelled, Progress};
use crate::scene::{Item, Prototype};

/// A point is at a corner or a centre if it is within this fraction of its part's size, as one typed to four figures is.
const SNAP: f64 = 0.001;
/// It is on a surface or a circle within this fraction, which is how far facets may stray.
const ON_SURFACE: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum AnchorKind {
    Corner,
    Circle,
    Face,
}

/// A corner, a circle or a point of a face, in its prototype's coordinates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Anchor {
    pub item: Item,
    kind: AnchorKind,
    /// Where it was when it was made or last saved. For a circle this is on the circle.
    point: DVec3,
    /// Of a region: the surfaces that it lies on, and how many the region then had.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    surfaces: Vec<u32>,
    #[serde(default)]
    surface_count: u32,
    /// Of a mesh.
    #[serde(default)]
    vertex: u32,
}

/// Where an anchor is now.
#[derive(Clone, Copy)]
pub struct AnchorPlace {
    /// For a circle, its centre.
    pub point: DVec3,
    /// With whether it has a diameter, and not just a radius.
    pub circle: Option<(SpaceEllipse, bool)>,
}

/// A prototype with its corners and circles.
pub struct PartFeatures {
    prototype: Prototype,
    model: DrawingModel,
    pub features: Vec<PartFeature>,
}

impl PartFeatures {
    pub fn new(prototype: &Prototype, progress: &Progress) -> Result<Self, Cancelled> {
        let solid = DrawnSolid {
            shape: prototype.shape.clone(),
            to_world: DAffine3::IDENTITY,
            colour: [0; 3],
        };
        let model = DrawingModel::new(vec![solid], &[], progress)?
            .with_exact_surfaces(vec![exact_surfaces(prototype)]);
        Ok(Self { prototype: prototype.clone(), features: model.features(0), model })
    }

    fn size(&self) -> f64 {
        self.model.bounds().diagonal()
    }

    fn surface_count(&self) -> u32 {
        self.prototype
            .solid
            .as_ref()
            .and_then(|solid| solid.region())
            .map_or(0, |region| region.surface_count())
    }

    fn anchor(
        &self,
        item: &Item,
        kind: AnchorKind,
        point: DVec3,
        surfaces: &[u32],
        vertex: u32,
    ) -> Anchor {
        Anchor {
            item: item.clone(),
            kind,
            point,
            surfaces: surfaces.into(),
            surface_count: self.surface_count(),
            vertex,
        }
    }

    fn at_feature(&self, item: &Item, feature: &PartFeature) -> Anchor {
        let (kind, point) = match feature.circle {
            Some(_) => (AnchorKind::Circle, feature.vertex.1),
            None => (AnchorKind::Corner, feature.place),
        };
        self.anchor(item, kind, point, &feature.surfaces, feature.vertex.0)
    }

    /// The circle that a point is on or at the centre of, and how far off it is.
    pub fn circle_at(&self, item: &Item, point: DVec3) -> Option<(f64, Anchor)> {
        let circles = self.features.iter().filter(|feature| feature.circle.is_some());
        let near = circles.map(|circle| {
            (
                circle
                    .distance(point)
                    .min(circle.place.distance(point) + SNAP * circle.distance(point)),
                circle,
            )
        });
        nearest(near, ON_SURFACE * self.size())
            .map(|(gap, circle)| (gap, self.at_feature(item, circle)))
    }

    /// The corner or the centre that a point is at, and how far off it is.
    pub fn corner_at(&self, item: &Item, point: DVec3) -> Option<(f64, Anchor)> {
        let (shape, reach) = (&self.prototype.shape, SNAP * self.size());
        let feature = nearest(
            self.features.iter().map(|feature| (feature.place.distance(point), feature)),
            reach,
        );
        feature.map(|(gap, feature)| (gap, self.at_feature(item, feature))).or_else(|| {
            let (gap, vertex) =
                nearest_vertex(shape, point, reach).filter(|_| self.surface_count() == 0)?;
            Some((
                gap,
                self.anchor(
                    item,
                    AnchorKind::Corner,
                    shape.position(vertex),
                    &[],
                    vertex.index() as u32,
                ),
            ))
        })
    }

    /// The point of a face that a point is on, and how far off it is.
    pub fn face_at(&self, item: &Item, point: DVec3) -> Option<(f64, Anchor)> {
        let (gap, (face, foot)) = self.nearest_face(point)?;
        let surface = self.prototype.shape.surface(face).0;
        Some(match self.model.onto_surface(0, surface, point) {
            Some(exact) => (gap, self.anchor(item, AnchorKind::Face, exact, &[surface], 0)),
            None => (gap, self.anchor(item, AnchorKind::Face, foot, &[], 0)),
        })
    }

    fn nearest_face(&self, point: DVec3) -> Option<(f64, (FaceId, DVec3))> {
        let shape = &self.prototype.shape;
        let feet = shape.triangles().map(|(face, corners)| {
            (face, nearest_on_triangle(point, corners.map(|v| shape.position(v))))
        });
        nearest(feet.map(|found| (found.1.distance(point), found)), ON_SURFACE * self.size())
    }

    /// The anchor as it would be made now, and its place. `None` if what it was on has gone.
    pub fn find(&self, anchor: &Anchor) -> Option<(Anchor, AnchorPlace)> {
        let (shape, item) = (&self.prototype.shape, &anchor.item);
        // A body that is put into a region, or taken out, renumbers the surfaces that come after it.
        let shift = self.surface_count().wrapping_sub(anchor.surface_count);
        let numbers = |old: u32| [old, old.wrapping_add(shift)];
        let (point, surfaces) = match anchor.kind {
            AnchorKind::Face if anchor.surfaces.is_empty() => {
                (self.nearest_face(anchor.point)?.1.1, Vec::new())
            }
            AnchorKind::Face => {
                let feet = numbers(anchor.surfaces[0]).into_iter().filter_map(|surface| {
                    let foot = self.model.onto_surface(0, surface, anchor.point)?;
                    Some((foot.distance(anchor.point), (foot, vec![surface])))
                });
                nearest(feet, f64::INFINITY)
                    .filter(|(_, (foot, _))| self.nearest_face(*foot).is_some())?
                    .1
            }
            AnchorKind::Corner if anchor.surfaces.is_empty() => {
                let unmoved = nearest_vertex(shape, anchor.point, tolerance::DRAWING * self.size())
                    .map(|found| found.1);
                let vertex = unmoved.or(Some(VertexId::new(anchor.vertex as usize))
                    .filter(|&vertex| shape.has_vertex(vertex)))?;
                let (point, number) =
                    (shape.position(vertex), shape.point_numbers()[vertex.index()]);
                return Some((
                    self.anchor(item, anchor.kind, point, &[], number),
                    AnchorPlace { point, circle: None },
                ));
            }
            AnchorKind::Corner | AnchorKind::Circle => {
                let alike = self.features.iter().filter(|feature| {
                    feature.circle.is_some() == (anchor.kind == AnchorKind::Circle)
                });
                let alike = alike.map(|feature| (feature.distance(anchor.point), feature));
                let is_same = |(_, feature): &(f64, &PartFeature)| {
                    let is_kept =
                        |&old: &u32| numbers(old).iter().any(|new| feature.surfaces.contains(new));
                    !anchor.surfaces.is_empty() && anchor.surfaces.iter().all(is_kept)
                };
                let same = nearest(alike.clone().filter(is_same), f64::INFINITY);
                let (_, feature) = same.or_else(|| nearest(alike, SNAP * self.size()))?;
                let circle = feature.circle.map(|circle| (circle, feature.is_whole));
                return Some((
                    self.at_feature(item, feature),
                    AnchorPlace { point: feature.place, circle },
                ));
            }
        };
        Some((
            self.anchor(item, AnchorKind::Face, point, &surfaces, 0),
            AnchorPlace { point, circle: None },
        ))
    }
}

impl Anchor {
    pub fn is_finite(&self) -> bool {
        self.point.is_finite()
    }
}

fn nearest_vertex(shape: &Polyhedron, point: DVec3, reach: f64) -> Option<(f64, VertexId)> {
    nearest(shape.vertices().map(|vertex| (shape.position(vertex).distance(point), vertex)), reach)
}

/// The first of those with the least distance, if that is within `reach`.
pub fn nearest<T>(found: impl Iterator<Item = (f64, T)>, reach: f64) -> Option<(f64, T)> {
    found.filter(|found| found.0 <= reach).min_by(|a, b| a.0.total_cmp(&b.0))
}
