//! Contour maps in GeoJSON.

use glam::DVec3;
use serde_json::Value;

use super::map::{self, Crs, Feature, HeightChoice};
use super::{ContourReading, count_nodes, json, opening};
use crate::contour::codes;

pub fn recognise(text: &str) -> bool {
    let keys = ["\"FeatureCollection\"", "\"features\"", "\"coordinates\""];
    text.trim_start().starts_with('{') && keys.iter().any(|key| opening(text).contains(key))
}

pub fn read(text: &str, heights: &HeightChoice) -> ContourReading {
    let root = json(text)?;
    let stored = root["features"].as_array().map_or(std::slice::from_ref(&root), Vec::as_slice);
    let (mut features, mut nodes) = (Vec::new(), 0);
    for (stored, number) in stored.iter().zip(1..) {
        let number_in =
            |value: &Value| value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
        let properties = stored["properties"].as_object().into_iter().flatten();
        let fields = properties.filter_map(|(name, value)| Some((name.clone(), number_in(value)?)));
        let mut feature = Feature { fields: fields.collect(), ..Feature::default() };
        add_lines(stored.get("geometry").unwrap_or(stored), &mut feature).ok_or_else(|| {
            codes::SYNTAX
                .error(format!("the coordinates of feature {number} do not fit its type"))
                .with_help("each position is a list of two or three numbers")
        })?;
        count_nodes(&mut nodes, feature.lines.iter().map(Vec::len).sum())?;
        features.push(feature);
    }
    let name = root["crs"]["properties"]["name"].as_str();
    let crs = match name.and_then(|name| name.rsplit([':', '/']).next()) {
        Some("CRS84" | "4326" | "4269" | "4258") => Crs::Degrees,
        // Most other geographic systems have EPSG codes from 4000 to 4999, but so have some projected ones.
        Some(code) if !(code.len() == 4 && code.starts_with('4')) => Crs::Projected(None),
        _ => Crs::Unstated,
    };
    map::terrain(features, crs, None, heights)
}

fn add_lines(geometry: &Value, feature: &mut Feature) -> Option<()> {
    let kind = geometry["type"].as_str().unwrap_or_default();
    let depth = match kind {
        "LineString" => 0,
        "MultiLineString" | "Polygon" => 1,
        "MultiPolygon" => 2,
        "GeometryCollection" => {
            return geometry["geometries"]
                .as_array()?
                .iter()
                .try_for_each(|member| add_lines(member, feature));
        }
        _ => return Some(()),
    };
    feature.is_area |= kind.ends_with("Polygon");
    add_nested(&geometry["coordinates"], depth, feature)
}

fn add_nested(list: &Value, depth: usize, feature: &mut Feature) -> Option<()> {
    let mut members = list.as_array()?.iter();
    if depth > 0 {
        return members.try_for_each(|member| add_nested(member, depth - 1, feature));
    }
    let node = |at: &Value| {
        Some(DVec3::new(at[0].as_f64()?, at[1].as_f64()?, at[2].as_f64().unwrap_or(0.0)))
    };
    feature.is_flat |= members.clone().any(|at| !at[2].is_number());
    feature.lines.push(members.map(node).collect::<Option<_>>()?);
    Some(())
}
