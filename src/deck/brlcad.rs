//! Bodies in the forms that BRL-CAD's importer, comgeom-g, builds as they are meant.

use glam::DVec3;
use nalgebra::Matrix3;

use super::{BodyParameters, BodyType, Deck, Dialect, Primitive};
use crate::math::{Aabb, Quadric, tolerance};
use crate::solid::{self, shapes::Faceting};

/// A body that stands for another wherever the deck's regions use it.
pub struct SubstituteBody {
    pub params: BodyParameters,
    /// Whether its inside is the other's outside.
    pub is_complement: bool,
}

/// What to write for a body that the importer would refuse or misread. `None` if it can stand, or nothing can replace it.
pub fn substitute(deck: &Deck, index: usize, dialect: Dialect) -> Option<SubstituteBody> {
    let (params, solid) = (&deck.bodies[index].params, deck.bodies[index].solid.as_deref()?);
    // Version 4 is also for GIFT itself, whose own types these are.
    let is_gift5 = dialect == Dialect::Gift5;
    let params = match params.kind {
        BodyType::Arbn => arbn(params, solid)?,
        BodyType::ArbFaces if is_gift5 => arbn(params, solid)?,
        BodyType::Aqs if is_gift5 => match solid.planes() {
            [plane] => Primitive::Haf { normal: plane.normal, constant: -plane.offset }.into(),
            _ => return epa(&solid.quadric(0)?, used_within(deck, index)?),
        },
        BodyType::Ell | BodyType::Ell1 => ellipsoid(params, is_gift5)?,
        BodyType::Epa | BodyType::Ehy => major_axis_first(params)?,
        _ => return None,
    };
    Some(SubstituteBody { params: params.cleaned(), is_complement: false })
}

/// Whether the importer refuses a body even as it is written.
pub fn is_refused(params: &BodyParameters, solid: &solid::Body) -> bool {
    match params.primitive() {
        Primitive::Arbn { .. } => !solid.bounds.is_finite(),
        Primitive::Tor { ring_radius, tube_radius, .. } => tube_radius > ring_radius,
        _ => !params.kind.is_in_brlcad(),
    }
}

/// The importer turns each plane away from the mean of the points, so that must be well inside. It also refuses a plane
/// that is no face.
fn arbn(params: &BodyParameters, solid: &solid::Body) -> Option<BodyParameters> {
    let (planes, window) = (solid.planes(), Some(solid.bounds).filter(Aabb::is_finite)?);
    let facets = solid.facets(Faceting { segments: 0, offsets: &vec![0.0; planes.len()], window });
    let mut faces: Vec<usize> = facets.faces().map(|(_, surface)| surface.0 as usize).collect();
    faces.sort_unstable();
    faces.dedup();
    let (is_arbn, has_points) = (params.kind == BodyType::Arbn, !params.points().is_empty());
    let is_inside = |point| solid.distance(point).0 < -tolerance::ON_BODY_FACE * window.diagonal();
    if is_arbn && has_points && faces.len() == planes.len() && is_inside(params.arbn_middle()) {
        return None;
    }
    let corners: Vec<DVec3> = (facets.faces())
        .flat_map(|(corners, _)| corners.iter().map(|&corner| facets.points[corner as usize]))
        .collect();
    let middle = corners.iter().sum::<DVec3>() / corners.len() as f64;
    let [_, equations, _] = params.arbn_sections();
    // With no points there are only equations, whose own digits fit their columns.
    let equation = |face: usize| match has_points {
        true => planes[face].normal.extend(planes[face].offset).to_array(),
        false => params.values[equations.clone()].as_chunks().0[face],
    };
    Some(BodyParameters::from_equations(
        Some(middle),
        &faces.into_iter().map(equation).collect::<Vec<_>>(),
    ))
}

/// A box round every group that names a body. `None` if one of them is unbounded.
pub fn used_within(deck: &Deck, body: usize) -> Option<Aabb> {
    let groups = deck.regions.iter().flat_map(|region| &region.groups);
    let users = groups.filter(|group| group.iter().any(|term| term.body == body));
    let boxes = users.map(|group| {
        let inside = group.iter().filter(|term| term.inside);
        let solids = inside.filter_map(|term| deck.bodies[term.body].solid.as_ref());
        solids.fold(Aabb::EVERYTHING, |common, solid| common.intersection(solid.bounds))
    });
    Some(boxes.filter(|bounds| !bounds.is_empty()).fold(Aabb::EMPTY, Aabb::union))
        .filter(|bounds| !bounds.is_empty() && bounds.is_finite())
}

/// An elliptic paraboloid, cut off beyond `within`. BRL-CAD has nothing for a saddle.
fn epa(surface: &Quadric, within: Aabb) -> Option<SubstituteBody> {
    let eigen = Matrix3::from_column_slice(&surface.matrix.to_cols_array()).symmetric_eigen();
    let mut axes = [0, 1, 2].map(|index| {
        (eigen.eigenvalues[index], DVec3::from_slice(eigen.eigenvectors.column(index).as_slice()))
    });
    axes.sort_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    let [(_, axis), (gentle, major), (sharp, minor)] = axes;
    let foot =
        -surface.linear.dot(major) / gentle * major - surface.linear.dot(minor) / sharp * minor;
    let slope = 2.0 * surface.linear.dot(axis);
    let (apex, opening) =
        (foot - surface.value(foot) / slope * axis, -(slope * sharp).signum() * axis);
    let depths = within.corners().map(|corner| (corner - apex).dot(opening));
    let depth = depths.into_iter().fold(0.0, f64::max) + 0.1 * within.diagonal();
    let (base, height, axis) = (apex + depth * opening, -depth * opening, major);
    let [major, minor] = [gentle, sharp].map(|curvature| (slope * depth / curvature).abs().sqrt());
    let fits = depth.max(major) < tolerance::EPA_OVERSIZE * within.diagonal();
    let params =
        BodyParameters::from(Primitive::Epa { base, height, axis, major, minor }).cleaned();
    (gentle * sharp > 0.0 && fits).then_some(SubstituteBody { params, is_complement: sharp < 0.0 })
}

/// The importer divides by the distance between the foci, and finds the other two axes by crossing the first with the
/// centre plus (π, π, π). In version 5 a plain ELL is the centre form, so foci cannot be written at all.
fn ellipsoid(params: &BodyParameters, is_gift5: bool) -> Option<BodyParameters> {
    let centred = params.without_foci();
    let Primitive::Ell1 { centre, axis, radius } = centred.primitive() else { return None };
    let helper = (centre + std::f64::consts::PI).normalize_or_zero();
    if helper.cross(axis.normalize()).length() < tolerance::COPLANAR_VOLUME {
        let (a, b) = axis.normalize().any_orthonormal_pair();
        return Some(Primitive::EllG { centre, a: axis, b: radius * a, c: radius * b }.into());
    }
    matches!(params.primitive(), Primitive::Ell { first, second, .. } if is_gift5 || first == second)
        .then_some(centred)
}

/// BRL-CAD wants the major axis of unit length, and the greater radius along it.
fn major_axis_first(params: &BodyParameters) -> Option<BodyParameters> {
    let mut mended = params.primitive();
    if let Primitive::Epa { height, axis, major, minor, .. }
    | Primitive::Ehy { height, axis, major, minor, .. } = &mut mended
    {
        if major < minor {
            *axis = height.cross(*axis).normalize();
            std::mem::swap(major, minor);
        } else if (axis.length() - 1.0).abs() > tolerance::HARMLESS_CARD_ROUNDING {
            *axis = axis.normalize();
        }
    }
    (mended != params.primitive()).then(|| mended.into())
}
