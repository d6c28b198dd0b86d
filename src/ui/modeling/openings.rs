//! The list of narrow gaps and of air that is open to the outside, and flying to one.

use egui::Ui;
use glam::DVec3;

use super::table::{short_name, table};
use crate::math::{Aabb, round_step, tolerance};
use crate::progress::{Cancelled, Progress};
use crate::scene::{Query, Same, Solids};
use crate::solid::length_text;
use crate::text::counted;
use crate::ui::viewport::Overlay;
use crate::ui::workspace::Workspace;
use crate::ui::{selecting, widgets};

/// Only this many of the first are marked in the viewport.
const MOST_MARKED: usize = 500;

/// Until the user gives a limit, it is about this fraction of the model's size.
const USUAL_LIMIT: f64 = 0.0003;

/// A gap, or a region of open air.
#[derive(Clone, PartialEq)]
struct Opening {
    /// Two solids, or the air.
    regions: Vec<usize>,
    /// Air has none.
    width: Option<f64>,
    point: DVec3,
}

struct OpeningList {
    /// Open air comes first, and then gaps from the narrowest.
    openings: Vec<Opening>,
    has_air: bool,
    /// The solids that could not be searched.
    unsearched: usize,
}

/// Once asked for, the list follows the solids as they are edited.
#[derive(Default)]
pub struct Openings {
    pub is_wanted: bool,
    limit: Option<f64>,
    /// The regions that were last flown to.
    chosen: Vec<usize>,
    hides_others: bool,
    found: Query<(Same<Solids>, f64), OpeningList>,
}

fn search(solids: &Solids, limit: f64, progress: &Progress) -> Result<OpeningList, Cancelled> {
    let (air, gaps) = (
        solids.model.open_air(tolerance::OVERLAP_DEPTH, progress)?,
        solids.model.gaps(limit, tolerance::OVERLAP_DEPTH, progress)?,
    );
    let air = air.iter().map(|open| Opening {
        regions: vec![open.region],
        width: None,
        point: open.point,
    });
    let narrow = gaps.gaps.iter().map(|gap| Opening {
        regions: gap.regions.into(),
        width: Some(gap.width),
        point: gap.point,
    });
    let has_air = (0..solids.len()).any(|index| solids.part(index).is_air);
    Ok(OpeningList {
        openings: air.chain(narrow).collect(),
        has_air,
        unsearched: gaps.failures.len(),
    })
}

impl Opening {
    fn label(&self) -> String {
        self.width.map_or("open air".into(), |width| format!("gap {} wide", length_text(width, 5)))
    }
}

impl Openings {
    fn limit(&self, solids: &Solids) -> f64 {
        let size = Some(solids.model.bounds().diagonal()).filter(|&size| size > 0.0);
        self.limit.unwrap_or_else(|| size.map_or(1.0, |size| round_step(USUAL_LIMIT * size)))
    }

    pub fn update(&mut self, workspace: &Workspace, solids: &Same<Solids>) {
        let limit = self.limit(&solids.0);
        if self.is_wanted {
            self.found.ask(&workspace.jobs, "Gaps and open air", &(solids.clone(), limit), |_| {
                let Same(solids) = solids.clone();
                move |progress: &Progress| search(&solids, limit, progress)
            });
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        solids: &Solids,
        is_whole: bool,
    ) {
        ui.horizontal_wrapped(|ui| {
            if ui.button("Find gaps and open air").clicked() {
                (self.is_wanted, self.found) = (true, Query::default());
                ui.ctx().request_repaint();
            }
            ui.weak("narrower than");
            let mut limit = self.limit(solids);
            let speed = 0.02 * limit;
            if widgets::number(ui, "Gap limit", &mut limit, speed).changed() && limit > 0.0 {
                self.limit = Some(limit);
            }
            if self.is_wanted && ui.checkbox(&mut self.hides_others, "Hide the rest").changed() {
                if self.hides_others { self.fly(workspace) } else { selecting::show_all(workspace) }
            }
            ui.separator();
            ui.label(self.summary(is_whole));
        });
        let Some(((Same(solids), _), OpeningList { openings, .. })) = self.found.answered() else {
            return;
        };
        let row = |index: usize| {
            let Opening { regions, width, .. } = &openings[index];
            let names: Vec<_> = regions.iter().map(|&region| short_name(solids, region)).collect();
            format!(
                "{:>11}  {}",
                width.map_or("open air".into(), |width| length_text(width, 5)),
                names.join(" | ")
            )
        };
        let is_chosen = |index: usize| self.chosen == openings[index].regions;
        if let Some(index) =
            table(ui, &format!("{:>11}  regions", "width"), openings.len(), is_chosen, row)
        {
            self.chosen = openings[index].regions.clone();
            self.fly(workspace);
        }
    }

    fn summary(&self, is_whole: bool) -> String {
        let list = match self.found.last() {
            _ if self.found.is_working() => return "Looking…".into(),
            None => {
                return "Lists the cracks between solids, and the air that the outside reaches."
                    .into();
            }
            Some(list) => list,
        };
        let gaps = list.openings.iter().filter(|opening| opening.width.is_some()).count();
        let air = match list.has_air {
            true => format!("{} of open air", counted(list.openings.len() - gaps, "region")),
            false => "no region is air".into(),
        };
        let ending = match list.unsearched {
            0 if is_whole => String::new(),
            0 => ", so far".into(),
            count => format!("; {} could not be searched", counted(count, "region")),
        };
        format!("{}; {air}{ending}.", counted(gaps, "gap"))
    }

    fn fly(&self, workspace: &mut Workspace) {
        let Some(((Same(solids), _), list)) = self.found.answered() else { return };
        let Some(opening) = list.openings.iter().find(|opening| opening.regions == self.chosen)
        else {
            return;
        };
        let sizes =
            opening.regions.iter().map(|&index| solids.model.instance_bounds(index).diagonal());
        // Enough of the smaller region shows to tell what it is.
        let reach = (0.5 * sizes.fold(f64::INFINITY, f64::min)).max(opening.width.unwrap_or(0.0));
        let near = Aabb::from_points([opening.point]).grown(reach);
        fly_to(workspace, solids, &opening.regions, near, self.hides_others);
    }

    /// Marks each opening. A click on a mark flies to it.
    pub fn draw(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        let Some(((Same(solids), _), list)) = self.found.answered() else { return };
        let mut clicked = None;
        for (rank, opening) in list.openings.iter().enumerate() {
            let label = (opening.regions == self.chosen).then(|| opening.label());
            let point = solids.to_world.transform_point3(opening.point);
            if (rank < MOST_MARKED || label.is_some())
                && mark(overlay, point, overlay.colours.warning, label)
            {
                clicked = Some(opening.regions.clone());
            }
        }
        if let Some(regions) = clicked {
            self.chosen = regions;
            self.fly(workspace);
        }
    }
}

/// Selects some solids, and frames a box in their coordinates.
pub fn fly_to(
    workspace: &mut Workspace,
    solids: &Solids,
    regions: &[usize],
    near: Aabb,
    hides_others: bool,
) {
    let items: Vec<_> = regions.iter().map(|&index| solids.item(index)).collect();
    selecting::choose(workspace, items[0].clone());
    workspace.select(items);
    let near = near.transformed(&solids.to_world);
    workspace.run(move |app| {
        if hides_others {
            selecting::show_only_selection(&mut app.workspace);
        }
        app.workspace.view.frame(&near);
    });
}

/// Marks a world point. Returns true if it was clicked.
pub fn mark(
    overlay: &mut Overlay,
    point: DVec3,
    colour: egui::Color32,
    label: Option<String>,
) -> bool {
    // In points on the screen.
    const REACH: f32 = 6.0;
    overlay.dot(point, colour);
    label.into_iter().for_each(|label| overlay.label(point, &label, overlay.colours.text));
    let mark = overlay.screen.project(point);
    overlay
        .click
        .take_if(|click| mark.is_some_and(|mark| mark.distance(click.position) <= REACH))
        .is_some()
}
