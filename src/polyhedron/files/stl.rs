//! STL, read as text or binary and written as binary.

use std::io::{self, Write};

use glam::DVec3;

use super::builder::{MeshBuilder, on_line, parse_point, too_large};
use super::{MeshPart, cannot_hold, polygons, single_precision};
use crate::math::tolerance;
use crate::polyhedron::codes;
use crate::text::{self, Diagnostic, Span, limits, quoted};

/// In bytes: a title, then the count of triangles.
const TITLE: usize = 80;
const HEADER: usize = TITLE + 4;

/// One triangle: a normal and three corners, of three reals each, and two spare bytes.
const RECORD: usize = 50;

fn stated_count(bytes: &[u8]) -> Option<usize> {
    bytes.get(TITLE..)?.first_chunk().map(|count| u32::from_le_bytes(*count) as usize)
}

pub fn is_whole_binary(bytes: &[u8]) -> bool {
    stated_count(bytes)
        .is_some_and(|count| bytes.len() as u64 == HEADER as u64 + RECORD as u64 * count as u64)
}

/// Whether the first records are facets, in a binary file whose count does not fit its length.
pub fn starts_with_facets(bytes: &[u8]) -> bool {
    let records = bytes.get(HEADER..).unwrap_or_default().as_chunks::<RECORD>().0;
    let is_facet = |record| {
        let [normal, a, b, c] = vectors(record);
        let alignment = (b - a).cross(c - a).normalize_or_zero().dot(normal);
        (alignment.abs() - 1.0).abs() < tolerance::STORED_NORMAL
    };
    is_binary(bytes) && records.iter().take(16).filter(|record| is_facet(record)).count() >= 2
}

/// A record's normal and corners.
fn vectors(record: &[u8; RECORD]) -> [DVec3; 4] {
    let reals = record.as_chunks::<4>().0;
    [0, 3, 6, 9].map(|first| {
        DVec3::from_array(std::array::from_fn(|axis| {
            f32::from_le_bytes(reals[first + axis]).into()
        }))
    })
}

/// Many binary files begin with "solid" too, but text never has the zero that ends a count below 16 million.
pub fn is_binary(bytes: &[u8]) -> bool {
    let is_wide_text = || {
        text::decode(&bytes[..bytes.len().min(1024) & !1]).is_ok_and(|start| recognise(&start.text))
    };
    is_whole_binary(bytes)
        || (bytes.iter().take(HEADER + RECORD).any(|&byte| byte == 0) && !is_wide_text())
}

pub fn recognise(text: &str) -> bool {
    let mut first_words = text.lines().filter_map(|line| line.split_whitespace().next());
    first_words.next().is_some_and(|word| word.eq_ignore_ascii_case("solid"))
        && first_words
            .take(2)
            .any(|word| word.eq_ignore_ascii_case("facet") || word.eq_ignore_ascii_case("endsolid"))
}

pub fn read_binary(bytes: &[u8], mesh: &mut MeshBuilder) -> Result<(), Diagnostic> {
    let cut_off =
        |message: String| codes::DAMAGED.error(message).with_help("copy or export the file again");
    let stated = stated_count(bytes)
        .ok_or_else(|| cut_off("the file is cut off within its header".into()))?;
    let records = bytes[HEADER..].as_chunks::<RECORD>().0;
    if records.len() < stated {
        return Err(cut_off(format!(
            "the file is cut off: it states {stated} triangles and holds {}",
            records.len()
        )));
    }
    // Programs that write as they go sometimes leave the count at zero.
    let count = if stated == 0 { records.len() } else { stated };
    if count > limits::MESH_FACES {
        return Err(too_large());
    }
    if records.len() > count {
        let spare = bytes.len() - HEADER - RECORD * count;
        mesh.diagnostics.push(
            codes::NOT_READ.warning(format!("{spare} bytes after the last triangle were not read")),
        );
    }
    for (index, record) in records[..count].iter().enumerate() {
        let mut corners = [0; 3];
        for (corner, &point) in corners.iter_mut().zip(&vectors(record)[1..]) {
            *corner = mesh.share_point(point).map_err(|error| Diagnostic {
                message: format!("in triangle {}, {}", index + 1, error.message),
                ..error
            })?;
        }
        mesh.add_face(&corners)?;
    }
    Ok(())
}

/// What a word of a text file means.
#[derive(Clone, Copy, PartialEq)]
enum StlWord {
    Solid,
    Normal,
    Vertex,
    EndLoop,
    EndSolid,
    Colour,
    /// It only marks the structure, which the others make plain.
    Filler,
}

impl StlWord {
    /// Some programs write `end loop` as two words, or run `endsolid` into the name that follows.
    fn read<'a>(word: &str, rest: &mut impl Iterator<Item = &'a str>) -> Option<Self> {
        const OPENING: [(&str, StlWord); 7] = [
            ("vertex", StlWord::Vertex),
            ("facet", StlWord::Filler),
            ("normal", StlWord::Normal),
            ("outer", StlWord::Filler),
            ("loop", StlWord::Filler),
            ("solid", StlWord::Solid),
            ("color", StlWord::Colour),
        ];
        let Some(closed) = after(word, "end") else {
            let found = OPENING.iter().find(|(spelling, _)| spelling.eq_ignore_ascii_case(word));
            return found.map(|&(_, keyword)| keyword);
        };
        let closed = if closed.is_empty() { rest.next()? } else { closed };
        if closed.eq_ignore_ascii_case("loop") {
            Some(Self::EndLoop)
        } else if closed.eq_ignore_ascii_case("facet") {
            Some(Self::Filler)
        } else {
            after(closed, "solid").map(|_| Self::EndSolid)
        }
    }
}

/// What follows `start`, if a word begins with it in either case.
fn after<'a>(word: &'a str, start: &str) -> Option<&'a str> {
    let (first, rest) = word.split_at_checked(start.len())?;
    first.eq_ignore_ascii_case(start).then_some(rest)
}

pub fn read_text(text: &str, mesh: &mut MeshBuilder) -> Result<(), Diagnostic> {
    let mut corners = Vec::new();
    let (mut is_in_solid, mut last_line) = (false, 0);
    for (line, content) in text.lines().enumerate() {
        let fault = |message: String, help: &str| {
            Err(codes::SYNTAX.error(message).at(Span::line(line)).with_help(help))
        };
        let mut words = content.split_ascii_whitespace();
        while let Some(word) = words.next() {
            last_line = line;
            match StlWord::read(word, &mut words) {
                Some(StlWord::Vertex) => {
                    let point = parse_point(&mut words).map_err(on_line(line))?;
                    corners.push(mesh.share_point(point).map_err(on_line(line))?);
                }
                Some(StlWord::EndLoop) if corners.len() >= 3 => {
                    mesh.add_face(&corners).map_err(on_line(line))?;
                    corners.clear();
                }
                Some(StlWord::Filler) if corners.is_empty() => {}
                // Exporters disagree about normals, so the order of the corners decides.
                Some(StlWord::Normal) if corners.is_empty() => _ = words.nth(2),
                Some(StlWord::Colour) if corners.is_empty() => break,
                Some(StlWord::Solid) if corners.is_empty() => {
                    mesh.begin_part(&words.collect::<Vec<_>>().join(" "));
                    is_in_solid = true;
                    break;
                }
                Some(StlWord::EndSolid) if corners.is_empty() => {
                    is_in_solid = false;
                    break;
                }
                Some(_) => {
                    let message = format!("a facet is broken off at {}", quoted(word));
                    return fault(message, "a facet is three `vertex` lines, then `endloop`");
                }
                None => {
                    let message = format!("{} is not a word of STL", quoted(word));
                    return fault(message, "remove it, or export the file again");
                }
            }
        }
    }
    if is_in_solid || !corners.is_empty() {
        let error = codes::DAMAGED.error("the file ends before `endsolid`, so it may be cut off");
        return Err(error
            .at(Span::line(last_line))
            .with_help("copy it again, or add `endsolid` if nothing is missing"));
    }
    Ok(())
}

pub(super) fn write(out: &mut impl Write, parts: &[MeshPart]) -> io::Result<()> {
    let lists = polygons(parts, 3);
    let count: usize = lists.iter().map(|list| list.face_count()).sum();
    write!(out, "{:TITLE$}", "Binary STL from Cardloft")?;
    let count = u32::try_from(count).map_err(|_| cannot_hold("there are too many triangles"))?;
    out.write_all(&count.to_le_bytes())?;
    for list in &lists {
        for (corners, _) in list.faces() {
            let [a, b, c] = [0, 1, 2].map(|corner| list.points[corners[corner] as usize]);
            let mut record = [0; RECORD];
            let vectors = [(b - a).cross(c - a).normalize_or_zero(), a, b, c];
            for (field, vector) in record.as_chunks_mut::<12>().0.iter_mut().zip(vectors) {
                field.copy_from_slice(
                    single_precision(vector)?.to_array().map(f32::to_le_bytes).as_flattened(),
                );
            }
            out.write_all(&record)?;
        }
    }
    Ok(())
}
