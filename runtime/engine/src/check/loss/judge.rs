//! Decides whether one text is a lost sentence, and which token is to blame.

use crate::error::ErrorKind;
use crate::grammar::terminals::Terminal;
use crate::grammar::{TokenClass, TokenId};
use crate::lexer::{Ending, LexError, Lexeme, Lexer};
use crate::parser::{Driver, Entry, Paused, Stop, Window};
use crate::support::options::Options;
use crate::support::span::Span;

/// The bytes that the readings of one text may take. A text that needs more is not judged.
const MAX_FOREST: usize = 1 << 18;

/// A text, and the tokens that it is meant to be.
pub(super) struct Spelled<'a> {
    pub(super) text: &'a [u8],
    pub(super) tokens: &'a [TokenId],
    /// The span of each token. That of indentation is empty.
    pub(super) spans: &'a [Span],
    /// Whether the grammar skips white space at all.
    pub(super) has_gaps: bool,
}

/// Why the lexer does not read a token of a sentence.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Cause {
    /// This token matches the same text, and wins the tie.
    Tie(TokenId),
    /// This token matches more: the text of this span.
    Longer(TokenId, Span),
    /// This `skip` takes it in.
    Skipped(TokenId),
    /// It is a keyword, and the next token must follow it with no space.
    Boundary,
}

impl Cause {
    /// The token or the skip that is read in its place.
    pub fn winner(self) -> Option<TokenId> {
        match self {
            Self::Tie(winner) | Self::Longer(winner, _) | Self::Skipped(winner) => Some(winner),
            Self::Boundary => None,
        }
    }
}

pub(super) enum Judgement {
    /// The text parses, as these tokens or as others.
    Parses,
    /// It does not, and should not: `!X`, a reserved word or a token's own longest match rules it out.
    Meant,
    /// It does not, because of the token with this number.
    Lost(usize, Cause),
}

pub(super) fn judge(entry: Entry<'_>, spelled: &Spelled<'_>) -> Judgement {
    let options = Options::new().max_forest(MAX_FOREST);
    let parsed = entry.parse(spelled.text.into(), &options, None);
    if !parsed.is_err_and(|error| error.kind() == ErrorKind::Syntax) {
        return Judgement::Parses;
    }
    let memo = entry.language.memo();
    let subject = spelled.text.into();
    let window = Window {
        memo: &memo,
        subject,
        ending: Ending::Closed,
        max_forest: MAX_FOREST,
    };
    let Ok(fresh) = Paused::new(&memo, entry.rule) else {
        return Judgement::Meant;
    };
    let is_sentence = fresh.try_out(window, |driver| spelled.is_sentence(driver));
    let fault = is_sentence.then(|| fresh.try_out(window, |driver| spelled.first_fault(driver)));
    fault
        .flatten()
        .map_or(Judgement::Meant, |(at, cause)| Judgement::Lost(at, cause))
}

impl Spelled<'_> {
    /// Whether the text would parse if each of its tokens had no rival.
    fn is_sentence(&self, driver: &mut Driver<'_>) -> bool {
        let is_taken = |at: usize| {
            let (token, span) = (self.tokens[at], self.spans[at]);
            if span.is_empty() {
                return driver.assume(token).is_some();
            }
            let lexer = &mut driver.machine.lexer;
            let matches = lexer
                .end_alone(token, span.start)
                .is_ok_and(|end| end == Some(span.end));
            (matches || self.is_joined_literal(at, lexer)) && driver.impose(token, span)
        };
        (0..self.tokens.len()).all(is_taken) && driver.assume(TokenId::END).is_some()
    }

    /// Whether the token with this number is a literal after which no space can be put.
    fn is_joined_literal(&self, at: usize, lexer: &Lexer<'_>) -> bool {
        let token = |id: &TokenId| &lexer.memo.grammar.tokens[id.index()];
        let is_joined = |next| !self.has_gaps || token(next).immediate;
        token(&self.tokens[at]).class.is_literal() && self.tokens.get(at + 1).is_some_and(is_joined)
    }

    /// The first token that the lexer does not read, unless that is meant.
    fn first_fault(&self, driver: &mut Driver<'_>) -> Option<(usize, Cause)> {
        let mut covered = 0;
        for (at, (&token, &span)) in self.tokens.iter().zip(self.spans).enumerate() {
            if span.end <= covered || span.is_empty() {
                continue;
            }
            let found = next_with_text(driver);
            let lexer = &mut driver.machine.lexer;
            let found_at = match &found {
                Ok(lexeme) => lexeme.span.start,
                Err(Stop::Lexer(LexError::Syntax { span, .. })) => span.start,
                Err(_) => return None,
            };
            if found_at > span.start {
                return Some((at, Cause::Skipped(skip_over(lexer, covered, span)?)));
            }
            let Ok(lexeme) = found else {
                let is_cut_off = found_at == span.start && self.is_joined_literal(at, lexer);
                return is_cut_off.then_some((at, Cause::Boundary));
            };
            let read = lexer.tokens_read(lexeme);
            let is_read = read.contains(&token) && lexeme.span.end == span.end;
            if !is_read && !self.is_read_in_pieces(at, lexeme, lexer) {
                // A soft token cuts off nothing, so a hard one that is read beside it is to blame.
                let is_hard = |id: &&TokenId| !lexer.memo.grammar.tokens[id.index()].is_soft();
                let winner = *read.iter().find(is_hard).unwrap_or(&read[0]);
                // An immediate token is declared to take the white space in front of any other.
                let takes_gap =
                    lexer.memo.grammar.tokens[winner.index()].immediate && found_at < span.start;
                return match () {
                    () if winner == token || takes_gap => None,
                    () if lexeme.span == span => Some((at, Cause::Tie(winner))),
                    () if lexeme.span.end < span.end && found_at == span.start => {
                        Some((at, Cause::Boundary))
                    }
                    () => Some((at, Cause::Longer(winner, lexeme.span))),
                };
            }
            covered = lexeme.span.end;
        }
        None
    }

    /// Whether the tokens from number `at` on are pieces of `lexeme`, up to its end.
    fn is_read_in_pieces(&self, at: usize, lexeme: Lexeme, lexer: &Lexer<'_>) -> bool {
        let pieces = lexer.pieces(lexeme);
        let meant = self.tokens.iter().zip(self.spans).skip(at);
        let mut read = meant.take_while(|&(&token, &span)| {
            pieces
                .iter()
                .any(|piece| piece.token == token && piece.span == span)
        });
        read.any(|(_, span)| span.end == lexeme.span.end)
    }
}

/// Derives through the next token that has text, or through the end of the input.
fn next_with_text(driver: &mut Driver<'_>) -> Result<Lexeme, Stop> {
    loop {
        let lexeme = driver.derive_next()?;
        if !lexeme.span.is_empty() || lexeme.terminal == Terminal::END {
            return Ok(lexeme);
        }
    }
}

/// A skip that starts between `from` and `span`, and reaches into that.
fn skip_over(lexer: &mut Lexer<'_>, from: usize, span: Span) -> Option<TokenId> {
    let tokens = lexer.memo.grammar.numbered_tokens();
    let mut skips = tokens.filter(|(_, t)| t.class == TokenClass::Skip && t.scanner.is_none());
    let found = skips.find(|&(skip, _)| {
        (from..=span.start).any(|at| {
            lexer
                .end_alone(skip, at)
                .is_ok_and(|end| end > Some(span.start))
        })
    });
    found.map(|(skip, _)| skip)
}
