//! Tolerances for tool paths.

/// How far the chords of an arc may stray from it in a metric path, which is finer than a mill holds.
pub const ARC_CHORD_MILLIMETRE: f64 = 0.005;

/// The same in an inch path.
pub const ARC_CHORD_INCH: f64 = 0.0002;

/// An arc whose ends are closer than this is a full circle. It is below the last place that CAM systems print.
pub const ARC_CLOSURE: f64 = 1e-6;

/// An angle that is over a whole turn, or over an arc's end, by less than this is over only by rounding.
pub const ARC_ANGLE: f64 = 1e-6;

/// How much a G-code arc's radius may differ between its ends before a control refuses it, as in LinuxCNC.
pub const ARC_RADIUS_MISMATCH_MILLIMETRES: f64 = 0.0283;

/// The same in an inch program, where LinuxCNC allows more.
pub const ARC_RADIUS_MISMATCH_INCHES: f64 = 0.00283;

/// A large arc may be out by this fraction of its radius instead, up to a hundred times the above, as in LinuxCNC.
pub const ARC_RADIUS_MISMATCH_FRACTION: f64 = 1e-3;

/// How much the radii at the ends of a posted arc may differ, as its numbers are written. GRBL refuses 0.005, and works
/// it out in single precision.
pub const POSTED_RADIUS_MISMATCH_MILLIMETRES: f64 = 0.004;

/// How much an arc's radius may change along one posted block before rounding. A spiral beyond it is posted as lines.
pub const POSTED_SPIRAL_MILLIMETRES: f64 = 0.002;

/// An arc may be longer than a post's longest by this fraction, so that a rounded half circle stays one block.
pub const POSTED_ARC_OVERRUN: f64 = 1e-3;

/// The fraction by which a feed read back may differ from the source's, beyond its last printed place. A tap's is the
/// product of a rounded pitch and a speed.
pub const POSTED_FEED: f64 = 1e-3;

/// Two of NX's frames whose values agree to this are one. It prints four places of the origin.
pub const SAME_FRAME: f64 = 1e-3;

/// A point that CATIA names is on a circle if it is within this fraction of the radius, as it is printed rounded.
pub const PRINTED_POINT: f64 = 1e-3;

/// An arc that ends at its second meeting with a radial line, within this many radians of its start, is a full circle.
pub const SECOND_MEETING_ANGLE: f64 = 0.01;

/// A retract goes along the tool axis unless that is so nearly parallel to the clearance plane.
pub const RETRACT_ALONG_AXIS_COSINE: f64 = 0.1;

/// How near two values of G-code are if EQ holds, as in LinuxCNC.
pub const GCODE_EQUAL: f64 = 1e-4;

/// Under radius compensation, moves that meet within this many radians of straight on, or of straight back, were meant
/// to be tangent. It is LinuxCNC's value.
pub const COMPENSATED_TANGENT_ANGLE: f64 = 0.05;

/// Moves whose directions have so great a cosine make no corner that a control would slow for. It is a tenth of a
/// degree, which allows for the printed places of short moves.
pub const STRAIGHT_ON_COSINE: f64 = 1.0 - 1.5e-6;

/// The fraction of its radius by which a cutter's corner may miss its lines, since the values are printed rounded.
pub const CUTTER_FIT: f64 = 1e-3;

/// How far short of the last peck a drill's rapid stops, as in LinuxCNC.
pub const PECK_GAP_MILLIMETRES: f64 = 0.254;

/// A tool axis within this many radians of upright needs no rotary axis. It allows for four printed places.
pub const UPRIGHT_AXIS: f64 = 1e-4;

/// A cut no deeper than this into a part, or a rapid into the stock, comes of chords and facets and is not reported.
pub const GOUGE_MILLIMETRES: f64 = 0.025;

/// In stock removal, a length below this is rounding: a level run so short is a plunge, and a point so far outside a
/// boundary is on it.
pub const SWEEP_LENGTH: f64 = 1e-9;

/// The lowest point of a sweep over a column is searched for to this fraction of the cutter's radius.
pub const SWEEP_SEARCH: f64 = 1e-6;

/// The quick test that a ball clears a column leaves this fraction of its radius squared to the exact one.
pub const SWEEP_BALL_MARGIN: f64 = 1e-4;

/// A swinging tool axis is held still for no less than this many radians at a time.
pub const SWEEP_LEAST_SWING: f64 = 1e-3;

/// Material thinner than this fraction of the stock's size is no material, and a cut so thin is no cut.
pub const STOCK_SLIVER: f64 = 1e-6;

/// A wall of the stock is sampled this fraction of its height inside its ends, where the sweep surely made it.
pub const STOCK_WALL_INSET: f64 = 1e-3;

/// A gouge is measured again only where it could be deeper by this fraction of the tolerance.
pub const GOUGE_IMPROVEMENT: f64 = 1e-3;

/// Within this many radians of a rotary axis, the tool is taken to lie along it, so that the axis need not spin.
pub const POLE_CONE: f64 = 1e-3;

/// A cut passes straight over the pole if that keeps the tool axis within this many radians, a quarter of a degree.
pub const POLE_CROSSING: f64 = 4.4e-3;

/// A tool axis that the rotary axes miss by more than this many radians cannot be reached. It allows for four printed
/// places, in each of a frame and an axis.
pub const UNREACHED_AXIS: f64 = 3e-4;

/// How many radians a posted tool axis may stray between two points of its source, a twentieth of a degree.
pub const POSTED_AXIS: f64 = 8.7e-4;

/// An angle so far beyond a rotary axis's travel is at its end. It is less than a control prints.
pub const ROTARY_TRAVEL_DEGREES: f64 = 4e-4;

/// Angles, and sums of angles, that differ by less than this are the same.
pub const SAME_TURNING_DEGREES: f64 = 1e-3;

/// A move within this many radians of the tool axis is an approach or a retract. It allows for three printed places.
pub const ALONG_TOOL_AXIS: f64 = 5e-3;

/// A frame that takes less than this fraction of one coordinate into another keeps the two apart. It allows for angles
/// printed to three places.
pub const UNMIXED_AXES: f64 = 3e-5;

/// A wall of the stock is straight while it keeps within this fraction of a cell of a line.
pub const STOCK_WALL_STRAIGHT: f64 = 5e-3;

/// How far the chords of a curve may stray where a machine's own solids follow it. Those are rough shapes.
pub const MACHINE_CHORD_MILLIMETRES: f64 = 0.25;

/// Points of a contour that are so near are one, and a level so near to one reaches it. It is below the last place that
/// programs print.
pub const CONTOUR_POINT: f64 = 1e-6;

/// Elements of a contour that meet within this many radians are tangent but for their printed places.
pub const CONTOUR_TANGENT_ANGLE: f64 = 1e-3;

/// How far the chords of an insert's nose may stray from it, as a fraction of its radius.
pub const NOSE_CHORD: f64 = 2e-3;

/// Stock is round if its half sections' volumes differ by less than this fraction, as those of a 24-sided bar do.
pub const ROUND_STOCK: f64 = 0.02;

/// Two values of Klartext are equal if they are so near. A TNC works to more places than it shows.
pub const KLARTEXT_EQUAL: f64 = 1e-7;
