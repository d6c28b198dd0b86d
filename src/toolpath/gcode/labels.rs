//! Where a program's O words and block numbers are.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::scanner::BlockScanner;

/// A search looks at no more lines of one label than this, so that no file makes it slow.
const LONGEST_SEARCH: usize = 1000;

/// What an O word does. A bare one names a Fanuc program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OWord {
    Program,
    Sub,
    EndSub,
    Call,
    Return,
    If,
    ElseIf,
    Else,
    EndIf,
    Do,
    While,
    EndWhile,
    Repeat,
    EndRepeat,
    Break,
    Continue,
}

const KEYWORDS: [(&str, OWord); 15] = [
    ("SUB", OWord::Sub),
    ("ENDSUB", OWord::EndSub),
    ("CALL", OWord::Call),
    ("RETURN", OWord::Return),
    ("IF", OWord::If),
    ("ELSEIF", OWord::ElseIf),
    ("ELSE", OWord::Else),
    ("ENDIF", OWord::EndIf),
    ("DO", OWord::Do),
    ("WHILE", OWord::While),
    ("ENDWHILE", OWord::EndWhile),
    ("REPEAT", OWord::Repeat),
    ("ENDREPEAT", OWord::EndRepeat),
    ("BREAK", OWord::Break),
    ("CONTINUE", OWord::Continue),
];

/// A line that bears a label, and what it does.
#[derive(Clone, Copy)]
pub struct Labelled {
    pub line: usize,
    pub keyword: OWord,
}

/// The lines of a program, and the ways of finding one.
pub struct LabelIndex<'a> {
    pub lines: Vec<&'a str>,
    /// The lines that bear each label, in order.
    labels: FxHashMap<String, Vec<Labelled>>,
    /// The lines that bear each block number, once a jump has needed them.
    numbers: OnceCell<FxHashMap<u32, Vec<usize>>>,
}

impl<'a> LabelIndex<'a> {
    pub fn new(lines: Vec<&'a str>) -> Self {
        let (mut scanner, mut labels) =
            (BlockScanner::default(), FxHashMap::<_, Vec<_>>::default());
        let may_have_label = |(_, text): &(usize, &&str)| {
            text.bytes().any(|byte| matches!(byte, b'O' | b'o' | b'E' | b'e' | b':'))
        };
        for (line, text) in lines.iter().enumerate().filter(may_have_label) {
            scanner.load(line, text);
            if let Some((label, keyword)) = control_word(&mut scanner, text) {
                labels.entry(label).or_default().push(Labelled { line, keyword });
            }
        }
        Self { lines, labels, numbers: OnceCell::new() }
    }

    /// The first line from `line` on with a label and one of some keywords.
    pub fn find(&self, label: &str, line: usize, keywords: &[OWord]) -> Option<usize> {
        let mut later = self.bearing(label, line).1.iter().take(LONGEST_SEARCH);
        later.find(|other| keywords.contains(&other.keyword)).map(|found| found.line)
    }

    /// The line that opens or last closed a loop with this label.
    pub fn loop_before(&self, label: &str, line: usize) -> Option<Labelled> {
        let mut earlier = self.bearing(label, line).0.iter().copied().rev().take(LONGEST_SEARCH);
        earlier.find(|other| matches!(other.keyword, OWord::Do | OWord::While | OWord::Repeat))
    }

    /// The next line with a block number, or else the first.
    pub fn numbered(&self, from: usize, number: u32) -> Option<usize> {
        let lines = self.bearing_number(number)?;
        lines.get(lines.partition_point(|&line| line <= from)).or(lines.first()).copied()
    }

    /// The last line with a block number before another.
    pub fn numbered_before(&self, from: usize, number: u32) -> Option<usize> {
        let lines = self.bearing_number(number)?;
        lines[..lines.partition_point(|&line| line < from)].last().copied()
    }

    fn bearing_number(&self, number: u32) -> Option<&Vec<usize>> {
        let numbers = self.numbers.get_or_init(|| {
            let (mut scanner, mut numbers) =
                (BlockScanner::default(), FxHashMap::<_, Vec<_>>::default());
            for (line, text) in self.lines.iter().enumerate() {
                if let Some(number) = scanner.load(line, text) {
                    numbers.entry(number as u32).or_default().push(line);
                }
            }
            numbers
        });
        numbers.get(&number)
    }

    /// The lines that bear a label, before `line` and from it on.
    fn bearing(&self, label: &str, line: usize) -> (&[Labelled], &[Labelled]) {
        let all = self.labels.get(label).map_or(&[][..], Vec::as_slice);
        all.split_at(all.partition_point(|other| other.line < line))
    }
}

/// The label and keyword of an O word, or of Fanuc's `WHILE[..]DO1` and `END1`. The scanner is left at the arguments.
pub fn control_word(scanner: &mut BlockScanner, text: &str) -> Option<(String, OWord)> {
    if scanner.take("WHILE") {
        let text = text.split(['(', ';']).next()?.to_ascii_uppercase();
        let number: u32 = text.rsplit_once("DO")?.1.trim().parse().ok()?;
        return Some((format!("DO{number}"), OWord::While));
    }
    if scanner.take("END") {
        return Some((format!("DO{}", scanner.number()?), OWord::EndWhile));
    }
    if !scanner.take("O") && !scanner.take(":") {
        return None;
    }
    let label =
        if scanner.take("<") { scanner.name().ok()? } else { scanner.number()?.to_string() };
    Some((label, scanner.take_one(&KEYWORDS).unwrap_or(OWord::Program)))
}
