//! Predictions against the graph, on texts that are too long for the brute-force oracle.

use crate::random;
use crate::support::*;
use derivant::__private::*;
use derivant::{ErrorKind, Forks, Options};
use derivant_engine::lexer::Ending;
use derivant_engine::parser::{Goal, Ignore, Paused, Status, Window};
use fastrand::Rng;

fn forks(language: &Language, text: &str) -> Forks {
    entry(language).forks(text.into(), &Options::new()).unwrap()
}

/// A text of `length` tokens with which some sentence starts, as far as there is one.
fn random_prefix(language: &Language, length: usize, rng: &mut Rng) -> String {
    let mut text = String::new();
    for _ in 0..3 * length {
        let longer = format!("{text}{}", random::LETTERS[rng.usize(..2)]);
        let result = entry(language).parse_all((&longer).into(), &Options::new());
        if text.len() < length && result.err().is_none_or(|e| e.span().start == longer.len()) {
            text = longer;
        }
    }
    text
}

/// The score of a tree as [`tree`] writes it.
fn score(grammar: &Grammar, tree: &str) -> i32 {
    let numbers = tree.split('(').filter_map(|node| node.split_once('/'));
    let of = |(number, _): (&str, _)| grammar.productions[number.parse::<usize>().unwrap()].score;
    numbers.map(of).map(i32::from).sum()
}

#[test]
fn the_predicted_reading_is_the_best_of_all_that_the_graph_finds() {
    let mut rng = Rng::with_seed(7);
    let (mut predicted, mut scored) = (0, 0);
    for _ in 0..300 {
        let language = language(random::grammar(&mut rng, true));
        let grammar = language.grammar();
        let whole = random_prefix(&language, 14, &mut rng);
        for text in (0..=whole.len()).map(|end| &whole[..end]) {
            let context = || format!("{text:?} in {:?}", grammar.productions);
            let best = best_tree(&language, text);
            match entry(&language).parse_all(text.into(), &Options::new()) {
                Err(error) => assert_eq!(best, Err(error), "{}", context()),
                Ok(readings) if readings.count().is_some_and(|count| count < 30) => {
                    let mut trees = all_trees(&language, text);
                    let top = trees.iter().map(|tree| score(grammar, tree)).max();
                    trees.retain(|tree| Some(score(grammar, tree)) == top);
                    match &trees[..] {
                        [only] => assert_eq!(best.as_ref(), Ok(only), "{}", context()),
                        _ => assert_eq!(best.unwrap_err().kind(), ErrorKind::Ambiguous),
                    }
                    let counts = forks(&language, text);
                    let is_predicted = counts.forked() > counts.on_graph();
                    predicted += usize::from(is_predicted);
                    scored += usize::from(is_predicted && readings.count() != Some(1));
                }
                Ok(_) => {}
            }
        }
    }
    assert!(predicted > 100 && scored > 15, "{predicted}, {scored}");
}

/// `S = (P B "x" | Q B "y")*`, where `P` and `Q` are both `"p"`, and `B = "(" B* ")"`.
fn undecided_over_brackets() -> Grammar {
    let mut grammar = with_literals(&["p", "(", ")", "x", "y"], 5);
    add(&mut grammar, 0, &[]);
    add(&mut grammar, 0, &[rule(0), rule(1), rule(3), token(4)]);
    add(&mut grammar, 0, &[rule(0), rule(2), rule(3), token(5)]);
    add(&mut grammar, 1, &[token(1)]);
    add(&mut grammar, 2, &[token(1)]);
    add(&mut grammar, 3, &[token(2), rule(4), token(3)]);
    add(&mut grammar, 4, &[]);
    add(&mut grammar, 4, &[rule(4), rule(3)]);
    grammar
}

#[test]
fn a_fork_that_comes_again_costs_no_derivative_and_no_graph() {
    let language = language(undecided_over_brackets());
    let line = "p(()())xp(())y";
    forks(&language, &line.repeat(2));
    let known = language.derivatives();
    let counts = forks(&language, &line.repeat(500));
    assert_eq!((counts.on_graph(), counts.forked()), (0, 500 * 12));
    assert_eq!(language.derivatives(), known);
}

#[test]
fn a_long_or_deep_fork_is_left_to_the_graph() {
    let language = language(undecided_over_brackets());
    let long = format!("p({})y", "()".repeat(1000));
    let deep = format!("p{}{}y", "(".repeat(1000), ")".repeat(1000));
    for text in [long, deep] {
        assert!(forks(&language, &text).on_graph() > 0);
        let tree = best_tree(&language, &text).unwrap();
        assert_eq!(all_trees(&language, &text), [tree]);
    }
    assert!(language.derivatives() < 300, "{}", language.derivatives());
}

#[test]
fn predictions_never_fill_the_memo() {
    // Palindromes of even length: every text has other stacks.
    let mut grammar = with_literals(&random::LETTERS[..2], 1);
    add(&mut grammar, 0, &[]);
    add(&mut grammar, 0, &[token(1), rule(0), token(1)]);
    add(&mut grammar, 0, &[token(2), rule(0), token(2)]);
    let language = Language::with_limit(grammar, 1 << 20);
    let mut rng = Rng::with_seed(0);
    for _ in 0..2000 {
        let half: String = (0..12).map(|_| random::LETTERS[rng.usize(..2)]).collect();
        let text: String = half.chars().chain(half.chars().rev()).collect();
        assert!(best_tree(&language, &text).is_ok());
    }
    assert!(matches!(language.memo().size().bytes, 0..500_000));
    assert!(!language.memo().is_retired());
}

#[test]
fn readings_that_differ_only_in_their_outputs_are_decided_at_once() {
    // As above, but both alternatives end in "x", and the second is preferred.
    let mut grammar = undecided_over_brackets();
    grammar.productions[2].symbols = [rule(0), rule(2), rule(3), token(4)].into();
    grammar.productions[2].score = 1;
    let language = language(grammar);
    let text = format!("p{}{}x", "(".repeat(100), ")".repeat(100));
    assert_eq!(forks(&language, &text).forked(), 1);
    assert!(best_tree(&language, &text).unwrap().starts_with("(2/0"));
}

/// `S = ε | A "x" S | B "x" "y"`, where `A` and `B` are empty: each `x` decides one fork and begins the next.
fn fork_after_fork() -> Language {
    let mut grammar = with_literals(&["x", "y"], 4);
    add(&mut grammar, 0, &[]);
    add(&mut grammar, 0, &[rule(1), token(1), rule(3)]);
    add(&mut grammar, 0, &[rule(2), token(1), token(2)]);
    add(&mut grammar, 1, &[]);
    add(&mut grammar, 2, &[]);
    add(&mut grammar, 3, &[rule(0)]);
    language(grammar)
}

#[test]
fn a_token_in_two_forks_counts_once() {
    let counts = forks(&fork_after_fork(), &"x".repeat(100));
    assert_eq!((counts.forked(), counts.tokens()), (101, 101));
}

#[test]
fn a_run_pauses_near_its_goal_although_every_token_is_predicted() {
    // S = ε | S A | S B, where A and B are both "a", and the first is preferred.
    let mut grammar = with_literals(&["a"], 4);
    add(&mut grammar, 0, &[]);
    add(&mut grammar, 0, &[rule(0), rule(1)]);
    add(&mut grammar, 1, &[rule(2)]);
    add(&mut grammar, 1, &[rule(3)]);
    add(&mut grammar, 2, &[token(1)]);
    add(&mut grammar, 3, &[token(1)]);
    grammar.productions[2].score = 1;
    let (language, text) = (language(grammar), "a".repeat(1000));
    let memo = language.memo();
    let window = Window {
        memo: &memo,
        subject: (&text).into(),
        ending: Ending::Closed,
        max_forest: 1 << 20,
    };
    let goal = Goal {
        tokens: 100,
        at_cut: true,
        ..Goal::END
    };
    let mut paused = Paused::new(&memo, RuleId(0)).unwrap();
    let status = paused.resume(window, |driver| driver.run(&mut Ignore, goal).unwrap());
    assert_eq!((status, paused.offset()), (Status::Paused, 100));
}
