//! A parallel parse into a value. Workers build what they may of it, or else only record tapes.

use super::measure::Measure;
use super::parallel::{Chunk, Division, Job, Output};
use super::parser::{Halt, Policy};
use super::retrace::retrace;
use super::speculate::Guesser;
use super::summarize::{CHUNK_TOKENS, Summarizer, Summary, Text};
use crate::values::ahead::{Divided, Outcome, Player, Recorder, Script};
use crate::values::{Crew, Ops, Source};
use derivant_engine::error::{Compose, Error};
use derivant_engine::parser::{Entry, Single, Target, errors};
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::span::Span;
use std::ops::Range;

/// The tokens of a chunk that is only recorded.
const TAPE_TOKENS: usize = 4 * CHUNK_TOKENS;

/// A chunk that is built leaves less to the join the longer it is, but all of it is lost if the
/// guess fails in it. So the chunks after a guess start short, and double this many times.
const DOUBLINGS: usize = 5;

/// A parse of one text on several threads.
#[derive(Clone, Copy)]
pub struct Parallel<'a> {
    /// The rule.
    pub entry: Entry<'a>,
    /// The whole input.
    pub text: &'a str,
    /// Its limits.
    pub options: &'a Options,
    /// Its pieces and threads.
    pub division: Division,
}

impl Divided for Parallel<'_> {
    fn replay(&self, target: &mut dyn Target) -> Result<(), Error> {
        let memo = self.entry.language.memo();
        let Ok(frame) = memo.entry(self.entry.rule) else {
            return (self.entry).parse(self.text.into(), self.options, Some(target));
        };
        let job = Job {
            memo: &memo,
            entry: frame,
            text: self.text,
            options: self.options,
        };
        let mut output = Replayed {
            single: Single::new(&memo, Some(target), self.options.forest_limit()),
            tokens: Vec::new(),
        };
        let work = |guesser: &mut Guesser<'_>, bytes| {
            guesser.piece(bytes, Policy::HaltAnywhere, |summarizer, text, _| {
                summarizer.next(text, TAPE_TOKENS, usize::MAX)
            })
        };
        if job.run(self.division, &work, &mut output).is_ok() && output.single.finish().is_ok() {
            return Ok(());
        }
        Err(self.error())
    }

    fn build(&self, crew: Crew<'_>) -> Option<Outcome> {
        let memo = self.entry.language.memo();
        // Deferred empty matches are put in order only once the whole tape is known.
        if memo.bnf.hidden_recursion {
            return None;
        }
        let job = Job {
            memo: &memo,
            entry: memo.entry(self.entry.rule).ok()?,
            text: self.text,
            options: self.options,
        };
        let player = Player::new(crew, self.options);
        let workshop = player.workshop(&memo, self.options);
        let work = |guesser: &mut Guesser<'_>, bytes: Range<usize>| {
            let mut chunks = Vec::new();
            workshop.with_recorder(|recorder| {
                let next = |summarizer: &mut Summarizer<'_>, text: Text<'_>, streak: usize| {
                    let tokens = CHUNK_TOKENS << streak.min(DOUBLINGS);
                    Built::next(job, summarizer, text, recorder, tokens, bytes.end)
                };
                chunks = guesser.piece(bytes.clone(), Policy::HaltAnywhere, next);
            });
            chunks
        };
        let mut output = Played { job, player };
        Some(match job.run(self.division, &work, &mut output) {
            Ok(_) => Ok(output.player.finish()),
            Err(_) => Err(self.error()),
        })
    }
}

impl<'a> Parallel<'a> {
    /// What [`Entry::parse`] does, with the derivatives taken in parallel.
    pub fn parse(&self, target: &mut dyn Target) -> Result<(), Error> {
        self.replay(target)
    }

    /// A source for [`Parse::__build`](crate::Parse::__build).
    pub fn source(&'a self) -> Source<'a> {
        Source::new(self.text.into(), self.options, Ops::Parallel(self))
    }

    /// Why the parse has stopped.
    fn error(self) -> Error {
        // The sequential parse words the error. If it finds none, only the parallel parse has hit a
        // limit, which is reported as that of the forest.
        let Self { text, options, .. } = self;
        let sequential = self.entry.parse(text.into(), options, None).err();
        let sequential = sequential.map(|error| retrace(error, self.entry, text.into(), options));
        sequential.unwrap_or_else(|| {
            errors::forest_limit(text.len(), options.forest_limit()).within(text.as_bytes())
        })
    }
}

/// Hands the workers' tapes to a target. What the join derives itself goes straight there.
struct Replayed<'a> {
    single: Single<'a>,
    /// A buffer.
    tokens: Vec<Span>,
}

impl Output for Replayed<'_> {
    type Chunk = Summary;

    fn append(&mut self, summary: Summary, start: usize) {
        self.tokens.clear();
        self.tokens.extend(summary.tokens(start));
        (self.single).append(&summary.ops, &self.tokens, summary.measure.is_ambiguous);
    }

    fn derive(
        &mut self,
        summarizer: &mut Summarizer<'_>,
        text: &str,
        until: usize,
    ) -> Result<(), Halt> {
        summarizer
            .pass(Text::whole(text), &mut self.single, usize::MAX, until)
            .map(drop)
    }
}

/// A chunk that a worker has built. It has one best reading, and no reduction has failed in it.
struct Built {
    measure: Measure,
    script: Script,
}

impl Built {
    /// Builds up to the first cut after `tokens` tokens or from `until` on.
    fn next(
        job: Job<'_>,
        summarizer: &mut Summarizer<'_>,
        text: Text<'_>,
        recorder: &mut Recorder<'_>,
        tokens: usize,
        until: usize,
    ) -> Result<Self, Halt> {
        let (measure, script) = recorder.record(summarizer.at, |target| {
            pass_into(Some(target), job, summarizer, text, tokens, until)
        });
        Ok(Self {
            measure: measure?,
            script: script.ok_or(Halt::Error(summarizer.at))?,
        })
    }
}

impl Chunk for Built {
    fn measure(&self) -> &Measure {
        &self.measure
    }
}

/// Plays the workers' scripts, and builds the rest itself.
struct Played<'a, 'c> {
    job: Job<'a>,
    player: Player<'c>,
}

impl Output for Played<'_, '_> {
    type Chunk = Built;

    /// Playing is quick, so the join has time for pieces of its own. In long runs, since each run
    /// costs a worker a guess.
    fn lead(share: usize) -> usize {
        share / 2
    }

    fn append(&mut self, chunk: Built, _: usize) {
        self.player.play(&chunk.script);
    }

    fn derive(
        &mut self,
        summarizer: &mut Summarizer<'_>,
        text: &str,
        until: usize,
    ) -> Result<(), Halt> {
        let (job, text) = (self.job, Text::whole(text));
        let derive = |target: Option<&mut dyn Target>| {
            pass_into(target, job, summarizer, text, usize::MAX, until)
        };
        self.player.build(derive).map(drop)
    }
}

/// [`Summarizer::pass`] into a target. It also halts if the chunk has two best readings.
fn pass_into(
    target: Option<&mut dyn Target>,
    job: Job<'_>,
    summarizer: &mut Summarizer<'_>,
    text: Text<'_>,
    tokens: usize,
    until: usize,
) -> Result<Measure, Halt> {
    let target = target.map(|target| -> &mut dyn Target { target });
    let mut single = Single::new(job.memo, target, job.options.forest_limit());
    let measure = summarizer.pass(text, &mut single, tokens, until)?;
    single.finish().map_err(|_| Halt::Error(summarizer.at))?;
    Ok(measure)
}
