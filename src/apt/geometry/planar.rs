//! POINT, LINE and CIRCLE.

use glam::{DMat3, DVec2, DVec3};

use super::Value::{
    Cylinder as Round, Number, Pattern, Plane as Flat, Point, Quadric, Tabulated, Towards,
    Word as Is,
};
use super::drawing_plane::{PlanCircle, PlanLine, pick, sense};
use super::{Defined, Floor, Value, bearing, patterns, spatial};
use crate::apt::error::{AptError, AptResult, OrError, require};
use crate::apt::language::Word::{
    self, Atangl, Center, In, Interc, Intof, Large, Left, Out, Parlel, Perpto, Radius, Right,
    Rtheta, Slope, Small, Tanto, Thetar, Xaxis, Yaxis,
};
use crate::apt::surface::{self, CylinderSurface};
use crate::math::Plane;
use crate::math::tolerance::{APT_NEAR_TANGENT, APT_SAME_RATIO, PARALLEL_SINE};

const NO_CROSSING: &str = "the two do not cross";
const NO_CIRCLE: &str = "no circle of this radius touches both";

pub fn point(values: &[Value], floor: Floor) -> Defined {
    let at = match values {
        [Number(x), Number(y), Number(z)] => return Ok(Some(Point(DVec3::new(*x, *y, *z)))),
        [Point(point)] => return Ok(Some(Point(*point))),
        [Is(Intof), Flat(a), Flat(b), Flat(c)] => {
            return Ok(Some(Point(spatial::corner([a, b, c])?)));
        }
        [Is(Rtheta), Is(plane), Number(radius), Number(angle)]
        | [Is(Thetar), Is(plane), Number(angle), Number(radius)] => {
            return Ok(spatial::polar(*plane, *radius, *angle).map(Point));
        }
        [Pattern(points), Number(number)] => {
            return Ok(Some(Point(points[patterns::index(points, *number)?])));
        }
        [Number(x), Number(y)] => DVec2::new(*x, *y),
        [Is(Intof), Flat(a), Flat(b)] => PlanLine::of(a)?.meet(PlanLine::of(b)?)?,
        [Towards(side), Is(Intof), Flat(line), Round(circle)]
        | [Towards(side), Is(Intof), Round(circle), Flat(line)] => {
            pick(*side, PlanCircle::of(circle).meet_line(PlanLine::of(line)?, NO_CROSSING)?)?
        }
        [Towards(side), Is(Intof), Round(a), Round(b)] => {
            pick(*side, PlanCircle::of(a).meet(PlanCircle::of(b), NO_CROSSING)?)?
        }
        [Towards(side), Is(Intof), Flat(line), Quadric(conic)] => {
            let ray = PlanLine::of(line)?.ray();
            let hits = conic.equation().meet(&ray);
            // Along a parabola's axis, rounding puts a second crossing very far away.
            let horizon =
                1e9 * (1.0 + hits.clone().fold(f64::MAX, |least, hit| hit.abs().min(least)));
            let hits: Vec<_> =
                hits.filter(|hit| hit.abs() < horizon).map(|hit| ray.at(hit).truncate()).collect();
            pick(
                *side,
                hits.first().zip(hits.last()).map(|(a, b)| [*a, *b]).or_error(NO_CROSSING)?,
            )?
        }
        [Is(Intof), Flat(line), Tabulated(curve), Point(near)] => {
            let ray = PlanLine::of(line)?.ray();
            let hits = curve.pierce(&ray).into_iter().map(|hit| (ray.at(hit), ()));
            nearest(hits, *near).or_error(NO_CROSSING)?.0.truncate()
        }
        [Is(Center), Round(circle)] => circle.centre.truncate(),
        [Round(circle), Is(Atangl), Number(angle)] => {
            circle.centre.truncate() + circle.radius * bearing(*angle)
        }
        _ => return Ok(None),
    };
    Ok(Some(Point(floor.point(at))))
}

pub fn line(values: &[Value]) -> Defined {
    let line = match values {
        [Number(a), Number(b), Number(c), Number(d)]
        | [Number(a), Number(b), Number(_), Number(c), Number(d), Number(_)] => {
            PlanLine::through(DVec2::new(*a, *b), DVec2::new(*c, *d))?
        }
        [Point(from), Point(to)] => PlanLine::through(from.truncate(), to.truncate())?,
        [Flat(plane)] => PlanLine::of(plane)?,
        [Is(Xaxis), Number(y)] => PlanLine { normal: DVec2::Y, offset: *y },
        [Is(Yaxis), Number(x)] => PlanLine { normal: DVec2::X, offset: *x },
        [Point(point), Is(how @ (Atangl | Slope)), Number(amount), reference @ ..] => {
            let Some(normal) = reference_normal(reference)? else { return Ok(None) };
            PlanLine::new(point.truncate(), inclination(*how, *amount).rotate(normal))?
        }
        [Towards(side), Is(Tanto), Round(circle), Is(Atangl), Number(angle), reference @ ..] => {
            let Some(normal) = reference_normal(reference)? else { return Ok(None) };
            let through = PlanLine::new(circle.centre.truncate(), bearing(*angle).rotate(normal))?;
            beside(&through.plane(), *side, circle.radius)?
        }
        [Is(how @ (Atangl | Slope)), Number(amount), Is(Interc), intercept @ ..] => {
            let point = match intercept {
                [Number(y)] | [Is(Yaxis), Number(y)] => DVec2::new(0.0, *y),
                [Is(Xaxis), Number(x)] => DVec2::new(*x, 0.0),
                _ => return Ok(None),
            };
            PlanLine::new(point, inclination(*how, *amount).perp())?
        }
        [Point(point), Is(Parlel), Flat(line)] => {
            PlanLine::new(point.truncate(), PlanLine::of(line)?.normal)?
        }
        [Point(point), Is(Perpto), Flat(line)] => {
            PlanLine::new(point.truncate(), PlanLine::of(line)?.normal.perp())?
        }
        [Is(Parlel), Flat(line), Towards(side), Number(distance)] => {
            beside(line, *side, *distance)?
        }
        [Point(point), Is(hand @ (Left | Right)), Is(Tanto), Round(circle)] => PlanLine::touching(
            PlanCircle { centre: point.truncate(), radius: 0.0 },
            handed(*hand, circle),
        )?,
        [
            Is(first @ (Left | Right)),
            Is(Tanto),
            Round(a),
            Is(second @ (Left | Right)),
            Is(Tanto),
            Round(b),
        ] => PlanLine::touching(handed(*first, a), handed(*second, b))?,
        [Is(Intof), Flat(a), Flat(b)] => {
            let along =
                a.normal.cross(b.normal).try_normalize().or_error("the planes are parallel")?;
            require(
                along.truncate().length() > PARALLEL_SINE,
                "the planes meet in an upright line, which is a point in plan",
            )?;
            let point = spatial::corner([a, b, &Plane { normal: along, offset: 0.0 }])?;
            PlanLine::new(point.truncate(), -along.truncate().perp())?
        }
        [Point(point), Is(how @ (Tanto | Perpto)), Tabulated(curve)] => {
            against_curve(*point, *how, curve, *point)?
        }
        [Point(point), Is(how @ (Tanto | Perpto)), Tabulated(curve), Point(near)] => {
            against_curve(*point, *how, curve, *near)?
        }
        _ => return Ok(None),
    };
    Ok(Some(Value::Line(line.plane())))
}

pub fn circle(values: &[Value]) -> Defined {
    let (centre, radius) = match values {
        [Number(x), Number(y), Number(radius)]
        | [Is(Center), Number(x), Number(y), Is(Radius), Number(radius)] => {
            (DVec3::new(*x, *y, 0.0), *radius)
        }
        [Number(x), Number(y), Number(z), Number(radius)]
        | [Is(Center), Number(x), Number(y), Number(z), Is(Radius), Number(radius)] => {
            (DVec3::new(*x, *y, *z), *radius)
        }
        [Is(Center), Point(centre), Is(Radius), Number(radius)]
        | [Point(centre), Number(radius)] => (*centre, *radius),
        [Is(Center), Point(centre), Point(rim)] => (*centre, (rim - centre).truncate().length()),
        [Is(Center), Point(centre), Is(Tanto), Flat(line)] => {
            (*centre, PlanLine::of(line)?.distance(centre.truncate()).abs())
        }
        [Is(Center), Point(centre), Is(size @ (Large | Small)), Is(Tanto), Round(other)] => {
            let apart = (other.centre - centre).truncate().length();
            (
                *centre,
                if *size == Large { apart + other.radius } else { (apart - other.radius).abs() },
            )
        }
        [Point(a), Point(b), Point(c)] => {
            let bisector = |other: &DVec3| {
                PlanLine::new(a.midpoint(*other).truncate(), (other - a).truncate())
            };
            let centre = bisector(b)?
                .meet(bisector(c)?)
                .map_err(|_| AptError::new("the three points are in line"))?;
            (centre.extend(0.0), centre.distance(a.truncate()))
        }
        [Round(circle), Is(Large), Number(offset)] => (circle.centre, circle.radius + offset),
        [Round(circle), Is(Small), Number(offset)] => (circle.centre, circle.radius - offset),
        [Towards(first), Flat(a), Towards(second), Flat(b), Towards(third), Flat(c)] => {
            inscribed([beside(a, *first, 0.0)?, beside(b, *second, 0.0)?, beside(c, *third, 0.0)?])?
        }
        [touched @ .., Is(Radius), Number(radius)] => match touching_centre(touched, *radius)? {
            Some(centre) => (centre.extend(0.0), *radius),
            None => return Ok(None),
        },
        _ => return Ok(None),
    };
    require(radius >= 0.0, "a radius cannot be negative")?;
    Ok(Some(Value::Circle(CylinderSurface { centre, axis: DVec3::Z, radius })))
}

/// The centre and radius of the circle that touches three lines, each on the side of its normal.
fn inscribed(lines: [PlanLine; 3]) -> AptResult<(DVec3, f64)> {
    // Each line gives normal · centre - radius = offset.
    let [a, b, c] = lines.map(|line| line.normal.extend(-1.0));
    let equations = DMat3::from_cols(a, b, c).transpose();
    let found = (equations.determinant().abs() > PARALLEL_SINE)
        .then(|| equations.inverse() * DVec3::from(lines.map(|line| line.offset)))
        .filter(|found| found.z > 0.0)
        .or_error("no circle touches the three lines on these sides")?;
    Ok((found.with_z(0.0), found.z))
}

/// The centre of a circle of known radius, which is where two offsets by that radius meet.
fn touching_centre(values: &[Value], radius: f64) -> AptResult<Option<DVec2>> {
    let offset = |how: Word, circle: &CylinderSurface| PlanCircle {
        radius: if how == Out { circle.radius + radius } else { (circle.radius - radius).abs() },
        ..PlanCircle::of(circle)
    };
    Ok(Some(match values {
        [Towards(first), Flat(a), Towards(second), Flat(b)] => {
            beside(a, *first, radius)?.meet(beside(b, *second, radius)?)?
        }
        [Towards(side), Flat(line), Towards(which), Is(how @ (In | Out)), Round(circle)] => {
            pick(*which, offset(*how, circle).meet_line(beside(line, *side, radius)?, NO_CIRCLE)?)?
        }
        [Towards(which), Is(first @ (In | Out)), Round(a), Is(second @ (In | Out)), Round(b)] => {
            pick(*which, offset(*first, a).meet(offset(*second, b), NO_CIRCLE)?)?
        }
        [Towards(which), Point(a), Point(b)] => {
            let [a, b] = [a, b].map(|point| PlanCircle { centre: point.truncate(), radius });
            pick(*which, a.meet(b, "no circle of this radius reaches both points")?)?
        }
        [Is(Tanto), Flat(line), Towards(which), Point(point)] => {
            let (line, point) = (PlanLine::of(line)?, point.truncate());
            let height = line.distance(point);
            if height.abs() <= APT_SAME_RATIO * radius {
                pick(*which, [radius, -radius].map(|offset| point + offset * line.normal))?
            } else {
                pick(
                    *which,
                    PlanCircle { centre: point, radius }
                        .meet_line(line.shifted(radius.copysign(height)), NO_CIRCLE)?,
                )?
            }
        }
        [
            Is(Tanto),
            Flat(line),
            Towards(side),
            Tabulated(curve),
            Towards(curve_side),
            Point(near),
        ] => {
            let line = beside(line, *side, radius)?;
            let centres = [radius, -radius].into_iter().flat_map(|offset| {
                let step = move |tangent: DVec3| offset * tangent.truncate().perp();
                let touches =
                    curve.find(|point, tangent| line.distance(point.truncate() + step(tangent)));
                touches.into_iter().map(move |(point, tangent)| (point, step(tangent)))
            });
            let on_side = centres.filter(|(_, step)| step.dot(curve_side.truncate()) > 0.0);
            nearest(on_side, *near)
                .map(|(point, step)| point.truncate() + step)
                .or_error(NO_CIRCLE)?
        }
        _ => return Ok(None),
    }))
}

/// The normal of the line that an angle is measured from. `None` if the values are no such line.
fn reference_normal(reference: &[Value]) -> AptResult<Option<DVec2>> {
    Ok(match reference {
        [] | [Is(Xaxis)] => Some(DVec2::Y),
        [Is(Yaxis)] => Some(DVec2::NEG_X),
        [Flat(line)] => Some(PlanLine::of(line)?.normal),
        _ => None,
    })
}

fn inclination(how: Word, amount: f64) -> DVec2 {
    if how == Atangl { bearing(amount) } else { DVec2::new(1.0, amount) }
}

/// The parallel at a distance towards a side, with its normal towards that side.
fn beside(line: &Plane, side: DVec3, distance: f64) -> AptResult<PlanLine> {
    let line = PlanLine::of(line)?;
    let sense = sense(line.normal.extend(0.0), side)?;
    Ok(PlanLine { normal: sense * line.normal, offset: sense * line.offset + distance })
}

fn handed(hand: Word, circle: &CylinderSurface) -> PlanCircle {
    PlanCircle {
        radius: if hand == Left { circle.radius } else { -circle.radius },
        ..PlanCircle::of(circle)
    }
}

/// The tangent or the normal of a curve that passes through a point.
fn against_curve(
    point: DVec3,
    how: Word,
    curve: &surface::Tabulated,
    near: DVec3,
) -> AptResult<PlanLine> {
    let normal =
        |tangent: DVec3| if how == Tanto { -tangent.truncate().perp() } else { tangent.truncate() };
    let mut found = curve.find(|foot, tangent| normal(tangent).dot((point - foot).truncate()));
    // From a point on the curve, the tangent is a double root and has no change of sign to be found by.
    let foot = curve.foot(point, Default::default());
    if foot.distance.abs() <= APT_NEAR_TANGENT * foot.reach {
        found.push((point, foot.normal.cross(curve.axis())));
    }
    PlanLine::new(
        point.truncate(),
        normal(nearest(found, near).or_error("no such line passes through the point")?.1),
    )
}

fn nearest<T>(candidates: impl IntoIterator<Item = (DVec3, T)>, near: DVec3) -> Option<(DVec3, T)> {
    let distance = |candidate: &(DVec3, T)| (candidate.0 - near).truncate().length();
    candidates.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
