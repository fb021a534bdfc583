//! What the bans of a grammar can tell apart, and where they can do no harm.
//!
//! [`viable`](super::viable) asks of an expression and a follow set which matches can be completed. These
//! facts keep the questions few: terminals in the same bans are one *class*, and most expressions can
//! start with a terminal that is in no ban, after which nothing further left can be stranded.

use crate::grammar::RuleId;
use crate::grammar::bnf::{Bnf, Item};
use crate::grammar::terminals::Terminal;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// For each terminal, the first one that is in exactly the same bans.
pub(super) fn representatives(bnf: &Bnf) -> Vec<Terminal> {
    // Each ban splits every class in two.
    let mut classes = vec![0; bnf.terminals.len()];
    let mut count = 1;
    for ban in &bnf.bans {
        let mut halves = FxHashMap::default();
        for terminal in ban.iter() {
            classes[terminal] = *halves.entry(classes[terminal]).or_insert_with(|| {
                count += 1;
                count - 1
            });
        }
    }
    let mut firsts = vec![None; count];
    let numbered = (0..).map(Terminal).zip(classes);
    numbered
        .map(|(terminal, class)| *firsts[class].get_or_insert(terminal))
        .collect()
}

/// What is known to be able to come at some place. It errs towards the first of these.
#[derive(Clone, Copy, Default, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Next {
    #[default]
    Nothing,
    /// Some terminal, which a ban may forbid.
    Any,
    /// A terminal that is in no ban.
    Unbanned,
}

/// How the matches of an expression get on with bans: what can come at its start, given what can come
/// after it. The default knows of no match.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Passage {
    before_any: Next,
    before_unbanned: Next,
    /// Some match may end in a ban. It errs towards yes.
    pub(super) looks_ahead: bool,
    /// Some match may be empty. It errs towards yes.
    nullable: bool,
}

impl Passage {
    pub(super) const EPSILON: Self = Self {
        before_any: Next::Any,
        before_unbanned: Next::Unbanned,
        looks_ahead: false,
        nullable: true,
    };

    pub(super) const BAN: Self = Self {
        before_any: Next::Nothing,
        looks_ahead: true,
        ..Self::EPSILON
    };

    pub(super) fn terminal(terminal: Terminal, bnf: &Bnf) -> Self {
        let next = match bnf.never_banned.contains(terminal.index()) {
            true => Next::Unbanned,
            false => Next::Any,
        };
        Self {
            before_any: next,
            before_unbanned: next,
            ..Self::default()
        }
    }

    /// What can come at its start, if `next` can come after it.
    pub(super) fn before(self, next: Next) -> Next {
        match next {
            Next::Nothing => Next::Nothing,
            Next::Any => self.before_any,
            Next::Unbanned => self.before_unbanned,
        }
    }

    /// Of a sequence.
    pub(super) fn then(self, tail: Self) -> Self {
        Self {
            before_any: self.before(tail.before_any),
            before_unbanned: self.before(tail.before_unbanned),
            looks_ahead: tail.looks_ahead || (tail.nullable && self.looks_ahead),
            nullable: self.nullable && tail.nullable,
        }
    }

    /// Of a choice.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            before_any: self.before_any.max(other.before_any),
            before_unbanned: self.before_unbanned.max(other.before_unbanned),
            looks_ahead: self.looks_ahead || other.looks_ahead,
            nullable: self.nullable || other.nullable,
        }
    }

    /// Of the same matches, with their first token as an operator, which precedence may ban.
    pub(super) fn as_operator(self) -> Self {
        Self {
            before_any: self.before_any.min(Next::Any),
            before_unbanned: self.before_unbanned.min(Next::Any),
            ..self
        }
    }

    /// Of some of its matches, which are not known.
    pub(super) fn part(self) -> Self {
        Self {
            before_any: Next::Nothing,
            before_unbanned: Next::Nothing,
            ..self
        }
    }

    /// Of its empty matches.
    pub(super) fn empty_part(self) -> Self {
        if self.looks_ahead {
            Self::BAN
        } else {
            Self::EPSILON
        }
    }
}

/// The passages of the rules, and of what is left of them after a left corner.
pub(super) struct Passages {
    rules: Vec<Passage>,
    /// By goal and corner. A goal's corners are all found when the first is asked for.
    after: FxHashMap<(RuleId, RuleId), Passage>,
}

impl Passages {
    /// A least fixed point, in time linear in the grammar.
    pub(super) fn new(bnf: &Bnf) -> Self {
        let mut users = vec![SmallVec::<[(u32, u32); 4]>::new(); bnf.rules.len()];
        let mut stale = Vec::new();
        for (rule, declared) in (0..).zip(&bnf.rules) {
            for (number, alternative) in (0..).zip(&declared.alternatives) {
                stale.push((rule, number));
                for used in alternative.items.iter().filter_map(|item| item.rule()) {
                    users[used.index()].push((rule, number));
                }
            }
        }
        let mut all = Self {
            rules: vec![Passage::default(); bnf.rules.len()],
            after: FxHashMap::default(),
        };
        while let Some((rule, number)) = stale.pop() {
            let rule = rule as usize;
            let items = &bnf.rules[rule].alternatives[number as usize].items;
            let grown = all.rules[rule].or(all.of_items(items, bnf));
            if std::mem::replace(&mut all.rules[rule], grown) != grown {
                stale.extend_from_slice(&users[rule]);
            }
        }
        all
    }

    pub(super) fn of_rule(&self, rule: RuleId) -> Passage {
        self.rules[rule.index()]
    }

    /// Of what is left of `goal` once `corner` has been read.
    pub(super) fn after(&mut self, goal: RuleId, corner: RuleId, bnf: &Bnf) -> Passage {
        if !self.after.contains_key(&(goal, goal)) {
            self.solve_corners(goal, bnf);
        }
        let known = self.after.get(&(goal, corner)).copied().unwrap_or_default();
        Passage {
            looks_ahead: self.of_rule(goal).looks_ahead,
            nullable: true,
            ..known
        }
    }

    /// Goes down from the goal. A corner behind something empty is passed over, which errs on the safe side.
    fn solve_corners(&mut self, goal: RuleId, bnf: &Bnf) {
        self.after.insert((goal, goal), Passage::EPSILON);
        let mut grown = vec![goal];
        while let Some(rule) = grown.pop() {
            for alternative in &bnf.rules[rule.index()].alternatives {
                if let [Item::Rule(corner), ref rest @ ..] = alternative.items[..]
                    && bnf.in_one_cycle(goal, corner)
                {
                    let found = self.of_items(rest, bnf).then(self.after[&(goal, rule)]);
                    let known = self.after.entry((goal, corner)).or_default();
                    if std::mem::replace(known, known.or(found)) != *known {
                        grown.push(corner);
                    }
                }
            }
        }
    }

    fn of_items(&self, items: &[Item], bnf: &Bnf) -> Passage {
        items
            .iter()
            .rfold(Passage::EPSILON, |tail, &item| match item {
                Item::Terminal(terminal) => Passage::terminal(terminal, bnf).then(tail),
                Item::Rule(rule) => self.of_rule(rule).then(tail),
                Item::Not(_) => Passage::BAN.then(tail),
                Item::Operator(_) => tail.as_operator(),
            })
    }
}
