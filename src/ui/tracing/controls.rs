//! The rows of controls above the canvas.

use egui::{Button, DragValue, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::Tracing;
use super::mode::TraceMode;
use super::subject::SectionInView;
use crate::imaging::Modality;
use crate::scene::contours::Suggestions;
use crate::scene::palette;
use crate::ui::icons::Icon;
use crate::ui::imaging;
use crate::ui::theme::{Colours, colour};
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

impl SectionInView {
    /// A scan's slices lie where it says, so they cannot be aligned.
    pub(super) fn offers(&self, mode: TraceMode) -> bool {
        let is_scan = self
            .pictures
            .as_ref()
            .is_some_and(|pictures| pictures.series.0.modality != Modality::Plain);
        if mode == TraceMode::Align {
            !is_scan
        } else {
            !mode.needs_picture() || self.slice().is_some()
        }
    }
}

impl Tracing {
    pub(super) fn controls(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        subject: &mut SectionInView,
    ) {
        let suggestions = self.suggestions(subject).unwrap_or_default();
        ui.horizontal_wrapped(|ui| {
            self.structures(ui, workspace, subject);
            subject
                .pictures
                .iter()
                .for_each(|pictures| imaging::controls(ui, workspace, pictures.node));
        });
        ui.horizontal_wrapped(|ui| self.navigation(ui, workspace, subject, &suggestions));
        if let Some(section) =
            strip(ui, subject, &suggestions).filter(|&section| section != subject.section)
        {
            self.go_to(workspace, section);
        }
        if !subject.offers(self.pen.mode) {
            self.pen.take_up(TraceMode::default());
        }
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            for mode in TraceMode::ALL.into_iter().filter(|&mode| subject.offers(mode)) {
                let offer = mode.offer();
                let button = ui.selectable_label(self.pen.mode == mode, offer.button);
                if button
                    .on_hover_text(format!("{} (Shift+{})", offer.command, offer.key.name()))
                    .clicked()
                {
                    self.pen.take_up(mode);
                }
            }
        });
        if matches!(self.pen.mode, TraceMode::Brush | TraceMode::Threshold) {
            ui.horizontal_wrapped(|ui| self.tool_settings(ui, workspace, subject));
        }
    }

    fn structures(&mut self, ui: &mut Ui, workspace: &mut Workspace, subject: &mut SectionInView) {
        let (source, index) = (subject.source.clone(), subject.structure);
        let (all, mut chosen) = (&source.stack.structures, index);
        let mut rgb = all[index].colour.unwrap_or(palette(index));
        if ui.color_edit_button_srgb(&mut rgb).accessible_name("Colour of the structure").changed()
        {
            subject.commit(
                workspace,
                "change colour",
                source.with_structure(index, |structure| structure.colour = Some(rgb)),
                None,
            );
        }
        if let Some(name) = &mut self.renaming {
            let field = ui
                .add(egui::TextEdit::singleline(name).desired_width(110.0))
                .accessible_name("Name of the structure");
            if field.lost_focus() {
                let name = self.renaming.take().map(|name| name.trim().to_owned());
                if let Some(name) = name.filter(|name| {
                    !name.is_empty() && !ui.input(|input| input.key_pressed(egui::Key::Escape))
                }) {
                    subject.commit(
                        workspace,
                        "rename structure",
                        source.with_structure(index, |structure| structure.name = name),
                        None,
                    );
                }
            } else {
                field.request_focus();
            }
        } else if widgets::choice(ui, "Structure to trace", &mut chosen, 0..all.len(), |index| {
            &all[index].name
        }) {
            self.focus.choose_structure(chosen);
            self.frame = None;
            self.pen.lift();
        }
        if ui.button("New").on_hover_text("Add a structure").clicked() {
            self.add_structure(workspace);
        }
        if ui.button("Rename").clicked() {
            self.renaming = Some(all[index].name.clone());
        }
    }

    fn navigation(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        subject: &SectionInView,
        suggestions: &Suggestions,
    ) {
        for (icon, name, step) in
            [(Icon::Previous, "Section before", -1), (Icon::Next, "Section after", 1)]
        {
            if icon.button(ui, name).clicked() {
                self.step(workspace, step);
            }
        }
        let (plane, count, mut number) =
            (subject.plane(), subject.sections().len(), subject.section + 1);
        let field = ui.add(
            DragValue::new(&mut number).range(1..=count).speed(0.1).suffix(format!(" of {count}")),
        );
        let height = format!("At {}", figure(plane.origin.dot(plane.normal())));
        if field.accessible_name("Section number").on_hover_text(height).changed() {
            self.go_to(workspace, number - 1);
        }
        let copy = ui.add_enabled(!subject.loops().0.is_empty(), Button::new("Copy to next"));
        if copy
            .on_hover_text("Copy these loops to the section after, and go there (Shift+Up)")
            .clicked()
        {
            self.copy(workspace, 1);
        }
        let none = "Trace two sections with others between them, and those get dashed suggestions";
        for (label, hint, is_offered, all) in [
            (
                "Accept".to_owned(),
                "Keep the dashed suggestion, and go to the next (Shift+A)",
                suggestions.contains_key(&subject.section),
                false,
            ),
            (
                if suggestions.is_empty() {
                    "Fill".into()
                } else {
                    format!("Fill {} skipped", suggestions.len())
                },
                "Keep the suggestions on every skipped section",
                !suggestions.is_empty(),
                true,
            ),
        ] {
            if ui
                .add_enabled(is_offered, Button::new(label))
                .on_hover_text(hint)
                .on_disabled_hover_text(none)
                .clicked()
            {
                self.accept(workspace, all);
            }
        }
    }

    fn tool_settings(&mut self, ui: &mut Ui, workspace: &Workspace, subject: &SectionInView) {
        if self.pen.mode == TraceMode::Brush {
            ui.weak("Size");
            widgets::slider(ui, "Size of the brush", &mut self.pen.brush_radius, 2.0..=80.0);
            return;
        }
        let Some(pictures) = &subject.pictures else { return };
        let (choice, window) = (
            &mut self.pen.threshold,
            workspace.pictures.windowing(pictures.node, &pictures.series.0),
        );
        let mut is_stated = choice.limits.is_some();
        if ui
            .checkbox(&mut is_stated, "Between")
            .on_hover_text("State the limits, rather than take them from the place pointed at")
            .changed()
        {
            choice.limits = is_stated.then(|| [window.level, window.level + window.width / 2.0]);
        }
        if let Some([low, high]) = &mut choice.limits {
            widgets::number(ui, "Least value", low, window.width.abs() / 300.0);
            ui.weak("and");
            widgets::number(ui, "Greatest value", high, window.width.abs() / 300.0);
        } else {
            widgets::slider(ui, "Spread of the threshold", &mut choice.spread, 1.0..=50.0);
            ui.weak(format!("±{:.0}% of the window", choice.spread));
        }
        ui.checkbox(&mut choice.keeps_holes, "Keep holes");
    }
}

/// A bar for each section: tall where the structure is traced, and short where it is suggested. Returns the one pointed out.
fn strip(ui: &mut Ui, subject: &SectionInView, suggestions: &Suggestions) -> Option<usize> {
    let (count, colours) = (subject.sections().len(), Colours::of(ui.visuals()));
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 16.0), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Section strip"));
    ui.painter().rect_filled(rect, 3.0, colours.paper);
    let pitch = rect.width() / count as f32;
    let cell = |section: usize, height: f32| {
        Rect::from_center_size(
            pos2(rect.left() + pitch * (section as f32 + 0.5), rect.center().y),
            vec2((pitch - 1.5).max(1.5), height),
        )
    };
    let ink = colour(
        subject.source.stack.structures[subject.structure]
            .colour
            .unwrap_or(palette(subject.structure)),
    );
    let traced = subject
        .source
        .traced_sections(subject.structure)
        .into_iter()
        .map(|section| (section, 12.0, ink));
    for (section, height, ink) in
        traced.chain(suggestions.keys().map(|&section| (section, 4.0, ink.gamma_multiply(0.6))))
    {
        ui.painter().rect_filled(cell(section, height), 0.0, ink);
    }
    ui.painter().rect_stroke(
        cell(subject.section, 12.0).expand(1.0),
        1.0,
        (1.5, colours.text),
        egui::StrokeKind::Middle,
    );
    response
        .interact_pointer_pos()
        .map(|place| (((place.x - rect.left()) / pitch) as usize).min(count - 1))
}
