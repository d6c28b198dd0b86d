//! Exact hidden-line drawings.

use std::path::Path;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::Error;
use crate::drawing::camera::{DesensCamera, Pose};
use crate::drawing::page::{Layout, Look, Style};
use crate::drawing::{Hiding, LineKind, Model, View};
use crate::progress::Progress;
use crate::scene::drawing::DrawingInput;
use crate::scene::export::{ExportFormat, Gate, Policy};
use crate::scene::{Input, Options, Scene};
use crate::text::{Diagnostic, codes};

/// The surfaces and curves of one file, faceted once and ready to be drawn from anywhere.
#[derive(Clone, Debug)]
pub struct Drawing {
    model: Arc<Model>,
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
        let nodes = scene.insert(input.open(None)?);
        scene.derive_now(&Options::default(), &progress);
        let gate = scene.gate(nodes)?;
        gate.check(&Policy::default())?;
        let look = Look { unit: scene.unit(), title: input.name(), ..Look::default() };
        Ok(Self {
            model: Arc::new(DrawingInput::of_scene(&scene).model(true, None, &progress)?),
            gate,
            look,
        })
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
        self.export(path.as_ref(), Layout::Single(self.view(viewpoint)?), style)
    }

    /// Writes a sheet of side, top, front and 35/25 views, as [`Drawing::save`] does one.
    pub fn save_sheet(&self, path: impl AsRef<Path>, style: DrawingStyle) -> Result<(), Error> {
        self.export(path.as_ref(), Layout::Sheet, style)
    }

    fn export(&self, path: &Path, layout: Layout, style: DrawingStyle) -> Result<(), Error> {
        let style = match style {
            DrawingStyle::Wire => Style::Wire,
            DrawingStyle::Hidden => Style::Hidden,
            DrawingStyle::Dashed => Style::Dashed,
            DrawingStyle::Shaded => Style::Shaded,
        };
        let look = Look { style, ..self.look.clone() };
        let (format, progress) =
            (ExportFormat::of_path(ExportFormat::DRAWINGS, path)?, Progress::default());
        let export =
            self.gate.clone().drawing(self.model.clone(), vec![layout], look, format, &progress)?;
        Ok(export.write(path, &Policy::default(), &progress)?)
    }

    fn view(&self, viewpoint: Viewpoint) -> Result<View, Diagnostic> {
        let view = match viewpoint {
            Viewpoint::Orthographic { azimuth, elevation } => View::from_angles(azimuth, elevation),
            Viewpoint::Perspective { observer: [x, y, z, psi, theta, phi], focus, scale } => {
                let observer =
                    Pose { position: DVec3::new(x, y, z), angles: DVec3::new(psi, theta, phi) };
                let numbers = DesensCamera {
                    object: Pose::default(),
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
