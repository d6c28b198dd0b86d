//! A view of one pair: its camera, where each vertex falls on the screen, and what lies under the pointer.

use egui::{PointerButton, Pos2, Rect, Response, Vec2};
use glam::{DAffine3, DMat2, DMat3, DVec2, DVec3, Vec3};

use super::names::Name;
use super::subject::PairInView;
use crate::contour::plan::{distance_squared, nearest_fraction};
use crate::contour::{LevelGap, LevelSide, PairId, Slab};
use crate::drawing::camera::Camera;
use crate::math::Aabb;
use crate::scene::NodeId;

/// How near the pointer must be to a node or an edge, in points.
pub const REACH: f64 = 9.0;

/// Where the levels coincide, the one in front wins by this many points.
const PREFERENCE: f64 = 1.5;

/// In 3D the gap is drawn at least this fraction of its width high, or its panels could not be seen.
const LEAST_HEIGHT: f64 = 0.14;

/// The height of the row of controls at the top of the plan, in points.
const CONTROLS: f32 = 26.0;

/// A close-up is this many times as wide as the loops in it, to show what is round them.
const CLOSE_UP_MARGIN: f64 = 1.6;

/// One of the two views.
#[derive(Clone, Copy, PartialEq)]
pub enum PairView {
    Plan,
    Band,
}

impl PairView {
    /// The part of its canvas that no controls cover.
    pub fn room(self, canvas: Rect) -> Rect {
        if self == Self::Plan { canvas.with_min_y(canvas.top() + CONTROLS) } else { canvas }
    }
}

/// What the camera is fitted to.
#[derive(Clone, Copy, PartialEq)]
struct Fitting {
    node: NodeId,
    structure: usize,
    pair: PairId,
    is_close_up: bool,
    axes: DMat3,
}

/// The state of a view.
#[derive(Default)]
pub struct Canvas {
    camera: Option<Camera>,
    fitting: Option<Fitting>,
    /// What is framed, in the axes of the levels. It holds still while decisions change the pair.
    bounds: Aabb,
    /// Whether the user has zoomed or panned since.
    is_adjusted: bool,
    /// Right, up and towards the eye, if a picture says how its slices are seen.
    pub axes: Option<DMat3>,
    /// What was drawn last.
    pub sight: Option<PairProjection>,
}

/// One frame of a view.
pub struct PairProjection {
    pub view: PairView,
    /// How many times its true height the gap is drawn.
    pub stretch: f64,
    pub names: Vec<Name>,
    /// From a structure's coordinates to points right of and below the corner of the window, and towards the eye.
    pub to_screen: DAffine3,
    /// The slab's vertices so placed.
    places: Vec<Vec3>,
}

impl Canvas {
    pub fn refit(&mut self) {
        self.fitting = None;
    }

    /// Moves the camera by any drag that the tools have not taken.
    pub fn look(
        &mut self,
        response: &Response,
        subject: &PairInView,
        view: PairView,
        is_close_up: bool,
        is_taken: bool,
    ) -> PairProjection {
        let (slab, rect) = (subject.slab(), view.room(response.rect));
        let [x, y, z] = slab.gap.frame.axes;
        let axes = self.axes.unwrap_or(DMat3::from_cols(x, y, z));
        let upright = DAffine3::from_mat3(axes.transpose());
        let PairInView { node, structure, .. } = *subject;
        let fitting = Some(Fitting { node, structure, pair: slab.gap.id(), is_close_up, axes });
        if self.fitting != fitting {
            (self.fitting, self.is_adjusted) = (fitting, false);
            self.bounds = framed(slab, &upright, is_close_up);
        }
        let width = self.bounds.size().truncate().max_element();
        let stretch = (LEAST_HEIGHT * width / slab.gap.thickness()).round().max(1.0);
        let stretched = DAffine3::from_scale(DVec3::new(1.0, 1.0, stretch));
        let (elevation, margin) = match view {
            // A contour is judged by what lies round it.
            PairView::Plan if self.axes.is_some() => (90.0, CLOSE_UP_MARGIN),
            PairView::Plan => (90.0, 1.1),
            PairView::Band => (30.0, 1.0),
        };
        let camera = self.camera.get_or_insert(Camera::from_angles(-90.0, elevation));
        if !self.is_adjusted {
            camera.fit(&self.bounds.transformed(&stretched), rect.aspect_ratio().into());
            camera.reach *= margin;
        }
        self.is_adjusted |= steer(camera, response, view, is_taken);

        let scale = half_side(rect) / camera.reach;
        let to_points = DAffine3::from_translation(exact(rect.center()).extend(0.0))
            * DAffine3::from_scale(DVec3::new(scale, -scale, scale));
        let to_screen = to_points * camera.world_to_view() * stretched * upright;
        let place = |vertex| to_screen.transform_point3(slab.position(vertex)).as_vec3();
        let places = slab.vertices().map(place).collect();
        PairProjection { view, stretch, names: Vec::new(), to_screen, places }
    }
}

/// The box round a pair. For a close-up it is round the panels that cross, or else the loops in doubt, if there are any.
fn framed(slab: &Slab, upright: &DAffine3, is_close_up: bool) -> Aabb {
    let place = |vertex| upright.transform_point3(slab.position(vertex));
    let whole = Aabb::from_points(slab.vertices().map(place));
    let doubtful = if slab.crossed.is_empty() {
        Aabb::from_points(
            slab.suspects.iter().flat_map(|&outline| slab.gap.vertices(outline)).map(place),
        )
    } else {
        Aabb::from_points(
            slab.crossed.iter().flat_map(|&triangle| slab.triangles[triangle]).map(place),
        )
    };
    if !is_close_up || doubtful.is_empty() {
        return whole;
    }
    let width = doubtful.size().truncate().max_element().max(slab.gap.spacing);
    let round = doubtful.grown((CLOSE_UP_MARGIN - 1.0) / 2.0 * width);
    Aabb::new(round.min.with_z(whole.min.z), round.max.with_z(whole.max.z)).intersection(whole)
}

fn half_side(rect: Rect) -> f64 {
    f64::from(rect.size().min_elem() / 2.0).max(1.0)
}

/// Returns whether the user has zoomed or panned.
fn steer(camera: &mut Camera, response: &Response, view: PairView, is_taken: bool) -> bool {
    let rect = view.room(response.rect);
    let in_picture = |shift: Vec2| DVec2::new(shift.x.into(), (-shift.y).into()) / half_side(rect);
    let (scrolled, pinched) =
        response.ctx.input(|input| (input.smooth_scroll_delta.y, input.zoom_delta()));
    let (moved, factor) = (response.drag_delta(), f64::from(pinched * (0.004 * scrolled).exp()));
    let is_dragged = moved != Vec2::ZERO && !is_taken;
    let orbits = view == PairView::Band && response.dragged_by(PointerButton::Primary);
    if is_dragged && orbits {
        camera.orbit(-0.5 * f64::from(moved.x), 0.5 * f64::from(moved.y), camera.target);
    } else if is_dragged {
        camera.pan(in_picture(moved));
    }
    let zoomed_at = response.hover_pos().filter(|_| factor != 1.0);
    if let Some(pointer) = zoomed_at {
        camera.zoom(factor, camera.unproject(in_picture(pointer - rect.center())));
    }
    zoomed_at.is_some() || (is_dragged && !orbits)
}

fn exact(point: Pos2) -> DVec2 {
    DVec2::new(point.x.into(), point.y.into())
}

fn least<T>(rated: impl Iterator<Item = (f64, T)>, most: f64) -> Option<T> {
    rated.filter(|rating| rating.0 <= most).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

impl PairProjection {
    pub fn is_plan(&self) -> bool {
        self.view == PairView::Plan
    }

    pub fn place(&self, vertex: u32) -> Vec3 {
        self.places[vertex as usize]
    }

    pub fn at(&self, vertex: u32) -> Pos2 {
        Pos2::new(self.place(vertex).x, self.place(vertex).y)
    }

    pub fn project(&self, point: DVec3) -> Vec3 {
        self.to_screen.transform_point3(point).as_vec3()
    }

    /// The point of a node's level that shows at a place, unless the level is seen edge on.
    pub fn on_level(&self, gap: &LevelGap, node: u32, place: Pos2) -> Option<DVec3> {
        let [across, along] =
            [0, 1].map(|axis| self.to_screen.transform_vector3(gap.frame.axes[axis]).truncate());
        let map = DMat2::from_cols(across, along);
        let position = gap.node(node).position;
        let shift =
            map.inverse() * (exact(place) - self.to_screen.transform_point3(position).truncate());
        let is_open =
            map.determinant().abs() > 0.02 * across.length_squared().max(along.length_squared());
        is_open.then(|| position + gap.frame.point(shift, 0.0))
    }

    /// How far along an edge a place is, from 0 to 1.
    pub fn fraction(&self, edge: [u32; 2], place: Pos2) -> f64 {
        nearest_fraction(edge.map(|end| exact(self.at(end))), exact(place))
    }

    fn distance(&self, edge: [u32; 2], place: Pos2) -> f64 {
        distance_squared(edge.map(|end| exact(self.at(end))), exact(place)).sqrt()
    }

    /// The nearest of some edges between nodes, or of nodes given as edges of no length.
    pub fn nearest(
        &self,
        gap: &LevelGap,
        edges: impl Iterator<Item = [u32; 2]>,
        place: Pos2,
        front: LevelSide,
        reach: f64,
    ) -> Option<[u32; 2]> {
        let handicap =
            |edge: [u32; 2]| if gap.node_side(edge[0]) == Some(front) { 0.0 } else { PREFERENCE };
        least(edges.map(|edge| (self.distance(edge, place) + handicap(edge), edge)), reach)
    }

    /// The foremost triangle at a place, or else one that is within reach.
    pub fn triangle(&self, slab: &Slab, place: Pos2) -> Option<[u32; 3]> {
        let rate = |&corners @ [a, b, c]: &[u32; 3]| {
            let sides = [[a, b], [b, c], [c, a]];
            let turns = sides
                .map(|[from, to]| (self.at(to) - self.at(from)).rot90().dot(place - self.at(from)));
            let is_inside =
                turns.iter().all(|&turn| turn > 0.0) || turns.iter().all(|&turn| turn < 0.0);
            let depth = f64::from(self.place(a).z + self.place(b).z + self.place(c).z);
            let distance = sides
                .map(|side| self.distance(side, place))
                .into_iter()
                .fold(f64::INFINITY, f64::min);
            (if is_inside { -1e9 - depth } else { distance }, corners)
        };
        least(slab.triangles.iter().map(rate), REACH)
    }
}
