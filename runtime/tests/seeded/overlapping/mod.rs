//! Random grammars over tokens that overlap, against an oracle that works on characters.

mod grammars;
mod oracle;

use crate::printing::assert_prints;
use crate::support::{entry, language};
use derivant_engine::check::ambiguity::proof::is_proved;
use derivant_engine::check::loss::{Loss, find_losses};
use derivant_runtime::__private::*;
use derivant_runtime::{ErrorKind, Node, NodeKind, Options};
use fastrand::Rng;
use oracle::{Item, Oracle};

/// The steps that the macros give the search for lost sentences.
const BUDGET: usize = 30_000;

/// The tokens and the lookaheads of a tape, in their order.
fn items(grammar: &Grammar, tape: &Tape) -> Vec<Item> {
    let mut stack: Vec<Vec<Item>> = Vec::new();
    let mut spans = tape.tokens.iter();
    for op in &tape.ops {
        match op.kind() {
            OpKind::Shift(TokenId::END) | OpKind::Lead => {}
            OpKind::Shift(id) => stack.push(vec![Item::Token(id, *spans.next().unwrap())]),
            OpKind::Reduce(id, mask) => {
                let production = &grammar.productions[id.index()];
                let mut children = stack
                    .split_off(stack.len() - production.children(mask).count())
                    .into_iter();
                let parts = production.present(mask).flat_map(|symbol| match symbol {
                    Symbol::Not(id) => vec![Item::Not(id)],
                    _ => children.next().unwrap(),
                });
                stack.push(parts.collect());
            }
            OpKind::Defer(_) | OpKind::Piece(_) => panic!("{op:?} reached the builder"),
        }
    }
    stack.concat()
}

fn tokens(items: &[Item]) -> Vec<(TokenId, Span)> {
    items
        .iter()
        .filter_map(|&item| {
            if let Item::Token(id, span) = item {
                Some((id, span))
            } else {
                None
            }
        })
        .collect()
}

/// The first readings of a text. It has none if it has a syntax error.
fn readings(language: &Language, text: &str) -> Vec<Tape> {
    let Ok(all) = entry(language).parse_all(text.into(), &Options::new()) else {
        return Vec::new();
    };
    let mut cursor = Cursor::default();
    std::iter::from_fn(|| all.next(&mut cursor, text.as_bytes()))
        .take(200)
        .map(Result::unwrap)
        .collect()
}

/// A random sentence with a space between its tokens, unless the draw is no sentence.
fn sentence(grammar: &Grammar, oracle: &Oracle, rng: &mut Rng) -> Option<(String, Vec<Item>)> {
    const TEXTS: [&str; 20] = [
        "a", "b", "ab", "AB", "ba", "abb", "a1", "a b", "b 1", "a b1", "-a", "a-b", "1", "2", "12",
        "-1", "<", "<<", "<-", "-",
    ];
    let mut items = grammars::derivation(grammar, rng)?;
    let mut text = String::new();
    for item in &mut items {
        let Item::Token(id, span) = item else {
            continue;
        };
        let matches: Vec<_> = TEXTS
            .iter()
            .chain(&["\n"])
            .filter(|text| oracle.token(*id).is_match(text))
            .collect();
        text += if text.is_empty() { "" } else { " " };
        let start = text.len();
        text += rng.choice(matches)?;
        *span = Span::new(start, text.len());
    }
    oracle.must_allow(&items, &text).then_some((text, items))
}

/// Whether the loss is of a token of this sentence, to a rival that matches over it.
fn explains(loss: &Loss, oracle: &Oracle, items: &[Item], text: &str) -> bool {
    let covers = |span: Span, winner| {
        let starts = span.start.saturating_sub(1)..=span.start;
        let mut parts =
            starts.flat_map(|start| (span.end..=text.len()).map(move |end| &text[start..end]));
        parts.any(|part| oracle.token(winner).is_match(part))
    };
    let mut places = tokens(items)
        .into_iter()
        .filter(|&(id, _)| id == loss.token);
    places.any(|(_, span)| {
        loss.cause
            .winner()
            .is_some_and(|winner| covers(span, winner))
    })
}

#[test]
fn a_spaced_sentence_parses_or_its_pair_has_a_warning() {
    let mut rng = Rng::with_seed(12);
    let (mut same, mut other, mut warned) = (0, 0, 0);
    for _ in 0..250 {
        let (grammar, oracle) = grammars::grammar(&mut rng);
        let language = language(grammar.clone());
        let losses = find_losses(&language, &[RuleId(0)], BUDGET);
        for loss in &losses {
            assert!(
                readings(&language, str::from_utf8(&loss.text).unwrap()).is_empty(),
                "{loss:?}"
            );
        }
        let is_proved = is_proved(&language, RuleId(0));
        for (text, meant) in (0..40).filter_map(|_| sentence(&grammar, &oracle, &mut rng)) {
            let found: Vec<_> = readings(&language, &text)
                .iter()
                .map(|tape| items(&grammar, tape))
                .collect();
            if found.iter().any(|items| tokens(items) == tokens(&meant)) {
                same += 1;
            } else if let Some(items) = found.first() {
                // The text is no loss, since it is a sentence with the tokens that win, too.
                assert!(
                    oracle.may_allow(items, &text),
                    "{text:?} as {items:?} in {}",
                    show(&grammar)
                );
                other += 1;
            } else {
                let is_warned = losses
                    .iter()
                    .any(|loss| explains(loss, &oracle, &meant, &text));
                assert!(
                    is_warned && !is_proved,
                    "{text:?} as {meant:?} in {}{losses:?}",
                    show(&grammar)
                );
                warned += 1;
            }
        }
    }
    assert!(
        same > 3000 && other > 30 && warned > 100,
        "{same}, {other} and {warned}"
    );
}

#[test]
fn a_suggested_declaration_brings_the_sentence_back() {
    let mut rng = Rng::with_seed(13);
    let mut mended = 0;
    for _ in 0..300 {
        let (grammar, _) = grammars::grammar(&mut rng);
        for loss in find_losses(&language(grammar.clone()), &[RuleId(0)], BUDGET) {
            if !loss.remedy.is_empty() {
                let mut grammar = grammar.clone();
                for &(_, token) in &loss.remedy {
                    grammar.rivalry(token, Rivalry::Soft, false);
                }
                grammar.find_overlaps();
                assert!(
                    !readings(&language(grammar), str::from_utf8(&loss.text).unwrap()).is_empty()
                );
                mended += 1;
            }
        }
    }
    assert!(mended > 20, "{mended}");
}

/// Sentences, some without their spaces and some with one character changed.
fn texts(grammar: &Grammar, oracle: &Oracle, rng: &mut Rng) -> Vec<String> {
    let damage = |_| {
        let mut text = sentence(grammar, oracle, rng)?.0;
        let crowding = rng.u8(..3);
        text.retain(|c| c != ' ' || rng.u8(..2) >= crowding);
        if rng.u8(..4) == 0 {
            text.insert(
                rng.usize(..=text.len()),
                char::from(*rng.choice(b"ab1<- ")?),
            );
        }
        Some(text)
    };
    (0..30).filter_map(damage).collect()
}

#[test]
fn no_reading_splits_a_word_or_passes_a_lookahead() {
    let mut rng = Rng::with_seed(14);
    let mut checked = 0;
    for _ in 0..400 {
        let (grammar, oracle) = grammars::grammar(&mut rng);
        let language = language(grammar.clone());
        for text in texts(&grammar, &oracle, &mut rng) {
            for items in readings(&language, &text)
                .iter()
                .map(|tape| items(&grammar, tape))
            {
                assert!(
                    oracle.may_allow(&items, &text),
                    "{text:?} as {items:?} in {}",
                    show(&grammar)
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 5000, "{checked}");
}

#[test]
fn the_leftmost_fallback_decides_between_readings() {
    let mut rng = Rng::with_seed(15);
    let (mut decided, mut ambiguous) = (0, 0);
    for _ in 0..1200 {
        let (grammar, oracle) = grammars::grammar(&mut rng);
        let language = language(grammar.clone());
        for text in texts(&grammar, &oracle, &mut rng) {
            let all = readings(&language, &text);
            if !(2..200).contains(&all.len()) {
                continue;
            }
            // Lower is better: further left, then longer, then a literal, then declared first.
            let rank = |tape: &Tape| {
                let mut fallbacks = tokens(&items(&grammar, tape));
                fallbacks.retain(|&(id, _)| oracle.token(id).rivalry == Rivalry::Fallback);
                let is_pattern = |id: TokenId| !grammar.tokens[id.index()].class.is_literal();
                let keys = fallbacks
                    .into_iter()
                    .map(|(id, span)| (span.start, usize::MAX - span.end, is_pattern(id), id));
                keys.chain([(usize::MAX, 0, false, TokenId::END)])
                    .collect::<Vec<_>>()
            };
            let best = all.iter().map(rank).min().unwrap();
            let mut tape = Tape::default();
            let parsed = entry(&language).parse((&text).into(), &Options::new(), Some(&mut tape));
            if all.iter().filter(|tape| rank(tape) == best).count() == 1 {
                assert_eq!(
                    parsed.map(|()| rank(&tape)),
                    Ok(best),
                    "{text:?} in {}",
                    show(&grammar)
                );
                decided += 1;
            } else {
                assert_eq!(
                    parsed.map_err(|error| error.kind()),
                    Err(ErrorKind::Ambiguous)
                );
                ambiguous += 1;
            }
        }
    }
    assert!(decided > 50 && ambiguous > 100, "{decided} and {ambiguous}");
}

/// The tokens of a lossless tree.
fn leaves(node: Node<'_>) -> Vec<Span> {
    match node.kind() {
        NodeKind::Token => vec![node.span()],
        _ => node.children().flat_map(leaves).collect(),
    }
}

#[test]
fn feeding_editing_and_recovery_agree_with_parse() {
    let mut rng = Rng::with_seed(16);
    let options = Options::new();
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..200 {
        let (grammar, oracle) = grammars::grammar(&mut rng);
        let language = language(grammar.clone());
        let mut editor = Editor::new(entry(&language), "", &options);
        for text in texts(&grammar, &oracle, &mut rng) {
            let context = format!("{text:?} in {}", show(&grammar));
            let mut tape = Tape::default();
            let error = entry(&language)
                .parse((&text).into(), &options, Some(&mut tape))
                .err();
            let fault = error
                .as_ref()
                .filter(|error| error.kind() == ErrorKind::Syntax)
                .map(|error| error.span().start);

            let mut feed = Feed::new(entry(&language), usize::MAX);
            let fed = text.bytes().try_for_each(|byte| feed.feed(&[byte]));
            match fed {
                Ok(()) => assert_eq!(feed.is_complete(), fault.is_none(), "{context}"),
                Err(error) => assert_eq!(Some(error.span().start), fault, "{context}"),
            }

            let recovered = Recovered::new(entry(&language), (&text).into(), &options);
            let place = |error: &derivant_runtime::Error| (error.kind(), error.span().start);
            assert_eq!(
                recovered.errors.first().map(place),
                error.as_ref().map(place),
                "{context}"
            );
            editor.edit(0..editor.len(), &text).unwrap();
            assert_eq!(editor.errors(), recovered.errors, "{context}");

            if error.is_some() {
                refused += 1;
                continue;
            }
            assert_eq!(
                items(&grammar, &recovered.tape.unwrap()),
                items(&grammar, &tape),
                "{context}"
            );
            assert_eq!(
                leaves(editor.root()),
                tape.tokens[..tape.tokens.len() - 1],
                "{context}"
            );
            accepted += 1;
        }
    }
    assert!(accepted > 1500 && refused > 500, "{accepted} and {refused}");
}

#[test]
fn whatever_parses_prints() {
    let mut rng = Rng::with_seed(17);
    let mut printed = 0;
    for _ in 0..100 {
        let (grammar, oracle) = grammars::grammar(&mut rng);
        for text in texts(&grammar, &oracle, &mut rng) {
            printed += usize::from(assert_prints(&grammar, &text).is_some());
        }
    }
    assert!(printed > 500, "{printed}");
}

fn show(grammar: &Grammar) -> String {
    let token = |(id, token): (TokenId, &Token)| {
        let restricted = matches!(token.pattern, Pattern::And(_)) || token.not_before.is_some();
        format!(
            "{}: {:?} {:?} {:?} {restricted}\n",
            id.0, token.name, token.class, token.rivalry
        )
    };
    let production = |p: &Production| format!("{} = {:?}\n", p.rule.0, p.symbols);
    grammar
        .numbered_tokens()
        .skip(1)
        .map(token)
        .chain(grammar.productions.iter().map(production))
        .collect()
}
