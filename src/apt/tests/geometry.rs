//! Each form of each definition, against a value worked out by hand.

use std::f64::consts::FRAC_1_SQRT_2 as HALF;

use super::*;

const GIVEN: &str = "O=POINT/0,0;P=POINT/3,4;Q=POINT/0,0,2;LX=LINE/XAXIS;LY=LINE/YAXIS;L3=LINE/3,0,3,1;C=CIRCLE/0,0,5;\
    D=CIRCLE/6,0,5;PZ=PLANE/0,0,2,2;VX=VECTOR/2,0,0;VY=VECTOR/0,1,0;VZ=VECTOR/0,0,1;E=ELLIPS/CENTER,O,5,2.5,0;\
    T=TABCYL/RTHETA,SPLINE,5,0,NORMAL,0,5,3,5,6,5,9,5,12,NORMAL,12;S=TABCYL/NOZ,SPLINE,0,1,1,1,2,1";

#[track_caller]
fn assert_forms(kind: &str, forms: &[(&str, &[f64])]) {
    for (form, expected) in forms {
        assert_a(&format!("{GIVEN};A={kind}/{form}"), expected);
    }
}

#[test]
fn points() {
    let (sine, cosine) = 6_f64.to_radians().sin_cos();
    assert_forms(
        "POINT",
        &[
            ("INTOF,LX,L3", &[3.0, 0.0, 0.0]),
            ("YSMALL,INTOF,L3,C", &[3.0, -4.0, 0.0]),
            ("YLARGE,INTOF,C,D", &[3.0, 4.0, 0.0]),
            ("YLARGE,INTOF,L3,E", &[3.0, 2.0, 0.0]),
            ("INTOF,LX,L3,PZ", &[3.0, 0.0, 1.0]),
            ("INTOF,(LINE/O,ATANGL,6),T,P", &[5.0 * cosine, 5.0 * sine, 0.0]),
            ("CENTER,D", &[6.0, 0.0, 0.0]),
            ("D,ATANGL,90", &[6.0, 5.0, 0.0]),
            ("RTHETA,YZPLAN,2,90", &[0.0, 0.0, 2.0]),
            ("THETAR,ZXPLAN,90,2", &[2.0, 0.0, 0.0]),
            ("(PATERN/LINEAR,O,P,3),2", &[1.5, 2.0, 0.0]),
        ],
    );
    assert_a("ZSURF/(PLANE/1,0,1,5);A=POINT/2,7", &[2.0, 7.0, 3.0]);
}

#[test]
fn lines() {
    assert_forms(
        "LINE",
        &[
            ("O,P", &[0.8, -0.6, 0.0, 0.0]),
            ("0,1,9,1,1,7", &[0.0, -1.0, 0.0, -1.0]),
            ("P,ATANGL,45", &[-HALF, HALF, 0.0, HALF]),
            ("P,ATANGL,90,YAXIS", &[0.0, -1.0, 0.0, -4.0]),
            ("O,SLOPE,.75,LX", &[-0.6, 0.8, 0.0, 0.0]),
            ("P,PARLEL,LX", &[0.0, 1.0, 0.0, 4.0]),
            ("P,PERPTO,LY", &[0.0, 1.0, 0.0, 4.0]),
            ("P,PARLEL,YAXIS", &[1.0, 0.0, 0.0, 3.0]),
            ("XAXIS,2", &[0.0, 1.0, 0.0, 2.0]),
            ("XLARGE,TANTO,D,ATANGL,45", &[HALF, -HALF, 0.0, 6.0 * HALF + 5.0]),
            ("PARLEL,L3,XSMALL,1", &[-1.0, 0.0, 0.0, -2.0]),
            ("(-5,-9),LEFT,TANTO,C", &[1.0, 0.0, 0.0, -5.0]),
            ("RIGHT,TANTO,C,RIGHT,TANTO,D", &[0.0, -1.0, 0.0, 5.0]),
            ("LEFT,TANTO,C,RIGHT,TANTO,(CIRCLE/20,10,5)", &[0.0, -1.0, 0.0, -5.0]),
            ("SLOPE,1,INTERC,2", &[-HALF, HALF, 0.0, 2.0 * HALF]),
            ("ATANGL,45,INTERC,XAXIS,2", &[-HALF, HALF, 0.0, -2.0 * HALF]),
            ("INTOF,(PLANE/0,1,1,3),PZ", &[0.0, -1.0, 0.0, -2.0]),
            ("(5,0),TANTO,T", &[1.0, 0.0, 0.0, 5.0]),
            ("(1.5,4),PERPTO,S,O", &[1.0, 0.0, 0.0, 1.5]),
        ],
    );
}

#[test]
fn circles() {
    for (form, [x, y, radius]) in [
        ("CENTER,P,O", [3.0, 4.0, 5.0]),
        ("CENTER,P,TANTO,LX", [3.0, 4.0, 4.0]),
        ("CENTER,(8,0),LARGE,TANTO,C", [8.0, 0.0, 13.0]),
        ("CENTER,(8,0),SMALL,TANTO,C", [8.0, 0.0, 3.0]),
        ("CENTER,1,2,RADIUS,3", [1.0, 2.0, 3.0]),
        ("D,SMALL,2", [6.0, 0.0, 3.0]),
        ("O,(6,0),(0,8)", [3.0, 4.0, 5.0]),
        ("YSMALL,O,(6,0),RADIUS,5", [3.0, -4.0, 5.0]),
        ("YLARGE,LX,XSMALL,L3,YSMALL,(LINE/O,P)", [2.0, 1.0, 1.0]),
        ("YSMALL,LX,XLARGE,L3,RADIUS,2", [5.0, -2.0, 2.0]),
        ("YLARGE,LX,XSMALL,OUT,C,RADIUS,8", [-(105_f64.sqrt()), 8.0, 8.0]),
        ("XSMALL,L3,YLARGE,IN,C,RADIUS,2", [1.0, 8_f64.sqrt(), 2.0]),
        ("YLARGE,IN,C,IN,D,RADIUS,10", [3.0, 4.0, 10.0]),
        ("TANTO,LX,XLARGE,(0,2),RADIUS,5", [4.0, 5.0, 5.0]),
        ("TANTO,LY,XLARGE,S,YLARGE,O,RADIUS,.5", [0.5, 1.5, 0.5]),
    ] {
        assert_forms("CIRCLE", &[(form, &[x, y, 0.0, 0.0, 0.0, 1.0, radius])]);
    }
}

#[test]
fn planes_vectors_and_round_surfaces() {
    assert_forms(
        "PLANE",
        &[
            ("O,(1,0),P", &[0.0, 0.0, 1.0, 0.0]),
            ("YZPLAN,3", &[1.0, 0.0, 0.0, 3.0]),
            ("Q,PARLEL,XYPLAN", &[0.0, 0.0, 1.0, 2.0]),
            ("Q,PARLEL,PZ", &[0.0, 0.0, 1.0, 2.0]),
            ("P,PERPTO,VX", &[1.0, 0.0, 0.0, 3.0]),
            ("PARLEL,PZ,ZSMALL,3", &[0.0, 0.0, -1.0, 2.0]),
            ("PERPTO,PZ,O,P", &[0.8, -0.6, 0.0, 0.0]),
            ("P,PERPTO,LX,PZ", &[1.0, 0.0, 0.0, 3.0]),
        ],
    );
    assert_forms(
        "VECTOR",
        &[
            ("P,Q", &[-3.0, -4.0, 2.0]),
            ("1,1,1,2,3,4", &[1.0, 2.0, 3.0]),
            ("P,MINUS,VX", &[1.0, 4.0, 0.0]),
            ("VX,CROSS,VY", &[0.0, 0.0, 2.0]),
            ("3,TIMES,(VECTOR/VX,PLUS,VY)", &[6.0, 3.0, 0.0]),
            ("UNIT,P", &[0.6, 0.8, 0.0]),
            ("PERPTO,PZ,NEGZ", &[0.0, 0.0, -1.0]),
            ("PARLEL,INTOF,LX,PZ,NEGX", &[-1.0, 0.0, 0.0]),
            ("LENGTH,2,ATANGL,90,ZXPLAN", &[2.0, 0.0, 0.0]),
            ("ATANGL,45,LY,XLARGE", &[HALF, -HALF, 0.0]),
        ],
    );
    assert_forms("CYLNDR", &[("1,2,3,VX,4", &[1.0, 2.0, 3.0, 1.0, 0.0, 0.0, 4.0])]);
    assert_forms("CONE", &[("Q,VX,60", &[0.0, 0.0, 2.0, 1.0, 0.0, 0.0, 0.5])]);
    assert_forms(
        "SPHERE",
        &[
            ("CENTER,O,P", &[0.0, 0.0, 0.0, 5.0]),
            ("CENTER,Q,TANTO,PZ", &[0.0, 0.0, 2.0, 1.0]),
            ("O,(4,0),(0,4),Q", &[2.0, 2.0, 1.0, 3.0]),
        ],
    );
    assert_forms(
        "QADRIC",
        &[("1,2,3,4,6,8,10,12,14,-9", &[1.0, 2.0, 3.0, -9.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])],
    );
}

#[test]
fn conics_pass_through_their_points() {
    for (conic, y) in [
        ("HYPERB/CENTER,(3,1),2,1,90", 3.0),
        ("GCONIC/1,0,1,0,0,-25", 4.0),
        ("GCONIC/1,2,-1,0,25", 9.0),
        ("GCONIC/0,0,-4,0,25,FUNOFY", 2.0),
        ("LCONIC/5PT,(5,0),(0,5),(-5,0),(4,3),(0,-5)", 4.0),
        ("LCONIC/4PT1SL,(0,5),0,(-5,0),(4,3),(0,-5)", 4.0),
        ("LCONIC/3PT2SL,(0,0),0,(1,1),2,(2,4)", 9.0),
    ] {
        assert_a(&format!("A=POINT/YLARGE,INTOF,(LINE/3,0,3,1),({conic})"), &[3.0, y, 0.0]);
    }
}

#[test]
fn matrices_act_in_the_documented_order() {
    for (form, image) in [
        ("TRANSL,1,2", [2.0, 4.0, 3.0]),
        ("SCALE,2", [2.0, 4.0, 6.0]),
        ("YZROT,90", [1.0, -3.0, 2.0]),
        ("ZXROT,90", [3.0, 2.0, -1.0]),
        ("INVERS,M", [2.0, -1.0, 3.0]),
        ("MIRROR,YZPLAN,XYPLAN", [-1.0, 2.0, -3.0]),
        ("MIRROR,L3", [5.0, 2.0, 3.0]),
        ("Q,VY,VZ", [3.0, 1.0, 4.0]),
        ("L3,LX,PZ", [4.0, 2.0, 4.0]),
        ("0,1,0,5,1,0,0,6,0,0,1,7", [7.0, 7.0, 10.0]),
        ("TRANSL,1,2,3,XYROT,90", [-4.0, 2.0, 6.0]),
        ("TRANSL,1,2,3,M", [-1.0, 3.0, 6.0]),
        ("XYROT,90,YZROT,90", [3.0, 1.0, 2.0]),
    ] {
        assert_ends_at(
            &format!("{GIVEN};M=MATRIX/XYROT,90;TRACUT/(MATRIX/{form});GOTO/1,2,3"),
            image,
        );
    }
}

#[test]
fn canonical_forms_are_read_and_revised_by_position() {
    assert_a("A=CIRCLE/1,2,3;A=CIRCLE/A,CANON,,5,,,,,9", &[1.0, 5.0, 0.0, 0.0, 0.0, 1.0, 9.0]);
    assert_a("A=LINE/CANON,0,7,8,9", &[0.0, 7.0, 8.0, 9.0]);
    assert_a("OBTAIN,SPHERE/(SPHERE/1,2,3,4),X,,,R;A=X+10*R", &[41.0]);
}

#[test]
fn a_reference_system_converts_both_ways() {
    let within = "P=POINT/1,0,0;REFSYS/(MATRIX/YZROT,90,TRANSL,5,0,0)";
    assert_a(&format!("{within};A=CIRCLE/0,2,1"), &[5.0, 0.0, 2.0, 0.0, -1.0, 0.0, 1.0]);
    assert_a(&format!("{within};OBTAIN,POINT/P,A"), &[-4.0]);
    assert_a(&format!("{within};REFSYS/NOMORE;A=POINT/1,1"), &[1.0, 1.0, 0.0]);
}

#[test]
fn patterns_list_their_points_in_order() {
    let visited = |pattern: &str, options: &str| {
        let found = super::points(&format!(
            "{GIVEN};ROW=PATERN/LINEAR,O,VX,3;GOTO/(PATERN/{pattern}){options}"
        ));
        found
            .iter()
            .map(|point| format!("{:.0}{:.0}{:.0}", point.x + 0.01, point.y + 0.01, point.z))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(visited("LINEAR,O,VX,INCR,2,AT,1,INCR,3", ""), "000 100 200 500");
    assert_eq!(visited("ARC,C,90,0,CLW,2", ""), "050 500");
    assert_eq!(visited("ARC,D,0,CCLW,INCR,2,AT,90", ""), "1100 650 100");
    assert_eq!(visited("PARLEL,ROW,VY,2", ""), "000 200 400 410 210 010");
    assert_eq!(visited("PARLEL,ROW,(PATERN/RANDOM,P,(3,6))", ",RETAIN,3,THRU,4"), "400 420");
    assert_eq!(visited("RANDOM,ROW,P", ",INVERS,OMIT,1"), "400 200 000");
    assert_eq!(visited("RANDOM,ROW,P", ",INVERS,CONST,OMIT,1"), "340 400 200");
    assert_eq!(visited("RANDOM,ROW", ",AVOID,3,2"), "000 200 203 403 400");
}

#[test]
fn every_way_of_fitting_a_tabcyl_follows_a_smooth_curve() {
    let list = |point: &dyn Fn(f64) -> String| {
        (0..=20).map(|step| point(0.1 * f64::from(step))).collect::<Vec<_>>().join(",")
    };
    let plain = list(&|x| format!("{x:?},{:?}", x.sin()));
    for form in [
        format!("NOZ,SPLINE,{plain}"),
        format!("NOZ,TWOPT,{plain}"),
        format!("NOZ,FOURPT,{plain}"),
        format!("NOZ,PTSLOP,{}", list(&|x| format!("{x:?},{:?},{:?}", x.sin(), x.cos()))),
        format!(
            "NOZ,PTNORM,{}",
            list(&|x| format!("{x:?},{:?},{:?}", x.sin(), 90.0 + x.cos().atan().to_degrees()))
        ),
        format!("XYZ,SPLINE,(VECTOR/0,0,1),{}", list(&|x| format!("{x:?},{:?},{x:?}", x.sin()))),
        format!("NOX,SPLINE,TRFORM,(MATRIX/0,1,0,0,0,0,1,0,1,0,0,0),{plain}"),
    ] {
        let y = super::points(&format!(
            "T=TABCYL/{form};GOTO/(POINT/INTOF,(LINE/1.05,0,1.05,1),T,(1,1))"
        ))[0]
            .y;
        assert!((y - 1.05_f64.sin()).abs() < 2e-5, "{y} from {form:.20}");
    }
}

#[test]
fn a_quadric_is_written_as_the_simplest_definition() {
    use crate::apt::FaceDefinition;
    use crate::math::{Plane, Quadric};
    let place = glam::DAffine3::from_rotation_translation(
        glam::DQuat::from_rotation_y(0.6_f64.asin()),
        DVec3::new(100.0, 2.0, -75.0),
    );
    let placed = |squares: [f64; 3], constant| {
        Quadric::diagonal(squares.into(), constant).transformed(&place)
    };
    let written =
        |quadric| FaceDefinition::of(quadric, DVec3::new(0.0, 0.0, -900.0)).unwrap().statement("A");
    assert_eq!(
        written(Quadric::plane(&Plane { normal: DVec3::NEG_Y, offset: 2.5 })),
        "A = PLANE/0, -1, 0, 2.5\n"
    );
    assert_eq!(written(placed([2.0; 3], -18.0)), "A = SPHERE/100, 2, -75, 3\n");
    assert_a(&written(placed([1.0, 1.0, 0.0], -4.0)), &[100.0, 2.0, -75.0, 0.6, 0.0, 0.8, 2.0]);
    assert_a(&written(placed([1.0, 1.0, -3.0], 0.0)), &[100.0, 2.0, -75.0, -0.6, 0.0, -0.8, 0.5]);
    assert!(written(placed([1.0, 1.0, -1e-6], 0.0)).contains("CONE"));
    let egg = written(placed([1.0, 0.25, 3.0], -1.0));
    assert!(egg.contains("QADRIC") && egg.lines().all(|line| line.len() <= 72), "{egg}");
    assert_ends_at(&format!("{egg}FROM/100,9,-75;NOPS;GO/ON,A"), [100.0, 4.0, -75.0]);
}
