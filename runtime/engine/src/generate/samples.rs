//! A short text for each token.

use crate::grammar::{Grammar, GrammarId, Token, TokenClass, TokenId, Unit};
use crate::pattern::{Pattern, shortest_match};
use crate::support::set::Set;
use crate::support::span::Span;
use std::ops::Range;

const BUDGET: usize = 50_000;

/// A text for each token that has one.
#[derive(Clone)]
pub struct Samples {
    /// Each token's text, and whether it is immediate.
    texts: Vec<Option<(String, bool)>>,
    /// One for each different set of skips.
    gaps: Vec<Gap>,
    unit: Unit,
    /// The newline, indent and dedent tokens.
    layout: Vec<TokenId>,
}

/// What goes between two tokens.
#[derive(Clone)]
struct Gap {
    text: &'static str,
    /// If there are other gaps, the tokens that can follow each token after this one.
    followers: Vec<Set>,
}

impl Samples {
    pub fn new(grammar: &Grammar) -> Self {
        let sample = |(at, token): (usize, &Token)| {
            let text = match (token.class, &token.pattern) {
                (TokenClass::End, _) => None,
                _ if token.scanner.is_some() => None,
                (_, Pattern::Text(text)) => Some(text.clone()),
                (class, _) if class.is_literal() => Some(token.name.to_string()),
                _ => own_match(grammar, at),
            };
            Some((text?, token.immediate))
        };
        let texts: Vec<_> = grammar.tokens.iter().enumerate().map(sample).collect();
        let layout = grammar
            .indentation
            .iter()
            .flat_map(|rules| [rules.newline, rules.indent, rules.dedent])
            .collect();
        Self {
            layout,
            gaps: gaps(grammar),
            texts,
            unit: grammar.unit,
        }
    }

    /// Each text that may go between two tokens.
    pub(crate) fn gaps(&self) -> Vec<&'static str> {
        let mut texts: Vec<_> = self.gaps.iter().map(|gap| gap.text).collect();
        texts.sort_unstable();
        texts.dedup();
        texts
    }

    /// What goes before a token. If the token `earlier` leaves that open, it is a blank.
    pub(crate) fn gap(&self, earlier: Option<TokenId>, token: TokenId) -> &'static str {
        let Some(earlier) = earlier.filter(|_| self.gaps.len() > 1) else {
            return self.gaps[0].text;
        };
        let possible = self
            .gaps
            .iter()
            .filter(|gap| gap.followers[earlier.index()].contains(token.index()));
        possible.map(|gap| gap.text).max().unwrap_or_default()
    }

    pub fn has(&self, token: TokenId) -> bool {
        self.texts[token.index()].is_some() || self.layout.contains(&token)
    }

    /// The token's text. That of indentation is empty.
    pub fn text(&self, token: TokenId) -> Option<&str> {
        self.has(token).then(|| {
            self.texts[token.index()]
                .as_ref()
                .map_or("", |(text, _)| text)
        })
    }

    /// A text for these tokens. Nothing promises that it lexes as them.
    pub fn spell(&self, tokens: &[TokenId]) -> Vec<u8> {
        self.spell_with(tokens, &Planted::default()).0
    }

    /// The same, with other texts for some of the tokens. It also gives the span of each token.
    pub(crate) fn spell_with(
        &self,
        tokens: &[TokenId],
        planted: &Planted<'_>,
    ) -> (Vec<u8>, Vec<Span>) {
        let mut text = Vec::new();
        let mut spans = Vec::new();
        let mut level = 0usize;
        let mut opens_line = true;
        for (at, token) in tokens.iter().enumerate() {
            let mut start = text.len();
            match (
                self.layout.iter().position(|other| other == token),
                &self.texts[token.index()],
            ) {
                (Some(0), _) => {
                    text.push(b'\n');
                    (start, opens_line) = (text.len(), true);
                }
                (Some(1), _) => level += 1,
                (Some(_), _) => level = level.saturating_sub(1),
                (None, Some((sample, immediate))) => {
                    let other = planted.texts.get(at).copied().flatten();
                    let is_joined = planted.joined.contains(&at);
                    if std::mem::take(&mut opens_line) {
                        text.resize(text.len() + level, b' ');
                    } else if !immediate && !is_joined {
                        text.extend_from_slice(
                            self.gap(tokens[..at].last().copied(), *token).as_bytes(),
                        );
                    }
                    start = text.len();
                    text.extend(self.unit.encode(other.unwrap_or(sample)));
                }
                (None, None) => {}
            }
            spans.push(Span::new(start, text.len()));
        }
        (text, spans)
    }
}

/// How the spelling of a sentence differs from the samples with a gap between them.
#[derive(Default)]
pub(crate) struct Planted<'t> {
    /// For each token of the sentence, a text in place of its sample.
    pub texts: Vec<Option<&'t str>>,
    /// The tokens that have no gap in front.
    pub joined: Range<usize>,
}

fn gaps(grammar: &Grammar) -> Vec<Gap> {
    let blank = |gap: GrammarId| {
        let is_skip = |token: &&Token| {
            token.class == TokenClass::Skip && token.gap == gap && token.scanner.is_none()
        };
        let skips = grammar.tokens.iter().filter(is_skip);
        let mut blanks = [" ", "\t", "\n"].into_iter();
        blanks
            .find(|blank| skips.clone().any(|skip| skip.pattern.matches(blank)))
            .unwrap_or_default()
    };
    let Some(link) = grammar.link.as_ref().filter(|link| link.gaps().len() > 1) else {
        return vec![Gap {
            text: blank(GrammarId::ROOT),
            followers: Vec::new(),
        }];
    };
    let each = link.gaps().into_iter().map(|gap| Gap {
        text: blank(gap),
        followers: grammar.followers_in(|rule| link.members[rule.owner.index()].gap == gap),
    });
    each.collect()
}

/// A shortest match of a pattern, if possible one that no token which beats it has too.
fn own_match(grammar: &Grammar, token: usize) -> Option<String> {
    let pattern = &grammar.tokens[token].pattern;
    let shortest = |pattern: &Pattern| shortest_match(pattern, grammar.unit.last(), BUDGET).ok()?;
    let mut text = shortest(pattern)?;
    let mut conditions = vec![pattern.clone()];
    let all = grammar.tokens.iter().enumerate();
    let rivals = all.filter(|&(at, t)| {
        t.class.is_literal() || (at < token && t.class.is_pattern() && t.scanner.is_none())
    });
    while let Some((_, rival)) = rivals
        .clone()
        .find(|(_, rival)| rival.pattern.matches(&text))
    {
        conditions.push(rival.pattern.clone().complement());
        match shortest(&Pattern::And(conditions.clone())) {
            Some(other) => text = other,
            None => break,
        }
    }
    Some(text)
}
