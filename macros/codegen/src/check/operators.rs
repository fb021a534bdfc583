//! Operators of the wrong shape, and `#[above]` on what has no operators.

use crate::lower::Lowered;
use crate::report::Report;
use derivant_engine::grammar::{Atom, Fixity, Grammar, Operands, Production, RuleId, Symbol};

pub fn check(lowered: &Lowered, report: &mut Report) {
    let grammar = &lowered.grammar;
    let operands = Operands::new(grammar);
    let nullable = grammar.nullable();
    for (production, origin) in grammar.productions.iter().zip(&lowered.origins) {
        if let (Some((fixity, _)), Some(span)) = (production.operator, origin.operator)
            && let Some(message) = misshapen(grammar, &operands, production, fixity)
                .or_else(|| hidden_sign(grammar, &operands, production, fixity, &nullable))
        {
            report.error(span, message);
        }
    }
    if report.has_errors() {
        return;
    }
    let families = operands.families();
    for (helper, origin) in (0..).map(RuleId).zip(&lowered.rules) {
        let is_above = grammar.rules[helper.index()].above.is_some();
        if is_above
            && operands
                .above(helper)
                .is_none_or(|(rule, _)| families.of(rule).is_none())
        {
            let message = "`#[above]` goes on a rule that has operators with a precedence, or that \
                wraps just one such rule";
            report.error(origin.span, message);
        }
    }
}

/// Whether a production starts with an operand, and whether it ends with one.
fn shape(operands: &Operands<'_>, production: &Production, fixity: Fixity) -> (bool, bool) {
    let wanted = (fixity.opens_left(), fixity.opens_right());
    // Where its own rule gives it the right shape, a wider rule at the other end is no operand.
    let starts = production.symbols.first() == Some(&Symbol::One(Atom::Rule(production.rule)));
    let last = operands.last_rules(&production.symbols[usize::from(starts)..]);
    if (starts, last.contains(&production.rule)) == wanted {
        return wanted;
    }
    let starts = operands.left(production).is_some();
    let ends = !operands.right(production, usize::from(starts)).is_empty();
    // An `#[above]` says by itself what it takes, so it may close a postfix operator.
    let is_above = |&rule: &RuleId| operands.above(rule).is_some();
    let is_closed = fixity == Fixity::Postfix && last.iter().any(is_above);
    (starts, ends && !is_closed)
}

fn misshapen(
    grammar: &Grammar,
    operands: &Operands<'_>,
    production: &Production,
    fixity: Fixity,
) -> Option<String> {
    let shape = shape(operands, production, fixity);
    if shape == (fixity.opens_left(), fixity.opens_right()) {
        return None;
    }
    let operand = operands
        .left(production)
        .or(operands.right(production, 0).pop());
    let name = &grammar.rules[operand.unwrap_or(production.rule).index()].name;
    let demand = match fixity {
        Fixity::Prefix => {
            format!("a prefix operator must end with `{name}`, and not start with it")
        }
        Fixity::Postfix => {
            format!("a postfix operator must start with `{name}`, and not end with it")
        }
        _ => format!("an infix operator must start and end with `{name}`"),
    };
    let advice = match shape {
        (true, true) => "use `#[left]`, `#[right]` or `#[nonassoc]`",
        (true, false) => "use `#[postfix]`",
        (false, true) => "use `#[prefix]`",
        (false, false) => "remove the attribute",
    };
    Some(format!("{demand}; for this alternative, {advice}"))
}

/// After a left operand that can be empty, only a token can tell that the operator has begun.
fn hidden_sign(
    grammar: &Grammar,
    operands: &Operands<'_>,
    production: &Production,
    fixity: Fixity,
    nullable: &[bool],
) -> Option<String> {
    let operand = operands.left(production).filter(|_| fixity.opens_left())?;
    let starts_with_token =
        |p: &&Production| matches!(p.symbols.first(), Some(Symbol::One(Atom::Token(_))));
    let has_sign = match production.symbols.get(1) {
        Some(Symbol::One(Atom::Token(_))) => true,
        Some(&Symbol::One(Atom::Rule(sign))) => {
            operands.productions(sign).iter().all(starts_with_token)
        }
        _ => false,
    };
    let name = &grammar.rules[operand.index()].name;
    (nullable[operand.index()] && !has_sign).then(|| {
        format!("`{name}` can be empty, so a token must come right after its left operand")
    })
}
