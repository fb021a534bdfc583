//! Finds which rules derive a shape, and how.
//!
//! Lookaheads and precedence tie a derivation to its neighbours in two ways: it starts with some
//! terminal, and it forbids some terminals to follow. So a rule has several answers for one term,
//! and none of them is both dearer and harder to place than another.
//!
//! Rules that hand one value on can form a cycle, as brackets do, so the answers for a shape are a
//! least fixed point. No rule derives only itself, so each turn of a cycle costs a token, and
//! following the cheapest plans comes to an end.
//!
//! Among equal costs the first found wins. Alternatives that take a term apart are tried before
//! those that hand it on, which puts brackets around the smaller part.

use super::automaton::{Automaton, Fit, Goal, Kind, Shape, StateId, Step};
use super::recipe::{Match, Matcher, Path, Source};
use derivant_engine::grammar::bnf::{Alternative, Bnf, Item};
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::grammar::{Atom, RuleId, TokenId};
use derivant_engine::support::intern::{Interner, id};
use derivant_engine::support::set::Set;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::cell::RefCell;

id! {
    /// A set of terminals that must not come next.
    Forbidden
}

impl Forbidden {
    const NOTHING: Self = Self(0);
}

/// How a derivation starts.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
enum First {
    /// It has no tokens.
    Empty,
    /// With a token that nothing forbids. Not telling these apart saves many states.
    Free,
    Terminal(Terminal),
}

/// What a parent needs to know of a derivation.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
pub(super) struct Answer {
    pub(super) rule: RuleId,
    /// Its tokens, less a number that is the same for all the answers of its term.
    pub(super) cost: u32,
    first: First,
    forbidden: Forbidden,
}

/// The sets of terminals that answers forbid.
pub(super) struct Lookaheads {
    sets: RefCell<Interner<Forbidden, Set>>,
    /// That of each ban in the grammar.
    bans: Vec<Forbidden>,
    /// The tokens that some ban forbids in some role.
    tokens: Set,
}

impl Lookaheads {
    pub(super) fn new(bnf: &Bnf) -> Self {
        let mut sets = Interner::default();
        sets.intern(Set::default());
        let bans = bnf
            .bans
            .iter()
            .map(|ban| sets.intern(ban.clone()))
            .collect();
        let terminals = bnf
            .bans
            .iter()
            .fold(Set::default(), |all, ban| all.union(ban));
        Self {
            sets: RefCell::new(sets),
            bans,
            tokens: bnf.terminals.tokens(&terminals),
        }
    }

    pub(super) fn may_end(&self, answer: &Answer) -> bool {
        !self.forbids(answer.forbidden, Terminal::END)
    }

    fn first(&self, token: TokenId, terminal: Terminal) -> First {
        if self.tokens.contains(token.index()) {
            First::Terminal(terminal)
        } else {
            First::Free
        }
    }

    fn forbids(&self, set: Forbidden, terminal: Terminal) -> bool {
        self.sets.borrow()[set].contains(terminal.index())
    }

    fn union(&self, a: Forbidden, b: Forbidden) -> Forbidden {
        if a == b || a == Forbidden::NOTHING || b == Forbidden::NOTHING {
            return a.max(b);
        }
        let mut sets = self.sets.borrow_mut();
        let both = sets[a].union(&sets[b]);
        sets.intern(both)
    }

    /// `left` and then `right`, unless the one forbids the other.
    fn concat(&self, left: &Answer, right: &Answer) -> Option<Answer> {
        let forbidden = match right.first {
            First::Empty => self.union(left.forbidden, right.forbidden),
            First::Terminal(next) if self.forbids(left.forbidden, next) => return None,
            _ => right.forbidden,
        };
        let first = if left.first == First::Empty {
            right.first
        } else {
            left.first
        };
        Some(Answer {
            first,
            forbidden,
            cost: left.cost.saturating_add(right.cost),
            ..*right
        })
    }

    /// Whether `a` may stand wherever `b` may.
    fn can_replace(&self, a: &Answer, b: &Answer) -> bool {
        let starts_as_well =
            a.first == b.first || matches!((a.first, b.first), (First::Free, First::Terminal(_)));
        starts_as_well && self.union(a.forbidden, b.forbidden) == b.forbidden
    }

    /// Adds `new` to `all` unless one of them is as good, and drops those that it beats.
    fn offer<T: AsRef<Answer>>(&self, all: &mut SmallVec<[T; 2]>, new: T) -> bool {
        let answer = *new.as_ref();
        let is_as_good = |old: &Answer| old.cost <= answer.cost && self.can_replace(old, &answer);
        if all.iter().map(T::as_ref).any(is_as_good) {
            return false;
        }
        let is_beaten = |old: &Answer| answer.cost < old.cost && self.can_replace(&answer, old);
        all.retain(|old| !is_beaten(old.as_ref()));
        all.push(new);
        true
    }
}

/// One way in which a rule may derive a shape.
struct Way {
    rule: RuleId,
    method: Method,
}

enum Method {
    /// The rule's alternative with this number, and a source for each child.
    Alternative(usize, SmallVec<[Source; 4]>),
    Verbatim(Source, Fit),
    /// As the rule derives the part with this number, which stands for the whole term.
    Part(u16),
}

/// A way, with an answer chosen for each child that is a rule.
#[derive(Clone)]
struct Derivation {
    answer: Answer,
    /// Their positions, from the last child to the first.
    chosen: SmallVec<[u32; 4]>,
}

impl AsRef<Answer> for Derivation {
    fn as_ref(&self) -> &Answer {
        &self.answer
    }
}

impl AsRef<Answer> for Answer {
    fn as_ref(&self) -> &Answer {
        self
    }
}

type Derivations = SmallVec<[Derivation; 2]>;

/// The ways and the answers for one shape, with their true costs.
pub(super) struct Solution {
    ways: Vec<Way>,
    answers: FxHashMap<RuleId, SmallVec<[Answer; 2]>>,
}

pub(super) fn solve(automaton: &Automaton, shape: &Shape) -> Solution {
    let mut ways = ways(automaton, shape);
    let hands_on = |way: &Way| match &way.method {
        Method::Alternative(number, sources) => {
            let items = &automaton.bnf.rules[way.rule.index()].alternatives[*number].items;
            let has_rule = items.iter().any(|item| item.rule().is_some());
            has_rule && sources.iter().any(|source| is_whole(shape, source))
        }
        _ => false,
    };
    ways.sort_by_key(hands_on);
    let recursive_from = ways.partition_point(|way| !hands_on(way));
    let mut solution = Solution {
        ways,
        answers: FxHashMap::default(),
    };
    let mut from = 0;
    let mut has_improved = true;
    while std::mem::take(&mut has_improved) {
        for way in &solution.ways[from..] {
            for derivation in solution.derivations(automaton, shape, way) {
                let answers = solution.answers.entry(way.rule).or_default();
                has_improved |= automaton.lookaheads.offer(answers, derivation.answer);
            }
        }
        from = recursive_from;
    }
    solution
}

/// Whether a child has the same value as its parent.
fn is_whole(shape: &Shape, source: &Source) -> bool {
    shape.kind == Kind::Any || matches!(source, Source::Term(path) if path.is_empty())
}

fn ways(automaton: &Automaton, shape: &Shape) -> Vec<Way> {
    let mut ways = Vec::new();
    for (rule, nonterminal) in (0..).map(RuleId).zip(&automaton.bnf.rules) {
        for (number, alternative) in nonterminal.alternatives.iter().enumerate() {
            match Matcher::apply(automaton, alternative, shape) {
                Some(Match::Children(sources)) => {
                    ways.push(Way {
                        rule,
                        method: Method::Alternative(number, sources),
                    });
                }
                // The text decides between the alternatives that remain.
                Some(Match::Verbatim(source, fit)) => {
                    ways.push(Way {
                        rule,
                        method: Method::Verbatim(source, fit),
                    });
                    break;
                }
                None => {}
            }
        }
    }
    if matches!(shape.kind, Kind::Either | Kind::Shown) {
        for (part, &state) in (0..).zip(&shape.parts) {
            let by_rule = automaton
                .all_answers(state)
                .chunk_by(|a, b| a.rule == b.rule);
            ways.extend(by_rule.map(|all| Way {
                rule: all[0].rule,
                method: Method::Part(part),
            }));
        }
    }
    ways
}

impl Solution {
    /// Sorted by rule. Those of one rule keep their positions.
    pub(super) fn into_answers(self) -> Box<[Answer]> {
        let mut answers: Box<[Answer]> = self.answers.into_values().flatten().collect();
        answers.sort_by_key(|answer| answer.rule);
        answers
    }

    /// The first plan gives the goal's answer. Then come those that are sure to suit the same
    /// neighbours, and then the rest, each by their cost.
    pub(super) fn plans(
        &self,
        automaton: &Automaton,
        shape: &Shape,
        goal: Goal,
        limit: usize,
    ) -> Vec<Vec<Step>> {
        let wanted = self.answers[&goal.rule][goal.answer as usize];
        let mut all = Vec::new();
        for way in self.ways.iter().filter(|way| way.rule == goal.rule) {
            let derivations = self.derivations(automaton, shape, way);
            all.extend(derivations.into_iter().map(|derivation| (way, derivation)));
        }
        let suits = |answer: &Answer| automaton.lookaheads.can_replace(answer, &wanted);
        all.sort_by_key(|(_, Derivation { answer, .. })| {
            (*answer != wanted, !suits(answer), answer.cost)
        });
        debug_assert!(suits(&all[0].1.answer) && all[0].1.answer.cost == wanted.cost);
        let plans = all.into_iter().take(limit);
        plans
            .map(|(way, derivation)| steps(&automaton.bnf, way, derivation))
            .collect()
    }

    /// The best derivations by one way, from the answers that are known so far.
    fn derivations(&self, automaton: &Automaton, shape: &Shape, way: &Way) -> Derivations {
        let rule = way.rule;
        let empty = Answer {
            rule,
            cost: 0,
            first: First::Empty,
            forbidden: Forbidden::NOTHING,
        };
        match &way.method {
            Method::Alternative(number, sources) => {
                let alternative = &automaton.bnf.rules[rule.index()].alternatives[*number];
                self.sequence(automaton, shape, alternative, sources, empty)
            }
            Method::Verbatim(_, fit) => {
                let first = |token| automaton.lookaheads.first(token, Terminal::plain(token));
                let first = fit.first.map_or(First::Empty, first);
                let answer = Answer {
                    first,
                    cost: fit.tokens.into(),
                    ..empty
                };
                smallvec![Derivation {
                    answer,
                    chosen: SmallVec::new()
                }]
            }
            Method::Part(part) => {
                let answers = (0..).zip(automaton.answers(shape.parts[usize::from(*part)], rule));
                answers
                    .map(|(at, &answer)| Derivation {
                        answer,
                        chosen: smallvec![at],
                    })
                    .collect()
            }
        }
    }

    /// Derives the items from the last to the first, since each may forbid what follows it.
    fn sequence(
        &self,
        automaton: &Automaton,
        shape: &Shape,
        alternative: &Alternative,
        sources: &[Source],
        empty: Answer,
    ) -> Derivations {
        let Automaton {
            bnf, lookaheads, ..
        } = automaton;
        let mut sources = sources.iter().rev();
        let mut tails: Derivations = smallvec![Derivation {
            answer: empty,
            chosen: smallvec![]
        }];
        for &item in alternative.items.iter().rev() {
            let single;
            let heads = match item {
                Item::Rule(rule) => {
                    let source = sources.next().expect("each child has a source");
                    self.answers_of(automaton, shape, source, rule)
                }
                Item::Terminal(terminal) => {
                    sources.next();
                    let first = lookaheads.first(bnf.terminals.token(terminal), terminal);
                    single = [Answer {
                        first,
                        cost: 1,
                        ..empty
                    }];
                    &single
                }
                Item::Not(ban) => {
                    single = [Answer {
                        forbidden: lookaheads.bans[ban.index()],
                        ..empty
                    }];
                    &single
                }
                Item::Operator(binding) => {
                    tails.retain(|tail| {
                        let First::Terminal(terminal) = &mut tail.answer.first else {
                            return tail.answer.first == First::Free;
                        };
                        let roles = bnf
                            .terminals
                            .bound(&Set::from_iter([terminal.index()]), binding);
                        let role = roles.iter().next();
                        role.map(|role| *terminal = Terminal(role as u32)).is_some()
                    });
                    continue;
                }
            };
            if heads.is_empty() {
                return Derivations::new();
            }
            for tail in std::mem::take(&mut tails) {
                for (position, head) in (0..).zip(heads) {
                    let Some(answer) = lookaheads.concat(head, &tail.answer) else {
                        continue;
                    };
                    let mut chosen = SmallVec::from_slice(&tail.chosen);
                    chosen.extend(item.rule().map(|_| position));
                    lookaheads.offer(&mut tails, Derivation { answer, chosen });
                }
            }
        }
        tails
    }

    fn answers_of<'a>(
        &'a self,
        automaton: &'a Automaton,
        shape: &Shape,
        source: &Source,
        rule: RuleId,
    ) -> &'a [Answer] {
        if is_whole(shape, source) {
            return self.answers.get(&rule).map_or(&[], |answers| answers);
        }
        let mut state = StateId::ANY;
        if let Source::Term(path) = source {
            let mut outline = shape;
            for &part in path {
                state = outline.parts[usize::from(part)];
                outline = automaton.outline(state);
            }
        }
        automaton.answers(state, rule)
    }
}

fn steps(bnf: &Bnf, way: &Way, mut derivation: Derivation) -> Vec<Step> {
    let mut goal = |rule| Goal {
        rule,
        answer: derivation
            .chosen
            .pop()
            .expect("each rule has a chosen answer"),
    };
    let mut steps = Vec::new();
    match &way.method {
        Method::Alternative(number, sources) => {
            let alternative = &bnf.rules[way.rule.index()].alternatives[*number];
            let children = alternative.items.iter().filter_map(|&item| match item {
                Item::Terminal(terminal) => Some(Atom::Token(bnf.terminals.token(terminal))),
                Item::Rule(rule) => Some(Atom::Rule(rule)),
                Item::Not(_) | Item::Operator(_) => None,
            });
            steps.extend(children.zip(sources).map(|(child, source)| match child {
                Atom::Token(token) => Step::Token(token, source.clone()),
                Atom::Rule(rule) => Step::Derive(goal(rule), source.clone()),
            }));
            steps.extend(alternative.output.map(Step::Reduce));
        }
        Method::Verbatim(source, fit) => {
            steps.extend(
                fit.slot
                    .atom
                    .rule()
                    .map(|rule| Step::Verbatim(rule, source.clone())),
            );
        }
        Method::Part(part) => {
            steps.push(Step::Derive(
                goal(way.rule),
                Source::Term(Path::from_slice(&[*part])),
            ));
        }
    }
    steps.push(Step::End);
    steps
}
