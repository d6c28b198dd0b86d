//! The four-view sheet: three square views and a pictorial one at one scale, with dimensions and a title block.
//!
//! ```text
//!   third angle        first angle
//!   top     35/25      front   side
//!   side    front      35/25   top
//! ```
//!
//! A section takes the place of the view that faces it, or of the pictorial view if none does.

mod balloons;
mod callouts;
mod cutting_line;
mod dimensions;
mod frame;
mod leaders;
pub(super) mod parts_list;
mod placing;

use std::sync::Arc;

use glam::DVec2;

use super::pen::NotePen;
use super::{Page, PageView, Scale};
use crate::drawing::camera::StandardView;
use crate::drawing::{DrawingModel, Rect, View};
use crate::math::{Aabb, tolerance};
use crate::text::Diagnostic;
use frame::SheetFrame;
use placing::ViewDimensions;

const VIEWS: [(&str, StandardView); 4] = [
    ("Side", StandardView::Right),
    ("Front", StandardView::Front),
    ("Top", StandardView::Top),
    ("Azimuth 35°, elevation 25°", StandardView::Oblique),
];
const PICTORIAL: usize = 3;
/// For each square view, the axes of the world that run across it and up it.
const VIEW_AXES: [[usize; 2]; 3] = [[0, 2], [1, 2], [0, 1]];

// All in millimetres.
/// The least room round a view's dimensions.
const GAP: f64 = 5.0;
/// What the name of a view takes below it.
const NAME_ROOM: f64 = 9.0;
/// The height of capitals in names and dimensions.
const LETTERING: f64 = 3.0;

/// The name, the model and the camera of each view.
pub fn views(model: &Arc<DrawingModel>) -> [(&'static str, Arc<DrawingModel>, View); 4] {
    let mut views = VIEWS.map(|(name, standard)| {
        let (azimuth, elevation) = standard.angles();
        (name, model.uncut.as_ref().unwrap_or(model).clone(), View::from_angles(azimuth, elevation))
    });
    if let Some(normal) = model.section.map(|plane| plane.normal) {
        let faces =
            |view: &View| view.camera.axes().z_axis.distance(normal) < tolerance::SQUARE_TO_VIEW;
        let place = views.iter().position(|(.., view)| faces(view)).unwrap_or(PICTORIAL);
        let level = normal.truncate();
        let azimuth = if level == DVec2::ZERO {
            StandardView::Top.angles().0
        } else {
            level.to_angle().to_degrees()
        };
        let square = View::from_angles(azimuth, normal.z.atan2(level.length()).to_degrees());
        views[place] = (
            "Section A–A",
            model.clone(),
            if place == PICTORIAL { square } else { views[place].2 },
        );
    }
    views
}

pub fn lay_out(page: &mut Page) -> Result<NotePen, Diagnostic> {
    let frame = SheetFrame::new(page);
    let seen = page.figures[..PICTORIAL].iter().map(PageView::true_extent).collect::<Vec<_>>();
    align_extents(&mut page.figures, &seen);
    let cut_on = cutting_line::view_for(page);
    let mut dimensions = placing::place(page, &seen);
    cut_on.into_iter().for_each(|view| dimensions[view].clear_of = cutting_line::ROOM);
    let scale = place_views(page, frame.room, dimensions.each_ref().map(ViewDimensions::margins))?;
    page.window = Rect { min: DVec2::ZERO, max: frame.paper / page.millimetres };

    let mut pen = NotePen::new(page);
    let windows: Vec<_> =
        page.figures.iter().map(|figure| page.on_paper(figure.window())).collect();
    pen.taken.extend(&windows);
    for (view, (figure, window)) in page.figures.iter().zip(&windows).enumerate() {
        dimensions::draw(page, figure, &dimensions[view], &mut pen);
        let at = DVec2::new(window.centre().x, window.min.y + dimensions[view].margins().min.y);
        pen.centred(figure.name.to_uppercase(), at, DVec2::X, LETTERING);
    }
    cut_on.into_iter().for_each(|view| cutting_line::draw(page, view, &mut pen));
    for (figure, dimensions) in page.figures.iter().zip(&dimensions) {
        dimensions
            .callouts
            .iter()
            .for_each(|callout| leaders::draw(page, figure, callout, frame.room, &mut pen));
    }
    frame.draw(page, scale, true, &mut pen);
    Ok(pen)
}

/// Gives the three square views the extents of one box, so that they line up even where one of them shows less than
/// the others, as a section does, or a view of a line from its end.
fn align_extents(figures: &mut [PageView], seen: &[Rect]) {
    let mut whole = Aabb::EMPTY;
    for (extent, axes) in seen.iter().zip(VIEW_AXES) {
        for (picture_axis, axis) in axes.into_iter().enumerate() {
            whole.min[axis] = whole.min[axis].min(extent.min[picture_axis]);
            whole.max[axis] = whole.max[axis].max(extent.max[picture_axis]);
        }
    }
    for (figure, axes) in figures.iter_mut().zip(VIEW_AXES).filter(|_| whole.is_finite()) {
        let [min, max] = [whole.min, whole.max].map(|corner| axes.map(|axis| corner[axis]).into());
        figure.extent = Rect { min, max };
    }
}

/// Sets the page's millimetres and the origin of each view, and returns the scale if there is a true one. Each of
/// `margins` is the paper that a view needs round it, about the origin.
fn place_views(
    page: &mut Page,
    room: Rect,
    margins: [Rect; 4],
) -> Result<Option<Scale>, Diagnostic> {
    let cell = |view: usize| {
        [view % 2, view / 2].map(|place| if page.look.is_first_angle { 1 - place } else { place })
    };
    let cells: [_; 4] = std::array::from_fn(cell);
    // For the first column and row, and for the second: the model's lengths, and the paper before and after them.
    let [mut sizes, mut before, mut after] = [[DVec2::ZERO; 2]; 3];
    for ((figure, margin), cell) in page.figures.iter().zip(margins).zip(cells) {
        for (axis, place) in cell.into_iter().enumerate() {
            sizes[place][axis] = sizes[place][axis].max(figure.extent.size()[axis]);
            before[place][axis] = before[place][axis].max(-margin.min[axis]);
            after[place][axis] = after[place][axis].max(margin.max[axis]);
        }
    }
    let free = (room.size() - 3.0 * GAP - before[0] - before[1] - after[0] - after[1])
        .max(DVec2::splat(GAP));
    let scale = page.choose_scale((free / (sizes[0] + sizes[1])).min_element())?;

    let [first, second] = sizes.map(|size| size * page.millimetres);
    let gap = GAP + (free - first - second) / 3.0;
    let start = room.min + gap + before[0];
    let centres = [start + 0.5 * first, start + first + after[0] + gap + before[1] + 0.5 * second];
    for (figure, [column, row]) in page.figures.iter_mut().zip(cells) {
        let centre = DVec2::new(centres[column].x, centres[row].y);
        figure.origin = centre / page.millimetres - figure.extent.centre();
    }
    Ok(scale)
}

impl Page {
    /// Sets the millimetres of a sheet, which has room for `fit` of them in each unit of the model.
    fn choose_scale(&mut self, fit: f64) -> Result<Option<Scale>, Diagnostic> {
        let fit = Some(fit).filter(|fit| fit.is_finite()).unwrap_or(1.0);
        let natural = |_| Scale::standard_within(fit / self.look.millimetres(Scale(1.0)));
        let scale = self.look.scale.or(self.look.unit.map(natural));
        self.millimetres = match self.look.scale {
            Some(scale) => self.check_scale(scale, fit)?,
            None => scale.map_or(fit, |scale| self.look.millimetres(scale)),
        };
        Ok(scale)
    }

    fn on_paper(&self, window: Rect) -> Rect {
        Rect { min: self.to_paper(window.min), max: self.to_paper(window.max) }
    }
}
