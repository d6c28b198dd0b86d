//! The kinds of diagnostic that come of mesh files.

crate::text::declare_codes! {}
