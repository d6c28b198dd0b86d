//! The list of overlaps, flying to one, and mending it.

use std::sync::Arc;

use egui::{Button, Ui};

use super::kept::{Kept, Snapshot};
use super::table::table;
use crate::deck::{Region, edit};
use crate::math::{Aabb, tolerance};
use crate::scene::deck::DeckModel;
use crate::scene::{Edit, Item, NodeId};
use crate::solid::{Findings, Overlap, length_text};
use crate::text::{Diagnostic, Position, Severity, TextEdit};
use crate::ui::viewport::Overlay;
use crate::ui::workspace::Workspace;
use crate::ui::{selecting, widgets};

/// Only this many of the deepest are marked in the viewport.
const MOST_MARKED: usize = 500;

/// A click within this many points of a mark is on it.
const MARK_REACH: f32 = 6.0;

/// Once asked for, the list follows the deck as it is edited.
pub struct Overlaps {
    pub is_wanted: bool,
    tolerance: f64,
    /// The two regions that were last flown to.
    chosen: Option<[usize; 2]>,
    hides_others: bool,
    found: Kept<OverlapQuery, Findings>,
    /// For the chosen two, the edits that take the second from the first, and the first from the second.
    mends: Kept<(OverlapQuery, [usize; 2]), [Mend; 2]>,
}

#[derive(Clone, PartialEq)]
struct OverlapQuery {
    deck: Snapshot,
    tolerance: f64,
}

/// The edits to a region's cards, or why there can be none.
type Mend = Result<Vec<TextEdit>, Diagnostic>;

impl Default for Overlaps {
    fn default() -> Self {
        Self {
            is_wanted: false,
            tolerance: tolerance::OVERLAP_DEPTH,
            chosen: None,
            hides_others: false,
            found: Kept::default(),
            mends: Kept::default(),
        }
    }
}

impl Overlaps {
    pub fn update(&mut self, workspace: &mut Workspace, model: &Arc<DeckModel>) {
        if !self.is_wanted {
            return;
        }
        let search = OverlapQuery { deck: Snapshot(model.clone()), tolerance: self.tolerance };
        self.found.ask(workspace, "Overlaps", search, |search, progress| {
            search.deck.0.solids.overlaps(search.tolerance, progress)
        });
        let Some((search, overlap)) = self.chosen() else {
            self.mends = Kept::default();
            return;
        };
        let question = (search.clone(), overlap.regions);
        self.mends.ask(workspace, "Subtraction", question, |(search, [a, b]), _| {
            let DeckModel { deck, solids, .. } = &*search.deck.0;
            let mend = |regions| edit::subtract_region(deck, solids, regions, search.tolerance);
            Ok([[*a, *b], [*b, *a]].map(mend))
        });
    }

    /// The overlap that was last flown to, while it is still in the list.
    fn chosen(&self) -> Option<(&OverlapQuery, &Overlap)> {
        let (search, findings) = self.found.answer()?;
        Some((search, findings.overlaps.iter().find(|one| Some(one.regions) == self.chosen)?))
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId) {
        ui.horizontal_wrapped(|ui| {
            if ui.button("Find overlaps").clicked() {
                (self.is_wanted, self.found) = (true, Kept::default());
                ui.ctx().request_repaint();
            }
            ui.weak("deeper than");
            let speed = 0.02 * self.tolerance.max(0.1 * tolerance::OVERLAP_DEPTH);
            widgets::number(ui, "Overlap tolerance", &mut self.tolerance, speed);
            self.tolerance = self.tolerance.max(0.0);
            if self.is_wanted {
                self.hiding(ui, workspace, id);
            }
            ui.separator();
            let has_errors =
                workspace.scene.diagnostics(id).any(|found| found.severity == Severity::Error);
            ui.label(self.summary(has_errors));
            self.mending(ui, workspace, id);
        });
        let Some((search, Findings { overlaps, .. })) =
            self.found.answer().filter(|answer| !answer.1.overlaps.is_empty())
        else {
            return;
        };
        let row = |index: usize| {
            let Overlap { regions, depth, .. } = overlaps[index];
            let [a, b] = regions.map(|region| &search.deck.0.deck.regions[region]);
            let depth = length_text(depth, 5);
            format!(
                "{:>6} {:>6} {depth:>11}  {} | {}",
                a.name,
                b.name,
                short_description(a),
                short_description(b)
            )
        };
        let heading = format!("{:>6} {:>6} {:>11}", "region", "region", "depth");
        let is_chosen = |index: usize| self.chosen == Some(overlaps[index].regions);
        if let Some(index) = table(ui, &heading, overlaps.len(), is_chosen, row) {
            self.chosen = Some(overlaps[index].regions);
            self.fly(workspace, id);
        }
    }

    fn summary(&self, has_errors: bool) -> String {
        let Findings { overlaps, failures } = match self.found.answer() {
            _ if self.found.is_working() => return "Looking…".into(),
            None => return "Lists the solid regions that share space.".into(),
            Some((_, findings)) => findings,
        };
        match (overlaps.len(), failures.len()) {
            (count, _) if has_errors => {
                format!("{count} found, but the deck has errors, so regions may be missing.")
            }
            (count, 0) if count > MOST_MARKED => {
                format!("{count} found; the deepest {MOST_MARKED} are marked in the view.")
            }
            (0, 0) => "No overlaps.".into(),
            (count, 0) if self.chosen().is_some() => format!("{count} found."),
            (count, 0) => format!("{count} found. Click one to fly to it."),
            (count, failed) => format!("{count} found, and {failed} pairs could not be compared."),
        }
    }

    fn hiding(&mut self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId) {
        let response = ui.checkbox(&mut self.hides_others, "Hide the rest");
        if !response.on_hover_text("Shows only the two regions of the chosen overlap.").changed() {
            return;
        }
        if self.hides_others { self.fly(workspace, id) } else { selecting::show_all(workspace) }
    }

    /// A button for each way of subtracting one of the chosen regions from the other.
    fn mending(&self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId) {
        let Some(((search, [a, b]), mends)) =
            self.mends.answer().filter(|((_, regions), _)| Some(*regions) == self.chosen)
        else {
            return;
        };
        // The edits fit only the text that they were worked out from.
        let current = workspace.scene.current(id).and_then(|derived| derived.deck());
        let is_current = current.is_some_and(|model| Arc::ptr_eq(model, &search.deck.0));
        let deck = &search.deck.0.deck;
        for (regions, mend) in [[a, b], [b, a]].into_iter().zip(mends) {
            let [from, other] = regions.map(|&region| &deck.regions[region]);
            let button = Button::new(format!("Subtract {} from {}", other.name, from.name));
            let response = ui.add_enabled(is_current && mend.is_ok(), button);
            match mend {
                Err(reason) => {
                    _ = response.on_disabled_hover_text(widgets::sentence(&reason.message))
                }
                Ok(edits) if response.clicked() => {
                    workspace.apply("subtract region", [Edit::Text(id, edits.clone())]);
                    workspace.reveal(id, Position::new(deck.line_of(from), 0));
                    workspace.say(format!("Subtracted region {} from {}", other.name, from.name));
                }
                Ok(_) => {
                    let name = &from.name;
                    response.on_hover_text(format!(
                        "Changes the cards of region {name} so that it loses the shared space."
                    ));
                }
            }
        }
    }

    /// Selects the chosen regions, and frames enough of them to tell what they are.
    fn fly(&self, workspace: &mut Workspace, id: NodeId) {
        let Some((search, overlap)) = self.chosen() else { return };
        let DeckModel { deck, solids, .. } = &*search.deck.0;
        let items = overlap.regions.map(|region| Item::part(id, &deck.regions[region].name));
        selecting::choose(workspace, items[0].clone());
        workspace.scene.selection.set(items);
        if self.hides_others {
            selecting::isolate(workspace);
        }
        let [a, b] = overlap.regions.map(|region| solids.instance_bounds(region));
        let reach = (0.5 * a.diagonal().min(b.diagonal()))
            .min(a.intersection(b).diagonal())
            .min(1e4 * overlap.depth);
        let near = Aabb::from_points([overlap.point]).grown(reach.max(2.0 * overlap.depth));
        workspace.view.frame(&near.transformed(&workspace.scene.to_world(id)));
    }

    /// Marks each overlap. A click on a mark flies to it.
    pub fn draw(&mut self, overlay: &mut Overlay, workspace: &mut Workspace, id: NodeId) {
        let Some((_, findings)) = self.found.answer() else { return };
        let (to_world, mut clicked) = (workspace.scene.to_world(id), None);
        for overlap in findings.overlaps.iter().take(MOST_MARKED) {
            let point = to_world.transform_point3(overlap.point);
            overlay.dot(point, overlay.colours.error);
            if self.chosen == Some(overlap.regions) {
                let label = format!("overlap {} deep", length_text(overlap.depth, 5));
                overlay.label(point, &label, overlay.colours.text);
            }
            let mark = overlay.screen.project(point);
            let click = overlay.click.take_if(|click| {
                mark.is_some_and(|mark| mark.distance(click.position) <= MARK_REACH)
            });
            clicked = clicked.or(click.map(|_| overlap.regions));
        }
        if clicked.is_some() {
            self.chosen = clicked;
            self.fly(workspace, id);
        }
    }
}

/// A description, with no more than the last folder of a path.
fn short_description(region: &Region) -> String {
    match region.folder_and_leaf() {
        ("", leaf) => leaf.into(),
        (folder, leaf) => format!("{folder}/{leaf}"),
    }
}
