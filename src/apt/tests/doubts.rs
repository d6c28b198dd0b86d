//! What is guessed, skipped or not understood is said, and has its code.

use super::*;
use crate::text::Severity::{Error, Warning};
use crate::text::codes::{EMPTY_FILE, NOT_READ, SYNTAX};

const GIVEN: &str = "LX=LINE/XAXIS;LY=LINE/YAXIS;C=CIRCLE/0,0,2;P=POINT/1,2;FROM/3,3,0";

#[test]
fn each_guess_and_each_skipped_statement_has_its_code() {
    for (statements, severity, code) in [
        ("GO/LX", Warning, codes::CUTTER_NOT_GIVEN),
        ("GO/ON,LX;TLON,GORGT/LX,PAST,LY;GO/C", Warning, codes::CUTTER_NOT_GIVEN),
        ("CUTTER/1;GOTO/2,0,0;GO/PAST,C", Warning, codes::CUTTER_SIDE),
        ("CUTTER/1;GOTO/0,3,0;GO/LX,(PLANE/0,0,1,0),LY", Warning, codes::CUTTER_SIDE),
        ("CUTTER/1;GOTO/0,0,0;GO/(PLANE/1,0,.02,0)", Warning, codes::CUTTER_SIDE),
        ("FOLLOW/C,TO,LX", Error, codes::MOTION_DROPPED),
        ("MOVETO/P", Error, codes::MOTION_DROPPED),
        ("GOSTRAIGHT/1,2,3", Error, codes::MOTION_DROPPED),
        ("GOFWRD/LX,TO,LY", Error, codes::MOTION_DROPPED),
        ("MOVARC/0,0,0,0,0,1,2,ANGLE,90", Error, codes::MOTION_DROPPED),
        (
            "CUTTER/1;THICK/0,.1;POCKET/0,1,1,1,1,1,0,1,(0,0),(4,0),(0,4)",
            Warning,
            codes::BAD_STATEMENT,
        ),
        ("POSITN/P", Warning, codes::MOTION_DROPPED),
        ("WHIRL/3", Warning, codes::UNKNOWN_STATEMENT),
        ("GOTO/P;DNTCUT;GOTO/0,0", Warning, codes::MOTION_DROPPED),
        ("GOTO/P;FINI;GOTO/0,0", Warning, codes::FINI_MISPLACED),
        ("UNITS/MM;GOTO/P;UNITS/INCHES", Warning, codes::NOT_TRANSFORMED),
        ("TRACUT/(MATRIX/YZROT,30);CUTTER/1;GO/LX", Warning, codes::NOT_TRANSFORMED),
        ("REFSYS/(MATRIX/TRANSL,1,0);T=TABCYL/NOZ,SPLINE,0,0,1,1", Warning, codes::NOT_TRANSFORMED),
        ("T=TABCYL/NOZ,FOURPT,0,0,1,0,1,1,0,1", Warning, codes::CURVE_FIT),
        ("REFSYS/(MATRIX/2,0,0,0,0,1,0,0,0,0,1,0);D=CIRCLE/0,0,1", Error, codes::BAD_STATEMENT),
        ("A=POINT/(CYLNDR/0,0,0,1,0,1,2),ATANGL,30", Error, codes::BAD_DEFINITION),
        ("GOTO/(PATERN/RANDOM,P),RETAIN", Error, codes::BAD_STATEMENT),
        ("INDEX/1;GOTO/P;COPY/1,SCALE,0,1", Error, codes::BAD_STATEMENT),
        ("M=MACRO/A;TERMAC;CALL/M,A=1,A=2", Error, SYNTAX),
        ("CUTTER/1;TLAXIS/PARLEL,2;GO/(SPHERE/0,0,0,2)", Error, codes::MOTION_IMPOSSIBLE),
        ("CUTTER/0;TLAXIS/ATANGL,1,5,0,1,1;GO/ON,LX", Error, codes::MOTION_IMPOSSIBLE),
        ("A=1/0", Error, codes::ARITHMETIC),
        ("A=TYPEF(P)", Error, NOT_READ),
        ("A=POINT/C,XCOORD,1", Error, NOT_READ),
        ("A=TORUS/P,1,2", Error, NOT_READ),
        ("IF(1'LT'2),GOTO/P", Error, NOT_READ),
        ("DO/10,I=1,5", Error, NOT_READ),
    ] {
        assert_eq!(findings(&format!("{GIVEN};{statements}")), [(severity, code)], "{statements}");
    }
    assert_eq!(findings(&fixture("06-no-cutter")), [(Warning, codes::CUTTER_NOT_GIVEN)]);
    assert_eq!(findings(&fixture("15-goforward")), [(Error, codes::MOTION_DROPPED)]);
    assert_fails(&fixture("15-goforward"), 12, &["did you mean GOFWD"]);
    let on_surface = run(&fixture("10-from-on-surface")).reading.diagnostics;
    assert!(
        matches!(&on_surface[..], [it] if it.severity == Warning && it.help.as_ref().unwrap().contains("SRFVCT"))
    );
}

#[test]
fn what_needs_no_guess_is_not_warned_of() {
    assert_ends_at(&format!("{GIVEN};GO/ON,LX;TLON,GORGT/LX,ON,C"), [2.0, 0.0, 0.0]);
    assert_ends_at(&format!("{GIVEN};CUTTER/0;GOTO/2,0,0;GO/C"), [2.0, 0.0, 0.0]);
    assert_ends_at(&format!("{GIVEN};CUTTER/1;GOTO/2,0,0;SRFVCT/1,0,0;GO/C"), [1.5, 0.0, 0.0]);
}

#[test]
fn an_empty_program_is_an_error_and_one_that_moves_nothing_is_said() {
    for (text, severity, code) in [
        ("", Error, EMPTY_FILE),
        (" \n$$ only a comment\n", Error, EMPTY_FILE),
        ("PARTNO STILL\nFROM/0,0,0\nFINI\n", Warning, codes::NO_MOTION),
    ] {
        let said = run_text(text).reading.diagnostics;
        assert!(
            matches!(&said[..], [it] if (it.severity, it.code) == (severity, code)),
            "{said:?}"
        );
    }
}

#[test]
fn warnings_never_hide_the_error_that_ends_the_path() {
    let same_statement = "I=1;1)SPINDL/FAST,1/I;I=I-1;IF(I)2,1,1;2)GOTO/1,2";
    for text in [same_statement.into(), "WHIRL/1;".repeat(300) + "GOTO/Q"] {
        assert_eq!(findings(&text).iter().filter(|it| it.0 == Error).count(), 1, "{text}");
    }
}

#[test]
fn the_functions_and_increments_of_apt_iv_work_and_are_not_reserved() {
    for (name, value) in [("D", &[5.0][..]), ("N", &[2.0]), ("P3", &[2.0, 2.0, 0.0]), ("K", &[1.0])]
    {
        assert_a(&format!("{};A={name}", fixture("18-later-dialect")), value);
    }
    assert_a(
        "A=INTF(-2.5)+INTF(.3/.1)+MODF(-7,4)+SIGNF(2,-1)+MAXF(1,9,3)+MIN1F(4,5)+COTANF(45)",
        &[10.0],
    );
    assert_a("A=POINT/(1,2,3),DELTAZ,-1,DELTAY,2", &[1.0, 4.0, 2.0]);
    assert_a("DELTAX=4;RESERV/INTF,2;INTF(2)=7;A=POINT/1,DELTAX,INTF(2)", &[1.0, 4.0, 7.0]);
}

#[test]
fn zsurf_gives_a_bolt_circle_its_height() {
    assert!(points(&fixture("05-bolt-circle-zsurf"))[1..].iter().all(|point| point.z == 2.0));
    let holes = "GOTO/(PATERN/ARC,(CIRCLE/0,0,7,1),0,CLW,INCR,180)";
    assert_path(&format!("ZSURF/(PLANE/1,0,1,5);{holes}"), &[[1.0, 0.0, 4.0], [-1.0, 0.0, 6.0]]);
    assert_path(holes, &[[1.0, 0.0, 7.0], [-1.0, 0.0, 7.0]]);
}

#[test]
fn a_grid_starts_at_the_point_that_its_two_patterns_share() {
    let grid = "GOTO/(PATERN/PARLEL,(PATERN/LINEAR,(0,0),(1,0),2),(PATERN/LINEAR,(0,3),(0,0),2))";
    assert_path(grid, &[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 3.0, 0.0], [0.0, 3.0, 0.0]]);
}

#[test]
fn a_spline_is_the_same_from_either_end() {
    // No curve of continuous curvature passes through this notch.
    assert_eq!(findings(&fixture("09-lopsided-spline")), [(Warning, codes::CURVE_FIT)]);
    let found = run(&fixture("09-lopsided-spline")).reading.path.moves;
    assert!((found[1].end.y - found[3].end.y).abs() < 1e-9, "{found:?}");
    let mut random = crate::testing::Random::new(6);
    for case in 0..200 {
        let depth = [0.2, 0.6, 1.2][case % 3];
        let mut knots: Vec<_> = (0..7)
            .map(|x| {
                format!(
                    "{:.4},{:.4}",
                    f64::from(x) + random.range(-0.2, 0.2),
                    random.range(-depth, depth)
                )
            })
            .collect();
        let heights = [0, 1].map(|_| {
            knots.reverse();
            let text = format!(
                "T=TABCYL/NOZ,SPLINE,{};GOTO/(POINT/INTOF,(LINE/YAXIS,1.5),T,(1.5,0))",
                knots.join(",")
            );
            let reading = run(&text).reading;
            assert!(depth > 0.2 || reading.diagnostics.is_empty(), "{text}");
            reading.path.moves[0].end.y
        });
        assert!((heights[0] - heights[1]).abs() < 1e-8, "{heights:?} through {knots:?}");
    }
}
