//! Binary DXF, which holds the same groups as the text form and is read by way of that.

use std::io::Write;

use crate::contour::files::binary::Bytes;
use crate::contour::files::damaged;
use crate::text::{self, Diagnostic};

const SIGNATURE: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(SIGNATURE)
}

pub fn to_text(file: &[u8]) -> Result<String, Diagnostic> {
    let mut bytes = Bytes::new(file);
    bytes.take(SIGNATURE.len())?;
    // Before release 13 a code takes one byte, so the first, a zero, is followed at once by its word.
    let is_old = bytes.rest.get(1) != Some(&0);
    let mut lines = Vec::new();
    while !bytes.rest.is_empty() && !lines.ends_with(b"\n0\nEOF\n") {
        let short = if is_old {
            Some(bytes.array::<1>()?[0]).filter(|&code| code != u8::MAX)
        } else {
            None
        };
        let code =
            short.map_or_else(|| bytes.array().map(u16::from_le_bytes), |code| Ok(code.into()))?;
        let value = value(code, &mut bytes)?;
        // Writing to memory cannot fail.
        _ = writeln!(lines, "{code}");
        lines.extend(value.into_iter().map(|byte| byte.max(b' ')).chain([b'\n']));
    }
    Ok(text::decode(&lines)?.text)
}

/// The kind of a value follows from its code.
fn value(code: u16, bytes: &mut Bytes) -> Result<Vec<u8>, Diagnostic> {
    let number = match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
            format!("{:e}", f64::from_le_bytes(bytes.array()?))
        }
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            i16::from_le_bytes(bytes.array()?).to_string()
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => i32::from_le_bytes(bytes.array()?).to_string(),
        160..=169 => i64::from_le_bytes(bytes.array()?).to_string(),
        290..=299 => bytes.array::<1>()?[0].to_string(),
        310..=319 | 1004 => {
            let [length] = bytes.array()?;
            bytes.take(length.into()).map(|_| String::new())?
        }
        _ => {
            let length = bytes.rest.iter().position(|&byte| byte == 0);
            let length = length.ok_or_else(|| damaged("its last word has no end"))?;
            return Ok(bytes.take(length + 1)?.rest[..length].to_vec());
        }
    };
    Ok(number.into_bytes())
}
