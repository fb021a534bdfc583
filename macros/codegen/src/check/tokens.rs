//! Tokens that are empty, match nothing, or can never win.

use crate::lower::Lowered;
use crate::model::{Matcher, Model};
use crate::report::Report;
use derivant_engine::grammar::analysis::Edge;
use derivant_engine::grammar::{Atom, Grammar, Token, TokenClass, TokenId};
use derivant_engine::pattern::{Pattern, shortest_match};
use derivant_engine::support::set::Set;
use derivant_engine::support::text::quote;

/// The derivatives to spend on one question. Past it, the token gets the benefit of the doubt.
const BUDGET: usize = 20_000;

/// A token all of whose matches go to others.
pub struct Beaten {
    pub token: TokenId,
    pub error: syn::Error,
}

/// Returns the tokens that never win. Where that loses a sentence, the warning for it says more.
pub fn check(model: &Model, lowered: &Lowered, report: &mut Report) -> Vec<Beaten> {
    let mut beaten = Vec::new();
    let grammar = &lowered.grammar;
    let nullable = grammar.nullable();
    let company = Company {
        grammar,
        first: grammar.edge_tokens(&nullable, Edge::First),
        nullable,
    };
    for (def, &id) in model.tokens.iter().zip(&lowered.tokens) {
        if def.not_before.is_some()
            && matches!(def.matcher, Matcher::Scanner(..) | Matcher::Foreign(_))
        {
            report.error(
                def.span,
                "only a token with a pattern can have `#[not_before]`",
            );
        }
        let Matcher::Pattern(pattern, source) = &def.matcher else {
            continue;
        };
        let span = source
            .clone()
            .into_iter()
            .next()
            .map_or(def.span, |first| first.span());
        let what = if def.name.is_some() {
            format!("`{}`", grammar.tokens[id.index()].name)
        } else {
            "this skip".into()
        };
        match shortest_match(pattern, grammar.unit.last(), BUDGET) {
            Ok(Some(text)) if text.is_empty() => {
                let more = if def.name.is_some() {
                    ", and write `?` where it may be absent"
                } else {
                    ""
                };
                let message = format!(
                    "{what} can be empty; make it match at least one \
                     character, as with `+` for `*`{more}"
                );
                report.error(span, message);
            }
            Ok(None) => report.error(
                span,
                format!("{what} matches no text at all; loosen the pattern"),
            ),
            Ok(Some(text)) if def.name.is_some() => {
                if let Some(reason) = company.beaten(id, &text) {
                    let error =
                        syn::Error::new(def.span, format!("{what} can never win: {reason}"));
                    beaten.push(Beaten { token: id, error });
                }
            }
            _ => {}
        }
    }
    beaten
}

/// Finds the tokens that are acceptable wherever another is.
struct Company<'g> {
    grammar: &'g Grammar,
    nullable: Vec<bool>,
    first: Vec<Set>,
}

impl Company<'_> {
    /// Why every match of the token goes to another, if that is certain. `sample` is one match.
    fn beaten(&self, id: TokenId, sample: &str) -> Option<String> {
        let tokens = &self.grammar.tokens;
        let token = &self.grammar.tokens[id.index()];
        let always = self.always_with(Atom::Token(id), 0)?;
        let reserves = |rival: &Token| rival.is_reserved() && token.class == TokenClass::Reserving;
        let outranks = |at: usize, rival: &Token| match rival.class {
            _ if token.is_soft() || rival.is_soft() => false,
            class if class.is_literal() => !token.is_immediate_text(),
            TokenClass::Reserving => at < id.index() && token.class == TokenClass::Reserving,
            TokenClass::Unreserved | TokenClass::Raw => at < id.index(),
            _ => false,
        };
        let always_competes = |at: usize, rival: &Token| {
            let is_unconditional = rival.scanner.is_none() && rival.not_before.is_none();
            is_unconditional && always.contains(at) && (token.immediate || !rival.immediate)
        };
        let mut rivals: Vec<&Token> = Vec::new();
        for (at, rival) in tokens.iter().enumerate() {
            if reserves(rival) || (always_competes(at, rival) && outranks(at, rival)) {
                rivals.push(rival);
            }
        }
        let winner = rivals.iter().find(|rival| rival.pattern.matches(sample))?;
        let others = Pattern::Or(rivals.iter().map(|rival| rival.pattern.clone()).collect());
        let left = Pattern::and([token.pattern.clone(), others.complement()]);
        if shortest_match(&left, self.grammar.unit.last(), BUDGET) != Ok(None) {
            return None;
        }
        let example = if winner.class.is_literal() {
            format!(
                "the literal {}; use the literal instead",
                quote(&winner.name)
            )
        } else {
            format!(
                "{} to `{}`, which is declared first; declare this one before that",
                quote(sample),
                winner.name
            )
        };
        Some(format!(
            "all that it matches goes to other tokens, such as {example}"
        ))
    }

    /// Some of the tokens that are acceptable at every use of `atom`. `None` if it has no use.
    fn always_with(&self, atom: Atom, depth: usize) -> Option<Set> {
        let productions = &self.grammar.productions;
        let mut common: Option<Set> = None;
        for production in productions {
            for (at, symbol) in production.symbols.iter().enumerate() {
                if symbol.atom() != Some(atom) {
                    continue;
                }
                let rule = production.rule;
                let front = &production.symbols[..at];
                if at == 0 && atom == Atom::Rule(rule) {
                    continue;
                }
                let mut here = Set::default();
                let siblings = productions
                    .iter()
                    .filter(|p| p.rule == rule && p.symbols.starts_with(front));
                for sibling in siblings {
                    here.add_all(&Edge::First.tokens(
                        &sibling.symbols[at..],
                        &self.nullable,
                        &self.first,
                    ));
                }
                // A helper is no entry point, so its first token also meets those of its users.
                if at == 0 && self.grammar.rules[rule.index()].helper && depth < 8 {
                    let around = self.always_with(Atom::Rule(rule), depth + 1);
                    here.add_all(&around.unwrap_or_default());
                }
                common = Some(common.map_or(here.clone(), |common| common.intersection(&here)));
            }
        }
        common
    }
}
