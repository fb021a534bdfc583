//! Finds the derivation of a value that has the fewest tokens.
//!
//! A goal is a rule, a value and the terminal that follows, since lookaheads and precedence ask
//! about that. Its answers are the cheapest derivation for each first terminal, which is what
//! follows the sibling before it. So a production is solved from its right end.
//!
//! Rules that hand one value on can form a cycle, as brackets do. The goals of one value are
//! therefore solved together, as a least fixed point. Its parts are other tasks, on a stack.

use super::data::{Data, Datum};
use super::recipe::{Parts, Recipe};
use crate::engine::Entry;
use crate::grammar::bnf::{Alternative, Item};
use crate::grammar::terminals::Terminal;
use crate::grammar::{Atom, Op, OpKind, RuleId, Symbol, TokenId, Values};
use crate::memo::Memo;
use crate::options::Options;
use crate::regex::derive::{Re, Regexes};
use crate::set::Set;
use crate::spell::{Samples, Word};
use crate::tape::Tape;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

/// A part of a derivation.
#[derive(Clone, Copy)]
enum Step {
    /// With its text, or with a sample.
    Token(TokenId, Option<usize>),
    Op(Op),
    Tree(usize),
    /// A text that has been parsed, and the number of its tape.
    Verbatim(usize, usize),
}

/// The steps of one production, last first.
type Steps = SmallVec<[Step; 6]>;

#[derive(Clone, Copy)]
struct Answer {
    first: Terminal,
    tokens: usize,
    tree: usize,
}

type Answers = SmallVec<[Answer; 2]>;
type Goal = (RuleId, Datum, Terminal);

/// A production that fits a value.
enum Way<'m> {
    /// With the value of each child.
    Children(&'m Alternative, SmallVec<[Datum; 4]>),
    Verbatim(usize, usize),
}

/// A goal that is being solved.
struct Open<'m> {
    rule: RuleId,
    next: Terminal,
    ways: Vec<Way<'m>>,
    answers: Answers,
}

/// The goals of one value.
struct Task<'m> {
    datum: Datum,
    goals: Vec<Open<'m>>,
}

pub(super) struct Search<'m, 'v> {
    pub(super) entry: Entry<'m>,
    pub(super) memo: &'m Memo,
    pub(super) recipes: &'m [Recipe],
    pub(super) samples: &'m Samples,
    pub(super) patterns: &'m mut (Regexes, Vec<Re>),
    pub(super) data: Data<'v>,
    pub(super) found: Found,
}

#[derive(Default)]
pub(super) struct Found {
    solved: FxHashMap<Goal, Answers>,
    trees: Vec<Steps>,
    tapes: Vec<Tape>,
    /// For each text that was tried: `None` if it fitted somewhere, or else what it failed to be.
    misfits: FxHashMap<usize, Option<Atom>>,
}

fn shifted(op: &Op) -> Option<TokenId> {
    if let OpKind::Shift(token) = op.kind() { Some(token) } else { None }
}

impl<'m> Search<'m, '_> {
    /// The tokens and the ops of the best derivation.
    pub(super) fn derive(&mut self, root: Datum) -> Option<(Vec<Word<'_>>, Vec<Op>)> {
        let goal = (self.entry.rule, root, Terminal::END);
        let (mut tasks, mut needs) = (vec![self.task(goal)], Vec::new());
        while let Some(mut task) = tasks.pop() {
            self.solve(&mut task, &mut needs);
            match needs.drain(..).next() {
                Some(need) => tasks.extend([task, self.task(need)]),
                None => {
                    let answers = task
                        .goals
                        .into_iter()
                        .map(|own| ((own.rule, task.datum, own.next), own.answers));
                    self.found.solved.extend(answers);
                }
            }
        }
        let best = self.found.solved[&goal].iter().min_by_key(|answer| answer.tokens)?;
        Some(self.spell(best.tree))
    }

    /// A text that is no match of anything that could hold it, and one such thing.
    pub(super) fn misfit(&self) -> Option<(&str, Atom)> {
        let tried =
            || self.found.misfits.iter().map(|(&at, &atom)| (at, &*self.data.texts[at], atom));
        let fits: FxHashSet<&str> =
            tried().filter(|own| own.2.is_none()).map(|own| own.1).collect();
        let (_, text, atom) =
            tried().filter(|own| !fits.contains(own.1)).min_by_key(|own| own.0)?;
        Some((text, atom?))
    }

    /// The variant of a smallest node that nothing derives.
    pub(super) fn unprintable(&self) -> Option<u32> {
        let mut derived = FxHashMap::<usize, bool>::default();
        for ((_, datum, _), answers) in &self.found.solved {
            if let Datum::Node(node) = self.data.plain(*datum) {
                *derived.entry(node).or_default() |= !answers.is_empty();
            }
        }
        derived.into_iter().filter(|own| !own.1).max().map(|(node, _)| self.data.nodes[node].0)
    }

    fn task(&mut self, goal: Goal) -> Task<'m> {
        Task { datum: goal.1, goals: vec![self.open(goal)] }
    }

    fn open(&mut self, (rule, datum, next): Goal) -> Open<'m> {
        let mut ways = Vec::new();
        for alternative in &self.memo.bnf.rules[rule.index()].alternatives {
            ways.extend(self.way(alternative, datum));
            if let Some(Way::Verbatim(..)) = ways.last() {
                break;
            }
        }
        Open { rule, next, ways, answers: Answers::new() }
    }

    /// Improves the task's answers until they are final, or until it needs another value's.
    fn solve(&mut self, task: &mut Task<'m>, needs: &mut Vec<Goal>) {
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for at in (0..task.goals.len()).rev() {
                for way in 0..task.goals[at].ways.len() {
                    for (first, tokens, steps) in
                        self.follow(task, &task.goals[at].ways[way], task.goals[at].next, needs)
                    {
                        let answers = &mut task.goals[at].answers;
                        if answers.iter().all(|known| known.first != first || tokens < known.tokens)
                        {
                            answers.retain(|known| known.first != first);
                            answers.push(Answer { first, tokens, tree: self.found.trees.len() });
                            self.found.trees.push(steps);
                            improved = true;
                        }
                    }
                }
            }
            let datum = task.datum;
            for goal @ (rule, _, next) in needs.extract_if(.., |need| need.1 == datum) {
                if !task.goals.iter().any(|known| (known.rule, known.next) == (rule, next)) {
                    task.goals.push(self.open(goal));
                    improved = true;
                }
            }
            improved &= needs.is_empty();
        }
    }

    /// The derivations by one way, as far as its children's are known. Those that are not go to `needs`.
    fn follow(
        &self,
        task: &Task<'_>,
        way: &Way<'_>,
        next: Terminal,
        needs: &mut Vec<Goal>,
    ) -> SmallVec<[(Terminal, usize, Steps); 2]> {
        let bnf = &self.memo.bnf;
        let (alternative, mut children) = match *way {
            Way::Children(alternative, ref children) => (alternative, children.iter().copied()),
            Way::Verbatim(text, tape) => {
                let Tape { ops, tokens } = &self.found.tapes[tape];
                let first = ops.iter().find_map(shifted).filter(|&own| own != TokenId::END);
                return smallvec![(
                    first.map_or(next, Terminal::plain),
                    tokens.len() - 1,
                    smallvec![Step::Verbatim(text, tape)]
                )];
            }
        };
        let mut ends: SmallVec<[_; 2]> =
            smallvec![(next, 0, Steps::from_iter(alternative.output.map(Step::Op)))];
        for &item in alternative.items.iter().rev() {
            let child = matches!(item, Item::Terminal(_) | Item::Rule(_))
                .then(|| children.next_back())
                .flatten();
            for (next, tokens, steps) in std::mem::take(&mut ends) {
                let mut add = |first, more, step: Option<Step>| {
                    if ends.iter().all(|known| known.0 != first || tokens + more < known.1) {
                        ends.retain(|known| known.0 != first);
                        ends.push((
                            first,
                            tokens + more,
                            steps.iter().copied().chain(step).collect(),
                        ));
                    }
                };
                match (item, child) {
                    (Item::Not(ban), _) if bnf.bans[ban.index()].contains(next.index()) => {}
                    (Item::Operator(binding), _) => {
                        let roles = bnf.terminals.bound(&Set::from_iter([next.index()]), binding);
                        roles.iter().for_each(|role| add(Terminal(role as u32), 0, None));
                    }
                    (Item::Terminal(own), Some(datum)) => {
                        let text = if let Datum::Text(text) = self.data.plain(datum) {
                            Some(text)
                        } else {
                            None
                        };
                        add(own, 1, Some(Step::Token(bnf.terminals.token(own), text)));
                    }
                    (Item::Rule(rule), Some(datum)) => {
                        let open = task
                            .goals
                            .iter()
                            .find(|own| (own.rule, task.datum, own.next) == (rule, datum, next));
                        match open
                            .map(|own| &own.answers)
                            .or_else(|| self.found.solved.get(&(rule, datum, next)))
                        {
                            Some(answers) => answers.iter().for_each(|own| {
                                add(own.first, own.tokens, Some(Step::Tree(own.tree)))
                            }),
                            None => needs.push((rule, datum, next)),
                        }
                    }
                    _ => add(next, 0, None),
                }
            }
        }
        ends
    }

    fn way(&mut self, alternative: &'m Alternative, datum: Datum) -> Option<Way<'m>> {
        let Some(id) = alternative.production else {
            return Some(Way::Children(alternative, smallvec![datum]));
        };
        let (grammar, mut parts) = (&self.memo.grammar, Parts::default());
        let production = &grammar.productions[id.index()];
        let (mut symbols, mut own, mut children) =
            (&production.symbols[..], datum, SmallVec::new());
        if let Values::Items(_) = grammar.building.values[production.rule.index()] {
            let extends = symbols.first() == Some(&Symbol::One(Atom::Rule(production.rule)));
            let earlier = match self.data.plain(datum) {
                Datum::List(start, len @ 1..) if extends == (len > 1) => {
                    own = self.data.parts(datum)[len - 1];
                    Datum::List(start, len - 1)
                }
                _ => Some(datum).filter(|&own| own == Datum::Any)?,
            };
            children.extend(extends.then_some(earlier));
            symbols = &symbols[children.len()..];
        }
        self.recipes[id.index()].apply(own, &mut self.data, &mut parts)?;
        if let Some(text) = parts.text {
            return self.verbatim(production.rule, text);
        }
        let mut mask = if let Some(OpKind::Reduce(_, mask)) = alternative.output.map(Op::kind) {
            mask
        } else {
            0
        };
        for (number, (symbol, atom)) in
            symbols.iter().filter_map(|own| Some((own, own.atom()?))).enumerate()
        {
            let mut child =
                parts.children.iter().find(|own| own.0 == number).map_or(Datum::Any, |own| own.1);
            if let Symbol::Optional(_) = symbol {
                let is_present = mask & 1 == 1;
                mask >>= 1;
                (child == Datum::Any || self.data.parts(child).len() == usize::from(is_present))
                    .then_some(())?;
                if !is_present {
                    continue;
                }
                child = self.data.parts(child).first().copied().unwrap_or(Datum::Any);
            }
            if let Atom::Token(token) = atom {
                self.fits(token, child).then_some(())?;
            }
            children.push(child);
        }
        Some(Way::Children(alternative, children))
    }

    fn fits(&mut self, token: TokenId, datum: Datum) -> bool {
        let Datum::Text(text) = self.data.plain(datum) else { return self.samples.has(token) };
        let (regexes, patterns) = &mut *self.patterns;
        let rest = self.data.texts[text]
            .chars()
            .fold(patterns[token.index()], |re, c| regexes.derive(re, c));
        // Scanners and indentation are judged when the text is parsed.
        let is_regular = self.samples.text(token).is_some_and(|sample| !sample.is_empty());
        self.note(text, Atom::Token(token), !is_regular || self.patterns.0.nullable(rest))
    }

    fn verbatim(&mut self, rule: RuleId, text: usize) -> Option<Way<'m>> {
        let mut tape = Tape::default();
        let result = Entry { rule, ..self.entry }.parse(
            (&*self.data.texts[text]).into(),
            &Options::new(),
            Some(&mut tape),
        );
        self.note(text, Atom::Rule(rule), result.is_ok()).then(|| {
            self.found.tapes.push(tape);
            Way::Verbatim(text, self.found.tapes.len() - 1)
        })
    }

    fn note(&mut self, text: usize, atom: Atom, fits: bool) -> bool {
        self.found.misfits.entry(text).or_insert(Some(atom)).take_if(|_| fits);
        fits
    }

    fn spell(&self, tree: usize) -> (Vec<Word<'_>>, Vec<Op>) {
        let (mut words, mut ops, mut todo) = (Vec::new(), Vec::new(), vec![Step::Tree(tree)]);
        while let Some(step) = todo.pop() {
            match step {
                Step::Tree(tree) => todo.extend(&self.found.trees[tree]),
                Step::Op(op) => ops.push(op),
                Step::Token(token, text) => {
                    let text = text.map_or(self.samples.text(token).unwrap_or_default(), |own| {
                        &self.data.texts[own]
                    });
                    words.push(Word { token, text: text.into(), gap: None });
                    ops.push(Op::shift(token));
                }
                Step::Verbatim(text, tape) => {
                    let (text, Tape { ops: own, tokens }) =
                        (&*self.data.texts[text], &self.found.tapes[tape]);
                    let (own, spans) = (&own[..own.len() - 1], &tokens[..tokens.len() - 1]);
                    words.extend(own.iter().filter_map(shifted).zip(spans).enumerate().map(
                        |(at, (token, &span))| {
                            let next = spans
                                .get(at + 1)
                                .filter(|next| !next.is_empty() && !span.is_empty());
                            Word {
                                token,
                                text: text[span].into(),
                                gap: next.map(|next| text[span.end..next.start].into()),
                            }
                        },
                    ));
                    ops.extend(own);
                }
            }
        }
        (words, ops)
    }
}
