//! The keys and values that follow an object's type in a `put`.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::tcl::{TclFault, TclWord};
use crate::brlcad::attributes::{is_yes, standard_name};
use crate::brlcad::primitive::SketchCurve;
use crate::brlcad::tree::TreeToken;
use crate::brlcad::{
    Attributes, BooleanTree, Bot, BotMode, DatabaseObject, ObjectContent, PlaneSketch,
    PrimitiveType, PrimitiveValues, TreeLeaf, TreeOperator,
};
use crate::text::quoted;

/// The values of a `put` by key. Each is taken out as it is used, so that a key which is left over can be reported.
struct Keyed<'a> {
    owner: &'a TclWord<'a>,
    pairs: FxHashMap<&'a str, &'a [TclWord<'a>; 2]>,
    absent: Vec<String>,
}

/// Gives an object its content, unless its type is not read. Returns the keys that it lacks.
pub fn read(
    object: &mut DatabaseObject,
    kind: &TclWord,
    words: &[TclWord],
) -> Result<Vec<String>, TclFault> {
    let primitive_type = PrimitiveType::named(&kind.text);
    let name = kind.text.to_lowercase();
    if primitive_type.is_none() && !["comb", "bot", "sketch", "binunif"].contains(&&*name) {
        return Ok(Vec::new());
    }
    let mut keyed = Keyed::new(kind, words)?;
    let content = match (primitive_type, &*name) {
        (Some(kind), _) => ObjectContent::Primitive(primitive(kind, &mut keyed)?),
        (_, "comb") => ObjectContent::Combination(combination(&mut keyed, &mut object.attributes)?),
        (_, "bot") => ObjectContent::Bot(Arc::new(bot(&mut keyed)?)),
        (_, "sketch") => match sketch(&mut keyed)? {
            Some(sketch) => ObjectContent::Sketch(Arc::new(sketch)),
            None => return Ok(Vec::new()),
        },
        _ => {
            let element = keyed.need("T")?.whole_number()? as u8;
            ObjectContent::Array(element, bytes(keyed.need("D")?)?.into())
        }
    };
    if let Some([key, _]) = keyed.pairs.values().min_by_key(|[key, _]| key.start) {
        return Err(key.fault(format!("a {name} has no key {}", quoted(&key.text))));
    }
    object.content = content;
    Ok(keyed.absent)
}

/// Hexadecimal digits, with blanks anywhere.
pub fn bytes(word: &TclWord) -> Result<Vec<u8>, TclFault> {
    let digits = word
        .text
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| c.to_digit(16).map(|digit| digit as u8));
    match digits.collect::<Option<Vec<u8>>>().as_deref().map(<[u8]>::as_chunks) {
        Some((pairs, [])) => Ok(pairs.iter().map(|[high, low]| high << 4 | low).collect()),
        _ => Err(word.fault("these are not pairs of hexadecimal digits")),
    }
}

impl<'a> Keyed<'a> {
    fn new(owner: &'a TclWord, words: &'a [TclWord]) -> Result<Self, TclFault> {
        match words.as_chunks::<2>() {
            (pairs, []) => {
                let pairs = pairs.iter().map(|pair| (&*pair[0].text, pair)).collect();
                Ok(Self { owner, pairs, absent: Vec::new() })
            }
            (_, [key, ..]) => {
                Err(key.fault("a key or its value is missing; the file may be cut off"))
            }
        }
    }

    fn take(&mut self, key: &str) -> Option<&'a TclWord<'a>> {
        self.pairs.remove(key).map(|[_, value]| value)
    }

    fn need(&mut self, key: &str) -> Result<&'a TclWord<'a>, TclFault> {
        self.take(key).ok_or_else(|| self.owner.fault(format!("this needs the key `{key}`")))
    }

    /// Zeros for a key that is not there, as in BRL-CAD.
    fn numbers(&mut self, key: &str, count: usize) -> Result<Vec<f64>, TclFault> {
        self.take(key).map(|word| word.exactly(count)).unwrap_or_else(|| {
            self.absent.push(key.into());
            Ok(vec![0.0; count])
        })
    }

    fn groups<T: std::str::FromStr + Into<f64> + Copy, const N: usize>(
        &mut self,
        key: &str,
    ) -> Result<Vec<[T; N]>, TclFault> {
        self.take(key).map_or(Ok(Vec::new()), TclWord::groups)
    }

    fn points(&mut self, key: &str) -> Result<Vec<DVec3>, TclFault> {
        Ok(self.groups(key)?.into_iter().map(DVec3::from_array).collect())
    }
}

fn primitive(kind: PrimitiveType, keyed: &mut Keyed) -> Result<PrimitiveValues, TclFault> {
    let mut primitive = PrimitiveValues::new(kind, &[], &[]);
    let values = &mut primitive.values;
    match kind {
        PrimitiveType::Arb8 => {
            for corner in 1..=8 {
                values.extend(keyed.numbers(&format!("V{corner}"), 3)?);
            }
        }
        PrimitiveType::Arbn => {
            for plane in 0..keyed.need("N")?.whole_number()? {
                values.extend(keyed.need(&format!("P{plane}"))?.exactly(4)?);
            }
        }
        PrimitiveType::Ars => {
            primitive.curve_points = keyed.need("PPC")?.whole_number()? as usize;
            for curve in 0..keyed.need("NC")?.whole_number()? {
                values
                    .extend(keyed.need(&format!("C{curve}"))?.exactly(3 * primitive.curve_points)?);
            }
        }
        PrimitiveType::Pipe => {
            while keyed.pairs.contains_key(&*format!("V{}", values.len() / kind.width())) {
                let point = values.len() / kind.width();
                for (key, _, role) in kind.fields() {
                    values.extend(keyed.numbers(&format!("{key}{point}"), role.width())?);
                }
            }
        }
        _ => {
            for (key, _, role) in kind.fields() {
                values.extend(keyed.numbers(key, role.width())?);
            }
        }
    }
    if kind == PrimitiveType::Extrude {
        // The key point, which older releases write, has never been used.
        keyed.take("K");
        primitive.sketch = keyed.need("S")?.text.to_string();
    }
    Ok(primitive)
}

fn combination(keyed: &mut Keyed, attributes: &mut Attributes) -> Result<BooleanTree, TclFault> {
    let mut pairs: Vec<_> = keyed.pairs.drain().map(|(_, pair)| pair).collect();
    pairs.sort_by_key(|[key, _]| key.start);
    let mut members = BooleanTree::default();
    for [key, value] in pairs {
        match (standard_name(&key.text.to_lowercase()), value.text.trim()) {
            ("tree", "none") => {}
            ("tree", _) => members = tree(value)?,
            ("region", flag) if is_yes(flag) => attributes.set("region", "R"),
            ("inherit", flag) if is_yes(flag) => attributes.set("inherit", 1),
            ("region" | "inherit", _) | ("color", "invalid" | "") | ("shader" | "material", "") => {
            }
            ("region_id" | "aircode" | "material_id" | "los", "0" | "invalid") => {}
            ("color", colour) => {
                attributes.set("color", colour.split_whitespace().collect::<Vec<_>>().join("/"))
            }
            ("material", name) => attributes.set("material_name", name),
            (
                name @ ("region_id" | "aircode" | "material_id" | "los" | "shader" | "temp"),
                text,
            ) => attributes.set(name, text),
            _ => return Err(key.fault(format!("a comb has no key {}", quoted(&key.text)))),
        }
    }
    Ok(members)
}

/// In one pass and without recursion, however deep the braces go.
fn tree(word: &TclWord) -> Result<BooleanTree, TclFault> {
    let (mut scanner, mut tokens) = (word.scanner(), Vec::new());
    // The operators whose operands are being read, each with the number that it still needs.
    let mut open: Vec<(TreeToken, u8)> = Vec::new();
    while let Some(head) = scanner.item()? {
        let symbol = if head.text == "+" { "n" } else { &head.text };
        if let Some(&operator) = TreeOperator::ALL.iter().find(|one| one.symbol() == symbol) {
            open.push((TreeToken::Operator(operator), 2));
        } else if symbol == "!" {
            open.push((TreeToken::Not, 1));
        } else if symbol == "l" {
            let name = scanner.item()?.ok_or_else(|| head.fault("this leaf has no name"))?.text;
            let matrix = scanner.item()?.map(|matrix| matrix.exactly(16)).transpose()?;
            tokens.push(TreeToken::Leaf(match matrix.and_then(|matrix| matrix.try_into().ok()) {
                Some(matrix) => TreeLeaf::with_matrix(name, matrix),
                None => TreeLeaf::new(name),
            }));
            while let Some((_, needed)) = open.last_mut() {
                if !scanner.take(b'}') {
                    return Err(scanner.fault("a closing brace should come here"));
                }
                *needed -= 1;
                if *needed > 0 {
                    break;
                }
                tokens.extend(open.pop().map(|(operator, _)| operator));
            }
        } else {
            return Err(head.fault(format!(
                "{} is not one of the tree's words: l, u, -, n, ^ and !",
                quoted(symbol)
            )));
        }
        if !open.is_empty() && !scanner.take(b'{') {
            return Err(scanner.fault("an operand in braces should come here"));
        }
    }
    let whole =
        BooleanTree::of_tokens(tokens).filter(|_| open.is_empty() && scanner.peek().is_none());
    whole.ok_or_else(|| scanner.fault("each operator of a tree takes just two operands"))
}

fn bot(keyed: &mut Keyed) -> Result<Bot, TclFault> {
    // A choice may also be given by its number.
    let choice = |word: &TclWord, names: &[&str]| {
        let is_meant =
            |&(name, number): &(&&str, u8)| *name == word.text || word.text.parse() == Ok(number);
        let found = names.iter().zip(1..).find(is_meant).map(|found| found.1);
        found.ok_or_else(|| word.fault(format!("this should be one of {}", names.join(", "))))
    };
    let mode = choice(keyed.need("mode")?, &BotMode::ALL.map(|mode| mode.1))?;
    let mode = BotMode::numbered(mode).unwrap_or(BotMode::Solid);
    let mut bot = Bot::new(mode, keyed.points("V")?, keyed.groups("F")?);
    bot.orientation =
        keyed.take("orient").map_or(Ok(1), |word| choice(word, &Bot::ORIENTATIONS))?;
    for flag in keyed.take("flags").map_or(Ok(Vec::new()), TclWord::items)? {
        bot.flags |=
            Bot::FLAGS.iter().position(|&name| name == flag.text).map_or(0, |bit| 1 << bit);
    }
    bot.thicknesses = keyed.take("T").map_or(Ok(Vec::new()), TclWord::numbers)?;
    bot.face_modes = keyed.take("fm").map(|word| word.text.trim().to_owned()).unwrap_or_default();
    (bot.normals, bot.face_normals) = (keyed.points("N")?, keyed.groups("FN")?);
    bot.fault().map_or(Ok(bot), |fault| Err(keyed.owner.fault(fault)))
}

/// `None` if it has a kind of curve that is not read.
fn sketch(keyed: &mut Keyed) -> Result<Option<PlaneSketch>, TclFault> {
    let mut vector = |key| keyed.numbers(key, 3).map(|values| DVec3::from_slice(&values));
    let frame = [vector("V")?, vector("A")?, vector("B")?];
    let points = keyed.groups("VL")?.into_iter().map(DVec2::from_array).collect();
    let mut sketch = PlaneSketch { frame, points, curves: Vec::new() };
    for segment in keyed.take("SL").map_or(Ok(Vec::new()), TclWord::items)? {
        let words = segment.items()?;
        let (kind, words) =
            words.split_first().ok_or_else(|| segment.fault("this segment is empty"))?;
        let mut keyed = Keyed::new(kind, words)?;
        let mut whole = |key| keyed.need(key)?.whole_number();
        sketch.curves.push(match &*kind.text {
            "line" => SketchCurve::Line([whole("S")?, whole("E")?]),
            "carc" => SketchCurve::Arc {
                ends: [whole("S")?, whole("E")?],
                centre_is_left: whole("L")? != 0,
                is_clockwise: whole("O")? != 0,
                radius: keyed.need("R")?.exactly(1)?[0],
            },
            "bezier" => SketchCurve::Bezier(keyed.need("P")?.numbers()?),
            _ => return Ok(None),
        });
    }
    let fault = || keyed.owner.fault("a segment names a point that is not there");
    if sketch.has_every_point() { Ok(Some(sketch)) } else { Err(fault()) }
}
