//! The two ways to a pair: the strip of all of them, and the queue of those that are doubtful.

use egui::{Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::painting::CROSSED;
use super::subject::PairInView;
use crate::contour::{LevelGap, Slab};
use crate::text::Decimal;
use crate::ui::theme::Colours;
use crate::ui::widgets::{capitalised, figure};

pub fn heights(gap: &LevelGap) -> String {
    let [lower, upper] = gap.levels.each_ref().map(|level| figure(level.height));
    match (gap.id().lower, gap.id().upper) {
        (None, _) => format!("below z {upper}"),
        (_, None) => format!("above z {lower}"),
        _ => format!("z {lower} to {upper}"),
    }
}

/// Why a pair deserves a look, the weightiest reason first.
pub fn reasons(slab: &Slab) -> String {
    let kinds: Vec<_> =
        slab.doubts.chunk_by(|a, b| a == b).map(|same| same[0].describe()).collect();
    capitalised(&kinds.join("; "))
}

/// One bar for each pair from the bottom up, taller for more volume at stake. Returns the pair that was pointed out.
pub fn strip(ui: &mut Ui, subject: &PairInView) -> Option<usize> {
    let (slabs, colours) = (&subject.stitched().slabs, Colours::of(ui.visuals()));
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Level strip"));
    ui.painter().rect_filled(rect, 3.0, colours.paper);
    let pitch = rect.width() / slabs.len() as f32;
    let cell = |pair: usize, height: f32| {
        let centre =
            pos2(rect.left() + pitch * (pair as f32 + 0.5), rect.bottom() - 2.0 - height / 2.0);
        Rect::from_center_size(centre, vec2((pitch - 1.5).max(1.5), height))
    };
    let mut queue = subject.review_queue();
    let most = queue.iter().map(|&pair| slabs[pair].stake).fold(f64::MIN_POSITIVE, f64::max);
    queue.sort_unstable();
    for (pair, slab) in slabs.iter().enumerate() {
        let decided = subject.decisions.pairs.get(&slab.gap.id());
        let height = 7.0 + 13.0 * (slab.stake / most).min(1.0).sqrt() as f32;
        let (height, ink) = match (queue.binary_search(&pair).is_ok(), decided) {
            _ if !slab.crossed.is_empty() => (20.0, CROSSED),
            (true, _) => (height, colours.warning),
            _ if slab.gap.sections.choice.is_parted() => (20.0, colours.faint.gamma_multiply(0.25)),
            (_, Some(_)) => (6.0, colours.accent),
            (_, None) => (3.0, colours.faint.gamma_multiply(0.6)),
        };
        ui.painter().rect_filled(cell(pair, height), 0.0, ink);
    }
    ui.painter().rect_stroke(
        cell(subject.pair, 20.0).expand(1.0),
        1.0,
        (1.5, colours.text),
        egui::StrokeKind::Middle,
    );
    let pair_at =
        |place: egui::Pos2| (((place.x - rect.left()) / pitch) as usize).min(slabs.len() - 1);
    let chosen = response.interact_pointer_pos().map(pair_at);
    if let Some(slab) = response.hover_pos().map(|place| &slabs[pair_at(place)]) {
        response.on_hover_text_at_pointer(
            format!("{}\n{}", heights(&slab.gap), reasons(slab)).trim_end(),
        );
    }
    chosen
}

/// Returns the pair that was chosen.
pub fn queue(ui: &mut Ui, subject: &PairInView) -> Option<usize> {
    let (queue, mut chosen) = (subject.review_queue(), None);
    ui.strong(if queue.is_empty() {
        "Nothing to review".into()
    } else {
        format!("{} to review", queue.len())
    });
    let list = egui::ScrollArea::vertical().id_salt("review queue").auto_shrink(false);
    list.show_rows(ui, ui.spacing().interact_size.y, queue.len(), |ui, rows| {
        for &pair in &queue[rows] {
            let slab = &subject.stitched().slabs[pair];
            let text =
                format!("z {}: {}", figure(slab.gap.levels[0].height), slab.doubts[0].label());
            let button = ui.add(egui::Button::selectable(pair == subject.pair, text).truncate());
            let hint = format!(
                "{}\nVolume at stake: {}",
                reasons(slab),
                Decimal::significant(slab.stake, 2)
            );
            if button.on_hover_text(hint).clicked() {
                chosen = Some(pair);
            }
        }
    });
    chosen
}
