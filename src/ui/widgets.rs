//! Small controls that several panes share. Each gives its inputs an accessible name.

use std::ops::RangeInclusive;

use egui::{DragValue, Response, RichText, Slider, SliderClamping, Ui};
use glam::DVec3;

use super::icons::Icon;
use super::theme::Colours;
use crate::scene::{NodeId, Scene};
use crate::text::{Decimal, Diagnostic};

/// What an empty pane says: what to do next.
pub fn advice(ui: &mut Ui, text: &str) {
    ui.add_space(ui.available_height().min(400.0) * 0.25);
    ui.vertical_centered(|ui| {
        ui.set_max_width(ui.available_width().min(380.0) - 12.0);
        ui.weak(text);
    });
}

/// A titled part of a pane, open at first.
pub fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    egui::CollapsingHeader::new(RichText::new(title).strong())
        .default_open(true)
        .show_unindented(ui, contents);
}

/// Rows of a name and its controls; make each with [`row`].
pub fn form(ui: &mut Ui, id: &str, rows: impl FnOnce(&mut Ui)) {
    egui::Grid::new(id).num_columns(2).min_col_width(56.0).show(ui, rows);
}

pub fn row<R>(ui: &mut Ui, name: &str, controls: impl FnOnce(&mut Ui) -> R) -> R {
    ui.weak(name);
    let result = ui.horizontal(controls).inner;
    ui.end_row();
    result
}

/// A row that only tells.
pub fn fact(ui: &mut Ui, name: &str, value: impl ToString) {
    row(ui, name, |ui| ui.add(egui::Label::new(value.to_string()).truncate().selectable(true)));
}

/// A number to drag or type. `speed` is the change for each point dragged.
pub fn number(ui: &mut Ui, name: &str, value: &mut f64, speed: f64) -> Response {
    let before = *value;
    let field = DragValue::new(value)
        .speed(speed)
        .update_while_editing(false)
        .custom_formatter(|value, _| figure(value))
        // A field that is entered and left as it was must not round the value to the figures that it shows.
        .custom_parser(|text| {
            if text == figure(before) { Some(before) } else { text.trim().parse().ok() }
        });
    let response = ui.add(field).accessible_name(name);
    if !value.is_finite() {
        *value = before;
    }
    response
}

/// Three numbers named "`name` x" and so on. True if one changed.
pub fn vector(ui: &mut Ui, name: &str, value: &mut DVec3, speed: f64) -> bool {
    ui.spacing_mut().item_spacing.x = 2.0;
    let before = *value;
    for (axis, letter) in ["x", "y", "z"].into_iter().enumerate() {
        number(ui, &format!("{name} {letter}"), &mut value[axis], speed);
    }
    *value != before
}

/// The gap between each end of a slider and the middle of its handle there, as a fraction of its height.
pub const SLIDER_INSET: f32 = 0.3;

/// A slider with no number. A value outside its range is left there until the user moves it.
pub fn slider(ui: &mut Ui, name: &str, value: &mut f64, range: RangeInclusive<f64>) -> Response {
    let slider = Slider::new(value, range.clone())
        .show_value(false)
        .smart_aim(false)
        .clamping(SliderClamping::Edits);
    let mut response = ui.add(slider).accessible_name(name);
    // egui's slider misses a tap, whose press and release come within one frame.
    let tap = ui.input(|input| {
        let pointer = &input.pointer;
        pointer.interact_pos().filter(|_| pointer.primary_pressed() && pointer.primary_released())
    });
    if let Some(tap) = tap.filter(|_| response.enabled() && response.contains_pointer()) {
        let track = response.rect.x_range().shrink(SLIDER_INSET * response.rect.height());
        *value = egui::lerp(range, f64::from(egui::remap_clamp(tap.x, track, 0.0..=1.0)));
        response.mark_changed();
    }
    response
}

/// A drop-down list. True if the choice changed.
pub fn choice<T: PartialEq + Copy, S: Into<egui::WidgetText>>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    options: impl IntoIterator<Item = T>,
    label: impl Fn(T) -> S,
) -> bool {
    let before = *value;
    let list = egui::ComboBox::from_id_salt(name).selected_text(label(before)).truncate().show_ui(
        ui,
        |ui| {
            options
                .into_iter()
                .for_each(|option| _ = ui.selectable_value(value, option, label(option)));
        },
    );
    list.response.accessible_name(name);
    *value != before
}

/// A number to six significant figures, without trailing zeros.
pub fn figure(value: f64) -> String {
    if value == 0.0 || (1e-5..1e10).contains(&value.abs()) {
        Decimal::significant(value, 6).to_string()
    } else {
        format!("{value:.3e}")
    }
}

/// A diagnostic's clause as a sentence starts.
pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// A diagnostic's clause as a whole sentence.
pub fn sentence(text: &str) -> String {
    capitalised(text) + if text.ends_with(['?', '.']) { "" } else { "." }
}

/// A diagnostic with its icon, its place in the source called `name`, and its help.
pub fn diagnostic(
    ui: &mut Ui,
    name: &str,
    Diagnostic { severity, message, span, help, .. }: &Diagnostic,
) {
    let place = match (name, span) {
        ("", None) => String::new(),
        ("", Some(span)) => format!("Line {}: ", span.start.line + 1),
        (name, None) => format!("{name}: "),
        (name, Some(span)) => format!("{name}, line {}: ", span.start.line + 1),
    };
    ui.horizontal_top(|ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        Icon::Severity(*severity).label(ui, Colours::of(ui.visuals()).severity(*severity));
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.label(format!("{place}{}", sentence(message)));
            help.iter().for_each(|help| _ = ui.weak(sentence(help)));
        });
    });
}

/// Whether these nodes were wholly read, so that finding nothing wrong in them means something. If not, it says so.
pub fn all_clear_possible(
    ui: &mut Ui,
    scene: &Scene,
    nodes: impl IntoIterator<Item = NodeId>,
) -> bool {
    let Some(id) = nodes.into_iter().find(|&id| !scene.is_whole(id)) else { return true };
    let name = scene.node(id).map_or("", |node| &node.name);
    if scene.current(id).is_some() {
        let text = format!("{name} has errors, so only part of it was checked. See Problems.");
        ui.colored_label(ui.visuals().warn_fg_color, text);
    } else {
        ui.weak(format!("Reading {name}…"));
    }
    false
}

/// A dialog that takes the whole window's attention. Returns true if the user pressed Escape.
pub fn dialog(context: &egui::Context, title: &str, contents: impl FnOnce(&mut Ui)) -> bool {
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(14);
    let modal =
        egui::Modal::new(egui::Id::unique(("dialog", title))).frame(frame).show(context, |ui| {
            ui.set_width(440.0);
            ui.spacing_mut().item_spacing.y = 8.0;
            ui.heading(title);
            contents(ui);
        });
    modal.is_top_modal
        && !modal.any_popup_open
        && context.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Escape))
}

/// A dialog's last row. Returns the value of the button that was pressed. Enter presses the last one.
pub fn buttons<T: Copy>(ui: &mut Ui, buttons: &[(&str, T)]) -> Option<T> {
    choices(ui, &buttons.iter().map(|&(label, value)| (label, value, true)).collect::<Vec<_>>())
}

/// As [`buttons`], each with whether it is enabled.
pub fn choices<T: Copy>(ui: &mut Ui, choices: &[(&str, T, bool)]) -> Option<T> {
    let mut pressed = None;
    ui.horizontal(|ui| {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            for &(label, value, is_enabled) in choices.iter().rev() {
                if ui
                    .add_enabled(
                        is_enabled,
                        egui::Button::new(label).min_size(egui::vec2(72.0, 24.0)),
                    )
                    .clicked()
                {
                    pressed = Some(value);
                }
            }
        });
    });
    let is_unclaimed = ui.memory(|memory| memory.focused().is_none());
    let entered = is_unclaimed
        && ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, egui::Key::Enter));
    pressed.or(choices.last().filter(|last| entered && last.2).map(|last| last.1))
}

#[cfg(test)]
mod tests {
    #[test]
    fn figures_keep_six_digits_and_no_padding() {
        let shown = [0.0, 100.0, -2.5, 1.0 / 3.0, 1234567.8, 2e-9].map(super::figure);
        assert_eq!(shown, ["0", "100", "-2.5", "0.333333", "1234568", "2.000e-9"]);
    }
}
