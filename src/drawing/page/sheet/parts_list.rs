//! The assembly sheet: one view with a numbered balloon on each item, and the list of those items.

use glam::DVec2;

use super::balloons;
use super::frame::{SheetFrame, fitted};
use crate::drawing::Rect;
use crate::drawing::annotations::ListedItem;
use crate::drawing::page::pen::NotePen;
use crate::drawing::page::{Layer, Page};
use crate::text::Diagnostic;

// All in millimetres.
/// The least and the greatest height of a row.
const ROW: [f64; 2] = [3.8, 7.0];
/// The widths of the number, the quantity and the name.
const COLUMNS: [f64; 3] = [11.0, 10.0, 50.0];
const PADDING: f64 = 1.5;
/// Round the view, for balloons.
const MARGIN: f64 = 12.0;
/// The list takes no more than this fraction of the sheet's width.
const MOST_WIDTH: f64 = 0.4;

pub fn lay_out(page: &mut Page) -> Result<NotePen, Diagnostic> {
    let (frame, annotations) = (SheetFrame::new(page), page.model.annotations.clone());
    let (room, width) = (frame.room, COLUMNS.iter().sum::<f64>());
    let most_rows = (room.size().y / ROW[0]) as usize - 1;
    let tables = annotations
        .items
        .len()
        .div_ceil(most_rows)
        .clamp(1, (MOST_WIDTH * room.size().x / width) as usize);
    let items = &annotations.items[..annotations.items.len().min(tables * most_rows)];
    page.unlisted = annotations.items.len() - items.len();
    let rows = items.len().div_ceil(tables).max(1);
    let row_height = (room.size().y / (rows + 1) as f64).min(ROW[1]);

    let field = Rect { max: room.max - tables as f64 * width * DVec2::X, ..room };
    let extent = page.figures[0].extent;
    let scale = page.choose_scale((field.grown(-MARGIN).size() / extent.size()).min_element())?;
    page.window = Rect { min: DVec2::ZERO, max: frame.paper / page.millimetres };
    page.figures[0].origin = field.centre() / page.millimetres - extent.centre();

    let mut pen = NotePen::new(page);
    let is_seen = balloons::draw(page, items, field, &mut pen);
    page.unseen =
        (1..).zip(&is_seen).filter(|(_, is_seen)| !**is_seen).map(|(number, _)| number).collect();
    for (table, listed) in items.chunks(rows).enumerate() {
        let corner = DVec2::new(field.max.x + table as f64 * width, room.max.y);
        let entry = |(item, index): (&ListedItem, usize)| {
            let name =
                if is_seen[index] { item.name.clone() } else { format!("{} (hidden)", item.name) };
            [(index + 1).to_string(), item.quantity.to_string(), name]
        };
        let entries = listed.iter().zip(table * rows..).map(entry);
        draw_table(
            ["ITEM", "QTY", "PART"].map(String::from),
            entries,
            corner,
            row_height,
            &mut pen,
        );
    }
    frame.draw(page, scale, false, &mut pen);
    Ok(pen)
}

/// Downward from its top left corner.
fn draw_table(
    headings: [String; 3],
    entries: impl Iterator<Item = [String; 3]>,
    corner: DVec2,
    row_height: f64,
    pen: &mut NotePen,
) {
    let lefts = [0.0, COLUMNS[0], COLUMNS[0] + COLUMNS[1], COLUMNS.iter().sum()]
        .map(|offset| corner.x + offset);
    let (height, mut y) = ((0.55 * row_height).min(2.8), corner.y);
    for (cells, row) in std::iter::once(headings).chain(entries).zip(0..) {
        y -= row_height;
        pen.rule(
            if row == 0 { Layer::Visible } else { Layer::Notes },
            [lefts[0], lefts[3]].map(|x| DVec2::new(x, y)),
        );
        let baseline = y + 0.55 * (row_height - height);
        for (column, cell) in cells.iter().enumerate() {
            let (mut words, height) =
                fitted(cell, COLUMNS[column] - 2.0 * PADDING, 0.7 * height, height);
            if words != *cell {
                words.pop();
                words.push('…');
            }
            if column < 2 {
                pen.centred(
                    words,
                    DVec2::new(lefts[column] + 0.5 * COLUMNS[column], baseline),
                    DVec2::X,
                    height,
                );
            } else {
                pen.text(words, DVec2::new(lefts[column] + PADDING, baseline), height);
            }
        }
    }
    for (column, x) in lefts.into_iter().enumerate() {
        pen.rule(
            if column == 0 { Layer::Visible } else { Layer::Notes },
            [corner.y, y].map(|y| DVec2::new(x, y)),
        );
    }
}
