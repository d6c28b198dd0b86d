//! Tolerances for decks.

/// Vectors and radii on a card that are shorter than this are zero.
pub const SHORTEST: f64 = 1e-12;

/// Vectors whose cosine is below this are perpendicular, and a map that changes no length by a greater fraction is
/// rigid. The BRITL report's own example is 3e-4 off.
pub const RIGHT_ANGLE_COSINE: f64 = 2e-3;

/// A DP that changes lengths by more than this fraction is off by more than the rounding of its cards explains.
pub const DP_STRETCH: f64 = 5e-4;

/// Values of a body that differ by less than this fraction differ only by the rounding of a few steps of arithmetic.
pub const BODY_ARITHMETIC: f64 = 1e-12;

/// A point that is nearer to a face than this fraction of the body's size lies on it.
pub const ON_BODY_FACE: f64 = 1e-9;

/// Three unit vectors that span less volume than this lie in one plane, as far as cards of six or seven digits can tell.
pub const COPLANAR_VOLUME: f64 = 1e-6;

/// An ARB's face that is warped by less than the first fraction of the body's size is flat, since ten columns hold no
/// more digits. One that is warped by more than the second is not, however small the body is.
pub const ARB_WARP_RANGE: [f64; 2] = [1e-7, 1e-3];

/// A face with corners this fraction of the body's size to both sides of it is not merely warped, but out of order.
pub const ARB_CONCAVITY: f64 = 0.01;

/// A wall within this fraction of its stated thickness is as stated. Rounded cards leave it nearer than that.
pub const WALL_AGREEMENT: f64 = 0.01;

/// Rounding a value to its columns matters once it moves a body by this fraction of its size. Ten columns keep eight
/// digits, so that takes a body a hundred times its size from the origin.
pub const HARMLESS_CARD_ROUNDING: f64 = 1e-6;

/// An EPA that stands for an AQS may be this many times as large as the space where it is used. A larger one would
/// lose the surface in the rounding of its cards.
pub const EPA_OVERSIZE: f64 = 1e3;

/// The values of a smaller body are kept to no more decimals than those of a body of this size.
pub const SMALLEST_BODY: f64 = 1e-9;

/// A map that changes no length by this fraction makes copies that are images of their models to more digits
/// than cards hold.
pub const EXACT_COPY: f64 = 1e-9;

/// Points picked in the viewport that lie within this fraction of their spread from a plane were meant to be on it.
pub const PICKED_FLATNESS: f64 = 1e-3;

/// A database's matrix that changes lengths by less than this fraction is rigid. Many are given to six figures.
pub const MATRIX_RIGIDITY: f64 = 1e-5;

/// Sizes of a primitive that differ by less than this fraction are equal. Old databases have single precision.
pub const EQUAL_SIZES: f64 = 2e-7;
