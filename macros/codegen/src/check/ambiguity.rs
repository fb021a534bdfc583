//! Reports a short text with two readings, and the attribute that would settle it.
//!
//! The engine finds the text, and the rule at which its readings part. This module only words the
//! message. The search has a budget, so it can miss an ambiguity, but each one that it reports is
//! real. The advice is a guess from the shape of the alternatives at the top of the two readings.

use crate::lower::Lowered;
use crate::report::Report;
use derivant_engine::check::ambiguity::{Search, Witness};
use derivant_engine::grammar::analysis::Edge;
use derivant_engine::grammar::{Atom, Grammar, Operands, Production, ProductionId, Symbol, Token};
use derivant_engine::memo::Language;
use derivant_engine::support::text::quote;

/// The search's steps. A macro runs unoptimised, and these take about half a second.
const BUDGET: usize = 30_000;

/// One mistake often makes several rules ambiguous.
const MOST_SHOWN: usize = 3;

pub fn check(lowered: &Lowered, language: &Language, report: &mut Report) {
    let entries = lowered.entry_rules();
    let mut search = Search::new(language, &entries, BUDGET);
    search.try_suspects();
    search.try_forks();
    for witness in search.found.iter().take(MOST_SHOWN) {
        report_witness(lowered, witness, report);
    }
}

fn report_witness(lowered: &Lowered, witness: &Witness, report: &mut Report) {
    let grammar = &lowered.grammar;
    let divergence = &witness.divergence;
    let tops = divergence.productions.into_iter().flatten().map(|id| Top {
        id,
        production: &grammar.productions[id.index()],
    });
    let tops: Vec<Top<'_>> = tops
        .filter(|top| top.production.rule == divergence.rule)
        .collect();
    let Advice { blamed, help } = advice(grammar, &tops);
    let span = match blamed {
        Some(id) => lowered.origins[id.index()].span,
        None => lowered.rules[divergence.rule.index()].span,
    };
    let name = &grammar.rules[divergence.rule.index()].name;
    let text = quote(&String::from_utf8_lossy(&witness.text));
    let [one, other] = &divergence.readings;
    let message = format!(
        "`{name}` is ambiguous: {text} has two readings\n    {one}\n    {other}\n\
         help: {help}\n\
         help: if the grammar is ambiguous on purpose, say `#![ambiguous]` at its top"
    );
    report.error(span, message);
}

/// The alternative at the top of one reading.
struct Top<'g> {
    id: ProductionId,
    production: &'g Production,
}

struct Advice {
    /// The alternative to change. Without one, the message points at the rule.
    blamed: Option<ProductionId>,
    help: String,
}

/// Tries the causes that can be recognised, from the most specific.
fn advice(grammar: &Grammar, tops: &[Top<'_>]) -> Advice {
    debug_assert!(tops.len() <= 2, "there are two readings");
    let operands = Operands::new(grammar);
    dangling_part(grammar, tops)
        .or_else(|| missing_precedence(&operands, tops))
        .or_else(|| loose_inner_operand(grammar, &operands, tops))
        .unwrap_or_else(|| general_advice(tops))
}

/// `if a if b c else d`: a part that can belong to the inner alternative or to the outer.
fn dangling_part(grammar: &Grammar, tops: &[Top<'_>]) -> Option<Advice> {
    for short in tops {
        for long in tops {
            let Some(token) = dangling_token(grammar, short.production, long.production) else {
                continue;
            };
            let short_name = &short.production.name;
            let long_name = &long.production.name;
            let help = if short.id == long.id {
                format!(
                    "to give {token} to the nearest `{short_name}`, split it in two, \
                     and end the one without that part with `!{token}`"
                )
            } else {
                format!(
                    "to give {token} to the nearest `{long_name}`, \
                     end `{short_name}` with `!{token}`"
                )
            };
            return Some(Advice {
                blamed: Some(short.id),
                help,
            });
        }
    }
    None
}

/// `a + b + c`: both readings have an operator on top, and one of those has no precedence.
fn missing_precedence(operands: &Operands<'_>, tops: &[Top<'_>]) -> Option<Advice> {
    let attributes = |top: &Top<'_>| fitting_attributes(operands, top.production);
    if tops.iter().any(|top| attributes(top).is_none()) {
        return None;
    }
    let top = tops.iter().find(|top| top.production.operator.is_none())?;
    let name = &top.production.name;
    let attributes = attributes(top)?;
    Some(Advice {
        blamed: Some(top.id),
        help: format!("give `{name}` a precedence: {attributes}; a higher level binds tighter"),
    })
}

/// The precedences that a production of this shape can have. `None` if it is no operator.
fn fitting_attributes(operands: &Operands<'_>, production: &Production) -> Option<&'static str> {
    // A production that only wraps a rule has no sign.
    if production.symbols.len() <= 1 {
        return None;
    }
    let starts_with_operand = operands.left(production).is_some();
    let right = operands.right(production, usize::from(starts_with_operand));
    let ends_with_operand = !right.is_empty();
    match (starts_with_operand, ends_with_operand) {
        (true, true) => Some("`#[left(1)]`, `#[right(1)]` or `#[nonassoc(1)]`"),
        (true, false) => Some("`#[postfix(1)]`"),
        (false, true) => Some("`#[prefix(1)]`"),
        (false, false) => None,
    }
}

/// SQL's `a between b and c and d`: the token that ends an inner operand is an operator itself.
fn loose_inner_operand(
    grammar: &Grammar,
    operands: &Operands<'_>,
    tops: &[Top<'_>],
) -> Option<Advice> {
    for top in tops.iter().filter(|top| top.production.operator.is_some()) {
        for pair in top.production.symbols.windows(2).skip(1) {
            let Symbol::One(Atom::Rule(operand)) = pair[0] else {
                continue;
            };
            let Symbol::One(Atom::Token(sign)) = pair[1] else {
                continue;
            };
            let mut with_that_sign = grammar.productions.iter().filter(|other| {
                other.symbols.get(1) == Some(&pair[1]) && operands.left(other) == Some(operand)
            });
            let Some((_, level)) = with_that_sign.find_map(|other| other.operator) else {
                continue;
            };
            let operand = &grammar.rules[operand.index()].name;
            let sign = show_token(&grammar.tokens[sign.index()]);
            let help = format!(
                "the operand before {sign} can hold any operator, {sign} too; to allow \
                 only tighter ones, write `#[above({level})] {operand}` there"
            );
            return Some(Advice {
                blamed: Some(top.id),
                help,
            });
        }
    }
    None
}

fn general_advice(tops: &[Top<'_>]) -> Advice {
    let help = if matches!(tops, [one, other] if one.id == other.id) {
        "two of its parts can match the same text; put a token between \
         them, end the first with a lookahead (`!X`), or `#[prefer]` the \
         alternatives of the reading that you want"
    } else if tops.iter().any(|top| top.production.score != 0) {
        "both readings have the same score; rule one out with a lookahead \
         (`!X`), or mark an alternative that only one of them has"
    } else {
        "mark the alternative that should win with `#[prefer]`, or the other with `#[avoid]`"
    };
    Advice {
        blamed: tops.iter().map(|top| top.id).max(),
        help: help.into(),
    }
}

/// The token that `long` has after all of `short`, where `short` ends in a rule: a dangling else.
fn dangling_token(grammar: &Grammar, short: &Production, long: &Production) -> Option<String> {
    let stem: Vec<Symbol> = short.present(0).collect();
    let tail = long.symbols.strip_prefix(&stem[..])?;
    let (Symbol::One(Atom::Token(_)), Symbol::One(Atom::Rule(_))) = (stem.first()?, stem.last()?)
    else {
        return None;
    };
    let nullable = grammar.nullable();
    let first_of_rules = grammar.edge_tokens(&nullable, Edge::First);
    let first = Edge::First.tokens(tail, &nullable, &first_of_rules);
    Some(show_token(&grammar.tokens[first.iter().next()?]))
}

fn show_token(token: &Token) -> String {
    if token.class.is_literal() {
        quote(&token.name)
    } else {
        token.name.to_string()
    }
}
