//! Exact hidden-line drawings.

use std::path::Path;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{Error, ExportOptions, Problem};
use crate::drawing::camera::{DesensCamera, DesensPose};
use crate::drawing::page::{Layout, Look, Style};
use crate::drawing::{DrawingModel, Hiding, LineKind, View};
use crate::progress::Progress;
use crate::scene::drawing::DrawingInput;
use crate::scene::export::{ExportFormat, Gate, Policy};
use crate::scene::{Input, Options, Scene, Scope};
use crate::text::{Diagnostic, codes};

/// The surfaces and curves of one file, faceted once and ready to be drawn from anywhere.
#[derive(Clone, Debug)]
pub struct Drawing {
    model: Arc<DrawingModel>,
    gate: Gate,
    look: Look,
}

/// Where a [`Drawing`] is seen from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Viewpoint {
    /// Picture coordinates are the model's lengths, with its origin at (0, 0) and y up.
    Orthographic {
        /// Degrees from +X towards +Y of the direction to the eye.
        azimuth: f64,
        /// Degrees of the eye above the horizon.
        elevation: f64,
    },
    /// Desens's perspective, cropped to ±1.
    Perspective {
        /// X, y and z, then the turns in degrees about Z, the new Y and the newest X. The observer looks along his -X.
        observer: [f64; 6],
        /// From the focal plane to the eye.
        focus: f64,
        /// Half the side of the picture, in the focal plane.
        scale: f64,
    },
}

/// What a saved drawing shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DrawingStyle {
    /// Every line.
    Wire,
    /// Visible lines.
    Hidden,
    /// Visible lines, and hidden ones dashed.
    Dashed,
    /// Visible lines over lit surfaces.
    Shaded,
}

/// The edges, silhouettes and curves of one view, each stretch once, as `[x0, y0, x1, y1]`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DrawnLines {
    /// The stretches that the eye sees.
    pub visible: Vec<[f64; 4]>,
    /// The stretches that lie behind a surface, and not behind a visible line.
    pub hidden: Vec<[f64; 4]>,
}

impl Drawing {
    /// Reads a deck, mesh, contour stack, tool path or project. It fails at the file's first error.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (input, mut scene, progress) =
            (Input::read(path.as_ref())?, Scene::default(), Progress::default());
        scene.insert(input.open(None)?);
        scene.derive_now(&Options::default(), &progress);
        Self::of_scene(&scene, input.name(), &progress)
    }

    pub(super) fn of_scene(
        scene: &Scene,
        title: String,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let gate = scene.gate(scene.nodes_in(&Scope::Shown))?;
        gate.check(&Policy::default())?;
        let model = Arc::new(DrawingInput::of_scene(scene).model(true, None, progress)?);
        Ok(Self { model, gate, look: Look { unit: scene.unit(), title, ..Look::default() } })
    }

    /// It fails if a number of the viewpoint is not finite, or a size is not positive.
    pub fn lines(&self, viewpoint: Viewpoint) -> Result<DrawnLines, Error> {
        let lines = self.model.lines(&self.view(viewpoint)?, Hiding::Mark, &Progress::default())?;
        // Most lines of most models are hidden.
        let mut drawn = DrawnLines { visible: Vec::new(), hidden: Vec::with_capacity(lines.len()) };
        for line in &lines {
            if matches!(line.kind, LineKind::Cut | LineKind::Edge | LineKind::Curve) {
                let [from, to] = line.flat();
                let list = if line.is_hidden { &mut drawn.hidden } else { &mut drawn.visible };
                list.push([from.x, from.y, to.x, to.y]);
            }
        }
        Ok(drawn)
    }

    /// Writes one view as `.svg`, `.pdf`, `.dxf`, `.png` or `.json`. A failure leaves any old file as it was.
    pub fn save(
        &self,
        path: impl AsRef<Path>,
        viewpoint: Viewpoint,
        style: DrawingStyle,
    ) -> Result<(), Error> {
        self.export(path, Some(viewpoint), style, &ExportOptions::default()).map(drop)
    }

    /// Writes a sheet of side, top, front and 35/25 views, as [`Drawing::save`] does one.
    pub fn save_sheet(&self, path: impl AsRef<Path>, style: DrawingStyle) -> Result<(), Error> {
        self.export(path, None, style, &ExportOptions::default()).map(drop)
    }

    /// Writes one view, or with `None` the sheet, and returns the sources' problems and what the format could not hold.
    pub fn export(
        &self,
        path: impl AsRef<Path>,
        viewpoint: Option<Viewpoint>,
        style: DrawingStyle,
        options: &ExportOptions,
    ) -> Result<Vec<Problem>, Error> {
        let view = viewpoint.map(|viewpoint| self.view(viewpoint)).transpose()?;
        let (path, layout) = (path.as_ref(), view.map_or(Layout::Sheet, Layout::Single));
        let style = match style {
            DrawingStyle::Wire => Style::Wire,
            DrawingStyle::Hidden => Style::Hidden,
            DrawingStyle::Dashed => Style::Dashed,
            DrawingStyle::Shaded => Style::Shaded,
        };
        let look = Look { style, unit: self.look.unit.or(options.unit), ..self.look.clone() };
        let (format, progress) =
            (ExportFormat::of_path(ExportFormat::DRAWINGS, path)?, Progress::default());
        let export =
            self.gate.clone().drawing(self.model.clone(), vec![layout], look, format, &progress)?;
        options.write(&export, path, &progress)
    }

    fn view(&self, viewpoint: Viewpoint) -> Result<View, Diagnostic> {
        let view = match viewpoint {
            Viewpoint::Orthographic { azimuth, elevation } => View::from_angles(azimuth, elevation),
            Viewpoint::Perspective { observer: [x, y, z, psi, theta, phi], focus, scale } => {
                let observer = DesensPose {
                    position: DVec3::new(x, y, z),
                    angles: DVec3::new(psi, theta, phi),
                };
                let numbers = DesensCamera {
                    object: DesensPose::default(),
                    observer,
                    focus,
                    scale,
                    offset: DVec2::ZERO,
                };
                View::framed(numbers.camera(self.model.bounds().centre()), 1.0)
            }
        };
        Some(view).filter(|view| view.camera.is_valid()).ok_or_else(|| {
            codes::BAD_ARGUMENT
                .error("a viewpoint needs finite numbers, and a positive focus and scale")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_drawing_gives_any_view() {
        let drawing = Drawing::open(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/tests/fixtures/draw/l-block.faces"
        ))
        .unwrap();
        let front =
            drawing.lines(Viewpoint::Orthographic { azimuth: 0.0, elevation: 0.0 }).unwrap();
        assert_eq!((front.visible.len(), front.hidden.len()), (4, 1));
        let seen_with = |focus| {
            drawing.lines(Viewpoint::Perspective {
                observer: [42.5, 5.0, 42.5, 0.0, -35.0, 0.0],
                focus,
                scale: 0.5,
            })
        };
        assert_eq!(seen_with(1.5).unwrap().visible.len(), 11);
        assert!(seen_with(0.0).is_err() && seen_with(f64::NAN).is_err());
    }
}
