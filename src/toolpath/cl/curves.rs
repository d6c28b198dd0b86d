//! The three ways in which CL files give an arc: a CIRCLE record, CATIA's contouring statement, and its HELICAL.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::math::tolerance::{PRINTED_POINT, SECOND_MEETING_ANGLE};
use crate::text::{Decimal, Diagnostic};
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::codes;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::words::{Arg, Args};

/// A CIRCLE record, which makes the next GOTO the end of an arc.
pub struct CircleRecord {
    centre: DVec3,
    /// The arc runs counter-clockwise about this.
    normal: DVec3,
    radius: Option<f64>,
    turns: f64,
    degrees: Option<f64>,
}

impl CircleRecord {
    pub fn parse(args: Args, from_nx: bool) -> Outcome<Self> {
        let values: Vec<_> = args.0.iter().map_while(Arg::number).collect();
        let malformed = || {
            fault(
                codes::BAD_MOTION,
                "CIRCLE needs a centre and an axis",
                "write CIRCLE/x,y,z,i,j,k,radius",
            )
        };
        let axis = values
            .get(3..6)
            .and_then(|axis| DVec3::from_slice(axis).try_normalize())
            .ok_or_else(malformed)?;
        let clockwise = if args.has(&["CLOCKWISE", "CLW", "COUNTERCLOCKWISE", "CCLW"]) {
            args.has(&["CLOCKWISE", "CLW"])
        } else {
            // Only NX writes four values after the radius.
            from_nx || values.len() == 11
        };
        Ok(Self {
            centre: DVec3::from_slice(&values),
            normal: if clockwise { -axis } else { axis },
            radius: values.get(6).copied(),
            turns: args.after("TIMES").next().map_or(1.0, f64::ceil),
            degrees: args.after("ANGLE").next().map(f64::abs),
        })
    }

    /// The arc between two points, with a warning if they are not on the circle.
    pub fn turn(
        &self,
        start: DVec3,
        end: DVec3,
        tolerance: f64,
    ) -> (ArcMotion, Option<Diagnostic>) {
        let mut turn = ArcMotion::between(start, end, self.centre, self.normal);
        let (first, last) = (turn.radius_at(start), turn.radius_at(end));
        // The ends of a whole helix on a slanted axis meet in plan only as nearly as they were rounded.
        if turn.angle * first < 0.1 * tolerance
            && self.normal.dot(end - start).abs() > 10.0 * tolerance
        {
            turn.angle += TAU;
        }
        let turn =
            self.degrees.map_or(turn.in_turn(self.turns), |degrees| nearest_to(turn, degrees));
        let radius = self.radius.unwrap_or(first);
        let miss = (first - radius).abs().max((last - radius).abs());
        let doubt = (miss > 10.0 * tolerance).then(|| {
            let message = format!("an end of this arc is {} off its circle", Decimal(miss, 4));
            let help =
                "the path spirals between them; check the centre and the GOTO on either side";
            codes::BAD_MOTION.warning(message).with_help(help)
        });
        (turn, doubt)
    }
}

/// Adds the whole turns that bring an arc nearest to a stated angle.
fn nearest_to(turn: ArcMotion, degrees: f64) -> ArcMotion {
    turn.in_turn(1.0 + ((degrees.to_radians() - turn.angle) / TAU).round())
}

/// The turn about `axis`, either way, that sets off along `heading`.
fn heading_turn(
    start: DVec3,
    end: DVec3,
    centre: DVec3,
    axis: DVec3,
    heading: DVec3,
) -> Outcome<ArcMotion> {
    let axis = axis.normalize_or_zero();
    let sense = axis.cross(start - centre).dot(heading);
    if sense == 0.0 || !sense.is_finite() {
        return Err(fault(
            codes::BAD_MOTION,
            "nothing says which way this arc turns",
            "give its starting direction with INDIRV",
        ));
    }
    Ok(ArcMotion::between(start, end, centre, axis * sense.signum()))
}

/// `TLON,GOFWD/(CIRCLE/..),ON,(LINE/centre,end)`, or the same with a CYLNDR and a PLANE. The last point named lies on
/// the radius where the arc stops.
pub fn contour(start: DVec3, heading: Option<DVec3>, args: Args) -> Outcome<(DVec3, ArcMotion)> {
    let drive: Vec<_> = args.after("CIRCLE").chain(args.after("CYLNDR")).collect();
    let values: Vec<_> = args.numbers().collect();
    let is_radial =
        args.has(&["ON"]) && args.has(&["LINE", "PLANE"]) && values.len() >= drive.len() + 6;
    let (centre, axis) = match drive[..] {
        [x, y, z, _] if is_radial => (DVec3::new(x, y, z), DVec3::Z),
        [x, y, z, i, j, k, _] if is_radial => (DVec3::new(x, y, z), DVec3::new(i, j, k)),
        _ => {
            return Err(fault(
                codes::BAD_MOTION,
                "this motion is not an arc as CATIA writes them",
                "read the file with --format apt",
            ));
        }
    };
    let named = DVec3::from_slice(&values[values.len() - 3..]);
    let mut turn = heading_turn(start, named, centre, axis, heading.unwrap_or_default())?;
    // The radial line is met twice in a turn, so the second meeting is at least half a turn away.
    if args.has(&["INTOF"]) && turn.angle < SECOND_MEETING_ANGLE {
        turn.angle += TAU;
    }
    let radial = (named - turn.centre).reject_from_normalized(turn.normal);
    let on_circle = turn.centre + turn.radius_at(start) * radial.normalize_or_zero();
    let is_the_end = named.distance(on_circle) <= PRINTED_POINT * (1.0 + radial.length());
    Ok((if is_the_end { named } else { on_circle }, turn))
}

/// `HELICAL/CENTER,..,INDIRV,..,AXIS,..,ANGLE,..,END,x,y,z`.
pub fn helical(start: DVec3, args: Args) -> Outcome<(DVec3, ArcMotion)> {
    let vector = |word: &str| match args.after(word).collect::<Vec<_>>()[..] {
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        _ => Err(fault(
            codes::BAD_MOTION,
            format!("HELICAL lacks its {word}"),
            &format!("give {word},x,y,z"),
        )),
    };
    let end = vector("END")?;
    let turn = heading_turn(start, end, vector("CENTER")?, vector("AXIS")?, vector("INDIRV")?)?;
    let degrees = args
        .after("ANGLE")
        .next()
        .or_else(|| args.after("ROUND").next().map(|turns| 360.0 * turns));
    Ok((end, degrees.map_or(turn, |degrees| nearest_to(turn, degrees.abs()))))
}
