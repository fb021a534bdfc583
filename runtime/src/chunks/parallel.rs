//! Derives the pieces of a text on several threads, and joins them in order.
//!
//! The join is the sequential parse. It only skips text where a worker's chunk starts at its
//! very offset and fits its state, so the result depends on neither the guesses nor the threads.

use super::measure::Measure;
use super::parser::{Halt, Policy};
use super::speculate::Guesser;
use super::summarize::{CHUNK_TOKENS, Summarizer, Summary, Text};
use derivant_engine::memo::{Frame, Memo};
use derivant_engine::parser::Entry;
use derivant_engine::support::options::Options;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// The bytes of a piece, at least and at most.
const SMALLEST: usize = 1 << 16;
const LARGEST: usize = 1 << 20;

/// Workers begin no piece that is fewer than this many ahead of the join, so that it seldom waits.
const LEAD: usize = 3;

/// Chunks with their offsets.
type Piece<C> = Vec<(usize, C)>;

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
    /// divide or too long for a summary. Nor is it divided if the grammar has hooks, which must never see a
    /// context that is only a guess.
    pub fn of(entry: Entry<'_>, text: &str) -> Option<Self> {
        let has_hooks = entry.language.grammar().hook_code.is_some();
        if has_hooks || text.len() < 4 * SMALLEST || text.len() > Summary::MAX_BYTES {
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

/// What a worker makes of a chunk.
pub(super) trait Chunk: Send {
    fn measure(&self) -> &Measure;
}

impl Chunk for Summary {
    fn measure(&self) -> &Measure {
        &self.measure
    }
}

/// What a worker does with the bytes of a piece.
type Work<'a, C> = &'a (dyn Fn(&mut Guesser<'_>, Range<usize>) -> Piece<C> + Sync);

/// What becomes of the text.
pub(super) trait Output {
    type Chunk: Chunk;

    /// How many pieces the workers leave to the join, if each thread's part of the rest is `share`.
    fn lead(_share: usize) -> usize {
        LEAD
    }

    /// Takes over a worker's chunk, which fits at `start`.
    fn append(&mut self, chunk: Self::Chunk, start: usize);

    /// Derives on from where `summarizer` stands, at most to the first cut from `until` on.
    fn derive(
        &mut self,
        summarizer: &mut Summarizer<'_>,
        text: &str,
        until: usize,
    ) -> Result<(), Halt>;
}

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) entry: Frame,
    pub(crate) text: &'a str,
    pub(crate) options: &'a Options,
}

/// The pieces. Workers claim them in order, and leave those that are too near the join to it.
struct Board<'a, C> {
    guesser: Guesser<'a>,
    /// Piece `n` is the bytes `bounds[n]..bounds[n + 1]`. The bounds need not be cuts.
    bounds: Vec<usize>,
    work: Work<'a, C>,
    /// The first piece that a worker may still claim.
    next: AtomicUsize,
    /// Whether a worker or the join has begun each piece.
    claimed: Vec<AtomicBool>,
    /// The workers' results. The mutex lets the join move one out.
    done: Vec<OnceLock<Mutex<Piece<C>>>>,
}

impl<C> Board<'_, C> {
    /// Works on the next piece, unless the join has claimed it. Returns `false` if none is left.
    fn work(&self, guesser: &mut Guesser<'_>) -> bool {
        let number = self.next.fetch_add(1, Relaxed);
        let Some(done) = self.done.get(number) else {
            return false;
        };
        if !self.claimed[number].swap(true, Relaxed) {
            let bytes = self.bounds[number]..self.bounds[number + 1];
            // A scanner may panic where the real parse never calls it.
            let piece = catch_unwind(AssertUnwindSafe(|| (self.work)(guesser, bytes)));
            _ = done.set(piece.unwrap_or_default().into());
        }
        true
    }

    /// Waits for a worker's chunks of the piece, and works on later pieces meanwhile. If no worker has
    /// begun it, claims it for the join and returns `None`. Workers are to stay `lead` pieces ahead.
    fn take(&self, number: usize, lead: usize) -> Option<Piece<C>> {
        self.next.fetch_max(number + lead, Relaxed);
        if !self.claimed[number].swap(true, Relaxed) {
            return None;
        }
        while self.done[number].get().is_none() && self.work(&mut self.guesser.clone()) {}
        Some(std::mem::take(
            &mut self.done[number]
                .wait()
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        ))
    }
}

/// Keeps workers from beginning more pieces once the join ends, even by an error or a panic.
struct Dismiss<'a, C>(&'a Board<'a, C>);

impl<C> Drop for Dismiss<'_, C> {
    fn drop(&mut self) {
        self.0.next.store(self.0.done.len(), Relaxed);
    }
}

impl Job<'_> {
    /// Summarises all of the text, with repairs.
    pub(crate) fn summarize(self, division: Division) -> Result<(Vec<Summary>, Rework), Halt> {
        let work = |guesser: &mut Guesser<'_>, bytes| {
            guesser.piece(bytes, Policy::Halt, |summarizer, text, _| {
                summarizer.next(text, CHUNK_TOKENS, usize::MAX)
            })
        };
        let mut summaries = Vec::new();
        let rework = self.run(division, &work, &mut summaries)?;
        Ok((summaries, rework))
    }

    /// Parses the text into `output`. The join runs on this thread, and the workers on the pool.
    pub(super) fn run<O: Output>(
        self,
        Division { pieces, threads }: Division,
        work: Work<'_, O::Chunk>,
        output: &mut O,
    ) -> Result<Rework, Halt> {
        let board = Board {
            guesser: Guesser::new(self.memo, self.entry, self.text, self.options),
            bounds: (0..=pieces)
                .map(|at| (self.text.len() as u64 * at as u64 / pieces as u64) as usize)
                .collect(),
            work,
            next: 1.into(),
            claimed: (0..pieces).map(|_| false.into()).collect(),
            done: (0..pieces).map(|_| OnceLock::new()).collect(),
        };
        let guessing = (threads == 1).then(|| {
            let start = Instant::now();
            while board.work(&mut board.guesser.clone()) {}
            start.elapsed()
        });
        rayon_core::in_place_scope(|scope| {
            let _dismiss = Dismiss(&board);
            (1..threads).for_each(|_| {
                scope.spawn(|_| {
                    let mut guesser = board.guesser.clone();
                    while board.work(&mut guesser) {}
                })
            });
            Ok(Rework {
                bytes: self.join(&board, threads, output)?,
                guessing: guessing.unwrap_or_default(),
            })
        })
    }

    /// Returns the bytes of guessed pieces that it derived again.
    fn join<O: Output>(
        self,
        board: &Board<'_, O::Chunk>,
        threads: usize,
        output: &mut O,
    ) -> Result<usize, Halt> {
        let mut summarizer = Summarizer::new(self.memo, self.entry, Policy::Repair, self.options);
        let mut derived_again = 0;
        for number in 0..board.done.len() {
            let is_last = number + 1 == board.done.len();
            let end = if is_last {
                usize::MAX
            } else {
                board.bounds[number + 1]
            };
            let piece = board.take(
                number,
                O::lead((board.done.len() - number) / threads).max(LEAD),
            );
            let was_guessed = piece.is_some();
            let mut guessed = piece.unwrap_or_default().into_iter().peekable();
            while summarizer.at < end && !summarizer.is_done {
                let at = summarizer.at;
                while guessed.next_if(|(start, _)| *start < at).is_some() {}
                let here = guessed.next_if(|(start, _)| *start == at);
                if let Some((_, chunk)) = here.filter(|(_, found)| summarizer.fits(found.measure()))
                {
                    summarizer.skip(chunk.measure());
                    output.append(chunk, at);
                    continue;
                }
                let until = guessed.peek().map_or(end, |(start, _)| *start);
                output.derive(&mut summarizer, self.text, until)?;
                if was_guessed {
                    derived_again += summarizer.at - at;
                }
            }
        }
        Ok(derived_again)
    }
}

/// Summaries of all the text, with repairs.
impl Output for Vec<Summary> {
    type Chunk = Summary;

    fn append(&mut self, summary: Summary, _: usize) {
        self.push(summary);
    }

    fn derive(
        &mut self,
        summarizer: &mut Summarizer<'_>,
        text: &str,
        until: usize,
    ) -> Result<(), Halt> {
        self.push(summarizer.next(Text::whole(text), CHUNK_TOKENS, until)?);
        Ok(())
    }
}
