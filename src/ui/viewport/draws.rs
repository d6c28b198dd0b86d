//! The draws that show a draw list in a style.

use egui::Color32;

use super::ViewState;
use super::draw_list::{DrawList, PartLook};
use super::silhouettes::Silhouettes;
use crate::drawing::page::Style;
use crate::render::{Depth, Fill, LineDraw, MeshDraw, Picture};
use crate::scene::Item;
use crate::ui::theme::{Colours, SHADED_INK, colour};

/// What decides how the draw list is drawn in one frame.
pub struct Draws<'a> {
    pub list: &'a DrawList,
    pub silhouettes: &'a Silhouettes,
    pub view: &'a ViewState,
    pub colours: &'a Colours,
    pub hovered: Option<&'a Item>,
    /// A tool draws the solids' edges.
    pub edges_replaced: bool,
}

impl Draws<'_> {
    /// Returns the highlights, which belong over whatever the tools add.
    pub fn add_to(&self, picture: &mut Picture) -> Vec<LineDraw> {
        let mut highlights = Vec::new();
        for (node, silhouettes) in self.list.nodes.iter().zip(&self.silhouettes.nodes) {
            let (instances, to_world) = (&node.cached.instances, node.to_world);
            let mut add_edges = |edges: LineDraw, look: PartLook| {
                if look.selected {
                    let edges = LineDraw { colour: Some(self.colours.highlight), ..edges.clone() };
                    highlights.push(LineDraw {
                        depth: Depth::Hidden,
                        opacity: 0.5,
                        ..edges.clone()
                    });
                    highlights.push(LineDraw { width: 2.0, ..edges });
                }
                picture.lines.extend(self.styled_edges(edges));
            };
            for (block, look) in &node.blocks {
                let (faces, creases) = instances.draws(block, to_world);
                picture.meshes.extend(self.styled_faces(faces, *look));
                add_edges(creases, *look);
            }
            for (numbers, look) in &node.runs {
                add_edges(silhouettes.draw(numbers, to_world), *look);
            }
            picture.lines.extend(node.curves.iter().map(|&index| LineDraw {
                colour: node.colour.map(colour),
                width: 1.2,
                ..LineDraw::new(&node.cached.curves[index].0, to_world)
            }));
            let hovered = self.hovered.filter(|item| item.node == node.id);
            if let Some((_, number)) = hovered.and_then(|item| self.list.find(item)) {
                let (_, creases) = instances.draws(&instances.block_of(number), to_world);
                let edges = [creases, silhouettes.draw(&(number..number + 1), to_world)];
                let colour = Some(self.colours.accent);
                highlights.extend(edges.map(|edges| LineDraw { colour, width: 2.0, ..edges }));
            }
        }
        highlights
    }

    fn styled_faces(&self, faces: MeshDraw, look: PartLook) -> Option<MeshDraw> {
        let fill = match self.view.style {
            Style::Shaded => Fill::Solid,
            Style::Wire => return None,
            Style::Hidden | Style::Dashed => Fill::Occluder,
        };
        let tint =
            look.selected.then(|| self.colours.highlight.lerp_to_gamma(Color32::WHITE, 0.35));
        Some(MeshDraw {
            fill,
            colour: tint.or(look.colour.map(colour)),
            relief: look.relief,
            ..faces
        })
    }

    fn styled_edges(&self, edges: LineDraw) -> Vec<LineDraw> {
        let inked = LineDraw { colour: Some(self.colours.ink), ..edges };
        match self.view.style {
            _ if self.edges_replaced => Vec::new(),
            Style::Wire | Style::Hidden => vec![inked],
            Style::Dashed => vec![
                LineDraw { depth: Depth::Hidden, dashed: true, opacity: 0.35, ..inked.clone() },
                inked,
            ],
            Style::Shaded => vec![LineDraw { colour: Some(SHADED_INK), opacity: 0.75, ..inked }],
        }
    }
}
