//! Pipes and wires as cylinders or cones with spheres at their bends (section III D of the BRITL report).

use glam::DVec3;

use crate::deck::geometry::Fault;
use crate::deck::{Form, Kind, Meaning, codes};
use crate::math::tolerance;

/// One section or bend.
pub struct Piece {
    pub outer: Form,
    /// Only a thick pipe has one.
    pub inner: Option<Form>,
    /// Which of the body's cards gives the point that it starts at.
    pub card: usize,
}

/// A point of a pipe, with the wall of the section that starts there.
#[derive(Clone, Copy)]
struct Station {
    point: DVec3,
    radius: f64,
    wall: f64,
    /// The index of its first value.
    start: usize,
    card: usize,
}

/// The pieces in order along the pipe. `doubts` gets what is not as the cards suggest.
pub fn pieces(form: &Form, is_thick: bool, doubts: &mut Vec<Fault>) -> Result<Vec<Piece>, Fault> {
    let (stations, is_closed) = stations(form);
    let count = stations.len();
    if count < 2 + usize::from(is_closed) {
        return Err(Fault::new(
            "has too few points",
            "an open pipe needs two, and a closed one three",
            0..1,
        ));
    }
    let mut pieces = Vec::new();
    for index in 0..count - usize::from(!is_closed) {
        let (before, from, to) =
            (stations[(index + count - 1) % count], stations[index], stations[(index + 1) % count]);
        let fault = |message: &str, help: &str, station: Station| {
            Err(Fault::new(message, help, station.start..station.start + 5))
        };
        let height = to.point - from.point;
        if height.length() < tolerance::SHORTEST {
            return fault(
                "has the same point twice running",
                "remove one, and lower the count",
                to,
            );
        } else if let Some(&thin) = [from, to].iter().find(|station| station.radius <= 0.0) {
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
        let mut add = |outer: Form, inner: Form| {
            pieces.push(Piece {
                outer: outer.cleaned(),
                inner: is_thick.then(|| inner.cleaned()),
                card: from.card,
            })
        };
        let mut has_sphere = index > 0 || is_closed;
        if has_sphere {
            let arriving = (from.point - before.point).normalize();
            let is_straight = arriving.distance(height.normalize()) < tolerance::COPLANAR_VOLUME;
            let reaches = |end: Station| end.point.distance(from.point) < from.radius;
            let passes_end = !is_closed && (reaches(stations[0]) || reaches(stations[count - 1]));
            // A straight joint leaves no gap, so there a sphere that would stand out of the end is left out.
            has_sphere = !(passes_end && is_straight);
            let mut doubt = |code, message: &str, help: &str| {
                doubts.push(Fault { code, ..Fault::new(message, help, from.start..from.start + 3) })
            };
            if passes_end && !is_straight {
                let message = "has a bend nearer to its end than its radius, so the bend stands out past the end";
                doubt(codes::PIPE_JOINT, message, "make the end section longer than the radius");
            } else if form.kind == Kind::Wire && !is_straight {
                let message = "has a sphere at this bend, where BRL-CAD would round it";
                doubt(
                    codes::PIPE_JOINT,
                    message,
                    "use RCC and TOR bodies where the bend's shape matters",
                );
            }
        }
        if has_sphere {
            let sphere = |wall: f64| Form::new(Kind::Sph, &[from.point], &[from.radius - wall]);
            add(sphere(0.0), sphere(from.wall.max(before.wall)));
        }
        let section = |wall: f64| match [from.radius - wall, to.radius - wall] {
            [base, top] if base == top => Form::new(Kind::Rcc, &[from.point, height], &[base]),
            radii => Form::new(Kind::Trc, &[from.point, height], &radii),
        };
        add(section(0.0), section(across));
    }
    Ok(pieces)
}

/// A radius or wall on a pipe's cards that has no effect.
pub fn unused_value(form: &Form, is_thick: bool) -> Option<Fault> {
    let common = |name| form.parameters().find(|parameter| parameter.name() == name);
    let mut lengths = form.parameters().filter(|parameter| parameter.meaning == Meaning::Length);
    lengths.find_map(|parameter| {
        let (name, value) = (parameter.name(), form.values[parameter.start]);
        let is_wall = name.contains("wall");
        let common =
            form.values[common(if is_wall { "common wall" } else { "common radius" })?.start];
        let (message, help) = if value != 0.0 && is_wall && !is_thick {
            (
                "has a wall but is not thick, so it is solid".into(),
                "put T in column 10 to make it hollow",
            )
        } else if value != 0.0 && common != 0.0 && value != common {
            (
                format!("takes the value on its lead card in place of {name}"),
                "make that zero to give each point its own",
            )
        } else {
            return None;
        };
        Some(Fault { code: codes::WALL, ..Fault::new(message, help, parameter.values()) })
    })
}

/// The points, and whether the last joins the first.
fn stations(form: &Form) -> (Vec<Station>, bool) {
    let values = &form.values;
    if form.kind == Kind::Wire {
        let station = |(index, point)| Station {
            point,
            radius: values[values.len() - 1],
            wall: 0.0,
            start: 3 * index,
            card: index / 2,
        };
        return (form.points().into_iter().enumerate().map(station).collect(), false);
    }
    let common_or = |common: f64, own: f64| if common != 0.0 { common } else { own };
    let station = |index: usize| {
        let start = 4 + 5 * index;
        let (radius, wall) =
            (common_or(values[1], values[start + 3]), common_or(values[2], values[start + 4]));
        Station { point: form.vector(start), radius, wall, start, card: index + 1 }
    };
    let (mut stations, is_closed): (Vec<Station>, _) =
        ((0..form.count(0)).map(station).collect(), values[3] != 0.0);
    // A closed pipe may or may not repeat its first point.
    let first = stations[0].point;
    stations.pop_if(|last| is_closed && last.point == first);
    (stations, is_closed)
}
