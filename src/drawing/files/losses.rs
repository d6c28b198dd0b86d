//! What a drawing file would lack or alter, said before it is written.

use super::{Format, dxf};
use crate::drawing::codes;
use crate::drawing::page::font::{has_glyph, is_printable};
use crate::drawing::page::{Page, Scale, Style};
use crate::math::Unit;
use crate::text::codes::{NOT_WRITTEN, ROUNDED, UNIT_ASSUMED};
use crate::text::{Decimal, Diagnostic, Severity, counted};

/// A line width that the format changes by more than this fraction is reported.
const WIDTH_CHANGE: f64 = 0.2;

impl Format {
    /// What a file of this format would lack or alter of the page.
    pub fn losses(self, page: &Page) -> Vec<Diagnostic> {
        let mut losses = self.lost_lines(page);
        losses.extend(self.lost_scale(page));
        losses.extend(self.lost_appearance(page));
        losses.extend(self.lost_lettering(page));
        losses.extend(self.lost_title(page));
        losses.extend(lost_items(page));
        losses
    }

    fn name(self) -> String {
        self.extension().to_uppercase()
    }

    fn lost_lines(self, page: &Page) -> Vec<Diagnostic> {
        let mut losses = Vec::new();
        if page.is_blank() {
            let help = "the camera may face away from the model, or the section take all of it";
            losses.push(codes::NOTHING_IN_VIEW.warning("no line is in view").with_help(help));
        }
        if page.model.lacks_junctions() {
            let message = "so many bodies overlap that their junctions are not drawn";
            let help = "draw fewer with --region, or do without them with --no-junctions";
            losses.push(codes::JUNCTIONS_DROPPED.warning(message).with_help(help));
        }
        if let Some(specks) = page.omitted_specks() {
            // The sheet says so itself, unless its lettering is lost too.
            let severity = if self == Self::Json { Severity::Warning } else { Severity::Note };
            let message = format!("the sheet and its dimensions leave out {specks}");
            let loss = codes::SPECKS_OMITTED.at_level(severity, message);
            losses.push(loss.with_help("a single view shows every part"));
        }
        losses
    }

    fn lost_scale(self, page: &Page) -> Vec<Diagnostic> {
        let (look, mut losses) = (&page.look, Vec::new());
        let mut lost = |message: String, help: &str| {
            losses.push(codes::SCALE_NOT_WRITTEN.warning(message).with_help(help));
        };
        match look.scale {
            Some(scale) if self == Self::Png => lost(
                format!("PNG does not record the size of the paper, on which the scale is {scale}"),
                &format!("print it {} mm wide, or write PDF or SVG", Decimal(page.size().x, 1)),
            ),
            Some(scale) if !self.is_picture() && scale != Scale(1.0) => lost(
                format!("{} is written at full size, and not at {scale}", self.name()),
                "set the scale when plotting it, or write PDF or SVG",
            ),
            _ => {}
        }
        match (self, page.true_length(), look.unit) {
            (Self::Dxf, None, _) => lost(
                "a perspective has no true lengths, so the DXF file has no unit".into(),
                "use an orthographic view for a drawing that can be measured",
            ),
            (Self::Dxf, _, Some(pixel @ Unit::Pixel { .. })) => lost(
                "DXF has no pixel unit, so the file states none".into(),
                &format!("one unit is {} mm", Decimal::significant(pixel.millimetres(), 7)),
            ),
            _ => {}
        }
        if look.scale.is_some() && look.unit.is_none() {
            let message = "the file states no unit, so the scale is for millimetres";
            let help = "give its unit with --unit, or in the window's inspector";
            losses.push(UNIT_ASSUMED.warning(message).with_help(help));
        }
        losses
    }

    fn lost_appearance(self, page: &Page) -> Vec<Diagnostic> {
        if self.is_picture() {
            return Vec::new();
        }
        let (look, name) = (&page.look, self.name());
        let lost = [
            (look.style == Style::Shaded, Severity::Warning, "the shading"),
            (look.depth_cue, Severity::Warning, "the depth cue"),
            (page.is_stereo(), Severity::Error, "the inks that tell the two eyes apart"),
            (self == Self::Dxf && page.has_several_colours(), Severity::Warning, "their colours"),
            (
                self == Self::Json && !page.notes.texts.is_empty(),
                Severity::Note,
                "the sheet's dimensions and title block",
            ),
        ];
        let mut losses: Vec<_> = (lost.into_iter().filter(|(is_lost, ..)| *is_lost))
            .map(|(_, severity, what)| {
                let message = format!("{name} holds the lines but not {what}");
                NOT_WRITTEN.at_level(severity, message).with_help("SVG, PDF and PNG hold all of it")
            })
            .collect();
        let written = f64::from(dxf::line_weight(look.weight)) / 100.0;
        if self == Self::Dxf && (written - look.weight).abs() > WIDTH_CHANGE * look.weight {
            let message =
                format!("DXF has no line {} mm wide, so {written} is written", look.weight);
            losses.push(ROUNDED.warning(message).with_help("choose another --weight"));
        }
        losses
    }

    fn lost_title(self, page: &Page) -> Option<Diagnostic> {
        let has_place = matches!(self, Self::Svg | Self::Pdf) || !page.notes.texts.is_empty();
        let message = format!("a single view in {} has no place for --title", self.name());
        (page.look.is_title_chosen && !has_place)
            .then(|| NOT_WRITTEN.warning(message).with_help("add --sheet"))
    }

    fn lost_lettering(self, page: &Page) -> Vec<Diagnostic> {
        let can_letter: fn(char) -> bool = match self {
            Self::Svg => |_| true,

            Self::Dxf => |c| dxf::character_code(c).is_some(),
            Self::Pdf | Self::Png => has_glyph,
            Self::Json => return Vec::new(),
        };
        let (mut lacking, mut losses) = (Vec::new(), Vec::new());
        for c in page.notes.texts.iter().flat_map(|text| text.words.chars()) {
            if !(is_printable(c) && can_letter(c) || lacking.contains(&c)) {
                lacking.push(c);
            }
        }
        if !lacking.is_empty() {
            let named: Vec<_> = lacking.iter().map(|c| format!("{c:?}")).collect();
            let (name, named) = (self.name(), named.join(", "));
            let message = format!("{name} cannot letter {named}, so a box or a space stands in");
            let help = "give another --title; SVG holds every printable character";
            losses.push(codes::LETTERING_ALTERED.warning(message).with_help(help));
        }
        if let Some(kept) = page.title_cut_at {
            let message =
                format!("the title block has room for only {kept} characters of the title");
            let help = "give a shorter --title, or larger --paper";
            losses.push(codes::LETTERING_ALTERED.warning(message).with_help(help));
        }
        losses
    }
}

fn lost_items(page: &Page) -> Vec<Diagnostic> {
    let mut losses = Vec::new();
    if page.unlisted > 0 {
        let message =
            format!("the parts list has no room for the last {}", counted(page.unlisted, "item"));
        losses.push(codes::ITEMS_OMITTED.warning(message).with_help("choose larger --paper"));
    }
    if !page.unseen.is_empty() {
        let numbers: Vec<_> = page.unseen.iter().map(usize::to_string).collect();
        let message =
            format!("items that are hidden in this view have no balloon: {}", numbers.join(", "));
        let help = "the list marks them; a wider --explode or another direction may show them";
        losses.push(codes::ITEMS_OMITTED.note(message).with_help(help));
    }
    losses
}
