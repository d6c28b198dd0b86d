//! Contour stacks, and the surfaces stitched through them.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::{Error, ExportOptions, Problem};
use crate::contour::files::HeightChoice;
pub use crate::contour::{Cap, Method as StitchMethod};
use crate::contour::{Closure, Contour, Stack, StitchSettings, Structure};
use crate::math::Unit;
use crate::progress::Progress;
use crate::scene::contours::{self, ContourModel, ContourSource, Shown, StackOptions};
use crate::scene::export::{ExportFormat, Gate, NamedShape, NodeDiagnostic};
use crate::scene::{Input, Opened, Options, Request, Source};
use crate::text::{Diagnostic, Severity, codes};

/// The structures of one contour file.
///
/// ```
/// use cardloft::{Cap, ContourStack, StitchMethod};
///
/// let square = |z| vec![[0.0, 0.0, z], [2.0, 0.0, z], [2.0, 2.0, z], [0.0, 2.0, z]];
/// let stack = ContourStack::from_loops("post", [square(0.0), square(3.0)]);
/// let surface = stack.stitch("post", StitchMethod::Auto, Cap::Flat)?;
/// assert!((surface.volume().unwrap() - 12.0).abs() < 1e-9);
/// # Ok::<(), cardloft::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ContourStack {
    pub(super) source: ContourSource,
    pub(super) findings: Vec<Diagnostic>,
    inputs: Vec<std::path::PathBuf>,
}

/// How a structure is stitched. Lengths are in the file's unit.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct StitchOptions {
    /// How levels are joined.
    pub method: StitchMethod,
    /// How ends are closed.
    pub caps: Cap,
    /// Whether the surface curves through the contours, with rounded caps that carry on the shape.
    pub smooth: bool,
    /// How far a node may move to take the steps of pixels out of its contour.
    pub relax: Option<f64>,
    /// How far the mesh may be from the surface, so as to have fewer triangles.
    pub thin: Option<f64>,
}

impl StitchOptions {
    pub(super) fn over(&self, old: StitchSettings) -> Result<StitchSettings, Diagnostic> {
        let Self { method, caps, smooth, relax, thin } = *self;
        match [relax, thin].into_iter().flatten().find(|own| !(own.is_normal() && *own > 0.0)) {
            Some(bad) => {
                Err(codes::BAD_ARGUMENT
                    .error(format!("a distance must be above zero, and not {bad}")))
            }
            None => Ok(StitchSettings { method, caps, smooth, relax, thin, ..old }),
        }
    }
}

/// What contour files may leave in doubt. Whatever is `None` is taken from the file, or guessed.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StackReading {
    /// The attribute that holds a map's heights.
    pub height: Option<String>,
    /// The factor from a map's heights to the unit of x and y, or -1 for depths.
    pub height_scale: Option<f64>,
    /// The distance between slices.
    pub spacing: Option<f64>,
}

/// The surface through one structure's contours.
#[derive(Clone)]
pub struct StitchedSurface(Arc<Shown>, Gate, Option<Unit>);

impl ContourStack {
    /// Reads a file in any of the contour formats, which is told by its content.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_all([path], &StackReading::default())
    }

    /// Reads several files, or folders of them, as one stack. Structures of one name become one.
    pub fn open_all(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        reading: &StackReading,
    ) -> Result<Self, Error> {
        let mut paths = paths.into_iter().map(|path| path.as_ref().to_owned());
        let first = paths.next().ok_or_else(|| codes::BAD_ARGUMENT.error("no file is named"))?;
        let StackReading { height, height_scale, spacing } = reading.clone();
        if spacing.is_some_and(|spacing| !(spacing.is_normal() && spacing > 0.0))
            || height_scale.is_some_and(|scale| !scale.is_normal())
        {
            return Err(codes::BAD_ARGUMENT
                .error("a spacing must be positive, and a height's factor not zero")
                .into());
        }
        let mut input = Input::read(&first)?;
        let heights = HeightChoice { field: height, scale: height_scale };
        input.stack =
            StackOptions { heights, more: paths.collect(), spacing, wants_contours: true };
        let misfit = || codes::BAD_ARGUMENT.error(format!("{} holds no contours", input.name()));
        let Opened::Source(node) = input.open(None)? else { return Err(misfit().into()) };
        let Source::Contours(source) = node.source else { return Err(misfit().into()) };
        let (mut source, findings) =
            (Arc::unwrap_or_clone(source), Arc::unwrap_or_clone(node.read_problems));
        source.settings.spacing = spacing;
        let inputs =
            std::path::absolute(first).into_iter().chain(source.files.iter().cloned()).collect();
        match findings.iter().find(|finding| finding.severity == Severity::Error) {
            Some(error) => Err(error.clone().into()),
            None => Ok(Self { source, findings, inputs }),
        }
    }

    /// Says whether levels are joined across empty sections, which is otherwise as the file's own program has it.
    pub fn set_bridging(&mut self, bridge: bool) {
        self.source.settings.bridge = Some(bridge);
    }

    /// Writes the contours in the format that the extension names, `csv`, `mod` or `dxf`, and returns what that could not hold.
    pub fn export(
        &self,
        path: impl AsRef<Path>,
        options: &ExportOptions,
    ) -> Result<Vec<Problem>, Error> {
        let format = ExportFormat::of_path(ExportFormat::CONTOURS, path.as_ref())?;
        let problems = NodeDiagnostic::all(None, self.findings.clone()).collect();
        let stack = self.source.edited_stack();
        let stack = Stack { unit: stack.unit.or(options.unit), ..stack };
        let export = Gate { problems, inputs: self.inputs.clone() }.contours(stack, format)?;
        options.write(&export, path.as_ref(), &Progress::default())
    }

    /// One structure of closed loops, in any order and wound either way.
    pub fn from_loops(name: &str, loops: impl IntoIterator<Item = Vec<[f64; 3]>>) -> Self {
        let contour = |nodes: Vec<_>| {
            Contour::new(Closure::Closed, nodes.into_iter().map(DVec3::from_array).collect())
        };
        let structure = Structure::new(name, loops.into_iter().map(contour).collect());
        Self {
            source: ContourSource::new(Stack::new([structure], None)),
            findings: Vec::new(),
            inputs: Vec::new(),
        }
    }

    /// The names of the structures, in the file's order.
    pub fn structures(&self) -> impl Iterator<Item = &str> {
        self.source.stack.structures.iter().map(|structure| structure.name.as_str())
    }

    /// The contours of the first structure with this name, as the file holds them.
    pub fn contours(&self, structure: &str) -> Option<Vec<Vec<[f64; 3]>>> {
        let stack = &self.source.stack;
        let contours = &stack.structures[*stack.find(structure).first()?].contours;
        Some(
            contours
                .iter()
                .map(|contour| contour.nodes.iter().map(DVec3::to_array).collect())
                .collect(),
        )
    }

    /// The unit that the file states.
    pub fn unit(&self) -> Option<Unit> {
        self.source.stack.unit
    }

    /// The warnings and notes from reading the file.
    pub fn problems(&self) -> Vec<Problem> {
        Problem::all(&self.findings)
    }

    /// Stitches the first structure with this name. It is an error if that gives no surface.
    pub fn stitch(
        &self,
        structure: &str,
        method: StitchMethod,
        caps: Cap,
    ) -> Result<StitchedSurface, Error> {
        self.stitch_with(structure, &StitchOptions { method, caps, ..StitchOptions::default() })
    }

    /// As [`ContourStack::stitch`], with the choice of a smooth or a thinned surface.
    pub fn stitch_with(
        &self,
        structure: &str,
        options: &StitchOptions,
    ) -> Result<StitchedSurface, Error> {
        let mut source = self.source.choosing(&[structure.to_owned()])?;
        source.stack.structures.truncate(1);
        source.settings = options.over(source.settings)?;
        let (options, progress) = (&Options::default(), &Progress::default());
        let mut derived = contours::derive(&source, Request::new(options, progress))?;
        match ContourModel::of(&derived).and_then(|model| model.structures.first()?.clone()) {
            Some(shown) if !derived.assembly.parts().is_empty() => {
                let problems = NodeDiagnostic::all(None, derived.diagnostics).collect();
                Ok(StitchedSurface(
                    shown,
                    Gate { problems, inputs: self.inputs.clone() },
                    derived.unit,
                ))
            }
            _ => {
                let reason = derived.diagnostics.pop().map(|last| last.message);
                Err(codes::BAD_ARGUMENT.error(reason.unwrap_or_default()).into())
            }
        }
    }
}

impl StitchedSurface {
    /// The points, and the triangles on them, which run counter-clockwise as seen from outside.
    pub fn mesh(&self) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
        let list = self.0.stitched.surface.whole.to_faces();
        let triangles = list.faces().filter_map(|face| face.0.try_into().ok()).collect();
        (list.points.iter().map(DVec3::to_array).collect(), triangles)
    }

    /// The area, in the square of the file's unit.
    pub fn area(&self) -> f64 {
        self.0.stitched.surface.totals.area
    }

    /// The volume, unless the surface is open.
    pub fn volume(&self) -> Option<f64> {
        self.0.stitched.surface.totals.volume
    }

    /// The area inside each level's loops times its thickness, as planning systems report a volume. A sheet has none.
    pub fn slab_sum(&self) -> Option<f64> {
        self.0.measures.slab_sum
    }

    /// The lowest and the highest corner of the box round it.
    pub fn extent(&self) -> [[f64; 3]; 2] {
        [self.0.measures.extent.min, self.0.measures.extent.max].map(|corner| corner.to_array())
    }

    /// The repairs that were made, and the places where the surface crosses itself.
    pub fn problems(&self) -> Vec<Problem> {
        Problem::all(&self.0.stitched.diagnostics)
    }

    /// Writes a mesh file in the format that its extension names: `obj`, `stl`, `ply`, `byu`, `glb` or `3mf`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.export(path, &ExportOptions::default()).map(drop)
    }

    /// As [`StitchedSurface::save`], and returns the surface's problems and what the format could not hold.
    pub fn export(
        &self,
        path: impl AsRef<Path>,
        options: &ExportOptions,
    ) -> Result<Vec<Problem>, Error> {
        let (path, Shown { name, colour, stitched, .. }) = (path.as_ref(), &*self.0);
        let format = ExportFormat::of_path(ExportFormat::MESHES, path)?;
        let shape = NamedShape::new(name, *colour, stitched.surface.whole.clone());
        let export = self.1.clone().mesh(
            vec![shape.converted(self.2, options.unit)],
            format,
            options.unit.or(self.2),
        )?;
        options.write(&export, path, &Progress::default())
    }
}

impl std::fmt::Debug for StitchedSurface {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_tuple("StitchedSurface").field(&self.0.name).finish_non_exhaustive()
    }
}
