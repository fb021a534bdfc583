//! Cuts the input into the tokens that the parser can accept next.
//!
//! [`Quick`] walks the automaton and handles the common case: the longest match ends where the
//! automaton stops. Everything else starts over in [`Lexer::careful`], which learns moves, decodes
//! characters, and backs up to a shorter match.

mod careful;
mod dead_ends;
mod foreign;
mod indentation;
mod longest;
mod quick;

pub use foreign::Foreign;
pub(crate) use quick::Quick;

use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenId, Unit};
use crate::memo::{Full, Memo, State};
use crate::scanner::States;
use crate::span::Span;
use dead_ends::DeadEnds;
use indentation::Layout;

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
    Full,
}

#[derive(Debug)]
pub(crate) enum Problem {
    /// No acceptable token starts here.
    NoMatch,
    /// The token that the span covers is not acceptable.
    Token,
    /// What this describes stands here, and is not acceptable.
    Layout(&'static str),
    /// A scanner or the indentation has this to say.
    Refused(String),
}

impl Stuck {
    fn at(span: Span, start: State, problem: Problem) -> Self {
        Self::Syntax { span, start, problem }
    }
}

/// What there is to parse.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// The bytes that spans point into.
    pub bytes: &'a [u8],
    /// Their tokens, if another lexer has cut them.
    pub foreign: Option<Foreign<'a>>,
}

impl<'a, T: AsRef<[u8]> + ?Sized> From<&'a T> for Subject<'a> {
    fn from(bytes: &'a T) -> Self {
        Self { bytes: bytes.as_ref(), foreign: None }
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
    /// The end of what the careful lexer has looked at; one past the input's if it saw its end.
    looked: usize,
    /// Where the input starts, after any byte-order mark.
    first: usize,
    pub(crate) context: Context,
    foreign: Option<Foreign<'a>>,
    dead_ends: DeadEnds,
}

impl<'a> Lexer<'a> {
    #[inline]
    pub(crate) fn new(memo: &'a Memo, subject: Subject<'a>) -> Self {
        let Subject { bytes, foreign } = subject;
        let marked = memo.grammar.unit == Unit::Char && bytes.starts_with("\u{FEFF}".as_bytes());
        let first = if marked { 3 } else { 0 };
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
            looked: 0,
            first,
            context,
            foreign,
            dead_ends,
        }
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
