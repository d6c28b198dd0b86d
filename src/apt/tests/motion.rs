//! Start-ups and contours against closed forms.

use std::f64::consts::PI;

use super::*;
use crate::apt::SurfaceRole;

const AXES: &str = "LX=LINE/XAXIS;LY=LINE/YAXIS;L5=LINE/5,0,5,1;PZ=PLANE/0,0,1,0;CUTTER/1";

#[track_caller]
fn ends_at(statements: &str, expected: [f64; 3]) {
    assert_ends_at(&format!("{AXES};{statements}"), expected);
}

#[test]
fn start_ups_to_one_two_and_three_surfaces() {
    ends_at("FROM/2,3,4;GO/LX", [2.0, 0.5, 0.0]);
    ends_at("FROM/2,3,4;NOPS;GO/PAST,LX", [2.0, -0.5, 4.0]);
    ends_at("FROM/2,3,4;INDIRV/1,-1,0;GO/ON,LX", [5.0, 0.0, 0.0]);
    ends_at("FROM/2,3,4;INDIRP/2,0,1;NOPS;GO/ON,LX", [2.0, 0.0, 1.0]);
    ends_at("FROM/2,3,4;AUTOPS;GO/LY", [0.5, 3.0, 4.0]);
    ends_at("FROM/2,3,4;GO/TO,LX,PAST,PZ,PAST,L5", [5.5, 0.5, -5.0]);
    ends_at("FROM/30,40,1;GO/(CIRCLE/0,0,2)", [1.5, 2.0, 0.0]);
    ends_at("FROM/-9,0,0;INDIRV/1,0,0;GO/PAST,(CIRCLE/0,0,2)", [-1.5, 0.0, 0.0]);
    ends_at("FROM/1,0,0;INDIRV/-1,0,0;GO/ON,LX,PZ,TO,(CIRCLE/0,0,4)", [-3.5, 0.0, 0.0]);
    ends_at("FROM/2,0,0;SRFVCT/0,1,0;GO/TO,LX", [2.0, -0.5, 0.0]);
    ends_at("FROM/9,3,0;GO/TO,(LINE/0,2,1,2),PZ,TANTO,(CIRCLE/0,0,2)", [0.0, 2.5, 0.0]);
    ends_at("FROM/9,3,1;INDIRV/-1,0,0;OFFSET/TO,(CIRCLE/0,0,5),TO,PZ", [4.4, 3.3, 0.0]);
    ends_at("THICK/.1,.2,.3;FROM/2,3,4;GO/LX,PZ,LY", [0.8, 0.7, 0.1]);
    ends_at("CUTTER/OPTION,2,2,1;FROM/9,0,0;GO/(PLANE/1,0,1,0)", [1.0, 0.0, 0.0]);
}

#[test]
fn stops_count_as_in_the_table_of_the_manual() {
    let table = [
        (-2.0, [2.5, 3.5, 6.5, 7.5]),
        (2.5, [6.5, 3.5, 0.0, 7.5]),
        (3.0, [6.5, 3.5, 0.0, 7.5]),
        (3.5, [6.5, 7.5, 0.0, 0.0]),
    ];
    for (start, stops) in table {
        for (words, x) in ["TO", "PAST", "TO,2,INTOF", "PAST,2,INTOF"]
            .into_iter()
            .zip(stops)
            .filter(|it| it.1 > 0.0)
        {
            ends_at(
                &format!("FROM/{start},0,0;INDIRV/1,0,0;TLON,GOFWD/LX,{words},(CIRCLE/5,0,2)"),
                [x, 0.0, 0.0],
            );
        }
    }
}

#[test]
fn all_six_directions_choose_their_way() {
    let circle = "C=CIRCLE/0,0,2;FROM/5,0,0;GO/C";
    ends_at(&format!("{circle};GOLFT/C,ON,LY"), [0.0, -2.5, 0.0]);
    ends_at(&format!("{circle};GORGT/C,ON,LY"), [0.0, 2.5, 0.0]);
    ends_at(&format!("{circle};GORGT/C,ON,LY;GOFWD/C,ON,LX"), [-2.5, 0.0, 0.0]);
    ends_at(&format!("{circle};GORGT/C,ON,LY;GOBACK/C,ON,LX"), [2.5, 0.0, 0.0]);
    let ball = "FROM/0,-2,0;TLONPS;PSIS/(SPHERE/0,0,0,2)";
    ends_at(&format!("{ball};TLON,GOUP/LY,ON,LX"), [0.0, 0.0, 2.0]);
    ends_at(&format!("{ball};TLON,GODOWN/LY,ON,LX"), [0.0, 0.0, -2.0]);
}

#[test]
fn tangent_stops_are_exact_and_nearly_tangent_ones_are_taken() {
    for radius in [2.0, 2.0004, 1.9996] {
        ends_at(
            &format!("FROM/-7,-.5,0;INDIRV/1,0,0;TLRGT,GOFWD/LX,TANTO,(CIRCLE/1,2,{radius})"),
            [1.0, -0.5, 0.0],
        );
    }
    ends_at("FROM/-7,0,0;INDIRV/1,0,0;TLON,GOFWD/LX,ON,(CIRCLE/1,2,2)", [1.0, 0.0, 0.0]);
    ends_at("FROM/-7,-.5,0;INDIRV/1,0,0;GOFWD/LX,TO,(CIRCLE/1,-3,2)", [1.0, -0.5, 0.0]);
    ends_at(
        "CUTTER/1,.5;FROM/-7,0,0;INDIRV/1,0,0;TLON,GOFWD/LX,PSTAN,(CYLNDR/1,0,3,0,1,0,3)",
        [1.0, 0.0, 0.0],
    );
    ends_at(
        "FROM/-7,.5,0;INDIRV/1,0,0;GOFWD/LX,TANTO,(TABCYL/NOZ,SPLINE,1,0,SLOPE,0,2,.1,3,.5)",
        [1.0, 0.5, 0.0],
    );
    ends_at("FROM/.99,-.5,0;INDIRV/1,0,0;GOFWD/LX,TANTO,(CIRCLE/1,200,200)", [1.0, -0.5, 0.0]);
}

#[test]
fn random_filleted_outlines_close_though_their_dimensions_are_rounded() {
    let mut random = crate::testing::Random::new(3);
    for case in 0..150 {
        let (count, scale) = (3 + random.below(5), [1.0, 25.4][case % 2]);
        let corner = |index: usize| {
            let angle = 2.0 * PI * (index as f64 + random.range(-0.15, 0.15)) / count as f64;
            scale * random.range(5.0, 9.0) * glam::DVec2::from_angle(angle)
        };
        let corners: Vec<_> = (0..count).map(corner).collect();
        let along = |side: usize| (corners[(side + 1) % count] - corners[side % count]).normalize();
        let (offset, word) = [(0.0, "TLON"), (0.2, "TLLFT"), (-0.2, "TLRGT")][case % 3];
        let start = corners[0].midpoint(corners[1]) + scale * offset * along(0).perp();
        let line = |from: glam::DVec2, to: glam::DVec2| {
            format!("(LINE/{:.4},{:.4},{:.4},{:.4})", from.x, from.y, to.x, to.y)
        };
        let mut text = format!(
            "3DCALC;CUTTER/{};FROM/{},{},0;INDIRV/{},{},0;{word}",
            0.4 * scale,
            start.x,
            start.y,
            along(0).x,
            along(0).y
        );
        for side in 0..count {
            let (turn, corner) =
                (along(side).angle_to(along(side + 1)), corners[(side + 1) % count]);
            let radius = scale * random.range(0.21, 0.5);
            let centre = corner
                - radius
                    * ((0.5 * turn.abs()).tan() * along(side) - turn.signum() * along(side).perp());
            text += &format!(
                ";GOFWD/{};GOFWD/(CIRCLE/{:.4},{:.4},{radius:.4})",
                line(corners[side], corner),
                centre.x,
                centre.y
            );
        }
        text += &format!(
            ";GOFWD/{},ON,{}",
            line(corners[0], corners[1]),
            line(start, start + along(0).perp())
        );
        let reading = run(&text).reading;
        assert!(
            !crate::text::has_errors(&reading.diagnostics),
            "{:?} in {text}",
            reading.diagnostics
        );
        let found: Vec<_> = reading.path.moves.iter().map(|it| it.end.truncate()).collect();
        let turned: f64 =
            found.windows(3).map(|three| (three[1] - three[0]).angle_to(three[2] - three[1])).sum();
        assert!(
            found[found.len() - 1].distance(start) < 1e-3 && (turned - 2.0 * PI).abs() < 0.01,
            "{turned} in {text}"
        );
    }
}

#[test]
fn a_ball_rolls_from_a_sphere_onto_the_cone_that_is_tangent_to_it() {
    let given = "CUTTER/1,.5;S=SPHERE/0,0,0,2;K=CONE/4,0,0,-1,0,0,30;FROM/-9,0,-.5;GO/S,(PLANE/0,0,1,-.5),ON,LX";
    ends_at(&format!("{given};TLLFT,GOLFT/S,TANTO,K"), [1.25, 1.25 * 3_f64.sqrt(), -0.5]);
    ends_at(&format!("{given};TLLFT,GOLFT/S;GOFWD/K,ON,LX"), [4.5, 0.0, -0.5]);
}

#[test]
fn the_next_motion_implies_the_check_surface() {
    let program = "C=CIRCLE/3,4,2;FROM/-2,-2,0;GO/LX;TLRGT,GORGT/LX;GOLFT/L5;FEDRAT/9;GOFWD/C;TLON,GOLFT/(LINE/3,0,3,1),ON,LX";
    let found = moves(&format!("{AXES};{program}"));
    let stop = |line| found.iter().rfind(|it| it.line == line).unwrap().end;
    for (line, expected) in [(8, [5.5, -0.5, 0.0]), (9, [5.5, 4.0, 0.0]), (11, [3.0, 6.5, 0.0])] {
        assert_near(stop(line), expected, program);
    }
}

#[test]
fn the_nearer_of_two_check_surfaces_chooses_the_branch() {
    let branch = |x| {
        format!(
            "FROM/0,0,0;INDIRV/1,0,0;TLON,GOFWD/LX,TO,L5,A1,ON,(LINE/{x},0,{x},1),B1;A1)GODLTA/1;TRANTO/9;B1)GODLTA/2;9)GODLTA/0,1,0"
        )
    };
    ends_at(&branch(7), [4.5, 1.0, 1.0]);
    ends_at(&branch(3), [3.0, 1.0, 2.0]);
}

#[test]
fn a_cutter_that_fills_a_fillet_turns_on_the_spot() {
    let fillet =
        "C=CIRCLE/YLARGE,LX,XSMALL,L5,RADIUS,.5;FROM/0,.5,0;INDIRV/1,0,0;TLLFT,GOFWD/LX,TANTO,C";
    ends_at(&format!("{fillet};GOFWD/C,TANTO,L5;GOFWD/L5,ON,(LINE/0,3,1,3)"), [4.5, 3.0, 0.0]);
}

#[test]
fn a_path_turns_the_corner_of_a_hollow_that_is_too_tight() {
    // Inside the parabola y = 4 x², a cutter of radius 1/2 comes to rest at y = 17/16.
    let found = points(&format!(
        "{AXES};G=GCONIC/4,0,0,0,-1,0;H=LINE/0,9,1,9;FROM/-.5,9,0;GO/G,PZ,ON,H;INDIRV/0,-1,0;GOFWD/G,ON,H"
    ));
    let lowest = found.iter().map(|point| point.y).fold(f64::MAX, f64::min);
    assert!((lowest - 17.0 / 16.0).abs() < 2e-3 && found[found.len() - 1].x > 0.9, "{lowest}");
}

#[test]
fn a_flat_cutter_rides_over_an_apex_and_rests_on_its_rim_in_a_bowl() {
    let across = |part: &str, height: f64| {
        let start = format!("FROM/-2,0,{height};GO/ON,LX,({part}),ON,(LINE/-2,0,-2,1)");
        points(&format!("{AXES};{start};INDIRV/1,0,0;GOFWD/LX,ON,(LINE/2,0,2,1)")).split_off(1)
    };
    for point in across("CONE/0,0,2,0,0,-1,45", 4.0) {
        assert!((point.z - (2.5 - point.x.abs()).min(2.0)).abs() < 1e-3, "{point}");
    }
    for point in across("SPHERE/0,0,0,4", -2.0) {
        assert!((3.9994..4.0001).contains(&(point.x.abs() + 0.5).hypot(point.z)), "{point}");
    }
}

#[test]
fn a_cutter_of_no_diameter_has_no_height_either() {
    ends_at("CUTTER/0;FROM/2,3,4;GO/LX,PAST,PZ", [2.0, 0.0, 0.0]);
    ends_at("CUTTER/0;FROM/0,0,0;PSIS/LY;GOUP/LX,TO,(PLANE/0,0,1,2)", [0.0, 0.0, 2.0]);
}

#[test]
fn a_point_turns_back_round_a_spike() {
    let start = "CUTTER/0;FROM/-1,0,9;GO/ON,LX,(CONE/0,0,1,0,0,-1,10),ON,(LINE/-1,0,-1,1)";
    let over = points(&format!("{AXES};{start};INDIRV/1,0,0;GOFWD/LX,ON,(LINE/1,0,1,1)"));
    let foot = 1.0 - 10_f64.to_radians().tan().recip();
    assert_near(over[over.len() - 1], [1.0, 0.0, foot], "the far side of the cone");
    assert!(distance_to_path(DVec3::Z, &over[1..]) < 5e-4);
    let needle = "E=ELLIPS/CENTER,(0,0),4,.004,0;CUTTER/0;FROM/0,1,0;GO/E;INDIRV/1,0,0";
    let round = points(&format!("{AXES};{needle};GOFWD/E,ON,LY"));
    assert_near(round[round.len() - 1], [0.0, -0.004, 0.0], "the far side of the ellipse");
    assert!(distance_to_path(4.0 * DVec3::X, &round[1..]) < 5e-4);
}

#[test]
fn the_tip_of_a_pointed_cutter_stays_out_of_the_floor_of_a_trough() {
    let start = "CUTTER/1,0,.5,0,30,0,3;FROM/-1.5,0,9;GO/ON,LX,(QADRIC/-.7,0,0,0,0,0,0,0,1,0),ON,(LINE/-1.5,0,-1.5,1)";
    let found = points(&format!("{AXES};{start};INDIRV/1,0,0;GOFWD/LX,ON,(LINE/1.5,0,1.5,1)"));
    for point in &found[1..] {
        // The trough is z = 0.7 x², and the cutter rests on its tip or on its corner, whichever lifts it more.
        let on_corner = 0.7 * (point.x.abs() + 0.5).powi(2) - 0.5 * 30_f64.to_radians().tan();
        let lowest = on_corner.max(0.7 * point.x * point.x);
        assert!((-1e-6..2e-3).contains(&(point.z - lowest)), "{point}");
    }
}

#[test]
fn a_cutter_that_spans_several_ripples_rides_on_the_highest() {
    let mut random = crate::testing::Random::new(4);
    type Underside = fn(f64) -> f64;
    let cutters: [(&str, Underside); 3] = [
        ("1", |_| 0.0),
        ("1,.2", |radius| 0.2 - (0.04 - (radius - 0.3).max(0.0).powi(2)).max(0.0).sqrt()),
        ("1,0,.5,0,10,0,3", |radius| radius * 10_f64.to_radians().tan()),
    ];
    for (cutter, underside) in cutters.repeat(3) {
        let (long, short, phase) =
            (random.range(2.0, 6.0), random.range(9.0, 14.0), random.range(0.0, 6.0));
        let height =
            |x: f64| 0.4 * (long * x + phase).sin() / long + 0.5 * (short * x).sin() / short;
        let slope = |x: f64| 0.4 * (long * x + phase).cos() + 0.5 * (short * x).cos();
        let knots: Vec<_> = (-45..=45)
            .map(|step| 0.04 * f64::from(step))
            .map(|x| format!("{:.9},{x:.2}", height(x)))
            .collect();
        let found = points(&format!(
            "{AXES};T=TABCYL/NOY,SPLINE,{};CUTTER/{cutter};TOLER/.001;FROM/-1,0,1;\
             GO/ON,LX,T,ON,(LINE/YAXIS,-1);INDIRV/1,0,0;GOFWD/LX,ON,(LINE/YAXIS,1)",
            knots.join(",")
        ));
        for end in found[1..].windows(2).map(|pair| pair[0].midpoint(pair[1])) {
            let gap_at = |offset: f64| {
                let x = end.x + offset;
                (end.z + underside(offset.abs()) - height(x)) / slope(x).hypot(1.0)
            };
            let gap =
                (-500..=500).map(|step| gap_at(1e-3 * f64::from(step))).fold(f64::MAX, f64::min);
            // The spline is not quite the sum of sines that it stands for.
            assert!((-3e-5..1.03e-3).contains(&gap), "{gap} at {end} with CUTTER/{cutter}");
        }
    }
}

#[test]
fn after_a_plunge_the_direction_before_it_decides_or_else_the_shorter_way() {
    let circle = format!("{AXES};C=CIRCLE/0,0,2;FROM/5,0,0;GO/C;TLLFT,GOLFT/C,ON,LY");
    let lower = format!("{circle};GODLTA/-1;AUTOPS;GOFWD/C,ON,(LINE/0,0,1,-9)");
    assert!(assert_warns(&lower, "follows a move along the tool axis").y > 2.0);
    let down = format!("{AXES};FROM/1,0,3;GO/ON,LX;TLON,GOFWD/LX,ON,(CIRCLE/0,0,2)");
    assert_near(assert_warns(&down, "ambiguous"), [2.0, 0.0, 0.0], &down);
}

#[test]
fn a_start_up_to_a_line_over_a_slope_goes_straight_to_it_in_plan() {
    ends_at("FROM/2,3,9;GO/ON,LX,ON,(PLANE/1,0,1,0)", [2.0, 0.0, -2.0]);
}

#[test]
fn a_circle_takes_few_more_cuts_than_the_fewest_in_any_unit() {
    for (inside, outside) in [(0.0, 0.0005), (0.001, 0.0), (0.002, 0.003), (0.0, 0.05), (0.0, 1e-6)]
    {
        for (radius, side) in [(1.0, 1.0), (3.0, -1.0), (40.0, 1.0)] {
            let path = radius + 0.5 * side;
            let (near, far): (f64, f64) = if side > 0.0 {
                (path - inside, path + outside)
            } else {
                (path - outside, path + inside)
            };
            let counts = [1.0, 25.4].map(|unit: f64| {
                let [i, o, r, p] = [inside, outside, radius, path].map(|length| length * unit);
                let text = format!(
                    "3DCALC;CUTTER/{unit};INTOL/{i};OUTTOL/{o};FROM/{p},0,0;INDIRV/0,1,0;\
                     GOFWD/(CIRCLE/0,0,{r}),ON,2,INTOF,(LINE/XAXIS)"
                );
                let found: Vec<_> = points(&text).iter().map(|point| point / unit).collect();
                for pair in found.windows(2) {
                    let nearest = distance_to_path(DVec3::ZERO, pair);
                    let slack = 1e-4 * (inside + outside);
                    assert!(
                        nearest >= near - slack && pair[1].length() <= far + slack,
                        "{pair:?} in {text}"
                    );
                }
                found.len() - 1
            });
            let fewest = (PI / (near / far).acos()).ceil();
            assert!(
                counts[0] as f64 <= 1.15 * fewest && counts[0].abs_diff(counts[1]) <= 1,
                "{counts:?} for {fewest}"
            );
        }
    }
}

#[test]
fn maxdp_caps_a_cut_and_dntcut_hides_it() {
    let found = points(&format!(
        "{AXES};MAXDP/.2;TOLER/.1;FROM/5,0,0;INDIRV/0,1,0;TLON,GOFWD/(CIRCLE/0,0,5),ON,LY"
    ));
    assert!(
        found.len() < 44 && found.windows(2).all(|pair| pair[0].distance(pair[1]) <= 0.2 + 1e-9),
        "{found:?}"
    );
    assert_path("FROM/0,0,0;DNTCUT;GOTO/1,0,0;GODLTA/2;CUT", &[[0.0; 3], [1.0, 0.0, 2.0]]);
}

#[test]
fn the_axis_follows_its_rule() {
    let check = |setup: &str, drive: &str, rule: &dyn Fn(DVec3) -> DVec3| {
        let found = moves(&format!("{AXES};MULTAX;{setup};INDIRV/-1,1,0;GOFWD/{drive},ON,LY"));
        assert!(found.len() > 10);
        found[1..].iter().for_each(|it| assert_near(it.axis, rule(it.end).into(), setup));
    };
    let out = |point: DVec3| point.with_z(0.0).normalize();
    let (sine, cosine) = 20_f64.to_radians().sin_cos();
    let given = "S=SPHERE/0,0,0,5;C=CIRCLE/0,0,4;K=CONE/0,0,9,0,0,-1,20;FROM/9,0,4";
    check(&format!("{given};TLAXIS/NORMPS;GO/ON,C,S,ON,LX"), "C", &|point| point.normalize());
    check(&format!("{given};TLAXIS/NORMDS;GO/C,PZ,ON,LX"), "C", &out);
    check(&format!("{given};TLAXIS/PARLEL,2;GO/K,ON,PZ,ON,LX"), "K", &|point| {
        cosine * DVec3::Z - sine * out(point)
    });
    check(&format!("{given};TLAXIS/ATANGL,1,20;GO/C,PZ,ON,LX"), "C", &|point| {
        cosine * DVec3::Z + sine * out(point)
    });
    let leaning = |point| cosine * DVec3::Z + sine * DVec3::Z.cross(out(point));
    check(
        &format!("{given};INDIRV/-1,.01,0;TLAXIS/ATANGL,1,0,CUTANG,20;GO/ON,C,ON,PZ,ON,LX"),
        "C",
        &leaning,
    );
}

#[test]
fn a_move_knows_its_surfaces_through_a_copy() {
    let program = "C=CIRCLE/0,0,2;INDEX/1;FROM/2.5,0,0;PSIS/PZ;INDIRV/0,1,0;GOFWD/C,ON,LY;COPY/1,TRANSL,10,0,0,1";
    let Processed { reading, program, .. } = clean(&format!("{AXES};{program}"));
    let last = reading.path.moves.len() - 1;
    let touches = program.touches(last, reading.path.moves[last].pose());
    let named: Vec<_> = touches.iter().map(|touch| (touch.role, touch.name)).collect();
    assert_eq!(
        named,
        [(SurfaceRole::Part, "PZ"), (SurfaceRole::Drive, "C"), (SurfaceRole::Check, "LY")]
    );
    assert_near(touches[1].on_surface, [10.0, 2.0, 0.0], "the contact");
    assert_near(touches[1].normal, [0.0, 1.0, 0.0], "the normal");
    assert!(program.touches(0, reading.path.moves[0].pose()).is_empty());
}

#[test]
fn our_examples_run_clean_and_all_their_surfaces_are_drawn_within_reach() {
    for text in [PROFILE, SURFACES] {
        let Processed { reading, program, .. } = clean(text);
        assert!(reading.path.locations(true).count() > 300);
        for figure in
            program.figures.iter().filter(|figure| figure.is_geometry() && figure.kind() != "point")
        {
            let (lines, reach) = (program.sketch(figure).lines, program.surroundings.grown(1e-6));
            assert!(
                !lines.is_empty() && lines.iter().flatten().all(|&point| reach.contains(point)),
                "{}",
                figure.name
            );
        }
    }
}
