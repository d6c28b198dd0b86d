//! Contour files as sources.

use super::ContourSource;
use crate::contour::files::{ContourReading, table};
use crate::scene::format::Reader;
use crate::scene::{Format, Input};
use crate::text::{Diagnostic, codes};

/// Bare rows of numbers are weak evidence, so they do not overrule the extension of another format.
pub fn is_table(input: &Input) -> bool {
    let may_be_bare = input.hint().is_none_or(|hint| hint == Format::ContourTable);
    input
        .text()
        .is_ok_and(|text| table::has_header(text) || (may_be_bare && table::is_bare_stack(text)))
}

pub fn open(input: &Input, format: Format) -> Result<(ContourSource, Vec<Diagnostic>), Diagnostic> {
    read(input, format).map(|(stack, findings)| (ContourSource::new(stack), findings))
}

pub(super) fn read(input: &Input, format: Format) -> ContourReading {
    let Reader::Contours(read) = format.reader() else {
        return Err(codes::BAD_ARGUMENT.error(format!("{} holds no contours", input.name())));
    };
    let (stack, mut findings) = read(input)?;
    stack.structures.iter().try_for_each(|structure| structure.check([].iter()))?;
    let affects_names = stack.structures.iter().any(|structure| !structure.name.is_ascii());
    findings.extend(input.code_page_guess(affects_names));
    Ok((stack, findings))
}
