//! The Simulation pane's machine and work offsets.

use egui::{ComboBox, Ui};
use glam::DVec3;

use super::{edit_setup, report_in_file};
use crate::scene::machining::{PathModel, Setup};
use crate::scene::{Input, NodeId};
use crate::toolpath::setup::{MACHINES, Machine};
use crate::ui::documents::PathRequest;
use crate::ui::widgets::{self, form, row};
use crate::ui::workspace::Workspace;

const NO_MACHINE: &str = "Any, with no limits";

pub fn machine_form(ui: &mut Ui, workspace: &mut Workspace, id: NodeId, setup: &Setup) {
    form(ui, "machine", |ui| {
        row(ui, "Machine", |ui| machine_choice(ui, workspace, id, setup));
        let Some(old) = setup.machine.as_deref() else {
            let path = workspace.scene.path_model(id).map(|model| model.path.clone());
            let Some(guess) = path.as_ref().and_then(|path| path.mounting()) else { return };
            let label = format!("Use the guess: {}", guess.machine.name);
            if row(ui, "", |ui| ui.button(label)).clicked() {
                edit_setup(workspace, id, "choose the machine", |it| {
                    it.set_machine(guess.machine.clone())
                });
            }
            return;
        };
        let mut machine = old.clone();
        machine_rows(ui, &mut machine);
        match machine.fault() {
            _ if machine == *old => {}
            Some((_, fault)) => workspace.say(widgets::capitalised(&fault)),
            None => edit_setup(workspace, id, "change the machine", |it| it.set_machine(machine)),
        }
    });
}

fn machine_choice(ui: &mut Ui, workspace: &mut Workspace, id: NodeId, setup: &Setup) {
    let shown = setup.machine.as_ref().map_or(NO_MACHINE, |machine| &machine.name);
    let list =
        ComboBox::from_id_salt("machine").selected_text(shown).truncate().show_ui(ui, |ui| {
            if ui.selectable_label(setup.machine.is_none(), NO_MACHINE).clicked() {
                edit_setup(workspace, id, "choose the machine", |setup| setup.machine = None);
            }
            for machine in MACHINES.iter().filter_map(|(_, text)| Machine::read(text).ok()) {
                if ui.selectable_label(*setup.machine() == machine, &machine.name).clicked() {
                    edit_setup(workspace, id, "choose the machine", |it| it.set_machine(machine));
                }
            }
            if ui.selectable_label(false, "From a RON file…").clicked() {
                choose_machine(workspace, id);
            }
        });
    list.response.accessible_name("Which machine");
}

fn machine_rows(ui: &mut Ui, machine: &mut Machine) {
    let number = |ui: &mut Ui, name: &str, value: &mut f64, speed: f64, unit: &str| {
        row(ui, name, |ui| {
            widgets::number(ui, name, value, speed);
            ui.weak(unit);
        });
    };
    let range = |ui: &mut Ui, name: &str, range: &mut Option<(f64, f64)>, unit: &str| {
        row(ui, name, |ui| match range {
            Some((least, most)) => {
                widgets::number(ui, &format!("{name} from"), least, 1.0);
                widgets::number(ui, &format!("{name} to"), most, 1.0);
                ui.weak(unit);
            }
            None => _ = ui.weak("no limit"),
        });
    };
    let mut axes: Vec<_> = machine.axes.iter_mut().collect();
    axes.sort_by_key(|axis| axis.letter as u8);
    for axis in axes {
        let letter = axis.letter;
        let [unit, rate, acceleration] = if letter.is_rotary() {
            ["°", "°/min", "°/s²"]
        } else {
            ["mm", "mm/min", "mm/s²"]
        };
        range(ui, &format!("{letter:?} travel"), &mut axis.travel, unit);
        number(ui, &format!("{letter:?} rapid"), &mut axis.rapid, 20.0, rate);
        number(ui, &format!("{letter:?} acceleration"), &mut axis.acceleration, 2.0, acceleration);
        if letter.is_rotary() {
            let mut is_reversed = axis.unit_direction()[letter.coordinate()] < 0.0;
            let name = format!("{letter:?} turns against ISO 841");
            if row(ui, "", |ui| ui.checkbox(&mut is_reversed, name)).changed() {
                axis.direction = Some(-axis.unit_direction());
            }
        }
    }
    range(ui, "Spindle", &mut machine.spindle, "rpm");
    number(ui, "Tool change", &mut machine.tool_change_seconds, 0.1, "s");
}

pub fn choose_machine(workspace: &mut Workspace, id: NodeId) {
    workspace.ask_path(PathRequest::open("Choose a machine"), move |app, file| match Input::read(
        &file,
    )
    .and_then(|input| Machine::read(input.text()?))
    {
        Ok(machine) => edit_setup(&mut app.workspace, id, "choose the machine", |setup| {
            setup.set_machine(machine)
        }),
        Err(error) => report_in_file(&mut app.workspace, &file, error),
    });
}

/// Where the zero of each work offset that the path cuts in is on the machine.
pub fn offsets_form(
    ui: &mut Ui,
    workspace: &mut Workspace,
    id: NodeId,
    model: &PathModel,
    setup: &Setup,
) {
    let first = model.work_offsets.first().and_then(|(first, _)| setup.offsets.get(first));
    let (unlisted, speed) = (first.copied().unwrap_or(DVec3::ZERO), model.path.millimetres(0.5));
    form(ui, "work offsets", |ui| {
        for &(offset, is_set_by_program) in &model.work_offsets {
            let name = offset.to_string();
            if is_set_by_program {
                widgets::fact(ui, &name, "set by the program");
                continue;
            }
            let mut zero = setup.offsets.get(&offset).copied().unwrap_or(unlisted);
            if row(ui, &name, |ui| widgets::vector(ui, &name, &mut zero, speed)) {
                edit_setup(workspace, id, "move a work offset", |setup| {
                    setup.offsets.insert(offset, zero);
                });
            }
        }
    });
    ui.weak("Where each zero is on the machine. These values are never posted.");
}
