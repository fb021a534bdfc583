//! Cuts the input into the tokens that the parser can accept next.
//!
//! [`FastPath`] walks the automaton and handles the common case: the longest match ends where the
//! automaton stops. Everything else starts over in [`Lexer::slow_path`], which computes
//! transitions, decodes characters, backs up to a shorter match, and settles what the automaton
//! leaves in doubt.
//!
//! In a release build the plain loop first asks a [compiled] lexer, which knows no context.
//!
//! Invariants:
//! - All three give the same token, so which of them runs is only a matter of speed.
//! - A token depends only on the start state, the [`Context`], and the bytes up to
//!   [`Lexer::seen`]. That is what lets a document keep the chunks that an edit has not touched.

mod bookmark;
mod broken;
mod compete;
mod compiled;
mod compiled_lines;
mod dead_ends;
mod doubts;
mod fast_path;
mod foreign;
mod gaps;
mod indentation;
pub mod keywords;
mod longest;
mod pieces;
mod readings;
mod scan;
mod scanners;
mod slow_path;
mod unrecognised;

pub(crate) use bookmark::{Bookmark, Retreat};
pub use broken::{Broken, Fault};
pub use dead_ends::DeadEnds;
pub(crate) use fast_path::FastPath;
pub use foreign::Foreign;
pub use pieces::Piece;
pub use unrecognised::Discarded;

use crate::grammar::hooks::UserContext;
use crate::grammar::scanner::States;
use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenId, Unit};
use crate::guards::{Environment, Site};
use crate::memo::{Full, Memo, State};
use crate::support::span::Span;
use compiled::Reach;
use indentation::Layout;
use scan::Scan;

/// A token in the input.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    /// [`Memo::several`] if it has more than one reading; they are then in [`Lexer::readings`].
    pub terminal: Terminal,
    pub span: Span,
}

/// Why there is no next token.
#[derive(Debug)]
pub enum LexError {
    /// A syntax error, where the lexer tried the tokens of `start`.
    Syntax {
        span: Span,
        start: State,
        problem: Problem,
    },
    /// The token depends on text that has not come yet.
    Incomplete,
    /// The memo is full.
    Full,
}

/// What the end of the bytes means.
#[derive(Clone, Copy, Eq, PartialEq)]
pub enum Ending {
    /// The input ends.
    Closed,
    /// More may come.
    Open,
    /// More may come, but no token goes across.
    Cut,
}

/// Where the lexer goes on, once an incomplete text has grown.
#[derive(Clone)]
pub struct Wait {
    /// The start of the unfinished token or skip.
    pub place: Place,
    /// A line break that may yet be a newline.
    pub(crate) owed: Option<Span>,
    /// How far the automaton came. `None` if it is a scanner that waits.
    pub scan: Option<Scan>,
}

/// What is wrong at a syntax error.
#[derive(Debug)]
pub enum Problem {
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

impl Problem {
    /// Whether it comes with words of its own, from a scanner or from indentation.
    pub(crate) fn has_reason(&self) -> bool {
        matches!(self, Self::Refused(..) | Self::Misaligned(_))
    }
}

impl LexError {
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
    /// What the hooks start with, in place of the grammar's default.
    pub context: Option<&'a UserContext>,
}

impl<'a, T: AsRef<[u8]> + ?Sized> From<&'a T> for Subject<'a> {
    fn from(bytes: &'a T) -> Self {
        Self {
            bytes: bytes.as_ref(),
            foreign: None,
            starts_input: true,
            context: None,
        }
    }
}

/// All that the next token depends on, beside the input and the parser's frames.
#[derive(Clone, Default, PartialEq)]
pub struct Context {
    pub layout: Layout,
    scanners: States,
    /// The lexer only carries this. While a fork is on the graph, each head has its own instead.
    pub(crate) environment: Environment,
    /// The offset after the latest empty token, and the end of the last token before it that had text.
    empties: Option<(usize, usize)>,
    /// The latest offset at which scanners made empty tokens, and those tokens.
    empty_scans: (usize, Vec<TokenId>),
    /// The index of the next token of another lexer.
    foreign: usize,
}

impl From<Full> for LexError {
    fn from(_: Full) -> Self {
        Self::Full
    }
}

/// A place in the input, and what is known about the text around it.
pub struct Lexer<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) bytes: &'a [u8],
    /// The end of the last token.
    pub(crate) at: usize,
    /// Before this offset, [`FastPath`] must not be used.
    pub(crate) slow_until: usize,
    /// The terminals that the latest token is read as.
    pub(crate) readings: Vec<Terminal>,
    /// The shorter tokens that spell the latest one, if that is soft.
    pieces: Vec<Piece>,
    /// The end of what the slow path has looked at; one past the input's if it saw its end.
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
    pub(crate) reach: Reach<'a>,
}

impl<'a> Lexer<'a> {
    #[inline]
    pub fn new(memo: &'a Memo, subject: Subject<'a>) -> Self {
        let Subject {
            bytes,
            foreign,
            starts_input,
            context,
        } = subject;
        let code = memo.grammar.hook_code.as_ref();
        let context = code.map(|code| match context {
            Some(given) => given.with_rest_of(&code.initial),
            None => code.initial.clone(),
        });
        let marked = memo.grammar.unit == Unit::Char && bytes.starts_with("\u{FEFF}".as_bytes());
        let first = if marked && starts_input { 3 } else { 0 };
        let slow_until = match (foreign, &memo.grammar.indentation) {
            (Some(_), _) => usize::MAX,
            (_, Some(_)) => first + 1,
            _ => 0,
        };
        Self {
            memo,
            bytes,
            at: first,
            slow_until,
            readings: Vec::new(),
            pieces: Vec::new(),
            looked: 0,
            scanned: 0,
            ending: Ending::Closed,
            wait: None,
            first: if starts_input { first } else { usize::MAX },
            context: Context {
                environment: Environment::new(context),
                ..Context::default()
            },
            foreign,
            dead_ends: DeadEnds::default(),
            reach: Reach::whole(bytes, memo),
        }
    }

    /// The place before the token at `next`, if the grammar has hooks to run there.
    #[inline]
    pub(crate) fn site(&self, next: Span) -> Option<Site<'a>> {
        let grammar = &*self.memo.grammar;
        Some(Site {
            grammar,
            code: grammar.hook_code.as_ref()?,
            bytes: self.bytes,
            next,
        })
    }

    /// Goes on in a shorter or a longer start of the same text, as if that were all of it.
    pub(crate) fn end_at(&mut self, bytes: &'a [u8]) {
        debug_assert!(self.at <= bytes.len());
        self.bytes = bytes;
        self.reach = Reach::whole(bytes, self.memo);
    }

    /// The end of the last token that had text.
    pub fn last_end(&self) -> usize {
        self.context
            .empties
            .filter(|&(at, _)| at == self.at)
            .map_or(self.at, |(_, end)| end)
    }

    /// Whether it stands at the start of the input.
    pub(crate) fn is_at_start(&self) -> bool {
        self.at == self.first
    }

    /// Whether the last token had no text.
    pub fn is_after_empty(&self) -> bool {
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
    pub fn next(&mut self, start: State) -> Result<Lexeme, LexError> {
        let mut place = Place { at: self.at, start };
        if self.at >= self.slow_until
            && let Some(lexeme) =
                FastPath::new(self, self.memo.view()).token(&mut place, &mut self.context.layout)
        {
            self.at = lexeme.span.end;
            return Ok(lexeme);
        }
        self.slow_path(place)
    }
}

/// Where a token starts, and the state that reads it.
#[derive(Clone, Copy)]
pub struct Place {
    pub at: usize,
    pub start: State,
}
