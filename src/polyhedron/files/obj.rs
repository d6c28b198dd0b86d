//! Wavefront OBJ: points, polygons and objects. Normals, textures and materials are passed over.

use std::borrow::Cow;
use std::io::{self, Write};

use super::builder::{Heading, MeshBuilder, on_line, parse_point};
use super::{MeshPart, polygons, write_integer, write_real};
use crate::polyhedron::codes;
use crate::text::{Diagnostic, Severity, Span, quoted};

/// Statements that say nothing about shape.
const PASSED_OVER: [&str; 15] = [
    "vn",
    "vt",
    "vp",
    "s",
    "mg",
    "usemtl",
    "mtllib",
    "usemap",
    "maplib",
    "bevel",
    "c_interp",
    "d_interp",
    "lod",
    "shadow_obj",
    "trace_obj",
];

/// How many kinds of unread statement are reported.
const MOST_UNREAD: usize = 20;

/// Each statement with its first line, without comments, and with continued lines joined.
fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut lines = text.lines().enumerate().map(|(line, content)| {
        // Names may hold a `#`, as in "o Wheel#2".
        let comment = content
            .match_indices('#')
            .find(|(at, _)| !content[..*at].ends_with(|c: char| !c.is_whitespace()));
        (line, content[..comment.map_or(content.len(), |(at, _)| at)].trim())
    });
    std::iter::from_fn(move || {
        let (line, first) = lines.find(|(_, content)| !content.is_empty())?;
        let mut statement = Cow::Borrowed(first);
        while statement.ends_with('\\') {
            statement.to_mut().pop();
            statement.to_mut().extend([" ", lines.next().map_or("", |(_, content)| content)]);
        }
        Some((line, statement))
    })
}

pub fn recognise(text: &str) -> bool {
    for (_, statement) in statements(text).take(1000) {
        let mut words = statement.split_ascii_whitespace();
        match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "v" => return parse_point(&mut words).is_ok(),
            word if word == "o" || word == "g" || PASSED_OVER.contains(&word) => {}
            _ => break,
        }
    }
    false
}

pub fn read(text: &str, mesh: &mut MeshBuilder) -> Result<(), Diagnostic> {
    let mut groups = Vec::new();
    let mut corners = Vec::new();
    let (mut unread, mut has_materials) = (Vec::new(), false);
    let mut statements = statements(text).peekable();
    while let Some((line, statement)) = statements.next() {
        let (keyword, rest) = statement.split_once([' ', '\t']).unwrap_or((&statement, ""));
        let mut words = rest.split_ascii_whitespace();
        match keyword {
            "v" | "V" => {
                let point = parse_point(&mut words).map_err(on_line(line))?;
                mesh.add_point(point).map_err(on_line(line))?;
            }
            "f" | "F" | "fo" => {
                corners.clear();
                for word in words {
                    corners.push(corner(word, mesh.list.points.len()).map_err(on_line(line))?);
                }
                // Some exporters write a loose edge as a face, which repair drops.
                if corners.len() < 3 && statements.peek().is_none() {
                    let error = codes::DAMAGED
                        .error("the last face is not whole, so the file may be cut off");
                    return Err(error
                        .at(Span::line(line))
                        .with_help("copy it again, or remove the line if nothing is missing"));
                }
                mesh.add_face(&corners).map_err(on_line(line))?;
            }
            "o" | "O" => mesh.begin_part(rest.trim()),
            "g" | "G" => Heading::add(&mut groups, rest.trim(), mesh.list.face_count()),
            "usemtl" => has_materials = true,
            _ if PASSED_OVER.iter().any(|word| word.eq_ignore_ascii_case(keyword)) => {}
            _ => {
                let is_new = !unread.iter().any(|(_, other)| other == keyword);
                unread.extend(
                    (is_new && unread.len() < MOST_UNREAD).then(|| (line, keyword.to_owned())),
                );
            }
        }
    }
    mesh.diagnostics
        .extend(unread.iter().map(|(line, keyword)| not_read(keyword).at(Span::line(*line))));
    if has_materials {
        mesh.report(codes::NOT_READ.note("the file's colours and materials are not read"));
    }
    if mesh.parts.is_empty() && are_separate(&groups, mesh) {
        mesh.parts = groups;
    }
    Ok(())
}

/// It is an error if a surface is lost with the statement, or if a lost point would renumber the rest.
fn not_read(keyword: &str) -> Diagnostic {
    if keyword.strip_prefix(['v', 'f']).is_some_and(|rest| !rest.starts_with(char::is_alphabetic)) {
        let error = codes::SYNTAX.error(format!("{} is not a statement of OBJ", quoted(keyword)));
        return error.with_help("put blanks between the letter and its numbers");
    }
    let severity =
        if ["surf", "call"].contains(&keyword) { Severity::Error } else { Severity::Warning };
    codes::NOT_READ
        .at_level(
            severity,
            format!("{} statements are not read: only polygons are", quoted(keyword)),
        )
        .with_help("export curves and free-form surfaces as polygons")
}

/// The point that a corner such as `7/2/3` or `-1` names, among the `count` so far.
fn corner(word: &str, count: usize) -> Result<u32, Diagnostic> {
    let number = word.split('/').next().and_then(|digits| digits.parse::<i64>().ok());
    let index = number.map(|number| if number < 0 { count as i64 + number } else { number - 1 });
    match index {
        Some(index) if (0..count as i64).contains(&index) => Ok(index as u32),
        _ => Err(codes::MISSING_POINT
            .error(format!("{} is not the number of a point", quoted(word)))
            .with_help(format!("{count} points come before this line, numbered from 1"))),
    }
}

/// Groups that share points are patches of one surface, and not parts.
fn are_separate(groups: &[Heading], mesh: &MeshBuilder) -> bool {
    let mut owners = vec![None; mesh.list.points.len()];
    mesh.list.faces().enumerate().all(|(face, (corners, _))| {
        let group = groups.partition_point(|group| group.first_face <= face);
        corners.iter().all(|&corner| *owners[corner as usize].get_or_insert(group) == group)
    })
}

/// A line end, a backslash or a comment in a name would change the statements that follow.
pub(super) fn written_name(name: &str) -> String {
    let name = Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or("part");
    name.replace(|c: char| c.is_control() || c == '\\', "_").replace(" #", " _")
}

pub(super) fn write(out: &mut impl Write, parts: &[MeshPart]) -> io::Result<()> {
    writeln!(out, "# Cardloft")?;
    let mut first = 1;
    for (part, list) in parts.iter().zip(polygons(parts, usize::MAX)) {
        writeln!(out, "o {}", written_name(part.name))?;
        for point in &list.points {
            out.write_all(b"v")?;
            point.to_array().into_iter().try_for_each(|value| write_real(out, value))?;
            out.write_all(b"\n")?;
        }
        for (corners, _) in list.faces() {
            out.write_all(b"f")?;
            corners.iter().try_for_each(|&corner| write_integer(out, first + i64::from(corner)))?;
            out.write_all(b"\n")?;
        }
        first += list.points.len() as i64;
    }
    Ok(())
}
