//! Lines, circles and ellipses through points in any order, by least squares.

use glam::{DVec2, DVec3};

use super::SpaceEllipse;
use crate::text::rounded;

/// A number is rounded only if that drops at least this many digits that could be told apart.
const SPARE_DIGITS: f64 = 1.5;

/// Points that lie in a plane and not on a line, in coordinates of that plane about their mean.
pub struct FlatPoints {
    origin: DVec3,
    axes: [DVec3; 2],
    points: Vec<DVec2>,
    /// How far a point may be from the curve.
    reach: f64,
}

/// The two points that are farthest apart, nearly enough.
fn far_ends(points: &[DVec3]) -> [DVec3; 2] {
    let first = farthest(points, |point| point.distance_squared(points[0]));
    [first, farthest(points, |point| point.distance_squared(first))]
}

fn farthest(points: &[DVec3], distance: impl Fn(DVec3) -> f64) -> DVec3 {
    let measured = points.iter().map(|&point| (distance(point), point));
    measured.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
}

/// A point and a unit direction, if all the points are within `reach` of that line.
pub fn line(points: &[DVec3], reach: f64) -> Option<[DVec3; 2]> {
    let [from, to] = far_ends(points);
    let along = (to - from).try_normalize()?;
    points
        .iter()
        .all(|&point| (point - from).cross(along).length() <= reach)
        .then_some([from, along])
}

impl FlatPoints {
    pub fn new(points: &[DVec3], reach: f64) -> Option<Self> {
        let [from, to] = far_ends(points);
        let along = (to - from).try_normalize()?;
        let aside = |point: DVec3| (point - from).reject_from_normalized(along);
        let across = aside(farthest(points, |point| aside(point).length_squared()));
        let axes = [along, across.try_normalize().filter(|_| across.length() > reach)?];
        let origin =
            from + points.iter().map(|&point| point - from).sum::<DVec3>() / points.len() as f64;
        let normal = axes[0].cross(axes[1]);
        let flatten = |&point: &DVec3| {
            let offset = point - origin;
            (offset.dot(normal).abs() <= reach).then(|| axes.map(|axis| axis.dot(offset)).into())
        };
        Some(Self {
            origin,
            axes,
            points: points.iter().map(flatten).collect::<Option<_>>()?,
            reach,
        })
    }

    pub fn circle(&self) -> Option<SpaceEllipse> {
        let [x, y, constant] = least_squares(
            self.points.iter().map(|p| ([2.0 * p.x, 2.0 * p.y, 1.0], p.length_squared())),
        )?;
        let centre = DVec2::new(x, y);
        let radius = (constant + centre.length_squared()).sqrt();
        let error =
            self.points.iter().map(|p| (p.distance(centre) - radius).abs()).fold(0.0, f64::max);
        let circle = self.raised(centre, [radius * DVec2::X, radius * DVec2::Y]);
        (radius.is_normal() && error <= self.reach).then_some(circle)
    }

    pub fn ellipse(&self) -> Option<SpaceEllipse> {
        // Stretching the points to a square keeps the equations of a slender ellipse well conditioned.
        let size = self.points.iter().fold(DVec2::ZERO, |size, point| size.max(point.abs()));
        let rows = self.points.iter().map(|&point| point / size);
        let [a, b, c, d, e] = least_squares(
            rows.map(|p| ([p.x * p.x, 2.0 * p.x * p.y, p.y * p.y, 2.0 * p.x, 2.0 * p.y], 1.0)),
        )?;
        let (a, b, c) = (a / (size.x * size.x), b / (size.x * size.y), c / (size.y * size.y));
        let (linear, determinant) = (DVec2::new(d, e) / size, a * c - b * b);
        let centre =
            DVec2::new(b * linear.y - c * linear.x, b * linear.x - a * linear.y) / determinant;
        let level = 1.0 - linear.dot(centre);
        let steepest = a.midpoint(c) + (0.5 * (a - c)).hypot(b);
        let minor = DVec2::from_angle(0.5 * (2.0 * b).atan2(a - c));
        let axes = [
            -minor.perp() * (level * steepest / determinant).sqrt(),
            minor * (level / steepest).sqrt(),
        ];
        let is_near = |&point: &DVec2| {
            let offset = point - centre;
            let slope = DVec2::new(a * offset.x + b * offset.y, b * offset.x + c * offset.y);
            (offset.dot(slope) - level).abs() <= 2.0 * self.reach * slope.length()
        };
        (axes.iter().all(|axis| axis.length().is_normal()) && self.points.iter().all(is_near))
            .then(|| self.raised(centre, axes))
    }

    fn raised(&self, centre: DVec2, axes: [DVec2; 2]) -> SpaceEllipse {
        let raise = |flat: DVec2| flat.x * self.axes[0] + flat.y * self.axes[1];
        SpaceEllipse { centre: self.origin + raise(centre), axes: axes.map(raise) }
    }
}

/// A circle with the round centre, radius and axis that it was surely meant to have, where those are within `noise`.
pub fn tidied(circle: SpaceEllipse, noise: f64) -> SpaceEllipse {
    let Some(radius) = circle.radius() else { return circle };
    let most = (-noise.log10() - SPARE_DIGITS).clamp(0.0, 12.0) as u8;
    let tidy = |value: f64| {
        let mut shorter = (0..=most).map(|places| rounded(value, places));
        shorter.find(|short| (short - value).abs() <= noise).unwrap_or(value) + 0.0
    };
    let (normal, main) = (circle.normal(), circle.normal().abs().max_position());
    let axes = if radius * normal.cross(DVec3::AXES[main]).length() <= noise {
        [1, 2].map(|step| DVec3::AXES[(main + step) % 3])
    } else {
        circle.axes.map(|axis| axis / radius)
    };
    SpaceEllipse { centre: circle.centre.map(tidy), axes: axes.map(|axis| axis * tidy(radius)) }
}

/// The unknowns that come nearest to satisfying rows of factors, each with its sum.
fn least_squares<const N: usize>(rows: impl Iterator<Item = ([f64; N], f64)>) -> Option<[f64; N]> {
    let (mut matrix, mut sums) = ([[0.0; N]; N], [0.0; N]);
    for (row, sum) in rows {
        for i in 0..N {
            (0..N).for_each(|j| matrix[i][j] += row[i] * row[j]);
            sums[i] += row[i] * sum;
        }
    }
    // The matrix is positive definite, so elimination needs no pivoting.
    for pivot in 0..N {
        for i in (0..N).filter(|&i| i != pivot) {
            let factor = matrix[i][pivot] / matrix[pivot][pivot];
            (0..N).for_each(|j| matrix[i][j] -= factor * matrix[pivot][j]);
            sums[i] -= factor * sums[pivot];
        }
    }
    Some(std::array::from_fn(|i| sums[i] / matrix[i][i]))
        .filter(|found| found.iter().all(|x| x.is_finite()))
}
