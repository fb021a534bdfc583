//! Turns a tape into a typed value, through the reductions that the macros generate.
//!
//! Values live on one `Vec` for each type, in a generated struct. The items of a repetition stay on
//! their stack until it ends, and then move into a `Vec` of exactly their number.

#[cfg(feature = "parallel")]
pub(crate) mod ahead;
mod builder;
mod children;
pub mod deep;
mod failure;
mod fields;
pub(crate) mod partial;
mod pool;
mod reduce;
mod stacks;
mod taken;

#[cfg(feature = "parallel")]
pub use ahead::{Crew, Lender, NotSend, Portable, TypeFacts, Unknown, transfer};
pub use builder::{finish_closed, out_of_line, run_lexer, run_steps};
pub use children::{Children, OpenNode};
pub use failure::Failure;
pub use fields::{ByFromStr, Convert, Optional, Repeated};
pub(crate) use partial::Repaired;
pub use pool::{Holds, Owners, Plain, Pool, map_items};
pub use reduce::{Compile, Progress, Ran, Reduce, Reduced};
pub use stacks::{Empty, act, built, convert, discard, make_room, pop, rejected};
pub use taken::Taken;

use crate::chunks::retrace;
use builder::Builder;
use derivant_engine::error::{Compose, Error, ErrorKind, LineIndex};
use derivant_engine::parser::{Entry, Subject, Target};
use derivant_engine::support::options::{Limits, Options};
use derivant_engine::support::span::Span;
use derivant_engine::tape::Tape;

/// Where the ops for a value come from.
pub struct Source<'a> {
    pub(crate) subject: Subject<'a>,
    pub(crate) options: &'a Options,
    pub(crate) ops: Ops<'a>,
    /// Where the subject starts in its stream.
    pub(crate) origin: usize,
}

pub(crate) enum Ops<'a> {
    /// From a parse of the subject, as it runs.
    Parse(Entry<'a>),
    /// A function that hands them to a target. Its error outranks a failed action.
    Replay(&'a mut dyn FnMut(&mut dyn Target) -> Result<(), Error>),
    /// From a parse of the subject on several threads.
    #[cfg(feature = "parallel")]
    Parallel(&'a dyn ahead::Divided),
    /// Failed actions go to the list. `build` then fails only to say that nothing is left.
    Repaired(Repaired<'a>, &'a mut Vec<Error>),
}

impl<'a> Source<'a> {
    #[inline]
    pub(crate) fn new(subject: Subject<'a>, options: &'a Options, ops: Ops<'a>) -> Self {
        Self {
            subject,
            options,
            ops,
            origin: 0,
        }
    }

    /// The ops, with no reduction run. They must not be repaired ones.
    pub(crate) fn record(self) -> Result<Tape, Error> {
        let mut tape = Tape::default();
        match self.ops {
            Ops::Parse(entry) => (entry.parse(self.subject, self.options, Some(&mut tape)))
                .map_err(|error| retrace(error, entry, self.subject, self.options))?,
            Ops::Replay(replay) => replay(&mut tape)?,
            #[cfg(feature = "parallel")]
            Ops::Parallel(parse) => parse.replay(&mut tape)?,
            Ops::Repaired(..) => unreachable!("those are a tape already"),
        }
        Ok(tape)
    }

    /// Runs all the reductions, which leaves the value on its stack.
    pub fn build(self, stacks: &mut dyn Reduce) -> Result<(), Error> {
        let Self {
            subject,
            options,
            ops,
            origin,
        } = self;
        let mut children = Children::new(options.depth_limit(), origin);
        let mut builder = Builder {
            stacks,
            children: &mut children,
            failure: None,
        };
        let to_error = |failure: Failure| failure.into_error(subject.bytes, options);
        match ops {
            Ops::Parse(entry) => (builder.parse(entry, subject, options))
                .map_err(|error| retrace(error, entry, subject, options))?,
            Ops::Replay(replay) => replay(&mut builder)?,
            #[cfg(feature = "parallel")]
            Ops::Parallel(parse) => match ahead::build(parse, builder.stacks) {
                Some(built) => builder.failure = built?,
                None => parse.replay(&mut builder)?,
            },
            Ops::Repaired(tape, errors) => {
                let mut lines = LineIndex::default();
                let mut report = |failure| {
                    if errors.len() < options.error_limit() {
                        errors.push(lines.locate(to_error(failure), subject.bytes));
                    }
                };
                if !partial::build(&tape, builder.stacks, builder.children, &mut report) {
                    return Err(Error::unplaced(
                        ErrorKind::Syntax,
                        Span::default(),
                        "nothing is left".into(),
                    ));
                }
            }
        }
        let failure = builder.failure;
        children.recycle();
        failure.map_or(Ok(()), |failure| {
            Err(to_error(failure).within(subject.bytes))
        })
    }
}
