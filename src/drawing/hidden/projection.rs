//! From the world to a space in which every line of sight runs along z, and what of a model matters there.
//!
//! A point of *sight* space is its view coordinates times the magnification at its depth. That map keeps lines straight
//! and planes flat, so a perspective is hidden by the same code as an orthographic view.

use glam::{DAffine3, DMat3, DVec2, DVec3};
use rayon::prelude::*;

use super::occluder::{Occluder, Slack};
use super::{Hiding, View};
use crate::drawing::curves::{FlatEllipse, SpaceEllipse};
use crate::drawing::model::{PlacedFacets, clip};
use crate::drawing::span::LineSpan;
use crate::drawing::{DrawingModel, Line, LineKind, Rect};
use crate::math::{Aabb, Plane, tolerance};

/// Solids are divided among threads in batches of this many.
const BATCH: usize = 32;

/// A close view of a large model is as exact as if the model were this many frames across.
const MOST_FRAMES: f64 = 50.0;

/// How far a mark reaches each way from its middle, as a fraction of the model's size.
const MARK_ARM: f64 = 0.005;

/// The maps of one view.
pub struct Projection {
    to_view: DAffine3,
    from_view: DAffine3,
    /// One over the distance from the target to the eye, or zero.
    closeness: f64,
    /// In world coordinates, facing the eye.
    pub focal_plane: Option<Plane>,
    /// In sight space.
    frame: Option<Rect>,
    reach: f64,
    shift: DVec2,
    pub(super) slack: Slack,
}

/// Which way a face is turned.
#[derive(Clone, Copy, PartialEq)]
enum Facing {
    Front,
    EdgeOn,
    Back,
}

impl Projection {
    pub fn new(view: &View, bounds: &Aabb) -> Self {
        let camera = &view.camera;
        let (to_view, back) = (camera.world_to_view(), camera.axes().z_axis);
        let closeness = camera.distance().map_or(0.0, f64::recip);
        let shift = camera.lens.map_or(DVec2::ZERO, |lens| lens.shift);
        let frame = view
            .frame
            .map(|corner| Rect::around(-shift * camera.reach, 2.0 * corner * camera.reach));

        let mut size = bounds.diagonal();
        if let Some(frame) = frame.filter(|_| camera.lens.is_none()) {
            size = size.min(MOST_FRAMES * frame.size().length());
        }
        // Far from the origin, the last digits of a coordinate are coarser than any tolerance.
        let rounding = 64.0 * f64::EPSILON * bounds.min.abs().max(bounds.max.abs()).max_element();
        let depth =
            if bounds.is_finite() { (tolerance::DRAWING * size).max(rounding) } else { 0.0 };
        // In a perspective, the farthest things are the smallest.
        let farthest = bounds.transformed(&to_view).min.z.min(0.0);
        let across = 0.5 * depth / (1.0 - closeness * farthest);
        Self {
            to_view,
            from_view: DAffine3::from_mat3_translation(camera.axes(), camera.target),
            closeness,
            focal_plane: camera
                .focal_plane()
                .map(|z| Plane { normal: back, offset: back.dot(camera.target) + z }),
            frame,
            reach: camera.reach,
            shift,
            slack: Slack {
                across,
                joint: (tolerance::FACET_JOINT * size).max(rounding).min(across),
                depth,
                closeness,
            },
        }
    }

    /// It means something only for a point inside the focal plane.
    #[inline]
    pub fn to_sight(&self, world: DVec3) -> DVec3 {
        let seen = self.to_view.transform_point3(world);
        if self.closeness == 0.0 { seen } else { seen / (1.0 - self.closeness * seen.z) }
    }

    /// Picture x and y, and view z.
    #[inline]
    pub fn to_picture(&self, sight: DVec3) -> DVec3 {
        (sight.truncate() / self.reach + self.shift)
            .extend(sight.z / (1.0 + self.closeness * sight.z))
    }

    #[inline]
    pub fn picture_of(&self, world: DVec3) -> DVec3 {
        self.to_picture(self.to_sight(world))
    }

    /// The inverse of [`Projection::picture_of`].
    #[inline]
    pub fn to_world(&self, picture: DVec3) -> DVec3 {
        let flat =
            (picture.truncate() - self.shift) * self.reach * (1.0 - self.closeness * picture.z);
        self.from_view.transform_point3(flat.extend(picture.z))
    }

    /// The unit direction from a point of the world to the eye.
    #[inline]
    pub fn towards_eye(&self, world: DVec3) -> DVec3 {
        let back = self.from_view.matrix3.z_axis;
        if self.closeness == 0.0 {
            back
        } else {
            (back + self.closeness * (self.from_view.translation - world)).normalize_or(back)
        }
    }

    pub fn image_of(&self, curve: &SpaceEllipse) -> Option<FlatEllipse> {
        let homogeneous = |seen: DVec3, weight: f64| {
            let weight = weight - self.closeness * seen.z;
            (seen.truncate() / self.reach + weight * self.shift).extend(weight)
        };
        let [a, b] = curve.axes.map(|axis| homogeneous(self.to_view.transform_vector3(axis), 0.0));
        FlatEllipse::image(DMat3::from_cols(
            a,
            b,
            homogeneous(self.to_view.transform_point3(curve.centre), 1.0),
        ))
    }

    /// How near counts as on, in the picture.
    pub fn picture_reach(&self) -> f64 {
        self.slack.across / self.reach
    }

    /// The facets that can hide something, and the lines to be drawn. Those that are plainly hidden are marked so.
    pub(super) fn model(
        &self,
        model: &DrawingModel,
        hiding: Hiding,
    ) -> (Vec<Vec<Occluder>>, Vec<Vec<Line>>) {
        let batches = model.facets.par_chunks(BATCH).enumerate().map(|(batch, solids)| {
            let count = |of: fn(&PlacedFacets) -> usize| solids.iter().map(of).sum::<usize>();
            let mut seen = Seen {
                occluders: Vec::with_capacity(count(|placed| placed.set.facets.len()) / 2),
                lines: Vec::with_capacity(count(|placed| placed.set.edges.len())),
                omits_tangents: model.omits_tangents,
                ..Seen::default()
            };
            for (placed, owner) in solids.iter().zip(batch * BATCH..) {
                self.solid(placed, owner, hiding, &mut seen);
            }
            (seen.occluders, seen.lines)
        });
        let (occluders, mut lines): (Vec<_>, Vec<_>) = batches.unzip();
        lines.push(self.loose_lines(model));
        (occluders, lines)
    }

    /// Those that are no solid's edges.
    fn loose_lines(&self, model: &DrawingModel) -> Vec<Line> {
        let arm = MARK_ARM * model.bounds().diagonal();
        let mut lines = Vec::new();
        for line in model.lines.iter().filter_map(|line| self.cut_line(line)) {
            if line.kind != LineKind::Mark {
                lines.extend(self.crop(line));
            } else if self.is_end_on(&line) {
                let nearer = line.ends[usize::from(line.ends[1].z > line.ends[0].z)];
                for step in [DVec3::new(arm, arm, 0.0), DVec3::new(arm, -arm, 0.0)] {
                    lines.extend(self.crop(Line { ends: [nearer - step, nearer + step], ..line }));
                }
            }
        }
        lines
    }

    fn solid(&self, placed: &PlacedFacets, owner: usize, hiding: Hiding, seen: &mut Seen) {
        let (set, is_mirrored) = (&*placed.set, placed.is_mirrored());
        let is_beyond = |plane: &Plane| placed.points().any(|point| plane.distance(point) >= 0.0);
        let focal_plane = self.focal_plane.filter(is_beyond);
        // The inside of a solid shows where the focal plane has opened it.
        let is_solid = set.is_closed && focal_plane.is_none();
        seen.points.clear();
        seen.points.extend(placed.points().map(|point| self.to_sight(point)));
        seen.planes.clear();
        seen.planes.extend(placed.planes().map(|plane| self.plane(&plane)));

        for (edge, number) in set.edges.iter().zip(0..) {
            let [left, right] = edge.planes.map(|plane| seen.planes[plane as usize].1);
            let is_tangent = edge.kind == LineKind::Tangent;
            if left == right && (edge.is_smooth || (is_tangent && seen.omits_tangents)) {
                continue;
            }
            // A tangent edge is as much an outline as any other where the surface turns away there.
            let kind = if is_tangent && left != right { LineKind::Edge } else { edge.kind };
            // A solid itself hides an edge with no front face, and a concave edge with only one.
            let fronts = u8::from(left == Facing::Front) + u8::from(right == Facing::Front);
            let is_hidden =
                is_solid && hiding != Hiding::Ignore && fronts <= u8::from(edge.is_concave);
            if is_hidden && (hiding == Hiding::Remove || kind.is_annotation()) {
                continue;
            }
            let line = |ends| Line { is_hidden, edge: number, ..Line::new(ends, owner, kind) };
            let line = if focal_plane.is_some() {
                self.cut_line(&line(edge.points.map(|point| placed.point(point))))
            } else {
                Some(line(edge.points.map(|point| seen.points[point as usize])))
            };
            seen.lines.extend(line.and_then(|line| self.crop(line)));
        }

        for facet in set.facets.iter().filter(|_| hiding != Hiding::Ignore) {
            let (plane, facing) = seen.planes[facet.plane as usize];
            if facing == Facing::EdgeOn || (facing == Facing::Back && is_solid) {
                continue;
            }
            let occluder = match &focal_plane {
                None => Occluder::new(
                    set.corners_of(facet).iter().map(|&corner| seen.points[corner as usize]),
                    plane,
                    is_mirrored,
                ),
                Some(focal) => {
                    let (kept, _) = clip(&placed.polygon(facet), focal);
                    Occluder::new(kept.iter().map(|&corner| self.to_sight(corner)), plane, false)
                }
            };
            let is_framed = |frame: Rect| frame.grown(self.slack.across).overlaps(&occluder.bounds);
            if occluder.nearest.is_finite() && self.frame.is_none_or(is_framed) {
                seen.occluders.push(occluder);
            }
        }
    }

    /// A plane in sight space. Its `distance` is the true one times the magnification at the point.
    #[inline]
    fn plane(&self, world: &Plane) -> (Plane, Facing) {
        let mut normal = self.to_view.transform_vector3(world.normal);
        let offset = world.offset + normal.dot(self.to_view.translation);
        normal.z -= offset * self.closeness;
        let facing = if normal.z.abs() <= tolerance::PARALLEL_SINE {
            Facing::EdgeOn
        } else if normal.z > 0.0 {
            Facing::Front
        } else {
            Facing::Back
        };
        (Plane { normal, offset }, facing)
    }

    /// A line of the world in sight space, as far as the focal plane.
    fn cut_line(&self, line: &Line) -> Option<Line> {
        let kept = self.focal_plane.map_or(Some(*line), |plane| line.inside(&plane))?;
        Some(Line { ends: kept.ends.map(|end| self.to_sight(end)), ..kept })
    }

    #[inline]
    fn is_end_on(&self, line: &Line) -> bool {
        let [from, to] = line.flat();
        from.distance_squared(to) <= self.slack.across.powi(2)
    }

    /// Also drops a line that is seen end on.
    #[inline]
    fn crop(&self, line: Line) -> Option<Line> {
        if self.is_end_on(&line) {
            return None;
        }
        let [from, to] = line.flat();
        self.frame.map_or(Some(line), |frame| {
            frame.clip(from, to, LineSpan::WHOLE).map(|span| line.part(span))
        })
    }
}

/// What a batch of solids gives, and scratch space for the current one.
#[derive(Default)]
struct Seen {
    omits_tangents: bool,
    occluders: Vec<Occluder>,
    lines: Vec<Line>,
    points: Vec<DVec3>,
    planes: Vec<(Plane, Facing)>,
}
