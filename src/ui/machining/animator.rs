//! The Cutter path pane: transport, time line and read-outs.

use egui::{Button, Rect, RichText, Sense, Ui, vec2};
use glam::DVec3;

use super::Machining;
use super::machine_view::Vantage;
use super::player::{Player, SPEEDS, Way};
use super::trace::{Colouring, swatch};
use crate::text::rounded;
use crate::toolpath::{Moment, Motion, clock};
use crate::ui::icons::Icon;
use crate::ui::theme::Colours;
use crate::ui::widgets::{self, figure};

impl Machining {
    pub(super) fn animator(&mut self, ui: &mut Ui) {
        let problems = self.problems();
        let Some(player) = self.active.and_then(|id| self.players.get_mut(&id)) else { return };
        let machine = &mut self.machine;
        ui.horizontal_wrapped(|ui| {
            transport(ui, player);
            if let Some(way) = jump_buttons(ui, "Tool", "tool change", !player.changes.is_empty()) {
                player.go_to_change(way);
            }
            if let Some(way) = jump_buttons(ui, "Problem", "problem", !problems.is_empty()) {
                player.jump(&problems, way);
            }
            ui.spacing_mut().combo_width = 96.0;
            widgets::choice(
                ui,
                "Colour of the path",
                &mut player.style.colouring,
                Colouring::ALL,
                Colouring::label,
            );
            if machine.is_available() {
                widgets::choice(
                    ui,
                    "What stands still",
                    &mut machine.vantage,
                    Vantage::ALL,
                    Vantage::label,
                );
            }
            super::filter::menu(ui, player);
        });
        time_line(ui, player, &problems);
        read_outs(ui, player);
    }
}

fn transport(ui: &mut Ui, player: &mut Player) {
    let spacing = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, 2.0);
    if Icon::First.button(ui, "Go to the start").clicked() {
        player.seek(Moment::default());
    }
    if Icon::Previous.button(ui, "Step back").clicked() {
        player.step(Way::Back);
    }
    let (icon, name) = if player.playing { (Icon::Pause, "Pause") } else { (Icon::Play, "Play") };
    if icon.button(ui, name).clicked() {
        player.toggle();
    }
    if Icon::Next.button(ui, "Step on").clicked() {
        player.step(Way::On);
    }
    ui.spacing_mut().item_spacing.x = spacing;
    if Icon::Last.button(ui, "Go to the end").clicked() {
        player.seek(player.end());
    }
    ui.spacing_mut().combo_width = 56.0;
    widgets::choice(ui, "Speed", &mut player.speed, SPEEDS, |speed| format!("{speed}×"));
}

fn jump_buttons(ui: &mut Ui, label: &str, target: &str, enabled: bool) -> Option<Way> {
    let mut chosen = None;
    let spacing = ui.spacing().item_spacing.x;
    for (way, text, name) in
        [(Way::Back, "‹".to_owned(), "Previous"), (Way::On, format!("{label} ›"), "Next")]
    {
        ui.spacing_mut().item_spacing.x = if way == Way::Back { 2.0 } else { spacing };
        let name = format!("{name} {target}");
        if ui
            .add_enabled(enabled, Button::new(text))
            .accessible_name(&name)
            .on_hover_text(name)
            .clicked()
        {
            chosen = Some(way);
        }
    }
    chosen
}

/// A slider in machining time, over a strip that shows each tool's stretch and each problem.
fn time_line(ui: &mut Ui, player: &mut Player, problems: &[usize]) {
    let model = player.model.clone();
    let (mut time, total) = (player.time(), model.timeline.total().seconds);
    ui.spacing_mut().slider_width = ui.available_width();
    let slider = widgets::slider(ui, "Machining time", &mut time, 0.0..=total);
    if slider.changed() {
        player.seek(if time > 0.0 { model.timeline.moment_at(time) } else { Moment::default() });
    }
    let (strip, _) = ui.allocate_exact_size(vec2(slider.rect.width(), 5.0), Sense::hover());
    let strip = strip
        .shrink2(vec2(widgets::SLIDER_INSET * slider.rect.height(), 0.0))
        .translate(vec2(0.0, -4.0));
    let x = |moment: Moment| {
        strip.left()
            + strip.width() * (model.timeline.time_at(moment) / total.max(f64::MIN_POSITIVE)) as f32
    };
    // Bands narrower than a point are painted over by the next, so there is no need to paint them.
    let mut last = f32::NEG_INFINITY;
    for index in std::iter::once(0).chain(player.changes.iter().copied()) {
        let left = x(Moment { index, fraction: 0.0 });
        if index == 0 || left >= last + 0.25 || player.changes.len() < 100 {
            let colour = swatch(model.path.moves[index].tool as usize, ui.ctx().theme());
            ui.painter().rect_filled(strip.with_min_x(left), 0.0, colour);
            last = left;
        }
    }
    let colours = Colours::of(ui.visuals());
    let mut ticks: Vec<_> =
        problems.iter().map(|&index| x(Moment::end_of(index)).round()).collect();
    ticks.dedup();
    for tick in ticks {
        let rect = Rect::from_center_size(egui::pos2(tick, strip.center().y), vec2(3.0, 11.0));
        ui.painter().rect(
            rect,
            0.0,
            colours.error,
            (1.0, colours.panel),
            egui::StrokeKind::Outside,
        );
    }
}

fn read_outs(ui: &mut Ui, player: &Player) {
    let (model, step, pose) = (&player.model, player.current(), player.pose());
    let value = |ui: &mut Ui, name: &str, value: String| {
        ui.add(egui::Label::new(RichText::new(format!("{name}{value}")).monospace()).extend());
        ui.add_space(6.0);
    };
    let vector = |ui: &mut Ui, names: [&str; 3], vector: DVec3, width: usize, places: u8| {
        // Adding zero drops the sign of a value that rounds to nothing.
        let shown = |axis: usize| rounded(vector[axis], places) + 0.0;
        let places = usize::from(places);
        (0..3).for_each(|axis| value(ui, names[axis], format!("{:width$.places$}", shown(axis))));
    };
    ui.horizontal_wrapped(|ui| {
        vector(ui, ["X", "Y", "Z"], pose.point, 9, model.path.places());
        match step.motion {
            Motion::Feed if step.feed > 0.0 => value(ui, "F ", figure(step.feed.into())),
            Motion::Feed => value(ui, "F ", "not given".into()),
            Motion::Rapid => value(ui, "rapid", String::new()),
            Motion::Start => value(ui, "start", String::new()),
        }
        if pose.axis != DVec3::Z {
            vector(ui, ["I", "J", "K"], pose.axis, 7, 3);
        }
    });
    let values = model.path.axis_values(player.moment.index, player.moment.fraction);
    if let Some((mounting, values)) = model.path.mounting().zip(values) {
        ui.horizontal_wrapped(|ui| {
            ui.weak("Axes")
                .on_hover_text("The positions of the machine's axes, from the work origin");
            vector(ui, ["X", "Y", "Z"], values.linear, 9, model.path.places());
            for joint in mounting.kinematics.by_letter() {
                let angle = rounded(values.angles[joint.slot()], 3) + 0.0;
                value(ui, &format!("{:?}", joint.letter), format!("{angle:9.3}°"));
            }
        });
    }
    ui.horizontal_wrapped(|ui| {
        value(ui, &clock(player.time()), format!(" of {}", clock(model.timeline.total().seconds)));
        value(ui, "line ", (step.line + 1).to_string());
        let operation = &model.path.operations[usize::from(step.operation)];
        let tool = model.path.tools[step.tool as usize].label();
        ui.add(egui::Label::new(RichText::new(format!("{tool}   {operation}")).weak()).truncate());
    });
}
