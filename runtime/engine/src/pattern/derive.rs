//! Hash-consed regular expressions and their derivatives (Brzozowski 1964; Owens, Reppy and Turon
//! 2009).
//!
//! The constructors keep choices and intersections flat, sorted and without repeats. That is what
//! makes the derivatives of an expression finite in number, so that they can be an automaton's
//! states. Only `add` recurses without bound, along the nesting of a pattern.
//!
//! Counted repetitions inside each other would give a choice one member for each combination of
//! counts. So a choice also drops members that another one includes: see [`Counts`].
//!
//! One derivative can take time quadratic in its expression, so work is counted as it is done, and
//! [`Regexes::derive_within`] can give up in the middle. Nothing is remembered from then on.

use super::Pattern;
use crate::support::intern::{Interner, id, map_bytes};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::Arc;

/// Below this many levels, `derive` keeps a stack of its own.
const MAX_RECURSION: usize = 200;

/// The work for a look-up in a hash table, and for a new entry. Handling a member of a choice is 1.
const LOOKUP: usize = 8;
const INSERTION: usize = 100;

/// The most members of a choice that each other member is compared with.
const RIVALS: usize = 8;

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
    pub const EPSILON: Self = Self(1);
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

/// The upper bounds of the repetitions in a sequence. Of two sequences that differ only in those, the
/// one whose bounds are all at least as high includes the other.
#[derive(Clone, Copy)]
struct Counts {
    /// A hash of all but those bounds.
    skeleton: u32,
    /// The sum of the bounds that are finite and above 1.
    total: u32,
}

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

/// An expression outside any [`Regexes`]. Each node's children are indices of earlier nodes.
pub struct Detached(Vec<ReKind>, Vec<Arc<[(char, char)]>>);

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

    pub fn is_boolean(&self, re: Re) -> bool {
        self.facts[re.index()].boolean
    }

    /// All the work so far, in steps of a few nanoseconds.
    pub(super) fn work(&self) -> u64 {
        self.work
    }

    /// The derivative, unless it takes [`work`](Self::work) past `limit`.
    pub(super) fn derive_within(&mut self, re: Re, c: char, limit: u64) -> Option<Re> {
        self.work_limit = limit;
        let derivative = self.derive(re, c);
        let result = (!self.is_exhausted()).then_some(derivative);
        self.work_limit = u64::MAX;
        result
    }

    /// What may follow `c` in a text that `re` matches.
    pub fn derive(&mut self, re: Re, c: char) -> Re {
        self.spend(1);
        if self.is_exhausted() {
            return Re::EMPTY;
        }
        // Literals are most of a lexer, and not worth remembering.
        match self.nodes[re] {
            ReKind::Empty | ReKind::Epsilon => return Re::EMPTY,
            ReKind::Class(ranges) => return self.after(ranges, c, Re::EPSILON),
            ReKind::Concat(head, tail) => {
                if let ReKind::Class(ranges) = self.nodes[head] {
                    return self.after(ranges, c, tail);
                }
            }
            // Neither are these, which make up much of a search.
            ReKind::Not(inner) => {
                let derivative = self.derive(inner, c);
                return self.not(derivative);
            }
            ReKind::Repeat(inner, ..) => {
                if let ReKind::Class(ranges) = self.nodes[inner]
                    && self.after(ranges, c, inner) == Re::EMPTY
                {
                    return Re::EMPTY;
                }
            }
            _ => {}
        }
        self.spend(LOOKUP);
        if let Some(&known) = self.derivatives.get(&(re, c)) {
            return known;
        }
        if self.depth == MAX_RECURSION {
            return self.derive_bottom_up(re, c);
        }
        let work_before = self.work;
        self.depth += 1;
        let derivative = self.derive_compound(re, c);
        self.depth -= 1;
        // Most characters of a search lead nowhere, which is often quicker to see than to store.
        if derivative != Re::EMPTY || self.work - work_before > INSERTION as u64 {
            self.remember(re, c, derivative);
        }
        derivative
    }

    fn remember(&mut self, re: Re, c: char, derivative: Re) {
        if !self.is_exhausted() {
            self.derivatives.insert((re, c), derivative);
            self.spend(INSERTION);
        }
    }

    fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    fn is_exhausted(&self) -> bool {
        self.work > self.work_limit
    }

    /// Derives the parts first, so that `derive_compound` finds each in the memo.
    #[cold]
    fn derive_bottom_up(&mut self, re: Re, c: char) -> Re {
        let exposed = |part: Re| match self.nodes[part] {
            _ if self.derivatives.contains_key(&(part, c)) => Vec::new(),
            ReKind::Concat(head, _) if !self.nullable(head) => vec![head],
            ref node => node.children(),
        };
        let parts = reachable(re, exposed);
        self.spend(INSERTION * parts.len());
        for part in parts {
            if !self.is_exhausted() && !self.derivatives.contains_key(&(part, c)) {
                let derivative = self.derive_compound(part, c);
                self.remember(part, c, derivative);
            }
        }
        self.derive(re, c)
    }

    pub fn detach(&self, re: Re) -> Detached {
        let parts = reachable(re, |part| self.nodes[part].children());
        let index = |part: Re| Re(parts.partition_point(|&other| other < part) as u32);
        let all = |members: &[Re]| members.iter().copied().map(index).collect();
        let mut classes = Vec::new();
        let nodes = parts.iter().map(|&part| match &self.nodes[part] {
            &ReKind::Class(ranges) => {
                classes.push(self.classes[ranges].clone());
                ReKind::Class(Ranges(classes.len() as u32 - 1))
            }
            &ReKind::Concat(head, tail) => ReKind::Concat(index(head), index(tail)),
            ReKind::Or(members) => ReKind::Or(all(members)),
            ReKind::And(members) => ReKind::And(all(members)),
            &ReKind::Not(inner) => ReKind::Not(index(inner)),
            &ReKind::Repeat(inner, min, max) => ReKind::Repeat(index(inner), min, max),
            leaf => leaf.clone(),
        });
        Detached(nodes.collect(), classes)
    }

    pub fn attach(&mut self, Detached(nodes, classes): Detached) -> Re {
        let mut own: Vec<Re> = Vec::new();
        for node in nodes {
            let parts: Vec<Re> = node
                .children()
                .iter()
                .map(|child| own[child.index()])
                .collect();
            own.push(match node {
                ReKind::Class(ranges) => self.class(&classes[ranges.index()]),
                ReKind::Concat(..) => self.concat(parts[0], parts[1]),
                ReKind::Or(_) => self.or(parts),
                ReKind::And(_) => self.and(parts),
                ReKind::Not(_) => self.not(parts[0]),
                ReKind::Repeat(_, min, max) => self.repeat(parts[0], min, max),
                leaf => self.intern(leaf),
            });
        }
        own.pop().unwrap_or(Re::EMPTY)
    }

    fn derive_compound(&mut self, re: Re, c: char) -> Re {
        match self.nodes[re].clone() {
            ReKind::Empty | ReKind::Epsilon | ReKind::Class(_) | ReKind::Not(_) => {
                self.derive(re, c)
            }
            ReKind::Concat(..) => {
                let (mut sum, mut rest) = (Vec::new(), re);
                while let ReKind::Concat(head, tail) = self.nodes[rest] {
                    let front = self.derive(head, c);
                    sum.push(self.concat(front, tail));
                    rest = if self.nullable(head) { tail } else { Re::EMPTY };
                }
                sum.push(self.derive(rest, c));
                self.or(sum)
            }
            ReKind::Or(choices) => {
                let sum = choices
                    .iter()
                    .map(|&choice| self.derive(choice, c))
                    .collect();
                self.or(sum)
            }
            ReKind::And(conditions) => {
                let all = conditions
                    .iter()
                    .map(|&condition| self.derive(condition, c))
                    .collect();
                self.and(all)
            }
            ReKind::Repeat(inner, min, max) => {
                let front = self.derive(inner, c);
                let tail = self.repeat(inner, min.saturating_sub(1), max.map(|max| max - 1));
                self.concat(front, tail)
            }
        }
    }

    /// Every set of characters that occurs in an expression.
    pub fn classes(&self) -> impl Iterator<Item = &[(char, char)]> {
        (0..self.classes.len() as u32).map(|ranges| &*self.classes[Ranges(ranges)])
    }

    pub fn bytes(&self) -> usize {
        self.nodes.bytes() + map_bytes(&self.derivatives) + self.members * size_of::<Re>()
    }

    fn after(&self, ranges: Ranges, c: char, rest: Re) -> Re {
        let ranges = &self.classes[ranges];
        let range = ranges.get(ranges.partition_point(|range| range.1 < c));
        if range.is_some_and(|range| range.0 <= c) {
            rest
        } else {
            Re::EMPTY
        }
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

    /// Drops members of a sorted choice that another includes by its counts. It may miss some.
    fn drop_included(&mut self, members: &mut Vec<Re>) {
        let is_counted = |&re: &Re| self.counts(re).total > 0;
        if members.iter().copied().filter(is_counted).nth(1).is_none() {
            return;
        }
        let mut counted: Vec<Re> = members.iter().copied().filter(is_counted).collect();
        // A member comes after those that may include it.
        counted.sort_unstable_by_key(|&re| {
            let Counts { skeleton, total } = self.counts(re);
            (skeleton, Reverse(total), re)
        });
        self.spend(LOOKUP * counted.len());

        let mut rivals: Vec<Re> = Vec::new();
        let mut included = Vec::new();
        for re in counted {
            let skeleton = self.counts(re).skeleton;
            if rivals
                .first()
                .is_some_and(|&rival| self.counts(rival).skeleton != skeleton)
            {
                rivals.clear();
            }
            if rivals.iter().any(|&rival| self.includes(rival, re)) {
                included.push(re);
            } else if rivals.len() < RIVALS {
                rivals.push(re);
            }
        }
        included.sort_unstable();
        members.retain(|re| included.binary_search(re).is_err());
    }

    /// Whether two sequences are the same, but for upper bounds that are higher in `wide`.
    fn includes(&mut self, mut wide: Re, mut narrow: Re) -> bool {
        while wide != narrow && !self.is_exhausted() {
            self.spend(1);
            let (&ReKind::Concat(wide_head, wide_tail), &ReKind::Concat(narrow_head, narrow_tail)) =
                (&self.nodes[wide], &self.nodes[narrow])
            else {
                return self.repeats_more(wide, narrow);
            };
            if wide_head != narrow_head && !self.repeats_more(wide_head, narrow_head) {
                return false;
            }
            (wide, narrow) = (wide_tail, narrow_tail);
        }
        wide == narrow
    }

    /// Whether both repeat one expression, and `wide` allows every count that `narrow` does.
    fn repeats_more(&self, wide: Re, narrow: Re) -> bool {
        let (
            &ReKind::Repeat(inner, min, max),
            &ReKind::Repeat(narrow_inner, narrow_min, narrow_max),
        ) = (&self.nodes[wide], &self.nodes[narrow])
        else {
            return false;
        };
        let reaches = max.is_none_or(|max| narrow_max.is_some_and(|narrow_max| narrow_max <= max));
        inner == narrow_inner && min <= narrow_min && reaches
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

    fn counts(&self, re: Re) -> Counts {
        self.facts[re.index()].counts
    }

    /// The counts of a new expression.
    fn count(&self, re: Re) -> Counts {
        let hash = |first: u32, second: u32| FxBuildHasher.hash_one((first, second)) as u32;
        match self.nodes[re] {
            ReKind::Repeat(inner, min, max) => {
                let total = max.filter(|&max| max > 1).unwrap_or(0);
                Counts {
                    skeleton: hash(inner.0, min),
                    total,
                }
            }
            ReKind::Concat(head, tail) => {
                let [head, tail] = [head, tail].map(|part| self.counts(part));
                let total = head.total.saturating_add(tail.total);
                Counts {
                    skeleton: hash(head.skeleton, tail.skeleton),
                    total,
                }
            }
            _ => Counts {
                skeleton: re.0,
                total: 0,
            },
        }
    }
}
