//! Exact hidden-line drawings.

use std::path::Path;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{Error, ExportOptions, Problem, Project};
use crate::drawing::camera::{DesensCamera, DesensPose};
use crate::drawing::page::{Layout, Look, Style};
use crate::drawing::{Dimension, DrawingModel, Hiding, LineKind, View};
use crate::math::Plane;
use crate::progress::Progress;
use crate::scene::drawing::{Measurement, ModelChoices, SheetContents};
use crate::scene::export::{ExportFormat, Gate, Policy};
use crate::scene::{Input, Options, Scene, Scope};
use crate::text::{Diagnostic, codes, limits};

/// The surfaces and curves of one file, faceted once and ready to be drawn from anywhere.
#[derive(Clone, Debug)]
pub struct Drawing {
    model: Arc<DrawingModel>,
    gate: Gate,
    look: Look,
    has_parts_list: bool,
    /// What its sheet leaves out.
    losses: Vec<Diagnostic>,
}

/// What [`Project::drawing_with`] draws, and how its sheet is laid out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DrawingOptions {
    /// Whether thin lines show where surfaces meet without an angle. They do by default.
    pub tangent_edges: bool,
    /// Whether holes get centre marks. They do by default.
    pub centre_marks: bool,
    /// A mesh's edges are those sharper than this many degrees, instead of those found from its facets.
    pub crease: Option<f64>,
    /// A, B, C and D: all where Ax + By + Cz > D is taken away. On a sheet only one view is cut.
    pub section: Option<[f64; 4]>,
    /// Whether the sheet is in first-angle projection, instead of third.
    pub first_angle: bool,
    /// Moves the parts apart, by this multiple of the usual gaps, from 0.1 to 10.
    pub explode: Option<f64>,
    /// Whether each export is one view on a sheet, with balloons and a parts list.
    pub parts_list: bool,
}

impl Default for DrawingOptions {
    fn default() -> Self {
        Self {
            tangent_edges: true,
            centre_marks: true,
            crease: None,
            section: None,
            first_angle: false,
            explode: None,
            parts_list: false,
        }
    }
}

impl DrawingOptions {
    fn choices(&self) -> Result<ModelChoices, Diagnostic> {
        let section = self.section.and_then(|[a, b, c, d]| {
            let across = DVec3::new(a, b, c);
            Some(Plane {
                normal: across.try_normalize().filter(|_| d.is_finite())?,
                offset: d / across.length(),
            })
        });
        if section.is_some() != self.section.is_some()
            || self.crease.is_some_and(|degrees| !(0.0..=180.0).contains(&degrees))
            || self.explode.is_some_and(|gaps| !limits::EXPLODED_GAPS.contains(&gaps))
        {
            return Err(codes::BAD_ARGUMENT.error("a section needs a normal, a crease 0 to 180 degrees, and an explosion 0.1 to 10 gaps"));
        }
        Ok(ModelChoices {
            junctions: true,
            tangent_edges: self.tangent_edges,
            crease: self.crease,
            section,
            explode: self.explode,
        })
    }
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

/// What to measure, given as points of the world. Each is attached to the corner, centre, circle or face that it is at.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Measure {
    /// Straight between two points.
    Length([[f64; 3]; 2]),
    /// Between two points along x, y or z, which are 0, 1 and 2.
    LengthAlong([[f64; 3]; 2], usize),
    /// Of the circle through a point or about it. An arc of no more than half a turn gives its radius.
    Diameter([f64; 3]),
    /// At the second point, in degrees.
    Angle([[f64; 3]; 3]),
}

impl Project {
    /// As [`Project::drawing`], with other choices.
    pub fn drawing_with(
        &mut self,
        title: &str,
        options: &DrawingOptions,
    ) -> Result<Drawing, Error> {
        self.derive()?;
        Drawing::of_scene(&self.scene, title.into(), options, &self.progress.0)
    }

    /// Keeps a dimension, which follows later edits, is saved with the project and appears on its sheet.
    pub fn keep_dimension(&mut self, measure: Measure) -> Result<(), Error> {
        self.derive()?;
        let points = match measure {
            Measure::Length(ends) => Measurement::Length(ends.map(DVec3::from), None),
            Measure::LengthAlong(ends, axis @ 0..3) => {
                Measurement::Length(ends.map(DVec3::from), Some(axis))
            }
            Measure::LengthAlong(..) => {
                return Err(codes::BAD_ARGUMENT.error("the axis is 0, 1 or 2").into());
            }
            Measure::Diameter(point) => Measurement::Diameter(point.into()),
            Measure::Angle(points) => Measurement::Angle(points.map(DVec3::from)),
        };
        let edit = self.scene.keeping(self.scene.attach_dimension(&points, &self.progress.0)?);
        self.scene.apply("keep dimension", [edit]);
        Ok(())
    }

    /// The present value of each kept dimension, in order. It is `None` if what was measured has gone.
    pub fn dimensions(&mut self) -> Result<Vec<Option<f64>>, Error> {
        self.derive()?;
        let found = self.scene.dimensions(&self.progress.0)?;
        Ok(found.iter().map(|dimension| dimension.as_ref().map(Dimension::value)).collect())
    }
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
    /// The stretches that the eye sees of tangent edges, where surfaces meet without an angle.
    pub tangent: Vec<[f64; 4]>,
}

impl Drawing {
    /// Reads a deck, mesh, contour stack, tool path or project. It fails at the file's first error.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (input, mut scene, progress) =
            (Input::read(path.as_ref())?, Scene::default(), Progress::default());
        scene.insert(input.open(None)?);
        scene.derive_now(&Options::default(), &progress);
        Self::of_scene(&scene, input.name(), &DrawingOptions::default(), &progress)
    }

    pub(super) fn of_scene(
        scene: &Scene,
        title: String,
        options: &DrawingOptions,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let gate = scene.gate(scene.nodes_in(&Scope::Shown))?;
        gate.check(&Policy::default())?;
        let (choices, has_parts_list) = (options.choices()?, options.parts_list);
        let contents = SheetContents { dimensions: !has_parts_list, parts_list: has_parts_list };
        let (input, losses) = scene.drawing_input(&Scope::Shown, &choices, contents, progress)?;
        let look = Look {
            unit: scene.unit(),
            title,
            is_first_angle: options.first_angle,
            centre_marks: options.centre_marks,
            ..Look::default()
        };
        Ok(Self {
            model: Arc::new(input.model(&choices, progress)?),
            gate,
            look,
            has_parts_list,
            losses,
        })
    }

    /// It fails if a number of the viewpoint is not finite, or a size is not positive.
    pub fn lines(&self, viewpoint: Viewpoint) -> Result<DrawnLines, Error> {
        let lines = self.model.lines(&self.view(viewpoint)?, Hiding::Mark, &Progress::default())?;
        // Most lines of most models are hidden.
        let mut drawn =
            DrawnLines { hidden: Vec::with_capacity(lines.len()), ..DrawnLines::default() };
        for line in &lines {
            let list = match line.kind {
                LineKind::Cut | LineKind::Edge | LineKind::Curve if line.is_hidden => {
                    &mut drawn.hidden
                }
                LineKind::Cut | LineKind::Edge | LineKind::Curve => &mut drawn.visible,
                LineKind::Tangent => &mut drawn.tangent,
                LineKind::Junction | LineKind::Hatch | LineKind::Mark => continue,
            };
            let [from, to] = line.flat();
            list.push([from.x, from.y, to.x, to.y]);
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
        let layout = match self.has_parts_list {
            true => {
                Layout::Assembly(View::whole(&view.map(|view| view.camera).unwrap_or_default()))
            }
            false => view.map_or(Layout::Sheet, Layout::Single),
        };
        let (path, losses) =
            (path.as_ref(), self.losses.iter().filter(|_| layout == Layout::Sheet));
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
        options.write(&export.losing(None, losses.cloned()), path, &progress)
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
