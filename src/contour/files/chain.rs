//! Freeman chain codes: a starting point, an elevation, and one octal digit for each step on a square grid.
//!
//! Desens says what a contour must record but gives no layout, so this one is Cardloft's:
//!
//! ```text
//! # a comment
//! grid 0.5           the length of an even step from here on; 1 if not given
//! structure hill     the name of the contours from here on
//! 10 20 100 00224466 x, y, elevation, digits; a line of digits alone goes on with the chain
//! ```
//!
//! Digit 0 steps along +x, and each next digit turns 45 degrees counter-clockwise. A chain that returns to its start is
//! closed.

use glam::{DVec3, I64Vec2};

use super::{
    ContourReading, StructuresByName, UNNAMED, cards, clean_name, count_nodes, opening, real,
};
use crate::contour::{Closure, Contour, Stack, StructureKind, codes};
use crate::text::{Diagnostic, Span, limits, quoted};

const STEPS: [[i64; 2]; 8] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]];

/// A fourth number this long is a chain, and not a column of a table.
const UNMISTAKABLE: usize = 8;

fn statements(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let cards =
        cards(text).map(|(line, card)| (line, card.split('#').next().unwrap_or_default().trim()));
    cards.filter(|card| !card.1.is_empty())
}

fn words(statement: &str) -> impl Iterator<Item = &str> {
    statement.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty())
}

pub fn recognise(text: &str) -> bool {
    let is_chain = |word: &str| {
        word.len() >= UNMISTAKABLE && word.bytes().all(|byte| matches!(byte, b'0'..=b'7'))
    };
    let has_chain = statements(opening(text))
        .take(20)
        .any(|(_, statement)| words(statement).nth(3).is_some_and(is_chain));
    has_chain && read(text).is_ok()
}

struct Chain {
    structure: String,
    start: DVec3,
    grid: f64,
    /// Whole steps from the start, so that a loop closes exactly.
    places: Vec<I64Vec2>,
}

pub fn read(text: &str) -> ContourReading {
    let (mut structure, mut grid) = (UNNAMED.to_owned(), 1.0);
    let (mut named, mut chain, mut nodes) = (StructuresByName::default(), None::<Chain>, 0);
    for (line, statement) in statements(text) {
        let fault = |message: String| {
            codes::SYNTAX
                .error(message)
                .at(Span::line(line))
                .with_help("a contour is x, y, elevation, and then digits from 0 to 7")
        };
        let mut all = words(statement);
        let digits: Vec<_> = match [all.next(), all.next(), all.next()] {
            [Some(word), Some(length), None] if word.eq_ignore_ascii_case("grid") => {
                grid = Some(real(line, length)?)
                    .filter(|&length| length > 0.0)
                    .ok_or_else(|| fault("the grid must be greater than zero".into()))?;
                continue;
            }
            [Some(word), Some(_), _] if word.eq_ignore_ascii_case("structure") => {
                structure = clean_name(statement.split_once(word).map_or("", |parts| parts.1));
                continue;
            }
            [Some(x), Some(y), Some(z)] => {
                let start = DVec3::new(real(line, x)?, real(line, y)?, real(line, z)?);
                let places = vec![I64Vec2::ZERO];
                finish(
                    chain.replace(Chain { structure: structure.clone(), start, grid, places }),
                    &mut named,
                )?;
                all.take(limits::CONTOUR_NODES + 1).collect()
            }
            [Some(digits), None, _] => vec![digits],
            _ => return Err(fault("this line has too few numbers".into())),
        };
        let places =
            &mut chain.as_mut().ok_or_else(|| fault("these digits have no start".into()))?.places;
        for digit in digits.iter().flat_map(|word| word.chars()) {
            let step = digit.to_digit(8).map(|digit| STEPS[digit as usize]);
            let step = step.ok_or_else(|| {
                fault(format!("{} is not a direction", quoted(&digit.to_string())))
            })?;
            count_nodes(&mut nodes, 1)?;
            places.push(places[places.len() - 1] + I64Vec2::from(step));
        }
    }
    finish(chain, &mut named)?;
    Ok((Stack::new(named.of_subject(StructureKind::Either), None), Vec::new()))
}

fn finish(chain: Option<Chain>, named: &mut StructuresByName) -> Result<(), Diagnostic> {
    let Some(Chain { structure, start, grid, mut places }) = chain else { return Ok(()) };
    let is_closed = places.len() > 1 && places.pop_if(|last| *last == I64Vec2::ZERO).is_some();
    let nodes = places.iter().map(|place| start + (place.as_dvec2() * grid).extend(0.0)).collect();
    named
        .add(
            &structure,
            Contour::new(if is_closed { Closure::Closed } else { Closure::Open }, nodes),
        )
        .map(drop)
}
