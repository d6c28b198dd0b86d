//! Posted programs, taken back to the part.
