//! The cutter above its corner: whether it steers a motion, and the warning where it does not and cuts in.
//!
//! A cutter whose height is stated is kept off its drive and check surfaces over that whole height. Surfaces are
//! unbounded, so that may be impossible where the program is sound, as for a long cutter in a shallow spherical
//! pocket. The motion then follows the corner, and the program is told how far the shank passes through the surface.

use super::MotionProcessor;
use crate::apt::arelem::{GuideSurface, ShankRule};
use crate::apt::codes;
use crate::apt::error::{AptErrorKind, AptResult, figure};
use crate::apt::order::NamedSurface;
use crate::apt::surface::SearchHint;
use crate::math::tolerance::APT_SHALLOW_SINE;
use crate::toolpath::Pose;

impl MotionProcessor<'_> {
    /// Tries a motion under each rule until one succeeds. An attempt that fails must have output nothing.
    pub(super) fn try_shank_rules<T>(
        &mut self,
        first: ShankRule,
        attempt: impl Fn(&mut Self, ShankRule) -> AptResult<T>,
    ) -> AptResult<T> {
        let others = [ShankRule::WholeHeight, ShankRule::SameWall];
        let others =
            &others[usize::from(first == others[0])..1 + usize::from(self.shape.is_height_stated)];
        let (warnings, mut outcome) = (self.warnings.len(), attempt(self, first));
        for &rule in others {
            if outcome.as_ref().is_err_and(|error| error.kind == AptErrorKind::Plain) {
                self.warnings.truncate(warnings);
                outcome = attempt(self, rule).or_else(|error| {
                    if error.kind == AptErrorKind::Plain { outcome } else { Err(error) }
                });
            }
        }
        outcome
    }

    /// Warns if a part of the cutter that the guide's rule leaves out cuts into the surface at any of the poses.
    pub(super) fn check_shank(
        &mut self,
        guide: &GuideSurface,
        named: &NamedSurface,
        poses: impl Iterator<Item = Pose>,
    ) {
        let may_cut_in = guide.shank < ShankRule::WholeHeight && !guide.is_convex();
        let Some(shape) = guide.shape.filter(|_| may_cut_in) else { return };
        let depth_at = |pose: Pose| {
            let touch = |shank| {
                GuideSurface { shank, ..*guide }.touch(pose, SearchHint::default(), self.meter)
            };
            let whole = touch(ShankRule::WholeHeight).gap;
            if whole >= -guide.band.inside {
                return 0.0;
            }
            let followed = touch(guide.shank);
            // Whatever the real height, a hollow wall that is upright at the corner overhangs the shank.
            let counts =
                shape.is_height_stated || followed.normal.dot(pose.axis) < APT_SHALLOW_SINE;
            let gap = if counts { whole } else { touch(ShankRule::SameWall).gap };
            if gap < followed.gap - 0.01 * guide.band.width() { -gap } else { 0.0 }
        };
        let depth = poses
            .filter(|pose| !guide.surface.runs_along(pose.axis))
            .map(depth_at)
            .fold(0.0, f64::max);
        if depth > guide.band.inside + 0.01 * guide.band.width() {
            let message =
                format!("the top of the cutter leans {} into {}", figure(depth), named.name);
            let help = "if the wall is not that high, give its height as the seventh value of CUTTER, \
                        or use CUTTER/OPTION; if it is, change the cutter or its axis";
            self.warn(codes::SHANK_GOUGE.warning(message).with_help(help));
        }
    }
}
