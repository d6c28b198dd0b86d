//! A slow check of the tolerance band on random surfaces and cutters.
//!
//! It shares nothing with the solver. A surface here is an equation, a cutter is a cloud of points, and the two meet
//! the solver only as the text of a part program and the locations that come back.

use std::f64::consts::TAU;

use glam::{DMat3, DQuat, DVec2};

use super::*;
use crate::testing::Random;

const KINDS: usize = 9;

/// A surface through a point, positive on the cutter's side.
struct Wall {
    definition: String,
    equation: Box<dyn Fn(DVec3) -> f64>,
}

fn list(vector: DVec3) -> String {
    format!("{:.12},{:.12},{:.12}", vector.x, vector.y, vector.z)
}

impl Wall {
    /// In its own frame the surface passes through the origin and faces up Z.
    fn new(kind: usize, random: &mut Random, origin: DVec3, facing: DVec3) -> Self {
        let turn = DQuat::from_rotation_arc(DVec3::Z, facing)
            * DQuat::from_rotation_z(random.range(0.0, TAU));
        let (point, vector) =
            (|local: DVec3| list(origin + turn * local), |local: DVec3| list(turn * local));
        let sign = if random.below(2) == 0 { 1.0 } else { -1.0 };
        let (radius, other) = (random.range(5.0, 9.0), random.range(5.0, 12.0));
        let centre = -sign * radius * DVec3::Z;
        let (definition, equation): (_, Box<dyn Fn(DVec3) -> f64>) = match kind {
            0 => (
                format!("PLANE/({}),PERPTO,(VECTOR/{})", list(origin), list(facing)),
                Box::new(|p| p.z),
            ),
            1 => (
                format!("SPHERE/{},{radius}", point(centre)),
                Box::new(move |p| sign * (p.distance(centre) - radius)),
            ),
            2 => (
                format!("CYLNDR/{},{},{radius}", point(centre), vector(DVec3::X)),
                Box::new(move |p| sign * (p.y.hypot(p.z - centre.z) - radius)),
            ),
            3 => {
                let angle = random.range(0.25, 0.5);
                let apex = -radius / angle.tan() * DVec3::X;
                let axis = (centre - apex).normalize();
                (
                    format!("CONE/{},{},{}", point(apex), vector(axis), angle.to_degrees()),
                    Box::new(move |p| {
                        sign * ((p - apex).cross(axis).length()
                            - (p - apex).dot(axis) * angle.tan())
                    }),
                )
            }
            // An ellipsoid, a saddle, and a hyperboloid of one sheet.
            4..=6 => {
                let second = if kind == 4 { 0.5 / other } else { -0.5 / other };
                let squares =
                    sign * DVec3::new(0.5 / radius, second, if kind == 5 { 0.0 } else { 0.06 });
                let frame = DMat3::from_quat(turn);
                let matrix = frame * DMat3::from_diagonal(squares) * frame.transpose();
                let diagonal = DVec3::new(matrix.x_axis.x, matrix.y_axis.y, matrix.z_axis.z);
                let mixed = 2.0 * DVec3::new(matrix.y_axis.z, matrix.z_axis.x, matrix.x_axis.y);
                let (linear, constant) =
                    (facing - 2.0 * matrix * origin, origin.dot(matrix * origin - facing));
                (
                    format!(
                        "QADRIC/{},{},{},{constant:.12}",
                        list(diagonal),
                        list(mixed),
                        list(linear)
                    ),
                    Box::new(move |p| p.z + squares.dot(p * p)),
                )
            }
            7 => {
                let height = move |x: f64| sign * ((0.9 * x + other).sin() - other.sin()) / radius;
                let knots = (-60..=60)
                    .map(|step| 0.1 * f64::from(step))
                    .map(|x| point(DVec3::new(x, 0.0, height(x))));
                let knots = knots.collect::<Vec<_>>().join(",");
                (
                    format!("TABCYL/XYZ,SPLINE,(VECTOR/{}),{knots}", vector(DVec3::Y)),
                    Box::new(move |p| p.z - height(p.x)),
                )
            }
            // Between two skew lines.
            _ => {
                let height = move |x: f64, y: f64| sign * x * y / (2.0 * radius);
                let rail = |y: f64| {
                    let [a, b] = [-6.0, 6.0].map(|x| point(DVec3::new(x, y, height(x, y))));
                    format!(
                        "(PLANE/({a}),({b}),({})),({a}),({b}),(VECTOR/{})",
                        point(DVec3::ZERO),
                        vector(DVec3::Z)
                    )
                };
                (
                    format!("RLDSRF/{},{}", rail(-4.0), rail(4.0)),
                    Box::new(move |p| p.z - height(p.x, p.y)),
                )
            }
        };
        Self { definition, equation: Box::new(move |p| equation(turn.inverse() * (p - origin))) }
    }

    /// Exact close to the surface, and of the right sign elsewhere.
    fn distance(&self, point: DVec3) -> f64 {
        let value = (self.equation)(point);
        if value.abs() > 0.05 {
            return value;
        }
        let slope = |axis: DVec3| ((self.equation)(point + 1e-6 * axis) - value) / 1e-6;
        let gradient = DVec3::from_array(DVec3::AXES.map(slope));
        let first = value / gradient.length();
        first + (self.equation)(point - first * gradient.normalize()) / gradient.length()
    }
}

/// A cutter whose corner is tangent to its bottom and side.
struct Mill {
    values: [f64; 7],
}

impl Mill {
    fn new(random: &mut Random) -> Self {
        let (radius, height) = (random.range(0.2, 0.6), random.range(0.9, 1.6));
        let (corner, end, side): (f64, f64, f64) = match random.below(5) {
            0 => (0.0, 0.0, 0.0),
            1 => (radius, 0.0, 0.0),
            2 => (radius * random.range(0.1, 0.9), 0.0, 0.0),
            3 => (0.0, random.range(0.1, 0.6), random.range(0.0, 0.2)),
            _ => {
                (radius * random.range(0.1, 0.6), random.range(0.0, 0.3), random.range(-0.05, 0.3))
            }
        };
        // The centre is one corner radius from both lines.
        let lines = glam::DMat2::from_cols(
            DVec2::new(-end.sin(), -side.cos()),
            DVec2::new(end.cos(), side.sin()),
        );
        let centre = lines.inverse()
            * DVec2::new(corner, corner - radius * (side.cos() - end.tan() * side.sin()));
        Self {
            values: [
                2.0 * radius,
                corner,
                centre.x,
                centre.y,
                end.to_degrees(),
                side.to_degrees(),
                height,
            ],
        }
    }

    /// From the tool end at 0, along the bottom to 1, round the corner to 2, and up the side to 3.
    fn profile(&self, place: f64) -> DVec2 {
        let [_, corner, e, f, end, side, height] = self.values;
        let arc =
            |degrees: f64| DVec2::new(e, f) + corner * DVec2::from_angle(degrees.to_radians());
        match place {
            ..1.0 => place * arc(end - 90.0),
            ..2.0 => arc(end - 90.0 + (place - 1.0) * (90.0 - end - side)),
            _ => {
                arc(-side)
                    + (place - 2.0)
                        * (height - arc(-side).y)
                        * DVec2::new(side.to_radians().tan(), 1.0)
            }
        }
    }

    /// The least distance of any point: from each low point of a grid, the best of ever finer grids about it.
    fn gap(&self, wall: &Wall, tool_end: DVec3, axis: DVec3) -> f64 {
        let (x, y) = axis.any_orthonormal_pair();
        let distance = |at: DVec2| {
            let (point, around) = (self.profile(at.x), DVec2::from_angle(at.y));
            wall.distance(tool_end + point.y * axis + point.x * (around.x * x + around.y * y))
        };
        let cell = DVec2::new(1.0 / 6.0, TAU / 24.0);
        let around = || (-1..=1).flat_map(|row| (-1..=1).map(move |column| (row, column)));
        let refine = |mut at: DVec2, start: f64| {
            let (mut least, mut step) = (distance(at), 0.5 * cell);
            while step.y > 2e-4 {
                let middle = at;
                for (row, column) in around() {
                    let next = middle + step * DVec2::new(row.into(), column.into());
                    let next = next.with_x(next.x.clamp(start, start + 1.0));
                    let found = distance(next);
                    (least, at) = if found < least - 1e-10 { (found, next) } else { (least, at) };
                }
                step *= if at == middle { 0.4 } else { 1.0 };
            }
            least
        };
        let mut least = f64::MAX;
        for start in [0.0, 1.0, 2.0] {
            // The first row stays off the axis, where all directions are alike.
            let place = |row: i32, column: i32| {
                DVec2::new(start + (f64::from(row) * cell.x).max(0.01), f64::from(column) * cell.y)
            };
            let grid: Vec<f64> =
                (0..7 * 24).map(|index| distance(place(index / 24, index % 24))).collect();
            let value = |row: i32, column: i32| {
                grid[(24 * row.clamp(0, 6) + column.rem_euclid(24)) as usize]
            };
            let lowest = grid.iter().copied().fold(least, f64::min);
            let mut last = f64::NAN;
            for (row, column) in (0..7 * 24).map(|index| (index / 24, index % 24)) {
                let here = value(row, column);
                let is_low =
                    around().all(|(down, right)| here <= value(row + down, column + right));
                if is_low && here < lowest + 0.03 && std::mem::replace(&mut last, here) != here {
                    least = least.min(refine(place(row, column), start));
                }
            }
        }
        least
    }
}

/// Returns the number of cuts, or what was wrong.
fn verify(seed: usize) -> Result<usize, String> {
    let mut random = Random::new(seed as u64);
    let mut tilted = |axis: DVec3| (axis + random.point(0.15)).normalize();
    let facings = [tilted(DVec3::Z), tilted(DVec3::Y), tilted(DVec3::NEG_X)];
    let kinds =
        [seed % KINDS, seed / KINDS % KINDS, (seed + seed / KINDS + seed / KINDS / KINDS) % KINDS];
    let origins = [DVec3::ZERO, DVec3::new(0.0, -0.5, 0.5), DVec3::new(1.6, 0.0, 0.5)];
    let walls =
        [0, 1, 2].map(|index| Wall::new(kinds[index], &mut random, origins[index], facings[index]));
    let mill = Mill::new(&mut random);
    let (inside, outside) = [(0.0, 0.001), (0.001, 0.0), (0.0004, 0.0008)][random.below(3)];
    let axis = match random.below(4) {
        0 => "NORMPS".into(),
        1 => list(DVec3::Z + random.point(0.15)),
        _ => "0,0,1".into(),
    };
    let text = format!(
        "PS={};DS={};CS={};CUTTER/{};INTOL/{inside};OUTTOL/{outside};MULTAX;FROM/-1.2,.7,1;TLAXIS/{axis};\
         GO/DS,PS,ON,(LINE/-1.2,0,-1.2,1);INDIRV/1,0,0;TLLFT,GOFWD/DS,TO,CS",
        walls[0].definition,
        walls[1].definition,
        walls[2].definition,
        mill.values.map(|value| format!("{value:.12}")).join(","),
    );
    let reading = run(&text).reading;
    let wrong = |what: String| {
        Err(format!(
            "seed {seed}, kinds {kinds:?}, axis {axis:.8}, cutter {:.2?}: {what}",
            mill.values
        ))
    };
    // The one case in which the band is knowingly left, and the program is told so.
    if matches!(&reading.diagnostics[..], [it] if it.message.starts_with("the top of the cutter leans"))
    {
        return if kinds[..2] == [2, 2] && axis == "NORMPS" {
            Ok(0)
        } else {
            wrong("the top is not heeded".into())
        };
    }
    if let Some(diagnostic) = reading.diagnostics.first() {
        return wrong(diagnostic.message.clone());
    }
    let moves = &reading.path.moves[1..];
    // The verifier's own error, and that of the spline against the sine that it stands for.
    let band = -inside - 3e-6..=outside + 3e-6;
    for (pair, fraction) in moves
        .windows(2)
        .flat_map(|pair| [0.0, 0.15, 0.4, 0.55, 0.8].map(|fraction| (pair, fraction)))
    {
        let (point, axis) = (
            pair[0].end.lerp(pair[1].end, fraction),
            pair[0].axis.lerp(pair[1].axis, fraction).normalize(),
        );
        let gaps = [0, 1].map(|index| mill.gap(&walls[index], point, axis));
        if !gaps.iter().all(|gap| band.contains(gap)) {
            return wrong(format!("gaps {gaps:?} at {point}, outside {band:?}"));
        }
    }
    let last = moves[moves.len() - 1];
    let gap = mill.gap(&walls[2], last.end, last.axis);
    if gap.abs() > 3e-6 {
        wrong(format!("it stops {gap} from the check surface"))
    } else {
        Ok(moves.len() - 1)
    }
}

/// Inside a tube, a ball or a cone that closes overhead, in any direction and unit, a cutter of any stated height
/// starts, runs and stops with its nearest point on the wall.
#[test]
fn the_whole_height_of_a_cutter_keeps_off_an_overhang() {
    let mut random = Random::new(11);
    for case in 0..36 {
        let (mill, radius) = (Mill::new(&mut random), random.range(2.0, 2.4));
        let out = DVec2::from_angle(random.range(0.0, TAU)).extend(0.0);
        let along = DVec3::Z.cross(out);
        let floor = radius - mill.values[6] - random.range(0.3, 0.6);
        let (definition, equation): (_, Box<dyn Fn(DVec3) -> f64>) = match case % 3 {
            0 => (
                format!("CYLNDR/0,0,0,{},{radius}", list(along)),
                Box::new(move |p| radius - p.cross(along).length()),
            ),
            1 => (format!("SPHERE/0,0,0,{radius}"), Box::new(move |p| radius - p.length())),
            _ => (
                format!("CONE/0,0,{},0,0,-1,55", radius + 0.3),
                Box::new(move |p| {
                    (radius + 0.3 - p.z) * 55_f64.to_radians().tan() - p.truncate().length()
                }),
            ),
        };
        let wall = Wall { definition, equation };
        let motions = [
            format!(
                "GO/TO,W,TO,F,ON,ACROSS;INDIRV/{};GOFWD/W,ON,(LINE/(POINT/{}),PARLEL,ACROSS)",
                list(along),
                list(0.1 * along)
            ),
            format!("GO/ON,ACROSS,TO,F;INDIRV/{};GOFWD/ACROSS,TO,W", list(out)),
        ];
        let found = moves(&format!(
            "3DCALC;W={};F=PLANE/0,0,1,{floor};ACROSS=LINE/0,0,0,{};CUTTER/{};FROM/{};{}",
            wall.definition,
            list(out),
            mill.values.map(|value| format!("{value:.12}")).join(","),
            list(0.05 * out + floor * DVec3::Z),
            motions[case / 3 % 2]
        ));
        let first = if case / 3 % 2 == 0 { 1 } else { found.len() - 1 };
        for step in &found[first..] {
            let gap = mill.gap(&wall, step.end, step.axis);
            assert!((-3e-6..5.03e-4).contains(&gap), "{gap} at {} in case {case}", step.end);
        }
    }
}

/// After a start-up with an upright axis, each cut keeps to the floor while the cutter tilts to its normal.
#[test]
fn a_cutter_keeps_to_its_floor_while_it_tilts_to_a_new_axis() {
    for seed in 0..18 {
        let mut random = Random::new(seed as u64);
        let facing = (DVec3::Z + random.point(0.3)).normalize();
        let (floor, mill) =
            (Wall::new(seed % KINDS, &mut random, DVec3::ZERO, facing), Mill::new(&mut random));
        let found = moves(&format!(
            "MULTAX;F={};L=LINE/XAXIS;CUTTER/{};TOLER/.002;FROM/-1,0,2;GO/ON,L,TO,F,ON,(LINE/YAXIS,-1);\
 INDIRV/1,0,0;TLAXIS/NORMPS;TLON,GOFWD/L,ON,(LINE/YAXIS,.5)",
            floor.definition,
            mill.values.map(|value| format!("{value:.12}")).join(",")
        ));
        for pair in found[1..].windows(2) {
            let gap = mill.gap(
                &floor,
                pair[0].end.midpoint(pair[1].end),
                (pair[0].axis + pair[1].axis).normalize(),
            );
            assert!(
                (-5e-5..2.05e-3).contains(&gap),
                "{gap} after {} with seed {seed}",
                pair[0].end
            );
        }
    }
}

fn verify_all(seeds: std::ops::Range<usize>) {
    let outcomes: Vec<_> = seeds.map(verify).collect();
    let failures: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.clone().err()).collect();
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
    println!("{} cuts in {} motions", outcomes.iter().flatten().sum::<usize>(), outcomes.len());
}

#[test]
fn every_pair_of_surfaces_keeps_the_band() {
    verify_all(0..KINDS * KINDS);
}

#[test]
#[ignore = "slow"]
fn every_triple_of_surfaces_keeps_the_band() {
    verify_all(KINDS * KINDS..KINDS * KINDS * (KINDS + 1));
}
