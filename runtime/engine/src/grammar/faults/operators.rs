//! Operators of the wrong shape, and `#[above]` on what has no operators.

use super::{Fault, Place};
use crate::grammar::{Atom, Fixity, Grammar, Operands, Production, ProductionId, RuleId, Symbol};

/// Moves a precedence from a production that only wraps a rule to the productions of that rule, and tells
/// `on_move` from which to which.
///
/// So with a struct for each operator, `#[left(1)]` may stand on `Add = Add` or on `struct Add`.
pub fn hand_down_precedence(
    grammar: &mut Grammar,
    mut on_move: impl FnMut(ProductionId, ProductionId),
) -> Vec<Fault> {
    let operands = Operands::new(grammar);
    let wrapped: Vec<Option<RuleId>> = grammar
        .productions
        .iter()
        .map(|p| operands.wrapped(p))
        .collect();
    let productions = grammar.productions_by_rule();
    let mut faults = Vec::new();
    let mut pending: Vec<usize> = (0..wrapped.len()).collect();
    // A cycle of wrappers is a fault of its own, and must not be followed for ever.
    let mut is_done = vec![false; wrapped.len()];
    while let Some(outer) = pending.pop() {
        let production = &mut grammar.productions[outer];
        let Some(inner) =
            wrapped[outer].filter(|&inner| inner != production.rule && !is_done[outer])
        else {
            continue;
        };
        let Some(operator) = production.operator.take() else {
            continue;
        };
        is_done[outer] = true;
        let from = ProductionId(outer as u32);
        for &at in &productions[inner.index()] {
            let production = &mut grammar.productions[at];
            let earlier = production.operator.replace(operator);
            production.reduces = true;
            if earlier.is_some_and(|earlier| earlier != operator) {
                let name = &grammar.rules[inner.index()].name;
                let message =
                    format!("`{name}` has another precedence already; remove one of them");
                faults.push(Fault {
                    place: Place::Precedence(from),
                    message,
                });
            }
            on_move(from, ProductionId(at as u32));
            pending.push(at);
        }
    }
    faults
}

/// The operators of the wrong shape. Before linking, it passes over those that a used rule may put right.
pub fn of_operators(grammar: &Grammar) -> Vec<Fault> {
    let operands = Operands::new(grammar);
    let nullable = grammar.nullable();
    let fault = |(id, production): (ProductionId, &Production)| {
        let (fixity, _) = production.operator?;
        // The precedence of a `#[reject]` alternative is not the user's, and says nothing about its end.
        let is_rejected = grammar.marker(production).is_some();
        if is_rejected || may_end_in_use(grammar, &operands, production) {
            return None;
        }
        let message = misshapen(grammar, &operands, production, fixity)
            .or_else(|| hidden_sign(grammar, &operands, production, fixity, &nullable))?;
        Some(Fault {
            place: Place::Precedence(id),
            message,
        })
    };
    (0..)
        .map(ProductionId)
        .zip(&grammar.productions)
        .filter_map(fault)
        .collect()
}

/// The faults of `#[above]`, in a grammar whose operators have none.
pub fn of_operands(grammar: &Grammar) -> Vec<Fault> {
    let operands = Operands::new(grammar);
    let families = operands.families();
    let is_wrong = |&helper: &RuleId| {
        let has_no_operators =
            |(rule, _)| families.of(rule).is_none() && !wraps_use(grammar, &operands, rule);
        grammar.rules[helper.index()].above.is_some()
            && operands.above(helper).is_none_or(has_no_operators)
    };
    let fault = |helper| Fault {
        place: Place::Rule(helper),
        message: "`#[above]` goes on a rule that has operators with a precedence, or that \
                  wraps just one such rule"
            .into(),
    };
    (0..grammar.rules.len() as u32)
        .map(RuleId)
        .filter(is_wrong)
        .map(fault)
        .collect()
}

/// Whether only the linker can tell what the operands of some operator are. Until then the engine cannot run it.
pub fn has_unknown_operand(grammar: &Grammar) -> bool {
    let operands = Operands::new(grammar);
    let mut operators = grammar
        .productions
        .iter()
        .filter(|production| production.operator.is_some());
    operators.any(|production| may_end_in_use(grammar, &operands, production))
}

/// Whether a rule that is not linked yet stands at either end of a production, or is all of it.
fn may_end_in_use(grammar: &Grammar, operands: &Operands<'_>, production: &Production) -> bool {
    let first = production
        .symbols
        .first()
        .and_then(|symbol| symbol.atom()?.rule());
    let mut ends = operands
        .last_rules(&production.symbols)
        .into_iter()
        .chain(first);
    is_unlinked(grammar, operands, production.rule)
        || ends.any(|rule| rule != production.rule && wraps_use(grammar, operands, rule))
}

/// Whether a rule is one that is not linked yet, or wraps one.
fn wraps_use(grammar: &Grammar, operands: &Operands<'_>, rule: RuleId) -> bool {
    let is_use = |inner| is_unlinked(grammar, operands, inner);
    !grammar.uses.is_empty() && !operands.wrappers(rule, is_use).is_empty()
}

fn is_unlinked(grammar: &Grammar, operands: &Operands<'_>, rule: RuleId) -> bool {
    grammar.uses.contains(&rule) && operands.wrapped(operands.productions(rule)[0]).is_none()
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
