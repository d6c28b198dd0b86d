//! Moving, turning, reflecting and distorting bodies.

use glam::{DAffine3, DMat3, DVec3};

use super::number::cleaned;
use super::{BodyParameters, BodyType, Primitive, ValueRole};
use crate::math::{Aabb, tolerance};

/// The map that takes four points to four others. `None` if either four lie in one plane.
pub fn four_point_map(pairs: &[[DVec3; 2]; 4]) -> Option<DAffine3> {
    let frame = |side: usize| {
        let [a, b, c] = [1, 2, 3].map(|point| pairs[point][side] - pairs[0][side]);
        let is_solid = a.cross(b).dot(c).abs()
            > tolerance::COPLANAR_VOLUME * a.length() * b.length() * c.length();
        is_solid.then(|| DAffine3::from_cols(a, b, c, pairs[0][side]))
    };
    Some(frame(1)? * frame(0)?.inverse())
}

/// About the greatest fraction by which a map changes a length.
pub fn stretch(matrix: DMat3) -> f64 {
    let excess = (matrix.transpose() * matrix - DMat3::IDENTITY).to_cols_array();
    0.5 * excess.into_iter().fold(0.0, |most: f64, value| most.max(value.abs()))
}

/// Whether a map is a rotation or reflection, to the accuracy that cards give one.
pub fn is_rigid(matrix: DMat3) -> bool {
    stretch(matrix) <= tolerance::RIGHT_ANGLE_COSINE
}

fn are_perpendicular(vectors: &[DVec3]) -> bool {
    let is_perpendicular = |a: DVec3, b: DVec3| {
        a.dot(b).abs() <= tolerance::RIGHT_ANGLE_COSINE * a.length() * b.length()
    };
    vectors
        .iter()
        .enumerate()
        .all(|(index, &a)| vectors[..index].iter().all(|&b| is_perpendicular(a, b)))
}

/// Turns conjugate semi-diameters of an ellipse or ellipsoid into its semi-axes, by Jacobi's rotations.
fn principal_axes<const N: usize>(mut axes: [DVec3; N]) -> [DVec3; N] {
    if are_perpendicular(&axes) {
        return axes;
    }
    let pairs = if N == 2 { &[(0, 1)][..] } else { &[(0, 1), (0, 2), (1, 2)] };
    for _ in 0..12 {
        for &(i, j) in pairs {
            let (a, b) = (axes[i], axes[j]);
            let (sine, cosine) =
                (0.5 * (2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared())).sin_cos();
            (axes[i], axes[j]) = (cosine * a + sine * b, cosine * b - sine * a);
        }
    }
    axes
}

impl BodyParameters {
    /// The image under a map, which may be of another type. `None` if the map distorts and the type cannot take that.
    pub fn mapped(&self, map: &DAffine3) -> Option<Self> {
        let matrix = map.matrix3;
        let keeps_axes = (0..3).all(|axis| {
            matrix.col(axis).abs().element_sum()
                <= (1.0 + tolerance::BODY_ARITHMETIC) * matrix.col(axis).abs().max_element()
        });
        let mut image = match self.kind {
            BodyType::Rpp if keeps_axes => {
                let corners = self.rpp_corners()?.map(|corner| map.transform_point3(corner));
                Self::block(&Aabb::from_points(corners))
            }
            BodyType::Rpp | BodyType::Rvw => return self.by_edges().mapped(map),
            BodyType::Haf => {
                let plane = self.haf_plane()?.transformed(map);
                Primitive::Haf { normal: plane.normal, constant: -plane.offset }.into()
            }
            BodyType::Arbn => {
                let planes =
                    self.arbn_planes().ok()?.into_iter().map(|plane| plane.transformed(map));
                let equations = planes.map(|plane| plane.normal.extend(plane.offset).to_array());
                Self::from_equations(None, &equations.collect::<Vec<_>>())
            }
            _ => {
                let mut image = self.clone();
                for parameter in self.named_values().filter(|parameter| parameter.role.width() == 3)
                {
                    let shift = if parameter.role == ValueRole::Point {
                        map.translation
                    } else {
                        DVec3::ZERO
                    };
                    image
                        .set_vector(parameter.start, matrix * self.vector(parameter.start) + shift);
                }
                image
            }
        };
        if !is_rigid(matrix) {
            image.mend_distortion()?;
        }
        Some(image.cleaned())
    }

    /// Makes a body whose vectors have been sheared or scaled a body of its type again, if that can be done.
    fn mend_distortion(&mut self) -> Option<()> {
        use Primitive as P;
        match self.primitive() {
            P::Box { a, b, c, .. } | P::Raw { a, b, c, .. } | P::Rec { a, b, height: c, .. } => {
                return are_perpendicular(&[a, b, c]).then_some(());
            }
            P::EllG { centre, a, b, c } => {
                let [a, b, c] = principal_axes([a, b, c]);
                *self = P::EllG { centre, a, b, c }.into();
            }
            P::Tec { base, height, a, b, ratio } => {
                let [a, b] = principal_axes([a, b]);
                *self = P::Tec { base, height, a, b, ratio }.into();
            }
            _ => {}
        }
        (self.kind.takes_any_map() || self.kind == BodyType::Aqs).then_some(())
    }

    /// The image under a change of scale about a point, which every type can take.
    pub fn scaled(&self, centre: DVec3, factor: f64) -> Self {
        let map = DAffine3::from_translation(centre)
            * DAffine3::from_scale(DVec3::splat(factor))
            * DAffine3::from_translation(-centre);
        if matches!(self.kind, BodyType::Rpp | BodyType::Haf | BodyType::Arbn) {
            return self.mapped(&map).unwrap_or_else(|| self.clone());
        }
        let mut image = self.clone();
        for parameter in self.named_values() {
            match parameter.role {
                ValueRole::Point => image.set_vector(
                    parameter.start,
                    map.transform_point3(self.vector(parameter.start)),
                ),
                ValueRole::Vector | ValueRole::Length => {
                    image.values[parameter.values()].iter_mut().for_each(|value| *value *= factor)
                }
                _ => {}
            }
        }
        image.cleaned()
    }

    /// Without the digits that only rounding put there.
    pub(super) fn cleaned(mut self) -> Self {
        let scale = self.values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        self.values.iter_mut().for_each(|value| *value = cleaned(*value, scale));
        self
    }
}
