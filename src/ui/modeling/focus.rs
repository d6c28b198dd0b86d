//! The body that the form and the handles work on, and the rewriting of its cards.

use std::sync::Arc;

use glam::DAffine3;
use ropey::Rope;

use super::handles::HandleChange;
use crate::deck::{BodyParameters, edit};
use crate::scene::deck::DeckModel;
use crate::scene::{Edit, NodeId, Scene, Selection, Source, TextSource};
use crate::text::apply_edits;
use crate::ui::selecting;
use crate::ui::workspace::Workspace;

/// It follows the face that was clicked, the region that was selected, or the card that the caret was put on.
#[derive(Default)]
pub struct BodyFocus {
    /// The deck, and the body's name on its cards.
    body: Option<(NodeId, String)>,
    seen: Selection,
    /// A region to select as soon as the deck has it.
    awaited: Option<(NodeId, String)>,
    /// The body as last rewritten, and the text that this gave.
    draft: Option<(FocusedBody, Rope)>,
}

/// The body in focus, with the text that edits to it start from.
#[derive(Clone)]
pub struct FocusedBody {
    pub node: NodeId,
    pub model: Arc<DeckModel>,
    /// Its entry in the body table.
    pub entry: usize,
    pub params: BodyParameters,
    pub walls: Option<Vec<f64>>,
    /// From where its cards put it to where the selected region has it, which differ in a copy.
    pub placement: DAffine3,
    /// The text that `model` came of. It is `None` while the model is behind the text, and nothing can be edited.
    source: Option<TextSource>,
}

/// The selected region, if the selection is in a deck.
pub fn selected_region(scene: &Scene) -> Option<(NodeId, &Arc<DeckModel>, usize)> {
    let item = scene.selection.primary()?;
    let model = scene.deck(item.node)?;
    Some((item.node, model, model.deck.find_region(&scene.part(item)?.name)?))
}

impl BodyFocus {
    pub fn choose(&mut self, node: NodeId, name: &str) {
        self.body = Some((node, name.into()));
    }

    pub fn await_region(&mut self, node: NodeId, name: String) {
        self.awaited = Some((node, name));
    }

    pub fn update(&mut self, workspace: &mut Workspace) {
        let arrived = self.awaited.take_if(|(node, _)| workspace.scene.current(*node).is_some());
        if let Some(item) = arrived.and_then(|(node, name)| workspace.scene.item_named(node, &name))
        {
            selecting::choose(workspace, item);
        }
        let scene = &workspace.scene;
        if scene.selection != self.seen {
            self.body = selected_region(scene).and_then(|(node, model, region)| {
                let (deck, region) = (&model.deck, &model.deck.regions[region]);
                let picked = scene
                    .selection
                    .pick()
                    .and_then(|pick| model.face_owner(scene.part(&pick.item)?, pick.face));
                let body = picked.map(|owner| owner.0).or(deck.main_body(region))?;
                Some((node, deck.cards.bodies[deck.bodies[body].source].name.clone()))
            });
        }
        if scene.selection != self.seen {
            self.seen = scene.selection.clone();
        }
        if let Some((node, line)) = workspace.text.chosen_line {
            self.follow_caret(workspace, node, line);
        }
    }

    /// Selects the region on a card, or one that uses the body on it.
    fn follow_caret(&mut self, workspace: &mut Workspace, node: NodeId, line: usize) {
        let scene = &workspace.scene;
        let Some(model) = scene.deck(node).cloned() else { return };
        let (deck, entry) = (&model.deck, model.deck.cards.body_at(line));
        let uses = |region: usize, inside: bool| {
            deck.regions[region].terms().any(|term| {
                Some(deck.bodies[term.body].source) == entry && (term.inside || !inside)
            })
        };
        let (current, mut all) = (
            selected_region(scene).filter(|found| found.0 == node).map(|found| found.2),
            0..deck.regions.len(),
        );
        let region = match entry {
            Some(_) => current
                .filter(|&region| uses(region, false))
                .or_else(|| all.find(|&region| uses(region, true))),
            None => all.find(|&region| deck.line_of(&deck.regions[region]) == line),
        };
        if region.is_some() && region != current {
            let item = region.and_then(|region| scene.item_named(node, &deck.regions[region].name));
            // The body is that of the card, and must not be chosen again from the region.
            self.seen.set(item.clone());
            workspace.select(item);
        }
        let first = || Some(deck.bodies[deck.main_body(&deck.regions[region?])?].source);
        if let Some(entry) = entry.or_else(first) {
            self.choose(node, &deck.cards.bodies[entry].name);
        }
    }

    pub fn subject(&self, scene: &Scene) -> Option<FocusedBody> {
        let (node, name) = self.body.as_ref()?;
        let is_current = scene.current(*node).is_some();
        // Until the deck has been read again, the next step of a drag goes on from the last.
        if let Some((draft, text)) = self.draft.as_ref().filter(|_| !is_current)
            && scene.text(*node).is_some_and(|now| now.text.is_instance(text))
            && draft.name() == name
        {
            return Some(draft.clone());
        }
        let model = scene.deck(*node)?.clone();
        let entry = model.deck.cards.body_named(name)?;
        let body = Some(&model.deck.cards.bodies[entry]).filter(|body| body.is_whole)?;
        let placement =
            selected_region(scene).filter(|found| found.0 == *node).and_then(|(_, _, region)| {
                let mut bodies =
                    model.deck.regions[region].terms().map(|term| &model.deck.bodies[term.body]);
                bodies.find(|body| body.source == entry).map(|body| body.placement)
            });
        Some(FocusedBody {
            node: *node,
            entry,
            params: body.params.clone()?,
            walls: body.walls.clone(),
            placement: placement.unwrap_or_default(),
            source: scene.node(*node)?.source.text().filter(|_| is_current).cloned(),
            model,
        })
    }

    /// Rewrites the body's cards to hold `changed`'s values. The steps of one drag are one undo step.
    pub fn rewrite(&mut self, workspace: &mut Workspace, label: &str, changed: FocusedBody) {
        let Some(mut source) = changed.source.clone() else { return };
        match edit::set_parameters(
            &changed.model.deck.cards,
            changed.entry,
            &changed.params,
            changed.walls.as_deref(),
        ) {
            Err(refusal) => return workspace.report(refusal),
            Ok(edits) => apply_edits(&mut source.text, &edits),
        }
        if workspace
            .scene
            .node(changed.node)
            .and_then(|node| node.source.text())
            .is_some_and(|now| now.text != source.text)
        {
            let (node, text) = (changed.node, source.text.clone());
            workspace.apply(label, [Edit::Source(node, Source::Deck(source))]);
            self.draft = Some((changed, text));
        }
    }
}

impl FocusedBody {
    pub fn name(&self) -> &str {
        &self.model.deck.cards.bodies[self.entry].name
    }

    pub fn is_editable(&self) -> bool {
        self.source.is_some()
    }

    /// The body after a handle has been dragged, if its values still make one.
    pub fn changed(self, change: &HandleChange) -> Option<Self> {
        let params = match change {
            HandleChange::Nothing => return Some(self),
            HandleChange::Map(map) => {
                self.params.mapped(&(self.placement.inverse() * *map * self.placement))?
            }
            HandleChange::Resize(grip, distance) => self.params.resized(grip, *distance)?,
        };
        Some(Self { params, ..self })
    }
}
