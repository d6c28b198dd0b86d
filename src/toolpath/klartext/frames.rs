//! From the program's coordinates to the part.
//!
//! A point is scaled, rotated, mirrored and shifted within the working plane. The plane is tilted about the datum as
//! that stood when it was defined.

use glam::{BVec3, DAffine3, DMat3, DVec3};

use super::Tnc;
use super::blocks::BlockCursor;
use super::motion::reached;
use super::values::KlartextWords;
use crate::toolpath::codes;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::kinematics::mixed;

/// The coordinate transformations in force.
pub struct Transformations {
    pub shift: DVec3,
    /// 1 or -1 for each axis.
    pub mirror: DVec3,
    pub degrees: f64,
    pub scale: f64,
    /// DL, which leaves the tool so much further from the work.
    extra_length: f64,
    /// What PLANE or cycle 19 has given.
    tilt: Option<DMat3>,
    /// The shift when the plane was last turned.
    pivot: DVec3,
    /// A, B and C, and the tool axis that they or LN give under M128.
    pub angles: DVec3,
    pub tool_axis: DVec3,
    follows_tool_centre: bool,
    /// From the working plane to the part.
    plane: DAffine3,
    /// The number of the preset that cycle 247 has chosen.
    pub preset: Option<f64>,
}

impl Default for Transformations {
    fn default() -> Self {
        Self {
            shift: DVec3::ZERO,
            mirror: DVec3::ONE,
            degrees: 0.0,
            scale: 1.0,
            extra_length: 0.0,
            tilt: None,
            pivot: DVec3::ZERO,
            angles: DVec3::ZERO,
            tool_axis: DVec3::Z,
            follows_tool_centre: false,
            plane: DAffine3::IDENTITY,
            preset: None,
        }
    }
}

impl Transformations {
    /// From the program's coordinates to the working plane's.
    pub fn to_plane(&self) -> DAffine3 {
        let turn = DMat3::from_diagonal(self.scale * self.mirror) * about(2, self.degrees);
        DAffine3::from_mat3_translation(
            turn,
            self.shift - self.pivot + self.extra_length * DVec3::Z,
        )
    }

    /// -1 if a mirror turns arcs and the side of the tool the other way.
    pub fn handedness(&self) -> f64 {
        self.mirror.x * self.mirror.y
    }
}

fn about(axis: usize, degrees: f64) -> DMat3 {
    match degrees.rem_euclid(360.0) {
        0.0 => DMat3::IDENTITY,
        degrees => DMat3::from_axis_angle(DVec3::AXES[axis], degrees.to_radians()),
    }
}

/// Spatial angles turn about the fixed X, Y and Z, in that order.
fn spatial(angles: DVec3) -> DMat3 {
    about(2, angles.z) * about(1, angles.y) * about(0, angles.x)
}

impl Tnc {
    /// The position in the program's coordinates.
    pub(super) fn here(&self) -> DVec3 {
        self.transformations.to_plane().inverse().transform_point3(self.position)
    }

    pub(super) fn set_extra_length(&mut self, length: f64) {
        self.transformations.extra_length = length;
    }

    /// Turns the working plane about the datum. The tool stays where it is.
    fn turn_plane(&mut self, turn: DMat3) {
        let it = &mut self.transformations;
        it.pivot = if turn == DMat3::IDENTITY { DVec3::ZERO } else { it.shift };
        let plane = DAffine3::from_mat3_translation(turn, it.pivot);
        let before = std::mem::replace(&mut it.plane, plane);
        if before == plane {
            return;
        }
        self.end_contour();
        let change = plane.inverse() * before;
        (self.position, self.heading) = (change.transform_point3(self.position), None);
        [self.assumed, self.floating] =
            [self.assumed, self.floating].map(|it| mixed(&change.matrix3, it));
        self.builder.assume(self.assumed);
        self.builder.float(self.floating, self.floating);
        self.builder.set_plane(self.line, Some(plane));
    }

    /// By spatial angles, as in cycle 19.
    pub(super) fn tilt_by(&mut self, angles: DVec3) {
        self.tilt(Some(spatial(angles)).filter(|_| angles != DVec3::ZERO));
    }

    fn tilt(&mut self, turn: Option<DMat3>) {
        if turn.is_some() {
            let message = "the rotary axes turn here while the tool waits, but posted they would turn during the next move";
            let error = codes::MOTION_DROPPED.error(message);
            self.builder.omit(
                self.line,
                error.with_help("post the CL file that this program was made from"),
            );
        }
        let it = &mut self.transformations;
        (it.tilt, it.angles, it.tool_axis) = (turn, DVec3::ZERO, DVec3::Z);
        // The control puts the angles of its axes here, for the move that turns them.
        self.parameters.extend([120, 121, 122].map(|number| (("Q", number), 0.0)));
        self.turn_plane(turn.unwrap_or(DMat3::IDENTITY));
    }

    pub(super) fn plane(&mut self, cursor: &mut BlockCursor) -> Outcome {
        let Some(form) =
            cursor.take_any(&["SPATIAL", "RESET", "RELATIVE", "RELATIV", "EULER", "VECTOR"])
        else {
            self.drop_motion(format_args!("PLANE {}", cursor.take_while(char::is_alphabetic)));
            return Ok(());
        };
        let mut words = self.words(cursor)?;
        let mut vector = |names| words.vector(names).unwrap_or(DVec3::ZERO);
        let turn = match form {
            "RESET" => None,
            "SPATIAL" => Some(spatial(vector(["SPA", "SPB", "SPC"]))),
            "EULER" => {
                let angles = vector(["EULPR", "EULNU", "EULROT"]);
                Some(about(2, angles.x) * about(0, angles.y) * about(2, angles.z))
            }
            "VECTOR" => {
                let (base, z) =
                    (vector(["BX", "BY", "BZ"]), vector(["NX", "NY", "NZ"]).normalize_or_zero());
                let x = base.reject_from_normalized(z).try_normalize().filter(|_| z != DVec3::ZERO);
                let x = x.ok_or_else(|| {
                    fault(codes::BAD_MOTION, "these vectors give no plane", "they must differ")
                })?;
                Some(DMat3::from_cols(x, z.cross(x), z))
            }
            _ => Some(
                self.transformations.tilt.unwrap_or_default()
                    * spatial(vector(["SPA", "SPB", "SPC"])),
            ),
        };
        if words.has("MB") || words.has("MB MAX") {
            self.retract(&mut words);
        }
        self.tilt(turn);
        // How the machine comes to the plane is not the path's affair.
        words.discard(&[
            "STAY", "TURN", "MOVE", "DIST", "ABST", "F", "F MAX", "F AUTO", "SEQ+", "SEQ-",
        ]);
        words.discard(&["SYM+", "SYM-", "TABLE ROT", "COORD ROT"]);
        self.report_leftovers(words);
        Ok(())
    }

    pub(super) fn shift_datum(&mut self, cursor: &mut BlockCursor) -> Outcome {
        if cursor.rest().starts_with('#') || cursor.take("TABLE") {
            let warning = codes::VALUE_IN_CONTROL
                .warning("this datum is in the control's table, and is not applied");
            self.builder.misread(self.line, warning.with_help("give the shift as X, Y and Z"));
            return Ok(());
        }
        let mut words = self.words(cursor)?;
        self.transformations.shift = reached(self.transformations.shift, &mut words).0;
        if words.vector(["A", "B", "C"]).is_some_and(|angles| angles != DVec3::ZERO) {
            self.drop_motion("the shift of a rotary axis");
        }
        self.report_leftovers(words);
        Ok(())
    }

    pub(super) fn trans_datum(&mut self, cursor: &mut BlockCursor) -> Outcome {
        if cursor.take("RESET") {
            self.transformations.shift = DVec3::ZERO;
        }
        cursor.take("AXIS");
        self.shift_datum(cursor)
    }

    /// M128 and FUNCTION TCPM, and their ends.
    pub(super) fn follow_tool_centre(&mut self, is_on: bool) {
        if std::mem::replace(&mut self.transformations.follows_tool_centre, is_on) != is_on {
            self.take_up_angles();
        }
    }

    fn take_up_angles(&mut self) {
        let it = &mut self.transformations;
        if it.tilt.is_none() {
            let (turn, follows) = (spatial(it.angles), it.follows_tool_centre);
            it.tool_axis = if follows { turn.z_axis } else { DVec3::Z };
            self.turn_plane(if follows { DMat3::IDENTITY } else { turn });
        }
    }

    /// Takes up a block's A, B and C, or the tool axis of LN. True if the tool is turned by the move.
    pub(super) fn take_angles(&mut self, words: &mut KlartextWords, is_rapid: bool) -> bool {
        let (it, before) = (&mut self.transformations, self.position);
        let (mut angles, axis) = (it.angles, it.tool_axis);
        for (slot, [absolute, step]) in
            [["A", "IA"], ["B", "IB"], ["C", "IC"]].into_iter().enumerate()
        {
            angles[slot] =
                words.take(absolute).unwrap_or(angles[slot]) + words.take(step).unwrap_or(0.0);
        }
        let normal = words.vector(["NX", "NY", "NZ"]);
        if let Some(given) =
            words.vector(["TX", "TY", "TZ"]).or(normal).filter(|_| it.follows_tool_centre)
        {
            it.tool_axis = given.normalize_or(axis);
        }
        // In a tilted plane, they only bring the machine to it.
        if angles != it.angles && it.tilt.is_none() {
            let (follows, turned) = (it.follows_tool_centre, angles.cmpne(it.angles));
            it.angles = angles;
            if !follows && !is_rapid {
                self.drop_motion("a cut that turns a rotary axis without M128");
            }
            self.builder.note_turned(self.line, turned);
            self.take_up_angles();
            if !follows {
                // The linear axes stand still, so the tool is somewhere else on the part.
                (self.position, self.assumed) = (before, BVec3::TRUE);
            }
        }
        if normal.is_some() && self.oversize != 0.0 {
            self.drop_motion("three-dimensional compensation by DR");
        }
        self.transformations.tool_axis != axis
    }
}
