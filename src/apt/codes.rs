//! The kinds of diagnostic that come of part programs.

pub use crate::toolpath::codes::MOTION_DROPPED;

crate::text::declare_codes! {
    /// A statement of a part program is out of place, or has values that it does not take.
    BAD_STATEMENT = "bad-statement";
    /// A geometric definition fits no form of its type, or its values define nothing.
    BAD_DEFINITION = "bad-definition";
    /// A name, a label or a macro is used, but has no definition.
    UNDEFINED_NAME = "undefined-name";
    /// An expression has no value, as after a division by zero.
    ARITHMETIC = "arithmetic";
    /// A statement starts with a word that is neither APT's nor a well-known post-processor's.
    UNKNOWN_STATEMENT = "unknown-statement";
    /// A library file that LIBRY names was not found.
    LIBRARY_MISSING = "library-missing";
    /// The program does not end with FINI, or has statements after it.
    FINI_MISPLACED = "fini-misplaced";
    /// The part program never moves the cutter.
    NO_MOTION = "no-motion";
    /// A motion keeps the cutter off a surface before any CUTTER is given, so nothing is offset.
    CUTTER_NOT_GIVEN = "cutter-not-given";
    /// The cutter cannot take up the position or follow the surfaces that a motion names.
    MOTION_IMPOSSIBLE = "motion-impossible";
    /// A contour starts away from its part or drive surface.
    OUT_OF_TOLERANCE = "out-of-tolerance";
    /// A contour never meets its check surface in the way that is asked.
    CHECK_SURFACE_MISSED = "check-surface-missed";
    /// A fillet or a hole has a smaller radius than the cutter.
    FILLET_TOO_SMALL = "fillet-too-small";
    /// A motion could go either way, or stop at either of two places.
    MOTION_AMBIGUOUS = "motion-ambiguous";
    /// The cutter's side of a surface was guessed, or is not the one that the program names.
    CUTTER_SIDE = "cutter-side";
    /// The upper part of the cutter passes through a surface that the motion follows.
    SHANK_GOUGE = "shank-gouge";
    /// VTLAXS or WCORN cannot be applied as it is written.
    SWARF_CUT = "swarf-cut";
    /// A TABCYL cannot be fitted by the method that is named, so a simpler curve passes through its points.
    CURVE_FIT = "curve-fit";
    /// REFSYS, TRACUT, COPY or UNITS leaves something as it was, that one would expect it to change.
    NOT_TRANSFORMED = "not-transformed";
}
