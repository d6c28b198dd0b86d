//! What GeoJSON and shapefiles share: finding the heights, and turning degrees into metres.

mod heights;

use glam::{DVec2, DVec3};

use super::ContourReading;
use crate::contour::{Closure, Contour, Stack, Structure, StructureKind, codes};
use crate::math::{Aabb, Unit, tolerance};
use crate::text::{Decimal, Diagnostic};
pub use heights::is_height_name;

/// The Earth's equatorial radius in metres, and the square of its eccentricity (WGS 84).
const EARTH: (f64, f64) = (6_378_137.0, 0.006_694_379_990_14);

/// No land is this many times higher than it is wide, so such a map must be in degrees.
const IMPOSSIBLY_STEEP: f64 = 20.0;

/// A contour map is no wider than this many degrees. A local grid that fits the globe by chance is usually wider.
const WIDEST_MAP: f64 = 10.0;

/// A projection is said to distort a map if its scale varies by more than this fraction.
const NOTICED_DISTORTION: f64 = 0.02;

/// One record of a map.
#[derive(Default)]
pub struct Feature {
    /// With a height of zero where the file gives none.
    pub lines: Vec<Vec<DVec3>>,
    /// Whether the lines are the rings of polygons.
    pub is_area: bool,
    /// Whether the file gives no third coordinate for some of its points.
    pub is_flat: bool,
    /// The attributes that are numbers.
    pub fields: Vec<(String, f64)>,
}

impl Feature {
    fn field(&self, name: &str) -> Option<f64> {
        self.fields.iter().find(|field| field.0 == name).map(|field| field.1)
    }
}

/// What a file says of its horizontal coordinates.
#[derive(Clone, Copy, PartialEq)]
pub enum Crs {
    Degrees,
    Projected(Option<Unit>),
    Unstated,
}

/// `height_unit` is the length in metres of the unit of heights, if the file states it. It is negative for depths.
pub fn terrain(mut features: Vec<Feature>, crs: Crs, height_unit: Option<f64>) -> ContourReading {
    let total = features.len();
    features.retain(|feature| !feature.lines.is_empty());
    if features.is_empty() {
        return Err(codes::NO_CONTOURS
            .error("the file has no lines or polygons")
            .with_help("export the layer that holds the contour lines"));
    }
    let mut findings = Vec::new();
    findings.extend((features.len() < total).then(|| {
        let count = total - features.len();
        codes::CONTOURS_LEFT_OUT
            .note(format!("left out {count} features that are deleted, or are not lines"))
    }));
    let field = heights::assign(&mut features, &mut findings)?;
    let height_unit = height_unit.or_else(|| heights::unit_in_name(field.as_deref()?));
    let is_converted = degrees_to_metres(&mut features, crs, &mut findings);
    let unit =
        if let Crs::Projected(unit) = crs { unit } else { is_converted.then_some(Unit::Metre) };
    let help = "end the name of the height attribute in `_m` or `_ft`";
    match (unit, height_unit) {
        (Some(unit), Some(metres)) => {
            let factor = metres / unit.factor_to(Unit::Metre);
            if (factor - 1.0).abs() > tolerance::SAME_UNIT {
                nodes_mut(&mut features).for_each(|node| node.z *= factor);
                let message = format!(
                    "the heights were multiplied by {}, to be in {}",
                    Decimal(factor, 7),
                    unit.symbol()
                );
                findings.push(codes::COORDINATES_CONVERTED.note(message));
            }
        }
        (Some(_), None) if is_converted => {
            findings.push(
                codes::UNIT_ASSUMED
                    .warning("the heights were taken to be in metres")
                    .with_help(help),
            );
        }
        (None, Some(metres)) if metres != 1.0 => {
            let warning = codes::UNIT_ASSUMED
                .warning("x and y have no unit, and were taken to be in that of the heights");
            findings.push(warning.with_help("export the map as a shapefile with its .prj"));
        }
        _ => {}
    }

    let contours = features.into_iter().flat_map(|Feature { lines, is_area, .. }| {
        lines.into_iter().map(move |nodes| {
            let is_closed = is_area || (nodes.len() > 2 && nodes.first() == nodes.last());
            Contour::new(if is_closed { Closure::Closed } else { Closure::Open }, nodes)
        })
    });
    let structure = Structure::new("terrain", contours.collect());
    Ok((Stack::new([Structure { subject: StructureKind::Map, ..structure }], unit), findings))
}

fn bounds(features: &[Feature]) -> Aabb {
    Aabb::from_points(features.iter().flat_map(|feature| feature.lines.iter().flatten()).copied())
}

fn nodes_mut(features: &mut [Feature]) -> impl Iterator<Item = &mut DVec3> {
    features.iter_mut().flat_map(|feature| feature.lines.iter_mut().flatten())
}

/// Projects the map about its centre if it is in degrees, and returns whether it was.
fn degrees_to_metres(features: &mut [Feature], crs: Crs, findings: &mut Vec<Diagnostic>) -> bool {
    let bounds = bounds(features);
    let (centre, width) = (bounds.centre().truncate(), bounds.size().truncate().max_element());
    let fits_globe =
        bounds.min.abs().max(bounds.max.abs()).truncate().cmple([360.0, 90.0].into()).all();
    if !fits_globe || matches!(crs, Crs::Projected(_)) {
        let message =
            "the file claims degrees, but its coordinates are too large, and are used as they are";
        findings.extend((crs == Crs::Degrees).then(|| codes::UNIT_ASSUMED.note(message)));
        return false;
    }
    let help = "state the coordinate system, in a .prj file or in GeoJSON's `crs` member";
    let is_certain = crs == Crs::Degrees || bounds.size().z > IMPOSSIBLY_STEEP * width;
    // A local grid starts at its origin, and hardly any map of the Earth does.
    if !is_certain && (width > WIDEST_MAP || centre.length() < 2.0 * width) {
        let warning =
            codes::UNIT_ASSUMED.warning("x and y could be degrees, and were taken to be lengths");
        findings.push(warning.with_help(help));
        return false;
    }
    let scale = metres_in_a_degree(centre.y);
    nodes_mut(features)
        .for_each(|node| *node = ((node.truncate() - centre) * scale).extend(node.z));
    let (longitude, latitude) = (Decimal(centre.x, 7), Decimal(centre.y, 7));
    let message = format!(
        "degrees became metres east and north of longitude {longitude}, latitude {latitude}"
    );
    findings.push(codes::COORDINATES_CONVERTED.note(message));
    findings.extend((!is_certain).then(|| {
        codes::UNIT_ASSUMED
            .warning("x and y were taken to be longitude and latitude")
            .with_help(help)
    }));
    let distortion = (metres_in_a_degree(bounds.max.y).x - metres_in_a_degree(bounds.min.y).x)
        .abs()
        / (2.0 * scale.x);
    findings.extend((distortion > NOTICED_DISTORTION).then(|| {
        let message = format!(
            "the map is so large that distances east are off by up to {:.0}%",
            100.0 * distortion
        );
        codes::COORDINATES_CONVERTED.warning(message).with_help("project it in a GIS first")
    }));
    true
}

/// East and north, at a latitude.
fn metres_in_a_degree(latitude: f64) -> DVec2 {
    let ((sine, cosine), (radius, eccentricity)) = (latitude.to_radians().sin_cos(), EARTH);
    let flattening = 1.0 - eccentricity * sine * sine;
    let east_west = radius / flattening.sqrt();
    DVec2::new(cosine, (1.0 - eccentricity) / flattening) * east_west.to_radians()
}
