//! The path functions: lines and arcs in Cartesian and polar form, and corners.

use std::f64::consts::TAU;

use glam::{BVec3, DVec2, DVec3};

use super::Tnc;
use super::approach::ApproachForm;
use super::functions::MFunctions;
use super::values::KlartextWords;
use crate::math::tolerance::{ARC_RADIUS_MISMATCH_MILLIMETRES, CONTOUR_POINT};
use crate::text::{Decimal, Diagnostic};
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::codes;
use crate::toolpath::control::{named, replaced};
use crate::toolpath::element::{ContourElement, CornerBreak};
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::gcode::centre_by_radius;
use crate::toolpath::kinematics::mixed;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PathFunction {
    Line,
    Pole,
    /// About the pole.
    Circle,
    ByRadius,
    Tangent,
    Chamfer,
    Rounding,
    Approach(ApproachForm),
    Departure(ApproachForm),
}

/// Whether an end is Cartesian or polar is told by its words.
pub const PATH_FUNCTIONS: [(&str, PathFunction); 24] = {
    use {ApproachForm::*, PathFunction::*};
    [
        ("L", Line),
        ("CC", Pole),
        ("C", Circle),
        ("LP", Line),
        ("LN", Line),
        ("CP", Circle),
        ("CR", ByRadius),
        ("CT", Tangent),
        ("CTP", Tangent),
        ("CHF", Chamfer),
        ("RND", Rounding),
        ("APPR LT", Approach(Along)),
        ("APPR PLT", Approach(Along)),
        ("APPR LN", Approach(Across)),
        ("APPR PLN", Approach(Across)),
        ("APPR CT", Approach(Arc)),
        ("APPR PCT", Approach(Arc)),
        ("APPR LCT", Approach(LineAndArc)),
        ("APPR PLCT", Approach(LineAndArc)),
        ("DEP LT", Departure(Along)),
        ("DEP LN", Departure(Across)),
        ("DEP CT", Departure(Arc)),
        ("DEP LCT", Departure(LineAndArc)),
        ("DEP PLCT", Departure(LineAndArc)),
    ]
};

/// Where a block's absolute and incremental coordinates lead from a point, and the axes that have each kind.
pub fn reached(from: DVec3, words: &mut KlartextWords) -> (DVec3, [BVec3; 2]) {
    let [places, steps] =
        [["X", "Y", "Z"], ["IX", "IY", "IZ"]].map(|names| names.map(|name| words.take(name)));
    let axes = [places, steps].map(named);
    (replaced(from, places) + replaced(DVec3::ZERO, steps), axes)
}

pub fn bad_motion(message: impl Into<String>, help: &str) -> Box<Diagnostic> {
    fault(codes::BAD_MOTION, message, help)
}

impl Tnc {
    pub(super) fn path_function(
        &mut self,
        function: PathFunction,
        words: &mut KlartextWords,
        codes: &MFunctions,
    ) -> Outcome {
        use PathFunction::*;
        match function {
            Pole => {
                self.set_pole(words);
                return Ok(());
            }
            Chamfer | Rounding => return self.keep_corner(function, words),
            _ => {}
        }
        let feed_before = self.feed.filter(|_| !self.was_rapid);
        let is_rapid = self.take_feed(words);
        if let Departure(form) = function {
            return self.depart(form, words, is_rapid);
        }
        self.take_side(words);
        let has_turned = self.take_angles(words, is_rapid);
        if codes.contains(&91) || codes.contains(&92) {
            self.go_by_machine(words, is_rapid, codes.contains(&92));
            return Ok(());
        }
        let swept = words.take("IPA");
        let (end, [fixed, stepped]) = self.target(words, swept)?;
        if function == Line && !(fixed | stepped).any() && !has_turned {
            return Ok(());
        } else if let Approach(form) = function {
            return self.begin_approach(form, (end, fixed), words, feed_before);
        }
        let start = self.position;
        let turn = self.arc(function, end, swept, words).inspect_err(|_| self.position = end)?;
        let heading = match turn {
            Some(turn) => turn.normal.cross(start - turn.centre),
            None => end - start,
        };
        self.finish_approach(heading.truncate())?;
        self.contour_move(end, turn, fixed, is_rapid);
        if self.calls_at_each_move && !codes.contains(&99) { self.call_cycle() } else { Ok(()) }
    }

    fn set_pole(&mut self, words: &mut KlartextWords) {
        let (pole, [fixed, stepped]) = reached(self.here(), words);
        let plane = match <[bool; 3]>::from(fixed | stepped) {
            [true, false, true] => [2, 0],
            [false, true, true] => [1, 2],
            _ => [0, 1],
        };
        self.needs_position(!fixed & BVec3::from([0, 1, 2].map(|axis| plane.contains(&axis))));
        self.pole = Some((pole, plane));
    }

    fn pole(&self) -> Outcome<(DVec3, [usize; 2])> {
        self.pole.ok_or_else(|| {
            bad_motion("no centre or pole has been given", "put CC before this block")
        })
    }

    /// Where a block leads in the working plane, with the axes that it fixes and those that it steps along. `swept` is
    /// its IPA.
    pub(super) fn target(
        &mut self,
        words: &mut KlartextWords,
        swept: Option<f64>,
    ) -> Outcome<(DVec3, [BVec3; 2])> {
        let here = self.here();
        let (mut end, [mut fixed, stepped]) = reached(here, words);
        let [radius, step, degrees] = ["PR", "IPR", "PA"].map(|name| words.take(name));
        if [radius, step, degrees, swept] != [None; 4] {
            let (pole, plane) = self.pole()?;
            let in_plane = BVec3::from([0, 1, 2].map(|axis| plane.contains(&axis)));
            if radius.and(degrees).is_none() {
                self.needs_position(in_plane);
            }
            let out = DVec2::from(plane.map(|axis| here[axis] - pole[axis]));
            let now = if out.length() > CONTOUR_POINT {
                out.to_angle().to_degrees()
            } else {
                self.polar_angle
            };
            self.polar_angle = degrees.unwrap_or(now) + swept.unwrap_or(0.0);
            let out = (radius.unwrap_or(out.length()) + step.unwrap_or(0.0))
                * DVec2::from_angle(self.polar_angle.to_radians());
            (end[plane[0]], end[plane[1]]) = (pole[plane[0]] + out.x, pole[plane[1]] + out.y);
            fixed |= in_plane;
        }
        let to_plane = self.transformations.to_plane();
        let moved = mixed(&to_plane.matrix3, fixed | stepped);
        if fixed.any() {
            self.needs_position(moved & !(fixed | stepped));
        }
        // An axis that is not named must not move even by rounding.
        Ok((DVec3::select(moved, to_plane.transform_point3(end), self.position), [fixed, stepped]))
    }

    /// Keeps a post from writing numbers that were worked out from a position that floats.
    pub(super) fn needs_position(&mut self, axes: BVec3) {
        if (self.floating & axes).any() {
            let error = codes::POSITION_ASSUMED
                .error("this block depends on a position that the program has not given");
            self.builder.omit(
                self.line,
                error.with_help("move to absolute coordinates first, after any TOOL CALL"),
            );
        }
    }

    /// How a path function turns on its way to `end`, if it does.
    fn arc(
        &mut self,
        function: PathFunction,
        end: DVec3,
        swept: Option<f64>,
        words: &mut KlartextWords,
    ) -> Outcome<Option<ArcMotion>> {
        let (start, to_plane) = (self.position, self.transformations.to_plane());
        if function == PathFunction::Line {
            return Ok(None);
        }
        self.needs_position(BVec3::new(true, true, false));
        if function == PathFunction::Tangent {
            let heading = self.heading.ok_or_else(|| {
                bad_motion(
                    "this arc has no move to be tangent to",
                    "put a line or an arc before it",
                )
            })?;
            return Ok(in_space(
                ContourElement::tangent(start.truncate(), heading, end.truncate()),
                start.z,
            ));
        }
        let sense = match (words.flag("DR+"), words.flag("DR-"), swept) {
            (true, false, _) => 1.0,
            (false, true, _) => -1.0,
            (false, false, Some(degrees)) => degrees.signum(),
            _ => {
                return Err(bad_motion("nothing says which way this arc turns", "give DR+ or DR-"));
            }
        };
        let slack = ARC_RADIUS_MISMATCH_MILLIMETRES / self.unit().millimetres();
        let across = |[first, second]: [usize; 2]| {
            sense * to_plane.matrix3.col(first).cross(to_plane.matrix3.col(second)).normalize()
        };
        if function == PathFunction::ByRadius {
            let (radius, normal) =
                (self.transformations.scale * words.needed("R")?, across([0, 1]));
            let centre = centre_by_radius(start, end, normal, radius, slack)?;
            return Ok(Some(ArcMotion::between(start, end, centre, normal)));
        }
        let (pole, plane) = self.pole()?;
        let mut turn =
            ArcMotion::between(start, end, to_plane.transform_point3(pole), across(plane));
        let [first, last] = [start, end].map(|point| turn.radius_at(point));
        if first <= CONTOUR_POINT {
            return Err(bad_motion("this arc has no radius", "its centre is at its start"));
        } else if (first - last).abs() > slack {
            let [first, last] = [first, last].map(|radius| Decimal(radius, 4));
            let error = bad_motion(
                format!("the radius is {first} at the start and {last} at the end"),
                "check CC",
            );
            self.builder.report(self.line, *error);
        }
        if let Some(degrees) = swept {
            let angle = sense * degrees.to_radians();
            turn.angle = if angle >= 0.0 { angle } else { angle.rem_euclid(TAU) };
        }
        Ok(Some(turn).filter(|turn| turn.angle > 0.0))
    }

    fn keep_corner(&mut self, function: PathFunction, words: &mut KlartextWords) -> Outcome {
        let size = self.transformations.scale
            * words.take("LEN").map_or_else(|| words.needed("R"), Ok)?.abs();
        let kind = if function == PathFunction::Chamfer {
            CornerBreak::Chamfer(size)
        } else {
            CornerBreak::Radius(size)
        };
        let feed = words.take("F").or(self.tool_feed.filter(|_| words.flag("F AUTO")));
        let feed = feed.map(|word| self.builder.per_minute(self.line, Some(self.feed_of(word))));
        if self.heading.is_none() || self.corner.is_some() {
            return Err(bad_motion(
                "this corner has no move before it",
                "put it between two moves in the plane",
            ));
        }
        self.corner = Some((self.line, kind, feed)).filter(|_| size > 0.0);
        Ok(())
    }
}

/// The turn of an element that starts at a height.
pub fn in_space(element: ContourElement, height: f64) -> Option<ArcMotion> {
    let (centre, angle) = element.arc?;
    Some(ArcMotion {
        centre: centre.extend(height),
        normal: angle.signum() * DVec3::Z,
        angle: angle.abs(),
    })
}
