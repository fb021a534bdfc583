//! Moves a parse between the plain stack and the graph, and fills the memo as it goes.

use super::graph::{Graph, Reading};
use super::plain::{Exit, Goal, Machine, Target};
use super::stack::Stack;
use crate::grammar::terminals::Terminal;
use crate::lexer::{LexError, Lexeme, Lexer, Place};
use crate::memo::{Frame, Full, Kind, State};
use crate::parser::forest::{ForestNode, PackedForest, TooLong};

/// Why a parse ended early.
#[derive(Debug)]
pub enum Stop {
    Lexer(LexError),
    /// The forest outgrew its limit.
    Forest,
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

    /// A fork begins at this token.
    fn fork(&mut self, _: &Machine<'_>, _: Lexeme, _: &mut PackedForest) {}

    /// A token is derived on the graph.
    fn turn(&mut self) {}

    /// A fork has ended, and `tapes` holds the readings of the text since it began.
    fn settle(&mut self, forest: &mut PackedForest, tapes: ForestNode) -> Result<(), Stop>;
}

/// How a run ended well.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Status {
    Paused,
    Accepted,
}

/// A running derivative. After a pause, or when the lexer starves, it can run again.
pub struct Driver<'a> {
    pub machine: Machine<'a>,
    /// Made at the first fork.
    pub(super) graph: Option<Box<Graph>>,
    /// Whether the graph is in use. The machine's `top` then means nothing.
    pub(super) forked: bool,
    pub max_forest: usize,
}

/// What came of a plain stack on top of the graph.
enum Flight {
    Paused,
    /// This token is for the graph.
    Landed(Lexeme),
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

    /// Whether all that has been read is one stack and a lexer's context.
    pub fn is_at_cut(&self) -> bool {
        !self.forked && !self.machine.lexer.is_after_empty()
    }

    /// The lexer state that tries what can come next.
    pub fn start(&self) -> Result<State, Full> {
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
            Exit::Step if machine.stack.frames.is_empty() => {
                machine.stack.frames.push(Frame::FLOOR);
                machine.top = machine.stack.pop();
            }
            exit => {
                if let Some(lexeme) = machine.resume(&exit)? {
                    let graph = self.graph.get_or_insert_default();
                    collector.fork(machine, lexeme, &mut graph.forest);
                    machine.stack.frames.push(machine.top);
                    graph.open(&machine.stack);
                    (machine.pending, self.forked) = (Some(lexeme), true);
                }
            }
        }
        Ok(None)
    }

    /// Derives on the graph by one token, and leaves it if one path is left.
    fn turn(&mut self, collector: &mut dyn Collector) -> Result<Option<Status>, Stop> {
        let lexeme = match self.machine.pending.take() {
            Some(lexeme) => lexeme,
            None => match self
                .machine
                .run_on_head(self.graph.get_or_insert_default())?
            {
                Some(Flight::Paused) => return Ok(Some(Status::Paused)),
                Some(Flight::Landed(lexeme)) => lexeme,
                None => {
                    let start = self.start()?;
                    self.machine.lexer.next(start)?
                }
            },
        };
        let (machine, graph) = (&mut self.machine, &mut **self.graph.get_or_insert_default());
        let memo = machine.lexer.memo;
        if lexeme.terminal == memo.several() {
            graph.derive_rivals(lexeme, &machine.lexer, &machine.stack)?;
        } else {
            graph.derive(&[Reading::plain(lexeme.terminal)], &machine.stack, memo)?;
        }
        graph.forest.tape.tokens.push(lexeme.span);
        collector.turn();
        if graph.bytes() > self.max_forest {
            return Err(Stop::Forest);
        }
        if let Some(tapes) = graph.settle(&mut machine.stack) {
            (machine.top, self.forked) = (machine.stack.pop(), false);
            collector.settle(&mut graph.forest, tapes)?;
        }
        if lexeme.terminal == Terminal::END {
            return Ok(Some(Status::Accepted));
        }
        let next = if self.machine.goal.sentence {
            self.start()?
        } else {
            State::UNKNOWN
        };
        Ok(self
            .machine
            .count(self.machine.lexer.at, next, memo.cells())
            .then_some(Status::Paused))
    }
}

impl Machine<'_> {
    /// Deals with what stopped the plain loop. Returns the pending token if only a graph can take it.
    fn resume(&mut self, exit: &Exit) -> Result<Option<Lexeme>, Stop> {
        let memo = self.lexer.memo;
        match (exit, self.pending) {
            (&Exit::Lex(at, skipped), _) => {
                let start = memo.start(self.top)?;
                let start = if skipped {
                    start.after_skip(memo.cells())
                } else {
                    start
                };
                self.pending = Some(self.lexer.slow_path(Place { at, start })?);
                Ok(None)
            }
            (Exit::Step, Some(Lexeme { terminal, .. })) => {
                let forks = self.top == Frame::FLOOR
                    || terminal == memo.several()
                    || memo
                        .step(self.top, terminal)?
                        .read(memo.cells())
                        .is(Kind::Fork);
                Ok(self.pending.take_if(|_| forks))
            }
            _ => Ok(None),
        }
    }

    /// If the graph has one head, runs a plain stack on top of it, until that forks or runs out: a
    /// long body inside an undecided prefix goes at full speed.
    fn run_on_head(&mut self, graph: &mut Graph) -> Result<Option<Flight>, Stop> {
        let Some((top, floor)) = graph.lift() else {
            return Ok(None);
        };
        let (height, from) = (self.stack.frames.len(), graph.forest.tape.ops.len());
        self.stack.frames.push(Frame::FLOOR);
        self.top = top;
        let flight = loop {
            match Target::run(&mut graph.forest.tape, self) {
                Exit::Pause if !self.goal.at_cut => break Ok(Flight::Paused),
                exit => match self.resume(&exit) {
                    Ok(None) => {}
                    Ok(Some(lexeme)) => break Ok(Flight::Landed(lexeme)),
                    Err(stop) => break Err(stop),
                },
            }
        };
        self.stack.frames.push(self.top);
        let run = graph.forest.run(from);
        graph.land(floor, &self.stack.frames[height + 1..], run);
        self.stack.frames.truncate(height);
        flight.map(Some)
    }
}
