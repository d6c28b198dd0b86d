//! Tests of the processor as a whole: text in, locations and messages out.

mod arcs;
mod bad_input;
mod doubts;
mod geometry;
mod language;
mod motion;
mod pocket;
mod programs;
mod samples;
mod stops;
mod swarf;
mod verifier;

use glam::DVec3;

use super::{Processed, codes, process};
use crate::math::nearest_on_segment;
use crate::progress::Progress;
use crate::text::{Code, Severity, apply_edits};
use crate::toolpath::Move;

const PROFILE: &str = include_str!("../../../assets/profile.apt");
const SURFACES: &str = include_str!("../../../assets/surfaces.apt");

/// Runs statements that are set apart by line ends or semicolons. Many tests need no motion, and are not told so.
pub(super) fn run(statements: &str) -> Processed {
    let text = statements.replace(';', "\n") + "\nFINI";
    let mut processed = run_text(&text);
    processed.reading.diagnostics.retain(|it| it.code != codes::NO_MOTION);
    processed
}

fn run_text(text: &str) -> Processed {
    process(text, &|_: &str| None, &Progress::default()).unwrap()
}

/// A program of tests/fixtures/apt, without its FINI.
fn fixture(name: &str) -> String {
    let path = format!("{}/tests/fixtures/apt/{name}.apt", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap().replace("\nFINI\n", "")
}

/// The severity and code of each diagnostic.
fn findings(statements: &str) -> Vec<(Severity, Code)> {
    run(statements).reading.diagnostics.iter().map(|it| (it.severity, it.code)).collect()
}

/// The last location of each statement that moves the cutter.
#[track_caller]
fn stops(statements: &str) -> Vec<DVec3> {
    moves(statements).chunk_by(|a, b| a.line == b.line).map(|it| it[it.len() - 1].end).collect()
}

#[track_caller]
fn clean(statements: &str) -> Processed {
    let processed = run(statements);
    assert_eq!(processed.reading.diagnostics, [], "{statements}");
    processed
}

#[track_caller]
fn moves(statements: &str) -> Vec<Move> {
    clean(statements).reading.path.moves
}

#[track_caller]
fn points(statements: &str) -> Vec<DVec3> {
    moves(statements).iter().map(|it| it.end).collect()
}

#[track_caller]
fn assert_near(found: DVec3, expected: [f64; 3], statements: &str) {
    assert!(found.distance(expected.into()) < 1e-6, "{found} is not {expected:?} in {statements}");
}

#[track_caller]
fn assert_ends_at(statements: &str, expected: [f64; 3]) {
    assert_near(*points(statements).last().unwrap(), expected, statements);
}

#[track_caller]
fn assert_path(statements: &str, expected: &[[f64; 3]]) {
    let found = points(statements);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    found
        .into_iter()
        .zip(expected)
        .for_each(|(found, &expected)| assert_near(found, expected, statements));
}

fn distance_to_path(point: DVec3, path: &[DVec3]) -> f64 {
    let to_cut = |pair: &[DVec3]| nearest_on_segment(point, pair[0], pair[1]).distance(point);
    path.windows(2).map(to_cut).fold(point.distance(path[0]), f64::min)
}

/// Checks that there is one diagnostic, a warning that says certain things, and returns where the path ends.
#[track_caller]
fn assert_warns(statements: &str, says: &str) -> DVec3 {
    let reading = run(statements).reading;
    let [warning] = &reading.diagnostics[..] else { panic!("{:?}", reading.diagnostics) };
    assert!(warning.severity == Severity::Warning && warning.message.contains(says), "{warning:?}");
    reading.path.moves.last().unwrap().end
}

/// Checks what the first diagnostic's fix makes of the statements, and that they then run clean.
#[track_caller]
fn assert_mends(statements: &str, mended: &str) {
    let diagnostic = run(statements).reading.diagnostics.remove(0);
    let mut text = ropey::Rope::from_str(&statements.replace(';', "\n"));
    apply_edits(&mut text, &diagnostic.fix.expect(&diagnostic.message).edits);
    assert_eq!(text.to_string().replace('\n', ";"), mended);
    clean(mended);
}

/// Checks the canonical form that the name `A` has in the end.
#[track_caller]
fn assert_a(statements: &str, expected: &[f64]) {
    let found = clean(statements)
        .program
        .figures
        .iter()
        .find(|figure| figure.name == "A")
        .unwrap()
        .numbers();
    let is_same = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(is_same, "{found:?} is not {expected:?} in {statements}");
}

/// Checks that there is one error, on a line counted from 1, and that it says certain things.
#[track_caller]
fn assert_fails(statements: &str, line: usize, says: &[&str]) -> Processed {
    let processed = run(statements);
    let errors: Vec<_> =
        processed.reading.diagnostics.iter().filter(|it| it.severity == Severity::Error).collect();
    let [error] = errors[..] else { panic!("{errors:?} from {statements:.300}") };
    let text = format!("{} {}", error.message, error.help.as_deref().unwrap_or(""));
    assert!(says.iter().all(|words| text.contains(words)), "{text}");
    assert_eq!(error.span.unwrap().start.line + 1, line, "{text}");
    processed
}
