//! The search from the forks, and its mends, against parsing every short text of random grammars.

use crate::random::{self, LETTERS};
use crate::support::*;
use derivant::__private::*;
use derivant::ErrorKind;
use derivant_engine::check::ambiguity::Search;
use derivant_engine::check::ambiguity::mend::{Contest, Mend};
use fastrand::Rng;

const ENTRIES: [RuleId; 1] = [RuleId(0)];

fn short_texts() -> Vec<String> {
    let mut texts = vec![String::new()];
    for at in 0..63 {
        texts.extend(LETTERS.map(|letter| format!("{}{letter}", texts[at])));
    }
    texts
}

fn outcome(language: &Language, text: &str) -> Result<(), ErrorKind> {
    best_tree(language, text)
        .map(drop)
        .map_err(|error| error.kind())
}

fn apply(mend: &Mend, mut grammar: Grammar) -> Grammar {
    match mend {
        Mend::Fallback(_) => unreachable!("no token is soft"),
        Mend::Avoid(production) => grammar.productions[production.index()].score = -1,
        Mend::Greedy {
            production,
            symbols,
            tokens,
        } => {
            let longest = grammar.rules.len();
            grammar.rule("Longest", false);
            let lookahead: Vec<_> = tokens
                .iter()
                .map(|at| Symbol::Not(TokenId(at as u32)))
                .collect();
            grammar.production(RuleId(longest as u32), "P", &lookahead, true, None, 1);
            add(&mut grammar, longest, &[]);
            grammar.productions[production.index()]
                .symbols
                .insert(*symbols, rule(longest));
        }
    }
    grammar
}

#[test]
fn the_search_finds_nearly_every_grammar_that_has_a_short_ambiguous_text() {
    let (mut rng, texts) = (Rng::with_seed(1), short_texts());
    let (mut ambiguous, mut missed) = (0, 0);
    for round in 0..1000 {
        let language = language(random::grammar(&mut rng, round % 2 == 1));
        let mut search = Search::new(&language, &ENTRIES);
        search.try_forks(100_000);
        if texts
            .iter()
            .any(|text| outcome(&language, text) == Err(ErrorKind::Ambiguous))
        {
            ambiguous += 1;
            missed += usize::from(search.found.is_empty());
        }
    }
    println!("{missed} of {ambiguous} ambiguous grammars were missed");
    assert!(ambiguous > 200 && missed * 50 <= ambiguous);
}

#[test]
fn a_mend_settles_its_text_and_loses_no_sentence() {
    let (mut rng, texts) = (Rng::with_seed(2), short_texts());
    let (mut scores, mut greedy) = (0, 0);
    for round in 0..600 {
        let grammar = random::grammar(&mut rng, round % 2 == 1);
        let before = language(grammar.clone());
        let mut search = Search::new(&before, &ENTRIES);
        search.try_forks(100_000);
        let Some(witness) = search.found.first() else {
            continue;
        };
        let contest = Contest::new(&before, witness);
        let Some(mend) = contest
            .by_choice(&|_| true)
            .or_else(|| contest.by_greed(&|_| true))
        else {
            continue;
        };
        match mend {
            Mend::Greedy { .. } => greedy += 1,
            _ => scores += 1,
        }
        let after = language(apply(&mend, grammar));
        let context = format!("{mend:?} in {:?}", before.grammar().productions);
        let text = str::from_utf8(&witness.text).unwrap();
        // A text with more readings may have more causes.
        if all_trees(&before, text).len() == 2 {
            assert_eq!(outcome(&after, text), Ok(()), "{text:?} after {context}");
        }
        for text in &texts {
            let is_refused = |language| outcome(language, text) == Err(ErrorKind::Syntax);
            assert_eq!(
                is_refused(&after),
                is_refused(&before),
                "{text:?} after {context}"
            );
        }
    }
    assert!(scores > 50 && greedy > 10, "{scores} and {greedy}");
}
