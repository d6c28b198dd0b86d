//! Tells part programs, CL files and G-code apart by what they say.
//!
//! A CL file is APT with nothing left to compute, so the test is whether any statement needs the processor.

use super::cl::BANNER;
use super::cl::statements::{ClStatement, ClStatementKind, statements};
use super::klartext::is_klartext;
use super::lines::{after_prefix, lines};

/// A language in which a tool path may be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    PartProgram,
    Cl,
    Gcode,
    Klartext,
}

/// Statements that only the APT processor can carry out.
pub(super) const PROCESSOR_WORDS: [&str; 28] = [
    "CALL", "COPY", "DNTCUT", "GO", "GOBACK", "GODOWN", "GOFWD", "GOLFT", "GORGT", "GOUP",
    "INDIRP", "JUMPTO", "LIBRY", "LOOPST", "OBTAIN", "OFFSET", "POCKET", "REFSYS", "RESERV",
    "SRFVCT", "SYN", "TLLFT", "TLONPS", "TLRGT", "TRACUT", "TRANTO", "ZSURF", "MACRO",
];

const CAM_WORDS: [&str; 9] = [
    "TOOLPATH",
    "TLDATA",
    "PAINT",
    "TRNTYP",
    "OPFEATSTART",
    "CIRCLE",
    "MOVARC",
    "HELICAL",
    "CATMAT",
];
const CAM_COMMENTS: [&str; 4] = ["CATIA APT", "*CATIA", BANNER, "Pro/CLfile"];
const GEOMETRY_WORDS: [&str; 9] =
    ["POINT", "LINE", "CIRCLE", "PLANE", "VECTOR", "MACRO", "CYLNDR", "SPHERE", "MATRIX"];

/// How many lines are looked at before a text that shows no sign of either language is given up.
const PATIENCE: usize = 2000;

/// After so many lines of plain GOTOs, an odd one is a slip in a CL file, and is reported there.
const OPENING_LINES: usize = 200;

/// One word of APT may turn up in any text, such as a table whose first column is PARTNO.
const ENOUGH_HINTS: usize = 2;

/// `None` if the text is in none of them. In a file that `is_named_cl`, a GOTO that lacks a number has been cut short,
/// and is no sign of a part program.
pub fn recognise(text: &str, is_named_cl: bool) -> Option<Language> {
    if is_klartext(text) {
        return Some(Language::Klartext);
    } else if is_gcode(text) {
        return Some(Language::Gcode);
    }
    let (mut hints, mut needs_processor) = (0, false);
    for (count, statement) in statements(text).enumerate() {
        let is_apt = hints >= ENOUGH_HINTS;
        match evidence(&statement, is_named_cl) {
            Evidence::Cam if !(is_apt && needs_processor) => return Some(Language::Cl),
            Evidence::Program => return Some(Language::PartProgram),
            Evidence::Either => hints += ENOUGH_HINTS,
            Evidence::Hint { computes } => {
                (hints, needs_processor) = (hints + 1, needs_processor || computes);
            }
            Evidence::Computation => needs_processor = true,
            _ if count > PATIENCE && !is_apt => return None,
            _ => {}
        }
    }
    let language = if needs_processor { Language::PartProgram } else { Language::Cl };
    (hints >= ENOUGH_HINTS).then_some(language)
}

enum Evidence {
    Cam,
    Program,
    /// APT of one kind or the other.
    Either,
    /// A statement of APT that could be something else.
    Hint {
        computes: bool,
    },
    /// Means a part program, if the text is APT at all.
    Computation,
    None,
}

fn evidence(statement: &ClStatement, is_named_cl: bool) -> Evidence {
    match statement.kind {
        ClStatementKind::Text("PARTNO") => return Evidence::Hint { computes: false },
        ClStatementKind::Comment => {
            let text = statement.text.trim_start_matches("* ").trim_start();
            let banner = CAM_COMMENTS.iter().any(|start| after_prefix(text, start).is_some());
            return if banner { Evidence::Cam } else { Evidence::None };
        }
        // Nearly all of a long CL file, and so not worth taking apart.
        ClStatementKind::Plain
            if statement.line >= OPENING_LINES && statement.text.starts_with("GOTO/") =>
        {
            return Evidence::Either;
        }
        ClStatementKind::Plain => {}
        _ => return Evidence::None,
    }
    let (name, args) = statement.split();
    let has_slash = statement.text.contains('/');
    if let Some((_, kind)) = name.split_once('=') {
        return if has_slash && GEOMETRY_WORDS.contains(&kind) {
            Evidence::Program
        } else {
            Evidence::Computation
        };
    }
    // A file's path or a sentence has more slashes, or blanks between its words.
    let is_list = has_slash
        && (args.contains('(') || !args.contains('/'))
        && args.split(',').all(|arg| arg.split_whitespace().count() <= 2);
    let has_numbers = is_list && args.contains(|first: char| first.is_ascii_digit());
    match name.as_ref() {
        "GOTO" | "FROM" if is_list || (has_slash && name == "GOTO") => {
            let literal =
                args.bytes().all(|byte| byte.is_ascii_digit() || b"+-.,Ee \t".contains(&byte));
            let computed = !literal
                || (!is_named_cl && args.bytes().filter(|&byte| byte == b',').count() == 1);
            match computed && statement.line < OPENING_LINES {
                true if name == "FROM" => Evidence::Hint { computes: true },
                true => Evidence::Program,
                false => Evidence::Either,
            }
        }
        "TLON,GOFWD" if args.trim_start().starts_with('(') => Evidence::Either,
        "CUTTER" | "FEDRAT" | "TLAXIS" | "CLRSRF" if args.contains('(') => Evidence::Program,
        "CUTTER" | "FEDRAT" | "LOADTL" if has_slash => Evidence::Either,
        "FINI" => Evidence::Hint { computes: false },
        "CLPRNT" | "NOPOST" => Evidence::Program,
        "GODLTA" if has_slash => Evidence::Program,
        "CIRCLE" | "PAINT" | "TOOLPATH" if !has_numbers && !args.contains(",TOOL") => {
            Evidence::None
        }
        word if has_slash && CAM_WORDS.contains(&word) => Evidence::Cam,
        words if words.split([',', ')']).any(|word| PROCESSOR_WORDS.contains(&word)) => {
            if is_list {
                Evidence::Hint { computes: true }
            } else {
                Evidence::Computation
            }
        }
        words if words.contains([',', ')']) && has_slash => Evidence::Computation,
        _ => Evidence::None,
    }
}

/// Most lines are made of letters with numbers, and one of them has a G or M code.
fn is_gcode(text: &str) -> bool {
    let (mut blocks, mut others, mut coded) = (0, 0, false);
    for line in lines(text)
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(['(', ';', '%']))
        .take(PATIENCE)
    {
        let block: Vec<_> = line
            .bytes()
            .take_while(|byte| !b"(;".contains(byte))
            .filter(|byte| !b" \t/".contains(byte))
            .collect();
        let takes_value = |index: usize| {
            block.get(index + 1).is_some_and(|next| b"0123456789+-.#[<".contains(next))
        };
        let computes = block.iter().any(|byte| b"#[".contains(byte))
            || matches!(block.first(), Some(b'o' | b'O'));
        let plain = |(index, byte): (usize, &u8)| {
            if byte.is_ascii_alphabetic() {
                takes_value(index)
            } else {
                b"0123456789+-.".contains(byte)
            }
        };
        let starts_well = block
            .first()
            .is_some_and(|first| *first == b'#' || (first.is_ascii_alphabetic() && takes_value(0)));
        if starts_well
            && (computes || block.iter().enumerate().all(plain))
            && !line.starts_with(['v', 'V'])
        {
            blocks += 1;
            coded |=
                block.windows(2).any(|pair| b"GgMm".contains(&pair[0]) && pair[1].is_ascii_digit())
                    && !line.starts_with('#');
        } else {
            others += 1;
        }
    }
    coded && blocks > 2 * others
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{sample, sample_text};

    #[test]
    fn each_language_is_known_by_its_content() {
        for (text, expected) in [
            ("GOTO/1,2,3\nGOTO/4,5,6", Some(Language::Cl)),
            ("$$ CATIA APT VERSION 1.0\nX=1\nGOTO  / 1,2,3", Some(Language::Cl)),
            ("FROM/0,0,0\nTLON,GOFWD/(CIRCLE/1,0,0,1),ON,(LINE/1,0,0,2,0,0)", Some(Language::Cl)),
            ("PARTNO X\nFROM/0,0,0\nP1=POINT/1,2\nGOTO/P1", Some(Language::PartProgram)),
            ("F=20\nFEDRAT/F\nGOTO/1,2,3", Some(Language::PartProgram)),
            ("GOTO/1,2,3\nTRACUT/M\nGOTO/1,2,3", Some(Language::PartProgram)),
            ("%\n(a = b)\n#1=2\ng0 x#1\nY2 ; GOTO/1,2,3\n%", Some(Language::Gcode)),
            ("partno,count\n12,3", None),
            ("C'est\nfini", None),
            ("FROM /base/image\nCOPY /a /b\nCOPY /c /d", None),
            ("Paint/varnish the door\nCircle/square", None),
            ("x,y,z\n1,2,3", None),
            ("g 1\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3", None),
            ("", None),
        ] {
            assert_eq!(recognise(text, false), expected, "{text}");
        }
    }

    #[test]
    #[ignore = "reads the samples"]
    fn every_sample_is_known() {
        let folders = [
            ("apt", Some(Language::PartProgram)),
            ("apt/constructed", Some(Language::PartProgram)),
            ("apt/apt4", Some(Language::PartProgram)),
            ("cl", Some(Language::Cl)),
            ("gcode", Some(Language::Gcode)),
            ("decks", None),
        ];
        for (folder, expected) in folders {
            for entry in std::fs::read_dir(sample(folder)).unwrap().map(Result::unwrap) {
                let name = format!("{folder}/{}", entry.file_name().display());
                if entry.path().is_file()
                    && ![".md", ".csv", ".json", ".png"].iter().any(|end| name.ends_with(end))
                {
                    assert_eq!(recognise(&sample_text(&name), false), expected, "{name}");
                }
            }
        }
    }
}
