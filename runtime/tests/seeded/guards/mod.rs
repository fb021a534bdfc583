//! Random grammars with guards and effects: a parse against a brute-force oracle, and every other way
//! to parse against that.

mod oracle;

use crate::pieces::{listed, noise, outline, text};
use crate::random;
use crate::support::*;
use derivant_runtime::__private::*;
use derivant_runtime::{Error, ErrorKind, Options};
use fastrand::Rng;
use oracle::with_hooks;

/// All the texts of up to five letters.
fn short_texts() -> impl Iterator<Item = String> {
    let spell = |number: u32| {
        format!("{number:b}")[1..]
            .replace('0', "a")
            .replace('1', "b")
    };
    (1..64).map(spell)
}

/// Without its hooks, it has several readings of some text. One in three has the soft token `ab`, which is also read in pieces.
fn small_grammar(rng: &mut Rng) -> Grammar {
    let make = || {
        let mut grammar;
        if rng.u8(..3) > 0 {
            let extras = rng.bool();
            grammar = random::grammar(rng, extras);
        } else {
            grammar = random::grammar_over(3, rng, false);
            grammar.tokens[3] = Token {
                rivalry: Rivalry::Soft,
                ..Token::new("ab", TokenClass::Punctuation, Pattern::text("ab"))
            };
            grammar.find_overlaps();
        }
        let plain = language(grammar.clone());
        let is_useful = !plain.memo().bnf.hidden_recursion
            && short_texts().take(31).any(|text| count(&plain, &text) > 1);
        (0..8)
            .filter(|_| is_useful)
            .find_map(|_| with_hooks(grammar.clone(), 0, rng))
    };
    std::iter::repeat_with(make).flatten().next().unwrap()
}

fn count(language: &Language, text: &str) -> u128 {
    let all = entry(language).parse_all(text.into(), &Options::new());
    all.map_or(0, |all| all.count().unwrap_or(u128::MAX))
}

#[test]
fn the_readings_are_those_whose_guards_hold() {
    let mut rng = Rng::with_seed(1);
    let (mut accepted, mut refused, mut settled) = (0, 0, 0);
    for _ in 0..400 {
        let grammar = small_grammar(&mut rng);
        let unguarded = language(Grammar {
            hook_code: None,
            ..grammar.clone()
        });
        let guarded = language(grammar.clone());
        for text in short_texts() {
            let without_guards = count(&unguarded, &text);
            if !(1..100).contains(&without_guards) {
                assert!(without_guards > 0 || count(&guarded, &text) == 0);
                continue;
            }
            let what = format!("{text:?} in {:#?}", grammar.productions);
            let mut wanted = oracle::trees(&grammar, &text);
            wanted.sort();
            let parsed = best_tree(&guarded, &text).map_err(|error| error.kind());
            let Some(best) = wanted.iter().map(|tree| tree.1).max() else {
                assert_eq!(
                    (parsed, count(&guarded, &text)),
                    (Err(ErrorKind::Syntax), 0),
                    "{what}"
                );
                refused += 1;
                continue;
            };
            let mut found = all_trees(&guarded, &text);
            found.sort();
            assert!(found.iter().eq(wanted.iter().map(|tree| &tree.0)), "{what}");
            wanted.retain(|tree| tree.1 == best);
            match &wanted[..] {
                [(only, _)] => assert_eq!(parsed.as_ref(), Ok(only), "{what}"),
                _ => assert_eq!(parsed, Err(ErrorKind::Ambiguous), "{what}"),
            }
            accepted += 1;
            settled += usize::from(found.len() == 1 && without_guards > 1);
        }
    }
    assert!(
        accepted > 1000 && refused > 200 && settled > 100,
        "{accepted} {refused} {settled}"
    );
}

fn guarded_list(rng: &mut Rng) -> Language {
    let make = || with_hooks(listed(rng).grammar().clone(), 2, rng);
    language(std::iter::repeat_with(make).flatten().next().unwrap())
}

fn syntax_error(language: &Language, text: &str) -> Option<Error> {
    let error = best_tree(language, text).err();
    error.filter(|own| own.kind() == ErrorKind::Syntax)
}

/// `parse_all` takes every fork on the graph, and `parse` predicts most.
#[test]
fn predictions_agree_with_the_graph() {
    let (mut rng, mut compared) = (Rng::with_seed(2), 0);
    for _ in 0..1000 {
        let language = guarded_list(&mut rng);
        let text = text(&language, &mut rng, 4, 0);
        let parsed = best_tree(&language, &text);
        match entry(&language).parse_all((&*text).into(), &Options::new()) {
            Err(error) => assert_eq!(parsed, Err(error)),
            Ok(all) if all.count() == Some(1) => {
                assert_eq!(parsed, Ok(all_trees(&language, &text).remove(0)));
                compared += 1;
            }
            Ok(_) => assert_eq!(syntax_error(&language, &text), None),
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn a_text_in_pieces_is_judged_as_a_whole_one() {
    let (mut rng, mut by_guards) = (Rng::with_seed(3), 0);
    for _ in 0..400 {
        let language = guarded_list(&mut rng);
        let (mut feed, mut text) = (Feed::new(entry(&language), usize::MAX), String::new());
        for _ in 0..16 {
            let longer = text.clone() + &noise(&mut rng, 1);
            let whole = syntax_error(&language, &longer);
            if let Err(error) = feed.feed(&longer.as_bytes()[text.len()..]) {
                by_guards += usize::from(error.expected().next().is_none());
                assert_eq!(Some(error), whole);
                continue;
            }
            text = longer;
            assert_eq!(feed.is_complete(), whole.is_none());
            // A token is expected if and only if it can be fed.
            for token in ["a", "b", ";"] {
                let is_expected = feed
                    .expected()
                    .iter()
                    .any(|own| own.to_string().contains(token));
                assert_eq!(
                    feed.clone().feed(token.as_bytes()).is_ok(),
                    is_expected,
                    "{text:?} {token}"
                );
            }
        }
    }
    assert!(by_guards > 50, "{by_guards}");
}

#[test]
fn recovery_finds_the_first_error_and_goes_on() {
    let (mut rng, mut repaired) = (Rng::with_seed(4), 0);
    for _ in 0..500 {
        let language = guarded_list(&mut rng);
        let text = text(&language, &mut rng, 12, 2);
        let Recovered { tape, errors, .. } =
            Recovered::new(entry(&language), (&*text).into(), &Options::new());
        let plain = best_tree(&language, &text);
        let productions = format!("{:?}", language.grammar().productions);
        assert_eq!(
            errors.first().map(Error::span),
            plain.as_ref().err().map(Error::span)
        );
        let Some(tape) = tape else {
            let is_at_limit = errors.last().unwrap().kind() == ErrorKind::ForestLimit;
            assert!(
                is_at_limit || productions.contains("Not("),
                "{text:?} in {productions}"
            );
            continue;
        };
        let tree = tree(language.grammar(), &tape.ops);
        assert!(plain.is_err() || plain == Ok(tree));
        repaired += usize::from(!errors.is_empty());
    }
    assert!(repaired > 250, "{repaired}");
}

#[test]
fn an_edited_document_is_a_new_one() {
    let (mut rng, options, mut partial) = (Rng::with_seed(5), Options::new(), 0);
    for _ in 0..15 {
        let language = guarded_list(&mut rng);
        // Each item may change what the next can be, so the text is made by trying.
        let (mut feed, mut whole) = (Feed::new(entry(&language), 1 << 16), String::new());
        for _ in 0..40 {
            for item in text(&language, &mut rng, 10, 1).split_inclusive('\n') {
                let mut longer = feed.clone();
                if longer.feed(item.as_bytes()).is_ok() && longer.is_complete() {
                    (feed, whole) = (longer, whole + item);
                }
            }
        }
        let mut editor = Editor::new(entry(&language), &whole, &options);
        for _ in 0..6 {
            let (start, len) = (rng.usize(..=editor.len()), rng.usize(..4));
            let end = editor.len().min(start + rng.usize(..3));
            editor.edit(start..end, &noise(&mut rng, len)).unwrap();
            let anew = Recovered::new(entry(&language), editor.text().into(), &options);
            assert_eq!(editor.errors(), anew.errors);
            let anew = Editor::new(entry(&language), editor.text(), &options);
            assert_eq!(outline(&editor), outline(&anew));
            let changed: usize = editor.changed().iter().map(|span| span.len()).sum();
            partial += usize::from(changed < editor.len() / 2);
        }
    }
    assert!(partial > 10, "{partial}");
}
