//! From a primitive's values to its solid.

use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::primitive::SketchCurve;
use super::{
    Bot, BotMode, Database, DatabaseObject, ObjectContent, PlaneSketch, PrimitiveType,
    PrimitiveValues, codes,
};
use crate::math::{Aabb, tolerance};
use crate::polyhedron::{Creases, FaceList, Polyhedron, SurfaceId};
use crate::solid::primitives::{self, Degenerate, PipeCorner, Plate, SketchSegment};
use crate::solid::{Csg, Region};
use crate::text::{Diagnostic, counted, quoted};

/// The edges of a surface that bend by more than this many degrees are drawn.
const CREASE_DEGREES: f64 = 30.0;

/// What a primitive comes to.
#[derive(Clone, Default)]
pub(super) struct PrimitiveSolid {
    /// `None` if it holds no space, or is not read.
    pub solid: Option<Csg>,
    /// The triangles of a bot that holds no space.
    pub surface: Option<Arc<Polyhedron>>,
    /// It has no place yet.
    pub finding: Option<Diagnostic>,
}

impl Database {
    /// The object that a primitive is not read for: itself, or its sketch.
    pub(super) fn unread_for<'a>(
        &'a self,
        object: &'a DatabaseObject,
    ) -> Option<&'a DatabaseObject> {
        match &object.content {
            ObjectContent::Primitive(extrude) if extrude.kind == PrimitiveType::Extrude => self
                .named(&extrude.sketch)
                .filter(|sketch| !matches!(sketch.content, ObjectContent::Sketch(_))),
            _ => object.is_unread().then_some(object),
        }
    }

    pub(super) fn solid_of(&self, object: &DatabaseObject) -> PrimitiveSolid {
        let subject = || format!("the {} {}", object.kind(), quoted(&object.name));
        let mut made = PrimitiveSolid::default();
        let outcome = match &object.content {
            _ if !object.is_solid() || self.unread_for(object).is_some() => return made,
            ObjectContent::Primitive(primitive) => primitive.solid(self),
            ObjectContent::Bot(bot) if bot.is_surface() => {
                made.surface = Some(Arc::new(bot.surface()));
                return made;
            }
            ObjectContent::Bot(bot) => bot.solid().map(|(solid, open_edges)| {
                if open_edges > 0 {
                    let message = format!(
                        "{} is no closed surface: it has {}, and its holes are taken as filled",
                        subject(),
                        counted(open_edges, "open edge")
                    );
                    made.finding = Some(codes::BAD_PRIMITIVE.warning(message));
                }
                solid
            }),
            _ => return made,
        };
        match outcome {
            Ok(solid) => made.solid = Some(solid),
            Err(fault) => {
                made.finding = Some(
                    codes::BAD_PRIMITIVE
                        .warning(format!("{} {fault}, and counts as empty", subject())),
                )
            }
        }
        made
    }
}

impl PrimitiveValues {
    /// The database is for the sketch of an `extrude`.
    pub fn solid(&self, database: &Database) -> Result<Csg, Degenerate> {
        use PrimitiveType::*;
        let next = &mut self.cursor();
        match self.kind {
            Tor => primitives::tor(next.vector(), next.vector(), next.number(), next.number()),
            Tgc | Rec => {
                let (base, (height, ends)) = (next.vector(), traced_cone(next.vectors()));
                primitives::tgc(base, height, ends)
            }
            Ell | Sph => primitives::ell(next.vector(), semi_diameters(next.vectors())),
            Arb8 => primitives::arb8(next.vectors()),
            Ars => {
                primitives::ars(&self.points().chunks(self.curve_points.max(1)).collect::<Vec<_>>())
            }
            Half => primitives::half(next.vector(), next.number()),
            Arbn => primitives::arbn(&self.planes()),
            Pipe => primitives::pipe(&self.pipe_points()),
            Part => primitives::part(next.vector(), next.vector(), next.numbers()),
            Rpc => primitives::rpc(next.vector(), next.vector(), next.vector(), next.number()),
            Rhc => primitives::rhc(
                next.vector(),
                next.vector(),
                next.vector(),
                next.number(),
                next.number(),
            ),
            Epa => primitives::epa(next.vector(), next.vector(), next.vector(), next.numbers()),
            Ehy => primitives::ehy(
                next.vector(),
                next.vector(),
                next.vector(),
                next.numbers(),
                next.number(),
            ),
            Eto => primitives::eto(
                next.vector(),
                next.vector(),
                next.vector(),
                next.number(),
                next.number(),
            ),
            Superell => {
                primitives::superell(next.vector(), next.vectors(), next.number(), next.number())
            }
            Hyp => primitives::hyp(
                next.vector(),
                next.vector(),
                next.vector(),
                next.number(),
                next.number(),
            ),
            Cline => {
                let [wall, radius] = next.numbers();
                primitives::cline(next.vector(), next.vector(), radius, wall)
            }
            Extrude => match database.named(&self.sketch).map(|sketch| &sketch.content) {
                Some(ObjectContent::Sketch(sketch)) => primitives::extrude(
                    next.vector(),
                    next.vector(),
                    next.vectors(),
                    &sketch.segments(),
                ),
                _ => Err(Degenerate("names a sketch that is not in the database")),
            },
            Grip => Err(Degenerate("has no volume")),
        }
    }

    /// The box round its solid. For a half-space that is the point of its plane that is nearest to the origin.
    pub fn extent(&self, database: &Database) -> Aabb {
        match (self.kind, &self.planes()[..]) {
            (PrimitiveType::Half, &[(normal, d)]) => {
                Aabb::from_points([normal * d / normal.length_squared()])
            }
            _ => self
                .solid(database)
                .ok()
                .and_then(|solid| Region::of_tree(&solid).ok())
                .map_or(Aabb::EMPTY, |region| region.bounds),
        }
    }

    pub(super) fn pipe_points(&self) -> Vec<PipeCorner> {
        let point = |&[x, y, z, inner_diameter, outer_diameter, bend_radius]: &[f64; 6]| {
            PipeCorner { point: [x, y, z].into(), outer_diameter, inner_diameter, bend_radius }
        };
        self.values.as_chunks().0.iter().map(point).collect()
    }
}

/// The height and the end vectors of a `tgc`. One whose ends are equal is traced as a right cylinder, which is measured
/// as an ellipsoid is.
pub(super) fn traced_cone([height, a, b, c, d]: [DVec3; 5]) -> (DVec3, [DVec3; 4]) {
    if a.distance(c).max(b.distance(d)) > tolerance::BRLCAD_DISTANCE {
        return (height, [a, b, c, d]);
    }
    let [a, b, height] = semi_diameters([a, b, height]);
    (height, [a, b, a, b])
}

/// BRL-CAD measures a point along each of an ellipsoid's axes as if they were perpendicular. Where rounding has left them
/// not quite so, the solid that it traces has these conjugate semi-diameters.
pub(super) fn semi_diameters(axes: [DVec3; 3]) -> [DVec3; 3] {
    let [a, b, c] = axes;
    let cosines =
        [(a, b), (b, c), (c, a)].map(|(a, b)| (a.dot(b) / (a.length() * b.length())).abs());
    let is_nearly_right = cosines.iter().all(|&cosine| cosine < tolerance::RIGHT_ANGLE_COSINE);
    if !is_nearly_right || cosines.iter().all(|&cosine| cosine < tolerance::BODY_ARITHMETIC) {
        return axes;
    }
    let [x, y, z] = axes.map(|axis| axis / axis.length_squared());
    let traced = DMat3::from_cols(x, y, z).transpose().inverse();
    [traced.x_axis, traced.y_axis, traced.z_axis]
}

impl Bot {
    fn is_surface(&self) -> bool {
        self.mode == BotMode::Surface
            || (self.mode.is_plate() && self.thicknesses.iter().all(|&thickness| thickness == 0.0))
    }

    /// With the number of its open edges.
    fn solid(&self) -> Result<(Csg, usize), Degenerate> {
        if !self.mode.is_plate() {
            return primitives::bot_solid(&self.vertices, &self.faces, self.orientation != 1);
        }
        let plate = |(face, &thickness): (usize, &f64)| Plate {
            thickness,
            is_appended: self.is_appended(face),
        };
        let plates: Vec<_> = self.thicknesses.iter().enumerate().map(plate).collect();
        Ok((
            primitives::bot_plates(
                &self.vertices,
                &self.faces,
                &plates,
                self.mode == BotMode::Plate,
            )?,
            0,
        ))
    }

    fn surface(&self) -> Polyhedron {
        let mut list = FaceList::new(self.vertices.clone());
        self.faces.iter().for_each(|&face| list.push(face, SurfaceId(0)));
        Polyhedron::from_faces(&list, Creases::ByAngle(CREASE_DEGREES.to_radians()))
    }
}

impl PlaneSketch {
    fn segments(&self) -> Vec<SketchSegment> {
        let point = |number: u32| self.points[number as usize];
        let segment = |curve: &SketchCurve| match *curve {
            SketchCurve::Line(ends) => SketchSegment::Line(ends.map(point)),
            SketchCurve::Arc { ends, radius, centre_is_left, is_clockwise } => {
                SketchSegment::Arc { ends: ends.map(point), radius, centre_is_left, is_clockwise }
            }
            SketchCurve::Bezier(ref points) => {
                SketchSegment::Bezier(points.iter().copied().map(point).collect())
            }
        };
        self.curves.iter().map(segment).collect()
    }
}
