//! Writing 3MF. Several parts are components of one object, since a slicer would move separate objects apart.

use std::io::{self, Write};

use glam::DAffine3;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{CORE, MODEL_PATH};
use crate::math::Unit;
use crate::polyhedron::files::nesting::{Nesting, TreeEntry};
use crate::polyhedron::files::{MeshPart, polygons};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;

const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Target="/3D/3dmodel.model" Id="rel0" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;

/// The nearest of 3MF's units, and its name there.
pub fn written_unit(unit: Option<Unit>) -> (Unit, &'static str) {
    match unit {
        Some(Unit::Nanometre | Unit::Micrometre | Unit::Pixel { .. }) => {
            (Unit::Micrometre, "micron")
        }
        Some(Unit::Millimetre) | None => (Unit::Millimetre, "millimeter"),
        Some(Unit::Centimetre) => (Unit::Centimetre, "centimeter"),
        Some(Unit::Metre | Unit::Kilometre) => (Unit::Metre, "meter"),
        Some(Unit::Inch) => (Unit::Inch, "inch"),
        Some(Unit::Foot) => (Unit::Foot, "foot"),
    }
}

pub fn write(out: &mut impl Write, parts: &[MeshPart], unit: Option<Unit>) -> io::Result<()> {
    let mut zip = ZipWriter::new(io::Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_level(Some(3));
    for (name, text) in [("[Content_Types].xml", CONTENT_TYPES), ("_rels/.rels", RELATIONSHIPS)] {
        zip.start_file(name, options)?;
        writeln!(zip, "{DECLARATION}\n{text}")?;
    }
    zip.start_file(MODEL_PATH, options)?;
    let mut buffered = io::BufWriter::with_capacity(1 << 18, zip);
    write_model(&mut buffered, parts, unit)?;
    out.write_all(
        buffered.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?.get_ref(),
    )
}

fn write_model(out: &mut impl Write, parts: &[MeshPart], unit: Option<Unit>) -> io::Result<()> {
    let (written, unit_name) = written_unit(unit);
    let scale = unit.map_or(1.0, |unit| unit.factor_to(written));
    let Nesting { originals, entries, top } = Nesting::of(parts);
    writeln!(out, "{DECLARATION}\n<model unit=\"{unit_name}\" xmlns=\"{CORE}\">")?;
    writeln!(
        out,
        "<metadata name=\"Application\">Cardloft</metadata>\n<resources>\n<basematerials id=\"1\">"
    )?;
    for MeshPart { name, colour: [red, green, blue], .. } in &originals {
        writeln!(
            out,
            "<base name=\"{}\" displaycolor=\"#{red:02X}{green:02X}{blue:02X}\"/>",
            escaped(name)
        )?;
    }
    writeln!(out, "</basematerials>")?;
    for (index, (part, list)) in originals.iter().zip(polygons(&originals, 3)).enumerate() {
        let (id, name) = (index + 2, escaped(part.name));
        let kind = if part.polyhedron.is_closed() { "model" } else { "surface" };
        writeln!(
            out,
            r#"<object id="{id}" name="{name}" type="{kind}" pid="1" pindex="{index}"><mesh><vertices>"#
        )?;
        for point in &list.points {
            let [x, y, z] = (point * scale + 0.0).to_array();
            writeln!(out, r#"<vertex x="{x:?}" y="{y:?}" z="{z:?}"/>"#)?;
        }
        writeln!(out, "</vertices><triangles>")?;
        for (corners, _) in list.faces() {
            writeln!(
                out,
                r#"<triangle v1="{}" v2="{}" v3="{}"/>"#,
                corners[0], corners[1], corners[2]
            )?;
        }
        writeln!(out, "</triangles></mesh></object>")?;
    }
    let group_id = |entry: usize| originals.len() + 2 + entry;
    let reference = |entry: usize| match &entries[entry] {
        TreeEntry::Group(..) => format!("objectid=\"{}\"", group_id(entry)),
        TreeEntry::Part(part, original) => {
            format!("objectid=\"{}\"{}", original + 2, transform(part.placement, scale))
        }
    };
    let mut write_group = |entry: usize, name: &str, members: &[usize]| {
        writeln!(
            out,
            r#"<object id="{}" name="{}" type="model"><components>"#,
            group_id(entry),
            escaped(name)
        )?;
        members
            .iter()
            .try_for_each(|&member| writeln!(out, "<component {}/>", reference(member)))?;
        writeln!(out, "</components></object>")
    };
    // An object must come before any that holds it.
    for (index, entry) in entries.iter().enumerate().rev() {
        if let TreeEntry::Group(name, members) = entry {
            write_group(index, name, members)?;
        }
    }
    let item = match top[..] {
        [only] => reference(only),
        _ => write_group(entries.len(), "model", &top)
            .map(|()| format!("objectid=\"{}\"", group_id(entries.len())))?,
    };
    writeln!(out, "</resources>\n<build><item {item}/></build>\n</model>")
}

fn transform(map: DAffine3, scale: f64) -> String {
    if map == DAffine3::IDENTITY {
        return String::new();
    }
    let numbers = DAffine3 { translation: map.translation * scale, ..map }.to_cols_array();
    format!(" transform=\"{}\"", numbers.map(|number| format!("{:?}", number + 0.0)).join(" "))
}

fn escaped(name: &str) -> String {
    let name = name.replace(
        |letter: char| letter.is_control() || ('\u{fffe}'..='\u{ffff}').contains(&letter),
        " ",
    );
    name.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
