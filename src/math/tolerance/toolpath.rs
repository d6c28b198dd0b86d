//! Tolerances for tool paths.

/// How far the chords of an arc may stray from it in a metric path, which is finer than a mill holds.
pub const ARC_CHORD_MILLIMETRE: f64 = 0.005;

/// The same in an inch path.
pub const ARC_CHORD_INCH: f64 = 0.0002;

/// An arc whose ends are closer than this is a full circle. It is below the last place that CAM systems print.
pub const ARC_CLOSURE: f64 = 1e-6;

/// How much a G-code arc's radius may differ between its ends before a control refuses it, as in LinuxCNC.
pub const ARC_RADIUS_MISMATCH_MILLIMETRES: f64 = 0.0283;

/// A large arc may be out by this share of its radius instead, as in LinuxCNC.
pub const ARC_RADIUS_MISMATCH_SHARE: f64 = 1e-3;

/// Under radius compensation, moves that meet within this many radians of straight on, or of straight back, were meant
/// to be tangent. It is LinuxCNC's value.
pub const COMPENSATED_TANGENT_ANGLE: f64 = 0.05;

/// The share of its radius by which a cutter's corner may miss its lines, since the values are printed rounded.
pub const CUTTER_FIT: f64 = 1e-3;

/// How far short of the last peck a drill's rapid stops, as in LinuxCNC.
pub const PECK_GAP_MILLIMETRES: f64 = 0.254;

/// A tool axis within this many radians of upright needs no rotary axis. It allows for four printed places.
pub const UPRIGHT_AXIS: f64 = 1e-4;

/// A cut no deeper than this into a part, or a rapid into the stock, comes of chords and facets and is not reported.
pub const GOUGE_MILLIMETRES: f64 = 0.025;
