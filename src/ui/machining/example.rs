//! A trunnion cutting a knob from a bar.

use glam::DVec3;

use super::machine_view::{MachineView, Vantage};
use crate::scene::Source;
use crate::scene::machining::StockChoice;
use crate::toolpath::setup::{Machine, ToolRow};
use crate::ui::app::App;
use crate::ui::documents;
use crate::ui::layout::Preset;

pub fn open(app: &mut App) {
    let text = include_str!("../../../assets/knob.apt");
    documents::open_example(app, "knob.apt", text, |node| {
        let Source::Machining(_, setup) = &mut node.source else { return };
        let machine = Machine::supplied("trunnion-ac").and_then(|text| Machine::read(text).ok());
        setup.machine = machine.map(Into::into);
        let (from, to) = (-70.0 * DVec3::Z, DVec3::ZERO);
        setup.stock = Some(StockChoice::Cylinder { from, to, diameter: 60.0 });
        let tool = |flutes: f64| ToolRow {
            flute_length: Some(flutes),
            stickout: Some(60.0),
            holder_diameter: Some(36.0),
            holder_length: Some(50.0),
            ..ToolRow::default()
        };
        setup.tools = [(1, tool(30.0)), (2, tool(24.0))].into();
    });
    app.tools.machining.machine = MachineView::default();
    app.layout.preset = Preset::Machine;
    app.tools.machining.machine.vantage = Vantage::Machine;
    app.workspace.say("Space plays the path. Machine > Show the whole machine changes the view");
}
