//! `Regex`.

use derivant::{Regex, RegexError};
use fastrand::Rng;

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).unwrap()
}

type Meaning = Box<dyn Fn(&str) -> bool>;

/// An expression from the constructors, and what it means.
fn random(rng: &mut Rng, depth: u32) -> (Regex, Meaning) {
    fn star(inner: &Meaning, text: &str) -> bool {
        text.is_empty() || (1..=text.len()).any(|at| inner(&text[..at]) && star(inner, &text[at..]))
    }
    if depth == 0 {
        let text = ["a", "b", "ab", ""][rng.usize(..4)];
        return (Regex::literal(text), Box::new(move |other| other == text));
    }
    let ((p, f), (q, g)) = (random(rng, depth - 1), random(rng, depth - 1));
    match rng.u8(..5) {
        0 => (p.or(&q), Box::new(move |text| f(text) || g(text))),
        1 => (p.and(&q), Box::new(move |text| f(text) && g(text))),
        2 => (
            p.then(&q),
            Box::new(move |s| (0..=s.len()).any(|at| f(&s[..at]) && g(&s[at..]))),
        ),
        3 => (p.complement(), Box::new(move |text| !f(text))),
        _ => (p.repeat(0..), Box::new(move |text| star(&f, text))),
    }
}

#[test]
fn constructors_and_witnesses_agree_with_their_meaning() {
    let spell = |n: u32| {
        (0..n.ilog2())
            .map(|at| ["a", "b"][(n >> at & 1) as usize])
            .collect()
    };
    let (mut rng, words) = (
        Rng::with_seed(6),
        (1..64).map(spell).collect::<Vec<String>>(),
    );
    for _ in 0..300 {
        let ((p, f), (q, g)) = (random(&mut rng, 3), random(&mut rng, 3));
        for word in &words {
            assert_eq!(p.is_match(word), f(word));
            assert_eq!(p.derive('a').is_match(word), f(&format!("a{word}")));
        }
        let differs: &dyn Fn(&str) -> bool = &|text| f(text) != g(text);
        let questions = [
            (p.shortest_difference(&q), differs),
            (p.shortest_match(), &f),
        ];
        for (witness, holds) in questions {
            let (witness, first) = (witness.unwrap(), words.iter().find(|word| holds(word)));
            assert!(witness.as_deref().is_none_or(holds));
            assert!(first.is_none_or(|first| witness.is_some_and(|own| own.len() <= first.len())));
        }
    }
}

#[test]
fn patterns_match_whole_texts() {
    assert!(regex("^a+?b$|^c").is_equivalent(&regex("a+b|c")).unwrap());
    assert!(regex("a.*?b").is_match("abab") && !regex("a").is_match("ab"));
    assert!(regex(r"\p{Greek}").and(&regex("[a-z]")).is_empty().unwrap());
    assert!(
        Regex::range('a'..='c')
            .repeat(2..4)
            .is_equivalent(&regex("[abc]{2,3}"))
            .unwrap()
    );
    assert!(
        Regex::epsilon()
            .repeat(0..0)
            .is_equivalent(&Regex::empty())
            .unwrap()
    );
    assert_eq!(
        Regex::new("a(").unwrap_err().to_string(),
        "unclosed group, at character 2 of the pattern"
    );
    assert!(matches!(Regex::new("a^b"), Err(RegexError::Syntax(_))));
}

#[test]
fn size_is_an_error_or_no_problem() {
    let far = regex("[ab]*a[ab]{40}");
    assert_eq!(far.is_empty(), Err(RegexError::TooComplex));
    let mut rng = Rng::with_seed(1);
    let text: String = (0..60_000).map(|_| rng.char('a'..='b')).collect();
    assert!(far.is_match(&format!("{text}a{}", &text[..40])));

    let (a, b) = (Regex::literal("a"), Regex::literal("b"));
    let deep = (0..20_000).fold(a.clone(), |inner, _| {
        inner.complement().or(&b).complement().or(&a)
    });
    assert!(deep.is_match("a") && !deep.is_match("b"));
}
