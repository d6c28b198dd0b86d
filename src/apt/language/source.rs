//! A whole program: its statements with library macros spliced in, and the way back from a statement to its text.

use rustc_hash::FxHashMap;

use super::cards::{self, Raw};
use super::scopes::Scopes;
use super::{
    AptStatement, Expression, ExpressionKind, Names, StatementKind, Symbol, Word, parser, slips,
};
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult};
use crate::apt::order::Origin;
use crate::apt::{Library, SEARCH_PATH_VARIABLE};
use crate::text::codes::{EMPTY_FILE, LIMIT};
use crate::text::limits::{
    APT_DIAGNOSTICS, APT_LIBRARIES, APT_SOURCE_BYTES, APT_STATEMENT_CHARACTERS, APT_STATEMENTS,
};
use crate::text::{Diagnostic, Position, Span, TextEdit};

/// A place where a name, a parameter or a label is defined.
#[derive(Clone, Copy, Debug)]
pub struct DefinitionSite {
    pub name: Symbol,
    pub position: Position,
}

#[derive(Default)]
pub struct ParsedProgram {
    pub statements: Vec<AptStatement>,
    pub names: Names,
    pub sites: Vec<DefinitionSite>,
    pub scopes: Scopes,
    pub diagnostics: Vec<Diagnostic>,
    /// For each library file read, the name in the program that asked for it.
    libraries: FxHashMap<Symbol, Span>,
    /// Of the program and its library files together.
    bytes: usize,
}

impl ParsedProgram {
    pub fn parse(text: &str, library: &dyn Library) -> Self {
        let mut source = Self::default();
        source.append(text, None, library);
        if source.statements.is_empty() {
            source
                .diagnostics
                .push(EMPTY_FILE.error("the part program has no statements").at(Span::line(0)));
        } else if source.diagnostics.is_empty()
            && source.statements.last().and_then(|last| last.form.word()) != Some(Word::Fini)
        {
            source.diagnostics.push(missing_end(text));
        }
        let (scopes, errors) = Scopes::find(&source.statements);
        source.scopes = scopes;
        for (index, message) in errors {
            source.statements[index].form = StatementKind::Broken(None);
            source.report(AptError::new(message), index);
        }
        source
    }

    /// Adds the statements of the program's own text, or of a library file.
    fn append(&mut self, text: &str, file: Option<Symbol>, library: &dyn Library) {
        const SPLIT: &str = "split it into several programs";
        self.bytes += text.len();
        if self.bytes > APT_SOURCE_BYTES {
            let message =
                format!("the program is larger than the limit of {} MiB", APT_SOURCE_BYTES >> 20);
            return self.stop(AptError::new(message).help(SPLIT), Span::line(0), file);
        }
        let mut has_ended = false;
        cards::read(text, |raw| {
            if has_ended {
                let line = match raw {
                    Raw::Text { word: Word::Remark, .. } => return true,
                    Raw::Code { characters, .. }
                        if characters.iter().map(|it| it.0).eq("FINI".chars()) =>
                    {
                        return true;
                    }
                    Raw::Text { span, .. } => span.start.line,
                    Raw::Code { characters, .. } => characters[0].1.line,
                    Raw::TooLong(start) => start.line,
                };
                let warning = codes::FINI_MISPLACED
                    .warning("this and all that follows is not read, as it comes after FINI");
                self.diagnostics.push(
                    warning
                        .at(Span::line(line))
                        .with_help("move FINI to the end, or give each program a file of its own"),
                );
                return false;
            }
            let sites = self.sites.len();
            let (statement, error) = match raw {
                Raw::Text { word, text, span } => {
                    (AptStatement::new(StatementKind::Text(word, text.into()), span), None)
                }
                Raw::Code { characters, doubtful_mark } => {
                    let (statement, error) =
                        parser::parse(characters, &mut self.names, &mut self.sites);
                    (AptStatement { doubtful_mark, ..statement }, error)
                }
                Raw::TooLong(start) => {
                    let message = format!(
                        "the statement has more than {APT_STATEMENT_CHARACTERS} characters"
                    );
                    let error = AptError::new(message).help("look for a stray `$`");
                    self.stop(error, Span::line(start.line), file);
                    return false;
                }
            };
            if self.statements.len() >= APT_STATEMENTS {
                let message = format!("the program has more than {APT_STATEMENTS} statements");
                self.stop(AptError::new(message).help(SPLIT), statement.span, file);
                return false;
            }
            if let Some(asked) = file.and_then(|file| self.libraries.get(&file)) {
                self.sites[sites..].iter_mut().for_each(|site| site.position = asked.start);
            }
            has_ended = file.is_none() && statement.form.word() == Some(Word::Fini);
            self.add(AptStatement { library: file, ..statement }, error, library) || has_ended
        });
    }

    /// SYN and LIBRY act at once, since they change how the rest is read. Returns whether to read on.
    fn add(
        &mut self,
        mut statement: AptStatement,
        mut error: Option<AptError>,
        library: &dyn Library,
    ) -> bool {
        let (word, file) = (statement.form.word(), statement.library);
        if let (Some(Word::Syn | Word::Libry), StatementKind::Words(_, arguments)) =
            (word, &statement.form)
        {
            let done = symbols(arguments).and_then(|symbols| match word {
                Some(Word::Syn) => self.add_synonyms(&symbols),
                _ => symbols
                    .iter()
                    .try_for_each(|&(name, span)| self.include(name, span, file, library)),
            });
            (error, statement.form) = (done.err(), StatementKind::Empty);
        }
        let ends = word == Some(Word::Fini);
        if !ends || file.is_none() {
            self.statements.push(statement);
        }
        if let Some(error) = error {
            self.report(error, self.statements.len() - 1);
        }
        !ends && self.diagnostics.len() < APT_DIAGNOSTICS
    }

    fn include(
        &mut self,
        name: Symbol,
        span: Span,
        within: Option<Symbol>,
        library: &dyn Library,
    ) -> AptResult<()> {
        if self.libraries.contains_key(&name) {
            return Ok(());
        }
        if self.libraries.len() >= APT_LIBRARIES {
            return Err(AptError::coded(
                LIMIT,
                format!("more than {APT_LIBRARIES} library files are named"),
            ));
        }
        let spelling = self.names.spelling(name);
        let Some(text) = library.text(spelling) else {
            let help = format!(
                "put a file {spelling} in maclib/ beside the program, \
                 or name its folder with --maclib or {SEARCH_PATH_VARIABLE}"
            );
            let message = format!("the library macro {spelling} was not found");
            return Err(AptError::coded(codes::LIBRARY_MISSING, message).help(help).at(span));
        };
        self.libraries.insert(name, within.map_or(span, |file| self.libraries[&file]));
        self.append(&text, Some(name), library);
        Ok(())
    }

    fn add_synonyms(&mut self, symbols: &[(Symbol, Span)]) -> AptResult<()> {
        let (pairs, []) = symbols.as_chunks() else {
            let error = AptError::new("SYN takes pairs of a name and a word");
            return Err(error.help("list each synonym, as in SYN/GT,GOTO,PT,POINT"));
        };
        let word_first = symbols
            .first()
            .is_some_and(|first| first.0.is_vocabulary() && !symbols[1].0.is_vocabulary());
        for &[first, second] in pairs {
            let ((synonym, span), (meaning, _)) =
                if word_first { (second, first) } else { (first, second) };
            if synonym.word().is_some() && synonym != meaning {
                return Err(AptError::new(format!(
                    "{} is a vocabulary word already",
                    self.names.spelling(synonym)
                ))
                .at(span));
            }
            self.names.alias(synonym, meaning);
        }
        Ok(())
    }

    /// Ends the program with a statement that halts the path.
    fn stop(&mut self, error: AptError, span: Span, library: Option<Symbol>) {
        self.statements
            .push(AptStatement { library, ..AptStatement::new(StatementKind::Broken(None), span) });
        self.report(error.or_code(LIMIT), self.statements.len() - 1);
    }

    fn report(&mut self, error: AptError, statement: usize) {
        if self.diagnostics.len() < APT_DIAGNOSTICS {
            let origin = Origin { statement: statement as u32, call: None };
            self.diagnostics.push(self.located(*error.diagnostic, origin));
        }
    }

    /// The line of the program's own text that a statement is shown at.
    pub fn line_of(&self, origin: Origin) -> usize {
        let statement = &self.statements[origin.statement as usize];
        let shown = |file| {
            origin.call.map_or(self.libraries[&file], |call| self.statements[call as usize].span)
        };
        statement.library.map_or(statement.span, shown).start.line
    }

    /// Gives a diagnostic about a statement its place in the program. One about a library's line goes to the CALL
    /// that ran it, or else to the LIBRY.
    pub fn located(&self, mut diagnostic: Diagnostic, origin: Origin) -> Diagnostic {
        let statement = &self.statements[origin.statement as usize];
        let call = origin.call.map(|call| self.statements[call as usize].span);
        let span = *diagnostic.span.get_or_insert(statement.span);
        if let Some(mark) = statement.doubtful_mark {
            diagnostic = slips::blame_continuation(diagnostic, mark);
        }
        if let Some(file) = statement.library {
            let (line, name) = (span.start.line + 1, self.names.spelling(file));
            diagnostic.message += &format!(", at line {line} of library {name}");
            diagnostic.span = Some(call.unwrap_or(self.libraries[&file]));
            diagnostic.fix = None;
        } else if let Some(call) = call {
            diagnostic.message += &format!(", in the macro called on line {}", call.start.line + 1);
        }
        diagnostic
    }

    /// The line after the last of the definitions that the program opens with, or else after its heading. It is before
    /// every motion, and outside all macros, loops and reference systems.
    pub fn place_to_define(&self) -> usize {
        use Word::{Clprnt, Cutter, Intol, Nopost, Obtain, Outtol, Print, Reserv, Toler, Zsurf};
        let is_preamble = |statement: &&AptStatement| match (&statement.form, statement.form.word())
        {
            (StatementKind::Macro(..) | StatementKind::Call(..) | StatementKind::If(..), _) => {
                false
            }
            (StatementKind::Words(..), Some(word)) => {
                [Print, Clprnt, Nopost, Reserv, Obtain, Zsurf, Cutter, Intol, Outtol, Toler]
                    .contains(&word)
            }
            _ => statement.label.is_none(),
        };
        let preamble =
            self.statements.iter().filter(|it| it.library.is_none()).take_while(is_preamble);
        let last = preamble
            .clone()
            .filter(|it| matches!(it.form, StatementKind::Assign(..)))
            .last()
            .or(preamble.last());
        last.map_or(0, |it| it.span.end.line + 1)
    }
}

fn missing_end(text: &str) -> Diagnostic {
    let written = text.trim_end();
    let line = written.lines().count().saturating_sub(1);
    let end = Position::new(line, written.lines().last().map_or(0, |last| last.chars().count()));
    codes::FINI_MISPLACED
        .warning("the program does not end with FINI")
        .at(Span::line(line))
        .with_help("add FINI, or check that the file is whole")
        .with_fix("Add FINI", vec![TextEdit::new(Span::new(end, end), "\nFINI")])
}

fn symbols(arguments: &[Expression]) -> AptResult<Vec<(Symbol, Span)>> {
    let symbol = |argument: &Expression| match &argument.term {
        ExpressionKind::Reference(reference) if reference.subscripts.is_empty() => {
            Ok((reference.name, argument.span))
        }
        _ => Err(AptError::new("expected a name here").at(argument.span)),
    };
    arguments.iter().map(symbol).collect()
}
