//! Tolerances for solids.

// The rounding of cards.

/// Cards carry four or five decimals, so surfaces that were meant to be one may lie this far apart, in deck units.
pub const CARD_ROUNDING: f64 = 2.5e-4;

/// [`CARD_ROUNDING`] never closes a gap wider than this fraction of a body's diagonal, so small models keep thin walls.
pub const ROUNDING_FRACTION: f64 = 5e-5;

/// Nor one wider than this fraction of a body's least width, so that foils and wires keep their shape.
pub const ROUNDING_OF_WIDTH: f64 = 0.02;

/// A gap below this fraction of its coordinates may come of a program that worked in single precision.
pub const SINGLE_PRECISION_GAP: f64 = 3e-7;

/// A gap is a round decimal if it is within this many units of its second digit of one. Few gaps are so by chance.
pub const ROUND_GAP: f64 = 1e-4;

/// Taking near surfaces as one may change a region's volume by this fraction, which is the accuracy of its measures.
pub const SNAPPED_VOLUME: f64 = 1e-3;

/// Planes whose normals have a smaller cosine than this are not compared: they part by 1.4% of their width.
pub const COINCIDENT_COSINE: f64 = 0.9999;

// Tessellation.

/// The fraction of a body's diagonal by which one of two coincident surfaces is moved before a mesh boolean.
pub const NUDGE: f64 = 1e-8;

/// The nudge is at least this fraction of the coordinates, ten times what the mesh boolean takes for zero.
pub const NUDGE_OF_COORDINATE: f64 = 1e-11;

/// But it is at most this fraction of the thinnest body's width, or closing up its steps would close up that body.
pub const NUDGE_OF_WIDTH: f64 = 1e-4;

/// However thin the body, a smaller fraction of the coordinates than this would be lost in their rounding.
pub const LEAST_NUDGE: f64 = 1e-13;

/// Surfaces that meet at less than this many radians run into one another without an edge.
pub const TANGENT_ANGLE: f64 = 2e-3;

/// The chord tolerance of a deck's facets, as a fraction of the deck's size.
pub const CHORD_FRACTION: f64 = 3.5e-4;

/// An ARB's face that is warped by less than this fraction of the body's size still shows as one face.
pub const SLIGHT_WARP: f64 = 2e-3;

/// In an ARS of few points, triangles that meet at less than this many radians are halves of one warped face.
pub const ARS_FOLD_ANGLE: f64 = 0.02;

/// Facets that fill less than this fraction of the cube on a region's diagonal may be all that is left where the facets
/// of tangent surfaces cross, so the exact surfaces are asked whether the region is empty.
pub const ARTEFACT_VOLUME: f64 = 1e-4;

/// An edge shorter than this fraction of its coordinates has no room for a corner in single precision: 16 last bits.
pub const UNSPLITTABLE_EDGE: f64 = 2e-6;

/// Points that are equal in single precision are made one only if that changes the volume by less than this fraction.
pub const WELDED_VOLUME: f64 = 1e-4;

/// The hole that is left in the facets of a torus whose tube reaches its axis, as a fraction of its radius.
pub const TORUS_PINHOLE: f64 = 1e-4;

/// What rounding leaves of zero in a point that took many operations to make, as a fraction of its coordinates.
pub const FACET_NOISE: f64 = 1e-12;

/// The same for a corner that was cut by a few planes.
pub const CLIPPED_CORNER_NOISE: f64 = 1e-14;

/// The same for a corner that is the sum of a few values on a card.
pub const CARD_CORNER_NOISE: f64 = 1e-15;

/// The least room round a polytope when its corners are found again. The first search errs by a thousandth of this.
pub const POLYTOPE_MARGIN: f64 = 1e-3;

/// Half-spaces that leave room this far from the origin are taken to be unbounded.
pub const SOLID_HORIZON: f64 = 1e10;

// Rays.

/// A ray whose direction has a smaller component than this along a normal is parallel to the surface. It is the
/// rounding of a few unit vectors.
pub const RAY_PARALLEL: f64 = 1e-14;

/// A parallel ray lies in a face if it is within this fraction of its coordinates of it.
pub const RAY_IN_FACE: f64 = 1e-13;

/// The rays on each side of one that lies in a face are this fraction of the coordinates away. That is well clear of
/// [`RAY_IN_FACE`] and of [`MESH_RAY_SHIFT`].
pub const RAY_SIDESTEP: f64 = 3e-11;

/// Those rays cross a slanting face at different distances. This many sidesteps allow for a slant of 89.8°.
pub const SIDESTEP_SLOPE: f64 = 300.0;

/// Pieces and gaps along a ray that are shorter than this fraction of the coordinates are rounding at coincident faces.
pub const RAY_INTERVAL_NOISE: f64 = 1e-12;

/// A ray that goes no deeper into a curved surface than this fraction of the coordinates is tangent to it.
pub const RAY_TANGENT_DEPTH: f64 = 4e-15;

/// A quartic's roots are found to this fraction of a ray's reach, and then corrected along a chord that long. Its turning
/// points need be no nearer, since its value there errs by the square of this.
pub const QUARTIC_STEP: f64 = 1e-9;

/// A ray that starts more than this many times a solid's size away is restarted beside it, to keep its digits.
pub const FAR_RAY_ORIGIN: f64 = 1e3;

/// Boxes are grown by this fraction of their size, so that a ray in one of their faces reaches what is inside.
pub const RAY_BOX_MARGIN: f64 = 1e-9;

/// In single precision, boxes are grown by this fraction of the whole model: twenty times what rounding moves a line.
pub const LINE_TREE_MARGIN: f64 = 2e-6;

/// A ray is moved by this fraction of a mesh's size, so that one in a face falls to the same side as for other bodies.
pub const MESH_RAY_SHIFT: f64 = 1e-11;

/// So moved, a ray that touches an edge cuts off a piece. Pieces below this fraction of the mesh's size are dropped.
pub const MESH_RAY_TOUCH: f64 = 1e-9;

/// Below this cosine with a triangle's normal, a ray's distance is better had from the corners than from the plane.
pub const MESH_RAY_GLANCING: f64 = 1e-6;

/// A map is a similarity if its axes are perpendicular and equally long to this fraction.
pub const SIMILARITY_ERROR: f64 = 1e-12;

// Measures and overlaps.

/// Facets are refined until two estimates of a volume, area or centroid agree to this fraction. The finer of the
/// two is then several times closer than that.
pub const MEASURE_AGREEMENT: f64 = 8e-4;

/// The accuracy that the manual promises for measures. The user is told of any that are worse.
pub const MEASURE_ACCURACY: f64 = 1e-3;

/// Regions that share less depth than this, in deck units, only touch: one step of a card's fourth decimal, and a half.
pub const OVERLAP_DEPTH: f64 = 1.5e-4;

/// Even with no tolerance, a depth below this fraction of the coordinates is rounding where two solids touch.
pub const OVERLAP_NOISE: f64 = 1e-11;

/// The search for the deepest point stops when it cannot gain this fraction of the depth, the last digit shown.
pub const DEPTH_ACCURACY: f64 = 1e-5;

/// A local search has settled once a round gains, or a step is, less than this fraction of its radius.
pub const DEPTH_SETTLED: f64 = 1e-4;

/// A step that narrows a gap by less than this fraction is only rounding, and would have a search wander.
pub const GAP_GAIN: f64 = 1e-8;

/// A facet's point is tried against the true solid from this fraction of the way to the facet's middle.
pub const GAP_PROBE: f64 = 1e-5;

// Fitted surfaces.

/// Points lie on a line if their second moment across it is below this fraction of that along it: seven digits.
pub const FIT_COLLINEAR: f64 = 1e-14;

/// A pivot below this fraction of its diagonal belongs to a term of the fit that the other terms already make.
pub const FIT_PIVOT: f64 = 1e-9;

/// An inside point nearer than this fraction of the patch's size does not say which side is meant.
pub const FIT_INSIDE_POINT: f64 = 1e-9;

/// The least semi-axis of a cone's section, as a fraction of the base's, so that the normal is defined at a sharp end.
pub const CONE_TIP: f64 = 1e-9;

// BRL-CAD's primitives, in millimetres.

/// BRL-CAD takes points that are nearer than this as one.
pub const BRLCAD_DISTANCE: f64 = 5e-4;

/// It makes no plane of an `arb8`'s edge and a corner that is nearer than this to the edge's line.
pub const BRLCAD_COLLINEAR: f64 = 0.0087;

/// It takes vectors as parallel up to this sine, which is a cosine within 0.001 of 1.
pub const BRLCAD_SINE: f64 = 0.0447;

/// A ray runs along a `cline`, and misses it, if its cosine with the axis is within this of 1.
pub const ROD_END_ON: f64 = 1e-3;

/// The ends of a cone are in proportion if they differ by less than this fraction: ten last digits of six.
pub const SIMILAR_ENDS: f64 = 1e-5;

/// A pipe that turns by a smaller sine than this has no bend. The torus would be too thin a slice to place.
pub const PIPE_STRAIGHT_SINE: f64 = 1e-6;

/// Bends that are closer than this fraction of a pipe's radius have no straight between them.
pub const PIPE_SHORTEST_STRAIGHT: f64 = 1e-5;

/// The ends of a sketch's segments are joined if they are nearer than this fraction of its size.
pub const SKETCH_GAP: f64 = 1e-6;

/// Walls that meet at a smaller sine than this are moved as one, since their corner would move too far.
pub const SHARP_CORNER_SINE: f64 = 0.05;

/// The weight of the mean normal where plates are mitred. It costs this fraction of their thickness.
pub const MITRE_PULL: f64 = 1e-4;

/// A thickness within this fraction below the edge of a map's band is in it. Cards and single precision err by less.
pub const BAND_EDGE: f64 = 1e-4;
