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
use crate::lexer::compiled::{Reach, acceptable_role};
use crate::lexer::{FastPath, Lexeme, Lexer, Place};
use crate::memo::table::TableView;
use crate::memo::{Frame, Kind, State, Step};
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
    /// The top frame's step for the pending token is not wholly known, or is a fork.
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
        let view = fast_path.view;
        let mut top = self.top;
        let mut at = self.lexer.at;
        let mut needs_context = top.needs_context(view);
        let mut next = match self.pending.take() {
            Some(lexeme) => Some((lexeme, top.step(lexeme.terminal, view).read(view))),
            None => None,
        };
        if next.is_none() && at < self.lexer.slow_until {
            return Exit::Lex {
                at,
                after_skip: false,
            };
        }
        loop {
            let was_pending = next.is_some();
            let (Lexeme { terminal, span }, step) = match next.take() {
                Some(pending) => pending,
                None => {
                    let found = match self.read_compiled(top, at, needs_context, view) {
                        Some(found) => found,
                        None => match self.read_in_context(top, at, fast_path) {
                            Ok(lexeme) => (lexeme, top.step(lexeme.terminal, view).read(view)),
                            Err(exit) => {
                                self.top = top;
                                self.lexer.at = at;
                                return exit;
                            }
                        },
                    };
                    at = found.0.span.end;
                    found
                }
            };
            match self.step(&mut top, step, terminal, span, view, sink) {
                Ok(last) => needs_context = last.needs_context(),
                Err(exit) => {
                    self.lexer.at = at;
                    return self.suspend(top, terminal, span.start, span.end, exit);
                }
            }
            if METERED && self.count(at, || top.accepts(Terminal::END, view)) {
                self.top = top;
                self.lexer.at = at;
                return Exit::Pause;
            }
            if was_pending && at < self.lexer.slow_until {
                self.top = top;
                return Exit::Lex {
                    at,
                    after_skip: false,
                };
            }
        }
    }

    /// The next token and the step of `top` for it, if the compiled lexer reads one that `top` accepts.
    #[inline(always)]
    fn read_compiled<'t>(
        &mut self,
        top: Frame,
        at: usize,
        needs_context: bool,
        view: TableView<'t>,
    ) -> Option<(Lexeme, Step<'t>)> {
        let memo = self.lexer.memo;
        let compiled = memo.grammar.lexer.as_ref()?;
        let Reach {
            from,
            bytes,
            open_end,
            ..
        } = self.lexer.reach;
        let is_contested = || {
            bytes
                .get(at)
                .is_none_or(|&byte| compiled.is_contested(byte))
        };
        if at < from || (needs_context && is_contested()) {
            return None;
        }
        let mut start = at;
        let (found, end) = (compiled.next)(bytes, &mut start);
        let terminal = found
            .only_role()
            .or_else(|| acceptable_role(found, top, memo, view));
        if let Some(terminal) = terminal.filter(|_| end < open_end) {
            let step = top.step(terminal, view).read(view);
            if step.is_plain() || top.accepts(terminal, view) {
                if let Some(bracket) = found.brackets() {
                    self.lexer.context.layout.count(bracket);
                }
                let span = Span::new(start, end);
                return Some((Lexeme { terminal, span }, step));
            }
        }
        self.lexer.give_up_compiled(at, end);
        None
    }

    /// The next token among those that `top` accepts, if the fast path finds it.
    #[inline(always)]
    fn read_in_context(
        &mut self,
        top: Frame,
        at: usize,
        fast_path: FastPath<'_>,
    ) -> Result<Lexeme, Exit> {
        let mut place = Place {
            at,
            start: top.lexer(fast_path.view),
        };
        if place.start != State::UNKNOWN
            && let Some(lexeme) = fast_path.token(&mut place, &mut self.lexer.context.layout)
        {
            return Ok(lexeme);
        }
        Err(Exit::Lex {
            at: place.at,
            after_skip: place.at != at,
        })
    }

    /// Counts a token that ends at `end`, and says whether that is the goal.
    #[inline(always)]
    pub(super) fn count(&mut self, end: usize, is_sentence: impl FnOnce() -> bool) -> bool {
        self.tokens += 1;
        let Goal {
            tokens,
            offset,
            sentence,
            ..
        } = self.goal;
        self.tokens >= tokens || end >= offset || (sentence && is_sentence())
    }

    /// Takes `step`, and pops frames until one consumes the token. Returns the step that does.
    #[inline(always)]
    fn step<'t>(
        &mut self,
        top: &mut Frame,
        mut step: Step<'t>,
        terminal: Terminal,
        span: Span,
        view: TableView<'t>,
        sink: &mut impl Sink,
    ) -> Result<Step<'t>, Exit> {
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
        let (new_top, under) = step.successors(*top).ok_or(Exit::Step)?;
        step.outputs()
            .map_or(Ok(()), |ops| sink.output(ops, span.start))
            .map_err(|_| Exit::Refused)?;
        sink.shift(step.shift(), span);
        if let Some(under) = under {
            self.stack.frames.push(under);
        }
        *top = new_top;
        if terminal == Terminal::END {
            Err(Exit::Accept)
        } else {
            Ok(step)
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
