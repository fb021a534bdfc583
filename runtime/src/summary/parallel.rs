//! Summarises the pieces of a text on several threads, and joins them in order.
//!
//! The join is the sequential parse. It only skips a stretch where a worker's summary starts at its
//! very offset and fits its state, so the result depends on neither the guesses nor the threads.

use super::speculate::Guesser;
use super::summarize::{Summarizer, Summary, Text};
use crate::engine::{Entry, Target, errors};
use crate::error::Error;
use crate::memo::{Frame, Memo};
use crate::options::Options;
use crate::recover::{Halt, Policy};
use crate::tape::{Tape, untuck};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// The bytes of a piece, at least and at most.
const SMALLEST: usize = 1 << 16;
const LARGEST: usize = 1 << 20;

/// Summaries with their offsets.
type Piece = Vec<(usize, Summary)>;

/// How a text is divided.
#[derive(Clone, Copy, Debug)]
pub struct Division {
    /// The number of pieces.
    pub pieces: usize,
    /// The threads that work on them. With one, every piece but the first is guessed before the join.
    pub threads: usize,
}

impl Division {
    /// `None` if the text is for one thread.
    pub fn of(text: &str) -> Option<Self> {
        if text.len() < 4 * SMALLEST || text.len() > Summary::MAX_BYTES {
            return None;
        }
        let threads = rayon_core::current_num_threads();
        let pieces = text.len() / (text.len() / (16 * threads)).clamp(SMALLEST, LARGEST);
        (threads > 1).then_some(Self { pieces, threads })
    }
}

/// What the join had to do.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rework {
    /// The bytes of guessed pieces that it derived again.
    pub bytes: usize,
    /// With one thread: the time in which it guessed pieces, which more threads could have shared.
    pub guessing: Duration,
}

pub(crate) struct Job<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) entry: Frame,
    pub(crate) text: &'a str,
    pub(crate) options: &'a Options,
    pub(crate) policy: Policy,
    /// The tokens of a stretch.
    pub(crate) tokens: usize,
}

/// The pieces, which any thread may claim, in order.
struct Board<'a> {
    guesser: Guesser<'a>,
    bounds: Vec<usize>,
    tokens: usize,
    claimed: AtomicUsize,
    done: Vec<OnceLock<Mutex<Piece>>>,
}

impl Board<'_> {
    /// Does the next piece, and says whether there was one.
    fn work(&self) -> bool {
        let number = self.claimed.fetch_add(1, Relaxed);
        let Some(done) = self.done.get(number) else { return false };
        let (from, to) = (self.bounds[number], self.bounds[number + 1]);
        // A scanner may panic where the real parse never calls it.
        let piece =
            catch_unwind(AssertUnwindSafe(|| self.guesser.clone().piece(from, to, self.tokens)));
        _ = done.set(piece.unwrap_or_default().into());
        true
    }

    /// The piece, unless nobody has begun it and the join may as well derive it.
    fn take(&self, number: usize) -> Option<Piece> {
        if number == 0
            || self.claimed.compare_exchange(number, number + 1, Relaxed, Relaxed).is_ok()
        {
            return None;
        }
        while self.done[number].get().is_none() && self.work() {}
        Some(std::mem::take(
            &mut self.done[number].wait().lock().unwrap_or_else(PoisonError::into_inner),
        ))
    }
}

/// Sends the workers home, however the join ends.
struct Dismiss<'a>(&'a Board<'a>);

impl Drop for Dismiss<'_> {
    fn drop(&mut self) {
        self.0.claimed.store(self.0.done.len(), Relaxed);
    }
}

impl Job<'_> {
    /// Hands the summaries to `take` in order, on this thread, for as long as it says true.
    pub(crate) fn run(
        &self,
        division: Division,
        take: &mut dyn FnMut(Summary) -> bool,
    ) -> Result<Rework, Halt> {
        let Division { pieces, threads } = division;
        let board = Board {
            guesser: Guesser::new(self.memo, self.entry, self.text, self.options),
            bounds: (0..=pieces)
                .map(|at| (self.text.len() as u64 * at as u64 / pieces as u64) as usize)
                .collect(),
            tokens: self.tokens,
            claimed: 1.into(),
            done: (0..pieces).map(|_| OnceLock::new()).collect(),
        };
        let guessing = (threads == 1).then(|| {
            let start = Instant::now();
            while board.work() {}
            start.elapsed()
        });
        rayon_core::in_place_scope(|scope| {
            let _dismiss = Dismiss(&board);
            (1..threads).for_each(|_| scope.spawn(|_| while board.work() {}));
            Ok(Rework { guessing: guessing.unwrap_or_default(), ..self.join(&board, take)? })
        })
    }

    fn join(
        &self,
        board: &Board<'_>,
        take: &mut dyn FnMut(Summary) -> bool,
    ) -> Result<Rework, Halt> {
        let mut summarizer = Summarizer::new(self.memo, self.entry, self.policy, self.options);
        let mut rework = Rework::default();
        for number in 0..board.done.len() {
            let piece = board.take(number);
            let end =
                if number + 1 == board.done.len() { usize::MAX } else { board.bounds[number + 1] };
            let (is_guessed, mut guessed) =
                (piece.is_some(), piece.unwrap_or_default().into_iter().peekable());
            while summarizer.at < end && !summarizer.is_done {
                let at = summarizer.at;
                while guessed.next_if(|(start, _)| *start < at).is_some() {}
                let here = guessed.next_if(|(start, _)| *start == at).map(|(_, summary)| summary);
                let summary = match here.filter(|summary| summarizer.fits(&summary.measure)) {
                    Some(summary) => {
                        summarizer.skip(&summary.measure);
                        summary
                    }
                    None => {
                        let until = guessed.peek().map_or(usize::MAX, |(start, _)| *start);
                        let summary =
                            summarizer.next(Text::whole(self.text), self.tokens, until)?;
                        rework.bytes += if is_guessed { summary.measure.bytes } else { 0 };
                        summary
                    }
                };
                if !take(summary) {
                    return Ok(rework);
                }
            }
        }
        Ok(rework)
    }
}

/// What [`Entry::parse`] does, with the derivatives taken in parallel.
pub fn parse(
    entry: Entry<'_>,
    text: &str,
    options: &Options,
    division: Division,
    target: &mut dyn Target,
) -> Result<(), Error> {
    let memo = entry.language.memo();
    let Ok(frame) = memo.entry(entry.rule) else {
        return entry.parse(text.into(), options, Some(target));
    };
    let job = Job { memo: &memo, entry: frame, text, options, policy: Policy::Halt, tokens: 256 };
    let (mut tape, mut at, mut is_whole) = (Tape::default(), 0, false);
    let mut is_refused = false;
    let result = job.run(division, &mut |summary| {
        tape.tokens.extend(summary.tokens(at));
        at += summary.measure.bytes;
        is_whole = summary.measure.is_last && !summary.measure.is_ambiguous;
        if memo.bnf.hidden_recursion {
            tape.ops.extend_from_slice(&summary.ops);
        } else if !summary.measure.is_ambiguous {
            is_refused = is_refused || target.replay(&summary.ops, &tape.tokens).is_err();
            tape.tokens.clear();
        }
        !summary.measure.is_ambiguous
    });
    if result.is_err() || !is_whole {
        // The sequential parse words the error.
        entry.parse(text.into(), options, None)?;
        return Err(errors::forest_limit(at, options.max_forest).within(text.as_bytes()));
    }
    if memo.bnf.hidden_recursion {
        _ = target.replay(&untuck(&memo.grammar, &tape.ops), &tape.tokens);
    }
    Ok(())
}
