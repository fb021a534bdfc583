//! Parses a whole text: for its best reading, for all of them, or for where two differ.

use super::collect::{Every, Rivals, Single};
use super::compiled::Handover;
use super::drive::{Collector, Driver};
use super::forest::{Choices, Extent, ForestNode, PackedForest};
use super::forks::{self, Forks};
use super::plain::{Goal, Target};
use super::stack::Stack;
use super::{errors, graph};
use crate::error::{Compose, Error};
use crate::grammar::RuleId;
use crate::lexer::{Lexer, Subject};
use crate::memo::{Handle, Language, Memo, Used};
use crate::support::options::{Limits, Options};
use crate::tape::Tape;
use crate::tape::readings::{Divergence, diverge};

/// A rule of a language, to start parsing from.
#[derive(Clone, Copy)]
pub struct Entry<'l> {
    /// The language.
    pub language: &'l Language,
    /// The rule.
    pub rule: RuleId,
}

/// One text to parse.
#[derive(Clone, Copy)]
struct Job<'a> {
    memo: &'a Memo,
    rule: RuleId,
    subject: Subject<'a>,
    max_forest: usize,
    /// Where to start, if not at the start.
    handover: Option<&'a Handover>,
}

impl Entry<'static> {
    /// The rule, for another grammar to use.
    pub fn used(self) -> Used {
        (self.language, self.rule)
    }
}

impl<'l> Entry<'l> {
    /// Hands the tape of the best reading to `target`. It is no error here if `target` refuses.
    pub fn parse(
        self,
        subject: Subject<'_>,
        options: &Options,
        target: Option<&mut dyn Target>,
    ) -> Result<(), Error> {
        let memo = self.language.memo();
        let job = self.job(&memo, subject, options);
        match target {
            // This shortens the lifetime of the target's type, which the `Option` cannot do by
            // itself.
            Some(target) => job.single(Some(target)),
            None => job.single(None),
        }
    }

    /// [`parse`](Self::parse), from where compiled steps have stopped. `target` has their tape.
    pub fn take_over(
        self,
        handover: &Handover,
        subject: Subject<'_>,
        options: &Options,
        target: &mut dyn Target,
    ) -> Result<(), Error> {
        let memo = self.language.memo();
        let job = Job {
            handover: Some(handover),
            ..self.job(&memo, subject, options)
        };
        job.single(Some(target))
    }

    /// The end of the last token of the longest prefix that is a sentence, if there is one.
    pub fn longest_prefix(
        self,
        subject: Subject<'_>,
        options: &Options,
    ) -> Result<Option<usize>, Error> {
        let memo = self.language.memo();
        let mut driver = self.job(&memo, subject, options).driver()?;
        let found = driver.longest_prefix();
        found.map_err(|stop| driver.explain(stop).within(subject.bytes))
    }

    /// Where the best readings of a sentence differ, if there are several.
    pub fn divergence(
        self,
        subject: Subject<'_>,
        options: &Options,
    ) -> Result<Option<Divergence>, Error> {
        let memo = self.language.memo();
        self.job(&memo, subject, options).divergence()
    }

    /// Counts the tokens that are derived on the graph.
    pub fn forks(self, subject: Subject<'_>, options: &Options) -> Result<Forks, Error> {
        let memo = self.language.memo();
        let job = self.job(&memo, subject, options);
        let mut census = forks::Census::default();
        job.drive(&mut census, None)?;
        Ok(census.finish(&memo))
    }

    /// Every reading.
    pub fn parse_all(self, subject: Subject<'_>, options: &Options) -> Result<Readings<'l>, Error> {
        let (memo, limit) = (self.language.memo(), options.forest_limit());
        let (root, run, before_fork) = (ForestNode::EMPTY, ForestNode::EMPTY, Extent::default());
        let mut every = Every {
            memo: &memo,
            limit,
            root,
            recorded: 0,
            before_fork,
            run,
            ops: vec![],
        };
        let job = self.job(&memo, subject, options);
        let mut forest = job
            .drive(&mut every, Some(Box::default()))?
            .unwrap_or_default()
            .forest;
        let rest = forest.run(every.recorded);
        let root = forest.then(every.root, rest);
        if forest.bytes() > limit {
            return Err(errors::forest_limit(subject.bytes.len(), limit).within(subject.bytes));
        }
        Ok(Readings {
            memo,
            forest,
            root,
            limit,
        })
    }

    #[inline]
    fn job<'a>(self, memo: &'a Memo, subject: Subject<'a>, options: &Options) -> Job<'a> {
        Job {
            memo,
            rule: self.rule,
            subject,
            max_forest: options.forest_limit(),
            handover: None,
        }
    }
}

impl<'a> Job<'a> {
    /// Parses the whole text into `collector`. It starts with `graph`, if given, and returns the
    /// graph for the sake of its forest.
    fn drive(
        self,
        collector: &mut dyn Collector,
        graph: Option<Box<graph::Graph>>,
    ) -> Result<Option<Box<graph::Graph>>, Error> {
        let mut driver = self.driver()?;
        driver.graph = graph;
        driver
            .run(collector, Goal::END)
            .map_err(|stop| driver.explain(stop).within(self.subject.bytes))?;
        Stack::recycle(driver.machine.stack.frames);
        Ok(driver.graph)
    }

    /// A parse that stands at the start, or where it is handed over.
    #[inline(always)]
    fn driver(self) -> Result<Driver<'a>, Error> {
        let lexer = Lexer::new(self.memo, self.subject);
        let is_full = |at| errors::memo_limit(at).within(self.subject.bytes);
        let top = self.memo.entry(self.rule).map_err(|_| is_full(lexer.at))?;
        let mut driver = Driver::new(lexer, top, &[], self.max_forest);
        if let Some(handover) = self.handover {
            let restored = handover.restore(&mut driver.machine);
            restored.map_err(|_| is_full(driver.offset()))?;
        }
        Ok(driver)
    }

    /// Parses for the one best reading. Several equally good ones are an error.
    fn single(self, target: Option<&'a mut dyn Target>) -> Result<(), Error> {
        let mut single = Single::new(self.memo, target, self.max_forest);
        self.drive(&mut single, None)?;
        if single.finish().is_ok() {
            return Ok(());
        }
        // The first pass kept no tape, so it takes a second to show the readings.
        let whole = Self {
            handover: None,
            ..self
        };
        match whole.divergence()? {
            Some(found) => {
                Err(errors::ambiguous(&self.memo.grammar, &found).within(self.subject.bytes))
            }
            None => Ok(()),
        }
    }

    #[cold]
    fn divergence(self) -> Result<Option<Divergence>, Error> {
        let (memo, limit) = (self.memo, self.max_forest);
        let mut rivals = Rivals {
            memo,
            limit,
            tape: Tape::default(),
            rival: None,
        };
        self.drive(&mut rivals, None)?;
        let Tape { ops, tokens } = rivals.tape;
        Ok(rivals.rival.map(|(range, instead)| {
            let other = [&ops[..range.start], &instead, &ops[range.end..]].concat();
            let [one, other] = [ops, other].map(|ops| Tape::finished(&memo.grammar, &ops, &tokens));
            diverge(&memo.grammar, self.rule, [&one, &other], self.subject.bytes)
        }))
    }
}

/// All the readings of a text, as tapes.
#[derive(Clone)]
pub struct Readings<'l> {
    memo: Handle<'l>,
    forest: PackedForest,
    root: ForestNode,
    limit: usize,
}

/// How far an enumeration of [`Readings`] has come.
#[derive(Clone, Default)]
pub struct Cursor {
    choices: Choices,
    done: bool,
}

impl Readings<'_> {
    /// Their number, or `None` past `u128`.
    pub fn count(&self) -> Option<u128> {
        self.forest.count(self.root)
    }

    /// The next reading of `text`.
    pub fn next(&self, cursor: &mut Cursor, text: &[u8]) -> Option<Result<Tape, Error>> {
        if std::mem::replace(&mut cursor.done, true) {
            return None;
        }
        let (view, mut ops) = (self.memo.view(), Vec::new());
        let Ok(more) =
            self.forest
                .write_next(self.root, &mut cursor.choices, view, self.limit, &mut ops)
        else {
            return Some(Err(errors::forest_limit(0, self.limit).within(text)));
        };
        cursor.done = !more;
        Some(Ok(Tape::finished(
            &self.memo.grammar,
            &ops,
            &self.forest.tape.tokens,
        )))
    }
}
