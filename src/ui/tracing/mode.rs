//! The tracing tools, and what the user is told of each.

use egui::Key;

/// What the pointer does on the section.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TraceMode {
    Points,
    #[default]
    Freehand,
    Wire,
    Threshold,
    Brush,
    Redraw,
    Split,
    Merge,
    Move,
    Delete,
    Align,
}

/// How a tool is offered.
pub struct TraceOffer {
    pub button: &'static str,
    pub command: &'static str,
    /// With Shift.
    pub key: Key,
    pub advice: &'static str,
}

impl TraceMode {
    pub const ALL: [Self; 11] = [
        Self::Points,
        Self::Freehand,
        Self::Wire,
        Self::Threshold,
        Self::Brush,
        Self::Redraw,
        Self::Split,
        Self::Merge,
        Self::Move,
        Self::Delete,
        Self::Align,
    ];

    #[rustfmt::skip]
    pub const fn offer(self) -> TraceOffer {
        let (button, command, key, advice) = match self {
            Self::Points => ("Points", "Trace point by point", Key::P,
                "Click each node, and the first again to close. Backspace takes one back. With Shift, the loop cuts a hole."),
            Self::Freehand => ("Freehand", "Trace freehand", Key::D,
                "Drag round the structure, and let go to close the loop. With Shift, it cuts a hole."),
            Self::Wire => ("Live wire", "Trace along edges", Key::W,
                "Click on an edge and follow it, clicking wherever the wire is right. Click the start to close."),
            Self::Threshold => ("Threshold", "Trace a threshold", Key::T,
                "Point within the structure, and click to take the outline shown. With Shift, it is taken away."),
            Self::Brush => ("Brush", "Push with a brush", Key::B,
                "Drag from inside a loop to push it out, or from outside to push it in. Shift does the opposite."),
            Self::Redraw => ("Redraw", "Redraw part of a loop", Key::R,
                "Drag from one place on a loop to another. The line replaces the stretch between them."),
            Self::Split => ("Split", "Split a loop", Key::S, "Drag a line right across a loop."),
            Self::Merge => ("Merge", "Merge two loops", Key::J, "Click one loop, and then the other."),
            Self::Move => ("Move", "Move a loop", Key::M, "Drag a loop. What it holds goes with it."),
            Self::Delete => ("Delete", "Delete a loop", Key::X, "Click a loop."),
            Self::Align => ("Align", "Align a section", Key::L,
                "Drag to shift the whole section over its neighbour, and with Shift to turn it."),
        };
        TraceOffer { button, command, key, advice }
    }

    pub fn needs_picture(self) -> bool {
        matches!(self, Self::Wire | Self::Threshold)
    }

    /// Whether it changes a loop that is there, and so may start from a suggestion.
    pub fn corrects(self) -> bool {
        matches!(
            self,
            Self::Brush | Self::Redraw | Self::Split | Self::Merge | Self::Move | Self::Delete
        )
    }
}
