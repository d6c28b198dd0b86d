//! Dimensions that the user has kept. A project holds what they are attached to, and their values are found afresh.

use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Views;
use super::anchor::{Anchor, AnchorPlace, PartFeatures, nearest};
use crate::drawing::{Dimension, SpaceEllipse};
use crate::math::uniform_scale;
use crate::progress::{Cancelled, Progress};
use crate::scene::{Edit, Item, PlacedPart, Scene};
use crate::text::{Decimal, Diagnostic, codes};

/// Only parts whose boxes are within this fraction of their size of a point are searched for it.
const NEAR_BOX: f64 = 0.02;

/// A measurement between some `T`: the points that the user gave, or the anchors that those became.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Measurement<T> {
    /// Straight, or along the axis of this number.
    Length([T; 2], Option<usize>),
    /// Of an arc of no more than half a turn, the radius is given instead.
    Diameter(T),
    /// At the second, between the first and the third.
    Angle([T; 3]),
}

pub type KeptDimension = Measurement<Anchor>;

impl<T> Measurement<T> {
    pub fn ends(&self) -> &[T] {
        match self {
            Self::Length(ends, _) => ends,
            Self::Diameter(circle) => std::slice::from_ref(circle),
            Self::Angle(points) => points,
        }
    }

    fn try_map<U, E>(&self, mut map: impl FnMut(&T) -> Result<U, E>) -> Result<Measurement<U>, E> {
        Ok(match self {
            Self::Length([a, b], axis) => Measurement::Length([map(a)?, map(b)?], *axis),
            Self::Diameter(circle) => Measurement::Diameter(map(circle)?),
            Self::Angle([a, b, c]) => Measurement::Angle([map(a)?, map(b)?, map(c)?]),
        })
    }
}

impl KeptDimension {
    /// False only in a damaged project.
    pub(super) fn is_valid(&self) -> bool {
        self.ends().iter().all(Anchor::is_finite) && !matches!(self, Self::Length(_, Some(3..)))
    }
}

/// The features of a scene's prototypes, each found when it is first needed.
struct FeatureCache<'a> {
    scene: &'a Scene,
    progress: &'a Progress,
    known: FxHashMap<usize, Arc<PartFeatures>>,
}

impl<'a> FeatureCache<'a> {
    fn new(scene: &'a Scene, progress: &'a Progress) -> Self {
        Self { scene, progress, known: FxHashMap::default() }
    }

    fn of(&mut self, placed: &PlacedPart) -> Option<Arc<PartFeatures>> {
        let address = Arc::as_ptr(placed.shape()).addr();
        if !self.known.contains_key(&address) {
            self.known.insert(
                address,
                Arc::new(PartFeatures::new(&placed.part.prototype, self.progress).ok()?),
            );
        }
        self.known.get(&address).cloned()
    }

    /// The best anchor that `at` finds for a world point, on any part that shows.
    fn anchor(
        &mut self,
        point: DVec3,
        at: fn(&PartFeatures, &Item, DVec3) -> Option<(f64, Anchor)>,
    ) -> Option<Anchor> {
        let is_near = |placed: &PlacedPart| {
            let bounds = placed.world_bounds();
            bounds.grown(NEAR_BOX * bounds.diagonal()).contains(point)
        };
        let found = self.scene.shown_parts().filter(is_near).filter_map(|placed| {
            let local = placed.to_world.inverse().transform_point3(point);
            let (gap, anchor) = at(&*self.of(&placed)?, &placed.item(), local)?;
            Some((gap * placed.to_world.matrix3.determinant().abs().cbrt(), anchor))
        });
        nearest(found, f64::INFINITY).map(|found| found.1)
    }

    /// The anchor as it would be made now, and its place in the world.
    fn find(&mut self, anchor: &Anchor) -> Option<(Anchor, AnchorPlace)> {
        let placed = self.scene.placed(&anchor.item).filter(PlacedPart::has_surface)?;
        let ((fresh, place), map) = (self.of(&placed)?.find(anchor)?, placed.to_world);
        let point = map.transform_point3(place.point);
        let circle = place.circle.filter(|_| uniform_scale(&map.matrix3).is_some()).map(
            |(circle, is_whole)| {
                (
                    SpaceEllipse {
                        centre: point,
                        axes: circle.axes.map(|axis| map.transform_vector3(axis)),
                    },
                    is_whole,
                )
            },
        );
        Some((fresh, AnchorPlace { point, circle }))
    }

    fn measure(&mut self, kept: &KeptDimension) -> Option<Dimension> {
        let dimension = match kept
            .try_map(|anchor| self.find(anchor).map(|found| found.1).ok_or(()))
            .ok()?
        {
            Measurement::Length(ends, axis) => Dimension::Length(ends.map(|end| end.point), axis),
            Measurement::Angle(points) => Dimension::Angle(points.map(|place| place.point)),
            Measurement::Diameter(place) => match place.circle? {
                (circle, true) => Dimension::Diameter(circle),
                (circle, false) => Dimension::Radius(circle),
            },
        };
        (dimension.value() > 0.0).then_some(dimension)
    }
}

impl Scene {
    /// Attaches a measurement to the corners, centres, circles or faces that its world points are at.
    pub fn attach_dimension(
        &self,
        points: &Measurement<DVec3>,
        progress: &Progress,
    ) -> Result<KeptDimension, Diagnostic> {
        let (mut cache, is_circle) =
            (FeatureCache::new(self, progress), matches!(points, Measurement::Diameter(_)));
        let kept = points.try_map(|&point| {
            let found = match is_circle {
                true => cache.anchor(point, PartFeatures::circle_at),
                false => cache
                    .anchor(point, PartFeatures::corner_at)
                    .or_else(|| cache.anchor(point, PartFeatures::face_at)),
            };
            found.ok_or_else(|| {
                let what = if is_circle { "circle" } else { "corner, centre or face" };
                let [x, y, z] = point.to_array().map(|value| Decimal::significant(value, 7));
                codes::BAD_ARGUMENT
                    .error(format!("there is no {what} at {x},{y},{z} to attach a dimension to"))
            })
        })?;
        cache
            .measure(&kept)
            .map(|_| kept)
            .ok_or_else(|| codes::BAD_ARGUMENT.error("the dimension measures nothing"))
    }

    /// The edit that adds a dimension to those that are kept.
    pub fn keeping(&self, dimension: KeptDimension) -> Edit {
        let mut views = self.graph().views().clone();
        views.dimensions.push(dimension);
        Edit::Views(views)
    }

    /// Each kept dimension as it now is. `None` if what it was attached to has gone.
    pub fn dimensions(&self, progress: &Progress) -> Result<Vec<Option<Dimension>>, Cancelled> {
        let mut cache = FeatureCache::new(self, progress);
        let found =
            self.graph().views().dimensions.iter().map(|kept| cache.measure(kept)).collect();
        progress.check().map(|()| found)
    }

    /// The views with each anchor as it must be to mean the same when the sources are next read afresh.
    pub(in crate::scene) fn stored_views(&self) -> Views {
        let (progress, mut views) = (Progress::default(), self.graph().views().clone());
        let mut cache = FeatureCache::new(self, &progress);
        for kept in &mut views.dimensions {
            let Ok(stored) = kept.try_map(|old| {
                let mut anchor = cache.find(old).map_or_else(|| old.clone(), |found| found.0);
                if let Some((assembly, id)) =
                    self.assembly(old.item.node).zip(old.item.instance.as_ref())
                {
                    anchor.item.instance = Some(assembly.stored(id));
                }
                Ok::<_, std::convert::Infallible>(anchor)
            });
            *kept = stored;
        }
        views
    }
}
