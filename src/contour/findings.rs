//! What the user is told about a stitched structure.

use super::levels::{list_heights, spelt, summarise};
use super::task::GUESSED_SPACING;
use super::{
    Cap, Closure, LevelSurvey, Method, ReviewReason, Slab, Stitched, StructureKind, SurfaceForm,
    Task, codes, sections,
};
use crate::text::{Code, Decimal, Diagnostic, Severity};

/// Why a structure cannot be stitched at all, if it cannot.
pub fn refusal(
    Task { structure, decisions, .. }: &Task,
    survey: &LevelSurvey,
) -> Option<Diagnostic> {
    let name = &structure.name;
    let by_hand =
        decisions.moved.values().chain(decisions.added.iter().map(|added| &added.position));
    if let Err(error) = structure.check(by_hand) {
        Some(error)
    } else if structure.node_count() == 0 {
        Some(codes::NO_CONTOURS.note(format!("{name} has no contours")))
    } else if structure.contours.iter().all(|contour| contour.closure == Closure::Points) {
        Some(codes::NOT_A_STACK.note(format!("{name} is not a stack: it only marks points")))
    } else if !survey.is_stack() {
        let (askew, all) = (survey.askew.len(), structure.contours.len());
        let message = format!(
            "{name} is not a stack: {askew} of its {all} contours are filaments or points in space, \
             and lie in no common plane"
        );
        let help = "each section must be roughly flat, and lie wholly to one side of the next";
        Some(codes::NOT_A_STACK.warning(message).with_help(help))
    } else {
        None
    }
}

/// The note on a map whose lines get in each other's way.
pub fn clashes(name: &str, count: usize) -> Option<Diagnostic> {
    let message = format!(
        "{name}: lines touch or cross at {count} places, where the surface follows only one"
    );
    (count > 0).then(|| codes::CONTOURS_OVERLAP.note(message))
}

/// The repairs, then how the contours were taken, then what is wrong with the surface.
pub fn all(stitched: &Stitched) -> Vec<Diagnostic> {
    let name = &stitched.task.structure.name;
    let repairs = stitched.levels.iter().map(|level| (level.height, &level.repairs));
    let mut found = summarise(name, repairs);
    found.extend(
        notes(stitched).into_iter().map(|(code, note)| code.note(format!("{name}: {note}"))),
    );
    found.extend(left_out(stitched));
    found.extend(guessed_thickness(stitched).into_iter().chain(mixed_closure(stitched)));
    found.extend(sections::findings(stitched));
    found.extend(assumed_form(stitched).into_iter().chain(unjoined_loops(stitched)));
    found.extend(faults(stitched).chain(smoothing(stitched)));
    if stitched.surface.totals.panels == 0 {
        let reason = why_empty(stitched);
        found.push(codes::NO_SURFACE.warning(format!("{name} has no surface: {reason}")));
    }
    found
}

/// The contours that are on no level. Without one of its sections a solid is wrong, whereas a stray line or point is
/// usually no part of it.
fn left_out(
    Stitched { task, survey, is_terrain, .. }: &Stitched,
) -> impl Iterator<Item = Diagnostic> {
    let (name, markers, askew) =
        (&task.structure.name, survey.markers, survey.askew.len() - survey.markers);
    let is_loop = |&number: &u32| {
        matches!(
            task.structure.contours[number as usize].closure,
            Closure::Closed | Closure::Unstated
        )
    };
    let is_missed = !is_terrain && survey.askew.iter().any(is_loop);
    let severity = if is_missed { Severity::Error } else { Severity::Warning };
    let found = [
        (askew > 0).then(|| {
            let message =
                format!("{name}: left out {askew} contours that lie in none of its planes");
            codes::CONTOURS_LEFT_OUT
                .at_level(severity, message)
                .with_help("a section must not cut through the next")
        }),
        (markers > 0).then(|| {
            codes::CONTOURS_LEFT_OUT
                .warning(format!("{name}: left out {markers} contours that only mark points"))
        }),
    ];
    found.into_iter().flatten()
}

/// That a table or drawing was taken for a map, or that a map could not be one.
fn assumed_form(Stitched { task, is_terrain, slabs, .. }: &Stitched) -> Option<Diagnostic> {
    let name = &task.structure.name;
    match (task.settings.form, task.structure.subject, is_terrain) {
        (SurfaceForm::Auto, StructureKind::Either, true) => {
            let note = codes::CLOSURE_ASSUMED
                .note(format!("{name} has open lines, and was taken to be terrain"));
            Some(note.with_help("if it is not, give --form sheet or --form solid"))
        }
        (SurfaceForm::Auto, StructureKind::Map, false) if slabs.len() > 2 => {
            let warning = codes::CLOSURE_ASSUMED
                .warning(format!("{name}: the levels overhang, so the map was stitched as a body"));
            Some(warning.with_help("for one height at each point, give --form terrain"))
        }
        _ => None,
    }
}

/// In a stack nearly every loop has a link to the next level. Few links mean that the levels did not pair up.
fn unjoined_loops(Stitched { task, is_terrain, slabs, .. }: &Stitched) -> Option<Diagnostic> {
    let joined = slabs.iter().filter(|slab| !slab.gap.sections.choice.is_parted());
    let loops: usize = joined.map(|slab| slab.gap.levels[1].loops.len()).sum();
    let links: usize = slabs.iter().map(|slab| slab.links.len()).sum();
    (!is_terrain && slabs.iter().any(|slab| !slab.gap.is_end() && !slab.gap.sections.choice.is_parted()) && task.settings.max_gap.is_none() && 3 * links < loops).then(|| {
        let message = format!("{}: its {loops} contours have only {links} links between them, so most stand alone", task.structure.name);
        codes::DOUBTFUL_LINK.warning(message).with_help("if they are sections of one thing, join them with the window's Link tool")
    })
}

/// Loops are not joined to lines, so a sheet of which some sections are closed falls apart.
fn mixed_closure(stitched: &Stitched) -> Option<Diagnostic> {
    let outlines = || stitched.slabs.iter().flat_map(|slab| &slab.gap.levels[1].loops);
    let (loops, lines) = (
        outlines().filter(|outline| outline.closed).count(),
        outlines().filter(|outline| !outline.closed).count(),
    );
    (!stitched.is_terrain
        && stitched.task.settings.form == SurfaceForm::Auto
        && loops > 0
        && lines > 0)
        .then(|| {
            let name = &stitched.task.structure.name;
            codes::CLOSURE_ASSUMED
                .warning(format!(
                    "{name}: its {loops} loops and its {lines} open lines became separate surfaces"
                ))
                .with_help("for one surface, give --form solid or --form sheet")
        })
}

fn notes(stitched: &Stitched) -> Vec<(Code, String)> {
    let (settings, normal) = (stitched.task.settings, stitched.survey.frame.axes[2]);
    let mut notes = Vec::new();
    if normal.z != 1.0 {
        notes.push((
            codes::LEVELS_TILTED,
            format!("the levels are perpendicular to {normal:.4}, and z is measured along that"),
        ));
    }
    if stitched.unflattened.is_some() {
        let note = "moved nodes onto their levels' planes, \
                    as their rounding made the surface cross itself";
        notes.push((codes::CONTOURS_REPAIRED, note.into()));
    }
    if stitched.is_terrain && settings.method != Method::Auto && settings.form == SurfaceForm::Auto
    {
        let note = "terrain is triangulated as one map, whatever the method; \
                    --form sheet joins it level by level";
        notes.push((codes::DECISION_UNUSED, note.into()));
    }
    notes
}

/// A flat drawing of a map comes to this, and its volume would otherwise look like a measurement.
fn guessed_thickness(stitched: &Stitched) -> Option<Diagnostic> {
    let Task { structure, settings, .. } = &stitched.task;
    let [_, top] = &stitched.slabs[..] else { return None };
    let is_solid = settings.caps != Cap::None && !top.triangles.is_empty();
    let (height, spacing, name) =
        (spelt(top.gap.levels[0].height), spelt(top.gap.spacing), &structure.name);
    let message = format!("{name} has one level, at z = {height}, so its spacing of {spacing} is");
    let is_guess = top.gap.spacing == GUESSED_SPACING * structure.size();
    (is_solid && stitched.survey.spacing().is_none() && settings.spacing.is_none()).then(|| match is_guess {
        false => codes::SPACING_ASSUMED.note(format!("{message} that of its file")),
        true => codes::SPACING_ASSUMED.warning(format!("{message} a guess"))
            .with_help("if the contours are of several levels, export them with their heights; --spacing sets the thickness"),
    })
}

/// What smoothing and thinning could not do, and the offer to relax contours that go in steps.
fn smoothing(stitched: &Stitched) -> Vec<Diagnostic> {
    let Task { structure, settings, .. } = &stitched.task;
    let (name, mut found) = (&structure.name, Vec::new());
    let slabs =
        stitched.slabs.iter().zip(&stitched.smooth).filter(|(_, smooth)| smooth.has_plain_piece);
    let heights: Vec<_> = slabs.map(|(slab, _)| slab.gap.levels[0].height).collect();
    if !heights.is_empty() {
        found.push(codes::NOT_SMOOTHED.note(format!(
            "{name}: part of the surface is left plain above {}, where a smooth one would cross itself",
            list_heights(&heights)
        )));
    }
    if settings.smooth && stitched.is_terrain {
        let note = codes::NOT_SMOOTHED
            .note(format!("{name}: terrain slopes evenly between its lines, smooth or not"));
        found.push(note.with_help("--relax smooths the lines themselves"));
    }
    if settings.warp != settings.usable_warp() {
        found.push(codes::DECISION_UNUSED.warning(format!(
            "{name}: a smooth or thinned surface has only triangles, so no quadrilaterals were made"
        )));
    }
    if settings.smooth
        && settings.relax.is_none()
        && let Some(size) = stitched.pixel_size()
    {
        let (size, half) = (Decimal::significant(size, 2), Decimal::significant(size / 2.0, 2));
        let note = codes::PIXEL_STEPS.note(format!(
            "{name}: its contours go in steps of about {size}, which the surface follows"
        ));
        found.push(note.with_help(format!(
            "--relax {half} takes them out, and moves no node farther than that"
        )));
    }
    found
}

/// One warning for each kind of doubt that is more than a reason to look.
fn faults(stitched: &Stitched) -> impl Iterator<Item = Diagnostic> {
    const FAULTS: [(ReviewReason, Code, &str, &str); 4] = [
        (
            ReviewReason::Crossing,
            codes::SURFACE_CROSSES,
            "the surface crosses itself",
            "use the auto method, or correct the pair in the window",
        ),
        (
            ReviewReason::Unjoined,
            codes::DOUBTFUL_LINK,
            "loops are too tangled to be joined, and are capped",
            "mend or skip one of the levels",
        ),
        (
            ReviewReason::UnusedDecision,
            codes::DECISION_UNUSED,
            "a decision cannot be applied",
            "its nodes have gone, or a later decision contradicts it",
        ),
        (
            ReviewReason::Nearness,
            codes::DOUBTFUL_LINK,
            "loops that do not overlap were joined by nearness",
            "accept or relink those pairs in the window's review queue",
        ),
    ];
    let least_stake = stitched.visible_stake();
    FAULTS.into_iter().filter_map(move |(doubt, code, what, help)| {
        let is_accepted = |slab: &Slab| {
            stitched.task.decisions.pairs.get(&slab.gap.id()).is_some_and(|pair| pair.accepted)
        };
        let applies = |slab: &Slab| {
            slab.doubts.contains(&doubt) && !(doubt == ReviewReason::Nearness && is_accepted(slab))
        };
        let slabs = || stitched.slabs.iter().filter(|slab| applies(slab));
        let heights: Vec<_> = slabs().map(|slab| slab.gap.levels[0].height).collect();
        let (name, places) = (&stitched.task.structure.name, list_heights(&heights));
        let message = format!("{name}: {what} above {places}");
        (!heights.is_empty()).then(|| match slabs().any(|slab| slab.deserves_review(least_stake)) {
            true => code.warning(message).with_help(help),
            false => code.note(format!("{message}; they are too small to need review")),
        })
    })
}

fn why_empty(stitched: &Stitched) -> &'static str {
    match stitched.slabs.len() {
        0 if stitched.levels.iter().all(|level| level.loops.is_empty()) => {
            "none of its contours has any extent"
        }
        0 => "the range and the skipped levels leave none to use",
        2 => "it has only one level",
        _ => "none of its contours are linked",
    }
}
