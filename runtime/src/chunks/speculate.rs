//! Summarises a piece of a text without having read what is before it.
//!
//! It guesses a place where a token ends and the state there, and keeps a guess under which a few
//! dozen tokens parse. At an error, as when the text pops below the guess, it guesses again. The
//! guesses come from the states that the start of the same text goes through, so the grammar gives
//! no hint. A wrong guess costs time and nothing else: its summaries do not fit.

use super::parser::{Halt, Policy};
use super::summarize::{Summarizer, Text};
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::lexer::{Context, Ending};
use derivant_engine::memo::{Frame, Memo};
use derivant_engine::parser::{Goal, Ignore, Paused, Status, Window};
use derivant_engine::support::options::{Limits, Options};
use std::ops::Range;

/// The start of the text is sampled up to `SAMPLES` times: after `STRIDE` tokens each, or sooner
/// where the text so far is a sentence.
const SAMPLES: usize = 200;
const STRIDE: usize = 13;

/// The most guesses that are kept, and the most frames that one may have.
const GUESSES: usize = 48;
const DEPTH: usize = 256;

/// Guesses with the same byte and context count as one if they share this many top frames.
const LIKE: usize = 4;

/// The tokens that must parse under a guess.
const PROBE: usize = 24;

/// How many bytes past its piece a worker may look.
const MARGIN: usize = 1 << 16;

/// A piece gets `TRIES` probes, and one more for every `BYTES_PER_TRY` of its bytes. When they run
/// out, the rest of the piece is left to the join.
const BYTES_PER_TRY: usize = 32;
const TRIES: usize = 64;

/// A state of the parser that was seen at one cut, and may hold at another.
#[derive(Clone)]
struct Guess {
    /// The byte before that cut. The guess is only tried after the same byte.
    after: u8,
    stack: Vec<Frame>,
    context: Context,
}

#[derive(Clone)]
pub(super) struct Guesser<'a> {
    memo: &'a Memo,
    entry: Frame,
    text: &'a str,
    options: &'a Options,
    /// Whether the text looks like a list of sentences, as a file of statements does. The only
    /// guess is then that a line starts a new sentence.
    is_list: bool,
    guesses: Vec<Guess>,
    /// The end of the latest piece, and the state at the first cut from there on. The piece that
    /// starts there needs no guess.
    reached: Option<(usize, Paused)>,
    /// The chunks that have been made since the latest guess.
    streak: usize,
}

impl<'a> Guesser<'a> {
    pub(super) fn new(memo: &'a Memo, entry: Frame, text: &'a str, options: &'a Options) -> Self {
        let mut guesser = Self {
            memo,
            entry,
            text,
            options,
            is_list: false,
            guesses: Vec::new(),
            reached: None,
            streak: 0,
        };
        let window = guesser.window(0);
        let mut state = Paused::at_start(entry);
        for sample in 0..SAMPLES {
            let is_sentence = state.resume(window, |driver| {
                let goal = Goal {
                    tokens: STRIDE,
                    sentence: true,
                    at_cut: true,
                    ..Goal::END
                };
                driver
                    .run(&mut Ignore, goal)
                    .ok()
                    .filter(|&status| status == Status::Paused)?;
                driver.accepts(Terminal::END).ok()
            });
            let Some(is_sentence) = is_sentence else {
                break;
            };
            guesser.is_list |= is_sentence && sample > 0;
            guesser.remember(&state);
        }
        guesser.is_list &= window.subject.bytes.contains(&b'\n');
        guesser.guesses.sort_by_key(|guess| guess.stack.len());
        guesser
    }

    /// Chunks that start in `from..to`, each with its offset, in order. `next` makes one, and is told
    /// how many have been made since the latest guess.
    pub(super) fn piece<C>(
        &mut self,
        Range {
            start: from,
            end: to,
        }: Range<usize>,
        policy: Policy,
        mut next: impl FnMut(&mut Summarizer<'_>, Text<'_>, usize) -> Result<C, Halt>,
    ) -> Vec<(usize, C)> {
        let window = self.window(to);
        let text = Text {
            bytes: window.subject.bytes,
            start: 0,
            total: self.text.len(),
        };
        let mut summarizer = Summarizer::new(self.memo, self.entry, policy, self.options);
        let mut found = Vec::new();
        let mut at = from.max(1);
        let mut tries = TRIES + (to - from) / BYTES_PER_TRY;
        let reached = self.reached.take().filter(|&(end, _)| end == from);
        let mut known = reached.map(|(_, state)| state);
        while let Some(state) = known
            .take()
            .or_else(|| self.guess(window, &mut at, to, &mut tries))
        {
            summarizer.assume(state);
            at = loop {
                let start = summarizer.at;
                if summarizer.is_done {
                    return found;
                }
                if start >= to {
                    self.reached = Some((to, summarizer.into_state()));
                    return found;
                }
                match next(&mut summarizer, text, self.streak) {
                    Ok(chunk) => {
                        found.push((start, chunk));
                        self.streak += 1;
                    }
                    Err(Halt::Error(error)) => break error.max(start),
                    Err(Halt::Incomplete) => return found,
                }
            };
        }
        found
    }

    /// Finds the first guess that works in `at..to`, and returns the state at the end of its probe.
    /// It moves `at` to the place of that guess, and counts `tries` down.
    fn guess(
        &mut self,
        window: Window<'_>,
        at: &mut usize,
        to: usize,
        tries: &mut usize,
    ) -> Option<Paused> {
        self.streak = 0;
        let bytes = self.text.as_bytes();
        // `None` once the tries have run out, and `Some(None)` for a guess that fails.
        let mut probe = |at, stack: &[Frame], context: &Context| {
            *tries = tries.checked_sub(1)?;
            let mut state = Paused::guessed(stack.into(), at, context.clone());
            let goal = Goal {
                tokens: PROBE,
                at_cut: true,
                ..Goal::END
            };
            let status = state.resume(window, |driver| driver.run(&mut Ignore, goal).ok());
            Some((status == Some(Status::Paused)).then_some(state))
        };
        while *at < to {
            if self.is_list {
                *at += memchr::memchr(b'\n', &bytes[*at..to])? + 1;
                if let Some(state) = probe(*at, &[self.entry], &Context::default())? {
                    return Some(state);
                }
                continue;
            }
            for number in 0..self.guesses.len() {
                let guess = &self.guesses[number];
                if guess.after == bytes[*at - 1]
                    && self.text.is_char_boundary(*at)
                    && let Some(state) = probe(*at, &guess.stack, &guess.context)?
                {
                    // If it fails later on, the others get their turn first.
                    self.guesses[number..].rotate_left(1);
                    self.remember(&state);
                    return Some(state);
                }
            }
            *at += 1;
        }
        None
    }

    /// Keeps a state as a guess, unless it is deep or like one that is known.
    fn remember(&mut self, state: &Paused) {
        let stack = state.stack();
        if stack.len() > DEPTH {
            return;
        }
        let after = self.text.as_bytes()[state.offset() - 1];
        let context = state.context();
        let top = &stack[stack.len().saturating_sub(LIKE)..];
        let is_alike = |known: &Guess| {
            known.after == after && known.context == context && known.stack.ends_with(top)
        };
        if self.guesses.iter().any(is_alike) {
            return;
        }
        if self.guesses.len() == GUESSES {
            self.guesses.remove(0);
        }
        self.guesses.push(Guess {
            after,
            stack: stack.to_vec(),
            context,
        });
    }

    /// The text up to a little past `to`. That bounds what a wrong guess can cost.
    fn window(&self, to: usize) -> Window<'a> {
        let end = (to + MARGIN..self.text.len()).find(|&at| self.text.is_char_boundary(at));
        let ending = if end.is_some() {
            Ending::Open
        } else {
            Ending::Closed
        };
        let subject = self.text[..end.unwrap_or(self.text.len())].into();
        Window {
            memo: self.memo,
            subject,
            ending,
            max_forest: self.options.forest_limit(),
        }
    }
}
