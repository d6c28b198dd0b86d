//! PLY, read as text or binary. It is written as binary, in double precision, with each part's colour on its points.

use std::io::{self, Write};

use glam::DVec3;

use super::builder::{MeshBuilder, damaged};
use super::colours::FaceColour;
use super::{MeshPart, polygons};
use crate::polyhedron::codes;
use crate::text::{self, Diagnostic, Span, quoted};

/// The header must end within this many bytes.
const HEADER_BYTES: usize = 1 << 16;

const END_HEADER: &[u8] = b"end_header";

/// A file with no faces is a point cloud, and is not claimed.
pub fn recognise(bytes: &[u8]) -> bool {
    let has_faces = |kind: &ElementKind| kind.count > 0 && kind.corner_list().is_some();
    let start = text::decode_start(bytes, 1024);
    start.starts_with("ply\n")
        && start.contains("\nformat ")
        && header(bytes).map_or(true, |header| header.elements.iter().any(has_faces))
}

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Text,
    LittleEndian,
    BigEndian,
}

/// A type of number, with its size in bytes.
#[derive(Clone, Copy)]
enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

struct Property {
    name: String,
    /// The type of its count, if it is a list.
    list: Option<Scalar>,
    scalar: Scalar,
}

/// A run of rows that have the same properties.
struct ElementKind {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

impl ElementKind {
    fn find(&self, name: &str) -> Option<usize> {
        self.properties.iter().position(|property| property.name.eq_ignore_ascii_case(name))
    }

    /// The colour in a row, if it has one. Whole numbers run to their type's largest, and real ones to 1.
    fn colour_reader(&self) -> impl Fn(&[f64]) -> FaceColour {
        let find = |name| self.find(name).or_else(|| self.find(&format!("diffuse_{name}")));
        let channels = ["red", "green", "blue"].map(|name| {
            find(name).map(|index| match self.properties[index].scalar {
                Scalar::Single | Scalar::Double => (index, 255.0),
                Scalar::Unsigned(2) => (index, 1.0 / 257.0),
                Scalar::Signed(_) | Scalar::Unsigned(_) => (index, 1.0),
            })
        });
        move |row| {
            let [red, green, blue] = channels;
            Some([red?, green?, blue?].map(|(index, scale)| (row[index] * scale).round() as u8))
        }
    }

    fn corner_list(&self) -> Option<usize> {
        let is_surface = ["face", "tristrips"].contains(&self.name.as_str());
        let named = self.find("vertex_indices").or_else(|| self.find("vertex_index"));
        named.filter(|_| is_surface)
    }
}

struct PlyHeader<'a> {
    storage: Storage,
    elements: Vec<ElementKind>,
    /// The number of the line that the body starts on.
    lines: usize,
    body: &'a [u8],
}

fn scalar(word: &str) -> Option<Scalar> {
    Some(match word {
        "char" | "int8" => Scalar::Signed(1),
        "short" | "int16" => Scalar::Signed(2),
        "int" | "int32" => Scalar::Signed(4),
        "uchar" | "uint8" => Scalar::Unsigned(1),
        "ushort" | "uint16" => Scalar::Unsigned(2),
        "uint" | "uint32" => Scalar::Unsigned(4),
        "float" | "float32" => Scalar::Single,
        "double" | "float64" => Scalar::Double,
        _ => return None,
    })
}

fn header(bytes: &[u8]) -> Result<PlyHeader<'_>, Diagnostic> {
    let mut starts = bytes.windows(1 + END_HEADER.len()).take(HEADER_BYTES);
    let end = starts.position(|word| b"\r\n".contains(&word[0]) && &word[1..] == END_HEADER);
    let end = end.ok_or_else(|| damaged("the header has no `end_header`"))?;
    let text = text::decode_start(bytes, end + 1);
    // A binary body may begin with a line feed, so the first line says how the last one ends.
    let has_returns = bytes.windows(2).take(8).any(|pair| pair == b"\r\n");
    let rest = &bytes[end + 1 + END_HEADER.len()..];
    let body =
        rest.get(1 + usize::from(has_returns && rest.starts_with(b"\r\n"))..).unwrap_or_default();
    let (mut storage, mut elements) = (None, Vec::<ElementKind>::new());
    for (line, content) in text.lines().enumerate() {
        let mut add = |name: &str, list, scalar| {
            elements
                .last_mut()
                .map(|kind| kind.properties.push(Property { name: name.into(), list, scalar }))
        };
        let understood = match content.split_whitespace().collect::<Vec<_>>()[..] {
            ["format", kind, ..] => {
                let kinds = [
                    ("ascii", Storage::Text),
                    ("binary_little_endian", Storage::LittleEndian),
                    ("binary_big_endian", Storage::BigEndian),
                ];
                storage = kinds.into_iter().find(|entry| entry.0 == kind).map(|entry| entry.1);
                storage.map(drop)
            }
            ["element", name, count] => count.parse().ok().map(|count| {
                elements.push(ElementKind { name: name.into(), count, properties: Vec::new() })
            }),
            ["property", "list", count, item, name] => scalar(count)
                .zip(scalar(item))
                .and_then(|(count, item)| add(name, Some(count), item)),
            ["property", item, name] => scalar(item).and_then(|item| add(name, None, item)),
            ["format" | "element" | "property", ..] => None,
            // Some programs write remarks with no keyword.
            _ => Some(()),
        };
        understood.ok_or_else(|| {
            let error =
                codes::SYNTAX.error(format!("{} is not a line of a PLY header", quoted(content)));
            error.at(Span::line(line)).with_help("export the file again")
        })?;
    }
    let storage = storage.ok_or_else(|| damaged("the header has no `format` line"))?;
    Ok(PlyHeader { storage, elements, lines: text.lines().count() + 1, body })
}

/// What is left of the body.
struct Values<'a> {
    storage: Storage,
    rest: &'a [u8],
    line: usize,
}

impl Values<'_> {
    fn next(&mut self, scalar: Scalar) -> Result<f64, Diagnostic> {
        let cut_off = || damaged("the file is cut off");
        if self.storage == Storage::Text {
            let start = self
                .rest
                .iter()
                .position(|byte| !byte.is_ascii_whitespace())
                .ok_or_else(cut_off)?;
            let (blanks, rest) = self.rest.split_at(start);
            let word;
            (word, self.rest) =
                rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
            self.line += blanks.iter().filter(|&&byte| byte == b'\n').count();
            let word = String::from_utf8_lossy(word);
            let value = word.parse().or_else(|_| word.replacen(',', ".", 1).parse());
            return value.map_err(|_| {
                codes::BAD_NUMBER.error(format!("{} is not a number", quoted(&word)))
            });
        }
        let size = match scalar {
            Scalar::Signed(size) | Scalar::Unsigned(size) => size,
            Scalar::Single => 4,
            Scalar::Double => 8,
        };
        let field = self.rest.split_off(..size).ok_or_else(cut_off)?.iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.storage == Storage::BigEndian {
            field.fold(0, append)
        } else {
            field.rfold(0, append)
        };
        Ok(match scalar {
            Scalar::Signed(_) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Single => f32::from_bits(bits as u32).into(),
            Scalar::Double => f64::from_bits(bits),
        })
    }

    /// Reads one row: a value for each property, and into `corners` the list that is wanted.
    fn row(
        &mut self,
        kind: &ElementKind,
        wanted: Option<usize>,
        row: &mut Vec<f64>,
        corners: &mut Vec<f64>,
    ) -> Result<(), Diagnostic> {
        row.clear();
        corners.clear();
        for (index, property) in kind.properties.iter().enumerate() {
            let value = self.next(property.list.unwrap_or(property.scalar))?;
            row.push(value);
            for _ in 0..property.list.map_or(0, |_| value as usize) {
                let item = self.next(property.scalar)?;
                corners.extend((wanted == Some(index)).then_some(item));
            }
        }
        // With a value too many or too few, every row that follows would be misread.
        let mut ahead = self.rest.iter().skip_while(|byte| b" \t".contains(byte));
        if self.storage == Storage::Text && ahead.next().is_some_and(|byte| !b"\r\n".contains(byte))
        {
            return Err(damaged("the row does not have the values that the header lists"));
        }
        Ok(())
    }
}

pub fn read(bytes: &[u8], mesh: &mut MeshBuilder) -> Result<(), Diagnostic> {
    let PlyHeader { storage, elements, lines, body } = header(bytes)?;
    let mut values = Values { storage, rest: body, line: lines };
    let (mut row, mut numbers, mut corners) = (Vec::new(), Vec::new(), Vec::new());
    let mut point_colours = Vec::new();
    for kind in elements.iter().filter(|kind| kind.count > 0 && !kind.properties.is_empty()) {
        let (wanted, is_vertex) = (kind.corner_list(), kind.name == "vertex");
        let colour_of = kind.colour_reader();
        let axes = match ["x", "y", "z"].map(|name| kind.find(name)) {
            [Some(x), Some(y), Some(z)] if is_vertex => Some([x, y, z]),
            _ if is_vertex => return Err(damaged("the vertices lack x, y or z")),
            _ => None,
        };
        if !is_vertex && wanted.is_none() {
            let message = format!(
                "the {} elements are not read: only vertices and faces are",
                quoted(&kind.name)
            );
            mesh.diagnostics.push(codes::NOT_READ.note(message));
        }
        for number in 1..=kind.count {
            let outcome =
                values.row(kind, wanted, &mut row, &mut numbers).and_then(|()| match axes {
                    Some(axes) => {
                        point_colours.extend(colour_of(&row));
                        mesh.add_point(DVec3::from_array(axes.map(|axis| row[axis]))).map(drop)
                    }
                    None if wanted.is_none() => Ok(()),
                    None => {
                        let first =
                            numbers.first().and_then(|&first| point_colours.get(first as usize));
                        mesh.colour = colour_of(&row).or(first.copied());
                        let add = if kind.name == "face" { add_face } else { add_strips };
                        add(&numbers, &mut corners, mesh)
                    }
                });
            outcome.map_err(|error| Diagnostic {
                message: format!(
                    "in {} {number} of {}, {}",
                    quoted(&kind.name),
                    kind.count,
                    error.message
                ),
                span: (storage == Storage::Text).then(|| Span::line(values.line)),
                ..error
            })?;
        }
    }
    if !values.rest.trim_ascii().is_empty() {
        let warning = codes::NOT_READ.warning("what follows the last element was not read");
        mesh.diagnostics.push(warning.with_help("check the counts in the header"));
    }
    Ok(())
}

fn add_face(
    numbers: &[f64],
    corners: &mut Vec<u32>,
    mesh: &mut MeshBuilder,
) -> Result<(), Diagnostic> {
    let count = mesh.list.points.len();
    corners.clear();
    for &number in numbers {
        if !(0.0..count as f64).contains(&number) || number != f64::from(number as u32) {
            let error = codes::MISSING_POINT.error(format!("there is no vertex {number}"));
            return Err(
                error.with_help(format!("{count} vertices come before it, numbered from 0"))
            );
        }
        corners.push(number as u32);
    }
    mesh.add_face(corners)
}

/// Strips are divided by -1, and every other triangle of one is wound backward.
fn add_strips(
    numbers: &[f64],
    corners: &mut Vec<u32>,
    mesh: &mut MeshBuilder,
) -> Result<(), Diagnostic> {
    let strips = numbers.split(|&number| number == -1.0);
    strips.flat_map(|strip| strip.windows(3).enumerate()).try_for_each(|(index, three)| {
        add_face(&[three[index % 2], three[1 - index % 2], three[2]], corners, mesh)
    })
}

pub(super) fn write(out: &mut impl Write, parts: &[MeshPart]) -> io::Result<()> {
    let lists = polygons(parts, u8::MAX.into());
    writeln!(out, "ply\nformat binary_little_endian 1.0\ncomment Cardloft")?;
    writeln!(out, "element vertex {}", lists.iter().map(|list| list.points.len()).sum::<usize>())?;
    writeln!(out, "property double x\nproperty double y\nproperty double z")?;
    writeln!(out, "property uchar red\nproperty uchar green\nproperty uchar blue")?;
    writeln!(out, "element face {}", lists.iter().map(|list| list.face_count()).sum::<usize>())?;
    writeln!(out, "property list uchar int vertex_indices\nend_header")?;
    for (part, list) in parts.iter().zip(&lists) {
        for point in &list.points {
            out.write_all(point.to_array().map(f64::to_le_bytes).as_flattened())?;
            out.write_all(&part.colour)?;
        }
    }
    let mut first = 0;
    for list in &lists {
        for (corners, _) in list.faces() {
            out.write_all(&[corners.len() as u8])?;
            corners.iter().try_for_each(|corner| out.write_all(&(first + corner).to_le_bytes()))?;
        }
        first += list.points.len() as u32;
    }
    Ok(())
}
