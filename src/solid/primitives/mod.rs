//! BRL-CAD's primitives, from their own values and with the meaning that its ray tracer gives them.

mod bot;
mod pipe;
mod polyhedra;
mod sketch;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

pub use super::shapes::Plate;
use super::shapes::{
    Cone, Dome, Ellipsoid, Hyperboloid, Shape, Superellipsoid, Torus, perpendicular_axes,
};
use super::{Body, Csg};
use crate::math::tolerance::{self, SHORTEST};
pub use bot::{bot_plates, bot_solid};
pub use pipe::{PipeCorner, pipe};
pub use polyhedra::{arb8, arbn, ars, half};
pub use sketch::{SketchSegment, cline, extrude};

/// Why some values make no solid. It follows the primitive's name in a sentence: "has no volume".
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Degenerate(pub &'static str);

const FLAT: Degenerate = Degenerate("has no volume");

/// The key of the bodies that are made of some values.
#[derive(Clone, Copy)]
struct BodyKey(u64);

impl BodyKey {
    /// Also refuses values that no arithmetic could use.
    fn new(kind: &str, vectors: &[DVec3], numbers: &[f64]) -> Result<Self, Degenerate> {
        let mut hasher = DefaultHasher::new();
        kind.hash(&mut hasher);
        for value in vectors.iter().flat_map(DVec3::to_array).chain(numbers.iter().copied()) {
            if value.is_nan() || value.abs() > crate::text::limits::MESH_COORDINATE {
                return Err(Degenerate("has a value that is not a number, or is far too large"));
            }
            (value + 0.0).to_bits().hash(&mut hasher);
        }
        Ok(Self(hasher.finish()))
    }

    /// That of one of several bodies of a primitive.
    fn with(self, more: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        (self.0, more).hash(&mut hasher);
        Self(hasher.finish())
    }

    fn body(self, shape: Option<impl Shape + 'static>) -> Result<Csg, Degenerate> {
        Ok(self.boxed_body(Box::new(shape.ok_or(FLAT)?)))
    }

    fn boxed_body(self, shape: Box<dyn Shape>) -> Csg {
        Arc::new(Body::new(shape, self.0)).into()
    }
}

fn positive(lengths: &[f64]) -> Result<(), Degenerate> {
    let is_sound = lengths.iter().all(|&length| length >= SHORTEST);
    is_sound.then_some(()).ok_or(Degenerate("has a size that is not above zero"))
}

/// An `ell` or `sph`.
pub fn ell(centre: DVec3, axes: [DVec3; 3]) -> Result<Csg, Degenerate> {
    BodyKey::new("ell", &[centre, axes[0], axes[1], axes[2]], &[])?
        .body(Ellipsoid::new(centre, axes))
}

/// A `tgc` or `rec`. Either end may be a point or a line.
pub fn tgc(base: DVec3, height: DVec3, [a, b, c, d]: [DVec3; 4]) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("tgc", &[base, height, a, b, c, d], &[])?;
    let is_twisted = |low: DVec3, high: DVec3| {
        let least = low.length().min(high.length());
        least > tolerance::BRLCAD_DISTANCE
            && low.cross(high).length() > tolerance::BRLCAD_SINE * low.length() * high.length()
    };
    if is_twisted(a, c) || is_twisted(b, d) {
        return Err(Degenerate("has a top whose axes are not parallel to those of its base"));
    }
    let ends = [[a, b], [c, d]].map(|axes| DVec2::from_array(axes.map(DVec3::length)));
    let widest = ends[0].max(ends[1]);
    positive(&[widest.x, widest.y, height.length()])?;
    // The base gives the directions, unless it is too small to.
    let direction = |low: DVec3, high: DVec3| {
        (if low.length() > tolerance::BRLCAD_SINE * high.length() { low } else { high }).normalize()
    };
    let axes = [widest.x * direction(a, c), widest.y * direction(b, d)];
    let ends = ends.map(|end| end / widest);
    // Files in single precision never quite keep the two ends in proportion.
    let slack = (tolerance::BRLCAD_DISTANCE / widest.max_element()).min(tolerance::SIMILAR_ENDS);
    let is_similar = ends.iter().all(|end| (end.x - end.y).abs() <= slack);
    let ends = ends.map(|end| if is_similar { DVec2::splat(end.max_element()) } else { end });
    key.body(Cone::new(base, height, axes, ends))
}

pub fn tor(
    centre: DVec3,
    axis: DVec3,
    ring_radius: f64,
    tube_radius: f64,
) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("tor", &[centre, axis], &[ring_radius, tube_radius])?;
    positive(&[axis.length(), ring_radius, tube_radius])?;
    key.body(Some(Torus::new(
        centre,
        axis,
        ring_radius,
        DVec2::AXES.map(|axis| tube_radius * axis),
    )))
}

pub fn eto(
    centre: DVec3,
    axis: DVec3,
    major: DVec3,
    ring_radius: f64,
    minor: f64,
) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("eto", &[centre, axis, major], &[ring_radius, minor])?;
    positive(&[axis.length(), major.length(), ring_radius, minor])?;
    key.body(Some(Torus::elliptical(centre, axis, ring_radius, major, minor)))
}

pub fn rpc(base: DVec3, height: DVec3, breadth: DVec3, half_width: f64) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("rpc", &[base, height, breadth], &[half_width])?;
    key.body(Dome::vault(base, height, breadth, half_width, None))
}

pub fn rhc(
    base: DVec3,
    height: DVec3,
    breadth: DVec3,
    half_width: f64,
    asymptote: f64,
) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("rhc", &[base, height, breadth], &[half_width, asymptote])?;
    positive(&[asymptote])?;
    key.body(Dome::vault(base, height, breadth, half_width, Some(asymptote)))
}

pub fn epa(base: DVec3, height: DVec3, axis: DVec3, radii: [f64; 2]) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("epa", &[base, height, axis], &radii)?;
    positive(&[axis.length(), radii[0], radii[1]])?;
    key.body(Dome::on_ellipse(base, height, axis, radii, None))
}

pub fn ehy(
    base: DVec3,
    height: DVec3,
    axis: DVec3,
    radii: [f64; 2],
    asymptote: f64,
) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("ehy", &[base, height, axis], &[radii[0], radii[1], asymptote])?;
    positive(&[axis.length(), radii[0], radii[1], asymptote])?;
    key.body(Dome::on_ellipse(base, height, axis, radii, Some(asymptote)))
}

pub fn hyp(
    base: DVec3,
    height: DVec3,
    major: DVec3,
    minor: f64,
    neck: f64,
) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("hyp", &[base, height, major], &[minor, neck])?;
    positive(&[minor, neck])?;
    let minor = minor * height.cross(major).normalize_or_zero();
    key.body(Hyperboloid::new(
        DAffine3::from_cols(major, minor, 0.5 * height, base + 0.5 * height),
        neck,
    ))
}

pub fn superell(centre: DVec3, [a, b, c]: [DVec3; 3], n: f64, e: f64) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("superell", &[centre, a, b, c], &[n, e])?;
    if ![n, e].iter().all(|exponent| crate::text::limits::SUPERELL_EXPONENT.contains(exponent)) {
        return Err(Degenerate("has an exponent that is not between 0.001 and 10"));
    }
    key.body(Superellipsoid::new(DAffine3::from_cols(a, b, c, centre), n, e))
}

/// The hull of two spheres.
pub fn part(centre: DVec3, height: DVec3, radii: [f64; 2]) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("part", &[centre, height], &radii)?;
    if radii[0].min(radii[1]) < 0.0 {
        return Err(Degenerate("has a negative radius"));
    }
    let (centres, widest) = ([centre, centre + height], radii[0].max(radii[1]));
    positive(&[widest])?;
    let sphere = |end: usize| ell(centres[end], DVec3::AXES.map(|axis| radii[end] * axis));
    let sine = (radii[0] - radii[1]) / height.length();
    if sine.is_nan() || sine.abs() >= 1.0 - tolerance::PARALLEL_SINE {
        return sphere(usize::from(radii[1] > radii[0]));
    }
    // The cone touches each sphere along a circle.
    let [from, to] = [0, 1].map(|end| centres[end] + radii[end] * sine * height.normalize());
    let axes = perpendicular_axes(height).map(|axis| widest * (1.0 - sine * sine).sqrt() * axis);
    let ends = radii.map(|radius| DVec2::splat(radius / widest));
    let cone = key.body(Cone::new(from, to - from, axes, ends))?;
    Ok(Csg::union((0..2).filter_map(|end| sphere(end).ok()).chain([cone])))
}
