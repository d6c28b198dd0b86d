//! The scene tree: nodes, and the subassemblies and parts under them. Only the rows in sight are laid out.

mod outline;

use egui::{Color32, Key, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use self::outline::{Outline, Row};
use super::icons::Icon;
use super::theme::{Colours, colour};
use super::workspace::Workspace;
use super::{selecting, widgets};
use crate::scene::{Edit, Item, NodeId, Scene};

const ROW_HEIGHT: f32 = 20.0;
const INDENT: f32 = 12.0;

/// The state of the pane.
#[derive(Default)]
pub struct SceneTree {
    outline: Outline,
    /// The selection that was last scrolled to.
    followed: Option<Item>,
}

impl SceneTree {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        if workspace.scene.graph().nodes().next().is_none() {
            return widgets::advice(
                ui,
                "The scene is empty. Open a file with Ctrl+O, or start one from File > New.",
            );
        }
        let filter = egui::TextEdit::singleline(&mut self.outline.filter)
            .hint_text("Find a part")
            .desired_width(f32::INFINITY);
        if ui.add(filter).accessible_name("Find a part").changed() {
            self.outline.invalidate();
        }
        let followed = self.follow(&workspace.scene);
        self.outline.update(&workspace.scene);
        ui.spacing_mut().item_spacing.y = 0.0;
        let followed = followed.and_then(|item| self.outline.position(&workspace.scene, &item));
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            self.outline.len(),
            |ui, range| {
                if let Some(index) = followed {
                    let top =
                        ui.max_rect().top() + (index as f32 - range.start as f32) * ROW_HEIGHT;
                    ui.scroll_to_rect(
                        Rect::from_x_y_ranges(ui.max_rect().x_range(), top..=top + ROW_HEIGHT),
                        None,
                    );
                }
                range.for_each(|index| self.row(ui, workspace, index));
            },
        );
    }

    /// Opens the way to a part that was selected in another pane, and returns it.
    fn follow(&mut self, scene: &Scene) -> Option<Item> {
        let primary = scene.selection.primary();
        if primary == self.followed.as_ref() {
            return None;
        }
        self.followed = primary.cloned();
        if primary?.instance.is_some() {
            self.outline.unfold(scene, primary?);
        }
        primary.cloned()
    }

    fn row(&mut self, ui: &mut Ui, workspace: &mut Workspace, index: usize) {
        let Some(row) = self.outline.row(&workspace.scene, index) else { return };
        let colours = Colours::of(ui.visuals());
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click_and_drag());
        let selected = workspace.scene.selection.contains(&row.item);
        response.widget_info(|| WidgetInfo::selected(Role::TreeItem, true, selected, &row.name));
        if selected || response.contains_pointer() {
            ui.painter().rect_filled(
                rect,
                3.0,
                if selected {
                    ui.visuals().selection.bg_fill
                } else {
                    ui.visuals().widgets.inactive.bg_fill
                },
            );
        }
        let lead = pos2(rect.left() + 8.0 + INDENT * row.depth as f32, rect.center().y);
        let button = |centre, icon: Icon, name: String, colour| {
            let button = ui.interact(
                Rect::from_center_size(centre, vec2(18.0, ROW_HEIGHT)),
                response.id.with(&name),
                Sense::CLICK,
            );
            button.widget_info(|| WidgetInfo::labeled(Role::Button, true, &name));
            icon.paint(
                ui.painter(),
                centre,
                if button.hovered() { colours.accent } else { colour },
            );
            button.clicked()
        };
        let (eye, verb) = if row.shown { (Icon::Shown, "Hide") } else { (Icon::Hidden, "Show") };
        let eye_colour = if response.contains_pointer() || !row.shown {
            colours.faint
        } else {
            Color32::TRANSPARENT
        };
        if button(
            rect.right_center() - vec2(16.0, 0.0),
            eye,
            format!("{verb} {}", row.name),
            eye_colour,
        ) {
            workspace.apply(&verb.to_lowercase(), workspace.scene.show([&row.item], !row.shown));
        }
        let folded = match row.open {
            Some(true) => button(lead, Icon::Expanded, format!("Fold {}", row.name), colours.faint),
            Some(false) => button(lead, Icon::Next, format!("Unfold {}", row.name), colours.faint),
            None => false,
        };
        if let (None, Some(rgb)) = (row.open, row.colour) {
            ui.painter().rect_filled(
                Rect::from_center_size(lead, vec2(9.0, 9.0)),
                2.0,
                colour(rgb),
            );
        }
        row.paint_text(
            ui,
            Rect::from_min_max(lead + vec2(11.0, -8.0), rect.right_bottom() - vec2(26.0, 0.0)),
        );
        self.respond(&response, workspace, &row.item, index);
        if folded {
            self.outline.toggle(row.item);
        }
    }

    fn respond(
        &mut self,
        response: &Response,
        workspace: &mut Workspace,
        item: &Item,
        index: usize,
    ) {
        let modifiers = response.ctx.input(|input| input.modifiers);
        if response.clicked()
            || (response.secondary_clicked() && !workspace.scene.selection.contains(item))
        {
            response.request_focus();
            match self
                .followed
                .as_ref()
                .and_then(|last| self.outline.position(&workspace.scene, last))
            {
                Some(anchor) if modifiers.shift => {
                    let rows = (anchor.min(index)..=anchor.max(index))
                        .filter_map(|index| self.outline.row(&workspace.scene, index));
                    let chosen: Vec<_> =
                        self.followed.clone().into_iter().chain(rows.map(|row| row.item)).collect();
                    workspace.select(chosen);
                }
                _ if modifiers.command => {
                    let item = item.clone();
                    workspace.change_selection(|selection| selection.toggle(item));
                }
                _ => selecting::choose(workspace, item.clone()),
            }
        }
        if response.double_clicked() {
            workspace.run(|app| selecting::frame(&mut app.workspace));
        }
        // The arrow keys move the focus from row to row, and the selection goes with it.
        let stepped = response
            .ctx
            .input(|input| input.key_down(Key::ArrowUp) || input.key_down(Key::ArrowDown));
        if response.gained_focus() && stepped {
            selecting::choose(workspace, item.clone());
        }
        if let Item { node, instance: None } = *item {
            response.dnd_set_drag_payload(node);
            if let Some(dragged) = response.dnd_release_payload::<NodeId>() {
                workspace.apply("attach", [Edit::Attach(*dragged, Some(node))]);
            }
        }
        response.context_menu(|ui| selecting::menu(ui, workspace));
    }
}

impl Row {
    fn paint_text(&self, ui: &Ui, rect: Rect) {
        let colours = Colours::of(ui.visuals());
        let format = |size, colour| egui::TextFormat {
            valign: egui::Align::Center,
            ..egui::TextFormat::simple(egui::FontId::proportional(size), colour)
        };
        let mut text = egui::text::LayoutJob {
            wrap: egui::text::TextWrapping::truncate_at_width(rect.width()),
            ..Default::default()
        };
        text.append(
            &self.name,
            0.0,
            format(13.0, if self.shown { colours.text } else { colours.faint }),
        );
        text.append(&self.detail, 7.0, format(11.5, colours.faint));
        ui.painter().galley(rect.min, ui.painter().layout_job(text), colours.text);
    }
}
