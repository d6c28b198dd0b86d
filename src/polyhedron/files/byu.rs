//! MOVIE.BYU geometry: counts, part ranges, coordinates and connectivity, each block starting on a new line.
//!
//! The 1978 form has three counts, integers in `20I4` and four entries for each panel. The later form has four counts,
//! is free of columns, and negates the last entry of each polygon.

use std::io::{self, Write};

use glam::DVec3;

use super::builder::{MeshBuilder, on_line};
use super::{MeshPart, cannot_hold, polygons, write_integer, write_real};
use crate::math::tolerance;
use crate::polyhedron::{FaceList, codes};
use crate::text::{Card, Diagnostic, Span, parse_real, quoted};

/// The most that an `I4` field holds.
const MOST_1978: usize = 9999;

/// The columns that `6E12.5` fills. A sequence number may follow.
const REAL_COLUMNS: usize = 72;

/// The widths of integer field that are in use, each with the number of counts on the first line.
const INTEGER_LAYOUTS: [(usize, usize); 4] = [(4, 3), (5, 4), (6, 4), (8, 4)];

/// The numbers on a line, which blanks, commas or only a sign may separate.
fn words(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split([' ', '\t', ',']).flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let starts_number =
                |pair: &[u8]| b"+-".contains(&pair[1]) && !b"EeDd".contains(&pair[0]);
            let word;
            (word, rest) = rest.split_at(
                rest.as_bytes().windows(2).position(starts_number).map_or(rest.len(), |at| at + 1),
            );
            (!word.is_empty()).then_some(word)
        })
    })
}

/// A line's fields, if each is blank or is flush with the right of its `width` columns.
fn fields(line: &str, width: usize) -> Option<impl Iterator<Item = &str> + Clone> {
    let line =
        Some(line.trim_end()).filter(|line| line.is_ascii() && line.len().is_multiple_of(width))?;
    let fields =
        (0..line.len()).step_by(width).map(move |start| line[start..start + width].trim_start());
    fields.clone().all(|field| parse_real(field).is_ok() && !field.ends_with(' ')).then_some(fields)
}

/// The lines of a file, taken a block at a time.
struct BlockReader<'a, I: Iterator<Item = Card<'a>>> {
    cards: I,
    /// The width of an integer field, where the file keeps to one and so may let its integers touch.
    width: Option<usize>,
    /// Whether columns 73 to 80 hold sequence numbers.
    numbered: bool,
    /// The last that was read.
    line: usize,
}

impl<'a, I: Iterator<Item = Card<'a>>> BlockReader<'a, I> {
    /// Hands on each number of the next lines, and whether it ends its line, until `take` says that it has them all.
    fn read(
        &mut self,
        what: &str,
        width: Option<usize>,
        mut take: impl FnMut(&'a str, bool) -> Result<bool, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        for card in &mut self.cards {
            self.line = card.line;
            let text = if self.numbered { card.columns(0..REAL_COLUMNS) } else { card.text };
            let numbers: Vec<&str> = match width.and_then(|width| fields(text, width)) {
                Some(fields) => fields.collect(),
                None => words(text).collect(),
            };
            for (index, number) in numbers.iter().enumerate() {
                if take(number, index + 1 == numbers.len()).map_err(on_line(card.line))? {
                    if numbers[index + 1..].iter().all(|spare| parse_real(spare) == Ok(0.0)) {
                        return Ok(());
                    }
                    return Err(miscounted(
                        format!("there are more {what} than the first line states"),
                        card.line,
                    ));
                }
            }
        }
        Err(miscounted(format!("the file ends within its {what}"), self.line))
    }
}

fn miscounted(message: String, line: usize) -> Diagnostic {
    codes::DAMAGED
        .error(message)
        .at(Span::line(line))
        .with_help("check the counts on the first line against the file")
}

fn integer(word: &str) -> Result<i64, Diagnostic> {
    if word.is_empty() {
        return Ok(0);
    }
    word.parse::<i32>().map(i64::from).map_err(|_| {
        codes::BAD_NUMBER
            .error(format!("{} is not a whole number", quoted(word)))
            .with_help("check the counts on the first line against the file")
    })
}

/// The first line.
struct HeaderCounts {
    parts: usize,
    nodes: usize,
    polygons: usize,
    /// Of the connectivity. The form of 1978 does not state it.
    entries: Option<usize>,
}

/// Where each part begins, from 0.
enum PartStarts {
    Polygons(Vec<usize>),
    /// One description of the format, which some programs follow, counts connectivity entries instead.
    Entries(Vec<usize>),
}

/// Reads the first line, which also shows how the others are laid out.
fn counts(
    text: &str,
) -> Result<(HeaderCounts, BlockReader<'_, impl Iterator<Item = Card<'_>>>), Diagnostic> {
    let mut cards = Card::all(text).filter(|card| !card.is_blank());
    let first = cards.next().unwrap_or(Card::new(0, ""));
    let data = first.columns(0..REAL_COLUMNS);
    let columns = INTEGER_LAYOUTS.into_iter().find_map(|(width, count)| {
        Some((width, fields(data, width).filter(|fields| fields.clone().count() == count)?))
    });
    let width = columns.as_ref().map(|(width, _)| *width);
    let numbers: Option<Vec<usize>> = match columns {
        Some((_, fields)) => fields.map(|field| field.parse().ok()).collect(),
        None => words(data).map(|word| word.parse().ok()).collect(),
    };
    match numbers.as_deref() {
        Some(&[parts, nodes, polygons, ref more @ ..])
            if parts.min(nodes).min(polygons) > 0 && more.len() <= 2 =>
        {
            let numbered = !first.field(REAL_COLUMNS..usize::MAX).is_empty();
            let counts = HeaderCounts { parts, nodes, polygons, entries: more.first().copied() };
            Ok((counts, BlockReader { cards, width, numbered, line: first.line }))
        }
        _ => {
            let message = "a MOVIE.BYU file begins with its numbers of parts, nodes and polygons";
            let help = "the later form adds a fourth number, that of connectivity entries";
            Err(codes::SYNTAX.error(message).at(Span::line(first.line)).with_help(help))
        }
    }
}

fn part_starts<'a>(
    counts: &HeaderCounts,
    blocks: &mut BlockReader<'a, impl Iterator<Item = Card<'a>>>,
) -> Result<PartStarts, Diagnostic> {
    let misplaced = |limit: i64| {
        codes::DAMAGED
            .error(format!("a part cannot begin or end at polygon {limit}"))
            .with_help(format!("parts run in order through polygons 1 to {}", counts.polygons))
    };
    let mut limits: Vec<usize> = Vec::new();
    blocks.read("part ranges", blocks.width, |word, _| {
        let limit = integer(word)?;
        if limit < limits.last().map_or(1, |&last| last as i64) {
            return Err(misplaced(limit));
        }
        limits.push(limit as usize);
        Ok(limits.len() / 2 == counts.parts)
    })?;
    let starts = limits.iter().step_by(2).map(|first| first - 1).collect();
    match limits[limits.len() - 1] {
        last if last <= counts.polygons => Ok(PartStarts::Polygons(starts)),
        last if Some(last) == counts.entries => Ok(PartStarts::Entries(starts)),
        last => Err(misplaced(last as i64).at(Span::line(blocks.line))),
    }
}

pub fn recognise(text: &str) -> bool {
    let Ok((counts, mut blocks)) = counts(text) else { return false };
    let begins_at_first =
        |(PartStarts::Polygons(starts) | PartStarts::Entries(starts))| starts[0] == 0;
    counts.nodes >= 3 && part_starts(&counts, &mut blocks).is_ok_and(begins_at_first)
}

pub fn read(text: &str, mesh: &mut MeshBuilder) -> Result<(), Diagnostic> {
    let (counts, mut blocks) = counts(text)?;
    let starts = part_starts(&counts, &mut blocks)?;
    let (mut point, mut axis) = (DVec3::ZERO, 0);
    blocks.read("coordinates", None, |word, _| {
        point[axis] = parse_real(word)
            .map_err(|why| codes::BAD_NUMBER.error(format!("{} {why}", quoted(word))))?;
        axis = (axis + 1) % 3;
        Ok(axis == 0 && mesh.add_point(point)? as usize + 1 == counts.nodes)
    })?;

    // A few programs write three counts and still negate last entries.
    let four_entries = counts.entries.is_none()
        && !text.lines().skip(blocks.line + 1).any(|line| line.contains('-'));
    let mut corners = Vec::new();
    let (width, mut parts_begun, mut entries_read) = (blocks.width, 0, 0);
    blocks.read("polygons", width, |word, ends_line| {
        let entry = integer(word)?;
        let is_filler = four_entries && entry == 0 && corners.len() == 3;
        if !is_filler {
            if !(1..=counts.nodes as i64).contains(&entry.abs()) {
                return Err(codes::MISSING_POINT
                    .error(format!("there is no node {}", entry.abs()))
                    .with_help(format!("nodes are numbered from 1 to {}", counts.nodes)));
            }
            corners.push(entry.unsigned_abs() as u32 - 1);
        }
        // A triangle's fourth field may be blank, and so be trimmed from the end of its line.
        let is_trimmed = width.is_some() && ends_line && corners.len() == 3;
        if entry < 0 || (four_entries && (is_filler || is_trimmed || corners.len() == 4)) {
            let (starts, place) = match &starts {
                PartStarts::Polygons(starts) => (starts, mesh.list.face_count()),
                PartStarts::Entries(starts) => (starts, entries_read),
            };
            while starts.get(parts_begun).is_some_and(|&start| start <= place) {
                parts_begun += 1;
                mesh.begin_part(&format!("part {parts_begun}"));
            }
            mesh.add_face(&corners)?;
            entries_read += corners.len();
            corners.clear();
        }
        Ok(mesh.list.face_count() == counts.polygons)
    })?;
    if let Some(card) = blocks.cards.next() {
        let warning = codes::NOT_READ.warning("what follows the last polygon was not read");
        mesh.diagnostics.push(
            warning.at(Span::line(card.line)).with_help("check the counts on the first line"),
        );
    }
    Ok(())
}

/// The numbers of parts, nodes and polygons, and each part's first and last polygon.
fn sizes(lists: &[FaceList]) -> ([usize; 3], Vec<usize>) {
    let (mut ranges, mut polygons) = (Vec::new(), 0);
    for list in lists {
        ranges.extend([polygons + 1, polygons + list.face_count()]);
        polygons += list.face_count();
    }
    ([lists.len(), lists.iter().map(|list| list.points.len()).sum(), polygons], ranges)
}

/// Every polygon, with its nodes numbered from 1 through the whole file.
fn connectivity(lists: &[FaceList]) -> impl Iterator<Item = impl ExactSizeIterator<Item = usize>> {
    let firsts = lists
        .iter()
        .scan(1, |first, list| Some(std::mem::replace(first, *first + list.points.len())));
    lists.iter().zip(firsts).flat_map(|(list, first)| {
        list.faces()
            .map(move |(corners, _)| corners.iter().map(move |&corner| first + corner as usize))
    })
}

pub(super) fn write(out: &mut impl Write, parts: &[MeshPart]) -> io::Result<()> {
    let lists = polygons(parts, usize::MAX);
    let ([parts, nodes, polygons], ranges) = sizes(&lists);
    let entries: usize = connectivity(&lists).map(|polygon| polygon.len()).sum();
    writeln!(out, " {parts} {nodes} {polygons} {entries}")?;
    ranges.chunks(2).try_for_each(|range| writeln!(out, " {} {}", range[0], range[1]))?;
    for point in lists.iter().flat_map(|list| &list.points) {
        point.to_array().into_iter().try_for_each(|value| write_real(out, value))?;
        out.write_all(b"\n")?;
    }
    for polygon in connectivity(&lists) {
        for (to_come, node) in (0..polygon.len()).rev().zip(polygon) {
            write_integer(out, if to_come == 0 { -(node as i64) } else { node as i64 })?;
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

pub(super) fn write_1978(out: &mut impl Write, parts: &[MeshPart]) -> io::Result<()> {
    let lists = polygons(parts, 4);
    let (counts, ranges) = sizes(&lists);
    if let [_, nodes, panels] = counts
        && nodes.max(panels) > MOST_1978
    {
        return Err(cannot_hold(format!(
            "the 1978 form holds {MOST_1978} nodes and panels, and there are {nodes} nodes and {panels} panels"
        )));
    }
    let integers =
        |values: &[usize]| values.iter().map(|value| format!("{value:4}")).collect::<Vec<_>>();
    let panels: Vec<usize> =
        connectivity(&lists).flat_map(|panel| panel.chain([0]).take(4)).collect();
    let reals =
        lists.iter().flat_map(|list| &list.points).flat_map(DVec3::to_array).map(exponent_field);
    let reals = reals.collect::<io::Result<Vec<_>>>()?;
    for (fields, per_line) in
        [(integers(&counts), 20), (integers(&ranges), 20), (reals, 6), (integers(&panels), 20)]
    {
        fields.chunks(per_line).try_for_each(|line| writeln!(out, "{}", line.concat()))?;
    }
    Ok(())
}

/// The special-function file: the height of each node of the geometry file, in `6E12.5`.
pub fn write_special_function(out: &mut dyn Write, parts: &[MeshPart]) -> io::Result<()> {
    let shapes = parts.iter().map(|part| part.polyhedron);
    let heights = shapes.flat_map(|shape| shape.vertices().map(|vertex| shape.position(vertex).z));
    let fields = heights.map(exponent_field).collect::<io::Result<Vec<_>>>()?;
    fields.chunks(6).try_for_each(|line| writeln!(out, "{}", line.concat()))
}

/// A number that `E12.5` reads, with its sixth digit in place of FORTRAN's leading zero.
fn exponent_field(value: f64) -> io::Result<String> {
    let text = format!(
        "{:.5E}",
        if value.abs() < tolerance::SMALLEST_EXPONENT_FIELD { 0.0 } else { value }
    );
    match text
        .split_once('E')
        .and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?)))
    {
        Some((digits, exponent)) if exponent < 100 => Ok(format!("{digits:>8}E{exponent:+03}")),
        _ => Err(cannot_hold("a coordinate is too large for it")),
    }
}
