//! Gives each reading of a text a tape of its own.
//!
//! A production that only hands a value on has no reduction, and so writes nothing on the tape. If
//! a rule can hand on the same child in two ways, both would write the same tape. The productions
//! of such a rule get their reductions back.

use derivant_engine::grammar::analysis::gather;
use derivant_engine::grammar::{Atom, Grammar, Production};
use derivant_engine::support::set::Set;

pub fn keep_apart(grammar: &mut Grammar) {
    // The vertices are the rules, then the tokens. An edge leads to a child that a rule hands on.
    let rules = grammar.rules.len();
    let only_child = |production: &Production| match production
        .symbols
        .iter()
        .find_map(|symbol| symbol.atom())
    {
        Some(Atom::Rule(rule)) => rule.index(),
        Some(Atom::Token(token)) => rules + token.index(),
        None => unreachable!("a production that hands on has a child"),
    };
    let mut edges = vec![Vec::new(); rules + grammar.tokens.len()];
    for production in &grammar.productions {
        if !production.reduces {
            edges[production.rule.index()].push(only_child(production));
        }
    }

    let themselves = (0..edges.len()).map(|at| Set::from_iter([at])).collect();
    let reach = gather(themselves, &edges);
    let overlapping: Vec<bool> = edges
        .iter()
        .map(|children| any_two_meet(children, &reach))
        .collect();
    for production in &mut grammar.productions {
        production.reduces |= overlapping[production.rule.index()];
    }
}

fn any_two_meet(children: &[usize], reach: &[Set]) -> bool {
    let mut seen = Set::default();
    for &child in children {
        if seen.meets(&reach[child]) {
            return true;
        }
        seen.add_all(&reach[child]);
    }
    false
}
