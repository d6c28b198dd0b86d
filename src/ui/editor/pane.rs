//! One frame of the editor: its header, the pointer and the keyboard, and what is handed to the painter.

use egui::{EventFilter, Response, Role, Sense, Ui, ViewportCommand, WidgetInfo};
use glam::DVec2;

use super::completion::Completion;
use super::keys::{self, Effect};
use super::page::Snapshot;
use super::painting::Painting;
use super::sheet::Sheet;
use super::{Editor, shown, text_id};
use crate::scene::{Edit, NodeId};
use crate::text::{Position, Span};
use crate::ui::theme::Colours;
use crate::ui::widgets::{self, capitalised};
use crate::ui::workspace::Workspace;

/// A double-click selects a whole field up to this wide, and in a wider one a word.
const WIDEST_SELECTED_FIELD: usize = 10;

impl Editor {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        self.status = None;
        let Some(id) = shown(workspace) else {
            return widgets::advice(
                ui,
                "Open a deck, a part program or G-code with Ctrl+O, or start one from File > New.",
            );
        };
        ui.spacing_mut().item_spacing.y = 0.0;
        self.header(ui, workspace, id);
        let caret = self.places.caret(&workspace.scene, id);
        let snapshot = Snapshot::of(&workspace.scene, id);
        caret.keep_within(&snapshot.page());
        let outcome = self.search.show(ui, &snapshot.page(), caret);
        if !outcome.edits.is_empty() {
            workspace.apply_in_gesture("replace", None, [Edit::Text(id, outcome.edits)]);
        }
        if outcome.moved {
            self.take_effect(workspace, id, Effect::Moved);
        }

        let (_, rect) = ui.allocate_space(ui.available_size());
        let response = ui
            .interact(rect, text_id(), Sense::click_and_drag())
            .on_hover_cursor(egui::CursorIcon::Text);
        response.widget_info(|| WidgetInfo::labeled(Role::MultilineTextInput, true, "Source text"));
        ui.painter().rect_filled(rect, 0.0, Colours::of(ui.visuals()).paper);
        let mut sheet = Sheet::new(
            ui,
            rect,
            snapshot.page().last_line() + 1,
            self.places.of(&workspace.scene, id).scroll,
        );
        self.point(&response, &sheet, workspace, id);
        response.context_menu(|ui| self.menu(ui, workspace));
        if response.has_focus() {
            self.keyboard(ui, workspace, id, sheet.capacity().y as usize);
        }
        self.takes_focus |= outcome.closed;
        self.keep_focus(&response);
        self.paint(ui, &response, &mut sheet, workspace, id);
        let under = |position| sheet.corner(position) + egui::vec2(-8.0, sheet.cell.y);
        if let Some(effect) =
            self.completion.show(ui, under, self.places.caret(&workspace.scene, id))
        {
            self.take_effect(workspace, id, effect);
            self.takes_focus = true;
        } else if !response.has_focus() {
            self.completion = Completion::default();
        }
        #[cfg(test)]
        self.sheet.replace(sheet);
    }

    fn keep_focus(&mut self, response: &Response) {
        let (behind_dialog, is_free) = response
            .ctx
            .memory(|memory| (memory.top_modal_layer().is_some(), memory.focused().is_none()));
        let dialog_closed =
            std::mem::replace(&mut self.was_behind_dialog, behind_dialog) && !behind_dialog;
        if std::mem::take(&mut self.takes_focus) || (dialog_closed && self.had_focus && is_free) {
            response.request_focus();
            self.had_focus = true;
        } else if !behind_dialog {
            self.had_focus = response.has_focus();
        }
    }

    /// The open texts to choose from, and the typing mode.
    fn header(&mut self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId) {
        let mut chosen = id;
        egui::Frame::new().inner_margin(3).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    let caret = self.places.caret(&workspace.scene, id);
                    ui.toggle_value(&mut caret.overwrite, "Overwrite")
                        .on_hover_text("Typing keeps the columns in place (Insert)");
                    ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                        egui::ScrollArea::horizontal().id_salt("texts").show(ui, |ui| {
                            for (other, node) in workspace
                                .scene
                                .graph()
                                .nodes()
                                .filter(|(_, node)| node.source.text().is_some())
                            {
                                ui.selectable_value(&mut chosen, other, &node.name)
                                    .accessible_name(format!("Edit {}", node.name));
                            }
                        });
                    });
                });
            });
        });
        if chosen != id {
            workspace.activate(chosen);
        }
    }

    fn point(&mut self, response: &Response, sheet: &Sheet, workspace: &mut Workspace, id: NodeId) {
        let Some(pointer) = response.interact_pointer_pos() else { return };
        let (pressed, modifiers) =
            response.ctx.input(|input| (input.pointer.primary_pressed(), input.modifiers));
        let snapshot = Snapshot::of(&workspace.scene, id);
        let caret = self.places.caret(&workspace.scene, id);
        let page = snapshot.page();
        let at = page.clamp(sheet.position(pointer));
        response.request_focus();
        if response.triple_clicked() {
            caret.select(Span::new(
                Position::new(at.line, 0),
                page.clamp(Position::new(at.line + 1, 0)).max(page.end_of(at.line)),
            ));
        } else if response.double_clicked() {
            let under = page.clamp(sheet.position(pointer - egui::vec2(0.5 * sheet.cell.x, 0.0)));
            let field = page
                .field_at(under)
                .filter(|field| caret.overwrite && field.columns.len() <= WIDEST_SELECTED_FIELD);
            caret.select(
                field.map_or(page.word_at(at), |field| Span::columns(at.line, field.columns)),
            );
        } else if pressed || response.dragged_by(egui::PointerButton::Primary) {
            caret.place(at, modifiers.shift || !pressed);
        } else if response.secondary_clicked() {
            let Span { start, end } = caret.selection();
            if !(start..=end).contains(&at) {
                caret.place(at, false);
            }
        } else if !response.clicked() {
            return;
        }
        if response.clicked() && modifiers.command {
            self.go_to_definition(workspace);
        }
        self.take_effect(workspace, id, Effect::Moved);
    }

    /// What a right click offers. The clipboard answers in a later frame, as if its keys had been pressed.
    fn menu(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        for (name, request) in [
            ("Cut", ViewportCommand::RequestCut),
            ("Copy", ViewportCommand::RequestCopy),
            ("Paste", ViewportCommand::RequestPaste),
        ] {
            if ui.button(name).clicked() {
                ui.ctx().send_viewport_cmd(request);
                self.takes_focus = true;
            }
        }
        ui.separator();
        if ui.button("Go to definition").clicked() {
            self.go_to_definition(workspace);
            self.takes_focus = true;
        }
    }

    fn keyboard(&mut self, ui: &Ui, workspace: &mut Workspace, id: NodeId, rows: usize) {
        let filter =
            EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: true };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(text_id(), filter));
        for event in ui.input(|input| input.events.clone()) {
            let snapshot = Snapshot::of(&workspace.scene, id);
            let caret = self.places.caret(&workspace.scene, id);
            let effect = self
                .completion
                .handle(&event, caret)
                .unwrap_or_else(|| keys::handle(ui.ctx(), &event, &snapshot.page(), caret, rows));
            self.take_effect(workspace, id, effect);
        }
    }

    fn paint(
        &mut self,
        ui: &Ui,
        response: &Response,
        sheet: &mut Sheet,
        workspace: &Workspace,
        id: NodeId,
    ) {
        let snapshot = Snapshot::of(&workspace.scene, id);
        let place = self.places.of(&workspace.scene, id);
        let (page, caret) = (snapshot.page(), &place.caret);
        let marker = workspace.text.marker.filter(|&(marked, _)| marked == id);
        // While the user types, the marker moves with the path and must not pull the text away from the caret.
        if std::mem::replace(&mut self.marker, marker) != marker
            && !response.has_focus()
            && let Some((_, line)) = marker
        {
            sheet.bring_into_sight(Position::new(line, 0));
        }
        if let Some(position) = place.sought.take() {
            sheet.bring_into_sight(page.clamp(position));
        }
        let count = page.last_line() + 1;
        let widest = sheet
            .lines(count)
            .map(|line| page.length(line))
            .fold(caret.position.column, usize::max);
        sheet.scroll(ui, response.contains_pointer(), DVec2::new(widest as f64, count as f64));
        place.scroll = sheet.scroll;

        let lines = sheet.lines(count);
        let placed = workspace
            .scene
            .diagnostics(id)
            .filter_map(|diagnostic| Some((diagnostic.span?, diagnostic)));
        let mut diagnostics: Vec<_> = placed
            .filter(|(span, _)| span.start.line < lines.end && span.end.line >= lines.start)
            .collect();
        diagnostics.sort_by_key(|(_, diagnostic)| diagnostic.severity);
        let (marker, sought) = (marker.map(|(_, line)| line), self.search.sought());
        let painting = Painting {
            sheet,
            page,
            caret,
            focused: response.has_focus(),
            marker,
            sought,
            diagnostics,
        };
        painting.paint(ui);
        if let Some(diagnostic) =
            response.hover_pos().and_then(|pointer| painting.diagnostic_at(sheet.position(pointer)))
        {
            response.clone().on_hover_ui_at_pointer(|ui| {
                ui.label(capitalised(&diagnostic.message));
                if let Some(help) = &diagnostic.help {
                    ui.weak(capitalised(help));
                }
            });
        }
        let field = page
            .field_at(caret.field_place())
            .map(|field| format!("   {}", field.name))
            .unwrap_or_default();
        self.status = Some(format!(
            "Line {}, column {}{field}",
            caret.position.line + 1,
            caret.position.column + 1
        ));
    }
}
