//! Hash-consed regular expressions and their derivatives (Brzozowski 1964; Owens, Reppy and Turon
//! 2009).
//!
//! The constructors keep choices and intersections flat, sorted and without repeats. That is what
//! makes the derivatives of an expression finite in number, so that they can be an automaton's
//! states. Only `add` recurses without bound, along the nesting of a pattern.

mod counts;
mod derive;
mod detach;

use super::Pattern;
use crate::support::intern::{Interner, id, map_bytes};
use counts::Counts;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The work for a look-up in a hash table, and for a new entry. Handling a member of a choice is 1.
const LOOKUP: usize = 8;
const INSERTION: usize = 100;

id! {
    /// A regular expression.
    pub Re
}
id! {
    /// A set of characters.
    pub Ranges
}

impl Re {
    /// Matches nothing at all.
    pub const EMPTY: Self = Self(0);
    /// Matches the empty text.
    pub(crate) const EPSILON: Self = Self(1);
    /// Matches every text.
    pub const ANYTHING: Self = Self(2);
}

#[derive(Clone, Eq, Hash, PartialEq)]
enum ReKind {
    Empty,
    Epsilon,
    Class(Ranges),
    /// The left side is never a `Concat`.
    Concat(Re, Re),
    Or(Arc<[Re]>),
    And(Arc<[Re]>),
    Not(Re),
    Repeat(Re, u32, Option<u32>),
}

impl ReKind {
    fn children(&self) -> Vec<Re> {
        match *self {
            Self::Empty | Self::Epsilon | Self::Class(_) => Vec::new(),
            Self::Concat(head, tail) => vec![head, tail],
            Self::Or(ref members) | Self::And(ref members) => members.to_vec(),
            Self::Not(inner) | Self::Repeat(inner, ..) => vec![inner],
        }
    }
}

/// The expressions that `next` leads to from `re`, each after its parts.
fn reachable(re: Re, next: impl Fn(Re) -> Vec<Re>) -> Vec<Re> {
    let (mut seen, mut todo) = (BTreeSet::from([re]), vec![re]);
    while let Some(part) = todo.pop() {
        todo.extend(next(part).into_iter().filter(|&child| seen.insert(child)));
    }
    seen.into_iter().collect()
}

#[derive(Clone, Copy)]
struct Facts {
    nullable: bool,
    /// Whether `&` or `!` occurs in it. Without them, only `EMPTY` is empty.
    boolean: bool,
    counts: Counts,
}

/// The expressions so far, and their derivatives.
pub struct Regexes {
    nodes: Interner<Re, ReKind>,
    facts: Vec<Facts>,
    classes: Interner<Ranges, Arc<[(char, char)]>>,
    derivatives: FxHashMap<(Re, char), Re>,
    /// The members of all choices and intersections.
    members: usize,
    /// How many calls of `derive` are under way.
    depth: usize,
    /// All the work so far.
    work: u64,
    /// Past this much work, `derive` returns at once, with a result that means nothing.
    work_limit: u64,
    /// How many searches have given up.
    pub(super) exhausted_searches: u64,
}

impl Regexes {
    pub fn new() -> Self {
        let mut regexes = Self {
            nodes: Interner::default(),
            facts: Vec::new(),
            classes: Interner::default(),
            derivatives: FxHashMap::default(),
            members: 0,
            depth: 0,
            work: 0,
            work_limit: u64::MAX,
            exhausted_searches: 0,
        };
        for node in [ReKind::Empty, ReKind::Epsilon, ReKind::Not(Re::EMPTY)] {
            regexes.intern(node);
        }
        regexes
    }

    pub fn add(&mut self, pattern: &Pattern) -> Re {
        match pattern {
            Pattern::Text(text) => text.chars().rfold(Re::EPSILON, |tail, c| {
                let head = self.class(&[(c, c)]);
                self.concat(head, tail)
            }),
            Pattern::Class(ranges) => self.class(ranges),
            Pattern::Concat(parts) => parts.iter().rfold(Re::EPSILON, |tail, part| {
                let head = self.add(part);
                self.concat(head, tail)
            }),
            Pattern::Or(choices) => {
                let choices = choices.iter().map(|choice| self.add(choice)).collect();
                self.or(choices)
            }
            Pattern::And(conditions) => {
                let conditions = conditions
                    .iter()
                    .map(|condition| self.add(condition))
                    .collect();
                self.and(conditions)
            }
            Pattern::Not(inner) => {
                let inner = self.add(inner);
                self.not(inner)
            }
            Pattern::Repeat(inner, min, max) => {
                let inner = self.add(inner);
                self.repeat(inner, *min, *max)
            }
        }
    }

    #[inline]
    pub fn nullable(&self, re: Re) -> bool {
        self.facts[re.index()].nullable
    }

    pub(crate) fn is_boolean(&self, re: Re) -> bool {
        self.facts[re.index()].boolean
    }

    /// The set of characters that a sequence starts with, if it starts with one.
    pub(super) fn leading_class(&self, re: Re) -> Option<Re> {
        let ReKind::Concat(head, _) = self.nodes[re] else {
            return None;
        };
        matches!(self.nodes[head], ReKind::Class(_)).then_some(head)
    }

    /// All the work so far, in steps of a few nanoseconds.
    pub(super) fn work(&self) -> u64 {
        self.work
    }

    fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    fn is_exhausted(&self) -> bool {
        self.work > self.work_limit
    }

    /// Every set of characters that occurs in an expression.
    pub(crate) fn classes(&self) -> impl Iterator<Item = &[(char, char)]> {
        (0..self.classes.len() as u32).map(|ranges| &*self.classes[Ranges(ranges)])
    }

    pub fn bytes(&self) -> usize {
        self.nodes.bytes() + map_bytes(&self.derivatives) + self.members * size_of::<Re>()
    }

    fn class(&mut self, ranges: &[(char, char)]) -> Re {
        if ranges.is_empty() {
            return Re::EMPTY;
        }
        let ranges = self.classes.intern(ranges.into());
        self.intern(ReKind::Class(ranges))
    }

    pub fn concat(&mut self, mut left: Re, right: Re) -> Re {
        match (left, right) {
            (Re::EMPTY, _) | (_, Re::EMPTY) => return Re::EMPTY,
            (Re::EPSILON, only) | (only, Re::EPSILON) => return only,
            _ => {}
        }
        let mut heads = Vec::new();
        while let ReKind::Concat(head, tail) = self.nodes[left] {
            heads.push(head);
            left = tail;
        }
        let last = self.intern(ReKind::Concat(left, right));
        heads
            .into_iter()
            .rfold(last, |tail, head| self.intern(ReKind::Concat(head, tail)))
    }

    pub fn or(&mut self, choices: Vec<Re>) -> Re {
        let nested = |node: &ReKind| {
            if let ReKind::Or(more) = node {
                Some(more.clone())
            } else {
                None
            }
        };
        let Some(mut members) = self.flatten(choices, Re::EMPTY, Re::ANYTHING, nested) else {
            return Re::ANYTHING;
        };
        self.drop_included(&mut members);
        self.join(members, Re::EMPTY, ReKind::Or)
    }

    pub fn and(&mut self, all: Vec<Re>) -> Re {
        let nested = |node: &ReKind| {
            if let ReKind::And(more) = node {
                Some(more.clone())
            } else {
                None
            }
        };
        let Some(members) = self.flatten(all, Re::ANYTHING, Re::EMPTY, nested) else {
            return Re::EMPTY;
        };
        self.join(members, Re::ANYTHING, ReKind::And)
    }

    /// The sorted members of an associative, commutative and idempotent operation. `None` if one
    /// is its zero.
    fn flatten(
        &mut self,
        operands: Vec<Re>,
        unit: Re,
        zero: Re,
        nested: fn(&ReKind) -> Option<Arc<[Re]>>,
    ) -> Option<Vec<Re>> {
        /// So many members are gathered before repeats are first removed.
        const BATCH: usize = 4096;
        let mut flat = Vec::new();
        let mut distinct = 0;
        for operand in operands {
            match nested(&self.nodes[operand]) {
                _ if self.is_exhausted() => return None,
                Some(more) => {
                    flat.extend_from_slice(&more);
                    self.spend(2 * more.len());
                }
                None if operand == zero => return None,
                None => flat.extend((operand != unit).then_some(operand)),
            }
            // Large operands mostly share their members, so this keeps memory linear.
            if flat.len() > BATCH + 2 * distinct {
                self.spend(2 * flat.len());
                flat.sort();
                flat.dedup();
                distinct = flat.len();
            }
        }
        self.spend(flat.len());
        flat.sort_unstable();
        flat.dedup();
        Some(flat)
    }

    fn join(&mut self, members: Vec<Re>, unit: Re, make: fn(Arc<[Re]>) -> ReKind) -> Re {
        match members[..] {
            [] => unit,
            [only] => only,
            _ => self.intern(make(members.into())),
        }
    }

    pub fn not(&mut self, inner: Re) -> Re {
        if let ReKind::Not(positive) = self.nodes[inner] {
            return positive;
        }
        self.intern(ReKind::Not(inner))
    }

    pub fn repeat(&mut self, inner: Re, min: u32, max: Option<u32>) -> Re {
        let min = if self.nullable(inner) { 0 } else { min };
        match (&self.nodes[inner], min, max) {
            (_, _, Some(0)) | (ReKind::Epsilon, ..) | (ReKind::Empty, 0, _) => Re::EPSILON,
            (ReKind::Empty | ReKind::Repeat(_, 0, None), ..) | (_, 1, Some(1)) => inner,
            (&ReKind::Class(all), 0, None) if *self.classes[all] == [('\0', char::MAX)] => {
                Re::ANYTHING
            }
            _ => self.intern(ReKind::Repeat(inner, min, max)),
        }
    }

    fn intern(&mut self, node: ReKind) -> Re {
        let re = self.nodes.intern(node);
        self.spend(LOOKUP);
        if re.index() == self.facts.len() {
            let (nullable, boolean) =
                (|&re: &Re| self.nullable(re), |&re: &Re| self.is_boolean(re));
            let (nullable, boolean, members) = match &self.nodes[re] {
                ReKind::Empty | ReKind::Class(_) => (false, false, 0),
                ReKind::Epsilon => (true, false, 0),
                ReKind::Concat(a, b) => (nullable(a) && nullable(b), boolean(a) || boolean(b), 0),
                ReKind::Or(any) => (any.iter().any(nullable), any.iter().any(boolean), any.len()),
                ReKind::And(all) => (all.iter().all(nullable), true, all.len()),
                ReKind::Not(inner) => (!nullable(inner), *inner != Re::EMPTY, 0),
                ReKind::Repeat(inner, min, _) => (*min == 0, boolean(inner), 0),
            };
            self.facts.push(Facts {
                nullable,
                boolean,
                counts: self.count(re),
            });
            self.members += members;
            self.spend(INSERTION + 2 * members);
        }
        re
    }
}
