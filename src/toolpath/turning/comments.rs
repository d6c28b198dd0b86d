//! Inserts, as the comments of a lathe's program describe them.

use super::{InsertShape, InsertSpec, TipDirection};
use crate::math::Unit;
use crate::text::parse_finite;

impl InsertSpec {
    /// From a comment that is known to be about a tool, in capitals: `CNMG 120408`, `NR=0.8`, `.031 TNR`, `TIP 3`,
    /// `GROOVING W=3`. Lengths are in the program's `unit`.
    pub(in crate::toolpath) fn from_comment(comment: &str, unit: Unit) -> Self {
        let comment = comment
            .replace("NOSE RADIUS", "NR")
            .replace("CUT OFF", "CUTOFF")
            .replace("TNR", " TNR ");
        let words: Vec<_> = comment.split([' ', '=', ':', ',', '(', ')', '\t']).collect();
        let words: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
        let beside = |names: &[&str], step: isize| {
            let at = words.iter().position(|word| names.contains(word))?;
            let word = words.get(at.checked_add_signed(step)?)?;
            let (number, own) =
                word.strip_suffix("MM").map_or((*word, unit), |it| (it, Unit::Millimetre));
            parse_finite(number)
                .filter(|&value| value >= 0.0)
                .map(|value| value * own.factor_to(unit))
        };
        let kinds = ["THREAD", "GROOV", "PARTING", "CUTOFF", "DRILL"];
        let kind = words.iter().find(|word| kinds.iter().any(|kind| word.starts_with(kind)));
        let shape = kind.and_then(|word| InsertShape::named(word));
        let width = beside(&["W", "WIDTH"], 1).or(beside(&["WIDE"], -1));
        let said = Self {
            shape,
            nose_radius: beside(&["NR", "TNR"], 1).or(beside(&["TNR"], -1)),
            tip: beside(&["TIP"], 1).and_then(TipDirection::numbered),
            size: width.filter(|_| shape == Some(InsertShape::Groove)),
            ..Self::default()
        };
        let coded = (0..words.len()).find_map(|at| {
            let pair = words[at..words.len().min(at + 2)].concat();
            Self::from_code(words[at], unit)
                .or(Self::from_code(&pair, unit).filter(|_| words[at].len() == 4))
        });
        Some(said.or(coded.unwrap_or_default()))
            .filter(|it| it.fault().is_none())
            .unwrap_or_default()
    }

    /// ISO's `CNMG120408`, or the same in sixty-fourths of an inch, `CNMG432`.
    pub(in crate::toolpath) fn from_code(code: &str, unit: Unit) -> Option<Self> {
        let code = code.to_ascii_uppercase().replace([' ', '-'], "");
        let (letters, rest) = code.split_at_checked(4)?;
        let is_code = matches!(
            letters.as_bytes(),
            [_, b'N' | b'B' | b'C' | b'P', b'M' | b'G' | b'E' | b'U', b'A'..=b'Z']
        );
        let shape = InsertShape::named(letters.get(..1)?).filter(|_| is_code)?;
        let digit = |at: usize| f64::from(rest.as_bytes()[at] - b'0');
        let digits = rest.bytes().take_while(|&it| it.is_ascii_digit() || it == b'T').count();
        let (radius, own) = match digits {
            3 if !rest[..3].contains('T') => (digit(2) / 64.0, Unit::Inch),
            6.. if !rest[4..6].contains('T') => (digit(4) + digit(5) / 10.0, Unit::Millimetre),
            _ => return None,
        };
        let nose_radius = Some(radius * own.factor_to(unit)).filter(|_| shape != InsertShape::R);
        Some(Self { shape: Some(shape), nose_radius, ..Self::default() })
    }
}
