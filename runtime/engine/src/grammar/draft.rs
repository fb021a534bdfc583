//! The plain rules while precedence rewrites them.

use super::item::{Alternative, Ban, Item, Nonterminal, rules_where};
use super::terminals::{Terminal, Terminals};
use super::{Atom, Grammar, Op, ProductionId, RuleId, Symbol};
use crate::support::intern::Interner;
use crate::support::set::Set;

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
    /// The grammar's own rules, with one alternative for each choice of optional symbols.
    pub(super) fn new(grammar: &Grammar) -> Self {
        let rules = grammar.rules.iter().map(|rule| Nonterminal {
            alternatives: Vec::new(),
            helper: rule.helper,
            owner: rule.owner,
        });
        let mut draft = Self {
            rules: rules.collect(),
            nullable: grammar.nullable(),
            terminals: Terminals::new(&grammar.tokens),
            bans: Interner::default(),
        };
        draft.spell_out(grammar);
        draft
    }

    /// The terminals of each [`Ban`]. No token may gain a role after this.
    pub(super) fn expand_bans(&self, grammar: &Grammar) -> Vec<Set> {
        let expand = |ban: u32| match &self.bans[Ban(ban)] {
            Forbidden::Tokens(tokens) => self.terminals.forbidden_by(tokens, &grammar.tokens),
            Forbidden::Terminals(terminals) => self.terminals.after_any_gap(terminals),
        };
        (0..self.bans.len() as u32).map(expand).collect()
    }

    /// Adds a rule without alternatives that will match a part of what `rule` matches.
    pub(super) fn copy_of(&mut self, rule: RuleId, helper: bool) -> RuleId {
        self.rules.push(Nonterminal {
            alternatives: Vec::new(),
            helper,
            owner: self.rules[rule.index()].owner,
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
    pub(super) fn drop_unproductive(&mut self) {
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

    /// Lookaheads that stand side by side become one ban.
    fn items(&mut self, symbols: impl Iterator<Item = Symbol>) -> Vec<Item> {
        let mut symbols = symbols.peekable();
        let mut items = Vec::with_capacity(symbols.size_hint().1.unwrap_or(0));
        while let Some(symbol) = symbols.next() {
            items.push(match symbol {
                Symbol::One(atom) | Symbol::Optional(atom) => match atom {
                    Atom::Token(token) => Item::Terminal(Terminal::plain(token)),
                    Atom::Rule(rule) => Item::Rule(rule),
                },
                Symbol::Not(token) => {
                    let mut tokens = Set::from_iter([token.index()]);
                    while let Some(Symbol::Not(more)) =
                        symbols.next_if(|next| next.atom().is_none())
                    {
                        tokens.insert(more.index());
                    }
                    self.ban_tokens(&tokens)
                }
            });
        }
        items
    }

    fn spell_out(&mut self, grammar: &Grammar) {
        let productive = grammar.productive();
        let is_unproductive = |atom| matches!(atom, Atom::Rule(rule) if !productive[rule.index()]);
        for (number, production) in grammar.productions.iter().enumerate() {
            let id = ProductionId(number as u32);
            for mask in production
                .masks()
                .filter(|&mask| !production.children(mask).any(is_unproductive))
            {
                let items = self.items(production.present(mask));
                let output = production.reduces.then(|| Op::reduce(id, mask));
                let spelled = Alternative {
                    items,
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
