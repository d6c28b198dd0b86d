//! The kinds of diagnostic that come of reading, building and writing decks.

crate::text::declare_codes! {}
