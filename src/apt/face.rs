//! Writes a quadric as the simplest APT definition of it.

use glam::DVec3;

use super::Library;
use super::language::ParsedProgram;
use super::surface::{AptSurface, ConeSurface, CylinderSurface, Principal, SphereSurface};
use crate::math::Quadric;
use crate::text::{Decimal, Span, TextEdit, places_for};

/// The last column that a statement may use, with room left for the `$` that continues it.
const WIDTH: usize = 70;

/// A definition without a name, such as `SPHERE/0, 0, 1, 2.5`.
pub struct FaceDefinition {
    /// The stem of a name that suits it.
    stem: &'static str,
    kind: &'static str,
    arguments: Vec<String>,
}

impl FaceDefinition {
    /// Of a cone's two nappes, it is the one nearer to the point. `None` if no surface has this equation.
    pub fn of(equation: Quadric, point: DVec3) -> Option<Self> {
        let length = 2.0 * equation.linear.length();
        if equation.matrix == glam::DMat3::ZERO && length > 0.0 {
            let normal = 2.0 * equation.linear / length;
            return Some(Self::new(
                "PL",
                "PLANE",
                &[&normal.to_array(), &[-equation.constant / length]],
            ));
        }
        Some(match Principal::new(equation)?.simplest() {
            Some(AptSurface::Sphere(SphereSurface { centre, radius })) => {
                Self::new("SP", "SPHERE", &[&centre.extend(radius).to_array()])
            }
            Some(AptSurface::Cylinder(CylinderSurface { centre, axis, radius })) => {
                Self::new("CY", "CYLNDR", &[&centre.to_array(), &axis.to_array(), &[radius]])
            }
            Some(AptSurface::Cone(ConeSurface { apex, axis, cosine })) => {
                let axis = axis * axis.dot(point - apex).signum();
                Self::new(
                    "CN",
                    "CONE",
                    &[&apex.to_array(), &axis.to_array(), &[cosine.acos().to_degrees()]],
                )
            }
            _ => {
                let Quadric { matrix, linear, constant } = equation;
                let squares = DVec3::new(matrix.x_axis.x, matrix.y_axis.y, matrix.z_axis.z);
                let products = 2.0 * DVec3::new(matrix.y_axis.z, matrix.z_axis.x, matrix.x_axis.y);
                let scale = squares.abs().max(products.abs()).max_element().recip();
                let [squares, products, linear] =
                    [squares, products, 2.0 * linear].map(|part| (scale * part).to_array());
                Self::new(
                    "QD",
                    "QADRIC",
                    &[&[squares, products].concat(), &linear, &[scale * constant]],
                )
            }
        })
    }

    /// Each group of numbers is rounded to twelve digits of its largest, which turns mere rounding into zeros.
    fn new(stem: &'static str, kind: &'static str, groups: &[&[f64]]) -> Self {
        let written = groups.iter().flat_map(|group| {
            let largest = group.iter().fold(1.0, |largest, number| number.abs().max(largest));
            let places = places_for(largest, 12).max(1);
            group.iter().map(move |&number| Decimal(number, places).to_string())
        });
        Self { stem, kind, arguments: written.collect() }
    }

    /// The edit that adds the definition to a program under a comment, and the new name that it has there.
    pub fn insertion(
        &self,
        text: &str,
        library: &dyn Library,
        comment: &str,
    ) -> (TextEdit, String) {
        let source = ParsedProgram::parse(text, library);
        let mut names = (1..).map(|number| format!("{}{number}", self.stem));
        let name = names.find(|name| source.names.find(name).is_none()).unwrap_or_default();
        let comment: String =
            comment.chars().filter(|character| !character.is_control()).take(WIDTH - 3).collect();
        let line = source.place_to_define();
        (
            TextEdit::new(
                Span::lines(line..line),
                format!("$$ {comment}\n{}", self.statement(&name)),
            ),
            name,
        )
    }

    /// The lines of the statement, each with its line end.
    pub fn statement(&self, name: &str) -> String {
        let mut lines = vec![format!("{name} = {}/", self.kind)];
        let indent = lines[0].len();
        for (index, argument) in self.arguments.iter().enumerate() {
            let word =
                format!("{argument}{}", if index + 1 < self.arguments.len() { ", " } else { "" });
            match lines.last_mut() {
                Some(line) if line.len() + word.len() <= WIDTH => *line += &word,
                _ => lines.push(" ".repeat(indent) + &word),
            }
        }
        lines.join("$\n") + "\n"
    }
}
