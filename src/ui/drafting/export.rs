//! File > Export of drawings and fly-through frames.

use std::ops::RangeInclusive;

use egui::Ui;

use crate::drawing::View;
use crate::drawing::camera::{Camera, Film};
use crate::drawing::files::Format;
use crate::drawing::page::{Layout, Look, Paper, Style};
use crate::scene::Scope;
use crate::scene::drawing::ModelChoices;
use crate::scene::export::{DrawingRequest, ExportFormat, ExportRequest, ExportSubject};
use crate::text::{codes, limits};
use crate::ui::export::Review;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

/// What the dialog is open for.
#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    Drawing,
    /// Of the fly-through.
    Frames,
}

/// The pages that the dialog's choices come to.
struct DrawingPages {
    layouts: Vec<Layout>,
    look: Look,
}

/// How much of the view goes on the page.
#[derive(Clone, Copy, Default, PartialEq)]
enum DrawingFraming {
    #[default]
    Viewport,
    Whole,
    Square,
    Film,
    Sheet,
    Assembly,
}

impl DrawingFraming {
    const ALL: [Self; 6] =
        [Self::Viewport, Self::Square, Self::Film, Self::Whole, Self::Sheet, Self::Assembly];

    /// Whether it crops the camera's own picture, and so can follow a flight or be a perspective.
    fn follows_camera(self) -> bool {
        self != Self::Whole && !self.is_sheet()
    }

    fn is_sheet(self) -> bool {
        matches!(self, Self::Sheet | Self::Assembly)
    }

    fn label(self) -> &'static str {
        match self {
            Self::Viewport => "As in the viewport",
            Self::Whole => "Whole model, orthographic",
            Self::Square => "Desens's square frame",
            Self::Film => "Baumgart's film",
            Self::Sheet => "Four-view sheet",
            Self::Assembly => "Assembly sheet with a parts list",
        }
    }
}

/// The dialog's choices, which it keeps from one use to the next.
pub struct DrawingDialog {
    is_open: bool,
    product: Product,
    framing: DrawingFraming,
    format: Format,
    look: Look,
    scale: String,
    /// Of an assembly sheet, as a multiple of the usual gaps.
    explode: Option<f64>,
    frames_a_second: u32,
    review: Review,
}

impl Default for DrawingDialog {
    fn default() -> Self {
        Self {
            is_open: false,
            product: Product::Drawing,
            framing: DrawingFraming::default(),
            format: Format::Svg,
            look: Look::default(),
            scale: String::new(),
            explode: Some(1.0),
            frames_a_second: 25,
            review: Review::default(),
        }
    }
}

impl DrawingDialog {
    pub fn open(&mut self, product: Product) {
        if product != self.product {
            self.framing = DrawingFraming::Viewport;
            self.format = if product == Product::Frames { Format::Png } else { Format::Svg };
        }
        (self.is_open, self.product, self.review) = (true, product, Review::default());
    }

    pub fn show(&mut self, workspace: &mut Workspace, film: Film, choices: &mut ModelChoices) {
        if !self.is_open {
            return;
        }
        let title = match self.product {
            Product::Drawing => "Export drawing",
            Product::Frames => "Export fly-through frames",
        };
        self.review.stem = stem(workspace);
        let escaped = widgets::dialog(&workspace.context.clone(), title, |ui| {
            widgets::form(ui, "export", |ui| {
                self.form(ui, workspace);
                self.line_form(ui, choices);
            });
            let plan =
                self.plan(workspace, film).map_err(|reason| codes::BAD_ARGUMENT.error(reason));
            let request = plan.map(|DrawingPages { layouts, look }| {
                ui.weak(if workspace.view.stereo && !matches!(layouts[0], Layout::Stereo(_)) {
                    "Stereo is left out: it needs one unshaded view, as SVG, PDF or PNG."
                } else {
                    "The section, depth cue, shading and stereo are those of the viewport."
                });
                let explode = self.explode.filter(|_| self.framing == DrawingFraming::Assembly);
                let choices = ModelChoices { section: workspace.view.section, explode, ..*choices };
                let drawing = DrawingRequest { scope: Scope::Shown, layouts, look, choices };
                ExportRequest::new(
                    ExportSubject::Drawing(Box::new(drawing)),
                    ExportFormat::Drawing(self.format),
                )
            });
            self.is_open = !self.review.show(ui, workspace, request);
        });
        self.is_open &= !escaped;
    }

    fn form(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let is_flight = self.product == Product::Frames;
        let framings = DrawingFraming::ALL
            .into_iter()
            .filter(|framing| framing.follows_camera() || !is_flight);
        widgets::row(ui, "Frame", |ui| {
            ui.spacing_mut().combo_width = 220.0;
            widgets::choice(ui, "Framing", &mut self.framing, framings, DrawingFraming::label)
        });
        widgets::row(ui, "Style", |ui| {
            for style in Style::ALL {
                ui.selectable_value(&mut workspace.view.style, style, style.name());
            }
        });
        widgets::row(ui, "Format", |ui| {
            for format in Format::ALL {
                ui.selectable_value(&mut self.format, format, format.extension().to_uppercase());
            }
        });
        if is_flight {
            widgets::row(ui, "Rate", |ui| {
                ui.add(egui::DragValue::new(&mut self.frames_a_second).range(1..=120))
                    .accessible_name("Frames a second");
                ui.weak("frames a second");
            });
        } else {
            widgets::row(ui, "Paper", |ui| {
                let free = if self.framing.is_sheet() { "Default (A3)" } else { "Cut to fit" };
                let papers = [None].into_iter().chain(Paper::ALL.map(Some));
                widgets::choice(ui, "Paper size", &mut self.look.paper, papers, |paper| {
                    paper.map_or(free, Paper::name)
                })
            });
            widgets::row(ui, "Scale", |ui| {
                ui.add(
                    egui::TextEdit::singleline(&mut self.scale)
                        .hint_text("to fit")
                        .desired_width(70.0),
                )
                .accessible_name("True scale");
                ui.weak(if workspace.scene.unit().is_some() {
                    "such as 1:20"
                } else {
                    "such as 1:20, with the model in mm"
                });
            });
        }
        if self.framing.is_sheet() {
            let hint = stem(workspace);
            widgets::row(ui, "Title", |ui| {
                ui.add(egui::TextEdit::singleline(&mut self.look.title).hint_text(hint))
                    .accessible_name("Sheet title")
            });
        }
        if self.framing == DrawingFraming::Sheet {
            widgets::row(ui, "Projection", |ui| {
                ui.selectable_value(&mut self.look.is_first_angle, false, "Third angle");
                ui.selectable_value(&mut self.look.is_first_angle, true, "First angle");
            });
        } else if self.framing == DrawingFraming::Assembly {
            widgets::row(ui, "Parts", |ui| {
                optional(
                    ui,
                    "Exploded",
                    &mut self.explode,
                    1.0,
                    limits::EXPLODED_GAPS,
                    "times the usual gaps",
                )
            });
        }
    }

    /// The choices are the viewport's too.
    fn line_form(&mut self, ui: &mut Ui, choices: &mut ModelChoices) {
        widgets::row(ui, "Draw", |ui| {
            ui.checkbox(&mut choices.tangent_edges, "Tangent edges");
            ui.checkbox(&mut self.look.centre_marks, "Centre marks");
        });
        widgets::row(ui, "Meshes", |ui| {
            optional(
                ui,
                "Edges by angle",
                &mut choices.crease,
                30.0,
                0.0..=180.0,
                "degrees and sharper",
            )
        });
        widgets::row(ui, "Lines", |ui| {
            widgets::number(ui, "Line width", &mut self.look.weight, 0.005);
            ui.weak("mm wide");
        });
        self.look.weight =
            self.look.weight.clamp(*limits::LINE_WIDTH.start(), *limits::LINE_WIDTH.end());
    }

    /// An error says why the choices come to no page.
    fn plan(&self, workspace: &Workspace, film: Film) -> Result<DrawingPages, String> {
        let view = &workspace.view;
        let is_stereo = view.stereo && self.format.is_picture() && view.style != Style::Shaded;
        let one = if is_stereo { Layout::Stereo } else { Layout::Single };
        let layout = |camera: Camera| match self.framing {
            DrawingFraming::Viewport => one(View::framed(camera, view.aspect)),
            DrawingFraming::Square => one(View::framed(camera, 1.0)),
            DrawingFraming::Film => one(View::framed(camera, film.aspect())),
            DrawingFraming::Whole => one(View::whole(&camera)),
            DrawingFraming::Assembly => Layout::Assembly(View::whole(&camera)),
            DrawingFraming::Sheet => Layout::Sheet,
        };
        let mut look = Look {
            style: view.style,
            is_flat: view.flat_shading,
            depth_cue: view.depth_cue,
            unit: workspace.scene.unit(),
            title: if self.look.title.is_empty() {
                stem(workspace)
            } else {
                self.look.title.clone()
            },
            pixels: (self.framing == DrawingFraming::Film).then(|| film.raster.max_element()),
            ..self.look.clone()
        };
        if self.product == Product::Frames {
            let views = workspace.scene.graph().views();
            let count = (views.seconds() * f64::from(self.frames_a_second)).ceil() as usize;
            let cameras = views.frames(count.saturating_add(1)).map_err(|error| error.message)?;
            let layouts = cameras.into_iter().map(layout).collect();
            return Ok(DrawingPages { layouts, look: Look { paper: None, ..look } });
        }
        if !self.scale.trim().is_empty() {
            look.scale =
                Some(self.scale.parse().map_err(|help| format!("that is not a scale: {help}"))?);
            if view.camera.lens.is_some() && self.framing.follows_camera() {
                return Err(
                    "a perspective has no true scale; clear it, or draw the whole model".into()
                );
            }
        }
        Ok(DrawingPages { layouts: vec![layout(view.camera)], look })
    }
}

/// The name of the first node that shows, without its extension.
fn stem(workspace: &Workspace) -> String {
    let first = workspace.scene.nodes_in(&Scope::Shown).first().copied();
    first.map_or("drawing", |id| workspace.scene.stem(id)).into()
}

/// A tick box, and while it is ticked a number that starts at `usual`.
fn optional(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<f64>,
    usual: f64,
    range: RangeInclusive<f64>,
    unit: &str,
) {
    let mut is_ticked = value.is_some();
    ui.checkbox(&mut is_ticked, name);
    *value = is_ticked.then(|| {
        let mut number = value.unwrap_or(usual);
        widgets::number(ui, &format!("{name}, {unit}"), &mut number, usual / 100.0);
        ui.weak(unit);
        number.clamp(*range.start(), *range.end())
    });
}
