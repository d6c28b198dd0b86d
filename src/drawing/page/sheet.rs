//! The four-view sheet: third-angle projection at one scale, with overall dimensions, a border and a title block.
//!
//! ```text
//! top     35/25
//! side    front
//! ```

use glam::DVec2;

use super::{Layer, Page, PageView, Paper, Scale, Text};
use crate::drawing::Rect;
use crate::drawing::camera::StandardView;
use crate::math::{Aabb, tolerance};
use crate::text::{Decimal, Diagnostic, rounded};

/// By rows, from the bottom left.
pub const VIEWS: [(&str, StandardView); 4] = [
    ("Side", StandardView::Right),
    ("Front", StandardView::Front),
    ("Top", StandardView::Top),
    ("Azimuth 35°, elevation 25°", StandardView::Oblique),
];

// All in millimetres.
const BORDER: f64 = 10.0;
const TITLE_BLOCK: f64 = 14.0;
/// The least room below, between and beside the views.
const GAP: f64 = 20.0;
/// From a view to its dimension lines.
const STAND_OFF: f64 = 8.0;
/// From a view to an extension line, and from a dimension line to the end of that and to its number.
const CLEARANCE: f64 = 1.5;
/// The length of an arrowhead, and half its width.
const ARROW: DVec2 = DVec2::new(2.5, 0.45);
/// From a rule to the lettering beside it.
const PADDING: f64 = 3.0;

// The heights of capitals: of names and dimensions, of a note, and of a heading and an entry in the title block.
const LETTERING: f64 = 3.0;
const NOTE: f64 = 2.0;
const HEADING: f64 = 1.8;
const ENTRY: f64 = 3.5;

/// Lettering is no wider than this for each character, as a multiple of its height.
const ADVANCE: f64 = 0.95;

/// Of decimals, in a dimension.
const MOST_PLACES: u8 = 15;

pub fn lay_out(page: &mut Page) -> Result<(), Diagnostic> {
    let paper = page.look.paper.unwrap_or(Paper::A3).size(true);
    let border = Rect { min: DVec2::ZERO, max: paper }.grown(-BORDER);
    let room = Rect { min: border.min + TITLE_BLOCK * DVec2::Y, ..border };
    // A section takes nothing from the dimensions.
    let uncut = page.model.section.map(|_| page.model.bounds_without(&page.omitted));
    align_extents(&mut page.figures, uncut.unwrap_or(Aabb::EMPTY));
    let scale = place_views(page, room)?;
    page.window = Rect { min: DVec2::ZERO, max: paper / page.millimetres };

    let windows: [Rect; 4] = std::array::from_fn(|view| {
        let window = page.figures[view].window();
        Rect { min: page.to_paper(window.min), max: page.to_paper(window.max) }
    });
    let [side, front, ..] = windows;
    let notes = [
        page.omitted_specks().map(|specks| format!("Not shown: {specks}")),
        uncut.map(|_| "Sectioned: the dimensions are those of the whole model".into()),
    ];
    let mut pen = Pen(page);
    pen.dimension(side.min, side.min.with_x(side.max.x), DVec2::NEG_Y);
    pen.dimension(side.min, side.min.with_y(side.max.y), DVec2::NEG_X);
    pen.dimension(front.min, front.min.with_x(front.max.x), DVec2::NEG_Y);
    for (index, ((name, _), window)) in VIEWS.into_iter().zip(windows).enumerate() {
        // The names of the lower row stand below its dimensions.
        let drop = if index < 2 { 2.0 * STAND_OFF } else { STAND_OFF };
        let at = DVec2::new(window.centre().x, window.min.y - drop);
        pen.text(name.to_uppercase(), at, LETTERING).is_centred = true;
    }
    for (note, row) in notes.into_iter().flatten().zip(1..) {
        let drop = f64::from(row) * (PADDING + NOTE);
        pen.text(note, DVec2::new(border.min.x + PADDING, border.max.y - drop), NOTE);
    }
    pen.rule(Layer::Border, border.outline());
    pen.title_block(Rect { max: border.max.with_y(room.min.y), ..border }, scale);
    Ok(())
}

/// Gives the three axis views the extents of one box that holds `whole`, so that they line up even where one of them
/// shows less than the others, as it does of a line that it sees end on.
fn align_extents(figures: &mut [PageView], mut whole: Aabb) {
    let [side, front, top, _] = figures else { return };
    // Each with the axes of the world that run across it and up it.
    let views = [(side, [0, 2]), (front, [1, 2]), (top, [0, 1])];
    for (figure, axes) in views.iter().filter(|(figure, _)| !figure.lines.is_empty()) {
        for (picture_axis, &axis) in axes.iter().enumerate() {
            whole.min[axis] = whole.min[axis].min(figure.extent.min[picture_axis]);
            whole.max[axis] = whole.max[axis].max(figure.extent.max[picture_axis]);
        }
    }
    for (figure, axes) in views.into_iter().filter(|_| whole.is_finite()) {
        let [min, max] = [whole.min, whole.max].map(|corner| axes.map(|axis| corner[axis]).into());
        figure.extent = Rect { min, max };
    }
}

/// Sets the page's millimetres and the origin of each view, and returns the scale if there is a true one.
fn place_views(page: &mut Page, room: Rect) -> Result<Option<Scale>, Diagnostic> {
    let [side, front, top, oblique] = std::array::from_fn(|view| page.figures[view].extent.size());
    // The first column and row, and the second.
    let first = DVec2::new(side.x.max(top.x), side.y.max(front.y));
    let second = DVec2::new(front.x.max(oblique.x), top.y.max(oblique.y));
    // Half a gap will do above and to the right, where nothing is written.
    let free = room.size() - 2.5 * GAP;
    let fit =
        Some((free / (first + second)).min_element()).filter(|fit| fit.is_finite()).unwrap_or(1.0);
    let natural = |_| Scale::standard_within(fit / page.look.millimetres(Scale(1.0)));
    let scale = page.look.scale.or(page.look.unit.map(natural));
    page.millimetres = match page.look.scale {
        Some(scale) => page.check_scale(scale, fit)?,
        None => scale.map_or(fit, |scale| page.look.millimetres(scale)),
    };

    let [first, second] = [first, second].map(|size| size * page.millimetres);
    let gap = GAP + (free - first - second) / 3.0;
    let centres = [room.min + gap + 0.5 * first, room.min + 2.0 * gap + first + 0.5 * second];
    for (index, figure) in page.figures.iter_mut().enumerate() {
        let centre = DVec2::new(centres[index % 2].x, centres[index / 2].y);
        figure.origin = centre / page.millimetres - figure.extent.centre();
    }
    Ok(scale)
}

/// Draws on a page in millimetres.
struct Pen<'a>(&'a mut Page);

impl Pen<'_> {
    fn rule(&mut self, layer: Layer, points: impl IntoIterator<Item = DVec2>) {
        let points = points.into_iter().map(|point| point / self.0.millimetres).collect();
        self.0.rules.push((layer, points));
    }

    fn text(&mut self, words: String, at: DVec2, height: f64) -> &mut Text {
        let at = at / self.0.millimetres;
        self.0.texts.push_mut(Text { words, at, height, is_centred: false, is_turned: false })
    }

    /// The number has as many digits as the drawing's tolerance can tell apart.
    fn dimension(&mut self, from: DVec2, to: DVec2, outward: DVec2) {
        let length = from.distance(to) / self.0.millimetres;
        let reach = tolerance::DRAWING * self.0.model.bounds_without(&self.0.omitted).diagonal();
        if length <= reach {
            return;
        }
        let is_exact = |&places: &u8| (rounded(length, places) - length).abs() <= reach;
        let digits =
            Decimal(length, (0..MOST_PLACES).find(is_exact).unwrap_or(MOST_PLACES)).to_string();

        let (along, off) = ((to - from).normalize(), STAND_OFF * outward);
        // Where there is no room between the extension lines, the arrows and the number stand outside them.
        let is_narrow = from.distance(to) < 2.0 * ARROW.x;
        let tail = if is_narrow { -along } else { along };
        for (end, tail) in [(from, tail), (to, -tail)] {
            self.rule(Layer::Notes, [end, end + off].map(|point| point + CLEARANCE * outward));
            let barb = |side: f64| end + off + ARROW.x * tail + side * ARROW.y * outward;
            self.rule(Layer::Notes, [end + off, barb(1.0), barb(-1.0), end + off]);
        }
        let overrun = if is_narrow { 2.0 * ARROW.x * along } else { DVec2::ZERO };
        self.rule(Layer::Notes, [from + off - overrun, to + off + overrun]);
        let at = if is_narrow { to + CLEARANCE * along } else { from.midpoint(to) };
        let text = self.text(digits, at + off + CLEARANCE * along.perp(), LETTERING);
        (text.is_centred, text.is_turned) = (!is_narrow, outward.x != 0.0);
    }

    fn title_block(&mut self, block: Rect, scale: Option<Scale>) {
        let look = self.0.look.clone();
        let fields = [
            ("PROJECTION", "Third angle".to_owned(), 42.0),
            ("UNIT", look.unit.map_or("Not stated", |unit| unit.symbol()).to_owned(), 36.0),
            ("SCALE", scale.map_or("None".into(), |scale| scale.to_string()), 36.0),
            ("TITLE", look.title.clone(), block.size().x),
        ];
        self.rule(Layer::Border, [block.max.with_x(block.min.x), block.max]);
        let mut right = block.max.x;
        for (heading, value, width) in fields {
            let left = block.min.x.max(right - width);
            self.rule(Layer::Notes, [block.min.with_x(left), block.max.with_x(left)]);
            self.text(heading.into(), DVec2::new(left + PADDING, block.max.y - 4.0), HEADING);
            // A long entry is lettered smaller, down to the size of a heading, and then cut short.
            let room = (right - left - 2.0 * PADDING) / ADVANCE;
            let most = (room / HEADING) as usize;
            if value.chars().count() > most && heading == "TITLE" {
                self.0.title_cut_at = Some(most);
            }
            let value: String = value.chars().take(most).collect();
            let height = (room / value.chars().count() as f64).min(ENTRY);
            self.text(value, block.min.with_x(left) + PADDING, height);
            right = left;
        }
    }
}
