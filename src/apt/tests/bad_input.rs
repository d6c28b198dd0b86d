//! Messages, limits, and damaged files.

use super::*;
use crate::testing::Random;

const START: &str = "LX=LINE/XAXIS;L5=LINE/5,0,5,1;C=CIRCLE/0,9,2;CUTTER/1;FROM/0,-3,0;GO/LX";

#[test]
fn a_wrong_motion_names_its_surfaces_and_keeps_the_path_before_it() {
    for (motion, says) in [
        ("GORGT/LX,TO,L6", &["L6 is not defined"][..]),
        ("GORGT/L5,TO,LX", &["out of tolerance", "4.5 clear of the drive surface L5"]),
        ("TLON,GORGT/LX,TO,L5", &["0.5 off the drive surface LX"]),
        ("GOLFT/LX,TO,L5", &["L5 is never met along LX", "4.5"]),
        ("GORGT/LX,TO,(CIRCLE/4,9,2)", &["never met", "no nearer than 7 ", "(4, -0.5, 0)"]),
        ("GORGT/LX,TANTO,L5", &["never met", "crosses"]),
        ("GORGT/LX,ON,(CIRCLE/4,-3,2)", &["never met", "no nearer than 0.5 "]),
        ("GORGT/LX,TO,2,INTOF,L5", &["only 1 of 2"]),
        ("GOFWD/LX,TO,L5", &["ambiguous", "LX", "GOLFT or GORGT"]),
        ("GOUP/LX,TO,L5", &["ambiguous", "tool axis"]),
        ("GORGT/LX", &["no check surface"]),
        ("GORTG/LX,TO,L5", &["did you mean GORGT"]),
        ("GO/ON,LX,(PLANE/0,0,1,0),ON,C", &["cannot be ON LX", "ON C", "off by"]),
        ("GOTO/C", &["expected a point", "circle", "GO/TO,surface"]),
        ("GO/(POINT/1,1)", &["expected a surface", "GOTO"]),
        ("GORIGHT/LX,TO,L5", &["did you mean GORGT"]),
        ("GORGT LX,TO,L5", &["expected `/` after GORGT"]),
        ("POCKET/.5,1,1,1,1,1,0,1,(0,0),(4,0),(1,1),(0,4)", &["not convex"]),
    ] {
        let processed = assert_fails(&format!("{START};{motion};GOTO/9,9,9"), 7, says);
        assert_eq!(processed.reading.path.moves.len(), 2, "{motion}");
    }
    assert_fails(
        "FROM/2,0,0;INDIRV/0,1,0;GOFWD/(CIRCLE/0,0,2),ON,(LINE/7,0,7,1)",
        3,
        &["never met", "than 5 "],
    );
}

#[test]
fn one_wrong_definition_is_reported_once_and_the_rest_are_made() {
    let processed = assert_fails(
        "P=POINT/1,2,3,4;L=LINE/P,ATANGL,5;C=CIRCLE/0,0,1;GOTO/1,1,1;GO/L",
        1,
        &["no form of POINT"],
    );
    assert_eq!((processed.program.figures.len(), processed.reading.path.moves.len()), (1, 1));
    assert_fails("P=POINT/1,2;P=POINT/2,3", 2, &["defined already, on line 1", "REDEF/ON"]);
    assert_fails("P=POINT/XLARGE,INTOF,(LINE/3,0,3,1),(CIRCLE/0,0,1)", 1, &["miss by 2"]);
    assert_fails("RESERV/A,2;A(3)=1", 2, &["1 to 2"]);
    assert_fails("M=MACRO/A;TERMAC;CALL/M", 3, &["needs a value for A"]);
    assert_fails("A=(1+;B=A", 1, &["ends where"]);
    assert_fails("S=SSURF/SMESH,XYZ;FROM/0,0,0;GO/S", 1, &["sculptured", "not supported"]);
}

#[test]
fn the_wrong_side_word_and_a_slightly_wrong_start_are_warnings() {
    let near = run(&format!("{START};GORGT/(LINE/0,.001,1,.001),TO,L5")).reading.diagnostics;
    assert!(
        matches!(&near[..], [it] if it.severity == Severity::Warning && it.message.contains("0.001 off")),
        "{near:?}"
    );
    let reading = run(&format!("{START};TLLFT,GORGT/LX,TO,L5")).reading;
    assert_eq!(
        (reading.diagnostics[0].severity, reading.path.moves[2].end.y),
        (Severity::Warning, -0.5)
    );
}

#[test]
fn a_blank_for_a_mark_and_a_comment_after_one_dollar_are_errors_with_a_fix() {
    for (wrong, right) in [
        ("P=POINT/1,2;GOTO P", "P=POINT/1,2;GOTO/ P"),
        ("FEDRAT 12.5", "FEDRAT/ 12.5"),
        ("a=point 1,2", "a=point/ 1,2"),
        ("7) RAPID GOTO/1,2", "7) RAPID, GOTO/1,2"),
        ("M=MACRO/A;TERMAC;CALL M,A=1", "M=MACRO/A;TERMAC;CALL/ M,A=1"),
        ("RAPID $ fast;GOTO/1,2", "RAPID $$ fast;GOTO/1,2"),
        ("FEDRAT/10 $ slow;GOTO/1,2", "FEDRAT/10 $$ slow;GOTO/1,2"),
        ("A=POINT/1,2 $ first;B=POINT/3,4", "A=POINT/1,2 $$ first;B=POINT/3,4"),
        ("A=LINE/PARALLEL,XAXIS,YLARGE,1", "A=LINE/PARLEL,XAXIS,YLARGE,1"),
    ] {
        assert!(crate::text::has_errors(&run(wrong).reading.diagnostics), "{wrong}");
        assert_mends(wrong, right);
    }
    clean("LINE 1=LINE/XAXIS;A=LINE 1;GO TO/1,2;LOAD TL/1;GOTO/1,2 $ z is next;,3");
}

#[test]
fn a_motion_that_goes_the_wrong_way_offers_the_right_word() {
    assert_mends(
        &format!("{START};TLRGT,GOLFT/LX,TO,L5"),
        &format!("{START};TLRGT,GORGT/LX,TO,L5"),
    );
}

#[test]
fn a_definition_that_fits_no_form_is_shown_the_nearest() {
    let given = "P=POINT/5,0;L=LINE/XAXIS;C=CIRCLE/0,0,2";
    for (wrong, says) in [
        ("POINT/INTOF,L,C", "as POINT/XLARGE,INTOF,line,circle"),
        ("LINE/P,TANTO,C", "as LINE/point,LEFT|RIGHT,TANTO,circle"),
        ("CIRCLE/P,RADIUS,2", "as CIRCLE/CENTER,point,RADIUS,r"),
        ("POINT/YLARGE,INTOF,L,C", "write XLARGE or XSMALL"),
    ] {
        assert_fails(&format!("{given};A={wrong}"), 4, &[says]);
    }
}

#[test]
fn a_start_up_that_was_hardly_meant_is_explained() {
    assert_fails(
        &format!("{START},TO,L5;GORGT/LX,TO,C"),
        7,
        &["with L5 as the part surface", "floor"],
    );

    assert_warns("FROM/0,0,0;INDIRV/1,0,0;TLLFT,GOFWD/(LINE/XAXIS),TO,(LINE/YAXIS,3)", "no cutter");
}

#[test]
fn runaway_programs_stop_at_a_stated_limit() {
    assert_fails("M=MACRO/;CALL/M;TERMAC;CALL/M", 2, &["200 deep"]);
    assert_fails("1)JUMPTO/1", 1, &["limit of 40 million"]);
    assert_fails("INDEX/1;GOTO/1,2,3;COPY/1,SAME,1.E15", 3, &["limit of 2000000"]);
    assert_fails(&format!("A={}1", "(".repeat(100_000)), 1, &["64 deep"]);
    assert_fails("RESERV/A,1.E12", 1, &["limit of 1000000"]);
    assert_fails("A=PATERN/LINEAR,(0,0),(1,1),1.E12", 1, &["500000 points"]);
}

#[test]
fn damaged_examples_never_panic() {
    let mut random = Random::new(5);
    let mut failures = 0;
    for text in [PROFILE, PROFILE, PROFILE, SURFACES].repeat(15) {
        // Loops are cut short, since a damaged counter would run each of them to the limit.
        let damaged = random.mutate(text.replace("IF (", "$$").as_bytes());
        let Processed { reading, program, .. } = run(&String::from_utf8_lossy(&damaged));
        assert!(reading.path.moves.iter().all(|it| it.end.is_finite()));
        assert!(
            program
                .figures
                .iter()
                .all(|it| program.sketch(it).anchor(&[]).is_none_or(|point| point.is_finite()))
        );
        failures += usize::from(crate::text::has_errors(&reading.diagnostics));
    }
    assert!(failures > 10);
}
