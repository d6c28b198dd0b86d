//! The Expansion pane: the deck as the GIFT cards that it stands for.

use std::sync::Arc;

use egui::text::{LayoutJob, TextFormat};
use egui::{Sense, Ui};

use crate::deck::{self, Deck, Dialect};
use crate::progress::Progress;
use crate::scene::deck::DeckModel;
use crate::scene::{NodeId, Query, Same};
use crate::text::{Card, Diagnostic, Position, Syntax};
use crate::ui::theme::Colours;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

/// The state of the pane.
#[derive(Default)]
pub struct Expansion {
    shows_gift5: bool,
    listing: Query<(Same<DeckModel>, Dialect), Result<CardListing, Diagnostic>>,
    /// The line of the source that the listing was last scrolled to.
    followed: Option<usize>,
}

struct CardListing {
    /// Each card, with the line of the source that made it.
    cards: Vec<(String, Option<usize>)>,
    /// The listing read back, which knows the colour of each field.
    written: Deck,
}

fn listing(deck: &Deck, dialect: Dialect) -> Result<CardListing, Diagnostic> {
    let written = deck::write(deck, dialect, None)?;
    let cards = written.text.lines().map(String::from).zip(written.origins).collect();
    Ok(CardListing { cards, written: Deck::read(&written.text, dialect).0 })
}

impl CardListing {
    /// A card in the editor's colours.
    fn coloured(&self, ui: &Ui, card: Card, is_marked: bool) -> LayoutJob {
        let colours = Colours::of(ui.visuals());
        let format = |color| TextFormat {
            font_id: egui::TextStyle::Monospace.resolve(ui.style()),
            color,
            background: colours.accent.gamma_multiply(if is_marked { 0.2 } else { 0.0 }),
            ..TextFormat::default()
        };
        let (mut job, mut done) = (LayoutJob::default(), 0);
        for token in self.written.cards.tokens(card.line, card.text) {
            job.append(
                card.columns(done..token.columns.end),
                0.0,
                format(colours.token(token.kind)),
            );
            done = token.columns.end;
        }
        job.append(card.columns(done..usize::MAX), 0.0, format(colours.text));
        job
    }
}

impl Expansion {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        id: NodeId,
        model: &Arc<DeckModel>,
    ) {
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.shows_gift5, false, "GIFT (v4)");
            ui.selectable_value(&mut self.shows_gift5, true, "GIFT5 (v5)");
            ui.separator();
            let (bodies, regions) = (model.deck.bodies.len(), model.deck.regions.len());
            let advice = "Click a card to go to the one that made it.";
            let summary = format!("{bodies} bodies and {regions} regions. {advice}");
            ui.add(egui::Label::new(summary).truncate());
        });
        let question =
            (Same(model.clone()), if self.shows_gift5 { Dialect::Gift5 } else { Dialect::Gift4 });
        self.listing.ask(&workspace.jobs, "Expansion", &question, |_| {
            let (Same(model), dialect) = question.clone();
            move |_: &Progress| Ok(listing(&model.deck, dialect))
        });
        let listing = match self.listing.answered() {
            None => return,
            Some((_, Err(refusal))) => {
                return widgets::advice(ui, &widgets::capitalised(&refusal.message));
            }
            Some((_, Ok(listing))) => listing,
        };
        // A body's cards all answer to its lead card.
        let caret = workspace.text.caret.filter(|caret| caret.0 == id).map(|caret| caret.1.line);
        let lead = caret
            .and_then(|line| model.deck.cards.body_at(line))
            .map(|body| model.deck.cards.bodies[body].lines[0]);
        let is_marked =
            |origin: Option<usize>| origin.is_some() && (origin == caret || origin == lead);

        let height = ui.text_style_height(&egui::TextStyle::Monospace);
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut area = egui::ScrollArea::both().auto_shrink(false);
        if std::mem::replace(&mut self.followed, caret) != caret
            && !ui.rect_contains_pointer(ui.max_rect())
            && let Some(first) = listing.cards.iter().position(|card| is_marked(card.1))
        {
            area = area.vertical_scroll_offset(first.saturating_sub(1) as f32 * height);
        }
        area.show_rows(ui, height, listing.cards.len(), |ui, rows| {
            for (line, (text, origin)) in rows.clone().zip(&listing.cards[rows]) {
                let job = listing.coloured(ui, Card::new(line, text), is_marked(*origin));
                let label = egui::Label::new(job).extend().selectable(false).sense(Sense::click());
                if ui.add(label).clicked()
                    && let Some(origin) = origin
                {
                    workspace.reveal(id, Position::new(*origin, 0));
                }
            }
        });
    }
}
