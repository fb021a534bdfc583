//! The derivative while it is one stack of frames. This loop is where nearly all the time goes.
//!
//! It only reads the memo: for each token, it pops frames until one consumes it, and hands the ops
//! of those steps to a sink. At anything else it leaves with an [`Exit`].
//!
//! There are two loops, which take the same [`step`](Machine::step). One reads tokens in the parser's
//! context. The other runs for as long as a compiled lexer can read them, and in a release build each
//! grammar has a copy of it with that lexer inlined. Each takes its own view of the memo, since the
//! other may have left newer frames.
//!
//! Invariant: every exit leaves the machine so that the loop can be entered again. A token that has
//! been read but not consumed waits in `pending`, and the pops that it caused stay done.

use super::predict::Trail;
use super::stack::Stack;
use crate::grammar::compiled::Found;
use crate::grammar::link::Shortcut;
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, Op};
use crate::guards::Latest;
use crate::lexer::{FastPath, Lexeme, Lexer, Place};
use crate::memo::table::TableView;
use crate::memo::{Frame, Kind, State, Step};
use crate::support::span::Span;
use crate::tape::{Discard, Refused, Sink, Tape};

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
    pub(super) trail: Trail,
    pub(super) waiver: Waiver,
    /// The start of the latest token whose shortcut has been tried.
    pub(super) shortcut_tried: usize,
}

/// Where recovery lets a reading go on although a guard fails.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Waiver {
    Nowhere,
    /// After so many tokens, and only if no reading is left otherwise.
    After(usize),
    Everywhere,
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
#[derive(Clone, Copy)]
pub enum Exit {
    /// It consumed the end of the input.
    Accept,
    /// It reached the goal.
    Pause,
    /// The next token needs the slow path, from `at` on.
    Lex { at: usize, after_skip: bool },
    /// Guards must first say which tokens to try.
    Guards,
    /// The top frame's step for the pending token is not wholly known, or is a fork.
    Step,
    /// The sink refused an op of the top frame's step for the pending token.
    Refused,
    /// The pending token opens a [shortcut](super::shortcut). The loop takes that itself.
    Shortcut,
}

impl Machine<'_> {
    /// Derives token after token, for as long as every step is known and has one branch.
    ///
    /// Only a `METERED` run counts tokens, remembers the latest, runs hooks, and looks at its goal.
    #[inline(always)]
    fn run<const METERED: bool, S: PlainSink>(&mut self, sink: &mut S) -> Exit {
        let counts = S::NEEDS_COUNT || self.goal.tokens != usize::MAX || self.goal.sentence;
        if self.write_predicted(sink).is_err() {
            return Exit::Refused;
        }
        loop {
            let exit = if self.pending.is_some() || !self.lexer.may_use_compiled(self.top) {
                self.run_in_context::<METERED, S>(sink)
            } else if METERED && counts {
                self.run_compiled::<true>(self.lexer.compiled_next(), sink)
            } else {
                sink.run_compiled(self)
            };
            match exit {
                Some(Exit::Shortcut) if S::TAKES_SHORTCUTS => {
                    let Ok(()) = self.take_shortcut(sink) else {
                        return Exit::Refused;
                    };
                }
                Some(exit) => return exit,
                None => {}
            }
        }
    }

    /// The loop for a pending token, and for those that are read in the parser's context. `None` if the
    /// compiled lexer may go on.
    #[inline(always)]
    fn run_in_context<const METERED: bool, S: PlainSink>(&mut self, sink: &mut S) -> Option<Exit> {
        let view = self.lexer.memo.view();
        let fast_path = FastPath::new(&self.lexer, view);
        let mut top = self.top;
        let mut next = match self.pending.take() {
            Some(lexeme) => Ok(lexeme),
            None if METERED && self.must_ask_guards(top) => Err(Exit::Guards),
            None => self.read_in_context(top, || top.lexer(view), fast_path),
        };
        let exit = loop {
            let Lexeme { terminal, span } = match next {
                Ok(lexeme) => lexeme,
                Err(exit) => break Some(exit),
            };
            if S::TAKES_SHORTCUTS && !METERED && self.opens_shortcut(top, terminal, span, view) {
                return Some(self.suspend(top, terminal, span.start, span.end, Exit::Shortcut));
            }
            let step = top.step(terminal, view).read(view);
            let last = match self.step::<METERED>(&mut top, step, terminal, span, view, sink) {
                Ok(last) => last,
                Err(exit) => return Some(self.suspend(top, terminal, span.start, span.end, exit)),
            };
            sink.shift(last.shift(), span);
            if terminal == Terminal::END {
                return Some(self.suspend(top, terminal, span.start, span.end, Exit::Accept));
            }
            if METERED {
                self.lexer.context.environment.latest = Latest { terminal, span };
            }
            if METERED && self.count(self.lexer.at, || top.accepts(Terminal::END, view)) {
                break Some(Exit::Pause);
            }
            if self.lexer.is_in_reach() && !last.needs_context() {
                break None;
            }
            if METERED && last.needs_context() && self.must_ask_guards(top) {
                break Some(Exit::Guards);
            }
            next = self.read_in_context(top, || last.lexer(top), fast_path);
        };
        self.top = top;
        exit
    }

    /// The loop for the tokens that the compiled lexer `next` reads by itself. `None` if it comes to
    /// another one, which it may leave pending.
    #[inline(always)]
    pub fn run_compiled<const METERED: bool>(
        &mut self,
        next: impl Fn(&[u8], &mut usize) -> (Found, usize),
        sink: &mut impl Sink,
    ) -> Option<Exit> {
        let view = self.lexer.memo.view();
        let bytes = self.lexer.reach.bytes;
        let mut top = self.top;
        // A token that ends here may be unfinished, be the end of the input, or reach the goal.
        let limit = bytes.len().min(self.goal.offset);
        let entered = self.lexer.at;
        let mut start = entered;
        let (found, span) = loop {
            let (found, end) = next(bytes, &mut start);
            let span = Span::new(start, end);
            if end >= limit {
                break (found, span);
            }
            let terminal = match found.as_plain() {
                Some(terminal) => terminal,
                None if found == Found::SKIP => {
                    start = end;
                    continue;
                }
                None => match self.lexer.accept(found, top, view) {
                    Some(terminal) => terminal,
                    None => break (found, span),
                },
            };
            let step = top.step(terminal, view).read(view);
            // For a token with no flag, the step is what shows that it is acceptable.
            if found.as_plain().is_some() && !step.is_plain() && !step.is(Kind::Fork) {
                break (found, span);
            }
            self.lexer.at = end;
            let last = match self.step::<METERED>(&mut top, step, terminal, span, view, sink) {
                Ok(last) => last,
                Err(exit) => return Some(self.suspend(top, terminal, start, end, exit)),
            };
            sink.shift_text(last, span);
            start = end;
            if METERED {
                self.lexer.context.environment.latest = Latest { terminal, span };
            }
            let is_at_goal = METERED && self.count(end, || top.accepts(Terminal::END, view));
            if is_at_goal {
                self.top = top;
                return Some(Exit::Pause);
            }
            if last.needs_context() {
                self.top = top;
                self.lexer.leave_compiled(entered);
                return None;
            }
        };
        self.top = top;
        self.pending = self.lexer.after_compiled(found, span, top);
        if self.pending.is_none() {
            self.lexer.leave_compiled(entered);
        }
        None
    }

    /// The next token among those that `top` accepts, if that needs no slow path. `start` gives the
    /// lexer state for them.
    #[inline(always)]
    fn read_in_context(
        &mut self,
        top: Frame,
        start: impl FnOnce() -> State,
        fast_path: FastPath<'_>,
    ) -> Result<Lexeme, Exit> {
        let lexer = &mut self.lexer;
        let at = lexer.at;
        let mut place = Place {
            at,
            start: State::UNKNOWN,
        };
        if at < lexer.slow_until {
            if let Some(lexeme) = lexer.next_by_layout(at, top) {
                return Ok(lexeme);
            }
        } else {
            place.start = start();
            if place.start != State::UNKNOWN
                && let Some(lexeme) = fast_path.token(&mut place, &mut lexer.context.layout)
            {
                lexer.at = lexeme.span.end;
                return Ok(lexeme);
            }
        }
        Err(Exit::Lex {
            at: place.at,
            after_skip: place.at != at,
        })
    }

    /// Whether guards have a say in which tokens the lexer tries next.
    #[inline(always)]
    fn must_ask_guards(&self, top: Frame) -> bool {
        let memo = self.lexer.memo;
        !memo.bnf.hooks.asked_first.is_empty() && top.needs_context(memo.view())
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

    /// Takes `step`, and pops frames until one consumes the token. Returns the step that does,
    /// whose shift is all that is left.
    #[inline(always)]
    fn step<'t, const METERED: bool>(
        &mut self,
        top: &mut Frame,
        mut step: Step<'t>,
        terminal: Terminal,
        span: Span,
        view: TableView<'t>,
        sink: &mut impl Sink,
    ) -> Result<Step<'t>, Exit> {
        let mut is_written = false;
        while !step.is(Kind::Consume) {
            if step.is(Kind::Pop) {
                let outputs = step.outputs().filter(|_| !is_written);
                outputs
                    .map_or(Ok(()), |ops| sink.output(ops, span.start))
                    .map_err(|_| Exit::Refused)?;
                *top = self.stack.frames.pop().unwrap_or(Frame::FLOOR);
                (step, is_written) = (top.step(terminal, view).read(view), false);
            } else if METERED {
                (step, is_written) = (self.write_with_hooks(*top, step, span, view, sink)?, true);
            } else {
                return Err(Exit::Step);
            }
        }
        let (new_top, under) = step.successors(*top).ok_or(Exit::Step)?;
        let outputs = step.outputs().filter(|_| !is_written);
        outputs
            .map_or(Ok(()), |ops| sink.output(ops, span.start))
            .map_err(|_| Exit::Refused)?;
        if let Some(under) = under {
            self.stack.frames.push(under);
        }
        *top = new_top;
        Ok(step)
    }

    /// If `fork` is only one step with hooks, runs those and writes its outputs. Returns that step, which is then
    /// sure to be taken. Otherwise nothing has changed.
    #[inline(never)]
    fn write_with_hooks<'t>(
        &mut self,
        top: Frame,
        fork: Step<'t>,
        next: Span,
        view: TableView<'t>,
        sink: &mut impl Sink,
    ) -> Result<Step<'t>, Exit> {
        let site = self.lexer.site(next).ok_or(Exit::Step)?;
        let only = fork.only_branch(view).ok_or(Exit::Step)?;
        let is_known = only.is(Kind::Pop) || only.successors(top).is_some();
        let ops = only.outputs().filter(|_| is_known).ok_or(Exit::Step)?;
        let environment = &mut self.lexer.context.environment;
        let has_change = environment.admits(ops.iter(), site).ok_or(Exit::Step)?;
        sink.output(ops, next.start).map_err(|_| Exit::Refused)?;
        if has_change {
            environment.commit(ops.iter(), site);
        }
        Ok(only)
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

/// A sink that may have its own copy of the loop for a compiled lexer.
pub trait PlainSink: Sink + Sized {
    /// Whether its caller reads the number of tokens, if the goal is only an offset.
    const NEEDS_COUNT: bool = true;

    /// Whether it can [`embed`](Self::embed).
    const TAKES_SHORTCUTS: bool = false;

    /// Takes all the ops of the sentence that starts at an offset, from the used rule's own parser. Returns its end.
    fn embed(&mut self, _: &Shortcut, _bytes: &[u8], _start: usize) -> Result<usize, Refused> {
        unreachable!("it takes no shortcuts")
    }

    /// [`Machine::run_compiled`], in a run that needs no count of tokens. It must be metered all the same if
    /// the grammar has hooks.
    #[inline(always)]
    fn run_compiled(&mut self, machine: &mut Machine<'_>) -> Option<Exit> {
        machine.run_compiled::<false>(machine.lexer.compiled_next(), self)
    }
}

impl PlainSink for Tape {}

impl PlainSink for Discard {}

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

impl<S: PlainSink> Target for S {
    fn run(&mut self, machine: &mut Machine<'_>) -> Exit {
        if machine.goal == Goal::END && machine.lexer.memo.grammar.hook_code.is_none() {
            machine.run::<false, S>(self)
        } else {
            machine.run::<true, S>(self)
        }
    }

    fn replay(&mut self, ops: &[Op], tokens: &[Span]) -> Result<(), Refused> {
        Sink::replay(self, ops, tokens)
    }
}
