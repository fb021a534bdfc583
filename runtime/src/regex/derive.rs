//! Hash-consed regular expressions and their derivatives (Brzozowski 1964; Owens, Reppy and Turon
//! 2009).
//!
//! The constructors keep choices and intersections flat, sorted and without repeats. That is what
//! makes the derivatives of an expression finite in number, so that they can be an automaton's
//! states. Only `add` recurses without bound, along the nesting of a pattern.

use super::Pattern;
use crate::intern::{Interner, id, map_bytes};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Below this many levels, `derive` keeps a stack of its own.
const MAX_RECURSION: usize = 200;

id! {
    /// A regular expression.
    pub(crate) Re
}
id! {
    /// A set of characters.
    pub(crate) Ranges
}

impl Re {
    /// Matches nothing at all.
    pub(crate) const EMPTY: Self = Self(0);
    /// Matches the empty text.
    pub(crate) const EPSILON: Self = Self(1);
    /// Matches every text.
    pub(crate) const ANYTHING: Self = Self(2);
}

#[derive(Clone, Eq, Hash, PartialEq)]
enum Node {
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

impl Node {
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
}

pub(crate) struct Regexes {
    nodes: Interner<Re, Node>,
    facts: Vec<Facts>,
    classes: Interner<Ranges, Arc<[(char, char)]>>,
    derivatives: FxHashMap<(Re, char), Re>,
    /// The members of all choices and intersections.
    members: usize,
    /// How many calls of `derive` are under way.
    depth: usize,
}

/// An expression outside any [`Regexes`]. Each node's children are indices of earlier nodes.
pub(crate) struct Detached(Vec<Node>, Vec<Arc<[(char, char)]>>);

impl Regexes {
    pub(crate) fn new() -> Self {
        let (nodes, facts, classes, derivatives, members) = Default::default();
        let mut regexes = Self { nodes, facts, classes, derivatives, members, depth: 0 };
        for node in [Node::Empty, Node::Epsilon, Node::Not(Re::EMPTY)] {
            regexes.intern(node);
        }
        regexes
    }

    pub(crate) fn add(&mut self, pattern: &Pattern) -> Re {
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
                let conditions = conditions.iter().map(|condition| self.add(condition)).collect();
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
    pub(crate) fn nullable(&self, re: Re) -> bool {
        self.facts[re.index()].nullable
    }

    pub(crate) fn is_boolean(&self, re: Re) -> bool {
        self.facts[re.index()].boolean
    }

    /// What may follow `c` in a text that `re` matches.
    pub(crate) fn derive(&mut self, re: Re, c: char) -> Re {
        // Literals are most of a lexer, and not worth remembering.
        match self.nodes[re] {
            Node::Empty | Node::Epsilon => return Re::EMPTY,
            Node::Class(ranges) => return self.after(ranges, c, Re::EPSILON),
            Node::Concat(head, tail) => {
                if let Node::Class(ranges) = self.nodes[head] {
                    return self.after(ranges, c, tail);
                }
            }
            _ => {}
        }
        if let Some(&known) = self.derivatives.get(&(re, c)) {
            return known;
        }
        if self.depth == MAX_RECURSION {
            return self.derive_bottom_up(re, c);
        }
        self.depth += 1;
        let derivative = self.derive_compound(re, c);
        self.depth -= 1;
        self.derivatives.insert((re, c), derivative);
        derivative
    }

    /// Derives the parts first, so that `derive_compound` finds each in the memo.
    #[cold]
    fn derive_bottom_up(&mut self, re: Re, c: char) -> Re {
        let exposed = |part: Re| match self.nodes[part] {
            _ if self.derivatives.contains_key(&(part, c)) => Vec::new(),
            Node::Concat(head, _) if !self.nullable(head) => vec![head],
            ref node => node.children(),
        };
        for part in reachable(re, exposed) {
            if !self.derivatives.contains_key(&(part, c)) {
                let derivative = self.derive_compound(part, c);
                self.derivatives.insert((part, c), derivative);
            }
        }
        self.derive(re, c)
    }

    pub(crate) fn detach(&self, re: Re) -> Detached {
        let parts = reachable(re, |part| self.nodes[part].children());
        let index = |part: Re| Re(parts.partition_point(|&other| other < part) as u32);
        let all = |members: &[Re]| members.iter().copied().map(index).collect();
        let mut classes = Vec::new();
        let nodes = parts.iter().map(|&part| match &self.nodes[part] {
            &Node::Class(ranges) => {
                classes.push(self.classes[ranges].clone());
                Node::Class(Ranges(classes.len() as u32 - 1))
            }
            &Node::Concat(head, tail) => Node::Concat(index(head), index(tail)),
            Node::Or(members) => Node::Or(all(members)),
            Node::And(members) => Node::And(all(members)),
            &Node::Not(inner) => Node::Not(index(inner)),
            &Node::Repeat(inner, min, max) => Node::Repeat(index(inner), min, max),
            leaf => leaf.clone(),
        });
        Detached(nodes.collect(), classes)
    }

    pub(crate) fn attach(&mut self, Detached(nodes, classes): Detached) -> Re {
        let mut own: Vec<Re> = Vec::new();
        for node in nodes {
            let parts: Vec<Re> = node.children().iter().map(|child| own[child.index()]).collect();
            own.push(match node {
                Node::Class(ranges) => self.class(&classes[ranges.index()]),
                Node::Concat(..) => self.concat(parts[0], parts[1]),
                Node::Or(_) => self.or(parts),
                Node::And(_) => self.and(parts),
                Node::Not(_) => self.not(parts[0]),
                Node::Repeat(_, min, max) => self.repeat(parts[0], min, max),
                leaf => self.intern(leaf),
            });
        }
        own.pop().unwrap_or(Re::EMPTY)
    }

    fn derive_compound(&mut self, re: Re, c: char) -> Re {
        match self.nodes[re].clone() {
            Node::Empty | Node::Epsilon | Node::Class(_) => self.derive(re, c),
            Node::Concat(..) => {
                let (mut sum, mut rest) = (Vec::new(), re);
                while let Node::Concat(head, tail) = self.nodes[rest] {
                    let front = self.derive(head, c);
                    sum.push(self.concat(front, tail));
                    rest = if self.nullable(head) { tail } else { Re::EMPTY };
                }
                sum.push(self.derive(rest, c));
                self.or(sum)
            }
            Node::Or(choices) => {
                let sum = choices.iter().map(|&choice| self.derive(choice, c)).collect();
                self.or(sum)
            }
            Node::And(conditions) => {
                let all = conditions.iter().map(|&condition| self.derive(condition, c)).collect();
                self.and(all)
            }
            Node::Not(inner) => {
                let inner = self.derive(inner, c);
                self.not(inner)
            }
            Node::Repeat(inner, min, max) => {
                let front = self.derive(inner, c);
                let tail = self.repeat(inner, min.saturating_sub(1), max.map(|max| max - 1));
                self.concat(front, tail)
            }
        }
    }

    /// Every set of characters that occurs in an expression.
    pub(crate) fn classes(&self) -> impl Iterator<Item = &[(char, char)]> {
        (0..self.classes.len() as u32).map(|ranges| &*self.classes[Ranges(ranges)])
    }

    pub(crate) fn bytes(&self) -> usize {
        self.nodes.bytes() + map_bytes(&self.derivatives) + self.members * size_of::<Re>()
    }

    fn after(&self, ranges: Ranges, c: char, rest: Re) -> Re {
        let ranges = &self.classes[ranges];
        let range = ranges.get(ranges.partition_point(|range| range.1 < c));
        if range.is_some_and(|range| range.0 <= c) { rest } else { Re::EMPTY }
    }

    fn class(&mut self, ranges: &[(char, char)]) -> Re {
        if ranges.is_empty() {
            return Re::EMPTY;
        }
        let ranges = self.classes.intern(ranges.into());
        self.intern(Node::Class(ranges))
    }

    pub(crate) fn concat(&mut self, mut left: Re, right: Re) -> Re {
        match (left, right) {
            (Re::EMPTY, _) | (_, Re::EMPTY) => return Re::EMPTY,
            (Re::EPSILON, only) | (only, Re::EPSILON) => return only,
            _ => {}
        }
        let mut heads = Vec::new();
        while let Node::Concat(head, tail) = self.nodes[left] {
            heads.push(head);
            left = tail;
        }
        let last = self.intern(Node::Concat(left, right));
        heads.into_iter().rfold(last, |tail, head| self.intern(Node::Concat(head, tail)))
    }

    pub(crate) fn or(&mut self, choices: Vec<Re>) -> Re {
        let nested =
            |node: &Node| if let Node::Or(more) = node { Some(more.clone()) } else { None };
        self.lattice(choices, Re::EMPTY, Re::ANYTHING, nested, Node::Or)
    }

    pub(crate) fn and(&mut self, all: Vec<Re>) -> Re {
        let nested =
            |node: &Node| if let Node::And(more) = node { Some(more.clone()) } else { None };
        self.lattice(all, Re::ANYTHING, Re::EMPTY, nested, Node::And)
    }

    /// An associative, commutative and idempotent operation with a unit and a zero.
    fn lattice(
        &mut self,
        operands: Vec<Re>,
        unit: Re,
        zero: Re,
        nested: fn(&Node) -> Option<Arc<[Re]>>,
        make: fn(Arc<[Re]>) -> Node,
    ) -> Re {
        let mut flat = Vec::new();
        for operand in operands {
            match nested(&self.nodes[operand]) {
                Some(more) => flat.extend_from_slice(&more),
                None if operand == zero => return zero,
                None => flat.extend((operand != unit).then_some(operand)),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => unit,
            [only] => only,
            _ => self.intern(make(flat.into())),
        }
    }

    pub(crate) fn not(&mut self, inner: Re) -> Re {
        if let Node::Not(positive) = self.nodes[inner] {
            return positive;
        }
        self.intern(Node::Not(inner))
    }

    pub(crate) fn repeat(&mut self, inner: Re, min: u32, max: Option<u32>) -> Re {
        let min = if self.nullable(inner) { 0 } else { min };
        match (&self.nodes[inner], min, max) {
            (_, _, Some(0)) | (Node::Epsilon, ..) | (Node::Empty, 0, _) => Re::EPSILON,
            (Node::Empty | Node::Repeat(_, 0, None), ..) | (_, 1, Some(1)) => inner,
            (&Node::Class(all), 0, None) if *self.classes[all] == [('\0', char::MAX)] => {
                Re::ANYTHING
            }
            _ => self.intern(Node::Repeat(inner, min, max)),
        }
    }

    fn intern(&mut self, node: Node) -> Re {
        let re = self.nodes.intern(node);
        if re.index() == self.facts.len() {
            let (nullable, boolean) =
                (|&re: &Re| self.nullable(re), |&re: &Re| self.is_boolean(re));
            let (nullable, boolean, members) = match &self.nodes[re] {
                Node::Empty | Node::Class(_) => (false, false, 0),
                Node::Epsilon => (true, false, 0),
                Node::Concat(a, b) => (nullable(a) && nullable(b), boolean(a) || boolean(b), 0),
                Node::Or(any) => (any.iter().any(nullable), any.iter().any(boolean), any.len()),
                Node::And(all) => (all.iter().all(nullable), true, all.len()),
                Node::Not(inner) => (!nullable(inner), *inner != Re::EMPTY, 0),
                Node::Repeat(inner, min, _) => (*min == 0, boolean(inner), 0),
            };
            self.facts.push(Facts { nullable, boolean });
            self.members += members;
        }
        re
    }
}
