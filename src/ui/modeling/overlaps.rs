//! The list of overlaps, flying to one, and mending it.

use std::sync::Arc;

use egui::{Button, Ui};

use super::openings::{fly_to, mark};
use super::table::{short_name, table};
use crate::brlcad::DatabaseEdit;
use crate::deck::edit;
use crate::math::{Aabb, tolerance};
use crate::progress::Progress;
use crate::scene::{Edit, Query, Same, Solids};
use crate::solid::{Overlap, OverlapFindings, length_text};
use crate::text::{Diagnostic, Position, TextEdit};
use crate::ui::viewport::Overlay;
use crate::ui::workspace::Workspace;
use crate::ui::{selecting, widgets};

/// Only this many of the deepest are marked in the viewport.
const MOST_MARKED: usize = 500;

/// Once asked for, the list follows the solids as they are edited.
pub struct Overlaps {
    pub is_wanted: bool,
    tolerance: f64,
    /// The two regions that were last flown to.
    chosen: Option<[usize; 2]>,
    hides_others: bool,
    found: Query<OverlapQuery, OverlapFindings>,
    /// For the chosen two, the edits that take the second from the first, and the first from the second.
    /// There are none unless both are regions of one deck or database.
    mends: Query<(OverlapQuery, [usize; 2]), Option<[Mend; 2]>>,
}

#[derive(Clone, PartialEq)]
struct OverlapQuery {
    solids: Same<Solids>,
    tolerance: f64,
}

/// The edits to a region's cards, or why there can be none.
type Mend = Result<Vec<TextEdit>, Diagnostic>;

impl OverlapQuery {
    fn mends(&self, pair: [usize; 2]) -> Option<[Mend; 2]> {
        let Same(solids) = &self.solids;
        let derived = Some(solids.derived(pair[0]))
            .filter(|_| solids.item(pair[0]).node == solids.item(pair[1]).node)?;
        if let Some(model) = derived.database() {
            let [a, b] = pair.map(|index| {
                derived
                    .assembly
                    .member(&solids.part(index).id)
                    .map(|member| model.occurrence_of(member))
            });
            let mend = |regions| {
                let mut edit = DatabaseEdit::new(&model.expanded);
                edit.subtract(regions).map(|()| edit.text_edits())
            };
            return Some([[a?, b?], [b?, a?]].map(mend));
        }
        let model = derived.deck()?;
        let [a, b] = pair.map(|index| model.deck.find_region(&solids.part(index).name));
        let mend =
            |regions| edit::subtract_region(&model.deck, &model.solids, regions, self.tolerance);
        Some([[a?, b?], [b?, a?]].map(mend))
    }
}

impl Default for Overlaps {
    fn default() -> Self {
        Self {
            is_wanted: false,
            tolerance: tolerance::OVERLAP_DEPTH,
            chosen: None,
            hides_others: false,
            found: Query::default(),
            mends: Query::default(),
        }
    }
}

impl Overlaps {
    pub fn update(&mut self, workspace: &Workspace, solids: &Same<Solids>) {
        if !self.is_wanted {
            return;
        }
        let search = OverlapQuery { solids: solids.clone(), tolerance: self.tolerance };
        self.found.ask(&workspace.jobs, "Overlaps", &search, |_| {
            let OverlapQuery { solids: Same(solids), tolerance } = search.clone();
            move |progress: &Progress| solids.model.overlaps(tolerance, progress)
        });
        let Some(question) =
            self.chosen().map(|(search, overlap)| (search.clone(), overlap.regions))
        else {
            self.mends = Query::default();
            return;
        };
        self.mends.ask(&workspace.jobs, "Subtraction", &question, |_| {
            let (search, pair) = question.clone();
            move |_: &Progress| Ok(search.mends(pair))
        });
    }

    /// The overlap that was last flown to, while it is still in the list.
    fn chosen(&self) -> Option<(&OverlapQuery, &Overlap)> {
        let (search, findings) = self.found.answered()?;
        Some((search, findings.overlaps.iter().find(|one| Some(one.regions) == self.chosen)?))
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, is_whole: bool) {
        ui.horizontal_wrapped(|ui| {
            if ui.button("Find overlaps").clicked() {
                (self.is_wanted, self.found) = (true, Query::default());
                ui.ctx().request_repaint();
            }
            ui.weak("deeper than");
            let speed = 0.02 * self.tolerance.max(0.1 * tolerance::OVERLAP_DEPTH);
            widgets::number(ui, "Overlap tolerance", &mut self.tolerance, speed);
            self.tolerance = self.tolerance.max(0.0);
            if self.is_wanted {
                self.hiding(ui, workspace);
            }
            ui.separator();
            ui.label(self.summary(is_whole));
            self.mending(ui, workspace);
        });
        let Some((search, OverlapFindings { overlaps, .. })) =
            self.found.answered().filter(|answer| !answer.1.overlaps.is_empty())
        else {
            return;
        };
        let row = |index: usize| {
            let Overlap { regions, depth, .. } = overlaps[index];
            let names = regions.map(|index| short_name(&search.solids.0, index)).join(" | ");
            format!("{:>11}  {names}", length_text(depth, 5))
        };
        let heading = format!("{:>11}  regions", "depth");
        let is_chosen = |index: usize| self.chosen == Some(overlaps[index].regions);
        if let Some(index) = table(ui, &heading, overlaps.len(), is_chosen, row) {
            self.chosen = Some(overlaps[index].regions);
            self.fly(workspace);
        }
    }

    fn summary(&self, is_whole: bool) -> String {
        let OverlapFindings { overlaps, failures } = match self.found.answered() {
            _ if self.found.is_working() => return "Looking…".into(),
            None => return "Lists the solid regions that share space.".into(),
            Some((_, findings)) => findings,
        };
        match (overlaps.len(), failures.len()) {
            (count, _) if !is_whole => format!("{count} found so far."),
            (count, 0) if count > MOST_MARKED => {
                format!("{count} found; the deepest {MOST_MARKED} are marked in the view.")
            }
            (0, 0) => "No overlaps.".into(),
            (count, 0) if self.chosen().is_some() => format!("{count} found."),
            (count, 0) => format!("{count} found. Click one to fly to it."),
            (count, failed) => format!("{count} found, and {failed} pairs could not be compared."),
        }
    }

    fn hiding(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let response = ui.checkbox(&mut self.hides_others, "Hide the rest");
        if !response.on_hover_text("Shows only the two regions of the chosen overlap.").changed() {
            return;
        }
        if self.hides_others { self.fly(workspace) } else { selecting::show_all(workspace) }
    }

    /// A button for each way of subtracting one of the chosen regions from the other.
    fn mending(&self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(((search, [a, b]), Some(mends))) =
            self.mends.answered().filter(|((_, regions), _)| Some(*regions) == self.chosen)
        else {
            return;
        };
        // The edits fit only the text that they were worked out from.
        let (Same(solids), scene) = (&search.solids, &workspace.scene);
        let id = scene.original(solids.item(*a).node);
        let is_current =
            scene.current(id).is_some_and(|derived| Arc::ptr_eq(derived, solids.derived(*a)));
        for (regions, mend) in [[a, b], [b, a]].into_iter().zip(mends) {
            let [from, other] = regions.map(|&index| solids.part(index));
            let button =
                Button::new(format!("Subtract {} from {}", other.short_name(), from.short_name()));
            let response = ui.add_enabled(is_current && mend.is_ok(), button);
            match mend {
                Err(reason) => {
                    _ = response.on_disabled_hover_text(widgets::sentence(&reason.message))
                }
                Ok(edits) if response.clicked() => {
                    workspace.apply("subtract region", [Edit::Text(id, edits.clone())]);
                    workspace.reveal(id, Position::new(from.line.unwrap_or_default(), 0));
                    workspace.say(format!("Subtracted region {} from {}", other.name, from.name));
                }
                Ok(_) => {
                    let name = &from.name;
                    response.on_hover_text(format!(
                        "Changes region {name} so that it loses the shared space."
                    ));
                }
            }
        }
    }

    /// Selects the chosen regions, and frames enough of them to tell what they are.
    fn fly(&self, workspace: &mut Workspace) {
        let Some((search, overlap)) = self.chosen() else { return };
        let Same(solids) = &search.solids;
        let [a, b] = overlap.regions.map(|index| solids.model.instance_bounds(index));
        let reach = (0.5 * a.diagonal().min(b.diagonal()))
            .min(a.intersection(b).diagonal())
            .min(1e4 * overlap.depth);
        let near = Aabb::from_points([overlap.point]).grown(reach.max(2.0 * overlap.depth));
        fly_to(workspace, solids, &overlap.regions, near, self.hides_others);
    }

    /// Marks each overlap. A click on a mark flies to it.
    pub fn draw(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        let Some((search, findings)) = self.found.answered() else { return };
        let (to_world, mut clicked) = (search.solids.0.to_world, None);
        for overlap in findings.overlaps.iter().take(MOST_MARKED) {
            let point = to_world.transform_point3(overlap.point);
            let label = (self.chosen == Some(overlap.regions))
                .then(|| format!("overlap {} deep", length_text(overlap.depth, 5)));
            if mark(overlay, point, overlay.colours.error, label) {
                clicked = Some(overlap.regions);
            }
        }
        if clicked.is_some() {
            self.chosen = clicked;
            self.fly(workspace);
        }
    }
}
