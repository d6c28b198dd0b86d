//! Tells when layers, string numbers or files only sort the levels of one structure.

use super::UNNAMED;
use crate::contour::{LevelSurvey, Structure, codes};
use crate::text::{Diagnostic, quoted_list};

/// The structures as they are, or one in place of them all. `kind` is what each was in its file, in the plural.
pub fn regroup(
    mut groups: Vec<Structure>,
    kind: &str,
    findings: &mut Vec<Diagnostic>,
) -> Vec<Structure> {
    if groups.len() < 2 {
        return groups;
    }
    let contours = groups.iter().flat_map(|group| group.contours.iter().cloned()).collect();
    let whole = Structure { name: UNNAMED.into(), colour: None, contours, ..groups[0].clone() };
    if !are_one_stack(&groups, &whole) {
        return groups;
    }
    let names = quoted_list(&groups.iter().map(|group| &group.name).collect::<Vec<_>>());
    let message = format!("these {kind} share no level, and were read as one structure: {names}");
    findings.push(codes::CONTOURS_REGROUPED.note(message));
    groups.clear();
    groups.push(whole);
    groups
}

/// No two groups share a level, and they take turns, as major and minor contours do, or have one level each.
fn are_one_stack(groups: &[Structure], whole: &Structure) -> bool {
    let owners = groups
        .iter()
        .enumerate()
        .flat_map(|(owner, group)| group.contours.iter().map(move |_| owner));
    let (owners, survey): (Vec<_>, _) = (owners.collect(), LevelSurvey::of(whole));
    let owner = |contours: &[u32]| {
        let first = owners[contours[0] as usize];
        contours.iter().all(|&number| owners[number as usize] == first).then_some(first)
    };
    let levels: Option<Vec<_>> =
        survey.sections.iter().map(|level| owner(&level.contours)).collect();
    levels.is_some_and(|levels| {
        let turns = levels.chunk_by(|a, b| a == b).count();
        let has_all = (0..groups.len()).all(|group| levels.contains(&group));
        has_all && (turns > groups.len() || levels.len() == groups.len())
    })
}
