//! The kinds of diagnostic that come of drawings.

crate::text::declare_codes! {
    /// The drawing has no lines, because the camera faces away or the section takes everything.
    NOTHING_IN_VIEW = "nothing-in-view";
    /// So many bodies overlap that the lines where they pass through one another are not drawn.
    JUNCTIONS_DROPPED = "junctions-dropped";
    /// A sheet leaves out tiny parts that stand far from the rest.
    SPECKS_OMITTED = "specks-omitted";
    /// The drawing cannot be made at the scale that was asked for.
    SCALE_IMPOSSIBLE = "scale-impossible";
    /// The drawing's file does not record its scale or its unit.
    SCALE_NOT_WRITTEN = "scale-not-written";
    /// The drawing's lettering lacks some characters of the title, or has no room for all of it.
    LETTERING_ALTERED = "lettering-altered";
    /// A kept dimension is left off the sheet, because what it was attached to has gone or is not drawn.
    DIMENSION_LOST = "dimension-lost";
    /// Some items of an assembly have no row in its parts list, or are hidden and have no balloon.
    ITEMS_OMITTED = "items-omitted";
}
