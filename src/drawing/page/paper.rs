//! Sizes of paper, and scales.

use std::fmt;
use std::str::FromStr;

use glam::DVec2;

use crate::math::decade;

/// A standard size of paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paper {
    A4,
    A3,
    A2,
    A1,
    A0,
    Letter,
    Tabloid,
}

impl Paper {
    pub const ALL: [Self; 7] =
        [Self::A4, Self::A3, Self::A2, Self::A1, Self::A0, Self::Letter, Self::Tabloid];

    pub fn name(self) -> &'static str {
        self.entry().0
    }

    /// In millimetres.
    pub fn size(self, is_landscape: bool) -> DVec2 {
        let (_, long, short) = self.entry();
        if is_landscape { DVec2::new(long, short) } else { DVec2::new(short, long) }
    }

    fn entry(self) -> (&'static str, f64, f64) {
        match self {
            Self::A4 => ("A4", 297.0, 210.0),
            Self::A3 => ("A3", 420.0, 297.0),
            Self::A2 => ("A2", 594.0, 420.0),
            Self::A1 => ("A1", 841.0, 594.0),
            Self::A0 => ("A0", 1189.0, 841.0),
            Self::Letter => ("Letter", 279.4, 215.9),
            Self::Tabloid => ("Tabloid", 431.8, 279.4),
        }
    }
}

impl FromStr for Paper {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|paper| paper.name().eq_ignore_ascii_case(text));
        found.ok_or_else(|| format!("the sizes are {}", Self::ALL.map(Self::name).join(", ")))
    }
}

/// The scales that can be asked for, from atoms to planets.
const RATIOS: std::ops::Range<f64> = 1e-15..1e15;

/// A length on paper divided by the true length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale(pub f64);

impl Scale {
    /// The largest round scale that is no larger than `ratio`.
    pub fn standard_within(ratio: f64) -> Self {
        const STEPS: [f64; 9] = [1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.5, 10.0];
        let larger = ratio.max(ratio.recip());
        let decade = decade(larger);
        let mut steps = STEPS.into_iter().map(|step| step * decade);
        let found = if ratio >= 1.0 {
            steps.rfind(|&step| step <= larger)
        } else {
            steps.find(|&step| step >= larger).map(f64::recip)
        };
        Self(found.unwrap_or(ratio))
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.0 >= 1.0 {
            write!(f, "{}:1", self.0 as f32)
        } else {
            write!(f, "1:{}", self.0.recip() as f32)
        }
    }
}

impl FromStr for Scale {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (paper, model) = text.split_once([':', '/']).unwrap_or((text, "1"));
        let [paper, model] =
            [paper, model].map(|part| part.trim().parse::<f64>().ok().filter(|&value| value > 0.0));
        let ratio = paper
            .zip(model)
            .map(|(paper, model)| paper / model)
            .filter(|ratio| RATIOS.contains(ratio));
        ratio.map(Self).ok_or_else(|| "write it as paper to model, such as 1:20 or 2:1".into())
    }
}
