//! Finds which rules derive a shape, and how.
//!
//! Rules that hand one value on can form a cycle, as brackets do, so the answers for a shape are a
//! least fixed point. No rule derives only itself, so each turn of a cycle costs a token, and
//! following the cheapest plans comes to an end.
//!
//! Among equal costs the first found wins. Alternatives that take a term apart are tried before
//! those that hand it on, which puts brackets around the smaller part.

use super::answer::{Answer, First, Forbidden};
use super::matcher::{Match, Matcher};
use super::plan::{Goal, Path, Source, Step};
use super::shape::{Fit, Kind, Shape, StateId};
use super::states::States;
use derivant_engine::grammar::bnf::{Alternative, Bnf, Item};
use derivant_engine::grammar::terminals::Terminal;
use derivant_engine::grammar::{Atom, RuleId};
use derivant_engine::support::set::Set;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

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

pub(super) fn solve(states: &States, shape: &Shape) -> Solution {
    let mut ways = ways(states, shape);
    let hands_on = |way: &Way| match &way.method {
        Method::Alternative(number, sources) => {
            let items = &states.bnf.rules[way.rule.index()].alternatives[*number].items;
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
            for derivation in solution.derivations(states, shape, way) {
                let answers = solution.answers.entry(way.rule).or_default();
                has_improved |= states.lookaheads.offer(answers, derivation.answer);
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

fn ways(states: &States, shape: &Shape) -> Vec<Way> {
    let mut ways = Vec::new();
    for (rule, nonterminal) in (0..).map(RuleId).zip(&states.bnf.rules) {
        for (number, alternative) in nonterminal.alternatives.iter().enumerate() {
            match Matcher::apply(states, alternative, shape) {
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
            let by_rule = states.all_answers(state).chunk_by(|a, b| a.rule == b.rule);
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
        states: &States,
        shape: &Shape,
        goal: Goal,
        limit: usize,
    ) -> Vec<Vec<Step>> {
        let wanted = self.answers[&goal.rule][goal.answer as usize];
        let mut all = Vec::new();
        for way in self.ways.iter().filter(|way| way.rule == goal.rule) {
            let derivations = self.derivations(states, shape, way);
            all.extend(derivations.into_iter().map(|derivation| (way, derivation)));
        }
        let suits = |answer: &Answer| states.lookaheads.can_replace(answer, &wanted);
        all.sort_by_key(|(_, Derivation { answer, .. })| {
            (*answer != wanted, !suits(answer), answer.cost)
        });
        debug_assert!(suits(&all[0].1.answer) && all[0].1.answer.cost == wanted.cost);
        let plans = all.into_iter().take(limit);
        plans
            .map(|(way, derivation)| steps(&states.bnf, way, derivation))
            .collect()
    }

    /// The best derivations by one way, from the answers that are known so far.
    fn derivations(&self, states: &States, shape: &Shape, way: &Way) -> Derivations {
        let rule = way.rule;
        let empty = Answer {
            rule,
            cost: 0,
            first: First::Empty,
            forbidden: Forbidden::NOTHING,
        };
        match &way.method {
            Method::Alternative(number, sources) => {
                let alternative = &states.bnf.rules[rule.index()].alternatives[*number];
                self.sequence(states, shape, alternative, sources, empty)
            }
            Method::Verbatim(_, fit) => {
                let first = |token| states.lookaheads.first(token, Terminal::plain(token));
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
                let answers = (0..).zip(states.answers(shape.parts[usize::from(*part)], rule));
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
        states: &States,
        shape: &Shape,
        alternative: &Alternative,
        sources: &[Source],
        empty: Answer,
    ) -> Derivations {
        let States {
            bnf, lookaheads, ..
        } = states;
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
                    self.answers_of(states, shape, source, rule)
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
        states: &'a States,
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
                outline = states.outline(state);
            }
        }
        states.answers(state, rule)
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
