//! How a path is simulated and posted. A project stores all of this.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::math::{Aabb, Unit};
use crate::scene::Item;
use crate::text::{Diagnostic, codes};
use crate::toolpath::kinematics::MachineModel;
use crate::toolpath::post::{ControlFamily, Post, SUPPLIED};
use crate::toolpath::setup::{Machine, ToolEntry, ToolRow, WorkOffset};
use crate::toolpath::{Cutter, Toolpath};

/// The diameter of the flat cutter that stands in for one that nothing describes.
const STAND_IN_MILLIMETRES: f64 = 6.0;

/// A path's machine, tools, work offsets, stock and post-processor. Lengths are the path's. The stock, part and fixtures
/// stand in the first work offset that the path cuts in.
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
    /// Post the tool end, and not the positions of the axes.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub tool_centre_point: bool,
    /// With none, one that has no limits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub machine: Option<Arc<Machine>>,
    /// The tool table, by number.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tools: BTreeMap<u32, ToolRow>,
    /// Where the zero of each work offset is on the machine.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub offsets: BTreeMap<WorkOffset, DVec3>,
    /// Solids that nothing may touch.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fixtures: Vec<Item>,
    /// What stands in the other work offsets.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub further: BTreeMap<WorkOffset, Workpiece>,
}

/// What stands in one work offset, in that offset's coordinates.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Workpiece {
    pub stock: Option<StockChoice>,
    pub part: Option<Item>,
    pub fixtures: Vec<Item>,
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
    /// A round bar between the centres of its ends.
    Cylinder {
        from: DVec3,
        to: DVec3,
        diameter: f64,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum PostChoice {
    /// By name.
    Supplied(String),
    /// The text of a RON file, kept so that the project posts the same on another machine.
    Custom(String),
}

impl Setup {
    /// Every solid of the scene that is a stock, a design part or a fixture.
    pub fn solids(&self) -> impl Iterator<Item = &Item> {
        let further = self.further.values().map(|one| (&one.stock, &one.part, &one.fixtures));
        let all = [(&self.stock, &self.part, &self.fixtures)].into_iter().chain(further);
        all.flat_map(|(stock, part, fixtures)| {
            let stock =
                if let Some(StockChoice::Solid(solid)) = stock { Some(solid) } else { None };
            stock.into_iter().chain(part).chain(fixtures)
        })
    }

    pub fn solids_mut(&mut self) -> impl Iterator<Item = &mut Item> {
        let further =
            self.further.values_mut().map(|one| (&mut one.stock, &mut one.part, &mut one.fixtures));
        let all =
            [(&mut self.stock, &mut self.part, &mut self.fixtures)].into_iter().chain(further);
        all.flat_map(|(stock, part, fixtures)| {
            let stock =
                if let Some(StockChoice::Solid(solid)) = stock { Some(solid) } else { None };
            stock.into_iter().chain(part).chain(fixtures)
        })
    }

    pub fn read_post(&self) -> Result<Post, Diagnostic> {
        let mut post = self.post.read()?;
        post.tool_centre_point |= self.tool_centre_point;
        Ok(post)
    }

    pub fn machine(&self) -> &Machine {
        self.machine.as_deref().unwrap_or(Machine::unlimited())
    }

    /// The solids of the machine that a path runs on, if it has any. `work` is the box round the stock and fixtures.
    pub fn machine_model(&self, path: &Toolpath, work: Aabb) -> Option<MachineModel> {
        let machine = Some(self.machine()).filter(|machine| machine.fault().is_none())?;
        let model = MachineModel::new(path, machine, self.to_machine(path), work);
        (!model.links.is_empty()).then_some(model)
    }

    /// What to add to a point of the path to have it in machine coordinates, in the path's unit. A path is kept about
    /// the zero of the first work offset that it cuts in, unless the program sets that offset itself.
    pub fn to_machine(&self, path: &Toolpath) -> DVec3 {
        if self.offsets.is_empty() {
            return DVec3::ZERO;
        }
        let (first, is_set) = path.first_work_offset();
        self.offsets.get(&first).copied().filter(|_| !is_set).unwrap_or(DVec3::ZERO)
    }

    /// One of a path's tools, by its index, as it is shown and simulated.
    pub fn tool(&self, path: &Toolpath, index: u32) -> ToolEntry {
        let tool = &path.tools[index as usize];
        let (number, unit) = (tool.number.unwrap_or(0), path.unit.unwrap_or(Unit::Inch));
        let cutter = self.described_cutter(number, tool.cutter, unit);
        let stand_in = Cutter::flat(STAND_IN_MILLIMETRES).scaled(path.millimetres(1.0));
        self.row(number, unit).entry(cutter.unwrap_or(stand_in), cutter.is_none())
    }

    /// The table's row for a tool number, in a path's unit.
    pub fn row(&self, number: u32, unit: Unit) -> ToolRow {
        self.tools.get(&number).copied().unwrap_or_default().in_unit(unit)
    }

    /// A cutter that was typed in comes before the table's, and that before the one that the program states.
    pub(super) fn described_cutter(
        &self,
        number: u32,
        stated: Option<Cutter>,
        unit: Unit,
    ) -> Option<Cutter> {
        let typed = self.cutters.get(&number).and_then(|values| Cutter::from_values(values).ok());
        let Some(row) = self.tools.get(&number).map(|row| row.in_unit(unit)) else {
            return typed.or(stated);
        };
        let listed =
            if typed.is_some() { row.without_shape().cutter(typed) } else { row.cutter(stated) };
        listed.ok().flatten().or(typed).or(stated)
    }

    /// A machine that names its control brings that control's post, unless the post is the user's own file.
    pub fn set_machine(&mut self, machine: Machine) {
        let post = match machine.control {
            ControlFamily::Inferred => None,
            ControlFamily::LinuxCnc => Some("linuxcnc"),
            ControlFamily::Fanuc => Some("fanuc"),
            ControlFamily::Grbl => Some("grbl"),
        };
        let is_new = machine.control != self.machine().control;
        if let (Some(post), PostChoice::Supplied(name), true) = (post, &mut self.post, is_new) {
            *name = post.into();
        }
        self.machine = Some(Arc::new(machine));
    }

    /// Whether a path is read and timed alike under the two.
    pub fn gives_same_path(&self, other: &Self) -> bool {
        (&self.cutters, &self.tools, &self.offsets, &self.machine)
            == (&other.cutters, &other.tools, &other.offsets, &other.machine)
    }

    /// Takes in a table's tools, in place of what was known of those numbers.
    pub fn load_tools(&mut self, tools: &BTreeMap<u32, ToolRow>) {
        self.cutters.retain(|number, _| tools.get(number).is_none_or(|row| row.diameter.is_none()));
        self.tools.extend(tools);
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
