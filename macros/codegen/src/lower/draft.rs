//! A production in the making.

use super::plan::{Make, Place, Slot, Value};
use derivant_engine::grammar::hooks::Hook;
use derivant_engine::grammar::{Atom, MAX_OPTIONAL, RuleId, Symbol, TokenId};
use proc_macro2::Span;

/// A token or a rule, and where it leaves its value.
#[derive(Clone, Copy)]
pub struct Child {
    pub atom: Atom,
    pub place: Place,
}

impl Child {
    pub fn token(token: TokenId) -> Self {
        Self {
            atom: Atom::Token(token),
            place: Place::Text,
        }
    }

    pub fn rule(rule: RuleId, place: Place) -> Self {
        Self {
            atom: Atom::Rule(rule),
            place,
        }
    }
}

#[derive(Default)]
pub struct Draft {
    pub symbols: Vec<Symbol>,
    /// Where each symbol was written.
    pub spans: Vec<Span>,
    pub slots: Vec<Slot>,
    /// Whether its first symbol is a list, which gains an item.
    pub extends: bool,
    /// The hooks that its last symbols stand for.
    last_hooks: Vec<Hook>,
}

impl Draft {
    /// Starts the production that adds an item to the repetition `list`.
    pub fn extending(list: RuleId, span: Span) -> Self {
        let mut draft = Self {
            extends: true,
            ..Self::default()
        };
        draft.push(Symbol::One(Atom::Rule(list)), span);
        draft
    }

    /// Adds a child, and returns its slot.
    pub fn required(&mut self, child: Child, span: Span) -> usize {
        self.push(Symbol::One(child.atom), span);
        self.slots.push(Slot::new(child.place, None));
        self.slots.len() - 1
    }

    /// Adds a child that may be absent, and returns its slot. The mask must have a bit left.
    pub fn optional(&mut self, child: Child, span: Span) -> usize {
        debug_assert!(self.has_room_for_optional());
        let bit = self.optionals() as u32;
        self.push(Symbol::Optional(child.atom), span);
        self.slots.push(Slot::new(child.place, Some(bit)));
        self.slots.len() - 1
    }

    /// Adds the child that runs `hook`.
    pub fn hook(&mut self, hook: Hook, child: Child, span: Span) {
        let earlier = std::mem::take(&mut self.last_hooks);
        self.required(child, span);
        self.last_hooks = [earlier, vec![hook]].concat();
    }

    /// Removes the children at its end that only run hooks, which the production's own reduction can run.
    pub fn take_last_hooks(&mut self) -> Vec<Hook> {
        let count = self.last_hooks.len();
        self.symbols.truncate(self.symbols.len() - count);
        self.spans.truncate(self.spans.len() - count);
        self.slots.truncate(self.slots.len() - count);
        std::mem::take(&mut self.last_hooks)
    }

    pub fn forbid(&mut self, token: TokenId, span: Span) {
        self.push(Symbol::Not(token), span);
    }

    pub fn has_room_for_optional(&self) -> bool {
        self.optionals() < MAX_OPTIONAL
    }

    /// Where its child leaves its value, if it has just one child, and that is always there.
    pub fn place_of_only_child(&self) -> Option<Place> {
        match self.slots[..self.slots.len() - self.last_hooks.len()] {
            [only] if !only.is_optional() => Some(only.place),
            _ => None,
        }
    }

    /// Whether its only child already leaves what `make` asks for in the place `result`.
    pub fn only_hands_on(&self, make: &Make, result: Place) -> bool {
        let Make::Value(value) = make else {
            return false;
        };
        let is_childs_value = match result {
            Place::Text => true,
            Place::Stack(_) => matches!(value, Value::Slot(_)),
            // The value has to be counted as an item.
            Place::Items(_) => false,
        };
        is_childs_value && self.place_of_only_child() == Some(result)
    }

    fn push(&mut self, symbol: Symbol, span: Span) {
        self.last_hooks.clear();
        self.symbols.push(symbol);
        self.spans.push(span);
    }

    fn optionals(&self) -> usize {
        self.slots.iter().filter(|slot| slot.is_optional()).count()
    }
}
