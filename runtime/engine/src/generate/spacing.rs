//! Joins tokens into a text, with a separator only where two would run together.
//!
//! What the lexer tries depends on the parser, so the tokens are first derived without their texts.
//! The text is then written from its end, and the lexer itself says at each token whether it would
//! read on into what follows, however many tokens that is.
//!
//! The lexer is asked without the state of scanners and of indentation, so its answers are advice.
//! Only a parse of the whole text proves that it has these tokens.

use super::samples::Samples;
use crate::grammar::{Grammar, RuleId, TokenClass, TokenId, Unit};
use crate::lexer::{Ending, Lexer, Place};
use crate::memo::{Memo, State};
use crate::parser::{Driver, Paused, Window};
use crate::support::intern::{Interner, id};
use crate::support::options::{Limits, Options};
use crate::support::segmented::Segmented;
use std::borrow::Cow;

/// What each level of indentation adds.
const INDENT: &str = "    ";

/// The fewest tokens that are derived before the engine drops the forks that have ended.
const BATCH: usize = 256;

/// A match that fails late, as an unclosed comment does, would have every token read all the rest.
/// So the lexer may look this far past each token, and farther only with what earlier ones left.
const LOOKAHEAD: usize = 128;
const INITIAL_LOOKAHEAD: usize = 1 << 20;

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

#[derive(Clone)]
pub struct Word<'t> {
    pub token: TokenId,
    pub text: Cow<'t, str>,
    /// What must stand between it and the next, where that is not left to the lexer.
    pub gap: Option<String>,
}

impl Word<'_> {
    /// A buffer to read words into.
    pub fn empty() -> Self {
        Self {
            token: TokenId::END,
            text: "".into(),
            gap: None,
        }
    }
}

/// `None` unless some sentence of `rule` starts with these tokens. Nothing promises that the text lexes as them.
pub fn join(memo: &Memo, samples: &Samples, rule: RuleId, words: &[Word<'_>]) -> Option<String> {
    let mut words = words.iter();
    let joiner = Joiner {
        memo,
        samples,
        separators: &[],
    };
    let joined = joiner.join(rule, &mut |word| {
        words.next().map(|next| *word = next.clone())
    });
    Some(joined.ok()?.text)
}

/// Texts that the grammar may skip, the least obtrusive first. The lexer judges each where it is used.
pub fn separators(grammar: &Grammar, samples: &Samples) -> Vec<String> {
    let tokens = (0..).map(TokenId).zip(&grammar.tokens);
    let skips: Vec<_> = tokens
        .filter(|(_, token)| token.class == TokenClass::Skip)
        .collect();
    let is_skipped = |text: &&str| {
        skips
            .iter()
            .any(|(_, skip)| skip.scanner.is_some() || skip.pattern.matches(text))
    };
    let blanks = [" ", "\t", "\n"].into_iter().filter(is_skipped);
    let singles: Vec<&str> = blanks
        .chain(skips.iter().filter_map(|&(skip, _)| samples.text(skip)))
        .collect();
    // A line comment needs the break after it, and a token may hold one space but not two.
    let pairs = singles
        .iter()
        .flat_map(|&a| singles.iter().map(move |&b| [a, b].concat()));
    let mut all = Vec::new();
    for text in singles.iter().map(|&text| text.to_owned()).chain(pairs) {
        let ends_line = grammar.indentation.is_some() && text.contains(['\n', '\r']);
        if !ends_line && !all.contains(&text) {
            all.push(text);
        }
    }
    all
}

pub struct Joined {
    pub text: String,
    /// The numbers of the words that the lexer misread with every separator, ascending.
    pub misread: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Joiner<'a> {
    pub memo: &'a Memo,
    pub samples: &'a Samples,
    /// What to try where the usual gap does not keep two words apart.
    pub separators: &'a [String],
}

id! {
    /// Words have few different layouts, so each keeps only this.
    LayoutId
}

/// A word without its text.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
struct WordLayout {
    token: TokenId,
    /// The lexer's state before it.
    start: State,
    len: usize,
    gap_len: Option<usize>,
}

/// The words that the parser has accepted.
#[derive(Default)]
struct Accepted {
    layouts: Interner<LayoutId, WordLayout>,
    words: Segmented<LayoutId>,
    /// Their texts and fixed gaps, end to end.
    texts: String,
}

impl Joiner<'_> {
    /// Joins the words that `next` writes into its argument, until it returns `None`. Fails with
    /// the number of the first word that no sentence of `rule` has in its place.
    pub fn join<'t>(
        self,
        rule: RuleId,
        next: &mut dyn FnMut(&mut Word<'t>) -> Option<()>,
    ) -> Result<Joined, usize> {
        let accepted = self.derive(rule, next)?;
        let text = Backwards::with_capacity(accepted.texts.len());
        let writer = Writer {
            joiner: self,
            text,
            following: None,
            lookahead: INITIAL_LOOKAHEAD,
        };
        Ok(writer.write(accepted))
    }

    fn derive<'t>(
        self,
        rule: RuleId,
        next: &mut dyn FnMut(&mut Word<'t>) -> Option<()>,
    ) -> Result<Accepted, usize> {
        let window = Window {
            memo: self.memo,
            subject: "".into(),
            ending: Ending::Closed,
            max_forest: Options::new().forest_limit(),
        };
        let mut parser = Paused::new(self.memo, rule).map_err(|_| 0usize)?;
        let mut accepted = Accepted::default();
        let mut word = Word::empty();
        let mut has_more = next(&mut word).is_some();
        let mut derive_batch = |driver: &mut Driver<'_>| -> Result<bool, usize> {
            // A pause costs as much as the open forks, so batches grow with the text.
            for _ in 0..BATCH.max(accepted.words.len() / 256) {
                if !has_more {
                    break;
                }
                let start = driver.assume(word.token).ok_or(accepted.words.len())?;
                let gap_len = word.gap.as_ref().map(String::len);
                let layout = WordLayout {
                    token: word.token,
                    start,
                    len: word.text.len(),
                    gap_len,
                };
                accepted.words.push(accepted.layouts.intern(layout));
                accepted
                    .texts
                    .extend([&*word.text, word.gap.as_deref().unwrap_or_default()]);
                has_more = next(&mut word).is_some();
            }
            Ok(has_more)
        };
        while parser.resume(window, &mut derive_batch)? {}
        Ok(accepted)
    }
}

/// How the lexer comes to read a word.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Always,
    /// An immediate token wins unless something is skipped first.
    AfterSkip,
    Never,
}

struct Writer<'a> {
    joiner: Joiner<'a>,
    text: Backwards,
    /// The word that `text` starts with, if something may be skipped before it.
    following: Option<(WordLayout, Reading)>,
    /// The bytes that the lexer may still look ahead.
    lookahead: usize,
}

impl Writer<'_> {
    fn write(mut self, mut accepted: Accepted) -> Joined {
        let grammar = &self.joiner.memo.grammar;
        let mut misread = Vec::new();
        let mut level = 0usize;
        let mut level_of_line = None;
        let mut texts = accepted.texts.as_str();
        while let Some(id) = accepted.words.pop() {
            let word = accepted.layouts[id];
            let (earlier, gap) = texts.split_at(texts.len() - word.gap_len.unwrap_or(0));
            let (earlier, text) = earlier.split_at(earlier.len() - word.len);
            texts = earlier;
            match &grammar.indentation {
                Some(rules) if word.token == rules.dedent => level += 1,
                Some(rules) if word.token == rules.indent => level = level.saturating_sub(1),
                Some(rules) if word.token == rules.newline => {
                    self.text
                        .push(&INDENT.repeat(level_of_line.take().unwrap_or(0)));
                    self.text.push("\n");
                    self.following = None;
                }
                _ => {
                    let reading = match word.gap_len {
                        Some(_) => self.prepend(word, text, gap),
                        None => self.prepend_apart(word, text),
                    };
                    if reading == Reading::Never {
                        misread.push(accepted.words.len() as u32);
                    }
                    let may_skip = !grammar.tokens[word.token.index()].immediate;
                    self.following = may_skip.then_some((word, reading));
                    level_of_line = Some(level);
                }
            }
        }
        self.open_text();
        self.text.push(&INDENT.repeat(level_of_line.unwrap_or(0)));
        misread.reverse();
        Joined {
            text: self.text.into_string(),
            misread,
        }
    }

    /// Puts in front whatever the first word needs there.
    fn open_text(&mut self) {
        if let Some((_, Reading::AfterSkip)) = self.following {
            for separator in self.joiner.separators {
                self.text.push(separator);
                if self.is_skipped(0, separator.len()) {
                    break;
                }
                self.text.pop(separator.len());
            }
        }
        // The lexer drops one mark at the start.
        if self.text.bytes().starts_with(BYTE_ORDER_MARK.as_bytes()) {
            self.text.push(BYTE_ORDER_MARK);
        }
    }

    /// Prepends a word, with the first gap that keeps it and the following one apart.
    fn prepend_apart(&mut self, word: WordLayout, text: &str) -> Reading {
        let Some((next, following)) = self.following else {
            return self.prepend(word, text, "");
        };
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let touches = text.ends_with(is_letter) && self.text.first().is_some_and(is_letter);
        if !touches && following != Reading::AfterSkip {
            if self.prepend(word, text, "") == Reading::Always {
                return Reading::Always;
            }
            self.text.pop(text.len());
        }
        let usual = self.joiner.samples.gap(Some(word.token), next.token);
        let others = self.joiner.separators.iter().map(String::as_str);
        for gap in [usual, ""].into_iter().chain(others) {
            let reading = self.prepend(word, text, gap);
            let keeps_following = match gap.len() {
                0 => following != Reading::AfterSkip,
                len => self.is_skipped(text.len(), len),
            };
            if reading != Reading::Never && keeps_following {
                return reading;
            }
            self.text.pop(text.len() + gap.len());
        }
        self.prepend(word, text, usual);
        Reading::Never
    }

    fn prepend(&mut self, word: WordLayout, text: &str, gap: &str) -> Reading {
        self.text.push(gap);
        self.text.push(text);
        let memo = self.joiner.memo;
        let mut reads_from = |start| {
            let place = Place { at: 0, start };
            self.ask_lexer(word.len, |lexer| lexer.reads(place, word.token, word.len))
        };
        if reads_from(word.start) {
            Reading::Always
        } else if reads_from(word.start.after_skip(memo.view())) {
            Reading::AfterSkip
        } else {
            Reading::Never
        }
    }

    /// Whether the lexer skips just these bytes, and then finds the following word.
    fn is_skipped(&mut self, at: usize, len: usize) -> bool {
        let has_layout = self.joiner.memo.grammar.indentation.is_some();
        // With indentation it would take the gap for the start of a line.
        let Some((word, reading)) = self.following.filter(|_| !has_layout) else {
            return true;
        };
        let end = at + len + word.len;
        let finds_word = |lexer: &mut Lexer<'_>| {
            lexer.at = at;
            lexer
                .next(word.start)
                .is_ok_and(|found| found.span.start == at + len)
        };
        reading == Reading::Never || word.len == 0 || self.ask_lexer(end, finds_word)
    }

    /// Runs a lexer on the first `len` bytes of the text, and on as many more as it may look at.
    fn ask_lexer(&mut self, len: usize, question: impl FnOnce(&mut Lexer<'_>) -> bool) -> bool {
        self.lookahead = self.lookahead.saturating_add(LOOKAHEAD);
        let bytes = self.text.bytes();
        let mut end = bytes.len().min(len.saturating_add(self.lookahead));
        while bytes.get(end).is_some_and(|byte| byte & 0xC0 == 0x80) {
            end += 1;
        }
        let mut lexer = Lexer::new(self.joiner.memo, bytes[..end].into());
        let answer = question(&mut lexer);
        self.lookahead = self
            .lookahead
            .saturating_sub(lexer.looked.saturating_sub(len));
        answer
    }
}

/// A text that grows at its front.
struct Backwards {
    buffer: Vec<u8>,
    start: usize,
}

impl Backwards {
    fn with_capacity(capacity: usize) -> Self {
        Self {
            buffer: vec![0; capacity],
            start: capacity,
        }
    }

    fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    fn first(&self) -> Option<char> {
        Some(Unit::Char.decode(&self.buffer, self.start)?.0)
    }

    fn push(&mut self, text: &str) {
        if text.len() > self.start {
            let more = text.len() + self.buffer.len() / 2;
            self.buffer.reserve_exact(more);
            self.buffer.splice(..0, std::iter::repeat_n(0, more));
            self.start += more;
        }
        self.start -= text.len();
        self.buffer[self.start..][..text.len()].copy_from_slice(text.as_bytes());
    }

    /// Takes back the latest pushes, which had this many bytes.
    fn pop(&mut self, len: usize) {
        self.start += len;
    }

    fn into_string(mut self) -> String {
        self.buffer.drain(..self.start);
        String::from_utf8(self.buffer).expect("only whole strings are pushed and popped")
    }
}
