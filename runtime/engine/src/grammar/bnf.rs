//! The grammar as the engine takes it: plain BNF over terminals.
//!
//! Optional symbols are spelled out, precedence has become rules and lookaheads, and whatever can
//! match nothing at all is gone. The user's rules keep their numbers.

pub(crate) use super::item::Nonterminal;
pub use super::item::{Alternative, Ban, Item, exposed};

use super::analysis::Components;
use super::draft::Draft;
use super::hooks::HookFacts;
use super::terminals::{Terminal, Terminals};
use super::{Grammar, Op, OpKind, ProductionId, RuleId, TokenId, gaps, precedence};
use crate::support::set::Set;

/// The plain rules, and what the engine needs to know about them.
pub struct Bnf {
    pub rules: Vec<Nonterminal>,
    pub nullable: Vec<bool>,
    pub terminals: Terminals,
    /// The terminals of each [`Ban`].
    pub bans: Vec<Set>,
    /// The terminals that are in no [`Ban`].
    pub(crate) never_banned: Set,
    /// The rules that start each other.
    pub(crate) corners: Components,
    /// The longest chain of rules in which each starts the one before.
    pub(crate) corner_depth: usize,
    /// Whether anything stands in front of a left-recursive symbol.
    pub hidden_recursion: bool,
    /// Whether some token may be read in pieces.
    pub has_pieces: bool,
    /// The terminals that some `!X` of the user's forbids.
    pub forbidden: Set,
    /// The terminals that are [markers](super::Token::rejection).
    pub markers: Set,
    pub(crate) hooks: HookFacts,
    /// By terminal: the marker of the shortcut that it opens, after the same gap. It is empty if there is none.
    pub(crate) shortcuts: Vec<Option<Terminal>>,
    spans: bool,
    /// For each production, its children that are not optional.
    required: Vec<u32>,
}

impl Bnf {
    pub fn new(grammar: &Grammar) -> Self {
        let mut draft = Draft::new(grammar);
        precedence::apply(grammar, &mut draft);
        gaps::apply(grammar, &mut draft);
        let bans = draft.expand_bans(grammar);
        let Draft {
            rules,
            nullable,
            terminals,
            ..
        } = draft;

        let productions = grammar.productions.iter();
        let forbidden_tokens = productions.clone().flat_map(|p| p.forbidden());
        let forbidden_tokens: Set = forbidden_tokens.map(TokenId::index).collect();

        let edges: Vec<Vec<usize>> = rules
            .iter()
            .map(|rule| left_corners(rule, &nullable))
            .collect();
        let corners = Components::of(&edges);
        let all: Set = (0..terminals.len()).collect();
        let is_marker = |&terminal: &usize| {
            let token = terminals.token(Terminal(terminal as u32));
            grammar.tokens[token.index()].rejection.is_some()
        };
        let never_banned = bans
            .iter()
            .fold(all.clone(), |rest, ban| rest.difference(ban));
        Self {
            shortcuts: shortcuts(grammar, &terminals, &never_banned),
            markers: all.iter().filter(is_marker).collect(),
            hooks: HookFacts::new(grammar, &terminals),
            never_banned,
            corner_depth: longest_chain(&corners, &edges),
            hidden_recursion: has_hidden_recursion(&rules, &nullable, &corners),
            has_pieces: grammar.tokens.iter().any(|token| token.divisible),
            forbidden: terminals.forbidden_by(&forbidden_tokens, &grammar.tokens),
            spans: grammar.spans,
            required: productions.map(|p| p.children(0).count() as u32).collect(),
            rules,
            nullable,
            terminals,
            bans,
            corners,
        }
    }

    /// Whether a parse must run a hook when it writes this op.
    #[inline]
    pub(crate) fn runs_hook(&self, op: Op) -> bool {
        matches!(op.kind(), OpKind::Reduce(id, _) if self.hooks.productions.contains(id.index()))
    }

    /// The number of children of a reduction.
    #[inline]
    pub fn arity(&self, production: ProductionId, mask: u32) -> usize {
        (self.required[production.index()] + mask.count_ones()) as usize
    }

    /// How many entries an op adds to the stack of values, less those that it takes.
    #[inline]
    pub fn growth(&self, op: Op) -> isize {
        match op.kind() {
            OpKind::Shift(_) => 1,
            OpKind::Reduce(production, mask) => 1 - self.arity(production, mask) as isize,
            OpKind::Lead | OpKind::Defer(_) | OpKind::Piece(_) => 0,
        }
    }

    pub(crate) fn in_one_cycle(&self, a: RuleId, b: RuleId) -> bool {
        self.corners.component[a.index()] == self.corners.component[b.index()]
    }

    /// The alternatives of all the rules that `rule` starts and that start it.
    pub(crate) fn cycle(&self, rule: RuleId) -> impl Iterator<Item = (RuleId, &Alternative)> {
        self.corners.members[self.corners.component[rule.index()]]
            .iter()
            .flat_map(|&member| {
                self.rules[member]
                    .alternatives
                    .iter()
                    .map(move |a| (RuleId(member as u32), a))
            })
    }

    /// Whether empty matches at the start of `rule` open a node of the user's, and are seen there.
    pub(crate) fn places_empties(&self, rule: RuleId) -> bool {
        let members = &self.corners.members[self.corners.component[rule.index()]];
        self.spans && members.iter().any(|&member| !self.rules[member].helper)
    }
}

fn shortcuts(
    grammar: &Grammar,
    terminals: &Terminals,
    never_banned: &Set,
) -> Vec<Option<Terminal>> {
    let mut markers = Vec::new();
    // A ban or a binding may let one of the two go where the other cannot.
    let roles = |token| {
        let all = terminals
            .of(token)
            .iter()
            .map(|terminal| Terminal(terminal as u32));
        all.filter(|&terminal| {
            terminals.is_ordinary(terminal) && never_banned.contains(terminal.index())
        })
    };
    for shortcut in grammar.link.iter().flat_map(|link| &link.shortcuts) {
        markers.resize(terminals.len(), None);
        for opener in shortcut.openers.iter().flat_map(|&token| roles(token)) {
            markers[opener.index()] =
                roles(shortcut.marker).find(|&own| terminals.gap(own) == terminals.gap(opener));
        }
    }
    markers
}

/// The numbers of the rules that can start `rule`.
fn left_corners(rule: &Nonterminal, nullable: &[bool]) -> Vec<usize> {
    rule.alternatives
        .iter()
        .flat_map(|alternative| exposed(&alternative.items, nullable))
        .filter_map(|item| Some(item.rule()?.index()))
        .collect()
}

/// Whether some rule starts with itself after something that can be empty.
fn has_hidden_recursion(rules: &[Nonterminal], nullable: &[bool], corners: &Components) -> bool {
    rules.iter().zip(&corners.component).any(|(rule, &cycle)| {
        rule.alternatives
            .iter()
            .flat_map(|alternative| exposed(&alternative.items, nullable).iter().skip(1))
            .filter_map(|item| item.rule())
            .any(|hidden| corners.component[hidden.index()] == cycle)
    })
}

fn longest_chain(corners: &Components, edges: &[Vec<usize>]) -> usize {
    let mut depths: Vec<usize> = Vec::with_capacity(corners.members.len());
    for members in &corners.members {
        let below = members.iter().flat_map(|&rule| &edges[rule]);
        let deepest = below
            .filter_map(|&next| depths.get(corners.component[next]))
            .max();
        depths.push(deepest.map_or(1, |depth| depth + 1));
    }
    depths.into_iter().max().unwrap_or(0)
}
