//! The kinds of diagnostic that come of contour files and stitching.

crate::text::declare_codes! {}
