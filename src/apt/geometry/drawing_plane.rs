//! Lines and circles as they look in the XY plane, and where they meet.

use glam::{DVec2, DVec3};

use crate::apt::error::{AptError, AptResult, OrError, figure, require};
use crate::apt::surface::CylinderSurface;
use crate::math::tolerance::{APT_DOUBLE_ROOT, APT_NEAR_TANGENT, PARALLEL_SINE};
use crate::math::{Plane, Ray};

/// The points with `normal · p = offset`.
#[derive(Clone, Copy)]
pub struct PlanLine {
    pub normal: DVec2,
    pub offset: f64,
}

#[derive(Clone, Copy)]
pub struct PlanCircle {
    pub centre: DVec2,
    pub radius: f64,
}

impl PlanLine {
    /// Where the plane cuts z = 0.
    pub fn of(plane: &Plane) -> AptResult<Self> {
        let (normal, length) = plane.normal.truncate().normalize_and_length();
        require(length > PARALLEL_SINE, "a level plane cannot stand for a line")?;
        Ok(Self { normal, offset: plane.offset / length })
    }

    pub fn new(point: DVec2, normal: DVec2) -> AptResult<Self> {
        let normal =
            normal.try_normalize().or_error("the points of this line coincide in the XY plane")?;
        Ok(Self { normal, offset: normal.dot(point) })
    }

    /// The normal points to the right.
    pub fn through(from: DVec2, to: DVec2) -> AptResult<Self> {
        Self::new(from, (from - to).perp())
    }

    /// The tangent to two circles whose radii are positive on the left, as seen from the first.
    pub fn touching(first: PlanCircle, second: PlanCircle) -> AptResult<Self> {
        let (along, length) = (second.centre - first.centre).normalize_and_length();
        let sine = (first.radius - second.radius) / length;
        require(
            sine.abs() <= 1.0 + APT_NEAR_TANGENT,
            "there is no such tangent, as one lies inside the other",
        )?;
        let left = (sine * along + (1.0 - sine * sine).max(0.0).sqrt() * along.perp()).normalize();
        Self::new(first.centre + first.radius * left, -left)
    }

    pub fn plane(self) -> Plane {
        Plane { normal: self.normal.extend(0.0), offset: self.offset }
    }

    pub fn ray(self) -> Ray {
        Ray::new((self.offset * self.normal).extend(0.0), self.normal.perp().extend(0.0))
    }

    pub fn distance(self, point: DVec2) -> f64 {
        self.normal.dot(point) - self.offset
    }

    pub fn shifted(self, distance: f64) -> Self {
        Self { offset: self.offset + distance, ..self }
    }

    pub fn meet(self, other: Self) -> AptResult<DVec2> {
        let sine = self.normal.perp_dot(other.normal);
        require(sine.abs() > PARALLEL_SINE, "the lines are parallel")?;
        Ok((other.offset * self.normal.perp() - self.offset * other.normal.perp()) / sine)
    }
}

impl PlanCircle {
    pub fn of(cylinder: &CylinderSurface) -> Self {
        Self { centre: cylinder.centre.truncate(), radius: cylinder.radius }
    }

    /// `what` names the two things for a message.
    pub fn meet_line(self, line: PlanLine, what: &str) -> AptResult<[DVec2; 2]> {
        let height = line.distance(self.centre);
        self.must_reach(height.abs() - self.radius, what)?;
        let half_chord = ((self.radius - height) * (self.radius + height)).max(0.0).sqrt();
        Ok([1.0, -1.0].map(|sense| {
            self.centre - height * line.normal + sense * half_chord * line.normal.perp()
        }))
    }

    pub fn meet(self, other: Self, what: &str) -> AptResult<[DVec2; 2]> {
        let (along, length) = (other.centre - self.centre).normalize_and_length();
        require(length > 0.0, "the circles have the same centre")?;
        let gap =
            (length - self.radius - other.radius).max((self.radius - other.radius).abs() - length);
        self.must_reach(gap, what)?;
        let reach =
            0.5 * (length + (self.radius - other.radius) * (self.radius + other.radius) / length);
        self.meet_line(
            PlanLine::new(self.centre + reach.min(self.radius).max(-self.radius) * along, along)?,
            what,
        )
    }

    fn must_reach(self, gap: f64, what: &str) -> AptResult<()> {
        if gap <= APT_NEAR_TANGENT * self.radius {
            return Ok(());
        }
        Err(AptError::new(format!("{what}: they miss by {}", figure(gap))))
    }
}

/// The candidate that lies furthest towards a side.
pub fn pick(towards: DVec3, [a, b]: [DVec2; 2]) -> AptResult<DVec2> {
    let lead = towards.truncate().dot(a - b);
    if lead.abs() < PARALLEL_SINE * a.distance(b)
        && a.distance(b) > APT_DOUBLE_ROOT * (a.length() + b.length())
    {
        return Err(undecided(towards, (a - b).extend(0.0)));
    }
    Ok(if lead >= 0.0 { a } else { b })
}

/// 1 if the vector points towards the side, and -1 if away.
pub fn sense(vector: DVec3, towards: DVec3) -> AptResult<f64> {
    let lead = vector.dot(towards);
    if lead.abs() > PARALLEL_SINE * vector.length() {
        Ok(lead.signum())
    } else {
        Err(undecided(towards, vector))
    }
}

/// `apart` leads from one solution to the other.
fn undecided(towards: DVec3, apart: DVec3) -> AptError {
    let [asked, telling] = [towards, apart].map(|it| ['X', 'Y', 'Z'][it.abs().max_position()]);
    AptError::new(format!(
        "{asked} cannot tell the two solutions apart, as they differ in {telling}"
    ))
    .help(format!("write {telling}LARGE or {telling}SMALL there"))
}
