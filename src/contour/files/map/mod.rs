//! What GeoJSON and shapefiles share: finding the heights, and turning degrees into metres.

mod heights;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::ContourReading;
use crate::contour::{Closure, Contour, Stack, Structure, StructureKind, codes};
use crate::math::{Aabb, Unit, tolerance};
use crate::text::{Decimal, Diagnostic, Severity};
pub use heights::is_height_name;

/// The Earth's equatorial radius in metres, and the square of its eccentricity (WGS 84).
const EARTH: (f64, f64) = (6_378_137.0, 0.006_694_379_990_14);

/// No land is this many times higher than it is wide, so such a map must be in degrees.
const IMPOSSIBLY_STEEP: f64 = 20.0;

/// A contour map is no wider than this many degrees. A local grid that fits the globe by chance is usually wider.
const WIDEST_MAP: f64 = 10.0;

/// A projection is said to distort a map if its scale varies by more than this fraction.
const NOTICED_DISTORTION: f64 = 0.02;

/// What the user says of a map's heights. What is not given is guessed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HeightChoice {
    /// The attribute that holds them.
    pub field: Option<String>,
    /// The factor from them to the unit of x and y. A factor of -1 says only that they are depths.
    pub scale: Option<f64>,
}

/// How a map's heights were found, and what else they could have been.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MapReading {
    pub asked: HeightChoice,
    /// The attribute that was taken, unless it was the third coordinate, and the factor for it.
    pub taken: HeightChoice,
    /// The attributes that are numbers.
    pub fields: Vec<String>,
    /// Whether the attribute, its unit or its sign is a guess.
    pub is_doubtful: bool,
    /// Whether degrees became metres from the map's own centre.
    pub is_centred: bool,
}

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
pub fn terrain(
    mut features: Vec<Feature>,
    crs: Crs,
    height_unit: Option<f64>,
    asked: &HeightChoice,
) -> ContourReading {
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
    let fields = heights::field_names(&features);
    let field = heights::assign(&mut features, asked, &mut findings)?;
    let stated = height_unit.or_else(|| heights::unit_in_name(field.as_deref()?));
    // Some systems count heights downward, and some surveys store depths as negative heights already.
    let is_depth = stated.is_some_and(|metres| metres < 0.0)
        || field
            .as_deref()
            .is_some_and(|name| heights::is_depth(&features, name, asked, &mut findings));
    let mut is_doubtful = findings
        .iter()
        .any(|one| one.severity != Severity::Note && one.code != codes::CONTOURS_LEFT_OUT);
    let is_converted = degrees_to_metres(&mut features, crs, &mut findings);
    let unit =
        if let Crs::Projected(unit) = crs { unit } else { is_converted.then_some(Unit::Metre) };
    let mut assume = |message: &str| {
        is_doubtful |= asked.scale.is_none();
        let help = "give the factor to the unit of x and y with --height-scale: 0.3048 from feet to metres";
        findings.push(codes::UNIT_ASSUMED.warning(message).with_help(help));
        1.0
    };
    let given = asked.scale.filter(|&scale| scale != -1.0);
    let factor = given.unwrap_or_else(|| {
        let size = match (unit, stated.map(f64::abs)) {
            (Some(unit), Some(metres)) => metres / unit.factor_to(Unit::Metre),
            (Some(_), None) if is_converted && asked.scale.is_none() => {
                assume("the heights were taken to be in metres")
            }
            (None, Some(metres)) if metres != 1.0 => {
                assume("x and y have no unit, and were taken to be in that of the heights")
            }
            _ => 1.0,
        };
        let size = if (size - 1.0).abs() > tolerance::SAME_UNIT { size } else { 1.0 };
        if is_depth || asked.scale.is_some() { -size } else { size }
    });
    nodes_mut(&mut features).for_each(|node| node.z = node.z * factor + 0.0);
    findings.extend(unit.filter(|_| given.is_none() && factor.abs() != 1.0).map(|unit| {
        let (factor, symbol) = (Decimal(factor, 7), unit.symbol());
        codes::COORDINATES_CONVERTED
            .note(format!("the heights were multiplied by {factor}, to be in {symbol}"))
    }));
    let taken = HeightChoice { field, scale: Some(factor) };
    let map =
        MapReading { asked: asked.clone(), taken, fields, is_doubtful, is_centred: is_converted };

    let contours = features.into_iter().flat_map(|Feature { lines, is_area, .. }| {
        lines.into_iter().map(move |nodes| {
            let is_closed = is_area || (nodes.len() > 2 && nodes.first() == nodes.last());
            Contour::new(if is_closed { Closure::Closed } else { Closure::Open }, nodes)
        })
    });
    let structure = Structure::new("terrain", contours.collect());
    let stack = Stack::new([Structure { subject: StructureKind::Map, ..structure }], unit);
    Ok((Stack { map: Some(map), ..stack }, findings))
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
