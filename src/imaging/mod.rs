//! Pictures that lie in space: scans, serial sections, blueprints and photographs.

pub mod dicom;
