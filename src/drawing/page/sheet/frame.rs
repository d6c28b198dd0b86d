//! The border and the title block.

use glam::DVec2;

use crate::drawing::Rect;
use crate::drawing::page::pen::NotePen;
use crate::drawing::page::{Layer, Page, Paper, Scale, font};

// All in millimetres.
const BORDER: f64 = 10.0;
const TITLE_BLOCK: f64 = 14.0;
/// From a rule to the lettering beside it.
const PADDING: f64 = 3.0;
// The heights of capitals: of a note, and of a heading and an entry in the title block.
const NOTE: f64 = 2.0;
const HEADING: f64 = 1.8;
const ENTRY: f64 = 3.5;
/// The larger radius of the cone that shows the projection, and the room that its two views take.
const CONE: f64 = 3.5;
const SYMBOL: f64 = 6.5 * CONE;

/// The parts of a sheet's paper.
pub struct SheetFrame {
    pub paper: DVec2,
    border: Rect,
    /// Within the border and above the title block.
    pub room: Rect,
}

/// Words made to fit a width: lettered smaller down to `least`, and then cut short. Returns their height too.
pub fn fitted(words: &str, room: f64, least: f64, most: f64) -> (String, f64) {
    let mut left = room;
    let fits = |c: &char| {
        left -= font::width(c.encode_utf8(&mut [0; 4]), least);
        left >= 0.0
    };
    let kept: String = words.chars().take_while(fits).collect();
    let height = (room / font::width(&kept, 1.0)).min(most);
    (kept, height)
}

impl SheetFrame {
    pub fn new(page: &Page) -> Self {
        let paper = page.look.paper.unwrap_or(Paper::A3).size(true);
        let border = Rect { min: DVec2::ZERO, max: paper }.grown(-BORDER);
        Self { paper, border, room: Rect { min: border.min + TITLE_BLOCK * DVec2::Y, ..border } }
    }

    /// `has_projection` is false for a sheet of one view.
    pub fn draw(
        &self,
        page: &mut Page,
        scale: Option<Scale>,
        has_projection: bool,
        pen: &mut NotePen,
    ) {
        let (border, look) = (self.border, &page.look);
        if let Some(specks) = page.omitted_specks() {
            let at = DVec2::new(border.min.x + PADDING, border.max.y - PADDING - NOTE);
            pen.text(format!("Not shown: {specks}"), at, NOTE);
        }
        pen.rule(Layer::Border, border.outline());
        let (bottom, top) = (border.min.y, self.room.min.y);
        pen.rule(Layer::Border, [self.room.min, self.room.min.with_x(border.max.x)]);

        let mut right = border.max.x;
        if has_projection {
            right -= SYMBOL;
            projection_symbol(
                DVec2::new(right + 0.5 * SYMBOL - 0.5 * PADDING, bottom.midpoint(top)),
                look.is_first_angle,
                pen,
            );
        }
        let projection = if look.is_first_angle { "First angle" } else { "Third angle" };
        let fields = [
            ("PROJECTION", projection.to_owned(), if has_projection { 34.0 } else { 0.0 }),
            ("UNIT", look.unit.map_or("Not stated", |unit| unit.symbol()).to_owned(), 32.0),
            ("SCALE", scale.map_or("None".into(), |scale| scale.to_string()), 32.0),
            ("TITLE", look.title.clone(), border.size().x),
        ];
        for (heading, value, width) in fields.into_iter().filter(|field| field.2 > 0.0) {
            let left = border.min.x.max(right - width);
            pen.rule(Layer::Notes, [bottom, top].map(|y| DVec2::new(left, y)));
            pen.text(heading, DVec2::new(left + PADDING, top - 4.0), HEADING);
            let (kept, height) = fitted(&value, right - left - 2.0 * PADDING, HEADING, ENTRY);
            if kept != value && heading == "TITLE" {
                page.title_cut_at = Some(kept.chars().count());
            }
            pen.text(kept, DVec2::new(left, bottom) + PADDING, height);
            right = left;
        }
    }
}

/// A truncated cone from its side and from its small end. In third angle that end points at its own view.
fn projection_symbol(centre: DVec2, is_first_angle: bool, pen: &mut NotePen) {
    let apart = if is_first_angle { 1.3 } else { -1.3 } * CONE * DVec2::X;
    let outline = [[-1.0, -0.5], [1.0, -1.0], [1.0, 1.0], [-1.0, 0.5], [-1.0, -0.5]];
    pen.rule(Layer::Notes, outline.map(|corner| centre - apart + CONE * DVec2::from(corner)));
    [CONE, 0.5 * CONE].into_iter().for_each(|radius| pen.circle(centre + apart, radius));
    pen.rule(Layer::Notes, [-2.6, 2.6].map(|end| centre + end * CONE * DVec2::X));
    pen.rule(Layer::Notes, [-1.3, 1.3].map(|end| centre + apart + end * CONE * DVec2::Y));
}
