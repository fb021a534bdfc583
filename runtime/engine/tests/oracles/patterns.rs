//! Random patterns against the `regex` crate.

use crate::support::*;
use derivant::__private::*;
use derivant::Options;
use fastrand::Rng;
use regex::Regex;

const LETTERS: [char; 7] = ['a', 'b', 'c', '1', 'é', '語', '\n'];

fn source(rng: &mut Rng, depth: u32) -> String {
    const LEAVES: [&str; 12] = [
        "a", "b", "c", "é", "語", ".", "[ab]", "[^a]", r"\d", r"\p{Han}", "(?i:É)", "(?s:.)",
    ];
    let (kind, leaf) = (
        if depth == 0 { 9 } else { rng.u8(..10) },
        LEAVES[rng.usize(..12)],
    );
    let mut inner = || source(rng, depth - 1);
    match kind {
        0..=2 => format!("{}{}", inner(), inner()),
        3 => format!("(?:{}|{})", inner(), inner()),
        4 => format!("(?:{})*", inner()),
        5 => format!("({})+", inner()),
        6 => format!("(?:{})?", inner()),
        7 => format!("(?:{}){{2,3}}", inner()),
        _ => leaf.into(),
    }
}

/// A pattern with `&` and `!`, and the same test by the `regex` crate.
fn boolean(rng: &mut Rng) -> (Pattern, impl Fn(&str) -> bool + use<>) {
    let sources = [source(rng, 3), source(rng, 3)];
    let [a, b] = sources
        .each_ref()
        .map(|source| read::pattern(source, false).unwrap());
    let [x, y] = sources.map(|source| Regex::new(&format!("^(?:{source})$")).unwrap());
    let kind = rng.u8(..5);
    let pattern = match kind {
        0 => Pattern::and([a, b]),
        1 => Pattern::and([a, b.complement()]),
        2 => Pattern::or([a, b.complement()]).complement(),
        _ => a,
    };
    let test = move |text: &str| match (kind, x.is_match(text), y.is_match(text)) {
        (0, a, b) => a && b,
        (1, a, b) => a && !b,
        (2, a, b) => !a && b,
        (_, a, _) => a,
    };
    (
        Pattern::and([pattern, Pattern::text("").complement()]),
        test,
    )
}

#[test]
fn the_lexer_takes_the_longest_match_and_the_first_token_on_a_tie() {
    let mut rng = Rng::with_seed(3);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..300 {
        let (patterns, tests): (Vec<_>, Vec<_>) = (0..3).map(|_| boolean(&mut rng)).unzip();
        let mut grammar = with_literals(&[], 1);
        add(&mut grammar, 0, &[]);
        for (number, pattern) in patterns.into_iter().enumerate() {
            grammar.token("T", TokenClass::Raw, pattern, false);
            add(&mut grammar, 0, &[rule(0), token(number + 1)]);
        }
        let language = language(grammar);
        for _ in 0..30 {
            let text: String = (0..rng.usize(..7))
                .map(|_| LETTERS[rng.usize(..7)])
                .collect();
            let (mut wanted, mut at) = (Vec::new(), 0);
            while let Some((token, end)) = (at + 1..=text.len())
                .rev()
                .filter(|&end| text.is_char_boundary(end))
                .find_map(|end| Some((tests.iter().position(|test| test(&text[at..end]))?, end)))
            {
                wanted.push((OpKind::Shift(TokenId(token as u32 + 1)), end));
                at = end;
            }
            // The second run takes the moves that the first has learnt.
            for _ in 0..2 {
                let mut tape = Tape::default();
                let result = entry(&language).parse(
                    text.as_bytes().into(),
                    &Options::new(),
                    Some(&mut tape),
                );
                let kinds = tape.ops.iter().map(|op| op.kind());
                let shifts = kinds.filter(|kind| matches!(kind, OpKind::Shift(TokenId(1..))));
                let found: Vec<_> = shifts
                    .zip(tape.tokens.iter().map(|span| span.end))
                    .collect();
                assert_eq!(found, wanted, "{text:?} in {:?}", language.grammar().tokens);
                assert_eq!(
                    result.err().map(|e| e.span().start),
                    (at < text.len()).then_some(at)
                );
            }
            *(if at == text.len() {
                &mut accepted
            } else {
                &mut refused
            }) += 1;
        }
    }
    assert!(
        accepted > 1000 && refused > 1000,
        "{accepted} and {refused}"
    );
}

#[test]
fn a_lazy_repetition_ends_at_the_first_closing_text() {
    let comment = read::pattern(r"(?s)/\*.*?\*/", false).unwrap();
    for (text, matches) in [
        ("/**/", true),
        ("/* * / **/", true),
        ("/* */ */", false),
        ("/*/", false),
    ] {
        let both = Pattern::and([comment.clone(), Pattern::text(text)]);
        assert_eq!(
            shortest_match(&both, char::MAX, 10_000).unwrap().is_some(),
            matches,
            "{text}"
        );
    }
    assert!(read::pattern("a.*?b+", false).unwrap_err().contains("lazy"));
}
