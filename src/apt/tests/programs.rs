//! Whole programs as a textbook would set them, against stops that are worked out by hand.

use std::f64::consts::SQRT_2;

use super::*;

/// Checks the last location of each statement that moves the cutter, in plan.
#[track_caller]
fn assert_stops(text: &str, expected: &[[f64; 2]]) {
    let stops = stops(text);
    assert_eq!(stops.len(), expected.len(), "{stops:?}");
    for (stop, &[x, y]) in stops.into_iter().zip(expected) {
        assert_near(stop.with_z(0.0), [x, y, 0.0], "a stop");
    }
}

const BRACKET: &str = "\
PARTNO BRACKET WITH A NOSE, A SHOULDER AND A FILLET
       MACHIN/MILL, 2
       CUTTER/10
       TOLER/.005
SETPT  = POINT/-20, -10, 10
BOTTOM = LINE/XAXIS
BACK   = LINE/YAXIS
NOSE   = CIRCLE/CENTER, 80, 15, RADIUS, 15
LEDGE  = LINE/YLARGE, TANTO, NOSE, ATANGL, 0
RISER  = LINE/PARLEL, BACK, XLARGE, 40
FILLET = CIRCLE/YLARGE, LEDGE, XLARGE, RISER, $
                RADIUS, 8
SLANT  = LINE/(POINT/40, 60), ATANGL, 45
       FROM/SETPT
       GO/TO, BOTTOM, TO, (PLANE/XYPLAN, -4), TO, BACK
       TLRGT, GORGT/BOTTOM, TANTO, NOSE
       GOFWD/NOSE, TANTO, LEDGE
       GOFWD/LEDGE
       GOFWD/FILLET
       GOFWD/RISER, PAST, SLANT
       GOLFT/SLANT, PAST, BACK
       GOLFT/BACK, PAST, BOTTOM";

#[test]
fn a_profile_stops_alike_in_free_form_in_lower_case_and_on_numbered_cards() {
    let card = |(number, line): (usize, &str)| format!("{line:72}BRKT{:04}", 10 * number);
    let cards: Vec<_> = BRACKET.lines().enumerate().map(card).collect();
    for text in [BRACKET.into(), BRACKET.to_lowercase(), cards.join("\n")] {
        assert_stops(
            &text,
            &[
                [-20.0, -10.0],
                [-5.0, -5.0],
                [80.0, -5.0],
                [80.0, 35.0],
                [48.0, 35.0],
                [45.0, 38.0],
                [45.0, 65.0 + 5.0 * SQRT_2],
                [-5.0, 15.0 + 5.0 * SQRT_2],
                [-5.0, -5.0],
            ],
        );
    }
}

#[test]
fn a_macro_in_a_loop_roughs_and_finishes_a_boss_that_is_then_mirrored() {
    let text = "\
        BOSS=CIRCLE/6,0,2;AXIS=LINE/XAXIS;CUTTER/1;\
        ROUND=MACRO/STOCK,WAY=GORGT;THICK/0,STOCK,0;GOTO/12,0,0;GO/BOSS;WAY/BOSS,ON,AXIS;TERMAC;\
        INDEX/1;LOOPST;S=.5;10)CALL/ROUND,STOCK=S;S=S-.5;IF(S)20,10,10;20)LOOPND;\
        COPY/1,MODIFY,(MATRIX/MIRROR,YZPLAN),1";
    let pass = |side: f64| [12.0, 9.0, 3.0, 12.0, 8.5, 3.5].map(|x| [side * x, 0.0]);
    assert_stops(text, &[pass(1.0), pass(-1.0)].concat());
}

#[test]
fn a_bolt_circle_is_drilled_in_a_turned_frame() {
    let text = "\
        HOLES=PATERN/ARC,(CIRCLE/0,0,2),0,270,CCLW,4;TRACUT/(MATRIX/XYROT,90,TRANSL,10,5,0);\
        CYCLE/DRILL,.5,10,IPM,.1;GOTO/HOLES,OMIT,3;CYCLE/OFF";
    let drilled = |[x, y]: [f64; 2]| [0.1, -0.5, 0.1].map(|z| [x, y, z]);
    assert_path(text, [[10.0, 7.0], [8.0, 5.0], [12.0, 5.0]].map(drilled).as_flattened());
}
