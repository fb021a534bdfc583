//! Lowers terms to symbols, and makes the helper rules that they need.
//!
//! A term is lowered in one of two ways. `term` adds it *inline* to the production at hand, as any
//! number of symbols. `child` makes it *one symbol*, which takes a helper rule unless the term is a
//! token or a rule already. Inline is tried first, since a helper costs a reduction in every parse.
//!
//! Each way falls back on the other: `term` calls `child`, and `child` wraps the term in a helper,
//! whose production `term` fills. So every kind of term must be handled by at least one of them.
//!
//! Helpers are shared, by a key that is equal for terms that match the same and have the same
//! value.

use super::draft::{Child, Draft};
use super::plan::{Make, Place, RuleRole, Value};
use super::state::Lowering;
use crate::model::{Item, Repeat, Target, Term, TermKind, valued};
use crate::types::{Inference, Ty, is_textual};
use derivant_engine::grammar::TokenId;
use derivant_engine::grammar::hooks::Extent;
use proc_macro2::{Ident, Span};

/// What becomes of a term's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Dropped,
    Kept,
    /// It is kept, and the term ends its production.
    Last,
}

/// A term that is one token.
struct TokenUse {
    token: TokenId,
    /// The index of its declaration, if that converts its text to a value.
    conversion: Option<usize>,
    /// The same, if that has guards or effects.
    hooked: Option<usize>,
}

impl Lowering<'_> {
    /// Adds items to a production, and returns the value of each.
    pub fn sequence(&mut self, draft: &mut Draft, items: &[Item], usage: Use) -> Vec<Value> {
        let valued = valued(items);
        let last = items
            .iter()
            .rposition(|item| !matches!(item.term.kind, TermKind::Span | TermKind::Hook(_)));
        let extents = self.extents(draft, items);
        let mut values = Vec::new();
        for (at, item) in items.iter().enumerate() {
            if let (TermKind::Hook(def), Some(extent)) = (&item.term.kind, extents[at]) {
                self.hook(draft, def, extent);
                values.push(Value::UNIT);
                continue;
            }
            let usage = if !valued.contains(&at) {
                Use::Dropped
            } else if usage == Use::Last && Some(at) != last {
                Use::Kept
            } else {
                usage
            };
            values.push(self.term(draft, &item.term, usage));
        }
        values
    }

    /// Adds a term to a production, inline if it can be, and returns its value.
    fn term(&mut self, draft: &mut Draft, term: &Term, usage: Use) -> Value {
        if matches!(term.kind, TermKind::Name(..))
            && let Some(found) = self.token(term)
            // No action can run between the last token and its parent, so the parent converts it.
            && (usage == Use::Last || found.conversion.is_none())
        {
            let slot = draft.required(Child::token(found.token), term.span);
            let model = self.model;
            for def in found
                .hooked
                .iter()
                .flat_map(|&def| &model.tokens[def].hooks)
            {
                let extent = match def.reads_text() {
                    true => Extent::Token(found.token),
                    false => Extent::Unread,
                };
                self.hook(draft, def, extent);
            }
            return (found.conversion).map_or(Value::Slot(slot), |def| Value::Convert(slot, def));
        }
        let has_room = draft.has_room_for_optional();
        match &term.kind {
            TermKind::Argument(inner) => self.term(draft, inner, usage),
            TermKind::Span => {
                self.out.grammar.spans = true;
                Value::Span
            }
            TermKind::Not(inner) => {
                self.forbid(draft, inner);
                Value::UNIT
            }
            TermKind::Optional(inner) if has_room => {
                let slot = draft.optional(self.child(inner, usage), term.span);
                if inner.is_literal() {
                    Value::Present(slot)
                } else {
                    Value::Slot(slot)
                }
            }
            // `X*` is `(X+)?`.
            TermKind::Repeat(repeat) if !repeat.at_least_one && has_room => {
                let non_empty = one_or_more(repeat, repeat.trailing, term.span);
                Value::OrEmpty(draft.optional(self.child(&non_empty, usage), term.span))
            }
            // `X+ %% S` is `(X+ % S) S?`.
            TermKind::Repeat(repeat) if repeat.trailing && has_room => {
                let list = draft.required(self.repetition(repeat, term.span, usage), term.span);
                if let Some(separator) = &repeat.separator {
                    draft.optional(self.child(separator, Use::Dropped), separator.span);
                }
                Value::Slot(list)
            }
            TermKind::Group(choices) if choices.len() == 1 && !has_span(&choices[0]) => {
                let items = &choices[0];
                let values = self.sequence(draft, items, usage);
                if is_textual(items, 1) {
                    let literal = items.iter().position(|item| !item.term.is_hook());
                    values[literal.unwrap_or(0)].clone()
                } else {
                    Value::pack(kept_values(items, &values))
                }
            }
            _ => Value::Slot(draft.required(self.child(term, usage), term.span)),
        }
    }

    /// One symbol for a term.
    fn child(&mut self, term: &Term, usage: Use) -> Child {
        if let Some(found) = self.token(term) {
            return match found.conversion.or(found.hooked) {
                None => Child::token(found.token),
                Some(_) => self.wrapper(term, term, usage),
            };
        }
        match &term.kind {
            TermKind::Argument(inner) => self.child(inner, usage),
            TermKind::Name(name, arguments) => self.declared_rule(term, name, arguments),
            TermKind::Repeat(repeat) if repeat.at_least_one && !repeat.trailing => {
                self.repetition(repeat, term.span, usage)
            }
            TermKind::Group(choices) => self.group(term, choices, usage),
            TermKind::Above(level, inner) => {
                let helper = self.wrapper(term, inner, usage);
                if let Some(rule) = helper.atom.rule() {
                    self.out.grammar.above(rule, *level);
                }
                helper
            }
            TermKind::Text(inner) => match &inner.kind {
                TermKind::Group(choices) => self.group(term, choices, usage),
                _ => self.wrapper(term, inner, usage),
            },
            _ => self.wrapper(term, term, usage),
        }
    }

    fn declared_rule(&mut self, term: &Term, name: &Ident, arguments: &[Term]) -> Child {
        let Some(Target::Rule(def)) = self.types.infer.scope.get(name) else {
            unreachable!("it is no token, and unknown names have been taken out")
        };
        match self.instance(def, arguments, term) {
            Some(rule) => rule,
            None => Child::token(self.tokens.broken(&mut self.out.grammar)),
        }
    }

    /// The token that a term is. A literal gets its number when it is first asked for.
    fn token(&mut self, term: &Term) -> Option<TokenUse> {
        let grammar = &mut self.out.grammar;
        let (mut conversion, mut hooked) = (None, None);
        let token = match &term.kind {
            TermKind::Literal(literal) => self.tokens.literal(literal, grammar),
            TermKind::Broken => self.tokens.broken(grammar),
            TermKind::Name(name, _) | TermKind::Layout(name) => {
                let Target::Token(def) = self.types.infer.scope.get(name)? else {
                    return None;
                };
                conversion = self.model.tokens[def].value.is_some().then_some(def);
                hooked = (!self.model.tokens[def].hooks.is_empty()).then_some(def);
                self.tokens.declared[def]
            }
            _ => return None,
        };
        Some(TokenUse {
            token,
            conversion,
            hooked,
        })
    }

    pub fn token_id(&mut self, term: &Term) -> Option<TokenId> {
        self.token(term).map(|found| found.token)
    }

    /// Adds the lookahead `!term`.
    fn forbid(&mut self, draft: &mut Draft, term: &Term) {
        let term = term.bare();
        if let Some(found) = self.token(term) {
            draft.forbid(found.token, term.span);
        } else if let TermKind::Group(choices) = &term.kind
            && choices.iter().all(|items| items.len() == 1)
        {
            for items in choices {
                self.forbid(draft, &items[0].term);
            }
        } else {
            let message =
                "`!` looks one token ahead: it takes a literal, a token, or a choice of those";
            self.report.error(term.span, message);
        }
    }

    /// The type of a helper's value. Choices of different types are fine where the value is
    /// dropped, and then the helper has none. Otherwise it keeps its value, so that all its uses
    /// can share it.
    fn helper_type(&self, term: &Term, usage: Use) -> Option<Ty> {
        let infer = Inference {
            strict: usage == Use::Dropped,
            ..self.types.infer
        };
        infer.term(term, &[]).ok()
    }

    /// A helper rule that matches just `body`, and whose value is that of `term`.
    fn wrapper(&mut self, term: &Term, body: &Term, usage: Use) -> Child {
        self.group(term, &[vec![Item::from(body.clone())]], usage)
    }

    /// A helper rule with these choices, whose value is that of `term`.
    fn group(&mut self, term: &Term, choices: &[Vec<Item>], usage: Use) -> Child {
        let ty = self.helper_type(term, usage);
        let has_value = ty.is_some();
        let key = helper_key(term, has_value);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let takes_text = matches!(term.kind, TermKind::Text(_));
        let inner_usage = if has_value && !takes_text {
            Use::Last
        } else {
            Use::Dropped
        };
        let mut drafts = Vec::new();
        for items in choices {
            let mut draft = Draft::default();
            let values = self.sequence(&mut draft, items, inner_usage);
            let kept = Value::pack(kept_values(items, &values));
            let is_only_childs_text =
                matches!(kept, Value::Slot(_)) && draft.place_of_only_child() == Some(Place::Text);
            let value = if !has_value {
                Value::UNIT
            } else if takes_text || is_textual(items, choices.len()) || is_only_childs_text {
                Value::Text
            } else {
                kept
            };
            let span = items.first().map_or(term.span, |item| item.term.span);
            drafts.push((draft, value, span));
        }

        // A value that is all the text of its production needs no stack.
        let is_all_text = drafts
            .iter()
            .all(|(_, value, _)| matches!(value, Value::Text));
        let place = match ty {
            Some(Ty::Text) if is_all_text => Place::Text,
            ty => Place::Stack(self.stack(ty.unwrap_or(Ty::UNIT))),
        };
        let rule = self.add_rule(term, term.span, RuleRole::Group);
        for (draft, value, span) in drafts {
            self.add_production(rule, draft, Make::Value(value), place, span);
        }
        let helper = Child::rule(rule, place);
        self.known.insert(key, helper);
        helper
    }

    /// The helper `List = item | List separator item`.
    fn repetition(&mut self, repeat: &Repeat, span: Span, usage: Use) -> Child {
        let term = one_or_more(repeat, false, span);
        let item_type = self.helper_type(&repeat.item, usage);
        let has_value = item_type.is_some();
        let key = helper_key(&term, has_value);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let place = Place::Items(self.stack(item_type.unwrap_or(Ty::UNIT)));
        let rule = self.add_rule(&term, span, RuleRole::Repetition);

        let mut first = Draft::default();
        let make = self.list_item(&mut first, &repeat.item, has_value);
        self.add_production(rule, first, make, place, span);

        let mut next = Draft::extending(rule, span);
        if let Some(separator) = &repeat.separator {
            self.term(&mut next, separator, Use::Dropped);
        }
        let make = self.list_item(&mut next, &repeat.item, has_value);
        self.add_production(rule, next, make, place, span);

        let helper = Child::rule(rule, place);
        self.known.insert(key, helper);
        helper
    }

    /// Ends a production of a repetition with its item.
    fn list_item(&mut self, draft: &mut Draft, item: &Term, has_value: bool) -> Make {
        if has_value {
            return Make::Value(self.term(draft, item, Use::Last));
        }
        self.term(draft, item, Use::Dropped);
        Make::Value(Value::UNIT)
    }
}

/// Of the values of all the items, those that the sequence keeps.
pub fn kept_values(items: &[Item], values: &[Value]) -> Vec<Value> {
    let kept = valued(items).into_iter();
    kept.map(|at| values[at].clone()).collect()
}

fn helper_key(term: &Term, has_value: bool) -> String {
    format!("{term:#} {has_value}")
}

fn one_or_more(repeat: &Repeat, trailing: bool, span: Span) -> Term {
    let repeat = Repeat {
        at_least_one: true,
        trailing,
        ..repeat.clone()
    };
    Term {
        kind: TermKind::Repeat(Box::new(repeat)),
        span,
    }
}

/// A group with `@` needs a rule of its own, so that the span is the group's.
fn has_span(items: &[Item]) -> bool {
    items
        .iter()
        .any(|item| matches!(item.term.bare().kind, TermKind::Span))
}
