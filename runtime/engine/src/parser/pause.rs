//! A derivative as a value, kept between runs.
//!
//! A run reads the paused stack where it lies, and pushes onto a stack of its own. So starting a
//! run costs nothing, however deep the text has nested, and a run that is only tried leaves no
//! trace.
//!
//! Invariants:
//! - Without a fork, `stack` is the whole derivative, with its top frame last.
//! - In a fork, `stack` is what lay under it when it began, and the graph holds the rest.
//! - A paused graph has no tapes. Whoever wants a value from it parses the text again.

use super::drive::Driver;
use super::graph::{Graph, GraphCheckpoint};
use super::stack::Stack;
use crate::grammar::RuleId;
use crate::guards::Environment;
use crate::lexer::{Bookmark, Context, DeadEnds, Ending, Lexer, Subject};
use crate::memo::{Frame, Full, Memo};

/// A derivative between runs. Its size is that of the nesting, and of the open forks.
#[derive(Clone)]
pub struct Paused {
    /// Without [`Frame::FLOOR`].
    stack: Vec<Frame>,
    /// `None` before the first byte.
    lexer: Option<Bookmark>,
    graph: Option<Box<Graph>>,
    forked: bool,
}

/// What a run reads.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    /// The memo that the frames come from.
    pub memo: &'a Memo,
    /// The text. The paused offsets count from its start.
    pub subject: Subject<'a>,
    /// Whether more text may follow.
    pub ending: Ending,
    /// The bytes that undecided readings may take.
    pub max_forest: usize,
}

impl Paused {
    /// The state before any input: the rule itself.
    pub fn new(memo: &Memo, rule: RuleId) -> Result<Self, Full> {
        Ok(Self::at_start(memo.entry(rule)?))
    }

    /// The same, from the rule's frame.
    pub fn at_start(entry: Frame) -> Self {
        Self {
            stack: vec![entry],
            lexer: None,
            graph: None,
            forked: false,
        }
    }

    /// A state that is only a guess. A line may start at `offset`, with its indentation not yet
    /// measured.
    pub fn guessed(stack: Vec<Frame>, offset: usize, context: Context) -> Self {
        let lexer = Some(Bookmark::at_guess(offset, context));
        Self {
            stack,
            lexer,
            graph: None,
            forked: false,
        }
    }

    /// Its frames, from the lowest up. It must be at a [cut](Driver::is_at_cut).
    pub fn stack(&self) -> &[Frame] {
        &self.stack
    }

    /// Does to the stack what some text is known to do: takes `popped` frames off, and puts others
    /// on.
    pub fn replace_top(&mut self, popped: usize, pushed: &[Frame]) {
        debug_assert!(!self.forked);
        self.stack.truncate(self.stack.len() - popped);
        self.stack.extend_from_slice(pushed);
    }

    /// The end of the last token.
    pub fn offset(&self) -> usize {
        self.lexer.as_ref().map_or(0, |lexer| lexer.at)
    }

    /// All that the next token depends on, beside the text and the stack.
    pub fn context(&self) -> Context {
        self.lexer
            .as_ref()
            .map(Bookmark::context)
            .unwrap_or_default()
    }

    /// Moves the lexer to a cut, right after a token that has text.
    pub fn seek(&mut self, offset: usize, context: Context) {
        self.lexer = Some(Bookmark::at_cut(offset, context));
    }

    /// Moves the lexer before the first byte, where a byte-order mark is skipped.
    pub fn seek_start(&mut self) {
        self.lexer = None;
    }

    /// Whether the lexer stands before the first byte.
    pub fn is_at_start(&self) -> bool {
        self.lexer.is_none()
    }

    /// The start of the text that it may yet read.
    pub fn needs_text_from(&self) -> usize {
        let earliest = match (&self.graph, &self.lexer) {
            (Some(graph), _) if self.forked => {
                let environments = graph.head_environments();
                environments.filter_map(Environment::needs_text_from).min()
            }
            (_, Some(lexer)) => lexer.context.environment.needs_text_from(),
            (_, None) => None,
        };
        earliest.unwrap_or(usize::MAX).min(self.offset())
    }

    /// Follows a text that loses its first `dropped` bytes, which it does not [need](Self::needs_text_from).
    pub fn drop_front(&mut self, dropped: usize) {
        let Some(lexer) = &mut self.lexer else {
            return;
        };
        lexer.rebase(dropped);
        match &mut self.graph {
            Some(graph) if self.forked => {
                (graph.head_environments_mut()).for_each(|own| own.rebase(dropped));
            }
            _ => lexer.context.environment.rebase(dropped),
        }
    }

    /// Where the token or the skip starts that the lexer needs more text for.
    pub fn unfinished_from(&self) -> Option<usize> {
        Some(self.lexer.as_ref()?.wait.as_ref()?.place.at)
    }

    /// Whether the lexer will read that token again from its start, as a scanner must.
    pub fn must_rescan(&self) -> bool {
        let wait = self.lexer.as_ref().and_then(|lexer| lexer.wait.as_ref());
        wait.is_some_and(|wait| wait.scan.is_none())
    }

    /// Lets `run` drive it on, and keeps the state that this ends in. An open fork loses its tapes.
    pub fn resume<T>(&mut self, window: Window<'_>, run: impl FnOnce(&mut Driver<'_>) -> T) -> T {
        let graph = self.graph.take();
        let mut driver = driver(window, &self.stack, self.lexer.take(), graph, self.forked);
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
                graph.sweep();
            } else {
                graph.restore(&GraphCheckpoint::default());
            }
        }
        self.lexer = Some(machine.lexer.bookmark());
        self.graph = graph;
        self.forked = forked;

        let top = machine.top;
        let Stack { height, frames, .. } = machine.stack;
        self.stack.truncate(height);
        // The first of the run's frames stands for those that it left alone.
        self.stack.extend(frames.iter().skip(1));
        if !forked {
            self.stack.push(top);
        }
        Stack::recycle(frames);
        result
    }

    /// [`resume`](Self::resume), with what earlier runs over the same bytes have found out about
    /// them.
    pub fn resume_with<T>(
        &mut self,
        window: Window<'_>,
        dead_ends: &mut DeadEnds,
        run: impl FnOnce(&mut Driver<'_>) -> T,
    ) -> T {
        self.resume(window, |driver| {
            driver.machine.lexer.adopt(std::mem::take(dead_ends));
            let result = run(driver);
            *dead_ends = std::mem::take(&mut driver.machine.lexer.dead_ends);
            result
        })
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
    debug_assert!(!forked || graph.is_some(), "a fork is kept with its graph");
    let mut lexer = Lexer::new(window.memo, window.subject);
    lexer.ending = window.ending;
    if let Some(bookmark) = bookmark {
        lexer.go_to(bookmark);
    }
    lexer.looked = 0;
    lexer.limit_reach();
    let mut driver = Driver::new(lexer, Frame::FLOOR, stack, window.max_forest);
    driver.graph = graph;
    driver.forked = forked;
    if !forked {
        driver.machine.top = driver.machine.stack.pop();
    }
    driver
}
