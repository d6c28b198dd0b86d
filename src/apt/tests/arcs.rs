//! Motion along a circle, as arcs and as the straight cuts that stand in for them.

use std::f64::consts::{PI, TAU};

use super::*;

const BOSS: &str = "C=CIRCLE/1,0,2;LX=LINE/XAXIS;CUTTER/1;FROM/3.5,0,0;INDIRV/0,1,0";

/// The centre, the normal and the angle of each arc.
fn arcs(statements: &str) -> Vec<(DVec3, DVec3, f64)> {
    let path = run(statements).reading.path;
    (0..path.moves.len())
        .filter_map(|at| path.turn(at))
        .map(|it| (it.centre, it.normal, it.angle))
        .collect()
}

#[track_caller]
fn assert_arcs(statements: &str, expected: &[([f64; 3], DVec3, f64)]) {
    clean(statements);
    let found = arcs(statements);
    assert_eq!(found.len(), expected.len(), "{statements}");
    for ((centre, normal, angle), expected) in found.into_iter().zip(expected) {
        assert_near(centre, expected.0, statements);
        assert!(
            normal.distance(expected.1) < 1e-9 && (angle - expected.2).abs() < 1e-6,
            "{normal} {angle} in {statements}"
        );
    }
}

#[test]
fn motion_about_one_axis_is_one_arc() {
    assert_arcs(&fixture("11-no-arcs"), &[([0.0; 3], DVec3::Z, TAU)]);
    assert_arcs(
        &format!("{BOSS};GOBACK/C,ON,3,INTOF,LX"),
        &[([1.0, 0.0, 0.0], DVec3::NEG_Z, 3.0 * PI)],
    );
    for wall in ["SPHERE/1,0,0,3", "CONE/1,0,9,0,0,-1,20", "CYLNDR/1,0,5,0,0,-1,20"] {
        for cutter in ["1", "1,.2", "1,0,.5,0,10,5,2"] {
            let text = format!(
                "W={wall};LX=LINE/XAXIS;CUTTER/{cutter};FROM/9,0,1;GO/W,(PLANE/0,0,1,1),ON,LX;INDIRV/0,1,0;GOFWD/W,ON,LX"
            );
            assert_arcs(&text, &[([1.0, 0.0, 1.0], DVec3::Z, PI)]);
        }
    }
    let over = "CUTTER/1,.5;PSIS/(CYLNDR/0,0,0,0,1,0,2);FROM/0,0,2;INDIRV/1,0,0;TLON,GOFWD/(LINE/XAXIS),ON,(LINE/YAXIS,1.25)";
    assert_arcs(over, &[([0.0, 0.0, -0.5], DVec3::Y, PI / 6.0)]);
}

#[test]
fn arcs_pass_through_turns_mirrors_and_scales() {
    let (half, centre) = ("GOFWD/C,ON,LX", [1.0, 0.0, 0.0]);
    assert_arcs(
        &format!("TRACUT/(MATRIX/SCALE,25.4);{BOSS};{half}"),
        &[([25.4, 0.0, 0.0], DVec3::Z, PI)],
    );
    assert_arcs(
        &format!("MULTAX;TRACUT/(MATRIX/YZROT,90);{BOSS};{half}"),
        &[(centre, DVec3::NEG_Y, PI)],
    );
    assert_arcs(
        &format!("INDEX/1;{BOSS};{half};COPY/1,MODIFY,(MATRIX/MIRROR,YZPLAN),1"),
        &[(centre, DVec3::Z, PI), ([-1.0, 0.0, 0.0], DVec3::NEG_Z, PI)],
    );
    assert_arcs(
        &format!("{BOSS};INDEX/1;{half};COPY/1,TRANSL,-5,0,0,1"),
        &[(centre, DVec3::Z, PI), ([-4.0, 0.0, 0.0], DVec3::Z, PI)],
    );
}

#[test]
fn what_is_not_a_circle_about_x_y_or_z_stays_straight_cuts() {
    for setup in [
        "3DCALC",
        "MAXDP/.01",
        "TRACUT/(MATRIX/2,0,0,0,0,1,0,0,0,0,1,0);GOTO/3.5,0,0;INDIRV/0,1,0",
        "MULTAX;TRACUT/(MATRIX/YZROT,30);GOTO/3.5,0,0;INDIRV/0,1,0",
        "TRACUT/(MATRIX/TRANSL,9,0)",
        "TLONPS;PSIS/(PLANE/0,.1,1,0)",
        "MULTAX;TLAXIS/ATANGL,1,5",
    ] {
        let text = format!("{BOSS};{setup};GOFWD/C,ON,LX");
        assert!(arcs(&text).is_empty() && moves(&text).len() > 20, "{setup}");
    }
}

#[test]
fn a_cutter_that_starts_off_the_circle_is_led_onto_it() {
    let text = format!("{BOSS};GOTO/3.5003,0,0;INDIRV/0,1,0;GOFWD/C,ON,LX");
    assert_path(&text, &[[3.5, 0.0, 0.0], [3.5003, 0.0, 0.0], [3.5, 0.0, 0.0], [-1.5, 0.0, 0.0]]);
}

#[test]
fn a_table_lists_the_same_cuts_with_or_without_arcs() {
    let [with, without] = ["2DCALC", "3DCALC"].map(|mode| {
        let text =
            format!("{mode};UNITS/MM;TOLER/.00002;INDEX/1;{BOSS};GOFWD/C,ON,LX;COPY/1,XYROT,30,1");
        clean(&text).reading.path.locations(false).collect::<Vec<_>>()
    });
    assert!(with.len() > 100 && with == without);
}
