//! Tokens that are empty, match nothing, or can never win.

use crate::lower::Lowered;
use crate::model::{Matcher, Model};
use crate::report::Report;
use derivant_engine::grammar::analysis::Edge;
use derivant_engine::grammar::{
    Atom, Grammar, Production, RuleId, Symbol, Token, TokenClass, TokenId,
};
use derivant_engine::pattern::{Pattern, shortest_match};
use derivant_engine::support::set::Set;
use derivant_engine::support::text::quote;
use std::collections::HashMap;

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
    let mut company = Company::new(grammar);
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
    productions: Vec<Vec<usize>>,
    /// Each production that has an atom, and where.
    uses: HashMap<Atom, Vec<(&'g Production, usize)>>,
    /// The tokens that a rule can go on with after some symbols, as far as that has been asked.
    next: HashMap<(RuleId, &'g [Symbol]), Set>,
}

impl<'g> Company<'g> {
    fn new(grammar: &'g Grammar) -> Self {
        let mut uses = HashMap::<_, Vec<_>>::new();
        for production in &grammar.productions {
            for (at, symbol) in production.symbols.iter().enumerate() {
                if let Some(atom) = symbol.atom() {
                    uses.entry(atom).or_default().push((production, at));
                }
            }
        }
        let nullable = grammar.nullable();
        Self {
            grammar,
            first: grammar.edge_tokens(&nullable, Edge::First),
            nullable,
            productions: grammar.productions_by_rule(),
            uses,
            next: HashMap::new(),
        }
    }

    /// Why every match of the token goes to another, if that is certain. `sample` is one match.
    fn beaten(&mut self, id: TokenId, sample: &str) -> Option<String> {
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
    fn always_with(&mut self, atom: Atom, depth: usize) -> Option<Set> {
        let mut common: Option<Set> = None;
        for (production, at) in self.uses.get(&atom)?.clone() {
            let rule = production.rule;
            if at == 0 && atom == Atom::Rule(rule) {
                continue;
            }
            let mut here = self.next(rule, &production.symbols[..at]).clone();
            // A helper is no entry point, so its first token also meets those of its users.
            if at == 0 && self.grammar.rules[rule.index()].helper && depth < 8 {
                let around = self.always_with(Atom::Rule(rule), depth + 1);
                here.add_all(&around.unwrap_or_default());
            }
            let left = common.map_or(here.clone(), |common| common.intersection(&here));
            // The token is acceptable wherever it is used, so this is as small as the set gets.
            let is_alone = depth == 0 && left.iter().nth(1).is_none();
            common = Some(left);
            if is_alone {
                break;
            }
        }
        common
    }

    /// The tokens that can come next in the productions of `rule` that start with `front`.
    fn next(&mut self, rule: RuleId, front: &'g [Symbol]) -> &Set {
        self.next.entry((rule, front)).or_insert_with(|| {
            let mut tokens = Set::default();
            for &sibling in &self.productions[rule.index()] {
                if let Some(rest) = self.grammar.productions[sibling]
                    .symbols
                    .strip_prefix(front)
                {
                    tokens.add_all(&Edge::First.tokens(rest, &self.nullable, &self.first));
                }
            }
            tokens
        })
    }
}
