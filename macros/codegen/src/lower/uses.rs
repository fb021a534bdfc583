//! Lowers the rules of other grammars. Each is a helper that matches one token, and that token matches nothing.
//! When the program runs, the linker puts the rule in its place.

use super::draft::{Child, Draft};
use super::plan::Make;
use super::state::Lowering;
use crate::model::{Term, shown};
use derivant_engine::grammar::{Atom, Grammar, Token, TokenClass, TokenId, Unit};
use derivant_engine::pattern::Pattern;

impl Lowering<'_> {
    pub fn define_uses(&mut self) {
        let model = self.model;
        for (number, (def, rule, _)) in model.uses().enumerate() {
            let helper = self.instance(def, &[], &Term::name(&rule.name));
            let Some(Child {
                atom: Atom::Rule(helper),
                place,
            }) = helper
            else {
                unreachable!("a rule without arguments has an instance")
            };
            let tokens = &mut self.out.grammar.tokens;
            tokens.push(Token::new(
                shown(&rule.name),
                TokenClass::Raw,
                Pattern::class(""),
            ));
            let mut draft = Draft::default();
            draft.required(
                Child::token(TokenId(tokens.len() as u32 - 1)),
                rule.name.span(),
            );
            let seam =
                self.add_production(helper, draft, Make::Used(number), place, rule.name.span());
            self.out.grammar.productions[seam].name = shown(&rule.name).into();
            self.out.grammar.uses.push(helper);
        }
    }
}

/// The grammar in which each used rule is a literal, such as `‹Value›`. What is ambiguous in it is so for any
/// sentence of that rule.
pub fn with_uses_as_literals(grammar: &Grammar) -> Grammar {
    let mut spelled = grammar.clone();
    let seams = grammar
        .productions
        .iter()
        .filter(|production| grammar.uses.contains(&production.rule));
    for atom in seams.flat_map(|seam| seam.children(0)) {
        let Atom::Token(id) = atom else { continue };
        let name = &grammar.tokens[id.index()].name;
        let text = match grammar.unit {
            Unit::Char => format!("‹{name}›"),
            Unit::Byte => format!("<{}>", name.escape_default()),
        };
        let pattern = Pattern::text(&text);
        spelled.tokens[id.index()] = Token::new(text, TokenClass::Punctuation, pattern);
    }
    spelled
}
