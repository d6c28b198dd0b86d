//! The flags that give a path its machine, tools and work offsets.

use std::path::{Path, PathBuf};

use glam::DVec3;
use ropey::Rope;

use super::input::Loaded;
use super::{Failure, values};
use crate::scene::{Edit, Family, Input};
use crate::text::codes;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::toolpath::setup::{MACHINES, Machine, WorkOffset, read_tools};

#[derive(clap::Args)]
#[command(next_help_heading = "Set-up")]
pub struct SetupArgs {
    /// The machine: mill, rotary-a, trunnion-ac, trunnion-bc, head-bc, lathe, or a RON file
    #[arg(long, value_name = "NAME|FILE")]
    machine: Option<String>,
    /// A tool table: LinuxCNC's .tbl, a Fusion library as JSON, or a CSV
    #[arg(long, value_name = "FILE")]
    tools: Option<PathBuf>,
    /// Where a work offset's zero is on the machine, in the path's unit; may be repeated
    #[arg(long, value_name = "G55=X,Y,Z", value_parser = offset)]
    offset: Vec<(WorkOffset, DVec3)>,
}

fn offset(text: &str) -> Result<(WorkOffset, DVec3), String> {
    let (name, point) = text.split_once('=').ok_or("write it as in G55=100,0,0")?;
    let point = values::point(point)?;
    if point.abs().max_element() > TOOLPATH_COORDINATE {
        return Err("a coordinate is too large".into());
    }
    Ok((name.parse()?, point))
}

impl SetupArgs {
    /// Puts the flags into the set-up of each path. Call it before deriving. It gives the files that it read, which
    /// must join the gate's inputs.
    pub fn apply(&self, loaded: &mut Loaded) -> Result<Vec<PathBuf>, Failure> {
        let mut files = Vec::new();
        let machine = self.machine.as_deref().map(|name| read_machine(name, &mut files));
        let machine = machine.transpose()?;
        let mut tools = Default::default();
        if let Some(file) = &self.tools {
            let (input, found);
            input = Input::read(file)?;
            (tools, found) = read_tools(input.text()?);
            let text = Rope::from_str(input.text()?);
            loaded.report_in(&file.display().to_string(), &text, &found)?;
            files.push(file.clone());
        }
        for id in loaded.nodes_of(Family::Machining) {
            let mut setup = loaded.scene.setup(id).cloned().unwrap_or_default();
            machine.iter().for_each(|machine| setup.set_machine(machine.clone()));
            setup.load_tools(&tools);
            setup.offsets.extend(self.offset.iter().copied());
            loaded.scene.apply("set up", [Edit::Setup(id, setup)]);
        }
        Ok(files)
    }
}

fn read_machine(name: &str, files: &mut Vec<PathBuf>) -> Result<Machine, Failure> {
    if let Some(text) = Machine::supplied(name) {
        return Ok(Machine::read(text)?);
    }
    if !name.contains(['.', '/']) && !Path::new(name).exists() {
        let names = MACHINES.map(|(name, _)| name).join(", ");
        let error = codes::BAD_ARGUMENT.error(format!("no machine is called \"{name}\""));
        return Err(Failure::misuse(error.with_help(format!("choose {names}, or a RON file"))));
    }
    files.push(name.into());
    let input = Input::read(Path::new(name))?;
    let text = input.text()?;
    Machine::read(text).map_err(|error| Failure::InFile(error, name.into(), Some(text.into())))
}
