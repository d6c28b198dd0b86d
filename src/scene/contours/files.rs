//! Tells the contour formats apart, and hands each to its reader.

use super::ContourSource;
use crate::contour::files::{
    Reading, chain, dicom, dxf, geojson, imod, jser, nuages, segments, shapefile, table,
};
use crate::files;
use crate::scene::{Format, Input};
use crate::text::Diagnostic;

pub fn recognise(input: &Input) -> Option<Format> {
    let binary = [
        (Format::Imod, imod::recognise as fn(&[u8]) -> bool),
        (Format::Shapefile, shapefile::recognise),
        (Format::Dxf, dxf::is_binary),
        (Format::Dicom, dicom::recognise),
    ];
    if let Some((format, _)) = binary.into_iter().find(|(_, is_own)| is_own(&input.bytes)) {
        return Some(format);
    }
    let text = input.text().ok()?;
    let marked = [
        (Format::Jser, jser::recognise as fn(&str) -> bool),
        (Format::GeoJson, geojson::recognise),
        (Format::Dxf, dxf::recognise),
        (Format::Nuages, nuages::recognise),
        (Format::Segments, segments::recognise),
        (Format::ChainCode, chain::recognise),
    ];
    // Any rows of numbers pass for a table, so a damaged stream or chain is left to its extension.
    let hint = input.hint().filter(|hint| [Format::Segments, Format::ChainCode].contains(hint));
    let found = marked.into_iter().find(|(_, is_own)| is_own(text)).map(|entry| entry.0);
    found.or_else(|| table::recognise(text).then_some(hint.unwrap_or(Format::ContourTable)))
}

fn read(input: &Input, format: Format) -> Reading {
    let beside = |extension: &str| {
        let cases = [extension.to_owned(), extension.to_uppercase()];
        cases.iter().find_map(|own| files::read(&input.path.with_extension(own)).ok())
    };
    match format {
        Format::Dicom => dicom::read(&input.bytes),
        Format::Imod => imod::read(&input.bytes),
        Format::Shapefile => {
            shapefile::read(&input.bytes, beside("dbf").as_deref(), beside("prj").as_deref())
        }
        Format::Dxf if dxf::is_binary(&input.bytes) => {
            Err(Diagnostic::error("binary DXF is not read")
                .with_help("save the drawing as ASCII DXF"))
        }
        Format::Dxf => dxf::read(input.text()?),
        Format::Jser => jser::read(input.text()?),
        Format::GeoJson => geojson::read(input.text()?),
        Format::Segments => segments::read(input.text()?),
        Format::ChainCode => chain::read(input.text()?),
        Format::Nuages => nuages::read(input.text()?),
        _ => table::read(input.text()?),
    }
}

pub fn open(input: &Input, format: Format) -> Result<(ContourSource, Vec<Diagnostic>), Diagnostic> {
    let (stack, findings) = read(input, format)?;
    stack.structures.iter().try_for_each(|structure| structure.check([].iter()))?;
    Ok((ContourSource::new(stack), findings))
}
