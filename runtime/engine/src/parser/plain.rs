//! The derivative while it is one stack of frames. This loop is where nearly all the time goes.
//!
//! It only reads the memo: for each token, it pops frames until one consumes it, and hands the ops
//! of those steps to a sink. At anything else it leaves with an [`Exit`].
//!
//! Invariant: every exit leaves the machine so that the loop can be entered again. A token that has
//! been read but not consumed waits in `pending`, and the pops that it caused stay done.

use super::stack::Stack;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, Op};
use crate::lexer::{FastPath, Lexeme, Lexer, Place};
use crate::memo::table::TableView;
use crate::memo::{Frame, Kind, State};
use crate::support::span::Span;
use crate::tape::{Refused, Sink, Tape};

/// One stack of frames, and the input that it reads.
pub struct Machine<'a> {
    pub(crate) lexer: Lexer<'a>,
    pub(super) top: Frame,
    /// The frames under `top`.
    pub(crate) stack: Stack<'a>,
    /// The tokens consumed, in runs that have a goal.
    pub(crate) tokens: usize,
    pub(super) goal: Goal,
    /// A token that has been read but not consumed.
    pub(super) pending: Option<Lexeme>,
}

/// When a run pauses: after the first token with which one of these holds.
#[derive(Clone, Copy, PartialEq)]
pub struct Goal {
    /// So many tokens have been consumed.
    pub tokens: usize,
    /// The lexer has reached this offset.
    pub offset: usize,
    /// The text so far is a sentence.
    pub sentence: bool,
    /// Whether to go on from there to a *cut*: a place with one stack, after a token that has text.
    pub at_cut: bool,
}

impl Goal {
    pub const END: Self = Self {
        tokens: usize::MAX,
        offset: usize::MAX,
        sentence: false,
        at_cut: false,
    };
}

/// Why the loop stopped.
pub enum Exit {
    /// It consumed the end of the input.
    Accept,
    /// It reached the goal.
    Pause,
    /// The next token needs the slow path, from `at` on.
    Lex { at: usize, after_skip: bool },
    /// The top frame's step for the pending token is unknown, or a fork.
    Step,
    /// The sink refused an op of the top frame's step for the pending token.
    Refused,
}

impl Machine<'_> {
    /// Derives token after token, for as long as every step is known and has one branch.
    ///
    /// Only a `METERED` run counts tokens and looks at its goal.
    #[inline(always)]
    fn run<const METERED: bool>(&mut self, sink: &mut impl Sink) -> Exit {
        let fast_path = FastPath::new(&self.lexer);
        let mut top = self.top;
        let mut place = Place {
            at: self.lexer.at,
            start: top.lexer(fast_path.view),
        };
        if let Some(Lexeme { terminal, span }) = self.pending.take() {
            match self.step(&mut top, terminal, span, fast_path.view, sink) {
                Ok(start) if METERED && self.count(self.lexer.at, start, fast_path.view) => {
                    self.top = top;
                    return Exit::Pause;
                }
                Ok(start) => place.start = start,
                Err(exit) => return self.suspend(top, terminal, span.start, span.end, exit),
            }
        }
        if place.at < self.lexer.slow_until {
            self.top = top;
            return Exit::Lex {
                at: place.at,
                after_skip: false,
            };
        }
        loop {
            let at = place.at;
            let Some(Lexeme { terminal, span }) =
                fast_path.token(&mut place, &mut self.lexer.context.layout)
            else {
                self.top = top;
                self.lexer.at = at;
                return Exit::Lex {
                    at: place.at,
                    after_skip: place.at != at,
                };
            };
            match self.step(&mut top, terminal, span, fast_path.view, sink) {
                Ok(start) if METERED && self.count(span.end, start, fast_path.view) => {
                    self.top = top;
                    self.lexer.at = span.end;
                    return Exit::Pause;
                }
                Ok(start) => {
                    place = Place {
                        at: span.end,
                        start,
                    }
                }
                Err(exit) => {
                    self.lexer.at = span.end;
                    return self.suspend(top, terminal, span.start, span.end, exit);
                }
            }
        }
    }

    /// Counts a token that ends at `end` and leaves the lexer in `next`. Says whether that is the goal.
    #[inline(always)]
    pub(super) fn count(&mut self, end: usize, next: State, view: TableView<'_>) -> bool {
        self.tokens += 1;
        let Goal {
            tokens,
            offset,
            sentence,
            ..
        } = self.goal;
        self.tokens >= tokens || end >= offset || (sentence && next.accepts(Terminal::END, view))
    }

    /// Pops frames until one consumes the token. Returns the lexer state for the next.
    #[inline(always)]
    fn step(
        &mut self,
        top: &mut Frame,
        terminal: Terminal,
        span: Span,
        view: TableView<'_>,
        sink: &mut impl Sink,
    ) -> Result<State, Exit> {
        let mut step = top.likely_step(terminal, view).read(view);
        while !step.is(Kind::Consume) {
            if !step.is(Kind::Pop) {
                return Err(Exit::Step);
            }
            step.outputs()
                .map_or(Ok(()), |ops| sink.output(ops, span.start))
                .map_err(|_| Exit::Refused)?;
            *top = self.stack.frames.pop().unwrap_or(Frame::FLOOR);
            step = top.step(terminal, view).read(view);
        }
        step.outputs()
            .map_or(Ok(()), |ops| sink.output(ops, span.start))
            .map_err(|_| Exit::Refused)?;
        sink.shift(step.shift(), span);
        let under = step.under();
        if under != Frame::FLOOR {
            self.stack.frames.push(under);
        }
        *top = step.top();
        if terminal == Terminal::END {
            Err(Exit::Accept)
        } else {
            Ok(step.lexer())
        }
    }

    /// Out of line and with plain arguments, so that the loop keeps none of this in memory.
    #[cold]
    #[inline(never)]
    fn suspend(
        &mut self,
        top: Frame,
        terminal: Terminal,
        start: usize,
        end: usize,
        exit: Exit,
    ) -> Exit {
        let span = Span::new(start, end);
        self.top = top;
        self.pending = Some(Lexeme { terminal, span });
        exit
    }
}

/// A sink with the loop compiled for it. The rest of the engine is compiled once, and calls this.
pub trait Target {
    /// Runs the plain loop into this sink.
    fn run(&mut self, machine: &mut Machine<'_>) -> Exit;

    /// Hands it recorded ops.
    fn replay(&mut self, ops: &[Op], tokens: &[Span]) -> Result<(), Refused>;
}

impl Tape {
    /// Hands a recorded reading to a target, in the order in which it is built. If the target
    /// refuses an op, it keeps the reason itself.
    pub fn replay(&self, grammar: &Grammar, target: &mut dyn Target) {
        if self.is_finished() {
            _ = target.replay(&self.ops, &self.tokens);
        } else {
            let tape = Self::finished(grammar, &self.ops, &self.tokens);
            _ = target.replay(&tape.ops, &tape.tokens);
        }
    }
}

impl<S: Sink> Target for S {
    fn run(&mut self, machine: &mut Machine<'_>) -> Exit {
        if machine.goal == Goal::END {
            machine.run::<false>(self)
        } else {
            machine.run::<true>(self)
        }
    }

    fn replay(&mut self, ops: &[Op], tokens: &[Span]) -> Result<(), Refused> {
        Sink::replay(self, ops, tokens)
    }
}
