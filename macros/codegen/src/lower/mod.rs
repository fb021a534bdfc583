//! Turns the model into the engine's plain grammar, and a plan for each reduction.
//!
//! Each use of a parameterised rule becomes a rule of its own. Groups, repetitions and conversions
//! become helper rules, and equal helpers are one rule: otherwise their reductions would differ
//! before any token decides, and the parser would fork. For the same reason a production that only
//! hands a value on has no reduction.
//!
//! `rules`, `terms`, `hooks`, `rejected`, `uses` and `invalid` write the productions, through the `Lowering` of `state`.
//! `tokens` and `skips` make the tokens. The other modules are passes over the result. These
//! invariants hold of it, even for a grammar with errors:
//!
//! - Each production has one reduction and one origin, and each rule one origin, at the same index.
//! - A reduction has one slot for each child of its production. A lookahead is no child, and the
//!   list that a repetition extends has no slot.
//! - All the productions of a rule leave their value in the same place.

mod arena;
mod depth;
mod draft;
pub mod facts;
mod hooks;
mod invalid;
pub mod nesting;
mod operators;
mod plan;
mod printing;
pub mod purity;
mod readings;
mod rejected;
mod rules;
mod skips;
mod state;
mod terms;
mod tokens;
mod unread;
pub mod uses;

pub use plan::*;

use crate::report::Report;
use crate::types::Types;
use derivant_engine::grammar::MAX_PRODUCTIONS;
use state::Lowering;

pub fn lower(types: &Types<'_>, report: &mut Report) -> Lowered {
    let mut lowering = Lowering::new(types, report);
    lowering.request_entries();
    lowering.define_uses();
    let instances = lowering.define_pending();
    lowering.error_variants(instances);
    lowering.plan_arena();
    let mut lowered = lowering.finish();
    debug_assert!(has_one_place_for_each_rule(&lowered));

    check_size(&lowered, report);
    operators::hand_down(&mut lowered, report);
    rejected::place_markers(&mut lowered);
    lowered.grammar.find_overlaps();
    readings::keep_apart(&mut lowered.grammar);
    depth::assign(&mut lowered, types);
    unread::find_unread(&mut lowered);
    if !report.has_errors() {
        lowered.printing = printing::plan(types, &lowered, report);
    }
    lowered
}

fn check_size(lowered: &Lowered, report: &mut Report) {
    let room = MAX_PRODUCTIONS.saturating_sub(lowered.invalid.len());
    if let Some(first_too_many) = lowered.origins.get(room) {
        let message = format!("a grammar can have {MAX_PRODUCTIONS} alternatives, groups included");
        report.error(first_too_many.span, message);
    }
}

fn has_one_place_for_each_rule(lowered: &Lowered) -> bool {
    let mut places = vec![None; lowered.rules.len()];
    let mut productions = lowered.grammar.productions.iter().zip(&lowered.reductions);
    productions.all(|(production, reduction)| {
        *places[production.rule.index()].get_or_insert(reduction.result) == reduction.result
    })
}
