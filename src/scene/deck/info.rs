//! What `info` says of a deck.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::{Map, Value, json};

use super::DeckModel;
use crate::deck::{Deck, DeckBody, DeckRegion};
use crate::math::{Aabb, Unit};
use crate::scene::Info;

/// A BRITL deck is described as it expands.
pub fn info(model: &DeckModel) -> Info {
    Info { text: text(&model.deck, model.solids.bounds()), json: json(&model.deck) }
}

fn text(deck: &Deck, bounds: Aabb) -> String {
    let mut kinds = BTreeMap::<_, usize>::new();
    deck.bodies.iter().for_each(|body| *kinds.entry(body.params.kind.name()).or_default() += 1);
    let kinds: Vec<String> = kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let unit = deck.cards.unit.map(Unit::symbol);
    let air = deck.regions.iter().filter(|region| region.is_air()).count();

    let mut text =
        format!("title    {}\nunit     {}\n", deck.cards.title, unit.unwrap_or("not stated"));
    _ = writeln!(
        text,
        "bodies   {} ({})\nregions  {} ({air} air)",
        deck.bodies.len(),
        kinds.join(", "),
        deck.regions.len()
    );
    if !bounds.is_empty() {
        _ = writeln!(text, "bounds   {:.4} to {:.4}", bounds.min, bounds.max);
    }
    _ = writeln!(
        text,
        "\n{:>7} {:>6} {:>4}  {:<30} description",
        "region", "item", "air", "bodies"
    );
    for region in deck.regions.iter() {
        let (item, air) = region.ident.as_ref().map_or((0, 0), |ident| (ident.item, ident.air));
        let groups: Vec<String> =
            groups(deck, region).iter().map(|group| group.join(" ")).collect();
        let row = format!(
            "{:>7} {item:>6} {air:>4}  {:<30} {}",
            region.name,
            groups.join(" OR "),
            region.description()
        );
        _ = writeln!(text, "{}", row.trim_end());
    }
    text
}

fn json(deck: &Deck) -> Map<String, Value> {
    let body = |body: &DeckBody| {
        json!({
            "name": body.name,
            "number": body.number,
            "type": body.params.kind.name(),
            "values": body.params.values,
            "comment": body.comment,
        })
    };
    let region = |region: &DeckRegion| {
        let ident = region.ident.clone().unwrap_or_default();
        json!({
            "name": region.name,
            "number": region.number,
            "groups": groups(deck, region),
            "ident": ident.item,
            "air": ident.air,
            "material": ident.material,
            "line_of_sight": ident.line_of_sight,
            "comment": region.full_comment(),
        })
    };
    let json: [(&str, Value); 4] = [
        ("title", deck.cards.title.as_str().into()),
        ("unit", deck.cards.unit.map(Unit::symbol).into()),
        ("bodies", deck.bodies.iter().map(body).collect()),
        ("regions", deck.regions.iter().map(region).collect()),
    ];
    json.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

fn groups(deck: &Deck, region: &DeckRegion) -> Vec<Vec<String>> {
    region
        .groups
        .iter()
        .map(|group| group.iter().map(|&term| deck.term_name(term)).collect())
        .collect()
}
