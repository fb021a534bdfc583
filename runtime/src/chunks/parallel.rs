//! Summarises the pieces of a text on several threads, and joins them in order.
//!
//! The join is the sequential parse. It only skips a chunk where a worker's summary starts at its
//! very offset and fits its state, so the result depends on neither the guesses nor the threads.

use super::parser::{Halt, Policy};
use super::speculate::Guesser;
use super::summarize::{CHUNK_TOKENS, Summarizer, Summary, Text};
use derivant_engine::error::{Compose, Error};
use derivant_engine::memo::{Frame, Memo};
use derivant_engine::parser::{Entry, Single, Target, errors};
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::span::Span;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// The bytes of a piece, at least and at most.
const SMALLEST: usize = 1 << 16;
const LARGEST: usize = 1 << 20;

/// Workers begin no piece that is fewer than this many ahead of the join, so that it seldom waits.
const LEAD: usize = 3;

/// Summaries with their offsets.
type Piece = Vec<(usize, Summary)>;

/// How a text is divided.
#[derive(Clone, Copy, Debug)]
pub struct Division {
    /// The number of pieces.
    pub pieces: usize,
    /// The threads that work on them, including that of the join. With one, every piece but the
    /// first is guessed before the join.
    pub threads: usize,
}

impl Division {
    /// About 32 pieces for each thread. `None` if there is one thread, or the text is too short to
    /// divide or too long for a summary.
    pub fn of(text: &str) -> Option<Self> {
        if text.len() < 4 * SMALLEST || text.len() > Summary::MAX_BYTES {
            return None;
        }
        let threads = rayon_core::current_num_threads();
        let pieces = text.len() / (text.len() / (32 * threads)).clamp(SMALLEST, LARGEST);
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

/// What becomes of the text.
pub(crate) enum Output<'a> {
    /// Summaries of all of it, with repairs.
    Summaries(Vec<Summary>),
    /// A value. What the join derives itself goes straight there.
    Value(Single<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) entry: Frame,
    pub(crate) text: &'a str,
    pub(crate) options: &'a Options,
}

/// The pieces. Workers claim them in order, and leave those that are too near the join to it.
struct Board<'a> {
    guesser: Guesser<'a>,
    /// Piece `n` is the bytes `bounds[n]..bounds[n + 1]`. The bounds need not be cuts.
    bounds: Vec<usize>,
    /// What a worker does at an error.
    policy: Policy,
    /// The tokens of a worker's chunks.
    chunk_tokens: usize,
    /// The first piece that a worker may still claim.
    next: AtomicUsize,
    /// Whether a worker or the join has begun each piece.
    claimed: Vec<AtomicBool>,
    /// The workers' results. The mutex lets the join move one out.
    done: Vec<OnceLock<Mutex<Piece>>>,
}

impl Board<'_> {
    /// Summarises the next piece, unless the join has claimed it. Returns `false` if none is left.
    fn work(&self) -> bool {
        let number = self.next.fetch_add(1, Relaxed);
        let Some(done) = self.done.get(number) else {
            return false;
        };
        if !self.claimed[number].swap(true, Relaxed) {
            let (from, to) = (self.bounds[number], self.bounds[number + 1]);
            // A scanner may panic where the real parse never calls it.
            let piece = catch_unwind(AssertUnwindSafe(|| {
                self.guesser
                    .clone()
                    .piece(from, to, self.policy, self.chunk_tokens)
            }));
            _ = done.set(piece.unwrap_or_default().into());
        }
        true
    }

    /// Waits for a worker's summaries of the piece. If no worker has begun it, claims it for the
    /// join and returns `None`.
    fn take(&self, number: usize) -> Option<Piece> {
        self.next.fetch_max(number + LEAD, Relaxed);
        if !self.claimed[number].swap(true, Relaxed) {
            return None;
        }
        Some(std::mem::take(
            &mut self.done[number]
                .wait()
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        ))
    }
}

/// Keeps workers from beginning more pieces once the join ends, even by an error or a panic.
struct Dismiss<'a>(&'a Board<'a>);

impl Drop for Dismiss<'_> {
    fn drop(&mut self) {
        self.0.next.store(self.0.done.len(), Relaxed);
    }
}

impl Job<'_> {
    /// Parses the text into `output`. The join runs on this thread, and the workers on the pool.
    pub(crate) fn run(
        self,
        Division { pieces, threads }: Division,
        output: &mut Output<'_>,
    ) -> Result<Rework, Halt> {
        let (policy, chunk_tokens) = match output {
            Output::Summaries(_) => (Policy::Halt, CHUNK_TOKENS),
            Output::Value(_) => (Policy::HaltAnywhere, 4 * CHUNK_TOKENS),
        };
        let board = Board {
            guesser: Guesser::new(self.memo, self.entry, self.text, self.options),
            bounds: (0..=pieces)
                .map(|at| (self.text.len() as u64 * at as u64 / pieces as u64) as usize)
                .collect(),
            policy,
            chunk_tokens,
            next: 1.into(),
            claimed: (0..pieces).map(|_| false.into()).collect(),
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
            Ok(Rework {
                bytes: self.join(&board, output)?,
                guessing: guessing.unwrap_or_default(),
            })
        })
    }

    /// Returns the bytes of guessed pieces that it derived again.
    fn join(self, board: &Board<'_>, output: &mut Output<'_>) -> Result<usize, Halt> {
        let mut summarizer = Summarizer::new(self.memo, self.entry, Policy::Repair, self.options);
        let mut derived_again = 0;
        let mut tokens = Vec::new();
        for number in 0..board.done.len() {
            let is_last = number + 1 == board.done.len();
            let end = if is_last {
                usize::MAX
            } else {
                board.bounds[number + 1]
            };
            let piece = board.take(number);
            let was_guessed = piece.is_some();
            let mut guessed = piece.unwrap_or_default().into_iter().peekable();
            while summarizer.at < end && !summarizer.is_done {
                let at = summarizer.at;
                while guessed.next_if(|(start, _)| *start < at).is_some() {}
                let here = guessed.next_if(|(start, _)| *start == at);
                if let Some((_, summary)) =
                    here.filter(|(_, found)| summarizer.fits(&found.measure))
                {
                    summarizer.skip(&summary.measure);
                    output.append(summary, at, &mut tokens);
                    continue;
                }
                let until = guessed.peek().map_or(end, |(start, _)| *start);
                match output {
                    Output::Summaries(all) => {
                        all.push(summarizer.next(Text::whole(self.text), CHUNK_TOKENS, until)?)
                    }
                    Output::Value(single) => summarizer.pass(self.text, single, until)?,
                }
                if was_guessed {
                    derived_again += summarizer.at - at;
                }
            }
        }
        Ok(derived_again)
    }
}

impl Output<'_> {
    /// Takes over a worker's summary of the chunk at `start`. `tokens` is a buffer.
    fn append(&mut self, summary: Summary, start: usize, tokens: &mut Vec<Span>) {
        match self {
            Self::Summaries(all) => all.push(summary),
            Self::Value(single) => {
                tokens.clear();
                tokens.extend(summary.tokens(start));
                single.append(&summary.ops, tokens, summary.measure.is_ambiguous);
            }
        }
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
    let job = Job {
        memo: &memo,
        entry: frame,
        text,
        options,
    };
    let mut output = Output::Value(Single::new(&memo, Some(target), options.forest_limit()));
    if job.run(division, &mut output).is_ok()
        && let Output::Value(single) = output
        && single.finish().is_ok()
    {
        return Ok(());
    }
    // The sequential parse words the error. If it finds none, only the parallel parse has hit a
    // limit, which is reported as that of the forest.
    entry.parse(text.into(), options, None)?;
    Err(errors::forest_limit(text.len(), options.forest_limit()).within(text.as_bytes()))
}
