//! PATERN, and the order in which GOTO visits one.

use glam::DVec3;

use super::Value::{Cylinder as Round, Number, Pattern, Point, Vector, Word as Is};
use super::{Defined, Floor, Value, bearing, direction, whole};
use crate::apt::error::{AptError, AptResult, figure, require};
use crate::apt::language::Word::{
    Arc, At, Avoid, Cclw, Clw, Const, Incr, Invers, Linear, Omit, Parlel, Random, Retain, Thru,
};
use crate::apt::meter::WorkMeter;
use crate::math::tolerance::APT_NEGLIGIBLE;
use crate::text::codes::LIMIT;
use crate::text::limits::APT_PATTERN_POINTS;

pub fn pattern(values: &[Value], floor: Floor, meter: &WorkMeter) -> Defined {
    let points: Option<Vec<DVec3>> = match values {
        [Is(Linear), Point(first), Point(last), Number(count)] => {
            Some(fractions(*count)?.map(|fraction| first.lerp(*last, fraction)).collect())
        }
        [Is(Linear), Point(first), Vector(step), spacing @ ..] => {
            along(*step, spacing)?.map(|steps| steps.iter().map(|step| first + step).collect())
        }
        [Is(Arc), Round(circle), Number(first), rest @ ..] => {
            let sign = |sense| if sense == Clw { -1.0 } else { 1.0 };
            let turns = match rest {
                [Number(last), Is(sense @ (Clw | Cclw)), Number(count)] => {
                    let sweep = 360.0 - (sign(*sense) * (first - last)).rem_euclid(360.0);
                    Some(
                        fractions(*count)?
                            .map(|fraction| sign(*sense) * fraction * sweep)
                            .collect::<Vec<_>>(),
                    )
                }
                [Is(sense @ (Clw | Cclw)), steps @ ..] => increments(steps)?
                    .map(|turns| turns.iter().map(|turn| sign(*sense) * turn).collect()),
                _ => None,
            };
            let point = |turn: f64| {
                floor.dropped(circle.centre + circle.radius * bearing(first + turn).extend(0.0))
            };
            turns.map(|turns| turns.into_iter().map(point).collect())
        }
        [Is(Parlel), Pattern(row), Pattern(column)] => {
            // The two share a corner of the grid, which may be at either end of the second.
            let to_row =
                |point: DVec3| point.distance(row[0]).min(point.distance(row[row.len() - 1]));
            let [first, last] = [column[0], column[column.len() - 1]];
            let mut column = column.to_vec();
            if to_row(last) < APT_NEGLIGIBLE * to_row(first) {
                column.reverse();
            }
            Some(grid(row, &column.iter().map(|point| point - column[0]).collect::<Vec<_>>())?)
        }
        [Is(Parlel), Pattern(row), Vector(step), spacing @ ..] => {
            along(*step, spacing)?.map(|steps| grid(row, &steps)).transpose()?
        }
        [Is(Random), items @ ..] if !items.is_empty() => {
            let mut points = Vec::new();
            for item in items {
                match item {
                    Point(point) => points.push(*point),
                    Pattern(more) => points.extend(more.iter()),
                    _ => return Ok(None),
                }
                count(points.len() as f64)?;
            }
            Some(points)
        }
        _ => None,
    };
    meter.spend(points.as_ref().map_or(0, |points| 4 * points.len()))?;
    Ok(points.map(|points| Pattern(points.into())))
}

fn count(number: f64) -> AptResult<usize> {
    require(number >= 1.0, "a count must be at least 1")?;
    if number > APT_PATTERN_POINTS as f64 {
        return Err(AptError::coded(
            LIMIT,
            format!("a pattern cannot have more than {APT_PATTERN_POINTS} points"),
        ));
    }
    Ok(whole(number))
}

/// So many even steps from 0 to 1, with both ends.
fn fractions(number: f64) -> AptResult<impl Iterator<Item = f64>> {
    let count = count(number)?;
    Ok((0..count).map(move |index| index as f64 / (count - 1).max(1) as f64))
}

/// Offsets from the first point: a count of whole vectors, or distances along the vector.
fn along(vector: DVec3, spacing: &[Value]) -> AptResult<Option<Vec<DVec3>>> {
    if let [Number(number)] = spacing {
        return Ok(Some((0..count(*number)?).map(|index| index as f64 * vector).collect()));
    }
    let unit = direction(vector)?;
    Ok(increments(spacing)?
        .map(|distances| distances.iter().map(|distance| distance * unit).collect()))
}

/// The running sums of an INCR list, from zero.
fn increments(mut values: &[Value]) -> AptResult<Option<Vec<f64>>> {
    let [Is(Incr), ..] = values else { return Ok(None) };
    let mut sums = vec![0.0];
    loop {
        let (times, step, rest) = match values {
            [] => return Ok(Some(sums)),
            [Is(Incr), rest @ ..] => (0, 0.0, rest),
            [Number(times), Is(At), Number(step), rest @ ..] => (count(*times)?, *step, rest),
            [Number(step), rest @ ..] => (1, *step, rest),
            _ => return Ok(None),
        };
        let last = sums[sums.len() - 1];
        count((sums.len() + times) as f64)?;
        sums.extend((1..=times).map(|index| last + index as f64 * step));
        values = rest;
    }
}

fn grid(row: &[DVec3], offsets: &[DVec3]) -> AptResult<Vec<DVec3>> {
    count(row.len() as f64 * offsets.len() as f64)?;
    let place = |line: usize, index: usize| {
        row[if line.is_multiple_of(2) { index } else { row.len() - 1 - index }]
    };
    let lines = offsets.iter().enumerate();
    Ok(lines
        .flat_map(|(line, offset)| (0..row.len()).map(move |index| place(line, index) + offset))
        .collect())
}

/// The index of a pattern's point from its number, which counts from 1.
pub fn index(points: &[DVec3], number: f64) -> AptResult<usize> {
    whole(number).checked_sub(1).filter(|&index| index < points.len()).ok_or_else(|| {
        let (count, number) = (points.len(), figure(number));
        AptError::new(format!("the pattern has {count} points, so none is number {number}"))
    })
}

/// A point that `GOTO/pattern` goes to.
pub struct PatternVisit {
    pub point: DVec3,
    /// How far the cutter lifts on its way to the next.
    pub lift: f64,
    is_kept: bool,
}

/// What the numbers that follow a word of `GOTO/pattern` ask for.
#[derive(Clone, Copy)]
enum Clause {
    Keep(bool),
    Lift(f64),
}

/// The points that `GOTO/pattern,options` visits, in order.
pub fn visit(
    points: &[DVec3],
    options: &[Value],
    meter: &WorkMeter,
) -> AptResult<Vec<PatternVisit>> {
    let has = |word| options.iter().any(|option| option.word() == Some(word));
    let (reversed, is_kept) = (has(Invers), !has(Retain));
    let counts_from_end = reversed && !has(Const);
    let mut visits: Vec<_> =
        points.iter().map(|&point| PatternVisit { point, lift: 0.0, is_kept }).collect();
    let mut apply = |clause, first: f64, last: f64| -> AptResult<()> {
        let (first, last) = (index(points, first)?, index(points, last)?);
        for at in first.min(last)..=first.max(last) {
            let visit = &mut visits[if counts_from_end { points.len() - 1 - at } else { at }];
            match clause {
                Clause::Keep(is_kept) => visit.is_kept = is_kept,
                Clause::Lift(height) => visit.lift = height,
            }
        }
        meter.spend(first.abs_diff(last))
    };
    let (mut clause, mut rest) = (None, options);
    loop {
        (clause, rest) = match (rest, clause) {
            ([], _) => break,
            ([Is(Omit | Retain), after @ ..] | [Is(Avoid), Number(_), after @ ..], _)
                if after
                    .iter()
                    .find(|it| !matches!(it, Is(Invers | Const)))
                    .and_then(Value::number)
                    .is_none() =>
            {
                return Err(AptError::new(
                    "OMIT, RETAIN and AVOID each need a list of the points' numbers",
                ));
            }
            ([Is(Invers | Const), after @ ..], _) => (clause, after),
            ([Is(Avoid), Number(height), after @ ..], _) => (Some(Clause::Lift(*height)), after),
            ([Is(word @ (Omit | Retain)), after @ ..], _) => {
                (Some(Clause::Keep(*word == Retain)), after)
            }
            ([Number(first), Is(Thru), Number(last), after @ ..], Some(it)) => {
                apply(it, *first, *last)?;
                (clause, after)
            }
            ([Number(only), after @ ..], Some(it)) => {
                apply(it, *only, *only)?;
                (clause, after)
            }
            ([other, ..], _) => return Err(other.misplaced("INVERS, CONST, OMIT, RETAIN or AVOID")),
        };
    }
    if reversed {
        visits.reverse();
    }
    visits.retain(|visit| visit.is_kept);
    Ok(visits)
}
