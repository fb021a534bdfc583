//! Turns a tape into a typed value, through the reductions that the macros generate.
//!
//! Values live on one `Vec` for each type, in a generated struct. The items of a repetition stay on
//! their stack until it ends, and then move into a `Vec` of exactly their number.

pub mod deep;
mod marks;
mod mend;

pub use marks::{Failure, Marks, Node};

pub(crate) use mend::Repaired;

use crate::engine::{Entry, Subject, Target};
use crate::error::{Error, ErrorKind};
use crate::grammar::{Op, OpKind, ProductionId};
use crate::memo::OpList;
use crate::options::Options;
use crate::span::Span;
use crate::tape::{Refused, Sink};
use crate::text::quote_start;
use std::hint::black_box;

/// The typed stacks of a grammar.
pub trait Reduce {
    /// Replaces the children of a production with its value.
    fn reduce(
        &mut self,
        marks: &mut Marks,
        mask: u32,
        production: ProductionId,
    ) -> Result<(), Failure>;

    /// Drops the latest values of a stack.
    fn discard(&mut self, stack: u32, count: usize);
}

/// Where the ops for a value come from.
pub struct Source<'a> {
    pub(crate) subject: Subject<'a>,
    pub(crate) options: &'a Options,
    pub(crate) ops: Ops<'a>,
    /// Where the subject starts in its stream.
    pub(crate) origin: usize,
}

pub(crate) enum Ops<'a> {
    Parse(Entry<'a>),
    /// A function that hands them to a target. Its error outranks a failed action.
    Replay(&'a mut dyn FnMut(&mut dyn Target) -> Result<(), Error>),
    /// Failed actions go to the list. `build` then fails only to say that nothing is left.
    Repaired(Repaired<'a>, &'a mut Vec<Error>),
}

impl<'a> Source<'a> {
    #[inline]
    pub(crate) fn new(subject: Subject<'a>, options: &'a Options, ops: Ops<'a>) -> Self {
        Self { subject, options, ops, origin: 0 }
    }

    /// Runs all the reductions, which leaves the value on its stack.
    pub fn build(self, stacks: &mut dyn ReduceAll) -> Result<(), Error> {
        let Self { subject, options, ops, origin } = self;
        let mut builder =
            Builder { stacks, marks: Marks::new(options.max_depth, origin), failure: None };
        let word = |failure| failed(failure, subject.bytes, options);
        match ops {
            Ops::Parse(entry) => entry.parse(subject, options, Some(&mut builder))?,
            Ops::Replay(replay) => replay(&mut builder)?,
            Ops::Repaired(tape, errors) => {
                let mut report = |failure| {
                    errors.extend((errors.len() < options.max_errors).then(|| word(failure)))
                };
                if !mend::build(&tape, builder.stacks, &mut builder.marks, &mut report) {
                    return Err(Error::unplaced(
                        ErrorKind::Syntax,
                        Span::default(),
                        "nothing is left".into(),
                    ));
                }
            }
        }
        builder.marks.recycle();
        builder.failure.map_or(Ok(()), |failure| Err(word(failure)))
    }
}

/// The reductions of one step. This is all of the engine that is compiled for each grammar.
pub trait ReduceAll {
    /// Runs them. `next` is where the next token starts.
    fn reduce_all(
        &mut self,
        ops: OpList<'_>,
        marks: &mut Marks,
        next: usize,
    ) -> Result<(), Failure>;

    /// [`Reduce::discard`].
    fn discard_values(&mut self, stack: u32, count: usize);
}

impl<R: Reduce> ReduceAll for R {
    fn reduce_all(
        &mut self,
        ops: OpList<'_>,
        marks: &mut Marks,
        next: usize,
    ) -> Result<(), Failure> {
        for op in ops.iter() {
            match op.kind() {
                // Without this, every call would first work out the address of every stack.
                OpKind::Reduce(production, mask) => {
                    black_box(&mut *self).reduce(marks, mask, production)?
                }
                _ => marks.cursor = next,
            }
        }
        Ok(())
    }

    fn discard_values(&mut self, stack: u32, count: usize) {
        self.discard(stack, count);
    }
}

struct Builder<'a> {
    stacks: &'a mut dyn ReduceAll,
    marks: Marks,
    failure: Option<Failure>,
}

impl Sink for Builder<'_> {
    const METERED: bool = false;

    #[inline(always)]
    fn output(&mut self, ops: OpList<'_>, next: usize) -> Result<(), Refused> {
        self.stacks.reduce_all(ops, &mut self.marks, next).map_err(|failure| {
            self.failure = Some(failure);
            Refused
        })
    }

    #[inline(always)]
    fn shift(&mut self, _: Op, span: Span) {
        self.marks.shift(span);
    }
}

#[cold]
fn failed(failure: Failure, text: &[u8], options: &Options) -> Error {
    let marks::Reason { kind, span, token, cause } = *failure.0;
    let Some(cause) = cause else {
        let limit = options.max_depth;
        let message =
            format!("nested deeper than {limit} levels, the limit set by `Options::max_depth`");
        return Error::new(kind, text, span, message);
    };
    let lead = match kind {
        ErrorKind::Conversion => format!("invalid {token} {}: ", quote_start(&text[span])),
        _ => String::new(),
    };
    Error::caused(kind, text, span, &lead, cause)
}

/// Makes room for a value before it is built. The push after it then cannot fail, so the value is
/// written in place and not copied there.
#[inline(always)]
pub fn make_room<T>(stack: &mut Vec<T>) {
    #[cold]
    #[inline(never)]
    fn grow<T>(stack: &mut Vec<T>) {
        stack.reserve(1);
    }
    while stack.len() == stack.capacity() {
        grow(stack);
    }
}

/// Takes the latest value off its stack.
#[inline(always)]
pub fn pop<T>(stack: &mut Vec<T>) -> T {
    match stack.pop() {
        Some(value) => value,
        None => missing_child(),
    }
}

#[cold]
fn missing_child() -> ! {
    unreachable!("the tape has every child of a reduction before it")
}

/// Takes the items of a repetition off their stack.
#[inline]
pub fn pop_items<T>(stack: &mut Vec<T>, count: usize) -> Vec<T> {
    /// From this many bytes on, the items keep the stack's buffer instead of being copied.
    const LARGE: usize = 1 << 14;
    let below = stack.len() - count;
    // The smallest buffer has room for four, so it is no waste to give that away.
    if below == 0 && stack.capacity() <= 4 {
        return std::mem::take(stack);
    }
    if count * size_of::<T>() < LARGE || below > count {
        return stack.split_off(below);
    }
    let lower = stack.drain(..below).collect();
    let mut items = std::mem::replace(stack, lower);
    items.shrink_to_fit();
    items
}

/// Drops the latest values of a stack.
pub fn discard<T>(stack: &mut Vec<T>, count: usize) {
    stack.truncate(stack.len() - count);
}

/// Runs an action. Inside a closure, its `return` and `?` leave only the action.
#[inline(always)]
pub fn act<T>(action: impl FnOnce() -> T) -> T {
    action()
}

/// Applies a token's conversion. The bound tells a closure the type of its argument.
#[inline(always)]
pub fn convert<I, T>(text: I, conversion: impl FnOnce(I) -> T) -> T {
    conversion(text)
}
