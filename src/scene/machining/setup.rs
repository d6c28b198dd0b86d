//! How a path is simulated and posted. A project stores all of this.

use std::collections::BTreeMap;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::scene::Item;
use crate::text::{Diagnostic, codes};
use crate::toolpath::post::{Post, SUPPLIED};

/// A path's stock, design part, cutters and post-processor. Lengths are the path's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Setup {
    /// With none, the window shows the path alone.
    pub stock: Option<StockChoice>,
    pub part: Option<Item>,
    /// The values of a CUTTER statement for each tool number, in place of what the path says. Tool 0 has no number.
    pub cutters: BTreeMap<u32, Vec<f64>>,
    /// Columns along a side of the stock.
    pub grid: Option<u32>,
    /// How deep a gouge must be to be reported.
    pub tolerance: Option<f64>,
    pub post: PostChoice,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum StockChoice {
    /// A box round the design part or the cuts, which follows them as they are edited.
    Fitted,
    Box {
        min: DVec3,
        max: DVec3,
    },
    Solid(Item),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum PostChoice {
    /// By name.
    Supplied(String),
    /// The text of a RON file, kept so that the project posts the same on another machine.
    Custom(String),
}

impl Setup {
    /// The stock and the design part, where they are solids of the scene.
    pub fn solids(&self) -> impl Iterator<Item = &Item> {
        let stock =
            if let Some(StockChoice::Solid(solid)) = &self.stock { Some(solid) } else { None };
        stock.into_iter().chain(&self.part)
    }

    pub fn solids_mut(&mut self) -> impl Iterator<Item = &mut Item> {
        let stock =
            if let Some(StockChoice::Solid(solid)) = &mut self.stock { Some(solid) } else { None };
        stock.into_iter().chain(&mut self.part)
    }
}

impl Default for PostChoice {
    fn default() -> Self {
        Self::Supplied(SUPPLIED[0].0.into())
    }
}

impl PostChoice {
    pub fn read(&self) -> Result<Post, Diagnostic> {
        match self {
            Self::Custom(text) => Post::read(text),
            Self::Supplied(name) => Post::read(Post::supplied(name).ok_or_else(|| {
                let names = SUPPLIED.map(|(name, _)| name).join(", ");
                codes::BAD_ARGUMENT
                    .error(format!("no post-processor is called \"{name}\""))
                    .with_help(format!("choose one of {names}, or a RON file"))
            })?),
        }
    }
}
