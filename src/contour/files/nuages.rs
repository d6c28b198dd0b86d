//! The `.cnt` files of nuages: `S` and a count of levels, then for each `v` count `z` height, and loops in braces.

use glam::DVec3;

use super::{
    ContourReading, StructuresByName, UNNAMED, cards, count_nodes, damaged, opening, real,
};
use crate::contour::{Closure, Contour, Stack};
use crate::text::Span;

fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    cards(text).flat_map(|(line, card)| {
        let pieces = card.split_whitespace().flat_map(|word| word.split_inclusive('{'));
        let words =
            pieces.flat_map(|word| <[_; 2]>::from(word.split_at(word.find('}').unwrap_or(0))));
        words.filter(|word| !word.is_empty()).map(move |word| (line, word))
    })
}

pub fn recognise(text: &str) -> bool {
    let first: Vec<_> = words(opening(text)).take(5).map(|word| word.1).collect();
    matches!(first[..], ["S" | "s", _, "v" | "V", _, "z" | "Z"])
}

pub fn read(text: &str) -> ContourReading {
    let (mut words, mut named) = (words(text), StructuresByName::default());
    let (mut levels_left, mut nodes_left, mut height, mut total) = (0.0, 0.0, None, 0);
    let unfinished = || damaged("it ends within a level");
    while let Some((line, word)) = words.next() {
        let mut number =
            || words.next().ok_or_else(unfinished).and_then(|(line, word)| real(line, word));
        match (word, height) {
            ("S" | "s", _) => levels_left = number()?,
            ("v" | "V", _) => nodes_left = number()?,
            ("z" | "Z", _) => (height, levels_left) = (Some(number()?), levels_left - 1.0),
            ("{", Some(height)) => {
                let mut nodes = Vec::new();
                while let Some((line, x)) =
                    Some(words.next().ok_or_else(unfinished)?).filter(|word| word.1 != "}")
                {
                    let y = words.next().ok_or_else(unfinished)?;
                    count_nodes(&mut total, 1)?;
                    nodes.push(DVec3::new(real(line, x)?, real(y.0, y.1)?, height));
                }
                nodes_left -= nodes.len() as f64;
                named.add(UNNAMED, Contour::new(Closure::Closed, nodes))?;
            }
            _ => return Err(damaged("a level or a loop should start here").at(Span::line(line))),
        }
    }
    if levels_left > 0.0 || nodes_left > 0.0 || height.is_none() {
        return Err(damaged("it has fewer levels or nodes than it states"));
    }
    Ok((Stack::new(named.structures, None), Vec::new()))
}
