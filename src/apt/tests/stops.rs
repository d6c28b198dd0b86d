//! Start-ups and stops at which the wrong choice would cut into the part, each turned, mirrored and in both units.

use glam::DVec2;

use super::*;

/// A placing of a flat layout: scaled, perhaps mirrored in the X axis, and turned.
#[derive(Clone, Copy, Debug)]
struct Placing {
    scale: f64,
    hand: f64,
    turn: DVec2,
}

fn placings() -> impl Iterator<Item = Placing> {
    let all = [(1.0, 1.0, 0.0), (25.4, -1.0, 90.0), (1.0, -1.0, 217.0), (1.0 / 25.4, 1.0, 300.0)];
    all.into_iter().map(|(scale, hand, degrees): (f64, f64, f64)| Placing {
        scale,
        hand,
        turn: DVec2::from_angle(degrees.to_radians()),
    })
}

impl Placing {
    fn point(self, x: f64, y: f64) -> [f64; 3] {
        (self.scale * self.turn.rotate(DVec2::new(x, self.hand * y))).extend(0.0).into()
    }

    /// In the text, `<x,y>` is a place and `<n>` a length. A mirror exchanges the words for left and right.
    fn text(self, template: &str) -> String {
        let mut pieces = template.split(['<', '>']).map(str::to_owned).collect::<Vec<_>>();
        for piece in pieces.iter_mut().skip(1).step_by(2) {
            *piece = match piece.split(',').map(|it| it.parse().unwrap()).collect::<Vec<f64>>()[..]
            {
                [x, y] => format!("{:.12},{:.12}", self.point(x, y)[0], self.point(x, y)[1]),
                [length] => format!("{:.12}", self.scale * length),
                _ => panic!("{piece}"),
            };
        }
        let text = pieces.concat();
        if self.hand > 0.0 {
            text
        } else {
            text.replace("LFT", "#").replace("RGT", "LFT").replace('#', "RGT")
        }
    }

    #[track_caller]
    fn assert_ends_at(self, template: &str, x: f64, y: f64) {
        assert_ends_at(&self.text(template), self.point(x, y));
    }
}

#[track_caller]
fn assert_about(found: DVec3, expected: [f64; 3]) {
    assert!(found.distance(expected.into()) < 1e-4, "{found} is not {expected:?}");
}

fn length_of_line(statements: &str, line: u32) -> f64 {
    let path = clean(statements).reading.path;
    (0..path.moves.len())
        .filter(|&at| path.moves[at].line + 1 == line)
        .map(|at| path.length(at))
        .sum()
}

#[test]
fn a_blend_that_is_shorter_than_the_tolerance_is_not_a_whole_lap() {
    assert_about(stops(&fixture("01-extra-lap"))[3], [50.1309, -4.9985, 0.0]);
    assert!((length_of_line(&fixture("01-extra-lap"), 12) - 0.175).abs() < 1e-3);
    let slight = fixture("01-extra-lap").replace("ATANGL,1", "ATANGL,.1");
    assert_warns(&slight, "starts within tolerance");
    assert_eq!(run(&slight).reading.path.moves.len(), 5);
    for placing in placings() {
        for (degrees, word, offset) in [
            (0.25_f64, "TLRGT", 5.0),
            (1.0, "TLLFT", -5.0),
            (2.0, "TLON", 0.0),
            (0.5, "TLRGT", 5.0),
        ] {
            let along = DVec2::from_angle(degrees.to_radians());
            let touch = DVec2::new(50.0, 8.0) - 8.0 * along.perp();
            let (far, stop) = (touch + 9.0 * along, touch - offset * along.perp());
            let text = placing.text(&format!(
                "CUTTER/<10>;TOLER/<.2>;B=CIRCLE/<50,8>,<8>;T=LINE/<{},{}>,<{},{}>;FROM/<0,{}>;INDIRV/<1,0>,0;\
                 {word},GOFWD/(LINE/<0,0>,<1,0>);GOFWD/B,TANTO,T",
                touch.x, touch.y, far.x, far.y, -offset
            ));
            assert_ends_at(&text, placing.point(stop.x, stop.y));
            assert!(length_of_line(&text, 8) < placing.scale, "{text}");
        }
    }
}

#[test]
fn a_crossing_just_ahead_stops_the_cutter_unless_rounding_put_it_there() {
    for placing in placings() {
        let boss = "CUTTER/<10>;TOLER/<.1>;FROM/<-15.15,0>;INDIRV/<1,0>,0;TLON,GOFWD/(LINE/<0,0>,<1,0>),TO,(CIRCLE/<0,0>,<10>)";
        placing.assert_ends_at(boss, -15.0, 0.0);
        let near = placing.text(&boss.replace("15.15", "15.05"));
        assert_near(
            assert_warns(&near, "starts within tolerance"),
            placing.point(-15.0, 0.0),
            &near,
        );
        let rounded =
            "TOLER/<.001>;FROM/<1,-.0004>;INDIRV/<0,1>,0;TLON,GOFWD/(CIRCLE/<0,0>,<1>),ON,";
        placing.assert_ends_at(&format!("{rounded}(LINE/<0,0>,<1,0>)"), -1.0, 0.0);
        placing.assert_ends_at(&format!("{rounded}2,INTOF,(LINE/<0,0>,<1,0>)"), 1.0, 0.0);
    }
}

#[test]
fn with_no_side_word_an_implied_stop_keeps_the_side_that_the_cutter_has() {
    let expected = [[6.25, -0.25, 0.0], [6.25, 2.25, 0.0], [-0.25, 2.25, 0.0], [-0.25, -0.25, 0.0]];
    assert_eq!(stops(&fixture("02-implied-no-side"))[2..], expected.map(DVec3::from));
    for placing in placings() {
        for tolerance in [0.001, 0.1] {
            let walls = format!(
                "S=LINE/<0,0>,<6,0>;E=LINE/<6,0>,<6,2>;N=LINE/<6,2>,<0,2>;W=LINE/<0,2>,<0,0>;CUTTER/<.5>;TOLER/<{tolerance}>"
            );
            let round = "GOLFT/E;GOLFT/N";
            placing.assert_ends_at(
                &format!("{walls};FROM/<1,-1>;GO/S;GORGT/S;{round},PAST,W"),
                -0.25,
                2.25,
            );
            placing.assert_ends_at(
                &format!("{walls};FROM/<1,1>;GO/S;GOLFT/S;{round},TO,W"),
                0.25,
                1.75,
            );
            placing.assert_ends_at(
                &format!("{walls};FROM/<1,1>;GO/ON,S;GOLFT/S;{round},ON,W"),
                0.0,
                2.0,
            );
        }
    }
}

#[test]
fn a_search_from_astride_a_wall_stops_where_the_cutter_next_runs_into_it() {
    assert_about(stops(&fixture("03-across-bore"))[1], [1.75, 0.0, 0.0]);
    for placing in placings() {
        let bore = "H=CIRCLE/<0,0>,<2>;L=LINE/<0,0>,<1,0>;F=PLANE/0,0,1,0;CUTTER/<.5>;TOLER/<.001>;INDIRV/<1,0>,0";
        for start_up in ["TO,H", "TO,H,TO,F,ON,L", "ON,L,TO,F,TO,H"] {
            for (from, stop) in [
                (-3.0, -2.25),
                (-2.25, -2.25),
                (-2.251, -2.25),
                (-2.249, -2.25),
                (-2.1, 1.75),
                (-2.0, 1.75),
                (-1.9, 1.75),
                (0.0, 1.75),
            ] {
                placing.assert_ends_at(&format!("FROM/<{from},0>;{bore};GO/{start_up}"), stop, 0.0);
            }
        }
    }
    for wall in ["ELLIPS/CENTER,(0,0),2,3,0", "CONE/0,0,-2,0,0,1,45"] {
        assert_ends_at(
            &format!("CUTTER/.5;FROM/-2,0,0;INDIRV/1,0,0;GO/({wall})"),
            [1.75, 0.0, 0.0],
        );
    }
}

#[test]
fn a_cutter_goes_to_a_floor_above_it_with_its_bottom() {
    assert_about(stops(&fixture("04-higher-floor"))[3], [6.25, -0.25, 0.5]);
    for cutter in ["1", "1,.5", "1,0,.5,0,20,0,2"] {
        for height in [0.5, 9.0] {
            let given = format!(
                "X=LINE/XAXIS;Y=LINE/YAXIS;F=PLANE/0,0,-1,-{height};CUTTER/{cutter};FROM/1,1,0"
            );
            for start_up in [
                "GO/ON,X,TO,F,ON,Y",
                "GO/ON,X,ON,Y,TO,F",
                "GO/TO,F,ON,X,ON,Y",
                "GOTO/0,1,0;PSIS/F;GO/ON,X",
            ] {
                assert_ends_at(&format!("{given};{start_up}"), [0.0, 0.0, height]);
            }
        }
    }
    assert_ends_at(
        "CUTTER/1;FROM/0,0,0;GO/ON,(LINE/XAXIS),(PLANE/-1,0,1,2),ON,(LINE/YAXIS)",
        [0.0, 0.0, 2.5],
    );
    let dome = "CUTTER/1,.5;FROM/0,0,3.5;GO/ON,(LINE/XAXIS),(SPHERE/0,0,0,4),ON,(LINE/YAXIS)";
    assert_near(assert_warns(dome, "put on top"), [0.0, 0.0, 4.0], dome);
    assert_ends_at(
        "CUTTER/1;FROM/0,1,0;SRFVCT/,0,0,1;GO/(LINE/XAXIS),(PLANE/0,0,1,9)",
        [0.0, 0.5, 4.0],
    );
}

#[test]
fn a_stated_height_keeps_off_an_overhang_or_the_gouge_is_said() {
    assert_about(stops(&fixture("08-overhang-gouge"))[1], [0.6218, 0.0, -0.1]);
    assert_about(stops(&fixture("08b-overhang-refused"))[1], [1.0729, 0.0, -0.1]);
    let too_tall = fixture("08-overhang-gouge").replace("1.9", "9");
    let as_floor = fixture("08-overhang-gouge").replace("TO,TUBE,TO,FLOOR", "TO,FLOOR,TO,TUBE");
    for text in [too_tall, as_floor] {
        assert_eq!(findings(&text), [(Severity::Warning, codes::SHANK_GOUGE)], "{text}");
    }
    // The wall bulges by 0.5 halfway up the cutter, and is flat at both its ends.
    let points: Vec<_> = (-8..=40)
        .map(|step| 0.125 * f64::from(step))
        .map(|z| format!("{z},{:.9}", -0.5 * (-4.0 * (z - 2.0).powi(2)).exp()))
        .collect();
    let bulge = format!(
        "T=TABCYL/NOY,SPLINE,{};CUTTER/1,0,.5,0,0,0,4;FROM/-3,0,0;GO/T,(PLANE/0,0,1,0),ON,(LINE/XAXIS)",
        points.join(",")
    );
    assert_ends_at(&bulge, [-1.0, 0.0, 0.0]);
}

#[test]
fn an_axis_rule_may_follow_the_start_up() {
    let last = *moves(&fixture("12-normps-after-go")).last().unwrap();
    assert_near(last.end, [1.0, 0.0, 15_f64.sqrt()], "the stop");
    assert_near(last.axis, (last.end / 4.0).into(), "the axis");
}

#[test]
fn the_cutter_goes_right_round_an_edge_that_is_thinner_than_the_tolerance() {
    let found = stops(&fixture("14-knife-edge"));
    assert_about(found[3], [-0.4745, -0.1777, 0.0]);
    assert_about(found[4], [-1.2672, 2.0, 0.0]);
    for placing in placings() {
        for (radius, degrees, offset) in
            [(0.005, -160_f64, 0.5), (0.001, -100.0, 0.5), (0.004, -135.0, 0.0)]
        {
            let out = DVec2::from_angle(degrees.to_radians());
            let [touch, stop] = [radius, radius + offset].map(|it| it * out - radius * DVec2::Y);
            let (far, word) = (touch + out.perp(), if offset > 0.0 { "TLLFT" } else { "TLON" });
            placing.assert_ends_at(&format!(
                "CUTTER/<1>;TOLER/<.004>;FROM/<-2,{offset}>;INDIRV/<1,0>,0;{word},GOFWD/(LINE/<0,0>,<1,0>);\
                 GOFWD/(CIRCLE/<0,-{radius}>,<{radius}>),TANTO,(LINE/<{},{}>,<{},{}>)", touch.x, touch.y, far.x, far.y), stop.x, stop.y);
        }
    }
}

#[test]
fn a_tangency_that_fails_says_why() {
    let small = ["FILLET, of radius 0.1, is smaller than the cutter, of radius 0.25"];
    assert_fails(&fixture("16-fillet-too-small"), 11, &small);
    assert_fails(
        &fixture("16-fillet-too-small")
            .replace("TANTO,FILLET", "ON,(LINE/YAXIS,5.9);GOFWD/FILLET,TANTO,EAST"),
        12,
        &small,
    );
    assert_fails(&fixture("17-near-tangent"), 11, &["BEND", "misses tangency by 0.01 "]);
    let round = "CUTTER/.5;FROM/2.25,0,0;INDIRV/0,1,0;GOFWD/(CIRCLE/0,0,2),TANTO,";
    assert_fails(&format!("{round}(LINE/XAXIS,2.03)"), 4, &["misses tangency by 0.03 "]);
    assert_fails(&format!("{round}(CIRCLE/0,3.02,1)"), 4, &["misses tangency by 0.02 "]);
    assert_fails(&format!("{round}(CIRCLE/0,2.1,.1)"), 4, &["smaller than the cutter"]);
    let floor = "CUTTER/1,.5;FROM/-7,0,0;INDIRV/1,0,0;TLON,GOFWD/(LINE/XAXIS),PSTAN,(CYLNDR/1,0,.2,0,1,0,.2)";
    assert_fails(floor, 4, &["smaller than the cutter's corner"]);
}
