//! Where the heights of a map's lines are: in their third coordinate, or in one of their attributes.

use super::{Feature, HeightChoice, bounds};
use crate::contour::codes;
use crate::math::Unit;
use crate::text::{Diagnostic, quoted, quoted_list};

/// How the names of height fields start, the surest first.
const HEIGHT_WORDS: [&str; 15] = [
    "elev",
    "contourele",
    "height",
    "alt",
    "hoehe",
    "höhe",
    "hoogte",
    "cota",
    "quota",
    "contour",
    "depth",
    "tiefe",
    "level",
    "ele",
    "value",
];

/// The words from here on in that list also name things that are not heights.
const FIRST_VAGUE_WORD: usize = 12;

const DEPTH_WORDS: [&str; 3] = ["depth", "tiefe", "diepte"];

/// The most attributes that are considered, which is all that a dBASE table holds.
const MOST_FIELDS: usize = 255;

const RENAME: &str = "if that is wrong, choose another with --height";

pub fn is_height_name(name: &str) -> bool {
    rank(name).is_some()
}

/// How surely a name is that of a height, from 0 for the surest.
fn rank(name: &str) -> Option<usize> {
    match name.to_lowercase().as_str() {
        "z" | "h" | "z_value" | "zvalue" | "z_m" | "z_ft" => Some(0),
        folded => HEIGHT_WORDS.iter().position(|word| folded.starts_with(word)),
    }
}

/// The length in metres of the unit that a name such as `elev_ft` or `HeightM` ends in.
pub fn unit_in_name(name: &str) -> Option<f64> {
    let folded = name.to_lowercase();
    let folded = folded.trim_end_matches([')', ']']);
    let units = [
        (Unit::Foot, &["ft", "feet", "foot"][..]),
        (Unit::Metre, &["_m", " m", "(m", "[m", "meter", "metre", "meters", "metres"]),
    ];
    let found = units.into_iter().find(|(_, ends)| ends.iter().any(|end| folded.ends_with(end)));
    found.map(|(unit, _)| unit.factor_to(Unit::Metre))
}

/// The names of the attributes that are numbers.
pub fn field_names(features: &[Feature]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (name, _) in features.iter().flat_map(|feature| &feature.fields) {
        if names.len() < MOST_FIELDS && !names.contains(name) {
            names.push(name.clone());
        }
    }
    names
}

/// The attribute that the user has named, in any case.
fn named_field(features: &[Feature], name: &str) -> Result<String, Diagnostic> {
    let (names, folded) = (field_names(features), name.to_lowercase());
    let found = names
        .iter()
        .find(|own| *own == name)
        .or(names.iter().find(|own| own.to_lowercase() == folded));
    found.cloned().ok_or_else(|| {
        let help = if names.is_empty() {
            "the lines have none".into()
        } else {
            format!("they are {}", quoted_list(&names))
        };
        codes::NO_HEIGHTS
            .error(format!("no attribute {} holds numbers", quoted(name)))
            .with_help(help)
    })
}

/// Whether an attribute is named as depths are, and is positive. That is a warning unless the user has given a factor.
pub fn is_depth(
    features: &[Feature],
    name: &str,
    asked: &HeightChoice,
    findings: &mut Vec<Diagnostic>,
) -> bool {
    let is_depth = DEPTH_WORDS.iter().any(|word| name.to_lowercase().contains(word))
        && features.iter().filter_map(|feature| feature.field(name)).sum::<f64>() > 0.0;
    findings.extend((is_depth && asked.scale.is_none()).then(|| {
        codes::HEIGHT_FIELD
            .warning(format!("{} was taken to be a depth, measured downward", quoted(name)))
            .with_help("give --height-scale -1 if that is right, or 1 if it is not")
    }));
    is_depth
}

/// Gives every line its height, and drops those that have none. Returns the attribute, if the heights came from one.
pub fn assign(
    features: &mut Vec<Feature>,
    asked: &HeightChoice,
    findings: &mut Vec<Diagnostic>,
) -> Result<Option<String>, Diagnostic> {
    let (bounds, before) = (bounds(features), features.len());
    let field = match &asked.field {
        Some(name) => Some(named_field(features, name)?),
        None if bounds.size().z > 0.0 => None,
        None => choose_field(features, bounds.max.z != 0.0, findings),
    };
    match &field {
        Some(name) => take_from_field(features, name, findings),
        None if bounds.size().z > 0.0 || bounds.max.z != 0.0 => {
            features.retain(|feature| !feature.is_flat)
        }
        None => features.clear(),
    }
    if features.is_empty() {
        return Err(codes::NO_HEIGHTS.error("the lines have no heights").with_help(
            "name their attribute with --height, or give them one that is a number, or a third coordinate",
        ));
    }
    findings.extend((features.len() < before).then(|| {
        let lack = field.as_deref().map_or("third coordinate".into(), quoted);
        let message = format!("left out {} lines with no {lack}", before - features.len());
        codes::CONTOURS_LEFT_OUT.warning(message).with_help("give them a height")
    }));
    Ok(field)
}

fn take_from_field(features: &mut Vec<Feature>, name: &str, findings: &mut Vec<Diagnostic>) {
    let (folded, shown) = (name.to_lowercase(), quoted(name));
    if ["min", "max"].iter().any(|word| folded.contains(word))
        && features.iter().any(|feature| feature.is_area)
    {
        let message = format!(
            "the polygons seem to be bands between two heights, and all their rims were put at {shown}"
        );
        findings
            .push(codes::HEIGHT_FIELD.warning(message).with_help("export the contours as lines"));
    }
    features.retain_mut(|feature| {
        let Some(height) = feature.field(name) else { return false };
        feature.lines.iter_mut().flatten().for_each(|node| node.z = height);
        true
    });
}

/// The field that is named as heights are, or else the only one that is not a serial number or a length. If there are
/// several such, and no third coordinate to fall back on, it is the first of them, with an error.
fn choose_field(
    features: &[Feature],
    has_third: bool,
    findings: &mut Vec<Diagnostic>,
) -> Option<String> {
    let richest = features.iter().max_by_key(|feature| feature.fields.len())?;
    let varies = |name: &str| {
        let mut values = features.iter().filter_map(|feature| feature.field(name));
        values.next().is_some_and(|first| values.any(|value| value != first))
    };
    let is_other = |name: &str| {
        let folded = name.to_lowercase();
        folded.ends_with("id") || ["len", "area", "index"].iter().any(|word| folded.contains(word))
    };
    let names = richest.fields.iter().take(MOST_FIELDS).map(|field| field.0.as_str());
    let names: Vec<_> = names.filter(|name| !is_other(name)).collect();
    let mut rivals: Vec<_> = names.iter().copied().filter(|name| varies(name)).collect();
    let named = names.into_iter().filter(|name| is_height_name(name));
    let best = named.min_by_key(|name| (!rivals.contains(name), rank(name)));
    if best.is_none() && rivals.len() > 1 && !has_third {
        let message = format!("the heights may be in any of {}", quoted_list(&rivals));
        findings.push(codes::NO_HEIGHTS.error(message).with_help("choose one with --height"));
        return Some(rivals[0].to_owned());
    }
    let chosen = best.or(if let [only] = rivals[..] { Some(only) } else { None })?;
    rivals.retain(|name| *name != chosen);
    let is_sure = rank(chosen).is_some_and(|place| {
        rivals.is_empty()
            || (place < FIRST_VAGUE_WORD
                && varies(chosen)
                && !rivals.iter().any(|name| is_height_name(name)))
    });
    let message = format!("took the heights from the attribute {}", quoted(chosen));
    findings.push(match rivals[..] {
        _ if is_sure => codes::HEIGHT_FIELD.note(message),
        [] => codes::HEIGHT_FIELD.warning(message).with_help(RENAME),
        _ => codes::HEIGHT_FIELD
            .warning(format!("{message}, and not from {}", quoted_list(&rivals)))
            .with_help(RENAME),
    });
    Some(chosen.to_owned())
}
