//! Finds the bracket that is still open at an error, or the construct that was being read.
//!
//! Frames hold no offsets, so this takes a tape on which the missing tokens have been inserted.

use derivant_engine::error::{Compose, Error, Expected};
use derivant_engine::grammar::{Op, OpKind, RuleId, TokenId};
use derivant_engine::memo::Memo;
use derivant_engine::support::span::Span;
use derivant_engine::support::text::quote_start;
use derivant_engine::support::words::{phrase, without_article};

/// More children than a production has.
pub(crate) const REACH: usize = 64;

/// What a missing token belongs to, and the first token of that.
#[derive(Clone, Copy)]
pub(crate) enum Open {
    Bracket(TokenId, Span),
    Construct(RuleId, Span),
}

#[derive(Clone, Copy)]
pub(crate) enum Claim {
    /// It lacks its end.
    NotClosed,
    /// The error is inside it.
    Inside,
}

impl Open {
    /// The bracket that `closer` closes. `None` if the nearest opening bracket does not pair with it, or
    /// was itself inserted.
    ///
    /// `waiting` are the children that await their parents, latest first: tokens, and `None` for nodes.
    pub(crate) fn bracket(
        memo: &Memo,
        closer: TokenId,
        waiting: impl Iterator<Item = Option<(TokenId, Span)>>,
    ) -> Option<Self> {
        let mut tokens = waiting.take(REACH).flatten();
        let is_word = |token: TokenId| memo.grammar.tokens[token.index()].class.is_word();
        // A `<` that waits may be an operator, and says nothing about a `)`.
        let (token, span) = tokens.find(|&(token, _)| match is_word(closer) {
            true => memo.kinds().opens(token),
            false => memo.kinds().pairs(token, closer),
        })?;
        (memo.kinds().pairs(token, closer) && !span.is_empty())
            .then_some(Self::Bracket(token, span))
    }

    pub(crate) fn label(self, mut error: Error, claim: Claim, memo: &Memo) -> Error {
        let (name, words, span) = match self {
            Self::Bracket(token, span) => {
                let text = &memo.grammar.tokens[token.index()].name;
                (
                    Expected::Literal(text.clone()),
                    quote_start(text.as_bytes()),
                    span,
                )
            }
            Self::Construct(rule, span) => {
                let rule = &memo.grammar.rules[rule.index()];
                let name = rule
                    .expected
                    .clone()
                    .unwrap_or_else(|| phrase(&rule.name).into());
                let words = without_article(&name).to_owned();
                (Expected::Part(name), words, span)
            }
        };
        if error.diagnosis().is_some() {
            error.diagnosis_mut().open = Some((name, span));
        }
        let note = match (claim, self) {
            (Claim::NotClosed, _) => format!("this {words} is not closed"),
            (Claim::Inside, Self::Bracket(..)) => format!("this {words} is still open"),
            (Claim::Inside, Self::Construct(..)) => format!("in the {words} starting here"),
        };
        error.label(note, span)
    }
}

/// A token or a node that awaits its parent.
#[derive(Clone, Copy)]
struct Child {
    token: Option<TokenId>,
    /// Its first token that has text, or else an empty span.
    first: Span,
}

/// The children that await their parents at some place of a tape.
#[derive(Clone, Default)]
pub(crate) struct Waiting(Vec<Child>);

/// What stands around an inserted token.
#[derive(Clone, Copy, Default)]
pub(crate) struct Around {
    /// The bracket that it closes.
    pub(crate) bracket: Option<Open>,
    /// The smallest construct that has a name, and text before the token.
    pub(crate) construct: Option<Open>,
}

impl Waiting {
    /// Takes the next ops of the tape, and says what stands around the tokens that have the `asked`
    /// numbers among `tokens`. Those must not decrease.
    pub(crate) fn replay(
        &mut self,
        memo: &Memo,
        ops: &[Op],
        tokens: &[Span],
        asked: &[usize],
    ) -> Vec<Around> {
        debug_assert!(asked.is_sorted());
        let mut answers = vec![Around::default(); asked.len()];
        // The answers that lack their construct, each with the index of the child that holds its token.
        let mut unfinished: Vec<(usize, usize)> = Vec::new();
        let (mut shifted, mut next_asked) = (0, 0);
        for op in ops {
            match op.kind() {
                OpKind::Shift(token) => {
                    while asked.get(next_asked) == Some(&shifted) {
                        let waiting = self.0.iter().rev();
                        let waiting = waiting.map(|child| Some((child.token?, child.first)));
                        answers[next_asked].bracket = Open::bracket(memo, token, waiting);
                        unfinished.push((next_asked, self.0.len()));
                        next_asked += 1;
                    }
                    self.0.push(Child {
                        token: Some(token),
                        first: tokens[shifted],
                    });
                    shifted += 1;
                }
                OpKind::Reduce(production, mask) => {
                    let from = self
                        .0
                        .len()
                        .saturating_sub(memo.bnf.arity(production, mask));
                    let mut firsts = self.0.drain(from..).map(|child| child.first);
                    let first = firsts.find(|span| !span.is_empty()).unwrap_or_default();
                    drop(firsts);
                    self.0.push(Child { token: None, first });

                    let rule = memo.grammar.productions[production.index()].rule;
                    let is_named = !memo.grammar.rules[rule.index()].is_plumbing();
                    let inside = unfinished.partition_point(|&(_, child)| child < from);
                    for (answer, _) in unfinished.split_off(inside) {
                        if is_named
                            && !first.is_empty()
                            && first.start < tokens[asked[answer]].start
                        {
                            answers[answer].construct = Some(Open::Construct(rule, first));
                        } else {
                            unfinished.push((answer, from));
                        }
                    }
                }
                OpKind::Lead | OpKind::Defer(_) | OpKind::Piece(_) => {}
            }
        }
        answers
    }

    /// A copy of the latest children, which are all that a label can come to.
    pub(crate) fn latest(&self) -> Self {
        Self(self.0[self.0.len().saturating_sub(4 * REACH)..].to_vec())
    }

    /// Follows a text that loses its first `dropped` bytes. What starts in those gets no label.
    pub(crate) fn drop_front(&mut self, dropped: usize) {
        for Child { first, .. } in &mut self.0 {
            let start = first.start.checked_sub(dropped);
            *first = start.map_or(Span::default(), |start| {
                Span::new(start, start + first.len())
            });
        }
    }
}
