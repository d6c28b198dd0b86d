//! Tolerances for contours.

/// Contour nodes and edges closer than this fraction of their level's size are in contact. It is a few steps of single
/// precision, in which many contour files and mesh files are held.
pub const CONTOUR_CONTACT: f64 = 1e-6;

/// A loop that touches another steps back from it by this fraction of its shorter edge there.
pub const CONTOUR_STEP_BACK: f64 = 0.02;

/// A line that is drawn by hand or by the wire keeps within this many pixels of what was drawn. A hand is no steadier.
pub const TRACING_THINNING: f64 = 0.3;

/// A suggested loop keeps within this fraction of its size of the surface that it is cut from.
pub const SUGGESTION_THINNING: f64 = 5e-4;

/// The outline of a threshold keeps this many pixels from every pixel's centre...
pub const THRESHOLD_MARGIN: f64 = 0.15;

/// ...and is then thinned by less than a diagonal edge leaves of that, so that no centre changes sides.
pub const THRESHOLD_THINNING: f64 = 0.1;

/// A contour is a plane section if it is no thicker than this fraction of its size.
pub const CONTOUR_FLATNESS: f64 = 0.02;

/// Heights are one level if they differ by less than this fraction of the usual step between levels...
pub const LEVEL_ROUNDING: f64 = 0.05;

/// ...and by less than this fraction of the structure's size.
pub const LEVEL_ROUNDING_OF_SIZE: f64 = 2e-3;

/// Ends of lines meet if they are nearer than this fraction of the last step of each.
pub const ENDS_MEET: f64 = 0.1;

/// Among loops, a line whose ends are nearer than this fraction of its length was meant to be a loop too.
pub const NEARLY_CLOSED: f64 = 0.2;

/// A drawn arc whose ends are within this many radians is a whole turn. It allows for 2π printed to four places.
pub const WHOLE_TURN: f64 = 1e-4;

/// To part outlines that coincide, the upper level is shifted by this fraction of a usual edge while they are overlaid,
/// or of the thickness of a wall if that is less.
pub const OVERLAY_SHIFT: f64 = 0.02;

/// On a stitched surface a sharper bend than this (in radians) is a real edge. Traced contours are too rough for the
/// angle that serves other meshes.
pub const STITCHED_CREASE_ANGLE: f64 = 80.0 * std::f64::consts::PI / 180.0;

/// Units are one if their lengths differ by less than this fraction, as the survey foot and the international foot do.
pub const SAME_UNIT: f64 = 1e-5;

/// Points far from the origin are also in contact within this fraction of their coordinates, which arithmetic may have lost.
pub const COORDINATE_NOISE: f64 = 64.0 * f64::EPSILON;

/// The weight of the length of a band's diagonals in its cost. It is too small to do more than choose among equal fits.
pub const BAND_TIE_BREAK: f64 = 1e-6;

/// Rows of a table may be a loop if their ends are nearer than this fraction of their length, as all but a near-straight
/// line's are.
pub const TURNS_BACK: f64 = 0.9;

/// Rows of a table are a straight line if their ends are this fraction of their length apart. It allows for rounding.
pub const STRAIGHT_LINE: f64 = 0.999;

/// A step between rows that leaves a plane by a greater sine than this goes to another level, and counts no more against it.
pub const OUT_OF_PLANE_SINE: f64 = 0.05;

/// A level is on a section if it is nearer to it than this fraction of its distance from the next section...
pub const ON_SECTION: f64 = 0.2;

/// ...and the cosine of the angle between them is no less than this, which allows about 14° for strings that stray.
pub const ALONG_SECTION_COSINE: f64 = 0.97;

/// Sections are parallel if the cosine of the angle between them is no less than this, which is a quarter of a degree.
pub const PARALLEL_COSINE: f64 = 0.99999;

/// A section whose nodes are off its plane by less than this fraction of its size is flat but for rounding.
pub const FLAT_SECTION: f64 = 1e-4;

/// Tilted contours share a plane if each is within this fraction of their distance apart of the other's.
pub const COPLANAR_SECTIONS: f64 = 2e-3;

/// A contour with less area than this fraction of the square of its size is a straight line, and has no plane of its own.
pub const SECTION_BREADTH: f64 = 1e-3;

/// A loop may stray from its plane until it is this fraction of its size thick.
pub const LOOP_STRAY: f64 = 0.4;

/// The same for an open line, which might be a filament.
pub const LINE_STRAY: f64 = 0.15;

/// The cosine of the widest angle between successive sections, 100°.
pub const LOOP_TURN_COSINE: f64 = -0.17;

/// The same for open lines, 45°.
pub const LINE_TURN_COSINE: f64 = 0.7;

/// A panel goes at most this many radians round a bend. Its chord then loses less than 0.8% of the volume.
pub const BEND_STEP: f64 = 12.1 * std::f64::consts::PI / 180.0;

/// A curved band is divided until its chords are within this fraction of its loops' size from the curve. The volume is then
/// right to about 0.1%.
pub const SMOOTH_SAG: f64 = 2e-4;

/// On a smooth surface, an edge between two real corners is a crease if it bends by more than this, in radians...
pub const CORNER_CREASE_ANGLE: f64 = 15.0 * std::f64::consts::PI / 180.0;

/// ...and any other edge only if it is folded back by more than this.
pub const SMOOTH_CREASE_ANGLE: f64 = 130.0 * std::f64::consts::PI / 180.0;

/// An edge runs along or across pixels if it is within this many radians of doing so. It allows for rounded coordinates.
pub const PIXEL_DIRECTION: f64 = 0.03;

/// The halves of a line that doubles back on itself are each moved aside by this fraction of its size.
pub const FOLD_OPENING: f64 = 2e-6;
