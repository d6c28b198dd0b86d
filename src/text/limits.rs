//! Limits on what is read, set well above real use so that a damaged file is refused before it exhausts the machine.

// --- Files and projects ---

/// The largest file of any kind.
pub const FILE_BYTES: u64 = 512 << 20;

/// The most lines in a text of any kind.
pub const TEXT_LINES: usize = 25_000_000;

/// The longest line of a deck, a part program or a tool path, in bytes.
pub const LINE_BYTES: usize = 1_000_000;

/// The most nodes in a project.
pub const PROJECT_NODES: usize = 2_000;

/// The most levels in the parts tree.
pub const TREE_DEPTH: usize = 64;

// --- Decks ---

/// The most lines in a deck.
pub const DECK_CARDS: usize = 4_000_000;

/// The most bodies in a deck, and the most regions, after expansion.
pub const DECK_BODIES: usize = 500_000;

/// The most references to bodies in all of a deck's regions, after expansion.
pub const DECK_TERMS: usize = 5_000_000;

/// The most points in an ARS or AQS.
pub const BODY_POINTS: usize = 1_000_000;

/// The most points in a pipe or wire, and the most planes in an ARBN.
pub const BODY_PIECES: usize = 500;

/// The most segments in the sketch of an extrusion.
pub const SKETCH_SEGMENTS: usize = 20_000;

/// The highest degree of a Bézier curve in a sketch.
pub const BEZIER_DEGREE: usize = 20;

/// The exponents of a superellipsoid, from nearly a box to nearly three needles.
pub const SUPERELL_EXPONENT: std::ops::RangeInclusive<f64> = 0.001..=10.0;

/// The most OR groups that De Morgan's rules may make of one group.
pub const EXPANDED_GROUPS: usize = 1_024;

/// The most steps that expanding a whole deck's references may take.
pub const EXPANSION_STEPS: usize = 400_000_000;

/// The most bodies in one region's CSG tree, counting a shared subtree each time that it is used.
pub const CSG_LEAVES: usize = 1_000_000;

/// The most levels of one region's CSG tree. A run of one operator is one level.
pub const CSG_DEPTH: usize = 256;

/// The most facets in the bodies of one region.
pub const REGION_FACETS: usize = 1_500_000;

/// The most facets in the bodies of all regions.
pub const DECK_FACETS: usize = 12_000_000;

/// The most cells in a grid of shotlines.
pub const GRID_CELLS: usize = 25_000_000;

/// Reading a deck stops after this many errors.
pub const DECK_ERRORS: usize = 10_000;

// --- BRL-CAD's databases ---

/// The regions and groups that a database's top objects may come to, counting each as often as it is used.
pub const DATABASE_INSTANCES: usize = 500_000;

/// The most levels of combinations within combinations.
pub const DATABASE_DEPTH: usize = 200;

/// Reading a database stops after this many errors.
pub const DATABASE_ERRORS: usize = 200;

/// The most findings about a database's structure that are listed.
pub const DATABASE_FINDINGS: usize = 2_000;

/// The most attributes of one object.
pub const OBJECT_ATTRIBUTES: usize = 1_000;

// --- Meshes and drawings ---

/// The faces, and also the points, of one mesh file.
pub const MESH_FACES: usize = 5_000_000;

/// The corners of one face.
pub const FACE_CORNERS: usize = 20_000;

/// A mesh file with more named parts than this is read as one part.
pub const MESH_PARTS: usize = 100_000;

/// Of the overlapping shells in one part of a mesh, if they are to be united.
pub const UNITED_FACES: usize = 1_000_000;

/// How deep the hierarchy of a mesh file, or the XML that it is written in, may be nested.
pub const MESH_DEPTH: usize = 200;

/// The size of a coordinate in a mesh file. Its fourth power must still be finite.
pub const MESH_COORDINATE: f64 = 1e30;

/// The longer side of a raster picture.
pub const PICTURE_PIXELS: u32 = 10_000;

/// The facets that are tried against other bodies in finding the junctions of a drawing.
pub const JUNCTION_FACETS: usize = 10_000_000;

/// The facets in one mesh file or drawing, counting those of every instance.
pub const EXPORTED_FACETS: usize = 30_000_000;

/// The facets that instances may add to a scene before the viewport leaves its hidden lines to the depth buffer.
pub const EXACT_VIEW_COPIED_FACETS: usize = 500_000;

/// The width of a visible line on paper, in millimetres.
pub const LINE_WIDTH: std::ops::RangeInclusive<f64> = 0.02..=5.0;

/// The gaps of an exploded assembly, as multiples of the usual ones.
pub const EXPLODED_GAPS: std::ops::RangeInclusive<f64> = 0.1..=10.0;

/// The width of a frame or a film divided by its height.
pub const ASPECT: std::ops::RangeInclusive<f64> = 0.1..=10.0;

/// The frames of one fly-through.
pub const FLIGHT_FRAMES: usize = 9_999;

// --- APT ---

/// A part program together with its library files.
pub const APT_SOURCE_BYTES: usize = 12 << 20;

/// The statements in that text.
pub const APT_STATEMENTS: usize = 500_000;

/// One statement, without blanks and comments.
pub const APT_STATEMENT_CHARACTERS: usize = 500_000;

/// One name or word.
pub const APT_NAME_CHARACTERS: usize = 64;

/// The library files of one program.
pub const APT_LIBRARIES: usize = 100;

/// Parentheses within parentheses.
pub const APT_NESTING: usize = 64;

/// Macros running within macros.
pub const APT_CALL_DEPTH: usize = 200;

/// The elements of all arrays together.
pub const APT_ARRAY_ELEMENTS: usize = 1_000_000;

/// The points of one pattern.
pub const APT_PATTERN_POINTS: usize = 500_000;

/// The corners of one pocket.
pub const APT_POCKET_CORNERS: usize = 200;

/// The interpreter's work: one for each value, four for each statement, and more for what is large.
pub const APT_STEPS: u64 = 40_000_000;

/// The motions, modes and post-processor words that a program carries out.
pub const APT_ORDERS: usize = 1_000_000;

/// ARELEM's work, in units of one distance to a plane.
pub const APT_WORK: u64 = 200_000_000;

/// The steps in which one motion looks for its check surface.
pub const APT_STATIONS: usize = 100_000;

/// The locations and words that are output, copies included.
pub const APT_RECORDS: usize = 2_000_000;

/// The text of all post-processor words that are output.
pub const APT_POST_BYTES: usize = 64 << 20;

/// The least INTOL or OUTTOL other than zero.
pub const APT_FINEST_TOLERANCE: f64 = 1e-8;

/// The lines that PRINT and TITLES write.
pub const APT_LISTING_LINES: usize = 10_000;

/// The errors and warnings of each stage.
pub const APT_DIAGNOSTICS: usize = 200;

// --- Tool paths ---

/// The most moves and post-processor words in a path, which together take under a gigabyte.
pub const TOOLPATH_STEPS: usize = 8_000_000;

/// The most chords that a path's arcs may be broken into.
pub const TOOLPATH_CHORDS: usize = 20_000_000;

/// The most solids that a machine is made of.
pub const MACHINE_SOLIDS: usize = 100;

/// The largest coordinate, feed or dimension of a cutter.
pub const TOOLPATH_COORDINATE: f64 = 1e9;

/// The most diagnostics of each severity that are kept from one path.
pub const TOOLPATH_DIAGNOSTICS: usize = 500;

/// The deepest nesting of G-code's brackets, and of its calls.
pub const GCODE_NESTING: usize = 64;

/// The files of subprograms that one G-code program may call for.
pub const GCODE_FILES: usize = 64;

/// How much text a G-code program's loops and calls may run through, beyond the program itself.
pub const GCODE_REPEATED_BYTES: usize = 128 << 20;

/// The most passes or pecks of one cycle.
pub const CYCLE_PASSES: usize = 200_000;

/// The most lines of contours that a lathe's cycles may run in all.
pub const TURNING_CONTOUR_LINES: usize = 2_000_000;

/// The most points of one of Klartext's patterns.
pub const KLARTEXT_PATTERN: usize = 100_000;

/// The most columns along a side of the stock.
pub const STOCK_GRID: u32 = 2_000;

// --- Contours ---

/// The nodes of one contour file, or of one slicing.
pub const CONTOUR_NODES: usize = 4_000_000;

/// The structures of one contour file.
pub const CONTOUR_STRUCTURES: usize = 50_000;

/// The characters kept of a structure's name.
pub const CONTOUR_NAME: usize = 200;

/// The places at which the contours of one level touch, or those of two levels cross in plan.
pub const CONTOUR_CONTACTS: usize = 100_000;

/// The most contours of one structure whose sections are not parallel. Each is compared with every other.
pub const BENT_CONTOURS: usize = 5_000;

/// The deepest that blocks are inserted in each other, in a DXF drawing.
pub const DXF_BLOCK_DEPTH: usize = 32;

/// The values in a JSON contour file, with a list counted as 4 and an object as 20 for the memory that they take.
pub const CONTOUR_JSON_VALUES: usize = 24_000_000;

/// The nesting of DICOM sequences and their items.
pub const DICOM_DEPTH: usize = 64;

/// The planes of one slicing.
pub const SLICE_LEVELS: usize = 100_000;

// --- Pictures ---

/// The pixels of one picture or slice.
pub const IMAGE_PIXELS: u64 = 1 << 28;

/// The pixels along one side of it.
pub const IMAGE_SIDE: u64 = 65_535;

/// The slices of a series or a volume, and the files of a folder that are looked at.
pub const IMAGE_SLICES: u64 = 20_000;

/// The voxels of a NIfTI or NRRD volume, unpacked, in bytes.
pub const VOLUME_BYTES: u64 = 4 << 30;

/// The header of a NIfTI or NRRD volume, in bytes.
pub const VOLUME_HEADER_BYTES: u64 = 16 << 20;

/// The folders that are searched for a series.
pub const IMAGE_FOLDERS: usize = 200;
