//! Lowers `#[reject]` alternatives.
//!
//! Each is a production with a [marker](derivant_engine::grammar::Token::rejection) in it. What stands
//! before the marker also starts a valid alternative, so the production changes neither what parses nor
//! what is expected. The marker stands as late as that allows, since an error looks for it only a few
//! tokens back.

use super::draft::{Child, Draft};
use super::plan::{Lowered, Make, Place};
use super::state::{Instance, Lowering};
use super::terms::Use;
use crate::model::Item;
use derivant_engine::grammar::{
    Atom, Fixity, Grammar, Operands, Production, RuleId, Symbol, Token, TokenClass, TokenId,
};
use derivant_engine::pattern::Pattern;
use proc_macro2::Span;

impl Lowering<'_> {
    /// Adds the production, with its marker at the start for now, and returns its index.
    pub fn rejected(
        &mut self,
        instance: &Instance,
        items: &[Item],
        message: &str,
        span: Span,
    ) -> usize {
        let tokens = &mut self.out.grammar.tokens;
        let marker = TokenId(tokens.len() as u32);
        tokens.push(Token {
            rejection: Some(message.to_owned().into()),
            ..Token::new("#[reject]", TokenClass::Unreserved, Pattern::class(""))
        });
        let mut draft = Draft::default();
        draft.required(Child::token(marker), span);
        self.sequence(&mut draft, items, Use::Dropped);
        let result = Place::Stack(instance.stack);
        self.add_production(instance.rule, draft, Make::Rejected, result, span)
    }
}

/// Puts each marker in its place, once all the valid productions are known.
pub fn place_markers(lowered: &mut Lowered) {
    let is_rejected = |&at: &usize| matches!(lowered.reductions[at].make, Make::Rejected);
    let rejected: Vec<usize> = (0..lowered.reductions.len()).filter(is_rejected).collect();
    if rejected.is_empty() {
        return;
    }
    let grammar = &lowered.grammar;
    let mut valid = grammar.productions_by_rule();
    for productions in &mut valid {
        productions.retain(|at| !is_rejected(at));
    }
    let operands = Operands::new(grammar);
    let families = operands.families();
    let place = |at: usize| {
        let mut unmarked = grammar.productions[at].clone();
        unmarked.symbols.remove(0);
        match operands
            .left(&unmarked)
            .and_then(|operand| families.of(operand))
        {
            // As an operator it takes no left operand that the others would not. The tightest breaks least.
            Some(_) => (at, 1, Some((Fixity::Postfix, u32::MAX))),
            None => (at, shared_length(grammar, &valid, &unmarked), None),
        }
    };
    for (at, position, operator) in rejected.into_iter().map(place).collect::<Vec<_>>() {
        let production = &mut lowered.grammar.productions[at];
        production.operator = operator;
        let before = &mut production.symbols[..=position];
        let children = before.iter().filter_map(|symbol| symbol.atom()).count();
        before.rotate_left(1);
        lowered.reductions[at].slots[..children].rotate_left(1);
        lowered.origins[at].symbols[..=position].rotate_left(1);
    }
}

/// How many of its first symbols a rejected production shares with a `valid` one that can start where it does.
fn shared_length(grammar: &Grammar, valid: &[Vec<usize>], rejected: &Production) -> usize {
    let leading_rule = |production: &Production| match production.symbols.first() {
        Some(&Symbol::One(Atom::Rule(rule))) => Some(rule),
        _ => None,
    };
    let mut longest = usize::from(leading_rule(rejected) == Some(rejected.rule));
    let mut rules: Vec<RuleId> = vec![rejected.rule];
    let mut done = 0;
    while let Some(&rule) = rules.get(done) {
        done += 1;
        for other in valid[rule.index()]
            .iter()
            .map(|&at| &grammar.productions[at])
        {
            // Precedence restricts the operands, and the rejected production would not.
            if other.operator.is_some() || leading_rule(other) == Some(rule) {
                continue;
            }
            let is_shared = |(own, theirs): &(&Symbol, &Symbol)| match (own, theirs) {
                (Symbol::One(own), Symbol::Optional(theirs)) => own == theirs,
                _ => own == theirs,
            };
            let shared = rejected
                .symbols
                .iter()
                .zip(&other.symbols)
                .take_while(is_shared);
            longest = longest.max(shared.count());
            rules.extend(leading_rule(other).filter(|inner| !rules.contains(inner)));
        }
    }
    longest
}
