//! The values of the language, and their canonical forms.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::{Defined, numbers};
use crate::apt::error::{AptError, AptResult, OrError, require};
use crate::apt::language::{Symbol, Word};
use crate::apt::surface::{
    AptSurface, ConeSurface, CylinderSurface, Principal, Ruled, SphereSurface, Tabulated,
};
use crate::math::tolerance::APT_FRAME_COSINE;
use crate::math::{Plane, Quadric};

/// Anything that a name or an argument can stand for.
///
/// A line is a plane and a circle is a cylinder, kept apart only to be drawn and named as they were defined. Values
/// given by CANON are held as they came, and checked when they are used.
#[derive(Clone, Debug)]
pub enum Value {
    Omitted,
    Number(f64),
    Word(Word),
    /// A post-processor's word, or a name without a definition.
    Name(Symbol),
    /// XLARGE, POSX and their kin, among the operands of a definition.
    Towards(DVec3),
    Point(DVec3),
    Vector(DVec3),
    Line(Plane),
    Plane(Plane),
    Circle(CylinderSurface),
    Cylinder(CylinderSurface),
    Cone(ConeSurface),
    Sphere(SphereSurface),
    Quadric(Arc<Principal>),
    Tabulated(Arc<Tabulated>),
    Ruled(Arc<Ruled>),
    Matrix(Arc<DAffine3>),
    Pattern(Arc<[DVec3]>),
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn word(&self) -> Option<Word> {
        if let Self::Word(word) = self { Some(*word) } else { None }
    }

    pub fn is_geometry(&self) -> bool {
        !matches!(
            self,
            Self::Omitted | Self::Number(_) | Self::Word(_) | Self::Name(_) | Self::Towards(_)
        )
    }

    /// What it is, as a message says it.
    pub fn noun(&self) -> String {
        let noun = match self {
            Self::Word(word) => return word.spelling(),
            Self::Omitted => "nothing",
            Self::Number(_) => "number",
            Self::Name(_) | Self::Towards(_) => "word",
            Self::Point(_) => "point",
            Self::Vector(_) => "vector",
            Self::Line(_) => "line",
            Self::Plane(_) => "plane",
            Self::Circle(_) => "circle",
            Self::Cylinder(_) => "cylinder",
            Self::Cone(_) => "cone",
            Self::Sphere(_) => "sphere",
            Self::Quadric(quadric) if quadric.extrusion().is_some() => "conic",
            Self::Quadric(_) => "quadric",
            Self::Tabulated(_) => "tabulated cylinder",
            Self::Ruled(_) => "ruled surface",
            Self::Matrix(_) => "matrix",
            Self::Pattern(_) => "pattern",
        };
        noun.into()
    }

    /// What working through it costs, in steps of the interpreter.
    pub fn size(&self) -> usize {
        match self {
            Self::Pattern(points) => points.len(),
            Self::Tabulated(tabulated) => 10 * tabulated.span_count(),
            Self::Quadric(_) => 50,
            _ => 2,
        }
    }

    /// The form in which definitions match it: checked, with lines as planes, circles as cylinders, and the words
    /// that choose a side as directions.
    pub fn as_operand(&self) -> AptResult<Self> {
        Ok(match self {
            Self::Line(plane) | Self::Plane(plane) => {
                let (normal, length) = plane.normal.normalize_and_length();
                require(length > 0.0, "this plane has no normal")?;
                Self::Plane(Plane { normal, offset: plane.offset / length })
            }
            Self::Circle(cylinder) | Self::Cylinder(cylinder) => {
                require(cylinder.radius >= 0.0, "a radius cannot be negative")?;
                Self::Cylinder(CylinderSurface {
                    axis: super::direction(cylinder.axis)?,
                    ..*cylinder
                })
            }
            Self::Cone(cone) => {
                require(
                    0.0 < cone.cosine && cone.cosine < 1.0,
                    "a cone's half-angle must be between 0 and 90 degrees",
                )?;
                Self::Cone(ConeSurface { axis: super::direction(cone.axis)?, ..*cone })
            }
            Self::Word(Word::Xlarge | Word::Posx) => Self::Towards(DVec3::X),
            Self::Word(Word::Ylarge | Word::Posy) => Self::Towards(DVec3::Y),
            Self::Word(Word::Zlarge | Word::Posz) => Self::Towards(DVec3::Z),
            Self::Word(Word::Xsmall | Word::Negx) => Self::Towards(DVec3::NEG_X),
            Self::Word(Word::Ysmall | Word::Negy) => Self::Towards(DVec3::NEG_Y),
            Self::Word(Word::Zsmall | Word::Negz) => Self::Towards(DVec3::NEG_Z),
            _ => self.clone(),
        })
    }

    pub fn surface(&self) -> AptResult<AptSurface> {
        Ok(match self.as_operand()? {
            Self::Plane(plane) => AptSurface::Plane(plane),
            Self::Cylinder(cylinder) => AptSurface::Cylinder(cylinder),
            Self::Cone(cone) => AptSurface::Cone(cone),
            Self::Sphere(sphere) => AptSurface::Sphere(sphere),
            Self::Quadric(quadric) => AptSurface::Quadric(quadric),
            Self::Tabulated(tabulated) => AptSurface::Tabulated(tabulated),
            Self::Ruled(ruled) => AptSurface::Ruled(ruled),
            Self::Point(_) => {
                let help = "go to a point with GOTO, or stop ON a line through it";
                return Err(self.misplaced("a surface").help(help));
            }
            _ => return Err(self.misplaced("a surface")),
        })
    }

    pub fn misplaced(&self, wanted: &str) -> AptError {
        let article = if matches!(self, Self::Word(_) | Self::Omitted) { "" } else { "a " };
        AptError::new(format!("expected {wanted} here, but found {article}{}", self.noun()))
    }

    pub fn quadric(equation: Quadric) -> AptResult<Self> {
        let principal = Principal::new(equation).or_error("no surface has this equation")?;
        Ok(Self::Quadric(Arc::new(principal)))
    }

    /// Empty for what has no form of fixed length.
    pub fn canonical(&self) -> Vec<f64> {
        let list = |vectors: &[DVec3], last: &[f64]| {
            vectors.iter().flat_map(DVec3::to_array).chain(last.to_vec()).collect()
        };
        match self {
            Self::Number(number) => vec![*number],
            Self::Point(vector) | Self::Vector(vector) => list(&[*vector], &[]),
            Self::Line(plane) | Self::Plane(plane) => list(&[plane.normal], &[plane.offset]),
            Self::Circle(round) | Self::Cylinder(round) => {
                list(&[round.centre, round.axis], &[round.radius])
            }
            Self::Cone(cone) => list(&[cone.apex, cone.axis], &[cone.cosine]),
            Self::Sphere(sphere) => list(&[sphere.centre], &[sphere.radius]),
            Self::Quadric(quadric) => {
                let Quadric { matrix: DMat3 { x_axis: x, y_axis: y, z_axis: z }, linear, constant } =
                    *quadric.equation();
                vec![x.x, y.y, z.z, constant, y.z, z.x, x.y, linear.x, linear.y, linear.z]
            }
            Self::Matrix(map) => (0..3)
                .flat_map(|row| map.matrix3.row(row).extend(map.translation[row]).to_array())
                .collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn is_finite(&self) -> bool {
        match self {
            Self::Pattern(points) => points.iter().all(|point| point.length() < 1e100),
            _ => self.canonical().iter().all(|number| number.abs() < 1e100),
        }
    }

    /// The same thing in another reference system. Matrices and tabulated and ruled surfaces belong to none.
    pub fn transformed(&self, map: &DAffine3) -> AptResult<Self> {
        let scale = map.matrix3.determinant().abs().cbrt();
        if matches!(self, Self::Circle(_) | Self::Cylinder(_) | Self::Cone(_) | Self::Sphere(_)) {
            let products = map.matrix3.transpose() * map.matrix3 / (scale * scale);
            require(
                products.abs_diff_eq(DMat3::IDENTITY, APT_FRAME_COSINE),
                "the matrix of REFSYS stretches or shears, so this would not stay round",
            )?;
        }
        let axis = |axis: DVec3| map.transform_vector3(axis).normalize_or_zero();
        let plane = |plane: &Plane| {
            let (normal, length) = plane.normal.normalize_and_length();
            Plane { normal, offset: plane.offset / length }.transformed(map)
        };
        let round = |it: &CylinderSurface| CylinderSurface {
            centre: map.transform_point3(it.centre),
            axis: axis(it.axis),
            radius: scale * it.radius,
        };
        Ok(match self {
            Self::Point(point) => Self::Point(map.transform_point3(*point)),
            Self::Vector(vector) => Self::Vector(map.transform_vector3(*vector)),
            Self::Line(it) => Self::Line(plane(it)),
            Self::Plane(it) => Self::Plane(plane(it)),
            Self::Circle(it) => Self::Circle(round(it)),
            Self::Cylinder(it) => Self::Cylinder(round(it)),
            Self::Cone(it) => Self::Cone(ConeSurface {
                apex: map.transform_point3(it.apex),
                axis: axis(it.axis),
                ..*it
            }),
            Self::Sphere(it) => Self::Sphere(SphereSurface {
                centre: map.transform_point3(it.centre),
                radius: scale * it.radius,
            }),
            Self::Quadric(it) => Self::quadric(it.equation().transformed(map))?,
            Self::Pattern(points) => {
                Self::Pattern(points.iter().map(|&point| map.transform_point3(point)).collect())
            }
            _ => self.clone(),
        })
    }
}

/// `TYPE/original,CANON,...`.
pub(super) fn revised(kind: Word, original: &Value, changes: &[Value]) -> Defined {
    match (kind, original, changes) {
        (Word::Tabcyl, Value::Tabulated(_), [])
        | (Word::Rldsrf, Value::Ruled(_), [])
        | (Word::Patern, Value::Pattern(_), []) => Ok(Some(original.clone())),
        _ => from_canonical(kind, &original.canonical(), changes),
    }
}

/// The old numbers, with those replaced that are given anew.
pub(super) fn from_canonical(kind: Word, old: &[f64], new: &[Value]) -> Defined {
    let mut values = Vec::new();
    for value in new {
        match value {
            Value::Omitted => {
                values.push(old.get(values.len()).map_or(Value::Omitted, |&old| Value::Number(old)))
            }
            _ => values.extend(super::spelled_out(std::slice::from_ref(value))),
        }
    }
    let Some(mut all) = numbers(&values) else { return Ok(None) };
    all.extend(old.iter().skip(all.len()));
    let vector = |at: usize| DVec3::from_slice(&all[at..]);
    let round = || CylinderSurface { centre: vector(0), axis: vector(3), radius: all[6] };
    Ok(Some(match (kind, all.len()) {
        (Word::Point, 3) => Value::Point(vector(0)),
        (Word::Vector, 3) => Value::Vector(vector(0)),
        (Word::Line, 4) => Value::Line(Plane { normal: vector(0), offset: all[3] }),
        (Word::Plane, 4) => Value::Plane(Plane { normal: vector(0), offset: all[3] }),
        (Word::Circle, 7) => Value::Circle(round()),
        (Word::Cylndr, 7) => Value::Cylinder(round()),
        (Word::Cone, 7) => {
            Value::Cone(ConeSurface { apex: vector(0), axis: vector(3), cosine: all[6] })
        }
        (Word::Sphere, 4) => Value::Sphere(SphereSurface { centre: vector(0), radius: all[3] }),
        (Word::Matrix, 12) => Value::Matrix(Arc::new(super::matrices::from_rows(&all))),
        (Word::Qadric | Word::Ellips | Word::Hyperb | Word::Gconic | Word::Lconic, 10) => {
            Value::quadric(super::conics::equation(
                vector(0),
                2.0 * vector(4),
                2.0 * vector(7),
                all[3],
            ))?
        }
        _ => return Ok(None),
    }))
}
