//! Random grammars and all short words, against the brute-force oracle.

use crate::oracle::{Parses, is_viable};
use crate::random::{self, LETTERS};
use crate::support::*;
use derivant::__private::Language;
use derivant::{ErrorKind, Options, Span};
use fastrand::Rng;

/// The longest word, and the letters that words are made of, add up to this.
const SIZE: usize = 8;

/// Above this many readings, only their number is compared.
const LISTED: u128 = 24;

#[derive(Debug, Default)]
struct Seen {
    unique: usize,
    ambiguous: usize,
    settled_by_score: usize,
    refused: usize,
}

fn spell(word: &[usize]) -> String {
    word.iter().map(|&token| LETTERS[token - 1]).collect()
}

/// Checks a word with which some sentence starts, then each word one longer.
fn check_from(language: &Language, word: &mut Vec<usize>, seen: &mut Seen) {
    let (grammar, text) = (language.grammar(), spell(word));
    let mut parses = Parses::new(grammar, word);
    let count = parses.count();
    let letters = grammar.tokens.len() - 1;
    let next: Vec<usize> = (1..=letters)
        .filter(|&t| is_viable(grammar, &[word, &[t][..]].concat()))
        .collect();
    let mut expected: Vec<String> = next
        .iter()
        .map(|&t| format!("{:?}", LETTERS[t - 1]))
        .collect();
    expected.extend((count > 0).then(|| "end of input".into()));

    let mut refuses = |text: &str, span: Span| {
        let error = best_tree(language, text).expect_err(text);
        let found: Vec<String> = error.expected().map(ToString::to_string).collect();
        let context = format!("{text:?} in {:?}", grammar.productions);
        assert_eq!(
            (error.kind(), error.span(), &found),
            (ErrorKind::Syntax, span, &expected),
            "{context}"
        );
        assert_eq!(
            entry(language)
                .parse_all(text.as_bytes().into(), &Options::new())
                .err(),
            Some(error)
        );
        seen.refused += 1;
    };
    if count == 0 {
        refuses(&text, Span::new(text.len(), text.len()));
    }
    for wrong in (1..=letters).filter(|token| !next.contains(token)) {
        refuses(
            &format!("{text}{}ab", LETTERS[wrong - 1]),
            Span::new(text.len(), text.len() + 1),
        );
    }
    if count > 0 {
        check_sentence(language, &text, &parses, count, seen);
    }
    for token in next.into_iter().filter(|_| text.len() + letters < SIZE) {
        word.push(token);
        check_from(language, word, seen);
        word.pop();
    }
}

fn check_sentence(
    language: &Language,
    text: &str,
    parses: &Parses<'_>,
    count: u128,
    seen: &mut Seen,
) {
    let context = || format!("{text:?} in {:?}", language.grammar().productions);
    let readings = entry(language).parse_all(text.as_bytes().into(), &Options::new());
    let counted = readings
        .unwrap_or_else(|error| panic!("{error}: {}", context()))
        .count();
    assert_eq!(counted.unwrap_or(u128::MAX), count, "{}", context());
    if count > LISTED {
        return;
    }
    let (mut trees, mut found) = (parses.trees(), all_trees(language, text));
    trees.sort();
    found.sort();
    assert!(
        found.iter().eq(trees.iter().map(|(tree, _)| tree)),
        "{}",
        context()
    );

    let top = trees.iter().map(|&(_, score)| score).max();
    trees.retain(|&(_, score)| Some(score) == top);
    match (best_tree(language, text), &trees[..]) {
        (Ok(tree), [(best, _)]) => {
            assert_eq!(&tree, best, "{}", context());
            *(if count == 1 {
                &mut seen.unique
            } else {
                &mut seen.settled_by_score
            }) += 1;
        }
        (Err(error), [_, _, ..]) if error.kind() == ErrorKind::Ambiguous => seen.ambiguous += 1,
        (result, _) => panic!("{result:?} for {}", context()),
    }
}

fn check_grammars(seed: u64, grammars: usize, extras: bool) -> Seen {
    let (mut rng, mut seen) = (Rng::with_seed(seed), Seen::default());
    for _ in 0..grammars {
        check_from(
            &language(random::grammar(&mut rng, extras)),
            &mut Vec::new(),
            &mut seen,
        );
    }
    assert!(
        seen.unique.min(seen.ambiguous).min(seen.refused) > grammars / 2,
        "{seen:?}"
    );
    seen
}

#[test]
fn plain_grammars_agree_with_the_oracle() {
    check_grammars(1, 2000, false);
}

#[test]
fn grammars_with_options_lookaheads_and_scores_agree_with_the_oracle() {
    assert!(check_grammars(2, 2000, true).settled_by_score > 100);
}

/// With more letters, some are in no lookahead, and others are in the same ones.
#[test]
fn lookaheads_among_four_letters_agree_with_the_oracle() {
    let (mut rng, mut seen) = (Rng::with_seed(3), Seen::default());
    for _ in 0..1000 {
        let language = language(random::grammar_over(4, &mut rng, true));
        check_from(&language, &mut Vec::new(), &mut seen);
    }
    assert!(seen.unique.min(seen.refused) > 1000, "{seen:?}");
}

#[test]
fn the_order_of_readings_does_not_depend_on_what_was_parsed_before() {
    let mut compared = 0;
    for seed in 0..300 {
        let make = || language(random::grammar(&mut Rng::with_seed(seed), true));
        let (cold, warm) = (make(), make());
        for earlier in ["bbbb", "baba", "bab", "abb", "b"] {
            _ = best_tree(&warm, earlier);
        }
        let readings = entry(&cold).parse_all(b"aaba".into(), &Options::new());
        if let Ok(Some(2..200)) = readings.map(|readings| readings.count()) {
            assert_eq!(all_trees(&cold, "aaba"), all_trees(&warm, "aaba"));
            compared += 1;
        }
    }
    assert!(compared > 5, "{compared}");
}

#[test]
fn threads_that_fill_one_memo_agree_with_one_that_is_alone() {
    let words: Vec<String> = (2..128u32)
        .map(|bits| {
            (0..bits.ilog2())
                .map(|at| LETTERS[(bits >> at & 1) as usize])
                .collect()
        })
        .collect();
    for seed in 0..40 {
        let make = || language(random::grammar(&mut Rng::with_seed(seed), true));
        let (alone, shared) = (make(), make());
        let wanted: Vec<_> = words.iter().map(|word| best_tree(&alone, word)).collect();
        std::thread::scope(|scope| {
            for thread in 0..4 {
                let (shared, words, wanted) = (&shared, &words, &wanted);
                scope.spawn(move || {
                    for at in (0..words.len()).map(|at| (at + 31 * thread) % words.len()) {
                        assert_eq!(best_tree(shared, &words[at]), wanted[at]);
                    }
                });
            }
        });
    }
}
