//! The engine against the combinators, which share no code with it, token by token.

use crate::random::{self, LETTERS};
use crate::support::*;
use derivant_runtime::__private::{Atom, Grammar, Language};
use derivant_runtime::Options;
use derivant_runtime::combinator::{Arena, Error, Parser};
use fastrand::Rng;

type Trees<'g> = Parser<'g, &'static str, String>;

fn translate<'g>(arena: &'g Arena<'g, &'static str>, grammar: &Grammar) -> Trees<'g> {
    let (rules, declared): (Vec<_>, Vec<_>) = grammar.rules.iter().map(|_| arena.declare()).unzip();
    let mut bodies = vec![arena.empty(); rules.len()];
    for (number, production) in grammar.productions.iter().enumerate() {
        let children = production.children(0).map(|atom| match atom {
            Atom::Token(token) => arena.token(LETTERS[token.index() - 1]).map(String::from),
            Atom::Rule(rule) => rules[rule.index()],
        });
        let open = arena.epsilon(format!("({number}/0 "));
        let all = children.fold(open, |all, child| all.then(child).map(|(a, b)| a + &b));
        let body = &mut bodies[production.rule.index()];
        *body = body.or(all.map(|tree| tree + ")"));
    }
    declared
        .into_iter()
        .zip(bodies)
        .for_each(|(rule, body)| rule.define(body));
    rules[0]
}

/// Returns the number of sentences that it compared.
fn compare(language: &Language, text: &str, derivative: Trees<'_>) -> usize {
    let readings = entry(language).parse_all(text.as_bytes().into(), &Options::new());
    let parses = derivative.parse_null().unwrap();
    let count = readings
        .as_ref()
        .map_or(Some(0), |readings| readings.count());
    assert_eq!(
        parses.total(),
        count.and_then(|count| count.try_into().ok()),
        "{text}"
    );
    assert_eq!(derivative.nullable(), Ok(readings.is_ok()));
    if let Some(1..50) = count {
        let (mut ours, mut theirs) = (Vec::from_iter(parses), all_trees(language, text));
        ours.sort();
        theirs.sort();
        assert_eq!(ours, theirs);
    }
    let mut compared = usize::from(readings.is_ok());
    for letter in LETTERS.into_iter().filter(|_| text.len() < 6) {
        let longer = format!("{text}{letter}");
        let refused = best_tree(language, &longer).is_err_and(|error| {
            error.kind() == derivant_runtime::ErrorKind::Syntax && error.span().start < longer.len()
        });
        assert_eq!(
            derivative.parse([letter]).err() == Some(Error::UnexpectedToken(0)),
            refused
        );
        if !refused {
            compared += compare(language, &longer, derivative.derive(&letter).unwrap());
        }
    }
    compared
}

#[test]
fn the_combinators_and_the_engine_agree() {
    let (mut rng, mut compared) = (Rng::with_seed(6), 0);
    for _ in 0..1000 {
        let (language, arena) = (language(random::grammar(&mut rng, false)), Arena::new());
        compared += compare(&language, "", translate(&arena, language.grammar()));
    }
    assert!(compared > 3000, "{compared}");
}

#[test]
fn the_combinators_are_cubic_on_random_grammars() {
    let (mut rng, mut busy) = (Rng::with_seed(7), 0);
    for _ in 0..300 {
        let grammar = random::grammar(&mut rng, false);
        let [once, twice] = [24, 48].map(|length| {
            let arena = Arena::new();
            translate(&arena, &grammar)
                .recognize(vec!["a"; length])
                .unwrap();
            arena.nodes()
        });
        assert!(
            twice < 9 * once,
            "{once} and {twice} for {:?}",
            grammar.productions
        );
        busy += usize::from(twice > 3 * once);
    }
    assert!(busy > 10, "{busy}");
}
