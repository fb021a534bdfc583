//! The grammar as the engine takes it: plain BNF over terminals.
//!
//! Optional symbols are spelled out, precedence has become rules and lookaheads, and whatever can
//! match nothing at all is gone. The user's rules keep their numbers.

use super::analysis::Components;
use super::terminals::{Binding, Terminal, Terminals};
use super::{Atom, Grammar, Op, OpKind, ProductionId, RuleId, Symbol, TokenId, precedence};
use crate::support::intern::{Interner, id};
use crate::support::set::Set;

id! {
    /// A set of terminals that must not come next.
    pub Ban
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Item {
    Terminal(Terminal),
    Rule(RuleId),
    Not(Ban),
    /// The rest of the alternative is an operator: its first token has this role.
    Operator(Binding),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub items: Vec<Item>,
    pub production: Option<ProductionId>,
    pub output: Option<Op>,
}

#[derive(Debug)]
pub struct Nonterminal {
    pub alternatives: Vec<Alternative>,
    pub helper: bool,
}

/// The rules while they are being rewritten.
pub(super) struct Draft {
    pub(super) rules: Vec<Nonterminal>,
    pub(super) nullable: Vec<bool>,
    pub(super) terminals: Terminals,
    bans: Interner<Ban, Forbidden>,
}

/// Tokens gain roles while the draft is rewritten, so a ban on tokens is expanded at the end.
#[derive(Clone, Eq, Hash, PartialEq)]
enum Forbidden {
    Tokens(Set),
    Terminals(Set),
}

impl Draft {
    /// Adds a rule without alternatives that will match a part of what `rule` matches.
    pub(super) fn copy_of(&mut self, rule: RuleId, helper: bool) -> RuleId {
        self.rules.push(Nonterminal {
            alternatives: Vec::new(),
            helper,
        });
        self.nullable.push(self.nullable[rule.index()]);
        RuleId(self.rules.len() as u32 - 1)
    }

    pub(super) fn ban(&mut self, terminals: Set) -> Item {
        Item::Not(self.bans.intern(Forbidden::Terminals(terminals)))
    }

    pub(super) fn ban_tokens(&mut self, tokens: &Set) -> Item {
        Item::Not(self.bans.intern(Forbidden::Tokens(tokens.clone())))
    }

    /// Drops the alternatives that need a rule which matches nothing at all, as the copy of a rule
    /// that has only one operator does where that operator is too loose.
    pub(super) fn drop_barren(&mut self) {
        let is_sound = |items: &[Item], productive: &[bool]| {
            items
                .iter()
                .filter_map(|item| item.rule())
                .all(|rule| productive[rule.index()])
        };
        let productive = rules_where(&self.rules, is_sound);
        for rule in &mut self.rules {
            rule.alternatives
                .retain(|alternative| is_sound(&alternative.items, &productive));
        }
    }

    fn spell_out(&mut self, grammar: &Grammar) {
        let productive = grammar.productive();
        let barren = |atom| matches!(atom, Atom::Rule(rule) if !productive[rule.index()]);
        for (number, production) in grammar.productions.iter().enumerate() {
            let id = ProductionId(number as u32);
            for mask in production
                .masks()
                .filter(|&mask| !production.children(mask).any(barren))
            {
                let items = production.present(mask).map(|symbol| match symbol {
                    Symbol::Not(token) => self.ban_tokens(&Set::from_iter([token.index()])),
                    Symbol::One(atom) | Symbol::Optional(atom) => match atom {
                        Atom::Token(token) => Item::Terminal(Terminal::plain(token)),
                        Atom::Rule(rule) => Item::Rule(rule),
                    },
                });
                let output = production.reduces.then(|| Op::reduce(id, mask));
                let spelled = Alternative {
                    items: items.collect(),
                    production: Some(id),
                    output,
                };
                self.rules[production.rule.index()]
                    .alternatives
                    .push(spelled);
            }
        }
    }
}

pub struct Bnf {
    pub rules: Vec<Nonterminal>,
    pub nullable: Vec<bool>,
    pub terminals: Terminals,
    pub bans: Vec<Set>,
    /// The rules that start each other.
    pub corners: Components,
    /// The longest chain of rules in which each starts the one before.
    pub corner_depth: usize,
    /// Whether anything stands in front of a left-recursive symbol.
    pub hidden_recursion: bool,
    /// Whether some token may be read in pieces.
    pub has_pieces: bool,
    /// The terminals that some `!X` of the user's forbids.
    pub forbidden: Set,
    spans: bool,
    /// For each production, its children that are not optional.
    required: Vec<u32>,
}

impl Bnf {
    pub fn new(grammar: &Grammar) -> Self {
        let rules = grammar.rules.iter();
        let mut draft = Draft {
            rules: rules
                .map(|r| Nonterminal {
                    alternatives: vec![],
                    helper: r.helper,
                })
                .collect(),
            nullable: grammar.nullable(),
            terminals: Terminals::new(&grammar.tokens),
            bans: Interner::default(),
        };
        draft.spell_out(grammar);
        precedence::apply(grammar, &mut draft);

        let Draft {
            rules,
            nullable,
            terminals,
            bans,
        } = draft;
        let roles = |tokens: &Set| terminals.forbidden_by(tokens, &grammar.tokens);
        let bans = (0..bans.len() as u32).map(|ban| match &bans[Ban(ban)] {
            Forbidden::Tokens(tokens) => roles(tokens),
            Forbidden::Terminals(terminals) => terminals.clone(),
        });
        let bans = bans.collect();
        let forbidden = grammar.productions.iter().flat_map(|p| p.forbidden());
        let forbidden = roles(&forbidden.map(TokenId::index).collect());

        let starts = |rule: &Nonterminal| {
            let items = rule
                .alternatives
                .iter()
                .flat_map(|a| exposed(&a.items, &nullable));
            items
                .filter_map(|item| Some(item.rule()?.index()))
                .collect()
        };
        let edges: Vec<Vec<usize>> = rules.iter().map(starts).collect();
        let corners = Components::of(&edges);
        let hidden_recursion = rules.iter().zip(&corners.component).any(|(rule, &own)| {
            let hidden = rule
                .alternatives
                .iter()
                .map(|a| exposed(&a.items, &nullable));
            let mut hidden = hidden.flat_map(|items| items.iter().skip(1));
            hidden.any(|item| {
                item.rule()
                    .is_some_and(|r| corners.component[r.index()] == own)
            })
        });
        let corner_depth = longest_chain(&corners, &edges);
        let spans = grammar.spans;
        let required = grammar
            .productions
            .iter()
            .map(|p| p.children(0).count() as u32)
            .collect();
        Self {
            rules,
            nullable,
            terminals,
            bans,
            corners,
            corner_depth,
            hidden_recursion,
            has_pieces: grammar.tokens.iter().any(|token| token.divisible),
            forbidden,
            spans,
            required,
        }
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

    pub fn in_one_cycle(&self, a: RuleId, b: RuleId) -> bool {
        self.corners.component[a.index()] == self.corners.component[b.index()]
    }

    /// The alternatives of all the rules that `rule` starts and that start it.
    pub fn cycle(&self, rule: RuleId) -> impl Iterator<Item = (RuleId, &Alternative)> {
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
    pub fn places_empties(&self, rule: RuleId) -> bool {
        let members = &self.corners.members[self.corners.component[rule.index()]];
        self.spans && members.iter().any(|&member| !self.rules[member].helper)
    }

    /// Whether a lookahead might leave no way to go on. It errs towards yes.
    ///
    /// It cannot if whatever must be consumed after a lookahead can start with a terminal that
    /// nothing forbids: a parse can then always be completed by choosing that terminal.
    pub fn can_strand(&self) -> bool {
        if self.forbidden.is_empty() || self.hidden_recursion {
            return !self.forbidden.is_empty();
        }
        let free = |item: &Item, rules: &[bool]| match *item {
            Item::Terminal(terminal) => !self.forbidden.contains(terminal.index()),
            Item::Rule(rule) => rules[rule.index()],
            Item::Not(_) | Item::Operator(_) => false,
        };
        let looks = |item: &Item, rules: &[bool]| match *item {
            Item::Not(ban) => self.bans[ban.index()].meets(&self.forbidden),
            Item::Rule(rule) => rules[rule.index()],
            Item::Terminal(_) | Item::Operator(_) => false,
        };
        let solid =
            |item: &Item| !item.nullable(&self.nullable) && !matches!(item, Item::Operator(_));
        let starts_free = rules_where(&self.rules, |items, rules| {
            exposed(items, &self.nullable)
                .iter()
                .any(|item| free(item, rules))
        });
        let ends_looking = rules_where(&self.rules, |items, rules| {
            items[items.iter().rposition(solid).unwrap_or(0)..]
                .iter()
                .any(|item| looks(item, rules))
        });
        self.rules
            .iter()
            .flat_map(|rule| &rule.alternatives)
            .any(|alternative| {
                let items = &alternative.items;
                (0..items.len())
                    .filter(|&at| looks(&items[at], &ends_looking))
                    .any(|at| {
                        let next = items[at + 1..].iter().find(|item| solid(item));
                        // An operator after a left corner is never forced.
                        let optional = matches!(items.get(at + 1), Some(Item::Operator(_)));
                        !optional && next.is_some_and(|item| !free(item, &starts_free))
                    })
            })
    }
}

/// The least set of rules that have an alternative which passes `test`.
fn rules_where(rules: &[Nonterminal], test: impl Fn(&[Item], &[bool]) -> bool) -> Vec<bool> {
    let mut found = vec![false; rules.len()];
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for (at, rule) in rules.iter().enumerate().rev() {
            if !found[at] && rule.alternatives.iter().any(|a| test(&a.items, &found)) {
                (found[at], grew) = (true, true);
            }
        }
    }
    found
}

impl Item {
    pub fn rule(self) -> Option<RuleId> {
        if let Self::Rule(rule) = self {
            Some(rule)
        } else {
            None
        }
    }

    pub fn nullable(self, rules: &[bool]) -> bool {
        match self {
            Self::Terminal(_) | Self::Operator(_) => false,
            Self::Rule(rule) => rules[rule.index()],
            Self::Not(_) => true,
        }
    }
}

/// The items that can meet the first token: up to the first that cannot be empty.
pub fn exposed<'a>(items: &'a [Item], nullable: &[bool]) -> &'a [Item] {
    items
        .iter()
        .position(|item| !item.nullable(nullable))
        .map_or(items, |at| &items[..=at])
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
