//! The arbitrary quadric surface of the BRITL report: the best plane through some points, or else a paraboloid over it.

use glam::{DAffine3, DMat3, DVec2, DVec3};
use nalgebra::{Matrix3, Matrix6, Vector6};

use super::rings::{Ring, circle};
use super::{Curved, Faceting, Polytope, Shape, boxed, first_order, local_ray, tangent_noise};
use crate::math::{Plane, Quadric, Ray, axis_scales, tolerance};
use crate::polyhedron::{FaceList, SurfaceId};
use crate::solid::intervals::{Intervals, WHOLE_LINE, inside_quadratic};

/// A surface fitted to points, with how well it fits them.
pub struct Fit {
    surface: Paraboloid,
    pub is_plane: bool,
    /// The root mean square and the greatest of the points' distances from the surface.
    pub rms_residual: f64,
    pub worst_residual: f64,
    /// The patch's height over its least radius of curvature. The report advises at most 0.13.
    pub bulge: f64,
}

/// Why no surface could be fitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FitError {
    #[error("its points lie on one line")]
    Collinear,
    #[error(
        "its points are not within the tolerance of a plane, and too few or too regular to fix a paraboloid"
    )]
    Underdetermined,
    #[error("its inside point lies on the surface")]
    InsidePointOnSurface,
}

/// All that lies below a height field of the second degree, in a right-handed frame.
#[derive(Clone)]
struct Paraboloid {
    to_world: DAffine3,
    to_local: DAffine3,
    /// z minus the height at x, y.
    quadric: Quadric,
    /// How far the fitted points lie from the frame's z axis.
    reach: f64,
}

impl Fit {
    pub fn new(points: &[DVec3], tolerance: f64, inside: DVec3) -> Result<Self, FitError> {
        let mean = points.iter().sum::<DVec3>() / points.len() as f64;
        let mut scatter = Matrix3::zeros();
        for point in points {
            let offset = nalgebra::Vector3::from((*point - mean).to_array());
            scatter += offset * offset.transpose();
        }
        let eigen = scatter.try_symmetric_eigen(f64::EPSILON, 500).ok_or(FitError::Collinear)?;
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        if eigen.eigenvalues[order[1]] <= tolerance::FIT_COLLINEAR * eigen.eigenvalues[order[0]] {
            return Err(FitError::Collinear);
        }
        let normal = DVec3::from_slice(eigen.eigenvectors.column(order[2]).as_slice()).normalize();
        let reach = points.iter().map(|point| point.distance(mean)).fold(0.0, f64::max);
        let is_plane = points.iter().all(|&point| {
            (point - mean).dot(normal).abs() <= tolerance.max(tolerance::FACET_NOISE * reach)
        });

        let over = |normal: DVec3| {
            let [x, y] = super::perpendicular_axes(normal);
            let to_world = DAffine3::from_cols(x, y, normal, mean);
            let to_local = to_world.inverse();
            let local = points.iter().map(|&point| to_local.transform_point3(point));
            let flat = Quadric::plane(&Plane { normal: DVec3::Z, offset: 0.0 });
            let quadric = if is_plane { flat } else { least_squares(local, reach)? };
            Ok(Paraboloid { to_world, to_local, quadric, reach })
        };
        let mut surface = over(normal)?;
        let height = surface.height(inside).0;
        if height.abs() <= tolerance::FIT_INSIDE_POINT * reach {
            return Err(FitError::InsidePointOnSurface);
        } else if height > 0.0 {
            surface = over(-normal)?;
        }
        let residuals = || points.iter().map(|&point| surface.height(point).0.abs());
        let curvature = surface.curvatures().abs().max_element();
        let across = |point: &DVec3| surface.to_local.transform_point3(*point).truncate().length();
        Ok(Self {
            is_plane,
            rms_residual: (residuals().map(|residual| residual * residual).sum::<f64>()
                / points.len() as f64)
                .sqrt(),
            worst_residual: residuals().fold(0.0, f64::max),
            bulge: 0.5 * (curvature * points.iter().map(across).fold(0.0, f64::max)).powi(2),
            surface,
        })
    }

    /// The unit normal, pointing out, of the surface near a point.
    pub fn normal(&self, point: DVec3) -> DVec3 {
        self.surface.height(point).1
    }

    /// Whether the surface can move inward this far without passing a centre of its curvature.
    pub fn can_offset(&self, depth: f64) -> bool {
        depth * self.surface.curvatures().max_element() < 1.0
    }

    /// The side of the surface that holds the inside point.
    pub fn shape(&self) -> Option<Box<dyn Shape>> {
        let frame = self.surface.to_world;
        Some(if self.is_plane {
            Box::new(Polytope::from_planes(vec![Plane::new(
                frame.translation,
                frame.matrix3.z_axis,
            )?])?)
        } else {
            Box::new(self.surface.clone())
        })
    }
}

/// Solves the report's normal equations (35 to 38), in coordinates scaled to the patch so that they are well conditioned.
fn least_squares(points: impl Iterator<Item = DVec3>, reach: f64) -> Result<Quadric, FitError> {
    let (mut matrix, mut right) = (Matrix6::<f64>::zeros(), Vector6::<f64>::zeros());
    for point in points {
        let (u, v) = (point.x / reach, point.y / reach);
        let terms = Vector6::new(u * u, v * v, u * v, u, v, 1.0);
        matrix += terms * terms.transpose();
        right += terms * point.z;
    }
    let factors = matrix.cholesky().ok_or(FitError::Underdetermined)?;
    if (0..6).any(|term| {
        factors.l_dirty()[(term, term)].powi(2) <= tolerance::FIT_PIVOT * matrix[(term, term)]
    }) {
        return Err(FitError::Underdetermined);
    }
    let a = factors.solve(&right);
    let second =
        DMat3::from_cols_array(&[a[0], 0.5 * a[2], 0.0, 0.5 * a[2], a[1], 0.0, 0.0, 0.0, 0.0]);
    Ok(Quadric {
        matrix: second * (-1.0 / (reach * reach)),
        linear: 0.5 * DVec3::new(-a[3] / reach, -a[4] / reach, 1.0),
        constant: -a[5],
    })
}

impl Paraboloid {
    /// The principal curvatures at the vertex. Both are positive if the solid is convex.
    fn curvatures(&self) -> DVec2 {
        let (xx, xy, yy) = (
            self.quadric.matrix.x_axis.x,
            self.quadric.matrix.x_axis.y,
            self.quadric.matrix.y_axis.y,
        );
        DVec2::splat(xx + yy) + DVec2::new(-1.0, 1.0) * (xx - yy).hypot(2.0 * xy)
    }

    /// The local point of the surface over a place.
    fn over(&self, at: DVec2) -> DVec3 {
        at.extend(-self.quadric.value(at.extend(0.0)))
    }
}

impl Shape for Paraboloid {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let (local, near) = local_ray(ray, &self.to_local);
        let noise = self.reach * tangent_noise(ray, &self.to_world, self.reach);
        inside_quadratic(WHOLE_LINE, near, self.quadric.along(&local), noise, 0)
    }

    fn support(&self, _direction: DVec3) -> f64 {
        f64::INFINITY
    }

    fn facets(&self, Faceting { segments, offsets, window }: Faceting) -> FaceList {
        let window = window.transformed(&self.to_local);
        let window = window.grown(0.013 * window.diagonal());
        let grid = (0..=segments).flat_map(|row| {
            (0..=segments).map(move |column| DVec2::new(column as f64, row as f64))
        });
        let place =
            |step: DVec2| window.min.truncate() + step / segments as f64 * window.size().truncate();
        let lift = offsets[0] * self.to_local.matrix3.row(2).length();
        let mut list =
            FaceList::new(grid.map(|step| self.over(place(step)) + lift * DVec3::Z).collect());
        let (n, surface) = (segments as u32, SurfaceId(0));
        let at = |column: u32, row: u32| row * (n + 1) + column;
        for (i, j) in (0..n * n).map(|cell| (cell % n, cell / n)) {
            list.push([at(i, j), at(i + 1, j), at(i + 1, j + 1)], surface);
            list.push([at(i, j), at(i + 1, j + 1), at(i, j + 1)], surface);
        }
        // Walls go down from the rim to a floor that is clear of the window.
        let sides =
            [(0..n).map(|i| at(i, 0)).collect::<Vec<_>>(), (0..n).map(|j| at(n, j)).collect()];
        let rim: Vec<u32> = sides
            .concat()
            .into_iter()
            .chain(sides.concat().into_iter().map(|corner| at(n, n) - corner))
            .collect();
        let floor = list.points.iter().map(|point| point.z).fold(window.min.z, f64::min)
            - 0.1 * window.diagonal();
        let feet: Vec<DVec3> =
            rim.iter().map(|&corner| list.points[corner as usize].with_z(floor)).collect();
        let (feet, middle) =
            (Ring::new(&mut list, feet), list.push_point(window.centre().with_z(floor)));
        for (step, (&from, &to)) in (0..).zip(rim.iter().zip(rim.iter().cycle().skip(1))) {
            list.push([feet.corner(step), feet.corner(step + 1), to, from], surface);
            list.push([feet.corner(step + 1), feet.corner(step), middle], surface);
        }
        list.points.iter_mut().for_each(|point| *point = self.to_world.transform_point3(*point));
        list
    }

    fn facet_count(&self, segments: usize) -> usize {
        2 * segments * segments
    }

    fn is_convex(&self) -> bool {
        false
    }

    fn least_width(&self) -> f64 {
        f64::INFINITY
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        // A mirror goes into the height field, so that the frame stays right-handed.
        let mirror = DAffine3::from_scale(DVec3::ONE.with_x(map.matrix3.determinant().signum()));
        let (to_world, quadric) =
            (*map * self.to_world * mirror, self.quadric.transformed(&mirror));
        Some(boxed(Self { to_world, to_local: to_world.inverse(), quadric, reach: self.reach }))
    }

    fn curved(&self) -> Option<&dyn Curved> {
        Some(self)
    }

    fn enclosing_planes(&self, inside: bool) -> Vec<Plane> {
        let sign = if inside { 1.0 } else { -1.0 };
        if (sign * self.curvatures()).min_element() < 0.0 {
            return Vec::new();
        }
        let radii = (-3..24).map(|power| self.reach * 1.5f64.powi(power));
        let places = radii.flat_map(|radius| circle(12).into_iter().map(move |unit| radius * unit));
        let tangent = |point: DVec3| Plane::new(point, sign * self.quadric.gradient(point));
        places
            .filter_map(|at| tangent(self.over(at)))
            .map(|plane| plane.transformed(&self.to_world))
            .collect()
    }
}

impl Curved for Paraboloid {
    fn height(&self, point: DVec3) -> (f64, DVec3) {
        let local = self.to_local.transform_point3(point);
        first_order(
            self.quadric.value(local),
            self.to_local.matrix3.transpose() * self.quadric.gradient(local),
        )
    }

    fn samples(&self) -> Vec<DVec3> {
        let places = circle(5).into_iter().chain([DVec2::ZERO]);
        places.map(|unit| self.to_world.transform_point3(self.over(self.reach * unit))).collect()
    }

    fn chord_radius(&self) -> f64 {
        let scale = axis_scales(&self.to_world.matrix3)[1];
        scale * self.reach * self.reach * self.curvatures().abs().max_element()
    }

    fn quadric(&self) -> Option<Quadric> {
        Some(self.quadric.transformed(&self.to_world))
    }
}
