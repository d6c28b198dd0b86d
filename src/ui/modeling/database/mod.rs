//! Editing a BRL-CAD database: what is in focus, and the rewriting of its text.

mod commands;
mod inspector;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use ropey::Rope;

use super::handles::HandleChange;
use crate::brlcad::{DatabaseEdit, DatabaseObject, ObjectContent, ObjectId, PrimitiveValues};
use crate::deck::{BodyParameters, BodyType, Grip};
use crate::math::Aabb;
use crate::scene::database::{DatabaseModel, DatabaseSource};
use crate::scene::{Edit, NodeId, Scene, Selection, Source};
use crate::text::{Diagnostic, apply_edits, quoted_list};
use crate::ui::workspace::Workspace;
pub use commands::{add_primitive, copy, group, has_instances, remove};

/// It follows the face that was clicked, the instance that was selected, or the statement that the caret was put on.
#[derive(Default)]
pub struct DatabaseFocus {
    /// The database, and the name of the object whose form shows.
    object: Option<(NodeId, String)>,
    /// Whether the handles move that object's own values, and not the selected instances.
    moves_primitive: bool,
    seen: Selection,
    /// The paths and maps of instances to select as soon as the database has them.
    awaited: Option<(NodeId, Vec<(String, DAffine3)>)>,
    /// The subject as last rewritten, and the text that this gave.
    draft: Option<(DatabaseSubject, Rope)>,
    /// The name that is being typed for a new member of a tree.
    new_member: String,
}

/// What is being worked on, with any changes that have been made to it since `model` was derived.
#[derive(Clone)]
pub struct DatabaseSubject {
    pub node: NodeId,
    pub model: Arc<DatabaseModel>,
    /// The selected occurrences, the primary one first.
    pub occurrences: Vec<usize>,
    /// How far they have been moved, in the database's coordinates.
    moved: DAffine3,
    /// The primary occurrence's object, if that is a combination.
    instance: Option<DatabaseObject>,
    /// The object in focus, if it is another.
    pub member: Option<DatabaseObject>,
    /// From that object's coordinates to where the selected region has it.
    pub placement: DAffine3,
    moves_primitive: bool,
    /// The source that `model` came of. It is `None` while the model is behind the text, and nothing can be edited.
    source: Option<DatabaseSource>,
}

impl DatabaseFocus {
    pub fn update(&mut self, workspace: &mut Workspace) {
        let scene = &workspace.scene;
        if let Some((node, wanted)) =
            self.awaited.take_if(|(node, _)| scene.current(*node).is_some() && !scene.has_queue())
        {
            let found = |(path, map): &(String, DAffine3)| {
                scene.item_of_occurrence(node, scene.database(node)?.expanded.find(path, map)?)
            };
            let items: Vec<_> = wanted.iter().filter_map(found).collect();
            if !items.iter().eq(scene.selection.primary()) {
                workspace.select(items);
            }
        }
        let scene = &workspace.scene;
        if scene.selection != self.seen {
            self.seen = scene.selection.clone();
            self.moves_primitive = false;
            self.object = scene.selection.primary().and_then(|item| {
                let (model, occurrence) = scene.occurrence(item)?;
                let picked =
                    scene.selection.pick().and_then(|pick| scene.primitive_at(item, pick.face));
                let body = picked.or_else(|| model.bodies(occurrence).find(|body| body.inside))?;
                Some((item.node, model.database()[body.object].name.clone()))
            });
        }
        if let Some((node, line)) = workspace.text.chosen_line {
            self.follow_caret(workspace, node, line);
        }
    }

    /// Selects an instance of the object on a line, or else a region that uses it.
    fn follow_caret(&mut self, workspace: &mut Workspace, node: NodeId, line: usize) {
        let scene = &workspace.scene;
        let Some((model, id)) =
            scene.database(node).and_then(|model| Some((model, model.database().object_at(line)?)))
        else {
            return;
        };
        let current = scene
            .selection
            .primary()
            .filter(|item| item.node == node)
            .and_then(|item| scene.occurrence(item))
            .map(|found| found.1);
        let candidates = || current.into_iter().chain(0..model.expanded.occurrences.len());
        let uses = |index: usize, inside: bool| {
            model.bodies(index).any(|body| body.object == id && (body.inside || !inside))
        };
        let found = candidates()
            .find(|&index| model.expanded.occurrences[index].object == id)
            .or(current.filter(|&index| uses(index, false)))
            .or_else(|| candidates().find(|&index| uses(index, true)))
            .or_else(|| candidates().find(|&index| uses(index, false)));
        self.choose(node, &model.database()[id]);
        if found != current {
            let item = found.and_then(|index| scene.item_of_occurrence(node, index));
            // The object is that of the line, and must not be chosen again from the region.
            self.seen.set(item.clone());
            workspace.select(item);
        }
    }

    fn choose(&mut self, node: NodeId, object: &DatabaseObject) {
        (self.object, self.moves_primitive) =
            (Some((node, object.name.clone())), object.tree().is_none());
    }

    pub fn subject(&self, scene: &Scene) -> Option<DatabaseSubject> {
        let primary = scene.selection.primary().filter(|item| scene.occurrence(item).is_some());
        let node = primary.map(|item| item.node).or(self.object.as_ref().map(|object| object.0))?;
        let (is_current, source) =
            (scene.current(node).is_some(), &scene.node(scene.original(node))?.source);
        let model = scene.database(node)?.clone();
        let items = primary.into_iter().chain(
            scene.selection.items().filter(|&item| item.node == node && Some(item) != primary),
        );
        let occurrences: Vec<_> =
            items.filter_map(|item| Some(scene.occurrence(item)?.1)).collect();
        let own = occurrences
            .first()
            .map(|&index| model.expanded.occurrences[index].object)
            .filter(|&id| model.database()[id].tree().is_some());
        let member = self
            .object
            .as_ref()
            .and_then(|(_, name)| model.database().find(name))
            .filter(|&id| Some(id) != own);
        // Until the database has been read again, the next step of a drag goes on from the last.
        if let Some((draft, text)) = self.draft.as_ref().filter(|_| !is_current)
            && source.text().is_some_and(|now| now.text.is_instance(text))
            && (&draft.occurrences, draft.member.as_ref().map(|object| &object.name))
                == (&occurrences, member.map(|id| &model.database()[id].name))
        {
            return Some(draft.clone());
        }
        let picked = primary
            .zip(scene.selection.pick())
            .and_then(|(item, pick)| scene.primitive_at(item, pick.face));
        let mut uses = picked
            .into_iter()
            .chain(occurrences.iter().take(1).flat_map(|&index| model.bodies(index)));
        let placement =
            uses.find(|body| Some(body.object) == member).map(|body| body.map).unwrap_or_default();
        drop(uses);
        let [instance, member] = [own, member].map(|id| id.map(|id| model.database()[id].clone()));
        Some(DatabaseSubject {
            node,
            moves_primitive: self.moves_primitive || occurrences.is_empty(),
            occurrences,
            moved: DAffine3::IDENTITY,
            instance,
            member,
            placement,
            source: if let (Source::Database(source), true) = (source, is_current) {
                Some(source.clone())
            } else {
                None
            },
            model,
        })
    }

    /// Rewrites the text to hold a subject's changes. The steps of one drag are one undo step.
    pub fn rewrite(&mut self, workspace: &mut Workspace, label: &str, changed: DatabaseSubject) {
        let text = self.edit(workspace, label, &changed, |edit| {
            changed
                .instance
                .iter()
                .chain(&changed.member)
                .for_each(|object| edit.set(object.clone()));
            if changed.moved == DAffine3::IDENTITY {
                Ok(())
            } else {
                edit.move_by(&changed.occurrences, &changed.moved)
            }
        });
        if let Some(text) = text {
            self.draft = Some((changed, text));
        }
    }

    /// Makes one undo step, and returns the new text if there is one.
    fn edit(
        &mut self,
        workspace: &mut Workspace,
        label: &str,
        subject: &DatabaseSubject,
        change: impl FnOnce(&mut DatabaseEdit) -> Result<(), Diagnostic>,
    ) -> Option<Rope> {
        let Some(mut source) = subject.source.clone() else {
            workspace.say("The database is still being read; try again in a moment");
            return None;
        };
        let (mut edit, node) =
            (DatabaseEdit::new(&subject.model.expanded), workspace.scene.original(subject.node));
        change(&mut edit).map_err(|refusal| workspace.report(refusal)).ok()?;
        apply_edits(&mut source.text.text, &edit.text_edits());
        let text = Some(source.text.text.clone())
            .filter(|text| workspace.scene.text(node).is_some_and(|now| now.text != *text))?;
        // An object that is taken out of its group becomes a top, and must not take the place of the one in view.
        if source.tops.is_empty() && edit.has_removed() {
            source.tops = subject
                .model
                .expanded
                .tops
                .iter()
                .map(|&id| subject.model.database()[id].name.clone())
                .collect();
        }
        workspace.apply(label, [Edit::Source(node, Source::Database(source))]);
        let copied: Vec<_> = edit.copied().collect();
        if !copied.is_empty() {
            workspace.say(format!(
                "Made {}, so that the other instances stay as they are",
                quoted_list(&copied)
            ));
        }
        self.awaited = (!edit.results.is_empty()).then_some((subject.node, edit.results));
        Some(text)
    }
}

impl DatabaseSubject {
    /// A database with nothing of it selected.
    fn of_node(scene: &Scene, node: NodeId) -> Option<Self> {
        let Source::Database(source) = &scene.node(node)?.source else { return None };
        Some(Self {
            node,
            model: scene.database(node)?.clone(),
            occurrences: Vec::new(),
            moved: DAffine3::IDENTITY,
            instance: None,
            member: None,
            placement: DAffine3::IDENTITY,
            moves_primitive: false,
            source: scene.current(node).map(|_| source.clone()),
        })
    }

    pub fn is_editable(&self) -> bool {
        self.source.is_some()
    }

    pub fn member_id(&self) -> Option<ObjectId> {
        self.model.database().find(&self.member.as_ref()?.name)
    }

    /// The box round the selected instances, where the model has them.
    fn bounds(&self) -> Aabb {
        self.occurrences
            .iter()
            .map(|&index| self.model.expanded.bounds(index))
            .fold(Aabb::EMPTY, Aabb::union)
    }

    /// The box round the primitive in focus, in its own coordinates.
    fn primitive_bounds(&self) -> Option<Aabb> {
        let points = match &self.member.as_ref()?.content {
            ObjectContent::Primitive(primitive) => primitive.extent(self.model.database()),
            ObjectContent::Bot(bot) => Aabb::from_points(bot.vertices.iter().copied()),
            _ => return None,
        };
        Some(points).filter(Aabb::is_finite)
    }

    /// What the handles that move and rotate act on, and its middle.
    pub fn pivot(&self) -> Option<(&'static str, DVec3)> {
        match self.primitive_bounds().filter(|_| self.moves_primitive) {
            Some(bounds) => Some(("primitive", self.placement.transform_point3(bounds.centre()))),
            None => Some(self.bounds())
                .filter(Aabb::is_finite)
                .map(|bounds| ("instance", self.moved.transform_point3(bounds.centre()))),
        }
    }

    /// The deck's body that the primitive in focus is, whose grips it borrows.
    fn as_body(&self) -> Option<BodyParameters> {
        let ObjectContent::Primitive(primitive) = &self.member.as_ref()?.content else {
            return None;
        };
        let has_grips = |body: &BodyParameters| {
            PrimitiveValues::of_body(body).is_some_and(|back| back.kind.is_like(primitive.kind))
        };
        primitive.body().filter(|body| body.kind != BodyType::Haf && has_grips(body))
    }

    /// Any other primitive has the one grip of a sphere round it, and grows as a whole.
    pub fn grips(&self) -> Vec<Grip> {
        self.as_body().map(|body| body.grips()).unwrap_or_else(|| {
            let sphere = self.primitive_bounds().map(|bounds| {
                BodyParameters::new(
                    BodyType::Sph,
                    &[bounds.centre()],
                    &[0.5 * bounds.size().max_element()],
                )
            });
            let mut grips = sphere.map(|sphere| sphere.grips()).unwrap_or_default();
            grips.iter_mut().for_each(|grip| grip.name = "size".into());
            grips
        })
    }

    /// The subject after a handle has been dragged, if it is still a solid.
    pub fn changed(&self, change: &HandleChange) -> Option<Self> {
        let mut changed = self.clone();
        let own_map = match (change, self.as_body()) {
            (HandleChange::Nothing, _) => return Some(changed),
            (HandleChange::Map(map), _) if self.pivot()?.0 == "instance" => {
                return Some(Self { moved: *map * self.moved, ..changed });
            }
            (HandleChange::Map(map), _) => self.placement.inverse() * *map * self.placement,
            (HandleChange::Resize(grip, distance), Some(body)) => {
                let ObjectContent::Primitive(old) = &mut changed.member.as_mut()?.content else {
                    return None;
                };
                let scale = self.placement.transform_vector3(grip.direction).length();
                let new = PrimitiveValues::of_body(&body.resized(grip, distance / scale)?)?;
                *old = PrimitiveValues {
                    kind: if new.kind.is_like(old.kind) { old.kind } else { new.kind },
                    ..new
                }
                .cleaned();
                return Some(changed);
            }
            (HandleChange::Resize(grip, distance), None) => {
                let centre = self.primitive_bounds()?.centre();
                let reach = self.placement.transform_vector3(grip.position - centre).length();
                let factor = Some(1.0 + distance / reach).filter(|&factor| factor > 0.0)?;
                DAffine3::from_translation(centre)
                    * DAffine3::from_scale(DVec3::splat(factor))
                    * DAffine3::from_translation(-centre)
            }
        };
        match &mut changed.member.as_mut()?.content {
            ObjectContent::Primitive(primitive) => {
                *primitive = primitive.mapped(&own_map)?.cleaned()
            }
            ObjectContent::Bot(bot) => *bot = Arc::new(bot.mapped(&own_map)?),
            _ => return None,
        }
        Some(changed)
    }
}
