//! The cutter held against a part surface and a drive surface.

use glam::{DMat3, DVec3};

use super::guide::Contact;
use super::{Axis, GuideSurface};
use crate::apt::meter::WorkMeter;
use crate::apt::surface::SearchHint;
use crate::math::tolerance::{
    APT_COORDINATE_NOISE, APT_DIFFERENCE_STEP, APT_PRECISION, APT_TANGENT_SINE,
};
use crate::toolpath::Pose;

pub const PART: usize = 0;
pub const DRIVE: usize = 1;

#[derive(Clone, Copy)]
pub struct Constraints<'a> {
    pub guides: [GuideSurface<'a>; 2],
    pub axis: Axis,
    pub meter: &'a WorkMeter<'a>,
}

/// A position of the cutter, and how it lies to the two surfaces there.
#[derive(Clone, Copy)]
pub struct CutterState {
    pub pose: Pose,
    pub contacts: [Contact; 2],
    /// The direction of motion.
    pub heading: DVec3,
    /// The derivative of the axis by the position.
    axis_jacobian: DMat3,
}

impl CutterState {
    pub fn place(&self, index: usize) -> SearchHint {
        self.contacts[index].foot.place
    }

    pub fn gaps(&self) -> [f64; 2] {
        self.contacts.map(|contact| contact.gap)
    }

    /// How a contact's gap changes as the tool end moves and takes the axis with it.
    pub fn gradient(&self, contact: &Contact) -> DVec3 {
        contact.normal + self.axis_jacobian.transpose() * gap_by_axis(self.pose, contact)
    }

    /// The direction in which both gaps stay the same, up to its sign. There is none where the surfaces are tangent.
    pub fn tangent(&self) -> Option<DVec3> {
        let [part, drive] = self.contacts.each_ref().map(|contact| self.gradient(contact));
        let (tangent, length) = part.cross(drive).normalize_and_length();
        (length > APT_TANGENT_SINE).then_some(tangent)
    }

    /// The tangent in the sense that is nearer to a direction.
    pub fn tangent_towards(&self, direction: DVec3) -> Option<DVec3> {
        self.tangent().map(|tangent| tangent * tangent.dot(direction).signum())
    }
}

/// How a contact's gap changes with the axis, while the tool end stays.
pub fn gap_by_axis(pose: Pose, contact: &Contact) -> DVec3 {
    let arm = contact.point - pose.point;
    contact.normal * pose.axis.dot(arm) - arm * pose.axis.dot(contact.normal)
}

impl Constraints<'_> {
    /// The narrower of the two tolerance bands, to which the solver's precision and shortest steps are scaled.
    pub fn finest_band(&self) -> f64 {
        self.guides[PART].band.width().min(self.guides[DRIVE].band.width())
    }

    /// A gap smaller than this is zero.
    pub fn precision(&self, point: DVec3) -> f64 {
        (APT_PRECISION * self.finest_band()).max(APT_COORDINATE_NOISE * point.length())
    }

    /// The cutter state at a pose, with no neighbouring state to start the search from. The pose's axis is a first
    /// guess, unless it is fixed.
    pub fn enter(&self, pose: Pose, heading: DVec3) -> CutterState {
        let contacts =
            self.guides.map(|guide| guide.on().touch(pose, SearchHint::default(), self.meter));
        self.state(pose.point, &CutterState { pose, contacts, heading, axis_jacobian: DMat3::ZERO })
    }

    pub fn state(&self, point: DVec3, near: &CutterState) -> CutterState {
        self.meter.add(6);
        let pose = Pose { point, axis: self.axis_at(point, near) };
        let mut state = CutterState { pose, contacts: self.touch(pose, near), ..*near };
        if self.axis != Axis::Fixed {
            let step = (0.01 * self.finest_band()).max(APT_DIFFERENCE_STEP * point.length());
            let [x, y, z] = DVec3::AXES.map(|along| {
                let [ahead, behind] =
                    [step, -step].map(|step| self.axis_at(point + step * along, &state));
                (ahead - behind) / (2.0 * step)
            });
            state.axis_jacobian = DMat3::from_cols(x, y, z);
        }
        state
    }

    pub(super) fn touch(&self, pose: Pose, near: &CutterState) -> [Contact; 2] {
        [PART, DRIVE].map(|index| self.guides[index].touch(pose, near.place(index), self.meter))
    }

    /// Newton's method for the cutter state with the given gaps, in the plane through `guess` that is perpendicular to
    /// `across`.
    pub(super) fn solve_gaps(
        &self,
        guess: DVec3,
        across: DVec3,
        gaps: [f64; 2],
        near: &CutterState,
    ) -> Option<CutterState> {
        let mut state = self.state(guess, near);
        let precision = self.precision(guess);
        for _ in 0..16 {
            let [to_part, to_drive] =
                [PART, DRIVE].map(|index| gaps[index] - state.contacts[index].gap);
            if to_part.abs() <= precision && to_drive.abs() <= precision {
                return Some(state);
            }
            let [part, drive] = state.contacts.each_ref().map(|contact| state.gradient(contact));
            let step = (to_part * drive.cross(across) + to_drive * across.cross(part))
                / part.cross(drive).dot(across);
            if !step.is_finite() {
                break;
            }
            state = self.state(state.pose.point + step, &state);
        }
        None
    }
}
