//! A combination's Boolean tree, as a list that can be changed.

use egui::Ui;

use super::{DatabaseFocus, DatabaseSubject};
use crate::brlcad::{BooleanTree, TreeLeaf, TreeOperand, TreeOperator, TreeStep};
use crate::deck::codes;
use crate::text::{Position, quoted};
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

/// A longer tree is better read in the editor.
const MOST_ROWS: usize = 200;
const INDENT: f32 = 12.0;

/// What the rows of one tree share.
struct TreeRows<'a> {
    subject: &'a DatabaseSubject,
    /// How many have been shown.
    count: usize,
    /// The member that was clicked.
    chosen: Option<String>,
}

/// The operator's sign in BRL-CAD's listings, and its name.
fn wording(operator: TreeOperator) -> (&'static str, &'static str) {
    match operator {
        TreeOperator::Union => ("u", "Unite"),
        TreeOperator::Subtraction => ("−", "Subtract"),
        TreeOperator::Intersection => ("+", "Intersect"),
        TreeOperator::Xor => ("^", "Exclusive or"),
    }
}

impl DatabaseFocus {
    pub(super) fn tree(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        subject: &DatabaseSubject,
        owner: &str,
        tree: &mut BooleanTree,
    ) {
        let Some(old) = tree.steps() else {
            ui.weak("This tree has a `not` or many brackets, so it is changed in the text.");
            return;
        };
        let (mut steps, mut rows) = (old.clone(), TreeRows { subject, count: 0, chosen: None });
        let database = subject.model.database();
        widgets::section(ui, "Boolean tree", |ui| {
            ui.scope(|ui| {
                ui.spacing_mut().item_spacing = egui::vec2(2.0, 1.0);
                rows.list(ui, &mut steps, 0);
            });
            if rows.count > MOST_ROWS {
                ui.weak("The other members are in the text.");
            }
            let Some((operator, name)) = self.new_member(ui) else { return };
            let refusal = match database.find(&name) {
                None => format!("the database has no object {}", quoted(&name)),
                Some(id) if subject.model.expanded.contains(id, owner) => {
                    format!("{owner} would contain itself")
                }
                Some(_) => {
                    self.new_member.clear();
                    return steps.push(TreeStep {
                        operator,
                        operand: TreeOperand::Leaf(TreeLeaf::new(name)),
                    });
                }
            };
            workspace.report(codes::EDIT_REFUSED.warning(refusal));
        });
        if steps != old {
            *tree = BooleanTree::of_steps(&steps);
        }
        if let Some(id) = rows.chosen.and_then(|name| database.find(&name)) {
            self.choose(subject.node, &database[id]);
            workspace.reveal(subject.node, Position::new(database.line_of(id), 0));
        }
    }

    /// A field for a name, and a button for each way of adding that object.
    fn new_member(&mut self, ui: &mut Ui) -> Option<(TreeOperator, String)> {
        let row = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let field = egui::TextEdit::singleline(&mut self.new_member)
                .hint_text("Add by name")
                .desired_width(110.0);
            ui.add(field).accessible_name("New member");
            let name = self.new_member.trim();
            let is_pressed = |&operator: &TreeOperator| {
                let (sign, verb) = wording(operator);
                let button = ui.add_enabled(!name.is_empty(), egui::Button::new(sign));
                button
                    .accessible_name(format!("{verb} the new member"))
                    .on_hover_text(verb)
                    .clicked()
            };
            let pressed: Vec<_> =
                TreeOperator::ALL[..3].iter().copied().filter(is_pressed).collect();
            pressed.first().map(|&operator| (operator, name.to_owned()))
        });
        row.inner
    }
}

impl TreeRows<'_> {
    fn list(&mut self, ui: &mut Ui, steps: &mut Vec<TreeStep>, depth: usize) {
        let (mut raised, mut removed) = (None, None);
        for (index, step) in steps.iter_mut().enumerate() {
            self.count += 1;
            if self.count > MOST_ROWS {
                break;
            }
            let name = if let TreeOperand::Leaf(leaf) = &step.operand {
                leaf.name.as_str()
            } else {
                "bracket"
            };
            ui.horizontal(|ui| {
                ui.add_space(INDENT * depth as f32);
                let sign =
                    egui::Button::new(wording(step.operator).0).min_size(egui::vec2(20.0, 0.0));
                let (button, _) =
                    egui::containers::menu::MenuButton::from_button(sign).ui(ui, |ui| {
                        // The first line has nothing above it to act on.
                        for operator in TreeOperator::ALL.into_iter().filter(|_| index > 0) {
                            ui.selectable_value(&mut step.operator, operator, wording(operator).1);
                        }
                        if index > 0 && ui.button("Move up").clicked() {
                            raised = Some(index);
                        }
                        if ui.button("Take out").clicked() {
                            removed = Some(index);
                        }
                    });
                button
                    .accessible_name(format!("Operator of {name}"))
                    .on_hover_text("Each line acts on all that is above it. Click to change it.");
                match &step.operand {
                    TreeOperand::Leaf(leaf) => self.leaf(ui, leaf),
                    TreeOperand::Bracket(_) => _ = ui.weak("all of"),
                }
            });
            if let TreeOperand::Bracket(inner) = &mut step.operand {
                self.list(ui, inner, depth + 1);
            }
        }
        raised.into_iter().for_each(|index| steps.swap(index - 1, index));
        removed.into_iter().for_each(|index| _ = steps.remove(index));
    }

    fn leaf(&mut self, ui: &mut Ui, leaf: &TreeLeaf) {
        let is_chosen = self.subject.member.as_ref().is_some_and(|member| member.name == leaf.name);
        if ui
            .selectable_label(is_chosen, &leaf.name)
            .accessible_name(format!("Member {}", leaf.name))
            .clicked()
        {
            self.chosen = Some(leaf.name.clone());
        }
        match self.subject.model.database().named(&leaf.name) {
            Some(object) if !object.is_unread() => ui.weak(format!(
                "{}{}",
                object.kind(),
                if leaf.matrix.is_some() { ", placed" } else { "" }
            )),
            object => ui.colored_label(
                ui.visuals().warn_fg_color,
                format!("missing {}", object.map_or("", |object| object.kind())),
            ),
        };
    }
}
