//! The kinds of diagnostic that come of part programs.

crate::text::declare_codes! {}
