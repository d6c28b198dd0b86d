//! Reads CL statements into a builder. A dialect shows itself by its words before its differences matter.

use glam::{DAffine3, DVec3};

use super::OPERATION_COMMENT;
use super::curves::{self, CircleRecord};
use super::spline::NurbsRecord;
use super::statements::{ClStatement, ClStatementKind, split_args, statements};
use crate::math::tolerance::SAME_FRAME;
use crate::progress::{Cancelled, Progress};
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::text::{codes as text_codes, rounded};
use crate::toolpath::builder::{Builder, Reading};
use crate::toolpath::codes;
use crate::toolpath::cutter::Cutter;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::lines::after_prefix;
use crate::toolpath::path::Provenance;
use crate::toolpath::recognise::PROCESSOR_WORDS;
use crate::toolpath::turning::{InsertShape, InsertSpec, TipDirection};
use crate::toolpath::words::{Arg, Args};

/// Words that take three or six numbers and are known not to move the cutter.
const NOT_MOTIONS: [&str; 12] = [
    "BOX", "CLEARP", "CLRSRF", "CYCLE", "GOHOME", "INTOL", "LOADTL", "ORIGIN", "OUTTOL", "SYNC",
    "TOOLNO", "TRANS",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum ClDialect {
    /// Creo, CATIA and Cardloft.
    #[default]
    Plain,
    /// Arcs turn clockwise about their axis.
    Nx,
    /// A location without an axis is upright.
    SolidWorks,
    /// Locations are given with the table already turned.
    SolidWorksClt,
}

struct ClReader {
    builder: Builder,
    dialect: ClDialect,
    axis: DVec3,
    /// The way ahead, from the last move or from INDIRV.
    heading: Option<DVec3>,
    circle: Option<(usize, CircleRecord)>,
    spline: Option<NurbsRecord>,
    /// Where the first MSYS puts its operations on the part. The path is kept in that frame.
    first_frame: Option<DAffine3>,
}

/// Reads as much of a CL file as makes sense.
pub fn read(text: &str, progress: &Progress) -> Result<Reading, Cancelled> {
    let lines = text.bytes().filter(|&byte| byte == b'\n').count();
    let mut reader = ClReader {
        builder: Builder::expecting(lines, Provenance::Cl),
        dialect: ClDialect::default(),
        axis: DVec3::Z,
        heading: None,
        circle: None,
        spline: None,
        first_frame: None,
    };
    progress.begin("Reading cutter locations", lines);
    let (mut args, mut reported, mut finished) = (Vec::new(), 0, false);
    for statement in statements(text) {
        if statement.line > reported + 4096 {
            progress.advance(statement.line - std::mem::replace(&mut reported, statement.line))?;
        }
        if finished && statement.kind == ClStatementKind::Plain {
            let warning = codes::PROGRAM_FLOW
                .warning("what follows FINI is not read")
                .with_help("remove FINI to include it");
            reader.builder.report(statement.line, warning);
            break;
        }
        match reader.statement(&statement, &mut args) {
            Ok(last) => finished |= last,
            Err(diagnostic) => reader.builder.report(statement.line, *diagnostic),
        }
        if reader.builder.is_full() {
            break;
        }
    }
    reader.finish_curves();
    Ok(reader.builder.finish())
}

impl ClReader {
    /// Acts on a statement, and says whether it was the last.
    fn statement(&mut self, statement: &ClStatement, args: &mut Vec<Arg>) -> Outcome<bool> {
        let line = statement.line;
        match statement.kind {
            ClStatementKind::Text(word) => self.builder.text(line, word, &statement.text),
            ClStatementKind::Comment => {
                if let Some(name) = after_prefix(&statement.text, OPERATION_COMMENT) {
                    self.builder.operation(line, name.trim_start_matches([' ', ':']));
                }
            }
            ClStatementKind::CutOff => {
                return Err(fault(
                    text_codes::DAMAGED,
                    "the file ends in the middle of this statement",
                    "it may be cut short",
                ));
            }
            ClStatementKind::Hidden | ClStatementKind::Plain => {
                let (name, text) = statement.split();
                split_args(text, args);
                match (statement.kind, name.as_ref()) {
                    (ClStatementKind::Hidden, "FEATNO") => {
                        self.builder.operation(line, &format!("Feature {}", text.trim()))
                    }
                    (ClStatementKind::Hidden, "CUTTER") => self.cutter(Args(args))?,
                    (ClStatementKind::Hidden, _) => {}
                    (_, "FINI") => return Ok(true),
                    (_, name) => self.word(line, name, text, Args(args))?,
                }
            }
        }
        Ok(false)
    }

    fn word(&mut self, line: usize, name: &str, text: &str, args: Args) -> Outcome {
        if self.spline.is_some() && !matches!(name, "KNOT" | "CNTRL" | "PAINT") {
            self.finish_curves();
        }
        match name {
            "GOTO" | "FROM" => self.locate(line, name, args)?,
            "RAPID,GOTO" => {
                self.builder.rapid();
                self.locate(line, "GOTO", args)?;
            }
            "GODLTA" => self.step(line, args)?,
            "CIRCLE" | "MOVARC" => {
                self.finish_curves();
                self.circle =
                    Some((line, CircleRecord::parse(args, self.dialect == ClDialect::Nx)?));
            }
            "TLON,GOFWD" | "GOFWD" | "HELICAL" => {
                let start = self.position(name)?;
                let (end, turn) = match name {
                    "HELICAL" => curves::helical(start, args)?,
                    _ => curves::contour(start, self.heading, args)?,
                };
                self.heading = Some(turn.normal.cross(end - turn.centre));
                self.builder.turn_to(line, end, self.axis, turn);
            }
            "NURBS" => self.spline = Some(NurbsRecord::new(line, self.position(name)?)),
            "KNOT" | "CNTRL" => {
                let stray = || {
                    fault(
                        codes::BAD_MOTION,
                        format!("{name} is outside a spline"),
                        "put NURBS/ before it",
                    )
                };
                self.spline.as_mut().ok_or_else(stray)?.add(line, name, &numbers(name, args)?)?;
            }
            "INDIRV" => self.heading = Some(vector(name, args)?),
            "TLAXIS" => self.axis = direction(vector(name, args)?)?,
            "CUTTER" => self.cutter(args)?,
            "TLDATA" => self.tool_data(line, args)?,
            "TDATA" if args.has(&["TURN"]) => {
                // CATIA's quadrant 9 is the centre of the nose.
                let tip = args
                    .after("QUADRANT")
                    .next()
                    .filter(|&it| it == 9.0)
                    .and_then(TipDirection::numbered);
                let nose_radius = args.after("RADIUS").next();
                self.builder
                    .expect_insert(line, InsertSpec { nose_radius, tip, ..Default::default() });
                self.builder.word(line, name, args.0);
            }
            "TOOLPATH" => {
                self.dialect = ClDialect::Nx;
                self.builder.operation(line, text.split(',').next().unwrap_or(text));
            }
            "MSYS" => self.set_frame(line, args)?,
            // These turn the table by so many radians, once the cutter has been drawn back.
            "ROTABL" if self.dialect == ClDialect::SolidWorksClt => {
                let (slot, radians) =
                    (self.builder.table_axis(line, name, args), args.numbers().next());
                let degrees = rounded(radians.unwrap_or(0.0).to_degrees(), 4);
                self.builder.turn_table(
                    line,
                    slot,
                    if args.has(&["CLW"]) { -degrees } else { degrees },
                );
                self.axis = DVec3::Z;
            }
            "PAINT" | "END-OF-PATH" => self.dialect = ClDialect::Nx,
            "OPFEATSTART" => {
                self.dialect = ClDialect::SolidWorksClt;
                // Each operation turns the table from zero, and not all of them turn it back.
                self.builder.zero_table(line);
                self.builder.operation(line, text);
            }
            "OP_NAME" | "OPNAME" => self.builder.operation(line, text),
            "MULTAX" if args.has(&["OFF"]) => self.axis = DVec3::Z,
            "MULTAX" | "AUTOPS" | "PSIS" | "TLON" | "OPFEATEND" | "MOVE_ATTRIB" => {}
            _ => self.post_word(line, name, args)?,
        }
        Ok(())
    }

    /// NX gives each operation's locations in the frame that its MSYS places on the part.
    fn set_frame(&mut self, line: usize, args: Args) -> Outcome {
        self.dialect = ClDialect::Nx;
        let values = numbers("MSYS", args)?;
        let frame = (values.len() == 9).then(|| {
            let [origin, x, y] = [0, 3, 6].map(|first| DVec3::from_slice(&values[first..]));
            let (x, z) = (x.try_normalize()?, x.cross(y).try_normalize()?);
            Some(DAffine3::from_cols(x, z.cross(x), z, origin))
        });
        let frame =
            frame.flatten().filter(|frame| frame.translation.length() <= TOOLPATH_COORDINATE);
        let frame = frame.ok_or_else(|| {
            fault(codes::BAD_MOTION, "MSYS gives no frame", "give its origin, X axis and Y axis")
        })?;
        self.first_frame.take_if(|_| self.builder.len() == 0);
        let plane = self.first_frame.get_or_insert(frame).inverse() * frame;
        let plane = Some(plane).filter(|plane| !plane.abs_diff_eq(DAffine3::IDENTITY, SAME_FRAME));
        if plane.is_some() {
            let message =
                "this operation has a frame of its own, and is posted in that of the first";
            let help =
                "if the part is set up afresh for it, have a CL file written for each set-up";
            self.builder.omit(line, codes::FRAMES_MERGED.warning(message).with_help(help));
        }
        self.builder.set_plane(line, plane);
        Ok(())
    }

    fn post_word(&mut self, line: usize, name: &str, args: Args) -> Outcome {
        if name.split(',').any(|word| PROCESSOR_WORDS.contains(&word)) || name.contains('=') {
            return Err(fault(
                text_codes::SYNTAX,
                "this statement belongs in a part program",
                "read the file with --format apt",
            ));
        }
        let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
        if !is_word || name.contains("GOTO") {
            return Err(fault(
                text_codes::SYNTAX,
                "this is not a CL statement",
                "write WORD/values, or start a comment with $$",
            ));
        }
        let like_a_point = matches!(args.0.len(), 3 | 6) && args.words().next().is_none();
        if (like_a_point && !NOT_MOTIONS.contains(&name))
            || matches!(name, "ARC" | "SPLINE" | "HELIX" | "THREAD")
        {
            let warning = codes::MOTION_DROPPED
                .warning(format!("{name} is not known as a motion, so the cutter stays put"));
            self.builder.misread(
                line,
                warning.with_help("have the CAM system write GOTO and CIRCLE records"),
            );
        }
        if matches!(name, "TRNTYP" | "UNIT") && self.dialect == ClDialect::Plain {
            self.dialect = ClDialect::SolidWorks;
        }
        self.builder.word(line, name, args.0);
        Ok(())
    }

    fn position(&self, name: &str) -> Outcome<DVec3> {
        self.builder.position().ok_or_else(|| {
            fault(codes::BAD_MOTION, format!("{name} has nowhere to start"), "put a GOTO before it")
        })
    }

    fn locate(&mut self, line: usize, name: &str, args: Args) -> Outcome {
        let circle = self.circle.take();
        let values = numbers(name, args)?;
        if !matches!(values.len(), 3 | 4 | 6 | 7) {
            return Err(fault(
                codes::BAD_MOTION,
                format!("{name} has {} values", values.len()),
                "give x,y,z or x,y,z,i,j,k",
            ));
        }
        let point = DVec3::from_slice(&values);
        if values.len() >= 6 {
            self.axis = direction(DVec3::from_slice(&values[3..]))?;
        } else if self.dialect == ClDialect::SolidWorks {
            self.axis = DVec3::Z;
        }
        if values.len() % 3 == 1 {
            self.builder.word(line, "FEDRAT", &args.0[values.len() - 1..]);
        }
        match (circle, self.builder.position()) {
            _ if name == "FROM" => self.builder.start(line, point, self.axis),
            (Some((circle_line, circle)), Some(start)) => {
                let (turn, doubt) = circle.turn(start, point, self.builder.chord_tolerance());
                doubt.into_iter().for_each(|doubt| self.builder.report(circle_line, doubt));
                self.heading = Some(turn.normal.cross(point - turn.centre));
                self.builder.turn_to(line, point, self.axis, turn);
            }
            (circle, start) => {
                self.heading = start.map(|start| point - start);
                self.builder.go_to(line, point, self.axis);
                if let Some((circle_line, _)) = circle {
                    self.builder.report(
                        circle_line,
                        *fault(
                            codes::BAD_MOTION,
                            "this arc has nowhere to start",
                            "put a GOTO before it",
                        ),
                    );
                }
            }
        }
        Ok(())
    }

    fn step(&mut self, line: usize, args: Args) -> Outcome {
        let step = match numbers("GODLTA", args)?[..] {
            [distance] => distance * self.axis,
            _ => vector("GODLTA", args)?,
        };
        self.builder.go_to(line, self.position("GODLTA")? + step, self.axis);
        Ok(())
    }

    /// Ends a spline, and any circle that is still waiting for its GOTO.
    fn finish_curves(&mut self) {
        if let Some((line, _)) = self.circle.take() {
            self.builder.report(
                line,
                *fault(
                    codes::BAD_MOTION,
                    "this arc has no end",
                    "follow CIRCLE with the GOTO that ends it",
                ),
            );
        }
        if let Some(spline) = self.spline.take() {
            spline.follow(&mut self.builder, self.axis);
        }
    }

    fn cutter(&mut self, args: Args) -> Outcome {
        let values = numbers("CUTTER", args)?;
        let cutter = Cutter::from_values(&values)
            .map_err(|message| fault(codes::BAD_TOOL, message, "write CUTTER/d,r,e,f,α,β,h"))?;
        self.builder.cutter(cutter);
        Ok(())
    }

    /// NX's `TLDATA/MILL,d,r,length,taper,tip` and `TLDATA/DRILL,type,d,r,length,point angle`.
    fn tool_data(&mut self, line: usize, args: Args) -> Outcome {
        self.dialect = ClDialect::Nx;
        let value = |index: usize| args.numbers().nth(index).unwrap_or(0.0);
        let cutter = match args.words().next() {
            Some("MILL") => Cutter::tangent(value(0), value(1), [value(4), value(3)], value(2)),
            Some("DRILL") if value(3) > 0.0 => {
                Cutter::tangent(value(0), 0.0, [90.0 - 0.5 * value(3), 0.0], value(2))
            }
            Some("DRILL") => Cutter::from_values(&[value(0)]),
            Some(kind @ ("TURN" | "GROOVE" | "THREAD")) => {
                // The first value is the diameter of a nose, or the width of a blade.
                let (shape, first) =
                    (InsertShape::named(kind).filter(|_| kind != "TURN"), Some(value(0)));
                let nose_radius = first.filter(|_| kind == "TURN").map(|diameter| 0.5 * diameter);
                let size = first.filter(|&width| kind == "GROOVE" && width > 0.0);
                self.builder.describe_tool(None);
                self.builder.expect_insert(
                    line,
                    InsertSpec { shape, nose_radius, size, ..Default::default() },
                );
                return Ok(());
            }
            kind => {
                self.builder.describe_tool(None);
                let warning =
                    format!("the shape of a {} tool is not read", kind.unwrap_or("nameless"));
                return Err(Box::new(
                    codes::CUTTER_ASSUMED
                        .warning(warning)
                        .with_help("add a CUTTER statement after it"),
                ));
            }
        };
        self.builder.cutter(
            cutter.map_err(|message| {
                fault(codes::BAD_TOOL, message, "check the tool's dimensions")
            })?,
        );
        Ok(())
    }
}

type Numbers = smallvec::SmallVec<[f64; 8]>;

fn numbers(name: &str, args: Args) -> Outcome<Numbers> {
    match args.words().next() {
        None => Ok(args.numbers().collect()),
        Some("") => Err(fault(
            text_codes::BAD_NUMBER,
            format!("a value of {name} is missing"),
            "put a number between the commas",
        )),
        Some(word) => Err(fault(
            text_codes::BAD_NUMBER,
            format!("`{word}` is not a number"),
            &format!("{name} takes only numbers here"),
        )),
    }
}

fn vector(name: &str, args: Args) -> Outcome<DVec3> {
    match numbers(name, args)?[..] {
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        _ => Err(fault(codes::BAD_MOTION, format!("{name} needs three numbers"), "give x,y,z")),
    }
}

fn direction(axis: DVec3) -> Outcome<DVec3> {
    axis.try_normalize().ok_or_else(|| {
        fault(codes::BAD_MOTION, "the axis has no direction", "give i,j,k as a unit vector")
    })
}
