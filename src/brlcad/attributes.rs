//! An object's attributes, and what the standard ones mean.

use crate::math::Unit;

/// The names that BRL-CAD takes for each standard attribute, in any case. The first is today's.
const SPELLINGS: [&[&str]; 8] = [
    &["region"],
    &["region_id", "id"],
    &["aircode", "air"],
    &["material_id", "giftmater", "gift_material", "mat"],
    &["los"],
    &["color", "rgb"],
    &["shader", "oshader"],
    &["inherit"],
];

pub(super) const COLOUR_TABLE: &str = "regionid_colortable";

/// Named texts, in the order that they were set. That order does not count in comparing them.
#[derive(Clone, Debug, Default)]
pub struct Attributes(Vec<(String, String)>);

/// What an analysis knows a region by. A code that is left out is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegionCodes {
    pub ident: i64,
    pub air: i64,
    pub material: i64,
    /// The percentage of the region's thickness that counts as solid.
    pub los: i64,
}

/// A row of the colour table: the least and greatest ident, and their colour.
pub(super) type ColourRow = ([i64; 2], [u8; 3]);

impl PartialEq for Attributes {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().all(|pair| other.0.contains(pair))
    }
}

/// Today's name for an attribute.
pub(super) fn standard_name(name: &str) -> &str {
    let has_name = |all: &&&[&str]| all.iter().any(|one| one.eq_ignore_ascii_case(name));
    SPELLINGS.iter().find(has_name).map_or(name, |all| all[0])
}

impl Attributes {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An attribute by today's name, or else by an older one.
    pub fn get(&self, name: &str) -> Option<&str> {
        let exact = self.iter().find(|pair| pair.0 == name);
        exact.or_else(|| self.iter().find(|pair| standard_name(pair.0) == name)).map(|pair| pair.1)
    }

    /// Sets the attribute of just this name.
    pub fn set(&mut self, name: &str, value: impl ToString) {
        match self.0.iter_mut().find(|pair| pair.0 == name) {
            Some(pair) => pair.1 = value.to_string(),
            None => self.0.push((name.into(), value.to_string())),
        }
    }

    /// Removes an attribute in all its spellings.
    pub fn remove(&mut self, name: &str) {
        self.0.retain(|pair| standard_name(&pair.0) != name);
    }

    /// Whether an attribute is there and says yes.
    pub fn is_set(&self, name: &str) -> bool {
        self.get(name).is_some_and(is_yes)
    }

    /// The same attributes under today's names, as BRL-CAD stores those that it reads from a text.
    pub(super) fn standardised(&self) -> Self {
        let mut standard = Self::default();
        self.iter().for_each(|(name, value)| standard.set(standard_name(name), value));
        standard
    }

    pub fn codes(&self) -> RegionCodes {
        let [ident, air, material, los] =
            RegionCodes::NAMES.map(|name| self.get(name).and_then(code).unwrap_or(0));
        RegionCodes { ident, air, material, los }
    }

    /// The first code whose value is no whole number.
    pub(super) fn bad_code(&self) -> Option<(&'static str, &str)> {
        let given = RegionCodes::NAMES.into_iter().filter_map(|name| Some((name, self.get(name)?)));
        given.into_iter().find(|(_, value)| value.trim().parse::<i64>().is_err())
    }

    /// Changes only the codes that differ.
    pub fn set_codes(&mut self, codes: RegionCodes) {
        let changes = self.codes().in_order().into_iter().zip(codes.in_order());
        for (name, (old, new)) in RegionCodes::NAMES.into_iter().zip(changes) {
            if old != new {
                self.remove(name);
                self.0.extend((new != 0).then(|| (name.into(), new.to_string())));
            }
        }
    }

    pub fn colour(&self) -> Option<[u8; 3]> {
        let text = self.get("color")?.trim();
        if let Some(digits) = text.strip_prefix('#').filter(|digits| digits.len() == 6) {
            let [_, colour @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
            return Some(colour);
        }
        let parts = text.split(['/', ' ', ',']).filter(|part| !part.is_empty());
        parts.map(|part| part.parse().ok()).collect::<Option<Vec<u8>>>()?.try_into().ok()
    }

    pub fn set_colour(&mut self, colour: Option<[u8; 3]>) {
        self.remove("color");
        self.0.extend(colour.map(|[r, g, b]| ("color".into(), format!("{r}/{g}/{b}"))));
    }

    pub(super) fn colour_table(&self) -> Vec<ColourRow> {
        let rows = self.get(COLOUR_TABLE).unwrap_or_default().split(['{', '}']);
        rows.filter_map(|row| colour_row(&row.split_whitespace().collect::<Vec<_>>())).collect()
    }

    pub(super) fn add_colour_row(&mut self, ([low, high], [r, g, b]): ColourRow) {
        let table = self.get(COLOUR_TABLE).unwrap_or_default();
        self.set(COLOUR_TABLE, format!("{table}{{{low} {high} {r} {g} {b}}} "));
    }

    /// The millimetres in the unit that the model is edited in.
    pub(super) fn editing_unit(&self) -> Option<f64> {
        self.get("units")?.trim().parse().ok()
    }

    /// BRL-CAD spells the length with 25 decimals and an exponent of two digits.
    pub(super) fn set_editing_unit(&mut self, millimetres: f64) {
        let text = format!("{millimetres:.25e}");
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        self.set("units", format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or(0)));
    }

    /// The attributes of a new database's `_GLOBAL`.
    pub(super) fn of_new_database(title: &str, unit: Unit) -> Self {
        let mut global = Self::default();
        global.set("title", title);
        global.set_editing_unit(unit.millimetres());
        global
    }
}

impl RegionCodes {
    const NAMES: [&str; 4] = ["region_id", "aircode", "material_id", "los"];

    fn in_order(self) -> [i64; 4] {
        [self.ident, self.air, self.material, self.los]
    }
}

pub(super) fn is_yes(value: &str) -> bool {
    let value = value.trim();
    !["", "0", "n", "no", "false", "off", "(null)"].iter().any(|no| no.eq_ignore_ascii_case(value))
}

pub(super) fn colour_row(words: &[&str]) -> Option<ColourRow> {
    let [low, high, r, g, b] = words else { return None };
    Some((
        [low.parse().ok()?, high.parse().ok()?],
        [r.parse().ok()?, g.parse().ok()?, b.parse().ok()?],
    ))
}

/// The whole number that a value starts with, which is how BRL-CAD reads a code.
fn code(value: &str) -> Option<i64> {
    let value = value.trim();
    let is_past = |&(at, c): &(usize, char)| !c.is_ascii_digit() && (at > 0 || !"+-".contains(c));
    value[..value.char_indices().find(is_past).map_or(value.len(), |(at, _)| at)].parse().ok()
}
