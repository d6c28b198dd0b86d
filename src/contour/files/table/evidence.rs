//! Whether a text is a contour table. Many formats hold rows of numbers, so that alone does not make one.

use glam::DVec3;

use super::cells::{cells, is_passed_over, number, numbers};
use super::layout::layout;
use super::{is_divider, read};
use crate::contour::files::{cards, opening};
use crate::contour::plan::median;
use crate::contour::{Contour, LevelSurvey};
use crate::math::Aabb;

/// How many lines below a header are searched for a node.
const FIRST_ROWS: usize = 50;

/// With no header, at most this many lines that are not comments may come before the rows.
const MOST_TITLE_LINES: usize = 10;

/// With no header, at most one row in this many may be unlike the first, besides one slip.
const ROWS_TO_A_SLIP: usize = 20;

/// Fewer rows than this cannot be told from a coarse polygon by their order.
const LEAST_CLOUD: usize = 100;

/// Points are in no order if the usual step between them is this fraction of their extent. At random it is about 0.37.
const SCATTERED_STEP: f64 = 0.2;

/// The whole lines at the start of a text.
fn first_lines(text: &str) -> &str {
    let start = opening(text);
    start.rsplit_once('\n').filter(|_| start.len() < text.len()).map_or(start, |(whole, _)| whole)
}

/// Prose may mention x, y and z too, so one of the first rows must have numbers under them.
pub fn has_header(text: &str) -> bool {
    let text = opening(text);
    layout(text).filter(|layout| layout.width.is_some()).is_some_and(|layout| {
        let is_node = |(_, row): (usize, &str)| {
            let cells = cells(row, layout.delimiter);
            layout
                .axes
                .iter()
                .all(|&axis| cells.get(axis).is_some_and(|cell| number(cell).is_some()))
        };
        cards(text)
            .skip(layout.first_row)
            .filter(|(_, row)| !row.trim().is_empty())
            .take(FIRST_ROWS)
            .any(is_node)
    })
}

/// Whether a text with no header is rows of one width that make contours in parallel planes.
pub fn is_bare_stack(text: &str) -> bool {
    let text = first_lines(text);
    let Some(layout) = layout(text) else { return false };
    let lines = cards(text).filter(|(_, row)| !is_passed_over(row));
    let (titles, mut rows): (Vec<_>, Vec<_>) =
        lines.partition(|(line, _)| *line < layout.first_row);
    rows.retain(|(_, row)| !is_divider(row, &cells(row, layout.delimiter), &layout));
    let widths: Vec<_> =
        rows.iter().map(|(_, row)| numbers(row, layout.delimiter).map(|all| all.len())).collect();
    let unlike = widths.iter().filter(|width| **width != widths[0]).count();
    titles.len() <= MOST_TITLE_LINES
        && rows.len() > unlike + 2
        && unlike <= 1 + rows.len() / ROWS_TO_A_SLIP
        && read(text).is_ok_and(|(stack, _)| {
            stack.structures.iter().all(|structure| LevelSurvey::of(structure).is_stack())
        })
}

/// Whether the first rows of a table are points in no order, with no column that would sort them into contours.
pub fn is_point_cloud(text: &str) -> bool {
    // The text may be only the start of a file, and end within a row.
    let text = text.rsplit_once('\n').map_or(text, |(whole, _)| whole);
    let is_numeric =
        |row: &str| row.bytes().all(|byte| !byte.is_ascii_alphabetic() || b"Ee".contains(&byte));
    let is_scattered = |Contour { nodes, .. }: &Contour| {
        let steps = || nodes.windows(2).map(|pair| pair[1] - pair[0]);
        // A tool path jumps about too, but mostly along the axes.
        let along_axes =
            steps().filter(|step| step.cmpeq(DVec3::ZERO).bitmask().count_ones() > 1).count();
        let extent = Aabb::from_points(nodes.iter().copied()).diagonal();
        nodes.len() >= LEAST_CLOUD
            && 10 * along_axes < nodes.len()
            && median(steps().map(DVec3::length)).is_some_and(|step| step > SCATTERED_STEP * extent)
    };
    text.lines().nth(LEAST_CLOUD - 1).is_some_and(is_numeric)
        && layout(text).is_some_and(|layout| layout.outline.is_none())
        && read(text).is_ok_and(|(stack, _)| {
            let rows = text.lines().count();
            let mut contours = stack.structures.iter().flat_map(|structure| &structure.contours);
            contours.any(|contour| 2 * contour.nodes.len() > rows && is_scattered(contour))
        })
}
