//! The nearest point of a general quadric.
//!
//! Sliding down the normal, as the report does, can cycle on a saddle. In the principal frame the nearest point is
//! `(p - λ b) / (1 + λ a)` for the one λ that keeps every denominator positive and puts the point on the surface, and
//! the surface's value falls steadily with λ there. So the search is in one variable and always ends.

use glam::{DMat3, DVec3};

use super::{AptSurface, ConeSurface, CylinderSurface, Foot, SphereSurface};
use crate::math::Quadric;
use crate::math::tolerance::{
    APT_COMPUTED_ZERO, APT_LAST_DIGITS, APT_LAST_NEWTON_STEP, APT_NEAR_SINGULAR, APT_PARABOLIC,
    APT_ROOT_WIDTH, APT_SAME_RATIO, APT_TINY, APT_ZERO_COEFFICIENT, APT_ZERO_EIGENVALUE,
};

/// A quadric with its principal frame, where it is `Σ squares xᵢ² + 2 linear · x + constant`.
#[derive(Debug)]
pub struct Principal {
    equation: Quadric,
    frame: DMat3,
    /// The centre, as far as there is one. Working from it keeps the digits of a small surface far from the origin.
    origin: DVec3,
    squares: DVec3,
    linear: DVec3,
    constant: f64,
}

impl Principal {
    /// `None` if the equation does not divide space into two sides.
    pub fn new(equation: Quadric) -> Option<Self> {
        let values = equation.matrix.to_cols_array();
        let eigen =
            nalgebra::Matrix3::from_column_slice(&values).try_symmetric_eigen(f64::EPSILON, 200)?;
        let frame = DMat3::from_cols_slice(eigen.eigenvectors.as_slice());
        let squares = DVec3::from_slice(eigen.eigenvalues.as_slice());
        let flat =
            squares.abs().cmple(DVec3::splat(APT_ZERO_EIGENVALUE * squares.abs().max_element()));
        let squares = DVec3::select(flat, DVec3::ZERO, squares);
        let turned = frame.transpose() * equation.linear;
        // A paraboloid with rounded coefficients does have a centre, but one so far off that it would cost every digit.
        let largest = squares.abs().max_element();
        let across =
            (turned.abs().max_element() / largest).max((equation.constant / largest).abs().sqrt());
        let is_far = (turned / squares).abs().cmpgt(DVec3::splat(1e5 * across));
        let weak = flat | is_far;
        let origin = frame * DVec3::select(weak, DVec3::ZERO, -turned / squares);
        let sloping =
            weak & turned.abs().cmpgt(DVec3::splat(APT_ZERO_EIGENVALUE * turned.length()));
        let linear = DVec3::select(sloping, turned, DVec3::ZERO);
        let constant = equation.value(origin);
        let rises = sloping.any() || constant > 0.0 || squares.max_element() > 0.0;
        let falls = sloping.any() || constant < 0.0 || squares.min_element() < 0.0;
        (rises && falls && constant.is_finite()).then_some(Self {
            equation,
            frame,
            origin,
            squares,
            linear,
            constant,
        })
    }

    pub fn equation(&self) -> &Quadric {
        &self.equation
    }

    pub fn extrusion(&self) -> Option<DVec3> {
        (0..3)
            .find(|&axis| self.squares[axis] == 0.0 && self.linear[axis] == 0.0)
            .map(|axis| self.frame.col(axis))
    }

    /// The centre and a principal axis, and whether the surface is a tube or an egg round that axis. Otherwise every
    /// line along the axis pierces each of its sheets once.
    pub(super) fn spine(&self) -> (DVec3, DVec3, bool) {
        // With the signs turned so that the centre is inside, the surface closes round the axes of positive squares.
        let inward = if self.constant == 0.0 {
            self.squares.signum().element_sum().signum()
        } else {
            -self.constant.signum()
        };
        let squares = inward * self.squares;
        let largest = squares.abs().max_element();
        let slopes = self.linear.length_squared() > APT_PARABOLIC * largest * self.constant.abs();
        let is_round = !slopes
            && squares.cmpgt(DVec3::splat(APT_SAME_RATIO * largest)).bitmask().count_ones() >= 2;
        let axis = match self.linear.try_normalize().filter(|_| slopes) {
            Some(along) => along,
            None => {
                DVec3::AXES[if is_round { squares.min_position() } else { squares.max_position() }]
            }
        };
        (self.origin, self.frame * axis, is_round)
    }

    /// The sphere, circular cylinder or circular cone that this is, if it is one. The cone is either nappe.
    pub fn simplest(&self) -> Option<AptSurface> {
        let is_equal = |a: f64, b: f64| (a - b).abs() <= APT_SAME_RATIO * a.abs().max(b.abs());
        let odd = (0..3)
            .find(|odd| is_equal(self.squares[(odd + 1) % 3], self.squares[(odd + 2) % 3]))?;
        let (round, axis, centre) = (self.squares[(odd + 1) % 3], self.frame.col(odd), self.origin);
        let (along, squared_radius) = (self.squares[odd] / round, -self.constant / round);
        let size = 1.0 + centre.length() + squared_radius.abs().sqrt();
        let axis = axis * axis[axis.abs().max_position()].signum();
        if round == 0.0 || (self.linear / round).length() > APT_COMPUTED_ZERO * size {
            None
        } else if is_equal(along, 1.0) {
            Some(AptSurface::Sphere(SphereSurface { centre, radius: squared_radius.sqrt() }))
        } else if along.abs() < APT_ZERO_COEFFICIENT {
            Some(AptSurface::Cylinder(CylinderSurface {
                centre,
                axis,
                radius: squared_radius.sqrt(),
            }))
        } else {
            let is_cone = along < 0.0 && squared_radius.abs() <= APT_ZERO_COEFFICIENT * size * size;
            is_cone.then(|| {
                AptSurface::Cone(ConeSurface {
                    apex: centre,
                    axis,
                    cosine: (1.0 - along).sqrt().recip(),
                })
            })
        }
    }

    /// Whether it bulges towards the side of its normal (1) or the other (-1) everywhere.
    pub fn is_convex(&self, side: f64) -> bool {
        (side * self.squares).min_element() >= 0.0
    }

    fn value(&self, point: DVec3) -> f64 {
        point.dot(self.squares * point + 2.0 * self.linear) + self.constant
    }

    pub fn foot(&self, point: DVec3) -> Foot {
        let local = self.frame.transpose() * (point - self.origin);
        let side = self.value(local).signum();
        // With the signs turned so that the point is outside, λ runs from 0 up to the first pole.
        let (squares, linear) = (side * self.squares, side * self.linear);
        let pole = if squares.min_element() < 0.0 {
            -squares.min_element().recip()
        } else {
            f64::INFINITY
        };
        let (mut low, mut high) = (0.0, pole * (1.0 - APT_ROOT_WIDTH));
        let (mut multiplier, mut nearest, mut work) = (0.0, local, 4);
        for _ in 0..120 {
            work += 2;
            let shrink = (1.0 + multiplier * squares).recip();
            nearest = (local - multiplier * linear) * shrink;
            let value = side * self.value(nearest);
            let gradient = squares * nearest + linear;
            *(if value > 0.0 { &mut low } else { &mut high }) = multiplier;
            let step = value / (2.0 * gradient.dot(gradient * shrink));
            // Once a step hardly changes the denominators, taking it to first order is exact to rounding.
            if (step * squares * shrink).abs().max_element() <= APT_LAST_NEWTON_STEP {
                nearest -= step * gradient * shrink;
                break;
            }
            if high - low <= APT_LAST_DIGITS * low {
                break;
            }
            multiplier += step;
            if !(low < multiplier && multiplier < high) {
                multiplier = if high.is_finite() { 0.5 * (low + high) } else { 2.0 * low + 1.0 };
            }
        }
        // From a plane of symmetry λ runs into the pole, and the equation itself gives the coordinate that is 0 / 0.
        if multiplier > pole * (1.0 - APT_NEAR_SINGULAR) {
            let free = (1.0 + multiplier * squares).cmplt(DVec3::splat(2.0 * APT_NEAR_SINGULAR));
            let rest = DVec3::select(free, DVec3::ZERO, nearest);
            let direction = DVec3::select(free, local, DVec3::ZERO)
                .normalize_or(DVec3::AXES[squares.min_position()]);
            nearest = rest + direction * (side * self.value(rest) * pole).max(0.0).sqrt();
        }
        let (offset, gradient) = (local - nearest, self.squares * nearest + self.linear);
        let largest = self.squares.abs().max_element();
        // The gradient vanishes at the tip of a cone.
        let at_tip = gradient.length() < APT_NEAR_SINGULAR * largest * offset.length();
        let normal = if at_tip { side * offset } else { gradient }.normalize_or(DVec3::Z);
        let distance = side * offset.length();
        let curvature = largest / gradient.length().max(APT_TINY);
        Foot {
            work,
            ..Foot::new(distance, self.frame * normal, Foot::bend_at(distance, curvature))
        }
    }
}
