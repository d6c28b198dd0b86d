//! The camera that took a picture, from points of the model and their places in it.
//!
//! Baumgart's lens has seven unknowns: three turns, three shifts and the focal length. They are fitted by damped least
//! squares from many starting directions, which needs no separate method for points that lie in one plane.

use glam::{DMat3, DVec2, DVec3, UVec2};
use nalgebra::{Matrix3, SMatrix, SVector, Vector3};
use serde::{Deserialize, Serialize};

use super::{Camera, Lens};
use crate::math::tolerance::{RESECTION_FLATNESS, RESECTION_NUDGE, RESECTION_SETTLED};
use crate::text::{Diagnostic, codes};

/// Four would do, but would leave nothing over to show a wrong click by.
pub const LEAST_MATCHES: usize = 6;

/// The steps taken from every start, and then from the best of them.
const STEPS: [usize; 2] = [12, 300];

/// The starts are compared on at most this many points.
const SURVEYED: usize = 24;

/// The farthest that the eye may be, in radii of the points. A parallel projection ends up there.
const FARTHEST: f64 = 10_000.0;

/// A point of the model, and where it is in the picture. Pixels' centres are at whole numbers, and rows run down.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PointMatch {
    pub point: DVec3,
    pub pixel: DVec2,
}

/// A camera, in terms that stay well scaled however far away it is. The points are centred, and of radius 1.
#[derive(Clone, Copy)]
struct CameraTrial {
    to_view: DMat3,
    shift: DVec2,
    scale: f64,
    /// The reciprocal of the distance to the eye.
    nearness: f64,
}

type Change = SVector<f64, 7>;

impl Camera {
    /// The picture coordinates of a place in a raster that fills the frame.
    pub fn pixel_to_picture(pixel: DVec2, raster: UVec2) -> DVec2 {
        (2.0 * pixel + 1.0 - raster.as_dvec2()) * DVec2::new(1.0, -1.0)
            / f64::from(raster.min_element())
    }

    /// Where a point appears in such a raster.
    pub fn pixel_of(&self, point: DVec3, raster: UVec2) -> Option<DVec2> {
        let scaled = self.project(point)? * DVec2::new(1.0, -1.0) * f64::from(raster.min_element());
        Some((scaled + raster.as_dvec2() - 1.0) / 2.0)
    }

    /// How many pixels each point appears from its match, and the root of the mean of their squares.
    pub fn misses(&self, matches: &[PointMatch], raster: UVec2) -> (Vec<f64>, f64) {
        let miss = |one: &PointMatch| {
            self.pixel_of(one.point, raster)
                .map_or(f64::INFINITY, |pixel| pixel.distance(one.pixel))
        };
        let misses: Vec<_> = matches.iter().map(miss).collect();
        let mean = misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64;
        (misses, mean.sqrt())
    }

    /// The perspective, with its lens centred on the raster, that brings the points nearest to their pixels. The
    /// warning says why it may not be the only one.
    pub fn fitted(
        matches: &[PointMatch],
        raster: UVec2,
    ) -> Result<(Self, Option<Diagnostic>), Diagnostic> {
        let refusal = |message: String| {
            codes::BAD_ARGUMENT
                .error(message)
                .with_help("match points that are far apart, at several depths")
        };
        if matches.len() < LEAST_MATCHES {
            return Err(refusal(format!(
                "a camera needs {LEAST_MATCHES} or more points, and there are {}",
                matches.len()
            )));
        }
        let count = matches.len() as f64;
        let centre = matches.iter().map(|one| one.point).sum::<DVec3>() / count;
        let radius = matches.iter().map(|one| one.point.distance(centre)).fold(0.0, f64::max);
        let pairs: Vec<_> = matches
            .iter()
            .map(|one| ((one.point - centre) / radius, Self::pixel_to_picture(one.pixel, raster)))
            .collect();
        let middle = pairs.iter().map(|pair| pair.1).sum::<DVec2>() / count;
        let scale = pairs.iter().map(|pair| pair.1.distance(middle)).fold(0.0, f64::max);
        let is_usable =
            radius.is_normal() && scale.is_normal() && (centre + middle.extend(0.0)).is_finite();
        let extents = is_usable
            .then(|| extents(&pairs))
            .filter(|extents| extents[1] > RESECTION_FLATNESS * extents[2]);
        let [thickness, _, length] = extents.ok_or_else(|| {
            refusal("the points lie along one line, so they do not fix a camera".into())
        })?;

        let surveyed: Vec<_> =
            pairs.iter().copied().step_by(pairs.len().div_ceil(SURVEYED)).collect();
        let tried = (0..96).map(|start| {
            let [azimuth, elevation, roll] =
                [start % 8 * 45 + 20, start / 8 % 3 * 55 - 55, start / 24 * 90].map(f64::from);
            let to_view = Self { azimuth, elevation, roll, ..Self::default() }.axes().transpose();
            CameraTrial { to_view, shift: middle / scale, scale, nearness: 0.2 }
                .refined(&surveyed, STEPS[0])
        });
        let best =
            tried.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0.refined(&pairs, STEPS[1]).0);
        let camera = best.map(|CameraTrial { to_view, shift, scale, nearness }| {
            let lens = Some(Lens { spread: nearness / scale, ..Lens::default() });
            let target = centre - radius * (to_view.transpose() * shift.extend(0.0));
            Self { target, reach: radius / scale, lens, ..Self::default() }
                .with_axes(to_view.transpose())
        });
        let camera = camera
            .filter(Self::is_valid)
            .ok_or_else(|| refusal("no camera fits the points".into()))?;
        let doubt = (thickness <= RESECTION_FLATNESS * length).then(|| {
            let message = "the points lie in one plane, so the focal length and the distance are poorly known";
            codes::BAD_ARGUMENT.warning(message).with_help("match a point that is off that plane")
        });
        Ok((camera, doubt))
    }
}

/// How far centred points spread along each of their principal axes, the least first.
fn extents(pairs: &[(DVec3, DVec2)]) -> [f64; 3] {
    let points = pairs.iter().map(|pair| Vector3::from(pair.0.to_array()));
    let scatter: Matrix3<f64> = points.map(|point| point * point.transpose()).sum();
    let mut extents: [f64; 3] =
        scatter.symmetric_eigenvalues().map(|value| value.max(0.0).sqrt()).into();
    extents.sort_by(f64::total_cmp);
    extents
}

impl CameraTrial {
    /// A point behind the eye misses by infinity.
    fn miss(&self, &(point, place): &(DVec3, DVec2)) -> DVec2 {
        let seen = self.to_view * point;
        self.scale * (seen.truncate() + self.shift) / (1.0 - self.nearness * seen.z).max(0.0)
            - place
    }

    fn changed(&self, change: &Change) -> Self {
        let turn = glam::DQuat::from_scaled_axis(DVec3::new(change[0], change[1], change[2]));
        Self {
            to_view: DMat3::from_quat(turn) * self.to_view,
            shift: self.shift + DVec2::new(change[3], change[4]),
            scale: self.scale * change[5].exp(),
            nearness: (self.nearness + change[6]).max(FARTHEST.recip()),
        }
    }

    /// Levenberg and Marquardt's method. It returns the sum of the squared misses too.
    fn refined(mut self, pairs: &[(DVec3, DVec2)], steps: usize) -> (Self, f64) {
        let cost =
            |trial: &Self| pairs.iter().map(|pair| trial.miss(pair).length_squared()).sum::<f64>();
        let (mut least, mut damping) = (cost(&self), 0.01);
        for _ in 0..steps {
            let nudged: [Self; 7] =
                std::array::from_fn(|index| self.changed(&Change::ith(index, RESECTION_NUDGE)));
            let (mut normal, mut gradient) = (SMatrix::<f64, 7, 7>::zeros(), Change::zeros());
            for pair in pairs {
                let miss = self.miss(pair);
                let slopes = nudged.map(|trial| (trial.miss(pair) - miss) / RESECTION_NUDGE);
                for axis in 0..2 {
                    let row = Change::from(slopes.map(|slope| slope[axis]));
                    normal += row * row.transpose();
                    gradient += row * miss[axis];
                }
            }
            normal += SMatrix::from_diagonal_element(damping * normal.trace() / 7.0);
            let Some(change) = normal.cholesky().map(|factors| factors.solve(&-gradient)) else {
                break;
            };
            let next = self.changed(&change);
            match cost(&next) {
                lower if lower < least => (self, least, damping) = (next, lower, damping / 5.0),
                _ => damping *= 10.0,
            }
            if change.norm() < RESECTION_SETTLED {
                break;
            }
        }
        (self, least)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    const RASTER: UVec2 = UVec2::new(1600, 1200);

    /// A camera, and matches for points that fill `extent` far from the origin.
    fn seen(random: &mut Random, count: usize, extent: DVec3) -> (Camera, Vec<PointMatch>) {
        let camera = Camera {
            target: DVec3::splat(5000.0) + random.point(30.0),
            azimuth: random.range(-180.0, 180.0),
            elevation: random.range(20.0, 70.0) * random.range(-1.0, 1.0).signum(),
            roll: random.range(-180.0, 180.0),
            reach: random.range(200.0, 400.0),
            lens: Some(Lens { spread: random.range(0.05, 0.8), ..Lens::default() }),
        };
        let points = (0..count).map(|_| DVec3::splat(5000.0) + random.point(1.0) * extent);
        let matches = points
            .map(|point| PointMatch { point, pixel: camera.pixel_of(point, RASTER).unwrap() });
        (camera, matches.collect())
    }

    #[test]
    fn six_points_give_back_any_camera() {
        let mut random = Random::new(19);
        for case in 0..8 {
            let is_flat = case % 4 == 0;
            let (camera, matches) =
                seen(&mut random, 6, DVec3::new(100.0, 100.0, if is_flat { 0.0 } else { 100.0 }));
            let (found, doubt) = Camera::fitted(&matches, RASTER).unwrap();
            let miss =
                found.eye().unwrap().distance(camera.eye().unwrap()) / camera.distance().unwrap();
            assert!(miss < 1e-5, "case {case}: {found:?} is not {camera:?}");
            assert_eq!(doubt.is_some(), is_flat);
        }
    }

    #[test]
    fn a_wrong_click_has_the_largest_error() {
        let (_, mut matches) = seen(&mut Random::new(2), 12, DVec3::splat(100.0));
        matches[7].pixel.x += 40.0;
        let (found, _) = Camera::fitted(&matches, RASTER).unwrap();
        let error = |index: &usize| {
            found.pixel_of(matches[*index].point, RASTER).unwrap().distance(matches[*index].pixel)
        };
        assert_eq!((0..12).max_by(|a, b| error(a).total_cmp(&error(b))), Some(7));
    }

    #[test]
    fn too_few_points_and_points_on_a_line_are_refused() {
        let refusal = |count, extent| {
            Camera::fitted(&seen(&mut Random::new(3), count, extent).1, RASTER).unwrap_err().message
        };
        assert!(refusal(5, DVec3::splat(100.0)).contains("6 or more"));
        assert!(refusal(8, 100.0 * DVec3::X).contains("one line"));
        assert!(refusal(8, DVec3::ZERO).contains("one line"));
    }
}
