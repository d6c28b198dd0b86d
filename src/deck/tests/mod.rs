//! Reading, expanding, editing and writing decks.

mod britl;
mod brlcad;
mod edits;
mod faults;
mod gift;
mod importer;
mod omissions;

use ropey::Rope;

use super::{Deck, Dialect, recognise};
use crate::progress::Progress;
use crate::solid::Measures;
use crate::text::{Diagnostic, Severity, TextEdit, apply_edits};

/// Cards of six values, the first of which starts with `lead`.
fn cards(lead: &str, values: &[f64]) -> String {
    let card = |(rank, values): (usize, &[f64])| {
        let fields = values.iter().copied().map(super::number::real_field);
        format!("{:<10}{}\n", if rank == 0 { lead } else { "" }, fields.collect::<String>())
    };
    values.chunks(6).enumerate().map(card).collect()
}

/// A BRITL region card from words such as "OR -SABC".
fn region(name: &str, words: &str) -> String {
    let (mut card, mut operator) = (format!("{name:>5} "), "");
    for word in words.split(' ') {
        if word == "OR" || word == "DP" {
            operator = word;
        } else {
            card += &format!(
                "{:2}{:1}{:>4}",
                std::mem::take(&mut operator),
                if word.starts_with('-') { "-" } else { "" },
                word.trim_start_matches('-')
            );
        }
    }
    card + "\n"
}

/// A BRITL deck with no ident cards.
fn britl(bodies: &[String], regions: &[String]) -> String {
    format!(
        "test\n{:>20}{:>10}\n{}{}   -1\n",
        bodies.len(),
        regions.len(),
        bodies.concat(),
        regions.concat()
    )
}

fn read(text: &str) -> (Deck, Vec<Diagnostic>) {
    Deck::read(text, recognise(text).expect("the text is a deck"))
}

/// Reads a deck that must have no errors.
#[track_caller]
fn good(text: &str) -> Deck {
    let (deck, diagnostics) = read(text);
    assert!(
        diagnostics.iter().all(|diagnostic| diagnostic.severity < Severity::Error),
        "{diagnostics:#?}\n{text}"
    );
    deck
}

fn measures(deck: &Deck) -> Vec<Measures> {
    let all: Vec<usize> = (0..deck.regions.len()).collect();
    deck.model()
        .measure(&all, &Progress::default())
        .unwrap()
        .into_iter()
        .map(|outcome| outcome.unwrap().unwrap())
        .collect()
}

fn edited(text: &str, edits: &[TextEdit]) -> String {
    let mut rope = Rope::from_str(text);
    apply_edits(&mut rope, edits);
    rope.into()
}

/// All that a deck means, as one text.
fn meaning(deck: &Deck) -> String {
    super::write(deck, Dialect::Gift5, None).unwrap().text.to_lowercase()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, fraction: f64) {
    assert!((found - expected).abs() <= fraction * expected.abs(), "{found} is not {expected}");
}
