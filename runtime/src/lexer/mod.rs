//! Cuts the input into the tokens that the parser can accept next.
//!
//! [`Quick`] walks the automaton and handles the common case: the longest match ends where the
//! automaton stops. Everything else starts over in [`Lexer::careful`], which learns moves, decodes
//! characters, backs up to a shorter match, and settles what the automaton leaves in [doubt](doubts).

mod bookmark;
mod careful;
mod dead_ends;
mod doubts;
mod foreign;
mod indentation;
mod junk;
mod longest;
mod pieces;
mod quick;
mod scanners;

pub(crate) use bookmark::Bookmark;
pub(crate) use dead_ends::DeadEnds;
pub use foreign::Foreign;
pub(crate) use junk::Junk;
pub(crate) use pieces::Piece;
pub(crate) use quick::Quick;

use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenId, Unit};
use crate::memo::{Full, Memo, State};
use crate::scanner::States;
use crate::span::Span;
use indentation::Layout;
use longest::Scan;

/// A token in the input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    /// [`Memo::several`] if it has more than one reading; they are then in [`Lexer::readings`].
    pub(crate) terminal: Terminal,
    pub(crate) span: Span,
}

/// Why there is no next token.
#[derive(Debug)]
pub(crate) enum Stuck {
    /// A syntax error, where the lexer tried the tokens of `start`.
    Syntax {
        span: Span,
        start: State,
        problem: Problem,
    },
    /// The token depends on text that has not come yet.
    Starved,
    Full,
}

/// What the end of the bytes means.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) enum Ending {
    /// The input ends.
    Closed,
    /// More may come.
    Open,
    /// More may come, but no token goes across.
    Cut,
}

/// Where a starved lexer goes on.
#[derive(Clone)]
pub(crate) struct Wait {
    /// The start of the unfinished token or skip.
    pub(crate) place: Place,
    /// A line break that may yet be a newline.
    pub(crate) owed: Option<Span>,
    /// How far the automaton came. `None` if it is a scanner that waits.
    pub(crate) scan: Option<Scan>,
}

#[derive(Debug)]
pub(crate) enum Problem {
    /// No acceptable token starts here.
    NoMatch,
    /// The token that the span covers is not acceptable.
    Token,
    /// This token of the indentation stands here, and is not acceptable. The text describes it.
    Layout(TokenId, &'static str),
    /// The line's indentation fits no block, for this reason.
    Misaligned(&'static str),
    /// A scanner has this to say, and whether it read to the end of the input.
    Refused(String, bool),
}

impl Stuck {
    fn at(span: Span, start: State, problem: Problem) -> Self {
        Self::Syntax {
            span,
            start,
            problem,
        }
    }
}

/// What there is to parse.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// The bytes that spans point into.
    pub bytes: &'a [u8],
    /// Their tokens, if another lexer has cut them.
    pub foreign: Option<Foreign<'a>>,
    /// Whether the input starts with them. Only there is U+FEFF a byte-order mark.
    pub starts_input: bool,
}

impl<'a, T: AsRef<[u8]> + ?Sized> From<&'a T> for Subject<'a> {
    fn from(bytes: &'a T) -> Self {
        Self {
            bytes: bytes.as_ref(),
            foreign: None,
            starts_input: true,
        }
    }
}

/// All that the next token depends on, beside the input and the parser's frames.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Context {
    pub(crate) layout: Layout,
    scanners: States,
    /// The offset after the latest empty token, and the end of the last token before it that had text.
    empties: Option<(usize, usize)>,
    /// The latest offset at which scanners made empty tokens, and those tokens.
    empty_scans: (usize, Vec<TokenId>),
    /// The index of the next token of another lexer.
    foreign: usize,
}

impl From<Full> for Stuck {
    fn from(_: Full) -> Self {
        Self::Full
    }
}

pub(crate) struct Lexer<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) bytes: &'a [u8],
    /// The end of the last token.
    pub(crate) at: usize,
    /// Before this offset, [`Quick`] must not be used.
    pub(crate) careful_until: usize,
    pub(crate) readings: Vec<Terminal>,
    /// The shorter tokens that spell the latest one, if that is soft.
    pieces: Vec<Piece>,
    /// The end of what the careful lexer has looked at; one past the input's if it saw its end.
    pub(crate) looked: usize,
    /// The bytes that scanners have looked at, in all.
    pub(crate) scanned: usize,
    pub(crate) ending: Ending,
    pub(crate) wait: Option<Wait>,
    /// Where the input starts, after any byte-order mark.
    first: usize,
    pub(crate) context: Context,
    foreign: Option<Foreign<'a>>,
    pub(crate) dead_ends: DeadEnds,
}

impl<'a> Lexer<'a> {
    #[inline]
    pub(crate) fn new(memo: &'a Memo, subject: Subject<'a>) -> Self {
        let Subject {
            bytes,
            foreign,
            starts_input,
        } = subject;
        let marked = memo.grammar.unit == Unit::Char && bytes.starts_with("\u{FEFF}".as_bytes());
        let first = if marked && starts_input { 3 } else { 0 };
        let careful_until = match (foreign, &memo.grammar.indentation) {
            (Some(_), _) => usize::MAX,
            (_, Some(_)) => first + 1,
            _ => 0,
        };
        let (readings, context, dead_ends) = Default::default();
        Self {
            memo,
            bytes,
            at: first,
            careful_until,
            readings,
            pieces: Vec::new(),
            looked: 0,
            scanned: 0,
            ending: Ending::Closed,
            wait: None,
            first: if starts_input { first } else { usize::MAX },
            context,
            foreign,
            dead_ends,
        }
    }

    /// The end of the last token that had text.
    pub(crate) fn last_end(&self) -> usize {
        self.context
            .empties
            .filter(|&(at, _)| at == self.at)
            .map_or(self.at, |(_, end)| end)
    }

    /// Whether the last token had no text.
    pub(crate) fn is_after_empty(&self) -> bool {
        self.context.empties.is_some_and(|(at, _)| at == self.at)
    }

    /// The tokens that the latest lexeme is read as. The best comes first.
    pub(crate) fn tokens_read(&self, lexeme: Lexeme) -> Vec<TokenId> {
        let one = [lexeme.terminal];
        let all = if lexeme.terminal == self.memo.several() {
            &self.readings[..]
        } else {
            &one
        };
        all.iter()
            .map(|&terminal| self.memo.bnf.terminals.token(terminal))
            .collect()
    }

    /// The next token among those that `start` tries.
    pub(crate) fn next(&mut self, start: State) -> Result<Lexeme, Stuck> {
        let mut place = Place { at: self.at, start };
        if self.at >= self.careful_until
            && let Some(lexeme) = Quick::new(self).token(&mut place, &mut self.context.layout)
        {
            self.at = lexeme.span.end;
            return Ok(lexeme);
        }
        self.careful(place)
    }
}

/// Where a token starts, and the state that reads it.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) at: usize,
    pub(crate) start: State,
}
