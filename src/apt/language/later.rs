//! Words of APT IV and later dialects that are not supported, so that a message can name them for what they are.
//!
//! None is reserved, since older programs use them as names.

use crate::apt::codes::MOTION_DROPPED;
use crate::apt::error::AptError;
use crate::text::Position;
use crate::text::codes::NOT_READ;

/// Functions, types and modifiers.
const WORDS: &[&str] = &[
    "TYPEF", "CANF", "ICHF", "CMPRF", "CONVF", "FILEF", "INDXF", "SCALF", "SPWNF", "DATAF",
    "SIZEF", "CANONF", "DELTAX", "DELTAY", "DELTAZ", "DELTA", "XCOORD", "YCOORD", "ZCOORD",
    "TORUS", "PARSRF", "REVOLV", "RULED", "CURVE", "SURF", "DATA", "TEXT", "NORMPL", "NORMCS",
    "SURFAC", "TANSPL", "CRSSPL", "PROJCT",
];

/// Statements that steer the program.
const CONTROL: &[&str] =
    &["DO", "CONTIN", "THEN", "ELSE", "ELSEIF", "ENDIF", "ENDDO", "WHILE", "INCLUD", "INCLUDE"];

/// Statements that move the cutter.
const MOTIONS: &[&str] =
    &["MOVARC", "ARCMOV", "HELICAL", "HELIX", "SMIL", "SCON", "GOMAN", "NURBS"];

const COMPARISONS: [&str; 6] = ["LT", "LE", "EQ", "NE", "GE", "GT"];

fn message(what: &str) -> String {
    format!("{what} belongs to a later APT, and is not supported here")
}

/// The error for a name without a definition, if it is one of these words.
pub fn later_word(spelling: &str) -> Option<AptError> {
    WORDS.contains(&spelling).then(|| AptError::coded(NOT_READ, message(spelling)))
}

/// The error for a statement that starts with one of these words.
pub fn later_statement(head: &str) -> Option<AptError> {
    if MOTIONS.contains(&head) {
        return Some(
            AptError::coded(MOTION_DROPPED, message(head))
                .help("write the motion with GOTO or GOFWD"),
        );
    }
    let error = CONTROL.contains(&head).then(|| AptError::coded(NOT_READ, message(head)))?;
    Some(error.help("use IF and JUMPTO with labels, and LIBRY for other files"))
}

/// The error for a statement that could not be parsed, if that is because it is of a later dialect.
pub(super) fn later_syntax(head: &str, characters: &[(char, Position)]) -> Option<AptError> {
    let text: String = characters.iter().map(|it| it.0).collect();
    let compares =
        |word: &&str| text.contains(&format!("'{word}'")) || text.contains(&format!(".{word}."));
    if head == "IF" && (text.contains(['<', '>', '=']) || COMPARISONS.iter().any(compares)) {
        let error = AptError::coded(NOT_READ, message("an IF that compares"));
        return Some(error.help("write IF(A-B) negative, zero, positive"));
    }
    later_statement(head)
}
