//! Guards and effects that could not run in the order of the text.
//!
//! Left recursion becomes a loop, so the parser does not know how often an alternative has begun until each
//! has ended. What matches nothing in front of the recursion is therefore written after it.

use super::{Fault, Place};
use crate::grammar::analysis::{Components, Edge, gather};
use crate::grammar::hooks::Hook;
use crate::grammar::{Atom, Grammar, Production, ProductionId};
use crate::support::set::Set;

pub fn of_hooks(grammar: &Grammar) -> Vec<Fault> {
    let mut faults = Vec::new();
    if !grammar.has_hooks() {
        return faults;
    }
    let nullable = grammar.nullable();
    let mut corners = vec![Vec::new(); grammar.rules.len()];
    let mut empty_children = corners.clone();
    // For each rule, the productions with a hook that it can end with no token.
    let mut empty_hooks = vec![Set::default(); grammar.rules.len()];
    for (number, production) in grammar.productions.iter().enumerate() {
        let rule = production.rule.index();
        let leading = leading_rules(production, &nullable).map(|(_, corner)| corner);
        corners[rule].extend(leading.clone());
        if (production.symbols.iter()).all(|symbol| symbol.nullable(&nullable)) {
            empty_children[rule].extend(leading.filter(|&child| nullable[child]));
            if !production.hooks.is_empty() {
                empty_hooks[rule].insert(number);
            }
        }
    }
    let empty_hooks = gather(empty_hooks, &empty_children);
    let cycle = Components::of(&corners).component;

    for (id, production) in (0..).map(ProductionId).zip(&grammar.productions) {
        let mut earlier = None;
        for (at, corner) in leading_rules(production, &nullable) {
            if let Some((place, hooked)) = earlier
                && cycle[corner] == cycle[production.rule.index()]
            {
                let rule = &grammar.rules[corner].name;
                let hooked: &Production = &grammar.productions[hooked];
                faults.push(Fault {
                    place,
                    message: message(hooked.hooks[0], rule),
                });
                break;
            }
            let hooked = empty_hooks[corner].iter().next();
            earlier = earlier.or(hooked.map(|hooked| (Place::Symbol(id, at), hooked)));
        }
    }
    faults
}

/// The rules that a production can start with, each with the position of its symbol.
fn leading_rules<'p>(
    production: &'p Production,
    nullable: &[bool],
) -> impl Iterator<Item = (usize, usize)> + Clone + use<'p> {
    let exposed = Edge::First.exposed(&production.symbols, nullable);
    let leading = exposed.iter().enumerate();
    leading.filter_map(|(at, symbol)| Some((at, symbol.atom().and_then(Atom::rule)?.index())))
}

fn message(hook: Hook, rule: &str) -> String {
    match hook {
        Hook::Mark => format!(
            "`text` cannot take in the left-recursive `{rule}`; put the part whose text you need \
             in a group with the code, as in `{rule} (Sign if {{ … }}) …`"
        ),
        _ => format!(
            "a guard or an effect cannot run in front of the left-recursive `{rule}`; \
             move it behind `{rule}`"
        ),
    }
}
