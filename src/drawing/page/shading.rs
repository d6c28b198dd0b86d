//! Lit surfaces as a raster, made without a graphics driver.

use std::sync::Arc;

use glam::{DVec2, DVec3, UVec2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Page, PageView};
use crate::drawing::hidden::Projection;
use crate::drawing::model::{ConvexPolygon, clip};
use crate::drawing::{DrawnSolid, Rect};
use crate::math::Plane;
use crate::polyhedron::{Polyhedron, Side};

/// In view coordinates: over the viewer's left shoulder.
const LIGHT: DVec3 = DVec3::new(-0.36, 0.48, 0.8);

/// The brightness of a surface that the light only grazes.
const AMBIENT: f64 = 0.42;

/// Rows are filled by different threads in bands of this many.
const BAND_ROWS: usize = 128;

/// A picture that lies on a page.
pub struct ShadedPixels {
    /// In drawing units.
    pub window: Rect,
    pub size: UVec2,
    /// Red, green, blue and alpha, by rows from the top. A pixel is opaque, or else all zero.
    pub pixels: Vec<u8>,
}

/// With x and y in pixels, and z of sight space.
struct LitTriangle {
    corners: [DVec3; 3],
    brightness: DVec3,
    colour: [u8; 3],
}

pub fn shade(page: &Page, figure: &PageView) -> ShadedPixels {
    let (model, window) = (&figure.model, figure.window());
    let size = (window.size() * page.millimetres * page.resolution()).round().max(DVec2::ONE);
    let projection = Projection::new(&figure.view, &model.bounds());
    let shader = Shader {
        projection: &projection,
        top_left: figure.extent.min.with_y(figure.extent.max.y),
        scale: size / window.size() * DVec2::new(1.0, -1.0),
        light: figure.view.camera.axes() * LIGHT,
        cuts: model.section.into_iter().chain(projection.focal_plane).collect(),
    };
    let is_shown = |owner: &usize| page.omitted.binary_search(owner).is_err();
    let solids = model.solids.par_iter().enumerate().filter(|(owner, _)| is_shown(owner));
    let address = |solid: &DrawnSolid| Arc::as_ptr(&solid.shape).addr();
    let shapes: FxHashMap<_, _> =
        model.solids.iter().map(|solid| (address(solid), &solid.shape)).collect();
    let shapes: FxHashMap<_, _> = (shapes.into_par_iter())
        .map(|(address, shape)| (address, Triangulation::new(shape, page.look.is_flat)))
        .collect();
    let mut triangles: Vec<_> =
        solids.flat_map_iter(|(_, solid)| shader.solid(solid, &shapes[&address(solid)])).collect();
    let cap_brightness = model.section.map_or(1.0, |plane| shader.brightness(plane.normal));
    for (owner, cap) in model.caps().filter(|(owner, _)| is_shown(owner)) {
        let kept = projection.focal_plane.iter().fold(cap, |kept, plane| clip(&kept, plane).0);
        triangles.extend(shader.fan(&kept, model.colour(owner), |_| cap_brightness));
    }

    let fading = page.fading(figure);
    let fade = |sight_z: f64| fading(projection.to_picture(DVec3::Z * sight_z).z);
    ShadedPixels { window, size: size.as_uvec2(), pixels: paint(&triangles, size.as_uvec2(), fade) }
}

/// What turns the surfaces of one figure into lit triangles on its raster.
struct Shader<'a> {
    projection: &'a Projection,
    /// In the picture.
    top_left: DVec2,
    /// From the picture to pixels.
    scale: DVec2,
    /// In the world.
    light: DVec3,
    /// What lies outside these is cut away.
    cuts: Vec<Plane>,
}

/// What shading needs of a shape, whatever its place.
struct Triangulation {
    triangles: Vec<[Side; 3]>,
    /// Indexed by side.
    normals: Vec<DVec3>,
}

impl Triangulation {
    fn new(shape: &Polyhedron, is_flat: bool) -> Self {
        let mut normals = if is_flat {
            vec![DVec3::ZERO; 2 * shape.edge_slots()]
        } else {
            shape.corner_normals()
        };
        for face in shape.faces().filter(|_| is_flat) {
            shape
                .face_sides(face)
                .for_each(|side| normals[side.index()] = shape.plane(face).normal);
        }
        let triangles = shape.faces().flat_map(|face| shape.face_triangles(face)).collect();
        Self { triangles, normals }
    }
}

impl Shader<'_> {
    fn brightness(&self, normal: DVec3) -> f64 {
        AMBIENT + (1.0 - AMBIENT) * normal.dot(self.light).abs()
    }

    fn solid(&self, solid: &DrawnSolid, triangulation: &Triangulation) -> Vec<LitTriangle> {
        let (shape, mut triangles) = (&solid.shape, Vec::new());
        let normal_map = solid.to_world.matrix3.inverse().transpose();
        let normal =
            |side: Side| (normal_map * triangulation.normals[side.index()]).normalize_or_zero();
        for sides in &triangulation.triangles {
            let corners = sides
                .map(|side| solid.to_world.transform_point3(shape.position(shape.start(side))));
            let values = DVec3::from(sides.map(|side| self.brightness(normal(side))));
            let whole = ConvexPolygon::from_slice(&corners);
            let kept = self.cuts.iter().fold(whole, |kept, plane| clip(&kept, plane).0);
            let lit = |point| weights(corners, point).dot(values);
            triangles.extend(self.fan(&kept, solid.colour, lit));
        }
        triangles
    }

    /// `lit` gives the brightness at each corner of the polygon.
    fn fan(
        &self,
        polygon: &[DVec3],
        colour: [u8; 3],
        lit: impl Fn(DVec3) -> f64,
    ) -> impl Iterator<Item = LitTriangle> {
        let to_raster = |world| {
            let sight = self.projection.to_sight(world);
            let picture = self.projection.to_picture(sight).truncate();
            ((picture - self.top_left) * self.scale).extend(sight.z)
        };
        polygon.windows(2).skip(1).map(move |pair| {
            let corners = [polygon[0], pair[0], pair[1]];
            LitTriangle {
                corners: corners.map(to_raster),
                brightness: corners.map(&lit).into(),
                colour,
            }
        })
    }
}

/// The pixels of a [`Raster`]. `fade` gives how near to white each sight z comes.
fn paint(triangles: &[LitTriangle], size: UVec2, fade: impl Fn(f64) -> f64 + Sync) -> Vec<u8> {
    let columns = size.x as usize;
    let mut pixels = vec![0; 4 * columns * size.y as usize];
    pixels.par_chunks_mut(4 * columns * BAND_ROWS).enumerate().for_each(|(band, pixels)| {
        let pixels = pixels.as_chunks_mut::<4>().0;
        let mut depths = vec![f64::NEG_INFINITY; pixels.len()];
        let rows = band * BAND_ROWS..band * BAND_ROWS + pixels.len() / columns;
        for triangle in triangles {
            triangle.scan(rows.clone(), columns, |index, z, brightness| {
                if z > depths[index] {
                    let fade = fade(z);
                    let [red, green, blue] = triangle.colour.map(|channel| {
                        (f64::from(channel) * brightness * (1.0 - fade) + 255.0 * fade) as u8
                    });
                    (depths[index], pixels[index]) = (z, [red, green, blue, 255]);
                }
            });
        }
    });
    pixels
}

/// The barycentric coordinates of a point in a triangle.
fn weights(corners: [DVec3; 3], point: DVec3) -> DVec3 {
    let [a, b, c] = corners.map(|corner| corner - point);
    let areas = DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(DVec3::length));
    Some(areas / areas.element_sum()).filter(|weights| weights.is_finite()).unwrap_or(DVec3::X)
}

impl LitTriangle {
    /// Gives the number, counted from the first of `rows`, and the depth and brightness of each pixel whose centre it
    /// covers.
    fn scan(
        &self,
        rows: std::ops::Range<usize>,
        columns: usize,
        mut pixel: impl FnMut(usize, f64, f64),
    ) {
        let [a, b, c] = self.corners;
        let first_centre = |place: f64| (place - 0.5).ceil() as usize;
        let (top, bottom) =
            (first_centre(a.y.min(b.y).min(c.y)), first_centre(a.y.max(b.y).max(c.y)));
        for row in top.max(rows.start)..bottom.min(rows.end) {
            let y = row as f64 + 0.5;
            // Each crossing is x, z and brightness. It is found from the upper end, so that neighbours agree on it.
            let mut crossings = [(0, 1), (1, 2), (2, 0)].into_iter().filter_map(|(from, to)| {
                let ends =
                    if self.corners[from].y < self.corners[to].y { [from, to] } else { [to, from] };
                let [upper, lower] = ends.map(|end| self.corners[end]);
                let [start, end] = ends.map(|end| {
                    DVec3::new(self.corners[end].x, self.corners[end].z, self.brightness[end])
                });
                (upper.y <= y && y < lower.y)
                    .then(|| start.lerp(end, (y - upper.y) / (lower.y - upper.y)))
            });
            let (Some(one), Some(other)) = (crossings.next(), crossings.next()) else { continue };
            let (left, right) = if one.x < other.x { (one, other) } else { (other, one) };
            for column in first_centre(left.x)..first_centre(right.x).min(columns) {
                let here = left.lerp(right, (column as f64 + 0.5 - left.x) / (right.x - left.x));
                pixel((row - rows.start) * columns + column, here.y, here.z);
            }
        }
    }
}
