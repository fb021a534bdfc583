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
        .filter(move |production| production.rule == rule && grammar.marker(production).is_none())
}

fn sequence(grammar: &Grammar, symbols: &[Symbol]) -> Term {
    let token = |id: TokenId| match &grammar.tokens[id.index()] {
        literal if literal.class.is_literal() => quote(&literal.name),
        named => named.name.to_string(),
    };
    let atom = |atom| match atom {
        Atom::Token(id) => Term::Token(token(id)),
        Atom::Rule(rule) if grammar.rules[rule.index()].helper => helper(grammar, rule),
        Atom::Rule(rule) => Term::Rule(rule),
    };
    let terms = symbols.iter().map(|&symbol| match symbol {
        Symbol::One(inner) => atom(inner),
        Symbol::Optional(inner) => Term::Optional(atom(inner).into()),
        Symbol::Not(id) => Term::Not(token(id)),
    });
    one_or(terms.collect(), Term::Sequence)
}

/// Only a repetition uses itself, and the macros bound how deep helpers nest.
fn helper(grammar: &Grammar, rule: RuleId) -> Term {
    let all: Vec<&[Symbol]> = productions(grammar, rule)
        .map(|production| &production.symbols[..])
        .collect();
    match all[..] {
        [item, [Symbol::One(Atom::Rule(first)), rest @ ..]] if *first == rule => {
            let separator = &rest[..rest.len().saturating_sub(item.len())];
            Term::Repeat(
                [item, separator]
                    .map(|symbols| sequence(grammar, symbols))
                    .into(),
            )
        }
        _ => one_or(
            all.into_iter()
                .map(|symbols| sequence(grammar, symbols))
                .collect(),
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
        let text = term.write(grammar, Tightness::Choice);
        match note {
            Some(note) => format!("{text}  /* {note} */"),
            None => text,
        }
    });
    let lines: Vec<String> = lines.collect();
    let name = &grammar.rules[rule.index()].name;
    let gap = if lines.len() > 1 { "\n    " } else { " " };
    format!("{name} ::={gap}{}", lines.join("\n  | "))
}

/// How much a term's text holds together, which decides where it needs brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Choice,
    Sequence,
    /// It can take a suffix.
    Atom,
}

impl Term {
    /// Its text, in brackets if that is less tight than `needed`.
    fn write(&self, grammar: &Grammar, needed: Tightness) -> String {
        let in_sequence = |term: &Self| term.write(grammar, Tightness::Sequence);
        let with_suffix = |term: &Self, suffix| term.write(grammar, Tightness::Atom) + suffix;
        let join = |terms: &[Self], gap| Vec::from_iter(terms.iter().map(in_sequence)).join(gap);
        let has_no_separator =
            |repeat: &[Self; 2]| matches!(&repeat[1], Self::Sequence(all) if all.is_empty());

        let text = match self {
            Self::Token(text) => text.clone(),
            Self::Rule(rule) => grammar.rules[rule.index()].name.to_string(),
            Self::Not(token) => format!("!{token}"),
            Self::Optional(inner) => match &**inner {
                Self::Repeat(repeat) if has_no_separator(repeat) => with_suffix(&repeat[0], "*"),
                _ => with_suffix(inner, "?"),
            },
            Self::Repeat(repeat) if has_no_separator(repeat) => with_suffix(&repeat[0], "+"),
            Self::Repeat(repeat) => {
                let [item, separator] = repeat.each_ref().map(in_sequence);
                // Lists in lists would double the text at each level.
                if item.len() > 400 {
                    format!("({item})+ % ({separator})")
                } else {
                    format!("{item} ({separator} {item})*")
                }
            }
            Self::Sequence(terms) if terms.is_empty() => "()".into(),
            Self::Sequence(terms) => join(terms, " "),
            Self::Choice(terms) => join(terms, " | "),
        };
        if self.tightness() < needed {
            format!("({text})")
        } else {
            text
        }
    }

    fn tightness(&self) -> Tightness {
        match self {
            Self::Token(_) | Self::Rule(_) => Tightness::Atom,
            Self::Sequence(terms) if terms.is_empty() => Tightness::Atom,
            Self::Choice(_) => Tightness::Choice,
            _ => Tightness::Sequence,
        }
    }
}
