//! Moves a parse between the plain stack and the graph, and fills the memo as it goes.
//!
//! The plain loop only looks steps up. It returns here for a token that needs the lexer's slow path,
//! for a step that the memo lacks, and for a fork. Most forks are [predicted](super::predict). The others
//! open the graph, which takes one token at a time until a single stack is left. That stack goes back to the plain loop.
//!
//! Invariants:
//! - The lexer yields only tokens that some stack consumes. So a syntax error shows in the lexer, unless
//!   guards drop all those stacks. That shows on the graph, which then keeps its heads. The derivative is never empty.
//! - Between runs no token is pending, unless the run stopped at a limit or accepted the text.
//! - While `forked`, the top frames are the graph's heads, and the machine's `top` means nothing.

use super::graph::{Graph, NodeId, Reading};
use super::plain::{Exit, Goal, Machine, Target, Waiver};
use super::predict::Trail;
use super::stack::Stack;
use crate::grammar::terminals::Terminal;
use crate::guards::Failure;
use crate::lexer::{LexError, Lexeme, Lexer, Place};
use crate::memo::{Frame, Full, Kind, State};
use crate::parser::forest::{ForestNode, PackedForest, TooLong};

/// Why a parse ended early.
#[derive(Debug)]
pub enum Stop {
    /// There is no next token.
    Lexer(LexError),
    /// The forest outgrew its limit.
    Forest,
    /// Guards have dropped every reading that could take the next token.
    Guard(Box<Failure>),
    /// The readings differ in too many contexts.
    Contexts,
}

impl Stop {
    /// Whether the next token depends on text that has not come yet.
    pub fn is_incomplete(&self) -> bool {
        matches!(self, Self::Lexer(LexError::Incomplete))
    }

    /// For a syntax error, the offset of the token that the parse cannot get past.
    pub fn syntax_error_at(&self) -> Option<usize> {
        match self {
            Self::Lexer(LexError::Syntax { span, .. }) => Some(span.start),
            Self::Guard(failure) => Some(failure.noticed_at),
            _ => None,
        }
    }

    /// Whether it is a syntax error with a reason of its own, from a guard, a scanner or indentation.
    pub fn has_reason(&self) -> bool {
        let Self::Lexer(LexError::Syntax { problem, .. }) = self else {
            return matches!(self, Self::Guard(_));
        };
        problem.has_reason()
    }
}

impl<T: Into<LexError>> From<T> for Stop {
    fn from(error: T) -> Self {
        Self::Lexer(error.into())
    }
}

impl From<TooLong> for Stop {
    fn from(_: TooLong) -> Self {
        Self::Forest
    }
}

/// Decides what becomes of the tapes of a parse.
pub trait Collector {
    /// Runs the plain loop while nothing is undecided.
    fn run(&mut self, machine: &mut Machine<'_>, forest: Option<&mut PackedForest>) -> Exit;

    /// Tries to decide a fork at this token without the graph, and says whether that worked. Of readings
    /// that meet, a prediction keeps only the best, so a collector that wants the others must say no.
    fn predict(&mut self, machine: &mut Machine<'_>, lexeme: Lexeme) -> bool {
        machine.predict(lexeme).is_some()
    }

    /// The graph opens at this token.
    fn fork(&mut self, _: &Machine<'_>, _: Lexeme, _: &mut PackedForest) {}

    /// A token is derived on the graph.
    fn turn(&mut self, _: Lexeme) {}

    /// A fork has ended, and `tapes` holds the readings of the text since it began.
    fn settle(&mut self, forest: &mut PackedForest, tapes: ForestNode) -> Result<(), Stop>;
}

/// How a run ended well.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Status {
    /// It reached its goal.
    Paused,
    /// It consumed the end of the input.
    Accepted,
}

/// A running derivative. After a pause, or when the text is incomplete, it can run again.
pub struct Driver<'a> {
    pub(crate) machine: Machine<'a>,
    /// Made at the first fork.
    pub(super) graph: Option<Box<Graph>>,
    /// Whether the graph is in use. The machine's `top` then means nothing.
    pub(super) forked: bool,
    pub(super) max_forest: usize,
}

impl<'a> Driver<'a> {
    #[inline]
    pub(super) fn new(lexer: Lexer<'a>, top: Frame, base: &'a [Frame], max_forest: usize) -> Self {
        let stack = Stack::on(base);
        let machine = Machine {
            lexer,
            top,
            stack,
            tokens: 0,
            goal: Goal::END,
            pending: None,
            trail: Trail::default(),
            waiver: Waiver::Nowhere,
            shortcut_tried: usize::MAX,
        };
        Self {
            machine,
            graph: None,
            forked: false,
            max_forest,
        }
    }

    /// Derives by token after token, until the goal or by the end of the input.
    pub fn run(&mut self, collector: &mut dyn Collector, goal: Goal) -> Result<Status, Stop> {
        debug_assert!(!self.forked || self.graph.is_some());
        self.machine.goal = goal;
        loop {
            let status = if self.forked {
                self.turn(collector)?
            } else {
                self.run_plain(collector)?
            };
            match status {
                Some(Status::Paused) if goal.at_cut && !self.is_at_cut() => {}
                Some(status) => return Ok(status),
                None => {}
            }
        }
    }

    /// Derives by the next `tokens` tokens.
    pub fn advance(
        &mut self,
        collector: &mut dyn Collector,
        tokens: usize,
    ) -> Result<Status, Stop> {
        if tokens == 0 {
            return Ok(Status::Paused);
        }
        let goal = Goal {
            tokens: self.machine.tokens + tokens,
            ..Goal::END
        };
        self.run(collector, goal)
    }

    /// Derives through the next token that has text.
    pub fn advance_through_text(&mut self, collector: &mut dyn Collector) -> Result<Status, Stop> {
        loop {
            let status = self.advance(collector, 1)?;
            if status == Status::Accepted || !self.is_after_empty() {
                return Ok(status);
            }
        }
    }

    /// The lexer state that tries what can come next.
    pub(crate) fn start(&self) -> Result<State, Full> {
        let memo = self.machine.lexer.memo;
        let Some(graph) = self.graph.as_ref().filter(|_| self.forked) else {
            return memo.start(self.machine.top);
        };
        let mut starts = graph.head_frames().map(|frame| memo.start(frame));
        let first = starts
            .next()
            .expect("the lexer yields only tokens that some head consumes")?;
        starts.try_fold(first, |all, start| memo.union(all, start?))
    }

    #[inline]
    fn run_plain(&mut self, collector: &mut dyn Collector) -> Result<Option<Status>, Stop> {
        let machine = &mut self.machine;
        match collector.run(machine, self.graph.as_mut().map(|graph| &mut graph.forest)) {
            Exit::Accept => return Ok(Some(Status::Accepted)),
            Exit::Pause => return Ok(Some(Status::Paused)),
            Exit::Guards => {
                let start = self.start_past_guards()?;
                self.machine.pending = Some(self.machine.lexer.next(start)?);
            }
            // The run has popped all its own frames, and goes on with the next of the paused ones.
            Exit::Step if machine.stack.frames.is_empty() => {
                machine.stack.frames.push(Frame::FLOOR);
                machine.top = machine.stack.pop();
            }
            exit => {
                if let Some(lexeme) = machine.resume(&exit, collector)? {
                    let graph = self.graph.get_or_insert_default();
                    collector.fork(machine, lexeme, &mut graph.forest);
                    machine.stack.frames.push(machine.top);
                    graph.open(&machine.stack);
                    machine.lend_environment(graph);
                    machine.pending = Some(lexeme);
                    self.forked = true;
                }
            }
        }
        Ok(None)
    }

    /// Derives on the graph by one token, and leaves it if one path is left.
    fn turn(&mut self, collector: &mut dyn Collector) -> Result<Option<Status>, Stop> {
        let Some(lexeme) = self.next_for_graph(collector)? else {
            return Ok(Some(Status::Paused));
        };
        let machine = &mut self.machine;
        let graph = &mut **self.graph.get_or_insert_default();
        let memo = machine.lexer.memo;
        if memo.grammar.hook_code.is_some() {
            machine.derive_guarded(graph, lexeme)?;
        } else {
            machine.derive_on(graph, lexeme)?;
        }
        graph.forest.tape.tokens.push(lexeme.span);
        collector.turn(lexeme);
        if graph.bytes() > self.max_forest {
            return Err(Stop::Forest);
        }
        if let Some(tapes) = graph.settle(&mut machine.stack) {
            machine.top = machine.stack.pop();
            machine.take_environment(graph);
            self.forked = false;
            collector.settle(&mut graph.forest, tapes)?;
        }
        if lexeme.terminal == Terminal::END {
            return Ok(Some(Status::Accepted));
        }
        let view = memo.view();
        let top = self.machine.top;
        let is_sentence = || match &self.graph {
            Some(graph) if self.forked => graph
                .head_frames()
                .any(|head| head.accepts(Terminal::END, view)),
            _ => top.accepts(Terminal::END, view),
        };
        let is_at_goal = self.machine.count(self.machine.lexer.at, is_sentence);
        Ok(is_at_goal.then_some(Status::Paused))
    }

    /// The next token that only the graph can take. `None` if the goal is reached before it.
    fn next_for_graph(&mut self, collector: &mut dyn Collector) -> Result<Option<Lexeme>, Stop> {
        if let Some(lexeme) = self.machine.pending.take() {
            return Ok(Some(lexeme));
        }
        let graph = self.graph.get_or_insert_default();
        // Guards are asked by trying a token, which cannot be done while a head is taken.
        let asks_guards = !self.machine.lexer.memo.bnf.hooks.asked_first.is_empty();
        if !asks_guards && let Some((top, floor)) = graph.take_only_head() {
            return self.machine.run_on_head(graph, top, floor, collector);
        }
        let start = self.start_past_guards()?;
        Ok(Some(self.machine.lexer.next(start)?))
    }
}

impl Machine<'_> {
    fn derive_on(&self, graph: &mut Graph, lexeme: Lexeme) -> Result<(), Full> {
        let Lexeme { terminal, span } = lexeme;
        if terminal == self.lexer.memo.several() {
            graph.derive_rivals(lexeme, &self.lexer, &self.stack)
        } else {
            graph.derive(&[Reading::plain(terminal)], span, &self.lexer, &self.stack)
        }
    }

    /// [`derive_on`](Self::derive_on), in a grammar with hooks.
    #[inline(never)]
    fn derive_guarded(&self, graph: &mut Graph, lexeme: Lexeme) -> Result<(), Stop> {
        let tries: &[bool] = match self.waiver {
            Waiver::Everywhere => &[true],
            Waiver::After(tokens) if tokens == self.tokens => &[false, true],
            _ => &[false],
        };
        for &are_waived in tries {
            graph.environments.are_waived = are_waived;
            let is_alive = graph.try_deriving(|graph| self.derive_on(graph, lexeme))?;
            if graph.environments.are_too_many {
                return Err(Stop::Contexts);
            }
            if is_alive {
                return Ok(());
            }
        }
        let failure = graph.environments.failure.take();
        Err(Stop::Guard(
            failure.expect("the token is acceptable").into(),
        ))
    }

    /// Hands the environment to the graph's only head.
    fn lend_environment(&self, graph: &mut Graph) {
        if self.lexer.memo.grammar.hook_code.is_some() {
            graph.set_environment(&self.lexer.context.environment);
        }
    }

    /// Takes it back.
    fn take_environment(&mut self, graph: &mut Graph) {
        if let Some(environment) = graph.take_environment() {
            self.lexer.context.environment = environment;
        }
    }

    /// Deals with what stopped the plain loop. Returns the pending token if only a graph can take it.
    fn resume(
        &mut self,
        exit: &Exit,
        collector: &mut dyn Collector,
    ) -> Result<Option<Lexeme>, Stop> {
        let memo = self.lexer.memo;
        match (exit, self.pending) {
            (&Exit::Lex { at, after_skip }, _) => {
                let start = memo.start(self.top)?;
                let start = if after_skip {
                    start.after_skip(memo.view())
                } else {
                    start
                };
                self.pending = Some(self.lexer.slow_path(Place { at, start })?);
                Ok(None)
            }
            (Exit::Step, Some(lexeme)) => {
                if self.top == Frame::FLOOR {
                    return Ok(self.pending.take());
                }
                if lexeme.terminal != memo.several() {
                    let step = memo.step(self.top, lexeme.terminal)?.read(memo.view());
                    if step.is(Kind::Consume) {
                        memo.successors(self.top, step)?;
                    }
                    if step.is_plain() {
                        return Ok(None);
                    }
                }
                self.pending = None;
                Ok((!collector.predict(self, lexeme)).then_some(lexeme))
            }
            _ => Ok(None),
        }
    }

    /// Runs a plain stack on the graph's only head, so that a long body inside an undecided prefix
    /// goes at full speed. Returns the token at which that forks or runs out, or `None` at the goal.
    fn run_on_head(
        &mut self,
        graph: &mut Graph,
        top: Frame,
        floor: NodeId,
        collector: &mut dyn Collector,
    ) -> Result<Option<Lexeme>, Stop> {
        let height = self.stack.frames.len();
        let first_op = graph.forest.tape.ops.len();
        self.stack.frames.push(Frame::FLOOR);
        self.top = top;
        self.take_environment(graph);
        let result = loop {
            match Target::run(&mut graph.forest.tape, self) {
                Exit::Pause if !self.goal.at_cut => break Ok(None),
                exit => match self.resume(&exit, collector) {
                    Ok(None) => {}
                    result => break result,
                },
            }
        };
        self.stack.frames.push(self.top);
        let written = graph.forest.run(first_op);
        graph.put_back_head(floor, &self.stack.frames[height + 1..], written);
        self.lend_environment(graph);
        self.stack.frames.truncate(height);
        result
    }
}
