//! The kinds of diagnostic that come of faceting, measuring and comparing solids.

crate::text::declare_codes! {
    /// A region could not be turned into facets, so pictures and meshes lack it.
    NOT_FACETED = "not-faceted";
    /// A region holds no space.
    EMPTY_REGION = "empty-region";
    /// A whole region is no thicker than the rounding of its cards.
    SLIVER_REGION = "sliver-region";
    /// A wall as thin as the last digit of its cards was taken for rounding, and facets and measures lack it.
    THIN_WALL = "thin-wall";
    /// A solid could not be measured, or is left out of a measure.
    NOT_MEASURED = "not-measured";
    /// A measure may be wrong by more than one part in a thousand.
    ROUGH_MEASURE = "rough-measure";
    /// Two solids could not be searched for an overlap.
    NOT_COMPARED = "not-compared";
}
