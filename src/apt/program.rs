//! What is kept of a part program besides its path: what it defined, what it printed, and what guided each move.

use glam::{DAffine3, DVec3};

use super::arelem::{GuideSurface, ToleranceBand};
use super::error::figure;
use super::geometry::Value;
use super::interpreter::Variable;
use super::machine::{Guidance, Guided};
use super::meter::WorkMeter;
use super::order::Origin;
use super::surface::{SearchHint, Sketch};
use crate::math::Aabb;
use crate::progress::Progress;
use crate::toolpath::Pose;

#[derive(Debug)]
pub struct Program {
    /// In the order of the text.
    pub figures: Vec<Figure>,
    /// What PRINT and TITLES wrote.
    pub listing: Vec<String>,
    /// The box that unbounded things are drawn within, in the program's own coordinates.
    pub surroundings: Aabb,
    /// The height at which lines, circles and conics are drawn.
    level: f64,
    guidance: Guidance,
}

/// A name with the last value that it had.
#[derive(Clone, Debug)]
pub struct Figure {
    pub name: String,
    /// Of its definition, from 0.
    pub line: usize,
    value: Value,
}

/// What a surface is to a motion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SurfaceRole {
    Part,
    Drive,
    Check,
}

/// How the cutter stands to one surface of its motion. Points are in the path's coordinates.
#[derive(Clone, Debug)]
pub struct Touch<'a> {
    pub role: SurfaceRole,
    pub name: &'a str,
    /// The tool end is what follows the surface.
    pub is_on: bool,
    pub distance: f64,
    pub on_cutter: DVec3,
    pub on_surface: DVec3,
    /// Of unit length, from the surface towards the cutter.
    pub normal: DVec3,
    guided: &'a Guided,
    map: DAffine3,
}

impl SurfaceRole {
    pub fn title(self) -> &'static str {
        match self {
            Self::Part => "Part",
            Self::Drive => "Drive",
            Self::Check => "Check",
        }
    }
}

impl Figure {
    /// "circle", "number".
    pub fn kind(&self) -> String {
        self.value.noun()
    }

    pub fn is_geometry(&self) -> bool {
        self.value.is_geometry()
    }

    /// The canonical form, which is empty for patterns and for tabulated and ruled surfaces.
    pub fn numbers(&self) -> Vec<f64> {
        self.value.canonical()
    }

    /// The value in a line of text.
    pub fn summary(&self) -> String {
        match &self.value {
            Value::Pattern(points) => format!("{} points", points.len()),
            _ => self.numbers().into_iter().map(figure).collect::<Vec<_>>().join(", "),
        }
    }
}

impl Program {
    /// More figures than this would hide the path, and slow each keystroke.
    pub const FIGURES_DRAWN: usize = 400;

    pub(super) fn new(
        definitions: Vec<Variable>,
        line_of: impl Fn(Origin) -> usize,
        listing: Vec<String>,
        guidance: Guidance,
    ) -> Self {
        let figure =
            |Variable { name, value, origin }| Figure { name, line: line_of(origin), value };
        let figures: Vec<_> = definitions.into_iter().map(figure).collect();
        let (guided, all) = (guidance.guided_bounds, guidance.bounds);
        let level = if guided.is_empty() { lowest_point(&figures) } else { guided.min.z };
        let surroundings = surroundings(
            if guided.diagonal() > 0.0 && !guided.is_empty() { guided } else { all },
            &figures,
            level,
        );
        Self { figures, listing, surroundings, level, guidance }
    }

    /// Lines that show a figure, trimmed to the surroundings. Numbers, vectors and matrices have none.
    pub fn sketch(&self, figure: &Figure) -> Sketch {
        let size = 0.006 * self.surroundings.diagonal();
        match &figure.value {
            Value::Point(point) => Sketch::marks(
                &[*point],
                size,
                &self.surroundings.grown(self.surroundings.diagonal()),
            ),
            Value::Pattern(points) => Sketch::marks(points, size, &self.surroundings),
            Value::Plane(_) | Value::Cylinder(_) => self.sketch_surface(&figure.value, None),
            value => self.sketch_surface(value, Some(self.level)),
        }
    }

    fn sketch_surface(&self, value: &Value, level: Option<f64>) -> Sketch {
        value
            .surface()
            .map(|surface| Sketch::of(&surface, &self.surroundings, level))
            .unwrap_or_default()
    }

    /// The part, drive and check surfaces of a move, as seen from a pose on it. Point-to-point moves have none.
    pub fn touches(&self, index: usize, pose: Pose) -> Vec<Touch<'_>> {
        let Some((surfaces, map, pose)) = self.guidance.of(index, pose) else { return Vec::new() };
        let progress = Progress::default();
        let meter = WorkMeter::new(u64::MAX, "", &progress);
        let roles =
            [SurfaceRole::Part, SurfaceRole::Drive, SurfaceRole::Check].into_iter().zip(surfaces);
        let touches = roles.filter_map(|(role, guided)| {
            let guided = guided.as_ref()?;
            let (surface, shape, side) =
                (&guided.named.surface, guided.shape.as_deref(), guided.side);
            let guide = GuideSurface {
                surface,
                shape,
                side,
                thick: 0.0,
                shank: guided.shank,
                band: ToleranceBand { inside: 0.0, outside: 0.0 },
            };
            let contact = guide.touch(pose, SearchHint::default(), &meter);
            Some(Touch {
                role,
                name: &guided.named.name,
                is_on: shape.is_none(),
                distance: contact.gap,
                on_cutter: map.transform_point3(contact.point),
                on_surface: map.transform_point3(contact.surface_point),
                normal: map.transform_vector3(contact.normal).normalize_or_zero(),
                guided,
                map,
            })
        });
        touches.collect()
    }

    /// The whole of a surface that a move touches, as a net, in the path's coordinates.
    pub fn sketch_touched(&self, touch: &Touch) -> Sketch {
        Sketch::of(&touch.guided.named.surface, &self.surroundings, None).transformed(&touch.map)
    }

    /// Equal for two moves whose surfaces are the same and in the same place.
    pub fn motion_of(&self, index: usize) -> Option<usize> {
        self.guidance.run_of(index)
    }
}

/// Until a cut shows where the floor is, lines are drawn at this height, so as to pass through their points.
fn lowest_point(figures: &[Figure]) -> f64 {
    let heights = figures.iter().filter_map(|figure| match figure.value {
        Value::Point(point) => Some(point.z),
        _ => None,
    });
    heights.reduce(f64::min).unwrap_or(0.0)
}

/// The box round the path, widened to reach each figure that is near it. A path that has hardly begun says little of
/// where the part is, so then the figures decide.
fn surroundings(path: Aabb, figures: &[Figure], level: f64) -> Aabb {
    let figures =
        || figures.iter().filter(|figure| figure.is_geometry()).take(Program::FIGURES_DRAWN);
    let bounded = figures().fold(Aabb::EMPTY, |bounds, figure| bounds.union(extent(&figure.value)));
    let has_begun =
        !path.is_empty() && (bounded.is_empty() || path.diagonal() > 0.02 * bounded.diagonal());
    let core = if has_begun { path } else { path.union(bounded) };
    let centre = if core.is_empty() { DVec3::ZERO } else { core.centre() };
    let reach = if has_begun && path.diagonal() > 0.0 { 2.0 * path.diagonal() } else { f64::MAX };
    let nearest = figures().filter_map(|figure| {
        let foot = figure.value.surface().ok()?.foot(centre, SearchHint::default());
        (foot.distance.abs() < reach).then(|| centre - foot.distance * foot.normal)
    });
    // A circle or a curve that is smaller than the path, and among it, is shown whole.
    let among = figures()
        .map(|figure| extent(&figure.value))
        .filter(|it| it.diagonal() < core.diagonal() && it.overlaps(&core));
    let core = among.fold(core, Aabb::union);
    let core = nearest.fold(core.including(centre.with_z(level)), Aabb::including);
    core.grown(if core.diagonal() > 0.0 { 0.1 * core.size().max_element() } else { 5.0 })
}

/// The box round whatever of a value is bounded.
fn extent(value: &Value) -> Aabb {
    match value {
        Value::Point(point) => Aabb::from_points([*point]),
        Value::Pattern(points) => Aabb::from_points(points.iter().copied()),
        Value::Circle(circle) => Aabb::from_points(
            [1.0, -1.0]
                .map(|sign| circle.centre + sign * circle.radius * DVec3::new(1.0, 1.0, 0.0)),
        ),
        Value::Sphere(sphere) => Aabb::from_points([sphere.centre]).grown(sphere.radius.abs()),
        Value::Tabulated(curve) => Aabb::from_points(curve.outline()),
        _ => Aabb::EMPTY,
    }
}
