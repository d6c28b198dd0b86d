//! Tables of densities, and the mass, centre of gravity and inertia of solids.

use std::collections::BTreeMap;
use std::fmt;

use glam::{DMat3, DVec3};

use super::{Measures, codes};
use crate::math::outer_square;
use crate::text::{Diagnostic, Span, parse_finite};

/// Osmium, the densest element, has 22.6 g/cm³.
const DENSEST: f64 = 23.0;

/// One line of a [`DensityTable`].
#[derive(Clone, Debug, PartialEq)]
pub struct Substance {
    /// In g/cm³.
    pub density: f64,
    pub name: String,
}

impl Substance {
    /// BRL-CAD passes over a line that has no name, so this is written for none.
    pub const UNNAMED: &str = "unnamed";
}

/// Substances by their material numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DensityTable(pub BTreeMap<i64, Substance>);

impl DensityTable {
    /// Reads lines of material number, density and name, as BRL-CAD keeps them. `#` starts a comment.
    pub fn read(text: &str) -> (Self, Vec<Diagnostic>) {
        let (mut table, mut found) = (Self::default(), Vec::new());
        let lines = text
            .lines()
            .map(|line| line.split('#').next().unwrap_or_default().trim_matches(is_separator));
        for (rank, (index, line)) in
            lines.enumerate().filter(|(_, line)| !line.is_empty()).enumerate()
        {
            // A spreadsheet's first row names its columns.
            if rank > 0 || line.starts_with(|c: char| !c.is_alphabetic() && c != '"') {
                found.extend(table.add(line).err().map(|fault| fault.at(Span::line(index))));
            }
        }
        (table, found)
    }

    fn add(&mut self, line: &str) -> Result<(), Diagnostic> {
        let error = |message: String| {
            let help = "each line has a material's number, its density in g/cm³ and its name: 1 7.85 Steel";
            codes::BAD_DENSITY.error(message).with_help(help)
        };
        // Commas part the fields only if one follows the material's number, so that 7,85 is never read as 7.
        let has_commas =
            line.trim_start_matches(|c: char| c.is_ascii_digit()).trim_start().starts_with(',');
        let parts = |c: char| is_separator(c) && (c != ',' || has_commas);
        let (number, rest) = line.split_once(parts).unwrap_or((line, ""));
        let rest = rest.trim_start_matches(parts);
        let (density, name) = rest.split_once(parts).unwrap_or((rest, ""));
        let material: i64 =
            number.parse().map_err(|_| error(format!("`{number}` is not a material's number")))?;
        let density = parse_finite(density)
            .filter(|&density| density >= 0.0)
            .ok_or_else(|| error(format!("material {material} has `{density}` for its density")))?;
        let name = name.trim_matches(|c| parts(c) || c == '"').into();
        match self.0.insert(material, Substance { density, name }) {
            Some(first) if first.density != density => Err(error(format!(
                "material {material} has two densities, {} and {density}",
                first.density
            ))),
            _ if density > DENSEST => Err(codes::BAD_DENSITY
                .warning(format!(
                    "material {material} is denser, at {density} g/cm³, than any element"
                ))
                .with_help("if that is in kg/m³, divide it by 1000")),
            _ => Ok(()),
        }
    }
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '\0' | '\u{feff}')
}

impl fmt::Display for DensityTable {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|(material, Substance { density, name })| {
            writeln!(
                out,
                "{material}\t{density}\t{}",
                if name.is_empty() { Substance::UNNAMED } else { name }
            )
        })
    }
}

/// A mass, and how it is spread. Adding two gives that of both together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mass {
    pub kilograms: f64,
    centre: DVec3,
    /// The integral of `r rᵀ` over the mass, with `r` from the centre.
    spread: DMat3,
}

impl Default for Mass {
    fn default() -> Self {
        Self { kilograms: 0.0, centre: DVec3::ZERO, spread: DMat3::ZERO }
    }
}

impl Mass {
    /// `density` is in kilograms for each unit of volume.
    pub fn new(measures: &Measures, density: f64) -> Self {
        Self {
            kilograms: density * measures.volume,
            centre: measures.centroid.unwrap_or_default(),
            spread: measures.spread.map_or(DMat3::ZERO, |spread| spread * density),
        }
    }

    /// The centre of gravity, unless there is no mass.
    pub fn centroid(&self) -> Option<DVec3> {
        (self.kilograms > 0.0).then_some(self.centre)
    }

    /// The inertia tensor about the centre of gravity. The products of inertia have their minus signs.
    pub fn inertia(&self) -> DMat3 {
        DMat3::IDENTITY * self.spread.diagonal().element_sum() - self.spread
    }
}

impl std::ops::AddAssign for Mass {
    fn add_assign(&mut self, other: Self) {
        let (kilograms, apart) = (self.kilograms + other.kilograms, other.centre - self.centre);
        if other.kilograms > 0.0 {
            let fraction = other.kilograms / kilograms;
            let spread =
                self.spread + other.spread + outer_square(apart) * (self.kilograms * fraction);
            *self = Self { kilograms, centre: self.centre + fraction * apart, spread };
        }
    }
}
