//! GO and OFFSET: which side of each surface is meant, and where to look for the position.

use glam::DVec3;

use super::{CHECK, Modes, MotionProcessor};
use crate::apt::arelem::{self, Constraints, CutterState, DRIVE, Goal, GuideSurface, PART, Route};
use crate::apt::error::{AptError, AptResult, coordinates, figure};
use crate::apt::order::{CheckClause, NamedSurface, StartUp, Stop};
use crate::apt::surface::{AptSurface, SearchHint, radial};
use crate::math::tolerance::{APT_PERPENDICULAR_COSINE, APT_SAME_WALL_COSINE};
use crate::math::{Plane, Ray};
use crate::text::Diagnostic;
use crate::toolpath::Pose;

/// A surface of a start-up.
struct Aim<'a> {
    guide: GuideSurface<'a>,
    /// Where the direction of search first meets it.
    pierced: Option<DVec3>,
}

impl<'a> MotionProcessor<'a> {
    pub(super) fn start_up(&mut self, start_up: &StartUp) -> AptResult<()> {
        let (modes, pose, given) = (self.modes()?, self.pose()?, &start_up.surfaces);
        let is_free = given.len() == 1 && (self.part_dropped || start_up.along_normal);
        let standing =
            (if self.on_part == Some(true) { Stop::On } else { Stop::To }, self.part.clone());
        let part = given.get(1).unwrap_or(&standing);
        let is_single = self.directions[1..].iter().all(Option::is_none);
        let ray = self.directions[0]
            .filter(|_| is_single)
            .map(|direction| Ray::new(pose.point, direction));
        let drive_aim = self.aim(&modes, DRIVE, &given[0], pose, self.directions[0]);
        let part_aim = self.aim(&modes, PART, part, pose, self.directions[1]);
        let check_aim =
            given.get(2).map(|it| self.aim(&modes, CHECK, it, pose, self.directions[2]));
        let (drive, check) = (drive_aim.guide, check_aim.as_ref().map(|aim| aim.guide));
        let guides = [if is_free { drive } else { part_aim.guide }, drive];
        let constraints = Constraints { guides, axis: self.axis_rule, meter: self.meter };

        let aims = [Some(&drive_aim), Some(&part_aim), check_aim.as_ref()];
        let pierced: Vec<_> = aims.into_iter().flatten().filter_map(|aim| aim.pierced).collect();
        let mut anchor = if pierced.is_empty() {
            pose.point
        } else {
            pierced.iter().sum::<DVec3>() / pierced.len() as f64
        };
        if let (Some(ray), Some(check)) = (ray, check.filter(|_| drive.surface.is_plane())) {
            anchor = first_hit(check.surface, &ray, 0.0).unwrap_or(anchor);
        }
        let planes = match ray {
            _ if start_up.along_normal => {
                anchor = self.step_off(&constraints, &drive_aim, given)?;
                planes_through(Ray::new(anchor, pose.axis), None)
            }
            Some(ray) if check.is_none() => planes_through(ray, (!is_free).then_some(pose.axis)),
            // To a line or circle over a plane, the nearest position is the one that is nearest in plan.
            None if check.is_none() && !is_free && is_plan_work(&constraints, pose.axis) => {
                let foot = drive.surface.foot(anchor, SearchHint::default());
                anchor -= foot.distance * foot.normal;
                planes_through(Ray::new(anchor, foot.normal), Some(pose.axis))
            }
            _ => Vec::new(),
        };
        // OFFSET slides along the axis to the part surface, wherever that leaves the drive surface.
        let constraints = if start_up.along_normal {
            Constraints { guides: [guides[PART]; 2], ..constraints }
        } else {
            constraints
        };
        let found = match (given.get(2), check) {
            (Some(third), Some(check)) => self.locate_on_three(
                &constraints,
                &modes,
                third,
                &Goal { others: &[check], anchor, search: ray },
            )?,
            _ => self.locate(&constraints, &planes, anchor, ray)?,
        };
        let implied = (given.len() == 1 && !is_free).then_some(&part.1);
        // With a check surface the direction only chooses among positions.
        let binding_ray = ray.filter(|_| check.is_none());
        let state =
            found.map_err(|misfit| unreachable_position(given, implied, binding_ray, misfit))?;
        if let Some(ray) = binding_ray {
            self.check_ahead(&ray, &state, &given[0].1);
        }
        if !is_free && part.0 == Stop::To {
            self.check_above(&state, &part.1);
        }
        let motion = self.output.motion([
            (!is_free).then(|| modes.guided(PART, &part.1, &guides[PART])),
            Some(modes.guided(DRIVE, &given[0].1, &drive)),
            check.map(|check| modes.guided(CHECK, &given[2].1, &check)),
        ]);
        if let Some((stop, named)) = given.get(1) {
            self.part = named.clone();
            self.on_part = self.on_part.filter(|&on| on == (*stop == Stop::On));
        }
        (self.directions, self.crossings, self.part_dropped) = ([None; 3], [None; 3], false);
        self.last_wall = Some(state.contacts[DRIVE].normal);
        self.arrive(state.pose, motion)
    }

    /// Where OFFSET has the tool end once it has stepped off the drive surface along its normal.
    fn step_off(
        &self,
        constraints: &Constraints,
        drive: &Aim,
        given: &[(Stop, NamedSurface)],
    ) -> AptResult<DVec3> {
        let Some(point) = drive.pierced else {
            let message = format!("OFFSET needs a direction that meets {}", given[0].1.name);
            return Err(AptError::new(message).help("put INDIRV/vector or INDIRP/point before it"));
        };
        let normal = Ray::new(point, drive.guide.surface.foot(point, SearchHint::default()).normal);
        let constraints = Constraints { guides: [drive.guide; 2], ..*constraints };
        let found = self.locate(&constraints, &planes_through(normal, None), point, None)?;
        found
            .map(|it| it.pose.point)
            .map_err(|misfit| unreachable_position(given, None, None, misfit))
    }

    /// Says so if the position lies against the direction of search.
    fn check_ahead(&mut self, ray: &Ray, state: &CutterState, drive: &NamedSurface) {
        if (state.pose.point - ray.origin).dot(ray.direction) < -self.bands[DRIVE].allowance() {
            let message = format!("{} lies behind the direction of search", drive.name);
            let help = "the cutter goes backwards to it; check the last INDIRV or INDIRP";
            self.warn(Diagnostic::warning(message).with_help(help));
        }
    }

    /// Says so if the cutter has come TO its floor from underneath, which is lawful and hardly ever meant.
    fn check_above(&mut self, state: &CutterState, part: &NamedSurface) {
        let (contact, axis) = (&state.contacts[PART], state.pose.axis);
        let height = (contact.point - state.pose.point).dot(axis);
        if contact.normal.dot(axis) < -APT_SAME_WALL_COSINE && height > self.bands[PART].width() {
            let message = format!("the cutter is under {}, and touches it with its top", part.name);
            let help =
                "TO keeps the side that the tool end is on; start from above the part surface";
            self.warn(Diagnostic::warning(message).with_help(help));
        }
    }

    fn aim<'g>(
        &self,
        modes: &'g Modes,
        index: usize,
        (stop, named): &'g (Stop, NamedSurface),
        pose: Pose,
        direction: Option<DVec3>,
    ) -> Aim<'g> {
        let guide = modes.guide(index, named);
        let tiny = guide.band.width();
        self.meter.add(guide.surface.size());
        let pierced = direction
            .and_then(|direction| first_hit(guide.surface, &Ray::new(pose.point, direction), tiny));
        let foot = guide.surface.foot(pose.point, SearchHint::default());
        let clear =
            |cosine: f64| Some(cosine).filter(|cosine| cosine.abs() > APT_PERPENDICULAR_COSINE);
        let against = |point: DVec3, vector: DVec3| {
            clear(-guide.surface.foot(point, SearchHint::default()).normal.dot(vector))
        };
        // SRFVCT lists the drive surface first.
        let crossing = self.crossings[[DRIVE, PART, CHECK][index]];
        let (upward, is_off) = (foot.normal.dot(pose.axis), foot.distance.abs() > tiny);
        // The first of these that says anything decides.
        let side = [
            crossing.and_then(|vector| against(pierced.unwrap_or(pose.point), vector)),
            // With the tool end on a surface, only the axis says which side the cutter is on.
            Some(upward).filter(|upward| *stop == Stop::On && upward.abs() > 0.7),
            Some(1.0).filter(|_| {
                *stop == Stop::On && index != PART && self.axis_rule == arelem::Axis::Fixed
            }),
            pierced.zip(direction).and_then(|(point, direction)| against(point, direction)),
            is_off.then_some(foot.distance),
            clear(upward),
        ];
        let side = side.into_iter().flatten().next().unwrap_or(1.0).signum();
        let guide = GuideSurface { side: if *stop == Stop::Past { -side } else { side }, ..guide };
        Aim { guide: if *stop == Stop::On { guide.on() } else { guide }, pierced }
    }

    fn locate(
        &self,
        constraints: &Constraints,
        planes: &[AptSurface],
        anchor: DVec3,
        search: Option<Ray>,
    ) -> AptResult<Result<CutterState, f64>> {
        let others: Vec<_> = planes
            .iter()
            .map(|surface| GuideSurface { surface, ..constraints.guides[DRIVE].on() })
            .collect();
        self.solve(constraints, &Goal { others: &others, anchor, search })
    }

    fn solve(&self, constraints: &Constraints, goal: &Goal) -> AptResult<Result<CutterState, f64>> {
        arelem::position(constraints, self.pose()?, self.forward.unwrap_or(DVec3::X), goal)
    }

    /// A tangent check surface gives Newton's method nothing to hold, so it is sought along the path of the other two.
    fn locate_on_three(
        &self,
        constraints: &Constraints,
        modes: &Modes,
        third: &(Stop, NamedSurface),
        goal: &Goal,
    ) -> AptResult<Result<CutterState, f64>> {
        let (&(stop, ref named), guide, anchor) = (third, goal.others[0], goal.anchor);
        let mut misfit = f64::INFINITY;
        if !matches!(stop, Stop::Tangent(_)) {
            match self.solve(constraints, goal)? {
                Err(least) if least <= guide.band.width() => misfit = least,
                found => return Ok(found),
            }
        }
        let mut near = match self.solve(constraints, &Goal { others: &[], ..*goal })? {
            Ok(near) => near,
            failed => return Ok(failed),
        };
        let Some(tangent) = near.tangent() else { return Ok(Err(misfit)) };
        let limit = CheckClause { stop, count: 1, surface: named.clone(), then: None };
        let check = modes.check(constraints, 0, &limit);
        let mut endings = Vec::new();
        for heading in [tangent, -tangent] {
            // An event at the start of a route does not count, so the route starts a little before.
            near.heading = heading;
            let before =
                constraints.state(near.pose.point - 20.0 * guide.band.width() * heading, &near);
            let Some(mut route) = Route::new(*constraints, &before) else { continue };
            match arelem::follow(&mut route, &[check])? {
                Ok(ending) => endings.push(ending.state),
                Err(no_stop) => misfit = misfit.min(no_stop.least_gap),
            }
        }
        let distance = |state: &CutterState| state.pose.point.distance(anchor);
        Ok(endings.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).ok_or(misfit))
    }
}

fn is_plan_work(constraints: &Constraints, axis: DVec3) -> bool {
    let [part, drive] = constraints.guides.map(|guide| guide.surface);
    let is_upright =
        matches!(drive, AptSurface::Plane(_) | AptSurface::Cylinder(_)) && drive.runs_along(axis);
    constraints.axis == arelem::Axis::Fixed
        && is_upright
        && part.is_plane()
        && !part.runs_along(axis)
}

fn first_hit(surface: &AptSurface, ray: &Ray, tiny: f64) -> Option<DVec3> {
    surface.pierce(ray).into_iter().find(|&hit| hit >= -tiny).map(|hit| ray.at(hit))
}

/// Planes that hold the tool end to a ray: exactly, or only as seen along an axis.
fn planes_through(ray: Ray, seen_along: Option<DVec3>) -> Vec<AptSurface> {
    let normals =
        match seen_along.filter(|&axis| radial(ray.direction, axis).1 > APT_PERPENDICULAR_COSINE) {
            Some(axis) => vec![axis.cross(ray.direction)],
            None if seen_along.is_some() => Vec::new(),
            None => <[DVec3; 2]>::from(ray.direction.any_orthonormal_pair()).into(),
        };
    normals
        .into_iter()
        .filter_map(|normal| Plane::new(ray.origin, normal))
        .map(AptSurface::Plane)
        .collect()
}

fn unreachable_position(
    given: &[(Stop, NamedSurface)],
    implied_part: Option<&NamedSurface>,
    search: Option<Ray>,
    misfit: f64,
) -> AptError {
    let word = |stop: Stop| match stop {
        Stop::To => "TO",
        Stop::On => "ON",
        Stop::Past => "PAST",
        Stop::Tangent(_) => "TANTO",
    };
    let wishes = given.iter().map(|(stop, named)| format!("{} {}", word(*stop), named.name));
    let wishes: Vec<_> = wishes
        .chain(implied_part.map(|part| format!("at the part surface {}", part.name)))
        .collect();
    let mut message = format!("the cutter cannot be {} at once", wishes.join(" and "));
    if misfit.is_finite() {
        message += &format!(": the best position found is off by {}", figure(misfit));
    }
    if let Some(ray) = search {
        let direction = coordinates(ray.direction);
        return AptError::new(message)
            .help(format!("the search follows the last INDIRV or INDIRP, {direction}"));
    }
    AptError::new(message).help(match implied_part {
        Some(_) => "name the part surface as a second surface, or drop it with NOPS",
        None => "check that the surfaces meet, and that the cutter fits between them",
    })
}
