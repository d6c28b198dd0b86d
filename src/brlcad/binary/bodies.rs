//! The bodies of the geometry records in a `.g` file.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{ByteCursor, NameEncoding, put_integer, width_code};
use crate::brlcad::primitive::SketchCurve;
use crate::brlcad::tree::TreeToken;
use crate::brlcad::{
    BooleanTree, Bot, BotMode, ObjectContent, PlaneSketch, PrimitiveType, PrimitiveValues,
    TreeLeaf, TreeOperator,
};

const SKETCH: u8 = 26;
const BOT: u8 = 30;
const COMBINATION: u8 = 31;

/// The tokens of a tree that are no [`TreeOperator`].
const LEAF: u8 = 1;
const NOT: u8 = 6;

#[rustfmt::skip]
const OTHER_TYPES: [(u8, &str); 22] = [
    (8, "poly"), (9, "bspline"), (11, "nmg"), (12, "ebm"), (13, "vol"), (23, "joint"), (24, "hf"), (25, "dsp"),
    (SKETCH, "sketch"), (28, "submodel"), (BOT, "bot"), (COMBINATION, "comb"), (36, "metaball"), (37, "brep"),
    (39, "constrnt"), (40, "revolve"), (41, "pnts"), (42, "annot"), (43, "hrt"), (44, "datum"), (45, "script"),
    (46, "material"),
];

pub fn type_name(minor: u8) -> String {
    let other = OTHER_TYPES.iter().find(|row| row.0 == minor).map(|row| row.1);
    PrimitiveType::with_minor(minor)
        .map(PrimitiveType::name)
        .or(other)
        .map_or(format!("type-{minor}"), String::from)
}

/// `None` if the type is not read, or the body is damaged.
pub fn read(minor: u8, body: &[u8], encoding: NameEncoding) -> Option<ObjectContent> {
    let body = &mut ByteCursor(body);
    Some(match minor {
        COMBINATION => ObjectContent::Combination(read_tree(body, encoding)?),
        BOT => ObjectContent::Bot(Arc::new(read_bot(body)?)),
        SKETCH => ObjectContent::Sketch(Arc::new(read_sketch(body)?)),
        _ => ObjectContent::Primitive(read_primitive(
            PrimitiveType::with_minor(minor)?,
            body,
            encoding,
        )?),
    })
}

/// The minor type and the body.
pub fn write(content: &ObjectContent, encoding: NameEncoding) -> Option<(u8, Vec<u8>)> {
    Some(match content {
        ObjectContent::Primitive(primitive) => {
            (primitive.kind.minor(), write_primitive(primitive, encoding))
        }
        ObjectContent::Bot(bot) => (BOT, write_bot(bot)),
        ObjectContent::Sketch(sketch) => (SKETCH, write_sketch(sketch)),
        ObjectContent::Combination(tree) => (COMBINATION, write_tree(tree, encoding)),
        ObjectContent::Array(..)
        | ObjectContent::UnreadRecord { .. }
        | ObjectContent::UnreadText { .. } => return None,
    })
}

fn put_doubles(values: impl IntoIterator<Item = f64>, out: &mut Vec<u8>) {
    out.extend(values.into_iter().flat_map(f64::to_be_bytes));
}

fn put_words(values: impl IntoIterator<Item = u32>, out: &mut Vec<u8>) {
    out.extend(values.into_iter().flat_map(u32::to_be_bytes));
}

fn points(body: &mut ByteCursor, count: u32) -> Option<Vec<DVec3>> {
    Some(body.doubles((count as usize).checked_mul(3)?)?.chunks(3).map(DVec3::from_slice).collect())
}

fn triples(body: &mut ByteCursor, count: u32) -> Option<Vec<[u32; 3]>> {
    Some(body.words((count as usize).checked_mul(3)?)?.as_chunks().0.to_vec())
}

fn read_primitive(
    kind: PrimitiveType,
    body: &mut ByteCursor,
    encoding: NameEncoding,
) -> Option<PrimitiveValues> {
    let mut primitive = PrimitiveValues::new(kind, &[], &[]);
    let times = match kind {
        PrimitiveType::Arb8 => 8,
        PrimitiveType::Arbn | PrimitiveType::Pipe => body.word()? as usize,
        PrimitiveType::Ars => {
            let curves = body.word()? as usize;
            primitive.curve_points = body.word()? as usize;
            curves.checked_mul(primitive.curve_points)?
        }
        _ => 1,
    };
    primitive.values = body.doubles(times.checked_mul(kind.width())?)?;
    if kind == PrimitiveType::Extrude {
        body.word()?;
        primitive.sketch = encoding.decode(body.text()?);
    }
    Some(primitive)
}

fn write_primitive(primitive: &PrimitiveValues, encoding: NameEncoding) -> Vec<u8> {
    let (mut body, times) = (Vec::new(), (primitive.values.len() / primitive.kind.width()) as u32);
    let curve_points = primitive.curve_points as u32;
    match primitive.kind {
        PrimitiveType::Arbn | PrimitiveType::Pipe => put_words([times], &mut body),
        PrimitiveType::Ars => put_words([times / curve_points.max(1), curve_points], &mut body),
        _ => {}
    }
    put_doubles(primitive.values.iter().copied(), &mut body);
    // Both of these end in a field that BRL-CAD does not use.
    match primitive.kind {
        PrimitiveType::Hyp => put_doubles([0.0], &mut body),
        PrimitiveType::Extrude => {
            put_words([0], &mut body);
            encoding.put(&primitive.sketch, &mut body);
        }
        _ => {}
    }
    body
}

fn read_tree(body: &mut ByteCursor, encoding: NameEncoding) -> Option<BooleanTree> {
    let width = Some(body.bytes(1)?[0]).filter(|&width| width < 4)?;
    let [matrices, leaves, leaf_bytes, tokens, _] = [(); 5].map(|()| body.integer(width));
    let matrices = body.doubles(matrices?.checked_mul(16)?)?;
    let mut names = ByteCursor(body.bytes(leaf_bytes?)?);
    let mut leaf = || {
        let (name, index) = (encoding.decode(names.text()?), names.bytes(1 << width)?);
        if index.iter().all(|&byte| byte == u8::MAX) {
            return Some(TreeLeaf::new(name));
        }
        Some(TreeLeaf::with_matrix(
            name,
            *matrices.as_chunks().0.get(ByteCursor(index).integer(width)?)?,
        ))
    };
    let tokens = body.bytes(tokens?)?;
    if tokens.is_empty() {
        return Some(BooleanTree::union((0..leaves?).map(|_| leaf()).collect::<Option<Vec<_>>>()?));
    }
    let token = |&code: &u8| match code {
        LEAF => leaf().map(TreeToken::Leaf),
        NOT => Some(TreeToken::Not),
        _ => TreeOperator::ALL
            .into_iter()
            .find(|&operator| operator as u8 == code)
            .map(TreeToken::Operator),
    };
    BooleanTree::of_tokens(tokens.iter().map(token).collect::<Option<_>>()?)
}

fn write_tree(tree: &BooleanTree, encoding: NameEncoding) -> Vec<u8> {
    let leaves: Vec<_> = tree.leaves().map(|(_, leaf)| leaf).collect();
    let matrices: Vec<_> = leaves.iter().filter_map(|leaf| leaf.matrix.as_deref()).collect();
    // As in BRL-CAD, the width is chosen as if each index of a matrix took eight bytes.
    let widest: usize = leaves.iter().map(|leaf| leaf.name.len() + 1 + 8).sum();
    let width = width_code(widest | tree.tokens().len());
    let (mut names, mut used) = (Vec::new(), 0);
    for leaf in &leaves {
        encoding.put(&leaf.name, &mut names);
        put_integer(if leaf.matrix.is_some() { used } else { usize::MAX }, width, &mut names);
        used += usize::from(leaf.matrix.is_some());
    }
    let tokens = if tree.is_union() { &[] } else { tree.tokens() };
    // The last count is meant for the depth of a reader's stack. BRL-CAD writes 1 for any tree.
    let (mut body, depth) = (vec![width], usize::from(!tree.is_empty()));
    for count in [matrices.len(), leaves.len(), names.len(), tokens.len(), depth] {
        put_integer(count, width, &mut body);
    }
    put_doubles(matrices.into_iter().flatten().copied(), &mut body);
    body.extend(names);
    body.extend(tokens.iter().map(|token| match token {
        TreeToken::Leaf(_) => LEAF,
        TreeToken::Operator(operator) => *operator as u8,
        TreeToken::Not => NOT,
    }));
    body
}

fn read_bot(body: &mut ByteCursor) -> Option<Bot> {
    let (vertices, faces) = (body.word()?, body.word()?);
    let &[orientation @ 1..=3, mode, flags] = body.bytes(3)? else { return None };
    let mut bot =
        Bot::new(BotMode::numbered(mode)?, points(body, vertices)?, triples(body, faces)?);
    // The other flag is for texture coordinates, which are not read.
    (bot.orientation, bot.flags) = (orientation, flags & 7);
    if bot.mode.is_plate() {
        bot.thicknesses = body.doubles(faces as usize)?;
        bot.face_modes = String::from_utf8_lossy(body.text()?).trim().into();
    }
    if flags & Bot::HAS_NORMALS != 0 {
        let mut normals = || {
            let (normals, faces) = (body.word()?, body.word()?);
            Some((points(body, normals)?, triples(body, faces)?))
        };
        let (normals, faces) = normals().unwrap_or_default();
        (bot.normals, bot.face_normals) =
            (normals, faces.iter().map(|face| face.map(u32::cast_signed)).collect());
    }
    bot.fault().is_none().then_some(bot)
}

fn write_bot(bot: &Bot) -> Vec<u8> {
    let mut body = Vec::new();
    put_words([bot.vertices.len() as u32, bot.faces.len() as u32], &mut body);
    body.extend([bot.orientation, bot.mode as u8, bot.flags]);
    put_doubles(bot.vertices.iter().flat_map(DVec3::to_array), &mut body);
    put_words(bot.faces.iter().flatten().copied(), &mut body);
    if bot.mode.is_plate() {
        put_doubles(bot.thicknesses.iter().copied(), &mut body);
        NameEncoding::Utf8.put(&bot.face_modes, &mut body);
    }
    if bot.flags & Bot::HAS_NORMALS != 0 {
        put_words([bot.normals.len() as u32, bot.face_normals.len() as u32], &mut body);
        put_doubles(bot.normals.iter().flat_map(DVec3::to_array), &mut body);
        put_words(
            bot.face_normals.iter().flatten().map(|corner| corner.cast_unsigned()),
            &mut body,
        );
    }
    body
}

fn read_sketch(body: &mut ByteCursor) -> Option<PlaneSketch> {
    let frame = points(body, 3)?.try_into().ok()?;
    let (points, curves) = (body.word()? as usize, body.word()?);
    let points = body.doubles(points.checked_mul(2)?)?.chunks(2).map(DVec2::from_slice).collect();
    let curve = |_| match body.bytes(4)? {
        b"lseg" => Some(SketchCurve::Line([body.word()?, body.word()?])),
        b"carc" => Some(SketchCurve::Arc {
            ends: [body.word()?, body.word()?],
            is_clockwise: body.word()? != 0,
            centre_is_left: body.word()? != 0,
            radius: body.doubles(1)?[0],
        }),
        b"bezi" => {
            body.word().and_then(|degree| body.words(degree as usize + 1)).map(SketchCurve::Bezier)
        }
        _ => None,
    };
    Some(PlaneSketch { frame, points, curves: (0..curves).map(curve).collect::<Option<_>>()? })
        .filter(PlaneSketch::has_every_point)
}

fn write_sketch(sketch: &PlaneSketch) -> Vec<u8> {
    let mut body = Vec::new();
    put_doubles(sketch.frame.iter().flat_map(DVec3::to_array), &mut body);
    put_words([sketch.points.len() as u32, sketch.curves.len() as u32], &mut body);
    put_doubles(sketch.points.iter().flat_map(DVec2::to_array), &mut body);
    for curve in &sketch.curves {
        match *curve {
            SketchCurve::Line(ends) => {
                body.extend(b"lseg");
                put_words(ends, &mut body);
            }
            SketchCurve::Arc { ends: [start, end], radius, centre_is_left, is_clockwise } => {
                body.extend(b"carc");
                put_words([start, end, is_clockwise.into(), centre_is_left.into()], &mut body);
                put_doubles([radius], &mut body);
            }
            SketchCurve::Bezier(ref points) => {
                body.extend(b"bezi");
                put_words(
                    std::iter::once(points.len() as u32 - 1).chain(points.iter().copied()),
                    &mut body,
                );
            }
        }
    }
    // No curve is marked as reversed.
    put_words(sketch.curves.iter().map(|_| 0), &mut body);
    body
}
