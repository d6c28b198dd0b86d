//! The poses of a swarf cut, in which the side of the cutter lies along a leaning wall.
//!
//! The path is first computed for an upright cutter, which fixes the foot of the wall one radius to its side. The
//! cutter is then tilted about that line, and lifted until it rests on the floor again. Tilts are in radians, and
//! positive to the left of the motion.

use glam::DVec3;

use crate::apt::error::{AptResult, require};
use crate::apt::order::{SwarfCorner, SwarfCutter};
use crate::math::tolerance::APT_SHALLOW_SINE;
use crate::toolpath::Pose;

/// A stretch of wall whose tilt changes evenly with the distance along the path.
#[derive(Clone, Copy)]
pub(super) struct Wall {
    pub cutter: SwarfCutter,
    pub length: f64,
    pub tilts: [f64; 2],
    pub fan: Option<Fan>,
}

/// Where the axis swings along a wall, so as to lie along the next wall too at the corner between them.
#[derive(Clone, Copy)]
pub(super) struct Fan {
    /// The distances along the wall at which the axis has not swung at all, and at which it is in the corner.
    ends: [f64; 2],
    steps: usize,
    /// In the corner: the tangent of the axis's lean into the motion, and how far the tool end moves along the path.
    lead: f64,
    slide: f64,
}

impl SwarfCutter {
    /// The level direction to the wall, the wall's normal from the cutter, and the direction up the wall.
    fn directions(&self, heading: DVec3, tilt: f64) -> [DVec3; 3] {
        let (to_wall, (sine, cosine)) =
            (self.wall_side * DVec3::Z.cross(heading), (self.wall_side * tilt).sin_cos());
        [to_wall, cosine * to_wall - sine * DVec3::Z, sine * to_wall + cosine * DVec3::Z]
    }

    /// `point` is the upright cutter's tool end, and `heading` is level.
    fn pose(&self, point: DVec3, heading: DVec3, tilt: f64, lead: f64) -> Pose {
        let [to_wall, normal, up] = self.directions(heading, tilt);
        let axis = (up + lead * heading).normalize();
        let lift = if self.reaches_foot && normal.z > 0.0 {
            -self.radius * normal.z
        } else {
            self.corner_radius * (1.0 - axis.z)
                + (self.radius - self.corner_radius) * axis.truncate().length()
        };
        let shift = self.radius - (self.radius + lift * normal.z) / up.z;
        Pose { point: point + shift * to_wall + lift * DVec3::Z, axis }
    }

    /// Whether a change of heading turns away from the wall, as at an inside corner.
    pub(super) fn is_inside_corner(&self, [before, after]: [DVec3; 2]) -> bool {
        self.wall_side * before.cross(after).z < -APT_SHALLOW_SINE
    }
}

impl Wall {
    pub fn tilt(&self, distance: f64) -> f64 {
        self.tilts[0] + (self.tilts[1] - self.tilts[0]) * distance / self.length
    }

    pub fn pose(&self, point: DVec3, heading: DVec3, distance: f64) -> Pose {
        let (lead, slide) =
            self.fan.map_or((0.0, 0.0), |Fan { ends: [from, to], lead, slide, .. }| {
                let fraction = ((distance - from) / (to - from)).clamp(0.0, 1.0);
                (fraction * lead, fraction * slide)
            });
        self.cutter.pose(point + slide * heading, heading, self.tilt(distance), lead)
    }

    /// The distances between two others at which a straight cut must end, to stay within a band of this width.
    pub fn breaks(&self, from: f64, to: f64, band: f64) -> Vec<f64> {
        let evenly = |[from, to]: [f64; 2], steps: usize| {
            (0..=steps).map(move |step| from + (to - from) * step as f64 / steps as f64)
        };
        // The tool end swings about the foot of the wall, on a curve that bends more sharply as the tilt grows.
        let [first, last] = [from, to].map(|distance| self.tilt(distance));
        let bend = 5.0 * self.cutter.radius / first.cos().min(last.cos()).powi(3);
        let steps = ((last - first).abs() * (bend / (8.0 * band)).sqrt()).ceil().clamp(1.0, 1000.0);
        // The cutter changes from one edge to the other as it passes through upright.
        let upright = self.length * self.tilts[0] / (self.tilts[0] - self.tilts[1]);
        let fanned = self.fan.iter().flat_map(|fan| evenly(fan.ends, fan.steps));
        let inside = |distance: &f64| from + band < *distance && *distance < to - band;
        let mut breaks: Vec<_> = evenly([from, to], steps as usize)
            .chain([upright])
            .chain(fanned)
            .filter(inside)
            .collect();
        breaks.sort_by(f64::total_cmp);
        breaks
    }
}

/// Gives the walls before and after a corner their fans. The upright cutter turns at `point`.
pub(super) fn fan_into_corner(
    walls: &mut [Wall],
    corner: SwarfCorner,
    point: DVec3,
    headings: [DVec3; 2],
) -> AptResult<()> {
    let cutter = walls[0].cutter;
    require(
        cutter.is_inside_corner(headings),
        "WCORN must stand at an inside corner, where the path turns away from the wall",
    )?;
    let directions = [0, 1].map(|side| cutter.directions(headings[side], corner.tilts[side]));
    let axis = directions[0][1].cross(directions[1][1]);
    for (side, wall) in walls.iter_mut().enumerate() {
        let (heading, tilt, up) = (headings[side], corner.tilts[side], directions[side][2]);
        let [to_other, normal, _] = directions[1 - side];
        // How far along the path a point of the axis is from being one radius off the other wall.
        let to_contact = |at: DVec3| {
            -(cutter.radius + (at - point - cutter.radius * to_other).dot(normal))
                / heading.dot(normal)
        };
        let lead = axis.dot(heading) / axis.dot(up);
        let slide = to_contact(cutter.pose(point, heading, tilt, lead).point);
        let (away, at_corner) = if side == 0 { (-1.0, wall.length) } else { (1.0, 0.0) };
        let bottom = cutter.pose(point, heading, tilt, 0.0).point;
        let clear = [to_contact(bottom), to_contact(bottom + corner.height / up.z * up), slide];
        let needed =
            clear.into_iter().fold(0.0, |needed, distance| f64::max(needed, away * distance));
        require(
            needed < wall.length,
            "the wall on one side of WCORN is too short for the cutter to swing clear of the other",
        )?;
        let length = (needed + cutter.radius).max(0.01 * wall.length).min(wall.length);
        wall.fan = Some(Fan {
            ends: [at_corner + away * length, at_corner],
            steps: corner.steps,
            lead,
            slide,
        });
    }
    Ok(())
}
