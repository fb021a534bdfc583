//! The sink that runs each reduction as its op arrives.

use super::children::Children;

use super::failure::Failure;
use super::reduce::{Progress, Ran, Reduce};
use derivant_engine::error::Error;
use derivant_engine::error::cause::Cause;
use derivant_engine::grammar::Op;
use derivant_engine::grammar::compiled::Found;
use derivant_engine::grammar::link::Shortcut;
use derivant_engine::memo::{OpList, Step};
use derivant_engine::parser::compiled::{CompiledSink, CompiledSteps, Ending};
use derivant_engine::parser::{Entry, Exit, Machine, PlainSink, Subject};
use derivant_engine::support::options::Options;
use derivant_engine::support::span::Span;
use derivant_engine::tape::{Refused, Sink};
use std::ops::Range;

/// It keeps the first failure.
pub(super) struct Builder<'a, S: ?Sized> {
    pub(super) stacks: &'a mut S,
    pub(super) children: &'a mut Children,
    pub(super) failure: Option<Failure>,
}

impl Builder<'_, dyn Reduce + '_> {
    /// Parses with compiled steps as far as they go, and with the engine from there.
    #[inline]
    pub(super) fn parse(
        &mut self,
        entry: Entry<'_>,
        subject: Subject<'_>,
        options: &Options,
    ) -> Result<(), Error> {
        // Only the engine knows whether these bytes are a byte-order mark.
        let progress = if subject.bytes.starts_with("\u{FEFF}".as_bytes()) {
            Progress::Absent
        } else {
            self.stacks
                .run_steps(self.children, entry.rule, subject.bytes)
        };
        match progress {
            Progress::Accepted(_) => Ok(()),
            Progress::Absent if self.stacks.takes_shortcuts() => {
                entry.parse(subject, options, Some(&mut Embedding(self)))
            }
            Progress::Absent => entry.parse(subject, options, Some(self)),
            Progress::Stopped(handover) => entry.take_over(&handover, subject, options, self),
            Progress::Failed(failure) => {
                self.failure = Some(failure);
                // A syntax error in the rest of the text outranks it.
                entry.parse(subject, options, None)
            }
        }
    }
}

impl<S: Reduce + ?Sized> Sink for Builder<'_, S> {
    #[inline(always)]
    fn output(&mut self, ops: OpList<'_>, next: usize) -> Result<(), Refused> {
        let result = self.stacks.output(self.children, ops, next);
        result.map_err(|failure| {
            self.failure = Some(failure);
            Refused
        })
    }

    #[inline(always)]
    fn shift(&mut self, _: Op, span: Span) {
        self.children.shift(span);
    }

    #[inline(always)]
    fn shift_text(&mut self, _: Step<'_>, span: Span) {
        self.children.shift_text(span);
    }
}

impl PlainSink for Builder<'_, dyn Reduce + '_> {
    const NEEDS_COUNT: bool = false;

    #[inline(always)]
    fn run_compiled(&mut self, machine: &mut Machine<'_>) -> Option<Exit> {
        let (exit, failure) = self.stacks.run_lexer(self.children, machine);
        self.failure = failure;
        exit
    }
}

/// A builder that takes shortcuts. It has its own copy of the plain loop, so that others need not look for any.
struct Embedding<'a, 'b, 'c>(&'a mut Builder<'b, dyn Reduce + 'c>);

impl Sink for Embedding<'_, '_, '_> {
    #[inline(always)]
    fn output(&mut self, ops: OpList<'_>, next: usize) -> Result<(), Refused> {
        self.0.output(ops, next)
    }

    #[inline(always)]
    fn shift(&mut self, op: Op, span: Span) {
        self.0.shift(op, span);
    }
}

impl PlainSink for Embedding<'_, '_, '_> {
    const NEEDS_COUNT: bool = false;
    const TAKES_SHORTCUTS: bool = true;

    fn embed(&mut self, shortcut: &Shortcut, bytes: &[u8], start: usize) -> Result<usize, Refused> {
        let Builder {
            stacks,
            children,
            failure,
        } = self.0;
        stacks
            .embed(children, shortcut, bytes, start)
            .map_err(|reason| {
                *failure = Some(reason);
                Refused
            })
    }
}

/// The end of the sentence of a closed rule at `start`. If its compiled steps have stopped, the engine does the rest.
#[inline]
pub fn finish_closed(
    progress: Progress,
    entry: Entry<'_>,
    stacks: &mut dyn Reduce,
    children: &mut Children,
    (bytes, start): (&[u8], usize),
) -> Result<usize, Failure> {
    let handover = match progress {
        Progress::Accepted(end) => return Ok(end),
        Progress::Failed(failure) => return Err(failure),
        Progress::Stopped(handover) => handover,
        Progress::Absent => unreachable!("a closed rule has steps"),
    };
    // The linked parse then finds the error, which outranks this failure.
    let no_sentence = || {
        Failure::action(
            Span::new(start, start),
            Cause::message(&"a used rule does not match"),
        )
    };
    let subject = |range: Range<usize>| Subject {
        starts_input: false,
        ..(&bytes[range]).into()
    };
    let options = Options::new();
    let Ok(Some(length)) = entry.longest_prefix(subject(start..bytes.len()), &options) else {
        return Err(no_sentence());
    };
    let mut builder = Builder {
        stacks,
        children,
        failure: None,
    };
    let result = entry.take_over(
        &handover,
        subject(0..start + length),
        &options,
        &mut builder,
    );
    if let Some(failure) = builder.failure {
        return Err(failure);
    }
    result.map_err(|_| no_sentence())?;
    // The engine has also shifted the end of its input.
    children.infos.pop();
    Ok(start + length)
}

/// A grammar's own copy of the plain loop, for its compiled lexer `next`.
#[inline(always)]
pub fn run_lexer<const HAS_HOOKS: bool>(
    stacks: &mut impl Reduce,
    children: &mut Children,
    machine: &mut Machine<'_>,
    next: impl Fn(&[u8], &mut usize) -> (Found, usize),
) -> Ran {
    let mut builder = Builder {
        stacks,
        children,
        failure: None,
    };
    let exit = machine.run_compiled::<HAS_HOOKS>(next, &mut builder);
    (exit, builder.failure)
}

/// Runs all the outputs of a compiled step, before the token at this offset.
type Outputs<S> = fn(&mut S, &mut Children, usize) -> Result<(), Failure>;

struct CompiledBuilder<'a, S, F> {
    stacks: &'a mut S,
    children: &'a mut Children,
    outputs: F,
}

impl<S, F: Fn(usize) -> Outputs<S>> CompiledSink for CompiledBuilder<'_, S, F> {
    type Error = Failure;

    #[inline(always)]
    fn output(&mut self, number: u8, next: usize) -> Result<(), Failure> {
        (self.outputs)(usize::from(number) - 1)(self.stacks, self.children, next)
    }

    #[inline(always)]
    fn shift(&mut self, span: Span) {
        self.children.shift_text(span);
    }
}

/// Parses `bytes` with a grammar's compiled `steps` and the lexers that `next` calls, from the frame `entry` and
/// the offset `start`.
#[inline(always)]
pub fn run_steps<const CLOSED: bool, S>(
    (steps, entry, start): (&CompiledSteps, u16, usize),
    stacks: &mut S,
    children: &mut Children,
    bytes: &[u8],
    next: impl Fn(u8, &[u8], &mut usize) -> (Found, usize),
    outputs: impl Fn(usize) -> Outputs<S>,
) -> Progress {
    let mut builder = CompiledBuilder {
        stacks,
        children,
        outputs,
    };
    match steps.run::<CLOSED, _>((entry, start), bytes, next, &mut builder) {
        Ok(Ending::Accepted(end)) => Progress::Accepted(end),
        Ok(Ending::Stopped(handover)) => Progress::Stopped(handover),
        Err(failure) => Progress::Failed(failure),
    }
}

/// Calls a reduction without inlining it.
#[inline(never)]
pub fn out_of_line<S>(
    reduce: impl FnOnce(&mut S, &mut Children, u32) -> Result<(), Failure>,
    stacks: &mut S,
    children: &mut Children,
    mask: u32,
) -> Result<(), Failure> {
    reduce(stacks, children, mask)
}
