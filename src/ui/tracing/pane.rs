//! The layout of the Tracing pane, and the events of its canvas.

use egui::{
    Align2, Button, Event, Key, Modifiers, PointerButton, Pos2, Rect, Response, Role, Sense, Ui,
    Vec2, WidgetInfo, vec2,
};
use glam::{DAffine3, DMat3, DVec2, DVec3, UVec2};

use super::Tracing;
use super::mode::TraceMode;
use super::painting::SectionPainter;
use super::picture::SectionPicture;
use super::stroke::{StrokeGround, StrokeOutcome};
use super::subject::SectionInView;
use crate::contour::plan::PlanBox;
use crate::contour::tracing::SectionLoops;
use crate::imaging::PixelGrid;
use crate::math::Unit;
use crate::text::Decimal;
use crate::ui::imaging;
use crate::ui::theme::Colours;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

const EMPTY: &str =
    "Open a scan or a contour stack with Ctrl+O to trace on it, or choose Trace > New stack.";

/// How many times the distance between its sections the canvas of an empty stack is wide.
const EMPTY_WIDTH: f64 = 100.0;

impl Tracing {
    pub(super) fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(mut subject) = self.focus.subject() else { return widgets::advice(ui, EMPTY) };
        self.controls(ui, workspace, &mut subject);
        let suggestion =
            self.suggestions(&subject).and_then(|all| all.get(&subject.section).cloned());
        let footer = egui::Panel::bottom("tracing")
            .frame(egui::Frame::new().inner_margin(egui::Margin { top: 4, ..Default::default() }));
        footer.show_separator_line(false).resizable(false).show(ui, |ui| {
            // Two lines whatever it says, so that the canvas never moves under the pointer.
            ui.set_min_height(2.2 * ui.text_style_height(&egui::TextStyle::Body));
            ui.weak(self.pen.mode.offer().advice);
        });
        let (rect, response) = ui.allocate_exact_size(
            ui.available_size().max(Vec2::splat(40.0)),
            Sense::click_and_drag(),
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Section"));
        let (painter, colours) = (&ui.painter_at(rect), Colours::of(ui.visuals()));
        painter.rect_filled(rect, 3.0, colours.paper);
        let centre;
        (self.to_screen, centre) = self.look(&response, workspace, &subject);
        let shown = subject.clone();
        let easel = SectionPainter { painter, subject: &shown, colours, to_screen: self.to_screen };
        let to_plan = easel.plan_to_screen().inverse();
        let in_plan =
            |place: Pos2| to_plan.transform_point2(DVec2::new(place.x.into(), place.y.into()));
        // A picture is read only once the pointer is over it, so that stepping through slices never waits for one.
        let picture = (response.contains_pointer() || self.pen.is_down())
            .then(|| SectionPicture::of(workspace, &subject))
            .flatten();
        let (own, none) = (subject.loops(), SectionLoops::default());
        let mut loops = suggestion.clone().filter(|_| self.pen.mode.corrects()).unwrap_or(own);
        let (events, is_shifted) = ui.input(|input| (input.events.clone(), input.modifiers.shift));
        let blank = StrokeGround {
            loops: &none,
            picture: picture.as_ref(),
            point: to_plan.x_axis.length(),
            centre,
            is_shifted,
        };
        let is_free =
            !ui.ctx().text_edit_focused() && ui.memory(|memory| memory.top_modal_layer().is_none());
        for event in events.into_iter().filter(|_| is_free || response.contains_pointer()) {
            let ground = StrokeGround { loops: &loops, ..blank };
            match self.take(event, &response, ground, in_plan) {
                Some(StrokeOutcome::Loops(label, changed)) if changed != loops => {
                    subject.set_loops(workspace, label, &changed);
                    loops = changed;
                }
                Some(StrokeOutcome::Aligned(map)) => subject.align(workspace, map),
                Some(StrokeOutcome::Refused(reason)) => workspace.say(reason),
                _ => {}
            }
        }
        let pointer = response.hover_pos();
        let preview =
            self.pen.preview(&StrokeGround { loops: &loops, ..blank }, pointer.map(in_plan));
        let loops = suggestion.filter(|_| loops.0.is_empty()).unwrap_or(loops);
        easel.paint(workspace, &loops, &preview, self.pen.mode == TraceMode::Align);
        if let Some(pointer) = pointer {
            ui.ctx().set_cursor_icon(egui::CursorIcon::Crosshair);
            if self.pen.mode == TraceMode::Brush {
                painter.circle_stroke(
                    pointer,
                    self.pen.brush_radius as f32,
                    (1.2, colours.highlight),
                );
            }
        }
        let value = pointer.and_then(|pointer| picture?.value(in_plan(pointer)));
        let unit =
            subject.node.map_or(subject.source.stack.unit, |node| workspace.scene.node_unit(node));
        readings(painter, rect, value, &loops, unit);
        if Self::is_fit_asked(ui, rect) {
            self.frame = None;
            self.canvas.refit();
        }
    }

    fn is_fit_asked(ui: &mut Ui, canvas: Rect) -> bool {
        let place = Rect::from_min_size(canvas.right_top() + vec2(-38.0, 4.0), vec2(34.0, 20.0));
        ui.place(place, Button::new("Fit")).on_hover_text("Show the whole section").clicked()
    }

    fn take(
        &mut self,
        event: Event,
        canvas: &Response,
        ground: StrokeGround,
        in_plan: impl Fn(Pos2) -> DVec2,
    ) -> Option<StrokeOutcome> {
        match event {
            Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers } => {
                let ground = StrokeGround { is_shifted: modifiers.shift, ..ground };
                if pressed {
                    let is_here = canvas.rect.contains(pos)
                        && (canvas.is_pointer_button_down_on()
                            || canvas.clicked()
                            || canvas.drag_stopped());
                    return is_here.then(|| self.pen.press(&ground, in_plan(pos)))?;
                }
                self.pen.drag(&ground, in_plan(pos));
                return self.pen.release(&ground);
            }
            Event::PointerMoved(pos) => self.pen.drag(&ground, in_plan(pos)),
            Event::Key { key, pressed: true, modifiers, .. } if self.pen.is_down() => match key {
                Key::Enter => {
                    return self.pen.close(&StrokeGround {
                        is_shifted: modifiers == Modifiers::SHIFT,
                        ..ground
                    });
                }
                Key::Backspace => self.pen.take_back(&ground),
                Key::Escape => self.pen.lift(),
                _ => {}
            },
            _ => {}
        }
        None
    }

    /// The map from the stack's coordinates to the window's points, and the middle of the section in its own.
    fn look(
        &mut self,
        response: &Response,
        workspace: &mut Workspace,
        subject: &SectionInView,
    ) -> (DAffine3, DVec2) {
        if let Some(pictures) = &subject.pictures {
            imaging::drag_window(response, workspace, pictures.node);
            // Every slice is framed as the first is, or aligning one would not show.
            let (series, scale) = (&pictures.series.0, pictures.scale);
            let to_screen = self.canvas.look(response, &series.grids[0], series.view_axes(), false);
            let centre =
                subject.plane().plan(scale * series.grids[subject.slice().unwrap_or(0)].centre());
            return (to_screen * DAffine3::from_scale(DVec3::splat(scale.recip())), centre);
        }
        let frame = *self.frame.get_or_insert_with(|| framed(subject));
        let size = 1.2 * frame.size().max_element();
        let grid = PixelGrid {
            origin: frame.centre().extend(0.0),
            across: size * DVec3::X,
            down: size * DVec3::NEG_Y,
            size: UVec2::ONE,
        };
        (
            self.canvas.look(response, &grid, DMat3::IDENTITY, false)
                * subject.to_stack().inverse(),
            frame.centre(),
        )
    }
}

/// The box round a structure on all its sections, or round the whole stack if it has no loops yet.
fn framed(subject: &SectionInView) -> PlanBox {
    let stack = &subject.source.stack;
    let round = |structures: &[std::sync::Arc<crate::contour::Structure>]| {
        let contours = structures.iter().flat_map(|structure| &structure.contours);
        let placed = contours
            .filter_map(|contour| Some((contour, stack.sections[stack.section_of(contour)?])));
        let window =
            PlanBox::round(placed.flat_map(|(contour, plane)| {
                contour.nodes.iter().map(move |&node| plane.plan(node))
            }));
        Some(window).filter(|window| window.size().max_element() > 0.0)
    };
    let empty =
        || PlanBox::round([DVec2::ZERO]).grown(EMPTY_WIDTH / 2.0 * stack.spacing.unwrap_or(1.0));
    round(&stack.structures[subject.structure..][..1])
        .or_else(|| round(&stack.structures))
        .unwrap_or_else(empty)
}

fn readings(
    painter: &egui::Painter,
    canvas: Rect,
    value: Option<f32>,
    loops: &SectionLoops,
    unit: Option<Unit>,
) {
    let unit = unit.map_or(String::new(), |unit| format!(" {}²", unit.symbol()));
    let area = (!loops.0.is_empty())
        .then(|| format!("area {}{unit}", Decimal::significant(loops.area(), 4)));
    let value = value.map(|value| format!("value {}", Decimal::significant(value.into(), 5)));
    let text = value.into_iter().chain(area).collect::<Vec<_>>().join(", ");
    if !text.is_empty() {
        imaging::letter(
            painter,
            canvas.right_bottom() - vec2(8.0, 6.0),
            Align2::RIGHT_BOTTOM,
            &text,
        );
    }
}
