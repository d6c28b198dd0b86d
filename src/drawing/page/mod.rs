//! Views laid out on paper.
//!
//! A page is measured in *drawing units*, with y up. For one view they are its picture coordinates, and on a sheet they
//! are the model's lengths, so that a file with no paper of its own can be written at full size.

mod centres;
pub(super) mod font;
mod look;
mod paper;
mod pen;
pub(super) mod polylines;
mod shading;
mod sheet;
mod strokes;

use std::sync::{Arc, OnceLock};

use glam::{DAffine2, DVec2};

pub use look::{Look, Style};
pub use paper::{Paper, Scale};
pub use shading::ShadedPixels;
pub use strokes::{Layer, PathStep, PenStrokes};

use super::camera::Camera;
use super::curves::ViewCurves;
use super::{DrawingModel, Hiding, Line, Rect, View, codes};
use crate::progress::{Cancelled, Progress};
use crate::text::{Diagnostic, limits};
use pen::{NotePen, PageNotes};

/// The longer side, in millimetres, of a page that is given neither paper nor scale.
const FREE_SIZE: f64 = 240.0;

/// Round one view, in millimetres.
const MARGIN: f64 = 10.0;

/// The longest side that PDF allows, in millimetres.
const LARGEST_PAGE: f64 = 5080.0;

/// Unless the size of a raster is given.
const PIXELS_PER_MILLIMETRE: f64 = 8.0;

/// The figures of a stereo pair, with their inks. The left eye looks through red, which turns cyan dark.
const EYES: [(&str, [u8; 3]); 2] = [("Left eye", [0, 255, 255]), ("Right eye", [255, 0, 0])];

/// Which views go on the page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Single(View),
    /// Both eyes of one view, in red and cyan.
    Stereo(View),
    /// Side, top, front and 35/25, with a border and a title block.
    Sheet,
    /// One uncropped orthographic view, with balloons, a parts list and a title block.
    Assembly(View),
}

impl Layout {
    /// Whether it has a border and a title block.
    pub fn is_sheet(&self) -> bool {
        matches!(self, Self::Sheet | Self::Assembly(_))
    }
}

/// One view on a page.
pub struct PageView {
    pub name: &'static str,
    /// As the facets give them.
    pub lines: Vec<Line>,
    curves: OnceLock<ViewCurves>,
    /// On a sheet, only the section's is cut.
    model: Arc<DrawingModel>,
    /// Where the origin of its picture lies.
    pub origin: DVec2,
    view: View,
    /// Of its frame or its lines, in picture coordinates.
    extent: Rect,
    /// Replaces every colour.
    ink: Option<[u8; 3]>,
}

impl PageView {
    fn new(
        name: &'static str,
        model: &Arc<DrawingModel>,
        view: View,
        (hiding, true_curves): (Hiding, bool),
        omitted: &[usize],
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let mut lines = model.lines(&view, hiding, progress)?;
        if !omitted.is_empty() {
            lines.retain(|line| omitted.binary_search(&(line.owner as usize)).is_err());
        }
        let (model, curves) = (model.clone(), OnceLock::new());
        let mut figure = Self {
            name,
            lines,
            curves,
            model,
            origin: DVec2::ZERO,
            view,
            extent: Rect::EMPTY,
            ink: None,
        };
        figure.extent = match view.frame {
            Some(corner) => Rect { min: -corner, max: corner },
            None if figure.lines.is_empty() => Rect::around(DVec2::ZERO, DVec2::ZERO),
            None if true_curves => figure.curves().extent(),
            None => Line::extent(&figure.lines),
        };
        Ok(figure)
    }

    /// What is drawn: the lines, moved onto their true curves.
    fn curves(&self) -> &ViewCurves {
        self.curves.get_or_init(|| ViewCurves::new(&self.model, &self.view, &self.lines))
    }

    /// The box round what is drawn, as exactly as a dimension needs it.
    fn true_extent(&self) -> Rect {
        self.curves().true_extent(&self.model, &self.view, &self.lines)
    }

    /// Where it lies on the page.
    pub fn window(&self) -> Rect {
        self.extent.moved(self.origin)
    }
}

/// One line of lettering.
pub struct Text {
    pub words: String,
    /// On the baseline: its start, or its middle if it is centred.
    pub at: DVec2,
    /// Of a capital, in millimetres.
    pub height: f64,
    pub is_centred: bool,
    /// The unit direction that it reads in.
    pub along: DVec2,
}

impl Text {
    /// From the font's units to millimetres of paper.
    pub(super) fn to_paper(&self, page: &Page) -> DAffine2 {
        let back = if self.is_centred { 0.5 * font::width(&self.words, self.height) } else { 0.0 };
        let unit = self.along * self.height / font::CAPITAL;
        DAffine2::from_cols(unit, unit.perp(), page.to_paper(self.at) - back * self.along)
    }
}

/// A drawing that is ready to be written.
pub struct Page {
    pub(super) model: Arc<DrawingModel>,
    pub look: Look,
    pub figures: Vec<PageView>,
    /// The edges of the paper.
    pub window: Rect,
    /// Of paper, in one drawing unit.
    pub millimetres: f64,
    /// The solids that are left out, in order.
    omitted: Vec<usize>,
    /// The border, title block, dimensions and centre marks.
    pub(super) notes: PageNotes,
    /// How many items there is no room for in a parts list, and the numbers of those that are hidden.
    pub(super) unlisted: usize,
    pub(super) unseen: Vec<usize>,
    /// How many characters of the title are lettered, if there is no room for all.
    pub(super) title_cut_at: Option<usize>,
}

impl Page {
    /// `hiding` may list more lines than the style draws. A cancelled page is an error like any other.
    pub fn new(
        model: &Arc<DrawingModel>,
        layout: Layout,
        look: &Look,
        hiding: Hiding,
        progress: &Progress,
    ) -> Result<Self, Diagnostic> {
        // One stray speck would shrink a sheet's views and falsify its dimensions.
        let omitted = if layout.is_sheet() { model.specks() } else { Vec::new() };
        let wanted = (hiding, look.true_curves);
        let figure = |name, view| PageView::new(name, model, view, wanted, &omitted, progress);
        let mut page = Self {
            model: model.clone(),
            look: look.clone(),
            figures: Vec::new(),
            window: Rect::EMPTY,
            omitted: omitted.clone(),
            millimetres: 1.0,
            notes: PageNotes::default(),
            unlisted: 0,
            unseen: Vec::new(),
            title_cut_at: None,
        };
        let mut pen = match layout {
            Layout::Single(view) => {
                page.figures.push(figure("View", view)?);
                page.wrap(&view)?
            }
            Layout::Stereo(view) => {
                // The eyes converge on the target, which an unframed view leaves at the origin.
                let is_free = view.frame.is_none() && model.bounds().is_finite();
                let target = if is_free { model.bounds().centre() } else { view.camera.target };
                let eyes = Camera { target, ..view.camera }.stereo_pair();
                for ((name, ink), camera) in EYES.into_iter().zip(eyes) {
                    let plain = figure(name, View { camera, ..view })?;
                    page.figures.push(PageView { ink: Some(ink), ..plain });
                }
                page.wrap(&view)?
            }
            Layout::Sheet => {
                for (name, model, view) in sheet::views(model) {
                    page.figures
                        .push(PageView::new(name, &model, view, wanted, &omitted, progress)?);
                }
                sheet::lay_out(&mut page)?
            }
            Layout::Assembly(view) => {
                page.figures.push(figure("View", view)?);
                sheet::parts_list::lay_out(&mut page)?
            }
        };
        for figure in page
            .figures
            .iter()
            .filter(|_| look.centre_marks && look.true_curves && !page.is_stereo())
        {
            centres::draw(&page, figure, &mut pen);
        }
        page.notes = pen.finish();
        Ok(page)
    }

    /// In millimetres.
    pub fn size(&self) -> DVec2 {
        self.window.size() * self.millimetres
    }

    /// Millimetres from the bottom left corner.
    #[inline]
    pub fn to_paper(&self, point: DVec2) -> DVec2 {
        (point - self.window.min) * self.millimetres
    }

    /// The pixels in a millimetre of a raster.
    pub fn resolution(&self) -> f64 {
        let longer = self.size().max_element();
        let pixels = self.look.pixels.map_or(PIXELS_PER_MILLIMETRE * longer, f64::from);
        pixels.min(limits::PICTURE_PIXELS.into()) / longer
    }

    /// Whether the figures are two eyes' inks, which must darken each other where they cross.
    pub fn is_stereo(&self) -> bool {
        self.figures.iter().any(|figure| figure.ink.is_some())
    }

    /// Whether it has no lines, or its section has none.
    pub fn is_blank(&self) -> bool {
        let is_cut = |figure: &&PageView| figure.model.section == self.model.section;
        self.figures.iter().filter(is_cut).all(|figure| figure.lines.is_empty())
    }

    /// Whether its curves come in more than one colour. All other lines are black.
    pub(super) fn has_several_colours(&self) -> bool {
        let lines = self.figures.iter().flat_map(|figure| &figure.lines);
        let curves = lines.filter(|line| Layer::of(line) == Layer::Curves);
        let mut colours = curves.map(|line| self.model.colour(line.owner as usize));
        colours.next().is_some_and(|first| colours.any(|colour| colour != first))
    }

    /// The parts that a sheet leaves out, in words.
    pub(super) fn omitted_specks(&self) -> Option<String> {
        let count = self.omitted.len();
        let parts = if count == 1 { "part" } else { "parts" };
        (count > 0).then(|| format!("{count} tiny {parts} far from the rest"))
    }

    /// The length in the model of one drawing unit. A perspective has none.
    pub fn true_length(&self) -> Option<f64> {
        let camera = self.figures.first()?.view.camera;
        camera.lens.is_none().then_some(camera.reach)
    }

    /// The lit surfaces under each figure, if the style has any.
    pub fn rasters(&self) -> Vec<ShadedPixels> {
        let shaded = self.figures.iter().filter(|_| self.look.style == Style::Shaded);
        shaded.map(|figure| shading::shade(self, figure)).collect()
    }

    /// Puts the paper round one view.
    fn wrap(&mut self, view: &View) -> Result<NotePen, Diagnostic> {
        let extent = Rect::from_points(
            self.figures.iter().flat_map(|figure| [figure.extent.min, figure.extent.max]),
        );
        let size = if extent.size() == DVec2::ZERO { DVec2::ONE } else { extent.size() };
        let paper = self.look.paper.map(|paper| paper.size(size.x >= size.y));
        let margin = if view.frame.is_some() && paper.is_none() { 0.0 } else { 2.0 * MARGIN };
        let room = paper.unwrap_or(DVec2::splat(if self.look.scale.is_some() {
            LARGEST_PAGE
        } else {
            FREE_SIZE
        }));
        let fit = ((room - margin) / size).min_element();
        self.millimetres = match self.look.scale {
            None => fit,
            Some(_) if view.camera.lens.is_some() => {
                return Err(codes::SCALE_IMPOSSIBLE
                    .error("a perspective has no true scale")
                    .with_help("use an orthographic view"));
            }
            Some(scale) => self.check_scale(scale, fit / view.camera.reach)? * view.camera.reach,
        };
        let paper = paper.unwrap_or((size * self.millimetres + margin).max(DVec2::splat(MARGIN)));
        self.window = Rect::around(extent.centre(), paper / self.millimetres);
        Ok(NotePen::new(self))
    }

    /// The millimetres for each unit of the model at `scale`, if that is no more than `fit`.
    fn check_scale(&self, scale: Scale, fit: f64) -> Result<f64, Diagnostic> {
        let millimetres = self.look.millimetres(scale);
        if millimetres <= fit {
            return Ok(millimetres);
        }
        let largest = Scale::standard_within(fit / self.look.millimetres(Scale(1.0)));
        Err(codes::SCALE_IMPOSSIBLE
            .error(format!("at {scale} the drawing does not fit the paper"))
            .with_help(format!("{largest} fits; or choose larger paper")))
    }
}
