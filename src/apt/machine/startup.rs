//! GO and OFFSET: where to look for the position.

use glam::DVec3;

use super::aim::{Aim, SideEvidence, crossings_ahead};
use super::{CHECK, Modes, MotionProcessor};
use crate::apt::arelem::{
    self, Constraints, CutterState, DRIVE, Goal, GuideSurface, PART, Route, ShankRule,
};
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult, coordinates, figure};
use crate::apt::order::{CheckClause, NamedSurface, StartUp, Stop};
use crate::apt::surface::{AptSurface, SearchHint, radial};
use crate::math::tolerance::{APT_PERPENDICULAR_COSINE, APT_SHALLOW_SINE, APT_UPPER_SIDE_COSINE};
use crate::math::{Plane, Ray};
use crate::text::codes::INTERNAL;

/// The part, drive and check surfaces of a start-up. There is always a drive surface.
type Aims<'a> = [Option<Aim<'a>>; 3];

impl MotionProcessor<'_> {
    pub(super) fn start_up(&mut self, start_up: &StartUp) -> AptResult<()> {
        self.try_shank_rules(ShankRule::WholeHeight, |processor, rule| {
            processor.start_up_under(start_up, rule)
        })
    }

    fn start_up_under(&mut self, start_up: &StartUp, shank: ShankRule) -> AptResult<()> {
        let (modes, pose, given) = (self.modes(shank)?, self.pose()?, &start_up.surfaces);
        let is_free = given.len() == 1 && (self.part_dropped || start_up.along_normal);
        let standing =
            (if self.on_part == Some(true) { Stop::On } else { Stop::To }, self.part.clone());
        let clauses =
            [(!is_free).then(|| given.get(1).unwrap_or(&standing)), given.first(), given.get(2)];
        let mut aims = [PART, DRIVE, CHECK].map(|index| {
            // INDIRV lists the drive surface first.
            let search =
                self.directions[[DRIVE, PART, CHECK][index]].map(|direction| (direction, 0));
            Some(self.aim(&modes, index, clauses[index]?, pose, search))
        });
        let mut found = self.place(&modes, start_up, &aims, true);
        if let Some((better, state)) =
            self.first_along_search(&modes, start_up, &aims, found.as_ref().ok())
        {
            (aims, found) = (better, Ok(state));
        }
        let mut state = found?;
        for index in [PART, DRIVE, CHECK] {
            if let Some(above) = aims[index].and_then(|aim| self.put_on_top(index, aim, &state)) {
                aims[index] = Some(above);
                state = self.place(&modes, start_up, &aims, true)?;
            }
        }
        if let Some(ray) = self.search_ray().filter(|_| given.len() < 3) {
            self.check_ahead(&ray, &state, &given[0].1);
        }
        for index in [DRIVE, CHECK, PART] {
            let Some(aim) = &aims[index] else { continue };
            self.check_side(index, aim);
            self.check_cutter_is_given(&aim.guide, aim.named);
            self.check_shank(&aim.guide, aim.named, [state.pose].into_iter());
        }
        let guided =
            |index: usize| aims[index].map(|aim| modes.guided(index, aim.named, &aim.guide));
        let motion = self.output.motion([PART, DRIVE, CHECK].map(guided));
        if let Some((stop, named)) = given.get(1) {
            self.part = named.clone();
            self.on_part = self.on_part.filter(|&on| on == (*stop == Stop::On));
        }
        (self.directions, self.crossings, self.part_dropped) = ([None; 3], [None; 3], false);
        self.last_wall = Some(state.contacts[DRIVE].normal);
        self.arrive(state.pose, motion)
    }

    /// The ray of an INDIRV or INDIRP that gives one direction for the whole start-up.
    fn search_ray(&self) -> Option<Ray> {
        let direction =
            self.directions[0].filter(|_| self.directions[1..].iter().all(Option::is_none));
        Some(Ray::new(self.position?, direction?))
    }

    /// A cutter that searches along a ray is TO a surface where it first runs into it from clear space. If it starts
    /// astride the surface, that is at the next crossing, on the other side. `None` where `found` needs no mending.
    fn first_along_search<'g>(
        &self,
        modes: &'g Modes,
        start_up: &'g StartUp,
        aims: &Aims<'g>,
        found: Option<&CutterState>,
    ) -> Option<(Aims<'g>, CutterState)> {
        let (ray, pose) = (self.search_ray()?, self.pose().ok()?);
        let has_check = aims[CHECK].is_some();
        let (index, clause) = if has_check && aims[DRIVE]?.guide.surface.is_plane() {
            (CHECK, &start_up.surfaces[2])
        } else {
            (DRIVE, &start_up.surfaces[0])
        };
        let aim = aims[index]
            .filter(|aim| aim.stop == Stop::To && aim.evidence != SideEvidence::Stated)?;
        let touch = |aim: &Aim, pose| aim.guide.touch(pose, SearchHint::default(), self.meter);
        let runs_into = |aim: &Aim, state: &CutterState| {
            (state.pose.point - ray.origin).dot(ray.direction) >= -aim.guide.band.allowance()
                && touch(aim, state.pose).normal.dot(ray.direction) < APT_PERPENDICULAR_COSINE
        };
        let [first, second] = [0, 1]
            .map(|skipped| self.aim(modes, index, clause, pose, Some((ray.direction, skipped))));
        // With three surfaces the direction only chooses among positions, and one on the far side may well be meant.
        let start = touch(&first, pose);
        let is_astride = start.gap < 0.0 && start.normal.dot(ray.direction) < 0.0;
        if start_up.along_normal
            || found.is_some_and(|it| runs_into(&aim, it))
            || (has_check && !is_astride)
        {
            return None;
        }
        let attempt = |aim: Aim<'g>, prefers_ahead| {
            let mut aims = *aims;
            aims[index] = Some(aim);
            Some((aims, self.place(modes, start_up, &aims, prefers_ahead).ok()?))
        };
        let nearest = attempt(first, false);
        let next = || {
            second
                .pierced
                .and_then(|_| attempt(second, true))
                .filter(|it| runs_into(&second, &it.1))
        };
        nearest
            .filter(|it| runs_into(&first, &it.1))
            .or_else(next)
            .or(nearest.filter(|_| !has_check))
    }

    /// The top face of a cutter never cuts, so one that would come TO a floor from underneath goes on top of it. An
    /// overhanging wall, which the edge of the top touches, is no floor.
    fn put_on_top<'g>(&self, index: usize, aim: Aim<'g>, state: &CutterState) -> Option<Aim<'g>> {
        let (contact, axis) =
            (aim.guide.touch(state.pose, SearchHint::default(), self.meter), state.pose.axis);
        let is_floor = if index == PART {
            contact.normal.dot(axis) < -APT_UPPER_SIDE_COSINE
        } else {
            aim.guide.surface.is_plane() && contact.normal.distance(-axis) < APT_SHALLOW_SINE
        };
        let is_at_top = (contact.point - state.pose.point).dot(axis) > aim.guide.band.width();
        // Just under the crown of a dome, the bottom of the same sphere is a position too, but a far less likely one.
        let start = self.pose().ok()?;
        let overhead = aim.guide.on().touch(start, SearchHint::default(), self.meter);
        let is_under_crown = index == PART
            && overhead.normal.dot(axis) < -APT_UPPER_SIDE_COSINE
            && (0.0..0.25 * (start.point - state.pose.point).dot(axis)).contains(&overhead.gap)
            && contact.normal.dot(axis) > 0.0;
        let evidence = if aim.guide.surface.is_plane() {
            SideEvidence::Position
        } else {
            SideEvidence::Overhead
        };
        (aim.stop == Stop::To
            && aim.evidence != SideEvidence::Stated
            && ((is_floor && is_at_top) || is_under_crown))
            .then_some(Aim { guide: aim.guide.flipped(), evidence, ..aim })
    }

    /// The position on the chosen sides. `prefers_ahead` passes over those behind the direction of search.
    fn place(
        &self,
        modes: &Modes,
        start_up: &StartUp,
        aims: &Aims,
        prefers_ahead: bool,
    ) -> AptResult<CutterState> {
        let (pose, given, ray) = (self.pose()?, &start_up.surfaces, self.search_ray());
        let [part, Some(drive_aim), check_aim] = aims else {
            return Err(AptError::coded(INTERNAL, "the start-up has no drive surface"));
        };
        let (drive, check, is_free) =
            (drive_aim.guide, check_aim.map(|aim| aim.guide), part.is_none());
        let guides = [part.map_or(drive, |aim| aim.guide), drive];
        let constraints = Constraints { guides, axis: self.axis_rule, meter: self.meter };
        let pierced: Vec<_> = aims.iter().flatten().filter_map(|aim| aim.pierced).collect();
        let mut anchor = if pierced.is_empty() {
            pose.point
        } else {
            pierced.iter().sum::<DVec3>() / pierced.len() as f64
        };
        if let (Some(ray), Some(check)) = (ray, check_aim.filter(|_| drive.surface.is_plane())) {
            anchor = check
                .pierced
                .or_else(|| crossings_ahead(check.guide.surface, ray, 0.0).next())
                .unwrap_or(anchor);
        }
        let planes = match ray {
            _ if start_up.along_normal => {
                anchor = self.step_off(&constraints, drive_aim, given)?;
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
        let search = ray.filter(|_| prefers_ahead);
        let found = match (given.get(2), check) {
            (Some(third), Some(check)) => self.locate_on_three(
                &constraints,
                modes,
                third,
                &Goal { others: &[check], anchor, search },
            )?,
            _ => self.locate(&constraints, &planes, anchor, search)?,
        };
        let implied = part.filter(|_| given.len() == 1).map(|aim| aim.named);
        // With a check surface the direction only chooses among positions.
        let binding_ray = ray.filter(|_| check.is_none());
        let state =
            found.map_err(|misfit| unreachable_position(given, implied, binding_ray, misfit))?;
        constraints
            .axis_failure(state.pose)
            .filter(|_| !is_free)
            .map_or(Ok(state), |failure| Err(AptError::new(failure)))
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
            self.warn(codes::MOTION_AMBIGUOUS.warning(message).with_help(help));
        }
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
