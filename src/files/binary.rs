//! What the readers of binary files share.

use crate::text::{Diagnostic, code_page, codes, limits, quoted};

/// A stretch of a binary file. Every read is checked against its end, so no count can reach beyond the file.
#[derive(Clone, Copy)]
pub struct Bytes<'a> {
    pub rest: &'a [u8],
    /// Where `rest` starts in the file.
    pub offset: usize,
}

impl<'a> Bytes<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, offset: 0 }
    }

    pub fn take(&mut self, count: usize) -> Result<Self, Diagnostic> {
        let (taken, rest) = self.rest.split_at_checked(count).ok_or_else(|| {
            let (offset, left) = (self.offset, self.rest.len());
            damaged(format!("{count} bytes are called for at byte {offset}, and {left} are there"))
        })?;
        let taken = Self { rest: taken, offset: self.offset };
        *self = Self { rest, offset: self.offset + count };
        Ok(taken)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Diagnostic> {
        self.take(N).map(|taken| std::array::from_fn(|index| taken.rest[index]))
    }

    /// The bytes at an offset from the start of the stretch, which stays as it is.
    pub fn at<const N: usize>(mut self, offset: usize) -> Result<[u8; N], Diagnostic> {
        self.take(offset)?;
        self.array()
    }
}

/// Text in a binary file: up to the first NUL, in UTF-8 or else the likeliest code page.
pub fn binary_text(bytes: &[u8]) -> String {
    binary_name(bytes, &mut Vec::new())
}

/// As [`binary_text`], with a warning if the code page had to be guessed.
pub fn binary_name(bytes: &[u8], findings: &mut Vec<Diagnostic>) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    if let Ok(text) = std::str::from_utf8(bytes) {
        return clean_name(text);
    }
    let page = code_page::guess(bytes);
    let name = clean_name(&page.decode_without_bom_handling(bytes).0);
    let message = format!(
        "the name {} is not in UTF-8, and was taken to be in {}",
        quoted(&name),
        page.name()
    );
    findings.push(
        codes::ENCODING
            .warning(message)
            .with_help("if it is garbled, choose the structure by its number"),
    );
    name
}

pub fn damaged(what: impl std::fmt::Display) -> Diagnostic {
    codes::DAMAGED
        .error(format!("the file is cut off or damaged: {what}"))
        .with_help("copy or export it again")
}

/// A name with nothing in it that would upset a terminal or a line of a file.
pub fn clean_name(name: &str) -> String {
    let shown = name.chars().map(|c| if c.is_control() { ' ' } else { c });
    shown.take(limits::CONTOUR_NAME).collect::<String>().trim().to_owned()
}
