//! What each format of mesh file cannot hold.

use glam::DVec3;
use rayon::prelude::*;

use super::{MeshPart, OutputFormat, gltf, obj, threemf};
use crate::math::{Unit, tolerance};
use crate::polyhedron::{Polyhedron, codes};
use crate::text::{Decimal, Diagnostic, Severity, quoted};

impl OutputFormat {
    /// What a file of this format would lack or alter of parts whose lengths are in `unit`.
    pub fn losses(self, parts: &[MeshPart], unit: Option<Unit>) -> Vec<Diagnostic> {
        let (parts, empty): (Vec<MeshPart>, Vec<MeshPart>) =
            parts.iter().partition(|part| !part.polyhedron.is_empty());
        if parts.is_empty() {
            return vec![codes::NO_FACES.error("there are no faces to write")];
        }
        let origin = if self == Self::Glb { gltf::origin(&parts) } else { DVec3::ZERO };
        let is_open = |part: &&MeshPart| {
            matches!(self, Self::Stl | Self::ThreeMf) && !part.polyhedron.is_closed()
        };
        let is_renamed =
            |part: &&MeshPart| self == Self::Obj && obj::written_name(part.name) != part.name;
        let found = [
            self.rounding(&parts, origin),
            self.unheld(&parts, unit),
            self.assumed_unit().filter(|_| unit.is_none()),
            (origin != DVec3::ZERO).then(|| {
                let message = format!("to keep their digits, vertices are measured from {origin}, where the root node puts them back");
                codes::ORIGIN_SHIFTED.note(message)
            }),
            names(empty.iter()).map(|names| codes::NOT_WRITTEN.note(format!("left out, for want of faces: {names}"))),
            names(parts.iter().filter(is_open)).map(|names| {
                codes::OPEN_SURFACE.note(format!("{} is meant for solids, and these surfaces are open: {names}", self.title()))
            }),
            names(parts.iter().filter(is_renamed)).map(|names| {
                codes::NOT_WRITTEN.note(format!("OBJ cannot hold these names as they stand, so they were altered: {names}"))
            }),
        ];
        found.into_iter().flatten().collect()
    }

    /// What a format that must have a unit says of lengths that have none.
    fn assumed_unit(self) -> Option<Diagnostic> {
        let message: String = match self {
            Self::Glb => {
                "GLB is in metres, and no unit is stated, so the numbers were taken to be metres"
                    .into()
            }
            Self::ThreeMf => {
                let unit = threemf::written_unit(None).0.plural();
                format!(
                    "3MF needs a unit, and none is stated, so the numbers were taken to be {unit}"
                )
            }
            Self::Stl | Self::Obj | Self::Ply | Self::Byu | Self::Byu1978 => return None,
        };
        Some(
            codes::UNIT_ASSUMED
                .warning(message)
                .with_help("give the unit with --unit, or in the inspector"),
        )
    }

    /// One note of the unit, names and colours that the format has no place for.
    fn unheld(self, parts: &[MeshPart], unit: Option<Unit>) -> Option<Diagnostic> {
        let (holds_names, holds_colours) = match self {
            Self::Glb | Self::ThreeMf => return None,
            Self::Obj => (true, false),
            Self::Ply => (false, true),
            Self::Stl | Self::Byu | Self::Byu1978 => (false, false),
        };
        let has_colours = parts.iter().any(|part| part.colour != parts[0].colour);
        let lost = [
            (parts.len() > 1 && !holds_names).then(|| "part names".into()),
            (has_colours && !holds_colours).then(|| "colours".into()),
            unit.map(|unit| format!("unit (its numbers are in {})", unit_name(unit))),
        ];
        let lost: Vec<String> = lost.into_iter().flatten().collect();
        let message = format!("{} holds no {}", self.title(), lost.join(", no "));
        (!lost.is_empty()).then(|| codes::NOT_WRITTEN.note(message))
    }

    /// A refusal, or a warning, if the format has too few digits for some part.
    fn rounding(self, parts: &[MeshPart], origin: DVec3) -> Option<Diagnostic> {
        let (round, digits): (fn(f64) -> f64, _) = match self {
            Self::Stl | Self::Glb => (|value| f64::from(value as f32), "32-bit numbers"),
            Self::Byu1978 => {
                (|value| format!("{value:.5e}").parse().unwrap_or(value), "six digits")
            }
            Self::Obj | Self::Ply | Self::Byu | Self::ThreeMf => return None,
        };
        let parts: Vec<_> = parts
            .iter()
            .filter(|part| part.placement == glam::DAffine3::IDENTITY)
            .copied()
            .collect();
        let assess = |part: &MeshPart| distortion(part.polyhedron, origin, round);
        let all: Vec<_> = parts.par_iter().map(assess).collect();
        let (part, (worst, shift)) =
            parts.iter().zip(all).max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        let severity =
            if worst > tolerance::ROUNDING_REFUSED { Severity::Error } else { Severity::Warning };
        let (title, name, shift) =
            (self.title(), quoted(part.name), Decimal::significant(shift, 2));
        let message = format!(
            "the {digits} of {title} move points of {name} by up to {shift}, which changes its shape"
        );
        let help = "write OBJ or PLY, which keep every digit, or move the model near the origin";
        (worst > tolerance::ROUNDING_NOTICED)
            .then(|| codes::ROUNDED.at_level(severity, message).with_help(help))
    }

    fn title(self) -> &'static str {
        match self {
            Self::Stl => "STL",
            Self::Obj => "OBJ",
            Self::Ply => "PLY",
            Self::Byu | Self::Byu1978 => "MOVIE.BYU",
            Self::Glb => "GLB",
            Self::ThreeMf => "3MF",
        }
    }
}

/// How much rounding spoils a surface, and the farthest that it moves a point. The first is that distance over the mean
/// edge, or the relative change of volume if that is more, as it is for a thin wall.
fn distortion(shape: &Polyhedron, origin: DVec3, round: fn(f64) -> f64) -> (f64, f64) {
    let bounds = shape.bounds();
    let reach = (bounds.min - origin).abs().max((bounds.max - origin).abs());
    if reach.cmple(tolerance::FAR_FROM_ORIGIN * bounds.size()).all() {
        return (0.0, 0.0);
    }
    let error = |point: DVec3| (point - origin).map(round) - (point - origin);
    let shift =
        shape.vertices().map(|vertex| error(shape.position(vertex)).length()).fold(0.0, f64::max);
    let (length, count) =
        shape.edges().fold((0.0, 0.0), |sum, edge| (sum.0 + shape.edge_length(edge), sum.1 + 1.0));
    let swept = |face| {
        let (sum, corners) = shape
            .face_points(face)
            .fold((DVec3::ZERO, 0.0), |sum, at| (sum.0 + error(at), sum.1 + 1.0));
        shape.face_area(face) * shape.plane(face).normal.dot(sum) / corners
    };
    let volume = if shape.is_closed() { shape.volume().abs() } else { 0.0 };
    let growth =
        if volume > 0.0 { shape.faces().map(swept).sum::<f64>().abs() / volume } else { 0.0 };
    ((shift * count / length).max(growth), shift)
}

fn unit_name(unit: Unit) -> String {
    match unit {
        Unit::Pixel { .. } => {
            format!("pixels of {} nm", Decimal::significant(unit.factor_to(Unit::Nanometre), 7))
        }
        Unit::Inch => "inches".into(),
        _ => unit.symbol().into(),
    }
}

/// The first few of some parts' names, if there are any.
fn names<'a>(parts: impl Iterator<Item = &'a MeshPart<'a>>) -> Option<String> {
    let names: Vec<_> = parts.map(|part| part.name).collect();
    (!names.is_empty()).then(|| crate::text::quoted_list(&names))
}
