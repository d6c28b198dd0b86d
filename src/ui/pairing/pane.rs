//! The layout of the dialogue.

use egui::{Align2, DragValue, FontId, Layout, RichText, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::canvas::PairView;
use super::mode::Mode;
use super::painting::{CROSSED, Easel, level_colour};
use super::picture::LevelPicture;
use super::subject::PairInView;
use super::{Pairing, names, sections, settings, strip};
use crate::contour::{LevelSide, Method};
use crate::scene::Family;
use crate::ui::icons::Icon;
use crate::ui::imaging;
use crate::ui::theme::Colours;
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

/// From this width, in points, the band stands beside the plan and not below it.
const WIDE: f32 = 760.0;

const EMPTY: &str = "Open a contour stack with Ctrl+O (CSV, DICOM RTSTRUCT, IMOD, a map…), \
                     or select a solid and choose Stitch > Slice into contours.";

impl Pairing {
    pub(super) fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        if self.focus.is_none() {
            let is_coming = workspace.active(Family::Contours).is_some();
            return widgets::advice(ui, if is_coming { "Stitching…" } else { EMPTY });
        }
        ui.horizontal_wrapped(|ui| {
            self.structure_list(ui, workspace);
            self.navigation(ui, workspace);
        });
        let Some(subject) = self.subject(workspace) else {
            return widgets::advice(
                ui,
                "This structure has no levels to pair. Problems says why; choose another above.",
            );
        };
        let mut chosen = strip::strip(ui, &subject);
        verdict(ui, &subject);
        self.tools(ui, &subject);

        // The rows below the views are laid out first, since they may wrap.
        let footer = egui::Panel::bottom("pair")
            .frame(egui::Frame::new().inner_margin(egui::Margin { top: 4, ..Default::default() }));
        footer.show_separator_line(false).resizable(false).show(ui, |ui| {
            levels(ui, &subject, workspace);
            pair_settings(ui, &subject, workspace);
            if let Some(pictures) = workspace.scene.pictures_of(subject.node) {
                ui.horizontal_wrapped(|ui| imaging::controls(ui, workspace, pictures));
            }
        });
        let (room, gutter) =
            (ui.available_size().max(Vec2::splat(80.0)), ui.spacing().item_spacing);
        let mut queue = |ui: &mut Ui, size| {
            ui.allocate_ui_with_layout(size, Layout::top_down_justified(egui::Align::Min), |ui| {
                chosen = strip::queue(ui, &subject).or(chosen);
            });
        };
        if room.x >= WIDE {
            ui.horizontal(|ui| {
                self.canvas(ui, PairView::Plan, vec2(0.58 * room.x, room.y), &subject, workspace);
                let width = 0.42 * room.x - gutter.x;
                ui.vertical(|ui| {
                    self.canvas(
                        ui,
                        PairView::Band,
                        vec2(width, 0.62 * room.y),
                        &subject,
                        workspace,
                    );
                    queue(ui, vec2(width, 0.38 * room.y - gutter.y));
                });
            });
        } else {
            self.canvas(ui, PairView::Plan, vec2(room.x, 0.6 * room.y), &subject, workspace);
            let height = 0.4 * room.y - gutter.y;
            ui.horizontal(|ui| {
                self.canvas(ui, PairView::Band, vec2(0.6 * room.x, height), &subject, workspace);
                queue(ui, vec2(0.4 * room.x - gutter.x, height));
            });
        }
        if let Some(pair) = chosen {
            self.go_to(&subject, pair);
            ui.ctx().request_repaint();
        }
    }

    fn navigation(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(subject) = self.subject(workspace) else { return };
        for (icon, name, step) in
            [(Icon::Previous, "Pair below", -1), (Icon::Next, "Pair above", 1)]
        {
            if icon.button(ui, name).clicked() {
                self.step(workspace, step);
            }
        }
        if ui
            .button("Accept")
            .on_hover_text("Accept this pair and go to the most doubtful one left (A)")
            .clicked()
        {
            self.review(workspace, true);
        }
        ui.label(format!("Pair {} of {}", subject.pair + 1, subject.stitched().slabs.len()));
        ui.weak(strip::heights(subject.gap()));
    }

    fn tools(&mut self, ui: &mut Ui, subject: &PairInView) {
        let is_offered = |mode: Mode| mode.edits_contours() || !subject.stitched().is_terrain;
        if !is_offered(self.hand.mode) {
            self.hand.take_up(Mode::Nodes);
        }
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            for (mode, offer) in Mode::ALL.map(|mode| (mode, mode.offer())) {
                let button = ui.add_enabled(
                    is_offered(mode),
                    egui::Button::selectable(self.hand.mode == mode, offer.button),
                );
                if button
                    .on_hover_text(format!("{} ({})", offer.command, offer.key.name()))
                    .clicked()
                {
                    self.hand.take_up(mode);
                }
            }
        });
        ui.horizontal(|ui| {
            if self.hand.mode == Mode::Cap {
                widgets::choice(
                    ui,
                    "Kind of cap",
                    &mut self.hand.cap,
                    settings::CAPS,
                    settings::cap_name,
                );
            }
            ui.add(egui::Label::new(RichText::new(self.hand.mode.offer().hint).weak()).truncate());
        });
    }

    fn canvas(
        &mut self,
        ui: &mut Ui,
        view: PairView,
        size: Vec2,
        subject: &PairInView,
        workspace: &mut Workspace,
    ) {
        let (rect, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
        let name = if view == PairView::Plan { "Plan of the pair" } else { "Band in 3D" };
        let (painter, colours) = (&ui.painter_at(rect), Colours::of(ui.visuals()));
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
        // The first frame of a drag belongs to the tools, which say then whether they want it.
        let is_taken = self.hand.is_dragging() || response.drag_started();
        let picture = LevelPicture::of(&workspace.scene, subject, self.hand.front)
            .filter(|_| view == PairView::Plan);
        let canvas = &mut self.canvases[view as usize];
        canvas.axes = picture.as_ref().map(LevelPicture::axes);
        let mut sight = canvas.look(&response, subject, view, self.is_close_up, is_taken);
        if view == PairView::Plan {
            sight.names = names::place(painter, subject, &sight, view.room(rect));
        }
        self.hand.respond(&response, subject, &sight, workspace);

        painter.rect_filled(rect, 3.0, colours.paper);
        if let Some(picture @ &LevelPicture { node, slice, .. }) = picture.as_ref() {
            picture.paint(&painter.with_clip_rect(view.room(rect)), workspace, &sight);
            if self.pictured.replace((node, slice)) != Some((node, slice)) {
                workspace.pictures.set_slice(node, slice);
            }
        }
        let easel =
            Easel { painter, colours, subject, sight: &sight, has_picture: picture.is_some() };
        easel.paint(&self.hand, self.numbering);
        let pointer = response.hover_pos();
        let target = pointer.and_then(|place| self.hand.target(subject, &sight, place));
        let shift = ui.input(|input| input.modifiers.shift);
        easel.picks(&self.hand, self.hand.cursor_target(subject, shift).or(target), pointer);
        if view == PairView::Band && sight.stretch > 1.0 {
            let text = format!("height × {}", figure(sight.stretch));
            painter.text(
                rect.left_bottom() + vec2(6.0, -4.0),
                Align2::LEFT_BOTTOM,
                text,
                FontId::proportional(11.0),
                colours.faint,
            );
        }
        canvas.sight = Some(sight);
        if view == PairView::Plan {
            let corner = egui::UiBuilder::new()
                .max_rect(rect.shrink(4.0))
                .layout(Layout::right_to_left(egui::Align::Min));
            self.plan_controls(&mut ui.new_child(corner));
        }
    }

    fn plan_controls(&mut self, ui: &mut Ui) {
        if ui.button("Fit").accessible_name("Fit the pair").clicked() {
            self.is_close_up = false;
            self.canvases.iter_mut().for_each(|canvas| canvas.refit());
        }
        let close_up = ui.add(egui::Button::new("Close-up").selected(self.is_close_up));
        self.is_close_up ^= close_up.on_hover_text("Frame only what is in doubt (V)").clicked();
        let every = |every: f64, _| {
            if every == 0.0 { "no numbers".into() } else { format!("every {every}") }
        };
        let numbering =
            DragValue::new(&mut self.numbering).range(0..=1000).speed(0.1).custom_formatter(every);
        ui.add(numbering)
            .accessible_name("Number every nth node")
            .on_hover_text("Number every nth node");
        let (name, ink) =
            (side_name(self.hand.front), level_colour(Colours::of(ui.visuals()), self.hand.front));
        let front = ui.button(RichText::new(format!("{name} first")).color(ink));
        if front.on_hover_text("The level that a click takes where the two coincide (T)").clicked()
        {
            self.hand.front = self.hand.front.other();
        }
    }
}

fn side_name(side: LevelSide) -> &'static str {
    if side == LevelSide::Lower { "Bottom" } else { "Top" }
}

fn verdict(ui: &mut Ui, subject: &PairInView) {
    let (slab, colours) = (subject.slab(), Colours::of(ui.visuals()));
    let (text, ink) = match subject.pair_decisions().accepted {
        _ if !slab.crossed.is_empty() => {
            (strip::reasons(slab), CROSSED.lerp_to_gamma(colours.text, 0.2))
        }
        _ if subject.stitched().is_terrain => {
            ("A map is triangulated as a whole, so its lines need no pairing".into(), colours.faint)
        }
        _ if let Some(gap) = sections::open_gap(subject) => (gap, colours.text),
        true => ("Accepted".into(), colours.accent),
        false if slab.doubts.is_empty() => ("Nothing here is in doubt".into(), colours.faint),
        false if !subject.review_queue().contains(&subject.pair) => {
            (format!("{}, but too little is at stake to show", strip::reasons(slab)), colours.faint)
        }
        false => (strip::reasons(slab), colours.warning),
    };
    ui.add(egui::Label::new(RichText::new(text).color(ink)).truncate());
}

/// The two levels and any skipped between them, each with the button that skips or restores it.
fn levels(ui: &mut Ui, subject: &PairInView, workspace: &mut Workspace) {
    let (gap, colours) = (subject.gap(), Colours::of(ui.visuals()));
    ui.horizontal_wrapped(|ui| {
        for side in LevelSide::BOTH.into_iter().filter(|&side| !gap.level(side).loops.is_empty()) {
            let level = gap.level(side);
            let repairs: Vec<_> =
                level.repairs.iter().map(|(repair, count)| repair.describe(count)).collect();
            let text = format!(
                "{}: {} nodes{}",
                side_name(side),
                level.nodes.len(),
                if repairs.is_empty() { "" } else { ", repaired" }
            );
            let label = ui.colored_label(level_colour(colours, side), text);
            if !repairs.is_empty() {
                label.on_hover_text(widgets::capitalised(&repairs.join("\n")));
            }
            let name = format!("Skip the {} level", side_name(side).to_lowercase());
            if ui.button("Skip").accessible_name(&name).on_hover_text(name).clicked() {
                subject.skip(workspace, side);
            }
        }
        let bound = |side: LevelSide, end: f64| {
            if gap.level(side).loops.is_empty() { end } else { gap.level(side).height }
        };
        let within =
            bound(LevelSide::Lower, f64::NEG_INFINITY)..bound(LevelSide::Upper, f64::INFINITY);
        let skipped = subject
            .stitched()
            .levels
            .iter()
            .filter(|level| subject.decisions.skipped.contains(&level.id));
        for level in skipped.filter(|level| within.contains(&level.height)).take(4) {
            if ui.button(format!("Restore z {}", figure(level.height))).clicked() {
                subject.decide(workspace, "restore level", |decisions| {
                    _ = decisions.skipped.remove(&level.id)
                });
            }
        }
    });
}

fn pair_settings(ui: &mut Ui, subject: &PairInView, workspace: &mut Workspace) {
    let (mut chosen, usual) = (subject.pair_decisions(), subject.stitched().task.settings);
    ui.horizontal_wrapped(|ui| {
        if subject.stitched().is_terrain {
            ui.disable();
        }
        sections::bridge_one(ui, subject, workspace);
        let methods = [None].into_iter().chain(settings::METHODS.map(Some));
        let name = |method: Option<Method>| method.map_or("Stack's method", settings::method_name);
        if widgets::choice(ui, "Method for this pair", &mut chosen.method, methods, name) {
            subject.decide_pair(workspace, "choose method", |pair| pair.method = chosen.method);
        }
        let mut mapped = chosen.mapped.unwrap_or(usual.mapped);
        if chosen.method.unwrap_or(usual.method) == Method::ShortestDiagonal
            && ui.checkbox(&mut mapped, "Mapped").changed()
        {
            subject.decide_pair(workspace, "map pair", |pair| pair.mapped = Some(mapped));
        }
        let mut part = chosen.part.unwrap_or(1);
        if ui
            .add(DragValue::new(&mut part).range(1..=99).speed(0.05).prefix("Part "))
            .accessible_name("Part number")
            .changed()
        {
            subject.decide_pair(workspace, "assign part", |pair| {
                pair.part = (part > 1).then_some(part)
            });
        }
        if ui
            .button("Erase all")
            .on_hover_text("Take out every panel of this pair, to cover it by hand")
            .clicked()
        {
            subject.erase_all(workspace);
        }
        if ui
            .button("Reset")
            .accessible_name("Reset pair")
            .on_hover_text("Forget what was decided about this pair")
            .clicked()
        {
            subject.reset(workspace);
        }
    });
}
