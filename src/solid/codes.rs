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
    /// A line of a density table cannot be read, or gives an unlikely density.
    BAD_DENSITY = "bad-density";
    /// A region's material has no density, or its lengths no unit, so it cannot be weighed.
    NO_DENSITY = "no-density";
    /// A region adds nothing to a mass, since its LOS is 0 or it is unbounded.
    NOT_WEIGHED = "not-weighed";
    /// A FASTGEN plate or tube is as thick along any ray, so its volume is the mean of what rays find.
    MEAN_VOLUME = "mean-volume";
    /// Two solids could not be searched for an overlap.
    NOT_COMPARED = "not-compared";
}
