//! What the user is told of how a structure's sections were taken.

use super::GapChoice;
use crate::contour::levels::{list_heights, spelt};
use crate::contour::{Slab, Stitched, codes};
use crate::text::{Decimal, Diagnostic, Severity};

pub fn findings(stitched: &Stitched) -> impl Iterator<Item = Diagnostic> {
    let checks = [bridged, parted, bent, crossed];
    checks.into_iter().filter(|_| !stitched.is_terrain).filter_map(|check| check(stitched))
}

/// The heights below the gaps that pass a test, if any do.
fn places(stitched: &Stitched, test: impl Fn(&Slab) -> bool) -> Option<(usize, String)> {
    let slabs = stitched.slabs.iter().filter(|slab| test(slab));
    let heights: Vec<_> = slabs.map(|slab| slab.gap.levels[0].height).collect();
    (!heights.is_empty()).then(|| (heights.len(), list_heights(&heights)))
}

/// Gaps in which sections are empty, or so wide that some must be missing.
fn bridged(stitched: &Stitched) -> Option<Diagnostic> {
    let is_bridged = |slab: &Slab| {
        let gap = slab.gap.sections;
        // Twice the usual step is common in a stack that is simply uneven.
        let is_wide = gap.empty > 1 || stitched.task.stated_spacing().is_some();
        gap.choice == GapChoice::BridgedByDefault && is_wide && !slab.links.is_empty()
    };
    let ((_, places), name) = (places(stitched, is_bridged)?, &stitched.task.structure.name);
    let warning =
        codes::GAP_BRIDGED.warning(format!("{name}: missing levels were bridged above {places}"));
    Some(
        warning.with_help("give --bridge if that is right, or --no-bridge to leave such gaps open"),
    )
}

/// A gap or two is what the file means. A structure that is mostly gaps was more likely traced on some slices only.
fn parted(stitched: &Stitched) -> Option<Diagnostic> {
    let (count, places) =
        places(stitched, |slab| slab.gap.sections.choice == GapChoice::PartedByDefault)?;
    let is_sparse = count > 1 && 2 * count > stitched.slabs.len() - 2;
    let severity = if is_sparse { Severity::Warning } else { Severity::Note };
    let message = format!("{}: empty slices part it above {places}", stitched.task.structure.name);
    Some(
        codes::GAP_LEFT_OPEN
            .at_level(severity, message)
            .with_help("if they were only left untraced, give --bridge"),
    )
}

fn bent(stitched: &Stitched) -> Option<Diagnostic> {
    let bend = stitched.survey.bend.as_ref()?;
    let (turn, stray) = (bend.turn().to_degrees(), bend.stray());
    let facts = [
        (turn > 0.0).then(|| {
            format!("its sections turn through {}° in all", Decimal::significant(turn, 3))
        }),
        (stray > 0.0).then(|| {
            format!("its nodes are up to {} off their planes", Decimal::significant(stray, 3))
        }),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    let (name, first) = (&stitched.task.structure.name, spelt(bend.height(0)));
    let message = format!(
        "{name}: {}; z is the distance along the stack, from {first}",
        facts.join(", and ")
    );
    (!facts.is_empty()).then(|| codes::LEVELS_TILTED.note(message))
}

fn crossed(stitched: &Stitched) -> Option<Diagnostic> {
    let (name, count) = (&stitched.task.structure.name, stitched.surface.crossed_by_bend);
    (count > 0).then(|| {
        codes::SURFACE_CROSSES
            .warning(format!("{name}: the stack bends into itself, and {count} panels cross"))
            .with_help("if its ends meet, give --caps flat; otherwise move the sections apart")
    })
}
