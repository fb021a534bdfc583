//! Joins tokens into a text, with a space only where two would run together.
//!
//! What the lexer tries depends on the parser, so the tokens are first derived without their texts.
//! The text is then written from its end, and the lexer itself says at each token whether it would
//! read on into what follows.

use super::samples::Samples;
use crate::engine::{Driver, Paused, Window};
use crate::grammar::{RuleId, TokenId, Unit};
use crate::lexer::{Ending, Lexer, Place};
use crate::memo::{Memo, State};
use crate::options::Options;
use std::borrow::Cow;

/// What each level of indentation adds.
const INDENT: &str = "    ";

#[derive(Clone)]
pub(crate) struct Word<'t> {
    pub(crate) token: TokenId,
    pub(crate) text: Cow<'t, str>,
    /// What must stand between it and the next, where that is part of a value.
    pub(crate) gap: Option<String>,
}

/// `None` unless some sentence of `rule` starts with these tokens. Nothing promises that the text lexes as them.
pub(crate) fn join(
    memo: &Memo,
    samples: &Samples,
    rule: RuleId,
    words: &[Word<'_>],
) -> Option<String> {
    let window = Window {
        memo,
        subject: "".into(),
        ending: Ending::Closed,
        max_forest: Options::new().max_forest,
    };
    let assume_all =
        |driver: &mut Driver<'_>| words.iter().map(|word| driver.assume(word.token)).collect();
    let starts: Option<Vec<State>> = Paused::new(memo, rule).ok()?.resume(window, assume_all);

    let (layout, mut text) = (memo.grammar.indentation.as_ref(), Backwards::default());
    let (mut level, mut next_level, mut may_skip) = (0usize, None, false);
    for (word, start) in words.iter().zip(starts?).rev() {
        match layout {
            Some(rules) if word.token == rules.dedent => level += 1,
            Some(rules) if word.token == rules.indent => level = level.saturating_sub(1),
            Some(rules) if word.token == rules.newline => {
                text.push(&format!("\n{}", INDENT.repeat(next_level.take().unwrap_or(0))));
                may_skip = false;
            }
            _ => {
                text.push(word.gap.as_deref().unwrap_or_default());
                let (is_word, len) = (|c: char| c.is_alphanumeric() || c == '_', word.text.len());
                let touches = word.text.ends_with(is_word) && text.first().is_some_and(is_word);
                text.push(&word.text);
                if may_skip && word.gap.is_none() {
                    let mut lexer = Lexer::new(memo, text.bytes().into());
                    if touches || !lexer.reads(Place { at: 0, start }, word.token, len) {
                        text.start += len;
                        text.push(&samples.gap);
                        text.push(&word.text);
                    }
                }
                (next_level, may_skip) =
                    (Some(level), !memo.grammar.tokens[word.token.index()].immediate);
            }
        }
    }
    text.push(&INDENT.repeat(next_level.unwrap_or(0)));
    String::from_utf8(text.bytes().into()).ok()
}

/// A text that grows at its front.
#[derive(Default)]
struct Backwards {
    buffer: Vec<u8>,
    start: usize,
}

impl Backwards {
    fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    fn first(&self) -> Option<char> {
        Some(Unit::Char.decode(&self.buffer, self.start)?.0)
    }

    fn push(&mut self, text: &str) {
        if text.len() > self.start {
            let more = text.len() + self.buffer.len();
            self.buffer.splice(..0, std::iter::repeat_n(0, more));
            self.start += more;
        }
        self.start -= text.len();
        self.buffer[self.start..][..text.len()].copy_from_slice(text.as_bytes());
    }
}
