//! Units of length.

use serde::{Deserialize, Serialize};

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Unit {
    /// nm
    Nanometre,
    /// µm
    Micrometre,
    /// mm
    Millimetre,
    /// cm
    Centimetre,
    /// m
    Metre,
    /// km
    Kilometre,
    /// 25.4 mm
    Inch,
    /// 304.8 mm
    Foot,
    /// The pixel of an image, which contours traced on it are measured in.
    Pixel {
        /// The length of its side.
        femtometres: u64,
    },
}

impl Unit {
    pub(crate) const ALL: [Self; 8] = [
        Self::Nanometre,
        Self::Micrometre,
        Self::Millimetre,
        Self::Centimetre,
        Self::Metre,
        Self::Kilometre,
        Self::Inch,
        Self::Foot,
    ];

    /// Its length in millimetres.
    pub fn millimetres(self) -> f64 {
        match self {
            Self::Nanometre => 1e-6,
            Self::Micrometre => 1e-3,
            Self::Millimetre => 1.0,
            Self::Centimetre => 10.0,
            Self::Metre => 1e3,
            Self::Kilometre => 1e6,
            Self::Inch => 25.4,
            Self::Foot => 304.8,
            Self::Pixel { femtometres } => femtometres.max(1) as f64 * 1e-12,
        }
    }

    /// As in "measured in *inches*".
    pub(crate) fn plural(self) -> &'static str {
        match self {
            Self::Inch => "inches",
            Self::Foot => "feet",
            Self::Pixel { .. } => "pixels",
            _ => self.symbol(),
        }
    }

    /// As in `mm` or `in`.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Nanometre => "nm",
            Self::Micrometre => "µm",
            Self::Millimetre => "mm",
            Self::Centimetre => "cm",
            Self::Metre => "m",
            Self::Kilometre => "km",
            Self::Inch => "in",
            Self::Foot => "ft",
            Self::Pixel { .. } => "px",
        }
    }

    /// By its symbol, or its name in either spelling, singular or plural, in any case.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase().replace("meter", "metre");
        Some(match name.strip_suffix('s').filter(|stem| stem.len() > 2).unwrap_or(&name) {
            "nanometre" => Self::Nanometre,
            "um" | "μm" | "micron" | "micrometre" => Self::Micrometre,
            "millimetre" => Self::Millimetre,
            "centimetre" => Self::Centimetre,
            "metre" => Self::Metre,
            "kilometre" => Self::Kilometre,
            "inch" | "inche" | "\"" => Self::Inch,
            "feet" | "foot" => Self::Foot,
            symbol => Self::ALL.into_iter().find(|unit| unit.symbol() == symbol)?,
        })
    }

    /// What to multiply a length in this unit by to have it in `other`.
    pub(crate) fn factor_to(self, other: Self) -> f64 {
        self.millimetres() / other.millimetres()
    }
}
