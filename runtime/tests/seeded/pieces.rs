//! Streaming, recovery, editing and parallel parsing on random grammars, against a plain parse.

use crate::random;
use crate::support::*;
use derivant_runtime::__private::parallel::{Division, Parallel};
use derivant_runtime::__private::{
    Editor, Feed, Grammar, Language, Pattern, Recovered, Tape, TokenClass,
};
use derivant_runtime::{Error, ErrorKind, Node, NodeKind, Options};
use fastrand::Rng;

/// A random grammar in a list, so that long texts have cuts: `List = List Item ";" | ε`.
pub fn listed(rng: &mut Rng) -> Language {
    // The wildest ambiguity only makes these tests slow.
    let is_tame = |grammar: &Grammar| {
        let (language, options) = (language(grammar.clone()), Options::new().max_forest(20_000));
        let parse = |text: &str| entry(&language).parse(text.into(), &options, None).err();
        ["aaaaaaaaaa", "bbbbbbbbbb", "ababbaabab", "babaabbaba"]
            .into_iter()
            .filter_map(parse)
            .all(|own| own.kind() != ErrorKind::ForestLimit)
    };
    let extras = rng.bool();
    let inner = std::iter::repeat_with(|| random::grammar(rng, extras))
        .find(is_tame)
        .unwrap();
    let mut grammar: Grammar = with_literals(&["a", "b", ";"], inner.rules.len() + 1);
    grammar.token(
        "skip",
        TokenClass::Skip,
        Pattern::class("\n\n  ").repeat(1, None),
        false,
    );
    add(&mut grammar, 0, &[rule(0), rule(1), token(3)]);
    add(&mut grammar, 0, &[]);
    for mut production in inner.productions {
        production.rule.0 += 1;
        for symbol in &mut production.symbols {
            use derivant_runtime::__private::{Atom::Rule, Symbol::*};
            if let One(Rule(own)) | Optional(Rule(own)) = symbol {
                own.0 += 1;
            }
        }
        grammar.productions.push(production);
    }
    grammar.rules[1..]
        .iter_mut()
        .for_each(|rule| rule.helper = rng.u8(..3) == 0);
    language(grammar)
}

pub fn noise(rng: &mut Rng, len: usize) -> String {
    (0..len)
        .map(|_| char::from(b"aaabbb; \n"[rng.usize(..9)]))
        .collect()
}

/// Mostly items that parse.
pub fn text(language: &Language, rng: &mut Rng, items: usize, flaws: usize) -> String {
    let words = (0..60).map(|len| {
        (0..len % 6)
            .map(|_| rng.char('a'..='b'))
            .collect::<String>()
            + ";\n"
    });
    let good: Vec<String> = words
        .filter(|word| best_tree(language, word).is_ok())
        .collect();
    let mut item = || match rng.choice(&good) {
        Some(word) if rng.usize(..items) >= flaws => word.clone(),
        _ => noise(rng, 3),
    };
    (0..items).map(|_| item()).collect()
}

#[test]
fn a_text_in_pieces_is_judged_as_a_whole_one() {
    let (mut rng, mut refused) = (Rng::with_seed(7), 0);
    for _ in 0..500 {
        let language = listed(&mut rng);
        let (mut feed, mut text) = (Feed::new(entry(&language), usize::MAX), String::new());
        for _ in 0..24 {
            let len = rng.usize(1..3);
            let longer = text.clone() + &noise(&mut rng, len);
            let whole = best_tree(&language, &longer)
                .err()
                .filter(|own| own.kind() == ErrorKind::Syntax);
            let fed = feed.feed(&longer.as_bytes()[text.len()..]);
            assert_eq!(
                fed.as_ref().err(),
                whole.as_ref().filter(|own| own.span().start < longer.len())
            );
            if fed.is_err() {
                refused += 1;
                continue;
            }
            text = longer;
            assert_eq!(feed.is_complete(), whole.is_none());
            let probe = best_tree(&language, &format!("{text}?")).unwrap_err();
            assert!(feed.expected().iter().eq(probe.expected()));
        }
    }
    assert!((1000..11_000).contains(&refused), "{refused}");
}

#[test]
fn recovery_makes_a_sentence() {
    let (mut rng, mut repaired) = (Rng::with_seed(8), 0);
    for _ in 0..500 {
        let language = listed(&mut rng);
        let text = text(&language, &mut rng, 12, 2);
        let Recovered { tape, errors, .. } =
            Recovered::new(entry(&language), (&*text).into(), &Options::new());
        let plain = best_tree(&language, &text);
        assert_eq!(
            errors.first().map(Error::span),
            plain.as_ref().err().map(Error::span)
        );
        assert!(errors.is_sorted_by_key(|error| error.span().start));
        let has_lookahead = format!("{:?}", language.grammar().productions).contains("Not");
        let Some(tape) = tape else {
            assert!(
                has_lookahead,
                "{text:?} in {:?}",
                language.grammar().productions
            );
            continue;
        };
        let tree = tree(language.grammar(), &tape.ops);
        let mended: String = tree.chars().filter(|c| "ab;".contains(*c)).collect();
        assert!(
            best_tree(&language, &mended)
                .err()
                .is_none_or(|own| own.kind() == ErrorKind::Ambiguous)
        );
        assert!(plain.as_ref().is_err() || plain == Ok(tree));
        repaired += usize::from(!errors.is_empty());
    }
    assert!(repaired > 250, "{repaired}");
}

/// Every node, after checking that the tree is consistent.
pub fn outline(editor: &Editor<'_>) -> Vec<String> {
    let (mut lines, mut spelled) = (Vec::new(), String::new());
    for node in editor.root().descendants() {
        let children: Vec<Node<'_>> = node.children().collect();
        assert!(
            children.iter().all(|child| child.parent() == Some(node)),
            "{node:?} {children:?}"
        );
        if !matches!(node.kind(), NodeKind::Root | NodeKind::Rule) && !node.span().is_empty() {
            assert_eq!(editor.node_at(spelled.len()), Some(node));
            spelled += &node.text();
        }
        lines.push(format!("{node:?} {}", children.len()));
    }
    assert_eq!(spelled, editor.text());
    lines
}

#[test]
fn an_edited_document_is_a_new_one() {
    let (mut rng, options, mut partial) = (Rng::with_seed(9), Options::new(), 0);
    for _ in 0..20 {
        let language = listed(&mut rng);
        let mut editor = Editor::new(
            entry(&language),
            &text(&language, &mut rng, 300, 2),
            &options,
        );
        for round in 0..12 {
            let (start, len) = (rng.usize(..=editor.len()), rng.usize(..4));
            let most = if rng.u8(..10) == 0 { 400 } else { 3 };
            editor
                .edit(
                    start..editor.len().min(start + rng.usize(..most)),
                    &noise(&mut rng, len),
                )
                .unwrap();
            let whole = Recovered::new(entry(&language), editor.text().into(), &options);
            assert_eq!(editor.errors(), whole.errors);
            assert!(
                editor
                    .errors()
                    .iter()
                    .zip(&whole.errors)
                    .all(|(a, b)| a.related().eq(b.related()))
            );
            assert!(editor.is_sound());
            if round % 4 == 3 {
                assert_eq!(
                    outline(&editor),
                    outline(&Editor::new(entry(&language), editor.text(), &options))
                );
            }
            partial += usize::from(
                editor
                    .changed()
                    .iter()
                    .map(|span| span.len())
                    .sum::<usize>()
                    < editor.len() / 2,
            );
        }
    }
    assert!(partial > 50, "{partial}");
}

#[test]
fn pieces_change_nothing() {
    let (mut rng, options, mut reused) = (Rng::with_seed(10), Options::new(), 0);
    for round in 0..20 {
        let language = listed(&mut rng);
        let text = text(&language, &mut rng, 500, round % 2);
        let division = Division {
            pieces: rng.usize(2..9),
            threads: rng.usize(1..4),
        };
        let mut tape = Tape::default();
        let parallel = Parallel {
            entry: entry(&language),
            text: &text,
            options: &options,
            division,
        }
        .parse(&mut tape);
        assert_eq!(
            parallel.map(|()| tree(language.grammar(), &tape.ops)),
            best_tree(&language, &text)
        );

        let (editor, rework) = Editor::in_pieces(
            entry(&language),
            &text,
            &options,
            Division {
                threads: 1,
                ..division
            },
        );
        let plain = Editor::new(entry(&language), &text, &options);
        assert_eq!(
            (editor.errors(), outline(&editor)),
            (plain.errors(), outline(&plain))
        );
        assert!(editor.is_sound());
        reused += usize::from(rework.bytes < text.len() / 3);
    }
    assert!(reused > 5, "{reused}");
}
