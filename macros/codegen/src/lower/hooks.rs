//! Lowers guards and effects.
//!
//! Each is a child that matches nothing: a helper rule whose one production has the hook. Those that end their
//! production move to that production, which saves a reduction and leaves an operator its last operand.
//!
//! Hooks with equal code are one hook, and share their helper. Otherwise alternatives that start alike would
//! differ in their outputs, and the parser would fork.

use super::draft::{Child, Draft};
use super::plan::{Make, Place, RuleRole, Value};
use super::state::Lowering;
use crate::model::{HookDef, Item, Term, TermKind};
use crate::types::Ty;
use derivant_engine::grammar::hooks::{EffectId, Extent, GuardId, Hook};
use proc_macro2::Span;

impl Lowering<'_> {
    /// The text that each hook among `items` is about, by its position. It marks the start of those texts
    /// that are more than a token, so it comes before the items are added.
    pub fn extents(&mut self, draft: &mut Draft, items: &[Item]) -> Vec<Option<Extent>> {
        let mut extents = Vec::new();
        let mut matched: Vec<&Term> = Vec::new();
        for Item { term, .. } in items {
            let TermKind::Hook(def) = &term.kind else {
                let is_empty = matches!(term.kind, TermKind::Not(_) | TermKind::Span);
                matched.extend((!is_empty).then_some(term));
                extents.push(None);
                continue;
            };
            let extent = match matched[..] {
                [] => Extent::Nothing,
                _ if !def.reads_text() => Extent::Unread,
                [only] => (self.token_id(only.bare())).map_or(Extent::Marked, Extent::Token),
                _ => Extent::Marked,
            };
            if extent == Extent::Marked {
                self.add_hook_child(draft, Hook::Mark, term);
            }
            extents.push(Some(extent));
        }
        extents
    }

    /// Adds a hook to a production.
    pub fn hook(&mut self, draft: &mut Draft, def: &HookDef, extent: Extent) {
        let defs = match def.is_guard() {
            true => &mut self.out.guards,
            false => &mut self.out.effects,
        };
        let number = *(self.hook_numbers.entry(format!("{def:#}"))).or_insert_with(|| {
            defs.push(def.clone());
            defs.len() as u32 - 1
        });
        let hook = match def.is_guard() {
            true => Hook::Guard(GuardId(number), extent),
            false => Hook::Effect(EffectId(number), extent),
        };
        let term = Term {
            kind: TermKind::Hook(Box::new(def.clone())),
            span: def.span,
        };
        self.add_hook_child(draft, hook, &term);
    }

    fn add_hook_child(&mut self, draft: &mut Draft, hook: Hook, term: &Term) {
        let key = format!("{hook:?}");
        let child = self.known.get(&key).copied().unwrap_or_else(|| {
            let child = self.hook_rule(hook, term, term.span);
            self.known.insert(key, child);
            child
        });
        draft.hook(hook, child, term.span);
    }

    fn hook_rule(&mut self, hook: Hook, term: &Term, span: Span) -> Child {
        let place = Place::Stack(self.stack(Ty::UNIT));
        let rule = self.add_rule(term, span, RuleRole::Group);
        let at = self.add_production(
            rule,
            Draft::default(),
            Make::Value(Value::UNIT),
            place,
            span,
        );
        let name = self.out.grammar.rules[rule.index()].name.clone();
        let production = &mut self.out.grammar.productions[at];
        (production.hooks, production.name) = (vec![hook], name);
        Child::rule(rule, place)
    }
}
