//! The kinds of diagnostic that come of contour files and of stitching, with those that any reader may give.

pub use crate::text::codes::{
    BAD_NUMBER, DAMAGED, LIMIT, NOT_READ, NOT_WRITTEN, ROUNDED, SYNTAX, UNIT_ASSUMED,
};

crate::text::declare_codes! {
    /// A file or a structure has no contours.
    NO_CONTOURS = "no-contours";
    /// The lines of a map have no heights.
    NO_HEIGHTS = "no-heights";
    /// The heights of a map were taken from an attribute, and perhaps not from the one that was meant.
    HEIGHT_FIELD = "height-field";
    /// Coordinates were converted, as from degrees or feet to metres.
    COORDINATES_CONVERTED = "coordinates-converted";
    /// No header says what the columns of a table are, or some columns are not used.
    TABLE_COLUMNS = "table-columns";
    /// The file does not say whether contours are loops or open lines.
    CLOSURE_ASSUMED = "closure-assumed";
    /// Layers, traces or times were merged into one structure, or divided among several.
    CONTOURS_REGROUPED = "contours-regrouped";
    /// Curves of a drawing became straight edges.
    CURVES_AS_CHORDS = "curves-as-chords";
    /// Some contours, lines or points are not in the surface.
    CONTOURS_LEFT_OUT = "contours-left-out";
    /// A structure's contours do not make a series of sections.
    NOT_A_STACK = "not-a-stack";
    /// The sections are not horizontal, parallel or flat, so heights are measured along the stack.
    LEVELS_TILTED = "levels-tilted";
    /// Contours were repaired so that they could be stitched.
    CONTOURS_REPAIRED = "contours-repaired";
    /// Contours overlap or cross each other.
    CONTOURS_OVERLAP = "contours-overlap";
    /// A structure has one level, so its thickness was assumed.
    SPACING_ASSUMED = "spacing-assumed";
    /// Levels were joined across others that have no contours.
    GAP_BRIDGED = "gap-bridged";
    /// Empty sections part a structure, as they do in the program that its file is from.
    GAP_LEFT_OPEN = "gap-left-open";
    /// Loops that do not overlap were joined because they are near, or loops could not be joined at all.
    DOUBTFUL_LINK = "doubtful-link";
    /// A stitched surface crosses itself.
    SURFACE_CROSSES = "surface-crosses";
    /// Part of a smooth surface was left plain.
    NOT_SMOOTHED = "not-smoothed";
    /// Contours follow the edges of pixels, and so does the surface through them.
    PIXEL_STEPS = "pixel-steps";
    /// A pairing decision or a setting does not apply.
    DECISION_UNUSED = "decision-unused";
    /// Stitching gave no surface, or not one of the kind that is needed.
    NO_SURFACE = "no-surface";
}
