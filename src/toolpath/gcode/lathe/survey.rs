//! Tells a lathe's program by its content, and whose it is.

use crate::math::Unit;
use crate::toolpath::gcode::scanner::BlockScanner;

/// A program shows what it is within so many lines.
const LINES_READ: usize = 3000;

/// So many moves in Y, before anything that only a lathe has, make it a mill's.
const MILLING_MOVES: u32 = 8;

/// A feed so small is for each turn.
const TURN_FEED: f64 = 0.9;

/// A program with no unit is in inches if it keeps within this diameter, and has a feed as fine as this for each turn.
const INCH_DIAMETER: f64 = 16.0;
const INCH_FEED: f64 = 0.025;

/// How a lathe's control reads the codes that they differ on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LatheDialect {
    /// Fanuc's system A, and Haas: G90, G92 and G94 are cycles, G98 and G99 choose the feed, and G50 sets limits.
    FanucA,
    /// Fanuc's systems B and C, which have those codes as a mill does, and the cycles as G77 to G79.
    FanucB,
    LinuxCnc,
}

/// What the words of a program point to.
#[derive(Clone, Copy, Debug, Default)]
pub struct LatheSigns {
    /// Something that only a lathe has, and something that only a lathe has if there is no Y.
    is_sure: bool,
    is_likely: bool,
    moves_in_y: u32,
    has_plan: bool,
    has_g18: bool,
    feeds_by_turn: bool,
    is_fanuc: bool,
    is_linuxcnc: bool,
    has_mill_modes: bool,
    has_turret_word: bool,
    is_haas: bool,
    has_m6: bool,
    states_diameter_mode: bool,
    unit: Option<Unit>,
    has_turn_feed: bool,
    has_fine_feed: bool,
    widest: f64,
}

impl LatheSigns {
    pub fn of(lines: &[&str]) -> Self {
        let (mut signs, mut scanner) = (Self::default(), BlockScanner::default());
        for text in lines.iter().take(LINES_READ) {
            scanner.load(0, text);
            signs.read_block(&mut scanner);
            if signs.moves_in_y > MILLING_MOVES && !signs.is_sure {
                break;
            }
        }
        signs
    }

    fn read_block(&mut self, scanner: &mut BlockScanner) {
        if scanner.take("O") || scanner.take(":") {
            let is_numbered = scanner.number().is_some() && scanner.peek().is_none();
            *(if is_numbered { &mut self.is_fanuc } else { &mut self.is_linuxcnc }) = true;
            return;
        }
        let (mut codes, mut words) = (smallvec::SmallVec::<[u32; 8]>::new(), [None; 26]);
        while let Some(letter) = scanner.peek() {
            scanner.advance();
            if letter == b'<' {
                self.is_linuxcnc |= scanner.name().is_ok();
            } else if letter.is_ascii_uppercase() {
                scanner.take_one(&[("-", ()), ("+", ())]);
                let is_computed = scanner.is_at("#") || scanner.is_at("[");
                match (letter, scanner.number().or(is_computed.then_some(1.0))) {
                    (b'G', Some(code)) => codes.push((10.0 * code).round() as u32),
                    (b'M', code) => self.has_m6 |= code == Some(6.0),
                    (_, value) => words[usize::from(letter - b'A')] = value,
                }
            }
        }
        let word = |letter: u8| words[usize::from(letter - b'A')];
        let any = |letters: &[u8]| letters.iter().any(|&letter| word(letter).is_some());
        let all = |letters: &[u8]| letters.iter().all(|&letter| word(letter).is_some());
        self.moves_in_y += u32::from(word(b'Y').is_some_and(|y| y != 0.0));
        self.widest = self.widest.max(word(b'X').unwrap_or(0.0));
        self.has_turn_feed |= word(b'F').is_some_and(|feed| feed > 0.0 && feed <= TURN_FEED);
        self.has_fine_feed |= word(b'F').is_some_and(|feed| feed > 0.0 && feed <= INCH_FEED);
        // A tool and its offset, which is mostly the tool's own.
        self.has_turret_word |=
            word(b'T').is_some_and(|tool| tool >= 101.0 && tool % 100.0 == (tool / 100.0).floor());
        let is_move = codes.iter().any(|code| matches!(code, 0 | 10 | 20 | 30 | 530..=590));
        for &code in &codes {
            match code {
                70 | 80 if !any(b"P") => (self.is_likely, self.states_diameter_mode) = (true, true),
                170 | 190 => self.has_plan = true,
                180 => self.has_g18 = true,
                200 => self.unit = self.unit.or(Some(Unit::Inch)),
                210 => self.unit = self.unit.or(Some(Unit::Millimetre)),
                280 if any(b"U") && !any(b"XY") => (self.is_likely, self.is_fanuc) = (true, true),
                320 if any(b"F") => (self.is_likely, self.is_fanuc) = (true, true),
                500 if any(b"S") && codes.len() == 1 => {
                    (self.is_sure, self.is_fanuc) = (true, true)
                }
                700..=730 if all(b"PQ") && !any(b"XYZ") => {
                    (self.is_likely, self.is_fanuc) = (true, true);
                    self.is_haas |= any(b"D");
                }
                700..=722 if any(b"Q") => (self.is_likely, self.is_linuxcnc) = (true, true),
                760 if all(b"PJK") && !any(b"F") => {
                    (self.is_likely, self.is_linuxcnc) = (true, true)
                }
                760 if all(b"KD") || all(b"PQ") && !any(b"Z") => {
                    (self.is_likely, self.is_fanuc) = (true, true)
                }
                900 => self.has_mill_modes |= is_move || !any(b"XU"),
                920 if any(b"S") && !any(b"XU") => self.has_mill_modes = true,
                940 => self.has_mill_modes |= is_move || !any(b"ZW"),
                910 => self.has_mill_modes = true,
                950 => (self.has_mill_modes, self.feeds_by_turn) = (true, true),
                960 => {
                    (self.is_sure, self.is_linuxcnc) =
                        (any(b"S") || self.is_sure, any(b"D") || self.is_linuxcnc)
                }
                970 => (self.feeds_by_turn, self.has_turn_feed) = (true, true),
                990 if !any(b"R") => (self.feeds_by_turn, self.is_fanuc) = (true, true),
                _ => {}
            }
        }
    }

    pub fn is_lathe(&self) -> bool {
        let is_likely = self.is_likely
            || (self.has_turret_word && !self.has_m6)
            || (self.has_g18 && !self.has_plan && self.feeds_by_turn && self.has_turn_feed);
        self.is_sure || (is_likely && self.moves_in_y == 0)
    }

    /// `None` if nothing shows whose it is.
    pub fn dialect(&self) -> Option<LatheDialect> {
        let is_fanuc = self.is_fanuc || self.has_turret_word;
        if self.is_linuxcnc || self.states_diameter_mode {
            Some(LatheDialect::LinuxCnc)
        } else {
            is_fanuc.then(|| self.fanuc_system())
        }
    }

    pub fn fanuc_system(&self) -> LatheDialect {
        if self.has_mill_modes { LatheDialect::FanucB } else { LatheDialect::FanucA }
    }

    /// Only a mill's control, such as LinuxCNC, needs M6 to turn a turret.
    pub fn likeliest_dialect(&self) -> LatheDialect {
        if self.has_m6 { LatheDialect::LinuxCnc } else { self.fanuc_system() }
    }

    pub fn changes_tools_by_m6(&self) -> bool {
        self.has_m6
    }

    /// The first that it states.
    pub fn unit(&self) -> Option<Unit> {
        self.unit
    }

    pub fn is_haas(&self) -> bool {
        self.is_haas
    }

    pub fn seems_to_be_in_inches(&self) -> bool {
        self.unit.is_none() && self.has_fine_feed && self.widest <= INCH_DIAMETER
    }
}
