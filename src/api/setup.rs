//! A tool path's set-up in a project: its machine, tools, work offsets, stock and fixtures.

use std::path::Path;

use glam::DVec3;

use super::project::misuse;
use super::{Error, NodeHandle, Problem, Project};
use crate::scene::machining::StockChoice;
use crate::scene::{Input, Item};
use crate::text::Severity;
use crate::toolpath::setup::{Machine, ToolRow, WorkOffset, read_tools};
pub use crate::toolpath::turning::InsertShape;
use crate::toolpath::turning::{InsertSpec, TipDirection};

/// What is above a tool's cutting edges, in the path's unit. Heights are from the tool end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ToolMounting {
    /// How far up the tool cuts.
    pub flute_length: Option<f64>,
    /// Above the flutes.
    pub shank_diameter: Option<f64>,
    /// How far up the holder starts.
    pub stickout: Option<f64>,
    /// The holder is a cylinder.
    pub holder_diameter: Option<f64>,
    /// From where the holder starts.
    pub holder_length: Option<f64>,
}

/// A lathe's tool, in the path's unit. Whatever is left out is judged from its cuts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TurningTool {
    /// That of its insert.
    pub shape: Option<InsertShape>,
    /// It is also what G41 and G42 offset by.
    pub nose_radius: Option<f64>,
    /// By Fanuc's numbers, from 0 to 9: 3 turns outside, and 2 bores.
    pub orientation: Option<u8>,
    /// The length of an edge, the width of a blade, or the diameter of a drill.
    pub size: Option<f64>,
}

impl Project {
    /// Describes one of a lathe's tools. Tool 0 is the one that has no number.
    pub fn set_insert(
        &mut self,
        node: NodeHandle,
        tool: u32,
        insert: TurningTool,
    ) -> Result<(), Error> {
        let TurningTool { shape, nose_radius, orientation, size } = insert;
        let tip = orientation.map(TipDirection);
        self.edit_tool(node, tool, |row| {
            row.insert = InsertSpec { shape, nose_radius, tip, size, ..Default::default() }
        })
    }

    /// Changes the table's row for a tool, in the path's unit.
    fn edit_tool(
        &mut self,
        node: NodeHandle,
        tool: u32,
        change: impl FnOnce(&mut ToolRow),
    ) -> Result<(), Error> {
        self.derive()?;
        let unit = self.scene.path_model(node.0).and_then(|model| model.path.unit);
        let row =
            self.scene.setup(node.0).map(|it| it.row(tool, unit.unwrap_or(super::Unit::Inch)));
        let mut row = row.unwrap_or_default();
        change(&mut row);
        let row = row.check().map_err(misuse)?;
        self.set_up(node, |setup| _ = setup.tools.insert(tool, row))
    }

    /// Gives a tool path a machine: a supplied one, such as `mill` or `trunnion-ac`, or the text of a RON file.
    pub fn set_machine(&mut self, node: NodeHandle, machine: &str) -> Result<(), Error> {
        let machine = Machine::read(Machine::supplied(machine).unwrap_or(machine))?;
        self.set_up(node, |setup| setup.set_machine(machine))
    }

    /// Gives a tool path the tools of LinuxCNC's `.tbl`, a Fusion library or a CSV, and returns the file's warnings and
    /// notes. A file with an error is refused.
    pub fn load_tools(
        &mut self,
        node: NodeHandle,
        file: impl AsRef<Path>,
    ) -> Result<Vec<Problem>, Error> {
        let (tools, found) = read_tools(Input::read(file.as_ref())?.text()?);
        if let Some(error) = found.iter().find(|one| one.severity == Severity::Error) {
            return Err(error.clone().into());
        }
        self.set_up(node, |setup| setup.load_tools(&tools))?;
        Ok(Problem::all(&found))
    }

    /// Gives a tool its flutes, shank and holder. Tool 0 is the one that has no number.
    pub fn set_mounting(
        &mut self,
        node: NodeHandle,
        tool: u32,
        mounting: ToolMounting,
    ) -> Result<(), Error> {
        self.edit_tool(node, tool, |row| {
            (row.flute_length, row.shank_diameter) =
                (mounting.flute_length, mounting.shank_diameter);
            (row.stickout, row.holder_diameter) = (mounting.stickout, mounting.holder_diameter);
            row.holder_length = mounting.holder_length;
        })
    }

    /// Says where the zero of a work offset, such as `"G55"`, is on the machine, in the path's unit.
    pub fn set_work_offset(
        &mut self,
        node: NodeHandle,
        offset: &str,
        zero: [f64; 3],
    ) -> Result<(), Error> {
        let offset: WorkOffset = offset.parse().map_err(misuse)?;
        self.set_up(node, |setup| _ = setup.offsets.insert(offset, zero.into()))
    }

    /// Gives a tool path a round bar as its stock, by the centres of its ends.
    pub fn set_round_stock(
        &mut self,
        node: NodeHandle,
        ends: [[f64; 3]; 2],
        diameter: f64,
    ) -> Result<(), Error> {
        let [from, to] = ends.map(DVec3::from);
        self.set_up(node, |setup| setup.stock = Some(StockChoice::Cylinder { from, to, diameter }))
    }

    /// Gives a tool path the solids of another node as its stock.
    pub fn set_solid_stock(&mut self, node: NodeHandle, stock: NodeHandle) -> Result<(), Error> {
        self.node(stock)?;
        self.set_up(node, |setup| setup.stock = Some(StockChoice::Solid(Item::node(stock.0))))
    }

    /// Names the nodes whose solids a tool path must not touch.
    pub fn set_fixtures(&mut self, node: NodeHandle, fixtures: &[NodeHandle]) -> Result<(), Error> {
        fixtures.iter().try_for_each(|&fixture| self.node(fixture).map(drop))?;
        let fixtures = fixtures.iter().map(|fixture| Item::node(fixture.0)).collect();
        self.set_up(node, |setup| setup.fixtures = fixtures)
    }
}
