//! One entity of a drawing, and the contour that it makes. The bare numbers are the format's group codes.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::GroupPair;
use super::curves::{self, BulgeVertex};
use crate::contour::files::{clean_name, count_nodes, damaged, real};
use crate::contour::{Closure, Contour};
use crate::math::tolerance;
use crate::text::{Diagnostic, Span};

/// The flags of polylines and splines.
const CLOSED: u32 = 1;
const PERIODIC: u32 = 2;
const IN_SPACE: u32 = 8;
const MESH: u32 = 16 | 64;

/// The flag of a vertex that only steers a smoothed polyline.
const STEERING: u32 = 16;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum EntityKind {
    Line,
    Arc,
    Circle,
    Ellipse,
    Spline,
    /// An LWPOLYLINE, which lists its own vertices.
    LightPolyline,
    /// Its vertices are the entities that follow it.
    Polyline,
    Vertex,
    Insert,
    /// The start of a block, whose entities follow it.
    Block,
    #[default]
    Other,
}

/// The groups of one entity that bear on its shape.
#[derive(Default)]
pub struct Entity {
    pub kind: EntityKind,
    /// As the file spells its kind.
    pub name: String,
    pub layer: String,
    /// The block that it starts or inserts.
    pub block: String,
    line: usize,
    numbers: BTreeMap<i32, f64>,
    /// Of a polyline, or the control points of a spline.
    vertices: Vec<BulgeVertex>,
    knots: Vec<f64>,
    weights: Vec<f64>,
    /// The points that a spline was fitted through.
    fitted: Vec<DVec3>,
}

impl Entity {
    /// `start` is the group that names its kind.
    pub fn new(start: GroupPair) -> Self {
        let kinds = [
            ("LINE", EntityKind::Line),
            ("ARC", EntityKind::Arc),
            ("CIRCLE", EntityKind::Circle),
            ("ELLIPSE", EntityKind::Ellipse),
            ("SPLINE", EntityKind::Spline),
            ("LWPOLYLINE", EntityKind::LightPolyline),
            ("POLYLINE", EntityKind::Polyline),
            ("VERTEX", EntityKind::Vertex),
            ("INSERT", EntityKind::Insert),
            ("BLOCK", EntityKind::Block),
        ];
        let kind = kinds.into_iter().find(|(name, _)| start.is(name));
        Self {
            kind: kind.map_or(EntityKind::Other, |entry| entry.1),
            name: clean_name(start.value),
            line: start.line,
            ..Self::default()
        }
    }

    pub fn add(&mut self, group: GroupPair) -> Result<(), Diagnostic> {
        let number = || real(group.line, group.value);
        let is_spline = self.kind == EntityKind::Spline;
        match (group.code, self.vertices.last_mut(), self.fitted.last_mut()) {
            _ if self.kind == EntityKind::Other && group.code != 67 => {}
            (2, ..) => self.block = clean_name(group.value),
            (8, ..) => self.layer = clean_name(&unescaped(group.value)),
            (10, ..) if is_spline || self.kind == EntityKind::LightPolyline => {
                self.vertices.push(BulgeVertex { at: DVec3::X * number()?, bulge: 0.0 });
            }
            (20, Some(vertex), _) => vertex.at.y = number()?,
            (30, Some(vertex), _) => vertex.at.z = number()?,
            (42, Some(vertex), _) => vertex.bulge = number()?,
            (11, ..) if is_spline => self.fitted.push(DVec3::X * number()?),
            (21, _, Some(point)) => point.y = number()?,
            (31, _, Some(point)) => point.z = number()?,
            (40, ..) if is_spline => self.knots.push(number()?),
            (41, ..) if is_spline => self.weights.push(number()?),
            (10..=59 | 67 | 70 | 71 | 210..=230, ..) => {
                _ = self.numbers.insert(group.code, number()?)
            }
            _ => {}
        }
        count_nodes(&mut 0, self.fitted.len().max(self.knots.len()).max(self.weights.len()))
    }

    pub fn add_vertex(&mut self, vertex: &Self) {
        if !vertex.has_flag(STEERING) {
            self.vertices.push(BulgeVertex { at: vertex.point(10), bulge: vertex.number(42) });
        }
    }

    /// Paper space holds the sheet's frame and title.
    pub fn is_on_paper(&self) -> bool {
        self.number(67) == 1.0
    }

    /// Whether its contour only follows it closely, by chords.
    pub fn is_curved(&self) -> bool {
        use EntityKind::{Arc, Circle, Ellipse, Spline};
        matches!(self.kind, Arc | Circle | Ellipse | Spline)
            || self.vertices.iter().any(|vertex| vertex.bulge != 0.0)
    }

    /// The maps from an insert's block to what holds it: one for each row and column.
    pub fn placings(&self) -> impl Iterator<Item = DAffine3> + use<> {
        let scale =
            DVec3::from([41, 42, 43].map(|code| self.numbers.get(&code).copied().unwrap_or(1.0)));
        let placed = DAffine3::from_mat3(self.axes())
            * DAffine3::from_translation(self.point(10))
            * DAffine3::from_rotation_z(self.number(50).to_radians());
        let [columns, rows] = [70, 71].map(|code| (self.number(code) as u32).max(1));
        let pitch = DVec2::new(self.number(44), self.number(45));
        let cells = (0..rows).flat_map(move |row| {
            (0..columns).map(move |column| DVec2::new(column.into(), row.into()))
        });
        cells.map(move |cell| {
            placed
                * DAffine3::from_translation((cell * pitch).extend(0.0))
                * DAffine3::from_scale(scale)
        })
    }

    /// Whether it is a spline of fit points that is closed, though not smoothly, and does not return to its start.
    pub fn is_closed_by_chord(&self) -> bool {
        self.vertices.is_empty()
            && self.fitted.first() != self.fitted.last()
            && self.has_flag(CLOSED)
            && !self.has_flag(PERIODIC)
    }

    fn number(&self, code: i32) -> f64 {
        self.numbers.get(&code).copied().unwrap_or(0.0)
    }

    pub fn point(&self, code: i32) -> DVec3 {
        DVec3::new(self.number(code), self.number(code + 10), self.number(code + 20))
    }

    fn has_flag(&self, flags: u32) -> bool {
        self.number(70) as u32 & flags != 0
    }

    /// From the entity's own plane to the world, by the format's "arbitrary axis" rule.
    fn axes(&self) -> DMat3 {
        let normal = self.point(210).try_normalize().unwrap_or(DVec3::Z);
        let guide =
            if normal.truncate().abs().max_element() < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z };
        let across = guide.cross(normal).normalize();
        DMat3::from_cols(across, normal.cross(across), normal)
    }

    /// Points of the entity's own plane, whose height writers put in any of three places.
    fn in_world(&self, plans: impl IntoIterator<Item = DVec2>) -> Vec<DVec3> {
        let first = self.vertices.first().map_or(0.0, |vertex| vertex.at.z);
        let heights = [self.number(38), self.number(30), first];
        let height = heights.into_iter().find(|&height| height != 0.0).unwrap_or(0.0);
        let axes = self.axes();
        plans.into_iter().map(|plan| axes * plan.extend(height)).collect()
    }

    pub fn contour(&self) -> Result<Option<Contour>, Diagnostic> {
        let is_flagged = self.has_flag(CLOSED);
        let (closed, nodes) = match self.kind {
            _ if self.is_on_paper() => return Ok(None),
            EntityKind::Line => (false, vec![self.point(10), self.point(11)]),
            EntityKind::Polyline if self.has_flag(MESH) => return Ok(None),
            EntityKind::Polyline if self.has_flag(IN_SPACE) => {
                (is_flagged, self.vertices.iter().map(|vertex| vertex.at).collect())
            }
            EntityKind::Polyline | EntityKind::LightPolyline => {
                (is_flagged, self.in_world(curves::bulged(&self.vertices, is_flagged)))
            }
            EntityKind::Circle | EntityKind::Arc => {
                let (closed, round) = unit_arc([50, 51].map(|code| self.number(code).to_radians()));
                let (centre, radius) = (self.point(10).truncate(), self.number(40));
                (closed, self.in_world(round.map(|at| centre + radius * at)))
            }
            EntityKind::Ellipse => {
                let (closed, round) = unit_arc([41, 42].map(|code| self.number(code)));
                let (centre, major) = (self.point(10), self.point(11));
                let minor = self.number(40) * self.axes().z_axis.cross(major);
                (closed, round.map(|at| centre + at.x * major + at.y * minor).collect())
            }
            EntityKind::Spline if self.vertices.is_empty() => {
                let tangents = [12, 13].map(|code| self.point(code).try_normalize());
                let is_periodic = is_flagged && !self.is_closed_by_chord();
                (is_flagged, curves::fitted(&self.fitted, tangents, is_periodic))
            }
            EntityKind::Spline => {
                let degree = self.number(71) as usize;
                let unfit = || {
                    damaged("this spline's degree, knots and weights do not fit its control points")
                        .at(Span::line(self.line))
                };
                let nodes = curves::spline(degree, &self.vertices, &self.knots, &self.weights);
                (is_flagged, nodes.ok_or_else(unfit)?)
            }
            EntityKind::Vertex | EntityKind::Insert | EntityKind::Block | EntityKind::Other => {
                return Ok(None);
            }
        };
        Ok(Some(Contour::new(if closed { Closure::Closed } else { Closure::Open }, nodes)))
    }
}

/// Whether the turn counter-clockwise from one angle to another is a whole one, and its points on the unit circle.
fn unit_arc([from, to]: [f64; 2]) -> (bool, impl Iterator<Item = DVec2>) {
    let sweep = (to - from).rem_euclid(TAU);
    let closed = sweep.min(TAU - sweep) < tolerance::WHOLE_TURN;
    let points =
        curves::arc(DVec2::ZERO, DVec2::from_angle(from), if closed { TAU } else { sweep });
    (closed, points.chain((!closed).then(|| DVec2::from_angle(to))))
}

/// Before 2007, a letter that the drawing's code page lacks is written as `\U+` and four hexadecimal digits.
fn unescaped(name: &str) -> String {
    let mut pieces = name.split("\\U+");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let code = piece.get(..4).and_then(|digits| u32::from_str_radix(digits, 16).ok());
        match code.and_then(char::from_u32) {
            Some(letter) => plain += &format!("{letter}{}", &piece[4..]),
            None => plain += &format!("\\U+{piece}"),
        }
    }
    plain
}
