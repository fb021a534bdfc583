//! Grammars and inputs that would take exponential space, or more than there is.

use crate::support::*;
use derivant::__private::*;
use derivant::{ErrorKind, Options};
use fastrand::Rng;

/// Each of `levels` rules has `body` of the next, `copies` times. The last has `last`.
fn tower(
    levels: usize,
    copies: usize,
    body: fn(Symbol) -> Vec<Symbol>,
    last: &[Symbol],
) -> Language {
    let mut grammar = with_literals(&["k"], levels + 1);
    for level in 0..levels {
        (0..copies).for_each(|_| add(&mut grammar, level, &body(rule(level + 1))));
    }
    add(&mut grammar, levels, last);
    language(grammar)
}

#[test]
fn exponentially_many_readings_are_shared() {
    for (last, text) in [(&[token(1)][..], "k"), (&[], "")] {
        let language = tower(100, 2, |next| vec![next], last);
        let readings = entry(&language)
            .parse_all(text.as_bytes().into(), &Options::new())
            .unwrap();
        assert_eq!(readings.count(), Some(1 << 100));
        assert_eq!(
            best_tree(&language, text).unwrap_err().kind(),
            ErrorKind::Ambiguous
        );
    }
}

#[test]
fn a_count_past_u128_is_none() {
    let language = tower(130, 2, |next| vec![next], &[]);
    assert_eq!(
        entry(&language)
            .parse_all(b"".into(), &Options::new())
            .unwrap()
            .count(),
        None
    );
}

#[test]
fn an_exponentially_long_empty_parse_is_refused() {
    let language = tower(60, 1, |next| vec![next, next], &[]);
    let options = Options::new().max_forest(1 << 20);
    assert_eq!(
        entry(&language)
            .parse_all(b"".into(), &options)
            .unwrap()
            .count(),
        Some(1)
    );
    let error = entry(&language)
        .parse(b"".into(), &options, Some(&mut Tape::default()))
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ForestLimit);
}

#[test]
fn a_full_memo_refuses_one_parse_and_no_later_one() {
    // The automaton of this pattern has a million states.
    let mut grammar = with_literals(&[], 1);
    let pattern = read::pattern("[ab]*a[ab]{20}", false).unwrap();
    grammar.token("T", TokenClass::Reserving, pattern, false);
    add(&mut grammar, 0, &[token(1)]);
    let language = Language::with_limit(grammar, 1 << 20);
    let mut rng = Rng::with_seed(5);
    let mut text = |len| {
        (0..len)
            .map(|at| {
                if at == len - 21 || rng.bool() {
                    'a'
                } else {
                    'b'
                }
            })
            .collect::<String>()
    };
    for _ in 0..3 {
        assert_eq!(
            best_tree(&language, &text(50_000)).unwrap_err().kind(),
            ErrorKind::MemoLimit
        );
        (0..100).for_each(|_| assert_eq!(best_tree(&language, &text(100)).unwrap(), "(0/0 T)"));
    }
}

#[test]
fn a_long_body_inside_an_undecided_prefix_adds_nothing_to_the_forest() {
    // S = A Body "x" | B Body "y", where A and B both match "p".
    let mut grammar = with_literals(&["p", "(", ")", "k", "x", "y"], 5);
    add(&mut grammar, 0, &[rule(1), rule(3), token(5)]);
    add(&mut grammar, 0, &[rule(2), rule(3), token(6)]);
    add(&mut grammar, 1, &[token(1)]);
    add(&mut grammar, 2, &[token(1)]);
    add(&mut grammar, 3, &[token(2), rule(4), token(3)]);
    add(&mut grammar, 4, &[token(4)]);
    add(&mut grammar, 4, &[rule(4), token(4)]);
    let (language, options) = (language(grammar), Options::new().max_forest(2000));
    let (text, mut tape) = (format!("p({})y", "k".repeat(100_000)), Tape::default());
    entry(&language)
        .parse(text.as_bytes().into(), &options, Some(&mut tape))
        .unwrap();
    assert_eq!(tape.ops[1].kind(), OpKind::Reduce(ProductionId(3), 0));
    assert_eq!(tape.tokens.len(), text.len() + 1);
}

#[test]
fn the_worst_forest_is_cubic() {
    let mut grammar = with_literals(&["b"], 1);
    add(&mut grammar, 0, &[rule(0); 3]);
    add(&mut grammar, 0, &[rule(0); 2]);
    add(&mut grammar, 0, &[token(1)]);
    let language = language(grammar);
    for n in [20, 40, 80] {
        let options = Options::new().max_forest(100 * n * n * n);
        assert!(
            entry(&language)
                .parse_all("b".repeat(n).as_bytes().into(), &options)
                .is_ok(),
            "{n}"
        );
    }
    let error = entry(&language).parse(
        (&[b'b'; 10_000]).into(),
        &Options::new().max_forest(1 << 20),
        None,
    );
    assert!(error.unwrap_err().message().contains("Options::max_forest"));
}

#[test]
fn recursion_after_a_closed_list_needs_few_frames() {
    // S = L ";" S | ε, and L = L "a" | "a"
    let mut grammar = with_literals(&["a", ";"], 2);
    add(&mut grammar, 0, &[rule(1), token(2), rule(0)]);
    add(&mut grammar, 0, &[]);
    add(&mut grammar, 1, &[rule(1), token(1)]);
    add(&mut grammar, 1, &[token(1)]);
    let language = language(grammar);
    let text = "aa;".repeat(2000);
    assert_eq!(
        entry(&language).parse((&text).into(), &Options::new(), None),
        Ok(())
    );
    assert!(language.derivatives() < 200, "{}", language.derivatives());
}

#[test]
fn frames_that_differ_only_in_what_follows_share_their_steps() {
    // S = aᵢ E bᵢ for each i, and E = "(" E E ")" Tail | "k" Tail, where Tail = ε | "!" E
    let rows_with = |contexts: usize| {
        let brackets: Vec<String> = (0..2 * contexts).map(|n| format!("<{n}>")).collect();
        let mut literals = vec!["(", ")", "k", "!"];
        literals.extend(brackets.iter().map(|name| &*name.clone().leak()));
        let mut grammar = with_literals(&literals, 3);
        for context in 0..contexts {
            let [open, close] = [5, 6].map(|first| token(first + 2 * context));
            add(&mut grammar, 0, &[open, rule(1), close]);
        }
        add(
            &mut grammar,
            1,
            &[token(1), rule(1), rule(1), token(2), rule(2)],
        );
        add(&mut grammar, 1, &[token(3), rule(2)]);
        add(&mut grammar, 2, &[]);
        add(&mut grammar, 2, &[token(4), rule(1)]);
        let language = language(grammar);
        for pair in brackets.chunks(2) {
            let text = format!("{}k!k!k!k!k!k!(k!(kk)k)!(kk){}", pair[0], pair[1]);
            let result = entry(&language).parse((&text).into(), &Options::new(), None);
            assert_eq!(result, Ok(()));
        }
        language.memo().size().rows
    };
    let (one, many) = (rows_with(1), rows_with(21));
    let for_each_context = (many - one) / 20;
    assert!(3 * for_each_context < one, "{one} rows, then {many}");
}

#[test]
fn threads_that_fill_one_memo_get_the_results_of_one_thread() {
    // S = ε | S X, X = tᵢ S uᵢ Y for each i, and Y = ε | "k" Y. Each thread meets the steps in another order.
    let names: Vec<&str> = (0..60).map(|n| &*format!("<{n}>").leak()).collect();
    let mut grammar = with_literals(&[&["k"], &names[..]].concat(), 3);
    add(&mut grammar, 0, &[]);
    add(&mut grammar, 0, &[rule(0), rule(1)]);
    for pair in 0..30 {
        let [open, close] = [2, 3].map(|first| token(first + 2 * pair));
        add(&mut grammar, 1, &[open, rule(0), close, rule(2)]);
    }
    add(&mut grammar, 2, &[]);
    add(&mut grammar, 2, &[token(1), rule(2)]);
    let text = |seed| {
        let mut rng = Rng::with_seed(seed);
        let mut text = String::new();
        let mut open: Vec<&str> = Vec::new();
        for _ in 0..300 {
            match open.pop_if(|_| rng.bool()) {
                Some(close) => text.extend([close, &"kk"[rng.usize(..3)..]]),
                None => {
                    let pair = rng.usize(..30);
                    text.push_str(names[2 * pair]);
                    open.push(names[2 * pair + 1]);
                }
            }
        }
        text.extend(open.into_iter().rev());
        text
    };
    let alone = language(grammar.clone());
    let cases = [1, 2, 3, 4]
        .map(text)
        .map(|text| (best_tree(&alone, &text).unwrap(), text));
    for _ in 0..5 {
        let shared = &language(grammar.clone());
        std::thread::scope(|scope| {
            for (tree, text) in &cases {
                scope.spawn(move || assert_eq!(&best_tree(shared, text).unwrap(), tree));
            }
        });
    }
}

/// Ten layers of operators, and an operand after which `forbidden` of the operators must not come.
fn layers_with_lookahead(forbidden: usize) -> Language {
    let signs: Vec<&str> = (0..20).map(|n| &*format!("<{n}>").leak()).collect();
    let mut grammar = with_literals(&[&["x", "(", ")", "\\"], &signs[..]].concat(), 11);
    for layer in 0..10 {
        add(&mut grammar, layer, &[rule(layer + 1)]);
        for sign in [5 + 2 * layer, 6 + 2 * layer] {
            add(
                &mut grammar,
                layer,
                &[rule(layer), token(sign), rule(layer + 1)],
            );
        }
    }
    add(&mut grammar, 10, &[token(1)]);
    add(&mut grammar, 10, &[token(2), rule(0), token(3)]);
    let mut lambda = vec![token(4), rule(0)];
    lambda.extend((0..forbidden as u32).map(|sign| Symbol::Not(TokenId(5 + sign))));
    add(&mut grammar, 10, &lambda);
    language(grammar)
}

#[test]
fn a_lookahead_costs_the_same_whatever_it_lists() {
    let [none, all] = [0, 20].map(|forbidden| {
        let language = layers_with_lookahead(forbidden);
        assert!(best_tree(&language, "x<3>(x<19>x)<0>x<7>\\x").is_ok());
        language.memo().size()
    });
    assert_eq!(all.rows, none.rows);
    assert!(2 * all.bytes < 3 * none.bytes, "{all:?} against {none:?}");
}
