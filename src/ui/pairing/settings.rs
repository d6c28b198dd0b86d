//! The inspector's sections for a stack: a structure's totals, and the parameters of stitching.

use egui::{DragValue, Ui};

use super::subject::{self, PairInView};
use super::{commands, sections};
use crate::contour::{Cap, Elimination, Method, StitchSettings, Stitched, SurfaceForm};
use crate::scene::NodeId;
use crate::scene::contours::ContourSource;
use crate::text::Decimal;
use crate::ui::widgets::{self, fact, row};
use crate::ui::workspace::Workspace;

pub const METHODS: [Method; 3] = [Method::Auto, Method::ShortestDiagonal, Method::Optimal];
pub const CAPS: [Cap; 4] = [Cap::Rounded, Cap::Flat, Cap::Pyramid, Cap::None];

pub fn method_name(method: Method) -> &'static str {
    match method {
        Method::Auto => "Automatic",
        Method::ShortestDiagonal => "Shortest diagonal",
        Method::Optimal => "Least area",
    }
}

pub fn cap_name(cap: Cap) -> &'static str {
    match cap {
        Cap::Rounded => "Rounded",
        Cap::Flat => "Flat",
        Cap::Pyramid => "Pyramid",
        Cap::None => "None",
    }
}

fn form_name(form: SurfaceForm) -> &'static str {
    match form {
        SurfaceForm::Auto => "Automatic",
        SurfaceForm::Solid => "Solid",
        SurfaceForm::Sheet => "Open sheet",
        SurfaceForm::Terrain => "Terrain",
    }
}

pub fn show(ui: &mut Ui, workspace: &mut Workspace, node: NodeId, subject: Option<PairInView>) {
    let Some(mut settings) = workspace.scene.contour_source(node).map(|source| source.settings)
    else {
        return;
    };
    if let Some(subject) = &subject {
        widgets::section(ui, "Totals", |ui| totals(ui, workspace, subject));
    }
    let spacing =
        subject.as_ref().map_or(1.0, |pair| pair.stitched().slabs[0].gap.sections.slices[0]);
    let level_count = subject.as_ref().map_or(1, |pair| pair.stitched().levels.len());
    widgets::section(ui, "Stitching", |ui| {
        widgets::form(ui, "stitching", |ui| {
            finish(ui, &mut settings, subject.as_ref().map(PairInView::stitched));
            surface(ui, &mut settings);
            levels(ui, &mut settings, level_count, spacing);
            elimination(ui, &mut settings.elimination);
        });
    });
    subject::change(workspace, node, "change stitching", |old| ContourSource {
        settings,
        ..old.clone()
    });
}

fn totals(ui: &mut Ui, workspace: &mut Workspace, subject: &PairInView) {
    let totals = subject.stitched().surface.totals;
    let unit = workspace.scene.node_unit(subject.node);
    widgets::form(ui, "totals", |ui| {
        fact(ui, "Structure", &subject.shown.name);
        fact(ui, "Mesh", format!("{} nodes, {} panels", totals.nodes, totals.panels));
        sections::measure_facts(ui, &subject.shown.measures, unit);
    });
    if ui.button("Export mesh…").accessible_name("Export this structure").clicked() {
        commands::export_structure(workspace, subject);
    }
}

/// A number that is held in range only as the user changes it, so that merely showing it edits nothing.
fn bounded<T: egui::emath::Numeric>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    range: std::ops::RangeInclusive<T>,
    speed: f64,
) {
    let field = DragValue::new(value).range(range).clamp_existing_to_range(false).speed(speed);
    ui.add(field.update_while_editing(false)).accessible_name(name).on_hover_text(name);
}

/// A box to tick, and then the controls of the value that it turns on.
fn optional<T>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    usual: T,
    controls: impl FnOnce(&mut Ui, &mut T),
) {
    let mut is_on = value.is_some();
    if ui.checkbox(&mut is_on, "").accessible_name(name).on_hover_text(name).changed() {
        *value = is_on.then_some(usual);
    }
    if let Some(value) = value {
        controls(ui, value);
    }
}

/// Smoothing, and the two tolerances. Each starts at a value that suits the structure in view.
fn finish(ui: &mut Ui, settings: &mut StitchSettings, stitched: Option<&Stitched>) {
    row(ui, "Surface", |ui| {
        let hint = "Curve the surface through the contours, with caps that carry on the shape";
        ui.checkbox(&mut settings.smooth, "Smooth").on_hover_text(hint)
    });
    let spacing = stitched.and_then(|stitched| stitched.survey.spacing()).unwrap_or(1.0);
    let pixel = stitched.filter(|_| settings.relax.is_none()).and_then(Stitched::pixel_size);
    let distance = |ui: &mut Ui, name: &str, value: &mut f64| {
        bounded(ui, name, value, spacing / 1000.0..=100.0 * spacing, spacing / 500.0);
    };
    row(ui, "Relax", |ui| {
        let usual = pixel.map_or(spacing / 5.0, |size| size / 2.0);
        optional(
            ui,
            "Take the steps out of the contours",
            &mut settings.relax,
            usual,
            |ui, most| {
                distance(ui, "Farthest that a node may move", most);
            },
        );
        if let Some(size) = pixel {
            ui.weak(format!("steps of {}", Decimal::significant(size, 2)));
        }
    });
    row(ui, "Thin mesh", |ui| {
        optional(ui, "Use fewer triangles", &mut settings.thin, spacing / 20.0, |ui, tolerance| {
            distance(ui, "Farthest that the mesh may be from the surface", tolerance);
        });
    });
}

fn surface(ui: &mut Ui, settings: &mut StitchSettings) {
    row(ui, "Method", |ui| {
        widgets::choice(ui, "Stitching method", &mut settings.method, METHODS, method_name)
    });
    if settings.method == Method::ShortestDiagonal {
        row(ui, "", |ui| ui.checkbox(&mut settings.mapped, "Map to unit square"));
    }
    row(ui, "Caps", |ui| {
        widgets::choice(ui, "Caps at the ends", &mut settings.caps, CAPS, cap_name);
        if matches!(settings.caps, Cap::Rounded | Cap::Pyramid) {
            bounded(ui, "Cap height, in spacings", &mut settings.cap_height, 0.01..=100.0, 0.01);
        }
    });
    let forms = [SurfaceForm::Auto, SurfaceForm::Solid, SurfaceForm::Sheet, SurfaceForm::Terrain];
    row(ui, "Form", |ui| {
        widgets::choice(ui, "What the contours describe", &mut settings.form, forms, form_name)
    });
    row(ui, "Quads", |ui| {
        optional(
            ui,
            "Make quadrilaterals",
            &mut settings.warp,
            StitchSettings::USUAL_WARP,
            |ui, warp| {
                bounded(ui, "Most warp, in degrees", warp, 0.0..=180.0, 0.5);
            },
        );
    });
    row(ui, "Winding", |ui| ui.checkbox(&mut settings.inside_out, "Inside out"));
}

fn levels(ui: &mut Ui, settings: &mut StitchSettings, count: usize, usual: f64) {
    row(ui, "Every", |ui| bounded(ui, "Use every nth level", &mut settings.every, 1..=1000, 0.05));
    row(ui, "Range", |ui| {
        optional(
            ui,
            "Use a range of levels",
            &mut settings.range,
            (1, count),
            |ui, (first, last)| {
                bounded(ui, "First level", first, 1..=*last, 0.1);
                bounded(ui, "Last level", last, *first..=count.max(*last).max(*first), 0.1);
            },
        );
    });
    row(ui, "Spacing", |ui| {
        optional(
            ui,
            "Give the distance between slices",
            &mut settings.spacing,
            usual,
            |ui, spacing| {
                bounded(
                    ui,
                    "Distance between slices",
                    spacing,
                    usual / 1000.0..=f64::MAX,
                    usual / 100.0,
                );
            },
        );
    });
    sections::bridging(ui, settings);
    row(ui, "Gaps", |ui| {
        optional(
            ui,
            "Leave wide gaps unjoined",
            &mut settings.max_gap,
            StitchSettings::NO_MISSING_LEVEL,
            |ui, gap| {
                bounded(ui, "Widest gap to join, in spacings", gap, 1.0..=1000.0, 0.05);
            },
        );
    });
}

fn elimination(ui: &mut Ui, rule: &mut Option<Elimination>) {
    let usual = Elimination { shortest: 0.1, longest: Some(3.0), angle: 15.0 };
    row(ui, "Thin loops", |ui| optional(ui, "Eliminate nodes", rule, usual, |_, _| {}));
    let Some(Elimination { shortest, longest, angle }) = rule else { return };
    row(ui, "Smin", |ui| {
        bounded(ui, "Shortest segment, in spacings", shortest, 0.0..=1000.0, 0.01)
    });
    row(ui, "Smax", |ui| {
        optional(ui, "Limit the length of segments", longest, 3.0, |ui, longest| {
            bounded(ui, "Longest segment, in spacings", longest, 0.01..=1000.0, 0.02);
        });
    });
    row(ui, "Angle", |ui| bounded(ui, "Least turn to keep, in degrees", angle, 0.0..=180.0, 0.2));
}
