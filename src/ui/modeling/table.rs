//! Rows of fixed-width text under a heading, of which only the visible are laid out.

use egui::{Align2, Label, RichText, ScrollArea, Sense, TextStyle, Ui, vec2};

use crate::scene::Solids;

pub fn row_height(ui: &Ui) -> f32 {
    ui.text_style_height(&TextStyle::Monospace) + 3.0
}

/// A part's name and description, each with no more than the last two names of its path.
pub fn short_name(solids: &Solids, index: usize) -> String {
    let ending = |path: &str| {
        path.rmatch_indices('/').nth(1).map_or(path, |(slash, _)| &path[slash + 1..]).to_owned()
    };
    format!("{} {}", ending(&solids.part(index).name), ending(&solids.description(index)))
        .trim_end()
        .into()
}

/// Returns the row that was clicked.
pub fn table(
    ui: &mut Ui,
    heading: &str,
    count: usize,
    is_chosen: impl Fn(usize) -> bool,
    text: impl Fn(usize) -> String,
) -> Option<usize> {
    let height = row_height(ui);
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.add(Label::new(RichText::new(heading).monospace().weak()).truncate());
    ui.add_space(2.0);
    let mut clicked = None;
    ScrollArea::vertical().id_salt(heading).auto_shrink(false).show_rows(
        ui,
        height,
        count,
        |ui, rows| {
            for index in rows {
                if row(ui, height, &text(index), is_chosen(index)) {
                    clicked = Some(index);
                }
            }
        },
    );
    clicked
}

/// Returns true if it was clicked.
fn row(ui: &mut Ui, height: f32, text: &str, is_chosen: bool) -> bool {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    let (visuals, painter) = (ui.visuals(), ui.painter());
    if is_chosen {
        painter.rect_filled(rect, 2.0, visuals.selection.bg_fill);
    } else if response.hovered() {
        painter.rect_filled(rect, 2.0, visuals.widgets.hovered.weak_bg_fill);
    }
    let font = TextStyle::Monospace.resolve(ui.style());
    painter.text(rect.left_center(), Align2::LEFT_CENTER, text, font, visuals.text_color());
    response.accessible_name(text.split_whitespace().collect::<Vec<_>>().join(" ")).clicked()
}
