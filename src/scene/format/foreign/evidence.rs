//! The tests of foreign formats that take more than a signature.

use super::FileStart;
use crate::contour::files::table;
use crate::text;

fn is_number(word: &str) -> bool {
    text::parse_finite(word.trim()).is_some()
}

fn is_whole_number(word: &str) -> bool {
    word.trim().parse::<u64>().is_ok()
}

/// Whether a word is one of these letters and then a whole number.
fn is_address(word: &str, letters: &[char]) -> bool {
    word.strip_prefix(letters).is_some_and(|digits| {
        digits.starts_with(|c: char| c.is_ascii_digit()) && is_whole_number(digits)
    })
}

/// Column 73 holds the letter of each record's section, and the sections S and G come first.
pub(super) fn is_iges(start: &FileStart) -> bool {
    let begins = |letter: &str| {
        let mut tails = start.text.lines().filter_map(|line| line.trim_end().get(72..));
        tails.any(|tail| tail.strip_prefix(letter).is_some_and(|n| n.trim().parse() == Ok(1)))
    };
    begins("S") && begins("G") && start.has("H")
}

pub(super) fn is_acis(start: &FileStart) -> bool {
    let counts = || start.line(0).split_whitespace();
    start.starts_with_any(&[b"ACIS BinaryFile", b"ASM BinaryFile"])
        || (counts().count() == 4 && counts().all(is_whole_number) && start.has(" $-1 "))
}

/// The word may have prefixes for colours and normals, and some programs run the counts on after it.
pub(super) fn is_off(start: &FileStart) -> bool {
    let mut words =
        start.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    let first = words.next().unwrap_or_default().trim_start_matches(['S', 'T', 'C', 'N', '4', 'n']);
    first.strip_prefix("OFF").is_some_and(|count| count.is_empty() || is_whole_number(count))
        && words.take(3).filter(|word| is_number(word) || *word == "BINARY").count() == 3
}

pub(super) fn is_nastran(start: &FileStart) -> bool {
    let is_grid = |line: &&str| {
        let fields = line.strip_prefix("GRID").unwrap_or_default().split([' ', '\t', ',', '*']);
        fields
            .filter(|field| !field.is_empty())
            .take(3)
            .filter(|field| text::parse_real(field).is_ok())
            .count()
            == 3
    };
    start.has_line("BEGIN BULK") || start.lines().filter(is_grid).count() >= 3
}

/// `*NODE`, with or without parameters, and then a node's number and coordinates.
pub(super) fn is_abaqus(start: &FileStart) -> bool {
    let is_keyword =
        |line: &str| line.split(',').next().is_some_and(|word| word.eq_ignore_ascii_case("*NODE"));
    let node = start.lines().skip_while(|line| !is_keyword(line)).nth(1);
    node.is_some_and(|line| line.split(',').take(3).filter(|cell| is_number(cell)).count() == 3)
}

/// A cell card gives the importance of its cell, or a surface card is a number, a mnemonic of MCNP's own and values.
pub(super) fn is_mcnp(start: &FileStart) -> bool {
    const SURFACES: [&str; 17] = [
        "px", "py", "pz", "so", "sx", "sy", "sz", "cx", "cy", "cz", "c/x", "c/y", "c/z", "kx",
        "ky", "kz", "gq",
    ];
    let is_surface = |line: &str| {
        let mut words = line.split_whitespace();
        words.next().is_some_and(is_whole_number)
            && words
                .next()
                .is_some_and(|word| SURFACES.iter().any(|name| name.eq_ignore_ascii_case(word)))
            && words.next().is_some_and(is_number)
    };
    let has_importance = |line: &str| {
        let mut parts = line.split(':').zip(line.split(':').skip(1));
        parts.any(|(before, after)| {
            ["imp", "IMP"].iter().any(|word| before.ends_with(word))
                && after.starts_with(['n', 'N', 'p', 'P'])
        })
    };
    // The blocks of cells, surfaces and data are divided by blank lines.
    start.text.lines().any(|line| line.trim().is_empty())
        && start.lines().skip(1).any(|line| is_surface(line) || has_importance(line))
}

/// Bodies are a type, a name and values; `END` follows; and zones are written with names, as `+outer -inner`.
pub(super) fn has_named_zones(start: &FileStart) -> bool {
    const BODIES: [&str; 12] =
        ["SPH", "RCC", "RPP", "BOX", "REC", "TRC", "ELL", "WED", "ARB", "PLA", "XYP", "ZCC"];
    fn body_name(line: &str) -> Option<&str> {
        let mut words = line.split_whitespace();
        words.next().filter(|kind| BODIES.contains(kind))?;
        words.next().filter(|name| name.starts_with(char::is_alphabetic))
    }
    let Some(name) = start.lines().find_map(body_name) else { return false };
    let mut terms = start.lines().skip_while(|line| *line != "END").flat_map(str::split_whitespace);
    terms.any(|term| term.strip_prefix(['+', '-']) == Some(name))
}

/// Plain ISO code for a Siemens control is read as it stands, so only the words of Siemens's own language count.
pub(super) fn is_sinumerik(start: &FileStart) -> bool {
    const OWN_WORDS: [&str; 14] = [
        "CR=",
        "T=\"",
        "MSG(",
        "WORKPIECE(",
        "TRAORI",
        "TRAFOOF",
        "SUPA",
        "MCALL",
        "CYCLE8",
        "CYCLE9",
        "CYCLE7",
        "DIAMON",
        "LIMS=",
        "GOTOF",
    ];
    let blocks = || {
        // A bracket opens a comment in ISO code, and the arguments of a call here.
        let code =
            start.lines().filter_map(|line| line.split(';').next()?.split_inclusive('(').next());
        code.filter(|code| {
            code.split_whitespace().next().is_some_and(|first| {
                is_address(first, &['N', 'G'])
                    || OWN_WORDS.iter().any(|word| first.starts_with(word))
            })
        })
    };
    let is_own = |word: &str| {
        OWN_WORDS.iter().any(|known| word.starts_with(known))
            || ["=IC(", "=AC(", "=DC("].iter().any(|end| word.ends_with(end))
    };
    let words = || blocks().flat_map(str::split_whitespace);
    start.starts("%_N_") || (words().any(|word| is_address(word, &['G'])) && words().any(is_own))
}

pub(super) fn is_gerber(start: &FileStart) -> bool {
    let mut lines = start.lines();
    lines.any(|line| {
        line.ends_with("*%")
            && ["%FSL", "%FST", "%MOMM", "%MOIN", "%ADD"].iter().any(|word| line.contains(word))
    })
}

/// M48 is a word of G-code too, so the header must also define a drill, as `T1C0.8` does.
pub(super) fn is_excellon(start: &FileStart) -> bool {
    let is_drill = |line: &str| {
        line.starts_with('T')
            && line
                .split_once('C')
                .is_some_and(|(_, size)| size.starts_with(|c: char| c == '.' || c.is_ascii_digit()))
    };
    start.lines().take(20).any(|line| line == "M48") && start.lines().any(is_drill)
}

pub(super) fn is_hpgl(start: &FileStart) -> bool {
    let commands = || start.text.split(';').map(str::trim).take(50);
    let is_command = |text: &&str| {
        let (name, values) = text.split_at_checked(2).unwrap_or_default();
        ["IN", "SP", "PU", "PD", "PA", "PR"].contains(&name)
            && values.bytes().all(|byte| b"0123456789+-., ".contains(&byte))
    };
    let count = commands().filter(is_command).count();
    count >= 3 && 2 * count >= commands().count()
}

/// GIF, WebP and BMP.
pub(super) fn is_picture(start: &FileStart) -> bool {
    start.starts_with_any(&[b"GIF87a", b"GIF89a"])
        || (start.at(0, b"RIFF") && start.at(8, b"WEBP"))
        || (start.at(0, b"BM") && start.at(6, &[0; 4]))
}

/// PCD, E57, a PLY file that has no faces, or a table of scattered points.
pub(super) fn is_point_cloud(start: &FileStart) -> bool {
    start.starts("# .PCD")
        || start.has_line("FIELDS x y z")
        || start.at(0, b"ASTM-E57")
        || (start.line(0) == "ply" && start.has_line("end_header") && !start.has("vertex_ind"))
        || table::is_point_cloud(start.text)
}
