//! Reports a short text with two readings, and the attribute that would settle it.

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
    let grammar = &lowered.grammar;
    let entries: Vec<_> = lowered.entries.iter().map(|entry| entry.1).collect();
    let mut search = Search::new(language, &entries, BUDGET);
    search.try_suspects();
    search.try_forks();
    for Witness {
        text, divergence, ..
    } in search.found.iter().take(MOST_SHOWN)
    {
        let own = |id: &ProductionId| grammar.productions[id.index()].rule == divergence.rule;
        let tops: Vec<ProductionId> = divergence
            .productions
            .into_iter()
            .flatten()
            .filter(own)
            .collect();
        let (blamed, advice) = advice(grammar, &tops);
        let span = blamed.map_or(lowered.rules[divergence.rule.index()].span, |id| {
            lowered.origins[id.index()].span
        });
        let (name, [one, other]) = (
            &grammar.rules[divergence.rule.index()].name,
            &divergence.readings,
        );
        let text = quote(&String::from_utf8_lossy(text));
        report.error(span, format!(
            "`{name}` is ambiguous: {text} has two readings\n    {one}\n    {other}\nhelp: {advice}\n\
             help: if the grammar is ambiguous on purpose, say `#![ambiguous]` at its top"
        ));
    }
}

/// The alternative to change, and how. `tops` are the alternatives at the top of the two readings.
fn advice(grammar: &Grammar, tops: &[ProductionId]) -> (Option<ProductionId>, String) {
    let production = |id: &ProductionId| &grammar.productions[id.index()];
    for (short, long) in tops.iter().flat_map(|a| tops.iter().map(move |b| (a, b))) {
        if let Some(token) = dangling(grammar, production(short), production(long)) {
            let name = &production(short).name;
            return (
                Some(*short),
                match short == long {
                    true => format!(
                        "to give {token} to the nearest `{name}`, split it in two, and end the one without that part with `!{token}`"
                    ),
                    false => format!(
                        "to give {token} to the nearest `{}`, end `{name}` with `!{token}`",
                        production(long).name
                    ),
                },
            );
        }
    }
    let operands = Operands::new(grammar);
    let shape = |production: &Production| {
        // A production that only wraps a rule has no sign, and is no operator.
        let has_sign = production.symbols.len() > 1;
        let starts = has_sign && operands.left(production).is_some();
        (
            starts,
            has_sign && !operands.right(production, usize::from(starts)).is_empty(),
        )
    };
    let operators = tops
        .iter()
        .all(|id| shape(production(id)) != (false, false));
    if let Some(id) = tops
        .iter()
        .find(|id| operators && production(id).operator.is_none())
    {
        let attribute = match shape(production(id)) {
            (true, true) => "`#[left(1)]`, `#[right(1)]` or `#[nonassoc(1)]`",
            (true, false) => "`#[postfix(1)]`",
            _ => "`#[prefix(1)]`",
        };
        return (
            Some(*id),
            format!(
                "give `{}` a precedence: {attribute}; a higher level binds tighter",
                production(id).name
            ),
        );
    }
    let inner = tops
        .iter()
        .find_map(|id| Some((id, inner_sign(grammar, &operands, production(id))?)));
    if let Some((id, (operand, sign, level))) = inner {
        return (
            Some(*id),
            format!(
                "the operand before {sign} can hold any operator, {sign} too; to allow only tighter ones, \
                 write `#[above({level})] {operand}` there"
            ),
        );
    }
    match tops {
        [one, other] if one == other => (
            Some(*one),
            "two of its parts can match the same text; put a token between them, end the first with \
             a lookahead (`!X`), or `#[prefer]` the alternatives of the reading that you want".into(),
        ),
        _ if tops.iter().any(|id| production(id).score != 0) => (
            tops.iter().copied().max(),
            "both readings have the same score; rule one out with a lookahead (`!X`), or mark an \
             alternative that only one of them has".into(),
        ),
        _ => (tops.iter().copied().max(), "mark the alternative that should win with `#[prefer]`, or the other with `#[avoid]`".into()),
    }
}

/// The token that `long` has after all of `short`, where `short` ends in a rule: a dangling else.
fn dangling(grammar: &Grammar, short: &Production, long: &Production) -> Option<String> {
    let stem: Vec<Symbol> = short.present(0).collect();
    let tail = long.symbols.strip_prefix(&stem[..])?;
    let (Symbol::One(Atom::Token(_)), Symbol::One(Atom::Rule(_))) = (stem.first()?, stem.last()?)
    else {
        return None;
    };
    let nullable = grammar.nullable();
    let first = Edge::First.tokens(
        tail,
        &nullable,
        &grammar.edge_tokens(&nullable, Edge::First),
    );
    Some(spell(&grammar.tokens[first.iter().next()?]))
}

/// An inner operand of an operator, the token that ends it, and the level of that token, where that
/// is an operator itself: SQL's `between … and`.
fn inner_sign<'g>(
    grammar: &'g Grammar,
    operands: &Operands<'_>,
    production: &Production,
) -> Option<(&'g str, String, u32)> {
    production.operator?;
    production.symbols.windows(2).skip(1).find_map(|pair| {
        let &[
            Symbol::One(Atom::Rule(operand)),
            Symbol::One(Atom::Token(sign)),
        ] = pair
        else {
            return None;
        };
        let mut rivals = grammar.productions.iter().filter(|rival| {
            rival.symbols.get(1) == Some(&pair[1]) && operands.left(rival) == Some(operand)
        });
        let (_, level) = rivals.find_map(|rival| rival.operator)?;
        Some((
            &*grammar.rules[operand.index()].name,
            spell(&grammar.tokens[sign.index()]),
            level,
        ))
    })
}

fn spell(token: &Token) -> String {
    if token.class.is_literal() {
        quote(&token.name)
    } else {
        token.name.to_string()
    }
}
