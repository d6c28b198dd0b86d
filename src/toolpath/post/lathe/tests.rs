use crate::progress::Progress;
use crate::text::Severity;
use crate::toolpath::post::{self, Post, Posted};
use crate::toolpath::{Toolpath, cl, gcode};

const CL: &str = "UNITS/MM\nMODE/TURN\nTURRET/3\nSPINDL/180,SMM,CLW,MAXRPM,2500\nCOOLNT/ON\nFEDRAT/0.2,MMPR\nRAPID\nGOTO/10,0,2
GOTO/10,0,-10\nCIRCLE/15,0,-10,0,-1,0,5\nGOTO/15,0,-15\nFEDRAT/500,MMPM\nGOTO/26,0,-15\nTURRET/4\nSPINDL/600,RPM,CLW\nRAPID
GOTO/0,0,3\nCYCLE/DRILL,12,MMPR,0.1,2\nGOTO/0,0,0\nCYCLE/OFF\nFINI";

fn supplied(name: &str) -> Post {
    Post { number_step: 0, ..Post::read(Post::supplied(name).unwrap()).unwrap() }
}

fn posted(path: &Toolpath, post: &Post) -> Posted {
    post::write(path, path.unit, post).unwrap()
}

/// The blocks, without the comments, of a program about which there is nothing to say.
#[track_caller]
fn blocks(path: &Toolpath, name: &str) -> String {
    let Posted { text, warnings } = posted(path, &supplied(name));
    assert!(warnings.is_empty(), "{warnings:#?}\n{text}");
    text.lines().filter(|line| !line.starts_with('(')).collect::<Vec<_>>().join("; ")
}

fn of_cl(text: &str) -> Toolpath {
    cl::read(text, &Progress::default()).unwrap().path
}

fn of_gcode(text: &str) -> Toolpath {
    gcode::read(text, &Progress::default()).unwrap().path
}

#[test]
fn cl_text_is_posted_in_diameters_with_its_speeds_and_feeds() {
    let fanuc = "%; O0001; G18 G40 G80; G21; G28 U0.; G28 W0.; T0303; M8; G50 S2500; G96 S180 M3; G0 Z2.; X20.; \
        G99 G1 Z-10. F0.2; G2 X30. Z-15. I5. K0.; G98 G1 X52. F500.; G28 U0.; G28 W0.; T0404; G97 S600 M3; G0 Z3.; X0.; Z2.; \
        G99 G1 Z-12. F0.1; G0 Z2.; G28 U0.; G28 W0.; M5; M9; M30; %";
    assert_eq!(blocks(&of_cl(CL), "fanuc"), fanuc);
    let linuxcnc = blocks(&of_cl(CL), "linuxcnc");
    assert!(
        linuxcnc.contains(
            "G21 G7; G53 G0 X0; G53 G0 Z0; T3 M6; G43 H3; M8; G96 D2500 S180 M3; G0 Z2; X20; G95 G1"
        ),
        "{linuxcnc}"
    );
    assert!(post::write(&of_cl(CL), of_cl(CL).unit, &supplied("grbl")).is_err());
}

#[test]
fn a_file_that_turns_about_x_is_put_on_z_and_one_that_mills_is_refused() {
    let nx = of_cl(
        "TOOL PATH/FACE,TOOL,OD\nTLDATA/TURN,RIGHT,OUTSIDE,+XM,1.6\nLOAD/TOOL,1\nSPINDL/RPM,900,CLW\nRAPID\nGOTO/2,9,0\nFEDRAT/MMPR,.1\nGOTO/-8,9,0",
    );
    assert!(blocks(&nx, "fanuc").contains("G0 Z2.; X18.; G99 G1 Z-8. F0.1"));
    assert_eq!(nx.turning.unwrap().inserts[&1].nose_radius, Some(0.8));
    let mixed = of_cl(&CL.replace("FINI", "LOADTL/7,MILL\nGOTO/9,4,0"));
    assert!(
        posted(&mixed, &supplied("fanuc"))
            .warnings
            .iter()
            .any(|it| it.code.name() == "lathe-program")
    );
}

#[test]
fn gcode_goes_from_either_control_to_the_other() {
    let fanuc = "O1\nG21 G54 G99\nG28 U0 W0\nT0111\nG97 S800 M3\nG0 Z5.\nX22.\nG92 X19. Z-9. R-.35 F1.5\nG0 G42 X30.\nG1 Z-5. F.1\nG40 X40.\nM30";
    let text = blocks(&of_gcode(fanuc), "linuxcnc");
    assert!(text.contains("G54; G91 G28 X0 Z0; G90; T1 M6; G43 H11; G97 S800 M3; G0 Z5; X22; X18.3; G95 G33 X19 Z-9 K1.500469"), "{text}");
    let back = blocks(&of_gcode(&text.replace("; ", "\n")), "fanuc");
    assert!(back.contains("G28 U0. W0.; T0111; G97 S800 M3; G0 Z5.; X22.; X18.3; G99 G32 X19. Z-9. F1.5; G0 X22.; Z5.; G42 X30."), "{back}");
}

#[test]
fn a_post_that_would_move_otherwise_is_caught_by_reading_back() {
    for to in ["G18 G91", "G18 G90.1", "G17"] {
        let post =
            Post::read(&Post::supplied("linuxcnc").unwrap().replace("G18 G40 G80 G90 G91.1", to))
                .unwrap();
        let found = posted(&of_cl(CL), &post).warnings;
        assert!(
            found
                .iter()
                .any(|it| it.severity == Severity::Error && it.code.name() == "post-mismatch"),
            "{to}"
        );
    }
    let relative = posted(&of_gcode("G21 G99 T0101\nG0 U-9. W-9."), &supplied("fanuc")).warnings;
    assert_eq!(relative[0].code.name(), "position-assumed");
}
