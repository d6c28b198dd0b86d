//! A cutter made ready for sweeping. Its shank goes on upwards at the radius of its top, and cuts as the flutes do.

use glam::DVec2;

use crate::math::tolerance::CUTTER_FIT;
use crate::toolpath::cutter::{Cutter, Profile};

/// A cutter's section in the two forms that sweeps need: as a height over its radius, and as a stack of cones.
#[derive(Clone, Debug)]
pub struct CutterShape {
    profile: Profile,
    /// The rise of the bottom and side lines for each unit outwards.
    slopes: [f64; 2],
    pub reach: f64,
    /// The radius of a ball at the tool end, which takes the place of the rings below its corner's end.
    pub ball: Option<f64>,
    /// A radius and a height for each. Cones join them, and the shank rises from the last.
    pub rings: Vec<DVec2>,
    /// The shank is thinner than the flutes, so the cutter can leave material above itself.
    pub is_necked: bool,
    /// Below this height nothing overhangs.
    pub overhang: f64,
}

impl CutterShape {
    /// The rings keep within `tolerance` of the corner.
    pub fn new(cutter: &Cutter, tolerance: f64) -> Self {
        let profile = cutter.profile();
        let Profile { corner_start, corner_end, centre, radius, top } = profile;
        let (reach, slack) = (profile.reach(), CUTTER_FIT * radius);
        let is_ball = radius > 0.0
            && centre.distance(radius * DVec2::Y) <= slack
            && corner_start.x <= slack
            && top.x >= radius - slack;
        let steps = (corner_start.distance(corner_end) / (6.0 * tolerance * radius).sqrt())
            .ceil()
            .clamp(1.0, 24.0);
        let mut rings =
            if is_ball { vec![corner_end, top] } else { profile.outline(steps as usize) };
        if top.x == corner_end.x && top.y > corner_end.y && rings.len() > 1 {
            rings.pop();
        }
        let slope = |run: DVec2| if run.x > 0.0 { run.y / run.x } else { 0.0 };
        let is_necked = top.x < reach * (1.0 - CUTTER_FIT);
        Self {
            profile,
            slopes: [slope(corner_start), slope(top - corner_end)],
            reach,
            ball: is_ball.then_some(radius),
            rings,
            is_necked,
            overhang: if is_necked { f64::NEG_INFINITY } else { f64::INFINITY },
        }
    }

    /// With a thinner shank, which has a radius and starts at a height.
    pub fn necked(mut self, neck: Option<DVec2>) -> Self {
        if let Some(neck) = neck {
            self.rings.extend([self.profile.top, neck]);
            (self.is_necked, self.overhang) = (true, self.overhang.min(neck.y));
        }
        self
    }

    /// Whether nothing but the ball is below the shank.
    pub fn plain_ball(&self) -> Option<f64> {
        self.ball.filter(|&radius| self.reach <= radius * (1.0 + CUTTER_FIT))
    }

    /// The height of the underside at a distance from the axis, and how steeply it rises there.
    #[inline]
    pub fn underside(&self, distance: f64) -> (f64, f64) {
        let Profile { corner_start, corner_end, centre, radius, top } = self.profile;
        if distance > corner_end.x && top.x > corner_end.x {
            (corner_end.y + self.slopes[1] * (distance - corner_end.x), self.slopes[1])
        } else if distance > corner_start.x && corner_end.x > corner_start.x {
            let out = distance - centre.x;
            let below = (radius * radius - out * out).max(f64::MIN_POSITIVE).sqrt();
            (centre.y - below, out / below)
        } else {
            (self.slopes[0] * distance, self.slopes[0])
        }
    }
}
