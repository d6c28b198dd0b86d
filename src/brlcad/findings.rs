//! What the user is told of a database's structure.

use glam::DMat3;

use super::tree::TreeToken;
use super::{Database, Hierarchy, ObjectContent, ObjectId, TreeLeaf, codes};
use crate::math::tolerance;
use crate::text::{self, Diagnostic, Severity, counted, limits, quoted, quoted_list};

/// The tops that have these names, or with none the one that has the most regions.
pub(super) fn chosen_tops(
    database: &Database,
    hierarchy: &Hierarchy,
    names: &[String],
    found: &mut Vec<Diagnostic>,
) -> Vec<ObjectId> {
    let list = |tops: &[ObjectId]| {
        quoted_list(&tops.iter().map(|&id| &database[id].name).collect::<Vec<_>>())
    };
    let mut tops = Vec::new();
    for name in names {
        let Some(id) =
            database.find(name.trim_start_matches('/')).filter(|&id| database[id].is_solid())
        else {
            let error = text::codes::BAD_ARGUMENT
                .error(format!("the database has no solid object {}", quoted(name)));
            found.push(error.with_help(format!("its top objects are {}", list(&hierarchy.tops))));
            continue;
        };
        tops.extend((!tops.contains(&id)).then_some(id));
    }
    if let ([], [first, others @ ..]) = (names, &hierarchy.tops[..]) {
        tops.push(*first);
        if !others.is_empty() {
            let message =
                format!("the top object {} is used, and not {}", list(&tops), list(others));
            let help = "choose with --top, or in the Inspector when the database is selected";
            found.push(codes::OTHER_TOPS.note(message).with_help(help));
        }
    }
    tops
}

/// An error if some tops come to more than can be held.
pub(super) fn refusal(
    database: &Database,
    hierarchy: &Hierarchy,
    tops: &[ObjectId],
) -> Option<Diagnostic> {
    let mut instances = 0usize;
    tops.iter().find_map(|&top| {
        let (size, name) = (hierarchy.size(top), quoted(&database[top].name));
        instances = instances.saturating_add(size.instances);
        let message = if instances > limits::DATABASE_INSTANCES {
            format!(
                "{name} comes to more than the limit of {} instances",
                limits::DATABASE_INSTANCES
            )
        } else if size.depth > limits::DATABASE_DEPTH {
            format!(
                "the combinations of {name} are nested deeper than the limit of {}",
                limits::DATABASE_DEPTH
            )
        } else {
            return None;
        };
        Some(
            text::codes::LIMIT
                .error(message)
                .at(database.head_of(top))
                .with_help("open a part of it with --top"),
        )
    })
}

/// The faults of the objects that are in use. Of the others, only cycles and types that are not read are told of.
pub(super) fn faults(
    database: &Database,
    hierarchy: &Hierarchy,
    is_used: &[bool],
) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for cycle in &hierarchy.cycles {
        let names: Vec<_> = cycle.iter().map(|&id| &database[id].name).collect();
        let through = if cycle.len() > 1 {
            format!(", through {}", quoted_list(&names[1..]))
        } else {
            String::new()
        };
        let severity = if is_used[cycle[0].0] || hierarchy.tops.is_empty() {
            Severity::Error
        } else {
            Severity::Warning
        };
        let fault = codes::CYCLE.at_level(
            severity,
            format!("there is a cycle: {} contains itself{through}", quoted(names[0])),
        );
        let last = cycle.len() - 1;
        let help = format!("take {} out of {}", quoted(names[0]), quoted(names[last]));
        found.push(fault.at(database.head_of(cycle[last])).with_help(help));
    }
    let mut radii = vec![None; is_used.len()];
    for (id, object) in database.objects() {
        let mut say = |fault: Diagnostic| found.push(fault.at(database.head_of(id)));
        let name = || quoted(&object.name);
        if let Some(unread) = database.unread_for(object) {
            let subject = format!("the {} {} is not read", unread.kind(), quoted(&unread.name));
            say(match is_used[id.0] {
                true => codes::PRIMITIVE_MISSING.error(format!("{subject}, and is missing from the model")).with_help("saving keeps it; to use it here, make a bot of it in BRL-CAD with `facetize`"),
                false => codes::PRIMITIVE_MISSING.note(format!("{subject}, but this top object does not use it")),
            });
        }
        let Some(tree) = object.tree().filter(|_| is_used[id.0]) else { continue };
        let mut dangling: Vec<_> = tree
            .leaves()
            .map(|(_, leaf)| &leaf.name)
            .filter(|name| database.find(name).is_none())
            .collect();
        dangling.dedup();
        if !dangling.is_empty() {
            let message =
                format!("{} names {}, which the database lacks", name(), quoted_list(&dangling));
            say(codes::DANGLING_NAME
                .warning(message)
                .with_help("as in BRL-CAD, a missing object counts as empty"));
        }
        if let Some((code, value)) = object.attributes.bad_code().filter(|_| object.is_region()) {
            say(text::codes::BAD_NUMBER.warning(format!(
                "the {code} of {} is {}, which is no whole number",
                name(),
                quoted(value)
            )));
        }
        if object.group().is_some() && tree.tokens().contains(&TreeToken::Not) {
            say(text::codes::NOT_READ.warning(format!(
                "{} has a `not` above its regions, and what is under that is only a shape",
                name()
            )));
        }
        let mut has_radii = |token| {
            hierarchy
                .used(id, token)
                .is_some_and(|used| has_radii(database, hierarchy, used, &mut radii))
        };
        tree.leaves()
            .find_map(|(token, leaf)| matrix_fault(&object.name, leaf, || has_radii(token)))
            .into_iter()
            .for_each(say);
    }
    if found.len() > limits::DATABASE_FINDINGS {
        found.sort_by_key(|fault| std::cmp::Reverse(fault.severity));
        let more = found.split_off(limits::DATABASE_FINDINGS).len();
        found.push(
            text::codes::LIMIT.note(format!("{} are not listed", counted(more, "more finding"))),
        );
    }
    found
}

fn matrix_fault(
    owner: &str,
    leaf: &TreeLeaf,
    has_radii: impl FnOnce() -> bool,
) -> Option<Diagnostic> {
    let matrix = leaf.matrix.as_deref()?;
    let subject = format!("the matrix of {} in {}", quoted(&leaf.name), quoted(owner));
    let linear = leaf.map().matrix3 * matrix[15];
    let is_rigid =
        (linear.transpose() * linear).abs_diff_eq(DMat3::IDENTITY, tolerance::RIGHT_ANGLE_COSINE);
    Some(if !leaf.is_invertible() {
        codes::BAD_MATRIX.error(format!("{subject} flattens it, so it is left out"))
    } else if matrix[12..15].iter().any(|value| value.abs() > tolerance::MATRIX_RIGIDITY) {
        codes::BAD_MATRIX.warning(format!("{subject} has a perspective, which is ignored"))
    } else if !is_rigid && has_radii() {
        codes::BAD_MATRIX
            .warning(format!("{subject} scales radii here, which BRL-CAD would leave as they are"))
            .with_help("BRL-CAD scales the radii of a torus, a pipe and the like only by the last element of a matrix")
    } else {
        return None;
    })
}

/// Whether an object is or holds a primitive with radii. `known` keeps the answers.
fn has_radii(
    database: &Database,
    hierarchy: &Hierarchy,
    id: ObjectId,
    known: &mut [Option<bool>],
) -> bool {
    let answer = known[id.0].unwrap_or_else(|| match &database[id].content {
        ObjectContent::Primitive(primitive) => primitive.kind.has_radii(),
        _ => hierarchy.uses(id).any(|used| has_radii(database, hierarchy, used, known)),
    });
    *known[id.0].insert(answer)
}
