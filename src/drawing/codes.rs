//! The kinds of diagnostic that come of drawings.

crate::text::declare_codes! {}
