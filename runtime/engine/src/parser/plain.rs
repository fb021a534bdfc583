//! The derivative while it is one stack of frames. This loop is where nearly all the time goes.
//!
//! It only reads the memo: for each token, it pops frames until one consumes it, and hands the ops
//! of those steps to a sink. At anything else it leaves with an [`Exit`].
//!
//! Invariant: every exit leaves the machine so that the loop can be entered again. A token that has
//! been read but not consumed waits in `pending`, and the pops that it caused stay done.

use super::stack::Stack;
use crate::grammar::compiled::{CompiledLexer, Found};
use crate::grammar::terminals::Terminal;
use crate::grammar::{Grammar, Op};
use crate::lexer::compiled::acceptable_role;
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

/// What to do where the lexer in context gives no token.
enum Next<'a> {
    Compiled(&'a CompiledLexer),
    Exit(Exit),
}

/// Out of line, since the loop nearly always sees it from the step.
#[cold]
#[inline(never)]
fn accepts(top: Frame, terminal: Terminal, view: TableView<'_>) -> bool {
    top.accepts(terminal, view)
}

impl<'a> Machine<'a> {
    /// Derives token after token, for as long as every step is known and has one branch.
    ///
    /// Only a `METERED` run counts tokens and looks at its goal.
    #[inline(always)]
    fn run<const METERED: bool>(&mut self, sink: &mut impl Sink) -> Exit {
        let memo = self.lexer.memo;
        let view = memo.view();
        let mut top = self.top;
        let mut needs_context = top.needs_context(view);
        let mut read = self.pending.take();
        loop {
            // First a token that the compiled lexer cannot give, or not by itself.
            let lexeme = match read.take() {
                Some(lexeme) => Ok(lexeme),
                None => self.read_otherwise(top, needs_context),
            };
            let compiled = match lexeme {
                Ok(Lexeme { terminal, span }) => {
                    let step = top.step(terminal, view).read(view);
                    match self.step(&mut top, step, terminal, span, view, sink) {
                        Ok(last) => needs_context = last.needs_context(),
                        Err(exit) => return self.suspend(top, terminal, span.start, span.end, exit),
                    }
                    if METERED && self.count(self.lexer.at, || top.accepts(Terminal::END, view)) {
                        self.top = top;
                        return Exit::Pause;
                    }
                    continue;
                }
                Err(Next::Compiled(compiled)) => compiled,
                Err(Next::Exit(exit)) => {
                    self.top = top;
                    return exit;
                }
            };

            // Then all those that it can.
            let mut at = self.lexer.at;
            loop {
                let mut start = at;
                let (found, end) = (compiled.next)(self.lexer.reach.bytes, &mut start);
                let span = Span::new(start, end);
                let Some((terminal, step)) = self.accept(found, end, top, view) else {
                    self.lexer.at = at;
                    read = self.lexer.after_compiled(found, span, top);
                    break;
                };
                at = end;
                match self.step(&mut top, step, terminal, span, view, sink) {
                    Ok(last) => needs_context = last.needs_context(),
                    Err(exit) => {
                        self.lexer.at = at;
                        return self.suspend(top, terminal, start, end, exit);
                    }
                }
                if METERED && self.count(at, || top.accepts(Terminal::END, view)) {
                    self.top = top;
                    self.lexer.at = at;
                    return Exit::Pause;
                }
                if needs_context {
                    self.lexer.at = at;
                    break;
                }
            }
        }
    }

    /// The terminal for what the compiled lexer has found, and its step, if `top` accepts it.
    #[inline(always)]
    fn accept<'t>(&mut self, found: Found, end: usize, top: Frame, view: TableView<'t>) -> Option<(Terminal, Step<'t>)> {
        let terminal = match found.only_role() {
            Some(terminal) => terminal,
            None => acceptable_role(found, top, self.lexer.memo, view)?,
        };
        let step = top.step(terminal, view).read(view);
        if end >= self.lexer.reach.open_end || !(step.is_plain() || accepts(top, terminal, view)) {
            return None;
        }
        if let Some(bracket) = found.brackets() {
            self.lexer.context.layout.count(bracket);
        }
        Some((terminal, step))
    }

    /// The next token among those that `top` accepts, unless it is for the compiled lexer to read.
    #[inline(always)]
    fn read_otherwise(&mut self, top: Frame, needs_context: bool) -> Result<Lexeme, Next<'a>> {
        let lexer = &mut self.lexer;
        let at = lexer.at;
        if at < lexer.slow_until {
            let slow_path = Next::Exit(Exit::Lex { at, after_skip: false });
            return lexer.next_by_layout(at, top).ok_or(slow_path);
        }
        if let Some(compiled) = &lexer.memo.grammar.lexer
            && at >= lexer.reach.from
            && !(needs_context && compiled.is_contested(lexer.bytes, at))
        {
            return Err(Next::Compiled(compiled));
        }
        let fast_path = FastPath::new(lexer);
        let mut place = Place {
            at,
            start: top.lexer(fast_path.view),
        };
        if place.start != State::UNKNOWN
            && let Some(lexeme) = fast_path.token(&mut place, &mut lexer.context.layout)
        {
            lexer.at = lexeme.span.end;
            return Ok(lexeme);
        }
        Err(Next::Exit(Exit::Lex {
            at: place.at,
            after_skip: place.at != at,
        }))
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
