//! A derivative as a value: kept between runs, and undone within one.

use super::collect::Ignore;
use super::drive::{Collector, Driver, Status, Stop};
use super::graph::{Graph, GraphCheckpoint};
use super::plain::Goal;
use super::stack::Stack;
use crate::grammar::terminals::Terminal;
use crate::grammar::{RuleId, TokenId};
use crate::lexer::{Bookmark, Ending, Lexeme, Lexer, Subject};
use crate::memo::{Frame, Full, Memo, State};
use crate::support::span::Span;
use smallvec::SmallVec;

/// A derivative between runs. Its size is that of the nesting, and of the open forks.
#[derive(Clone)]
pub struct Paused {
    /// Without [`Frame::FLOOR`].
    pub stack: Vec<Frame>,
    /// `None` before the first byte.
    pub lexer: Option<Bookmark>,
    graph: Option<Box<Graph>>,
    forked: bool,
}

/// What a run reads.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    pub memo: &'a Memo,
    pub subject: Subject<'a>,
    pub ending: Ending,
    pub max_forest: usize,
}

impl Paused {
    /// The rule itself: its derivative by nothing.
    pub fn new(memo: &Memo, rule: RuleId) -> Result<Self, Full> {
        Ok(Self::at(vec![memo.entry(rule)?], None))
    }

    pub fn at(stack: Vec<Frame>, lexer: Option<Bookmark>) -> Self {
        Self {
            stack,
            lexer,
            graph: None,
            forked: false,
        }
    }

    /// Lets `run` drive it on, and keeps the state that this ends in. An open fork loses its tapes.
    pub fn resume<T>(&mut self, window: Window<'_>, run: impl FnOnce(&mut Driver<'_>) -> T) -> T {
        let mut driver = driver(
            window,
            &self.stack,
            self.lexer.take(),
            self.graph.take(),
            self.forked,
        );
        let result = run(&mut driver);
        let Driver {
            machine,
            mut graph,
            forked,
            ..
        } = driver;
        if let Some(graph) = &mut graph {
            graph.pin(false);
            if forked {
                graph.sweep()
            } else {
                graph.restore(&GraphCheckpoint::default())
            }
        }
        (self.lexer, self.graph, self.forked) = (Some(machine.lexer.bookmark()), graph, forked);
        let (top, Stack { height, frames, .. }) = (machine.top, machine.stack);
        self.stack.truncate(height);
        self.stack.extend(
            frames
                .iter()
                .skip(1)
                .copied()
                .chain((!forked).then_some(top)),
        );
        Stack::recycle(frames);
        result
    }

    /// Lets `run` drive a copy on.
    pub fn try_out<T>(&self, window: Window<'_>, run: impl FnOnce(&mut Driver<'_>) -> T) -> T {
        let graph = self.graph.as_ref().filter(|_| self.forked).cloned();
        let mut driver = driver(window, &self.stack, self.lexer.clone(), graph, self.forked);
        let result = run(&mut driver);
        Stack::recycle(driver.machine.stack.frames);
        result
    }
}

fn driver<'a>(
    window: Window<'a>,
    stack: &'a [Frame],
    bookmark: Option<Bookmark>,
    graph: Option<Box<Graph>>,
    forked: bool,
) -> Driver<'a> {
    let mut lexer = Lexer::new(window.memo, window.subject);
    lexer.ending = window.ending;
    bookmark
        .into_iter()
        .for_each(|bookmark| lexer.go_to(bookmark));
    lexer.looked = 0;
    let mut driver = Driver::new(lexer, Frame::FLOOR, stack, window.max_forest);
    (driver.graph, driver.forked) = (graph, forked);
    if !forked {
        driver.machine.top = driver.machine.stack.pop();
    }
    driver
}

/// A state of a [`Driver`] between two tokens.
pub struct Checkpoint {
    frames: SmallVec<[Frame; 16]>,
    height: usize,
    top: Frame,
    pub tokens: usize,
    lexer: Bookmark,
    graph: GraphCheckpoint,
    forked: bool,
}

impl Driver<'_> {
    pub fn checkpoint(&mut self) -> Checkpoint {
        let (machine, graph) = (&self.machine, self.graph.get_or_insert_default());
        graph.pin(true);
        Checkpoint {
            frames: SmallVec::from_slice(&machine.stack.frames),
            height: machine.stack.height,
            top: machine.top,
            tokens: machine.tokens,
            lexer: machine.lexer.bookmark(),
            graph: graph.checkpoint(),
            forked: self.forked,
        }
    }

    /// Checkpoints that were taken after `checkpoint` become invalid.
    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        let machine = &mut self.machine;
        machine.stack.frames.clear();
        machine.stack.frames.extend_from_slice(&checkpoint.frames);
        (machine.stack.height, machine.top, machine.tokens) =
            (checkpoint.height, checkpoint.top, checkpoint.tokens);
        (machine.pending, self.forked) = (None, checkpoint.forked);
        machine.lexer.go_to(checkpoint.lexer.clone());
        self.graph
            .get_or_insert_default()
            .restore(&checkpoint.graph);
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
        self.run(
            collector,
            Goal {
                tokens: self.machine.tokens + tokens,
                ..Goal::END
            },
        )
    }

    /// Derives by an acceptable terminal that the text lacks.
    pub fn insert(
        &mut self,
        collector: &mut dyn Collector,
        terminal: Terminal,
    ) -> Result<(), Stop> {
        self.machine.pending = Some(self.machine.lexer.invent(terminal));
        self.advance(collector, 1).map(drop)
    }

    /// Derives by a token without text. Returns the lexer state that accepted it, if one did.
    pub fn assume(&mut self, token: TokenId) -> Option<State> {
        let start = self.start().ok()?;
        self.machine.pending = Some(self.machine.lexer.invent_token(token, start)?);
        self.advance(&mut Ignore, 1).ok().map(|_| start)
    }

    /// Derives by a token at this place, whatever else matches there. Says whether it is acceptable.
    pub fn impose(&mut self, token: TokenId, span: Span) -> bool {
        let Ok(start) = self.start() else {
            return false;
        };
        self.machine.pending = self.machine.lexer.impose(token, span, start);
        self.machine.pending.is_some() && self.advance(&mut Ignore, 1).is_ok()
    }

    /// Derives by the next token, and returns it.
    pub fn derive_next(&mut self) -> Result<Lexeme, Stop> {
        let start = self.start()?;
        let lexeme = self.machine.lexer.next(start)?;
        self.machine.pending = Some(lexeme);
        self.advance(&mut Ignore, 1).map(|_| lexeme)
    }

    /// A stack that the fewest tokens would finish: so much of the plain one, and these frames on it.
    pub fn shortest_stack(&self) -> Result<(usize, Vec<Frame>), Full> {
        match self.graph.as_ref().filter(|_| self.forked) {
            Some(graph) => graph.shortest_stack(self.machine.lexer.memo),
            None => Ok((self.machine.stack.len(), vec![self.machine.top])),
        }
    }
}
