//! Lowers terms to symbols, and makes the helper rules that they need.

use super::Lowering;
use super::plan::{Make, Place, RuleRole, Slot, Value};
use crate::model::{Item, Repeat, Target, Term, TermKind, valued};
use crate::types::{Inference, Ty, is_textual};
use derivant_engine::grammar::{Atom, MAX_OPTIONAL, RuleId, Symbol, TokenId};
use proc_macro2::Span;

/// What becomes of a term's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Dropped,
    Kept,
    /// It is kept, and the term ends its production.
    Last,
}

/// A production in the making.
#[derive(Default)]
pub struct Draft {
    pub symbols: Vec<Symbol>,
    pub spans: Vec<Span>,
    pub slots: Vec<Slot>,
    pub extends: bool,
}

impl Draft {
    fn push(&mut self, symbol: Symbol, span: Span) {
        self.symbols.push(symbol);
        self.spans.push(span);
    }

    /// Adds a child, and returns its slot.
    fn child(&mut self, (atom, place): (Atom, Place), optional: bool, span: Span) -> usize {
        let bit = optional.then(|| self.optionals() as u32);
        self.push(
            if optional {
                Symbol::Optional(atom)
            } else {
                Symbol::One(atom)
            },
            span,
        );
        self.slots.push(Slot {
            place,
            bit,
            levels: 0,
            is_read: true,
        });
        self.slots.len() - 1
    }

    fn optionals(&self) -> usize {
        self.slots.iter().filter(|slot| slot.bit.is_some()).count()
    }
}

impl Lowering<'_> {
    /// Adds items to a production, and returns the value of each.
    pub(super) fn sequence(&mut self, draft: &mut Draft, items: &[Item], usage: Use) -> Vec<Value> {
        let valued = valued(items);
        let end = items
            .iter()
            .rposition(|item| !matches!(item.term.kind, TermKind::Span));
        let lower = |(at, item): (usize, &Item)| {
            let usage = match usage {
                _ if !valued.contains(&at) => Use::Dropped,
                Use::Last if Some(at) != end => Use::Kept,
                _ => usage,
            };
            self.term(draft, &item.term, usage)
        };
        items.iter().enumerate().map(lower).collect()
    }

    fn term(&mut self, draft: &mut Draft, term: &Term, usage: Use) -> Value {
        let full = draft.optionals() == MAX_OPTIONAL;
        match &term.kind {
            TermKind::Argument(inner) => return self.term(draft, inner, usage),
            TermKind::Span => {
                self.out.grammar.spans = true;
                return Value::Span;
            }
            TermKind::Not(inner) => {
                self.forbid(draft, inner);
                return Value::UNIT;
            }
            // No action can run between such a token and its parent, so the parent converts it.
            TermKind::Name(..) if usage == Use::Last => {
                if let Some((token, Some(def))) = self.token(term) {
                    return Value::Convert(
                        draft.child((Atom::Token(token), Place::Text), false, term.span),
                        def,
                    );
                }
            }
            TermKind::Optional(inner) if !full => {
                let slot = draft.child(self.atom(inner, usage), true, term.span);
                return if matches!(inner.kind, TermKind::Literal(_)) {
                    Value::Present(slot)
                } else {
                    Value::Slot(slot)
                };
            }
            TermKind::Repeat(repeat) if !repeat.at_least_one && !full => {
                let some = Repeat {
                    at_least_one: true,
                    ..(**repeat).clone()
                };
                let some = Term {
                    kind: TermKind::Repeat(Box::new(some)),
                    span: term.span,
                };
                return Value::OrEmpty(draft.child(self.atom(&some, usage), true, term.span));
            }
            TermKind::Repeat(repeat) if repeat.trailing && !full => {
                let items =
                    draft.child(self.repetition(repeat, term.span, usage), false, term.span);
                repeat.separator.iter().for_each(|separator| {
                    _ = draft.child(self.atom(separator, Use::Dropped), true, separator.span)
                });
                return Value::Slot(items);
            }
            TermKind::Group(choices) => {
                if let [items] = &choices[..]
                    && !has_span(items)
                {
                    let values = self.sequence(draft, items, usage);
                    return if is_textual(items, 1) {
                        values[0].clone()
                    } else {
                        packed(items, &values)
                    };
                }
            }
            _ => {}
        }
        Value::Slot(draft.child(self.atom(term, usage), false, term.span))
    }

    /// One symbol for a term.
    fn atom(&mut self, term: &Term, usage: Use) -> (Atom, Place) {
        let whole = || vec![vec![Item::from(term.clone())]];
        match (&term.kind, self.token(term)) {
            (_, Some((token, None))) => (Atom::Token(token), Place::Text),
            (TermKind::Argument(inner), _) => self.atom(inner, usage),
            (TermKind::Name(name, arguments), None) => {
                let Some(Target::Rule(def)) = self.types.infer.scope.get(name) else {
                    unreachable!("it is no token")
                };
                match self.instance(def, arguments, term) {
                    Some((rule, place)) => (Atom::Rule(rule), place),
                    None => (
                        Atom::Token(self.tokens.broken(&mut self.out.grammar)),
                        Place::Text,
                    ),
                }
            }
            (TermKind::Repeat(repeat), _) if repeat.at_least_one && !repeat.trailing => {
                self.repetition(repeat, term.span, usage)
            }
            (TermKind::Group(choices), _) => self.group(term, choices, usage),
            (&TermKind::Above(level, ref inner), _) => {
                let (helper, place) =
                    self.group(term, &[vec![Item::from((**inner).clone())]], usage);
                helper
                    .rule()
                    .into_iter()
                    .for_each(|rule| self.out.grammar.above(rule, level));
                (helper, place)
            }
            (TermKind::Text(inner), _) => match &inner.kind {
                TermKind::Group(choices) => self.group(term, choices, usage),
                _ => self.group(term, &[vec![Item::from((**inner).clone())]], usage),
            },
            _ => self.group(term, &whole(), usage),
        }
    }

    /// The token that a term is, and its declaration if it has a conversion.
    fn token(&mut self, term: &Term) -> Option<(TokenId, Option<usize>)> {
        match &term.kind {
            TermKind::Literal(literal) => Some((
                self.tokens
                    .literal(literal, self.model, &mut self.out.grammar),
                None,
            )),
            TermKind::Broken => Some((self.tokens.broken(&mut self.out.grammar), None)),
            TermKind::Name(name, _) | TermKind::Layout(name) => {
                let Some(Target::Token(def)) = self.types.infer.scope.get(name) else {
                    return None;
                };
                Some((
                    self.tokens.declared[def],
                    self.model.tokens[def].value.as_ref().map(|_| def),
                ))
            }
            _ => None,
        }
    }

    fn forbid(&mut self, draft: &mut Draft, term: &Term) {
        let term = term.bare();
        match (self.token(term), &term.kind) {
            (Some((token, _)), _) => draft.push(Symbol::Not(token), term.span),
            (_, TermKind::Group(choices)) if choices.iter().all(|items| items.len() == 1) => {
                choices
                    .iter()
                    .for_each(|items| self.forbid(draft, &items[0].term));
            }
            _ => self.report.error(
                term.span,
                "`!` looks one token ahead: it takes a literal, a token, or a choice of those",
            ),
        }
    }

    /// The type of a helper's value. Choices of different types are fine where the value is dropped,
    /// and then the helper has none. Otherwise it keeps its value, so that all its uses can share it.
    fn helper_type(&self, term: &Term, usage: Use) -> Option<Ty> {
        Inference {
            strict: usage == Use::Dropped,
            ..self.types.infer
        }
        .term(term, &[])
        .ok()
    }

    /// A helper rule with these choices, whose value is that of `term`.
    fn group(&mut self, term: &Term, choices: &[Vec<Item>], usage: Use) -> (Atom, Place) {
        let ty = self.helper_type(term, usage);
        let key = format!("{term:#} {}", ty.is_some());
        if let Some(&(rule, place)) = self.known.get(&key) {
            return (Atom::Rule(rule), place);
        }
        let textual = matches!(term.kind, TermKind::Text(_));
        let mut drafts = Vec::new();
        for items in choices {
            let mut draft = Draft::default();
            let values = self.sequence(
                &mut draft,
                items,
                if textual || ty.is_none() {
                    Use::Dropped
                } else {
                    Use::Last
                },
            );
            let value = match packed(items, &values) {
                _ if ty.is_none() => Value::UNIT,
                _ if textual || is_textual(items, choices.len()) => Value::Text,
                Value::Slot(_)
                    if matches!(
                        draft.slots[..],
                        [Slot {
                            place: Place::Text,
                            bit: None,
                            ..
                        }]
                    ) =>
                {
                    Value::Text
                }
                value => value,
            };
            drafts.push((
                draft,
                value,
                items.first().map_or(term.span, |item| item.term.span),
            ));
        }
        let place = match ty {
            Some(Ty::Text)
                if drafts
                    .iter()
                    .all(|(_, value, _)| matches!(value, Value::Text)) =>
            {
                Place::Text
            }
            ty => Place::Stack(self.stack(ty.unwrap_or(Ty::UNIT))),
        };
        let rule = self.rule(term.to_string(), term.span, RuleRole::Group);
        for (draft, value, span) in drafts {
            self.production(rule, draft, Make::Value(value), place, span);
        }
        self.known.insert(key, (rule, place));
        (Atom::Rule(rule), place)
    }

    /// The left-recursive helper for one or more items, without a trailing separator.
    fn repetition(&mut self, repeat: &Repeat, span: Span, usage: Use) -> (Atom, Place) {
        let plain = Repeat {
            at_least_one: true,
            trailing: false,
            ..repeat.clone()
        };
        let term = Term {
            kind: TermKind::Repeat(Box::new(plain)),
            span,
        };
        let ty = self.helper_type(&repeat.item, usage);
        let key = format!("{term:#} {}", ty.is_some());
        if let Some(&(rule, place)) = self.known.get(&key) {
            return (Atom::Rule(rule), place);
        }
        let place = Place::Items(self.stack(ty.clone().unwrap_or(Ty::UNIT)));
        let rule: RuleId = self.rule(term.to_string(), span, RuleRole::Repetition);
        for extends in [false, true] {
            let mut draft = Draft {
                extends,
                ..Draft::default()
            };
            if extends {
                draft.push(Symbol::One(Atom::Rule(rule)), span);
                repeat
                    .separator
                    .iter()
                    .for_each(|separator| _ = self.term(&mut draft, separator, Use::Dropped));
            }
            let value = self.term(
                &mut draft,
                &repeat.item,
                if ty.is_some() {
                    Use::Last
                } else {
                    Use::Dropped
                },
            );
            self.production(
                rule,
                draft,
                Make::Value(if ty.is_some() { value } else { Value::UNIT }),
                place,
                span,
            );
        }
        self.known.insert(key, (rule, place));
        (Atom::Rule(rule), place)
    }
}

fn packed(items: &[Item], values: &[Value]) -> Value {
    Value::pack(
        valued(items)
            .into_iter()
            .map(|at| values[at].clone())
            .collect(),
    )
}

/// A group with `@` needs a mark of its own, for that span.
fn has_span(items: &[Item]) -> bool {
    items
        .iter()
        .any(|item| matches!(item.term.bare().kind, TermKind::Span))
}
