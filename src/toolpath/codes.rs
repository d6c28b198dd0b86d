//! The kinds of diagnostic that come of CL files, G-code, posting and simulation.

crate::text::declare_codes! {}
