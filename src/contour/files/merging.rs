//! Makes one stack of several files.

use std::sync::Arc;

use glam::DVec3;

use super::regroup::regroup;
use super::{ContourReading, UNNAMED, count_nodes, within_structure_limit};
use crate::contour::levels::list_heights;
use crate::contour::{LevelSurvey, SectionPlane, Stack, Structure, StructureKind, codes};
use crate::math::tolerance;
use crate::text::{Diagnostic, quoted, quoted_list};

/// One file of a stack.
pub struct StackFile {
    /// Its name, without the folder or the extension.
    pub stem: String,
    pub stack: Stack,
}

/// Structures of one name become one. Files that are all drawn in one plane are put `spacing` apart, or without that at
/// the numbers in their names.
pub fn merge(mut files: Vec<StackFile>, spacing: Option<f64>) -> ContourReading {
    let (mut findings, mut nodes) = (Vec::new(), 0);
    for structure in files.iter().flat_map(|file| &file.stack.structures) {
        count_nodes(&mut nodes, structure.node_count())?;
    }
    if files.iter().any(|file| file.stack.map.as_ref().is_some_and(|map| map.is_centred)) {
        let error = codes::COORDINATES_CONVERTED.error("maps in degrees are each measured from their own centre, so they cannot be put together");
        return Err(error.with_help("merge or project them in a GIS first"));
    }
    let unit = files.iter().find_map(|file| file.stack.unit);
    for StackFile { stem, stack } in &mut files {
        match (stack.unit, unit) {
            (Some(own), Some(unit)) if own != unit => {
                move_nodes(stack, |node| node * own.factor_to(unit));
                let message = format!(
                    "{} was converted from {} to {}",
                    quoted(stem),
                    own.plural(),
                    unit.plural()
                );
                findings.push(codes::COORDINATES_CONVERTED.note(message));
            }
            (None, Some(unit)) => {
                let message = format!(
                    "{} states no unit, and was taken to be in {}",
                    quoted(stem),
                    unit.plural()
                );
                findings.push(
                    codes::UNIT_ASSUMED
                        .warning(message)
                        .with_help("export all the files in one unit"),
                );
            }
            _ => {}
        }
    }
    let mut stack = Stack { unit, ..Stack::default() };
    if let Some(normal) = common_plane(&files) {
        findings.push(spread(&mut files, normal, spacing)?);
    } else if files.iter().all(|file| file.stack.sections == files[0].stack.sections) {
        (stack.sections, stack.spacing) = (files[0].stack.sections.clone(), files[0].stack.spacing);
    }
    let is_one_each = files.iter().all(|file| {
        file.stack.structures.len() == 1 && levels(&file.stack.structures[0]).len() == 1
    });
    let mut structures = by_name(files, &mut findings);
    within_structure_limit(structures.len())?;
    if is_one_each {
        structures = regroup(structures, "files' structures", &mut findings);
    }
    stack.structures = structures.into_iter().map(Arc::new).collect();
    Ok((stack, findings))
}

fn move_nodes(stack: &mut Stack, map: impl Fn(DVec3) -> DVec3) {
    (stack.sections, stack.spacing) = Default::default();
    for structure in &mut stack.structures {
        let contours = Arc::make_mut(structure).contours.iter_mut();
        contours.flat_map(|contour| &mut contour.nodes).for_each(|node| *node = map(*node));
    }
}

/// A point of each level of a structure, and its normal.
fn levels(structure: &Structure) -> Vec<(DVec3, DVec3)> {
    let survey = LevelSurvey::of(structure);
    survey
        .sections
        .iter()
        .enumerate()
        .map(|(place, level)| (level.centre, survey.normal(place)))
        .collect()
}

/// The normal of the plane that every contour of every file lies in, if there is one.
fn common_plane(files: &[StackFile]) -> Option<DVec3> {
    let structures = || files.iter().flat_map(|file| &file.stack.structures);
    let &(point, normal) =
        levels(structures().max_by_key(|structure| structure.node_count())?).first()?;
    let is_in_plane = |structure: &Arc<Structure>| {
        let (near, contours) = (tolerance::FLAT_SECTION * structure.size(), &structure.contours);
        contours
            .iter()
            .flat_map(|contour| &contour.nodes)
            .all(|&node| (node - point).dot(normal).abs() <= near)
    };
    structures().all(is_in_plane).then_some(normal)
}

/// The last number in a name. A hyphen is its sign in `S_-10`, and not in `slice-10`.
pub fn number_in(stem: &str) -> Option<f64> {
    let end = stem.rfind(|c: char| c.is_ascii_digit())? + 1;
    let before = stem[..end].trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number: f64 = stem[before.len()..end].trim_start_matches('.').parse().ok()?;
    let is_negative =
        before.strip_suffix('-').is_some_and(|rest| !rest.ends_with(char::is_alphanumeric));
    Some(if is_negative { -number } else { number })
}

/// Moves each flat drawing to its own section, and says where.
fn spread(
    files: &mut [StackFile],
    normal: DVec3,
    spacing: Option<f64>,
) -> Result<Diagnostic, Diagnostic> {
    let numbers: Option<Vec<_>> = files.iter().map(|file| number_in(&file.stem)).collect();
    let mut numbers = numbers.unwrap_or_default();
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    let is_numbered = numbers.len() == files.len();
    if is_numbered {
        files.sort_by(|a, b| {
            number_in(&a.stem).unwrap_or(0.0).total_cmp(&number_in(&b.stem).unwrap_or(0.0))
        });
    }
    let fact = "the files are all drawn in one plane";
    let help = "to set them evenly apart, in order, give --spacing";
    let heights = match spacing {
        Some(spacing) => (0..files.len()).map(|place| place as f64 * spacing).collect(),
        None if is_numbered => numbers,
        None => {
            return Err(codes::NO_HEIGHTS
                .error(format!("{fact}, and their names have no numbers to place them by"))
                .with_help(help));
        }
    };
    for (file, &height) in files.iter_mut().zip(&heights) {
        move_nodes(&mut file.stack, |node| node + normal * height);
        // Open lines on a section are the traces of sheets, and not the contours of a map.
        let structures =
            file.stack.structures.iter_mut().filter(|one| one.subject == StructureKind::Either);
        structures.for_each(|structure| Arc::make_mut(structure).subject = StructureKind::Body);
    }
    let places = list_heights(&heights);
    Ok(match spacing {
        Some(_) => {
            let order = quoted_list(&files.iter().map(|file| &file.stem).collect::<Vec<_>>());
            codes::SPACING_ASSUMED.note(format!("{fact}, so {order} were put at {places}"))
        }
        None => codes::SPACING_ASSUMED
            .warning(format!("{fact}, so they were put at the numbers in their names: {places}"))
            .with_help(help),
    })
}

fn by_name(files: Vec<StackFile>, findings: &mut Vec<Diagnostic>) -> Vec<Structure> {
    let (mut merged, mut rivals): (Vec<(String, Structure)>, _) = (Vec::new(), Vec::new());
    for StackFile { stem, stack } in files {
        let earlier = merged.len();
        for structure in stack.structures.into_iter().map(Arc::unwrap_or_clone) {
            match merged[..earlier].iter_mut().find(|(_, other)| other.name == structure.name) {
                Some((_, other)) if !are_rivals(other, &structure) => {
                    other.contours.extend(structure.contours);
                    other.unreadable += structure.unreadable;
                }
                found => {
                    rivals.extend(
                        found
                            .filter(|_| !rivals.contains(&structure.name))
                            .map(|_| structure.name.clone()),
                    );
                    merged.push((stem.clone(), structure));
                }
            }
        }
    }
    findings.extend((!rivals.is_empty()).then(|| {
        let names = quoted_list(&rivals);
        codes::CONTOURS_REGROUPED.note(format!(
            "several files have {names} on the same levels, so each is named after its file"
        ))
    }));
    let named = |(stem, structure): (String, Structure)| match &structure.name {
        name if !rivals.contains(name) => structure,
        name if name == UNNAMED => Structure { name: stem, ..structure },
        name => Structure { name: format!("{name} ({stem})"), ..structure },
    };
    merged.into_iter().map(named).collect()
}

/// Whether two structures of one name are two things, and not parts of one: they share more than a level at their ends.
fn are_rivals(first: &Structure, second: &Structure) -> bool {
    let own = levels(second);
    if own.len() < 2 || second.subject == StructureKind::Map {
        return false;
    }
    let plane = |(origin, normal): (DVec3, DVec3)| SectionPlane {
        origin,
        axes: normal.any_orthonormal_pair().into(),
    };
    let (planes, near): (Vec<_>, _) = (
        levels(first).into_iter().map(plane).collect(),
        tolerance::LEVEL_ROUNDING_OF_SIZE * second.size(),
    );
    own.iter()
        .filter(|(point, _)| planes.iter().any(|plane| plane.distance(*point).abs() <= near))
        .count()
        > 1
}
