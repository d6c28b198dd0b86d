//! An outline of lines, arcs and Bézier curves, with any holes, pushed along a vector.

use std::sync::Arc;

use glam::{DAffine3, DMat2, DVec2, DVec3};
use smallvec::SmallVec;

use super::stroke::{SketchStroke, is_inside, signed_area};
use super::{Curved, Faceting, Shape, boxed, exact_plane, first_order, local_ray};
use crate::math::{Plane, Quadric, Ray, axis_scales, tolerance};
use crate::polyhedron::{FaceList, SurfaceId};
use crate::solid::intervals::{Crossing, Intervals, TIE_BREAK, inside_planes, intersection, unite};
use crate::solid::triangles::push_face;

/// In its own frame the outline is in z = 0, and it reaches to z = 1.
pub struct Extrusion {
    to_world: DAffine3,
    to_local: DAffine3,
    /// Each has the inside on its left.
    loops: Arc<Vec<Vec<SketchStroke>>>,
    /// The surface of each stroke, loop after loop.
    surfaces: Vec<u32>,
    /// The bottom, the top, and the wall on each line.
    planes: Vec<Plane>,
    walls: Vec<CurvedWall>,
    /// The outline's width in its own frame.
    size: f64,
}

/// The surface that a curved stroke sweeps.
struct CurvedWall {
    stroke: SketchStroke,
    to_world: DAffine3,
    to_local: DAffine3,
}

impl Extrusion {
    /// `None` if the frame is flat, or the loops enclose nothing.
    pub fn new(loops: Arc<Vec<Vec<SketchStroke>>>, mut to_world: DAffine3) -> Option<Self> {
        super::right_handed(to_world)?;
        // Pushing back from the other end undoes a mirror, and leaves the outline as it is.
        if to_world.matrix3.determinant() < 0.0 {
            to_world.translation += to_world.matrix3.z_axis;
            to_world.matrix3.z_axis *= -1.0;
        }
        let to_local = to_world.inverse();
        let plane = |point: DVec3, normal: DVec3| {
            exact_plane(to_world.transform_point3(point), to_local.matrix3.transpose() * normal)
        };
        let mut planes = vec![plane(DVec3::ZERO, -DVec3::Z)?, plane(DVec3::Z, DVec3::Z)?];
        let first_curved = 2 + loops.iter().flatten().filter(|stroke| stroke.is_line()).count();
        let (mut surfaces, mut walls) = (Vec::new(), Vec::new());
        for stroke in loops.iter().flatten() {
            if stroke.is_line() {
                surfaces.push(planes.len() as u32);
                planes.push(plane(stroke.at(0.0).extend(0.0), stroke.normal(0.0).extend(0.0))?);
            } else {
                surfaces.push((first_curved + walls.len()) as u32);
                walls.push(CurvedWall { stroke: stroke.clone(), to_world, to_local });
            }
        }
        let mut shape = Self { to_world, to_local, loops, surfaces, planes, walls, size: 0.0 };
        let width = |axis: DVec2| shape.outline_support(axis) + shape.outline_support(-axis);
        shape.size = width(DVec2::X).max(width(DVec2::Y));
        (shape.area() > tolerance::RELATIVE_LENGTH * shape.size * shape.size).then_some(shape)
    }

    fn strokes(&self) -> impl Iterator<Item = (&SketchStroke, u32)> {
        self.loops.iter().flatten().zip(self.surfaces.iter().copied())
    }

    fn area(&self) -> f64 {
        self.loops.iter().map(|strokes| signed_area(strokes)).sum()
    }

    fn outline_support(&self, direction: DVec2) -> f64 {
        self.strokes()
            .map(|(stroke, _)| stroke.support(direction))
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// How far a point of the outline moves when the walls on its two sides, given by their normals, move outward.
    fn displacement(&self, [before, after]: [(DVec2, f64); 2]) -> DVec2 {
        let local = |(normal, offset): (DVec2, f64)| {
            offset * (self.to_local.matrix3.transpose() * normal.extend(0.0)).length()
        };
        let (normals, offsets) = (
            DMat2::from_cols(before.0, after.0).transpose(),
            DVec2::new(local(before), local(after)),
        );
        match normals.determinant().abs() > tolerance::SHARP_CORNER_SINE {
            true => normals.inverse() * offsets,
            false => offsets[offsets.abs().max_position()] * after.0,
        }
    }
}

impl Shape for Extrusion {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let Some(slab) = inside_planes(&self.planes[..2], ray) else { return Intervals::new() };
        let (local, near) = local_ray(ray, &self.to_local);
        let tie_break = self.to_local.transform_vector3(TIE_BREAK).truncate().normalize_or_zero();
        let (origin, direction) = (local.origin.truncate(), local.direction.truncate());
        let shifted = origin + tolerance::MESH_RAY_SHIFT * self.size * tie_break;
        if is_along(&self.to_world, ray.direction) {
            return is_inside(self.loops.iter().flatten(), shifted)
                .then_some(slab)
                .into_iter()
                .collect();
        }
        let mut crossings = SmallVec::<[Crossing; 8]>::new();
        for (stroke, surface) in self.strokes() {
            crossings.extend(stroke.crossings(shifted, direction).into_iter().map(|u| {
                let along = (stroke.at(u) - origin).dot(direction) / direction.length_squared();
                Crossing { t: near + along, surface }
            }));
        }
        crossings.sort_by(|a, b| a.t.total_cmp(&b.t));
        let mut inside: Intervals = crossings.as_chunks().0.into();
        unite(&mut inside, tolerance::MESH_RAY_TOUCH * self.size / local.direction.length());
        intersection(&[slab], &inside)
    }

    fn support(&self, direction: DVec3) -> f64 {
        let local = self.to_world.matrix3.transpose() * direction;
        self.to_world.translation.dot(direction)
            + self.outline_support(local.truncate())
            + local.z.max(0.0)
    }

    fn facets(&self, Faceting { segments, offsets, .. }: Faceting) -> FaceList {
        let length = self.planes[0].offset + self.planes[1].offset;
        let heights = [-offsets[0] / length, 1.0 + offsets[1] / length];
        let (mut list, mut lengths, mut done) = (FaceList::default(), Vec::new(), 0);
        for strokes in self.loops.iter() {
            let surfaces = &self.surfaces[done..][..strokes.len()];
            let wall = |at: usize, u: f64| (strokes[at].normal(u), offsets[surfaces[at] as usize]);
            let (first, mut sides) = (list.points.len() as u32, Vec::new());
            for (at, stroke) in strokes.iter().enumerate() {
                let steps = stroke.steps(segments);
                for u in (0..steps).map(|step| step as f64 / steps as f64) {
                    let before = if u == 0.0 {
                        wall((at + strokes.len() - 1) % strokes.len(), 1.0)
                    } else {
                        wall(at, u)
                    };
                    let point = stroke.at(u) + self.displacement([before, wall(at, u)]);
                    list.points
                        .extend(heights.map(|z| self.to_world.transform_point3(point.extend(z))));
                    sides.push(SurfaceId(surfaces[at]));
                }
            }
            for (&surface, step) in sides.iter().zip(0..) {
                let [a, b] = [step, (step + 1) % sides.len() as u32].map(|step| first + 2 * step);
                list.push([a, b, b + 1, a + 1], surface);
            }
            lengths.push(sides.len());
            done += strokes.len();
        }
        let count = list.points.len() as u32 / 2;
        let top: Vec<u32> = (0..count).map(|step| 2 * step + 1).collect();
        push_face(&mut list, &top, &lengths, SurfaceId(1));
        let bottom: Vec<u32> = (0..count).rev().map(|step| 2 * step).collect();
        lengths.reverse();
        push_face(&mut list, &bottom, &lengths, SurfaceId(0));
        list
    }

    fn facet_count(&self, segments: usize) -> usize {
        3 * self.strokes().map(|(stroke, _)| stroke.steps(segments)).sum::<usize>()
    }

    fn is_convex(&self) -> bool {
        false
    }

    fn least_width(&self) -> f64 {
        let frame = self.to_world.matrix3;
        let across = self.area() / self.size * frame.x_axis.length().min(frame.y_axis.length());
        across.min(self.planes[0].offset + self.planes[1].offset)
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        Self::new(self.loops.clone(), *map * self.to_world).map(boxed)
    }

    fn planes(&self) -> &[Plane] {
        &self.planes
    }

    fn curved(&self) -> Option<&dyn Curved> {
        self.curve(0)
    }

    fn curve(&self, index: usize) -> Option<&dyn Curved> {
        self.walls.get(index).map(|wall| wall as &dyn Curved)
    }

    fn distance(&self, point: DVec3) -> (f64, DVec3) {
        let local = self.to_local.transform_point3(point).truncate();
        let feet = self.strokes().map(|(stroke, _)| {
            let u = stroke.nearest(local);
            (local - stroke.at(u), stroke.normal(u))
        });
        let nearest = feet.min_by(|a, b| a.0.length_squared().total_cmp(&b.0.length_squared()));
        let (away, normal) = nearest.unwrap_or_default();
        let sign = if is_inside(self.loops.iter().flatten(), local) { -1.0 } else { 1.0 };
        let is_clear = away.length() > tolerance::MESH_RAY_TOUCH * self.size;
        let outward = if is_clear { sign * away.normalize() } else { normal };
        let side = first_order(
            sign * away.length(),
            self.to_local.matrix3.transpose() * outward.extend(0.0),
        );
        let caps = self.planes[..2].iter().map(|plane| (plane.distance(point), plane.normal));
        caps.fold(side, |most, next| if next.0 > most.0 { next } else { most })
    }
}

fn is_along(to_world: &DAffine3, direction: DVec3) -> bool {
    let along = to_world.matrix3.z_axis;
    direction.cross(along).length() < tolerance::RAY_PARALLEL * along.length()
}

impl Curved for CurvedWall {
    fn height(&self, point: DVec3) -> (f64, DVec3) {
        let local = self.to_local.transform_point3(point).truncate();
        let (height, normal) = match self.stroke.arc {
            Some(arc) => {
                let (away, sign) = (local - arc.centre, arc.sweep.signum());
                (sign * (away.length() - arc.radius), sign * away.normalize_or(DVec2::X))
            }
            None => {
                let u = self.stroke.nearest(local);
                (self.stroke.normal(u).dot(local - self.stroke.at(u)), self.stroke.normal(u))
            }
        };
        first_order(height, self.to_local.matrix3.transpose() * normal.extend(0.0))
    }

    fn samples(&self) -> Vec<DVec3> {
        let sample =
            |step: u32| self.stroke.at(f64::from(step / 2) / 5.0).extend(f64::from(step % 2));
        (0..12).map(|step| self.to_world.transform_point3(sample(step))).collect()
    }

    fn chord_radius(&self) -> f64 {
        let mut frame = self.to_world.matrix3;
        frame.z_axis = DVec3::ZERO;
        self.stroke.size() * axis_scales(&frame)[1]
    }

    fn quadric(&self) -> Option<Quadric> {
        let arc = self.stroke.arc?;
        let sign = arc.sweep.signum();
        let local = Quadric::diagonal(DVec3::new(sign, sign, 0.0), -sign * arc.radius * arc.radius);
        Some(
            local
                .transformed(&(self.to_world * DAffine3::from_translation(arc.centre.extend(0.0)))),
        )
    }

    fn is_ruled_along(&self, direction: DVec3) -> bool {
        is_along(&self.to_world, direction)
    }
}
