//! A rule as people read it: helpers become groups and repetitions again.

use crate::grammar::{Atom, Grammar, Production, RuleId, Symbol, TokenId};
use crate::support::text::quote;

#[derive(Clone)]
pub enum Term {
    /// A literal in its quotes, or the name of a token.
    Token(String),
    Rule(RuleId),
    Not(String),
    Optional(Box<Term>),
    /// One or more, with a separator that may be the empty sequence.
    Repeat(Box<[Term; 2]>),
    Sequence(Vec<Term>),
    Choice(Vec<Term>),
}

/// Each alternative of a rule, with its precedence in words.
pub fn alternatives(
    grammar: &Grammar,
    rule: RuleId,
) -> impl Iterator<Item = (Term, Option<String>)> {
    productions(grammar, rule).map(|production| {
        let note = production
            .operator
            .map(|(fixity, level)| format!("{fixity:?} {level}").to_lowercase());
        (sequence(grammar, &production.symbols), note)
    })
}

fn productions(grammar: &Grammar, rule: RuleId) -> impl Iterator<Item = &Production> {
    grammar
        .productions
        .iter()
        .filter(move |production| production.rule == rule)
}

fn sequence(grammar: &Grammar, symbols: &[Symbol]) -> Term {
    let token = |id: TokenId| match &grammar.tokens[id.index()] {
        own if own.class.is_literal() => quote(&own.name),
        own => own.name.to_string(),
    };
    let atom = |atom| match atom {
        Atom::Token(id) => Term::Token(token(id)),
        Atom::Rule(rule) if grammar.rules[rule.index()].helper => helper(grammar, rule),
        Atom::Rule(rule) => Term::Rule(rule),
    };
    let terms = symbols.iter().map(|&symbol| match symbol {
        Symbol::One(own) => atom(own),
        Symbol::Optional(own) => Term::Optional(atom(own).into()),
        Symbol::Not(id) => Term::Not(token(id)),
    });
    one_or(terms.collect(), Term::Sequence)
}

/// Only a repetition uses itself, and the macros bound how deep helpers nest.
fn helper(grammar: &Grammar, rule: RuleId) -> Term {
    let all: Vec<&[Symbol]> = productions(grammar, rule)
        .map(|own| &own.symbols[..])
        .collect();
    match all[..] {
        [item, [Symbol::One(Atom::Rule(own)), rest @ ..]] if *own == rule => {
            let separator = &rest[..rest.len().saturating_sub(item.len())];
            Term::Repeat([item, separator].map(|own| sequence(grammar, own)).into())
        }
        _ => one_or(
            all.into_iter().map(|own| sequence(grammar, own)).collect(),
            Term::Choice,
        ),
    }
}

fn one_or(mut terms: Vec<Term>, many: fn(Vec<Term>) -> Term) -> Term {
    if terms.len() == 1 {
        terms.remove(0)
    } else {
        many(terms)
    }
}

/// A rule in EBNF, with `!X` for a lookahead.
pub fn ebnf(grammar: &Grammar, rule: RuleId) -> String {
    let lines = alternatives(grammar, rule).map(|(term, note)| {
        format!(
            "{}{}",
            term.write(grammar, 0),
            note.map(|note| format!("  /* {note} */"))
                .unwrap_or_default()
        )
    });
    let (name, lines) = (&grammar.rules[rule.index()].name, lines.collect::<Vec<_>>());
    let gap = if lines.len() > 1 { "\n    " } else { " " };
    format!("{name} ::={gap}{}", lines.join("\n  | "))
}

impl Term {
    /// `tightness` is 0 where a choice needs no brackets, 1 where a sequence needs none, and 2 before a suffix.
    fn write(&self, grammar: &Grammar, tightness: u8) -> String {
        let join = |terms: &[Self], gap| {
            terms
                .iter()
                .map(|own| own.write(grammar, 1))
                .collect::<Vec<_>>()
                .join(gap)
        };
        let is_plain =
            |repeat: &[Self; 2]| matches!(&repeat[1], Self::Sequence(all) if all.is_empty());
        let (own, text) = match self {
            Self::Token(text) => (2, text.clone()),
            Self::Rule(rule) => (2, grammar.rules[rule.index()].name.to_string()),
            Self::Not(token) => (1, format!("!{token}")),
            Self::Optional(inner) => match &**inner {
                Self::Repeat(repeat) if is_plain(repeat) => {
                    (1, format!("{}*", repeat[0].write(grammar, 2)))
                }
                _ => (1, format!("{}?", inner.write(grammar, 2))),
            },
            Self::Repeat(repeat) if is_plain(repeat) => {
                (1, format!("{}+", repeat[0].write(grammar, 2)))
            }
            Self::Repeat(repeat) => {
                let [item, separator] = repeat.each_ref().map(|own| own.write(grammar, 1));
                // Lists in lists would double the text at each level.
                (
                    1,
                    if item.len() > 400 {
                        format!("({item})+ % ({separator})")
                    } else {
                        format!("{item} ({separator} {item})*")
                    },
                )
            }
            Self::Sequence(terms) if terms.is_empty() => (2, "()".into()),
            Self::Sequence(terms) => (1, join(terms, " ")),
            Self::Choice(terms) => (0, join(terms, " | ")),
        };
        if own < tightness {
            format!("({text})")
        } else {
            text
        }
    }
}
