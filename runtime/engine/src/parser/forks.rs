//! Counts the tokens that a parse spends in forks, and names the rules that cause them.

use super::drive::{Collector, Stop};
use super::plain::{Exit, Machine, PlainSink, Target};
use super::predict::Predicted;
use crate::error::describe_tokens;
use crate::grammar::{Op, OpKind, ProductionId, TokenId};
use crate::lexer::Lexeme;
use crate::memo::{Kind, Memo, OpList, Size};
use crate::parser::forest::{Extent, ForestNode, PackedForest};
use crate::support::set::Set;
use crate::support::span::Span;
use crate::tape::{Refused, Sink};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::AddAssign;

/// About how many predicted tokens cost as much as one on the graph.
const GRAPH_COST: usize = 10;

/// How many tokens the parser read while it held several readings, and why. `Parse::forks` makes it.
///
/// Most forks are *predicted*: the parser looks up what the next few tokens decide, which costs little. It
/// follows the others on a graph of stacks, where a token takes about ten times as long.
///
/// Add the counts of several texts with `+=`. It displays as a summary, then a line for each cause.
#[derive(Clone, Debug, Default)]
pub struct Forks {
    tokens: usize,
    causes: BTreeMap<String, Count>,
    memo: Size,
}

/// The tokens that were read while one choice was open.
#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
struct Count {
    on_graph: usize,
    predicted: usize,
}

impl Count {
    fn all(self) -> usize {
        self.on_graph + self.predicted
    }
}

impl Forks {
    /// The number of tokens. The end of the input counts as one.
    #[must_use]
    pub fn tokens(&self) -> usize {
        self.tokens
    }

    /// The number of tokens that were read in forks, whether predicted or not.
    #[must_use]
    pub fn forked(&self) -> usize {
        self.causes.values().map(|count| count.all()).sum()
    }

    /// How many of those were read on the graph.
    #[must_use]
    pub fn on_graph(&self) -> usize {
        self.causes.values().map(|count| count.on_graph).sum()
    }

    /// Each choice that began a fork, and the tokens read in those forks, the most first.
    ///
    /// A choice reads as `at ",": end Tuple, or go on`. Its wording may change.
    pub fn causes(&self) -> impl Iterator<Item = (&str, usize)> {
        let causes = self.causes.iter();
        let mut all: Vec<_> = causes
            .map(|(cause, count)| (&**cause, count.all()))
            .collect();
        all.sort_by_key(|&(_, count)| Reverse(count));
        all.into_iter()
    }

    /// The frames whose steps are in the grammar's memo, after all that this process has parsed with it.
    /// Frames that differ only in what may follow them share their steps, and count as one.
    #[must_use]
    pub fn frames(&self) -> usize {
        self.memo.rows
    }

    /// The bytes that the memo takes, as its limit counts them.
    #[must_use]
    pub fn memo_bytes(&self) -> usize {
        self.memo.bytes
    }
}

/// The memo's size is left out, since that depends on what else has been parsed.
impl PartialEq for Forks {
    fn eq(&self, other: &Self) -> bool {
        self.tokens == other.tokens && self.causes == other.causes
    }
}

impl Eq for Forks {}

/// The memo's size is the larger of the two.
impl AddAssign for Forks {
    fn add_assign(&mut self, other: Self) {
        self.tokens += other.tokens;
        for (cause, more) in other.causes {
            let count = self.causes.entry(cause).or_default();
            count.on_graph += more.on_graph;
            count.predicted += more.predicted;
        }
        self.memo = std::cmp::max_by_key(self.memo, other.memo, |size| size.bytes);
    }
}

/// Each cause has its tokens in forks and those on the graph. The dearest comes first.
impl fmt::Display for Forks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (forked, on_graph, tokens) = (self.forked(), self.on_graph(), self.tokens);
        let percent = |count: usize| 100.0 * count as f64 / tokens.max(1) as f64;
        write!(
            f,
            "{forked} of {tokens} tokens in forks ({:.2}%), {on_graph} on the graph ({:.2}%); \
             the memo has {} frames in {} kB",
            percent(forked),
            percent(on_graph),
            self.frames(),
            self.memo_bytes().div_ceil(1000),
        )?;
        let mut causes: Vec<_> = self.causes.iter().collect();
        causes.sort_by_key(|(_, count)| Reverse(GRAPH_COST * count.on_graph + count.predicted));
        causes.into_iter().try_for_each(|(cause, count)| {
            let (forked, on_graph) = (count.all(), count.on_graph);
            write!(f, "\n{forked:>8} {on_graph:>8}  {cause}")
        })
    }
}

#[derive(Default)]
pub(super) struct Census {
    forks: Forks,
    /// The cause of the current fork, and its tokens so far.
    current: (String, usize),
    /// The token that decided the latest prediction. It has been counted, and may begin the next fork.
    deciding: Option<Span>,
}

impl Census {
    pub(super) fn finish(self, memo: &Memo) -> Forks {
        Forks {
            memo: memo.size(),
            ..self.forks
        }
    }
}

impl Sink for Census {
    fn output(&mut self, _: OpList<'_>, _: usize) -> Result<(), Refused> {
        Ok(())
    }

    fn shift(&mut self, _: Op, _: Span) {
        self.forks.tokens += 1;
    }
}

impl PlainSink for Census {}

impl Collector for Census {
    fn run(&mut self, machine: &mut Machine<'_>, _: Option<&mut PackedForest>) -> Exit {
        Target::run(self, machine)
    }

    fn predict(&mut self, machine: &mut Machine<'_>, lexeme: Lexeme) -> bool {
        let cause = cause(machine, lexeme);
        let Some(Predicted { consumed, deciding }) = machine.predict(lexeme) else {
            return false;
        };
        let is_counted = std::mem::replace(&mut self.deciding, deciding) == Some(lexeme.span);
        let tokens = consumed + usize::from(deciding.is_some()) - usize::from(is_counted);
        self.forks.causes.entry(cause).or_default().predicted += tokens;
        true
    }

    fn fork(&mut self, machine: &Machine<'_>, lexeme: Lexeme, _: &mut PackedForest) {
        self.current = (cause(machine, lexeme), 0);
    }

    fn turn(&mut self, lexeme: Lexeme) {
        self.current.1 += usize::from(self.deciding.take() != Some(lexeme.span));
    }

    fn settle(&mut self, forest: &mut PackedForest, _: ForestNode) -> Result<(), Stop> {
        let (cause, turns) = std::mem::take(&mut self.current);
        self.forks.causes.entry(cause).or_default().on_graph += turns;
        self.forks.tokens += forest.tape.tokens.len();
        forest.truncate(Extent::default());
        Ok(())
    }
}

/// Words the choice that begins a fork, by the first rule that its branches do not all end.
fn cause(machine: &Machine<'_>, lexeme: Lexeme) -> String {
    let memo = machine.lexer.memo;
    let terminal = lexeme.terminal;
    let several = terminal == memo.several();
    let tokens: Set = machine
        .lexer
        .tokens_read(lexeme)
        .into_iter()
        .map(TokenId::index)
        .collect();
    let names = describe_tokens(&memo.grammar, &tokens);
    let token = crate::error::one_of(&names, 0);
    if several {
        let choice = match names.len() {
            _ if !machine.lexer.pieces(lexeme).is_empty() => {
                "one token, or the shorter ones that spell it"
            }
            1 => "an operator, or another use",
            _ => "either token",
        };
        return format!("at {token}: {choice}");
    }
    let view = memo.view();
    let branches: Vec<_> = machine
        .top
        .step(terminal, view)
        .read(view)
        .branches()
        .map(|id| id.read(view))
        .collect();
    let reduced = |op: Op| {
        if let OpKind::Reduce(id, _) = op.kind() {
            Some(id)
        } else {
            None
        }
    };
    let ends: Vec<Vec<ProductionId>> = branches
        .iter()
        .map(|step| step.ops().filter_map(reduced).collect())
        .collect();
    if let [only] = &ends[..]
        && let Some(&hooked) = (only.iter()).find(|&&id| memo.bnf.runs_hook(Op::reduce(id, 0)))
    {
        let name = memo.grammar.full_name(hooked);
        return format!("at {token}: run the guard or the effect of {name}");
    }
    let is_common = |&at: &usize| ends.iter().all(|ended| ended.get(at) == Some(&ends[0][at]));
    let common = (0..ends.first().map_or(0, Vec::len))
        .take_while(is_common)
        .count();
    // In a fixed order, so that one choice is one cause wherever it is met.
    let mut choices = BTreeSet::new();
    for (step, ended) in branches.iter().zip(&ends) {
        let choice = match ended.get(common) {
            Some(&production) => format!("end {}", memo.grammar.full_name(production)),
            None if step.is(Kind::Pop) => "end the enclosing rule".into(),
            None => "go on".into(),
        };
        choices.insert(choice);
    }
    let ways = if choices.len() == 1 {
        ", in several ways"
    } else {
        ""
    };
    format!(
        "at {token}: {}{ways}",
        Vec::from_iter(choices).join(", or ")
    )
}
