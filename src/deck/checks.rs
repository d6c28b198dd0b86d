//! Faults in a body that still has a solid: edges that are not perpendicular, warped faces, and poor fits.

use std::ops::Range;

use glam::DVec3;

use super::cards::BodyCards;
use super::expand::meeting_point;
use super::number::cleaned;
use super::{BodyParameters, Primitive, ValueRole, codes, edit};
use crate::math::{Aabb, Plane, tolerance};
use crate::solid::shapes::{face_plane, face_points, warp};
use crate::text::{Decimal, Diagnostic, Severity, rounded};

/// The report's limit on an AQS patch's height over its radius of curvature: a cone of half-angle 30 degrees.
const MOST_BULGE: f64 = 0.14;

/// The warning or note, if any, about a body whose values make a solid.
pub fn check(body: &BodyCards, params: &BodyParameters) -> Option<Diagnostic> {
    let check = BodyCheck { body, params };
    use Primitive as P;
    match params.primitive() {
        P::Box { .. } | P::Raw { .. } | P::Rec { .. } | P::EllG { .. } => check.right_angles(&params.vector_starts()),
        P::Rpc { .. } | P::Rhc { .. } | P::Epa { .. } | P::Ehy { .. } => check.right_angles(&params.vector_starts()),
        // The height may lean.
        P::Tec { .. } | P::Tgc { .. } => check.right_angles(&params.vector_starts()[1..]),
        P::Arb { .. } | P::ArbFaces {} => check.warped_face().or_else(|| check.cutting_face()),
        P::Tor { ring_radius, tube_radius, .. } if tube_radius > ring_radius => Some(
            check
                .warning("has a tube wider than its ring", params.values_of(ValueRole::Length))
                .with_help("the ring's radius comes first; GIFT and BRL-CAD refuse this"),
        ),
        P::Ars { curve_points, .. } if check.has_open_end(curve_points) => {
            Some(check.warning("has an open end, which was closed flat", 0..0).with_help(
                "make the first and last curves one repeated point; BRL-CAD leaves such an end open",
            ))
        }
        P::Aqs { .. } => check.fit(),
        _ => None,
    }
}

struct BodyCheck<'a> {
    body: &'a BodyCards,
    params: &'a BodyParameters,
}

impl BodyCheck<'_> {
    fn warning(&self, message: &str, values: Range<usize>) -> Diagnostic {
        codes::DOUBTFUL_BODY
            .warning(format!("{} {} {message}", self.params.kind.name(), self.body.name))
            .at(self.body.span(values))
    }

    /// Adds the fix that sets the three values from `start`.
    fn with_vector(
        &self,
        warning: Diagnostic,
        label: String,
        start: usize,
        vector: DVec3,
    ) -> Diagnostic {
        let mut params = self.params.clone();
        params.set_vector(start, vector.map(|value| cleaned(value, vector.length())));
        warning.with_fix(label, edit::set_values(self.body, &params.values))
    }

    fn has_open_end(&self, curve_points: usize) -> bool {
        let points = self.params.points();
        let mut curves = points.chunks(curve_points);
        [curves.next(), curves.next_back()]
            .into_iter()
            .flatten()
            .any(|curve| curve.iter().any(|point| *point != curve[0]))
    }

    /// The vectors start at these values.
    fn right_angles(&self, starts: &[usize]) -> Option<Diagnostic> {
        let (vector, name) =
            (|start| self.params.vector(start), |start| self.params.named_value_at(start).name());
        let pairs = starts
            .iter()
            .flat_map(|&b| starts.iter().take_while(move |&&a| a < b).map(move |&a| [a, b]));
        let is_skew = |&[a, b]: &[usize; 2]| {
            vector(a).normalize().dot(vector(b).normalize()).abs() > tolerance::RIGHT_ANGLE_COSINE
        };
        let skew: Vec<[usize; 2]> = pairs.filter(is_skew).collect();
        let &[a, b] = skew.first()?;
        let message = format!(
            "has its {} and {} at {:.2}°, not perpendicular",
            name(a),
            name(b),
            vector(a).angle_between(vector(b)).to_degrees()
        );
        // One vector is to blame if it alone is off against both others, or if the others lie along axes and it does not.
        let is_along_axis = |start| vector(start).cmpeq(DVec3::ZERO).bitmask().count_ones() == 2;
        let is_culprit = |&start: &usize| match skew[..] {
            [pair] => {
                pair.contains(&start)
                    && starts.iter().all(|&other| is_along_axis(other) != (other == start))
            }
            _ => skew.iter().all(|pair| pair.contains(&start)),
        };
        let Some(culprit) = starts.iter().copied().find(is_culprit) else {
            return Some(self.warning(&message, b..b + 3).with_help(
                "correct one of them; it is shown as written, but GIFT assumes right angles",
            ));
        };
        let others = starts.iter().filter(|&&start| start != culprit);
        let perpendicular = others.fold(vector(culprit), |perpendicular, &other| {
            perpendicular.reject_from(vector(other))
        });
        Some(self.with_vector(
            self.warning(&message, culprit..culprit + 3),
            format!("Make the {} perpendicular", name(culprit)),
            culprit,
            perpendicular,
        ))
    }

    fn warped_face(&self) -> Option<Diagnostic> {
        let (corners, faces) = (self.params.points(), self.params.faces());
        let size = Aabb::from_points(corners.iter().copied()).diagonal();
        let [least, most] = tolerance::ARB_WARP_RANGE.map(|fraction| fraction * size);
        let allowed = (2.0 * tolerance::CARD_ROUNDING).min(most).max(least);
        let warped: Vec<_> = (faces.iter())
            .map(|face| (face, warp(&face_points(&corners, face))))
            .filter(|&(_, warp)| warp > allowed)
            .collect();
        let &(worst, amount) = warped.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let amount = Decimal::significant(amount, 3);
        let message = format!("has face {} warped {amount} out of its plane", face_code(worst));
        let suspects: Vec<usize> = (0..corners.len())
            .filter(|corner| warped.iter().all(|(face, _)| face.contains(corner)))
            .collect();
        Some(match suspects[..] {
            [corner] if let Some(place) = self.right_place(corner) => {
                let warning = self.warning(&message, 3 * corner..3 * corner + 3);
                let label = format!("Move corner {} into its faces", corner + 1);
                self.with_vector(warning, label, 3 * corner, place)
            }
            _ => self.warning(&message, 0..0).with_help(
                "put the face's four corners in one plane; the body is taken as their convex hull",
            ),
        })
    }

    /// Where the planes through the other corners of a corner's faces meet.
    fn right_place(&self, corner: usize) -> Option<DVec3> {
        let corners = self.params.points();
        let plane = |face: &[usize]| {
            let mut others = face.to_vec();
            others.retain(|&other| other != corner || face.len() == 3);
            face_plane(&face_points(&corners, &others))
        };
        let faces = self.params.faces();
        let at_corner = faces.iter().filter(|face| face.contains(&corner));
        meeting_point(&at_corner.filter_map(|face| plane(face)).collect::<Vec<_>>())
    }

    /// A face with corners well to both sides of it.
    fn cutting_face(&self) -> Option<Diagnostic> {
        let (corners, faces) = (self.params.points(), self.params.faces());
        let clear =
            tolerance::ARB_CONCAVITY * Aabb::from_points(corners.iter().copied()).diagonal();
        let cuts_through = |plane: Plane| {
            let used = faces.iter().flat_map(|face| face.iter());
            let mut heights = used.map(|&corner| plane.distance(corners[corner]));
            heights.clone().any(|height| height > clear) && heights.any(|height| height < -clear)
        };
        let face = (faces.iter())
            .find(|face| face_plane(&face_points(&corners, face)).is_some_and(cuts_through))?;
        let warning = self.warning(&format!("is not convex at face {}", face_code(face)), 0..0);
        Some(warning.with_help("check the order of its corners; it is taken as their convex hull"))
    }

    fn fit(&self) -> Option<Diagnostic> {
        let fit = self.params.fit().ok()?;
        let surface = if fit.is_plane { "plane" } else { "paraboloid" };
        let [rms, worst] = [fit.rms_residual, fit.worst_residual]
            .map(|residual| Decimal::significant(rounded(residual, 9), 3));
        let residuals =
            format!("is fitted by a {surface}, with residuals of {rms} rms and {worst} at most");
        Some(if fit.bulge > MOST_BULGE {
            let message = format!(
                "is too curved, with a height of {:.2} of its radius; it {residuals}",
                fit.bulge
            );
            self.warning(&message, 0..0)
                .with_help("split it into patches no higher than 0.13 of their radius of curvature")
        } else {
            let fitted = self.warning(&residuals, 0..0);
            Diagnostic { severity: Severity::Note, code: codes::AQS_FIT, ..fitted }
        })
    }
}

/// A face as a face card would give it: "1234".
fn face_code(face: &[usize]) -> String {
    face.iter().map(|corner| (corner + 1).to_string()).collect()
}
