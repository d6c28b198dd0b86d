//! The vocabulary, and the table that numbers every spelling in a program.

use rustc_hash::FxHashMap;

/// The part that a word plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Begins a geometric definition.
    Geometry,
    /// Begins a statement that has arguments.
    Statement,
    /// Stands alone, or in front of another statement.
    Switch,
    /// The rest of its line is text.
    Text,
    Function,
    Modifier,
    /// Belongs to a part of the language that is not implemented.
    Unsupported,
}

macro_rules! vocabulary {
    ($($class:ident: $($word:ident $(= $spelling:literal)?),+;)+) => {
        /// A word that the processor itself acts on.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Word { $($($word),+),+ }

        const VOCABULARY: &[(Word, Class, &str)] =
            &[$($((Word::$word, Class::$class, [$($spelling,)? stringify!($word)][0])),+),+];
    };
}

vocabulary! {
    Geometry: Point, Line, Circle, Plane, Vector, Cylndr, Cone, Sphere, Ellips, Hyperb, Gconic, Lconic, Qadric, Tabcyl,
        Rldsrf, Matrix, Patern;
    Statement: From, Goto, Godlta, Go, Offset, Golft, Gorgt, Gofwd, Goback, Goup, Godown, Pocket, Psis, Indirv, Indirp,
        Srfvct, Tlaxis, Cutter, Intol, Outtol, Toler, Thick, Maxdp, Numpts, Gougck, Tracut, Index, Copy, Tranto, Zsurf,
        Refsys, Reserv, Obtain, Print, Syn, Libry, Macro, Call, If, Jumpto, Redef, Vtlaxs, Wcorn;
    Switch: Tllft, Tlrgt, Tlon, Tlndon, Tlonps, Tlofps, Nops, Autops, Cut, Dntcut, Multax, Clprnt, Nopost, Ndtest,
        TwoDCalc = "2DCALC", ThreeDCalc = "3DCALC", Loopst, Loopnd, Termac, Fini;
    Text: Partno, Remark, Pprint, Insert, Titles;
    Function: Sinf, Cosf, Tanf, Asinf, Acosf, Atanf, Atan2f, Absf, Sqrtf, Expf, Logf, Log10f, Dotf, Lnthf, Anglf, Distf,
        Numf;
    Modifier: To, On, Past, Tanto, Dstan, Pstan, Intof, Off, Nomore, Canon, Xlarge, Xsmall, Ylarge, Ysmall, Zlarge,
        Zsmall, Left, Right, In, Out, Large, Small, Center, Radius, Atangl, Slope, Normal, Parlel, Perpto, Interc, Xaxis,
        Yaxis, Xyplan, Yzplan, Zxplan, Rtheta, Thetar, Plus, Minus, Cross, Times, Unit, Length, Posx, Negx, Posy, Negy,
        Posz, Negz, Funofy, FivePoints = "5PT", FourPoints = "4PT1SL", ThreePoints = "3PT2SL", Noz, Nox, Noy, Xyz,
        Spline, Twopt, Fourpt, Ptslop, Ptnorm, Trform, Transl, Scale, Invers, Xyrot, Yzrot, Zxrot, Mirror, Linear, Arc,
        Random, Clw, Cclw, Incr, Decr, At, All, Thru, Const, Omit, Retain, Avoid, Same, Modify, Option, Normps, Normds,
        Cutang;
    Unsupported: Ssurf, Scurv, Polcon;
}

/// Well-known post-processor statements. Others pass through too, with a warning.
const POST_WORDS: &[&str] = &[
    "FEDRAT", "RAPID", "SPINDL", "COOLNT", "LOADTL", "MACHIN", "UNITS", "CYCLE", "CUTCOM",
    "TOOLNO", "SELCTL", "CLRSRF", "CLEARP", "RETRCT", "GOHOME", "DELAY", "STOP", "OPSTOP", "END",
    "REWIND", "SEQNO", "OPSKIP", "DELETE", "DISPLY", "PREFUN", "AUXFUN", "AIR", "BREAK", "CHUCK",
    "CLAMP", "COUPLE", "DRAFT", "DRESS", "DWELL", "FACEML", "GOCLER", "HEAD", "ISTOP", "LEADER",
    "LETTER", "LINTOL", "LOAD", "MCHTOL", "MODE", "ORIGIN", "PENDWN", "PENUP", "PICKUP", "PITCH",
    "PIVOTZ", "PLOT", "PLUNGE", "POSITN", "PPFUN", "PPLOT", "RESET", "ROTABL", "ROTHED", "SADDLE",
    "SAFETY", "SELECT", "SET", "THREAD", "TMARK", "TRANS", "TURRET", "UNLOAD", "ARCSLP", "CLDIST",
    "CHECK", "INDPOS", "TPRINT", "ASLOPE", "LPRINT", "MAXDPM", "MAXVEL", "MCHFIN", "OVPLOT",
    "PLABEL", "POSMAP", "POSTN", "REVERS", "ROTATE", "SLOWDN", "SWITCH",
];

/// Those of them that take no arguments.
const BARE_POST_WORDS: &[&str] = &["RAPID", "RETRCT", "STOP", "OPSTOP", "END"];

/// Well-known arguments of post-processor statements.
const POST_MODIFIERS: &[&str] = &[
    "IPM", "IPR", "MMPM", "MMPR", "RPM", "SFM", "SMM", "RANGE", "HIGH", "MEDIUM", "LOW", "FLOOD",
    "MIST", "TAPKUL", "ADJUST", "DRILL", "DEEP", "TAP", "BORE", "REAM", "FACE", "CSINK", "BRKCHP",
    "NOW", "MM", "INCHES", "ZAXIS", "FEDTO", "RAPTO", "RTRCTO", "DEPTH", "STEP", "CLEAR", "TOOL",
    "MILL", "MAXRPM", "MAXIPM", "AUTO", "MANUAL", "ORIENT", "LOCK", "AAXIS", "BAXIS", "CAXIS",
    "BOTH", "CIRCUL", "DIAMTR", "DRAG", "FRONT", "REAR", "REV", "ROTREF", "SETOOL", "TPI", "TURN",
];

impl Word {
    pub fn class(self) -> Class {
        VOCABULARY[self as usize].1
    }

    pub fn spelling(self) -> String {
        VOCABULARY[self as usize].2.to_ascii_uppercase()
    }
}

/// A spelling: a vocabulary word, a name or a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    pub fn word(self) -> Option<Word> {
        VOCABULARY.get(self.0 as usize).map(|entry| entry.0)
    }

    pub fn class(self) -> Option<Class> {
        self.word().map(Word::class)
    }

    pub fn is_post_word(self) -> bool {
        (VOCABULARY.len()..VOCABULARY.len() + POST_WORDS.len()).contains(&(self.0 as usize))
    }

    /// Whether it is known without a definition, to the processor or to a post-processor.
    pub fn is_vocabulary(self) -> bool {
        (self.0 as usize) < VOCABULARY.len() + POST_WORDS.len() + POST_MODIFIERS.len()
    }
}

/// Every spelling met so far, the vocabulary first.
#[derive(Debug)]
pub struct Names {
    symbols: FxHashMap<String, Symbol>,
    spellings: Vec<String>,
}

impl Default for Names {
    fn default() -> Self {
        let mut names = Self { symbols: FxHashMap::default(), spellings: Vec::new() };
        let post = POST_WORDS.iter().chain(POST_MODIFIERS).map(|word| word.to_string());
        for spelling in VOCABULARY.iter().map(|entry| entry.0.spelling()).chain(post) {
            names.intern(&spelling);
        }
        names
    }
}

impl Names {
    /// The spelling is in upper case.
    pub fn intern(&mut self, spelling: &str) -> Symbol {
        self.find(spelling).unwrap_or_else(|| {
            let symbol = Symbol(self.spellings.len() as u32);
            self.spellings.push(spelling.into());
            self.symbols.insert(spelling.into(), symbol);
            symbol
        })
    }

    pub fn find(&self, spelling: &str) -> Option<Symbol> {
        self.symbols.get(spelling).copied()
    }

    pub fn spelling(&self, symbol: Symbol) -> &str {
        &self.spellings[symbol.0 as usize]
    }

    /// From here on the synonym's spelling reads as `meaning`.
    pub fn alias(&mut self, synonym: Symbol, meaning: Symbol) {
        self.symbols.insert(self.spelling(synonym).into(), meaning);
    }

    /// Whether it is a whole statement without arguments, so that another may follow it after a comma.
    pub fn stands_alone(&self, symbol: Symbol) -> bool {
        symbol.class() == Some(Class::Switch) || BARE_POST_WORDS.contains(&self.spelling(symbol))
    }

    pub fn vocabulary(&self) -> impl Iterator<Item = Symbol> {
        (0..).map(Symbol).take_while(|symbol| symbol.is_vocabulary())
    }

    /// The spellings of the processor's words of one class.
    pub fn of_class(&self, class: Class) -> impl Iterator<Item = &str> {
        let symbols = self.vocabulary().filter(move |symbol| symbol.class() == Some(class));
        symbols.map(|symbol| self.spelling(symbol))
    }
}
