//! Colours and type for the light and dark themes.
//!
//! Meaning never rests on red against green: errors are vermilion, warnings amber and the accent blue, and each has
//! its own icon too.

use egui::{Color32, FontFamily, FontId, Stroke, TextStyle, Theme, Visuals, vec2};

use crate::scene::Rgb;
use crate::text::{Severity, TokenKind};

/// The edges of a shaded solid, which are dark in both themes.
pub const SHADED_INK: Color32 = Color32::from_rgb(16, 19, 24);

/// The colours that egui's own visuals have no place for.
pub struct Colours {
    pub chrome: Color32,
    pub panel: Color32,
    /// The background of text and of plans.
    pub paper: Color32,
    pub text: Color32,
    pub faint: Color32,
    pub accent: Color32,
    pub error: Color32,
    pub warning: Color32,
    /// The viewport's background.
    pub backdrop: Color32,
    /// Lines drawn on the backdrop.
    pub ink: Color32,
    /// What is selected in the viewport.
    pub highlight: Color32,
    /// The x, y and z axes.
    pub axes: [Color32; 3],
    tokens: [Color32; 5],
}

const fn hex(rgb: u32) -> Color32 {
    Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

const DARK: Colours = Colours {
    chrome: hex(0x121417),
    panel: hex(0x1e2126),
    paper: hex(0x17191d),
    text: hex(0xd9dde3),
    faint: hex(0x8d95a1),
    accent: hex(0x58a6f0),
    error: hex(0xff7a5c),
    warning: hex(0xf0c040),
    backdrop: hex(0x292d35),
    ink: hex(0xe2e6ec),
    highlight: hex(0xffa726),
    axes: [hex(0xf07850), hex(0x3fc9a0), hex(0x58a6f0)],
    tokens: [hex(0x6cb6ff), hex(0xd2a8ff), hex(0xf2cc7a), hex(0xb5dfd2), hex(0x7f8894)],
};

const LIGHT: Colours = Colours {
    chrome: hex(0xdcdfe4),
    panel: hex(0xf3f4f6),
    paper: hex(0xffffff),
    text: hex(0x14171c),
    faint: hex(0x5b6470),
    accent: hex(0x0b69c7),
    error: hex(0xc8380a),
    warning: hex(0x946200),
    backdrop: hex(0xfbfcfd),
    ink: hex(0x1a1e24),
    highlight: hex(0xe87400),
    axes: [hex(0xd0490f), hex(0x008a66), hex(0x0b69c7)],
    tokens: [hex(0x0550ae), hex(0x7b3fc4), hex(0x8a4b00), hex(0x0d5548), hex(0x6e7781)],
};

impl Colours {
    pub fn of(visuals: &Visuals) -> &'static Self {
        if visuals.dark_mode { &DARK } else { &LIGHT }
    }

    pub fn severity(&self, severity: Severity) -> Color32 {
        match severity {
            Severity::Note => self.accent,
            Severity::Warning => self.warning,
            Severity::Error => self.error,
        }
    }

    pub fn token(&self, kind: TokenKind) -> Color32 {
        self.tokens[kind as usize]
    }
}

pub fn colour([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub fn install(context: &egui::Context) {
    // The monospaced face has the arrows and Greek letters that the proportional one lacks.
    let mut fonts = egui::FontDefinitions::default();
    let monospace =
        fonts.families.get(&FontFamily::Monospace).and_then(|names| names.first()).cloned();
    fonts.families.entry(FontFamily::Proportional).or_default().extend(monospace);
    context.set_fonts(fonts);
    context.style_mut_of(Theme::Dark, |style| restyle(style, &DARK));
    context.style_mut_of(Theme::Light, |style| restyle(style, &LIGHT));
}

fn restyle(style: &mut egui::Style, colours: &Colours) {
    style.text_styles.extend([
        (TextStyle::Small, FontId::proportional(11.0)),
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Heading, FontId::proportional(16.0)),
        (TextStyle::Monospace, FontId::monospace(11.5)),
    ]);
    style.spacing.item_spacing = vec2(6.0, 4.0);
    style.spacing.button_padding = vec2(6.0, 2.0);
    style.spacing.interact_size.y = 20.0;
    style.spacing.indent = 12.0;
    style.spacing.scroll = egui::style::ScrollStyle::thin();
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    let raised = |fraction| colours.panel.lerp_to_gamma(colours.text, fraction);
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
        (colours.panel, colours.panel, colours.paper);
    (visuals.error_fg_color, visuals.warn_fg_color, visuals.hyperlink_color) =
        (colours.error, colours.warning, colours.accent);
    visuals.weak_text_color = Some(colours.faint);
    visuals.selection.bg_fill = colours.panel.lerp_to_gamma(colours.accent, 0.35);
    visuals.selection.stroke = Stroke::new(1.0, colours.text);
    visuals.slider_trailing_fill = true;
    visuals.indent_has_left_vline = false;
    // A blinking caret would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.fg_stroke.color = colours.text;
    widgets.noninteractive.bg_stroke.color = raised(0.14);
    widgets.inactive.fg_stroke.color = colours.text;
    for (widget, fraction) in
        [(&mut widgets.inactive, 0.11), (&mut widgets.hovered, 0.18), (&mut widgets.open, 0.18)]
    {
        (widget.bg_fill, widget.weak_bg_fill) = (raised(fraction), raised(fraction));
    }
}
