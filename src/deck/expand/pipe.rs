//! Pipes and wires as cylinders or cones with spheres at their bends (section III D of the BRITL report).

use glam::DVec3;

use crate::deck::geometry::BodyFault;
use crate::deck::{BodyParameters, BodyType, Primitive, codes};
use crate::math::tolerance;

/// One section or bend.
pub struct PipePiece {
    pub outer: BodyParameters,
    /// Only a thick pipe has one.
    pub inner: Option<BodyParameters>,
    /// Which of the body's cards gives the point that it starts at.
    pub card: usize,
}

/// A point of a pipe, with the wall of the section that starts there.
#[derive(Clone, Copy)]
struct PipePoint {
    point: DVec3,
    radius: f64,
    wall: f64,
    /// The index of its first value.
    start: usize,
    card: usize,
}

/// The pieces in order along the pipe. `doubts` gets what is not as the cards suggest.
pub fn pieces(
    params: &BodyParameters,
    is_thick: bool,
    doubts: &mut Vec<BodyFault>,
) -> Result<Vec<PipePiece>, BodyFault> {
    let (pipe_points, is_closed) = pipe_points(params);
    let count = pipe_points.len();
    if count < 2 + usize::from(is_closed) {
        return Err(BodyFault::new(
            "has too few points",
            "an open pipe needs two, and a closed one three",
            0..1,
        ));
    }
    let mut pieces = Vec::new();
    for index in 0..count - usize::from(!is_closed) {
        let (before, from, to) = (
            pipe_points[(index + count - 1) % count],
            pipe_points[index],
            pipe_points[(index + 1) % count],
        );
        let fault = |message: &str, help: &str, pipe_point: PipePoint| {
            Err(BodyFault::new(message, help, pipe_point.start..pipe_point.start + 5))
        };
        let height = to.point - from.point;
        if height.length() < tolerance::SHORTEST {
            return fault(
                "has the same point twice running",
                "remove one, and lower the count",
                to,
            );
        } else if let Some(&thin) = [from, to].iter().find(|pipe_point| pipe_point.radius <= 0.0) {
            return fault(
                "has a radius that is not above zero",
                "give a common radius in columns 21-30, or one for each point in 41-50",
                thin,
            );
        } else if is_thick && from.wall <= 0.0 {
            return fault(
                "is thick, but has no wall here",
                "give a common wall in columns 31-40, or one for each section in 51-60",
                from,
            );
        }
        let across = from.wall * ((to.radius - from.radius) / height.length()).hypot(1.0);
        if is_thick && across >= from.radius.min(to.radius) {
            return fault(
                "has a wall thicker than its radius",
                "make the wall thinner, so that a bore is left",
                from,
            );
        }
        let mut add = |outer: Primitive, inner: Primitive| {
            pieces.push(PipePiece {
                outer: BodyParameters::from(outer).cleaned(),
                inner: is_thick.then(|| BodyParameters::from(inner).cleaned()),
                card: from.card,
            })
        };
        let mut has_sphere = index > 0 || is_closed;
        if has_sphere {
            let arriving = (from.point - before.point).normalize();
            let is_straight = arriving.distance(height.normalize()) < tolerance::COPLANAR_VOLUME;
            let reaches = |end: PipePoint| end.point.distance(from.point) < from.radius;
            let passes_end =
                !is_closed && (reaches(pipe_points[0]) || reaches(pipe_points[count - 1]));
            // A straight joint leaves no gap, so there a sphere that would stand out of the end is left out.
            has_sphere = !(passes_end && is_straight);
            let mut doubt = |code, message: &str, help: &str| {
                doubts.push(BodyFault {
                    code,
                    ..BodyFault::new(message, help, from.start..from.start + 3)
                })
            };
            if passes_end && !is_straight {
                let message = "has a bend nearer to its end than its radius, so the bend stands \
                               out past the end";
                doubt(codes::PIPE_JOINT, message, "make the end section longer than the radius");
            } else if params.kind == BodyType::Wire && !is_straight {
                let message = "has a sphere at this bend, where BRL-CAD would round it";
                doubt(
                    codes::PIPE_JOINT,
                    message,
                    "use RCC and TOR bodies where the bend's shape matters",
                );
            }
        }
        if has_sphere {
            let sphere =
                |wall: f64| Primitive::Sph { centre: from.point, radius: from.radius - wall };
            add(sphere(0.0), sphere(from.wall.max(before.wall)));
        }
        let section = |wall: f64| match (from.point, from.radius - wall, to.radius - wall) {
            (base, radius, top) if radius == top => Primitive::Rcc { base, height, radius },
            (base, base_radius, top_radius) => {
                Primitive::Trc { base, height, base_radius, top_radius }
            }
        };
        add(section(0.0), section(across));
    }
    Ok(pieces)
}

/// A radius or wall on a pipe's cards that has no effect.
pub fn unused_value(params: &BodyParameters, is_thick: bool) -> Option<BodyFault> {
    let Primitive::Pipe { radius, wall, .. } = params.primitive() else { return None };
    let overrides = |common: f64, given: f64| common != 0.0 && given != 0.0 && common != given;
    let (message, help, point) = written_points(params).find_map(|point| {
        if !is_thick && (wall != 0.0 || point.wall != 0.0) {
            Some((
                "has a wall but is not thick, so it is solid",
                "put T in column 10 to make it hollow",
                point,
            ))
        } else {
            let (message, help) = (
                "takes its lead card's radius and wall in place of this point's",
                "make those zero to give each point its own",
            );
            (overrides(radius, point.radius) || overrides(wall, point.wall))
                .then_some((message, help, point))
        }
    })?;
    let values = if !is_thick && wall != 0.0 { 0..0 } else { point.start..point.start + 5 };
    Some(BodyFault { code: codes::WALL, ..BodyFault::new(message, help, values) })
}

/// A pipe's points as their own cards have them.
fn written_points(params: &BodyParameters) -> impl Iterator<Item = PipePoint> {
    let head = BodyParameters::head_length(BodyType::Pipe);
    params.values[head..].as_chunks().0.iter().enumerate().map(
        move |(index, &[x, y, z, radius, wall])| PipePoint {
            point: DVec3::new(x, y, z),
            radius,
            wall,
            start: head + 5 * index,
            card: index + 1,
        },
    )
}

/// The points, and whether the last joins the first.
fn pipe_points(params: &BodyParameters) -> (Vec<PipePoint>, bool) {
    let Primitive::Pipe { radius, wall, is_closed, .. } = params.primitive() else {
        let radius = params.values[params.points_end()];
        let pipe_point = |(index, point)| PipePoint {
            point,
            radius,
            wall: 0.0,
            start: 3 * index,
            card: index / 2,
        };
        return (params.points().into_iter().enumerate().map(pipe_point).collect(), false);
    };
    let common_or = |common: f64, given: f64| if common != 0.0 { common } else { given };
    let pipe_point = |point: PipePoint| PipePoint {
        radius: common_or(radius, point.radius),
        wall: common_or(wall, point.wall),
        ..point
    };
    let mut pipe_points: Vec<PipePoint> = written_points(params).map(pipe_point).collect();
    // A closed pipe may or may not repeat its first point.
    let first = pipe_points[0].point;
    pipe_points.pop_if(|last| is_closed && last.point == first);
    (pipe_points, is_closed)
}
