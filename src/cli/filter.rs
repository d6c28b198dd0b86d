//! The flags that choose which regions a question is about.

use super::{Failure, parts};
use crate::scene::{PartFilter, Scene};

#[derive(clap::Args)]
#[command(next_help_heading = "Filters")]
pub struct FilterArgs {
    /// Only this region or part; may be repeated
    #[arg(long = "region", value_name = "NAME")]
    regions: Vec<String>,
    /// Only what is in this assembly, given by its name or the end of its path; may be repeated
    #[arg(long = "assembly", value_name = "NAME")]
    assemblies: Vec<String>,
    /// Only regions of this material; may be repeated
    #[arg(long = "material", value_name = "N", value_delimiter = ',')]
    materials: Vec<i64>,
}

impl FilterArgs {
    pub fn filter(&self, scene: &Scene) -> Result<PartFilter, Failure> {
        let mut items = parts::named(scene, &self.regions)?;
        for name in &self.assemblies {
            items.extend(scene.assemblies_named(name)?);
        }
        Ok(PartFilter { materials: self.materials.clone(), items })
    }
}
