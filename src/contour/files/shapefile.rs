//! Contour maps in ESRI shapefiles, with heights in the shapes or in the dBASE table beside them.
//!
//! The `shapefile` crate reserves memory by the counts in a record before it has seen the points. To check those counts
//! first is to walk every record, which is all that reading lines takes.

use glam::DVec3;

use super::binary::{Bytes, binary_text};
use super::map::{self, Crs, Feature, HeightChoice};
use super::{ContourReading, count_nodes, damaged};
use crate::contour::codes;
use crate::math::{Unit, tolerance};
use crate::text::{Diagnostic, parse_finite};

const HEADER_BYTES: usize = 100;

pub fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(&9994u32.to_be_bytes())
}

/// `companion` gives the file of the same name that has another extension, if there is one.
pub fn read(
    shapes: &[u8],
    heights: &HeightChoice,
    companion: impl Fn(&str) -> Option<Vec<u8>>,
) -> ContourReading {
    if !recognise(shapes) {
        return Err(damaged("it does not start as a shapefile does"));
    }

    let (mut features, mut nodes) = (Vec::new(), 0);
    let mut read_record = |bytes: &mut Bytes| {
        let length = words(bytes.take(8)?.at(4)?);
        feature(bytes.take(length)?, &mut nodes).map(|feature| features.push(feature))
    };
    let index =
        companion("shx").filter(|index| records(index).is_ok_and(|all| !all.rest.is_empty()));
    if index.as_deref() == Some(shapes) {
        let error = codes::NO_CONTOURS.error("this is the index of a shapefile");
        return Err(error.with_help("open the .shp file of the same name"));
    }
    let mut bytes = records(index.as_deref().unwrap_or(shapes))?;
    while !bytes.rest.is_empty() {
        if index.is_none() {
            read_record(&mut bytes)?;
            continue;
        }
        // Editing leaves a shape's old record in the file, so only the index says which are current.
        let mut record = Bytes::new(shapes);
        record.take(words(bytes.take(8)?.at(0)?))?;
        read_record(&mut record)?;
    }
    let has_heights =
        features.iter().flat_map(|feature| feature.lines.iter().flatten()).any(|at| at.z != 0.0);
    match companion("dbf") {
        Some(table) => add_fields(Bytes::new(&table), heights, &mut features).map_err(|error| {
            Diagnostic { message: format!("in the .dbf table, {}", error.message), ..error }
        })?,
        None if has_heights => {}
        None => {
            return Err(codes::NO_HEIGHTS
                .error("the heights are in a .dbf file, which was not found")
                .with_help("put it beside the .shp file, under the same name"));
        }
    }
    let (crs, height_unit) =
        companion("prj").map_or((Crs::Unstated, None), |text| projection(&text));
    map::terrain(features, crs, height_unit, heights)
}

/// Lengths and offsets are counted in words of two bytes.
fn words(field: [u8; 4]) -> usize {
    2 * u32::from_be_bytes(field) as usize
}

/// What follows the header of a `.shp` or `.shx` file.
fn records(file: &[u8]) -> Result<Bytes<'_>, Diagnostic> {
    let mut file = Bytes::new(file);
    let mut bytes = file.take(words(file.at(24)?))?;
    bytes.take(HEADER_BYTES)?;
    Ok(bytes)
}

fn feature(mut record: Bytes, nodes: &mut usize) -> Result<Feature, Diagnostic> {
    let whole = |field| u32::from_le_bytes(field) as usize;
    let kind = whole(record.array()?);
    // The last digit tells lines from polygons, and the tens whether points have heights or measures.
    let (is_line, is_area, has_heights) = (kind % 10 == 3, kind % 10 == 5, kind / 10 == 1);
    if !(is_line || is_area) || kind > 25 {
        count_nodes(nodes, 0)?;
        return Ok(Feature::default());
    }
    record.take(32)?;
    let (parts, points) = (whole(record.array()?), whole(record.array()?));
    let starts = record.take(parts.saturating_mul(4))?;
    let plans = record.take(points.saturating_mul(16))?;
    let heights = if has_heights { Some(record.take(16 + 8 * points)?) } else { None };
    count_nodes(nodes, points.max(parts))?;
    let real = |bytes: Bytes, place: usize| bytes.at(8 * place).map(f64::from_le_bytes);
    let node = |point: usize| {
        let height = heights.map_or(Ok(0.0), |heights| real(heights, point + 2))?;
        Ok(DVec3::new(real(plans, 2 * point)?, real(plans, 2 * point + 1)?, height))
    };
    let start =
        |part: usize| if part < parts { starts.at(4 * part).map(whole) } else { Ok(points) };
    let line = |part: usize| match (start(part)?, start(part + 1)?) {
        (first, end) if first <= end => (first..end).map(node).collect(),
        _ => Err(damaged(format!(
            "the parts of the shape at byte {} are out of order",
            starts.offset
        ))),
    };
    let lines = (0..parts).map(line).collect::<Result<_, Diagnostic>>()?;
    Ok(Feature { lines, is_area, is_flat: !has_heights, fields: Vec::new() })
}

fn add_fields(
    mut table: Bytes,
    heights: &HeightChoice,
    features: &mut [Feature],
) -> Result<(), Diagnostic> {
    /// Few enough numeric fields to keep for every line. Those that are named as heights are kept besides.
    const MOST_FIELDS: usize = 32;
    let short = |field| usize::from(u16::from_le_bytes(field));
    let (rows, row_bytes) = (u32::from_le_bytes(table.at(4)?) as usize, short(table.at(10)?));
    let mut header = table.take(short(table.at(8)?))?;
    if rows != features.len() {
        return Err(damaged(format!("it has {rows} rows for {} shapes", features.len())));
    }
    header.take(32)?;
    let mut fields = Vec::new();
    while header.rest.first().is_some_and(|&byte| byte != 0x0D) {
        let field = header.array::<32>()?;
        let name = binary_text(&field[..11]);
        let is_asked =
            heights.field.as_ref().is_some_and(|asked| asked.to_lowercase() == name.to_lowercase());
        fields.push((is_asked || map::is_height_name(&name), name, usize::from(field[16])));
    }
    for feature in features {
        let mut row = table.take(row_bytes)?;
        if row.array()? == *b"*" {
            feature.lines.clear();
        }
        for (is_height, name, width) in &fields {
            let text = String::from_utf8_lossy(row.take(*width)?.rest).replace(',', ".");
            if let Ok(value) = text.trim_matches([' ', '\0']).parse::<f64>()
                && !feature.lines.is_empty()
                && feature.fields.len() < if *is_height { 2 * MOST_FIELDS } else { MOST_FIELDS }
            {
                feature.fields.push((name.clone(), value));
            }
        }
    }
    Ok(())
}

/// What well-known text says of the horizontal coordinates, and the unit of heights as [`map::terrain`] takes it.
fn projection(text: &[u8]) -> (Crs, Option<f64>) {
    let text = String::from_utf8_lossy(text).to_uppercase().replace(char::is_whitespace, "");
    let vertical = ["VERTCS[", "VERT_CS[", "VERTCRS["].iter().find_map(|word| text.find(word));
    let (horizontal, vertical) = text.split_at(vertical.unwrap_or(text.len()));
    // A unit is its name and then its length in metres. That of the whole system comes last.
    let metres = |system: &str| {
        let length = system.rsplit_once("UNIT[")?.1.split([',', ']']).nth(1)?;
        parse_finite(length).filter(|&length| length > 0.0)
    };
    let is_downward = vertical.contains("\"DIRECTION\",-1") || vertical.contains(",DOWN");
    let height_unit = metres(vertical).map(|length| if is_downward { -length } else { length });
    if horizontal.contains("GEOG") && !horizontal.contains("PROJC") {
        return (Crs::Degrees, height_unit);
    }
    let is_it = |unit: &Unit| {
        metres(horizontal).is_some_and(|length| {
            (length / unit.factor_to(Unit::Metre) - 1.0).abs() < tolerance::SAME_UNIT
        })
    };
    (Crs::Projected(Unit::ALL.into_iter().find(is_it)), height_unit)
}
