//! Single-stroke capitals, as a plotter draws them, for the one format that has no fonts.

use glam::DVec2;

use crate::drawing::page::Text;

/// Glyphs are drawn on a grid 4 wide and 6 high, and follow one another at this pitch.
const PITCH: f64 = 5.5;
const HEIGHT: f64 = 6.0;

/// Each word is one stroke, and each pair of digits in it is the x and y of a point.
fn glyph(c: char) -> Option<&'static str> {
    Some(match c.to_ascii_uppercase() {
        'A' => "002640 1232",
        'B' => "00063645443303 3342413000",
        'C' => "4536160501103041",
        'D' => "00063645413000",
        'E' => "46060040 0333",
        'F' => "460600 0333",
        'G' => "45361605011030414323",
        'H' => "0006 4046 0343",
        'I' => "2026 1030 1636",
        'J' => "4641301001",
        'K' => "0006 4602 1340",
        'L' => "060040",
        'M' => "0006234640",
        'N' => "00064046",
        'O' => "100105163645413010",
        'P' => "00063645443303",
        'Q' => "100105163645413010 2240",
        'R' => "00063645443303 2340",
        'S' => "453616050413334241301001",
        'T' => "2026 0646",
        'U' => "060110304146",
        'V' => "062046",
        'W' => "0610233046",
        'X' => "0046 0640",
        'Y' => "062346 2320",
        'Z' => "06460040",
        '0' => "100105163645413010",
        '1' => "152620",
        '2' => "0516364544010040",
        '3' => "05163645443323 334241301001",
        '4' => "30360242",
        '5' => "460604344341301001",
        '6' => "36160501103041423303",
        '7' => "064610",
        '8' => "13040516364544331302011030414233",
        '9' => "10304145361605041343",
        '.' => "2020",
        ',' => "2110",
        ':' => "2121 2424",
        '-' => "1333",
        '_' => "0040",
        '+' => "0343 2125",
        '=' => "0242 0444",
        '/' => "1036",
        '(' => "36242230",
        ')' => "16242210",
        '\'' => "2624",
        '"' => "1614 3634",
        '°' => "1626251516",
        '#' => "1026 2036 0242 0444",
        'Ø' | 'ø' => "100105163645413010 0046",
        '±' => "0444 2226 0040",
        'µ' => "0005 0211213235 3241",
        '?' => "05163645442322 2020",
        c if c.is_whitespace() || c.is_control() => "",
        _ => return None,
    })
}

pub fn has_glyph(c: char) -> bool {
    glyph(c).is_some()
}

/// What is drawn for a character that has no glyph.
fn substitute(c: char) -> char {
    match c.to_uppercase().next() {
        Some('À'..='Å') => 'A',
        Some('Ç') => 'C',
        Some('È'..='Ë') => 'E',
        Some('Ì'..='Ï') => 'I',
        Some('Ñ') => 'N',
        Some('Ò'..='Ö') => 'O',
        Some('Ù'..='Ü') => 'U',
        Some(';') => ',',
        Some('[' | '<') => '(',
        Some(']' | '>') => ')',
        _ => '?',
    }
}

/// The strokes of a text whose capitals are `height` drawing units high.
pub fn polylines(text: &Text, height: f64) -> Vec<Vec<DVec2>> {
    let along = height / HEIGHT * if text.is_turned { DVec2::Y } else { DVec2::X };
    let width = PITCH * (text.words.chars().count() as f64 - 1.0) + 4.0;
    let start = if text.is_centred { -0.5 * width } else { 0.0 };
    let strokes = text.words.chars().zip(0..).flat_map(|(c, index)| {
        glyph(c).or_else(|| glyph(substitute(c))).into_iter().flat_map(str::split_whitespace).map(
            move |stroke| {
                let point = |&[x, y]: &[u8; 2]| {
                    let x = start + PITCH * f64::from(index) + f64::from(x - b'0');
                    text.at + along.rotate(DVec2::new(x, f64::from(y - b'0')))
                };
                stroke.as_bytes().as_chunks().0.iter().map(point).collect()
            },
        )
    });
    strokes.collect()
}
