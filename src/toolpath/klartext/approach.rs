//! APPR and DEP: the ways onto a contour and off it. They are paths of the tool's centre, so they are not compensated.

use glam::{BVec3, DVec2, DVec3};

use super::Tnc;
use super::motion::{bad_motion, in_space};
use super::values::KlartextWords;
use crate::math::tolerance::CONTOUR_POINT;
use crate::toolpath::codes;
use crate::toolpath::element::ContourElement;
use crate::toolpath::findings::Outcome;
use crate::toolpath::words::FeedUnit;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ApproachForm {
    /// LT.
    Along,
    /// LN.
    Across,
    /// CT.
    Arc,
    /// LCT.
    LineAndArc,
}

/// The shape of a way on or off.
#[derive(Clone, Copy)]
struct ContourLead {
    form: ApproachForm,
    /// LEN or R.
    size: f64,
    /// CCA, in radians.
    angle: f64,
}

/// An APPR block.
pub struct WaitingApproach {
    pub line: usize,
    lead: ContourLead,
    start: DVec3,
    fixed: BVec3,
    /// To the auxiliary point, which may be a rapid, and from there.
    feeds: [Option<(f64, FeedUnit)>; 2],
}

impl ContourLead {
    /// The element that leaves a point along a heading, with the tool on the side of a sign. `far` is where LCT ends.
    fn leaving(
        self,
        point: DVec2,
        heading: DVec2,
        side: f64,
        far: DVec2,
    ) -> Outcome<ContourElement> {
        let towards_far = heading.perp_dot(far - point);
        let is_free = side == 0.0
            || (self.form == ApproachForm::LineAndArc && towards_far.abs() > CONTOUR_POINT);
        let aside = self.size * if is_free { towards_far.signum() } else { side };
        let (centre, sense) = (point + aside * heading.perp(), aside.signum());
        let angle = match self.form {
            ApproachForm::Along => {
                return Ok(ContourElement::line(point, point + self.size * heading));
            }
            ApproachForm::Across => return Ok(ContourElement::line(point, centre)),
            ApproachForm::Arc => self.angle,
            ApproachForm::LineAndArc if far.distance(centre) < aside.abs() - CONTOUR_POINT => {
                return Err(bad_motion(
                    "the far end of this line is inside its arc",
                    "make R smaller",
                ));
            }
            ApproachForm::LineAndArc => {
                let short = (aside.abs() / far.distance(centre)).min(1.0).acos();
                let angle = sense * (point - centre).angle_to(far - centre) - short;
                (angle + CONTOUR_POINT).rem_euclid(std::f64::consts::TAU) - CONTOUR_POINT
            }
        };
        let end = centre + DVec2::from_angle(sense * angle).rotate(point - centre);
        Ok(ContourElement { start: point, end, arc: Some((centre, sense * angle)) }.part(0.0, 1.0))
    }
}

impl Tnc {
    fn lead(&mut self, form: ApproachForm, words: &mut KlartextWords) -> Outcome<ContourLead> {
        let is_line = matches!(form, ApproachForm::Along | ApproachForm::Across);
        let size = self.transformations.scale * words.needed(if is_line { "LEN" } else { "R" })?;
        let angle =
            if form == ApproachForm::Arc { words.needed("CCA")?.abs().to_radians() } else { 0.0 };
        if self.side.is_some() && self.left().is_none() {
            let error = codes::COMPENSATION_NOT_APPLIED
                .error("APPR and DEP cannot be posted without the tool's radius");
            self.builder.omit(
                self.line,
                error.with_help("give its diameter with --tools or in the Simulation pane"),
            );
        }
        Ok(ContourLead { form, size, angle })
    }

    /// `end` is the contour's first point. The moves are made once it is known which way the contour sets off.
    pub(super) fn begin_approach(
        &mut self,
        form: ApproachForm,
        (end, fixed): (DVec3, BVec3),
        words: &mut KlartextWords,
        feed_before: Option<(f64, FeedUnit)>,
    ) -> Outcome {
        let (lead, own) = (self.lead(form, words)?, self.feed.or(Some(Default::default())));
        self.needs_position(
            BVec3::new(true, true, false) & BVec3::splat(form == ApproachForm::LineAndArc),
        );
        let feeds = [if form == ApproachForm::LineAndArc { own } else { feed_before }, own];
        let start = std::mem::replace(&mut self.position, end);
        self.approach = Some(WaitingApproach { line: self.line, lead, start, fixed, feeds });
        Ok(())
    }

    /// Makes the moves of an approach that is waiting, now that the contour's first `heading` is known.
    pub(super) fn finish_approach(&mut self, heading: DVec2) -> Outcome {
        let Some(WaitingApproach { line, lead, start, fixed, feeds }) = self.approach.take() else {
            return Ok(());
        };
        let (first, left) = (self.position, self.left().unwrap_or(0.0));
        let missing = || {
            bad_motion("this block gives APPR no direction", "follow APPR with a move in the plane")
        };
        let heading = heading.try_normalize().ok_or_else(missing)?;
        let touch = first.truncate() + left * heading.perp();
        // The way on is the way off, backwards.
        let off = lead.leaving(touch, -heading, -self.side_sign(), start.truncate())?;
        let (on, line) = (off.part(1.0, 0.0), std::mem::replace(&mut self.line, line));
        self.position = start;
        if lead.form != ApproachForm::LineAndArc && start.z != first.z {
            self.go(
                on.start.extend(start.z),
                None,
                fixed & BVec3::new(true, true, false),
                feeds[0],
            );
        }
        self.go(on.start.extend(first.z), None, fixed, feeds[0]);
        self.go(on.end.extend(first.z), in_space(on, first.z), fixed, feeds[1]);
        if left != 0.0 {
            // Compensation starts with this move, and leaves it no length.
            let feed = std::mem::replace(&mut self.feed, feeds[1]);
            self.contour_move(first, None, fixed, false);
            self.feed = feed;
        }
        self.line = line;
        Ok(())
    }

    pub(super) fn depart(
        &mut self,
        form: ApproachForm,
        words: &mut KlartextWords,
        is_rapid: bool,
    ) -> Outcome {
        let (lead, swept) = (self.lead(form, words), words.take("IPA"));
        let (last, left, side) = (self.position, self.left().unwrap_or(0.0), self.side_sign());
        words.take_zero("R");
        self.end_contour();
        let (far, [fixed, _]) = self.target(words, swept)?;
        let heading = self.heading.ok_or_else(|| {
            bad_motion("DEP has no contour to leave", "put it after a line or an arc")
        })?;
        let off = lead?.leaving(
            last.truncate() + left * heading.perp(),
            heading,
            side,
            far.truncate(),
        )?;
        let feed = self.feed.or(Some(Default::default())).filter(|_| !is_rapid);
        if left != 0.0 {
            self.go(off.start.extend(last.z), None, BVec3::FALSE, feed);
        }
        self.go(off.end.extend(last.z), in_space(off, last.z), BVec3::FALSE, feed);
        if form == ApproachForm::LineAndArc {
            self.go(far, None, fixed, feed);
        } else if far.z != last.z {
            self.go(off.end.extend(far.z), None, fixed & BVec3::new(false, false, true), feed);
        }
        (self.heading, self.was_rapid) = (None, is_rapid);
        Ok(())
    }
}
