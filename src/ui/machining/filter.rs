//! The menu that chooses which moves show.

use std::collections::BTreeSet;

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{PopupCloseBehavior, Sense, Ui, vec2};

use super::player::Player;
use super::trace::{Colouring, TraceStyle, swatch};
use crate::ui::widgets;

const ROW_HEIGHT: f32 = 20.0;

pub fn menu(ui: &mut Ui, player: &mut Player) {
    let title = if player.style.is_filtering() { "Show: some" } else { "Show: all" };
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::new(title).config(config).ui(ui, |ui| {
        let ranges = player.trace().map(|trace| (trace.feeds, trace.depths));
        let (path, style) = (&player.model.path, &mut player.style);
        let mut rapids = !style.hides_rapids;
        ui.checkbox(&mut rapids, "Rapids");
        style.hides_rapids = !rapids;
        if let Some((feeds, depths)) = ranges {
            range(ui, "Feeds", &mut style.feeds, feeds);
            range(ui, "Depths", &mut style.depths, depths);
        }
        let coloured = |by| style.colouring == by;
        let (by_tool, by_operation) = (coloured(Colouring::Tool), coloured(Colouring::Operation));
        list(ui, "Tools", &mut style.hidden_tools, by_tool, path.tools.len(), |index| {
            path.tools[index].label()
        });
        list(
            ui,
            "Operations",
            &mut style.hidden_operations,
            by_operation,
            path.operations.len(),
            |index| path.operation_label(index),
        );
        ui.separator();
        if ui.add_enabled(style.is_filtering(), egui::Button::new("Show every move")).clicked() {
            *style = TraceStyle { colouring: style.colouring, ..TraceStyle::default() };
        }
    });
}

fn range(ui: &mut Ui, name: &str, range: &mut Option<[f64; 2]>, whole: [f64; 2]) {
    ui.horizontal(|ui| {
        let (mut is_limited, mut ends) = (range.is_some(), range.unwrap_or(whole));
        ui.checkbox(&mut is_limited, format!("{name} only from"));
        let speed = (whole[1] - whole[0]).max(1.0) / 200.0;
        is_limited |= widgets::number(ui, &format!("{name} from"), &mut ends[0], speed).changed();
        ui.label("to");
        is_limited |= widgets::number(ui, &format!("{name} to"), &mut ends[1], speed).changed();
        *range = is_limited.then_some(ends);
    });
}

fn list(
    ui: &mut Ui,
    title: &str,
    hidden: &mut BTreeSet<usize>,
    coloured: bool,
    count: usize,
    label: impl Fn(usize) -> String,
) {
    if count < 2 && hidden.is_empty() {
        return;
    }
    ui.separator();
    ui.weak(title);
    egui::ScrollArea::vertical().id_salt(title).max_height(7.0 * ROW_HEIGHT).show_rows(
        ui,
        ROW_HEIGHT,
        count,
        |ui, rows| {
            for index in rows {
                ui.horizontal(|ui| {
                    let mut shows = !hidden.contains(&index);
                    if coloured {
                        let (rect, _) = ui.allocate_exact_size(vec2(9.0, 9.0), Sense::hover());
                        ui.painter().rect_filled(rect, 2.0, swatch(index, ui.ctx().theme()));
                    }
                    if ui.checkbox(&mut shows, label(index)).changed() && !hidden.remove(&index) {
                        hidden.insert(index);
                    }
                });
            }
        },
    );
}
