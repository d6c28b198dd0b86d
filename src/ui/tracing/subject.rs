//! The section that is being traced, and the one way in which tracing changes the scene.

use std::sync::Arc;

use glam::{DAffine2, DAffine3, DMat3, DVec3};

use crate::contour::tracing::SectionLoops;
use crate::contour::{SectionPlane, Stack};
use crate::imaging::ImageSeries;
use crate::scene::contours::{ContourModel, ContourSource};
use crate::scene::{Edit, Family, Item, Node, NodeId, Same, Scene, Source};
use crate::ui::workspace::Workspace;

/// The pictures under a stack.
#[derive(Clone, PartialEq)]
pub struct StackPictures {
    pub node: NodeId,
    pub series: Same<ImageSeries>,
    /// From their coordinates to the stack's.
    pub scale: f64,
}

/// One structure on one section.
#[derive(Clone)]
pub struct SectionInView {
    /// Pictures that have no stack get one with the first stroke.
    pub node: Option<NodeId>,
    /// It has a section for every picture and at least one structure, whether or not the scene's has yet.
    pub source: Arc<ContourSource>,
    /// Whether the scene's has no structure.
    pub is_blank: bool,
    pub structure: usize,
    pub section: usize,
    pub pictures: Option<StackPictures>,
}

/// Where the user is tracing.
#[derive(Default)]
pub struct TracingFocus {
    subject: Option<SectionInView>,
    /// The source that the subject was made from.
    stored: Option<Same<ContourSource>>,
    /// The selection and the slice that it last followed.
    followed: (Option<Item>, Option<usize>),
}

impl TracingFocus {
    pub fn subject(&self) -> Option<SectionInView> {
        self.subject
            .clone()
            .filter(|subject| subject.structure < subject.source.stack.structures.len())
    }

    /// As the scene has it now, for a command that may follow another within one frame.
    pub fn current(&mut self, workspace: &mut Workspace) -> Option<SectionInView> {
        self.follow(workspace);
        self.subject()
    }

    /// It may be one that is only now being added.
    pub fn choose_structure(&mut self, structure: usize) {
        self.subject.iter_mut().for_each(|subject| subject.structure = structure);
    }

    pub fn go_to(&mut self, workspace: &mut Workspace, section: usize) {
        let Some(subject) = &mut self.subject else { return };
        subject.section = section.min(subject.sections().len() - 1);
        if let Some((pictures, slice)) = subject.pictures.as_ref().zip(subject.slice()) {
            workspace.pictures.set_slice(pictures.node, slice);
            self.followed.1 = Some(slice);
        }
        workspace.context.request_repaint();
    }

    /// Goes to the stack or pictures last worked on, to a structure that is selected, and to the slice that other panes
    /// show. True if that is other work than before.
    pub fn follow(&mut self, workspace: &mut Workspace) -> bool {
        let scene = &workspace.scene;
        let (node, pictures) = chosen(workspace);
        let stored = node.and_then(|node| scene.contour_source(node)).cloned().map(Same);
        let work = |node, pictures: &Option<StackPictures>| {
            pictures.as_ref().map(|pictures| pictures.node).or(node)
        };
        let is_other = self.subject.as_ref().and_then(|old| work(old.node, &old.pictures))
            != work(node, &pictures);
        if is_other
            || stored != self.stored
            || self.subject.as_ref().is_some_and(|old| old.pictures != pictures)
        {
            let old = self.subject.take().filter(|_| !is_other);
            self.subject = SectionInView::new(scene, node, pictures, old.as_ref());
            self.stored = stored;
        }
        let Some(subject) = &mut self.subject else { return is_other };
        subject.structure = subject.structure.min(subject.source.stack.structures.len() - 1);
        let item = scene.selection.primary().cloned();
        let selected = item
            .as_ref()
            .filter(|item| self.followed.0.as_ref() != Some(item) && Some(item.node) == node);
        let structure = selected.and_then(|item| {
            ContourModel::of(scene.derived(item.node)?)?.find(&scene.part(item)?.name)
        });
        subject.structure = structure
            .filter(|&at| at < subject.source.stack.structures.len())
            .unwrap_or(subject.structure);
        let slice = subject
            .pictures
            .as_ref()
            .map(|pictures| workspace.pictures.slice(pictures.node, &pictures.series.0));
        if slice.is_some() && (is_other || slice != self.followed.1) {
            let found =
                (0..subject.sections().len()).find(|&section| subject.slice_on(section) == slice);
            subject.section = found.unwrap_or(subject.section);
        }
        self.followed = (item, slice);
        is_other
    }
}

/// The stack last worked on with its pictures, or the pictures last worked on with any stack that is on them.
fn chosen(workspace: &Workspace) -> (Option<NodeId>, Option<StackPictures>) {
    let scene = &workspace.scene;
    let latest = workspace
        .latest(|node| matches!(node.source.family(), Some(Family::Contours | Family::Images)));
    let (node, pictures) = match latest {
        Some(id) if scene.family(id) == Some(Family::Images) => {
            (workspace.latest(|node| node.pictures == Some(id)), Some(id))
        }
        _ => (latest, latest.and_then(|id| scene.pictures_of(id))),
    };
    let scale = node.map_or(1.0, |node| scene.picture_scale(node));
    (
        node,
        pictures.and_then(|node| {
            Some(StackPictures { node, series: Same(scene.series(node)?.clone()), scale })
        }),
    )
}

impl SectionInView {
    fn new(
        scene: &Scene,
        node: Option<NodeId>,
        pictures: Option<StackPictures>,
        old: Option<&Self>,
    ) -> Option<Self> {
        let unit = pictures.as_ref().and_then(|pictures| scene.node_unit(pictures.node));
        let stored = node.and_then(|node| scene.contour_source(node));
        let mut source = stored.map_or_else(
            || ContourSource::new(Stack::on_sections([], unit)),
            |source| (**source).clone(),
        );
        if source.stack.sections.is_empty() {
            source.stack.find_sections();
        }
        if let Some(pictures) = &pictures {
            source = source.with_sections_of(&pictures.series.0, pictures.scale);
        }
        let is_blank = source.stack.structures.is_empty();
        let source = Arc::new(if is_blank { source.with_new_structure() } else { source });
        let last = source.stack.sections.len().checked_sub(1)?;
        let middle = || {
            let traced = source.traced_sections(0);
            (0, traced.get(traced.len() / 2).copied().unwrap_or(0))
        };
        let (structure, section) =
            old.map_or_else(middle, |old| (old.structure, old.section.min(last)));
        Some(Self { node, source, is_blank, structure, section, pictures })
    }

    pub fn sections(&self) -> &[SectionPlane] {
        &self.source.stack.sections
    }

    pub fn plane(&self) -> SectionPlane {
        self.sections()[self.section]
    }

    pub fn slice(&self) -> Option<usize> {
        self.slice_on(self.section)
    }

    pub fn slice_on(&self, section: usize) -> Option<usize> {
        let pictures = self.pictures.as_ref()?;
        pictures.series.0.slice_at(self.sections().get(section)?.origin / pictures.scale)
    }

    pub fn loops(&self) -> SectionLoops {
        SectionLoops(self.source.loops_on(self.structure, self.section))
    }

    /// From the section's two coordinates, and height above it, to the stack's.
    pub fn to_stack(&self) -> DAffine3 {
        let plane = self.plane();
        DAffine3::from_mat3_translation(
            DMat3::from_cols(plane.axes[0], plane.axes[1], plane.normal()),
            plane.origin,
        )
    }

    /// A map within the section, as one of the pictures' coordinates and as one of the stack's.
    pub fn in_space(&self, map: DAffine2) -> [DAffine3; 2] {
        let in_plan = DAffine3::from_cols(
            map.x_axis.extend(0.0),
            map.y_axis.extend(0.0),
            DVec3::Z,
            map.translation.extend(0.0),
        );
        let in_stack = self.to_stack() * in_plan * self.to_stack().inverse();
        let scale = self.pictures.as_ref().map_or(1.0, |pictures| pictures.scale);
        [DAffine3 { translation: in_stack.translation / scale, ..in_stack }, in_stack]
    }

    pub fn set_loops(&mut self, workspace: &mut Workspace, label: &str, loops: &SectionLoops) {
        if *loops != self.loops() {
            self.commit(
                workspace,
                label,
                self.source.with_loops(self.structure, self.section, &loops.0),
                None,
            );
        }
    }

    /// Shifts and turns the section, with its picture.
    pub fn align(&mut self, workspace: &mut Workspace, map: DAffine2) {
        let [of_pictures, of_stack] = self.in_space(map);
        let picture = self.pictures.as_ref().zip(self.slice()).and_then(|(pictures, slice)| {
            let moved = workspace.scene.image_source(pictures.node)?.aligned(slice, of_pictures)?;
            Some(Edit::Source(pictures.node, Source::Images(Arc::new(moved))))
        });
        self.commit(
            workspace,
            "align section",
            self.source.with_section_moved(self.section, &of_stack),
            picture,
        );
    }

    /// Makes one undo step.
    pub fn commit(
        &mut self,
        workspace: &mut Workspace,
        label: &str,
        source: ContourSource,
        further: Option<Edit>,
    ) {
        self.source = Arc::new(source);
        let (scene, source) = (&workspace.scene, Source::Contours(self.source.clone()));
        let edit = match (
            self.node,
            self.pictures
                .as_ref()
                .and_then(|pictures| Some((pictures.node, scene.node(pictures.node)?))),
        ) {
            (Some(node), _) => Edit::Source(node, source),
            (None, Some((id, pictures))) => {
                let new = Node::new(format!("Contours on {}", pictures.name), source);
                let new = Node {
                    pictures: Some(id),
                    parent: pictures.parent,
                    placement: pictures.placement,
                    ..new
                };
                Edit::Add(*self.node.insert(scene.unused_id()), Box::new(new))
            }
            (None, None) => return,
        };
        workspace.apply(label, [edit].into_iter().chain(further));
    }
}
