//! VTLAXS and WCORN, against the walls and the floor that they stand for.

use super::*;

const START: &str = "MULTAX;CUTTER/2;TOLER/.001;FROM/0,0,0";

/// How far a cutter of radius 1 reaches along a direction.
fn reach(end: DVec3, axis: DVec3, corner: f64, height: f64, direction: DVec3) -> f64 {
    let ring = |rise: f64, radius: f64| {
        (end + rise * axis).dot(direction) + radius * axis.cross(direction).length()
    };
    (ring(corner, 1.0 - corner) + corner).max(ring(height, 1.0))
}

#[test]
fn the_cutter_tilts_evenly_round_a_drum() {
    let found = moves(&fixture("07-vtlaxs"));
    let (last, (sine, cosine)) = (found[found.len() - 1], 10_f64.to_radians().sin_cos());
    assert_near(last.end, [0.0, 2.5 + cosine, sine], "the stop");
    assert_near(last.axis, [0.0, -sine, cosine], "the axis");
    for step in &found[1..] {
        let turned = step.end.truncate().to_angle().to_degrees();
        assert!((step.axis.z.acos().to_degrees() - turned / 9.0).abs() < 0.01, "{step:?}");
    }
    assert!(
        run(&fixture("07-vtlaxs"))
            .reading
            .path
            .records
            .iter()
            .all(|it| !it.text.contains("VTLAXS/"))
    );
}

#[test]
fn a_tilted_cutter_lies_on_the_wall_and_rests_on_the_floor() {
    for (side, wall) in [("RIGHT", DVec3::Y), ("LEFT", DVec3::NEG_Y)] {
        for corner in [0.0, 0.3, 1.0] {
            let text = format!(
                "{START};VTLAXS/ON,RIGHT,20,2,{corner},{side};GOTO/9,0,0;VTLAXS/OFF,LEFT,15"
            );
            let found = moves(&text);
            assert_near(
                found[0].axis,
                [0.0, -20_f64.to_radians().sin(), 20_f64.to_radians().cos()],
                &text,
            );
            for pair in found.windows(2) {
                let (end, axis) =
                    (pair[0].end.midpoint(pair[1].end), (pair[0].axis + pair[1].axis).normalize());
                let tilt = (35.0 * end.x / 9.0 - 20.0).to_radians();
                let into_wall = wall.y * DVec3::new(0.0, tilt.cos(), -tilt.sin());
                let gaps = [
                    wall.dot(into_wall) - reach(end, axis, corner, 3.0, into_wall),
                    -reach(end, axis, corner, 3.0, DVec3::NEG_Z),
                ];
                assert!(gaps.iter().all(|gap| gap.abs() < 1e-3), "{gaps:?} at {end} in {text}");
            }
        }
    }
    let (sine, cosine) = 20_f64.to_radians().sin_cos();
    assert_ends_at(
        &format!("{START};VTLAXS/ON,RIGHT,20,2,0,RIGHT,ZSMALL;GOTO/9,0,0;VTLAXS/OFF,RIGHT,20"),
        [9.0, 1.0 - cosine, -sine],
    );
}

#[test]
fn in_a_corner_the_cutter_lies_along_both_walls_and_cuts_into_neither() {
    for [first, second] in [[-10.0, -15.0], [10.0, 15.0], [-12.0, 8.0]] {
        for (turn, corner) in [(90_f64, 0.0), (60.0, 0.4), (115.0, 1.0)] {
            let after = glam::DVec2::from_angle(-turn.to_radians()).extend(0.0);
            let (bend, tilts) = (9.0 * DVec3::X, [first, second].map(f64::to_radians));
            let text = format!(
                "{START};VTLAXS/ON,LEFT,{first},2,{corner},RIGHT;GOTO/9,0,0;WCORN/LEFT,{first},LEFT,{second},3;\
                 GODLTA/{:.9},{:.9},0;VTLAXS/OFF,LEFT,{second}",
                9.0 * after.x,
                9.0 * after.y
            );
            let gaps = |end: DVec3, axis: DVec3| {
                [(DVec3::X, tilts[0]), (after, tilts[1])].map(|(heading, tilt)| {
                    let to_wall = DVec3::Z.cross(heading);
                    let into_wall = tilt.cos() * to_wall - tilt.sin() * DVec3::Z;
                    (bend + to_wall).dot(into_wall) - reach(end, axis, corner, 3.0, into_wall)
                })
            };
            let found = moves(&text);
            for pair in found.windows(2) {
                let [a, b] = gaps(
                    pair[0].end.midpoint(pair[1].end),
                    (pair[0].axis + pair[1].axis).normalize(),
                );
                assert!(a.min(b).abs() < 1e-6, "{a} and {b} after {} in {text}", pair[0].end);
            }
            assert!(
                found.iter().any(|it| gaps(it.end, it.axis).iter().all(|gap| gap.abs() < 1e-6)),
                "{text}"
            );
            assert!(
                found
                    .iter()
                    .all(|it| reach(it.end, it.axis, corner, 3.0, DVec3::NEG_Z).abs() < 1e-9),
                "{text}"
            );
        }
    }
}

#[test]
fn a_swarf_cut_is_copied_with_its_axes() {
    let found = moves(&format!(
        "INDEX/1;{START};VTLAXS/ON,LEFT,10,2,0,RIGHT;GOTO/9,0,0;VTLAXS/OFF,LEFT,10;COPY/1,XYROT,180,1"
    ));
    assert_near(found[3].axis, [0.0, -found[1].axis.y, found[1].axis.z], "the copy");
    assert!(found[1].axis.y > 0.17);
}

#[test]
fn a_swarf_cut_that_cannot_be_made_is_refused() {
    const ON: &str = "VTLAXS/ON,RIGHT,10,2,0,RIGHT";
    for (statements, line, says) in [
        (format!("{ON};GOTO/9,0"), 5, "no VTLAXS/OFF"),
        ("GOTO/9,0;VTLAXS/OFF,LEFT,0".into(), 6, "no VTLAXS/ON"),
        ("WCORN/LEFT,1,LEFT,1,2".into(), 5, "between VTLAXS/ON"),
        (format!("MULTAX/OFF;{ON}"), 6, "needs MULTAX"),
        (format!("{ON};VTLAXS/OFF,LEFT,0"), 6, "no motion"),
        (format!("{ON};TRACUT/NOMORE"), 6, "TRACUT cannot"),
        ("VTLAXS/ON,LEFT,10".into(), 5, "takes ON"),
        (
            format!("{ON};GOTO/9,0;WCORN/LEFT,1,LEFT,1,2;GOTO/9,9;VTLAXS/OFF,LEFT,0"),
            9,
            "inside corner",
        ),
        (
            format!("{ON};GOTO/1,0;WCORN/RIGHT,30,RIGHT,30,9;GOTO/1,-9;VTLAXS/OFF,LEFT,0"),
            9,
            "too short",
        ),
    ] {
        assert_fails(&format!("{START};{statements}"), line, &[says]);
    }
    assert_warns(&format!("{START};{ON};GOTO/9,0;GOTO/9,-9;VTLAXS/OFF,RIGHT,10"), "overhang");
}
